libmmesim_a_SOURCES += \
	src/evidence/handset_evidence.c src/evidence/handset_evidence.h \
	src/evidence/log_evidence.c src/evidence/log_evidence.h \
	src/evidence/log_names.c src/evidence/log_names.h \
	src/evidence/step_matcher.c src/evidence/step_matcher.h

UNIT_TESTS += tests/unit/test_lines
