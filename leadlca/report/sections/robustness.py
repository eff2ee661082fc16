"""How far the result can be trusted: sensitivity, uncertainty and limitations."""

from leadlca.analysis.scenarios import Scenario
from leadlca.footprint.summary import percent
from leadlca.report import charts
from leadlca.report.document import NOTHING, Bullets, Content, Paragraph, Table, Words
from leadlca.report.sections.basics import paragraphs
from leadlca.report.sections.results import INCOMPLETE
from leadlca.report.sections.scope import GATE_TO_GATE
from leadlca.report.subject import STEP, Blocks, Subject, confidential
from leadlca.report.wording import fill, percentage, with_unit
from leadlca.text import NO_TEXT, Text


def choices(subject: Subject) -> Blocks:
    """The footprint under each other choice of method."""

    def row(scenario: Scenario) -> list[Content]:
        value = Text("does not apply", "不适用") if scenario.footprint is None else subject.figure(scenario.footprint)
        asked = NO_TEXT
        if clause := scenario.clause:
            cited = subject.profile.requirements.citation
            asked = Text(f"Asked for by {clause}.", f"{clause.replace(cited.en, cited.zh)} 要求。")
        remark = asked if subject.customer else asked + scenario.note
        return [scenario.label, value, percentage(scenario.change, signed=True, decimals=1), remark]

    # The effect of a single data set would give the amount that it is applied to.
    cases = [s for s in subject.scenarios if not subject.customer or s.kind != "data-quality" or s.name.startswith("*")]
    yield Paragraph(
        Text(
            "The whole study was recalculated with one choice of method changed at a time.",
            "每次改变一项方法学选择，重新计算整个研究，结果如下。",
        )
    )
    reported: list[Content] = [
        Text("As reported", "本报告的结果"),
        subject.figure(subject.calculation.footprint),
        NOTHING,
        "",
    ]
    yield Table(
        Text("Sensitivity to the choices of method", "方法学选择的敏感性"),
        [
            Text("Case", "情景"),
            with_unit(charts.NET, subject.unit),
            Text("Change (%)", "变化（%）"),
            Text("Remark", "说明"),
        ],
        [reported, *map(row, cases)],
    )


@confidential
def inputs(subject: Subject) -> Blocks:
    if (picture := charts.tornado(subject)) is None:
        yield Paragraph(Text("No single input moves the footprint.", "没有任何单项参数会改变碳足迹。"))
        return
    widest = subject.swings[0]
    yield Paragraph(
        fill(
            "Each input was lowered and raised by {step} % in turn, and the allocation redone. The widest swing is "
            "that of {label}: from {low} to {high} {unit}.",
            "将各参数逐一降低和提高 {step} %，并重新分配计算。影响最大的是{label}，"
            "碳足迹在 {low} 至 {high} {unit} 之间变化。",
            step=f"{STEP * 100:g}",
            label=widest.label,
            low=subject.figure(min(widest.low, widest.high)),
            high=subject.figure(max(widest.low, widest.high)),
            unit=subject.unit,
        )
    )
    yield picture


def uncertainty(subject: Subject) -> Blocks:
    run, picture = subject.monte_carlo, charts.spread(subject)
    if run is None or picture is None:
        yield Paragraph(
            Text(
                "The uncertainty is not quantified: no figure of the study has a distribution. That does not make the "
                "result exact.",
                "研究中没有任何数据给出概率分布，因此未对不确定性进行量化；这并不表示结果没有误差。",
            )
        )
        return
    low, high = map(subject.figure, run.interval)
    yield Paragraph(
        fill(
            "A Monte Carlo simulation drew the study's {inputs} uncertain inputs {draws} times (seed {seed}) and "
            "redid the allocation in each draw. Of the results, 95 % lie between {low} and {high} {unit}.",
            "对研究中 {inputs} 个不确定参数进行了 {draws} 次蒙特卡洛抽样（随机种子 {seed}），每次均重新分配计算。"
            "95 % 的结果介于 {low} 与 {high} {unit} 之间。",
            inputs=run.inputs,
            draws=f"{run.draws:,}",
            seed=run.seed,
            low=low,
            high=high,
            unit=subject.unit,
        )
    )
    statistics = {
        Text("Reported", "报告值"): run.static,
        Text("Mean", "均值"): run.mean,
        Text("Median", "中位数"): run.median,
        Text("Standard deviation", "标准差"): run.sd,
        Text("2.5th percentile", "2.5 % 分位数"): run.interval[0],
        Text("97.5th percentile", "97.5 % 分位数"): run.interval[1],
    }
    caption = with_unit(Text("Uncertainty of the footprint", "碳足迹的不确定性"), subject.unit)
    yield Table(caption, list(statistics), [[subject.figure(value) for value in statistics.values()]])
    yield picture
    doubts = [problem for problem in run.warnings if problem not in subject.calculation.warnings]
    subject.warnings.extend(doubts)
    yield Bullets([*run.notes, *(problem.cause for problem in doubts)])


def limitations(subject: Subject) -> Blocks:
    """Those that follow from the method and the data, then the author's own."""
    calculation = subject.calculation
    found: list[Words] = []
    if subject.profile.requirements.green_design is None:
        found.append(
            Text(
                "A carbon footprint covers climate change alone. It says nothing of toxicity, resources or other "
                "impacts.",
                "碳足迹只反映气候变化这一种环境影响，不涉及毒性、资源消耗等其他影响。",
            )
        )
    if subject.profile.gate_to_gate:
        found.append(GATE_TO_GATE)
    found.append(
        Text(
            "The result is that of one plant in one period. It can be compared only with results that have the same "
            "unit, boundary, allocation and factors.",
            "结果仅代表该工厂在该统计期内的情况，只能与计量单位、边界、分配方法和因子均相同的结果比较。",
        )
    )
    if calculation.screening_share:
        found.append(
            fill(
                "{share} of the result rests on generic screening factors rather than on suppliers' data.",
                "结果的 {share} 基于通用的筛查级因子，而非供应商数据。",
                share=percent(calculation.screening_share),
            )
        )
    if calculation.uncharacterised:
        found.append(INCOMPLETE)
    yield Bullets(found)
    yield from paragraphs(subject.stated("assumptions"))
    yield from paragraphs(subject.wanted("limitations"))
