"""What a workbook's stored number means: its number format may make it a percentage or a date, and its formula may
show that it is only the 0 or blank that is stored by a program which calculates nothing.
"""

import ast
import datetime
import operator
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Literal, NamedTuple

from leadlca.findings import column_letters
from leadlca.tables.grid import Grid, Percent, Unsaved, Value, YearlessDate, bare_formula, column_index

# A literal shows fixed words, such as a dash for zero.
Kind = Literal["number", "percent", "date", "day and month", "literal"]

_LITERALS = r'"[^"]*"|[\\_*].|\[[^\]]*\]|e[+-]'
_SECTION = re.compile(r'(?:"[^"]*"|[\\_*].|\[[^\]]*\]|[^;])*')
_CONDITION = re.compile(r"(<>|!=|<=|>=|<|>|=) *([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)", re.IGNORECASE)
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
# ECMA-376 part 1, 18.8.30; 27 to 36 and 50 to 58 are the East Asian dates, 67 and 68 the Thai percentages.
_BUILT_IN: dict[int, Kind] = dict.fromkeys((*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), "date")
_BUILT_IN |= dict.fromkeys((16, 56, 58), "day and month")
_BUILT_IN |= dict.fromkeys((9, 10, 67, 68), "percent")
_REFERENCE = re.compile(r"(?<![\w.])(?:(?:'([^']+)'|(\w+))[!.])?([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?(?![\w(])")
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_LARGEST_RANGE = 1000  # cells
_ROUNDING = 1e-6  # what a difference of equal sums may leave


class FormatSection(NamedTuple):
    """One part of a number format. The first whose condition a number meets shows it."""

    kind: Kind
    comparison: str = ""  # blank for all other numbers
    bound: float = 0

    def fits(self, number: float) -> bool:
        return not self.comparison or bool(_COMPARISONS.get(self.comparison, operator.ne)(number, self.bound))


NumberFormat = Sequence[FormatSection]


def section(kind: Kind, condition: str) -> FormatSection:
    """A section under a condition such as `[<1]` or `value()>=0`; any other text sets none."""
    match = _CONDITION.search(condition)
    return FormatSection(kind, match[1], float(match[2])) if match else FormatSection(kind)


def excel_format(identifier: int, code: str | None) -> NumberFormat:
    """The sections of an Excel format. Without conditions they are for positive, negative and zero."""
    if not code:
        return (FormatSection(_BUILT_IN.get(identifier, "number")),)
    parts: list[str] = []
    while len(parts) < 3 and (start := sum(map(len, parts)) + len(parts)) <= len(code):  # a fourth is for text
        match = _SECTION.match(code, start)
        parts.append(match[0] if match else "")
    parts = [part for part in parts if "@" not in re.sub(_LITERALS, "", part)] or ["0"]
    implied = {1: [""], 2: [">=0", ""], 3: [">0", "<0", ""]}[len(parts)]
    sections = []
    for part, usual in zip(parts, implied, strict=True):
        stated = (literal for literal in re.findall(_LITERALS, part) if literal[:2] in ("[<", "[>", "[="))
        sections.append(section(_kind(part), next(stated, usual)))
    return sections


def _kind(part: str) -> Kind:
    """A percent sign in quotes is only a label: `0"%"` shows 62 as 62%."""
    bare = re.sub(_LITERALS, "", part.lower().replace("general", "#"))
    if "%" in bare:
        return "percent"
    if re.search("[ymdhs]", bare) and not re.search("[#?]|^0", bare):
        return "day and month" if "d" in bare and not re.search("[ye]", bare) else "date"
    return "number" if re.search("[0#?]", bare) else "literal"


def formatted(number: float, sections: NumberFormat, *, from_1904: bool = False) -> Value:
    """A stored number as its cell means it. Behind fixed words, such as `<0.1%`, it is of the format's other kind."""
    kind = next((section.kind for section in sections if section.fits(number)), "literal")
    if kind == "literal" and number:
        kind = next((section.kind for section in sections if section.kind != "literal"), "number")
    if kind == "percent":
        return Percent.of(number)
    if kind in ("date", "day and month") and 0 <= number < 2_900_000:
        epoch = datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30)
        day = epoch + datetime.timedelta(days=int(number))
        return day if kind == "date" else YearlessDate(day.year, day.month, day.day)
    return number


def mark_uncalculated(grid: Grid, sheet: Callable[[str], Grid], *, is_calculated: bool) -> Grid:
    """Make `Unsaved` each 0 or blank that its formula does not give.

    One that cannot be worked out is believed only if the workbook `is_calculated`.
    """
    rows = cache(lambda name: {line.number: line.cells for line in sheet(name).lines})

    @cache
    def worked_out(name: str, row: int, column: int) -> float | None:
        stored, formula = rows(name).get(row, {}).get(column), sheet(name).formulas.get((row, column))
        if formula is None or not _is_placeholder(stored):
            number = stored.points / 100 if isinstance(stored, Percent) else stored or 0.0
            return number if isinstance(number, float) else None
        try:
            figures = _REFERENCE.sub(lambda found: added(found, name), bare_formula(formula))
            # SUM is the only function that is left in a formula that can be worked out.
            return _arithmetic(ast.parse(re.sub("[,;]", "+", figures.replace("SUM(", "(")).strip(), mode="eval").body)
        except (SyntaxError, ValueError, KeyError, ArithmeticError, RecursionError, MemoryError):
            return None

    def added(found: re.Match[str], own: str) -> str:
        numbers = range(int(found[4]), int(found[6] or found[4]) + 1)
        columns = range(column_index(found[3]), column_index(found[5] or found[3]) + 1)
        if len(numbers) * len(columns) > _LARGEST_RANGE:
            raise ValueError(found[0])
        parts = [worked_out(found[1] or found[2] or own, row, column) for row in numbers for column in columns]
        if None in parts:
            raise ValueError(found[0])
        return f"({sum(filter(None, parts))!r})"

    name = grid.sheet or ""
    for (row, column), formula in grid.formulas.items():
        if (cells := rows(name).get(row)) is None or not _is_placeholder(cells.get(column)):
            continue
        result = worked_out(name, row, column)
        if result is None:
            is_missing = not is_calculated and (column in cells or grid.blanks_are_unsaved)
        else:
            is_missing = abs(result) > (_ROUNDING if "-" in formula else 0)
        if is_missing:
            cells[column] = Unsaved(formula or f"{column_letters(column)}{row}")
    return grid


def _is_placeholder(value: Value | None) -> bool:
    return value is None or (not isinstance(value, bool) and value in (0.0, Percent(0.0)))


def _arithmetic(node: ast.expr) -> float:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.UnaryOp(sign, operand):
            return _OPERATORS[type(sign)](_arithmetic(operand))
        case ast.BinOp(left, symbol, right):
            return _OPERATORS[type(symbol)](_arithmetic(left), _arithmetic(right))
    raise ValueError(ast.dump(node))
