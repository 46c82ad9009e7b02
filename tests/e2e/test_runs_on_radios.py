"""A run on NR beside its twin on LTE: in the API, the journal and the commands."""
import json
import sqlite3
import xml.etree.ElementTree as xml
from contextlib import closing

import pytest
from example_cbc import changed_file
from peer import write
from program import TOP, run

BOTH = TOP / "profiles/both-radios.yaml"


def run_on_each(sim, cbc):
    """START-1 passes on LTE, and on NR nothing comes."""
    sim.post("/runs", {"case": "START-1", "settle": "10ms"})
    cbc(sim, "mme-a").ask(write(cells=[257, 258, 513], tacs=[1]))
    assert sim.get("/runs/1", wait="10s")["outcome"] == "pass"
    sim.post("/runs", {"case": "START-1", "radio": "nr"})
    assert sim.post("/runs/2/finish")["outcome"] == "inconclusive"


def standings(sim, name):
    return [(each["radio"], each["outcome"], each["last_run"]["id"]) for each in sim.get(f"/cases/{name}")["radios"]]


def test_each_radio_has_its_own_standing_and_keeps_it_in_the_journal(mmesim, cbc, tmp_path):
    path = tmp_path / "lab.db"
    sim = mmesim(BOTH, "--db", path)
    run_on_each(sim, cbc)
    assert [each.get("radio") for each in sim.items("/runs")] == [None, "nr"]
    assert standings(sim, "START-1") == [("lte", "pass", 1), ("nr", "inconclusive", 2)]
    assert [each.get("name") for each in xml.fromstring(sim.get("/junit.xml"))] == ["START-1", "START-1 on NR"]
    sim.post("/runs", {"case": "START-1"})
    sim.post("/runs/3/finish")
    assert sim.stop() == 0

    with closing(sqlite3.connect(path)) as db, db:
        db.execute("INSERT INTO runs SELECT 900, json_set(run, '$.id', 900, '$.case', 'STOP-1') FROM runs WHERE id = 1")
    sim = mmesim(BOTH, "--db", path)
    assert standings(sim, "START-1") == [("lte", "pass", 3), ("nr", "inconclusive", 2)]
    assert sim.stop() == 0

    case = mmesim(None, "--db", path).get("/cases/START-1")
    assert "radios" not in case and (case["outcome"], [each["id"] for each in case["results"]]) == ("pass", [1])


def test_a_case_says_on_which_radios_it_can_be_run(mmesim):
    cases = {case["id"]: case for case in mmesim(BOTH).items("/cases")}
    names = "START-1", "ERROR-5", "RADIO-1", "RADIO-6"
    assert [[each["radio"] for each in cases[name]["radios"]] for name in names] == [
        ["lte", "nr"], ["lte"], ["both"], ["nr"]]
    assert [len(each["iterations"]) for each in cases["ERROR-2"]["radios"]] == [4, 3]
    assert [(each["unavailable"], each["driven"]) for each in cases["START-1"]["radios"]] == [(None, False)] * 2
    assert "needs a CBC file" in cases["RADIO-1"]["radios"][0]["unavailable"]


@pytest.fixture
def results(mmesim, cbc, tmp_path):
    sim = mmesim(BOTH)
    run_on_each(sim, cbc)

    def file_of(name, *runs):
        (tmp_path / name).write_text(json.dumps({"state": "ended", "runs": runs}))
        return tmp_path / name
    return sim.get("/runs/1"), sim.get("/runs/2"), file_of


def test_compare_tells_the_radios_apart_and_refuses_an_unknown_one(results):
    lte, nr, file_of = results
    old = file_of("old.json", lte)
    said = run("compare", old, file_of("new.json", lte, nr)).stdout
    assert "not run -> inconclusive: START-1 on NR" in said and "Only the new suite has runs on NR" in said
    assert "no valid case, iteration, radio" in run("compare", old, file_of("bad.json", nr | {"radio": "5g"}),
                                                    status=2).stderr


def test_a_waiver_takes_only_one_radio(tmp_path):
    file = changed_file(tmp_path, waivers=[{"check": "*.period", "radio": "both", "reason": "Known"}])
    assert "radio" in run("suite", file, status=2).stderr
