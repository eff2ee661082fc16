"""The tables of evidence that `check` and `assess` read. None of them changes a footprint."""

import datetime
from dataclasses import dataclass
from typing import Any

from leadlca.study import vocabulary as words
from leadlca.study.factors import rating_column
from leadlca.study.schema import Row, column
from leadlca.study.statements import ATTESTED_ITEMS


def _grade(en: str, zh: str) -> Any:
    help_en, help_zh = f"The tin standard's grade for {en}.", f"锡锭标准的{zh}评级。"
    return column(en, zh, "choice", help_en, help_zh, default="", choices=words.GRADES)


def _indicator() -> Any:
    help_en, help_zh = "An indicator of T/CNIA 0048, Table 1.", "T/CNIA 0048 表 1 中的指标。"
    return column("indicator", "指标", "choice", help_en, help_zh, choices=words.INDICATORS)


def _base_value() -> Any:
    return column("base value", "基期值", "number", "Its value in the base year.", "基期的数值。", default=None)


# fmt: off
@dataclass(frozen=True, kw_only=True, eq=False)
class Attestation(Row):
    item: str = column(
        "item", "事项", "choice", "What is attested; leadlca check lists those that the standard asks for.",
        "所声明的事项；leadlca check 会列出标准要求的事项。", choices=ATTESTED_ITEMS)
    answer: str = column(
        "answer", "答复", "choice", "Whether the statement is true. Blank is not attested.",
        "该陈述是否属实；留空即未声明。",
        default="", choices=words.ANSWERS)
    by: str = column(
        "by", "声明人", "text", "The person or office that attests it.", "作出声明的人员或部门。", default="")
    date: datetime.date | None = column("date", "日期", "date", "When it was attested.", "声明的日期。", default=None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Quality(Row):
    item: str = column(
        "item", "项目", "name", "A data set (an embedded one too), or a process for its site data.",
        "数据集（含内置数据集）；评价现场数据时填工序名称。")
    technology_rating: int | None = rating_column("TeR", "technology", "技术")
    geography_rating: int | None = rating_column("GeR", "place", "地域")
    time_rating: int | None = rating_column("TiR", "time", "时间")
    technology: str = _grade("technology", "技术")
    geography: str = _grade("geography", "地域")
    reliability: str = _grade("reliability", "可靠性")
    completeness: str = _grade("completeness", "完整性")
    coverage: float | None = column(
        "coverage %", "覆盖率 %", "percent",
        "The share of the data that is at hand; it gives the grade for completeness.",
        "可获得数据所占的比例，据此得出完整性评级。", default=None)
    reason: str = column("reason", "理由", "text", "Why these data were chosen.", "选用该数据的理由。", default="")


@dataclass(frozen=True, kw_only=True, eq=False)
class IndicatorValue(Row):
    indicator: str = _indicator()
    value: float | None = column(
        "value", "报告期值", "number",
        "The plant's own figure, in the standard's unit, where the flows cannot give it.",
        "无法由物料流计算时，填写企业的统计值（单位同标准）。", default=None)
    base: float | None = _base_value()


@dataclass(frozen=True, kw_only=True, eq=False)
class Limit(Row):
    indicator: str = _indicator()
    item: str = column("item", "项目", "name", "A pollutant, or an element.", "污染物或元素。")
    outlet: str = column("outlet", "排放口", "name", "The outlet, or the lot.", "排放口或批次。", default="")
    value: float | None = column("value", "报告期值", "number", "As measured.", "实测值。", default=None)
    base: float | None = _base_value()
    minimum: float | None = column("minimum", "下限", "number", "The least allowed.", "允许的最小值。", default=None)
    maximum: float | None = column("maximum", "上限", "number", "The most allowed.", "允许的最大值。", default=None)
    unit: str = column(
        "unit", "单位", "name", "Of the values and limits, such as mg/L.", "数值和限值的单位，如 mg/L。", default="")
    edition: str = column(
        "edition", "标准版本", "text", "The standard that sets the limit, with its year and amendment.",
        "规定该限值的标准及其年号、修改单。", default="")
# fmt: on
