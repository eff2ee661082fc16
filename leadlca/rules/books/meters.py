"""Meters and bills: main meters that do not fit their rows, rows that look like one, and units with two readings."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise, product

from leadlca.findings import Finding, Problems
from leadlca.flowsheet.amounts import BalancedFlow, fuel_of, is_natural_gas
from leadlca.flowsheet.combining import essence, parts_of
from leadlca.flowsheet.expressions import total
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Line
from leadlca.flowsheet.meters import MainMeter, Span
from leadlca.flowsheet.rules import misses_100
from leadlca.names import did_you_mean, fold, use_one_of
from leadlca.rules.books.months import ADD_ROWS, listed_months, months_of
from leadlca.rules.registry import LARGEST, Constraint, Phase, constraint, precondition, rule
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import cells_of, doubt, doubt_if_at_stake, finding_id, misread, names
from leadlca.study.booking import bookings_of
from leadlca.study.books import Meter, behind, readings_by_meter
from leadlca.study.parsing.values import UNREAD
from leadlca.study.rows import Flow, Process
from leadlca.study.schema import Row
from leadlca.study.study import Study
from leadlca.study.units import MJ, UNKNOWN, Unit, known_unit
from leadlca.study.vocabulary import CARBON_ROLES, ENERGY_ROLES, INPUT_ROLES
from leadlca.text import NO_TEXT, Text, significant

_MOST_EXCESS = 0.02  # of a reading: what sub-meters may see beyond it
_LEAST_SEEN = 0.2  # of a reading: rows that see less are more likely a slipped unit than a few sub-meters
_LIKE_A_MAIN_METER = 0.95, 2.5  # an unnamed row, over the sum of the others
_APART = 0.1  # gross from net energy, of natural gas
_WHOLE_SITE = re.compile(
    r"(?:the |whole |entire )?(?:site|plant|works|factory|facility|werk|standort)(?:[ -]?(?:wide|total|\d+|[a-z]))?|"
    r".*(?:\b(?:main|site|master|utility|grid|billing|revenue) ?meter|\bincomer|hauptzähler|全厂|总表|关口表).*|厂区"
)
_SHARED_SERVICES = re.compile(
    r"utilit(?:y|ies)|general|common|overheads?|services|substation|公辅|公用工程|动力|变电站"
)
_METERED_ROLES = INPUT_ROLES | {"resource", "waste"}


@precondition(Phase.ROWS)
def check_meters(sheet: Flowsheet, problems: Problems) -> None:
    study, fed_by = sheet.plant.study, dict[Flow, Meter]()
    for meter in sheet.plant.meters:
        if UNREAD in (meter.row.role, meter.row.name) or meter.row.unit is UNKNOWN:
            continue
        errors = [*_reading_errors(meter.row, study), *_spread_errors(meter)] or list(_row_errors(meter))
        problems.extend(errors)
        if other := next((fed_by[row] for row in meter.sizes if row in fed_by), None):
            cause = Text("The meter in {row} feeds the same rows.", row=other.cell().line)
            problems.error(meter.row.cell("site"), cause, Text("Give each meter its own site, or add them up."))
        fed_by |= dict.fromkeys(meter.sizes, meter.row)


def _reading_errors(meter: Meter, study: Study) -> Iterator[Finding]:
    if meter.role not in _METERED_ROLES:
        cause = Text("A main meter measures what the site buys, takes from nature or sends away as waste.")
        yield Finding(cause, Text("Give it the role of the rows that it feeds."), meter.cell("role"))
    if not behind(meter, study.processes):
        sites = [process.site for process in study.processes if process.site]
        remedy = use_one_of(dict.fromkeys(sites)) if sites else Text("Clear it, or give the processes their site.")
        yield Finding(Text("No process is at the site '{site}'.", site=meter.site), remedy, meter.cell("site"))
    rows = parts_of(meter)
    for row, name in product(rows, ("unit", "dataset", "spread", "uncertainty")):
        own, first = getattr(row, name), getattr(meter, name)
        is_inherited = name == "uncertainty" and own is None
        if not is_inherited and fold(str(essence(own))) != fold(str(essence(first))):
            cause = Text("This differs from the meter's first row, {row}.", row=meter.cell().line)
            yield Finding(cause, Text("Fill it alike in all the rows of one meter."), row.cell(name))
    ordered = sorted(rows, key=lambda row: (fold(row.note), row.period is not None, row.period or 0))
    for earlier, row in pairwise(ordered):
        overlaps = not (earlier.period and row.period) or earlier.period.overlaps(row.period)
        if overlaps and (earlier.period != row.period or fold(earlier.note) == fold(row.note)):
            cause = Text("This reading and that in {row} are of the same days.", row=earlier.cell().line)
            remedy = Text("Delete one or, if both are meant, tell them apart in 'note'.")
            yield Finding(cause, remedy, row.cell("period"))
    if not any(row.period for row in rows) and not study.is_own_year:
        cause = Text("The reading has no period, so it is of the study's own year.")
        yield Finding(cause, Text("Give each year a row with its period."), meter.cell("period"))
    due = study.period.calendar_months if study.period and all(row.period for row in rows) else ()
    if missing := set(due) - months_of(rows):
        cause = Text("The meter has no reading for {periods}.", periods=listed_months(missing))
        yield Finding(cause, ADD_ROWS, meter.cell("period"))


def _spread_errors(meter: MainMeter) -> Iterator[Finding]:
    cell, fed = meter.row.cell("spread"), behind(meter.row, meter.study.processes)
    like = Text("Write it like: furnace 60 + refinery 40.")
    for name in (name for name, _ in meter.spread if fold(name) not in fed):
        known = [process.name for process in meter.study.processes if fold(process.name) in fed]
        yield Finding(Text("The meter feeds no process '{name}'.", name=name), did_you_mean(name, known) + like, cell)
    whole = sum(share for _, share in meter.spread)
    if math.isnan(whole) or len({fold(name) for name, _ in meter.spread}) < len(meter.spread):
        yield Finding(Text("Each process must stand once, with its share."), like, cell)
    elif meter.spread and misses_100(whole):
        cause = Text("The shares of '{name}' add up to {total:g} %, not 100.", name=meter.row.name, total=whole)
        yield Finding(cause, like, cell)


def _row_errors(meter: MainMeter) -> Iterator[Finding]:
    own = meter.row
    for row in (row for row, size in meter.sizes.items() if math.isnan(size.value) and row.unit is not UNKNOWN):
        line = row.cell().line
        cause = Text("The meter is in {unit}, and {row} in {other}.", unit=own.unit, row=line, other=row.unit)
        yield Finding(cause, Text("Give them like units, or give the row its 'GJ/unit'."), own.cell("unit"))
    if not meter.spread and own.amount and not any(row.amount for row in meter.sizes):
        alike = [row.name for row in meter.study.flows if row.role == own.role]
        cause = Text("No process of the site buys '{name}', so the reading cannot be spread.", name=own.name)
        remedy = Text("Name the flow as its rows do, or give the processes' shares under 'spread'.")
        yield Finding(cause, did_you_mean(own.name, set(alike) - {own.name}, cutoff=0) + remedy, own.cell("name"))
    if not own.dataset and len({fold(row.dataset_name) for row in meter.sizes if row.amount}) > 1:
        cause = Text("The rows of '{name}' have several data sets, so that of the rest is not known.", name=own.name)
        yield Finding(cause, Text("Give the meter the data set of what is unmetered."), own.cell("dataset"))


@constraint
def rows_within_their_meter(sheet: Flowsheet) -> Iterator[Constraint]:
    for meter in sheet.plant.meters:
        breach = Text("The rows of '{name}' exceed their main meter by over 2 %.", name=meter.row.name)
        for span in meter.spans:
            excess = total(span.parts.values()) - span.reading * (1 + _MOST_EXCESS + 1e-12)
            in_full = partial(_excess, meter.row, span, breach)
            yield Constraint(excess, -LARGEST, 0, meter.row.cell("amount"), breach, balance=True, in_full=in_full)


def _excess(meter: Meter, span: Span, breach: Text) -> Finding:
    seen, reading = significant(total(span.parts.values()).value), significant(span.reading.value)
    figures = Text("They add up to {rows} {unit}, and it reads {reading}.", rows=seen, unit=meter.unit, reading=reading)
    when = Text("That is in {period}.", period=span.period) if span.period else NO_TEXT
    row = next((part for part in meter.parts if part.period and span.period and span.period.meets(part.period)), meter)
    remedy = Text("Check the reading and the rows. What the site makes itself does not pass the meter.")
    others = cells_of(span.parts, "amount")
    return Finding(breach + figures + when, remedy, row.cell("amount"), id="meter-exceeded", other_cells=others)


@rule
def meters_in_doubt(system: ProductSystem) -> Iterator[Finding]:
    read = {(fold(meter.row.site), fold(meter.row.name)) for meter in system.plant.meters}
    for first, *_ in readings_by_meter(system.study.typed.meters):
        if (fold(first.site), fold(first.name)) not in read:
            cause = Text("The meter has no reading for {periods}.", periods=system.study.period)
            name = finding_id("meter unread", first.site, first.name)
            yield doubt(name, cause, Text("Add its rows for that period."), [first.cell("period")], figure=0)
    for meter in system.plant.meters:
        own, lines = meter.row, [line for line in meter.lines if line in system.sheet.links]
        if not lines or not own.amount:
            continue
        seen, stake = total(meter.parts.values()).value / own.amount, system.stake_of(lines)
        metered = {row for other in system.plant.meters for row in (*other.parts, *other.lines)}
        fed = behind(own, system.study.processes)
        others = [row for row in system.bought(own.role) if fold(row.process) in fed and row not in metered]
        if others and own.role in ENERGY_ROLES:
            cause = Text("{names} is bought beside this meter, and counts on top of it.", names=names(others))
            remedy = Text("If it passes the meter, give it the meter's name, and tell it apart by its 'id'.")
            at = [own.cell("name"), *cells_of(others, "name")]
            name = finding_id("beside meter", own.site, own.name)
            yield doubt_if_at_stake(name, cause, remedy, at, min(stake, system.stake_of(others)))
        elif 0 < seen < _LEAST_SEEN and not meter.spread:
            cause = Text("The rows of '{name}' see only {seen:.1%} of their main meter.", name=own.name, seen=seen)
            remedy = Text("Check its unit and its period. If they are right, give the shares under 'spread'.")
            name = finding_id("meter high", own.site, own.name)
            yield doubt_if_at_stake(name, cause, remedy, [own.cell("amount")], stake)


@rule
def main_meter_as_a_row(system: ProductSystem) -> Iterator[Finding]:
    """A row of the whole site that is as large as the other processes' together may hold them, or come on top."""
    plant, supplies = system.plant, dict[tuple[str, str, str], list[Flow]]()
    for row in plant.flows:
        is_bought = row.role in INPUT_ROLES - {"feed"} and not system.stream(row)
        if is_bought and row.amount and not isinstance(row, BalancedFlow) and plant.process_of[row].control == "own":
            kind = row.role if row.role in ENERGY_ROLES else fold(row.dataset_name)
            supplies.setdefault((plant.sites.get(plant.process_of[row], ""), kind, row.unit.dimension), []).append(row)
    subtotals, metered = system.study.parsed.repeats.get("flows", {}), {r for m in plant.meters for r in m.parts}
    for rows in supplies.values():
        row = max(rows, key=lambda row: row.base_amount)
        process = plant.process_of[row]
        parts = [other for other in rows if plant.process_of[other] is not process]
        if not parts or row.reason or row.number in subtotals or row in metered:
            continue
        ratio = row.base_amount / sum(other.base_amount for other in parts)
        is_named = any(_WHOLE_SITE.fullmatch(fold(text)) for text in (row.name, row.id, row.note))
        is_named |= not plant.live(process, "product", "treatment") and bool(_WHOLE_SITE.fullmatch(fold(process.name)))
        is_shared = bool(process.serves and _SHARED_SERVICES.search(fold(process.name))) and len(parts) > 1
        low, high = _LIKE_A_MAIN_METER
        if ratio >= low and (is_named or (is_shared and ratio <= high)):
            cause = Text(
                "This row may be the site's main meter of '{name}', which would count the other {count} "
                "{count:row|rows} twice.",
                name=row.name,
                count=len(parts),
            )
            remedy = Text("If it is, move it to the table 'meters'.")
            remedy += Text("If it is a flow of its own, say so in 'reason'.")
            name = system.id_of("main meter", row)
            yield misread(name, cause, remedy, [row.cell("amount")], stake=system.stake_of([row], 1 / ratio))


@rule
def gross_or_net(system: ProductSystem) -> Iterator[Finding]:
    """Bills count a fuel's gross energy, and our factors its net energy. A kWh may also be our own conversion."""
    burdens: dict[tuple[Row, Unit], float] = defaultdict(float)
    for line, value in system.lines.items():
        fuel = line.transport.fuel if line.transport else line.flow
        bare = [(row, unit) for row, unit in _units(system, line) if _is_open(system, unit, fuel, line.process)]
        # An amount and a factor that are both bare are meant alike, and our own factors are net.
        if len(bare) == 1 and not bare[0][0].embedded:
            burdens[bare[0]] += value
    for meter in system.plant.meters:
        unit, process_of = meter.row.unit, system.plant.process_of
        fuels = [row for row in meter.parts if row.role in CARBON_ROLES and row in system.sheet.links]
        if fuels := [row for row in fuels if _is_open(system, unit, row, process_of[row]) and not row.unit.is_bare]:
            burdens[meter.row, unit] = sum(map(system.value_of, (*fuels, *meter.lines)))
    in_doubt = sum(burden for (_, unit), burden in burdens.items() if unit.is_watt_hours)
    for (row, unit), burden in burdens.items():
        cause = Text("A fuel's {unit} may be gross or net energy. Gas bills count it gross.", unit=unit)
        remedy, at = Text("Write '{unit} gross' or '{unit} net'.", unit=unit), [row.cell("unit")]
        if unit.is_watt_hours:
            yield doubt_if_at_stake("gross-kwh", cause, remedy, at, system.share(_APART * in_doubt))
        else:
            yield misread("gross-or-net", cause, remedy, at, stake=system.share(_APART * burden))


def _is_open(system: ProductSystem, unit: Unit, fuel: Flow | str, process: Process) -> bool:
    """Whether a unit has two readings. Natural gas is billed in gross kWh, but China's accounts count it net."""
    if not (unit.is_bare and unit.is_watt_hours):
        return unit.is_bare
    if isinstance(fuel, Flow):
        fuel = known.name if (known := fuel_of(fuel, system.plant.lookup)) else fuel.name
    return is_natural_gas(fuel) and system.plant.country(process) != "CN"


def _units(system: ProductSystem, line: Line) -> Iterator[tuple[Row, Unit]]:
    """The unit of a line's fuel, and the unit that its factor is per."""
    leg, flow = line.transport, line.flow
    if leg and leg.unit:
        yield leg, leg.unit
    elif not leg and (flow.role in CARBON_ROLES or (flow.role == "credit" and fuel_of(flow, system.plant.lookup))):
        yield flow, _as_billed(flow)
    else:
        return
    if line.dataset and line.dataset.unit:
        yield line.dataset, line.dataset.unit.per
    elif line.fuel and not line.dataset:
        yield line.fuel, MJ if line.fuel.co2_per_unit is None and not line.fuel.ncv else line.fuel.unit


def _as_billed(row: Flow) -> Unit:
    """A row in GJ does not say how its ledger's kWh are meant."""
    if row.unit.dimension != "energy" or row.unit.name.endswith(" net"):
        return row.unit
    articles = (article for own in bookings_of(row) if own.export for article in own.export.articles_of(own.lines))
    units = filter(None, (known_unit(article.unit) for article in articles))
    return next((unit for unit in units if unit.is_bare and unit.is_watt_hours), row.unit)
