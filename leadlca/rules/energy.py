"""The energy of the works and of each step against published ranges, and power that comes from nothing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from leadlca.findings import CUT_OFF, Finding
from leadlca.rules.contents import (
    KWH_PER_GJ,
    energy_rows,
    gj_in,
    gj_of,
    kgce_of,
    kwh_in,
    kwh_of,
    measured_stack,
    per_tonne,
    rough_tonnes,
)
from leadlca.rules.metals import SULPHUR, UsualRange, has_ranges, route_range, usual_range
from leadlca.rules.registry import rule
from leadlca.rules.slips import CHECK_UNIT, Slip, amounts, likeliest_slip, unit_slip
from leadlca.rules.system import NOTABLE, ProductSystem
from leadlca.rules.verdicts import doubt, finding_id, names
from leadlca.rules.works import SULPHUR_IN_CONCENTRATE, Step, works_of
from leadlca.standards import topics
from leadlca.study.rows import Flow, Process
from leadlca.study.units import M3
from leadlca.study.vocabulary import CARBON_ROLES, ENERGY_ROLES
from leadlca.text import NO_TEXT, Text, significant

_LATE_STAGES = frozenset({"refining", "casting", "packaging"})
_QUANTITIES = {"energy": Text("energy use"), "power": Text("use of electricity")}
_STEPS = {"plant": Text("the works"), "refining": Text("refining and casting")}

_TRACE = 1.0  # kWh of energy, or kg of oxygen, per t handled; ours, and far below any mine or furnace
_SELF_HEATING = 0.2  # t of sulphur per t of feed
_LARGE = 0.25  # of the result
_MINOR_STAGES = frozenset({"collection", "casting", "packaging"})
# ZnS + 2 O2 + H2O -> ZnO + H2SO4, from the enthalpies of formation in the CRC Handbook. Galena gives less.
_GJ_PER_TONNE_SULPHUR = (350.5 + 814.0 - 206.0 - 285.8) / SULPHUR
_BEST_EFFICIENCY = {"fuel": 0.6, "sulphur": 0.3}  # of making power; generous bounds


def _usual(system: ProductSystem, step: str, quantity: str) -> UsualRange | None:
    """Per tonne of the study's metal. The other metals that the works makes may use their own share on top."""
    works = works_of(system)
    usual = usual_range(system.metal, works.routes, step, quantity)
    is_metal = all(row.assays.get(system.metal, 1) >= 0.8 for row in system.product_rows)
    if usual and not (is_metal and (works.smelts or set(works.routes) == {"metal"})):
        usual = replace(usual, least=0)  # calcine, paste or grids are only a part of the way
    for symbol in sorted({row.main_metal or system.metal for row in works.rows("product")} - {system.metal}):
        if usual and (part := works.made_of(symbol) / works.made):
            other = route_range(symbol, "unknown", "plant", quantity) or usual
            usual = replace(usual, high=usual.high + part * other.high, most=usual.most + part * other.most)
    return usual


def _works_slip(
    system: ProductSystem, parts: Mapping[Flow, float], usual: UsualRange, where: Sequence[Process]
) -> Slip:
    value, low, product = sum(parts.values()), usual.low or usual.high / 20, system.product_rows[0]
    if value < low:  # blowing up a large row would hide a missing one
        slip = likeliest_slip(parts, low, usual.high, [row for row in parts if parts[row] < low / 50])
        remedy, cells = slip or (NO_TEXT, amounts([product]))
        return Slip(Text("Is a row missing, or the output too high?") + remedy, (where[0].cell("name"), *cells))
    # Where the feed is listed, its balance shows a slip in the output.
    times = next((times for times in (1e3, 1e4) if low <= value / times <= usual.high), None)
    largest = sorted(parts, key=lambda row: -parts[row])[:3]
    if times and parts[largest[0]] < 0.9 * value and not works_of(system).feed:
        return Slip(unit_slip(product, times), amounts([product]))
    remedy = Text("Check '{name}', the largest part, and the output.", name=largest[0].name)
    return likeliest_slip(parts, low, usual.high) or Slip(remedy, amounts([*largest, product]))


def _against_range(system: ProductSystem, quantity: str, step: str, where: Sequence[Process]) -> Iterator[Finding]:
    rows = system.rows_of(where, "electricity") if quantity == "power" else energy_rows(system, where)
    parts = per_tonne(system, rows, kwh_of if quantity == "power" else kgce_of, works_of(system).made)
    value, usual = sum(parts.values()), _usual(system, step, quantity)
    if usual is None or usual.admits(value):
        return
    cause = Text(
        "The {quantity} of {step} is {value} {unit} of {metal}; usual for this feed is {span} ({source}).",
        quantity=_QUANTITIES[quantity],
        step=_STEPS[step],
        value=significant(value, 3),
        unit=usual.unit,
        metal=system.metal,
        span=usual.span,
        source=usual.source,
    )
    name = finding_id(f"{quantity} {'low' if value < usual.least else 'high'}", step)
    stake = system.stake_of(rows, usual.nearest(value) / value - 1) if value else None
    slip = _works_slip(system, parts, usual, where)
    yield doubt(name, cause, *slip, usual.beside(value), figure=value, stake=stake)


@rule
def intensities(system: ProductSystem) -> Iterator[Finding]:
    """Refining has a range of its own, as no physics tells how long a kettle must be kept hot."""
    works = works_of(system)
    if not works.made:
        return
    whole = [*_against_range(system, "energy", "plant", works.processes)]
    whole += _against_range(system, "power", "plant", works.processes)
    yield from whole
    stages = {process: system.plant.host[process].stages for process in works.processes}
    late = [process for process in works.processes if not _LATE_STAGES.isdisjoint(stages[process])]
    refines = any("refining" in stages[process] for process in late)
    if refines and works.smelts and not whole and not any("smelting" in stages[process] for process in late):
        yield from _against_range(system, "energy", "refining", late)


@rule
def no_energy(system: ProductSystem) -> Iterator[Finding]:
    rows = system.plant.flows
    if not any(row.role in CARBON_ROLES | ENERGY_ROLES for row in rows) and not measured_stack(system, rows):
        cause = Text("No process has any fuel, reductant, power, heat or CO2.")
        yield doubt("no-energy/plant", cause, Text("The result is no footprint until those are entered."), (), figure=0)
    elif not any(system.lines.values()):
        cause = Text("Nothing that '{product}' rests on has any burden.", product=system.sheet.product)
        yield doubt("no-burden", cause, Text("Check that the processes are linked to it."), (), figure=0)


@rule
def not_screened(system: ProductSystem) -> Iterator[Finding]:
    if not has_ranges(system.metal):
        cause = Text(
            "leadlca has no published ranges for {metal}, so the plant's energy and footprint are not screened.",
            metal=system.metal,
        )
        yield Finding(cause, Text("Compare them with published figures yourself."))


def _kind(step: Step) -> str:
    """As `databases/ranges.csv` names it."""
    stages = step.process.stages
    if stages in (("beneficiation",), ("acid plant",)):
        return "mill" if stages == ("beneficiation",) else "acid plant"
    if step.is_furnace:
        is_rich = step.sulphur > _SELF_HEATING * step.handled
        return "roaster" if is_rich and not (step.fumed or any(step.metal_made.values())) else "furnace"
    passes_paste = all(any(topics.BATTERIES.named_in(row.name) for row in side) for side in (step.feed, step.outputs))
    if passes_paste and any(row.assays.get("Pb", 0) > 0.8 for row in step.outputs):
        return "breaker"
    return "minor step" if _MINOR_STAGES.issuperset(stages) and works_of(step.system).smelts else "other step"


def _power(step: Step) -> dict[Flow, float]:
    return per_tonne(step.system, step.power, kwh_of, step.handled)


def _out_of_range(step: Step, quantity: Text, value: float, usual: UsualRange) -> Text:
    return Text(
        "The {quantity} of '{process}' is {value} {unit} that it handles; usual for such a step is {span} ({source}).",
        quantity=quantity,
        process=step.process.name,
        value=significant(value, 3),
        unit=usual.unit,
        span=usual.span,
        source=usual.source,
    )


def _is_metered_elsewhere(step: Step, usual: UsualRange) -> bool:
    """Whether a step with no power of its own may have it in another's row, as under one meter for the site."""
    works, kind = works_of(step.system), _kind(step)
    metered = [other for other in works.steps if other.process.stage != "utilities" and other.power]
    has_one_meter = len(metered) < 2 and works.kwh >= usual.least * step.handled
    return kind != "mill" and (kind.endswith("step") or works.site_kwh >= usual.low * step.handled or has_one_meter)


@rule
def power_of_steps(system: ProductSystem) -> Iterator[Finding]:
    """A slip of unit often runs down a column, so a doubt names every row in that unit that is low too."""
    works = works_of(system)
    steps = [step for step in (*works.mines, *works.steps) if step.process.stage not in ("mining", "utilities")]
    ranges = {step: usual for step in steps if (usual := route_range("any", "any", _kind(step), "power"))}
    short = {step: usual.low - sum(_power(step).values()) for step, usual in ranges.items()}
    for step, usual in ranges.items():
        parts = _power(step)
        if usual.admits(value := sum(parts.values())) or (not parts and _is_metered_elsewhere(step, usual)):
            continue
        units, is_low = {row.unit for row in parts}, value < usual.least
        alike = [other for other in ranges if short[other] > 0 and units & {row.unit for row in _power(other)}]
        alike = [other for other in alike if other is not step and is_low]
        gaps = {step: usual.nearest(value) - value} | {other: short[other] for other in alike}
        stakes = [other.stake_of_power(gap * other.handled) for other, gap in gaps.items()]
        stake = None if None in stakes else sum(filter(None, stakes))
        if stake is not None and stake <= CUT_OFF and not (_kind(step) == "mill" and stake):
            continue
        check = Text("Is a row missing, in another unit, or entered for only a part of the period?")
        remedy, cells = likeliest_slip(parts, usual.low, usual.high) or Slip(check, amounts(parts))
        if alike:
            others = names(other.process for other in alike)
            remedy += Text("The power of {others} is low too, in the same unit.", others=others)
        name = system.id_of("power low" if is_low else "power high", step.process)
        cause = _out_of_range(step, Text("use of electricity"), value, usual)
        cells += step.where(row for other in alike for row in _power(other))
        yield doubt(name, cause, remedy, cells, usual.beside(value), figure=value, stake=stake)


@rule
def fuel_of_steps(system: ProductSystem) -> Iterator[Finding]:
    for step in works_of(system).steps:
        rows = [row for row in step.energy if row.role != "electricity"]
        parts, usual = per_tonne(system, rows, gj_of, step.handled), route_range("any", "any", _kind(step), "fuel")
        if usual and (value := sum(parts.values())) > usual.most:
            name, cause = system.id_of("fuel high", step.process), _out_of_range(step, Text("fuel"), value, usual)
            stake = system.stake_of(rows, 1 - usual.high / value)
            yield doubt(name, cause, CHECK_UNIT, amounts(parts), figure=value, stake=stake)


@rule
def idle_steps(system: ProductSystem) -> Iterator[Finding]:
    """A mine or furnace with next to no energy, where no assay tells what it needs."""
    for step in works_of(system).mines + works_of(system).steps:
        served = [process for process in system.chain if system.plant.host[process] is step.process]
        value = kwh_in(system, energy_rows(system, served)) / step.handled
        if served and step.process.stage in ("mining", "smelting") and value < _TRACE:
            cause = Text(
                "'{process}' uses {value} kWh of energy per t that it handles; leadlca doubts less than {least:g}.",
                process=step.process.name,
                value=significant(value, 2),
                least=_TRACE,
            )
            name = system.id_of("no energy", step.process)
            yield doubt(name, cause, Text("Is a row missing?"), step.where(step.energy), figure=value)


def _carrier(row: Flow) -> str:
    """What is only worth laying on in bulk. Oil and bottled gas may well be used by the drum."""
    if row.role == "material":
        return "oxygen" if topics.OXYGEN.named_in(row.name) else ""
    if row.unit.dimension == "volume" and row.unit.size >= M3.size and topics.PIPED.named_in(row.fuel_name):
        return "gas"
    return "coal" if topics.COAL.named_in(row.name) or topics.COKE.named_in(row.name) else ""


@rule
def traces(system: ProductSystem) -> Iterator[Finding]:
    """Piped gas, coal or a furnace's oxygen of which a step lists next to nothing."""
    for step in (
        step for step in works_of(system).steps if {"smelting", "refining", "casting"} & {*step.process.stages}
    ):
        used = system.rows_of([step.process], "fuel", "reductant", *(["material"] if step.sulphur else []))
        gas, oxygen, coal = ([row for row in used if _carrier(row) == kind] for kind in ("gas", "oxygen", "coal"))
        # One coal among several may be a trial lot, so more must be at stake.
        suspects = [(gas, NOTABLE), (oxygen, NOTABLE), (coal, NOTABLE), *((r, _LARGE) for r in system.grouped(coal))]
        for rows, least in suspects:
            measure, unit = (lambda s, row: 1000 * rough_tonnes(s, row), "kg") if rows is oxygen else (kwh_of, "kWh")
            parts = per_tonne(system, rows, measure, step.handled)
            value = sum(parts.values())
            stake = system.share((1e4 if value < _TRACE / 10 else 1e3) * sum(map(system.value_of, rows)))
            if 0 < value < _TRACE and stake > least:
                row = max(parts, key=parts.__getitem__)
                cause = Text(
                    "'{name}' gives '{process}' only {value} {unit} per t that it handles; leadlca doubts less than "
                    "{least:g} {unit}/t.",
                    name=row.name,
                    process=step.process.name,
                    value=significant(value, 2),
                    unit=unit,
                    least=_TRACE,
                )
                slip = likeliest_slip(parts, 100, 1000) or Slip(CHECK_UNIT, amounts(rows))
                yield doubt(system.id_of("trace of energy", row), cause, *slip, figure=value, stake=stake)


def _is_power(system: ProductSystem, row: Flow) -> bool:
    if stream := system.stream(row):
        return any(use.role == "electricity" for use in stream.used)
    return any(dataset.tier or (dataset.unit and dataset.unit.per.is_watt_hours) for dataset in system.mix(row))


@rule
def unfuelled_power(system: ProductSystem) -> Iterator[Finding]:
    """More power is made or sold than the plant's fuel, bought heat and sulphides could generate."""
    made = [
        row
        for row in system.rows("product", "credit", "internal")
        if row.unit.dimension == "energy" and _is_power(system, row)
        if not topics.RENEWABLES.named_in(f"{row.name} {row.process}")
    ]
    # A substation or a supplier's step passes on what it buys.
    passed_on = [
        row
        for process in dict.fromkeys(system.process_of[row] for row in made)
        if not system.plant.live(process, "feed")
        for row in system.rows_of([process], "electricity", "service", "resource")
    ]
    if not made or any(row.role != "electricity" for row in passed_on):
        return
    sulphur = sum(
        system.dry_mass([row]) * row.assays.get("S", SULPHUR_IN_CONCENTRATE * topics.is_concentrate(row))
        for row in works_of(system).feed
    )
    burned = [row for row in energy_rows(system, system.chain) if row.role not in ENERGY_ROLES]
    fuel = gj_in(system, (*burned, *system.bought("heat")))
    most = fuel * _BEST_EFFICIENCY["fuel"] + sulphur * _GJ_PER_TONNE_SULPHUR * _BEST_EFFICIENCY["sulphur"]
    most += gj_in(system, passed_on)
    used = gj_in(system, system.rows("electricity"))
    if (value := gj_in(system, made)) - most > NOTABLE * used:
        made.sort(key=lambda row: -gj_of(system, row))
        found = Text(
            "The plant makes or sells {value} MWh of electricity, most of it as '{name}'. By leadlca's estimate "
            "all its fuel and sulphides could generate at most {most} MWh.",
            value=significant(value * KWH_PER_GJ / 1000, 3),
            name=made[0].name,
            most=significant(most * KWH_PER_GJ / 1000, 3),
        )
        remedy = Text("Check its unit, and add the fuel of its generator. Bought power takes a data set.")
        values, mwh = {"value": value, "most": most, "unit": "GJ"}, value * KWH_PER_GJ / 1000
        stake = system.stake_of(made[:1], 1 - most / value) if made[0].role == "credit" else None
        yield doubt("unfuelled-power", found, remedy, amounts(made), values, figure=mwh, stake=stake)
