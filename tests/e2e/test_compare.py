"""`mmesim compare`, on suites that the example CBC has made on the virtual clock."""
import functools
import gzip
import json

import pytest
import virtual_cbc
from example_cbc import SMALL_NETWORK
from program import TOP, run

CASES = "START-1,START-6,ERROR-2,TEXT-1"
OF_0_2_0 = TOP / "tests/data/suite-0.2.0.json"  # START-1, START-6 and ERROR-2, with the KNOWN flaws
KNOWN = "garbles-second-page,stopped-after-refusal"


@functools.cache
def suite(flaw="", only=CASES, changes="{}"):
    result = virtual_cbc.run(flaw, network=SMALL_NETWORK, suite=only, changes=json.loads(changes))
    return result["suite"] | {"runs": result["runs"]}


@pytest.fixture
def compare(tmp_path):
    def both_ways(old, new, status):
        paths = []
        for name, each in ("old.json", old), ("new.json", new):
            paths.append(tmp_path / name if isinstance(each, dict) else each)
            if isinstance(each, dict):
                paths[-1].write_text(json.dumps(each))
        return json.loads(run("compare", *paths, "--json", status=status).stdout), run(
            "compare", *paths, status=status).stdout
    return both_ways


def names(comparison):
    return {key: [change["case"] for change in comparison[key]] for key in ("worse", "better", "added", "gone")
            if comparison[key]}


def test_known_faults_are_no_worse(compare):
    comparison, text = compare(suite(KNOWN), suite(KNOWN), 0)
    assert names(comparison) == {} and text.endswith("compare: same (0 worse, 0 better, 0 new, 0 gone, 4 unchanged)\n")
    median = suite(KNOWN)["times"]["to_air"]["median"]
    assert f"To air   median      {median:11.4f}s {median:11.4f}s" in text


def test_it_tells_what_got_worse_and_better_by_case_and_by_cause(compare):
    comparison, text = compare(suite(KNOWN), suite("stopped-after-refusal,zero-spare-bits"), 1)
    assert names(comparison) == {"worse": ["TEXT-1"], "better": ["START-6"]}
    [gained], [lost] = comparison["causes"]["gained"], comparison["causes"]["lost"]
    assert (gained["cases"], gained["in_both"], lost["cases"]) == (["TEXT-1"], False, ["START-6"])
    for line in "pass -> fail", "now fails write.text", "new, in TEXT-1", "gone; it was in START-6", lost["effect"]:
        assert line in text
    assert compare(suite(KNOWN), suite(), 0)[0]["verdict"] == "better"


def test_a_second_fault_in_a_case_that_failed_already_is_worse(compare):
    comparison, text = compare(suite(KNOWN), suite(KNOWN + ",logs-nothing"), 1)
    assert [(each["case"], each["gained"]) for each in comparison["worse"]] == [("ERROR-2", ["log.refused"])]
    assert "fail -> fail" in text


def test_another_fault_under_the_same_check_is_worse(compare):
    [change] = compare(suite("garbles-second-page", "TEXT-6"), suite("latin-1", "TEXT-6"), 1)[0]["worse"]
    assert change["gained"] == change["lost"] == ["write.text"]


def test_cases_that_are_new_or_gone_are_worse_only_if_they_fail(compare):
    assert names(compare(suite(KNOWN, "START-[16]"), suite(KNOWN, "START-1,TEXT-1"), 0)[0]) == {
        "added": ["TEXT-1"], "gone": ["START-6"]}
    assert names(compare(suite(KNOWN, "START-1,TEXT-1"), suite(KNOWN, "START-[16]"), 1)[0]) == {
        "worse": ["START-6"], "gone": ["TEXT-1"]}


def test_a_failure_that_is_no_longer_judged_is_not_mended_and_a_pass_that_is_not_is_worse(compare):
    blind = suite("", CASES, '{"status": null, "evidence": null}')
    assert [(each["case"], each["new"]) for each in compare(suite(), blind, 1)[0]["worse"]] == [("ERROR-2", "open")]
    assert names(compare(suite("stopped-after-refusal"), blind, 0)[0]) == {"gone": ["ERROR-2"]}


def test_a_suite_that_was_stopped_or_shares_nothing_guards_nothing(compare):
    stopped = suite() | {"runs": suite()["runs"][:1], "stopped": "The simulator was stopped."}
    assert compare(suite(), stopped, 3)[0]["notes"] == ["The new suite did not run to its end."]
    assert compare(suite("", "START-1"), suite("", "TEXT-1"), 3)[0]["notes"] == ["No case was judged in both."]


def test_it_reads_the_json_of_0_2_0_and_takes_no_new_check_for_a_new_fault(compare):
    comparison, text = compare(OF_0_2_0, suite(KNOWN, "START-[126],ERROR-2"), 0)
    assert names(comparison) == {"added": ["START-2"]} and "not measured" in text
    assert names(compare(OF_0_2_0, suite("garbles-second-page,not-concurrent"), 1)[0])["worse"][:2] == [
        "START-1", "START-6"]
    assert compare(OF_0_2_0, OF_0_2_0, 0)[0]["unchanged"] == 3


def test_it_reads_one_run_a_suite_of_the_api_and_any_encoding(compare, tmp_path):
    assert names(compare(suite()["runs"][1], suite(KNOWN)["runs"][1], 1)[0]) == {"worse": ["START-6"]}
    of_the_api = virtual_cbc.run(KNOWN, network=SMALL_NETWORK, suite=CASES)["suite"]
    (tmp_path / "packed").write_bytes(gzip.compress(json.dumps(suite(KNOWN), indent=1).encode("utf-16")))
    assert compare(of_the_api, tmp_path / "packed", 0)[0]["unchanged"] == 4


@pytest.mark.parametrize("text, complaint", [
    ("", "bad.json:1: it is empty"), ("[]", "bad.json:1: this is no JSON object"), ("{}", "neither a suite nor a run"),
    ('{"runs": [\n{"case": "A"', "bad.json:2: the JSON is cut short"),
    ('{\n"a": 1,\n"b" 2}', "bad.json:3: this is not"),
    ('{"runs": [\n\n7]}', "bad.json:3: the run that ends here has no valid"), ('{"runs": 7}', "bad.json:1: "),
    ('{"runs": []}\n{}', "bad.json:2: more follows"), ('{"kind": "exploration", "runs": []}', "of an exploration"),
])
def test_a_wrong_file_is_refused_with_its_line(tmp_path, text, complaint):
    (tmp_path / "bad.json").write_text(text)
    assert complaint in run("compare", OF_0_2_0, "bad.json", cwd=tmp_path, status=2).stderr
