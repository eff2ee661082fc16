"""Element, mass, water and energy balances of each process and of the plant: gap = (in - out) / in."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from leadlca.findings import Finding, Status
from leadlca.flowsheet.expressions import Constant
from leadlca.flowsheet.tracing import Balance, balance_of, balances, element_balance
from leadlca.rules.contents import (
    Measure,
    counts_as,
    element_in,
    fraction_entering,
    fraction_leaving,
    gigajoules,
    water,
)
from leadlca.rules.elements.balances import (
    BALANCE_FINDINGS,
    CHECK_ROWS,
    OUR_TOLERANCES,
    SAMPLING_ERROR,
    BalanceTest,
    element_test,
    reconciled_caveat,
)
from leadlca.rules.elements.reconciliation import with_suspect
from leadlca.rules.green import ROUNDED_RECOVERY, recovery
from leadlca.rules.registry import clause
from leadlca.rules.system import ProductSystem, is_energy_output
from leadlca.rules.verdicts import missing, names, outcome, passed, remark
from leadlca.standards import topics
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import ENERGY_INPUTS, ENERGY_ROLES, LEAVING_ROLES, MINE_STAGES, ROUTE_STAGES
from leadlca.text import SEMICOLON, Text, joined, significant

_MAX_GAS_LOSS = 0.5  # of its dry feed, the most that a furnace can plausibly lose as gas


def _balance(process: Process, rows: Iterable[Flow], measure: Measure) -> Balance:
    return balance_of(process, rows, lambda row: None if (size := measure(row)) is None else Constant(size))


def _whole_plant(system: ProductSystem, measure: Measure) -> Balance:
    def crossing(row: Flow) -> float | None:
        amount = None if row.role == "stock" else measure(row)
        part = (fraction_leaving if row.role in LEAVING_ROLES else fraction_entering)(system, row)
        return amount * part if amount is not None and part else None

    return _balance(system.chain[0], system.plant.flows, crossing)


def _of_all(system: ProductSystem, symbol: str, tested: list[Balance]) -> Iterator[Finding]:
    """The balance of the plant, unless that of a process lacks an assay."""
    if bare := [balance.process for balance in tested if not balance.assessed]:
        found = Text(
            "The {symbol} balance of {processes} has no assay on one side, or on both.",
            symbol=symbol,
            processes=names(bare),
        )
        yield missing(found, Text("Assay {symbol} in what enters and in what leaves.", symbol=symbol), bare, of=symbol)
    elif len(tested) > 1:
        yield element_test(system, symbol).of_plant(_whole_plant(system, element_in(system, symbol)))


@clause("metal-balance")
def metal_balances(system: ProductSystem) -> Iterator[Finding]:
    metal = system.metal
    test, tested = element_test(system, metal), balances(system.sheet, metal)
    holds_metal = [
        balance
        for balance in tested
        if balance.entering
        or any(mass.value and row.role != "emission" for row, mass in balance.outflows.items())
        or balance.process.stage in ROUTE_STAGES
    ]
    misses = [found for found in system.found(*BALANCE_FINDINGS) if found.values["of"] == metal]
    yield from (replace(found, status="fail", required=True) if found.level == "doubt" else found for found in misses)
    missed = {found.values["process"] for found in misses}
    yield from (test.of_process(each) for each in holds_metal if each.assessed and each.process.name not in missed)
    yield from _of_all(system, metal, holds_metal)
    is_ore = all(system.process_of[row].stage in MINE_STAGES for row in system.product_rows)
    if not is_ore and all(balance.assessed and balance.closes(SAMPLING_ERROR * 100) for balance in holds_metal):
        yield from _recovery(system, holds_metal)


def _recovery(system: ProductSystem, tested: list[Balance]) -> Iterator[Finding]:
    """Gains that each step's tolerance lets through may add up to more metal sold than bought."""
    value = recovery(system, system.metal)
    if value is not None and value > 100 + ROUNDED_RECOVERY:
        found = Text(
            "The plant recovers {value} of the {metal} in its feed, and cannot recover more than all of it.",
            value=f"{value:.1f} %",
            metal=system.metal,
        )
        gaining = [balance.process for balance in sorted(tested, key=lambda balance: balance.gap) if balance.gap < 0]
        status: Status = "fail" if value > 100 * (1 + SAMPLING_ERROR) else "warn"
        yield outcome(status, found + OUR_TOLERANCES, CHECK_ROWS, gaining, recovery=value / 100)


@clause("element-balance")
def other_elements(system: ProductSystem) -> Iterator[Finding]:
    rows_of = system.plant.hosted
    gains = [gain for gain in system.found("element-gained") if gain.impossible and gain.values["of"] != system.metal]
    yield from gains
    gaining = {(gain.values["process"], gain.values["of"]) for gain in gains}
    for symbol in sorted({symbol for row in system.plant.flows for symbol in row.assays} - {system.metal}):
        test, measure = element_test(system, symbol), element_in(system, symbol)
        assayed = [process for process, rows in rows_of.items() if any(symbol in r.assays and measure(r) for r in rows)]
        tested = [element_balance(system.sheet, process, symbol) for process in assayed]
        judged = {own.process.name: own for own in tested if own.assessed and (own.process.name, symbol) not in gaining}
        for found in _summary(test, list(judged.values())):
            missed = judged.get(found.values.get("process", ""))
            yield with_suspect(system, found, missed.process, symbol) if missed else found
        yield from _of_all(system, symbol, tested)


def _summary(
    test: BalanceTest, tested: list[Balance], is_open: Callable[[Balance], bool] = lambda balance: False
) -> Iterator[Finding]:
    """A warning for each balance that misses, and one pass for the rest. If `is_open`, only a gain is a miss."""
    closed = [balance for balance in tested if balance.closes(test.tolerance)]
    missed = [balance for balance in tested if not balance.closes(test.tolerance)]
    bounded = dict.fromkeys(balance for balance in missed if is_open(balance) and balance.gap > 0)
    yield from (test.of_process(balance) for balance in missed if balance not in bounded)
    label, within, parts = test.label, f"{test.tolerance:g} %", []
    if where := names(balance.process for balance in closed):
        parts.append(Text("closes within {within} in {where}", within=within, where=where))
    if where := names(balance.process for balance in bounded):
        parts.append(Text("shows no gain in {where}, where losses to the air are not metered", where=where))
    if said := joined(dict.fromkeys(parts), SEMICOLON):
        found = Text("The {label} balance {said}.", label=label, said=said) + test.caveat
        gaps = {balance.process.name: balance.gap for balance in (*closed, *bounded)}
        yield passed(found, of=label.en, gaps=gaps, tolerance=test.tolerance / 100)


@clause("mass-balance")
def mass(system: ProductSystem) -> Iterator[Finding]:
    """Dry solids, in t. Mines are left out, as they list only the metal mined, and so is acid made from off-gas."""
    rows_of = system.plant.hosted

    def solids(row: Flow) -> float | None:
        fluid = row.role in ENERGY_ROLES | {"emission", "service", "fuel"} or water(system, row) is not None
        made_acid = row.role in LEAVING_ROLES and topics.ACID.named_in(row.name)
        gas = topics.PIPED.named_in(row.name)
        tonnes = system.tonnes(row) if row.unit.dimension == "mass" and not (fluid or gas) else None
        return (
            None if tonnes is None or (made_acid and gives_off_gas(system.host_of(row))) else tonnes * row.dry_fraction
        )

    def gives_off_gas(process: Process) -> bool:
        reacts = any(row.role in ("reductant", "carbonate") for row in rows_of[process])
        feed = system.plant.live(process, "feed")
        is_ore = process.stage not in MINE_STAGES and any(map(topics.is_concentrate, feed))
        burns = topics.HOT.named_in(process.name) or (is_ore and bool(system.plant.live(process, "fuel", "internal")))
        return reacts or burns or bool({"smelting", "acid plant"} & set(process.stages))

    fed = [p for p, rows in rows_of.items() if "mining" not in p.stages and any(row.role == "feed" for row in rows)]
    tested = [balance for process in fed if (balance := _balance(process, rows_of[process], solids)).assessed]
    test = BalanceTest(Text("mass"), system.settings.mass_tolerance, caveat=reconciled_caveat(system))

    def lost_as_gas(balance: Balance) -> bool:
        feed = sum(solids(row) or 0 for row in rows_of[balance.process] if row.role == "feed")
        return gives_off_gas(balance.process) and balance.leaving >= (1 - _MAX_GAS_LOSS) * feed

    yield from _summary(test, tested, lost_as_gas)
    if len(tested) == len(fed) > 1 and "mining" not in system.stages:
        whole = _whole_plant(system, solids)
        if whole.gap < 0 or not any(map(gives_off_gas, fed)):
            yield test.of_plant(whole)


@clause("water-balance")
def water_balance(system: ProductSystem) -> Iterator[Finding]:
    """Water and moisture in t, where water is listed on both sides. With no row of losses, only a gain is a miss."""
    rows_of, test = system.plant.hosted, BalanceTest(Text("water"), system.settings.mass_tolerance)

    def with_moisture(row: Flow) -> float | None:
        listed_water = water(system, row)
        return (system.tonnes(row) or 0) * (1 - row.dry_fraction) if listed_water is None else listed_water

    def meters_losses(rows: Iterable[Flow]) -> bool:
        return any(counts_as(system, row) == "lost water" for row in rows)

    wet = [process for process, rows in rows_of.items() if _balance(process, rows, lambda r: water(system, r)).assessed]
    tested = [_balance(process, rows_of[process], with_moisture) for process in wet]
    yield from _summary(test, tested, lambda balance: not meters_losses(rows_of[balance.process]))
    if len(rows_of) > 1 and _whole_plant(system, lambda row: water(system, row)).assessed:
        whole = _whole_plant(system, with_moisture)
        if meters_losses(system.plant.flows) or whole.gap < 0:
            yield test.of_plant(whole)


@clause("energy-balance")
def energy_balance(system: ProductSystem) -> Iterator[Finding]:
    """In GJ: a boiler or power station gives no more than it takes, and the plant uses the energy that it makes."""
    test = BalanceTest(Text("energy"), system.settings.mass_tolerance, "GJ")

    def energy(row: Flow) -> float | None:
        counts = row.role in ENERGY_INPUTS or is_energy_output(system, row)
        return gigajoules(system, row) if counts else None

    # Sunlight, wind and the heat of burning sulphides are not rows, so only what runs on fuel alone can be tested.
    rows_of = system.plant.hosted
    fired = [process for process, rows in rows_of.items() if {row.role for row in rows} & {"fuel", "feed"} == {"fuel"}]
    tested = [balance for process in fired if (balance := _balance(process, rows_of[process], energy)).assessed]
    yield from _summary(test, tested, lambda balance: True)
    streams = [own for own in system.sheet.streams.values() if any(row.role in ENERGY_ROLES for row in own.used)]
    made = {row: Constant(energy(row) or 0) for stream in streams for row in stream.made}
    used = {row: Constant(energy(row) or 0) for stream in streams for row in stream.used}
    if (own := Balance(system.chain[0], made, used)).entering:
        gj_made, gj_used = significant(own.entering), significant(own.leaving)
        found = Text(
            "The plant makes {gj_made} GJ of power and heat, and uses {gj_used} GJ of it (tolerance {tolerance:g} %).",
            gj_made=gj_made,
            gj_used=gj_used,
            tolerance=test.tolerance,
        )
        sold, values = Text("Check that the rest was sold, and not used unrecorded."), test.values(own, None)
        yield passed(found, **values) if own.closes(test.tolerance) else remark(found, sold, **values)
