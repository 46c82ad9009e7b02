/* What a CBC file says of the CBC itself. How to reach it is in driver/file.h; docs/cbc-file.md has the keys of both.
 */
#pragma once

#include "cases/evidence.h"
#include "cases/radio.h"
#include "cases/terms.h"
#include "cbe/pattern.h"
#include "results/times.h"

#define CAPABILITY_KEYS                                                                                                \
    "name", "timer", "settle", "patience", "redial", "period", "languages", "area", "cannot", "fixed", "mmes",         \
        "associations", "evidence", "waivers", "shapes", "overshoot", "texts", "limits", "radios"

enum addressing { BY_CELLS, BY_TAIS, BY_POLYGON, BY_CIRCLE, BY_NOTHING };
extern const char *const addressing_names[];

enum { NOT_FIXED = -1 };

/* Bits. */
enum { TAKES_POLYGON = 1, TAKES_POLYGONS = 2, TAKES_CIRCLE = 4 };

struct capabilities {
    json_t *written; /* the whole file; a reference of its own */
    const char *name;
    sim_time timer; /* 0 if it is not known */
    sim_time settle, patience, redial;
    sim_time limits[TIME_KINDS]; /* each 0 for none */
    uint32_t period;             /* seconds */
    const char *language_tags[MOST_LANGUAGES];
    char languages[MOST_LANGUAGES][3];
    size_t language_count;
    const char *texts[MOST_LANGUAGES]; /* the user's own; each may be NULL */
    enum coverage radios;
    enum addressing addressing;
    unsigned shapes;  /* those that it can be asked for */
    double overshoot; /* metres */
    uint32_t cannot;  /* a bit for each ability */
    struct {
        int write_indication, stop_indication, count, ucs2; /* each may be NOT_FIXED */
        uint32_t period;                                    /* or 0 */
    } fixed;
    struct {
        bool period, count; /* it has that in its configuration, which the action "prepare" sets */
    } prepared;
    bool on_demand;  /* it associates only when it has something to send */
    json_t *waivers; /* an array of {check, cases, reason}, each of the first two a list of globs */
    struct pattern *lines[STREAMS][LINE_KINDS];
    struct pattern *states[STATES];

    /* For whoever reads the rest of the file to set. */
    const char *sha256; /* of the file, in hex; or NULL */
    json_t *shown;      /* {states, evidence} as the file has them, with no secret; or NULL. A reference of its own */
    bool has_stream[STREAMS], has_status, prepares, restarts, resets;
    bool takes_cap, told_of_expiry;
    bool counts_by_expiry; /* the CBC works the count out from a time, so it may differ by one */
};

/* Fills the zeroed capabilities from the file's root, which need capabilities_free whatever the result. */
bool capabilities_read(const struct field *root, struct capabilities *capabilities);
bool capabilities_read_states(const struct field *states, struct capabilities *capabilities);
void capabilities_free(struct capabilities *capabilities);

static inline bool cbc_can(const struct capabilities *capabilities, unsigned ability)
{
    return !(capabilities->cannot >> ability & 1);
}

static inline bool cbc_has_prepared_timing(const struct capabilities *capabilities)
{
    return capabilities->prepared.period || capabilities->prepared.count;
}
