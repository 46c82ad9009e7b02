"""Running test cases from the dashboard."""
import pytest
from selenium.webdriver.common.by import By

from dashboard_page import download, labelled, until
from peer import write

pytestmark = pytest.mark.browser

CASE = labelled("Case")


def test_a_case_is_picked_run_and_reported(mmesim, cbc, dashboard):
    sim = mmesim()
    page = dashboard(sim, "cases")
    cases = sim.items("/cases")
    page.see(f"0 pass 0 waived 0 open 0 fail 0 inconclusive 0 not applicable {len(cases)} not run", ".tally")
    page.click("START-1 ", ".matrix")
    for line in sim.get("/cases/START-1")["instructions"]:
        page.see(line, CASE)

    page.click("Expected values")
    page.fill("message_identifier", "4370")
    page.fill("cells", "257, 258 513")
    page.click("Start run")
    page.see("Waiting for the CBC", ".verdict")
    page.see("running", "nav")
    assert page.texts(".steps .current") and not page.texts(".steps .done")
    peer = cbc(sim, "mme-a")
    peer.send(write(cells=[257, 258, 513], tacs=[1]))
    page.see_exactly(["Pass"], ".verdict strong")
    run = sim.get("/runs/1")
    assert run["expect"] == {"message_identifier": 4370, "cells": [257, 258, 513]}
    assert len(page.texts(".steps .done")) == len(run["steps"])
    page.run("document.querySelectorAll('.run details').forEach((each) => { each.open = true; })")
    assert sorted(page.texts(".checks td:first-child")) == sorted(check["result"] for check in run["checks"])
    page.click("#", ".steps")
    page.see("Write-Replace Request", ".drawer")
    page.click("Close", ".drawer")

    page.click("START-3 ", ".matrix")
    page.see("START-3", ".title")
    page.click("Start run")
    page.see("Waiting for the CBC", ".verdict")
    peer.send(write(cells=[257], tacs=[1], serial=0x4020))
    page.see_exactly(["Fail"], ".verdict strong")
    assert page.texts(".run tbody tr")[0].startswith("fail")

    page.click("START-12 ", ".matrix")
    page.choose("iteration", "2. " + sim.get("/cases/START-12")["iterations"][1]["title"])
    page.click("Start run")
    page.click("Overview")
    page.see("A test case is in control", labelled("mme-a"))
    page.click("Test cases")
    page.click("Finish now")
    page.see_exactly(["Inconclusive"], ".verdict strong")
    assert sim.get("/runs/3")["iteration"]["number"] == 2
    page.see(f"1 pass 0 waived 0 open 1 fail 1 inconclusive 0 not applicable {len(cases) - 3} not run", ".tally")
    assert [page.texts(f".matrix .{verdict}") for verdict in ("pass", "fail", "inconclusive")] == [["1"], ["3"], ["12"]]

    for link, named in (("Report", [False, True]), ("Acceptance report", [True, True])):
        report = download(page.find(link).get_attribute("href"))[1].decode()
        assert [case in report for case in ("START-3", "START-12")] == named
    page.click("START-1", "tbody")
    page.see("Run 1", ".verdict")


def test_a_case_that_cannot_be_staged_says_why(mmesim, dashboard):
    sim = mmesim({"mmes": [{"name": "alone", "listen": "127.0.0.1:0"}]})
    page = dashboard(sim, "cases/START-13")
    page.see(sim.get("/cases/START-13")["unavailable"], CASE)
    assert "Start run" not in page.text(CASE)
    until(lambda: "13" in page.texts(".matrix .unavailable"), "START-13 to be struck out")


def record(page, check, result, note):
    page.click(f"Record {check}")
    page.browser.find_element(By.CSS_SELECTOR, f'dialog input[value="{result}"]').click()
    page.fill("note", note, "dialog")
    page.submit("Record")
    page.see(note, ".checks")


def test_a_recorded_check_changes_the_outcome_and_outlasts_a_restart(mmesim, cbc, dashboard, tmp_path):
    sim = mmesim(None, "--db", tmp_path / "journal.db")
    sim.post("/runs", {"case": "ERROR-1", "settle": "50ms"})
    cbc(sim, "mme-a").send(write(tacs=[1]))
    run = sim.get("/runs/1", wait="30s")
    first, *others = (check["id"] for check in run["checks"] if check["point"] and check["result"] == "manual")
    page = dashboard(sim, "cases/ERROR-1")
    page.see_exactly(["Open"], ".verdict strong")

    record(page, first, "fail", "<b>Nothing</b> in its log")
    page.see_exactly(["Fail"], ".verdict strong")
    page.see("with a person’s word", ".verdict")
    assert page.texts(".matrix .fail") == ["1"]

    page.browser.get("about:blank")
    assert sim.stop() == 0
    sim = mmesim(None, "--db", tmp_path / "journal.db")
    page.open(sim.url, "cases/ERROR-1", True)
    page.see_exactly(["Fail"], ".verdict strong")
    page.see("<b>Nothing</b> in its log", ".checks")
    for check in (first, *others):
        record(page, check, "pass", f"The older file shows {check}.")
    page.see_exactly(["Pass"], ".verdict strong")
    assert sim.get("/runs/1")["outcome"] == "pass"


def run_by_hand(sim, peer, request, **body):
    number = sim.post("/runs", {"settle": "1ms", **body})["id"]
    peer.send(request)
    return sim.get(f"/runs/{number}", wait="30s")["outcome"]


def test_the_matrix_shows_the_worst_iteration_and_forgets_nothing(mmesim, cbc, dashboard, tmp_path):
    sim = mmesim(None, "--db", tmp_path / "lab.db")
    peer = cbc(sim, "mme-a")
    wrong = write(cells=[257], tacs=[1], identifier=4371)
    assert run_by_hand(sim, peer, wrong, case="START-1", iteration=1, expect={"message_identifier": 4370}) == "fail"
    assert run_by_hand(sim, peer, write(cells=[257], tacs=[1], identifier=4371, serial=0x4020), case="START-1",
                       iteration=2) == "pass"
    other = write(cells=[257], tacs=[1], identifier=4383, serial=0x4030)
    assert run_by_hand(sim, peer, other, case="START-2") == "pass"
    for _ in range(510):
        sim.post(f"/runs/{sim.post('/runs', {'case': 'START-2'})['id']}/finish")
    sim.stop()

    page = dashboard(mmesim(None, "--db", tmp_path / "lab.db"), "cases/START-1")
    page.see_exactly(["1"], ".matrix .fail")
    assert page.texts(".matrix .pass") == ["2"]
    page.see("fail Run 1, iteration 1", CASE)
    page.click("Older")
    page.see("483 START-2", "tbody tr:first-child")
    page.click("Newer")
    page.see("513 START-2", "tbody tr:first-child")


def test_what_the_point_needs_is_asked_for_and_kept(mmesim, cbc, dashboard):
    sim = mmesim()
    page = dashboard(sim, "cases/START-12")
    page.expect_error("runs .* 400")
    page.fill("cbc_timeout", "soon")
    page.click("Start run")
    page.see("The CBC’s response timer: expected a duration", ".refusal")
    page.fill("cbc_timeout", "250ms")
    page.click("Start run")
    page.click("Finish now")
    page.see_exactly(["Inconclusive"], ".verdict strong")
    assert sim.get("/runs/1")["expect"] == {"cbc_timeout": "250ms"}

    page.resize(1280, 480)
    assert page.scroll(f"{CASE} .scroll", 100) == 100
    page.click("TIMEOUT-1 ", ".matrix")
    page.see("TIMEOUT-1", ".title")
    assert page.scroll(f"{CASE} .scroll") == 0
    page.browser.refresh()
    assert page.find("cbc_timeout", selector="input").get_property("value") == "250ms"
