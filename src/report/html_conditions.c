/* The conditions under which the runs were made. */
#include "report/html.h"
#include "report/markup.h"
#include "results/run_radio.h"
#include "util/members.h"

static void put_heading(struct buf *out, const char *heading)
{
    buf_printf(out, "<dt>%s</dt><dd>", heading);
}

/* As "key: value, key: value". `each` is the markup of a value that is no flag. */
static void put_members(struct buf *out, json_t *object, const char *each)
{
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        json_t *value = json_object_iter_value(at);
        buf_add_text(out, at == json_object_iter(object) ? "" : ", ");
        put_text(out, json_object_iter_key(at));
        put(out, value, json_is_true(value) ? " always" : json_is_false(value) ? " never" : each);
    }
}

static void put_mmes(struct buf *out, json_t *mmes, bool iwfs)
{
    size_t count = 0;
    EACH_ITEM (mme, mmes) {
        if (member_is(mme, "kind", "iwf") != iwfs)
            continue;
        if (!count)
            put_heading(out, iwfs ? "IWFs" : "MMEs");
        json_t *dialect = json_object_get(mme, "dialect"), *transports = json_object_get(mme, "transports");
        buf_add_text(out, count++ ? "<br>" : "");
        put(out, mme, "<b><bdi>{name}</bdi></b>: tracking areas: {tracking_areas}; ");
        put_if(out, mme, "pool", "in the pool of <bdi>{pool}</bdi>; ");
        buf_add_text(out, json_object_size(dialect) ? "dialect " : "the default dialect");
        put_members(out, dialect, " <code>{}</code>");
        buf_add_text(out, json_array_size(transports) ? "; SCTP transport " : "; no association was seen");
        put_joined(out, transports);
        buf_add_text(out, ".");
    }
    buf_add_text(out, count ? "</dd>\n" : "");
}

static void put_network(struct buf *out, json_t *conditions)
{
    json_t *network = json_object_get(conditions, "network"), *nr = json_object_get(network, "nr"),
           *radios = json_object_get(conditions, "radios");
    EACH_ITEM (radio, radios)
        buf_printf(out, "%s%s", radio_index ? " and " : "<dt>Radios</dt><dd>", radio_title(text_of(radio)));
    buf_add_text(out, json_array_size(radios) ? ".</dd>\n" : "");
    put_heading(out, "Network");
    put(out, network, nr ? "PLMN {plmn}. LTE cells" : "PLMN {plmn}. Cells");
    put(out, network, ": {cells}; eNBs: {enbs}; tracking areas: {tracking_areas}.");
    put_if(out, nr, "cells", " NR cells: {cells}; gNBs: {gnbs}; tracking areas: {tracking_areas}.");
    put(out, network, " Seed {seed}.");
    put_if(out, network, "learn", " It learns the cells that requests name.");
    buf_add_text(out, "</dd>\n");
    put_mmes(out, json_object_get(conditions, "mmes"), false);
    put_mmes(out, json_object_get(conditions, "mmes"), true);
}

static void put_patterns(struct buf *out, json_t *file, const char *stream, const char *heading)
{
    json_t *patterns = json_object(), *evidence = json_object_get(file, "evidence");
    for (void *at = json_object_iter(evidence); at; at = json_object_iter_next(evidence, at))
        json_object_set(patterns, json_object_iter_key(at), json_object_get(json_object_iter_value(at), stream));
    put_heading(out, heading);
    put_members(out, patterns, " <code>{}</code>");
    buf_add_text(out, !member_flag(file, stream)   ? "Not read.</dd>\n"
                      : json_object_size(patterns) ? "</dd>\n"
                                                   : "Read, with no patterns.</dd>\n");
    json_decref(patterns);
}

static void put_cbc_file(struct buf *out, json_t *file)
{
    json_t *states = json_object_get(file, "states");
    put_if(out, file, "sha256", "<dt>CBC file</dt><dd>SHA-256 <code>{sha256}</code></dd>\n");
    put_heading(out, "Timing");
    put(out, file, *member_text(file, "timer") ? "Timer {timer}" : "No timer is given");
    put(out, file, ", settle {settle}, patience {patience}, redial {redial}, period {period}s.</dd>\n");
    put_heading(out, "Alerts");
    put(out, file, "Area mode: {area}");
    put(out, file, member_real(file, "overshoot") > 0 ? ", with an overshoot of {overshoot} m" : "");
    put(out, file, ". Associations: {associations}. Languages: ");
    put_joined(out, json_object_get(file, "languages"));
    buf_add_text(out, ".</dd>\n");
    put_heading(out, "Status");
    put_members(out, states, " <code>{}</code>");
    buf_add_text(out, !member_flag(file, "status") ? "Not asked for.</dd>\n"
                      : json_object_size(states)   ? "</dd>\n"
                                                   : "The reply is the name of a state.</dd>\n");
    put_patterns(out, file, "log", "Log");
    put_patterns(out, file, "alarms", "Alarms");
}

static void put_abilities(struct buf *out, json_t *cbc)
{
    if (json_array_size(json_object_get(cbc, "cannot"))) {
        put_heading(out, "It cannot do");
        put_joined(out, json_object_get(cbc, "cannot"));
        buf_add_text(out, ".</dd>\n");
    }
    if (json_object_size(json_object_get(cbc, "fixed"))) {
        put_heading(out, "It decides itself");
        put_members(out, json_object_get(cbc, "fixed"), " {}");
        buf_add_text(out, ".</dd>\n");
    }
}

void put_conditions(struct buf *out, json_t *subject)
{
    json_t *conditions = json_object_get(subject, "conditions"), *file = json_object_get(conditions, "cbc_file");
    long long earlier = 0;
    EACH_ITEM (line, json_object_get(subject, "runs"))
        earlier += member_number(line, "id") <= member_number(subject, "earlier");
    buf_add_text(out, "<h2 class=\"part\">Conditions</h2>\n");
    if (!conditions)
        buf_add_text(out, "<p>They were not recorded.</p>\n");
    else if (earlier)
        buf_printf(out,
                   "<p class=\"notice\">These hold now. The simulator has been started again since %lld of the runs, "
                   "which may have had others.</p>\n",
                   earlier);
    buf_add_text(out, "<dl class=\"dense\">");
    if (conditions) {
        put(out, conditions, "<dt>Simulator</dt><dd>mmesim {version}</dd>\n");
        put_network(out, conditions);
    }
    if (json_is_object(file))
        put_cbc_file(out, file);
    put_abilities(out, json_object_get(subject, "cbc"));
    buf_add_text(out, "</dl>\n");
}
