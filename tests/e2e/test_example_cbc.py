"""The example CBC by itself, where no case of the suite goes."""
import json
import os
import subprocess
import sys

import pytest
from example_cbc import FOLDER, flaw_table
from program import run
from pytest_mmesim import PATIENCE


def python(*words, **variables):
    return subprocess.run([sys.executable, "-B", *words], cwd=FOLDER, env=os.environ | variables, text=True,
                          capture_output=True, timeout=PATIENCE)


def described(kind):
    program = f"import json, {kind}; print(json.dumps({kind}.{kind.upper()}.descriptions))"
    return json.loads(python("-c", program).stdout)


def test_the_table_of_flaws_has_every_flaw_and_every_case():
    assert {flaw: what for flaw, what, _ in flaw_table()} == described("flaws")
    catching = {name.partition("/")[0] for _, _, cases in flaw_table() for name in cases}
    assert catching == {case["id"] for case in json.loads(run("cases", "--json").stdout)}


@pytest.mark.parametrize("kind, known", [("flaw", "no-timer")])
def test_an_unknown_name_is_refused(kind, known):
    done = python("cbc.py", **{f"EXAMPLE_CBC_{kind.upper()}": f"{known},no-such"})
    assert (done.returncode, done.stderr) == (1, f"there is no {kind} 'no-such'; {kind}s.py lists them\n")
