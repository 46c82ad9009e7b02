/* Asks for the status of a driven run's alerts, for the case's checks and for the ledger at once. */
#include "runs/driven_states.h"
#include "runs/episode.h"

/* A CBC that has one alert to an identifier may know them by that, and would answer for the later one. */
static bool has_lost_its_identifier(const struct driven *driven, const struct cbe_alert *alert)
{
    if (cbc_can(driven->capabilities, CAN_SAME_IDENTIFIER))
        return false;
    for (const struct cbe_alert *next = alert + 1; next < driven->alerts + PLAIN_ALERT; next++)
        if (cbe_alert_was_sent(next) && next->last.infos.items[0].identifier == alert->last.infos.items[0].identifier)
            return true;
    return false;
}

/* A word that the CBC gives whatever happens says nothing of this alert. */
static void judge_by_ledger(struct driven *driven, sim_time now, const struct cbe_alert *alert,
                            const struct alert_standing *standing)
{
    const struct suite_knowledge *known = &driven->cbc->known;
    unsigned said = 1U << driven->query.said & ALL_STATES;
    bool allowed = said & standing->states, plain = alert == &driven->alerts[PLAIN_ALERT];
    if (!said || standing->wrong || has_lost_its_identifier(driven, alert) ||
        (said & known->unknown && (allowed || plain || said & known->untrue)))
        return;
    driven->run->driven.always.unchecked[ALWAYS_STATUS] = NULL;
    if (allowed)
        return;
    sequence_blame(&driven->run->sequence, always_ids[ALWAYS_STATUS]);
    driven->status_untrue |= 1U << (alert - driven->alerts);
    struct buf expected = {0}, seen = {0};
    status_describe_states(standing->states, &expected);
    status_describe_reply(&driven->query, driven->cbe, &seen);
    ledger_report_status(driven->cbc->ledger, now, alert->last.id, buf_text(&expected), buf_text(&seen));
    buf_free(&expected);
    buf_free(&seen);
}

bool driven_has_status(struct driven *driven, sim_time now, struct cbe_alert *alert, unsigned states)
{
    struct suite_knowledge *known = &driven->cbc->known;
    struct alert_standing standing = driven_standing(driven, now, alert);
    bool cancelled = !alert->last.rest.count || (standing.may_have_run_out && !standing.on_air);
    unsigned awaited = !states ? standing.states | known->untrue | (cancelled && known->forgets ? 1U << STATES : 0)
                       : states & standing.states && !standing.wrong ? states & standing.states
                                                                     : states;
    if (!driven->query.alert) {
        status_begin(&driven->query, driven->cbe, now, alert);
        driven->may_retry = driven->events.restarted;
    }
    if (!status_is_final(&driven->query, driven->cbe, now, awaited, &driven->wake))
        return false;
    driven->query.alert = NULL;
    driven->status_checked |= 1U << (alert - driven->alerts);
    known->forgets |= cancelled && driven->query.said == STATES && driven->cbe->reply_kind != REPLY_BROKEN;
    driven->events.status_failed |=
        driven->cbe->reply_kind == REPLY_BROKEN || (driven->cbe->reply_kind == REPLY_REFUSED && (states || !cancelled));
    struct buf said = {0};
    status_describe_reply(&driven->query, driven->cbe, &said);
    sequence_add(&driven->run->sequence, now, "status", buf_text(&said));
    buf_free(&said);
    judge_by_ledger(driven, now, alert, &standing);
    return true;
}

/* Each untrue status takes the CBC's whole patience. */
static bool has_seen_enough(struct driven *driven)
{
    return driven->run->episode.given && !driven->query.alert &&
           (ledger_has_violations(driven->cbc->ledger) || episode_ends_at_failure(driven->run));
}

bool driven_waits_for_statuses(struct driven *driven, sim_time now)
{
    for (size_t i = 0; driven->capabilities->has_status && i < PLAIN_ALERT && !has_seen_enough(driven); i++) {
        struct cbe_alert *alert = &driven->alerts[i];
        bool moot = !cbe_alert_was_sent(alert) || alert->refused || driven->status_checked >> i & 1 ||
                    driven->events.status_failed || driven->cbc->ended || has_lost_its_identifier(driven, alert) ||
                    driven_standing(driven, now, alert).wrong;
        if ((!moot || driven->query.alert == alert) && !driven_has_status(driven, now, alert, 0))
            return true;
    }
    return false;
}

static unsigned true_states(const struct alert_standing *standing, unsigned choices)
{
    unsigned states = choices & ALL_STATES, reduced = 1U << (standing->on_air ? STATE_PARTIAL : STATE_FAILED);
    if (choices >> STATE_NOT_STOPPED & 1)
        states |= ALL_BUT_STOPPED;
    if (choices >> STATE_REDUCED & 1)
        states |= reduced;
    if (choices >> STATE_TRUTHFUL & 1)
        states |= standing->on_air ? 1U << STATE_ACTIVE : 1U << STATE_FAILED | 1U << STATE_UNCERTAIN;
    if (standing->withdrawn && !standing->wrong)
        states &= ~(1U << STATE_ACTIVE | (standing->on_air ? 0 : 1U << STATE_PARTIAL));
    return states ? states : reduced;
}

/* Why the word that was said cannot show what the check asks for; or NULL. */
static const char *find_doubt(const struct driven *driven, const struct cbe_alert *alert,
                              const struct evidence *evidence, bool run_out)
{
    const struct suite_knowledge *known = &driven->cbc->known;
    enum state said = driven->query.said;
    if (has_lost_its_identifier(driven, alert))
        return "a later alert has its identifier";
    if (evidence->result != RESULT_PASS)
        return run_out && said == STATE_STOPPED ? "the alert had run out" : NULL;
    if (known->unknown >> said & 1)
        return "it also said that of an alert that was never submitted";
    if (known->untrue >> said & 1 && evidence->id && plan_is_point(&driven->run->plan, evidence->id))
        return "it also said that of the plain alert, when it was not so";
    return NULL;
}

bool driven_settle_status(struct driven *driven, sim_time now, struct cbe_alert *alert, struct evidence *evidence)
{
    struct alert_standing standing = driven_standing(driven, now, alert);
    unsigned states = true_states(&standing, evidence->choices);
    /* The case's fault is on one radio, and the ledger judges what the other makes of that. */
    if (driven->bound.spills && states >> STATE_FAILED & 1)
        states |= standing.states & 1U << STATE_PARTIAL;
    bool run_out = standing.may_have_run_out && !standing.on_air;
    if (!driven_has_status(driven, now, alert, states | (run_out ? 1U << STATE_STOPPED : 0)))
        return false;
    status_settle(&driven->query, driven->cbe, states, evidence);
    const char *doubt = find_doubt(driven, alert, evidence, run_out);
    if (doubt) {
        evidence->result = RESULT_UNCHECKED;
        buf_printf(&evidence->seen, "; but %s", doubt);
    }
    if (evidence->result == RESULT_FAIL)
        sequence_blame(&driven->run->sequence, evidence->id);
    return true;
}
