"""The tables that describe the plant: its processes, their flows, and transport."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from leadlca.findings import Cell
from leadlca.names import fold
from leadlca.study import vocabulary as words
from leadlca.study.periods import Period
from leadlca.study.postings import Booking
from leadlca.study.schema import Kind, Row, column, optional
from leadlca.study.substances import METALS
from leadlca.study.uncertainty import FORMS, Uncertainty
from leadlca.study.units import Unit
from leadlca.text import Term, Text, in_context

MEASURED = "measured"  # in the `fuel` column: emission rows already hold the gases
UNMEASURED = "?"  # as an amount
ESTIMATE_FROM_MASS = Text(
    "Estimate it from 'mass t' and the factor of a like material, and name that proxy under 'reason'; in format "
    "2, name it under 'proxy' and leave the estimate blank."
)


def uncertainty_column(of: Text) -> Any:
    meaning = Text("Of {figure}: {forms}.", figure=of, forms=", ".join(FORMS))
    return optional(Term("uncertainty", zh="不确定性"), "uncertainty", meaning)


def data_column(help: Text, default: str) -> Any:
    return column(Term("data", zh="数据类型"), words.DATA_KINDS, help, default=default)


def _stock(header: Term, help: Text) -> Any:
    return optional(header, "number", help, total=True, rare=True)


def _booked(header: Term, kind: Kind, help: Text) -> Any:
    return optional(header, kind, help, rare=True, beside="ledger")


@dataclass(frozen=True, kw_only=True, eq=False)
class DatedRow(Row):
    """A row that may be of a period. In the study of one period it may stand for several typed ones, its `parts`."""

    period: Period | None = optional(
        Term("period", zh="期间"), "period", Text("Its year, month or date, where the study holds several.")
    )
    parts: tuple[Self, ...] = field(default=(), repr=False)
    # The figures of such a row that rest on parameters, each as an expression of the flowsheet.
    combined: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def cell(self, name: str | None = None) -> Cell:
        others = dict.fromkeys(part.number for part in self.parts if part.number != self.number)
        return replace(super().cell(name), more=tuple(others))

    def is_during(self, period: Period | None) -> bool:
        """Whether it counts in some days of a period. A row with no period counts in any, and None is all time."""
        return not (self.period and period) or self.period.meets(period)


@dataclass(frozen=True, kw_only=True, eq=False)
class Process(Row):
    name: str = column(words.PROCESS, "name", Text("A unique name."))
    stages: tuple[str, ...] = column(
        Term("stage", zh="阶段"),
        "choices",
        Text("The step of the route. A black box lists several, joined by +."),
        choices=words.STAGES,
    )
    control: str = column(
        Term("control", zh="控制方"),
        words.CONTROLS,
        Text("Who runs it. All of a supplier's process is scope 3."),
        default="own",
    )
    allocation: str = optional(
        Term("allocation", zh="分配方法"),
        words.RULES,
        Text("How several products share its burden. Blank takes the standard's rule."),
    )
    reason: str = optional(words.REASON, "text", Text("Why that rule was chosen; printed in the report."))
    serves: str = optional(
        Term("serves", zh="服务工序"),
        "name",
        Text("For a process with no product of its own: the process that bears its rows."),
    )
    carbon: str = optional(
        Term("carbon", zh="碳核算"),
        words.CARBON_METHODS,
        Text("With balance, the carbon assayed in feed and materials, less that in the outputs, leaves as CO2."),
    )
    site: str = optional(Term("site", zh="厂区"), "name", Text("The works that it belongs to."))
    country: str = optional(
        Term("country", "国家", zh="国家或地区"),
        "country",
        Text("Where it is (default: its site's country, or the study's)."),
    )
    grid: str = optional(
        Term("grid", zh="电网"),
        "name",
        Text("Its data set for the location-based result (default: its site's, or its country's)."),
    )
    description: str = optional(Term("description", zh="工序描述"), "text", Text("Its technology and main equipment."))

    @property
    def span(self) -> str:
        """All its stages in the order of the route, such as `refining+casting`."""
        return "+".join(stage for stage in words.STAGES if stage in self.stages)

    @property
    def stage(self) -> str:
        """A black box counts as the latest step of the route that it holds."""
        return next((stage for stage in reversed(words.ROUTE_STAGES) if stage in self.stages), self.stages[0])


@dataclass(frozen=True, kw_only=True, eq=False)
class Flow(DatedRow):
    process: str = column(words.PROCESS, "name", Text("A name from the processes table."))
    role: str = column(words.ROLE, words.ROLES, Text("What the flow is to this process; it sets the sign."))
    name: str = column(words.FLOW, "name", Text("What it is. One name links a product to the processes that use it."))
    amount: float = column(
        words.AMOUNT,
        "number",
        Text("The period's total as metered, before any allocation; never negative. ? if it is unmeasured."),
        total=True,
        unless="ledger",
    )
    unit: Unit = column(words.UNIT, "unit", Text("Such as t, kg, MWh, GJ, Nm3."))
    id: str = optional(
        Term("id", zh="编号"), "name", Text("Tells apart rows of one flow; the transport table may name it.")
    )
    dataset: str = optional(
        words.DATASET, "name", Text("Where the burden comes from. Blank links by the flow's own name.")
    )
    origin: str = optional(
        Term("origin", zh="原料来源"), words.ORIGINS, Text("Marks feed as bought, and says of what kind.")
    )
    fuel: str = optional(
        Term("fuel", zh="燃料参数"),
        "name",
        Text("The fuels row that applies (default: the flow's name), or 'measured' when emission rows hold its gases."),
    )
    substitution: float | None = optional(
        Term("substitution", zh="替代系数"),
        "number",
        Text("On a credit: amount displaced per amount delivered (default 1)."),
        ratio=True,
    )
    for_products: tuple[str, ...] = optional(
        Term("for", zh="归属产品"),
        "names",
        Text("The products, joined by +, that alone bear this row and its transport."),
    )
    moisture: float = column(
        Term("moisture %", zh="水分 %"),
        "percent",
        Text("The amount is as weighed; assays are of the dry material."),
        default=0.0,
    )
    biogenic: float | None = optional(
        Term("biogenic %", zh="生物源 %"), "percent", Text("The biogenic share of its carbon (default: its fuel's).")
    )
    valued: tuple[str, ...] = optional(
        Term("valued", zh="计价元素"),
        "elements",
        Text("The elements a product is paid for, such as Pb Ag (default: its main metal)."),
    )
    share: float | None = optional(words.SHARE, "percent", Text("A product's share under manual allocation."))
    energy: float | None = optional(
        Term("GJ/unit", zh="GJ/单位"), "number", Text("Its energy content, where its unit is not one of energy.")
    )
    compartment: str = optional(
        Term("compartment", zh="排放去向"),
        words.COMPARTMENTS,
        Text("Where an emission goes (default: the substance's usual one)."),
    )
    counterparty: str = optional(
        Term("counterparty", zh="供应商或去向"), "text", Text("The supplier, buyer or treater, and where it is.")
    )
    tally: str = optional(
        Term("counts as", zh="统计类别"),
        words.TALLIES,
        Text("For the water balance and the indicators, where the name does not tell."),
    )
    coal_equivalent: float | None = optional(
        Term("kgce/unit", zh="折标煤系数 kgce/单位"),
        "number",
        Text("Standard coal per unit (default: from its energy content)."),
    )
    data: str = data_column(Text("Secondary if the amount is an estimate (default: primary)."), "primary")
    reason: str = optional(words.REASON, "text", Text("Why an estimate, a carbon assay or a measurement is used."))
    uncertainty: Uncertainty | None = uncertainty_column(Text("the amount"))
    efficiency: float | None = optional(
        Term("efficiency %", zh="效率 %"),
        "percent",
        Text("Under allocation by efficiency: of making this product alone (default: power 35, heat 80)."),
        rare=True,
    )
    opening_stock: float | None = _stock(Term("opening stock", zh="期初库存"), Text("Added to what was bought."))
    closing_stock: float | None = _stock(Term("closing stock", zh="期末库存"), Text("Taken off what was bought."))
    ledger: str = _booked(Term("ledger", zh="台账"), "name", Text("The ledger that gives the amount."))
    item: tuple[str, ...] = _booked(
        Term("item", zh="物料"), "names", Text("Its codes in the ledger, joined by +; * is any text.")
    )
    place: tuple[str, ...] = _booked(
        Term("place", zh="地点"), "names", Text("Likewise its places in the ledger (default: all).")
    )
    conversion: float | None = _booked(
        Term("conversion", zh="换算系数"), "number", Text("The row's units in one of the ledger's, such as a drum.")
    )
    ledger_factor: float = column(
        Term("ledger factor", zh="台账系数"),
        "number",
        Text("Multiplies the lines (default 1); -1 where issues are booked as negative."),
        default=1.0,
        rare=True,
        beside="ledger",
        low=-math.inf,
        ratio=True,
    )
    suggested: str = _booked(
        Term("suggested", zh="待核对"), "text", Text("What leadlca guessed. Clear it once the row is checked.")
    )
    booking: Booking["Flow"] | None = field(default=None, repr=False)  # where a ledger or stocks gave the amount
    is_unmeasured: bool = field(default=False, repr=False)  # its amount was typed as ?, and is NaN until reconciled
    unreconciled: "Flow | None" = field(default=None, repr=False)  # where its figures have moved to close a balance
    is_apportioned: bool = field(default=False, repr=False)  # its `parts` follow a ledger or a meter, and are not typed
    # From columns such as `Pb %` and `Ag g/t`: element -> kg per kg of dry material.
    assays: Mapping[str, float] = field(default_factory=dict)

    @property
    def certified(self) -> Mapping[str, float]:
        """The assays as the laboratory gave them. They state a product's grade, whatever the balances make of them."""
        return (self.unreconciled or self).assays

    @property
    def base_amount(self) -> float:
        """In the base unit of its dimension, such as kg or MJ."""
        return self.amount * self.unit.size

    @property
    def dry_fraction(self) -> float:
        return 1 - self.moisture / 100

    @property
    def measured(self) -> bool:
        return fold(self.fuel) in (MEASURED, "实测")

    @property
    def dataset_name(self) -> str:
        """The name by which it calls for a data set."""
        return self.dataset or self.name

    @property
    def fuel_name(self) -> str:
        """The name of its `fuels` row. A measured fuel still has its calorific value there."""
        return self.name if self.measured else self.fuel or self.name

    @property
    def main_metal(self) -> str | None:
        metals = [element for element in sorted(self.assays) if element in METALS and self.assays[element] != 0]
        return max(metals, key=self.assays.__getitem__, default=None)

    @property
    def valued_elements(self) -> tuple[str, ...]:
        return self.valued or ((self.main_metal,) if self.main_metal else ())


@dataclass(frozen=True, kw_only=True, eq=False)
class Transport(DatedRow):
    process: str = column(words.PROCESS, "name", Text("The process of the flow that is carried."))
    flow: str = column(words.FLOW, "name", Text("The flow's name, or a row's id."))
    dataset: str = optional(words.DATASET, "name", Text("The mode of transport, or the supply of the fuel."))
    distance: float | None = optional(
        Term("distance km", zh="距离 km"), "number", Text("One leg, on the mass as weighed.")
    )
    fuel: str = optional(Term("fuel", zh="燃料"), "name", Text("In place of a distance: the fuel really used."))
    amount: float | None = optional(words.AMOUNT, "number", Text("Of that fuel."), total=True)
    unit: Unit | None = optional(words.UNIT, "unit", in_context("unit", "Of that fuel."))
    share: float = column(
        words.SHARE, "percent", Text("The part of the mass, or of a shared load's fuel (default 100)."), default=100.0
    )
    vehicle: str = optional(Term("vehicle", zh="运输工具"), "text", Text("Its kind and rated load."))
    data: str = data_column(Text("Secondary if distance and mode are estimated from the endpoints."), "primary")
    uncertainty: Uncertainty | None = uncertainty_column(Text("the distance or the fuel"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Exclusion(Row):
    item: str = column(words.ITEM, "name", Text("What was left out."))
    estimate: float = column(
        Term("kg CO2e/t"),
        "number",
        Text("Its estimated burden per tonne of the declared product."),
        total=True,
        unless="proxy",
        if_blank=ESTIMATE_FROM_MASS,
    )
    reason: str = optional(words.REASON, "text", Text("Why it was left out."))
    role: str = optional(words.ROLE, words.ROLES, Text("The role that it would have among the flows."))
    mass: float | None = optional(
        Term("mass t", zh="质量 t"), "number", Text("The period's total, for a cut-off by mass."), total=True
    )
    proxy: str = optional(
        Term("proxy", zh="替代物料"),
        "name",
        Text("A like material's data set or fuel. A blank estimate is worked out from its factor and the mass."),
    )
    toxic: str = optional(Term("toxic", zh="有毒有害"), words.ANSWERS, Text("Whether it is toxic or harmful."))


def _score(header: Term) -> Any:
    return column(header, words.SCORES, Text("From ++ (best) to --."))


@dataclass(frozen=True, kw_only=True, eq=False)
class Improvement(Row):
    option: str = column(Term("option", zh="改进方案"), "name", Text("The proposed change."))
    group: str = optional(Term("group", zh="类别"), "name", Text("Production, design or management."))
    stage: str = optional(Term("stage", zh="阶段"), "name", Text("Its life-cycle stage, such as L1.1."))
    feasibility: str = _score(Term("feasibility", zh="技术可行性"))
    environment: str = _score(Term("environment", zh="环境效益"))
    economics: str = _score(Term("economics", zh="经济效益"))
    customer_value: str = _score(Term("customer value", zh="顾客增加值"))
    management: str = _score(Term("management", zh="生产管理"))
