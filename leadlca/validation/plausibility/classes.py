"""Flows in the wrong class: a residue as a product, an alloy's addition as everyone's, ore or bullion as scrap."""

from collections.abc import Iterator, Sequence

from leadlca.display import percent
from leadlca.flowsheet.graph import FlowNode
from leadlca.flowsheet.rules import Allocation, currencies, weigh
from leadlca.flowsheet.tracing import contained
from leadlca.standards import topics
from leadlca.study.rows import Flow
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import ORIGINS, RECYCLED_ORIGINS
from leadlca.text import Text, quoted
from leadlca.validation.plausibility.doubts import Doubt, doubt_id
from leadlca.validation.plausibility.screening import CUT_OFF, Screening
from leadlca.validation.system import ENERGY_INPUTS, is_metallic, metal_named

_LARGE_SHARE = 0.05
_TRACE = 2e-4  # an impurity, and no alloying
_LITTLE_VALUE = 0.25  # of its share of the burden


def _worth(plant: Screening, rows: Sequence[Flow]) -> float:
    """USD, if every assayed element were paid in full at its embedded price."""
    prices = {symbol: plant.plant.lookup.defaults.price(symbol) for row in rows for symbol in row.assays}
    return sum(
        contained(plant.sheet, rows, symbol) * price.price * price.unit.size / price.unit.per.size
        for symbol, price in prices.items()
        if price
    )


def _values(plant: Screening, split: Allocation) -> dict[FlowNode, float]:
    """By the study's prices where it has them all, and else by the assays."""
    weights = weigh(plant.plant, "economic", split.products)
    priced = any(plant.plant.lookup.product_price(end.name) for end in weights)
    if priced and all(weight.value >= 0 for weight in weights.values()) and len(currencies(weights.values())) == 1:
        return {end: weight.value for end, weight in weights.items()}
    return {end: _worth(plant, rows) for end, rows in split.products.items()}


def residues_as_products(plant: Screening) -> Iterator[Doubt]:
    chain = set(plant.chain)
    for split in (one for one in plant.allocations if one.rule not in ("economic", "energy")):
        values, shares = _values(plant, split), split.shares
        for end, rows in split.products.items():
            stream, share = plant.sheet.streams[end], shares[end.name]
            used = stream.dry(row for row in stream.used if plant.plant.process_of[row] in chain)
            leaves = end.kind == "product" and end.name != plant.sheet.product and used < stream.dry(stream.made) / 2
            if not leaves or share <= _LARGE_SHARE or end.name == plant.plant.declared:
                continue
            if values[end]:
                part = values[end] / sum(values.values())
                if part >= share * _LITTLE_VALUE:
                    continue
                why = Text(
                    "By its assays or price it holds {part} of the value.",
                    part=percent(part, digits=2),
                )
            elif topics.METAL.named_in(end.name) and not topics.SOLIDS.named_in(end.name):
                continue
            else:
                why = Text("No assay or price shows that it has any value.")
            found = Text(
                "As a product, '{name}' takes {share} of the burden of '{process}'.",
                name=end.name,
                share=f"{share * 100:.3g} %",
                process=split.process.name,
            )
            remedy = Text("If it is a residue, make it a credit for what it displaces, or a waste.")
            name, cells = doubt_id("residue as product", *plant.row_key(rows[0])), tuple(r.cell("role") for r in rows)
            yield Doubt(name, found + why, remedy, cells, {"share": share})


def energy_for_others(plant: Screening) -> Iterator[Doubt]:
    """A step whose fuel and power are all put down to products other than the one that leads to the declared."""
    for split in plant.allocations:
        rows = plant.rows_of([split.process], *ENERGY_INPUTS)
        if rows and all(row.for_products and not plant.carried(row) for row in rows):
            found = Text(
                "All the fuel and power of '{process}' is for other products, so '{product}' bears none of it.",
                process=split.process.name,
                product=plant.sheet.product,
            )
            remedy = Text("Clear 'for' on what the products share.")
            cells = tuple(row.cell("for_products") for row in rows)
            yield Doubt(doubt_id("energy for others", plant.process_key(split.process)), found, remedy, cells)


def additions_for_others(plant: Screening) -> Iterator[Doubt]:
    """An alloying metal that goes into some of a step's products, and burdens one that holds none of it."""
    for split in plant.allocations:
        made = [row for rows in split.products.values() for row in rows]
        for rows in plant.grouped(plant.rows_of([split.process], "material", "feed")):
            symbol = metal_named(rows[0])
            if not symbol or symbol == plant.metal or plant.share(sum(map(plant.value_of, rows))) <= CUT_OFF:
                continue
            if split.rule == "economic" and not rows[0].for_products:
                continue  # the alloy's value holds the addition, and so draws its burden
            alloys = [row for row in made if is_metallic(row, plant.metal) and row.assays.get(symbol, 0) > _TRACE]
            holders = {plant.sheet.links[row].node.name for row in alloys}
            bearers = {user for row in rows for user in plant.sheet.users[row] if user.product not in holders}
            taken_up = contained(plant.sheet, alloys, symbol) / TONNE.size > plant.mass(rows) / 2
            if taken_up and not bearers.isdisjoint(plant.sheet.leading_to_product):
                found = Text(
                    "By the assays '{name}' goes into {alloys}, yet '{product}' bears a share of it.",
                    name=rows[0].name,
                    alloys=quoted(sorted(holders)),
                    product=plant.sheet.product,
                )
                name, cells = doubt_id("addition for others", *plant.row_key(rows[0])), rows[0].cell("for_products")
                yield Doubt(name, found, Text("Name the alloy in its 'for'."), (cells,))


def _is_residue(row: Flow) -> bool:
    return topics.SOLIDS.named_in(row.name) or topics.DROSS.named_in(row.name)


def bullion_as_scrap(plant: Screening) -> Iterator[Doubt]:
    """Crude metal has been smelted, whatever it was smelted from."""
    free = (row for row in plant.feed if plant.sheet.links[row].node.kind == "free")
    for rows in plant.grouped(row for row in free if topics.BULLION.named_in(row.name)):
        if sum(plant.feed[row] for row in rows) > CUT_OFF and not _is_residue(rows[0]):
            found = Text(
                "By its name '{name}' has been smelted, but with the origin '{origin}' it enters free of burden.",
                name=rows[0].name,
                origin=ORIGINS.label(rows[0].origin),
            )
            name, cells = doubt_id("bullion as scrap", *plant.row_key(rows[0])), tuple(r.cell("origin") for r in rows)
            yield Doubt(name, found, Text("Name the data set of its smelting."), cells)


def concentrates_as_waste(plant: Screening) -> Iterator[Doubt]:
    recycled = (row for row in plant.bought("feed") if row.origin in RECYCLED_ORIGINS and topics.is_concentrate(row))
    for rows in plant.grouped(recycled):
        found = Text(
            "By its name or its sulphur, '{name}' is a mined concentrate, but its origin is '{origin}': it counts "
            "as recycled, and mining and milling may be left out.",
            name=rows[0].name,
            origin=ORIGINS.label(rows[0].origin),
        )
        name, cells = doubt_id("concentrate as waste", *plant.row_key(rows[0])), tuple(r.cell("origin") for r in rows)
        yield Doubt(name, found, Text("If it was mined, its origin is primary."), cells)
    for rows in plant.grouped(row for row in plant.rows("waste") if topics.is_concentrate(row) and row.main_metal):
        found = Text(
            "By its name or its sulphur, '{name}' is a concentrate, but as a waste it takes no share of the burden.",
            name=rows[0].name,
        )
        name, cells = doubt_id("concentrate as waste", *plant.row_key(rows[0])), tuple(r.cell("role") for r in rows)
        yield Doubt(name, found, Text("If it is sold, make it a product."), cells)
