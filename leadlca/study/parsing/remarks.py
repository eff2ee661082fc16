"""Tell a table's rows from the notes, headings and totals among them, and from rows that are hidden or struck."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from leadlca.findings import Finding, Problems, Unreadable
from leadlca.names import fold, tidy
from leadlca.study.catalogue import KeyValue
from leadlca.study.formulas import NAME
from leadlca.study.parsing.headers import heading, known_headers, with_column
from leadlca.study.parsing.numbers import NUMERIC_KINDS
from leadlca.study.parsing.values import parse_value
from leadlca.study.rows import Exclusion, Flow, Transport
from leadlca.study.schema import Record, Table
from leadlca.study.settings import Settings
from leadlca.study.substances import element
from leadlca.study.what_if import Correlation, Parameter, ScenarioChange
from leadlca.tables.grid import Failed, Grid, GridRow, Percent, Unsaved, Value, shown
from leadlca.text import Text, joined

_WORD_KINDS = ("choice", "choices", "unit", "factor unit", "price unit")  # closed lists, which prose does not hit
_LABEL = re.compile(
    r"(?:notes?|n\.?b\.?|remarks?|comments?|(?:data )?sources?|date|anmerkung(?:en)?|hinweis|quelle|stand|"
    r"备?注|说明|(?:数据|资料)?来源|(?:制表|填表|审核|批准|负责)(?:人|日期)?|日期) ?\d* ?(?::|$)|"
    r"(?:prepared|checked|approved|compiled|exported|reviewed) (?:by|on)\b"
)
_SIGN = re.compile(r"[*#※†]|//|```|\(?\d\)")
TOTAL = r"(?:(?:grand |sub-? ?)?totals?|sum|summe|zwischensumme|gesamt|insgesamt|[合总小共] ?计|汇总)"
_ONLY_TOTAL = re.compile(rf"{TOTAL} ?:?")
_NAMES_TOTAL = re.compile(rf"{TOTAL}\b.*|.*(?:\b|(?<=[\u4e00-\u9fff])){TOTAL} ?:?")
_FIGURE = re.compile(r"[-+\d\s.,'eE%]*\d[\s%]*")
MARK = "row mark"
_HIDDEN, _STRUCK = "hidden", "struck through"


class Remarks:
    def __init__(self, grid: Grid, header: GridRow, row_type: type, is_mentioned: Callable[[str], bool]) -> None:
        self._grid, self._header, self._row_type, self._is_mentioned = grid, header, row_type, is_mentioned
        found = {index: heading(shown(value), row_type) for index, value in header.cells.items()}
        self._columns = {index: known.column for index, known in found.items() if known}
        self._fields = {index: known.name for index, known in found.items() if known}
        self._required = {index for index, column in self._columns.items() if column.required}
        self._worded = [index for index, column in self._columns.items() if column.kind in _WORD_KINDS]
        self._chosen = [index for index in self._required if self._columns[index].choices]
        self._names = [index for index in self._required if self._columns[index].kind == "name"]
        self._figures = [index for index, column in self._columns.items() if column.kind in NUMERIC_KINDS]
        self._fits = cache(self._parses)

    def sort_out(
        self, lines: Sequence[GridRow], problems: Problems, warnings: list[Finding]
    ) -> tuple[list[GridRow], list[GridRow]]:
        """The rows of data, and the remarks."""
        lines = [line for line in lines if not self._repeats_header(line)]
        if lines and self._gives_units(lines[0]):
            cause = Text("This row gives units under the headers, where they are not read.")
            remedy = Text("Delete it, and see that each figure is in the unit that its header or its own row names.")
            problems.error(self._grid.place(lines.pop(0).number), cause, remedy)
        sure = {line.number for line in lines if self._sets_a_value(line)}
        totals = {line.number for line in lines if line.number not in sure and self._is_total(line, problems)}
        sure |= {line.number for line in lines if line.number not in totals and self._shows_data(line)}
        last = max(sure, default=self._header.number)
        rows: list[GridRow] = []
        remarks: list[GridRow] = []
        previous, set_apart = self._header.number, False
        for line in lines:
            set_apart = line.number > last and (set_apart or line.number > previous + 1)
            previous = line.number
            is_remark = line.number in totals or (
                line.number not in sure and self._is_remark(line, line.number > last, set_apart, warnings)
            )
            (remarks if is_remark else rows).append(line)
        return rows, remarks

    def names(self, lines: Sequence[GridRow]) -> set[str]:
        """The folded texts of the rows that surely are data."""

        def is_sure(line: GridRow) -> bool:
            if self._has_word(line, self._chosen):
                return True
            return self._shows_data(line) and not _NAMES_TOTAL.fullmatch(fold(self._opening(line)))

        return {fold(text) for line in filter(is_sure, lines) for text in line.texts}

    def is_whole_row(self, line: GridRow) -> bool:
        return self._required <= line.cells.keys() and self._has_word(line, self._worded) and self._has_figure(line)

    def _parses(self, index: int, value: Value) -> bool:
        try:
            parse_value(value, self._columns[index])
        except Unreadable:
            return False
        return True

    def _own(self, line: GridRow) -> dict[int, Value]:
        return {i: value for i, value in sorted(line.cells.items()) if (line.number, i) not in self._grid.merged}

    def _opening(self, line: GridRow) -> str:
        return shown(next(iter(self._own(line).values()), ""))

    def _has_word(self, line: GridRow, among: Iterable[int]) -> bool:
        """Whether one of these cells holds a word of its column's closed list."""
        return any(index in line.cells and self._fits(index, line.cells[index]) for index in among)

    def _has_figure(self, line: GridRow) -> bool:
        values = (line.cells[index] for index in self._figures if index in line.cells)
        return any(
            isinstance(v, float | Percent | Failed | Unsaved) or _FIGURE.fullmatch(fold(shown(v))) for v in values
        )

    def _shows_data(self, line: GridRow) -> bool:
        if self._has_word(line, self._worded):
            return True
        # `Source: ledger, 2025` is a note that commas have split, unless it stands in a column made for such words.
        first = self._columns.get(min(line.cells))
        is_own_note = (first is None or first.kind == "text") and self._required <= line.cells.keys()
        return self._has_figure(line) and (is_own_note or not _LABEL.match(fold(self._opening(line))))

    def _sets_a_value(self, line: GridRow) -> bool:
        """Parameters and scenarios may have any name, such as `total` or `1) Wind`, and their rows need no figure."""
        if issubclass(self._row_type, Correlation):
            return self._required <= line.cells.keys() and self._has_figure(line)
        if not issubclass(self._row_type, Parameter | ScenarioChange):
            return False
        cells = {field: shown(line.cells[index]) for index, field in self._fields.items() if index in line.cells}
        if issubclass(self._row_type, ScenarioChange):
            return "scenario" in cells and all(
                cells.keys() & wanted for wanted in (("parameter", "flow"), ("value", "header"))
            )
        name = cells.get("name", "").strip()
        is_named = NAME.fullmatch(name) is not None and "value" in cells
        return is_named and (self._has_figure(line) or not _LABEL.match(fold(name)))

    def _gives_units(self, line: GridRow) -> bool:
        is_worded = bool(line.cells.keys() & self._figures) and not self._has_figure(line)
        return is_worded and line.cells.keys().isdisjoint(self._names) and not self._has_word(line, self._chosen)

    def _repeats_header(self, line: GridRow) -> bool:
        """Whether a row repeats the header, as on each printed page or in a second language."""

        def names_its_column(index: int) -> bool:
            known = heading(shown(line.cells.get(index, "")), self._row_type)
            return known is not None and known.column == self._columns[index]

        least = min(2, len(self._columns))
        return all(map(names_its_column, self._required)) and sum(map(names_its_column, self._columns)) >= least > 0

    def _is_total(self, line: GridRow, problems: Problems) -> bool:
        whole = self._required <= line.cells.keys()
        pattern = _ONLY_TOTAL if whole else _NAMES_TOTAL
        places = self._names if whole else sorted(line.cells)[:3]
        index = next((i for i in places if pattern.fullmatch(fold(shown(line.cells[i])))), None)
        if index is None or (index in self._names and self._is_mentioned(shown(line.cells[index]))):
            return False  # Total is also a supplier of diesel
        if not any(i in line.cells and i != index for i in self._chosen):
            # `total nitrogen` without its role is a row of data with a blank cell.
            return index == min(line.cells) or bool(_ONLY_TOTAL.fullmatch(fold(shown(line.cells[index]))))
        if whole:
            cause = Text("This row seems to be a total of other rows, which would count twice.")
            cell = self._grid.place(line.number, index, shown(self._header.cells[index]))
            problems.error(cell, cause, Text("Delete the row, or give it the name of what it holds."))
        return False

    def _is_remark(self, line: GridRow, trailing: bool, set_apart: bool, warnings: list[Finding]) -> bool:
        """Judge a row that has neither a figure nor a word of a closed list."""
        own, opening = self._own(line), self._opening(line)
        if _LABEL.match(fold(opening)) or (min(own, default=0) > max(self._columns) and set_apart):
            return True
        names = [shown(own[index]) for index in self._names if index in own]
        if any(element(name) or self._is_mentioned(name) for name in names):
            return False
        prose = _is_prose(opening)
        if _SIGN.match(fold(opening)) or (prose and set_apart) or not own.keys() & self._columns.keys():
            return True
        if len(own) == 1:
            is_heading = bool(self._chosen) and min(own) <= min(self._columns)  # such as Inputs, above a run of flows
            is_remark = is_heading or set_apart or (prose and (trailing or min(own) <= min(self._columns)))
        else:
            is_remark = not self._required <= own.keys() and (set_apart or (prose and trailing))
        if is_remark:
            cause = Text("'{words}' is taken for a note, not for a row of the table.", words=tidy(opening)[:60])
            remedy = Text("Fill in the row if it is data, or begin it with 'Note:'.")
            warnings.append(Finding(cause, remedy, self._grid.place(line.number), id="row-taken-for-note"))
        return is_remark


def _is_prose(text: str) -> bool:
    return len(text.split()) > 4 or bool(re.search(r"[:：，。]|[.!]\s*$|[\u4e00-\u9fff]{12}", text))


def with_marks(table: Table, grid: Grid, row_type: type) -> Table:
    """The table with a mark on each hidden or struck row that may be meant not to count, and a note on the others.

    The mark is a word in an extra column, so that the question outlives a conversion, which drops formatting.
    """
    if not grid.hidden and not grid.struck:
        return table
    known = {at: found.column for at, found in known_headers(table.headers, row_type).items()}

    def is_struck(number: int, record: Record) -> bool:
        """Words struck through in a note change no number."""
        telling = [at for at, column in known.items() if column.kind != "text"]
        if row_type is KeyValue:
            keys = (heading(shown(record[at] or ""), Settings) for at in telling)
            telling = list(known) if any(key and key.column.kind != "text" for key in keys) else []
        return any((number, table.indexes[at]) in grid.struck for at in telling)

    marks, hidden = {}, []
    unclear = grid.hidden_by_hand if row_type in (Flow, Transport, Exclusion) else ()
    for number, record in table.records:
        is_nil = any(column.total and record[at] in (0.0, "0") for at, column in known.items())
        if not is_nil and is_struck(number, record):
            marks[number] = _STRUCK
        elif not is_nil and number in unclear:
            marks[number] = _HIDDEN
        elif number in grid.hidden:
            hidden.append(number)
    if hidden:
        cause = Text("Hidden rows are counted like the others: {rows}.", rows=row_numbers(hidden))
        note = Finding(cause, Text("Delete those that should not count."), table.cell(hidden[0]), id="rows-folded")
        table = replace(table, warnings=(*table.warnings, note))
    if not marks:
        return table
    table = table if MARK in table.headers else table.widened([MARK])
    at = table.headers.index(MARK)
    return with_column(table, at, (marks.get(number, row[at]) for number, row in table.records))


def marked_rows(table: Table) -> Iterator[Finding]:
    """An error for each row that is struck through, and one for all that are hidden."""
    if MARK not in table.headers:
        return
    at = table.headers.index(MARK)
    copy = Text("In a converted copy, clear the column '{mark}'.", mark=MARK)
    for number in (number for number, record in table.records if record[at] == _STRUCK):
        cause = Text("This row is struck through, wholly or in part, so it is not clear whether it counts.")
        remedy = Text("Delete what should not count, or take the line off.") + copy
        yield Finding(cause, remedy, table.cell(number), id="row-struck", level="error")
    if hidden := [number for number, record in table.records if record[at] == _HIDDEN]:
        cause = Text("It is not clear whether these hidden rows count: {rows}.", rows=row_numbers(hidden))
        remedy = Text("Unhide those that count, and delete the others.") + copy
        yield Finding(cause, remedy, table.cell(hidden[0]), id="rows-hidden", level="error")


def row_numbers(rows: Iterable[int]) -> Text:
    numbers = list(rows)
    return joined(numbers if len(numbers) < 10 else (*numbers[:7], "…", numbers[-1]))
