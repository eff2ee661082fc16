"""The spread of a Monte Carlo run."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from leadlca.report.figures.style import AMBER, BLUE, INK, PALE, chart, legend, legend_shape, styled, value_axis


@styled
def histogram(
    samples: ArrayLike,
    *,
    interval: tuple[str, float, float],
    static: tuple[str, float],
    median: tuple[str, float],
    unit: str,
    counted: str,
) -> Figure:
    """Draws by value, with the interval (name, low, high) set off and two (name, value) lines."""
    values = np.asarray(samples, dtype=float)
    name, low, high = interval
    # A few draws far out in a tail would squeeze the rest into one bar; the outermost bars hold them.
    first, last = np.quantile(values, [0.001, 0.999])
    margin = max(0.05 * (last - first), 1e-6 * abs(last), 1e-12)
    edges = np.linspace(first - margin, last + margin, 49)
    counts, _ = np.histogram(values.clip(edges[0], edges[-1]), edges)
    figure, axes = chart(150, left=46, bottom=32 + legend_shape([name, static[0], median[0]])[1])
    axes.stairs(counts, edges, fill=True, color=PALE, alpha=0.4, linewidth=0)
    inside = axes.stairs(counts, edges.clip(low, high), fill=True, color=PALE, linewidth=0)
    lines: list[tuple[Line2D | Patch, str]] = [
        (axes.axvline(static[1], color=AMBER, linewidth=1.3), static[0]),
        (axes.axvline(median[1], color=BLUE, linewidth=1.1, linestyle=(0, (4, 2))), median[0]),
    ]
    axes.set_ylabel(counted)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y")
    axes.spines["bottom"].set_color(INK)
    value_axis(axes, unit)
    legend(figure, [*lines, (inside, name)])
    return figure
