#include "trace/layers.h"

#include <netinet/in.h>

#include "trace/wire.h"

enum { WORD = 4, ETHERNET_HEADER = 14, ETHERTYPE_AT = 12 };

/* A table ends with the number 0. */
struct numbered_layer {
    uint16_t number;
    enum layer layer;
};

static const struct numbered_layer ethertypes[] = {
    {0x0800, LAYER_IP},    {0x86dd, LAYER_IP},       {0x8100, LAYER_VLAN},
    {0x88a8, LAYER_VLAN},  {0x9100, LAYER_VLAN},     {0x8926, LAYER_VN_TAG},
    {0x893f, LAYER_E_TAG}, {0x88e7, LAYER_BACKBONE}, {0x88e5, LAYER_MACSEC},
    {0x8864, LAYER_PPPOE}, {0x8847, LAYER_MPLS},     {0x8848, LAYER_MPLS},
    {0x894f, LAYER_NSH},   {0x6558, LAYER_ETHERNET}, {0},
};

static const struct numbered_layer ip_protocols[] = {
    {IPPROTO_SCTP, LAYER_SCTP}, {IPPROTO_UDP, LAYER_UDP},   {IPPROTO_IPIP, LAYER_IP}, {IPPROTO_IPV6, LAYER_IP},
    {IPPROTO_GRE, LAYER_GRE},   {IPPROTO_MPLS, LAYER_MPLS}, {IPPROTO_ESP, LAYER_ESP}, {IPPROTO_COMP, LAYER_IPCOMP},
    {97, LAYER_ETHERIP},        {115, LAYER_L2TP},          {143, LAYER_ETHERNET},    {0},
};

/* Linux has 8472 for VXLAN unless it is told another. */
static const struct numbered_layer udp_ports[] = {
    {4789, LAYER_VXLAN},
    {8472, LAYER_VXLAN},
    {4790, LAYER_VXLAN_GPE},
    {6081, LAYER_GENEVE},
    {2152, LAYER_GTP_U},
    {37008, LAYER_TZSP},
    {4754, LAYER_GRE},
    {6635, LAYER_MPLS},
    {4341, LAYER_LISP},
    {4500, LAYER_ESP},
    {1701, LAYER_L2TP},
    {1194, LAYER_OPENVPN},
    {0},
};

/* Of VXLAN-GPE and of NSH. */
static const struct numbered_layer next_protocols[] = {
    {1, LAYER_IP}, {2, LAYER_IP}, {3, LAYER_ETHERNET}, {4, LAYER_NSH}, {5, LAYER_MPLS}, {0},
};

static const struct numbered_layer ppp_protocols[] = {{0x21, LAYER_IP}, {0x57, LAYER_IP}, {0x281, LAYER_MPLS}, {0}};

static enum layer find(const struct numbered_layer *table, uint32_t number)
{
    while (table->number && table->number != number)
        table++;
    return table->number ? table->layer : LAYER_OTHER;
}

enum layer layer_of_ethertype(uint32_t type)
{
    return find(ethertypes, type);
}

enum layer layer_of_ip_protocol(uint8_t protocol)
{
    return find(ip_protocols, protocol);
}

enum layer layer_of_udp(uint16_t from, uint16_t to, struct span payload)
{
    enum { WIREGUARD_DATA = 0x04000000, SMALLEST_WIREGUARD = 32 };
    /* A tunnel's source port is often a hash, which may be any other tunnel's port. */
    enum layer layer = find(udp_ports, find(udp_ports, to) == LAYER_OTHER ? from : to);
    /* RFC 3948 2: IKE and keepalives share ESP's port. */
    if (layer == LAYER_ESP && (payload.len < WORD || !wire_number(payload.data, WORD)))
        return LAYER_OTHER;
    /* WireGuard has no port of its own. */
    if (layer == LAYER_OTHER && payload.len >= SMALLEST_WIREGUARD && wire_number(payload.data, WORD) == WIREGUARD_DATA)
        return LAYER_WIREGUARD;
    return layer;
}

/* A header, and what follows it. `len` may be past the end of the octets. */
struct header {
    size_t len;
    enum layer next;
};

static enum layer ethertype_at(struct span octets, size_t at)
{
    return at + 2 > octets.len ? LAYER_SHORT : layer_of_ethertype(wire_number(octets.data + at, 2));
}

static struct header ending_in_ethertype(struct span octets, size_t len)
{
    return (struct header){len, ethertype_at(octets, len - 2)};
}

static struct header read_ethernet(struct span octets)
{
    return ending_in_ethertype(octets, ETHERNET_HEADER);
}

static struct header read_vlans(struct span octets)
{
    struct header header = {0, LAYER_VLAN};
    while (header.next == LAYER_VLAN)
        header = ending_in_ethertype(octets, header.len + WORD);
    return header;
}

static struct header read_vn_tag(struct span octets)
{
    return ending_in_ethertype(octets, 6);
}

/* IEEE 802.1BR. */
static struct header read_e_tag(struct span octets)
{
    return ending_in_ethertype(octets, 8);
}

/* IEEE 802.1AE 9.3. With neither flag, the frame is only signed. */
static struct header read_macsec(struct span octets)
{
    enum { HAS_CHANNEL = 0x20, ENCRYPTED_OR_CHANGED = 0x0c };
    if (octets.data[0] & ENCRYPTED_OR_CHANGED)
        return (struct header){0, LAYER_ENCRYPTED_MACSEC};
    return ending_in_ethertype(octets, octets.data[0] & HAS_CHANNEL ? 16 : 8);
}

/* RFC 2516 6. */
static struct header read_pppoe(struct span octets)
{
    return (struct header){8, find(ppp_protocols, wire_number(octets.data + 6, 2))};
}

static bool has_ethertype(struct span octets, size_t at)
{
    enum layer layer = ethertype_at(octets, at);
    return layer != LAYER_OTHER && layer != LAYER_SHORT;
}

/* Nothing names what follows the labels. It is IP, or an Ethernet frame with or without a control word (RFC 4448), and
 * such a frame's address may start as either of the others does. */
static struct header read_mpls(struct span octets)
{
    size_t len = WORD;
    while (len < octets.len && !(octets.data[len - 2] & 1)) /* the last label */
        len += WORD;
    struct span rest = span_after(octets, len);
    if (rest.len < ETHERNET_HEADER)
        return (struct header){0, LAYER_SHORT};
    unsigned version = rest.data[0] >> 4;
    if (!version && has_ethertype(rest, WORD + ETHERTYPE_AT))
        return (struct header){len + WORD, LAYER_ETHERNET};
    size_t ip_len = version == 4 ? wire_number(rest.data + 2, 2) : 40 + wire_number(rest.data + 4, 2);
    bool is_ip = (version == 4 || version == 6) && (ip_len == rest.len || !has_ethertype(rest, ETHERTYPE_AT));
    return (struct header){len, is_ip ? LAYER_IP : LAYER_ETHERNET};
}

/* RFC 8300 2.2. */
static struct header read_nsh(struct span octets)
{
    return (struct header){WORD * (size_t)(octets.data[1] & 0x3f), find(next_protocols, octets.data[3])};
}

/* RFC 2784 and RFC 2890. ERSPAN's type I has no header of its own, and is told by having no sequence number. */
static struct header read_gre(struct span octets)
{
    enum { CHECKSUM = 0x8000, KEY = 0x2000, SEQUENCE = 0x1000, ROUTING_OR_VERSION = 0x4007 };
    enum { ERSPAN_I_OR_II = 0x88be, ERSPAN_III = 0x22eb };
    uint32_t flags = wire_number(octets.data, 2), type = wire_number(octets.data + 2, 2);
    enum layer next = type == ERSPAN_I_OR_II && !(flags & SEQUENCE)  ? LAYER_ETHERNET
                      : type == ERSPAN_I_OR_II || type == ERSPAN_III ? LAYER_ERSPAN
                                                                     : layer_of_ethertype(type);
    return (struct header){WORD * (size_t)(1 + __builtin_popcount(flags & (CHECKSUM | KEY | SEQUENCE))),
                           next == LAYER_OTHER || flags & ROUTING_OR_VERSION ? LAYER_OTHER_GRE : next};
}

/* draft-foschiano-erspan 4.2 and 4.3. */
static struct header read_erspan(struct span octets)
{
    enum { TYPE_II = 1, TYPE_III = 2, HOLDS_ETHERNET = 0, HOLDS_IP = 2, HAS_SUBHEADER = 1 };
    unsigned version = octets.data[0] >> 4, holds = octets.data[10] >> 2 & 0x1f;
    if (version != TYPE_III)
        return (struct header){8, version == TYPE_II ? LAYER_ETHERNET : LAYER_OTHER_GRE};
    enum layer next = holds == HOLDS_ETHERNET ? LAYER_ETHERNET : holds == HOLDS_IP ? LAYER_IP : LAYER_OTHER_GRE;
    return (struct header){octets.data[11] & HAS_SUBHEADER ? 20 : 12, next};
}

/* draft-ietf-nvo3-vxlan-gpe 3.2. */
static struct header read_vxlan_gpe(struct span octets)
{
    enum { HAS_NEXT_PROTOCOL = 4 };
    return (struct header){8,
                           octets.data[0] & HAS_NEXT_PROTOCOL ? find(next_protocols, octets.data[3]) : LAYER_ETHERNET};
}

/* RFC 8926 3.4. */
static struct header read_geneve(struct span octets)
{
    return (struct header){8 + WORD * (size_t)(octets.data[0] & 0x3f), ethertype_at(octets, 2)};
}

/* TS 29.281 5.1 and 5.2. */
static struct header read_gtp_u(struct span octets)
{
    enum { VERSION_1 = 3, HAS_OPTIONAL_FIELDS = 7, HAS_EXTENSION = 4, G_PDU = 0xff };
    if (octets.data[0] >> 4 != VERSION_1 || octets.data[1] != G_PDU)
        return (struct header){0, LAYER_OTHER};
    size_t len = octets.data[0] & HAS_OPTIONAL_FIELDS ? 12 : 8;
    /* Each extension starts with its length, and ends with the type of the next. */
    while (octets.data[0] & HAS_EXTENSION && len < octets.len && octets.data[len - 1]) {
        if (!octets.data[len])
            return (struct header){0, LAYER_SHORT};
        len += WORD * (size_t)octets.data[len];
    }
    return (struct header){len, LAYER_IP};
}

static struct header read_tzsp(struct span octets)
{
    enum { VERSION_1 = 1, LAST_TYPE_OF_PACKET = 1, HOLDS_ETHERNET = 1, TAG_PADDING = 0, TAG_END = 1 };
    if (octets.data[0] != VERSION_1 || octets.data[1] > LAST_TYPE_OF_PACKET ||
        wire_number(octets.data + 2, 2) != HOLDS_ETHERNET)
        return (struct header){0, LAYER_OTHER};
    size_t len = WORD;
    while (len + 1 < octets.len && octets.data[len] != TAG_END)
        len += octets.data[len] == TAG_PADDING ? 1 : 2 + octets.data[len + 1];
    return (struct header){len + 1, LAYER_ETHERNET};
}

static const struct {
    struct header (*read)(struct span octets); /* it is given at least `least` octets */
    size_t least;
    enum layer next; /* with no `read`: after a header of just that size */
} headers[LAYERS] = {
    [LAYER_ETHERNET] = {read_ethernet, ETHERNET_HEADER},
    [LAYER_VLAN] = {read_vlans, WORD},
    [LAYER_VN_TAG] = {read_vn_tag, 6},
    [LAYER_E_TAG] = {read_e_tag, 8},
    [LAYER_BACKBONE] = {NULL, WORD, LAYER_ETHERNET}, /* IEEE 802.1ah */
    [LAYER_MACSEC] = {read_macsec, 6},
    [LAYER_PPPOE] = {read_pppoe, 8},
    [LAYER_MPLS] = {read_mpls, WORD},
    [LAYER_NSH] = {read_nsh, 8},
    [LAYER_GRE] = {read_gre, WORD},
    [LAYER_ERSPAN] = {read_erspan, 12},
    [LAYER_ETHERIP] = {NULL, 2, LAYER_ETHERNET}, /* RFC 3378 */
    [LAYER_VXLAN] = {NULL, 8, LAYER_ETHERNET},   /* RFC 7348 */
    [LAYER_VXLAN_GPE] = {read_vxlan_gpe, 8},
    [LAYER_GENEVE] = {read_geneve, 8},
    [LAYER_GTP_U] = {read_gtp_u, 8},
    [LAYER_TZSP] = {read_tzsp, WORD},
    [LAYER_LISP] = {NULL, 8, LAYER_IP}, /* RFC 9300 */
};

enum layer layers_open(enum layer layer, struct span *rest, unsigned *depth)
{
    while (headers[layer].least) {
        if (++*depth > MOST_LAYERS)
            return LAYER_TOO_DEEP;
        if (rest->len < headers[layer].least)
            return LAYER_SHORT;
        struct header header = headers[layer].read ? headers[layer].read(*rest)
                                                   : (struct header){headers[layer].least, headers[layer].next};
        if (header.len > rest->len)
            return LAYER_SHORT;
        *rest = span_after(*rest, header.len);
        layer = header.next;
    }
    return layer;
}

enum trace_skip layer_skip(enum layer layer, bool cut)
{
    static const enum trace_skip skips[LAYERS] = {
        [LAYER_OTHER] = SKIP_NOT_SCTP,      [LAYER_SHORT] = SKIP_MALFORMED,
        [LAYER_TOO_DEEP] = SKIP_TOO_DEEP,   [LAYER_ESP] = SKIP_ESP,
        [LAYER_IPCOMP] = SKIP_IPCOMP,       [LAYER_ENCRYPTED_MACSEC] = SKIP_MACSEC,
        [LAYER_WIREGUARD] = SKIP_WIREGUARD, [LAYER_OPENVPN] = SKIP_OPENVPN,
        [LAYER_L2TP] = SKIP_L2TP,           [LAYER_OTHER_GRE] = SKIP_OTHER_GRE,
    };
    return layer == LAYER_SHORT && cut ? SKIP_CUT : skips[layer];
}
