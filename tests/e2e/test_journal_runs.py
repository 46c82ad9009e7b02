"""Runs, suites and a person's word on a check, through restarts and crashes."""
import json
import shlex
import shutil
import signal
import sqlite3
from contextlib import closing

import pytest
from journals import assert_has_all, query
from peer import write
from program import TOP
from pytest_mmesim import PATIENCE, wait_until

DATA = TOP / "tests/data"
EXAMPLE = TOP / "contrib/example-cbc"
WITH_CBC = "--cbc", EXAMPLE / "cbc.yaml"
NOTE = "Seen on the CBC’s console"


def ended(sim, route):
    found = sim.get(route, wait=f"{PATIENCE / 2}s")
    assert found["state"] == "ended"
    return found


def has_stored_the_failure(sim, path):
    """A crash may cost the last moments, so this waits for a later record than the failure's."""
    wait_until(lambda: sim.items("/cells", state="failed"), "a failed cell")
    sim.post("/events", {"event": "advance-clock", "by": "1ms"})
    last = sim.items("/events")[-1]["id"]
    wait_until(lambda: query(path, "SELECT id FROM records WHERE id = ?", last), "the journal")


def assert_no_fault_is_left(sim):
    assert sim.items("/cells", state="failed") == [] and sim.items("/rules") == []


@pytest.mark.parametrize("case", ["FAILRESTART-2", "FAILRESTART-3"])
def test_after_kill_9_a_run_is_inconclusive_its_faults_are_undone_and_its_id_is_spent(case, mmesim, cbc, tmp_path):
    path = tmp_path / "lab.db"
    sim = mmesim(None, "--db", path)
    peer = cbc(sim, "mme-a")
    assert sim.post("/runs", {"case": case, "settle": "10m"})["id"] == 1
    peer.ask(write(tacs=[1], cells=[257, 258, 513]))
    has_stored_the_failure(sim, path)
    sim.stop(signal.SIGKILL)

    runs = []
    for _ in "at the next start", "and at the one after":
        sim = mmesim(None, "--db", path)
        assert_no_fault_is_left(sim)
        runs.append(sim.get("/runs/1"))
        assert sim.stop() == 0
    assert runs[0] == runs[1] and "undo" not in runs[0]
    assert [runs[0][key] for key in ("case", "state", "verdict", "outcome", "reason")] == [
        case, "ended", "inconclusive", "inconclusive", "The simulator ended during the run, without warning."]

    sim = mmesim(None, "--db", path)
    assert b"without warning" in sim.get("/report.html") and b"without warning" in sim.get("/junit.xml")
    assert sim.post("/runs", {"case": "START-1"})["id"] == 2


def test_after_kill_9_a_suite_is_inconclusive_and_the_next_one_passes(mmesim, tmp_path):
    path = tmp_path / "lab.db"
    sim = mmesim(None, "--db", path, *WITH_CBC)
    sim.post("/suites", {"only": ["START-1", "FAILRESTART-3", "TIMEOUT-1"], "settle": "2s"})
    has_stored_the_failure(sim, path)
    sim.stop(signal.SIGKILL)

    sim = mmesim(None, "--db", path, *WITH_CBC)
    assert_no_fault_is_left(sim)
    suite = sim.get("/suites/1")
    assert [suite[key] for key in ("state", "verdict", "stopped", "planned")] == [
        "ended", "inconclusive", "The simulator ended during the suite, without warning.", 3]
    assert [(run["id"], run["case"], run["outcome"]) for run in suite["runs"]] == [
        (1, "START-1", "pass"), (2, "FAILRESTART-3", "inconclusive")]
    for report in "report.html", "junit.xml":
        assert b"without warning" in sim.get(f"/suites/1/{report}")

    assert sim.post("/suites", {"only": ["FAILRESTART-3"]})["id"] == 2
    assert [(run["id"], run["outcome"]) for run in ended(sim, "/suites/2")["runs"]] == [(3, "pass")]
    assert sim.stop() == 0
    assert mmesim(None, "--db", path).get("/suites/1") == suite


def record_pass(sim, run, note):
    """Passes each of the run's manual checks on which its point turns."""
    checks = [each["id"] for each in sim.get(f"/runs/{run}")["checks"] if each["point"] and each["result"] == "manual"]
    assert checks
    for check in checks:
        sim.post(f"/runs/{run}/checks", {"check": check, "result": "pass", "note": note})


def outcomes(sim, suite=1):
    return [run["outcome"] for run in sim.get(f"/suites/{suite}")["runs"]]


def replies_of(sim):
    return {route: sim.get(route) for route in (
        "/suites", "/suites/1", "/runs", "/runs/1", "/runs/2", "/runs/3", "/messages?view=all", "/findings?view=all")}


def write_sample(mmesim, path):
    """What tests/data/journal-0.2.0.db and journal-v3.db hold. The CBC gives no status and no log, so two of its runs
    are open."""
    file = path.with_name("cbc.yaml")
    file.write_text(json.dumps({
        "version": 1, "name": "Example CBC", "isolated": True, "timer": "1s", "period": "1s", "settle": "200ms",
        "start": {"command": f"exec python3 -B {shlex.quote(str(EXAMPLE / 'cbc.py'))}"},
        "submit": {"http": {"preset": "cap", "url": "http://127.0.0.1:{{port}}/cap"}}}))
    sim = mmesim(None, "--db", path, "--cbc", file)
    sim.post("/suites", {"only": ["START-1", "FAILRESTART-3", "FAILRESTART-5"]})
    ended(sim, "/suites/1")
    assert outcomes(sim) == ["pass", "open", "open"]
    record_pass(sim, 2, NOTE)
    replies = replies_of(sim)
    assert sim.stop() == 0
    return replies


def assert_opens_whole(sim, replies):
    for route, reply in replies.items():
        assert_has_all(sim.get(route), reply, route)
    assert outcomes(sim) == ["pass", "pass", "open"]
    assert {each["recorded"]["note"] for each in sim.get("/runs/2")["checks"] if each.get("recorded")} == {NOTE}
    assert NOTE in sim.get("/suites/1/report.html").decode() and b"FAILRESTART-5" in sim.get("/suites/1/junit.xml")


def test_a_suite_and_a_recorded_check_survive_a_restart(mmesim, tmp_path):
    replies = write_sample(mmesim, tmp_path / "lab.db")
    assert_opens_whole(mmesim(None, "--db", tmp_path / "lab.db"), replies)


@pytest.fixture
def sample(tmp_path):
    return shutil.copyfile(DATA / "journal-0.2.0.db", tmp_path / "old.db")


def test_a_journal_of_release_0_2_0_opens_whole(mmesim, sample):
    """write_sample made the file, and the JSON has what it returned."""
    assert query(sample, "PRAGMA user_version") == [(2,)]
    sim = mmesim(None, "--db", sample)
    assert_opens_whole(sim, json.loads((DATA / "journal-0.2.0.json").read_text()))
    assert sim.post("/runs", {"case": "START-1"})["id"] == 4


def test_a_file_of_version_3_opens_whole(mmesim, tmp_path):
    path = shutil.copyfile(DATA / "journal-v3.db", tmp_path / "lab.db")
    assert query(path, "PRAGMA user_version") == [(3,)]
    assert_opens_whole(mmesim(None, "--db", path), json.loads((DATA / "journal-v3.json").read_text()))


def test_a_migration_finds_the_runs_that_the_matrix_rests_on(mmesim, sample):
    with closing(sqlite3.connect(sample)) as db, db:
        db.execute("INSERT INTO runs SELECT 900, json_set(run, '$.id', 900, '$.outcome', 'inconclusive', "
                   "'$.verdict', 'inconclusive') FROM runs WHERE id = 1")
    sim = mmesim(None, "--db", sample)
    assert [each["id"] for each in sim.items("/runs")] == [900]
    assert [sim.get(f"/cases/{name}")["outcome"] for name in ("START-1", "FAILRESTART-5")] == ["pass", "open"]
    assert [each["id"] for each in sim.get("/runs", before=900, limit=2)["items"]] == [2, 3]


def test_a_word_after_a_restart_changes_the_suite_for_good(mmesim, sample):
    sim = mmesim(None, "--db", sample)
    record_pass(sim, 3, "Seen the next day")
    wait_until(lambda: query(sample, "SELECT id FROM suites WHERE suite ->> '$.counts.pass' = 3"), "the journal")
    sim.stop(signal.SIGKILL)
    sim = mmesim(None, "--db", sample)
    assert outcomes(sim) == ["pass"] * 3 and sim.get("/runs/3")["outcome"] == "pass"


def test_retention_takes_the_messages_and_leaves_suites_runs_and_words(mmesim, sample):
    sim = mmesim(None, "--db", sample, "--retain", "1ms", "--retain-messages", 1)
    wait_until(lambda: not sim.items("/messages", view="all"), "the retention")
    assert sim.stop() == 0
    replies = json.loads((DATA / "journal-0.2.0.json").read_text())
    assert_opens_whole(mmesim(None, "--db", sample), {route: replies[route] for route in replies if "?" not in route})
