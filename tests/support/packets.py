"""Builds SCTP packets, the frames round them, and captures of those."""
import ipaddress
import itertools
import struct

SCTP, UDP = 132, 17
FIRST, LAST = 2, 1
CBC, MME = ("192.0.2.1", 40000), ("192.0.2.2", 29168)
EPOCH = 1700000000

# Each link layer's number, and its header for an EtherType. The order is that of the fuzz target's table.
LINKS = {
    "ethernet": (1, lambda kind: bytes.fromhex("020000000001 020000000002") + kind),
    "cooked": (113, lambda kind: bytes.fromhex("0000 0001 0006 0200000000010000") + kind),
    "cooked 2": (276, lambda kind: kind + bytes.fromhex("0000 00000002 0001 00 06 0200000000010000")),
    "raw": (101, lambda kind: b""),
    "loopback": (0, lambda kind: struct.pack("<I", 2 if kind == b"\x08\0" else 30)),
}
TAGGED_LINKS = {
    "vlan": (1, lambda kind: LINKS["ethernet"][1](bytes.fromhex("8100 0064")) + kind),
    "two vlans": (1, lambda kind: LINKS["ethernet"][1](bytes.fromhex("88a8 0005 8100 0064")) + kind),
    "mpls": (1, lambda kind: LINKS["ethernet"][1](bytes.fromhex("8847 00064040 00065140"))),
}


def chunk(kind, flags=0, value=b""):
    return struct.pack(">BBH", kind, flags, 4 + len(value)) + value + bytes(-len(value) % 4)


def data(tsn, octets, flags=FIRST | LAST, ppid=24, stream=0, sequence=0):
    return chunk(0, flags, struct.pack(">IHHI", tsn % 2 ** 32, stream, sequence, ppid) + octets)


def i_data(tsn, octets, flags, message, number):
    return chunk(64, flags, struct.pack(">IHHII", tsn, 0, 0, message, 24 if flags & FIRST else number) + octets)


SACK = chunk(3, 0, struct.pack(">IIHH", 0, 65535, 0, 0))


def fragments(tsn, octets, size, **options):
    starts = range(0, len(octets), size)
    return [data(tsn + i, octets[at:at + size], FIRST * (at == 0) | LAST * (at == starts[-1]), **options)
            for i, at in enumerate(starts)]


def sctp(source, target, *chunks, tag=None):
    tag = int(ipaddress.ip_address(target[0])) % 65536 << 16 | source[1] if tag is None else tag
    return struct.pack(">HHII", source[1], target[1], tag, 0) + b"".join(chunks)


def ipv4(source, target, payload, protocol=SCTP, fragment=0, identity=0):
    return struct.pack(">BBHHHBBH4s4s", 0x45, 0, 20 + len(payload), identity, fragment, 64, protocol, 0,
                       ipaddress.ip_address(source[0]).packed, ipaddress.ip_address(target[0]).packed) + payload


def ipv6(source, target, payload, protocol=SCTP):
    hosts = (ipaddress.ip_address(f"2001:db8::{end[0].rsplit('.', 1)[1]}").packed for end in (source, target))
    return struct.pack(">IHBB16s16s", 6 << 28, len(payload), protocol, 64, *hosts) + payload


def udp(payload, port=9899, source_port=None):
    return struct.pack(">HHHH", source_port or port, port, 8 + len(payload), 0) + payload


def packet(source, target, *chunks, tag=None):
    return ipv4(source, target, sctp(source, target, *chunks, tag=tag))


identities = itertools.count(1)


def ipv4_fragments(source, target, payload, protocol=SCTP):
    identity = next(identities) % 65536
    return [ipv4(source, target, payload[at:at + 32], protocol, at // 8 | 0x2000 * (at + 32 < len(payload)), identity)
            for at in range(0, len(payload), 32)][::-1]


def ipv6_fragments(source, target, payload, protocol=SCTP):
    identity = next(identities)
    return [ipv6(source, target, struct.pack(">BBHI", protocol, 0, at | (at + 32 < len(payload)), identity)
                 + payload[at:at + 32], 44) for at in range(0, len(payload), 32)]


# Each makes IP packets of an SCTP packet.
CARRIERS = {
    "ipv4": lambda *ends_and_packet: [ipv4(*ends_and_packet)],
    "ipv6": lambda *ends_and_packet: [ipv6(*ends_and_packet)],
    "ipv6 with options": lambda source, target, payload: [ipv6(source, target, b"\x84\0\1\4\0\0\0\0" + payload, 60)],
    "ipv4 in fragments": ipv4_fragments,
    "ipv6 in fragments": ipv6_fragments,
    "udp over ipv6": lambda source, target, payload: [ipv6(source, target, udp(payload), UDP)],
    "udp": lambda source, target, payload: [ipv4(source, target, udp(payload), UDP)],
}


def conversation(pdus):
    """The ends and the octets of SCTP packets that carry the PDUs: whole, bundled, in fragments, and some twice."""
    packets, tsn = [], 2 ** 32 - 5
    for turn, pdu in enumerate(pdus):
        ends = (MME, CBC) if pdu[0] or pdu[1] > 1 else (CBC, MME)
        chunks = fragments(tsn, pdu, (len(pdu), 16, 40)[turn % 3], sequence=turn)
        tsn += len(chunks)
        bundles = [[SACK, *chunks]] if turn % 2 else [[each] for each in chunks]
        packets += [(*ends, sctp(*ends, *bundle)) for bundle in bundles + bundles[:turn % 4 == 0]]
    return packets


def frame(link, ip):
    return (LINKS | TAGGED_LINKS)[link][1](b"\x08\0" if ip[0] >> 4 == 4 else b"\x86\xdd") + ip


def pcap(link, frames, times=None, order="<", snap=262144):
    """Frames are a millisecond apart, unless `times` gives each its microseconds."""
    head = struct.pack(order + "IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, snap, (LINKS | TAGGED_LINKS)[link][0])
    return head + b"".join(
        struct.pack(order + "IIII", EPOCH + time // 10 ** 6, time % 10 ** 6, len(octets[:snap]), len(octets))
        + octets[:snap] for octets, time in zip(frames, times or itertools.count(0, 1000)))


def padded(octets):
    return octets + bytes(-len(octets) % 4)


def block(kind, body, order="<"):
    length = struct.pack(order + "I", len(padded(body)) + 12)
    return struct.pack(order + "I", kind) + length + padded(body) + length


def section(order="<", version=1):
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, version, 0, -1), order)


def interface(link, order="<", snap=0, resolution=None, offset=None):
    """`link` is a name, or a number of the file format."""
    options = {2: b"tap-1", 9: resolution is not None and bytes([resolution]),
               14: offset and struct.pack(order + "q", offset)}
    return block(1, struct.pack(order + "HHI", LINKS[link][0] if link in LINKS else link, 0, snap) + b"".join(
        struct.pack(order + "HH", code, len(value)) + padded(value) for code, value in options.items() if value), order)


def packet_block(octets, index=0, ticks=0, order="<"):
    return block(6, struct.pack(order + "5I", index, *divmod(ticks, 2 ** 32), len(octets), len(octets)) + octets, order)


def pcapng(link, frames):
    return section() + interface(link) + b"".join(map(packet_block, frames))


def mixed_pcapng(packets):
    """Eight IP packets, in sections and on interfaces that differ in all that they can, and in each kind of block."""
    first, second, third, fourth, fifth, sixth, seventh, eighth = packets
    return b"".join([
        section(), interface("ethernet", snap=65535), interface("raw", resolution=9),
        packet_block(frame("ethernet", first), 0, EPOCH * 10 ** 6 + 1),
        packet_block(second, 1, EPOCH * 10 ** 9 + 2000),
        block(4, bytes(4)), block(0x1234, b"of a later version"), block(0xBAD, struct.pack("<I", 32473) + b"custom"),
        interface("cooked", resolution=3, offset=EPOCH), packet_block(frame("cooked", third), 2, 3),
        block(2, struct.pack("<HH4I", 1, 7, *divmod(EPOCH * 10 ** 9 + 4 * 10 ** 6, 2 ** 32), *[len(fourth)] * 2)
              + fourth),
        section(">"), interface("cooked 2", ">", resolution=0x80 | 10), interface("raw", ">", resolution=0, offset=-60),
        packet_block(frame("cooked 2", fifth), 0, EPOCH * 1024 + 512, ">"), packet_block(sixth, 1, EPOCH + 61, ">"),
        section(), interface("raw", resolution=10, offset=EPOCH), packet_block(seventh, 0, 25 * 10 ** 9),
        block(3, struct.pack("<I", len(eighth)) + eighth)])
