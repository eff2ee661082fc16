"""Write cells so that text stays text and numbers keep every digit."""

import csv
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from leadlca.findings import Cell
from leadlca.tables import limits
from leadlca.tables.delimited import shielded
from leadlca.tables.grid import Plain, shown

_TALLEST = 400  # points


def write_csv(path: Path, rows: Iterable[Iterable[Plain]]) -> None:
    """Write comma-separated UTF-8, with the mark that Excel needs to read Chinese. The caller makes it whole."""
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream).writerows(map(_field, row) for row in rows)


def _field(value: Plain) -> str:
    if value is None:
        return ""
    return shielded(value.replace("\0", "")) if isinstance(value, str) else shown(float(value))


class _AllDigits(float):
    """XlsxWriter prints 16 digits, and some floats need 17."""

    def __format__(self, _: str) -> str:
        return shown(float(self))


def put(sheet: Any, row: int, column: int, value: Plain, style: Any = None) -> None:
    """Write one cell of an XlsxWriter sheet, never as a formula, a link or markup."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif not isinstance(value, str):
        sheet.write_number(row, column, _AllDigits(value), style)
    elif len(value) > limits.CELL_CHARACTERS:
        raise limits.too_much_text(Cell("", sheet.name, row + 1))
    elif re.fullmatch("(?s)<r>.*</r>", value):  # XlsxWriter would take it for its own rich-text XML
        sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, value, style)


def put_rows(sheet: Any, rows: Iterable[Iterable[Plain]], top: int = 0) -> None:
    for row, values in enumerate(rows, top):
        for column, value in enumerate(values):
            put(sheet, row, column, value)


def fit_height(sheet: Any, row: int, cells: Iterable[tuple[str, float]]) -> None:
    """Make room for wrapped texts, each with its width in characters. LibreOffice would not do so on opening."""
    lines = max(sum(display_width(line) // (0.9 * width) + 1 for line in text.split("\n")) for text, width in cells)
    sheet.set_row(row, min(3 + 14 * lines, _TALLEST))


def display_width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)
