"""What the explorer is held to with the example CBC."""
import functools
import json
import os
import subprocess
import tempfile
from pathlib import Path

import virtual_cbc
from example_cbc import FREE_PORTS, NETWORK, changed_file, run_case, table
from program import PROGRAM

# These leave the air and the status right. Only a case with steps or evidence can show them.
HARMLESS_ON_AIR = {
    "no-indications", "writes-to-every-mme", "logs-nothing", "names-nothing", "reloads-twice", "never-complains",
    "complains-elsewhere", "vague-complaint", "complains-of-ignored-ie", "drops-stray-tai", "redials-at-once"}
# Each try of a CBC that stays away takes the whole of `redial`, which is a minute unless the file says otherwise.
CHANGES = {"never-redials": {"redial": "5s"}, "stays-away-after-shutdown": {"redial": "5s"},
           "goes-by-coverage": {"overshoot": "1km"}}
FLAWS = [row.name for row in table("Flaws") if row.name not in HARMLESS_ON_AIR]
HABITS = [row.name for row in table("Habits")]
SECONDS, MOST_ENTRIES = 300, 8


def shortfall(failure, rerun):
    """Why an exploration's first failure will not do; or None. `rerun` gives its outcome with the flaw or without."""
    if not failure:
        return "nothing was found"
    if failure["shrunk_after"] > SECONDS or failure["entries"] > MOST_ENTRIES:
        return f"{failure['entries']} entries after {failure['shrunk_after']:.0f} s"
    outcomes = rerun(True), rerun(False)
    return None if outcomes == ("fail", "pass") else "{} with the flaw, and {} without".format(*outcomes)


@functools.cache
def rerun_on_virtual_clock(cases, flaw, flawed):
    return virtual_cbc.run(flaw * flawed, changes=CHANGES.get(flaw), cases=cases, case="FOUND-1")["run"]["outcome"]


def find_on_virtual_clock(flaw, seed):
    """Gives the first failure or None, and its shortfall."""
    result = virtual_cbc.run(flaw, changes=CHANGES.get(flaw), explore={"seed": seed, "for": f"{SECONDS}s"},
                             until_found=True)
    failure = next(iter(result["suite"]["failures"]), None)
    return failure, shortfall(failure, functools.partial(rerun_on_virtual_clock, result["cases"], flaw))


def find_in_real_time(flaw, seed):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        file = changed_file(folder, **CHANGES.get(flaw, {}))
        with subprocess.Popen([PROGRAM, "explore", file, NETWORK, "--seed", str(seed), "--for", f"{SECONDS}s",
                               "--json", "out.json", *FREE_PORTS], cwd=folder, text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL, env=os.environ | {"EXAMPLE_CBC_FLAW": flaw}) as process:
            if any(line.startswith("FOUND-1") for line in process.stdout):
                process.terminate()
            process.stdout.read()
        failure = next(iter(json.loads((folder / "out.json").read_text())["failures"]), None)
        return failure, shortfall(failure, lambda flawed: run_case(
            folder, "FOUND-1", "--cases", folder / failure["file"], cbc_file=file, flaw=flaw * flawed)[1]["outcome"])
