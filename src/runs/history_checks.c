/* What a history warns of, which in a case with steps would be their checks. */
#include "runs/driven_states.h"

static void check_exact_texts(struct driven *driven, sim_time now)
{
    for (const struct cbe_alert *alert = driven->alerts; alert < driven->alerts + PLAIN_ALERT; alert++) {
        struct alert_standing standing = driven_standing(driven, now, alert);
        if (!standing.nearly.seen)
            continue;
        check_list_add(&driven->run->driven.checks, &(struct check_result){.id = "cbe.text.exact",
                                                                           .text = EXACT_TEXT,
                                                                           .result = RESULT_WARN,
                                                                           .expected = standing.nearly.asked,
                                                                           .seen = standing.nearly.seen,
                                                                           .source = SOURCE_CBE});
        return;
    }
}

/* No standard asks for the order, and a CBC with several workers does not keep it. */
static void check_order_of_alerts(struct driven *driven, sim_time now)
{
    const struct case_actions *written = &driven->bound.written;
    struct check_result check = {.id = "cbe.in-order",
                                 .text = "Alerts that are submitted together go on air in that order",
                                 .seen = "they do",
                                 .source = SOURCE_CBE};
    struct problem fault;
    bool any = false;
    for (size_t i = 0; i < written->count && check.result == RESULT_PASS; i++) {
        if (!written->items[i].further)
            continue;
        const struct cbe_alert *alert = &driven->alerts[written->items[i].alert];
        uint64_t write = driven_standing(driven, now, alert).written;
        any = true;
        if (!write || write > driven_standing(driven, now, alert - 1).written)
            continue;
        problem_set(&fault, "%s was written before %s", alert->last.id, alert[-1].last.id);
        check.result = RESULT_WARN;
        check.seen = fault.text;
        check.message = write;
    }
    if (any)
        check_list_add(&driven->run->driven.checks, &check);
}

void driven_add_history_checks(struct driven *driven, sim_time now)
{
    check_exact_texts(driven, now);
    check_order_of_alerts(driven, now);
}
