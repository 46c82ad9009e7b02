"""`mmesim decode` on captures. tshark is the judge of which PDUs one holds."""
import gzip
import json
import signal
import subprocess

import pytest

from checking import capped
from codecs_under_test import encode, large_pdu, vectors
from doc_examples import examples
from packets import (CARRIERS, CBC, FIRST, LAST, LINKS, MME, SACK, TAGGED_LINKS, UDP, block, conversation, data,
                     fragments, frame, i_data, interface, ipv4, ipv4_fragments, ipv6, mixed_pcapng, packet,
                     packet_block, pcap, pcapng, sctp, section, udp)
from peer import stop, write
from program import PROGRAM, TOP, attempt, run
from pytest_mmesim import wait_until
from tunnels import CLOSED_TUNNELS, FAR, NEAR, TUNNELS, VXLAN, ethernet, in_fragments, over_udp

VECTORS = {vector["name"]: bytes.fromhex(vector["hex"]) for vector in vectors("pdus.jsonl")}
SMALL = [octets for octets in VECTORS.values() if len(octets) < 300]
STOP = bytes.fromhex("0001000f000002000500021112000b00024010")
STOPPED = bytes.fromhex("20010014000003000500021112000b000240100001000100")


def tshark_finds(path, *options):
    """The packet and the octets of each PDU. With its own dissector off, tshark shows each message whole as data."""
    command = ["tshark", "-n", "-r", path, *options, "--disable-protocol", "sbcap", "-osctp.tsn_analysis:true",
               "-Ysctp.data_payload_proto_id == 24 && data", "-Tfields", "-eframe.number", "-edata.data"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [(int(number), pdu) for number, pdus in map(str.split, lines) for pdu in pdus.split(",")]


def we_find(path, *flags):
    return [json.loads(line) for line in run("decode", *flags, path).stdout.splitlines()]


def places(lines):
    return [(line["packet"], line["hex"]) for line in lines]


@pytest.fixture
def saved(tmp_path):
    """Saves a capture's octets, or IP packets as a capture."""
    def save(content, **options):
        (tmp_path / "capture").write_bytes(content if isinstance(content, bytes) else pcap("raw", content, **options))
        return tmp_path / "capture"
    return save


def test_every_carrier_gives_the_pdus_that_tshark_finds(saved):
    packets = []
    for number, carry in enumerate(CARRIERS.values()):
        for source, target, octets in conversation(SMALL):
            packets += carry(source, target, octets[:4] + bytes([number + 1]) + octets[5:])
    path = saved(packets)
    found = we_find(path)
    assert [line["hex"] for line in found] == [pdu.hex() for pdu in SMALL] * len(CARRIERS)
    assert places(found) == tshark_finds(path)
    assert {line["to"] for line in found if line["type"] == "stop-warning-request"} == {
        "192.0.2.2:29168", "[2001:db8::2]:29168"}


@pytest.mark.parametrize("link", LINKS | TAGGED_LINKS)
def test_every_link_layer_is_read(saved, link):
    packets = [carry(CBC, MME, sctp(CBC, MME, data(tsn, STOP))) for tsn, carry in enumerate([ipv4, ipv6])]
    found = we_find(saved(pcap(link, [frame(link, ip) + bytes(6) for ip in packets])))
    assert [(line["from"], line["hex"]) for line in found] == [("192.0.2.1:40000", STOP.hex()),
                                                               ("[2001:db8::1]:40000", STOP.hex())]


def test_a_capture_may_be_of_either_format_packed_or_piped(saved):
    packets = [packet(CBC, MME, data(1, STOP, stream=3))]
    for content in pcap("raw", packets, order=">"), pcapng("raw", packets), gzip.compress(pcap("raw", packets)):
        piped = subprocess.run([PROGRAM, "decode"], input=content, capture_output=True, check=True)
        assert [json.loads(piped.stdout)] == we_find(saved(content))
    line = json.loads(piped.stdout)
    assert {key: line[key] for key in ("packet", "time", "from", "to", "stream", "ppid", "answers", "findings")} == {
        "packet": 1, "time": "2023-11-14T22:13:20.000000Z", "from": "192.0.2.1:40000", "to": "192.0.2.2:29168",
        "stream": 3, "ppid": 24, "answers": None, "findings": []}
    assert encode([line]) == [STOP.hex()]


def test_a_live_capture_and_our_export_of_it_give_the_pdus_that_tshark_finds(mmesim, cbc, tmp_path):
    sim = mmesim({"rules": [{"when": {"serial_number": 9}, "then": {"answer": "silence"}}]})
    port, live, log = sim.mme()["udp_port"], tmp_path / "live.pcapng", tmp_path / "log"
    command = ["tshark", "-n", "-i", "lo", "-f", f"udp port {port}", "-B", "32", "-w", live]
    with log.open("w") as errors, subprocess.Popen(command, stderr=errors) as tshark:
        try:
            wait_until(lambda: live.exists() and live.stat().st_size or tshark.poll() is not None)
            if tshark.poll() is not None:
                pytest.skip(f"A LIVE CAPTURE IS NOT TESTED: tshark may not capture here: {log.read_text()}")
            peer = cbc(sim)
            peer.send(write(serial=9))
            for request in write(cells=[257]), large_pdu("stop-65535-cells"), stop():
                peer.ask(request)
            wait_until(lambda: attempt("decode", "--brief", live).stdout.count("answers #") == 3)
        finally:
            tshark.send_signal(signal.SIGINT)
    (tmp_path / "export.pcapng").write_bytes(sim.get("/capture.pcapng"))
    journal = [message["hex"] for message in sim.get("/export.json")["messages"]]
    assert len(journal) == 7 and max(map(len, journal)) > 2 * 7 * 65535
    for path in live, tmp_path / "export.pcapng":
        found = we_find(path)
        same = places(found) == tshark_finds(path, f"-dudp.port=={port},sctp")
        assert [same, [line["hex"] for line in found] == journal] == [True, True]
        assert [bool(line["answers"]) for line in found] == [False, False, True, False, True, False, True]


def test_fragments_may_come_in_any_order_twice_and_on_another_path(saved):
    other = ("198.51.100.2", MME[1])
    first, second, third = fragments(2 ** 32 - 2, STOP, 8)
    done = run("decode", "--brief", saved([
        packet(MME, CBC, SACK, tag=2), packet(CBC, MME, third, tag=1), packet(CBC, MME, first, tag=1),
        packet(CBC, other, first, second, tag=1), packet(other, CBC, data(1, STOPPED), tag=2),
        packet(CBC, MME, second, third, tag=1)]))
    request, response, *rest = done.stdout.splitlines()
    assert request.startswith("#4 ") and response.endswith("answers #4 after 1ms")
    assert "skipped 3 retransmitted chunks that had been seen (the first in packet 4)" in rest


def test_interleaved_messages_are_put_together(saved):
    chunks = [i_data(1, STOP[:8], FIRST, 1, 0), i_data(2, STOPPED[:8], FIRST, 2, 0), i_data(3, STOPPED[8:], LAST, 2, 1),
              i_data(4, STOP[8:], LAST, 1, 1)]
    found = we_find(saved([packet(CBC, MME, chunk) for chunk in chunks]))
    assert places(found) == [(3, STOPPED.hex()), (4, STOP.hex())]


def test_ppid_0_is_taken_on_our_port_and_24_swapped_anywhere(saved):
    elsewhere = (MME[0], 5000)
    path = saved([packet(CBC, MME, data(1, STOP, ppid=0)), packet(CBC, elsewhere, data(1, STOP, ppid=0)),
                  packet(CBC, elsewhere, data(2, STOP, ppid=24 << 24))])
    assert [(line["packet"], line["findings"][0]["code"]) for line in we_find(path)] == [(1, "ppid"), (3, "ppid")]
    assert len(we_find(path, "--port", 5000)) == 3
    assert "give --port" in run("decode", saved([packet(CBC, elsewhere, data(1, STOP, ppid=0))]), status=2).stderr


def test_what_is_skipped_is_counted(saved):
    s1ap = (MME[0], 36412)
    too_large = [packet(CBC, MME, chunk) for chunk in fragments(100, bytes(2 ** 21 + 1), 1400)]
    done = run("decode", saved([
        packet(CBC, MME, data(1, STOP)), ipv4(CBC, MME, bytes(20), 6), ipv4(CBC, MME, udp(b"x" * 40, 53), UDP),
        packet(CBC, MME, data(2, bytes(2000))), packet(CBC, MME, data(3, STOP)[:-4]), packet(MME, CBC, SACK),
        packet(CBC, s1ap, data(1, STOP, ppid=18)), packet(CBC, MME, data(4, STOP, ppid=18)),
        packet(CBC, MME, *fragments(5, STOP, 8)[::2]), *too_large], snap=1500))
    assert len(done.stdout.splitlines()) == 1
    assert [line.removeprefix("mmesim: ") for line in done.stderr.splitlines()[1:]] == [
        "skipped 2 packets with no SCTP (the first in packet 2)",
        "skipped 1 packet cut short by the tool that took it (packet 4); capture with no snapshot length",
        "skipped 1 packet with a malformed header or chunk (packet 5)",
        "skipped 1 SCTP packet with no DATA (packet 6)",
        "skipped 1 chunk of other protocols than SBc-AP (packet 7)",
        "skipped 1 chunk on SBc-AP's port with a PPID other than 24 or 0 (packet 8)",
        "skipped 2 fragments whose other parts are missing (the first in packet 9)",
        "skipped 1 message past the limit on a PDU's size (packet 1507)",
        "1 PDU in 1507 packets; 1 request with no answer"]


def talk(*turns):
    """A capture of (seconds, sender, receiver, PDU)."""
    return pcap("raw", [packet(source, target, data(tsn, pdu)) for tsn, (_, source, target, pdu) in enumerate(turns)],
                [round(turn[0] * 10 ** 6) for turn in turns])


def answered(path):
    """For each PDU the packet that it answers, and the packets that had no answer."""
    done = attempt("decode", path)
    lines = map(json.loads, done.stdout.splitlines())
    return ([line["answers"] and line["answers"]["packet"] for line in lines],
            [int(line.split()[4][1:]) for line in done.stderr.splitlines() if "no answer to" in line])


def test_an_answer_goes_with_the_request_to_its_own_mme(saved):
    cbc, silent = (CBC[0], MME[1]), ("192.0.2.3", MME[1])
    assert answered(saved(talk((0, cbc, MME, STOP), (0, cbc, silent, STOP), (1, MME, cbc, STOPPED),
                               (2, MME, cbc, STOPPED)))) == ([None, None, 1, None], [2])


def test_an_answer_goes_with_a_retry_and_with_the_first_of_a_warnings_parts(saved):
    assert answered(saved(talk((0, CBC, MME, STOP), (5, CBC, MME, STOP), (6, MME, CBC, STOPPED)))) == (
        [None, None, 2], [1])
    north, south = map(bytes.fromhex, encode([stop(cells=[257]), stop(cells=[513])]))
    assert answered(saved(talk((0, CBC, MME, north), (0.1, CBC, MME, south), (1, MME, CBC, STOPPED),
                               (1, MME, CBC, STOPPED)))) == ([None, None, 1, 2], [])


def test_an_error_indication_answers_the_last_pdu_and_a_new_association_none(saved):
    error = VECTORS["error-transfer-syntax"]
    assert answered(saved(talk((0, CBC, MME, STOP), (1, CBC, MME, b"\xff"), (2, MME, CBC, error)))) == (
        [None, None, 2], [1])
    assert answered(saved([packet(CBC, MME, data(1, STOP), tag=1), packet(MME, CBC, SACK, tag=2),
                           packet(MME, CBC, data(1, STOPPED), tag=4)])) == ([None, None], [1])


def test_the_short_form_is_as_the_docs_show(saved):
    flood, wrong = map(bytes.fromhex, encode([write(cells=[257, 258]), write(serial=0x4020, cells=[999])]))
    accepted = b"\x20\x00" + STOPPED[2:]
    path = saved(talk((0, CBC, MME, flood), (0.0042, MME, CBC, accepted), (7, CBC, MME, wrong), (30, CBC, MME, STOP),
                      (42, MME, CBC, STOPPED)))
    command, shown = examples("traces.md", "console")[-1].split("\n", 1)
    assert run(*command.split()[2:-1], path).stdout == shown


def test_a_profile_adds_the_findings_that_need_a_network(saved, tmp_path):
    (tmp_path / "lab.yaml").write_text(json.dumps({
        "network": {"enbs": [{"id": 1, "tac": 1, "cells": [1]}, {"id": 2, "tac": 2, "cells": [1]}]},
        "mmes": [{"name": "north", "listen": "192.0.2.2", "tacs": [1]}], "rules": [{"then": {"answer": "error"}}]}))
    restart = {"kind": "initiating", "procedure": 5, "criticality": "ignore", "ies": [
        ["restarted-cell-list", "reject", ["001-01-257"]],
        ["global-enb-id", "reject", {"plmn": "001-01", "id": {"macro": 1}}],
        ["list-of-tais-restart", "reject", ["001-01-1"]]]}
    first, changed, restarted, both = map(bytes.fromhex, encode([
        write(cells=[257, 999]), write(cells=[257], text="Other"), restart, write(serial=0x4020, tacs=[1, 2])]))
    path = saved(talk((0, CBC, MME, first), (1, CBC, MME, changed), (2, MME, CBC, restarted), (3, CBC, MME, changed),
                      (4, CBC, MME, both), (5, CBC, ("192.0.2.9", 29168), both)))

    def codes(*flags):
        return [[finding["code"] for finding in line["findings"]] for line in we_find(path, *flags)]
    assert codes() == [[]] * 6
    assert codes("--profile", tmp_path / "lab.yaml") == [
        ["unknown-cell"], ["serial-reused"], [], ["serial-recent"], ["unknown-tai"], []]


@pytest.mark.parametrize("make", [pcap, pcapng])
def test_a_cut_file_gives_what_it_has_and_says_where_it_ends(saved, make):
    whole = make("raw", [packet(CBC, MME, data(tsn, STOP)) for tsn in range(3)])
    done = run("decode", saved(whole[:-9]), status=2)
    assert len(done.stdout.splitlines()) == 2
    assert f"capture: the capture is cut short at octet {len(whole) - 9}, after packet 2, of " in done.stderr
    assert "cut short at octet 10, before its first packet" in run("decode", saved(whole[:10]), status=2).stderr
    assert "the gzip data ends early" in run("decode", saved(gzip.compress(whole)[:-4]), status=2).stderr


def test_a_file_that_cannot_be_read_is_told_why(saved):
    radio = pcap("raw", [])[:20] + (105).to_bytes(4, "little")
    assert "its link layer is 802.11" in run("decode", saved(radio), status=2).stderr
    assert "this is neither text, nor a pcap" in run("decode", saved(bytes(range(1, 256))), status=2).stderr


def remarks(path, status=0):
    """What is said of a capture, but for its PDUs and their answers."""
    lines = run("decode", "--brief", path, status=status).stdout.splitlines()
    return [line for line in lines if line.startswith("skipped")]


@pytest.mark.parametrize("name, count", [("merged.pcapng", 2), ("two-exports.pcapng", 8), ("vxlan.pcap", 2),
                                         ("erspan.pcap", 2)])
def test_captures_from_taps_give_the_pdus_that_tshark_finds_and_their_answers(name, count):
    path = TOP / "tests/data/captures" / name
    assert places(we_find(path)) == tshark_finds(path)
    assert answered(path) == ([number if number % 2 else None for number in range(count)], [])


def test_interfaces_and_sections_may_differ(saved):
    path = saved(mixed_pcapng([packet(CBC, MME, data(tsn, STOP)) for tsn in range(8)]))
    found = we_find(path)
    assert places(found) == tshark_finds(path)
    assert [line["time"] for line in found] == [
        *(f"2023-11-14T22:13:{seconds:.6f}Z" for seconds in (20.000001, 20.000002, 20.003, 20.004, 20.5, 21, 22.5)),
        "1970-01-01T00:00:00.000000Z"]


def test_the_finest_units_of_time_do_not_overflow(saved):
    units = {19: 10 ** 19, 0x80 | 63: 2 ** 63}
    found = we_find(saved(b"".join(
        section() + interface("raw", resolution=code)
        + packet_block(packet(CBC, MME, data(code, STOP)), 0, unit * 7 // 4) for code, unit in units.items())))
    assert [line["time"] for line in found] == ["1970-01-01T00:00:01.750000Z"] * 2


def test_an_interface_of_another_link_layer_is_named_and_the_rest_is_read(saved):
    path = saved(section() + interface(105) + interface("raw") + packet_block(bytes(40))
                 + packet_block(packet(CBC, MME, data(1, STOP)), 1))
    assert places(we_find(path)) == [(2, STOP.hex())]
    assert remarks(path) == ["skipped 1 packet of a link layer that is not read (packet 1); the first is 802.11"]


DAMAGE = {
    "has the impossible length 13": b"\6\0\0\0\x0d\0\0\0" + bytes(8),
    "has the impossible length 16": block(6, bytes(4)),
    "has 4294967292 octets, and the limit is 16 MiB": b"\6\0\0\0\xfc\xff\xff\xff" + bytes(8),
    "has one length at its start and another at its end": block(5, bytes(20))[:-4] + bytes(4),
    "is a packet of interface 1, which its section does not describe": packet_block(bytes(20), 1),
    "is too short for its packet of 99 octets": block(6, bytes(12) + b"c\0\0\0" * 2),
    "has an option that runs past its end": block(1, bytes(8) + b"\2\0\x09\0"),
    "gives a unit of time that is too small to count a second in": interface("raw", resolution=20),
    "starts a section of version 2; only version 1 is read": section(version=2),
    "starts a section, and has no mark of its byte order": block(0x0A0D0D0A, bytes(16)),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_a_damaged_block_is_told_with_its_place(saved, cause):
    sound = pcapng("raw", [packet(CBC, MME, data(1, STOP))])
    done = run("decode", saved(sound + DAMAGE[cause]), status=2)
    assert len(done.stdout.splitlines()) == 1
    assert "cannot be read after packet 1" in done.stderr
    assert f": the block at octet {len(sound)} {cause}\n" in done.stderr


def test_interfaces_are_limited(saved):
    done = run("decode", saved(section() + interface(1) * 65537), status=2)
    assert "past the limit of 65536 interfaces" in done.stderr


def test_a_packet_on_two_taps_is_shown_once_and_is_no_retransmission(tmp_path):
    request = packet(CBC, MME, data(1, STOP))
    packets = [request, *ipv4_fragments(MME, CBC, sctp(MME, CBC, data(1, STOPPED))), request]
    taps = {"first": pcap("ethernet", [ethernet(ip) for ip in packets]),
            "vlan": pcap("vlan", [frame("vlan", ip) for ip in packets]),
            "mirror": pcap("ethernet", [TUNNELS["erspan 2"](ip) for ip in packets]), "raw": pcap("raw", packets)}
    for name, content in taps.items():
        (tmp_path / name).write_bytes(content)
    for order in [], ["-a"]:
        subprocess.run(["mergecap", *order, "-w", "merged", *taps], cwd=tmp_path, check=True)
        assert [line["hex"] for line in we_find(tmp_path / "merged")] == [STOP.hex(), STOPPED.hex()]
        assert answered(tmp_path / "merged") == ([None, 1], [])
        assert [line.split(" (")[0] for line in remarks(tmp_path / "merged")] == [
            "skipped 1 retransmitted chunk that had been seen", "skipped 12 duplicates of what another tap had seen"]


def test_the_fragments_of_a_packet_may_come_by_different_taps(saved):
    last, first = ipv4_fragments(CBC, MME, sctp(CBC, MME, data(1, STOP)))
    path = saved(section() + interface("raw") * 2 + packet_block(first, 0) + packet_block(last, 1))
    assert places(we_find(path)) == tshark_finds(path) == [(2, STOP.hex())]


def test_an_answer_before_its_request_is_pointed_out(saved):
    hint = "; #1 fits it but comes first, so if two taps took them, check their clocks"
    early = run("decode", saved(talk((0, MME, CBC, STOPPED), (0.001, CBC, MME, STOP), (5, CBC, MME, STOP))))
    assert [line.endswith(hint) for line in early.stderr.splitlines() if "no answer to" in line] == [True, False]


def test_every_tunnel_gives_the_pdus_that_tshark_finds(saved):
    frames, sent = [], []
    for name, wrap in TUNNELS.items():
        for carry in ipv4, ipv6:
            for whole in True, False:
                inner = carry(CBC, MME, sctp(CBC, MME, data(len(sent), STOP)))
                frames += [wrap(inner)] if whole else in_fragments(wrap(inner), carry is ipv6)
                sent.append((name, len(frames), "192.0.2.1:40000" if carry is ipv4 else "[2001:db8::1]:40000"))
    path = saved(pcap("ethernet", frames))
    found, names = we_find(path), {number: name for name, number, _ in sent}
    assert [(names[line["packet"]], line["packet"], line["from"]) for line in found] == sent
    judged = tshark_finds(path, "-dudp.port==8472,vxlan", "-dmpls.label==17,pwethnocw", "-dmpls.label==18,pwethcw")
    assert [names[number] for number in names if number not in dict(judged)] == []
    assert places(found) == judged
    assert remarks(path) == []


def test_tunnels_nest_with_fragments_at_each_level_up_to_a_limit(saved):
    packets = ipv4_fragments(CBC, MME, sctp(CBC, MME, data(1, STOP)))
    for name in "gtp-u", "erspan 3", "vxlan":
        packets = [piece[14:] for inner in packets for piece in in_fragments(TUNNELS[name](inner))]
    path = saved(packets)
    assert places(we_find(path)) == tshark_finds(path) == [(len(packets), STOP.hex())]
    nested = [packet(CBC, MME, data(1, STOP))]
    while len(nested) < 33:
        nested.append(ipv4(NEAR, FAR, nested[-1], 4))
    assert places(we_find(saved(nested[-2:]))) == [(1, STOP.hex())]
    assert remarks(saved(nested[-2:])) == ["skipped 1 packet past the limit on nested headers (packet 2)"]


@pytest.mark.parametrize("name", CLOSED_TUNNELS)
def test_a_tunnel_that_is_not_opened_is_named(saved, name):
    frames = CLOSED_TUNNELS[name]
    (remark,) = remarks(saved(pcap("ethernet", frames)), status=2)
    assert remark.startswith(f"skipped {len(frames)} packet") and f" of {name}" in remark


def test_a_port_alone_makes_no_tunnel(saved):
    plain = [ipv4(CBC, MME, udp(sctp(CBC, MME, data(port, STOP)), port), UDP) for port in (4789, 4500, 37008, 6635)]
    tunnelled = [over_udp(4789, VXLAN + ethernet(packet(CBC, MME, data(port, STOP))), port)[14:]
                 for port in (9899, 2152)]
    path = saved([*plain, *tunnelled, over_udp(4500, bytes(40))[14:], over_udp(2152, b"\x32\1" + bytes(10))[14:]])
    assert [line["packet"] for line in we_find(path)] == [1, 2, 3, 4, 5, 6]
    assert remarks(path) == ["skipped 2 packets with no SCTP (the first in packet 7)"]


def test_a_tunnel_that_the_snapshot_length_cuts_is_said_to_be_cut(saved):
    for snap in 44, 60, 70, 110:
        path = saved(pcap("ethernet", [TUNNELS["vxlan"](packet(CBC, MME, data(1, STOP)))], snap=snap))
        assert remarks(path, status=2)[0].startswith("skipped 1 packet cut short by the tool")


def test_memory_does_not_grow_with_the_file(tmp_path):
    """Every request goes unanswered, on an association of its own, behind a fragment that is never completed."""
    count, model = 140000, pcap("raw", [packet(CBC, MME, data(1, bytes(1400), FIRST), data(3, STOP))])
    with open(tmp_path / "out", "w+") as out:
        with subprocess.Popen([PROGRAM, "decode", "--brief"], stdin=subprocess.PIPE, stdout=out,
                              **capped(150, 60)) as decode:
            decode.stdin.write(model[:24])
            decode.stdin.writelines(model[24:64] + tag.to_bytes(4, "big") + model[68:] for tag in range(1, count + 1))
        out.seek(0)
        assert (decode.returncode, out.readlines()[-1]) == (
            0, f"{count} PDUs in {count} packets; {count} requests with no answer\n")
    assert count * len(model) > 150 << 20
