/* tshark's trees of fields. They have a PDU's octets once for each layer round it, or not at all, so they are named and
 * passed over. */
#include "trace/reading.h"

/* What follows a key of JSON and its colon, or NULL. */
static const char *value_of(const char *text, const char *quoted_key)
{
    const char *key = strstr(text, quoted_key);
    return key ? key + strlen(quoted_key) + strspn(key + strlen(quoted_key), BLANKS) : NULL;
}

static bool starts_with(const char *text, const char *start)
{
    return text && !strncmp(text, start, strlen(start));
}

/* By its head; or by a packet's first layer, where the head was not copied. */
static const char *format_of(const char *text)
{
    text += strspn(text, BLANKS);
    if (*text == '<')
        return starts_with(text, "<pdml ") || starts_with(text, "<proto name=\"geninfo\"") ? "pdml"
               : starts_with(text, "<psml ")                                               ? "psml"
                                                                                           : NULL;
    if (!*text || !strchr("[{\"", *text))
        return NULL;
    if (starts_with(text, "{\"index\":{\"_index\":\"packets-") ||
        (starts_with(text, "{\"timestamp\":") && strstr(text, ",\"layers\":{\"frame")))
        return "ek";
    bool is_json =
        starts_with(value_of(text, "\"_index\":"), "\"packets-") || starts_with(value_of(text, "\"frame_raw\":"), "[");
    return is_json ? "json or jsonraw" : NULL;
}

bool dump_take_tshark_tree(struct dump *dump, const char *text)
{
    const char *format = format_of(text);
    if (!format)
        return false;
    struct problem why;
    problem_set(&why,
                "this is the output of tshark -T %s, which is not read; give the capture itself, or the output of "
                "tshark -x with no -T",
                format);
    dump_hold(dump, HOLDS_TSHARK_TREE);
    dump_spoil(dump, 0, why.text);
    return true;
}

bool dump_take_more_tshark_tree(struct dump *dump, const char *text)
{
    if (*text == ']' || starts_with(text, "</pdml>") || starts_with(text, "</psml>"))
        dump_flush(dump);
    return !*text || strchr(BLANKS "{}[]<\",", *text);
}
