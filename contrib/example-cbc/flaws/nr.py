"""Flaws towards an IWF, and in serving two radios."""
import dataclasses
from typing import Any, Callable

import broadcast
import cap
import indications
import network
import shapes
from broadcast import Broadcast, Request
from flaws.common import flaw
from link import RESTART, STOP, WRITE, Link
from radios import LTE, NR, Ies, Radio, radio_of
from variants import Function, change_result, replace, wrap


def change_pdus(radio: Radio, change: Callable[[dict[str, Any]], object]) -> None:
    """`change` gets each write and stop for that radio, to change in place."""
    def pdu(usual: Function, self: Link, procedure: int, ies: Ies) -> Any:
        made = usual(self, procedure, ies)
        if self.radio is radio and procedure in (WRITE, STOP):
            change(made)
        return made
    wrap(Link, "pdu", pdu)


def change_ie(name: str, change: Function) -> None:
    """`change` gets the value of that 5GS IE, and gives another: bytes for its own encoding, or None for no IE."""
    def rows(usual: list[list[Any]]) -> list[list[Any]]:
        changed = [[each, criticality, change(value) if each == name else value] for each, criticality, value in usual]
        return [[{NR.tais: 34, NR.area: 35}[name], row[1], row[2].hex()] if isinstance(row[2], bytes) else row
                for row in changed if row[2] is not None]
    change_pdus(NR, lambda pdu: pdu.update(extensions=rows(pdu["extensions"])))


def cut(names: list[str], bits: int) -> list[str]:
    return [f"{plmn}-{int(number) % (1 << bits)}" for plmn, number in (name.rsplit("-", 1) for name in names)]


def plmn_and_number(name: str) -> tuple[int, int]:
    """The PLMN is as its three octets (TS 36.413 9.2.3.8)."""
    mcc, mnc, number = name.split("-")
    digits = mcc + mnc.rjust(3, "f")
    return int("".join(digits[at ^ 1] for at in range(6)), 16), int(number)


def encode_tai(name: str, tac_octets: int = 3) -> bytes:
    """Without the bit before it, which says that it has no extensions."""
    plmn, tac = plmn_and_number(name)
    return plmn.to_bytes(3, "big") + (tac % (1 << 8 * tac_octets)).to_bytes(tac_octets, "big")


def encode_tais(names: list[str], tac_octets: int = 3) -> bytes:
    return (len(names) - 1).to_bytes(2, "big") + b"".join(b"\0" + encode_tai(name, tac_octets) for name in names)


def encode_cells(names: list[str]) -> bytes:
    """IE 35 with its second alternative. Each cell's first two bits share an octet with the cell before."""
    cells = ((plmn << 40 | cell << 4).to_bytes(8, "big") for plmn, cell in map(plmn_and_number, names))
    return b"\x20" + (len(names) - 1).to_bytes(2, "big") + b"\0" + b"".join(cells)


def on_nr(cells: set[str]) -> set[str]:
    return {cell for cell in cells if radio_of(cell) is NR}


@flaw("no-rat-selector", "Never sends RAT Selector 5GS")
def no_rat_selector() -> None:
    replace(Radio, "selector_ies", lambda _: {})


@flaw("stops-without-selector", "Leaves RAT Selector 5GS out of a stop")
def stops_without_selector() -> None:
    wrap(Broadcast, "ies", lambda usual, self, link, request: usual(self, link, request) | (
        {NR.selector: None} if request.procedure == STOP else {}))


@flaw("test-flag-on", "Sets Test Flag 5GS in every write")
def leaves_test_flag_on() -> None:
    change_pdus(NR, lambda pdu: pdu["procedure"] == WRITE and pdu["extensions"].append([47, "reject", "00"]))


@flaw("lte-area-at-iwf", "Gives an IWF the area in LTE's IEs")
def lte_area_at_iwf() -> None:
    wrap(Radio, "area_ies", lambda usual, radio, tais, cells: usual(
        LTE, cut(radio.on_wire(tais), 16), cut(radio.on_wire(cells), 28)))


@flaw("5gs-ies-at-mme", "Gives an MME the area in the 5GS IEs")
def nr_ies_at_mme() -> None:
    wrap(Radio, "area_ies", lambda usual, _, tais, cells: usual(NR, tais, cells))


@flaw("overlong-cell-list", "Sends any number of NR cells in one list")
def overlong_cell_list() -> None:
    wrap(Broadcast, "split", lambda usual, self, pool, cells: [cells] if on_nr(cells) else usual(self, pool, cells))
    change_ie(NR.area, lambda area: encode_cells(area[NR.area_cells]))


@flaw("truncates-cell-list", "Drops the NR cells that do not fit in one request")
def truncates_cell_list() -> None:
    wrap(Broadcast, "split", lambda usual, self, pool, cells: [cells] if on_nr(cells) else usual(self, pool, cells))
    change_ie(NR.area, lambda area: {NR.area_cells: area[NR.area_cells][:broadcast.MOST_CELLS]})


def name_area_by_tais(area: Callable[[list[str]], object]) -> None:
    change_result(Radio, "area_ies", lambda ies: ies | {NR.area: ies[NR.tais]} if NR.tais in ies else ies)
    change_ie(NR.area, area)


@flaw("tai-list-in-area", "Puts several TAIs in IE 35, which holds one")
def tai_list_in_area() -> None:
    name_area_by_tais(lambda tais: b"\x40" + encode_tais(tais) if len(tais) > 1 else {"tai": tais[0]})


@flaw("loses-second-tai", "Puts the first TAI in IE 35, and drops the others")
def loses_second_tai() -> None:
    name_area_by_tais(lambda tais: {"tai": tais[0]})


@flaw("28-bit-cells", "Cuts an NR cell's identity to LTE's 28 bits")
def cells_of_28_bits() -> None:
    change_ie(NR.area, lambda area: {NR.area_cells: cut(area[NR.area_cells], 28)})


@flaw("32-bit-cells", "Keeps an NR cell's identity in 32 bits")
def cells_of_32_bits() -> None:
    change_ie(NR.area, lambda area: {NR.area_cells: cut(area[NR.area_cells], 32)})


@flaw("16-bit-tac", "Keeps a 5GS TAC in 16 bits")
def tac_of_16_bits() -> None:
    change_ie(NR.tais, lambda tais: cut(tais, 16))


@flaw("two-octet-tac", "Encodes a 5GS TAC in two octets")
def two_octet_tac() -> None:
    change_ie(NR.tais, lambda tais: encode_tais(tais, 2))


@flaw("reload-without-gnb", "Leaves IE 36 out of a reload")
def reload_without_gnb() -> None:
    change_ie(NR.reloaded_node, lambda _: None)


@flaw("reloads-ng-enb", "Names a restarted gNB as an ng-eNB")
def reloads_ng_enb() -> None:
    change_ie(NR.reloaded_node, lambda node: {"ng_enb": node["gnb"] | {
        "id": {"macro": node["gnb"]["id"]["gnb"]["value"] % (1 << 20)}}})


@flaw("32-bit-gnb", "Gives every gNB's id 32 bits in a reload")
def gnb_of_32_bits() -> None:
    change_ie(NR.reloaded_node, lambda node: {"gnb": node["gnb"] | {
        "id": {"gnb": node["gnb"]["id"]["gnb"] | {"bits": 32}}}})


@flaw("restarts-by-dummy", "Takes a restart for a copy if LTE's list is the same, as an IWF's dummy always is")
def restarts_by_dummy() -> None:
    def receive(usual: Function, link: Link, procedure: int, ies: Ies) -> None:
        if link.radio is LTE or procedure != RESTART or indications.newly_restarted(set(ies[LTE.restarted_cells])):
            usual(link, procedure, ies)
    wrap(indications, "receive", receive)


@flaw("reads-lte-lists", "Reads LTE's IEs in an IWF's indications of failure and restart")
def reads_lte_lists() -> None:
    wrap(indications, "receive", lambda usual, link, procedure, ies: usual(link, procedure, ies | {
        NR.failed_cells: ies.get(LTE.failed_cells), NR.restarted_cells: ies.get(LTE.restarted_cells),
        NR.node: ies.get(LTE.node)}))


@flaw("one-radio-of-area", "Keeps an area that has both radios to its LTE cells")
def one_radio_of_area() -> None:
    change_result(cap, "read_info", lambda info: dataclasses.replace(
        info, cells=info.cells and (info.cells - on_nr(info.cells) or info.cells)))


@flaw("shapes-without-nr", "Finds only LTE cells in a shape")
def shapes_without_nr() -> None:
    change_result(shapes, "cells_in", lambda cells: cells - on_nr(cells))


@flaw("needs-both-cores", "Sends nothing on either radio while the pool of one is down")
def needs_both_cores() -> None:
    async def ask_pools(usual: Function, self: Broadcast, request: Request) -> None:
        if all(any(link.pipe for link in pool) for pool in network.by_pool(request.cells)):
            await usual(self, request)
    wrap(Broadcast, "ask_pools", ask_pools)


@flaw("stops-nr-after-lte", "Stops an alert on NR only if LTE has accepted the stop")
def stops_nr_after_lte() -> None:
    async def stop(usual: Function, self: Broadcast, cells: set[str], *how: Any) -> None:
        await usual(self, cells - on_nr(cells), *how)
        if not (cells - on_nr(cells)) & self.accepted:
            await usual(self, on_nr(cells), *how)
    wrap(Broadcast, "stop", stop)
