"""The system boundary: the steps and flows that it must include, and those that it must leave out."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from leadlca.findings import Finding
from leadlca.flowsheet.graph import Elementary
from leadlca.flowsheet.tracing import entering_feed
from leadlca.names import fold
from leadlca.rules.boundary.cutoff import names_stage
from leadlca.rules.boundary.scope import beyond_scope, precursor_stage
from leadlca.rules.registry import clause, rule
from leadlca.rules.system import ProductSystem, is_metallic, is_mined
from leadlca.rules.verdicts import breach, cells_of, doubt, missing, names, passed, remark
from leadlca.rules.works import works_of
from leadlca.standards import topics
from leadlca.standards.profile import Route
from leadlca.standards.topics import Topic
from leadlca.study.rows import Flow, Process
from leadlca.study.substances import CO2, CO2_BIOGENIC
from leadlca.study.vocabulary import (
    CARBON_ROLES,
    ENERGY_INPUTS,
    ENTERING_ROLES,
    INPUT_ROLES,
    MINE_STAGES,
    RECYCLED_ORIGINS,
    ROUTE_STAGES,
    SCRAP_STAGES,
    STAGES,
)
from leadlca.text import SEMICOLON, Text, joined, listed, verbatim

_ADD_RELEASES = Text("Add the monitored releases as emission rows.")


def _up_to(step: str) -> set[str]:
    return set(ROUTE_STAGES[: ROUTE_STAGES.index(step) + 1])


def route_of(system: ProductSystem) -> Route:
    ore = bool(system.stages & MINE_STAGES) or any(map(is_mined, system.bought("feed")))
    scrap = any(row.origin in RECYCLED_ORIGINS for row in system.bought("feed"))
    ore = ore and not (scrap and _primary_feed_is_metal(system))
    return next(route for route in system.requirements.routes if ore >= route.needs_ore and scrap >= route.needs_scrap)


def _bought_after(system: ProductSystem, step: str) -> list[Flow]:
    """Bought feed that has a data set and enters after `step`, so that its data set covers that step."""
    burdened = (row for row in system.bought("feed") if system.mix(row))
    return [row for row in burdened if (_up_to(step) - SCRAP_STAGES).isdisjoint(system.process_of[row].stages)]


def _smelted_elsewhere(system: ProductSystem, step: str) -> bool:
    """Whether the plant starts after `step` with bought metal, as a refinery or a casting shop does."""
    bought = [row for row in _bought_after(system, step) if not topics.ORE.named_in(row.name)]
    metal = system.profile.metal
    is_metal = any(metal not in row.assays or is_metallic(row, metal) for row in bought)
    return is_metal and not system.stages & _up_to(step)


def _primary_feed_is_metal(system: ProductSystem) -> bool:
    """A recycler that buys some primary bullion roasts no sulphide: the supplier's footprint holds that step."""
    mined = [row for row in system.bought("feed") if is_mined(row)]
    smelted = all(system.mix(row) and is_metallic(row, system.profile.metal) for row in mined)
    return bool(mined) and smelted and not system.stages & MINE_STAGES


def _covered_otherwise(system: ProductSystem, step: str) -> bool:
    """Whether a step that no process has is covered by a data set or by flows, or is not needed."""
    free = [row for row in system.bought("feed") if not system.mix(row)]
    match step:
        case "mining" | "beneficiation":
            return "mining" not in system.stages and any(map(is_mined, _bought_after(system, step)))
        case "collection":  # the transport of the scrap stands for it
            return not free or any(_is_hauled(system, row) for row in free)
        case "preparation":
            return not any(row.origin == "post-consumer" and not is_metallic(row, system.profile.metal) for row in free)
        case "acid plant":
            made = (row for row in system.plant.flows if row.role in ("product", "credit", "waste"))
            return (
                any(step in process.stages for process in system.plant.processes.values())
                or any(topics.ACID.named_in(row.name) for row in made)
                or _smelted_elsewhere(system, "smelting")
                or _primary_feed_is_metal(system)
            )
        case "packaging":
            return any(topics.PACKAGING.covers(row.role, row.name) for row in system.rows())
        case _:
            return step != "casting" and _smelted_elsewhere(system, step)


@clause("boundary/steps")
def required_steps(system: ProductSystem) -> Iterator[Finding]:
    route, last = route_of(system), precursor_stage(system)
    steps = list(route.steps)
    if not last and beyond_scope(system.sheet):  # a by-product's route ends where it leaves the metal's
        last = next((stage for stage in reversed(ROUTE_STAGES) if stage in system.stages), None)
        if not last:
            return  # acid, where the standard gives it only its own plant's burden
    if last:
        steps = [step for step in steps if step in _up_to(last)]
    absent = [step for step in steps if step not in system.stages]
    elsewhere = [step for step in absent if _covered_otherwise(system, step)]
    unmet = [step for step in absent if step not in elsewhere]
    excluded = [step for step in unmet if any(names_stage(row, step) for row in system.study.exclusions)]
    lacking = [step for step in unmet if step not in excluded]
    values: dict[str, Any] = {"route": route.label.en, "missing": lacking}
    if not system.profile.gate_to_gate and not system.rows("feed", "resource", "treatment"):
        found = Text("No feed enters the plant, so all that lies upstream is missing.")
        yield breach(found, Text("Add the feed, with its origin."), system.product_rows)
    found = Text("The {route} route lacks {named}.", route=route.label, named=listed(map(STAGES.label, lacking)))
    if apart := [process for process in system.plant.rows if not set(lacking).isdisjoint(process.stages)]:
        why = Text("No burden of {rows} reaches '{product}'.", rows=names(apart), product=system.sheet.product)
        remedy = Text("Pass its output on as a product: an internal stream carries no burden.")
        yield breach(found + why, remedy, apart, **values)
        return
    if lacking:
        remedy = Text(
            "Add the process, or join the step to a process's stage with +. A step before the gate may come "
            "with the feed's data set; one that does not occur goes under its name in the exclusions."
        )
        yield breach(found, remedy, [system.study.processes[0].cell("stages")], **values)
        return
    found = Text("The {route} route is covered: {named}.", route=route.label, named=listed(map(STAGES.label, steps)))
    if named := listed(map(STAGES.label, elsewhere)):
        found += Text("Not processes, but covered by the flows: {named}.", named=named)
    if named := listed(map(STAGES.label, excluded)):
        found += Text("Among the exclusions: {named}.", named=named)
        remedy = Text("Be ready to show that such a step does not occur, or is as small as estimated.")
        yield remark(found, remedy, **values)
    else:
        yield passed(found, **values)


_OF_COMBUSTION = {"CH4": "ch4|methane|甲烷", "N2O": "n2o|nitrous|氧化亚氮|氧化二氮"}
_GAS_FAMILIES = {"CH4": "CH4", "N2O": "N2O", "HFCs": "HFC", "PFCs": r"(c-)?C\d*F\d+$", "SF6": "SF6", "NF3": "NF3"}
_ADD_OR_EXCLUDE = Text("Add the rows, or an estimate to the exclusions.")


def not_found(system: ProductSystem, *wanted: Topic) -> list[Topic]:
    """The topics that no row and no exclusion matches."""
    return [
        topic
        for topic in wanted
        if not any(topic.covers(row.role, row.name) for row in system.plant.flows if row.amount)
        and not any(topic.covers(row.role, row.item) for row in system.study.exclusions)
    ]


@clause("boundary/gate")
def gate_to_gate(system: ProductSystem) -> Iterator[Finding]:
    found = Text(
        "The result is gate to gate: it leaves out raw materials, the supply of fuels and transport, and "
        "cannot be compared with a cradle-to-gate footprint such as the ILA's."
    )
    yield remark(found, Text("Say so wherever the figure is quoted."))


@clause("boundary/energy")
def energy(system: ProductSystem) -> Iterator[Finding]:
    rows = system.rows(*ENERGY_INPUTS)
    if not rows:
        found = Text("The inventory has no fuel, reductant, electricity or heat, so its footprint cannot be right.")
        yield breach(found, Text("Add the energy that each process uses."), system.chain)
        return
    powered = {system.host_of(row) for row in rows}
    steps = [process for process in system.chain if process.stage in ROUTE_STAGES and process.stage != "collection"]
    if idle := [process for process in steps if system.plant.host[process] not in powered]:
        yield remark(Text("No energy is used in {rows}.", rows=names(idle)), _ADD_OR_EXCLUDE, idle)
    if not system.rows("electricity"):
        yield missing(Text("The inventory has no electricity."), _ADD_OR_EXCLUDE, system.chain)
    elif not idle:
        yield passed(Text("Every step that the product rests on uses energy."))


def _is_hauled(system: ProductSystem, row: Flow) -> bool:
    """Whether a row has transport legs, or its process lists freight in tonne-kilometres."""
    services = system.plant.live(system.process_of[row], "service")
    return row in system.legs or any(service.unit.dimension == "freight" for service in services)


def _has_transport(system: ProductSystem, row: Flow) -> bool:
    """Whether its transport is counted, or excluded. A market of a database includes the delivery."""
    left_out = (exclusion.item for exclusion in system.study.exclusions if topics.TRANSPORT.named_in(exclusion.item))
    process = system.process_of[row]
    has_own_lorries = process.stages == ("collection",) and bool(system.plant.live(process, "fuel", "service"))
    return (
        _is_hauled(system, row)
        or has_own_lorries
        or any(topics.MARKET.named_in(dataset.activity) for dataset in system.mix(row))
        or any(topics.excludes_transport_of(item, row.role, row.name) for item in left_out)
    )


@clause("boundary/transport")
def inbound_transport(system: ProductSystem) -> Iterator[Finding]:
    feed = [row for row in system.bought("feed") if not _has_transport(system, row)]
    made_here = set(system.rows("feed")).difference(system.bought("feed"))
    own_ore = [row for row in entering_feed(system.sheet) if row in made_here]
    goods = [row for row in system.bought("material", *CARBON_ROLES, "waste") if row.unit.dimension == "mass"]
    goods = [row for row in (*own_ore, *goods) if not (topics.PIPED.named_in(row.name) or _has_transport(system, row))]
    remedy = Text("Add transport rows (a distance of 0 where there is none), or an estimate to the exclusions.")
    if feed:
        yield missing(Text("The feed {feed} {feed:has|have} no transport.", feed=names(feed)), remedy, feed)
    if goods:
        yield remark(Text("No transport is given for {goods}.", goods=names(goods)), remedy, goods)
    if not feed and not goods and system.bought("feed", "material", *CARBON_ROLES):
        yield passed(Text("Transport is accounted for on all that is hauled in."))


@clause("transport-method")
def transport_method(system: ProductSystem) -> Iterator[Finding]:
    legs = list(dict.fromkeys(leg for row in system.rows() for leg in system.legs.get(row, ())))
    estimated = [leg for leg in legs if leg.distance is not None and leg.data == "secondary"]
    counts = Counter("fuel" if leg.fuel else "estimated" if leg in estimated else "distance" for leg in legs)
    found = Text(
        "Legs of transport: {fuel} by the fuel used, {distance} by a known distance, {guessed} by an estimated one.",
        fuel=counts["fuel"],
        distance=counts["distance"],
        guessed=counts["estimated"],
    )
    if estimated:
        remedy = Text("Ask the carriers for the fuel used or the real distance.")
        yield breach(found, remedy, estimated, **counts)
    elif legs:
        yield passed(found, **counts)


@clause("boundary/excluded")
def excluded_items(system: ProductSystem) -> Iterator[Finding]:
    excluded = system.requirements.excluded
    used = system.rows(*INPUT_ROLES, "waste")
    rows = {row: topic for topic in excluded for row in used if topic.covers(row.role, row.name)}
    processes = {
        process: topic
        for topic in excluded
        for process in system.chain
        if topic.named_in(process.name) or (topic is topics.PACKAGING and process.stages == ("packaging",))
    }
    outbound = [leg for row in system.product_rows for leg in system.legs.get(row, ())]
    if outbound and topics.DOWNSTREAM in excluded:
        found = Text("The delivery of '{product}' lies beyond the gate.", product=system.sheet.product)
        yield breach(found, Text("Delete that transport."), outbound)
    for row, topic in (rows | processes).items():
        found = Text("'{name}' appears to be {topic}, which the standard leaves out.", name=row.name, topic=topic.label)
        # A process such as "casting and packaging" mostly belongs, so its name alone is no breach.
        by_name = isinstance(row, Process) and not (topic is topics.PACKAGING and row.stages == ("packaging",))
        remedy = Text("Remove it, or say under 'reason' why it belongs.")
        yield (remark if row.reason or by_name else breach)(found, verbatim(row.reason) or remedy, [row])
    if not (rows or processes or outbound):
        labels = joined(dict.fromkeys(topic.label for topic in excluded), SEMICOLON)
        yield passed(Text("No row is named as any of: {labels}.", labels=labels))


def _direct_gases(system: ProductSystem) -> set[str]:
    table, rows = system.sheet.table, set(system.rows())
    nodes = (table.nodes[term.node] for term in table.totals if term.line and term.line.flow in rows)
    return {node.substance for node in nodes if isinstance(node, Elementary)}


@clause("boundary/gases")
def greenhouse_gases(system: ProductSystem) -> Iterator[Finding]:
    gases = _direct_gases(system)
    absent = [family for family, pattern in _GAS_FAMILIES.items() if not any(re.match(pattern, gas) for gas in gases)]
    named, why = listed(map(verbatim, absent)), system.settings.omitted_gases
    if not absent:
        yield passed(Text("The inventory has every kind of greenhouse gas."), omitted=absent)
        return
    found = Text("The inventory counts no direct emissions of {named}.", named=named)
    # Whatever burns gives off some CH4 and N2O, so a reason that speaks of other gases does not cover them.
    burned = [gas for gas in absent if gas in _OF_COMBUSTION and system.rows("fuel", "reductant")]
    if why and all(re.search(_OF_COMBUSTION[gas], fold(why), re.IGNORECASE) for gas in burned):
        yield passed(found + verbatim(why), omitted=absent)
    else:
        remedy = Text("Add them, or say why under the key 'omitted gases'.")
        yield missing(found, remedy, [system.settings.cell("omitted_gases")], omitted=absent)


@clause("boundary/maintenance")
def maintenance(system: ProductSystem) -> Iterator[Finding]:
    if not_found(system, topics.MAINTENANCE):
        found = Text("No refractories, lubricants or other maintenance consumables were found.")
        stand_in = Text("The heaviest of a group may stand in for those with no factor.")
        yield breach(found, _ADD_OR_EXCLUDE + stand_in)
    else:
        yield passed(Text("Maintenance consumables are accounted for."))


@clause("boundary/carbonates")
def carbonates(system: ProductSystem) -> Iterator[Finding]:
    if system.rows("carbonate") or any(system.end(row).name == CO2 for row in system.rows("emission")):
        yield passed(Text("Process emissions are in the inventory."))
    else:
        found = Text("There are no process emissions, though smelters flux with limestone or soda ash.")
        yield breach(found, Text("Add any carbonate that is consumed."))


@clause("boundary/pollutants")
def pollutants(system: ProductSystem) -> Iterator[Finding]:
    emitted = {system.end(row).name for row in system.rows("emission")} - {CO2, CO2_BIOGENIC, "water"}
    metal = system.profile.metal
    if not emitted:
        yield missing(Text("No release to air, water or soil is listed."), _ADD_RELEASES)
    elif metal not in emitted:
        found = Text("No release of {metal} is listed, and toxic ones may not be left out.", metal=metal)
        yield missing(found, _ADD_RELEASES)
    else:
        named = listed(Text("particulates") if name == "particulates" else verbatim(name) for name in sorted(emitted))
        yield passed(Text("Releases are listed: {named}.", named=named))


@rule
def no_sulphur_dioxide(system: ProductSystem) -> Iterator[Finding]:
    """Under a standard that asks for the releases to air."""
    works = works_of(system)
    sulphides = [row for row in works.feed if row.assays.get("S", 0) >= 0.05 or topics.is_concentrate(row)]
    emitted = (system.end(row).name for row in system.plant.flows if row.role == "emission")
    if "boundary/pollutants" in system.requirements.rules and works.smelts and sulphides and "SO2" not in emitted:
        found = Text(
            "The works smelts the sulphur in {names} and releases no SO2, though no acid plant or scrubber takes "
            "it all.",
            names=names(sulphides),
        )
        cells = cells_of((process for process in works.processes if "smelting" in process.stages), "name")
        yield doubt("no-so2", found, _ADD_RELEASES, cells, figure=system.mass(sulphides))


@rule
def no_feed(system: ProductSystem) -> Iterator[Finding]:
    """A step that makes the metal from nothing, in a study that lists the feed of the others."""
    for process, rows in system.hosted.items() if system.rows("feed") and not system.profile.gate_to_gate else ():
        made = [row for row in rows if row.role == "product" and row.assays.get(system.metal)]
        inputs = (row for row in rows if row.role in ENTERING_ROLES)
        fed = any(row.role in ("feed", "resource", "treatment") or row.assays.get(system.metal) for row in inputs)
        if made and not fed and process.control == "own" and "mining" not in process.stages:
            found = Text(
                "'{process}' makes '{name}' with no feed, so all that lies upstream of it is missing.",
                process=process.name,
                name=made[0].name,
            )
            name, remedy = system.id_of("no feed", process), Text("Add the feed, with its origin.")
            yield doubt(name, found, remedy, [process.cell("name")], figure=system.mass(made))
