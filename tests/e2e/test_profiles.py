"""Profiles through "mmesim check": their forms, their faults, and the examples in the docs."""
import json

import pytest
import yaml

from checking import PLAN, SAMPLES, SAVINGS, check, check_profile, refusal, rows, write
from doc_examples import blocks
from program import TOP

TEXT = (SAMPLES / "plan.yaml").read_text(encoding="utf-8")
BUILT_IN = "3 MMEs, 5 tracking areas, 10 eNBs, 30 cells"

FORMS = {name: save(TEXT) for name, save in SAVINGS.items()} | {
    "json": json.dumps(yaml.safe_load(TEXT), separators=(",", ":")),
    "json with tabs": json.dumps(yaml.safe_load(TEXT), indent="\t", ensure_ascii=False),
    "document markers": f"---\n{TEXT}\t\n---\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_profile_gives_the_same_network(tmp_path, form):
    assert rows(check_profile(tmp_path, FORMS[form], "--cells")) == PLAN


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_faults_line_is_the_same_in_every_form(tmp_path, saving):
    assert refusal(check_profile(tmp_path, SAVINGS[saving](TEXT + "rulse: []\n"))) == (
        'lab.yaml:21: unknown key "rulse" in a profile; did you mean "rules"?')


@pytest.mark.parametrize("name", sorted(path.stem for path in (TOP / "profiles").glob("*.yaml")))
def test_each_built_in_profile_is_valid_under_its_name(tmp_path, name):
    result = check(tmp_path, name)
    counts = {"national": "3 MMEs, 100 tracking areas, 100000 eNBs, 300000 cells",
              "both-radios": "3 MMEs, 3 IWFs, 10 tracking areas, 10 eNBs, 10 gNBs, 60 cells (30 of NR)",
              }.get(name, BUILT_IN)
    assert (result.returncode, result.stdout, result.stderr) == (0, counts + "\n", "")


def test_no_profile_is_the_built_in_one_and_a_file_goes_before_a_name(tmp_path):
    assert check(tmp_path).stdout == BUILT_IN + "\n"
    assert check(tmp_path, "--learn").stdout.endswith(" 0 cells; more are learnt from requests\n")
    write(tmp_path / "national", "{mmes: [{}], network: {enbs: [{id: 1}]}}")
    assert check(tmp_path, "national").stdout == "1 MME, 1 tracking area, 1 eNB, 1 cell\n"


def test_a_path_that_is_no_file_is_refused(tmp_path):
    assert refusal(check(tmp_path, "lab.yaml")).startswith("lab.yaml: there is no such file, and the built-in profiles")
    assert refusal(check(tmp_path, ".")) == ".: cannot be read: Is a directory"


@pytest.mark.parametrize("profile, note", [
    ("# nothing\n", "lab.yaml: the profile is empty"),
    (b"seed: 1\n# caf\xe9\n", "lab.yaml:2: this is not UTF-8, so the file is read as Windows-1252"),
    ("{mmes: [{tacs: 1}], network: {generate: {tas: 3}}}", "no MME serves 2 of the tracking areas, such as 001-01-2"),
])
def test_what_may_be_an_oversight_is_told(tmp_path, profile, note):
    result = check_profile(tmp_path, profile)
    assert result.returncode == 0
    assert note in result.stderr


@pytest.mark.parametrize("profile, message", [
    ("rules:\n  - name: a\n    then:\n      dealy: 2s\n",
     '4: unknown key "dealy" in a rule\'s action; did you mean "delay"?'),
    ("rules:\n  - then:\n      delay: 12\n", "3: expected a duration with a unit"),
    ("timeline:\n  - {at: 1s, event: mme-down, mme: mme-z}\n", '2: unknown MME "mme-z"'),
    ("dialect:\n  ppid: strikt\n", '2: unknown ppid "strikt"; did you mean "strict"?'),
    ("- 1\n", "1: expected a profile, as a mapping"),
    ("seed: 1\nnetwork.learn: true\n", '2: unknown key "network.learn"'),
    ("later: 1\nversion: 2\n", "2: this mmesim reads profiles of version 1"),
    ("seed: 1\nplmn: 001-01\nseed: 2\n", '3: the key "seed" is already given on line 1'),
    ("seed: 1\n---\nseed: 2\n", "2: a second document starts here"),
    ("network:\n\tlearn: true\n", "2: YAML is indented with spaces"),
    ("seed:\u00a01\nplmn: 001-01\n", "1: this line has a no-break space"),
    ('{\n// note\n"seed": 1}', "2: a comment starts with #"),
    ("rules: [\n  {name: a},\n", "2: did not find expected node content"),
    ('plmn: "001-01\nseed: 1\n',
     "2: found unexpected end of stream, while scanning a quoted scalar that starts on line 1"),
    ("seed: 1\nplmn: \x07\nrules: []\n", "2: control characters are not allowed"),
    ("rules: &a [*a]\n", "1: no anchor &a ends before this alias"),
    ("rules: !include other.yaml\n", "1: the tag !include is not understood"),
    ("%TAG ! x\n---\n", "1: %TAG is not understood"),
    ("? [a]\n: 1\n", "1: a key must be plain text"),
    ("seed: 1\n<<: 2\n", '2: "<<" takes a mapping'),
    ("plmn: 1-1\n", "1: expected a PLMN as MCC-MNC"),
    ("plmn: 00101\n", "1: expected a PLMN as MCC-MNC"),
    ("plmn: {mcc: 001, mnc: 1}\n", "1: expected an mcc of three digits and an mnc of two or three"),
    ("plmn: abc-01\n", "1: expected a PLMN of decimal digits"),
    ("network:\n  enbs: []\n", "1: the network has no cell"),
    ("network:\n  warnings_per_cell: 0\n", "2: expected a whole number from 1 to 65535, not 0 (at network.warnings_"),
    ("network:\n  cells_file: cells.csv\n", "2: cells.csv cannot be read: No such file"),
    ("network:\n  enbs:\n    - {tac: 1}\n", '3: "id" is missing (at network.enbs[0].id)'),
    ("network:\n  enbs:\n    - {id: 1, tac: 2}\n    - {id: 2}\n", "4: this cell has no tac"),
    ("network:\n  enbs:\n    - {id: 1, cells: [257]}\n",
     "3: expected the cell's local id in a macro eNB, from 0 to 255"),
    ("network:\n  enbs:\n    - {id: 1, kind: home, cells: [1]}\n", "3: a home eNB has one cell"),
    ("network:\n  enbs:\n    - {id: 1}\n    - {id: 1}\n", "4: cell 001-01-257 is there already"),
    ("network:\n  enbs:\n    - {id: 1, lat: 46}\n", '3: "lon" is missing'),
    ("network:\n  enbs:\n    - {id: 1, lat: 46,05, lon: 14}\n", '3: unknown key "05" in an eNB'),
    ("mmes: []\n", "1: give at least one MME"),
    ("mmes:\n  - {name: a}\n  - {name: a}\n", '3: there is already an MME named "a"'),
    ('mmes:\n  - {name: "a\\nb"}\n', "2: expected a name of printable characters"),
    ("mmes:\n  - {listen: 0.0.0.0}\n  - {listen: 127.0.0.1}\n", "3: mme-a already listens on 127.0.0.1:29168"),
    ("mmes:\n  - listen:\n    - 127.0.0.1:1\n    - 127.0.0.2:2\n",
     "4: the addresses of one SCTP endpoint share a port"),
    ("mmes:\n  - {listen: mme.example}\n", "2: expected an IP address and port"),
    ("mmes:\n  - {connect: '127.0.0.1:0'}\n", "2: expected the address and port at which the CBC listens"),
    ("mmes:\n  - {tacs: [1, 9]}\n", "2: the network has no cell in tracking area 001-01-9"),
    ("mmes:\n  - {tacs: 5-1}\n", "2: expected a range of TACs from low to high"),
    ("mmes:\n  - {tacs: []}\n", "2: give at least one tracking area"),
    ("mmes:\n  - indication:\n      sned: always\n", '3: unknown key "sned"'),
])
def test_a_wrong_profile_gives_the_file_the_line_and_the_cause(tmp_path, profile, message):
    assert refusal(check_profile(tmp_path, profile)).startswith("lab.yaml:" + message)


@pytest.mark.parametrize("page", ["profile.md", "cell-files.md"])
def test_the_examples_in_the_docs_run_as_shown(tmp_path, page):
    """A block of YAML is lab.yaml, and one of CSV is cells.csv, for the commands that follow it."""
    found = blocks(page)
    assert {kind for kind, _ in found} - {"csv"} == {"yaml", "console"}
    for kind, text in found:
        if kind == "console":
            command, shown = text.split("\n", 1)
            result = check(tmp_path, *command.removeprefix("$ mmesim check").split())
            assert result.stderr + result.stdout == shown
        else:
            write(tmp_path / {"yaml": "lab.yaml", "csv": "cells.csv"}[kind], text)
    assert all(after[0] == "console" for block, after in zip(found, found[1:] + found[:1]) if block[0] == "yaml")
