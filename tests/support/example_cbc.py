"""Takes the example CBC through cases, on free ports."""
import json
import os
import re
import shlex
from typing import NamedTuple, Optional

import yaml
from program import TOP, attempt

FOLDER = TOP / "contrib/example-cbc"
CBC_FILE, BOTH_RADIOS = FOLDER / "cbc.yaml", FOLDER / "network.yaml"
NETWORK, SMALL_NETWORK = TOP / "tests/data/example-lte.yaml", TOP / "profiles/default.yaml"  # of LTE alone
START = f"python3 -B '{FOLDER}/cbc.py'"
FREE_PORTS = ["--transport", "udp", "--udp-port", "0", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]


def drive(folder, *words, flaw="", habit="", timeout=540, **variables):
    """Runs `mmesim WORDS`. Gives the ended process, and what its --json wrote."""
    file = folder / "result.json"
    done = attempt(*words, *FREE_PORTS, "--json", file, timeout=timeout,
                   env={**os.environ, "EXAMPLE_CBC_FLAW": flaw, "EXAMPLE_CBC_HABIT": habit, **variables})
    assert done.returncode in (0, 1, 3), done.stdout[-4000:] + done.stderr[-4000:]
    return done, json.loads(file.read_text())


def run_suite(folder, *flags, cbc_file=CBC_FILE, network=NETWORK, **options):
    return drive(folder, "suite", cbc_file, network, *flags, **options)


def run_case(folder, name, *flags, cbc_file=CBC_FILE, network=NETWORK, **options):
    """`name` is a case's id, or as START-12/2 one of its iterations."""
    case, _, iteration = name.partition("/")
    return drive(folder, "test", case, network, "--cbc", cbc_file, *(["--iteration", iteration] if iteration else []),
                 *flags, **options)


def changed_file(folder, **changes):
    """The example's CBC file, in which a change to None takes the key out. It is for LTE unless given `radios`."""
    keys = yaml.safe_load(CBC_FILE.read_text()) | {"start": {"command": f"exec {START}"}, "radios": None} | changes
    (folder / "cbc.yaml").write_text(json.dumps({key: value for key, value in keys.items() if value is not None}))
    return folder / "cbc.yaml"


def few_sites(folder):
    """The example's network of both radios, with 12 sites in each tracking area."""
    profile = yaml.safe_load(BOTH_RADIOS.read_text())
    profile["network"]["generate"] |= {"enbs_per_ta": 12, "gnbs_per_ta": 12}
    (folder / "network.yaml").write_text(json.dumps(profile))
    return folder / "network.yaml"


def patched(*lines):
    """A `start` for the example CBC, which first runs those lines of Python, with its modules imported."""
    program = ["import asyncio, sys", f"sys.path.insert(0, {str(FOLDER)!r})",
               "import alerts, broadcast, cbc, indications, link, server", *lines, "asyncio.run(cbc.main())"]
    return {"command": "exec python3 -B -c " + shlex.quote("\n".join(program))}


def check_of(run, name):
    return next(check for check in run["checks"] if check["id"] == name)


def not_passed(suite):
    return [f"{run['case']}: {run['reason']}" for run in suite["runs"] if run["outcome"] != "pass"]


class Row(NamedTuple):
    """A row of one of the manual's tables."""
    name: str
    what: Optional[str]
    cases: list[str]
    changes: dict[str, object]  # to the CBC file
    expected: Optional[str]  # a habit's outcome; or a glob for the check that a flaw fails, unless that is the point


def table(heading):
    """The tables for NR have no column that says what the CBC does."""
    section = (TOP / "docs/example-cbc.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    rows = []
    for line in re.findall(r"^\| (`.*) \|$", section, re.MULTILINE):
        name, *what, cases, check = line.split(" | ")
        cases, _, changes = cases.partition(" with ")
        rows.append(Row(name.strip("`"), what[0] if what else None, cases.split(", "),
                        yaml.safe_load(changes.strip("`")) or {}, check.strip("`") if check != "Its point" else None))
    return rows


def run_row(folder, row, **options):
    """Gives a run for each of the row's cases."""
    options["cbc_file"] = changed_file(folder, **row.changes) if row.changes else CBC_FILE
    runs = [run_case(folder, name, **options)[1] for name in row.cases if "/" in name]
    if whole := [name for name in row.cases if "/" not in name]:
        done, suite = run_suite(folder, "--only", ",".join(whole), **options)
        assert (done.returncode == 1) == any(run["outcome"] == "fail" for run in suite["runs"]), done.stdout
        runs += suite["runs"]
    assert len(runs) == len(row.cases)
    return runs


def run_nr_row(folder, row, radio="nr", **options):
    """Gives a run for each of the row's cases: on that radio, or on both if the case is for both."""
    file = changed_file(folder, radios=["lte", "nr"], **row.changes)
    network = BOTH_RADIOS if "RADIO-6" in row.cases else few_sites(folder)
    flags = [] if all(re.fullmatch("RADIO-[1-5]", name) for name in row.cases) else ["--radio", radio]
    _, suite = run_suite(folder, "--only", ",".join(row.cases), *flags, cbc_file=file, network=network, **options)
    assert len(suite["runs"]) == len(row.cases)
    return suite["runs"]
