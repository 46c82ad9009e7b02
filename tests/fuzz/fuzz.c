#include "fuzz.h"

#include <stdio.h>
#include <string.h>

#include "util/text.h"

enum { MOST_STEPS = 64, LONG_STEP = 256 * 1024 };

/* Plays each file once. With libFuzzer linked in, its own main takes the place of this one. */
__attribute__((weak)) int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        fprintf(stderr, "%s\n", argv[i]);
        FILE *file = fopen(argv[i], "rb");
        INVARIANT(file);
        struct buf input = {0};
        for (int octet; (octet = getc(file)) != EOF;)
            *buf_extend(&input, 1) = (uint8_t)octet;
        fclose(file);
        LLVMFuzzerTestOneInput(input.data, input.len);
        buf_free(&input);
    }
    return 0;
}

void invariant_broken(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, condition);
    abort();
}

/* A copy of `rest` in which the `width` octets before its last `tail` are repeated, until it has LONG_STEP. */
static struct span lengthened(struct span rest, size_t width, size_t tail)
{
    size_t head = rest.len > tail ? rest.len - tail : 0;
    width = width < head ? width : head;
    struct buf text = {0};
    buf_add(&text, rest.data, head);
    while (width && text.len < LONG_STEP)
        buf_add(&text, rest.data + head - width, width);
    buf_add(&text, rest.data + head, rest.len - head);
    struct span copy = {xmemdup(text.data, text.len), text.len};
    buf_free(&text);
    return copy;
}

void play_steps(struct span script, void (*play)(void *context, const struct step *step), void *context)
{
    size_t width = 0, tail = 0;
    if (script.len >= 3 && script.data[0] == '*') {
        width = script.data[1], tail = script.data[2];
        script = (struct span){script.data + 3, script.len - 3};
    }
    for (int count = 0; count < MOST_STEPS && script.len; count++, width = 0) {
        const uint8_t *end = memmem(script.data, script.len, "\n@", 2);
        size_t len = end ? (size_t)(end - script.data) : script.len, used = end ? len + 2 : len;
        if (len >= 2) {
            struct span rest = lengthened((struct span){script.data + 2, len - 2}, width, tail);
            play(context, &(struct step){script.data[0], script.data[1], rest});
            free((void *)rest.data);
        }
        script = (struct span){script.data + used, script.len - used};
    }
}

void check_sentence(const char *text)
{
    INVARIANT(*text && text_is_utf8(text));
    for (; *text; text++)
        INVARIANT((uint8_t)*text >= ' ');
}

void check_tree(json_t *json)
{
    INVARIANT(json && json_dumpb(json, NULL, 0, JSON_ENCODE_ANY));
    json_decref(json);
}

static void check_groups(const struct network *network, bool of_enbs)
{
    const struct cell_groups *groups = of_enbs ? &network->enbs : &network->tas;
    size_t listed = 0;
    INVARIANT(groups->by_key.count == groups->all.count);
    for (uint32_t i = 0; i < groups->all.count; i++) {
        const struct cell_group *group = &groups->all.items[i];
        size_t before = listed;
        INVARIANT(map_get(&groups->by_key, group->key) == i);
        for (uint32_t at = group->first_cell; at != NO_INDEX; listed++) {
            const struct cell *cell = &network->cells.items[at];
            INVARIANT((of_enbs ? cell->enb : cell->ta) == i && key_plmn(cell->key) == key_plmn(group->key));
            INVARIANT(!of_enbs || enb_of_cell(cell->key, enb_kind_of(group->key)) == group->key);
            at = of_enbs ? cell->next_in_enb : cell->next_in_ta;
        }
        INVARIANT(listed - before == group->cell_count);
    }
    INVARIANT(listed == network->cells.count);
}

void check_network(const struct network *network)
{
    size_t failed = 0;
    for (uint32_t i = 0; i < network->cells.count; i++) {
        const struct cell *cell = &network->cells.items[i];
        const struct cell_details *details = network_details(network, cell);
        INVARIANT(network_find_cell(network, cell->key) == i);
        INVARIANT(key_number(cell->key) <= largest_number(KEY_CELL, key_radio(cell->key)));
        INVARIANT(key_number(network_tai(network, cell)) <= largest_number(KEY_TAI, key_radio(cell->key)));
        INVARIANT(!details->placed ||
                  (details->lat >= -90 && details->lat <= 90 && details->lon >= -180 && details->lon <= 180));
        INVARIANT(!details->name || text_is_utf8(details->name));
        INVARIANT(cell->learnt == (i >= network->configured_cells));
        for (size_t eai = 0; eai < details->eai_count; eai++)
            INVARIANT(details->eais[eai] <= LARGEST_EAI);
        failed += cell_state(network, cell) == CELL_FAILED;
    }
    INVARIANT(failed == network->failed_cells && network->cell_by_key.count == network->cells.count);
    INVARIANT(network->details.count == network->cells.count && network->lineups.count == network->cells.count);
    check_groups(network, true);
    check_groups(network, false);
}

/* Counts the cells of each broadcast into `cells_of`, by its id. */
static void check_cells(const struct air *air, struct map *cells_of)
{
    size_t broadcasting = 0;
    for (size_t i = 0; i < air->network->cells.count; i++) {
        const struct cell *cell = &air->network->cells.items[i];
        const struct lineup *lineup = air_lineup(air, cell);
        for (uint32_t at = 0; at < lineup->count; at++) {
            const struct warning_content *content = &lineup->broadcasts[at]->warning->content;
            INVARIANT(air_find(air, cell, content->message_identifier, content->serial_number) ==
                      lineup->broadcasts[at]);
            uint32_t count = map_get(cells_of, lineup->broadcasts[at]->id);
            map_put(cells_of, lineup->broadcasts[at]->id, count == NO_INDEX ? 1 : count + 1);
        }
        INVARIANT(lineup->count <= (cell_state(air->network, cell) == CELL_FAILED ? 0 : air->cell_capacity));
        broadcasting += lineup->count > 0;
    }
    INVARIANT(broadcasting == air->broadcasting_cells);
}

void check_air(const struct air *air, sim_time now)
{
    struct map cells_of = {0};
    size_t warnings = 0, broadcasts = 0, started = 0, octets = 0;
    check_cells(air, &cells_of);
    for (const struct warning *warning = air->oldest; warning; warning = warning->next, warnings++) {
        uint32_t cells = 0;
        for (const struct broadcast *each = warning->oldest; each; each = each->next, broadcasts++) {
            INVARIANT(each->warning == warning && each->active_cells == map_get(&cells_of, each->id));
            INVARIANT(broadcast_end(each) > now && broadcast_end(each) >= air_deadline(air));
            INVARIANT(broadcast_next(each, now) > now && broadcast_sent(each, now) >= 1);
            INVARIANT(!each->requested || broadcast_sent(each, now) <= each->requested);
            cells += each->active_cells;
            started += each->cells.count;
        }
        INVARIANT(cells && cells == warning->active_cells);
        octets += warning->content.pages.len + warning->content.coordinates.len;
    }
    INVARIANT(warnings == air->warning_count && broadcasts == air->broadcast_count && broadcasts == cells_of.count);
    INVARIANT(started == air->cell_broadcasts && octets == air->content_octets);
    map_free(&cells_of);
}
