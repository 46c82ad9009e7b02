"""Puts IP packets into the tunnels by which taps and overlays carry them. Each gives an Ethernet frame."""
import struct

from packets import LINKS, UDP, frame, ipv4, ipv4_fragments, ipv6, ipv6_fragments, udp

NEAR, FAR = ("198.51.100.11", 0), ("198.51.100.12", 0)
GRE = 47
VXLAN = bytes.fromhex("08000000 00000100")


def ethernet(ip):
    return frame("ethernet", ip)


def ethertype(ip):
    return ethernet(ip)[12:14].hex()


def by_version(ip, for_4, for_6):
    return for_4 if ip[0] >> 4 == 4 else for_6


def over_ethernet(header, payload):
    """`header` is in hex, and starts with the EtherType."""
    return LINKS["ethernet"][1](bytes.fromhex(header)) + payload


def over_ip(protocol, header, payload):
    return ethernet(ipv4(NEAR, FAR, bytes.fromhex(header) + payload, protocol))


def over_udp(port, payload, source_port=50000):
    return over_ip(UDP, "", udp(payload, port, source_port))


def in_udp(port, header, payload):
    return over_udp(port, bytes.fromhex(header) + payload)


def gtp_u(flags, optional, ip):
    return in_udp(2152, f"{flags} ff {len(bytes.fromhex(optional) + ip):04x} 00000001 {optional}", ip)


def nsh(ip):
    return bytes.fromhex(f"0fc6 01 {by_version(ip, '01', '02')} 000001ff") + bytes(16) + ip


TUNNELS = {
    "vxlan": lambda ip: over_udp(4789, VXLAN + ethernet(ip)),
    "vxlan on linux's port": lambda ip: over_udp(8472, VXLAN + frame("vlan", ip)),
    "vxlan over ipv6": lambda ip: ethernet(ipv6(NEAR, FAR, udp(VXLAN + ethernet(ip), 4789), UDP)),
    "vxlan-gpe": lambda ip: in_udp(4790, f"0c0000 {by_version(ip, '01', '02')} 00000100", ip),
    "vxlan-gpe of ethernet": lambda ip: in_udp(4790, "0c000003 00000100", ethernet(ip)),
    "vxlan-gpe of nsh": lambda ip: in_udp(4790, "0c000004 00000100", nsh(ip)),
    "geneve": lambda ip: in_udp(6081, "0000 6558 00000100", ethernet(ip)),
    "geneve with options": lambda ip: in_udp(6081, f"0200 {ethertype(ip)} 00000100 ffff0101 00000007", ip),
    "gre": lambda ip: over_ip(GRE, f"0000 {ethertype(ip)}", ip),
    "gre with every field": lambda ip: over_ip(GRE, f"b000 {ethertype(ip)} 00000000 00000007 00000001", ip),
    "nvgre": lambda ip: over_ip(GRE, "2000 6558 00000100", ethernet(ip)),
    "gre in udp": lambda ip: in_udp(4754, f"0000 {ethertype(ip)}", ip),
    "erspan 1": lambda ip: over_ip(GRE, "0000 88be", ethernet(ip)),
    "erspan 2": lambda ip: over_ip(GRE, "1000 88be 00000001 10000001 00000000", ethernet(ip)),
    "erspan 3": lambda ip: over_ip(GRE, "1000 22eb 00000001 20000001 00000000 00000000", ethernet(ip)),
    "erspan 3 with a subheader": lambda ip: over_ip(GRE, "0000 22eb 20000001 00000000 00000001 0c000000 00000000",
                                                    ethernet(ip)),
    "ip in ipv4": lambda ip: over_ip(by_version(ip, 4, 41), "", ip),
    "ip in ipv6 with options": lambda ip: ethernet(
        ipv6(NEAR, FAR, struct.pack("B", by_version(ip, 4, 41)) + bytes.fromhex("00 0104 00000000") + ip, 60)),
    "ethernet in ipv6": lambda ip: ethernet(ipv6(NEAR, FAR, ethernet(ip), 143)),
    "etherip": lambda ip: over_ip(97, "3000", ethernet(ip)),
    "mpls in ip": lambda ip: over_ip(137, "00064140", ip),
    "mpls in gre": lambda ip: over_ip(GRE, "0000 8847 00064140", ip),
    "mpls in udp": lambda ip: in_udp(6635, "00064040 00065140", ip),
    "pseudowire": lambda ip: over_ethernet("8847 00011140", ethernet(ip)),
    "pseudowire to an address that starts as ip does": lambda ip: over_ethernet("8847 00011140 45", ethernet(ip)[1:]),
    "pseudowire with a control word": lambda ip: over_ethernet("8847 00012140 00000001", ethernet(ip)),
    "gtp-u": lambda ip: gtp_u("30", "", ip),
    "gtp-u with a sequence number": lambda ip: gtp_u("32", "0001 00 00", ip),
    "gtp-u with extensions": lambda ip: gtp_u("34", "0000 00 40 01086885 01000900", ip),
    "tzsp": lambda ip: in_udp(37008, "01000001 01", ethernet(ip)),
    "tzsp with tags": lambda ip: in_udp(37008, "01000001 00 280400000001 01", ethernet(ip)),
    "lisp": lambda ip: in_udp(4341, "80000001 00000000", ip),
    "nsh": lambda ip: over_ethernet("894f", nsh(ip)),
    "pppoe": lambda ip: over_ethernet(f"8864 1100 0001 {len(ip) + 2:04x} {by_version(ip, '0021', '0057')}", ip),
    "backbone bridge": lambda ip: over_ethernet("88a8 0005 88e7 00000100", ethernet(ip)),
    "vn-tag": lambda ip: over_ethernet(f"8926 00010002 {ethertype(ip)}", ip),
    "e-tag": lambda ip: over_ethernet(f"893f 000100020000 {ethertype(ip)}", ip),
    "macsec that only signs": lambda ip: over_ethernet(f"88e5 2000 00000001 0200000000020001 {ethertype(ip)}",
                                                       ip + bytes(16)),
}

SECRET = bytes(range(1, 65))
# By the name that decode gives.
CLOSED_TUNNELS = {
    "IPsec ESP": [over_ip(50, "", SECRET), over_udp(4500, SECRET), over_udp(50000, SECRET, 4500),
                  TUNNELS["vxlan"](ipv6(NEAR, FAR, SECRET, 50))],
    "IPComp": [over_ip(108, "04000002", SECRET)],
    "encrypted MACsec": [over_ethernet("88e5 0c00 00000001", SECRET)],
    "WireGuard": [in_udp(51820, "04000000", SECRET[4:])],
    "OpenVPN": [in_udp(1194, "48000000", SECRET)],
    "L2TP": [in_udp(1701, "0002", SECRET), over_ip(115, "", SECRET)],
    "a kind of GRE": [over_ip(GRE, "0000 8949", SECRET), over_ip(GRE, "3001 880b", SECRET)],
}


def in_fragments(whole, over_ipv6=False):
    """The frames that carry the outermost IP packet of this one in fragments; or itself, if it starts with none."""
    ip = whole[14:]
    if ethertype(ip) != whole[12:14].hex() or ip[0] not in (0x45, 0x60):
        return [whole]
    payload, protocol = (ip[20:], ip[9]) if ip[0] == 0x45 else (ip[40:], ip[6])
    split = ipv6_fragments if over_ipv6 or ip[0] == 0x60 else ipv4_fragments
    return [ethernet(piece) for piece in split(NEAR, FAR, payload, protocol)]
