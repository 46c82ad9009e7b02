#include "unit.h"

#include "bench_api.h"
#include "http/response.h"
#include "store/state.h"
#include "util/rng.h"

static struct span span_of(const char *text)
{
    return (struct span){(const uint8_t *)text, strlen(text)};
}

static int status_of(struct buf *response)
{
    return (int)strtol(buf_text(response) + strlen("HTTP/1.1 "), NULL, 10);
}

static const char conversation[] =
    "PUT /api/v1/rules HTTP/1.1\r\nhOsT: localhost \r\nX-Empty:\r\nOrigin: http://localhost\r\nContent-Length: "
    "25\r\n\r\n"
    "[{\"name\":\"a/\",\"then\":{}}]"
    "GET /api/v1/rules/a%2F HTTP/1.1\r\nHost: localhost\r\n\r\n"
    "POST /api/v1/rules HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n"
    "3\r\n{\"n\r\n13\r\name\":\"b\",\"then\":{}}\r\n0\r\nHost: elsewhere.example\r\n\r\n"
    "GET /api/v1/export.csv?mme=mme-a HTTP/1.1\r\nHost: localhost\r\n\r\n"
    "GET /api/v1/health HTTP/1.1\r\nHost: localhost\r\nOrigin:\r\n\r\n"
    "GET /api/v1/rules?limit=1&after=1 HTTP/1.0\r\n\r\n";

TEST(test_replies_do_not_depend_on_how_the_octets_are_cut)
{
    struct bench_api bench;
    struct buf whole = {0}, cut = {0};
    bench_api_open(&bench);
    bench_api_play(&bench, span_of(conversation), sizeof conversation, &whole);
    assert_contains(buf_text(&whole), "\r\n\r\n{\"name\":\"a/\",\"then\":{},\"hits\":0}\nHTTP/1.1 201");
    assert_contains(buf_text(&whole), "\r\n\r\n{\"name\":\"b\",\"then\":{},\"hits\":0}\nHTTP/1.1 200");
    assert_contains(buf_text(&whole), "HTTP/1.1 403");
    assert_contains(buf_text(&whole),
                    "close\r\n\r\n{\"items\":[{\"name\":\"a/\",\"then\":{},\"hits\":0}],\"next\":null}");
    for (size_t piece = 1; piece < 100; piece++) {
        cut.len = 0;
        bench_api_play(&bench, span_of(conversation), piece, &cut);
        assert_string_equal(buf_text(&cut), buf_text(&whole));
    }
    buf_free(&whole);
    buf_free(&cut);
    bench_api_close(&bench);
}

TEST(test_a_decode_is_given_up_once_the_server_stops)
{
    struct bench_api bench;
    struct buf out = {0};
    bench_api_open(&bench);
    bench.api.stopping = true;
    bench_api_call(&bench, "POST", "/api/v1/decode", span_of("{\"text\":\"0001000f000002000500021112000b00024010\"}"),
                   &out);
    assert_int_equal(status_of(&out), 503);
    buf_free(&out);
    bench_api_close(&bench);
}

static void spoil(struct rng *rng, const char *text, struct buf *out)
{
    static const char likely[] = "0123456789\"{}[],:%&=?/-.\r\n ";
    out->len = 0;
    buf_add_text(out, text);
    for (uint64_t edits = rng_below(rng, 3); edits && out->len; edits--) {
        uint8_t *octet = &out->data[rng_below(rng, out->len)];
        *octet = rng_below(rng, 4) ? (uint8_t)likely[rng_below(rng, sizeof likely - 1)] : (uint8_t)rng_next(rng);
    }
}

TEST(test_a_spoilt_conversation_never_gets_a_server_error)
{
    struct bench_api bench;
    struct rng rng = {1};
    struct buf input = {0}, out = {0};
    bench_api_open(&bench);
    for (int round = 0; round < 1000; round++) {
        spoil(&rng, conversation, &input);
        out.len = 0;
        bench_api_play(&bench, buf_span(&input), 1 + rng_below(&rng, 200), &out);
        assert_null(strstr(buf_text(&out), "HTTP/1.1 5"));
    }
    buf_free(&input);
    buf_free(&out);
    bench_api_close(&bench);
}

static json_t *body_of(struct buf *response)
{
    return json_loads(strstr(buf_text(response), "\r\n\r\n"), 0, NULL);
}

/* What a change may touch. */
static void describe_state(struct bench_api *bench, struct buf *out)
{
    const struct scene *scene = &bench->api.scene;
    out->len = 0;
    buf_printf(out, "%llu %llu %llu %zu", (unsigned long long)sim_last_record(scene->sim),
               (unsigned long long)sim_handsets(scene->sim)->version,
               (unsigned long long)sim_air(scene->sim)->network->version, sim_pending_count(scene->sim));
}

TEST(test_a_refused_call_gives_a_json_error_and_changes_nothing)
{
    static const char *const calls[][3] = {
        {"PUT", "/api/v1/rules", "[{\"name\":\"a\",\"when\":{\"tac\":[1,\"2-4\"]},\"then\":{\"delay\":\"12s\"}}]"},
        {"POST", "/api/v1/events", "{\"event\":\"cell-failure\",\"cells\":[257,\"001-01-258\"],\"via\":\"mme-a\"}"},
        {"PUT", "/api/v1/handsets/one", "{\"cell\":257,\"languages\":[\"en\"],\"lat\":46.05,\"lon\":14.5}"},
        {"POST", "/api/v1/runs", "{\"case\":\"START-1\",\"expect\":{\"message_identifier\":4370}}"},
        {"POST", "/api/v1/reset", ""},
        {"GET", "/api/v1/cells?tac=1&enb=001-01-2&state=idle&after=257&limit=20&name=n", ""},
        {"GET", "/api/v1/events?since=2026-01-31T12:00:00Z&last=2&peer=127.0.0.1", ""},
        {"GET", "/api/v1/positions?after=10&limit=10", ""},
    };
    struct bench_api bench;
    struct rng rng = {2};
    struct buf target = {0}, body = {0}, out = {0}, before = {0}, after = {0};
    int refused = 0, accepted = 0;
    bench_api_open(&bench);
    for (int round = 0; round < 4000; round++) {
        const char *const *call = calls[rng_below(&rng, ARRAY_LEN(calls))];
        spoil(&rng, call[1], &target);
        spoil(&rng, call[2], &body);
        describe_state(&bench, &before);
        out.len = 0;
        bench_api_call(&bench, call[0], body.len ? call[1] : buf_text(&target), buf_span(&body), &out);
        if (status_of(&out) < 400) {
            accepted++;
            continue;
        }
        refused++;
        json_t *error = body_of(&out);
        assert_in_range(status_of(&out), 400, 499);
        assert_true(json_string_length(json_object_get(error, "error")) > 0);
        json_decref(error);
        describe_state(&bench, &after);
        assert_string_equal(buf_text(&after), buf_text(&before));
    }
    assert_true(refused > 1000 && accepted > 1000);
    struct buf *buffers[] = {&target, &body, &out, &before, &after};
    for (size_t i = 0; i < ARRAY_LEN(buffers); i++)
        buf_free(buffers[i]);
    bench_api_close(&bench);
}

/* How often this thread has had jansson allocate or free. */
static _Thread_local size_t tree_work;

static void *counted_malloc(size_t size)
{
    tree_work++;
    return malloc(size);
}

static void counted_free(void *memory)
{
    tree_work++;
    free(memory);
}

/* The tree work in the call's steps on the signalling thread, and in saving the state after it. */
static size_t work_of_signalling(struct bench_api *bench, const char *line, struct buf *body, int status)
{
    struct buf request = {0};
    buf_printf(&request, "%s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %zu\r\n\r\n%s", line, body->len,
               buf_text(body));
    struct call *call = call_new(&bench->api);
    struct span input = buf_span(&request);
    assert_true(call_take(call, &input));
    size_t work = 0;
    while (call->place != PLACE_WEB) {
        bool counts = call->place == PLACE_SIGNALLING;
        tree_work = 0;
        call_step(call);
        work += counts ? tree_work : 0;
    }
    assert_int_equal(call->reply.status, status);
    call_free(call);
    buf_free(&request);

    struct state_saver saver = {0};
    struct changes changes = {0};
    tree_work = 0;
    state_save(&saver, bench->api.scene.sim, NEVER, &changes);
    changes_free(&changes);
    buf_free(&saver.value);
    return work + tree_work;
}

TEST(test_the_signalling_thread_never_works_through_a_large_tree)
{
    static const struct {
        const char *line, *before, *after; /* a long list of cells goes between those */
        int status;
    } calls[] = {
        {"POST /api/v1/events", "{\"event\":\"cell-failure\",\"cells\":[", "]}", 200},
        {"POST /api/v1/rules", "{\"then\":{\"wrong\":[", "]}}", 400},
        {"POST /api/v1/rules", "{\"then\":{\"fail\":{\"cells\":[", "]}}}", 201},
        {"PUT /api/v1/rules", "[{\"name\":\"a\",\"when\":{\"cell\":[", "]},\"then\":{}}]", 200},
        {.line = "GET /api/v1/rules", .status = 200},
        {.line = "GET /api/v1/rules/a", .status = 200},
        {.line = "DELETE /api/v1/rules/a", .status = 200},
    };
    struct bench_api bench;
    json_set_alloc_funcs(counted_malloc, counted_free);
    bench_api_open(&bench);
    for (size_t i = 0; i < ARRAY_LEN(calls); i++) {
        struct buf body = {0};
        for (int cell = 0; calls[i].before && cell < 10000; cell++)
            buf_printf(&body, "%s257%s", cell ? "," : calls[i].before, cell == 9999 ? calls[i].after : "");
        assert_in_range(work_of_signalling(&bench, calls[i].line, &body, calls[i].status), 0, 100);
        buf_free(&body);
    }
    bench_api_close(&bench);
}

TEST(test_an_export_that_breaks_lacks_its_last_chunk_and_closes)
{
    struct call call = {.complete = true, .request.keep_alive = true};
    struct buf out = {0};
    assert_int_equal(response_continue(&call, &out), RESPONSE_KEEP);
    assert_string_equal(buf_text(&out), "0\r\n\r\n");
    out.len = 0;
    call.reply.broken = true;
    assert_int_equal(response_continue(&call, &out), RESPONSE_CLOSE);
    assert_int_equal(out.len, 0);
    buf_free(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_replies_do_not_depend_on_how_the_octets_are_cut),
        cmocka_unit_test(test_a_decode_is_given_up_once_the_server_stops),
        cmocka_unit_test(test_a_spoilt_conversation_never_gets_a_server_error),
        cmocka_unit_test(test_a_refused_call_gives_a_json_error_and_changes_nothing),
        cmocka_unit_test(test_the_signalling_thread_never_works_through_a_large_tree),
        cmocka_unit_test(test_an_export_that_breaks_lacks_its_last_chunk_and_closes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
