"""No output is written over an input, or over another output."""
import os
import shutil

import pytest
from example_cbc import FREE_PORTS, changed_file
from program import TOP, run


@pytest.fixture
def lab(tmp_path):
    """Its CBC leaves a file behind if it is ever started."""
    changed_file(tmp_path, start={"command": "touch started"}, secrets={"key": {"file": "secret"}},
                 log={"file": "cbc.log"}, status={"http": {"url": "https://127.0.0.1:{{port}}/", "ca": "ca.pem"}})
    (tmp_path / "cases").mkdir()
    for name, text in {"secret": "s3cret", "token": "t" * 32, "ca.pem": "-", "cells.csv": "tac,eci\n1,257\n",
                       "lab.yaml": "network: {cells_file: cells.csv}", "old.json": "{}",
                       "cases/mine.yaml": "cases: [{id: LAB-1, title: Mine, history: [{cbe: alert}]}]"}.items():
        (tmp_path / name).write_text(text)
    shutil.copyfile(TOP / "tests/data/journal-0.2.0.db", tmp_path / "lab.db")
    (tmp_path / "link.yaml").symlink_to("cbc.yaml")
    (tmp_path / "dangling").symlink_to("cases/../new.json")
    os.link(tmp_path / "lab.yaml", tmp_path / "twin.yaml")
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != "lab.db"}


COMMANDS = {"suite": ["suite", "cbc.yaml", "lab.yaml"], "explore": ["explore", "cbc.yaml", "lab.yaml"],
            "test": ["test", "START-1", "lab.yaml", "--cbc", "cbc.yaml"]}
INPUTS = "cbc.yaml", "link.yaml", "twin.yaml", "cells.csv", "cases/mine.yaml", "secret", "token", "ca.pem", "cbc.log"


@pytest.mark.parametrize("command, flags, complaint", [
    *[("suite", ["--report", name], f"--report: {name} would replace the input ") for name in INPUTS],
    *[(command, ["--json", "./lab.db"], "--json: ./lab.db is the journal itself") for command in COMMANDS],
    ("suite", ["--junit", "lab.db-wal"], "is the journal itself"),
    ("suite", ["--db", "cbc.log"], "--db: cbc.log would replace the input "),
    ("suite", ["--db", "new.db", "--json", "cbc.yaml"], "would replace the input cbc.yaml"),
    ("test", ["--report", "old.json", "--json", "cases/../old.json"], "is also given to --report"),
    ("explore", ["--junit", "new.json", "--json", "dangling"], "--json: dangling is also given to --junit"),
    ("suite", ["--report", "old.json", "--report-form", "long"], "--report-form"),
])
def test_it_is_refused_before_anything_is_sent_or_changed(lab, command, flags, complaint):
    before = contents(lab)
    done = run(*COMMANDS[command], *FREE_PORTS, "--db", "lab.db", "--cases", "cases", "--token-file", "token", *flags,
               cwd=lab, status=2)
    assert complaint in done.stderr
    assert {path: text for path, text in contents(lab).items() if path.name != "new.db"} == before
    assert "write-replace" in run("export", "lab.db", "--csv", "-", cwd=lab).stdout


def test_an_output_is_emptied_only_once_all_can_be_written(tmp_path):
    (tmp_path / "old.html").write_text("Last week's " * 10000)
    words = "test", "START-1", *FREE_PORTS, "--timeout", "1ms", "--report", "old.html"
    run(*words, "--json", "nowhere/out.json", cwd=tmp_path, status=2)
    assert (tmp_path / "old.html").read_text().startswith("Last week's")
    run(*words, "--json", "/dev/null", "--junit", "/dev/null", cwd=tmp_path, status=3)
    assert "Last week" not in (tmp_path / "old.html").read_text()
