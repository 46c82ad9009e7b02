libmmesim_a_SOURCES += \
	src/ledger/drawing.c \
	src/ledger/entries.h \
	src/ledger/ledger.c src/ledger/ledger.h \
	src/ledger/on_air.c \
	src/ledger/requests.c \
	src/ledger/standing.c \
	src/ledger/told.c \
	src/ledger/violations.c \
	src/ledger/writes.c
