"""The fuzz targets, without libFuzzer, on their seeds and on every input that has shown a fault."""
import subprocess

import pytest

from fuzz.fuzz_inputs import TARGETS, write_seeds
from program import PROGRAM


@pytest.mark.parametrize("target", TARGETS)
def test_no_kept_input_breaks_an_invariant(tmp_path, target):
    write_seeds(target, tmp_path)
    inputs = sorted(tmp_path.iterdir())
    done = subprocess.run([PROGRAM.parent / "tests/fuzz" / target, *inputs], capture_output=True,
                          text=True, errors="replace", timeout=600)
    assert done.returncode == 0, done.stderr[-6000:]
    assert done.stderr.splitlines()[-1] == str(inputs[-1])
