"""Study -> the study of one period, in which each flow, leg, factor and price has one row, as if it had been typed so.

Rows that cannot be made one stay as they are, for the rules to word.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from leadlca.flowsheet.amounts import NEXT_TO_NOTHING, BalancedFlow, amount, has_formula, part_figure
from leadlca.flowsheet.combining import (
    D,
    Use,
    clipped,
    essence,
    in_force,
    likeness,
    mean_leg,
    mean_row,
    parts_of,
    pieces,
    summed_row,
    timeline,
    use_by_row,
    uses_of,
    weights_by_use,
    with_figures,
)
from leadlca.flowsheet.expressions import ONE, Constant, Expression, minimum, total
from leadlca.flowsheet.joining import study_behind
from leadlca.flowsheet.meters import main_meters
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.study.booking import bookings_of
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.periods import DAY, Period, in_whole_months, month_numbered
from leadlca.study.rows import DatedRow, Flow, Process, Transport
from leadlca.study.study import Study
from leadlca.study.units import MWH

A = TypeVar("A", Flow, Transport)
_FUEL_FIGURES = ("ncv", "carbon", "oxidation", "co2_per_gj", "co2_per_unit", "ch4_per_gj", "n2o_per_gj", "density")
_LONGEST_BILL = 12.5  # months; 2024-2025 may be a total of two years or one financial year
_Shares = Mapping[Period, Mapping[Dataset, Expression]]  # in per cent
_GASES = ("ch4_share", "n2o_share")
_SAME_GASES = 0.1  # percentage points of a factor, which move it by under 0.2 % under GWP20


def is_dated(study: Study) -> bool:
    tables: tuple[Sequence[DatedRow], ...] = (study.flows, study.transport, study.datasets, study.fuels, study.prices)
    return any(row.period for rows in tables for row in rows) or any(row.volume is not None for row in study.datasets)


def period_of_year(study: Study, year: int) -> Period:
    """The period that a year stands for. A study of part of a year means that part by its own year."""
    own = study.period
    if own and year == study.settings.reference_year and own.months < 12:
        return own
    return study.settings.calendar.twelve_months(year)


def years_of(study: Study) -> list[int]:
    """Those that hold a whole row of `flows`, or else the middle of one. A bill that straddles two makes no year."""
    periods, calendar = {row.period for row in study.flows if row.period}, study.settings.calendar
    near = {period.first.year + step for period in periods for step in (-1, 0, 1)}
    years = {year: calendar.twelve_months(year) for year in sorted(near)}
    middles = {Period(day, day) for day in (period.first + (period.last - period.first) / 2 for period in periods)}
    holding = ([year for year, own in years.items() if any(map(own.holds, found))] for found in (periods, middles))
    return next(filter(None, holding), [])


def products_made(study: Study, period: Period | None = None) -> dict[str, str]:
    """Folded name -> name, of the products of which some was made in the period, or at any time."""
    rows = (row for row in study.flows if row.role == "product" and row.amount)
    return {fold(row.name): row.name for row in rows if row.is_during(period)}


def rows_within(
    study: Study, period: Period, supplied: Callable[[Dataset], Dataset], reconciled: Study | None = None
) -> dict[str, Sequence[Any]]:
    """The dated tables for one period. `supplied` fills in a data set that is a supplier's file.

    The flows and meters of a `reconciled` study take the place of those that were typed.
    """
    booked = list(_within(_by_month(study.flows) if period.is_whole_months else study.flows, period))
    closed = _closed(study, booked)
    booked = [row for row in booked if fold(row.process) not in closed]
    alike = grouped_by(booked, lambda row: likeness(row, "amount", "moisture", "energy") if row.period else row)
    quarters = _quarterly([row for row in booked if not bookings_of(row) and not row.is_apportioned], period)
    meters = [[quarters.get(row, row) for row in rows] for rows in alike.values()]
    flows = reconciled.flows if reconciled else [summed_row(rows) if len(rows) > 1 else rows[0] for rows in meters]
    mains = list(main_meters(reconciled or study.narrowed(study.settings, {"flows": flows}), None))
    unmetered = [line for meter in mains for line in meter.lines]  # a contract's volume is shared with them too

    def as_meant(rows: Sequence[D]) -> Sequence[D]:
        """Beside quarterly amounts, a factor or a leg under every third month is of its quarter too."""
        rows = _by_month(rows)
        widened = {row: own for named in by_name(rows) if quarters for row, own in _as_quarters(named, period).items()}
        return [widened.get(row, row) for row in rows]

    moved = _within(as_meant(study.transport), period)
    legs = _legs([leg for leg in moved if not is_of_other_years(leg, study, flows) or _burns_now(leg)], flows, period)

    def dataset(rows: Sequence[Dataset]) -> Sequence[Dataset]:
        name = fold(rows[0].name)
        users = [row for row in (*flows, *unmetered) if fold(row.dataset_name) == name and row.role != "product"]
        rows = [row if row.volume is None else clipped(row, "volume", period) for row in map(supplied, rows)]
        return _combined_dataset(rows, users, period)

    def fuel(rows: Sequence[Fuel]) -> Sequence[Fuel]:
        if not _can_average(rows, lambda row: (row.unit, *(getattr(row, name) is None for name in _FUEL_FIGURES))):
            return rows
        uses = [use for row in _burning(rows[0], flows, legs) for use in uses_of(row, period)]
        return [mean_row(weights_by_use(rows, uses, period), rows[0], (*_FUEL_FIGURES, "biogenic"))]

    def price(rows: Sequence[Price]) -> Sequence[Price]:
        if not _can_average(rows, lambda row: (row.unit.of, row.unit.per.dimension)):
            return rows
        return [mean_row(weights_by_use(rows, [], period), rows[0], ["price"])]

    return {
        "processes": [process for process in study.processes if fold(process.name) not in closed],
        "flows": flows,
        "meters": [meter.row for meter in mains],
        "transport": [leg for leg in legs if fold(leg.process) not in closed or _burns_now(leg)],
        "datasets": [row for rows in _holding(as_meant(study.datasets), period) for row in dataset(rows)],
        "fuels": [row for rows in _holding(as_meant(study.fuels), period) for row in fuel(rows)],
        "prices": [row for rows in _holding(as_meant(study.prices), period) for row in price(rows)],
    }


def _within(rows: Sequence[A], period: Period) -> Iterator[A]:
    """A bill that straddles the start or the end of the period is shared by its days."""
    for row in (row for row in rows if row.is_during(period)):
        is_bill = row.amount is not None and row.period and row.period.months <= _LONGEST_BILL
        yield clipped(row, "amount", period) if is_bill else row


def _closed(study: Study, booked: Sequence[Flow]) -> set[str]:
    """The folded names of the processes that work in other years, and have no amount in this one."""
    working = {fold(row.process) for row in booked if row.amount or has_formula(row, "amount")}
    processes: dict[str, Process] = {fold(process.name): process for process in study.processes}
    while served := {fold(processes[name].serves) for name in working & processes.keys()} - working:
        working |= served
    return {fold(row.process) for row in study.typed.flows if row.amount} & processes.keys() - working


def is_of_other_years(leg: Transport, study: Study, flows: Sequence[Flow]) -> bool:
    """Whether what a leg carries is among the study's flows, and not among those of one period."""
    return not _carried(leg, flows) and bool(_carried(leg, study.typed.flows))


def _burns_now(leg: Transport) -> bool:
    return bool(leg.period and leg.amount)


def _quarterly(rows: Sequence[Flow], period: Period) -> dict[Flow, Flow]:
    """The flows that stand under every third month, each with its quarter. A `reason` tells of campaigns instead."""
    if found := _as_quarters(rows, period, fewest=3):
        return found
    for flow in grouped_by(rows, lambda row: (fold(row.process), row.role, fold(row.name))).values():
        if not any(row.reason for row in flow):
            found |= _as_quarters(flow, period)
    return found


def _as_quarters(rows: Sequence[D], period: Period, fewest: int = 4) -> dict[D, D]:
    """Each row with its quarter, if all are of single months or dates, and those are three months apart."""
    own = {row: row.period for row in rows if row.period and row.period.meets(period)}
    months = {when: when.calendar_months[0] for when in own.values()}
    is_every_third = fewest <= len(months) == len(set(months.values())) and len({m % 3 for m in months.values()}) == 1
    is_single = all(in_whole_months(when) == month_numbered(month) for when, month in months.items())
    if not (is_every_third and is_single and period.is_whole_months):
        return {}
    start = period.calendar_months[0]
    quarters = {when: period.part((month - start) // 3, 3).within(period) for when, month in months.items()}
    return {row: replace(row, period=quarters[when]) for row, when in own.items()}


def _burning(fuel: Fuel, flows: Iterable[Flow], legs: Iterable[Transport]) -> Iterator[Flow | Transport]:
    name = fold(fuel.name)
    yield from (row for row in flows if fold(row.fuel_name) == name)
    yield from (leg for leg in legs if fold(leg.fuel) == name and leg.amount is not None)


def name_of(row: DatedRow) -> str:
    if isinstance(row, Flow | Transport):
        return f"{row.process} / {row.name if isinstance(row, Flow) else row.flow}"
    return row.item if isinstance(row, Price) else getattr(row, "name", "")


def by_name(rows: Iterable[D]) -> Iterable[list[D]]:
    """The rows of each flow, leg, factor or price."""
    return grouped_by(rows, lambda row: fold(name_of(row))).values()


def _by_month(rows: Sequence[D]) -> Sequence[D]:
    """A spreadsheet turns 2025-03 into 1 March, so a table's dates are months if all begin one, or all end one."""
    months = {row.period: in_whole_months(row.period) for row in rows if row.period and row.period.is_day}
    if not months or not any(all((day.first + step).day == 1 for day in months) for step in (0 * DAY, DAY)):
        return rows
    return [replace(row, period=months[row.period]) if row.period in months else row for row in rows]


def _legs(legs: Sequence[Transport], flows: Sequence[Flow], period: Period) -> list[Transport]:
    def key(leg: Transport) -> object:
        blanks = (leg.amount is None, leg.distance is None)
        return (blanks, likeness(leg, "amount", "distance")) if leg.period else leg

    found = []
    for group in grouped_by(legs, key).values():
        leg, is_partial = group[0], any(member.period and not member.period.holds(period) for member in group)
        if is_partial and leg.distance is not None:
            found.append(mean_leg(group, cargo_of(leg, flows, period)))
        elif len(group) > 1 and leg.amount is not None and leg.unit:
            found.append(summed_row(group))
        else:
            found += group
    return found


def named_by(leg: Transport, rows: Iterable[Flow]) -> list[Flow]:
    """Of a process's rows, those with a leg's `flow` as their id, or else as their name."""
    name, rows = fold(leg.flow), [row for row in rows if row.role not in ("stock", "emission")]
    return [row for row in rows if fold(row.id) == name] or [row for row in rows if fold(row.name) == name]


def _carried(leg: Transport, flows: Iterable[Flow]) -> list[Flow]:
    return named_by(leg, (row for row in flows if fold(row.process) == fold(leg.process)))


def cargo_of(leg: Transport, flows: Iterable[Flow], period: Period) -> list[Use]:
    return [use for row in _carried(leg, flows) for use in uses_of(row, period)]


def _holding(rows: Sequence[D], period: Period) -> Iterator[list[D]]:
    """For each name, its rows that are in force during the period.

    A name with none keeps its nearest, so that it is reported if it is used, and no embedded row stands in unasked.
    """
    for named in by_name(rows):
        volumes = [row for row in named if getattr(row, "volume", None) is not None]
        named = [row for row in named if row not in volumes] or named
        periods = {row.period for row in in_force(named, period) if row}
        if not periods:
            dated = filter(None, (row.period for row in named))
            periods = {min(dated, key=lambda candidate: abs(candidate.first - period.first))}
        beside = (row for row in volumes if row not in named and row.is_during(period))
        yield [*(row for row in named if row.period in periods), *beside]


def _can_average(rows: Sequence[Any], kind: Callable[[Any], object]) -> bool:
    """Whether there is one row for each of several periods, and they state the same things."""
    kinds = {(kind(row), essence(row.uncertainty)) for row in rows}
    return 1 < len(rows) == len({row.period for row in rows}) and len(kinds) == 1


def _combined_dataset(rows: Sequence[Dataset], users: Sequence[Flow], period: Period) -> Sequence[Dataset]:
    """A data set's dated rows as one mean, or else as a mix. `users` are the flows that name it.

    Rows that are alike but for their factor have a mean. Others, such as a contract for some months beside the grid,
    links or suppliers' studies, become a mix whose shares change over time. A volume takes its share off the top:

        share = what other volumes leave × min(1, volume ÷ the use in its period that they leave)
    """
    periods = {row.period for row in rows}
    if len(periods) == 1 and all(row.volume is None for row in rows):
        return rows
    uses = [use for row in users for use in uses_of(row, period, rows[0].per)]
    is_mix = any(row.share is not None or row.volume is not None for row in rows)
    kind = {row: _kind(row) for row in rows}
    if _gases_differ(rows, users, period):
        kind = {row: (kind[row], row.ch4_share, row.n2o_share) for row in rows}
    if not is_mix and len(periods) == len(rows) and len(set(kind.values())) == 1:
        return [_mean(weights_by_use(rows, uses, period))]
    if not (shares := _shares(rows, users, period)):
        return rows
    stands_for = {piece: replace(rows[0], period=piece) for piece in shares}
    by_use = weights_by_use(list(stands_for.values()), uses, period)
    alike: dict[object, dict[Dataset, float]] = {}
    for piece, held in shares.items():
        kinds = [kind[row] for row in held]
        for at, (row, share) in enumerate(held.items()):
            part = with_figures(replace(row, period=piece), {"share": share})
            alike.setdefault((kinds[at], kinds[:at].count(kinds[at])), {})[part] = by_use[stands_for[piece]]
    return [_share_of_mix(parts) for parts in alike.values()]


def _kind(row: Dataset) -> object:
    """What rows must share to have a mean."""
    unit = row.unit and (row.unit.of, row.unit.per.dimension)
    source = (row.database, row.activity, row.product, row.location, row.file) if row.factor is None else ()
    described = (row.per, row.tier, row.scope, bool(row.density), row.volume is None)
    return unit, source, study_behind(row), essence(row.uncertainty), *described


def _gases_differ(rows: Sequence[Dataset], users: Sequence[Flow], period: Period) -> bool:
    """Whether flows take a data set at such different times that no one mean of its gases serves them all."""
    if len(users) < 2 or not all(row.has_gas_shares and row.unit for row in rows):
        return False
    if len({(row.ch4_share, row.n2o_share) for row in rows}) < 2:
        return False
    means = [_mean(weights_by_use(rows, uses_of(row, period, rows[0].per), period)) for row in users]
    shares = ([getattr(mean, gas) or 0 for mean in means] for gas in _GASES)
    return any(max(own) - min(own) > _SAME_GASES for own in shares)


def _share_of_mix(use: Mapping[Dataset, float]) -> Dataset:
    """Of like rows, each with the fraction of the data set's use that falls in its period."""
    share = total(part_figure(part, "share") * fraction for part, fraction in use.items())
    weights = {part: fraction * (part.share or NEXT_TO_NOTHING) for part, fraction in use.items()}
    return with_figures(_mean(weights), {"share": share})


def _mean(weights: Mapping[Dataset, float]) -> Dataset:
    """It is described as the row is under which most was taken."""
    rows, main = list(weights), max(weights, key=weights.__getitem__)
    has_gases = all(row.has_gas_shares for row in rows)
    mean = mean_row(weights, main, ("factor", "density", *(_GASES if has_gases else ())))
    mean = mean if has_gases else replace(mean, ch4_share=None, n2o_share=None)
    burdens = {row: weights[row] * (row.factor or 0) * row.unit.base_size for row in rows if row.unit}
    if any(row.primary_share != main.primary_share for row in rows) and (whole := sum(burdens.values())):
        return replace(mean, primary_data=100 * sum(row.primary_share * burdens[row] for row in burdens) / whole)
    return mean


def _shares(rows: Sequence[Dataset], users: Sequence[Flow], period: Period) -> _Shares:
    """In each piece of the period for which some row without a volume holds."""
    line, shares = timeline(rows), dict[Period, dict[Dataset, Expression]]()
    rest = {piece: [row for row in line.at(piece) if row.volume is None] for piece in pieces(period, [line])}
    left: dict[Period, Expression] = {piece: ONE for piece, holding in rest.items() if holding}
    if volumes := [row for row in rows if row.volume is not None]:
        stands_for = {piece: replace(rows[0], period=piece) for piece in left}
        used = use_by_row(list(stands_for.values()), list(_drawn_uses(users, period)), period, MWH)
        for row in sorted(volumes, key=lambda row: (row.period or period).months):
            own = [piece for piece in left if row in line.at(piece)]
            uncovered = total(left[piece] * used[stands_for[piece]] for piece in own)
            covered = minimum(1, part_figure(row, "volume") / (uncovered + NEXT_TO_NOTHING))
            for piece in own:
                shares.setdefault(piece, {})[row] = 100 * left[piece] * covered
                left[piece] *= 1 - covered
    for piece in left:
        for row in (row for row in rest[piece] if row.period == rest[piece][0].period):
            share = Constant(100.0) if row.share is None else part_figure(row, "share")
            shares.setdefault(piece, {})[row] = share * left[piece]
    return shares


def _drawn_uses(users: Sequence[Flow], period: Period) -> Iterator[Use]:
    """With the rows' own draws: a volume stays as it is when more is used."""
    for row in (row for row in users if row.role != "credit"):
        whole = part_figure(row, "amount") + NEXT_TO_NOTHING
        drawn = row.balance if isinstance(row, BalancedFlow) else amount(row)  # the plant has its own copy of that row
        for part in parts_of(row):
            used = drawn * (part_figure(part, "amount") / whole if row.parts else ONE)
            yield Use(part.period or period, used, part.unit)
