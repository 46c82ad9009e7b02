"""What a suite of every iteration costs in memory and in writes, and what its reports then cost a server."""
import re
import subprocess
import tempfile
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rig import PROGRAM, Simulator, finish, peak_megabytes, report

from example_cbc import CBC_FILE, FREE_PORTS, NETWORK  # rig has made it known

AT_ONCE = 20


def figure(pid, file, key):
    return int(re.search(rf"{key}:\s*(\d+)", Path(f"/proc/{pid}/{file}").read_text())[1])


def run_suite(folder):
    """Gives the peak of the process in octets, and what its own threads wrote. Its CBC is not counted."""
    outputs = [word for flag in ("db", "report", "junit", "json") for word in (f"--{flag}", folder / f"out.{flag}")]
    peak, written = 0, {}
    with subprocess.Popen([PROGRAM, "suite", CBC_FILE, NETWORK, "--iterations", "all", "--settle", "100ms",
                           *FREE_PORTS, *outputs], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            try:
                peak = figure(process.pid, "status", "VmHWM") * 1024
                for task in Path(f"/proc/{process.pid}/task").iterdir():
                    if (task / "comm").read_text().strip() in ("store", "sync"):
                        written[task.name] = figure(process.pid, f"task/{task.name}/io", "wchar")
            except (OSError, TypeError):
                pass  # it has just ended
            time.sleep(0.01)
    assert process.returncode == 0
    return peak, sum(written.values())


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    peak, written = run_suite(folder)
    size = (folder / "out.db").stat().st_size
    report("the peak of a suite of every iteration, in MB", peak / 1e6, "with a journal and all three reports",
           most=120)
    # The checkpoint at the close is not seen, and moves less than 8 MiB.
    written += 8 << 20
    report("its writes to the journal against the journal's size", written / size,
           f"{written / 1e6:.0f} MB against {size / 1e6:.0f} MB", most=3)

    sim = Simulator([PROGRAM, "serve", str(NETWORK), "--db", str(folder / "out.db"), *FREE_PORTS], folder)

    def fetch(_):
        with urllib.request.urlopen(f"{sim.url.rstrip('/')}/api/v1/report.html") as reply:
            return reply.read().count(b'id="run-')
    runs, alone = fetch(0), peak_megabytes(sim)
    with ThreadPoolExecutor(AT_ONCE) as pool:
        assert list(pool.map(fetch, range(AT_ONCE))) == [runs] * AT_ONCE
    report(f"the peak after {AT_ONCE} reports of all runs at once, against that after one", peak_megabytes(sim) / alone,
           f"{peak_megabytes(sim):.0f} MB against {alone:.0f} MB, for {runs} runs", most=2)
    assert sim.stop() == 0
finish()
