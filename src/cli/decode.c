#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "config/profile.h"
#include "sbcap/codec.h"
#include "trace/answers.h"
#include "trace/replay.h"
#include "util/flags.h"
#include "util/json.h"
#include "util/log.h"
#include "util/text.h"

static const struct flag decode_flags[] = {
    {"--brief", NULL, "Print a short line for each PDU, with how long its answer took, in place of JSON", false},
    {"--profile", "FILE", "Add the findings that need this profile's network", false},
    {"--port", "NUMBER", "In a capture, take PPID 0 for SBc-AP on this port, as on 29168", false},
    {"--mnc-order", "s1ap|nas", "The order of a three-digit MNC on the wire (default s1ap, or the profile's)", false},
    {"--pretty", NULL, "Indent the JSON, over several lines", false},
    {0},
};

static const struct usage usage = {
    .command = "decode",
    .operands = "[HEX|FILE]",
    .max_operands = SIZE_MAX,
    .about =
        "Shows each SBc-AP PDU as a line of JSON: its type, its IEs, the warning as a handset reads it, and findings.\n"
        "FILE, or else standard input, is a pcap or pcapng capture, or text: hex, a dump, source code or a log.\n"
        "The exit status is 1 if a PDU cannot be decoded, and 2 if some of the input cannot be read.",
    .tables = {decode_flags},
    .examples = "  mmesim decode 0001000f000002000500021112000b00024010\n"
                "  mmesim decode < pdus.txt | jq .findings\n"
                "  mmesim decode --brief --profile lab.yaml fault.pcapng",
};

struct decoder {
    enum mnc_order order;
    bool pretty, brief;
    struct setup setup;
    struct replay *replay; /* with a profile */
    struct trace trace;
    struct answers answers;
    uint64_t unanswered;
    struct arena arena;
    struct buf line;
    int status;
};

static void worsen(struct decoder *decoder, int status)
{
    decoder->status = status > decoder->status ? status : decoder->status;
}

/* It is a part of the short form, and stays out of the way of JSON. */
static void remark(const struct decoder *decoder, const char *text)
{
    if (decoder->brief)
        puts(text);
    else
        log_notice(text);
}

static void print_full(struct decoder *decoder, const struct trace_pdu *pdu, json_t *json, const struct asking *request)
{
    if (pdu->captured) {
        decoder->line.len = 0;
        buf_add_hex(&decoder->line, pdu->octets);
        json_t *answers = request ? json_pack("{sI sI}", "packet", (json_int_t)request->place, "after_us",
                                              (json_int_t)(pdu->time - request->time))
                                  : json_null();
        json_t *head =
            json_pack("{sI ss ss ss si sI so}", "packet", (json_int_t)pdu->place, "time", instant_text(pdu->time).text,
                      "from", address_text(&pdu->from).text, "to", address_text(&pdu->to).text, "stream", pdu->stream,
                      "ppid", (json_int_t)pdu->ppid, "answers", answers);
        json_object_update_new(head, json);
        json_object_set_new(json = head, "hex", json_string(buf_text(&decoder->line)));
    }
    print_json(json, (decoder->pretty ? JSON_INDENT(2) : 0) | JSON_REAL_PRECISION(9));
    json_decref(json);
}

static void print_brief(struct decoder *decoder, const struct trace_pdu *pdu, const struct sbcap_message *message,
                        struct finding_list findings, const struct asking *request)
{
    struct buf *line = &decoder->line;
    line->len = 0;
    if (pdu->captured)
        buf_printf(line, "#%" PRIu64 " %s %s -> %s ", pdu->place, instant_text(pdu->time).text,
                   address_text(&pdu->from).text, address_text(&pdu->to).text);
    else
        buf_printf(line, "line %" PRIu64 ": ", pdu->place);
    message_describe(message, line);
    if (request)
        buf_printf(line, "; answers #%" PRIu64 " after %s", request->place,
                   duration_text(pdu->time - request->time).text);
    for (size_t i = 0; i < findings.count; i++)
        if (!i || findings.items[i].code != findings.items[i - 1].code)
            buf_printf(line, "%s%s", i ? ", " : "; findings: ", findings.items[i].code);
    text_print(stdout, buf_text(line));
    putchar('\n');
}

/* With a profile, a request is read as its receiver reads it. Returns the order of digits that was used. */
static enum mnc_order read_pdu(struct decoder *decoder, const struct trace_pdu *pdu, struct sbcap_message *message)
{
    if (!sbcap_decode(pdu->octets, decoder->order, &decoder->arena, message))
        worsen(decoder, EXIT_FAILED);
    if (!decoder->replay)
        return decoder->order;
    const struct mme_setup *mme = replay_mme(decoder->replay, pdu, message->radio);
    if (mme->dialect.mnc_order != decoder->order)
        sbcap_decode(pdu->octets, mme->dialect.mnc_order, &decoder->arena, message);
    if (sbcap_is_request(message))
        sbcap_read_as(message, mme->radio);
    return mme->dialect.mnc_order;
}

static void on_pdu(void *context, const struct trace_pdu *pdu)
{
    struct decoder *decoder = context;
    struct sbcap_message message;
    enum mnc_order order = read_pdu(decoder, pdu, &message);
    struct finding_list findings = decoder->replay ? replay_take(decoder->replay, pdu, &message, &decoder->arena)
                                                   : trace_findings(pdu, &message, &decoder->arena);
    const struct asking *request = pdu->captured ? answers_take(&decoder->answers, pdu, &message) : NULL;
    if (decoder->brief)
        print_brief(decoder, pdu, &message, findings, request);
    else
        print_full(decoder, pdu, trace_pdu_to_json(pdu->octets, order, &message, findings), request);
    decoder->trace.stop = fflush(stdout) != 0;
    arena_reset(&decoder->arena);
}

static void on_unanswered(void *context, const struct asking *request)
{
    struct decoder *decoder = context;
    struct buf text = {0};
    buf_printf(&text, "no answer to #%" PRIu64 " %s %s -> %s %s", request->place, instant_text(request->time).text,
               address_text(&request->from).text, address_text(&request->to).text,
               request->type == SBCAP_STOP_REQUEST ? "stop" : "write-replace");
    if (request->has_reference)
        buf_printf(&text, " %u/0x%04x", request->message_identifier, request->serial_number);
    if (request->early_response)
        buf_printf(&text, "; #%u fits it but comes first, so if two taps took them, check their clocks",
                   request->early_response);
    remark(decoder, buf_text(&text));
    buf_free(&text);
    decoder->unanswered++;
}

static void on_fault(void *context, uint64_t line, size_t column, const char *cause)
{
    struct problem problem;
    trace_tell_line(line, column, cause, &problem);
    worsen(context, complain(EXIT_USAGE, &problem));
}

static void on_note(void *context, uint64_t line, const char *text)
{
    (void)context;
    struct problem note;
    trace_tell_line(line, 0, text, &note);
    log_notice(note.text);
}

/* Empty standard input is no fault, as for any filter. */
static void conclude(struct decoder *decoder, bool from_file)
{
    const struct trace *trace = &decoder->trace;
    struct problem text;
    bool skipped = false;
    answers_end(&decoder->answers);
    for (enum trace_skip kind = 0; kind < TRACE_SKIPS; kind++) {
        if (trace_tell_skipped(trace, kind, &text)) {
            remark(decoder, text.text);
            skipped = true;
        }
    }
    if (trace->is_capture) {
        problem_set(&text, "%" PRIu64 " PDU%s in %" PRIu64 " packet%s; %" PRIu64 " request%s with no answer",
                    trace->pdus, plural(trace->pdus), trace->packets, plural(trace->packets), decoder->unanswered,
                    plural(decoder->unanswered));
        remark(decoder, text.text);
    }
    fflush(stdout);
    if (!trace->pdus && (skipped || trace->is_capture || from_file)) {
        problem_set(&text, "found no SBc-AP PDU%s",
                    trace->skipped[SKIP_OTHER_PROTOCOL].count ? "; if it has PPID 0 on another port, give --port" : "");
        worsen(decoder, complain(EXIT_USAGE, &text));
    }
}

/* Several operands are one text, so that octets parted by spaces need no quotes. */
static void decode(struct decoder *decoder, const struct flags *flags)
{
    const char *only = flags->operand_count == 1 ? flags->operands[0] : NULL;
    struct text_source source = {.name = "standard input", .standard_input = true};
    struct buf text = {0};
    for (size_t i = 0; i < flags->operand_count; i++)
        buf_printf(&text, "%s%s", i ? " " : "", flags->operands[i]);
    if (flags->operand_count && !(only && !strcmp(only, "-")))
        source = trace_source_of(buf_text(&text));
    struct problem problem;
    bool good = trace_read(&decoder->trace, &source, &problem);
    conclude(decoder, good && !source.in_memory && !source.standard_input);
    if (good && source.in_memory && !decoder->trace.pdus && !decoder->status)
        good = problem_set(&problem, "HEX is empty; give the PDU as pairs of hex digits");
    else if (good && source.in_memory && !decoder->trace.pdus && only && !strpbrk(only, " \n"))
        good = problem_set(&problem, "nor is there a file \"%.200s\"", only);
    if (!good)
        worsen(decoder, complain(EXIT_USAGE, &problem));
    buf_free(&text);
}

static void tell(void *context, bool progress, const char *line)
{
    (void)context;
    if (!progress)
        log_notice(line);
}

static bool load_profile(struct decoder *decoder, struct flags *flags)
{
    const char *path = flags_text(flags, "--profile");
    if (!path)
        return true;
    if (!profile_load(path, &(struct profile_options){.tell = tell}, &decoder->setup, &flags->problem))
        return false;
    for (size_t i = 0; flags_has(flags, "--mnc-order") && i < decoder->setup.mme_count; i++)
        decoder->setup.mmes[i].dialect.mnc_order = decoder->order;
    decoder->replay = replay_new(&decoder->setup);
    return true;
}

int command_decode(int argc, char **argv)
{
    struct flags flags;
    int status, order = MNC_ORDER_S1AP;
    uint32_t port = 0;
    if (!flags_read(&flags, &usage, argc, argv, &status))
        return status;
    bool sound = field_choice(FIELD(&flags.given, "--mnc-order"), NAMES("s1ap", "nas"), &order) &&
                 field_number(FIELD(&flags.given, "--port"), 1, UINT16_MAX, &port);
    struct decoder decoder = {
        .order = order,
        .pretty = flags_has(&flags, "--pretty"),
        .brief = flags_has(&flags, "--brief"),
        .trace = {.context = &decoder, .pdu = on_pdu, .fault = on_fault, .note = on_note, .port = port},
        .answers = {.unanswered = on_unanswered, .context = &decoder},
    };
    sbcap_init();
    if (!sound)
        decoder.status = flags_complain(&flags);
    else if (!load_profile(&decoder, &flags))
        decoder.status = complain(EXIT_USAGE, &flags.problem);
    else
        decode(&decoder, &flags);
    if (decoder.replay)
        replay_free(decoder.replay);
    setup_free(&decoder.setup);
    buf_free(&decoder.line);
    arena_free(&decoder.arena);
    flags_free(&flags);
    return decoder.status;
}
