"""Split the difference between two footprints into activity, factor and allocation effects that add up.

Each line of a footprint is activity × allocation × factor: the plant's total per kg of product, the part of that total
which the product bears, and the burden of a unit. A change in the product is split by Shapley's rule, which averages
over the orders in which the three could change. It leaves no remainder, and needs no special case for zeros or credits.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from leadlca.flowsheet.exchanges import Line
from leadlca.footprint.calculation import Calculation
from leadlca.names import fold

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


@dataclass(frozen=True)
class _Part:
    line: Line
    amounts: dict[str, float]  # the plant's total per kg of product, in each dimension in which it is known
    unallocated: float  # its burden
    borne: float  # the fraction that the product bears


# From the strictest likeness to the loosest; each pairs off what those before it left over.
_LIKENESSES: tuple[Callable[[Line], tuple[object, ...]], ...] = (
    lambda line: (fold(line.process.name), fold(line.flow.id), fold(line.dataset.name) if line.dataset else ""),
    lambda line: (fold(line.process.name),),
    lambda line: (),
)


def effects(before: Calculation, after: Calculation) -> list[Effect]:
    """Largest first. A line that only one of the studies has is all activity."""
    found = []
    for old, new in _paired(list(_parts(before)), list(_parts(after))):
        lines = [part.line for part in new or old]
        processes = ", ".join(dict.fromkeys(line.process.name for line in lines))
        found.append(Effect(processes, lines[0].flow.name, lines[0].kind, *_split(old, new)))
    return sorted(found, key=lambda effect: -abs(effect.total))


def _parts(calculation: Calculation) -> Iterator[_Part]:
    table, scores = calculation.table, calculation.solution.scores
    output = table.outputs(table.values)[0, calculation.sheet.demand]
    totals: dict[Line, dict[int, float]] = defaultdict(dict)
    for term, total in zip(table.terms, table.totals(table.values)[0] / output, strict=True):
        if term.line:
            totals[term.line][term.node] = -total if term.credit else total
    for part in calculation.contributions:
        line, by_node = part.line, totals[part.line]
        node = max(by_node, key=lambda one: abs(by_node[one]))
        if not by_node[node]:
            continue
        amounts: dict[str, float] = {}
        if line.dataset and line.kind == "transport":
            amounts[table.nodes[node].unit.dimension] = abs(by_node[node]) * table.nodes[node].unit.size
        elif line.transport:  # the gases of a lorry's fuel stand for the fuel
            amounts["gases"] = by_node[node]
        else:
            unit = line.flow.unit
            amounts[unit.dimension] = line.flow.amount * unit.size / output
            if line.fuel and line.fuel.ncv and unit.dimension == line.fuel.unit.dimension != "energy":
                amounts["energy"] = amounts[unit.dimension] / line.fuel.unit.size * line.fuel.ncv * 1e3
        unallocated = sum(total * scores[one] for one, total in by_node.items())
        yield _Part(line, amounts, unallocated, part.amounts[node] / by_node[node])


def _paired(old: list[_Part], new: list[_Part]) -> Iterator[tuple[list[_Part], list[_Part]]]:
    for likeness in _LIKENESSES:
        groups: dict[tuple[object, ...], tuple[list[_Part], list[_Part]]] = defaultdict(lambda: ([], []))
        for side, parts in enumerate((old, new)):
            for part in parts:
                groups[fold(part.line.flow.name), part.line.kind, *likeness(part.line)][side].append(part)
        old, new = [], []
        for pair in groups.values():
            if all(pair) or likeness is _LIKENESSES[-1]:
                yield pair
            else:
                old, new = old + pair[0], new + pair[1]


def _split(old: Sequence[_Part], new: Sequence[_Part]) -> tuple[float, float, float]:
    def burden(parts: Sequence[_Part]) -> float:
        return float(sum(part.unallocated * part.borne for part in parts))

    if not old or not new:
        return burden(new) - burden(old), 0.0, 0.0
    common = next((one for one in old[0].amounts if all(one in part.amounts for part in (*old, *new))), None)
    if common is None and not all(part.unallocated for part in (*old, *new)):
        return burden(new) - burden(old), 0.0, 0.0

    def terms(parts: Sequence[_Part]) -> tuple[float, float, float]:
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
