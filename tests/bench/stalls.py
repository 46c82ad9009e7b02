"""How long a second CBC waits for an answer while the API takes the heaviest legal call to each of its routes.

The network has 300,000 cells, and the journal is in a file. The first CBC is on mme-a, and gets whatever the calls
cause. The second is on mme-b, in a process of its own, and sends a small request a millisecond after each answer. A
row's figure is the median, over its rounds, of the worst wait from the start of the call until the journal has stored
what it did. The baseline is the worst wait with one core kept busy and no call.

The rows for suites have a simulator of their own, which drives the example CBC on mme-a and mme-b. The judge hears
every MME, and would take the second CBC's request for the example's. So there the second is on mme-c, sends a procedure
that nobody knows, and waits 3 ms after each answer, which keeps it under the 1,000 messages that a run holds. The
example is three busy processes, where the baseline has one, so it runs at the lowest priority.

To add a call, add a row to ROWS. Words on the command line choose the rows whose titles have one of them. All is done
on LTE and then on NR, or on the one that RADIO names in the environment.
"""
import json
import multiprocessing
import os
import shlex
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import yaml
from rig import LONGEST_LIST, PROGRAM, TOP, finish, misses, report, simulator

import peer
from iwf_peer import for_iwf
from pytest_mmesim import wait_until
from web_client import API, ask, metrics, open_websocket

RADIO = os.environ.get("RADIO", "lte")
NR, LISTED = RADIO == "nr", LONGEST_LIST[RADIO]
CELLS, ROUNDS, BASELINE_SECONDS = 300_000, 3, 5
FLOOR_MILLISECONDS, TIMES_THE_BASELINE = 25, 5
MMES = [{"name": "mme-a", "listen": "127.0.0.1:1"}, {"name": "mme-b", "listen": "127.0.0.1:2"}]
EXAMPLE = TOP / "contrib/example-cbc"
# The cases whose alerts and faults reach the most cells.
WIDEST_CASES = "START-6,FAILRESTART-3,SCALE-*"


def cell_of(node, own=1):
    return node * (4096 if NR else 256) + own


def cells(count):
    """In an order that has nothing to do with the network's."""
    return [cell_of(1 + i // 3, 1 + i % 3) for i in (n * 7919 % CELLS for n in range(count))]


def name_of(cell):
    return f"{'nr:' if NR else ''}001-01-{cell}"


def write(cells=None, **keys):
    return for_iwf(peer.write(**keys), cells=cells) if NR else peer.write(cells=cells, **keys)


def stop(cells, **keys):
    return for_iwf(peer.stop(**keys), cells=cells) if NR else peer.stop(cells=cells, **keys)


def encoded(body):
    return json.dumps(body, separators=(",", ":")).encode()


def one_cell_events(count):
    return [{"event": "cell-restart", "cells": [cell]} for cell in cells(count)]


def of_mme_a(then, **keys):
    return {"when": {"mme": "mme-a"}, "then": then, **keys}


ONE_CELL = cell_of(1)
EVENTS = 90_000 if NR else 95_000  # as many as fit in a body
LARGE_RULE = encoded(of_mme_a([{"events": one_cell_events(1000)}] * (EVENTS // 1000), name="large"))
MANY_RULES = encoded([{"name": f"{n:0200}", "when": {"mme": "mme-a", "cell": cells(15)}, "then": {"delay": "1ms"}}
                      for n in range(10_000)])
LONGEST_TEXT = "Flood warning. " * 93


class Lab:
    """The simulator, and the first CBC unless that is the example. Most methods are states that rows start from."""

    def __init__(self, sim, cbc=None):
        self.sim, self.cbc = sim, cbc
        self.ids = {"name": "large", "ecgi": name_of(ONE_CELL)}

    def call(self, method, path, body=None, status=None):
        reply = ask(self.sim, method, (path if path == "/metrics" else API + path).format(**self.ids), body)
        assert reply.status == status if status else reply.status < 300, (path, reply.status, reply.body[:300])
        return reply

    def send(self, *requests):
        before = self.sim.mme("mme-a")["received"]
        self.cbc.stdin.write(b"".join(encoded({"pdu": request}) + b"\n" for request in requests))
        self.cbc.stdin.flush()
        wait_until(lambda: self.sim.mme("mme-a")["received"] >= before + len(requests))

    def settle(self):
        """Until no event is left to fire, and the journal has stored what came before."""
        wait_until(lambda: not self.sim.get("/health")["pending"])
        self.sim.get("/events", last=1, kind="reset")
        time.sleep(0.1)

    def reset(self):
        for suite in self.sim.items("/suites"):
            self.call("POST", f"/suites/{suite['id']}/finish")
        for run in self.sim.items("/runs"):
            if run["state"] != "ended":
                self.call("POST", f"/runs/{run['id']}/finish")
        self.call("POST", "/reset")

    def idle(self):
        pass

    def on_air(self):
        self.send(write(indication=True))

    def many_warnings(self):
        self.call("PUT", "/handsets/large", {"cell": ONE_CELL})
        self.send(*(write(serial=16 * n, cells=[ONE_CELL], content=peer.gsm7(LONGEST_TEXT)) for n in range(256)))

    def large_messages(self):
        self.send(*(write(serial=16 * n, cells=cells(LISTED), indication=True) for n in range(3)))
        self.ids["id"] = self.sim.get("/messages", mme="mme-a", direction="in", last=1)["items"][0]["id"]

    def large_rule(self):
        self.call("POST", "/rules", LARGE_RULE)

    def many_rules(self):
        self.call("PUT", "/rules", MANY_RULES)

    def rule_of_events(self):
        self.call("POST", "/rules", of_mme_a({"events": one_cell_events(1000)}))

    def running(self):
        self.ids["id"] = self.call("POST", "/runs", LARGE_RUN).json["id"]

    def large_write(self):
        self.send(LARGE_WRITE)

    def judging(self):
        self.running()
        self.large_write()

    def ended_run(self):
        self.judging()
        self.call("POST", "/runs/{id}/finish")

    def run_to_record(self):
        self.ids["id"] = self.call("POST", "/runs", FAULT_RUN).json["id"]
        self.large_write()
        self.call("POST", "/runs/{id}/finish")
        checks = self.call("GET", "/runs/{id}").json["checks"]
        self.ids["check"] = next(check["id"] for check in checks if check["result"] == "manual")

    def record(self):
        self.call("POST", "/runs/{id}/checks", {"check": self.ids["check"], "result": "pass", "note": "n" * 2000})

    def whole_suite(self):
        self.ids["id"] = self.call("POST", "/suites", {"iterations": "all"}).json["id"]

    def run_to_its_end(self, path, body):
        self.ids["id"] = self.ids[path] = self.call("POST", path, body).json["id"]
        while (suite := self.call("GET", "/suites/{id}?wait=10s").json)["state"] != "ended":
            pass
        return suite

    def exploration(self):
        assert self.run_to_its_end("/explorations", {"episodes": 3, "seed": 1})["episodes"] == 3

    def widest_suite(self):
        suite = self.run_to_its_end("/suites", {"only": WIDEST_CASES})
        # A case that was not played through has cost less than it should.
        assert len(suite["runs"]) == suite["planned"], suite["stopped"]
        for run in (self.sim.get(f"/runs/{line['id']}") for line in suite["runs"]):
            assert not run["interrupted"] and {step["state"] for step in run["steps"]} <= {"done", "skipped"}, \
                (run["case"], run["reason"])

    def ended_suite(self):
        if "/suites" not in self.ids:
            self.widest_suite()
        self.ids["id"] = self.ids["/suites"]

    def ended_exploration(self):
        if "/explorations" not in self.ids:
            self.exploration()
        self.ids["id"] = self.ids["/explorations"]

    def reload(self):
        Path(self.sim.process.args[2]).write_bytes(b'{"rules": %s}' % MANY_RULES)
        before = self.sim.get("/events", last=1, kind="rules")["items"]
        self.sim.process.send_signal(signal.SIGHUP)
        wait_until(lambda: self.sim.get("/events", last=1, kind="rules")["items"] != before)

    def watch(self):
        socket = open_websocket(self.sim)
        socket.recv()
        socket.close()


@dataclass
class Row:
    route: str  # as web/openapi.json has it, with any query
    about: str = ""
    body: Any = None
    given: Callable[[Lab], None] = Lab.idle  # what comes first, after a reset, and is not timed
    status: int = 0  # or any success
    action: Any = None  # a function of the lab, to time in place of the call

    @property
    def title(self):
        return f"{self.route}, {self.about}" if self.about else self.route

    def run(self, lab):
        if self.action:
            self.action(lab)
        else:
            lab.call(*self.route.split(), self.body, self.status)


# As many as fit in a body.
EXPECTED, NAMED = (410_000, 180_000) if NR else (460_000, 200_000)
LARGE_RUN = encoded({"case": "UPDATE-5", "expect": {"cells": cells(CELLS), "new_cells": cells(EXPECTED - CELLS)}})
FAULT_RUN = encoded({"case": "TIMEOUT-1", "expect": {"cells": cells(CELLS)}})
LARGE_WRITE = write(cells=cells(LISTED))
# An expected cell costs the most as text, and as a bare number the most of them fit in a body.
NAMED_RUN = encoded({"case": "START-1", "expect": {"cells": [name_of(cell) for cell in cells(NAMED)]}})
PADDED_HANDSET = encoded({"name": "large", "cell": ONE_CELL}).ljust(4 << 20)

ROWS = [
    *(Row(f"GET {path}", given=Lab.on_air) for path in (
        "/health", "/openapi.json", "/session", "/mmes", "/cells", "/cells?name=none", "/positions", "/cases")),
    Row("GET /mmes/{name}", action=lambda lab: lab.call("GET", "/mmes/mme-a")),
    Row("GET /cases/{id}", action=lambda lab: lab.call("GET", "/cases/START-1")),
    Row("POST /session", body={"token": "t" * 4000}),
    Row("DELETE /session"),
    Row("GET /ws", "a snapshot", given=Lab.on_air, action=Lab.watch),
    *(Row(route, "256 warnings of 15 pages", given=Lab.many_warnings) for route in (
        "GET /cells/{ecgi}", "GET /warnings", "GET /handsets", "GET /handsets/{name}", "DELETE /handsets/{name}")),
    Row("PUT /handsets/{name}", "4 MiB", PADDED_HANDSET, Lab.many_warnings),
    Row("POST /handsets", "under 256 warnings", {"name": "new", "cell": ONE_CELL}, Lab.many_warnings),
    *(Row(f"GET {path}", f"requests of {LISTED:,} cells", given=Lab.large_messages) for path in (
        "/messages?limit=1000", "/messages/{id}", "/findings", "/capture.pcapng", "/export.json", "/export.csv")),
    Row("POST /rules", f"{EVENTS:,} events beside as many", LARGE_RULE.replace(b'"large"', b'"other"'), Lab.large_rule),
    Row("POST /rules", f"a small one beside {EVENTS:,} events", of_mme_a({}), Lab.large_rule),
    Row("POST /rules", "4 MiB that are refused", LARGE_RULE.replace(b'"name"', b'"times"'), status=400),
    Row("POST /rules", "a request that fires 1,000 one-cell events", given=Lab.rule_of_events,
        action=lambda lab: lab.send(stop(cells=[ONE_CELL]))),
    Row("POST /rules", f"a nationwide write beside {EVENTS:,} events", given=Lab.large_rule, action=Lab.on_air),
    Row("PUT /rules", "10,000 in place of as many", MANY_RULES, Lab.many_rules),
    Row("GET /rules", "10,000", given=Lab.many_rules),
    Row("GET /metrics", "10,000 rules", given=Lab.many_rules),
    Row("GET /rules/{name}", f"{EVENTS:,} events", given=Lab.large_rule),
    Row("DELETE /rules/{name}", f"{EVENTS:,} events", given=Lab.large_rule),
    Row("POST /events", "every cell fails, by a list", encoded({"event": "cell-failure", "cells": cells(CELLS)}),
        Lab.on_air),
    Row("POST /events", "half of them restart", {"event": "cell-restart", "percent": 50}, Lab.on_air),
    Row("POST /events", "a PDU of 2 MB", encoded({"event": "send", "mme": "mme-a", "hex": "00" * 2_000_000})),
    Row("GET /events?limit=1000", "after 1,000 events", given=lambda lab: (lab.rule_of_events(), lab.on_air())),
    Row("POST /test-alert", f"{LISTED:,} cells",
        encoded({"text": LONGEST_TEXT, "cells": cells(LISTED), "indication": True})),
    Row("POST /test-alert", "every cell", {"text": LONGEST_TEXT, "indication": True}),
    Row("POST /reset", "10,000 rules, and every cell on air", given=lambda lab: (lab.on_air(), lab.many_rules())),
    Row("POST /decode", "2 MB of PDUs", encoded({"text": "00014008000001000140010a\n" * 150_000})),
    Row("POST /runs", f"{EXPECTED:,} cells expected", LARGE_RUN),
    Row("POST /runs", f"{NAMED:,} cells expected by name", NAMED_RUN),
    Row("POST /runs", f"a write of {LISTED:,} cells is judged", given=Lab.running, action=Lab.large_write),
    Row("POST /runs", "a nationwide write is judged", given=Lab.running, action=Lab.on_air),
    Row("POST /runs/{id}/finish", f"{EXPECTED:,} cells expected", given=Lab.judging),
    Row("POST /runs/{id}/checks", "300,000 cells expected", given=Lab.run_to_record, action=Lab.record),
    *(Row(f"GET {path}", f"{EXPECTED:,} cells expected", given=Lab.ended_run) for path in (
        "/runs", "/runs/{id}", "/runs/{id}/report.html", "/report.html", "/junit.xml")),
    # The last, since a reset does not undo it.
    Row("SIGHUP", "a profile of 10,000 rules", action=Lab.reload),
]

SUITE_ROWS = [
    Row("POST /suites", "during a suite", action=Lab.widest_suite),
    *(Row(f"GET {path}", "after that suite", given=Lab.ended_suite) for path in (
        "/suites", "/suites/{id}", "/suites/{id}/report.html", "/suites/{id}/junit.xml",
        "/suites/{id}/comparison?with={id}")),
    Row("POST /suites", "every iteration of every case", action=Lab.whole_suite),
    Row("POST /suites/{id}/finish", "every iteration of every case", given=Lab.whole_suite),
    Row("POST /runs", "driven, with 6,000 cells expected", {"case": "START-1", "expect": {"cells": cells(6000)}}),
    Row("POST /explorations", "during three episodes", action=Lab.exploration),
    Row("GET /suites/{id}/found.yaml", "after those", given=Lab.ended_exploration),
]


@dataclass
class Probe:
    """What the second CBC does."""
    mme: str
    pdu: Any
    answer: bytes  # its type
    pause: float  # in seconds


def ask_for_ever(flags, probe, orders):
    """At each order, gives the worst wait since the one before, in milliseconds. It ends at a false one."""
    line = encoded({"pdu": probe.pdu}) + b"\n"
    with subprocess.Popen([PROGRAM, "cbc", "raw", *flags, "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as cbc:
        assert json.loads(cbc.stdout.readline())["event"] == "up"
        worst = 0
        while True:
            start = time.monotonic()
            cbc.stdin.write(line)
            cbc.stdin.flush()
            assert probe.answer in (heard := cbc.stdout.readline()), heard[:500]
            worst = max(worst, 1000 * (time.monotonic() - start))
            if orders.poll(probe.pause):
                if not orders.recv():
                    cbc.communicate()
                    return
                orders.send(worst)
                worst = 0


@contextmanager
def second_cbc(sim, probe):
    """Gives a function that runs another, and returns the worst wait meanwhile."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=ask_for_ever, args=(sim.cbc_flags(probe.mme), probe, theirs))
    process.start()
    theirs.close()

    def worst_during(work):
        ours.send(True)
        ours.recv()
        work()
        ours.send(True)
        return ours.recv()

    try:
        yield worst_during
    finally:
        if process.is_alive():
            ours.send(False)
        process.join()


@contextmanager
def lab_by_hand():
    small_stop = stop(identifier=4399, cells=[cell_of(3, own) for own in (1, 2, 3)])
    probe = Probe("mme-b", small_stop, b"stop-warning-response", 0.001)
    with simulator(CELLS, radio=RADIO, mmes=MMES) as sim, second_cbc(sim, probe) as worst_during, \
            subprocess.Popen([PROGRAM, "cbc", "raw", *sim.cbc_flags("mme-a"), "-"], stdin=subprocess.PIPE,
                             stdout=subprocess.DEVNULL) as cbc:
        wait_until(lambda: sim.mme("mme-a")["associations"])
        yield Lab(sim, cbc), worst_during


@contextmanager
def lab_with_example():
    probe = Probe("mme-c", peer.request(200, []), b"error-indication", 0.003)
    mmes = [*MMES, {"name": "mme-c", "listen": "127.0.0.1:3", "tacs": [100], "indication": {"send": "never"}}]
    with tempfile.TemporaryDirectory() as folder:
        file, program = Path(folder) / "cbc.yaml", shlex.quote(str(EXAMPLE / "cbc.py"))
        file.write_text(json.dumps(yaml.safe_load((EXAMPLE / "cbc.yaml").read_text()) | {
            "start": {"command": f"MMESIM_CBC_FOLDER= exec nice -n 19 python3 -B {program}"},
            "mmes": [mme["name"] for mme in MMES], "radios": [RADIO], "settle": "50ms"}))
        with simulator(CELLS, flags=["--cbc", str(file)], radio=RADIO, mmes=mmes) as sim:
            wait_until(lambda: all(mme["associations"] for mme in sim.items("/mmes")))
            with second_cbc(sim, probe) as worst_during:
                yield Lab(sim), worst_during


def keep_a_core_busy():
    end = time.monotonic() + BASELINE_SECONDS
    while time.monotonic() < end:
        pass


def measure(row, lab, worst_during):
    lab.reset()
    row.given(lab)
    lab.settle()
    return worst_during(lambda: (row.run(lab), lab.settle()))


def routes_with_no_row():
    paths = json.loads((TOP / "web/openapi.json").read_text())["paths"]
    routes = {f"{method.upper()} {path.removeprefix(API)}"
              for path in paths for method in paths[path] if method != "parameters"}
    return sorted(routes - {row.route.split("?")[0] for row in ROWS + SUITE_ROWS})


def measure_all(open_lab, rows):
    rows = [row for row in rows if any(word in row.title for word in sys.argv[1:] or [""])]
    if not rows:
        return
    with open_lab() as (lab, worst_during):
        baseline = worst_during(keep_a_core_busy)
        report("milliseconds of the worst wait with a busy core and no call", baseline, f"{BASELINE_SECONDS} s")
        for row in rows:
            waits = [measure(row, lab, worst_during) for _ in range(ROUNDS)]
            report(f"{RADIO}: {row.title}", statistics.median(waits), f"ms; the worst round {max(waits):.1f}",
                   most=round(max(FLOOR_MILLISECONDS, TIMES_THE_BASELINE * baseline)))
        assert not metrics(lab.sim)["journal_lost_total"]


if __name__ == "__main__":
    for route in routes_with_no_row():
        misses.append(route)
        print(f"MISS {route} has no row")
    measure_all(lab_by_hand, ROWS)
    measure_all(lab_with_example, SUITE_ROWS)
    again = [sys.executable, "-B", *sys.argv]
    if "RADIO" not in os.environ and subprocess.call(again, env=os.environ | {"RADIO": "nr"}):
        misses.append("nr")
    finish()
