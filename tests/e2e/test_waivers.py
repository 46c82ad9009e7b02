"""Waivers, from the one that a suite suggests to the one that has gone stale."""
import html
import xml.etree.ElementTree as xml

import yaml
from example_cbc import SMALL_NETWORK, changed_file, check_of, run_suite

AREA = {"check": "*.area_form", "cases": "START-*", "reason": "It takes <whole> areas"}


def suite_with(folder, only, flaw, waivers, *flags):
    done, suite = run_suite(folder, "--only", only, *flags, network=SMALL_NETWORK, flaw=flaw,
                            cbc_file=changed_file(folder, settle="50ms", patience="2s", waivers=waivers))
    return done, suite, [run["outcome"] for run in suite["runs"]]


def test_the_suggested_waivers_cover_the_failures_and_the_checks_still_show(tmp_path):
    arguments = tmp_path, "START-1,START-2", "tais-for-cells,not-concurrent"
    done, _, outcomes = suite_with(*arguments, None)
    assert (done.returncode, outcomes) == (1, ["fail", "fail"])
    waivers = yaml.safe_load(done.stdout[done.stdout.index("waivers:"):done.stdout.rindex("suite: ")])["waivers"]
    done, suite, outcomes = suite_with(*arguments, waivers)
    assert (done.returncode, outcomes) == (0, ["waived", "waived"])
    assert [(waiver["covered"], waiver["stale"]) for waiver in suite["waivers"]] == [(2, False)] * 2
    check = check_of(suite["runs"][0], "write.area_form")
    assert (check["result"], check["seen"]) == ("waived", "tais") and check["waiver"].startswith("Known departure")


def test_a_waiver_covers_only_its_own_checks_and_cases(tmp_path):
    done, suite, outcomes = suite_with(tmp_path, "START-1,START-2,START-3", "tais-for-cells,no-indications",
                                       [{**AREA, "cases": ["START-1", "START-3"]}], "--report", tmp_path / "out.html")
    assert (done.returncode, outcomes) == (1, ["waived", "fail", "fail"])
    report = (tmp_path / "out.html").read_text()
    assert AREA["reason"] in html.unescape(report) and AREA["reason"] not in report


def test_a_waiver_that_covers_nothing_is_stale(tmp_path):
    done, suite, outcomes = suite_with(tmp_path, "START-1", "", [AREA, {**AREA, "cases": "STOP-*"}],
                                       "--junit", tmp_path / "out.xml")
    assert (done.returncode, suite["verdict"], outcomes) == (1, "fail", ["pass"])
    assert [waiver["stale"] for waiver in suite["waivers"]] == [True, False] and "stale" in done.stdout
    assert len(xml.parse(tmp_path / "out.xml").findall(".//failure")) == 1
