"""Dated rows that do not fit the period or their factors, or cannot be made one row."""

from collections.abc import Iterator, Sequence

from leadlca.findings import Finding, Problems
from leadlca.flowsheet.amounts import fuel_of
from leadlca.flowsheet.combining import in_force, parts_of, typed_parts, uses_of
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import exchanges
from leadlca.flowsheet.periods import by_name, cargo_of, is_of_other_years, name_of
from leadlca.flowsheet.rules import misses_100
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.rules.books.months import is_typed, listed_periods, periods_of
from leadlca.rules.registry import Phase, precondition, rule
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import doubt_if_at_stake, finding, misread
from leadlca.study.booking import bookings_of
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.parsing.scenarios import changed_flows, scale_of, target_column
from leadlca.study.periods import Period
from leadlca.study.rows import DatedRow, Flow, Transport
from leadlca.study.study import Study
from leadlca.text import Text

_MAKE_ALIKE = Text(
    "Give each period one row with the same columns filled, in like units and with the same uncertainty."
)


def check_dated_rows(study: Study, problems: Problems) -> None:
    """Check the dated rows of a study that is narrowed to one period."""
    if (period := study.period) is None:
        return
    reported = {problem.cell for problem in problems.errors}
    undated = [row for row in study.flows if row.period is None and row.cell("period") not in reported]
    undated = [row for row in undated if not any(own.export and own.export.is_dated for own in bookings_of(row))]
    if undated and any(row.period for row in study.flows):
        count = len(undated)
        cause = Text(
            "{count} {count:row|rows} of the flows {count:has|have} no period, and others have one.", count=count
        )
        problems.error(undated[0].cell("period"), cause, Text("Give every row its year, month or date."))
    for row in (*study.flows, *(leg for leg in study.transport if leg.amount is not None)):
        for part in (part for part in parts_of(row) if part.period and not period.holds(part.period)):
            cause = Text("{own} lies only partly within the study's period, {period}.", own=part.period, period=period)
            problems.error(part.cell("period"), cause, Text("Split the row's amount into months."))
    _check_cargoes(study, period, problems)
    _check_mixes(study, period, problems)
    tables: tuple[Sequence[DatedRow], ...] = (study.fuels, study.prices)
    for first, *others in (rows for table in tables for rows in by_name(table)):
        if any(row.period != first.period for row in others):
            cause = Text(
                "'{name}' changes within {period}, and its rows have no mean.", name=name_of(first), period=period
            )
            problems.extend(Finding(cause, _MAKE_ALIKE, row.cell("period")) for row in others)
            problems.raise_errors()  # what follows would take the rows for twins


def _check_cargoes(study: Study, period: Period, problems: Problems) -> None:
    remedy = Text("Give the leg the period of its cargo, or none.")
    for leg in study.transport:
        if leg.distance is not None and leg.parts:
            carried = {use.period for use in cargo_of(leg, study.flows, period) if use.amount.value}
            for part in leg.parts:
                own = part.period or period
                if cut := [when for when in carried if own.meets(when) and not own.holds(when)]:
                    cause = Text(
                        "This leg is of {own}, and what it carries is booked for {when}.", own=own, when=min(cut)
                    )
                    problems.error(part.cell("period"), cause, remedy)
        elif is_of_other_years(leg, study, study.flows):
            cause = Text("This fuel is of {own}, and no '{flow}' is booked in {period}.")
            problems.error(leg.cell("flow"), cause.with_arguments(own=leg.period, flow=leg.flow, period=period), remedy)


def _check_mixes(study: Study, period: Period, problems: Problems) -> None:
    """The rows of each period as typed, of the data sets that change within the study's."""
    changing = {fold(row.name) for row in study.datasets if row.parts or row.volume is not None}
    for rows in by_name(row for row in study.typed.datasets if row.is_during(period) and fold(row.name) in changing):
        name, rest = rows[0].name, [row for row in rows if row.volume is None]
        for mix in grouped_by(rest, lambda row: row.period).values():
            whole = sum(100 if row.share is None else row.share for row in mix)
            if misses_100(whole):
                cause = Text("The rows of '{name}' for {period} make {whole:g} %.")
                cause = cause.with_arguments(name=name, period=mix[0].period or period, whole=whole)
                remedy = Text("Rows of one name form a mix: give each a share %, adding up to 100.")
                problems.error(mix[-1].cell("share"), cause, remedy)
        users = (row for row in study.flows if fold(row.dataset_name) == fold(name) and row.amount)
        other = next((row for row in users if row.unit.dimension not in ("energy", "unknown")), None)
        for row in (row for row in rows if row.volume is not None):
            if row.share is not None:
                problems.error(row.cell("share"), Text("The row has a share and a volume."), Text("Keep one of them."))
            elif not rest:
                cause = Text("Every row of '{name}' has a volume, so none takes the rest of the power.", name=name)
                problems.error(row.cell("volume"), cause, Text("Add a row of that name with no volume."))
                problems.raise_errors()  # what follows would ask for shares
            elif other:
                cause = Text("'{name}' is in {unit}, so a volume of power cannot cover it.")
                cause = cause.with_arguments(name=name_of(other), unit=other.unit)
                problems.error(row.cell("volume"), cause, Text("Give a share % in place of the volume."))


def _factor_uses(sheet: Flowsheet) -> Iterator[tuple[Dataset | Fuel, Flow | Transport]]:
    """Each dated data set and fuel, with each row that rests on it."""
    for line in dict.fromkeys(edge["line"] for *_, edge in exchanges(sheet.expanded) if edge.get("line")):
        user = line.transport if line.transport and line.transport.amount is not None else line.flow
        fuel = line.fuel or (None if line.transport else fuel_of(line.flow, sheet.plant.lookup))
        yield from ((row, user) for row in (line.dataset, fuel) if row and (row.period or row.parts))


@precondition(Phase.AMOUNTS)
def check_factors_in_force(sheet: Flowsheet, problems: Problems) -> None:
    """A factor of another period never stands in unasked."""
    if (period := sheet.plant.study.period) is None:
        return
    lacking: dict[DatedRow, list[Period]] = {}
    for row, user in dict.fromkeys(_factor_uses(sheet)):
        mix = sheet.plant.lookup.own_dataset(row.name) if isinstance(row, Dataset) else ()
        row, parts = (mix or (row,))[0], typed_parts(mix or (row,))
        for use in uses_of(user, period):
            if use.amount.value and None in in_force(parts, use.period):
                empty = [month for month in use.period.each_month if None in in_force(parts, month)]
                lacking.setdefault(row, []).extend([use.period] if empty == use.period.each_month else empty)
    prices = (price for split in sheet.allocations.values() for price in split.prices)
    lacking |= {price: [period] for price in prices if not price.is_during(period)}
    for dated, periods in lacking.items():
        cause = Text("'{name}' has no row for {periods}.", name=name_of(dated), periods=listed_periods(periods))
        remedy = Text("Add one, or a row with a blank period, which holds wherever no other does.")
        problems.error(dated.cell("period"), cause, remedy)


@rule
def missing_assays(system: ProductSystem) -> Iterator[Finding]:
    """A blank moisture may mean dry, or as wet as in the other periods."""
    for row in (row for row in system.plant.flows if row.parts and is_typed(row)):
        live = [part for part in row.parts if part.amount]
        for field in (*row.assays, "energy", "moisture"):
            blank = [part for part in live if field not in part.assays and getattr(part, field, None) is None]
            if not 0 < len(blank) < len(live):
                continue
            when = listed_periods(periods_of(blank))
            cause = Text("'{name}' lacks this figure for {when}.", name=name_of(row), when=when)
            name, at = system.id_of("missing figure", row), [blank[0].cell(field)]
            if field != "moisture":
                cause += Text("It takes the mean of the other periods.")
                yield finding(cause, Text("Fill it in if it is known."), at, id=name)
                continue
            water = (row.moisture or 0) / 100 * len(blank) / (len(live) - len(blank))
            is_taken_dry = system.stream(row) or row.assays.get("C")
            is_taken_dry = is_taken_dry or any(dataset.per != "as weighed" for dataset in system.mix(row))
            stake = system.stake_of([row], water) if is_taken_dry else 0.0
            cause += Text("It counts as dry.")
            yield misread(name, cause, Text("Fill it in, with 0 if it was dry."), at, stake=stake)


@rule
def spread_evenly(system: ProductSystem) -> Iterator[Finding]:
    period = system.study.period
    for row, user in dict.fromkeys(_factor_uses(system.sheet)) if system.study.whole else ():
        if period and any(len(in_force(row.parts, use.period)) > 1 for use in uses_of(user, period)):
            cause = Text(
                "'{factor}' changes more often than '{name}' is booked, whose use is taken as even over time.",
                factor=row.name,
                name=name_of(user),
            )
            yield Finding(cause, Text("Give the amounts for the same periods as the factor."), user.cell("period"))


@rule
def shared_by_days(system: ProductSystem) -> Iterator[Finding]:
    whole, period = system.study.whole, system.study.period
    rows: Sequence[Flow | Transport] = (*whole.flows, *whole.transport) if whole else ()
    for row in rows:
        if period and row.amount and row.period and row.period.meets(period) and not period.holds(row.period):
            cause = Text(
                "'{name}' is booked for {own}, and counts for the {days} of its {all} days that lie in {period}."
            )
            days = {"days": row.period.within(period).days, "all": row.period.days}
            cause = cause.with_arguments(name=name_of(row), own=row.period, period=period, **days)
            remedy = Text("If the meter was read at the turn of the year, split the row.")
            yield Finding(cause, remedy, row.cell("period"))


@rule
def amounts_of_scenarios(system: ProductSystem) -> Iterator[Finding]:
    """A year's figure in a scenario would count once for each month."""
    for change in system.study.scenarios:
        known = target_column(change)
        if not known or known.name != "amount" or scale_of(change) is not None or change.value == "0":
            continue
        if row := next((row for row in changed_flows(change, system.study.flows) if row.parts and is_typed(row)), None):
            count, name = len(row.parts), name_of(row)
            cause = Text(
                "The scenario gives this amount to each of the {count} dated rows of '{name}'.", count=count, name=name
            )
            remedy = Text("To change their total, give the change in per cent, such as -10 %.")
            is_applied = fold(change.scenario) in map(fold, system.calculation.scenarios) and row in system.sheet.links
            stake = system.stake_of([row], 1 - 1 / count) if is_applied else 0
            name = system.id_of("amount for each period", row)
            yield doubt_if_at_stake(name, cause, remedy, [change.cell("value")], stake)
