"""The tests marked `wire`, again on a real Linux SCTP stack. `./dev kernel` runs this."""
import linux_sctp
from program import TOP


def test_the_wire_tests_ipv6_and_multi_homing_pass_on_the_kernel(tmp_path):
    """Only the files that have such tests are named, since collecting is slow under User-Mode Linux."""
    files = [str(file) for file in sorted(TOP.glob("tests/e2e/*.py")) if "mark.wire" in file.read_text()]
    linux_sctp.run_pytest(tmp_path, "-m", "wire", *files)
