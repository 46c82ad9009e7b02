"""The judge against each flaw of the example CBC, as docs/example-cbc.md lists them. `./dev flaws` runs this."""
from fnmatch import fnmatchcase

import pytest
from example_cbc import run_row, table


@pytest.mark.parametrize("row", table("Flaws"), ids=lambda row: row.name)
def test_a_flaw_fails_its_cases_on_the_check_for_it(tmp_path, row):
    for run in run_row(tmp_path, row, flaw=row.name):
        failed = [check for check in run["checks"] if check["result"] == "fail"]
        caught = any(fnmatchcase(check["id"], row.expected) if row.expected else check["point"] for check in failed)
        assert run["outcome"] == "fail" and caught, (
            f"{run['case']} is {run['outcome']}, and failed {[check['id'] for check in failed]}: {run['reason']}")
