"""Make each draw of a reconciled study close its balances.

The figures are drawn around their reconciled values with the uncertainty of their measurement, and each draw is then
reconciled itself. That leaves them the narrower, correlated spread of reconciled figures.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from leadlca.flowsheet.amounts import uncertainty_of
from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.expressions import Floats, Input
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.reconciliation import highest_of
from leadlca.flowsheet.reconciliation_figures import share_of
from leadlca.flowsheet.reconciliation_solver import DrawCloser
from leadlca.study.uncertainty import Uncertainty


def movable_cells(sheet: Flowsheet) -> Iterator[tuple[Input, Uncertainty]]:
    """Each cell that closing a draw may move, with its distribution."""
    if not (found := sheet.reconciliation):
        return
    cells = found.cells_in(sheet.plant)
    for figure in (figure for figure in found.figures if figure.sd != 0 and figure.reconciled):
        own = [cells[typed] for typed in figure.cells]
        stated, is_measured = set(map(uncertainty_of, own)), not math.isnan(figure.sd)
        normal = Uncertainty("normal", (figure.sd if is_measured else figure.reconciled_sd) / figure.reconciled)
        agreed = stated.pop() if is_measured and len(stated) == 1 else None
        yield from ((cell, agreed or normal) for cell in own)


class Closing:
    """For one study. It maps the (inputs, draws) values of `inputs` to values that close its balances."""

    def __init__(self, sheet: Flowsheet, inputs: Sequence[Input]) -> None:
        found = sheet.reconciliation
        assert found
        cells, places = found.cells_in(sheet.plant), {cell: at for at, cell in enumerate(inputs)}
        leading = [cells[figure.cells[0]] for figure in found.figures]
        moved = [
            (cells[typed], at, share_of(typed, figure.cells[0]))
            for at, figure in enumerate(found.figures)
            for typed in figure.cells
            if figure.sd != 0 and cells[typed] in places
        ]
        self._places = np.array([places[cell] for cell, _, _ in moved], dtype=np.intp)
        self._figures = np.array([at for _, at, _ in moved], dtype=np.intp)
        self._shares = np.array([share for _, _, share in moved])[:, None]
        self._read = Evaluator([*leading, *found.coefficients, *(cell for cell, _, _ in moved)], inputs)
        self._equations, self._point, self._highest = found.equations, found.adjustment.point, highest_of(leading)
        self._sd = np.array([figure.sd for figure in found.figures])
        # The other ends of streams, and what is unmeasured: their own draws count for nothing.
        self.followers = [places[cell] for cell, at, _ in moved if cell != leading[at] or np.isnan(self._sd[at])]

    @cached_property
    def _close(self) -> DrawCloser:
        return DrawCloser(self._equations, self._point, self._sd, self._highest)

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name != "_close"}  # SuperLU cannot be pickled

    def __call__(self, values: Floats) -> Floats:
        """A formula's cell is a factor on its result. A draw that does not close is negative, so it is made again."""
        sizes = np.cumsum([len(self._sd), len(self._equations.balance)])
        drawn, coefficients, results = np.split(self._read(values), sizes)
        drawn = np.where(np.isnan(self._sd)[:, None], self._point[:, None], drawn)
        closed = self._close(drawn, coefficients)
        with np.errstate(all="ignore"):
            ratios = closed[self._figures] * self._shares / results
        values[self._places] *= np.where(np.isfinite(ratios), ratios, -1)
        return values
