"""How start-up and memory grow with the network, and the peak through a nationwide alert, on each radio."""
import statistics
import subprocess
import time

from rig import PROGRAM, finish, peak_megabytes, report, simulator


def start_up(radio, cells):
    """Milliseconds of processor time until it is ready, on all its threads, and megabytes."""
    def once():
        with simulator(cells, radio=radio) as sim:
            clock = (~sim.process.pid << 3) | 2  # that process's CPUCLOCK_SCHED
            return time.clock_gettime(clock) * 1000, peak_megabytes(sim)
    return [statistics.median(figures) for figures in zip(*(once() for _ in range(5)))]


def nationwide(radio):
    with simulator(300_000, radio=radio) as sim:
        for action in "write", "stop":
            words = [PROGRAM, "cbc", action, "--radio", radio, "--everywhere", "--indication", *sim.cbc_flags()]
            lines = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
            assert sum(int(line.split()[-2]) for line in lines[1:]) == 300_000
        assert len(sim.items("/messages")) == 2 * (1 + len(lines))
        report(f"{radio}: megabytes at the peak of a nationwide write and stop", peak_megabytes(sim),
               f"{len(lines) - 1} indications each", most=150)


if __name__ == "__main__":
    for radio in "lte", "nr":
        for cells in 30_000, 99_000:
            small, large = start_up(radio, cells), start_up(radio, 10 * cells)
            for what, unit, before, after in zip(("start-up", "memory"), ("ms", "MB"), small, large):
                report(f"{radio}: {what} with {10 * cells:,} cells to that with {cells:,}", after / before,
                       f"{after:.0f} and {before:.0f} {unit}", most=12)
        nationwide(radio)
    finish()
