/* Changing how the simulator behaves: rules, events, the reset and the test alert. */
#include <string.h>

#include "http/page.h"
#include "http/routes.h"
#include "mme/event.h"
#include "runs/suite.h"
#include "util/limits.h"

static void write_rule(const struct call *call, size_t index, struct buf *out)
{
    sim_write_rule(call->api->scene.sim, index, out);
}

static enum place list_rules(struct call *call)
{
    return reply_written_list(call, sim_rule_count(call->api->scene.sim), write_rule);
}

static enum place reply_rule(struct call *call, int status, size_t index)
{
    write_rule(call, index, &call->reply.body);
    buf_add_text(&call->reply.body, "\n");
    reply_body(call, "application/json");
    call->reply.status = status;
    return PLACE_WEB;
}

/* A driven run has plain alerts before and after its case, which a rule would fail. */
static bool rules_may_change(struct call *call)
{
    const struct scene *scene = &call->api->scene;
    return sim_rules_may_change(scene->sim, &call->problem) &&
           (!judge_is_driving(scene->judge) ||
            problem_set(&call->problem, "a test case is running; finish the run first"));
}

static enum place refuse_rules(struct call *call)
{
    return reply_problem(call, rules_may_change(call) ? 400 : 409);
}

static void discard_change(void *change)
{
    rule_change_free(change);
}

/* Even a wrong body goes on, since a running case is the first reason to refuse it. */
static enum place read_rules(struct call *call)
{
    bool is_list = !strcmp(call->request.method, "PUT");
    if (is_list && !json_is_array(call->body.value)) {
        field_expected(&call->body, "a list of rules (POST takes one alone)");
        return reply_problem(call, 400);
    }
    call->prepared = rule_change_read(&call->body, is_list, call->api->setup);
    call->discard = discard_change;
    return PLACE_SIGNALLING;
}

static bool change_rules(struct call *call)
{
    return call->prepared && rules_may_change(call) &&
           sim_change_rules(call->api->scene.sim, call->now, call->prepared, &call->problem);
}

static enum place put_rules(struct call *call)
{
    return change_rules(call) ? list_rules(call) : refuse_rules(call);
}

static enum place post_rule(struct call *call)
{
    return change_rules(call) ? reply_rule(call, 201, 0) : refuse_rules(call);
}

/* Sets the reply if there is none of that name. */
static bool find_rule(struct call *call, size_t *index)
{
    const struct sim *sim = call->api->scene.sim;
    for (*index = 0; *index < sim_rule_count(sim); ++*index)
        if (!strcmp(sim_rule_name(sim, *index), call->name))
            return true;
    reply_error(call, 404, "there is no rule \"%.80s\"", call->name);
    return false;
}

static enum place get_rule(struct call *call)
{
    size_t index;
    return find_rule(call, &index) ? reply_rule(call, 200, index) : PLACE_WEB;
}

static enum place delete_rule(struct call *call)
{
    struct sim *sim = call->api->scene.sim;
    size_t index;
    if (!rules_may_change(call))
        return refuse_rules(call);
    if (!find_rule(call, &index))
        return PLACE_WEB;
    return sim_delete_rule(sim, call->now, call->name, &call->problem) ? reply_done(call) : refuse_rules(call);
}

static void discard_event(void *event)
{
    event_release(event);
}

static enum place read_event(struct call *call)
{
    call->prepared = event_read_alone(&call->body, call->api->setup, EVENT_IN_API);
    call->discard = discard_event;
    return call->prepared ? PLACE_SIGNALLING : reply_problem(call, 400);
}

/* The reply waits for the event's indications, where there is room to wait: it is too late for an error. */
static enum place post_event(struct call *call)
{
    struct sim *sim = call->api->scene.sim;
    if (!call->steps) {
        uint64_t before = sim_tellings_begun(sim);
        if (!sim_fire(sim, call->now, call->prepared, &call->problem))
            return reply_problem(call, 400);
        suites_disturb(call->api->scene.suites, call->now, "Somebody fired an event.");
        call->id = sim_tellings_begun(sim) > before && call->api->waits < LIMIT_HTTP_WAITS ? before + 1 : 0;
    }
    call->deadline = call->now + MILLISECOND;
    return sim_tellings_ended(sim) < call->id ? PLACE_PARKED : reply_done(call);
}

static enum place reset(struct call *call)
{
    sim_reset(call->api->scene.sim, call->now);
    suites_disturb(call->api->scene.suites, call->now, "The simulator was reset.");
    return reply_done(call);
}

static enum place send_test_alert(struct call *call)
{
    const struct http_host *host = &call->api->host;
    json_t *sent = host->test_alert(host->context, &call->body);
    if (sent)
        suites_disturb(call->api->scene.suites, call->now, "Somebody sent a test alert.");
    return sent ? reply_json(call, 202, sent) : reply_problem(call, 400);
}

const struct http_route control_routes[] = {
    {"GET", API "/rules", NAMES(PAGE_KEYS), .act = list_rules},
    {"PUT", API "/rules", .flags = ROUTE_BODY, .local = read_rules, .act = put_rules},
    {"POST", API "/rules", .flags = ROUTE_BODY, .local = read_rules, .act = post_rule},
    {"GET", API "/rules/{name}", .act = get_rule},
    {"DELETE", API "/rules/{name}", .act = delete_rule},
    {"POST", API "/events", .flags = ROUTE_BODY, .local = read_event, .act = post_event},
    {"POST", API "/reset", .act = reset},
    {"POST", API "/test-alert", .flags = ROUTE_BODY, .act = send_test_alert},
    {0},
};
