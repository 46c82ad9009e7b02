"""The times that a suite measures, and the CBC file's `limits`."""
import pytest
import virtual_cbc
from example_cbc import SMALL_NETWORK, changed_file, check_of, patched, run_suite
from program import run

QUEUES_FOR_1_5_S = patched("import habits, random", "random.Random.uniform = lambda *_: 1.5")


def test_a_cbc_that_queues_is_measured_and_held_to_each_limit(tmp_path):
    file = changed_file(tmp_path, start=QUEUES_FOR_1_5_S, settle="50ms", evidence=None,
                        limits={"to_air": "1s", "off_air": "5s"})
    done, suite = run_suite(tmp_path, "--only", "START-1", "--report", tmp_path / "out.html", cbc_file=file,
                            network=SMALL_NETWORK, habit="queues")
    for spread in suite["times"]["to_air"], suite["times"]["off_air"]:
        assert spread["count"] == 2 and 1.5 <= spread["median"] <= spread["worst"] < 5
    check = check_of(suite["runs"][0], "always.in-time")
    assert (done.returncode, check["result"]) == (1, "fail") and "to go on air, and the limit is 1s" in check["seen"]
    assert [(cause["check"], cause["harm"]) for cause in suite["causes"]] == [("always.in-time", "delay")]
    report = (tmp_path / "out.html").read_text()
    assert '<td class="number error">1 s</td>' in report and '<td class="number">5 s</td>' in report
    assert "<polyline" in report and "To air:      median " in done.stdout


def in_time(only, habit="queues", **changes):
    """That habit takes 1 to 3 s."""
    result = virtual_cbc.run(habit=habit, network=SMALL_NETWORK, suite=only, changes=changes)
    return [[check["result"] for check in each["checks"] if check["id"] == "always.in-time"]
            for each in result["runs"]]


def test_each_limit_is_a_check_only_if_it_is_given():
    assert in_time("START-1,STOP-1") == [[], []]
    assert in_time("START-1,STOP-1", limits={"to_air": "3100ms", "off_air": "3100ms"}) == [["pass"]] * 2
    assert in_time("START-1,STOP-1", limits={"off_air": "1s"}) == [["fail"]] * 2


def test_an_action_that_meets_a_fault_or_a_cbc_that_is_starting_is_not_timed():
    limits = {"to_air": "100ms", "off_air": "100ms"}
    assert in_time("START-1,START-1[23],TIMEOUT-*,POOL-*", "", limits=limits) == [["pass"]] * 8
    assert in_time("START-1,RECOVERY-1", "starts-slowly", limits=limits, status=None) == [["pass"]] * 2


@pytest.mark.parametrize("limits, complaint", [
    ({"to_air": 4}, "limits.to_air"), ({"on_air": "4s"}, 'unknown key "on_air"'), ({"off_air": "0s"}, "from 1ms to 1h"),
    ("4s", "limits"),
])
def test_a_wrong_limit_is_refused(tmp_path, limits, complaint):
    assert complaint in run("check", changed_file(tmp_path, limits=limits), status=2).stderr
