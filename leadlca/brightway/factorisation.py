"""Sparse LU of a technosphere matrix, for the supply of a demand and for every product's life-cycle score."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from leadlca.flowsheet.expressions import Floats, Indices

_SMALLEST_PIVOT = 1e-12
_ON_THE_DIAGONAL = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
_LARGE = 1000  # activities; fewer are factorised at once in any order
_ROUNDING = 1e-11  # the backward error that a factorisation with no search for pivots may have
_SPARSE = 0.05  # of the entries; an input-output table has more, and no such order
_CUT_AT_ONCE = 0.01  # of the activities that are still in a loop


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


def _hubs_last(matrix: sparse.csr_array) -> Indices | None:
    """An order in which the matrix is triangular but for its hubs: the activities without which no loop is left.

    None if most are hubs. Products stand as their makers do. SuperLU's own orders ignore the direction of supply, and
    take five times as long to factorise a matrix of ecoinvent's size.
    """
    size, found = matrix.shape[0], matrix.tocoo()
    is_input = found.row != found.col
    every = suppliers, users = found.row[is_input], found.col[is_input]
    cut_in = np.zeros(size, dtype=int)  # the round, for a hub

    def loops(suppliers: NDArray[np.int32], users: NDArray[np.int32]) -> NDArray[np.int32]:
        graph = sparse.csr_array((np.ones(len(users)), (suppliers, users)), shape=(size, size))
        return connected_components(graph, connection="strong")[1]

    if len(users) > _SPARSE * size**2:
        return None
    while (looped := (loop := loops(suppliers, users))[suppliers] == loop[users]).any():
        if np.count_nonzero(cut_in) > size / 2:
            return None
        suppliers, users = suppliers[looped], users[looped]
        paths = np.bincount(suppliers, minlength=size) * np.bincount(users, minlength=size)
        cut_in[np.argsort(-paths, kind="stable")[: 1 + int(_CUT_AT_ONCE * np.count_nonzero(paths))]] = cut_in.max() + 1
        left = (cut_in[suppliers] == 0) & (cut_in[users] == 0)
        suppliers, users = suppliers[left], users[left]
    left = (cut_in[every[0]] == 0) & (cut_in[every[1]] == 0)
    # SciPy numbers a graph's components along its edges. Any other order would only be slower.
    return np.lexsort((loops(every[0][left], every[1][left]), -cut_in, cut_in > 0))


def _ordered(matrix: sparse.csr_array, makers: Indices) -> _Ordered | None:
    """With each activity's own output as its pivot. None unless a trial solve is right to the last digits."""
    if (makers < 0).any() or (rows := _hubs_last(matrix[:, makers])) is None:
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


def singular_loops(matrix: sparse.csr_array) -> list[NDArray[np.intp]]:
    """The positions in each loop that has no solution. An activity that makes nothing, net, is a loop of one.

    Each activity's product has the position of the activity.
    """
    _, labels = connected_components(matrix, connection="strong")
    sizes = np.bincount(labels)
    found = [np.array([index]) for index in np.flatnonzero((sizes[labels] == 1) & (matrix.diagonal() == 0))]
    for label in np.flatnonzero(sizes > 1):
        loop = np.flatnonzero(labels == label)
        try:
            Factorisation(matrix[loop][:, loop])
        except Singular:
            found.append(loop)
    return found
