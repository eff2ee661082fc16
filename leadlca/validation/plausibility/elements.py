"""Elements that are gained or lost, and a product that is poorer than its grade."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from leadlca.display import percent
from leadlca.names import fold
from leadlca.standards import topics
from leadlca.standards.profile import ROUNDING
from leadlca.study.elements import ELEMENT_NAMES, PRECIOUS
from leadlca.study.rows import Flow, Process
from leadlca.study.schema import columns
from leadlca.study.settings import Settings
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import ENTERING_ROLES, LEAVING_ROLES, MINE_STAGES
from leadlca.text import Text, quoted, significant
from leadlca.validation.plausibility.doubts import Doubt, doubt_id
from leadlca.validation.plausibility.screening import Screening
from leadlca.validation.plausibility.slips import Slip, amounts, likeliest_slip
from leadlca.validation.site_flows import element_in
from leadlca.validation.system import PlantSystem, graded_purity, is_metallic, metal_named

SAMPLING_ERROR = 0.05  # ours, as no standard gives one; twice that for an element that nobody pays for
_IN_AUXILIARIES = frozenset({"S", "Fe", "Si", "Ca", "Mg", "Al", "Na", "K", "Mn", "Cl", "F", "P", "N", "O", "H"})
_TRACE = 1e-4  # of a process's feed: a gain that rounding of assays can explain
_CAUSTIC_PER_SULPHATE = 2 * 40.0 / 142.04  # 2 NaOH for each Na2SO4
_Masses = dict[Flow, float]  # t of an element


def balances(plant: Screening) -> Iterator[Doubt]:
    """Every process counts, as a co-product's slip moves burden too. Carbon has rules of its own."""
    rows_of: dict[Process, list[Flow]] = defaultdict(list)
    for row in plant.plant.flows:
        rows_of[plant.plant.host[plant.plant.process_of[row]]].append(row)
    for process, rows in rows_of.items():
        valued = _valued(plant, rows)
        for symbol in sorted({symbol for row in rows for symbol in row.assays} - {"C"}):
            ins, outs = _masses(plant, symbol, rows)
            listed = ins or any(row.role == "material" and metal_named(row) == symbol for row in rows)
            if listed and sum(outs.values()) > sum(ins.values()):
                yield from _gain(plant, process, symbol, rows, ins, outs, valued=symbol in {plant.metal, *valued})
            elif sum(ins.values()) and symbol in valued and symbol != plant.metal:
                yield from _loss(plant, process, symbol, rows, ins, outs)


def _masses(plant: PlantSystem, symbol: str, rows: list[Flow]) -> tuple[_Masses, _Masses]:
    measure = element_in(plant, symbol)
    known = {row: kg / TONNE.size for row in rows if (kg := measure(row)) is not None}
    ins, outs = ({r: t for r, t in known.items() if r.role in roles} for roles in (ENTERING_ROLES, LEAVING_ROLES))
    return ins, outs


def metal_slip(system: PlantSystem, process: Process) -> Slip | None:
    """The likeliest slip behind a balance of the declared metal that misses."""
    plant = system.plant
    rows = [row for row in plant.flows if plant.host[plant.process_of[row]] is process]
    return _balance_slip(system, plant.metal, *_masses(system, plant.metal, rows))


def _valued(plant: Screening, rows: list[Flow]) -> set[str]:
    """What a process's products are paid for, and its feed was; and precious metals that would decide a rule."""
    feed = [row for row in rows if row.role == "feed"]
    streams = filter(None, (plant.sheet.streams.get(plant.sheet.links[row].node) for row in feed))
    made = [row for row in (*rows, *(one for stream in streams for one in stream.made)) if row.role == "product"]
    valued = {symbol for row in made for symbol in row.valued_elements}
    if plant.profile.allocation.economic_if_precious:
        worth: dict[str, float] = defaultdict(float)
        for row in feed:
            for symbol, grade in row.assays.items():
                price = plant.plant.lookup.defaults.price(symbol)
                worth[symbol] += (plant.tonnes(row) or 0) * grade * price.price if price else 0
        valued |= {symbol for symbol in PRECIOUS if worth.get(symbol, 0) > sum(worth.values()) / 10}
    return valued


def _sides(symbol: str, process: Process, ins: _Masses, outs: _Masses) -> Text:
    return Text(
        "{entering} t of {symbol} enters '{process}' and {leaving} t leaves.",
        symbol=symbol,
        process=process.name,
        entering=significant(sum(ins.values())),
        leaving=significant(sum(outs.values())),
    )


def _balance_slip(plant: PlantSystem, symbol: str, ins: _Masses, outs: _Masses) -> Slip | None:
    """The flow whose unit, if it slipped, would close a balance."""
    # A slip in an alloy's own amount would show in the balance of the declared metal.
    is_addition = symbol != plant.plant.metal and all(is_metallic(row, plant.plant.metal) for row in outs)
    for side, other in ((ins, outs), (outs, ins)) if is_addition else ((outs, ins), (ins, outs)):
        parts = {rows[0]: sum(side[row] for row in rows) for rows in plant.grouped(side)}
        goal = sum(other.values())
        if goal and (slip := likeliest_slip(parts, goal, goal, partial(math.isclose, goal, rel_tol=0.1))):
            row = next(row for row in parts if row.cell("amount") == slip.cells[0])
            or_assay = Text("Or is its {symbol} assay out?", symbol=symbol)
            return Slip(slip.remedy + or_assay, (*slip.cells, row.cell(symbol)))
    return None


def _hidden(plant: Screening, symbol: str, row: Flow, richest: float) -> float:
    """The most of an element that an input with no assay of it can hold, in t."""
    if symbol in row.assays or row.role not in ENTERING_ROLES or (topics.PIPED.named_in(row.name) and symbol != "S"):
        return 0.0
    room = max(0.0, 1 - sum(row.assays.values()))
    if plant.sheet.links[row].node in plant.sheet.streams and symbol not in _IN_AUXILIARIES:
        room = min(room, richest)  # the plant's own returns are no richer than what it feeds
    elif row.role not in ("feed", "treatment", "resource") and symbol not in _IN_AUXILIARIES:
        words = (*ELEMENT_NAMES.get(symbol, ()), *(one for one in row.name.split() if one == symbol))
        room *= any(fold(word) in fold(f"{row.name} {row.dataset}") for word in words)
    return (plant.tonnes(row) or 0) * row.dry_fraction * room


def _gain(
    plant: Screening, process: Process, symbol: str, rows: list[Flow], ins: _Masses, outs: _Masses, *, valued: bool
) -> Iterator[Doubt]:
    entering, leaving = sum(ins.values()), sum(outs.values())
    allowed = min(
        max(plant.settings.balance_tolerance / 100, SAMPLING_ERROR * (1 if valued else 2)), 2 * SAMPLING_ERROR
    )
    if leaving <= entering * (1 + allowed + ROUNDING) or (not valued and leaving - entering < _TRACE * plant.mass(ins)):
        return
    if symbol == plant.metal and leaving > entering * (1 + plant.settings.balance_tolerance / 100):
        return  # its own balance tells of that
    richest = max((row.assays.get(symbol, 0) for row in ins), default=1.0)
    hidden = {row: tonnes for row in rows if (tonnes := _hidden(plant, symbol, row, richest))}
    added = {row: tonnes for row, tonnes in hidden.items() if row.role == "material" and metal_named(row) == symbol}
    if leaving <= (entering + sum(added.values())) * (1 + allowed + ROUNDING):
        return
    impossible = leaving > (entering + sum(hidden.values())) * (1 + allowed + ROUNDING)
    if not impossible and (not valued or leaving < 1.25 * entering or symbol == plant.metal):
        return
    largest = max(outs, key=outs.__getitem__)
    slip = _balance_slip(plant, symbol, ins | added, outs) or Slip(
        Text(
            "Check the amount and assay of '{name}', and that all feed is listed and assayed.",
            name=largest.name,
        ),
        (*amounts([largest]), largest.cell(symbol), process.cell("name")),
    )
    why = Text(
        "More cannot leave than enters, beyond the {error} that leadlca allows for sampling.",
        error=f"{allowed * 100:g} %",
    )
    if not impossible:
        names = quoted(dict.fromkeys(row.name for row in hidden if row not in added))
        why = Text(
            "The rest could only come from {names}, with no assay of it.",
            names=names,
        )
    values = {"of": symbol, "process": process.name, "in": entering, "out": leaving, "unit": "t"}
    name = doubt_id("element gained", plant.process_key(process), symbol)
    yield Doubt(name, _sides(symbol, process, ins | added, outs) + why, *slip, values, impossible)


def _loss(
    plant: Screening, process: Process, symbol: str, rows: list[Flow], ins: _Masses, outs: _Masses
) -> Iterator[Doubt]:
    """Slag and tailings with no assay may hold much of a by-metal, and a mill's most of it."""
    unassayed = any(
        row.role in ("waste", "credit", "internal") and row not in outs and plant.tonnes(row) for row in rows
    )
    allowed = 0.2 if not unassayed else 0.8 if process.stage in MINE_STAGES else 0.25 if symbol in PRECIOUS else 0.5
    if (lost := 1 - sum(outs.values()) / sum(ins.values())) <= allowed or (symbol in _IN_AUXILIARIES and not outs):
        return
    why = Text(
        "So {lost} of a valued element vanishes, and takes no share of the burden; leadlca doubts more than "
        "{allowed} here.",
        lost=percent(lost),
        allowed=f"{allowed * 100:g} %",
    )
    slip = _balance_slip(plant, symbol, ins, outs) if lost < 0.9999 else None
    absent = Text(
        "Is a product of {symbol} left out, or an output's assay?",
        symbol=symbol,
    )
    cells = (process.cell("name"), max(ins, key=ins.__getitem__).cell(symbol))
    values = {"of": symbol, "process": process.name, "in": sum(ins.values()), "out": sum(outs.values()), "unit": "t"}
    slip = Slip(absent + slip.remedy, slip.cells) if slip else Slip(absent, cells)
    name = doubt_id("element lost", plant.process_key(process), symbol)
    yield Doubt(name, _sides(symbol, process, ins, outs) + why, *slip, values)


def no_feed(plant: Screening) -> Iterator[Doubt]:
    """A step that makes the metal from nothing, in a study that lists the feed of the others."""
    for process, rows in plant.hosted.items() if plant.rows("feed") and not plant.profile.gate_to_gate else ():
        made = [row for row in rows if row.role == "product" and row.assays.get(plant.metal)]
        fed = any(
            row.role in ("feed", "resource", "treatment") or row.assays.get(plant.metal)
            for row in rows
            if row.role in ENTERING_ROLES
        )
        if made and not fed and process.control == "own" and "mining" not in process.stages:
            found = Text(
                "'{process}' makes '{name}' with no feed, so all that lies upstream of it is missing.",
                process=process.name,
                name=made[0].name,
            )
            remedy = Text("Add the feed, with its origin.")
            yield Doubt(doubt_id("no feed", plant.process_key(process)), found, remedy, (process.cell("name"),))


def sulphate_without_alkali(plant: Screening) -> Iterator[Doubt]:
    """Desulphurising paste yields sodium sulphate only from the soda that it consumes."""
    for rows in plant.grouped(plant.rows("credit", "product")):
        row, host = rows[0], plant.plant.host[plant.plant.process_of[rows[0]]]
        if not topics.SODIUM_SULPHATE.named_in(f"{row.name} {row.dataset}"):
            continue
        reagents = (one for one in plant.rows("material", "carbonate") if not topics.PIPED.named_in(one.name))
        alkali = plant.mass(one for one in reagents if one in plant.hosted[host] or topics.SODA.named_in(one.name))
        made = sum((plant.tonnes(one) or 0) * one.dry_fraction * min(one.substitution or 1, 1) for one in rows)
        if alkali < made * _CAUSTIC_PER_SULPHATE / 2:
            found = Text(
                "{made} t of '{name}' is made from at most {alkali} t of alkali. By stoichiometry each tonne "
                "takes 0.75 t of soda ash or 0.56 t of caustic soda.",
                made=significant(made, 3),
                name=row.name,
                alkali=significant(alkali, 3),
            )
            remedy = Text(
                "Is the alkali of '{process}' missing, or in another unit?",
                process=row.process,
            )
            sodas = [one for one in plant.hosted[host] if topics.SODA.named_in(one.name)]
            yield Doubt(doubt_id("no alkali", plant.process_key(host)), found, remedy, amounts([*sodas, row]))


def below_grade(plant: Screening) -> Iterator[Doubt]:
    grade, metal = plant.settings.grade, plant.metal
    # The grade of a study that declares an intermediate may still be that of the ingot.
    onward = plant.sheet.streams[plant.sheet.links[plant.product_rows[0]].node].used
    is_final = all(plant.plant.process_of[row] in plant.chain for row in onward) or not any(
        plant.plant.process_of[row].stage in MINE_STAGES | {"smelting"} for row in plant.product_rows
    )
    promised = graded_purity(grade, metal) if plant.is_described and is_final else None
    poor = [row for row in plant.product_rows if promised and row.assays.get(metal, 1) * 100 < promised - 1e-7]
    if poor:
        content = min(row.assays[metal] for row in poor) * 100
        found = Text(
            "'{name}' assays {content:g} % {metal}, below the {promised:g} % of its grade '{grade}'.",
            name=poor[0].name,
            content=content,
            metal=metal,
            promised=promised,
            grade=grade,
        )
        cells = (*(row.cell(metal) for row in poor), plant.settings.cell("grade"))
        remedy = Text("Correct the assay, or the grade.")
        yield Doubt("below-grade", found, remedy, cells, {"purity": content, "grade": promised}, impossible=True)


def wide_tolerances(plant: Screening) -> Iterator[Doubt]:
    for field in ("balance_tolerance", "mass_tolerance"):
        if (tolerance := getattr(plant.settings, field)) > SAMPLING_ERROR * 100:
            found = Text(
                "'{key}' is set to {tolerance:g}, which lets a gross gap close. Weighing, sampling and work in "
                "progress explain about 5 % (leadlca's figure).",
                key=columns(Settings)[field].header,
                tolerance=tolerance,
            )
            remedy = Text("Clear it, and mend the balances that then miss.")
            name = doubt_id("tolerance", field.removesuffix("_tolerance"))
            yield Doubt(name, found, remedy, (plant.settings.cell(field),), {"tolerance": tolerance / 100})


def no_sulphur_dioxide(plant: Screening) -> Iterator[Doubt]:
    """Under a standard that asks for the releases to air."""
    sulphides = [row for row in plant.feed if row.assays.get("S", 0) >= 0.05 or topics.is_concentrate(row)]
    emitted = (plant.sheet.links[row].node.name for row in plant.plant.flows if row.role == "emission")
    if "boundary/pollutants" in plant.requirements.rules and plant.smelts and sulphides and "SO2" not in emitted:
        found = Text(
            "The works smelts the sulphur in {names} and releases no SO2, though no acid plant or scrubber takes "
            "it all.",
            names=quoted(dict.fromkeys(row.name for row in sulphides)),
        )
        cells = tuple(process.cell("name") for process in plant.works if "smelting" in process.stages)
        yield Doubt("no-so2", found, Text("Add the monitored releases as emission rows."), cells)
