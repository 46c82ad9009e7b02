"""The judge against each flaw of the example CBC, as docs/example-cbc.md lists them. `./dev flaws` runs this."""
from fnmatch import fnmatchcase

import pytest
from example_cbc import run_nr_row, run_row, table

FINDINGS = {"no-rat-selector": "rat-selector", "stops-without-selector": "rat-selector", "test-flag-on": "test-flag",
            "lte-area-at-iwf": "lte-ie", "5gs-ies-at-mme": "5gs-ie", "overlong-cell-list": "list-too-long",
            "28-bit-cells": "unknown-cell", "32-bit-cells": "unknown-cell", "16-bit-tac": "unknown-tai",
            "32-bit-gnb": "unknown-enb", "two-octet-tac": "undecodable"}


def assert_caught(runs, row):
    for run in runs:
        failed = [check for check in run["checks"] if check["result"] == "fail"]
        caught = any(fnmatchcase(check["id"], row.expected) if row.expected else check["point"] for check in failed)
        assert run["outcome"] == "fail" and caught, (
            f"{run['case']} is {run['outcome']}, and failed {[check['id'] for check in failed]}: {run['reason']}")


@pytest.mark.parametrize("row", table("Flaws"), ids=lambda row: row.name)
def test_a_flaw_fails_its_cases_on_the_check_for_it(tmp_path, row):
    assert_caught(run_row(tmp_path, row, flaw=row.name), row)


@pytest.mark.parametrize("row", table("Flaws on NR"), ids=lambda row: row.name)
def test_a_flaw_on_nr_fails_its_cases_and_is_named(tmp_path, row):
    impatient = row._replace(changes={"patience": "3s" if "RADIO-6" in row.cases else "2s"} | row.changes)
    runs = run_nr_row(tmp_path, impatient, "lte" if row.name == "5gs-ies-at-mme" else "nr", flaw=row.name)
    assert_caught(runs, row)
    if row.name in FINDINGS:
        assert FINDINGS[row.name] in {finding["code"] for run in runs for finding in run["findings"]}
