/* `mmesim cbc write`, `stop` and `raw`: send some PDUs, print what comes back, and exit by the answers. */
#include <stdio.h>
#include <string.h>

#include "cbc/commands.h"
#include "cbc/link.h"
#include "cbc/print.h"
#include "cbc/request.h"
#include "trace/trace.h"
#include "util/log.h"
#include "util/vec.h"

/* An MME may split its report, and nothing marks the last part. */
#define QUIET_TIME (300 * MILLISECOND)

/* The test cases want a write to list its cells. These are in the built-in profile, and NR's in both-radios. */
#define SAMPLE_CELLS "257,258,513"
#define SAMPLE_NR_CELLS "4097,4098,8193"
#define SAMPLE_TAC "1"

static const char *const sample_cells[RADIOS] = {SAMPLE_CELLS, SAMPLE_NR_CELLS};

enum { MOST_RAW_OCTETS = 16 << 20 };

struct exchange {
    VEC(struct buf) pdus;
    const struct sbcap_message *request; /* NULL for raw, which takes any answer */
    size_t answers;
    bool refused, uses_sample_area, wants_indication, had_indication;
    struct arena arena;
};

static void on_up(struct cbc_link *link)
{
    struct exchange *exchange = link->context;
    for (size_t i = 0; i < exchange->pdus.count; i++)
        if (!cbc_link_send(link, buf_span(&exchange->pdus.items[i])))
            return;
    cbc_link_set_alarm(link, link->timeout);
}

/* A CBC is also sent the indications of other CBCs' requests. */
static bool concerns(const struct sbcap_message *request, const struct sbcap_message *message)
{
    if (!request || message->type == SBCAP_ERROR_INDICATION)
        return true;
    bool of_stop = message->type == SBCAP_STOP_RESPONSE || message->type == SBCAP_STOP_INDICATION;
    return of_stop == (request->type == SBCAP_STOP_REQUEST) && sbcap_has(message, IE_MESSAGE_IDENTIFIER) &&
           message->message_identifier == request->message_identifier &&
           message->serial_number == request->serial_number;
}

static void on_message(struct cbc_link *link, const struct assoc_message *pdu)
{
    struct exchange *exchange = link->context;
    struct sbcap_message message;
    arena_reset(&exchange->arena);
    if (!cbc_print_pdu(link->json, pdu, &exchange->arena, &message) || !concerns(exchange->request, &message))
        return;
    if (cbc_is_answer(message.type)) {
        exchange->answers++;
        exchange->refused |= message.type == SBCAP_ERROR_INDICATION || !sbcap_has(&message, IE_CAUSE) ||
                             message.cause != CAUSE_MESSAGE_ACCEPTED;
        if (exchange->uses_sample_area && message.cause == CAUSE_TRACKING_AREA_NOT_VALID)
            fprintf(stderr,
                    "mmesim: with no area given, a write is for cells %s in TAC " SAMPLE_TAC
                    "; try --everywhere, or --cells\n",
                    sample_cells[exchange->request->radio]);
    } else if (message.type == SBCAP_WRITE_INDICATION || message.type == SBCAP_STOP_INDICATION) {
        exchange->had_indication = true;
    } else {
        return;
    }
    if (exchange->answers < exchange->pdus.count)
        return;
    if (exchange->request && (exchange->refused || !exchange->wants_indication))
        cbc_link_end(link);
    else
        cbc_link_set_alarm(link, exchange->request && !exchange->had_indication ? link->timeout : QUIET_TIME);
}

static void on_over(struct cbc_link *link, const char *why)
{
    struct exchange *exchange = link->context;
    if (link->status)
        return;
    bool answered = exchange->answers >= exchange->pdus.count;
    link->status = answered && !exchange->refused ? EXIT_DONE : EXIT_FAILED;
    const char *missing = !answered ? "answer" : NULL;
    if (answered && !exchange->refused && exchange->wants_indication && !exchange->had_indication)
        missing = "indication";
    if (!missing)
        return;
    struct problem problem;
    if (why)
        problem_set(&problem, "no %s before the association ended: %s", missing, why);
    else
        problem_set(&problem, "no %s within %s", missing, duration_text(link->timeout).text);
    cbc_print_error(link->json, &problem);
}

static const struct cbc_role role = {.up = on_up, .message = on_message, .alarm = cbc_link_end, .over = on_over};

static void exchange_free(struct exchange *exchange)
{
    for (size_t i = 0; i < exchange->pdus.count; i++)
        buf_free(&exchange->pdus.items[i]);
    vec_free(&exchange->pdus);
    arena_free(&exchange->arena);
}

static bool choose_area(struct exchange *exchange, struct flags *flags, bool stop)
{
    bool everywhere = flags_has(flags, "--everywhere"), placed = everywhere;
    for (const char *const *name = NAMES("--cells", "--tais", "--eais", "--tacs", "--enb", "--gnb"); *name; name++) {
        if (everywhere && flags_has(flags, *name))
            return field_fail(FIELD(&flags->given, "--everywhere"), "give either this or %s", *name);
        placed |= flags_has(flags, *name);
    }
    exchange->uses_sample_area = !stop && !placed && !flags_has(flags, "--circle") && !flags_has(flags, "--polygon");
    if (exchange->uses_sample_area)
        json_object_update_new(
            flags->given.value,
            json_pack("{s[s] s[s]}", "--cells", sample_cells[cbc_radio_of_flags(flags)], "--tacs", SAMPLE_TAC));
    return true;
}

static int send_request(const struct usage *usage, bool stop, int argc, char **argv)
{
    struct flags flags;
    int status;
    if (!flags_read(&flags, usage, argc, argv, &status))
        return status;
    struct cbc_link link;
    struct cbc_request request = {
        .stop = stop, .plmn = CBC_PLMN, .message_identifier = CBC_IDENTIFIER, .serial_number = CBC_SERIAL};
    struct exchange exchange = {.request = &request.message, .wants_indication = flags_has(&flags, "--indication")};
    vec_push(&exchange.pdus, (struct buf){0});
    bool sound = cbc_link_read(&link, &flags) && choose_area(&exchange, &flags, stop) &&
                 cbc_request_from_flags(&request, &flags) &&
                 cbc_request_encode(&request, exchange.pdus.items, &flags.problem);
    status = sound ? cbc_link_run(&link, &role, &exchange) : flags_complain(&flags);
    exchange_free(&exchange);
    cbc_request_free(&request);
    flags_free(&flags);
    return status;
}

int cbc_write(int argc, char **argv)
{
    static const struct usage usage = {
        .command = "cbc write",
        .about =
            "Sends a Write-Replace Warning Request, and prints the answer.\nWith no area given, it is for "
            "cells " SAMPLE_CELLS " in TAC " SAMPLE_TAC
            ", which the built-in profile has.\nOn NR they are " SAMPLE_NR_CELLS ", as in the profile both-radios.",
        .tables = {cbc_write_flags, cbc_area_flags, cbc_link_flags, cbc_transport_flags},
        .examples = "  mmesim cbc write --text \"Flood warning\"\n"
                    "  mmesim cbc write --text \"Leave the harbour\" --cells 257..259 --tacs 1 --indication\n"
                    "  mmesim cbc write --etws earthquake --everywhere --to 127.0.0.1:29169\n"
                    "  mmesim cbc write --cells nr:4097..4099 --to 127.0.0.1:29171",
    };
    return send_request(&usage, false, argc, argv);
}

int cbc_stop(int argc, char **argv)
{
    static const struct usage usage = {
        .command = "cbc stop",
        .about = "Sends a Stop Warning Request, and prints the answer.\nWith no flags, it stops what \"mmesim cbc "
                 "write\" starts, wherever that is on air.",
        .tables = {cbc_area_flags, cbc_stop_flags, cbc_link_flags, cbc_transport_flags},
        .examples = "  mmesim cbc stop\n"
                    "  mmesim cbc stop --cells 257 --indication\n"
                    "  mmesim cbc stop --all",
    };
    return send_request(&usage, true, argc, argv);
}

/* One operand of `raw`, while it is read. */
struct operand {
    struct exchange *exchange;
    struct trace trace;
    struct problem *problem;
    const char *name; /* "PDU 2", or its file's */
    bool is_one_line;
    size_t octets; /* of all operands */
};

static void on_operand_pdu(void *context, const struct trace_pdu *pdu)
{
    struct operand *operand = context;
    struct exchange *exchange = operand->exchange;
    operand->octets += pdu->octets.len + sizeof(struct buf);
    if (pdu->captured || operand->octets > MOST_RAW_OCTETS) {
        problem_set(operand->problem, "%s %s", operand->name,
                    pdu->captured ? "is a capture, which has both sides' PDUs; take the hex of those to send from "
                                    "mmesim decode"
                                  : "has too many PDUs to hold at once; give them to \"mmesim cbc raw -\"");
        operand->trace.stop = true;
        return;
    }
    vec_push(&exchange->pdus, (struct buf){0});
    buf_add(&exchange->pdus.items[exchange->pdus.count - 1], pdu->octets.data, pdu->octets.len);
}

static void on_operand_fault(void *context, uint64_t line, size_t column, const char *cause)
{
    struct operand *operand = context;
    struct problem *problem = operand->problem;
    trace_tell_line(line, column, cause, problem);
    if (operand->is_one_line && column)
        problem_set(problem, "%s is not hex: see character %zu", operand->name, column);
    else
        problem_set(problem, "%s: %s", operand->name, problem->text);
    operand->trace.stop = true;
}

static void tell_of_operand(const struct operand *operand, struct problem *note)
{
    problem_set(note, "%s: %s", operand->name, note->text);
    log_notice(note->text);
}

static void on_operand_note(void *context, uint64_t line, const char *text)
{
    struct problem note;
    trace_tell_line(line, 0, text, &note);
    tell_of_operand(context, &note);
}

/* Nothing is sent unless every operand can be read. */
static bool read_pdus(struct exchange *exchange, struct flags *flags)
{
    struct operand operand = {.exchange = exchange, .problem = &flags->problem};
    for (size_t i = 0; i < flags->operand_count; i++) {
        struct text_source source = trace_source_of(flags->operands[i]);
        char name[32];
        snprintf(name, sizeof name, "PDU %zu", i + 1);
        operand.name = source.name = source.in_memory ? name : source.name;
        operand.is_one_line = source.in_memory && !strchr(flags->operands[i], '\n');
        operand.trace = (struct trace){
            .context = &operand, .pdu = on_operand_pdu, .fault = on_operand_fault, .note = on_operand_note};
        if (!trace_read(&operand.trace, &source, &flags->problem) || operand.trace.stop)
            return false;
        struct problem note;
        bool skipped = false;
        for (enum trace_skip kind = 0; kind < TRACE_SKIPS; kind++) {
            if (trace_tell_skipped(&operand.trace, kind, &note)) {
                tell_of_operand(&operand, &note);
                skipped = true;
            }
        }
        if (!operand.trace.pdus)
            return problem_set(&flags->problem, "%s %s", operand.name, skipped ? "holds no PDU" : "is empty");
    }
    return true;
}

int cbc_raw(int argc, char **argv)
{
    static const struct usage usage = {
        .command = "cbc raw",
        .operands = "HEX|FILE... | -",
        .min_operands = 1,
        .max_operands = SIZE_MAX,
        .about =
            "Sends each PDU as it is, and prints what comes back. Hex may be any dump that \"mmesim decode\" reads.\n"
            "With \"-\", each line of standard input is hex, or JSON: {\"hex\": ...} or {\"pdu\": ...}, with \"ppid\"\n"
            "and \"stream\" if wanted, or {\"action\": \"abort\", \"shutdown\", \"stall\" or \"resume\"}. Each line of "
            "output is\nthen a JSON event.",
        .tables = {cbc_link_flags, cbc_transport_flags},
        .examples = "  mmesim cbc raw 0001000f000002000500021112000b00024010\n"
                    "  mmesim cbc raw dump.txt\n"
                    "  mmesim cbc raw - < pdus.txt",
    };
    struct flags flags;
    int status;
    if (!flags_read(&flags, &usage, argc, argv, &status))
        return status;
    struct cbc_link link;
    struct exchange exchange = {0};
    bool piped = flags.operand_count == 1 && !strcmp(flags.operands[0], "-");
    if (!cbc_link_read(&link, &flags) || (!piped && !read_pdus(&exchange, &flags)))
        status = flags_complain(&flags);
    else
        status = piped ? cbc_pipe(&link) : cbc_link_run(&link, &role, &exchange);
    exchange_free(&exchange);
    flags_free(&flags);
    return status;
}
