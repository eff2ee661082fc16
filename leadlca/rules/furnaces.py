"""The least carbon, heat and power with which a step can do what its rows say that it does."""

from collections.abc import Iterator, Mapping

from leadlca.findings import CUT_OFF, Finding
from leadlca.flowsheet.plant import CO2_PER_CARBON
from leadlca.rules.contents import GJ_PER_TONNE_CO2, co2_of, gj_in, gj_of, kwh_in, kwh_of, per_tonne, proxy_factor
from leadlca.rules.metals import CARBON, FURNACE, GJ_PER_T_CARBON, ROOM, SULPHUR, Metal, route_range
from leadlca.rules.registry import rule
from leadlca.rules.slips import Slip, likeliest_slip
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import doubt
from leadlca.rules.works import Step, plating_range, works_of
from leadlca.standards import topics
from leadlca.study.rows import Flow
from leadlca.text import NO_TEXT, Text, listed, significant

# GJ/t, from the enthalpies and heat capacities of the CRC Handbook of Chemistry and Physics.
_WATER = (43.98 + 0.0336 * (FURNACE - ROOM)) / 18.015  # boiled off, and heated with the furnace's gas
_SLAG = 0.1329 * (FURNACE - ROOM) / 203.77 + 24.1 / 71.84  # heated as Fe2SiO4, and melted as FeO
_BURNING_SULPHUR = (350.5 + 296.8 - 206.0) / SULPHUR  # ZnS to ZnO and SO2; galena gives a little less
# These are ours.
_LEAST_CARBON = 0.75  # of the stoichiometric: iron, hydrogen and the errors of assays may make up the rest
_USUAL_CARBON = 2.0
_BEST_FLAME, _USUAL_FLAME = 0.6, 0.3  # the share of a fuel's heat that reaches the charge
_ELECTRIC_KWH = 200  # per t of feed; with less, a furnace's power only drives its fans
_ELECTRIC = topics.Topic(NO_TEXT, r"electric|electrotherm\w*|arc|induction|plasma", "电炉|电热|电弧|感应")
_OXYGEN, _KWH_PER_T_OXYGEN = 32.0, 400  # g/mol; and the power of an oxygen plant
_OXYGEN_PER_GJ = _OXYGEN / 393.5 / 2  # t: half of what burns a fuel, as the rest may be air
_BLOWN = topics.Topic(NO_TEXT, r"oxy\w*|kivcet|qsl|sks|(?:bottom|side).blown", "富氧|纯氧|全氧|底吹|侧吹|基夫赛特")
_OWN_OXYGEN = topics.Topic(NO_TEXT, "oxygen|lox|o2|air separation", "氧气|液氧|制氧|空分")
_CHARS = (topics.COKE, topics.CHARCOAL, topics.Topic(NO_TEXT, "anthracite", "无烟煤"))


def _fuels(step: Step) -> list[Flow]:
    """A furnace's fuels: its own, reductant blended into its feed, and fuel booked for the whole site."""
    system = step.system
    blending = [maker for row in step.feed if (maker := step.maker_of(row)) and maker.stage == "preparation"]
    site = [process for process in works_of(system).processes if process.stage == "utilities"]
    shared = system.rows_of(blending, "reductant") + system.rows_of(site, "fuel", "reductant")
    return list(dict.fromkeys(row for row in (*step.energy, *shared) if row.role != "electricity"))


def _reductants(step: Step) -> Iterator[Flow]:
    """Coke and anthracite reduce whatever their role. Other coal does so in a fumer or a bath of lead slag."""
    in_bath = step.fumed or all(metal.from_sulphide for metal in step.reduced)
    solids = (*_CHARS, topics.COAL) if in_bath else _CHARS
    for row in _fuels(step):
        is_solid = any(topic.named_in(name) for topic in solids for name in (row.name, row.fuel))
        if is_solid or row.role in ("reductant", "emission"):
            yield row


def _carbon_in(system: ProductSystem, row: Flow) -> float:
    """Tonnes. Hydrogen reduces too, and counts as the carbon of the same heat."""
    by_heat = 0 if "C" in row.assays else gj_of(system, row) / GJ_PER_TONNE_CO2
    return max(co2_of(system, row), by_heat) / CO2_PER_CARBON.value


def _carbon_for(won: Mapping[Metal, float]) -> float:
    return sum(metal.carbon * tonnes for metal, tonnes in won.items())


def _carbon_in_feed(step: Step) -> float:
    return step.system.tonnes_of(step.system.rows_of([step.process], "feed", "material"), "C")


@rule
def too_little_carbon(system: ProductSystem) -> Iterator[Finding]:
    for step in (step for step in works_of(system).steps if not step.is_wet and step.won and step.stake_of_co2(1)):
        # PbSO4 + C -> Pb + SO2 + CO2 takes half a carbon more than the oxide. Beside sulphides it takes none.
        sulphate = 0 if step.sulphur else system.tonnes_of(step.feed, "S")
        needed = _carbon_for(step.won) + sulphate * CARBON / SULPHUR / 2
        parts = per_tonne(system, _reductants(step), _carbon_in, 1)
        if (carbon := sum(parts.values()) + _carbon_in_feed(step)) >= _LEAST_CARBON * needed:
            continue
        won = (Text("{mass} t of {metal}", mass=significant(t, 3), metal=metal.symbol) for metal, t in step.won.items())
        cause = Text(
            "'{process}' reduces {metals} with {carbon} t of carbon. By stoichiometry that takes at least {needed} t.",
            process=step.process.name,
            metals=listed(won),
            carbon=significant(carbon, 3),
            needed=significant(needed, 3),
        )
        absent = Text("Add its coke or coal, or give the fuel that reduces the role 'reductant'.")
        slip = likeliest_slip(parts, needed, 8 * needed) or Slip(absent, step.where(parts))
        values = {"value": carbon, "needed": needed, "unit": "t C"}
        stake = step.stake_of_co2((_USUAL_CARBON * needed - carbon) * CO2_PER_CARBON.value)
        yield doubt(system.id_of("no reductant", step.process), cause, *slip, values, figure=carbon, stake=stake)


def _heat_needed(step: Step) -> dict[Text, float]:
    """GJ by purpose, with no losses. A fume's vapour burns again over the charge, and gives its heat back."""
    system, made = step.system, step.metal_made
    cold = system.dry_mass(filter(step.is_cold, step.feed)) / (system.dry_mass(step.feed) or 1)
    needs = {Text("distilling"): sum(metal.boiling * tonnes for metal, tonnes in step.distilled.items())}
    if step.is_furnace:
        leaving = system.rows_of([step.process], "waste", "credit", "internal", "product")
        slags = [row for row in leaving if topics.SLAG.named_in(row.name)]
        slag = sum(system.dry_mass([row]) * (1 - row.assays.get("Pb", 0)) for row in slags)
        needs[Text("reduction")] = sum(metal.reduction * tonnes for metal, tonnes in step.won.items())
        needs[Text("drying")] = _WATER * (system.mass(step.feed) - system.dry_mass(step.feed))
        needs[Text("melting")] = cold * (_SLAG * slag + sum(metal.smelting * t for metal, t in made.items()))
    elif step.is_hot or step.process.stage in ("refining", "casting"):
        needs[Text("melting")] = cold * sum(metal.melting * tonnes for metal, tonnes in made.items())
    return {purpose: gj for purpose, gj in needs.items() if gj}


@rule
def too_little_heat(system: ProductSystem) -> Iterator[Finding]:
    for step in (step for step in works_of(system).steps if step.feed and not step.is_wet):
        needs, parts = _heat_needed(step), per_tonne(system, _fuels(step), gj_of, 1)
        is_electric = _ELECTRIC.named_in(step.title) or not step.is_furnace
        heats = is_electric or kwh_in(system, step.power) >= _ELECTRIC_KWH * step.handled
        fuel, needed = sum(parts.values()) + _carbon_in_feed(step) * GJ_PER_T_CARBON, sum(needs.values())
        # The carbon that reduces reacts within the charge, so none of that heat is lost with the flame.
        reacting = GJ_PER_T_CARBON * _carbon_for(step.won)
        reaction = sum(metal.carbon_heat * tonnes for metal, tonnes in step.reduced.items())
        reaction += GJ_PER_T_CARBON * _carbon_for(step.fumed)
        direct = step.sulphur * _BURNING_SULPHUR + (gj_in(system, step.power) if heats else 0)
        given = direct + _BEST_FLAME * max(0, fuel - reacting) + (reaction * min(1, fuel / reacting) if reacting else 0)
        if given >= needed:
            continue
        least, usual = (reacting + max(0, needed - direct - reaction) / part for part in (_BEST_FLAME, _USUAL_FLAME))
        stake = step.stake_of_co2((usual - fuel) / GJ_PER_TONNE_CO2)
        if stake <= (0 if step.is_furnace else CUT_OFF):
            continue
        cause = Text(
            "'{process}' needs at least {needed} GJ for {purposes}. Its fuel, carbon, power and sulphides can give "
            "the charge at most {given} GJ.",
            process=step.process.name,
            needed=significant(needed, 3),
            purposes=listed(needs),
            given=significant(given, 3),
        )
        absent = Text("Is a fuel missing, in another unit, or entered for only a part of the period?")
        slip = likeliest_slip(parts, (least + usual) / 2, 2.5 * usual) or Slip(absent, step.where(parts))
        values = {"needed": needed, "unit": "GJ", "value": given}
        yield doubt(system.id_of("no heat", step.process), cause, *slip, values, figure=given, stake=stake)


@rule
def no_oxygen(system: ProductSystem) -> Iterator[Finding]:
    """A furnace that by its name is blown with oxygen, with none bought and too little power to make its own."""
    names = [*(row.name for row in system.plant.flows), *(p.name for p in system.plant.rows if p.stage == "utilities")]
    works, usual = works_of(system), route_range("any", "any", "furnace", "power")
    if not usual or system.profile.gate_to_gate or any(map(_OWN_OXYGEN.named_in, names)):
        return
    for step in (step for step in works.steps if step.is_furnace and _BLOWN.named_in(step.title)):
        tonnes = step.sulphur * _OXYGEN / SULPHUR + _OXYGEN_PER_GJ * gj_in(system, _fuels(step))
        power = kwh_in(system, step.power) + works.site_kwh
        stake = step.stake_of_co2(tonnes * (proxy_factor(system.plant, "oxygen", "material") or 0))
        if power < usual.low * step.handled + tonnes * _KWH_PER_T_OXYGEN and stake > CUT_OFF:
            cause = Text(
                "By its name '{process}' is blown with oxygen, of which its sulphur and fuel take about {tonnes} t. "
                "None is listed, and its power is too little to make that as well.",
                process=step.process.name,
                tonnes=significant(tonnes, 2),
            )
            remedy = Text("Add the oxygen that is bought, or the power of the oxygen plant.")
            name = system.id_of("no oxygen", step.process)
            yield doubt(name, cause, remedy, [step.process.cell("name")], figure=tonnes, stake=stake)


@rule
def too_little_current(system: ProductSystem) -> Iterator[Finding]:
    """Against all the power of the works, as a cell house is not always metered apart."""
    for step in (step for step in works_of(system).steps if step.is_wet and step.reduced):
        metal, tonnes = max(step.reduced.items(), key=lambda pair: pair[1])
        usual = plating_range(metal)
        is_smelted = sum(_carbon_in(system, row) for row in _fuels(step) if row.role == "reductant")
        if is_smelted >= metal.carbon * tonnes * (4 if usual else _LEAST_CARBON) or not (usual or step.has_cells):
            continue  # a furnace and an electrolytic refinery in one process
        parts = per_tonne(system, works_of(system).rows("electricity"), kwh_of, tonnes)
        if (value := sum(parts.values())) >= (usual.least if usual else metal.plating):
            continue
        cause = Text(
            "The works uses {value} kWh of electricity per t of {metal} that '{process}' plates. By Faraday's law "
            "that takes at least {floor} kWh/t.",
            value=significant(value, 3),
            metal=metal.symbol,
            process=step.process.name,
            floor=significant(metal.plating),
        )
        cause += Text("Usual is {span} ({source}).", span=usual.span, source=usual.source) if usual else NO_TEXT
        low, high = (usual.low, usual.high) if usual else (2 * metal.plating, 6 * metal.plating)
        own = [row for row in parts if row in step.energy]
        absent = Text("Is the electricity of '{process}' missing?", process=step.process.name)
        slip = likeliest_slip(parts, 0.9 * low, 1.25 * high, own) or Slip(absent, step.where(own))
        impossible = value < metal.plating and step.has_cells
        name = "energy-floor" if impossible else system.id_of("power low", step.process)
        values = {"value": value, "floor": metal.plating, "unit": "kWh/t"}
        stake = step.stake_of_power((low - value) * tonnes)
        yield doubt(name, cause, *slip, values, figure=value, stake=stake, impossible=impossible)
