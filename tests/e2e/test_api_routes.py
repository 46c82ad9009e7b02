"""What each route of the API answers, and what it changes."""
import re
from urllib.parse import quote
from xml.etree import ElementTree

import pytest

from peer import write
from pytest_mmesim import wait_until
from doc_examples import page_text
from web_client import API, Connection, alert, ask, metrics, rule

PROFILE = {
    "network": {"enbs": [
        {"id": 2, "tac": 2, "cells": [{"id": 1, "name": "Harbour north", "lat": 46.05, "lon": 14.5, "eais": [7]}]},
        {"id": 1, "tac": 1, "cells": [1, 2, 3]},
    ]},
    "mmes": [{"name": "mme-a", "listen": "127.0.0.1:29168"}],
}


@pytest.fixture
def sim(mmesim):
    return mmesim(PROFILE)


def cells(sim, **query):
    return [int(cell["ecgi"].split("-")[2]) for cell in sim.items("/cells", **query)]


def pages(sim, path, **query):
    page = sim.get(path, **query)
    return [page["items"]] + (pages(sim, path, **{**query, "after": page["next"]}) if page["next"] else [])


def test_mmes_show_their_pool_state_and_associations(mmesim, cbc):
    sim = mmesim()
    peer = cbc(sim, "mme-b")
    peer.send(write(cells=[257]))
    peer.receive()
    sim.post("/events", {"event": "mme-down", "mme": "mme-c"})
    assert [(mme["name"], mme["pool"], mme["state"], len(mme["associations"]), mme["received"], mme["sent"])
            for mme in sim.items("/mmes")] == [
        ("mme-a", "mme-a", "up", 0, 0, 0), ("mme-b", "mme-a", "up", 1, 1, 1), ("mme-c", None, "down", 0, 0, 0)]
    mme = sim.get("/mmes/mme-b")
    assert mme["listen"] == [mme["associations"][0]["local"]]
    assert mme["associations"][0]["peer"] == sim.items("/messages")[0]["peer"]
    assert ask(sim, "GET", f"{API}/mmes/mme-d").refuses(404, "mme-d")


def test_cells_are_filtered_and_paged_lowest_first(sim):
    alert(sim, cells=[258, 513], period=60, count=5, serial_number=0x4020)
    alert(sim, cells=[259])
    sim.post("/events", {"event": "cell-failure", "cells": [257]})
    warning = sim.items("/warnings")[0]
    assert (warning["text"], warning["active_cells"]) == ("Flood warning", 2)
    assert cells(sim) == [257, 258, 259, 513]
    assert cells(sim, tac=2) == cells(sim, enb="001-01-2") == cells(sim, name="OUR N") == [513]
    assert cells(sim, enb=1, state="broadcasting") == [258, 259]
    assert cells(sim, warning=warning["id"]) == [258, 513]
    assert cells(sim, state="failed") == [257] and cells(sim, tac=9) == cells(sim, enb="999-99-1") == []
    assert [len(page) for page in pages(sim, "/cells", limit=2)] == [2, 2]
    assert [len(page) for page in pages(sim, "/warnings", limit=1)] == [1, 1]
    assert cells(sim, after=300) == [513]

    cell = sim.get("/cells/001-01-513")
    assert cell == sim.get("/cells/0x201") and (cell["enb"], cell["tac"], cell["eais"]) == (2, 2, [7])
    assert [[each[key] for key in ("serial_number", "sent", "requested", "period")]
            for each in cell["broadcasts"]] == [[0x4020, 1, 5, 60]]
    assert sum(pages(sim, "/positions", limit=3), []) == [[46.05, 14.5], None, None, None] and cell["index"] == 0
    for path, status, words in [("/cells/260", 404, "001-01-260"), ("/cells/x", 404, "MCC-MNC-N"),
                                ("/messages?type=stop", 400, 'mean "stop-warning-request"'),
                                ("/cells?state=on", 400, "idle"), ("/cells?limit=1001", 400, "1 to 1000"),
                                ("/cells?enb=x", 400, "enb: "), ("/warnings?after=x", 400, "after: ")]:
        assert ask(sim, "GET", API + path).refuses(status, words)


def test_a_page_of_large_items_ends_early_and_loses_none(sim):
    for number in range(4):
        sim.post("/rules", {"name": f"r{number}", "then": {"tamper": {"hex": "00" * 700000}}})
    assert [[each["name"] for each in page] for page in pages(sim, "/rules")] == [["r3", "r2"], ["r1", "r0"]]


def test_rules_are_replaced_added_counted_and_deleted(sim):
    odd = "a/b c+d?é%"
    assert len(sim.put("/rules", [{"name": "first", "then": {"answer": "error"}}, {"then": {}}])["items"]) == 2
    assert alert(sim)["rule"] == "first"
    sim.post("/rules", rule(odd))
    assert [each["hits"] for each in sim.items("/rules")] == [0, 1, 0]
    assert ask(sim, "GET", f"{API}/rules/{quote(odd, safe='')}").json["name"] == odd

    before = sim.items("/rules")
    wrong = ask(sim, "PUT", f"{API}/rules", [rule("good"), {"then": {"dealy": "1s"}}])
    assert wrong.refuses(400, 'did you mean "delay"') and wrong.json["field"] == "[1].then.dealy"
    assert ask(sim, "PUT", f"{API}/rules", rule("alone")).refuses(400, "a list of rules")
    assert ask(sim, "DELETE", f"{API}/rules/second").refuses(404, "second")
    assert sim.items("/rules") == before
    assert [each["name"] for each in sim.put("/rules", before)["items"]] == [each["name"] for each in before]
    assert ask(sim, "DELETE", f"{API}/rules/{quote(odd, safe='')}").status == 200
    assert sim.items("/rules")[0]["name"] == "first"


def test_a_reset_starts_a_new_view_and_ids_still_name_their_messages(sim):
    answer = alert(sim)
    sim.post("/reset")
    assert sim.items("/messages") == sim.items("/warnings") == sim.items("/findings") == []
    assert answer in sim.items("/messages", view="all")
    assert sim.get(f"/messages/{answer['request']}")["warning"]["text"] == "Flood warning"
    for wrong in ("999", "0", "x", "9" * 19):
        assert ask(sim, "GET", f"{API}/messages/{wrong}").refuses(404, "no message")


def test_a_read_straight_after_an_answer_has_it(sim, cbc):
    peer = cbc(sim, "mme-a")
    for number in range(50):
        peer.send(write(cells=[257]))
        answer = peer.receive()
        answers = sim.items("/messages", direction="out")
        assert len(answers) == number + 1
    assert sim.get(f"/messages/{answers[-1]['id']}")["hex"] == answer.hex


def test_a_wait_holds_until_something_matches(sim):
    assert sim.get("/messages", wait="50ms") == {"items": [], "next": None}
    with Connection(sim) as message, Connection(sim) as finding:
        message.send("GET", f"{API}/messages?message_identifier=4371&wait=1h")
        finding.send("GET", f"{API}/findings?code=unknown-cell&wait=1h")
        wait_until(lambda: metrics(sim)["http_waits"] == 2)
        alert(sim, message_identifier=4370)
        assert metrics(sim)["http_waits"] == 2
        request = alert(sim, message_identifier=4371, cells=[999])["request"]
        assert message.reply().json["items"][0]["id"] == finding.reply().json["items"][0]["message"] == request


def test_an_export_is_streamed_whole_and_a_stalled_one_holds_nobody_up(sim, cbc):
    peer = cbc(sim, "mme-a", spoilt=True)
    sim.put("/rules", [{"times": 1, "then": {"copies": 10, "tamper": {"hex": "ab" * 200000}}}])
    peer.send(write(cells=[257]))
    for _ in range(10):
        peer.receive()
    with Connection(sim, receive_buffer=4096) as stalled, Connection(sim, receive_buffer=4096) as abandoned:
        for connection in (stalled, abandoned):
            assert connection.send("GET", f"{API}/export.json?direction=out").file.peek(1)
        abandoned.close()
        assert alert(sim)["cause"] == 0
        reply = stalled.reply()
    assert reply.headers["Transfer-Encoding"] == "chunked"
    assert [message["hex"] for message in reply.json["messages"]] == ["ab" * 200000] * 10
    capture = ask(sim, "GET", f"{API}/capture.pcapng?direction=in")
    assert capture.body[:4] == b"\n\r\r\n" and "mmesim.pcapng" in capture.headers["Content-Disposition"]


def test_a_handset_is_placed_moved_and_removed(sim):
    alert(sim, cells=[513])
    placed = ask(sim, "POST", f"{API}/handsets",
                 {"name": "a b", "cell": 257, "languages": ["SL-si"], "lat": 1, "lon": 2})
    assert (placed.status, placed.json) == (201, {"name": "a b", "cell": "001-01-257", "languages": ["sl"],
                                                  "lat": 1, "lon": 2, "alerts": []})
    path = f"{API}/handsets/a%20b"
    assert ask(sim, "PUT", path, placed.json).json == ask(sim, "PUT", path, {"cell": 257}).json == placed.json
    moved = ask(sim, "PUT", path, {"cell": 513}).json
    assert (moved["languages"], moved["lat"], moved["alerts"][0]["text"]) == (["sl"], None, "Flood warning")

    for body, field in [({"cell": 999}, "cell"), ({"lat": 1}, "lon"), ({"lat": 91, "lon": 0}, "lat"),
                        ({"languages": ["en", "eng"]}, "languages[1]"), ({"languages": ["en"] * 17}, "languages"),
                        ({"name": "other"}, "name"), ({"cel": 257}, "cel")]:
        assert ask(sim, "PUT", path, body).json["field"] == field
    for body, status, words in [({"name": "a b", "cell": 257}, 409, "already"), ({"name": "c"}, 400, '"cell"'),
                                ({"cell": 257}, 400, '"name"'), ({"name": "x" * 65, "cell": 257}, 400, "1 to 64")]:
        assert ask(sim, "POST", f"{API}/handsets", body).refuses(status, words)
    assert sim.items("/handsets") == [moved]
    assert ask(sim, "DELETE", path).status == 200
    assert ask(sim, "DELETE", path).refuses(404, "a b")


def test_past_1000_handsets_the_next_is_refused(sim):
    with Connection(sim) as connection:
        replies = [connection.send("PUT", f"{API}/handsets/{number}", {"cell": 257}).reply() for number in range(1001)]
    assert replies[-2].status == 201 and replies[-1].refuses(409, "1000")


def test_a_run_is_started_waited_for_and_reported(sim):
    assert ask(sim, "POST", f"{API}/runs", {"case": "START-99"}).refuses(400, "START-99")
    assert ask(sim, "POST", f"{API}/runs", {"case": "START-13"}).refuses(409, "pool")
    run = sim.post("/runs", {"case": "START-1"})
    assert ask(sim, "POST", f"{API}/runs", {"case": "START-1"}).status == 409
    assert ask(sim, "PUT", f"{API}/rules", []).status == ask(sim, "DELETE", f"{API}/rules/any").status == 409
    assert sim.get(f"/runs/{run['id']}", wait="50ms")["verdict"] is None
    with Connection(sim) as waiting:
        waiting.send("GET", f"{API}/runs/{run['id']}?wait=1h")
        wait_until(lambda: metrics(sim)["http_waits"] == 1)
        finished = sim.post(f"/runs/{run['id']}/finish")
        assert waiting.reply().json == finished and finished["verdict"] == "inconclusive"

    timed = sim.post("/runs", {"case": "STOP-6", "timeout": "100ms"})
    assert sim.get(f"/runs/{timed['id']}", wait="30s")["verdict"] == "inconclusive"
    assert [[each["case"] for each in page] for page in pages(sim, "/runs", limit=1)] == [["START-1"], ["STOP-6"]]
    for path, cases in (("/report.html", {"START-1", "STOP-6"}), ("/report.html?runs=2", {"STOP-6"}),
                        ("/runs/1/report.html", {"START-1"})):
        report = ask(sim, "GET", API + path)
        assert set(re.findall(r"<h2>([A-Z]+-\d+): ", report.body.decode())) == cases
        assert "script-src" not in report.headers["Content-Security-Policy"]
    assert len(ElementTree.fromstring(ask(sim, "GET", f"{API}/junit.xml").body).findall("testsuite")) == 2
    for method, path in (("GET", "/runs/3?wait=1h"), ("POST", "/runs/3/finish"), ("GET", "/report.html?runs=1,3")):
        assert ask(sim, method, API + path).refuses(404, "no run 3")
    assert ask(sim, "GET", f"{API}/report.html?runs=1,,2").refuses(400, "runs: ")


def test_a_run_that_the_judge_has_forgotten_comes_from_the_journal(sim):
    with Connection(sim) as connection:
        for number in range(1, 502):
            assert connection.send("POST", f"{API}/runs", {"case": "START-1"}).reply().status == 201
            assert connection.send("POST", f"{API}/runs/{number}/finish").reply().status == 200
    assert [run["id"] for run in sim.items("/runs")] == list(range(2, 502))
    assert sim.get("/runs/1")["verdict"] == "inconclusive"
    assert b"START-1" in ask(sim, "GET", f"{API}/runs/1/report.html").body


def test_metrics_count_what_happened_and_are_all_documented(sim):
    sim.post("/rules", rule('say "no" \\'))
    alert(sim, cells=[257, 999])
    sim.post("/events", {"event": "cell-failure", "cells": [513], "notify": False})
    ask(sim, "GET", "/nothing")
    assert metrics(sim).items() >= {
        'messages_total{mme="mme-a",direction="in",type="write-replace-warning-request"}': 1,
        'messages_total{mme="mme-a",direction="out",type="write-replace-warning-request"}': 0,
        'cells{state="idle"}': 2, 'cells{state="broadcasting"}': 1, 'cells{state="failed"}': 1, "warnings": 1,
        r'rule_hits_total{rule="say \"no\" \\"}': 1, 'findings_total{code="unknown-cell"}': 1,
        'mme_up{mme="mme-a"}': 1, 'http_replies_total{status="4xx"}': 1, "journal_lost_total": 0,
    }.items()
    text = ask(sim, "GET", "/metrics").body.decode()
    page = page_text("api.md").split("## Metrics")[1].split("\n## ")[0]
    documented = {name for row in re.findall(r"^\| `.*?\|", page, re.M) for name in re.findall(r"`(\w+)", row)}
    assert set(re.findall(r"^# TYPE mmesim_(\w+)", text, re.M)) == documented
