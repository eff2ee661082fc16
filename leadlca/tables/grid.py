"""The filled cells of one CSV file or sheet, whatever format they came from."""

import datetime
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from leadlca.findings import Cell, column_letters
from leadlca.tables import limits

_REFERENCE = re.compile(r"(?<![\w!.:])([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?")
_SUM = re.compile(r"\+?(?:ROUND\()?(?:(?:SUM|SUMIFS?|SUBTOTAL|AGGREGATE)\(.*\)|[A-Z]+\d+(?:\+[A-Z]+\d+)+(?:[,;]\d\))?)")


@dataclass(frozen=True, slots=True)
class Percent:
    """A number that its cell shows as a percentage. `points` is what the user sees: 62 for a stored 0.62."""

    points: float

    @classmethod
    def of(cls, fraction: float) -> "Percent":
        return cls(float(f"{fraction * 100:.15g}"))  # 0.07 * 100 is 7.000000000000001


@dataclass(frozen=True, slots=True)
class Failed:
    """A formula's error value, such as `#REF!`."""

    code: str


@dataclass(frozen=True, slots=True)
class Unsaved:
    """A formula whose result the file does not hold."""

    formula: str


class YearlessDate(datetime.date):
    """A date whose cell shows a day and a month alone, as when a spreadsheet takes `Jan-24` for 24 January."""


Value = str | float | bool | datetime.date | Percent | Failed | Unsaved
Plain = str | float | None  # all that is ever written


class GridRow(NamedTuple):
    """A row with something in it. Cells are keyed by zero-based column, so a far-off cell costs nothing."""

    number: int
    cells: dict[int, Value]
    width: int = 0  # in a text file: the number of fields, blank ones too

    @property
    def texts(self) -> list[str]:
        return [value for value in self.cells.values() if isinstance(value, str)]


@dataclass(slots=True)
class Grid:
    file: str
    sheet: str | None = None
    delimiter: str | None = None  # of a text file
    ends_mid_line: bool = False  # a text file with no final line break
    lines: list[GridRow] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)  # row numbers
    grouped: set[int] = field(default_factory=set)  # the rows of an outline, which a click folds away
    is_filtered: bool = False  # so that its hidden rows are only out of view
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # blank where it is shared with another cell
    blanks_are_unsaved: bool = False  # whether its writer stores a blank for every formula
    merged: set[tuple[int, int]] = field(default_factory=set)  # (row, column) that repeat the cell above
    struck: set[tuple[int, int]] = field(default_factory=set)  # (row, column) with text struck through
    sums: dict[tuple[int, int], list[range]] = field(default_factory=dict)  # the rows that a cell's formula adds
    size: int = 0  # filled cells
    is_ledger: bool = False  # which may be longer than a table

    @property
    def top(self) -> list[GridRow]:
        """The rows among which a header may stand."""
        return self.lines[: limits.TITLE_ROWS]

    @property
    def hidden_by_hand(self) -> set[int]:
        """The rows that may be meant not to count. A filter or an outline only takes rows out of view."""
        return set() if self.is_filtered else self.hidden - self.grouped

    def place(self, row: int | None = None, index: int | None = None, column: str | None = None) -> Cell:
        return Cell(self.file, self.sheet, row, column, index)

    def add(self, number: int, cells: dict[int, Value], *, hidden: bool = False, width: int = 0) -> None:
        if not cells:
            return
        self.lines.append(GridRow(number, cells, width))
        if hidden:
            self.hidden.add(number)
        if len(self.lines) > limits.ROWS + limits.TITLE_ROWS and not self.is_ledger:
            raise limits.too_many_rows(self.place())
        self._count(len(cells))

    def merge_down(self, first_row: int, last_row: int, column: int) -> None:
        """Repeat a merged cell in each filled row that it spans."""
        start = bisect_left(self.lines, first_row, key=lambda line: line.number)
        stop = bisect_right(self.lines, last_row, key=lambda line: line.number)
        if start >= stop or self.lines[start].number != first_row or column not in self.lines[start].cells:
            return
        self._count(stop - start - 1)
        for line in self.lines[start + 1 : stop]:
            line.cells[column] = self.lines[start].cells[column]
            self.merged.add((line.number, column))

    def note_formula(self, row: int, column: int, formula: str) -> None:
        """Remember a formula, and which cells of its own column it adds up, if adding is all that it does."""
        self.formulas[row, column] = formula
        bare, own = "".join(bare_formula(formula).upper().split()), column_letters(column)
        for start, first, end, last in _REFERENCE.findall(bare) if _SUM.fullmatch(bare) else ():
            if start == own and end in ("", own):
                self.sums.setdefault((row, column), []).append(range(int(first), int(last or first) + 1))

    def _count(self, cells: int) -> None:
        self.size += cells
        if self.is_ledger:
            if self.size > limits.LEDGER_CELLS or len(self.lines) > limits.LEDGER_ROWS:
                raise limits.ledger_too_long(self.place())
        elif self.size > limits.CELLS:
            raise limits.too_many_cells(self.place())


def bare_formula(formula: str) -> str:
    """A formula whose references are spelled D2:D9, where they were $D$2:$D$9 or OpenDocument's [.D2:.D9]."""
    return re.sub(r"(?<=[\[:])\.|[$\[\]]", "", formula)


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called {letters}")
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def is_blank(text: str) -> bool:
    return not text.strip().strip("\u200b\ufeff")


def shown(value: Value) -> str:
    """A cell as text, much as a spreadsheet shows it."""
    match value:
        case str():
            return value
        case bool():
            return str(value).upper()
        case Percent(points):
            return f"{shown(points)}%"
        case Failed(code):
            return code
        case Unsaved(formula):
            return f"={formula}"
        case datetime.date():
            return value.isoformat()
    return repr(value).removesuffix(".0")
