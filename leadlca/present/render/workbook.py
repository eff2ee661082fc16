"""A document as a workbook: a report with a sheet for each chapter, or a result with a sheet for each table."""

import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from PIL import Image

from leadlca.files import new_workbook
from leadlca.findings import Finding
from leadlca.present.document import (
    Block,
    Bullets,
    Content,
    Document,
    Facts,
    KeyFigures,
    Lines,
    Paragraph,
    Picture,
    ResultTable,
    SectionHeading,
    heading_label,
    number_in,
    plain,
    say,
)
from leadlca.tables.writing import fit_height, put
from leadlca.text import Number, as_text

_WIDTHS = (36, *[22] * 5)
_CELL: dict[str, object] = {"text_wrap": True, "valign": "top", "indent": 1}
_LOOKS: dict[str, dict[str, object]] = {
    "heading": {"bold": True, "font_size": 13, "font_color": "#24557F"},
    "caption": {"bold": True, "font_color": "#24557F"},
    "header": {"bold": True, "bg_color": "#EEF3F8", "top": 1},
    "total": {"bold": True},
    "cell": {},
    "text": {},
}


def _rows(block: Block, lang: str) -> Iterator[tuple[str, Sequence[Content]]]:
    match block:
        case SectionHeading():
            yield "heading", [f"{heading_label(block, lang)} {say(block.text, lang)}".strip()]
        case Paragraph():
            yield "text", [block.text]
        case Bullets():
            yield from (("text", [item]) for item in block.items)
        case Facts():
            yield from (("cell", row) for row in block.rows)
        case KeyFigures():
            yield from (("total", item) for item in block.items)
        case ResultTable():
            yield "caption", [block.caption]
            yield "header", block.columns
            yield from (("cell", row) for row in block.rows)
            yield from (("total", row) for row in block.totals)
            yield from [("text", [block.note])] if block.note else []


def write(document: Document, path: Path) -> list[Finding]:
    """A report. Its figures have only their printed digits, so that the workbook discloses no more than the page."""
    title = SectionHeading(as_text(document.title), 1)
    cover = title, Paragraph(document.subtitle), document.cover, Paragraph(document.notice)
    with new_workbook(path) as book:
        for block in (*cover, *document.blocks):
            if isinstance(block, SectionHeading) and block.level == 1:
                name = f"{block.number} {say(block.text, document.lang)}"
                sheet = _SheetWriter(book, name, document.lang, exact=False)
                if block is title and document.logo:
                    sheet.logo(document.logo)
            sheet.block(block)
    return []


def write_tables(document: Document, path: Path) -> None:
    """A result, with all its digits. Its other blocks and its notes stand below the first table."""
    tables = [block.for_print() for block in document.blocks if isinstance(block, ResultTable)]
    others = [block for block in document.blocks if not isinstance(block, ResultTable | Picture)]
    others += (Paragraph(note.text) for note in document.notes)
    with new_workbook(path) as book:
        for number, table in enumerate(tables or [ResultTable("", (), ())], 1):
            name = plain(table.sheet or table.caption, document.lang) or f"{table.label(document.lang)} {number}"
            sheet = _SheetWriter(book, name, document.lang, exact=True)
            sheet.line("heading", [document.title])
            sheet.line("text", [Lines(document.subtitle, *(doubts.text for doubts in document.doubts))])
            sheet.page.freeze_panes(sheet.row + 2, 1)
            for block in (table, *(others if number == 1 else ())):
                sheet.block(block)


class _SheetWriter:
    """Fills a new sheet from the top down."""

    def __init__(self, book: Any, name: str, lang: str, *, exact: bool) -> None:
        self._book, self._lang, self._exact = book, lang, exact
        name = re.sub(r"[\[\]:*?/\\]", " ", name)[:31].strip(" '")
        if name.casefold() in map(str.casefold, book.sheetnames):
            name = f"{name[:26]} {len(book.sheetnames) + 1}"
        self.page, self.row = book.add_worksheet(name), 0
        self.page.hide_gridlines(2)
        self.page.fit_to_pages(1, 0)
        self.page.set_landscape()
        self.page.set_column(0, 0, _WIDTHS[0])
        self.page.set_column(1, 4 * len(_WIDTHS), _WIDTHS[-1])

    def logo(self, png: bytes) -> None:
        image = io.BytesIO(png)
        scale = 64 / Image.open(image).height  # pixels
        self.page.insert_image(0, 0, "logo.png", {"image_data": image, "x_scale": scale, "y_scale": scale})
        self.row = 4

    def block(self, block: Block) -> None:
        numeric = block.numeric if isinstance(block, ResultTable) else []
        for look, cells in _rows(block, self._lang):
            self.line(look, cells, numeric)
        self.row += not isinstance(block, SectionHeading)

    def line(self, look: str, cells: Sequence[Content], numeric: Sequence[bool] = ()) -> None:
        texts = [("", _WIDTHS[0])]  # each with its room
        for column, cell in enumerate(cells):
            right = len(cells) == len(numeric) and numeric[column]
            style = _CELL | _LOOKS[look] | {"align": "right" if right else "left"}
            if number := number_in(cell):
                put(self.page, self.row, column, self._value(number), self._book.add_format(style | _format(number)))
                continue
            text = (plain if self._exact else say)(cell, self._lang)
            runs_on = column == len(cells) - 1 < len(_WIDTHS) - 1 and not right and look != "header"
            if runs_on:
                self.page.merge_range(self.row, column, self.row, len(_WIDTHS) - 1, "", self._book.add_format(style))
            put(self.page, self.row, column, text or None, self._book.add_format(style))
            texts.append((text, (sum(_WIDTHS[column : None if runs_on else column + 1]) or _WIDTHS[-1]) - 2))
        fit_height(self.page, self.row, texts)
        self.row += 1

    def _value(self, number: Number) -> float:
        printed = float(number.replace(",", "").removesuffix("%")) / (100 if number.endswith("%") else 1)
        return number.value if self._exact else printed


def _format(number: Number) -> dict[str, str]:
    decimals = "0" * len(number.removesuffix(" %").partition(".")[2])
    return {"num_format": "General" if "e" in number else f"#,##0.{decimals}".rstrip(".") + "%" * number.endswith("%")}
