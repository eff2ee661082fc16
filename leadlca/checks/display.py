"""An assessment as tables. The terminal and Jupyter show the same ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from leadlca.checks.assessment import Assessment
from leadlca.checks.findings import STATUSES
from leadlca.checks.html import html_table
from leadlca.checks.indicators import bounds, shown
from leadlca.study.statements import ATTESTED_ITEMS
from leadlca.study.vocabulary import STAGES
from leadlca.text import Text, quoted, significant

_STATUS, _UNIT = Text("status", "判定"), Text("unit", "单位")


@dataclass(frozen=True)
class Grid:
    headers: Sequence[Text]  # the first is its title
    align: str  # l or r for each column
    rows: Sequence[Sequence[Text | str]]


def _figure(value: float | None) -> str:
    return "?" if value is None else significant(value)


def _signed(change: float | None) -> str:
    return "" if change is None else f"{change:+.3g}" if abs(change) > 1e-9 else "0"


def _indicator_rows(result: Assessment) -> Iterator[Sequence[Text | str]]:
    for one in result.indicators.values():
        wanted = one.indicator
        limit = bounds(wanted.minimum, wanted.maximum)
        yield one.label, shown(one.value, wanted.limit), limit, wanted.unit, _signed(one.change), STATUSES[one.status]
        for each in one.measurements:
            row, limit = each.row, bounds(each.row.minimum, each.row.maximum)
            yield f"  {each.name}", shown(row.value), limit, row.unit, _signed(each.change), STATUSES[each.status]


def assessment_grids(result: Assessment) -> list[Grid]:
    impacts, since = result.impacts.values(), result.base_year
    stages = list(next(iter(impacts)).by_stage)
    change = Text(f"on {since}", f"较 {since} 年") if since else Text("change", "变化")
    grids = [
        Grid(
            (Text("Basic requirements", "基本要求"), Text("clause", "条款"), _STATUS),
            "lll",
            [
                (ATTESTED_ITEMS.label(k), one.clause, STATUSES[one.status])
                for k, one in result.basic_requirements.items()
            ],
        ),
        Grid(
            (
                Text("Indicators", "评价指标"),
                Text("value", "报告期值"),
                Text("limit", "基准值"),
                _UNIT,
                change,
                _STATUS,
            ),
            "lrrlrl",
            list(_indicator_rows(result)),
        ),
        Grid(
            (Text("Impacts per tonne", "每吨产品的环境影响"), _UNIT, Text("site", "现场"), Text("upstream", "上游")),
            "llrr",
            [
                (one.method.title, one.method.unit, _figure(one.total.site), _figure(one.total.upstream))
                for one in impacts
            ],
        ),
        Grid(
            (Text("The site by stage", "现场影响的阶段分布"), *map(STAGES.label, stages)),
            "l" + "r" * len(stages),
            [(one.method.title, *(_figure(one.by_stage[stage].site) for stage in stages)) for one in impacts],
        ),
        Grid(
            (
                Text("Improvements", "改进方案"),
                Text("group", "类别"),
                Text("total", "总评分"),
                Text("normalised", "标准化"),
            ),
            "llrr",
            [(f"{o.rank}. {o.row.option}", o.row.group, str(o.total), str(o.normalised)) for o in result.improvements],
        ),
    ]
    return [grid for grid in grids if grid.rows]


def assessment_notes(result: Assessment) -> Iterator[Text]:
    """What a reader needs in order not to misread the impacts."""
    if any(one.uncharacterised for one in result.impacts.values()):
        yield Text(
            "Some data sets, such as factors in CO2e, say nothing of other impacts: there the upstream is unknown (?) "
            "or incomplete.",
            "部分数据集（如以 CO2e 给出的因子）无法用于其他影响类型，其上游结果未知（?）或不完整。",
        )
    for one in result.impacts.values():
        if one.variant and one.variant.total.site != one.total.site:
            name, note = one.method.title, one.variant.method.title
            figure = f"{significant(one.variant.total.site)} {one.method.unit}"
            yield Text(f"The site's {name.en} is {figure} {note.en}.", f"若{note.zh}，现场的{name.zh}为 {figure}。")
    if apart := quoted(result.apart):
        yield Text(
            f"The releases of {apart} fall wholly on other products, and are not in these figures.",
            f"{apart} 的排放全部由其他产品承担，未计入以上结果。",
        )
    if substances := ", ".join(result.uncharacterised):
        yield Text(
            f"The standard has no factor for releases of {substances}.", f"标准未给出 {substances} 排放的特征化因子。"
        )


def assessment_html(result: Assessment) -> str:
    tables = [html_table("", [header.en for header in grid.headers], grid.rows) for grid in assessment_grids(result)]
    notes = html_table(result.summary.en, (), ([note] for note in assessment_notes(result)))
    return "".join((*tables, notes))
