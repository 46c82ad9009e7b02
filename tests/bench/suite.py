"""A whole suite against the example CBC on both radios: its time, against the waiting that its cases need."""
import tempfile
from pathlib import Path

from rig import finish, report

from example_cbc import BOTH_RADIOS, not_passed, run_suite  # rig has made it known

with tempfile.TemporaryDirectory() as folder:
    _, suite = run_suite(Path(folder), network=BOTH_RADIOS)
assert not_passed(suite) == []
report("a suite against the waits that its cases need", suite["seconds"] / suite["needed_seconds"],
       f"{suite['seconds']:.1f} s against {suite['needed_seconds']:.1f} s, in {len(suite['runs'])} runs", most=1.25)
finish()
