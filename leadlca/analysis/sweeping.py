"""`sweep_parameters` and `sweep`: the footprint over a grid of parameters, or over the values of one cell.

A grid gives what `--set` would at each point, without a calculation for each. One calculation's expressions hold for
all points with the same products and allocation rules. A point beyond those gets a calculation of its own, which then
serves the points like it. The outermost points are calculated in full, so that they meet every rule of the gate.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from leadlca.findings import Finding, LeadlcaError, Problems, refusal
from leadlca.flowsheet.amounts import amount
from leadlca.flowsheet.expressions import Floats, Indices
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, load, options_of
from leadlca.lca.model import Model
from leadlca.lca.result import StudyResult
from leadlca.lca.solver import SCOPES
from leadlca.names import fold
from leadlca.results import Internal, Json
from leadlca.study.catalogue import SETTINGS_TABLE, table_named
from leadlca.study.parsing.scenarios import no_such_parameter
from leadlca.study.study import Study
from leadlca.study.what_if import Parameter
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd


FIGURES = ("footprint", "without_credits", *SCOPES, "total_t")
_AGREES = 1e-5  # of the gross result; Brightway's matrices may have only seven digits
_CHECKED_PARAMETERS = 4  # whose outermost points are calculated in full
_REFUSED_RANGE = Text("It lies in a range that is refused.")


def parameters_named(study: Study, names: Sequence[str]) -> list[Parameter]:
    rows, problems = {fold(row.name): row for row in study.parameters}, Problems()
    for at, name in enumerate(names):
        if fold(name) not in rows:
            problems.error(None, *no_such_parameter(name, [row.name for row in study.parameters]))
        elif fold(name) in map(fold, names[:at]):
            problems.error(None, Text("The parameter '{name}' is named twice.", name=name))
    problems.raise_errors(study.lang)
    return [rows[fold(name)] for name in names]


class Outcomes:
    """For each point: its `FIGURES`, its allocation rules, and why it has no result, if so."""

    def __init__(self, count: int) -> None:
        self.figures = np.full((len(FIGURES), count), np.nan)
        self.allocation = np.full(count, "", dtype=object)
        self.problems = np.full(count, None, dtype=object)
        self.doubts: list[Finding] = []  # that arise at the outermost points

    @property
    def footprints(self) -> Floats:
        return self.figures[0]

    def refuse(self, at: int | Indices, problem: Finding) -> None:
        self.figures[:, at], self.allocation[at], self.problems[at] = np.nan, "", problem

    def take(self, at: int, solved: Calculation) -> None:
        total = solved.total_t if solved.method is solved.gwp else math.nan
        self.figures[:, at] = solved.footprint, solved.without_credits, *solved.scopes.values(), total
        self.allocation[at] = allocation_of(solved)

    def evaluate(self, model: Model, points: Floats, pending: Indices) -> Indices:
        """Fill the `pending` points from a model. Returns those for which it does not hold."""
        solved, left = model.calculation, [pending[:0]]
        problems, allocation = np.array(model.rules.findings, dtype=object), allocation_of(solved)
        for batch in model.batches(len(pending)):
            at = pending[batch.start : batch.stop]
            found = model.evaluate(points[:, at])
            refusals, scopes = found.refusals, found.scopes
            with np.errstate(all="ignore"):
                figures = np.vstack([found.footprints, scopes[:-1].sum(axis=0), scopes, found.total_t])
            refused = refusals >= 0
            holds = ~(refused | found.needs_other_model | found.overdrawn) & np.isfinite(figures).all(axis=0)
            if solved.method is not solved.gwp:
                figures[-1] = np.nan
            self.figures[:, at[holds]], self.allocation[at[holds]] = figures[:, holds], allocation
            self.problems[at[refused]] = problems[refusals[refused]]
            left.append(at[~holds & ~refused])
        return np.concatenate(left)


def allocation_of(solved: Calculation) -> str:
    return ", ".join(f"{process.name}={split.rule}" for process, split in solved.sheet.allocations.items())


class Points:
    """`options` are those of `calculate`."""

    def __init__(self, source: Source, names: Sequence[str], options: Mapping[str, Any]) -> None:
        self.base = calculation(source, **options)
        self.parameters = parameters_named(self.base.study, names)
        self._names = [row.name for row in self.parameters]
        start = self.base
        if any(row.formulas for row in self.parameters):  # a number takes the place of each formula
            start = self.calculated([row.value for row in self.parameters])
        self.models = [self._model_of(start)]

    def calculated(self, point: Sequence[float]) -> Calculation:
        varied = set(map(fold, self._names))
        fixed = {name: value for name, value in self.base.options.parameters.items() if fold(name) not in varied}
        return self.base.changed(parameters=fixed | dict(zip(self._names, point, strict=True)))

    def outcomes(self, points: Floats, *, checked: bool = True) -> Outcomes:
        """`points` is (parameters, points)."""
        outcomes, pending = Outcomes(points.shape[1]), np.arange(points.shape[1])
        for model in self.models:
            pending = outcomes.evaluate(model, points, pending)
        while len(pending):
            middle = len(pending) // 2  # the ends are the likeliest to be special cases
            solved, pending = self._calculate(outcomes, points, pending[middle]), np.delete(pending, middle)
            if solved and len(pending) > 1:
                self.models.append(self._model_of(solved))
                pending = outcomes.evaluate(self.models[-1], points, pending)
        if checked:
            self._check_ends(outcomes, points)
        return outcomes

    def _model_of(self, solved: Calculation) -> Model:
        return Model(solved, [amount(row) for row in parameters_named(solved.study, self._names)])

    def _calculate(self, outcomes: Outcomes, points: Floats, at: int) -> Calculation | None:
        try:
            solved = self.calculated(points[:, at].tolist())
        except LeadlcaError as error:
            outcomes.refuse(at, error.problems[0])
            return None
        outcomes.take(at, solved)
        return solved

    def _check_ends(self, outcomes: Outcomes, points: Floats) -> None:
        """Until the outermost points that have a result all pass the gate. Their doubts are the sweep's."""
        passed: dict[int, list[Finding]] = {}
        while True:
            valid = np.flatnonzero(np.isfinite(outcomes.footprints))
            ends = dict(_outermost(points[:_CHECKED_PARAMETERS], valid))
            for at, axis in ends.items():
                if at in passed or math.isnan(evaluated := outcomes.footprints[at]):
                    continue
                if not (solved := self._calculate(outcomes, points, at)):
                    self._refuse_range(outcomes, points, at, axis)
                    continue
                passed[at] = solved.what_if.named_in(solved.open_doubts)
                if abs(solved.footprint - evaluated) > _AGREES * solved.gross:
                    # The model holds at fewer points than its limits say. Slow is better than wrong.
                    for other in valid.tolist():
                        self._calculate(outcomes, points, other)
            if ends.keys() <= passed.keys():
                break
        known = {(doubt.id, doubt.cell) for doubt in self.base.open_doubts}
        arisen = {(doubt.id, doubt.cell): doubt for at in ends for doubt in passed[at]}
        outcomes.doubts = [doubt for key, doubt in arisen.items() if key not in known]

    def _refuse_range(self, outcomes: Outcomes, points: Floats, end: int, axis: int) -> None:
        """From a refused end along one parameter, as far as the edge that bisection finds."""
        others = np.delete(points, axis, axis=0)
        line = np.flatnonzero((others == others[:, [end]]).all(axis=0) & np.isfinite(outcomes.footprints))
        line = line[np.argsort(np.abs(points[axis, line] - points[axis, end]), kind="stable")]
        if not len(line):
            return

        def passes(at: int) -> bool:
            return self._calculate(outcomes, points, at) is not None

        # The study passes as it stands, so the point nearest to its own value is the likeliest to pass.
        nearest = int(np.abs(points[axis, line] - self.parameters[axis].value).argmin())
        anchors = dict.fromkeys((nearest, len(line) // 2, len(line) - 1))
        anchor = next((place for place in anchors if passes(line[place])), None)
        refused = line if anchor is None else line[: bisect_left(line, True, hi=anchor, key=passes)]
        if len(inside := refused[np.isfinite(outcomes.footprints[refused])]):
            problem = outcomes.problems[refused[-1]]
            outcomes.refuse(inside, replace(problem, cause=_REFUSED_RANGE + problem.cause))


def _outermost(points: Floats, among: Indices) -> Iterator[tuple[int, int]]:
    """The corners of the points at which a parameter is lowest or highest, each with that parameter."""
    if not len(among):
        return
    directions = np.array(list(product((-1, 1), repeat=len(points))))
    for axis, values in enumerate(points[:, among]):
        for extreme in (values.min(), values.max()):
            face = among[values == extreme]
            yield from ((int(face[(direction @ points[:, face]).argmax()]), axis) for direction in directions)


MOST_POINTS = 2_000_000
_REASONS_SHOWN = 5


def sweep_parameters(study: Source, over: Mapping[str, Iterable[float]], **options: Any) -> "pd.DataFrame":
    """The footprint at every combination of the values that `over` gives some parameters.

    Each row is what `calculate` gives with those `parameters`; where it would refuse them, `error` says why. Further
    options are those of `calculate`.
    """
    return swept(study, over, options).frame()


def sweep(
    study: Source,
    table: str,
    *,
    column: str,
    values: Iterable[Any],
    where: Mapping[str, Any] | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """The footprint for each of `values` in `column` of the rows that match `where`; in `study`, `column` is a key.

    Each is a whole calculation, so the standard may choose another allocation rule on the way; the result shows which.
    Further options are those of `calculate`.
    """
    import pandas as pd

    loaded, rows, options = load(study), [], options_of(study, **options).keywords
    for value in (tried := list(values)):
        try:
            if table_named(table) == SETTINGS_TABLE.en:
                changed = loaded.with_settings(**{column: value})
            else:
                changed = loaded.with_values(table, where=where or {}, values={column: value})
            solved = calculation(changed, **options)
        except LeadlcaError as error:
            at = Text("With {column} = {value}:", column=column, value=value)
            problems = (Finding(at + problem.cause, problem.remedy, problem.cell) for problem in error.problems)
            raise LeadlcaError(*problems, lang=error.lang) from None
        rows.append(
            {
                "footprint": solved.footprint,
                "without_credits": solved.without_credits,
                **solved.scopes,
                "allocation": allocation_of(solved),
                "warnings": [str(warning) for warning in solved.warnings],
            }
        )
    return pd.DataFrame(rows, index=pd.Index(tried, name=column))


def _axis(name: str, values: Iterable[float]) -> Floats:
    given = list(values)
    if not given or not all(
        isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value) for value in given
    ):
        raise refusal(Text("The values of '{name}' must be finite numbers, and at least one.", name=name))
    return np.array(given, dtype=float)


def require_few(count: int) -> None:
    if count > MOST_POINTS:
        cause = Text("The grid has {count:,} points.", count=count)
        raise refusal(cause, Text("Ask for at most {most:,}.", most=MOST_POINTS))


def swept(study: Source, over: Mapping[str, Iterable[float]], options: Mapping[str, Any]) -> "Sweep":
    if not over:
        raise refusal(Text("Name at least one parameter to sweep."))
    axes = [_axis(name, values) for name, values in over.items()]
    require_few(math.prod(map(len, axes)))
    space = Points(study, list(map(str, over)), options)
    points = np.array([grid.ravel() for grid in np.meshgrid(*axes, indexing="ij")])
    outcomes = space.outcomes(points)
    if np.isnan(outcomes.footprints).all():
        space.calculated(points[:, 0].tolist())  # raises, with the values behind its error
    return Sweep(space.base, space.parameters, axes, points, outcomes)


@dataclass(eq=False, repr=False)
class Sweep(StudyResult):
    parameters: Internal[list[Parameter]]
    axes: Internal[list[Floats]]  # the values of each
    points: Internal[Floats]  # (parameters, points); the last parameter changes fastest
    outcomes: Internal[Outcomes]

    def _errors(self, lang: str) -> list[str]:
        worded = {id(problem): problem for problem in self.outcomes.problems if problem}
        said = {key: problem.text(lang) for key, problem in worded.items()}
        return [said.get(id(problem), "") for problem in self.outcomes.problems]

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        names = [row.name for row in self.parameters]
        index = (
            pd.MultiIndex.from_product(self.axes, names=names) if names[1:] else pd.Index(self.axes[0], name=names[0])
        )
        figures: dict[str, Any] = dict(zip(FIGURES, self.outcomes.figures, strict=True))
        return pd.DataFrame(
            figures | {"allocation": self.outcomes.allocation, "error": self._errors("en")}, index=index
        )

    def rows(self, lang: str) -> Iterator[list[Any]]:
        """As a file holds them, headers first."""
        yield [*(row.name for row in self.parameters), *FIGURES, "allocation", "error"]
        numbers = np.vstack([self.points, self.outcomes.figures]).T
        for figures, rules, error in zip(numbers, self.outcomes.allocation, self._errors(lang), strict=True):
            yield [*(None if math.isnan(value) else value for value in figures.tolist()), rules, error or None]

    @property
    def records(self) -> Annotated[list[dict[str, Any]], Json("points")]:
        (headers, *rows), count = self.rows("en"), len(self.parameters)
        return [
            {"parameters": dict(zip(headers[:count], row, strict=False))}
            | dict(zip(headers[count:], row[count:], strict=True))
            | {"error": problem and problem.text}
            for row, problem in zip(rows, self.outcomes.problems, strict=True)
        ]

    @cached_property
    def own_findings(self) -> list[Finding]:
        found = list(self.outcomes.doubts)
        reasons = Counter(problem for problem in self.outcomes.problems if problem)
        for problem, count in reasons.most_common(_REASONS_SHOWN):
            cause = Text(
                "No result at {count:,} of {points:,} points:",
                count=count,
                points=len(self.outcomes.problems),
            )
            found.append(Finding(cause + problem.cause, problem.remedy, problem.cell))
        return found
