"""Sheets that are laid out first and written last, so that formulas can refer to each other's cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from leadlca.findings import column_letters
from leadlca.flowsheet.expressions import ZERO, Expression
from leadlca.present.document import typeset
from leadlca.tables.limits import CELL_CHARACTERS
from leadlca.tables.writing import put
from leadlca.text import Text


class Spelled(Expression):
    """A part of a formula that is given as text: a reference, or a function that only a spreadsheet has."""

    __slots__ = ("text",)

    def __init__(self, text: str, value: Any) -> None:
        self.operands, self.text, self.value = (), text, value

    def formula(self, address: object = None) -> str:
        return self.text


def either(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    chosen = then if condition.value else otherwise
    return Spelled(f"IF({condition.formula()},{then.formula()},{otherwise.formula()})", chosen.value)


def words(text: str) -> Expression:
    """One of our own labels. A study's text never goes into a formula."""
    return Spelled(f'"{text}"', text)


Content = Expression | Text | str | float | None
_FIRST_ROW = 4  # below the title, the explanation and the headers
_INK = "#1f3a5f"
_HEADER = {"bold": True, "font_color": "white", "bg_color": _INK, "text_wrap": True}
_FORMATS: dict[str, dict[str, object]] = {
    "text": {},
    "prose": {"text_wrap": True},
    "note": {"font_color": "#666666"},
    "explanation": {"font_color": "#666666", "text_wrap": True},
    "title": {"bold": True, "font_size": 14, "font_color": _INK},
    "header": _HEADER,
    "header of figures": _HEADER,
    "link": {"font_color": "#0b57d0", "underline": 1},
    "result": {"num_format": "0.000000"},
    "headline": {"num_format": "0.000000", "bold": True, "font_size": 12},
    "strong": {"bold": True, "font_size": 12},
    "percent": {"num_format": "0.000%"},
    "figure": {"num_format": "0.0######"},
    "large figure": {"num_format": "#,##0.0"},
    "small figure": {"num_format": "0.0000E+00"},
    "typed": {"font_color": "#0000ff", "bg_color": "#fff8dc"},
}
_LEFT = ("text", "prose", "note", "explanation", "title", "header", "link", "strong")


class Page:
    """A worksheet in one language, with the styles of `_FORMATS`."""

    def __init__(self, book: Any, name: str, lang: str) -> None:
        self.book, self.lang, self.worksheet = book, lang, book.add_worksheet(name)
        self.worksheet.set_paper(9)  # A4
        self.worksheet.fit_to_pages(1, 0)
        self.style = cache(self._new_style)

    def _new_style(self, name: str) -> Any:
        side = "left" if name in _LEFT else "right"
        return self.book.add_format({"valign": "top", "align": side, "indent": 1, **_FORMATS[name]})

    def place(self, row: int, column: int, content: Content, style: str, own_prefix: str = "") -> None:
        """A `Text` is typeset as in the reports. A plain string stays as it was typed, since formulas match it."""
        if not isinstance(content, Expression):
            plain = typeset(content(self.lang)) if isinstance(content, Text) else content
            plain = plain[:CELL_CHARACTERS] if isinstance(plain, str) else plain
            return put(self.worksheet, row, column, plain, self.style(style))
        if style in ("figure", "typed"):  # a formula is not to be typed over, and takes the format that fits its size
            size = abs(content.value)
            style = "large figure" if size >= 1000 else "small figure" if 0 < size < 1e-3 else "figure"
        value = content.value if isinstance(content.value, str) or math.isfinite(content.value) else "#N/A"
        formula = "=" + content.formula().replace(own_prefix, "")
        self.worksheet.write_formula(row, column, formula, self.style(style), value)


class SheetColumn(NamedTuple):
    header: Text
    width: float = 14
    style: str = "text"


@dataclass(eq=False)
class SheetRow:
    sheet: "Sheet"
    number: int  # as a spreadsheet counts
    cells: dict[str, Content]

    def __setitem__(self, key: str, content: Content) -> None:
        self.cells[key] = content

    def __getitem__(self, key: str) -> Expression:
        """A reference to the cell."""
        return Spelled(self.sheet.prefix + self.address(key), self.value(key))

    def value(self, key: str) -> Any:
        content = self.cells[key]
        return content.value if isinstance(content, Expression) else content

    def address(self, key: str) -> str:
        """Absolute: LibreOffice calculates like formulas as one block, and then sees circles that are not there."""
        return f"${column_letters(list(self.sheet.columns).index(key))}${self.number}"


@dataclass(eq=False)
class Sheet:
    title: Text
    explanation: Text
    columns: dict[str, SheetColumn]
    lang: str
    rows: list[SheetRow] = field(default_factory=list)
    arrays: list[tuple[Sequence[SheetRow], str, str]] = field(default_factory=list)  # rows, column, formula

    @property
    def name(self) -> str:
        return self.title(self.lang)

    @property
    def prefix(self) -> str:
        return f"{self.name}!" if self.name.isascii() else f"'{self.name}'!"

    def add(self, **cells: Content) -> SheetRow:
        self.rows.append(SheetRow(self, _FIRST_ROW + len(self.rows), cells))
        return self.rows[-1]

    def span(self, rows: Sequence[SheetRow], key: str, last_key: str | None = None) -> str:
        """The range of neighbouring rows."""
        return f"{self.prefix}{rows[0].address(key)}:{rows[-1].address(last_key or key)}"

    def summed(self, rows: Sequence[SheetRow], key: str) -> Expression:
        if len(rows) < 2:
            return rows[0][key] if rows else ZERO
        return Spelled(f"SUM({self.span(rows, key)})", sum(row.value(key) for row in rows))

    def write(self, book: Any) -> None:
        page, header_row = Page(book, self.name, self.lang), _FIRST_ROW - 2
        page.place(0, 0, self.name, "title")
        page.place(1, 0, self.explanation, "note")
        for rows, key, formula in self.arrays:  # the cells below the first then take their values
            text, value = formula.replace(self.prefix, ""), rows[0].value(key)
            cells = self.span(rows, key).removeprefix(self.prefix)
            page.worksheet.write_array_formula(cells, f"{{={text}}}", page.style(self.columns[key].style), value)
        anchors = {(rows[0], key) for rows, key, _ in self.arrays}
        for index, (key, (header, width, style)) in enumerate(self.columns.items()):
            page.worksheet.set_column(index, index, width)
            page.place(header_row, index, header, "header" if style in _LEFT else "header of figures")
            for row in self.rows:
                if key in row.cells and (row, key) not in anchors:
                    page.place(row.number - 1, index, row.cells[key], style, self.prefix)
        page.worksheet.set_landscape()
        page.worksheet.set_row(header_row, 46)
        page.worksheet.freeze_panes(header_row + 1, 2)
        page.worksheet.repeat_rows(header_row)
