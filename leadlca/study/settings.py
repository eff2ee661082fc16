"""The `study` table: one key and its value on each row."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from leadlca.problems import Cell
from leadlca.study.schema import column, columns

FORMAT = 1  # the newest format that this release reads


# fmt: off
@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    table: Cell = field(repr=False)
    cells: Mapping[str, Cell] = field(repr=False)  # field -> the cell of its value

    format: int = column("format", "格式版本", "integer", "The version of this format.", "本数据格式的版本。", default=1, low=1)
    name: str = column("name", "研究名称", "text", "What the study is called.", "本研究的名称。", default="")
    standard: str = column(
        "standard", "标准", "name", "ila, zinc, tin, ndrc or cnia.", "ila、zinc、tin、ndrc 或 cnia。")
    product: str = column("product", "产品", "name", "The flow whose footprint is declared.", "声明碳足迹的产品名称。")
    year: int | None = column("year", "年份", "year", "The year of the data.", "数据所属年份。", default=None)
    country: str = column("country", "国家", "country", "Where the plant is, such as CN.", "工厂所在国家，如 CN。", default="")
    gwp: str = column("gwp", "GWP", "name", "The GWP set (default: the standard's).", "GWP 取值（默认按标准）。", default="")
    grid: str = column(
        "grid", "电网", "name", "The data set for the location-based result (default: the country's).",
        "基于位置的结果所用的数据集（默认为该国电网）。", default="")
    background: str = column(
        "background", "背景数据库", "name", "The Brightway database of links that name none.",
        "未注明数据库的链接所用的 Brightway 数据库。", default="")
    defaults: str = column(
        "defaults", "内置数据版本", "name", "The edition of the embedded tables (default: the first).",
        "内置数据表的版本（默认为第一版）。", default="")
    balance_tolerance: float = column(
        "balance tolerance %", "平衡容差 %", "percent", "By how much an element's balance may miss (default 2).",
        "元素平衡允许的偏差（默认 2）。", default=2.0)
    company: str = column("company", "企业名称", "text", "The producer.", "生产企业名称。", default="")
    purpose: str = column("purpose", "目的", "text", "Why the study is made.", "开展本研究的目的。", default="")
    grade: str = column("grade", "牌号", "text", "The product's grade, such as Pb99.994.", "产品牌号，如 Pb99.994。", default="")

    def cell(self, name: str) -> Cell:
        """The cell of a key's value, or the table where the key is absent."""
        return self.cells.get(name) or replace(self.table, column=columns(Settings)[name].header.en)
# fmt: on
