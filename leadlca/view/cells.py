"""The study's own rows: as they were typed, and new ones laid out to be pasted among them."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from leadlca.findings import Cell, column_letters
from leadlca.grouping import grouped_by
from leadlca.present.document import Content, Phrase, ResultTable, faint
from leadlca.study.booking import bookings_of
from leadlca.study.catalogue import NAMES, ROW_TYPES
from leadlca.study.parsing.headers import known_headers
from leadlca.study.parsing.numbers import COMMA, NUMERIC_KINDS, POINT, Notation, is_numeral
from leadlca.study.parsing.rows import numerals
from leadlca.study.rows import Flow
from leadlca.study.schema import Table, columns
from leadlca.tables.grid import shown
from leadlca.text import NO_TEXT, Text, quoted, significant
from leadlca.view.visit import Visit
from leadlca.view.widgets import Html, Tag, copy_button, left_out

_MOST_ROWS = 500
_DECIMAL = re.compile(r"([+-]?)(\d+)\.(\d+)([eE][+-]?\d+| ?%|)")


def typed_rows(visit: Visit, cells: Iterable[Cell]) -> Html:
    """The rows of some cells under their headers, without blank columns, and with the cells themselves marked."""
    by_table = grouped_by(cells, lambda cell: (cell.file, cell.sheet))
    held = ((table, by_table.get((table.file, table.sheet))) for table in visit.typed.values())
    return [_excerpt(table, own) for table, own in held if own]


def ledger_lines(row: Flow) -> Html:
    """The lines that give a row its amount."""
    if not (bookings := bookings_of(row)):
        return None
    postings = islice((posting for booking in bookings for posting in booking.postings()), _MOST_ROWS)
    cells: list[list[Content]] = [
        [*map(Phrase, line[:4]), f"{shown(line.quantity)} {line.unit}", significant(counted)]
        for line, counted in postings
    ]
    more = sum(len(booking.lines) for booking in bookings if booking.lines is not None) - len(cells)
    headers = ("", Text("date"), Text("item"), Text("place"), Text("as booked"), Text("in the row's unit"))
    return Tag("h3", Text("Its lines in the ledger")), ResultTable(NO_TEXT, headers, cells), left_out(more)


def _excerpt(table: Table, cells: Sequence[Cell]) -> Html:
    marked = {(number, cell.index) for cell in cells for number in (cell.row, *cell.more)}
    numbers = {number for number, _ in marked}
    if not (records := [(number, record) for number, record in table.records if number in numbers]):
        return None
    records, more = records[:_MOST_ROWS], len(records) - _MOST_ROWS
    used = [
        (at, index)
        for at, index in enumerate(table.indexes)
        if any(record[at] is not None or (number, index) in marked for number, record in records)
    ]
    headers = [Tag("th", Tag("small", column_letters(index)), table.headers[at], scope="col") for at, index in used]
    rows = []
    for number, record in records:
        texts = ["" if value is None else shown(value) for value in record]
        line = [Tag("td.marked" if (number, index) in marked else "td", texts[at]) for at, index in used]
        rows.append(Tag("tr", Tag("th", str(number), scope="row"), line))
    grid = Tag("table", Tag("thead", Tag("tr", Tag("th", table.sheet or table.file), headers)), Tag("tbody", rows))
    return Tag("div.table.typed", grid, tabindex=0), left_out(more)


def rows_to_paste(visit: Visit, name: str, rows: Sequence[Mapping[str, str]], blank: Sequence[str] = ()) -> Html:
    """Rows of a table, given by field, with a button that copies them in the order of the study's own columns."""
    described, table, lang = columns(ROW_TYPES[name]), visit.typed.get(name, Table(name)), visit.study_lang
    needed = [field for field in described if field in blank or any(row.get(field) for row in rows)]
    fields = {table.indexes[at]: known.name for at, known in known_headers(table.headers, ROW_TYPES[name]).items()}
    lacking, start = [field for field in needed if field not in fields.values()], max(table.indexes, default=-1) + 1
    fields |= dict(enumerate(lacking, start))
    mark = _decimal_mark(visit, name)
    figures = [field for field, column in described.items() if column.kind in NUMERIC_KINDS or field == "value"]
    rows = [{field: figure(text, mark) if field in figures else text for field, text in row.items()} for row in rows]
    lines = [[row.get(fields.get(index, ""), "") for index in range(start + len(lacking))] for row in rows]
    headers = [described[field].header(lang) for field in lacking]
    where = Text("Paste it in column A, below the last row of '{table}'.", table=NAMES[name](lang))
    if not start:
        lines.insert(0, headers)
        where = Text("Paste it at A1 of a new table '{table}'.", table=NAMES[name](lang))
    elif lacking:
        column = column_letters(start)
        where += Text("Add the headers {headers} from column {column} on.", headers=quoted(headers), column=column)
    copies = {Text("Copy"): "\t"}
    if delimiter := next(filter(None, (other.delimiter for other in (table, *visit.typed.values()))), None):
        copies = {Text("Copy for a spreadsheet"): "\t", Text("Copy for a text editor"): delimiter}
    buttons = [(copy_button(label, delimited(lines, between)), " ") for label, between in copies.items()]
    cells = [[Phrase(row.get(field, "")) for field in needed] for row in rows]
    return ResultTable(NO_TEXT, [described[field].header for field in needed], cells), Tag("p", buttons, faint(where))


def _decimal_mark(visit: Visit, name: str) -> str:
    """The decimal mark of the table's figures, else the study's. Blank if nothing shows it."""
    tables, study = visit.typed, visit.snapshot and visit.snapshot.study
    known = {own: known_headers(table.headers, ROW_TYPES[own]) for own, table in tables.items() if own in ROW_TYPES}
    marks = {own: Notation.of(numerals(tables[own], headers)).decimals for own, headers in known.items()}
    declared = {"point": {POINT}, "comma": {COMMA}}.get(study.settings.decimal_mark if study else "", set())
    for found in (marks.get(name, frozenset()), declared, frozenset().union(*marks.values())):
        if len(found) == 1:
            return min(found)
    if any(table.delimiter == ";" for table in tables.values()):  # as spreadsheets with a decimal comma write
        return COMMA
    return POINT if any(table.point_by_default for table in tables.values()) else ""


def figure(text: str, mark: str) -> str:
    """A number with this decimal mark, written so that nothing takes the mark for a thousands separator."""
    if not (match := _DECIMAL.fullmatch(text)):
        return text
    sign, whole, fraction, rest = match.groups()
    if len(fraction) >= 3 and whole != "0" and not mark and not rest:
        return f"{sign}{whole}{fraction}E-{len(fraction)}"  # reads alike in every spreadsheet
    is_ambiguous = len(fraction) == 3 and len(whole) <= 3 and whole != "0"
    return f"{sign}{whole}{mark or POINT}{fraction}{'0' * is_ambiguous}{rest}"


def delimited(rows: Sequence[Sequence[str]], delimiter: str = "\t") -> str:
    """Write rows as a spreadsheet takes them from the clipboard, or as lines of a CSV file."""
    lines = io.StringIO()
    csv.writer(lines, delimiter=delimiter, lineterminator="\n").writerows(map(_pasted, row) for row in rows)
    return lines.getvalue().removesuffix("\n")


def _pasted(cell: str) -> str:
    """On one line, and never a formula of the spreadsheet's."""
    text = " ".join(cell.split())
    return "'" + text if text.startswith(("=", "+", "-", "@")) and not is_numeral(text) else text
