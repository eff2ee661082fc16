"""Carbon that is out of balance, counted at the wrong size or as biogenic, left uncounted, or counted twice."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from leadlca.findings import CUT_OFF, Finding, Unreadable
from leadlca.flowsheet.amounts import fuel_of
from leadlca.flowsheet.expressions import Expression, total
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Elementary, exchanges
from leadlca.flowsheet.inventory import emitted_by
from leadlca.flowsheet.plant import BRINGING_CARBON, TAKING_CARBON, CarbonBalance
from leadlca.grouping import summed
from leadlca.names import fold
from leadlca.rules.contents import (
    LEAST_CARBON,
    co2_by_assay,
    co2_by_factor,
    co2_of,
    gases_by_factor,
    like_fuel,
    measured_stack,
    misplaced_fuel,
)
from leadlca.rules.registry import Constraint, constraint, rule
from leadlca.rules.slips import amounts, nearest_power, unit_slip
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import cells_of, doubt, finding, misread, names
from leadlca.standards import topics
from leadlca.standards.profile import ROUNDING
from leadlca.study.factors import Dataset
from leadlca.study.rows import Flow, Process, Transport
from leadlca.study.substances import CH4, CH4_BIOGENIC, CO2, CO2_BIOGENIC, N2O, parse_substance
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import CARBON_ROLES, ROLES
from leadlca.text import NO_TEXT, Text, significant

_SHORTFALL = 0.1  # from which measured CO2 is worth a note
_MEASURED_RANGE = (0.75, 1.5)  # of the calculated CO2: more than a fuel's quality explains

_FOSSIL = topics.Topic(
    Text("fossil fuels"),
    "coal|coke|anthracite|lignite|petcoke|graphite|electrode|diesel|oil|gas",
    "煤|焦|兰炭|石墨|电极|油|天然气",
)

_SAY_WHY_NOT = Text("If it does not, say why under 'reason'.")

_BURNS = re.compile(r"\b(burned|burnt|combusted|combustion|heat production|heat,|well-to-wheel)|燃烧")

# No fossil fuel's supply comes near the CO2 of burning it; a factor that does has the burning in it.
_SUPPLY_OVER_COMBUSTION = 0.8
_Burner = Flow | Transport


def _process_co2(sheet: Flowsheet) -> dict[CarbonBalance, Expression]:
    """For each balance: the kg of its gas that its process releases in all, which may not be negative."""
    rows = {(row.owner, row.name): row for row in sheet.plant.flows if isinstance(row, CarbonBalance)}
    parts: dict[CarbonBalance, list[Expression]] = {row: [] for row in rows.values()}
    for node, _, _, edge in exchanges(sheet.expanded) if rows else ():
        line = edge["line"]
        is_direct = isinstance(node, Elementary) and line and line.kind == "direct"
        if is_direct and (row := rows.get((line.process, node.substance))):
            parts[row].append(edge["amount"])
    return {row: total(masses) for row, masses in parts.items()}


@constraint
def no_carbon_from_nothing(sheet: Flowsheet) -> Iterator[Constraint]:
    for row, released in _process_co2(sheet).items():
        breach = Text("More carbon leaves '{process}' than enters it.", process=row.process)
        in_full = partial(_negative_release, row, released.value / TONNE.size)
        yield Constraint(released, -ROUNDING * TONNE.size, math.inf, row.cell("amount"), breach, True, True, in_full)


def _negative_release(row: CarbonBalance, tonnes: float) -> Finding:
    cause = Text(
        "More carbon leaves '{process}' than enters it, fuels included: it would release {tonnes} t of {gas}.",
        process=row.process,
        tonnes=significant(tonnes),
        gas=row.name,
    )
    return Finding(cause, Text("Check the C assays, and the biogenic % of what leaves."), row.cell("amount"))


@rule
def empty_carbon_balance(system: ProductSystem) -> Iterator[Finding]:
    for process in (process for process in system.plant.rows if process.carbon):
        if not any(isinstance(row, CarbonBalance) for row in system.plant.live(process, "emission")):
            cause = Text(
                "'{process}' balances its carbon, but no feed, material or output of it has a C assay.",
                process=process.name,
            )
            yield Finding(cause, Text("Fill in the column 'C %', or clear this cell."), process.cell("carbon"))


def tonnes_of_co2(tonnes: float) -> Text:
    return Text("That is {tonnes} t of CO2.", tonnes=significant(abs(tonnes), 3))


def carbon_lost(system: ProductSystem, fed: Sequence[Flow], rows: Iterable[Flow]) -> float:
    """Tonnes of CO2 from the carbon in `fed` that no output among `rows` keeps. None is lost under a balance."""
    if not fed or any(system.process_of[row].carbon for row in fed):
        return 0.0
    kept = [row for row in rows if row.role in TAKING_CARBON]
    return max(0.0, co2_by_assay(system, fed) - co2_by_assay(system, kept))


@rule
def low_carbon_assays(system: ProductSystem) -> Iterator[Finding]:
    """An assay that was typed as a fraction, or gives under a third of the CO2 of the fuel's own factor."""
    for rows in system.grouped(row for row in system.rows(*CARBON_ROLES) if "C" in row.assays and not row.measured):
        row, assayed = rows[0], co2_by_assay(system, rows)
        is_fraction = 0 < row.assays["C"] <= LEAST_CARBON and not row.reason
        usual = sum(co2_by_factor(system, part) for part in rows) or 100 * assayed * is_fraction
        if assayed >= usual / 3:
            continue
        carbon = row.assays["C"] * 100
        cause = Text(
            "With {percent} of carbon, '{name}' releases next to no CO2.", percent=f"{carbon:g} %", name=row.name
        )
        remedy = Text("Give it in per cent (86, not 0.86), or leave the cell blank.")
        name, cells = system.id_of("carbon assay", row), cells_of(rows, "C")
        if (stake := system.stake_of_co2(row, usual - assayed)) > CUT_OFF and not is_fraction:
            yield doubt(name, cause, remedy, cells, figure=carbon, stake=stake)
        else:
            yield misread(name, cause, remedy + Text("If it is right, say why under 'reason'."), cells, stake=stake)


@rule
def fossil_as_biogenic(system: ProductSystem) -> Iterator[Finding]:
    """A fuel that the embedded tables know as fossil, by the flow's own name, with a biogenic share."""
    lookup = system.lookup
    for rows in system.grouped(system.rows(*CARBON_ROLES)):
        twin = lookup.default_fuel(rows[0].name, reductant=True) or like_fuel(lookup, rows[0].name)
        if twin is None or twin.biogenic or topics.BIOMASS.named_in(rows[0].name):
            continue
        stating = {row: row if row.biogenic is not None else fuel_of(row, lookup) for row in rows}
        shares = {row: stated for row, stated in stating.items() if stated and stated.biogenic}
        tonnes = sum(co2_of(system, row) * (stated.biogenic or 0) / 100 for row, stated in shares.items())
        if shares and (stake := system.stake_of_co2(rows[0], tonnes)) >= CUT_OFF:
            found = Text(
                "'{name}' is a fossil fuel or a mineral, but its CO2 is counted as biogenic, wholly or in part.",
                name=rows[0].name,
            )
            remedy = Text("Clear the biogenic share, or give the biomass a row under its own name.")
            cells = tuple(stated.cell("biogenic") for stated in shares.values())
            name = system.id_of("fossil as biogenic", rows[0])
            yield doubt(name, found + tonnes_of_co2(tonnes), remedy, cells, figure=tonnes, stake=stake)


@rule
def measured_co2(system: ProductSystem) -> Iterator[Finding]:
    """Each process's rows of CO2 against its measured fuels, and the carbon that its feed loses."""
    for process, rows in system.hosted.items():
        stack = measured_stack(system, rows)
        measured = [row for row in rows if row.role in CARBON_ROLES and row.measured]
        metered, expected = system.mass(stack), sum(co2_of(system, row) for row in measured)
        if not (expected and stack):
            continue
        lost = carbon_lost(system, [row for row in rows if row.role in BRINGING_CARBON and row.assays.get("C")], rows)
        too_high = all(co2_of(system, row) for row in measured) and metered > _MEASURED_RANGE[1] * (expected + lost)
        if not too_high and metered >= (1 - _SHORTFALL) * expected:
            continue
        cause = Text(
            "'{process}' measures {measured} t of CO2, where the factors of its fuels give {calculated} t.",
            process=process.name,
            measured=significant(metered),
            calculated=significant(expected),
        )
        times = nearest_power(expected / metered) if metered else None
        unmeasured = Text("Check that every stack is measured, and each fuel marked.")
        remedy = unit_slip(stack[0], times) if times else unmeasured
        name = system.id_of(f"measured CO2 {'high' if too_high else 'low'}", process)
        cells, stake = amounts([*stack, *measured]), system.stake_of_co2(stack[0], expected - metered)
        values = {"process": process.name, "measured": metered, "calculated": expected}
        if stake >= CUT_OFF and (too_high or metered < _MEASURED_RANGE[0] * expected):
            yield doubt(name, cause, remedy, cells, values, figure=abs(expected - metered), stake=stake)
        else:
            yield finding(cause, remedy, cells, id=name, values=values, stake=stake)


def _gases_listed(system: ProductSystem, host: Process) -> set[str]:
    """The gases of the emission rows of a process and of those that serve it. A row of zero counts."""
    listed = set()
    for row in (row for row in system.process_of if row.role == "emission" and system.host_of(row) is host):
        with suppress(Unreadable):
            listed.add(parse_substance(row.name).name)
    return listed


@rule
def unmeasured_gases(system: ProductSystem) -> Iterator[Finding]:
    """No gas is calculated for a measured fuel, though a stack's meter seldom sees more than CO2."""
    gwp = system.calculation.climate.factors
    for host, rows in system.hosted.items() if not system.profile.only_co2 else ():
        if not (measured := [row for row in rows if row.role in CARBON_ROLES and row.measured]):
            continue
        listed = _gases_listed(system, host)
        absent = [gas for forms in ({CH4, CH4_BIOGENIC}, {N2O}) if not forms & listed for gas in forms]
        released = {row: gases_by_factor(system, row) for row in measured}
        co2e = summed((row, released[row].get(gas, 0) * gwp.get(gas, 0)) for row in measured for gas in sorted(absent))
        fuels = sorted(filter(co2e.get, co2e), key=lambda row: -co2e[row])
        if (stake := sum(system.stake_of_co2(row, co2e[row]) for row in fuels)) > CUT_OFF:
            cause = Text(
                "The gases of {names} are marked as measured, but '{process}' lacks a row of CH4 or N2O. By the "
                "fuel's factors that leaves out {tonnes} t CO2e.",
                names=names(fuels),
                process=host.name,
                tonnes=significant(sum(co2e.values()), 3),
            )
            remedy = Text("Add emission rows of CH4 and N2O, with 0 for a gas that is not released.")
            name = system.id_of("unmeasured gases", host)
            yield doubt(name, cause, remedy, cells_of(fuels, "fuel"), figure=sum(co2e.values()), stake=stake)


@rule
def unburned_fuels(system: ProductSystem) -> Iterator[Finding]:
    for rows in system.grouped(row for row in system.plant.flows if not row.reason and misplaced_fuel(system, row)):
        row, tonnes = rows[0], sum(co2_of(system, part) for part in rows)
        cause = Text(
            "'{name}' is a known fuel or carbonate, but as {role} it releases no CO2 here.",
            name=row.name,
            role=ROLES.label(row.role),
        )
        remedy = Text("If it reacts here, make it a fuel, reductant or carbonate.") + _SAY_WHY_NOT
        name, cells = system.id_of("unburned fuel", row), cells_of(rows, "role")
        # Where its unit gives no CO2, its supply at least shows its size.
        stake = system.stake_of_co2(row, tonnes) if tonnes else system.stake_of(rows)
        cause += tonnes_of_co2(tonnes) if tonnes else NO_TEXT
        yield misread(name, cause, remedy, cells, stake=stake, values={"t CO2": tonnes})


@rule
def carbon_in_feed(system: ProductSystem) -> Iterator[Finding]:
    """Assayed carbon that enters a process, and leaves it neither as CO2 nor in an output."""
    for process, rows in system.hosted.items():
        fed = [row for row in rows if row.role in BRINGING_CARBON and row.assays.get("C")]
        fed = [row for row in fed if not (row.reason or misplaced_fuel(system, row))]
        if not (lost := carbon_lost(system, fed, rows)) or all(_burns_later(system, row) for row in fed):
            continue
        burned = sum(co2_of(system, row) for row in rows if row.role in CARBON_ROLES and row.measured)
        if (absent := min(lost, lost + burned - system.mass(measured_stack(system, rows)))) > lost / 4:
            cause = Text(
                "The carbon in {names} enters '{process}' and does not leave it, as CO2 or in an output.",
                names=names(fed),
                process=process.name,
            )
            remedy = Text("If it burns, write 'balance' in the process's carbon column.") + _SAY_WHY_NOT
            name, cells = system.id_of("carbon in feed", process), cells_of(fed, "C")
            stake = system.stake_of_co2(fed[0], absent)
            yield misread(name, cause + tonnes_of_co2(absent), remedy, cells, stake=stake, values={"t CO2": absent})


def _burns_later(system: ProductSystem, row: Flow) -> bool:
    """Whether the balance of a process to which a feed's process passes carbon on counts that carbon."""
    streams = filter(None, map(system.stream, system.plant.live(system.process_of[row], "product", "internal")))
    return any(system.process_of[use].carbon and use.assays.get("C") for stream in streams for use in stream.used)


@rule
def carbon_of_unknown_origin(system: ProductSystem) -> Iterator[Finding]:
    """An assay with no fuels row says nothing of origin, and nor does an own fuels row with that cell blank."""
    for row in (row for row in system.plant.flows if row.role in ("fuel", "reductant") and not row.measured):
        fuel, named_biomass = fuel_of(row, system.lookup), topics.BIOMASS.named_in(row.name)
        if fuel:
            unsure = named_biomass and not fuel.biogenic and (fuel.embedded or not fuel.source)
        else:
            unsure = bool(row.assays.get("C")) and (named_biomass or not _FOSSIL.named_in(row.name))
        if unsure and row.biogenic is None:
            cause = Text("The carbon in '{name}' counts as fossil, as nothing states its origin.", name=row.name)
            remedy = Text("Give its 'biogenic %': 100 for biomass, 0 if it is fossil.")
            name, cells = system.id_of("carbon origin", row), [row.cell("biogenic")]
            if named_biomass:
                yield misread(name, cause, remedy, cells, stake=system.stake_of_co2(row, co2_of(system, row)))
            else:  # fossil is the standards' default
                yield finding(cause, remedy, cells, id=name)


@rule
def gases_left_out(system: ProductSystem) -> Iterator[Finding]:
    for row, link in system.sheet.links.items() if system.profile.only_co2 else ():
        if link.substance and link.substance.greenhouse and link.node.name not in (CO2, CO2_BIOGENIC):
            cause = Text("{name} is left out: this standard counts only CO2.", name=row.name)
            yield Finding(cause, cell=row.cell("name"))


@rule
def co2_beside_fuels(system: ProductSystem) -> Iterator[Finding]:
    """A stack's CO2 beside that of calculated fuels or of a balance. A `reason` says that it is other CO2."""
    for process in system.plant.rows:
        rows = system.plant.live(process)
        fuels = [row for row in rows if row.role in CARBON_ROLES and not row.measured]
        balanced = [row for row in rows if isinstance(row, CarbonBalance)]
        for row in (row for row in measured_stack(system, rows) if not row.reason) if fuels or balanced else ():
            if balanced:
                cause = Text(
                    "This CO2 is added to that of the carbon balance of '{process}', so it may be counted twice.",
                    process=process.name,
                )
                remedy = Text("A stack's measurement includes the feed's carbon: keep it or the balance.")
            else:
                cause = Text(
                    "This CO2 is added to the CO2 calculated from {names}, so it may be counted twice.",
                    names=names(fuels),
                )
                remedy = Text("If it includes them, write 'measured' in their fuel column.")
            remedy += Text("If it is other CO2, say under 'reason' where it comes from.")
            twice = min(co2_of(system, row), sum(co2_of(system, other) for other in (*fuels, *balanced)))
            name, stake = system.id_of("CO2 twice", process), system.stake_of_co2(row, twice)
            yield misread(name, cause, remedy, [row.cell("amount"), row.cell("reason")], stake=stake)


@rule
def fuel_burned_twice(system: ProductSystem) -> Iterator[Finding]:
    supply, combustion = _supply_and_combustion(system.sheet)
    for user, factors in supply.items():
        name = user.fuel if isinstance(user, Transport) else user.name
        is_stated = any(dataset.scope == "combustion" for dataset in factors)
        named_so = is_stated or any(_BURNS.search(fold(f"{dataset.name} {dataset.activity}")) for dataset in factors)
        assayed_low = isinstance(user, Flow) and user.assays.get("C", 1) <= LEAST_CARBON
        if named_so or (sum(factors.values()) >= _SUPPLY_OVER_COMBUSTION * combustion[user] > 0 and not assayed_low):
            cause = Text(
                "The data set '{dataset}' seems to include burning '{name}', whose CO2 is also counted here.",
                dataset=system.term(next(iter(factors))),
                name=name,
            )
            own = [line for line in system.lines if (line.transport or line.flow) is user]
            sides = (system.total(line for line in own if bool(line.dataset) is side) for side in (True, False))
            remedy, stake = Text("Use a data set for the fuel's supply alone."), system.share(min(sides))
            if isinstance(user, Flow) and not is_stated:
                remedy += Text("If this is one, say so under 'reason'.")
                stake = 0.0 if user.reason else stake
            yield misread(system.id_of("fuel burned twice", name), cause, remedy, [user.cell("dataset")], stake=stake)


def _supply_and_combustion(sheet: Flowsheet) -> tuple[dict[_Burner, dict[Dataset, float]], dict[_Burner, float]]:
    """For each row that burns a fuel: the kg CO2e of its supply by typed factors, and its own kg of CO2."""
    table = sheet.table
    emits = {index: node.substance for index, node in enumerate(table.nodes) if isinstance(node, Elementary)}
    factor = {index: emitted_by(table.activities[index]).value for index in table.factor_totals}
    supply: dict[_Burner, dict[Dataset, float]] = defaultdict(lambda: defaultdict(float))
    combustion: dict[_Burner, float] = defaultdict(float)
    for term in table.totals:
        line, total = term.line, term.amount.value
        if line is None or not (line.transport.fuel if line.transport else line.flow.role in ("fuel", "reductant")):
            continue
        if line.dataset:
            supply[line.transport or line.flow][line.dataset] += total * factor.get(term.node, 0)
        elif emits.get(term.node) in (CO2, CO2_BIOGENIC):
            combustion[line.transport or line.flow] += total
    return supply, combustion
