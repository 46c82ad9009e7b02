"""Takes the example CBC through cases, on free ports."""
import json
import os
import re
import shlex

import yaml
from program import TOP, attempt

FOLDER = TOP / "contrib/example-cbc"
CBC_FILE, NETWORK = FOLDER / "cbc.yaml", FOLDER / "network.yaml"
SMALL_NETWORK = TOP / "profiles/default.yaml"
START = f"python3 -B '{FOLDER}/cbc.py'"
FREE_PORTS = ["--transport", "udp", "--udp-port", "0", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]


def drive(folder, *words, flaw="", timeout=540, **variables):
    """Runs `mmesim WORDS`. Gives the ended process, and what its --json wrote."""
    file = folder / "result.json"
    done = attempt(*words, *FREE_PORTS, "--json", file, timeout=timeout,
                   env={**os.environ, "EXAMPLE_CBC_FLAW": flaw, **variables})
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
    """The example's CBC file, in which a change to None takes the key out."""
    keys = yaml.safe_load(CBC_FILE.read_text()) | {"start": {"command": f"exec {START}"}} | changes
    (folder / "cbc.yaml").write_text(json.dumps({key: value for key, value in keys.items() if value is not None}))
    return folder / "cbc.yaml"


def patched(*lines):
    """A `start` for the example CBC, which first runs those lines of Python, with its modules imported."""
    program = ["import asyncio, sys", f"sys.path.insert(0, {str(FOLDER)!r})",
               "import alerts, broadcast, cbc, indications, link, server", *lines, "asyncio.run(cbc.main())"]
    return {"command": "exec python3 -B -c " + shlex.quote("\n".join(program))}


def check_of(run, name):
    return next(check for check in run["checks"] if check["id"] == name)


def not_passed(suite):
    return [f"{run['case']}: {run['reason']}" for run in suite["runs"] if run["outcome"] != "pass"]


def flaw_table():
    """The rows of the manual's table: a flaw, what it does, and the cases that catch it."""
    rows = re.findall(r"^\| `([a-z-]+)` \| (.*) \| (.*) \|$", (TOP / "docs/example-cbc.md").read_text(), re.MULTILINE)
    return [(flaw, what, cases.split(", ")) for flaw, what, cases in rows]
