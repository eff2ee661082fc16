"""Turn tables as typed into typed rows, recording every problem on the way."""

import math
import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, TypeVar

from leadlca.names import did_you_mean, fold
from leadlca.problems import Cell, Problems
from leadlca.study.catalogue import SETTINGS_TABLE, TABLES
from leadlca.study.elements import element
from leadlca.study.rows import Flow
from leadlca.study.schema import Column, Layout, Row, columns
from leadlca.study.settings import Settings
from leadlca.study.table import Table, is_blank
from leadlca.study.unreadable import Unreadable
from leadlca.study.values import PLACEHOLDERS, bounded, number, parse_value
from leadlca.text import Text

R = TypeVar("R", bound=Row)
_ASSAY = re.compile(r"(\w+?) ?(%|g/t)")


def parse_tables(tables: Mapping[str, Table], problems: Problems) -> dict[str, Any]:
    """The fields of a `Study`. Cells that cannot be read get placeholders; a missing table or column raises."""
    fatal = Problems()
    for name in (SETTINGS_TABLE.en, *(name for name, spec in TABLES.items() if spec.required)):
        if name not in tables:
            fatal.error(None, Text(f"The table '{name}' is missing.", f"缺少 '{name}' 表。"))
    fatal.raise_errors()
    rows = {name: parse_rows(tables[name], spec.row_type, problems) for name, spec in TABLES.items() if name in tables}
    return {"settings": _settings(tables[SETTINGS_TABLE.en], problems), **rows}


def parse_rows(table: Table, row_type: type[R], problems: Problems, **fixed: Any) -> tuple[R, ...]:
    """The typed rows of one table; `fixed` sets fields that no column holds."""
    described = columns(row_type)
    positions: dict[str, tuple[str, int]] = {}
    assay_units = {}
    for index, header in enumerate(table.headers):
        assay = _ASSAY.fullmatch(fold(header)) if row_type is Flow else None
        if assay and (symbol := element(assay[1])):
            positions[symbol], assay_units[symbol] = (header, index), 100 if assay[2] == "%" else 1e6
        elif name := _field(
            header, described, Cell(table.file, table.sheet, table.header_row, header, index), problems
        ):
            positions[name] = header, index
    layout = Layout(table.file, table.sheet, MappingProxyType(positions))
    rows = []
    for row_number, record in table.records:
        typed = {name: record[i] for name, (_, i) in positions.items() if i < len(record) and not is_blank(record[i])}
        values: dict[str, Any] = {}
        for name, column in described.items():
            if name in typed or column.required:
                cell = Cell(table.file, table.sheet, row_number, *positions.get(name, (column.header.en, None)))
                values |= _read(name, typed.get(name), column, cell, problems)
        if row_type is Flow:
            assays = {}
            for symbol in assay_units.keys() & typed.keys():
                try:
                    assays[symbol] = bounded(number(str(typed[symbol])), 0, assay_units[symbol]) / assay_units[symbol]
                except Unreadable as error:
                    problems.error(
                        Cell(table.file, table.sheet, row_number, *positions[symbol]), error.cause, error.remedy
                    )
                    assays[symbol] = math.nan
            values["assays"] = MappingProxyType(assays)
        rows.append(row_type(layout=layout, number=row_number, **values, **fixed))
    return tuple(rows)


def _settings(table: Table, problems: Problems) -> Settings:
    described, typed, cells = columns(Settings), {}, {}
    for row_number, (key, value, *_) in table.records:
        name = _field(str(key), described, Cell(table.file, table.sheet, row_number, table.headers[0], 0), problems)
        if name and not is_blank(value):
            typed[name], cells[name] = value, Cell(table.file, table.sheet, row_number, table.headers[1], 1)
    values: dict[str, Any] = {}
    for name, column in described.items():
        if name in typed or column.required:
            values |= _read(name, typed.get(name), column, cells.get(name, Cell(table.file, table.sheet)), problems)
    return Settings(table=Cell(table.file, table.sheet), cells=MappingProxyType(cells), **values)


def _field(header: str, described: Mapping[str, Column], cell: Cell, problems: Problems) -> str | None:
    spellings = {
        spelling: name for name, column in described.items() for spelling in (column.header.en, column.header.zh)
    }
    name = next((name for spelling, name in spellings.items() if fold(spelling) == fold(header)), None)
    if name is None and (hint := did_you_mean(header, spellings, cutoff=80)):
        problems.error(cell, Text(f"'{header}' is not known.", f"无法识别 '{header}'。"), hint)
    return name


def _read(name: str, value: Any, column: Column, cell: Cell, problems: Problems) -> dict[str, Any]:
    try:
        if value is None:
            raise Unreadable(
                Text(f"The {column.header.en} is blank.", f"“{column.header.zh}”为空。"),
                Text("Fill it in.", "请填写。"),
            )
        return {name: parse_value(value, column)}
    except Unreadable as error:
        problems.error(cell, error.cause, error.remedy)
        return {name: PLACEHOLDERS.get(column.kind)} if column.required or column.kind in PLACEHOLDERS else {}
