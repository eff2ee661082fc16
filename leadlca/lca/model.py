"""A calculation as a function of some of its cells, and the limits within which that function holds.

This is the one way to evaluate changed values. The rows, products and allocation rules stay as they are;
`Calculation.changed` changes those.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from leadlca.findings import Cell, Finding
from leadlca.flowsheet.amounts import cell, has_formula, title_of
from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.expressions import Expression, Floats, Indices, Input, Mask, maximum, minimum, values_of
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.rules import Allocation, weigh
from leadlca.lca.calculation import Calculation
from leadlca.lca.perturbation import Move, Perturbations
from leadlca.lca.solver import PlantScores, Solver
from leadlca.rules.registry import LEAST, Constraint
from leadlca.rules.structure.parameters import formula_rows
from leadlca.standards.profile import ROUNDING
from leadlca.study.rows import Flow
from leadlca.study.schema import Row
from leadlca.study.study import Study
from leadlca.study.substances import METALS
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import PRODUCT_ROLES
from leadlca.study.what_if import Parameter
from leadlca.text import NO_TEXT, Text

_CONVERSIONS = ("energy", "ncv", "density")  # a zero here is no conversion, and another is looked for


class Constraints:
    """Some limits, compiled. It holds no expression, so it can be sent to a worker."""

    def __init__(self, limits: Iterable[Constraint], inputs: Sequence[Input]) -> None:
        kept = list(limits)
        self.findings = [Finding(limit.breach, cell=limit.cell) for limit in kept]
        self.balances = np.flatnonzero([limit.balance for limit in kept])
        self._values = Evaluator([limit.expression for limit in kept], inputs)
        self._low, self._high = np.array([(limit.low, limit.high) for limit in kept]).reshape(-1, 2).T

    def __len__(self) -> int:
        return len(self.findings)

    @np.errstate(all="ignore")
    def broken(self, values: Floats) -> Mask:
        """(inputs, draws) -> (limits, draws)."""
        found = self._values(values)
        doubtful = np.flatnonzero(~((found.min(axis=1) >= self._low) & (found.max(axis=1) <= self._high)))
        broken, found = np.zeros(found.shape, dtype=bool), found[doubtful]
        broken[doubtful] = ~((found >= self._low[doubtful, None]) & (found <= self._high[doubtful, None]))
        return broken


def _modelled_cells(study: Study) -> Iterator[tuple[Row, str]]:
    """The cells with formulas as the model has them, with dated rows combined."""
    return ((row, field) for row in formula_rows(study) for field in (*row.formulas, *getattr(row, "combined", ())))


def left_out(sheet: Flowsheet) -> Iterator[Constraint]:
    """The formulas that give zero and have no terms in the model, which holds only while they stay zero."""
    for row, field in _modelled_cells(sheet.plant.study):
        is_idle = (
            field == "amount"
            and isinstance(row, Flow)
            and row in sheet.plant.process_of
            and not sheet.plant.has_terms(row)
        )
        if is_idle or (field in _CONVERSIONS and not getattr(row, field)):
            breach = Text(
                "'{text}' is zero at the typed values, which leaves it out of the model, but not at others.",
                text=title_of(row),
            )
            yield Constraint(cell(row, field), 0, 0, row.cell(field), breach)


def choices(sheet: Flowsheet) -> Iterator[Constraint]:
    """Beyond these the study may be valid, but has another model: other products, or another rule to split them."""
    kept: list[Expression] = []  # above zero
    for row, field in _modelled_cells(sheet.plant.study):
        is_product = isinstance(row, Flow) and row.role in PRODUCT_ROLES
        if (field in _CONVERSIONS or (is_product and field == "amount")) and getattr(row, field):
            kept.append(cell(row, field))
    for split in sheet.allocations.values():
        kept += _side_of_ratio(sheet, split)
        for row in (row for rows in split.products.values() for row in rows if not row.valued):
            kept += _same_metals(row)
    if sheet.reconciliation:  # a parameter that moves a balance calls for a new reconciliation
        found = sheet.reconciliation
        for term in (*found.coefficients, *found.figure_of):
            if any(isinstance(own.row, Parameter) for own in term.inputs):
                kept += (ROUNDING - (term / term.value - 1) * side for side in (1, -1))
    return (Constraint(margin, LEAST, math.inf, Cell(""), NO_TEXT) for margin in kept)


def _side_of_ratio(sheet: Flowsheet, split: Allocation) -> list[Expression]:
    if not split.ratio_decides or split.overridden or split.ratio is None:
        return []
    profile = sheet.plant.profile
    values, masses = (weigh(sheet.plant, rule, split.products) for rule in ("economic", "mass"))
    per_kg = [values[node] / masses[node] for node in split.products]
    excess = maximum(*per_kg) - minimum(*per_kg) * (profile.price_ratio_limit * (1 + ROUNDING))
    return [excess if profile.is_above_ratio(split.ratio) else -excess]


def _same_metals(row: Flow) -> Iterator[Expression]:
    """With `valued` blank, the assays decide the main metal, and whether a precious one stands beside it."""
    metals = [symbol for symbol in row.assays if symbol in METALS]
    for symbol in metals if any(has_formula(row, symbol) for symbol in metals) else ():
        yield cell(row, symbol) if row.assays[symbol] else 2 * LEAST - cell(row, symbol)
        if row.main_metal and symbol != row.main_metal and row.assays[symbol]:
            yield cell(row, row.main_metal) - cell(row, symbol)


class Model:
    """Each part is compiled when it is first needed. Sent to a worker, it takes them all, and no calculation."""

    def __init__(self, calculation: Calculation, inputs: Sequence[Input] = ()) -> None:
        self.calculation, self.inputs, self.typed = calculation, inputs, values_of(inputs)

    def evaluate(self, values: Floats, link_scores: Floats | None = None) -> "Evaluation":
        """At (inputs, points) `values`, and at the (links, points) scores of a drawn background."""
        return Evaluation(self, values, link_scores)

    def evaluate_moves(self, moves: Sequence[Move], *, constrained: bool = False) -> Floats:
        """The footprint under each move alone, of any cells. Moves that change few cells cost little.

        NaN where a move closes a loop or, if `constrained`, breaks a constraint.
        """
        return self.perturbations.with_moves(moves, constrained=constrained)

    def batches(self, count: int) -> Iterator[range]:
        """Of so many points, those that are best evaluated together."""
        return batches(count, self.solver.batch)

    def holding(self, held: Collection[Input]) -> "Model":
        """With the scores that it would have if some cells stayed as typed, whatever they rest on."""
        other = Model(self.calculation, self.inputs)
        other.solver = Solver(self.calculation, self.inputs, held)
        return other

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.calculation, self.inputs)

    @cached_property
    def amounts(self) -> Evaluator:
        return Evaluator(self.calculation.table.amounts, self.inputs)

    @cached_property
    def perturbations(self) -> Perturbations:
        return Perturbations(self.calculation)

    @cached_property
    def rules(self) -> Constraints:
        """By which the gate refuses a study. The limits of cells come first, as they do when it is read."""
        return Constraints(sorted(self.calculation.constraints, key=lambda rule: rule.balance), self.inputs)

    @cached_property
    def counted(self) -> Constraints:
        """The balances whose breaches are counted in draws."""
        return Constraints(
            (rule for rule in self.calculation.constraints if rule.balance and rule.counted), self.inputs
        )

    @cached_property
    def bounds(self) -> Constraints:
        """What a cell can hold. A draw beyond these is made again."""
        rules = self.calculation.constraints
        return Constraints((rule for rule in rules if not rule.balance and not rule.is_broken), self.inputs)

    @cached_property
    def left_out(self) -> Constraints:
        return Constraints(left_out(self.calculation.sheet), self.inputs)

    @cached_property
    def choices(self) -> Constraints:
        return Constraints(choices(self.calculation.sheet), self.inputs)

    @cached_property
    def lines(self) -> tuple[Evaluator, list[int]]:
        """The period's amount of each line before allocation, and the node that it draws on."""
        lines = [total for total in self.calculation.table.totals if total.arises]
        return Evaluator([line.amount for line in lines], self.inputs), [line.node for line in lines]

    def __getstate__(self) -> dict[str, Any]:
        parts = ("typed", "solver", "rules", "counted", "bounds", "left_out", "choices", "lines")
        return {name: getattr(self, name) for name in parts}


class Evaluation:
    """A model at many points, which are the last axis of every array. Each figure is worked out when it is read.

    Nothing is refused here: what overflows is infinite or NaN, and the masks say where a figure does not hold.
    """

    def __init__(self, model: Model, values: Floats, link_scores: Floats | None) -> None:
        self._model, self.values, self._link_scores = model, values, link_scores

    @cached_property
    def amounts(self) -> Floats:
        """(exchanges, points)."""
        with np.errstate(all="ignore"):
            return self._model.amounts(self.values)

    @property
    def scores(self) -> Floats:
        """(nodes, points): of a unit of each."""
        return self._solved.scores

    @property
    def overdrawn(self) -> Mask:
        """Where a loop uses all that it makes, or more."""
        return self._solved.overdrawn

    @property
    def footprints(self) -> Floats:
        return self.scores[self._model.solver.demand]

    @property
    def scopes(self) -> Floats:
        """(scopes, points), which add up to the footprints."""
        with np.errstate(all="ignore"):
            return self._model.solver.scopes(self.values, self._solved)

    @property
    def total_t(self) -> Floats:
        """The site's burden before allocation, in thousands of the method's unit."""
        amounts, nodes = self._model.lines
        with np.errstate(all="ignore"):
            return np.asarray((amounts(self.values) * self.scores[nodes]).sum(axis=0) / TONNE.size)

    @cached_property
    def lacks_rows(self) -> Mask:
        """Where a row counts that is zero as typed, and so is not in the model."""
        return np.asarray(self._model.left_out.broken(self.values).any(axis=0))

    @property
    def needs_other_model(self) -> Mask:
        """Where the study has other rows, products or allocation rules."""
        return np.asarray(self.lacks_rows | self._model.choices.broken(self.values).any(axis=0))

    @property
    def refusals(self) -> Indices:
        """The first of the model's `rules` that each point breaks, or -1. A balance that lacks rows says nothing."""
        rules = self._model.rules
        broken = rules.broken(self.values)
        broken[rules.balances] &= ~self.lacks_rows
        return np.where(broken.any(axis=0), broken.argmax(axis=0) if rules else 0, -1)

    @cached_property
    def _solved(self) -> PlantScores:
        with np.errstate(all="ignore"):
            return self._model.solver.solve(self.values, self._link_scores)


def batches(count: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, count)) for start in range(0, count, size))
