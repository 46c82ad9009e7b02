"""The judge against each legal habit of the example CBC, as docs/example-cbc.md lists them."""
import pytest
from example_cbc import run_nr_row, run_row, table


@pytest.mark.parametrize("row", table("Habits"), ids=lambda row: row.name)
def test_a_habit_fails_no_case(tmp_path, row):
    for run in run_row(tmp_path, row, habit=row.name):
        assert run["outcome"] == row.expected, f"{run['case']}: {run['reason']}"


@pytest.mark.parametrize("row", table("Habits on NR"), ids=lambda row: row.name)
def test_a_habit_on_nr_fails_no_case(tmp_path, row):
    for run in run_nr_row(tmp_path, row, habit=row.name):
        assert run["outcome"] == row.expected, f"{run['case']}: {run['reason']}"
