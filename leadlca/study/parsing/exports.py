"""Read a ledger's file as the plant's system wrote it. A cell that cannot be read matters only if its line counts."""

import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from leadlca.findings import Cell, LeadlcaError, Problems, Unreadable, refusal
from leadlca.names import did_you_mean, fold, tidy
from leadlca.study.books import HEADER_FIELDS, Ledger
from leadlca.study.catalogue import REQUIRED, table_named
from leadlca.study.parsing.framing import check_widths
from leadlca.study.parsing.headers import KEEP_ONE, filled_cells, squeezed, with_column
from leadlca.study.parsing.numbers import MARK_NAMED, Notation, read_number
from leadlca.study.parsing.periods import read_periods
from leadlca.study.parsing.remarks import TOTAL
from leadlca.study.parsing.values import MERGED, UNREAD, require_result
from leadlca.study.periods import Calendar, Period
from leadlca.study.postings import Article, Export
from leadlca.study.schema import Column, Table
from leadlca.study.settings import Settings
from leadlca.tables.grid import Grid, GridRow, Value, shown
from leadlca.tables.reading import WORKBOOK_SUFFIXES, TextFiles, Workbook, local_path, split_sheet
from leadlca.text import Term, Text, quoted

T = TypeVar("T")
DESCRIPTION = re.compile(
    r"(?:material|item|article|product)?(?:description|desc|name|(?:short)?text)|(?:material)?kurztext|bezeichnung|"
    r"(?:物料|物资|存货|材料|商品)?(?:名称|描述)|品名"
)
# An extra column of `ledgers`. A study that is changed or converted gets decimal points, but its ledgers' files do not.
_OWN_MARK = "decimal mark"
_QUANTITY = Column(Term("amount"), "number", Text("Of a ledger's line."), low=-math.inf)
_TOTAL_OF = re.compile(rf"(.*?)(?<![a-z])(?:{TOTAL}|ergebnis|result)\W*|\*+")
_SIGN_AFTER = re.compile(r"([\d.,' ]+)-|\(([\d.,' ]+)\)")
_SHAPE = str.maketrans("23456789", "11111111")
_MARKS = (str.maketrans("", "", ",' "), str.maketrans(",", ".", ".' "))


class NamedExport(NamedTuple):
    """What a row of `ledgers` leads to, whether it can be read or not."""

    path: Path | None
    sheet: str
    headers: set[str]  # squeezed

    def is_sheet(self, name: str, top: Callable[[], Grid]) -> bool:
        if self.sheet or table_named(name) in (*REQUIRED, "ledgers"):
            return fold(name) == fold(self.sheet)
        with suppress(LeadlcaError):
            return len(self.headers) in _header_counts(top(), lambda text: squeezed(text) in self.headers)
        return False


def exports_named(table: Table | None, folder: Path) -> Iterator[NamedExport]:
    for row in (row for row in filled_cells(table, Ledger) if "file" in row):
        file, sheet = split_sheet(row["file"])
        headers = {squeezed(row[name]) for name in HEADER_FIELDS if name in row}
        yield NamedExport(local_path(file, folder), sheet, headers)


def with_exports(
    rows: Sequence[Ledger], table: Table, folder: Path, settings: Settings, problems: Problems
) -> tuple[tuple[Ledger, ...], Table]:
    """The rows with their files read. The table keeps what was read, so that a changed study reads nothing again."""
    if settings.decimal_mark == "comma" and _OWN_MARK not in table.headers:
        table = with_column(table.widened([_OWN_MARK]), len(table.headers), ["comma"] * len(rows))
    found, kept = [], {}
    for row, (_, record) in zip(rows, table.records, strict=True):
        headers = {name: getattr(row, name) for name in HEADER_FIELDS if getattr(row, name)}
        own = dict(zip(table.headers, record, strict=True)).get(_OWN_MARK)
        mark = MARK_NAMED.get(fold(shown(own or settings.decimal_mark)), "")
        key = (row.file, *headers.items(), mark, settings.calendar)
        try:
            if row.file and UNREAD not in headers.values():
                kept[key] = table.exports.get(key) or _read(row, headers, folder, mark, settings.calendar)
        except LeadlcaError as error:
            problems.extend(error.problems)
        found.append(replace(row, export=kept.get(key)))
    return tuple(found), replace(table, exports=kept)


def _read(row: Ledger, headers: Mapping[str, str], folder: Path, decimal_mark: str, calendar: Calendar) -> Export:
    file, sheet = split_sheet(row.file)
    if (path := local_path(file, folder)) is None or not os.path.isfile(path):  # noqa: PTH113 (this never raises)
        remedy = Text("Give its path from the folder that holds the study's tables.")
        raise refusal(Text("There is no file '{file}'.", file=row.file), remedy, row.cell("file"))
    wanted = set(map(squeezed, headers.values()))
    grid, top, typed = open_export(path, sheet, lambda text: squeezed(text) in wanted, len(wanted), row.cell("file"))
    columns, problems = {}, Problems()
    for name, header in headers.items():
        alike = [index for index, text in typed.items() if squeezed(text) == squeezed(header)]
        if len(alike := [index for index in alike if fold(typed[index]) == fold(header)] or alike) == 1:
            columns[name] = typed[alike[0]], alike[0]
        elif alike:
            cause = Text("'{file}' has several columns '{header}'.", file=row.file, header=header)
            problems.error(row.cell(name), cause, KEEP_ONE)
        else:
            cause = Text("'{file}' has no column '{header}'.", file=row.file, header=header)
            known = Text("Its headers are {headers}.", headers=quoted(typed.values(), limit=20))
            problems.error(row.cell(name), cause, did_you_mean(header, typed.values()) + known)
    problems.raise_errors()
    return export_of(path, grid, top, columns, decimal_mark, calendar)


def open_export(
    path: Path, sheet: str, is_header: Callable[[str], bool], needed: int, named_at: Cell
) -> tuple[Grid, int, dict[int, str]]:
    """A ledger's grid, the position of its header among the lines, and the headers by column.

    Of a workbook it is the named sheet, or else the one that has the `needed` number of headers.
    """
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        grid = TextFiles([], is_ledger=True).grid(path, is_header, lambda _: False)
    else:
        book = Workbook(path, is_ledger=True)
        names = [name for name in book.names if not sheet or fold(name) == fold(sheet)]
        if len(names) > 1:
            counts = {name: max(_header_counts(book.top(name), is_header), default=0) for name in names}
            names = [name for name in names if counts[name] >= needed] or [max(names, key=counts.__getitem__)]
            names = [name for name in names if table_named(name) != "ledgers"] or names  # whose row quotes the headers
        if len(names) != 1:
            cause = Text("It is not clear which sheet is the ledger: {sheets}.", sheets=quoted(names or book.names))
            example = f"{path.name}#{next(iter(names or book.names), '')}"
            raise refusal(cause, Text("Name one, as in {example}.", example=example), named_at)
        grid = book.grid(names[0])
    if not (found := _header_counts(grid, is_header)):
        raise refusal(Text("The file is empty."), Text("Export it again."), named_at)
    top = found.index(max(found))
    return grid, top, {index: tidy(shown(cell)) for index, cell in grid.lines[top].cells.items()}


def _header_counts(grid: Grid, is_header: Callable[[str], bool]) -> list[int]:
    return [sum(map(is_header, set(map(shown, line.cells.values())))) for line in grid.top]


def export_of(
    path: Path, grid: Grid, top: int, columns: Mapping[str, tuple[str, int]], decimal_mark: str, calendar: Calendar
) -> Export:
    """The lines under the header at `top`. Raises if the file's rows do not stand under its headers."""
    import numpy as np

    header, at = grid.lines[top], {name: index for name, (_, index) in columns.items()}
    body = list(_postings(grid.lines[top + 1 :], header, at))
    if grid.delimiter:
        problems = Problems()
        check_widths(grid, header, body, problems)
        Problems(problems.errors[:10]).raise_errors()
    records = list(map(itemgetter(1), body))
    cells = {name: [record.get(at.get(name, -1)) for record in records] for name in HEADER_FIELDS}
    typed, article = _coded(zip(cells["item"], cells["place"], cells["unit"], strict=True))
    articles, spelled = _coded(Article(*(tidy(shown(cell or "")) if cell != 0 else "0" for cell in a)) for a in typed)
    dates, date = _coded(cells["date"])
    read = read_periods((cell for cell in dates if cell is not None), calendar)
    blank = Unreadable(Text("The line has no date."), Text("Fill it in, or delete the line if it is a total."))
    readings = [blank if cell is None else read[cell] for cell in dates] if "date" in at else [None] * len(dates)
    periods, meant = _coded(reading if isinstance(reading, Period) else None for reading in readings)
    is_chinese = bool(re.search("[\u4e00-\u9fff]", columns["amount"][0]))
    amounts = _quantities(cells["amount"], decimal_mark, point_by_default=grid.delimiter == "," or is_chinese)
    faults = {line: ("amount", fault) for line, fault in enumerate(amounts) if isinstance(fault, Unreadable)}
    for line in faults:
        amounts[line] = 0.0
    if unread := {code: ("date", fault) for code, fault in enumerate(readings) if isinstance(fault, Unreadable)}:
        faults |= {line: unread[code] for line, code in enumerate(date) if code in unread}
    faults |= _marked(grid, body, at)
    about = next((i for i, text in header.cells.items() if DESCRIPTION.fullmatch(squeezed(shown(text)))), -1)
    last = dict(zip(article, records, strict=True)) if about not in (-1, at["item"]) else {}
    return Export(
        path,
        grid.place(),
        columns,
        articles,
        periods,
        numbers=np.array(list(map(itemgetter(0), body)), np.intp),
        article=np.array(spelled, np.intp)[np.array(article, np.intp)],
        period=np.array(meant, np.intp)[np.array(date, np.intp)],
        amounts=np.array(amounts, float),
        faults=faults,
        descriptions={articles[spelled[code]].item: tidy(shown(cell.get(about, ""))) for code, cell in last.items()},
    )


def _coded(values: Iterable[T]) -> tuple[list[T], list[int]]:
    """The distinct values, and the position of each value among them."""
    positions: dict[T, int] = {}
    codes = [positions.setdefault(value, len(positions)) for value in values]
    return list(positions), codes


def _postings(lines: Sequence[GridRow], header: GridRow, at: Mapping[str, int]) -> Iterator[GridRow]:
    """The lines but for notes, totals, and the header repeated on each page."""
    item, amount, place, date = (at.get(name, -1) for name in ("item", "amount", "place", "date"))
    needed = {at[name] for name in at if name != "place"}
    items, places = (_totals_among({line.cells.get(index) for line in lines}) for index in (item, place))
    says_total = cache(lambda cell: isinstance(cell, str) and bool(_TOTAL_OF.fullmatch(fold(cell))))
    for line in lines:
        cells = line.cells
        if cells.get(item) in items or cells.get(place) in places or says_total(cells.get(date)):
            continue
        if needed <= cells.keys():
            if cells[amount] != header.cells[amount] or cells[item] != header.cells[item]:
                yield line
        elif amount in cells or (item in cells and len(needed & cells.keys()) > 2 - ("date" not in at)):
            is_named = item in cells and (date in cells or "date" not in at)
            if is_named or not any(map(says_total, cells.values())):
                yield line


def _totals_among(cells: Set[Value | None]) -> set[Value | None]:
    """`Total`, and `40011 Total` beside `40011`. With no `Engine oil` beside it, `Engine oil, Total` is an item."""
    names = {"", "本月", "本期", "本年", "本页", *(fold(shown(cell)) for cell in cells if cell is not None)}
    matches = ((cell, _TOTAL_OF.fullmatch(fold(cell))) for cell in cells if isinstance(cell, str))
    return {cell for cell, match in matches if match and (match[1] or "").strip(" :,-") in names}


def _signed(text: str) -> str:
    """Books write a return as 12- or (12)."""
    match = _SIGN_AFTER.fullmatch(text.strip())
    return f"-{match[1] or match[2]}" if match else text


def _quantities(cells: Sequence[Value | None], decimal_mark: str, *, point_by_default: bool) -> list[Any]:
    """Each cell's number, or why it has none. Figures that differ only in their digits are read alike."""
    shapes = {text: text.translate(_SHAPE) for text in set(cells) if isinstance(text, str)}
    examples = {shape: _signed(shape) for shape in set(shapes.values())}
    notation = Notation.of(
        ((text, math.inf) for text in examples.values()), declared=decimal_mark, point_by_default=point_by_default
    )

    def read(cell: Value | None) -> float | Unreadable:
        try:
            if cell is None:
                raise Unreadable(Text("The line has no quantity."), Text("Enter the amount or 0, or delete the row."))
            require_result(cell)
            return read_number(_signed(cell) if isinstance(cell, str) else cell, _QUANTITY, notation)
        except Unreadable as error:
            return error

    def marks_of(shape: str) -> Mapping[int, int | None] | None:
        """What makes a figure of this shape one that `float` reads as `read` does."""
        fitting = (marks for marks in _MARKS if re.fullmatch(r"-?[01]+(?:\.[01]+)?", shape.translate(marks)))
        return next((marks for marks in fitting if 0 != float(shape.translate(marks)) == read(shape)), None)

    marks = {shape: marks_of(shape) for shape in examples}
    known: dict[Value | None, float | Unreadable] = {
        text: float(text.translate(own)) if (own := marks[shape]) else read(text) for text, shape in shapes.items()
    }
    return [cell if type(cell) is float and abs(cell) < math.inf else known.get(cell) or read(cell) for cell in cells]


def _marked(grid: Grid, body: Sequence[GridRow], at: Mapping[str, int]) -> dict[int, tuple[str, Unreadable]]:
    """The lines that a person has marked or merged, so that they may count or not."""
    unclear = {number for number, index in grid.struck if index in at.values()} | grid.hidden_by_hand
    merged = {number for number, index in grid.merged if index == at["amount"]}
    cause = Text("The line is hidden or struck through, so it is not clear whether it counts.")
    marked = Unreadable(cause, Text("Delete it if it should not count, or else take the mark off."))
    faults = dict.fromkeys(merged, ("amount", Unreadable(*MERGED))) | dict.fromkeys(unclear, ("amount", marked))
    return {line: faults[row.number] for line, row in enumerate(body) if row.number in faults} if faults else {}
