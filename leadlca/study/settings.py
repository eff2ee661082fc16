"""The `study` table: one key and its value on each row."""

import calendar
import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from leadlca.problems import Cell
from leadlca.study.schema import column, columns
from leadlca.study.vocabulary import ANSWERS, DECIMAL_MARKS

FORMAT = 1  # the newest format that this release reads
DAY = datetime.timedelta(days=1)


def months_later(date: datetime.date, months: int) -> datetime.date:
    """The same day of another month, or that month's last day."""
    year, month = divmod(date.year * 12 + date.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1]))


def _text(en: str, zh: str, help_en: str, help_zh: str) -> Any:
    return column(en, zh, "text", help_en, help_zh, default="")


def _date(en: str, zh: str, help_en: str, help_zh: str) -> Any:
    return column(en, zh, "date", help_en, help_zh, default=None)


# fmt: off
@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    table: Cell = field(repr=False)
    cells: Mapping[str, Cell] = field(repr=False)  # field -> the cell of its value

    format: int = column(
        "format", "格式版本", "integer", "The version of this format.", "本数据格式的版本。", default=1, low=1)
    name: str = column("name", "研究名称", "text", "What the study is called.", "本研究的名称。", default="")
    standard: str = column(
        "standard", "标准", "name", "ila, zinc, tin, ndrc or cnia.", "ila、zinc、tin、ndrc 或 cnia。")
    product: str = column("product", "产品", "name", "The flow whose footprint is declared.", "声明碳足迹的产品名称。")
    year: int | None = column("year", "年份", "year", "The year of the data.", "数据所属年份。", default=None)
    country: str = column(
        "country", "国家", "country", "Where the plant is, such as CN.", "工厂所在国家，如 CN。", default="")
    gwp: str = column(
        "gwp", "GWP", "name", "The GWP set (default: the standard's).", "GWP 取值（默认按标准）。", default="")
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
    mass_tolerance: float = column(
        "mass tolerance %", "质量平衡容差 %", "percent",
        "By how much a balance of mass, water or energy may miss (default 5).",
        "质量、水和能量平衡允许的偏差（默认 5）。", default=5.0)
    period_start: datetime.date | None = _date(
        "period start", "统计期起始日期", "The data's first day (default: that of the year).",
        "数据的起始日（默认为该年 1 月 1 日）。")
    period_end: datetime.date | None = _date(
        "period end", "统计期截止日期", "The data's last day (default: that of the year).",
        "数据的截止日（默认为该年 12 月 31 日）。")
    base_year: int | None = column(
        "base year", "基期", "year", "The year that indicators are compared with (default: the one before).",
        "评价指标的对照年份（默认为上一年）。", default=None)
    packaging_included: str = column(
        "packaging included", "是否含包装", "choice", "Whether the flows hold the product's packaging.",
        "物料流中是否包含产品包装。", default="", choices=ANSWERS)
    carbon_capture: str = column(
        "carbon capture", "是否采用碳捕集与封存", "choice", "Whether CO2 is captured and stored.",
        "是否捕集并封存 CO2。", default="", choices=ANSWERS)
    decimal_mark: str = column(
        "decimal mark", "小数点符号", "choice", "Settles figures such as 1,250 that are typed as text.",
        "用于判定以文本输入的 1,250 之类的数字。", default="", choices=DECIMAL_MARKS)

    # What reports print.
    company: str = _text("company", "企业名称", "The producer.", "生产企业名称。")
    company_id: str = _text(
        "company id", "企业标识", "Its identifiers for data exchange, such as a BPN.",
        "用于数据交换的企业标识，如 BPN。")
    credit_code: str = _text("credit code", "统一社会信用代码", "Its registration number.", "企业的统一社会信用代码。")
    address: str = _text("address", "地址", "Of the plant.", "工厂地址。")
    legal_representative: str = _text(
        "legal representative", "法定代表人", "Of the producer.", "生产企业的法定代表人。")
    contact: str = _text("contact", "联系人", "Whom to ask about the study.", "本研究的联系人。")
    phone: str = _text("phone", "联系电话", "Of the contact.", "联系人的电话。")
    email: str = _text("email", "电子邮箱", "Of the contact.", "联系人的邮箱。")
    company_profile: str = _text("company profile", "企业概况", "A few lines on the producer.", "企业的简要介绍。")
    commissioner: str = _text("commissioner", "委托方", "Who ordered the study.", "委托开展研究的单位。")
    assessor: str = _text("assessor", "评价机构", "Who made it.", "开展评价的单位。")
    report_number: str = _text("report number", "报告编号", "The report's reference.", "报告的编号。")
    author: str = _text("author", "编制人员", "Who prepared the data and the report.", "数据和报告的编制人。")
    reviewer: str = _text("reviewer", "审核人员", "Who reviewed it.", "报告的审核人。")
    report_date: datetime.date | None = _date(
        "report date", "报告日期", "When the report is issued.", "报告的发布日期。")
    valid_until: datetime.date | None = _date(
        "valid until", "有效期至", "The last day on which the result is valid.", "结果有效的最后一天。")
    certificate: str = _text(
        "certificate", "第三方核查证书", "The verifier's reference, if there is one.",
        "核查机构出具的证书编号（如有）。")
    product_id: str = _text("product id", "产品标识", "Its identifiers for data exchange.", "用于数据交换的产品标识。")
    grade: str = _text("grade", "牌号", "The product's grade, such as Pb99.994.", "产品牌号，如 Pb99.994。")
    batch: str = _text("batch", "批号", "The lots that the result covers.", "结果所覆盖的产品批次。")
    dispatch_date: str = _text("dispatch date", "出厂日期", "When those lots left the plant.", "上述批次的出厂日期。")
    product_description: str = _text(
        "product description", "产品介绍", "Its function and technical data.", "产品的功能和技术参数。")
    product_picture: str = _text(
        "product picture", "产品图片", "A PNG or JPEG file beside the study.",
        "与研究文件放在一起的 PNG 或 JPEG 图片。")
    process_description: str = _text(
        "process description", "生产工艺", "The technology and the main equipment.", "主要工艺和设备。")
    purpose: str = _text("purpose", "目的", "Why the study is made.", "开展本研究的目的。")
    application: str = _text("application", "预期用途", "What the result will be used for.", "评价结果的应用意图。")
    audience: str = _text("audience", "目标受众", "Who will read it.", "研究结果的接收者。")
    disclosure: str = _text(
        "disclosure", "披露方式", "How it is published, under ISO 14026 too.",
        "结果的公开方式，含按 ISO 14026 的信息交流。")
    product_rules: str = _text(
        "product rules", "产品种类规则", "Any further rules that were followed.",
        "所依据的产品种类规则或其他补充要求。")
    geographic_grid: str = _text(
        "geographic grid", "地理格网", "Any spatial division of the result.", "结果的空间划分（如适用）。")
    data_collection: str = _text(
        "data collection", "数据收集程序", "How the site data were collected, and how accurate they are.",
        "现场数据的收集方式及其准确性。")
    missing_data: str = _text("missing data", "缺失数据处理", "How gaps were filled.", "缺失数据的处理方法。")
    omitted_gases: str = _text(
        "omitted gases", "未纳入的温室气体", "Why any greenhouse gas is left out.", "未纳入某些温室气体的理由。")
    gwp_reason: str = _text("gwp reason", "GWP 选用理由", "Why the GWPs are not the latest.", "未采用最新 GWP 的理由。")
    assumptions: str = _text("assumptions", "假设", "What was assumed.", "研究所作的假设。")
    limitations: str = _text("limitations", "局限性", "What the result does not show.", "结果的局限性。")
    recommendations: str = _text("recommendations", "改进建议", "How to lower the footprint.", "降低碳足迹的建议。")
    scope_changes: str = _text(
        "scope changes", "范围修改", "Any revision of the boundary, and why.", "系统边界的调整及其理由。")
    tracking: str = _text(
        "tracking", "绩效追踪", "How the result is tracked over time, and at what interval.",
        "绩效追踪的方式和时间间隔。")
    comparison: str = _text(
        "comparison", "产品碳足迹比较", "Any comparison with other products.", "与其他产品的比较（如有）。")

    @property
    def period(self) -> tuple[datetime.date, datetime.date] | None:
        """The first and last day of the data: as given, else the calendar year. One date alone bounds a year."""
        start, end = self.period_start, self.period_end
        if start:
            return start, end or months_later(start, 12) - DAY
        if end:
            return months_later(end + DAY, -12), end
        return (datetime.date(self.year, 1, 1), datetime.date(self.year, 12, 31)) if self.year else None

    @property
    def reference_year(self) -> int | None:
        return self.year or (self.period[1].year if self.period else None)

    def cell(self, name: str) -> Cell:
        """The cell of a key's value, or the table where the key is absent."""
        return self.cells.get(name) or replace(self.table, column=columns(Settings)[name].header.en)
# fmt: on
