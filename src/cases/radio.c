#include "cases/radio.h"

#include "sbcap/tables.h"
#include "util/members.h"
#include "util/text.h"

bool field_coverage(const struct field *field, enum coverage *out)
{
    int coverage = (int)*out;
    bool good = field_choice(field, coverage_names, &coverage);
    *out = coverage;
    return good;
}

enum coverage case_coverage(json_t *test_case, size_t iteration, enum radio wanted)
{
    size_t number = iteration ? iteration : (size_t)member_number(test_case, "default_iteration");
    json_t *row = json_array_get(json_object_get(test_case, "iterations"), number - 1);
    int own = text_index(member_text(test_case, "radio"), coverage_names),
        of_row = text_index(member_text(json_object_get(row, "values"), "radio"), radio_names);
    return own >= 0 ? own : of_row >= 0 ? of_row : (int)wanted;
}

/* What the texts in a part of a case are. */
enum content { OTHER, PROSE, IES_OF_REQUEST, IES_OF_INDICATION };

static enum content content_of(json_t *owner, const char *key, enum content outer)
{
    if (outer != OTHER)
        return outer;
    if (text_index(key, NAMES("has_ie", "not_understood", "unless", "with")) >= 0)
        return IES_OF_REQUEST;
    if (text_index(key, NAMES("tamper", "diagnoses", "ie")) >= 0)
        return IES_OF_INDICATION;
    bool of_step = !strcmp(key, "text") && json_is_string(json_object_get(owner, "cbc"));
    for (const char *const *source = NAMES("log", "handset"); *source; source++)
        of_step |= !strcmp(key, "text") && json_object_get(owner, *source);
    return of_step || text_index(key, NAMES("title", "point", "about", "simulator", "automatic", "instructions")) >= 0
               ? PROSE
               : OTHER;
}

/* The radio's IE for the name of a role or of LTE's IE; any other name is its own answer. */
static const char *ie_on_radio(const char *name, enum radio radio, enum content content)
{
    unsigned ie = sbcap_role_named(name);
    for (unsigned id = 0; !ie && id < IE_LIMIT; id++)
        ie = sbcap_ie_radio(id) == RADIO_LTE && !strcmp(name, sbcap_ie_name(id)) ? id : 0;
    enum sbcap_type type = content == IES_OF_REQUEST ? SBCAP_WRITE_REQUEST : SBCAP_FAILURE_INDICATION;
    return ie ? sbcap_ie_name(sbcap_ie_on(radio, type, ie)) : name;
}

/* Without the selector a request reaches no NR cell, and with the test flag nothing goes on air. */
static void add_checks_of_nr(json_t *step)
{
    bool write = member_is(step, "cbc", "write");
    if (!write && !member_is(step, "cbc", "stop"))
        return;
    if (!json_is_object(json_object_get(step, "must")))
        json_object_set_new(step, "must", json_object());
    json_object_update_missing_new(json_object_get(step, "must"),
                                   json_pack("{ss ss*}", sbcap_ie_name(IE_RAT_SELECTOR_5GS), "present",
                                             sbcap_ie_name(IE_TEST_FLAG_5GS), write ? "absent" : NULL));
}

static json_t *fit(json_t *tree, enum radio radio, enum content content)
{
    if (json_object_size(tree) == RADIOS && json_object_get(tree, "lte") && json_object_get(tree, "nr"))
        return fit(json_object_get(tree, radio_names[radio]), radio, content);
    if (json_is_string(tree) && content >= IES_OF_REQUEST)
        return json_string(ie_on_radio(json_string_value(tree), radio, content));
    if (json_is_string(tree) && content == PROSE && radio == RADIO_NR) {
        struct buf words = {0};
        radio_add_words(&words, json_string_value(tree), radio);
        json_t *text = json_string(buf_text(&words));
        buf_free(&words);
        return text;
    }
    if (!json_is_array(tree) && !json_is_object(tree))
        return json_incref(tree);
    json_t *copy = json_is_array(tree) ? json_array() : json_object();
    EACH_ITEM (item, tree)
        json_array_append_new(copy, fit(item, radio, content));
    for (void *at = json_object_iter(tree); at; at = json_object_iter_next(tree, at)) {
        const char *key = json_object_iter_key(at);
        json_t *value = json_object_iter_value(at);
        json_object_set_new(copy, content >= IES_OF_REQUEST ? ie_on_radio(key, radio, content) : key,
                            fit(value, radio, content_of(tree, key, content)));
    }
    if (radio == RADIO_NR)
        add_checks_of_nr(copy);
    return copy;
}

json_t *case_on_radio(json_t *filled, enum radio radio)
{
    return fit(filled, radio, OTHER);
}
