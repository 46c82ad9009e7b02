/* The packets of a pcapng file (draft-ietf-opsawg-pcapng). libpcap refuses one whose interfaces or sections differ, as
 * those of a merged capture do. */
#pragma once

#include <stdio.h>

#include "util/buf.h"
#include "util/duration.h"
#include "util/problem.h"
#include "util/vec.h"

/* The first four octets of the file, in either byte order. */
enum { PCAPNG_MAGIC = 0x0a0d0d0a };

struct capture_packet {
    int link_type;      /* libpcap's DLT_ number */
    uint64_t interface; /* counted through all the sections */
    sim_time time;      /* 0 if it has none */
    struct span octets; /* empty for a record that Wireshark numbers, and that is no packet */
    bool cut;
};

/* Zero all but the file. */
struct pcapng_reader {
    FILE *file;
    bool big_endian;
    VEC(struct pcapng_interface) interfaces; /* of this section */
    uint64_t earlier_interfaces;
    uint64_t offset; /* of the next block */
    struct buf body;
};

enum capture_step { CAPTURE_PACKET, CAPTURE_ENDED, CAPTURE_FAILED };

/* The packet's octets last until the next call. On a failure the problem has the cause. */
enum capture_step pcapng_reader_next(struct pcapng_reader *reader, struct capture_packet *packet,
                                     struct problem *problem);

/* Leaves the file open. */
void pcapng_reader_free(struct pcapng_reader *reader);

/* 0 for a time that is before 1970, or after the year 9999. */
static inline sim_time capture_time(int64_t seconds, int64_t microseconds)
{
    bool sound = seconds >= 0 && seconds <= INT64_C(253402300799) && microseconds >= 0 && microseconds < SECOND;
    return sound ? seconds * SECOND + microseconds : 0;
}
