libmmesim_a_SOURCES += \
	src/results/always.c src/results/always.h \
	src/results/causes.c src/results/causes.h \
	src/results/check_result.c src/results/check_result.h \
	src/results/comparison.c src/results/comparison.h \
	src/results/faults.c src/results/faults.h \
	src/results/no_effect.c src/results/no_effect.h \
	src/results/outcome.c src/results/outcome.h \
	src/results/packed_run.c src/results/packed_run.h \
	src/results/remarks.c src/results/remarks.h \
	src/results/run_radio.c src/results/run_radio.h \
	src/results/run_result.c src/results/run_result.h \
	src/results/summary.c src/results/summary.h \
	src/results/times.c src/results/times.h
