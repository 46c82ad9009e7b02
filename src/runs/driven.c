#include "runs/driven.h"

#include "cbe/test_text.h"
#include "cbs/content.h"
#include "results/outcome.h"
#include "runs/simulator_steps.h"
#include "util/members.h"
#include "util/rng.h"
#include "util/text.h"

bool drive_waits(struct drive *drive, sim_time now, sim_time time)
{
    if (now < time)
        drive->wake = earlier(drive->wake, time);
    return now < time;
}

bool drive_waits_for_quiet(struct drive *drive, sim_time now)
{
    sim_time last = sim_is_reporting(drive->sim) ? now : drive->last_heard;
    /* A CBC that never stops talking does not hold the run up. */
    return drive_waits(drive, now,
                       earlier(last + drive->run->settle / 20,
                               later(drive->entered, drive->last_acted) + drive->capabilities->patience));
}

static struct broadcast *find_broadcast(const struct drive *drive)
{
    for (const struct warning *warning = sim_air(drive->sim)->newest; warning; warning = warning->previous)
        if (warning->newest->id > drive->broadcasts)
            return warning->newest;
    return NULL;
}

bool drive_is_on_air(const struct drive *drive)
{
    return find_broadcast(drive);
}

void drive_clear_air(struct drive *drive, sim_time now)
{
    for (const struct broadcast *broadcast; (broadcast = find_broadcast(drive));) {
        struct warning_content content = broadcast->warning->content;
        struct air_targets targets = {.cells =
                                          xmemdup(broadcast->cells.items, broadcast->cells.count * sizeof(uint32_t)),
                                      .count = broadcast->cells.count};
        air_stop(sim_air(drive->sim), now, content.message_identifier, content.serial_number, false, targets);
        free((void *)targets.cells);
        sim_remark(drive->sim, now, NULL, "%u/0x%04x was left on air, so the run takes it off",
                   content.message_identifier, content.serial_number);
    }
}

bool drive_met_fault(const struct drive *drive)
{
    const struct run *run = drive->run;
    return run->plan.fault && (run->fault.unanswered != NEVER || run->fault.shown != NEVER);
}

void drive_judge(struct drive *drive, enum source source, const char *id, const char *text, const char *fault)
{
    struct plan *plan = &drive->run->plan;
    for (size_t i = 0; i < plan->evidence.count; i++) {
        if (plan->evidence.items[i].source != source || plan->evidence.items[i].result)
            continue;
        evidence_settle(&plan->evidence.items[i], !fault);
        buf_add_text(&plan->evidence.items[i].seen, fault ? fault : "it does");
        return;
    }
    checks_add(drive->run->checks, &(struct check_result){.id = id,
                                                          .text = text,
                                                          .result = fault ? "fail" : "pass",
                                                          .seen = fault ? fault : "it does",
                                                          .source = source_names[source],
                                                          .point = plan_is_point(plan, id)});
}

static bool wants(void *context, json_t *test_case)
{
    return ((struct drive *)context)->suite || json_array_size(json_object_get(test_case, "actions"));
}

static void start_afresh(struct drive *drive)
{
    drive->mmes_known = drive->gone = drive->vetted = drive->probed = drive->unsafe = false;
    drive->untrue = 0;
    log_evidence_forgive(&drive->logs);
}

static bool take(void *context, struct run *run, json_t *test_case, uint32_t iteration, struct problem *problem)
{
    struct drive *drive = context;
    struct field root = field_root(test_case, problem);
    /* The case is cast once it is known which MMEs the CBC uses. Until then this plan stands for it. */
    if (!plan_make(&run->plan, &root, iteration, NULL, sim_setup(drive->sim)->plmn))
        return false;
    if (!drive->suite)
        start_afresh(drive);
    json_t *given = run->expect;
    run->expect = json_copy(given);
    json_decref(given);
    run->driven = json_pack("{ss sf}", "cbc", drive->capabilities->name, "needed_seconds", 0.0);
    run->suite = drive->suite;
    run->waivers = drive->capabilities->waivers;
    run->mmes = drive->mmes;
    run->settle = drive->capabilities->settle;
    run->patience = drive->capabilities->patience;
    run->redial = drive->capabilities->redial;
    drive->run = drive->cbe.run = run;
    drive->test_case = test_case;
    drive->iteration = iteration;
    drive->phase = PHASE_CONNECT;
    drive->entered = drive->last_acted = run->started;
    drive->stage = drive->sent = drive->weighed = drive->waits.count = 0;
    drive->broadcasts = sim_air(drive->sim)->last_id;
    return true;
}

/* A fault in its text or in its identifier must not hide it, and another of our alerts must not pass for it. */
static void look_for_plain_alert(struct drive *drive, const struct sbcap_message *message)
{
    json_t *info = json_array_get(json_object_get(drive->plain.json, "infos"), 0);
    if (!info || message->type != SBCAP_WRITE_REQUEST)
        return;
    struct cbs_reading reading;
    cbs_read(message->data_coding_scheme, message->content, &reading);
    const char *ours = member_text(info, "text"), *seen = strstr(reading.text, TEST_TEXT_START);
    size_t marked = strnlen(ours, strlen(TEST_TEXT_START));
    marked += strcspn(ours + marked, ", ");
    if (seen ? !strncmp(seen, ours, marked) : message->message_identifier == member_number(info, "message_identifier"))
        drive->plain_arrived = true;
    else if (!drive->other_text.len)
        text_add_start(&drive->other_text, reading.text, strlen(ours));
}

static void see_record(void *context, const struct record *record)
{
    struct drive *drive = context;
    if (record->kind == RECORD_PDU_IN || record->kind == RECORD_LINK_DOWN)
        drive->last_heard = record->time;
    drive->dropped |= record->kind == RECORD_LINK_DOWN && !record->link->ours && !drive->capabilities->on_demand;
    if (record->kind == RECORD_PDU_IN && !record->link->ours &&
        (drive->phase == PHASE_PLAIN || drive->phase == PHASE_AGAIN))
        look_for_plain_alert(drive, record->message);
}

void drive_add_notes(const struct drive *drive, json_t *notes)
{
    log_evidence_add_notes(&drive->logs, notes);
    for (enum state state = 0; state < STATES; state++)
        if (drive->untrue >> state & 1)
            json_array_append_new(
                notes,
                json_sprintf("The status \"%s\" proves nothing, since the CBC also gave it for the plain alert %s.",
                             state_names[state], state == STATE_ACTIVE ? "once that was cancelled" : "on air"));
}

void drive_take_line(struct drive *drive, sim_time now, enum source stream, const char *line)
{
    if (!drive->run)
        return;
    size_t entries = json_array_size(drive->run->sequence);
    if (drive->phase >= PHASE_PLAIN && drive->phase <= PHASE_PLAIN_LINES)
        log_evidence_guard(&drive->logs, stream, line);
    else if (drive->phase == PHASE_ACT || drive->phase == PHASE_WEIGH)
        log_evidence_take(&drive->logs, drive->run, now, stream, line);
    if (json_array_size(drive->run->sequence) != entries)
        judge_touch(drive->judge);
}

static bool tick(void *context, sim_time now, sim_time *wake)
{
    struct drive *drive = context;
    size_t entries = json_array_size(drive->run->sequence);
    drive->wake = NEVER;
    bool going = course_advance(drive, now);
    *wake = drive->wake;
    if (json_array_size(drive->run->sequence) != entries)
        judge_touch(drive->judge);
    return going;
}

static int compare_starts(const void *a, const void *b)
{
    sim_time left = ((const struct interval *)a)->from, right = ((const struct interval *)b)->from;
    return (left > right) - (left < right);
}

/* How long at least one of the waits that the case needs was going on. */
static sim_time needed_time(struct drive *drive)
{
    sim_time total = 0, covered = 0;
    if (drive->waits.count)
        qsort(drive->waits.items, drive->waits.count, sizeof *drive->waits.items, compare_starts);
    for (size_t i = 0; i < drive->waits.count; i++) {
        struct interval wait = drive->waits.items[i];
        total += later(0, wait.to - later(wait.from, covered));
        covered = later(covered, wait.to);
    }
    return total;
}

static void forget_run(struct drive *drive)
{
    for (size_t i = 0; i <= PLAIN_ALERT; i++)
        alert_state_clear(&drive->cbe.alerts[i]);
    case_actions_free(&drive->script);
    json_decref(drive->plain.json);
    json_decref(drive->plain.rest);
    drive->plain = (struct case_action){0};
    buf_free(&drive->status.expected);
    buf_free(&drive->status.seen);
    drive->run = drive->cbe.run = NULL;
}

static void release(void *context, sim_time now)
{
    struct drive *drive = context;
    cbe_hang_up(&drive->cbe);
    run_close(drive->run, now);
    if (drive->phase <= PHASE_CLEAN) {
        json_t *events = simulator_last_events(drive->run);
        simulator_undo(drive->sim, now, events);
        json_decref(events);
    }
    json_object_set_new(drive->run->driven, "needed_seconds", json_real(duration_seconds(needed_time(drive))));
    forget_run(drive);
}

bool drive_init(struct drive *drive, struct sim *sim, struct judge *judge, const struct capabilities *capabilities,
                const struct cbe_host *host, sim_time now, struct problem *problem)
{
    const struct setup *setup = sim_setup(sim);
    *drive = (struct drive){.sim = sim,
                            .judge = judge,
                            .capabilities = capabilities,
                            .cbe = {.host = *host, .capabilities = capabilities},
                            .logs.capabilities = capabilities,
                            .mmes = xcalloc(setup->mme_count + 1, sizeof(bool))};
    drive->binding = (struct binding){.capabilities = capabilities,
                                      .setup = setup,
                                      .mmes = drive->mmes,
                                      .tag = (uint16_t)rng_mix((uint64_t)now),
                                      .numbers = &drive->alert_numbers};
    judge_set_pilot(
        judge,
        &(struct pilot){
            .context = drive, .wants = wants, .take = take, .record = see_record, .tick = tick, .release = release});
    struct field root = field_root(capabilities->written, problem);
    const struct field *named = FIELD(&root, "mmes");
    for (size_t i = 0; i < field_count(named); i++) {
        uint32_t mme = 0;
        if (!field_mme(ITEM(named, i), setup, &mme))
            return false;
        drive->mmes[mme] = true;
    }
    return true;
}

void drive_free(struct drive *drive)
{
    forget_run(drive);
    log_evidence_free(&drive->logs);
    buf_free(&drive->cbe.reply);
    buf_free(&drive->trouble);
    buf_free(&drive->other_text);
    vec_free(&drive->waits);
    free(drive->mmes);
    free(drive->cbc_ended);
}

void drive_set_suite(struct drive *drive, uint64_t suite)
{
    drive->suite = suite;
    if (suite)
        start_afresh(drive);
}

void drive_set_cbc_ended(struct drive *drive, const char *how)
{
    free(drive->cbc_ended);
    drive->cbc_ended = how ? xstrdup(how) : NULL;
}

void drive_expect_new_cbc(struct drive *drive)
{
    drive_set_cbc_ended(drive, NULL);
    drive->stale_links = true;
    drive->gone = false;
}
