#include "evidence/handset_evidence.h"

#include "cbs/content.h"
#include "cbs/identity.h"
#include "cbs/near.h"
#include "util/members.h"
#include "util/text.h"

enum { ETWS_TEST = CBS_FIRST_ETWS + 3, MOST_NEWCOMERS = 64 };

/* NULL for a step of another option. */
static const struct step_messages *step_named(const struct handset_evidence *checks, json_t *name)
{
    const struct case_path *path = checks->seen->best->path;
    size_t index = path_find_step(path, path->count, text_of(name));
    return index < path->count ? &checks->seen->best->taken[index] : NULL;
}

static bool are_done(const struct handset_evidence *checks, json_t *names)
{
    EACH_ITEM (name, names) {
        const struct step_messages *step = step_named(checks, name);
        if (step ? !step->done
                 : !strcmp(text_of(name), EVIDENCE_NOW) &&
                       matcher_current(checks->seen->best) < checks->seen->best->path->count)
            return false;
    }
    return true;
}

/* False for a step of another option. The set may be borrowed. */
static bool cells_named(const struct handset_evidence *checks, json_t *name, cell_set *cells)
{
    if (checks->history) {
        *cells = (cell_set){0};
        cell_set_borrow(cells, &checks->history->handset_areas[text_index(text_of(name), area_names)]);
        return true;
    }
    const struct step_messages *step = step_named(checks, name);
    bool now = !strcmp(text_of(name), EVIDENCE_NOW);
    *cells = now ? matcher_cells_left(checks->seen->best, checks->seen->best->path->count - 1) : (cell_set){0};
    if (step && !now)
        cell_set_borrow(cells, &step->cells);
    return step || now;
}

/* The set may be borrowed. */
static cell_set cells_of(const struct handset_evidence *checks, const struct evidence *evidence)
{
    cell_set cells = {0}, named;
    bool first = true;
    EACH_ITEM (name, evidence->in) {
        if (!cells_named(checks, name, first ? &cells : &named))
            continue;
        if (!first) {
            cell_set_keep(&cells, &named);
            cell_set_let_go(&named);
        }
        first = false;
    }
    EACH_ITEM (name, evidence->outside) {
        cells_named(checks, name, &named);
        cell_set_remove(&cells, &named);
        cell_set_let_go(&named);
    }
    return cells;
}

/* It reads every language that the CBC has sent. NULL if the network has lost the cell. */
static struct handset *place(struct handset_evidence *checks, sim_time now, const char *name, cell_key cell)
{
    struct handset_place where = {.cell = network_find_cell(&sim_setup(checks->seen->sim)->network, cell)};
    for (size_t i = 0; i < checks->seen->arrivals.count && where.language_count < HANDSET_MAX_LANGUAGES; i++)
        if (*checks->seen->arrivals.items[i]->language)
            memcpy(where.languages[where.language_count++], checks->seen->arrivals.items[i]->language,
                   sizeof *where.languages);
    for (size_t i = 0; checks->history && i < checks->capabilities->language_count; i++)
        memcpy(where.languages[where.language_count++], checks->capabilities->languages[i], sizeof *where.languages);
    struct problem problem;
    return where.cell == NO_INDEX
               ? NULL
               : handsets_put(&checks->handsets, sim_air(checks->seen->sim), now, name, &where, &problem);
}

void handset_evidence_listen(struct handset_evidence *checks, sim_time now)
{
    for (size_t i = 0; i < checks->evidence->count; i++) {
        const struct evidence *evidence = &checks->evidence->items[i];
        if (!evidence->stays || handsets_find(&checks->handsets, evidence->id) || !are_done(checks, evidence->in))
            continue;
        cell_set cells = cells_of(checks, evidence);
        if (cells.count)
            place(checks, now, evidence->id, cells.items[0]);
        cell_set_let_go(&cells);
    }
    handsets_listen(&checks->handsets, sim_air(checks->seen->sim), now);
}

static bool is_of_the_run(const struct handset_evidence *checks, const struct warning_content *content,
                          const char *text)
{
    for (size_t i = 0; checks->history && i < checks->history->written.count; i++) {
        const struct cbe_infos *infos = &checks->history->actions[i].infos;
        for (const struct cbe_info *info = infos->items; info < infos->items + infos->count; info++)
            if (strstr(text, info->mark))
                return true;
    }
    for (size_t i = 0; i < checks->seen->arrivals.count; i++) {
        const struct arrival *arrival = checks->seen->arrivals.items[i];
        if (arrival->kind == ARRIVAL_WRITE && arrival->message.message_identifier == content->message_identifier &&
            arrival->message.serial_number == content->serial_number)
            return true;
    }
    return false;
}

static void describe_texts(json_t *texts, struct buf *out)
{
    enum { SHOWN_CHARACTERS = 60 };
    out->len = 0;
    EACH_ITEM (each, texts) {
        buf_add_text(out, each_index ? ", \"" : "\"");
        text_add_start(out, text_of(each), SHOWN_CHARACTERS);
        buf_add_text(out, "\"");
    }
    if (!out->len)
        buf_add_text(out, "nothing");
}

/* Whether the run's texts that it has shown are those wanted, each once. */
static bool has_shown(const struct handset_evidence *checks, const struct handset *handset, json_t *wanted,
                      struct buf *seen)
{
    json_t *shown = json_array(), *missing = json_copy(wanted);
    for (size_t i = 0; i < handset->alerts.count; i++) {
        const struct warning_content *content = &handset->alerts.items[i].content;
        struct cbs_reading reading;
        cbs_read(content->data_coding_scheme, content->pages, &reading);
        if (!*reading.text || !is_of_the_run(checks, content, reading.text))
            continue;
        json_array_append_new(shown, json_string(reading.text));
        size_t at = 0;
        while (at < json_array_size(missing) &&
               !cbs_reads_nearly_as(reading.text, text_of(json_array_get(missing, at))))
            at++;
        json_array_remove(missing, at);
    }
    bool same = !json_array_size(missing) && json_array_size(shown) == json_array_size(wanted);
    describe_texts(shown, seen);
    buf_printf(seen, ", in cell %s",
               key_text(sim_setup(checks->seen->sim)->network.cells.items[handset->place.cell].key).text);
    json_decref(shown);
    json_decref(missing);
    return same;
}

/* Cells that send the same broadcasts are alike to a handset, so one newcomer stands for them all. */
static bool newcomers_show(struct handset_evidence *checks, sim_time now, const cell_set *cells, json_t *wanted,
                           struct buf *seen)
{
    const struct network *network = &sim_setup(checks->seen->sim)->network;
    struct map tried = {0};
    bool good = true;
    for (size_t i = 0; good && i < cells->count && tried.count < MOST_NEWCOMERS; i++) {
        uint32_t cell = network_find_cell(network, cells->items[i]);
        if (cell == NO_INDEX || map_get(&tried, network_lineup(network, &network->cells.items[cell])) != NO_INDEX)
            continue;
        map_put(&tried, network_lineup(network, &network->cells.items[cell]), 0);
        struct handset *handset = place(checks, now, "newcomer", cells->items[i]);
        good = has_shown(checks, handset, wanted, seen);
        handsets_remove(&checks->handsets, handset);
    }
    map_free(&tried);
    return good;
}

static void move_to_gained_cell(struct handset_evidence *checks, sim_time now, const char *name)
{
    cell_set gained = matcher_cells_left(checks->seen->best, checks->seen->best->path->count - 1);
    cell_set_remove(&gained, &checks->seen->best->taken[0].cells);
    if (gained.count)
        place(checks, now, name, gained.items[0]);
    vec_free(&gained);
}

/* For one that stays, every text that the alert has had; and otherwise those that it has at the end. */
static void add_texts_of_alert(const struct bound_case *history, const char *name, bool stays, json_t *wanted)
{
    size_t alert = case_actions_find_alert(&history->written, name);
    json_t *by_mark = json_object();
    for (size_t i = 0; i < history->written.count; i++) {
        const struct cbe_infos *infos = &history->actions[i].rest;
        if (history->written.items[i].skipped || history->written.items[i].alert != alert)
            continue;
        if (!stays)
            json_object_clear(by_mark);
        for (const struct cbe_info *info = infos->items; info < infos->items + infos->count; info++)
            json_object_set_new(by_mark, info->mark, json_string(info->text));
    }
    for (void *at = json_object_iter(by_mark); at; at = json_object_iter_next(by_mark, at))
        json_array_append(wanted, json_object_iter_value(at));
    json_decref(by_mark);
}

/* Adds the texts that it must show. Returns why a handset may rightly show less, or NULL. */
static const char *gather_wanted(const struct handset_evidence *checks, sim_time now, const struct evidence *evidence,
                                 json_t *wanted)
{
    const char *doubt = NULL;
    EACH_ITEM (name, evidence->shows) {
        if (checks->history)
            add_texts_of_alert(checks->history, text_of(name), evidence->stays, wanted);
        const struct step_messages *step = step_named(checks, name);
        const struct arrival *write = step && step->parts.count ? step->parts.items[0] : NULL;
        if (!write || !*write->text)
            continue;
        json_array_append_new(wanted, json_string(write->text));
        if (sbcap_has(&write->message, IE_WARNING_AREA_COORDINATES) && !checks->area_is_known)
            doubt = "the alert has coordinates, so it depends on where the handset stands";
        else if (write->message.message_identifier == ETWS_TEST)
            doubt = "only a test handset shows the ETWS test";
        else if (!evidence->stays && !arrival_lasts_until(write, now + checks->seen->aged))
            doubt = "the alert had run out";
    }
    return doubt;
}

static void check_handset(struct handset_evidence *checks, sim_time now, struct evidence *evidence)
{
    json_t *wanted = json_array();
    cell_set cells = cells_of(checks, evidence);
    const char *doubt = gather_wanted(checks, now, evidence, wanted);
    const struct handset *resident = handsets_find(&checks->handsets, evidence->id);
    describe_texts(wanted, &evidence->expected);
    if (resident && evidence->moves)
        move_to_gained_cell(checks, now, evidence->id);
    if (resident)
        evidence_settle(evidence, has_shown(checks, resident, wanted, &evidence->seen));
    else if (cells.count)
        evidence_settle(evidence, newcomers_show(checks, now, &cells, wanted, &evidence->seen));
    if (!evidence->settled) {
        evidence_set_result(evidence, RESULT_NOT_APPLICABLE);
        buf_add_text(&evidence->seen, "the CBC's requests leave no such cell");
    } else if (doubt && evidence->result != RESULT_PASS) {
        evidence->result = RESULT_MANUAL;
        buf_printf(&evidence->seen, "; %s", doubt);
    }
    cell_set_let_go(&cells);
    json_decref(wanted);
}

void handset_evidence_settle(struct handset_evidence *checks, sim_time now)
{
    handset_evidence_listen(checks, now);
    /* While a step is missing, what handsets show would only repeat that. */
    if (!observation_is_complete(checks->seen))
        return;
    for (size_t i = 0; i < checks->evidence->count; i++)
        if (checks->evidence->items[i].source == SOURCE_HANDSET)
            check_handset(checks, now, &checks->evidence->items[i]);
}

void handset_evidence_free(struct handset_evidence *checks)
{
    handsets_clear(&checks->handsets);
}
