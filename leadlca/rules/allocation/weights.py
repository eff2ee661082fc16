"""Each process's allocation: whether its rule can split the products, and whether it is the standard's."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from leadlca.findings import CUT_OFF, Finding, Problems
from leadlca.flowsheet.allocation import products_named
from leadlca.flowsheet.expressions import quotient, total
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.plant import Plant
from leadlca.flowsheet.rules import (
    SHARES_REMEDY,
    Allocation,
    Products,
    Weights,
    are_alike,
    currencies,
    products_of,
    standard_policy,
    weigh,
)
from leadlca.names import did_you_mean, fold
from leadlca.rules.registry import Constraint, Phase, clause, constraint, precondition, rule, shares_make_a_whole
from leadlca.rules.structure.gaps import gap_errors
from leadlca.rules.system import ProductSystem, embedded_price
from leadlca.rules.verdicts import at_most, breach, cells_of, misread, missing, names, passed, remark
from leadlca.standards import topics
from leadlca.standards.topics import Topic
from leadlca.study.parsing.values import UNREAD
from leadlca.study.rows import Flow, Process
from leadlca.study.substances import PRECIOUS
from leadlca.study.units import UNKNOWN
from leadlca.study.vocabulary import PRODUCT_ROLES, RULES
from leadlca.text import Text, quoted, significant, verbatim

NEAR = 0.2  # a ratio within this fraction of the limit could cross it with other prices
SHORT_AVERAGE = 5  # years
STALE = 5  # years between a price's last year and the study's


def product_rows(split: Allocation) -> list[Flow]:
    return [row for rows in split.products.values() for row in rows]


def _with_shares(products: Products) -> list[Flow]:
    return [row for rows in products.values() for row in rows if row.share is not None]


@precondition(Phase.LINKS)
def check_allocations(sheet: Flowsheet, problems: Problems) -> None:
    plant = sheet.plant
    for process in plant.rows:
        products = products_of(sheet.graph, process)
        if allocation := sheet.allocations.get(process):
            _check_valued(plant, allocation, problems)
            _check_rule(plant, allocation, problems)
        elif process.allocation == "manual" and _with_shares(products):
            problems.extend(weight_errors(plant, process, "manual", products, weigh(plant, "manual", products)))
    for row in plant.flows:
        if row.for_products:
            _check_for(sheet, row, problems)


def _check_rule(plant: Plant, allocation: Allocation, problems: Problems) -> None:
    process, products, by_standard = allocation.process, allocation.products, not allocation.overridden
    if allocation.rule == UNREAD or (process.stage == UNREAD and by_standard):
        return
    if by_standard and not are_alike(products):
        cause = Text("No default rule can split '{process}':", process=process.name) + _why_unlike(products)
        problems.error(process.cell("allocation"), cause, Text("Set its allocation: energy, economic or manual."))
    elif _lacks_ratio(allocation) and standard_policy(plant, process).needs_ratio:
        problems.extend(weight_errors(plant, process, "economic", products, weigh(plant, "economic", products)))
    else:
        problems.extend(weight_errors(plant, process, allocation.rule, products, allocation.weights))


def weight_errors(plant: Plant, process: Process, rule: str, products: Products, weights: Weights) -> Iterator[Finding]:
    """Why a process cannot be split by these weights."""
    yield from gap_errors(plant, weights.values(), process, rule)
    if len(prices := currencies(weights.values())) > 1:
        listed = ", ".join(f"{price.item}: {currency} ({price.cell().line})" for currency, price in prices.items())
        cause = Text("The allocation of '{process}' mixes currencies: {listed}.", process=process.name, listed=listed)
        typed = next(price for price in reversed(prices.values()) if not price.embedded)
        yield Finding(cause, Text("Give all of its prices in one currency."), typed.cell("unit"))
    whole = total(weights.values()).value
    if whole == 0 and len(products) > 1:
        cause = Text(
            "Under {rule} allocation every product of '{process}' weighs zero.",
            rule=RULES.label(rule),
            process=process.name,
        )
        yield Finding(cause, Text("Check its assays and prices, or choose another rule."), process.cell("allocation"))
    elif len(products) > 1:
        yield from _weightless(plant, process, weights)


def _weightless(plant: Plant, host: Process, weights: Weights) -> Iterator[Finding]:
    """Rows that are `for` several products, none of which has a share."""
    if all(weight.value for weight in weights.values()):
        return
    for row in (row for process in plant.rows if plant.host[process] is host for row in plant.live(process)):
        named = products_named(row, [node.name for node in weights]) if row.for_products else ()
        own = [weight.value for node, weight in weights.items() if fold(node.name) in named]
        if len(own) > 1 and sum(own) == 0:
            cause = Text("The products named here all have a share of zero.")
            yield Finding(cause, Text("Name one product, or give them shares."), row.cell("for_products"))


def _check_for(sheet: Flowsheet, row: Flow, problems: Problems) -> None:
    plant = sheet.plant
    host = plant.host[plant.process_of[row]]
    products = [node.name for node in products_of(sheet.graph, host)]
    if not products or plant.is_unsure(host.name):
        return
    named, made = products_named(row, products), set(map(fold, products))
    idle = {fold(other.name) for other in plant.rows[host] if other.role == "product"} if named & made else set()
    if unknown := sorted(named - made - idle):
        cause = Text("'{process}' makes no {unknown}.", process=host.name, unknown=quoted(unknown))
        remedy = Text("Name some of {products}, joined by +.", products=quoted(products))
        problems.error(row.cell("for_products"), cause, did_you_mean(unknown[0], products) + remedy)


def _why_unlike(products: Products) -> Text:
    if len({node.kind for node in products}) > 1:
        return Text("it has a treatment beside a product.")
    units = {row.unit.dimension: row.unit for rows in products.values() for row in rows if row.unit is not UNKNOWN}
    if len(units) > 1:
        return Text("its products have different dimensions ({listed}).", listed=quoted(units.values()))
    return Text("its products are not measured by mass ({listed}).", listed=quoted(units.values()))


def _decides_share(plant: Plant, split: Allocation, row: Flow, minor: list[str]) -> bool:
    """Whether paying for these precious metals could change the rule, or a product's weight by over 1 %."""

    def worth(symbol: str) -> float:
        return row.assays[symbol] * (embedded_price(plant, symbol) or math.nan)

    main = row.main_metal or minor[0]
    if split.rule == "metal" and sum(row.assays[symbol] for symbol in minor) > CUT_OFF * row.assays[main]:
        return True
    picks_rule = not split.overridden and standard_policy(plant, split.process).economic_if_precious
    by_value = (split.rule == "economic" or split.ratio_decides) and not plant.lookup.product_price(row.name)
    is_trace = sum(map(worth, minor)) <= CUT_OFF * worth(main)
    return (by_value or (picks_rule and split.rule != "economic")) and not is_trace


def _check_valued(plant: Plant, split: Allocation, problems: Problems) -> None:
    for row in (row for row in product_rows(split) if not row.valued):
        minor = sorted(e for e, grade in row.assays.items() if e in PRECIOUS and grade > 0 and e != row.main_metal)
        if minor and _decides_share(plant, split, row, minor):
            main, also = row.main_metal, " ".join(minor)
            cause = Text(
                "'{name}' assays {also} but does not say if that is paid for, which decides its share.",
                name=row.name,
                also=also,
            )
            remedy = Text("Set valued to '{main} {also}', or to '{main}'.", main=main, also=also)
            problems.error(row.cell("valued"), cause, remedy)


def _lacks_ratio(split: Allocation) -> bool:
    return not split.overridden and split.ratio_decides and split.ratio is None


@constraint
def manual_shares(sheet: Flowsheet) -> Iterator[Constraint]:
    plant = sheet.plant
    for process in (process for process in plant.rows if not plant.is_unsure(process.name)):
        split = sheet.allocations.get(process)
        if (split.rule if split else process.allocation) == "manual":
            products = products_of(sheet.graph, process)
            if typed := _with_shares(products):
                shares = weigh(plant, "manual", products).values()
                yield shares_make_a_whole(shares, typed[0].cell("share"), process.name, SHARES_REMEDY)


@rule
def unknown_price_ratio(system: ProductSystem) -> Iterator[Finding]:
    """The standard keeps its physical rule until prices show that another is due."""
    for process, split in system.sheet.allocations.items():
        if _lacks_ratio(split):
            cause = Text("'{process}':", process=process.name) + split.standard_reason
            yield Finding(cause, Text("Price each product."), process.cell("allocation"))


@rule
def unused_shares(system: ProductSystem) -> Iterator[Finding]:
    """Where the study names no rule, typed shares may have been meant as the rule."""
    for process in (process for process in system.plant.rows if process.allocation != "manual"):
        split = system.sheet.allocations.get(process)
        typed = [row for row in system.plant.live(process, *PRODUCT_ROLES) if row.share is not None]
        if not typed or (split and split.rule == "manual"):
            continue
        stake = 0.0
        for end in map(system.end, typed) if split and not split.overridden else ():
            if split and any(a.process is process and a.product == end.name for a in system.sheet.leading_to_product):
                meant = sum(other.share or 0 for other in split.products[end]) / 100
                stake = max(stake, abs(quotient(meant, split.shares[end.name]) - 1))
        cause = Text("The shares of {names} are not used.", names=names(typed))
        remedy = Text(
            "Set the allocation of '{process}' to manual, or to the rule that is meant.", process=process.name
        )
        at = [process.cell("allocation"), *cells_of(typed, "share")]
        yield misread("unused-shares", cause, remedy, at, stake=stake)


@clause("allocation/rule")
def rule_used(system: ProductSystem) -> Iterator[Finding]:
    if not system.allocations:
        yield passed(Text("No process has several products, so nothing is allocated."))
    yield from (_against_standard(system, split) for split in system.allocations)


def _against_standard(system: ProductSystem, split: Allocation) -> Finding:
    name, used, allowed = split.process.name, RULES.label(split.rule), system.requirements.allocation_rules
    values: dict[str, Any] = {"process": name, "rule": split.rule, "standard_rule": split.standard_rule}
    values |= {"ratio": split.ratio, "shares": dict(split.shares)}
    found = Text("'{name}' is split by the {used} rule.", name=name, used=used)
    at, limit = [split.process.cell("allocation")], f"{system.profile.price_ratio_limit:g}"
    physical = Text("Allocate by mass or by metal.")
    if allowed is not None and split.rule not in allowed:
        return breach(found + Text("The standard allows only physical rules."), physical, at, **values)
    if split.rule == "economic" and system.requirements.economic_needs_ratio:
        if split.ratio is None:
            unknown = Text("That needs a price ratio above {limit}, and none can be worked out.", limit=limit)
            return missing(found + unknown, Text("Give all its products by mass."), at, **values)
        if not system.profile.is_above_ratio(split.ratio):
            ratio = significant(split.ratio, 3)
            low = Text("That needs a price ratio above {limit}; it is {ratio}.", limit=limit, ratio=ratio)
            return breach(found + low, physical, at, **values)
    if split.ratio_decides and split.ratio is None and not split.overridden:
        return missing(found + split.reason, Text("Price each product."), at, **values)
    # Where the standard says "mass" it means the mass of the product or of its metal.
    if split.rule == split.standard_rule or (split.rule, split.standard_rule) == ("metal", "mass"):
        why = Text("That follows the standard.") if split.overridden else split.reason
        return passed(found + why, **values)
    if split.standard_rule:
        wanted = RULES.label(split.standard_rule)
        found += Text("The standard's rule is {wanted}.", wanted=wanted)
    if not split.process.reason or split.rule != split.process.allocation:
        remedy = Text("Give the reason in the processes table, or clear 'allocation'.")
        return breach(found + Text("No reason is given."), remedy, [split.process.cell("reason")], **values)
    found += Text("The reason given:") + verbatim(split.process.reason)
    if split.standard_rule is None and split.rule != "manual":
        return passed(found, **values)
    remedy = Text("Expect a verifier to ask; 'leadlca sensitivity' shows the effect.")
    return remark(found, remedy, at, **values)


@clause("allocation/ratio")
def ratio_near_limit(system: ProductSystem) -> Iterator[Finding]:
    limit = system.profile.price_ratio_limit
    for split in system.allocations:
        matters = split.ratio_decides or (system.requirements.economic_needs_ratio and split.rule == "economic")
        if matters and split.ratio and at_most(abs(split.ratio / limit - 1), NEAR):
            name, ratio = split.process.name, significant(split.ratio, 3)
            found = Text(
                "The price ratio in '{name}' is {ratio}, near the {limit} at which the rule changes.",
                name=name,
                ratio=ratio,
                limit=f"{limit:g}",
            )
            if math.isclose(split.ratio, limit):
                found += Text("Exactly {limit} is not above it.", limit=f"{limit:g}")
            remedy = Text("Report the result under both rules.")
            yield remark(found, remedy, split.prices, process=name, ratio=split.ratio)


def _allocated_to(system: ProductSystem, remedy: Text, *kinds: Topic) -> Iterator[Finding]:
    """A breach for each residue of these kinds that leaves the plant with an allocated share."""
    for found in system.found("residue-as-product"):
        if any(topic.label.en in found.values["kinds"] for topic in kinds):
            yield replace(found, status="fail", remedy=remedy)


@clause("allocation/avoidable")
def avoidable(system: ProductSystem) -> Iterator[Finding]:
    remedy = Text("Make it a credit, or the product of a process of its own.")
    return _allocated_to(system, remedy, topics.ACID, topics.SLAG, topics.POLYPROPYLENE, topics.DROSS)


def credited_acid(system: ProductSystem) -> list[Flow]:
    return [row for row in system.rows("credit") if topics.ACID.named_in(row.name)]


@clause("allocation/acid")
def acid(system: ProductSystem) -> Iterator[Finding]:
    subdivide = Text("Make the acid plant a process of its own, with the acid as its product.")
    yield from _allocated_to(system, subdivide, topics.ACID)
    for row in credited_acid(system):
        if system.process_of[row].stages == ("acid plant",):
            found = Text("'{name}' is a credit, though its plant has data of its own.", name=row.name)
            yield breach(found, subdivide, [row.cell("role")])


@clause("allocation/rock")
def waste_rock(system: ProductSystem) -> Iterator[Finding]:
    remedy = Text("Make it a credit for the building material that it displaces.")
    return _allocated_to(system, remedy, topics.WASTE_ROCK)


@clause("prices")
def prices(system: ProductSystem) -> Iterator[Finding]:
    used = list(dict.fromkeys(price for split in system.allocations for price in split.prices))
    year = system.settings.reference_year
    spans = {row: row.years[1] - row.years[0] + 1 for row in used if row.years}
    ten_years = Text("Use an average over about ten recent years.")
    if spot := [row for row, span in spans.items() if span < 2]:
        yield breach(Text("The price of {spot} is of a single year.", spot=names(spot, "item")), ten_years, spot)
    if short := [row for row, span in spans.items() if 2 <= span < SHORT_AVERAGE]:
        found = Text(
            "The price of {items} averages fewer than {years} years.", items=names(short, "item"), years=SHORT_AVERAGE
        )
        yield remark(found, ten_years, short)
    if old := [row for row in used if row.years and year and year - row.years[1] > STALE]:
        found = Text(
            "The price of {items} ends over {years} years before the data.", items=names(old, "item"), years=STALE
        )
        yield remark(found, ten_years, old)
    if bare := [row for row in used if not (row.years and row.source)]:
        found = Text("Years or a source are missing for the price of {bare}.", bare=names(bare, "item"))
        yield missing(found, Text("Fill in 'years' and 'source'."), bare)
    if used and not (spot or short or old or bare):
        found = Text("The prices of {used} are sourced averages of several years.", used=names(used, "item"))
        yield passed(found, years={row.item: span for row, span in spans.items()})
    elif not used:
        yield passed(Text("No allocation rests on a price."))
