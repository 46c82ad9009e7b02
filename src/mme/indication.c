/* Write-Replace and Stop Warning Indications: what the eNBs made of a request (TS 23.041 9.2). */
#include "mme/state.h"

enum { CELLS_A_SLICE = 4096, MESSAGES_A_SLICE = 64 };
#define BETWEEN_SLICES MILLISECOND

struct builder {
    struct sim *sim;
    struct batch *batch;
    sim_time now;
    const struct origin *origin;
    const struct sbcap_message *request;
    const struct tamper *tamper;
    enum area_form form;
    struct key_list asked_eais; /* sorted; with none, a cell is listed under each of its own */
    VEC(struct sbcap_reported_cell) rows;
};

/* A cell to report. */
struct success {
    uint32_t cell;
    uint16_t broadcasts;
};

struct long_report {
    struct origin origin; /* the rule's name is its own copy */
    struct sbcap_message request;
    struct batch batch;
    VEC(struct success) cells;
    struct key_list empty; /* its own copy */
    size_t done, empty_done, max_cells;
    uint64_t newest_link;
};

static void add_rows(struct builder *builder, const struct success *success)
{
    const struct network *network = &builder->sim->setup->network;
    const struct cell *cell = &network->cells.items[success->cell];
    const struct cell_details *details = network_details(network, cell);
    struct sbcap_reported_cell row = {cell->key, 0, builder->form, success->broadcasts};
    size_t before = builder->rows.count;
    for (size_t i = 0; row.form == AREA_EAIS && i < details->eai_count; i++) {
        row.area = details->eais[i];
        if (!builder->asked_eais.count || key_list_has(builder->asked_eais, row.area))
            vec_push(&builder->rows, row);
    }
    if (builder->rows.count > before)
        return;
    /* A cell that is in no emergency area can only be listed by itself. */
    row.form = row.form == AREA_TAIS ? AREA_TAIS : AREA_CELLS;
    row.area = row.form == AREA_TAIS ? network_tai(network, cell) : 0;
    vec_push(&builder->rows, row);
}

static int compare_rows(const void *left, const void *right)
{
    const struct sbcap_reported_cell *a = left, *b = right;
    return a->form != b->form   ? (int)a->form - (int)b->form
           : a->area != b->area ? key_compare(&a->area, &b->area)
                                : key_compare(&a->cell, &b->cell);
}

static size_t at_most(size_t count, size_t most)
{
    return count < most ? count : most;
}

static size_t most_empty_enbs(const struct sbcap_message *request)
{
    return request->radio == RADIO_NR ? SBCAP_MAX_EMPTY_GNBS : SBCAP_MAX_EMPTY_ENBS;
}

/* Those from `first` on that one message can hold. */
static struct sbcap_report next_rows(const struct builder *builder, size_t first, size_t max_cells)
{
    struct sbcap_report report = {builder->rows.items + first, at_most(builder->rows.count - first, max_cells)};
    for (size_t i = 1, tais = 1; builder->request->radio == RADIO_NR && builder->form == AREA_TAIS && i < report.count;
         i++)
        if (report.rows[i].area != report.rows[i - 1].area && ++tais > SBCAP_MAX_NR_TAIS)
            report.count = i;
    return report;
}

/* Makes as few messages as hold the rows and the eNBs, and at least one. */
static void add_messages(struct builder *builder, struct key_list empty, size_t max_cells)
{
    struct sim *sim = builder->sim;
    bool stop = builder->request->type == SBCAP_STOP_REQUEST;
    if (builder->form != AREA_CELLS && builder->rows.count)
        qsort(builder->rows.items, builder->rows.count, sizeof *builder->rows.items, compare_rows);
    size_t rows_done = 0, enbs_done = 0;
    do {
        struct sbcap_message message = {
            .type = stop ? SBCAP_STOP_INDICATION : SBCAP_WRITE_INDICATION,
            .radio = builder->request->radio,
            .present = IE_BIT(IE_MESSAGE_IDENTIFIER) | IE_BIT(IE_SERIAL_NUMBER),
            .message_identifier = builder->request->message_identifier,
            .serial_number = builder->request->serial_number,
            .report = next_rows(builder, rows_done, max_cells),
            .empty_enbs = {empty.keys + enbs_done, at_most(empty.count - enbs_done, most_empty_enbs(builder->request))},
            .empty_list_as_ie = !stop && sim->mmes[builder->origin->mme].dialect.write_empty_list == EMPTY_LIST_IE,
        };
        if (message.report.count)
            sbcap_add_role(&message, stop ? IE_BROADCAST_CANCELLED_AREA_LIST : IE_BROADCAST_SCHEDULED_AREA_LIST);
        if (message.empty_enbs.count)
            sbcap_add_role(&message, IE_BROADCAST_EMPTY_AREA_LIST);
        batch_add(sim, builder->now, builder->origin, builder->batch, &message, builder->tamper);
        rows_done += message.report.count;
        enbs_done += message.empty_enbs.count;
    } while (rows_done < builder->rows.count || enbs_done < empty.count);
    builder->rows.count = 0;
}

static int compare_by_enb(const void *left, const void *right, void *context)
{
    const struct cell *cells = context;
    const struct cell *a = &cells[((const struct success *)left)->cell];
    const struct cell *b = &cells[((const struct success *)right)->cell];
    return a->enb != b->enb ? (a->enb > b->enb) - (a->enb < b->enb) : key_compare(&a->key, &b->key);
}

static void add_one_for_each_enb(struct builder *builder, struct success *cells, size_t count, struct key_list empty)
{
    struct cell *all = builder->sim->setup->network.cells.items;
    if (count)
        qsort_r(cells, count, sizeof *cells, compare_by_enb, all);
    for (size_t i = 0; i < count; i++) {
        add_rows(builder, &cells[i]);
        if (i + 1 == count || all[cells[i + 1].cell].enb != all[cells[i].cell].enb)
            add_messages(builder, (struct key_list){empty.keys, 0}, SBCAP_MAX_CELLS);
    }
    for (size_t i = 0; i < empty.count; i++)
        add_messages(builder, (struct key_list){empty.keys + i, 1}, SBCAP_MAX_CELLS);
}

static struct long_report *begin_long_report(const struct builder *builder, struct key_list empty, size_t max_cells)
{
    struct sim *sim = builder->sim;
    struct long_report *report = xmalloc(sizeof *report);
    *report = (struct long_report){.origin = *builder->origin,
                                   .request = {.type = builder->request->type,
                                               .radio = builder->request->radio,
                                               .message_identifier = builder->request->message_identifier,
                                               .serial_number = builder->request->serial_number},
                                   .batch.copies = builder->batch->copies,
                                   .empty = {xmemdup(empty.keys, empty.count * sizeof *empty.keys), empty.count},
                                   .max_cells = max_cells,
                                   .newest_link = sim->last_link};
    report->origin.rule = builder->origin->rule ? xstrdup(builder->origin->rule) : NULL;
    vec_reserve(&report->cells, sim->route.cells.count);
    vec_push(&sim->reports.all, report);
    sim->reports.due = builder->now + BETWEEN_SLICES;
    return report;
}

/* Returns whether there is more to send. */
static bool send_slice(struct sim *sim, sim_time now, struct long_report *report)
{
    struct builder builder = {sim, &report->batch, now, &report->origin, &report->request, .form = AREA_CELLS};
    size_t start = report->done;
    bool more;
    vec_reserve(&builder.rows, 1);
    do {
        while (report->done < report->cells.count && builder.rows.count < report->max_cells)
            add_rows(&builder, &report->cells.items[report->done++]);
        size_t enbs = at_most(report->empty.count - report->empty_done, most_empty_enbs(&report->request));
        add_messages(&builder, (struct key_list){report->empty.keys + report->empty_done, enbs}, report->max_cells);
        report->empty_done += enbs;
        more = report->done < report->cells.count || report->empty_done < report->empty.count;
    } while (more && report->done - start < CELLS_A_SLICE && report->batch.ends.count < MESSAGES_A_SLICE);
    vec_free(&builder.rows);
    return indications_send(sim, now, &report->origin, &report->batch, report->newest_link) && more;
}

static void end_long_report(struct sim *sim, size_t at)
{
    struct long_report **all = sim->reports.all.items, *report = all[at];
    for (sim->reports.all.count--; at < sim->reports.all.count; at++)
        all[at] = all[at + 1];
    batch_free(&report->batch);
    vec_free(&report->cells);
    free((void *)report->empty.keys);
    free((void *)report->origin.rule);
    free(report);
}

void long_reports_work(struct sim *sim, sim_time now)
{
    if (!sim->reports.all.count || now < sim->reports.due)
        return;
    sim->reports.due = now + BETWEEN_SLICES;
    if (!send_slice(sim, now, sim->reports.all.items[0]))
        end_long_report(sim, 0);
}

void long_reports_finish(struct sim *sim, sim_time now, uint32_t mme)
{
    for (size_t at = 0; at < sim->reports.all.count;) {
        if (mme != NO_INDEX && sim->reports.all.items[at]->origin.mme != mme)
            at++;
        else if (!send_slice(sim, now, sim->reports.all.items[at]))
            end_long_report(sim, at);
    }
}

void long_reports_clear(struct sim *sim)
{
    while (sim->reports.all.count)
        end_long_report(sim, 0);
    vec_free(&sim->reports.all);
}

void indications_build(struct sim *sim, sim_time now, const struct origin *origin, const struct sbcap_message *request,
                       const struct cell_outcome *outcomes, const struct indication_shape *shape,
                       const struct tamper *tamper, bool due_now)
{
    struct builder builder = {sim,
                              &sim->reply.indications,
                              now,
                              origin,
                              request,
                              tamper,
                              shape->has_form ? shape->form : request->area.form,
                              sim->route.eais,
                              {0}};
    /* The list by EAI can hold only E-UTRA cells. */
    if (request->radio == RADIO_NR && builder.form == AREA_EAIS)
        builder.form = AREA_CELLS;
    struct key_list empty = {&(uint64_t){0}, 0};
    if (request->type == SBCAP_STOP_REQUEST || sim->mmes[origin->mme].dialect.write_empty_list != EMPTY_LIST_OMIT)
        empty = route_empty_enbs(&sim->route, outcomes, &sim->setup->network, &sim->scratch);

    const index_vec *routed = &sim->route.cells;
    const bool *omitted = NULL;
    bool *reported =
        selection_is_a_share(&shape->omit) ? arena_alloc(&sim->scratch, routed->count, sizeof *reported) : NULL;
    for (size_t i = 0; reported && i < routed->count; i++)
        reported[i] = outcomes[i].succeeded;
    if (shape->omit.given)
        omitted = selection_pick(&shape->omit, &sim->setup->network, routed->items, reported, routed->count, &sim->rng,
                                 &sim->scratch);
    size_t max_cells = shape->max_cells ? shape->max_cells : DEFAULT_MAX_CELLS, count = 0;
    struct success *cells =
        shape->max_cells == MAX_CELLS_PER_ENB ? arena_take(&sim->scratch, routed->count * sizeof *cells) : NULL;
    vec_reserve(&builder.rows, 1);
    sim->reply.indications.copies = shape->copies;
    bool unsorted = !cells && builder.form == AREA_CELLS;
    struct long_report *report = unsorted && due_now && !tamper && routed->count > SBCAP_MAX_CELLS
                                     ? begin_long_report(&builder, empty, max_cells)
                                     : NULL;
    for (size_t i = 0; i < routed->count; i++) {
        if (!outcomes[i].succeeded || (omitted && omitted[i]))
            continue;
        struct success success = {routed->items[i], outcomes[i].broadcasts};
        if (cells) {
            cells[count++] = success;
            continue;
        }
        if (report) {
            vec_push(&report->cells, success);
            continue;
        }
        /* Rows that need no sorting and share their message with no eNB need not all be held at once. */
        if (unsorted && !empty.count && builder.rows.count == max_cells)
            add_messages(&builder, empty, max_cells);
        add_rows(&builder, &success);
    }
    if (cells && count + empty.count)
        add_one_for_each_enb(&builder, cells, count, empty);
    else if (!report)
        add_messages(&builder, empty, max_cells);
    vec_free(&builder.rows);
}
