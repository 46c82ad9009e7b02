"""Running a suite from the dashboard."""
import os
import re

import pytest

from dashboard_page import download, labelled, until
from example_cbc import BOTH_RADIOS, NETWORK, changed_file

pytestmark = pytest.mark.browser

SUITE = labelled("Suite")


def run_to_failure(page, only):
    page.fill("only", only)
    page.click("Run suite")
    page.see_exactly(["Fail"], ".verdict strong")


def test_without_a_cbc_file_the_page_says_what_is_needed(mmesim, dashboard):
    page = dashboard(mmesim(), "suites")
    page.see("mmesim serve --cbc cbc.yaml")
    assert "Run suite" not in page.text()


def test_a_suite_runs_from_its_button_and_shows_the_evidence(mmesim, dashboard, tmp_path):
    sim = mmesim(None, "--cbc", changed_file(tmp_path, name="<i>Lab</i> CBC", settle="100ms"),
                 env={**os.environ, "EXAMPLE_CBC_FLAW": "garbles-second-page"})
    page = dashboard(sim, "suites")
    run_to_failure(page, "START-6, START-12")
    page.see("<i>Lab</i> CBC", ".title")
    page.see("1 pass 1 fail", SUITE)
    page.see(sim.get("/suites/1")["causes"][0]["text"], SUITE)
    assert "&#60;i&#62;Lab" in download(page.find("Report", SUITE).get_attribute("href"))[1].decode()

    page.click("START-12", SUITE)
    page.see_exactly(["Pass"], ".verdict strong")
    rows = page.texts(".chart tbody tr")
    request, line = (next(float(row.split()[0]) for row in rows if text in row)
                     for text in ("write-replace", "did not answer"))
    assert line - request >= 0.9, "the CBC's line stands at its time, which is when its timer of 1 s ran out"


def test_a_suite_runs_on_the_radio_that_is_chosen(mmesim, dashboard, tmp_path):
    sim = mmesim(BOTH_RADIOS, "--cbc", changed_file(tmp_path, radios=["lte", "nr"], settle="100ms"))
    page = dashboard(sim, "suites")
    page.choose("radio", "NR alone")
    page.fill("only", "START-1")
    page.click("Run suite")
    page.see_exactly(["Pass"], ".verdict strong")
    assert [(run["case"], run["radio"]) for run in sim.get("/suites/1")["runs"]] == [("START-1", "nr")]


def test_a_suite_can_be_stopped(mmesim, dashboard, tmp_path):
    sim = mmesim(None, "--cbc", changed_file(tmp_path))
    page = dashboard(sim, "suites")
    page.click("Run suite")
    page.see("Now START-", ".verdict")
    page.click("Stop suite")
    page.see_exactly(["Inconclusive"], ".verdict strong")
    assert sim.items("/warnings") == []


def test_a_shape_that_failed_is_drawn(mmesim, dashboard, tmp_path):
    sim = mmesim(NETWORK, "--cbc", changed_file(tmp_path, settle="100ms", patience="1s"),
                 env={**os.environ, "EXAMPLE_CBC_FLAW": "first-polygon-only"})
    page = dashboard(sim, "suites")
    run_to_failure(page, "SHAPE-2")
    page.click("SHAPE-2", SUITE)
    [drawing] = sim.get("/runs/1")["drawings"]
    page.see_exactly([layer["label"] for layer in drawing["layers"]], ".drawing figcaption span")
    assert page.browser.find_element("css selector", ".drawing svg path.missed").size["width"] > 0


def test_an_exploration_tells_each_failure_and_leads_to_its_chart(mmesim, dashboard, tmp_path):
    sim = mmesim(None, "--cbc", changed_file(tmp_path, settle="50ms", evidence=None),
                 env={**os.environ, "EXAMPLE_CBC_FLAW": "wrong-level"})
    page = dashboard(sim, "suites")
    page.expect_error("explorations .* 400")
    page.fill("length", "soon")
    page.click("Explore")
    page.see("duration", ".refusal:not(:empty)")
    page.fill("length", "1s")
    page.fill("seed", "7")
    page.click("Explore")
    page.see_exactly(["Fail"], ".verdict strong")
    page.see("seed 7", ".verdict")
    page.see("has the identifier 4371 in place of 4370", ".found")
    assert b"- {cbe: alert}" in download(page.find("Save cases", SUITE).get_attribute("href"))[1]
    page.click("FOUND-1", SUITE)
    page.see("write-replace 4371", ".chart")


def test_a_suite_is_compared_with_the_one_before(mmesim, dashboard, tmp_path):
    flags = "--db", tmp_path / "lab.db", "--cbc", changed_file(tmp_path, settle="50ms", evidence=None)
    for id, flaw in enumerate(["zero-spare-bits", "garbles-second-page"], 1):
        sim = mmesim(None, *flags, env={**os.environ, "EXAMPLE_CBC_FLAW": flaw})
        sim.post("/suites", {"only": "START-6,TEXT-1"})
        assert sim.get(f"/suites/{id}", wait="30s")["verdict"] == "fail"
        if id == 1:
            sim.stop()
    page = dashboard(sim, "suites")
    for text in "suite 1: 1 worse, 1 better", "Now fails write.text", "wrong after its first page", "To air":
        page.see(text, ".changes")

    page.browser.get(page.find("Report", SUITE).get_attribute("href"))
    run = page.browser.find_element("id", "run-3")
    assert run.is_displayed()
    page.browser.find_element("id", "short").click()
    assert not run.is_displayed() and page.browser.find_element("class name", "signature").is_displayed()


def test_what_a_person_does_during_a_suite_stops_it_and_fails_nobody(mmesim, dashboard, tmp_path):
    sim = mmesim(None, "--cbc", changed_file(tmp_path, settle="20s"))
    page = dashboard(sim)
    for id, (button, confirmation, why) in enumerate([("Send a test alert", "Send", "sent a test alert"),
                                                      ("Reset…", "Reset", "was reset"),
                                                      ("Take down", "Take down", "fired an event")], 1):
        sim.post("/suites", {"only": "START-1,START-2"})
        page.see("A test case is in control", labelled("mme-a"))
        until(lambda: sim.get(f"/runs/{id}")["state"] == "settling", "the case's alert")
        page.click(button)
        page.see("A suite is going on. This stops it", "dialog")
        page.submit(confirmation)
        suite = sim.get(f"/suites/{id}", wait="30s")
        assert [run["outcome"] for run in suite["runs"]] == ["inconclusive"] and why in suite["stopped"]
        page.see_no("A test case is in control")


def test_an_old_suite_is_reached_and_follows_a_person_s_word(mmesim, dashboard, tmp_path):
    sim = mmesim(None, "--cbc", changed_file(tmp_path, settle="50ms", evidence=None))
    page = dashboard(sim, "suites")
    page.fill("only", "START-12/2")
    page.click("Run suite")
    page.see_exactly(["Pass"], ".verdict strong")
    run = sim.get("/runs/1")
    assert run["iteration"]["number"] == 2
    for id in range(2, 23):
        sim.post("/suites", {"only": "START-1"})
        sim.post(f"/suites/{id}/finish")
    check = next(check["id"] for check in run["checks"] if check["result"] == "manual")
    sim.post("/runs/1/checks", {"check": check, "result": "fail"})
    page.see_exactly(["Fail"], ".verdict strong")
    page.click("Older")
    until(lambda: re.match(r"Suite 1 \S+ fail", page.texts(f"{labelled('Suites')} tbody tr")[-1]), "suite 1")


def test_a_status_and_a_log_that_failed_are_marked_in_the_sequence(mmesim, dashboard, tmp_path):
    sim = mmesim(None, "--cbc", changed_file(tmp_path, settle="50ms", patience="1s",
                                             evidence={"refused": {"log": "never written"}}),
                 env={**os.environ, "EXAMPLE_CBC_FLAW": "stopped-after-refusal"})
    sim.post("/runs", {"case": "ERROR-2"})
    page = dashboard(sim, "cases/ERROR-2")
    page.see_exactly(["Fail"], ".verdict strong")
    for text in "status stopped", "missing from the log: a line that matches /never written/":
        page.see(text, ".chart .bad")
    assert sim.get("/runs/1/report.html").count(b'<tr class="blamed">') == len(page.texts(".chart .bad"))
