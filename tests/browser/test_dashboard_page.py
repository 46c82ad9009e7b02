"""The page as a whole: hostile text, restarts, several browsers, sign-in, themes, sizes and a national network."""
import resource
import subprocess
import urllib.parse

import pytest
from selenium.webdriver import Keys

from dashboard_page import ask, download, labelled, until
from program import PROGRAM

pytestmark = pytest.mark.browser

MARKUP = "<img src=x onerror=alert(1)><b id=planted>&amp;"
VIEWS = ("Overview", "Messages", "Rules", "Handsets", "Test cases", "Suites")


def test_markup_is_shown_as_text_everywhere(mmesim, dashboard):
    sim = mmesim({
        "network": {"enbs": [{"id": 1, "tac": 1, "cells": [{"id": 1, "name": MARKUP, "lat": 46, "lon": 14}]}]},
        "mmes": [{"name": "mme-a", "listen": "127.0.0.1:0"}],
        "rules": [{"name": MARKUP, "then": {"answer": "accept"}}]})
    sim.post("/handsets", {"name": MARKUP, "cell": 257})
    ask(sim, text=MARKUP)
    page = dashboard(sim)

    def see_as_text(*places):
        for place in places:
            page.see(MARKUP, place)
        assert page.run("return document.querySelectorAll('#planted, [onerror]').length") == 0

    see_as_text(labelled("On air"), labelled("mme-a"), ".outcome")
    page.open_cell(257)
    see_as_text(".drawer .facts", ".drawer .warning")
    page.click("Messages", "nav")
    page.click("Write-Replace Request", ".rows")
    see_as_text(".drawer .facts", ".drawer .warning")
    page.click("Rules", "nav")
    see_as_text("tbody")
    page.click("Handsets", "nav")
    see_as_text(".phone h3", ".screen", ".pin")

    policy = download(sim.url)[0]["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_right_to_left_text_runs_right_to_left(mmesim, dashboard):
    sim = mmesim()
    sim.post("/handsets", {"name": "phone", "cell": 257})
    ask(sim, text="Flood")
    page = dashboard(sim)
    page.send_alert("تحذير من فيضان!")
    for view in ("Overview", "Handsets"):
        page.click(view, "nav")
        page.see_exactly(["تحذير من فيضان!", "Flood"], ".warning-text")
        assert page.run("return [...document.querySelectorAll('.warning-text')]"
                        ".map((e) => getComputedStyle(e).direction)") == ["rtl", "ltr"]


def test_a_restart_shows_a_banner_and_then_the_new_state(mmesim, dashboard):
    sim = mmesim({"rules": [{"name": "old-rule", "then": {"delay": "1ms"}}]})
    ask(sim, text="Before")
    page = dashboard(sim)
    page.expect_error("ERR_CONNECTION_|ERR_EMPTY_RESPONSE|WebSocket connection")
    page.see("Before", labelled("On air"))
    assert page.text(".banners") == ""
    sim.stop()
    page.see("Disconnected. This is the simulator as it was at", ".banners")

    profile = {"network": {"enbs": [{"id": 1, "tac": 1, "cells": [1, 2]}]},
               "mmes": [{"name": "another", "listen": "127.0.0.1:0"}]}
    sim = mmesim(profile, "--http", urllib.parse.urlsplit(sim.url).netloc)
    page.see_cells(idle=2)
    assert page.text(".banners") == ""
    page.see("No messages yet")
    page.see_no("old-rule")
    ask(sim, text="After")
    page.see_exactly(["After"], ".warning-text")
    assert page.texts(".mme h3") == ["another"]


def test_a_journal_that_cannot_store_shows_a_banner(mmesim, dashboard, tmp_path):
    sim = mmesim(None, "--db", tmp_path / "journal.db")
    page = dashboard(sim)
    limits = resource.prlimit(sim.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(sim.process.pid, resource.RLIMIT_FSIZE, (1024, limits[1]))
    page.send_alert("Not stored")
    page.see("The journal is not storing messages.", ".banners")
    page.see(sim.get("/health")["journal"]["error"], ".banners")
    resource.prlimit(sim.process.pid, resource.RLIMIT_FSIZE, limits)


def test_the_page_answers_during_a_flood_of_requests(mmesim, dashboard):
    sim = mmesim()
    page = dashboard(sim, "messages")
    load = subprocess.Popen([PROGRAM, "cbc", "load", "--duration", "10m", "--in-flight", "64",
                             *sim.cbc_flags("mme-a")], stdout=subprocess.DEVNULL)
    try:
        until(lambda: sim.mme("mme-a")["received"] > 3000, "the flood")
        page.click("Overview", "nav")
        page.click("Silence", labelled("mme-c"))
        page.see_exactly(["Accept", "Accept", "Silence"], '.behaviours [aria-pressed="true"]')
        page.click("Messages", "nav")
        page.click("Pause")
        assert 100 < len(page.texts(".pdu")) <= 200
    finally:
        load.terminate()
        load.wait()


def test_two_browsers_see_each_others_doing(mmesim, dashboard):
    sim = mmesim()
    one, other = dashboard(sim), dashboard(sim)
    one.send_alert("Seen by both")
    other.click("Silence", labelled("mme-b"))
    for page in (one, other):
        page.see("Seen by both", labelled("On air"))
        page.see_cells(idle=6, on_air=24)
        page.see_exactly(["Accept", "Silence", "Accept"], '.behaviours [aria-pressed="true"]')


def test_signing_in_and_out(mmesim, dashboard):
    token = "a-token-for-the-dashboard"
    sim = mmesim(token=token)
    page = dashboard(sim, wait=False)
    page.expect_error("session .* 401")
    page.fill("token", "a guess")
    page.press(Keys.ENTER)
    page.see("the token is wrong", ".sign-in")
    assert "mme-a" not in page.text()
    page.fill("token", token)
    page.press(Keys.ENTER)
    page.send_alert("Signed in")
    page.see("Signed in", labelled("On air"))
    page.browser.refresh()
    page.see("Signed in", labelled("On air"))
    page.click("Sign out")
    page.see("needs its token")


def test_the_theme_follows_the_system_until_it_is_chosen(mmesim, dashboard):
    page = dashboard(mmesim())

    def is_dark():
        return page.run("return Number(getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]) < 128")

    assert not is_dark()
    page.prefer("dark")
    until(is_dark, "the dark theme")
    until(lambda: page.pixels(".cell-grid canvas", "--surface"), "the grid in the dark theme's colours")
    page.click("Dark theme")
    page.browser.refresh()
    page.see("Live", ".top")
    assert not is_dark()


def test_every_view_fits_a_phone_a_laptop_and_a_wall(mmesim, dashboard):
    sim = mmesim({"rules": [{"name": "a-rule-with-a-long-name-" * 2, "then": {"delay": "1ms"}}]})
    sim.post("/handsets", {"name": "phone", "cell": 257})
    ask(sim, text="A long text with no end. " * 50, indication=True)
    page = dashboard(sim)
    sizes = []
    for width, height in ((1280, 640), (2560, 1440)):
        page.resize(width, height)
        for view in VIEWS:
            page.click(view, "nav")
            page.see(view, "nav [aria-current]")
            assert page.run("""return [...document.querySelectorAll('html, main, .top, .panel, .scroll')]
                .filter((e) => e.scrollWidth > e.clientWidth + 1 ||
                    (!e.matches('.scroll') && e.scrollHeight > e.clientHeight + 1)).map((e) => e.className)""") == []
        sizes.append(page.run("return parseFloat(getComputedStyle(document.body).fontSize)"))
    assert sizes[1] > 1.5 * sizes[0]
    page.resize(390, 800)
    for view in VIEWS:
        page.click(view, "nav")
        page.see(view, "nav [aria-current]")
        assert page.run("return [...document.querySelectorAll('html, main, .top, .panel')]"
                        ".filter((e) => e.scrollWidth > e.clientWidth + 1).map((e) => e.className)") == []


def test_a_nationwide_alert_is_small_and_the_page_keeps_answering(mmesim, dashboard):
    sim = mmesim({"network": {"generate": {"tas": 100, "enbs_per_ta": 1000, "cells_per_enb": 3}},
                  "mmes": [{"name": "mme-a", "listen": "127.0.0.1:0"}]})
    page = dashboard(sim)
    page.see_cells(idle=300000)
    before = page.run("return websocketOctets")
    page.send_alert("Nationwide")
    page.see_cells(idle=0, on_air=300000)
    until(lambda: sum(map(int, page.run(
        "return import('./js/live.js').then(({live}) => live.entries.filter((e) => e.kind === 'out')"
        ".map((e) => e.cells ?? 0))"))) == 300000, "every indication")
    octets = page.run("return websocketOctets")
    print(f"websocket: {before} octets for the snapshot, {octets - before} for the alert")
    assert 0 < before < octets < 200000

    page.click_on_colour(".cell-grid canvas", "--air")
    page.see("3,000 of 300,000", labelled("Cells"))
    page.click_on_colour(".cell-grid canvas", "--air")
    page.see("Nationwide", ".drawer")
    page.click("Fail eNB")
    page.click("Close", ".drawer")
    page.click("Show all")
    page.see_cells(idle=0, on_air=299997, failed=3)
    page.click("Map")
    for colour in ("--air", "--bad"):
        until(lambda: page.pixels(".cell-map canvas", colour), f"{colour} on the map")
