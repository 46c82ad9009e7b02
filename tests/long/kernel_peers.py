"""The kernel transport on a real Linux SCTP stack, and that stack as the peer of the raw transport."""
import os
import shutil

import linux_sctp
import pytest
from linux_sctp import Guest
from netns import Network


def test_the_transport_layer_passes_its_unit_tests_on_the_kernel(tmp_path):
    output = linux_sctp.run('"$(dirname "$MMESIM")/tests/unit/test_sctp" kernel', tmp_path)
    assert "OK ] test_every_size_up_to_the_limit_goes_both_ways_whole" in output
    assert "SKIPPED" not in output


def test_osmo_cbc_interoperates(tmp_path):
    program = shutil.which(os.environ.get("OSMO_CBC", ""))
    if not program:
        assert not os.environ.get("OSMO_CBC"), "OSMO_CBC names no program"
        pytest.skip("INTEROPERABILITY IS UNTESTED: set OSMO_CBC to an osmo-cbc program")
    linux_sctp.run_pytest(tmp_path, "tests/e2e/with_osmo_cbc.py", OSMO_CBC=os.path.abspath(program))


def test_a_kernel_client_writes_and_stops_against_the_raw_transport(tmp_path):
    if linux_sctp.host_has_sctp():
        pytest.skip("RAW AGAINST A KERNEL IS UNTESTED: the raw transport cannot run on a host that has SCTP")
    if not os.access("/dev/net/tun", os.R_OK | os.W_OK):
        pytest.skip("RAW AGAINST A KERNEL IS UNTESTED: no tap can be made without /dev/net/tun")
    guest = Guest("""
        echo 0 > /proc/sys/net/ipv6/conf/vec0/accept_dad
        ip address add 192.0.2.2/24 dev vec0
        ip address add 2001:db8::2/64 dev vec0
        ip link set vec0 up
        for mme in 192.0.2.1 [2001:db8::1]; do
            flags="--transport kernel --to $mme:29168 --timeout 60s --indication"
            "$MMESIM" cbc write $flags --cells 257..65791
            "$MMESIM" cbc stop $flags
        done""", tmp_path, "vec0:transport=tap,ifname=tap0")
    profile = tmp_path / "profile.yaml"
    profile.write_text("version: 1\nnetwork: {enbs: [{id: 1, tac: 1, cells: [1, 2, 3]}]}\n"
                       "mmes: [{name: mme-a, listen: ['192.0.2.1:29168', '[2001:db8::1]:29168']}]\n")
    with Network() as network:
        network.run("sh", "-ec", """
            ip tuntap add tap0 mode tap
            ip address add 192.0.2.1/24 dev tap0
            ip address add 2001:db8::1/64 dev tap0 nodad
            ip link set tap0 up""")
        network.start("mmesim", "serve", profile, "--transport", "raw", until="mmesim ready")
        output = guest.boot(300, network.prefix)
        requests = [(item["type"], item["peer"].rpartition(":")[0]) for item in network.items("/messages?direction=in")]
    assert output.splitlines() == 2 * ["write-replace-warning-response 4370/0x4010: message-accepted",
                                       "write-replace-warning-indication 4370/0x4010: scheduled in 3 cells",
                                       "stop-warning-response 4370/0x4010: message-accepted",
                                       "stop-warning-indication 4370/0x4010: cancelled in 3 cells"]
    assert requests == [(request, peer) for peer in ("192.0.2.2", "[2001:db8::2]")
                        for request in ("write-replace-warning-request", "stop-warning-request")]
