#include "http/feed_cells.h"

/* Cells whose identities follow a pattern: `enbs` eNBs with ids in a row, each with the same `cells` local ids in a
 * row, all in one tracking area. A generated network has one for each tracking area. */
struct run {
    uint64_t first;
    uint32_t cells, enbs;
    uint32_t ta;
    unsigned enb_bits, local_bits;
};

/* The cells from `index` on that have identities in a row and share an eNB and a tracking area. */
static struct run run_in_one_enb(const struct network *network, size_t index)
{
    const struct cell *first = &network->cells.items[index];
    uint32_t count = 1;
    while (index + count < network->cells.count && first[count].key == first->key + count &&
           first[count].enb == first->enb && first[count].ta == first->ta)
        count++;
    enum enb_kind kind = enb_kind_of(network_enb_key(network, first));
    return (struct run){key_number(first->key), count, 1, first->ta, enb_kind_bits(kind), enb_local_bits(kind)};
}

static bool run_continues(const struct run *run, const struct run *next)
{
    return next->ta == run->ta && next->cells == run->cells && next->enb_bits == run->enb_bits &&
           next->first == run->first + ((uint64_t)run->enbs << run->local_bits);
}

/* [step, cells, enbs, tac, enb_bits, plmn, radio], less the last members where they are those of the run before. The
 * radio before the first run is LTE. */
static void add_run(struct buf *out, const struct network *network, const struct run *run, const struct run *before)
{
    tai_key tai = network->tas.all.items[run->ta].key;
    tai_key tai_before = before->cells ? network->tas.all.items[before->ta].key : 0;
    const uint64_t numbers[] = {run->cells, run->enbs, key_number(tai), run->enb_bits};
    const uint64_t numbers_before[] = {before->cells, before->enbs, key_number(tai_before), before->enb_bits};
    bool new_radio = key_radio(tai) != key_radio(tai_before);
    bool with_plmn = !before->cells || new_radio || key_plmn(tai) != key_plmn(tai_before);
    size_t count = ARRAY_LEN(numbers);
    while (!with_plmn && count && numbers[count - 1] == numbers_before[count - 1])
        count--;

    buf_add_text(out, before->cells ? ",[" : "[");
    if (run->first < before->first)
        buf_add_text(out, "-");
    buf_add_number(out, run->first < before->first ? before->first - run->first : run->first - before->first);
    for (size_t i = 0; i < count; i++) {
        buf_add_text(out, ",");
        buf_add_number(out, numbers[i]);
    }
    if (with_plmn)
        buf_printf(out, ",\"%s\"", plmn_text(key_plmn(tai)).text);
    if (new_radio)
        buf_printf(out, ",\"%s\"", radio_names[key_radio(tai)]);
    buf_add_text(out, "]");
}

static void add_layout(struct buf *out, const struct network *network, size_t from)
{
    buf_printf(out, ",\"layout\":{\"count\":%zu,\"configured\":%zu,\"from\":%zu,\"runs\":[", network->cells.count,
               network->configured_cells, from);
    struct run run = {0}, before = {0};
    for (size_t index = from; index < network->cells.count;) {
        struct run next = run_in_one_enb(network, index);
        index += next.cells;
        if (run_continues(&run, &next)) {
            run.enbs++;
            continue;
        }
        if (run.cells) {
            add_run(out, network, &run, &before);
            before = run;
        }
        run = next;
    }
    if (run.cells)
        add_run(out, network, &run, &before);
    buf_add_text(out, "]}");
}

static char state_letter(const struct air *air, const struct cell *cell)
{
    if (cell_state(air->network, cell) == CELL_FAILED)
        return 'f';
    uint32_t count = air_lineup(air, cell)->count;
    return !count ? 'i' : count == 1 ? 'b' : 'm';
}

/* [from, "i3b12f"] */
static void add_states(struct buf *out, const struct air *air, size_t from, size_t to)
{
    const struct cell *cells = air->network->cells.items;
    buf_printf(out, "[%zu,\"", from);
    while (from < to) {
        char letter = state_letter(air, &cells[from]);
        size_t end = from + 1;
        while (end < to && state_letter(air, &cells[end]) == letter)
            end++;
        buf_add(out, &letter, 1);
        if (end - from > 1)
            buf_add_number(out, end - from);
        from = end;
    }
    buf_add_text(out, "\"]");
}

/* Whether the text must be made again; if so it is now empty, and counts as that version's. */
static bool renew(struct feed_cached *cached, uint64_t version)
{
    if (cached->text.len && cached->version == version)
        return false;
    cached->text.len = 0;
    cached->version = version;
    return true;
}

static void refresh_caches(struct feed_cells *cells)
{
    const struct network *network = cells->air->network;
    if (renew(&cells->layout, network->layout_version))
        add_layout(&cells->layout.text, network, 0);
    if (renew(&cells->states, network->version))
        add_states(&cells->states.text, cells->air, 0, network->cells.count);
}

void feed_cells_init(struct feed_cells *cells, const struct air *air)
{
    *cells = (struct feed_cells){
        .air = air, .sent_version = air->network->version, .sent_layout_version = air->network->layout_version};
    /* Now, so that the first browser does not hold up signalling for it. */
    refresh_caches(cells);
}

void feed_cells_free(struct feed_cells *cells)
{
    buf_free(&cells->layout.text);
    buf_free(&cells->states.text);
}

void feed_cells_snapshot(struct feed_cells *cells, struct buf *out)
{
    refresh_caches(cells);
    buf_add(out, cells->layout.text.data, cells->layout.text.len);
    buf_add_text(out, ",\"states\":[");
    buf_add(out, cells->states.text.data, cells->states.text.len);
    buf_add_text(out, "]");
}

/* The first cell, from `index` on, whose block has changed (or has not); or the number of cells. */
static size_t seek(const struct feed_cells *cells, size_t index, bool changed)
{
    const struct network *network = cells->air->network;
    while (index < network->cells.count &&
           (network->block_versions.items[index / NETWORK_BLOCK] > cells->sent_version) != changed)
        index += NETWORK_BLOCK - index % NETWORK_BLOCK;
    return index < network->cells.count ? index : network->cells.count;
}

void feed_cells_changes(struct feed_cells *cells, struct buf *out)
{
    const struct network *network = cells->air->network;
    if (cells->sent_version == network->version)
        return;

    /* Only learnt cells come, go and move. */
    if (cells->sent_layout_version != network->layout_version)
        add_layout(out, network, seek(cells, network->configured_cells, true));

    buf_add_text(out, ",\"states\":[");
    const char *comma = "";
    for (size_t from = seek(cells, 0, true); from < network->cells.count; comma = ",") {
        size_t to = seek(cells, from, false);
        buf_add_text(out, comma);
        add_states(out, cells->air, from, to);
        from = seek(cells, to, true);
    }
    buf_add_text(out, "]");
    cells->sent_version = network->version;
    cells->sent_layout_version = network->layout_version;
}
