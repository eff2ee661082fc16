"""The green-design assessment: requirements, indicators, impacts, improvements and the verdict."""

from collections.abc import Iterator
from typing import Literal

from leadlca.checks.display import assessment_notes
from leadlca.checks.impacts import Impact
from leadlca.checks.improvements import CRITERIA
from leadlca.checks.indicators import IndicatorResult, bounds, shown
from leadlca.footprint.summary import percent
from leadlca.report import charts
from leadlca.report.document import NOTHING, Bullets, Content, Facts, Number, Paragraph, Placeholder, Table, Words
from leadlca.report.sections.basics import composition, declared_unit
from leadlca.report.sections.conformity import CLAUSE, STATUS, badge
from leadlca.report.subject import WITHHELD, Blocks, Subject, confidential
from leadlca.report.wording import STAGE, TOTAL, UNIT, capital, fill, header, listed, rounded, with_unit
from leadlca.study.rows import Flow, Improvement
from leadlca.study.statements import STATEMENTS
from leadlca.study.vocabulary import COMPARTMENTS, ROLES, STAGES
from leadlca.text import NO_TEXT, Text

_CATEGORY = Text("Impact category", "影响类型")
_SIDES: dict[Literal["site", "upstream"], Text] = {"site": Text("Site", "现场"), "upstream": Text("Upstream", "上游")}
_SUBSTANCES = {
    "Pb resource": Text("Pb from mined feed", "矿产原料中的铅"),
    "CH4 biogenic": Text("biogenic CH4", "CH4（生物源）"),
    "solid waste": Text("solid waste", "固体废弃物"),
    "particulates": Text("particulates", "颗粒物"),
}


def basic_requirements(subject: Subject) -> Blocks:
    found = subject.assessment.basic_requirements
    rows: list[list[Content]] = [
        [finding.clause, STATEMENTS[item], badge(finding.status)] for item, finding in found.items()
    ]
    attested = Text("These rest on the applicant's attestations.", "以上判定依据申请者的声明。")
    yield Table(
        Text("The basic requirements", "基本要求符合性"),
        [CLAUSE, Text("Requirement", "要求"), STATUS],
        rows,
        note=attested,
    )


def _indicator_rows(one: IndicatorResult) -> Iterator[list[Content]]:
    def values(value: float | None, base: float | None, change: float | None, limit: float | None) -> list[Content]:
        figures: list[Content] = [NOTHING if x is None else Number(x, shown(x, limit)) for x in (value, base)]
        if change is None:
            return [*figures, NOTHING]
        return [*figures, Number(change, f"{change:+.3g}" if abs(change) > 1e-9 else "0")]

    wanted = one.indicator
    limit = bounds(wanted.minimum, wanted.maximum) or NOTHING
    figures = values(one.value, one.base, one.change, wanted.limit)
    yield [capital(wanted.group), capital(one.label), wanted.unit, limit, badge(one.status), *figures]
    for each in one.measurements:
        limit, figures = (
            bounds(each.row.minimum, each.row.maximum),
            values(each.row.value, each.base, each.change, None),
        )
        yield ["", f"· {each.name}", each.row.unit, limit, badge(each.status), *figures]


def indicators(subject: Subject) -> Blocks:
    result = subject.assessment
    columns: list[Words] = [
        Text("Attribute", "一级指标"),
        Text("Indicator", "二级指标"),
        UNIT,
        Text("Limit", "基准值"),
        STATUS,
    ]
    for label, year in (
        (Text("Report period", "报告期"), result.year),
        (Text("Base period", "基期"), result.base_year),
    ):
        columns.append(with_unit(label, str(year)) if year else label)
    columns.append(Text("Change", "变化"))
    shown_columns = slice(5 if subject.customer else None)
    note = Text(
        "The standard gives no formulas for the indicators, so conventional ones are used. Limits that it leaves to "
        "other standards are the study's.",
        "标准未给出各指标的计算公式，本报告采用通行算法；引用其他标准的限值由研究提供。",
    )
    yield Table(
        Text("The indicators, and their change from the base period", "评价指标符合性及其较基期的变化"),
        columns[shown_columns],
        [row[shown_columns] for one in result.indicators.values() for row in _indicator_rows(one)],
        note=note + (WITHHELD if subject.customer else NO_TEXT),
    )
    changed = [one for one in result.indicators.values() if one.change is not None]
    better = listed(one.label for one in changed if one.improved)
    worse = listed(one.label for one in changed if not one.improved and abs(one.change or 0) > 1e-9)
    if not changed:
        yield Paragraph(
            Placeholder("indicators: base value", Text("the indicators of the base period", "各指标的基期值"))
        )
        return
    none = Text("none", "无")
    text = "Better than in the base period: {better}. Worse: {worse}."
    yield Paragraph(
        fill(
            text, "较基期改进的指标：{better}。较基期变差的指标：{worse}。", better=better or none, worse=worse or none
        )
    )


@confidential
def inventory(subject: Subject) -> Blocks:
    rows = [
        [
            with_unit(ROLES.label(item.role), COMPARTMENTS.label(item.compartment))
            if item.compartment
            else ROLES.label(item.role),
            _SUBSTANCES.get(item.name, item.name),
            item.unit,
            rounded(item.amount),
        ]
        for item in subject.assessment.inventory
    ]
    yield Table(
        fill("Inventory of {declared}", "{declared}的数据清单", declared=declared_unit(subject)),
        [header(Flow, "role"), Text("Parameter", "参数"), UNIT, header(Flow, "amount")],
        rows,
        note=Text(
            "After allocation, and summed by substance. What is recycled inside the plant is offset.",
            "数据为分配后按物质合并的结果；厂内循环利用的物料已抵消。",
        ),
    )


@confidential
def checklist(subject: Subject) -> Blocks:
    rows = [[capital(row.label), row.answer] for row in subject.assessment.checklist]
    yield Table(
        Text("Assessment of data quality", "数据质量评估表"), [Text("Item", "项目"), Text("Description", "描述")], rows
    )


def categories(subject: Subject) -> Blocks:
    yield Paragraph(
        Text(
            "Each impact is the sum of the amounts times their factors, with no normalisation or weighting. The "
            "factors are those that the standard prints; its climate factors are not the IPCC's.",
            "各影响类型的结果为清单数量与特征化因子乘积之和，不作归一化和加权。因子按标准所列取值，"
            "其中气候变化的因子与 IPCC 的 GWP100 不同。",
        )
    )
    rows: list[list[Content]] = []
    for impact in subject.assessment.impacts.values():
        factors = ((name, value) for name, value in impact.method.factors.items() if value and name != "CO2e")
        pairs = (
            fill("{name} {value}", "{name} {value}", name=_SUBSTANCES.get(name, name), value=f"{value:g}")
            for name, value in factors
        )
        rows.append([capital(impact.method.title), impact.method.unit, listed(pairs)])
    yield Table(
        Text("Characterisation factors", "特征化因子"),
        [_CATEGORY, UNIT, Text("Factors, per kg", "因子（每 kg）")],
        rows,
    )


def _unknown(value: float | None) -> Content:
    return Text("unknown", "未知") if value is None else rounded(value)


def impacts(subject: Subject) -> Blocks:
    found = subject.assessment.impacts.values()
    yield Table(
        fill("Impacts of {declared}", "{declared}的生命周期影响评价结果", declared=declared_unit(subject)),
        [_CATEGORY, UNIT, *_SIDES.values()],
        [
            [capital(one.method.title), one.method.unit, rounded(one.total.site), _unknown(one.total.upstream)]
            for one in found
        ],
        note=Text(
            "The site is the standard's boundary. Upstream are supplies, transport, credits and suppliers' processes.",
            "“现场”即标准规定的系统边界；“上游”包括原辅料和能源的供应、运输、抵扣及供应商过程。",
        ),
    )
    # The tables spell out what the terminal marks with a question mark.
    if notes := [
        Text(one.en.replace(" (?)", ""), one.zh.replace("（?）", "")) for one in assessment_notes(subject.assessment)
    ]:
        yield Bullets(notes)


def _heaviest(impact: Impact) -> Text:
    if impact.total.site <= 0:
        return NO_TEXT
    stage = max(impact.by_stage, key=lambda stage: impact.by_stage[stage].site)
    return fill(
        "{category}: {share} of the site's impact arises in {stage}.",
        "{category}：现场影响的 {share} 来自{stage}阶段。",
        category=capital(impact.method.title),
        share=percent(impact.by_stage[stage].site / impact.total.site),
        stage=STAGES.label(stage),
    )


def impacts_by_stage(subject: Subject) -> Blocks:
    found = list(subject.assessment.impacts.values())
    stages = list(found[0].by_stage)
    for side, label in _SIDES.items():
        rows = [
            [
                capital(one.method.title),
                one.method.unit,
                *(rounded(getattr(split, side)) for split in (*one.by_stage.values(), one.total)),
            ]
            for one in found
            if getattr(one.total, side) is not None
        ]
        caption = fill("{side} impacts by stage", "各阶段的{side}影响特征化值", side=label)
        yield Table(caption, [_CATEGORY, UNIT, *(capital(STAGES.label(stage)) for stage in stages), TOTAL], rows)
    if picture := charts.impacts(subject):
        yield picture
        yield Bullets([text for text in map(_heaviest, found) if text])


def hotspots(subject: Subject) -> Blocks:
    lines = {capital(one.method.title): one.hotspot for one in subject.assessment.impacts.values()}
    rows: list[list[Content]] = [[title, line.process.name, line.flow.name] for title, line in lines.items() if line]
    if rows:
        columns = [_CATEGORY, Text("Process", "工序"), Text("Flow", "物料或排放")]
        yield Table(Text("The site's largest contribution to each impact", "各影响类型的现场热点"), columns, rows)


def improvements(subject: Subject) -> Blocks:
    if not (options := subject.assessment.improvements):
        yield Paragraph(Placeholder("improvements", Text("options for improvement", "改进方案")))
        return
    rows = [
        [
            subject.masked(one.row.option),
            one.row.group,
            one.row.stage,
            *(getattr(one.row, name) for name in CRITERIA),
            Number(one.total, str(one.total)),
            Number(one.normalised, str(one.normalised)),
        ]
        for one in options
    ]
    columns = [
        header(Improvement, "option"),
        header(Improvement, "group"),
        STAGE,
        *(header(Improvement, name) for name in CRITERIA),
    ]
    yield Table(
        Text("Priority of the options for improvement", "改进方案的优先排序表"),
        [*columns, Text("Total", "总评分"), Text("Net", "标准化")],
        rows,
        note=fill(
            "++ scores 4, + 3, +/- 2, - 1 and -- 0. The net, or normalised, score is the total less {offset}.",
            "++ 计 4 分，+ 计 3 分，+/- 计 2 分，- 计 1 分，-- 计 0 分；标准化评分为总评分减去 {offset}。",
            offset=options[0].total - options[0].normalised,
        ),
    )
    yield from filter(None, (charts.priorities_by_group(subject), charts.priorities_by_stage(subject)))


def verdict(subject: Subject) -> Blocks:
    yield Paragraph(subject.assessment.summary)


def conclusions(subject: Subject) -> Blocks:
    result = subject.assessment
    met = sum(one.status == "pass" for one in result.indicators.values())
    attested = sum(one.status == "pass" for one in result.basic_requirements.values())
    count = ("{met} of {all} are met.", "共 {all} 项，其中 {met} 项符合。")
    site = listed(
        fill(
            "{name} {value} {unit}",
            "{name} {value} {unit}",
            name=one.method.title,
            value=rounded(one.total.site),
            unit=one.method.unit,
        )
        for one in result.impacts.values()
    )
    first = listed(subject.masked(one.row.option) for one in result.improvements if one.rank == 1)
    yield Facts(
        [
            (Text("Basic requirements", "基本要求"), fill(*count, met=attested, all=len(result.basic_requirements))),
            (Text("Indicators", "评价指标"), fill(*count, met=met, all=len(result.indicators))),
            (fill("The site's impacts, per {declared}", "{declared}的现场影响", declared=declared_unit(subject)), site),
            (Text("First options for improvement", "最优先的改进方案"), first or NOTHING),
            (Text("Preliminary verdict", "初步判定"), result.summary),
        ]
    )


def assay(subject: Subject) -> Blocks:
    yield Facts([(Text("Composition", "化学成分"), composition(subject))])
    yield Paragraph(
        Text(
            "The laboratory's test report is to be attached here by the applicant.",
            "检测机构出具的检验报告由申请者附后。",
        ),
        "note",
    )
