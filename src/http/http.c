#include "http/http.h"

#include <string.h>

#include "http/connection.h"
#include "http/listener.h"
#include "http/routes.h"
#include "http/websocket.h"
#include "util/clock.h"
#include "util/limits.h"
#include "util/text.h"
#include "util/thread.h"

enum { READ_OCTETS = 32 << 10, SPARE_DESCRIPTORS = 64 };

struct http {
    struct web web;
    struct feed *feed;
    struct address address;
    struct lws_protocols protocols[4];
    pthread_t thread;
    bool running;
};

bool http_check_options(const struct http_options *options, struct problem *problem)
{
    if (!options->token && !address_is_loopback(&options->address))
        return problem_set(problem,
                           "--http %s can be reached from other hosts, so it needs a token: give --token-file FILE",
                           address_text(&options->address).text);
    struct buf policy = {0};
    bool good = site_policy(options->tile_url, &policy, problem);
    buf_free(&policy);
    return good && (!options->token || guard_check_token(options->token, problem));
}

static void *run_web(void *context)
{
    struct http *http = context;
    while (!http->web.api.stopping && lws_service(http->web.context, 0) >= 0) {
        workers_finish(http->web.workers);
        websockets_greet(http->web.websockets);
    }
    return NULL;
}

static void wake_web(void *context)
{
    lws_cancel_service(context);
}

static bool create_context(struct http *http, struct problem *problem)
{
    static const lws_retry_bo_t liveness = {.secs_since_valid_ping = WEB_STALL_SECONDS / 3,
                                            .secs_since_valid_hangup = WEB_STALL_SECONDS};
    /* The first takes the websockets. */
    http->protocols[0] = websocket_protocol;
    http->protocols[1] = connection_protocol;
    http->protocols[2] = listener_protocol;
    const struct lws_context_creation_info settings = {
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = http->protocols,
        .options = LWS_SERVER_OPTION_EXPLICIT_VHOSTS,
        .uid = -1,
        .gid = -1,
        .user = &http->web,
        .pt_serv_buf_size = READ_OCTETS,
        .fd_limit_per_thread = LIMIT_HTTP_CONNECTIONS + 2 * LIMIT_WEBSOCKETS + SPARE_DESCRIPTORS,
        .retry_and_idle_policy = &liveness,
    };
    lws_set_log_level(0, NULL);
    http->web.context = lws_create_context(&settings);
    http->web.vhost = http->web.context ? lws_create_vhost(http->web.context, &settings) : NULL;
    return http->web.vhost || problem_set(problem, "cannot start the web server: libwebsockets gave no context");
}

struct http *http_start(const struct http_options *options, struct problem *problem)
{
    if (!http_check_options(options, problem))
        return NULL;
    struct http *http = xcalloc(1, sizeof *http);
    struct web *web = &http->web;
    api_init(&web->api, options, clock_now());
    http->address = options->address;
    http->feed = feed_new(&web->api.scene);
    web->websockets = websockets_new(web, http->feed);
    /* Now, so that the first reader of the cells does not hold up signalling for it. */
    network_sorted(&sim_setup(options->sim)->network);

    if (create_context(http, problem) && web_listen(web, &http->address, problem))
        web->workers = workers_start(options->base, wake_web, web->context, problem);
    http->running = web->workers && thread_start(&http->thread, "web", run_web, http, problem);
    if (http->running)
        return http;
    http_stop(http);
    return NULL;
}

struct address http_address(const struct http *http)
{
    return http->address;
}

bool http_owes_replies(const struct http *http)
{
    return http->web.unanswered;
}

void http_parse(struct http *http, struct job *job)
{
    workers_send(http->web.workers, job, PLACE_PARSER);
}

void http_record(struct http *http, const struct record *record, const struct finding_list *findings)
{
    feed_record(http->feed, record, findings);
    for (size_t i = 0; findings && i < findings->count; i++) {
        int code = text_index(findings->items[i].code, finding_code_names);
        if (code >= 0)
            http->web.api.findings[code]++;
    }
}

void http_stop(struct http *http)
{
    if (!http)
        return;
    struct web *web = &http->web;
    if (http->running) {
        web->api.stopping = true;
        lws_cancel_service(web->context);
        pthread_join(http->thread, NULL);
    }
    if (web->workers)
        workers_stop(web->workers);
    if (web->context)
        lws_context_destroy(web->context);
    if (web->workers)
        workers_free(web->workers);
    websockets_free(web->websockets);
    feed_free(http->feed);
    api_free(&web->api);
    free(http);
}
