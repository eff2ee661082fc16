"""What describes a study: the `study` table, with one key and its value on each row, and the grades that are sold."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from leadlca.findings import Cell
from leadlca.study.periods import DAY, Calendar, Period, months_later
from leadlca.study.schema import Row, column, columns, optional
from leadlca.study.vocabulary import ANSWERS, DECIMAL_MARKS
from leadlca.text import Term, Text, in_context

# Keys that several standards ask for.
GOAL_KEYS = ("purpose", "application", "audience")
ORIGIN_KEYS = ("grade", "batch", "dispatch_date", "company", "contact", "data_collection")


def _text(header: Term, help: Text) -> Any:
    return optional(header, "text", help)


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    table: Cell = field(repr=False)
    cells: Mapping[str, Cell] = field(repr=False)  # field -> the cell of its value

    format: int = column(
        Term("format", zh="格式版本"),
        "integer",
        Text("The version of the format, by which an older release knows to refuse the study."),
        default=1,
        low=1,
    )
    name: str = optional(Term("name", zh="研究名称"), "text", Text("What the study is called."))
    standard: str = column(Term("standard", zh="标准"), "name", Text("ila, zinc, tin, ndrc or cnia."))
    product: str = column(Term("product", zh="产品"), "name", Text("The flow whose footprint is declared."))
    year: int | None = optional(Term("year", zh="年份"), "year", Text("The year of the data."))
    country: str = optional(
        Term("country", "国家", zh="国家或地区"), "country", Text("Where the plant is, such as CN.")
    )
    gwp: str = optional(
        Term("gwp", zh="GWP"), "name", Text("The GWP set, or a CSV file of gas and factor (default: the standard's).")
    )
    grid: str = optional(
        Term("grid", zh="电网"), "name", Text("The data set for the location-based result (default: the country's).")
    )
    background: str = optional(
        Term("background", zh="背景数据库"), "name", Text("The Brightway database of links that name none.")
    )
    defaults: str = optional(
        Term("defaults", zh="内置数据版本"), "name", Text("The edition of the embedded tables (default 2027).")
    )
    balance_tolerance: float = column(
        Term("balance tolerance %", zh="平衡容差 %"),
        "percent",
        Text("By how much an element's balance may miss (default 2)."),
        default=2.0,
    )
    mass_tolerance: float = column(
        Term("mass tolerance %", zh="质量平衡容差 %"),
        "percent",
        Text("By how much a balance of mass, water or energy may miss (default 5)."),
        default=5.0,
    )
    reconcile: str = optional(
        Term("reconcile", zh="数据协调"),
        ANSWERS,
        Text("Whether every result takes the amounts and assays that close the balances (default: no)."),
    )
    assay_uncertainty: float = column(
        Term("assay uncertainty %", zh="化验不确定度 %"),
        "percent",
        Text("For reconciling: the standard deviation of an assay, relative to it (default 2)."),
        default=2.0,
    )
    period_start: datetime.date | None = optional(
        Term("period start", zh="统计期起始日期"), "date", Text("The data's first day (default: that of the year).")
    )
    period_end: datetime.date | None = optional(
        Term("period end", zh="统计期截止日期"), "date", Text("The data's last day (default: that of the year).")
    )
    base_year: int | None = optional(
        Term("base year", zh="基期"),
        "year",
        Text("The year that indicators are compared with (default: the one before)."),
    )
    packaging_included: str = optional(
        Term("packaging included", zh="是否含包装"), ANSWERS, Text("Whether the flows hold the product's packaging.")
    )
    carbon_capture: str = optional(
        Term("carbon capture", zh="是否采用碳捕集与封存"), ANSWERS, Text("Whether CO2 is captured and stored.")
    )
    average: str = optional(
        Term("average", zh="是否为平均值"),
        ANSWERS,
        Text("Whether the study is the average of the studies that it buys from."),
    )
    decimal_mark: str = optional(
        Term("decimal mark", zh="小数点符号"),
        DECIMAL_MARKS,
        Text("Settles figures such as 1,250 that are typed as text."),
    )
    currency: str = optional(Term("currency", zh="货币"), "name", Text("Of the costs table, such as EUR."))
    discount_rate: float | None = optional(
        Term("discount rate %", zh="折现率 %"), "percent", Text("Turns a scenario's investment into an annual cost.")
    )

    # What reports print.
    company: str = _text(Term("company", zh="企业名称"), Text("The producer."))
    company_id: str = _text(
        Term("company id", zh="企业标识"), Text("Its identifiers for data exchange, such as a BPN.")
    )
    credit_code: str = _text(Term("credit code", zh="统一社会信用代码"), Text("Its registration number."))
    address: str = _text(Term("address", zh="地址"), Text("Of the plant."))
    legal_representative: str = _text(Term("legal representative", zh="法定代表人"), Text("Of the producer."))
    contact: str = _text(Term("contact", zh="联系人"), Text("Whom to ask about the study."))
    phone: str = _text(Term("phone", zh="联系电话"), Text("Of the contact."))
    email: str = _text(Term("email", zh="电子邮箱"), in_context("email", "Of the contact."))
    company_profile: str = _text(Term("company profile", zh="企业概况"), Text("A few lines on the producer."))
    commissioner: str = _text(Term("commissioner", zh="委托方"), Text("Who ordered the study."))
    assessor: str = _text(Term("assessor", zh="评价机构"), Text("Who made it."))
    report_number: str = _text(Term("report number", zh="报告编号"), Text("The report's reference."))
    author: str = _text(Term("author", zh="编制人员"), Text("Who prepared the data and the report."))
    reviewer: str = _text(Term("reviewer", zh="审核人员"), Text("Who reviewed it."))
    approver: str = _text(Term("approver", zh="批准人员"), Text("Who approved it."))
    report_date: datetime.date | None = optional(
        Term("report date", zh="报告日期"), "date", Text("When the report is issued.")
    )
    valid_until: datetime.date | None = optional(
        Term("valid until", zh="有效期至"), "date", Text("The last day on which the result is valid.")
    )
    certificate: str = _text(
        Term("certificate", zh="第三方核查证书"), Text("The verifier's reference, if there is one.")
    )
    product_id: str = _text(Term("product id", zh="产品标识"), Text("Its identifiers for data exchange."))
    grade: str = _text(Term("grade", zh="牌号"), Text("The product's grade, such as Pb99.994."))
    batch: str = _text(Term("batch", zh="批号"), Text("The lots that the result covers."))
    dispatch_date: str = _text(Term("dispatch date", zh="出厂日期"), Text("When those lots left the plant."))
    product_description: str = _text(
        Term("product description", zh="产品介绍"), Text("Its function and technical data.")
    )
    product_picture: str = _text(Term("product picture", zh="产品图片"), Text("A PNG or JPEG file beside the study."))
    process_description: str = _text(
        Term("process description", zh="生产工艺"), Text("The technology and the main equipment.")
    )
    purpose: str = _text(Term("purpose", zh="目的"), Text("Why the study is made."))
    application: str = _text(Term("application", zh="预期用途"), Text("What the result will be used for."))
    audience: str = _text(Term("audience", zh="目标受众"), Text("Who will read it."))
    disclosure: str = _text(Term("disclosure", zh="披露方式"), Text("How it is published, under ISO 14026 too."))
    product_rules: str = _text(Term("product rules", zh="产品种类规则"), Text("Any further rules that were followed."))
    geographic_grid: str = _text(Term("geographic grid", zh="地理格网"), Text("Any spatial division of the result."))
    data_collection: str = _text(
        Term("data collection", zh="数据收集程序"), Text("How the site data were collected, and how accurate they are.")
    )
    missing_data: str = _text(Term("missing data", zh="缺失数据处理"), Text("How gaps were filled."))
    omitted_gases: str = _text(
        Term("omitted gases", zh="未纳入的温室气体"), Text("Why any greenhouse gas is left out.")
    )
    gwp_reason: str = _text(Term("gwp reason", zh="GWP 选用理由"), Text("Why the GWPs are not the latest."))
    assumptions: str = _text(Term("assumptions", zh="假设"), Text("What was assumed."))
    limitations: str = _text(Term("limitations", zh="局限性"), Text("What the result does not show."))
    recommendations: str = _text(Term("recommendations", zh="改进建议"), Text("How to lower the footprint."))
    scope_changes: str = _text(Term("scope changes", zh="范围修改"), Text("Any revision of the boundary, and why."))
    tracking: str = _text(
        Term("tracking", zh="绩效追踪"), Text("How the result is tracked over time, and at what interval.")
    )
    comparison: str = _text(Term("comparison", zh="产品碳足迹比较"), Text("Any comparison with other products."))
    logo: str = _text(Term("logo", zh="徽标"), Text("A PNG or JPEG file beside the study, for the cover."))
    word_template: str = _text(
        Term("word template", zh="Word 模板"), Text("A Word file beside the study, whose styles a .docx report takes.")
    )
    public: tuple[str, ...] = optional(
        Term("public", zh="可公开内容"),
        "names",
        Text("The keys and tables whose free text customers may see, joined by +; or all."),
    )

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
    def days(self) -> Period | None:
        return Period(*self.period) if self.period else None

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.days, self.reference_year)

    @property
    def is_average(self) -> bool:
        return self.average == "yes"

    @property
    def reference_year(self) -> int | None:
        return self.year or (self.period[1].year if self.period else None)

    def cell(self, name: str) -> Cell:
        """The cell of a key's value, or the table where the key is absent."""
        return self.cells.get(name) or replace(self.table, column=columns(Settings)[name].header.en)


@dataclass(frozen=True, kw_only=True, eq=False)
class SoldProduct(Row):
    name: str = column(Term("product", zh="产品"), "name", Text("The name of a product in the flows."))
    grade: str = _text(Term("grade", zh="牌号"), Text("The product's grade, such as Pb99.994."))
    product_id: str = _text(Term("product id", zh="产品标识"), Text("Its identifiers for data exchange."))
    description: str = _text(Term("description", zh="产品介绍"), Text("Its function and technical data."))
    certificate: str = _text(
        Term("certificate", zh="第三方核查证书"), Text("The verifier's reference, if there is one.")
    )


# Keys of the `study` table that are false of any product but its own, each with its column in `products`.
OF_THE_PRODUCT = {
    "grade": "grade",
    "product_id": "product_id",
    "product_description": "description",
    "certificate": "certificate",
    **dict.fromkeys(("batch", "dispatch_date", "product_picture"), ""),
}


def describing(settings: Settings, row: SoldProduct | None, *, is_own: bool) -> Settings:
    """The study's keys as they hold for one product. Its row in `products` goes before them."""
    texts: dict[str, Any] = {} if is_own else dict.fromkeys(OF_THE_PRODUCT, "")
    cells = dict(settings.cells)
    for key, name in OF_THE_PRODUCT.items():
        if row and name and (getattr(row, name) or not is_own):
            texts[key], cells[key] = getattr(row, name), row.cell(name)
    return replace(settings, cells=cells, **texts)
