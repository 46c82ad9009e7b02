"""The whole suite against the example CBC. `./dev flaws` runs this."""
import json
import xml.etree.ElementTree as xml
from collections import Counter

from example_cbc import BOTH_RADIOS, not_passed, run_suite
from program import run


def test_the_example_cbc_passes_every_case_on_both_radios_with_nothing_left_unchecked(tmp_path):
    done, suite = run_suite(tmp_path, "--strict", "--report", tmp_path / "report.html", "--junit", tmp_path / "out.xml",
                            network=BOTH_RADIOS)
    assert not_passed(suite) == [] and done.returncode == 0
    cases = json.loads(run("cases", "--json").stdout)
    by_id, runs = {case["id"]: case for case in cases}, len(suite["runs"])
    assert list(dict.fromkeys(each["case"] for each in suite["runs"])) == list(by_id)
    assert Counter(each.get("radio", "lte") for each in suite["runs"]) == {"lte": 99, "nr": 99, "both": 5}
    assert done.stdout.splitlines()[-1].startswith(f"suite: pass ({runs} of {runs} runs in ")
    assert suite["notes"] == []

    checks = [check for each in suite["runs"] for check in each["checks"]]
    assert [check["id"] for check in checks if check["result"] == "unchecked"] == []
    assert {check["source"] for check in checks if check["result"] == "manual"} == {"alarms"}
    for each in suite["runs"]:
        case = by_id[each["case"]]
        passed = {check[key] for check in each["checks"] if check["result"] == "pass" for key in ("source", "id")}
        assert ("status" if case["by_hand"] else "always.status") in passed or case["id"] == "FAILRESTART-4", case["id"]

    verdicts = xml.parse(tmp_path / "out.xml").findall("testsuite/testcase[@name='verdict']")
    assert len(verdicts) == runs and {child.tag for verdict in verdicts for child in verdict} == {"system-out"}
    report = (tmp_path / "report.html").read_text()
    assert "<h1>CBC acceptance report</h1>" in report and "no acceptance" not in report
    assert "Example CBC" in report and all(f"<tr><th>{case['id']}</th>" in report for case in cases)
