#include "config/document.h"

#include <math.h>
#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <stdio.h>
#include <string.h>
#include <yaml.h>

#include "util/limits.h"
#include "util/lines.h"
#include "util/rng.h"
#include "util/text.h"
#include "util/vec.h"

/* What a value comes to with its aliases written out. */
struct extent {
    size_t octets, values;
    unsigned depth;
};

struct anchor {
    json_t *value; /* a reference of its own */
    struct extent extent;
};

struct builder {
    struct document *document;
    struct problem *problem;
    const struct buf *text;
    yaml_parser_t parser;
    yaml_event_t event;
    struct extent total;  /* its depth is the deepest that the value being read has reached */
    json_t *anchor_names; /* to positions in `anchors` */
    VEC(struct anchor) anchors;
};

/* `lines` is keyed by a container's address together with a key or a position in it. */
static uint64_t item_place(const json_t *list, size_t index)
{
    return rng_mix(rng_mix((uintptr_t)list) + index);
}

static uint64_t member_place(const json_t *object, const char *key, size_t len)
{
    uint64_t hash = rng_mix((uintptr_t)object);
    for (size_t i = 0; i < len; i++)
        hash = rng_mix(hash + (uint8_t)key[i]);
    return hash;
}

static unsigned event_line(const struct builder *builder)
{
    return (unsigned)builder->event.start_mark.line + 1;
}

/* Fails at the current event's line. */
#define fail(builder, ...)                                                                                             \
    (problem_set((builder)->problem, __VA_ARGS__),                                                                     \
     problem_place((builder)->problem, (builder)->document->name, event_line(builder)))

/* A slip that libyaml tells of in words that do not help, and often on the next line; or NULL. */
static const char *known_slip(const char *line)
{
    size_t len = strcspn(line, "\n"), indent = strspn(line, " ");
    const char *start = line + indent;
    if (*start == '\t')
        return "YAML is indented with spaces, and this line has a tab";
    if (!strncmp(start, "//", 2) || !strncmp(start, "/*", 2))
        return "a comment starts with #";
    if (*start == '`')
        return "this is a Markdown fence; remove it";
    if (!strncmp(start, "\xc2\xa0", 2) || memmem(line, len, ":\xc2\xa0", 3) || memmem(line, len, "-\xc2\xa0", 3))
        return "this line has a no-break space where YAML needs a plain one";
    return NULL;
}

static bool explain_syntax(struct builder *builder)
{
    const yaml_parser_t *parser = &builder->parser;
    const char *text = (const char *)builder->text->data, *start = text, *previous = NULL;
    /* A fault in the characters has an offset and no line; one at the end of the file is past the last line. */
    unsigned line = 1;
    for (const char *end; (end = strchr(start, '\n')) && end[1]; line++) {
        if (parser->error == YAML_READER_ERROR ? end >= text + parser->problem_offset
                                               : line > parser->problem_mark.line)
            break;
        previous = start;
        start = end + 1;
    }
    const char *slip = known_slip(start), *cause = parser->problem ? parser->problem : "this is not YAML";
    if (!slip && previous && (slip = known_slip(previous)))
        line--;
    if (slip || !parser->context)
        problem_set(builder->problem, "%s", slip ? slip : cause);
    else if (parser->context_mark.line + 1 != line)
        problem_set(builder->problem, "%s, %s that starts on line %zu", cause, parser->context,
                    parser->context_mark.line + 1);
    else
        problem_set(builder->problem, "%s, %s", cause, parser->context);
    return problem_place(builder->problem, builder->document->name, line);
}

static bool advance(struct builder *builder)
{
    yaml_event_delete(&builder->event);
    return yaml_parser_parse(&builder->parser, &builder->event) || explain_syntax(builder);
}

static bool count(struct builder *builder, struct extent more)
{
    struct extent *total = &builder->total;
    total->octets += more.octets;
    total->values += more.values;
    total->depth = more.depth > total->depth ? more.depth : total->depth;
    if (total->depth > LIMIT_PROFILE_DEPTH)
        return fail(builder, "a profile is limited to %d levels", LIMIT_PROFILE_DEPTH);
    if (total->octets > LIMIT_PROFILE_OCTETS)
        return fail(builder, "a profile is limited to %d MiB, with its aliases written out",
                    LIMIT_PROFILE_OCTETS >> 20);
    if (total->values > LIMIT_PROFILE_VALUES)
        return fail(builder,
                    "a profile is limited to %d values, with its aliases written out; a large "
                    "network belongs in a cells_file",
                    LIMIT_PROFILE_VALUES);
    return true;
}

static json_t *plain_value(const char *text)
{
    if (text_index(text, NAMES("", "~", "null", "Null", "NULL")) >= 0)
        return json_null();
    int truth = text_index(text, NAMES("false", "true", "False", "True", "FALSE", "TRUE"));
    if (truth >= 0)
        return json_boolean(truth % 2);
    char printed[32];
    if (!strchr("-0123456789", text[0]) || strlen(text) >= sizeof printed)
        return json_string_nocheck(text);
    long long whole = strtoll(text, NULL, 10);
    snprintf(printed, sizeof printed, "%lld", whole);
    if (!strcmp(printed, text))
        return json_integer(whole);
    double real = strtod(text, NULL);
    snprintf(printed, sizeof printed, "%.15g", real);
    return isfinite(real) && !strcmp(printed, text) ? json_real(real) : json_string_nocheck(text);
}

/* Returns NULL after a fault. */
static const char *scalar_text(struct builder *builder)
{
    const char *text = (const char *)builder->event.data.scalar.value;
    if (strlen(text) == builder->event.data.scalar.length)
        return text;
    fail(builder, "text cannot hold a zero character");
    return NULL;
}

static json_t *read_scalar(struct builder *builder, unsigned depth)
{
    const char *text = scalar_text(builder);
    if (!text || !count(builder, (struct extent){strlen(text), 1, depth}))
        return NULL;
    bool plain = builder->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE && !builder->event.data.scalar.tag;
    return plain ? plain_value(text) : json_string_nocheck(text);
}

static json_t *read_alias(struct builder *builder, unsigned depth)
{
    const char *name = (const char *)builder->event.data.alias.anchor;
    const json_t *position = json_object_get(builder->anchor_names, name);
    if (!position) {
        fail(builder, "no anchor &%.80s ends before this alias", name);
        return NULL;
    }
    struct anchor anchor = builder->anchors.items[json_integer_value(position)];
    anchor.extent.depth += depth;
    return count(builder, anchor.extent) ? json_incref(anchor.value) : NULL;
}

static json_t *read_value(struct builder *builder, unsigned depth);

static bool read_items(struct builder *builder, json_t *list, unsigned depth)
{
    while (advance(builder)) {
        if (builder->event.type == YAML_SEQUENCE_END_EVENT)
            return true;
        map_put(&builder->document->lines, item_place(list, json_array_size(list)), event_line(builder));
        if (json_array_append_new(list, read_value(builder, depth)))
            return false;
    }
    return false;
}

/* YAML's "<<" brings in the keys of other mappings. Those of the mapping itself win, and then the earlier ones. */
static bool merge(struct builder *builder, json_t *object)
{
    struct map *lines = &builder->document->lines;
    json_t *merged = json_incref(json_object_get(object, "<<"));
    json_object_del(object, "<<");
    struct field sources = field_root(merged, builder->problem);
    bool good = true;
    for (size_t i = 0; good && i < field_count(&sources); i++) {
        json_t *source = field_item(&sources, i).value;
        good = json_is_object(source);
        for (void *at = json_object_iter(source); at; at = json_object_iter_next(source, at)) {
            const char *key = json_object_iter_key(at);
            if (json_object_get(object, key))
                continue;
            json_object_set_nocheck(object, key, json_object_iter_value(at));
            map_put(lines, member_place(object, key, strlen(key)),
                    map_get(lines, member_place(source, key, strlen(key))));
        }
    }
    json_decref(merged);
    if (good)
        return true;
    problem_set(builder->problem, "\"<<\" takes a mapping, or a list of them");
    return problem_place(builder->problem, builder->document->name, map_get(lines, member_place(object, "<<", 2)));
}

static bool read_member(struct builder *builder, json_t *object, unsigned depth)
{
    if (builder->event.type != YAML_SCALAR_EVENT)
        return fail(builder, "a key must be plain text");
    const char *text = scalar_text(builder);
    if (!text || !count(builder, (struct extent){strlen(text), 0, depth}))
        return false;
    uint64_t place = member_place(object, text, strlen(text));
    if (json_object_get(object, text))
        return fail(builder, "the key \"%.80s\" is already given on line %u", text,
                    map_get(&builder->document->lines, place));
    map_put(&builder->document->lines, place, event_line(builder));
    char *key = xstrdup(text);
    bool good = advance(builder) && !json_object_set_new_nocheck(object, key, read_value(builder, depth));
    free(key);
    return good;
}

static bool read_members(struct builder *builder, json_t *object, unsigned depth)
{
    while (advance(builder)) {
        if (builder->event.type == YAML_MAPPING_END_EVENT)
            return merge(builder, object);
        if (!read_member(builder, object, depth))
            return false;
    }
    return false;
}

static json_t *read_container(struct builder *builder, unsigned depth)
{
    bool is_list = builder->event.type == YAML_SEQUENCE_START_EVENT;
    json_t *container = is_list ? json_array() : json_object();
    if (count(builder, (struct extent){0, 1, depth + 1}) &&
        (is_list ? read_items : read_members)(builder, container, depth + 1))
        return container;
    json_decref(container);
    return NULL;
}

/* Reads the value that starts at the current event, inside `depth` containers. Returns NULL after a fault. */
static json_t *read_value(struct builder *builder, unsigned depth)
{
    const yaml_event_t *event = &builder->event;
    if (event->type == YAML_ALIAS_EVENT)
        return read_alias(builder, depth);
    /* Scalars, lists and mappings all start with these two members. */
    const char *anchor = (const char *)event->data.scalar.anchor, *tag = (const char *)event->data.scalar.tag;
    if (tag && text_index(tag, NAMES(YAML_STR_TAG, YAML_SEQ_TAG, YAML_MAP_TAG)) < 0) {
        fail(builder, "the tag %.80s is not understood; leave it out", tag);
        return NULL;
    }
    char *name = anchor ? xstrdup(anchor) : NULL;
    struct extent before = builder->total, *after = &builder->total;
    after->depth = depth;
    json_t *value = event->type == YAML_SCALAR_EVENT ? read_scalar(builder, depth) : read_container(builder, depth);
    if (value && name) {
        struct extent extent = {after->octets - before.octets, after->values - before.values, after->depth - depth};
        json_object_set_new_nocheck(builder->anchor_names, name, json_integer((json_int_t)builder->anchors.count));
        vec_push(&builder->anchors, (struct anchor){json_incref(value), extent});
    }
    after->depth = before.depth > after->depth ? before.depth : after->depth;
    free(name);
    return value;
}

static bool read_stream(struct builder *builder)
{
    struct document *document = builder->document;
    while (advance(builder) && builder->event.type != YAML_STREAM_END_EVENT) {
        if (builder->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        unsigned start = event_line(builder);
        if (!advance(builder))
            return false;
        unsigned line = event_line(builder);
        json_t *value = read_value(builder, 0);
        if (!value)
            return false;
        if (json_is_null(value))
            continue;
        if (document->root) {
            json_decref(value);
            problem_set(builder->problem, "a second document starts here, and a file holds one; remove the \"---\"");
            return problem_place(builder->problem, document->name, start);
        }
        document->root = value;
        document->root_line = line;
    }
    return builder->event.type == YAML_STREAM_END_EVENT;
}

static bool build(struct document *document, const struct buf *text, struct problem *problem)
{
    struct builder builder = {.document = document, .problem = problem, .text = text, .anchor_names = json_object()};
    yaml_parser_initialize(&builder.parser);
    yaml_parser_set_input_string(&builder.parser, text->data, text->len);
    bool good = read_stream(&builder);
    yaml_event_delete(&builder.event);
    yaml_parser_delete(&builder.parser);
    for (size_t i = 0; i < builder.anchors.count; i++)
        json_decref(builder.anchors.items[i].value);
    vec_free(&builder.anchors);
    json_decref(builder.anchor_names);
    return good;
}

/* The UTF-16 unit that `text` starts with as \uXXXX, or 0. */
static uint32_t escaped_unit(const char *text)
{
    if (text[0] != '\\' || text[1] != 'u')
        return 0;
    uint32_t unit = 0;
    for (int i = 2; i < 6; i++) {
        if (text_hex_digit(text[i]) < 0)
            return 0;
        unit = unit << 4 | (uint32_t)text_hex_digit(text[i]);
    }
    return unit;
}

/* JSON escapes a character past U+FFFF as two surrogates, which YAML refuses, and may indent its outermost brackets
 * with tabs. In all else it is YAML. */
static void add_json_line(struct buf *text, const char *line)
{
    for (line += strspn(line, " \t"); *line;) {
        uint32_t high = escaped_unit(line), low = high >> 10 == 0xd800 >> 10 ? escaped_unit(line + 6) : 0;
        size_t len = line[0] == '\\' ? strnlen(line, 2) : strcspn(line, "\\");
        if (low >> 10 == 0xdc00 >> 10) {
            text_add_char(text, 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff)));
            len = 12;
        } else {
            buf_add(text, line, len);
        }
        line += len;
    }
}

static bool read_text(const struct text_source *source, struct buf *text, struct problem *problem)
{
    struct lines *lines =
        lines_open(source, (struct text_limits){"a profile", LIMIT_PROFILE_OCTETS, LIMIT_PROFILE_OCTETS}, problem);
    if (!lines)
        return false;
    char first = '\0';
    const char *line;
    /* libyaml compares each %TAG with all before it, which takes hours for a file of them. */
    for (size_t len; (line = lines_next(lines, &len)) && strncmp(line, "%TAG", 4) != 0;) {
        if (!first)
            first = line[strspn(line, " \t")];
        if (first == '{' || first == '[')
            add_json_line(text, line);
        else if (line[strspn(line, " \t")] || !strchr(line, '\t'))
            buf_add(text, line, len);
        buf_add_text(text, "\n");
    }
    if (line) {
        problem_set(problem, "%%TAG is not understood; leave it out");
        problem_place(problem, source->name, lines_number(lines));
    }
    bool good = !line && !lines_failed(lines);
    lines_close(lines);
    (void)buf_text(text);
    return good;
}

static bool read_document(struct document *document, const struct text_source *source, struct problem *problem)
{
    *document = (struct document){.name = xstrdup(source->name), .root_line = 1};
    struct buf text = {0};
    bool good = read_text(source, &text, problem) && build(document, &text, problem);
    buf_free(&text);
    if (!good)
        document_free(document);
    return good;
}

bool document_load(struct document *document, const char *path, struct problem *problem)
{
    struct sha256_ctx context;
    uint8_t digest[SHA256_DIGEST_SIZE];
    sha256_init(&context);
    if (!read_document(document, &(struct text_source){.name = path, .digest = &context}, problem))
        return false;
    sha256_digest(&context, sizeof digest, digest);
    base16_encode_update(document->sha256, sizeof digest, digest);
    return true;
}

bool document_glance(struct document *document, const char *path)
{
    struct problem ignored;
    return read_document(document, &(struct text_source){.name = path, .quiet = true}, &ignored);
}

bool document_parse(struct document *document, const char *name, struct span octets, struct problem *problem)
{
    return read_document(document, &(struct text_source){.name = name, .in_memory = true, .octets = octets}, problem);
}

unsigned document_line(const struct document *document, const char *path)
{
    unsigned line = document->root_line;
    for (const json_t *at = document->root; at && *path;) {
        uint64_t place;
        if (json_is_array(at) && *path == '[') {
            char *end;
            size_t index = strtoul(path + 1, &end, 10);
            place = item_place(at, index);
            at = json_array_get(at, index);
            path = end + (*end == ']');
        } else {
            path += *path == '.';
            /* Only an unknown key has a dot or a bracket in it, and that ends the path. */
            size_t len = json_object_get(at, path) ? strlen(path) : strcspn(path, ".[");
            place = member_place(at, path, len);
            at = json_object_getn(at, path, len);
            path += len;
        }
        uint32_t found = at ? map_get(&document->lines, place) : NO_INDEX;
        line = found == NO_INDEX ? line : found;
    }
    return line;
}

bool document_blame(const struct document *document, struct problem *problem)
{
    unsigned line = document_line(document, problem->path);
    /* A line may hold many fields, so the path is told too, unless the cause names the key. */
    if (problem->path[0] && strncmp(problem->text, "unknown key", strlen("unknown key")) != 0)
        problem_set(problem, "%s (at %s)", problem->text, problem->path);
    return problem_place(problem, document->name, line);
}

void document_free(struct document *document)
{
    json_decref(document->root);
    free(document->name);
    map_free(&document->lines);
    *document = (struct document){0};
}
