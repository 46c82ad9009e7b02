/* What a run keeps of each thing that a CBC does, and of the messages that together make up one step. */
#pragma once

#include "findings/findings.h"
#include "ran/cell_set.h"

/* No CBC's timer is shorter, so a second MME that is asked within this time was not asked for want of an answer. */
#define SHORTEST_TIMER (200 * MILLISECOND)

/* The first four are what a step can wait for. */
enum arrival_kind {
    ARRIVAL_WRITE,
    ARRIVAL_STOP,
    ARRIVAL_ERROR_INDICATION,
    ARRIVAL_ASSOCIATE,
    ARRIVAL_DISCONNECT,
    ARRIVAL_OTHER,
};

struct arrival {
    enum arrival_kind kind;
    uint64_t id, link; /* of the record, and of its association */
    uint32_t mme;
    const char *mme_name; /* the setup's */
    struct address peer;
    sim_time time;
    sim_time air_time; /* with what advance-clock has added */
    const char *summary;

    /* Its lists have only their counts, and its spans are empty. Its diagnostics are whole. */
    struct sbcap_message message;
    struct span octets, content;
    uint32_t period;
    const char *text, *language;
    size_t pages;
    const char *fault;                   /* why no MME could carry it out, whatever the rules; or NULL */
    const char *findings[FINDING_CODES]; /* the text of the first of each code, or NULL */

    cell_set cells;      /* those that it addresses through this MME */
    cell_set refused;    /* of those, the ones that a rule makes fail */
    cell_set named;      /* those of its Warning Area List that the network has */
    cell_set served;     /* of those, the ones under this MME; with no list of cells, the same as `cells` */
    cell_set unknown;    /* those of its Warning Area List that the network lacks */
    bool tais_match;     /* List of TAIs is that of the named cells */
    bool applied;        /* the cells carried it out, whenever it was answered */
    bool accepted;       /* at once, and carried out */
    bool ours;           /* from the simulator's own CBC */
    sim_time answer_due; /* whatever its cause; or NEVER */

    struct arena arena;
};

/* For a PDU that came in, or an association that began or ended. `aged` is how far the broadcasts' clock is ahead. */
struct arrival *arrival_new(const struct record *record, const struct finding_list *findings, const struct setup *setup,
                            sim_time aged);
void arrival_free(struct arrival *arrival);

/* Its id among the messages; 0 for NULL, and for the start or end of an association. */
static inline uint64_t arrival_message(const struct arrival *arrival)
{
    return arrival && arrival->kind != ARRIVAL_ASSOCIATE && arrival->kind != ARRIVAL_DISCONNECT ? arrival->id : 0;
}

/* Roughly the memory that it holds, in octets. */
size_t arrival_size(const struct arrival *arrival);

/* They ask for the same thing with the same IEs, though perhaps in other cells or through another MME. A retry of
 * what was not accepted, or a later part for other cells, may ask for fewer broadcasts, since the alert's end has come
 * nearer. */
bool arrival_same_request(const struct arrival *first, const struct arrival *later);

/* They have one identifier and one serial. Either may be NULL. */
bool arrival_same_reference(const struct arrival *a, const struct arrival *b);

/* Whether it has cells, all of them in `whole` and none in `so_far`. False if `whole` is NULL. */
bool arrival_is_more_of(const struct arrival *arrival, const cell_set *whole, const cell_set *so_far);

/* Whether the write's own timing keeps it on air until then. */
bool arrival_lasts_until(const struct arrival *write, sim_time air_time);

/* One step's messages: a request, its parts for other MMEs or cells, and its retries. A zeroed one has not happened. */
struct step_messages {
    bool done, skipped;
    sim_time time;
    sim_time asked;  /* when the last action before it was sent; 0 in a run by hand */
    sim_time since;  /* that, or the step before if that is later */
    uint64_t turn;   /* grows with each step that is done */
    uint64_t record; /* for a step of the simulator: what it sent, or 0 */
    VEC(const struct arrival *) parts;
    cell_set cells, named, served, unknown, refused; /* of all the parts */
    const struct arrival *needless;                  /* the first that repeats what an MME had accepted */
    const struct arrival *doubled;                   /* the first that reaches a cell by a second MME for no reason */
};

__attribute__((nonnull)) void step_messages_add(struct step_messages *taken, const struct arrival *arrival);
void step_messages_free(struct step_messages *taken);
