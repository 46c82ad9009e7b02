"""`mmesim decode` on captures. tshark is the judge of which PDUs one holds."""
import gzip
import json
import signal
import subprocess

import pytest

from checking import capped
from codecs_under_test import encode, large_pdu, vectors
from doc_examples import examples
from packets import (CARRIERS, CBC, FIRST, LAST, LINKS, MME, SACK, TAGGED_LINKS, UDP, conversation, data,
                     fragments, frame, i_data, ipv4, ipv6, packet, pcap, pcapng, sctp, udp)
from peer import stop, write
from program import PROGRAM, attempt, run
from pytest_mmesim import wait_until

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
    one = [packet(CBC, MME, data(1, STOP))]
    mixed = run("decode", saved(pcapng("raw", one) + pcapng("ethernet", [])), status=2)
    assert len(mixed.stdout.splitlines()) == 1 and "save each interface apart" in mixed.stderr
    assert "this is neither text, nor a pcap" in run("decode", saved(bytes(range(1, 256))), status=2).stderr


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
