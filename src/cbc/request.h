/* Builds a write or a stop from `mmesim cbc`'s flags or from a JSON body.
 *
 * A body's keys: text, language, coding_scheme, message_identifier, serial_number, plmn, tacs (List of TAIs), one of
 * cells, tais and eais (Warning Area List), period, count, indication, enb, etws, circles, polygons, concurrent, all,
 * radio, gnb, gnb_bits, test. Each means what the flag of that name does. A list's items may be "A,B" and "A..B". */
#pragma once

#include "sbcap/message.h"
#include "util/flags.h"

enum { CBC_IDENTIFIER = 4370, CBC_SERIAL = 0x4010, CBC_PLMN = 0x00f110 };

/* Those of both requests, and of each alone. */
extern const struct flag cbc_area_flags[], cbc_write_flags[], cbc_stop_flags[];

struct cbc_request {
    /* The caller sets these. The last four are defaults, and `message` has the values in force. */
    bool stop;
    enum mnc_order mnc_order;
    enum radio radio;
    plmn_key plmn;
    uint16_t message_identifier, serial_number;

    struct sbcap_message message;
    struct arena arena;
};

/* The radio that the flags ask for, or that they imply. */
enum radio cbc_radio_of_flags(const struct flags *flags);

/* Each fills in `message`, or names the flag or key at fault. A body may also have the NULL-ended `other_keys`. */
bool cbc_request_from_flags(struct cbc_request *request, const struct flags *flags);
bool cbc_request_from_body(struct cbc_request *request, const struct field *body, const char *const *other_keys);

/* Adds the PDU to `out`. */
bool cbc_request_encode(struct cbc_request *request, struct buf *out, struct problem *problem);
void cbc_request_free(struct cbc_request *request);
