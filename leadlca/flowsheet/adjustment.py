"""The adjustment of figures to their balances by weighted least squares, and the tests of its outcome.

    minimise Σ ((x − typed) / sd)²    so that    Σ coefficient × x[first] × x[second] = 0 in each balance

Each step linearises the balances and solves one sparse system, in which the unmeasured figures are free (Narasimhan and
Jordache, Data Reconciliation and Gross Error Detection, 2000).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from leadlca.findings import Cell
from leadlca.flowsheet.amounts import cell
from leadlca.flowsheet.expressions import Expression, Floats, Indices, Input, Mask
from leadlca.flowsheet.plant import Plant
from leadlca.study.books import Meter, readings_by_meter
from leadlca.study.rows import Flow, Process
from leadlca.study.study import Study
from leadlca.text import NO_TEXT, Text

R = TypeVar("R", Flow, Meter)
CONFIDENCE = 0.95
_ALIKE = 1e-4  # relative: test figures that the balances cannot tell apart
NO_FIGURE = -1  # in place of a term's first or second figure
_RIDGE = 1e-10  # lets balances repeat each other, and an unmeasured figure stay undetermined
_UNDETERMINED = 1e-4 / _RIDGE  # a variance that only the ridge keeps finite
_LEAST_REDUNDANCY = 1e-7  # below which the balances say nothing of a figure
_CLOSED = 1e-10  # of a balance's terms
_SETTLED = 1e-8  # standard deviations
_MOST_STEPS = 60
_FREE_STEPS = 6
_FAR = 5  # standard deviations
_BLOCK = 64  # columns of the inverse that are held at a time


@dataclass(frozen=True, eq=False)
class Equations:
    """An entry for each term. The figures `x` may have a second axis, of draws."""

    count: int
    balance: Indices
    coefficient: Floats
    first: Indices
    second: Indices

    def gaps(self, x: Floats, coefficients: Floats | None = None) -> tuple[Floats, Mask]:
        """What each balance misses by, and whether that is more than rounding."""
        x, terms = _with_one(x), len(self.balance)
        sizes = (self.coefficient if coefficients is None else coefficients) * x[self.first] * x[self.second]
        summing = sparse.csr_array((np.ones(terms), (self.balance, np.arange(terms))), (self.count, terms))
        gaps = summing @ sizes
        return gaps, ~(abs(gaps) <= _CLOSED * (summing @ abs(sizes)))

    def slopes(self, x: Floats) -> sparse.csr_array:
        size, x = len(x), _with_one(x)
        figures, others = np.r_[self.first, self.second], np.r_[self.second, self.first]
        moves = figures != NO_FIGURE
        slopes = (np.tile(self.coefficient, 2) * x[others])[moves]
        return sparse.csr_array((slopes, (np.tile(self.balance, 2)[moves], figures[moves])), (self.count, size))


def _with_one(x: Floats) -> Floats:
    return np.concatenate([x, np.ones((1, *x.shape[1:]))])


def _diagonal(values: Floats) -> sparse.csr_array:
    at = np.arange(len(values))
    return sparse.csr_array((values, (at, at)), (len(values), len(values)))


def _inverse_norms(matrix: sparse.csr_array, axis: int) -> Floats:
    norms = np.sqrt(np.ravel(matrix.multiply(matrix).sum(axis=axis)))
    return np.divide(1, norms, out=np.zeros_like(norms), where=norms > 0)


class Linearised:
    """The balances near some figures, factorised. An unmeasured figure's `sd` is NaN."""

    def __init__(self, equations: Equations, x: Floats, sd: Floats) -> None:
        self._free, self._sd, slopes = np.flatnonzero(np.isnan(sd)), np.nan_to_num(sd), equations.slopes(x)
        measured, free = slopes @ _diagonal(self._sd), slopes[:, self._free]
        rows = _inverse_norms(measured, 1)
        self._rows = np.where(rows > 0, rows, _inverse_norms(slopes @ _diagonal(x / 100), 1))
        self._measured, free = _diagonal(self._rows) @ measured, _diagonal(self._rows) @ free
        self._columns = _inverse_norms(free, 0)
        free = free @ _diagonal(self._columns)
        system = sparse.bmat([[self._measured @ self._measured.T, free], [free.T, None]], format="csc")
        ridge = np.r_[np.full(equations.count, _RIDGE), np.full(len(self._free), -_RIDGE)]
        self._factors = splu(sparse.csc_matrix(system + _diagonal(ridge)))

    def step(self, gaps: Floats, moved: Floats | None = None) -> Floats:
        """The (figures, draws) change that closes some `gaps`, and is least together with what has `moved` already."""
        count, sd = len(self._rows), self._sd[:, None]
        so_far = np.zeros((len(sd), 1)) if moved is None else np.divide(moved, sd, out=0 * moved, where=sd > 0)
        wanted = np.zeros((self._factors.shape[0], gaps.shape[1]))
        wanted[:count] = self._measured @ so_far - self._rows[:, None] * gaps
        found = self._factors.solve(wanted)
        wanted[:count] += _RIDGE * found[:count]  # takes the ridge out again
        found = self._factors.solve(wanted)
        change = sd * (self._measured.T @ found[:count] - so_far)
        change[self._free] = self._columns[:, None] * found[count:]
        return np.asarray(change)

    def redundancy_and_sd(self) -> tuple[Floats, Floats]:
        """The part of each figure's variance that the balances remove, and the standard deviation that is left."""
        count, size = len(self._rows), self._factors.shape[0]
        pattern = sparse.triu(abs(self._measured) @ abs(self._measured).T, 1, format="coo")
        diagonal, above = np.empty(size), np.empty(pattern.nnz)
        for start in range(0, size, _BLOCK):
            columns = self._factors.solve(np.eye(size, min(_BLOCK, size - start), -start, order="F"))
            diagonal[start : start + _BLOCK] = columns.diagonal(-start)
            here = pattern.col // _BLOCK == start // _BLOCK
            above[here] = columns[pattern.row[here], pattern.col[here] - start]
        inverse = sparse.csr_array((2 * above, (pattern.row, pattern.col)), (count, count))
        inverse += _diagonal(diagonal[:count])
        redundancy = np.ravel(self._measured.multiply(inverse @ self._measured).sum(axis=0)).clip(0, 1)
        sd, variances = self._sd * np.sqrt(1 - redundancy), abs(diagonal[count:])
        sd[self._free] = np.where(variances < _UNDETERMINED, self._columns * np.sqrt(variances), np.nan)
        return redundancy, sd


class Adjustment(NamedTuple):
    figures: Floats  # NaN for an unmeasured one that the balances do not fix
    sd: Floats  # after reconciling
    tests: Floats  # each move over its own standard deviation; NaN where the balances cannot test the figure
    chi2: float
    degrees: int
    unclosed: Mask  # by balance
    point: Floats  # the figures, with a value that fits for each that is not fixed


def adjusted(equations: Equations, typed: Floats, sd: Floats, highest: Floats) -> Adjustment:
    """`typed` and `sd` are NaN where a figure is unmeasured. One that would pass its `highest` is held there."""
    start, movable = np.where(np.isnan(sd), 1.0, typed), sd.copy()
    if not equations.count:
        return Adjustment(typed, sd, np.full(len(sd), np.nan), 0.0, 0, np.zeros(0, bool), start)
    x = _closest(equations, start, movable)
    while (over := (x > highest) & (movable > 0)).any():
        start[over], movable[over] = highest[over], 0
        x = _closest(equations, start, movable)
    redundancy, left = Linearised(equations, x, sd).redundancy_and_sd()
    moves = np.divide(x - typed, sd, out=np.zeros_like(x), where=sd > 0)
    tests = np.divide(moves, np.sqrt(redundancy), out=np.full_like(x, np.nan), where=redundancy > _LEAST_REDUNDANCY)
    figures = np.where(np.isnan(left), np.nan, x)
    return Adjustment(figures, left, tests, float(moves @ moves), round(redundancy.sum()), equations.gaps(x)[1], x)


def _closest(equations: Equations, start: Floats, sd: Floats) -> Floats:
    """Far from closing, the steps may never settle; the last ones then only close the balances."""
    x = start.copy()
    for count in range(2 * _MOST_STEPS):
        gaps, is_open = equations.gaps(x)
        moved = (x - start)[:, None] if count < _MOST_STEPS else None
        step = Linearised(equations, x, sd).step(gaps[:, None], moved)[:, 0]
        if not np.isfinite(step).all() or (not is_open.any() and not (abs(step) > _SETTLED * sd).any()):
            break
        x += step
    return x


class DrawCloser:
    """Closes many draws at once, with the slopes that the balances have at the reconciled figures."""

    def __init__(self, equations: Equations, point: Floats, sd: Floats, highest: Floats) -> None:
        self._equations, self._highest = equations, highest[:, None]
        # A draw that presses a figure against its highest would close slowly, so in later steps such figures stay.
        held = np.where(point + _FAR * sd > highest, 0, sd)
        free, holding = (Linearised(equations, point, own) for own in (sd, held))
        self._steps = [free] * _FREE_STEPS + [holding] * _MOST_STEPS

    def __call__(self, x: Floats, coefficients: Floats) -> Floats:
        """(figures, draws), each moved until it closes the balances. NaN in a draw that does not."""
        x, rest = np.minimum(x, self._highest), np.arange(x.shape[1])
        with np.errstate(all="ignore"):
            for linearised in self._steps:
                gaps, is_open = self._equations.gaps(x[:, rest], coefficients[:, rest])
                if not (unfinished := is_open.any(axis=0)).any():
                    return x
                rest = rest[unfinished]
                x[:, rest] = np.minimum(x[:, rest] + linearised.step(gaps[:, unfinished]), self._highest)
        x[:, rest] = np.nan
        return x


class Tie(NamedTuple):
    """A balance of a process, a stream or a main meter. It is left open if it has a `why_open`."""

    of: Text
    where: Text
    cell: Cell
    entering: tuple[Expression, ...]
    leaving: tuple[Expression, ...]
    why_open: Text = NO_TEXT
    process: Process | None = None


class Figure(NamedTuple):
    """An amount or an assay, in the unit of the first of the cells that hold it. An assay is a fraction."""

    cells: tuple[Input, ...]
    sd: float  # NaN where it is unmeasured
    reconciled: float
    reconciled_sd: float
    test: float  # its move over that move's own standard deviation; NaN if the balances cannot test it

    @property
    def typed(self) -> float:
        return self.cells[0].value

    @property
    def row(self) -> Flow | Meter:
        row = self.cells[0].row
        assert isinstance(row, Flow | Meter)
        return row

    @property
    def is_assay(self) -> bool:
        return self.cells[0].field != "amount"

    @property
    def moved(self) -> float:
        """How far it was moved, in standard deviations."""
        return (self.reconciled - self.typed) / self.sd if self.sd else 0.0

    @property
    def would_fit(self) -> float:
        """What the other figures say that it is, to first order."""
        return self.typed + self.sd * self.test**2 / self.moved if self.moved else self.typed

    @property
    def could_fit(self) -> bool:
        """Whether some possible value would fit, to within three standard deviations."""
        leeway = 3 * abs((self.would_fit - self.typed) / self.test)
        return -leeway < self.would_fit <= (1 + leeway if self.is_assay else math.inf)


@dataclass(frozen=True, eq=False)
class Reconciled:
    plant: Plant  # as typed
    closed: Sequence[Tie]
    left_open: Sequence[Tie]
    figures: Sequence[Figure]
    equations: Equations
    coefficients: Sequence[Expression]  # of the equations' terms
    adjustment: Adjustment

    @property
    def limit(self) -> float:
        """The most that χ² may be."""
        from scipy import special

        degrees = self.adjustment.degrees
        return float(special.chdtri(degrees, 1 - CONFIDENCE)) if degrees else 0.0

    @property
    def unclosed(self) -> list[Tie]:
        """The balances in which nothing can move far enough."""
        return [tie for tie, is_open in zip(self.closed, self.adjustment.unclosed, strict=True) if is_open]

    @cached_property
    def passes(self) -> bool:
        return not self.unclosed and (not self.adjustment.degrees or self.adjustment.chi2 <= self.limit)

    @cached_property
    def ranked(self) -> list[Figure]:
        """The tested figures, the likeliest gross error first.

        They go by the measurement test. Among those that it cannot tell apart, the first is the one that would have to
        be least wrong. Last are those that no possible value would make fit.
        """
        runs: list[list[Figure]] = []
        for figure in sorted((figure for figure in self.figures if abs(figure.test) > 0), key=lambda f: -abs(f.test)):
            if not (runs and is_tied(runs[-1][0], figure)):
                runs.append([])
            runs[-1].append(figure)
        by_test = (figure for run in runs for figure in sorted(run, key=_size_of_error))
        return sorted(by_test, key=lambda figure: not figure.could_fit)

    @cached_property
    def suspects(self) -> list[Figure]:
        """The figures that the measurement test rejects, with Šidák's allowance for the number of tests."""
        if not self.ranked:
            return []
        limit = NormalDist().inv_cdf((1 + CONFIDENCE ** (1 / len(self.ranked))) / 2)
        return [figure for figure in self.ranked if abs(figure.test) > limit]

    @cached_property
    def figure_of(self) -> Mapping[Input, Figure]:
        return {cell: figure for figure in self.figures for cell in figure.cells}

    @cached_property
    def study(self) -> Study:
        """The study with the reconciled figures in its rows."""
        plant, changes = self.plant, dict[Any, dict[str, float]]()
        for typed, figure in self.figure_of.items():
            is_of_parts = math.isnan(figure.row.amount) and figure.row.parts  # which the balances cannot tell apart
            if figure.sd != 0 and not math.isnan(figure.reconciled) and not is_of_parts:
                changes.setdefault(typed.row, {})[typed.field] = figure.reconciled * share_of(typed, figure.cells[0])
        study = plant.study
        flows = [_with_figures(row, changes[row]) if row in changes else row for row in study.flows]
        ratios = {
            meter.row.number: changes[meter.row]["amount"] / meter.row.amount
            for meter in plant.meters
            if meter.row in changes
        }
        meters = {
            row: _scaled(row, {"amount": ratios[first.number]})
            for readings in readings_by_meter(study.meters)
            for first in readings
            if first.number in ratios
            for row in readings
        }
        return study.narrowed(study.settings, {"flows": flows, "meters": [meters.get(r, r) for r in study.meters]})

    def cells_in(self, plant: Plant) -> dict[Input, Input]:
        """For each typed cell, that of the plant of the reconciled `study`."""
        before, after = ([*own.study.flows, *(m.row for m in own.meters)] for own in (self.plant, plant))
        rows: dict[Any, Any] = dict(zip(before, after, strict=True))
        return {typed: cell(rows[typed.row], typed.field) for typed in self.figure_of}


def is_tied(first: Figure, second: Figure) -> bool:
    return math.isclose(abs(first.test), abs(second.test), rel_tol=_ALIKE)


def _size_of_error(figure: Figure) -> tuple[float, bool]:
    times = figure.would_fit / figure.typed
    return round(abs(math.log(times)), 2) if times > 0 else math.inf, figure.is_assay


def share_of(typed: Input, first: Input) -> float:
    """A cell's value over that of the first cell of its figure, whose unit may be another."""
    return 1.0 if typed == first else typed.value / first.value


def _with_figures(row: R, figures: Mapping[str, float]) -> R:
    """The row with other figures. Its formulas, dated parts and bounds follow in proportion."""
    ratios = {name: value / old for name, value in figures.items() if (old := cell(row, name).value)}
    cells: dict[str, Any] = {"amount": figures.get("amount", row.amount)}
    cells["formulas"] = {
        name: replace(typed, formula=typed.formula.times(ratios[name])) if name in ratios else typed
        for name, typed in row.formulas.items()
    }
    cells["combined"] = {name: figure * ratios.get(name, 1) for name, figure in row.combined.items()}
    cells["parts"] = tuple(_scaled(part, ratios) for part in row.parts)
    if isinstance(row, Flow):
        cells["unreconciled"] = row
        cells["assays"] = {symbol: figures.get(symbol, grade) for symbol, grade in row.assays.items()}
    if (spread := row.uncertainty) and spread.is_bounded and (by := ratios.get("amount", 0)) > 0:
        cells["uncertainty"] = replace(spread, low=spread.low * by, high=spread.high * by)
    return replace(row, **cells)


def _scaled(row: R, ratios: Mapping[str, float]) -> R:
    figures = {name: cell(row, name).value * by for name, by in ratios.items() if has_figure(row, name)}
    return _with_figures(row, figures)


def has_figure(row: object, name: str) -> bool:
    """Whether a name is that of a row's amount, or of one of its assays."""
    return name == "amount" or name in getattr(row, "assays", ())
