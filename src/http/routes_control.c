/* Changing how the simulator behaves: rules, events, the reset and the test alert. */
#include <string.h>

#include "http/page.h"
#include "http/routes.h"

static json_t *rule_at(const struct call *call, size_t index)
{
    return sim_rule_json(call->api->scene.sim, index);
}

static enum place list_rules(struct call *call)
{
    return reply_list(call, sim_rule_count(call->api->scene.sim), rule_at);
}

static enum place refuse_rules(struct call *call)
{
    return reply_problem(call, sim_is_staged(call->api->scene.sim) ? 409 : 400);
}

static enum place put_rules(struct call *call)
{
    if (!json_is_array(call->body.value)) {
        field_expected(&call->body, "a list of rules (POST takes one alone)");
        return reply_problem(call, 400);
    }
    /* So that what GET gave can be put back. */
    for (size_t i = 0; i < json_array_size(call->body.value); i++)
        json_object_del(json_array_get(call->body.value, i), "hits");
    return sim_put_rules(call->api->scene.sim, call->now, &call->body) ? list_rules(call) : refuse_rules(call);
}

static enum place post_rule(struct call *call)
{
    json_object_del(call->body.value, "hits");
    if (!sim_post_rule(call->api->scene.sim, call->now, &call->body))
        return refuse_rules(call);
    return reply_json(call, 201, rule_at(call, 0));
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
    return find_rule(call, &index) ? reply_json(call, 200, rule_at(call, index)) : PLACE_WEB;
}

static enum place delete_rule(struct call *call)
{
    struct sim *sim = call->api->scene.sim;
    size_t index;
    if (!sim_is_staged(sim) && !find_rule(call, &index))
        return PLACE_WEB;
    return sim_delete_rule(sim, call->now, call->name, &call->problem) ? reply_done(call) : refuse_rules(call);
}

static enum place post_event(struct call *call)
{
    return sim_event(call->api->scene.sim, call->now, &call->body) ? reply_done(call) : reply_problem(call, 400);
}

static enum place reset(struct call *call)
{
    sim_reset(call->api->scene.sim, call->now);
    return reply_done(call);
}

static enum place send_test_alert(struct call *call)
{
    const struct http_host *host = &call->api->host;
    json_t *sent = host->test_alert(host->context, &call->body);
    return sent ? reply_json(call, 202, sent) : reply_problem(call, 400);
}

const struct route control_routes[] = {
    {"GET", API "/rules", NAMES(PAGE_KEYS), .act = list_rules},
    {"PUT", API "/rules", .flags = ROUTE_BODY, .act = put_rules},
    {"POST", API "/rules", .flags = ROUTE_BODY, .act = post_rule},
    {"GET", API "/rules/{name}", .act = get_rule},
    {"DELETE", API "/rules/{name}", .act = delete_rule},
    {"POST", API "/events", .flags = ROUTE_BODY, .act = post_event},
    {"POST", API "/reset", .act = reset},
    {"POST", API "/test-alert", .flags = ROUTE_BODY, .act = send_test_alert},
    {0},
};
