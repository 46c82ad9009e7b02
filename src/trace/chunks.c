#include "trace/chunks.h"

#include "util/limits.h"

enum { COMMON_HEADER = 12, CHUNK_HEADER = 4, DATA_HEADER = 16, I_DATA_HEADER = 20 };
enum { DATA = 0, INIT = 1, ABORT = 6, SHUTDOWN_COMPLETE = 14, AUTH = 15, I_DATA = 64 };
enum { FLAG_LAST = 1, FLAG_FIRST = 2, FLAG_UNORDERED = 4 };

/* The kinds of key in `associations`. */
enum { BY_TAG, BY_PATH, SIDE_HAS_TAG, PPID_OF_MESSAGE };

uint64_t key_with_address(uint64_t key, const struct address *address)
{
    uint64_t halves[2];
    memcpy(halves, address->ip, sizeof halves);
    return key_with(key_with(key_with(key, halves[0]), halves[1]), address->port);
}

/* Takes the next chunk off `rest`, if it is there whole. */
static bool next_chunk(struct span *rest, struct span *chunk)
{
    size_t len = rest->len < CHUNK_HEADER ? 0 : wire_number(rest->data + 2, 2);
    if (len < CHUNK_HEADER || len > rest->len)
        return false;
    *chunk = (struct span){rest->data, len};
    *rest = span_after(*rest, len + (-len & 3));
    return true;
}

bool chunks_look_like_sctp(struct span packet, bool cut)
{
    struct span rest = span_after(packet, COMMON_HEADER), chunk;
    if (rest.len < CHUNK_HEADER || !wire_number(packet.data, 2) || !wire_number(packet.data + 2, 2) ||
        (rest.data[0] > AUTH && rest.data[0] != I_DATA))
        return false;
    if (cut)
        return rest.len >= DATA_HEADER && wire_number(rest.data + 12, 4) == SBCAP_PPID;
    while (next_chunk(&rest, &chunk))
        continue;
    return !rest.len;
}

/* A tag names one direction of an association on all its paths. The two directions are tied by a path that both use,
 * and a new tag there is a new association. */
static uint32_t find_association(struct chunks *chunks, const struct trace_pdu *where, uint64_t direction)
{
    struct recent *known = &chunks->associations;
    uint64_t by_tag = key_with(BY_TAG, direction), side = key_with_address(SIDE_HAS_TAG, &where->from);
    uint64_t by_path = key_with_address(BY_PATH, &where->from) + key_with_address(BY_PATH, &where->to);
    uint32_t id = recent_get(known, by_tag);
    if (id == NO_INDEX) {
        id = recent_get(known, by_path);
        /* A file with no IP in it, or with one address and one port, has no sides to tell apart. */
        bool has_sides = !address_equal(&where->from, &where->to);
        if (id == NO_INDEX || (has_sides && recent_get(known, key_with(side, id)) != NO_INDEX))
            id = ++chunks->association_count;
    }
    recent_put(known, by_tag, id);
    recent_put(known, by_path, id);
    recent_put(known, key_with(side, id), 0);
    return id;
}

/* A CBC that forgets htonl is one of the faults that a capture is taken for. */
static bool is_sbcap(struct chunks *chunks, const struct trace_pdu *pdu)
{
    uint16_t from = pdu->from.port, to = pdu->to.port, other = chunks->trace->port;
    bool on_port = from == SBCAP_PORT || to == SBCAP_PORT || (other && (from == other || to == other));
    if (pdu->ppid == SBCAP_PPID || pdu->ppid == __builtin_bswap32(SBCAP_PPID) || (!pdu->ppid && on_port))
        return true;
    trace_skip(chunks->trace, on_port ? SKIP_OTHER_PPID : SKIP_OTHER_PROTOCOL, pdu->place);
    return false;
}

/* I-DATA numbers the fragments of each message apart, and only the first has the PPID. */
static void number_i_data(struct chunks *chunks, struct span chunk, uint64_t direction, struct fragment *fragment,
                          struct trace_pdu *pdu)
{
    uint64_t stream = (uint64_t)pdu->stream << 1 | !!(chunk.data[1] & FLAG_UNORDERED);
    uint64_t message = key_with(key_with(PPID_OF_MESSAGE, direction), stream << 32 | wire_number(chunk.data + 12, 4));
    uint32_t last_word = wire_number(chunk.data + 16, 4);
    if (fragment->first && last_word != NO_INDEX)
        recent_put(&chunks->associations, message, last_word);
    uint32_t ppid = fragment->first ? last_word : recent_get(&chunks->associations, message);
    /* One that overtakes its first is kept, and the message is whole only if that first is SBc-AP's. */
    pdu->ppid = ppid == NO_INDEX && !fragment->first ? SBCAP_PPID : ppid;
    fragment->series = (uint32_t)message;
    fragment->start = fragment->first ? 0 : last_word;
}

bool chunks_seen_by_other_tap(struct chunks *chunks, uint64_t key, const struct trace_pdu *where)
{
    key = key_with_address(key_with_address(key, &where->from), &where->to);
    uint32_t tap = where->tap % NO_INDEX, first = recent_get(&chunks->taps, key);
    if (first == NO_INDEX)
        recent_put(&chunks->taps, key, tap);
    return first != NO_INDEX && first != tap;
}

static void take_data(struct chunks *chunks, struct span chunk, size_t header, uint64_t direction, struct trace_pdu pdu)
{
    uint32_t tsn = wire_number(chunk.data + 4, 4);
    struct fragment fragment = {.series = (uint32_t)direction,
                                .start = tsn,
                                .first = chunk.data[1] & FLAG_FIRST,
                                .last = chunk.data[1] & FLAG_LAST,
                                .octets = span_after(chunk, header),
                                .place = pdu.place};
    pdu.stream = (uint16_t)wire_number(chunk.data + 8, 2);
    pdu.ppid = wire_number(chunk.data + 12, 4);
    if (chunk.data[0] == I_DATA)
        number_i_data(chunks, chunk, direction, &fragment, &pdu);
    fragment.next = fragment.start + 1;
    if (!is_sbcap(chunks, &pdu))
        return;

    /* With its octets in the key, a tool that gives every chunk the same TSN loses none. */
    uint64_t identity = key_with_octets(key_with(direction, tsn), fragment.octets);
    bool is_copy = chunks_seen_by_other_tap(chunks, identity, &pdu);
    if (recent_get(&chunks->seen, identity) != NO_INDEX) {
        trace_skip(chunks->trace, is_copy ? SKIP_COPY : SKIP_RETRANSMITTED, pdu.place);
        return;
    }
    recent_put(&chunks->seen, identity, 0);
    if (fragment.first && fragment.last)
        pdu.octets = fragment.octets;
    else if (pieces_add(&chunks->pieces, chunks->trace, &fragment, &chunks->whole))
        pdu.octets = buf_span(&chunks->whole);
    else
        return;
    if (pdu.octets.len > LIMIT_PDU_OCTETS)
        trace_skip(chunks->trace, SKIP_TOO_LARGE, pdu.place);
    else
        trace_give(chunks->trace, &pdu);
}

void chunks_take(struct chunks *chunks, struct span packet, bool cut, struct trace_pdu where)
{
    struct span rest = span_after(packet, COMMON_HEADER), chunk;
    if (rest.len < CHUNK_HEADER) {
        trace_skip(chunks->trace, cut ? SKIP_CUT : SKIP_MALFORMED, where.place);
        return;
    }
    where.from.port = (uint16_t)wire_number(packet.data, 2);
    where.to.port = (uint16_t)wire_number(packet.data + 2, 2);
    uint32_t tag = wire_number(packet.data + 4, 4);
    uint64_t direction = key_with(wire_number(packet.data, 4), tag);
    /* Only a tool that makes packets up leaves the tag 0. */
    if (!tag)
        direction = key_with_address(key_with_address(direction, &where.from), &where.to);
    /* These three may have no tag, or that of the other direction. */
    bool tagged = rest.data[0] != INIT && rest.data[0] != ABORT && rest.data[0] != SHUTDOWN_COMPLETE;
    where.association = tagged ? find_association(chunks, &where, direction) : 0;

    bool had_data = false, malformed = false;
    while (next_chunk(&rest, &chunk)) {
        size_t header = chunk.data[0] == DATA ? DATA_HEADER : chunk.data[0] == I_DATA ? I_DATA_HEADER : 0;
        had_data |= header;
        malformed |= header && (chunk.len <= header || !tagged);
        if (header && !malformed)
            take_data(chunks, chunk, header, direction, where);
    }
    if (cut || malformed || rest.len)
        trace_skip(chunks->trace, cut ? SKIP_CUT : SKIP_MALFORMED, where.place);
    else if (!had_data)
        trace_skip(chunks->trace, SKIP_NO_DATA, where.place);
}

void chunks_end(struct chunks *chunks)
{
    pieces_end(&chunks->pieces, chunks->trace);
    recent_free(&chunks->seen);
    recent_free(&chunks->taps);
    recent_free(&chunks->associations);
    buf_free(&chunks->whole);
}
