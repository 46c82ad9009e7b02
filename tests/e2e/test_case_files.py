"""A user's own case files: what loads, what it changes, and how a wrong one is told."""
import json
import shutil

import pytest
import yaml
from program import TOP, attempt, run

# Each release's own cases, as a user could have written them, and how many they are.
RELEASED = [("cases-0.1.0", 61), ("cases-0.2.0", 73)]


def load(*paths):
    done = run("cases", "--json", *(word for path in paths for word in ("--cases", path)))
    return {case["id"]: case for case in json.loads(done.stdout)}, done.stderr


def test_a_redefined_fragment_changes_the_built_in_cases_and_says_so(tmp_path):
    (tmp_path / "own.yaml").write_text("fragments: {no-stop-indication: {instructions: [Press the red button.]}}")
    cases, said = load(tmp_path)
    changed = [name for name, case in cases.items() if "Press the red button." in case["instructions"]]
    assert changed == [name for name, case in cases.items() if case["origin"] == "user"]
    assert changed == ["STOP-1", "STOP-2", "STOP-5", "STOP-6"]
    assert "own.yaml redefines a built-in fragment, which changes STOP-1 and other built-in cases" in said


def test_a_fragment_that_would_break_the_built_in_cases_leaves_them_and_says_why(tmp_path):
    (tmp_path / "own.yaml").write_text("fragments: {case: {values: {}}}")
    cases, said = load(tmp_path)
    assert cases == load()[0]
    assert ("own.yaml: the built-in cases stay as they are, since these fragments break the built-in case START-1"
            in said)


def test_a_copy_of_the_built_in_cases_loads_and_can_be_edited(tmp_path):
    shutil.copytree(TOP / "profiles/cases", tmp_path / "copy")
    shared = tmp_path / "copy/0-shared.yaml"
    shared.write_text(shared.read_text().replace("Prepare the alert in the local language.", "Use Slovene."))
    cases, built_in = load(tmp_path / "copy")[0], load()[0]
    assert list(cases) == list(built_in) and {case["origin"] for case in cases.values()} == {"user"}
    assert cases["START-1"]["instructions"][0] == "Use Slovene."
    assert cases["START-2"] == built_in["START-2"] | {"origin": "user"}


@pytest.mark.parametrize("folder, count", RELEASED)
def test_case_files_of_a_release_open_whole(folder, count):
    own = [case for case in load(TOP / "tests/data" / folder)[0].values() if case["origin"] == "user"]
    assert len(own) == count
    assert folder == "cases-0.1.0" or all(case["driven"] for case in own)


@pytest.mark.parametrize("folder, count", RELEASED)
def test_cases_of_a_release_open_with_today_s_fragments(tmp_path, folder, count):
    cases = [case | {"id": "OLD-" + case["id"]} for file in sorted((TOP / "tests/data" / folder).iterdir())
             for case in yaml.safe_load(file.read_text()).get("cases", [])]
    (tmp_path / "old.yaml").write_text(json.dumps({"cases": cases}))
    assert sum(name.startswith("OLD-") for name in load(tmp_path)[0]) == count


def test_a_case_that_its_fragments_actions_do_not_fit_runs_by_hand(tmp_path):
    (tmp_path / "own.yaml").write_text("cases: [{id: LAB-1, title: Ours, use: [case, then-cancel], "
                                       "steps: [{use: write}, {use: stop}]}]")
    cases, said = load(tmp_path)
    assert not cases["LAB-1"]["driven"] and "LAB-1 runs only by hand, since" in said


def test_a_user_s_case_replaces_a_built_in_one_in_its_place(tmp_path):
    (tmp_path / "own.yaml").write_text("cases: [{id: START-1, title: Ours, steps: [{cbc: stop, text: A stop}]}]")
    cases = json.loads(attempt("cases", "--json", "--cases", tmp_path / "own.yaml").stdout)
    assert (len(cases), cases[0]["title"], cases[0]["origin"]) == (106, "Ours", "user")


STEP = "    steps:\n      - cbc: write\n        text: A write\n"
ALERT = "    history:\n      - {cbe: alert}\n"


@pytest.mark.parametrize("text, complaint", [
    (STEP + "        must:\n          peroid: 5\n", ':8: unknown check "peroid"; did you mean "period"?'),
    (STEP + "        must: {period: soon}\n", ":7: expected a whole number"),
    (STEP + "        must: {same: [serial]}\n", ':5: the check "same.serial" compares steps'),
    (STEP + "        of: write\n", ":7: expected the name of an earlier step"),
    (STEP + "        must: {period: $peroid}\n", ":2: $peroid has no value"),
    (STEP + "      - {cbc: write, text: Another}\n", ':7: two steps are called "write"'),
    (STEP + "    values: {a: $b, b: $a}\n    about: $a\n", ":2: the case's values refer to each other without end"),
    (STEP + "    use: loop\nfragments: {loop: {use: loop}}\n", ":7: the fragments use each other without end"),
    (STEP + "    use: csae\n", ':7: unknown fragment "csae"'),
    (STEP + "    iterations: [{values: {}}]\n", ':7: an iteration needs a "title"'),
    (STEP + "    iterations: {each: [&a [{title: a}, {title: b}, {title: c}], *a, *a, *a, *a, *a, *a, *a]}\n",
     ":7: a case has at most 2000 iterations"),
    (STEP + "    dialect: {ppid: loose}\n", ":7: unknown ppid"),
    (STEP + "    rules:\n      - then: {dealy: 1s}\n", ':8: unknown key "dealy"'),
    (STEP + "      - {simulator: Fails, event: {event: cell-failure, cell: $picked}}\n", ':7: unknown key "cell"'),
    (STEP + "      - simulator: Errs\n        rules: [{when: {mme: $mme}, then: {cause: busy}}]\n",
     ":8: unknown cause"),
    (STEP + "    rules: [{then: {tamper: {set: {serial-number: 65536}}}}]\n", ":7: expected a whole number"),
    (STEP + "    finally: [{event: mme-upp, mme: east}]\n", ':7: unknown event "mme-upp"'),
    (STEP + "    rules: [{then: {delay: $wait}}]\n    iterations: [{title: a, values: {wait: 5}}]\n"
     "    values: {wait: 5s}\n",
     ":7: expected a duration"),
    (STEP + "  - {id: lab-1}\n", ":7: this file has another case"),
    (STEP + "version: 2\n", ":7: this mmesim reads case files of version 1"),
    ("    steps: [{simulator: Waits}]\n", ":4: a step of the simulator cannot come first"),
    ("", ":2: a case needs at least one step"),
    ("    history: {cbe: alert}\n", ":4: expected a list of entries"),
    (ALERT + STEP, ":6: \"steps\" does not go with a history"),
    (ALERT + "      - cancel\n", ":6: an entry of a history needs one of the keys"),
    (ALERT + "      - {cbe: cancle}\n", ':6: unknown cbe "cancle"; did you mean "cancel"?'),
    (ALERT + "      - {cbe: alert}\n", ':6: two alerts are called "first"'),
    (ALERT + "      - {cbe: cancel, after: write}\n", ':6: "after" is for a case with steps'),
    (ALERT + "      - {cbe: alert, alert: b, times: 24}\n", ":6: a case has at most 24 alerts"),
    (ALERT + '      - {cbe: update, text: "a\\ab"}\n', ":6: CAP cannot carry the character U+0007"),
    (ALERT + f"      - {{cbe: update, text: {'ž' * 700}}}\n", ':6: behind "TEST only " and its mark, '),
    (ALERT + "      - {event: cell-restart, cells: [257]}\n", ':6: unknown key "cells"'),
    (ALERT + "      - {event: cell-restart,\n         area: prat}\n", ':7: unknown area "prat"'),
    (ALERT + "      - {event: mme-down, mme: mme-a}\n", ':6: unknown mme "mme-a"'),
    (ALERT + "      - {next: stop}\n", ':6: "then" is missing'),
    (ALERT + "      - next: stop\n        then: {answer: quiet}\n", ':7: unknown answer "quiet"'),
    (ALERT + "      - {wait: 2h}\n", ":6: expected a duration of up to 1h"),
    (ALERT + "      - {cbc: reboot}\n", ':6: unknown cbc "reboot"'),
    (ALERT + "      - {wait: 1s}\n" * 64, ":4: a history has at most 64 entries"),
    (ALERT + "    evidence: [{handset: one, in: [write], text: It shows it.}]\n", ':6: unknown value "write"'),
])
def test_a_wrong_case_file_is_told_with_its_line(tmp_path, text, complaint):
    (tmp_path / "own.yaml").write_text("cases:\n  - id: LAB-1\n    title: Ours\n" + text)
    done = attempt("cases", "--cases", tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"own.yaml{complaint}" in done.stderr


@pytest.mark.parametrize("text, cause", [("", "is empty"), ("# later\n", "is empty"),
                                         ("version: 1\ncases:\n", 'has nothing under "cases"')])
def test_a_case_file_with_no_case_is_told(tmp_path, text, cause):
    (tmp_path / "own.yaml").write_text(text)
    done = run("cases", "--cases", tmp_path)
    assert f"own.yaml: the file {cause}, so it adds no case" in done.stderr
    assert done.stdout == run("cases").stdout
