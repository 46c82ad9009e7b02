/* The simulator's core: MMEs, their associations and their rules, over one network. It is told the time, does no I/O
 * and has no global state, so a seeded run repeats exactly. `now` never goes back.
 *
 * A host's callback may read the simulator, but may not call a function that changes it. */
#pragma once

#include "mme/record.h"
#include "mme/setup.h"
#include "ran/handset.h"

enum link_action { LINK_ABORT, LINK_SHUTDOWN, LINK_STALL, LINK_RESUME };

struct sim_host {
    void *context;
    void (*record)(void *context, const struct record *record);

    /* Sends one PDU, or says why it cannot. */
    bool (*send)(void *context, const struct link *link, uint16_t stream, uint32_t ppid, struct span octets,
                 struct problem *problem);

    /* After an abort or a shutdown the link is gone, and the host reports nothing more of it. */
    void (*control)(void *context, const struct link *link, enum link_action action);

    /* Starts or stops listening and dialling. If it cannot start, the MME stays down. */
    bool (*set_up)(void *context, uint32_t mme, bool up, struct problem *problem);
};

struct sim;

/* The setup is borrowed, and its network is the live one. The MMEs start up, and the timeline counts from `now`.
 * Records are numbered from `last_record` + 1. */
struct sim *sim_new(struct setup *setup, const struct sim_host *host, sim_time now, uint64_t last_record);
void sim_free(struct sim *sim);

/* A CBC has associated. The host fills in all but `id`, `peer_text`, `stalled` and `since`. Returns the link, which
 * lasts until it is closed; or NULL, for the host to abort it, if the MME is down or LIMIT_ASSOCIATIONS is reached.
 * What a rule does to the link waits for the next tick, which is then due. */
struct link *sim_link_open(struct sim *sim, sim_time now, const struct link *link);
void sim_link_close(struct sim *sim, sim_time now, struct link *link, const char *why);

/* Returns how many cells the PDU addressed. */
size_t sim_receive(struct sim *sim, sim_time now, struct link *link, uint16_t stream, uint32_t ppid,
                   struct span octets);

/* In place of sim_receive, for a message past LIMIT_PDU_OCTETS: a note, and an Error Indication. */
void sim_refuse_large(struct sim *sim, sim_time now, struct link *link, size_t octets);

/* Does what is due by `now`. Call it at the deadline, which may be NEVER, and before reading the cells. */
void sim_tick(struct sim *sim, sim_time now);
sim_time sim_deadline(const struct sim *sim);

/* Fires one event, or schedules it if it has `after`. A wrong one changes nothing. The cells change at once. If a
 * hundred eNBs or more have that to tell, or others are still telling, their indications go out over later ticks. */
bool sim_event(struct sim *sim, sim_time now, const struct field *event);

/* The same for one that has been read (mme/event.h), and stays the caller's. */
struct sim_event;
bool sim_fire(struct sim *sim, sim_time now, const struct sim_event *event, struct problem *problem);

/* How many events have had eNBs to tell of them, and how many of those have been told in full, in the same order. */
uint64_t sim_tellings_begun(const struct sim *sim);
uint64_t sim_tellings_ended(const struct sim *sim);

/* Puts a RECORD_NOTE in the stream. `link` may be NULL. */
PRINTF_LIKE(4, 5) void sim_note(struct sim *sim, sim_time now, const struct link *link, const char *format, ...);

/* The same for a note that is only news. */
PRINTF_LIKE(4, 5) void sim_remark(struct sim *sim, sim_time now, const struct link *link, const char *format, ...);

/* Back to the profile: its cells, rules, dialects and seed, with every MME up, no broadcasts, no handsets and nothing
 * pending, not even the rest of the timeline. Associations stay. */
void sim_reset(struct sim *sim, sim_time now);

/* Rules. A change is refused whole, and always while a case is staged. An item of `rules` that is only a name keeps the
 * rule of that name, with its counts. */
bool sim_put_rules(struct sim *sim, sim_time now, const struct field *rules);

/* Puts the rule first, in place of any that has its name. */
bool sim_post_rule(struct sim *sim, sim_time now, const struct field *rule);
bool sim_delete_rule(struct sim *sim, sim_time now, const char *name, struct problem *problem);

/* Either of the first two in three steps, of which only the second needs the simulator and it is the shortest: reading
 * a list or one rule, which gives NULL if it is wrong; making the change, once; and freeing what was left or replaced.
 */
struct rule_change *rule_change_read(const struct field *field, bool is_list, const struct setup *setup);
bool sim_change_rules(struct sim *sim, sim_time now, struct rule_change *change, struct problem *problem);
void rule_change_free(struct rule_change *change);

/* Whether the rules may be changed now. */
bool sim_rules_may_change(const struct sim *sim, struct problem *problem);

/* The first two steps again, for rules that become the profile's, behind any that were set through the API. */
struct rule_change *rule_change_read_profile(const struct field *rules, const struct setup *setup);
bool sim_reload_rules(struct sim *sim, sim_time now, struct rule_change *change, struct problem *problem);

/* The rules in force, in order. The JSON is a new object: the rule as written, with its `name` and `hits`. */
size_t sim_rule_count(const struct sim *sim);
const char *sim_rule_name(const struct sim *sim, size_t index);
uint64_t sim_rule_hits(const struct sim *sim, size_t index);
json_t *sim_rule_json(const struct sim *sim, size_t index);

/* Adds that JSON as text, which costs only the copying. */
void sim_write_rule(const struct sim *sim, size_t index, struct buf *out);

/* Grows at every change to the rules in force, and at every match. */
uint64_t sim_rules_version(const struct sim *sim);

/* What the API has done to the rules, with how far each is used up, as a new object for a journal to keep; and putting
 * that back. A RECORD_NOTE tells of each rule that no longer fits the profile, and of the profile's rules that stay out
 * of force. Those that are new to the profile, or have changed there, are in force behind the API's. */
json_t *sim_save_rules(const struct sim *sim);
void sim_restore_rules(struct sim *sim, sim_time now, json_t *saved);

/* Adds the object of sim_save_rules as text. */
void sim_write_saved_rules(const struct sim *sim, struct buf *out);

/* Sets the user's rules aside for a case's, and lays `dialect` over every MME's, until sim_unstage or a reset. Either
 * field may be absent. Staging again replaces what was staged. */
bool sim_stage(struct sim *sim, sim_time now, const struct field *rules, const struct field *dialect);
void sim_unstage(struct sim *sim, sim_time now);
bool sim_is_staged(const struct sim *sim);

/* A case's rules pass over each request for which `is_exempt` says so. The record is not yet complete: it has its link,
 * its message and its cells. */
struct sim_exemption {
    void *context;
    bool (*is_exempt)(void *context, const struct record *record); /* or NULL */
};

void sim_set_exemption(struct sim *sim, struct sim_exemption exemption);

struct mme_state {
    bool up;
    struct dialect dialect;
    VEC(struct link *) links; /* oldest first */
    uint64_t received[SBCAP_TYPES], sent[SBCAP_TYPES];
    uint64_t dropped; /* PDUs that were due to go out and could not */
};

struct setup *sim_setup(const struct sim *sim);
struct air *sim_air(struct sim *sim);
struct handsets *sim_handsets(struct sim *sim);
const struct mme_state *sim_mme(const struct sim *sim, uint32_t mme);
size_t sim_pending_count(const struct sim *sim);

/* Whether a nationwide report is going out, a slice at a time. */
bool sim_is_reporting(const struct sim *sim);
uint64_t sim_last_record(const struct sim *sim);
