"""Give a table's cells in one language, make a table from Python data, and change cells without moving the others."""

import datetime
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from leadlca.findings import LeadlcaError, Unreadable, refusal
from leadlca.grouping import grouped_by
from leadlca.names import fold, no_such
from leadlca.study.catalogue import KEY, ROW_TYPES, SETTINGS_TABLE, VALUE, KeyValue
from leadlca.study.parsing.headers import heading, known_headers, positions_of, with_cell
from leadlca.study.parsing.values import parse_value, spelled
from leadlca.study.schema import Column, Record, Table, columns
from leadlca.study.settings import Settings
from leadlca.tables.grid import Plain, Value, is_blank, shown
from leadlca.text import Text

_WORDED_KINDS = ("choice", "choices", "basis")


class CellAddress(NamedTuple):
    table: str
    row: int  # its position: where months were columns, rows share a number
    header: str  # in English


Edits = dict[CellAddress, Value | None]


def worded(name: str, table: Table, lang: str) -> tuple[list[str], list[list[Plain]]]:
    """The headers and rows of a table that has been read. Users' names and extra columns stay as they are."""
    found = known_headers(table.headers, ROW_TYPES[name])
    headers = [found[at].column.header(lang) if at in found else typed for at, typed in enumerate(table.headers)]
    rows = [plain_cells(record) for _, record in table.records]
    if name == SETTINGS_TABLE.en:
        key_at, value_at = key_and_value(table)
        for row in rows:
            if known := heading(str(row[key_at]), Settings):
                row[key_at], row[value_at] = known.column.header(lang), _in(lang, row[value_at], known.column)
        return headers, rows
    for position, known in found.items():
        if lang != "en" and known.column.kind in _WORDED_KINDS:
            words = {word: _in(lang, word, known.column) for word in {row[position] for row in rows}}
            for row in rows:
                row[position] = words[row[position]]
    return headers, rows


def key_and_value(table: Table) -> tuple[int, int]:
    """The positions of the `study` table's two columns."""
    positions = positions_of(table, KeyValue)
    return positions["key"], positions["value"]


def plain_cells(record: Record) -> list[Plain]:
    return [value if value is None or isinstance(value, str | float) else shown(value) for value in record]


def _in(lang: str, cell: Plain, column: Column) -> Plain:
    if cell is None or column.kind not in _WORDED_KINDS:
        return cell
    return spelled(parse_value(cell, column), column, lang)


def table_from(name: str, data: Any) -> Table:
    """Make a table of a DataFrame or a list of dicts; for `study`, also of a dict. Rows count as in a file."""
    rows: Iterable[Iterable[Any]]
    if isinstance(data, Mapping) and name == SETTINGS_TABLE.en:
        headers, rows = [KEY.en, VALUE.en], data.items()
    elif hasattr(data, "itertuples"):
        frame = data.reset_index() if any(data.index.names) else data
        headers, rows = list(frame.columns), frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    else:
        dicts = list(data) if isinstance(data, Iterable) and data != "" else [data]
        if not all(isinstance(row, Mapping) for row in dicts):
            cause = Text("The table '{name}' is given as {data_name}.", name=name, data_name=type(data).__name__)
            raise refusal(cause, Text("Give a DataFrame, or a list with one dict a row."))
        headers = list(dict.fromkeys(header for row in dicts for header in row))
        rows = ([row.get(header) for header in headers] for row in dicts)
    records = ((number, tuple(map(cell_value, row))) for number, row in enumerate(rows, 2))
    filled = tuple(record for record in records if any(value is not None for value in record[1]))
    return Table(name, None, 1, tuple(map(str, headers)), filled, tuple(range(len(headers))))


def cell_value(value: Any) -> Value | None:
    """A Python object as the cell that would hold it."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Real | Decimal):
        return None if math.isnan(value) else float(value)
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    text = "+".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return None if is_blank(text) else text


def with_keys(table: Table, keys: Mapping[str, Any]) -> Table:
    """The `study` table with these keys set. A key that it lacks is added at the end."""
    key_at, value_at = key_and_value(table)
    for key, value in keys.items():
        if (known := heading(key, Settings) or heading(f"{key} %", Settings)) is None:
            raise _unknown(key, Settings, Text("key"))
        typed = (heading(shown(record[key_at] or ""), Settings) for _, record in table.records)
        rows = [row for row, other in enumerate(typed) if other == known]
        if not rows:
            rows, blank = [len(table.records)], (table.records[-1][0] + 1, (None,) * len(table.headers))
            table = replace(table, records=(*table.records, blank))
            table = _filled(table, key_at, {rows[0]: known.column.header.en})
        table = _filled(table, value_at, dict.fromkeys(rows) | {rows[0]: cell_value(value)})
    return table


def with_cells(name: str, table: Table, where: Mapping[str, Any], values: Mapping[str, Any]) -> Table:
    """The table with `values` set in the rows that match `where`. A column that it lacks is added."""
    positions = {}
    for header in (*where, *values):
        table, positions[header] = _with_column(name, table, header)
    wanted = {positions[header]: _sought(value, header, ROW_TYPES[name]) for header, value in where.items()}
    records = enumerate(record for _, record in table.records)
    rows = [row for row, record in records if all(_folded(record[at]) == text for at, text in wanted.items())]
    if not rows:
        cause = Text("No row of '{name}' has {where}.", name=name, where=dict(where))
        raise refusal(cause, Text("study.table('{name}') shows its rows.", name=name))
    for header, value in values.items():
        table = _filled(table, positions[header], dict.fromkeys(rows, cell_value(value)))
    return table


def edited(tables: Mapping[str, Table], edits: Edits) -> dict[str, Table]:
    changed = dict(tables)
    for (name, header), addresses in grouped_by(edits, lambda address: (address.table, address.header)).items():
        table, at = _with_column(name, changed[name], header)
        values = {address.row: edits[address] for address in addresses}
        found = known_headers(table.headers, ROW_TYPES[name])
        for position, known in found.items():
            if known.name == found[at].name:  # an assay in g/t replaces the one in %
                table = _filled(table, position, values if position == at else dict.fromkeys(values))
        changed[name] = table
    return changed


def value_of(tables: Mapping[str, Table], address: CellAddress) -> Value | None:
    table = tables[address.table]
    at = _position(address.table, table, address.header)
    return None if at is None else table.records[address.row][1][at]


def _position(name: str, table: Table, header: str) -> int | None:
    sought, *meanings = (heading(typed, ROW_TYPES[name]) or fold(typed) for typed in (header, *table.headers))
    return meanings.index(sought) if sought in meanings else None


def _with_column(name: str, table: Table, header: str) -> tuple[Table, int]:
    """The table with a column that it may lack, and the position of that."""
    if (at := _position(name, table, header)) is not None:
        return table, at
    if heading(header, ROW_TYPES[name]) is None:
        raise _unknown(header, ROW_TYPES[name], Text("column"))
    return table.widened([header]), len(table.headers)


def _filled(table: Table, position: int, values: Mapping[int, Value | None]) -> Table:
    """With some cells of one column set. `values` are by the position of their record."""
    records = list(table.records)
    for row, value in values.items():
        number, record = records[row]
        records[row] = number, with_cell(record, position, value)
    return replace(table, records=tuple(records))


def _sought(given: Any, header: str, row_type: type) -> str:
    """A value as the table holds it: `燃料` finds `fuel`, and `tonnes` finds `t`."""
    value = cell_value(given)
    if value is not None and (known := heading(header, row_type)):
        with suppress(Unreadable):
            value = spelled(parse_value(value, known.column), known.column)
    return _folded(value)


def _folded(value: Value | None) -> str:
    return "" if value is None else fold(shown(value))


def _unknown(typed: str, row_type: type, what: Text) -> LeadlcaError:
    return refusal(*no_such(what, typed, [column.header.en for column in columns(row_type).values()]))
