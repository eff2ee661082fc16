"""A Sankey diagram of the burden through the plant, running down the page.

Each process is a bar in a row of its own. Burden joins from the left and leaves to the right, so every name has a line
to itself. A band that would run uphill (a loop) leaves on the right and joins again on the left. A negative amount
is drawn as a positive one the other way: what a process passes on after a larger credit joins it, and leaves its user.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon, Rectangle

from leadlca.grouping import grouped_by, summed
from leadlca.present.figures.fonts import width_of, wrap
from leadlca.present.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    INK,
    LEADING,
    PAGE,
    PALE,
    WIDTH,
    Show,
    canvas,
    downstream_rows,
    legend_height,
    styled,
    write,
)
from leadlca.text import Text, in_context

Kind = Literal["burden", "declared", "product", "credit", "net credit", "loop"]
_KINDS: dict[Kind, tuple[str, Text]] = {
    "burden": (PALE, Text("burden arising and passed on")),
    "declared": (BLUE, Text("declared product")),
    "product": ("#9aa5b1", Text("other products and stock")),
    "credit": (GREEN, in_context("legend", "credit")),
    "net credit": ("#6aa88c", Text("net credit passed on")),
    "loop": (AMBER, Text("return loop")),
}
_LEFT, _RIGHT = 150.0, WIDTH - 150.0  # the diagram runs between the two columns of names
_BAR, _GAP, _BEND, _THINNEST = 2.5, 5.0, 3.0, 0.5
# Band width, type size and whether like branches merge: tried in turn until the figure fits a page.
_TRIES = ((115, 7.5, False), (95, 7.0, False), (55, 6.5, False), (55, 6.5, True))
_FOOT = 36  # the most that the legend and the space above it take


@dataclass(frozen=True)
class Branch:
    """Burden that joins a process from outside (positive) or leaves the plant there (negative)."""

    process: str
    name: str
    value: float
    kind: Kind


@dataclass
class _Node:
    name: str
    joining: list[Branch] = field(default_factory=list)
    leaving: list[Branch] = field(default_factory=list)
    arriving: dict[str, float] = field(default_factory=dict)
    departing: dict[str, float] = field(default_factory=dict)

    @property
    def joined(self) -> float:
        return sum(branch.value for branch in self.joining)


def _nodes(
    processes: Sequence[str], links: Sequence[tuple[str, str, float]], branches: Sequence[Branch]
) -> list[_Node]:
    row_of = downstream_rows(processes, [(source, target) for source, target, _ in links])
    nodes = {name: _Node(name) for name in row_of}
    branches = list(branches)
    passed = summed(((source, target), value) for source, target, value in links)
    for (source, target), value in passed.items():
        if value >= 0 and row_of[source] < row_of[target]:
            nodes[source].departing[target] = nodes[target].arriving[source] = value
        elif source != target:
            kind: Kind = "net credit" if value < 0 else "loop"
            branches += [Branch(source, f"→ {target}", -value, kind), Branch(target, f"← {source}", value, kind)]
    for branch in branches:
        (nodes[branch.process].joining if branch.value >= 0 else nodes[branch.process].leaving).append(branch)
    for node in nodes.values():
        node.leaving.sort(key=lambda branch: -branch.value)  # the widest takes the outermost bend
    return list(nodes.values())


def _merged(branches: list[Branch]) -> list[Branch]:
    """One branch for each kind."""
    merged = []
    for group in grouped_by(branches, lambda branch: branch.kind).values():
        widest = max(group, key=lambda branch: abs(branch.value))
        name = widest.name + (f" (+{len(group) - 1})" if len(group) > 1 else "")
        merged.append(replace(widest, name=name, value=sum(branch.value for branch in group)))
    return merged


def _band(axes: Axes, top: tuple[float, float], bottom: tuple[float, float], width: float) -> None:
    """An S-shaped band between two left corners."""
    step = np.linspace(0, 1, 17)
    x, y = top[0] + (bottom[0] - top[0]) * step**2 * (3 - 2 * step), top[1] + (bottom[1] - top[1]) * step
    outline = np.column_stack([np.r_[x, x[::-1] + max(width, _THINNEST)], np.r_[y, y[::-1]]])
    axes.add_artist(Polygon(outline, color=PALE, alpha=0.55, linewidth=0))


def _elbow(axes: Axes, branch: Branch, x: float, y: float, width: float, drop: float) -> float:
    """Join the bar at (x, y) to its column of names, `drop` away from the bar. Gives the band's height there."""
    sign = -1 if branch.value >= 0 else 1  # up and to the left, or down and to the right
    width = max(width, _THINNEST)
    inner, end = (x, _LEFT) if sign < 0 else (x + width, _RIGHT)
    angle = np.linspace(0, np.pi / 2, 13)
    centre = (inner + sign * _BEND, y + sign * (drop - _BEND))

    def edge(radius: float) -> list[tuple[float, float]]:
        arc = zip(centre[0] - sign * radius * np.cos(angle), centre[1] + sign * radius * np.sin(angle), strict=True)
        return [(centre[0] - sign * radius, y), *arc, (end, centre[1] + sign * radius)]

    middle = y + sign * (drop + width / 2)
    outline = [*edge(_BEND), (end + min(width / 2, 5), middle), *edge(_BEND + width)[::-1]]
    axes.add_artist(Polygon(outline, color=_KINDS[branch.kind][0], alpha=0.9, linewidth=0, zorder=2))
    return middle


class _Layout:
    """Lays the bars out at one scale and size of type, and then draws them."""

    def __init__(self, nodes: list[_Node], show: Show, breadth: float, size: float) -> None:
        self.nodes, self.show, self.size = nodes, show, size
        self.rank = {node.name: index for index, node in enumerate(nodes)}
        self.breadth = breadth
        self.scale = breadth / (sum(node.joined for node in nodes) or 1)
        self.heights: list[float] = []
        self.breaks: list[float] = []
        y = right = top = 0.0
        for node in nodes:
            above, below = self.room(node.joining), self.room(node.leaving)
            y = max(y + 1.6 * size + breadth / 8, y + above + _BAR, right - 2 + breadth / 12)
            if self.heights and y + _BAR + below - top > PAGE - _FOOT:
                self.breaks.append(top := right + _BEND)
                y = top + above + _BEND
            self.heights.append(y)
            right = max(right, y + _BAR + below)
        self.bottom = right + 8

    def label(self, branch: Branch) -> tuple[list[str], str]:
        number = self.show(abs(branch.value))
        return wrap(branch.name, _LEFT - 16 - width_of(number, self.size), self.size), number

    def depth(self, branch: Branch) -> float:
        return max(abs(branch.value) * self.scale, len(self.label(branch)[0]) * self.size * LEADING) + 2

    def room(self, branches: list[Branch]) -> float:
        return sum(map(self.depth, branches)) + _BEND * bool(branches)

    def draw(self, axes: Axes) -> None:
        corners: dict[tuple[str, str], tuple[float, float]] = {}  # where each band has got to
        start = _LEFT + 10 + self.breadth  # the diagram widens to the left, so what joins it crosses nothing
        for node, y in zip(self.nodes, self.heights, strict=True):
            start -= node.joined * self.scale
            x = self.draw_branches(axes, node.joining, start, y)
            end = x + sum(node.arriving.values()) * self.scale
            beside = end + _GAP
            for source, target in sorted(corners, key=corners.__getitem__):
                corner = corners.pop((source, target))
                width = self.nodes[self.rank[source]].departing[target] * self.scale
                if target == node.name:
                    _band(axes, corner, (x, y), width)
                    x += width
                else:
                    corners[source, target] = (max(beside, corner[0]), y)
                    _band(axes, corner, corners[source, target], width)
                    beside = corners[source, target][0] + width
            bar = Rectangle((start, y), max(end - start, 1.5), _BAR, color=INK, linewidth=0, zorder=3, label=node.name)
            axes.add_artist(bar)
            x = start
            for target in sorted(node.departing, key=self.rank.__getitem__):
                corners[node.name, target] = (x, y + _BAR)
                x += node.departing[target] * self.scale
            self.draw_branches(axes, node.leaving, end, y + _BAR)

    def draw_branches(self, axes: Axes, branches: list[Branch], x: float, y: float) -> float:
        """Draw from the outer end of the bar inwards, so that the bends nest. Gives the place reached."""
        drop = _BEND
        for branch in branches:
            width, joins = abs(branch.value) * self.scale, branch.value >= 0
            middle = _elbow(axes, branch, x if joins else x - width, y, width, drop + (self.depth(branch) - width) / 2)
            lines, number = self.label(branch)
            edge, sign, align = (_LEFT - 3, -1, "right") if joins else (_RIGHT + 8, 1, "left")
            colour = INK if branch.kind in ("burden", "product") else _KINDS[branch.kind][0]
            write(axes, edge, middle, [number], self.size, ha=align, color=colour)
            beyond = edge + sign * (width_of(number, self.size) + 5)
            write(axes, beyond, middle, lines, self.size, ha=align, color=colour)
            x -= sign * width
            drop += self.depth(branch)
        return x


@styled
def sankey(
    processes: Sequence[str], links: Sequence[tuple[str, str, float]], branches: Sequence[Branch], show: Show, lang: str
) -> Figure:
    """`links` are (from, to, burden). With its `branches`, what reaches each process equals what leaves it."""
    nodes = _nodes(processes, links, branches)
    for breadth, size, merge in _TRIES:
        if merge:
            nodes = [replace(node, joining=_merged(node.joining), leaving=_merged(node.leaving)) for node in nodes]
        diagram = _Layout(nodes, show, breadth, size)
        if not diagram.breaks:
            break
    used = {branch.kind for node in nodes for branch in (*node.joining, *node.leaving)}
    keys = [(Patch(color=colour), name(lang)) for kind, (colour, name) in _KINDS.items() if kind in used]
    figure, axes = canvas(diagram.bottom + legend_height(keys), diagram.breaks, keys)
    diagram.draw(axes)
    return figure
