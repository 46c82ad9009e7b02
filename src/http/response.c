#include "http/response.h"

#include <string.h>
#include <time.h>

static enum response_end ending(const struct call *call)
{
    return call->complete && call->request.keep_alive ? RESPONSE_KEEP : RESPONSE_CLOSE;
}

/* RFC 9112 4 lets it be empty. */
static const char *reason_of(int status)
{
    static const struct {
        int status;
        const char *reason;
    } reasons[] = {
        {200, "OK"},
        {201, "Created"},
        {202, "Accepted"},
        {304, "Not Modified"},
        {400, "Bad Request"},
        {401, "Unauthorized"},
        {403, "Forbidden"},
        {404, "Not Found"},
        {405, "Method Not Allowed"},
        {408, "Request Timeout"},
        {409, "Conflict"},
        {413, "Payload Too Large"},
        {426, "Upgrade Required"},
        {431, "Request Header Fields Too Large"},
        {500, "Internal Server Error"},
        {503, "Service Unavailable"},
    };
    for (size_t i = 0; i < ARRAY_LEN(reasons); i++)
        if (reasons[i].status == status)
            return reasons[i].reason;
    return "";
}

static void add_date(sim_time now, struct buf *out)
{
    char date[40];
    struct tm parts;
    time_t seconds = time_of_day(now) / SECOND;
    if (strftime(date, sizeof date, "%a, %d %b %Y %H:%M:%S GMT", gmtime_r(&seconds, &parts)))
        buf_printf(out, "Date: %s\r\n", date);
}

enum response_end response_begin(const struct call *call, sim_time now, struct buf *out)
{
    const struct http_reply *reply = &call->reply;
    buf_printf(out, "HTTP/1.1 %d %s\r\n", reply->status, reason_of(reply->status));
    add_date(now, out);
    buf_printf(out, "Cache-Control: %s\r\nContent-Security-Policy: %s\r\n", reply->cacheable ? "no-cache" : "no-store",
               reply->policy ? reply->policy : "default-src 'none'; frame-ancestors 'none'");
    buf_add_text(out, "X-Content-Type-Options: nosniff\r\nCross-Origin-Resource-Policy: same-origin\r\n");
    buf_add(out, reply->headers.data, reply->headers.len);
    if (reply->type)
        buf_printf(out, "Content-Type: %s\r\n", reply->type);
    if (reply->type && !reply->stream)
        buf_printf(out, "Content-Length: %zu\r\n", reply->body.len);
    if (reply->stream && !call->request.http_1_0)
        buf_add_text(out, "Transfer-Encoding: chunked\r\n");
    buf_add_text(out, ending(call) == RESPONSE_CLOSE ? "Connection: close\r\n\r\n" : "\r\n");

    if (!strcmp(call->request.method, "HEAD"))
        return ending(call);
    if (reply->stream)
        return response_continue(call, out);
    buf_add(out, reply->body.data, reply->body.len);
    return ending(call);
}

enum response_end response_continue(const struct call *call, struct buf *out)
{
    const struct http_reply *reply = &call->reply;
    bool chunked = !call->request.http_1_0;
    /* Without its last chunk, the client can tell that the file is not whole. */
    if (reply->broken)
        return RESPONSE_CLOSE;
    if (reply->body.len) {
        if (chunked)
            buf_printf(out, "%zx\r\n", reply->body.len);
        buf_add(out, reply->body.data, reply->body.len);
        buf_add_text(out, chunked ? "\r\n" : "");
    }
    if (reply->stream)
        return RESPONSE_MORE;
    buf_add_text(out, chunked ? "0\r\n\r\n" : "");
    return ending(call);
}
