"""The first inputs and the dictionary of each fuzz target, made from the vectors, the profiles, the docs and the code.

    fuzz_inputs.py TARGET FOLDER    writes FOLDER/seeds/* and FOLDER/dictionary
"""
import gzip
import json
import re
import sys
from pathlib import Path

import yaml

TOP = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(TOP / "tests/support"))
sys.path.insert(0, str(TOP / "contrib"))

import trace_seeds  # noqa: E402
import workbook_seeds  # noqa: E402
from peer import stop, write  # noqa: E402

GET, POST, PUT, DELETE = "0123"
CIRCLE = "3028" + "c17e51" + "4a4fa0" + "0140"
WRITES = [write(indication=True, cells=[257, 258, 513]), write(indication=True, tacs=[1, 9], tais=[1], count=2),
          write(indication=True, eais=[7], serial=0x4011, concurrent=False, count=9),
          write(indication=True, enb=1, identifier=4352, warning_type="0180", coordinates=CIRCLE)]
STOPS = [stop(indication=True, cells=[257, 258, 513]), stop(indication=True, stop_all=True)]
DIALECT = {"unknown_tais_with_error": True, "new_update_number": "replace", "same_serial": "retime",
           "stop_unknown": "error", "write_empty_list": "ie", "empty_list_scope": "all", "mnc_order": "nas",
           "ie_order": "lenient", "ppid": "strict"}
EVENTS = [{"event": "cell-failure", "enbs": [1], "percent": 50, "via": ["mme-a"]},
          {"event": "cell-restart", "tacs": [1], "after": "1s", "tamper": {"drop": "global-enb-id"}},
          {"event": "mme-down", "mme": "mme-a"}, {"event": "mme-up", "mme": "mme-a"},
          {"event": "association", "mme": "mme-a", "action": "stall", "for": "2s"},
          {"event": "send", "mme": "mme-a", "pdu": STOPS[0]}, {"event": "advance-clock", "by": "2m"}]
RULES = [{"when": {"mme": "mme-a", "request": "write-replace", "message_identifier": "4370-4382", "tac": 1,
                   "cell": [257], "has_ie": "warning-area-list", "peer": "127.0.0.1"}, "skip": 1, "probability": 0.9,
          "then": [{"delay": "1s..2s", "copies": 2, "events": EVENTS[:2]}, {"answer": "silence", "apply": True}]},
         {"name": "a", "times": 2, "then": {"unknown_tais": [1], "fail": {"percent": 50}, "indication": {
             "send": "always", "delay": "1s", "max_cells": "per-enb", "form": "eais", "omit": {"cells": [257]}}}},
         {"then": {"answer": "error-indication", "not_understood": ["serial-number"]}},
         {"then": {"tamper": {"message": "indication", "set": {"serial-number": 1}, "repeat": "message-identifier",
                              "truncate": 20, "ppid": 0}}}]


def step(head, rest=b""):
    rest = rest if isinstance(rest, (bytes, str)) else json.dumps(rest, separators=(",", ":"), default=str)
    return head.encode("latin-1") + (rest if isinstance(rest, bytes) else rest.encode())


def script(*steps):
    return b"\n@".join(steps)


def long(first, width, tail=0):
    """A step of which `width` octets, `tail` before its end, are repeated many times."""
    return b"*" + bytes([width, tail]) + first


def texts(*patterns):
    return [path.read_text() for pattern in patterns for path in sorted(TOP.glob(pattern))]


def examples(language):
    """The docs' code blocks."""
    return [block for page in texts("docs/*.md") for block in re.findall(f"(?s)```{language}\n(.*?)```", page)]


def profiles():
    return [text for text in texts("profiles/*.yaml", "tests/data/cells/*.yaml") + examples("yaml")
            if "generate" not in text] + ["network: {generate: {tas: 2, enbs_per_ta: 2, cells_per_enb: 3}}"]


def written(key):
    """The rules or the events of every profile and example."""
    trees = [yaml.safe_load(text) for text in profiles()]
    return [item for tree in trees if isinstance(tree, dict) and isinstance(tree.get(key), list) for item in tree[key]]


def rules():
    return RULES + written("rules")


def events():
    return EVENTS + [{"after" if key == "at" else key: value for key, value in event.items()}
                     for event in written("timeline")]


def vectors():
    return [json.loads(line) for text in texts("tests/data/vectors/*.jsonl") for line in text.splitlines()]


def case_ids():
    return [found for text in texts("profiles/cases/*.yaml") for found in re.findall(r"- \{?id: ([A-Z][\w-]+)", text)]


def core():
    traffic = [step("j0", pdu) for pdu in WRITES + STOPS]
    for vector in vectors():
        yield script(step("h0"), traffic[0], step("p0", bytes.fromhex(vector["hex"])))
        if "pdu" in vector:
            yield script(step("l0"), step("j1", vector["pdu"]), traffic[-1])
    for rule in rules():
        yield script(step("r0", rule), *traffic[:3], step("t0"), traffic[-2], step("z0"))
    for event in events():
        yield script(traffic[0], step("e0", event), step("b1"), traffic[-2], step("x0"))
    yield script(step("d0", DIALECT), step("h0"), *traffic)
    for case in case_ids():
        start = {"case": case, "expect": {"message_identifier": 4370, "text": "Flood warning"}}
        yield script(step("p1"), step("c0", start), traffic[0], step("t\x10"), step("j1", WRITES[0]), traffic[-2])


def content():
    for vector in vectors():
        ies = {ie[0]: ie[2] for ie in vector.get("pdu", {}).get("ies", [])}
        if "warning-message-content" in ies:
            yield step("r" + chr(ies.get("data-coding-scheme", 0)), bytes.fromhex(ies["warning-message-content"]))
        if "warning-area-coordinates" in ies:
            yield step("a0", bytes.fromhex(ies["warning-area-coordinates"]))
    yield step("a0", bytes.fromhex(CIRCLE))
    for text in "Flood warning", "[€5] {é} " * 30, "Poplava v Škofji Loki 🌊 " * 9:
        yield from (step(head, text) for head in ("w0", "w1", "w2", "s\x10", "s\x11", "s\x44", "s\x48", "n0"))


def config():
    yield from (step("p0", text) for text in profiles())
    yield step("p1", {"dialect": DIALECT, "rules": RULES, "timeline": [{"at": "1s", **EVENTS[0]}]})
    for text in texts("tests/data/cells/**/*.csv") + examples("csv"):
        for octets in text.encode(), text.encode("utf-16"), gzip.compress(text.encode(), mtime=0):
            yield from (step(head, octets) for head in ("c\0", "cC"))
        yield step("c\2", text.replace(",", ";").replace(".", ",").encode("cp1252", "replace"))
    yield from (step("n\0", text) for text in texts("tests/data/cells/nr/*.csv"))
    yield from workbook_seeds.seeds(step, long, texts("tests/data/cells/**/*.csv"))


def driver():
    text = 'Location: /alerts/41\r\n\x1b[31mnoč\x1b[K \x1b]0;x\x07 to\\"k&amp;n%20word \\ud83c\\udf0a &#x41;\r\nab\r\n'
    for encoding in "utf-8", "utf-16", "utf-16-le", "utf-16-be", "cp1250":
        yield from (step(head, text.encode(encoding)) for head in ("l0", "r0"))
    for layers in range(0, 64, 7):
        yield script(step("s" + chr(layers), 'pä&s/s "word" %41'), step("r0", "cMOkJnMv\ncyAid29y"))
    for pattern in r"^Location: /alerts/(?<id>\d+)$", r"(*UCP)(?xJ) (?<id>\w+) \r | (?<id>b) # c":
        yield script(step("p0", pattern), step("r0", text))
    for piece in "\x1b]", "\x1b[1", "\\\\&amp;%25", "&#1", "a\r\n", "\0", "a\0":
        yield from (long(step(head, piece), len(piece)) for head in ("l0", "r0"))


def api():
    def call(method, route, body=None):
        return step("a" + method, route + ("" if body is None else " " + json.dumps(body, default=str)))

    pdu = step("p0", bytes.fromhex(vectors()[0]["hex"]))
    handset = {"name": "a", "cell": 257, "languages": ["en"], "lat": 46.05, "lon": 14.5}
    for path, methods in json.loads((TOP / "web/openapi.json").read_text())["paths"].items():
        route = re.sub(r"{\w+}", "1", path.replace("{name}", "a").replace("{ecgi}", "257")).removeprefix("/api/v1")[1:]
        for method, name in (GET, "get"), (POST, "post"), (PUT, "put"), (DELETE, "delete"):
            if name in methods:
                yield script(pdu, call(method, route))
    for route in ("cells?tac=1&enb=1&state=idle&name=Old&limit=2&after=001-01-257", "findings?severity=error",
                  "messages?direction=in&mme=mme-a&wait=1s&message_identifier=4370&after=0", "cases/START-1"):
        yield script(pdu, call(GET, route))
    for rule in rules():
        yield script(call(POST, "rules", rule), pdu, call(GET, "rules"), call(DELETE, "rules/a"))
    yield script(call(PUT, "rules", RULES), call(GET, "rules/a"))
    yield from (script(pdu, call(POST, "events", event), call(GET, "mmes")) for event in events())
    yield script(call(POST, "handsets", handset), pdu, call(PUT, "handsets/a", {"cell": 513}), call(GET, "handsets"))
    for case in case_ids()[::5]:
        start = {"case": case, "settle": "1s", "timeout": "9s", "expect": {"cells": [257], "text": "Flood"}}
        yield script(call(POST, "runs", start), pdu, call(GET, "runs"))
    yield step("h\7", "POST /api/v1/rules HTTP/1.1\r\nHost: localhost\r\nOrigin: http://localhost\r\nCookie: a=b\r\n"
                      "Transfer-Encoding: chunked\r\nExpect: 100-continue\r\n\r\n2\r\n{}\r\n0\r\n\r\n"
                      "GET /metrics HTTP/1.0\r\n\r\n")
    yield step("h0", "GET /api/v1/ws HTTP/1.1\r\nHost: [::1]:80\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
                     "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n")
    yield step("h0", "HEAD /index.html HTTP/1.1\r\nHost: localhost\r\nIf-None-Match: *\r\n\r\n")


def trace():
    return trace_seeds.seeds([bytes.fromhex(vector["hex"]) for vector in vectors()], step, script, long)


# For each target, its seeds and the folders whose short string literals are its dictionary.
TARGETS = {"api": (api, "http store mme judge"), "config": (config, "cellplan config mme sbcap"),
           "content": (content, "cbs"), "core": (core, "mme sbcap judge"), "driver": (driver, "driver"),
           "trace": (trace, "trace")}


def dictionary(target):
    sources = texts(*(f"src/{folder}/*.c" for folder in TARGETS[target][1].split()))
    words = {word for source in sources for word in re.findall(r'"([\w.-]{2,40})"', source) if not word.endswith(".h")}
    entries = [*words, "\n@", "null", "true", "[]", "{}", "0x", "65535", "4294967296", "1e99", "87600h", "..",
               "<script>"]
    if target == "config":
        entries += [f"{word}: " for word in words] + ["&a ", "*a", "<<: ", "!!", "\ufeff", "\r\n"]
    elif target == "trace":
        entries += ["\n*\n", "0000  ", "0010  ", "0x00, ", "\\x00", "/*", "*/", "};", "(byte)", " (2 bytes):\n",
                    "Frame", "Reassembled SCTP", "\x1b[0m", "\u00a0", "0001000f000002000500"]
    elif target == "content":
        entries += ["\x1b", "\r", "€", "🌊"]
    else:
        entries += [f'"{word}":1,' for word in words]
    return "".join('"' + "".join(f"\\x{octet:02x}" for octet in entry.encode()) + '"\n' for entry in sorted(entries))


def write_seeds(target, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(TARGETS[target][0]()):
        (folder / str(number)).write_bytes(seed)
    for kept in TOP.glob(f"tests/data/fuzz/{target}/*"):
        (folder / kept.name).write_bytes(kept.read_bytes())


if __name__ == "__main__":
    write_seeds(sys.argv[1], Path(sys.argv[2]) / "seeds")
    (Path(sys.argv[2]) / "dictionary").write_text(dictionary(sys.argv[1]))
