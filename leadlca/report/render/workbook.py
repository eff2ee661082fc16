"""A report as a workbook of its texts and tables, a sheet for each chapter."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from leadlca.report.document import (
    Block,
    Bullets,
    Content,
    Document,
    Facts,
    Heading,
    KeyFigures,
    Number,
    Paragraph,
    Table,
    heading_label,
    say,
)
from leadlca.tables.writing import new_workbook, put

_WIDTHS = (38, 24, 24, 24, 24, 24)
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
        case Heading():
            yield "heading", [f"{heading_label(block, lang)} {say(block.text, lang)}".strip()]
        case Paragraph():
            yield "text", [block.text]
        case Bullets():
            yield from (("text", [item]) for item in block.items)
        case Facts():
            yield from (("cell", row) for row in block.rows)
        case KeyFigures():
            yield from (("total", item) for item in block.items)
        case Table():
            yield "caption", [block.caption]
            yield "header", block.columns
            yield from (("cell", row) for row in block.rows)
            yield from (("total", row) for row in block.totals)
            yield from [("text", [block.note])] if block.note else []


def write(document: Document, path: Path) -> None:
    lang = document.lang
    cover: list[Block] = [
        Heading(document.title, 1),
        Paragraph(document.subtitle),
        document.cover,
        Paragraph(document.notice),
    ]
    with new_workbook(path) as book:
        for block in (*cover, *document.blocks):
            if isinstance(block, Heading) and block.level == 1:
                name = f"{block.number} {say(block.text, lang)}"
                sheet, row = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", name)[:31].strip()), 0
                sheet.hide_gridlines(2)
                sheet.fit_to_pages(1, 0)
                for column, width in enumerate(_WIDTHS):
                    sheet.set_column(column, column, width)
            for look, cells in _rows(block, lang):
                style = {"text_wrap": True, "valign": "top", **_LOOKS[look]}
                if len(cells) == 1:
                    sheet.merge_range(row, 0, row, len(_WIDTHS) - 1, "", book.add_format(style))
                    # A merged cell does not grow by itself.
                    sheet.set_row(row, 18 * (1 + len(say(cells[0], lang).encode("utf-8")) // sum(_WIDTHS)))
                for column, cell in enumerate(cells):
                    if isinstance(cell, Number):
                        decimals = "0" * len(cell.text.partition(".")[2])
                        # Only the printed digits, so that the workbook discloses no more than the page.
                        shown = {"num_format": "General" if "e" in cell.text else f"#,##0.{decimals}".rstrip(".")}
                        put(sheet, row, column, float(cell.text.replace(",", "")), book.add_format(style | shown))
                    else:
                        put(sheet, row, column, say(cell, lang), book.add_format(style))
                row += 1
            row += not isinstance(block, Heading)
