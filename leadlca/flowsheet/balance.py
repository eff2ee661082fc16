"""How much of an element enters and leaves each process."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from leadlca.flowsheet.conversion import dry_kg
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.parameters import Quantity
from leadlca.flowsheet.streams import ROUNDING
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import ENTERING_ROLES, LEAVING_ROLES


@dataclass(frozen=True, eq=False)
class Balance:
    """In kg. The parts are on the exchange table's parameters, so `Sums` gives them for any number of draws."""

    process: Process  # together with the processes that serve it
    element: str
    entering: float
    leaving: float
    entering_parts: tuple[Quantity, ...]
    leaving_parts: tuple[Quantity, ...]

    @property
    def assessed(self) -> bool:
        return bool(self.entering_parts and self.leaving_parts)

    @property
    def gap(self) -> float:
        """What enters and is not found again, as a fraction of what enters; negative where more leaves."""
        if self.entering == 0:
            return -math.inf if self.leaving else 0.0
        return (self.entering - self.leaving) / self.entering

    def closes(self, tolerance_percent: float) -> bool:
        return abs(self.gap) <= tolerance_percent / 100 + ROUNDING


def content(sheet: Flowsheet, row: Flow, element: str) -> float | None:
    """kg of an element in one of the row's units, where that is known. An emitted metal is all metal."""
    substance = sheet.links[row].substance
    grade = 1.0 if substance and substance.name == element else row.assays.get(element)
    if grade is None or (dry := dry_kg(row, sheet.plant.lookup)) is None:
        return None
    return dry * grade


def contained(sheet: Flowsheet, rows: Iterable[Flow], element: str) -> float:
    """kg of an element in those of the rows that assay it."""
    return sum(row.amount * (content(sheet, row, element) or 0) for row in rows)


def balances(sheet: Flowsheet, element: str) -> list[Balance]:
    plant = sheet.plant
    sides: dict[Process, tuple[list[Flow], list[Flow]]] = {bearer: ([], []) for bearer in plant.bearer.values()}
    for row in plant.flows:
        if row.role in ENTERING_ROLES | LEAVING_ROLES and content(sheet, row, element) is not None:
            sides[plant.bearer[plant.process_of[row]]][row.role in LEAVING_ROLES].append(row)

    def parts(rows: list[Flow]) -> tuple[Quantity, ...]:
        return tuple(sheet.amount(row) * (content(sheet, row, element) or 0) for row in rows)

    return [
        Balance(
            process, element, contained(sheet, ins, element), contained(sheet, outs, element), parts(ins), parts(outs)
        )
        for process, (ins, outs) in sides.items()
    ]
