#include "trace/pcapng_reader.h"

#include <inttypes.h>
#include <pcap/dlt.h>

#include "trace/wire.h"

enum { BLOCK_INTERFACE = 1, BLOCK_OLD_PACKET = 2, BLOCK_SIMPLE_PACKET = 3, BLOCK_PACKET = 6 };
enum { BLOCK_JOURNAL_ENTRY = 9, BLOCK_CUSTOM = 0xbad, BLOCK_CUSTOM_NOT_COPIED = 0x40000bad };
enum { OPTION_END = 0, OPTION_TIME_RESOLUTION = 9, OPTION_TIME_OFFSET = 14, RESOLUTION_IS_BINARY = 0x80 };
enum { BYTE_ORDER_MAGIC = 0x1a2b3c4d, LINKTYPE_RAW = 101 };
enum { WORD = 4, SMALLEST_BLOCK = 12, SECTION_FIELDS = 16, INTERFACE_FIELDS = 8, PACKET_FIELDS = 20 };
enum { LONGEST_BODY = 16 << 20, MOST_INTERFACES = 65536 };

struct pcapng_interface {
    int link_type;
    uint32_t snap_length; /* or 0 */
    uint64_t ticks_a_second;
    int64_t offset_seconds;
};

static uint64_t number_at(const struct pcapng_reader *reader, const uint8_t *at, size_t octets)
{
    uint64_t number = 0;
    for (size_t i = 0; i < octets; i++)
        number = number << 8 | at[reader->big_endian ? i : octets - 1 - i];
    return number;
}

/* The octets with which a block of that type must start; 0 for one that is passed over. */
static size_t fields_of(uint32_t type)
{
    return type == PCAPNG_MAGIC                               ? SECTION_FIELDS
           : type == BLOCK_INTERFACE                          ? INTERFACE_FIELDS
           : type == BLOCK_PACKET || type == BLOCK_OLD_PACKET ? PACKET_FIELDS
           : type == BLOCK_SIMPLE_PACKET                      ? WORD
                                                              : 0;
}

/* Adds that many octets to the body, or drops them. It goes by pieces, so that a false length takes no memory. */
static bool read_octets(struct pcapng_reader *reader, size_t len, bool keep, struct problem *problem)
{
    enum { PIECE = 1 << 16 };
    for (size_t piece; len; len -= piece) {
        piece = len < PIECE ? len : PIECE;
        if (fread(buf_room(&reader->body, piece), 1, piece, reader->file) != piece)
            return problem_set(problem, "is cut short");
        reader->body.len += keep ? piece : 0;
    }
    return true;
}

/* Leaves in `body` what stands between the block's two lengths, if its type is one that is read. */
static bool read_block(struct pcapng_reader *reader, uint32_t *type, struct problem *problem)
{
    struct buf *body = &reader->body;
    body->len = 0;
    if (!read_octets(reader, SMALLEST_BLOCK, true, problem))
        return false;
    *type = number_at(reader, body->data, WORD);
    if (*type == PCAPNG_MAGIC) {
        reader->big_endian = wire_number(body->data + 8, WORD) == BYTE_ORDER_MAGIC;
        if (number_at(reader, body->data + 8, WORD) != BYTE_ORDER_MAGIC)
            return problem_set(problem, "starts a section, and has no mark of its byte order");
    }
    uint32_t len = number_at(reader, body->data + WORD, WORD);
    size_t fields = fields_of(*type);
    if (len % WORD || len < SMALLEST_BLOCK + fields)
        return problem_set(problem, "has the impossible length %u", len);
    if (fields && len > LONGEST_BODY)
        return problem_set(problem, "has %u octets, and the limit is %d MiB", len, LONGEST_BODY >> 20);
    size_t rest = len - SMALLEST_BLOCK, dropped = fields || !rest ? 0 : rest - WORD;
    if (!read_octets(reader, dropped, false, problem) || !read_octets(reader, rest - dropped, true, problem))
        return false;
    body->len -= WORD;
    if (number_at(reader, body->data + body->len, WORD) != len)
        return problem_set(problem, "has one length at its start and another at its end");
    memmove(body->data, body->data + 2 * (size_t)WORD, body->len -= 2 * (size_t)WORD);
    reader->offset += len;
    return true;
}

static bool start_section(struct pcapng_reader *reader, struct problem *problem)
{
    unsigned version = number_at(reader, reader->body.data + WORD, 2);
    reader->earlier_interfaces += reader->interfaces.count;
    reader->interfaces.count = 0;
    return version == 1 || problem_set(problem, "starts a section of version %u; only version 1 is read", version);
}

static bool set_resolution(struct pcapng_interface *interface, uint8_t resolution)
{
    interface->ticks_a_second = 1;
    for (int power = resolution & ~RESOLUTION_IS_BINARY; power; power--)
        if (__builtin_mul_overflow(interface->ticks_a_second, resolution & RESOLUTION_IS_BINARY ? 2 : 10,
                                   &interface->ticks_a_second))
            return false;
    return true;
}

static bool add_interface(struct pcapng_reader *reader, struct problem *problem)
{
    int link_type = (int)number_at(reader, reader->body.data, 2);
    /* Of the link layers that are read, only raw IP has one number in a file and another in libpcap. */
    struct pcapng_interface interface = {.link_type = link_type == LINKTYPE_RAW ? DLT_RAW : link_type,
                                         .snap_length = number_at(reader, reader->body.data + WORD, WORD),
                                         .ticks_a_second = SECOND};
    for (struct span rest = span_after(buf_span(&reader->body), INTERFACE_FIELDS); rest.len;) {
        size_t code = number_at(reader, rest.data, 2), len = number_at(reader, rest.data + 2, 2);
        if (code == OPTION_END)
            break;
        if (WORD + len > rest.len)
            return problem_set(problem, "has an option that runs past its end");
        if (code == OPTION_TIME_RESOLUTION && len == 1 && !set_resolution(&interface, rest.data[WORD]))
            return problem_set(problem, "gives a unit of time that is too small to count a second in");
        if (code == OPTION_TIME_OFFSET && len == sizeof interface.offset_seconds)
            interface.offset_seconds = (int64_t)number_at(reader, rest.data + WORD, len);
        rest = span_after(rest, WORD + len + (-len & 3));
    }
    if (reader->interfaces.count == MOST_INTERFACES)
        return problem_set(problem, "is past the limit of %d interfaces in a section", MOST_INTERFACES);
    vec_push(&reader->interfaces, interface);
    return true;
}

static sim_time time_of(const struct pcapng_interface *interface, uint64_t ticks)
{
    uint64_t unit = interface->ticks_a_second, fraction = ticks % unit;
    int64_t seconds;
    if (__builtin_add_overflow(ticks / unit, interface->offset_seconds, &seconds))
        return 0;
    /* The digits that are dropped are far below a microsecond. */
    for (unsigned base = unit % 10 ? 2 : 10; unit > UINT64_MAX / SECOND; unit /= base)
        fraction /= base;
    return capture_time(seconds, (int64_t)(fraction * SECOND / unit));
}

static bool read_packet(struct pcapng_reader *reader, uint32_t type, struct capture_packet *packet,
                        struct problem *problem)
{
    const uint8_t *fields = reader->body.data;
    bool simple = type == BLOCK_SIMPLE_PACKET;
    uint32_t index = simple ? 0 : number_at(reader, fields, type == BLOCK_OLD_PACKET ? 2 : WORD);
    if (index >= reader->interfaces.count)
        return problem_set(problem, "is a packet of interface %u, which its section does not describe", index);
    const struct pcapng_interface *interface = &reader->interfaces.items[index];
    struct span octets = span_after(buf_span(&reader->body), fields_of(type));
    uint32_t sent = number_at(reader, fields + fields_of(type) - WORD, WORD), taken = sent;
    if (!simple)
        taken = number_at(reader, fields + 12, WORD);
    else if (interface->snap_length && interface->snap_length < sent)
        taken = interface->snap_length;
    if (taken > octets.len)
        return problem_set(problem, "is too short for its packet of %u octets", taken);
    *packet = (struct capture_packet){.link_type = interface->link_type,
                                      .interface = reader->earlier_interfaces + index,
                                      .octets = {octets.data, taken},
                                      .cut = taken < sent};
    if (!simple)
        packet->time =
            time_of(interface, number_at(reader, fields + 4, WORD) << 32 | number_at(reader, fields + 8, WORD));
    return true;
}

enum capture_step pcapng_reader_next(struct pcapng_reader *reader, struct capture_packet *packet,
                                     struct problem *problem)
{
    while (ungetc(getc(reader->file), reader->file) != EOF) {
        uint64_t start = reader->offset;
        uint32_t type = 0;
        bool good = read_block(reader, &type, problem);
        if (good && type == PCAPNG_MAGIC) {
            good = start_section(reader, problem);
        } else if (good && type == BLOCK_INTERFACE) {
            good = add_interface(reader, problem);
        } else if (good && (type == BLOCK_JOURNAL_ENTRY || type == BLOCK_CUSTOM || type == BLOCK_CUSTOM_NOT_COPIED)) {
            *packet = (struct capture_packet){.link_type = DLT_RAW, .octets = {reader->body.data, 0}};
            return CAPTURE_PACKET;
        } else if (good && fields_of(type) && (good = read_packet(reader, type, packet, problem))) {
            return CAPTURE_PACKET;
        }
        if (!good) {
            problem_set(problem, "the block at octet %" PRIu64 " %s", start, problem->text);
            return CAPTURE_FAILED;
        }
    }
    return CAPTURE_ENDED;
}

void pcapng_reader_free(struct pcapng_reader *reader)
{
    vec_free(&reader->interfaces);
    buf_free(&reader->body);
}
