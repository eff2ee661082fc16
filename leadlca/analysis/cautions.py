"""The warnings of a Monte Carlo run: where its figures are not what they seem."""

from collections.abc import Iterator
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from leadlca.analysis.inputs import UncertainInputs
from leadlca.footprint.summary import percent
from leadlca.problems import Problem
from leadlca.text import Text

if TYPE_CHECKING:
    from leadlca.analysis.spread import MonteCarlo

_NOTABLE_SHIFT = 0.01  # of a figure's mean; `normal 43%` is the first to pass it
_ENOUGH_DRAWS = 1000  # among so many, one draw of a normal footprint holds about 1 % of the variance
_ONE_DRAWS_SHARE = 0.2


def cautions(result: "MonteCarlo") -> Iterator[Problem]:
    if not result._varies:
        yield _no_spread(drawn=bool(result.inputs or result.background_inputs))
    if result._no_background:
        yield Problem(
            Text(
                "The study links to no database, so no background was drawn.", "本研究未链接任何数据库，未对背景抽样。"
            )
        )
    yield from _bypassed_fuels(result)
    yield from cut_normals(result._plan.inputs)
    yield from list(_loops(result)) or _outlier(result)
    if result.interrupted:
        yield Problem(
            Text(
                f"Interrupted: the result rests on the first {result.draws:,} of {result._asked:,} draws.",
                f"已中断：结果基于 {result._asked:,} 次抽样中的前 {result.draws:,} 次。",
            )
        )


def _no_spread(*, drawn: bool) -> Problem:
    if drawn:
        cause = Text(
            "Nothing uncertain bears on this footprint, so every draw is the static value.",
            "不确定的输入均不影响该碳足迹，每次抽样都等于静态值。",
        )
    else:
        cause = Text(
            "Nothing in this study is uncertain, so every draw is the static value.",
            "本研究没有任何不确定的输入，每次抽样都等于静态值。",
        )
    remedy = Text(
        "Fill the uncertainty column, such as 'normal 5%', or try --default-ranges or --background.",
        "请填写“不确定性”列（如 'normal 5%'），或使用 --default-ranges、--background。",
    )
    return Problem(cause, remedy)


def _bypassed_fuels(result: "MonteCarlo") -> Iterator[Problem]:
    for line in (part.line for part in result._calculation.lines):
        if line.kind == "direct" and line.fuel and line.fuel.uncertainty and "C" in line.flow.assays:
            name = line.flow.name
            yield Problem(
                Text(
                    f"The CO2 of '{name}' comes from its carbon assay, so its fuel's uncertainty does not apply.",
                    f"'{name}' 的 CO2 按含碳量计算，燃料表中的不确定性对其不适用。",
                ),
                Text("Allow for the assay in this row's uncertainty.", "请在本行的不确定性中计入化验误差。"),
                line.flow.cell("C"),
            )


def cut_normals(inputs: UncertainInputs) -> Iterator[Problem]:
    """Cut off at zero, a normal of relative deviation s has a mean that is higher by s × pdf(1/s) / cdf(1/s)."""
    normal = NormalDist()
    for parameter in inputs.parameters:
        if (typed := parameter.uncertainty) and typed.kind == "normal":
            shift = typed.spread * normal.pdf(1 / typed.spread) / normal.cdf(1 / typed.spread)
            if shift > _NOTABLE_SHIFT:
                yield Problem(
                    Text(
                        f"Cut off at zero, this normal has a mean {percent(shift)} above the typed figure.",
                        f"该正态分布在零处截断后，均值比所填数值高 {percent(shift)}。",
                    ),
                    Text("A lognormal suits so wide a range better.", "范围如此宽时宜用对数正态分布。"),
                    parameter.row.cell("uncertainty"),
                )


def _loops(result: "MonteCarlo") -> Iterator[Problem]:
    places = (
        (result._finished.overdrawn, Text("a loop", "某个循环")),
        (result._finished.overdrawn_background, Text("a loop of the background", "背景数据中的某个循环")),
    )
    for count, loop in places:
        if count:
            yield Problem(
                Text(
                    f"In {count:,} draws {loop.en} uses more than it makes. Their results have no physical meaning,"
                    " and they distort the mean and the standard deviation.",
                    f"有 {count:,} 次抽样中{loop.zh}的消耗超过其产出。这些结果没有物理意义，并使均值和标准差失真。",
                ),
                Text("Narrow the distributions of the flows that go round.", "请缩小循环物料的分布范围。"),
            )


def _outlier(result: "MonteCarlo") -> Iterator[Problem]:
    """An output that can come near zero gives a footprint with no finite variance, however many draws are made."""
    if result.draws < _ENOUGH_DRAWS or not result._varies:
        return
    share = float(np.abs(result.footprints - result.mean).max() / result.sd) ** 2 / (result.draws - 1)
    if share > _ONE_DRAWS_SHARE:
        yield Problem(
            Text(
                f"One draw holds {percent(share)} of the variance, so the mean, its error and the standard deviation"
                " are not reliable.",
                f"单次抽样占方差的 {percent(share)}，均值及其误差和标准差均不可靠。",
            ),
            Text(
                "Quote the median and the interval, or narrow the widest distribution, above all on an output.",
                "请引用中位数和区间，或缩小最宽的分布（尤其是产量的分布）。",
            ),
        )
