"""Reading a CBC file: what is refused, and that the manual's examples are not."""
import os

import pytest
import yaml
from checking import check, refusal
from doc_examples import examples
from example_cbc import FREE_PORTS
from program import TOP, attempt, run

HEAD = "isolated: true\nsubmit: {command: touch ran}\n"
HTTP = "isolated: true\nsubmit:\n  http:\n    preset: cap\n"
URL = "    url: http://127.0.0.1:1/\n"

# The text, the line of its fault, and words of the cause.
WRONG = [
    ("submit: {command: touch ran}\n", 1, "isolated"),
    ("submit: {command: touch ran}\nisolated: false\n", 2, "live network"),
    ("submit: {command: touch ran}\nisolated: 'true'\n", 2, "true"),
    ("isolated: true\n", 1, "submit"),
    ("isolated: true\nsubmit: {}\n", 2, 'either "command" or "http"'),
    ("isolated: true\nsubmit: {command: ' '}\n", 2, "a shell command"),
    ("isolated: true\nsubmit: {command: a, timeout: 0s}\n", 2, "from 1ms to 4h"),
    (HEAD + "version: 2\n", 3, "version"),
    (HEAD + "timmer: 2s\n", 3, 'did you mean "timer"'),
    (HEAD + "timer: 2\n", 3, "duration"),
    (HEAD + "timer: 1ms\n", 3, "250ms"),
    (HEAD + "name: [\n", 3, "did not find expected"),
    (HEAD + "area: town\n", 3, "polygon"),
    (HEAD + "languages: [english]\n", 3, "language"),
    (HEAD + "cannot:\n  - update\n  - pol\n", 5, "pool"),
    (HEAD + "cannot: [counted, continuous]\n", 3, "leaves none"),
    (HEAD + "cannot: [continuous]\nfixed: {count: 0}\n", 4, "continuous"),
    (HEAD + "fixed: {period: fast}\n", 3, "fast"),
    (HTTP + URL + "fixed: {period: prepare}\n", 6, "no request for that action"),
    (HEAD + "restart: start\n", 3, 'the file has no "start"'),
    (HEAD + "restart: kill -9 1\n", 3, 'a mapping with a "command"'),
    (HEAD + "reset: {timeout: 1s}\n", 3, "command"),
    (HEAD + "shapes:\n  - circle\n  - square\n", 5, "polygons"),
    (HEAD + "area: everywhere\nshapes: [circle]\n", 4, "takes no shape"),
    (HEAD + "overshoot: 500\n", 3, "500m or 2km"),
    (HEAD + "languages: [sl]\ntexts: {de: Hochwasser}\n", 4, '"de"'),
    (HEAD + "texts: {en: ''}\n", 3, "the text of an alert"),
    (HEAD + "cap: {status: exercise}\n", 3, "Exercise"),
    (HEAD + "cap:\n  status: {drill: Exercise}\n", 4, "drill"),
    (HEAD + "area: tais\ncap: {area: ecis}\n", 4, "does not go with"),
    (HEAD + "mmes: []\n", 3, "at least one MME"),
    (HEAD + "log: {file: a, command: b}\n", 3, "either"),
    (HEAD + "start: {}\n", 3, "command"),
    (HEAD + "log: {file: a}\nevidence:\n  silence: {log: x}\n", 5, "silence"),
    (HEAD + "log: {file: a}\nevidence:\n  refused: {log: '(x'}\n", 5, "parenthesis"),
    (HEAD + "log: {file: a}\nevidence:\n  refused: {log: 'x|'}\n", 5, "could prove nothing"),
    (HEAD + "evidence:\n  refused: {alarms: x}\n", 4, "alarms"),
    (HEAD + "status:\n  command: a\n  states: {gone: x}\n", 5, "gone"),
    (HEAD + "waivers:\n  - {check: '*.area_form'}\n", 4, "reason"),
    (HEAD + "waivers:\n" + "  - {check: a, reason: b}\n" * 201, 3, "at most 200 waivers"),
    (HEAD + "secrets:\n  token: {file: absent}\n", 4, "cannot read"),
    (HEAD + "secrets:\n  token: {env: MMESIM_TEST_UNSET}\n", 4, "MMESIM_TEST_UNSET"),
    (HEAD + "cap: {references: none}\n", 3, "same-identifier"),
    (HEAD + "cap: {event: '{{levle}}'}\n", 3, "levle"),
    (HTTP, 3, "there is no default"),
    (HTTP.replace("cap", "cpa") + URL, 4, "cap"),
    (HTTP + "    url: file:///etc/passwd\n", 5, "http://"),
    (HTTP + "    url: 'http:///cap'\n", 5, "no host"),
    (HTTP + "    url: 'http://127.0.0.1:{{port}}/'\n", 5, "port"),
    (HTTP + URL + "    body: '{{text'\n", 6, "}}"),
    (HTTP + URL + "    body: '{{secret.token}}'\n", 6, "token"),
    (HTTP + URL + "    body: '{{text|shell}}'\n", 6, "shell"),
    (HTTP + URL + '    headers: {A: "b\\nC: d"}\n', 6, "one line"),
    (HTTP + URL + "    pick: {n: '<id>(.*)</id>'}\n", 6, "(?<id>"),
    (HTTP + URL + "    taken: 99\n", 6, "a status of HTTP"),
    (HTTP + URL + "    ca: absent.pem\n", 6, "absent.pem"),
    (HTTP + URL + "    key: cbc.yaml\n", 6, "certificate"),
]


@pytest.mark.parametrize("text, line, cause", WRONG, ids=[f"{i}" for i in range(len(WRONG))])
def test_a_wrong_file_is_refused_with_its_line_and_cause(tmp_path, text, line, cause):
    (tmp_path / "cbc.yaml").write_text(text)
    said = refusal(check(tmp_path, "cbc.yaml"))
    assert said.startswith(f"cbc.yaml:{line}: ") and cause in said


@pytest.mark.parametrize("words", ["suite cbc.yaml", "test START-1 --cbc cbc.yaml", "serve --cbc cbc.yaml"])
@pytest.mark.parametrize("fault, cause", [("isolated: false", "live network"),
                                          ("isolated: true\nmmes: mme-z", "mme-z")])
def test_nothing_is_run_from_a_wrong_file(tmp_path, words, fault, cause):
    (tmp_path / "cbc.yaml").write_text("".join(f"{key}: {{command: touch ran}}\n" for key in ("start", "submit", "log"))
                                       + fault)
    done = attempt(*words.split(), *FREE_PORTS, cwd=tmp_path)
    assert done.returncode == 2 and cause in done.stderr and f"cbc.yaml:{4 + fault.count(chr(10))}: " in done.stderr
    assert os.listdir(tmp_path) == ["cbc.yaml"]


def test_check_runs_no_command(tmp_path):
    (tmp_path / "cbc.yaml").write_text(HEAD + "start: {command: touch ran}\nlog: {command: touch ran}\n")
    assert "no timer" in run("check", "cbc.yaml", cwd=tmp_path).stdout
    assert os.listdir(tmp_path) == ["cbc.yaml"]


def test_a_glob_that_names_no_case_is_refused(tmp_path):
    (tmp_path / "cbc.yaml").write_text(HEAD)
    done = run("suite", "cbc.yaml", "--only", "START-1,STRAT-*", *FREE_PORTS, cwd=tmp_path, status=2)
    assert '"STRAT-*" names no case' in done.stderr and not (tmp_path / "ran").exists()


@pytest.mark.parametrize("text", examples("cbc-file.md", "yaml") + examples("suites.md", "yaml"),
                         ids=lambda text: text[:12])
def test_each_example_in_the_manual_is_sound(tmp_path, text):
    for name in "lab-ca.pem", "cbe.pem", "cbe.key", "token.txt":
        (tmp_path / name).write_text("anything\n")
    keys = {"isolated": True, "submit": {"command": "true"}} | yaml.safe_load(text)
    (tmp_path / "cbc.yaml").write_text(yaml.safe_dump(keys))
    printed = run("check", "cbc.yaml", cwd=tmp_path, env={**os.environ, "CBC_PASSWORD": "anything"}).stdout
    assert ": submits by " in printed
    assert "name" not in keys or printed == examples("cbc-file.md", "console")[0].partition("\n")[2]


def test_the_file_for_osmo_cbc_is_sound_and_short():
    file = TOP / "contrib/osmo-cbc.yaml"
    assert run("check", file).stdout.startswith("osmo-cbc 0.4.0: submits by HTTP; a status, a log")
    assert len(file.read_text().splitlines()) <= 60


@pytest.mark.parametrize("name, start", [("example.yaml", "Example CBC: "), ("osmo-cbc.yaml", "osmo-cbc 0.4.0: ")])
def test_files_of_release_0_2_0_load_unchanged(name, start):
    assert run("check", TOP / "tests/data/cbc-files-0.2.0" / name).stdout.startswith(start + "submits by HTTP")
