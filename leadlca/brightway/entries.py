"""Matrix entries in one form, whichever Brightway stored them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

_DISTRIBUTION = [
    ("uncertainty_type", np.uint8),
    *((name, np.float32) for name in ("loc", "scale", "shape", "minimum", "maximum")),
    ("negative", bool),
]
# `amount` and its stats_arrays distribution are as the exchange states them; `flip` marks an input, which the matrix
# holds with the opposite sign. Entries at one place add up.
_ENTRY = np.dtype([("row", np.int64), ("col", np.int64), ("amount", np.float64), ("flip", bool), *_DISTRIBUTION])

Entries = NDArray[np.void]


def entries(
    rows: ArrayLike, columns: ArrayLike, amounts: ArrayLike, flip: ArrayLike = False, distributions: Any = None
) -> Entries:
    array = np.zeros(np.size(rows), _ENTRY)
    array["row"], array["col"], array["amount"], array["flip"] = rows, columns, amounts, flip
    if distributions is None:
        array["loc"] = amounts
        array["scale"] = array["shape"] = array["minimum"] = array["maximum"] = np.nan
    else:
        for name, _ in _DISTRIBUTION:
            array[name] = distributions[name]
    return array


def as_matrix(part: Entries, shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix of entries whose `row` and `col` are positions."""
    signed = np.where(part["flip"], -part["amount"], part["amount"])
    return sparse.csr_array((signed, (part["row"].astype(np.int32), part["col"].astype(np.int32))), shape=shape)
