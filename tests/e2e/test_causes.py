"""One cause is one fault, and the worst comes first. The example CBC runs on the virtual clock."""
import pytest
import virtual_cbc
from example_cbc import SMALL_NETWORK, check_of


def suite_of(flaw, only, **changes):
    return virtual_cbc.run(flaw, network=SMALL_NETWORK, suite=only, changes=changes)


def causes_of(flaw, only):
    return suite_of(flaw, only)["suite"]["causes"]


@pytest.mark.parametrize("flaw, only, check, harm", [
    ("wrong-level", "START-1,STOP-1,CANCEL-4", "*.message_identifier", "false-alert"),
    ("no-language", "START-1,START-2,UPDATE-2,RESTART-7", "*.names_language", "false-alert"),
    ("cuts-escapes", "TEXT-2", "*.no_finding.content-coding", "false-alert"),
    ("never-reloads", "RESTART-[1348]", "always.reaches", "missed-alert"),
    ("stops-one-tai", "START-9,CANCEL-2", "*.area", "unended-alert"),
    ("keeps-old-period", "UPDATE-9,UPDATE-10", "*.period", "timing"),
    ("ignores-failed-cells", "START-10,FAILRESTART-[35],RESTART-5", "status.first", "untrue-status"),
    ("never-redials", "LINK-[12],POOL-3", "associate.seen", "crash"),
    ("names-nothing", "START-9,START-10,FAILRESTART-3", "log.names-tai", "log"),
    ("writes-to-every-mme", "START-1,ERROR-6,RESTART-1", "*.routing", "form"),
])
def test_one_flaw_is_one_cause_in_every_run_that_it_fails(flaw, only, check, harm):
    result = suite_of(flaw, only)
    [cause] = result["suite"]["causes"]
    assert (cause["check"], cause["harm"]) == (check, harm)
    assert cause["runs"] == [run["id"] for run in result["runs"]]

    waivers = [each | {"reason": "Known"} for each in cause["checks"]]
    assert suite_of(flaw, only, waivers=waivers)["suite"]["verdict"] != "fail"


def test_the_rare_grave_fault_stands_above_the_common_habit():
    causes = causes_of("writes-to-every-mme,leaves-old-text,active-while-down,latin-1,logs-nothing,never-reloads",
                       "START-[1-48],CANCEL-1,LINK-2,TEXT-6,RESTART-8")
    assert list(dict.fromkeys(cause["harm"] for cause in causes)) == [
        "false-alert", "missed-alert", "unended-alert", "untrue-status", "log", "form"]
    assert len(causes[0]["runs"]) < len(causes[-1]["runs"])
    assert causes[2]["effect"] == "The public would go on getting a warning that had been cancelled or replaced."


def test_two_faults_that_fail_one_check_are_two_causes():
    prefix, escape = causes_of("cuts-escapes,no-language-prefix", "START-2,START-4,TEXT-2")
    assert "does not open with the two letters of its language" in prefix["seen"]
    assert prefix["cases"] == ["START-2", "START-4"] and {"check": "*.language", "cases": prefix["cases"]} in prefix[
        "checks"]
    assert "ends in an escape" in escape["seen"] and escape["cases"] == ["TEXT-2"]
    assert [cause["cases"] for cause in causes_of("garbles-second-page,latin-1", "START-6,TEXT-6")] == [
        ["START-6"], ["TEXT-6"]]


def test_a_waiver_of_the_routing_covers_a_fan_out_wherever_it_shows():
    waiver = {"check": "*.routing", "reason": "It asks the whole pool"}
    result = suite_of("writes-to-every-mme", "ERROR-6,RESTART-1", waivers=[waiver])
    assert result["suite"]["verdict"] == "pass"
    assert check_of(result["runs"][0], "write.once")["result"] == "waived"
    assert suite_of("writes-to-every-mme", "ERROR-6", waivers=[waiver])["suite"]["waivers"][0]["covered"] == 1


@pytest.mark.parametrize("flaw, case, waived, still_fails", [
    ("drops-stray-tai", "ERROR-6", "*.routing", "write.once"),  # it asks another MME, but only after its timer
    ("cuts-escapes", "TEXT-2", "*.no_finding.*", "write.text"),
])
def test_a_waiver_does_not_cover_what_merely_stands_under_its_cause(flaw, case, waived, still_fails):
    [run] = suite_of(flaw, case, waivers=[{"check": waived, "reason": "Known"}])["runs"]
    assert check_of(run, still_fails)["result"] == "fail"
