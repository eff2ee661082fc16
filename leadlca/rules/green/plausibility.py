"""What may make a green-design indicator wrong: a large jump on its base year, and rows classed by name alone."""

from collections.abc import Iterator

from leadlca.findings import Cell, Finding
from leadlca.rules.contents import counts_as
from leadlca.rules.green.indicators import base_value, value_of
from leadlca.rules.registry import rule
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import doubt, finding_id
from leadlca.standards import topics
from leadlca.study.rows import Flow
from leadlca.study.vocabulary import INDICATORS, TALLIES
from leadlca.text import Text, listed, significant

# Ours: how far a year may differ from its base year.
_ENERGY_JUMP, _OTHER_JUMP = 1.33, 2.0  # times
_POINTS = {"secondary lead use": 25.0}  # percentage points; 10 for the other shares


@rule
def jumps(system: ProductSystem) -> Iterator[Finding]:
    design = system.requirements.green_design
    for indicator in design.indicators if design and system.is_own_product else ():
        name, unit = indicator.name, indicator.unit
        typed = [row for row in system.study.indicators if row.indicator == name and row.base is not None]
        if (before := base_value(system, name)) is None or (now := value_of(system, name)) is None:
            continue
        if unit.startswith("%"):
            most = _POINTS.get(name, 10.0)
            jumped, usual = abs(now - before) > most, Text("{most:g} percentage points", most=most)
        else:
            most = _ENERGY_JUMP if "kgce" in unit else _OTHER_JUMP
            jumped, usual = max(now, before) > most * min(now, before), Text("a factor of {most:g}", most=most)
        if jumped:
            found = Text(
                "The indicator '{indicator}' goes from {before} in the base year to {now} {unit}; leadlca doubts "
                "a change of more than {usual}.",
                indicator=INDICATORS.label(name),
                before=significant(before, 3),
                now=significant(now, 3),
                unit=unit,
                usual=usual,
            )
            remedy = Text("Is a row missing or in another unit, in either year? If the plant changed, explain how.")
            cells: tuple[Cell, ...] = tuple(row.cell("base") for row in typed) or (system.settings.cell("base_year"),)
            identifier = finding_id("base year fall" if now < before else "base year rise", name)
            yield doubt(identifier, found, remedy, cells, {"value": now, "base": before}, figure=now - before)


@rule
def unsure_classes(system: ProductSystem) -> Iterator[Finding]:
    """Only where the standard counts water and solid waste."""
    if not system.plant.profile.counts_resource_and_waste:
        return
    for row in (row for row in system.plant.flows if not row.tally):
        if _is_unsure(system, row, kind := counts_as(system, row)):
            cause = Text("By its name alone, '{name}' counts as {kind}.", name=row.name, kind=TALLIES.label(kind))
            if kind == "other":
                cause = Text(
                    "'{name}' counts as neither water nor solid waste, as its name does not tell.", name=row.name
                )
            yield Finding(cause, Text("Fill in 'counts as'."), row.cell("tally"))


def _is_unsure(system: ProductSystem, row: Flow, kind: str) -> bool:
    if row.role == "waste":
        by_mass = row.unit.dimension == "mass"
        treated_as_water = any(
            topics.WASTEWATER.named_in(name) for name in (row.dataset, *(dataset.name for dataset in system.mix(row)))
        )
        if kind == "wastewater":
            return by_mass and not treated_as_water and not topics.WASTEWATER.named_in(row.name)
        return kind in ("stored waste", "other") or (treated_as_water and not topics.SOLIDS.named_in(row.name))
    liquid = row.unit.dimension == "volume" and "Nm" not in row.unit.name
    known = any(system.category(dataset) for dataset in system.mix(row)) or topics.INDUSTRIAL_GASES.named_in(row.name)
    return kind == "other" and row.role in ("material", "resource") and liquid and not known


def classed_by_name(system: ProductSystem, *kinds: str) -> Text:
    """Says which rows an indicator counts with no `counts as` cell to say so."""
    rows = (row for row in system.plant.flows if not row.tally and row.role not in ("emission", "treatment"))
    guesses = listed(
        Text("'{name}' ({tier})", name=row.name, tier=TALLIES.label(kind))
        for row in rows
        if (kind := counts_as(system, row)) in kinds
    )
    return guesses and Text("Classed by role, unit and name, as 'counts as' is blank: {guesses}.", guesses=guesses)
