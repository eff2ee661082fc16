"""Columns, rows and tables. The row classes describe their columns; readers, forms and docs use the descriptions."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from leadlca.findings import Cell, Finding
from leadlca.study.formulas import Formula
from leadlca.study.vocabulary import Vocabulary
from leadlca.tables.grid import Value
from leadlca.text import Term, Text

FORMAT = 3  # the newest format that this release reads, and the one that it writes

Kind = Literal[
    "name",  # compared with other names, so stray spaces are dropped
    "text",  # kept as typed
    "names",  # joined by +
    "choice",
    "choices",  # joined by +
    "number",  # never negative
    "percent",  # 0 to 100, kept in per cent
    "integer",
    "year",
    "years",  # (first, last)
    "date",
    "period",
    "country",
    "unit",
    "factor unit",
    "price unit",
    "elements",
    "basis",  # as weighed, dry, or an element
    "uncertainty",
]


@dataclass(frozen=True)
class Column:
    """A column of a table, or a key of the `study` table."""

    header: Term
    kind: Kind
    help: Text
    required: bool = False
    choices: Vocabulary | None = None
    low: float = 0
    high: float = math.inf
    total: bool = False  # adds up over rows, so a cell merged over two would count twice
    ratio: bool = False  # a fraction, which may be typed as a percentage
    scale: float = 1  # of a column in another unit than its field's: the km in a mile
    if_blank: Text | None = None  # what to do, where the usual advice would mislead
    unless: str = ""  # a field that, if filled, lets this required number be blank; it is then NaN
    rare: bool = False  # few plants need it, so a form has it only where it is in use
    beside: str = ""  # a field without whose column this one is the user's own, and is not read


def column(header: Term, kind: Kind | Vocabulary, help: Text, *, default: Any = MISSING, **more: Any) -> Any:
    """Describe a field of a row class. Without a default it is required. A vocabulary is a choice of one word."""
    if isinstance(kind, Vocabulary):
        kind, more = "choice", more | {"choices": kind}
    return field(default=default, metadata={"column": Column(header, kind, help, default is MISSING, **more)})


def optional(header: Term, kind: Kind | Vocabulary, help: Text, **more: Any) -> Any:
    """A column that may be blank, which gives no words, an empty tuple, or else None."""
    is_words = isinstance(kind, Vocabulary) or kind in ("name", "text", "country")
    blank = () if kind in ("names", "elements") else None
    return column(header, kind, help, default="" if is_words else blank, **more)


@cache
def columns(row_type: type) -> Mapping[str, Column]:
    """The described fields of a row class, with those that every table has last."""
    described = {item.name: item.metadata["column"] for item in fields(row_type) if "column" in item.metadata}
    return dict(sorted(described.items(), key=lambda item: (item[0] in ("source", "note"), item[0] == "period")))


@dataclass(frozen=True, eq=False)
class TableLayout:
    """Where a table stands, and which of its columns holds each field (or the assay of each element)."""

    file: str
    sheet: str | None
    positions: Mapping[str, tuple[str, int]]  # field -> header as typed, zero-based column


@dataclass(frozen=True, eq=False)
class Namespace:
    """A study's parameters by folded name. In `rows`, each comes after those that its formula names."""

    names: dict[str, str] = field(default_factory=dict)  # as they are spelled
    values: dict[str, float] = field(default_factory=dict)
    rows: dict[str, "Row"] = field(default_factory=dict)


@dataclass(frozen=True)
class CellFormula:
    formula: Formula
    namespace: Namespace
    whole: float = 1  # what the result is divided by in its row: 100 for an assay in per cent


@dataclass(frozen=True, kw_only=True, eq=False)
class Row:
    """One row of a table. Rows are equal only to themselves, so they can key a mapping."""

    layout: TableLayout = field(repr=False)
    number: int = field(repr=False)
    embedded: bool = field(default=False, repr=False)
    # By field, or by an assay's symbol. The field itself holds the formula's value.
    formulas: Mapping[str, CellFormula] = field(default_factory=dict, repr=False)
    source: str = optional(Term("source", zh="数据来源"), "text", Text("Where the figure comes from."))
    note: str = optional(Term("note", zh="备注"), "text", Text("Anything a reader should know."))

    def cell(self, name: str | None = None) -> Cell:
        """The cell of a field, or of an element's assay; with no name, the row."""
        file, sheet = self.layout.file, self.layout.sheet
        if name is None:
            return Cell(file, sheet, self.number)
        if name in self.layout.positions:
            return Cell(file, sheet, self.number, *self.layout.positions[name])
        row_type: type = type(self)
        described = columns(row_type).get(name)
        return Cell(file, sheet, self.number, described.header.en if described else f"{name} %")


Record = tuple[Value | None, ...]


@dataclass(frozen=True)
class Table:
    """The cells of one table under its headers, with their addresses."""

    file: str
    sheet: str | None = None
    header_row: int | None = None
    headers: tuple[str, ...] = ()
    records: tuple[tuple[int, Record], ...] = ()  # row number, and a value (None if blank) under each header
    indexes: tuple[int, ...] = ()  # the zero-based column of each header in its sheet
    origins: tuple[tuple[str, int], ...] = ()  # where months were columns: the header and column of each record
    above: tuple[Record, ...] = ()  # titles
    below: tuple[Record, ...] = ()  # notes and totals
    merged: frozenset[tuple[int, int]] = frozenset()  # (row, column) of the cells that repeat the one above
    sums: Mapping[int, Sequence[range]] = field(default_factory=dict)  # row -> the rows that its amount's formula adds
    delimiter: str | None = None  # of a text file
    point_by_default: bool = True  # whether 1.250 is one and a quarter when nothing else settles it
    warnings: tuple[Finding, ...] = ()
    passed_over: Mapping[str, tuple[Record, ...]] = field(default_factory=dict)  # of `study`: unread sheets, by name
    failed: bool = False  # it exists but could not be read, which has been reported
    exports: Mapping[Any, Any] = field(default_factory=dict, compare=False)  # of `ledgers`: its files, once read
    folder: Path | None = None  # from which the paths in its cells lead

    def cell(self, row: int | None = None, position: int | None = None) -> Cell:
        """The cell of a row under the header at `position`."""
        if position is None:
            return Cell(self.file, self.sheet, row)
        return Cell(self.file, self.sheet, row, self.headers[position], self.indexes[position])

    def widened(self, headers: Iterable[str]) -> "Table":
        """The table with more columns, all blank, on its right."""
        more = tuple(headers)
        start = max(self.indexes, default=-1) + 1
        return replace(
            self,
            headers=self.headers + more,
            indexes=(*self.indexes, *range(start, start + len(more))),
            records=tuple((number, record + (None,) * len(more)) for number, record in self.records),
        )

    def settled(self, records: Iterable[tuple[int, Record]]) -> "Table":
        """The table with its values as they were understood, which read the same whatever is changed in it."""
        return replace(self, records=tuple(records), merged=frozenset(), point_by_default=True)


def folder_of(tables: Mapping[str, Table]) -> Path:
    """The folder that the paths in a study's cells start from: where it was read, else the working directory."""
    return next((table.folder for table in tables.values() if table.folder), Path())
