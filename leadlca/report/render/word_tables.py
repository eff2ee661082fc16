"""Word tables, written as markup: python-docx takes seconds to fill a long table cell by cell."""

import re
from collections.abc import Sequence
from xml.sax.saxutils import escape

from docx.oxml.xmlchemy import BaseOxmlElement

from leadlca.report.document import (
    SHORT_CELL,
    SHORT_TABLE,
    Badge,
    Content,
    Facts,
    KeyFigures,
    Number,
    Placeholder,
    Table,
    say,
)
from leadlca.report.figures.fonts import width_of
from leadlca.report.render.word_markup import BLUE, GREY, TEXT_WIDTH, WASH, markup

_TONES = {"good": "175C3D", "caution": "A35F00", "bad": "B3261E", "neutral": GREY}
_PADDING = 10
_BOLD = 1.14  # how much wider a heading's letters are
_SHADED = f'<w:shd w:val="clear" w:color="auto" w:fill="{WASH}"/>'
_RULED = f'<w:tcBorders><w:top w:val="single" w:sz="8" w:color="{BLUE}"/></w:tcBorders>'


def run(content: Content, lang: str, look: str = "") -> str:
    if isinstance(content, Placeholder):
        look = '<w:shd w:val="clear" w:color="auto" w:fill="FFF3C4"/>'
    elif isinstance(content, Badge):
        look = f'<w:b/><w:color w:val="{_TONES[content.tone]}"/>'
    lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in say(content, lang).split("\n"))
    return f"<w:r><w:rPr>{look}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"


def _paragraph(runs: str, style: str = "TableText", *, keep: bool = False, right: bool = False) -> str:
    layout = "<w:keepNext/>" * keep + '<w:ind w:right="60"/><w:jc w:val="right"/>' * right
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{layout}</w:pPr>{runs}</w:p>'


def _row(cells: Sequence[str], widths: Sequence[float], look: str = "", *, header: bool = False) -> str:
    inside = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{width * 20:.0f}" w:type="dxa"/>{look}</w:tcPr>{cell}</w:tc>'
        for cell, width in zip(cells, widths, strict=True)
    )
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * header}</w:trPr>{inside}</w:tr>"


def _table(rows: Sequence[str], widths: Sequence[float]) -> BaseOxmlElement:
    grid = "".join(f'<w:gridCol w:w="{width * 20:.0f}"/>' for width in widths)
    return markup(
        f'<w:tbl><w:tblPr><w:tblStyle w:val="ReportTable"/><w:tblW w:w="{TEXT_WIDTH * 20}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{"".join(rows)}</w:tbl>'
    )


def facts(block: Facts, lang: str) -> BaseOxmlElement:
    widths = (0.32 * TEXT_WIDTH, 0.68 * TEXT_WIDTH)
    grey = f'<w:color w:val="{GREY}"/>'
    cells = (
        [_paragraph(runs, keep=row < len(block.rows)) for runs in (run(label, lang, grey), run(value, lang))]
        for row, (label, value) in enumerate(block.rows, 1)
    )
    return _table([_row(pair, widths) for pair in cells], widths)


def key_figures(block: KeyFigures, lang: str) -> BaseOxmlElement:
    widths = [TEXT_WIDTH / len(block.items)] * len(block.items)
    cells = [
        _paragraph(run(label, lang))
        + _paragraph(run(say(value, lang), lang), "KeyFigure")
        + _paragraph(run(unit, lang))
        for label, value, unit in block.items
    ]
    return _table([_row(cells, widths, _RULED + _SHADED)], widths)


def table(block: Table, lang: str) -> BaseOxmlElement:
    style, size = ("TableTextSmall", 8) if len(block.columns) > 5 else ("TableText", 9)
    widths, numeric = _widths(block, lang, size), block.numeric
    lines = [block.columns, *block.rows, *block.totals]
    rows = []
    for index, line in enumerate(lines):
        total = index > len(block.rows)
        last = index == len(lines) - 1
        keep = bool(block.note) if last else index == 0 or index >= len(block.rows) or len(block.rows) < SHORT_TABLE
        cells = [
            _paragraph(run(cell, lang, "<w:b/>" * (total or index == 0)), style, keep=keep, right=right)
            for cell, right in zip(line, numeric, strict=True)
        ]
        look = _RULED + _SHADED if index == 0 else _RULED * (index == len(block.rows) + 1)
        rows.append(_row(cells, widths, look, header=index == 0))
    return _table(rows, widths)


def _widths(block: Table, lang: str, size: float) -> list[float]:
    """Share the page as a browser does: each column gets its longest word, and the rest goes where text is long."""

    def width(text: str) -> float:
        return _PADDING + width_of(text, size)

    def narrowest(cell: Content, row: int) -> float:
        text = say(cell, lang)
        whole = isinstance(cell, Number | Badge) or (row and width(text) <= width("x" * SHORT_CELL))
        words = [text] if whole else re.findall(r"[\u2e80-\uffef]{1,3}|[^\s\u2e80-\uffef]+", text)
        bold = isinstance(cell, Badge) or not 0 < row <= len(block.rows)
        return max((width_of(word, size) for word in words), default=0) * (_BOLD if bold else 1) + _PADDING

    columns = list(zip(block.columns, *block.rows, *block.totals, strict=True))
    least = [min(110, max(narrowest(cell, row) for row, cell in enumerate(cells))) for cells in columns]
    if (excess := sum(least) - TEXT_WIDTH) > 0:  # a word may break, but a number must not
        words = sum(needed for needed, numeric in zip(least, block.numeric, strict=True) if not numeric)
        kept = max(0.5, 1 - excess / (words or 1))
        least = [needed if numeric else needed * kept for needed, numeric in zip(least, block.numeric, strict=True)]
    most = [min(300, max(width(line) for cell in cells for line in say(cell, lang).split("\n"))) for cells in columns]
    wishes = [max(wanted - needed, 0) for wanted, needed in zip(most, least, strict=True)]
    granted = min(1, max(0, TEXT_WIDTH - sum(least)) / (sum(wishes) or 1))
    widths = [needed + granted * wish for needed, wish in zip(least, wishes, strict=True)]
    return [one * TEXT_WIDTH / sum(widths) for one in widths]
