"""Where one model ends: at other values a study may be valid, but have other rows, products or allocation rules."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from leadlca.findings import Cell, Finding
from leadlca.flowsheet.amounts import cell, description, has_formula
from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.expressions import Expression, Floats, Input, Mask, maximum, minimum
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.rules import Allocation, weigh
from leadlca.rules.constraints import LEAST, Constraint
from leadlca.rules.structure.parameters import formula_rows
from leadlca.standards.profile import ROUNDING
from leadlca.study.elements import METALS
from leadlca.study.rows import Flow
from leadlca.study.schema import Row
from leadlca.study.study import Study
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
                text=description(row).label,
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
