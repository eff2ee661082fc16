import numpy as np
import pytest

from leadlca.flowsheet.substitution import Elimination


@pytest.mark.parametrize(("size", "shortcuts"), [(1, 1), (2, 0), (12, 6), (8, 80)])
def test_a_loop_is_solved_as_lapack_solves_it(size, shortcuts):
    rng = np.random.default_rng(size)
    rows = np.concatenate([np.arange(size), rng.integers(size, size=shortcuts)])
    columns = np.concatenate([np.roll(np.arange(size), 1), rng.integers(size, size=shortcuts)])
    amounts, wanted = rng.uniform(0, 0.9, (len(rows), 5)) / np.bincount(rows)[rows, None], rng.random((size, 2, 5))
    matrices = np.tile(np.eye(size), (5, 1, 1))
    np.subtract.at(matrices, (slice(None), rows, columns), amounts.T)
    right = np.linalg.solve(matrices, wanted.transpose(2, 0, 1)).transpose(1, 2, 0)
    assert Elimination(rows, columns, size).solve(amounts, wanted) == pytest.approx(right, rel=1e-12)


def test_only_the_singular_draw_has_no_result():
    loop = Elimination(np.array([0, 1]), np.array([1, 0]), 2)
    found = loop.solve(np.array([[0.5, 0.5], [2.0, 1.0]]), np.ones((2, 1, 2)))
    assert np.isnan(found[:, 0, 0]).all() and found[:, 0, 1].tolist() == [3, 4]
