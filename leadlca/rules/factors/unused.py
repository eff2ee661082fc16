"""Factors that were typed and not used, or used and not meant."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from leadlca.defaults import is_screening
from leadlca.findings import Finding
from leadlca.flowsheet.amounts import row_ratio
from leadlca.flowsheet.graph import Line
from leadlca.flowsheet.inventory import lacks_fuel_supply
from leadlca.names import did_you_mean, fold, nearest
from leadlca.rules.contents import GJ_PER_TONNE, gigajoules, gj_in
from leadlca.rules.registry import rule
from leadlca.rules.system import ProductSystem, factor_per
from leadlca.rules.verdicts import doubt_if_at_stake, finding, finding_id, misread, passed
from leadlca.standards import PROFILES
from leadlca.standards.topics import ENERGY
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.substances import element
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import ENERGY_ROLES
from leadlca.text import Text, percent

Factor = TypeVar("Factor", bound=Dataset | Fuel)
_SIMILAR, _MISSPELT = 75, 85  # out of 100
_QUALIFIER = re.compile(r"\s*[(（,，].*")  # as in soda ash (dense)
_UPSTREAM = 0.1  # about the part of a life-cycle factor for energy that is not combustion


def unasked(system: ProductSystem, rows: Iterable[Factor]) -> list[Factor]:
    """The data sets or fuels among `rows` that no year, option or scenario of the study would take."""
    return [row for row in rows if fold(row.name) not in system.once(_names_asked_for)]


def _names_asked_for(system: ProductSystem) -> set[str]:
    study = system.study.typed
    asked = [name for row in study.flows for name in (row.dataset_name, row.fuel_name)]
    asked += [name for leg in study.transport for name in (leg.dataset, leg.fuel)]
    asked += [row.dataset or row.name for row in study.meters]
    asked += [study.settings.grid, *(row.grid for row in study.processes), *(row.value for row in study.scenarios)]
    return set(map(fold, (*asked, *(row.proxy for row in study.exclusions))))


@rule
def misspelt_factors(system: ProductSystem) -> Iterator[Finding]:
    """A slip of spelling lets an embedded row stand in for the study's own."""
    uses = system.lines_by(lambda line: line.dataset or line.fuel)
    typed: list[Dataset | Fuel] = [*system.study.datasets, *system.study.fuels]
    for own in (row for row in unasked(system, typed) if row not in uses):
        embedded = {name: row for row in uses if type(row) is type(own) for name in system.defaults.spellings(row)}
        qualified = [name for name in embedded if fold(name) == fold(_QUALIFIER.sub("", own.name))]
        for twin in (
            nearest(own.name, embedded, cutoff=_MISSPELT)
            or qualified[:1]
            or nearest(own.name, embedded, cutoff=_SIMILAR)
        ):
            taken = embedded[twin]
            stake = system.share(system.total(uses[taken]) * _change(own, taken))
            cause = Text(
                "The study's own '{name}' is not used, while the embedded '{taken}' is.",
                name=own.name,
                taken=taken.name,
            )
            remedy = Text("If they are the same thing, spell it as the flow does. If not, rename or delete the row.")
            name, at = finding_id("unused factor", own.name), [own.cell("name")]
            if nearest(own.name, [twin], cutoff=_MISSPELT):
                yield misread(name, cause, remedy, at, stake=stake)
            elif qualified:
                yield doubt_if_at_stake(name, cause, remedy, at, stake)
            else:
                yield finding(cause, remedy, at, id=name)


def _change(own: Dataset | Fuel, taken: Dataset | Fuel) -> float:
    """How far a factor lies from the one that is taken, as a fraction of that; 1 where they do not compare."""
    if isinstance(own, Dataset) and isinstance(taken, Dataset) and taken.unit and taken.factor:
        factor = factor_per(own, taken.unit.per)
        if factor is not None and own.per == taken.per:
            return factor / (taken.factor * taken.unit.size) - 1
    return 1.0


@rule
def unused_files(system: ProductSystem) -> Iterator[Finding]:
    """A supplier's footprint that nothing names, so that another factor may stand in for it."""
    for row in unasked(system, (row for row in system.study.typed.datasets if row.file)):
        cause = Text("No flow uses the supplier's footprint '{name}'.", name=row.name)
        yield Finding(cause, Text("Name it in the flow's 'dataset'."), row.cell("name"))


@rule
def stray_prices(system: ProductSystem) -> Iterator[Finding]:
    """A price that nearly names a product of an allocation by value would have decided its share."""
    priced = [split for split in system.sheet.allocations.values() if split.prices]
    flows = {fold(row.name): row.name for row in system.study.typed.flows}
    products = [end.name for split in priced if split in system.allocations for end in split.products]
    unpriced = [name for name in products if not system.lookup.product_price(name)]
    takes_embedded = any(row.embedded for split in priced for row in split.prices)
    for price in system.study.prices if priced else ():
        if fold(price.item) not in flows and not element(price.item):
            names_a_metal = takes_embedded and any(map(element, re.findall(r"\w+", price.item)[:1]))
            cause = Text("The price of '{item}' is not used.", item=price.item)
            remedy = did_you_mean(price.item, flows.values(), cutoff=_SIMILAR)
            remedy += Text("Name a product, or an element by its symbol alone.")
            stake = None if names_a_metal or nearest(price.item, unpriced, cutoff=_MISSPELT) else 0.0
            yield misread(finding_id("unused price", price.item), cause, remedy, [price.cell("item")], stake=stake)


@rule
def waste_as_purchase(system: ProductSystem) -> Iterator[Finding]:
    for row, link in system.sheet.links.items():
        if row.role == "waste" and link.mix and not row.dataset and system.category(link.mix[0]) not in ("", "waste"):
            cause = Text(
                "The waste '{name}' is charged with making new {material}, not with its treatment.",
                name=row.name,
                material=link.node.name,
            )
            remedy = Text("Name a treatment, such as 'landfill', or make it a credit.")
            stake = system.stake_of([row])
            yield misread(system.id_of("waste as purchase", row), cause, remedy, [row.cell("dataset")], stake=stake)


@rule
def free_despite_dataset(system: ProductSystem) -> Iterator[Finding]:
    """Where the standards differ on an origin, the data set is there for those that give it a burden."""
    links = system.sheet.links
    used = {dataset for link in links.values() for dataset in link.mix}
    for row, link in links.items():
        twin = system.lookup.own_dataset(row.name)
        if link.node.kind in ("free", "internal") and row.role != "internal" and twin and twin[0] not in used:
            own, stake = twin[0], None
            if row.origin and any(row.origin not in profile.free_origins for profile in PROFILES.values()):
                stake = 0.0
            elif own.unit and own.factor is not None and (size := row_ratio(row, own.unit.per, system.lookup)):
                stake = system.stake_of_co2(row, row.amount * size * own.factor * own.unit.size / TONNE.size)
            cause = Text("'{name}' counts as free of burden, so the data set of its name is not used.", name=row.name)
            remedy = Text("To count that data set, name it in this cell. Otherwise delete it.")
            yield misread(system.id_of("free despite data set", row), cause, remedy, [row.cell("dataset")], stake=stake)


@rule
def factor_scope(system: ProductSystem) -> Iterator[Finding]:
    """An energy factor that covers more, or less, than the standard's boundary."""
    for dataset, lines in system.lines_by(lambda line: line.dataset).items():
        if not dataset.scope:
            continue
        row, name = lines[0].flow, system.id_of("factor scope", dataset.name)
        at, stake = [row.cell("dataset")], system.share(_UPSTREAM * system.total(lines))
        if system.profile.gate_to_gate and dataset.scope == "life-cycle":
            cause = Text("'{dataset}' is a life-cycle factor in a gate-to-gate result.", dataset=dataset.name)
            yield doubt_if_at_stake(name, cause, Text("Use a combustion-only factor."), at, stake)
        elif lacks_fuel_supply(system.plant, row, dataset) and dataset.is_link:
            cause = Text("'{dataset}' counts combustion only, not the fuel's supply.", dataset=dataset.name)
            yield misread(name, cause, Text("Link to an activity that has the whole life cycle."), at, stake=stake)


@rule
def export_not_deducted(system: ProductSystem) -> Iterator[Finding]:
    """Gate to gate a credit counts only as power or heat that is sold, and then needs the factor of what is bought."""
    for row, link in system.sheet.links.items():
        is_energy = row.unit.dimension == "energy" or row.energy or ENERGY.named_in(row.name)
        if row.role == "credit" and link.node.kind == "outside" and is_energy and not row.reason:
            bought = system.bought(*ENERGY_ROLES)
            energy = gj_in(system, bought)
            sold = gigajoules(system, row) or (system.tonnes(row) or 0) * GJ_PER_TONNE["heat"]
            cause = Text("'{name}' is not deducted from the power and heat that are bought.", name=row.name)
            remedy = Text("To count net purchases, name their data set here, and give it in a unit of energy.")
            remedy += Text("If it is not sold, say so under 'reason'.")
            stake = system.stake_of(bought, sold / energy) if energy else None
            yield misread(system.id_of("export not deducted", row), cause, remedy, [row.cell("dataset")], stake=stake)


@rule
def screening_values(system: ProductSystem) -> Iterator[Finding]:
    if part := screening_share(system.lines):
        said = Text(
            "{share} of the result rests on embedded data sets, which are screening values.", share=percent(part)
        )
        yield passed(said)


def screening_share(lines: Mapping[Line, float]) -> float:
    """The part of a result that rests on embedded data sets, its suppliers' too, with credits counted as positive."""
    rows = ((line.dataset, abs(value)) for line, value in lines.items() if line.dataset)
    screening = sum(size * (row.supplier.screening_share if row.supplier else is_screening(row)) for row, size in rows)
    return screening / sum(map(abs, lines.values())) if screening else 0.0
