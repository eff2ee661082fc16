"""Read one cell as its column's kind of value, and spell a value so that it reads back the same."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from leadlca.findings import Unreadable
from leadlca.names import did_you_mean, fold, tidy
from leadlca.study import units
from leadlca.study.countries import parse_country
from leadlca.study.parsing.numbers import NUMERIC_KINDS, Notation, read_number
from leadlca.study.parsing.periods import read_date, read_period, read_year, read_years
from leadlca.study.schema import Column
from leadlca.study.substances import ELEMENTS, element
from leadlca.study.uncertainty import parse_uncertainty
from leadlca.study.vocabulary import Vocabulary
from leadlca.tables.grid import Failed, Unsaved, Value, shown
from leadlca.text import Term, Text

UNREAD = "?"
# What stands in for a cell that could not be read, so that the rest of the study can still be checked.
PLACEHOLDERS: dict[str, Any] = {
    "name": UNREAD,
    "choice": UNREAD,
    "choices": (UNREAD,),
    "number": math.nan,
    "percent": math.nan,
    "unit": units.UNKNOWN,
    "factor unit": units.UNKNOWN_RATE,
    "price unit": units.UNKNOWN_RATE,
}
CLEAN = Notation(point_by_default=True)
BASES = Vocabulary(
    Text("mass basis"),
    Term("as weighed", "湿基", "实物量", "wet", "as received", zh="湿重"),
    Term("dry", "干基", "干量", "dry mass", zh="干重"),
)
_PARSERS: dict[str, Callable[[str], Any]] = {
    "year": read_year,
    "years": read_years,
    "date": read_date,
    "country": parse_country,
    "unit": units.parse_unit,
    "factor unit": units.parse_factor_unit,
    "price unit": units.parse_price_unit,
}
MERGED = (
    Text("The figure is merged over several rows, and would count once for each."),
    Text("Unmerge the cell and give each row its own part."),
)

# As a CSV export spells them, in English, German and LibreOffice.
_ERROR_VALUE = re.compile(r"#(?:[A-ZÜ]{3,}(?:/0)?[!?]|N/A|NV|#+)|(?:Err|Fehler):\d{3}")
_NOT_APPLICABLE = frozenset({"-", "--", "–", "—", "——", "－", "/", "／"})


def is_dash(value: Value, column: Column) -> bool:
    """Whether an optional cell holds the dash or stroke that people type for 'does not apply'."""
    may_be_blank = not column.required and not column.ratio and column.kind != "text"
    return may_be_blank and isinstance(value, str) and value.strip() in _NOT_APPLICABLE


def parse_value(value: Value, column: Column, notation: Notation = CLEAN) -> Any:
    """The typed value of a cell that is not blank."""
    if column.kind == "text" and not isinstance(value, Unsaved):
        return re.sub("\r\n?", "\n", shown(value).strip())
    require_result(value)
    if column.kind in NUMERIC_KINDS:
        number = read_number(value, column, notation)
        return int(number) if column.kind == "integer" else number
    text = tidy(shown(value))
    match column.kind:
        case "names":
            return tuple(_parts(text, "[+＋]"))
        case "choice" | "choices":
            assert column.choices is not None
            if column.kind == "choice":
                return column.choices.parse(text)
            return tuple(map(column.choices.parse, _parts(text, "[+＋,，;；、/&]")))
        case "period":
            return read_period(value, notation.calendar)
        case "elements":
            return tuple(dict.fromkeys(map(_element, _parts(text, r"[\s+＋,，;；、/&]"))))
        case "basis":
            return element(text) or _basis(text)
        case "uncertainty":
            # A bound that is misread by a thousand cannot hold the row's value, so the point may be assumed here.
            return parse_uncertainty(text, replace(notation, point_by_default=True).read, column.low)
    return _PARSERS.get(column.kind, str)(text)


def spelled(value: Any, column: Column, lang: str = "en") -> str | float:
    """A typed value as a cell, in the words of `lang`."""
    match column.kind:
        case "number" | "percent" | "integer" | "year":
            return float(value)
        case "choice" | "choices":
            assert column.choices is not None
            words = (value,) if column.kind == "choice" else value
            return "+".join(column.choices.label(word)(lang) for word in words)
        case "names":
            return "+".join(value)
        case "elements":
            return " ".join(value)
        case "years":
            return "-".join(map(str, dict.fromkeys(value)))
        case "basis":
            return str(value) if element(value) else BASES.label(value)(lang)
    return str(value)


def require_result(value: Value) -> None:
    if isinstance(value, Unsaved):
        remedy = Text("Open the workbook in a spreadsheet program, recalculate and save it; or type the value.")
        raise Unreadable(Text("The formula '{value}' has no saved value.", value=shown(value)), remedy)
    if isinstance(value, Failed) or (isinstance(value, str) and _ERROR_VALUE.fullmatch(value.strip())):
        cause = Text("The cell holds the spreadsheet error {value}.", value=shown(value))
        raise Unreadable(cause, Text("Mend the formula, or type the value."))


def _parts(text: str, separator: str) -> list[str]:
    return [part.strip() for part in re.split(separator, text) if part.strip()] or [text]


def _basis(text: str) -> str:
    try:
        return BASES.parse(text)
    except Unreadable as error:
        raise Unreadable(error.cause, error.remedy + Text("Or name an element, such as Pb.")) from None


def _element(typed: str) -> str:
    if symbol := element(typed):
        return symbol
    remedy = did_you_mean(fold(typed), ELEMENTS) + Text("Give symbols, such as Pb Ag.")
    raise Unreadable(Text("'{typed}' is not an element.", typed=typed), remedy)
