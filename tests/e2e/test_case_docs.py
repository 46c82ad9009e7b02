"""The pages on test cases, their format and suites: their examples run, and their tables are the program's."""
import json
import os
import re
import shlex

import pytest
from doc_examples import examples, page_text
from program import TOP, run
from reader import Reader, commands

CASES, FORMAT, HISTORIES, SUITES = "cases.md", "case-format.md", "histories.md", "suites.md"
EXAMPLE_CBC = "contrib/example-cbc/cbc.yaml"
WRITE = "mmesim cbc write --tacs 1 --cells 257,258"


@pytest.fixture
def reader(tmp_path):
    with Reader(tmp_path) as reader:
        yield reader


@pytest.fixture(scope="module")
def built_in():
    return json.loads(run("cases", "--json").stdout)


def example_with(word):
    [text] = [text for text in examples(FORMAT, "yaml") if word in text]
    return text


def judge(reader, case, flags):
    """Runs a case of the page on the format, and returns the run."""
    (reader.folder / "own.yaml").write_text(example_with(f"id: {case}"))
    reader.type(f"mmesim test {case} --cases own.yaml --json run.json {flags}")
    return json.loads((reader.folder / "run.json").read_text())


def ids(judged, result):
    return {check["id"] for check in judged["checks"] if check["result"] == result}


# docs/cases.md

def test_the_case_by_hand(reader):
    reader.type(*commands(CASES)[0])


def test_a_person_s_word_changes_the_outcome(reader):
    reader.open_terminal("mmesim serve").wait_until_ready()
    runs = "http://127.0.0.1:8168/api/v1/runs"
    reader.type(f"""curl -fs {runs} -d '{{"case": "ERROR-1", "settle": "100ms"}}'""")
    reader.type(WRITE, status=1)
    assert json.loads(reader.type(f"curl -fs '{runs}/1?wait=1m'"))["outcome"] == "open"
    assert json.loads(reader.type(*commands(CASES)[1]))["outcome"] == "pass"


def test_the_table_is_that_of_the_case_files(built_in):
    first_with, rows = {}, ""
    for case in built_in:
        first = first_with.setdefault(case["point"], case["id"])
        rows += f"| {case['id']} | {case['title']} | {case['point'] if first == case['id'] else 'As ' + first} |\n"
    head, rule, table = page_text(CASES).partition("| Its point |\n| --- | --- | --- |\n")
    if os.environ.get("UPDATE_DOCS"):
        (TOP / "docs" / CASES).write_text(head + rule + rows)
    assert table == rows


def test_the_pages_count_the_cases_rightly(built_in):
    own = [case["id"] for case in built_in if case["origin"] == "mmesim"]
    runs = sum(len(case["iterations"]) or 1 for case in built_in)
    for page, words in [(CASES, f"the {len(built_in) - len(own)} LTE cases"), (CASES, f"and {len(own)} of its own"),
                        (CASES, f"from {own[0]} on"), (SUITES, f"{runs} runs for all the cases"),
                        ("walkthrough.md", f"all {len(built_in)},"), ("../README.md", f"{len(built_in)} test cases")]:
        assert words in " ".join(page_text(page).split())


def test_every_expected_value_is_explained(built_in):
    keys = {key for case in built_in for key in case["expect"]}
    assert keys and [key for key in keys if f"`{key}`" not in page_text(CASES)] == []


# docs/case-format.md

@pytest.mark.parametrize("source, pattern, pages", [
    ("checks/check_kinds.c", r'^    \{("\w+"), check_', [FORMAT]),
    ("cases/plan.c", r"NAMES\((.*?)\)", [FORMAT]),
    ("cases/evidence.c", r"(?:NAMES\(|_names\[\] = \{)(.*?)[)}]", [FORMAT]),
    ("cases/action.c", r"(?:NAMES\(|languages\[\] = \{|define \w+_KEYS )(.*?)(?:[)}]|\n\n)", [FORMAT, HISTORIES]),
    ("cases/terms.c", r"area_names\[\] = \{(.*?)\}", [FORMAT]),
    ("cases/history.c", r"(?:NAMES\(|role_names\[\] = \{)(.*?)[)}]", [HISTORIES]),
])
def test_every_word_of_the_format_is_explained(source, pattern, pages):
    lists = re.findall(pattern, (TOP / "src" / source).read_text(), re.MULTILINE | re.DOTALL)
    words = set(re.findall(r'"([\w-]+)"', " ".join(lists)))
    quoted = " ".join(re.findall(r"`([^`\n]+)`", "".join(map(page_text, pages))))
    assert words and words - set(re.findall(r"[\w-]+", quoted)) == set()


def test_every_example_loads(tmp_path, built_in):
    for number, text in enumerate(examples(FORMAT, "yaml")):
        (tmp_path / f"{number}.yaml").write_text(text)
    loaded = json.loads(run("cases", "--json", "--cases", tmp_path).stdout)
    assert [case["id"] for case in loaded[len(built_in):]] == ["LAB-1", "LAB-2", "LAB-3", "LAB-4"]


def test_the_first_example_passes_the_example_cbc(reader):
    (reader.folder / "lab-cases.yaml").write_text(example_with("id: LAB-1"))
    [(command, _)] = commands(FORMAT)
    reader.type(command, "...\nLAB-1: pass (...)\n")


def test_the_example_of_steps_takes_a_retry(reader):
    judged = judge(reader, "LAB-2", f"--settle 100ms --exec '{WRITE}; {WRITE}'")
    assert judged["outcome"] == "pass" and "retry.same.serial" in ids(judged, "pass")


def test_the_example_of_actions_passes_the_example_cbc(reader):
    judged = judge(reader, "LAB-3", f"--cbc {EXAMPLE_CBC}")
    assert judged["outcome"] == "pass" and judged["expect"]["message_identifier"] == 4379
    assert {"stop.cells", "handset.stopped", "handset.rest"} <= ids(judged, "pass")


def test_the_example_of_iterations_has_the_rows_that_the_page_says(reader):
    judged = judge(reader, "LAB-4", f"--iteration 3 --settle 100ms --exec '{WRITE}'")
    assert judged["iteration"] == {"number": 3, "title": "Not operational, at once"}
    assert any("cause 10" in entry["text"] for entry in judged["sequence"])


def test_the_example_of_a_fragment_changes_a_built_in_case(reader):
    (reader.folder / "own.yaml").write_text(example_with("fragments:"))
    both = shlex.quote(f"{WRITE} --count 10 && mmesim cbc stop --indication")
    command = f"mmesim test STOP-1 --settle 100ms --exec {both}"
    assert "stop.send-stop-warning-indication" in reader.type(command, status=1)
    reader.type(f"{command} --cases own.yaml", "...\nSTOP-1: pass (...)\n")


# docs/suites.md

def test_the_suite_of_three_cases(reader):
    reader.type(*commands(SUITES)[0])


def test_the_waiver_is_one_that_a_cbc_file_takes(tmp_path):
    [waivers] = examples(SUITES, "yaml")
    (tmp_path / "cbc.yaml").write_text((TOP / EXAMPLE_CBC).read_text() + waivers)
    assert "1 waiver" in run("check", tmp_path / "cbc.yaml").stdout


def test_a_suite_through_the_api(reader):
    served = reader.open_terminal(f"mmesim serve --cbc {EXAMPLE_CBC}")
    served.wait_until_ready()
    reader.type(*commands(SUITES)[1])
    assert [suite["verdict"] for suite in reader.items("/suites")] == ["pass"]
    assert "Example CBC" in (reader.folder / "report.html").read_text()
    assert served.interrupt() == 0
