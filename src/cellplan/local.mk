libmmesim_a_SOURCES += \
	src/cellplan/archive.c src/cellplan/archive.h \
	src/cellplan/csv_file.c \
	src/cellplan/file.c src/cellplan/file.h \
	src/cellplan/header.c src/cellplan/header.h \
	src/cellplan/identity.c src/cellplan/identity.h \
	src/cellplan/identity_nr.c \
	src/cellplan/number_format.c src/cellplan/number_format.h \
	src/cellplan/reading.c src/cellplan/reading.h \
	src/cellplan/repeats.c src/cellplan/repeats.h \
	src/cellplan/row.c src/cellplan/row.h \
	src/cellplan/row_radio.c src/cellplan/row_radio.h \
	src/cellplan/sheet.c src/cellplan/sheet.h \
	src/cellplan/sheet_file.c \
	src/cellplan/splitter.c src/cellplan/splitter.h \
	src/cellplan/survey.c src/cellplan/survey.h \
	src/cellplan/value.c src/cellplan/value.h \
	src/cellplan/words.c src/cellplan/words.h \
	src/cellplan/workbook.c src/cellplan/workbook.h \
	src/cellplan/xml_part.c src/cellplan/xml_part.h
