"""The tables that a study can have."""

from leadlca.study.evidence import Attestation, IndicatorValue, Limit, Quality
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.rows import Exclusion, Flow, Improvement, Process, Transport
from leadlca.study.schema import TableSpec
from leadlca.text import Text

# The `study` table holds keys and values, described by `Settings`.
SETTINGS_TABLE = Text("study", "研究信息")
KEY, VALUE = Text("key", "项目"), Text("value", "内容")

_SPECS = (
    TableSpec(Text("processes", "工序"), Process, Text("The steps of the plant.", "工厂的各道工序。"), required=True),
    TableSpec(
        Text("flows", "物料流"),
        Flow,
        Text("All that enters and leaves each step.", "各工序的全部投入和产出。"),
        required=True,
    ),
    TableSpec(Text("datasets", "数据集"), Dataset, Text("Emission factors, and links.", "排放因子及背景数据库链接。")),
    TableSpec(
        Text("fuels", "燃料"), Fuel, Text("What fuels, reductants and carbonates release.", "燃料等的排放参数。")
    ),
    TableSpec(Text("prices", "价格"), Price, Text("Prices for economic allocation.", "经济价值分配所用的价格。")),
    TableSpec(Text("transport", "运输"), Transport, Text("Haulage of the flows.", "物料的运输。")),
    TableSpec(Text("exclusions", "舍去项"), Exclusion, Text("What was left out.", "按取舍准则舍去的项目。")),
    TableSpec(
        Text("improvements", "改进方案"), Improvement, Text("Options to rank (T/CNIA 0048).", "待排序的改进方案。")
    ),
    TableSpec(Text("quality", "数据质量"), Quality, Text("Ratings of the data.", "数据质量的评分和评级。")),
    TableSpec(
        Text("attestations", "声明"), Attestation, Text("What only a person can attest.", "只能由人员确认的事项。")
    ),
    TableSpec(
        Text("indicators", "评价指标"),
        IndicatorValue,
        Text(
            "The base year's indicators, and the plant's own figures (T/CNIA 0048).", "评价指标的基期值和企业统计值。"
        ),
    ),
    TableSpec(
        Text("limits", "限值"),
        Limit,
        Text("Measurements against the limits of other standards (T/CNIA 0048).", "实测值及其他标准规定的限值。"),
    ),
)
TABLES = {spec.name.en: spec for spec in _SPECS}
