/* The findings that come of holding a request against the network, and against what is on air. A fault that many cells
 * share is one finding. */
#include <stdio.h>

#include "cbs/identity.h"
#include "findings/state.h"
#include "ran/handset.h"
#include "sbcap/tables.h"

/* The places that share a fault. */
struct tally {
    size_t count;
    uint64_t first;
};

struct survey {
    const struct network *network;
    const struct mme_setup *mme;
    enum mnc_order order;
    struct key_list tais; /* List of TAIs, sorted */
    uint32_t covered_ta;  /* the last that needed no finding */
    struct tally unknown_cells, unknown_tais, unknown_area_tais, unserved_tais, unknown_enbs, outside, swapped;
};

struct tally_text {
    char text[80];
};

typedef uint32_t finder(const struct network *network, uint64_t key);

static void tally_add(struct tally *tally, uint64_t key)
{
    if (!tally->count++)
        tally->first = key;
}

/* "cell 001-01-9 is", or "cell 001-01-9 and 2 more are". */
static struct tally_text tally_text(const char *noun, struct tally tally)
{
    struct tally_text out;
    if (tally.count == 1)
        snprintf(out.text, sizeof out.text, "%s %s is", noun, key_text(tally.first).text);
    else
        snprintf(out.text, sizeof out.text, "%s %s and %zu more are", noun, key_text(tally.first).text,
                 tally.count - 1);
    return out;
}

static plmn_key in_other_order(plmn_key plmn, enum mnc_order order)
{
    return plmn_from_wire(plmn_to_wire(plmn, order), order == MNC_ORDER_S1AP ? MNC_ORDER_NAS : MNC_ORDER_S1AP);
}

/* The key's index; or NO_INDEX, with the key counted as unknown or as having its MNC the other way round. */
static uint32_t look_up(struct survey *survey, finder *find, uint64_t key, struct tally *unknown)
{
    uint32_t index = find(survey->network, key);
    if (index != NO_INDEX)
        return index;
    uint64_t other = key_in_plmn(key, in_other_order(key_plmn(key), survey->order));
    tally_add(other != key && find(survey->network, other) != NO_INDEX ? &survey->swapped : unknown, key);
    return NO_INDEX;
}

/* A CBC may send one area to several MMEs, each with its own TAIs, so another MME's places are no fault. */
static bool is_outside(struct survey *survey, uint32_t ta)
{
    if (ta == survey->covered_ta)
        return false;
    if (!key_list_has(survey->tais, survey->network->tas.all.items[ta].key) &&
        mme_serves_ta(survey->mme, survey->network, ta))
        return true;
    survey->covered_ta = ta;
    return false;
}

static void survey_cells(struct survey *survey, struct key_list cells, const struct record *record)
{
    /* Where the route holds every cell, none needs looking up again. */
    bool routed = record->cell_count == cells.count;
    for (size_t i = 0; i < cells.count && (!routed || survey->tais.count); i++) {
        uint32_t index =
            routed ? record->cells[i] : look_up(survey, network_find_cell, cells.keys[i], &survey->unknown_cells);
        if (index == NO_INDEX || !survey->tais.count)
            continue;
        /* A learnt cell's tracking area is a guess. */
        const struct cell *cell = &survey->network->cells.items[index];
        if (!cell->learnt && is_outside(survey, cell->ta))
            tally_add(&survey->outside, cell->key);
    }
}

static void survey_area_tais(struct survey *survey, struct key_list tais)
{
    for (size_t i = 0; i < tais.count; i++) {
        if (key_list_has(survey->tais, tais.keys[i]))
            continue;
        uint32_t ta = look_up(survey, network_find_ta, tais.keys[i], &survey->unknown_area_tais);
        if (ta != NO_INDEX && survey->tais.count && is_outside(survey, ta))
            tally_add(&survey->outside, tais.keys[i]);
    }
}

static void survey_tais(struct survey *survey, struct key_list tais, struct arena *arena)
{
    bool sorted = true;
    for (size_t i = 0; i < tais.count; i++) {
        sorted &= !i || tais.keys[i - 1] <= tais.keys[i];
        uint32_t ta = look_up(survey, network_find_ta, tais.keys[i], &survey->unknown_tais);
        if (ta != NO_INDEX && !mme_serves_ta(survey->mme, survey->network, ta))
            tally_add(&survey->unserved_tais, tais.keys[i]);
    }
    survey->tais = tais;
    if (!sorted) {
        uint64_t *keys = arena_copy(arena, tais.keys, tais.count * sizeof *keys);
        qsort(keys, tais.count, sizeof *keys, key_compare);
        survey->tais.keys = keys;
    }
}

static void check_enb(struct findings *findings, struct survey *survey)
{
    enb_key key = findings->message->enb;
    const char *node = node_noun(key_radio(key));
    uint32_t enb = look_up(survey, network_find_enb, key, &survey->unknown_enbs);
    if (survey->unknown_enbs.count || (enb != NO_INDEX && !mme_serves_enb(survey->mme, survey->network, enb)))
        findings_add(findings, FINDING_UNKNOWN_ENB, by_radio(findings, "TS 29.168 4.3.3.2", CLAUSE_OF_NR_WRITE),
                     "%s serves no %s %s %s; send the Global %s ID of a Restart Indication to an %s of that %s",
                     survey->mme->name, enb_kind_name(enb_kind_of(key)), node, key_text(key).text, node,
                     mme_noun(key_radio(key)), node);
}

static void tell_swapped(struct findings *findings, const struct survey *survey)
{
    plmn_key seen = key_plmn(survey->swapped.first), meant = in_other_order(seen, survey->order);
    findings_add(findings, FINDING_MNC_ORDER, by_radio(findings, "TS 36.413 9.2.3.8", "TS 38.413 9.3.3.5"),
                 "PLMN %s matches nothing, and would match as %s with the MNC's digits in the other order; send the "
                 "octets %06x, or set the dialect mnc_order to %s",
                 plmn_text(seen).text, plmn_text(meant).text, plmn_to_wire(meant, survey->order),
                 survey->order == MNC_ORDER_S1AP ? "nas" : "s1ap");
}

static void tell_outside(struct findings *findings, struct tally outside)
{
    const struct sbcap_message *request = findings->message;
    findings_add(findings, FINDING_CELL_OUTSIDE_TAIS,
                 request->type == SBCAP_STOP_REQUEST ? by_radio(findings, "TS 29.168 4.3.3A.2", CLAUSE_OF_NR_STOP)
                                                     : by_radio(findings, "TS 29.168 4.3.3.2", CLAUSE_OF_NR_WRITE),
                 "%s in %s; list the TAI of every cell",
                 tally_text(request->area.form == AREA_CELLS ? "cell" : "TAI", outside).text,
                 by_radio(findings, "Warning Area List but outside List of TAIs, by which the MME picks eNBs",
                          "Warning Area List 5GS but outside List of 5GS TAIs, by which gNBs are picked"));
}

void findings_in_area(struct findings *findings, const struct setup *setup)
{
    const struct record *record = findings->record;
    const struct sbcap_area *area = &findings->message->area;
    struct survey survey = {&setup->network, &setup->mmes[record->mme], record->dialect->mnc_order,
                            .covered_ta = NO_INDEX};
    survey_tais(&survey, findings->message->tais, findings->arena);
    /* The finding rat-selector tells of places that are of ng-eNBs. */
    if (area->form == AREA_CELLS && area->list.count && key_radio(area->list.keys[0]) == survey.mme->radio)
        survey_cells(&survey, area->list, record);
    else if (area->form == AREA_TAIS)
        survey_area_tais(&survey, area->list);
    if (sbcap_has_role(findings->message, IE_GLOBAL_ENB_ID) && key_radio(findings->message->enb) == survey.mme->radio)
        check_enb(findings, &survey);

    const char *of_tais = by_radio(findings, "TS 29.168 4.3.4.3.6", "TS 29.168 4.3.4.3.11");
    const char *of_area = by_radio(findings, "TS 23.041 9.1.3.4.2", CLAUSE_OF_NR_WRITE);
    if (survey.swapped.count)
        tell_swapped(findings, &survey);
    if (survey.unknown_tais.count)
        findings_add(findings, FINDING_UNKNOWN_TAI, of_tais,
                     "%s not in the network; make the CBC's tracking areas and the profile's agree",
                     tally_text("TAI", survey.unknown_tais).text);
    if (survey.unknown_area_tais.count)
        findings_add(findings, FINDING_UNKNOWN_TAI, of_area,
                     "%s in %s but not in the network; make the CBC's tracking areas and the profile's agree",
                     tally_text("TAI", survey.unknown_area_tais).text,
                     by_radio(findings, "Warning Area List", "Warning Area List 5GS"));
    if (survey.unserved_tais.count)
        findings_add(findings, FINDING_UNKNOWN_TAI, of_tais, "%s not served by %s; list for each %s only its own TAIs",
                     tally_text("TAI", survey.unserved_tais).text, survey.mme->name, by_radio(findings, "MME", "IWF"));
    if (survey.unknown_cells.count)
        findings_add(findings, FINDING_UNKNOWN_CELL, of_area,
                     "%s not in the network; make the CBC's cells and the profile's agree",
                     tally_text("cell", survey.unknown_cells).text);
    if (survey.outside.count)
        tell_outside(findings, survey.outside);
}

enum relation { SAME, OTHER_UPDATE, UNRELATED };

static enum relation relation_of(const struct warning_content *content, const struct sbcap_message *request)
{
    if (content->message_identifier != request->message_identifier)
        return UNRELATED;
    if (content->serial_number == request->serial_number)
        return SAME;
    struct cbs_serial sent = cbs_serial_of(content->serial_number), asked = cbs_serial_of(request->serial_number);
    return sent.scope == asked.scope && sent.message_code == asked.message_code ? OTHER_UPDATE : UNRELATED;
}

/* A warning on air in a cell that the request addresses. */
struct sighting {
    const struct warning_content *content; /* NULL if there is none */
    cell_key cell;
};

struct sightings {
    struct sighting first[UNRELATED + 1];           /* by relation */
    struct sighting other_text, other_notification; /* under the same identifier and serial */
};

static bool has_other_text(const struct warning_content *on_air, const struct warning_content *written)
{
    return on_air->pages.len && written->pages.len &&
           (!span_equal(on_air->pages, written->pages) || on_air->data_coding_scheme != written->data_coding_scheme);
}

/* Whether the write has one of ETWS's two notifications that is not on air. */
static bool lacks_notification(const struct warning_content *on_air, const struct warning_content *written)
{
    return (written->has_type && !on_air->has_type) || (written->pages.len && !on_air->pages.len);
}

static struct sightings look_on_air(const struct record *record, const struct air *air)
{
    const struct sbcap_message *request = record->message;
    bool plain_stop = request->type == SBCAP_STOP_REQUEST && !sbcap_has(request, IE_STOP_ALL_INDICATOR);
    struct sightings seen = {0};
    struct warning_content written = request_content(request);
    const struct warning_content *weighed = NULL;
    uint32_t looked_at = LINEUP_IDLE;
    for (size_t i = 0; air->warning_count && i < record->cell_count && !(plain_stop && seen.first[SAME].content); i++) {
        if (air->network->lineups.items[record->cells[i]] == looked_at)
            continue;
        looked_at = air->network->lineups.items[record->cells[i]];
        const struct cell *cell = &air->network->cells.items[record->cells[i]];
        const struct lineup *lineup = air_lineup(air, cell);
        for (uint32_t at = 0; at < lineup->count; at++) {
            struct sighting sighting = {&lineup->broadcasts[at]->warning->content, cell->key};
            enum relation relation = relation_of(sighting.content, request);
            if (!seen.first[relation].content)
                seen.first[relation] = sighting;
            if (relation != SAME || sighting.content == weighed)
                continue;
            weighed = sighting.content;
            if (!seen.other_text.content && has_other_text(weighed, &written))
                seen.other_text = sighting;
            if (!seen.other_notification.content && lacks_notification(weighed, &written))
                seen.other_notification = sighting;
        }
    }
    return seen;
}

static void tell_same_serial(struct findings *findings, const struct sighting *first)
{
    bool is_primary = first->content->has_type;
    findings_add(findings, FINDING_ETWS_SAME_SERIAL, by_radio(findings, "TS 36.413 8.12.1.2", CLAUSE_OF_NR_WRITE),
                 "%u/0x%04x is on air in cell %s as a %s notification alone, so the %s takes this write for a "
                 "duplicate and its %s is never broadcast; send both in one write%s",
                 first->content->message_identifier, first->content->serial_number, key_text(first->cell).text,
                 is_primary ? "primary" : "secondary", node_noun(findings->message->radio),
                 is_primary ? "text" : "primary notification", is_primary ? ", or give the text another serial" : "");
}

/* Whether a handset that was in that cell takes the request's serial for the same one. */
static bool is_in_scope(const struct record *record, const struct network *network, cell_key key)
{
    enum cbs_scope scope = cbs_serial_of(record->message->serial_number).scope;
    uint32_t earlier = network_find_cell(network, key);
    for (size_t i = 0; earlier != NO_INDEX && i < record->cell_count; i++) {
        const struct cell *cell = &network->cells.items[record->cells[i]];
        if (scope == CBS_SCOPE_PLMN            ? key_plmn(cell->key) == key_plmn(key)
            : scope == CBS_SCOPE_TRACKING_AREA ? cell->ta == network->cells.items[earlier].ta
                                               : cell->key == key)
            return true;
    }
    return false;
}

static void check_recent_serial(struct findings *findings, const struct air *air)
{
    const struct record *record = findings->record;
    struct warning_content written = request_content(record->message);
    const struct recent_text *text = air_find_earlier_text(air, &written);
    if (text && record->time - text->start < handset_memory(text->cell) &&
        is_in_scope(record, air->network, text->cell))
        findings_add(findings, FINDING_SERIAL_RECENT, "TS 23.041 9.4.1.2.1",
                     "%u/0x%04x had another text %s ago in cell %s, so a handset that showed that will not show this "
                     "one; take the message codes in turn, and not the lowest that is free",
                     written.message_identifier, written.serial_number,
                     duration_text((record->time - text->start) / SECOND * SECOND).text, key_text(text->cell).text);
}

static void check_write(struct findings *findings, const struct sightings *seen)
{
    const struct sbcap_message *write = findings->message;
    const struct sighting *older = &seen->first[OTHER_UPDATE];
    if (seen->other_text.content)
        findings_add(findings, FINDING_SERIAL_REUSED, "TS 23.041 9.4.1.2.1",
                     "%u/0x%04x is on air in cell %s with another text, so no handset will show this one; change the "
                     "update number or the message code",
                     write->message_identifier, write->serial_number, key_text(seen->other_text.cell).text);
    if (seen->other_notification.content && !findings->record->dialect->retime)
        tell_same_serial(findings, &seen->other_notification);
    if (older->content && sbcap_has(write, IE_CONCURRENT_WARNING_MESSAGE_INDICATOR) &&
        request_content(write).pages.len && !findings->record->dialect->update_replaces)
        findings_add(
            findings, FINDING_UPDATE_OVERLAPS, by_radio(findings, "TS 36.413 8.12.1.2", CLAUSE_OF_NR_WRITE),
            "%u/0x%04x is still on air in cell %s, and update 0x%04x will run beside it; stop the old one first",
            write->message_identifier, older->content->serial_number, key_text(older->cell).text, write->serial_number);
}

static void check_stop(struct findings *findings, const struct sightings *seen)
{
    const struct sbcap_message *stop = findings->message;
    const struct sighting *update = &seen->first[OTHER_UPDATE];
    const struct sighting *other = seen->first[UNRELATED].content ? &seen->first[UNRELATED] : update;
    const char *clause = by_radio(findings, "TS 36.413 8.12.2.2", CLAUSE_OF_NR_STOP);
    if (sbcap_has(stop, IE_STOP_ALL_INDICATOR)) {
        if (other->content && findings->record->applied)
            findings_add(findings, FINDING_STOP_ALL_COLLATERAL, clause,
                         "Stop-All also ends other warnings, such as %u/0x%04x in cell %s; to stop one, leave out %s",
                         other->content->message_identifier, other->content->serial_number, key_text(other->cell).text,
                         sbcap_ie_label(IE_STOP_ALL_INDICATOR).text);
    } else if (!seen->first[SAME].content && update->content) {
        findings_add(findings, FINDING_STOP_UNKNOWN, clause,
                     "%u/0x%04x is on air in none of these cells, but 0x%04x is; stop it by the serial of its write",
                     stop->message_identifier, stop->serial_number, update->content->serial_number);
    } else if (!seen->first[SAME].content) {
        findings_add(findings, FINDING_STOP_UNKNOWN, clause,
                     "%u/0x%04x is on air in none of these cells; unless it has run out or been stopped already, give "
                     "the identifier, serial and area of its write",
                     stop->message_identifier, stop->serial_number);
    }
}

void findings_on_air(struct findings *findings, const struct air *air)
{
    if (!findings->record->cell_count || sbcap_is_test(findings->message))
        return;
    struct sightings seen = look_on_air(findings->record, air);
    (findings->message->type == SBCAP_WRITE_REQUEST ? check_write : check_stop)(findings, &seen);
    if (findings->message->type == SBCAP_WRITE_REQUEST && !seen.other_text.content)
        check_recent_serial(findings, air);
}
