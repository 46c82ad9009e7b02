"""The first screen: MMEs, warnings and cells, and the controls beside them."""
import random

import pytest
from selenium.webdriver import Keys

from dashboard_page import ask, labelled, until
from peer import write

pytestmark = pytest.mark.browser

GRID, MAP = ".cell-grid canvas", ".cell-map canvas"
MME_A, CELLS, ON_AIR = labelled("mme-a"), labelled("Cells"), labelled("On air")


def test_a_newcomer_sends_an_alert_and_stops_it(mmesim, dashboard):
    sim = mmesim()
    page = dashboard(sim)
    page.see("Nothing is on air", ON_AIR)
    page.see(f"Point your CBC at {sim.address('mme-a')}")
    page.see_cells(idle=30)
    assert page.pixels(GRID, "--air") == 0

    page.send_alert("Flood warning", cells="257, 258")
    page.see_cells(idle=28, on_air=2)
    assert page.pixels(GRID, "--air") > 0
    warning, = sim.items("/warnings")
    for fact in (warning["name"], "en Flood warning", f"4370/0x{warning['serial_number']:04x}",
                 f"code {warning['serial']['message_code']}, update 0", "2 cells sent", "every 10 s"):
        page.see(fact, ON_AIR)
    page.see("Test CBC", ".heads")
    assert all(message["ours"] and message["transport"] for message in sim.items("/messages"))

    sim.post("/events", {"event": "advance-clock", "by": "1000s"})
    page.see("sent 10", ON_AIR)

    page.click("Stop…", ON_AIR)
    page.submit("Send")
    page.see_cells(idle=30)
    page.see("Nothing is on air", ON_AIR)
    assert page.pixels(GRID, "--air") == 0

    page.expect_error("test-alert .* 400")
    page.click("send a test alert", ON_AIR)
    page.fill("area", "north", "dialog")
    page.click("Send", "dialog")
    page.see("north", "dialog .refusal")


def test_an_mme_shows_its_pool_and_cbcs_and_goes_down(mmesim, cbc, dashboard):
    sim = mmesim()
    page = dashboard(sim)
    page.see("pool with mme-b Serves TACs 1–4 No CBC connected", MME_A)
    page.see("stands alone", labelled("mme-c"))
    peer = cbc(sim, "mme-a")
    peer.send(write(cells=[257]))
    page.see("1 in · 1 out", MME_A)
    page.see(sim.get("/mmes/mme-a")["associations"][0]["peer"], MME_A)

    page.click("Take down", MME_A)
    page.see("Refusing every CBC", MME_A)
    page.see("2 of 3 up")
    assert sim.get("/mmes/mme-a")["state"] == "down"
    page.click("Bring up", MME_A)
    page.see("3 of 3 up")


def test_each_behaviour_changes_what_the_mme_does(mmesim, dashboard):
    sim = mmesim()
    page = dashboard(sim)

    def behave(label):
        page.click(label, MME_A)
        page.see_exactly([label], f'{MME_A} [aria-pressed="true"]')

    def set_to(value):
        page.choose("", value, MME_A)
        until(lambda: value in str(sim.items("/rules")), f"a rule with {value}")

    behave("Error")
    set_to("unspecified-error")
    assert ask(sim, mme="mme-a")["outcome"] == "error 12 (unspecified-error)"
    assert ask(sim, mme="mme-c")["outcome"] == "accept"
    behave("Silence")
    assert ask(sim, mme="mme-a")["outcome"] == "silence"
    behave("Delay")
    set_to("30s")
    assert ask(sim, mme="mme-a")["outcome"] == "accept after 30s"
    page.see_cells(idle=0, on_air=30)
    behave("Partial cancel")
    set_to("25")
    ask(sim, mme="mme-a", action="stop")
    page.see_cells(idle=18, on_air=12)
    behave("Accept")
    assert sim.items("/rules") == []

    # Accept must not show while another rule may decide, and must win over that rule once chosen.
    sim.post("/rules", {"name": "mute", "then": {"answer": "silence"}})
    page.see("Scripted by mute", MME_A)
    assert page.texts(f'{MME_A} [aria-pressed="true"]') == []
    behave("Accept")
    assert ask(sim, mme="mme-a")["outcome"] == "accept"

    sim.put("/rules", [{"name": "once", "times": 1, "then": {"answer": "silence"}}])
    page.see("Scripted by once", MME_A)
    ask(sim, mme="mme-a")
    page.see_exactly(["Accept"], f'{MME_A} [aria-pressed="true"]')
    page.click("Rules", "nav")
    page.see("once used up", "tbody")


def test_a_cell_opens_fails_and_restarts_and_reset_undoes_it_all(mmesim, dashboard):
    sim = mmesim()
    page = dashboard(sim)
    ask(sim, text="First", cells=[258, 513], count=5, period=36000)
    ask(sim, text="Second", cells=[513])
    page.see_cells(idle=28, on_air=1, several=1)

    page.click_on_colour(GRID, "--air")
    for fact in ("Cell 001-01-258", "Old town east", "broadcasting", "First",
                 "sent 1 of 5, every 36000 s, next in 10 h"):
        page.see(fact, ".drawer")
    page.click("Fail cell")
    page.see("failed", ".drawer .facts")
    page.see_cells(idle=28, several=1, failed=1)
    assert page.pixels(GRID, "--bad") > 0
    page.click("Restart cell")
    page.see_cells(idle=29, several=1)
    page.click("Fail eNB")
    page.see_cells(idle=26, several=1, failed=3)
    assert [cell["enb"] for cell in sim.items("/cells", state="failed")] == [1, 1, 1]
    page.click("Restart eNB")
    page.see_cells(idle=29, several=1)

    page.click("Reset…")
    page.submit("Reset")
    page.see_cells(idle=30)
    page.see_exactly([], ".pdu")


def test_search_filter_and_keyboard(mmesim, dashboard):
    sim = mmesim()
    page = dashboard(sim)
    ask(sim, cells=[257, 769])
    for search, found in (("tac 2", 6), ("eNB 3", 3), ("0x301", 1), ("north", 10),
                          ("001-01-257", 1), ("002-02-257", 0)):
        page.fill("Search the cells", search)
        page.see(f"Cells {found} of 30", CELLS)
    page.see("No cell matches", CELLS)
    page.click("Show all")
    page.see("Cells 30 cells", CELLS)
    page.click("on air", ".legend")
    page.see("2 of 30", CELLS)
    ask(sim, cells=[770])
    page.see("3 of 30", CELLS)

    page.fill("Search the cells", "")
    page.find("Map").send_keys(Keys.TAB)
    page.press(Keys.ARROW_RIGHT, Keys.ARROW_RIGHT)
    page.see("001-01-769, eNB 3, TAC 2: on air", ".pointed")
    page.press(Keys.ENTER)
    page.see("University north", ".drawer")
    page.press(Keys.ESCAPE)
    page.see_exactly([], ".drawer")
    assert page.browser.switch_to.active_element.get_attribute("class") == "cell-grid"


def test_a_name_is_found_whatever_it_looks_like(mmesim, dashboard):
    names = ["100234", "Cell 5", "Cell 50", "Šiška", "ΟΔΟΣ"]
    page = dashboard(mmesim({"network": {"enbs": [{"id": 1, "tac": 1, "cells": [
        {"id": number, "name": name} for number, name in enumerate(names)]}]},
        "mmes": [{"name": "mme-a", "listen": "127.0.0.1:0"}]}))
    for typed, name in ("100234", "100234"), ("Cell 5", "Cell 5"), ("šiška", "Šiška"), ("οδος", "ΟΔΟΣ"):
        page.find("Search the cells", selector="input").send_keys(Keys.CONTROL, "a", Keys.NULL, typed, Keys.ENTER)
        page.see(f"Name {name} Identity", ".drawer")
        page.click("Close", ".drawer")


def test_cells_with_no_names_are_not_offered_by_name(mmesim, dashboard):
    page = dashboard(mmesim({"network": {"generate": {}}, "mmes": [{"name": "mme-a", "listen": "127.0.0.1:0"}]}))
    page.fill("Search the cells", "north")
    page.see("These cells have no names", CELLS)
    assert "name" not in page.find("Search the cells", selector="input").get_attribute("placeholder")


def test_the_map_shows_cells_and_a_warnings_shapes(mmesim, dashboard):
    sim = mmesim()
    page = dashboard(sim)
    page.fill("Search the cells", "tac 1")
    page.see("6 of 30", CELLS)
    page.click("Map")
    until(lambda: page.pixels(MAP, "--surface"), "cells on the map")
    ask(sim, cells=[514], circles=["46.05,14.51,900"], polygons=["46.05,14.49,46.07,14.5,46.06,14.53"])
    until(lambda: len(page.browser.find_elements("css selector", "path.warning-area")) == 2, "two shapes")
    page.click_on_colour(MAP, "--air")
    page.see("Station east", ".drawer")
    ask(sim, action="stop")
    until(lambda: not page.browser.find_elements("css selector", "path.warning-area"), "the shapes to go")
    assert page.pixels(MAP, "--air") == 0

    page.click("Close", ".drawer")
    scale = page.text(".leaflet-control-scale")
    page.click("Zoom out")
    until(lambda: page.text(".leaflet-control-scale") != scale, "another scale")
    page.click("Fit")
    page.see_exactly([scale], ".leaflet-control-scale")


def test_the_page_knows_each_cell_of_an_irregular_network(mmesim, dashboard):
    draw = random.Random(1)
    kinds = {"macro": 256, "short": 1024, "long": 128}
    enbs = [{"id": 40000 * k + n, "kind": kind, "plmn": draw.choice(["001-01", "310-410"]), "tac": draw.randint(1, 3),
             "cells": draw.choice([[0, 1, 2], draw.sample(range(local_ids), 4)])}
            for k, (kind, local_ids) in enumerate(kinds.items()) for n in draw.sample(range(1, 70), 50)]
    enbs += [{"id": 2 ** 28 - n, "kind": "home", "tac": 65535} for n in (1, 3, 2)]
    sim = mmesim({"network": {"enbs": enbs}, "mmes": [{"name": "mme-a", "listen": "127.0.0.1:0"}]})
    page = dashboard(sim)
    ecgis = [cell["ecgi"] for cell in sim.items("/cells")]
    ask(sim, cells=draw.sample(ecgis, 200))
    sim.post("/events", {"event": "cell-failure", "cells": draw.sample(ecgis, 50)})
    page.see("50 failed", ".legend")
    described = page.run("""return Promise.all([import('./js/live.js'), import('./js/cell-detail.js')])
        .then(([{live}, {describeCell}]) => [...live.network.order].map(describeCell))""")
    assert sorted(described) == sorted(
        f"{cell['ecgi']}, eNB {cell['enb']}, TAC {cell['tac']}: {cell['state'].replace('broadcasting', 'on air')}"
        for cell in sim.items("/cells"))


def test_learnt_cells_appear_and_have_no_place_on_the_map(mmesim, dashboard):
    sim = mmesim({"network": {"learn": True}, "mmes": [{"name": "mme-a", "listen": "127.0.0.1:0"}]})
    page = dashboard(sim)
    page.see("No cells yet", CELLS)
    ask(sim, tacs=[9], cells=[70000, 300, "310-410-5"])
    page.see_cells(idle=0, on_air=3)
    page.open_cell(70000)
    page.see("eNB 273 TAC 9", ".drawer")
    page.expect_error("cells/001-01-70000 .* 404")  # the open cell may be read again just as it is forgotten
    sim.post("/reset")
    page.see("No cells yet", CELLS)
    page.see_exactly([], ".drawer")
    ask(sim, tacs=[9], cells=[70000])
    page.click("Map")
    page.see("No cell has coordinates", CELLS)


def test_a_stand_in_is_marked_as_one(mmesim, dashboard):
    sim = mmesim(None, "--learn")
    page = dashboard(sim)
    ask(sim, tacs=[9], cells=[300])
    ask(sim, tacs=[5])
    page.see_cells(idle=0, on_air=2)
    page.click("1 stand-in", CELLS)
    page.see("1 of 2", CELLS)
    page.open_cell(268435455)
    page.see("This is a stand-in. A write named its tracking area", ".drawer")


def test_the_hint_of_the_search_fits_its_box(mmesim, dashboard):
    page = dashboard(mmesim())
    search = page.find("Search the cells", selector="input")
    for width in 1280, 1440, 1920:
        page.resize(width, 900)
        # A value overflows where a hint would, and only a value can be measured.
        assert page.run("""const [box] = arguments;
            box.value = box.placeholder;
            return box.scrollWidth - box.clientWidth""", search) == 0, width


def test_editing_or_raising_a_rule_leaves_the_counts_of_the_others(mmesim, dashboard):
    sim = mmesim({"rules": [{"name": "once", "times": 1, "then": {}}, {"name": "then", "then": {}}]})
    page = dashboard(sim, "rules")
    ask(sim, mme="mme-a"), ask(sim, mme="mme-a")
    page.see_exactly(["1", "1"], ".hits")
    page.click("Edit", "tbody tr:nth-child(2)")
    page.fill("rule", '{"name": "renamed", "then": {"copies": 2}}')
    page.click("Save rule")
    page.see_exactly(["once used up", "renamed"], "tbody th")
    page.click("Up", "tbody tr:nth-child(2)")
    page.see_exactly(["renamed", "once used up"], "tbody th")
    page.see_exactly(["0", "1"], ".hits")


def test_a_rule_for_associations_shows_beside_the_behaviour(mmesim, dashboard):
    page = dashboard(mmesim({"rules": [{"name": "drop", "when": {"request": "associate", "mme": "mme-a"},
                                        "then": {"association": "abort"}}]}))
    page.see("Associations scripted by drop", MME_A)
    page.see_exactly(["Accept"], f'{MME_A} [aria-pressed="true"]')
