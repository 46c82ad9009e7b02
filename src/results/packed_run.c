#include "results/packed_run.h"

#include <stdio.h>

#include "results/summary.h"
#include "util/json.h"
#include "util/members.h"

json_t *run_pack(json_t *run)
{
    json_t *rest = json_copy(run), *expect = json_object_get(run, "expect");
    struct buf text = {0};
    if (expect)
        json_object_set_new(rest, "expect", json_null());
    buf_add_json(&text, rest);
    json_t *packed = json_pack("{so so sO*}", "brief", run_brief(run), "text",
                               json_stringn_nocheck(buf_text(&text), text.len), "expect", expect);
    buf_free(&text);
    return packed;
}

json_t *run_unpack(json_t *packed)
{
    json_t *run = packed ? json_loads(member_text(packed, "text"), JSON_ALLOW_NUL, NULL) : NULL,
           *expect = json_object_get(packed, "expect");
    if (expect)
        json_object_set(run, "expect", expect);
    return run;
}

json_t *packed_run_brief(json_t *packed)
{
    return json_object_get(packed, "brief");
}

struct id_text {
    char text[24];
};

static struct id_text id_text(uint64_t id)
{
    struct id_text key;
    snprintf(key.text, sizeof key.text, "%llu", (unsigned long long)id);
    return key;
}

void packed_runs_put(json_t *runs, json_t *packed)
{
    json_object_set_new(runs, id_text((uint64_t)member_number(packed_run_brief(packed), "id")).text, packed);
}

json_t *packed_runs_get(json_t *runs, uint64_t id)
{
    return json_object_get(runs, id_text(id).text);
}

void packed_runs_drop(json_t *runs, uint64_t id)
{
    json_object_del(runs, id_text(id).text);
}
