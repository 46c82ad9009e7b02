/* The model CBC's life, its associations and its log. */
#include <stdio.h>

#include "model_state.h"
#include "sbcap/codec.h"
#include "unit.h"
#include "util/text.h"

const char *const behaviour_names[BEHAVIOURS + 1] = {
    [REFUSES_ALERTS] = "refuses-alerts",
    [REFUSES_CANCELS] = "refuses-cancels",
    [REFUSES_LATER_CANCELS] = "refuses-later-cancels",
    [REFUSES_DURING_OUTAGE] = "refuses-during-outage",
    [TAKES_COPIES] = "takes-copies",
    [IGNORES_EXPIRY] = "ignores-expiry",
    [SENDS_ELSEWHERE] = "sends-elsewhere",
    [DROPS_LATER_ALERTS] = "drops-later-alerts",
    [WRITES_OLDER_TEXT] = "writes-older-text",
    [DROPS_NON_ASCII] = "drops-non-ascii",
    [TAKES_BOX_OF_SHAPE] = "takes-box-of-shape",
    [SHRINKS_SHAPE] = "shrinks-shape",
    [GARBLES_SECOND_PAGE] = "garbles-second-page",
    [NOT_CONCURRENT] = "not-concurrent",
    [NO_INDICATIONS] = "no-indications",
    [TAIS_FOR_CELLS] = "tais-for-cells",
    [LONGER_PERIOD] = "longer-period",
    [SLOW_SECOND_LANGUAGE] = "slow-second-language",
    [SWAPS_COORDINATES] = "swaps-coordinates",
    [REUSES_FREED_CODES] = "reuses-freed-codes",
    [AVOIDS_ONCE_FAILED_CELLS] = "avoids-once-failed-cells",
    [WITHDRAWS] = "withdraws",
    [NEW_ALERT_STOPS_OLDER] = "new-alert-stops-older",
    [UPDATE_FLASHES_DRAFT] = "update-flashes-draft",
    [NO_TIMER] = "no-timer",
    [NEVER_FAILS_OVER] = "never-fails-over",
    [STOPS_AT_ONE_MME] = "stops-at-one-mme",
    [FAILS_OVER_CANCELLED] = "fails-over-cancelled",
    [FAILOVER_DROPS_CELLS] = "failover-drops-cells",
    [IGNORES_CAUSE] = "ignores-cause",
    [MISSES_WRITE_ANSWERS] = "misses-write-answers",
    [MISSES_STOP_ANSWERS] = "misses-stop-answers",
    [DROPS_STRAY_TAI] = "drops-stray-tai",
    [STOPS_ONE_TAI] = "stops-one-tai",
    [STOPS_OLD_AREA] = "stops-old-area",
    [STOPS_1000_CELLS] = "stops-1000-cells",
    [CANCEL_SKIPS_REDUCED] = "cancel-skips-reduced",
    [CANCEL_SKIPS_UNANSWERED] = "cancel-skips-unanswered",
    [CANCEL_SKIPS_RELOADED] = "cancel-skips-reloaded",
    [CANCEL_SKIPS_AFTER_LINK_LOSS] = "cancel-skips-after-link-loss",
    [IGNORES_SECOND_CANCEL] = "ignores-second-cancel",
    [FLAPS_ONCE_CANCELLED] = "flaps-once-cancelled",
    [COMES_BACK_SOON] = "comes-back-soon",
    [COMES_BACK_LATE] = "comes-back-late",
    [FAILURE_WRITES_EVERYWHERE] = "failure-writes-everywhere",
    [FAILURE_WRITES_FIRST_ALERT] = "failure-writes-first-alert",
    [FAILURE_STOPS_HEALTHY_CELLS] = "failure-stops-healthy-cells",
    [ENDLESS_RELOAD] = "endless-reload",
    [RELOADS_FULL_COUNT] = "reloads-full-count",
    [RELOADS_ONE_BROADCAST] = "reloads-one-broadcast",
    [RELOADS_NEW_SERIAL] = "reloads-new-serial",
    [RELOADS_FIRST_TEXT] = "reloads-first-text",
    [RELOADS_CANCELLED] = "reloads-cancelled",
    [RELOADS_CANCELLED_PART] = "reloads-cancelled-part",
    [RELOADS_EXPIRED] = "reloads-expired",
    [NEVER_RELOADS_NATIONWIDE] = "never-reloads-nationwide",
    [NEVER_REDIALS] = "never-redials",
    [FORGETS_ON_RESTART] = "forgets-on-restart",
    [CODES_FROM_ONE] = "codes-from-one",
    [CLEARS_ON_RESTART] = "clears-on-restart",
    [NEW_SERIAL_AFTER_LINK_LOSS] = "new-serial-after-link-loss",
    [READS_EMPTY_INDICATIONS] = "reads-empty-indications",
    [CANNOT_DECODE_LARGE] = "cannot-decode-large",
    [CRASHES_ON_LARGE] = "crashes-on-large",
    [CRASHES_ON_STOP_INDICATION] = "crashes-on-stop-indication",
    [HANGS_ON_STOP_INDICATION] = "hangs-on-stop-indication",
    [NAMES_NOTHING_IN_LOG] = "names-nothing-in-log",
    [NEVER_LOGS_UNANSWERED_STOP] = "never-logs-unanswered-stop",
    [NO_STATUS] = "no-status",
    [ALWAYS_ACTIVE] = "always-active",
    [ALWAYS_PARTIAL] = "always-partial",
    [ALWAYS_FAILED] = "always-failed",
    [FAILED_FOR_UNKNOWN_ID] = "failed-for-unknown-id",
    [ACTIVE_WHILE_PENDING] = "active-while-pending",
    [STOPPED_AFTER_REFUSAL] = "stopped-after-refusal",
    [STOPPED_AFTER_TIMER] = "stopped-after-timer",
    [ACTIVE_AFTER_LATE_ANSWER] = "active-after-late-answer",
    [ACTIVE_AFTER_FAILED_RELOAD] = "active-after-failed-reload",
    [NO_RAT_SELECTOR] = "no-rat-selector",
    [STOPS_WITHOUT_SELECTOR] = "stops-without-selector",
    [SETS_TEST_FLAG] = "sets-test-flag",
    [LTE_AREA_AT_IWF] = "lte-area-at-iwf",
    [NR_IES_AT_MME] = "nr-ies-at-mme",
    [SHAPES_WITHOUT_NR] = "shapes-without-nr",
    [READS_LTE_LISTS] = "reads-lte-lists",
    [TELLS_RESTARTS_BY_DUMMY] = "tells-restarts-by-dummy",
    [RELOADS_LONGEST_GNB_ID] = "reloads-longest-gnb-id",
    [NEEDS_BOTH_CORES] = "needs-both-cores",
    [STOPS_NR_AFTER_LTE] = "stops-nr-after-lte",
    [RETRIES_SAME_MME] = "retries-same-mme",
    [TAKES_MMES_IN_TURN] = "takes-mmes-in-turn",
    [SPLITS_BY_TAI] = "splits-by-tai",
    [SPLITS_BY_ENB] = "splits-by-enb",
    [SPLITS_IN_HALVES] = "splits-in-halves",
    [PACES] = "paces",
    [QUEUES] = "queues",
    [COUNTS_FROM_EXPIRY] = "counts-from-expiry",
    [GOES_BY_COVERAGE] = "goes-by-coverage",
    [STRAIGHTENS_QUOTES] = "straightens-quotes",
    [NEWEST_FIRST] = "newest-first",
    [REFUSES_BUSY_UPDATE] = "refuses-busy-update",
    [TIMING_FROM_PREPARE] = "timing-from-prepare",
    [STATUS_BY_IDENTIFIER] = "status-by-identifier",
    [ACTIVE_UNTIL_CANCELLED] = "active-until-cancelled",
    [SENDS_COORDINATES] = "sends-coordinates",
    [WRITES_BEFORE_STOPPING] = "writes-before-stopping",
    [UPDATES_UNDER_NEW_CODE] = "updates-under-new-code",
    [MOVES_BY_DIFFERENCE] = "moves-by-difference",
    [STOPS_TWICE] = "stops-twice",
    [RETRIES_REFUSED_STOP] = "retries-refused-stop",
    [STOPS_AT_EXPIRY] = "stops-at-expiry",
    [STOPS_UNANSWERED_WRITE] = "stops-unanswered-write",
    [STOPS_REFUSED_WRITE] = "stops-refused-write",
    [FAILED_AFTER_SILENCE] = "failed-after-silence",
    [SLOW_LINK] = "slow-link",
    [SLOW_REDIAL] = "slow-redial",
    [WAITS_FOR_ASSOCIATION] = "waits-for-association",
    [REWRITES_AFTER_LINK_LOSS] = "rewrites-after-link-loss",
    [RELOADS_THROUGH_OTHER_MME] = "reloads-through-other-mme",
    [RELOADS_AFTER_PAUSE] = "reloads-after-pause",
    [HOLDS_REPLY] = "holds-reply",
    [STATUS_LAGS] = "status-lags",
    [LOG_LAGS] = "log-lags",
};

struct cells cells_or(struct cells a, struct cells b)
{
    for (size_t i = 0; i < CELL_WORDS; i++)
        a.words[i] |= b.words[i];
    return a;
}

struct cells cells_and(struct cells a, struct cells b)
{
    for (size_t i = 0; i < CELL_WORDS; i++)
        a.words[i] &= b.words[i];
    return a;
}

struct cells cells_without(struct cells a, struct cells b)
{
    for (size_t i = 0; i < CELL_WORDS; i++)
        a.words[i] &= ~b.words[i];
    return a;
}

size_t cells_count(struct cells cells)
{
    size_t count = 0;
    for (size_t i = 0; i < CELL_WORDS; i++)
        count += __builtin_popcountll(cells.words[i]);
    return count;
}

void cells_add(struct cells *cells, uint32_t cell)
{
    if (cell < MODEL_CELLS)
        cells->words[cell / 64] |= UINT64_C(1) << cell % 64;
}

uint32_t cells_next(const struct cells *cells, uint32_t from)
{
    for (; from < MODEL_CELLS; from += 64 - from % 64) {
        uint64_t rest = cells->words[from / 64] >> from % 64;
        if (rest)
            return from + __builtin_ctzll(rest);
    }
    return NO_INDEX;
}

struct cells cells_first(struct cells cells, size_t count)
{
    struct cells first = {0};
    for (uint32_t cell = cells_next(&cells, 0); cell != NO_INDEX && count--; cell = cells_next(&cells, cell + 1))
        cells_add(&first, cell);
    return first;
}

tai_key model_tai(const struct model_cbc *cbc, uint32_t cell)
{
    return network_tai(cbc->network, &cbc->network->cells.items[cell]);
}

struct cells model_cells_in_tai(const struct model_cbc *cbc, tai_key tai)
{
    struct cells cells = {0};
    for (uint32_t cell = 0; cell < cbc->network->cells.count; cell++)
        if (model_tai(cbc, cell) == tai)
            cells_add(&cells, cell);
    return cells;
}

struct id_text message_name(const struct model_message *message)
{
    struct id_text name;
    snprintf(name.text, sizeof name.text, "%u/0x%04x", message->identifier, message->serial);
    return name;
}

void model_log(struct model_cbc *cbc, const char *format, ...)
{
    char line[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    bench_log(cbc->bench, cbc->does[LOG_LAGS] ? 3 * SECOND : 0, line);
}

void model_send(struct model_cbc *cbc, uint32_t mme, const struct sbcap_message *pdu)
{
    struct buf octets = {0};
    struct problem problem;
    if (!sbcap_encode(pdu, MNC_ORDER_S1AP, &octets, &problem))
        fail_msg("%s", problem.text);
    bench_send(cbc->bench, mme, buf_span(&octets));
    buf_free(&octets);
}

static sim_time redial_pause(const struct model_cbc *cbc)
{
    return cbc->does[SLOW_REDIAL] ? 3 * SECOND : 300 * MILLISECOND;
}

static void write_again(void *object)
{
    struct association *association = object;
    struct model_cbc *cbc = association->cbc;
    for (size_t i = 0, count = cbc->messages.count; association->usable != NEVER && i < count; i++) {
        struct model_message *message = cbc->messages.items[i];
        if (!message_is_live(message) || !message->met_link_loss)
            continue;
        message->met_link_loss = false;
        if (cbc->does[NEW_SERIAL_AFTER_LINK_LOSS]) {
            message = message_copy(message);
            message->serial = model_new_serial(cbc);
        }
        message_write(message, message->wanted);
    }
}

static void dial(void *object)
{
    struct association *association = object;
    struct model_cbc *cbc = association->cbc;
    if (!bench_associate(cbc->bench, association->mme)) {
        bench_after(cbc->bench, redial_pause(cbc), dial, association);
        return;
    }
    sim_time pause = cbc->does[SLOW_LINK] ? 200 * MILLISECOND : 0;
    association->usable = model_now(cbc) + pause;
    if (association->was_lost && (cbc->does[REWRITES_AFTER_LINK_LOSS] || cbc->does[NEW_SERIAL_AFTER_LINK_LOSS]))
        bench_after(cbc->bench, pause + 2 * MILLISECOND, write_again, association);
}

static void lose_association(void *context, uint32_t mme, bool orderly)
{
    (void)orderly;
    struct model_cbc *cbc = context;
    struct association *association = &cbc->associations[mme];
    association->usable = NEVER;
    association->was_lost = true;
    for (size_t i = 0; i < cbc->messages.count; i++)
        cbc->messages.items[i]->met_link_loss = true;
    for (size_t i = 0; i < cbc->requests.count; i++)
        cbc->requests.items[i]->answers_due[mme] = 0;
    model_log(cbc, "lost the association with %s", cbc->setup->mmes[mme].name);
    if (!cbc->does[NEVER_REDIALS])
        bench_after(cbc->bench, redial_pause(cbc), dial, association);
}

static void clear_air(void *context)
{
    struct model_cbc *cbc = context;
    for (size_t i = 0; i < cbc->messages.count; i++) {
        cbc->messages.items[i]->wanted = (struct cells){0};
        message_stop(cbc->messages.items[i], cbc->messages.items[i]->written);
    }
}

/* What was under way is lost. */
static void start(void *context)
{
    struct model_cbc *cbc = context;
    if (cbc->does[FORGETS_ON_RESTART])
        cbc->alerts.count = cbc->messages.count = 0;
    if (cbc->does[CODES_FROM_ONE])
        cbc->codes = 0;
    if (cbc->does[CLEARS_ON_RESTART])
        bench_after(cbc->bench, 100 * MILLISECOND, clear_air, cbc);
    for (size_t i = 0; i < cbc->alerts.count; i++)
        cbc->alerts.items[i]->queued = 0;
    cbc->requests.count = 0;
    cbc->reply_held = NULL;
    json_array_clear(cbc->queue);
    for (uint32_t mme = 0; mme < cbc->setup->mme_count; mme++) {
        struct association *association = &cbc->associations[mme];
        *association = (struct association){.cbc = cbc, .mme = mme, .usable = NEVER};
        for (uint32_t cell = 0; cell < cbc->network->cells.count; cell++)
            if (mme_serves_ta(&cbc->setup->mmes[mme], cbc->network, cbc->network->cells.items[cell].ta))
                cells_add(&association->cells, cell);
        bench_after(cbc->bench, 0, dial, association);
    }
}

static void model_free(void *context)
{
    struct model_cbc *cbc = context;
    vec_free(&cbc->alerts);
    vec_free(&cbc->messages);
    vec_free(&cbc->requests);
    json_decref(cbc->queue);
    arena_free(&cbc->arena);
    free(cbc);
}

void model_cbc_attach(struct suite_bench *bench, const char *behaviours)
{
    struct model_cbc *cbc = xcalloc(1, sizeof *cbc);
    cbc->bench = bench;
    cbc->setup = bench_setup(bench);
    cbc->network = &cbc->setup->network;
    cbc->queue = json_array();
    assert_true(cbc->network->cells.count <= MODEL_CELLS);
    json_t *names = json_array();
    add_words(behaviours ? behaviours : "", names);
    EACH_ITEM (name, names) {
        int behaviour = text_index(text_of(name), behaviour_names);
        if (behaviour < 0)
            fail_msg("the model CBC has no behaviour \"%s\"", text_of(name));
        else
            cbc->does[behaviour] = true;
    }
    json_decref(names);
    bench_attach(bench, &(struct bench_cbc){cbc, start, model_act, model_receive, lose_association, model_free});
}
