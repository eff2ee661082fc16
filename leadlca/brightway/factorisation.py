"""Sparse LU of a technosphere matrix, for the supply of a demand and for every product's life-cycle score."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from leadlca.brightway.ordering import hubs_last
from leadlca.flowsheet.expressions import Floats, Indices

_SMALLEST_PIVOT = 1e-12
_ON_THE_DIAGONAL = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
_LARGE = 1000  # activities; fewer are factorised at once in any order
_ROUNDING = 1e-11  # the backward error that a factorisation with no search for pivots may have


class Singular(Exception):
    """The matrix has no inverse, or describes loops that use up all that they make."""


class _Ordered(NamedTuple):
    """SuperLU's factors of the transpose, with the matrix's rows and columns in these orders."""

    lu: Any
    rows: Indices
    columns: Indices

    def solve(self, wanted: Floats, mode: str) -> Floats:
        given, sought = (self.rows, self.columns) if mode == "T" else (self.columns, self.rows)
        found = np.empty(wanted.shape)
        found[sought] = self.lu.solve(wanted[given], mode)
        return found


def _ordered(matrix: sparse.csr_array, makers: Indices) -> _Ordered | None:
    """With each activity's own output as its pivot. None unless a trial solve is right to the last digits."""
    if (makers < 0).any() or (rows := hubs_last(matrix[:, makers])) is None:
        return None
    try:
        lu = splu(sparse.csc_matrix(matrix[rows][:, makers[rows]].T), "NATURAL", relax=1, **_ON_THE_DIAGONAL)
    except RuntimeError:
        return None
    ordered, wanted = _Ordered(lu, rows, makers[rows]), np.ones(len(rows))
    for side, mode in ((matrix, "T"), (matrix.T, "N")):
        found = ordered.solve(wanted, mode)
        if not (np.abs(side @ found - wanted) <= _ROUNDING * (abs(side) @ np.abs(found))).all():
            return None
    return ordered


class Factorisation:
    """LU of a technosphere matrix's transpose, which fills in far less than the matrix itself."""

    def __init__(self, matrix: sparse.csr_array, *, is_plant: bool = False, makers: Indices | None = None) -> None:
        """`makers` gives the column of the activity that makes each row's product."""
        self._matrix = sparse.csr_array(matrix)
        self._lu: Any = _ordered(self._matrix, makers) if makers is not None and len(makers) >= _LARGE else None
        if self._lu:
            return
        # A plant's matrix has ones on its diagonal and inputs elsewhere. Pivoting on that diagonal is then stable,
        # and every pivot is positive exactly when each loop makes more than it uses.
        try:
            self._lu = splu(sparse.csc_matrix(self._matrix.T), **(_ON_THE_DIAGONAL if is_plant else {}))
        except RuntimeError as error:
            raise Singular from error
        if is_plant and not (self._lu.U.diagonal() > _SMALLEST_PIVOT).all():
            raise Singular

    def supply(self, demand: Floats) -> Floats:
        """s in A s = demand."""
        return self._refined(self._matrix, demand, "T")

    def scores(self, direct: Floats) -> Floats:
        """x in A' x = direct: the life-cycle score of each product, from each activity's own."""
        return self._refined(self._matrix.T, direct, "N")

    def _refined(self, matrix: sparse.sparray, wanted: Floats, mode: str) -> Floats:
        # SuperLU alone can be off in the eighth digit on a database of ecoinvent's size.
        found = self._lu.solve(wanted, mode)
        if not np.isfinite(found).all():
            raise Singular
        return found + self._lu.solve(wanted - matrix @ found, mode)
