/* `mmesim cbc load`: a write and then its stop, again and again, each pair under the next serial number. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "cbc/commands.h"
#include "cbc/link.h"
#include "cbc/print.h"
#include "cbc/request.h"
#include "sbcap/codec.h"

enum {
    FIRST_SERIAL = 0x4000, /* those of PLMN scope */
    SERIALS = 0x4000,
    SLOTS = 2 * SERIALS,
    MOST_IN_FLIGHT = 20000,
    DEFAULT_COUNT = 10000,
    FINE_BITS = 10, /* of a latency that its bucket keeps: a thousandth */
    BUCKETS = 64 << FINE_BITS,
};

#define CHECK_TIME (250 * MILLISECOND)
#define NANOS_PER_MICRO 1000

/* A PDU that is encoded once, and given each serial number in place. */
struct pattern {
    struct buf octets;
    size_t serial_at;
};

struct load {
    uint32_t cells, cells_per_enb, in_flight, count;
    sim_time duration; /* 0 to go by the count alone */
    bool echo, progress;
    struct pattern requests[2], acceptances[2]; /* the write, then the stop */
    struct arena arena;

    uint64_t sent, answered, refused, unexpected, indications;
    int64_t started, last_answer; /* nanoseconds, as are all the times below */
    int64_t sent_at[SLOTS];       /* by a request's number; 0 once it is answered */
    int64_t slowest;
    uint64_t timed, buckets[BUCKETS];
};

static int64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND * NANOS_PER_MICRO + now.tv_nsec;
}

static void count_latency(struct load *load, int64_t latency)
{
    unsigned shift = 0;
    while (latency >> shift >= 2 << FINE_BITS)
        shift++;
    load->buckets[(shift << FINE_BITS) + (latency >> shift)]++;
    load->timed++;
    load->slowest = latency > load->slowest ? latency : load->slowest;
}

/* In microseconds. */
static double percentile(const struct load *load, unsigned percent)
{
    uint64_t rank = (load->timed * percent + 99) / 100;
    size_t bucket = 0;
    for (uint64_t seen = load->buckets[0]; seen < rank; seen += load->buckets[bucket])
        bucket++;
    unsigned shift = bucket < 2 << FINE_BITS ? 0 : (unsigned)(bucket >> FINE_BITS) - 1;
    return (double)((uint64_t)(bucket - (shift << FINE_BITS)) << shift) / NANOS_PER_MICRO;
}

static struct span with_serial(struct pattern *pattern, uint16_t serial)
{
    pattern->octets.data[pattern->serial_at] = serial >> 8;
    pattern->octets.data[pattern->serial_at + 1] = serial & 0xff;
    return buf_span(&pattern->octets);
}

/* The serial's place is wherever two encodings that differ in it alone first differ. */
static bool make_pattern(struct pattern *pattern, struct cbc_request *request, struct problem *problem)
{
    struct buf other = {0};
    request->message.serial_number = 0;
    bool sound = cbc_request_encode(request, &pattern->octets, problem);
    request->message.serial_number = UINT16_MAX;
    sound = sound && cbc_request_encode(request, &other, problem);
    while (sound && pattern->octets.data[pattern->serial_at] == other.data[pattern->serial_at])
        pattern->serial_at++;
    buf_free(&other);
    return sound;
}

static bool make_patterns(struct load *load, bool stop, struct flags *flags)
{
    struct cbc_request request = {.stop = stop, .plmn = CBC_PLMN, .message_identifier = CBC_IDENTIFIER};
    bool sound = cbc_request_from_flags(&request, flags);
    enum radio radio = request.message.radio;
    unsigned local_bits = enb_local_bits(radio == RADIO_NR ? GNB_USUAL : ENB_MACRO);
    uint64_t *cells = arena_alloc(&request.arena, load->cells + 1, sizeof *cells);
    for (uint64_t i = 0; i < load->cells; i++)
        cells[i] = make_place(radio, request.plmn,
                              ((1 + i / load->cells_per_enb) << local_bits) + 1 + i % load->cells_per_enb);
    request.message.area = (struct sbcap_area){AREA_CELLS, {cells, load->cells}};
    if (load->cells)
        sbcap_add_role(&request.message, IE_WARNING_AREA_LIST);
    sound = sound && make_pattern(&load->requests[stop], &request, &flags->problem);
    request.message.type = stop ? SBCAP_STOP_RESPONSE : SBCAP_WRITE_RESPONSE;
    request.message.present = IE_BIT(IE_MESSAGE_IDENTIFIER) | IE_BIT(IE_SERIAL_NUMBER) | IE_BIT(IE_CAUSE);
    sound = sound && make_pattern(&load->acceptances[stop], &request, &flags->problem);
    cbc_request_free(&request);
    return sound;
}

static uint16_t serial_of(uint64_t number)
{
    return FIRST_SERIAL + number / 2 % SERIALS;
}

/* A run that is bounded by time ends on a stop, and so leaves nothing on air. */
static bool has_more(const struct load *load, int64_t now)
{
    bool time_is_up = load->duration && (now - load->started) / NANOS_PER_MICRO >= load->duration;
    return (!load->count || load->sent < load->count) && (!time_is_up || load->sent % 2);
}

static void send_more(struct cbc_link *link)
{
    struct load *load = link->context;
    while (load->sent - load->answered < load->in_flight && !assoc_queued(link->assoc)) {
        int64_t now = nanoseconds();
        if (!has_more(load, now))
            break;
        if (!cbc_link_send(link, with_serial(&load->requests[load->sent % 2], serial_of(load->sent))))
            return;
        load->sent_at[load->sent++ % SLOTS] = now;
    }
    if (load->sent == load->answered)
        cbc_link_end(link);
}

static void on_up(struct cbc_link *link)
{
    struct load *load = link->context;
    load->started = load->last_answer = nanoseconds();
    cbc_link_set_alarm(link, CHECK_TIME);
    send_more(link);
}

static void count_answer(struct load *load, size_t slot, bool accepted)
{
    if (!load->sent_at[slot]) {
        load->unexpected++;
        return;
    }
    load->last_answer = nanoseconds();
    count_latency(load, load->last_answer - load->sent_at[slot]);
    load->sent_at[slot] = 0;
    load->answered++;
    load->refused += !accepted;
}

/* An Error Indication names no request, so it is taken for the oldest one's answer. */
static size_t oldest_slot(const struct load *load)
{
    uint64_t number = load->sent;
    for (uint64_t left = load->sent - load->answered; left && number;)
        left -= load->sent_at[--number % SLOTS] != 0;
    return number % SLOTS;
}

static void check_by_decoding(struct load *load, struct span octets)
{
    struct sbcap_message message;
    arena_reset(&load->arena);
    bool sound = sbcap_decode(octets, MNC_ORDER_S1AP, &load->arena, &message);
    bool is_ours = message.message_identifier == CBC_IDENTIFIER && message.serial_number / SERIALS == 1;
    if (sound && message.type == SBCAP_ERROR_INDICATION)
        count_answer(load, oldest_slot(load), false);
    else if (sound && cbc_is_answer(message.type) && is_ours)
        count_answer(load, message.serial_number % SERIALS * 2 + (message.type == SBCAP_STOP_RESPONSE),
                     sbcap_has(&message, IE_CAUSE) && message.cause == CAUSE_MESSAGE_ACCEPTED);
    else if (sound && message.type >= SBCAP_WRITE_INDICATION)
        load->indications++;
    else
        load->unexpected++;
}

static void on_message(struct cbc_link *link, const struct assoc_message *message)
{
    struct load *load = link->context;
    uint64_t next = load->answered;
    if (load->echo || span_equal(message->octets, with_serial(&load->acceptances[next % 2], serial_of(next))))
        count_answer(load, next % SLOTS, true);
    else
        check_by_decoding(load, message->octets);
    send_more(link);
}

static double seconds_of(const struct load *load)
{
    return (double)(load->last_answer - load->started) / (SECOND * NANOS_PER_MICRO);
}

static double rate_of(const struct load *load)
{
    return load->answered ? (double)load->answered / seconds_of(load) : 0;
}

static void on_alarm(struct cbc_link *link)
{
    struct load *load = link->context;
    if (load->progress)
        fprintf(stderr, "\r%" PRIu64 " answered, %.0f a second\033[K", load->answered, rate_of(load));
    if ((nanoseconds() - load->last_answer) / NANOS_PER_MICRO >= link->timeout)
        cbc_link_end(link);
    else
        cbc_link_set_alarm(link, CHECK_TIME);
}

static void print_json(const struct load *load)
{
    json_t *latency = json_pack("{sf sf sf sf}", "p50", percentile(load, 50), "p90", percentile(load, 90), "p99",
                                percentile(load, 99), "max", (double)load->slowest / NANOS_PER_MICRO);
    cbc_print_json(json_pack("{sI sI sI sI sI sI sf sf so}", "sent", (json_int_t)load->sent, "accepted",
                             (json_int_t)(load->answered - load->refused), "refused", (json_int_t)load->refused,
                             "unanswered", (json_int_t)(load->sent - load->answered), "unexpected",
                             (json_int_t)load->unexpected, "indications", (json_int_t)load->indications, "seconds",
                             seconds_of(load), "rate", rate_of(load), "latency_us", latency));
}

static void print_text(const struct load *load)
{
    printf("%" PRIu64 " sent: %" PRIu64 " accepted, %" PRIu64 " refused, %" PRIu64 " unanswered; %" PRIu64
           " indications, %" PRIu64 " unexpected\n",
           load->sent, load->answered - load->refused, load->refused, load->sent - load->answered, load->indications,
           load->unexpected);
    if (load->answered)
        printf("%.0f answers a second over %.3f s\n"
               "round trip in microseconds: median %.1f, 90%% %.1f, 99%% %.1f, most %.1f\n",
               rate_of(load), seconds_of(load), percentile(load, 50), percentile(load, 90), percentile(load, 99),
               (double)load->slowest / NANOS_PER_MICRO);
}

static void on_over(struct cbc_link *link, const char *why)
{
    const struct load *load = link->context;
    if (load->progress)
        fputs("\r\033[K", stderr);
    if (why)
        fprintf(stderr, "mmesim: the association ended: %s\n", why);
    (link->json ? print_json : print_text)(load);
    if (why || load->refused || load->unexpected || load->answered < load->sent)
        link->status = EXIT_FAILED;
}

static bool read_load(struct load *load, struct flags *flags)
{
    const struct field *given = &flags->given;
    bool nr = cbc_radio_of_flags(flags) == RADIO_NR;
    load->cells = load->cells_per_enb = 3;
    load->in_flight = 1;
    load->count = flags_has(flags, "--duration") ? 0 : DEFAULT_COUNT;
    load->echo = flags_has(flags, "--echo");
    load->progress = isatty(STDERR_FILENO);
    if (!field_number(FIELD(given, "--cells"), 0, nr ? SBCAP_MAX_NR_CELLS : SBCAP_MAX_CELLS, &load->cells) ||
        !field_number(FIELD(given, "--cells-per-enb"), 1, (1U << enb_local_bits(nr ? GNB_USUAL : ENB_MACRO)) - 1,
                      &load->cells_per_enb) ||
        !field_number(FIELD(given, "--in-flight"), 1, MOST_IN_FLIGHT, &load->in_flight) ||
        !field_number(FIELD(given, "--count"), 1, UINT32_MAX, &load->count) ||
        !field_duration(FIELD(given, "--duration"), &load->duration))
        return false;
    if (flags_has(flags, "--duration") && !load->duration)
        return field_expected(FIELD(given, "--duration"), "a time longer than 0");
    /* To a request these two would mean something else. */
    json_object_del(given->value, "--cells");
    json_object_del(given->value, "--count");
    return make_patterns(load, false, flags) && make_patterns(load, true, flags);
}

int cbc_load(int argc, char **argv)
{
    static const struct flag load_flags[] = {
        {"--cells", "N", "Cells in each request, from eNB 1 on (default 3); 0 for no area", false},
        {"--cells-per-enb", "N", "How many of them each eNB or gNB has (default 3)", false},
        {"--in-flight", "N", "Requests that may be unanswered at once (default 1)", false},
        {"--count", "N", "Requests to send (default 10000, or no limit with --duration)", false},
        {"--duration", "DURATION", "Send for this long", false},
        {"--tacs", "LIST", "List of TAIs (default: none)", true},
        {"--radio", "lte|nr", "With nr, use the 5GS IEs and the cells of gNBs, for a PWS-IWF (default lte)", false},
        {"--plmn", "MCC-MNC", "The PLMN of the cells (default 001-01)", false},
        {"--text", "TEXT", "What each warning says (default: one page)", false},
        {"--indication", NULL, "Ask for indications, and count them", false},
        {"--echo", NULL, "Take any reply as the answer, as from \"mmesim cbc echo\"", false},
        {0},
    };
    static const struct usage usage = {
        .command = "cbc load",
        .about = "Sends writes and stops in turn, checks the answers, and prints their rate and round trip.",
        .tables = {load_flags, cbc_link_flags, cbc_transport_flags},
        .examples = "  mmesim cbc load --in-flight 64 --duration 10s\n"
                    "  mmesim cbc load --cells 65535 --count 100 --json",
    };
    static const struct cbc_role role = {
        .up = on_up, .message = on_message, .drained = send_more, .alarm = on_alarm, .over = on_over};
    struct flags flags;
    int status;
    if (!flags_read(&flags, &usage, argc, argv, &status))
        return status;
    struct cbc_link link;
    struct load *load = xcalloc(1, sizeof *load);
    bool sound = cbc_link_read(&link, &flags) && read_load(load, &flags);
    status = sound ? cbc_link_run(&link, &role, load) : flags_complain(&flags);
    for (size_t i = 0; i < ARRAY_LEN(load->requests); i++) {
        buf_free(&load->requests[i].octets);
        buf_free(&load->acceptances[i].octets);
    }
    arena_free(&load->arena);
    free(load);
    flags_free(&flags);
    return status;
}
