"""Rows that count twice: copies, totals beside their parts, and supplies or deliveries that a data set holds."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TypeVar

from leadlca.findings import Finding
from leadlca.flowsheet.combining import parts_of, typed_parts
from leadlca.flowsheet.expressions import quotient
from leadlca.flowsheet.periods import by_name, name_of
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.rules.books.months import is_typed
from leadlca.rules.contents import fraction_leaving
from leadlca.rules.registry import clause, rule
from leadlca.rules.structure.streams import UNUSED_LIMIT
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import doubt_if_at_stake, misread, passed
from leadlca.standards import topics
from leadlca.study.rows import Flow, Transport
from leadlca.study.vocabulary import INPUT_ROLES
from leadlca.text import NO_TEXT, Text, quoted

# The findings that the clause on double counting cites.
_KINDS = ("counted-twice", "co2-twice", "fuel-burned-twice", "unburned-fuel", "carbon-in-feed", "delivered-twice")
R = TypeVar("R", Flow, Transport)


@clause("double-counting")
def double_counting(system: ProductSystem) -> Iterator[Finding]:
    yield from system.found(*_KINDS) or [
        passed(Text("No sign was found that a fuel, a gas, an own supply or a delivery is counted twice."))
    ]


def _size(row: Flow | Transport) -> float:
    return row.amount * row.unit.size if row.unit and row.amount else getattr(row, "distance", 0) or 0


def _overlaps(rows: Iterable[R]) -> Iterator[tuple[R, Finding]]:
    """A total beside its months: the longer of two rows of one meter whose periods overlap."""
    dated = [(part.period, part) for part in typed_parts(rows) if part.period and part.amount]
    dated.sort(key=lambda pair: (pair[0].first, -pair[0].months))  # of two that begin together, the longer is first
    for (own, earlier), (later, row) in pairwise(dated):
        if own.overlaps(later) and own != later:
            cause = Text("'{name}' is booked for {other} here, and for {one} in {row}. Both are counted.")
            cause = cause.with_arguments(name=name_of(earlier), other=own, one=later, row=row.cell().line)
            remedy = Text("Delete one if it repeats or sums up the other. If they are two meters, give each an id.")
            yield earlier, Finding(cause, remedy, earlier.cell("period"))
            return


def _same_amounts(rows: Sequence[Flow]) -> Iterator[tuple[Flow, Finding]]:
    """Rows of one meter and period with the same amount, whatever their uncertainty; a fuel may also be a reductant."""
    seen: dict[object, Flow] = {}
    has_one_role = len({row.role for row in rows}) == 1
    for row in (part for part in typed_parts(rows) if part.amount):
        # A note tells two deliveries apart, but not a fuel from the same amount of reductant.
        note = fold(row.note) if has_one_role else ""
        key = (row.period, _size(row), row.share, row.moisture, note, fold(row.counterparty), *row.assays.items())
        if (first := seen.setdefault(key, row)) is row:
            continue
        cause = Text("'{name}' stands twice in '{process}' with the same amount.")
        if first.role != row.role:
            cause = Text("The same amount of '{name}' is both a fuel and a reductant in '{process}'.")
        cause = cause.with_arguments(name=row.name, process=row.process)
        yield row, Finding(cause, Text("Enter it once; if the rows do differ, give each an id."), row.cell())


def _meter(system: ProductSystem, row: Flow) -> object:
    """Whichever of its names or languages a known material is typed in."""
    role = "fuel" if row.role == "reductant" else row.role
    names = (row.process, row.id, row.origin, system.name_key(row.name), system.name_key(row.dataset_name))
    return (role, *map(fold, names), row.for_products, row.compartment)


@rule
def repeated_flows(system: ProductSystem) -> Iterator[Finding]:
    """One finding for each meter, or for a block of rows that holds several."""
    known = system.study.parsed.repeats.get("flows", {})
    said: dict[Finding, Finding] = {}
    for rows in grouped_by(filter(is_typed, system.plant.flows), partial(_meter, system)).values():
        typed = {part: known[part.number] for part in typed_parts(rows) if part.number in known}
        overlaps = (pair for named in by_name(rows) for pair in _overlaps(named))
        if repeats := dict([*_same_amounts(rows), *overlaps]) | typed:
            stake = system.stake_of(rows, quotient(sum(map(_size, repeats)), sum(map(_size, rows))))
            found = _counted_twice(system.id_of("counted twice", rows[0]), repeats.values(), stake)
            first = next(iter(repeats.values()))
            said[first] = replace(said[first], stake=(said[first].stake or 0) + stake) if first in said else found
    yield from said.values()


def _counted_twice(name: str, repeats: Iterable[Finding], stake: float) -> Finding:
    first, *others = dict.fromkeys(repeats)
    cells = [cell for found in others for cell in found.cells]
    more = Text("The same holds for {rows}.", rows=quoted((cell.line for cell in cells), limit=6)) if cells else NO_TEXT
    return misread(name, first.cause + more, first.remedy, [*first.cells, *cells], stake=stake)


@rule
def repeated_legs(system: ProductSystem) -> Iterator[Finding]:
    known = system.study.parsed.repeats.get("transport", {})
    for leg in system.study.transport:
        typed = {part: known[part.number] for part in parts_of(leg) if part.number in known}
        if repeats := dict(_overlaps([leg])) | typed:
            value = sum(value for line, value in system.lines.items() if line.transport is leg)
            stake = system.share(value * quotient(sum(map(_size, repeats)), sum(map(_size, parts_of(leg)))))
            yield _counted_twice("counted-twice/transport", repeats.values(), stake)


@rule
def repeated_exclusions(system: ProductSystem) -> Iterator[Finding]:
    """They do not move the result."""
    repeats = system.study.parsed.repeats.get("exclusions", {})
    return (replace(found, id="counted-twice/exclusions", stake=0.0) for found in dict.fromkeys(repeats.values()))


@rule
def own_supply_bought(system: ProductSystem) -> Iterator[Finding]:
    """Water, oxygen or power that is bought while the plant's own supply of it goes unused."""
    spare = {
        fold(row.name)
        for row in system.plant.flows
        if row.role in ("product", "internal")
        and system.plant.process_of[row].stage == "utilities"
        and fraction_leaving(system, row) > UNUSED_LIMIT
    }
    for row in (row for row in system.bought(*INPUT_ROLES, "resource") if system.mix(row)):
        if fold(row.name) in spare or (row.role == "resource" and topics.WATER.named_in(row.name)):
            cause = Text("'{name}' has a data set, though the plant supplies it itself.", name=row.name)
            remedy = Text("Clear the data set if its power is among the plant's rows.")
            name = system.id_of("counted twice", row)
            yield doubt_if_at_stake(name, cause, remedy, [row.cell("dataset")], system.stake_of([row]))


@rule
def delivered_twice(system: ProductSystem) -> Iterator[Finding]:
    """Transport rows for a flow whose data set holds its delivery."""
    for row in system.bought(*INPUT_ROLES):
        if not (legs := [leg for leg in system.legs.get(row, ()) if leg.distance or leg.amount]):
            continue
        datasets = typed_parts(system.mix(row))
        if market := next((dataset for dataset in datasets if topics.MARKET.named_in(dataset.activity)), None):
            cause = Text("'{name}' has transport rows, and '{activity}' usually includes its delivery.")
            cause = cause.with_arguments(name=row.name, activity=market.activity)
            remedy = Text("Link to the producing activity, or drop the transport.")
        elif delivered := next((d for d in datasets if d.supplier and d.supplier.delivered), None):
            cause = Text("The footprint of '{name}' includes its delivery, and the study adds transport for it.")
            cause = cause.with_arguments(name=delivered.name)
            remedy = Text("Keep only the legs that the supplier has not counted.")
        else:
            continue
        value = sum(value for line, value in system.lines.items() if line.flow is row and line.transport)
        yield doubt_if_at_stake(system.id_of("delivered twice", row), cause, remedy, legs, system.share(value))
