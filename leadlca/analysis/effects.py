"""Split the difference between two footprints into activity, factor and allocation effects that add up.

Each line of a footprint is activity × allocation × factor: the plant's total per kg of product, the part of that total
which the product bears, and the burden of a unit. A change in the product is split by Shapley's rule, which averages
over the orders in which the three could change. It leaves no remainder, and needs no special case for zeros or credits.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np

from leadlca.flowsheet.contributions import line_terms
from leadlca.flowsheet.graph import Line
from leadlca.grouping import summed
from leadlca.lca.calculation import Calculation
from leadlca.names import fold
from leadlca.results import InJson, Json

SAME = 1e-9  # footprints that differ by less than this part are equal: the background is solved to a tenth of it
EFFECTS = ("activity", "factor", "allocation")


@dataclass(frozen=True)
class Effect:
    process: str
    flow: str
    kind: str
    activity: float
    factor: float
    allocation: float

    @property
    def total(self) -> float:
        return self.activity + self.factor + self.allocation


def change_of(value: float, base: float) -> float | None:
    """(value - base) / |base|."""
    return (value - base) / abs(base) if base else None


@dataclass(frozen=True)
class Change:
    """From one study or year to another."""

    before: Annotated[str, Json("from")]
    after: Annotated[str, Json("to")]
    change: float
    relative: float | None
    lines: list[Effect]

    @classmethod
    def between(cls, names: tuple[object, object], old: Calculation, new: Calculation, **more: Any) -> Self:
        change, relative = new.footprint - old.footprint, change_of(new.footprint, old.footprint)
        return cls(str(names[0]), str(names[1]), change, relative, effects(old, new), **more)

    @property
    def effects(self) -> InJson[dict[str, float]]:
        return {name: sum(getattr(line, name) for line in self.lines) for name in EFFECTS}


@dataclass(frozen=True)
class _LineFactors:
    line: Line
    amounts: dict[str, float]  # the plant's total per kg of product, in each dimension in which it is known
    unallocated: float  # its burden
    borne: float  # the fraction that the product bears


_Pair = tuple[list[_LineFactors], list[_LineFactors]]  # before and after


def effects(before: Calculation, after: Calculation) -> list[Effect]:
    """Largest first. A line that only one of the studies has is all activity."""
    found = []
    for old, new in _paired(list(_parts(before)), list(_parts(after))):
        lines = [part.line for part in new or old]
        processes = ", ".join(dict.fromkeys(line.process.name for line in lines))
        found.append(Effect(processes, lines[0].flow.name, lines[0].kind, *_split(old, new)))
    return sorted(found, key=lambda effect: -abs(effect.total))


def _parts(calculation: Calculation) -> Iterator[_LineFactors]:
    table = calculation.table
    output = table.outputs[calculation.sheet.demand]
    totals: dict[Line, dict[int, float]] = defaultdict(dict)
    burdens: dict[Line, float] = defaultdict(float)
    for line, whole, score in line_terms(table, calculation.solution.scores):
        totals[line][whole.node] = whole.amount.value / output
        burdens[line] += totals[line][whole.node] * score
    cargo = dict.fromkeys((line.transport, line.flow) for line in totals if line.transport)
    loads = summed((leg, flow.base_amount) for leg, flow in cargo)
    for line in (part.line for part in calculation.contributions):
        by_node, leg = totals[line], line.transport
        unit, amount = line.flow.unit, line.flow.amount / output
        if line.dataset and line.dataset.share is not None:  # each member of a mix is a line of its own
            amount *= line.dataset.share / 100
        if leg and leg.distance is not None:
            ((node, amount),) = by_node.items()
            unit = table.nodes[node].unit
        elif leg and leg.amount is not None and leg.unit and amount:  # this row's part of the load's fuel
            unit, amount = leg.unit, amount * unit.size / loads[leg] * leg.amount * leg.share / 100
        if not amount:
            continue
        amounts: dict[str, float] = {unit.dimension: amount * unit.size}
        if line.fuel and line.fuel.ncv and unit.dimension == line.fuel.unit.dimension != "energy":
            amounts["energy"] = amounts[unit.dimension] / line.fuel.unit.size * line.fuel.ncv * 1e3
        yield _LineFactors(line, amounts, burdens[line], calculation.carried(line.flow) * output)


def _paired(old: list[_LineFactors], new: list[_LineFactors]) -> Iterator[_Pair]:
    """By flow within a process, and what that leaves over by flow alone."""
    unmatched: _Pair = ([], [])
    for pair in _grouped((old, new), lambda line: (fold(line.flow.name), line.kind, fold(line.process.name))):
        if all(pair):
            # Where a supplier or data set comes or goes, only the flow as a whole can be set against itself.
            rows = _grouped(pair, lambda line: (fold(line.flow.id), fold(line.dataset.name) if line.dataset else ""))
            yield from rows if all(map(all, rows)) else [pair]
        else:
            unmatched = (unmatched[0] + pair[0], unmatched[1] + pair[1])
    yield from _grouped(unmatched, lambda line: (fold(line.flow.name), line.kind))


def _grouped(sides: _Pair, likeness: Callable[[Line], object]) -> list[_Pair]:
    groups: dict[object, _Pair] = defaultdict(lambda: ([], []))
    for side, parts in enumerate(sides):
        for part in parts:
            groups[likeness(part.line)][side].append(part)
    return list(groups.values())


def _split(old: Sequence[_LineFactors], new: Sequence[_LineFactors]) -> tuple[float, float, float]:
    def burden(parts: Sequence[_LineFactors]) -> float:
        return float(sum(part.unallocated * part.borne for part in parts))

    if not old or not new:
        return burden(new) - burden(old), 0.0, 0.0
    common = next((key for key in old[0].amounts if all(key in part.amounts for part in (*old, *new))), None)
    if common is None and not all(part.unallocated for part in (*old, *new)):
        return burden(new) - burden(old), 0.0, 0.0

    def terms(parts: Sequence[_LineFactors]) -> tuple[float, float, float]:
        # With no unit in common, the burden itself measures the activity.
        amounts = np.array([part.amounts[common] if common else abs(part.unallocated) for part in parts])
        activity, borne = amounts.sum(), amounts @ [part.borne for part in parts]
        factor = burden(parts) / borne if borne else sum(part.unallocated for part in parts) / activity
        return float(activity), float(factor), float(borne / activity)

    first, second = terms(old), terms(new)

    def shapley(own: int) -> float:
        (x0, y0), (x1, y1) = (side[:own] + side[own + 1 :] for side in (first, second))
        return (second[own] - first[own]) * ((x0 * y0 + x1 * y1) / 3 + (x0 * y1 + x1 * y0) / 6)

    return shapley(0), shapley(1), shapley(2)
