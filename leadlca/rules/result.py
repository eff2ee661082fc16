"""A result far from the published ones, and the single lines that can put it there."""

from collections.abc import Iterator

from leadlca.findings import Finding
from leadlca.grouping import grouped_by
from leadlca.rules.contents import rough_tonnes
from leadlca.rules.registry import rule
from leadlca.rules.slips import CHECK_UNIT, Slip, amounts, likeliest_slip
from leadlca.rules.system import MOST_CREDITED, NOTABLE, ProductSystem
from leadlca.rules.verdicts import doubt
from leadlca.rules.works import works_of
from leadlca.standards import topics
from leadlca.study.rows import Flow
from leadlca.study.substances import CO2
from leadlca.study.units import TONNE
from leadlca.text import Text, percent, significant

# These bounds are ours.
_LARGE = 0.2  # of the rest of the result: a line that matters this much is looked at
_USUAL_MASS = 0.2  # t of an auxiliary per t that its process handles
_BULK_MASS = {"material": 0.75, "carbonate": 0.75, "waste": 1.5, "credit": 1.5, "service": 1.5}  # gases, flux, outputs
_DEAREST_HAUL = 0.5  # t CO2e per t carried: some 5,000 km by road
_ROUND_THE_EARTH = 40_000  # km


def _by_flow(system: ProductSystem, *kinds: str) -> Iterator[tuple[list[Flow], float]]:
    """Each flow's rows with its contribution of these kinds."""
    lines = system.lines_by(
        lambda line: line.flow if line.kind in kinds and system.lines[line] and not line.transport else None
    )
    return ((rows, sum(system.total(lines[row]) for row in rows)) for rows in system.grouped(lines))


def _is_large(system: ProductSystem, value: float) -> bool:
    return abs(value) >= _LARGE * abs(system.footprint - value)


@rule
def footprint(system: ProductSystem) -> Iterator[Finding]:
    credits = sorted(_by_flow(system, "credit"), key=lambda flow: flow[1])
    credited = system.burden - system.footprint
    if credits and (system.footprint < 0 or credited > MOST_CREDITED * system.burden):
        row = credits[0][0][0]
        name, found = "negative-result", Text("The credits exceed the burden, so the result is negative.")
        if system.footprint >= 0:
            name, share = "large-credits", percent(credited / system.burden)
            found = Text(
                "The credits take back {share} of the burden; leadlca doubts more than {most}.",
                share=share,
                most=f"{MOST_CREDITED * 100:g} %",
            )
        remedy = Text(
            "The largest is '{name}', which displaces '{dataset}': check that data set, the amount and the "
            "substitution.",
            name=row.name,
            dataset=system.term(system.mix(row)[0]),
        )
        cells = tuple(map(row.cell, ("dataset", "amount", "substitution")))
        values = {"footprint": system.footprint, "without_credits": system.burden}
        yield doubt(name, found, remedy, cells, values, figure=credited, stake=system.share(credited))
    elif system.footprint < 0:
        cause, remedy = Text("The result is negative."), Text("Check the signs of the linked activities.")
        yield doubt("negative-result", cause, remedy, (), figure=system.footprint)


@rule
def unusual_footprint(system: ProductSystem) -> Iterator[Finding]:
    published = works_of(system).published
    if not published or published.quantity != "footprint" or (usual := published.usual).admits(system.burden):
        return
    found = Text(
        "Without credits the footprint is {value} {unit}; published for this route is {span} ({source}).",
        value=significant(system.burden, 3),
        unit=usual.unit,
        span=usual.span,
        source=usual.source,
    )
    parts = {rows[0]: value for rows, value in _by_flow(system, "direct", "supply", "waste")}
    remedy = Text("Check the output, the allocation, and that feed and energy carry their burden.")
    cells, high = amounts(system.product_rows[:1]), system.burden > usual.most
    if high and (slip := likeliest_slip(parts, usual.low, usual.high)):
        remedy, cells = slip.remedy + Text("Or is its factor out?"), slip.cells
    name = "footprint-high" if high else "footprint-low"
    stake = system.share(usual.nearest(system.burden) - system.burden)
    yield doubt(name, found, remedy, cells, usual.beside(system.burden), figure=system.burden, stake=stake)


@rule
def heavy_auxiliaries(system: ProductSystem) -> Iterator[Finding]:
    """An auxiliary, waste or credit that is large both in the result and beside what its process handles."""
    for rows, value in _by_flow(system, "supply", "waste", "credit"):
        row = rows[0]
        if row.role not in _BULK_MASS or system.share(value) < NOTABLE or row.assays.get(system.metal, 0) > 0.5:
            continue
        beside = system.hosted[system.host_of(row)]
        handled = max(system.mass(other for other in beside if other.role == role) for role in ("feed", "product"))
        tonnes = sum(rough_tonnes(system, row) * max(row.substitution or 1, 1) for row in rows)
        per_tonne = tonnes / (handled or system.output)
        most = _BULK_MASS[row.role] if row.role != "material" or topics.PIPED.named_in(row.name) else _USUAL_MASS
        if per_tonne > (most if _is_large(system, value) else 10 * most):
            found = Text(
                "'{name}' weighs {mass} t per t that '{process}' handles; leadlca doubts more than {most:g} t/t.",
                name=row.name,
                mass=significant(per_tonne, 2),
                process=row.process,
                most=most,
            )
            name = system.id_of("amount high", row)
            slip = likeliest_slip({row: per_tonne}, most / 20, most) or Slip(CHECK_UNIT, amounts(rows))
            if (row.substitution or 0) > 1:
                slip = Slip(Text("Give a fraction: 0.98, not 98."), (row.cell("substitution"),))
            values = {"value": per_tonne, "unit": "t/t"}
            yield doubt(name, found, *slip, values, figure=per_tonne, stake=system.share(value))


@rule
def large_releases(system: ProductSystem) -> Iterator[Finding]:
    for rows, value in _by_flow(system, "direct"):
        row, gas = rows[0], system.end(rows[0]).name
        if row.role == "emission" and gas != CO2 and _is_large(system, value):
            found = Text(
                "The release of '{name}' makes {share} of the result, where a smelter's direct emissions are "
                "nearly all CO2.",
                name=row.name,
                share=percent(system.share(value)),
            )
            name = system.id_of("release high", system.process_of[row], gas)
            yield doubt(name, found, CHECK_UNIT, amounts(rows), figure=system.mass(rows), stake=system.share(value))


@rule
def long_hauls(system: ProductSystem) -> Iterator[Finding]:
    """By the burden per tonne carried, which judges a leg by distance, one by fuel and a row in tkm alike."""
    hauls = (line for line, value in system.lines.items() if line.kind == "transport" and value)
    for (leg, name), lines in grouped_by(
        hauls, lambda line: (line.transport, system.id_of("long haul", line.flow))
    ).items():
        row, value = lines[0].flow, system.total(lines)
        cargo = {line.flow for line in lines} if leg else system.hosted[system.plant.host[lines[0].process]]
        carried = sum((system.tonnes(load) or 0) * system.carried(load) for load in cargo) * TONNE.size
        per_tonne = value / carried if carried else 0.0
        too_far = leg is not None and (leg.distance or 0) > _ROUND_THE_EARTH
        if too_far or (per_tonne > _DEAREST_HAUL and system.share(value) > 0.02):
            found = Text(
                "The transport of '{name}' emits {value} t CO2e per t carried, as much as {km} km by road at 0.1 "
                "kg CO2e/tkm; leadlca doubts more than 5,000 km, or any leg longer than the equator.",
                name=row.name,
                value=significant(per_tonne, 2),
                km=significant(per_tonne * 1e4, 2),
            )
            remedy = Text("Is the distance in metres, or the amount in another unit?")
            cell = leg.cell("amount" if leg.distance is None else "distance") if leg else row.cell("amount")
            values = {"value": per_tonne, "unit": "t CO2e/t"}
            yield doubt(name, found, remedy, [cell], values, figure=per_tonne, stake=system.share(value))
