"""The exclusions: their estimates, typed or from a proxy, and the standard's limits on them."""

import math
import re
from collections.abc import Iterator, Mapping

from leadlca.defaults import EmbeddedEntry
from leadlca.findings import CUT_OFF, Finding, Problems
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.tracing import entering_feed
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.rules.contents import like_fuel, proxy_factor
from leadlca.rules.registry import Phase, clause, precondition, rule
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import at_most, below, breach, cells_of, doubt, missing, names, passed, remark
from leadlca.rules.works import works_of
from leadlca.standards import topics
from leadlca.study.rows import ESTIMATE_FROM_MASS, Exclusion
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import CARBON_ROLES, ENERGY_INPUTS, ENERGY_ROLES, STAGES
from leadlca.text import Text, percent, significant, verbatim

_FAR_BELOW = 5.0
_BULK = 0.1  # t per t of metal
_BY_ROLE = {"fuel": "bituminous coal", "reductant": "coke", "carbonate": "limestone"}
_CHEAPEST = "gravel"  # stands in for a material that no embedded name fits

_BRING_IN = Text("Move it into the flows.")


@precondition(Phase.AMOUNTS)
def check_proxies(sheet: Flowsheet, problems: Problems) -> None:
    plant = sheet.plant
    for row in (exclusion for exclusion in plant.study.exclusions if exclusion.proxy):
        if proxy_factor(plant, row.proxy, row.role) is None:
            cause = Text("'{name}' is no data set or fuel with a factor by mass.", name=row.proxy)
            remedy = Text("Name one, or clear the cell and type the estimate.") + plant.lookup.near_dataset(row.proxy)
            problems.error(row.cell("proxy"), cause, remedy)
        elif math.isnan(row.estimate) and row.mass is None:
            cause = Text("'{item}' has a proxy, but no mass.", item=row.item)
            problems.error(row.cell("mass"), cause, Text("Fill in 'mass t'."))


def _named_in(system: ProductSystem, item: str) -> EmbeddedEntry | None:
    """The embedded fuel or data set with the longest name that stands in an item's."""
    entries = (entry for table in ("fuels", "datasets") for entry in system.defaults.entries(table))
    words = fold(item)
    found = [
        (len(name), entry)
        for entry in entries
        for name in map(fold, entry.spellings)
        if name in words
        and (name == words or len(name) > 1)
        and re.search(rf"(?<![a-z]){re.escape(name)}s?(?![a-z])", words)
    ]
    return max(found, key=lambda pair: pair[0])[1] if found else None


def _like(system: ProductSystem, row: Exclusion) -> EmbeddedEntry | None:
    if topics.TRANSPORT.named_in(row.item) or row.role == "waste":
        return None
    fuel = like_fuel(system.lookup, row.item)
    return _named_in(system, row.item) or (_named_in(system, fuel.name) if fuel else None)


def _is_unknown_bulk(system: ProductSystem, row: Exclusion) -> bool:
    """A heavy item that nothing tells the nature of: its estimate cannot be judged."""
    told = row.proxy or row.role in ("waste", *_BY_ROLE) or _like(system, row)
    light = any(kind.named_in(row.item) for kind in (topics.TRANSPORT, topics.WATER, topics.SOLIDS, topics.WASTE_ROCK))
    return not (told or light) and (row.mass or 0) > _BULK * max(works_of(system).made, system.output)


def _like_factor(system: ProductSystem, row: Exclusion) -> tuple[Text, float]:
    """An embedded stand-in, and its kg CO2e per kg: its supply where that counts, and its CO2 if it burns."""
    if row.proxy and (given := proxy_factor(system.plant, row.proxy, row.role)) is not None:
        return verbatim(row.proxy), given
    entry = _like(system, row)
    if entry is None or (row.role in _BY_ROLE and not system.lookup.fuel(entry.name.en, reductant=True)):
        entry = system.defaults.named("datasets", _BY_ROLE.get(row.role, _CHEAPEST))[0]
    return entry.name, proxy_factor(system.plant, entry.name.en, row.role) or 0.0


def _from_mass(system: ProductSystem, row: Exclusion, factor: float) -> float:
    """kg CO2e/t, shared among all the metal that the works makes, as the flows would be."""
    return (row.mass or 0) * factor * TONNE.size / max(works_of(system).made, system.output)


def names_stage(row: Exclusion, stage: str) -> bool:
    return fold(row.item) in map(fold, STAGES.label(stage).spellings)


def _is_outside(system: ProductSystem, row: Exclusion) -> bool:
    return any(topic.named_in(row.item) for topic in system.requirements.excluded)


def _needs_estimate(system: ProductSystem, row: Exclusion) -> bool:
    """Whether an exclusion needs an estimate. An absent step, or one outside the boundary, needs none."""
    is_step = any(names_stage(row, stage) for stage in STAGES)
    if is_step or row.mass == 0 or _is_outside(system, row):
        return False
    direct = row.role in ENERGY_INPUTS | CARBON_ROLES | {"emission"} or topics.ENERGY.named_in(row.item)
    return not system.profile.gate_to_gate or direct or (not row.role and _like_factor(system, row)[1] > 0)


@rule
def low_estimates(system: ProductSystem) -> Iterator[Finding]:
    for row in system.study.exclusions if system.is_own_product else ():
        if math.isnan(row.estimate) or (row.estimate and not row.mass) or not _needs_estimate(system, row):
            continue
        proxy, factor = _like_factor(system, row) if row.mass else (None, 0.0)
        expected, unknown = _from_mass(system, row, factor), _is_unknown_bulk(system, row)
        fits = row.estimate * _FAR_BELOW > expected or system.share(expected / TONNE.size) < CUT_OFF / 2
        if row.estimate and fits and not unknown:
            continue
        found = Text(
            "'{item}' is left out with an estimate of {estimate:g} kg CO2e/t.", item=row.item, estimate=row.estimate
        )
        remedy = ESTIMATE_FROM_MASS
        if unknown:
            found += Text("It weighs {mass} t, and no proxy is named.", mass=significant(row.mass or 0, 3))
        elif proxy and expected:
            found += Text(
                "Its {mass} t, at the {factor} t CO2e/t of '{proxy}', make {expected} kg CO2e/t.",
                mass=significant(row.mass or 0, 3),
                factor=significant(factor, 3),
                proxy=proxy,
                expected=significant(expected, 3),
            )
            remedy = Text("Use that estimate or a better proxy's; above the cut-off it belongs in the flows.")
        values = {"value": row.estimate, "usual": expected or None, "unit": "kg CO2e/t"}
        name, figure = system.id_of("exclusion", row.item), row.estimate if row.mass is None else row.mass
        stake = system.share((expected - row.estimate) / TONNE.size) if expected > row.estimate else None
        yield doubt(name, found, remedy, [row.cell("estimate")], values, figure=figure, stake=stake)


@rule
def declared_exclusions(system: ProductSystem) -> Iterator[Finding]:
    if rows := system.study.exclusions:
        yield passed(Text("The study declares that it leaves out {items}.", items=names(rows, "item")))


def exclusion_estimates(system: ProductSystem) -> dict[Exclusion, float]:
    """kg CO2e per t of the product: as typed or, if blank, from the mass and the proxy."""
    return {
        row: _from_mass(system, row, _like_factor(system, row)[1]) if math.isnan(row.estimate) else row.estimate
        for row in system.study.exclusions
    }


def exclusion_shares(system: ProductSystem) -> dict[Exclusion, float]:
    """Each exclusion's share = its estimate / (the footprint without credits + all estimates).

    They are estimated per tonne of the study's own product, so a costlier one does not make them look smaller.
    """
    estimates = {row: kg / TONNE.size for row, kg in exclusion_estimates(system).items()}
    own, footprint = system.plant.declared, system.burden
    if estimates and own != system.sheet.product and own in system.sheet.products:
        footprint = min(footprint, ProductSystem(system.calculation.of_product(own)).burden)
    whole = footprint + sum(estimates.values())
    return {row: estimate / whole if whole > 0 else math.nan for row, estimate in estimates.items()}


def _by_item(shares: Mapping[Exclusion, float]) -> dict[Exclusion, float]:
    """For each row, the share of its item, which may stand in several rows."""
    rows = grouped_by(shares, lambda row: fold(row.item))
    return {row: sum(shares[same] for same in rows[fold(row.item)]) for row in shares}


def _nothing_listed(system: ProductSystem) -> Finding:
    if system.attests("complete inventory"):
        return passed(Text("Nothing is left out, as attested."), largest=0.0, sum=0.0)
    found = Text("The study does not say what it leaves out.")
    return missing(found, Text("List it in the exclusions table, or attest 'complete inventory' if nothing is."))


@clause("cut-off/share")
def by_share(system: ProductSystem) -> Iterator[Finding]:
    limits, shares = system.requirements.cut_off, exclusion_shares(system)
    assert limits is not None
    if not shares:
        yield _nothing_listed(system)
        return
    if not system.is_described:
        own, name = system.settings.product, system.sheet.product
        found = Text("The exclusions are estimated per tonne of '{own}', not of '{name}'.", own=own, name=name)
        remedy = Text("Make it the study's product, and estimate them again.")
        yield missing(found, remedy, [system.settings.cell("product")])
        return
    if any(map(math.isnan, shares.values())):
        found = Text("There is no footprint to compare the exclusions with.")
        yield missing(found, Text("Complete the flows."), shares)
        return
    by_item = _by_item(shares)
    largest, total = max(by_item.values()), sum(shares.values())
    values = {"largest": largest, "sum": total, "limit_each": limits.each, "limit_sum": limits.total}
    found = Text(
        "The largest exclusion is {largest} (each must be below {each}); together they are {total} (at most "
        "{together}).",
        largest=percent(largest, digits=3),
        each=f"{limits.each * 100:g} %",
        total=percent(total, digits=3),
        together=f"{limits.total * 100:g} %",
    )
    if large := [row for row in shares if not below(by_item[row], limits.each)]:
        remedy = Text("Move {rows} into the flows.", rows=names(large, "item"))
        yield breach(found, remedy, large, **values)
    elif not at_most(total, limits.total):
        yield breach(found, Text("Move the largest into the flows."), shares, **values)
    else:
        yield passed(found, **values)
    if known := [row for row in shares if row.role in CARBON_ROLES | ENERGY_ROLES]:
        found = Text("{rows} {rows:has|have} emissions that are usually known.", rows=names(known, "item"))
        yield remark(found, Text("Known emissions belong in the flows."), known)
    if bare := [row for row in shares if not row.reason]:
        found = Text("No reason is given for leaving out {rows}.", rows=names(bare, "item"))
        yield missing(found, Text("Fill in 'reason'."), cells_of(bare, "reason"))


def _is_auxiliary(system: ProductSystem, row: Exclusion) -> bool:
    if row.role:
        return row.role in ("material", "carbonate", "service")
    fuel = system.lookup.fuel(row.item)
    energy = fuel is not None and fuel.ncv and not topics.MAINTENANCE.named_in(row.item)
    return not (energy or topics.ENERGY.named_in(row.item) or topics.WATER.named_in(row.item))


@clause("cut-off/mass")
def by_mass(system: ProductSystem) -> Iterator[Finding]:
    limit = system.requirements.auxiliary_cut_off
    assert limit is not None
    if not system.study.exclusions:
        yield _nothing_listed(system)
        return
    rows = [row for row in system.study.exclusions if row.toxic == "yes" or not _is_outside(system, row)]
    feed = system.mass(entering_feed(system.sheet))
    toxic = [row for row in rows if row.toxic == "yes" or (not row.toxic and topics.TOXIC.named_in(row.item))]
    barred = [row for row in rows if row not in toxic and not _is_auxiliary(system, row)]
    rows = [row for row in rows if row not in (*toxic, *barred)]
    shares = {row: row.mass / feed if feed else math.nan for row in rows if row.mass is not None}
    by_item = _by_item(shares)
    heavy = [row for row in shares if not below(by_item[row], limit)]
    unknown = [row for row in rows if row not in heavy and (row.mass is None or not row.toxic)]
    largest, shown = max(by_item.values(), default=0.0), f"{limit * 100:g} %"
    found = Text(
        "The heaviest auxiliary left out is {largest} of the {tonnes} t of raw materials (each must be below {limit}).",
        largest=percent(largest, digits=3),
        tonnes=significant(feed),
        limit=shown,
    )
    if toxic:
        said = Text("{rows} {rows:is|are} toxic, and may not be left out.", rows=names(toxic, "item"))
        yield breach(said, _BRING_IN, toxic)
    if barred:
        said = Text("Only auxiliaries may be left out, and {rows} {rows:is|are} not.", rows=names(barred, "item"))
        yield breach(said, _BRING_IN, barred)
    if heavy:
        yield breach(found, _BRING_IN, heavy, largest=largest, limit_each=limit)
    if unknown:
        said = Text("The mass or toxicity of {rows} is not given.", rows=names(unknown, "item"))
        yield missing(said, Text("Fill in 'mass t' and 'toxic'."), unknown)
    if doubtful := [row for row in rows if topics.TOXIC.named_in(row.item)]:
        said = Text(
            "{rows} {rows:is|are} marked as not toxic, though the name suggests otherwise.",
            rows=names(doubtful, "item"),
        )
        yield remark(said, Text("If it is toxic, move it into the flows."), doubtful)
    if not (toxic or barred or heavy or unknown or doubtful):
        yield passed(found, largest=largest, limit_each=limit)
