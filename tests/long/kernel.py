"""The tests marked `wire`, again on a real Linux SCTP stack. `./dev kernel` runs this."""
import os

import linux_sctp
import pytest
from program import TOP


@pytest.fixture(autouse=True)
def one_core_for_a_guest():
    """The guest's kernel and its processes take turns at every system call, which is far slower across cores."""
    cores = os.sched_getaffinity(0)
    if not linux_sctp.host_will_do():
        os.sched_setaffinity(0, {max(cores)})
    yield
    os.sched_setaffinity(0, cores)


def test_the_wire_tests_ipv6_and_multi_homing_pass_on_the_kernel(tmp_path):
    """Only the files that have such tests are named, since collecting is slow under User-Mode Linux."""
    files = [str(file) for file in sorted(TOP.glob("tests/e2e/*.py")) if "mark.wire" in file.read_text()]
    linux_sctp.run_pytest(tmp_path, "-m", "wire", *files)
