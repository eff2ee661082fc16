"""The tables of factors, which a study may give and the embedded defaults also hold."""

from dataclasses import dataclass
from typing import Any

from leadlca.study import vocabulary as words
from leadlca.study.rows import data_column, reason_column, uncertainty_column
from leadlca.study.schema import Row, column
from leadlca.study.uncertainty import Uncertainty
from leadlca.study.units import Rate, Unit


def rating_column(header: str, of_en: str, of_zh: str) -> Any:
    en, zh = f"Representativeness of {of_en}, from 1 (best) to 5.", f"{of_zh}代表性，1（最好）至 5。"
    return column(header, header, "integer", en, zh, default=None, low=1, high=5)


# fmt: off
@dataclass(frozen=True, kw_only=True, eq=False)
class Dataset(Row):
    name: str = column(
        "dataset", "数据集", "name", "Its name. Several rows of one name form a mix.", "名称；同名的多行构成一个组合。")
    factor: float | None = column(
        "factor", "排放因子", "number", "The burden of one unit. Leave blank for a link.",
        "单位排放量；链接背景数据库时留空。",
        default=None)
    unit: Rate | None = column("unit", "单位", "factor unit", "Such as t CO2e/MWh.", "如 t CO2e/MWh。", default=None)
    database: str = column(
        "database", "数据库", "name", "A link's Brightway database (default: the study's background).",
        "链接的 Brightway 数据库（默认为研究的背景数据库）。", default="")
    activity: str = column(
        "activity", "活动", "name", "A link's activity: its name or code.", "链接的活动名称或代码。", default="")
    product: str = column(
        "product", "参考产品", "name", "A link's reference product.", "链接活动的参考产品。", default="")
    location: str = column("location", "地点", "name", "A link's location.", "链接活动的地点。", default="")
    per: str = column(
        "per", "计量基准", "basis", "The mass basis: as weighed, dry, or an element such as Pb.",
        "质量基准：湿重、干重或某元素（如 Pb）。", default="as weighed")
    share: float | None = column("share %", "份额 %", "percent", "Its part of a mix.", "在组合中的份额。", default=None)
    data: str = data_column(
        "Primary if it is the supplier's own figure.", "供应商提供的实际数据为初级数据。", "secondary")
    year: int | None = column(
        "year", "年份", "year", "The year that the factor describes.", "因子代表的年份。", default=None)
    valid_until: int | None = column(
        "valid until", "有效期至", "year", "The last year for which it is valid.", "数据集有效期的最后一年。",
        default=None)
    technology: str = column(
        "technology", "技术", "text", "The technology that it describes.", "因子代表的技术。", default="")
    geography: str = column("geography", "地域", "name", "The place that it describes.", "因子代表的地域。", default="")
    technology_rating: int | None = rating_column("TeR", "technology", "技术")
    geography_rating: int | None = rating_column("GeR", "place", "地域")
    time_rating: int | None = rating_column("TiR", "time", "时间")
    tier: str = column(
        "tier", "电力层级", "choice", "For electricity: its place in the hierarchy.", "电力因子在选用顺序中的层级。",
        default="",
        choices=words.TIERS)
    scope: str = column(
        "scope", "因子范围", "choice", "Combustion, if an energy factor leaves out the supply of the fuel.",
        "能源因子不含燃料供应时填“仅燃烧”。", default="", choices=words.FACTOR_SCOPES)
    density: float | None = column(
        "density kg/m3", "密度 kg/m3", "number", "Converts a flow between mass and volume.",
        "用于物料的质量与体积换算。",
        default=None)
    basis: str = ""  # of an embedded row: published, calculated or proxy
    licence: str = ""
    reason: str = reason_column("Why these secondary data were chosen.", "选用该次级数据的理由。")
    uncertainty: Uncertainty | None = uncertainty_column("the factor", "排放因子")

    @property
    def is_link(self) -> bool:
        return bool(self.activity)


@dataclass(frozen=True, kw_only=True, eq=False)
class Fuel(Row):
    name: str = column("fuel", "燃料", "name", "A fuel, reductant or carbonate.", "燃料、还原剂或碳酸盐的名称。")
    unit: Unit = column("unit", "单位", "unit", "The unit that this row's figures are per.", "本行各参数的基准单位。")
    ncv: float | None = column(
        "NCV GJ/unit", "低位发热量 GJ/单位", "number", "Net calorific value.", "每单位的低位发热量。", default=None)
    carbon: float | None = column(
        "carbon tC/GJ", "单位热值含碳量 tC/GJ", "number", "One of three ways to state the CO2.",
        "给出 CO2 的三种方式之一。",
        default=None, high=1)
    oxidation: float | None = column(
        "oxidation %", "碳氧化率 %", "percent", "Goes with the carbon content (default 100).",
        "与含碳量配合使用（默认 100）。",
        default=None)
    co2_per_gj: float | None = column(
        "CO2 kg/GJ", "CO2 kg/GJ", "number", "One of three ways to state the CO2.", "给出 CO2 的三种方式之一。",
        default=None,
        high=1000)
    co2_per_unit: float | None = column(
        "CO2 t/unit", "CO2 t/单位", "number", "One of three ways to state the CO2.", "给出 CO2 的三种方式之一。",
        default=None)
    ch4_per_gj: float | None = column(
        "CH4 kg/GJ", "CH4 kg/GJ", "number", "Methane released.", "甲烷排放因子。", default=None)
    n2o_per_gj: float | None = column(
        "N2O kg/GJ", "N2O kg/GJ", "number", "Nitrous oxide released.", "氧化亚氮排放因子。", default=None)
    biogenic: float = column(
        "biogenic %", "生物源 %", "percent", "The biogenic share of its CO2 and CH4.", "CO2 和 CH4 中的生物源比例。",
        default=0.0)
    density: float | None = column(
        "density kg/m3", "密度 kg/m3", "number", "Converts between mass and volume.", "用于质量与体积的换算。",
        default=None)
    reason: str = reason_column("Why the default is not used.", "不采用缺省值的理由。")
    uncertainty: Uncertainty | None = uncertainty_column("the cell that states the CO2", "CO2 参数")
    factor_set: str = ""  # of an embedded row: the published set it belongs to

    @property
    def co2_fields(self) -> list[str]:
        """The fields in which the row states its CO2. A valid row has exactly one."""
        return [name for name in ("carbon", "co2_per_gj", "co2_per_unit") if getattr(self, name) is not None]


@dataclass(frozen=True, kw_only=True, eq=False)
class Price(Row):
    item: str = column(
        "item", "项目", "name", "A product's name, or an element such as Ag.", "产品名称，或元素符号（如 Ag）。")
    price: float = column("price", "价格", "number", "An average over several years.", "多年平均价格。")
    unit: Rate = column("unit", "单位", "price unit", "Such as USD/t.", "如 USD/t、CNY/kg。")
    years: tuple[int, int] | None = column(
        "years", "年份", "years", "The years averaged, such as 2015-2024.", "取平均的年份，如 2015-2024。",
        default=None)
    uncertainty: Uncertainty | None = uncertainty_column("the price", "价格")
# fmt: on
