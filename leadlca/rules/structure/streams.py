"""Whether what is made and used inside the plant agrees, and whether anything leaves its loops."""

import math
from collections.abc import Iterator
from functools import partial

from leadlca.findings import CUT_OFF, Finding, Problems
from leadlca.flowsheet.amounts import needed_conversion
from leadlca.flowsheet.expressions import Constant, Expression, total
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Stream
from leadlca.flowsheet.plant import Plant
from leadlca.flowsheet.substitution import closed_loops
from leadlca.names import fold
from leadlca.rules.registry import Constraint, Phase, constraint, precondition, rule
from leadlca.rules.slips import amounts
from leadlca.rules.structure.gaps import gap_errors
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import doubt, finding, misread
from leadlca.standards import PROFILES
from leadlca.standards.profile import ROUNDING
from leadlca.study.factors import Dataset
from leadlca.study.vocabulary import ENERGY_ROLES
from leadlca.text import NO_TEXT, Text, in_context, quoted, significant

OVERUSE_LIMIT = 0.01
UNUSED_LIMIT = 0.05
_MOSTLY_UNUSED = 0.85  # what a slip of one digit leaves over, and more


@precondition(Phase.LINKS)
def check_streams(sheet: Flowsheet, problems: Problems) -> None:
    plant = sheet.plant
    for stream in sheet.streams.values():
        problems.extend(gap_errors(plant, stream.weighed.values()))
        if plant.is_unsure(stream.node.name):
            continue
        if stream.used or stream.node.kind == "treatment":
            _refuse_supplier_energy(plant, stream, problems)
        elif stream.node.kind == "internal" and stream.made:
            cause = Text("Nothing consumes the internal stream '{name}'.", name=stream.made[0].name)
            remedy = Text(
                "Make it a waste or a product, or add the row that takes it in, under a name that no product has."
            )
            problems.error(stream.made[0].cell("role"), cause, remedy)


@constraint
def no_more_used_than_made(sheet: Flowsheet) -> Iterator[Constraint]:
    """Check that no more is used than made, within metering error. Where none is made, stock needs a burden."""
    for stream in sheet.streams.values():
        if stream.used and not sheet.plant.is_unsure(stream.node.name):
            supply = stream.dry_amount(stream.made + stream.stock) if stream.made else _in_stock(sheet, stream)
            surplus = supply * (1 + OVERUSE_LIMIT + ROUNDING) - stream.dry_amount(stream.used)
            breach = Text("More of '{name}' is used than is made.", name=stream.node.name)
            in_full = partial(_overused, sheet, stream)
            # The two ends of a stream are drawn apart, so half of all draws would break this.
            yield Constraint(surplus, 0, math.inf, stream.used[0].cell("amount"), breach, True, False, in_full)


def _in_stock(sheet: Flowsheet, stream: Stream) -> Expression:
    drawn = sheet.sourcing[stream].stock if stream.node.kind == "product" else {}
    return total(drawn.values()) if drawn else Constant(-1.0)


def _as_typed(sheet: Flowsheet, stream: Stream, amount: float) -> str:
    """An amount of a stream, in the unit of its first row."""
    row = (stream.made or stream.used)[0]
    size = needed_conversion(row, stream.unit, sheet.plant.lookup, "stream", *stream.energy).value
    return f"{significant(amount / size, 3)} {row.unit}"


def _overused(sheet: Flowsheet, stream: Stream) -> Finding:
    treated, dry = stream.node.kind == "treatment", any(row.moisture for row in stream.weighed)
    made, used, stock = (
        _as_typed(sheet, stream, stream.dry(rows)) for rows in (stream.made, stream.used, stream.stock)
    )
    bare = [row for row in stream.stock if not row.dataset and stream.node.kind == "product"]
    if bare and not stream.made and (held := max(0, _in_stock(sheet, stream).value)) < stream.dry(stream.stock):
        cause = Text(
            "{stock} of '{name}' is drawn from stock and none is made, but the burden of only {held} is known.",
            stock=stock,
            name=stream.node.name,
            held=_as_typed(sheet, stream, held),
        )
        return Finding(cause, Text("Give this row the 'dataset' of its stock."), bare[0].cell("dataset"))
    cause = Text(
        "{used} of '{name}' is {use}, but only {made} is {making}{from_stock}{basis}.",
        used=used,
        name=stream.node.name,
        use=Text("sent to treatment") if treated else in_context("amount", "used"),
        made=made,
        making=in_context("amount", "treated") if treated else in_context("amount", "made"),
        from_stock=Text(" and {stock} drawn from stock", stock=stock) if stream.stock else NO_TEXT,
        basis=Text(" (dry mass; check the moisture)") if dry else NO_TEXT,
    )
    remedy = Text("Give the bought part its own row with a dataset, or add a stock row for what came from stock.")
    return Finding(cause, remedy, max(stream.used, key=lambda row: stream.dry([row])).cell("amount"))


@rule
def unused_intermediates(system: ProductSystem) -> Iterator[Finding]:
    sheet, plant = system.sheet, system.plant
    for stream in sheet.streams.values():
        name, is_taken = stream.node.name, stream.used or stream.node.kind == "treatment"
        if not (is_taken and stream.made) or name == plant.declared or any(row.counterparty for row in stream.made):
            continue
        made, used, stock = map(stream.dry, (stream.made, stream.used, stream.stock))
        if made + stock - used <= made * (UNUSED_LIMIT + ROUNDING):
            continue
        unused = 1 - used / (made + stock)
        cause = Text(
            "{unused:.3g} % of '{name}' is not used in the plant ({used} of {made}).",
            unused=unused * 100,
            name=name,
            used=_as_typed(sheet, stream, used),
            made=_as_typed(sheet, stream, made + stock),
        )
        remedy = Text(
            "Is a unit or a spelling wrong? If it was sold, name its counterparty; if stocked, write 'stock' there."
        )
        at, named = amounts(stream.made[:1]), system.id_of("unused stream", name)
        has_burden = stream.node.kind != "internal" and not plant.listed(name)
        if unused > _MOSTLY_UNUSED and has_burden and (stake := system.stake_of_stream(stream) * unused) > CUT_OFF:
            yield doubt(named, cause, remedy, at, figure=100 * (1 - unused), stake=stake)
        else:
            yield finding(cause, remedy, at, id=named)


@rule
def stock_beyond_the_gate(system: ProductSystem) -> Iterator[Finding]:
    """A gate-to-gate study cannot tell its own scopes from the upstream in a life-cycle factor."""
    own = PROFILES.get(fold(system.study.settings.standard), system.profile)

    def is_life_cycle(dataset: Dataset) -> bool:
        return dataset.scope == "life-cycle" if dataset.scope else dataset.is_link or not own.gate_to_gate

    for row in system.rows("stock") if system.profile.gate_to_gate else ():
        if row.dataset and any(map(is_life_cycle, system.mix(row))):
            cause = Text(
                "The stock of '{name}' has a cradle-to-gate factor, and the result is gate to gate.", name=row.name
            )
            remedy = Text("Name a factor of scopes 1 and 2 whose 'scope' is combustion, or clear this cell.")
            yield misread("stock-scope", cause, remedy, [row.cell("dataset")], stake=system.share(system.value_of(row)))


def _refuse_supplier_energy(plant: Plant, stream: Stream, problems: Problems) -> None:
    suppliers = (process for row in stream.made if (process := plant.process_of[row]).control == "supplier")
    if (supplier := next(suppliers, None)) is None:
        return
    for row in stream.used:
        if row.role in ENERGY_ROLES and plant.process_of[row].control == "own":
            cause = Text(
                "'{name}' comes from the supplier process '{supplier}', so it would count as scope 3.",
                name=row.name,
                supplier=supplier.name,
            )
            problems.error(row.cell("dataset"), cause, Text("Give it as a data set, so that it lands in scope 2."))


@precondition(Phase.LOOPS)
def check_loops(sheet: Flowsheet, problems: Problems) -> None:
    for activities in closed_loops(sheet):
        processes = list(dict.fromkeys(activity.process for activity in activities if activity.process))
        cause = Text(
            "The system is singular: the loop through {names} consumes all that it makes of {products}.",
            names=quoted((process.name for process in processes), limit=30),
            products=quoted(dict.fromkeys(activity.product for activity in activities)),
        )
        remedy = Text("Check those amounts: some must leave the loop. A stream returned free of burden is 'internal'.")
        problems.error(processes[0].cell("name"), cause, remedy)
