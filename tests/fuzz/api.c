/* Requests to the API, from their octets to the reply's, over a simulator, a journal and a judge. */
#include <string.h>

#include "../unit/bench_api.h"
#include "fuzz.h"
#include "runs/judge.h"
#include "sbcap/message.h"

/* A bench is slow to open, so inputs share one, with a reset between them. */
enum { INPUTS_A_BENCH = 200 };

static struct bench_api bench;
static unsigned inputs;

/* What a request that is refused must leave alone. */
struct versions {
    uint64_t rules, network, handsets, judge, pending, now;
};

static struct versions read_versions(void)
{
    struct sim *sim = bench.api.scene.sim;
    sim_tick(sim, bench.now);
    judge_tick(bench.api.scene.judge, bench.now);
    return (struct versions){sim_rules_version(sim),     bench.setup.network.version,
                             sim_handsets(sim)->version, judge_version(bench.api.scene.judge),
                             sim_pending_count(sim),     (uint64_t)bench.now};
}

static void check_reply(struct buf *reply, struct versions before)
{
    const char *head = buf_text(reply), *body = strstr(head, "\r\n\r\n");
    INVARIANT(body && !strncmp(head, "HTTP/1.1 ", strlen("HTTP/1.1 ")));
    long status = strtol(head + strlen("HTTP/1.1 "), NULL, 10);
    INVARIANT(status >= 200 && status < 500);
    if (status < 400)
        return;
    json_t *error = json_loads(body, 0, NULL);
    INVARIANT(json_is_string(json_object_get(error, "error")));
    check_sentence(json_string_value(json_object_get(error, "error")));
    json_decref(error);
    struct versions after = read_versions();
    INVARIANT(after.now != before.now || !memcmp(&before, &after, sizeof before));
}

/* The step is a route, a space and a body. */
static void call(const char *method, struct span rest, struct buf *reply)
{
    struct buf target = {0};
    size_t len = 0;
    while (len < rest.len && rest.data[len] > ' ')
        len++;
    buf_add_text(&target, "/api/v1/");
    buf_add(&target, rest.data, len);
    struct versions before = read_versions();
    bench_api_call(&bench, method, buf_text(&target), (struct span){rest.data + len, rest.len - len}, reply);
    check_reply(reply, before);
    buf_free(&target);
}

/* Gives the journal, the cells and the judge something to show. */
static void receive(struct span octets)
{
    struct sim *sim = bench.api.scene.sim;
    struct link *link = sim_link_open(
        sim, bench.now, &(struct link){.peer = bench.setup.mmes[0].listen.items[0], .transport = "udp", .streams = 1});
    if (link && octets.len)
        sim_receive(sim, bench.now, link, 0, SBCAP_PPID, octets);
    while (sim_mme(sim, 0)->links.count)
        sim_link_close(sim, bench.now, sim_mme(sim, 0)->links.items[0], "shut down by the peer");
}

static void play(void *context, const struct step *step)
{
    (void)context;
    static const char *const methods[] = {"GET", "POST", "PUT", "DELETE"};
    struct buf reply = {0};
    if (step->verb == 'p')
        receive(step->rest);
    else if (step->verb == 'h')
        bench_api_play(&bench, step->rest, step->operand + 1U, &reply);
    else
        call(methods[step->operand % ARRAY_LEN(methods)], step->rest, &reply);
    buf_free(&reply);
    read_versions();
    check_air(sim_air(bench.api.scene.sim), bench.now);
    INVARIANT(!bench.api.waits);
}

static void close_bench(void)
{
    bench_api_close(&bench);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (inputs++ % INPUTS_A_BENCH == 0) {
        if (inputs > 1)
            close_bench();
        bench_api_open(&bench);
        INVARIANT(inputs > 1 || !atexit(close_bench));
    }
    play_steps((struct span){data, size}, play, NULL);
    sim_reset(bench.api.scene.sim, bench.now);
    return 0;
}
