"""The tables that a study can have. A new one is a row class and one line of `Tables`."""

import re
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from leadlca.names import fold
from leadlca.study.books import Ledger, Meter
from leadlca.study.evidence import Attestation, Explanation, IndicatorValue, Limit, Quality
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.rows import Exclusion, Flow, Improvement, Process, Transport
from leadlca.study.schema import Row, column
from leadlca.study.settings import SoldProduct
from leadlca.study.what_if import Correlation, Cost, Parameter, ScenarioChange
from leadlca.text import Term, Text

# The `study` table holds keys and values, described by `Settings`.
SETTINGS_TABLE = Term("study", zh="研究信息")
KEY, VALUE = Term("key", zh="项目"), Term("value", zh="内容")

R = TypeVar("R", bound=Row, covariant=True)


@dataclass(frozen=True)
class KeyValue:
    """A row of the `study` table."""

    key: str = column(KEY, "name", Text("What is stated."))
    value: str = column(VALUE, "text", Text("Its value."))


@dataclass(frozen=True)
class TableSpec(Generic[R]):
    """Describes a table. As an attribute of a study it gives that table's rows."""

    name: Term
    row_type: type[R]
    help: Text
    required: bool = False
    formulas: bool = False  # whether its numeric cells may hold formulas
    rare: bool = False  # few plants need it, so a form has it only where it is in use

    def __get__(self, study: Any, _: type) -> tuple[R, ...]:
        return cast(tuple[R, ...], self if study is None else study.parsed.rows.get(self.name.en, ()))


class Tables:
    """The tables of rows, in the order of a workbook's sheets. `Study` inherits them."""

    processes = TableSpec(Term("processes", zh="工序"), Process, Text("The steps of the plant."), required=True)
    flows = TableSpec(
        Term("flows", zh="物料流"), Flow, Text("All that enters and leaves each step."), required=True, formulas=True
    )
    datasets = TableSpec(Term("datasets", zh="数据集"), Dataset, Text("Emission factors, and links."), formulas=True)
    fuels = TableSpec(
        Term("fuels", zh="燃料"), Fuel, Text("What fuels, reductants and carbonates release."), formulas=True
    )
    prices = TableSpec(Term("prices", zh="价格"), Price, Text("Prices for economic allocation."), formulas=True)
    transport = TableSpec(Term("transport", zh="运输"), Transport, Text("Haulage of the flows."), formulas=True)
    ledgers = TableSpec(Term("ledgers", zh="台账"), Ledger, Text("Exports of the plant's books."), rare=True)
    meters = TableSpec(
        Term("meters", zh="总表计量"),
        Meter,
        Text("Main meters, of which the flows see a part."),
        formulas=True,
        rare=True,
    )
    products = TableSpec(Term("products", zh="产品"), SoldProduct, Text("The grades that are sold."))
    exclusions = TableSpec(Term("exclusions", zh="舍去项"), Exclusion, Text("What was left out."))
    improvements = TableSpec(Term("improvements", zh="改进方案"), Improvement, Text("Options to rank (T/CNIA 0048)."))
    quality = TableSpec(Term("quality", zh="数据质量"), Quality, Text("Ratings of the data."))
    attestations = TableSpec(Term("attestations", zh="声明"), Attestation, Text("What only a person can attest."))
    explanations = TableSpec(
        Term("explanations", zh="解释说明"), Explanation, Text("Answers to the findings of leadlca check.")
    )
    indicators = TableSpec(
        Term("indicators", zh="评价指标"),
        IndicatorValue,
        Text("The base year's indicators, and the plant's own figures (T/CNIA 0048)."),
    )
    limits = TableSpec(
        Term("limits", zh="限值"), Limit, Text("Measurements against the limits of other standards (T/CNIA 0048).")
    )
    parameters = TableSpec(
        Term("parameters", zh="参数"),
        Parameter,
        Text("Named figures, which formulas in other cells use."),
        formulas=True,
    )
    correlations = TableSpec(
        Term("correlations", zh="相关性"), Correlation, Text("Uncertain parameters that move together.")
    )
    scenarios = TableSpec(Term("scenarios", zh="情景"), ScenarioChange, Text("Changes to try on the plant."))
    costs = TableSpec(Term("costs", zh="成本"), Cost, Text("What each scenario costs."))


TABLES: dict[str, TableSpec[Row]] = {name: spec for name, spec in vars(Tables).items() if isinstance(spec, TableSpec)}
NAMES = {SETTINGS_TABLE.en: SETTINGS_TABLE} | {name: spec.name for name, spec in TABLES.items()}
ROW_TYPES: dict[str, type] = {SETTINGS_TABLE.en: KeyValue} | {name: spec.row_type for name, spec in TABLES.items()}
REQUIRED = (SETTINGS_TABLE.en, *(name for name, spec in TABLES.items() if spec.required))
# The tables whose rows count with nothing calling for them, so that to pass one over gives a wrong result.
WEIGHED = (*REQUIRED, "datasets", "fuels", "prices", "transport", "exclusions")


def table_key(name: str) -> str:
    """A name without what `Transports`, `data_sets`, `3. 物料流表` and `flows.csv.csv` add to that of their table."""
    bare = re.sub(r"^\d\d?[ ._、-]+|(?:\.(?:csv|tsv|txt|xls[xm]?|ods))+$", "", fold(name))
    return re.sub(r"(?:(?<=ss)es|(?<!s)s|表)$", "", re.sub(r"[\s_()-]", "", bare))


BY_TABLE_KEY = {table_key(form): name for name, term in NAMES.items() for form in term.bilingual}


def table_named(typed: str) -> str | None:
    """The English name of the table that a file or sheet is named after."""
    return BY_TABLE_KEY.get(table_key(typed))
