#include "http/feed.h"

#include <inttypes.h>

#include "http/feed_cells.h"
#include "http/feed_records.h"
#include "runs/suite.h"
#include "util/json.h"

enum { FEED_WARNINGS = 24, FEED_RULES = 100 };
#define HEALTH_PERIOD (2 * SECOND)

/* The members that are cheap to write, and are sent whenever their text differs from the last. */
enum gauge { GAUGE_AIR, GAUGE_TRAFFIC, GAUGE_RULES, GAUGE_HANDSETS, GAUGE_JUDGE, GAUGES };

/* What the clients have been told. A zeroed one stands for nothing at all. */
struct told {
    struct buf gauges[GAUGES];
    struct buf associations;
    uint64_t warnings[FEED_WARNINGS];
    size_t warning_count;
    sim_time health;
};

struct feed {
    const struct scene *scene;
    struct feed_cells cells;
    struct feed_records *records;
    struct told told;
    uint64_t rules_edition, resets;
    struct buf scratch;
};

struct feed *feed_new(const struct scene *scene)
{
    struct feed *feed = xcalloc(1, sizeof *feed);
    feed->scene = scene;
    feed_cells_init(&feed->cells, sim_air(scene->sim));
    feed->records = feed_records_new();
    return feed;
}

static void forget(struct told *told)
{
    for (size_t i = 0; i < GAUGES; i++)
        buf_free(&told->gauges[i]);
    buf_free(&told->associations);
    *told = (struct told){0};
}

void feed_free(struct feed *feed)
{
    if (!feed)
        return;
    feed_cells_free(&feed->cells);
    feed_records_free(feed->records);
    forget(&feed->told);
    buf_free(&feed->scratch);
    free(feed);
}

void feed_record(struct feed *feed, const struct record *record, const struct finding_list *findings)
{
    if (record->kind == RECORD_RULES || record->kind == RECORD_RESET)
        feed->rules_edition++;
    if (record->kind == RECORD_RESET) {
        feed->resets++;
        feed->told.warning_count = 0;
    }
    feed_records_add(feed->records, record, findings);
}

/* Takes the reference. */
static void add_member(struct buf *out, const char *key, json_t *value)
{
    buf_printf(out, ",\"%s\":", key);
    buf_add_json(out, value);
}

/* Each of the newest warnings is told by its oldest broadcast. */
static void write_air(const struct feed *feed, sim_time now, struct buf *out)
{
    const struct air *air = sim_air(feed->scene->sim);
    buf_printf(out, ",\"air\":{\"count\":%zu,\"newest\":[", air->warning_count);
    const struct warning *warning = air->newest;
    for (size_t i = 0; warning && i < FEED_WARNINGS; i++, warning = warning->previous) {
        const struct broadcast *broadcast = warning->oldest;
        buf_printf(out, "%s{\"id\":%" PRIu64 ",\"active_cells\":%u,\"sent\":%u,\"requested\":%u,\"period\":%u",
                   i ? "," : "", warning->id, warning->active_cells, broadcast_sent(broadcast, now),
                   broadcast->requested, broadcast->period);
        uint32_t nr_cells = count_active_nr_cells(air->network, warning);
        if (nr_cells)
            buf_printf(out, ",\"active_nr_cells\":%u", nr_cells);
        sim_time next = broadcast_next(broadcast, now);
        if (next != NEVER)
            buf_printf(out, ",\"next\":%" PRId64, time_of_day(next));
        buf_add_text(out, "}");
    }
    buf_add_text(out, "]}");
}

static void write_traffic(const struct feed *feed, sim_time now, struct buf *out)
{
    (void)now;
    const struct sim *sim = feed->scene->sim;
    buf_add_text(out, ",\"traffic\":[");
    for (uint32_t i = 0; i < sim_setup(sim)->mme_count; i++) {
        const struct mme_state *mme = sim_mme(sim, i);
        uint64_t received = 0, sent = 0;
        for (size_t type = 0; type < SBCAP_TYPES; type++) {
            received += mme->received[type];
            sent += mme->sent[type];
        }
        buf_printf(out, "%s[%" PRIu64 ",%" PRIu64 "]", i ? "," : "", received, sent);
    }
    buf_add_text(out, "]");
}

static void write_rules(const struct feed *feed, sim_time now, struct buf *out)
{
    (void)now;
    const struct sim *sim = feed->scene->sim;
    buf_printf(out, ",\"rules\":{\"edition\":%" PRIu64 ",\"staged\":%s,\"count\":%zu,\"hits\":[", feed->rules_edition,
               sim_is_staged(sim) ? "true" : "false", sim_rule_count(sim));
    for (size_t i = 0; i < sim_rule_count(sim) && i < FEED_RULES; i++)
        buf_printf(out, "%s%" PRIu64, i ? "," : "", sim_rule_hits(sim, i));
    buf_add_text(out, "]}");
}

static void write_handsets(const struct feed *feed, sim_time now, struct buf *out)
{
    (void)now;
    const struct handsets *handsets = sim_handsets(feed->scene->sim);
    buf_printf(out, ",\"handsets\":{\"version\":%" PRIu64 ",\"count\":%zu}", handsets->version, handsets->all.count);
}

static void write_judge(const struct feed *feed, sim_time now, struct buf *out)
{
    (void)now;
    const struct judge *judge = feed->scene->judge;
    buf_printf(out,
               ",\"judge\":{\"version\":%" PRIu64 ",\"run\":%" PRIu64 ",\"suite\":%" PRIu64 ",\"driven\":%s,\"cbc\":",
               judge_version(judge), judge_current(judge), suites_current(feed->scene->suites),
               judge_is_driving(judge) ? "true" : "false");
    buf_add_json(out, text_to_json(suites_cbc(feed->scene->suites)));
    buf_add_text(out, "}");
}

/* Whether `text` differs from `told`, which it becomes. */
static bool is_news(struct buf *told, const struct buf *text)
{
    if (span_equal(buf_span(told), buf_span(text)))
        return false;
    told->len = 0;
    buf_add(told, text->data, text->len);
    return true;
}

static void add_gauges(struct feed *feed, struct told *told, sim_time now, struct buf *out)
{
    static void (*const writers[GAUGES])(const struct feed *, sim_time, struct buf *) = {
        [GAUGE_AIR] = write_air,           [GAUGE_TRAFFIC] = write_traffic, [GAUGE_RULES] = write_rules,
        [GAUGE_HANDSETS] = write_handsets, [GAUGE_JUDGE] = write_judge,
    };
    for (size_t i = 0; i < GAUGES; i++) {
        feed->scratch.len = 0;
        writers[i](feed, now, &feed->scratch);
        if (is_news(&told->gauges[i], &feed->scratch))
            buf_add(out, feed->scratch.data, feed->scratch.len);
    }
}

/* The view of the MMEs is dear, so it is made only when one goes up or down or an association changes. */
static void add_mmes(struct feed *feed, struct told *told, struct buf *out)
{
    const struct sim *sim = feed->scene->sim;
    struct buf *digest = &feed->scratch;
    digest->len = 0;
    for (uint32_t i = 0; i < sim_setup(sim)->mme_count; i++) {
        const struct mme_state *mme = sim_mme(sim, i);
        buf_add_text(digest, mme->up ? "u" : "d");
        for (size_t k = 0; k < mme->links.count; k++) {
            buf_add_number(digest, mme->links.items[k]->id);
            buf_add_text(digest, mme->links.items[k]->stalled ? "s" : "r");
        }
    }
    if (is_news(&told->associations, digest))
        add_member(out, "mmes", view_mmes(feed->scene));
}

static bool was_told(const struct told *told, uint64_t warning)
{
    for (size_t i = 0; i < told->warning_count; i++)
        if (told->warnings[i] == warning)
            return true;
    return false;
}

/* What a warning says never changes, so it is sent only as the warning comes among the newest. */
static void add_warnings(const struct feed *feed, struct told *told, sim_time now, struct buf *out)
{
    const struct told before = *told;
    json_t *fresh = NULL;
    told->warning_count = 0;
    for (const struct warning *warning = sim_air(feed->scene->sim)->newest;
         warning && told->warning_count < FEED_WARNINGS; warning = warning->previous) {
        told->warnings[told->warning_count++] = warning->id;
        if (was_told(&before, warning->id))
            continue;
        json_t *view = view_warning(feed->scene, warning, now);
        json_object_del(view, "page_texts");
        if (!fresh)
            fresh = json_array();
        json_array_append_new(fresh, view);
    }
    if (fresh)
        add_member(out, "warnings", fresh);
}

static void add_untold(struct feed *feed, struct told *told, sim_time now, struct buf *out)
{
    add_mmes(feed, told, out);
    add_warnings(feed, told, now, out);
    add_gauges(feed, told, now, out);
    if (!told->health || now - told->health >= HEALTH_PERIOD) {
        add_member(out, "health", view_health(feed->scene, now));
        told->health = now;
    }
}

static void open_message(const struct feed *feed, const char *type, sim_time now, struct buf *out)
{
    buf_printf(out, "{\"type\":\"%s\",\"time\":%" PRId64 ",\"resets\":%" PRIu64, type, time_of_day(now), feed->resets);
}

void feed_snapshot(struct feed *feed, sim_time now, struct buf *out)
{
    struct told nothing = {0};
    open_message(feed, "snapshot", now, out);
    add_untold(feed, &nothing, now, out);
    feed_cells_snapshot(&feed->cells, out);
    feed_records_snapshot(feed->records, out);
    buf_add_text(out, "}");
    forget(&nothing);

    /* This client has seen a state that the others have not, and it may change back before the next message. */
    forget(&feed->told);
}

bool feed_changes(struct feed *feed, sim_time now, struct buf *out)
{
    size_t start = out->len;
    open_message(feed, "changes", now, out);
    size_t opened = out->len;
    add_untold(feed, &feed->told, now, out);
    feed_cells_changes(&feed->cells, out);
    feed_records_changes(feed->records, out);
    if (out->len == opened) {
        out->len = start;
        return false;
    }
    buf_add_text(out, "}");
    return true;
}
