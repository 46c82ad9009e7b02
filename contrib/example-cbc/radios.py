"""All that differs between LTE, behind an MME, and NR, behind a PWS-IWF (TS 29.168 4.3.4).

The rest of the CBC has one path for both, and says MME for either peer."""
from dataclasses import dataclass
from typing import Any, Iterable, Optional

Ies = dict[str, Any]


@dataclass(frozen=True)
class Radio:
    """An NR cell or TAI can have the number of an LTE one, so the CBC's names have a prefix that the wire lacks."""
    prefix: str
    peer: str
    cell_geocode: str  # CAP's valueNames
    tai_geocode: str
    # The IEs of requests.
    tais: str
    area: str
    area_cells: str  # its alternative for a list of cells
    reloaded_node: str
    node_choice: Optional[str]  # its alternative, if it is a choice
    selector: Optional[str]
    # The IEs of answers and indications. An IWF fills LTE's with dummies, which are the same for every gNB.
    unknown_tais: str
    scheduled: str
    empty_nodes: str
    failed_cells: str
    restarted_cells: str
    node: str

    def names(self, on_wire: Iterable[str]) -> set[str]:
        return {self.prefix + each for each in on_wire}

    def on_wire(self, names: Iterable[str]) -> list[str]:
        return sorted({each.removeprefix(self.prefix) for each in names})

    def area_ies(self, tais: Iterable[str], cells: Iterable[str]) -> Ies:
        """The TAIs choose the nodes, and each node chooses its cells from the area."""
        return {self.tais: self.on_wire(tais), self.area: {self.area_cells: self.on_wire(cells)}}

    def reload_ies(self, node: Optional[Ies]) -> Ies:
        """The node is as its restart gave it, since the length of a gNB's id is part of the id."""
        return {self.reloaded_node: {self.node_choice: node} if node and self.node_choice else node}

    def selector_ies(self) -> Ies:
        """Without the selector, a write or a stop is for ng-eNBs and reaches no gNB (4.3.4.3.10)."""
        return {self.selector: True} if self.selector else {}


LTE = Radio(prefix="", peer="MME", cell_geocode="ECGI", tai_geocode="TAI",
            tais="list-of-tais", area="warning-area-list", area_cells="cells",
            reloaded_node="global-enb-id", node_choice=None, selector=None,
            unknown_tais="unknown-tracking-area-list", scheduled="broadcast-scheduled-area-list",
            empty_nodes="broadcast-empty-area-list", failed_cells="failed-cell-list",
            restarted_cells="restarted-cell-list", node="global-enb-id")
NR = Radio(prefix="nr:", peer="IWF", cell_geocode="NCGI", tai_geocode="5GS-TAI",
           tais="list-of-5gs-tais", area="warning-area-list-5gs", area_cells="nr_cells",
           reloaded_node="global-ran-node-id", node_choice="gnb", selector="rat-selector-5gs",
           unknown_tais="unknown-5gs-tracking-area-list", scheduled="broadcast-scheduled-area-list-5gs",
           empty_nodes="broadcast-empty-area-list-5gs", failed_cells="failed-cell-list-nr",
           restarted_cells="restarted-cell-list-nr", node="global-gnb-id")
RADIOS = LTE, NR


def radio_of(name: str) -> Radio:
    """Of a cell or a TAI."""
    return NR if name.startswith(NR.prefix) else LTE


def node_name(node: Ies) -> str:
    """Of an eNB, a gNB, or a Global RAN Node ID, which holds one of them."""
    node = node.get("gnb") or node.get("ng_enb") or node
    [(kind, number)] = node["id"].items()
    return f"gNB {node['plmn']}-{number['value']}" if kind == "gnb" else f"eNB {node['plmn']}-{number}"
