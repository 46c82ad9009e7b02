#include "driver/file.h"

#include <errno.h>
#include <libgen.h>

#include "util/files.h"
#include "util/limits.h"
#include "util/members.h"

#define OWN_KEYS "isolated", "submit", "status", "log", "alarms", "start", "restart", "reset", "cap", "secrets"

static bool read_text(const struct field *field, const char *what, const char **out)
{
    *out = json_string_value(field->value);
    return !field->value || (*out && (*out)[strspn(*out, " \t\n")]) || field_expected(field, "%s, as text", what);
}

static bool has_one_of(const struct field *field, const char *first, const char *second)
{
    return !field->value || !FIELD(field, first)->value != !FIELD(field, second)->value ||
           field_fail(field, "\"%s\" needs either \"%s\" or \"%s\"", field->key, first, second);
}

static bool read_timeout(const struct field *field, sim_time usual, struct channel *channel)
{
    channel->timeout = usual;
    return field_duration(field, &channel->timeout) &&
           ((channel->timeout >= MILLISECOND && channel->timeout <= 4 * HOUR) ||
            field_expected(field, "a duration from 1ms to 4h"));
}

/* For `restart` and `reset`. */
static bool read_control(const struct field *field, const struct cbc_file *file, struct channel *channel)
{
    channel->by_start = !strcmp(text_of(field->value), "start");
    if (channel->by_start)
        return file->start || field_fail(field, "this would start the CBC again, and the file has no \"start\"");
    if (field->value && !json_is_object(field->value))
        return field_expected(field, "the word start, or a mapping with a \"command\"");
    return field_object(field, "a command", NAMES("command", "timeout")) &&
           (!field->value || field_required(FIELD(field, "command"))) &&
           read_text(FIELD(field, "command"), "a shell command", &channel->command) &&
           read_timeout(FIELD(field, "timeout"), LIMIT_REPLY_SECONDS * SECOND + file->capabilities.redial, channel);
}

static bool read_channel(const struct field *field, struct cbc_file *file, json_t *more, struct channel *channel)
{
    bool status = channel == &file->status;
    const struct field *http = FIELD(field, "http");
    return field_object(field, status ? "\"status\"" : "\"submit\"",
                        status ? NAMES("command", "http", "timeout", "states") : NAMES("command", "http", "timeout")) &&
           has_one_of(field, "command", "http") &&
           read_text(FIELD(field, "command"), "a shell command", &channel->command) &&
           read_timeout(FIELD(field, "timeout"), LIMIT_REPLY_SECONDS * SECOND + 3 * file->capabilities.timer,
                        channel) &&
           (!http->value || endpoint_read(http, status, file->folder, &file->secrets, more, &channel->http));
}

static bool read_streams(const struct field *root, struct cbc_file *file)
{
    for (size_t stream = 0; stream < STREAMS; stream++) {
        const struct field *field = FIELD(root, source_names[stream]);
        if (!field_object(field, "a source of lines", NAMES("file", "command")) ||
            !has_one_of(field, "file", "command") ||
            !read_text(FIELD(field, "file"), "a path", &file->streams[stream].file) ||
            !read_text(FIELD(field, "command"), "a shell command", &file->streams[stream].command))
            return false;
        if (file->streams[stream].file) {
            struct buf path = {0};
            path_from(file->folder, file->streams[stream].file, &path);
            files_note_input(buf_text(&path));
            buf_free(&path);
        }
        file->capabilities.has_stream[stream] = field->value || (stream == SOURCE_LOG && file->start);
        for (size_t kind = 0; kind < LINE_KINDS; kind++) {
            const struct field *evidence = FIELD(root, "evidence"), *patterns = FIELD(evidence, line_kind_names[kind]);
            if (file->capabilities.lines[stream][kind] && !file->capabilities.has_stream[stream])
                return field_fail(FIELD(patterns, source_names[stream]),
                                  "this pattern has no lines to match; say where they come from under \"%s\"",
                                  source_names[stream]);
        }
    }
    return true;
}

static bool read_head(const struct field *root)
{
    uint32_t version = 1;
    if (!json_is_object(root->value))
        return field_fail(root, "a CBC file is a mapping, with at least \"isolated\" and \"submit\"");
    if (!field_object(root, "a CBC file", NAMES("version", OWN_KEYS, CAPABILITY_KEYS)) ||
        !field_number(FIELD(root, "version"), 1, UINT32_MAX, &version))
        return false;
    if (version != 1)
        return field_fail(FIELD(root, "version"), "this mmesim reads CBC files of version 1");
    return (json_is_true(FIELD(root, "isolated")->value) ||
            field_fail(FIELD(root, "isolated"), "the cases submit real alerts, so \"isolated: true\" must say that "
                                                "this CBC reaches no live network")) &&
           field_required(FIELD(root, "submit"));
}

/* A new copy of a mapping of patterns, or of such mappings. */
static json_t *without_secrets(json_t *patterns, const struct secrets *secrets)
{
    struct buf text = {0};
    redaction_apply(&secrets->redaction, text_of(patterns), &text);
    json_t *copy = json_is_string(patterns) ? json_string(buf_text(&text)) : json_object();
    for (void *at = json_object_iter(patterns); at; at = json_object_iter_next(patterns, at))
        if (!json_is_null(json_object_iter_value(at)))
            json_object_set_new(copy, json_object_iter_key(at), without_secrets(json_object_iter_value(at), secrets));
    buf_free(&text);
    return copy;
}

/* Those that follow from how the CBC is reached. */
static void find_capabilities(const struct field *root, struct cbc_file *file)
{
    struct capabilities *capabilities = &file->capabilities;
    const char *command = file->submit.command;
    capabilities->has_status = FIELD(root, "status")->value;
    capabilities->restarts = FIELD(root, "restart")->value;
    capabilities->resets = FIELD(root, "reset")->value;
    capabilities->prepares = command || endpoint_has(&file->submit.http, "prepare");
    capabilities->cannot |= (unsigned)(!command && !endpoint_has(&file->submit.http, "update")) << CAN_UPDATE;
    /* What a command passes on cannot be seen, so its file says it. */
    capabilities->takes_cap = command ? FIELD(root, "cap")->value != NULL : endpoint_sends_cap(&file->submit.http);
    capabilities->told_of_expiry = capabilities->takes_cap && file->cap.expires;
    capabilities->sha256 = file->document.sha256;
    capabilities->shown = json_pack(
        "{so so}", "states", without_secrets(json_object_get(FIELD(root, "status")->value, "states"), &file->secrets),
        "evidence", without_secrets(FIELD(root, "evidence")->value, &file->secrets));
}

static bool read_file(const struct field *root, struct cbc_file *file)
{
    const struct field *start = FIELD(root, "start"), *status = FIELD(root, "status");
    struct capabilities *capabilities = &file->capabilities;
    if (!read_head(root) || !capabilities_read(root, capabilities) ||
        !secrets_read(FIELD(root, "secrets"), file->folder, &file->secrets))
        return false;
    json_t *more =
        json_pack("{sb sb sO s{}}", "cap", true, "port", !!start->value, "secret", file->secrets.values, "picked");
    bool good = cap_read(FIELD(root, "cap"), capabilities, &file->cap) &&
                read_channel(FIELD(root, "submit"), file, more, &file->submit) &&
                read_channel(status, file, more, &file->status) &&
                capabilities_read_states(FIELD(status, "states"), capabilities) &&
                field_object(start, "\"start\"", NAMES("command")) &&
                (!start->value || field_required(FIELD(start, "command"))) &&
                read_text(FIELD(start, "command"), "a shell command", &file->start) && read_streams(root, file) &&
                read_control(FIELD(root, "restart"), file, &file->restart) &&
                read_control(FIELD(root, "reset"), file, &file->reset);
    json_decref(more);
    find_capabilities(root, file);
    const struct field *fixed = FIELD(root, "fixed");
    return good && (capabilities->prepares || !cbc_has_prepared_timing(capabilities) ||
                    field_fail(fixed, "\"prepare\" is to set this, and \"submit\" has no request for that action"));
}

struct cbc_file *cbc_file_load(const char *path, struct problem *problem)
{
    struct cbc_file *file = xcalloc(1, sizeof *file);
    char *copy = xstrdup(path);
    bool good =
        document_load(&file->document, path, problem) &&
        ((file->folder = realpath(dirname(copy), NULL)) || problem_set(problem, "%s: %s", path, strerror(errno)));
    free(copy);
    struct field root = field_root(file->document.root, problem);
    if (good && (read_file(&root, file) || document_blame(&file->document, problem)))
        return file;
    cbc_file_free(file);
    return NULL;
}

bool cbc_file_is_one(const char *path)
{
    struct document document = {0};
    bool is = false;
    if (document_glance(&document, path))
        for (const char *const *key = NAMES(OWN_KEYS, "waivers", "cannot", "timer"); *key; key++)
            is |= !!json_object_get(document.root, *key);
    document_free(&document);
    return is;
}

void cbc_file_free(struct cbc_file *file)
{
    if (!file)
        return;
    endpoint_free(&file->submit.http);
    endpoint_free(&file->status.http);
    secrets_free(&file->secrets);
    capabilities_free(&file->capabilities);
    document_free(&file->document);
    free(file->folder);
    free(file);
}
