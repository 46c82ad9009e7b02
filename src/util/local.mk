libmmesim_a_SOURCES += \
	src/util/address.c src/util/address.h \
	src/util/alloc.c src/util/alloc.h \
	src/util/arena.c src/util/arena.h \
	src/util/assets.c src/util/assets.h \
	src/util/buf.c src/util/buf.h \
	src/util/clock.c src/util/clock.h \
	src/util/duration.c src/util/duration.h \
	src/util/field.c src/util/field.h \
	src/util/files.c src/util/files.h \
	src/util/flags.c src/util/flags.h \
	src/util/heap.c src/util/heap.h \
	src/util/input.c src/util/input.h \
	src/util/json.c src/util/json.h \
	src/util/letter_case.c src/util/letter_case.h \
	src/util/limits.h \
	src/util/lines.c src/util/lines.h \
	src/util/log.c src/util/log.h \
	src/util/map.c src/util/map.h \
	src/util/members.h \
	src/util/problem.c src/util/problem.h \
	src/util/rng.h \
	src/util/spool.c src/util/spool.h \
	src/util/text.c src/util/text.h \
	src/util/thread.c src/util/thread.h \
	src/util/timer.h \
	src/util/vec.h

UNIT_TESTS += tests/unit/test_util
