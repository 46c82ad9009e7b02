"""Starting again on a journal."""
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from journals import assert_has_all, ids, query
from peer import on_air, stop, write
from program import run

DATA = Path(__file__).parent.parent / "data"
VERSION_1 = DATA / "journal-v1.db"
LEARNING = {"network": {"learn": True, "enbs": [{"id": 1, "tac": 1, "cells": [1, 2, 3]}]},
            "mmes": [{"name": "mme-a", "listen": "127.0.0.1:29168"}]}


def make_history(sim, peer):
    """What tests/data/journal-v1.db holds."""
    peer.ask(write(identifier=4371, cells=[257]))
    sim.post("/reset")
    peer.ask(write(cells=[257, 258, 5001], tacs=[1], period=3600, text="Flood warning"), ppid=0)
    peer.ask(write(identifier=4372, cells=[7001], tacs=[9], period=3600))
    sim.post("/events", {"event": "cell-failure", "cells": [259], "notify": False})
    sim.post("/events", {"event": "advance-clock", "by": "5h"})
    sim.post("/rules", {"name": "twice", "when": {"request": "stop"}, "times": 2, "then": {"answer": "error"}})
    assert peer.ask(stop(cells=[257]))["cause"] != 0


def check_history(sim, peer):
    assert on_air(sim) == [257, 258, 5001, 7001]
    assert sim.get("/cells/001-01-259")["state"] == "failed"
    assert sim.get("/cells/001-01-7001")["tac"] == 9
    assert [each["text"] for each in sim.items("/warnings")] == ["Flood warning"] * 2
    assert [(rule["name"], rule["hits"]) for rule in sim.items("/rules")] == [("twice", 1)]
    assert [each["message_identifier"] for each in sim.items("/messages", direction="in")] == [4370, 4372, 4370]
    assert len(sim.items("/messages", view="all")) == 8
    assert len(sim.items("/findings", code="ppid")) == 1
    assert [peer.ask(stop(cells=[257]))["cause"] == 0 for _ in range(2)] == [False, True]
    every = ids(sim.items("/messages", view="all"))
    assert len(every) == 12 and every == sorted(set(every))


def cells_of(sim):
    """Without the ids of their warnings, which last for one run."""
    return [{**cell, "broadcasts": [{**each, "warning": None} for each in cell["broadcasts"]]}
            for cell in sim.items("/cells")]


def test_a_restart_has_the_same_broadcasts_cells_and_rules(mmesim, cbc, tmp_path):
    sim = mmesim(LEARNING, "--db", tmp_path / "lab.db")
    make_history(sim, cbc(sim))
    cells = cells_of(sim)
    assert cells[0]["broadcasts"][0]["sent"] == 6
    assert sim.stop() == 0

    sim = mmesim(LEARNING, "--db", tmp_path / "lab.db")
    assert cells_of(sim) == cells
    sim.wait_for_log("journal: warnings on air 2, broadcasting cells 4, failed cells 1, learnt cells 2")
    check_history(sim, cbc(sim))


def test_a_file_of_version_1_opens(mmesim, cbc, tmp_path):
    path = shutil.copyfile(VERSION_1, tmp_path / "old.db")
    assert query(path, "PRAGMA user_version") == [(1,)]
    sim = mmesim(LEARNING, "--db", path)
    check_history(sim, cbc(sim))
    assert len(json.loads(run("export", path, "--json", "-").stdout)["messages"]) == 12


def test_a_journal_of_release_0_1_0_opens_whole(mmesim, cbc, tmp_path):
    """That release wrote the file with the built-in profile. The JSON has what its API gave just before it stopped,
    less the timing of broadcasts, which runs on, and the ids of warnings, which last for one start."""
    path = shutil.copyfile(DATA / "journal-0.1.0.db", tmp_path / "old.db")
    replies = json.loads((DATA / "journal-0.1.0.json").read_text())
    assert [each["verdict"] for each in replies["/runs"]["items"]] == ["pass", "fail", "inconclusive"]
    for _ in "as it was written", "as it has been migrated":
        sim = mmesim(None, "--db", path)
        for route, reply in replies.items():
            assert_has_all(sim.get(route), reply, route)
        # That release did not ask whether a run's point was judged, so its pass shows no more than "open" does.
        outcomes = ["open", "fail", "inconclusive"]
        assert [each["outcome"] for each in sim.items("/runs")] == outcomes
        assert [sim.get(f"/runs/{number}")["outcome"] for number in (1, 2, 3)] == outcomes
        assert sim.items("/suites") == []
        assert b"START-1" in sim.get("/report.html") and b"<failure" in sim.get("/junit.xml")
        assert sim.stop() == 0

    sim = mmesim(None, "--db", path)
    peer = cbc(sim, "mme-a")
    assert [peer.ask(stop(4372, cells=[258]))["cause"] == 0 for _ in range(2)] == [False, True]
    assert on_air(sim) == [257, 513]
    assert sim.post("/runs", {"case": "START-1"})["id"] == 4
    assert query(path, "PRAGMA integrity_check") == [("ok",)] and query(path, "PRAGMA user_version") == [(3,)]


def test_a_changed_profile_keeps_what_fits_and_says_what_did_not(mmesim, cbc, tmp_path):
    sim = mmesim(None, "--db", tmp_path / "lab.db")
    cbc(sim, "mme-a").ask(write(cells=[257, 513]))
    sim.put("/rules", [{"name": "for-b", "when": {"mme": "mme-b"}, "then": {"answer": "silence"}},
                       {"name": "for-all", "then": {"delay": "1ms"}}])
    assert sim.stop() == 0

    sim = mmesim(LEARNING, "--db", tmp_path / "lab.db")
    assert on_air(sim) == [257]
    assert [rule["name"] for rule in sim.items("/rules")] == ["for-all"]
    notes = "\n".join(note["text"] for note in sim.items("/events", kind="note"))
    for expected in "not resumed: warning 4370/0x4010 in cell 001-01-513", 'rule "for-b" no longer fits':
        assert expected in notes
        sim.wait_for_log(expected)


def test_a_start_that_fails_leaves_the_saved_state_alone(mmesim, cbc, tmp_path):
    sim = mmesim(None, "--db", tmp_path / "lab.db")
    cbc(sim, "mme-a").ask(write(cells=[257, 513]))
    assert sim.stop() == 0
    with pytest.raises(RuntimeError, match="status 4"):
        mmesim(LEARNING, "--db", tmp_path / "lab.db", "--http", mmesim().url.removeprefix("http://"))
    assert on_air(mmesim(None, "--db", tmp_path / "lab.db")) == [257, 513]


def test_export_reads_a_journal_whose_migration_was_cut_off(tmp_path):
    live = shutil.copyfile(DATA / "journal-0.1.0.db", tmp_path / "live.db")
    whole = run("export", live, "--csv", "-").stdout
    with closing(sqlite3.connect(live, isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode = DELETE; PRAGMA cache_size = 1; BEGIN; PRAGMA user_version = 2;"
                         "DELETE FROM records; CREATE TABLE more AS SELECT zeroblob(1000000)")
        for suffix in "", "-journal":
            shutil.copyfile(f"{live}{suffix}", tmp_path / f"cut.db{suffix}")
    assert (tmp_path / "cut.db").read_bytes() != live.read_bytes()
    assert run("export", tmp_path / "cut.db", "--csv", "-").stdout == whole and whole.count("\n") > 2
