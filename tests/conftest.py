"""Fixtures for the end-to-end tests: simulators on each transport, and CBCs to talk to them."""
import os
import signal
import socket

import pytest

pytest.register_assert_rewrite("pytest_mmesim", "peer", "dissect", "cbc_process", "linux_sctp", "netns",
                               "program", "doc_examples")

from cbc_process import start_cbc  # noqa: E402, F401
from dissect import complaints  # noqa: E402
from linux_sctp import can_open  # noqa: E402
from peer import Peer  # noqa: E402
from program import PROGRAM  # noqa: E402
from pytest_mmesim import mmesim  # noqa: E402, F401

os.environ["MMESIM"] = str(PROGRAM)
LONGEST = ["test_suite_outcomes.py", "test_evidence.py", "test_write_and_stop.py"]
# Other files that spend most of their time waiting, from the longest to the shortest.
WAITING = ["test_api_limits.py", "test_drivers.py", "test_walkthrough.py", "test_journal_runs.py",
           "test_suite_traits.py", "test_histories.py", "test_explore.py", "test_suite_safety.py",
           "test_api_openapi.py", "test_reports.py", "test_waivers.py", "test_limits_on_time.py"]


def wire_transports():
    """The kernel's own turn is in long/kernel.py, which names it here."""
    if "MMESIM_TRANSPORTS" in os.environ:
        return os.environ["MMESIM_TRANSPORTS"].replace(",", " ").split()
    no_raw = can_open(socket.SOCK_STREAM) or not can_open(socket.SOCK_RAW)
    reason = "THE RAW TRANSPORT IS NOT TESTED: it needs CAP_NET_RAW, and a kernel without SCTP"
    return ["udp", pytest.param("raw", marks=pytest.mark.skipif(no_raw, reason=reason))]


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left with one when the others are done. Those that wait are
    spread evenly among the rest, so that the cores are neither idle nor wanted by every worker at once."""
    rest = list(dict.fromkeys(item.path.name for item in items if item.path.name not in LONGEST + WAITING))
    places = {name: turn / (len(names) + 1) for names in (WAITING, rest) for turn, name in enumerate(names, 1)}
    items.sort(key=lambda item: places.get(item.path.name, 0))


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("wire"):
        metafunc.parametrize("transport", wire_transports())


@pytest.fixture
def transport():
    return "udp"


@pytest.fixture
def mmesim_flags(transport):
    return ["--transport", transport]


@pytest.fixture(scope="session")
def sent_by_mmes(tmp_path_factory):
    """Gathers what the MMEs send in every test, and has tshark look it all over at the end."""
    pdus = set()
    yield pdus
    if pdus and wire_transports() != ["kernel"]:
        assert complaints(sorted(pdus), tmp_path_factory.mktemp("tshark")) == []


@pytest.fixture
def cbc(sent_by_mmes):
    """cbc(sim, name) associates with that MME; cbc(flags=[...]) is for any other use of `mmesim cbc raw -`.

    `spoilt=True` says that the MME is told to send malformed PDUs, which tshark then need not accept.
    """
    peers = []

    def connect(sim=None, name=None, flags=(), spoilt=False):
        peer = Peer([*(sim.cbc_flags(name) if sim else []), *flags])
        peers.append((peer, spoilt))
        if sim:
            peer.wait_until_known(sim, name)
        return peer

    yield connect
    statuses = [peer.close() for peer, _ in peers]
    sent_by_mmes.update(pdu.hex for peer, spoilt in peers if not spoilt for pdu in peer.received)
    assert all(status in (0, 4, -signal.SIGTERM) for status in statuses), statuses
