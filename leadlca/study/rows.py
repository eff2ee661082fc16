"""The tables that describe the plant: its processes, their flows, and transport."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from leadlca.names import fold
from leadlca.study import vocabulary as words
from leadlca.study.elements import METALS
from leadlca.study.schema import Row, column
from leadlca.study.uncertainty import Uncertainty
from leadlca.study.units import Unit

MEASURED = "measured"  # in the `fuel` column: emission rows already hold the gases


def uncertainty_column(of_en: str, of_zh: str) -> Any:
    forms = "normal 5%, lognormal 1.2, uniform 900..1200, triangular 900..1200, pedigree 2 3 1 1 2"
    return column(
        "uncertainty", "不确定性", "uncertainty", f"Of {of_en}: {forms}.", f"{of_zh}的分布：{forms}。", default=None
    )


def reason_column(help_en: str, help_zh: str) -> Any:
    return column("reason", "理由", "text", help_en, help_zh, default="")


def data_column(help_en: str, help_zh: str, default: str) -> Any:
    return column("data", "数据类型", "choice", help_en, help_zh, default=default, choices=words.DATA_KINDS)


# fmt: off
@dataclass(frozen=True, kw_only=True, eq=False)
class Process(Row):
    name: str = column("process", "工序", "name", "A unique name.", "工序名称，不可重复。")
    stages: tuple[str, ...] = column(
        "stage", "阶段", "choices", "The step of the route. A black box lists several, joined by +.",
        "所属生产阶段；包含多个阶段时用 + 连接。", choices=words.STAGES)
    control: str = column(
        "control", "控制方", "choice", "Who runs it. All of a supplier's process is scope 3.",
        "由谁运营；供应商工序全部计入范围三。", default="own", choices=words.CONTROLS)
    allocation: str = column(
        "allocation", "分配方法", "choice", "How several products share its burden. Blank takes the standard's rule.",
        "多种产品如何分担排放；留空则按标准的规则。", default="", choices=words.RULES)
    reason: str = reason_column(
        "Why that rule was chosen; printed in the report.", "选择该分配方法的理由，将写入报告。")
    serves: str = column(
        "serves", "服务工序", "name", "For a process with no product of its own: the process that bears its rows.",
        "本工序没有自己的产品时，由哪个工序承担其排放。", default="")
    description: str = column(
        "description", "工序描述", "text", "Its technology and main equipment.", "主要工艺和设备。", default="")

    @property
    def stage(self) -> str:
        """A black box counts as the latest step of the route that it holds."""
        return next((stage for stage in reversed(words.ROUTE_STAGES) if stage in self.stages), self.stages[0])


@dataclass(frozen=True, kw_only=True, eq=False)
class Flow(Row):
    process: str = column("process", "工序", "name", "A name from the processes table.", "工序表中的名称。")
    role: str = column(
        "role", "类别", "choice", "What the flow is to this process; it sets the sign.",
        "该物料在本工序中的作用，决定其方向。",
        choices=words.ROLES)
    name: str = column(
        "flow", "名称", "name", "What it is. One name links a product to the processes that use it.",
        "物料名称；同名的产品与投入会自动连接。")
    amount: float = column(
        "amount", "数量", "number", "The period's total as metered, before any allocation; never negative.",
        "统计期内的计量总量（分配前），不得为负。", total=True)
    unit: Unit = column("unit", "单位", "unit", "Such as t, kg, MWh, GJ, Nm3.", "如 t、kg、MWh、GJ、万Nm3。")
    id: str = column(
        "id", "编号", "name", "Tells apart rows of one flow; the transport table may name it.",
        "区分同名的多行，可在运输表中引用。", default="")
    dataset: str = column(
        "dataset", "数据集", "name", "Where the burden comes from. Blank links by the flow's own name.",
        "排放因子所在的数据集；留空则按物料名称连接。", default="")
    origin: str = column(
        "origin", "原料来源", "choice", "Marks feed as bought, and says of what kind.",
        "表示该原料为外购，并注明其性质。",
        default="", choices=words.ORIGINS)
    fuel: str = column(
        "fuel", "燃料参数", "name",
        "The fuels row that applies (default: the flow's name), or 'measured' when emission rows hold its gases.",
        "适用的燃料表行（默认同物料名称）；排放已实测并另行填报时填 measured。", default="")
    substitution: float | None = column(
        "substitution", "替代系数", "number", "On a credit: amount displaced per amount delivered (default 1).",
        "抵扣行每单位产出所替代的量（默认 1）。", default=None, ratio=True)
    bearers: tuple[str, ...] = column(
        "for", "归属产品", "names", "The products, joined by +, that alone bear this row and its transport.",
        "单独承担本行及其运输的产品，用 + 连接。", default=())
    moisture: float = column(
        "moisture %", "水分 %", "percent", "The amount is as weighed; assays are of the dry material.",
        "数量为湿重，品位按干基计。", default=0.0)
    valued: tuple[str, ...] = column(
        "valued", "计价元素", "elements",
        "The elements a product is paid for, such as Pb Ag (default: its main metal).",
        "产品中计价的元素，如 Pb Ag（默认为含量最高的金属）。", default=())
    share: float | None = column(
        "share %", "份额 %", "percent", "A product's share under manual allocation.", "人工指定分配时该产品的份额。",
        default=None)
    energy: float | None = column(
        "GJ/unit", "GJ/单位", "number", "Its energy content, where its unit is not one of energy.",
        "单位不是能量单位时，每单位所含的能量。", default=None)
    compartment: str = column(
        "compartment", "排放去向", "choice", "Where an emission goes (default: the substance's usual one).",
        "排放进入的环境介质（默认为该物质的常见去向）。", default="", choices=words.COMPARTMENTS)
    counterparty: str = column(
        "counterparty", "供应商或去向", "text", "The supplier, buyer or treater, and where it is.",
        "供应商、客户或处置单位及其地址。", default="")
    tally: str = column(
        "counts as", "统计类别", "choice", "For the water balance and the indicators, where the name does not tell.",
        "用于水平衡和评价指标；仅在无法由名称判断时填写。", default="", choices=words.TALLIES)
    coal_equivalent: float | None = column(
        "kgce/unit", "折标煤系数 kgce/单位", "number", "Standard coal per unit (default: from its energy content).",
        "每单位折合的标准煤（默认按所含能量折算）。", default=None)
    data: str = data_column(
        "Secondary if the amount is an estimate (default: primary).", "数量为估算值时填次级数据（默认为初级数据）。",
        "primary")
    reason: str = reason_column(
        "Why an estimate, a carbon assay or a measurement is used.", "采用估算值、含碳量或实测排放的理由。")
    uncertainty: Uncertainty | None = uncertainty_column("the amount", "数量")
    # From columns such as `Pb %` and `Ag g/t`: element -> kg per kg of dry material.
    assays: Mapping[str, float] = field(default_factory=dict)

    @property
    def dry_fraction(self) -> float:
        return 1 - self.moisture / 100

    @property
    def measured(self) -> bool:
        return fold(self.fuel) in (MEASURED, "实测")

    @property
    def main_metal(self) -> str | None:
        metals = [element for element in sorted(self.assays) if element in METALS and self.assays[element] != 0]
        return max(metals, key=self.assays.__getitem__, default=None)

    @property
    def valued_elements(self) -> tuple[str, ...]:
        return self.valued or ((self.main_metal,) if self.main_metal else ())


@dataclass(frozen=True, kw_only=True, eq=False)
class Transport(Row):
    process: str = column("process", "工序", "name", "The process of the flow that is carried.", "所运物料所在的工序。")
    flow: str = column("flow", "名称", "name", "The flow's name, or a row's id.", "物料名称，或某一行的编号。")
    dataset: str = column(
        "dataset", "数据集", "name", "The mode of transport, or the supply of the fuel.",
        "运输方式，或燃料供应的数据集。",
        default="")
    distance: float | None = column(
        "distance km", "距离 km", "number", "One leg, on the mass as weighed.", "单段运距，按湿重计。", default=None)
    fuel: str = column(
        "fuel", "燃料", "name", "In place of a distance: the fuel really used.", "不填距离时：实际消耗的燃料。",
        default="")
    amount: float | None = column("amount", "数量", "number", "Of that fuel.", "燃料消耗量。", default=None, total=True)
    unit: Unit | None = column("unit", "单位", "unit", "Of that fuel.", "燃料的单位。", default=None)
    share: float = column(
        "share %", "份额 %", "percent", "The part of the mass, or of a shared load's fuel (default 100).",
        "该段承运的质量比例，或混装时分摊的燃料比例（默认 100）。", default=100.0)
    vehicle: str = column(
        "vehicle", "运输工具", "text", "Its kind and rated load.", "运输工具及其核定载重量。", default="")
    data: str = data_column(
        "Secondary if distance and mode are estimated from the endpoints.", "运距和方式由起止点估算时填次级数据。",
        "primary")
    uncertainty: Uncertainty | None = uncertainty_column("the distance or the fuel", "距离或燃料量")


@dataclass(frozen=True, kw_only=True, eq=False)
class Exclusion(Row):
    item: str = column("item", "项目", "name", "What was left out.", "被舍去的项目。")
    estimate: float = column(
        "kg CO2e/t", "kg CO2e/t", "number", "Its estimated burden per tonne of the declared product.",
        "每吨声明产品的估计排放量。", total=True)
    reason: str = reason_column("Why it was left out.", "舍去的理由。")
    role: str = column(
        "role", "类别", "choice", "The role that it would have among the flows.", "若列入物料流时的类别。", default="",
        choices=words.ROLES)
    mass: float | None = column(
        "mass t", "质量 t", "number", "The period's total, for a cut-off by mass.",
        "统计期内的总质量，用于按质量取舍。",
        default=None, total=True)
    toxic: str = column(
        "toxic", "有毒有害", "choice", "Whether it is toxic or harmful.", "是否为有毒有害物质。", default="",
        choices=words.ANSWERS)


def _score(en: str, zh: str) -> Any:
    return column(en, zh, "choice", "From ++ (best) to --.", "由 ++（最好）到 --。", choices=words.SCORES)


@dataclass(frozen=True, kw_only=True, eq=False)
class Improvement(Row):
    option: str = column("option", "改进方案", "name", "The proposed change.", "拟采取的改进措施。")
    group: str = column(
        "group", "类别", "name", "Production, design or management.", "生产类、设计类或管理类。", default="")
    stage: str = column(
        "stage", "阶段", "name", "Its life-cycle stage, such as L1.1.", "生命周期阶段，如 L1.1。", default="")
    feasibility: str = _score("feasibility", "技术可行性")
    environment: str = _score("environment", "环境效益")
    economics: str = _score("economics", "经济效益")
    customer_value: str = _score("customer value", "顾客增加值")
    management: str = _score("management", "生产管理")
# fmt: on
