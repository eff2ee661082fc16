"""Time: graph -> graph in which each exchange is multiplied out within each period, and then added up.

The other stages work on rows that stand for the whole year, with their mean figures. A product of means is not the
mean of the products, so an amount that rests on several figures that vary is multiplied by

    weighting = Σ over the periods (amount × factor, at that period's figures) ÷ (amount × factor, at the means)

The periods are those of the row that is metered, cut wherever a factor, a fuel or a leg changes. The weighting follows
the parameters; the draw of a row counts for all its periods alike.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import networkx as nx

from leadlca.flowsheet.amounts import NEXT_TO_NOTHING, cell, is_stated, part_figure
from leadlca.flowsheet.combining import Timeline, figure_as, parts_of, pieces, timeline
from leadlca.flowsheet.expressions import ONE, Constant, Expression, Input, Named, Operation, folded, total
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.periods import Period
from leadlca.study.rows import DatedRow, Flow, Transport
from leadlca.text import Text

_WEIGHTING = Text("weighting by the use in each period")
_MULTIPLIERS = ("activity", "uncertainty")  # cells of 1, which are there to be drawn
_ROUNDING = 1e-13
_NO_SHARE = Constant(NEXT_TO_NOTHING)  # so that a mix can be divided by its whole where none of its rows holds
_Terms = Sequence[tuple[Expression, bool]]  # of a product, each with whether it divides


def weigh_by_period(graph: "nx.MultiDiGraph[object]") -> "nx.MultiDiGraph[object]":
    if (period := graph.graph["plant"].lookup.period) is None:
        return graph
    changed = graph.copy()
    for supplier, _, edge in changed.edges(data=True):
        if line := edge.get("line"):
            metered = line.transport if line.transport and line.transport.distance is None else line.flow
            edge["amount"] = by_period(edge["amount"], metered, period, getattr(supplier, "dataset", None))
    return changed


def by_period(
    amount: Expression, metered: Flow | Transport, period: Period | None, dataset: Dataset | None = None
) -> Expression:
    """An `amount` that is proportional to that of a row, weighted. `dataset` has the factor that it will meet."""

    def varies(figure: Input) -> bool:
        row = figure.row
        return (row is metered or isinstance(row, Dataset | Fuel | Transport)) and bool(getattr(row, "parts", ()))

    if period is None or math.isnan(amount.value):
        return amount
    factor = cell(dataset, "factor") if dataset and dataset.parts and is_stated(dataset, "factor") else ONE
    burden = amount * factor
    varying = {figure for figure in _cells(burden) if varies(figure)}
    if all(figure.row is metered and figure.field != "energy" for figure in varying):
        return amount  # a moisture and an assay are averaged by just the mass that they multiply
    terms = [term for term in burden.factors() if not varying.isdisjoint(_cells(term[0]))]
    timelines: dict[DatedRow, Timeline[Any]] = {
        row: timeline(row.parts) for figure in varying if (row := _dated(figure)) is not metered
    }
    summed = total(_in_each_period(terms, metered, period, timelines))
    mean = _product(terms, _mean)
    if not mean.value and abs(summed.value) > math.sqrt(NEXT_TO_NOTHING):  # such as max(0, …) of a mean
        steady = _product([term for term in amount.factors() if term not in terms], lambda figure: figure)
        weighed = steady * Named(_WEIGHTING, folded(summed / (_product([(factor, False)], _mean) + NEXT_TO_NOTHING)))
        if metered.parts and not metered.amount:  # its periods cancel, so a draw can only add to it
            undrawn = steady * _product([term for term in amount.factors() if term in terms], _mean)
            return weighed + (amount - undrawn)
        return weighed * (cell(metered, "amount") / part_figure(metered, "amount") if metered.parts else ONE)
    weighting = folded((summed + NEXT_TO_NOTHING) / (mean + NEXT_TO_NOTHING))
    if isinstance(weighting, Constant) and abs(weighting.value - 1) < _ROUNDING:
        return amount
    return amount * Named(_WEIGHTING, weighting)


def _in_each_period(
    terms: _Terms, metered: Flow | Transport, period: Period, timelines: dict[DatedRow, Timeline[Any]]
) -> Iterator[Expression]:
    """A row's use is taken as even within its own period."""
    for part in parts_of(metered):
        own = part.period or period
        for piece in pieces(own, timelines.values()):

            def figure_then(figure: Input, part: DatedRow = part, piece: Period = piece) -> Expression:
                line = timelines.get(figure.row)  # type: ignore[call-overload]
                return _figure(figure, [part] if figure.row is metered else line and line.at(piece))

            yield _product(terms, figure_then) * (piece.months / own.months)


def _figure(figure: Input, holding: Sequence[DatedRow] | None) -> Expression:
    """A cell while some of its row's parts hold: legs add up, and of factors the first counts. A blank is the mean."""
    if holding is not None:
        row = _dated(figure)
        if figure.field == "distance":
            return total(part_figure(leg, "distance") for leg in holding)
        if figure.field == "share" and isinstance(row, Dataset) and not holding:
            return _NO_SHARE
        if holding and (own := figure_as(holding[0], row, figure.field)):
            return own
    return _mean(figure)


def _mean(figure: Input) -> Expression:
    return part_figure(figure.row, figure.field)


def _dated(figure: Input) -> DatedRow:
    assert isinstance(figure.row, DatedRow)
    return figure.row


def _cells(expression: Expression) -> Iterator[Input]:
    """Those that it names itself, without what their formulas rest on. A mere multiplier of 1 is none."""
    if not isinstance(expression, Input):
        for operand in expression.operands:
            yield from _cells(operand)
    elif expression.field not in _MULTIPLIERS:
        yield expression


def _product(terms: _Terms, figure_of: Callable[[Input], Expression]) -> Expression:
    def replaced(term: Expression) -> Expression:
        if isinstance(term, Input):
            return term if term.field in _MULTIPLIERS else figure_of(term)
        if isinstance(term, Operation):
            return term.on(*map(replaced, term.operands))
        return replaced(term.operands[0]) if term.operands else term

    product: Expression = ONE
    for term, divides in terms:
        product = product / replaced(term) if divides else product * replaced(term)
    return product
