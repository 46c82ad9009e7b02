libmmesim_a_SOURCES += \
	src/report/chart.c src/report/chart.h \
	src/report/drawing.c src/report/drawing.h \
	src/report/html.c src/report/html.h \
	src/report/html_cases.c \
	src/report/html_conditions.c \
	src/report/html_exploration.c \
	src/report/html_run.c \
	src/report/html_scope.c \
	src/report/html_summary.c \
	src/report/json.c \
	src/report/junit.c \
	src/report/markup.c src/report/markup.h \
	src/report/plot.c src/report/plot.h \
	src/report/report.c src/report/report.h \
	src/report/writer.h

UNIT_TESTS += tests/unit/test_radio_results
tests_unit_test_radio_results_SOURCES = tests/unit/test_radio_results.c $(SUITE_ASSERTS)
