"""Follows docs/walkthrough.md from its first command to its last, and holds the output that it shows."""
import xml.etree.ElementTree as xml

import pytest
from doc_examples import examples
from pytest_mmesim import wait_until
from reader import Reader, assert_shows, commands

PAGE = "walkthrough.md"


def test_the_first_hour(tmp_path):
    ((in_a_clone, _), _, (serve, ready), (start_cbc, associated), cells, cbc_file, one_case, suite, failure, waiver,
     evidence, in_ci, explore) = commands(PAGE)
    lab = tmp_path / "cbc-lab"
    with Reader(tmp_path) as reader:
        def follow(step, status=0):
            script, shown = step
            assert shown
            return reader.type(in_a_clone + script, shown, status)

        first = reader.open_terminal(in_a_clone + serve)
        first.wait_until_ready()
        assert_shows(ready, first.printed())
        second = reader.open_terminal(in_a_clone + start_cbc)
        wait_until(lambda: first.logged().count("association up") == 3, "the example CBC")
        assert_shows(f"...\n{associated}...\n", first.logged())
        assert first.interrupt() == 0

        follow(cells)
        assert len((lab / "cells.csv").read_text().splitlines()) == 1 + 30
        follow(cbc_file)
        follow(one_case)
        suggested = follow(suite, status=1).partition("waivers:\n")[2].partition("reason:")[0]
        assert "write.area_form" in (lab / "report.html").read_text()
        follow(failure, status=1)
        assert suggested in waiver[0]
        follow(waiver)
        follow(evidence, status=1)

        second.interrupt()
        follow(in_ci)
        follow(explore)
    assert "Our CBC addresses whole tracking areas" in (lab / "report.html").read_text()
    assert [each.get("failures") for each in xml.parse(lab / "cbc.xml").iter("testsuite")] == ["0"] * 5


def test_no_output_on_the_page_goes_unchecked():
    assert [shown for _, shown in commands(PAGE) if shown] == examples(PAGE, "text")


@pytest.mark.parametrize("shown", ["one\n", "two\n...\n", "...\ntwo\none\n", "o...o\n", "...\ntw\n",
                                   "one\n...\ntwo!\n"])
def test_output_that_differs_from_a_page_s_is_caught(shown):
    assert_shows("...\no...\n...\ntwo\n", "one\ntwo\n")
    with pytest.raises(AssertionError):
        assert_shows(shown, "one\ntwo\n")
