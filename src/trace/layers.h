/* The headers that stand before an IP packet, or between one and the next inside it: Ethernet, its tags, and tunnels.
 * None of them needs anything from another packet. */
#pragma once

#include "trace/trace.h"

/* What some octets start with. */
enum layer {
    /* layers_open ends at these. */
    LAYER_IP,
    LAYER_UDP,
    LAYER_SCTP,
    LAYER_OTHER,
    LAYER_SHORT, /* the octets end within a header */
    LAYER_TOO_DEEP,
    LAYER_ESP,
    LAYER_IPCOMP,
    LAYER_ENCRYPTED_MACSEC,
    LAYER_WIREGUARD,
    LAYER_OPENVPN,
    LAYER_L2TP,
    LAYER_OTHER_GRE,

    /* It passes these. */
    LAYER_ETHERNET,
    LAYER_VLAN,
    LAYER_VN_TAG,
    LAYER_E_TAG,
    LAYER_BACKBONE,
    LAYER_MACSEC,
    LAYER_PPPOE,
    LAYER_MPLS,
    LAYER_NSH,
    LAYER_GRE,
    LAYER_ERSPAN,
    LAYER_ETHERIP,
    LAYER_VXLAN,
    LAYER_VXLAN_GPE,
    LAYER_GENEVE,
    LAYER_GTP_U,
    LAYER_TZSP,
    LAYER_LISP,
    LAYERS,
};

/* The most headers in one frame. A stack of VLAN tags or of MPLS labels counts as one. */
enum { MOST_LAYERS = 32 };

/* Each gives LAYER_OTHER for what cannot hold SCTP. */
enum layer layer_of_ethertype(uint32_t type);
enum layer layer_of_ip_protocol(uint8_t protocol);

/* The tunnel, if any, of a UDP datagram with these ports and this payload. */
enum layer layer_of_udp(uint16_t from, uint16_t to, struct span payload);

/* Takes headers off `rest`, which starts with `layer`, and returns what is left. It adds their number to `depth`. */
enum layer layers_open(enum layer layer, struct span *rest, unsigned *depth);

/* Why a packet that ends at this layer is skipped. */
enum trace_skip layer_skip(enum layer layer, bool cut);
