#include "evidence/log_evidence.h"

#include "evidence/log_names.h"
#include "util/members.h"
#include "util/text.h"

enum { LINES_IN_SEQUENCE = 10, LINES_IN_CHECK = 3 };

static void replace(char **text, const char *by)
{
    free(*text);
    *text = by ? xstrdup(by) : NULL;
}

void log_evidence_set_lost(struct log_evidence *logs, enum source stream, const char *why)
{
    replace(&logs->lost[stream], why);
    if (why)
        replace(&logs->deaf[stream], why);
}

void log_evidence_set_absent(struct log_evidence *logs, enum source stream, const char *why)
{
    replace(&logs->absent[stream], why);
}

void log_evidence_miss_part(struct log_evidence *logs, enum source stream, const char *why)
{
    logs->part_missed[stream] = why;
}

static bool is_ascii(const char *text)
{
    while (*text && !(*text & 0x80))
        text++;
    return !*text;
}

/* Adds the line's start; and what the pattern, which may be NULL, matches beyond that. */
static void add_quote(struct buf *out, const char *line, const struct pattern *pattern)
{
    size_t before = out->len;
    text_add_start(out, line, KEPT_CHARACTERS);
    size_t kept = out->len - before;
    struct span part =
        pattern && strcmp(buf_text(out) + before, line) != 0 ? pattern_part(pattern, line) : (struct span){0};
    if (part.data && part.data + part.len > (const uint8_t *)line + kept - strlen("..."))
        text_add_start(out, (const char *)part.data, KEPT_CHARACTERS / 10);
}

static bool matches(struct log_evidence *logs, enum source stream, size_t kind, const char *line, struct span *id)
{
    const struct pattern *pattern = logs->capabilities->lines[stream][kind];
    enum match match = pattern && !logs->spoilt[stream][kind] ? pattern_match(pattern, line, id) : MATCH_NO;
    if (match == MATCH_TOO_COSTLY)
        replace(&logs->spoilt[stream][kind], "takes too long to match a line");
    if (match == MATCH_NO && pattern && !is_ascii(pattern_text(pattern)) && strstr(line, "\uFFFD"))
        log_evidence_miss_part(logs, stream, "a line is not in UTF-8, and the pattern has letters beyond ASCII");
    return match == MATCH_YES;
}

unsigned log_evidence_kinds(struct log_evidence *logs, enum source stream, const char *line)
{
    unsigned kinds = 0;
    for (size_t kind = 0; kind < LINE_KINDS; kind++)
        kinds |= (unsigned)matches(logs, stream, kind, line, NULL) << kind;
    return kinds;
}

static bool is_read(const struct log_evidence *logs, size_t stream, size_t kind)
{
    return logs->capabilities->lines[stream][kind] && !logs->spoilt[stream][kind] && !logs->lost[stream];
}

sim_time log_evidence_owed_until(const struct log_evidence *logs, const evidence_vec *evidence)
{
    sim_time until = 0;
    for (size_t stream = 0; stream < STREAMS; stream++) {
        unsigned kinds = evidence ? 0 : ~0U;
        for (size_t i = 0; evidence && i < evidence->count; i++)
            kinds |= evidence->items[i].source == stream ? evidence->items[i].choices : 0;
        for (size_t kind = 0; kind < LINE_KINDS; kind++)
            if (kinds >> kind & 1 && is_read(logs, stream, kind))
                until = later(until, log_lag_owes_until(&logs->lag, stream, kind));
    }
    return until;
}

const char *log_evidence_blind_to(const struct log_evidence *logs, enum line_kind kind)
{
    const char *why = "the CBC file has no pattern for such a line";
    for (size_t stream = 0; stream < STREAMS; stream++) {
        if (!logs->capabilities->lines[stream][kind])
            continue;
        if (is_read(logs, stream, kind) && !logs->deaf[stream] && !logs->absent[stream] && !logs->part_missed[stream])
            return NULL;
        why = logs->spoilt[stream][kind] ? "the pattern for such a line proves nothing"
                                         : "the CBC's lines could not be read";
    }
    return why;
}

void log_evidence_guard(struct log_evidence *logs, enum source stream, const char *line)
{
    for (size_t kind = 0; kind < LINE_KINDS; kind++) {
        if (!matches(logs, stream, kind, line, NULL))
            continue;
        struct buf why = {0};
        buf_add_text(&why, "also matched during the plain alert, when nothing was wrong: ");
        add_quote(&why, line, logs->capabilities->lines[stream][kind]);
        replace(&logs->spoilt[stream][kind], buf_text(&why));
        buf_free(&why);
    }
}

void log_evidence_listen(struct log_evidence *logs)
{
    for (size_t stream = 0; stream < STREAMS; stream++) {
        replace(&logs->deaf[stream], logs->lost[stream]);
        logs->part_missed[stream] = NULL;
    }
}

bool log_evidence_missed_guard(const struct log_evidence *logs)
{
    for (size_t stream = 0; stream < STREAMS; stream++)
        for (size_t kind = 0; kind < LINE_KINDS; kind++)
            if (logs->deaf[stream] && logs->capabilities->lines[stream][kind])
                return true;
    return false;
}

void log_evidence_forgive(struct log_evidence *logs)
{
    for (size_t stream = 0; stream < STREAMS; stream++)
        for (size_t kind = 0; kind < LINE_KINDS; kind++)
            replace(&logs->spoilt[stream][kind], NULL);
}

void log_evidence_add_notes(const struct log_evidence *logs, json_t *notes)
{
    for (size_t stream = 0; stream < STREAMS; stream++)
        for (size_t kind = 0; kind < LINE_KINDS; kind++)
            if (logs->spoilt[stream][kind])
                json_array_append_new(notes, json_sprintf("The %s pattern for %s proves nothing, since it %s",
                                                          source_names[stream], line_kind_names[kind],
                                                          logs->spoilt[stream][kind]));
}

static void forget_run(struct log_evidence *logs)
{
    for (size_t i = 0; i < logs->checks.count; i++) {
        buf_free(&logs->checks.items[i].first);
        vec_free(&logs->checks.items[i].named);
    }
    vec_free(&logs->checks);
    buf_free(&logs->quote);
}

void log_evidence_begin(struct log_evidence *logs, evidence_vec *evidence, const bool *fault_shown)
{
    forget_run(logs);
    logs->evidence = evidence;
    logs->fault_shown = fault_shown;
    while (logs->checks.count < logs->evidence->count)
        vec_push(&logs->checks, (struct heard){0});
}

/* A line about a timer counts from the request or the late answer itself. */
static bool has_had_fault(const struct log_evidence *logs, const struct evidence *evidence)
{
    bool of_timer = evidence->choices & (1U << KIND_NO_ANSWER | 1U << KIND_LATE_ANSWER);
    return evidence->choices & logs->lag.faults->kinds || (!of_timer && *logs->fault_shown);
}

static const cell_set *to_name(const struct log_evidence *logs, const struct evidence *evidence)
{
    static const cell_set nothing;
    return !evidence->names               ? &nothing
           : evidence->names == NAMES_TAI ? &logs->lag.faults->tais
                                          : &logs->lag.faults->enbs;
}

static bool names(const struct log_evidence *logs, const struct evidence *evidence, const char *line, struct span id,
                  uint64_t key)
{
    const struct network *network = logs->network;
    if (line_names(line, id, key, evidence->names == NAMES_TAI ? NAMED_TAI : NAMED_ENB))
        return true;
    uint32_t enb = evidence->names == NAMES_PLACE ? network_find_enb(network, key) : NO_INDEX;
    for (uint32_t cell = enb == NO_INDEX ? NO_INDEX : network->enbs.all.items[enb].first_cell; cell != NO_INDEX;
         cell = network->cells.items[cell].next_in_enb)
        if (line_names(line, id, network->cells.items[cell].key, NAMED_CELL))
            return true;
    return false;
}

/* How many of the check's kinds have a pattern, and the first reason for one of those to prove nothing. */
static int count_patterns(const struct log_evidence *logs, const struct evidence *evidence, const char **spoilt)
{
    int count = 0;
    *spoilt = NULL;
    for (size_t kind = 0; kind < LINE_KINDS; kind++) {
        if (!(evidence->choices >> kind & 1) || !logs->capabilities->lines[evidence->source][kind])
            continue;
        count++;
        *spoilt = *spoilt ? *spoilt : logs->spoilt[evidence->source][kind];
    }
    return count;
}

static bool is_heard(const struct log_evidence *logs, const struct evidence *evidence)
{
    return (int)evidence->source < STREAMS && logs->capabilities->has_stream[evidence->source] &&
           has_had_fault(logs, evidence);
}

/* Returns whether the line belongs in the sequence, and if so has quoted it. */
static bool hear(struct log_evidence *logs, const struct evidence *evidence, struct heard *heard, const char *line)
{
    const cell_set *wanted = to_name(logs, evidence);
    const struct pattern *matched = NULL;
    for (size_t kind = 0; kind < LINE_KINDS; kind++) {
        struct span id;
        if (!(evidence->choices >> kind & 1) || !matches(logs, evidence->source, kind, line, &id))
            continue;
        matched = logs->capabilities->lines[evidence->source][kind];
        for (size_t i = 0; i < wanted->count; i++)
            if (names(logs, evidence, line, id, wanted->items[i]))
                cell_set_add(&heard->named, &(cell_set){&wanted->items[i], 1, 1});
    }
    if (matched && !heard->matches)
        heard->first.len = 0;
    heard->matches += !!matched;
    size_t shown = heard->matches ? heard->matches : ++heard->lines;
    if ((!matched && heard->matches) || shown > LINES_IN_SEQUENCE)
        return false;
    if (shown <= LINES_IN_CHECK) {
        buf_add_text(&heard->first, shown > 1 ? "\n" : "");
        add_quote(&heard->first, line, matched);
    }
    const char *spoilt;
    if (!matched && count_patterns(logs, evidence, &spoilt))
        return false;
    logs->quote.len = 0;
    add_quote(&logs->quote, line, matched);
    return true;
}

const char *log_evidence_take(struct log_evidence *logs, enum source stream, const char *line)
{
    bool shown = false;
    for (size_t i = 0; i < logs->checks.count; i++) {
        const struct evidence *evidence = &logs->evidence->items[i];
        if (evidence->source == stream && is_heard(logs, evidence))
            shown |= hear(logs, evidence, &logs->checks.items[i], line);
    }
    return shown ? buf_text(&logs->quote) : NULL;
}

static bool holds(const struct log_evidence *logs, const struct evidence *evidence, const struct heard *heard)
{
    return heard->matches && heard->named.count == to_name(logs, evidence)->count;
}

bool log_evidence_awaits(const struct log_evidence *logs)
{
    for (size_t i = 0; i < logs->checks.count; i++) {
        const struct evidence *evidence = &logs->evidence->items[i];
        const char *spoilt;
        if (is_heard(logs, evidence) && !logs->lost[evidence->source] && count_patterns(logs, evidence, &spoilt) &&
            !spoilt && !holds(logs, evidence, &logs->checks.items[i]))
            return true;
    }
    return false;
}

static void describe_wanted(const struct log_evidence *logs, struct evidence *evidence)
{
    for (size_t kind = 0; kind < LINE_KINDS; kind++) {
        const struct pattern *pattern = logs->capabilities->lines[evidence->source][kind];
        json_t *shown = json_object_get(json_object_get(logs->capabilities->shown, "evidence"), line_kind_names[kind]);
        if (pattern && evidence->choices >> kind & 1)
            buf_printf(&evidence->expected, "%s/%s/", evidence->expected.len ? " or " : "a line that matches ",
                       shown ? member_text(shown, source_names[evidence->source]) : pattern_text(pattern));
    }
    const cell_set *wanted = to_name(logs, evidence);
    for (size_t i = 0; i < wanted->count; i++)
        buf_printf(&evidence->expected, "%s%s", i ? ", " : " and names ", key_text(wanted->items[i]).text);
}

static void settle(const struct log_evidence *logs, struct evidence *evidence, struct heard *heard)
{
    const char *spoilt, *deaf = logs->deaf[evidence->source];
    int patterns = count_patterns(logs, evidence, &spoilt);
    bool good = holds(logs, evidence, heard);
    if (!deaf && !good)
        deaf = logs->absent[evidence->source] ? logs->absent[evidence->source] : logs->part_missed[evidence->source];
    if (!deaf && evidence->names && !to_name(logs, evidence)->count)
        deaf = "the MME named none for the CBC to log";
    if (patterns && (deaf || (spoilt && !good))) {
        evidence_set_result(evidence, RESULT_UNCHECKED);
        buf_printf(&evidence->seen, deaf ? "%s" : "the pattern %s", deaf ? deaf : spoilt);
        return;
    }
    /* The CBC may have told of it in the words of a kind that has no pattern. */
    if (heard->matches || patterns == __builtin_popcount(evidence->choices)) {
        describe_wanted(logs, evidence);
        evidence_settle(evidence, good);
    }
    if (heard->matches)
        buf_add_text(&evidence->seen, buf_text(&heard->first));
    else if (heard->lines)
        buf_printf(&evidence->seen, "%s%zu line%s after the fault: %s", evidence->settled ? "no match in " : "",
                   heard->lines, heard->lines == 1 ? "" : "s", buf_text(&heard->first));
    else
        buf_add_text(&evidence->seen, deaf ? deaf : "no line after the fault");
}

void log_evidence_settle(struct log_evidence *logs)
{
    for (size_t i = 0; i < logs->checks.count; i++)
        if (is_heard(logs, &logs->evidence->items[i]))
            settle(logs, &logs->evidence->items[i], &logs->checks.items[i]);
    forget_run(logs);
}

void log_evidence_free(struct log_evidence *logs)
{
    forget_run(logs);
    log_evidence_forgive(logs);
    for (size_t stream = 0; stream < STREAMS; stream++) {
        free(logs->lost[stream]);
        free(logs->deaf[stream]);
        free(logs->absent[stream]);
    }
}
