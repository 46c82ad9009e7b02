/* The inside of a simulator, shared by the files of this folder alone. */
#pragma once

#include <sys/queue.h>

#include "mme/route.h"
#include "mme/rule.h"
#include "mme/sim.h"

struct sim_link {
    struct link link;
    sim_time stall_ends;
    uint64_t refused_batch; /* the last one that it did not take whole */
};

/* PDUs that go out together, encoded. A zeroed batch is empty. */
struct batch {
    struct buf octets;
    VEC(size_t) ends;
    uint32_t copies; /* of each; 0 means 1 */
    uint32_t ppid;
    bool tampered;
};

/* What a batch is part of. */
struct origin {
    uint32_t mme;
    uint64_t link;    /* the id of the association that asked, or 0 */
    uint64_t request; /* the id of its record, or 0 */
    uint16_t stream;
    const char *rule;
};

/* What is still to be sent for one request. */
struct reply {
    struct batch answer, indications;
    sim_time indication_delay; /* after the answer */
    uint64_t newest_link;      /* when the request came: later associations hear nothing of it */
};

/* Something that waits for its time: a reply, or else an event. */
struct pending {
    struct heap_node node;
    struct origin origin; /* the rule's name is its own copy */
    struct reply reply;
    const struct sim_event *event;
    size_t octets;
};

struct rulebook {
    rule_vec profile;      /* as it has them, whatever the API has done */
    rule_vec user, staged; /* the first is the API's rules, and then those of the profile that it has left */
    bool is_staged;
    struct sim_exemption exemption;
    uint64_t version;
};

/* Events take turns with the CBCs: they get so much effort in each slice of time, and the rest of their work waits. */
struct backlog {
    STAILQ_HEAD(firings, firing) telling; /* have changed cells, whose eNBs have yet to tell of it */
    struct firings due;                   /* have not begun, and wait for those */
    size_t count;
    uint64_t tellings_begun, tellings_ended;
    sim_time slice_ends;
    size_t effort; /* spent in this slice */
};

/* The indications for more cells than a request can list go out a slice at a time, so that the other MMEs answer
 * meanwhile. An MME has at most one such report, since its next request or any event first finishes it. */
struct long_reports {
    VEC(struct long_report *) all;
    sim_time due; /* of the next slice, if there are any */
};

struct sim {
    struct setup *setup;
    struct sim_host host;
    struct air air;
    struct handsets handsets;
    struct mme_state *mmes;
    struct indication_shape *usual_shapes; /* for each MME */
    struct rulebook rules;
    struct rng rng;
    struct heap pending;
    struct backlog backlog;
    struct long_reports reports;
    size_t pending_octets, link_count;
    sim_time next_stall_end;
    uint64_t last_record, last_link, last_batch;

    struct arena arena;
    /* Used again by each call: for the request or event in hand, and for each PDU that goes out. */
    struct arena scratch, pdu_scratch;
    struct route route;
    struct reply reply;
    struct buf text, pdu;
};

/* sim.c */

/* Numbers the record, names its MME and delivers it. `mme` is taken from the link, if there is one. */
void sim_emit(struct sim *sim, sim_time now, struct record *record);
PRINTF_LIKE(5, 6)
void sim_say(struct sim *sim, sim_time now, enum record_kind kind, const struct origin *origin, const char *format,
             ...);

/* Does it, and after an abort or a shutdown the link is gone. `until` is when a stall ends. */
void sim_control_link(struct sim *sim, sim_time now, struct link *link, enum link_action action, sim_time until);
bool sim_set_up(struct sim *sim, sim_time now, uint32_t mme, bool up, struct problem *problem);

/* outbox.c */

/* Encodes `message` onto the batch, spoilt if there is a `tamper`. What cannot be encoded is left out, with a note. */
void batch_add(struct sim *sim, sim_time now, const struct origin *origin, struct batch *batch,
               const struct sbcap_message *message, const struct tamper *tamper);
void batch_add_octets(struct batch *batch, struct span octets);
void batch_clear(struct batch *batch);
void batch_free(struct batch *batch);

/* Sends the batch on the MME's associations whose ids are from `first` to `last`. Returns how many those are. */
size_t batch_send(struct sim *sim, sim_time now, const struct origin *origin, const struct batch *batch, uint64_t first,
                  uint64_t last);

void reply_send_answer(struct sim *sim, sim_time now, const struct origin *origin, struct reply *reply);

/* To the MME's associations up to that one. It clears the batch, and returns false if they have all gone. */
bool indications_send(struct sim *sim, sim_time now, const struct origin *origin, struct batch *batch, uint64_t newest);

/* Sends what is due of `sim->reply`, and keeps the rest for later. With no `delay` the answer has gone already. */
void reply_finish(struct sim *sim, sim_time now, const struct origin *origin, sim_time delay);

/* Whether so many more can wait; if not, the problem names the limit. */
bool pending_has_room(const struct sim *sim, size_t count, struct problem *problem);

void pending_add_event(struct sim *sim, sim_time due, const struct origin *origin, const struct sim_event *event);

/* Does the pending thing, which has been taken off the heap, and frees it or puts it back. */
void pending_run(struct sim *sim, sim_time now, struct pending *pending);
void pending_cancel_all(struct sim *sim);

/* indication.c */

/* Fills `sim->reply.indications` from the outcomes in the cells of `sim->route`. If they are `due_now`,
 * and very many, it begins a long report instead. */
void indications_build(struct sim *sim, sim_time now, const struct origin *origin, const struct sbcap_message *request,
                       const struct cell_outcome *outcomes, const struct indication_shape *shape,
                       const struct tamper *tamper, bool due_now);

void long_reports_work(struct sim *sim, sim_time now);

/* Sends all the rest of that MME's, or with NO_INDEX of every one's. */
void long_reports_finish(struct sim *sim, sim_time now, uint32_t mme);
void long_reports_clear(struct sim *sim);

/* fire.c */

/* Keeps the event's script while the event waits, and counts it among the pending octets. Letting go takes NULL too. */
const struct sim_event *event_hold(struct sim *sim, const struct sim_event *event);
void event_let_go(struct sim *sim, const struct sim_event *event);

/* Carries out the event, now or as soon as the backlog allows. If it cannot take effect, a note says why. */
void event_fire(struct sim *sim, sim_time now, const struct origin *origin, const struct sim_event *event);

/* Fires or schedules the action's events. One may end the association that asked. */
void events_fire(struct sim *sim, sim_time now, const struct origin *origin, const struct action *action);

void backlog_work(struct sim *sim, sim_time now);

/* Empties it, or makes a zeroed one ready. */
void backlog_clear(struct sim *sim);

/* rulebook.c */

/* Reads the profile's rules. */
void rulebook_init(struct sim *sim);

/* Back to them, unused. */
void rulebook_reset(struct sim *sim);
void rulebook_free(struct rulebook *book);

/* The action for the request or the new association, with the name of the rule that chose it put in the record; or NULL
 * if none did. */
const struct action *rulebook_decide(struct sim *sim, struct record *record);

/* Makes the user's rules the API's in `front` and then the profile's in `behind`, and takes over both. Where two have
 * one name, the API's stands, with a note; but a different rule that was written with no name is given another. */
void rulebook_fill(struct sim *sim, sim_time now, rule_vec front, rule_vec behind);
