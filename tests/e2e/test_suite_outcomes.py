"""What a suite may and may not conclude. tests/long/flaws.py has every flaw of the example CBC."""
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


def test_a_run_outlasts_the_timer_of_a_cbc_that_may_have_dropped_the_answer(tmp_path):
    _, refused = run_case(tmp_path, "ERROR-2", flaw="stopped-after-timer",
                          cbc_file=changed_file(tmp_path, settle="50ms", patience="2s"))
    assert refused["outcome"] == "fail" and "seen stopped" in refused["reason"]
    _, suite = run_suite(tmp_path, "--only", "ERROR-6,ERROR-7", flaw="drops-stray-tai",
                         cbc_file=changed_file(tmp_path, status=None))
    assert [check_of(each, name)["result"] for each, name in zip(suite["runs"], ["write.once", "stop.once"])] == [
        "fail", "fail"]


@pytest.mark.parametrize("case, deaf_to, left_out, said", [
    ("TIMEOUT-1", "WRITE", "status", "did not answer the write"),
    ("TIMEOUT-2", "STOP", "status", "did not answer the stop"),
    ("TIMEOUT-1", "WRITE", "evidence", 'The status "uncertain" proves nothing')])
def test_a_cbc_that_misses_every_answer_does_not_pass_for_one_that_notices_silence(tmp_path, case, deaf_to, left_out,
                                                                                   said):
    start = patched("take, status = broadcast.Broadcast.take_answer, alerts.status",
                    f"broadcast.Broadcast.take_answer = lambda *given: given[2] == link.{deaf_to} or take(*given)",
                    "indications.take_report = lambda *_: asyncio.sleep(0)",
                    "alerts.status = lambda name: status(name).replace('pending', 'active')")
    file = changed_file(tmp_path, start=start, patience="2s", **{left_out: None})
    _, suite = run_suite(tmp_path, "--only", f"START-1,{case}", flaw="never-fails-over", cbc_file=file)
    assert suite["runs"][1]["outcome"] == "open" and said in suite["notes"][0]


def test_a_cbc_that_takes_every_indication_for_a_failure_does_not_pass_for_one_that_reads_it(tmp_path):
    start = patched("take, status = indications.take_report, alerts.status",
                    "indications.take_report = lambda mme, message, _: take(mme, message, {})",
                    "alerts.status = lambda name: status(name).replace('failed', 'partial')")
    file = changed_file(tmp_path, start=start, patience="2s")
    _, suite = run_suite(tmp_path, "--only", "FAILRESTART-1", cbc_file=file)
    assert suite["runs"][0]["outcome"] == "open"
    assert [note.split(",")[0] for note in suite["notes"]] == ["The log pattern for cells-failed proves nothing",
                                                               'The status "partial" proves nothing']


def test_a_cbc_may_withdraw_an_alert_only_after_a_fault_and_must_then_say_so(tmp_path):
    _, suite = run_suite(tmp_path, "--only", "START-1,START-12,ERROR-3", flaw="withdraws",
                         cbc_file=changed_file(tmp_path, patience="2s"))
    plain, unanswered, spoilt = suite["runs"]
    assert [each["outcome"] for each in suite["runs"]] == ["fail", "pass", "fail"]
    assert "at mme-a ended it in 6 cells" in check_of(plain, "cbe.kept")["seen"]
    assert check_of(unanswered, "unexpected.stop")["result"] == "warn"
    assert "(expected uncertain; seen active)" in spoilt["reason"]


def test_a_last_cancellation_that_leaves_the_alert_on_air_warns(tmp_path):
    _, suite = run_suite(tmp_path, "--only", "START-1,START-9", flaw="stops-one-tai",
                         cbc_file=changed_file(tmp_path, patience="2s"))
    assert [[check["id"] for check in each["checks"] if check["result"] == "warn"] for each in suite["runs"]] == [
        [], ["cbe.cleared"]]


@pytest.mark.parametrize("word, case", [("failed", "START-8"), ("partial", "START-10"), ("active", "SCALE-1")])
def test_a_status_that_never_changes_proves_no_point(tmp_path, word, case):
    file = changed_file(tmp_path, status={"command": f"echo {word}"}, evidence=None, patience="3s")
    done, suite = run_suite(tmp_path, "--only", case, "--strict", cbc_file=file)
    assert (done.returncode, suite["runs"][0]["outcome"]) == (3, "open")
    assert [note.split(",")[0] for note in suite["notes"]] == [f'The status "{word}" proves nothing']


def test_a_pass_by_the_log_alone_says_that_the_status_was_not_judged(tmp_path):
    done, suite = run_suite(tmp_path, "--only", "ERROR-2", cbc_file=changed_file(tmp_path, status=None))
    assert suite["runs"][0]["outcome"] == "pass"
    assert "That is judged without the CBC's status." in suite["runs"][0]["reason"]
    assert "That is judged without the CBC's status." in done.stdout


def test_with_no_evidence_no_off_wire_point_passes(tmp_path):
    file = changed_file(tmp_path, status=None, evidence=None)
    done, suite = run_suite(tmp_path, "--only", "START-8,ERROR-2,TIMEOUT-1", cbc_file=file,
                            flaw="ignores-cause,no-timer")
    assert [each["outcome"] for each in suite["runs"]] == ["open"] * 3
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


def test_a_crash_in_a_case_with_no_fault_fails_it_even_if_no_status_is_asked_for(tmp_path):
    _, suite = run_suite(tmp_path, "--only", "STOP-3,STOP-5,UPDATE-7", flaw="crashes-on-stop-report",
                         cbc_file=changed_file(tmp_path, status=None, patience="2s"))
    assert [each["outcome"] for each in suite["runs"]] == ["fail", "pass", "fail"]
    assert "(the CBC is no longer running: " in suite["runs"][0]["reason"]
    assert {each["check"]: each["cases"] for each in suite["causes"]}["working.after-case"] == ["STOP-3", "UPDATE-7"]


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


def test_a_reason_names_a_false_belief_before_a_gap_in_the_log_and_each_belief_is_a_cause(tmp_path):
    _, suite = run_suite(tmp_path, "--only", "ERROR-1,ERROR-2", flaw="ignores-cause",
                         cbc_file=changed_file(tmp_path, patience="2s"))
    for each, seen in zip(suite["runs"], ["active", "stopped"]):
        assert check_of(each, "log.refused")["result"] == "fail" and f"; seen {seen}" in each["reason"]
    assert {tuple(cause["cases"]) for cause in suite["causes"] if cause["check"] == "status.first"} == {
        ("ERROR-1",), ("ERROR-2",)}


def test_two_long_texts_are_quoted_from_where_they_part(tmp_path):
    _, suite = run_suite(tmp_path, "--only", "START-6", flaw="garbles-second-page")
    [cause] = [cause for cause in suite["causes"] if cause["check"] == "*.text"]
    expected, seen = cause["expected"], cause["seen"]
    assert expected.startswith('"...') and expected.endswith('..."')
    assert expected[:24] == seen[:24] and expected[24] != seen[24]
    assert f"(expected {expected}; seen {seen})" in suite["runs"][0]["reason"]


def test_one_departure_reads_as_one_cause(tmp_path):
    _, suite = run_suite(tmp_path, "--only", "START-1,START-2,START-3", flaw="not-concurrent")
    assert [(cause["check"], cause["cases"]) for cause in suite["causes"]] == [
        ("*.concurrent-warning-message-indicator", ["START-1", "START-2", "START-3"])]


def test_the_first_driven_run_of_a_server_ends_no_association(mmesim, tmp_path):
    sim = mmesim(None, "--cbc", changed_file(tmp_path, settle="50ms"))

    def peers():
        return [[each["peer"] for each in mme["associations"]] for mme in sim.items("/mmes")]

    wait_until(lambda: all(peers()))
    before = peers()
    sim.post("/runs", {"case": "START-1"})
    assert sim.get("/runs/1", wait="30s")["outcome"] == "pass" and peers() == before


def test_a_cbc_may_send_one_mme_its_cells_in_several_requests(tmp_path):
    _, suite = run_suite(tmp_path, "--only", "START-13,UPDATE-5,FAILRESTART-2,ERROR-6,ERROR-7,CANCEL-1",
                         habit="splits-requests")
    assert (len(suite["runs"]), not_passed(suite)) == (6, [])


def test_the_example_cbc_acts_on_a_late_answer_to_its_stop(tmp_path):
    case = {"id": "LATE-1", "title": "A late answer", "use": ["case", "alerts", "cancels", "told", "told-stopped"],
            "rules": [{"when": {"request": "stop"}, "then": {"delay": "2500ms"}}],
            "steps": [{"use": "any-write"}, {"use": "any-stop", "retries": True}], "turns_on": ["status.*"]}
    (tmp_path / "late.json").write_text(json.dumps({"version": 1, "cases": [case]}))
    _, result = run_case(tmp_path, "LATE-1", "--cases", tmp_path / "late.json")
    assert result["outcome"] == "pass", result["reason"]
