"""The footprint under the other choices that a standard asks to see."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from leadlca.analysis.effects import change_of
from leadlca.analysis.tornado import name_of
from leadlca.findings import LeadlcaError, Problems
from leadlca.flowsheet.allocation import allocation_shares, per_unit
from leadlca.flowsheet.amounts import amount
from leadlca.flowsheet.exchanges import ExchangeTable
from leadlca.flowsheet.expressions import ONE, Expression, Input
from leadlca.flowsheet.graph import Elementary, FlowNode
from leadlca.flowsheet.rules import Weights, weigh
from leadlca.lca.calculation import Calculation
from leadlca.lca.model import Model
from leadlca.rules.allocation.weights import weight_errors
from leadlca.standards.methods import GWP_SETS
from leadlca.standards.ratings import DQR_LIMIT, Rating, rating
from leadlca.study.factors import Dataset
from leadlca.study.rows import Process
from leadlca.study.substances import CO2E, FACTOR_FLOWS
from leadlca.study.vocabulary import RULES
from leadlca.text import NO_TEXT, Text, joined, quoted, verbatim

POOR_DATA_STEP = 0.25
_USUAL_RULES = ("mass", "metal", "economic")  # the others are shown only where the study has the figures for them
_OTHER_SETS = ("AR6", "zinc", "AR5", "AR4", "AR6 GWP20", "AR6 GTP100")
_NO_SPLIT = Text("Some factors in CO2e lack their shares of CH4 and N2O, so they cannot be converted to this metric.")
_CLOSES = Text("The system is singular: a loop uses all that it makes, or more.")

_Outcome = tuple[str, Text, float | None, Text]  # name, label, footprint, note


@dataclass(frozen=True)
class MethodChoice:
    kind: str
    name: str
    label: Text
    footprint: float | None  # None where it cannot apply, and the note says why
    change: float | None  # relative to the study's own footprint
    clause: Text | None  # that asks for this kind of analysis
    note: Text


def method_choices(model: Model) -> tuple[MethodChoice, ...]:
    calculation = model.calculation
    outcomes = {
        "allocation": _allocation(model),
        "credits": _credits(calculation),
        "electricity": _electricity(calculation),
        "gwp": _gwp(calculation),
        "data-quality": _poor_data(model),
    }
    base, profile = calculation.footprint, calculation.profile
    clauses = {kind: profile.requirements.cite(clause) for kind, clause in profile.sensitivities.items()}
    return tuple(
        MethodChoice(
            kind, name, label, value, None if value is None else change_of(value, base), clauses.get(kind), note
        )
        for kind, found in outcomes.items()
        for name, label, value, note in found
    )


def _allocation(model: Model) -> Iterator[_Outcome]:
    sheet, table = model.calculation.sheet, model.calculation.table
    if not sheet.allocations:
        why = (
            Text("Each member keeps its own.")
            if model.calculation.members
            else Text("No process has several products.")
        )
        yield "allocation", Text("other allocation rules"), None, why
    shared: dict[Process | None, list[int]] = defaultdict(list)
    for exchange, (consumer, share) in enumerate(zip(table.consumer.tolist(), table.shares, strict=True)):
        if share is not ONE:
            shared[table.activities[consumer].process].append(exchange)

    def footprint(amounts: Mapping[int, float]) -> float | None:
        found = model.perturbations.with_amounts(
            np.array(list(amounts), dtype=np.intp), np.array(list(amounts.values()))
        )
        return found if math.isfinite(found) else None

    everywhere: dict[str, dict[Process, Mapping[int, float]]] = {rule: {} for rule in RULES}
    outcomes: dict[tuple[Process, str], tuple[float | None, Text]] = {}
    for process, allocation in sheet.allocations.items():
        everywhere[allocation.rule][process] = {}
        for rule in (rule for rule in RULES if rule != allocation.rule):
            weights = weigh(sheet.plant, rule, allocation.products)
            errors = Problems(weight_errors(sheet.plant, process, rule, allocation.products, weights)).errors
            amounts = {} if errors else _reallocated(table, shared[process], weights)
            if (found := None if errors else footprint(amounts)) is not None:
                everywhere[rule][process], outcomes[process, rule] = amounts, (found, NO_TEXT)
            elif rule in _USUAL_RULES:
                outcomes[process, rule] = None, errors[0].cause if errors else _CLOSES
    for rule, changes in everywhere.items():
        switched = [process for process in changes if sheet.allocations[process].rule != rule]
        for process, cause in _refused(model.calculation, rule, switched):
            outcomes[process, rule] = None, cause
            del changes[process]
    for (process, rule), (found, note) in outcomes.items():
        yield f"{process.name}={rule}", _rule_label(verbatim(process.name), rule), found, note
    for rule, changes in everywhere.items():
        if len(changes) > 1 and any(sheet.allocations[process].rule != rule for process in changes):
            kept = quoted(process.name for process in sheet.allocations if process not in changes)
            found = footprint({exchange: x for amounts in changes.values() for exchange, x in amounts.items()})
            note = _CLOSES if found is None else Text("It cannot apply to {kept}.", kept=kept) if kept else NO_TEXT
            yield f"*={rule}", _rule_label(Text("every process"), rule), found, note


def _refused(calculation: Calculation, rule: str, processes: Sequence[Process]) -> Iterator[tuple[Process, Text]]:
    """Those for which the gate refuses a rule, and why. One calculation clears many; a refusal halves them."""
    if not processes:
        return
    try:
        calculation.changed(
            allocation={**calculation.options.allocation, **{process.name: rule for process in processes}}
        )
    except LeadlcaError as error:
        if half := len(processes) // 2:
            yield from _refused(calculation, rule, processes[:half])
            yield from _refused(calculation, rule, processes[half:])
        else:
            yield processes[0], error.problems[0].cause


def _reallocated(table: ExchangeTable, exchanges: Sequence[int], weights: Weights) -> dict[int, float]:
    """The amounts of a process's shared exchanges under other weights."""

    @cache
    def shares(users: tuple[int, ...]) -> dict[int, Expression]:
        made = (table.activities[user] for user in users)
        own = [weights[FlowNode("treatment" if user.treats else "product", user.product)] for user in made]
        return dict(zip(users, allocation_shares(own), strict=True))

    amounts = {}
    for exchange in exchanges:
        whole, user = table.totals[table.total_index[exchange]], int(table.consumer[exchange])
        share = shares(whole.users)[user]
        amounts[exchange] = per_unit(whole.amount, table.nodes[whole.node], share, table.activities[user]).value
    return amounts


def _rule_label(where: Text, rule: str) -> Text:
    return Text("{where}: {rule} allocation", where=where, rule=RULES.label(rule))


def _credits(calculation: Calculation) -> Iterator[_Outcome]:
    note = NO_TEXT if any(total.is_credit for total in calculation.table.totals) else Text("The study has no credits.")
    yield "without credits", Text("without credits"), calculation.without_credits, note


def _electricity(calculation: Calculation) -> Iterator[_Outcome]:
    name, label = "location", Text("location-based electricity")
    try:
        located = calculation.changed(electricity=name)
    except LeadlcaError as error:
        yield name, label, None, error.problems[0].cause + error.problems[0].remedy
        return
    plant = located.sheet.plant
    if located.members:
        yield name, label, located.footprint, Text("Each member takes its own grid's factor.")
        return
    rows = dict.fromkeys(mix[0] for mix in map(plant.grid, plant.powered) if mix)
    grids = quoted(name_of(calculation, row) for row in rows)
    yield name, label, located.footprint, Text("This takes the grid's factor from {grids}.", grids=grids)


def _gwp(calculation: Calculation) -> Iterator[_Outcome]:
    if calculation.profile.only_co2 or calculation.method is not calculation.gwp:
        why = Text("This result does not rest on a GWP set.")
        yield "gwp", Text("other GWP sets"), None, why
        return
    solution, nodes = calculation.solution, calculation.table.nodes
    substances = np.array([node.substance if isinstance(node, Elementary) else "" for node in nodes])
    has_factors = any(substance in FACTOR_FLOWS for substance in substances)
    counted = {*GWP_SETS["AR6"].factors, CO2E}
    for method in (GWP_SETS[name] for name in _OTHER_SETS):
        if method.factors == calculation.gwp.factors:
            continue
        if missing := sorted(counted.intersection(substances[~solution.characterised_by(method)].tolist())):
            why = Text("It has no factor for {missing}.", missing=quoted(missing))
            yield method.name, method.title, None, _NO_SPLIT if CO2E in missing else why
        else:
            lumped = Text("Factors in CO2e stay as given.") if has_factors and CO2E in method.factors else NO_TEXT
            yield method.name, method.title, float(solution.scores_for(method)[calculation.sheet.demand]), lumped


def _poor_data(model: Model) -> Iterator[_Outcome]:
    poor, reasons = _poorly_rated(model.calculation)
    if not poor:
        why = Text("Nothing is rated poorly; unrated data are not judged.")
        yield "data-quality", Text("poorly rated data"), None, why
    together = list(dict.fromkeys(cell for cells in poor.values() for cell in cells))
    cases = [(name.en, name, cells) for name, cells in poor.items()]
    if len(poor) > 1:
        cases.append(("*", Text("all poorly rated data"), together))
    # Errors in a burden and in a credit need not cancel, so where both are poor they move opposite ways.
    raised = model.evaluate_moves([{cell: cell.value * (1 + POOR_DATA_STEP)} for cell in together])
    lowers = {cell for cell, footprint in zip(together, raised, strict=True) if footprint < model.perturbations.static}
    moves, described = [], []
    for name, label, cells in cases:
        against = set() if lowers.issuperset(cells) else lowers.intersection(cells)
        note = reasons.get(label, NO_TEXT)
        note += Text("Credits move the other way, so that the errors add up.") if against else NO_TEXT
        for step in (-POOR_DATA_STEP, POOR_DATA_STEP):
            moves.append({cell: cell.value * (1 + (-step if cell in against else step)) for cell in cells})
            described.append((f"{name} {step * 100:+g} %", joined([label, f"{step * 100:+g} %"], " "), note))
    for (name, label, note), footprint in zip(described, model.evaluate_moves(moves).tolist(), strict=True):
        yield name, label, footprint, note


def _poorly_rated(calculation: Calculation) -> tuple[dict[Text, list[Input]], dict[Text, Text]]:
    """The cells behind each (a data set's factors, or what a process buys, burns and emits), and why it is poor."""
    study, sheet = calculation.study, calculation.sheet

    @cache
    def why_poor(item: Dataset | Process) -> Text:
        return _why_poor(item, rating(study, item, *sheet.plant.lookup.defaults.spellings(item)))

    poor: dict[Text, dict[Input, None]] = {}
    reasons: dict[Text, Text] = {}
    for line in (part.line for part in calculation.contributions):
        if line.dataset and (why := why_poor(line.dataset)):
            reasons[name := name_of(calculation, line.dataset)] = why
            poor.setdefault(name, {})[amount(line.dataset)] = None
        if sheet.links[line.flow].node not in sheet.source and (why := why_poor(line.process)):
            reasons[name := verbatim(line.process.name)] = why
            poor.setdefault(name, {})[amount(line.flow)] = None
    return {name: list(cells) for name, cells in poor.items()}, reasons


def _why_poor(item: Dataset | Process, rated: Rating) -> Text:
    """Nothing, if it is not. Scores may be derived, so the author may never have rated it."""
    if isinstance(item, Dataset) and item.basis == "proxy":
        return Text("It is a stand-in, made for another material or process.")
    if not rated.poor:
        return NO_TEXT
    if isinstance(item, Dataset) and rated.grades["time"] == "poor":
        return Text("Its data are of {year}, over ten years from the study's.", year=item.year)
    if (rated.dqr or 0) <= DQR_LIMIT:
        return Text("The study's table of quality grades it as poor.")
    scored = Text("It scores {dqr:.1f} for technology, place and age (1 is best, 5 worst).", dqr=rated.dqr)
    return Text("A generic data set.") + scored if item.embedded else scored
