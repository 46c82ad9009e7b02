libmmesim_a_SOURCES += \
	src/explore/draft.c src/explore/draft.h \
	src/explore/explorer.c src/explore/explorer.h \
	src/explore/failure.c src/explore/failure.h \
	src/explore/histories.c src/explore/histories.h \
	src/explore/kinds.c src/explore/kinds.h \
	src/explore/maker.c src/explore/maker.h \
	src/explore/shrinker.c src/explore/shrinker.h \
	src/explore/story.c src/explore/story.h \
	src/explore/tally.c src/explore/tally.h
