#include "results/remarks.h"

#include "findings/findings.h"
#include "results/causes.h"
#include "util/members.h"

void remarks_take_run(json_t *line, json_t *run, const struct check_list *checks)
{
    json_t *warnings = json_array();
    for (size_t i = 0; i < checks->all.count; i++) {
        const struct check_result *check = &checks->all.items[i];
        /* The finding itself is counted, and so is a failure. */
        if (check->result != RESULT_WARN || check->same_cause_as || strstr(check->id, ".no_finding."))
            continue;
        json_array_append_new(warnings, json_pack("{so ss so}", "check", check_glob(check), "text", check->text, "seen",
                                                  check_quote_json(check, check->seen)));
    }
    json_object_set_new(line, "warnings", warnings);
    json_object_set_new(line, "findings", member_list(run, "findings"));
}

static bool comes_before(json_t *remark, json_t *other)
{
    return is_graver_or_commoner(remark, other, "severity", finding_severity_names);
}

/* A new array. Each has the words of the first of its kind, which `key` names. */
static json_t *count(json_t *lines, const char *list, const char *key)
{
    json_t *by_key = json_object();
    EACH_ITEM (line, lines) {
        EACH_ITEM (remark, json_object_get(line, list)) {
            json_t *sum = json_object_get(by_key, member_text(remark, key));
            if (!sum) {
                json_object_set_new(by_key, member_text(remark, key), sum = json_copy(remark));
                json_object_update_new(sum, json_pack("{si s[] s[]}", "count", 0, "cases", "runs"));
            }
            long long times = json_object_get(remark, "count") ? member_number(remark, "count") : 1;
            json_object_set_new(sum, "count", json_integer(member_number(sum, "count") + times));
            member_add_once(sum, "cases", json_object_get(line, "case"));
            member_add_once(sum, "runs", json_object_get(line, "id"));
        }
    }
    json_t *all = member_values(by_key);
    sort_items(all, comes_before);
    json_decref(by_key);
    return all;
}

void remarks_count(json_t *suite)
{
    json_t *lines = json_object_get(suite, "runs");
    json_object_set_new(suite, "findings", count(lines, "findings", "code"));
    json_object_set_new(suite, "warnings", count(lines, "warnings", "check"));
}
