"""Histories against the example CBC: the manual's examples, restarts and resets, and what a failure shows."""
import json
import os
import shutil

import pytest
from doc_examples import examples
from example_cbc import (FOLDER, FREE_PORTS, SMALL_NETWORK, START, changed_file, check_of, not_passed, run_case,
                         run_suite)
from program import TOP, run
from pytest_mmesim import ApiError
from reader import Reader, commands

PAGE = "histories.md"
QUICK = {"settle": "100ms"}


def test_the_first_example_passes_the_example_cbc(tmp_path):
    with Reader(tmp_path) as reader:
        (reader.folder / "lab-cases.yaml").write_text(examples(PAGE, "yaml")[0])
        [(command, _)] = commands(PAGE)
        reader.type(command, "...\nLAB-1: pass (...)\n")


def test_the_example_with_evidence_passes_the_example_cbc(tmp_path):
    (tmp_path / "own.yaml").write_text(examples(PAGE, "yaml")[1])
    _, judged = run_case(tmp_path, "LAB-2", "--cases", tmp_path / "own.yaml", network=SMALL_NETWORK,
                         cbc_file=changed_file(tmp_path, **QUICK))
    assert judged["outcome"] == "pass"
    assert [check_of(judged, name)["result"] for name in ("log.no-answer", "handset.stays")] == ["pass", "pass"]


def test_a_history_cannot_be_run_by_hand(mmesim):
    assert "--cbc" in run("test", "RESTART-4", *FREE_PORTS, status=2).stderr
    with pytest.raises(ApiError, match="CBC file"):
        mmesim().post("/runs", {"case": "RESTART-4"})


# A supervisor, as systemd would be: it starts the CBC again when that ends.
SUPERVISED = {"command": f'echo "$MMESIM_CBC_FOLDER" > folder; while :; do {START} & echo $! > pid; wait; done'}
KILL = 'old=$(cat pid); kill -9 "$old"; while [ "$(cat pid)" = "$old" ]; do sleep 0.02; done'


@pytest.mark.parametrize("flaw, outcome", [("", "pass"), ("forgets-on-restart", "fail")])
def test_a_command_restarts_the_cbc(tmp_path, flaw, outcome):
    file = changed_file(tmp_path, start=SUPERVISED, restart={"command": KILL}, patience="2s", **QUICK)
    _, judged = run_case(tmp_path, "RECOVERY-1", cbc_file=file, network=SMALL_NETWORK, flaw=flaw)
    assert judged["outcome"] == outcome, judged["reason"]
    folder = (tmp_path / "folder").read_text().strip()
    assert "mmesim-cbc-" in folder and not os.path.exists(folder)


def test_a_restart_that_fails_says_nothing_of_the_cbc(tmp_path):
    file = changed_file(tmp_path, restart={"command": "echo no such unit; exit 5"}, **QUICK)
    _, suite = run_suite(tmp_path, "--only", "RECOVERY-1,CAP-1", cbc_file=file, network=SMALL_NETWORK)
    assert [each["outcome"] for each in suite["runs"]] == ["inconclusive", "pass"]
    assert "no such unit" in suite["runs"][0]["reason"]


def test_a_reset_comes_between_cases(tmp_path):
    reset = {"command": f'cat >> resets; rm "$MMESIM_CBC_FOLDER"/*; {KILL}'}
    file = changed_file(tmp_path, start=SUPERVISED, reset=reset, **QUICK)
    _, suite = run_suite(tmp_path, "--only", "START-1,STOP-1,SERIAL-1", cbc_file=file, network=SMALL_NETWORK)
    assert not_passed(suite) == []
    resets = [json.loads(line) for line in (tmp_path / "resets").read_text().splitlines()]
    assert [(each["action"], each["case"]) for each in resets] == [("reset", "STOP-1"), ("reset", "SERIAL-1")]


def test_the_files_of_release_0_2_0_drive_a_suite(tmp_path):
    shutil.copytree(FOLDER, tmp_path / "cbc")
    shutil.copy(TOP / "tests/data/cbc-files-0.2.0/example.yaml", tmp_path / "cbc")
    _, suite = run_suite(tmp_path, "--only", "STOP-9,TEXT-1,RECOVERY-1,SHAPE-1", "--settle", "100ms", "--cases",
                         TOP / "tests/data/cases-0.2.0", cbc_file=tmp_path / "cbc/example.yaml", network=SMALL_NETWORK)
    assert [each["outcome"] for each in suite["runs"]] == ["pass", "pass", "not-applicable", "not-applicable"]


def test_the_report_draws_a_shape_that_failed(tmp_path):
    _, suite = run_suite(tmp_path, "--only", "SHAPE-1,SHAPE-4", "--report", tmp_path / "report.html",
                         cbc_file=changed_file(tmp_path, **QUICK), flaw="fills-hollows")
    failed, passed = suite["runs"]
    [drawing] = failed["drawings"]
    extra = next(layer for layer in drawing["layers"] if layer["kind"] == "extra")
    assert f"{extra['count']} cells" in check_of(failed, "always.asked")["seen"]
    assert passed["outcome"] == "pass" and not passed.get("drawings")
    report = (tmp_path / "report.html").read_text()
    assert report.count('<figure class="drawing">') == 1 and f'<path class="extra" d="{extra["path"]}"/>' in report
