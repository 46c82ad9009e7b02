#include "bench_api.h"

#include <stdio.h>

#include "config/case_files.h"
#include "config/profile.h"
#include "http/response.h"
#include "runs/suite.h"

static void on_record(void *context, const struct record *record)
{
    const struct scene *scene = &((struct bench_api *)context)->api.scene;
    if (!scene->judge)
        return;
    journal_record(scene->journal, record, NULL);
    judge_record(scene->judge, record, NULL);
}

static bool on_send(void *context, const struct link *link, uint16_t stream, uint32_t ppid, struct span octets,
                    struct problem *problem)
{
    (void)context, (void)link, (void)stream, (void)ppid, (void)octets, (void)problem;
    return true;
}

static void on_control(void *context, const struct link *link, enum link_action action)
{
    (void)context, (void)link, (void)action;
}

static bool set_up(void *context, uint32_t mme, bool up, struct problem *problem)
{
    (void)context, (void)mme, (void)up, (void)problem;
    return true;
}

static sim_time catch_up(void *context)
{
    struct bench_api *bench = context;
    sim_tick(bench->api.scene.sim, bench->now);
    judge_tick(bench->api.scene.judge, bench->now);
    return bench->now;
}

static void find_endpoint(void *context, uint32_t mme, struct mme_endpoint *endpoint)
{
    endpoint->listen = ((struct bench_api *)context)->setup.mmes[mme].listen;
}

static json_t *test_alert(void *context, const struct field *body)
{
    (void)context;
    field_fail(body, "the bench has no SCTP");
    return NULL;
}

static void require(bool good, struct problem *problem)
{
    if (good)
        return;
    fprintf(stderr, "%s\n", problem_describe(problem));
    abort();
}

void bench_api_open(struct bench_api *bench)
{
    struct problem problem;
    *bench = (struct bench_api){.now = 1800000000 * SECOND};
    require(profile_load(NULL, NULL, &bench->setup, &problem), &problem);
    struct field no_paths = field_root(NULL, &problem);
    json_t *cases = case_files_load(&no_paths, &problem);
    require(cases, &problem);

    struct sim_host host = {bench, on_record, on_send, on_control, set_up};
    struct http_options options = {.host = {bench, catch_up, find_endpoint, test_alert}};
    options.journal = journal_open(&(struct journal_options){0}, &problem);
    require(options.journal, &problem);
    options.sim = sim_new(&bench->setup, &host, bench->now, 0);
    options.judge = judge_new(options.sim, cases, 0, &(struct judge_host){0});
    options.suites = suites_new(options.judge, cases, NULL, 0, &(struct suites_host){0});
    json_decref(cases);
    api_init(&bench->api, &options, bench->now);
}

void bench_api_close(struct bench_api *bench)
{
    journal_close(bench->api.scene.journal, NULL);
    suites_free(bench->api.scene.suites);
    judge_free(bench->api.scene.judge);
    sim_free(bench->api.scene.sim);
    setup_free(&bench->setup);
    api_free(&bench->api);
}

static enum response_end answer(struct bench_api *bench, struct call *call, struct buf *out)
{
    while (call->place != PLACE_WEB) {
        if (call->place == PLACE_PARKED)
            bench->now = call->deadline;
        call_step(call);
    }
    call_render(call);
    enum response_end end = response_begin(call, bench->now, out);
    while (end == RESPONSE_MORE) {
        call->reply.body.len = 0;
        call->place = PLACE_READER;
        call_step(call);
        end = response_continue(call, out);
    }
    return end;
}

void bench_api_play(struct bench_api *bench, struct span input, size_t piece, struct buf *out)
{
    struct call *call = call_new(&bench->api);
    for (bool open = true; open && input.len;) {
        struct span next = {input.data, piece < input.len ? piece : input.len};
        bool taken = call_take(call, &next);
        input = (struct span){next.data, input.len - (size_t)(next.data - input.data)};
        if (taken) {
            open = answer(bench, call, out) == RESPONSE_KEEP;
            call_free(call);
            call = call_new(&bench->api);
        }
    }
    call_free(call);
}

void bench_api_call(struct bench_api *bench, const char *method, const char *target, struct span body, struct buf *out)
{
    struct buf request = {0};
    buf_printf(&request, "%s %s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %zu\r\n\r\n", method, target, body.len);
    buf_add(&request, body.data, body.len);
    bench_api_play(bench, buf_span(&request), request.len, out);
    buf_free(&request);
}
