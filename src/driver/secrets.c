#include "driver/secrets.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>

#include "util/files.h"
#include "util/limits.h"
#include "util/members.h"
#include "util/text.h"

void path_from(const char *folder, const char *path, struct buf *out)
{
    buf_printf(out, "%s%s%s", *path == '/' ? "" : folder, *path == '/' ? "" : "/", path);
}

static bool read_file(const struct field *field, const char *folder, struct buf *value)
{
    struct buf path = {0};
    path_from(folder, text_of(field->value), &path);
    files_note_input(buf_text(&path));
    FILE *file = fopen(buf_text(&path), "re");
    value->len = file ? fread(buf_room(value, LIMIT_SECRET_OCTETS + 2), 1, LIMIT_SECRET_OCTETS + 2, file) : 0;
    bool good = (file && !ferror(file)) || field_fail(field, "cannot read %s: %s", buf_text(&path), strerror(errno));
    if (file)
        fclose(file);
    buf_free(&path);
    return good;
}

static bool read_secret(const struct field *field, const char *folder, struct buf *value)
{
    static const char mark[] = "\xef\xbb\xbf";
    const struct field *file = FIELD(field, "file"), *variable = FIELD(field, "env");
    if (json_object_size(field->value) != 1 || !json_is_string(file->value ? file->value : variable->value))
        return field_fail(field, "a secret is {file: PATH} or {env: VARIABLE}, so that it does not stand in this file");
    const char *text = variable->value ? getenv(text_of(variable->value)) : "";
    if (!text)
        return field_fail(variable, "the environment has no %.80s", text_of(variable->value));
    buf_add_text(value, text);
    if (file->value && !read_file(file, folder, value))
        return false;
    while (value->len && isspace(value->data[value->len - 1]))
        value->len--;
    if (!strncmp(buf_text(value), mark, strlen(mark)))
        memmove(value->data, value->data + strlen(mark), value->len -= strlen(mark));
    return (value->len && value->len <= LIMIT_SECRET_OCTETS && strcspn(buf_text(value), "\r\n") == value->len &&
            text_is_utf8(buf_text(value))) ||
           field_fail(field, "a secret must be one line of 1 to %d characters, in UTF-8", LIMIT_SECRET_OCTETS);
}

bool secrets_read(const struct field *field, const char *folder, struct secrets *secrets)
{
    secrets->values = json_object();
    bool good =
        !field->value || json_is_object(field->value) || field_fail(field, "expected a mapping of names to secrets");
    struct buf value = {0};
    for (void *at = json_object_iter(field->value); good && at; at = json_object_iter_next(field->value, at)) {
        value.len = 0;
        good = read_secret(FIELD(field, json_object_iter_key(at)), folder, &value);
        if (good) {
            json_object_set_new(secrets->values, json_object_iter_key(at), json_string(buf_text(&value)));
            redaction_add(&secrets->redaction, buf_text(&value));
        }
    }
    buf_free(&value);
    return good;
}

void secrets_free(struct secrets *secrets)
{
    json_decref(secrets->values);
    redaction_free(&secrets->redaction);
}
