"""Blocks as Rich's renderables. A user's text is never markup, and its control characters are made visible."""

import textwrap
from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text as Styled

from leadlca.present.document import (
    UNPRINTABLE,
    Badge,
    Block,
    Bullets,
    Content,
    Facts,
    KeyFigures,
    Lines,
    Paragraph,
    Phrase,
    ResultTable,
    SectionHeading,
    ShareBar,
    plain,
    strong,
)
from leadlca.text import NO_TEXT, Text

_STYLES = {
    "strong": "bold",
    "faint": "dim",
    "headline": "bold cyan",
    "good": "green",
    "warning": "yellow",
    "caution": "yellow",
    "bad": "bold red",
    "unknown": "magenta",
    "open": "cyan",
}
_PARAGRAPHS = {"note": "dim", "notice": "yellow"}
_CROWDED = 56  # characters of all headers, beyond which those of figures are broken into lines
_COLUMNS = 4  # of a wide table, beside its stub


@dataclass(frozen=True)
class TerminalWriter:
    lang: str
    bar: str = "█"
    unfolds: bool = False  # whether collapsed tables are shown

    def words(self, content: Content, style: str = "") -> Styled:
        if isinstance(content, Phrase):
            return Styled.assemble(*map(self.words, content.words), style=_STYLES.get(content.emphasis, style))
        style = _STYLES.get(content.tone, style) if isinstance(content, Badge) else style
        return Styled(UNPRINTABLE.sub("\ufffd", plain(content, self.lang).replace("\t", " ")), style)

    def content(self, content: Content, style: str = "") -> RenderableType:
        if isinstance(content, Lines):
            lines = Group(*(self.content(line, style) for line in content.parts))
            return Padding(lines, (0, 0, 0, content.indent), expand=False) if content.indent else lines
        if isinstance(content, ShareBar):
            return Styled(self.bar * round(content.length), "green" if content.share < 0 else "blue")
        return self.words(content, style)

    def block(self, block: Block) -> RenderableType | None:
        """None for what a terminal does not show, such as a figure."""
        match block:
            case SectionHeading():
                return self.words(block.text, "bold underline")
            case Paragraph():
                return self.content(block.text, _PARAGRAPHS.get(block.style, ""))
            case Bullets():
                return self.content(Lines(*block.items))
            case Facts():
                return self._grid(ResultTable(NO_TEXT, (), block.rows))
            case KeyFigures():
                first, *others = ([label, Phrase(value, " ", unit)] for label, value, unit in block.items)
                headline = [Phrase(cell, emphasis="headline") for cell in first]
                return self._grid(ResultTable(NO_TEXT, (), [headline, *others]), align=False)
            case ResultTable() if block.collapsed and not self.unfolds:
                return self.words(block.collapsed, "dim") if isinstance(block.collapsed, Text) else None
            case ResultTable():
                caption = [self.words(block.caption, "bold")] if block.caption else []
                first_part, *parts = map(self._grid, block.in_parts(_COLUMNS))
                note = [self.words(block.note, "dim")] if block.note else []
                return Group(*caption, first_part, *(Group("", part) for part in parts), *note)
        return None

    def _grid(self, table: ResultTable, *, align: bool = True) -> Table:
        """Figures, which stand on the right, and bars are never folded."""
        ruled = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        grid, bars = ruled if table.columns else Table.grid(padding=(0, 2, 0, 0)), table.bars
        headers = [plain(header, self.lang) for header in table.columns] or [""] * len(table.numeric)
        is_crowded = sum(map(cell_len, headers)) > _CROWDED
        for at, (header, is_number) in enumerate(zip(headers, table.numeric, strict=True)):
            right = is_number and align
            header = textwrap.fill(header, 12, break_long_words=False) if right and is_crowded else header
            grid.add_column(
                self.words(header), justify="right" if right else "left", no_wrap=right or at in bars, overflow="fold"
            )
        for row in (*table.rows, *([*map(strong, total)] for total in table.totals)):
            grid.add_row(*map(self.content, row))
        return grid
