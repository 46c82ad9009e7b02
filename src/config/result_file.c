#include "config/result_file.h"

#include "results/outcome.h"
#include "results/run_radio.h"
#include "results/summary.h"
#include "util/limits.h"
#include "util/lines.h"
#include "util/members.h"
#include "util/text.h"

/* A suite's text is read a value at a time, since all of its runs as one tree would take a gigabyte. */
struct reader {
    const char *name, *text;
    size_t len, at;
    struct problem *problem;
};

static bool fail_at(struct reader *reader, size_t at, const char *cause)
{
    unsigned line = 1;
    for (size_t i = 0; i < at && i + 1 < reader->len; i++)
        line += reader->text[i] == '\n';
    problem_set(reader->problem, "%s; give a file that \"mmesim suite --json\" has written", cause);
    return problem_place(reader->problem, reader->name, line);
}

static bool take(struct reader *reader, char mark)
{
    reader->at += strspn(reader->text + reader->at, " \t\r\n");
    bool found = reader->text[reader->at] == mark;
    reader->at += found;
    return found;
}

static bool expect(struct reader *reader, char mark)
{
    return take(reader, mark) ||
           fail_at(reader, reader->at, reader->at == reader->len ? "the JSON is cut short" : "this is not JSON");
}

static json_t *read_value(struct reader *reader)
{
    json_error_t error;
    json_t *value = json_loadb(reader->text + reader->at, reader->len - reader->at,
                               JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK, &error);
    reader->at += (size_t)error.position;
    if (!value)
        fail_at(reader, reader->at,
                json_error_code(&error) == json_error_premature_end_of_input ? "the JSON is cut short"
                                                                             : "this is not JSON");
    return value;
}

/* A new line, or NULL. */
static json_t *line_of(json_t *run)
{
    if (!*member_text(run, "case") ||
        !(json_is_array(json_object_get(run, "checks")) || json_is_array(json_object_get(run, "failures"))))
        return NULL;
    run_upgrade(run);
    json_t *iteration = json_object_get(json_object_get(run, "iteration"), "number");
    if (text_index(member_text(run, "outcome"), outcome_names) < 0 || (iteration && !json_is_number(iteration)) ||
        (json_object_get(run, "radio") && !member_is(run, "radio", run_radio(run))))
        return NULL;
    return json_object_get(run, "checks") ? summary_line(run) : json_incref(run);
}

static json_t *read_runs(struct reader *reader)
{
    json_t *lines = json_array();
    bool good = expect(reader, '[');
    for (bool first = true; good && !take(reader, ']'); first = false) {
        json_t *run = first || expect(reader, ',') ? read_value(reader) : NULL;
        good = run && (!json_array_append_new(lines, line_of(run)) ||
                       fail_at(reader, reader->at,
                               json_object_get(run, "radio")
                                   ? "the run that ends here has no valid case, iteration, radio, outcome or checks"
                                   : "the run that ends here has no valid case, iteration, outcome or checks"));
        json_decref(run);
    }
    if (good)
        return lines;
    json_decref(lines);
    return NULL;
}

static bool read_members(struct reader *reader, json_t *top)
{
    bool good = take(reader, '{') ||
                fail_at(reader, reader->at, reader->at == reader->len ? "it is empty" : "this is no JSON object");
    for (bool first = true; good && !take(reader, '}'); first = false) {
        json_t *key = first || expect(reader, ',') ? read_value(reader) : NULL;
        good = key && (json_is_string(key) || fail_at(reader, reader->at, "this is not JSON")) && expect(reader, ':') &&
               !json_object_set_new(top, text_of(key),
                                    strcmp(text_of(key), "runs") ? read_value(reader) : read_runs(reader));
        json_decref(key);
    }
    return good && (take(reader, '\0') || fail_at(reader, reader->at, "more follows the JSON"));
}

static json_t *suite_of(struct reader *reader, json_t *top)
{
    if (summary_is_exploration(top)) {
        fail_at(reader, 0, "this is of an exploration, whose episodes differ each time");
        return NULL;
    }
    if (json_object_get(top, "runs"))
        return json_incref(top);
    json_t *line = line_of(top);
    if (!line) {
        fail_at(reader, 0, "this is neither a suite nor a run");
        return NULL;
    }
    json_t *suite = json_pack("{ss ss s{ss} s[o]}", "state", "ended", "started", member_text(top, "started"), "cbc",
                              "name", member_text(json_object_get(top, "driven"), "cbc"), "runs", line);
    summary_make(suite);
    return suite;
}

json_t *result_file_load(const char *path, struct problem *problem)
{
    struct text_source source = {.name = path};
    struct lines *lines = lines_open(
        &source, (struct text_limits){"a file of results", LIMIT_RESULTS_OCTETS, LIMIT_RESULTS_OCTETS}, problem);
    if (!lines)
        return NULL;
    struct buf text = {0};
    const char *line;
    for (size_t len; (line = lines_next(lines, &len)); buf_add_text(&text, "\n"))
        buf_add(&text, line, len);
    bool good = !lines_failed(lines);
    lines_close(lines);
    struct reader reader = {path, buf_text(&text), text.len, 0, problem};
    json_t *top = json_object(), *suite = good && read_members(&reader, top) ? suite_of(&reader, top) : NULL;
    json_decref(top);
    buf_free(&text);
    return suite;
}
