#include "evidence/status_evidence.h"

#include <strings.h>

#include "util/text.h"

#define FIRST_PAUSE (20 * MILLISECOND)
#define LONGEST_PAUSE (500 * MILLISECOND)

/* The first state whose pattern matches; with no patterns, the one whose name the reply is. STATES for none.
 * A reply that a pattern cannot get through is as good as none, and becomes the reason. */
enum state status_of_reply(struct cbe *cbe)
{
    if (cbe->reply_kind != REPLY_TAKEN)
        return STATES;
    const char *reply = buf_text(&cbe->reply);
    bool patterns = false;
    for (enum state state = 0; state < STATES; state++) {
        const struct pattern *pattern = cbe->capabilities->states[state];
        enum match match = pattern ? pattern_match(pattern, reply, NULL) : MATCH_NO;
        patterns |= !!pattern;
        if (match == MATCH_YES)
            return state;
        if (match == MATCH_TOO_COSTLY) {
            cbe->reply_kind = REPLY_BROKEN;
            cbe->reply.len = 0;
            buf_printf(&cbe->reply, "the pattern for %s takes too long to match the reply", state_names[state]);
            return STATES;
        }
    }
    enum state state = 0;
    while (state < STATES && (patterns || strcasecmp(reply + strspn(reply, " \t\r\n"), state_names[state]) != 0))
        state++;
    return state;
}

void status_begin(struct status_query *query, const struct cbe *cbe, sim_time now, struct cbe_alert *alert)
{
    *query = (struct status_query){
        .alert = alert, .until = now + cbe->capabilities->patience, .next = now, .pause = FIRST_PAUSE, .said = STATES};
}

bool status_is_final(struct status_query *query, struct cbe *cbe, sim_time now, unsigned states, sim_time *wake)
{
    if (cbe_answered(cbe)) {
        query->said = status_of_reply(cbe);
        if (states >> query->said & 1 || now >= query->until || cbe->reply_kind == REPLY_BROKEN)
            return true;
        query->next = earlier(now + query->pause, query->until);
        query->pause = earlier(2 * query->pause, LONGEST_PAUSE);
    }
    if (cbe->call == CALL_NONE && now < query->next)
        *wake = earlier(*wake, query->next);
    else if (cbe->call == CALL_NONE)
        cbe_ask_status(cbe, now, query->alert);
    return false;
}

void status_describe_states(unsigned states, struct buf *out)
{
    const char *joint = "";
    for (enum state state = 0; states != ALL_BUT_STOPPED && state < STATES; state++) {
        if (states >> state & 1) {
            buf_printf(out, "%s%s", joint, state_names[state]);
            joint = " or ";
        }
    }
    buf_add_text(out, states == ALL_BUT_STOPPED ? "anything but stopped" : "");
}

/* With a little of its line on either side, since the reply may be a page in which the word stands anywhere. */
static void add_matched_part(const char *reply, struct span part, struct buf *out)
{
    enum { SIDE_OCTETS = 30, END_OCTETS = 60 };
    const char *start = (const char *)part.data, *end = start + part.len, *from = start, *to = end;
    while (from > reply && !strchr("\r\n", from[-1]) && (start - from < SIDE_OCTETS || (*from & 0xc0) == 0x80))
        from--;
    while (!strchr("\r\n", *to) && (to - end < SIDE_OCTETS || (*to & 0xc0) == 0x80))
        to++;
    struct buf quote = {0};
    bool whole = part.len <= 2 * (size_t)END_OCTETS;
    buf_add(&quote, start, whole ? part.len : END_OCTETS);
    if (!whole) {
        buf_add_text(&quote, "...");
        buf_add(&quote, end - END_OCTETS, END_OCTETS);
    }
    buf_add_text(out, ": \"");
    text_add_start(out, buf_text(&quote), KEPT_CHARACTERS);
    buf_add_text(out, "\"");
    if (whole && (from < start || to > end)) {
        quote.len = 0;
        buf_add(&quote, from, (size_t)(to - from));
        buf_printf(out, " in \"%s", from > reply ? "..." : "");
        text_add_start(out, buf_text(&quote), KEPT_CHARACTERS);
        buf_printf(out, "%s\"", *to ? "..." : "");
    }
    buf_free(&quote);
}

void status_describe_reply(const struct status_query *query, struct cbe *cbe, struct buf *out)
{
    const char *reply = buf_text(&cbe->reply);
    bool read = cbe->reply_kind == REPLY_TAKEN && query->said != STATES;
    const struct pattern *pattern = read ? cbe->capabilities->states[query->said] : NULL;
    struct span part = pattern ? pattern_part(pattern, reply) : (struct span){0};
    buf_add_text(out, read                             ? state_names[query->said]
                      : cbe->reply_kind != REPLY_TAKEN ? "the status could not be had"
                                                       : "none of the states");
    if (read && !strcmp(reply, state_names[query->said]))
        return;
    if (part.len) {
        add_matched_part(reply, part, out);
        return;
    }
    buf_add_text(out, ": \"");
    text_add_start(out, reply, KEPT_CHARACTERS / 4);
    buf_add_text(out, "\"");
}

void status_settle(const struct status_query *query, struct cbe *cbe, unsigned states, struct evidence *evidence)
{
    status_describe_states(states, &evidence->expected);
    status_describe_reply(query, cbe, &evidence->seen);
    /* Words that nobody can read are not "anything but stopped". */
    if (cbe->reply_kind != REPLY_TAKEN || (query->said == STATES && states == ALL_BUT_STOPPED))
        evidence_set_result(evidence, RESULT_UNCHECKED);
    else
        evidence_settle(evidence, states >> query->said & 1);
}
