/* The suite bench for a CBC in another process, which keeps to the bench's clock. tests/support/virtual_cbc.py is the
 * other end. Each line on standard input and output is one JSON object, and the two take turns.
 *
 * The first line in is the job: {profile, changes}, with {explore, until_found}, {cases, case} or {suite}, which has
 * globs of cases. The first line out has the cells and MMEs. After that each line out is something that happens to the
 * CBC, and the line that answers it lists what the CBC then does, and when it next wants to wake. The last line out has
 * the result. */
#include <stdio.h>
#include <unistd.h>

#include "../unit/suite_bench.h"
#include "driver/cap.h"
#include "explore/story.h"
#include "sbcap/json.h"
#include "util/json.h"

static struct suite_bench *bench;
static struct cap_profile cap;
static sim_time wake;

/* Takes the JSON. */
static void say(json_t *line)
{
    struct buf text = {0};
    buf_add_json(&text, line);
    printf("%s\n", buf_text(&text));
    fflush(stdout);
    buf_free(&text);
}

static json_t *hear(void)
{
    char *line = NULL;
    size_t size = 0;
    json_t *json = getline(&line, &size, stdin) > 0 ? json_loads(line, 0, NULL) : NULL;
    free(line);
    if (!json)
        exit(1);
    return json;
}

static void tell(const char *what, json_t *event);

static void wake_up(void *unused)
{
    (void)unused;
    if (wake && bench_now(bench) >= wake)
        tell("timer", json_object());
}

static void associate(void *mme)
{
    uint32_t index = (uint32_t)((const struct mme_setup *)mme - bench_setup(bench)->mmes);
    tell(bench_associate(bench, index) ? "up" : "down", json_pack("{si}", "mme", index));
}

static void send_pdu(uint32_t mme, json_t *pdu)
{
    struct problem problem;
    struct field root = field_root(pdu, &problem);
    struct buf octets = {0};
    if (!sbcap_from_json(&root, MNC_ORDER_S1AP, &octets))
        abort();
    bench_send(bench, mme, buf_span(&octets));
    buf_free(&octets);
}

/* Takes the event. */
static void tell(const char *what, json_t *event)
{
    json_object_update_new(event, json_pack("{ss sI}", "event", what, "now", (json_int_t)bench_now(bench)));
    say(event);
    json_t *answer = hear();
    EACH_ITEM (deed, json_object_get(answer, "does")) {
        uint32_t mme = (uint32_t)member_number(deed, "mme");
        long long status = member_number(deed, "status");
        if (member_is(deed, "do", "associate"))
            bench_after(bench, MILLISECOND, associate, (void *)&bench_setup(bench)->mmes[mme]);
        else if (member_is(deed, "do", "send"))
            send_pdu(mme, json_object_get(deed, "pdu"));
        else if (member_is(deed, "do", "reply"))
            bench_reply_as(bench,
                           status == 200   ? REPLY_TAKEN
                           : status == 503 ? REPLY_BUSY
                                           : REPLY_REFUSED,
                           member_text(deed, "text"));
        else if (member_is(deed, "do", "log"))
            bench_log(bench, 0, member_text(deed, "text"));
        else
            bench_crash(bench);
    }
    if (member_number(answer, "wake") && (member_number(answer, "wake") != wake || !strcmp(what, "start")))
        bench_after(bench, later(0, member_number(answer, "wake") - bench_now(bench)), wake_up, NULL);
    wake = member_number(answer, "wake");
    json_decref(answer);
}

static void on_start(void *unused)
{
    (void)unused;
    tell("start", json_object());
}

static void on_action(void *unused, json_t *action)
{
    (void)unused;
    struct buf body = {0};
    json_t *copy = json_copy(action);
    json_object_set_new(copy, "cap_identifier", cap_identifier(&cap, action));
    if (!member_is(action, "action", "status"))
        cap_write(&cap, copy, &body);
    tell("request", json_pack("{sO ss}", "id", json_object_get(action, "id"), "body", buf_text(&body)));
    json_decref(copy);
    buf_free(&body);
}

static void on_pdu(void *unused, uint32_t mme, struct span octets)
{
    (void)unused;
    struct problem problem;
    struct buf hex = {0};
    buf_add_hex(&hex, octets);
    tell("pdu", json_pack("{si ss so?}", "mme", mme, "hex", buf_text(&hex), "pdu",
                          sbcap_to_json(octets, MNC_ORDER_S1AP, &problem)));
    buf_free(&hex);
}

static void on_loss(void *unused, uint32_t mme, bool orderly)
{
    (void)unused;
    tell("down", json_pack("{si ss}", "mme", mme, "why", orderly ? "shut down by the peer" : "aborted by the peer"));
}

/* As the API lists them. */
static json_t *describe_network(const struct setup *setup)
{
    const struct network *network = &setup->network;
    json_t *cells = json_array(), *mmes = json_array();
    for (uint32_t i = 0; i < network->cells.count; i++) {
        const struct cell *cell = &network->cells.items[i];
        json_array_append_new(cells, json_pack("{ss sI sf sf}", "ecgi", key_text(cell->key).text, "tac",
                                               (json_int_t)key_number(network_tai(network, cell)), "lat",
                                               network->details.items[i].lat, "lon", network->details.items[i].lon));
    }
    for (const struct mme_setup *mme = setup->mmes; mme < setup->mmes + setup->mme_count; mme++) {
        json_t *tais = json_array();
        for (uint32_t ta = 0; ta < network->tas.all.count; ta++)
            if (mme_serves_ta(mme, network, ta))
                json_array_append_new(tais, json_string(key_text(network->tas.all.items[ta].key).text));
        json_array_append_new(mmes, json_pack("{ss so}", "name", mme->name, "tais", tais));
    }
    return json_pack("{so so}", "cells", cells, "mmes", mmes);
}

static json_int_t resident_octets(void)
{
    char line[128] = "", *pages = NULL;
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file || !fgets(line, sizeof line, file) || !(pages = strchr(line, ' ')))
        abort();
    fclose(file);
    return strtoll(pages, NULL, 10) * sysconf(_SC_PAGESIZE);
}

/* The result has the exploration, its found cases as a file, and the memory in use after each virtual minute. */
static json_t *explore(json_t *job)
{
    json_t *memory = json_array();
    bench_start_exploration(bench, member_text(job, "explore"));
    for (unsigned second = 1; !bench_is_idle(bench); second++) {
        bench_wait(bench, SECOND);
        if (member_flag(job, "until_found") && json_array_size(bench_runs(bench)))
            bench_abandon_suite(bench);
        if (second % 60 == 0)
            json_array_append_new(memory,
                                  json_pack("[II]", member_number(bench_suite(bench), "episodes"), resident_octets()));
    }
    struct buf file = {0};
    story_write_cases(json_object_get(bench_suite(bench), "failures"), &file);
    json_t *result = json_pack("{sO ss so}", "suite", bench_suite(bench), "cases", buf_text(&file), "memory", memory);
    buf_free(&file);
    return result;
}

static json_t *run_case(json_t *job)
{
    bench_start_case(bench, member_text(job, "case"));
    bench_finish(bench);
    return json_pack("{sO}", "run", json_array_get(bench_runs(bench), 0));
}

static json_t *run_suite(json_t *job)
{
    bench_run(bench, member_text(job, "suite"));
    return json_pack("{sO sO}", "suite", bench_suite(bench), "runs", bench_runs(bench));
}

int main(void)
{
    json_t *job = hear();
    json_t *(*work)(json_t *) = json_object_get(job, "case")    ? run_case
                                : json_object_get(job, "suite") ? run_suite
                                                                : explore;
    json_t *cases = work == explore ? json_array() : bench_load_cases(json_string_value(json_object_get(job, "cases")));
    struct problem problem;
    struct field none = field_root(NULL, &problem);
    bench = bench_open(cases, member_text(job, "profile"), member_text(job, "changes"));
    cap_read(&none, bench_capabilities(bench), &cap);
    say(describe_network(bench_setup(bench)));
    bench_attach(bench, &(struct bench_cbc){NULL, on_start, on_action, on_pdu, on_loss, NULL});
    say(json_pack("{ss so}", "event", "end", "result", work(job)));
    bench_close(bench);
    json_decref(cases);
    json_decref(job);
    return 0;
}
