"""Every iteration of every case against the example CBC, and all the CAP that they send against OASIS's schema."""
import os
import subprocess
from pathlib import Path

import pytest
from example_cbc import changed_file, not_passed, patched, run_suite

# The example CBC, which also keeps each body in a file.
KEEPING = patched("""
import itertools, pathlib
take, numbers = server.take_cap, itertools.count()
server.take_cap = lambda body: pathlib.Path(f"{next(numbers)}.xml").write_bytes(body) and take(body)""")

SHARES = ["CONCURRENCY-1", "CONCURRENCY-[2-6]", "STOP-*", "UPDATE-*", "START-*", "[!SCU]*,C[!O]*,S[!T]*"]


@pytest.mark.parametrize("only", SHARES)
def test_every_iteration_passes_and_its_cap_is_valid(tmp_path, only):
    file = changed_file(tmp_path, start=KEEPING)
    _, suite = run_suite(tmp_path, "--iterations", "all", "--only", only, cbc_file=file, timeout=3600)
    assert not_passed(suite) == [] and len(suite["runs"]) == suite["planned"]
    schema, sent = Path(os.environ.get("MMESIM_OUTSIDE", "/nonexistent"), "CAP-v1.2.xsd"), list(tmp_path.glob("*.xml"))
    if not schema.exists():
        pytest.skip("THE CAP IS NOT VALIDATED: set MMESIM_OUTSIDE to a folder that has CAP-v1.2.xsd")
    assert len(sent) > len(suite["runs"])
    subprocess.run(["xmllint", "--quiet", "--noout", "--schema", schema, *sent], check=True)
    print(f"{only}: {len(suite['runs'])} runs, {len(sent)} CAP messages")
