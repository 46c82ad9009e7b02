"""NR on the page: cells of both radios, IWFs, the test alert and 5GS IEs."""
import pytest
from selenium.webdriver import ActionChains, Keys

from dashboard_page import ask, labelled, until
from nr_profiles import ALIKE, ALIKE_NR, BOTH_RADIOS, IWF, MME

pytestmark = pytest.mark.browser

CELLS, ON_AIR, MAP = labelled("Cells"), labelled("On air"), ".cell-map canvas"


def names(sim, **query):
    return [cell["ecgi"] for cell in sim.items("/cells", **query)]


def open_cell(page, name):
    page.fill("Search the cells", name)
    page.see("1 of ", CELLS)
    page.press(Keys.ENTER)
    page.see(name, ".drawer h2")


def test_cells_with_one_number_stay_apart_and_large_ids_stay_whole(mmesim, dashboard):
    sim = mmesim(ALIKE)
    page = dashboard(sim)
    page.see("2 LTE 5 NR", ".legend")
    assert page.run("""return Promise.all([import('./js/live.js'), import('./js/cell-detail.js')])
        .then(([{live}, {describeCell}]) => [...live.network.order].map(describeCell))""") == [
        f"{cell['ecgi']}, " + ("gNB {enb}, 5GS TAC {tac}" if "radio" in cell else "eNB {enb}, TAC {tac}").format(**cell)
        + ": idle" for cell in sim.items("/cells")]
    for text, lte, nr in [("257", 1, 1), ("nr:257", 0, 1), ("tac 1", 2, 2), ("tac lte:1", 2, 0), ("gnb 16", 0, 2),
                          ("enb 16", 1, 0), ("nr", 0, 5), ("5gs tac 70000", 0, 1)]:
        page.fill("Search the cells", text)
        page.see(f"{lte} LTE {nr} NR", ".legend")
    page.click("Show all")
    page.click("NR", ".legend")
    page.see("5 of 7", CELLS)

    open_cell(page, ALIKE_NR[-1])
    page.see("Radio NR Identity 0xfffffffff gNB 4294967295 (32-bit id) 5GS tracking area 16777215", ".drawer")
    for label, failed in [("Fail gNB", ALIKE_NR[-1:]), ("Fail 5GS tracking area", ALIKE_NR[-2:]),
                          ("Restart cell", ALIKE_NR[-2:-1])]:
        page.click(label, ".drawer")
        until(lambda: names(sim, state="failed") == failed, label)


def test_a_test_alert_and_its_stop_reach_both_radios(mmesim, dashboard):
    sim = mmesim(BOTH_RADIOS)
    page = dashboard(sim)
    page.see("iwf-a IWF up", labelled("iwf-a"))
    page.see("Serves 5GS tracking areas 1–4", labelled("iwf-a"))
    page.send_alert("Both", mme=None, cells="257, nr:4097 nr:4098")
    page.see("1 LTE and 2 NR cells", ON_AIR)
    page.see("Write-Replace Request 4370/0x6010 · 2 NR cells", ".rows")
    page.click("Stop…", ON_AIR)
    page.submit("Send")
    page.see("Nothing is on air", ON_AIR)
    page.send_alert("Two areas", mme=None, tacs="nr:1 nr:5")
    page.see("12 NR cells", ON_AIR)

    page.click("Send a test alert", ".top")
    page.find("test", "dialog", "input").click()
    page.submit("Send")
    page.see("changes nothing on air. With the test flag", ".toast")
    page.click("Silence", labelled("iwf-a"))
    page.see_exactly(["Silence"], labelled("iwf-a") + " [aria-pressed=true]")
    assert ask(sim, cells=["nr:4097"])["outcome"] == "silence"


def test_the_drawer_explains_5gs_ies_and_links_to_the_nr_cell(mmesim, cbc, dashboard):
    sim = mmesim(ALIKE)
    cbc(sim, "iwf-a")
    ask(sim, cells=["nr:257"], test=True)
    sim.post("/events", {"event": "cell-restart", "cells": ["nr:257"]})
    page = dashboard(sim, "messages")
    page.click("Restart Indication", ".rows")
    page.see("gNB 001-01-16, 32-bit id", ".tree")
    assert page.text(".tree").count("a dummy, all zeros") == 3
    page.click("Close", ".drawer")
    page.click("Write-Replace Request", ".rows")
    page.see("an IWF answers, and broadcasts nothing", ".tree")
    page.click("nr:001-01-257", ".tree")
    page.see("NR cell nr:001-01-257", ".drawer")


def test_both_radios_of_a_site_can_be_clicked_and_a_dragged_handset_keeps_its_own(mmesim, dashboard):
    sim = mmesim({"network": {"generate": {"tas": 1, "enbs_per_ta": 2, "gnbs_per_ta": 2}}, "mmes": [MME, IWF]})
    sim.post("/handsets", {"name": "five", "cell": "nr:4097"})
    page = dashboard(sim, "handsets")
    page.see("five NR", labelled("five"))
    for name in "001-01-513", "nr:001-01-8193":
        ask(sim, cells=[name])
        page.click_on_colour(MAP, "--air")
        page.see(f" {name}", ".drawer h2")
        page.click("Close", ".drawer")
        ask(sim, action="stop")
        until(lambda: not page.pixels(MAP, "--air"), "an idle map")
    pin = page.find("five", selector=".pin bdi")
    drag = ActionChains(page.browser, duration=20).click_and_hold(pin).move_by_offset(5, 5)
    drag.move_by_offset(20, 20).release().perform()
    until(lambda: sim.get("/handsets/five")["lat"], "the handset's own position")
    assert sim.get("/handsets/five")["radio"] == "nr"


def test_a_national_nr_network_is_small_on_the_websocket(mmesim, dashboard):
    sim = mmesim({"network": {"generate": {"tas": 100, "gnbs_per_ta": 1000}}, "mmes": [IWF]})
    page = dashboard(sim)
    page.see("300,000 NR", ".legend")
    ask(sim)
    page.see("300,000 on air", ".legend")
    page.click_on_colour(".cell-grid canvas", "--air")
    page.see("3,000 of 300,000", CELLS)
    assert page.run("return websocketOctets") < 50000
