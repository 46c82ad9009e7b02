"""What only the kernel transport does. `./dev kernel` runs these, as root of a private network that has SCTP."""
import subprocess
from pathlib import Path

import pytest
from bare_sctp import LAST, SACK, Aborted, BareCbc
from cbc_process import Running, run_cbc, vector
from netns import UNPRIVILEGED, Network
from peer import on_air, write

pytestmark = pytest.mark.wire


def serve(mmesim, *addresses):
    return mmesim({"mmes": [{"name": "mme-a", "listen": list(addresses)}]}, listen=None)


def test_ipv6(mmesim, cbc):
    sim = serve(mmesim, "[::1]:29168")
    peer = cbc(sim)
    assert peer.local.startswith("[::1]:")
    assert peer.ask(write(cells=[257]))["cause"] == 0 and on_air(sim) == [257]


def test_the_ipv6_wildcard_takes_both_families(mmesim):
    sim = serve(mmesim, "[::]:29168")
    for address in ("[::1]", "127.0.0.1"):
        run_cbc("stop", "--transport", "kernel", "--to", address)
    peers = [each["peer"].rpartition(":")[0] for each in sim.items("/messages", direction="in")]
    assert peers == ["[::1]", "127.0.0.1"]


def test_auto_takes_the_kernel_and_serves_udp_beside_it(mmesim):
    sim = mmesim(None, "--transport", "auto")
    assert sim.mme()["transports"] == ["kernel", "udp"]
    for choice in ("auto", "udp"):
        run_cbc("stop", *sim.cbc_flags(), "--transport", choice)


def test_raw_is_refused_beside_the_kernels_sctp(transport):
    assert f"use --transport {transport}" in run_cbc("stop", "--transport", "raw", status=4).stderr


def test_a_multi_homed_association_outlives_its_primary_path(mmesim):
    with Network() as far:
        for link, net in (("a", "192.0.2"), ("b", "198.51.100")):
            subprocess.run(["sh", "-ec", f"""
                ip link add near-{link} type veth peer name far-{link} netns {far.holder.pid}
                ip address add {net}.1/24 dev near-{link}
                ip link set near-{link} up"""], check=True)
            far.run("sh", "-ec", f"ip address add {net}.2/24 dev far-{link}; ip link set far-{link} up")
        sim = serve(mmesim, "192.0.2.1:29168", "198.51.100.1:29168")
        peer = Running("raw", "-", "--transport", "kernel", "--to", "192.0.2.1", "--timeout", "60s", prefix=far.prefix)
        far.stack.callback(peer.process.kill)
        assert peer.event("up")["peer"] == "192.0.2.1:29168"
        peer.say(vector("write-cells"))
        assert peer.event("pdu")["type"] == "write-replace-warning-response"

        subprocess.run(["ip", "link", "set", "near-a", "down"], check=True)
        peer.say(vector("stop-everywhere"))
        assert peer.event("pdu")["type"] == "stop-warning-response"
        assert on_air(sim) == [] and len({each["peer"] for each in sim.items("/messages")}) == 1


@pytest.fixture
def kernel_udp_port():
    """The kernel takes SCTP over UDP too, on sockets made from now on, which lets a test write the packets."""
    setting = Path("/proc/sys/net/sctp/udp_port")
    setting.write_text("9900")
    yield 9900
    setting.write_text("0")


@pytest.fixture
def unprivileged(mmesim, kernel_udp_port, tmp_path):
    """A simulator without CAP_NET_ADMIN. Its receive buffer is small, so it gets a large message in parts."""
    script = tmp_path / "unprivileged"
    script.write_text(f'#!/bin/sh\nexec {" ".join(UNPRIVILEGED)} "$MMESIM" "$@"\n')
    script.chmod(0o755)
    return mmesim(executable=script)


@pytest.mark.parametrize("octets, next_size", [(20_000, 0), (300_000, 0), (300_000, 30_000)])
def test_a_cbc_that_restarts_within_a_message_is_answered_again(unprivileged, kernel_udp_port, octets, next_size):
    sim, request = unprivileged, bytes.fromhex(vector("stop-everywhere")).ljust(next_size, b"\0")
    with BareCbc(sim.address(), kernel_udp_port) as cbc:
        cbc.associate()
        cbc.send(bytes(octets), finished=False)
        try:
            cbc.associate()
            cbc.ask(request)
        except Aborted:
            sim.wait_for_log("octets of a message that it never finished")
            cbc.associate()
            cbc.ask(request)
        assert "the peer restarted" in sim.items("/events", kind="association-down")[0]["text"]
        assert [each["size"] for each in sim.items("/messages", direction="in")] == [len(request)]


def test_a_lost_packet_within_a_large_message_is_no_restart(unprivileged, kernel_udp_port):
    with BareCbc(unprivileged.address(), kernel_udp_port) as cbc:
        cbc.associate()
        cbc.send(bytes(300_000), finished=False)
        for tsn, flags in (cbc.tsn + 1, LAST), (cbc.tsn, 0):
            cbc.exchange(cbc.data(tsn, bytes(100), flags), SACK)
            while cbc.read_packet() is not None:  # the last of these outlasts the time between mmesim's checks
                continue
        assert unprivileged.items("/messages", direction="in", wait="10s")[0]["size"] == 300_200
