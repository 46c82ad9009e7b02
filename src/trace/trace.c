#include "trace/trace.h"

#include <inttypes.h>
#include <unistd.h>

#include "sbcap/json.h"
#include "sbcap/tables.h"
#include "trace/capture.h"
#include "trace/dump.h"
#include "trace/hex.h"
#include "trace/outline.h"
#include "util/limits.h"
#include "util/lines.h"

#define OUTSIDE "; if SBc-AP is in there, capture it outside the tunnel"

static const struct {
    const char *noun, *after;
} skips[TRACE_SKIPS] = {
    [SKIP_TEXT] = {"line", "of text with no PDU"},
    [SKIP_OTHER_HEX] = {"line", "of text with hex that does not start as an SBc-AP PDU does"},
    [SKIP_OTHER_LINK] = {"packet", "of a link layer that is not read; the first is "},
    [SKIP_NOT_SCTP] = {"packet", "with no SCTP"},
    [SKIP_ESP] = {"packet", "of IPsec ESP, which is not opened" OUTSIDE},
    [SKIP_IPCOMP] = {"packet", "of IPComp, which is not opened" OUTSIDE},
    [SKIP_MACSEC] = {"packet", "of encrypted MACsec, which is not opened" OUTSIDE},
    [SKIP_WIREGUARD] = {"packet", "of WireGuard, which is not opened" OUTSIDE},
    [SKIP_OPENVPN] = {"packet", "of OpenVPN, which is not opened" OUTSIDE},
    [SKIP_L2TP] = {"packet", "of L2TP, which is not opened" OUTSIDE},
    [SKIP_OTHER_GRE] = {"packet", "of a kind of GRE that is not opened" OUTSIDE},
    [SKIP_TOO_DEEP] = {"packet", "past the limit on nested headers"},
    [SKIP_CUT] = {"packet", "cut short by the tool that took it; capture with no snapshot length"},
    [SKIP_MALFORMED] = {"packet", "with a malformed header or chunk"},
    [SKIP_NO_DATA] = {"SCTP packet", "with no DATA"},
    [SKIP_OTHER_PROTOCOL] = {"chunk", "of other protocols than SBc-AP"},
    [SKIP_OTHER_PPID] = {"chunk", "on SBc-AP's port with a PPID other than 24 or 0"},
    [SKIP_RETRANSMITTED] = {"retransmitted chunk", "that had been seen"},
    [SKIP_COPY] = {"duplicate", "of what another tap had seen"},
    [SKIP_INCOMPLETE] = {"fragment", "whose other parts are missing"},
    [SKIP_TOO_LARGE] = {"message", "past the limit on a PDU's size"},
};

bool trace_tell_skipped(const struct trace *trace, enum trace_skip kind, struct problem *out)
{
    uint64_t count = trace->skipped[kind].count;
    int what = (int)strcspn(skips[kind].after, ";");
    problem_set(out, "skipped %" PRIu64 " %s%s %.*s (%s%s %" PRIu64 ")%s%s", count, skips[kind].noun,
                count == 1 ? "" : "s", what, skips[kind].after,
                count == 1          ? ""
                : trace->is_capture ? "the first in "
                                    : "the first on ",
                trace->is_capture ? "packet" : "line", trace->skipped[kind].first, skips[kind].after + what,
                kind == SKIP_OTHER_LINK ? trace->other_link : "");
    return count;
}

void trace_tell_line(uint64_t line, size_t column, const char *cause, struct problem *out)
{
    if (column)
        problem_set(out, "line %" PRIu64 ", column %zu: %s", line, column, cause);
    else
        problem_set(out, "line %" PRIu64 ", %s", line, cause);
}

json_t *trace_pdu_to_json(struct span octets, enum mnc_order order, const struct sbcap_message *message,
                          struct finding_list findings)
{
    struct problem problem;
    return json_pack("{ss so? so so}", "type", sbcap_type_names[message->type], "pdu",
                     sbcap_to_json(octets, order, &problem), "warning", sbcap_warning_to_json(message), "findings",
                     findings_to_json(findings));
}

struct finding_list trace_findings(const struct trace_pdu *pdu, const struct sbcap_message *message,
                                   struct arena *arena)
{
    struct record record = {.kind = RECORD_PDU_IN, .message = message, .ppid = pdu->ppid};
    return findings_of(&record, NULL, NULL, arena);
}

/* As Wireshark's "Export Packet Bytes" saves one. */
static bool read_bare_pdu(struct trace *trace, struct input *input, struct problem *problem)
{
    while (!input->ended && input->octets.len <= LIMIT_PDU_OCTETS)
        input_read(input);
    if (input->octets.len > LIMIT_PDU_OCTETS)
        problem_set(&input->fault, "longer than the limit of %d octets for a PDU", LIMIT_PDU_OCTETS);
    if (input->fault.text[0]) {
        *problem = input->fault;
        return problem_place(problem, input->source->name, 0);
    }
    trace_give(trace, &(struct trace_pdu){.octets = buf_span(&input->octets), .place = 1, .ppid = SBCAP_PPID});
    return true;
}

/* Text has a stray zero at most, or in UTF-16 and UTF-32 one in every few octets, but hardly another control. */
static bool is_binary(struct span start)
{
    size_t controls = 0;
    for (size_t i = 0; i < start.len; i++)
        controls += start.data[i] && start.data[i] < '\t';
    bool marked = start.len >= 2 && (start.data[0] ^ start.data[1]) == 1 && start.data[0] >= 0xfe;
    return !marked && controls > 2 && controls > start.len / 64;
}

static void on_pause(void *dump)
{
    dump_pause(dump);
}

static bool read_dump(struct trace *trace, struct input *input, struct problem *problem)
{
    bool binary = is_binary(buf_span(&input->octets));
    struct lines *lines = lines_open_lenient(input, problem);
    if (!lines)
        return false;
    if (binary) {
        lines_close(lines);
        problem_set(problem, "this is neither text, nor a pcap or pcapng capture, nor the octets of a PDU");
        return problem_place(problem, input->source->name, 0);
    }
    struct dump *dump = dump_new(trace);
    input->on_pause = on_pause;
    input->context = dump;
    const char *line;
    for (size_t len; !trace_stopped(trace) && (line = lines_next(lines, &len));)
        dump_line(dump, line, lines_number(lines));
    dump_end(dump);
    bool good = !lines_failed(lines);
    lines_close(lines);
    return good;
}

struct text_source trace_source_of(const char *word)
{
    if (word[hex_width(word)] && !access(word, F_OK))
        return (struct text_source){.name = word};
    return (struct text_source){.name = "the text", .in_memory = true, .octets = {(const uint8_t *)word, strlen(word)}};
}

bool trace_read(struct trace *trace, const struct text_source *source, struct problem *problem)
{
    struct input input;
    if (!input_open(&input, source, (struct text_limits){"a dump", dump_longest_line(trace), UINT64_MAX}, problem))
        return false;
    struct span start = buf_span(&input.octets);
    bool good = capture_starts(start)   ? capture_read(trace, &input, problem)
                : outline_starts(start) ? read_bare_pdu(trace, &input, problem)
                                        : read_dump(trace, &input, problem);
    input_close(&input);
    return good;
}
