"""Inputs, wastes and credits: graph -> graph in which each row that names a data set is an exchange with it.

    exchange = amount × conversion to the data set's unit × mass basis × share of the mix

The mass basis is 1 as weighed, (1 − moisture) if the factor is per dry tonne, and (1 − moisture) × assay if it is per
tonne of an element.

A factor in CO2e with the shares c and n emits three gases, which under AR6 GWP100 add up to it:

    CO2 = factor × (1 − c − n)        CH4 = factor × c ÷ 29.8        N2O = factor × n ÷ 273

A factor that counts combustion only is completed, in a cradle-to-gate study, by lines of their own:

    fuel supply    = CO2 at the stack × the embedded factor for that supply
    power stations = kWh × the factor of hydro power × max(0, 1 − its CO2 ÷ that of coal power)
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import networkx as nx

from leadlca.flowsheet.amounts import (
    Gap,
    amount,
    amount_in,
    assay,
    cell,
    conversion,
    dry_fraction,
    fraction,
    fuel_of,
    has_formula,
    is_stated,
    row_conversion,
)
from leadlca.flowsheet.expressions import ONE, Constant, Expression, Named, as_expression, maximum, total
from leadlca.flowsheet.graph import (
    Activity,
    Elementary,
    FlowNode,
    Graph,
    Line,
    LineKind,
    Linked,
    Node,
    row_edges,
    supply_scope,
)
from leadlca.flowsheet.lookup import Mix
from leadlca.flowsheet.plant import Plant
from leadlca.study.factors import Dataset
from leadlca.study.rows import Flow
from leadlca.study.substances import CH4, CO2, CO2E, FACTOR_GWP, IN_FACTORS, N2O
from leadlca.study.units import KG, Unit, reference_unit
from leadlca.study.vocabulary import CARBON_ROLES
from leadlca.text import Text

FUEL_SUPPLY = "fuel supply of power and heat"
_AVOIDED = Named(Text("−1 for avoided production"), Constant(-1.0))
Linker = Callable[[Dataset], Linked | None]


class Supplier(NamedTuple):
    """One row of a data set as a node: `scale` of the node for each of its units that a flow takes."""

    dataset: Dataset
    node: Activity | Linked
    scale: Expression

    def unit_for(self, unit: Unit, converts: Callable[[Unit], Expression | None]) -> Unit:
        """One unit of the node, in the dimension through which an amount in `unit` is converted to it."""
        options = self.node.units_for(unit) if isinstance(self.node, Linked) else (self.node.unit,)
        return next((option for option in options[:-1] if converts(option)), options[-1])


class Suppliers:
    """Gives each row of a data set one node, however many flows use it. `linker` finds background activities."""

    def __init__(self, linker: Linker) -> None:
        self._linker = linker
        self._nodes: dict[Dataset, Activity | Linked | None] = {}

    def add(self, graph: Graph, mix: Mix) -> Iterator[Supplier]:
        """The rows of a data set, each scaled by its share of the mix. A typed factor is what its node emits."""
        whole = total(cell(row, "share") for row in mix if is_stated(row, "share"))
        for row in mix:
            if row not in self._nodes:
                self._nodes[row] = self._linker(row) if row.is_link else _activity(row)
            if (node := self._nodes[row]) is None:
                continue
            if isinstance(node, Activity) and node not in graph:
                for substance, mass in _gases(node).items():
                    graph.add_edge(Elementary(substance, "air", KG), node, (), amount=mass, row=None, line=None)
            scale = amount(row) * node.sign if isinstance(node, Linked) else ONE
            if row.share is None or is_stated(row, "share"):
                part = Named(Text("share of the mix"), cell(row, "share") / whole) if row.share is not None else ONE
                yield Supplier(row, node, scale * part)


def _activity(row: Dataset) -> Activity | None:
    if row.unit is None or row.factor is None:
        return None
    return Activity("dataset", row.name, row.name, reference_unit(row.unit.per), dataset=row)


def add_exchange(graph: Graph, supplier: Node, taken: Expression, line: Line, order: tuple[int, ...]) -> None:
    """`order` is the edge's key: where the exchange stands in the inventory."""
    graph.add_edge(supplier, line.process.name, order, amount=taken, row=line.flow, line=line)


def add_supply(graph: Graph, suppliers: Suppliers) -> Graph:
    return _with_datasets(graph, suppliers, lambda row: None if row.role == "credit" else ONE)


def expand_system(graph: Graph, suppliers: Suppliers) -> Graph:
    """System expansion (ISO 14044 4.3.4.2): the graph in which each credit displaces its data set.

        exchange = − amount × substitution, in the data set's unit and on its mass basis

    A credit gets its sign here and nowhere else. From then on it is an input like any other, so it follows the burden
    of its process through that allocation and every later one.
    """
    return _with_datasets(graph, suppliers, lambda row: _displaced(row) if row.role == "credit" else None)


def _displaced(row: Flow) -> Expression:
    return _AVOIDED if row.substitution is None else cell(row, "substitution") * _AVOIDED


def _with_datasets(graph: Graph, suppliers: Suppliers, factor: Callable[[Flow], Expression | None]) -> Graph:
    """A copy in which rows linked to a data set are exchanges of `factor` times their amount. None keeps a row."""
    changed, plant = graph.copy(), graph.graph["plant"]
    for source, target, position, edge in row_edges(graph):
        row, link = edge["row"], edge["link"]
        if link.mix and (times := factor(row)):
            changed.remove_edge(source, target, position)
            for number, supplier in enumerate(suppliers.add(changed, link.mix)):
                unit, order = _unit(plant, row, supplier), (0, position, 0, number)
                taken, line = _taken(plant, row, supplier, unit) * times, _line(plant, row, supplier.dataset, unit)
                add_exchange(changed, supplier.node, taken, line, order)
                if lacks_fuel_supply(plant, row, supplier.dataset) and isinstance(supplier.node, Activity):
                    _add_upstream(changed, suppliers, supplier.node, taken, line, order)
    changed.remove_nodes_from([node for node in nx.isolates(changed) if isinstance(node, FlowNode)])
    return changed


def lacks_fuel_supply(plant: Plant, row: Flow, dataset: Dataset) -> bool:
    """Whether a factor leaves out a part of the boundary. For a fuel, `combustion` means that it holds too much."""
    return dataset.scope == "combustion" and not plant.profile.gate_to_gate and row.role not in CARBON_ROLES


def _add_upstream(
    graph: Graph, suppliers: Suppliers, source: Activity, taken: Expression, line: Line, order: tuple[int, ...]
) -> None:
    defaults = graph.graph["plant"].lookup.defaults
    at_stack = emitted_by(source)
    amounts = {FUEL_SUPPLY: taken * at_stack}
    if line.flow.role == "electricity" and source.unit.dimension == "energy":
        coal = _activity(defaults.dataset("coal power"))
        assert coal
        amounts["hydro power"] = taken * maximum(0, 1 - at_stack / emitted_by(coal).value)
    for number, (name, needed) in enumerate(amounts.items()):
        for supplier in suppliers.add(graph, (defaults.dataset(name),)):
            add_exchange(graph, supplier.node, needed, replace(line, dataset=supplier.dataset), (*order, number))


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
    return {IN_FACTORS[gas]: whole * _folded(share / FACTOR_GWP[gas]) for gas, share in shares.items()}


def _folded(part: Expression) -> Expression:
    return part if part.inputs else as_expression(part.value)


def _unit(plant: Plant, row: Flow, supplier: Supplier) -> Unit:
    return supplier.unit_for(row.unit, lambda to: row_conversion(row, to, plant.lookup, supplier.dataset))


def _taken(plant: Plant, row: Flow, supplier: Supplier, unit: Unit) -> Expression:
    dataset = supplier.dataset
    taken = amount_in(row, unit, plant.lookup, "dataset", dataset) * supplier.scale
    if dataset.per == "as weighed":
        return taken
    if not conversion(unit, KG):
        taken *= Gap("conversion", dataset, "per", dataset.name, "basis", (unit, KG))
    return taken * dry_fraction(row) * (ONE if dataset.per == "dry" else assay(row, dataset.per, "basis"))


def _line(plant: Plant, row: Flow, dataset: Dataset, unit: Unit) -> Line:
    kind: LineKind = "transport" if row.unit.dimension == "freight" else "supply"  # freight known only in tkm
    kind = "credit" if row.role == "credit" else "waste" if row.role == "waste" else kind
    converted_by = fuel_of(row, plant.lookup) if row.unit.dimension != unit.dimension else None
    return Line(plant.process_of[row], row, kind, supply_scope(plant, row), dataset, converted_by)
