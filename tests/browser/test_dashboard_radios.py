"""The cases on LTE and on NR, side by side."""
import pytest

from dashboard_page import labelled
from program import TOP

pytestmark = pytest.mark.browser


def test_a_case_is_run_on_nr_and_only_that_square_changes(mmesim, dashboard):
    sim = mmesim(TOP / "profiles/both-radios.yaml")
    page = dashboard(sim, "cases")
    page.click("START-1 on NR", ".matrix")
    page.see_exactly(["NR"], '.radio-choice [aria-current="true"]')
    page.click("Start run")
    page.click("Finish now")
    page.see_exactly(["Inconclusive"], ".verdict strong")
    assert sim.get("/runs/1")["radio"] == "nr"
    page.see_exactly(["1"], ".on-nr .inconclusive")
    assert page.texts(".on-lte .inconclusive") == []

    page.click("LTE", ".radio-choice")
    page.see_no("Inconclusive", labelled("Case"))
    page.click("Start run")
    page.see("Waiting for the CBC", ".verdict")
    assert "radio" not in sim.get("/runs/2")
