"""Elements that a process gains or loses, and the test of a balance against its tolerance: gap = (in - out) / in."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from leadlca.findings import Finding, Status
from leadlca.flowsheet.amounts import amount
from leadlca.flowsheet.expressions import Expression, maximum, total
from leadlca.flowsheet.tracing import IN_AUXILIARIES, Balance, element_balance, names_element
from leadlca.names import fold
from leadlca.rules.contents import water
from leadlca.rules.elements.reconciliation import with_suspect
from leadlca.rules.registry import Constraint, rule
from leadlca.rules.slips import Slip, amounts, likeliest_slip
from leadlca.rules.system import ProductSystem, is_metallic, metal_named
from leadlca.rules.verdicts import doubt, finding_id, names, outcome, passed, remark
from leadlca.standards import topics
from leadlca.standards.profile import ROUNDING
from leadlca.study.rows import Flow, Process
from leadlca.study.schema import columns
from leadlca.study.settings import Settings
from leadlca.study.substances import PRECIOUS
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import ENTERING_ROLES, MINE_STAGES
from leadlca.text import NO_TEXT, Text, percent, significant, verbatim

SAMPLING_ERROR = 0.05  # ours, as no standard gives one; twice that for an element that nobody pays for
CHECK_ROWS = Text("Check the amounts, units, moisture and assays.")
OUR_TOLERANCES = Text("A gap warns up to 5 % and fails beyond; these tolerances are leadlca's, not the clause's.")

BALANCE_FINDINGS = ("element-gained", "element-lost", "metal-balance")
_GAIN_FROM_UNASSAYED = 1.25  # out over in
_MOST_LOST = {"assayed": 0.2, "precious": 0.25, "unassayed": 0.5, "mine": 0.8}
_OUTPUTS = ("product", "credit", "internal", "waste")
_Masses = dict[Flow, float]  # t of an element
_TRACE = 1e-4  # of a process's feed: a gain that rounding of assays can explain


@dataclass(frozen=True)
class BalanceTest:
    """One kind of balance. The tolerance is in per cent; amounts are divided by `size` to show them in `unit`."""

    label: Text
    tolerance: float
    unit: str = "t"
    size: float = 1.0
    caveat: Text = NO_TEXT  # on a balance that closes

    def _sentence(self, where: Text, balance: Balance) -> Text:
        entering, leaving = (f"{significant(x / self.size)} {self.unit}" for x in (balance.entering, balance.leaving))
        gap = percent(abs(balance.gap), digits=3) if balance.entering else "∞"
        gap = "< 0.01 %" if balance.entering and 0 < abs(balance.gap) < 1e-4 else gap
        outcome = Text("closes, with a gap of") if balance.closes(self.tolerance) else Text("misses by")
        return Text(
            "The {label} balance of {where} {outcome} {gap} (tolerance {tolerance:g} %): {entering} enters and "
            "{leaving} leaves.",
            label=self.label,
            where=where,
            outcome=outcome,
            gap=gap,
            tolerance=self.tolerance,
            entering=entering,
            leaving=leaving,
        )

    def values(self, balance: Balance, process: str | None) -> dict[str, Any]:
        sides = {"in": balance.entering / self.size, "out": balance.leaving / self.size, "unit": self.unit}
        return {"of": self.label.en, "process": process, **sides, "gap": balance.gap, "tolerance": self.tolerance / 100}

    def of_process(
        self, balance: Balance, status: Status = "warn", hint: Text = NO_TEXT, slip: Slip | None = None
    ) -> Finding:
        name = balance.process.name
        found, values = self._sentence(Text("'{name}'", name=name), balance), self.values(balance, name)
        if balance.closes(self.tolerance):
            return passed(found + self.caveat, **values)
        remedy, cells = slip or (CHECK_ROWS, ())
        return outcome(status, found + hint, remedy, [*cells, balance.process], **values)

    def of_plant(self, balance: Balance) -> Finding:
        found, values = self._sentence(Text("the plant"), balance), self.values(balance, None)
        if balance.closes(self.tolerance):
            return passed(found + self.caveat, **values)
        alike = Text("See that an intermediate has one assay where it is made and used.")
        return remark(found, CHECK_ROWS + alike, **values)


def reconciled_caveat(system: ProductSystem) -> Text:
    """A balance that was closed by moving its figures is no evidence for them."""
    is_moved = system.sheet.reconciliation and system.sheet.reconciliation.closed
    caveat = Text("These are the reconciled figures; leadlca reconcile says which balances it closed and tested.")
    return caveat if is_moved else NO_TEXT


def element_test(system: ProductSystem, symbol: str) -> BalanceTest:
    return BalanceTest(verbatim(symbol), system.settings.balance_tolerance, "t", TONNE.size, reconciled_caveat(system))


@rule
def wide_tolerances(system: ProductSystem) -> Iterator[Finding]:
    for field in ("balance_tolerance", "mass_tolerance"):
        if (tolerance := getattr(system.settings, field)) > SAMPLING_ERROR * 100:
            found = Text(
                "'{key}' is set to {tolerance:g}, which lets a gross gap close. Weighing, sampling and work in "
                "progress explain about 5 % (leadlca's figure).",
                key=columns(Settings)[field].header,
                tolerance=tolerance,
            )
            remedy = Text("Clear it, and mend the balances that then miss.")
            name, at = finding_id("tolerance", field.removesuffix("_tolerance")), [system.settings.cell(field)]
            yield doubt(name, found, remedy, at, {"tolerance": tolerance / 100}, figure=tolerance)


@rule
def element_balances(system: ProductSystem) -> Iterator[Finding | Constraint]:
    """Every process counts, as a co-product's slip moves burden too. Carbon has rules of its own."""
    for process, rows in system.plant.hosted.items():
        valued = {system.metal, *_valued(system, rows)}
        for symbol in sorted({symbol for row in rows for symbol in row.assays} - {"C"}):
            balance = element_balance(system.sheet, process, symbol)
            found = [*_gain(system, balance, symbol, valued=symbol in valued)]
            found += _loss(system, balance, symbol) if symbol in valued else ()
            yield from found
            is_quiet = all(isinstance(item, Constraint) and not item.is_broken for item in found)
            if symbol == system.metal and is_quiet:
                yield from _gap(system, balance)


def _tonnes(masses: Mapping[Flow, Expression]) -> dict[Flow, float]:
    return {row: mass.value / TONNE.size for row, mass in masses.items()}


def _unassayed(system: ProductSystem, balance: Balance, symbol: str, *roles: str) -> list[Flow]:
    solids = (row for row in system.plant.hosted[balance.process] if row.role in roles and row.unit.dimension == "mass")
    return [row for row in solids if symbol not in row.assays and water(system, row) is None]


def _gap(system: ProductSystem, balance: Balance) -> Iterator[Finding]:
    """A balance of the declared metal that misses its tolerance, but by no more than can be accounted for."""
    metal, test = system.metal, element_test(system, system.metal)
    if not balance.assessed or balance.closes(test.tolerance):
        return
    bare = names(_unassayed(system, balance, metal, *(("feed",) if balance.gap < 0 else _OUTPUTS)))
    hint = Text("No {metal} assay is given for {bare}.", metal=metal, bare=bare) if bare else NO_TEXT
    is_small = balance.closes(SAMPLING_ERROR * 100)
    slip = None if is_small else _balance_slip(system, metal, _tonnes(balance.inflows), _tonnes(balance.outflows))
    missed = test.of_process(balance, "warn" if is_small else "fail", hint + OUR_TOLERANCES, slip)
    missed = with_suspect(system, missed, balance.process, metal)
    yield replace(missed, id=system.id_of("metal balance", balance.process), stake=abs(balance.gap))


def _valued(system: ProductSystem, rows: list[Flow]) -> set[str]:
    """What a process's products are paid for, and its feed was; and precious metals that would decide a rule."""
    feed = [row for row in rows if row.role == "feed"]
    streams = filter(None, map(system.stream, feed))
    made = [row for row in (*rows, *(maker for stream in streams for maker in stream.made)) if row.role == "product"]
    valued = {symbol for row in made for symbol in row.valued_elements}
    if system.profile.allocation.economic_if_precious:
        worth = system.worth(feed)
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


def _balance_slip(system: ProductSystem, symbol: str, ins: _Masses, outs: _Masses) -> Slip | None:
    """The flow whose unit, if it slipped, would close a balance."""
    # A slip in an alloy's own amount would show in the balance of the declared metal.
    is_addition = symbol != system.metal and all(is_metallic(row, system.metal) for row in outs)
    for side, other in ((ins, outs), (outs, ins)) if is_addition else ((outs, ins), (ins, outs)):
        parts = {rows[0]: sum(side[row] for row in rows) for rows in system.grouped(side)}
        goal = sum(other.values())
        if goal and (slip := likeliest_slip(parts, goal / 1.05, goal * 1.05)):
            row = next(row for row in parts if row.cell("amount") == slip.cells[0])
            or_assay = Text("Or is its {symbol} assay out?", symbol=symbol)
            return Slip(slip.remedy + or_assay, (*slip.cells, row.cell(symbol)))
    return None


def _hidden(system: ProductSystem, symbol: str, row: Flow, richest: float) -> float:
    """The most of an element that an input with no assay of it can hold, in t."""
    if symbol in row.assays or row.role not in ENTERING_ROLES or (topics.PIPED.named_in(row.name) and symbol != "S"):
        return 0.0
    room = max(0.0, 1 - sum(row.assays.values()))
    if (stream := system.stream(row)) and symbol not in IN_AUXILIARIES:
        # It is as rich as at its other end. With no assay there, a return is no richer than what the plant feeds.
        unassayed = richest if stream.node.kind == "internal" or symbol != system.metal else room
        room = min(room, max((made.assays.get(symbol, unassayed) for made in stream.made), default=unassayed))
    elif row.role not in ("feed", "treatment", "resource") and symbol not in IN_AUXILIARIES:
        room *= names_element(row, symbol)
    return system.dry_mass([row]) * room


def _gain(system: ProductSystem, balance: Balance, symbol: str, *, valued: bool) -> Iterator[Finding | Constraint]:
    """More cannot leave than enters, with what the inputs that have no assay could hold."""
    process, rows = balance.process, system.plant.hosted[balance.process]
    is_listed = balance.inflows or any(row.role == "material" and metal_named(row) == symbol for row in rows)
    if not (is_listed and balance.outflows) or (balance.gap >= 0 and not system.study.parameters):
        return
    ins, outs = _tonnes(balance.inflows), _tonnes(balance.outflows)
    entering, leaving = sum(ins.values()), sum(outs.values())
    allowed = SAMPLING_ERROR * (1 if valued else 2)
    allowed = min(max(system.settings.balance_tolerance / 100, allowed), 2 * SAMPLING_ERROR)
    richest = max((row.assays.get(symbol, 0) for row in ins), default=1.0)
    hidden = {row: tonnes for row in rows if (tonnes := _hidden(system, symbol, row, richest))}
    added = {row: tonnes for row, tonnes in hidden.items() if row.role == "material" and metal_named(row) == symbol}
    name = system.id_of("element gained", process, symbol)

    def gained(why: Text, *, impossible: bool) -> Finding:
        largest = max(outs, key=outs.__getitem__)
        slip = _balance_slip(system, symbol, ins | added, outs) or Slip(
            Text("Check the amount and assay of '{name}', and that all feed is listed and assayed.", name=largest.name),
            (*amounts([largest]), largest.cell(symbol), process.cell("name")),
        )
        values = {"of": symbol, "process": process.name, "in": entering, "out": leaving, "unit": "t"}
        cause = _sides(symbol, process, ins | added, outs)
        found = doubt(name, cause + why, *slip, values, figure=leaving - entering, impossible=impossible)
        return with_suspect(system, found, process, symbol)

    could_hold = (amount(row) * (tonnes * TONNE.size / row.amount) for row, tonnes in hidden.items())
    most = total([*balance.inflows.values(), *could_hold]) * (1 + allowed + ROUNDING)
    if not valued:
        most = maximum(most, total(balance.inflows.values()) + _TRACE * system.mass(ins) * TONNE.size)
    breach = Text("More {symbol} leaves '{process}' than enters it.", symbol=symbol, process=process.name)
    why = Text("leadlca allows {error} for sampling.", error=f"{allowed * 100:g} %")
    room = most - total(balance.outflows.values())
    in_full = partial(gained, breach + why, impossible=True)
    # With an explanation the figure decides, so other values need a whole calculation.
    if room.value < 0 or not any(fold(row.finding) == fold(name) for row in system.study.explanations):
        yield Constraint(room, 0, math.inf, process.cell("name"), breach, balance=True, counted=False, in_full=in_full)
    known = (entering + sum(added.values())) * (1 + allowed + ROUNDING)
    if room.value >= 0 and leaving > max(_GAIN_FROM_UNASSAYED * entering, known) and valued and symbol != system.metal:
        sources = names(row for row in hidden if row not in added)
        why = Text("The rest could only come from {names}, with no assay of it.", names=sources)
        yield gained(why, impossible=False)


def _most_lost(system: ProductSystem, balance: Balance, symbol: str) -> float:
    """Slag and tailings with no assay may hold much of a by-metal, and a mill's most of it."""
    in_mine = balance.process.stage in MINE_STAGES
    if symbol == system.metal and not in_mine:
        could_hold = system.dry_mass(_unassayed(system, balance, symbol, *_OUTPUTS)) * TONNE.size
        return max(SAMPLING_ERROR, system.settings.balance_tolerance / 100) + could_hold / balance.entering
    residues = (row for row in system.plant.hosted[balance.process] if row.role in ("waste", "credit", "internal"))
    if symbol != system.metal and not any(row not in balance.outflows and system.tonnes(row) for row in residues):
        return _MOST_LOST["assayed"]
    return _MOST_LOST["mine" if in_mine else "precious" if symbol in PRECIOUS else "unassayed"]


def _loss(system: ProductSystem, balance: Balance, symbol: str) -> Iterator[Finding]:
    process, lost = balance.process, balance.gap
    if lost <= SAMPLING_ERROR or (not balance.outflows and symbol in {system.metal, *IN_AUXILIARIES}):
        return
    if lost <= (allowed := _most_lost(system, balance, symbol)) + ROUNDING:
        return
    ins, outs = _tonnes(balance.inflows), _tonnes(balance.outflows)
    why = Text(
        "So {lost} of a valued element vanishes, and takes no share of the burden; leadlca doubts more than "
        "{allowed} here.",
        lost=percent(lost),
        allowed=f"{allowed * 100:.2g} %",
    )
    slip = _balance_slip(system, symbol, ins, outs) if lost < 0.9999 else None
    absent = Text("Is a product of {symbol} left out, or an output's assay?", symbol=symbol)
    cells = (process.cell("name"), max(ins, key=ins.__getitem__).cell(symbol))
    values = {"of": symbol, "process": process.name, "in": sum(ins.values()), "out": sum(outs.values()), "unit": "t"}
    slip = Slip(absent + slip.remedy, slip.cells) if slip else Slip(absent, cells)
    name, tonnes = system.id_of("element lost", process, symbol), lost * sum(ins.values())
    # Were the study's metal found again in a product, that would take its share of all the burden so far.
    stake = lost if symbol == system.metal and process in system.chain else None
    cause = _sides(symbol, process, ins, outs) + why
    found = doubt(name, cause, *slip, values | {"gap": lost}, figure=tonnes, stake=stake)
    yield with_suspect(system, found, process, symbol)
