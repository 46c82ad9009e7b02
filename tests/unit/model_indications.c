/* What the model CBC makes of the PDUs that an MME sends. */
#include "model_state.h"
#include "sbcap/codec.h"
#include "unit.h"

/* By this long after a part of an indication any more have come, and so has another MME's report of a restart. */
#define LAST_PART (200 * MILLISECOND)

enum { LARGE_OCTETS = 4000, NAMED_CELLS = 10 };

static struct id_text enb_name(const struct model_cbc *cbc, enb_key enb)
{
    return cbc->does[NAMES_NOTHING_IN_LOG] ? (struct id_text){"(unnamed)"} : key_text(enb);
}

static struct cells cells_of(const struct model_cbc *cbc, struct key_list keys)
{
    struct cells cells = {0};
    for (size_t i = 0; i < keys.count; i++)
        cells_add(&cells, network_find_cell(cbc->network, keys.keys[i]));
    return cells;
}

/* The latest with that identifier and, unless `any_serial`, that serial. */
static struct model_message *find_message(const struct model_cbc *cbc, const struct sbcap_message *pdu, bool any_serial)
{
    for (size_t i = cbc->messages.count; i--;) {
        struct model_message *message = cbc->messages.items[i];
        if (message->identifier == pdu->message_identifier && (any_serial || message->serial == pdu->serial_number))
            return message;
    }
    return NULL;
}

/* A write's indication. */

static void find_missing_cells(void *object)
{
    struct model_message *message = object;
    struct model_cbc *cbc = message->cbc;
    if (model_now(cbc) < message->report_complete)
        return;
    struct cells missing =
        cells_without(cells_and(message->accepted, message->wanted), cells_or(message->reported, message->lost));
    struct cells named = cells_first(missing, cbc->does[NAMES_NOTHING_IN_LOG] ? 0 : NAMED_CELLS);
    struct buf names = {0};
    for (uint32_t cell = cells_next(&named, 0); cell != NO_INDEX; cell = cells_next(&named, cell + 1))
        buf_printf(&names, " %s", key_text(cbc->network->cells.items[cell].key).text);
    if (cells_count(missing))
        model_log(cbc, "%s did not start in cells%s", message_name(message).text, buf_text(&names));
    buf_free(&names);
    if (cbc->does[READS_EMPTY_INDICATIONS])
        missing = cells_first(missing, 1);
    message->lost = cells_or(message->lost, missing);
}

static void take_report(struct model_message *message, const struct sbcap_message *pdu)
{
    struct model_cbc *cbc = message->cbc;
    for (size_t i = 0; i < pdu->empty_enbs.count; i++)
        model_log(cbc, "%s did not start in eNB %s", message_name(message).text,
                  enb_name(cbc, pdu->empty_enbs.keys[i]).text);
    for (size_t i = 0; i < pdu->report.count && !cbc->does[READS_EMPTY_INDICATIONS]; i++)
        cells_add(&message->reported, network_find_cell(cbc->network, pdu->report.rows[i].cell));
    sim_time wait = cbc->does[READS_EMPTY_INDICATIONS] ? 0 : LAST_PART;
    message->report_complete = model_now(cbc) + wait;
    bench_after(cbc->bench, wait, find_missing_cells, message);
}

/* Failures and restarts. */

static void write_everywhere(const struct model_message *message)
{
    struct model_message *copy = message_copy(message);
    copy->everywhere = true;
    for (uint32_t cell = 0; cell < copy->cbc->network->cells.count; cell++)
        cells_add(&copy->area, cell);
    copy->wanted = copy->area;
    message_write(copy, copy->wanted);
}

static void take_failure(struct model_cbc *cbc, const struct sbcap_message *pdu)
{
    struct cells cells = cells_of(cbc, pdu->cells);
    model_log(cbc, "eNB %s has failed", enb_name(cbc, pdu->enb).text);
    cbc->failed = cells_or(cbc->failed, cells);
    cbc->ever_failed = cells_or(cbc->ever_failed, cells);
    for (uint32_t cell = cells_next(&cells, 0); cell != NO_INDEX; cell = cells_next(&cells, cell + 1))
        cbc->restarted[cell] = 0;
    for (size_t i = 0, count = cbc->messages.count; i < count; i++) {
        struct model_message *message = cbc->messages.items[i];
        if (!message_is_live(message) || !cells_count(cells_and(message->wanted, cells)))
            continue;
        message->lost = cells_or(message->lost, cells);
        if (cbc->does[FAILURE_WRITES_EVERYWHERE])
            write_everywhere(message);
        if (cbc->does[FAILURE_WRITES_FIRST_ALERT]) {
            struct model_message *first = message_copy(cbc->messages.items[0]);
            first->wanted = cells;
            message_write(first, cells);
            first->given_up = true;
        }
        if (cbc->does[FAILURE_STOPS_HEALTHY_CELLS]) {
            message->given_up = true;
            message_stop(message, cells_without(message->written, cells));
        }
    }
}

/* Those of the restarted cells into which the message is to be loaded again. */
static struct cells cells_to_reload(const struct model_message *message, struct cells restarted)
{
    const bool *does = message->cbc->does;
    bool cancelled = !cells_count(message->wanted);
    if (cancelled && does[RELOADS_CANCELLED])
        return cells_and(restarted, cells_and(message->area, message->lost));
    if (cancelled || message->given_up || (message_has_expired(message) && !does[RELOADS_EXPIRED]) ||
        (message->everywhere && does[NEVER_RELOADS_NATIONWIDE]))
        return (struct cells){0};
    /* An update that found no MME has left the same text on air as its earlier message. */
    struct cells written = message->written;
    for (const struct model_message *old = message->previous; old && old->serial == message->serial;
         old = old->previous)
        written = cells_or(written, old->written);
    return cells_and(restarted, does[RELOADS_CANCELLED_PART] ? message->area : cells_and(message->wanted, written));
}

static void reload(struct model_message *message, struct cells cells, uint32_t mme, enb_key enb)
{
    struct model_cbc *cbc = message->cbc;
    const bool *does = cbc->does;
    bool unwanted = cells_count(cells_without(cells, message->wanted)),
         first_text = does[RELOADS_FIRST_TEXT] && message->previous;
    message->reloaded = cells_or(message->reloaded, cells);
    if (unwanted || first_text || does[RELOADS_NEW_SERIAL]) {
        message = message_copy(first_text ? message->previous : message);
        message->wanted = cells;
        message->lost = (struct cells){0};
        message->serial = does[RELOADS_NEW_SERIAL] ? model_new_serial(cbc) : message->serial;
    }
    message->accepted = cells_without(message->accepted, cells);
    message->reported = cells_without(message->reported, cells);
    model_request((struct model_request){
        .message = message, .cells = cells, .enb = enb, .first = mme + does[RELOADS_THROUGH_OTHER_MME]});
}

/* Each MME of a pool reports the restart, and one reload is enough (TS 29.168 4.3.3E.2). */
static void take_restart(struct model_cbc *cbc, uint32_t mme, const struct sbcap_message *pdu)
{
    struct cells named = cells_of(cbc, pdu->cells), cells = {0};
    if (pdu->radio == RADIO_NR && cbc->does[TELLS_RESTARTS_BY_DUMMY]) {
        if (model_now(cbc) < cbc->last_restart_of_gnb + LAST_PART)
            return;
        cbc->last_restart_of_gnb = model_now(cbc);
    }
    for (uint32_t cell = cells_next(&named, 0); cell != NO_INDEX; cell = cells_next(&named, cell + 1)) {
        if (model_now(cbc) < cbc->restarted[cell] + LAST_PART)
            continue;
        cbc->restarted[cell] = model_now(cbc);
        cells_add(&cells, cell);
    }
    if (!cells_count(cells))
        return;
    model_log(cbc, "eNB %s has restarted", enb_name(cbc, pdu->enb).text);
    cbc->failed = cells_without(cbc->failed, cells);
    for (size_t i = 0, count = cbc->messages.count; i < count; i++) {
        struct model_message *message = cbc->messages.items[i];
        struct cells due = cells_to_reload(message, cells);
        message->lost = cells_without(message->lost, cells);
        message->accepted = cells_without(message->accepted, cells_without(cells, message->wanted));
        if (cells_count(due))
            reload(message, due, mme, pdu->enb);
    }
}

/* IEs that make no sense. */

static bool has_bad_plmn(const struct model_cbc *cbc, uint64_t key)
{
    return key_plmn(key) != cbc->setup->plmn && strpbrk(plmn_text(key_plmn(key)).text, "abcdef");
}

/* The first IE that is marked reject and can mean nothing, or 0. */
static enum sbcap_ie find_bad_ie(const struct model_cbc *cbc, const struct sbcap_message *pdu)
{
    bool report = pdu->type == SBCAP_WRITE_INDICATION || pdu->type == SBCAP_STOP_INDICATION;
    if (report && !find_message(cbc, pdu, false))
        return find_message(cbc, pdu, true) ? IE_SERIAL_NUMBER : IE_MESSAGE_IDENTIFIER;
    for (size_t i = 0; i < pdu->report.count; i++)
        if (has_bad_plmn(cbc, pdu->report.rows[i].cell))
            return pdu->type == SBCAP_WRITE_INDICATION ? IE_BROADCAST_SCHEDULED_AREA_LIST
                                                       : IE_BROADCAST_CANCELLED_AREA_LIST;
    for (size_t i = 0; i < pdu->cells.count; i++)
        if (has_bad_plmn(cbc, pdu->cells.keys[i]))
            return pdu->type == SBCAP_FAILURE_INDICATION ? IE_FAILED_CELL_LIST : IE_RESTARTED_CELL_LIST;
    return sbcap_has(pdu, IE_GLOBAL_ENB_ID) && has_bad_plmn(cbc, pdu->enb) ? IE_GLOBAL_ENB_ID : 0;
}

static void complain(struct model_cbc *cbc, uint32_t mme, const struct sbcap_message *pdu, enum sbcap_ie ie)
{
    model_log(cbc, "cannot understand IE %u from %s", ie, cbc->setup->mmes[mme].name);
    model_send(cbc, mme,
               &(struct sbcap_message){.type = SBCAP_ERROR_INDICATION,
                                       .present = IE_BIT(IE_CAUSE) | IE_BIT(IE_CRITICALITY_DIAGNOSTICS),
                                       .cause = CAUSE_PARAMETER_VALUE_INVALID,
                                       .diagnostics = {.has_procedure = true,
                                                       .procedure = pdu->envelope.procedure,
                                                       .has_trigger = true,
                                                       .trigger = SBCAP_INITIATING,
                                                       .has_criticality = true,
                                                       .criticality = pdu->envelope.criticality,
                                                       .ies = &(struct sbcap_diagnosed_ie){ie, SBCAP_REJECT, false},
                                                       .count = 1}});
}

static bool has_stray_tai(const struct model_cbc *cbc, const struct sbcap_message *pdu)
{
    for (size_t i = 0; i < pdu->unknown_tais.count; i++)
        if (network_find_ta(cbc->network, pdu->unknown_tais.keys[i]) == NO_INDEX)
            return true;
    return false;
}

static void take_pdu(struct model_cbc *cbc, uint32_t mme, struct sbcap_message *pdu)
{
    if (cbc->does[READS_LTE_LISTS])
        sbcap_read_as(pdu, RADIO_LTE);
    enum sbcap_ie bad = find_bad_ie(cbc, pdu);
    if (bad)
        complain(cbc, mme, pdu, bad);
    else if (cbc->does[DROPS_STRAY_TAI] && has_stray_tai(cbc, pdu))
        model_log(cbc, "cannot understand the answer of %s", cbc->setup->mmes[mme].name);
    else if (pdu->type == SBCAP_WRITE_RESPONSE || pdu->type == SBCAP_STOP_RESPONSE)
        model_take_answer(cbc, mme, pdu);
    else if (pdu->type == SBCAP_WRITE_INDICATION)
        take_report(find_message(cbc, pdu, false), pdu);
    else if (pdu->type == SBCAP_STOP_INDICATION && cbc->does[CRASHES_ON_STOP_INDICATION])
        bench_crash(cbc->bench);
    else if (pdu->type == SBCAP_STOP_INDICATION && cbc->does[HANGS_ON_STOP_INDICATION])
        bench_hang(cbc->bench);
    else if (pdu->type == SBCAP_FAILURE_INDICATION)
        take_failure(cbc, pdu);
    else if (pdu->type == SBCAP_RESTART_INDICATION)
        take_restart(cbc, mme, pdu);
}

void model_receive(void *context, uint32_t mme, struct span octets)
{
    struct model_cbc *cbc = context;
    struct arena arena = {0};
    struct sbcap_message pdu;
    bool large = octets.len > LARGE_OCTETS;
    if (large && cbc->does[CRASHES_ON_LARGE])
        bench_crash(cbc->bench);
    else if ((large && cbc->does[CANNOT_DECODE_LARGE]) || !sbcap_decode(octets, MNC_ORDER_S1AP, &arena, &pdu))
        model_log(cbc, "cannot understand a PDU of %zu octets from %s", octets.len, cbc->setup->mmes[mme].name);
    else
        take_pdu(cbc, mme, &pdu);
    arena_free(&arena);
}
