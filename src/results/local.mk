libmmesim_a_SOURCES += \
	src/results/always.c src/results/always.h \
	src/results/check_result.c src/results/check_result.h \
	src/results/outcome.c src/results/outcome.h \
	src/results/run_result.c src/results/run_result.h \
	src/results/summary.c src/results/summary.h \
	src/results/times.c src/results/times.h
