/* Checks on where a step's messages went. */
#include "checks/check_functions.h"

CHECK_FUNCTION(check_cells)
{
    buf_add_text(&out->text, "The request is for the expected cells");
    if (!facts->step->unknown.count)
        return check_same_cells(&check->cells, &facts->step->served, out);
    cell_set asked = {0};
    cell_set_add(&asked, &facts->step->served);
    cell_set_add(&asked, &facts->step->unknown);
    bool good = check_same_cells(&check->cells, &asked, out);
    vec_free(&asked);
    return good;
}

CHECK_FUNCTION(check_leaves)
{
    buf_add_text(&out->text, "The alert is now in the expected cells");
    return check_same_cells(&check->cells, facts->left, out);
}

CHECK_FUNCTION(check_cell_count)
{
    size_t most = 0;
    for (size_t i = 0; i < facts->step->parts.count; i++)
        if (facts->step->parts.items[i]->cells.count > most)
            most = facts->step->parts.items[i]->cells.count;
    return check_in_ranges(check, "One request reaches as many cells as the case calls for", most, out);
}

/* The eNBs or the TAIs of the cells. Both sort as cells do. */
static cell_set places_of(const struct facts *facts, const cell_set *cells,
                          uint64_t (*place_of)(const struct network *network, const struct cell *cell))
{
    const struct network *network = &sim_setup(facts->sim)->network;
    cell_set places = {0};
    for (size_t i = 0; i < cells->count; i++) {
        uint32_t cell = network_find_cell(network, cells->items[i]);
        if (cell != NO_INDEX)
            vec_push(&places, place_of(network, &network->cells.items[cell]));
    }
    cell_set_sort(&places);
    return places;
}

CHECK_FUNCTION(check_enb_count)
{
    cell_set enbs = places_of(facts, &facts->message->cells, network_enb_key);
    bool good = check_in_ranges(check, "The area spans as many eNBs as the case calls for", enbs.count, out);
    vec_free(&enbs);
    return good;
}

CHECK_FUNCTION(check_ta_count)
{
    cell_set tais = places_of(facts, &facts->step->cells, network_tai);
    bool good = check_in_ranges(check, "The area spans as many tracking areas as the case calls for", tais.count, out);
    vec_free(&tais);
    return good;
}

CHECK_FUNCTION(check_reach)
{
    const struct step_messages *step = facts->step;
    size_t shared = cell_set_shared(&step->named, &step->cells);
    bool all = shared == step->named.count;
    words_say(out, "The request reaches cells of this network, and all of them that it lists", "no cell missed");
    if (!all) {
        buf_add_text(&out->seen, "missed ");
        cell_set_describe_rest(&step->named, &step->cells, shared, &out->seen);
    } else {
        buf_add_text(&out->seen, "reached ");
        cell_set_describe(&step->cells, &out->seen);
    }
    return all && step->cells.count;
}

static bool was_asked(const struct step_messages *step, size_t parts, uint32_t mme)
{
    for (size_t i = 0; i < parts; i++)
        if (step->parts.items[i]->mme == mme)
            return true;
    return false;
}

static void add_mmes(const struct step_messages *step, struct buf *out)
{
    for (size_t i = 0; i < step->parts.count; i++)
        if (!was_asked(step, i, step->parts.items[i]->mme))
            buf_printf(out, "%s%s", i ? ", " : "", step->parts.items[i]->mme_name);
}

static bool routed_once(const struct facts *facts, struct check_words *out)
{
    const struct step_messages *step = facts->step;
    words_say(out, "For each cell the request goes to one MME that serves it, and to no other",
              "one MME for each cell");
    add_mmes(step, &out->seen);
    /* No MME is the right one for cells that none has. The check `reach` tells of those. */
    bool nowhere = step->unknown.count && !step->named.count;
    for (size_t i = 0; !nowhere && i < step->parts.count; i++) {
        const struct arrival *part = step->parts.items[i];
        bool stops = part->kind == ARRIVAL_STOP && facts->base;
        if (stops ? !cell_set_shared(&part->served, &facts->base->cells) : !part->served.count) {
            buf_printf(&out->seen, "; %s has none of the alert's cells", part->mme_name);
            return false;
        }
    }
    if (step->doubled)
        buf_printf(&out->seen, "; %s got cells that another MME had been given", step->doubled->mme_name);
    return !step->doubled;
}

CHECK_FUNCTION(check_routing)
{
    const struct setup *setup = sim_setup(facts->sim);
    if (check->choice == ROUTING_ONE)
        return routed_once(facts, out);
    add_mmes(facts->step, &out->seen);
    if (check->choice == ROUTING_EVERY) {
        bool all = true;
        buf_add_text(&out->text, "The request goes to every MME");
        for (uint32_t mme = 0; mme < setup->mme_count; mme++) {
            if (!sim_mme(facts->sim, mme)->up || (facts->mmes && !facts->mmes[mme]) ||
                setup->mmes[mme].radio != setup->mmes[facts->message->mme].radio)
                continue;
            buf_printf(&out->expected, "%s%s", out->expected.len ? ", " : "", setup->mmes[mme].name);
            all &= was_asked(facts->step, facts->step->parts.count, mme);
        }
        return all;
    }
    const struct arrival *base = first_of(facts->base), *message = facts->message;
    if (check->choice == ROUTING_SAME) {
        words_say(out, "It comes to the same MME as before", base->mme_name);
        return message->mme == base->mme;
    }
    buf_add_text(&out->text, "The request goes to another MME of the pool");
    buf_printf(&out->expected, "an MME that shares the alert's cells with %s", base->mme_name);
    for (size_t i = 0; i < facts->base->parts.count; i++) {
        const struct arrival *part = facts->base->parts.items[i];
        size_t shared = cell_set_shared(&facts->step->served, &part->served);
        if (part->mme == base->mme && shared < part->served.count) {
            buf_add_text(&out->seen, "; lacking ");
            cell_set_describe_rest(&part->served, &facts->step->served, shared, &out->seen);
            return false;
        }
    }
    return message->mme != base->mme;
}

CHECK_FUNCTION(check_back_to_mme)
{
    buf_add_text(&out->text, "It goes back to an MME that took part");
    add_mmes(facts->base, &out->expected);
    buf_add_text(&out->seen, facts->message->mme_name);
    return was_asked(facts->base, facts->base->parts.count, facts->message->mme);
}

/* Whether the further request came at once, and no MME got one twice. */
static bool is_fanned_out(const struct step_messages *step, const struct arrival *further)
{
    if (!further || further->time >= first_of(step)->time + SHORTEST_TIMER)
        return false;
    for (size_t i = 1; i < step->parts.count; i++)
        for (size_t before = 0; before < i; before++) {
            const struct arrival *part = step->parts.items[i], *other = step->parts.items[before];
            if (part->mme == other->mme && (!part->served.count || cell_set_shared(&part->served, &other->served)))
                return false;
        }
    return true;
}

CHECK_FUNCTION(check_once)
{
    const struct arrival *again = facts->step->needless;
    words_say(out, "What an MME has accepted is not sent again", "once");
    buf_printf(&out->seen, "%s%s", again ? "again: " : "once", again ? again->summary : "");
    out->fanned_out = is_fanned_out(facts->step, again);
    return !again;
}

CHECK_FUNCTION(check_single)
{
    const struct step_messages *step = facts->step;
    bool stops = facts->message->kind == ARRIVAL_STOP && facts->base;
    const cell_set *due = !facts->expected && stops ? &facts->base->cells : facts->expected;
    words_say(out, "The MME's answer draws no further request",
              due ? "one request for each cell" : "one request for each MME");
    cell_set so_far = {0};
    const struct arrival *further = NULL;
    for (size_t i = 1; !further && i < step->parts.count; i++) {
        const struct arrival *part = step->parts.items[i];
        cell_set_add(&so_far, &step->parts.items[i - 1]->served);
        /* The check `once` tells of a mere repeat. */
        if (part != step->needless && !arrival_is_more_of(part, due, &so_far) &&
            (was_asked(step, i, part->mme) || !part->cells.count))
            further = part;
    }
    vec_free(&so_far);
    if (further)
        buf_printf(&out->seen, "also %s", further->summary);
    else
        add_mmes(step, &out->seen);
    out->fanned_out = is_fanned_out(step, further);
    return !further;
}

CHECK_FUNCTION(check_picked_enb)
{
    const struct sbcap_message *message = &facts->message->message;
    cell_set enbs = places_of(facts, facts->picked, network_enb_key);
    bool named = sbcap_has_role(message, IE_GLOBAL_ENB_ID);
    bool good = named && key_list_has((struct key_list){enbs.items, enbs.count}, message->enb);
    words_say(out, "Global eNB ID names the eNB that the simulator reported",
              enbs.count ? key_text(enbs.items[0]).text : "");
    buf_add_text(&out->seen, named ? key_text(message->enb).text : "absent");
    /* The two names would be alike. */
    if (named && !good && enbs.count && enb_as_named(enbs.items[0]) == enb_as_named(message->enb)) {
        buf_printf(&out->expected, ", a %s id", enb_kind_name(enb_kind_of(enbs.items[0])));
        buf_printf(&out->seen, ", a %s id", enb_kind_name(enb_kind_of(message->enb)));
    }
    vec_free(&enbs);
    return good;
}
