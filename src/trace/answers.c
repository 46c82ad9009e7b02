#include "trace/answers.h"

#include "util/limits.h"

/* A CBC may split one warning over requests that it sends together. No more than these are looked through. */
enum { MOST_PARTS = 1024 };
#define TOGETHER SECOND

static bool is_request(enum sbcap_type type)
{
    return type == SBCAP_WRITE_REQUEST || type == SBCAP_STOP_REQUEST;
}

static struct asking *find(struct answers *answers, uint32_t number)
{
    size_t slot = number % LIMIT_CAPTURE_RECENT;
    bool held = number != NO_INDEX && slot < answers->ring.count && answers->ring.items[slot].number == number;
    return held ? &answers->ring.items[slot] : NULL;
}

static uint64_t association_key(const struct trace_pdu *pdu, const struct address *asker)
{
    return key_with(pdu->association, asker->port);
}

static uint64_t alike_key(uint64_t association, enum sbcap_type request, const struct sbcap_message *message)
{
    return key_with(association,
                    (uint64_t)request << 32 | (uint32_t)message->message_identifier << 16 | message->serial_number);
}

static void give_up(struct answers *answers, const struct asking *asking)
{
    if (asking->open && is_request(asking->type))
        answers->unanswered(answers->context, asking);
}

static void add(struct answers *answers, const struct trace_pdu *pdu, const struct sbcap_message *message)
{
    uint64_t association = association_key(pdu, &pdu->from), alike = alike_key(association, message->type, message);
    uint32_t number = answers->count++, slot = number % LIMIT_CAPTURE_RECENT;
    if (slot == answers->ring.count)
        vec_push(&answers->ring, (struct asking){0});
    give_up(answers, &answers->ring.items[slot]);
    uint32_t earlier_alike = recent_get(&answers->latest, alike);
    uint32_t early = earlier_alike == NO_INDEX ? recent_get(&answers->early_responses, alike) : NO_INDEX;
    answers->ring.items[slot] = (struct asking){
        .place = pdu->place,
        .time = pdu->time,
        .from = pdu->from,
        .to = pdu->to,
        .type = message->type,
        .has_reference = sbcap_has(message, IE_MESSAGE_IDENTIFIER) && sbcap_has(message, IE_SERIAL_NUMBER),
        .message_identifier = message->message_identifier,
        .serial_number = message->serial_number,
        .early_response = early == NO_INDEX ? 0 : early,
        .open = true,
        .procedure = message->envelope.procedure,
        .number = number,
        .earlier_alike = earlier_alike,
        .earlier_on_association = recent_get(&answers->latest, association),
        .digest = key_with_octets(0, pdu->octets),
    };
    if (number == NO_INDEX)
        return;
    recent_put(&answers->latest, alike, number);
    recent_put(&answers->latest, association, number);
}

/* A response names only its warning. Of a request and its retry it answers the retry, and of a warning's parts the
 * first. */
static struct asking *match_response(struct answers *answers, uint64_t key, uint64_t place)
{
    struct asking *match = NULL, *asking = find(answers, recent_get(&answers->latest, key));
    if (!asking && place < NO_INDEX)
        recent_put(&answers->early_responses, key, (uint32_t)place);
    for (int i = 0; asking && i < MOST_PARTS; i++, asking = find(answers, asking->earlier_alike))
        if (asking->open && (!match || (asking->digest != match->digest && match->time - asking->time < TOGETHER)))
            match = asking;
    return match;
}

/* An Error Indication names a procedure at most, so it answers the last PDU that came its way and has no answer. */
static struct asking *match_error(struct answers *answers, const struct trace_pdu *pdu,
                                  const struct sbcap_diagnostics *diagnostics)
{
    uint64_t key = association_key(pdu, &pdu->to);
    struct asking *latest = find(answers, recent_get(&answers->latest, key)), *asking = latest;
    while (asking && !asking->open)
        asking = find(answers, asking->earlier_on_association);
    if (latest && asking != latest)
        latest->earlier_on_association = asking ? asking->number : NO_INDEX;
    /* Where both ends have one port, only the address tells that the sender did not ask it itself. */
    if (!asking || (address_equal(&asking->from, &pdu->from) && !address_equal(&pdu->from, &pdu->to)))
        return NULL;
    return !diagnostics->has_procedure || diagnostics->procedure == asking->procedure ? asking : NULL;
}

const struct asking *answers_take(struct answers *answers, const struct trace_pdu *pdu,
                                  const struct sbcap_message *message)
{
    struct asking *match = NULL;
    enum sbcap_type type = message->type;
    if (is_request(type) || type == SBCAP_UNKNOWN)
        add(answers, pdu, message);
    else if (type == SBCAP_ERROR_INDICATION)
        match = match_error(answers, pdu, &message->diagnostics);
    else if (type == SBCAP_WRITE_RESPONSE || type == SBCAP_STOP_RESPONSE)
        match =
            match_response(answers,
                           alike_key(association_key(pdu, &pdu->to),
                                     type == SBCAP_STOP_RESPONSE ? SBCAP_STOP_REQUEST : SBCAP_WRITE_REQUEST, message),
                           pdu->place);
    if (match)
        match->open = false;
    return match;
}

void answers_end(struct answers *answers)
{
    for (size_t i = 0; i < answers->ring.count; i++)
        give_up(answers, &answers->ring.items[(answers->count + i) % answers->ring.count]);
    vec_free(&answers->ring);
    recent_free(&answers->latest);
    recent_free(&answers->early_responses);
}
