libmmesim_a_SOURCES += \
	src/cbc/commands.h \
	src/cbc/exchange.c \
	src/cbc/link.c src/cbc/link.h \
	src/cbc/listen.c \
	src/cbc/load.c \
	src/cbc/own.c src/cbc/own.h \
	src/cbc/pipe.c \
	src/cbc/print.c src/cbc/print.h \
	src/cbc/reach.c src/cbc/reach.h \
	src/cbc/request.c src/cbc/request.h
