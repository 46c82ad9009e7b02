libmmesim_a_SOURCES += \
	src/cbs/area.c src/cbs/area.h \
	src/cbs/coding.c src/cbs/coding.h \
	src/cbs/content.h src/cbs/page.h src/cbs/read.c src/cbs/write.c \
	src/cbs/identity.c src/cbs/identity.h \
	src/cbs/json.c src/cbs/json.h \
	src/cbs/near.c src/cbs/near.h \
	src/cbs/trigger.c src/cbs/trigger.h

UNIT_TESTS += tests/unit/test_cbs tests/unit/test_cbs_android
