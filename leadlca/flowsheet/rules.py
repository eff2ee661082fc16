"""Which rule splits a process with several products, why, and what each product weighs under it.

    mass      dry mass                    energy    GJ
    metal     Σ dry mass × assay          manual    the typed share
    efficiency  GJ ÷ the efficiency of making the product alone
    economic  dry amount × the product's price; where it has none, Σ dry mass × assay × the element's price

The sums run over a product's valued elements. The price ratio is the highest over the lowest value of a dry tonne.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from leadlca.flowsheet.amounts import Gap, amount, amount_in, assay, cell, conversion, dry_fraction, fraction, missing
from leadlca.flowsheet.expressions import ONE, Constant, Expression, Named, inputs_of, total
from leadlca.flowsheet.graph import FlowNode, Graph
from leadlca.flowsheet.plant import Plant
from leadlca.flowsheet.timing import by_period
from leadlca.grouping import grouped_by, summed
from leadlca.names import fold
from leadlca.standards.profile import AllocationRule, Profile
from leadlca.study.factors import Price
from leadlca.study.parsing.values import UNREAD
from leadlca.study.rows import Flow, Process
from leadlca.study.substances import PRECIOUS
from leadlca.study.units import GJ, KG, UNKNOWN, UNKNOWN_RATE
from leadlca.study.vocabulary import PRODUCT_ROLES, RULES
from leadlca.text import NO_TEXT, Text, significant, verbatim

Products = Mapping[FlowNode, Sequence[Flow]]
Weights = Mapping[FlowNode, Expression]
SHARES_TOLERANCE = 0.05  # percentage points
SHARES_REMEDY = Text("Give each product a share %, adding up to 100.")
USUAL_EFFICIENCY: Mapping[str, Expression] = {  # the GHG Protocol's, by role
    "electricity": Named(Text("usual efficiency of power"), Constant(0.35)),
    "heat": Named(Text("usual efficiency of heat"), Constant(0.80)),
}
_FORMS_OF_ENERGY = {"electricity": "electric|power|strom|电", "heat": "heat|steam|hot water|wärme|dampf|热|汽"}


@dataclass(frozen=True, eq=False)
class Allocation:
    process: Process
    products: Products
    rule: str
    reason: Text
    standard_rule: str | None  # what the standard would choose, where it can tell
    standard_reason: Text
    clause: Text  # empty if the standard sets no rule
    overridden: bool  # the rule was set by the study or by an option
    ratio: float | None  # where every price is known
    ratio_decides: bool  # whether the standard's choice rests on the ratio
    prices: tuple[Price, ...]  # that the shares or the choice rest on
    weights: Weights

    @property
    def shares(self) -> dict[str, float]:
        whole = sum(weight.value for weight in self.weights.values())
        return summed((node.name, weight.value / whole) for node, weight in self.weights.items())


def products_of(graph: Graph, process: Process) -> dict[FlowNode, list[Flow]]:
    """A process's products and treatments, each with its rows, in the study's order."""
    plant, links = graph.graph["plant"], graph.graph["links"]
    return grouped_by(plant.live(process, *PRODUCT_ROLES), lambda row: links[row].node)


def choose_allocations(graph: Graph, options: Mapping[Process, str]) -> dict[Process, Allocation]:
    """The allocation of each process with several products. `options` go before all other rules."""
    plant = graph.graph["plant"]
    every = {process: products_of(graph, process) for process in plant.rows}
    return {
        process: _allocation(plant, process, made, options.get(process))
        for process, made in every.items()
        if len(made) > 1
    }


def standard_policy(plant: Plant, process: Process) -> AllocationRule:
    return plant.profile.allocation_by_stage.get(process.stage, plant.profile.allocation)


def _allocation(plant: Plant, process: Process, products: Products, option: str | None) -> Allocation:
    policy, chosen, alike = standard_policy(plant, process), option or process.allocation, are_alike(products)
    values = weigh(plant, "economic", products)
    ratio = _price_ratio(values, products) if alike else math.nan
    precious = sorted(PRECIOUS.intersection(e for rows in products.values() for r in rows for e in r.valued_elements))
    ratio_decides = policy.economic_if_ratio and not (policy.economic_if_precious and precious)
    clause = plant.profile.requirements.cite(policy.clause) if policy.clause else NO_TEXT
    standard_rule, why = _standard_choice(plant.profile, policy, clause, precious, ratio)
    rule = chosen or standard_rule
    weights = values if rule == "economic" else {} if rule == UNREAD else weigh(plant, rule, products)
    is_undecided = not alike or (ratio_decides and math.isnan(ratio) and policy.needs_ratio)
    return Allocation(
        process=process,
        products=products,
        rule=rule,
        reason=_reason(process, option, why),
        standard_rule=None if is_undecided else standard_rule,
        standard_reason=why,
        clause=clause,
        overridden=bool(chosen),
        ratio=None if math.isnan(ratio) else ratio,
        ratio_decides=ratio_decides,
        prices=_prices_in(values.values()) if rule == "economic" or (ratio_decides and not chosen) else (),
        weights=weights,
    )


def are_alike(products: Products) -> bool:
    """Whether a default rule can split them: all are measured by mass, and no treatment stands beside a product."""
    dimensions = {row.unit.dimension for rows in products.values() for row in rows if row.unit is not UNKNOWN}
    return dimensions <= {"mass"} and len({node.kind for node in products}) == 1


def _prices_in(weights: Iterable[Expression]) -> tuple[Price, ...]:
    return tuple(operand.row for operand in inputs_of(weights) if isinstance(operand.row, Price))


def currencies(weights: Iterable[Expression]) -> dict[str, Price]:
    """A price of each currency."""
    return {price.unit.of: price for price in _prices_in(weights) if price.unit is not UNKNOWN_RATE}


def _price_ratio(values: Weights, products: Products) -> float:
    """NaN where a price is missing, or in another currency."""
    per_kg = []
    for node, value in values.items():
        dry = sum(row.base_amount * row.dry_fraction for row in products[node])
        per_kg.append(value.value / dry if dry else math.nan)
    if any(map(math.isnan, per_kg)) or len(currencies(values.values())) > 1:
        return math.nan
    return max(per_kg) / min(per_kg) if min(per_kg) else math.inf


def _standard_choice(
    profile: Profile, policy: AllocationRule, clause: Text, precious: list[str], ratio: float
) -> tuple[str, Text]:
    limit, shown = f"{profile.price_ratio_limit:g}", significant(ratio, 3) if math.isfinite(ratio) else "∞"
    rule = policy.otherwise
    if not clause:
        unruled = Text("The {title} sets no rule for co-products; {rule} allocation is leadlca's default.")
        return rule, unruled.with_arguments(title=profile.title, rule=RULES.label(rule))
    if policy.economic_if_precious and precious:
        rule, why = "economic", Text("a precious metal is valued ({metals})", metals=", ".join(precious))
    elif policy.economic_if_ratio and math.isnan(ratio):
        why = Text("the price ratio could not be worked out")
    elif policy.economic_if_ratio and profile.is_above_ratio(ratio):
        rule, why = "economic", Text("the price ratio, {shown}, is above {limit}", shown=shown, limit=limit)
    elif policy.economic_if_ratio:
        why = Text("the price ratio, {shown}, is not above {limit}", shown=shown, limit=limit)
    elif policy.economic_if_precious:
        why = Text("no precious metal is valued")
    elif policy is profile.allocation:
        why = Text("the standard puts physical relationships before economic ones")
    else:
        why = Text("the standard recommends it for this stage")
    return rule, Text("{clause}: {rule} allocation, as {why}.", clause=clause, rule=RULES.label(rule), why=why)


def _reason(process: Process, option: str | None, standard: Text) -> Text:
    if option and option != process.allocation:
        return Text("Set for this calculation by the allocation option.")
    if process.allocation:
        return verbatim(process.reason) or Text("Set in the study, with no reason given.")
    return standard + verbatim(process.reason)


def weigh(plant: Plant, rule: str, products: Products) -> Weights:
    """What each product's share is proportional to."""
    if (weight := WEIGHINGS[rule].weight) is None:
        return _typed_shares(plant, products)
    return {
        node: total(by_period(weight(plant, row), row, plant.lookup.period) for row in rows)
        for node, rows in products.items()
    }


def _dry_mass(plant: Plant, row: Flow) -> Expression:
    return amount_in(row, KG, plant.lookup, "allocation") * dry_fraction(row)


def _energy(plant: Plant, row: Flow) -> Expression:
    return amount_in(row, GJ, plant.lookup, "allocation")


def _fuel_needed(plant: Plant, row: Flow) -> Expression:
    """Heat is also sold by the MWh, so the unit does not tell it from power; its users' role or its name does."""
    if row.efficiency is not None:
        efficiency = fraction(row, "efficiency") if row.efficiency else None
    else:
        roles = {user.role for user in plant.flows if fold(user.name) == fold(row.name)} & USUAL_EFFICIENCY.keys()
        roles = roles or {role for role, words in _FORMS_OF_ENERGY.items() if re.search(words, fold(row.name))}
        efficiency = USUAL_EFFICIENCY[roles.pop()] if len(roles) == 1 else None
    if efficiency is None:
        name = plant.process_of[row].name
        cause = Text("'{product}' has no efficiency, by which '{name}' is allocated.", product=row.name, name=name)
        remedy = Text("Give its 'efficiency %', above 0: usually 35 for power and 80 for heat.")
        efficiency = missing(row, "efficiency", cause, remedy)
    return _energy(plant, row) / efficiency


def _metal(plant: Plant, row: Flow) -> Expression:
    if not row.valued_elements:
        name = plant.process_of[row].name
        need = Text("which {rule} allocation in '{name}' needs", rule=RULES.label("metal"), name=name)
        cause = Text("'{name}' has no assay of a metal, {need}.", name=row.name, need=need)
        remedy = Text("Enter its assay. A by-product with no metal, such as acid, is usually a credit.")
        return missing(row, plant.metal, cause, remedy)
    return total(_dry_mass(plant, row) * assay(row, symbol) for symbol in row.valued_elements)


def _value(plant: Plant, row: Flow) -> Expression:
    if price := plant.lookup.product_price(row.name):
        per = price.unit.per
        sold = amount_in(row, per, plant.lookup, "allocation") * (dry_fraction(row) if per.dimension == "mass" else ONE)
        return sold * amount(price) * price.unit.size
    if not row.valued_elements:
        return _no_price(plant, row, row.name)
    return total(_value_of_element(plant, row, symbol) for symbol in row.valued_elements)


def _value_of_element(plant: Plant, row: Flow, symbol: str) -> Expression:
    if (price := plant.lookup.element_price(symbol)) is None:
        return _no_price(plant, row, symbol)
    per = price.unit.per
    per_kg = conversion(KG, per) or Gap("conversion", price, "unit", symbol, "price", (KG, per))
    return _dry_mass(plant, row) * assay(row, symbol) * per_kg * amount(price) * price.unit.size


def _no_price(plant: Plant, row: Flow, item: str) -> Gap:
    name = plant.process_of[row].name
    cause = Text("There is no price for '{item}', which the allocation of '{name}' needs.", item=item, name=name)
    remedy = Text("Add a prices row for '{name}', or assay its valued elements and price those.", name=row.name)
    return missing(row, "name", cause, remedy)


def misses_100(percent: float) -> bool:
    """Thirds typed as 33.33 pass, and are scaled to the whole where they are used."""
    return abs(percent - 100) > SHARES_TOLERANCE


def _typed_shares(plant: Plant, products: Products) -> Weights:
    """A product that stands on several rows may split its share among them, or repeat the whole of it on each."""
    typed = {node: [cell(row, "share") for row in rows if row.share is not None] for node, rows in products.items()}
    if misses_100(sum(share.value for shares in typed.values() for share in shares)):
        typed = {
            node: shares[:1] if len({share.value for share in shares}) == 1 else shares
            for node, shares in typed.items()
        }
    return {node: total(shares or [_no_share(plant, products[node][0])]) for node, shares in typed.items()}


def _no_share(plant: Plant, row: Flow) -> Gap:
    name = plant.process_of[row].name
    cause = Text("'{product}' has no share, and '{name}' is allocated manually.", product=row.name, name=name)
    return missing(row, "share", cause, SHARES_REMEDY)


class Weighing(NamedTuple):
    weight: Callable[[Plant, Flow], Expression] | None  # of one product row; None where the shares are typed
    meaning: Text  # as reports explain it


WEIGHINGS = {  # for each of `RULES`
    "mass": Weighing(_dry_mass, Text("Mass allocation is by dry mass.")),
    "metal": Weighing(_metal, Text("Metal allocation is by the mass of the valued elements.")),
    "economic": Weighing(
        _value,
        Text("Economic allocation is by dry amount × the product's price, or by its valued elements × their prices."),
    ),
    "energy": Weighing(_energy, Text("Energy allocation is by energy content.")),
    "efficiency": Weighing(
        _fuel_needed, Text("Efficiency allocation is by energy over the efficiency of making each product alone.")
    ),
    "manual": Weighing(None, Text("Manual shares are set by the study.")),
}
