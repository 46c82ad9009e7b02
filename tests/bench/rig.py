"""What the benchmarks share: the release build, running as a simulator or an echo, and the table of results."""
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(TOP / "contrib"), str(TOP / "tests/support"), str(TOP / "tests/browser")]
PROGRAM = os.environ.setdefault("MMESIM", str(TOP / "build/mmesim"))

from pytest_mmesim import Simulator  # noqa: E402

LONGEST_LIST = {"lte": 65_535, "nr": 16_384}  # of cells, in a request
misses = []


def network_of(cells, radio):
    """Three cells a node, and up to a thousand nodes a tracking area."""
    nodes = "gnbs_per_ta" if radio == "nr" else "enbs_per_ta"
    return {"generate": {"tas": max(1, cells // 3000), nodes: min(1000, cells // 3)}}


def shuffled_network_of(cells, folder):
    """The same cells, from a file that has them in no order."""
    rows = [f"{1 + i // 3000},{(1 + i // 3) * 256 + 1 + i % 3}\n" for i in range(cells)]
    random.Random(1).shuffle(rows)
    (folder / "cells.csv").write_text("tac,eci\n" + "".join(rows))
    return {"cells_file": "cells.csv"}


@contextmanager
def simulator(cells, transport="udp", shuffled=False, flags=(), radio="lte", **profile):
    """With a journal in a file, and the usual log in another. With no number of cells, the built-in network."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if cells:
            profile["network"] = shuffled_network_of(cells, folder) if shuffled else network_of(cells, radio)
        if radio == "nr":
            profile["mmes"] = [mme | {"kind": "iwf"} for mme in profile.get("mmes", [{}])]
        (folder / "profile.yaml").write_text(json.dumps(profile))
        sim = Simulator([PROGRAM, "serve", str(folder / "profile.yaml"), "--db", str(folder / "journal.db"),
                         "--transport", transport, "--listen", "127.0.0.1:0", "--udp-port", "0",
                         "--http", "127.0.0.1:0", *flags], folder)
        try:
            yield sim
        finally:
            assert sim.stop() == 0


@contextmanager
def echo(transport):
    """Gives the flags that point `mmesim cbc load` at a bare echo."""
    command = [PROGRAM, "cbc", "echo", "--accept", "127.0.0.1:0", "--udp-port", "0", "--transport", transport]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            where = json.loads(process.stdout.readline())
            udp_port = ["--udp-port", where["udp_port"]] if where["udp_port"] else []
            yield ["--echo", "--to", where["address"], "--transport", transport, *udp_port]
        finally:
            process.terminate()


def load(*flags):
    return json.loads(subprocess.run([PROGRAM, "cbc", "load", "--json", *map(str, flags)], stdout=subprocess.PIPE,
                                     check=True).stdout)


def peak_megabytes(sim):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{sim.process.pid}/status").read_text())[1]) * 1024 / 1e6


def report(what, figure, detail, least=None, most=None):
    """With neither bound, the figure is only shown."""
    if least is None and most is None:
        print(f"     {what}: {figure:.2f} ({detail})", flush=True)
        return
    met = figure >= least if most is None else figure <= most
    if not met:
        misses.append(what)
    wanted = f"at least {least}" if most is None else f"at most {most}"
    print(f"{'met ' if met else 'MISS'} {what}: {figure:.2f}, wanted {wanted} ({detail})", flush=True)


def finish():
    sys.exit(1 if misses else 0)
