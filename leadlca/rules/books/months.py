"""Dated rows that leave a part of the period out, or are far out in some months."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import median

from leadlca.findings import CUT_OFF, Finding
from leadlca.flowsheet.amounts import BalancedFlow
from leadlca.flowsheet.combining import typed_parts
from leadlca.flowsheet.expressions import quotient
from leadlca.flowsheet.periods import by_name, cargo_of, name_of, period_of_year
from leadlca.names import fold
from leadlca.rules.registry import rule
from leadlca.rules.slips import amounts, nearest_power, unit_slip
from leadlca.rules.system import NOTABLE, ProductSystem
from leadlca.rules.verdicts import cells_of, doubt, finding, misread
from leadlca.standards import topics
from leadlca.study.booking import bookings_of
from leadlca.study.periods import DAY, Period, in_whole_months, month_numbered
from leadlca.study.rows import DatedRow, Flow, Transport
from leadlca.study.schema import columns
from leadlca.study.study import Study
from leadlca.study.vocabulary import CARBON_ROLES, ENERGY_INPUTS, ENERGY_ROLES, INPUT_ROLES, PRODUCT_ROLES
from leadlca.text import Text, joined, significant

ADD_ROWS = Text("Add the rows, with 0 where there was nothing.")
_OR_SAY_WHY = Text("Or say under 'reason' why there are none.")
WHOLE_PLANT = "missing-period/plant"
_UNIT_GAP, _DIGIT_GAP = 200, 7  # between periods: a slipped unit, and one digit too many
_FEWEST_MONTHS = 3  # in which an auxiliary is booked, if it is to be expected in all
_REGULAR = 0.75  # deliveries that are booked by date are expected in every month if they come in this share of them


def is_typed(row: Flow) -> bool:
    """Purchases come in lots, and a balance is what other rows leave, so neither is judged month by month."""
    return not isinstance(row, BalancedFlow) and not row.is_apportioned and not bookings_of(row)


def listed_periods(periods: Iterable[Period]) -> Text:
    names = [str(period) for period in sorted(set(periods))]
    return joined(names if len(names) <= 12 else [*names[:11], "…"])


def listed_months(months: Iterable[int]) -> Text:
    return listed_periods(map(month_numbered, months))


def periods_of(rows: Iterable[DatedRow]) -> list[Period]:
    """As they were typed."""
    return [part.period for part in typed_parts(rows) if part.period]


def months_of(rows: Iterable[DatedRow]) -> set[int]:
    return {month for period in periods_of(rows) for month in period.calendar_months}


def absent_months(study: Study) -> set[int]:
    """The months of the study's period in which no flow is booked."""
    if study.period is None or not (booked := months_of(row for row in study.flows if is_typed(row))):
        return set()
    return set(study.period.calendar_months) - booked


def _is_booked_monthly(rows: Sequence[Flow | Transport], months: int) -> bool:
    """Whether a flow is expected in each of so many months. A spreadsheet turns 2025-03 into a date, 1 March."""
    if getattr(rows[0], "role", "") == "stock":
        return False
    periods, booked = periods_of(rows), len(months_of(rows))
    if not all(period.is_day for period in periods) or booked >= _REGULAR * months:
        return True
    return booked > 1 and any(len({(day.first + step).day for day in periods}) == 1 for step in (0 * DAY, DAY))


@rule
def dropped_flows(system: ProductSystem) -> Iterator[Finding]:
    """The inputs of the year before that a working process no longer books, with nothing new in their place."""
    plant, whole, year = system.plant, system.study.whole, system.study.settings.reference_year
    if whole is None or year is None:
        return
    before, earlier = period_of_year(whole, year - 1), dict[tuple[str, str], dict[str, Flow]]()
    for row in whole.flows:
        if row.period and row.amount and row.role in INPUT_ROLES and before.meets(row.period):
            earlier.setdefault((fold(row.process), row.role), {})[fold(row.name)] = row
    for (name, role), rows in earlier.items():
        if (process := plant.processes.get(name)) is None or not plant.live(process):
            continue
        booked = {fold(row.name): row.role for row in plant.rows[process]}
        is_replaced = any(booked[flow] == role and flow not in rows for flow in booked)
        for row in (row for flow, row in rows.items() if flow not in booked and not is_replaced):
            cause = Text(
                "'{name}' has rows in {before}, and none in {year}.", name=name_of(row), before=year - 1, year=year
            )
            named = system.id_of("missing flow", process, system.name_key(row.name))
            if row.role in CARBON_ROLES | ENERGY_ROLES and process in system.chain:
                yield doubt(named, cause, ADD_ROWS, [row.cell("period")], figure=0)
            else:
                yield finding(cause, ADD_ROWS, [row.cell("period")], id=named)


@rule
def plant_without_months(system: ProductSystem) -> Iterator[Finding]:
    if absent := absent_months(system.study):
        cause = Text("The flows have no rows for {months}.", months=listed_months(absent))
        yield doubt(WHOLE_PLANT, cause, ADD_ROWS, [system.study.flows[0].cell("period")], figure=len(absent))


def _by_month(rows: Sequence[Flow]) -> dict[int, float]:
    """Amounts in base units. A row of several months is spread evenly."""
    found: dict[int, float] = defaultdict(float)
    for part, own in ((part, part.period) for part in typed_parts(rows) if part.period):
        for month in own.calendar_months:
            share = own.within(month_numbered(month)).months / own.months if len(own.calendar_months) > 1 else 1
            found[month] += part.base_amount * share
    return found


def _odd_months(rates: Mapping[int, float], *, metered: bool) -> list[int]:
    """The fewer of those on either side of a gap that no season explains."""
    ordered = sorted(rates, key=rates.__getitem__)
    gaps = [rates[high] / rates[low] for low, high in pairwise(ordered)]
    if gaps and max(gaps) >= _UNIT_GAP:
        cut = gaps.index(max(gaps)) + 1
        return min(ordered[:cut], ordered[cut:], key=len)
    return ordered[-1:] if metered and len(ordered) >= 6 and gaps[-1] >= _DIGIT_GAP else []


def _is_metered(row: Flow) -> bool:
    """Deliveries of coal come in lumps; what is piped or wired is metered as it is used."""
    return row.role == "electricity" or (row.role in CARBON_ROLES and topics.PIPED.named_in(row.fuel_name))


def _activity(system: ProductSystem, row: Flow) -> Mapping[int, float]:
    """How busy a row's process is in each month: by its output or, for a product, by its feed."""
    host = system.host_of(row)
    if row.role in PRODUCT_ROLES:
        return _by_month(system.rows_of([host], "feed") or system.rows_of([host], *ENERGY_INPUTS))
    return _by_month(system.rows_of([host], "product") or system.product_rows)


@rule
def missing_months(system: ProductSystem) -> Iterator[Finding]:
    """Months in which a process works, and one of its flows has no row. Suppliers and data sets may take turns."""
    for rows in system.grouped(row for row in system.plant.process_of if row.period):
        row, live = rows[0], [part for part in rows if part in system.sheet.links]
        if not live or any(part.reason or not is_typed(part) for part in rows):
            continue
        booked, busy = _by_month(rows), _activity(system, row)
        absent = [month for month in sorted(busy) if busy[month] and month not in booked]
        if not absent or not (_is_metered(row) or _is_booked_monthly(rows, len(busy))):
            continue
        lacking = quotient(sum(busy[month] for month in absent), sum(busy.get(month, 0) for month in booked))
        stake = system.stake_of(live, lacking)
        is_regular = _is_metered(row) or len(booked) >= _REGULAR * len(busy)
        if row.role in PRODUCT_ROLES:  # grades take turns too
            made = months_of(system.rows_of([system.plant.process_of[row]], *PRODUCT_ROLES))
            is_regular = is_regular or any(month not in made for month in absent)
        when = listed_months(absent)
        cause = Text(
            "'{process}' works in {when} with no row of '{name}'.", process=row.process, when=when, name=row.name
        )
        remedy, at = ADD_ROWS + _OR_SAY_WHY, [row.cell("period")]
        name = system.id_of("missing period", row)
        is_usual = len(booked) >= _FEWEST_MONTHS or row.role in CARBON_ROLES | ENERGY_ROLES
        if is_regular:
            yield misread(name, cause, remedy, at, stake=stake)
        elif is_usual and stake > NOTABLE and row.role not in PRODUCT_ROLES:  # deliveries may come in lots
            yield doubt(name, cause, remedy, at, figure=len(absent), stake=stake)
        else:
            yield finding(cause, remedy, at, id=name)


def _covered(rows: Sequence[Flow], period: Period) -> set[int]:
    """The days for which some rows are booked. A date stands for its month."""
    booked = {part.period or period for part in typed_parts(rows)}
    spans = (in_whole_months(own).within(period) if own.is_day else own for own in booked)
    return {day for span in spans for day in range(span.first.toordinal(), span.last.toordinal() + 1)}


@rule
def missing_days(system: ProductSystem) -> Iterator[Finding]:
    """Bills that run from one reading to the next, and leave out days in which the plant's other rows are booked."""
    if (period := system.study.period) is None:
        return
    flows = [row for row in system.plant.flows if row.period and is_typed(row)]
    for rows in system.grouped(row for row in flows if row.role != "stock"):
        if all(own.is_day or own.is_whole_months for own in periods_of(rows)) or any(row.reason for row in rows):
            continue
        months, covered = months_of(rows), _covered(rows, period)
        lacking = (datetime.date.fromordinal(day) for day in sorted(_covered(flows, period) - covered))
        absent = [day for day in lacking if day.year * 12 + day.month - 1 in months]  # a whole month is told apart
        if absent:
            cause = Text("'{name}' has no row for {count} {count:day|days} between {first} and {last}.")
            cause = cause.with_arguments(name=name_of(rows[0]), count=len(absent), first=absent[0], last=absent[-1])
            remedy = Text("Add the bill for those days.") + _OR_SAY_WHY
            name, stake = system.id_of("missing period", rows[0]), len(absent) / len(covered)
            yield misread(name, cause, remedy, [rows[0].cell("period")], stake=system.stake_of(rows, stake))


@rule
def legs_without_months(system: ProductSystem) -> Iterator[Finding]:
    study = system.study
    for legs in by_name(leg for leg in study.transport if leg.period):
        carried = cargo_of(legs[0], study.flows, study.period) if study.period else []
        needed = {month for use in carried for month in use.period.calendar_months}
        if (absent := needed - months_of(legs)) and _is_booked_monthly(legs, len(needed)):
            value = sum(value for line, value in system.lines.items() if line.transport in legs)
            name, months = name_of(legs[0]), listed_months(absent)
            cause = Text("The transport of '{name}' has no row for {months}.", name=name, months=months)
            stake = system.share(value * len(absent) / len(months_of(legs)))
            yield misread("missing-period/transport", cause, ADD_ROWS, [legs[0].cell("period")], stake=stake)


@rule
def odd_periods(system: ProductSystem) -> Iterator[Finding]:
    """Each month of a flow against its process's output in that month, so that a shutdown raises no doubt."""
    dated = (row for process in system.chain for row in system.plant.rows[process] if row.period and is_typed(row))
    for rows in system.grouped(row for row in dated if row.role != "product"):
        booked, output = _by_month(rows), _activity(system, rows[0])
        rates = {month: amount / output[month] for month, amount in booked.items() if amount and output.get(month)}
        if odd := _odd_months(rates, metered=_is_metered(rows[0])):
            usual = median(rate for month, rate in rates.items() if month not in odd)
            change = sum(usual * output[month] - booked[month] for month in odd) / sum(booked.values())
            if (stake := system.share(change * sum(map(system.value_of, rows)))) > CUT_OFF:
                times = usual / median(rates[month] for month in odd)
                yield _odd_period(system, rows, odd, times, stake)


def _odd_period(system: ProductSystem, rows: Sequence[Flow], months: list[int], times: float, stake: float) -> Finding:
    row, figure = rows[0], max(times, 1 / times)
    parts = [part for part in typed_parts(rows) if months_of([part]).intersection(months)]
    found = Text(
        "Per tonne of output, '{name}' in '{process}' differs {times}-fold between {when} and the other months.",
        name=row.name,
        process=row.process,
        when=listed_months(months),
        times=significant(figure, 2),
    )
    if 0.01 < times < 1:
        remedy = Text("Has it a digit too many?")
    else:
        remedy = unit_slip(parts[0], nearest_power(times) or (1e3 if times > 1 else 1e-3))
    name = system.id_of("odd period", row)
    return doubt(name, found, remedy, amounts(parts), {"times": times}, figure=figure, stake=stake)


@rule
def not_filled_down(system: ProductSystem) -> Iterator[Finding]:
    """A cell that changes a flow's meaning, typed in some of its periods and blank in the others."""
    for rows in system.grouped(row for row in system.rows() if row.period):
        for field in ("for_products", "substitution"):
            typed = [row for row in rows if getattr(row, field) not in (None, ())]
            blank = [row for row in rows if row not in typed]
            if not typed or not blank or months_of(typed) & months_of(blank):
                continue  # beside each other in one month, they are meant to differ
            change = 1.0 if field == "for_products" else 1 - (typed[0].substitution or 0)
            if (stake := system.share(change * sum(map(system.value_of, blank)))) > CUT_OFF:
                parts, header = typed_parts(blank), columns(Flow)[field].header
                found = Text(
                    "'{column}' is blank for '{name}' in {when}, and filled in its other periods.",
                    column=header,
                    name=rows[0].name,
                    when=listed_periods(periods_of(blank)),
                )
                name = system.id_of("not filled down", rows[0], header.en)
                at = cells_of(parts, field)
                yield doubt(name, found, Text("Fill it in on every row."), at, figure=len(parts), stake=stake)
