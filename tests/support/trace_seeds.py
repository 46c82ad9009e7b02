"""The first inputs of the trace target."""
import gzip
from pathlib import Path

import packets
import tunnels

DATA = Path(__file__).resolve().parents[1] / "data"
STOP = "0001000f000002000500021112000b00024010"
TREES = ['[\n  {\n    "_index": "packets-1",\n    "frame_raw": [\n      "00",\n      0\n    ]\n  }\n]\n',
         '{"index":{"_index":"packets-1"}}\n{"timestamp":"1","layers":{"frame_raw":"00"}}\n',
         '<pdml version="0">\n<packet>\n  <proto name="geninfo"/>\n</packet>\n</pdml>\n',
         '<psml version="0">\n</psml>\n']
# The start of a text, the piece that is repeated, and the end.
LONG_TEXTS = [("rx ", "0xff 0x00 ", ""), ("rx ", "(byte) 1 ", ""), ("x ", "{1, ", ""), ("rx: ", f"z+{STOP}+", ""),
              ("rx ", f"{STOP} ", "done"), ("rx 00 00 00 c1 00 00 02 00 05 00 ", "c1 ", "x"), ("", "0000  ", "z"),
              ('b"', "\\x00", '"'), ("", "/* ", ""), ("", "\x1b[0", ""), ("0000  00 01\n", "*\n", ""),
              ("000000c100000200050002\n", "c1c1\n", ""), (TREES[0][:30] + "\n", "  0,\n", "]\n")]


def seeds(vectors, step, script, long):
    """The three functions are those of fuzz_inputs."""
    def repeated(head, start, piece, end=b""):
        return long(step(head, start + piece + end), len(piece), len(end))

    pdus = [pdu for pdu in vectors if len(pdu) < 300]
    for path in sorted([*DATA.glob("dumps/*/*"), *DATA.glob("captures/*")]):
        yield step("r0", path.read_bytes())
    yield step("r0", pdus[0].hex().encode("utf-16"))
    yield from (step("r0", tree + STOP) for tree in TREES)
    yield from (repeated("r0", *(part.encode() for part in text)) for text in LONG_TEXTS)
    for number, pdu in enumerate(pdus):
        yield script(step("d" + chr(number % 6), pdu), step("n0"), step("r0", pdu))
    talk = packets.conversation(pdus[::4])
    for number, link in enumerate(packets.LINKS):
        for carry in packets.CARRIERS.values():
            frames = [packets.frame(link, packet) for sent in talk for packet in carry(*sent)]
            yield script(step("n0"), *(step("f" + chr(number), frame) for frame in frames[:12]))
        capture = packets.pcap(link, frames[:8])
        yield from (step("r0", form) for form in (capture, gzip.compress(capture, mtime=0)))
        yield step("r0", packets.pcapng(link, frames[:8]))

    ips = [packets.packet(packets.CBC, packets.MME, packets.data(tsn, bytes.fromhex(STOP))) for tsn in range(8)]
    yield step("r0", packets.mixed_pcapng(ips))
    for block in packets.section(">"), packets.interface("raw", resolution=9), packets.packet_block(ips[0]):
        yield repeated("r0", packets.pcapng("raw", []), block)
    for wrap in tunnels.TUNNELS.values():
        nested = tunnels.TUNNELS["gre"](tunnels.ipv4(tunnels.NEAR, tunnels.FAR, wrap(ips[1]), 143))
        yield script(*(step("f\0", frame) for frame in [wrap(ips[0]), *tunnels.in_fragments(nested)]))
    yield from (step("f\0", frame) for frames in tunnels.CLOSED_TUNNELS.values() for frame in frames)
    for ethertype, header in ("8100", "00018100"), ("8847", "00064040"), ("894f", "0fc20204 00000000"):
        yield repeated("f\0", tunnels.over_ethernet(ethertype, b""), bytes.fromhex(header), ips[0])
