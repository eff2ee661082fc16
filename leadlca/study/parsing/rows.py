"""Read the records of one table as typed rows, with the units whose size depends on the rest of their row."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from types import MappingProxyType
from typing import Any

from leadlca.findings import Cell, Finding, Problems, Unreadable
from leadlca.names import fold, tidy
from leadlca.study.books import Meter
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.parsing.formulas import formula_in, result_of
from leadlca.study.parsing.headers import KnownHeaders, has_assays, naming
from leadlca.study.parsing.numbers import NUMERIC_KINDS, Notation, is_percentage, numeral_of
from leadlca.study.parsing.values import MERGED, PLACEHOLDERS, is_dash, parse_value, spelled
from leadlca.study.rows import UNMEASURED, Flow, Transport
from leadlca.study.schema import CellFormula, Column, Namespace, Row, Table, TableLayout, columns
from leadlca.study.units import DRY_TONNE, GROSS_OR_NET, OF_WATER, WET_TONNE, Unit
from leadlca.study.vocabulary import CARBON_ROLES
from leadlca.study.what_if import Parameter
from leadlca.tables.grid import Percent, Value, shown
from leadlca.text import NO_TEXT, Text

_SPREAD = frozenset({"amount", "factor", "price", "period"})  # what a column headed by a month holds
_MOST_ASSAYED = 1.02  # separate analyses of one sample may add up to a little over the whole
_WATER = re.compile(r"(?:water|effluent|sewage|sewer)(?! gas)|水$")


def numerals(table: Table, headings: KnownHeaders) -> Iterator[tuple[str, float]]:
    """The numbers that are typed as text and may show a decimal mark, each with the most that it can be."""
    numeric = [(position, known.column) for position, known in headings.items() if known.column.kind in NUMERIC_KINDS]
    for _, record in table.records:
        for position, column in numeric:
            if isinstance(text := record[position], str) and not text.isdigit():
                yield numeral_of(text, column)


def parse_rows(
    table: Table,
    row_type: type,
    headings: KnownHeaders,
    notation: Notation,
    problems: Problems,
    namespace: Namespace | None = None,
) -> tuple[tuple[Row, ...], Table]:
    """The typed rows, and the table with each cell in its standard spelling. Formulas need a `namespace`."""
    notation = replace(notation, point_by_default=table.point_by_default)
    positions = {known.name: (table.headers[p], table.indexes[p]) for p, known in headings.items()}
    layout = TableLayout(table.file, table.sheet, MappingProxyType(positions))
    twice = {known.name for p, known in headings.items() if positions[known.name][1] != table.indexes[p]}
    absent: dict[str, Any] = {
        name: PLACEHOLDERS.get(c.kind) for name, c in columns(row_type).items() if c.required and name not in positions
    }
    seen: dict[tuple[int, Value], tuple[Any, str | float]] = {}  # a table repeats few words many times
    rows, records = [], []
    for (number, record), origin in zip_longest(table.records, table.origins):
        values, settled, own_layout = dict(absent), list(record), layout
        moved = dict.fromkeys(_SPREAD.intersection(positions), origin) if origin else {}
        if moved:
            own_layout = replace(layout, positions=MappingProxyType(positions | moved))
        assays: dict[str, float] = {}
        formulas, scale = {}, 1.0
        for position, (name, column, whole) in headings.items():
            value = record[position]
            if not column.required and (value is None or is_dash(value, column)):
                settled[position] = None
                continue
            if value is None and any(record[p] and known.name == column.unless for p, known in headings.items()):
                values[name] = math.nan
                continue
            if row_type is Flow and name == "amount" and isinstance(value, str) and fold(value) == UNMEASURED:
                values |= {name: math.nan, "is_unmeasured": True}
                settled[position] = UNMEASURED
                continue
            try:
                if value is None:
                    raise _blank(column, [record[at] for at in naming(headings)])
                if column.total and (number, table.indexes[position]) in table.merged:
                    raise Unreadable(*MERGED)
                if name in assays or name in values:
                    both = Text("The row gives {symbol} both in % and in g/t.", symbol=name)
                    cause = both if whole else Text("The row gives this figure in two units.")
                    raise Unreadable(cause, Text("Clear one of the two."))
                result: tuple[Any, str | float] | None
                if namespace and (formula := formula_in(value, column, notation)):
                    formulas[name] = CellFormula(formula, namespace, whole or 1 / column.scale)
                    # A parameter's value waits until all the others are known.
                    result = math.nan if row_type is Parameter else result_of(formula, column, namespace), formula.text
                elif (result := seen.get((position, value)) if isinstance(value, str) else None) is None:
                    parsed = parse_value(value, column, notation)
                    result = parsed, spelled(parsed, column)
                    if isinstance(value, str) and len(seen) < 10_000:
                        seen[position, value] = result
                parsed, settled[position] = result
                if row_type is Parameter and name == "value" and not formulas and is_percentage(value):
                    # 90% is 0.9. Its cell keeps the sign, which tells what a scenario's 95% means.
                    values["is_percentage"], settled[position] = True, shown(Percent.of(parsed))
            except Unreadable as error:
                cell = Cell(table.file, table.sheet, number, *origin) if name in moved else table.cell(number, position)
                problems.error(cell, error.cause, error.remedy)
                formulas.pop(name, None)
                if not column.required and column.kind not in PLACEHOLDERS:
                    continue
                parsed = PLACEHOLDERS.get(column.kind)
            if whole:
                assays[name] = parsed / whole
            else:
                values[name] = parsed if column.scale == 1 else parsed * column.scale
                scale *= column.scale
            if name in twice:  # Ag % and Ag g/t side by side: this row's cell is the one that is filled
                own = {**own_layout.positions, name: (table.headers[position], table.indexes[position])}
                own_layout = replace(layout, positions=MappingProxyType(own))
        if scale != 1 and (spread := values.get("uncertainty")):  # its bounds are in the unit of its figure
            values["uncertainty"] = replace(spread, low=spread.low * scale, high=spread.high * scale)
        if has_assays(row_type):
            values["assays"] = MappingProxyType(assays)
            if (assayed := sum(assays.values())) > _MOST_ASSAYED:
                cause = Text("The assays add up to {assayed:.1%}.", assayed=assayed)
                remedy = Text("Check each figure, and whether it is in % or g/t.")
                problems.record([Finding(cause, remedy, table.cell(number), id="assays-over-whole", level="error")])
        rows.append(_as_billed(row_type(layout=own_layout, number=number, formulas=formulas, **values), problems))
        records.append((number, tuple(settled)))
    return tuple(rows), table.settled(records)


def _blank(column: Column, names: Sequence[Value | None]) -> Unreadable:
    subject = " / ".join(tidy(shown(name)) for name in names if name is not None)
    of = Text(" for '{subject}'", subject=subject) if subject else NO_TEXT
    cause = Text("The {header}{of} is blank.", header=column.header, of=of)
    if column.total:
        return Unreadable(cause, column.if_blank or Text("Enter the amount or 0, or delete the row."))
    return Unreadable(cause, column.if_blank or Text("Fill it in, or delete the row."))


def _as_billed(row: Row, problems: Problems) -> Row:
    match row:
        case Flow() if row.unit is DRY_TONNE:
            return _weighed(row, problems)
        case Flow() | Meter() if row.unit.name in OF_WATER:
            return replace(row, unit=_of_water(row.unit, row.name))
        case Dataset() if row.unit and row.unit.per.name in OF_WATER:
            return replace(row, unit=replace(row.unit, per=_of_water(row.unit.per, row.name)))
        case Dataset() if row.unit and row.unit.per is DRY_TONNE and row.per == "as weighed":
            return replace(row, per="dry")
        case Dataset() if row.unit and row.unit.per is WET_TONNE and row.per != "as weighed":
            problems.error(row.cell("per"), Text("The factor is per wet tonne."), Text("Clear this cell."))
        case Fuel() | Transport() | Meter() if row.unit is DRY_TONNE:
            remedy = Text("Convert the row's figures to the tonne as weighed, and write 't'.")
            problems.error(row.cell("unit"), Text("This table takes tonnes as weighed, not dry."), remedy)
        case Price() if row.unit.per is WET_TONNE:
            remedy = Text("Divide it by the dry fraction, and write it per dmt.")
            problems.error(row.cell("unit"), Text("A price is per dry tonne."), remedy)
    return row


def _weighed(row: Flow, problems: Problems) -> Flow:
    """A dry tonne weighs as much more as its moisture says."""
    if "moisture" in row.formulas or row.moisture >= 100:
        cause = Text("An amount in dmt needs a plain moisture below 100 %.")
        problems.error(row.cell("moisture"), cause, Text("Type the figure, or give the amount as weighed, in t."))
        return row
    return replace(row, unit=unit_for(DRY_TONNE, row))


def unit_for(unit: Unit, row: Flow) -> Unit:
    """What a unit on one of a flow's bills comes to. A fuel's bare therm or kWh is gross or net as the row says."""
    if unit is DRY_TONNE and row.dry_fraction:
        return replace(unit, size=unit.size / row.dry_fraction)
    if unit.name in GROSS_OR_NET and row.role in CARBON_ROLES:
        is_settled = row.unit.name in GROSS_OR_NET or row.unit.name.endswith((" gross", " net"))
        return replace(unit, dimension=row.unit.dimension if is_settled else "unknown")
    if unit.is_bare and row.unit.dimension == "gross energy":
        return replace(unit, dimension=row.unit.dimension)
    return _of_water(unit, row.name) if unit.name in OF_WATER else unit


def _of_water(unit: Unit, name: str) -> Unit:
    return OF_WATER[unit.name] if _WATER.search(fold(name)) else unit
