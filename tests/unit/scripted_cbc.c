#include "scripted_cbc.h"

#include "cbs/content.h"
#include "config/profile.h"
#include "sbcap/codec.h"
#include "sbcap/json.h"
#include "unit.h"
#include "util/members.h"
#include "util/text.h"

json_t *quoted_json(const char *text)
{
    char *copy = xstrdup(text);
    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_t *json = json_loads(copy, 0, NULL);
    free(copy);
    if (!json)
        fail_msg("not JSON: %s", text);
    return json;
}

json_t *find_check(json_t *run, const char *id, const char *result)
{
    EACH_ITEM (check, json_object_get(run, "checks"))
        if (member_is(check, "id", id) && member_is(check, "result", result))
            return check;
    return NULL;
}

static void on_record(void *context, const struct record *record)
{
    struct judge_bench *bench = context;
    struct arena arena = {0};
    if (bench->judge) {
        struct finding_list findings = record->kind == RECORD_PDU_IN
                                           ? findings_of(record, sim_air(bench->sim), &bench->setup, &arena)
                                           : findings_of_association(&bench->redials, record, &arena);
        judge_record(bench->judge, record, &findings);
    }
    arena_free(&arena);
}

static bool on_send(void *context, const struct link *link, uint16_t stream, uint32_t ppid, struct span octets,
                    struct problem *problem)
{
    (void)stream;
    (void)ppid;
    struct judge_bench *bench = context;
    json_t *pdu = sbcap_to_json(octets, MNC_ORDER_S1AP, problem);
    assert_non_null(pdu);
    char *text = json_dumps(pdu, JSON_COMPACT);
    buf_printf(&bench->sent, "%s/%u:", bench->setup.mmes[link->mme].name, link->peer.port);
    for (const char *at = text; *at; at++)
        if (*at != '"')
            buf_add(&bench->sent, at, 1);
    buf_add_text(&bench->sent, "\n");
    free(text);
    json_decref(pdu);
    return true;
}

static void on_control(void *context, const struct link *link, enum link_action action)
{
    struct judge_bench *bench = context;
    bench->dropped = action == LINK_ABORT || action == LINK_SHUTDOWN;
    if (bench->dropped)
        bench->links[link->mme][link->peer.port] = NULL;
}

static bool on_set_up(void *context, uint32_t mme, bool up, struct problem *problem)
{
    (void)context;
    (void)mme;
    (void)up;
    (void)problem;
    return true;
}

static void on_ended(void *context, json_t *run)
{
    if (member_is(run, "state", "ended"))
        json_array_append_new(((struct judge_bench *)context)->ended, json_deep_copy(run));
}

void judge_bench_open(struct judge_bench *bench, const char *profile, json_t *cases)
{
    *bench = (struct judge_bench){.now = 1800000000 * SECOND, .ended = json_array()};
    sbcap_init();
    if (profile ? !profile_parse("test.yaml", (struct span){(const uint8_t *)profile, strlen(profile)}, NULL,
                                 &bench->setup, &bench->problem)
                : !profile_load(NULL, NULL, &bench->setup, &bench->problem))
        fail_msg("%s", bench->problem.text);
    bench->sim =
        sim_new(&bench->setup, &(struct sim_host){bench, on_record, on_send, on_control, on_set_up}, bench->now, 0);
    bench->judge = judge_new(bench->sim, cases, 0, &(struct judge_host){bench, on_ended});
}

void judge_bench_close(struct judge_bench *bench)
{
    judge_free(bench->judge);
    bench->judge = NULL;
    sim_free(bench->sim);
    setup_free(&bench->setup);
    buf_free(&bench->sent);
    json_decref(bench->ended);
}

enum judge_start judge_bench_start(struct judge_bench *bench, const char *id, const char *more)
{
    struct buf text = {0};
    buf_printf(&text, "{'case': '%s'%s%s}", id, more ? ", " : "", more ? more : "");
    json_t *request = quoted_json(buf_text(&text));
    struct field root = field_root(request, &bench->problem);
    enum judge_start result = judge_start(bench->judge, bench->now, &root, &bench->run);
    json_decref(request);
    buf_free(&text);
    return result;
}

json_t *judge_bench_run(const struct judge_bench *bench)
{
    return judge_run_json(bench->judge, bench->run);
}

/* The words of a command, as an object in which a flag is a boolean. */
static void read_words(char *text, json_t *words)
{
    for (char *rest = NULL, *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        size_t key = strcspn(word, "=");
        if (word[key])
            json_object_setn_new(words, word, key, json_string(word + key + 1));
        else
            json_object_set_new(words, word + 1, json_boolean(*word == '+'));
    }
}

static uint32_t number(json_t *words, const char *key, uint32_t usual)
{
    return json_object_get(words, key) ? (uint32_t)strtoul(member_text(words, key), NULL, 0) : usual;
}

static uint64_t flag(json_t *words, const char *key, bool usual, enum sbcap_ie ie)
{
    json_t *value = json_object_get(words, key);
    return (value ? !json_is_false(value) : usual) ? IE_BIT(ie) : 0;
}

static struct key_list keys(const struct judge_bench *bench, const char *list, struct arena *arena)
{
    uint64_t *items = arena_alloc(arena, strlen(list), sizeof *items);
    size_t count = 0;
    for (char *end = NULL; *list; list = end + (*end == ','))
        items[count++] = make_cell(bench->setup.plmn, (uint32_t)strtoul(list, &end, 0));
    return (struct key_list){items, count};
}

static struct key_list tais_of(const struct judge_bench *bench, struct key_list cells, struct arena *arena)
{
    const struct network *network = &bench->setup.network;
    uint64_t *tais = arena_alloc(arena, cells.count, sizeof *tais);
    size_t count = 0;
    for (size_t i = 0; i < cells.count; i++) {
        uint32_t cell = network_find_cell(network, cells.keys[i]);
        tai_key tai =
            cell == NO_INDEX ? make_tai(bench->setup.plmn, 1) : network_tai(network, &network->cells.items[cell]);
        if (!count || tais[count - 1] != tai)
            tais[count++] = tai;
    }
    return (struct key_list){tais, count};
}

static void add_content(json_t *words, struct sbcap_message *message, struct arena *arena)
{
    struct buf text = {0}, content = {0};
    struct problem problem;
    int scheme = CBS_NO_SCHEME;
    buf_add_text(&text, json_object_get(words, "text") ? member_text(words, "text") : "Flood");
    while (text.len <= (number(words, "pages", 1) - 1) * 93)
        buf_add_text(&text, "x");
    assert_true(cbs_write(buf_text(&text),
                          !json_object_get(words, "lang") ? "de" : json_string_value(json_object_get(words, "lang")),
                          &scheme, &content, &problem));
    message->data_coding_scheme = (uint8_t)scheme;
    message->content =
        (struct span){arena_copy(arena, content.data, content.len), content.len - number(words, "cut", 0)};
    buf_free(&text);
    buf_free(&content);
}

static struct sbcap_message request(const struct judge_bench *bench, bool write, json_t *words, struct arena *arena)
{
    struct sbcap_message message = {
        .type = write ? SBCAP_WRITE_REQUEST : SBCAP_STOP_REQUEST,
        .present = IE_BIT(IE_MESSAGE_IDENTIFIER) | IE_BIT(IE_SERIAL_NUMBER) |
                   flag(words, "tais", true, IE_LIST_OF_TAIS) | flag(words, "cells", true, IE_WARNING_AREA_LIST),
        .message_identifier = number(words, "id", 4370),
        .serial_number = number(words, "serial", 0x4010),
        .repetition_period = number(words, "period", 60),
        .extended_repetition_period = number(words, "extended", 0),
        .broadcasts_requested = number(words, "count", 10),
        .warning_type = number(words, "type", 0),
        .enb = make_enb(bench->setup.plmn, ENB_MACRO, number(words, "enb", 0)),
        .area.list = keys(bench, *member_text(words, "cells") ? member_text(words, "cells") : "257,258,513", arena),
    };
    message.tais = *member_text(words, "tais") ? keys(bench, member_text(words, "tais"), arena)
                                               : tais_of(bench, message.area.list, arena);
    if (flag(words, "by_tais", false, IE_CAUSE))
        message.area = (struct sbcap_area){.form = AREA_TAIS, .list = message.tais};
    if (!write) {
        message.present |= flag(words, "ind", false, IE_SEND_STOP_WARNING_INDICATION) |
                           flag(words, "all", false, IE_STOP_ALL_INDICATOR);
        return message;
    }
    add_content(words, &message, arena);
    message.present |= IE_BIT(IE_REPETITION_PERIOD) | flag(words, "count", true, IE_NUMBER_OF_BROADCASTS_REQUESTED) |
                       flag(words, "text", true, IE_DATA_CODING_SCHEME) |
                       flag(words, "text", true, IE_WARNING_MESSAGE_CONTENT) |
                       flag(words, "concurrent", true, IE_CONCURRENT_WARNING_MESSAGE_INDICATOR) |
                       flag(words, "ind", false, IE_SEND_WRITE_REPLACE_WARNING_INDICATION) |
                       flag(words, "extended", false, IE_EXTENDED_REPETITION_PERIOD) |
                       flag(words, "type", false, IE_WARNING_TYPE) | flag(words, "enb", false, IE_GLOBAL_ENB_ID);
    return message;
}

static struct link **link_of(struct judge_bench *bench, json_t *words)
{
    uint32_t mme = *member_text(words, "mme") ? (uint32_t)(*member_text(words, "mme") - 'a') : 0;
    uint16_t cbc = number(words, "cbc", 0);
    struct link **link = &bench->links[mme][cbc];
    if (!*link) {
        struct link opened = {.mme = mme, .transport = "udp", .ours = flag(words, "ours", false, IE_CAUSE)};
        address_parse("127.0.0.1", cbc, &opened.peer);
        opened.peer.port = cbc;
        bench->dropped = false;
        *link = sim_link_open(bench->sim, bench->now, &opened);
        sim_tick(bench->sim, bench->now);
        *link = bench->dropped ? NULL : *link;
        judge_tick(bench->judge, bench->now);
    }
    return link;
}

static void send_pdu(struct judge_bench *bench, const char *verb, json_t *words)
{
    struct arena arena = {0};
    struct buf octets = {0};
    struct sbcap_diagnosed_ie ie = {number(words, "ie", 0), number(words, "criticality", SBCAP_REJECT), false};
    struct sbcap_message message = {
        .type = SBCAP_ERROR_INDICATION,
        .present = flag(words, "cause", true, IE_CAUSE) | flag(words, "ie", false, IE_CRITICALITY_DIAGNOSTICS),
        .cause = number(words, "cause", CAUSE_PARAMETER_VALUE_INVALID),
        .diagnostics = {.has_procedure = flag(words, "procedure", true, IE_CAUSE),
                        .procedure = number(words, "procedure", 3),
                        .has_trigger = flag(words, "trigger", true, IE_CAUSE),
                        .has_criticality = true,
                        .criticality = number(words, "marked", SBCAP_IGNORE),
                        .ies = &ie,
                        .count = 1},
    };
    if (!strcmp(verb, "write") || !strcmp(verb, "stop"))
        message = request(bench, !strcmp(verb, "write"), words, &arena);
    if (!sbcap_encode(&message, MNC_ORDER_S1AP, &octets, &bench->problem))
        fail_msg("%s", bench->problem.text);
    octets.len -= !strcmp(verb, "garbage");
    sim_receive(bench->sim, bench->now, *link_of(bench, words), 0, number(words, "ppid", SBCAP_PPID),
                buf_span(&octets));
    buf_free(&octets);
    arena_free(&arena);
}

/* Wakes only at the deadlines that the core and the judge give, as a server does. */
static void pass_time(struct judge_bench *bench, const char *duration)
{
    sim_time end = 0;
    assert_true(duration_parse(duration, &end));
    end += bench->now;
    for (sim_time due; (due = earlier(sim_deadline(bench->sim), judge_deadline(bench->judge))) <= end;) {
        bench->now = due > bench->now ? due : bench->now;
        sim_tick(bench->sim, bench->now);
        judge_tick(bench->judge, bench->now);
    }
    bench->now = end;
}

static void obey(struct judge_bench *bench, const char *verb, char *rest, json_t *usual)
{
    json_t *words = json_copy(usual);
    if (!strcmp(verb, "wait")) {
        pass_time(bench, rest);
    } else if (!strcmp(verb, "event")) {
        json_t *event = quoted_json(rest);
        struct field root = field_root(event, &bench->problem);
        assert_true(sim_event(bench->sim, bench->now, &root));
        json_decref(event);
    } else if (!strcmp(verb, "reset")) {
        sim_reset(bench->sim, bench->now);
    } else if (!strcmp(verb, "finish")) {
        assert_true(judge_finish(bench->judge, bench->now, bench->run));
    } else if (!strcmp(verb, "set")) {
        read_words(rest, usual);
    } else if (!strcmp(verb, "connect") || !strcmp(verb, "drop")) {
        read_words(rest, words);
        struct link **link = link_of(bench, words);
        if (!strcmp(verb, "drop")) {
            sim_link_close(bench->sim, bench->now, *link, "closed by the CBC");
            *link = NULL;
        }
    } else {
        assert_true(text_index(verb, NAMES("write", "stop", "complain", "garbage")) >= 0);
        read_words(rest, words);
        send_pdu(bench, verb, words);
    }
    json_decref(words);
    judge_tick(bench->judge, bench->now);
}

void judge_bench_play(struct judge_bench *bench, const char *script)
{
    char *copy = xstrdup(script), *later = NULL;
    json_t *usual = json_object();
    for (char *command = strtok_r(copy, ";", &later); command; command = strtok_r(NULL, ";", &later)) {
        char *rest = NULL;
        const char *verb = strtok_r(command, " ", &rest);
        if (verb)
            obey(bench, verb, rest, usual);
    }
    json_decref(usual);
    free(copy);
}
