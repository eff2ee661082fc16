"""`parameters`: a study's parameters, each with a range in which it is worth trying."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from leadlca.flowsheet.amounts import amount
from leadlca.flowsheet.expressions import Floats, Mask
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source
from leadlca.lca.model import Model
from leadlca.lca.result import StudyResult
from leadlca.names import fold
from leadlca.results import Internal, as_frame
from leadlca.study.what_if import Parameter

if TYPE_CHECKING:
    import pandas as pd

_STEPS, _ROUNDS = 256, 5
_USUAL_REACH = 0.5


def parameters(study: Source, **options: Any) -> "Parameters":
    """Each parameter's value, unit, formula and uncertainty, and a range to try. The options are those of `calculate`.

    The range is half the value to either side, or its bounds if they are wider, as far as the study stays valid.
    """
    solved = calculation(study, **options)
    return Parameters(solved, {found.name: found for found in ranges(solved)})


@dataclass(frozen=True)
class ParameterRange:
    name: Internal[str]
    value: float
    unit: str
    formula: str | None
    uncertainty: str | None
    low: float | None  # None for a parameter that a formula gives
    high: float | None
    note: str


def around(row: Parameter, reach: float) -> tuple[float, float]:
    """`reach` times the value to either side, without a change of sign. A zero is taken for a share."""
    in_per_cent = fold(row.unit).startswith("%") and 0 <= row.value <= 100
    low, high = sorted((row.value * max(0, 1 - reach), row.value * (1 + reach)))
    if not row.value:
        high = 100.0 if in_per_cent else max(1.0, reach**2)
    high = min(high, 100.0) if in_per_cent else high
    if row.uncertainty and row.uncertainty.is_bounded:
        return min(low, row.uncertainty.low), max(high, row.uncertainty.high)
    return low, high


def valid_end(model: Model, moved: int, end: float) -> float:
    """How far towards `end` one input of a model stays valid; a round figure, where the limit is one."""

    def is_valid(tried: Floats) -> Mask:
        values = np.repeat(model.typed[:, None], len(tried), axis=1)
        values[moved] = tried
        return model.evaluate(values).refusals < 0

    start = float(model.typed[moved])
    for _ in range(_ROUNDS):
        tried = np.linspace(start, end, _STEPS + 1)
        if (valid := is_valid(tried[1:])).all():
            return float(f"{end:.12g}") if is_valid(np.array([float(f"{end:.12g}")]))[0] else end
        start, end = tried[valid.argmin() : valid.argmin() + 2].tolist()
    inward = start - math.copysign(abs(start) * 1e-5, end - start)
    rounded = np.array([0 if abs(start) <= 2 * abs(end - start) else start, start, inward])
    rounded = np.array([*(float(f"{value:.6g}") for value in rounded), start])
    return float(rounded[is_valid(rounded).argmax()])


def ranges(solved: Calculation) -> list[ParameterRange]:
    free = {row: at for at, row in enumerate(row for row in solved.study.parameters if not row.formulas)}
    model, found = Model(solved, list(map(amount, free))), []
    for row in solved.study.parameters:
        low, high = (valid_end(model, free[row], end) if row in free else None for end in around(row, _USUAL_REACH))
        formula = None if row in free else row.formulas["value"].formula.text
        uncertainty = str(row.uncertainty) if row.uncertainty else None
        found.append(ParameterRange(row.name, row.value, row.unit, formula, uncertainty, low, high, row.note))
    return found


@dataclass(eq=False, repr=False)
class Parameters(StudyResult):
    parameters: dict[str, ParameterRange]

    @property
    def values(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.parameters.items()}

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each parameter. `low` and `high` are missing where a formula gives it."""
        return as_frame(self.parameters, "name").reindex(columns=list(ParameterRange.__annotations__)[1:])

    def __repr__(self) -> str:
        return f"<Parameters {self.values}>"
