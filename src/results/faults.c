#include "results/faults.h"

#include <fnmatch.h>

#include "util/field.h"

const char *const harm_names[] = {"false-alert", "missed-alert",   "unended-alert", "repeat", "timing", "untrue-status",
                                  "crash",       "not-understood", "delay",         "log",    "form",   NULL};

const char *const harm_titles[] = {"False alert",  "Missed alert",  "Does not end",  "Twice or never",
                                   "Wrong timing", "Untrue status", "Stops working", "Not understood",
                                   "Too slow",     "Log",           "Form",          NULL};

const struct fault_row fault_rows[FAULT_KINDS] = {
    [FAULT_UNSUBMITTED] = {"unsubmitted", HARM_FALSE_ALERT, "The public would get a warning that nobody submitted.",
                           NAMES("cbe.submitted")},
    [FAULT_LEVEL] = {"level", HARM_FALSE_ALERT, "The public would get the warning at another level than was asked for.",
                     NAMES("*.message_identifier", "*.alert_type")},
    [FAULT_TEXT] = {"text", HARM_FALSE_ALERT, "The public would read another text than was submitted.",
                    NAMES("*.text")},
    [FAULT_LATER_PAGE] = {"later-page", HARM_FALSE_ALERT,
                          "The public would read a long text that goes wrong after its first page."},
    [FAULT_LANGUAGE] = {"language", HARM_FALSE_ALERT,
                        "Handsets would show a text to readers of another language, or not show it at all.",
                        NAMES("*language")},
    [FAULT_EXTRA_CELLS] = {"extra-cells", HARM_FALSE_ALERT, "People outside the area would be warned."},
    [FAULT_MISSING] = {"missing", HARM_MISSED_ALERT, "People in the area would not be warned.", NAMES("write.seen")},
    [FAULT_NOT_RELOADED] = {"not-reloaded", HARM_MISSED_ALERT,
                            "After an eNB's restart, people in its cells would not be warned.", NAMES("*reload.seen")},
    [FAULT_STOPPED] = {"stopped", HARM_MISSED_ALERT, "A warning would leave the air though nobody had ended it.",
                       NAMES("cbe.kept")},
    [FAULT_COORDINATES] = {"coordinates", HARM_MISSED_ALERT,
                           "Handsets in the area would take themselves to be outside it, and stay silent."},
    [FAULT_ENDS_EARLY] = {"ends-early", HARM_MISSED_ALERT,
                          "A warning would run out early, so people who arrive later would not get it."},
    [FAULT_STAYS] = {"stays", HARM_UNENDED_ALERT,
                     "The public would go on getting a warning that had been cancelled or replaced.",
                     NAMES("stop.seen", "stop.same.serial", "stop.same.identifier")},
    [FAULT_CAME_BACK] = {"came-back", HARM_UNENDED_ALERT, "The public would get a warning after its end."},
    [FAULT_SECOND_SERIAL] = {"second-serial", HARM_REPEAT, "Handsets would sound twice for one text."},
    [FAULT_REUSED_SERIAL] = {"reused-serial", HARM_REPEAT,
                             "Handsets would take a new warning for one that they have shown, and stay silent.",
                             NAMES("*.different.reference", "*.different.serial", "*.different.code")},
    [FAULT_PERIOD] = {"period", HARM_TIMING, "A warning would repeat more or less often than was asked for.",
                      NAMES("*.period")},
    [FAULT_ENDS_LATE] = {"ends-late", HARM_TIMING, "A warning would stay on air for longer than was asked for.",
                         NAMES("*.remaining_count")},
    [FAULT_SAYS_ON_AIR] = {"says-on-air", HARM_STATUS,
                           "The operator would believe that a warning is on air when nothing shows that it is."},
    [FAULT_SAYS_EVERYWHERE] = {"says-everywhere", HARM_STATUS,
                               "The operator would believe that every cell has a warning when some do not."},
    [FAULT_SAYS_STOPPED] = {"says-stopped", HARM_STATUS,
                            "The operator would believe that a warning has ended when it may still be on air."},
    [FAULT_STATUS] = {"status", HARM_STATUS, "The operator would see a status that does not fit what the MMEs said."},
    [FAULT_STAYS_AWAY] = {"stays-away", HARM_CRASH,
                          "The CBC would not come back to an MME, so later warnings could not go through that one.",
                          NAMES("cbc.associates", "associate.seen", "redial*.seen")},
    [FAULT_STOPS_WORKING] = {"stops-working", HARM_CRASH,
                             "The CBC would stop working, so the operator could not send or end the next warning.",
                             NAMES("working.*")},
    [FAULT_NOT_UNDERSTOOD] = {"not-understood", HARM_NOT_UNDERSTOOD,
                              "The operator would not learn what an MME has reported, since the CBC cannot read it."},
    [FAULT_SLOW] = {"slow", HARM_DELAY, "A warning would start or end later than the limits allow."},
    [FAULT_NOT_LOGGED] = {"not-logged", HARM_LOG,
                          "The operator would not learn from the CBC's log or alarms that this has happened.",
                          NAMES("log.*", "alarms.*")},
    [FAULT_NOT_NAMED] = {"not-named", HARM_LOG, "The operator would learn of a fault, but not where it is.",
                         NAMES("log.names-*", "alarms.names-*")},
    [FAULT_ROUTING] = {"routing", HARM_FORM, "MMEs would get other requests than the case allows them.",
                       NAMES("*.routing")},
    [FAULT_FORM] = {"form", HARM_FORM, "The CBC departs from the case. No harm on air is traced to this."},
};

/* A failure of one of `leads` explains those of `follow`: in the same step; or else anywhere in the run, if
 * the ledger has traced no harm to them. The first row that fits holds. */
static const struct {
    const char *const *leads, *const *follow;
    bool same_step;
} explanations[] = {
    {NAMES("*.no_finding.content-layout"), NAMES("*.no_finding.content-coding"), true},
    {NAMES("*.no_finding.content-*"), NAMES("*.text", "*.pages", "*language"), true},
    {NAMES("*.text"), NAMES("*.pages"), true},
    {NAMES("*.names_language"), NAMES("*.language"), true},
    {NAMES("*.message_identifier"), NAMES("*.alert_type"), true},
    {NAMES("*.concurrent-*"), NAMES("*.no_finding.timing"), true},
    {NAMES("*.list-of-tais"), NAMES("*.tai_count", "*.tais_match"), true},
    {NAMES("*.area_form"), NAMES("*.cells", "*.leaves", "*.area"), true},
    {NAMES("*.period"), NAMES("*.remaining_count", "*.different.period"), true},
    {NAMES("*.routing"), NAMES("*.once", "*.single"), true},
    {NAMES("cbc.associates", "associate.seen", "redial*.seen"), NAMES("working.*"), false},
    {NAMES("always.understands"), NAMES("unexpected.error-indication"), false},
    {NAMES("working.*"), NAMES("unexpected.disconnect"), false},
    {NAMES("always.asked", "always.reaches", "always.ends", "always.once"),
     NAMES("handset.*", "cbe.order", "unexpected.write", "unexpected.stop"), false},
    {NAMES("log.[!n]*", "log.no-answer"), NAMES("log.names-*"), false},
    {NAMES("alarms.[!n]*", "alarms.no-answer"), NAMES("alarms.names-*"), false},
};

static bool matches(const char *const *globs, const char *id)
{
    while (globs && *globs && fnmatch(*globs, id, 0))
        globs++;
    return globs && *globs;
}

enum fault_kind fault_named(const char *name)
{
    enum fault_kind kind = 0;
    while (kind < FAULT_FORM && strcmp(fault_rows[kind].name, name) != 0)
        kind++;
    return kind;
}

/* Of two rows that fit, the later is the narrower. */
enum fault_kind fault_sought_by(const char *id)
{
    for (enum fault_kind kind = FAULT_FORM; kind--;)
        if (matches(fault_rows[kind].checks, id))
            return kind;
    return FAULT_FORM;
}

static bool starts_with(const char *text, const char *start)
{
    return !strncmp(text, start, strlen(start));
}

/* From its words, which a run of any release has. */
static enum fault_kind find_belief(const struct check_result *failed)
{
    const char *said = or_empty(failed->seen), *due = or_empty(failed->expected), *found;
    if (failed->source == SOURCE_LEDGER) {
        for (const char *at = said; (found = strstr(at, ", and should be ")); at = found + 1)
            due = found;
        said = (found = strstr(said, " is ")) ? found + strlen(" is ") : "";
    }
    if (starts_with(said, "active"))
        return strstr(due, "partial") ? FAULT_SAYS_EVERYWHERE : FAULT_SAYS_ON_AIR;
    return starts_with(said, "stopped") ? FAULT_SAYS_STOPPED : FAULT_STATUS;
}

enum fault_kind fault_shown_by(const struct check_list *checks, const struct check_result *failed)
{
    enum fault_kind traced = fault_named(or_empty(failed->fault));
    if (traced == FAULT_STATUS || failed->source == SOURCE_STATUS)
        return find_belief(failed);
    if (failed->fault)
        return traced;
    enum fault_kind sought = fault_sought_by(failed->counts_as ? failed->counts_as : failed->id);
    return fault_is_on_air(sought) && check_list_find(checks, "always.asked") ? FAULT_FORM : sought;
}

static const struct check_result *find_explanation(const struct check_list *checks, const struct check_result *failed)
{
    if (failed->same_cause_as)
        return check_list_find(checks, failed->same_cause_as);
    for (size_t row = 0; row < ARRAY_LEN(explanations); row++) {
        bool same_step = explanations[row].same_step;
        if (!matches(explanations[row].follow, failed->id) || (same_step ? !failed->of_step : failed->fault != NULL))
            continue;
        for (const struct check_result *other = checks->all.items; other < checks->all.items + checks->all.count;
             other++)
            if (other != failed && other->result == failed->result && matches(explanations[row].leads, other->id) &&
                (!same_step || (other->of_step && other->step == failed->step)))
                return other;
    }
    return NULL;
}

const struct check_result *fault_lead(const struct check_list *checks, const struct check_result *failed)
{
    const struct check_result *lead = failed;
    for (size_t hops = 0; hops < checks->all.count; hops++) {
        const struct check_result *next = find_explanation(checks, lead);
        if (!next || next->result != failed->result)
            return lead;
        lead = next;
    }
    /* Each of a ring explains the next, so none leads. */
    return failed;
}
