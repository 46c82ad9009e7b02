/* PDUs, events, rules and test cases through the whole core, on the built-in network, with gNBs of the same numbers,
 * and a virtual clock. */
#include <string.h>

#include "config/case_files.h"
#include "config/profile.h"
#include "fuzz.h"
#include "mme/event.h"
#include "report/report.h"
#include "runs/judge.h"
#include "sbcap/check.h"
#include "sbcap/codec.h"
#include "sbcap/json.h"

/* A CBC takes so many PDUs and no more, which keeps `copies` from making an input slow. */
enum { LINKS = 4, MOST_SENT = 300 };

struct request {
    enum sbcap_type type;
    uint16_t message_identifier, serial_number;
};

struct world {
    struct sim *sim;
    struct judge *judge;
    struct redials redials;
    sim_time now;
    struct link *links[LINKS];
    bool full[LINKS];
    unsigned sent, recorded_as_sent;
    bool sending_as_told; /* the latest event is a "send", whose PDU may be anything */
    uint64_t last_record;
    VEC(struct request) requests; /* by record, from the first */
};

static struct setup setup;
static json_t *cases;

/* Its IWF is the fourth, so that each of LINKS has an MME or an IWF of its own. */
static void add_nr(void)
{
    static const uint32_t eai = 7;
    static const struct {
        uint64_t identity;
        unsigned bits, tac;
    } cells[] = {{257, 28, 1}, {258, 28, 1}, {513, 28, 2}, {4097, 24, 1}, {0xfffffffff, 22, 0xffffff}, {1, 32, 70000}};
    struct problem problem;
    for (size_t i = 0; i < ARRAY_LEN(cells); i++) {
        struct cell_plan plan = {.key = make_place(RADIO_NR, setup.plmn, cells[i].identity),
                                 .enb_kind = gnb_kind(cells[i].bits),
                                 .tac = cells[i].tac,
                                 .eais = &eai,
                                 .eai_count = i % 2};
        INVARIANT(network_add_cell(&setup.network, &plan, &problem) != NO_INDEX);
    }
    struct mme_setup *mmes = arena_alloc(&setup.arena, setup.mme_count + 1, sizeof *mmes);
    memcpy(mmes, setup.mmes, setup.mme_count * sizeof *mmes);
    mmes[setup.mme_count++] = (struct mme_setup){.name = "iwf-a", .radio = RADIO_NR, .listen = mmes[0].listen};
    setup.mmes = mmes;
    INVARIANT(setup.mme_count == LINKS);
}

/* Nothing of the other radio is reached, or told of. */
static void check_radio(const struct record *record)
{
    const struct sbcap_message *message = record->message;
    enum radio radio = setup.mmes[record->mme].radio;
    INVARIANT(message->radio == radio);
    if (record->kind == RECORD_PDU_IN) {
        INVARIANT(!(record->cell_count && sbcap_is_for_ng_enbs(message)) &&
                  !(record->applied && sbcap_is_test(message)));
        for (size_t i = 0; i < record->cell_count; i++)
            INVARIANT(key_radio(setup.network.cells.items[record->cells[i]].key) == radio);
        return;
    }
    INVARIANT(!message->other_places.report.count && !message->other_places.unknown_tais.count &&
              !message->other_places.empty_enbs.count);
    for (size_t i = 0; i < message->report.count; i++)
        INVARIANT(key_radio(message->report.rows[i].cell) == radio);
    for (size_t i = 0; i < message->empty_enbs.count; i++)
        INVARIANT(key_radio(message->empty_enbs.keys[i]) == radio);
}

static void refuse_flaw(void *context, const struct sbcap_flaw *flaw)
{
    /* Only the dialect of before Release 17 puts an IE where the standard has none. */
    INVARIANT(flaw->id == IE_BROADCAST_EMPTY_AREA_LIST && *(const enum sbcap_type *)context == SBCAP_WRITE_INDICATION);
}

/* What an MME sends of its own accord is sound, is about its request, and names only cells that there are. */
static void check_sent(const struct world *world, const struct record *record)
{
    const struct sbcap_message *message = record->message;
    enum sbcap_type type = message->type;
    INVARIANT(!message->undecodable.cause && type != SBCAP_UNKNOWN && record->ppid == SBCAP_PPID);
    sbcap_find_flaws(message, refuse_flaw, &type);
    check_radio(record);
    if (sbcap_has(message, IE_MESSAGE_IDENTIFIER)) {
        INVARIANT(record->request);
        struct request asked = world->requests.items[record->request - 1];
        bool of_write = type == SBCAP_WRITE_RESPONSE || type == SBCAP_WRITE_INDICATION;
        INVARIANT(asked.type == (of_write ? SBCAP_WRITE_REQUEST : SBCAP_STOP_REQUEST));
        INVARIANT(asked.message_identifier == message->message_identifier);
        INVARIANT(asked.serial_number == message->serial_number);
    }
    for (size_t i = 0; record->dialect->mnc_order == MNC_ORDER_S1AP && !setup.learn && i < message->report.count; i++)
        INVARIANT(network_find_cell(&setup.network, message->report.rows[i].cell) != NO_INDEX);
}

/* A PDU has a JSON form just if it decodes, and that form spells a PDU which has the same one. */
static void check_json_form(const struct record *record)
{
    struct problem problem;
    enum mnc_order order = record->dialect->mnc_order;
    struct field pdu = field_root(sbcap_to_json(record->octets, order, &problem), &problem);
    INVARIANT(!pdu.value == !!record->message->undecodable.cause);
    if (!pdu.value) {
        check_sentence(problem.text);
        return;
    }
    struct buf octets = {0};
    INVARIANT(sbcap_from_json(&pdu, order, &octets));
    json_t *again = sbcap_to_json(buf_span(&octets), order, &problem);
    INVARIANT(json_equal(pdu.value, again));
    json_decref(again);
    json_decref(pdu.value);
    buf_free(&octets);
    check_tree(sbcap_warning_to_json(record->message));
}

static void on_record(void *context, const struct record *record)
{
    struct world *world = context;
    struct arena arena = {0};
    struct buf line = {0};
    struct request request = {0};
    INVARIANT(record->id == ++world->last_record && record->time == world->now);
    record_describe(record, &line);
    INVARIANT(line.len);
    if (record->kind == RECORD_PDU_IN) {
        const struct sbcap_message *message = record->message;
        request = (struct request){message->type, message->message_identifier, message->serial_number};
        world->sending_as_told = false;
        check_json_form(record);
        check_radio(record);
    } else if (record->kind == RECORD_PDU_OUT) {
        world->recorded_as_sent++;
        if (!record->text && !world->sending_as_told)
            check_sent(world, record);
    } else if (record->kind == RECORD_EVENT) {
        world->sending_as_told = record->event->kind == EVENT_SEND;
    } else if (record->kind == RECORD_LINK_DOWN) {
        *(struct link **)record->link->handle = NULL;
    }
    vec_push(&world->requests, request);
    struct finding_list findings = record->kind == RECORD_PDU_IN
                                       ? findings_of(record, sim_air(world->sim), &setup, &arena)
                                       : findings_of_association(&world->redials, record, &arena);
    for (size_t i = 0; i < findings.count; i++)
        check_sentence(findings.items[i].text);
    judge_record(world->judge, record, &findings);
    arena_free(&arena);
    buf_free(&line);
}

static bool on_send(void *context, const struct link *link, uint16_t stream, uint32_t ppid, struct span octets,
                    struct problem *problem)
{
    (void)ppid, (void)octets;
    struct world *world = context;
    struct link **place = link->handle;
    INVARIANT(*place == link && stream < link->streams);
    if (world->full[place - world->links] || world->sent == MOST_SENT)
        return problem_set(problem, "the CBC is not reading");
    world->sent++;
    return true;
}

static void on_control(void *context, const struct link *link, enum link_action action)
{
    (void)context, (void)action;
    INVARIANT(*(struct link **)link->handle == link);
}

static bool on_set_up(void *context, uint32_t mme, bool up, struct problem *problem)
{
    (void)up;
    return !((struct world *)context)->full[mme] || problem_set(problem, "the port is taken");
}

static void on_run_ended(void *context, json_t *run)
{
    (void)context;
    INVARIANT(json_object_get(run, "undo") ||
              (json_is_string(json_object_get(run, "verdict")) && json_is_string(json_object_get(run, "outcome")) &&
               json_is_string(json_object_get(run, "reason"))));
    struct buf report = {0};
    json_t *runs = json_pack("[O]", run);
    report_run(REPORT_HTML, run, &report);
    report_run(REPORT_JUNIT, run, &report);
    INVARIANT(!strcasestr(buf_text(&report), "<script"));
    check_tree(runs);
    buf_free(&report);
}

/* Moves the clock from one deadline to the next, as a server does. */
static void pass_time(struct world *world, sim_time by)
{
    enum { MOST_TURNS = 100000 };
    sim_time end = world->now + by;
    for (int turns = 0;; turns++) {
        INVARIANT(turns < MOST_TURNS);
        sim_tick(world->sim, world->now);
        judge_tick(world->judge, world->now);
        world->sending_as_told = false;
        sim_time due = earlier(sim_deadline(world->sim), judge_deadline(world->judge));
        if (due > world->now && world->now == end)
            return;
        world->now = due > world->now ? earlier(due, end) : world->now;
    }
}

/* The operand's low bits choose the association, which is opened if need be. Higher ones choose stream and PPID. */
static void receive(struct world *world, uint8_t operand, struct span octets)
{
    struct link **place = &world->links[operand % LINKS];
    struct link link = {.mme = operand % LINKS % setup.mme_count, .transport = "udp", .streams = 2, .handle = place};
    link.peer = setup.mmes[link.mme].listen.items[0];
    if (!*place)
        *place = sim_link_open(world->sim, world->now, &link);
    if (*place && !(*place)->stalled && octets.len)
        sim_receive(world->sim, world->now, *place, operand / LINKS % 4, operand & 0x80 ? 0 : SBCAP_PPID, octets);
}

static bool play_json(struct world *world, const struct step *step, const struct field *given)
{
    struct buf octets = {0};
    uint64_t run;
    bool done = true;
    switch (step->verb) {
    case 'j':
        if ((done = sbcap_from_json(given, MNC_ORDER_S1AP, &octets)))
            receive(world, step->operand, buf_span(&octets));
        buf_free(&octets);
        return done;
    case 'e':
        return sim_event(world->sim, world->now, given);
    case 'r':
        return (json_is_array(given->value) ? sim_put_rules : sim_post_rule)(world->sim, world->now, given);
    case 'd':
        for (size_t i = 0; i < setup.mme_count; i++)
            done = dialect_read(given, &setup.mmes[i].dialect);
        sim_reset(world->sim, world->now);
        return done;
    case 'c':
        return judge_start(world->judge, world->now, given, &run) == JUDGE_STARTED;
    default:
        return true;
    }
}

/* The rules come back from what a journal keeps of them. */
static void save_and_restore_rules(struct world *world)
{
    size_t count = sim_rule_count(world->sim);
    bool staged = sim_is_staged(world->sim);
    json_t *saved = sim_save_rules(world->sim);
    sim_reset(world->sim, world->now);
    sim_restore_rules(world->sim, world->now, saved);
    INVARIANT(staged || setup.learn || sim_rule_count(world->sim) == count);
    check_tree(saved);
}

static void play(void *context, const struct step *step)
{
    struct world *world = context;
    struct problem problem = {0};
    struct link *link = world->links[step->operand % LINKS];
    struct handset_place place = {
        .cell = step->operand % setup.network.cells.count, .languages = {"en"}, .language_count = 1};
    switch (step->verb) {
    case 'p':
        receive(world, step->operand, step->rest);
        break;
    case 't':
        pass_time(world, (sim_time)step->operand * step->operand * step->operand * MILLISECOND);
        break;
    case 'x':
        if (link)
            sim_link_close(world->sim, world->now, link, "aborted by the peer");
        break;
    case 'b':
        world->full[step->operand % LINKS] ^= true;
        break;
    case 'l':
        setup.learn = true;
        break;
    case 'h':
        handsets_put(sim_handsets(world->sim), sim_air(world->sim), world->now, step->operand & 1 ? "odd" : "even",
                     &place, &problem);
        break;
    case 'z':
        save_and_restore_rules(world);
        break;
    default: {
        struct field given = field_root(json_loadb((const char *)step->rest.data, step->rest.len, 0, NULL), &problem);
        if (given.value && !play_json(world, step, &given))
            check_sentence(problem_describe(&problem));
        json_decref(given.value);
    }
    }
    pass_time(world, 0);
    check_air(sim_air(world->sim), world->now);
    INVARIANT(world->sent == world->recorded_as_sent);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!cases) {
        struct problem problem;
        struct field no_paths = field_root(NULL, &problem);
        INVARIANT(profile_load(NULL, NULL, &setup, &problem) && (cases = case_files_load(&no_paths, &problem)));
        setup.cell_capacity = 4;
        add_nr();
    }
    setup.learn = false;
    for (size_t i = 0; i < setup.mme_count; i++)
        setup.mmes[i].dialect = (struct dialect){0};
    struct world world = {.now = 1800000000 * SECOND};
    world.sim = sim_new(&setup, &(struct sim_host){&world, on_record, on_send, on_control, on_set_up}, world.now, 0);
    world.judge = judge_new(world.sim, cases, 0, &(struct judge_host){NULL, on_run_ended});

    play_steps((struct span){data, size}, play, &world);
    pass_time(&world, HOUR);
    judge_finish(world.judge, world.now, judge_current(world.judge));
    INVARIANT(!judge_current(world.judge) && !sim_is_staged(world.sim));
    check_network(&setup.network);

    sim_reset(world.sim, world.now);
    INVARIANT(sim_deadline(world.sim) == NEVER && !sim_air(world.sim)->broadcasting_cells);
    INVARIANT(setup.network.cells.count == setup.network.configured_cells && !setup.network.failed_cells);
    judge_free(world.judge);
    sim_free(world.sim);
    vec_free(&world.requests);
    return 0;
}
