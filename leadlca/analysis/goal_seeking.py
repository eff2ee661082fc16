"""`goal_seek`: the value of one parameter at which the footprint meets a target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from leadlca.analysis.parameters import around, valid_end
from leadlca.analysis.sweeping import Points
from leadlca.findings import Finding, LeadlcaError, refusal
from leadlca.flowsheet.expressions import Floats
from leadlca.lca.calculation import Calculation
from leadlca.lca.loading import Source
from leadlca.lca.result import StudyResult
from leadlca.results import Internal, Json, taken_from
from leadlca.text import Text, significant

_REACH = 9  # up to ten times the value
_SCANNED, _STEPS, _ROUNDS = 2000, 64, 8
_MET = 1e-8  # of the footprint's size
_MOST_CROSSINGS = 8


def goal_seek(
    study: Source, parameter: str, target: float, *, between: Sequence[float] | None = None, **options: Any
) -> "GoalSeek":
    """The value of `parameter` that gives the footprint `target`, per kg; of several, the nearest to its own.

    It is sought `between` two values, or else from zero to ten times its own, as far as the study stays valid.
    Further options are those of `calculate`.
    """
    if not math.isfinite(target):
        raise refusal(Text("The target must be a finite number."))
    if between is not None and not (len(between) == 2 and -math.inf < between[0] < between[1] < math.inf):
        raise refusal(Text("The range must be two finite numbers, the lower first."))
    points = Points(study, [parameter], options)
    return taken_from(_Search(points, float(target), between), GoalSeek, calculation=points.base)


@dataclass(eq=False, repr=False)
class GoalSeek(StudyResult):
    """`value` is None if no value in `between` meets the target; `message` then says what can be reached."""

    parameter: str
    target: float
    value: float | None
    footprint: float | None
    between: tuple[float, float]
    outcome: Annotated[Text, Json("message")]
    own_value: Internal[float]  # the parameter's in the study
    at_value: Internal[Calculation | None]

    @property
    def message(self) -> str:
        return self.outcome.en

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (self.at_value or self.calculation).findings

    @property
    def cautions(self) -> tuple[Finding, ...]:
        return (self.at_value or self.calculation).warnings

    def __repr__(self) -> str:
        return f"<GoalSeek: {self.message}>"


class _Search:
    """Scans the range, and narrows the crossing that is nearest to the parameter's own value."""

    def __init__(self, points: Points, target: float, between: Sequence[float] | None) -> None:
        self._points, self._base, (row,) = points, points.base, points.parameters
        self.parameter: str = row.name
        self.target: float = target
        ends = self._valid_part(*(between or around(row, _REACH)))
        self.between: tuple[float, float] = (float(between[0]), float(between[1])) if between else ends
        tried = np.unique([*np.linspace(*self.between, _SCANNED + 1), *ends, np.clip(row.value, *self.between)])
        found = points.outcomes(tried[None]).footprints
        if np.isnan(found).all():
            points.calculated([tried[0]])  # raises
        self._reached = float(np.nanmin(found)), float(np.nanmax(found))
        self._tolerance = _MET * max(abs(target), abs(self._base.without_credits))
        self._jump: float | None = None
        self.at_value: Calculation | None = None
        self.value: float | None = self._nearest_root(tried, found - target, row.value)
        self.footprint: float | None = self.at_value.footprint if self.at_value else None
        self.outcome, self.own_value = self._message(), row.value

    def _valid_part(self, low: float, high: float) -> tuple[float, float]:
        own, model = self._points.parameters[0].value, self._points.models[0]
        if not low <= own <= high:
            return float(low), float(high)
        return valid_end(model, 0, low), valid_end(model, 0, high)

    def _nearest_root(self, tried: Floats, misses: Floats, own: float) -> float | None:
        met = tried[np.abs(misses) <= self._tolerance / 100]
        crossed = np.flatnonzero(misses[:-1] * misses[1:] < 0)
        brackets = [*zip(met, met, strict=True), *zip(tried[crossed], tried[crossed + 1], strict=True)]
        for low, high in sorted(brackets, key=lambda ends: abs(sum(ends) / 2 - own))[:_MOST_CROSSINGS]:
            value = self._narrowed(low, high)
            try:
                solved = self._points.calculated([value])
            except LeadlcaError:
                continue
            if abs(solved.footprint - self.target) <= self._tolerance:
                self.at_value = solved
                return value
            self._jump = value if self._jump is None else self._jump
        return None

    def _narrowed(self, low: float, high: float) -> float:
        for _ in range(_ROUNDS if low < high else 0):
            tried = np.linspace(low, high, _STEPS + 1)
            misses = self._points.outcomes(tried[None], checked=False).footprints - self.target
            if not len(crossed := np.flatnonzero(misses[:-1] * misses[1:] <= 0)):
                break
            low, high = tried[crossed[0] : crossed[0] + 2]
        return float(f"{(low + high) / 2:.13g}")

    def _message(self) -> Text:
        if self.value is not None:
            return Text(
                "With {name} = {value:.6g}, the footprint is {target} {unit}.",
                name=self.parameter,
                target=f"{self.target:.6g}",
                unit=self._base.unit,
                value=self.value,
            )
        none = Text(
            "No value of {name} from {low:.6g} to {high:.6g} gives {target} {unit}: there the footprint runs from "
            "{least} to {most}.",
            name=self.parameter,
            target=f"{self.target:.6g}",
            unit=self._base.unit,
            low=self.between[0],
            high=self.between[1],
            least=significant(self._reached[0]),
            most=significant(self._reached[1]),
        )
        if self._jump is None:
            return none
        return none + Text(
            "It jumps past the target at {value:.6g}, as it does where an allocation rule changes.",
            value=self._jump,
        )
