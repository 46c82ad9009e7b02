/* A line of the CBC's output can bring on its restart, and so the end of the stream that is giving that line. */
#include <signal.h>

#include "driver/stream.h"
#include "unit.h"

struct reader {
    struct event_base *base;
    struct stream *stream;
    unsigned lines;
};

static void on_line(void *context, const char *line, const char *flaw)
{
    struct reader *reader = context;
    reader->lines++;
    stream_free(reader->stream, SIGKILL);
    assert_string_equal(line, "one");
    assert_null(flaw);
}

static void on_state(void *context, enum stream_state state, const char *why)
{
    (void)context, (void)why;
    assert_int_equal(state, STREAM_OPEN);
}

static void on_changed(void *context)
{
    struct reader *reader = context;
    if (reader->lines)
        event_base_loopbreak(reader->base);
}

TEST(test_a_stream_that_is_freed_in_the_middle_of_a_burst_gives_no_more_lines)
{
    struct reader reader = {.base = event_base_new()};
    struct children *children = children_new(reader.base);
    struct redaction redaction = {0};
    reader.stream = stream_of_command(reader.base, children, (struct child_options){.command = "printf 'one\\ntwo\\n'"},
                                      &redaction, &(struct stream_host){&reader, on_line, on_state, on_changed});
    event_base_dispatch(reader.base);
    assert_int_equal(reader.lines, 1);
    children_free(children);
    event_base_free(reader.base);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_stream_that_is_freed_in_the_middle_of_a_burst_gives_no_more_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
