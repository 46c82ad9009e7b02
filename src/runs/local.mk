libmmesim_a_SOURCES += \
	src/runs/after_case.c \
	src/runs/availability.c src/runs/availability.h \
	src/runs/before_case.c \
	src/runs/conditions.c src/runs/conditions.h \
	src/runs/driven.c src/runs/driven.h \
	src/runs/driven_alerts.c \
	src/runs/driven_states.h \
	src/runs/driven_status.c \
	src/runs/during_case.c \
	src/runs/during_history.c \
	src/runs/episode.c src/runs/episode.h \
	src/runs/history_checks.c \
	src/runs/history_steps.c src/runs/history_steps.h \
	src/runs/judge.c src/runs/judge.h \
	src/runs/needed_time.c src/runs/needed_time.h \
	src/runs/run.c src/runs/run.h \
	src/runs/run_json.c \
	src/runs/sequence.c src/runs/sequence.h \
	src/runs/simulator_steps.c src/runs/simulator_steps.h \
	src/runs/standings.c src/runs/standings.h \
	src/runs/suite.c src/runs/suite.h \
	src/runs/tested_cbc.c src/runs/tested_cbc.h

UNIT_TESTS += tests/unit/test_cases tests/unit/test_judge
tests_unit_test_cases_SOURCES = tests/unit/test_cases.c tests/unit/scripted_cbc.c tests/unit/scripted_cbc.h
tests_unit_test_judge_SOURCES = tests/unit/test_judge.c tests/unit/scripted_cbc.c tests/unit/scripted_cbc.h

MODEL_CBC = \
	tests/unit/model_actions.c \
	tests/unit/model_areas.c \
	tests/unit/model_cbc.c tests/unit/model_cbc.h \
	tests/unit/model_indications.c \
	tests/unit/model_requests.c \
	tests/unit/model_state.h \
	tests/unit/scripted_cbc.c tests/unit/scripted_cbc.h \
	tests/unit/suite_bench.c tests/unit/suite_bench.h

SUITE_ASSERTS = tests/unit/suite_asserts.c tests/unit/suite_asserts.h $(MODEL_CBC)

UNIT_TESTS += tests/unit/test_driven
tests_unit_test_driven_SOURCES = tests/unit/test_driven.c $(SUITE_ASSERTS)

UNIT_TESTS += tests/unit/test_always
tests_unit_test_always_SOURCES = tests/unit/test_always.c $(MODEL_CBC)

UNIT_TESTS += tests/unit/test_ledger tests/unit/test_history tests/unit/test_radios
tests_unit_test_ledger_SOURCES = tests/unit/test_ledger.c $(SUITE_ASSERTS)
tests_unit_test_radios_SOURCES = tests/unit/test_radios.c $(SUITE_ASSERTS)
tests_unit_test_history_SOURCES = tests/unit/test_history.c $(SUITE_ASSERTS)

UNIT_TESTS += tests/unit/test_explorer
tests_unit_test_explorer_SOURCES = tests/unit/test_explorer.c $(SUITE_ASSERTS)

check_PROGRAMS += tests/tools/virtual_clock
tests_tools_virtual_clock_SOURCES = tests/tools/virtual_clock.c $(MODEL_CBC)
