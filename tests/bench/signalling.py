"""The simulator, with 300,000 cells of one radio and --db, against a bare SCTP echo that is given the same octets.

Usage: signalling.py [TRANSPORT...]; by default every one that this host has, and the kernel's in any case. Where the
host has no SCTP, all of that transport's measuring is done under User-Mode Linux. The two sides take turns, and each
figure is the median of its rounds.
"""
import os
import shlex
import statistics
import sys
import tempfile
from pathlib import Path

import pytest
from rig import LONGEST_LIST, PROGRAM, echo, finish, load, misses, report, simulator

from linux_sctp import Guest, host_has_sctp

IN_GUEST = "BENCH_IN_GUEST" in os.environ
ROUNDS = 7
# On a host, one lasts a quarter of a second, so a burst of other work on the machine can cover several.
LARGE_ROUNDS = ROUNDS if IN_GUEST else 25
SMALL_REQUESTS = 1000 if IN_GUEST else 10_000


def take_turns(targets, figure, *flags, rounds=ROUNDS):
    results = [[figure(load(*target, *flags)) for target in targets] for _ in range(rounds)]
    return [statistics.median(figures) for figures in zip(*results)]


def rate(result):
    return result["rate"]


def round_trip(result):
    return result["latency_us"]["p50"]


def compare_round_trips(what, simulated, bare, cells, count, rounds=ROUNDS, most=None):
    ours, theirs = take_turns([simulated, bare], round_trip, "--cells", cells, "--count", count, rounds=rounds)
    report(f"{what}, round trip to the echo's", ours / theirs, f"{ours:.1f} and {theirs:.1f} us", most=most)


def measure(transport, radio):
    what, longest, on_radio = f"{transport}, {radio}", LONGEST_LIST[radio], ["--radio", radio]
    with simulator(300_000, transport, radio=radio) as sim, simulator(30, transport, radio=radio) as few, \
            echo(transport) as bare:
        national, small, bare = (flags + on_radio for flags in (sim.cbc_flags(), few.cbc_flags(), bare))
        ours, theirs, on_small = take_turns([national, bare, small], rate, "--in-flight", 64, "--duration", "1s")
        report(f"{what}, 64 in flight, rate to the echo's", ours / theirs, f"{ours:.0f} and {theirs:.0f} a second",
               least=0.5)
        report(f"{what}, a small request's cost with 300,000 cells to that with 30", on_small / ours,
               f"{1e6 / ours:.1f} and {1e6 / on_small:.1f} us", most=1.2)
        compare_round_trips(f"{what}, one in flight, 3 cells", national, bare, 3, SMALL_REQUESTS, most=1.5)
        # A round is longer than the journal's queue and log, so it includes the disk's work.
        # On the guest's one processor that work also lies within each round trip, so the target cannot apply.
        compare_round_trips(f"{what}, one in flight, {longest} cells", national, bare, longest, 200, LARGE_ROUNDS,
                            most=None if IN_GUEST else 1.5)


def measure_shuffled(transport):
    with simulator(300_000, transport, shuffled=True) as sim, echo(transport) as bare:
        compare_round_trips(f"{transport}, lte, the same with a shuffled cell file", sim.cbc_flags(), bare,
                            LONGEST_LIST["lte"], 200)


def measure_in_guest():
    """The journal goes on the host's disk, since it outgrows the guest's memory."""
    print("     kernel: under User-Mode Linux, which has one processor; its figures come at the end", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        script = shlex.join(["env", "BENCH_IN_GUEST=1", f"TMPDIR={folder}", sys.executable, "-B",
                             str(Path(__file__).resolve()), "kernel"])
        try:
            print(Guest(script, Path(folder), program=Path(PROGRAM).resolve()).boot(timeout=3600), end="")
        except (AssertionError, pytest.skip.Exception) as failure:
            print(str(failure).rstrip())
            misses.append("kernel")


def transports():
    with simulator(30, "auto") as sim:
        return [*(name for name in sim.mme()["transports"] if name != "kernel"), "kernel"]


if __name__ == "__main__":
    for name in sys.argv[1:] or transports():
        if name == "kernel" and not host_has_sctp():
            measure_in_guest()
        else:
            measure(name, "lte")
            measure_shuffled(name)
            measure(name, "nr")
    finish()
