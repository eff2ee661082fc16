"""The inventory and system expansion: graph -> graph in which rows and transport legs are exchanges.

    supply of a row      = amount × conversion to the data set's unit × mass basis × share of the mix
    leg by distance, tkm = tonnes as weighed × distance × share
    leg by fuel          = amount × share × the row's part of the load, by mass; it is supplied, and burned

The mass basis is 1 as weighed, (1 − moisture) if the factor is per dry tonne, and (1 − moisture) × assay if it is per
tonne of an element. A leg's exchanges go to the process of the row that it carries.

A factor in CO2e with the shares c and n emits three gases, which under AR6 GWP100 add up to it:

    CO2 = factor × (1 − c − n)        CH4 = factor × c ÷ 29.8        N2O = factor × n ÷ 273

A factor that counts combustion only is completed, in a cradle-to-gate study, by lines of their own:

    fuel supply    = CO2 at the stack × the embedded factor for that supply
    power stations = kWh × the factor of hydro power × max(0, 1 − its CO2 ÷ that of coal power)
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import count
from typing import NamedTuple

import networkx as nx

from leadlca.flowsheet.amounts import (
    NEXT_TO_NOTHING,
    Gap,
    amount,
    amount_in,
    assay,
    cell,
    conversion,
    dry_fraction,
    equivalences,
    fraction,
    fuel_of,
    has_formula,
    is_stated,
    row_conversion,
)
from leadlca.flowsheet.emissions import elementary_flows, gases, to_air
from leadlca.flowsheet.expressions import ONE, Constant, Expression, Named, folded, maximum, total
from leadlca.flowsheet.graph import (
    Activity,
    Elementary,
    FlowNode,
    Graph,
    Line,
    LineKind,
    Link,
    Linked,
    Node,
    Scope,
    row_edges,
    supply_scope,
)
from leadlca.flowsheet.lookup import Mix
from leadlca.flowsheet.periods import named_by
from leadlca.flowsheet.plant import Plant
from leadlca.names import fold
from leadlca.study.factors import Dataset
from leadlca.study.main_figure import main_field
from leadlca.study.rows import Flow, Transport
from leadlca.study.substances import CH4, CO2, CO2_BIOGENIC, CO2E, FACTOR_GWP, IN_FACTORS, N2O
from leadlca.study.units import KG, TKM, TONNE, Unit, reference_unit
from leadlca.study.vocabulary import CARBON_ROLES
from leadlca.text import Text

FUEL_SUPPLY = "fuel supply of power and heat"
_AVOIDED = Named(Text("−1 for avoided production"), Constant(-1.0))
Linker = Callable[[Dataset], Linked | None]
Nodes = Callable[[Dataset], Activity | Linked | None]
_KIND_OF_ROLE: dict[str, LineKind] = {"credit": "credit", "waste": "waste"}


def inventory_graph(graph: Graph, nodes: Nodes) -> Graph:
    """The flowsheet graph with its direct emissions, transport, and supply from data sets. Credits stay rows."""
    inventory, plant = _Inventory(graph, nodes), graph.graph["plant"]
    for source, target, position, edge in row_edges(graph):
        _add_direct(inventory, edge["row"], edge["link"])
        if edge["link"].substance:
            inventory.graph.remove_edge(source, target, position)
    for leg in (leg for leg in plant.study.transport if is_counted(plant, leg)):
        if leg.distance is not None:
            _add_by_distance(inventory, leg)
        elif leg.unit is not None:
            _add_by_fuel(inventory, leg, leg.unit)
    return _supplied(inventory, lambda row: None if row.role == "credit" else ONE)


def expand_system(graph: Graph, nodes: Nodes) -> Graph:
    """System expansion (ISO 14044 4.3.4.2): the graph in which each credit displaces its data set.

        exchange = − amount × substitution, in the data set's unit and on its mass basis

    A credit gets its sign here and nowhere else. From then on it is an input like any other, so it follows the burden
    of its process through that allocation and every later one.
    """
    return _supplied(_Inventory(graph, nodes), lambda row: _displaced(row) if row.role == "credit" else None)


def _displaced(row: Flow) -> Expression:
    return _AVOIDED if row.substitution is None else cell(row, "substitution") * _AVOIDED


def dataset_nodes(linker: Linker) -> Nodes:
    """Gives each row of a data set one node, however many flows use it. `linker` finds background activities."""
    return cache(lambda row: linker(row) if row.is_link else _activity(row))


def _activity(row: Dataset) -> Activity | None:
    if row.unit is None or row.factor is None:
        return None
    return Activity("dataset", row.name, row.name, reference_unit(row.unit.per), dataset=row)


def emitted_by(activity: Activity) -> Expression:
    """kg for one unit of the activity of a typed factor."""
    row = activity.dataset
    assert row and row.unit
    return amount(row) * (row.unit.size * activity.unit.size / row.unit.per.size)


def gas_shares(row: Dataset) -> dict[str, Expression]:
    """The fractions of a factor that CH4 and N2O cause. Only a formula can move one, so they are no inputs."""
    fields = {CH4: "ch4_share", N2O: "n2o_share"}
    return {
        gas: fraction(row, field) if has_formula(row, field) else Constant(getattr(row, field) / 100)
        for gas, field in fields.items()
        if is_stated(row, field)
    }


def _gases(activity: Activity) -> dict[str, Expression]:
    """kg of each elementary flow for one unit of the activity of a typed factor."""
    row, whole = activity.dataset, emitted_by(activity)
    assert row and row.unit
    if row.unit.of != CO2E or not row.has_gas_shares:
        return {row.unit.of: whole}
    shares = gas_shares(row)
    shares = {CO2: 1 - total(shares.values()), **shares}
    return {IN_FACTORS[gas]: whole * folded(share / FACTOR_GWP[gas]) for gas, share in shares.items()}


class _Supplier(NamedTuple):
    """One row of a data set as a node: `scale` of the node for each of its units that a flow takes."""

    dataset: Dataset
    node: Activity | Linked
    scale: Expression

    def unit_for(self, unit: Unit, converts: Callable[[Unit], Expression | None]) -> Unit:
        """One unit of the node, in the dimension through which an amount in `unit` is converted to it."""
        options = self.node.units_for(unit) if isinstance(self.node, Linked) else (self.node.unit,)
        return next((option for option in options[:-1] if converts(option)), options[-1])


class _Inventory:
    """A copy of a graph, to which exchanges are added."""

    def __init__(self, graph: Graph, nodes: Nodes) -> None:
        self.graph, self._nodes, self._count = graph.copy(), nodes, count()
        self.plant: Plant = graph.graph["plant"]
        self._places = {row: (0, at) for at, row in enumerate(self.plant.flows)}
        self._legs = {leg: (1, at) for at, leg in enumerate(self.plant.study.transport)}

    def add(self, supplier: Node, taken: Expression, line: Line) -> None:
        """The edge's key sorts it: rows in the study's order, each with its supply first, and then the legs."""
        place = self._legs[line.transport] if line.transport else self._places[line.flow]
        key = (*place, line.kind == "direct", next(self._count))
        self.graph.add_edge(supplier, line.process.name, key, amount=taken, row=line.flow, line=line)

    def release(self, flows: Iterable[tuple[Elementary, Expression]], line: Line) -> None:
        """Add those of the flows that the standard counts."""
        for flow, released in flows:
            if not self.plant.profile.only_co2 or flow.substance in (CO2, CO2_BIOGENIC):
                self.add(flow, released, line)

    def suppliers(self, mix: Mix) -> Iterator[_Supplier]:
        """The rows of a data set, each scaled by its share of the mix. A typed factor is what its node emits."""
        whole = total(cell(row, "share") for row in mix if is_stated(row, "share"))
        for row in mix:
            if (node := self._nodes(row)) is None:
                continue
            if isinstance(node, Activity) and node not in self.graph:
                for gas, mass in to_air(_gases(node)):
                    self.graph.add_edge(gas, node, (), amount=mass, row=None, line=None)
            scale = amount(row) * node.sign if isinstance(node, Linked) else ONE
            if row.share is None:
                yield _Supplier(row, node, scale)
            elif is_stated(row, "share"):
                yield _Supplier(row, node, scale * Named(Text("share of the mix"), cell(row, "share") / whole))


def _add_direct(inventory: _Inventory, row: Flow, link: Link) -> None:
    plant, process = inventory.plant, inventory.plant.process_of[row]
    scope: Scope = "scope1" if process.control == "own" else "scope3"
    if plant.counts(scope) and (flows := list(elementary_flows(plant, row, link))):
        fuel = fuel_of(row, plant.lookup) if row.role in CARBON_ROLES else None
        inventory.release(flows, Line(process, row, "direct", scope, fuel=fuel))


def _supplied(inventory: _Inventory, factor: Callable[[Flow], Expression | None]) -> Graph:
    """The graph in which rows linked to a data set are exchanges of `factor` times their amount. None keeps a row."""
    graph = inventory.graph
    for source, target, position, edge in row_edges(graph):
        row, link = edge["row"], edge["link"]
        if link.mix and (times := factor(row)):
            graph.remove_edge(source, target, position)
            for supplier in inventory.suppliers(link.mix):
                _add_supply(inventory, row, supplier, times)
    graph.remove_nodes_from([node for node in nx.isolates(graph) if isinstance(node, FlowNode)])
    return graph


def _add_supply(inventory: _Inventory, row: Flow, supplier: _Supplier, times: Expression) -> None:
    plant, dataset = inventory.plant, supplier.dataset
    unit = supplier.unit_for(row.unit, lambda to: row_conversion(row, to, plant.lookup, dataset))
    taken = amount_in(row, unit, plant.lookup, "dataset", dataset) * supplier.scale
    if dataset.per != "as weighed":
        if not conversion(unit, KG):
            taken *= Gap("conversion", dataset, "per", dataset.name, "basis", (unit, KG))
        taken = taken * dry_fraction(row) * (ONE if dataset.per == "dry" else assay(row, dataset.per, "basis"))
    taken *= times
    kind = _KIND_OF_ROLE.get(row.role, "transport" if row.unit.dimension == "freight" else "supply")
    converted_by = fuel_of(row, plant.lookup) if row.unit.dimension != unit.dimension else None
    line = Line(plant.process_of[row], row, kind, supply_scope(plant, row), dataset, converted_by)
    inventory.add(supplier.node, taken, line)
    if lacks_fuel_supply(plant, row, dataset) and isinstance(supplier.node, Activity):
        _add_upstream(inventory, supplier.node, taken, line)


def lacks_fuel_supply(plant: Plant, row: Flow, dataset: Dataset) -> bool:
    """Whether a factor leaves out a part of the boundary. For a fuel, `combustion` means that it holds too much."""
    return dataset.scope == "combustion" and not plant.profile.gate_to_gate and row.role not in CARBON_ROLES


def _add_upstream(inventory: _Inventory, source: Activity, taken: Expression, line: Line) -> None:
    defaults, at_stack = inventory.graph.graph["plant"].lookup.defaults, emitted_by(source)
    amounts = {FUEL_SUPPLY: taken * at_stack}
    if line.flow.role == "electricity" and source.unit.dimension == "energy":
        coal = _activity(defaults.dataset("coal power"))
        assert coal
        amounts["hydro power"] = taken * maximum(0, 1 - at_stack / emitted_by(coal).value)
    for name, needed in amounts.items():
        for supplier in inventory.suppliers((defaults.dataset(name),)):
            inventory.add(supplier.node, needed, replace(line, dataset=supplier.dataset))


def named_rows(plant: Plant, leg: Transport) -> list[Flow]:
    process = plant.processes.get(fold(leg.process))
    return [] if process is None or plant.is_unsure(leg.flow) else named_by(leg, plant.rows[process])


def cargo(plant: Plant, leg: Transport) -> list[Flow]:
    return [row for row in named_rows(plant, leg) if plant.has_terms(row)]


def misfilled_field(leg: Transport) -> str:
    """The first cell that keeps a leg from being either a distance with its data set, or a fuel with its amount."""
    if not leg.fuel and leg.amount is None:
        return "distance" if leg.distance is None else "" if leg.dataset else "dataset"
    if leg.distance is not None:
        return "distance"
    return next((name for name in ("fuel", "amount", "unit") if getattr(leg, name) in (None, "")), "")


def is_counted(plant: Plant, leg: Transport) -> bool:
    is_stated_zero = 0 in (leg.distance, leg.amount) and not is_stated(leg, main_field(leg))
    is_zero = not is_stated(leg, "share") or (is_stated_zero and not (leg.uncertainty and leg.uncertainty.high))
    return plant.counts("scope3") and not is_zero and not misfilled_field(leg)


def _counted(leg: Transport) -> Expression:
    """The leg's distance or fuel, times its share."""
    return amount(leg) if leg.share == 100 and "share" not in leg.formulas else amount(leg) * fraction(leg, "share")


def _add_by_distance(inventory: _Inventory, leg: Transport) -> None:
    plant, links = inventory.plant, inventory.graph.graph["links"]
    for supplier in inventory.suppliers(_dataset(plant, leg)):
        unit = supplier.node.unit
        per_tkm = conversion(TKM, unit) or Gap("conversion", leg, "dataset", leg.dataset, "freight", (unit, TKM))
        for row in cargo(plant, leg):
            tkm = amount_in(row, TONNE, plant.lookup, "load", *links[row].mix) * _counted(leg)
            line = Line(plant.process_of[row], row, "transport", "scope3", supplier.dataset, transport=leg)
            inventory.add(supplier.node, tkm * supplier.scale * per_tkm, line)


def _dataset(plant: Plant, leg: Transport) -> Mix:
    process = plant.processes.get(fold(leg.process))
    return plant.lookup.dataset(leg.dataset or leg.fuel, plant.country(process) if process else "")


def _add_by_fuel(inventory: _Inventory, leg: Transport, unit: Unit) -> None:
    plant = inventory.plant
    if (fuel := plant.lookup.fuel(leg.fuel)) is None:
        return

    def used(part: Expression, to: Unit, dataset: Dataset | None = None) -> Expression:
        gap = Gap("conversion", leg, "unit", leg.fuel, "dataset" if dataset else "gases", (unit, to))
        return _counted(leg) * part * (conversion(unit, to, equivalences(fuel, dataset)) or gap)

    for row, part in _parts_of_load(plant, cargo(plant, leg)).items():
        burned = Line(plant.process_of[row], row, "transport", "scope3", fuel=fuel, transport=leg)
        inventory.release(to_air(gases(partial(used, part), fuel, None)), burned)
        for supplier in inventory.suppliers(_dataset(plant, leg)):
            converts = partial(conversion, unit, across=list(equivalences(fuel, supplier.dataset)))
            taken = used(part, supplier.unit_for(unit, converts), supplier.dataset) * supplier.scale
            inventory.add(supplier.node, taken, replace(burned, dataset=supplier.dataset))


def _parts_of_load(plant: Plant, rows: list[Flow]) -> dict[Flow, Expression]:
    """Rows that share a load share its fuel by mass."""
    may_vanish = any(has_formula(row, "amount") for row in rows)  # and with no load, no fuel is counted
    if len(rows) < 2 and not may_vanish:
        return dict.fromkeys(rows, ONE)
    loads = [amount(row) * (row_conversion(row, TONNE, plant.lookup) or row.unit.size) for row in rows]
    whole = Named(Text("a shared load, t"), total([*loads, *[NEXT_TO_NOTHING] * may_vanish]))
    parts = (load / whole if whole.value else ONE / len(rows) for load in loads)
    return {row: Named(Text("part of a shared load"), part) for row, part in zip(rows, parts, strict=True)}
