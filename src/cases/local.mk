libmmesim_a_SOURCES += \
	src/cases/action.c src/cases/action.h \
	src/cases/catalogue.c src/cases/catalogue.h \
	src/cases/evidence.c src/cases/evidence.h \
	src/cases/history.c src/cases/history.h \
	src/cases/plan.c src/cases/plan.h \
	src/cases/radio.c src/cases/radio.h \
	src/cases/terms.c src/cases/terms.h \
	src/cases/validate.c src/cases/validate.h \
	src/cases/values.c src/cases/values.h
