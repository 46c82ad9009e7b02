/* The judge and the core on a virtual clock, with a CBC that follows a script. Commands are parted by semicolons:
 *
 *     write WORDS, stop WORDS   a request; `set WORDS` gives the words that later ones start from
 *     complain WORDS            an Error Indication
 *     garbage, connect, drop    octets that do not decode; an association begins; it ends
 *     wait DURATION, event JSON, reset, finish
 *
 * A word is KEY=VALUE, +FLAG or -FLAG. A bare `write` is the usual one: 4370/0x4010 in cells 257, 258 and 513, ten
 * times a minute apart, through mme-a. */
#pragma once

#include "runs/judge.h"

enum { BENCH_MMES = 6, BENCH_CBCS = 2 };

struct judge_bench {
    struct setup setup;
    struct sim *sim;
    struct judge *judge;
    struct link *links[BENCH_MMES][BENCH_CBCS];
    struct redials redials;
    bool dropped; /* the MME has ended an association */
    sim_time now;
    struct buf sent; /* each PDU that the MMEs sent, as a line of JSON without quotes or spaces */
    json_t *ended;   /* the runs that the judge gave out */
    struct problem problem;
    uint64_t run;
};

/* `profile` is YAML, or NULL for the built-in one. The cases are borrowed. */
void judge_bench_open(struct judge_bench *bench, const char *profile, json_t *cases);
void judge_bench_close(struct judge_bench *bench);

/* `more` is the rest of the request, as the members of a JSON object in single quotes; or NULL. */
enum judge_start judge_bench_start(struct judge_bench *bench, const char *id, const char *more);
void judge_bench_play(struct judge_bench *bench, const char *script);

/* The latest run, as a new reference. */
json_t *judge_bench_run(const struct judge_bench *bench);

/* The first check with that id that has that result, or NULL. */
json_t *find_check(json_t *run, const char *id, const char *result);

/* A new reference, from JSON in single quotes. */
json_t *quoted_json(const char *text);
