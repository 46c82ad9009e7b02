#include "driver/endpoint.h"

#include <errno.h>
#include <stdio.h>
#include <strings.h>
#include <unistd.h>

#include "config/document.h"
#include "driver/template.h"
#include "util/assets.h"
#include "util/files.h"
#include "util/members.h"
#include "util/text.h"

#define REQUEST_KEYS "method", "url", "headers", "body", "taken", "taken_if"
#define FILE_KEYS "ca", "certificate", "key"
#define LOGIN_KEYS "key_password", "user", "password"
#define SUBMIT_KEYS "alert", "update", "cancel", "prepare"

/* A new reference to the preset's settings, which are empty if none is named; or NULL. */
static json_t *read_preset(const struct field *field)
{
    int which = 0;
    const char *const *presets = NAMES("cap", "osmo-cbc");
    if (!field->value || !field_choice(field, presets, &which))
        return field->value ? NULL : json_object();
    char name[64];
    snprintf(name, sizeof name, "profiles/presets/%s.yaml", presets[which]);
    const struct asset *asset = asset_find(name);
    struct document document = {0};
    document_parse(&document, name, (struct span){(const uint8_t *)asset->data, asset->size}, field->problem);
    json_t *settings = json_deep_copy(document.root);
    document_free(&document);
    return settings;
}

/* 201, or "200-299". */
static bool read_codes(const struct field *field, long long *low, long long *high)
{
    enum { LEAST = 100, MOST = 599 };
    char *end = NULL;
    *low = json_is_integer(field->value) ? json_integer_value(field->value) : strtoll(text_of(field->value), &end, 10);
    *high = end && *end == '-' ? strtoll(end + 1, &end, 10) : *low;
    return (!(end && *end) && *low >= LEAST && *low <= *high && *high <= MOST) ||
           field_expected(field, "a status of HTTP, or a range such as 200-299");
}

static bool check_url(const struct field *url, bool may_extend, struct secrets *secrets)
{
    const char *text = text_of(url->value), *host = strstr(text, "://");
    if (!url->value || (may_extend && !strncmp(text, "{{url}}", strlen("{{url}}"))))
        return true;
    if (!host || (strncasecmp(text, "http://", strlen("http://")) != 0 &&
                  strncasecmp(text, "https://", strlen("https://")) != 0))
        return field_fail(url, "a URL starts with http:// or https://%s", may_extend ? ", or with {{url}}" : "");
    if (strchr("/:?#", host[3]))
        return field_fail(url, "this URL names no host");
    size_t len = strcspn(host + 3, "@/?"), user = strcspn(host + 3, ":");
    if (host[3 + len] == '@' && user < len) {
        char *password = strndup(host + 3 + user + 1, len - user - 1), *login = strndup(host + 3, len);
        redaction_add(&secrets->redaction, password ? password : "");
        redaction_add(&secrets->redaction, login ? login : "");
        free(password);
        free(login);
    }
    return true;
}

/* A login that is written out is hidden as a secret is. */
static bool check_headers(const struct field *headers, json_t *more, struct secrets *secrets)
{
    if (!template_check_all(headers, more))
        return false;
    for (void *at = json_object_iter(headers->value); at; at = json_object_iter_next(headers->value, at)) {
        const char *name = json_object_iter_key(at), *text = text_of(json_object_iter_value(at));
        if (!*name || strpbrk(name, ": \t\r\n"))
            return field_fail(FIELD(headers, name), "a header's name has no colon or space");
        if (strpbrk(text, "\r\n"))
            return field_fail(FIELD(headers, name), "a header is one line");
        if (!strcasecmp(name, "Authorization") && !strstr(text, "{{"))
            redaction_add(&secrets->redaction, strchr(text, ' ') ? strchr(text, ' ') + 1 : text);
    }
    return true;
}

static bool check_request(const struct field *request, bool may_extend, json_t *more, struct secrets *secrets)
{
    const struct field *taken = FIELD(request, "taken");
    struct pattern *pattern = NULL;
    int method;
    long long low, high;
    bool good =
        field_choice(FIELD(request, "method"), NAMES("GET", "POST", "PUT", "PATCH", "DELETE"), &method) &&
        template_check(FIELD(request, "url"), more) && check_url(FIELD(request, "url"), may_extend, secrets) &&
        check_headers(FIELD(request, "headers"), more, secrets) && template_check(FIELD(request, "body"), more) &&
        pattern_read(FIELD(request, "taken_if"), &pattern) &&
        (!taken->value || field_count(taken) || field_fail(taken, "with no status here, nothing is ever taken"));
    pattern_free(pattern);
    for (size_t i = 0; good && i < field_count(taken); i++)
        good = read_codes(ITEM(taken, i), &low, &high);
    return good;
}

static bool read_picks(const struct field *field, struct endpoint *endpoint, json_t *names)
{
    bool good = !field->value || json_is_object(field->value) ||
                field_expected(field, "a mapping of names to regular expressions");
    for (void *at = json_object_iter(field->value); good && at; at = json_object_iter_next(field->value, at)) {
        struct pick pick = {.name = json_object_iter_key(at)};
        good = field_required(FIELD(field, pick.name)) && pattern_read(FIELD(field, pick.name), &pick.pattern);
        if (pick.pattern)
            vec_push(&endpoint->picks, pick);
        good = good && (pattern_has_id(pick.pattern) ||
                        field_fail(FIELD(field, pick.name), "mark the value to pick with a group, as (?<id>[0-9]+)"));
        json_object_set_new(names, pick.name, json_true());
    }
    return good;
}

static bool read_files(const struct field *root, const char *folder)
{
    bool good =
        FIELD(root, "certificate")->value || field_lacks(root, NAMES("key", "key_password"), "needs a \"certificate\"");
    for (const char *const *key = NAMES(FILE_KEYS); good && *key; key++) {
        const struct field *file = FIELD(root, *key);
        if (!file->value)
            continue;
        struct buf path = {0};
        path_from(folder, text_of(file->value), &path);
        files_note_input(buf_text(&path));
        good = (json_is_string(file->value) || field_expected(file, "a path")) &&
               (!access(buf_text(&path), R_OK) ||
                field_fail(file, "cannot read %s: %s", buf_text(&path), strerror(errno)));
        if (good)
            json_object_set_new(root->value, *key, json_string_nocheck(buf_text(&path)));
        buf_free(&path);
    }
    return good;
}

/* Fills in the user and the passwords, which may name only secrets, and hides the passwords. */
static bool read_login(const struct field *root, struct secrets *secrets)
{
    json_t *values = json_pack("{sO}", "secret", secrets->values);
    struct buf text = {0};
    bool good = true;
    for (const char *const *key = NAMES(LOGIN_KEYS); good && *key; key++) {
        const struct field *field = FIELD(root, *key);
        text.len = 0;
        good =
            template_check(field, values) && (template_fill(field->value, values, ESCAPE_RAW, &text, root->problem) ||
                                              field_fail(field, "this can name only a secret"));
        if (good && field->value)
            json_object_set_new(root->value, *key, json_string(buf_text(&text)));
        if (strcmp(*key, "user") != 0)
            redaction_add(&secrets->redaction, buf_text(&text));
    }
    text.len = 0;
    if (good && *member_text(root->value, "password"))
        buf_printf(&text, "%s:%s", member_text(root->value, "user"), member_text(root->value, "password"));
    redaction_add(&secrets->redaction, buf_text(&text));
    buf_free(&text);
    json_decref(values);
    return good;
}

bool endpoint_read(const struct field *field, bool status, const char *folder, struct secrets *secrets, json_t *more,
                   struct endpoint *endpoint)
{
    if (!field_object(field, "\"http\"",
                      status ? NAMES(REQUEST_KEYS, FILE_KEYS, LOGIN_KEYS, "words")
                             : NAMES(REQUEST_KEYS, FILE_KEYS, LOGIN_KEYS, "words", "preset", "pick", SUBMIT_KEYS)) ||
        !(endpoint->settings = read_preset(FIELD(field, "preset"))))
        return false;
    json_t *own = json_deep_copy(field->value);
    json_object_update_recursive(endpoint->settings, own);
    json_decref(own);
    struct field root = *field;
    root.value = endpoint->settings;
    if (!FIELD(&root, "url")->value)
        return field_fail(field, "\"url\" is missing: there is no default");
    bool good = read_picks(FIELD(&root, "pick"), endpoint, json_object_get(more, "picked")) &&
                read_files(&root, folder) && read_login(&root, secrets) &&
                template_check_words(FIELD(&root, "words")) && check_request(&root, false, more, secrets);
    json_object_set_new(more, "url", json_true());
    for (const char *const *action = NAMES(SUBMIT_KEYS); good && *action; action++) {
        const struct field *request = FIELD(&root, *action);
        good = json_is_false(request->value) ||
               (field_object(request, "a request", NAMES(REQUEST_KEYS)) && check_request(request, true, more, secrets));
    }
    json_object_del(more, "url");
    for (const char *const *action = NAMES("alert", "cancel"); good && !status && *action; action++)
        good = endpoint_has(endpoint, *action) ||
               field_fail(field, "give a \"preset\", a \"body\", or a request under \"%s\"", *action);
    return good;
}

bool endpoint_has(const struct endpoint *endpoint, const char *action)
{
    json_t *request = json_object_get(endpoint->settings, action);
    return json_is_object(request) || (!json_is_false(request) && strcmp(action, "prepare") != 0 &&
                                       FIELD(&(struct field){.value = endpoint->settings}, "body")->value);
}

/* The action's own, or else the one for all. */
static json_t *setting(const struct endpoint *endpoint, const char *action, const char *key)
{
    json_t *own = json_object_get(json_object_get(endpoint->settings, action), key);
    json_t *value = own ? own : json_object_get(endpoint->settings, key);
    return json_is_null(value) ? NULL : value;
}

bool endpoint_sends_cap(const struct endpoint *endpoint)
{
    return template_names(setting(endpoint, "alert", "body"), "cap");
}

/* Takes a template from the settings, and puts it in the request filled in. */
static bool fill(json_t *request, const char *key, json_t *template, json_t *values, enum escape escape,
                 struct problem *problem)
{
    struct buf text = {0};
    bool good = template_fill(template, values, escape, &text, problem);
    if (template)
        json_object_set_new(request, key, json_string(buf_text(&text)));
    buf_free(&text);
    return good;
}

/* What a body shows itself to be by how it starts; NULL for no body. libcurl would call any body a form. */
static const char *type_of(const char *body)
{
    static const char blanks[] = " \t\r\n";
    body += strspn(body, blanks);
    const char *value = strncmp(body, "{{", 2) ? NULL : body + 2 + strspn(body + 2, " "),
               *line_end = strchr(body, '\n');
    size_t value_len = value ? strcspn(value, " }") : 0, name_len = strcspn(body, "= \t\r\n\"");
    if (*body == '<' || (value && (!strncmp(value, "cap|raw", value_len) && value_len >= strlen("cap"))))
        return "application/xml";
    if (value ? !!memmem(value, value_len, "|json", strlen("|json")) : *body == '[' || *body == '{')
        return "application/json";
    if (name_len && body[name_len] == '=' && (!line_end || !line_end[strspn(line_end, blanks)]))
        return "application/x-www-form-urlencoded";
    return *body ? "text/plain; charset=utf-8" : NULL;
}

/* A parameter, such as SOAP's action, may have any word in it. So it counts only if the type itself says nothing. */
static enum escape escape_for(const char *type)
{
    static const char *const words[ESCAPES] = {
        [ESCAPE_XML] = "xml", [ESCAPE_JSON] = "json", [ESCAPE_URL] = "urlencoded"};
    enum escape escape = ESCAPE_RAW;
    const char *first = NULL;
    for (enum escape each = ESCAPE_XML; each < ESCAPES; each++) {
        const char *found = strcasestr(type, words[each]);
        if (found && (!first || found < first))
            first = found, escape = each;
    }
    return escape;
}

/* A later header takes the place of an earlier one, in whichever letter case. */
static void lay_over(json_t *headers, json_t *later)
{
    for (void *at = json_object_iter(later); at; at = json_object_iter_next(later, at)) {
        void *same = json_object_iter(headers);
        while (same && strcasecmp(json_object_iter_key(same), json_object_iter_key(at)) != 0)
            same = json_object_iter_next(headers, same);
        json_object_set(headers, json_object_iter_key(same ? same : at), json_object_iter_value(at));
    }
}

/* Also finds how the body is to be escaped. */
static bool fill_headers(const struct endpoint *endpoint, const char *action, json_t *values, json_t *lines,
                         enum escape *escape, struct problem *problem)
{
    json_t *headers = json_pack("{ss*}", "Content-Type", type_of(text_of(setting(endpoint, action, "body"))));
    lay_over(headers, json_object_get(endpoint->settings, "headers"));
    lay_over(headers, setting(endpoint, action, "headers"));
    struct buf line = {0};
    bool good = true;
    for (void *at = json_object_iter(headers); good && at; at = json_object_iter_next(headers, at)) {
        const char *name = json_object_iter_key(at);
        line.len = 0;
        buf_printf(&line, "%s: ", name);
        good =
            template_fill(json_object_iter_value(at), values, ESCAPE_RAW, &line, problem) &&
            (!strpbrk(buf_text(&line), "\r\n") || problem_set(problem, "the header %s would have a line break", name));
        const char *value = buf_text(&line) + strlen(name) + strlen(": ");
        bool left_out = json_is_null(json_object_iter_value(at));
        for (const char *const *own = NAMES("Content-Type", "Accept", "User-Agent", "Expect", "Host"); *own; own++)
            left_out |= !strcasecmp(name, *own);
        /* To libcurl "Name:" leaves the header out, and "Name;" sends it empty. */
        json_array_append_new(lines, value[strspn(value, " \t")] ? json_string(buf_text(&line))
                                                                 : json_sprintf("%s%c", name, left_out ? ':' : ';'));
        if (!strcasecmp(name, "Content-Type"))
            *escape = escape_for(value);
    }
    buf_free(&line);
    json_decref(headers);
    return good;
}

json_t *endpoint_request(const struct endpoint *endpoint, json_t *action, json_t *more, struct problem *problem)
{
    const char *name = member_text(action, "action");
    json_t *values = template_values(action, json_array_get(json_object_get(action, "infos"), 0),
                                     json_object_get(endpoint->settings, "words"));
    json_object_update(values, more);
    json_t *body = setting(endpoint, name, "body"), *method = setting(endpoint, name, "method");
    json_t *request = json_pack("{ss s[]}", "method", method ? text_of(method) : body ? "POST" : "GET", "headers");
    for (const char *const *key = NAMES(FILE_KEYS, LOGIN_KEYS); *key; key++)
        json_object_set(request, *key, json_object_get(endpoint->settings, *key));
    /* Without an empty body there is no Content-Length, which many servers want. */
    if (text_index(member_text(request, "method"), NAMES("POST", "PUT", "PATCH")) >= 0)
        json_object_set_new(request, "body", json_string(""));
    enum escape escape = ESCAPE_RAW;
    bool good = fill(values, "url", json_object_get(endpoint->settings, "url"), values, ESCAPE_URL, problem) &&
                fill(request, "url", setting(endpoint, name, "url"), values, ESCAPE_URL, problem) &&
                fill_headers(endpoint, name, values, json_object_get(request, "headers"), &escape, problem) &&
                fill(request, "body", body, values, escape, problem);
    json_decref(values);
    if (good)
        return request;
    json_decref(request);
    return NULL;
}

enum match endpoint_takes(const struct endpoint *endpoint, const char *action, long code, const char *body)
{
    struct problem problem;
    struct field codes = field_root(setting(endpoint, action, "taken"), &problem),
                 wanted = field_root(setting(endpoint, action, "taken_if"), &problem);
    bool taken = !codes.value && code / 100 == 2;
    for (size_t i = 0; i < field_count(&codes); i++) {
        long long low, high;
        taken |= read_codes(ITEM(&codes, i), &low, &high) && code >= low && code <= high;
    }
    struct pattern *pattern = NULL;
    pattern_read(&wanted, &pattern);
    enum match match = !taken ? MATCH_NO : pattern ? pattern_match(pattern, body, NULL) : MATCH_YES;
    pattern_free(pattern);
    return match;
}

json_t *endpoint_pick(const struct endpoint *endpoint, const char *reply)
{
    json_t *picked = json_object();
    for (size_t i = 0; i < endpoint->picks.count; i++) {
        struct span value;
        if (pattern_match(endpoint->picks.items[i].pattern, reply, &value) == MATCH_YES && value.data)
            json_object_set_new(picked, endpoint->picks.items[i].name,
                                json_stringn((const char *)value.data, value.len));
    }
    return picked;
}

void endpoint_free(struct endpoint *endpoint)
{
    for (size_t i = 0; i < endpoint->picks.count; i++)
        pattern_free(endpoint->picks.items[i].pattern);
    vec_free(&endpoint->picks);
    json_decref(endpoint->settings);
}
