"""Charts on axes: bars, which lie on their side to leave room for long names, and columns, lines and maps."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, cycle
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D, blended_transform_factory
from numpy.typing import ArrayLike

from leadlca.flowsheet.expressions import Floats
from leadlca.present.figures.fonts import width_of, wrap
from leadlca.present.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    INK,
    PALE,
    SERIES,
    SIZE,
    WIDTH,
    Keys,
    Show,
    chart,
    styled,
    swatches,
)

Name: TypeAlias = Any  # a `Text` or a string in a `Chart`, and a string by the time that it is drawn
_BAR = 0.62
_NAME_WIDTH, _TREE_WIDTH = 190, 270


def _tick_label(value: float, _: object) -> str:
    return f"{round(value, 12) + 0.0:,.10g}"


def _value_axis(axes: Axes, label: str) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(_tick_label)
    axes.set_xlabel(label)


def _rows(names: Sequence[str], unit: str, colours: Mapping[str, str]) -> tuple[Figure, Axes]:
    """An empty chart with a row for each name, and a legend of `colours`."""
    labels, count = ["\n".join(wrap(name, _NAME_WIDTH, SIZE)) for name in names], max(len(names), 1)
    keys = swatches((wrap(name, 200, SIZE, 1)[0] for name in colours), colours.values())
    pitch = 23 if any("\n" in label for label in labels) or count < 8 else 17
    figure, axes = chart(pitch * count, keys, left=width_of("\n".join(labels), SIZE) + 12)
    axes.set_yticks(range(len(labels)), labels, color=INK, linespacing=1.1)
    axes.set_ylim(count - 0.5, -0.5)
    axes.tick_params(axis="y", length=0, pad=6)
    axes.grid(axis="x")
    _value_axis(axes, unit)
    return figure, axes


def _label_bars(
    axes: Axes, ends: Sequence[Sequence[float]], right: Sequence[str], left: Sequence[str] = (), origin: float = 0
) -> None:
    """Write beside the outermost `ends` of each row's bars, and widen the axis until the writing fits."""
    lows, highs = list(map(min, ends)), list(map(max, ends))
    low, high = min([origin, *lows]), max([origin, *highs])
    before, after = (
        max((width_of(text, SIZE - 0.5) + 6 for text in side if text), default=0) for side in (left, right)
    )
    per_point = ((high - low) or abs(origin) or 1) / (axes.get_position().width * WIDTH - before - after)
    axes.set_xlim(low - before * per_point, high + max(after, 1) * per_point)
    axes.axvline(origin, color=INK, linewidth=0.7)
    for places, texts, sign, align in ((highs, right, 1, "left"), (lows, left, -1, "right")):
        for row, text in enumerate(texts):
            axes.text(places[row] + sign * 3 * per_point, row, text, size=SIZE - 0.5, ha=align, va="center_baseline")


@styled
def stacked_bars(
    rows: Sequence[tuple[Name, Mapping[Name, float]]],
    unit: Name,
    show: Show = lambda value: "",
    credit: Name | None = None,
) -> Figure:
    """A bar for each row, made of its named parts and labelled with their sum. Negative parts go left."""
    parts = list(dict.fromkeys(part for _, values in rows for part in values))
    colours = dict(zip((part for part in parts if part != credit), cycle(SERIES))) | ({credit: GREEN} if credit else {})
    colours = {part: colour for part, colour in colours.items() if any(values.get(part) for _, values in rows)}
    figure, axes = _rows([name for name, _ in rows], unit, {part: colours[part] for part in colours if part})
    ends = [[0.0, 0.0] for _ in rows]  # to the left and to the right
    for row, (_, values) in enumerate(rows):
        for part, value in values.items():
            if value:
                start = ends[row][int(value > 0)]
                axes.barh(row, value, _BAR, left=start, color=colours[part], edgecolor="white", linewidth=0.3)
                ends[row][int(value > 0)] += value
    _label_bars(axes, ends, [show(sum(values.values())) for _, values in rows])
    return figure


@styled
def waterfall(steps: Sequence[tuple[Name, float | None]], unit: Name, show: Show) -> Figure:
    """Each step starts where the last one ended. A step without a value shows the sum so far."""
    figure, axes = _rows([name for name, _ in steps], unit, {})
    ends, level = [], 0.0
    for row, (_, value) in enumerate(steps):
        start, level = (0.0, level) if value is None else (level, level + value)
        colour = BLUE if value is None else PALE if value >= 0 else GREEN
        axes.barh(row, level - start, _BAR, left=start, color=colour)
        if row + 1 < len(steps):
            axes.plot([level, level], [row - _BAR / 2, row + 1 + _BAR / 2], color=GREY, linewidth=0.5)
        if value is None:
            axes.get_yticklabels()[row].set_color(BLUE)
        ends.append((start, level))
    _label_bars(axes, ends, [show(end - start) for start, end in ends])
    return figure


@styled
def tornado(
    swings: Sequence[tuple[Name, float, float]], centre: float, sides: tuple[Name, Name], unit: Name, show: Show
) -> Figure:
    """The result with each input lowered and raised, as (name, result when lowered, result when raised)."""
    figure, axes = _rows([name for name, *_ in swings], unit, dict(zip(sides, (PALE, AMBER), strict=True)))
    for row, (_, lowered, raised) in enumerate(swings):
        # Both may fall on one side, so the shorter is drawn last.
        for value, colour in sorted([(lowered, PALE), (raised, AMBER)], key=lambda bar: -abs(bar[0] - centre)):
            axes.barh(row, value - centre, _BAR, left=centre, color=colour)
    right, left = [show(max(ends)) for _, *ends in swings], [show(min(ends)) for _, *ends in swings]
    _label_bars(axes, [(centre, *ends) for _, *ends in swings], right, left, centre)
    return figure


@styled
def priorities(options: Sequence[tuple[Name, Name, float]], unit: Name) -> Figure:
    """Options as (name, group, score): the groups in their first order, and the best of each on top."""
    colours = dict(zip(dict.fromkeys(group for _, group, _ in options), cycle(SERIES)))
    ranked = sorted(options, key=lambda option: (list(colours).index(option[1]), -option[2]))
    figure, axes = _rows([name for name, _, _ in ranked], unit, colours)
    for row, (_, group, score) in enumerate(ranked):
        axes.barh(row, score, _BAR, color=colours[group])
        if row and group != ranked[row - 1][1]:
            axes.axhline(row - 0.5, color=GREY, linewidth=0.4)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _label_bars(axes, [(0, score) for *_, score in ranked], [f"{score:g}" for *_, score in ranked])
    return figure


@styled
def tree(
    branches: Sequence[tuple[int, Name, float, float]], parts: tuple[Name, Name], unit: Name, show: Show
) -> Figure:
    """Each branch (level, name, value, the part that arises in the branch itself) below its parent, and indented."""
    figure, axes = chart(15 * len(branches), swatches(parts, (PALE, BLUE)), left=_TREE_WIDTH)
    axes.set(ylim=(len(branches) - 0.5, -0.5), yticks=[])
    axes.grid(axis="x")
    _value_axis(axes, unit)
    points = blended_transform_factory(Affine2D().scale(1 / WIDTH) + figure.transFigure, axes.transData)
    parents: dict[int, int] = {}
    for row, (level, name, value, own) in enumerate(branches):
        indent, parents[level] = 4 + min(9 * level, _TREE_WIDTH / 2), row
        label = wrap(name, _TREE_WIDTH - indent - 6, SIZE - 0.5, 1)[0]
        axes.text(indent, row, label, size=SIZE - 0.5, va="center_baseline", transform=points)
        if (parent := parents.get(level - 1)) is not None:
            elbow = [indent - 7, indent - 7, indent - 2], [parent + 0.4, row, row]
            axes.add_artist(Line2D(*elbow, color=GREY, linewidth=0.5, transform=points, clip_on=False))
        axes.barh(row, value, _BAR, color=PALE)
        axes.barh(row, own, _BAR / 2, color=BLUE)
    _label_bars(axes, [(0, *values) for _, _, *values in branches], [show(value) for _, _, value, _ in branches])
    return figure


@styled
def histogram(
    samples: ArrayLike,
    interval: tuple[Name, float, float],
    static: tuple[Name, float],
    median: tuple[Name, float],
    unit: Name,
    counted: Name,
) -> Figure:
    """Draws by value, with the interval (name, low, high) set off and two (name, value) lines."""
    values = np.asarray(samples, dtype=float)
    name, low, high = interval
    # A few draws far out in a tail would squeeze the rest into one bar; the outermost bars hold them.
    first, last = np.quantile(values, [0.001, 0.999])
    margin = max(0.05 * (last - first), 1e-6 * abs(last), 1e-12)
    edges = np.linspace(first - margin, last + margin, 49)
    counts, _ = np.histogram(values.clip(edges[0], edges[-1]), edges)
    solid: dict[str, Any] = {"color": AMBER, "linewidth": 1.3}
    dashed: dict[str, Any] = {"color": BLUE, "linewidth": 1.1, "linestyle": (0, (4, 2))}
    keys = [(Line2D([], [], **solid), static[0]), (Line2D([], [], **dashed), median[0]), *swatches([name], [PALE])]
    figure, axes = chart(150, keys, left=46)
    axes.stairs(counts, edges, fill=True, color=PALE, alpha=0.4, linewidth=0)
    axes.stairs(counts, edges.clip(low, high), fill=True, color=PALE, linewidth=0)
    axes.axvline(static[1], **solid)
    axes.axvline(median[1], **dashed)
    axes.set_ylabel(counted)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y")
    axes.spines["bottom"].set_color(INK)
    _value_axis(axes, unit)
    return figure


_COLUMN, _STEP = 0.36, 0.2  # widths, in years
_MOST_LABELLED = 4  # years; beyond them the steps are too narrow for figures


@styled
def bridge(
    totals: Mapping[Name, float], steps: Sequence[Sequence[float]], effects: Sequence[Name], unit: Name, show: Show
) -> Figure:
    """A column for each year or study. `steps` has the three effects that lead from one total to the next."""
    colours, values = SERIES[1 : 1 + len(effects)], list(totals.values())
    figure, axes = chart(170, swatches(effects, colours), left=52, top=14)
    above: dict[str, Any] = {"xytext": (0, 3), "textcoords": "offset points", "ha": "center"}
    for at, total in enumerate(values):
        axes.bar(at, total, _COLUMN, color=BLUE)
        axes.annotate(show(total), (at, max(total, 0)), weight="bold", **above)
    for at, (level, parts) in enumerate(zip(values, steps, strict=False)):
        for place, (part, colour) in enumerate(zip(parts, colours, strict=True)):
            middle = at + 0.5 + (place - 1) * _STEP
            axes.plot([middle - _STEP * 0.6, middle + _STEP * 0.45], [level] * 2, color=GREY, linewidth=0.4, zorder=1)
            axes.bar(middle, part, _STEP * 0.85, bottom=level, color=colour, zorder=2)
            if len(values) <= _MOST_LABELLED and abs(part) > 5e-4 * max(map(abs, values)):
                label = "+" * (part > 0) + show(part)
                axes.annotate(label, (middle, max(level, level + part)), size=SIZE - 2, color=GREY, **above)
            level += part
    axes.use_sticky_edges = False
    axes.margins(x=0.03, y=0.08)
    axes.set_ylim(bottom=0 if min(values) >= 0 else None)
    labels = ["\n".join(wrap(name, WIDTH / len(totals) - 30, SIZE)) for name in totals]
    axes.set_xticks(range(len(totals)), labels, color=INK)
    axes.tick_params(length=0, pad=5)
    axes.yaxis.set_major_formatter(_tick_label)
    axes.set_ylabel(unit)
    return figure


_MOST_MARKED = 25


def _plot(x_label: str, y_label: str, keys: Keys, right: float = 14) -> tuple[Figure, Axes]:
    figure, axes = chart(200, keys, left=58, right=right, top=10, bottom=36)
    axes.spines["left"].set_visible(True)
    axes.yaxis.set_major_formatter(_tick_label)
    axes.set_ylabel(y_label)
    _value_axis(axes, x_label)
    return figure, axes


@styled
def cost_curve(steps: Sequence[tuple[Name, float, float]], labels: tuple[Name, Name], show: Show) -> Figure:
    """A bar for each step (name, tonnes, cost of a tonne): as wide as the tonnes, as high as the cost."""
    keys = [
        f"{number}  {wrap(name, 150, SIZE, 1)[0]} ({show(saved)} t, {show(cost)}/t)"
        for number, (name, saved, cost) in enumerate(steps, 1)
    ]
    figure, axes = _plot(*labels, swatches(keys, cycle(SERIES)))
    ends, costs = list(accumulate(saved for _, saved, _ in steps)), [cost for *_, cost in steps]
    widest_label = (max(width_of(show(cost), SIZE) for cost in costs) + 8) / (WIDTH - 100) * ends[-1]  # t
    for number, ((_, saved, cost), end, colour) in enumerate(zip(steps, ends, cycle(SERIES)), 1):
        axes.bar(end - saved, cost, saved, align="edge", color=colour, edgecolor=colour, linewidth=0.4)
        is_wide = saved > widest_label
        label = f"({number})\n{show(cost)}" if is_wide or number in (1, len(steps)) else f"({number})"
        # The label of a narrow first bar goes into a margin on its left.
        x, side = (end - widest_label / 10, "right") if number == 1 and not is_wide else (end - saved / 2, "center")
        axes.annotate(
            label, (x, max(cost, 0)), (0, 2), textcoords="offset points", ha=side, va="bottom", size=SIZE - 0.5
        )
    axes.axhline(0, color=INK, linewidth=0.7)
    axes.set_xlim(min(0, ends[0] - widest_label), ends[-1] * 1.02)
    low, high = min(0, *costs), max(0, *costs)
    axes.set_ylim(low * 1.08, high + 0.16 * ((high - low) or 1))
    axes.grid(axis="y")
    return figure


@styled
def curves(
    lines: Sequence[tuple[Name, Floats, Floats]], labels: tuple[Name, Name], mark: tuple[Name, float] | None = None
) -> Figure:
    """Each line as (name, x, y), broken at NaN. `mark` names a place on the horizontal axis."""
    keys = [(Line2D([], [], color=colour), name) for colour, (name, *_) in zip(SERIES, lines, strict=False) if name]
    figure, axes = _plot(*labels, keys)
    for (_, x, y), colour in zip(lines, SERIES, strict=False):
        axes.plot(x, y, color=colour, marker="o" if len(x) <= _MOST_MARKED else None, markersize=3, linewidth=1.3)
    if mark:
        axes.axvline(mark[1], color=GREY, linewidth=0.7, linestyle=":")
        axes.annotate(
            mark[0], (mark[1], 1), (0, 2), ("data", "axes fraction"), "offset points", ha="center", color=GREY
        )
    axes.grid()
    return figure


@styled
def heat_map(x: Floats, y: Floats, values: Floats, labels: tuple[Name, Name], unit: Name) -> Figure:
    """`values` has a row for each x."""
    figure, axes = _plot(*labels, [], right=76)
    mesh = axes.pcolormesh(x, y, values.T, shading="nearest", cmap="YlGnBu", rasterized=True)
    box = axes.get_position()
    figure.colorbar(mesh, figure.add_axes((box.x1 + 10 / WIDTH, box.y0, 10 / WIDTH, box.height)), label=unit)
    return figure
