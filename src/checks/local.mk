libmmesim_a_SOURCES += \
	src/checks/arrival.c src/checks/arrival.h \
	src/checks/check.h \
	src/checks/check_comparison.c \
	src/checks/check_functions.h \
	src/checks/check_kinds.c \
	src/checks/check_message.c \
	src/checks/check_read.c \
	src/checks/check_routing.c
