"""The system boundary and the flowsheet.

Each process has a row of its own: what it buys on the left, what leaves on the right. A stream is an arrow between
neighbouring rows, or else runs in a lane of its own beside the boxes, so no name can cover another.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, count, cycle, pairwise, product
from typing import Any, Literal

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, Polygon

from leadlca.present.figures.fonts import wrap
from leadlca.present.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    INK,
    LEADING,
    PAGE,
    RED,
    SERIES,
    WIDTH,
    Keys,
    canvas,
    downstream_rows,
    legend_height,
    styled,
    write,
)
from leadlca.text import Text, in_context, listed

Fate = Literal["declared", "product", "credit", "waste"]
_FATES: dict[Fate, tuple[str, Text]] = {
    "declared": (BLUE, Text("declared product")),
    "product": (INK, Text("co-product")),
    "credit": (GREEN, in_context("legend", "credit")),
    "waste": (GREY, Text("waste")),
}
_LIFE_CYCLE = (GREEN, SERIES[1], BLUE, SERIES[3])
_DASHES = (0, (5, 3))
_TOP, _BAND = 34, 52  # the heights of the column heads, and of the life-cycle stages above them
# The size of type and the lines of names beside a box: on one page if any of these fits, or else on several.
_ONE_PAGE, _SEVERAL_PAGES = ((7.5, 5), (7.0, 4), (7.0, 3), (6.5, 2)), (7.0, 3)


@dataclass(frozen=True)
class InternalFlow:
    """A flow inside the plant, pooled from the processes that make it to those that use it."""

    name: str
    sources: Sequence[str]
    targets: Sequence[str]

    @property
    def stays(self) -> bool:
        """Whether it goes round within one process."""
        return len({*self.sources, *self.targets}) == 1


@dataclass
class Lane:
    name: str
    sources: list[int]
    targets: list[int]
    track: int = 0

    @property
    def returns(self) -> bool:
        return min(self.targets) <= max(self.sources)

    @property
    def colour(self) -> str:
        return AMBER if self.returns else BLUE

    @property
    def span(self) -> range:
        return range(min(*self.sources, *self.targets), max(*self.sources, *self.targets) + 1)


def _route(
    row_of: Mapping[str, int], streams: Sequence[InternalFlow], lang: str
) -> tuple[dict[int, list[str]], list[Lane]]:
    """Split streams into arrows from a row to the next, and lanes, each on the innermost track that is free."""
    arrows: dict[int, list[str]] = {}
    shared: dict[tuple[tuple[int, ...], ...], list[str]] = {}
    for stream in streams:
        sources, targets = (tuple(sorted(row_of[name] for name in ends)) for ends in (stream.sources, stream.targets))
        if len(sources) == 1 and targets == (sources[0] + 1,):
            arrows.setdefault(sources[0], []).append(stream.name)
        else:
            shared.setdefault((sources, targets), []).append(stream.name)
    lanes = [Lane(listed(names)(lang), list(ends[0]), list(ends[1])) for ends, names in shared.items()]
    lanes.sort(key=lambda lane: len(lane.span))
    tracks: dict[tuple[bool, int], set[int]] = {}  # those taken on each side of each row
    for lane in lanes:
        beside = [tracks.setdefault((lane.returns, row), set()) for row in lane.span]
        lane.track = next(track for track in count() if not any(track in taken for taken in beside))
        for taken in beside:
            taken.add(lane.track)
    return arrows, lanes


def _arrow(axes: Axes, points: Sequence[tuple[float, float]], colour: str, width: float = 0.8) -> None:
    """A line of level and upright pieces, with a head at its end."""
    (x0, y0), (x, y) = points[-2:]
    dx, dy = (x > x0) - (x < x0), (y > y0) - (y < y0)
    base = (x - 4 * dx, y - 4 * dy)
    axes.add_line(Line2D(*zip(*points[:-1], base, strict=True), color=colour, linewidth=width))
    head = [(x, y), (base[0] + 2 * dy, base[1] + 2 * dx), (base[0] - 2 * dy, base[1] - 2 * dx)]
    axes.add_artist(Polygon(head, color=colour, linewidth=0, zorder=3))


def _ports_of(lanes: list[Lane], extents: list[tuple[float, float]]) -> list[tuple[list[float], ...]]:
    """The heights at which each lane leaves and enters boxes, given as (middle, height). No two lanes share one."""
    ends, meeting = ("sources", "targets"), defaultdict(list)
    for lane, end in product(lanes, ends):
        for row in getattr(lane, end):
            meeting[row, end, lane.returns].append(lane.track)

    def port(lane: Lane, end: str, row: int) -> float:
        tracks, (middle, height) = sorted(meeting[row, end, lane.returns]), extents[row]
        offset = height * (0.42 - 0.32 * (tracks.index(lane.track) + 0.5) / len(tracks))
        return middle + (offset if (end == "sources") != lane.returns else -offset)

    return [tuple([port(lane, end, row) for row in getattr(lane, end)] for end in ends) for lane in lanes]


def _draw_lane(axes: Axes, lane: Lane, x: float, edge: float, ports: tuple[list[float], ...]) -> None:
    colour = lane.colour
    leaves, enters = ports
    heights = leaves + enters
    top, bottom = min(heights), max(heights)
    axes.add_line(Line2D([x, x], [top, bottom], color=colour, linewidth=0.9))
    for y in leaves:
        axes.add_line(Line2D([edge, x], [y, y], color=colour, linewidth=0.9))
    for y in enters:
        _arrow(axes, [(x, y), (edge, y)], colour, 0.9)
    junctions = [y for y in heights if top < y < bottom]
    axes.add_line(Line2D([x] * len(junctions), junctions, color=colour, linestyle="", marker="o", markersize=2.2))


def _name_lane(axes: Axes, lane: Lane, x: float, room: tuple[float, float], size: float) -> None:
    """The label may take all the `room` that the lane's rows have on one page."""
    label, beside = wrap(lane.name, room[1] - room[0] - 3, size, 1)[0], size + 0.5 if lane.returns else -2.5
    upright: dict[str, Any] = {"rotation": 90, "rotation_mode": "anchor", "ha": "center", "va": "baseline"}
    backing = {"facecolor": "white", "linewidth": 0, "pad": 0}
    axes.text(x + beside, sum(room) / 2, label, size=size, color=lane.colour, bbox=backing, **upright)


@dataclass(frozen=True)
class Box:
    name: str
    stage: str
    supplier: bool = False
    inputs: Sequence[str] = ()
    outputs: Sequence[tuple[str, Fate]] = ()
    serves: str = ""  # the process that bears its burden
    site: str = ""


@dataclass(frozen=True)
class _Row:
    name: list[str]
    inputs: list[str]
    outputs: list[tuple[list[str], Fate]]
    box_height: float
    height: float


def _fitted(names: Sequence[str], width: float, size: float, lines: int, lang: str) -> list[str]:
    """As many names as fit, and a count of the rest."""
    for shown in range(min(len(names), 12 * lines), 0, -1):
        text = listed(names[:shown])(lang) + (f" (+{len(names) - shown})" if shown < len(names) else "")
        if shown == 1 or len(wrap(text, width, size, lines + 1)) <= lines:
            return wrap(text, width, size, lines)
    return []


def _row(box: Box, recycled: list[str], side: float, middle: float, size: float, lines: int, lang: str) -> _Row:
    """Below a process's name stand its site, whom it serves, and what goes round within it."""
    name = wrap(box.name, middle - 8, size + 0.5, min(lines, 3))
    serves = box.serves and Text("(serves {serves})", serves=box.serves)(lang)
    remarks = box.site, serves, f"↺ {listed(recycled)(lang)}" if recycled else ""
    name += [wrap(remark, middle - 8, size + 0.5, 1)[0] for remark in remarks if remark]
    inputs = _fitted(box.inputs, side, size, lines, lang)
    fates = {fate: [flow for flow, its in box.outputs if its == fate] for fate in _FATES}
    fates = {fate: flows for fate, flows in fates.items() if flows}
    outputs = [(_fitted(flows, side, size, max(1, lines // len(fates)), lang), fate) for fate, flows in fates.items()]
    line = size * LEADING
    box_height = max(len(name) * (line + 0.6) + 2 + 2 * lines, 5 * lines)
    beside = max(len(inputs), sum(len(text) for text, _ in outputs)) * line
    return _Row(name, inputs, outputs, box_height, max(box_height + 8 + 2 * lines, beside + lines))


def _frame(axes: Axes, left: float, top: float, right: float, bottom: float, **style: Any) -> None:
    axes.add_artist(FancyBboxPatch((left, top), right - left, bottom - top, "round,pad=0,rounding_size=3", **style))


def _breaks(edges: Sequence[float], foot: float) -> list[float]:
    """The edges of rows at which a new page starts. The last row stays with the foot."""
    starts = [0.0]
    for above, below in pairwise([*edges[:-1], edges[-1] + foot]):
        if below - starts[-1] > PAGE:
            starts.append(above)
    return starts[1:]


def _keys(boxes: Sequence[Box], lanes: list[Lane], stages: dict[str, str], lang: str) -> Keys:
    keys: list[tuple[Artist, str]] = [
        (Patch(facecolor=to_rgba(colour, 0.2), edgecolor=colour), stage) for stage, colour in stages.items()
    ]
    if any(box.supplier for box in boxes):
        keys.append((Patch(fill=False, edgecolor=GREY, linestyle=":"), Text("supplier's process")(lang)))
    if any(lane.returns for lane in lanes):
        keys.append((Line2D([], [], color=AMBER), Text("return loop")(lang)))
    used = {fate for box in boxes for _, fate in box.outputs}
    return keys + [(Line2D([], [], color=hue), name(lang)) for fate, (hue, name) in _FATES.items() if fate in used]


@styled
def flowsheet(
    boxes: Sequence[Box],
    streams: Sequence[InternalFlow],
    boundary: str,
    upstream: bool,
    excluded: Sequence[str],
    lang: str,
    life_cycle: Mapping[str, Sequence[str]] | None = None,
) -> Figure:
    """Draw the plant inside its `boundary`, which takes in the bought inputs if `upstream` counts.

    `life_cycle` gives the standard's stages, each with what it holds; they stand in a band above the processes.
    """
    links = [(source, target) for stream in streams for source in stream.sources for target in stream.targets]
    links += [(box.serves, box.name) for box in boxes if box.serves]
    row_of = downstream_rows([box.name for box in boxes], links)
    boxes = sorted(boxes, key=lambda box: row_of[box.name])
    recycled: dict[str, list[str]] = {box.name: [] for box in boxes}
    for stream in filter(lambda stream: stream.stays, streams):
        recycled[stream.sources[0]].append(stream.name)

    arrows, lanes = _route(row_of, [stream for stream in streams if not stream.stays], lang)
    stages = dict(
        zip(life_cycle or dict.fromkeys(box.stage for box in boxes), cycle(_LIFE_CYCLE if life_cycle else SERIES))
    )
    keys = _keys(boxes, lanes, {} if life_cycle else stages, lang)
    top = _TOP + _BAND * bool(life_cycle)

    tracks = [max((lane.track + 1 for lane in lanes if lane.returns == side), default=0) for side in (False, True)]
    pitch = min(11.0, 130 / max(sum(tracks), 1))
    before, after = (number * pitch + 22 for number in tracks)
    side = (WIDTH - before - after - 22) * 0.31
    left = 8 + side + before
    right = WIDTH - side - after - 14
    outside = _fitted(excluded, WIDTH - 16, 7, 4, lang)
    foot = (len(outside) * 7 * LEADING + 26 if outside else 0) + legend_height(keys) + 12
    roomy = (layout for layout in _ONE_PAGE if len(boxes) * (7 * layout[1] + 8) <= PAGE)  # at its rows' least height
    for size, lines in (*roomy, _SEVERAL_PAGES):
        rows = [_row(box, recycled[box.name], side, right - left, size, lines, lang) for box in boxes]
        bottom = top + sum(row.height for row in rows)
        if bottom + foot <= PAGE:
            break
    edges = list(accumulate((row.height for row in rows), initial=top))
    breaks = _breaks(edges, foot)
    figure, axes = canvas(bottom + foot, breaks, keys)

    gate = right + after - 6
    fence = 1 if upstream else left - before + 9
    _frame(axes, fence, 8, gate, bottom + 2, fill=False, edgecolor=INK, linewidth=0.8, linestyle=_DASHES)
    backing = {"facecolor": "white", "linewidth": 0, "pad": 2}
    write(axes, (fence + gate) / 2, 8, [boundary], 8, ha="center", bbox=backing)
    write(axes, 8 + side, top - 10, [Text("Inputs from outside")(lang)], 7.5, ha="right", color=GREY)
    write(axes, (left + right) / 2, top - 10, [Text("Unit processes")(lang)], 7.5, ha="center", color=GREY)
    write(axes, WIDTH - side, top - 10, [Text("Outputs")(lang)], 7.5, color=GREY)

    if life_cycle:
        _draw_life_cycle(axes, life_cycle, stages, (fence + 6, gate - 6), lang)

    middles = [(above + below) / 2 for above, below in pairwise(edges)]
    for index, (box, row, y) in enumerate(zip(boxes, rows, middles, strict=True)):
        colour, half = stages[box.stage], row.box_height / 2
        outline = {"edgecolor": colour, "linestyle": ":" if box.supplier else "-", "linewidth": 0.9}
        _frame(axes, left, y - half, right, y + half, facecolor=to_rgba(colour, 0.16), label=box.name, **outline)
        write(axes, (left + right) / 2, y, row.name, size + 0.5, ha="center")
        if row.inputs:
            write(axes, 8 + side, y, row.inputs, size, ha="right")
            _arrow(axes, [(11 + side, y), (left, y)], GREY, 0.5)
        _draw_outputs(axes, row, (right, gate + 6, WIDTH - side), y, size)
        if index in arrows:
            below = middles[index + 1] - rows[index + 1].box_height / 2
            label = _fitted(arrows[index], right - left - 22, size - 0.5, 1, lang)
            _arrow(axes, [(left + 16, y + half), (left + 16, below)], BLUE, 1.1)
            at = edges[index + 1] - size / 2 if edges[index + 1] in breaks else (y + half + below) / 2
            write(axes, left + 21, at, label, size - 0.5, color=BLUE)

    extents = [(y, row.box_height) for row, y in zip(rows, middles, strict=True)]
    for lane, ports in zip(lanes, _ports_of(lanes, extents), strict=True):
        reach = 10 + lane.track * pitch
        x, edge = (right + reach, right) if lane.returns else (left - reach, left)
        start, end = edges[lane.span[0]], edges[lane.span[-1] + 1]
        _draw_lane(axes, lane, x, edge, ports)
        for room in pairwise([start, *(cut for cut in breaks if start < cut < end), end]):
            _name_lane(axes, lane, x, room, min(size - 0.5, pitch - 2))
    if outside:
        height = len(outside) * 7 * LEADING
        _frame(axes, 1, bottom + 9, WIDTH - 1, bottom + height + 28, fill=False, edgecolor=RED, linewidth=0.6)
        write(axes, 8, bottom + 17, [Text("Excluded")(lang)], 7.5, color=RED)
        write(axes, 8, bottom + 24 + height / 2, outside, 7)
    return figure


def _draw_outputs(axes: Axes, row: _Row, stops: tuple[float, float, float], middle: float, size: float) -> None:
    """An arrow for each kind of output: out of the box, round a bend past the boundary, to its names."""
    start, bend, end = stops
    line = size * LEADING
    top = middle - sum(len(text) for text, _ in row.outputs) * line / 2
    for index, (text, fate) in enumerate(row.outputs):
        colour = _FATES[fate][0]
        y = top + len(text) * line / 2
        port = middle + (index - (len(row.outputs) - 1) / 2) * 3
        points = [(start, port), (bend - 3, port), (bend + 3, y), (end - 2, y)]
        _arrow(axes, points, colour, 1.5 if fate == "declared" else 0.7)
        write(axes, end, y, text, size, color=colour)
        top += len(text) * line


def _draw_life_cycle(
    axes: Axes, stages: Mapping[str, Sequence[str]], colours: Mapping[str, str], span: tuple[float, float], lang: str
) -> None:
    """The stages as a row of arrows, in the colours of their processes."""
    top, bottom, tip = 18, 14 + _BAND, 6
    width, middle = (span[1] - span[0] - tip) / len(stages), (top + bottom) / 2
    for index, (name, contents) in enumerate(stages.items()):
        left, right = span[0] + index * width, span[0] + (index + 1) * width - 3
        corners = [(left, top), (right, top), (right + tip, middle), (right, bottom), (left, bottom)]
        corners += [(left + tip, middle)] * bool(index)
        colour = colours[name]
        axes.add_artist(Polygon(corners, facecolor=to_rgba(colour, 0.16), edgecolor=colour, linewidth=0.9))
        centre, room = (left + right + tip) / 2, width - 2 * tip - 6
        title = wrap(name, room + tip, 7.5, 2)
        write(axes, centre, top + 4 + 4.5 * len(title), title, 7.5, ha="center")
        held = _fitted(contents, room, 6.5, 4 - len(title), lang)
        write(axes, centre, middle + 2.5 + 4.5 * len(title), held, 6.5, ha="center", color=GREY)
