"""Burden that may reach the wrong product or none, or that goes to a residue or by certificate."""

from collections.abc import Iterator

from leadlca.findings import CUT_OFF, Finding
from leadlca.flowsheet.amounts import dry_kg
from leadlca.flowsheet.claims import claims
from leadlca.flowsheet.expressions import quotient
from leadlca.flowsheet.graph import FlowNode
from leadlca.flowsheet.rules import Allocation, currencies, weigh
from leadlca.grouping import grouped_by
from leadlca.names import NameIndex, fold
from leadlca.rules.allocation.weights import product_rows
from leadlca.rules.registry import rule
from leadlca.rules.system import ProductSystem, is_metallic, metal_named
from leadlca.rules.verdicts import cells_of, doubt, doubt_if_at_stake, finding, misread, names
from leadlca.standards import topics
from leadlca.standards.topics import Topic
from leadlca.study.substances import PRECIOUS
from leadlca.study.vocabulary import ENERGY_INPUTS, INPUT_ROLES, MINE_STAGES, ROUTE_STAGES
from leadlca.text import NO_TEXT, Text, percent, quoted

_TRACE = 0.05
_TWIN_SIMILARITY = 82  # out of 100: one letter in six
_IMPURITY = 2e-4  # and no alloying
_DILUTION = 0.015  # of the products' mass

_BY_METALS, _RICH = ("Au", "Ag", "Ga", "Ge", "In"), 100e-6
_LARGE_SHARE = 0.05
_LITTLE_VALUE = 0.25  # of its share of the burden


@rule
def stranded_processes(system: ProductSystem) -> Iterator[Finding]:
    """An earlier step or a utility whose products nothing uses: its whole burden misses the declared product."""
    sheet, plant = system.sheet, system.plant
    declared = sheet.streams.get(FlowNode("product", plant.declared))
    makers = {plant.process_of[row] for row in declared.made} if declared else set()
    last = max((ROUTE_STAGES.index(maker.stage) for maker in makers if maker.stage in ROUTE_STAGES), default=0)
    unfed = any(not plant.live(maker, "feed", "resource") for maker in makers)
    suppliers = {*ROUTE_STAGES[: last + unfed], "utilities"}
    awaited = {fold(row.name) for row in plant.process_of if row.role in ("feed", "stock") and row.amount == 0}
    awaited |= {fold(row.name) for row in plant.flows if row.role == "stock"}
    for process in plant.rows:
        made = plant.live(process, "product")
        ends = [sheet.links[row].node for row in plant.live(process, "product", "treatment")]
        if not made or process in makers or any(sheet.streams[end].used for end in ends):
            continue
        is_another_line = all(metal_named(row) not in (None, plant.metal) for row in made)
        is_awaited = any(fold(row.name) in awaited for row in made)
        should_supply = is_awaited or (process.stage in suppliers and not is_another_line)
        if should_supply and not all(row.counterparty or plant.listed(row.name) for row in made):
            cause = Text(
                "Nothing uses {names}, so none of the burden of '{process}' reaches '{declared}'.",
                names=names(made),
                process=process.name,
                declared=plant.declared,
            )
            remedy = Text(
                "Add the row that takes it in, by the same name. "
                "If it was sold, name its counterparty; if stocked, write 'stock' there."
            )
            stake = sum(system.stake_of_stream(sheet.streams[end]) for end in dict.fromkeys(ends))
            yield misread(system.id_of("stranded process", process), cause, remedy, [made[0].cell("name")], stake=stake)


@rule
def trace_as_main_metal(system: ProductSystem) -> Iterator[Finding]:
    """Find products that are weighed by an impurity, because their real metal is not assayed."""
    for split in system.sheet.allocations.values():
        for row in (row for row in product_rows(split) if not row.valued):
            by_metal = split.rule == "metal" or (split.rule == "economic" and not system.lookup.product_price(row.name))
            metal = row.main_metal
            if by_metal and metal and metal not in PRECIOUS and row.assays[metal] < _TRACE:
                grade = f"{row.assays[metal] * 100:g} % {metal}"
                weighed = system.mass([row]) / (system.mass(product_rows(split)) or 1)
                cause = Text("The share of '{name}' rests on its {grade}.", name=row.name, grade=grade)
                remedy = Text("Assay the metal that it is sold for, or set valued to '{metal}'.", metal=metal)
                stake = weighed if split.process in system.chain else 0.0
                name = system.id_of("trace as main metal", row)
                yield misread(name, cause, remedy, [row.cell("valued")], stake=stake)


@rule
def rich_internal_streams(system: ProductSystem) -> Iterator[Finding]:
    plant, metal = system.plant, system.metal
    for process in plant.rows:
        for rows in grouped_by(plant.live(process, "internal"), system.end).values():
            held = system.tonnes_of(rows, metal)
            if held > system.tonnes_of(plant.live(plant.host[process], "product"), metal):
                cause = Text(
                    "The internal stream '{rows}' holds more {metal} than the products of '{process}', yet "
                    "carries no burden.",
                    rows=rows[0].name,
                    metal=metal,
                    process=process.name,
                )
                name, remedy = (
                    system.id_of("rich internal stream", rows[0]),
                    Text("If it is a main intermediate, make it a product."),
                )
                yield doubt(name, cause, remedy, [rows[0].cell("role")], figure=held)


@rule
def shared_delivery(system: ProductSystem) -> Iterator[Finding]:
    sheet = system.sheet
    for line in (term.line for term in sheet.table.totals if term.line and len(term.users) > 1):
        row = line.flow
        if line.transport and row.role == "product" and not row.for_products:
            own = [user for user in sheet.users[row] if user.product == system.end(row).name]
            weight = sum(user.weight.value for user in sheet.users[row])
            # The product itself would bear all of it, and the others none.
            moved = quotient(weight, own[0].weight.value) - 1 if sheet.leading_to_product.issuperset(own) else 1
            cause = Text(
                "All products of '{process}' share the transport of '{name}'.", process=row.process, name=row.name
            )
            remedy = Text("Book it on the process that receives it, or name the product in its own 'for' cell.")
            at, stake = (
                [line.transport.cell("flow"), row.cell("for_products")],
                system.share(system.lines[line] * moved),
            )
            yield misread(system.id_of("shared delivery", row), cause, remedy, at, stake=stake)


@rule
def diluting_additions(system: ProductSystem) -> Iterator[Finding]:
    """Find additions that raise an alloy's share by mass, though the alloy alone paid for them."""
    sheet, plant = system.sheet, system.plant
    for process, split in sheet.allocations.items():
        whole = sum(weight.value for weight in split.weights.values())
        for row in plant.live(process, "material", "feed") if split.rule == "mass" else ():
            is_lot = row.role == "feed" and (row.main_metal == plant.metal or system.stream(row))
            dry = dry_kg(row, plant.lookup) if row.for_products and not is_lot else None
            others = len(split.products) > len(sheet.users[row])
            if dry and others and (part := row.amount * dry.value / whole) > _DILUTION and part < 1:
                # Where the study names the rule, the dilution is its choice.
                is_open = process in system.chain and not process.allocation and not split.overridden
                cause = Text(
                    "'{name}' is for {bearers} alone, yet under mass allocation its mass dilutes the burden "
                    "of the other products of '{process}' by {part}.",
                    name=row.name,
                    bearers=quoted(row.for_products),
                    process=process.name,
                    part=percent(part),
                )
                remedy = Text(
                    "Set the allocation to metal, with only {metal} under 'valued', or give the alloying a "
                    "process of its own.",
                    metal=plant.metal,
                )
                name = system.id_of("diluting addition", row)
                yield doubt_if_at_stake(name, cause, remedy, [row.cell("for_products")], part if is_open else 0.0)


@rule
def energy_for_others(system: ProductSystem) -> Iterator[Finding]:
    """A step whose fuel and power are all put down to products other than the one that leads to the declared."""
    for split in system.allocations:
        rows = system.rows_of([split.process], *ENERGY_INPUTS)
        if rows and all(row.for_products and not system.carried(row) for row in rows):
            found = Text(
                "All the fuel and power of '{process}' is for other products, so '{product}' bears none of it.",
                process=split.process.name,
                product=system.sheet.product,
            )
            name, remedy = (
                system.id_of("energy for others", split.process),
                Text("Clear 'for' on what the products share."),
            )
            yield doubt(name, found, remedy, cells_of(rows, "for_products"), figure=len(rows))


@rule
def additions_for_others(system: ProductSystem) -> Iterator[Finding]:
    """An alloying metal that goes into some of a step's products, and burdens one that holds none of it."""
    for split in system.allocations:
        for rows in system.grouped(system.rows_of([split.process], "material", "feed")):
            symbol = metal_named(rows[0])
            if not symbol or symbol == system.metal or system.share(sum(map(system.value_of, rows))) <= CUT_OFF:
                continue
            if split.rule == "economic" and not rows[0].for_products:
                continue  # the alloy's value holds the addition, and so draws its burden
            ingots = (row for row in product_rows(split) if is_metallic(row, system.metal))
            alloys = [row for row in ingots if row.assays.get(symbol, 0) > _IMPURITY]
            holders = {system.end(row).name for row in alloys}
            bearers = {user for row in rows for user in system.sheet.users[row] if user.product not in holders}
            taken_up = system.tonnes_of(alloys, symbol) > system.mass(rows) / 2
            if taken_up and not bearers.isdisjoint(system.sheet.leading_to_product):
                found = Text(
                    "By the assays '{name}' goes into {alloys}, yet '{product}' bears a share of it.",
                    name=rows[0].name,
                    alloys=quoted(sorted(holders)),
                    product=system.sheet.product,
                )
                name, at = system.id_of("addition for others", rows[0]), [rows[0].cell("for_products")]
                remedy = Text("Name the alloy in its 'for'.")
                yield doubt(name, found, remedy, at, figure=system.mass(rows), stake=system.stake_of(rows))


@rule
def made_and_bought(system: ProductSystem) -> Iterator[Finding]:
    """A product that nothing uses, beside an input of nearly the same name."""
    sheet = system.sheet
    bought = {row.name: row for row, link in sheet.links.items() if link.node not in sheet.streams}
    bought = {name: row for name, row in bought.items() if row.role in INPUT_ROLES}
    index = NameIndex(bought)
    for end, stream in sheet.streams.items():
        is_sold = end.name == system.plant.declared or any(row.counterparty for row in stream.made)
        if end.kind != "product" or stream.used or is_sold or not stream.made:
            continue
        for twin in (bought[name] for name in index.nearest(end.name, cutoff=_TWIN_SIMILARITY)):
            # Naming a data set under the product's very name is how one says that both are meant.
            if not (twin.dataset and fold(twin.name) == fold(end.name)):
                cause = Text(
                    "The product '{product}' is used nowhere, while '{twin}' is bought ({where}).",
                    product=end.name,
                    twin=twin.name,
                    where=twin.cell().line,
                )
                remedy = Text(
                    "If it was sold, name its counterparty. If the two are one flow, spell them alike and clear "
                    "that row's origin and dataset."
                )
                stake = 0.0 if system.plant.listed(end.name) else system.stake_of_stream(stream)
                name = system.id_of("made and bought", end.name)
                yield misread(name, cause, remedy, [stream.made[0].cell("name")], stake=stake)


def _product_values(system: ProductSystem, split: Allocation) -> dict[FlowNode, float]:
    """By the study's prices where it has them all, and else by the assays."""
    weights = weigh(system.plant, "economic", split.products)
    priced = any(system.lookup.product_price(end.name) for end in weights)
    if priced and all(weight.value >= 0 for weight in weights.values()) and len(currencies(weights.values())) == 1:
        return {end: weight.value for end, weight in weights.items()}
    return {end: sum(system.worth(rows).values()) for end, rows in split.products.items()}


def _residue_kinds(system: ProductSystem, split: Allocation) -> Iterator[Topic]:
    """What the standards would not have a process allocate to."""
    yield from (topics.ACID, topics.SLAG, topics.POLYPROPYLENE)
    if split.process.stage in MINE_STAGES:
        yield topics.WASTE_ROCK
    if split.process.stage == "smelting" and not any(row.origin == "primary" for row in system.bought("feed")):
        yield topics.DROSS


def _why_worthless(system: ProductSystem, split: Allocation, end: FlowNode) -> Text:
    """Empty if a product's value justifies its share of the burden."""
    if split.rule in ("economic", "energy", "efficiency") or split.shares[end.name] <= _LARGE_SHARE:
        return NO_TEXT
    rows = split.products[end]
    is_rich = any(row.assays.get(symbol, 0) >= _RICH for row in rows for symbol in _BY_METALS)
    is_slime = (is_rich or topics.SLIME.named_in(end.name)) and not topics.SLAG.named_in(end.name)
    if is_slime and split.standard_rule == "mass":  # as DB15/T 4188.1 7.3.3 recommends, whatever their price
        return NO_TEXT
    values = _product_values(system, split)
    if values[end]:
        part = values[end] / sum(values.values())
        why = Text("By its assays or price it holds {part} of the value.", part=percent(part, digits=2))
        return why if part < split.shares[end.name] * _LITTLE_VALUE else NO_TEXT
    if topics.METAL.named_in(end.name) and not topics.SOLIDS.named_in(end.name):
        return NO_TEXT
    return Text("No assay or price shows that it has any value.")


@rule
def residues_as_products(system: ProductSystem) -> Iterator[Finding]:
    """A doubt where a product that leaves has little value; a note where only its name marks it as a residue."""
    chain = set(system.chain)
    for split in system.allocations:
        for end, rows in split.products.items():
            stream, share = system.sheet.streams[end], split.shares[end.name]
            used = stream.dry(row for row in stream.used if system.process_of[row] in chain)
            is_other = end.kind == "product" and end.name not in (system.sheet.product, system.plant.declared)
            if not (is_other and share and used < stream.dry(stream.made) / 2):
                continue
            kinds = [topic.label.en for topic in _residue_kinds(system, split) if topic.named_in(end.name)]
            cause = Text(
                "As a product, '{name}' takes {share} of the burden of '{process}'.",
                name=end.name,
                share=percent(share, digits=3),
                process=split.process.name,
            )
            name, cells = system.id_of("residue as product", rows[0]), cells_of(rows, "role")
            values = {"share": share, "kinds": [] if stream.used else kinds}
            if why := _why_worthless(system, split, end):
                remedy = Text("If it is a residue, make it a credit for what it displaces, or a waste.")
                yield doubt(name, cause + why, remedy, cells, values, figure=100 * share, stake=share)
            elif kinds and not stream.used:
                remedy = Text("The standards make it a credit, or the product of a process of its own.")
                yield finding(cause, remedy, cells, id=name, values=values)


@rule
def claim_by_certificate(system: ProductSystem) -> Iterator[Finding]:
    if rows := list(claims(system.sheet)):
        cause = Text(
            "Giving {names} to some products of a shared process is a mass-balance claim. Statements and Catena-X "
            "files say so, and give the physical footprint beside it.",
            names=names(rows),
        )
        yield finding(cause, Text("If it is not, write 'metered apart' under 'reason'."), cells_of(rows, "reason"))
