"""Read numbers, in text with either decimal mark, and never guess between the two.

`1,250` is 1250 in Jiyuan and 1.25 in Stolberg. It is read only if other cells of its file show which is meant.
"""

import datetime
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from leadlca.findings import Unreadable
from leadlca.study.periods import Calendar
from leadlca.study.schema import Column
from leadlca.tables.grid import Percent, Value, shown
from leadlca.text import Text

NUMERIC_KINDS = frozenset({"number", "percent", "integer"})
POINT, COMMA = ".", ","
MARK_NAMED = {"point": POINT, "comma": COMMA}  # by the key `decimal mark`

# Not NFKC, which would make 103 of 10³.
_PLAIN = str.maketrans(
    "０１２３４５６７８９．。，＋－−％＇’ｅＥ", "0123456789..,+--%''eE", "\u200b\u200e\u200f\u2060\ufeff"
)
_NUMBER = re.compile(r"([+-]?) ?([0-9.,' ]*?[0-9][.,]?)(?:[eE]([+-]?[0-9]{1,4}))? ?([万亿]?)")
_ONE_MARK = re.compile(r"([0-9]{1,20})([.,])([0-9]{1,20})")
_SLIP = re.compile(r"([1-9][0-9]{0,3})([.,])([0-9]{2,4})")
_POWERS = {"": 0, "万": 4, "亿": 8}
_LONGEST = 400  # more than any float needs


class NotANumber(Unreadable):
    def __init__(self, text: str) -> None:
        cause = Text("'{text}' is not a number.", text=plain(text))
        super().__init__(cause, Text("Enter one finite number, with no unit or remark."))


class Ambiguous(Unreadable):
    def __init__(self, text: str, *values: float) -> None:
        self.values = sorted(values)
        low, high = map(shown, self.values)
        cause = Text("'{text}' is ambiguous: it could be {high} or {low}, and nothing in the file settles it.")
        remedy = Text(
            "Write it without a thousands separator or with one more decimal, or set the key 'decimal mark' "
            "in the study table to 'point' or 'comma'."
        )
        super().__init__(cause.with_arguments(text=plain(text), high=high, low=low), remedy)


class _Reading(NamedTuple):
    value: float
    decimal: str  # the decimal mark that this reading implies; blank if it implies none
    group: str  # its thousands separator


def plain(text: str) -> str:
    """Text with ordinary digits, signs and single spaces."""
    return " ".join(text.translate(_PLAIN).split())


def _readings(text: str) -> tuple[_Reading, ...]:
    if match := _ONE_MARK.fullmatch(text):  # nearly every figure, so worth a short cut
        whole, mark, fraction = match.groups()
        decimal = _Reading(float(f"{whole}.{fraction}"), mark, "")
        if len(fraction) != 3 or len(whole) > 3 or whole[0] == "0":
            return (decimal,)
        return decimal, _Reading(float(whole + fraction), POINT if mark == COMMA else COMMA, mark)
    match = _NUMBER.fullmatch(plain(text)) if len(text) < _LONGEST else None
    if not match:
        return ()
    sign, digits, exponent, multiple = match.groups()
    found: dict[float, _Reading] = {}
    for mark, other in ((POINT, COMMA), (COMMA, POINT)):
        whole, _, fraction = digits.partition(mark)
        group = next((character for character in whole if not character.isdigit()), "")
        if not re.fullmatch("[0-9]*", fraction) or (group and (exponent or not _is_grouped(whole, group))):
            continue
        power = int(exponent or 0) + _POWERS[multiple]
        value = float(f"{sign}{whole.replace(group, '') or 0}.{fraction or 0}e{power}") + 0.0  # no negative zero
        if math.isfinite(value):
            found.setdefault(value, _Reading(value, mark if fraction or (group == other) else "", group))
    return tuple(found.values())


def is_numeral(text: str) -> bool:
    return bool(_readings(text))


def _is_grouped(whole: str, group: str) -> bool:
    """Whether digits are grouped in threes, or as in India: 12,34,567."""
    by_threes = re.fullmatch(r"[1-9][0-9]{0,2}(_[0-9]{3})+", whole.replace(group, "_"))
    return bool(by_threes or re.fullmatch(r"[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}", whole))


def _possible(text: str, at_most: float) -> tuple[_Reading, ...]:
    readings = _readings(text)
    if len(readings) < 2:
        return readings
    return tuple(reading for reading in readings if reading.value <= at_most) or (min(readings),)


@dataclass(frozen=True, slots=True)
class Notation:
    """How one file writes its numbers and its years."""

    decimals: frozenset[str] = frozenset()  # the decimal marks that its unambiguous cells show
    groups: frozenset[str] = frozenset()  # likewise its thousands separators
    declared: str = ""  # the decimal mark that the user states
    point_by_default: bool = False  # as in a comma-separated file, or in Python
    calendar: Calendar = field(default_factory=Calendar)  # which tells what FY2025 is

    @classmethod
    def of(
        cls, cells: Iterable[tuple[str, float]], *, declared: str = "", point_by_default: bool = False
    ) -> "Notation":
        """Learn from a file's numeric cells: the text of each, and the most that it can be (100 for a percentage)."""
        decimals, groups = set(), set()
        for text, at_most in cells:
            if not text.isdigit() and len(readings := _possible(text, at_most)) == 1:
                decimals.add(readings[0].decimal)
                groups.add(readings[0].group)
        return cls(frozenset(decimals - {""}), frozenset(groups - {""}), declared, point_by_default)

    def read(self, text: str, at_most: float = math.inf) -> float:
        """The number in `text`; raises `NotANumber` or `Ambiguous`."""
        if text.isascii() and text.isdigit() and len(text) < 300:
            return float(text)
        readings = _possible(text, at_most)
        if not readings:
            raise NotANumber(text)
        if len(readings) == 1:
            self._require_no_slip(text, readings[0], at_most)
            return readings[0].value
        marks = self.decimals | {self.declared} if self.declared else self.decimals
        if self.point_by_default and not self.decimals and POINT in plain(text):
            marks |= {POINT}
        if len(marks) != 1:
            raise Ambiguous(text, *(reading.value for reading in readings))
        return next(reading.value for reading in readings if reading.decimal in marks)

    def _require_no_slip(self, text: str, reading: _Reading, at_most: float) -> None:
        """Where commas part thousands, `16,00` lacks a digit; among decimal points, `12,0000` is twelve 万."""
        if reading.decimal == POINT and POINT not in self.groups:
            return
        match = _SLIP.fullmatch(plain(text))
        if not match or reading.group or len(match[3]) == 3:
            return
        by_myriads = match[2] == COMMA and len(match[3]) == 4 and (POINT in self.decimals or match[3] == "0000")
        whole = float(match[1] + match[3].ljust(3, "0"))
        if (by_myriads or match[2] in self.groups) and whole <= at_most:
            raise Ambiguous(text, reading.value, whole)


def numeral_of(text: str, column: Column) -> tuple[str, float]:
    """A cell's text without its percent sign, and the most that its number can be."""
    figure, is_percent = _without_percent_sign(text)
    return figure, 100 if is_percent else limits_of(column)[1]


def _without_percent_sign(text: str) -> tuple[str, bool]:
    text = text.strip().removeprefix("'")  # the apostrophe that made it text
    return (text[:-1], True) if text[1:].endswith(("%", "％")) else (text, False)


def is_percentage(value: Value | None) -> bool:
    return isinstance(value, Percent) or (isinstance(value, str) and _without_percent_sign(value)[1])


def read_number(value: Value, column: Column, notation: Notation) -> float:
    """A cell's number, within its column's bounds; in a column of per cent, 62 for 62 %."""
    if isinstance(value, datetime.date):
        cause = Text("The cell holds the date {value}, not a number.", value=value)
        raise Unreadable(cause, Text("Give the cell a number format and type the figure again."))
    if isinstance(value, float | Percent):
        number = value.points if isinstance(value, Percent) else value
    else:
        number = notation.read(*numeral_of(shown(value), column))
    if column.kind != "percent" and is_percentage(value):
        if not column.ratio:
            cause = Text("'{value}' is a percentage, which this column does not take.", value=shown(value))
            raise Unreadable(cause, Text("Enter a plain number, in a cell without a percent format."))
        number = float(f"{number / 100:.15g}")
    if not math.isfinite(number):
        raise NotANumber(str(number))
    if column.kind == "integer" and not number.is_integer():
        raise Unreadable(Text("{value} is not a whole number.", value=shown(value)), Text("Round it."))
    low, high = limits_of(column)
    if number < 0 <= low:
        remedy = Text("Enter it without a sign: no figure is negative, and a flow's role sets its direction.")
        raise Unreadable(Text("{number} is negative.", number=shown(number)), remedy)
    if not low <= number <= high:
        cause = Text("{number} {beyond}.", number=shown(number), beyond=beyond(low if number < low else high, low))
        raise Unreadable(cause, Text("Check the figure and its unit."))
    return number + 0.0


def limits_of(column: Column) -> tuple[float, float]:
    return column.low, 100 if column.kind == "percent" else column.high


def beyond(limit: float, low: float) -> Text:
    """What is said of a figure that has passed one of its column's limits, of which `low` is the lower."""
    if limit != low:
        return Text("is above the limit of {limit}", limit=shown(float(limit)))
    return Text("is below the limit of {limit}", limit=shown(float(limit))) if low else Text("is negative")
