/* The states of a driven run before its case: the CBC's associations, and the plain alert on which its evidence is
 * tried. */
#include "runs/driven_states.h"

/* A CBC's retries make the plain alert last up to this many of its timers. */
enum { MOST_TIMERS = 10 };

static bool has_streams(const struct driven *driven)
{
    return driven->capabilities->has_stream[SOURCE_LOG] || driven->capabilities->has_stream[SOURCE_ALARMS];
}

/* A CBC that misses every answer, or misreads every indication, logs and believes the same as one that meets a fault.
 * So the first fault case has a plain alert of its own, which asks for an indication and outlasts the CBC's timer. */
static bool must_probe(const struct driven *driven)
{
    return !driven->cbc->known.probed && driven->run->plan.fault &&
           (driven->capabilities->has_status || has_streams(driven));
}

/* When the timer of the plain alert's last request has run out, and its line has been read. */
static sim_time end_of_timer(const struct driven *driven)
{
    sim_time timer = driven->capabilities->timer;
    return earlier(later(driven->entered, driven->cbc->last_heard), driven->entered + MOST_TIMERS * timer) + timer +
           TIME_TO_REACT;
}

/* For the lines that the CBC may still owe of that evidence, or with NULL of any. A CBC that keeps drawing refusals
 * always owes some, so the wait is no longer than one fault's can be. */
static bool waits_for_late_lines(struct driven *driven, sim_time now, const evidence_vec *evidence)
{
    sim_time longest = 2 * driven->capabilities->timer + driven->capabilities->patience + TIME_TO_REACT;
    return driven_waits(driven, now,
                        earlier(log_evidence_owed_until(&driven->cbc->logs, evidence), driven->entered + longest));
}

/* Gives the run up if the CBC does not come. */
static bool waits_for_cbc(struct driven *driven, sim_time now)
{
    bool any;
    if (driven_waits_for_associations(driven, now, &any))
        return true;
    if (driven->cbc->ended)
        run_give_up(driven->run, "Nothing was sent, since the CBC is not running: %s", driven->cbc->ended);
    else if (!any)
        run_give_up(driven->run, "The CBC did not associate with an MME within %s, so nothing was sent.",
                    duration_text(driven->capabilities->redial).text);
    return false;
}

/* For the reply to a restart, a reset or a preparation. One that fails gives the run up. */
static bool waits_for_reply(struct driven *driven, const char *failure)
{
    if (cbe_answered(driven->cbe) && driven->cbe->reply_kind != REPLY_TAKEN) {
        struct buf why = {0};
        driven_quote_reply(driven, failure, &why);
        run_give_up(driven->run, "%s", buf_text(&why));
        buf_free(&why);
    }
    return driven->cbe->call == CALL_WAITING;
}

void enter_restarting(struct driven *driven, sim_time now)
{
    struct tested_cbc *cbc = driven->cbc;
    if (!cbc->needs_restart)
        return;
    driven->lines_tried = cbc->known.lines_tried;
    cbc->needs_restart = cbc->known.vetted = cbc->known.gone = false;
    if (!driven->capabilities->restarts) {
        driven->cbe->host.revive(driven->cbe->host.context, true);
        return;
    }
    tested_cbc_expect_restart(cbc);
    driven_send_about_case(driven, now, VERB_RESTART);
}

enum driven_state on_restarting(struct driven *driven, sim_time now)
{
    (void)now;
    if (waits_for_reply(driven, "The command failed to restart the CBC"))
        return STAY;
    if (driven->run->untried)
        driven->cbc->last_stale_link = 0;
    return ASSOCIATING;
}

void enter_associating(struct driven *driven, sim_time now)
{
    (void)now;
    driven->cbe->host.revive(driven->cbe->host.context, false);
}

enum driven_state on_associating(struct driven *driven, sim_time now)
{
    struct run *run = driven->run;
    struct problem problem;
    if (waits_for_cbc(driven, now))
        return STAY;
    EACH_RADIO (radio, run->plan.radio)
        if (covers(driven->cbc->radios, radio) && !setup_has_radio(sim_setup(run->sim), driven->cbc->mmes, radio))
            run_give_up(run, "The CBC has not associated with an %s, so nothing was sent.", mme_noun(radio));
    if (run->untried)
        return CLOSING;
    if (!bind_case(&driven->cbc->binding, driven->test_case, driven->iteration, run->expect, &run->plan, &driven->bound,
                   &problem))
        run->inapplicable = xstrdup(problem_describe(&problem));
    run_take_plan(run);
    return RESETTING;
}

void enter_resetting(struct driven *driven, sim_time now)
{
    if (!driven->capabilities->resets || !driven->cbc->used)
        return;
    driven->cbc->used = false;
    ledger_forget_serials(driven->cbc->ledger);
    driven_send_about_case(driven, now, VERB_RESET);
}

/* That one radio's alerts come to mmesim does not show that the other's stay off a live network. */
static void vet_each_radio(struct driven *driven)
{
    struct suite_knowledge *known = &driven->cbc->known;
    EACH_RADIO (radio, driven->bound.radios) {
        if (!known->vetted || known->reached[radio])
            continue;
        known->vetted = false;
        driven->lines_tried = !must_probe(driven);
    }
}

enum driven_state on_resetting(struct driven *driven, sim_time now)
{
    if (waits_for_reply(driven, "The command failed to reset the CBC") ||
        (driven->capabilities->resets && !driven->run->untried && waits_for_cbc(driven, now)))
        return STAY;
    log_evidence_listen(&driven->cbc->logs);
    vet_each_radio(driven);
    return !driven->cbc->known.vetted || must_probe(driven) ? ASKING_FOR_UNKNOWN : PREPARING;
}

/* Before the suite's first alert, since some CBCs know an alert only by its identifier. */
void enter_asking_for_unknown(struct driven *driven, sim_time now)
{
    struct cbe_alert *unknown = &driven->alerts[PLAIN_ALERT];
    if (!driven->capabilities->has_status || driven->cbc->known.vetted || driven->cbc->known.asked_for_unknown)
        return;
    unknown->last = driven_first_alert(driven);
    unknown->last.id = driven->cbc->unknown_id;
    unknown->history.expires = NEVER;
    driven->may_retry = driven->cbc->known.asked_for_unknown = true;
    cbe_ask_status(driven->cbe, now, unknown);
}

enum driven_state on_asking_for_unknown(struct driven *driven, sim_time now)
{
    if (cbe_answered(driven->cbe))
        driven->cbc->known.unknown = 1U << status_of_reply(driven->cbe) & ALL_STATES;
    /* A late line about an earlier fault must not spoil a pattern. */
    return driven->cbe->call == CALL_WAITING || (!driven->lines_tried && waits_for_late_lines(driven, now, NULL))
               ? STAY
               : PLAIN_ARRIVING;
}

void enter_plain_arriving(struct driven *driven, sim_time now)
{
    driven->cbc->known.vetted = false;
    driven_send_plain(driven, now, must_probe(driven));
}

/* A CBC that garbles the start of every text ends here too, so the reason quotes what did come. */
static void stop_as_astray(struct driven *driven)
{
    struct buf why = {0};
    buf_add_text(&why, ASTRAY ", so mmesim has cancelled it and sends nothing more.");
    if (driven->plain.other_text.len)
        buf_printf(&why, " A write did come, but its text was \"%s\" in place of \"%s\".",
                   buf_text(&driven->plain.other_text), driven->plain.action.infos.items[0].text);
    run_interrupt(driven->run, buf_text(&why));
    driven->cbc->known.halt = "The CBC took the plain alert, and it did not reach mmesim's MMEs.";
    buf_free(&why);
}

enum driven_state on_plain_arriving(struct driven *driven, sim_time now)
{
    if (driven_waits_for_plain(driven, now))
        return STAY;
    if (driven->plain.astray)
        stop_as_astray(driven);
    else if (driven->plain.trouble.len)
        run_give_up(driven->run, "The case was not sent, since %s", buf_text(&driven->plain.trouble));
    return PLAIN_ACTIVE;
}

/* A status that says one thing whatever happens cannot show that an alert is so. */
static bool waits_for_status(struct driven *driven, sim_time now, unsigned true_ones)
{
    if (!driven->capabilities->has_status)
        return false;
    if (!driven_has_status(driven, now, &driven->alerts[PLAIN_ALERT], true_ones))
        return true;
    if (!driven_standing(driven, now, &driven->alerts[PLAIN_ALERT]).wrong)
        driven->cbc->known.untrue |= 1U << driven->query.said & ALL_STATES & ~true_ones;
    return false;
}

enum driven_state on_plain_active(struct driven *driven, sim_time now)
{
    return waits_for_status(driven, now, 1U << STATE_ACTIVE) ? STAY : PLAIN_HOLDING;
}

enum driven_state on_plain_holding(struct driven *driven, sim_time now)
{
    if (ledger_is_waiting(driven->cbc->ledger) ||
        (must_probe(driven) && driven_waits(driven, now, end_of_timer(driven))))
        return STAY;
    if (!must_probe(driven))
        return PLAIN_ENDING;
    needed_time_add(&driven->waits, driven->entered, end_of_timer(driven));
    /* An alert with few broadcasts may have run out by now. */
    return driven_standing(driven, now, &driven->alerts[PLAIN_ALERT]).on_air ? PLAIN_STILL_ACTIVE : PLAIN_ENDING;
}

enum driven_state on_plain_still_active(struct driven *driven, sim_time now)
{
    return waits_for_status(driven, now, 1U << STATE_ACTIVE) ? STAY : PLAIN_ENDING;
}

/* Every case would leave another alert in a CBC that cannot end one. */
enum driven_state on_plain_ending(struct driven *driven, sim_time now)
{
    struct suite_knowledge *known = &driven->cbc->known;
    unsigned left;
    if (driven_waits_for_cancellations(driven, now, &left))
        return STAY;
    bool ignored = left && !driven_standing(driven, now, &driven->alerts[PLAIN_ALERT]).stop_came;
    if (known->cancels || (driven->cancel_taken && !ignored)) {
        known->cancels = true;
        return PLAIN_STOPPED;
    }
    known->halt = "The first plain alert could not be cancelled.";
    run_give_up(driven->run, "The case was not sent, since the first plain alert could not be cancelled.");
    return CLOSING;
}

enum driven_state on_plain_stopped(struct driven *driven, sim_time now)
{
    return waits_for_status(driven, now, ALL_STATES - (1U << STATE_ACTIVE)) ? STAY : PLAIN_LINES;
}

enum driven_state on_plain_lines(struct driven *driven, sim_time now)
{
    struct tested_cbc *cbc = driven->cbc;
    bool streams = has_streams(driven) && !driven->lines_tried, probing = must_probe(driven);
    sim_time end =
        later(driven->entered + later(driven->run->settle, TIME_TO_REACT), probing ? end_of_timer(driven) : 0);
    if (driven_waits_for_quiet(driven, now) || (streams && driven_waits(driven, now, end)))
        return STAY;
    if (streams)
        needed_time_add(&driven->waits, driven->entered, end);
    /* A source that is started again has yet to show that its patterns can fail. */
    cbc->known.vetted = driven->lines_tried || !log_evidence_missed_guard(&cbc->logs);
    cbc->known.lines_tried = cbc->known.vetted;
    EACH_RADIO (radio, driven->bound.radios)
        cbc->known.reached[radio] = true;
    cbc->known.probed |= probing && cbc->known.vetted;
    return PREPARING;
}

void enter_preparing(struct driven *driven, sim_time now)
{
    if (driven->capabilities->prepares)
        driven_send_about_case(driven, now, VERB_PREPARE);
}

enum driven_state on_preparing(struct driven *driven, sim_time now)
{
    (void)now;
    return waits_for_reply(driven, "The driver failed to prepare the CBC") ? STAY : STAGING;
}

/* Preparing the CBC may have made it start again. */
enum driven_state on_staging(struct driven *driven, sim_time now)
{
    struct run *run = driven->run;
    struct problem problem;
    if (waits_for_late_lines(driven, now, &run->plan.evidence) || waits_for_cbc(driven, now))
        return STAY;
    if (run->untried)
        return CLOSING;
    ledger_begin_case(driven->cbc->ledger, run->plan.history.given);
    driven->events = (struct case_events){0};
    log_evidence_begin(&driven->cbc->logs, &run->plan.evidence, &run->simulator.fault_shown);
    if (!run_begin(run, now, &problem))
        run_give_up(run, "The case cannot be staged: %s.", problem_describe(&problem));
    if (!run->plan.history.given)
        return AWAITING_TURN;
    driven_begin_history(driven, now);
    return HISTORY_QUIETING;
}
