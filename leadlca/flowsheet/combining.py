"""Several dated rows of one thing -> one row, which keeps them as its `parts`.

    amount       = Σ amount
    other figure = Σ weight × figure ÷ Σ weight, over the rows that have it

A row's weight is its amount or, for a factor, what the plant took while it was in force; times whatever else the figure
is per, such as the dry fraction for an assay. These means are what reports print. `timing` makes the results exact.
"""

import datetime
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cache, lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import Any, Generic, NamedTuple, TypeVar, cast

from leadlca.flowsheet.amounts import NEXT_TO_NOTHING, conversion, equivalences, is_stated, part_figure, typed_value
from leadlca.flowsheet.expressions import ONE, ZERO, Constant, Expression, as_expression, total
from leadlca.grouping import summed
from leadlca.names import fold
from leadlca.study.factors import Fuel
from leadlca.study.main_figure import main_field
from leadlca.study.periods import DAY, Period
from leadlca.study.rows import DatedRow, Flow, Transport
from leadlca.study.uncertainty import Uncertainty
from leadlca.study.units import DRY_TONNE, TONNE, Unit

D = TypeVar("D", bound=DatedRow)
_REMARKS = ("source", "note", "reason")  # an invoice number does not make another flow
_MOST_REMARKS = 3
_LEAST_WEIGHT = 1e-12  # of a factor's row under which nothing was taken: a parameter or a leg may yet take some
# What a figure is per, beside the amount.
_PER = {
    **dict.fromkeys(("carbon", "co2_per_gj", "ch4_per_gj", "n2o_per_gj"), ("ncv",)),
    **dict.fromkeys(("ch4_share", "n2o_share"), ("factor",)),
    "oxidation": ("ncv", "carbon"),
    "biogenic": ("ncv", "carbon", "oxidation", "co2_per_gj", "co2_per_unit"),
}


class Timeline(Generic[D]):
    """Which dated row holds at which time. A shorter period goes before a longer one, and a blank comes last."""

    def __init__(self, rows: Iterable[D]) -> None:
        ordered = sorted(rows, key=lambda row: row.period.months if row.period else math.inf)
        self._changes = sorted({day for row in ordered if row.period for day in _ends(row.period)})
        self._holders: list[list[D]] = [[] for _ in range(len(self._changes) + 1)]
        for row in ordered:
            start, stop = (bisect_right(self._changes, day) for day in _ends(row.period)) if row.period else (0, None)
            for holders in self._holders[start:stop]:
                holders.append(row)

    def at(self, piece: Period) -> Sequence[D]:
        """The rows that hold throughout one of its `pieces`, in the order of their precedence."""
        return self._holders[bisect_right(self._changes, piece.first)]

    def changes(self, period: Period) -> Sequence[datetime.date]:
        """The days within a period on which other rows begin to hold."""
        return self._changes[bisect_right(self._changes, period.first) : bisect_left(self._changes, period.last + DAY)]


def _ends(period: Period) -> tuple[datetime.date, datetime.date]:
    return period.first, period.last + DAY


def timeline(rows: Sequence[D]) -> Timeline[D]:
    return cast(Timeline[D], _timeline(tuple(rows)))


_timeline = lru_cache(maxsize=64)(Timeline)


def pieces(period: Period, timelines: Iterable[Timeline[D]]) -> list[Period]:
    """A period, cut wherever one of the timelines changes."""
    if not (days := {day for line in timelines for day in line.changes(period)}):
        return [period]
    return [Period(first, after - DAY) for first, after in pairwise(sorted({*days, *_ends(period)}))]


def in_force(rows: Sequence[D], during: Period) -> dict[D | None, float]:
    """The part of a period in which each row goes before the others. None has the rest."""
    line = timeline(rows)
    return summed((next(iter(line.at(piece)), None), piece.months / during.months) for piece in pieces(during, [line]))


class Use(NamedTuple):
    """An amount that was taken during a period."""

    period: Period
    amount: Expression
    unit: Unit


def parts_of(row: D) -> Sequence[D]:
    """The rows as they were typed: those that were made this one, or itself."""
    return cast(Sequence[D], row.parts) or (row,)


def typed_parts(rows: Iterable[D]) -> list[D]:
    return [part for row in rows for part in parts_of(row)]


def likeness(row: DatedRow, *apart: str) -> tuple[object, ...]:
    """What rows must share to be one: all but their period, their remarks, and the fields `apart`."""
    row_type: type = type(row)
    names = _compared(row_type, apart)
    formulas = sorted((name, cell.formula.text) for name, cell in row.formulas.items() if name in names)
    return (_essences(attrgetter(*names)(row)), *formulas)


@cache
def _compared(row_type: type, apart: tuple[str, ...]) -> tuple[str, ...]:
    described = (field.name for field in fields(row_type) if "column" in field.metadata)
    return tuple(name for name in described if name not in ("period", *_REMARKS, *apart))


@lru_cache(maxsize=1024)  # a meter's rows repeat these cells
def _essences(cells: tuple[Any, ...]) -> tuple[object, ...]:
    return tuple(map(essence, cells))


def essence(value: Any) -> object:
    """What two cells must share for their rows to be added up."""
    if isinstance(value, str):
        return fold(value)
    if isinstance(value, Uncertainty):  # bounds are in the row's own unit, and add up like the amounts
        return value.kind, value.spread, value.scores
    return value.dimension if isinstance(value, Unit) else value


def figure_as(part: DatedRow, like: DatedRow, field: str) -> Expression | None:
    """A part's figure in the unit of another row. None where it is blank."""
    if typed_value(part, field) is None:
        return ZERO if field in ("ch4_share", "n2o_share") else None
    return part_figure(part, field) * _scale(part, like, field)


def _scale(part: Any, like: Any, field: str) -> float:
    if field in ("factor", "price") and part.unit and like.unit:
        return float(part.unit.base_size / like.unit.base_size)
    if field in ("amount", "energy"):
        return float(part.unit.size / like.unit.size if field == "amount" else like.unit.size / part.unit.size)
    return 1.0


def with_figures(row: D, figures: Mapping[str, Expression], **more: Any) -> D:
    """A copy in which some cells have figures that are worked out."""
    assays = {name: figure.value for name, figure in figures.items() if not hasattr(row, name)}
    more |= {name: figure.value for name, figure in figures.items() if name not in assays}
    more |= {"assays": assays} if assays else {}
    typed = {name: cell for name, cell in row.formulas.items() if name not in figures}
    worked_out = {name: figure for name, figure in row.combined.items() if name not in figures}
    worked_out |= {name: figure for name, figure in figures.items() if figure.inputs}
    return replace(row, formulas=typed, combined=worked_out, **more)


def _one_row(like: D, figures: Mapping[str, Expression], shares: Mapping[D, float]) -> D:
    """`shares` are what each row's main figure counts for in the result. Its bounds follow, so all are drawn as one."""
    rows, more = tuple(shares), dict[str, Any]()
    for name in (name for name in _REMARKS if hasattr(like, name)):
        said = list(dict.fromkeys(filter(None, (getattr(row, name) for row in rows))))
        more[name] = "; ".join(said[:_MOST_REMARKS]) + "; …" * (len(said) > _MOST_REMARKS)
    dated = [row.period for row in rows if row.period]
    span = Period.spanning(dated) if len(dated) == len(rows) else None
    return with_figures(like, figures, parts=rows, period=span, **more, **_bounds(like, shares))


def _bounds(like: D, shares: Mapping[D, float]) -> dict[str, Any]:
    """A row that has no bounds of its own adds its figure to both."""
    if (spread := getattr(like, "uncertainty", None)) is None or not spread.high:
        return {}
    field, low, high = main_field(like), 0.0, 0.0
    for row, share in shares.items():
        own, scale = getattr(row, "uncertainty", None), share * _scale(row, like, field)
        bounds = (own.low, own.high) if own and own.is_bounded else (getattr(row, field),) * 2
        low, high = low + bounds[0] * scale, high + bounds[1] * scale
    return {"uncertainty": replace(spread, low=low, high=high)}


def _means(weights: Mapping[D, Expression], like: D, names: Iterable[str]) -> dict[str, Expression]:
    """Of the fields that some row fills. Rows that weigh nothing count alike."""
    found = {}
    for name in names:
        figures = {row: figure for row in weights if (figure := figure_as(row, like, name))}
        if not figures:
            continue
        if len({figure.value for figure in figures.values()}) == 1 and not total(figures.values()).inputs:
            found[name] = next(iter(figures.values()))
            continue
        own = {row: _divisible(weights[row] * _per(row, like, name)) for row in figures}
        if (whole := total(own.values())).value:
            found[name] = total(own[row] * figure for row, figure in figures.items()) / whole
        else:
            found[name] = total(figures.values()) / len(figures)
    return found


def _per(row: D, like: D, name: str) -> Expression:
    if isinstance(row, Flow):
        return _dry(row) if name in row.assays else ONE
    return as_expression(math.prod(figure.value for per in _PER.get(name, ()) if (figure := figure_as(row, like, per))))


def _dry(row: Flow) -> Expression:
    return 1 - part_figure(row, "moisture") / 100 if is_stated(row, "moisture") else ONE


def _divisible(weight: Expression) -> Expression:
    """A weight that is zero as typed keeps its place in a mean, if a parameter can move it."""
    return weight + NEXT_TO_NOTHING if not weight.value and weight.inputs else weight


def summed_row(rows: Sequence[D]) -> D:
    """Of flows, of legs by fuel, or of a meter's readings."""
    first, flows = rows[0], [row for row in rows if isinstance(row, Flow)]
    if len({row.unit for row in flows}) > 1 and flows[0].unit.name == DRY_TONNE.name:  # its size follows the moisture
        first = cast(D, replace(flows[0], unit=TONNE))
    amounts = {row: part_figure(row, "amount") * _scale(row, first, "amount") for row in rows}
    names = [name for name in ("moisture", "energy") if any(is_stated(row, name) for row in flows)]
    means = _means(amounts, first, dict.fromkeys([*names, *(symbol for row in flows for symbol in row.assays)]))
    return _one_row(first, {"amount": total(amounts.values()), **means}, dict.fromkeys(rows, 1.0))


def mean_row(weights: Mapping[D, float], like: D, names: Iterable[str]) -> D:
    """Of factors, fuels or prices: `like`, with the means of some fields."""
    means = _means({row: Constant(weight) for row, weight in weights.items()}, like, names)
    own = {row: weight * _per(row, like, main_field(like)).value for row, weight in weights.items()}
    whole = sum(own.values())
    return _one_row(like, means, {row: weight / whole if whole else 1 / len(own) for row, weight in own.items()})


def mean_leg(legs: Sequence[Transport], cargo: Sequence[Use]) -> Transport:
    """Each leg carries the cargo of its own period: distance = Σ distance × its part of all the cargo."""
    loads = [(use.period, use.amount.value * use.unit.size, bool(use.amount.inputs)) for use in cargo]
    least = _LEAST_WEIGHT * (sum(load for _, load, _ in loads) or 1)
    weighed = [(when, load or least * may_move) for when, load, may_move in loads]
    if not (whole := sum(load for _, load in weighed)):
        return legs[0]
    shares = {leg: sum(load for when, load in weighed if leg.period and leg.period.meets(when)) / whole for leg in legs}
    distance = total(part_figure(leg, "distance") * share for leg, share in shares.items())
    return _one_row(legs[0], {"distance": distance}, shares)


def clipped(row: D, field: str, period: Period | None) -> D:
    """What a row that straddles the start or the end of a period has within it, by days. Others stay as they are."""
    if not (row.period and period) or period.holds(row.period) or not row.period.meets(period):
        return row
    within, share = row.period.within(period), row.period.share_within(period)
    bounds = _bounds(row, {row: share}) if field == main_field(row) else {}
    return with_figures(row, {field: part_figure(row, field) * share}, period=within, **bounds)


def use_by_row(rows: Sequence[D], uses: Iterable[Use], period: Period, unit: Unit | None = None) -> dict[D, Expression]:
    """How much was taken while each row was in force. With no `unit` and no use, for how long it was."""
    taken: dict[D, list[Expression]] = {row: [] for row in rows}
    holders, uses = cache(lambda during: in_force(rows, during)), list(uses)
    for use in uses:
        for row, part in holders(use.period).items():
            if row and (size := _size(use.unit, row, unit or uses[0].unit)):
                taken[row].append(use.amount * size * part)
    amounts = {row: total(own) for row, own in taken.items()}
    if unit or any(own.value for own in amounts.values()):
        return amounts
    return {row: Constant(holders(period).get(row, 0.0)) for row in rows}


def weights_by_use(rows: Sequence[D], uses: Iterable[Use], period: Period) -> dict[D, float]:
    """The fraction of all use that falls to each row, at the typed figures."""
    used = {row: own.value for row, own in use_by_row(rows, uses, period).items()}
    whole = sum(used.values()) or 1
    return {row: own / whole or _LEAST_WEIGHT for row, own in used.items()}


def _size(unit: Unit, row: DatedRow, common: Unit) -> Expression | None:
    """Of a unit of use, in a unit that is the same for all rows. A fuel's GJ are so many tonnes by its own NCV."""
    if isinstance(row, Fuel) and (converted := conversion(unit, row.unit, equivalences(row))):
        return converted
    return conversion(unit, common)


def uses_of(row: Flow | Transport, period: Period, per: str = "as weighed") -> list[Use]:
    """A row's amount, period by period, on a data set's mass basis."""

    def basis(part: Flow | Transport) -> Expression:
        if per == "as weighed" or not isinstance(part, Flow) or not isinstance(row, Flow):
            return ONE
        assayed = next((flow for flow in (part, row) if per in flow.assays), None)
        return _dry(part) * (part_figure(assayed, per) if assayed else ONE)

    parts: Sequence[Flow | Transport] = parts_of(row)
    return [Use(own.period or period, part_figure(own, "amount") * basis(own), own.unit) for own in parts if own.unit]
