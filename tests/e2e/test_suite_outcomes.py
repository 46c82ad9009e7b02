"""What a suite concludes of a real process, and how it says so. tests/unit has the rest, on a virtual clock."""
import json

import pytest
import yaml
from example_cbc import CBC_FILE, SMALL_NETWORK, changed_file, check_of, not_passed, patched, run_case, run_suite
from pytest_mmesim import wait_until


def test_a_cbc_that_calls_a_refused_stop_done_fails_on_that(tmp_path):
    done, result = run_case(tmp_path, "ERROR-2", flaw="stopped-after-refusal")
    assert (done.returncode, result["outcome"]) == (1, "fail")
    assert result["reason"].startswith("The point is not met: ") and "seen stopped" in result["reason"]
    kinds = [entry["kind"] for entry in result["sequence"] if not entry["aside"]]
    assert kinds.index("action") < kinds.index("in") < kinds.index("out") < kinds.index("log")


def test_a_pass_by_the_log_alone_says_that_the_status_was_not_judged(tmp_path):
    done, suite = run_suite(tmp_path, "--only", "ERROR-2", cbc_file=changed_file(tmp_path, status=None))
    assert suite["runs"][0]["outcome"] == "pass"
    assert "That is judged without the CBC's status." in suite["runs"][0]["reason"]
    assert "That is judged without the CBC's status." in done.stdout


def test_with_no_evidence_no_off_wire_point_passes(tmp_path):
    file = changed_file(tmp_path, status=None, evidence=None)
    done, suite = run_suite(tmp_path, "--only", "START-8", cbc_file=file)
    assert [each["outcome"] for each in suite["runs"]] == ["open"]
    assert done.returncode == 0 and done.stdout.splitlines()[-1].startswith("suite: open ")


@pytest.mark.parametrize("flags, status", [([], 0), (["--strict"], 3)])
def test_a_suite_that_could_try_nothing_does_not_say_pass(tmp_path, flags, status):
    done, suite = run_suite(tmp_path, "--only", "SCALE-1", *flags, network=SMALL_NETWORK)
    assert done.returncode == status and done.stdout.splitlines()[-1].startswith("suite: not-applicable ")
    assert [entry for entry in suite["runs"][0]["sequence"] if entry["kind"] in ("action", "in")] == []


def test_a_crash_is_laid_to_its_case_and_the_suite_goes_on(tmp_path):
    done, suite = run_suite(tmp_path, "--only", "SCALE-1,TEXT-1", flaw="small-buffer")
    assert [each["outcome"] for each in suite["runs"]] == ["fail", "pass"]
    assert "the CBC is no longer running: " in done.stdout


@pytest.mark.parametrize("has_status, outcomes", [(True, ["fail", "pass", "pass"]),
                                                  (False, ["pass", "inconclusive", "pass"])])
def test_a_cbc_that_hangs_is_started_again_and_fails_the_case_in_which_that_shows(tmp_path, has_status, outcomes):
    keys = yaml.safe_load(CBC_FILE.read_text())
    file = changed_file(tmp_path, start=patched("import os, time", "os._exit = lambda _: time.sleep(600)"),
                        submit=keys["submit"] | {"timeout": "3s"},
                        status=keys["status"] | {"timeout": "3s"} if has_status else None)
    _, suite = run_suite(tmp_path, "--only", "STOP-3,STOP-5,TEXT-1", flaw="crashes-on-stop-report", cbc_file=file)
    assert [each["outcome"] for each in suite["runs"]] == outcomes
    assert "no reply within 3s" in not_passed(suite)[0]


def test_the_first_driven_run_of_a_server_ends_no_association(mmesim, tmp_path):
    sim = mmesim(None, "--cbc", changed_file(tmp_path, settle="50ms"))

    def peers():
        return [[each["peer"] for each in mme["associations"]] for mme in sim.items("/mmes")]

    wait_until(lambda: all(peers()))
    before = peers()
    sim.post("/runs", {"case": "START-1"})
    assert sim.get("/runs/1", wait="30s")["outcome"] == "pass" and peers() == before


def test_the_example_cbc_acts_on_a_late_answer_to_its_stop(tmp_path):
    case = {"id": "LATE-1", "title": "A late answer", "use": ["case", "alerts", "cancels", "told", "told-stopped"],
            "rules": [{"when": {"request": "stop"}, "then": {"delay": "2500ms"}}],
            "steps": [{"use": "any-write"}, {"use": "any-stop", "retries": True}], "turns_on": ["status.*"]}
    (tmp_path / "late.json").write_text(json.dumps({"version": 1, "cases": [case]}))
    _, result = run_case(tmp_path, "LATE-1", "--cases", tmp_path / "late.json")
    assert result["outcome"] == "pass", result["reason"]


def test_a_late_failure_is_told_again_with_the_run_that_caused_it(tmp_path):
    done, suite = run_suite(tmp_path, "--only", "FAILRESTART-3,ERROR-6", flaw="comes-back",
                            cbc_file=changed_file(tmp_path, patience="2s"))
    assert (done.returncode, [each["outcome"] for each in suite["runs"]]) == (1, ["fail", "pass"])
    first, change = done.stdout.split("The outcome of an earlier run has changed:")
    assert "[1/2] pass" in first and change.split()[:3] == ["[1/2]", "fail", "FAILRESTART-3/1"]
    assert check_of(suite["runs"][0], "always.ends")["late"]


def test_an_alert_that_may_still_be_live_is_named_on_the_terminal_and_in_every_report(tmp_path):
    done, suite = run_suite(tmp_path, "--only", "START-1", "--report", tmp_path / "out.html", "--junit",
                            tmp_path / "out.xml", flaw="refuses-cancels",
                            cbc_file=changed_file(tmp_path, patience="2s"))
    sentence = f"may still be live in the CBC, so cancel them there: {', '.join(suite['live_alerts'])}."
    assert done.returncode == 1 and len(suite["live_alerts"]) == 2
    assert " ".join(done.stdout.split()).count(sentence) == 2
    assert sentence in (tmp_path / "out.html").read_text() and sentence in (tmp_path / "out.xml").read_text()
