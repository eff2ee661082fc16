"""Read one cell as its column's kind of value."""

import datetime
import math
import re
from typing import Any

from leadlca.names import did_you_mean, fold, tidy
from leadlca.study import units
from leadlca.study.elements import ELEMENTS, element
from leadlca.study.schema import Column
from leadlca.study.uncertainty import parse_uncertainty
from leadlca.study.unreadable import Unreadable
from leadlca.text import Text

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


def parse_value(value: Any, column: Column) -> Any:
    """The typed value of a cell that is not blank."""
    text = tidy(str(int(value) if isinstance(value, float) and value.is_integer() else value))
    match column.kind:
        case "name":
            return text
        case "text":
            return value.strip() if isinstance(value, str) else text
        case "names":
            return tuple(tidy(part) for part in text.split("+"))
        case "choice" | "choices":
            assert column.choices is not None
            if column.kind == "choice":
                return column.choices.parse(text)
            return tuple(column.choices.parse(tidy(part)) for part in text.split("+"))
        case "number":
            return bounded(number(text), column.low, column.high)
        case "percent":
            return bounded(number(text.removesuffix("%")), 0, 100)
        case "integer":
            return int(bounded(number(text), column.low, column.high))
        case "year":
            return int(bounded(number(text), 1900, 2200))
        case "years":
            if not (years := re.findall(r"\d{4}", text)):
                raise Unreadable(Text(f"'{text}' names no years.", f"'{text}' 不是年份。"))
            return int(years[0]), int(years[-1])
        case "date":
            return datetime.date.fromisoformat(text)
        case "country":
            return text.upper()
        case "unit":
            return units.parse_unit(text)
        case "factor unit":
            return units.parse_factor_unit(text)
        case "price unit":
            return units.parse_price_unit(text)
        case "elements":
            return tuple(dict.fromkeys(_element(part) for part in re.split(r"[\s,;+、，]+", text) if part))
        case "basis":
            return fold(text) if fold(text) in ("as weighed", "dry") else _element(text)
        case "uncertainty":
            return parse_uncertainty(text, number)


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise Unreadable(
            Text(f"'{text}' is not a number.", f"'{text}' 不是数字。"), Text("Enter a number.", "请填写数字。")
        )
    return value


def bounded(value: float, low: float, high: float) -> float:
    if value < 0:
        raise Unreadable(
            Text(f"{value:g} is negative.", f"{value:g} 是负数。"),
            Text("Enter it without a sign: the role sets the direction.", "请去掉负号：方向由类别决定。"),
        )
    if not low <= value <= high:
        raise Unreadable(
            Text(f"{value:g} is not between {low:g} and {high:g}.", f"{value:g} 不在 {low:g} 与 {high:g} 之间。"),
            Text("Check the figure and its unit.", "请核对数值及其单位。"),
        )
    return value


def _element(typed: str) -> str:
    if symbol := element(typed):
        return symbol
    raise Unreadable(Text(f"'{typed}' is not an element.", f"'{typed}' 不是元素。"), did_you_mean(typed, ELEMENTS))
