"""The house style of figures and of printed pages. Lengths are in points; `WIDTH` is that of the text of an A4 page."""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise
from typing import Any

import matplotlib.style
import networkx as nx
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike

from leadlca.flowsheet.expressions import Floats
from leadlca.present.document import SHORT_CELL, Badge, Content, ResultTable, say
from leadlca.present.figures.fonts import families, width_of
from leadlca.text import Number

WIDTH = 482.0
PAGE = 630.0  # the height that still leaves room for a caption on A4
SIZE = 8.0
LEADING = 1.22

INK = "#1f2933"
GREY = "#66727f"
RULE = "#d5dbe1"
BLUE = "#24557f"
PALE = "#8fb3d1"
GREEN = "#2e8b62"
AMBER = "#c9791c"
RED = "#b3423a"
SERIES = (BLUE, "#e0a23b", PALE, "#8a6bb0", "#c4674f", "#58a5a5", "#9aa5b1", "#b5a86a", "#d492b2", "#4d5b6a")

Show = Callable[[float], str]  # writes a value
Keys = Sequence[tuple[Artist, str]]  # of a legend
_BLEED = 30  # points; no text reaches further from its anchor across the edge of a sheet


class Drawing(Figure):
    """A figure that shows itself in a notebook, with or without pyplot."""

    breaks: Sequence[float] = ()  # where it goes on to another page, from its top

    def _repr_png_(self) -> bytes:
        return saved(self, "png", dpi=130)

    def between(self, top: float, bottom: float) -> list[Artist]:
        """What a finished `canvas` holds between two heights, in the order of drawing."""
        artists, first, last = self._reaches
        return [artists[at] for at in np.flatnonzero((last >= top - _BLEED) & (first <= bottom + _BLEED))]

    @cached_property
    def _reaches(self) -> tuple[list[Artist], Floats, Floats]:
        """The artists, with the first and the last height at which each stands."""
        (axes,) = self.axes
        heights: dict[Artist, ArrayLike] = {text: text.get_position()[1] for text in axes.texts}
        heights |= {line: line.get_ydata() for line in axes.lines}
        heights |= {
            patch: patch.get_patch_transform().transform(patch.get_path().vertices)[:, 1] for patch in axes.patches
        }
        for artist in heights:  # the sheet's edge clips; a box of its own would be moved for every sheet
            artist.set_clip_box(None)
        spans = {artist: (np.min(y), np.max(y)) for artist, y in heights.items() if np.size(y)}
        first, last = np.array([spans.get(artist, (-np.inf, np.inf)) for artist in axes.get_children()]).T
        return axes.get_children(), first, last


@contextmanager
def _house_style() -> Iterator[None]:
    settings = {
        "font.family": families(),
        "font.size": SIZE,
        "text.parse_math": False,  # a name may hold dollar signs
        "text.color": INK,
        "axes.edgecolor": GREY,
        "axes.labelcolor": GREY,
        "axes.linewidth": 0.6,
        "axes.axisbelow": True,
        "xtick.color": GREY,
        "ytick.color": GREY,
        "grid.color": RULE,
        "grid.linewidth": 0.5,
        "legend.frameon": False,
        "legend.fontsize": SIZE - 1,
        "legend.borderaxespad": 0,
        "legend.columnspacing": 1.4,
        "legend.handlelength": 1.6,
        "legend.handletextpad": 0.5,
        "svg.fonttype": "none",  # text stays text, for the reader's browser to search and to set
        "svg.hashsalt": "leadlca",
    }
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # see font_advice
        yield


# Draws in the house style, whatever the caller's Matplotlib settings, and leaves those as they were.
styled = _house_style()


def saved(figure: Figure, kind: str, **options: Any) -> bytes:
    buffer = io.BytesIO()
    with _house_style(), _only(figure, options.get("bbox_inches")):
        figure.savefig(buffer, format=kind, **options)
    return buffer.getvalue()


@contextmanager
def _only(figure: Figure, sheet: object) -> Iterator[None]:
    """Hide what lies off a sheet of a tall figure, or every sheet would cost, and hold, the whole of it."""
    if not (isinstance(figure, Drawing) and figure.breaks and isinstance(sheet, Bbox)):
        yield
        return
    top, bottom = ((figure.get_figheight() - inches) * 72 for inches in (sheet.y1, sheet.y0))
    (axes,), shown = figure.axes, figure.between(top, bottom)
    vars(axes)["get_children"] = shown.copy  # which Matplotlib draws; it would still visit an invisible artist
    try:
        yield
    finally:
        del vars(axes)["get_children"]
        for line in (artist for artist in shown if isinstance(artist, Line2D)):
            line.recache_always()  # or it keeps a path that every later sheet must mark as outdated


def sheets(figure: Figure) -> list[Bbox]:
    """The part of a figure on each page, in inches. A tall one is cut, since shrinking would make it illegible."""
    width, height = figure.get_size_inches()
    breaks = figure.breaks if isinstance(figure, Drawing) else ()
    edges = [height, *(height - y / 72 for y in breaks), 0]
    return [Bbox.from_extents(0, bottom, width, top) for top, bottom in pairwise(edges)]


def chart(
    height: float, keys: Keys = (), *, left: float, right: float = 12, top: float = 6, bottom: float = 32
) -> tuple[Drawing, Axes]:
    """A figure whose plotting area is `height` high, inside the given margins, with a legend below those."""
    bottom += legend_height(keys)
    total = height + top + bottom
    figure = Drawing(figsize=(WIDTH / 72, total / 72))
    axes = figure.add_axes((left / WIDTH, bottom / total, (WIDTH - left - right) / WIDTH, height / total))
    axes.spines[["top", "right", "left"]].set_visible(False)
    _add_legend(figure, keys)
    return figure, axes


def canvas(height: float, breaks: Sequence[float], keys: Keys) -> tuple[Figure, Axes]:
    """A figure to draw on in points, from its top left corner. Its `height` leaves room for the legend."""
    figure, axes = chart(height, left=0, right=0, top=0, bottom=0)
    figure.breaks = breaks
    _add_legend(figure, keys)
    axes.set(xlim=(0, WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    return figure, axes


def write(axes: Axes, x: float, y: float, lines: Sequence[str], size: float, **style: Any) -> None:
    """Set lines centred on the height `y`. Each is anchored by itself, so they stay aligned in another font."""
    for index, line in enumerate(lines):
        offset = (index - (len(lines) - 1) / 2) * size * LEADING
        axes.text(x, y + offset + 0.35 * size, line, size=size, va="baseline", **style)


def swatches(names: Iterable[str], colours: Iterable[str]) -> Keys:
    return [(Patch(color=colour), name) for name, colour in zip(names, colours, strict=False)]


def _legend_columns(keys: Keys) -> int:
    widest = max((width_of(label, SIZE - 1) for _, label in keys), default=0) + 28
    return max(1, min(len(keys), int(WIDTH // widest)))


def legend_height(keys: Keys) -> float:
    return math.ceil(len(keys) / _legend_columns(keys)) * 11.5 + 4 if keys else 0


def _add_legend(figure: Figure, keys: Keys) -> None:
    """It is anchored at the foot of the whole figure, and not of the sheet that is being saved."""
    if keys:
        columns = _legend_columns(keys)
        figure.legend(*zip(*keys, strict=True), loc="lower center", bbox_to_anchor=(0.5, 0), ncols=columns)


def downstream_rows(names: Sequence[str], links: Iterable[tuple[str, str]]) -> dict[str, int]:
    """Suppliers above their consumers. Within a loop, and where the links leave a choice, the given order holds."""
    position = {name: index for index, name in enumerate(names)}
    graph: nx.DiGraph = nx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_edges_from(links)
    loops = nx.condensation(graph)
    members = {loop: sorted(inside, key=position.__getitem__) for loop, inside in loops.nodes(data="members")}
    order = nx.lexicographical_topological_sort(loops, key=lambda loop: position[members[loop][0]])
    return {name: row for row, name in enumerate(name for loop in order for name in members[loop])}


# Of Word and PDF pages.
COLOURS = {
    "ink": INK[1:].upper(),
    "grey": "5B6773",
    "blue": BLUE[1:].upper(),
    "rule": RULE[1:].upper(),
    "wash": "EEF3F8",
}
TONES = {"good": "175C3D", "caution": "A35F00", "bad": "B3261E", "neutral": COLOURS["grey"]}
_TALLEST = 650  # a page less a caption
_PADDING = 10
_BOLD = 1.1  # how much wider a column's heading is


def picture_width(sheet: Bbox, page: float = WIDTH) -> float:
    return min(page, _TALLEST * sheet.width / sheet.height)


def type_size(table: ResultTable) -> int:
    return 8 if len(table.columns) > 5 else 9


def longest_word(text: str, size: float) -> float:
    """The narrowest column in which no word breaks."""
    words = re.findall(r"[\u2e80-\uffef]{1,3}|[^\s\u2e80-\uffef]+", text)
    return max((width_of(word, size) for word in words), default=0) + _PADDING


def column_widths(block: ResultTable, lang: str, page: float = WIDTH) -> list[float]:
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
