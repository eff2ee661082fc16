"""Transport: graph -> graph with the exchanges of each leg, on the process of the row that it carries.

by distance:  tkm = tonnes as weighed × distance × share
by fuel:      fuel = amount × share × the row's part of the load, by mass; it is supplied, and burned
"""

from functools import partial

from leadlca.flowsheet.amounts import (
    NEXT_TO_NOTHING,
    Gap,
    amount,
    amount_in,
    conversion,
    equivalences,
    fraction,
    has_formula,
    is_stated,
    row_conversion,
)
from leadlca.flowsheet.emissions import gases, release, to_air
from leadlca.flowsheet.expressions import ONE, Expression, Named, total
from leadlca.flowsheet.graph import Graph, Line
from leadlca.flowsheet.lookup import Mix
from leadlca.flowsheet.periods import named_by
from leadlca.flowsheet.plant import Plant
from leadlca.flowsheet.supply import Suppliers, add_exchange
from leadlca.names import fold
from leadlca.study.factors import Dataset
from leadlca.study.main_figure import main_field
from leadlca.study.rows import Flow, Transport
from leadlca.study.units import TKM, TONNE, Unit
from leadlca.text import Text

_Order = tuple[int, ...]


def add_transport(graph: Graph, suppliers: Suppliers) -> Graph:
    changed, plant = graph.copy(), graph.graph["plant"]
    for position, leg in enumerate(plant.study.transport):
        if is_counted(plant, leg):
            rows = cargo(plant, leg)
            if leg.distance is not None:
                _add_by_distance(changed, suppliers, leg, rows, (1, position))
            elif leg.unit is not None:
                _add_by_fuel(changed, suppliers, leg, leg.unit, rows, (1, position))
    return changed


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


def _dataset(plant: Plant, leg: Transport, name: str) -> Mix:
    process = plant.processes.get(fold(leg.process))
    return plant.lookup.dataset(name, plant.country(process) if process else "")


def _counted(leg: Transport) -> Expression:
    """The leg's distance or fuel, times its share."""
    return amount(leg) if leg.share == 100 and "share" not in leg.formulas else amount(leg) * fraction(leg, "share")


def _add_by_distance(graph: Graph, suppliers: Suppliers, leg: Transport, rows: list[Flow], order: _Order) -> None:
    plant, links = graph.graph["plant"], graph.graph["links"]
    for first, supplier in enumerate(suppliers.add(graph, _dataset(plant, leg, leg.dataset))):
        unit = supplier.node.unit
        per_tkm = conversion(TKM, unit) or Gap("conversion", leg, "dataset", leg.dataset, "freight", (unit, TKM))
        for second, row in enumerate(rows):
            tkm = amount_in(row, TONNE, plant.lookup, "load", *links[row].mix) * _counted(leg)
            line = Line(plant.process_of[row], row, "transport", "scope3", supplier.dataset, transport=leg)
            add_exchange(graph, supplier.node, tkm * supplier.scale * per_tkm, line, (*order, first, second))


def _add_by_fuel(
    graph: Graph, suppliers: Suppliers, leg: Transport, unit: Unit, rows: list[Flow], order: _Order
) -> None:
    plant = graph.graph["plant"]
    if (fuel := plant.lookup.fuel(leg.fuel)) is None:
        return
    for first, (row, part) in enumerate(zip(rows, _parts_of_load(plant, rows), strict=True)):

        def used(to: Unit, dataset: Dataset | None = None, part: Expression = part) -> Expression:
            missing = Gap("conversion", leg, "unit", leg.fuel, "dataset" if dataset else "gases", (unit, to))
            return _counted(leg) * part * (conversion(unit, to, equivalences(fuel, dataset)) or missing)

        process = plant.process_of[row]
        burned = Line(process, row, "transport", "scope3", fuel=fuel, transport=leg)
        release(graph, to_air(gases(used, fuel, None)), burned, (*order, first, 0))
        for second, supplier in enumerate(suppliers.add(graph, _dataset(plant, leg, leg.dataset or leg.fuel))):
            line = Line(process, row, "transport", "scope3", supplier.dataset, fuel, leg)
            converts = partial(conversion, unit, across=list(equivalences(fuel, supplier.dataset)))
            taken = used(supplier.unit_for(unit, converts), supplier.dataset) * supplier.scale
            add_exchange(graph, supplier.node, taken, line, (*order, first, 1, second))


def _parts_of_load(plant: Plant, rows: list[Flow]) -> list[Expression]:
    """Rows that share a load share its fuel by mass."""
    may_vanish = any(has_formula(row, "amount") for row in rows)  # and with no load, no fuel is counted
    if len(rows) < 2 and not may_vanish:
        return [ONE] * len(rows)
    loads = [amount(row) * (row_conversion(row, TONNE, plant.lookup) or row.unit.size) for row in rows]
    whole = Named(Text("a shared load, t"), total([*loads, *[NEXT_TO_NOTHING] * may_vanish]))
    return [Named(Text("part of a shared load"), load / whole if whole.value else ONE / len(rows)) for load in loads]
