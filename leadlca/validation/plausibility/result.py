"""A result far from the published ones, and the single lines that can put it there."""

import re
from collections import defaultdict
from collections.abc import Iterator

from leadlca.display import percent
from leadlca.flowsheet.nodes import Line
from leadlca.standards import topics
from leadlca.study.elements import element
from leadlca.study.rows import Flow, Transport
from leadlca.study.substances import CO2
from leadlca.study.units import TONNE
from leadlca.text import Text, significant
from leadlca.validation.plausibility.doubts import Doubt, doubt_id
from leadlca.validation.plausibility.screening import NOTABLE, Screening
from leadlca.validation.plausibility.slips import Slip, amounts, likeliest_slip, unit_slip

# These bounds are ours.
_LARGE = 0.2  # of the rest of the result: a line that matters this much is looked at
_USUAL_MASS = 0.2  # t of an auxiliary per t that its process handles
_BULK_MASS = {"material": 0.75, "carbonate": 0.75, "waste": 1.5, "credit": 1.5, "service": 1.5}  # gases, flux, outputs
_GAS_DENSITY = 0.0013  # t/Nm3, that of air
_MOST_CREDITED = 0.6  # of the burden
_MOST_DISPLACED = 1.5  # per amount delivered
_DEAREST_HAUL = 0.5  # t CO2e per t carried: some 5,000 km by road
_ROUND_THE_EARTH = 40_000  # km


def _by_flow(plant: Screening, *kinds: str) -> Iterator[tuple[list[Flow], float]]:
    """Each flow's rows with its contribution of these kinds."""
    values: dict[Flow, float] = defaultdict(float)
    for line, value in plant.lines.items():
        if line.kind in kinds and value and not line.transport:
            values[line.flow] += value
    return ((rows, sum(values[row] for row in rows)) for rows in plant.grouped(values))


def _is_large(plant: Screening, value: float) -> bool:
    return abs(value) >= _LARGE * abs(plant.footprint - value)


def footprint(plant: Screening) -> Iterator[Doubt]:
    credits = sorted(_by_flow(plant, "credit"), key=lambda flow: flow[1])
    if credits and (plant.footprint < 0 or plant.burden - plant.footprint > _MOST_CREDITED * plant.burden):
        row = credits[0][0][0]
        found = (
            Text("The credits exceed the burden, so the result is negative.")
            if plant.footprint < 0
            else Text(
                "The credits take back {share} of the burden; leadlca doubts more than {most}.",
                share=percent(1 - plant.footprint / plant.burden),
                most=f"{_MOST_CREDITED * 100:g} %",
            )
        )
        remedy = Text(
            "The largest is '{name}', which displaces '{dataset}': check that data set, the amount and the "
            "substitution.",
            name=row.name,
            dataset=plant.term(plant.mix(row)[0]),
        )
        cells = tuple(map(row.cell, ("dataset", "amount", "substitution")))
        name = "negative-result" if plant.footprint < 0 else "large-credits"
        yield Doubt(name, found, remedy, cells, {"footprint": plant.footprint, "without_credits": plant.burden})
    published = plant.published
    if not published or published.quantity != "footprint" or (usual := published.usual).admits(plant.burden):
        return
    found = Text(
        "Without credits the footprint is {value} {unit}; published for this route is {span} ({source}).",
        value=significant(plant.burden, 3),
        unit=usual.unit,
        span=usual.span,
        source=usual.source,
    )
    parts = {rows[0]: value for rows, value in _by_flow(plant, "direct", "supply", "waste")}
    remedy = Text("Check the output, the allocation, and that feed and energy carry their burden.")
    cells, high = amounts(plant.product_rows[:1]), plant.burden > usual.most
    if high and (slip := likeliest_slip(parts, usual.low, usual.high, usual.admits)):
        remedy, cells = slip.remedy + Text("Or is its factor out?"), slip.cells
    name = "footprint-high" if high else "footprint-low"
    yield Doubt(name, found, remedy, cells, {"value": plant.burden, **usual.to_dict()})


def _tonnes(plant: Screening, row: Flow) -> float:
    if row.unit.dimension != "volume":
        return plant.tonnes(row) or 0.0
    is_gas = "Nm" in row.unit.name or topics.INDUSTRIAL_GASES.named_in(row.name)
    return plant.tonnes(row) or row.amount * row.unit.size * (_GAS_DENSITY if is_gas else 1.0)


def heavy_auxiliaries(plant: Screening) -> Iterator[Doubt]:
    """An auxiliary, waste or credit that is large both in the result and beside what its process handles."""
    for rows, value in _by_flow(plant, "supply", "waste", "credit"):
        row = rows[0]
        if row.role not in _BULK_MASS or plant.share(value) < NOTABLE or row.assays.get(plant.metal, 0) > 0.5:
            continue
        beside = plant.hosted[plant.plant.host[plant.plant.process_of[row]]]
        handled = max(plant.mass(one for one in beside if one.role == role) for role in ("feed", "product"))
        per_tonne = sum(_tonnes(plant, one) * max(one.substitution or 1, 1) for one in rows) / (handled or plant.output)
        most = _BULK_MASS[row.role] if row.role != "material" or topics.PIPED.named_in(row.name) else _USUAL_MASS
        if per_tonne > (most if _is_large(plant, value) else 10 * most):
            found = Text(
                "'{name}' weighs {mass} t per t that '{process}' handles, and moves the result by {share}; "
                "leadlca doubts more than {most:g} t/t.",
                name=row.name,
                mass=significant(per_tonne, 2),
                process=row.process,
                share=percent(abs(value / ((plant.footprint - value) or value))),
                most=most,
            )
            name = doubt_id("amount high", *plant.row_key(row))
            slip = Slip(unit_slip(row, 1e-3), amounts(rows))
            if (row.substitution or 0) > 1:
                slip = Slip(Text("Give a fraction: 0.98, not 98."), (row.cell("substitution"),))
            yield Doubt(name, found, *slip, {"value": per_tonne, "unit": "t/t"})


def generous_credits(plant: Screening) -> Iterator[Doubt]:
    """A credit that displaces far more than it delivers, or a metal that it does not hold."""
    for rows, value in _by_flow(plant, "credit"):
        row, mix = rows[0], plant.mix(rows[0])
        if plant.share(value) < NOTABLE or not mix:
            continue
        claimed = 1.0 if row.substitution is None else row.substitution
        symbol = element(re.split(r"[ ,]", plant.term(mix[0]).en)[0])
        is_residue = topics.SOLIDS.named_in(row.name) or topics.WASTE_ROCK.named_in(row.name)
        held = row.assays.get(symbol or "", 0.0 if is_residue or row.assays else 1.0)
        if plant.category(mix[0]) == "metal" and claimed > max(2 * held, 0.5):
            found = Text(
                "'{name}' is credited as '{dataset}', though no assay shows it to be mostly that metal.",
                name=row.name,
                dataset=plant.term(mix[0]),
            )
            cells = (row.cell("dataset"), row.cell("substitution"))
        elif claimed > _MOST_DISPLACED:
            found = Text(
                "'{name}' is credited with {times:g} times its own amount; leadlca doubts more than {most:g}.",
                name=row.name,
                times=claimed,
                most=_MOST_DISPLACED,
            )
            cells = (row.cell("substitution"), row.cell("dataset"))
        else:
            continue
        remedy = Text("Name what it really displaces, and give the substitution as a fraction.")
        yield Doubt(doubt_id("credit high", *plant.row_key(row)), found, remedy, cells, {"substitution": claimed})


def large_releases(plant: Screening) -> Iterator[Doubt]:
    for rows, value in _by_flow(plant, "direct"):
        gas = plant.sheet.links[row := rows[0]].node.name
        if row.role == "emission" and gas != CO2 and _is_large(plant, value):
            found = Text(
                "The release of '{name}' makes {share} of the result, where a smelter's direct emissions are "
                "nearly all CO2.",
                name=row.name,
                share=percent(plant.share(value)),
            )
            name = doubt_id("release high", plant.row_key(row)[0], gas)
            yield Doubt(name, found, unit_slip(row, 1e-3), amounts(rows))


def long_hauls(plant: Screening) -> Iterator[Doubt]:
    """By the burden per tonne carried, which judges a leg by distance, one by fuel and a row in tkm alike."""
    hauls: dict[tuple[Transport | None, str, str], list[Line]] = defaultdict(list)
    for line in (line for line, value in plant.lines.items() if line.kind == "transport" and value):
        hauls[line.transport, *plant.row_key(line.flow)].append(line)
    for (leg, *key), lines in hauls.items():
        row, value = lines[0].flow, sum(plant.lines[line] for line in lines)
        cargo = {line.flow for line in lines} if leg else plant.hosted[plant.plant.host[lines[0].process]]
        carried = sum((plant.tonnes(one) or 0) * plant.carried(one) for one in cargo) * TONNE.size
        per_tonne = value / carried if carried else 0.0
        too_far = leg is not None and (leg.distance or 0) > _ROUND_THE_EARTH
        if too_far or (per_tonne > _DEAREST_HAUL and plant.share(value) > 0.02):
            found = Text(
                "The transport of '{name}' emits {value} t CO2e per t carried, as much as {km} km by road at 0.1 "
                "kg CO2e/tkm; leadlca doubts more than 5,000 km, or any leg longer than the equator.",
                name=row.name,
                value=significant(per_tonne, 2),
                km=significant(per_tonne * 1e4, 2),
            )
            remedy = Text("Is the distance in metres, or the amount in another unit?")
            cell = leg.cell("amount" if leg.distance is None else "distance") if leg else row.cell("amount")
            yield Doubt(doubt_id("long haul", *key), found, remedy, (cell,), {"value": per_tonne, "unit": "t CO2e/t"})
