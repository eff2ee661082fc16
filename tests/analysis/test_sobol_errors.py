import numpy as np
import pytest
from SALib.analyze.sobol import analyze

from leadlca.analysis.sensitivity import _design, _half_widths, _problem


def test_the_half_widths_are_those_of_a_long_bootstrap():
    points = _design(3, [[0], [1], [2]], seed=1)
    results = np.exp(points[:, 0] * points[:, 1]) + 0.3 * points[:, 2]
    theirs = analyze(_problem(3), results, calc_second_order=False, num_resamples=1000, seed=1)
    ours = _half_widths(results.reshape(-1, 5))
    assert ours == pytest.approx(np.array([theirs["S1_conf"], theirs["ST_conf"]]), rel=0.08)
