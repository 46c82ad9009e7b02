#include "util/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "util/clock.h"
#include "util/spool.h"
#include "util/text.h"

enum { BACKLOG_OCTETS = 8 << 20 };

const char *const log_level_names[] = {"debug", "info", "warning", "error", NULL};

static struct {
    enum log_level level;
    bool configured, json, colour;

    /* These are under the spool's lock. */
    struct buf printable;
    size_t dropped;
    sim_time stamped; /* the millisecond that `stamp` shows */
    struct time_text stamp;
} logger = {.level = LOG_LEVEL_INFO};

void log_configure(enum log_level level, bool json)
{
    const char *plain = getenv("NO_COLOR");
    logger.configured = true;
    logger.level = level;
    logger.json = json;
    logger.colour = !json && isatty(STDERR_FILENO) && !(plain && *plain);
}

bool log_is_json(void)
{
    return logger.json;
}

bool log_enabled(enum log_level level)
{
    return level >= logger.level;
}

static const char *time_stamp(sim_time instant)
{
    sim_time now = time_of_day(instant);
    if (now / MILLISECOND != logger.stamped) {
        logger.stamped = now / MILLISECOND;
        logger.stamp = time_of_day_text(now);
        memcpy(logger.stamp.text + strlen(logger.stamp.text) - strlen("000Z"), "Z", sizeof "Z");
    }
    return logger.stamp.text;
}

static void add_json(struct buf *out, sim_time at, enum log_level level, const char *text)
{
    buf_printf(out, "{\"time\":\"%s\",\"level\":\"%s\",\"message\":\"", time_stamp(at), log_level_names[level]);
    logger.printable.len = 0;
    text_add_printable(&logger.printable, text);
    for (const char *next = buf_text(&logger.printable); *next; next++) {
        if (*next == '"' || *next == '\\')
            buf_add_text(out, "\\");
        buf_add(out, next, 1);
    }
    buf_add_text(out, "\"}\n");
}

static void add_text(struct buf *out, sim_time at, enum log_level level, const char *text)
{
    static const char *const labels[] = {" debug ", " ", " warning: ", " error: "};
    static const char *const colours[] = {"\033[2m", "\033[0m", "\033[0;33m", "\033[0;31m"};
    if (logger.colour)
        buf_add_text(out, "\033[2m");
    buf_add_text(out, time_stamp(at));
    if (logger.colour)
        buf_add_text(out, colours[level]);
    buf_add_text(out, labels[level]);
    text_add_printable(out, text);
    buf_add_text(out, logger.colour ? "\033[0m\n" : "\n");
}

static void add_entry(struct buf *out, sim_time at, enum log_level level, const char *text)
{
    (logger.json ? add_json : add_text)(out, at, level, text);
}

static void tell_of_dropped(struct buf *lines)
{
    if (!logger.dropped)
        return;
    char text[128];
    snprintf(text, sizeof text, "%zu log lines were dropped: standard error was not being read", logger.dropped);
    add_entry(lines, clock_now(), LOG_LEVEL_WARNING, text);
    logger.dropped = 0;
}

static struct spool spool = {.fd = STDERR_FILENO, .before_writing = tell_of_dropped, SPOOL_LOCKS};

void log_start_writer(void)
{
    spool_start(&spool, "log");
}

void log_stop_writer(void)
{
    spool_stop(&spool);
}

void log_line_at(sim_time at, enum log_level level, const char *text)
{
    if (!log_enabled(level))
        return;
    pthread_mutex_lock(&spool.lock);
    if (spool.backlog.len >= BACKLOG_OCTETS)
        logger.dropped++;
    else
        add_entry(&spool.backlog, at, level, text);
    spool_push(&spool);
    pthread_mutex_unlock(&spool.lock);
}

void log_notice(const char *text)
{
    if (logger.configured) {
        log_warning("%s", text);
        return;
    }
    struct buf line = {0};
    text_add_printable(&line, text);
    fprintf(stderr, "mmesim: %s\n", buf_text(&line));
    buf_free(&line);
}

void log_printf(enum log_level level, const char *format, ...)
{
    if (!log_enabled(level))
        return;
    char text[2048];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    log_line_at(clock_now(), level, text);
}
