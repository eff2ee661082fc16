"""The tables of factors, which a study may give and the embedded defaults also hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from leadlca.findings import Finding
from leadlca.study import vocabulary as words
from leadlca.study.periods import Period
from leadlca.study.rows import DatedRow, data_column, uncertainty_column
from leadlca.study.schema import column, optional
from leadlca.study.uncertainty import Uncertainty
from leadlca.study.units import Rate, Unit
from leadlca.text import Term, Text


@dataclass(frozen=True, kw_only=True, eq=False)
class SupplierFootprint:
    """A supplier's own footprint, as a row of `datasets` takes it from a file."""

    company: str
    product: str
    value: float  # kg CO2e for each `unit`, its delivery included
    unit: str
    kg_per_unit: float | None = None  # of a product that is not declared by mass
    delivered: bool = False  # whether the value holds the transport to the customer
    boundary: str = "cradle-to-gate"
    period: Period | None = None
    validity: Period | None = None
    country: str = ""
    primary_share: float | None = None
    screening_share: float = 0.0  # known only of a study
    ratings: Mapping[str, float | None] = field(default_factory=dict)  # TeR, GeR and TiR, on the zinc standard's scale
    sources: tuple[str, ...] = ()  # of its secondary data
    gwp: str = ""
    is_withdrawn: bool = False
    is_forecast: bool = False
    is_mass_balanced: bool = False  # it rests on a claim by certificate
    findings: tuple[Finding, ...] = ()  # on its own study
    sha256: str


_STATES_CO2 = Text("One of three ways to state the CO2.")


def rating_column(header: str, of: Text) -> Any:
    meaning = Text("Representativeness of {aspect}, from 1 (best) to 5.", aspect=of)
    return optional(Term(header), "integer", meaning, low=1, high=5)


def _gas_share(gas: str) -> Any:
    meaning = Text("The part of a factor in CO2e that {gas} causes under AR6 GWP100; 0 if none.", gas=gas)
    return optional(Term(f"{gas} share %", zh=f"{gas} 占比 %"), "percent", meaning)


@dataclass(frozen=True, kw_only=True, eq=False)
class Dataset(DatedRow):
    name: str = column(words.DATASET, "name", Text("Its name. Several rows of one name form a mix."))
    factor: float | None = optional(
        Term("factor", zh="排放因子"), "number", Text("The burden of one unit. Leave blank for a link.")
    )
    unit: Rate | None = optional(words.UNIT, "factor unit", Text("Such as t CO2e/MWh."))
    database: str = optional(
        Term("database", zh="数据库"), "name", Text("A link's Brightway database (default: the study's background).")
    )
    activity: str = optional(Term("activity", zh="活动"), "name", Text("A link's activity: its name or code."))
    product: str = optional(Term("product", zh="参考产品"), "name", Text("A link's reference product."))
    location: str = optional(Term("location", zh="地点"), "name", Text("A link's location."))
    file: str = optional(
        Term("file", zh="文件"),
        "name",
        Text("In place of a factor: the path to a supplier's Catena-X file, or to another study."),
    )
    per: str = column(
        Term("per", zh="计量基准"),
        "basis",
        Text("The mass basis: as weighed, dry, or an element such as Pb."),
        default="as weighed",
    )
    ch4_share: float | None = _gas_share("CH4")
    n2o_share: float | None = _gas_share("N2O")
    share: float | None = optional(words.SHARE, "percent", Text("Its part of a mix."))
    volume: float | None = optional(
        Term("volume MWh", zh="合同电量 MWh"),
        "number",
        Text("In place of a share: the power that a contract covers. The data set's other rows take the rest."),
    )
    data: str = data_column(Text("Primary if it is the supplier's own figure."), "secondary")
    primary_data: float | None = optional(
        Term("primary data %", zh="初级数据占比 %"),
        "percent",
        Text("The part of a supplier's figure that rests on primary data."),
    )
    year: int | None = optional(Term("year", zh="年份"), "year", Text("The year that the factor describes."))
    valid_until: int | None = optional(
        Term("valid until", zh="有效期至"), "year", Text("The last year for which it is valid.")
    )
    technology: str = optional(Term("technology", zh="技术"), "text", Text("The technology that it describes."))
    geography: str = optional(Term("geography", zh="地域"), "name", Text("The place that it describes."))
    technology_rating: int | None = rating_column("TeR", Text("technology"))
    geography_rating: int | None = rating_column("GeR", Text("place"))
    time_rating: int | None = rating_column("TiR", Text("time"))
    tier: str = optional(Term("tier", zh="电力层级"), words.TIERS, Text("For electricity: its place in the hierarchy."))
    scope: str = optional(
        Term("scope", zh="因子范围"),
        words.FACTOR_SCOPES,
        Text("Combustion, if an energy factor leaves out the supply of the fuel."),
    )
    density: float | None = optional(
        Term("density kg/m3", zh="密度 kg/m3"), "number", Text("Converts a flow between mass and volume.")
    )
    basis: str = ""  # of an embedded row: published, calculated or proxy
    supplier: SupplierFootprint | None = None  # what its `file` says, once that is read
    reason: str = optional(words.REASON, "text", Text("Why these secondary data were chosen."))
    uncertainty: Uncertainty | None = uncertainty_column(Text("the factor"))

    @property
    def is_link(self) -> bool:
        return bool(self.activity)

    @property
    def place(self) -> str:
        """As it is described, or else that of its link."""
        return self.geography or self.location

    @property
    def has_gas_shares(self) -> bool:
        """One share is enough: the other is then 0."""
        return self.ch4_share is not None or self.n2o_share is not None

    @property
    def primary_share(self) -> float:
        return float(self.data == "primary") if self.primary_data is None else self.primary_data / 100


@dataclass(frozen=True, kw_only=True, eq=False)
class Fuel(DatedRow):
    name: str = column(Term("fuel", zh="燃料"), "name", Text("A fuel, reductant or carbonate."))
    unit: Unit = column(words.UNIT, "unit", Text("The unit that this row's figures are per."))
    ncv: float | None = optional(Term("NCV GJ/unit", zh="低位发热量 GJ/单位"), "number", Text("Net calorific value."))
    carbon: float | None = optional(Term("carbon tC/GJ", zh="单位热值含碳量 tC/GJ"), "number", _STATES_CO2, high=1)
    oxidation: float | None = optional(
        Term("oxidation %", zh="碳氧化率 %"), "percent", Text("Goes with the carbon content (default 100).")
    )
    co2_per_gj: float | None = optional(Term("CO2 kg/GJ"), "number", _STATES_CO2, high=1000)
    co2_per_unit: float | None = optional(Term("CO2 t/unit", zh="CO2 t/单位"), "number", _STATES_CO2)
    ch4_per_gj: float | None = optional(Term("CH4 kg/GJ"), "number", Text("Methane released."))
    n2o_per_gj: float | None = optional(Term("N2O kg/GJ"), "number", Text("Nitrous oxide released."))
    biogenic: float = column(
        Term("biogenic %", zh="生物源 %"), "percent", Text("The biogenic share of its CO2 and CH4."), default=0.0
    )
    density: float | None = optional(
        Term("density kg/m3", zh="密度 kg/m3"), "number", Text("Converts between mass and volume.")
    )
    reason: str = optional(words.REASON, "text", Text("Why the default is not used."))
    uncertainty: Uncertainty | None = uncertainty_column(Text("the cell that states the CO2"))
    factor_set: str = ""  # of an embedded row: the published set it belongs to

    @property
    def co2_fields(self) -> list[str]:
        """The fields in which the row states its CO2. A valid row has exactly one."""
        return [name for name in ("carbon", "co2_per_gj", "co2_per_unit") if getattr(self, name) is not None]


@dataclass(frozen=True, kw_only=True, eq=False)
class Price(DatedRow):
    item: str = column(words.ITEM, "name", Text("A product's name, or an element such as Ag."))
    price: float = column(Term("price", zh="价格"), "number", Text("An average over several years."))
    unit: Rate = column(words.UNIT, "price unit", Text("Such as USD/t."))
    years: tuple[int, int] | None = optional(
        Term("years", zh="年份"), "years", Text("The years averaged, such as 2015-2024.")
    )
    uncertainty: Uncertainty | None = uncertainty_column(Text("the price"))
