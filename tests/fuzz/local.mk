# "dev fuzz" links these with libFuzzer. In any other build they replay the files that are given to them.
FUZZ_COMMON = tests/fuzz/fuzz.c tests/fuzz/fuzz.h
check_PROGRAMS += tests/fuzz/api tests/fuzz/config tests/fuzz/content tests/fuzz/core tests/fuzz/driver \
	tests/fuzz/trace
tests_fuzz_api_SOURCES = tests/fuzz/api.c tests/unit/bench_api.c tests/unit/bench_api.h $(FUZZ_COMMON)
tests_fuzz_config_SOURCES = tests/fuzz/config.c $(FUZZ_COMMON)
tests_fuzz_content_SOURCES = tests/fuzz/content.c $(FUZZ_COMMON)
tests_fuzz_core_SOURCES = tests/fuzz/core.c $(FUZZ_COMMON)
tests_fuzz_driver_SOURCES = tests/fuzz/driver.c $(FUZZ_COMMON)
tests_fuzz_trace_SOURCES = tests/fuzz/trace.c $(FUZZ_COMMON)
