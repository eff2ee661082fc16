"""`average`: an industry figure that gives no plant away."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from leadlca.analysis.several import Named, Sources, calculated, differences
from leadlca.analysis.view import Figures, Grid, View, basis_of, listed
from leadlca.footprint.calculation import Calculation
from leadlca.problems import Problem, Problems
from leadlca.standards.profile import BY_SCOPE
from leadlca.text import Text

_DOMINANT = 0.75  # of the production


def average(*studies: Sources, **options: Any) -> "Average":
    """The mean and spread of several plants, weighted by their output of the declared product.

    Give them one by one or in a list. The options are those of `calculate`.
    """
    named = calculated(studies, options, lambda solved: None)
    _require_alike(named)
    return Average([one.calculation for one in named])


def _require_alike(named: Sequence[Named]) -> None:
    problems = Problems()
    seen: dict[str, str] = {}
    for difference in differences([one.calculation for one in named]):
        if difference.aspect in ("standard", "gwp"):
            pairs = zip(named, difference.values, strict=True)
            label, values = difference.label, ", ".join(f"{one.name}: {value.en}" for one, value in pairs)
            problems.error(
                None,
                Text(
                    f"Studies that differ in their {label.en} cannot be averaged ({values}).",
                    f"{label.zh}不同的研究不能求平均（{values}）。",
                ),
                Text(
                    f"Average them apart, or recalculate all alike with --{difference.aspect}.",
                    f"请分别求平均，或用 --{difference.aspect} 统一后重新计算。",
                ),
            )
            break  # another standard usually brings another GWP set
    for one in named:
        if (twin := seen.setdefault(one.calculation.study.sha256, one.name)) != one.name:
            problems.error(
                None,
                Text(f"'{twin}' and '{one.name}' are the same study.", f"'{twin}' 与 '{one.name}' 是同一个研究。"),
                Text("Give each plant once.", "每个工厂只能给出一次。"),
            )
    problems.raise_errors()


class Average:
    """In `unit`. It keeps no plant's name, figure or warning; so also no minimum, maximum or median."""

    def __init__(self, plants: Sequence[Calculation]) -> None:
        outputs = np.array([one.table.outputs(one.table.values)[0, one.sheet.demand] for one in plants])
        weights, first = outputs / outputs.sum(), plants[0]
        footprints = np.array([one.footprint for one in plants])
        self.standard: str = first.profile.name
        self.unit: str = f"{first.method.unit}/kg"
        self.plants: int = len(plants)
        self.production: float = float(outputs.sum()) / 1000  # tonnes
        self.mean: float = float(weights @ footprints)
        self.sd: float = math.sqrt(weights @ (footprints - self.mean) ** 2)  # of the tonnes made, not of the mean
        self.without_credits: float = float(weights @ [one.without_credits for one in plants])
        self.scopes: dict[str, float] = {
            scope: float(weights @ [one.scopes[scope] for one in plants]) for scope in first.scopes
        }
        self._warnings = tuple(_warnings(plants, float(weights.max())))
        self._figure, self._basis, self._lang = Figures(first), basis_of(first), first.study.lang

    def to_dict(self, *, lang: str = "en") -> dict[str, Any]:
        """What `leadlca average --json` prints. `lang` is that of the warnings."""
        figures = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return {"format": 1, **figures, "warnings": [warning.text(lang) for warning in self._warnings]}

    def _view(self) -> View:
        figure = self._figure
        rows = [
            [Text("weighted mean", "加权平均值"), figure(self.mean)],
            [Text("weighted standard deviation", "加权标准差"), figure(self.sd)],
            [Text("without credits", "不计抵扣"), figure(self.without_credits)],
            *([scope.label, figure(self.scopes[scope.name])] for scope in BY_SCOPE),
        ]
        title = Text(
            f"Average of {self.plants} plants, weighted by their {self.production:,.0f} t of product",
            f"{self.plants} 家工厂按产量（共 {self.production:,.0f} t）加权的平均值",
        )
        return View(title, self._basis, [Grid(["", figure.unit], rows, "lr")], self._warnings)

    def _repr_html_(self) -> str:
        return self._view().html(self._lang)

    def __repr__(self) -> str:
        return f"<Average of {self.plants} plants: {self.mean:.4g} ± {self.sd:.2g} {self.unit}>"


def _warnings(plants: Sequence[Calculation], largest_share: float) -> Iterator[Problem]:
    more = Text("Add plants before publishing it.", "发布前请纳入更多工厂。")
    if len(plants) == 2:
        cause = Text(
            "Each of two plants can work out the other's figures from this, and so can anyone who knows their outputs.",
            "仅有两家工厂时，各方以及知晓其产量的任何人都可据此推算出各厂的数据。",
        )
        yield Problem(cause, more)
    elif largest_share > _DOMINANT:
        yield Problem(
            Text(
                "One plant makes most of the output, so the mean is near its own.",
                "一家工厂占产量的绝大部分，平均值接近其自身数值。",
            ),
            more,
        )
    # Routes differ from plant to plant, and an average is meant to span them.
    if unlike := [one.label for one in differences(plants) if one.aspect != "stages"]:
        aspects = listed(unlike, ", ", "、")
        yield Problem(Text(f"The studies differ in their {aspects.en}.", f"各研究的{aspects.zh}不同。"))
    if warned := sum(bool(one.warnings) for one in plants):
        yield Problem(
            Text(f"Studies with warnings of their own: {warned}.", f"有 {warned} 个研究本身带有警告。"),
            Text("Run each to see them; they hold its figures.", "请逐个运行查看；警告中含有各厂的数据。"),
        )
