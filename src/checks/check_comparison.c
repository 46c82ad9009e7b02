/* Checks that hold a step against an earlier one. */
#include <string.h>

#include "cbs/identity.h"
#include "checks/check_functions.h"

enum { IDENTIFIER, SERIAL, REFERENCE, SCOPE, CODE, UPDATE, PERIOD, COUNT, TIMING, TEXT, LANGUAGE, AREA, OCTETS };
const char *const aspect_names[] = {"identifier", "serial", "reference", "scope",    "code", "update", "period",
                                    "count",      "timing", "text",      "language", "area", "octets", NULL};
static const char *const aspect_titles[] = {
    "Message Identifier",
    "Serial Number",
    "pair of identifier and serial",
    "serial's geographical scope",
    "serial's message code",
    "serial's update number",
    "repetition period",
    "number of broadcasts",
    "timing",
    "text",
    "language",
    "area",
    "request, octet for octet,",
};

static void add_aspect(int aspect, const struct step_messages *step, struct buf *out)
{
    const struct arrival *arrival = first_of(step);
    const struct sbcap_message *message = &arrival->message;
    struct cbs_serial serial = cbs_serial_of(message->serial_number);
    const unsigned numbers[] = {
        [IDENTIFIER] = message->message_identifier,
        [SCOPE] = serial.scope,
        [CODE] = serial.message_code,
        [UPDATE] = serial.update_number,
        [PERIOD] = arrival->period,
        [COUNT] = message->broadcasts_requested,
    };
    if (aspect == SERIAL)
        buf_printf(out, "0x%04x", message->serial_number);
    else if (aspect == REFERENCE)
        buf_printf(out, "%u/0x%04x", message->message_identifier, message->serial_number);
    else if (aspect == TIMING)
        buf_printf(out, "every %us, count %u", arrival->period, message->broadcasts_requested);
    else if (aspect == TEXT)
        words_quote(out, arrival->text);
    else if (aspect == LANGUAGE)
        buf_add_text(out, *arrival->language ? arrival->language : "none");
    else if (aspect == AREA)
        cell_set_describe(&step->served, out);
    else if (aspect == OCTETS)
        buf_printf(out, "%zu octets", arrival->octets.len);
    else
        buf_add_number(out, numbers[aspect]);
}

/* Leaves the earlier step's value as the expected one. */
static bool alike(int aspect, const struct facts *facts, struct check_words *out)
{
    size_t start = out->expected.len;
    add_aspect(aspect, facts->base, &out->expected);
    add_aspect(aspect, facts->step, &out->seen);
    if (aspect == AREA)
        return cell_set_equal(&facts->base->served, &facts->step->served);
    if (aspect != OCTETS)
        return !strcmp(buf_text(&out->expected) + start, buf_text(&out->seen));

    struct span before = first_of(facts->base)->octets, now = facts->message->octets;
    size_t at = 0;
    while (at < before.len && at < now.len && before.data[at] == now.data[at])
        at++;
    if (!span_equal(before, now))
        buf_printf(&out->seen, ", which differ from octet %zu on", at);
    return span_equal(before, now);
}

CHECK_FUNCTION(check_same)
{
    buf_printf(&out->text, "The %s is the same as before", aspect_titles[check->choice]);
    return alike(check->choice, facts, out);
}

CHECK_FUNCTION(check_different)
{
    buf_printf(&out->text, "The %s differs from the earlier one", aspect_titles[check->choice]);
    buf_add_text(&out->expected, "not ");
    return !alike(check->choice, facts, out);
}

enum { COVERS, PART, WITHIN, OVERLAPS, APART, PICKED };
const char *const relation_names[] = {"covers", "part", "within", "overlaps", "apart", "picked", NULL};

CHECK_FUNCTION(check_area)
{
    static const char *const wordings[][2] = {
        [COVERS] = {"It leaves no cell of the alert on air", "at least "},
        [PART] = {"It is for some of the alert's cells, and not all", "some of "},
        [WITHIN] = {"It is only for cells that had the alert at first", "only cells among "},
        [OVERLAPS] = {"Its area overlaps that of the other alert", "at least one of "},
        [APART] = {"It is only for cells that did not have the alert", "none of "},
        [PICKED] = {"It is for the alert's cells in the eNB that the simulator reported", ""},
    };
    const cell_set *base = &facts->base->cells, *cells = &facts->step->cells;
    words_say(out, wordings[check->choice][0], wordings[check->choice][1]);
    if (check->choice == PICKED) {
        cell_set wanted = {0};
        cell_set_add(&wanted, base);
        cell_set_keep(&wanted, facts->picked);
        bool good = check_same_cells(&wanted, cells, out);
        vec_free(&wanted);
        return good;
    }
    size_t shared = cell_set_shared(base, cells);
    cell_set_describe(base, &out->expected);
    cell_set_describe(cells, &out->seen);
    if (check->choice == COVERS && shared < base->count) {
        buf_add_text(&out->seen, ", leaving ");
        cell_set_describe_rest(base, cells, shared, &out->seen);
    }
    const bool holds[] = {
        [COVERS] = shared == base->count,
        [PART] = shared && shared < base->count,
        [WITHIN] = shared && shared == cells->count,
        [OVERLAPS] = shared,
        [APART] = !shared && cells->count,
    };
    return holds[check->choice];
}

/* Whole periods of the earlier write that had gone by, `early` before this step. */
static uint64_t periods_gone(const struct facts *facts, sim_time early)
{
    const struct arrival *base = first_of(facts->base);
    sim_time elapsed = facts->message->air_time - base->air_time - early;
    return base->period && elapsed > 0 ? (uint64_t)(elapsed / (base->period * SECOND)) : 0;
}

CHECK_FUNCTION(check_periods)
{
    return check_in_ranges(check, "The alert has run for enough repetition periods", periods_gone(facts, 0), out);
}

CHECK_FUNCTION(check_on_air)
{
    const struct arrival *base = first_of(facts->base);
    bool on_air = arrival_lasts_until(base, facts->message->air_time);
    words_say(out, "The earlier alert has not yet run out", "on air");
    buf_add_text(&out->seen, on_air ? "on air" : "it had ended by itself");
    return on_air;
}

/* The broadcast of the period that has begun may be counted as gone or not; and the CBC's own sum is a little older
 * than its request. */
CHECK_FUNCTION(check_remaining)
{
    int64_t count = first_of(facts->base)->message.broadcasts_requested;
    int64_t most = count - (int64_t)periods_gone(facts, 500 * MILLISECOND);
    int64_t least = count - (int64_t)periods_gone(facts, 0) - 1;
    /* What has a count must not become endless. */
    struct number_range range = {least > 0 ? (uint32_t)least : !!count, most > 0 ? (uint32_t)most : !!count};
    return check_in_ranges(&(struct check){.ranges = &range, .range_count = 1},
                           "The number of broadcasts is the first one less the periods gone by",
                           facts->message->message.broadcasts_requested, out);
}

static sim_time gap(const struct check *check, const struct facts *facts, const char *bound, struct check_words *out)
{
    sim_time elapsed = facts->message->time - facts->previous;
    buf_printf(&out->expected, "%s %s", bound, duration_text(check->duration).text);
    buf_add_text(&out->seen, duration_text(elapsed - elapsed % MILLISECOND).text);
    return elapsed;
}

static bool is_at_once_elsewhere(const struct facts *facts, sim_time waited)
{
    return waited < SHORTEST_TIMER && facts->base && first_of(facts->base)->mme != facts->message->mme &&
           arrival_same_request(first_of(facts->base), facts->message);
}

CHECK_FUNCTION(check_waited)
{
    buf_add_text(&out->text, "The CBC waited after its previous step");
    /* Its timer starts before its request gets here. */
    sim_time waited = gap(check, facts, "about or over", out);
    out->fanned_out = is_at_once_elsewhere(facts, waited);
    return waited >= check->duration - check->duration / 10;
}

CHECK_FUNCTION(check_after_silence)
{
    buf_add_text(&out->text, "The CBC first waits for an answer: writing to both MMEs at once is no failover");
    sim_time waited = gap(&(struct check){.duration = SHORTEST_TIMER}, facts, "at least", out);
    out->fanned_out = is_at_once_elsewhere(facts, waited);
    return waited >= SHORTEST_TIMER;
}

CHECK_FUNCTION(check_prompt)
{
    buf_add_text(&out->text, facts->previous == facts->step->asked ? "It comes soon after the action"
                                                                   : "It comes together with the CBC's previous step");
    return gap(check, facts, "within", out) <= check->duration;
}
