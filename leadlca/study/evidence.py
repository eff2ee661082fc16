"""The tables of evidence that `check` and `assess` read. None of them changes a footprint."""

import datetime
from dataclasses import dataclass
from typing import Any

from leadlca.study import vocabulary as words
from leadlca.study.factors import rating_column
from leadlca.study.schema import Row, column, optional
from leadlca.study.vocabulary import Vocabulary
from leadlca.text import Term, Text

# What only a person can attest. Each standard's profile says which of these it asks for.
_ITEMS = {
    Term("complete inventory", zh="清单完整"): Text(
        "Every input and output that the standard includes is in the flows or among the exclusions, or does not occur."
    ),
    Term("product standard", zh="产品标准"): Text("The product meets its product standard."),
    Term("no significant change", zh="无重大变化"): Text(
        "Since the data period, process, feed, energy, method and GWPs have not changed significantly, and no "
        "significant error has been found."
    ),
    Term("short production", zh="生产期不足一年"): Text(
        "The product was made for less than a year, and the data cover all of that time."
    ),
    Term("balances", zh="平衡检查"): Text(
        "The plant has tested the balances that the study's rows do not allow to be tested."
    ),
    Term("input streams", "投入物流分类", zh="投入物料分类"): Text(
        "The class given to each input stream that the standard does not list is documented."
    ),
    Term("landfill gas", zh="填埋气"): Text("The capture and use of landfill gas at the site is documented."),
    Term("supplier allocation", zh="供应商分配"): Text(
        "Pre-consumer feed carries its supplier's allocation: by its share of the feed if unchanged, else by value."
    ),
    Term("co-product sales", zh="共生产品销售"): Text(
        "Every co-product and credited output has a buyer and a value, and there is evidence of both."
    ),
    Term("no workshop data", zh="无分车间统计"): Text(
        "The acid plant's inputs and outputs are not recorded apart from the smelter's."
    ),
    Term("sub-metering", zh="分项计量"): Text(
        "The amounts are the product's own: metered apart from other products', or apportioned on a recorded basis."
    ),
    Term("electricity hierarchy", zh="电力因子选用顺序"): Text(
        "Where a grid factor is used, none that ranks higher in the standard's order is available."
    ),
    Term("electricity contracts", zh="电力合同"): Text(
        "Each contract identifies the generator, is exclusive, is retired and matches the period (GHG Protocol "
        "Scope 2, ISO 14067)."
    ),
    Term("direct line", zh="专线直供"): Text(
        "A dedicated line joins the plant to the generator, and that power is not sold to anyone else."
    ),
    Term("data management", zh="数据管理"): Text(
        "A data system keeps methods, sources and vouchers, and anomalies have been reviewed."
    ),
    Term("meters", zh="计量器具"): Text("The meters meet GB 17167 and, where the standard cites it, GB/T 20902."),
    Term("databases", zh="数据库"): Text(
        "The databases used cover all gases and the whole life cycle, are documented, and none more local is available."
    ),
    Term("tracking", zh="绩效追踪"): Text(
        "The studies that are tracked share unit, method, boundary, allocation, GWPs, rules and spatial division, "
        "at a stated interval no shorter than the data period."
    ),
    Term("declaration", zh="碳足迹声明"): Text("Any public declaration follows GB/T 24025 or ISO 14026."),
    Term("certificate", zh="第三方证书"): Text("An independent third party's certificate accompanies the data."),
    Term("industrial policy", zh="产业政策"): Text(
        "The company meets industrial policy and the ministry's rules, and the product meets GB/T 469."
    ),
    Term("pollution control", zh="污染防治"): Text(
        "There has been no serious safety or pollution incident for three years; treatment, monitoring, permit "
        "totals and HJ 512 and HJ 513 are met."
    ),
    Term("management systems", zh="管理体系"): Text(
        "Safety management meets GB/T 33000, and systems to GB/T 24001, GB/T 19001 and GB/T 28001 are running."
    ),
    Term("energy quota", zh="能耗限额"): Text("Energy use meets GB 21250 (now GB 25323), with meters to GB 17167."),
    Term("solid waste control", zh="固废管控"): Text(
        "Solid waste is made harmless or recovered, and is managed to GB 18599 and GB 18597."
    ),
    Term("no banned process", zh="无淘汰工艺"): Text(
        "No process or equipment that the state has banned or phased out is used."
    ),
    Term("green supply chain", zh="绿色供应链"): Text("The company runs green supply chain management."),
    Term("encouraged technology", zh="鼓励类技术"): Text("The plant uses technology that the state encourages."),
    Term("electrolytic refining", zh="电解精炼"): Text("The ingot is made by smelting and electrolytic refining."),
    Term("concentrate composition", zh="铅精矿成分"): Text(
        "Test reports to GB/T 8152 show that any lead concentrate meets YS/T 319."
    ),
    Term("paste composition", zh="铅膏"): Text("Test reports to GB/T 8152 show that any lead paste meets YS/T 1091."),
    Term("pollutant list", zh="污染物项目完整"): Text(
        "The limits table lists every pollutant that GB 25466 limits for this plant, in air and in water."
    ),
    Term("LCA report", zh="生命周期评价报告"): Text(
        "A life-cycle assessment report in the standard's layout is provided."
    ),
}
ATTESTED_ITEMS = Vocabulary(Text("item to attest"), *_ITEMS)
STATEMENTS = {item.en: statement for item, statement in _ITEMS.items()}


def _grade(header: Term) -> Any:
    return optional(header, words.GRADES, Text("The tin standard's grade for {aspect}.", aspect=header))


def _indicator() -> Any:
    return column(Term("indicator", zh="指标"), words.INDICATORS, Text("An indicator of T/CNIA 0048, Table 1."))


def _base_value() -> Any:
    return optional(Term("base value", zh="基期值"), "number", Text("Its value in the base year."))


@dataclass(frozen=True, kw_only=True, eq=False)
class Attestation(Row):
    item: str = column(
        Term("item", zh="事项"),
        ATTESTED_ITEMS,
        Text("What is attested; leadlca check lists those that the standard asks for."),
    )
    answer: str = optional(
        Term("answer", zh="答复"), words.ANSWERS, Text("Whether the statement is true. Blank is not attested.")
    )
    by: str = optional(Term("by", zh="声明人"), "text", Text("The person or office that attests it."))
    date: datetime.date | None = optional(words.DATE, "date", Text("When it was attested."))


@dataclass(frozen=True, kw_only=True, eq=False)
class Explanation(Row):
    finding: str = column(
        Term("finding", zh="检查项"), "name", Text("The id that leadlca check prints beside a finding.")
    )
    figure: float | None = optional(
        Term("figure", zh="数值"),
        "number",
        Text("The figure that leadlca check prints for the doubt. The explanation holds to within a quarter of it."),
    )
    explanation: str = column(
        Term("explanation", zh="解释"), "text", Text("Why the figures are right all the same; printed in the report.")
    )
    by: str = optional(Term("by", zh="解释人"), "text", Text("The person or office that explains it."))
    date: datetime.date | None = optional(words.DATE, "date", Text("When it was explained."))


@dataclass(frozen=True, kw_only=True, eq=False)
class Quality(Row):
    item: str = column(words.ITEM, "name", Text("A data set (an embedded one too), or a process for its site data."))
    technology_rating: int | None = rating_column("TeR", Text("technology"))
    geography_rating: int | None = rating_column("GeR", Text("place"))
    time_rating: int | None = rating_column("TiR", Text("time"))
    technology: str = _grade(Term("technology", zh="技术"))
    geography: str = _grade(Term("geography", zh="地域"))
    reliability: str = _grade(Term("reliability", zh="可靠性"))
    completeness: str = _grade(Term("completeness", zh="完整性"))
    coverage: float | None = optional(
        Term("coverage %", zh="覆盖率 %"),
        "percent",
        Text("The share of the data that is at hand; it gives the grade for completeness."),
    )
    reason: str = optional(words.REASON, "text", Text("Why these data were chosen."))


@dataclass(frozen=True, kw_only=True, eq=False)
class IndicatorValue(Row):
    indicator: str = _indicator()
    value: float | None = optional(
        Term("value", zh="报告期值"),
        "number",
        Text("The plant's own figure, in the standard's unit, where the flows cannot give it."),
    )
    base: float | None = _base_value()


@dataclass(frozen=True, kw_only=True, eq=False)
class Limit(Row):
    indicator: str = _indicator()
    item: str = column(words.ITEM, "name", Text("A pollutant, or an element."))
    outlet: str = optional(Term("outlet", zh="排放口"), "name", Text("The outlet, or the lot."))
    value: float | None = optional(Term("value", zh="报告期值"), "number", Text("As measured."))
    base: float | None = _base_value()
    minimum: float | None = optional(Term("minimum", zh="下限"), "number", Text("The least allowed."))
    maximum: float | None = optional(Term("maximum", zh="上限"), "number", Text("The most allowed."))
    unit: str = optional(words.UNIT, "name", Text("Of the values and limits, such as mg/L."))
    edition: str = optional(
        Term("edition", zh="标准版本"), "text", Text("The standard that sets the limit, with its year and amendment.")
    )
