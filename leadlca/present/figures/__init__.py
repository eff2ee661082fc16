"""Each figure as a function of plain data. Nothing here knows of studies.

The names below take the arguments of a function of `plots.py` and give its `Chart`, without importing Matplotlib.
"""

import importlib
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from leadlca.present.document import Chart, P


class _LatePlots:
    """Stands for `plots.py`, which it imports when one of its functions is called."""

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def draw(*arguments: Any, **keywords: Any) -> Any:
            return getattr(importlib.import_module(f"{__name__}.plots"), name)(*arguments, **keywords)

        return draw


if TYPE_CHECKING:
    from leadlca.present.figures import plots as _plots
else:
    _plots = _LatePlots()


def _chart_of(draw: Callable[P, Any]) -> Callable[P, Chart]:
    return partial(Chart, draw)


StackedBars = _chart_of(_plots.stacked_bars)
Waterfall = _chart_of(_plots.waterfall)
Tornado = _chart_of(_plots.tornado)
Priorities = _chart_of(_plots.priorities)
Tree = _chart_of(_plots.tree)
Histogram = _chart_of(_plots.histogram)
Bridge = _chart_of(_plots.bridge)
CostCurve = _chart_of(_plots.cost_curve)
Curves = _chart_of(_plots.curves)
HeatMap = _chart_of(_plots.heat_map)
