"""The judge against each legal habit of the example CBC, as docs/example-cbc.md lists them."""
import pytest
from example_cbc import not_passed, run_row, table

# CAP with no count, which tells mmesim that the CBC works the count out from `expires`.
NO_COUNT = {"cap": {"parameters": {"messageIdentifier": "{{message_identifier}}", "repetitionPeriod": "{{period}}",
                                   "writeIndication": "{{write_indication}}", "stopIndication": "{{stop_indication}}"}}}


@pytest.mark.parametrize("row", table("Habits"), ids=lambda row: row.name)
def test_a_habit_passes_its_cases(tmp_path, row):
    if row.name == "queues":
        row = row._replace(changes=NO_COUNT)
    assert not_passed({"runs": run_row(tmp_path, row, habit=row.name)}) == []
