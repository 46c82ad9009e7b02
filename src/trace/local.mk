libmmesim_a_SOURCES += \
	src/trace/answers.c src/trace/answers.h \
	src/trace/capture.c src/trace/capture.h \
	src/trace/chunks.c src/trace/chunks.h \
	src/trace/dump.c src/trace/dump.h \
	src/trace/dump_code.c \
	src/trace/dump_hex.c \
	src/trace/dump_offsets.c \
	src/trace/dump_tshark.c \
	src/trace/frames.c src/trace/frames.h \
	src/trace/hex.c src/trace/hex.h \
	src/trace/layers.c src/trace/layers.h \
	src/trace/literal.c src/trace/literal.h \
	src/trace/offsets.c src/trace/offsets.h \
	src/trace/outline.c src/trace/outline.h \
	src/trace/pcapng_reader.c src/trace/pcapng_reader.h \
	src/trace/pieces.c src/trace/pieces.h \
	src/trace/reading.h \
	src/trace/recent.c src/trace/recent.h \
	src/trace/replay.c src/trace/replay.h \
	src/trace/trace.c src/trace/trace.h \
	src/trace/wire.h
