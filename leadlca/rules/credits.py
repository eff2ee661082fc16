"""Credits and by-products against what the plant can have made, and against what they can displace."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from leadlca.findings import CUT_OFF, Finding
from leadlca.rules.contents import proxy_factor
from leadlca.rules.registry import rule
from leadlca.rules.slips import amounts
from leadlca.rules.system import NOTABLE, ProductSystem, is_residue, metal_named
from leadlca.rules.verdicts import doubt, names
from leadlca.rules.works import works_of
from leadlca.standards import topics
from leadlca.study.rows import Flow, Process
from leadlca.study.substances import element
from leadlca.text import NO_TEXT, Text, significant

# These bounds are ours.
_MOST_DISPLACED = 1.5  # per amount delivered
_LIKELY_PER_CENT = 5  # a substitution this large was probably typed without its % sign
_GRADE_ROUNDING = 0.01  # of a metal's grade
_MOST_CASING = 0.07  # of a battery's mass. Recobat, a recycler, gives about 5 %.
_SAMPLING = 1.1
_MOST_SULPHUR = {"batteries": 0.06, "concentrate": 0.38, "other": 0.12, "fuel": 0.04}  # where it is not assayed
_SULPHUR = topics.Topic(NO_TEXT, "sulphur(?! dioxide)|pyrite", "硫磺|硫黄|硫铁矿|黄铁矿")
# As they are sold.
_SULPHUR_IN = {topics.ACID: 0.30, topics.SODIUM_SULPHATE: 0.225, topics.GYPSUM: 0.17, _SULPHUR: 0.98}
_ALLOY = topics.Topic(NO_TEXT, "alloy|antimonial|hard lead|solder", "合金|硬铅|焊")

_LIME = topics.Topic(NO_TEXT, r"(?:quick)?lime\w*|chalk|dolomite|calcium \w+", "石灰|钙|电石渣|白云石")

_LEAST_ALKALI = 0.7  # of the stoichiometric; ours, for a salt that is moist or impure


def _claimed(row: Flow) -> float:
    return 1.0 if row.substitution is None else row.substitution


@rule
def generous_credits(system: ProductSystem) -> Iterator[Finding]:
    """A credit that displaces far more than it delivers, or more of a metal than it holds."""
    for rows in system.grouped(system.rows("credit")):
        row, mix, claimed, stake = rows[0], system.mix(rows[0]), _claimed(rows[0]), system.stake_of(rows)
        if stake < (CUT_OFF if claimed >= _LIKELY_PER_CENT else NOTABLE) or not mix:
            continue
        symbol = element(re.split(r"[ ,]", system.term(mix[0]).en)[0])
        is_metal = not (is_residue(row) or topics.WASTE_ROCK.named_in(row.name))
        held = 1.0 if _ALLOY.named_in(row.name) and is_metal else row.assays.get(symbol or "", is_metal)
        if system.category(mix[0]) == "metal" and claimed > held + _GRADE_ROUNDING and (held or claimed > 0.5):
            cause = Text(
                "'{name}' is credited as '{dataset}' for {claimed:g} % of its mass, and its assay shows {held:g} %.",
                name=row.name,
                dataset=system.term(mix[0]),
                claimed=100 * claimed,
                held=100 * held,
            )
            cells = (row.cell("dataset"), row.cell("substitution"))
        elif claimed > _MOST_DISPLACED:
            cause = Text(
                "'{name}' is credited with {times:g} times its own amount; leadlca doubts more than {most:g}.",
                name=row.name,
                times=claimed,
                most=_MOST_DISPLACED,
            )
            cells = (row.cell("substitution"), row.cell("dataset"))
        else:
            continue
        remedy = Text("Name what it really displaces, and give the substitution as a fraction.")
        name = system.id_of("credit high", row)
        yield doubt(name, cause, remedy, cells, {"substitution": claimed}, figure=claimed, stake=stake)


def _sulphur_share(*words: str) -> float:
    return next((share for topic, share in _SULPHUR_IN.items() if any(map(topic.named_in, words))), 0)


def _sulphur_sold(system: ProductSystem, row: Flow) -> float:
    """Tonnes in what a credit claims to displace."""
    share = _sulphur_share(row.name, *(system.term(dataset).en for dataset in system.mix(row)))
    return system.mass([row]) * _claimed(row) * share


def _sulphur_fed(system: ProductSystem, row: Flow) -> float:
    """The most that an input can bring, in t."""
    if row.role == "material":
        most = _sulphur_share(row.name) * _SAMPLING
    elif row.role in ("fuel", "reductant"):
        most = _MOST_SULPHUR["fuel"] * (not topics.PIPED.named_in(row.fuel_name))
    elif topics.BATTERIES.named_in(row.name):
        most = _MOST_SULPHUR["other" if row.assays.get("Pb", 0) > 0.65 else "batteries"]
    else:
        most = _MOST_SULPHUR["concentrate" if topics.is_concentrate(row) or topics.ORE.named_in(row.name) else "other"]
    return system.dry_mass([row]) * (row.assays["S"] * _SAMPLING if "S" in row.assays else most)


@rule
def more_than_was_made(system: ProductSystem) -> Iterator[Finding]:
    works = works_of(system)
    credits, feed = works.rows("credit"), [row for row in system.bought("feed") if row in works.rows("feed")]
    inputs = dict.fromkeys((*works.feed, *feed, *system.bought("material", "fuel", "reductant")))
    plastics = [row for row in credits if topics.POLYPROPYLENE.named_in(f"{row.name} {row.dataset}")]
    batteries = [row for row in feed if topics.BATTERIES.named_in(row.name)]
    # A feed with no lead may be bought casings.
    casings = _MOST_CASING * system.mass(batteries) + system.mass(row for row in feed if row not in works.feed)
    limits = {
        "sulphur": ({row: _sulphur_sold(system, row) for row in credits}, sum(_sulphur_fed(system, r) for r in inputs)),
        "polypropylene": ({row: system.dry_mass([row]) for row in plastics if batteries}, casings),
    }
    for substance, (sold, most) in limits.items() if works.feed else ():
        rows, tonnes = sorted(filter(sold.get, sold), key=lambda row: -sold[row]), sum(sold.values())
        if tonnes > most and (stake := system.stake_of(rows, 1 - most / tonnes)) > CUT_OFF:
            cause = Text(
                "The credits for {names} stand for {tonnes} t of {substance}; the feed can yield at most {most} t.",
                names=names(rows),
                tonnes=significant(tonnes, 3),
                substance=Text("sulphur") if substance == "sulphur" else topics.POLYPROPYLENE.label,
                most=significant(most, 3),
            )
            remedy = Text("Credit only what was sold, and give a weak or mixed product its substitution.")
            yield doubt(f"credit-unmade/{substance}", cause, remedy, amounts(rows), figure=tonnes, stake=stake)


@rule
def foreign_credits(system: ProductSystem) -> Iterator[Finding]:
    """A credit at another country's factor, where the plant's own country has one that is tenfold lower."""
    for rows in system.grouped(system.rows("credit")):
        row, country = rows[0], system.plant.country(system.process_of[rows[0]])
        for used in (dataset for dataset in system.mix(row) if dataset.embedded and dataset.factor):
            home = system.defaults.dataset(f"{used.name} {country}")
            if not (home and home.factor and used.factor and home.unit == used.unit and used.factor > 10 * home.factor):
                continue
            if (stake := system.stake_of(rows, 1 - home.factor / used.factor)) > NOTABLE:
                cause = Text(
                    "'{name}' is credited at {factor:g} {unit}, a figure for {place}; '{home}' has {usual:g}.",
                    name=row.name,
                    factor=used.factor,
                    unit=used.unit,
                    place=used.geography,
                    home=system.term(home),
                    usual=home.factor,
                )
                name, remedy = system.id_of("credit high", row), Text("Credit what it displaces at home.")
                yield doubt(name, cause, remedy, [row.cell("dataset")], figure=used.factor, stake=stake)


class _Reagent(NamedTuple):
    salt: topics.Topic
    names: topics.Topic
    as_base: float  # t per t of the salt
    as_carbonate: float
    usual: str  # the embedded name by which its burden is estimated


_REAGENTS = (
    _Reagent(topics.SODIUM_SULPHATE, topics.SODA, 2 * 40.0 / 142.04, 105.99 / 142.04, "soda ash"),
    _Reagent(topics.GYPSUM, _LIME, 56.08 / 172.17, 100.09 / 172.17, "limestone"),
)


def _may_be(system: ProductSystem, row: Flow, reagent: _Reagent, host: Process) -> bool:
    """By its name anywhere in the plant; or bought for the same step, under a name that says nothing."""
    if reagent.names.named_in(f"{row.name} {row.dataset}"):
        return True
    is_known = topics.PIPED.named_in(row.name) or topics.ACID.named_in(row.name) or metal_named(row)
    is_embedded = any(dataset.embedded and dataset.basis != "proxy" for dataset in system.mix(row))
    return row in system.hosted[host] and bool(system.mix(row)) and not (is_known or is_embedded)


@rule
def salts_without_alkali(system: ProductSystem) -> Iterator[Finding]:
    """A sulphate that is sold comes only from the alkali that is used up."""
    for reagent, rows in product(_REAGENTS, system.grouped(system.rows("credit", "product"))):
        row, host = rows[0], system.host_of(rows[0])
        if not reagent.salt.named_in(f"{row.name} {row.dataset}"):
            continue
        used = [bought for bought in system.rows("material", "carbonate") if _may_be(system, bought, reagent, host)]
        made = sum(system.dry_mass([part]) * min(part.substitution or 1, 1) for part in rows)
        enough_for = sum(
            system.mass([part]) / (reagent.as_carbonate if part.role == "carbonate" else reagent.as_base)
            for part in used
        )
        if enough_for >= _LEAST_ALKALI * made:
            continue
        cause = Text(
            "{made} t of '{name}' is made from at most {alkali} t of alkali. By stoichiometry each tonne takes "
            "{base:.2f} t of it, or {carbonate:.2f} t as a carbonate.",
            made=significant(made, 3),
            name=row.name,
            alkali=significant(system.mass(used), 3),
            base=reagent.as_base,
            carbonate=reagent.as_carbonate,
        )
        remedy = Text("Is the alkali of '{process}' missing, or in another unit?", process=row.process)
        factor = proxy_factor(system.plant, reagent.usual, "carbonate") or 0
        stake = system.stake_of_co2(row, (made - enough_for) * reagent.as_carbonate * factor)
        if stake > CUT_OFF or row.role == "product":
            name, cells = system.id_of("no alkali", host), amounts([*used, row])
            yield doubt(name, cause, remedy, cells, figure=made, stake=stake or None)
