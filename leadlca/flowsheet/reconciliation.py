"""Reconciliation: which of a plant's balances must close, which cells are one figure, and how far each may move."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import NormalDist

import numpy as np

from leadlca.flowsheet.adjustment import (
    CONFIDENCE,
    NO_FIGURE,
    Equations,
    Figure,
    Reconciled,
    Tie,
    adjusted,
    has_figure,
    share_of,
)
from leadlca.flowsheet.amounts import BalancedFlow, amount, cell, dry_kg
from leadlca.flowsheet.expressions import ONE, Expression, Floats, Input, values_of
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Stream
from leadlca.flowsheet.meters import MainMeter, Unmetered
from leadlca.flowsheet.tracing import (
    IN_AUXILIARIES,
    IN_GASES,
    Balance,
    balance_of,
    element_balance,
    element_mass,
    names_element,
)
from leadlca.grouping import grouped_by
from leadlca.standards import topics
from leadlca.study.books import Meter
from leadlca.study.main_figure import pedigree_sigma
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import CARBON_ROLES
from leadlca.text import NO_TEXT, Text, percent, quoted, verbatim

AMOUNT_SD = 0.01  # ours, of an amount with no uncertainty
MOST_APART = 0.05  # two readings of one figure
DRY_MASS = Text("dry mass")
_BULK_ROLES = frozenset({"feed", "resource", "treatment", "product", "credit", "internal", "waste"})
_PLASTICS = topics.Topic(NO_TEXT, "polypropylene|plastic", "聚丙烯|塑料")
_NEGLIGIBLE = 0.001  # of an element's balance: a tenth of the default error of an amount
_IN_AIR_AND_WATER = ("H", "N", "O")
_METAL = 0.9  # above this assay a row is a metal with its impurities


def _ties(sheet: Flowsheet) -> Iterator[Tie]:
    meters = {meter: _of_meter(meter) for meter in sheet.plant.meters}
    emptied = {line for meter, tie in meters.items() if not tie.why_open for line in meter.lines}
    for process, rows in sheet.plant.hosted.items():
        for symbol in sorted({symbol for row in rows for symbol, grade in row.assays.items() if grade}):
            if symbol != "C" or process.carbon != "balance":  # its CO2 closes that one
                balance = element_balance(sheet, process, symbol)
                yield _of_process(verbatim(symbol), balance, _element_open(sheet, balance, symbol), emptied)
        if process.stages == ("beneficiation",):
            yield _of_process(DRY_MASS, *_dry_mass(sheet, process), emptied)
    for stream in sheet.streams.values():
        yield from _of_stream(sheet, stream)
    yield from meters.values()


def _of_process(of: Text, balance: Balance, why_open: Text, emptied: set[Unmetered]) -> Tie:
    sides = [{row: own[row] for row in own if row not in emptied} for own in (balance.inflows, balance.outflows)]
    if not why_open and not all(sides):
        why_open = Text("It has rows on one side only.")
    elif not why_open and (derived := [row for side in sides for row in side if isinstance(row, BalancedFlow)]):
        why_open = Text("A part of {names} is worked out, and not measured.", names=_names(derived))
    process, (entering, leaving) = balance.process, (tuple(side.values()) for side in sides)
    return Tie(of, Text("'{name}'", name=process.name), process.cell("name"), entering, leaving, why_open, process)


def _names(rows: Iterable[Flow]) -> Text:
    return quoted(dict.fromkeys(row.name for row in rows))


def _is_piped(row: Flow) -> bool:
    is_fluid = topics.PIPED.named_in(row.name) or topics.WASTEWATER.named_in(row.name)
    return is_fluid and not (topics.SOLIDS.named_in(row.name) or row.main_metal)


def _is_bulk(sheet: Flowsheet, row: Flow) -> bool:
    """Whether a row is one of the materials that a process works on, and no auxiliary, water or energy."""
    is_intermediate = row.role == "material" and sheet.links[row].node in sheet.streams
    is_matter = row.unit.dimension not in ("energy", "gross energy")
    return (row.role in _BULK_ROLES or is_intermediate) and is_matter and not _is_piped(row)


def _could_carry(sheet: Flowsheet, row: Flow, symbol: str) -> bool:
    if row.role in CARBON_ROLES and symbol == "C":
        return row.measured
    if symbol in row.assays:
        return row.role not in ("emission", "stock")
    if row.role == "credit" and (topics.ACID.named_in(row.name) or _PLASTICS.named_in(row.name)):  # sold clean
        return symbol in ("S", "C")
    if _is_bulk(sheet, row):
        return True
    is_auxiliary = (row.role == "material" or row.role in CARBON_ROLES) and not _is_piped(row)
    return is_auxiliary and (symbol in IN_AUXILIARIES or symbol == "C" or names_element(row, symbol))


def _element_open(sheet: Flowsheet, balance: Balance, symbol: str) -> Text:
    rows = sheet.plant.hosted[balance.process]
    released = {substance.name for row in rows if (substance := sheet.links[row].substance)}
    if symbol in _IN_AIR_AND_WATER:
        return Text("Air and water carry it too.")
    if symbol in IN_GASES and released.isdisjoint(IN_GASES[symbol]):
        return Text("No row gives what leaves as gas.")
    uncounted = (row for row in rows if row not in balance.inflows and row not in balance.outflows)
    carriers = [row for row in uncounted if _could_carry(sheet, row, symbol)]
    negligible = _NEGLIGIBLE * max((mass for mass in (balance.entering, balance.leaving) if mass > 0), default=0)
    rooms = {row: _room(sheet, row) for row in carriers if symbol not in row.assays}
    if sum(rooms.values()) > negligible:
        bare = (row for row, room in rooms.items() if room > negligible / len(rooms))
        return Text("No {metal} assay is given for {bare}.", metal=symbol, bare=_names(bare))
    return _without_mass([row for row in carriers if row not in rooms])


def _remainder(row: Flow) -> float:
    """The fraction of a row that its assays leave, without what only rounding leaves."""
    return round(1 - sum(row.assays.values()), 12)


def _room(sheet: Flowsheet, row: Flow) -> float:
    """kg of a row that its assays leave for other elements."""
    dry = dry_kg(row, sheet.plant.lookup)
    mass = row.amount * dry.value if dry else math.nan
    return math.inf if math.isnan(mass) else mass * max(0, _remainder(row))


def _without_mass(rows: list[Flow]) -> Text:
    return Text("The mass of {names} is not known.", names=_names(rows)) if rows else NO_TEXT


def _dry_mass(sheet: Flowsheet, process: Process) -> tuple[Balance, Text]:
    """Reagents and grinding media leave with the tailings, so they count."""
    rows = sheet.plant.hosted[process]
    bulk = [row for row in rows if _is_bulk(sheet, row)]
    reagents = (row for row in rows if row.role == "material" and row.unit.dimension == "mass" and not _is_piped(row))
    sizes = {row: dry_kg(row, sheet.plant.lookup) for row in (*bulk, *reagents)}
    balance = balance_of(process, sizes, lambda row: (size := sizes[row]) and amount(row) * size)
    if all(row.role == "product" for row in balance.outflows):
        return balance, Text("No row gives the tailings.")
    return balance, _without_mass([row for row in bulk if sizes[row] is None])


def _apart(entering: tuple[Expression, ...], leaving: tuple[Expression, ...]) -> float:
    """The difference of two sides, over the larger. NaN where an amount is unmeasured."""
    first, second = (sum(size.value for size in side) for side in (entering, leaving))
    return abs(first - second) / (max(first, second) or 1)


def _of_meter(meter: MainMeter) -> Tie:
    sides, why_open = ((meter.reading,), tuple(meter.parts.values())), NO_TEXT
    if meter.spread or not meter.parts:
        why_open = Text("A part of it is not metered, and is spread.")
    elif (apart := _apart(*sides)) >= MOST_APART or _falls_short(meter):
        why_open = Text("Its rows miss the reading by {share}, so a part is taken as unmetered.", share=percent(apart))
    where = Text("the main meter of '{site}'", site=meter.row.site) if meter.row.site else Text("the main meter")
    return Tie(verbatim(meter.row.name), where, meter.row.cell("amount"), *sides, why_open)


def _falls_short(meter: MainMeter) -> bool:
    """Whether the rows leave more of the reading than the errors of metering explain, so that the rest is real use."""
    sizes: list[tuple[Flow | Meter, Expression]] = [(meter.row, meter.reading), *meter.parts.items()]
    sd = math.hypot(*(size.value * _sd([amount(row)], 0) / row.amount for row, size in sizes if row.amount))
    left = meter.reading.value - sum(size.value for size in meter.parts.values())
    return left > NormalDist().inv_cdf((1 + CONFIDENCE) / 2) * sd


def _has_alike_ends(stream: Stream) -> bool:
    ends = [stream.weighed[row].value for row in (*stream.made, *stream.used)]
    return len(stream.made) == len(stream.used) == 1 and math.isclose(*ends, rel_tol=1e-12)


def _of_stream(sheet: Flowsheet, stream: Stream) -> Iterator[Tie]:
    """What is made is what is used, unless some is sold or stocked."""
    plant, name = sheet.plant, stream.node.name
    is_sold = name == plant.declared or plant.listed(name) or any(row.counterparty for row in stream.made)
    rows = (*stream.made, *stream.used)
    if is_sold or stream.stock or not (stream.made and stream.used) or any(isinstance(r, BalancedFlow) for r in rows):
        return

    def tie(of: Text, sizes: Mapping[Flow, Expression], field: str) -> Tie:
        made, used = (tuple(sizes[row] for row in side) for side in (stream.made, stream.used))
        apart = _apart(made, used)
        why_open = Text("Its two ends lie {share} apart.", share=percent(apart)) if apart >= MOST_APART else NO_TEXT
        return Tie(of, Text("the stream '{name}'", name=name), stream.used[0].cell(field), made, used, why_open)

    if not _has_alike_ends(stream):
        yield (amounts := tie(Text("amount"), stream.dried, "amount"))
        if amounts.why_open:
            return
    for symbol in sorted(set.intersection(*(set(row.assays) for row in rows))):
        grades = {row: cell(row, symbol) for row in rows}
        masses = {row: mass for row in rows if (mass := element_mass(sheet, row, symbol))}
        if len({grade.value for grade in grades.values()}) > 1 and len(masses) == len(rows):
            yield tie(verbatim(symbol), grades if len(rows) == 2 else masses, symbol)


def _alike_cells(sheet: Flowsheet) -> Iterator[list[Input]]:
    """Groups of cells that hold one figure, typed at several ends of a stream."""
    for stream in sheet.streams.values():
        if _has_alike_ends(stream):
            yield [amount(row) for row in (*stream.made, *stream.used)]
        if stream.used:
            assays = (cell(row, symbol) for row in (*stream.made, *stream.used) for symbol in row.assays)
            yield from grouped_by(assays, lambda assay: (assay.field, assay.value)).values()


def _relative_sd(row: Flow | Meter) -> float | None:
    if (spread := row.uncertainty) is None:
        return None
    low, mode, high = spread.low / row.amount, 1.0, spread.high / row.amount
    match spread.kind:
        case "uniform":
            return (high - low) / math.sqrt(12)
        case "triangular":
            return math.sqrt(((high - low) ** 2 + (mode - low) ** 2 + (high - mode) ** 2) / 36)
        case "pedigree":
            return pedigree_sigma(spread.scores, row)
        case "lognormal":
            return math.log(spread.spread)
    return spread.spread


def _sd(cells: Sequence[Input], of_assays: float) -> float:
    """An assay near 100 % is found by difference, so it is no more uncertain than the rest."""
    value = cells[0].value
    if cells[0].field != "amount":
        return min(value * of_assays, _highest(cells[0]) - value)
    if math.isnan(value):
        return math.nan
    stated = (_relative_sd(typed.row) for typed in cells if isinstance(typed.row, Flow | Meter))
    return abs(value) * min((sd for sd in stated if sd is not None), default=AMOUNT_SD)


def _term(size: Expression) -> tuple[Expression, list[Input]]:
    """A term's coefficient, and the amount and assay that it multiplies. A zero is exact."""
    coefficient: Expression = ONE
    cells = []
    for factor, divides in size.factors():
        if isinstance(factor, Input) and factor.value and not divides and has_figure(factor.row, factor.field):
            cells.append(factor)
        else:
            coefficient = coefficient / factor if divides else coefficient * factor
    return coefficient, cells


def _highest(typed: Input) -> float:
    """A metal's own assay is found by difference, so it may rise only by what all the assays leave of 100 %."""
    if typed.field == "amount" or not isinstance(typed.row, Flow):
        return math.inf
    return typed.value + max(_remainder(typed.row), 0) if typed.value > _METAL else 1.0


def highest_of(cells: Iterable[Input]) -> Floats:
    return np.array(list(map(_highest, cells)))


def reconciled(sheet: Flowsheet) -> Reconciled:
    """Close the balances that can be closed. This needs only the flowsheet's first graph.

    Assays that this takes past 100 % together get a balance of their own, unless a gross error has moved them.
    """
    ties, held = list(_ties(sheet)), set[Flow]()
    while (found := _closed(sheet, ties)).passes and (rows := [row for row in _overfull(found) if row not in held]):
        ties += map(_of_assays, rows)
        held.update(rows)
    return found


def _overfull(found: Reconciled) -> Iterator[Flow]:
    """The typed rows whose assays add up to over 100 % only once they are reconciled."""
    for row in found.study.flows:
        if row.unreconciled and _remainder(row) < 0 <= _remainder(row.unreconciled):
            yield row.unreconciled


def _of_assays(row: Flow) -> Tie:
    assays = tuple(cell(row, symbol) for symbol in row.assays)
    return Tie(Text("assays, at most 100 %"), Text("'{name}'", name=row.name), row.cell(), assays, (ONE,))


def _closed(sheet: Flowsheet, found: Sequence[Tie]) -> Reconciled:
    alike = {typed: tuple(cells) for cells in _alike_cells(sheet) for typed in cells}
    closed, places = list[Tie](), dict[tuple[Input, ...], int]()
    coefficients, entries = list[Expression](), list[list[int]]()
    for tie in (tie for tie in found if not tie.why_open):
        terms = [*map(_term, tie.entering), *(_term(-size) for size in tie.leaving)]
        if any(math.isnan(coefficient.value) for coefficient, _ in terms):  # the gate names what is missing
            continue
        for coefficient, cells in (term for term in terms if term[0].value):
            groups = [alike.get(typed, (typed,)) for typed in cells]
            coefficients.append(coefficient * math.prod(map(share_of, cells, (group[0] for group in groups))))
            at = [places.setdefault(group, len(places)) for group in groups]
            entries.append([len(closed), *at, NO_FIGURE, NO_FIGURE][:3])
        closed.append(tie)
    balance, first, second = np.array(entries, dtype=np.intp).reshape(-1, 3).T
    equations = Equations(len(closed), balance, values_of(coefficients), first, second)
    of_assays, leading = sheet.plant.study.settings.assay_uncertainty / 100, [cells[0] for cells in places]
    sd = np.array([_sd(cells, of_assays) for cells in places], dtype=float)
    result = adjusted(equations, values_of(leading), sd, highest_of(leading))
    figures = list(map(Figure, places, *(column.tolist() for column in (sd, result.figures, result.sd, result.tests))))
    left_open = [tie for tie in found if tie.why_open]
    return Reconciled(sheet.plant, closed, left_open, figures, equations, coefficients, result)
