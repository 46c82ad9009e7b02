#include "suite_bench.h"

#include <stdio.h>
#include <unistd.h>

#include "cbc/request.h"
#include "config/case_files.h"
#include "config/document.h"
#include "config/profile.h"
#include "results/causes.h"
#include "results/summary.h"
#include "runs/suite.h"
#include "sbcap/codec.h"
#include "unit.h"

#define LATENCY MILLISECOND
#define REPLY_LIMIT (10 * SECOND)
#define TIME_TO_START_AGAIN (200 * MILLISECOND)
#define LONGEST_WAIT (6 * HOUR)

enum { MOST_STEPS_AN_INSTANT = 20000, KEPT_ACTIONS = 1000 };

const char large_network[] = "network: {generate: {tas: 5, enbs_per_ta: 167, cells_per_enb: 3}}\n"
                             "mmes: [{name: mme-a, listen: '127.0.0.1:29168', tacs: 1-4},\n"
                             "       {name: mme-b, listen: '127.0.0.1:29169', tacs: 1-4},\n"
                             "       {name: mme-c, listen: '127.0.0.1:29170', tacs: 5}]\n";
const char small_network[] = "version: 1\n";
const char one_mme_network[] = "network: {generate: {tas: 4, enbs_per_ta: 8, cells_per_enb: 3}}\n"
                               "mmes: [{name: mme-a, listen: '127.0.0.1:29168'}]\n";

static const char usual_file[] =
    "{'name': 'Model CBC', 'timer': '1s', 'settle': '500ms', 'period': '1s', 'languages': ['en', 'sl', 'ar'],"
    " 'area': 'cells', 'shapes': ['polygons', 'circle'], 'restart': true, 'cap': true, 'log': true, 'status': true, "
    "'evidence': {"
    "  'no-answer': {'log': 'did not answer'}, 'late-answer': {'log': 'answered late'}, 'refused': {'log': 'refused'},"
    "  'unknown-tai': {'log': 'does not know TAI'}, 'cells-failed': {'log': 'did not start'},"
    "  'enb-failure': {'log': 'eNB \\\\S+ has failed'}, 'enb-restart': {'log': 'has restarted'},"
    "  'bad-pdu': {'log': 'cannot understand'}, 'link-lost': {'log': 'lost the association'}}}";

/* Something that is due later. Each kind uses the members that it needs. */
struct bench_event {
    struct heap_node node;
    void (*happen)(struct suite_bench *bench, struct bench_event *event);
    uint64_t serial; /* of the process, the action or the association that it belongs to */
    uint32_t mme;
    int kind;
    struct buf data;
    json_t *action;
    void (*call)(void *object);
    void *object;
};

struct suite_bench {
    struct setup setup;
    struct sim *sim;
    struct judge *judge;
    struct capabilities capabilities;
    struct tested_cbc tested;
    struct suites *suites;
    struct redials redials;

    sim_time now;
    unsigned steps_this_instant;
    struct heap events;
    const char *show;

    struct bench_cbc cbc;
    enum { CBC_RUNNING, CBC_HUNG, CBC_ENDED, CBC_STARTING } process;
    uint64_t process_serial;
    uint64_t action_serial; /* grows when an action is sent, answered or given up */
    uint64_t action_in_hand;
    sim_time busy_until;
    struct link *links[BENCH_MMES];
    uint16_t ports, own_writes;
    size_t associations_ended;

    uint64_t suite_id;
    json_t *suite, *runs, *actions;
};

static bool shows(const struct suite_bench *bench, const char *what)
{
    return bench->show && !strcmp(bench->show, what);
}

static void trace(const struct suite_bench *bench, const char *kind, const char *text)
{
    if (shows(bench, "traffic"))
        printf("%.12s %-7s %s\n", instant_text(bench->now).text + strlen("2000-01-01T"), kind, text);
}

static struct bench_event *queue(struct suite_bench *bench, sim_time delay, struct bench_event event)
{
    struct bench_event *queued = xmemdup(&event, sizeof event);
    heap_add(&bench->events, &queued->node, bench->now + delay);
    return queued;
}

static void event_free(struct bench_event *event)
{
    buf_free(&event->data);
    json_decref(event->action);
    free(event);
}

static void catch_up(struct suite_bench *bench)
{
    sim_tick(bench->sim, bench->now);
    judge_tick(bench->judge, bench->now);
    suites_tick(bench->suites, bench->now);
}

/* The CBC's process. */

static bool reaches_cbc(const struct suite_bench *bench, const struct bench_event *event)
{
    return bench->process == CBC_RUNNING && event->serial == bench->process_serial;
}

static void start_cbc(struct suite_bench *bench, struct bench_event *event)
{
    (void)event;
    bench->process = CBC_RUNNING;
    tested_cbc_set_ended(&bench->tested, NULL);
    bench->cbc.start(bench->cbc.context);
    catch_up(bench);
}

void bench_attach(struct suite_bench *bench, const struct bench_cbc *cbc)
{
    bench->cbc = *cbc;
    queue(bench, LATENCY, (struct bench_event){.happen = start_cbc});
}

static void fire_timer(struct suite_bench *bench, struct bench_event *event)
{
    if (reaches_cbc(bench, event))
        event->call(event->object);
}

void bench_after(struct suite_bench *bench, sim_time delay, void (*call)(void *object), void *object)
{
    queue(bench, delay,
          (struct bench_event){.happen = fire_timer, .serial = bench->process_serial, .call = call, .object = object});
}

void bench_hang(struct suite_bench *bench)
{
    bench->process = CBC_HUNG;
}

void bench_crash(struct suite_bench *bench)
{
    bench->process = CBC_ENDED;
    catch_up(bench);
    tested_cbc_set_ended(&bench->tested, "it exited with status 1");
    for (uint32_t mme = 0; mme < BENCH_MMES; mme++) {
        if (bench->links[mme])
            sim_link_close(bench->sim, bench->now, bench->links[mme], "closed by the CBC");
        bench->links[mme] = NULL;
    }
    catch_up(bench);
}

/* A process that is killed leaves its associations standing, as it does over UDP. */
static void start_again(struct suite_bench *bench)
{
    bench->process = CBC_STARTING;
    bench->process_serial++;
    memset(bench->links, 0, sizeof bench->links);
    queue(bench, TIME_TO_START_AGAIN, (struct bench_event){.happen = start_cbc});
}

static void revive(void *context, bool stuck)
{
    struct suite_bench *bench = context;
    if (bench->process == CBC_STARTING || (!stuck && bench->process != CBC_ENDED))
        return;
    start_again(bench);
    tested_cbc_expect_restart(&bench->tested);
}

/* Actions, replies and lines. */

static void deliver_reply(struct suite_bench *bench, struct bench_event *event)
{
    if (event->serial != bench->action_serial)
        return;
    bench->action_serial++;
    trace(bench, "reply", buf_text(&event->data));
    catch_up(bench);
    tested_cbc_take_reply(&bench->tested, bench->now, event->kind, buf_text(&event->data), NULL);
    catch_up(bench);
}

static void queue_reply(struct suite_bench *bench, sim_time delay, uint64_t action, enum reply_kind kind,
                        const char *text)
{
    buf_add_text(
        &queue(bench, delay, (struct bench_event){.happen = deliver_reply, .serial = action, .kind = kind})->data,
        text);
}

void bench_reply_as(struct suite_bench *bench, enum reply_kind kind, const char *text)
{
    queue_reply(bench, LATENCY, bench->action_in_hand, kind, text);
}

void bench_reply(struct suite_bench *bench, bool taken, const char *text)
{
    bench_reply_as(bench, taken ? REPLY_TAKEN : REPLY_REFUSED, text);
}

static void deliver_action(struct suite_bench *bench, struct bench_event *event)
{
    bench->action_in_hand = event->serial;
    if (bench->now < bench->busy_until)
        queue_reply(bench, LATENCY, event->serial, REPLY_BUSY, "HTTP 503");
    else if (bench->process == CBC_RUNNING)
        bench->cbc.act(bench->cbc.context, event->action);
    else if (bench->process != CBC_HUNG)
        queue_reply(bench, LATENCY, event->serial, REPLY_BUSY, "Connection refused");
}

static void send_action(void *context, json_t *action)
{
    struct suite_bench *bench = context;
    json_t *copy = json_copy(action);
    trace(bench, member_text(action, "action"), member_text(action, "id"));
    if (!member_is(action, "action", "status") && json_array_size(bench->actions) < KEPT_ACTIONS)
        json_array_append(bench->actions, copy);
    if (member_is(action, "action", "restart")) {
        start_again(bench);
        queue_reply(bench, TIME_TO_START_AGAIN + LATENCY, ++bench->action_serial, REPLY_TAKEN, "");
        json_decref(copy);
        return;
    }
    queue(bench, LATENCY,
          (struct bench_event){.happen = deliver_action, .serial = ++bench->action_serial, .action = copy});
    queue_reply(bench, REPLY_LIMIT, bench->action_serial, REPLY_BROKEN, "no reply within 10s");
}

static void hang_up(void *context)
{
    ((struct suite_bench *)context)->action_serial++;
}

static void deliver_line(struct suite_bench *bench, struct bench_event *event)
{
    trace(bench, source_names[event->kind], buf_text(&event->data));
    if (!bench->capabilities.has_stream[event->kind])
        return;
    catch_up(bench);
    tested_cbc_take_line(&bench->tested, bench->now, event->kind, buf_text(&event->data));
    catch_up(bench);
}

void bench_log(struct suite_bench *bench, sim_time lag, const char *line)
{
    buf_add_text(&queue(bench, LATENCY + lag, (struct bench_event){.happen = deliver_line, .kind = SOURCE_LOG})->data,
                 line);
}

void bench_alarm(struct suite_bench *bench, const char *line)
{
    buf_add_text(&queue(bench, LATENCY, (struct bench_event){.happen = deliver_line, .kind = SOURCE_ALARMS})->data,
                 line);
}

/* Associations and PDUs. */

static struct link *open_link(struct suite_bench *bench, uint32_t mme, bool ours)
{
    struct link link = {.mme = mme, .transport = "udp", .ours = ours};
    address_parse("127.0.0.1", 40000 + bench->ports++ % 20000, &link.peer);
    catch_up(bench);
    return sim_link_open(bench->sim, bench->now, &link);
}

bool bench_associate(struct suite_bench *bench, uint32_t mme)
{
    bench->links[mme] = open_link(bench, mme, false);
    bool opened = bench->links[mme];
    catch_up(bench);
    return opened;
}

static void deliver_to_mme(struct suite_bench *bench, struct bench_event *event)
{
    catch_up(bench);
    struct link *link = bench->links[event->mme];
    if (link && link->id == event->serial)
        sim_receive(bench->sim, bench->now, link, 0, SBCAP_PPID, buf_span(&event->data));
    catch_up(bench);
}

void bench_send(struct suite_bench *bench, uint32_t mme, struct span octets)
{
    if (!bench->links[mme])
        return;
    struct bench_event event = {.happen = deliver_to_mme, .serial = bench->links[mme]->id, .mme = mme};
    buf_add(&queue(bench, LATENCY, event)->data, octets.data, octets.len);
}

static void deliver_to_cbc(struct suite_bench *bench, struct bench_event *event)
{
    if (reaches_cbc(bench, event))
        bench->cbc.receive(bench->cbc.context, event->mme, buf_span(&event->data));
}

static bool on_send(void *context, const struct link *link, uint16_t stream, uint32_t ppid, struct span octets,
                    struct problem *problem)
{
    (void)stream, (void)ppid, (void)problem;
    struct suite_bench *bench = context;
    struct bench_event event = {.happen = deliver_to_cbc, .serial = bench->process_serial, .mme = link->mme};
    if (link == bench->links[link->mme])
        buf_add(&queue(bench, LATENCY, event)->data, octets.data, octets.len);
    return true;
}

static void deliver_loss(struct suite_bench *bench, struct bench_event *event)
{
    if (reaches_cbc(bench, event))
        bench->cbc.lose_association(bench->cbc.context, event->mme, event->kind == LINK_SHUTDOWN);
}

static void on_control(void *context, const struct link *link, enum link_action action)
{
    struct suite_bench *bench = context;
    if ((action != LINK_ABORT && action != LINK_SHUTDOWN) || link != bench->links[link->mme])
        return;
    bench->links[link->mme] = NULL;
    bench->associations_ended++;
    queue(bench, LATENCY,
          (struct bench_event){
              .happen = deliver_loss, .serial = bench->process_serial, .mme = link->mme, .kind = action});
}

static bool on_set_up(void *context, uint32_t mme, bool up, struct problem *problem)
{
    (void)context, (void)mme, (void)up, (void)problem;
    return true;
}

static void deliver_own_write(struct suite_bench *bench, struct bench_event *event)
{
    struct link *link = open_link(bench, event->mme, true);
    assert_non_null(link);
    sim_receive(bench->sim, bench->now, link, 0, SBCAP_PPID, buf_span(&event->data));
    catch_up(bench);
    sim_link_close(bench->sim, bench->now, link, "closed by the CBC");
    catch_up(bench);
}

/* Its serials have another scope than a CBC's usual one, so the two never meet. */
static bool send_own(void *context, const struct field *body)
{
    struct suite_bench *bench = context;
    struct cbc_request request = {.plmn = bench->setup.plmn,
                                  .message_identifier = CBC_IDENTIFIER,
                                  .serial_number = 0x8000 | ++bench->own_writes % 1024 << 4};
    uint32_t mme = setup_find_mme(&bench->setup, member_text(body->value, "mme"));
    request.radio = bench->setup.mmes[mme].radio;
    struct bench_event *event = queue(bench, LATENCY, (struct bench_event){.happen = deliver_own_write});
    assert_true(field_mme(FIELD(body, "mme"), &bench->setup, &event->mme) &&
                cbc_request_from_body(&request, body, NAMES("mme")) &&
                cbc_request_encode(&request, &event->data, body->problem));
    cbc_request_free(&request);
    return true;
}

/* What mmesim gives out. */

static void on_record(void *context, const struct record *record)
{
    struct suite_bench *bench = context;
    if (!bench->judge)
        return;
    if (shows(bench, "traffic")) {
        struct buf line = {0};
        record_describe(record, &line);
        trace(bench, "record", buf_text(&line));
        buf_free(&line);
    }
    struct arena arena = {0};
    struct finding_list findings = record->kind == RECORD_PDU_IN
                                       ? findings_of(record, sim_air(bench->sim), &bench->setup, &arena)
                                       : findings_of_association(&bench->redials, record, &arena);
    judge_record(bench->judge, record, &findings);
    arena_free(&arena);
}

static void print_sequence(json_t *run)
{
    EACH_ITEM (entry, json_object_get(run, "sequence"))
        printf("      %s %-7s %s %s\n", member_text(entry, "time"), member_text(entry, "kind"),
               member_text(entry, "mme"), member_text(entry, "text"));
}

static void on_run(void *context, json_t *run)
{
    struct suite_bench *bench = context;
    suites_see_run(bench->suites, run);
    if (json_object_get(run, "episode") && bench->show) {
        bench_print_run(run);
        EACH_ITEM (step, json_object_get(run, "steps"))
            printf("    %-7s %s\n", member_text(step, "state"), member_text(step, "text"));
        if (shows(bench, "sequences"))
            print_sequence(run);
    }
    if (json_object_get(run, "episode") || !member_is(run, "state", "ended") ||
        (uint64_t)member_number(run, "suite") != bench->suite_id)
        return;
    EACH_ITEM (known, bench->runs) {
        if (member_number(known, "id") != member_number(run, "id"))
            continue;
        json_array_set_new(bench->runs, known_index, run_copy(run));
        return;
    }
    json_array_append_new(bench->runs, run_copy(run));
}

static void on_suite(void *context, json_t *suite)
{
    (void)context, (void)suite;
}

/* Opening and closing. */

json_t *bench_load_cases(const char *more)
{
    struct problem problem;
    char path[] = "/tmp/mmesim-cases-XXXXXX";
    json_t *paths = json_array();
    if (more) {
        int fd = mkstemp(path);
        assert_true(fd >= 0 && write(fd, more, strlen(more)) == (ssize_t)strlen(more));
        close(fd);
        json_array_append_new(paths, json_string(path));
    }
    struct field root = field_root(paths, &problem);
    json_t *cases = case_files_load(&root, &problem);
    if (more)
        unlink(path);
    json_decref(paths);
    if (!cases)
        fail_msg("%s", problem.text);
    return cases;
}

/* A new object, from its members in single quotes; or an empty one from NULL. */
static json_t *object_of(const char *members)
{
    struct buf text = {0};
    buf_printf(&text, "{%s}", members ? members : "");
    json_t *object = quoted_json(buf_text(&text));
    buf_free(&text);
    return object;
}

static void read_cbc_file(const char *changes, struct capabilities *capabilities)
{
    json_t *file = quoted_json(usual_file), *changed = object_of(changes);
    for (void *at = json_object_iter(changed); at; at = json_object_iter_next(changed, at)) {
        if (json_is_null(json_object_iter_value(at)))
            json_object_del(file, json_object_iter_key(at));
        else
            json_object_set(file, json_object_iter_key(at), json_object_iter_value(at));
    }
    struct problem problem;
    struct field root = field_root(file, &problem);
    if (!capabilities_read(&root, capabilities))
        fail_msg("%s", problem_describe(&problem));
    capabilities->has_stream[SOURCE_LOG] = member_flag(file, "log");
    capabilities->has_stream[SOURCE_ALARMS] = member_flag(file, "alarms");
    capabilities->has_status = member_flag(file, "status");
    capabilities->prepares = member_flag(file, "prepare");
    capabilities->restarts = member_flag(file, "restart");
    capabilities->resets = member_flag(file, "reset");
    capabilities->takes_cap = capabilities->told_of_expiry = member_flag(file, "cap");
    capabilities->counts_by_expiry = member_flag(file, "counts_by_expiry");
    json_decref(changed);
    json_decref(file);
}

struct suite_bench *bench_open(json_t *cases, const char *profile, const char *changes)
{
    struct suite_bench *bench = xmalloc(sizeof *bench);
    *bench = (struct suite_bench){.now = 1800000000 * SECOND,
                                  .show = getenv("BENCH_SHOW"),
                                  .process = CBC_STARTING,
                                  .runs = json_array(),
                                  .actions = json_array()};
    struct problem problem;
    sbcap_init();
    if (!profile_parse("test.yaml", (struct span){(const uint8_t *)profile, strlen(profile)}, NULL, &bench->setup,
                       &problem))
        fail_msg("%s", problem.text);
    assert_true(bench->setup.mme_count <= BENCH_MMES);
    read_cbc_file(changes, &bench->capabilities);
    bench->sim =
        sim_new(&bench->setup, &(struct sim_host){bench, on_record, on_send, on_control, on_set_up}, bench->now, 0);
    bench->judge = judge_new(bench->sim, cases, 0, &(struct judge_host){bench, on_run});
    struct cbe_host host = {
        .context = bench, .send = send_action, .hang_up = hang_up, .revive = revive, .send_own = send_own};
    if (!tested_cbc_init(&bench->tested, bench->sim, &bench->capabilities, &host, bench->now, &problem))
        fail_msg("%s", problem_describe(&problem));
    judge_set_cbc(bench->judge, &bench->tested);
    bench->suites = suites_new(bench->judge, cases, &bench->tested, 0, &(struct suites_host){bench, on_suite});
    return bench;
}

void bench_close(struct suite_bench *bench)
{
    judge_abandon(bench->judge, bench->now, "The test is over.");
    suites_free(bench->suites);
    judge_free(bench->judge);
    bench->judge = NULL;
    tested_cbc_free(&bench->tested);
    capabilities_free(&bench->capabilities);
    sim_free(bench->sim);
    for (struct heap_node *node; (node = heap_take(&bench->events, NEVER));)
        event_free((struct bench_event *)node);
    heap_free(&bench->events);
    if (bench->cbc.free)
        bench->cbc.free(bench->cbc.context);
    setup_free(&bench->setup);
    json_decref(bench->suite);
    json_decref(bench->runs);
    json_decref(bench->actions);
    free(bench);
}

/* Running. */

/* Takes the request. */
static void start(struct suite_bench *bench, json_t *request,
                  enum judge_start (*suite)(struct suites *, sim_time, const struct field *, uint64_t *))
{
    struct problem problem;
    struct field root = field_root(request, &problem);
    uint64_t run;
    json_array_clear(bench->runs);
    json_array_clear(bench->actions);
    bench->suite_id = 0;
    catch_up(bench);
    if ((suite ? suite(bench->suites, bench->now, &root, &bench->suite_id)
               : judge_start(bench->judge, bench->now, &root, &run)) != JUDGE_STARTED)
        fail_msg("%s", problem_describe(&problem));
    json_decref(request);
    catch_up(bench);
}

void bench_start_suite(struct suite_bench *bench, const char *only, const char *more)
{
    json_t *request = object_of(more);
    if (only)
        json_object_set_new(request, "only", json_pack("[s]", only));
    start(bench, request, suites_start);
}

void bench_start_exploration(struct suite_bench *bench, const char *members)
{
    start(bench, object_of(members), suites_explore);
}

void bench_start_case(struct suite_bench *bench, const char *name)
{
    size_t len = strcspn(name, "/");
    json_t *request = json_pack("{ss%}", "case", name, len);
    if (name[len])
        json_object_set_new(request, "iteration", json_integer(strtol(name + len + 1, NULL, 10)));
    start(bench, request, NULL);
}

void bench_stop_suite(struct suite_bench *bench)
{
    catch_up(bench);
    suites_stop(bench->suites, bench->now, "The simulator was stopped.");
    catch_up(bench);
}

void bench_abandon_suite(struct suite_bench *bench)
{
    bench_stop_suite(bench);
    judge_abandon(bench->judge, bench->now, "The simulator was stopped.");
    catch_up(bench);
}

void bench_stay_busy(struct suite_bench *bench, sim_time duration)
{
    bench->busy_until = bench->now + duration;
}

/* Does the next thing that is due. False if nothing is by `end`. */
static bool step(struct suite_bench *bench, sim_time end)
{
    sim_time own = earlier(sim_deadline(bench->sim), judge_deadline(bench->judge)),
             due = earlier(own, heap_deadline(&bench->events));
    if (due > end)
        return false;
    if (due > bench->now) {
        bench->now = due;
        bench->steps_this_instant = 0;
    }
    if (++bench->steps_this_instant > MOST_STEPS_AN_INSTANT)
        fail_msg("the clock stands still at %s", instant_text(bench->now).text);
    struct bench_event *event = (struct bench_event *)heap_take(&bench->events, bench->now);
    if (event) {
        event->happen(bench, event);
        event_free(event);
    } else {
        catch_up(bench);
    }
    return true;
}

void bench_wait(struct suite_bench *bench, sim_time duration)
{
    sim_time end = bench->now + duration;
    while (step(bench, end))
        continue;
    bench->now = end;
}

void bench_wait_until(struct suite_bench *bench, bool (*holds)(struct suite_bench *bench))
{
    for (sim_time end = bench->now + LONGEST_WAIT; !holds(bench);)
        if (!step(bench, end))
            fail_msg("still waiting after %s, with %zu runs ended", duration_text(LONGEST_WAIT).text,
                     json_array_size(bench->runs));
}

void bench_print_run(json_t *run)
{
    printf("  %s %s: %s\n", member_text(run, "case"), member_text(run, "outcome"), member_text(run, "reason"));
    EACH_ITEM (check, json_object_get(run, "checks"))
        if (member_is(check, "result", "fail"))
            printf("    %s: %.300s\n", member_text(check, "id"), member_text(check, "seen"));
}

bool bench_is_idle(struct suite_bench *bench)
{
    return !suites_current(bench->suites) && !judge_current(bench->judge);
}

void bench_finish(struct suite_bench *bench)
{
    bench_wait_until(bench, bench_is_idle);
    EACH_ITEM (run, bench->runs) {
        if (shows(bench, "sequences") || (bench->show && !member_is(run, "outcome", "pass")))
            bench_print_run(run);
        if (shows(bench, "sequences"))
            print_sequence(run);
    }
}

void bench_run(struct suite_bench *bench, const char *cases)
{
    if (cases && strchr(cases, '/'))
        bench_start_case(bench, cases);
    else
        bench_start_suite(bench, cases, NULL);
    bench_finish(bench);
}

/* Reading. */

json_t *bench_suite(struct suite_bench *bench)
{
    json_t *suite = suites_json(bench->suites, bench->suite_id);
    bool same = json_equal(suite, bench->suite);
    json_decref(same ? suite : bench->suite);
    if (!same)
        bench->suite = suite;
    return bench->suite;
}

json_t *bench_runs(struct suite_bench *bench)
{
    return bench->runs;
}

json_t *bench_actions(struct suite_bench *bench)
{
    return bench->actions;
}

const char *bench_suite_outcome(struct suite_bench *bench)
{
    return summary_outcome(bench_suite(bench));
}

void bench_suggest_waivers(struct suite_bench *bench, struct buf *changes)
{
    struct buf yaml = {0};
    struct document document = {0};
    struct problem problem;
    causes_suggest_waivers(json_object_get(bench_suite(bench), "causes"), &yaml);
    if (!document_parse(&document, "waivers.yaml", buf_span(&yaml), &problem))
        fail_msg("%s", problem.text);
    char *text = json_dumps(document.root, JSON_EMBED);
    for (const char *at = text; *at; at++)
        buf_printf(changes, *at == '\'' ? "\\u%04x" : "%c", *at);
    free(text);
    document_free(&document);
    buf_free(&yaml);
}

size_t bench_warnings_on_air(struct suite_bench *bench)
{
    return sim_air(bench->sim)->warning_count;
}

size_t bench_associations_ended(const struct suite_bench *bench)
{
    return bench->associations_ended;
}

sim_time bench_now(const struct suite_bench *bench)
{
    return bench->now;
}

const struct setup *bench_setup(const struct suite_bench *bench)
{
    return &bench->setup;
}

struct capabilities *bench_capabilities(struct suite_bench *bench)
{
    return &bench->capabilities;
}
