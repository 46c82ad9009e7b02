/* Prometheus's text format. docs/api.md lists the metrics. */
#include <inttypes.h>

#include "http/routes.h"
#include "sbcap/tables.h"
#include "util/text.h"

/* The samples that follow are of this metric. */
struct family {
    struct buf *out;
    const char *name;
};

static struct family family(struct buf *out, const char *name, const char *type, const char *help)
{
    buf_printf(out, "# HELP mmesim_%s %s\n# TYPE mmesim_%s %s\n", name, help, name, type);
    return (struct family){out, name};
}

static void add_escaped(struct buf *out, const char *text)
{
    struct buf printable = {0};
    text_add_printable_lines(&printable, text);
    for (const char *at = buf_text(&printable); *at; at++) {
        buf_add_text(out, strchr("\"\\\n", *at) ? "\\" : "");
        buf_add(out, *at == '\n' ? "n" : at, 1);
    }
    buf_free(&printable);
}

/* `labels` is NULL, or NULL-ended with a value after each name. */
static void sample(struct family family, const char *const *labels, uint64_t value)
{
    buf_printf(family.out, "mmesim_%s", family.name);
    for (size_t i = 0; labels && labels[i]; i += 2) {
        buf_printf(family.out, "%c%s=\"", i ? ',' : '{', labels[i]);
        add_escaped(family.out, labels[i + 1]);
        buf_add_text(family.out, labels[i + 2] ? "\"" : "\"}");
    }
    buf_printf(family.out, " %" PRIu64 "\n", value);
}

static void gauge(struct buf *out, const char *name, const char *help, uint64_t value)
{
    sample(family(out, name, "gauge", help), NULL, value);
}

static void counter(struct buf *out, const char *name, const char *help, uint64_t value)
{
    sample(family(out, name, "counter", help), NULL, value);
}

static void add_mmes(struct buf *out, const struct sim *sim)
{
    const struct setup *setup = sim_setup(sim);
    struct family up = family(out, "mme_up", "gauge", "Whether the MME is up.");
    for (uint32_t i = 0; i < setup->mme_count; i++)
        sample(up, NAMES("mme", setup->mmes[i].name), sim_mme(sim, i)->up);

    struct family links = family(out, "associations", "gauge", "Open associations with CBCs.");
    for (uint32_t i = 0; i < setup->mme_count; i++)
        sample(links, NAMES("mme", setup->mmes[i].name), sim_mme(sim, i)->links.count);

    struct family dropped =
        family(out, "messages_dropped_total", "counter", "PDUs that were due out and could not go.");
    for (uint32_t i = 0; i < setup->mme_count; i++)
        sample(dropped, NAMES("mme", setup->mmes[i].name), sim_mme(sim, i)->dropped);

    struct family messages = family(out, "messages_total", "counter", "PDUs received and sent.");
    for (uint32_t i = 0; i < setup->mme_count; i++) {
        for (size_t type = 0; type < SBCAP_TYPES; type++) {
            const char *mme = setup->mmes[i].name, *name = sbcap_type_names[type];
            sample(messages, NAMES("mme", mme, "direction", "in", "type", name), sim_mme(sim, i)->received[type]);
            sample(messages, NAMES("mme", mme, "direction", "out", "type", name), sim_mme(sim, i)->sent[type]);
        }
    }
}

static void add_air(struct buf *out, const struct air *air)
{
    size_t failed = air->network->failed_cells;
    const size_t by_state[] = {[CELL_IDLE] = air->network->cells.count - air->broadcasting_cells - failed,
                               [CELL_BROADCASTING] = air->broadcasting_cells,
                               [CELL_FAILED] = failed};
    struct family cells = family(out, "cells", "gauge", "Cells, by state.");
    for (size_t state = 0; state < ARRAY_LEN(by_state); state++)
        sample(cells, NAMES("state", cell_state_names[state]), by_state[state]);
    gauge(out, "warnings", "Warnings on air.", air->warning_count);
}

static void add_nr_cells(struct buf *out, const struct network *network)
{
    struct nr_totals totals = count_nr_cells(network);
    struct family cells = family(out, "nr_cells", "gauge", "Those of the cells that are NR's, by state.");
    for (size_t state = 0; state < ARRAY_LEN(totals.by_state); state++)
        sample(cells, NAMES("state", cell_state_names[state]), totals.by_state[state]);
}

static void add_rules(struct buf *out, const struct sim *sim)
{
    struct family hits = family(out, "rule_hits_total", "counter", "Requests that the rule has decided.");
    for (size_t i = 0; i < sim_rule_count(sim); i++)
        sample(hits, NAMES("rule", sim_rule_name(sim, i)), sim_rule_hits(sim, i));
    gauge(out, "pending", "Delayed answers, indications and events.", sim_pending_count(sim));
}

static void add_journal(struct buf *out, struct journal_status status)
{
    gauge(out, "journal_failing", "Whether the journal cannot store.", status.failing);
    gauge(out, "journal_records", "Records that the journal holds.", status.records);
    gauge(out, "journal_queued_bytes", "Octets waiting to be stored.", status.queued_octets);
    counter(out, "journal_stored_total", "Records stored.", status.stored);
    counter(out, "journal_lost_total", "Records that could not be stored.", status.lost);
    counter(out, "journal_pauses_total", "Times that SCTP was left unread for the journal.", status.pauses);
}

static void add_web(struct buf *out, struct api *api)
{
    gauge(out, "http_connections", "Open HTTP connections, without websockets.", api->connections);
    gauge(out, "http_waits", "Calls that are waiting.", api->waits);
    gauge(out, "http_held_bytes", "Octets of bodies and replies under way.", api->held);
    gauge(out, "websockets", "Websocket clients.", api->websockets);
    counter(out, "websocket_backlogs_dropped_total", "Times that a client fell behind.", api->backlogs_dropped);
    struct family replies = family(out, "http_replies_total", "counter", "HTTP replies, by class of status.");
    for (size_t i = 0; i < ARRAY_LEN(api->replies); i++)
        sample(replies, NAMES("status", ((char[]){(char)('1' + i), 'x', 'x', '\0'})), api->replies[i]);
}

static enum place get_metrics(struct call *call)
{
    struct api *api = call->api;
    struct buf *out = &call->reply.body;
    sample(family(out, "build_info", "gauge", "The version."), NAMES("version", PACKAGE_VERSION), 1);
    gauge(out, "start_time_seconds", "When the simulator started, in Unix time.",
          (api->scene.started + day_shift(NEVER)) / SECOND);
    add_mmes(out, api->scene.sim);
    add_air(out, sim_air(api->scene.sim));
    if (scene_has_nr(&api->scene))
        add_nr_cells(out, &sim_setup(api->scene.sim)->network);
    add_rules(out, api->scene.sim);
    struct family findings = family(out, "findings_total", "counter", "Findings on the CBCs' requests.");
    for (size_t code = 0; code < FINDING_CODES; code++)
        sample(findings, NAMES("code", finding_code_names[code]), api->findings[code]);
    add_journal(out, journal_status(api->scene.journal));
    add_web(out, api);
    return reply_body(call, "text/plain; version=0.0.4; charset=utf-8");
}

const struct http_route metrics_routes[] = {
    {"GET", "/metrics", .act = get_metrics},
    {0},
};
