/* PDUs on their way out, now or after a wait. */
#include "mme/state.h"
#include "sbcap/codec.h"
#include "util/limits.h"

/* A batch that is used again does not keep the room that a nationwide one took. */
enum { KEPT_OCTETS = 256 << 10 };

void batch_add_octets(struct batch *batch, struct span octets)
{
    buf_add(&batch->octets, octets.data, octets.len);
    vec_push(&batch->ends, batch->octets.len);
}

void batch_add(struct sim *sim, sim_time now, const struct origin *origin, struct batch *batch,
               const struct sbcap_message *message, const struct tamper *tamper)
{
    enum mnc_order order = sim->mmes[origin->mme].dialect.mnc_order;
    struct problem problem;
    sim->pdu.len = 0;
    batch->ppid = tamper ? tamper->ppid : SBCAP_PPID;
    batch->tampered = tamper;
    if (batch->octets.len >= LIMIT_PENDING_OCTETS)
        sim->mmes[origin->mme].dropped++;
    else if (sbcap_encode(message, order, &sim->pdu, &problem) &&
             (!tamper || tamper_apply(tamper, order, &sim->pdu_scratch, &sim->pdu, &problem)))
        batch_add_octets(batch, buf_span(&sim->pdu));
    else
        sim_say(sim, now, RECORD_NOTE, origin, "a PDU cannot be encoded, and is not sent: %s", problem.text);
    if (sim->pdu.len && batch->octets.len >= LIMIT_PENDING_OCTETS)
        sim_say(sim, now, RECORD_NOTE, origin, "any further indications are dropped: more than the limit of %d MiB",
                LIMIT_PENDING_OCTETS >> 20);
    arena_reset(&sim->pdu_scratch);
}

void batch_clear(struct batch *batch)
{
    if (batch->octets.capacity > KEPT_OCTETS)
        batch_free(batch);
    batch->octets.len = batch->ends.count = 0;
}

void batch_free(struct batch *batch)
{
    buf_free(&batch->octets);
    vec_free(&batch->ends);
}

/* Returns false if the association refuses it. The `later` PDUs of the batch are then lost there as well. */
static bool send_on_link(struct sim *sim, sim_time now, const struct origin *origin, struct sim_link *to,
                         struct record record, uint32_t copies, size_t later)
{
    struct mme_state *mme = &sim->mmes[origin->mme];
    struct problem problem;
    record.link = &to->link;
    record.stream = origin->stream < to->link.streams ? origin->stream : 0;
    for (uint32_t left = copies; left; left--) {
        if (!sim->host.send(sim->host.context, &to->link, record.stream, record.ppid, record.octets, &problem)) {
            struct origin there = *origin;
            there.link = to->link.id;
            to->refused_batch = sim->last_batch;
            mme->dropped += left + later * copies;
            sim_say(sim, now, RECORD_NOTE, &there, "dropped what was due to go out: %s", problem.text);
            return false;
        }
        mme->sent[record.message->type]++;
        sim_emit(sim, now, &record);
    }
    return true;
}

size_t batch_send(struct sim *sim, sim_time now, const struct origin *origin, const struct batch *batch, uint64_t first,
                  uint64_t last)
{
    const struct mme_state *mme = &sim->mmes[origin->mme];
    size_t from = 0, to = 0;
    for (; to < mme->links.count && mme->links.items[to]->id <= last; to++)
        from += mme->links.items[to]->id < first;
    sim->last_batch++;
    size_t taking = to - from;
    for (size_t i = 0, start = 0; taking && i < batch->ends.count; start = batch->ends.items[i++]) {
        /* What is recorded is read back from the octets, so that it is true of a spoilt PDU too. */
        struct sbcap_message message;
        struct record record = {
            .kind = RECORD_PDU_OUT,
            .rule = origin->rule,
            .text = batch->tampered ? "tampered" : NULL,
            .octets = {batch->octets.data + start, batch->ends.items[i] - start},
            .ppid = batch->ppid,
            .message = &message,
            .request = origin->request,
        };
        sbcap_decode(record.octets, mme->dialect.mnc_order, &sim->pdu_scratch, &message);
        sbcap_read_as(&message, sim->setup->mmes[origin->mme].radio);
        for (size_t at = from; at < to; at++) {
            struct sim_link *link = (struct sim_link *)mme->links.items[at];
            if (link->refused_batch != sim->last_batch)
                taking -= !send_on_link(sim, now, origin, link, record, batch->copies ? batch->copies : 1,
                                        batch->ends.count - i - 1);
        }
        arena_reset(&sim->pdu_scratch);
    }
    return to - from;
}

void reply_send_answer(struct sim *sim, sim_time now, const struct origin *origin, struct reply *reply)
{
    if (!batch_send(sim, now, origin, &reply->answer, origin->link, origin->link)) {
        sim->mmes[origin->mme].dropped++;
        sim_say(sim, now, RECORD_NOTE, origin, "dropped the delayed answer to message %llu: its association has gone",
                (unsigned long long)origin->request);
    }
    batch_clear(&reply->answer);
}

bool indications_send(struct sim *sim, sim_time now, const struct origin *origin, struct batch *batch, uint64_t newest)
{
    bool gone = batch->ends.count && !batch_send(sim, now, origin, batch, 0, newest);
    if (gone) {
        sim->mmes[origin->mme].dropped += batch->ends.count;
        sim_say(sim, now, RECORD_NOTE, origin, "dropped the indications for message %llu: their associations have gone",
                (unsigned long long)origin->request);
    }
    batch_clear(batch);
    return !gone;
}

static bool indications_wait(const struct reply *reply)
{
    return reply->indications.ends.count && reply->indication_delay;
}

static struct pending *add_pending(struct sim *sim, sim_time due, const struct origin *origin, size_t octets)
{
    struct pending *pending = xcalloc(1, sizeof *pending);
    pending->origin = *origin;
    pending->origin.rule = origin->rule ? xstrdup(origin->rule) : NULL;
    sim->pending_octets += pending->octets = octets;
    heap_add(&sim->pending, &pending->node, due);
    return pending;
}

static void free_pending(struct sim *sim, struct pending *pending)
{
    sim->pending_octets -= pending->octets;
    batch_free(&pending->reply.answer);
    batch_free(&pending->reply.indications);
    event_let_go(sim, pending->event);
    free((void *)pending->origin.rule);
    free(pending);
}

void reply_finish(struct sim *sim, sim_time now, const struct origin *origin, sim_time delay)
{
    struct reply *reply = &sim->reply;
    reply->newest_link = sim->last_link;
    if (!delay && !indications_wait(reply)) {
        indications_send(sim, now, origin, &reply->indications, reply->newest_link);
        return;
    }
    size_t octets = reply->answer.octets.capacity + reply->indications.octets.capacity;
    add_pending(sim, now + (delay ? delay : reply->indication_delay), origin, octets)->reply = *reply;
    *reply = (struct reply){0};
}

bool pending_has_room(const struct sim *sim, size_t count, struct problem *problem)
{
    if (count && sim_pending_count(sim) + count > LIMIT_PENDING)
        return problem_set(problem, "more than the limit of %d pending answers and events", LIMIT_PENDING);
    if (count && sim->pending_octets >= LIMIT_PENDING_OCTETS)
        return problem_set(problem, "more than the limit of %d MiB of pending answers and events",
                           LIMIT_PENDING_OCTETS >> 20);
    return true;
}

void pending_add_event(struct sim *sim, sim_time due, const struct origin *origin, const struct sim_event *event)
{
    add_pending(sim, due, origin, 0)->event = event_hold(sim, event);
}

void pending_run(struct sim *sim, sim_time now, struct pending *pending)
{
    struct reply *reply = &pending->reply;
    if (pending->event)
        event_fire(sim, now, &pending->origin, pending->event);
    if (reply->answer.ends.count) {
        reply_send_answer(sim, now, &pending->origin, reply);
        if (indications_wait(reply)) {
            heap_add(&sim->pending, &pending->node, pending->node.due + reply->indication_delay);
            return;
        }
    }
    indications_send(sim, now, &pending->origin, &reply->indications, reply->newest_link);
    free_pending(sim, pending);
}

void pending_cancel_all(struct sim *sim)
{
    for (struct heap_node *each; (each = heap_take(&sim->pending, NEVER));)
        free_pending(sim, (struct pending *)each);
}
