"""The simulator, with 300,000 cells and --db, against a bare SCTP echo that is given the same octets.

Usage: signalling.py [TRANSPORT...]; by default every one that this host has. The two sides take turns, and each figure
is the median of its rounds.
"""
import statistics
import sys

from rig import echo, finish, load, report, simulator

ROUNDS = 7
LARGE_ROUNDS = 25  # one lasts a quarter of a second, so a burst of other work on the machine can cover several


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


def measure(transport):
    with simulator(300_000, transport) as sim, simulator(30, transport) as small, echo(transport) as bare:
        national = sim.cbc_flags()
        ours, theirs, on_small = take_turns([national, bare, small.cbc_flags()], rate, "--in-flight", 64,
                                            "--duration", "1s")
        report(f"{transport}, 64 in flight, rate to the echo's", ours / theirs,
               f"{ours:.0f} and {theirs:.0f} a second", least=0.5)
        report(f"{transport}, a small request's cost with 300,000 cells to that with 30", on_small / ours,
               f"{1e6 / ours:.1f} and {1e6 / on_small:.1f} us", most=1.2)
        compare_round_trips(f"{transport}, one in flight, 3 cells", national, bare, 3, 10_000, most=1.5)
        # A round is longer than the journal's queue and log, so it includes the disk's work.
        compare_round_trips(f"{transport}, one in flight, 65535 cells", national, bare, 65535, 200, LARGE_ROUNDS,
                            most=1.5)
    with simulator(300_000, transport, shuffled=True) as sim, echo(transport) as bare:
        compare_round_trips(f"{transport}, the same with a shuffled cell file", sim.cbc_flags(), bare, 65535, 200)


def transports():
    with simulator(30, "auto") as sim:
        return sim.mme()["transports"]


if __name__ == "__main__":
    for name in sys.argv[1:] or transports():
        measure(name)
    finish()
