"""`mmesim cases` and `mmesim test` as a user runs them, over real SCTP."""
import json
import re
import signal
import socket
import time
import xml.etree.ElementTree as xml
from concurrent.futures import ThreadPoolExecutor

import pytest
from peer import STOP_INDICATION, STOP_RESPONSE, WRITE_INDICATION, WRITE_RESPONSE, on_air, stop, write
from program import PROGRAM, attempt
from pytest_mmesim import PATIENCE, Simulator, wait_until
from web_client import ask

FREE_PORTS = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--udp-port", "0"]
TO_THE_MME = '--transport udp --udp-port "$MMESIM_UDP_PORT" --to "$MMESIM_ADDRESS"'
AREA = {"tacs": [1], "cells": [257, 258, 513]}


def run_test(*arguments):
    return attempt("test", *FREE_PORTS, "--transport", "udp", *arguments)


def cbc_command(verb, flags=""):
    return f'"$MMESIM" cbc {verb} {TO_THE_MME} --tacs 1 --cells 257,258 {flags}'


class Staged(Simulator):
    """`mmesim test`, which a test may look into through the API until the run ends."""

    def __init__(self, folder, arguments):
        self.file = folder / "run.json"
        super().__init__([PROGRAM, "test", *FREE_PORTS, "--json", str(self.file), *arguments], folder)

    def wait_for_state(self, state):
        wait_until(lambda: self.get("/runs/1")["state"] == state)

    def result(self):
        status = self.process.wait(PATIENCE)
        return status, json.loads(self.file.read_text())

    def passed(self):
        status, result = self.result()
        assert (status, result["verdict"]) == (0, "pass"), result["reason"]
        return result


@pytest.fixture
def staged(tmp_path, transport):
    started = []

    def start(*arguments, settle="300ms"):
        started.append(Staged(tmp_path, [*arguments, "--transport", transport, "--settle", settle]))
        return started[-1]

    yield start
    for each in started:
        each.stop(signal.SIGKILL)


def results(result, kind):
    return [check["id"] for check in result["checks"] if check["result"] == kind]


@pytest.mark.parametrize("iteration, pages", [(1, 1), (11, 4), (21, 15)])
def test_start_1(staged, cbc, iteration, pages):
    text = "x" * (93 * pages)
    sim = staged("START-1", "--iteration", str(iteration), "--expect", f"text={text}", "--expect", "cells=257,258,513")
    assert cbc(sim, "mme-a").ask(write(**AREA, text=text))["cause"] == 0
    assert {"write.pages", "write.text", "write.cells"} <= set(results(sim.passed(), "pass"))


def test_start_12_with_no_answer_reports_the_retry(staged, cbc):
    sim = staged("START-12", settle="1h")
    peer = cbc(sim, "mme-a")
    peer.send(write(**AREA))
    peer.send(write(**AREA))
    wait_until(lambda: len(sim.items("/messages", direction="in")) == 2)
    assert on_air(sim) == AREA["cells"]
    assert sim.post("/runs/1/finish")["verdict"] == "pass"
    result = sim.passed()
    assert "repeated 1 time," in result["notes"][0]
    assert "out" not in [entry["kind"] for entry in result["sequence"]]


def test_start_12_with_a_late_answer(staged, cbc):
    sim = staged("START-12", "--expect", "iteration=2", "--expect", "cbc_timeout=400ms")
    assert cbc(sim, "mme-a").ask(write(**AREA)).type == WRITE_RESPONSE
    times = {entry["kind"]: entry["offset_ms"] for entry in sim.passed()["sequence"]}
    assert times["out"] - times["in"] >= 599


@pytest.mark.wire
def test_start_13(staged, cbc):
    sim = staged("START-13")
    first, second = cbc(sim, "mme-b"), cbc(sim, "mme-a")
    first.send(write(**AREA))
    sim.wait_for_state("running")
    time.sleep(0.25)  # the CBC's timer
    assert second.ask(write(**AREA))["cause"] == 0
    assert [entry["mme"] for entry in sim.passed()["sequence"] if entry["kind"] == "out"] == ["mme-a"]


def test_stop_6(staged, cbc):
    sim = staged("STOP-6")
    peer = cbc(sim, "mme-a")
    peer.ask(write(4383, **AREA))
    sim.post("/events", {"event": "advance-clock", "by": "2m"})
    assert peer.ask(stop(4383, **AREA)).type == STOP_RESPONSE
    assert results(sim.passed(), "warn") == ["stop.send-stop-warning-indication"]


def test_stop_8(staged, cbc):
    sim = staged("STOP-8")
    peer = cbc(sim, "mme-a")
    peer.ask(write(4383, **AREA, period=3600, indication=True))
    assert peer.receive(WRITE_INDICATION).cells == AREA["cells"]
    sim.post("/events", {"event": "advance-clock", "by": "2h"})
    peer.ask(stop(4383, **AREA, indication=True))
    assert peer.receive(STOP_INDICATION).counts == dict.fromkeys(AREA["cells"], 3)
    assert results(sim.passed(), "warn") == []


@pytest.mark.parametrize("option, requests", [
    ("Stop, then", [stop(**AREA, indication=True),
                    write(tacs=[1], cells=[258, 513, 514], period=3600, count=7, indication=True)]),
    ("Write to the added", [write(tacs=[1], cells=[514], period=3600, count=7, indication=True),
                            stop(tacs=[1], cells=[257], indication=True)]),
])
def test_update_7(staged, cbc, option, requests):
    sim = staged("UPDATE-7", "--expect", "new_cells=258,513,514")
    peer = cbc(sim, "mme-a")
    peer.ask(write(**AREA, period=3600, count=10, indication=True))
    peer.receive(WRITE_INDICATION)
    sim.post("/events", {"event": "advance-clock", "by": "3h"})
    for request in requests:
        peer.ask(request)
        assert peer.receive().cells
    assert sim.passed()["option"].startswith(option)


def test_link_1_really_aborts(staged, cbc):
    sim = staged("LINK-1")
    peer = cbc(sim, "mme-a")
    peer.ask(write(**AREA))
    peer.event("down")
    cbc(sim, "mme-a").ask(stop(**AREA))
    assert [step["state"] for step in sim.passed()["steps"]] == ["done"] * 4


def test_scale_1_sends_one_large_indication(staged, cbc):
    sim = staged("SCALE-1", "national")
    peer = cbc(sim, "mme-a")
    peer.ask(write(tacs=[1, 2], indication=True))
    assert len(peer.receive(WRITE_INDICATION).cells) == 6000
    assert "unexpected.disconnect" in results(sim.passed(), "pass")


def test_a_failure_has_status_1_and_is_told_in_every_output(tmp_path):
    junit, report = tmp_path / "junit.xml", tmp_path / "report.html"
    done = run_test("START-1", "--settle", "0s", "--expect", "period=61", "--junit", junit, "--report", report,
                    "--exec", cbc_command("write", "--period 60 --text '<b>Flood</b> & fire'"))
    assert done.returncode == 1
    assert "write.period: expected 61; seen 60" in done.stdout
    counts = re.fullmatch(r"START-1: fail \((\d+) pass, 1 fail, 0 warn, 0 manual, 7 unchecked\)",
                          done.stdout.splitlines()[-1])

    suite = xml.parse(junit).find("testsuite")
    tests = suite.findall("testcase")
    assert [test.get("name") for test in tests if test.find("failure") is not None] == ["verdict", "write.period"]
    assert (suite.get("tests"), suite.get("failures"), suite.get("skipped")) == (str(len(tests)), "2", "7")
    assert len(suite.findall("testcase/skipped")) == 7
    assert len(tests) - 2 - 7 == int(counts[1])
    assert suite.find("testcase[@name='write.text']/system-out").text == 'seen "<b>Flood</b> & fire"'

    page = report.read_text()
    assert '<td class="value">61</td><td class="value">60 <small>#' in page
    assert "write-replace 4370/0x4010, 2 cells" in page
    assert "<b>Flood" not in page and not re.search(r"<script|src=|href=\"[^#]", page)


def test_nothing_in_time_has_status_3(tmp_path):
    done = run_test("START-1", "--timeout", "100ms", "--junit", tmp_path / "junit.xml")
    assert done.returncode == 3
    assert done.stdout.index("mmesim ready\n") < done.stdout.index("Nothing came from a CBC.")
    assert xml.parse(tmp_path / "junit.xml").find("testsuite/testcase/error") is not None


def test_a_command_that_fails_before_the_cbc_acts_ends_the_run():
    done = run_test("START-1", "--exec", "echo from the command; exit 7")
    assert done.returncode == 3
    assert "exited with status 7" in done.stdout
    assert "from the command" in done.stderr and "from the command" not in done.stdout


def test_the_command_is_ended_with_the_run(tmp_path):
    """run_test returns only once every process has let go of the pipes, and these would hold them for an hour."""
    command = f"trap '' TERM; sleep 3600 & {cbc_command('write')}; sleep 3600"
    assert run_test("START-1", "--settle", "0s", "--exec", command).returncode == 0


def test_an_interrupted_run_is_inconclusive_and_still_written(staged, cbc):
    sim = staged("STOP-1")
    cbc(sim, "mme-a").ask(write(**AREA, count=10))
    sim.process.send_signal(signal.SIGINT)
    status, result = sim.result()
    assert (status, result["reason"]) == (3, "The simulator was stopped.")


def test_a_call_that_waits_for_the_verdict_gets_it_before_the_program_ends(staged, cbc):
    sim = staged("START-1", settle="0s")
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(sim.get, "/runs/1", wait="1m")
        wait_until(lambda: "mmesim_http_waits 1" in ask(sim, "GET", "/metrics").body.decode())
        cbc(sim, "mme-a").send(write(**AREA))
        assert waiting.result()["verdict"] == "pass"
    sim.passed()


def test_a_run_is_kept_in_the_journal(mmesim, tmp_path):
    db = tmp_path / "journal.db"
    assert run_test("START-1", "--settle", "0s", "--db", db, "--exec", cbc_command("write")).returncode == 0
    sim = mmesim(None, "--db", db)
    assert sim.get("/runs/1")["verdict"] == "pass"
    assert sim.post("/runs", {"case": "START-2"})["id"] == 2


@pytest.mark.parametrize("arguments, complaint", [
    (["STRAT-1"], 'did you mean "START-1"?'),
    (["START-1", "--expect", "period"], "--expect: expected KEY=VALUE"),
    (["START-1", "--expect", "period=soon"], "--expect period: expected a whole number"),
    (["START-1", "--expect", "cells=257", "--expect", "cells=258"], "--expect: cells is given twice"),
    (["START-1", "--timeout", "5"], "--timeout: expected a duration"),
    (["START-1", "--iteration", "27"], "--iteration: expected a whole number from 1 to 26"),
    (["START-1", "--junit", "/nonexistent/junit.xml"], "--junit: cannot write /nonexistent/junit.xml"),
    (["SCALE-1"], "SCALE-1 needs an MME with at least 2000 cells"),
])
def test_bad_input_has_status_2(arguments, complaint):
    done = run_test(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr


def test_a_port_in_use_has_status_4():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert run_test("START-1", "--http", f"127.0.0.1:{taken.getsockname()[1]}").returncode == 4


def test_cases_lists_them_and_explains_one():
    assert len(attempt("cases").stdout.splitlines()) == 106
    shown = attempt("cases", "start-12").stdout
    for part in ("mmesim test START-12", "To check by hand", "cbc_timeout", "2  A late answer"):
        assert part in shown
    assert attempt("cases", "START-99").returncode == 2


def test_an_mme_that_the_profile_lacks_is_told_when_the_case_runs(tmp_path):
    head = "cases:\n  - id: LAB-1\n    title: Ours\n" + "    steps: [{cbc: write, text: A write}]\n"
    (tmp_path / "rule.yaml").write_text(head + "    rules: [{when: {mme: nobody}, then: {delay: 1s}}]\n")
    done = run_test("LAB-1", "--cases", tmp_path / "rule.yaml")
    assert done.returncode == 2 and 'LAB-1 cannot be staged: rules[0].when.mme: unknown MME "nobody"' in done.stderr

    (tmp_path / "event.yaml").write_text(
        head.replace("}]", "}, {simulator: Down, event: {event: mme-down, mme: nobody}}]"))
    done = run_test("LAB-1", "--cases", tmp_path / "event.yaml", "--exec", cbc_command("write"))
    assert done.returncode == 3 and 'could not play its step "Down"' in done.stdout


@pytest.mark.parametrize("flags, status", [([], 0), (["--strict"], 3)])
def test_an_open_case_is_never_green(tmp_path, flags, status):
    done = run_test("START-12", "--settle", "0s", "--junit", tmp_path / "junit.xml", *flags,
                    "--exec", cbc_command("write", "--timeout 100ms"))
    assert done.returncode == status and done.stdout.splitlines()[-1].startswith("START-12: open (")
    skipped = xml.parse(tmp_path / "junit.xml").find("testsuite/testcase[@name='verdict']/skipped")
    assert skipped.get("message").startswith("open: Nothing failed, but the point was not judged: The CBC's timer")
    assert done.stdout.count("No --expect for ") == 1


@pytest.mark.parametrize("case, indication", [("START-8", False), ("START-9", True)])
def test_no_tai_is_said_to_be_refused_when_the_request_has_none(staged, cbc, case, indication):
    sim = staged(case)
    assert cbc(sim, "mme-a").ask(write(cells=[257], indication=indication))["cause"] == 0
    status, result = sim.result()
    assert status == 1 and "write.list-of-tais" in results(result, "fail")
    assert [step["state"] for step in result["steps"]] == ["done", "missed"]


@pytest.mark.parametrize("case, changes", [("UPDATE-1", {"serial": 0x4011, "text": "y" * 100}),
                                           ("UPDATE-9", {"period": 30})])
def test_a_plain_rewrite_passes_with_a_warning_of_what_an_enb_would_do(staged, cbc, case, changes):
    sim = staged(case)
    peer = cbc(sim, "mme-a")
    peer.ask(write(**AREA))
    peer.ask(write(**AREA, **changes))
    [caveat] = [check for check in sim.passed()["checks"] if check["id"] == "option.caveat"]
    assert caveat["result"] == "warn" and "TS 36.413 8.12.1.2" in caveat["text"]


def test_two_runs_of_one_case_have_junit_tests_of_different_names(mmesim, cbc):
    sim = mmesim()
    peer = cbc(sim, "mme-a")
    for _ in range(2):
        number = sim.post("/runs", {"case": "START-1"})["id"]
        peer.ask(write(**AREA, serial=0x4000 + 16 * number))
        sim.post(f"/runs/{number}/finish")
    report = xml.fromstring(ask(sim, "GET", "/api/v1/junit.xml").body)
    names = [(test.get("classname"), test.get("name")) for test in report.iter("testcase")]
    assert len(report) == 2 and len(names) == len(set(names)) > 20
