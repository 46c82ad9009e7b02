"""osmo-cbc 0.4.0 through the whole suite, held to the tally in docs/osmo-cbc.md."""
import json
import os
import re
import shlex
import shutil

import linux_sctp
import pytest
from example_cbc import check_of
from program import TOP

CASE = r"[A-Z]+-\d+"


def test_osmo_cbc_has_the_outcomes_that_the_manual_gives(tmp_path):
    program = shutil.which(os.environ.get("OSMO_CBC", ""))
    if not program:
        assert not os.environ.get("OSMO_CBC"), "OSMO_CBC names no program"
        pytest.skip("THE JUDGE IS NOT HELD AGAINST A REAL CBC: set OSMO_CBC to an osmo-cbc program")
    # The guest has one core.
    command = ("" if linux_sctp.host_will_do() else "chrt --fifo 1 ") + os.path.abspath(program)
    linux_sctp.run(f"""
        OSMO_CBC={shlex.quote(command)} "$MMESIM" suite contrib/osmo-cbc.yaml contrib/osmo-cbc-network.yaml \\
            --json {tmp_path}/suite.json --report {tmp_path}/report.html || [ $? = 1 ]""", tmp_path, timeout=1500)
    suite = json.loads((tmp_path / "suite.json").read_text())
    runs = {run["case"]: run for run in suite["runs"]}

    page = (TOP / "docs/osmo-cbc.md").read_text()
    tally = re.findall(r"^\| `([a-z-]+)` \| (\d+) \| (.*) \|$", page, re.MULTILINE)
    told = {case: outcome for outcome, _, cases in tally for case in re.findall(CASE, cases)}
    told |= {case: "fail" for cases in re.findall(rf"^\| ({CASE}[^|]*)", page, re.MULTILINE)
             for case in re.findall(CASE, cases)}
    assert {case: run["outcome"] for case, run in runs.items() if run["outcome"] != "not-applicable"} == told
    assert {outcome: count for outcome, count in suite["counts"].items() if count} == {
        outcome: int(count) for outcome, count, _ in tally}

    assert suite["causes"][0]["harm"] == "false-alert" and "START-6" in suite["causes"][0]["cases"]
    assert any("Error encoding" in line for cause in suite["causes"] for line in cause["log"])
    assert "A handset reads the expected text" in runs["START-6"]["reason"]
    assert "seen stopped" in runs["ERROR-2"]["reason"] and "DELETED" in runs["ERROR-2"]["reason"]
    assert "no longer running" in check_of(runs["SCALE-1"], "working.after-fault")["seen"]
    assert check_of(runs["TIMEOUT-1"], "log.no-answer")["result"] == "pass"
    assert check_of(runs["FAILRESTART-3"], "log.enb-failure")["result"] == "fail"
