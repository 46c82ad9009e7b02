#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "findings/findings.h"
#include "journal_rig.h"
#include "store/postings.h"
#include "store/read.h"
#include "store/schema.h"
#include "unit.h"
#include "util/clock.h"
#include "util/rng.h"

#define START(...) assert_true(rig_start(rig, "{}", (struct journal_options){__VA_ARGS__}))

static const char *const mmes[] = {"mme-a", "mme-b", "mme-c"};
static const char *const rules[] = {NULL, "late", "it's \"rare\""};
static const char *const peers[] = {"10.0.0.1:4000", "10.0.0.1:400", "10.0.0.11:4000", "[::1]:4000"};
static const char *const hosts[] = {"10.0.0.1:", "10.0.0.1:", "10.0.0.11:", "[::1]:"};

/* A record, as indices into those. */
struct sample {
    sim_time time;
    enum record_kind kind;
    enum sbcap_type type;
    unsigned mme, rule, peer, identifier, serial;
    unsigned findings; /* that many, whose codes and severities count from 0 */
    size_t size;
};

static uint64_t add(struct rig *rig, struct sample sample)
{
    static const uint8_t octets[1 << 20];
    struct link link = {.id = 1, .transport = "udp"};
    snprintf(link.peer_text.text, sizeof link.peer_text.text, "%s", peers[sample.peer]);
    struct sbcap_message message = {
        .type = sample.type,
        .present = IE_BIT(IE_MESSAGE_IDENTIFIER) | IE_BIT(IE_SERIAL_NUMBER),
        .message_identifier = sample.identifier,
        .serial_number = sample.serial,
    };
    struct finding findings[3];
    for (unsigned i = 0; i < ARRAY_LEN(findings); i++)
        findings[i] = (struct finding){finding_code_names[i], i, "a clause", "a text"};
    struct record record = {
        .kind = sample.kind,
        .id = journal_last_record(rig->journal) + 1,
        .time = sample.time ? sample.time : rig->now,
        .mme_name = mmes[sample.mme],
        .link = &link,
        .rule = rules[sample.rule],
        .octets = {octets, sample.size},
        .message = &message,
    };
    journal_record(rig->journal, &record, &(struct finding_list){findings, sample.findings});
    return record.id;
}

static json_int_t number(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

typedef VEC(uint64_t) id_vec;

/* The ids of at most `pages` pages. */
static id_vec read_ids(struct rig *rig, struct journal_filter filter, size_t pages)
{
    struct journal_mark mark = rig_settle(rig);
    id_vec ids = {0};
    vec_reserve(&ids, 1);
    do {
        json_t *page = journal_page(journal_reader(rig->journal), mark, &filter, &rig->problem);
        assert_non_null(page);
        json_t *items = json_object_get(page, "items");
        for (size_t i = 0; i < json_array_size(items); i++)
            vec_push(&ids, number(json_array_get(items, i), "id"));
        filter.after = number(page, "next");
        json_decref(page);
    } while (filter.after && --pages);
    return ids;
}

static uint64_t first_id(struct rig *rig, enum journal_list list)
{
    struct journal_filter filter = journal_filter_all(list);
    id_vec ids = read_ids(rig, filter, 1);
    uint64_t id = ids.count ? ids.items[0] : 0;
    vec_free(&ids);
    return id;
}

static struct sample random_sample(struct rng *rng, sim_time time)
{
    struct sample sample = {.time = time, .kind = rng_below(rng, 20) ? rng_below(rng, 2) : RECORD_NOTE};
    sample.type = 1 + rng_below(rng, 4);
    sample.mme = rng_below(rng, 3);
    sample.rule = rng_below(rng, 3000) ? rng_below(rng, 2) : 2;
    sample.peer = rng_below(rng, 4);
    sample.identifier = rng_below(rng, 8);
    sample.serial = rng_below(rng, 500);
    sample.findings = sample.kind == RECORD_PDU_IN && !rng_below(rng, 9) ? rng_below(rng, 4) : 0;
    return sample;
}

#define MAYBE(statement)                                                                                               \
    if (!rng_below(rng, 4))                                                                                            \
    statement
#define MAYBE_TEXT(field, text) MAYBE(snprintf(field, sizeof(field), "%s", text))

static struct journal_filter random_filter(struct rng *rng, const struct sample *samples, size_t count)
{
    struct journal_filter filter = journal_filter_all(
        (enum journal_list[]){JOURNAL_MESSAGES, JOURNAL_EVENTS, JOURNAL_FINDINGS}[rng_below(rng, 3)]);
    filter.limit = 1 + rng_below(rng, 12);
    filter.newest = !rng_below(rng, 3);
    MAYBE_TEXT(filter.mme, mmes[rng_below(rng, 3)]);
    MAYBE_TEXT(filter.rule, rules[1 + rng_below(rng, 2)]);
    MAYBE_TEXT(filter.peer.text, peers[rng_below(rng, 4)]);
    MAYBE_TEXT(filter.host.text, hosts[rng_below(rng, 4)]);
    MAYBE(filter.since = samples[rng_below(rng, count)].time);
    MAYBE(filter.until = samples[rng_below(rng, count)].time);
    MAYBE(filter.after = rng_below(rng, count * (filter.list == JOURNAL_FINDINGS ? FINDINGS_A_MESSAGE : 1)));
    if (filter.list == JOURNAL_EVENTS)
        return filter;
    MAYBE(filter.kind = (int)rng_below(rng, 2));
    MAYBE(filter.type = (int)rng_below(rng, 5));
    MAYBE(filter.message_identifier = (int)rng_below(rng, 8));
    MAYBE(filter.serial_number = (int)rng_below(rng, 500));
    if (filter.list == JOURNAL_MESSAGES)
        return filter;
    MAYBE_TEXT(filter.code, finding_code_names[rng_below(rng, 3)]);
    MAYBE_TEXT(filter.severity, finding_severity_names[rng_below(rng, 3)]);
    return filter;
}

static bool is(const char *wanted, const char *text)
{
    return !*wanted || (text && !strcmp(wanted, text));
}

static bool equals(int wanted, unsigned value)
{
    return wanted == FILTER_ANY || wanted == (int)value;
}

static id_vec expected_ids(const struct journal_filter *filter, const struct sample *samples, size_t count)
{
    id_vec ids = {0};
    vec_reserve(&ids, 1);
    for (uint64_t id = 1; id <= count; id++) {
        const struct sample *sample = &samples[id - 1];
        if ((sample->kind == RECORD_NOTE) != (filter->list == JOURNAL_EVENTS) || !equals(filter->kind, sample->kind) ||
            !equals(filter->type, sample->type) || !equals(filter->message_identifier, sample->identifier) ||
            !equals(filter->serial_number, sample->serial) || !is(filter->mme, mmes[sample->mme]) ||
            !is(filter->rule, rules[sample->rule]) || !is(filter->peer.text, peers[sample->peer]) ||
            !is(filter->host.text, hosts[sample->peer]) || sample->time < filter->since ||
            (filter->until != FILTER_ANY && sample->time >= filter->until))
            continue;
        if (filter->list != JOURNAL_FINDINGS && id > filter->after)
            vec_push(&ids, id);
        for (unsigned i = 0; filter->list == JOURNAL_FINDINGS && i < sample->findings; i++)
            if (id * FINDINGS_A_MESSAGE + i > filter->after && is(filter->code, finding_code_names[i]) &&
                is(filter->severity, finding_severity_names[i]))
                vec_push(&ids, id * FINDINGS_A_MESSAGE + i);
    }
    return ids;
}

static void test_pages_agree_with_a_plain_search(void **state)
{
    struct rig *rig = *state;
    START(.path = rig->path);
    enum { COUNT = 2 * LARGE_SPAN + 3 * SMALL_SPAN + 77, PAGES = 3 };
    static struct sample samples[COUNT];
    struct rng rng = {1};
    sim_time time = rig->now;
    for (size_t i = 0; i < COUNT; i++) {
        /* Times repeat, and twice the clock is set back. */
        time += i % 15000 == 14999 ? -9000 : (sim_time)rng_below(&rng, 3);
        add(rig, samples[i] = random_sample(&rng, time));
    }
    for (int round = 0; round < 500; round++) {
        /* The index is being built during the first rounds, and is whole after a restart. */
        if (round == 100) {
            rig_stop(rig);
            START(.path = rig->path);
        }
        struct journal_filter filter = random_filter(&rng, samples, COUNT);
        id_vec expected = expected_ids(&filter, samples, COUNT);
        id_vec found = read_ids(rig, filter, PAGES);
        size_t most = filter.newest ? filter.limit : PAGES * filter.limit;
        assert_int_equal(found.count, expected.count < most ? expected.count : most);
        assert_memory_equal(found.items, expected.items + (filter.newest ? expected.count - found.count : 0),
                            found.count * sizeof *found.items);
        vec_free(&expected);
        vec_free(&found);
    }
}

static void test_values_that_never_meet_leave_only_the_tail_to_scan(void **state)
{
    struct rig *rig = *state;
    START(.path = rig->path);
    enum { TAIL = 50, COUNT = LARGE_SPAN + 2 * SMALL_SPAN + TAIL };
    for (unsigned i = 0; i < COUNT; i++)
        add(rig, (struct sample){.mme = i % 2, .type = i % 2 ? SBCAP_STOP_REQUEST : SBCAP_WRITE_REQUEST});
    rig_stop(rig);

    struct db db = rig_connect(rig);
    struct journal_filter filter = journal_filter_all(JOURNAL_MESSAGES);
    snprintf(filter.mme, sizeof filter.mme, "mme-a");
    filter.type = SBCAP_STOP_REQUEST;
    struct candidates candidates;
    candidates_start(&candidates, &db, &filter, (struct id_range){1, COUNT}, false);
    struct id_range range;
    assert_true(candidates_next(&candidates, &range));
    assert_int_equal(range.first, COUNT - TAIL);
    assert_false(candidates_next(&candidates, &range));
    db_close(&db);
}

static void test_a_read_stops_at_its_mark(void **state)
{
    struct rig *rig = *state;
    START(0);
    uint64_t before = add(rig, (struct sample){.size = 3});
    struct journal_mark mark = rig_settle(rig);
    uint64_t after = add(rig, (struct sample){.size = 3});
    rig_settle(rig);
    json_t *message = journal_message(journal_reader(rig->journal), mark, before, &rig->problem);
    assert_string_equal(json_string_value(json_object_get(message, "hex")), "000000");
    assert_true(json_is_null(json_object_get(message, "pdu")));
    json_decref(message);
    assert_true(json_is_null(journal_message(journal_reader(rig->journal), mark, after, &rig->problem)));
    assert_true(json_is_null(journal_message(journal_reader(rig->journal), mark, UINT64_MAX, &rig->problem)));
}

static void test_memory_keeps_the_newest_records(void **state)
{
    struct rig *rig = *state;
    START(0);
    for (unsigned i = 0; i < JOURNAL_MEMORY_RECORDS + 500; i++)
        add(rig, (struct sample){.findings = i < 600});
    assert_int_equal(first_id(rig, JOURNAL_MESSAGES), 501);
    assert_int_equal(first_id(rig, JOURNAL_FINDINGS), 501 * FINDINGS_A_MESSAGE);
    assert_int_equal(journal_status(rig->journal).records, JOURNAL_MEMORY_RECORDS);
    assert_int_equal(journal_status(rig->journal).lost, 0);
}

static void test_memory_keeps_the_newest_octets(void **state)
{
    struct rig *rig = *state;
    START(0);
    for (unsigned i = 0; i < 100; i++) {
        add(rig, (struct sample){.size = 1 << 20});
        rig_settle(rig);
    }
    uint64_t kept = journal_status(rig->journal).messages;
    assert_in_range(kept, 60, JOURNAL_MEMORY_OCTETS >> 20);
    assert_int_equal(first_id(rig, JOURNAL_MESSAGES), 101 - kept);
}

static void test_retention_by_count_counts_messages_alone(void **state)
{
    struct rig *rig = *state;
    START(.path = rig->path, .retain_messages = 3);
    for (unsigned i = 0; i < 10; i++)
        add(rig, (struct sample){.kind = i % 2 ? RECORD_NOTE : RECORD_PDU_IN});
    assert_int_equal(first_id(rig, JOURNAL_MESSAGES), 5);
    assert_int_equal(first_id(rig, JOURNAL_EVENTS), 4);
    assert_int_equal(journal_status(rig->journal).messages, 3);
}

static void test_retention_by_age_works_off_a_backlog_while_idle(void **state)
{
    struct rig *rig = *state;
    START(.path = rig->path);
    for (unsigned i = 0; i < 2 * LARGE_SPAN; i++)
        add(rig, (struct sample){.time = rig->now - 2 * HOUR, .findings = !i});
    uint64_t young = add(rig, (struct sample){0});
    rig_stop(rig);

    START(.path = rig->path, .retain = HOUR);
    for (sim_time end = clock_now() + MINUTE; journal_status(rig->journal).messages > 1 && clock_now() < end;)
        usleep(1000);
    assert_int_equal(first_id(rig, JOURNAL_MESSAGES), young);
    struct db db = rig_connect(rig);
    assert_int_equal(db_run(&db, "SELECT (SELECT count(*) FROM postings) + (SELECT count(*) FROM findings)", PLAIN), 0);
    db_close(&db);
}

static void save_run(struct rig *rig, uint64_t id, int mark)
{
    json_t *run = json_pack("{sIsi}", "id", (json_int_t)id, "mark", mark);
    journal_save(rig->journal, SHELF_RUNS, id, run);
    json_decref(run);
}

static void test_runs_are_replaced_listed_and_kept_over_a_restart(void **state)
{
    struct rig *rig = *state;
    START(.path = rig->path);
    for (uint64_t id = 1; id <= 3; id++)
        save_run(rig, id, 0);
    rig_settle(rig);
    save_run(rig, 2, 7);
    rig_stop(rig);

    START(.path = rig->path);
    assert_int_equal(journal_last_saved(rig->journal, SHELF_RUNS), 3);
    uint64_t all;
    json_t *run = journal_saved(journal_reader(rig->journal), SHELF_RUNS, 2, &rig->problem),
           *latest = journal_saved_ids(journal_reader(rig->journal), SHELF_RUNS, INT64_MAX, 2, &all, &rig->problem),
           *expected = json_pack("[ii]", 2, 3);
    assert_int_equal(number(run, "mark"), 7);
    assert_int_equal(all, 3);
    assert_true(json_equal(latest, expected));
    json_decref(run);
    json_decref(latest);
    json_decref(expected);
    assert_true(json_is_null(journal_saved(journal_reader(rig->journal), SHELF_RUNS, 4, &rig->problem)));
}

static void test_memory_keeps_the_newest_runs(void **state)
{
    struct rig *rig = *state;
    START(0);
    for (uint64_t id = 1; id <= JOURNAL_MEMORY_RUNS + 1; id++)
        save_run(rig, id, 5);
    rig_settle(rig);
    assert_true(json_is_null(journal_saved(journal_reader(rig->journal), SHELF_RUNS, 1, &rig->problem)));
    json_t *run = journal_saved(journal_reader(rig->journal), SHELF_RUNS, 2, &rig->problem);
    assert_int_equal(number(run, "mark"), 5);
    assert_int_equal(journal_status(rig->journal).runs_let_go, 1);
    json_decref(run);
}

static void save_large(struct rig *rig, enum shelf shelf, uint64_t id)
{
    static char text[4 << 20];
    memset(text, 'x', sizeof text - 1);
    json_t *value = json_pack("{sIso}", "id", (json_int_t)id, "cells", json_string_nocheck(text));
    journal_save(rig->journal, shelf, id, value);
    json_decref(value);
    rig_settle(rig);
}

static bool is_kept(struct rig *rig, enum shelf shelf, uint64_t id)
{
    json_t *value = journal_saved(journal_reader(rig->journal), shelf, id, &rig->problem);
    bool kept = json_is_object(value);
    json_decref(value);
    return kept;
}

static void test_memory_has_separate_room_for_records_runs_and_suites(void **state)
{
    struct rig *rig = *state;
    START(0);
    enum { SUITES = (JOURNAL_MEMORY_OCTETS >> 22) + 1, RUNS = (JOURNAL_MEMORY_RUN_OCTETS >> 22) + 2 };
    for (uint64_t id = 1; id <= SUITES; id++)
        save_large(rig, SHELF_SUITES, id);
    for (uint64_t id = 1; id <= RUNS; id++) {
        save_large(rig, SHELF_RUNS, id);
        add(rig, (struct sample){0});
    }
    rig_settle(rig);
    assert_int_equal(journal_status(rig->journal).messages, RUNS);
    assert_true(is_kept(rig, SHELF_SUITES, 1) && is_kept(rig, SHELF_RUNS, 5) && is_kept(rig, SHELF_RUNS, RUNS));
    assert_false(is_kept(rig, SHELF_RUNS, 2));
}

/* Lets that long pass, ticking whenever the journal asks. */
static void pass(struct rig *rig, sim_time duration)
{
    for (sim_time end = rig->now + duration; rig->now < end;)
        rig->now = earlier(end, journal_tick(rig->journal, rig->sim, rig->now));
    journal_tick(rig->journal, rig->sim, rig->now);
}

/* To the journal, another program's write lock is a disk that takes as long as the test likes. */
static struct db start_and_block(struct rig *rig)
{
    START(.path = rig->path);
    rig_settle(rig);
    struct db blocker = rig_connect(rig);
    db_begin_write(&blocker);
    assert_int_equal(blocker.error, 0);
    return blocker;
}

static void unblock(struct rig *rig, struct db *blocker)
{
    assert_true(db_end(blocker));
    db_close(blocker);
    rig_settle(rig);
    pass(rig, MILLISECOND);
}

static void test_a_slow_disk_stops_the_reading_within_100_ms_and_loses_nothing(void **state)
{
    struct rig *rig = *state;
    struct db blocker = start_and_block(rig);
    add(rig, (struct sample){0});
    pass(rig, 40 * MILLISECOND);
    assert_false(journal_is_behind(rig->journal));
    pass(rig, 40 * MILLISECOND);
    assert_true(journal_is_behind(rig->journal));
    assert_false(journal_wait(rig->journal, journal_flush(rig->journal, rig->sim, rig->now), 0));

    unblock(rig, &blocker);
    struct journal_status status = journal_status(rig->journal);
    assert_false(journal_is_behind(rig->journal) || status.failing || status.lost || status.queued_octets);
    assert_int_equal(status.messages, 1);
    assert_int_equal(status.pauses, 1);
}

static void test_a_disk_that_never_answers_is_given_up_on_with_a_count(void **state)
{
    struct rig *rig = *state;
    struct db blocker = start_and_block(rig);
    add(rig, (struct sample){0});
    pass(rig, 4 * SECOND);
    assert_false(journal_is_behind(rig->journal));
    assert_contains(journal_status(rig->journal).error, "does not answer");
    for (unsigned i = 0; i < 100; i++) {
        add(rig, (struct sample){.size = 1 << 20});
        pass(rig, MILLISECOND);
        assert_false(journal_is_behind(rig->journal));
    }
    assert_true(journal_status(rig->journal).queued_octets < 40 << 20);

    unblock(rig, &blocker);
    struct journal_status status = journal_status(rig->journal);
    assert_true(status.lost > 0);
    assert_int_equal(status.messages + status.lost, 101);
    rig_stop(rig);
    struct journal_mark mark;
    uint64_t lost;
    journal_reader_close(journal_reader_open(rig->path, &mark, &lost, &rig->problem));
    assert_int_equal(lost, status.lost);
    assert_int_equal(mark.last, 101);
}

static void test_steady_load_does_not_grow_the_log_for_ever(void **state)
{
    struct rig *rig = *state;
    START(.path = rig->path, .retain_messages = 8);
    enum { MEBIBYTES = 180 };
    char log[sizeof rig->path + 4];
    snprintf(log, sizeof log, "%s-wal", rig->path);
    for (unsigned i = 0; i < MEBIBYTES; i++) {
        add(rig, (struct sample){.size = 1 << 20});
        rig_settle(rig);
        for (pass(rig, 0); journal_is_behind(rig->journal); pass(rig, 0))
            usleep(1000);
        struct stat about;
        assert_int_equal(stat(log, &about), 0);
        assert_in_range(about.st_size >> 20, 0, 140);
    }
    assert_int_equal(journal_status(rig->journal).stored, MEBIBYTES);
}

static bool read_filter(const char *json, enum journal_list list, struct journal_filter *filter,
                        struct problem *problem)
{
    struct field query = field_root(json_loads(json, 0, NULL), problem);
    assert_non_null(query.value);
    bool good = journal_filter_read(&query, list, NAMES("wait"), 1000 * HOUR, filter);
    json_decref(query.value);
    return good;
}

TEST(test_a_filter_reads_times_in_every_form)
{
    static const struct {
        const char *text;
        sim_time expected;
    } times[] = {
        {"2024-02-29T12:00:00Z", 1709208000 * SECOND},
        {"2024-02-29t12:00:00.1234567z", 1709208000 * SECOND + 123456},
        {"2024-02-29T13:30:00+01:30", 1709208000 * SECOND},
        {"2024-02-29T13:30:00 01:30", 1709208000 * SECOND},
        {"2024-02-29 07:00:00-05:00", 1709208000 * SECOND},
        {"1969-12-31T23:59:59.999999Z", 0},
        {"2h", 998 * HOUR},
        {"2023-02-29T12:00:00Z", FILTER_ANY},
        {"2024-00-10T12:00:00Z", FILTER_ANY},
        {"2024-02-29T12:00:00", FILTER_ANY},
        {"2024-02-29T12:00:00Zulu", FILTER_ANY},
        {"2024-02-29", FILTER_ANY},
        {"", FILTER_ANY},
    };
    for (size_t i = 0; i < ARRAY_LEN(times); i++) {
        char json[64];
        snprintf(json, sizeof json, "{\"since\": \"%s\"}", times[i].text);
        struct journal_filter filter;
        struct problem problem;
        bool good = read_filter(json, JOURNAL_MESSAGES, &filter, &problem);
        assert_int_equal(good, times[i].expected != FILTER_ANY);
        assert_int_equal(good ? filter.since : FILTER_ANY, times[i].expected);
    }
}

TEST(test_a_wrong_filter_names_its_key)
{
    static const struct {
        enum journal_list list;
        const char *json, *complaint;
    } wrong[] = {
        {JOURNAL_MESSAGES, "{\"mm\": \"a\"}", "did you mean \"mme\""},
        {JOURNAL_MESSAGES, "{\"code\": \"ppid\"}", "code: unknown key"},
        {JOURNAL_MESSAGES, "{\"mme\": \"\"}", "mme: expected a name"},
        {JOURNAL_MESSAGES, "{\"peer\": \"cbc\"}", "peer: expected an IP address"},
        {JOURNAL_MESSAGES, "{\"limit\": 1001}", "limit: expected a whole number from 1 to 1000"},
        {JOURNAL_MESSAGES, "{\"limit\": 1, \"last\": 1}", "last: give"},
        {JOURNAL_MESSAGES, "{\"after\": -1}", "after: expected an id"},
        {JOURNAL_MESSAGES, "{\"serial_number\": \"0x10000\"}", "serial_number: expected"},
        {JOURNAL_EXPORT, "{\"limit\": 1}", "limit: unknown key"},
        {JOURNAL_EVENTS, "{\"kind\": \"in\"}", "kind: unknown kind"},
        {JOURNAL_FINDINGS, "{\"code\": \"pid\"}", "did you mean \"ppid\""},
    };
    for (size_t i = 0; i < ARRAY_LEN(wrong); i++) {
        struct journal_filter filter;
        struct problem problem;
        assert_false(read_filter(wrong[i].json, wrong[i].list, &filter, &problem));
        assert_contains(problem_describe(&problem), wrong[i].complaint);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(test_pages_agree_with_a_plain_search),
        RIG_TEST(test_values_that_never_meet_leave_only_the_tail_to_scan),
        RIG_TEST(test_a_read_stops_at_its_mark),
        RIG_TEST(test_memory_keeps_the_newest_records),
        RIG_TEST(test_memory_keeps_the_newest_octets),
        RIG_TEST(test_retention_by_count_counts_messages_alone),
        RIG_TEST(test_retention_by_age_works_off_a_backlog_while_idle),
        RIG_TEST(test_runs_are_replaced_listed_and_kept_over_a_restart),
        RIG_TEST(test_memory_keeps_the_newest_runs),
        RIG_TEST(test_memory_has_separate_room_for_records_runs_and_suites),
        RIG_TEST(test_a_slow_disk_stops_the_reading_within_100_ms_and_loses_nothing),
        RIG_TEST(test_a_disk_that_never_answers_is_given_up_on_with_a_count),
        RIG_TEST(test_steady_load_does_not_grow_the_log_for_ever),
        cmocka_unit_test(test_a_filter_reads_times_in_every_form),
        cmocka_unit_test(test_a_wrong_filter_names_its_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
