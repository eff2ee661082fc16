"""Study -> flowsheet graph: link each row to where its burden comes from, or goes to.

A process is a node named by its name; every other node is a `FlowNode`. Each row is an edge in the direction that its
material moves, with the `row` and its `amount`. Later stages add *exchanges*: edges from a supplier to a process, with
the period's total `amount` and the `line` on which that burden arises.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import networkx as nx

from leadlca.findings import Unreadable
from leadlca.flowsheet.amounts import Equivalence, amount, amount_in, dry_fraction, equivalences, has_formula
from leadlca.flowsheet.expressions import ONE, Expression, Named, total
from leadlca.flowsheet.lookup import Mix
from leadlca.flowsheet.plant import Plant
from leadlca.flowsheet.timing import by_period
from leadlca.names import fold
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.parsing.values import UNREAD
from leadlca.study.rows import Flow, Process, Transport
from leadlca.study.substances import Substance, parse_substance
from leadlca.study.units import Unit, reference_unit
from leadlca.study.vocabulary import ENERGY_ROLES, INPUT_ROLES, LEAVING_ROLES
from leadlca.text import Text

Graph: TypeAlias = nx.MultiDiGraph
Scope = Literal["scope1", "scope2", "scope3", "credits"]
NodeKind = Literal["product", "treatment", "internal", "dataset", "free", "emission", "resource", "outside", "unlinked"]
STREAM_KINDS: tuple[NodeKind, ...] = ("product", "treatment", "internal")  # made and used inside the plant


class FlowNode(NamedTuple):
    """A node of the flowsheet other than a process. `outside` is beyond the standard's boundary."""

    kind: NodeKind
    name: str


@dataclass(frozen=True)
class Link:
    """The other end of a row's edge, with the data set or substance that it stands for."""

    node: FlowNode
    mix: Mix = ()
    substance: Substance | None = None


@dataclass(frozen=True, eq=False)
class Stream:
    """A product, treatment or internal stream, with the rows that make it, use it and draw it from stock."""

    node: FlowNode
    unit: Unit
    made: tuple[Flow, ...]
    used: tuple[Flow, ...]
    stock: tuple[Flow, ...]
    weighed: Mapping[Flow, Expression]  # each row's amount in `unit`, as weighed
    dried: Mapping[Flow, Expression]  # the same × (1 − moisture), if `unit` is a mass
    energy: tuple[Equivalence, ...]  # its energy content, if its makers state one

    def dry_amounts(self, rows: Iterable[Flow]) -> dict[Flow, Expression]:
        return {row: self.dried[row] for row in rows}

    def dry_amount(self, rows: Iterable[Flow]) -> Expression:
        return total(self.dried[row] for row in rows)

    def dry(self, rows: Iterable[Flow]) -> float:
        return sum((self.dried[row].value for row in rows), 0.0)


def flowsheet_graph(plant: Plant, *, by_location: bool = False) -> Graph:
    """The graph has the `plant` and each row's `links`. `by_location` gives all bought electricity its local grid."""
    linker = _Linker(plant, by_location)
    links = {row: linker.link(row) or Link(FlowNode("unlinked", row.name)) for row in plant.flows}
    graph = Graph(plant=plant, links=links)
    graph.add_nodes_from((process.name, {"process": process}) for process in plant.rows)
    for position, (row, link) in enumerate(links.items()):
        other = FlowNode("outside", "stock") if row.role == "stock" else plant.process_of[row].name
        leaves = row.role in LEAVING_ROLES or row.role == "stock"
        source, target = (other, link.node) if leaves else (link.node, other)
        graph.add_node(link.node)
        graph.add_edge(source, target, position, row=row, link=link, amount=amount(row))
    for node in graph:
        if isinstance(node, FlowNode) and node.kind in STREAM_KINDS:
            edges = (*graph.in_edges(node, data="row"), *graph.out_edges(node, data="row"))
            graph.nodes[node]["stream"] = _stream(plant, node, [row for *_, row in edges])
    return graph


def row_edges(graph: Graph) -> list[tuple[Any, Any, int, dict[str, Any]]]:
    """The edges that still stand for rows of `flows`, in the study's order, which is that of their keys."""
    return sorted((edge for edge in graph.edges(keys=True, data=True) if "link" in edge[3]), key=lambda edge: edge[2])


def exchanges(graph: Graph) -> Iterator[tuple[Any, Any, Any, dict[str, Any]]]:
    return (edge for edge in graph.edges(keys=True, data=True) if "link" not in edge[3])


def supply_scope(plant: Plant, row: Flow) -> Scope:
    """The scope of what a row buys, displaces or sends to treatment."""
    if row.role == "credit":
        return "scope2" if plant.profile.gate_to_gate and _is_exported_energy(plant, row) else "credits"
    return "scope2" if row.role in ENERGY_ROLES and plant.process_of[row].control == "own" else "scope3"


def _is_exported_energy(plant: Plant, row: Flow) -> bool:
    """Whether a credit is power or heat with a factor. Gate to gate it comes off what is bought: net purchases."""
    mix = plant.dataset(row.dataset_name, row)
    if not mix or plant.process_of[row].control != "own":
        return False
    per = {dataset.unit.per.dimension if dataset.unit else "energy" for dataset in mix}
    if row.unit.dimension == "energy" or row.energy:
        return per <= {"energy", row.unit.dimension}
    bought = (row for row in plant.flows if row.role in ENERGY_ROLES)  # steam by the tonne
    return per == {row.unit.dimension} and any(plant.dataset(row.dataset_name, row) == mix for row in bought)


class _Linker:
    def __init__(self, plant: Plant, by_location: bool) -> None:
        self.plant, self.by_location = plant, by_location
        # A zero output still names a stream: using it is an error, not a reason to look for a data set.
        self.streams: dict[tuple[str, str], Link] = {}
        for row in sorted(plant.process_of, key=lambda row: row.name):
            for kind in STREAM_KINDS:
                if row.role == kind:
                    self.streams.setdefault((kind, fold(row.name)), Link(FlowNode(kind, row.name)))
        ever_made = {fold(row.name) for row in plant.study.typed.flows if row.role == "product"}
        for row in (row for row in plant.flows if row.role == "stock" and fold(row.name) in ever_made):
            if not self._stream(row, *STREAM_KINDS):  # its maker has closed
                self.streams["product", fold(row.name)] = Link(FlowNode("product", row.name))

    def link(self, row: Flow) -> Link | None:
        if row.role in STREAM_KINDS:
            return self._stream(row, row.role)
        if row.role == "emission":
            with suppress(Unreadable):
                substance = parse_substance(row.name)
                return Link(FlowNode("emission", substance.name), substance=substance)
            return None
        if row.role == "stock":
            return self._stocked(row)
        if row.dataset:
            return self._bought(row)
        if row.role == "resource":
            return Link(FlowNode("resource", row.name))
        if row.role == "feed" and row.origin:
            free = row.origin in self.plant.profile.free_origins or row.origin == UNREAD
            return Link(FlowNode("free", row.name)) if free else self._bought(row)
        if row.role == "waste":
            return self._stream(row, "treatment") or self._bought(row)
        if row.role in INPUT_ROLES and (inside := self._stream(row, "product", "internal")):
            return inside
        return None if row.role == "feed" else self._bought(row)

    def _stream(self, row: Flow, *kinds: str) -> Link | None:
        return next(filter(None, (self.streams.get((kind, fold(row.name))) for kind in kinds)), None)

    def _stocked(self, row: Flow) -> Link | None:
        """A stock row links to its stream, with the data set that gives the stock its burden, if there is one."""
        link, held = self._stream(row, "product", "internal", "treatment"), self.plant.stocks.get(fold(row.name))
        if link and row.dataset:
            mix = self.plant.dataset(row.dataset, row)
            return Link(link.node, mix) if mix else None
        return Link(link.node, held.mix) if link and held and link.node.kind == "product" else link

    def _bought(self, row: Flow) -> Link | None:
        if not self.plant.counts(supply_scope(self.plant, row)):
            return Link(FlowNode("outside", row.name))
        exported_power = row.role == "credit" and self.plant.profile.gate_to_gate and row.unit.is_watt_hours
        located = self.by_location and (row.role == "electricity" or exported_power)
        grid = self.plant.grid(self.plant.process_of[row]) if located else ()
        mix = grid or self.plant.dataset(row.dataset_name, row)
        return Link(FlowNode("dataset", mix[0].name), mix) if mix else None


def _stream(plant: Plant, node: FlowNode, rows: list[Flow]) -> Stream:
    made = tuple(row for row in rows if row.role == node.kind)
    stock = tuple(row for row in rows if row.role == "stock")
    used = tuple(row for row in rows if row.role not in (node.kind, "stock"))
    unit = reference_unit(min((row.unit for row in made or rows), key=lambda u: (u.dimension != "mass", u.name)))
    energy = _energy_content(made, unit)
    weighed = {
        row: by_period(amount_in(row, unit, plant.lookup, "stream", *energy), row, plant.lookup.period) for row in rows
    }
    dried = {row: weighed[row] * (dry_fraction(row) if unit.dimension == "mass" else ONE) for row in rows}
    return Stream(node, unit, made, used, stock, weighed, dried, energy)


def _energy_content(made: Iterable[Flow], unit: Unit) -> tuple[Equivalence, ...]:
    """The energy content that a stream's makers state, weighted by their output where they differ."""
    stated = {row: next(equivalences(row)) for row in made if row.energy and row.unit.dimension == unit.dimension}
    may_differ = len(stated) > 1 and any(has_formula(row, "energy") for row in stated)
    if len({content.size.value for content in stated.values()}) < 2 and not may_differ:
        return tuple(stated.values())[:1]
    output = {row: amount(row) * row.unit.size for row in stated}
    mean = total(output[row] * content.size for row, content in stated.items()) / total(output.values())
    return (Equivalence(unit.dimension, "energy", Named(Text("mean energy content, MJ"), mean)),)


@dataclass(frozen=True, eq=False)
class Activity:
    """Makes one `unit` (as weighed) of one product. Its production exchange is 1 and is not listed."""

    kind: Literal["process", "mix", "dataset"]  # a mix pools the processes that make one product
    name: str  # of the process, the product of a mix, or the data set
    product: str
    unit: Unit
    output: Expression = ONE  # of the period, in `unit`, as weighed
    dry_output: Expression = ONE
    weight: Expression = ONE  # what its allocation share is proportional to
    treats: bool = False  # its product is the treatment of a waste, with a positive sign
    process: Process | None = None
    dataset: Dataset | None = None


@dataclass(frozen=True)
class Linked:
    """An activity of a background database."""

    key: tuple[str, str]
    name: str
    product: str
    location: str
    unit: Unit  # the size of one of the activity's own units
    sign: float = 1.0  # of its reference amount: ecoinvent's treatments have -1

    def units_for(self, unit: Unit) -> tuple[Unit, ...]:
        """The sizes of one of the activity's units to which an amount in `unit` may be converted, the best first."""
        return (self.unit,)


@dataclass(frozen=True)
class Elementary:
    """A flow to or from nature. Substances are in kg. `FACTOR_FLOWS` are those that a typed factor in CO2e emits."""

    substance: str
    compartment: str  # air, water, soil or resource
    unit: Unit


Node = Activity | Linked | Elementary
LineKind = Literal["direct", "supply", "transport", "waste", "credit"]


@dataclass(frozen=True, eq=False)
class Line:
    """One place where burden arises: a row's own gases, or its use of one data set."""

    process: Process  # where the row stands, which for a serving process is not its host
    flow: Flow
    kind: LineKind
    scope: Scope
    dataset: Dataset | None = None
    fuel: Fuel | None = None
    transport: Transport | None = None


def activities_in(graph: Graph) -> list[Activity]:
    return [node for node in graph if isinstance(node, Activity)]
