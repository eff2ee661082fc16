"""What a reader must know to take a Monte Carlo result for what it is."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from leadlca.analysis.cautions import cut_normals
from leadlca.analysis.drawing import Plan
from leadlca.flowsheet.exchanges import Term
from leadlca.footprint.calculation import Calculation
from leadlca.footprint.summary import percent
from leadlca.text import Text

if TYPE_CHECKING:
    from leadlca.analysis.spread import MonteCarlo


def certain_share(calculation: Calculation, plan: Plan) -> float:
    """The part of the gross footprint, credits counted as positive, of which neither amount nor factor is drawn."""
    table, solution, drawn = calculation.table, calculation.solution, set(plan.inputs.positions.tolist())

    def is_drawn(term: Term) -> bool:
        return not drawn.isdisjoint(term.quantity.parameters)

    uncertain_nodes = {term.bearers[0] for term in table.terms if not term.line and is_drawn(term)}
    if plan.chain:
        uncertain_nodes.update(plan.model.links[plan.chain.uncertain_links].tolist())
    burdens = solution.supply[table.consumer] * table.static * solution.scores[table.supplier]
    gross = certain = 0.0
    for term, burden in zip(table.terms, np.bincount(table.term, np.abs(burdens)).tolist(), strict=True):
        if term.line:
            gross += burden
            certain += 0 if is_drawn(term) or term.node in uncertain_nodes else burden
    return certain / gross if gross else 1.0


def notes(result: "MonteCarlo", calculation: Calculation, plan: Plan, direct_solves: int) -> Iterator[Text]:
    if not result._varies:
        return
    if result.mean > result.static + 1e-6 * abs(result.static):
        yield _why_the_mean_is_higher(result, plan)
    elif result.mean < result.static - max(3 * result.standard_error, 1e-6 * abs(result.static)):
        yield Text(
            "The mean lies below the static value: a lopsided distribution, or a price, output or credit that is"
            " uncertain, does not average out.",
            "均值低于静态值：不对称的分布以及不确定的价格、产量或抵扣，其影响不会相互抵消。",
        )
    share = percent(result.certain_share)
    yield Text(
        f"{share} of the footprint carries no uncertainty in its own amount or factor"
        + (", so the true range is wider." if result.certain_share else "."),
        f"碳足迹中有 {share} 的数量和因子均未给出不确定性" + ("，实际区间会更宽。" if result.certain_share else "。"),
    )
    if result.interval_fixed_prices and (width := result.interval[1] - result.interval[0]):
        kept = percent((result.interval_fixed_prices[1] - result.interval_fixed_prices[0]) / width)
        yield Text(
            f"Allocation is redone in every draw. With prices held as typed, the interval is {kept} as wide.",
            f"每次抽样都重新分配。若价格固定为所填数值，区间宽度为现在的 {kept}。",
        )
    yield _balance(result, calculation, plan)
    if plan.chain:
        count = result.background_inputs
        yield Text(f"{count:,} exchanges of the background were drawn.", f"对背景数据中的 {count:,} 项交换进行了抽样。")
    elif len(plan.model.links):
        yield Text(
            "Linked activities keep their static scores; 'montecarlo --background' draws them too.",
            "链接的活动按静态值计算；'montecarlo --background' 可对其抽样。",
        )
    if direct_solves:
        yield Text(
            f"{direct_solves:,} draws of the background did not converge and were solved directly.",
            f"背景系统有 {direct_solves:,} 次抽样未收敛，已改用直接法求解。",
        )


def _why_the_mean_is_higher(result: "MonteCarlo", plan: Plan) -> Text:
    if any(cut_normals(plan.inputs)):
        why = Text("among other things, a wide normal is cut off at zero.", "原因之一是较宽的正态分布在零处被截断。")
    elif plan.inputs.has_lognormals or result.background_inputs:
        why = Text(
            "a lognormal amount is typed as its median, and its mean is higher.",
            "对数正态分布所填的数值是中位数，其均值更高。",
        )
    elif result.mean - result.static < 3 * result.standard_error:
        why = Text("the gap is within the Monte Carlo error.", "差值在蒙特卡洛误差之内。")
    else:
        why = Text(
            "a range is lopsided, or an uncertain output divides the burden.",
            "某些区间不对称，或作为分母的产量带有不确定性。",
        )
    return Text("The mean lies above the static value:", "均值高于静态值：") + why


def _balance(result: "MonteCarlo", calculation: Calculation, plan: Plan) -> Text:
    metal, limit = calculation.sheet.plant.metal, f"{calculation.study.settings.balance_tolerance:g} %"
    if plan.balances is None:
        return Text(
            f"The {metal} balance of the draws is not assessed: assays are missing.",
            f"缺少品位数据，未评估各次抽样的 {metal} 平衡。",
        )
    share = percent(result.balance_breaks)
    said = Text(
        f"{share} of the draws break the {metal} balance by more than {limit}.",
        f"{share} 的抽样中 {metal} 平衡的偏差超过 {limit}。",
    )
    if plan.balances.broken(plan.model.typed[:, None]):
        return said + Text("So do the typed values.", "所填数值本身也不平衡。")
    if result.balance_breaks:
        return said + Text(
            "Amounts are drawn independently, which can overstate their effect.", "各数量独立抽样，可能夸大其影响。"
        )
    return said
