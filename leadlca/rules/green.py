"""The green-design indicators calculated from the flows, each None if the rows do not give it.

The rules at the end name what may make one wrong: a large jump on its base year, and rows classed by name alone.
"""

from collections.abc import Callable, Iterable, Iterator

from leadlca.findings import Cell, Finding
from leadlca.flowsheet.amounts import ratio
from leadlca.flowsheet.tracing import entering_feed, metal_by_origin
from leadlca.rules.contents import counts_as, element_in, fraction_entering, fraction_leaving, gigajoules, water
from leadlca.rules.registry import rule
from leadlca.rules.system import ProductSystem, is_energy_output, is_metallic, metal_named, purity
from leadlca.rules.verdicts import doubt, finding_id
from leadlca.standards import topics
from leadlca.study.rows import Flow, Process
from leadlca.study.units import GJ, KWH, TONNE, parse_unit
from leadlca.study.vocabulary import ENERGY_INPUTS, INDICATORS, INPUT_ROLES, MINE_STAGES, RECYCLED_ORIGINS, TALLIES
from leadlca.text import Text, listed, significant

ROUNDED_RECOVERY = 0.5  # points over 100 % that assays rounded to three digits explain
_RICH_SLAG = 0.2
_CRUDE = frozenset({"collection", "preparation", "smelting", "acid plant"})
_REFINING = frozenset({"refining", "casting", "packaging"})


def _site(system: ProductSystem) -> list[Process]:
    return [process for process in system.plant.rows if process.control == "own" and process.stage not in MINE_STAGES]


def _rows(system: ProductSystem, *roles: str) -> list[Flow]:
    return system.rows_of(_site(system), *roles)


def _total(amounts: Iterable[float | None]) -> float | None:
    """The sum; None if there is nothing to add, or if an amount is unknown."""
    items = list(amounts)
    return sum(item or 0 for item in items) if items and None not in items else None


def _ratio(part: float | None, whole: float | None, scale: float = 1) -> float | None:
    return part / whole * scale if part is not None and whole else None


def secondary_use(system: ProductSystem) -> float | None:
    """In %: metal in scrap and in other industries' residues / metal in all feed. Crude metal is no residue."""
    metal = system.profile.metal
    by_origin, measure = metal_by_origin(system.sheet, metal), element_in(system, metal)
    if not by_origin or "" in by_origin:
        return None
    bought = [row for row in entering_feed(system.sheet) if row.origin == "co-product" and not is_metallic(row, metal)]
    secondary = sum(by_origin.get(origin, 0) for origin in RECYCLED_ORIGINS) + sum(measure(r) or 0 for r in bought)
    return _ratio(secondary, sum(by_origin.values()), 100)


def _is_lost_in(system: ProductSystem, row: Flow, symbol: str) -> bool:
    """Whether an output is sold as a building material. A rich slag goes to another smelter."""
    is_mineral = symbol != "S" and any(system.category(dataset) == "mineral" for dataset in system.mix(row))
    return is_mineral or (topics.SLAG.named_in(row.name) and row.assays.get(symbol, 0) < _RICH_SLAG)


def recovery(system: ProductSystem, symbol: str) -> float | None:
    """In %: the element in what is sold for it / that in the feed and additions, bought or drawn from stock."""
    measure, bought = element_in(system, symbol), entering_feed(system.sheet)
    fed = _total(map(measure, bought))
    added = sum(
        (measure(row) or (system.mass([row]) * TONNE.size if metal_named(row) == symbol else 0))
        * fraction_entering(system, row)
        for row in _rows(system, "material")
    )
    stock = sum(
        (measure(row) or 0) * fraction_entering(system, row) for row in _rows(system, "feed") if row not in bought
    )
    outputs = _rows(system, "product", "credit")
    carriers = [r for r in outputs if topics.ACID.named_in(r.name)] if symbol == "S" else system.product_rows
    if any(measure(row) is None for row in carriers):  # the rest alone would make the plant miss its limit
        return None
    sold = [(measure(row), fraction_leaving(system, row)) for row in outputs if not _is_lost_in(system, row, symbol)]
    recovered = _total(kg * part for kg, part in sold if kg is not None and part)
    return _ratio(recovered, None if fed is None else fed + stock + added, 100)


def _water(system: ProductSystem, kind: str, *roles: str) -> float | None:
    return _total(water(system, row) for row in _rows(system, *roles) if counts_as(system, row) == kind)


def water_intake(system: ProductSystem) -> float | None:
    return _ratio(_water(system, "fresh water", *INPUT_ROLES, "resource"), system.output)


def water_reuse(system: ProductSystem) -> float | None:
    reused, fresh = (_water(system, kind, *INPUT_ROLES, "resource") for kind in ("reused water", "fresh water"))
    return _ratio(reused, _total([reused, fresh]), 100)


def wastewater(system: ProductSystem) -> float | None:
    """Wastewater generated, in t per t of product. The outflow of the plant's own treatment is not counted again."""
    rows = [row for row in _rows(system, "waste", "internal", "emission") if counts_as(system, row) == "wastewater"]
    taken_in = _rows(system, "treatment", "material")
    treats = {system.process_of[row] for row in taken_in if counts_as(system, row) == "wastewater"}
    generated = _total(water(system, row) for row in rows if system.process_of[row] not in treats)
    return _ratio(generated, system.output)


def solid_waste_handling(system: ProductSystem) -> float | None:
    rows = {row: counts_as(system, row) for row in _rows(system, "waste", "credit")}
    sold = [row for row, kind in rows.items() if kind == "other" and topics.SOLIDS.named_in(row.name)]
    handled = [*(row for row, kind in rows.items() if kind == "solid waste"), *(r for r in sold if r.role == "credit")]
    stored = [row for row, kind in rows.items() if kind == "stored waste"]
    generated = _total(map(system.tonnes, (*handled, *stored)))
    return _ratio(system.mass(handled), generated, 100)


def standard_coal(system: ProductSystem, row: Flow) -> float | None:
    """A row in kgce: by its own coefficient, else by its energy content, else by the published one for its name."""
    if row.coal_equivalent is not None:
        return row.amount * row.coal_equivalent
    published, energy = system.defaults.standard_coal, gigajoules(system, row)
    electric = row.role == "electricity" or (row.unit.name.endswith(KWH.name[1:]) and row.role not in ENERGY_INPUTS)
    entry = published("electricity" if electric else row.fuel_name if energy is None else "standard coal")
    if entry is None:
        return None
    per = parse_unit(entry["unit"].partition("/")[2])
    amount, size = (row.amount, ratio(row.unit, per)) if energy is None else (energy, ratio(GJ, per))
    return None if size is None else amount * size * float(entry["coefficient"])


def unconverted(system: ProductSystem) -> list[Flow]:
    """Energy inputs that have no figure in standard coal."""
    rows = (row for row in _rows(system, *INPUT_ROLES) if _is_energy_input(system, row))
    return [row for row in rows if standard_coal(system, row) is None]


def _is_energy_input(system: ProductSystem, row: Flow) -> bool:
    """Bought oxygen is an energy carrier. The plant's own is in the power of its oxygen plant."""
    is_oxygen = row.role == "material" and topics.OXYGEN.named_in(row.name) and fraction_entering(system, row) > 0
    return row.role in ENERGY_INPUTS or is_oxygen or (row.role in INPUT_ROLES and row.coal_equivalent is not None)


def _net_energy(system: ProductSystem, process: Process) -> float | None:
    """A process's net use of energy in kgce: its inputs less the power and heat that it passes on."""
    rows = system.rows_of([process])
    taken = [row for row in rows if _is_energy_input(system, row)]
    carriers = [r for r in rows if r.role in ("product", "credit", "internal") and r.coal_equivalent is not None]
    given = [row for row in rows if is_energy_output(system, row) or row in carriers]
    used, passed_on = (_total([0.0, *(standard_coal(system, row) for row in side)]) for side in (taken, given))
    return None if used is None or passed_on is None else used - passed_on


def _refining_fraction(system: ProductSystem, process: Process) -> float | None:
    """The fraction of a process that belongs to refining, not to crude lead. A utility is split as its output is."""
    bearer = system.plant.host[process]
    crude, refining = (not steps.isdisjoint(bearer.stages) for steps in (_CRUDE, _REFINING))
    if crude or refining:
        return None if crude and refining else float(refining)
    parts = []
    for made in system.plant.live(bearer, "product", "treatment"):
        stream = system.sheet.streams[system.end(made)]
        late = [row for row in stream.used if system.process_of[row].stage in _REFINING]
        parts.append(stream.dry(late) / stream.dry(stream.used) if stream.dry(stream.used) else 0.0)
    return sum(parts) / len(parts)


def _energy_of_step(system: ProductSystem, *, refining: bool) -> float | None:
    parts = {process: _refining_fraction(system, process) for process in _site(system)}
    if None in parts.values():
        return None
    shares = {process: part if refining else 1 - part for process, part in parts.items() if part is not None}
    if not any(shares[system.process_of[row]] for row in _rows(system, *ENERGY_INPUTS)):
        return None
    energies = ((_net_energy(system, process), share) for process, share in shares.items() if share)
    return _total(None if kgce is None else kgce * share for kgce, share in energies)


def crude_energy(system: ProductSystem) -> float | None:
    """The net energy of the crude-lead steps, in kgce per t of the crude metal that leaves them."""
    process_of, crude = system.process_of, []
    for row in _rows(system, "product"):
        if process_of[row].stage == "smelting" and is_metallic(row, system.profile.metal):
            stream = system.sheet.streams[system.end(row)]
            again = stream.dry(used for used in stream.used if process_of[used].stage == "smelting")
            crude.append((system.tonnes(row) or 0) * (1 - again / stream.dry(stream.made)))
    return _ratio(_energy_of_step(system, refining=False), sum(crude))


def overall_energy(system: ProductSystem) -> float | None:
    if not _rows(system, *ENERGY_INPUTS):
        return None
    return _ratio(_total(_net_energy(system, process) for process in _site(system)), system.output)


_MEASURES: dict[str, Callable[[ProductSystem], float | None]] = {
    "secondary lead use": secondary_use,
    "lead recovery": lambda system: recovery(system, system.profile.metal),
    "sulphur recovery": lambda system: recovery(system, "S"),
    "water intake": water_intake,
    "water reuse": water_reuse,
    "crude lead energy": crude_energy,
    "electrorefining energy": lambda system: _ratio(_energy_of_step(system, refining=True), system.output),
    "overall energy": overall_energy,
    "wastewater": wastewater,
    "solid waste handling": solid_waste_handling,
    "product quality": purity,
}


def computed_value(system: ProductSystem, name: str) -> float | None:
    return system.once(_MEASURES[name]) if name in _MEASURES else None


def entered_values(system: ProductSystem, name: str, column: str = "value") -> list[float]:
    values = (getattr(row, column) for row in system.study.indicators if row.indicator == name)
    return [value for value in values if value is not None]


def value_of(system: ProductSystem, name: str) -> float | None:
    """From the flows, or else as it is entered."""
    computed = computed_value(system, name)
    return next(iter(entered_values(system, name)), None) if computed is None else computed


def base_value(system: ProductSystem, name: str) -> float | None:
    """From the base year's study where there is one, or else from the `base value` cells."""
    before = value_of(system.base, name) if system.base else None
    return next(iter(entered_values(system, name, "base")), None) if before is None else before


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
    if not system.profile.counts_resource_and_waste:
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
