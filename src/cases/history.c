#include "cases/history.h"

#include "util/members.h"
#include "util/text.h"

static const char *const role_names[] = {"first", "second", "pool", "others", "all", NULL};
static const char *const role_words[] = {"The pool's first MME", "The pool's second MME", "Every MME of the pool",
                                         "Every MME outside the pool", "Every MME"};

static const char *alert_of(const struct field *entry)
{
    return FIELD(entry, "alert")->value ? member_text(entry->value, "alert") : "first";
}

/* In the order of enum area. */
static const char *const area_words[AREAS] = {"the usual area",
                                              "eNBs A, B and C",
                                              "two tracking areas",
                                              "eNBs A and B",
                                              "eNBs B and C",
                                              "eNB A",
                                              "one cell of eNB A",
                                              "2,000 cells or more",
                                              "the whole network",
                                              "9,500 cells or more",
                                              "more than 16,384 cells",
                                              "the eNB with the highest cell identity",
                                              "an eNB with the highest TAC",
                                              "a concave polygon",
                                              "two polygons",
                                              "a circle",
                                              "a shape across two pools"};

static void describe_area(json_t *owner, const char *before, struct buf *text)
{
    int area = text_index(member_text(owner, "area"), area_names);
    if (area >= 0)
        buf_printf(text, "%s%s", before, area_words[area]);
}

static void describe_text(json_t *owner, struct buf *text)
{
    enum { QUOTED_CHARACTERS = 30 };
    if (member_number(owner, "pages") > 1)
        buf_printf(text, ", with %lld pages", member_number(owner, "pages"));
    if (*member_text(owner, "edge"))
        buf_printf(text, ", with a text that tries \"%.20s\"", member_text(owner, "edge"));
    if (!*member_text(owner, "text"))
        return;
    buf_add_text(text, ", with the text \"");
    text_add_start(text, member_text(owner, "text"), QUOTED_CHARACTERS);
    buf_add_text(text, "\"");
}

static void describe_alert(const struct field *field, struct buf *text)
{
    json_t *entry = field->value, *info = ITEM(FIELD(field, "infos"), 0)->value;
    size_t languages = field_count(FIELD(field, "infos"));
    bool write = member_flag(entry, "write_indication"), stop = member_flag(entry, "stop_indication");
    if (member_number(entry, "times") > 1)
        buf_printf(text, "%lld alerts are submitted", member_number(entry, "times"));
    else
        buf_printf(text, "The alert \"%.40s\" is submitted", alert_of(field));
    describe_area(info, " for ", text);
    if (languages > 1)
        buf_printf(text, ", in %zu languages", languages);
    if (*member_text(info, "level"))
        buf_printf(text, ", as %.20s", member_text(info, "level"));
    describe_text(info, text);
    if (member_number(entry, "count"))
        buf_printf(text, ", for %lld broadcasts", member_number(entry, "count"));
    if (member_is(entry, "runs", "continuous"))
        buf_add_text(text, ", with no end");
    if (write || stop)
        buf_printf(text, ", asking for the indications of %s",
                   !stop    ? "writes"
                   : !write ? "stops"
                            : "writes and stops");
    if (member_flag(entry, "expired"))
        buf_add_text(text, ", though it has expired");
}

static void describe_change(const struct field *field, struct buf *text)
{
    json_t *entry = field->value;
    bool update = member_is(entry, "cbe", "update"),
         new_text = FIELD(field, "pages")->value || FIELD(field, "text")->value;
    buf_printf(text, "The alert \"%.40s\" %s", alert_of(field),
               member_is(entry, "cbe", "repeat") ? "is sent again, in the same message"
               : !update                         ? "is cancelled"
               : new_text                        ? "gets a new text"
                                                 : "is updated");
    describe_area(entry, update ? ", to cover " : " in ", text);
    describe_text(entry, text);
    if (*member_text(entry, "language"))
        buf_printf(text, " in the %.40s language", member_text(entry, "language"));
    if (member_flag(entry, "slower"))
        buf_add_text(text, ", to repeat half as often");
    if (member_flag(entry, "all"))
        buf_add_text(text, ", and every other with it");
}

static bool read_role(const struct field *field, struct history_entry *entry)
{
    int role = entry->role;
    bool good = field_choice(field, role_names, &role);
    entry->role = role;
    return good;
}

static bool read_cell_event(const struct field *field, struct history_entry *entry, struct buf *text)
{
    int area = AREA_PART;
    entry->kind = ENTRY_CELLS;
    entry->notify = true;
    if (!field_object(field, "an event of cells in a history",
                      NAMES("event", "area", "via", "notify", "at_once", "radio")) ||
        !field_choice(FIELD(field, "area"), area_names, &area) || !read_role(FIELD(field, "via"), entry) ||
        !field_bool(FIELD(field, "notify"), &entry->notify))
        return false;
    entry->area = area;
    buf_printf(text, "There is a %s in %s%s", entry->event == EVENT_CELL_FAILURE ? "failure" : "restart",
               area_words[area],
               !entry->notify             ? ", and no CBC is told"
               : entry->role >= ROLE_POOL ? ", which several MMEs report"
                                          : "");
    return true;
}

static bool read_mme_event(const struct field *field, struct history_entry *entry, struct buf *text)
{
    int orderly = false;
    bool association = entry->event == EVENT_ASSOCIATION;
    entry->kind = ENTRY_MMES;
    entry->role = ROLE_FIRST;
    if (!field_object(field, "an event of MMEs in a history",
                      association ? NAMES("event", "mme", "action", "at_once", "radio")
                                  : NAMES("event", "mme", "at_once", "radio")) ||
        !read_role(FIELD(field, "mme"), entry) ||
        !field_choice(FIELD(field, "action"), NAMES("abort", "shutdown"), &orderly))
        return false;
    entry->orderly = orderly;
    if (entry->event == EVENT_MME_UP && entry->role == ROLE_ALL && !FIELD(field, "radio")->value)
        entry->radio = ON_BOTH;
    buf_printf(text, "%s %s", role_words[entry->role],
               entry->event == EVENT_MME_DOWN ? "goes down"
               : entry->event == EVENT_MME_UP ? "comes up"
               : orderly                      ? "shuts its association down"
                                              : "aborts its association");
    return true;
}

static bool read_event(const struct field *field, struct history_entry *entry, struct buf *text)
{
    int kind = 0;
    if (!field_choice(FIELD(field, "event"), NAMES("cell-failure", "cell-restart", "mme-down", "mme-up", "association"),
                      &kind))
        return false;
    entry->event = kind;
    return (kind <= EVENT_CELL_RESTART ? read_cell_event : read_mme_event)(field, entry, text);
}

static void describe_fault(const struct field *then, struct buf *text)
{
    const char *delay = member_text(then->value, "delay");
    if (member_is(then->value, "answer", "silence"))
        buf_add_text(text, member_flag(then->value, "apply") ? "is carried out, and gets no answer" : "gets no answer");
    else if (FIELD(then, "cause")->value || member_is(then->value, "answer", "error"))
        buf_add_text(text, "is refused");
    else if (FIELD(then, "delay")->value)
        buf_printf(text, "is answered after %.20s", *delay ? delay : "a delay");
    else
        buf_add_text(text, FIELD(then, "unknown_tais")->value ? "has an unknown tracking area"
                           : FIELD(then, "fail")->value       ? "fails in some cells"
                                                              : "meets a fault");
}

/* cases/validate.h checks the rest of `then`, as it does any rule's. */
static bool read_fault(const struct field *field, size_t index, struct history_entry *entry, struct buf *text)
{
    const struct field *then = FIELD(field, "then");
    int stop = false;
    entry->kind = ENTRY_FAULT;
    if (!field_object(field, "a fault for the next request", NAMES("next", "then", "at_once", "radio")) ||
        !field_choice(FIELD(field, "next"), NAMES("write", "stop"), &stop) || !field_required(then))
        return false;
    if (!json_object_size(then->value))
        return field_expected(then, "one action of a rule, such as {answer: silence}");
    entry->rule = json_pack("{so s{ss} si sO}", "name", json_sprintf("entry-%zu", index + 1), "when", "request",
                            stop ? "stop" : "write-replace", "times", 1, "then", then->value);
    if (FIELD(field, "radio")->value && entry->radio != ON_BOTH)
        json_object_set_new(json_object_get(entry->rule, "when"), "radio", json_string(coverage_names[entry->radio]));
    buf_printf(text, "The next %s ", stop ? "stop" : "write");
    describe_fault(then, text);
    return field_lacks(then, NAMES("events"), "cannot be undone at the end of a history; make each an entry");
}

static bool read_wait(const struct field *field, struct arena *arena, struct history_entry *entry, struct buf *text)
{
    const struct field *wait = FIELD(field, "wait");
    entry->kind = ENTRY_WAIT;
    if (member_is(field->value, "wait", "expiry")) {
        entry->expiry = "first";
        buf_printf(text, "The alert \"%.40s\" runs out", alert_of(field));
        return field_object(field, "a wait", NAMES("wait", "alert", "at_once")) &&
               field_text(FIELD(field, "alert"), arena, &entry->expiry);
    }
    if (!field_object(field, "a wait", NAMES("wait", "at_once")))
        return false;
    if (!field_duration(wait, &entry->wait) || entry->wait > HOUR)
        return field_expected(wait, "a duration of up to 1h, or \"expiry\"");
    buf_printf(text, "Nothing happens for %s", duration_text(entry->wait).text);
    return true;
}

static bool read_restart(const struct field *field, struct history_entry *entry, struct buf *text)
{
    int only;
    entry->kind = ENTRY_RESTART;
    buf_add_text(text, "The CBC restarts");
    return field_object(field, "a restart of the CBC", NAMES("cbc", "at_once")) &&
           field_choice(FIELD(field, "cbc"), NAMES("restart"), &only);
}

/* An alert's own text is quoted, and stays as it is. */
static const char *keep_words(const struct field *field, enum coverage radio, const char *text, struct arena *arena)
{
    static const char *const endings[] = {", on LTE", ", on NR", ", on both radios"};
    const char *quote = strstr(text, "with the text \"");
    struct buf words = {0}, start = {0};
    buf_add(&start, text, quote ? (size_t)(quote - text) : strlen(text));
    radio_add_words(&words, buf_text(&start), first_radio(radio));
    buf_printf(&words, "%s%s", quote ? quote : "", FIELD(field, "radio")->value ? endings[radio] : "");
    const char *kept = arena_strdup(arena, buf_text(&words));
    buf_free(&words);
    buf_free(&start);
    return kept;
}

static bool read_entry(const struct field *field, size_t index, enum coverage radio, struct arena *arena,
                       struct history_entry *entry)
{
    struct buf text = {0};
    *entry = (struct history_entry){.kind = ENTRY_ACTION, .role = ROLE_NONE};
    if (!field_coverage(FIELD(field, "radio"), &radio))
        return false;
    entry->radio = radio;
    if (FIELD(field, "cbe")->value)
        (member_is(field->value, "cbe", "alert") ? describe_alert : describe_change)(field, &text);
    bool good = FIELD(field, "cbe")->value     ? true
                : FIELD(field, "event")->value ? read_event(field, entry, &text)
                : FIELD(field, "next")->value  ? read_fault(field, index, entry, &text)
                : FIELD(field, "cbc")->value   ? read_restart(field, entry, &text)
                : FIELD(field, "wait")->value
                    ? read_wait(field, arena, entry, &text)
                    : field_fail(field, "an entry of a history needs one of the keys cbe, event, next, cbc and wait");
    good = good && field_bool(FIELD(field, "at_once"), &entry->at_once);
    buf_add_text(&text, entry->at_once && index ? ", at once" : "");
    entry->text = keep_words(field, radio, buf_text(&text), arena);
    buf_free(&text);
    return good;
}

bool history_read(const struct field *list, enum coverage radio, struct arena *arena, struct history *history)
{
    history->given = list->value;
    if (list->value && !json_is_array(list->value))
        return field_expected(list, "a list of entries");
    if (field_count(list) > MOST_ENTRIES)
        return field_fail(list, "a history has at most %d entries", MOST_ENTRIES);
    history->entries = arena_alloc(arena, field_count(list) + 1, sizeof *history->entries);
    for (size_t i = 0; i < field_count(list); i++)
        if (!read_entry(ITEM(list, i), i, radio, arena, &history->entries[history->count++]))
            return false;
    return true;
}

void history_free(struct history *history)
{
    for (size_t i = 0; i < history->count; i++)
        json_decref(history->entries[i].rule);
}

bool history_has_fault(const struct history *history, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (history->entries[i].kind != ENTRY_ACTION && history->entries[i].kind != ENTRY_WAIT)
            return true;
    return false;
}
