libmmesim_a_SOURCES += \
	src/cli/case_print.c src/cli/case_print.h \
	src/cli/cases.c \
	src/cli/cbc.c \
	src/cli/check.c \
	src/cli/commands.h \
	src/cli/compare.c \
	src/cli/decode.c \
	src/cli/exploration_print.c src/cli/exploration_print.h \
	src/cli/explore.c \
	src/cli/export.c \
	src/cli/main.c \
	src/cli/outputs.c src/cli/outputs.h \
	src/cli/serve.c \
	src/cli/suite.c \
	src/cli/test.c
