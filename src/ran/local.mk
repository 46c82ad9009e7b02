libmmesim_a_SOURCES += \
	src/ran/air.c src/ran/air.h \
	src/ran/cell_set.c src/ran/cell_set.h \
	src/ran/handset.c src/ran/handset.h \
	src/ran/lineup.c src/ran/lineup.h \
	src/ran/network.c src/ran/network.h \
	src/ran/recent_texts.c src/ran/recent_texts.h

UNIT_TESTS += tests/unit/test_air
