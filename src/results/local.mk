libmmesim_a_SOURCES += \
	src/results/outcome.c src/results/outcome.h \
	src/results/summary.c src/results/summary.h
