"""`mmesim explore` and its route, against the example CBC. tests/unit/test_explorer.c has the search itself."""
import json
import os
import re
import shlex
import signal
import sqlite3
import subprocess
import xml.etree.ElementTree as xml

import pytest
from example_cbc import CBC_FILE, FREE_PORTS, SMALL_NETWORK, changed_file, drive
from program import PROGRAM, TOP, attempt, run
from pytest_mmesim import PATIENCE, ApiError, wait_until
from reader import Reader, commands

QUICK = {"settle": "50ms", "timer": None, "patience": "2s", "evidence": None}
ONLY_ACTIONS = "wait,expiry,cell-*,untold-*,mme-*,pool-down,abort,shutdown,cbc-restart"


def explore(folder, *flags, cbc_file, **options):
    return drive(folder, "explore", cbc_file, SMALL_NETWORK, "--seed", "1", "--without", ONLY_ACTIONS, *flags,
                 **options)


def test_a_failure_is_told_written_and_reported_and_its_command_shows_it_again(tmp_path):
    out = tmp_path / "it's found"
    out.mkdir()
    (out / "FOUND-4.yaml").write_text("last night's")
    done, result = explore(tmp_path, "--episodes", "4", "--without", "pages,page-edge,characters", "--out", out,
                           "--report", tmp_path / "report.html", "--junit", tmp_path / "junit.xml",
                           "--db", tmp_path / "lab.db", cbc_file=changed_file(tmp_path, **QUICK), flaw="wrong-language")
    [failure] = result["failures"]
    assert done.returncode == 1 and (result["seed"], result["episodes"]) == (1, 4)
    assert [failure[key] for key in ("check", "case", "file", "entries", "failed", "tries")] == [
        "always.asked", "FOUND-5", str(out / "FOUND-5.yaml"), 1, 3, 3]
    assert (out / "FOUND-4.yaml").read_text() == "last night's"
    assert '  1. The alert "first" is submitted, in ' in done.stdout and failure["command"] in done.stdout

    report = (tmp_path / "report.html").read_text()
    assert all(part in report for part in ("names the language it", 'class="chart"', "It was left out.", "<polyline"))
    tests = {test.get("name"): test for test in xml.parse(tmp_path / "junit.xml").iter("testcase")}
    assert failure["command"] in tests["FOUND-5"].findtext("failure")
    assert "write-replace" in tests["FOUND-5"].findtext("system-out")
    assert tests["cbc-restart"].find("skipped") is not None and tests["alert"].find("skipped") is None
    with sqlite3.connect(tmp_path / "lab.db") as journal:
        assert journal.execute("SELECT id FROM runs").fetchall() == [(failure["run"],)], "no other episode is kept"

    for flaw, status in ("wrong-language", 1), ("", 0):
        again = attempt(*shlex.split(failure["command"])[1:], env={**os.environ, "EXAMPLE_CBC_FLAW": flaw})
        assert again.returncode == status, again.stdout


def test_an_interrupt_cancels_and_writes_what_it_has(tmp_path):
    log = tmp_path / "log"
    with open(log, "w") as errors, subprocess.Popen(
            [PROGRAM, "explore", changed_file(tmp_path, **QUICK), *FREE_PORTS, "--json", "out.json"],
            cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=errors) as process:
        wait_until(lambda: log.read_text().count("write-replace") > 12, "some episodes")
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE) == 3
    result = json.loads((tmp_path / "out.json").read_text())
    assert result["episodes"] >= 1 and result["stopped"] and result["live_alerts"] == []
    assert not (tmp_path / "found").exists()


@pytest.mark.parametrize("flags, words", [
    (["--for", "0s"], "--for: expected a duration of more than 0"), (["--episodes", "0"], "--episodes: "),
    (["--without", "cbc-restrat"], '"cbc-restart"'), (["--out", "/dev/null/found"], "--out: cannot write in")])
def test_a_wrong_flag_is_named_before_anything_is_sent(tmp_path, flags, words):
    assert words in run("explore", CBC_FILE, *FREE_PORTS, *flags, status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_a_cbc_that_is_not_isolated_is_refused(tmp_path):
    assert "isolated" in run("explore", changed_file(tmp_path, isolated=None), *FREE_PORTS, status=2).stderr


def test_the_route_needs_a_cbc_file(mmesim):
    with pytest.raises(ApiError, match="an exploration needs a CBC file"):
        mmesim().post("/explorations", {})


def test_an_exploration_that_is_cut_off_is_in_the_journal_as_inconclusive(mmesim, tmp_path):
    flags = ["--cbc", changed_file(tmp_path, **QUICK), "--db", tmp_path / "lab.db"]
    sim = mmesim(None, *flags)
    sim.post("/explorations", {"seed": 3, "without": ONLY_ACTIONS})
    with pytest.raises(ApiError, match="an exploration is going on"):
        sim.post("/suites", {})
    wait_until(lambda: sim.get("/suites/1")["episodes"] >= 2, "two episodes")
    sim.get("/suites/1/junit.xml")  # waits for the journal
    sim.process.kill()
    sim.process.wait()
    kept = mmesim(None, *flags).get("/suites/1")
    assert (kept["kind"], kept["seed"], kept["verdict"]) == ("exploration", 3, "inconclusive")
    assert kept["episodes"] >= 2 and kept["times"]["to_air"]["count"] > 0


def test_the_manual_s_example_runs_and_its_table_has_every_kind(tmp_path):
    [(command, shown)] = commands("explorer.md")
    with Reader(tmp_path) as reader:
        reader.type(f"PATH=$PWD/build:$PATH; {command.replace(' 2>', ' --json out.json 2>')}", shown)
    table = (TOP / "docs/explorer.md").read_text().split("| Kinds | Names |")[1].split("\n\n")[0]
    tried = json.loads((tmp_path / "out.json").read_text())["tried"]
    assert sorted(re.findall("`(.*?)`", table)) == sorted(each["kind"] for each in tried)
