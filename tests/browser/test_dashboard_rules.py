"""The list of rules, and the editor."""
import json

import pytest

from dashboard_page import ask, labelled, until

pytestmark = pytest.mark.browser


def test_the_rule_editor(mmesim, dashboard):
    sim = mmesim()
    page = dashboard(sim, "rules")
    page.expect_error("rules .* 400")
    page.see("No rules")

    def names():
        return [rule["name"] for rule in sim.items("/rules")]

    examples = page.run("return [...document.querySelectorAll('main option')].map((e) => e.text)")
    for count, example in enumerate(examples, 1):
        page.choose("", example, labelled("Editor"))
        page.click("Add rule")
        until(lambda: len(page.texts("tbody tr")) == count, f"the example {example!r} to be taken")

    sim.put("/rules", [{"name": "one", "when": {"mme": "mme-c"}, "then": {"copies": 2}},
                       {"name": "a/b?", "then": {"delay": "1ms"}}])
    page.see_exactly(["one", "a/b?"], "tbody th")
    page.fill("rule", '{"then": {"dealy": "12s"}}')
    page.click("Add rule")
    page.see('did you mean "delay"', ".refusal")
    page.fill("rule", "{oops")
    page.click("Add rule")
    page.see("This is not JSON", ".refusal")
    assert names() == ["one", "a/b?"]

    ask(sim, mme="mme-a")
    page.see_exactly(["0", "1"], ".hits")
    page.click("Edit", "tbody tr:nth-child(2)")
    assert json.loads(page.find("rule", selector="textarea").get_property("value")) == {
        "name": "a/b?", "then": {"delay": "1ms"}}
    page.fill("rule", '{"name": "a/b?", "then": {"answer": "silence"}}')
    page.click("Save rule")
    page.see("answer silence", "tbody tr:nth-child(2)")
    page.click("Up", "tbody tr:nth-child(2)")
    page.see_exactly(["a/b?", "one"], "tbody th")
    page.click("Delete", "tbody tr:nth-child(1)")
    page.see_exactly(["one"], "tbody th")
    assert names() == ["one"]


def rules_named(*names):
    return [{"name": name, "then": {"copies": 2}} for name in names]


def test_a_double_click_does_one_thing(mmesim, dashboard):
    sim = mmesim({"rules": rules_named(".", "..", "b", "c")})
    for name in "one", "two":
        sim.post("/handsets", {"name": name, "cell": 257})
    page = dashboard(sim, "rules")
    page.double_click("Delete", between=lambda: page.see_exactly(["..", "b", "c"], "tbody th"))
    page.click("Edit")
    page.double_click("Save rule", between=lambda: page.see("Add rule"))
    page.click("Handsets", "nav")
    page.double_click("Remove", between=lambda: page.see_exactly(["two"], ".phone h3"))
    page.expect_error("handsets .* 409")
    page.fill("name", "two")
    page.click("Add handset")
    page.see('Name: there is a handset "two" already; move that one', ".toolbar .refusal")
    assert [rule["name"] for rule in sim.items("/rules")] == ["..", "b", "c"]


def test_saving_says_where_the_fault_is_and_what_it_would_overwrite(mmesim, dashboard):
    sim = mmesim({"rules": rules_named("a", "b")})
    page = dashboard(sim, "rules")
    page.expect_error("rules .* 400")
    page.click("Edit", "tbody tr:nth-child(2)")
    page.fill("rule", '{"name": "b", "then": {"dealy": "1s"}}')
    page.click("Save rule")
    page.see('In then.dealy: unknown key "dealy"', ".refusal")

    sim.put("/rules", ["a", {"name": "b", "then": {"copies": 3}}])
    page.fill("rule", '{"name": "b", "then": {"delay": "1s"}}')
    page.click("Save rule")
    page.see("changed elsewhere", ".refusal")
    assert sim.get("/rules/b")["then"] == {"copies": 3}
    page.click("Save rule")
    page.see("delay 1s", "tbody")


def test_a_long_rule_leaves_room_for_the_other_columns(mmesim, dashboard):
    sim = mmesim({"rules": [{"name": "several words", "when": {"mme": "mme-a"},
                             "then": {"unknown_tais": list(range(1000, 1100))}}]})
    page = dashboard(sim, "rules")
    page.see("several words", "tbody")
    assert page.box("tbody th")["width"] > 100 and page.box("tbody .term")["width"] > 100
