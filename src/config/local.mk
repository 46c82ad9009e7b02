libmmesim_a_SOURCES += \
	src/config/case_files.c src/config/case_files.h \
	src/config/document.c src/config/document.h \
	src/config/generate.c src/config/generate.h \
	src/config/profile.c src/config/profile.h \
	src/config/result_file.c src/config/result_file.h \
	src/config/section_mmes.c \
	src/config/section_network.c \
	src/config/sections.h

UNIT_TESTS += tests/unit/test_config
