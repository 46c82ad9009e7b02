#include "cli/exploration_print.h"

#include <math.h>
#include <stdio.h>

#include "cli/case_print.h"
#include "results/summary.h"
#include "util/duration.h"
#include "util/members.h"
#include "util/text.h"

enum { SECONDS_BETWEEN_LINES = 30 };

static struct time_text clock_text(double seconds)
{
    struct time_text text;
    long whole = lround(fmax(seconds, 0));
    if (whole < 3600)
        snprintf(text.text, sizeof text.text, "%ld:%02ld", whole / 60, whole % 60);
    else
        snprintf(text.text, sizeof text.text, "%ld:%02d:%02d", whole / 3600, (int)(whole / 60 % 60), (int)(whole % 60));
    return text;
}

void progress_print(struct progress *progress, json_t *suite)
{
    double seconds = member_real(suite, "seconds"), length = member_real(suite, "planned_seconds"),
           left = length ? length - seconds : INFINITY;
    long long episodes = member_number(suite, "episodes"), planned = member_number(suite, "planned"),
              failures = (long long)json_array_size(json_object_get(suite, "failures"));
    if (!episodes || (!progress->on_terminal && seconds < progress->next))
        return;
    progress->next = seconds + SECONDS_BETWEEN_LINES;
    double pace = planned ? seconds / (double)episodes * (double)(planned - episodes) : INFINITY;
    progress_clear(progress);
    printf("[%s, %s%s left] %lld episode%s, %lld failure%s%s%s%s", clock_text(seconds).text,
           pace < left ? "about " : "", clock_text(fmin(left, pace)).text, episodes, plural(episodes), failures,
           plural(failures), *member_text(suite, "shrinking") ? "; shrinking one of " : "",
           member_text(suite, "shrinking"), progress->on_terminal ? "\r" : "\n");
    progress->shown = progress->on_terminal;
    fflush(stdout);
}

void progress_clear(struct progress *progress)
{
    fputs(progress->shown ? "\033[K" : "", stdout);
    progress->shown = false;
}

void exploration_print_start(json_t *suite)
{
    putchar('\n');
    print_wrapped("", "%s: exploring with the seed %lld, once it has associated",
                  member_text(json_object_get(suite, "cbc"), "name"), member_number(suite, "seed"));
    fflush(stdout);
}

void exploration_print_failure(json_t *failure)
{
    struct buf command = {0};
    putchar('\n');
    print_wrapped("", "%s: %s", member_text(failure, "case"), member_text(failure, "title"));
    EACH_ITEM (line, json_object_get(failure, "story")) {
        char lead[32];
        snprintf(lead, sizeof lead, "%3zu. ", line_index + 1);
        print_wrapped(lead, "%s.", text_of(line));
    }
    print_wrapped("  ", "%s: %s.", member_text(failure, "check"), member_text(failure, "seen"));
    print_wrapped("  ", "%s To run it again:", member_text(failure, "repeatability"));
    text_add_printable(&command, member_text(failure, "command"));
    printf("    %s\n\n", buf_text(&command));
    buf_free(&command);
    fflush(stdout);
}

static void print_not_tried(json_t *suite, bool impossible, const char *lead)
{
    struct buf names = {0};
    EACH_ITEM (kind, json_object_get(suite, "tried"))
        if (!member_number(kind, "count") && impossible == (*member_text(kind, "why_not") != 0))
            buf_printf(&names, "%s%s", names.len ? ", " : "", member_text(kind, "kind"));
    if (names.len)
        print_wrapped(lead, "%s", buf_text(&names));
    buf_free(&names);
}

void exploration_print_end(json_t *suite)
{
    long long episodes = member_number(suite, "episodes"),
              failures = (long long)json_array_size(json_object_get(suite, "failures"));
    struct buf outcomes = {0};
    putchar('\n');
    EACH_ITEM (failure, json_object_get(suite, "failures")) {
        char lead[48];
        long long met = member_number(failure, "again") + 1;
        snprintf(lead, sizeof lead, "%-13s", member_text(failure, "case"));
        print_wrapped(lead, "%s (in %lld episode%s)", member_text(failure, "title"), met, plural(met));
    }
    json_t *counts = json_object_get(suite, "counts");
    for (void *at = json_object_iter(counts); at; at = json_object_iter_next(counts, at))
        if (json_integer_value(json_object_iter_value(at)))
            buf_printf(&outcomes, "%s%lld %s", outcomes.len ? ", " : "", json_integer_value(json_object_iter_value(at)),
                       json_object_iter_key(at));
    printf("Episodes:    %s\n", outcomes.len ? buf_text(&outcomes) : "none");
    buf_free(&outcomes);
    print_times(suite);
    print_not_tried(suite, false, "Not tried:   ");
    print_not_tried(suite, true, "Ruled out:   ");
    print_list("Notes", json_object_get(suite, "notes"));
    putchar('\n');
    print_live_alerts("", suite);
    if (*member_text(suite, "stopped"))
        print_wrapped("", "The exploration was stopped. %s", member_text(suite, "stopped"));
    printf("explore: %s (%lld failure%s in %lld episode%s and %.1fs; seed %lld)\n", summary_outcome(suite), failures,
           plural(failures), episodes, plural(episodes), member_real(suite, "seconds"), member_number(suite, "seed"));
    fflush(stdout);
}
