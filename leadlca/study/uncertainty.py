"""The `uncertainty` cell: which distribution a typed value has."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from leadlca.findings import Unreadable
from leadlca.names import did_you_mean, fold
from leadlca.tables.grid import shown
from leadlca.text import NO_TEXT, Text, quoted

FORMS = ("normal 5%", "lognormal 1.2", "uniform 900..1200", "triangular 900..1200", "pedigree 2 3 1 1 2", "none")


@dataclass(frozen=True, slots=True)
class Uncertainty:
    kind: Literal["normal", "lognormal", "uniform", "triangular", "pedigree", "none"]
    spread: float = 0  # normal: standard deviation over the value; lognormal: geometric standard deviation
    low: float = 0  # uniform and triangular: bounds in the unit of the row
    high: float = 0
    scores: tuple[int, ...] = ()  # pedigree: reliability, completeness, time, place, technology

    @property
    def is_bounded(self) -> bool:
        """Whether it is stated in the figure's unit, and not relative to it."""
        return self.kind in ("uniform", "triangular")

    def __bool__(self) -> bool:
        """Whether there is anything to draw. `none` differs from a blank only in taking no default."""
        return self.kind != "none"

    def __str__(self) -> str:
        """The uncertainty as a cell spells it."""
        if not self:
            return self.kind
        if self.kind == "normal":
            return f"normal {self.spread * 100:.15g}%"
        if self.kind == "lognormal":
            return f"lognormal {shown(self.spread)}"
        if self.kind == "pedigree":
            return f"pedigree {' '.join(map(str, self.scores))}"
        return f"{self.kind} {shown(self.low)}..{shown(self.high)}"

    def require_fit(self, value: float) -> None:
        """Refuse a distribution that cannot belong to `value`."""
        if self.is_bounded and not self.low <= value <= self.high:
            figures = {"low": self.low, "high": self.high, "value": value}
            cause = Text("The bounds {low:g}..{high:g} exclude the row's value, {value:g}.", **figures)
            raise Unreadable(cause, Text("Give bounds around the value, in the row's own unit."))
        if self.kind in ("lognormal", "pedigree") and value == 0:
            cause = Text("A lognormal distribution cannot have a median of zero.")
            raise Unreadable(cause, Text("Clear the cell, or use 'uniform 0..X'."))


_KINDS = {
    "lognormal": "log[ -]?normal|对数正态",
    "normal": "normal|正态",
    "uniform": "uniform|均匀",
    "triangular": "triangular|triangle|三角",
    "pedigree": "pedigree|谱系矩阵|谱系",
}
# Excel turns three full stops into an ellipsis, and a minus after an `e` belongs to the exponent.
_BETWEEN_BOUNDS = r"\.{2,3}|(?<=[0-9 万])-|[–—~〜至到]| to "
_LARGEST_SPREAD = 999  # so that `lognormal 1,125` has one reading


def parse_uncertainty(typed: str, number: Callable[[str, float], float], least: float = 0) -> Uncertainty:
    """Read a cell such as `normal 5%`; `number` reads a figure, given the most it can be, as the file writes them."""
    if fold(typed) in ("none", "无"):
        return Uncertainty("none")
    kind = rest = ""
    for name, spellings in _KINDS.items():
        if match := re.fullmatch(rf"(?:{spellings})(?:分布)?[ :(]*(.+?)[ )]*", fold(typed)):
            kind, rest = name, match[1]
    if kind == "normal" and rest.endswith("%") and (percent := number(rest[:-1].lstrip("±"), _LARGEST_SPREAD)) >= 0:
        return Uncertainty("normal", spread=float(f"{percent:.15g}") / 100)
    if kind == "lognormal" and "%" not in rest and (spread := number(rest, _LARGEST_SPREAD)) >= 1:
        return Uncertainty("lognormal", spread=spread)
    if kind in ("uniform", "triangular") and len(bounds := re.split(_BETWEEN_BOUNDS, rest)) == 2 and all(bounds):
        low, high = (number(bound, math.inf) for bound in bounds)
        if least <= low < high:
            return Uncertainty("uniform" if kind == "uniform" else "triangular", low=low, high=high)
    if kind == "pedigree" and re.fullmatch("[1-5]([ ,;、]+[1-5]){4}", rest):
        return Uncertainty("pedigree", scores=tuple(map(int, re.findall("[1-5]", rest))))
    hint, forms = NO_TEXT if kind else did_you_mean(re.split(r"[\s\d]", typed)[0], _KINDS), quoted(FORMS)
    remedy = Text(
        "Write one of {forms}. A lognormal's figure is at least 1, and bounds rise from zero or more.", forms=forms
    )
    raise Unreadable(Text("'{typed}' is not a distribution.", typed=typed), hint + remedy)
