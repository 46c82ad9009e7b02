libmmesim_a_SOURCES += \
	src/evidence/handset_evidence.c src/evidence/handset_evidence.h \
	src/evidence/log_evidence.c src/evidence/log_evidence.h \
	src/evidence/log_lag.c src/evidence/log_lag.h \
	src/evidence/log_names.c src/evidence/log_names.h \
	src/evidence/observation.c src/evidence/observation.h \
	src/evidence/status_evidence.c src/evidence/status_evidence.h \
	src/evidence/step_matcher.c src/evidence/step_matcher.h

UNIT_TESTS += tests/unit/test_lines
