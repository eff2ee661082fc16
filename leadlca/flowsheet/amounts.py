"""A row's cells as expressions, and its amount in other units.

What a calculation needs and the study does not give stays in the expression as a `Gap`, which the gate reports.
"""

import dataclasses
import math
import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from leadlca.flowsheet.expressions import (
    ONE,
    Constant,
    Derived,
    Expression,
    Input,
    Named,
    as_expression,
    leaves,
    maximum,
    minimum,
)
from leadlca.flowsheet.lookup import Lookup
from leadlca.names import fold
from leadlca.study.books import Meter
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.formulas import ARITHMETIC
from leadlca.study.main_figure import main_field
from leadlca.study.rows import Flow, Transport
from leadlca.study.schema import CellFormula, Namespace, Row
from leadlca.study.uncertainty import Uncertainty
from leadlca.study.units import GJ, KG, UNKNOWN, Unit
from leadlca.study.what_if import Parameter
from leadlca.text import Text, joined, verbatim

NEXT_TO_NOTHING = 1e-100  # added to weights that formulas make zero, so that they can be divided by their sum
UNREADABLE = Constant(math.nan)  # rests on a cell whose error has been reported
_OPERATIONS = {**ARITHMETIC, "^": operator.pow, "min": minimum, "max": maximum}
Purpose = Literal["stream", "dataset", "basis", "gases", "emission", "waste", "load", "freight", "allocation", "price"]


@dataclass(eq=False)
class Gap(Constant):
    """A figure that is missing. Its value is NaN, and so is that of whatever rests on it.

    `rules/structure/gaps.py` words its error by `kind` and `purpose`, unless it brings its own `words`.
    """

    kind: Literal["conversion", "assay", "fuel", "worded"]
    row: Row
    field: str
    name: str
    purpose: Purpose = "allocation"
    units: tuple[Unit, ...] = ()
    words: tuple[Text, Text] | None = None  # the cause and the remedy

    def __post_init__(self) -> None:
        super().__init__(math.nan)


def missing(row: Row, field: str, cause: Text, remedy: Text) -> Gap:
    """A gap in a cell, with the words of its error."""
    return Gap("worded", row, field, "", words=(cause, remedy))


def gaps_in(expressions: Iterable[Expression]) -> list[Gap]:
    return [
        leaf
        for leaf in leaves(expression for expression in expressions if math.isnan(expression.value))
        if isinstance(leaf, Gap)
    ]


@dataclass(frozen=True, kw_only=True, eq=False)
class BalancedFlow(Flow):
    """A row that nobody typed: its amount closes a balance."""

    balance: Expression = dataclasses.field(repr=False)


def cell(row: Row, field: str) -> Input:
    """A numeric cell, in its column's own unit. Every figure of a study enters the model here."""
    if typed := row.formulas.get(field):
        return _worked_out(row, field, typed, _parameters(typed.namespace))
    if combined := getattr(row, "combined", {}).get(field):
        return _derived(row, field, combined)
    if isinstance(row, BalancedFlow) and field == "amount":
        return Derived(row, field, row.amount, row.balance)
    return Input(row, field, typed_value(row, field))


def typed_value(row: Row, field: str) -> Any:
    """The figure in a field, or under an element's symbol. None where it is blank."""
    return row.assays.get(field) if isinstance(row, Flow) and field[0].isupper() else getattr(row, field)


@lru_cache(maxsize=8)
def _parameters(namespace: Namespace) -> dict[str, Expression]:
    """A study's parameters as expressions. They are made once, so that all its formulas share them."""
    found: dict[str, Expression] = {}
    for name, row in namespace.rows.items():
        typed = row.formulas.get("value")
        found[name] = _worked_out(row, "value", typed, found) if typed else cell(row, "value")
    return found


def _worked_out(row: Row, field: str, typed: CellFormula, parameters: Mapping[str, Expression]) -> Input:
    if math.isnan(value := typed_value(row, field)):  # its error has been reported
        return Input(row, field, value)
    return _derived(row, field, _result(typed, parameters))


def _result(typed: CellFormula, parameters: Mapping[str, Expression]) -> Expression:
    return typed.formula.evaluate(parameters, as_expression, _OPERATIONS) / typed.whole


def _derived(row: Row, field: str, result: Expression) -> Derived:
    value = typed_value(row, field)
    return Derived(row, field, value, result * (_error_factor(row, field, value) or ONE))


def part_figure(row: Row, field: str) -> Expression:
    """A cell's number or formula, without being an input itself: its row is a part of another."""
    combined: Expression | None = getattr(row, "combined", {}).get(field)
    if combined:
        return combined
    if math.isnan(value := typed_value(row, field)) or (typed := row.formulas.get(field)) is None:
        return Constant(value)
    return _result(typed, _parameters(typed.namespace))


def has_formula(row: Row, field: str) -> bool:
    """Whether a cell holds a formula, or is combined from dated rows that do."""
    return field in row.formulas or field in getattr(row, "combined", ())


def _error_factor(row: Row, field: str, value: float) -> Input | None:
    """A formula that gives 0 as typed leaves a relative uncertainty nothing to scale, so that gets a factor of 1."""
    typed = getattr(row, "uncertainty", None)
    needed = value == 0 and typed and not typed.is_bounded and has_formula(row, field) and field == main_field(row)
    return Input(row, "uncertainty", 1.0) if needed else None


def drawn_figure(row: Row) -> Input:
    """What a row's `uncertainty` is the distribution of."""
    figure = amount(row)
    return _error_factor(row, figure.field, figure.value) or figure


def is_stated(row: Row, field: str) -> bool:
    """Whether a cell has a term in the model: it is not blank or zero, or it holds a formula, which may leave zero."""
    return bool(typed_value(row, field)) or has_formula(row, field)


def amount(row: Row) -> Input:
    """A row's amount, factor, price, distance or value. That of a link is a multiplier of 1 on its amounts."""
    field = main_field(row)
    return Input(row, field, 1.0) if field == "activity" else cell(row, field)


def fraction(row: Row, field: str) -> Expression:
    """A cell in per cent, as a fraction."""
    return cell(row, field) / 100


def dry_fraction(row: Flow) -> Expression:
    return 1 - fraction(row, "moisture") if is_stated(row, "moisture") else ONE


def assay(row: Flow, symbol: str, purpose: Purpose = "allocation") -> Expression:
    """kg of an element per kg of dry material."""
    return cell(row, symbol) if symbol in row.assays else Gap("assay", row, symbol, row.name, purpose)


def assay_of(figure: Input) -> str:
    """What follows a row's label to name one of its assays, such as ` (Pb)`. Nothing for another cell."""
    return f" ({figure.field})" if isinstance(figure.row, Flow) and figure.field in figure.row.assays else ""


def typed_per_unit(figure: Input) -> float:
    """An assay is typed in per cent or in g/t, and is a fraction in the model."""
    if not assay_of(figure):
        return 1
    return 100 if "%" in (figure.cell.column or "%") else 1e6


class Equivalence(NamedTuple):
    """One base unit of the dimension `start` is `size` base units of `end`: a calorific value, or a density."""

    start: str
    end: str
    size: Expression


def equivalences(*rows: Flow | Fuel | Dataset | Equivalence | None) -> Iterator[Equivalence]:
    for row in rows:
        if isinstance(row, Equivalence):
            yield row
        if isinstance(row, Flow | Fuel) and getattr(row, content := "energy" if isinstance(row, Flow) else "ncv"):
            yield Equivalence(row.unit.dimension, "energy", cell(row, content) * (GJ.size / row.unit.size))
        if isinstance(row, Fuel | Dataset) and row.density:
            yield Equivalence("volume", "mass", cell(row, "density"))
    for fuel in (row for row in rows if isinstance(row, Fuel)):
        if ratio := _net_over_gross(fold(fuel.name)):
            yield Equivalence("gross energy", "energy", ratio)


def is_natural_gas(fuel: str) -> bool:
    return bool(re.search(r"natural gas|\b[lc]ng\b|erdgas|天然气", fold(fuel)))


@lru_cache(maxsize=256)
def _net_over_gross(fuel: str) -> Expression | None:
    """For gas, coal and oil (IPCC 2006, volume 2, 1.4.1.2). Other fuels differ too much in their hydrogen and water."""
    name = Text("net over gross calorific value")
    if is_natural_gas(fuel):
        return Named(name, Constant(0.9))
    is_coal_or_oil = re.search(
        r"\b(?:coal|anthracite|oil|diesel|gasoline|petrol|kerosene)\b|(?:烟煤|[柴汽重煤料]油)$", fuel
    )
    is_other = re.search(r"\bgas\b(?!.(?:diesel )?oil)|bio|brown|vegetable|palm|生物", fuel)
    return Named(name, Constant(0.95)) if is_coal_or_oil and not is_other else None


def conversion(unit: Unit, to: Unit, across: Iterable[Equivalence] = ()) -> Expression | None:
    """How many of `to` are in one `unit`, or None. The first equivalences are preferred."""
    if UNKNOWN.dimension in (unit.dimension, to.dimension):
        return UNREADABLE
    if unit.dimension == to.dimension:
        return as_expression(unit.size / to.size)
    known: dict[str, Expression] = {unit.dimension: as_expression(unit.size)}
    given = list(across)
    for _ in given:
        for start, end, size in given:
            if start in known:
                known.setdefault(end, known[start] * size)
            elif end in known:
                known[start] = known[end] / size
    if to.dimension in known:
        return known[to.dimension] / to.size
    return UNREADABLE if any(operand.start == UNKNOWN.dimension for operand in given) else None


def fuel_of(row: Flow, lookup: Lookup) -> Fuel | None:
    return lookup.fuel(row.fuel_name, reductant=row.role == "reductant")


def row_conversion(row: Flow, to: Unit, lookup: Lookup, *others: Equivalence | Dataset) -> Expression | None:
    """How many of `to` are in one of a flow's units, by its own energy content, its fuel's, or what `others` know."""
    return conversion(row.unit, to) or conversion(row.unit, to, equivalences(row, fuel_of(row, lookup), *others))


def needed_conversion(
    row: Flow, to: Unit, lookup: Lookup, purpose: Purpose, *others: Equivalence | Dataset
) -> Expression:
    return row_conversion(row, to, lookup, *others) or Gap("conversion", row, "unit", row.name, purpose, (row.unit, to))


def amount_in(row: Flow, to: Unit, lookup: Lookup, purpose: Purpose, *others: Equivalence | Dataset) -> Expression:
    """A flow's amount, as weighed, in another unit."""
    return amount(row) * needed_conversion(row, to, lookup, purpose, *others)


def dry_kg(row: Flow, lookup: Lookup) -> Expression | None:
    """The dry mass of one of a flow's units, where it has a mass."""
    weighed = row_conversion(row, KG, lookup)
    return weighed and weighed * dry_fraction(row)


def ratio(unit: Unit, to: Unit, across: Iterable[Equivalence] = ()) -> float | None:
    """`conversion` at the typed figures."""
    return found.value if (found := conversion(unit, to, across)) else None


def row_ratio(row: Flow, to: Unit, lookup: Lookup, *others: Equivalence | Dataset) -> float | None:
    """`row_conversion` at the typed figures."""
    return found.value if (found := row_conversion(row, to, lookup, *others)) else None


class Description(NamedTuple):
    """How results name a row whose figures enter the model."""

    kind: Literal["parameter", "amount", "factor", "fuel", "price", "transport"]
    label: str
    names: tuple[str, ...]  # that identify it, whatever the order of the rows


def title_of(row: Row) -> Text:
    """A row's name in a list of several kinds of row, with each language's own words and punctuation."""
    match row:
        case Flow():
            return prefixed(row.process, f"{row.name} ({row.id})" if row.id else row.name)
        case Transport():
            return prefixed(row.process, joined([row.flow, row.fuel or row.dataset]))
        case Meter():
            return prefixed(Text("{site} meter", site=row.site) if row.site else Text("main meter"), row.name)
        case Price():
            return verbatim(row.item)
    assert isinstance(row, Dataset | Fuel | Parameter)
    return verbatim(row.name)


def prefixed(place: object, name: object) -> Text:
    return Text("{process}: {flow}", process=place, flow=name)


def description(row: Row) -> Description:
    label = title_of(row).en
    match row:
        case Flow():
            return Description("amount", label, (row.process, row.role, row.name, row.id))
        case Meter():
            return Description("amount", label, ("meter", row.site, row.name))
        case Transport():
            return Description("transport", label, (row.process, row.flow, row.fuel or row.dataset))
        case Fuel():
            return Description("fuel", label, (row.name, row.factor_set))
        case Dataset():
            return Description("factor", label, (label,))
    return Description("price" if isinstance(row, Price) else "parameter", label, (label,))


def is_main_figure(operand: Input) -> bool:
    """Whether a cell is its row's amount, factor, price or distance, and not a property such as an assay."""
    return operand.field == main_field(operand.row)


def uncertainty_of(operand: Input) -> Uncertainty | None:
    is_described = is_main_figure(operand) or operand.field == "uncertainty"
    return getattr(operand.row, "uncertainty", None) if is_described else None
