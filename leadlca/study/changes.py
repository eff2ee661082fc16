"""The edits that set parameters or apply scenarios, as if the new values had been typed, and those that follow them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from leadlca.findings import Problems, Unreadable
from leadlca.names import fold
from leadlca.study.booking import booked_flows, typed_row
from leadlca.study.books import change_of_reading, metered_rows
from leadlca.study.catalogue import ROW_TYPES, TABLES
from leadlca.study.editing import CellAddress, Edits, cell_value, value_of
from leadlca.study.formulas import NAME
from leadlca.study.main_figure import main_field
from leadlca.study.parsing.headers import heading
from leadlca.study.parsing.numbers import Notation
from leadlca.study.parsing.scenarios import changed_flows, no_such_parameter, no_such_scenario, scale_of, target_column
from leadlca.study.parsing.tables import Parsed
from leadlca.study.periods import Period
from leadlca.study.rows import UNMEASURED, Flow
from leadlca.study.schema import Row, Table, columns
from leadlca.study.uncertainty import Uncertainty
from leadlca.study.what_if import ScenarioChange
from leadlca.tables.grid import Value
from leadlca.text import Text

UNUSED_REMEDY = Text("Name it in the cells that rest on it, or delete it.")


def _rows(parsed: Parsed, table: str) -> Sequence[Any]:
    return parsed.rows.get(table, ())


def parameter_edits(parsed: Parsed, values: Mapping[str, Any], problems: Problems) -> Edits:
    parameters, edits = _rows(parsed, "parameters"), Edits()
    rows = {fold(row.name): row for row in parameters}
    for name, value in values.items():
        if row := rows.get(fold(str(name))):
            edits[CellAddress("parameters", parameters.index(row), "value")] = _figure(cell_value(value))
        else:
            problems.error(None, *no_such_parameter(str(name), [row.name for row in parameters]))
    return edits


def _figure(value: Value | None) -> Value | None:
    """`2,5` as a number, lest its comma change how the table's formulas are read."""
    with suppress(Unreadable):
        return Notation(point_by_default=True).read(value) if isinstance(value, str) else value
    return value


def _names_in(whole: str, known: Mapping[str, str]) -> Iterator[str]:
    """The names that are joined by +. Of those that hold a + themselves, the longest is taken."""
    parts = whole.split("+")
    while parts:
        count = next((n for n in range(len(parts), 1, -1) if fold("+".join(parts[:n])) in known), 1)
        yield "+".join(parts[:count]).strip()
        del parts[:count]


def scenario_names(parsed: Parsed, typed: str | Sequence[str], problems: Problems) -> list[str]:
    """The typed scenarios' names, as the table spells them. Several may be joined by +."""
    known: dict[str, str] = {}
    for change in _rows(parsed, "scenarios"):
        known.setdefault(fold(change.scenario), change.scenario)
    wholes = [typed] if isinstance(typed, str) else typed
    names = [name for whole in wholes for name in _names_in(whole, known)]
    for name in (name for name in names if fold(name) not in known):
        problems.error(None, *no_such_scenario(name, list(known.values())))
    return list(dict.fromkeys(known[fold(name)] for name in names if fold(name) in known))


def scenario_edits(
    tables: Mapping[str, Table], parsed: Parsed, names: Sequence[str], problems: Problems, made: Sequence[str] = ()
) -> Edits:
    """What some scenarios set together. Two that give one cell different values cannot be combined.

    Changes in per cent multiply, so those of the scenarios that are `made` already are not made again.
    """
    edits: Edits = {}
    scales: dict[CellAddress, float] = {}
    set_by: dict[CellAddress, ScenarioChange] = {}
    for change, value, addresses in _changes(tables, parsed, names):
        scale = scale_of(change)
        if scale is not None and fold(change.scenario) in map(fold, made):
            scale = 1.0
        for address in addresses:
            first = set_by.setdefault(address, change)
            if scale is not None and (first is change or address in scales):
                scales[address] = scales.get(address, 1.0) * scale
            elif address in scales or edits.setdefault(address, value) != value:
                line = first.cell().line
                cause = Text("'{first}' gives the same cell another value ({line}).", first=first.scenario, line=line)
                problems.error(change.cell("value"), cause, Text("Apply only one of the two."))
    implied: Edits = {}
    for address in set_by:
        row = _rows(parsed, address.table)[address.row]
        if address.header == "amount":
            implied |= _amount_edits(address.row, typed_row(row), scales.get(address))
        elif address in scales:
            implied[address] = _scaled(row, "value", scales[address])
    return implied | edits


def _amount_edits(at: int, row: Flow, scale: float | None, after: Flow | None = None) -> Edits:
    """A change is of what a row uses in the end: its ledger and stocks are scaled too, or give way to a new amount.

    The cells that differ in the row `after` a user's own edit are left as they are.
    """
    edits: Edits = {}
    for name in ("amount", "opening_stock", "closing_stock", *(("ledger_factor",) if row.ledger and row.item else ())):
        if (figure := getattr(row, name)) is not None and figure == getattr(after or row, name):  # never so for NaN
            cleared = 0.0 if name == "ledger_factor" else None
            address = CellAddress("flows", at, columns(Flow)[name].header.en)
            edits[address] = cleared if scale is None else _scaled(row, name, scale)
    return edits


def _scaled(row: Row, field: str, scale: float) -> Value:
    if cell := row.formulas.get(field):
        return f"({cell.formula.text}) * {scale:.15f}".rstrip("0").rstrip(".")
    return float(f"{getattr(row, field) * scale:.15g}")


def in_place_of_ledgers(before: Parsed, after: Parsed) -> Edits:
    """An amount that a ledger's row has been given replaces its lines and its stocks, as in a scenario."""
    edits: Edits = {}
    old, new = (map(typed_row, _rows(parsed, "flows")) for parsed in (before, after))
    for at, (was, row) in enumerate(zip(old, new, strict=False)):
        if math.isnan(was.amount) and not math.isnan(row.amount):
            edits |= _amount_edits(at, was, None, row)
    return edits


def following_meters(before: Parsed, after: Parsed) -> Edits:
    """Each main meter moves with its rows, so that what is unmetered stays. One with a formula follows that."""
    edits: Edits = {}
    own = before.settings.days

    @cache
    def flows_of(period: Period | None) -> list[Sequence[Flow]]:
        return [booked_flows(_rows(parsed, "ledgers"), _rows(parsed, "flows"), period) for parsed in (before, after)]

    for at, meter in enumerate(_rows(after, "meters")):
        period = own
        if own and not meter.is_during(own):  # a ledger's row has other lines in another year
            period = own.years_later((meter.period.calendar_months[0] - own.calendar_months[0]) // 12)
        old, new = (metered_rows(meter, _rows(after, "processes"), flows) for flows in flows_of(period))
        if not meter.formulas and (change := change_of_reading(meter, old, new, period)):
            edits[CellAddress("meters", at, "amount")] = float(f"{max(meter.amount + change, 0):.15g}")
    return edits


def require_effect(tables: Mapping[str, Table], parsed: Parsed, names: Sequence[str], problems: Problems) -> None:
    """Each row of these scenarios must give some cell a value that it does not have."""

    def is_changed(address: CellAddress, value: Value | None, scale: float | None) -> bool:
        held = value_of(tables, address)
        if scale is None:
            return _essence(held) != _essence(value)
        is_booked = address.table == "flows" and _rows(parsed, "flows")[address.row].booking is not None
        return scale != 1 and (is_booked or held not in (None, 0, UNMEASURED))

    used = names_in_use(parsed) if names else ()
    for change, value, addresses in _changes(tables, parsed, names):
        if change.parameter and fold(change.parameter) not in used:
            problems.error(change.cell("parameter"), unused(change.parameter), UNUSED_REMEDY)
        elif not any(is_changed(address, value, scale_of(change)) for address in addresses):
            cause = Text("The study already has this value, so the row changes nothing.")
            problems.error(change.cell("value"), cause, Text("Give another value, or delete the row."))


def names_in_use(parsed: Parsed) -> set[str]:
    """The folded names in the study's formulas, and in what its scenarios would type."""
    cells = (cell for rows in parsed.rows.values() for row in rows for cell in row.formulas.values())
    typed = {fold(word) for change in _rows(parsed, "scenarios") for word in NAME.findall(change.value)}
    return typed.union(*(cell.formula.names for cell in cells))


def unused(name: str) -> Text:
    return Text("No formula uses the parameter '{name}', so its value changes nothing.", name=name)


def _essence(value: Value | None) -> Value | None:
    return fold(value).replace(" ", "") if isinstance(value, str) else value


def _changes(
    tables: Mapping[str, Table], parsed: Parsed, names: Sequence[str]
) -> Iterator[tuple[ScenarioChange, Value | None, list[CellAddress]]]:
    """Each row of some scenarios, with its value and the cells that it is for."""
    for at, change in enumerate(_rows(parsed, "scenarios")):
        if fold(change.scenario) in map(fold, names) and (known := target_column(change)):
            table = "parameters" if change.parameter else "flows"
            rows, header = _rows(parsed, table), known.column.header.en
            named = (row for row in rows if fold(row.name) == fold(change.parameter))
            chosen = set(named if change.parameter else changed_flows(change, rows))
            addresses = [CellAddress(table, place, header) for place, row in enumerate(rows) if row in chosen]
            yield change, value_of(tables, CellAddress("scenarios", at, "value")), addresses


def following_bounds(before: Parsed, after: Parsed, *, always: bool) -> Edits:
    """The distributions of the figures that have changed, moved along in proportion, as a normal moves by itself.

    Unless `always`, bounds that still hold their figure stay.
    """
    edits: Edits = {}
    for name in (name for name, spec in TABLES.items() if spec.formulas and name in after.rows):
        for place, (old, new) in enumerate(zip(before.rows[name], after.rows[name], strict=True)):
            typed: Uncertainty | None = getattr(new, "uncertainty", None)
            if typed is None or typed != getattr(old, "uncertainty", None):
                continue
            was, now = (getattr(row, main_field(row), None) for row in (old, new))
            if isinstance(was, float) and isinstance(now, float) and was != now:
                moved = _moved(typed, was, now, always=always, is_formula=main_field(new) in new.formulas)
                if moved != typed:
                    known = heading(new.cell(main_field(new)).column or "", ROW_TYPES[name])
                    if known and (scale := known.column.scale) != 1:
                        moved = replace(moved, low=moved.low / scale, high=moved.high / scale)
                    edits[CellAddress(name, place, "uncertainty")] = str(moved)
    return edits


def _moved(typed: Uncertainty, was: float, now: float, *, always: bool, is_formula: bool) -> Uncertainty:
    certain = Uncertainty("normal")
    if not typed.is_bounded:
        return certain if now == 0 and typed.kind != "normal" and not is_formula else typed
    if not typed.low <= was <= typed.high or (not always and typed.low <= now <= typed.high):
        return typed
    low, high = sorted(bound / was * now if was else bound + now for bound in (typed.low, typed.high))
    return replace(typed, low=low, high=high) if low < high else certain
