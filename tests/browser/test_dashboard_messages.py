"""The sequence chart, and one message's details."""
import re

import pytest

from codecs_under_test import encode
from dashboard_page import ask, download, until
from journals import load
from peer import stop, write
from program import TOP

pytestmark = pytest.mark.browser

WRITE_REQUEST = "write-replace-warning-request"


def test_the_chart_shows_delays_silences_errors_and_their_rules(mmesim, cbc, dashboard):
    sim = mmesim({"rules": [
        {"name": "slow", "when": {"message_identifier": 4371}, "then": {"delay": "1s"}},
        {"name": "mute", "when": {"message_identifier": 4372}, "then": {"answer": "silence"}},
        {"name": "full", "when": {"message_identifier": 4373}, "then": {"answer": "error", "cause": 7}}]})
    page = dashboard(sim, "messages")
    page.see("No messages yet")
    peer = cbc(sim, "mme-b")
    for identifier in (4372, 4373, 4371):
        peer.send(write(cells=[257, 258], identifier=identifier))
    until(lambda: len(page.texts(".pdu")) == 5, "five messages")

    silent, refused, refusal, held, late = page.texts(".pdu")
    assert "Write-Replace Request 4372/0x4010 · 2 cells silence: no answer rule mute" in silent
    assert "rule full" in refused and "cause 7 (mme-capacity-exceeded)" in refusal
    assert "accept after 1s rule slow" in held
    assert "Write-Replace Response 4371/0x4010 after" in late
    assert page.texts(".lane") == ["127.0.0.1", "mme-a", "mme-b", "mme-c"]

    # Each arrow runs from the CBC's lane to mme-b's, where the cross and the bar of the delay stand too.
    def middles(selector):
        return page.run("return [...document.querySelectorAll(arguments[0])].map((e) => e.getBoundingClientRect())"
                        ".map(({left, right}) => [left, (left + right) / 2, right])", selector)
    cbc_lane, _, mme_lane, _ = (middle for _, middle, _ in middles(".lane"))
    assert [x for left, _, right in middles(".arrow") for x in (left, right)] == pytest.approx(
        [cbc_lane, mme_lane] * 5, abs=1)
    assert [middle for _, middle, _ in middles(".silence, .holding")] == pytest.approx([mme_lane] * 3, abs=1)

    page.choose("Rule", "mute")
    page.see_exactly([silent], ".pdu")


def test_a_message_opens_to_its_findings_text_tree_and_hex(mmesim, cbc, dashboard):
    sim = mmesim()
    page = dashboard(sim, "messages")
    peer = cbc(sim, "mme-a")
    sent = ask(sim, text="Leave the harbour", cells=["257..259", "9000..9199"])
    message = sim.get(f"/messages/{sent['id']}")
    finding, = message["findings"]
    page.see("1 finding", ".pdu")
    page.click("Write-Replace Request", ".rows")
    for fact in (finding["code"], finding["text"], finding["clause"], "Leave the harbour", "Test CBC",
                 "message-identifier 4370 (0x1112) reject", "cells 203 items"):
        page.see(fact, ".drawer")
    page.click("203 items", ".tree")
    page.click("Show more (103 left)", ".tree")
    page.see("001-01-9150", ".tree")
    page.click("Show more", ".hex")
    assert page.text(".hex").replace(" ", "") == message["hex"]

    page.click("Close", ".drawer")
    peer.send("000000ff")
    page.click("Error Indication", ".rows")
    page.see("cause 13 (transfer-syntax-error)", ".tree")
    page.click("#", ".drawer .facts")
    page.see("The PDU cannot be decoded.", ".drawer")
    page.see("undecodable", ".finding")


def test_filter_pause_and_download(mmesim, cbc, dashboard):
    sim = mmesim()
    page = dashboard(sim, "messages")
    first, second = cbc(sim, "mme-a"), cbc(sim, "mme-c")

    def see_rows(count):
        until(lambda: len(page.texts(".pdu")) == count, lambda: f"{count} rows, not {page.texts('.pdu')}")

    first.send(write(cells=[257]))
    second.send(write(cells=[2305], identifier=4371))
    see_rows(4)
    page.click("Pause")
    first.send(stop(cells=[257]))
    page.see("Paused, 2 new messages")
    see_rows(4)
    page.click("Resume")
    see_rows(6)

    page.fill("Identifier", "4371")
    see_rows(2)
    page.fill("Identifier", "")
    page.choose("MME", "mme-a")
    see_rows(4)
    page.choose("Type", "Stop Request")
    see_rows(1)

    _, capture = download(page.find("Download capture").get_attribute("href"))
    assert capture.startswith(b"\n\r\r\n")
    assert [m["type"] for m in sim.items("/messages")
            if bytes.fromhex(sim.get(f"/messages/{m['id']}")["hex"]) in capture] == ["stop-warning-request"]


def test_earlier_messages_come_from_the_journal(mmesim, cbc, dashboard):
    sim = mmesim()
    peer = cbc(sim, "mme-a")
    for serial in range(150):
        peer.send(stop(cells=[257], serial=serial))
        peer.receive()
    page = dashboard(sim, "messages")
    page.see("4370/0x0095", ".rows")
    assert "4370/0x0000" not in page.text(".rows")
    page.scroll(".sequence", 1000)
    row = page.find("4370/0x0040", ".rows")
    place = page.box(row)["top"]
    page.click("Earlier")
    page.see("Stop Request 4370/0x0000", ".rows")
    assert len(page.texts(".pdu")) == 300 and page.box(row)["top"] == pytest.approx(place, abs=1)


def test_a_filter_misses_nothing_of_a_burst_and_a_restart_loses_nothing(mmesim, dashboard, tmp_path):
    sim = mmesim(None, "--db", tmp_path / "lab.db")
    page = dashboard(sim, "messages")
    page.choose("Type", "Write-Replace Request")
    load(sim, 300)
    written = [f"/0x{each['serial_number']:04x} " for each in sim.items("/messages", type=WRITE_REQUEST)]
    until(lambda: len(page.texts(".pdu")) == min(len(written), 200), "a row for each")
    assert all(serial in row for serial, row in zip(reversed(written), reversed(page.texts(".pdu"))))

    sim.post("/events", {"event": "cell-failure", "cells": [259]})
    load(sim, 150)
    page.browser.get("about:blank")
    sim.stop()
    page.open(mmesim(None, "--db", tmp_path / "lab.db").url, "messages", True)
    page.see("Write-Replace Request", ".rows")
    page.click("Earlier")
    page.see("cell 001-01-259 fails", ".happening")
    assert all(re.search(r"· [\d,]+ cells?", row) for row in page.texts(".pdu") if "Request" in row)


def test_the_identifier_filter_takes_what_the_page_prints(mmesim, cbc, dashboard):
    sim = mmesim()
    peer = cbc(sim, "mme-a")
    for identifier, serial in (4370, 1), (4371, 1), (4371, 2):
        peer.ask(write(identifier=identifier, serial=serial))
    page = dashboard(sim, "messages")
    for text, rows in ("0x1113", 4), ("04370", 2), ("70000", 0), ("4371/0x0002", 2), ("", 6):
        page.fill("Identifier", text)
        until(lambda: len(page.texts(".pdu")) == rows, f"{rows} rows for {text}")
        assert ("from 0 to 65535" in page.text(".rows")) == (not rows)


def test_an_etws_type_and_coordinates_are_in_words_and_each_message_opens_at_its_top(mmesim, dashboard):
    sim = mmesim()
    ask(sim, mme="mme-a", etws="earthquake", circles=["46.05,14.51,1000"], text="Quake " * 150)
    page = dashboard(sim, "messages")
    page.click("Write-Replace Request", ".rows")
    for text in "type earthquake, user alert, popup", "circle 1 46.0", "1,000 m":
        page.see(text, ".tree")
    assert page.scroll(".drawer .scroll", 300) == 300
    page.run("document.querySelector('.pdu').click()")
    until(lambda: page.scroll(".drawer .scroll") == 0, "the top")


def test_a_long_note_keeps_off_the_time(mmesim, dashboard):
    sim = mmesim({"mmes": [{"name": f"mme-{name}", "listen": "127.0.0.1:0"} for name in "abcdef"]})
    sim.post("/rules", {"name": "long " * 40, "then": {"copies": 2}})
    page = dashboard(sim, "messages")
    page.see("long long", ".remark")
    assert page.box(".remark")["left"] >= page.box(".happening time")["right"]


def test_a_pasted_dump_is_decoded_and_what_cannot_be_read_is_told(mmesim, dashboard):
    page = dashboard(mmesim(), "messages")
    page.click("Decode")
    marked_up, = encode([write(text="<b>Flood</b>", concurrent=False)])
    page.fill("dump", f"rx {marked_up}\n" + (TOP / "tests/data/dumps/stop/offset-dump.txt").read_text() + "\n0g")
    page.click("Decode", ".drawer")
    page.see_exactly(["Write-Replace Request, line 1", "Stop Request, line 2"], ".decoded > summary")
    for text in "<b>Flood</b>", "concurrent-missing", "serial-number 16400 (0x4010)", "line 5, column 2: not a hex":
        page.see(text, ".drawer")
    page.fill("dump", "just words")
    page.click("Decode", ".drawer")
    page.see("Found no SBc-AP PDU.", ".drawer")
    assert page.texts(".decoded") == []
