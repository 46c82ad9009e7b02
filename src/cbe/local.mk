libmmesim_a_SOURCES += \
	src/cbe/action.c src/cbe/action.h \
	src/cbe/area.c src/cbe/area.h \
	src/cbe/bind_action.c \
	src/cbe/bind_case.c src/cbe/bind_case.h \
	src/cbe/bind_history.c \
	src/cbe/binder.h \
	src/cbe/capabilities.c src/cbe/capabilities.h \
	src/cbe/cbe.c src/cbe/cbe.h \
	src/cbe/pattern.c src/cbe/pattern.h \
	src/cbe/picker.c src/cbe/picker.h \
	src/cbe/shape.c src/cbe/shape.h \
	src/cbe/test_shapes.c src/cbe/test_shapes.h \
	src/cbe/test_text.c src/cbe/test_text.h
