#include "trace/capture.h"

#include <inttypes.h>
#include <pcap/pcap.h>

#include "trace/frames.h"
#include "trace/pcapng_reader.h"

/* libpcap reads a FILE. This stands behind one, so that a capture may be packed or come down a pipe. */
struct feed {
    struct input *input;
    size_t used; /* of the input's octets */
    bool ran_out;
};

bool capture_starts(struct span start)
{
    /* pcapng; and pcap in microseconds, in nanoseconds, and as some old Linux tools wrote it. */
    static const uint32_t magics[] = {PCAPNG_MAGIC, 0xa1b2c3d4, 0xa1b23c4d, 0xa1b2cd34};
    uint32_t magic = start.len < 4 ? 0 : wire_number(start.data, 4);
    for (size_t i = 0; i < ARRAY_LEN(magics); i++)
        if (magic == magics[i] || __builtin_bswap32(magic) == magics[i])
            return true;
    return false;
}

static ssize_t read_feed(void *context, char *out, size_t room)
{
    struct feed *feed = context;
    struct buf *octets = &feed->input->octets;
    if (feed->used == octets->len && !feed->input->ended) {
        feed->used = octets->len = 0;
        input_read(feed->input);
    }
    size_t len = octets->len - feed->used < room ? octets->len - feed->used : room;
    memcpy(out, octets->data + feed->used, len);
    feed->used += len;
    feed->ran_out = !len;
    return (ssize_t)len;
}

/* The problem has the reader's own cause, if it gave one. */
static bool explain_end(const struct trace *trace, const struct feed *feed, sim_time last, struct problem *problem)
{
    struct buf where = {0};
    if (trace->packets)
        buf_printf(&where, "after packet %" PRIu64 ", of %s", trace->packets, instant_text(last).text);
    else
        buf_add_text(&where, "before its first packet");
    if (feed->ran_out && feed->input->fault.text[0])
        problem_set(problem, "the capture ends %s: %s", buf_text(&where), feed->input->fault.text);
    else if (feed->ran_out)
        problem_set(problem, "the capture is cut short at octet %" PRIu64 ", %s", feed->input->total, buf_text(&where));
    else
        problem_set(problem, "the capture cannot be read %s: %s", buf_text(&where), problem->text);
    buf_free(&where);
    return false;
}

typedef enum capture_step next_packet(void *reader, struct capture_packet *packet, struct problem *problem);

static enum capture_step next_of_pcap(void *pcap, struct capture_packet *packet, struct problem *problem)
{
    struct pcap_pkthdr *header;
    const uint8_t *data;
    int status = pcap_next_ex(pcap, &header, &data);
    if (status == PCAP_ERROR_BREAK)
        return CAPTURE_ENDED;
    if (status != 1) {
        problem_set(problem, "%s", pcap_geterr(pcap));
        return CAPTURE_FAILED;
    }
    *packet = (struct capture_packet){.link_type = pcap_datalink(pcap),
                                      .time = capture_time(header->ts.tv_sec, header->ts.tv_usec),
                                      .octets = {data, header->caplen},
                                      .cut = header->caplen < header->len};
    return CAPTURE_PACKET;
}

static enum capture_step next_of_pcapng(void *reader, struct capture_packet *packet, struct problem *problem)
{
    return pcapng_reader_next(reader, packet, problem);
}

static void skip_link(struct trace *trace, int link_type)
{
    if (!trace->skipped[SKIP_OTHER_LINK].count)
        snprintf(trace->other_link, sizeof trace->other_link, "%s", pcap_datalink_val_to_description_or_dlt(link_type));
    trace_skip(trace, SKIP_OTHER_LINK, trace->packets);
}

static bool read_packets(struct trace *trace, next_packet *next, void *reader, const struct feed *feed,
                         struct problem *problem)
{
    struct frames frames = {.chunks.trace = trace};
    struct capture_packet packet = {0};
    enum capture_step step = CAPTURE_PACKET;
    while (!trace_stopped(trace) && (step = next(reader, &packet, problem)) == CAPTURE_PACKET) {
        const struct link_layer *link = link_layer_of(packet.link_type);
        struct trace_pdu where = {
            .captured = true, .place = ++trace->packets, .time = packet.time, .tap = packet.interface};
        if (link)
            frames_take(&frames, link, packet.octets, packet.cut, where);
        else
            skip_link(trace, packet.link_type);
    }
    frames_end(&frames);
    return trace_stopped(trace) || (step == CAPTURE_ENDED && !feed->input->fault.text[0]) ||
           explain_end(trace, feed, packet.time, problem);
}

/* Closes the file, as does the next. */
static bool read_pcapng(struct trace *trace, FILE *file, const struct feed *feed, struct problem *problem)
{
    struct pcapng_reader reader = {.file = file};
    bool good = read_packets(trace, next_of_pcapng, &reader, feed, problem);
    pcapng_reader_free(&reader);
    fclose(file);
    return good;
}

static bool read_pcap(struct trace *trace, FILE *file, const struct feed *feed, struct problem *problem)
{
    char error[PCAP_ERRBUF_SIZE];
    pcap_t *pcap = pcap_fopen_offline(file, error);
    if (!pcap) {
        fclose(file);
        problem_set(problem, "%s", error);
        return explain_end(trace, feed, 0, problem);
    }
    bool good =
        link_layer_of(pcap_datalink(pcap))
            ? read_packets(trace, next_of_pcap, pcap, feed, problem)
            : problem_set(problem, "its link layer is %s; only Ethernet, Linux cooked, loopback and raw IP are read",
                          pcap_datalink_val_to_description_or_dlt(pcap_datalink(pcap)));
    pcap_close(pcap);
    return good;
}

bool capture_read(struct trace *trace, struct input *input, struct problem *problem)
{
    struct feed feed = {.input = input};
    bool is_pcapng = wire_number(input->octets.data, 4) == PCAPNG_MAGIC;
    FILE *file = fopencookie(&feed, "r", (cookie_io_functions_t){.read = read_feed});
    trace->is_capture = true;
    bool good = !file       ? problem_set(problem, "out of memory")
                : is_pcapng ? read_pcapng(trace, file, &feed, problem)
                            : read_pcap(trace, file, &feed, problem);
    return good || problem_place(problem, input->source->name, 0);
}
