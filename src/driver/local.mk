libmmesim_a_SOURCES += \
	src/driver/answer.h \
	src/driver/cap.c src/driver/cap.h \
	src/driver/child.c src/driver/child.h \
	src/driver/command.c src/driver/command.h \
	src/driver/driver.c src/driver/driver.h \
	src/driver/endpoint.c src/driver/endpoint.h \
	src/driver/file.c src/driver/file.h \
	src/driver/follower.c src/driver/follower.h \
	src/driver/plain_text.c src/driver/plain_text.h \
	src/driver/redaction.c src/driver/redaction.h \
	src/driver/scratch.c src/driver/scratch.h \
	src/driver/secrets.c src/driver/secrets.h \
	src/driver/stream.c src/driver/stream.h \
	src/driver/template.c src/driver/template.h \
	src/driver/transfer.c src/driver/transfer.h

UNIT_TESTS += tests/unit/test_cbc_text tests/unit/test_stream
