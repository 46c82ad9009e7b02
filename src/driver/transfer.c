#include "driver/transfer.h"

#include <curl/curl.h>

#include "util/members.h"
#include "util/timer.h"

struct transfers {
    struct event_base *base;
    CURLM *multi;
    struct event *timer;
    answered_callback *answered;
    void *context;

    CURL *easy; /* or NULL */
    struct curl_slist *headers;
    struct buf body, head;
    char error[CURL_ERROR_SIZE];
};

static bool is_flooded(const struct transfers *transfers)
{
    return transfers->body.len + transfers->head.len > LIMIT_REPLY_OCTETS;
}

static void act(struct transfers *transfers, curl_socket_t socket, int events)
{
    int left;
    curl_multi_socket_action(transfers->multi, socket, events, &left);
    CURLMsg *done = curl_multi_info_read(transfers->multi, &left);
    if (!done)
        return;
    CURLcode result = done->data.result;
    struct answer answer = {.flooded = is_flooded(transfers),
                            .unreached = result == CURLE_COULDNT_CONNECT,
                            .body = buf_span(&transfers->body),
                            .aside = buf_span(&transfers->head)};
    if (result != CURLE_OK)
        answer.failure = *transfers->error ? transfers->error : curl_easy_strerror(result);
    curl_easy_getinfo(transfers->easy, CURLINFO_RESPONSE_CODE, &answer.code);
    transfers->answered(transfers->context, &answer);
}

static void on_event(evutil_socket_t socket, short what, void *transfers)
{
    act(transfers, what & EV_TIMEOUT ? CURL_SOCKET_TIMEOUT : socket,
        (what & EV_READ ? CURL_CSELECT_IN : 0) | (what & EV_WRITE ? CURL_CSELECT_OUT : 0));
}

static int watch_socket(CURL *easy, curl_socket_t socket, int wanted, void *context, void *event)
{
    (void)easy;
    struct transfers *transfers = context;
    if (event)
        event_free(event);
    short what = (short)(EV_PERSIST | (wanted & CURL_POLL_IN ? EV_READ : 0) | (wanted & CURL_POLL_OUT ? EV_WRITE : 0));
    event = wanted == CURL_POLL_REMOVE ? NULL : event_new(transfers->base, socket, what, on_event, transfers);
    if (event)
        event_add(event, NULL);
    curl_multi_assign(transfers->multi, socket, event);
    return 0;
}

static int set_timer(CURLM *multi, long milliseconds, void *context)
{
    (void)multi;
    struct transfers *transfers = context;
    if (milliseconds < 0)
        return evtimer_del(transfers->timer);
    return timer_set(transfers->timer, milliseconds * MILLISECOND);
}

struct transfers *transfers_new(struct event_base *base, answered_callback *answered, void *context)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    struct transfers *transfers = xmalloc(sizeof *transfers);
    *transfers = (struct transfers){.base = base,
                                    .multi = curl_multi_init(),
                                    .timer = evtimer_new(base, on_event, transfers),
                                    .answered = answered,
                                    .context = context};
    curl_multi_setopt(transfers->multi, CURLMOPT_SOCKETFUNCTION, watch_socket);
    curl_multi_setopt(transfers->multi, CURLMOPT_SOCKETDATA, transfers);
    curl_multi_setopt(transfers->multi, CURLMOPT_TIMERFUNCTION, set_timer);
    curl_multi_setopt(transfers->multi, CURLMOPT_TIMERDATA, transfers);
    return transfers;
}

static size_t gather(char *data, size_t size, size_t count, void *context)
{
    struct buf *gathered = context;
    buf_add(gathered, data, size * count);
    return gathered->len > LIMIT_REPLY_OCTETS ? 0 : size * count;
}

void transfer_start(struct transfers *transfers, json_t *request)
{
    static const struct {
        const char *key;
        CURLoption option;
    } texts[] = {{"url", CURLOPT_URL},
                 {"method", CURLOPT_CUSTOMREQUEST},
                 {"body", CURLOPT_COPYPOSTFIELDS},
                 {"ca", CURLOPT_CAINFO},
                 {"certificate", CURLOPT_SSLCERT},
                 {"key", CURLOPT_SSLKEY},
                 {"key_password", CURLOPT_KEYPASSWD},
                 {"user", CURLOPT_USERNAME},
                 {"password", CURLOPT_PASSWORD}};
    CURL *easy = transfers->easy = curl_easy_init();
    /* With no password OpenSSL would ask for one on the terminal, and wait. */
    curl_easy_setopt(easy, CURLOPT_KEYPASSWD, "");
    for (size_t i = 0; i < ARRAY_LEN(texts); i++)
        if (json_is_string(json_object_get(request, texts[i].key)))
            curl_easy_setopt(easy, texts[i].option, member_text(request, texts[i].key));
    if (*member_text(request, "ca"))
        curl_easy_setopt(easy, CURLOPT_CAPATH, NULL);
    transfers->headers = curl_slist_append(NULL, "Expect:");
    EACH_ITEM (line, json_object_get(request, "headers"))
        curl_slist_append(transfers->headers, text_of(line));
    curl_easy_setopt(easy, CURLOPT_HTTPHEADER, transfers->headers);
    curl_easy_setopt(easy, CURLOPT_USERAGENT, PACKAGE_NAME "/" PACKAGE_VERSION);
    curl_easy_setopt(easy, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(easy, CURLOPT_PROXY, "");
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    /* So that giving up does not wait for a name to be looked up. */
    curl_easy_setopt(easy, CURLOPT_QUICK_EXIT, 1L);
    /* libcurl sends a request again if a connection that it kept has died, and an alert must go only once. */
    curl_easy_setopt(easy, CURLOPT_FORBID_REUSE, 1L);
    curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, transfers->error);
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, gather);
    curl_easy_setopt(easy, CURLOPT_WRITEDATA, &transfers->body);
    curl_easy_setopt(easy, CURLOPT_HEADERFUNCTION, gather);
    curl_easy_setopt(easy, CURLOPT_HEADERDATA, &transfers->head);
    transfers->error[0] = '\0';
    curl_multi_add_handle(transfers->multi, easy);
}

void transfer_end(struct transfers *transfers)
{
    if (!transfers->easy)
        return;
    curl_multi_remove_handle(transfers->multi, transfers->easy);
    curl_easy_cleanup(transfers->easy);
    transfers->easy = NULL;
    curl_slist_free_all(transfers->headers);
    buf_free(&transfers->body);
    buf_free(&transfers->head);
}

void transfers_free(struct transfers *transfers)
{
    transfer_end(transfers);
    curl_multi_cleanup(transfers->multi);
    event_free(transfers->timer);
    free(transfers);
    curl_global_cleanup();
}
