"""The one type for an amount."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.expressions import Constant, Input, maximum, minimum
from tests.plants import smelter

ROWS = smelter().study().flows[:3]
OPERATIONS = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / (b * b + 1),
    "^": lambda a, b: (a * a + 1) ** minimum(b, 2),
    "min": minimum,
    "max": maximum,
}
trees = st.recursive(
    st.sampled_from([0, 1, 2, 0.5, -3.0]),  # a whole number is a cell
    lambda parts: st.tuples(st.sampled_from(list(OPERATIONS)), parts, parts),
    max_leaves=8,
)


def cells(values):
    return [Input(row, "amount", value) for row, value in zip(ROWS, values, strict=True)]


def built(tree, inputs):
    if isinstance(tree, tuple):
        return OPERATIONS[tree[0]](built(tree[1], inputs), built(tree[2], inputs))
    return inputs[tree] if isinstance(tree, int) else Constant(tree)


@given(st.lists(trees, min_size=1, max_size=4))
def test_each_draw_is_what_its_formula_gives_in_python(forest):
    inputs, draws = cells([2.0, 3.0, 0.25]), np.array([[2.0, 3.0], [0.7, 1.5], [4.0, 0.1]])
    expressions = [built(tree, inputs) for tree in forest]
    for draw, found in zip(draws, Evaluator(expressions, inputs[:2])(draws.T).T, strict=True):
        names = {"MIN": min, "MAX": max, "x2": draw[0], "x3": draw[1], "x4": 0.25}
        formulas = (one.formula(lambda cell: f"x{cell.row.number}").replace("^", "**") for one in expressions)
        assert found == pytest.approx([eval(formula, names) for formula in formulas], rel=1e-9, abs=1e-9)
    assert Evaluator(expressions, inputs[:2])(draws.T)[:, 0] == pytest.approx(
        [one.value for one in expressions], abs=1e-9
    )


def test_a_formula_has_the_brackets_that_a_spreadsheet_needs():
    a, b, c = cells([2.0, 3.0, 4.0])
    amount = (a + b) * c / (a * b) - (b - c) + (-a) ** (b**c)
    assert amount.formula(lambda one: f"D{one.row.number}") == "(D2+D3)*D4/(D2*D3)-(D3-D4)+((-1)*D2)^(D3^D4)"
    assert amount.value == pytest.approx(5 * 4 / 6 + 1 + (-2.0) ** 81)


def test_it_names_each_of_its_cells_once():
    a, b, _ = cells([2.0, 3.0, 4.0])
    assert [one.cell.row for one in (b * a + b).inputs] == [3, 2]


def test_a_division_by_zero_has_no_finite_value():
    a, b, _ = cells([2.0, 0.0, 4.0])
    assert (a / b).value == math.inf
    assert math.isnan((b / b).value)
