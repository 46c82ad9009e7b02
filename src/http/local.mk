libmmesim_a_SOURCES += \
	src/http/call.c src/http/call.h \
	src/http/connection.c src/http/connection.h \
	src/http/feed.c src/http/feed.h \
	src/http/feed_cells.c src/http/feed_cells.h \
	src/http/feed_records.c src/http/feed_records.h \
	src/http/guard.c src/http/guard.h \
	src/http/http.c src/http/http.h \
	src/http/listener.c src/http/listener.h \
	src/http/page.c src/http/page.h \
	src/http/parser.h \
	src/http/place.h \
	src/http/request.c src/http/request.h \
	src/http/response.c src/http/response.h \
	src/http/routes.c src/http/routes.h \
	src/http/routes_control.c \
	src/http/routes_decode.c \
	src/http/routes_handsets.c \
	src/http/routes_journal.c \
	src/http/routes_judge.c \
	src/http/routes_metrics.c \
	src/http/routes_network.c \
	src/http/routes_reports.c \
	src/http/routes_site.c \
	src/http/views.c src/http/views.h \
	src/http/web.h \
	src/http/websocket.c src/http/websocket.h \
	src/http/workers.c src/http/workers.h

UNIT_TESTS += tests/unit/test_http_calls
tests_unit_test_http_calls_SOURCES = tests/unit/test_http_calls.c tests/unit/bench_api.c tests/unit/bench_api.h
