"""The text of users and peers stays text, on a terminal and in a spreadsheet."""
import csv
import io
import json
import re
import urllib.request

from codecs_under_test import encode
from peer import write
from program import run

CONTROLS = "a\x1b[2J\x7f\x9b\u202e\u2066\u2028b"
ESCAPED = r"a\u001b[2J\u007f\u009b\u202e\u2066\u2028b"
# Arabic and Hebrew with marks of direction, Persian with a non-joiner, and emoji with a joiner.
LEGAL = "\u062e\u0637\u0631\u061c \u05d0\u05e9\u200f\u200e \u0645\u06cc\u200c\u0631 \u2764\ufe0f\u200d\U0001f525"
RAW = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]|\r(?!\n)")


def warning(text):
    octets = text.encode("utf-16-be")
    return write(cells=[257], scheme=0x48, content=(b"\1" + (octets + b"\0\r" * 41)[:82] + bytes([len(octets)])).hex())


def test_decode_escapes_controls_and_keeps_the_values():
    for flags in [], ["--pretty"]:
        shown = run("decode", *flags, *encode([warning(CONTROLS + LEGAL)])).stdout
        assert not RAW.search(shown) and LEGAL in shown
        assert json.loads(shown)["warning"]["text"] == CONTROLS + LEGAL


def test_exports_replies_and_the_log_have_no_raw_control(mmesim, cbc, tmp_path):
    sim = mmesim({"rules": [{"name": CONTROLS, "then": {"answer": "accept"}}]}, "--db", tmp_path / "lab.db")
    peer = cbc(sim, "mme-a")
    texts = {CONTROLS: ESCAPED, LEGAL: LEGAL, "a\r\nb\nc\td": "a\r\nb\nc\td", "a\rb": r"a\rb", "\x1b=1": r"\u001b=1"}
    for text in texts:
        peer.ask(warning(text))
    rows = list(csv.DictReader(io.StringIO(sim.get("/export.csv", direction="in").decode(), newline="")))
    assert [(row["rule"], row["text"]) for row in rows] == [(ESCAPED, shown) for shown in texts.values()]
    assert [item["warning"]["text"] for item in sim.get("/export.json", direction="in")["messages"]] == list(texts)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for route in "api/v1/export.csv", "api/v1/export.json", "api/v1/rules", "api/v1/messages", "metrics":
        with opener.open(f"{sim.url}/{route}") as reply:
            body = reply.read().decode()
        assert not RAW.search(body) and r"\u202e" in body, route
    sim.wait_for_log(ESCAPED)
    assert not RAW.search(sim.log)
    assert run("export", tmp_path / "lab.db", "--csv", CONTROLS, cwd=tmp_path).stderr.startswith(ESCAPED + ": ")


def test_cases_and_their_runs_are_printed_with_no_raw_control(tmp_path):
    path = tmp_path / "cases.yaml"
    path.write_text(json.dumps({"version": 1, "cases": [
        {"id": "LAB-1", "title": CONTROLS, "point": CONTROLS, "use": "case", "steps": [{"use": "write"}]}]}))
    assert ESCAPED in run("cases", "--cases", path).stdout
    shown = run("cases", "--cases", path, "--json", "LAB-1").stdout
    assert not RAW.search(shown) and json.loads(shown)["title"] == CONTROLS
    done = run("test", "LAB-1", "--cases", path, "--timeout", "10ms", "--json", tmp_path / "run.json", "--listen",
               "127.0.0.1:0", "--http", "127.0.0.1:0", "--udp-port", "0", "--transport", "udp", status=3)
    written = (tmp_path / "run.json").read_text()
    assert ESCAPED in done.stdout and json.loads(written)["title"] == CONTROLS
    assert not RAW.search(done.stdout + done.stderr + written)
