"""The measures and colours that Word and PDF pages share. Lengths are in points."""

import re

from matplotlib.transforms import Bbox

from leadlca.present.document import SHORT_CELL, Badge, Content, ResultTable, say
from leadlca.present.figures.fonts import width_of
from leadlca.text import Number

TEXT_WIDTH = 482  # A4 less its margins
COLOURS = {"ink": "1F2933", "grey": "5B6773", "blue": "24557F", "rule": "D5DBE1", "wash": "EEF3F8"}
TONES = {"good": "175C3D", "caution": "A35F00", "bad": "B3261E", "neutral": COLOURS["grey"]}
_TALLEST = 650  # a page less a caption
_PADDING = 10
_BOLD = 1.1  # how much wider a column's heading is


def picture_width(sheet: Bbox, page: float = TEXT_WIDTH) -> float:
    return min(page, _TALLEST * sheet.width / sheet.height)


def type_size(table: ResultTable) -> int:
    return 8 if len(table.columns) > 5 else 9


def longest_word(text: str, size: float) -> float:
    """The narrowest column in which no word breaks."""
    words = re.findall(r"[\u2e80-\uffef]{1,3}|[^\s\u2e80-\uffef]+", text)
    return max((width_of(word, size) for word in words), default=0) + _PADDING


def column_widths(block: ResultTable, lang: str, page: float = TEXT_WIDTH) -> list[float]:
    """Share the page as a browser does: each column gets its longest word, and the rest goes where text is long."""
    size = type_size(block)

    def width(text: str) -> float:
        return _PADDING + width_of(text, size)

    def narrowest(cell: Content, row: int) -> float:
        text = say(cell, lang)
        whole = isinstance(cell, Number | Badge) or (row and width(text) <= width("x" * SHORT_CELL))
        bold = isinstance(cell, Badge) or not 0 < row <= len(block.rows)
        return (width(text) if whole else longest_word(text, size)) * (_BOLD if bold else 1)

    columns = list(zip(block.columns, *block.rows, *block.totals, strict=True))
    least = [min(110, max(narrowest(cell, row) for row, cell in enumerate(cells))) for cells in columns]
    if (excess := sum(least) - page) > 0:  # a word may break, but a number must not
        words = sum(needed for needed, numeric in zip(least, block.numeric, strict=True) if not numeric)
        kept = max(0.5, 1 - excess / (words or 1))
        least = [needed if numeric else needed * kept for needed, numeric in zip(least, block.numeric, strict=True)]
    most = [min(300, max(width(line) for cell in cells for line in say(cell, lang).split("\n"))) for cells in columns]
    wishes = [max(wanted - needed, 0) for wanted, needed in zip(most, least, strict=True)]
    granted = min(1, max(0, page - sum(least)) / (sum(wishes) or 1))
    widths = [needed + granted * wish for needed, wish in zip(least, wishes, strict=True)]
    return [width * page / sum(widths) for width in widths]
