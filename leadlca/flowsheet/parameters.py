"""The typed cells that can vary, and amounts as products of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from leadlca.flowsheet.steps import Step, steps_of
from leadlca.names import fold
from leadlca.problems import Cell
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.rows import Flow, Transport
from leadlca.study.uncertainty import Uncertainty

Variable = Flow | Dataset | Fuel | Price | Transport
ParameterKind = Literal["amount", "factor", "fuel", "price", "transport"]


@dataclass(frozen=True, eq=False)
class Parameter:
    """The one figure of a row that its `uncertainty` describes, in the row's own unit."""

    key: tuple[str, ...]  # unique in the study, and the same whatever the order of the rows
    kind: ParameterKind
    label: str
    value: float
    row: Variable
    field: str  # of the row; a link has no figure, and its parameter is a multiplier of 1 on its amounts

    @property
    def uncertainty(self) -> Uncertainty | None:
        return self.row.uncertainty

    @property
    def cell(self) -> Cell:
        return self.row.cell(self.field)


@dataclass(frozen=True, slots=True)
class Quantity:
    """A constant times the product of some parameters, named by their index."""

    constant: float
    parameters: tuple[int, ...] = ()
    steps: tuple[Step, ...] = field(default=(), compare=False)  # the typed figures within the constant

    def __mul__(self, other: "Quantity | float") -> "Quantity":
        if isinstance(other, Quantity):
            return Quantity(
                self.constant * other.constant, self.parameters + other.parameters, self.steps + other.steps
            )
        return Quantity(self.constant * float(other), self.parameters, self.steps + steps_of(other))


class Sums:
    """Several sums of quantities, evaluated for many draws at once: (draws, parameters) -> (draws, sums)."""

    def __init__(self, sums: Sequence[Sequence[Quantity]]) -> None:
        # Each distinct product of parameters is multiplied out once; the longest come first.
        products = sorted({part.parameters for parts in sums for part in parts}, key=lambda p: (-len(p), p))
        position = {product: index for index, product in enumerate(products)}
        depth = len(products[0]) if products else 0
        self._factors = [np.array([p[level] for p in products if len(p) > level]) for level in range(depth)]
        rows = [index for index, parts in enumerate(sums) for _ in parts]
        columns = [position[part.parameters] for parts in sums for part in parts]
        constants = [part.constant for parts in sums for part in parts]
        self._matrix = sparse.csr_array((constants, (rows, columns)), shape=(len(sums), len(products)), dtype=float)

    def __call__(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        # Draws lie side by side in memory, so that picking a parameter copies one block.
        products = np.ones((self._matrix.shape[1], len(values)))
        for factor in self._factors:
            products[: len(factor)] *= values.T[factor]
        sums: NDArray[np.float64] = (self._matrix @ products).T
        return sums


class Parameters:
    """Numbers each row's parameter when it is first used, so that it is drawn once however many terms share it."""

    def __init__(self) -> None:
        self._index: dict[Variable, int] = {}
        self._values: list[float] = []

    def of(self, row: Variable) -> Quantity:
        if row not in self._index:
            self._index[row] = len(self._values)
            self._values.append(_figure(row)[1])
        return Quantity(1.0, (self._index[row],))

    def static(self, parts: Iterable[Quantity]) -> float:
        """The sum of some quantities at the typed values."""
        total = 0.0
        for part in parts:
            product = part.constant
            for index in part.parameters:
                product *= self._values[index]
            total += product
        return total

    def finished(self) -> tuple[Parameter, ...]:
        described = {row: _describe(row) for row in self._index}
        alike: dict[tuple[str, ...], list[Variable]] = defaultdict(list)
        for row, (kind, _, names) in described.items():
            alike[(kind, *map(fold, names))].append(row)
        keys = {}
        for key, rows in alike.items():
            # Rows that only their figures tell apart are numbered by those, not by where they stand.
            for ordinal, row in enumerate(sorted(rows, key=_content) if len(rows) > 1 else rows):
                keys[row] = (*key, str(ordinal))
        return tuple(
            Parameter(keys[row], kind, label, self._values[self._index[row]], row, _figure(row)[0])
            for row, (kind, label, _) in described.items()
        )


def _content(row: Variable) -> str:
    return repr(row) + repr(sorted(row.assays.items()) if isinstance(row, Flow) else "")


def _figure(row: Variable) -> tuple[str, float]:
    match row:
        case Dataset() if row.factor is None:
            return "activity", 1.0
        case Dataset():
            name = "factor"
        case Fuel():
            name = row.co2_fields[0]
        case Price():
            name = "price"
        case Transport() if row.distance is not None:
            name = "distance"
        case _:
            name = "amount"
    return name, getattr(row, name)


def _describe(row: Variable) -> tuple[ParameterKind, str, tuple[str, ...]]:
    """Its kind, its label, and the names that identify it."""
    match row:
        case Flow():
            name = f"{row.name} ({row.id})" if row.id else row.name
            return "amount", f"{row.process}: {name}", (row.process, row.role, row.name, row.id)
        case Dataset():
            return "factor", row.name, (row.name,)
        case Fuel():
            return "fuel", row.name, (row.name, row.factor_set)
        case Price():
            return "price", row.item, (row.item,)
        case Transport():
            mode = row.fuel or row.dataset
            return "transport", f"{row.process}: {row.flow}, {mode}", (row.process, row.flow, mode)
