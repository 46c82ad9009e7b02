#include "store/pcapng.h"

#include <inttypes.h>
#include <netinet/in.h>
#include <string.h>
#include <usrsctp.h>

#include "util/rng.h"
#include "util/text.h"

enum { BLOCK_SECTION = 0x0a0d0d0a, BLOCK_INTERFACE = 1, BLOCK_PACKET = 6, BYTE_ORDER_MAGIC = 0x1a2b3c4d };
enum { OPTION_END, OPTION_COMMENT, OPTION_PACKET_FLAGS, OPTION_APPLICATION = 4 };
enum { PACKET_INBOUND = 1, PACKET_OUTBOUND = 2, LINK_RAW_IP = 101, LONGEST_COMMENT = 4096 };
enum { IPV4_HEADER = 20, IPV6_HEADER = 40, SCTP_HEADER = 12, DATA_HEADER = 16, HOP_LIMIT = 64 };
enum { DATA_LAST = 1, DATA_FIRST = 2, CHUNK_OCTETS = 65000 /* with its headers, within an IP packet */ };

/* The whole file is big-endian, as its packets must be. */
static void put(uint8_t *at, size_t octets, uint64_t value)
{
    for (; octets--; value >>= 8)
        at[octets] = (uint8_t)value;
}

static void add(struct buf *out, size_t octets, uint64_t value)
{
    put(buf_extend(out, octets), octets, value);
}

static size_t padding(size_t len)
{
    return -len & 3;
}

static void add_padded(struct buf *out, struct span octets)
{
    buf_add(out, octets.data, octets.len);
    add(out, padding(octets.len), 0);
}

static void add_option(struct buf *out, unsigned code, struct span value)
{
    add(out, 2, code);
    add(out, 2, value.len);
    add_padded(out, value);
}

static size_t start_block(struct buf *out, uint32_t type)
{
    add(out, 4, type);
    add(out, 4, 0);
    return out->len - 8;
}

static void end_block(struct buf *out, size_t start)
{
    add(out, 4, OPTION_END);
    add(out, 4, out->len + 4 - start);
    put(out->data + start + 4, 4, out->len - start);
}

void pcapng_add_header(struct buf *out)
{
    size_t block = start_block(out, BLOCK_SECTION);
    add(out, 4, BYTE_ORDER_MAGIC);
    add(out, 4, 0x00010000); /* version 1.0 */
    add(out, 8, UINT64_MAX); /* of no stated length */
    add_option(out, OPTION_APPLICATION, (struct span){(const uint8_t *)PACKAGE_STRING, strlen(PACKAGE_STRING)});
    end_block(out, block);

    block = start_block(out, BLOCK_INTERFACE);
    add(out, 2, LINK_RAW_IP);
    add(out, 6, 0); /* packets are never cut */
    end_block(out, block);
}

/* One message's way across the wire. */
struct flow {
    struct address from, to;
    uint64_t key; /* of the association and the direction */
    uint32_t ppid;
    uint16_t stream, sequence;
};

/* RFC 4291 2.5.5.2, for an association whose two ends are not of one family. */
static void map_to_ipv6(struct address *address)
{
    if (address->family == AF_INET6)
        return;
    memcpy(address->ip + 12, address->ip, 4);
    memset(address->ip, 0, 10);
    address->ip[10] = address->ip[11] = 0xff;
    address->family = AF_INET6;
}

static uint64_t mix_address(uint64_t key, const struct address *address)
{
    for (size_t i = 0; i < sizeof address->ip; i++)
        key = key * 257 + address->ip[i];
    return rng_mix(rng_mix(key) + address->port);
}

static uint32_t next_count(struct pcapng *pcapng, uint64_t key)
{
    uint32_t count = map_get(&pcapng->counters, key) + 1; /* NO_INDEX is followed by 0 */
    map_put(&pcapng->counters, key, count == NO_INDEX ? 0 : count);
    return count;
}

static struct address address_of(const char *text)
{
    struct address address = {.family = AF_INET};
    if (text)
        address_parse(text, 0, &address);
    return address;
}

static struct flow find_flow(struct pcapng *pcapng, const struct row *row)
{
    bool in = row->kind == RECORD_PDU_IN;
    struct flow flow = {.from = address_of(in ? row->peer : row->local), .to = address_of(in ? row->local : row->peer)};
    if (flow.from.family != flow.to.family) {
        map_to_ipv6(&flow.from);
        map_to_ipv6(&flow.to);
    }
    flow.key = mix_address(mix_address(2 * (uint64_t)row->association + in, &flow.from), &flow.to);
    flow.stream = (uint16_t)row->stream;
    flow.sequence = (uint16_t)next_count(pcapng, flow.key + 1 + flow.stream);
    /* Wireshark knows SBc-AP by its PPID, or with PPID 0 by the lower port. Anything else it would not dissect. */
    bool known_by_port = (flow.from.port < flow.to.port ? flow.from.port : flow.to.port) == SBCAP_PORT;
    flow.ppid = !row->ppid && known_by_port ? 0 : SBCAP_PPID;
    return flow;
}

static void add_ipv4(struct buf *out, const struct flow *flow, size_t payload)
{
    add(out, 2, 0x4500);
    add(out, 2, IPV4_HEADER + payload);
    add(out, 4, 0x4000); /* do not fragment */
    add(out, 1, HOP_LIMIT);
    add(out, 1, IPPROTO_SCTP);
    add(out, 2, 0);
    buf_add(out, flow->from.ip, 4);
    buf_add(out, flow->to.ip, 4);
    uint8_t *header = out->data + out->len - IPV4_HEADER;
    uint32_t sum = 0;
    for (size_t i = 0; i < IPV4_HEADER; i += 2)
        sum += header[i] << 8 | header[i + 1];
    sum = (sum & 0xffff) + (sum >> 16);
    put(header + 10, 2, ~(sum + (sum >> 16)));
}

static void add_ipv6(struct buf *out, const struct flow *flow, size_t payload)
{
    add(out, 4, 0x60000000);
    add(out, 2, payload);
    add(out, 1, IPPROTO_SCTP);
    add(out, 1, HOP_LIMIT);
    buf_add(out, flow->from.ip, sizeof flow->from.ip);
    buf_add(out, flow->to.ip, sizeof flow->to.ip);
}

/* RFC 9260 3.1 and 3.3.1. */
static void add_sctp(struct buf *out, const struct flow *flow, unsigned flags, uint32_t tsn, struct span data)
{
    size_t start = out->len;
    add(out, 2, flow->from.port);
    add(out, 2, flow->to.port);
    add(out, 4, flow->key | 1); /* a verification tag is never 0 */
    add(out, 4, 0);
    add(out, 2, flags); /* after DATA's type, which is 0 */
    add(out, 2, DATA_HEADER + data.len);
    add(out, 4, tsn);
    add(out, 2, flow->stream);
    add(out, 2, flow->sequence);
    add(out, 4, flow->ppid);
    add_padded(out, data);
    uint32_t checksum = usrsctp_crc32c(out->data + start, out->len - start);
    memcpy(out->data + start + 8, &checksum, sizeof checksum);
}

static void add_remark(struct buf *comment, const char *label, const char *text)
{
    if (!text)
        return;
    buf_add_text(comment, comment->len ? "; " : "");
    buf_add_text(comment, label);
    text_add_printable(comment, text);
}

static struct span compose_comment(struct buf *comment, const struct row *row, const struct flow *flow)
{
    comment->len = 0;
    add_remark(comment, "", row->radio == RADIO_NR ? "NR" : NULL);
    add_remark(comment, "rule ", row->rule);
    if (row->text && (row->rule || strcmp(row->text, "accept") != 0))
        add_remark(comment, "", row->text);
    if (row->ppid != flow->ppid)
        buf_printf(comment, "%sPPID on the wire: %" PRId64, comment->len ? "; " : "", row->ppid);
    return (struct span){comment->data, comment->len < LONGEST_COMMENT ? comment->len : LONGEST_COMMENT};
}

void pcapng_add_message(struct pcapng *pcapng, const struct row *row, struct buf *out)
{
    struct flow flow = find_flow(pcapng, row);
    struct span comment = compose_comment(&pcapng->comment, row, &flow);
    bool ipv6 = flow.from.family == AF_INET6;
    const uint8_t direction[4] = {[3] = row->kind == RECORD_PDU_IN ? PACKET_INBOUND : PACKET_OUTBOUND};
    for (size_t at = 0; at < row->octets.len; at += CHUNK_OCTETS) {
        bool last = row->octets.len - at <= CHUNK_OCTETS;
        struct span data = {row->octets.data + at, last ? row->octets.len - at : CHUNK_OCTETS};
        size_t payload = SCTP_HEADER + DATA_HEADER + data.len + padding(data.len);
        size_t packet = (ipv6 ? IPV6_HEADER : IPV4_HEADER) + payload;

        size_t block = start_block(out, BLOCK_PACKET);
        add(out, 4, 0); /* the one interface */
        add(out, 8, (uint64_t)row->time);
        add(out, 4, packet);
        add(out, 4, packet);
        (ipv6 ? add_ipv6 : add_ipv4)(out, &flow, payload);
        add_sctp(out, &flow, (at ? 0 : DATA_FIRST) | (last ? DATA_LAST : 0), next_count(pcapng, flow.key), data);
        add_option(out, OPTION_PACKET_FLAGS, (struct span){direction, sizeof direction});
        /* Wireshark shows a message at its last chunk. */
        if (last && comment.len)
            add_option(out, OPTION_COMMENT, comment);
        end_block(out, block);
    }
}

void pcapng_free(struct pcapng *pcapng)
{
    map_free(&pcapng->counters);
    buf_free(&pcapng->comment);
}
