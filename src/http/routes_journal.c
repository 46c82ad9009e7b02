/* What has happened. The signalling thread only marks the moment; a reader does the rest. */
#include <inttypes.h>

#include "http/routes.h"
#include "store/export.h"
#include "store/read.h"

#define JOURNAL_PATIENCE (5 * SECOND)

enum place mark_journal(struct call *call)
{
    call->mark = journal_flush(call->api->scene.journal, call->api->scene.sim, call->now);
    return PLACE_READER;
}

struct journal_reader *await_journal(struct call *call)
{
    struct journal *journal = call->api->scene.journal;
    if (journal_wait(journal, call->mark, JOURNAL_PATIENCE))
        return journal_reader(journal);
    reply_error(call, 503, "the journal's disk has not answered in %s; try again",
                duration_text(JOURNAL_PATIENCE).text);
    return NULL;
}

/* A call that has waited keeps the filter that it has. */
static enum place mark_list(struct call *call, enum journal_list list)
{
    const char *const *also = call->route->parameters;
    if (call->steps == 0 && !journal_filter_read(&call->query, list, also, call->now, &call->filter))
        return reply_problem(call, 400);
    return mark_journal(call);
}

static enum place mark_messages(struct call *call)
{
    return mark_list(call, JOURNAL_MESSAGES);
}

static enum place mark_findings(struct call *call)
{
    return mark_list(call, JOURNAL_FINDINGS);
}

static enum place mark_events(struct call *call)
{
    return mark_list(call, JOURNAL_EVENTS);
}

static enum place mark_export(struct call *call)
{
    return mark_list(call, JOURNAL_EXPORT);
}

static enum place read_list(struct call *call)
{
    struct journal_reader *reader = await_journal(call);
    if (!reader)
        return PLACE_WEB;
    json_t *page = journal_page(reader, call->mark, &call->filter, &call->problem);
    if (!page)
        return reply_problem(call, 503);
    if (json_array_size(json_object_get(page, "items")) || !call_may_wait(call))
        return reply_json(call, 200, page);
    json_decref(page);
    /* What has not matched never will. A finding's id is not a record's. */
    if (call->filter.list != JOURNAL_FINDINGS && call->filter.after < call->mark.last)
        call->filter.after = call->mark.last;
    return PLACE_PARKED;
}

/* An id names one message for good, so a reset does not hide it. */
static enum place mark_message(struct call *call)
{
    return route_read_id(call, "message") ? mark_journal(call) : PLACE_WEB;
}

static enum place read_message(struct call *call)
{
    struct journal_reader *reader = await_journal(call);
    if (!reader)
        return PLACE_WEB;
    call->mark.view = 0;
    json_t *message = journal_message(reader, call->mark, call->id, &call->problem);
    if (json_is_null(message))
        return reply_error(call, 404, "there is no message %" PRIu64 " in the journal", call->id);
    return message ? reply_json(call, 200, message) : reply_problem(call, 503);
}

static void free_export(void *export)
{
    journal_export_free(export);
}

static enum place read_export(struct call *call, enum export_format format, const char *type, const char *extension)
{
    struct http_reply *reply = &call->reply;
    bool first = !reply->stream;
    if (first) {
        struct journal_reader *reader = await_journal(call);
        if (!reader)
            return PLACE_WEB;
        reply->stream = journal_export_new(reader, call->mark, &call->filter, format);
        reply->free_stream = free_export;
        buf_printf(&reply->headers, "Content-Disposition: attachment; filename=\"mmesim.%s\"\r\n", extension);
    }
    enum export_progress progress = journal_export_next(reply->stream, &reply->body, &call->problem);
    if (progress == EXPORT_FAILED && first)
        return reply_problem(call, 503);
    if (progress != EXPORT_MORE) {
        reply_end_stream(reply);
        reply->broken = progress == EXPORT_FAILED;
    }
    return reply_body(call, type);
}

static enum place read_pcapng(struct call *call)
{
    return read_export(call, EXPORT_PCAPNG, "application/x-pcapng", "pcapng");
}

static enum place read_json(struct call *call)
{
    return read_export(call, EXPORT_JSON, "application/json", "json");
}

static enum place read_csv(struct call *call)
{
    return read_export(call, EXPORT_CSV, "text/csv; charset=utf-8", "csv");
}

const struct http_route journal_routes[] = {
    {"GET", API "/messages", NAMES("wait"), ROUTE_FILTER, .act = mark_messages, .read = read_list},
    {"GET", API "/messages/{id}", .act = mark_message, .read = read_message},
    {"GET", API "/findings", NAMES("wait"), ROUTE_FILTER, .act = mark_findings, .read = read_list},
    {"GET", API "/events", NAMES("wait"), ROUTE_FILTER, .act = mark_events, .read = read_list},
    {"GET", API "/capture.pcapng", .flags = ROUTE_FILTER, .act = mark_export, .read = read_pcapng},
    {"GET", API "/export.json", .flags = ROUTE_FILTER, .act = mark_export, .read = read_json},
    {"GET", API "/export.csv", .flags = ROUTE_FILTER, .act = mark_export, .read = read_csv},
    {0},
};
