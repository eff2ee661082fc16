"""The plant's books: rows that count twice, months that are missing or out, and cells that were not filled down."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import median

from leadlca.display import percent
from leadlca.flowsheet.combining import parts_of
from leadlca.standards import topics
from leadlca.study.periods import Period, month_numbered
from leadlca.study.rows import Flow
from leadlca.study.schema import columns
from leadlca.study.vocabulary import CARBON_ROLES, ENERGY_ROLES
from leadlca.text import Text, significant
from leadlca.validation.bookings import (
    ADD_ROWS,
    dropped_flows,
    is_booked_monthly,
    listed_periods,
    plant_without_months,
    repeats_of,
)
from leadlca.validation.plausibility.doubts import Doubt, doubt_id
from leadlca.validation.plausibility.screening import CUT_OFF, NOTABLE, Screening
from leadlca.validation.plausibility.slips import amounts, nearest_power, unit_slip

_UNIT_GAP, _DIGIT_GAP = 200, 7  # between periods: a slipped unit, and one digit too many
_FEWEST_MONTHS = 3  # in which an auxiliary is booked, if it is to be expected in all


def _size(rows: Sequence[Flow]) -> float:
    return sum(row.amount * row.unit.size for row in rows)


def _stake(plant: Screening, rows: Sequence[Flow], fraction: float) -> float:
    """The part of the result that rests on a fraction of a flow. All of it rests on a product or an intermediate."""
    if plant.sheet.links[rows[0]].node in plant.sheet.streams:
        return abs(fraction) if rows[0].role != "internal" and any(map(plant.carried, rows)) else 0.0
    return plant.share(fraction * sum(map(plant.value_of, rows)))


def counted_twice(plant: Screening) -> Iterator[Doubt]:
    for rows in plant.grouped(plant.rows()):
        repeats = {part: problem for row in rows for part, problem in repeats_of(plant.study, row)}
        if repeats and _stake(plant, rows, fraction := _size(list(repeats)) / _size(rows)) > CUT_OFF:
            first = next(iter(repeats.values()))
            found = Text(
                "{share} of '{name}' in '{process}' stands in rows that seem to repeat or to sum up others.",
                share=percent(fraction),
                name=rows[0].name,
                process=rows[0].process,
            )
            cells = tuple(dict.fromkeys(problem.cell for problem in repeats.values() if problem.cell))
            name = doubt_id("counted twice", *plant.row_key(rows[0]))
            yield Doubt(name, found, first.remedy, cells, {"share": fraction})


def short_year(plant: Screening) -> Iterator[Doubt]:
    """Months with no row at all, and energy that last year's books have and this year's lack."""
    for problem in plant_without_months(plant.study):
        yield Doubt("missing-period/plant", problem.cause, problem.remedy, (problem.cell,) if problem.cell else ())
    for row, process, problem in dropped_flows(plant.sheet):
        if row.role in CARBON_ROLES | ENERGY_ROLES and process in plant.chain:
            name = doubt_id("missing flow", plant.process_key(process), plant.name_key(row.name))
            yield Doubt(name, problem.cause, problem.remedy, (row.cell("period"),))


def _by_month(rows: Sequence[Flow]) -> dict[int, float]:
    """Amounts in base units. A row of several months is spread evenly."""
    found: dict[int, float] = defaultdict(float)
    for part in (part for row in rows for part in parts_of(row)):
        for month in (months := part.period.calendar_months if part.period else range(0)):
            found[month] += part.amount * part.unit.size / len(months)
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
    return row.role == "electricity" or (row.role in CARBON_ROLES and topics.PIPED.named_in(row.fuel or row.name))


def _absent_months(rows: Sequence[Flow], booked: Mapping[int, float], output: Mapping[int, float]) -> list[int]:
    """Those with output and no row, of a flow that is expected in every month."""
    row, quarterly = rows[0], len(booked) == 4 and len({month % 3 for month in booked}) == 1
    is_usual = len(booked) >= _FEWEST_MONTHS or row.role in CARBON_ROLES | ENERGY_ROLES
    expected = _is_metered(row) or (is_usual and is_booked_monthly(rows, len(output)))
    return [month for month in output if output[month] and month not in booked] if expected and not quarterly else []


def odd_periods(plant: Screening) -> Iterator[Doubt]:
    """Each month of a flow against its process's output in that month, so that a shutdown raises no doubt."""
    dated = (row for process in plant.chain for row in plant.plant.rows[process] if row.period)
    for rows in plant.grouped(row for row in dated if row.role != "product"):
        row, process = rows[0], plant.plant.process_of[rows[0]]
        output = _by_month(plant.rows_of([plant.plant.host[process]], "product") or plant.product_rows)
        booked, value = _by_month(rows), sum(map(plant.value_of, rows))
        rates = {month: amount / output[month] for month, amount in booked.items() if amount and output.get(month)}
        odd = _odd_months(rates, metered=_is_metered(row))
        if not rates or not (months := odd or _absent_months(rows, booked, output)):
            continue
        usual = median(rate for month, rate in rates.items() if month not in odd)
        change = sum(usual * output[month] - booked.get(month, 0) for month in months) / sum(booked.values())
        if plant.share(value * change) > (CUT_OFF if odd or _is_metered(row) else NOTABLE):
            when = [month_numbered(month) for month in sorted(months)]
            times = usual / median(rates[month] for month in odd) if odd else None
            yield _odd_period(plant, rows, when, times) if times else _missing_period(plant, row, when)


def _missing_period(plant: Screening, row: Flow, months: Sequence[Period]) -> Doubt:
    found = Text(
        "'{process}' produces in {when} with no row of '{name}'.",
        process=row.process,
        when=listed_periods(months),
        name=row.name,
    )
    return Doubt(doubt_id("missing period", *plant.row_key(row)), found, ADD_ROWS, (row.cell("period"),))


def _odd_period(plant: Screening, rows: Sequence[Flow], months: Sequence[Period], times: float) -> Doubt:
    row = rows[0]
    parts = [part for one in rows for part in parts_of(one) if part.period and any(map(part.period.meets, months))]
    found = Text(
        "Per tonne of output, '{name}' in '{process}' differs {times}-fold between {when} and the other months.",
        name=row.name,
        process=row.process,
        when=listed_periods(months),
        times=significant(max(times, 1 / times), 2),
    )
    if 0.01 < times < 1:
        remedy = Text("Has it a digit too many?")
    else:
        remedy = unit_slip(parts[0], nearest_power(times) or (1e3 if times > 1 else 1e-3))
    return Doubt(doubt_id("odd period", *plant.row_key(row)), found, remedy, amounts(parts), {"times": times})


def not_filled_down(plant: Screening) -> Iterator[Doubt]:
    """A cell that changes a flow's meaning, typed in some of its periods and blank in the others."""
    for rows in plant.grouped(row for row in plant.rows() if row.period):
        for field in ("for_products", "substitution"):
            typed = [row for row in rows if getattr(row, field) not in (None, ())]
            blank = [row for row in rows if row not in typed]
            if not typed or not blank or not _by_month(typed).keys().isdisjoint(_by_month(blank)):
                continue  # beside each other in one month, they are meant to differ
            change = 1.0 if field == "for_products" else 1 - (typed[0].substitution or 0)
            if plant.share(change * sum(map(plant.value_of, blank))) > CUT_OFF:
                parts, header = [part for row in blank for part in parts_of(row)], columns(Flow)[field].header
                found = Text(
                    "'{column}' is blank for '{name}' in {when}, and filled in its other periods.",
                    column=header,
                    name=rows[0].name,
                    when=listed_periods(part.period for part in parts if part.period),
                )
                name = doubt_id("not filled down", *plant.row_key(rows[0]), header.en)
                yield Doubt(name, found, Text("Fill it in on every row."), tuple(part.cell(field) for part in parts))
