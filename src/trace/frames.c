#include "trace/frames.h"

#include <netinet/in.h>
#include <pcap/dlt.h>

#include "trace/layers.h"

enum { IPV4_HEADER = 20, IPV6_HEADER = 40, IPV6_EXTENSION = 8, UDP_HEADER = 8, SCTP_OVER_UDP_PORT = 9899 };
enum { NO_ETHERTYPE = -1 };

struct link_layer {
    int type;
    unsigned header;
    int ethertype_at;
};

/* In the order in which they are guessed. */
static const struct link_layer link_layers[] = {
    {DLT_EN10MB, 14, 12},        {DLT_LINUX_SLL, 16, 14},     {DLT_LINUX_SLL2, 20, 0},
    {DLT_RAW, 0, NO_ETHERTYPE},  {DLT_IPV4, 0, NO_ETHERTYPE}, {DLT_IPV6, 0, NO_ETHERTYPE},
    {DLT_NULL, 4, NO_ETHERTYPE}, {DLT_LOOP, 4, NO_ETHERTYPE}, {DLT_SCTP, 0, NO_ETHERTYPE},
};

struct datagram {
    struct address from, to;
    uint8_t protocol, hops_left;
    struct span payload;
    bool cut;
    uint32_t id, offset;
    bool more; /* fragments follow */
};

const struct link_layer *link_layer_of(int type)
{
    for (size_t i = 0; i < ARRAY_LEN(link_layers); i++)
        if (link_layers[i].type == type)
            return &link_layers[i];
    return NULL;
}

/* Takes the headers before its IP packet off the frame. */
static enum layer open_link(const struct link_layer *link, struct span *frame, unsigned *depth)
{
    if (frame->len < link->header)
        return LAYER_SHORT;
    enum layer layer = link->type == DLT_SCTP ? LAYER_SCTP
                       : link->ethertype_at == NO_ETHERTYPE
                           ? LAYER_IP
                           : layer_of_ethertype(wire_number(frame->data + link->ethertype_at, 2));
    *frame = span_after(*frame, link->header);
    return layers_open(layer, frame, depth);
}

/* A frame may have padding after its packet. One from a card that segments for its host has a length of 0. */
static void set_payload(struct datagram *datagram, struct span packet, size_t header, size_t total)
{
    datagram->cut = total > packet.len;
    packet.len = total && total < packet.len ? total : packet.len;
    datagram->payload = span_after(packet, header);
}

static bool open_ipv4(struct span packet, struct datagram *datagram)
{
    size_t header = (size_t)(packet.data[0] & 0xf) * 4, total = wire_number(packet.data + 2, 2);
    uint32_t fragment = wire_number(packet.data + 6, 2);
    *datagram = (struct datagram){.from.family = AF_INET,
                                  .to.family = AF_INET,
                                  .protocol = packet.data[9],
                                  .hops_left = packet.data[8],
                                  .id = wire_number(packet.data + 4, 2),
                                  .offset = (fragment & 0x1fff) * 8,
                                  .more = fragment & 0x2000};
    memcpy(datagram->from.ip, packet.data + 12, 4);
    memcpy(datagram->to.ip, packet.data + 16, 4);
    set_payload(datagram, packet, header, total);
    return header >= IPV4_HEADER && (!total || total >= header);
}

static bool is_fragment(const struct datagram *datagram)
{
    return datagram->offset || datagram->more;
}

/* IPv6's extension headers, and the authentication header of either version. */
static bool is_extension(uint8_t protocol)
{
    return protocol == IPPROTO_HOPOPTS || protocol == IPPROTO_ROUTING || protocol == IPPROTO_DSTOPTS ||
           protocol == IPPROTO_FRAGMENT || protocol == IPPROTO_AH;
}

static void open_extensions(struct datagram *datagram)
{
    while (datagram->payload.len >= IPV6_EXTENSION && is_extension(datagram->protocol) && !is_fragment(datagram)) {
        const uint8_t *header = datagram->payload.data;
        size_t len = IPV6_EXTENSION * (header[1] + 1);
        if (datagram->protocol == IPPROTO_FRAGMENT) {
            datagram->offset = wire_number(header + 2, 2) & ~7U;
            datagram->more = header[3] & 1;
            datagram->id = wire_number(header + 4, 4);
            len = IPV6_EXTENSION;
        } else if (datagram->protocol == IPPROTO_AH) {
            len = 4 * (header[1] + 2);
        }
        datagram->protocol = header[0];
        datagram->payload = span_after(datagram->payload, len);
    }
}

static void open_ipv6(struct span packet, struct datagram *datagram)
{
    *datagram = (struct datagram){
        .from.family = AF_INET6, .to.family = AF_INET6, .protocol = packet.data[6], .hops_left = packet.data[7]};
    memcpy(datagram->from.ip, packet.data + 8, 16);
    memcpy(datagram->to.ip, packet.data + 24, 16);
    set_payload(datagram, packet, IPV6_HEADER, IPV6_HEADER + wire_number(packet.data + 4, 2));
}

static bool open_ip(struct span packet, struct datagram *datagram)
{
    if (packet.len >= IPV6_HEADER && packet.data[0] >> 4 == 6)
        open_ipv6(packet, datagram);
    else if (packet.len < IPV4_HEADER || packet.data[0] >> 4 != 4 || !open_ipv4(packet, datagram))
        return false;
    open_extensions(datagram);
    return true;
}

static bool may_hold_sctp(uint8_t protocol)
{
    return layer_of_ip_protocol(protocol) != LAYER_OTHER;
}

const struct link_layer *link_layer_guess(struct span frame)
{
    enum { MOST_PADDING = 32 };
    for (const struct link_layer *link = link_layers; link < link_layers + ARRAY_LEN(link_layers); link++) {
        struct span packet = frame;
        struct datagram datagram;
        enum layer layer = open_link(link, &packet, &(unsigned){0});
        if (layer == LAYER_SCTP && chunks_look_like_sctp(frame, false))
            return link;
        if (layer != LAYER_IP || !open_ip(packet, &datagram) || !datagram.payload.len)
            continue;
        size_t padding = (size_t)(frame.data + frame.len - (datagram.payload.data + datagram.payload.len));
        /* With no EtherType to go by, the packet must show more itself. */
        if (link->ethertype_at != NO_ETHERTYPE ||
            (may_hold_sctp(datagram.protocol) && !datagram.cut && padding <= MOST_PADDING))
            return link;
    }
    return NULL;
}

size_t frame_size(struct span start)
{
    enum { PLAIN_IPV4 = 0x45, PLAIN_IPV6 = 0x60, TO_PROTOCOL = 10, LONGEST_START = 128 };
    start.len = start.len < LONGEST_START ? start.len : LONGEST_START;
    for (const struct link_layer *link = link_layers; link < link_layers + ARRAY_LEN(link_layers); link++) {
        struct span ip = start;
        if (open_link(link, &ip, &(unsigned){0}) != LAYER_IP || ip.len < TO_PROTOCOL ||
            (ip.data[0] != PLAIN_IPV4 && ip.data[0] != PLAIN_IPV6))
            continue;
        bool ipv4 = ip.data[0] == PLAIN_IPV4;
        if (may_hold_sctp(ip.data[ipv4 ? 9 : 6]))
            return start.len - ip.len +
                   (ipv4 ? wire_number(ip.data + 2, 2) : IPV6_HEADER + wire_number(ip.data + 4, 2));
    }
    return 0;
}

/* Returns whether the datagram is now whole. Its fragments may come by different taps, as from bonded links. */
static bool reassemble(struct frames *frames, struct datagram *datagram, const struct trace_pdu *where)
{
    struct trace *trace = frames->chunks.trace;
    uint64_t key = (uint64_t)datagram->protocol << 32 | datagram->id;
    struct fragment fragment = {.series = key_with_address(key_with_address(key, &datagram->from), &datagram->to),
                                .start = datagram->offset,
                                .next = datagram->offset + datagram->payload.len,
                                .first = !datagram->offset,
                                .last = !datagram->more,
                                .octets = datagram->payload,
                                .place = where->place};
    if (datagram->cut || !datagram->payload.len) {
        trace_skip(trace, datagram->cut ? SKIP_CUT : SKIP_MALFORMED, where->place);
        return false;
    }
    if (chunks_seen_by_other_tap(&frames->chunks, key_with_octets(key_with(key, fragment.start), fragment.octets),
                                 where)) {
        trace_skip(trace, SKIP_COPY, where->place);
        return false;
    }
    if (!pieces_add(&frames->chunks.pieces, trace, &fragment, &frames->datagram))
        return false;
    datagram->payload = buf_span(&frames->datagram);
    datagram->offset = 0;
    datagram->more = false;
    open_extensions(datagram);
    return true;
}

/* Any port may carry SCTP (RFC 6951). On a tunnel's port, what leads to an IP packet is the tunnel. */
static enum layer open_udp(struct span *rest, bool cut, unsigned *depth)
{
    if (rest->len < UDP_HEADER)
        return LAYER_SHORT;
    uint16_t from = wire_number(rest->data, 2), to = wire_number(rest->data + 2, 2);
    struct span payload = *rest = span_after(*rest, UDP_HEADER);
    enum layer layer = layers_open(layer_of_udp(from, to, payload), rest, depth);
    bool is_sctp = from == SCTP_OVER_UDP_PORT || to == SCTP_OVER_UDP_PORT || chunks_look_like_sctp(payload, cut);
    if (!payload.len || !is_sctp || (layer == LAYER_IP && open_ip(*rest, &(struct datagram){0})))
        return layer;
    *rest = payload;
    return LAYER_SCTP;
}

void frames_take(struct frames *frames, const struct link_layer *link, struct span frame, bool cut,
                 struct trace_pdu where)
{
    struct span rest = frame;
    unsigned depth = 0;
    enum layer layer = open_link(link, &rest, &depth);
    where.from = where.to = (struct address){.family = AF_INET};
    where.tap = key_with_octets(where.tap, (struct span){frame.data, frame.len - rest.len});
    while (layer == LAYER_IP) {
        struct datagram datagram;
        if (!open_ip(rest, &datagram)) {
            layer = cut && rest.len < IPV6_HEADER ? LAYER_SHORT : LAYER_OTHER;
            break;
        }
        where.from = datagram.from;
        where.to = datagram.to;
        where.tap = key_with(key_with_address(key_with_address(where.tap, &where.from), &where.to), datagram.hops_left);
        bool worth_joining = may_hold_sctp(datagram.protocol) || is_extension(datagram.protocol);
        if (is_fragment(&datagram) && worth_joining && !reassemble(frames, &datagram, &where))
            return;
        rest = datagram.payload;
        cut = datagram.cut;
        layer = ++depth > MOST_LAYERS    ? LAYER_TOO_DEEP
                : is_fragment(&datagram) ? LAYER_OTHER
                                         : layer_of_ip_protocol(datagram.protocol);
        layer = layer == LAYER_UDP ? open_udp(&rest, cut, &depth) : layers_open(layer, &rest, &depth);
    }
    if (layer == LAYER_SCTP)
        chunks_take(&frames->chunks, rest, cut, where);
    else
        trace_skip(frames->chunks.trace, layer_skip(layer, cut), where.place);
}

void frames_end(struct frames *frames)
{
    chunks_end(&frames->chunks);
    buf_free(&frames->datagram);
}
