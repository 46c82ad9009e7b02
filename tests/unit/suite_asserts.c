#include "suite_asserts.h"

#include <stdio.h>

json_t *cases;
struct suite_bench *bench;

int close_bench(void **state)
{
    (void)state;
    if (bench)
        bench_close(bench);
    bench = NULL;
    return 0;
}

void open_on(const char *network, const char *behaviours, const char *changes)
{
    close_bench(NULL);
    bench = bench_open(cases, network, changes);
    model_cbc_attach(bench, behaviours);
}

void run_on(const char *network, const char *only, const char *behaviours, const char *changes)
{
    open_on(network, behaviours, changes);
    bench_run(bench, only);
}

void run(const char *only, const char *behaviours, const char *changes)
{
    run_on(small_network, only, behaviours, changes);
}

json_t *run_at(size_t index)
{
    assert_true(index < json_array_size(bench_runs(bench)));
    return json_array_get(bench_runs(bench), index);
}

const char *reason_at(size_t index)
{
    return member_text(run_at(index), "reason");
}

json_t *suite_item(const char *list, size_t index)
{
    return json_array_get(json_object_get(bench_suite(bench), list), index);
}

json_t *action_at(size_t index)
{
    return json_array_get(bench_actions(bench), index);
}

json_t *first_info(json_t *action)
{
    return json_array_get(json_object_get(action, "infos"), 0);
}

const char *joined(json_t *list, const char *key)
{
    static char text[1000];
    size_t len = 0;
    text[0] = '\0';
    EACH_ITEM (item, list) {
        len += snprintf(text + len, sizeof text - len, "%s%s", len ? " " : "",
                        key ? member_text(item, key) : text_of(item));
        assert_true(len < sizeof text);
    }
    return text;
}

void assert_outcomes(const char *expected)
{
    const char *outcomes = joined(bench_runs(bench), "outcome");
    if (strcmp(outcomes, expected) != 0)
        EACH_ITEM (each, bench_runs(bench))
            bench_print_run(each);
    assert_string_equal(outcomes, expected);
}

void assert_all_pass(size_t count)
{
    size_t passed = 0;
    EACH_ITEM (each, bench_runs(bench)) {
        if (member_is(each, "outcome", "pass"))
            passed++;
        else
            bench_print_run(each);
    }
    assert_int_equal(passed, count);
    assert_int_equal(json_array_size(bench_runs(bench)), count);
}

json_t *assert_check(size_t index, const char *id, const char *result)
{
    json_t *check = find_check(run_at(index), id, result);
    if (!check) {
        bench_print_run(run_at(index));
        fail_msg("no check %s has the result %s", id, result);
    }
    return check;
}

const char *seen_by(size_t index, const char *id, const char *result)
{
    return member_text(assert_check(index, id, result), "seen");
}

void assert_notes(const char *first, const char *second)
{
    assert_contains(text_of(suite_item("notes", 0)), first);
    if (second)
        assert_contains(text_of(suite_item("notes", 1)), second);
    assert_null(suite_item("notes", second ? 2 : 1));
}

json_t *cause_of(const char *check)
{
    EACH_ITEM (cause, json_object_get(bench_suite(bench), "causes"))
        if (member_is(cause, "check", check))
            return cause;
    fail_msg("%s is no cause", check);
    return NULL;
}

const char *cases_of(json_t *cause)
{
    return joined(json_object_get(cause, "cases"), NULL);
}

size_t place_of(json_t *of_run, const char *kind)
{
    EACH_ITEM (entry, json_object_get(of_run, "sequence"))
        if (member_is(entry, "kind", kind) && !member_flag(entry, "aside"))
            return entry_index;
    return SIZE_MAX;
}

size_t count_entries(json_t *of_run, const char *kind)
{
    size_t count = 0;
    EACH_ITEM (entry, json_object_get(of_run, "sequence"))
        count += member_is(entry, "kind", kind);
    return count;
}
