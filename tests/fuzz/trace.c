/* Dumps and captures: whatever they hold, what is told of them is sound, and any octets that are dumped read back. */
#include <pcap/dlt.h>

#include "config/profile.h"
#include "fuzz.h"
#include "sbcap/codec.h"
#include "trace/answers.h"
#include "trace/frames.h"
#include "trace/outline.h"
#include "trace/replay.h"
#include "util/limits.h"

enum { MOST_DECODED = 500 };

struct watch {
    struct trace trace;
    struct answers answers;
    struct setup setup;
    struct replay *replay;
    struct buf last;
    uint64_t faults, requests, settled;
};

static void on_pdu(void *context, const struct trace_pdu *pdu)
{
    struct watch *watch = context;
    INVARIANT(pdu->octets.len && pdu->octets.len <= LIMIT_PDU_OCTETS && pdu->place && pdu->time >= 0);
    watch->last.len = 0;
    buf_add(&watch->last, pdu->octets.data, pdu->octets.len);
    /* A long input may hold 100,000 PDUs. The time that it is given is for reading them. */
    if (watch->trace.pdus > MOST_DECODED)
        return;
    struct arena arena = {0};
    struct sbcap_message message;
    sbcap_decode(pdu->octets, MNC_ORDER_S1AP, &arena, &message);
    struct finding_list findings =
        watch->replay ? replay_take(watch->replay, pdu, &message, &arena) : trace_findings(pdu, &message, &arena);
    for (size_t i = 0; i < findings.count; i++)
        check_sentence(findings.items[i].text);
    const struct asking *request = answers_take(&watch->answers, pdu, &message);
    watch->requests += message.type == SBCAP_WRITE_REQUEST || message.type == SBCAP_STOP_REQUEST;
    watch->settled += request && request->type != SBCAP_UNKNOWN;
    arena_free(&arena);
}

static void on_unanswered(void *context, const struct asking *request)
{
    INVARIANT(request->open);
    ((struct watch *)context)->settled++;
}

static void on_note(void *context, uint64_t line, const char *text)
{
    (void)context;
    INVARIANT(line);
    check_sentence(text);
}

static void on_fault(void *context, uint64_t line, size_t column, const char *cause)
{
    (void)column;
    on_note(context, line, cause);
    ((struct watch *)context)->faults++;
}

static void read_octets(struct watch *watch, struct span octets)
{
    struct problem problem;
    if (trace_read(&watch->trace, &(struct text_source){.name = "input", .in_memory = true, .octets = octets},
                   &problem))
        return;
    check_sentence(problem.text);
    INVARIANT(!strncmp(problem.text, "input:", strlen("input:")));
}

/* `form` picks the width of a line, and whether it has an offset and its text, is C, or is bare. */
static void dump_and_read_back(struct watch *watch, struct span pdu, uint8_t form)
{
    enum { OFFSETS, CODE, BARE };
    size_t width = 16 << (form & 1), style = (form >> 1) % 3;
    struct buf text = {0};
    for (size_t at = 0; at < pdu.len; at += width) {
        struct span line = {pdu.data + at, pdu.len - at < width ? pdu.len - at : width};
        /* A bare line that itself starts as a PDU does is read as one. */
        if (style == BARE && at && outline_starts(line)) {
            buf_free(&text);
            return;
        }
        if (style == OFFSETS)
            buf_printf(&text, "%04zx  ", at);
        for (size_t i = 0; i < line.len; i++)
            buf_printf(&text, style == OFFSETS ? "%02x " : style == CODE ? "0x%02x, " : "%02x", line.data[i]);
        for (size_t i = 0; style == OFFSETS && i < line.len; i++)
            buf_printf(&text, "%s%c", i ? "" : "  ", line.data[i] >= ' ' && line.data[i] <= '~' ? line.data[i] : '.');
        buf_add_text(&text, "\n");
    }
    uint64_t pdus = watch->trace.pdus, faults = watch->faults;
    read_octets(watch, buf_span(&text));
    INVARIANT(watch->trace.pdus == pdus + 1 && watch->faults == faults && span_equal(buf_span(&watch->last), pdu));
    buf_free(&text);
}

struct script {
    struct watch watch;
    struct frames frames;
    uint64_t packets;
};

/* Frames are also played one by one, since a mutation that changes a length spoils the rest of a capture. */
static void play(void *context, const struct step *step)
{
    static const int links[] = {DLT_EN10MB, DLT_LINUX_SLL, DLT_LINUX_SLL2, DLT_RAW, DLT_NULL, DLT_SCTP};
    struct script *script = context;
    struct watch *watch = &script->watch;
    struct problem problem;
    if (step->verb == 'f') {
        frames_take(&script->frames, link_layer_of(links[(step->operand & 0x7f) % ARRAY_LEN(links)]), step->rest,
                    step->operand & 0x80, (struct trace_pdu){.captured = true, .place = ++script->packets});
    } else if (step->verb == 'd' && outline_starts(step->rest) && outline_is_whole(step->rest)) {
        dump_and_read_back(watch, step->rest, step->operand);
    } else if (step->verb == 'n' && !watch->replay) {
        INVARIANT(profile_load(NULL, NULL, &watch->setup, &problem));
        watch->replay = replay_new(&watch->setup);
    } else {
        read_octets(watch, step->rest);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct script script = {0};
    struct watch *watch = &script.watch;
    watch->trace = (struct trace){.context = watch, .pdu = on_pdu, .fault = on_fault, .note = on_note};
    watch->answers = (struct answers){.unanswered = on_unanswered, .context = watch};
    script.frames.chunks.trace = &watch->trace;
    sbcap_init();
    play_steps((struct span){data, size}, play, &script);
    frames_end(&script.frames);
    answers_end(&watch->answers);
    INVARIANT(watch->settled == watch->requests);
    if (watch->replay)
        replay_free(watch->replay);
    setup_free(&watch->setup);
    buf_free(&watch->last);
    return 0;
}
