"""The test alert and its stop: which MMEs they go through, and what the page says came of them."""
import pytest

from dashboard_page import ask, labelled, until
from peer import on_air, stop, write

pytestmark = pytest.mark.browser

MME_A, ON_AIR = labelled("mme-a"), labelled("On air")


def test_an_alert_after_a_restart_has_a_serial_of_its_own(mmesim, dashboard, tmp_path):
    sim = mmesim(None, "--db", tmp_path / "lab.db")
    ask(sim, text="Before", cells=[257])
    sim.stop()
    page = dashboard(mmesim(None, "--db", tmp_path / "lab.db"))
    page.see("Write-Replace Request 4370/0x6010 · 1 cell", ".rows")
    page.send_alert("After", cells="257")
    page.see_exactly(["After", "Before"], ".warning-text")
    page.click("Stop…", ON_AIR)
    page.submit("Send")
    page.see_exactly(["Before"], ".warning-text")


def test_the_mmes_that_serve_the_area_are_used_and_the_page_says_why_nothing_went_on_air(mmesim, dashboard):
    sim = mmesim()
    page = dashboard(sim)
    page.see("Serves TACs 1–4", MME_A)
    page.see("Serves TAC 5", labelled("mme-c"))
    page.send_alert("Far", mme=None, tacs="5")
    page.see("mme-c got the write 4370/0x6010: accept.", ".toast")
    page.see_cells(idle=24, on_air=6)
    page.click("Stop…", ON_AIR)
    page.submit("Send")
    page.see_cells(idle=30)

    page.send_alert("Wrong way", tacs="5")
    page.see("changes nothing on air. mme-a serves none of those cells; mme-c does.", ".toast")
    assert page.box(".toast")["top"] > page.box(labelled("Search the cells"))["bottom"]
    sim.put("/rules", [{"name": "full", "then": {"answer": "error", "cause": 7}}])
    page.send_alert("Refused")
    page.see("It is not on air. mme-a got the write 4370/0x6030: error 7", ".toast")
    sim.put("/rules", [{"when": {"request": "associate"}, "then": {"association": "abort"}}])
    page.send_alert("Never sent")
    page.see("did not reach mme-a", ".toast")


def test_a_partial_cancel_leaves_some_cell_on_air(mmesim, cbc, dashboard):
    sim = mmesim({"rules": [{"name": "slow", "then": {"delay": "1ms"}}]})
    page = dashboard(sim)
    page.click("Partial cancel", MME_A)
    page.choose("", "10", MME_A)
    until(lambda: sim.items("/rules")[0]["then"] == {"fail": {"percent": 10}}, "the rule")
    page.see("Writes scripted by slow", MME_A)
    peer = cbc(sim, "mme-a")
    peer.ask(write(identifier=4371))
    for serial in range(10):
        peer.ask(write(cells=[257, 258, 259], serial=serial))
        peer.ask(stop(serial=serial))
    assert [warning["active_cells"] for warning in sim.items("/warnings")] == [24] + [1] * 10

    sim.post("/rules", {**sim.items("/rules")[0], "times": 3})
    page.see("Scripted by dashboard-mme-a and 1 more", MME_A)


def test_a_warning_older_than_the_newest_24_can_be_read_and_stopped(mmesim, cbc, dashboard):
    sim = mmesim()
    peer = cbc(sim, "mme-a")
    for serial in range(26):
        peer.ask(write(cells=[258 if serial else 257], serial=serial << 4, text=f"Number {serial}."))
    page = dashboard(sim)
    page.see("and 2 older", ON_AIR)
    page.click("Show", ON_AIR)
    page.see("Number 0.", ON_AIR)
    assert len(page.texts(".warning-text")) == 26
    page.open_cell(257)
    page.see("Number 0.", ".drawer")
    page.click("Stop…", ".drawer")
    page.submit("Send")
    page.see_no("Number 0.")
    assert on_air(sim) == [258]
