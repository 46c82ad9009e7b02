"""The explorer against each flaw of the example CBC that leaves the air or the status wrong, on the virtual clock.

SEEDS=1-10 in the environment tries each with those seeds, in place of one. FLAWS=A,B tries just those, and
REAL_TIME=1 tries them with the program itself, on the real clock."""
import os
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rig import finish, report

import exploring  # rig has made these known
from example_cbc import CBC_FILE, NETWORK, drive

first, _, last = os.environ.get("SEEDS", "1").partition("-")
seeds = range(int(first), int(last or first) + 1)
real = os.environ.get("REAL_TIME")
find = exploring.find_in_real_time if real else exploring.find_on_virtual_clock
flaws = os.environ["FLAWS"].split(",") if "FLAWS" in os.environ else exploring.FLAWS
times, least = [], len(seeds)
with ThreadPoolExecutor(os.cpu_count() * (3 if real else 1)) as pool:
    for flaw, tries in [(flaw, [pool.submit(find, flaw, seed) for seed in seeds]) for flaw in flaws]:
        results = [each.result() for each in tries]
        good = [failure for failure, shortfall in results if not shortfall]
        times += [failure["shrunk_after"] for failure in good]
        least = min(least, len(good))
        print(f"{flaw:30} {len(good)} of {len(seeds)}:", *(
            f"({shortfall})" if shortfall else f"{failure['shrunk_after']:.0f} s" for failure, shortfall in results),
            flush=True)
report("the share of seeds that find the hardest flaw", least / len(seeds),
       f"{len(times)} of {len(flaws) * len(seeds)} tries in all", least=0.9)
report("the median time to find and shrink a flaw, against 5 minutes", statistics.median(times) / exploring.SECONDS,
       f"{statistics.median(times):.0f} s", most=1)

with tempfile.TemporaryDirectory() as folder:
    _, suite = drive(Path(folder), "explore", CBC_FILE, NETWORK, "--for", "1m", "--seed", "1", "--out", folder)
assert suite["verdict"] == "pass", suite["failures"]
report("a real minute against the waits that its episodes need", suite["seconds"] / suite["needed_seconds"],
       f"{60 * suite['episodes'] / suite['seconds']:.1f} episodes a minute")
finish()
