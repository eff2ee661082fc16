"""A batch of Monte Carlo draws: the unit of work that an executor is given, and what makes a draw impossible."""

import math
from dataclasses import dataclass, field, replace
from operator import add
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from leadlca.analysis.montecarlo import random_numbers
from leadlca.analysis.montecarlo.inputs import UncertainInputs
from leadlca.findings import Finding, refusal
from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.expressions import Floats, Indices, Mask, total
from leadlca.flowsheet.graph import Linked
from leadlca.flowsheet.tracing import balances
from leadlca.lca.calculation import Calculation
from leadlca.lca.model import Constraints, Evaluation, Model
from leadlca.lca.solver import SCOPES
from leadlca.standards.profile import ROUNDING
from leadlca.study.factors import Dataset, Price
from leadlca.study.formulas import rounded_value
from leadlca.study.what_if import Parameter
from leadlca.text import Text, joined, percent

if TYPE_CHECKING:
    from leadlca.analysis.montecarlo.background.chain import SupplyChain

NARROW = Text("Narrow the distributions, or bound the formula with min or max.")
_ATTEMPTS = 12  # where one draw in twenty fails, all these fail once in 4e15
_MAKE_SOME = Text("Type values at which it is not zero.")


@dataclass(frozen=True)
class MetalBalances:
    sides: Evaluator  # what enters each process, then what leaves each
    tolerance: float

    def broken(self, values: Floats) -> int:
        """In how many draws the balance of some process misses by more than the tolerance."""
        entering, leaving = np.split(self.sides(values), 2)
        return int((np.abs(entering - leaving) > self.tolerance * entering).any(axis=0).sum())


@dataclass(frozen=True)
class Variants:
    """For runs of one study's variants: each keeps the site's totals, and the same links are drawn only once."""

    chains: dict[object, "SupplyChain"] = field(default_factory=dict)


@dataclass(frozen=True)
class Plan:
    """All that a worker needs."""

    model: Model
    inputs: UncertainInputs
    seed: int
    products: Indices
    balances: MetalBalances | None
    chain: "SupplyChain | None"
    at_typed_prices: Model | None  # where a price is drawn, or rests on what is
    background: bool  # whether it was to be drawn; there is no chain where none of it is uncertain
    background_warnings: tuple[Finding, ...]
    keeps_totals: bool = False

    @property
    def batch(self) -> int:
        """Larger than a sweep's, since a batch of draws has more steps that cost the same at any size."""
        return self.chain.block if self.chain else 2 * self.model.solver.batch

    def values(self, draws: range, attempt: int = 0, among: Indices | slice = slice(None)) -> Floats:
        """(inputs, draws), whether or not they are possible."""
        keys = random_numbers.seeded(self.inputs.keys, random_numbers.retried(self.seed, attempt))
        with np.errstate(all="ignore"):
            return self.inputs.values(random_numbers.uniforms(keys, draws, among))

    def impossible(self, drawn: Evaluation) -> Mask:
        """The draws in which a cell passes its bounds or a loop uses more than it makes."""
        found = drawn.overdrawn | self.negative(drawn.values).any(axis=0) if self.inputs.closings else drawn.overdrawn
        return found | self.model.bounds.broken(drawn.values).any(axis=0) if self.model.bounds else found

    def negative(self, values: Floats) -> Mask:
        """(inputs, draws). No distribution changes a figure's sign, but closing a balance can."""
        return np.asarray(values * self.model.typed[:, None] < 0)

    def possible(self, draws: range, links: Floats | None = None) -> tuple[Evaluation, Floats]:
        """The draws, with the impossible ones made again, and a mark on each: 1 if it was, infinite if in vain."""
        values, marks = self.values(draws), np.zeros(len(draws))
        drawn = self.model.evaluate(values, links)
        if not (left := np.flatnonzero(self.impossible(drawn))).size:
            return drawn, marks
        marks[left] = 1
        for attempt in range(1, _ATTEMPTS):
            values[:, left] = again = self.values(draws, attempt, left)
            if not (left := left[self.impossible(self.model.evaluate(again))]).size:
                break
        marks[left] = np.inf
        return self.model.evaluate(values, links), marks

    def link_scores(self, draws: range) -> tuple[Floats | None, Floats, int]:
        """(links, draws), marked as by `possible`, and how many draws were solved directly."""
        marks = np.zeros(len(draws))
        if self.chain is None:
            return None, marks, 0
        with np.errstate(all="ignore"):
            solved = self.chain.scores(draws, self.seed)
            for at in np.flatnonzero(solved.overdrawn).tolist():
                marks[at] = np.inf
                for attempt in range(1, _ATTEMPTS):
                    again = self.chain.scores(draws[at : at + 1], random_numbers.retried(self.seed, attempt))
                    if not again.overdrawn[0]:
                        solved.scores[:, at], marks[at] = again.scores[:, 0], 1
                        break
        return solved.scores, marks, int(solved.directly.sum())


class Batch(NamedTuple):
    # A row each: the footprint, the same at the typed prices, the scopes, the products, drawn links, and last whether
    # the draw was made again.
    results: Floats
    unbalanced: int = 0
    redrawn: float = 0  # infinite if a draw stayed impossible
    redrawn_background: float = 0
    solved_directly: int = 0
    beyond_limits: int = 0  # draws that break any counted balance
    breaches: Indices | int = 0  # of each
    totals_t: tuple[Floats, ...] = ()  # the site's, by batch, if the plan keeps them


class Tally:
    """The batches so far, in one array that is taken at the start: too many draws are refused before any is made."""

    def __init__(self, plan: Plan, draws: int) -> None:
        rows = 3 + len(SCOPES) + len(plan.products) + (len(plan.chain.links) if plan.chain else 0)
        try:
            self._room = np.empty((rows, draws))
        except (MemoryError, ValueError):
            raise refusal(
                Text("The results of {draws:,} draws do not fit in memory.", draws=draws),
                Text("Ask for fewer."),
            ) from None
        self.total = Batch(self._room[:, :0])

    def add(self, batch: Batch) -> None:
        start = self.total.results.shape[1]
        stop = start + batch.results.shape[1]
        self._room[:, start:stop] = batch.results
        # Replaced in one step, so that an interrupt finds it whole.
        self.total = Batch(self._room[:, :stop], *map(add, self.total[1:], batch[1:]))


def plan(
    calculation: Calculation, inputs: UncertainInputs, *, seed: int, background: bool, variants: Variants | None = None
) -> Plan:
    sheet, chain, checked = calculation.sheet, None, None
    if background and calculation.solution.background:
        from leadlca.analysis.montecarlo.background.chain import supply_chain

        links = [node for node in sheet.table.externals if isinstance(node, Linked)]
        key = calculation.solution.background, calculation.method.name, *(link.key for link in links)
        if (chain := variants.chains.get(key) if variants else None) is None:
            chain = supply_chain(calculation.solution.background, calculation.method, links)
            if variants:
                chain = variants.chains[key] = replace(chain, kept={})
    if assessed := [balance for balance in balances(sheet, sheet.plant.metal) if balance.assessed]:
        sides = [*(balance.inflows for balance in assessed), *(balance.outflows for balance in assessed)]
        tolerance = calculation.study.settings.balance_tolerance / 100 + ROUNDING
        checked = MetalBalances(Evaluator([total(side.values()) for side in sides], inputs.cells), tolerance)
    model, drawn = Model(calculation, inputs.cells), set(inputs.cells)
    cells = dict.fromkeys(cell for own in sheet.chain for cell in own.inputs)
    prices = [cell for cell in cells if isinstance(cell.row, Price) and not drawn.isdisjoint(cell.inputs)]
    products = np.array(list(sheet.products.values()))
    held, warnings = model.holding(prices) if prices else None, chain.warnings if chain else ()
    uncertain = chain if chain and len(chain.keys) else None
    return Plan(model, inputs, seed, products, checked, uncertain, held, background, warnings, variants is not None)


def link_rows(calculation: Calculation, plan: Plan) -> list[Dataset]:
    """For each linked activity, the first data set that names it."""
    totals = reversed(calculation.table.totals)
    rows = {total.node: total.own_line.dataset for total in totals if total.own_line and total.own_line.dataset}
    return [rows[node] for node in plan.model.solver.links.tolist()]


def draw(plan: Plan, draws: range) -> Batch:
    # Once it has freed a block this large, glibc keeps a batch's working memory for the next batch. Otherwise it
    # returns the pages each time, and faulting them in again takes longer than the arithmetic.
    np.empty(24 << 20, dtype=np.uint8)
    links, background_marks, direct = plan.link_scores(draws)
    model, (drawn, marks) = plan.model, plan.possible(draws, links)
    values, marks = drawn.values, np.maximum(marks, background_marks)
    with np.errstate(all="ignore"):  # whatever overflows is refused below, by its draw's number
        unbalanced = plan.balances.broken(values) if plan.balances else 0
    at_typed_prices = plan.at_typed_prices.evaluate(values, links) if plan.at_typed_prices else drawn
    rows = [drawn.footprints, at_typed_prices.footprints, drawn.scopes, drawn.scores[plan.products]]
    results = np.vstack([*rows, marks] if links is None else [*rows, links, marks])
    batch = Batch(results, unbalanced, float(marks.sum()), float(background_marks.sum()), direct)
    if plan.keeps_totals:
        batch = batch._replace(totals_t=(drawn.total_t,))
    if math.isinf(batch.redrawn):
        return batch
    if model.left_out:
        _refuse_breach(plan, model.left_out, values, draws, True, _MAKE_SOME)
    if not np.isfinite(results).all():
        _refuse_breach(plan, model.counted, values, draws, np.asarray(~np.isfinite(results).all(axis=0)), NARROW)
        require_finite(results, draws.start)
    if model.counted and (broken := model.counted.broken(values)).any():
        return batch._replace(beyond_limits=int(broken.any(axis=0).sum()), breaches=broken.sum(axis=1))
    return batch


def _refuse_breach(
    plan: Plan, limits: Constraints, values: Floats, draws: range, among: Mask | bool, remedy: Text
) -> None:
    """Names the first draw that breaks a limit, with its parameters."""
    for at, limit in np.argwhere((limits.broken(values) & among).T)[:1].tolist():
        drawn = zip(plan.inputs.cells, values[:, at].tolist(), strict=True)
        behind = joined(
            f"{cell.row.name} = {rounded_value(value)}" for cell, value in drawn if isinstance(cell.row, Parameter)
        )
        breach = limits.findings[limit]
        cause = Text("Draw {number} has no result ({behind}).", number=draws[at] + 1, behind=behind)
        raise refusal(cause + breach.cause, remedy, breach.cell)


def require_finite(results: Floats, first: int = 0) -> None:
    """No NaN is averaged away: one draw without a result stops the analysis."""
    if (bad := np.flatnonzero(~np.isfinite(np.atleast_2d(results)).all(axis=0))).size:
        number = first + int(bad[0]) + 1
        raise refusal(
            Text("Draw {number} has no finite result.", number=number),
            Text("A distribution is wide enough to overflow, to empty an output or to close a loop. Narrow it."),
        )


_MOST = 0.05  # of the draws
_FEWEST = 100  # draws of which that part is taken, so that a short run is not refused by chance
_LOOKED_AT = 1000  # draws, to find the cause


def require_mostly_possible(calculation: Calculation, plan: Plan, so_far: Batch, asked: int) -> None:
    """Refuse a run in which too many draws are impossible, and name the cell that makes them so."""
    if so_far.redrawn <= _MOST * max(asked, _FEWEST):
        return
    in_background = 2 * so_far.redrawn_background >= so_far.redrawn
    why = _in_the_background(calculation, plan, so_far) if in_background else _in_the_plant(plan)
    cause = Text("Over {share} of the draws are impossible.", share=percent(_MOST))
    raise refusal(cause + why.cause, why.remedy, why.cell)


def _in_the_plant(plan: Plan) -> Finding:
    drawn = plan.model.evaluate(plan.values(range(_LOOKED_AT)))
    bounds, cells = plan.model.bounds, plan.inputs.cells
    causes = list(zip(bounds.broken(drawn.values).sum(axis=1).tolist(), bounds.findings, strict=True)) if bounds else []
    negative = Text("Closing the balances takes this figure below zero.")
    for cell, count in zip(cells, plan.negative(drawn.values).sum(axis=1).tolist(), strict=True):
        causes.append((count if plan.inputs.closings else 0, Finding(negative, cell=cell.cell)))
    count, finding = max(causes, key=lambda cause: cause[0])
    if count >= drawn.overdrawn.sum():
        return Finding(finding.cause, NARROW, finding.cell)
    ranks = drawn.values.argsort(axis=1).argsort(axis=1)
    most_extreme = np.abs(ranks[:, drawn.overdrawn].mean(axis=1) - _LOOKED_AT / 2).argmax()
    return Finding(
        Text("In them a loop uses more than it makes."),
        Text("Narrow the distributions of the flows that go round."),
        cells[most_extreme].row.cell("uncertainty"),
    )


def _in_the_background(calculation: Calculation, plan: Plan, so_far: Batch) -> Finding:
    assert plan.chain
    first = int(so_far.results[-1].nonzero()[0][0])
    with np.errstate(all="ignore"):
        solved = plan.chain.scores(range(first, first + plan.chain.block), plan.seed)
        flipped = solved.scores * calculation.solution.scores[plan.model.solver.links, None] < 0
    return Finding(
        Text("In them a loop behind this link uses more than it makes."),
        Text("Narrow the distributions in the database, or give --no-background."),
        link_rows(calculation, plan)[int(flipped[:, solved.overdrawn].sum(axis=1).argmax())].cell("activity"),
    )
