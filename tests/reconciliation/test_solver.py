"""The solver alone, against a published example and against plain linear algebra."""

import numpy as np
import pytest

from leadlca.flowsheet.adjustment import NO_FIGURE, Equations, adjusted

NAN = np.nan


def solved(balances, typed, sd, highest=np.inf):
    """Each balance is a list of (coefficient, figure) or (coefficient, figure, figure)."""
    terms = [(at, *term, NO_FIGURE)[:4] for at, balance in enumerate(balances) for term in balance]
    equations = Equations(len(balances), *map(np.array, zip(*terms, strict=True)))
    return adjusted(equations, np.array(typed, float), np.array(sd, float), np.full(len(sd), highest))


def test_the_example_of_cencic_2016():
    m1, m2, m3, m4, m5, t = range(6)
    balances = [[(1, m1), (1, m2), (1, m4), (-1, m3)], [(1, m3), (-1, m4), (-1, m5)], [(1, m4), (-1, t, m3)]]
    found = solved(balances, [100, 50, 300, NAN, 160, 0.5], [10, 0, 30, NAN, 16, 0.05])
    assert found.figures == pytest.approx([102.425960, 50, 302.416229, 149.990270, 152.425960, 0.495973], rel=2e-6)
    assert found.sd == pytest.approx([7.882792, 0, 22.608614, 21.213297, 7.882792, 0.037681], rel=2e-5)
    assert found.degrees == 2


@pytest.mark.parametrize("seed", range(5))
def test_linear_balances_follow_the_textbook_even_where_they_repeat_each_other(seed):
    rng = np.random.default_rng(seed)
    slopes = rng.normal(size=(70, 120)) * (rng.random((70, 120)) < 0.06)
    slopes = np.vstack([slopes, slopes[0] + slopes[1]])
    typed, sd = rng.uniform(1, 9, 120), rng.uniform(0.1, 1, 120)
    found = solved([[(row[at], at) for at in np.flatnonzero(row)] for row in slopes], typed, sd)
    weights = slopes.T @ np.linalg.pinv(slopes * sd**2 @ slopes.T) @ slopes
    assert found.figures == pytest.approx(typed - sd**2 * (weights @ typed), abs=1e-6)
    assert (found.chi2, found.degrees) == (pytest.approx(typed @ weights @ typed), np.linalg.matrix_rank(slopes))
    tested = weights.diagonal() > 1e-9
    assert found.tests[tested] == pytest.approx(
        -(weights @ typed)[tested] / weights.diagonal()[tested] ** 0.5, abs=1e-3
    )


def test_two_unmeasured_figures_in_one_balance_stay_unknown():
    found = solved([[(1, 0), (-1, 1), (-1, 2)], [(1, 0), (-1, 3)]], [10, NAN, NAN, NAN], [1, NAN, NAN, NAN])
    assert found.figures == pytest.approx([10, NAN, NAN, 10], nan_ok=True)
    assert (found.degrees, found.chi2) == (0, pytest.approx(0))


def test_a_figure_stops_at_its_highest_and_the_others_take_the_rest():
    found = solved([[(1, 0), (1, 1), (-2, 2)]], [0.9, 0.5, 0.9], [0.1, 0.1, 0], highest=1)
    assert found.figures == pytest.approx([1, 0.8, 0.9])


def test_exact_figures_that_disagree_leave_their_balance_unclosed():
    found = solved([[(1, 0), (-1, 1)], [(1, 2), (-1, 3)]], [10, 11, 4, 6], [0, 0, 1, 1])
    assert found.unclosed.tolist() == [True, False]
    assert found.figures == pytest.approx([10, 11, 5, 5])
