"""Read a cell that must hold a number, a year or a date."""

import datetime
import math

from leadlca.study.schema import Column
from leadlca.study.unreadable import Unreadable
from leadlca.tables.dates import dates_in, years_in
from leadlca.tables.grid import Percent, Value, shown
from leadlca.tables.numbers import Ambiguous, NotANumber, Notation, plain
from leadlca.text import Text

NUMERIC_KINDS = frozenset({"number", "percent", "integer"})
_FIRST_YEAR, _LAST_YEAR = 1950, 2200  # the number 2025 in a date format shows as 1905


def evidence(text: str, column: Column) -> tuple[str, float]:
    """What `Notation` learns from: a cell's figure, and the most that it can be."""
    figure, is_percent = _without_percent_sign(text)
    return figure, 100 if is_percent or column.kind == "percent" else column.high


def _without_percent_sign(text: str) -> tuple[str, bool]:
    text = text.strip().removeprefix("'")  # the apostrophe that made it text
    return (text[:-1], True) if text[1:].endswith(("%", "％")) else (text, False)


def read_figure(value: Value, column: Column, notation: Notation) -> float:
    if isinstance(value, float):
        number, is_percent = value, False
    elif isinstance(value, Percent):
        number, is_percent = value.points, True
    elif isinstance(value, datetime.date):
        raise Unreadable(
            Text(f"The cell holds the date {value}, not a number.", f"单元格中是日期 {value}，不是数字。"),
            Text("Give the cell a number format and type the figure again.", "请将单元格设为数值格式后重新输入。"),
        )
    else:
        figure, at_most = evidence(shown(value), column)
        number, is_percent = read_number(figure, notation, at_most), _without_percent_sign(shown(value))[1]
    if is_percent and column.ratio:
        number = float(f"{number / 100:.15g}")
    elif is_percent and column.kind != "percent":
        raise Unreadable(
            Text(
                f"'{shown(value)}' is a percentage, which this column does not take.",
                f"'{shown(value)}' 是百分数，本列不能填百分数。",
            ),
            Text(
                "Enter a plain number, in a cell without a percent format.",
                "请填写普通数字，并取消单元格的百分比格式。",
            ),
        )
    if column.kind == "integer" and math.isfinite(number) and not number.is_integer():
        raise Unreadable(
            Text(f"{shown(value)} is not a whole number.", f"{shown(value)} 不是整数。"),
            Text("Round it.", "请填写整数。"),
        )
    return _bounded(number, column.low, 100 if column.kind == "percent" else column.high)


def read_number(text: str, notation: Notation, at_most: float = math.inf) -> float:
    try:
        return notation.read(text, at_most)
    except NotANumber:
        raise _not_a_number(plain(text)) from None
    except Ambiguous as error:
        low, high = map(shown, error.values)
        raise Unreadable(
            Text(
                f"'{plain(text)}' is ambiguous: it could be {high} or {low}, and nothing in the file settles it.",
                f"'{plain(text)}' 有歧义：可能是 {high}，也可能是 {low}，文件中的其他数字无法判定。",
            ),
            Text(
                "Write it without a thousands separator or with one more decimal, or set the key 'decimal mark' "
                "in the study table to 'point' or 'comma'.",
                "请去掉千位分隔符或多写一位小数，或在研究信息表中将“小数点符号”设为“点”或“逗号”。",
            ),
        ) from None


def _not_a_number(text: str) -> Unreadable:
    return Unreadable(
        Text(f"'{text}' is not a number.", f"'{text}' 不是数字。"),
        Text("Enter one finite number, with no unit or remark.", "请只填写一个有限的数字，不带单位或说明。"),
    )


def _bounded(number: float, low: float, high: float) -> float:
    if not math.isfinite(number):
        raise _not_a_number(str(number))
    if number < 0 <= low:
        raise Unreadable(
            Text(f"{shown(number)} is negative.", f"{shown(number)} 是负数。"),
            Text(
                "Enter it without a sign: no figure is negative, and a flow's role sets its direction.",
                "请去掉负号：所有数值均不为负，物料的方向由类别决定。",
            ),
        )
    if not low <= number <= high:
        side = Text("below", "小于") if number < low else Text("above", "大于")
        bound = shown(float(low if number < low else high))
        raise Unreadable(
            Text(f"{shown(number)} is {side.en} the limit of {bound}.", f"{shown(number)} {side.zh}限值 {bound}。"),
            Text("Check the figure and its unit.", "请核对数值及其单位。"),
        )
    return number + 0.0


def read_years(value: Value) -> tuple[int, int]:
    years = years_in(shown(value))
    if not years or not _FIRST_YEAR <= years[0] <= years[1] <= _LAST_YEAR:
        raise Unreadable(
            Text(f"'{shown(value)}' is not a year or a span of years.", f"'{shown(value)}' 不是年份或年份区间。"),
            Text("Write a year like 2025, and a span like 2015-2024.", "年份请写成 2025，区间请写成 2015-2024。"),
        )
    return years


def read_year(value: Value) -> int:
    """A financial year such as 2024/25 counts as the year in which it ends."""
    first, last = read_years(value)
    if last - first > 1:
        raise Unreadable(
            Text(f"'{shown(value)}' spans several years.", f"'{shown(value)}' 跨越多个年份。"),
            Text("Give one year, such as the last.", "请只填写一个年份，如最后一年。"),
        )
    return last


def read_date(value: Value) -> datetime.date:
    dates = dates_in(shown(value))
    remedy = Text("Write it like 2025-12-31.", "请写成 2025-12-31 的形式。")
    if len(dates) > 1:
        en, zh = " or ".join(map(str, dates)), " 或 ".join(map(str, dates))
        raise Unreadable(Text(f"'{value}' is ambiguous: it could be {en}.", f"'{value}' 有歧义：可能是 {zh}。"), remedy)
    if not dates or dates[0].year < _FIRST_YEAR:
        raise Unreadable(Text(f"'{shown(value)}' is not a date.", f"'{shown(value)}' 不是日期。"), remedy)
    return dates[0]
