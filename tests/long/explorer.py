"""The explorer against the example CBC. `./dev flaws` runs this, and `./dev bench explorer` tries every flaw."""
import pytest
import virtual_cbc
from doc_examples import examples
from example_cbc import CBC_FILE, SMALL_NETWORK, drive
from exploring import CHANGES, HABITS, find_on_virtual_clock
from reader import assert_shows


@pytest.mark.parametrize("habit", ["", *HABITS])
def test_nothing_is_found_in_a_right_cbc(habit):
    suite = virtual_cbc.run(habit=habit, network=SMALL_NETWORK, changes=CHANGES.get(habit),
                            explore={"seed": 1, "episodes": 25 if habit else 100})["suite"]
    assert (suite["failures"], suite["verdict"]) == ([], "pass")


@pytest.mark.parametrize("flaw", [
    "latin-1", "etws-without-type", "keeps-full-count", "stays-partial", "ignores-late-answer", "reloads-old-text",
    "fails-over-cancelled", "forgets-when-down", "codes-from-one", "never-redials", "meddles"])
def test_a_flaw_is_found_and_shrunk_in_time(flaw):
    failure, shortfall = find_on_virtual_clock(flaw, 11)
    assert not shortfall, failure


def test_the_failure_in_the_readme_is_found(tmp_path):
    done, _ = drive(tmp_path, "explore", CBC_FILE, "--seed", "1", "--episodes", "11", "--out", tmp_path / "found",
                    flaw="reloads-first-text")
    assert_shows(f"...\n{examples('../README.md', 'text')[0]}...\n", done.stdout)
