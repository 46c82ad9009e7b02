/* The model CBC's writes and stops: their PDUs, their timer, failing over, and their answers. */
#include "cbs/content.h"
#include "cbs/identity.h"
#include "model_state.h"
#include "unit.h"

static const char *verb_of(const struct model_request *request)
{
    return request->stop ? "stop" : "write";
}

/* PDUs. */

static uint64_t bit_if(bool condition, enum sbcap_ie ie)
{
    return condition ? IE_BIT(ie) : 0;
}

static void add_area(const struct model_request *request, struct sbcap_message *pdu, struct arena *arena)
{
    const struct model_cbc *cbc = request->message->cbc;
    size_t count = cells_count(request->cells), at = 0;
    uint64_t *cells = arena_alloc(arena, count, sizeof *cells), *tais = arena_alloc(arena, count, sizeof *tais);
    for (uint32_t cell = cells_next(&request->cells, 0); cell != NO_INDEX;
         cell = cells_next(&request->cells, cell + 1)) {
        cells[at] = cbc->network->cells.items[cell].key;
        tais[at++] = model_tai(cbc, cell);
    }
    pdu->tais = (struct key_list){tais, keys_sort(tais, count)};
    pdu->area = cbc->does[TAIS_FOR_CELLS] ? (struct sbcap_area){AREA_TAIS, pdu->tais}
                                          : (struct sbcap_area){AREA_CELLS, {cells, count}};
    if (request->stop && cbc->does[STOPS_ONE_TAI])
        pdu->tais.count = 1;
    bool drops_cells = cbc->does[FAILOVER_DROPS_CELLS] && !request->stop && request->tries > 1;
    if (pdu->radio == RADIO_NR && cbc->does[LTE_AREA_AT_IWF]) {
        static const cell_key cell = 1;
        pdu->other_places.area = (struct sbcap_area){AREA_CELLS, {&cell, 1}};
        pdu->present |= IE_BIT(IE_WARNING_AREA_LIST);
        return;
    }
    sbcap_add_role(pdu, IE_LIST_OF_TAIS);
    if (!drops_cells && !(pdu->radio == RADIO_NR && pdu->area.form == AREA_TAIS && pdu->area.list.count > 1))
        sbcap_add_role(pdu, IE_WARNING_AREA_LIST);
}

static void add_warning(const struct model_request *request, struct sbcap_message *pdu, struct arena *arena)
{
    const struct model_message *message = request->message;
    const bool *does = message->cbc->does;
    struct buf content = {0};
    struct problem problem;
    int scheme = message->ucs2 ? cbs_scheme_for(true, message->language) : CBS_NO_SCHEME;
    if (!cbs_write(message->text, message->language, &scheme, &content, &problem))
        fail_msg("%s", problem.text);
    if (does[GARBLES_SECOND_PAGE] && content.len > 2 * CBS_PAGE_OCTETS)
        content.data[CBS_PAGE_OCTETS + 9] ^= 1;
    bool etws = cbs_identifier_of(message->identifier).etws, extended = message->period > SBCAP_LONGEST_PERIOD;
    pdu->data_coding_scheme = scheme;
    pdu->content = (struct span){arena_copy(arena, content.data, content.len), content.len};
    pdu->coordinates = message->coordinates;
    pdu->repetition_period = extended ? SBCAP_LONGEST_PERIOD : message->period;
    pdu->extended_repetition_period = message->period;
    pdu->broadcasts_requested = request->count;
    pdu->enb = pdu->radio == RADIO_NR && does[RELOADS_LONGEST_GNB_ID] ? enb_as_named(request->enb) : request->enb;
    if (etws)
        pdu->warning_type =
            cbs_warning_type_octets((struct cbs_warning_type){message->identifier - CBS_FIRST_ETWS, true, true});
    pdu->present |= IE_BIT(IE_REPETITION_PERIOD) | IE_BIT(IE_NUMBER_OF_BROADCASTS_REQUESTED) |
                    IE_BIT(IE_DATA_CODING_SCHEME) | IE_BIT(IE_WARNING_MESSAGE_CONTENT) |
                    bit_if(extended, IE_EXTENDED_REPETITION_PERIOD) | bit_if(etws, IE_WARNING_TYPE) |
                    bit_if(!etws && !does[NOT_CONCURRENT], IE_CONCURRENT_WARNING_MESSAGE_INDICATOR) |
                    bit_if(message->write_indication, IE_SEND_WRITE_REPLACE_WARNING_INDICATION) |
                    bit_if(request->enb, sbcap_ie_on(pdu->radio, pdu->type, IE_GLOBAL_ENB_ID)) |
                    bit_if(does[SETS_TEST_FLAG] && pdu->radio == RADIO_NR, IE_TEST_FLAG_5GS) |
                    bit_if(message->coordinates.len, IE_WARNING_AREA_COORDINATES);
    buf_free(&content);
}

static void send_pdu(const struct model_request *request)
{
    const struct model_message *message = request->message;
    struct arena arena = {0};
    struct sbcap_message pdu = {.type = request->stop ? SBCAP_STOP_REQUEST : SBCAP_WRITE_REQUEST,
                                .present = IE_BIT(IE_MESSAGE_IDENTIFIER) | IE_BIT(IE_SERIAL_NUMBER),
                                .message_identifier = message->identifier,
                                .serial_number = message->serial,
                                .radio = message->cbc->setup->mmes[request->mme].radio};
    const bool *does = message->cbc->does;
    pdu.present |=
        bit_if(pdu.radio == RADIO_NR && !does[NO_RAT_SELECTOR] && !(request->stop && does[STOPS_WITHOUT_SELECTOR]),
               IE_RAT_SELECTOR_5GS);
    if (!request->names_no_area)
        add_area(request, &pdu, &arena);
    if (request->stop)
        pdu.present |= bit_if(message->stop_indication, IE_SEND_STOP_WARNING_INDICATION) |
                       bit_if(request->stop_all, IE_STOP_ALL_INDICATOR);
    else
        add_warning(request, &pdu, &arena);
    model_send(message->cbc, request->mme, &pdu);
    if (pdu.radio == RADIO_NR && does[NR_IES_AT_MME])
        model_send(message->cbc, 0, &pdu);
    arena_free(&arena);
}

/* A request's course. */

bool message_is_waiting(const struct model_message *message)
{
    const struct model_cbc *cbc = message->cbc;
    for (size_t i = 0; i < cbc->requests.count; i++)
        if (cbc->requests.items[i]->message == message && cbc->requests.items[i]->state != REQUEST_OVER)
            return true;
    return false;
}

void message_release_successor(struct model_message *message)
{
    struct model_message *successor = message->successor;
    if (successor && !message_is_waiting(message)) {
        message->successor = NULL;
        successor->held_back = false;
        message_write(successor, successor->wanted);
    }
}

static void finish(struct model_request *request)
{
    request->state = REQUEST_OVER;
    message_release_successor(request->message);
    model_release_reply(request->message->cbc);
}

static void give_up(struct model_request *request)
{
    struct model_message *message = request->message;
    struct model_cbc *cbc = message->cbc;
    if (!request->tries)
        model_log(cbc, "no MME is up for %s", message_name(message).text);
    else
        message->unanswered = cells_or(message->unanswered, request->cells);
    if (request->stop && cbc->does[STOPPED_AFTER_REFUSAL])
        message->written = cells_without(message->written, request->cells);
    if (!request->stop && request->tries && cbc->does[STOPS_UNANSWERED_WRITE]) {
        message->given_up = true;
        message_stop(message, request->cells);
    }
    finish(request);
}

/* An associated MME of the pool that has a try left, or NO_INDEX. */
static uint32_t choose_mme(const struct model_request *request)
{
    const struct model_cbc *cbc = request->message->cbc;
    if (request->tries && (cbc->does[NEVER_FAILS_OVER] || (request->stop && cbc->does[STOPS_AT_ONE_MME])))
        return NO_INDEX;
    for (uint32_t i = 0; i < BENCH_MMES; i++) {
        uint32_t mme = (request->first + i) % BENCH_MMES;
        if (request->pool >> mme & 1 && cbc->associations[mme].usable <= model_now(cbc) &&
            request->tries_of[mme] <= cbc->does[RETRIES_SAME_MME])
            return mme;
    }
    return NO_INDEX;
}

/* Leaves a write only the cells in which it is still wanted. False if there are none. */
static bool is_still_due(struct model_request *request)
{
    const struct model_message *message = request->message;
    const bool *does = message->cbc->does;
    if (request->stop || (request->tries && does[FAILS_OVER_CANCELLED]))
        return true;
    struct cells wanted = cells_and(request->cells, message->wanted);
    request->names_no_area &= cells_count(wanted) == cells_count(request->cells);
    request->cells = wanted;
    return cells_count(wanted) && !message->given_up && (!message_has_expired(message) || does[RELOADS_EXPIRED]);
}

static uint32_t count_to_ask_for(const struct model_request *request)
{
    const struct model_message *message = request->message;
    const bool *does = message->cbc->does;
    if (request->enb && does[ENDLESS_RELOAD])
        return 0;
    if (request->enb && does[RELOADS_ONE_BROADCAST])
        return 1;
    if (request->enb && (does[RELOADS_FULL_COUNT] || message_has_expired(message)))
        return message->count;
    return message_remaining(message);
}

/* An answer names only the identifier and the serial, so an MME gets one write and one stop of those at a time. */
static bool is_mme_busy(const struct model_request *request, uint32_t mme)
{
    const struct model_cbc *cbc = request->message->cbc;
    for (size_t i = 0; i < cbc->requests.count; i++) {
        const struct model_request *other = cbc->requests.items[i];
        if (other->state == REQUEST_SENT && other != request && other->mme == mme && other->stop == request->stop &&
            other->message->identifier == request->message->identifier &&
            other->message->serial == request->message->serial)
            return true;
    }
    return false;
}

static void on_timer(void *object);

static void try_next(void *object)
{
    struct model_request *request = object;
    struct model_message *message = request->message;
    struct model_cbc *cbc = message->cbc;
    if (request->state == REQUEST_OVER)
        return;
    if (!is_still_due(request)) {
        finish(request);
        return;
    }
    uint32_t mme = choose_mme(request);
    if (mme == NO_INDEX && !request->tries && cbc->does[WAITS_FOR_ASSOCIATION]) {
        bench_after(cbc->bench, 100 * MILLISECOND, try_next, request);
        return;
    }
    if (mme == NO_INDEX) {
        give_up(request);
        return;
    }
    if (is_mme_busy(request, mme)) {
        request->state = REQUEST_UNSENT;
        bench_after(cbc->bench, 10 * MILLISECOND, try_next, request);
        return;
    }
    /* A retry has the same octets as the first try. */
    if (!request->tries)
        request->count = count_to_ask_for(request);
    if (!request->stop)
        message->written = cells_or(message->written, request->cells);
    request->state = REQUEST_SENT;
    request->mme = mme;
    request->tries++;
    request->tries_of[mme]++;
    request->answers_due[mme]++;
    send_pdu(request);
    if (!cbc->does[NO_TIMER])
        bench_after(cbc->bench, RESPONSE_TIMER, on_timer, request);
}

static void on_timer(void *object)
{
    struct model_request *request = object;
    struct model_cbc *cbc = request->message->cbc;
    if (request->stop && cbc->does[STOPPED_AFTER_TIMER])
        request->message->false_status = "stopped";
    if (request->state != REQUEST_SENT)
        return;
    if (!request->stop || !cbc->does[NEVER_LOGS_UNANSWERED_STOP])
        model_log(cbc, "%s did not answer the %s of %s", cbc->setup->mmes[request->mme].name, verb_of(request),
                  message_name(request->message).text);
    try_next(request);
}

static void begin(struct model_request like, sim_time delay)
{
    struct model_cbc *cbc = like.message->cbc;
    struct model_request *request = arena_copy(&cbc->arena, &like, sizeof like);
    vec_push(&cbc->requests, request);
    if (cbc->does[TAKES_MMES_IN_TURN])
        request->first = cbc->turn++ % 2;
    if (cbc->does[PACES]) {
        sim_time now = model_now(cbc);
        delay = cbc->next_request > now + delay ? cbc->next_request - now : delay;
        cbc->next_request = now + delay + 150 * MILLISECOND;
    }
    if (delay)
        bench_after(cbc->bench, delay, try_next, request);
    else
        try_next(request);
}

static unsigned pool_of(const struct model_cbc *cbc, uint32_t cell)
{
    unsigned pool = 0;
    for (uint32_t mme = 0; mme < cbc->setup->mme_count; mme++)
        pool |= (unsigned)(cells_next(&cbc->associations[mme].cells, cell) == cell) << mme;
    return pool;
}

/* Those of the cells that go into one request with the first. */
static struct cells next_part(const struct model_cbc *cbc, const struct cells *cells, size_t most)
{
    struct cells part = {0};
    uint32_t first = cells_next(cells, 0);
    const struct cell *all = cbc->network->cells.items;
    for (uint32_t cell = cells_next(cells, 0); cell != NO_INDEX; cell = cells_next(cells, cell + 1))
        if (all[cell].ta == all[first].ta
                ? !cbc->does[SPLITS_BY_ENB] || all[cell].enb == all[first].enb
                : !cbc->does[SPLITS_BY_ENB] && !cbc->does[SPLITS_BY_TAI] && pool_of(cbc, cell) == pool_of(cbc, first))
            cells_add(&part, cell);
    return cells_first(part, most);
}

static struct cells cells_on(const struct model_cbc *cbc, struct cells cells, enum radio radio)
{
    struct cells on_radio = {0};
    for (uint32_t mme = 0; mme < cbc->setup->mme_count; mme++)
        if (cbc->setup->mmes[mme].radio == radio)
            on_radio = cells_or(on_radio, cbc->associations[mme].cells);
    return cells_and(cells, on_radio);
}

static bool has_way_to_all(const struct model_cbc *cbc, struct cells cells)
{
    for (uint32_t mme = 0; mme < cbc->setup->mme_count; mme++)
        if (cbc->associations[mme].usable <= model_now(cbc))
            cells = cells_without(cells, cbc->associations[mme].cells);
    return !cells_count(cells);
}

void model_request(struct model_request like)
{
    struct model_cbc *cbc = like.message->cbc;
    if (cbc->does[NEEDS_BOTH_CORES] && !has_way_to_all(cbc, like.cells))
        return;
    if (cbc->does[STOPS_NR_AFTER_LTE] && like.stop && cells_count(cells_on(cbc, like.cells, RADIO_LTE))) {
        like.message->stop_to_follow = cells_on(cbc, like.cells, RADIO_NR);
        like.cells = cells_on(cbc, like.cells, RADIO_LTE);
    }
    struct cells left = like.cells;
    size_t count = cells_count(left);
    like.names_no_area = like.message->everywhere && count == cbc->network->cells.count;
    for (uint32_t mme = 0; like.names_no_area && mme < cbc->setup->mme_count; mme++) {
        like.cells = cbc->associations[mme].cells;
        like.pool = 1U << mme;
        begin(like, 0);
    }
    while (!like.names_no_area && cells_count(left)) {
        like.cells = next_part(cbc, &left, cbc->does[SPLITS_IN_HALVES] && !like.enb ? (count + 1) / 2 : count);
        like.pool = pool_of(cbc, cells_next(&left, 0));
        left = cells_without(left, like.cells);
        begin(like, like.enb && cbc->does[RELOADS_AFTER_PAUSE] ? 2 * SECOND : 0);
    }
}

void message_write(struct model_message *message, struct cells cells)
{
    model_request((struct model_request){.message = message, .cells = cells});
}

void message_stop(struct model_message *message, struct cells cells)
{
    model_request((struct model_request){.message = message, .stop = true, .cells = cells});
}

/* Answers. */

/* An answer names only the identifier and the serial. It is taken for the oldest request that waits for that MME, or
 * else for one whose timer has run out. */
static struct model_request *find_request(const struct model_cbc *cbc, uint32_t mme, const struct sbcap_message *answer)
{
    struct model_request *overdue = NULL;
    for (size_t i = 0; i < cbc->requests.count; i++) {
        struct model_request *request = cbc->requests.items[i];
        if (!request->answers_due[mme] || request->stop != (answer->type == SBCAP_STOP_RESPONSE) ||
            request->message->identifier != answer->message_identifier ||
            request->message->serial != answer->serial_number)
            continue;
        if (request->state == REQUEST_SENT && request->mme == mme)
            return request;
        overdue = overdue && !overdue->answered ? overdue : request;
    }
    return overdue;
}

static void take_write_answer(struct model_request *request, bool accepted)
{
    struct model_message *message = request->message;
    const bool *does = message->cbc->does;
    if (accepted || (request->enb && does[ACTIVE_AFTER_FAILED_RELOAD]))
        message->accepted = cells_or(message->accepted, cells_and(request->cells, message->written));
    else if (request->tries == 1 && !request->names_no_area && !does[STOPS_REFUSED_WRITE])
        message->written = cells_without(message->written, cells_without(request->cells, message->accepted));
    if (accepted && !cells_count(message->wanted) && does[ACTIVE_AFTER_LATE_ANSWER])
        message->false_status = "active";
    if (does[WITHDRAWS])
        message_stop(message, request->cells);
}

static void take_stop_answer(struct model_request *request, bool accepted)
{
    struct model_message *message = request->message;
    const bool *does = message->cbc->does;
    if (accepted || does[STOPPED_AFTER_REFUSAL]) {
        message->written = cells_without(message->written, request->cells);
        /* Only a flaw stops a message that is live in those cells, and such a CBC does not know that it has. */
        struct cells ended = message->given_up ? request->cells : cells_without(request->cells, message->wanted);
        message->accepted = cells_without(message->accepted, ended);
        struct cells next = message->stop_to_follow;
        message->stop_to_follow = (struct cells){0};
        if (cells_count(next))
            message_stop(message, next);
    } else if (does[RETRIES_REFUSED_STOP] && !request->repeated) {
        begin((struct model_request){.message = message,
                                     .stop = true,
                                     .stop_all = request->stop_all,
                                     .cells = request->cells,
                                     .names_no_area = request->names_no_area,
                                     .pool = request->pool,
                                     .repeated = true},
              300 * MILLISECOND);
    }
}

void model_take_answer(struct model_cbc *cbc, uint32_t mme, const struct sbcap_message *answer)
{
    struct model_request *request = find_request(cbc, mme, answer);
    if (!request || cbc->does[request->stop ? MISSES_STOP_ANSWERS : MISSES_WRITE_ANSWERS])
        return;
    struct model_message *message = request->message;
    const char *name = cbc->setup->mmes[mme].name;
    request->answers_due[mme]--;
    if (request->state != REQUEST_SENT || request->mme != mme)
        model_log(cbc, "%s answered late for %s", name, message_name(message).text);
    if (request->answered)
        return;
    request->answered = true;
    bool accepted = answer->cause == CAUSE_MESSAGE_ACCEPTED || cbc->does[IGNORES_CAUSE];
    if (!accepted)
        model_log(cbc, "%s refused the %s of %s: cause %u", name, verb_of(request), message_name(message).text,
                  answer->cause);
    for (size_t i = 0; i < answer->unknown_tais.count; i++) {
        tai_key tai = answer->unknown_tais.keys[i];
        model_log(cbc, "%s does not know TAI %s", name,
                  cbc->does[NAMES_NOTHING_IN_LOG] ? "(one of them)" : key_text(tai).text);
        message->lost = cells_or(message->lost, model_cells_in_tai(cbc, tai));
    }
    message->unanswered = cells_without(message->unanswered, request->cells);
    if (request->stop)
        take_stop_answer(request, accepted);
    else
        take_write_answer(request, accepted);
    finish(request);
}
