"""Every activity's score in every draw, against a dense direct solve, on matrices that are made without a project."""

import numpy as np
import pytest

from leadlca.analysis.montecarlo.background import solving
from leadlca.analysis.montecarlo.background.chain import supply_chain
from leadlca.analysis.montecarlo.background.entries import largest_first
from leadlca.analysis.montecarlo.background.lanes import BLOCK
from leadlca.brightway.biosphere import project_flow
from leadlca.brightway.generation import entries
from leadlca.brightway.matrices import Background
from leadlca.brightway.queries import NodeRow
from leadlca.flowsheet.graph import Linked
from leadlca.standards.methods import gwp_set
from leadlca.study.units import KG


def lognormals(rows, columns, amounts, sigmas, flip):
    found = entries(rows, columns, amounts, flip)
    found["uncertainty_type"], found["scale"] = 2, sigmas
    found["loc"], found["negative"] = np.log(np.abs(amounts)), amounts < 0
    return found


def chain_of(inputs, sigmas):
    """`inputs[user, supplier]` per unit made. Every activity emits CO2, and the study links to the first."""
    size, (users, suppliers) = len(inputs), np.nonzero(inputs)
    nodes = tuple(NodeRow(n + 1, n + 1, ("bg", str(n)), str(n), "", "", "process") for n in range(size))
    own, emitted = np.arange(size), np.random.default_rng(2).lognormal(0, 1, size)
    taken = lognormals(suppliers, users, inputs[users, suppliers], sigmas[users, suppliers], True)
    background = Background(
        products=nodes,
        activities=nodes,
        flows=(project_flow(size + 1, ("bio", "co2"), {"name": "Carbon dioxide, fossil", "categories": ("air",)}),),
        technosphere=np.concatenate([entries(own, own, 1.0), taken]),
        biosphere=lognormals(own * 0, own, emitted, 0.2, False),
        flows_behind={"bg": np.array([0])},
    )
    return supply_chain(background, gwp_set("AR6"), [Linked(("bg", "0"), "0", "", "", KG)])


def economy(size, density):
    """Each activity spends 30 to 80 % on its inputs, of very unequal size; one in twenty is a credit."""
    rng = np.random.default_rng(1)
    weights = rng.lognormal(0, 2.5, (size, size)) * (rng.random((size, size)) < density)
    weights[np.arange(size), (np.arange(size) + 1) % size] += 0.01
    inputs = weights / weights.sum(axis=1, keepdims=True) * rng.uniform(0.3, 0.8, (size, 1))
    return inputs * np.where(rng.random((size, size)) < 0.05, -1, 1), np.full((size, size), 0.15)


def with_loop(loop):
    """Activities 10, 11, ... take each other's products as `loop` says, and are tied into the rest both ways."""
    inputs, sigmas = economy(200, 0.04)
    members = slice(10, 10 + len(loop))
    inputs[members] *= 0.005
    inputs[:, members] *= 0.5
    inputs[0, 10] = 0.01
    inputs[members, members], sigmas[members, members] = loop, 0.001
    return inputs, sigmas


def ring(size, gain):
    return np.roll(np.eye(size), 1, axis=1) * gain ** (1 / size)


def market():
    """A market of twelve producers, each of which takes 99 % of its output back from the market."""
    loop = np.zeros((13, 13))
    loop[0, 1:], loop[1:, 0] = 1 / 12, 0.99
    return loop


MATRICES = {
    "sparse": lambda: economy(200, 0.04),
    "dense": lambda: economy(400, 1),
    "pair of gain 0.99": lambda: with_loop(ring(2, 0.99)),
    "ring of gain 0.99": lambda: with_loop(ring(7, 0.99)),
    "market of gain 0.99": lambda: with_loop(market()),
    "gain of -0.99": lambda: with_loop(np.array([[0, 1.1], [-0.9, 0]])),
    "two loops": lambda: with_loop(np.kron(np.eye(2), ring(3, 0.98))),
}


def directly(system, values, draw):
    def added(terms):
        users = np.repeat(np.arange(len(system.start)), np.diff(terms.starts))
        matrix = np.zeros((len(system.start),) * 2)
        np.add.at(matrix, (users, terms.suppliers), terms.weights * values[terms.slots, draw])
        return matrix

    return np.linalg.solve(added(system.inputs) + added(system.outputs), added(system.emissions).sum(axis=1))


def assert_within_tolerance(chain):
    system, values = chain.system, chain.values(range(BLOCK), 1)
    solved = system.solve(values)
    right = np.column_stack([directly(system, values, draw) for draw in range(BLOCK)])
    assert (np.abs(solved.scores - right) <= solving.TOLERANCE * (np.abs(right) + system.sizes[:, None])).all()
    assert not solved.directly.any() and not solved.overdrawn.any()


@pytest.mark.parametrize("name", MATRICES)
def test_sweeps_alone_meet_the_tolerance(name, monkeypatch):
    monkeypatch.setattr(solving, "ITERATIONS", 0)  # so that a draw that they leave is solved directly, and counted
    chain = chain_of(*MATRICES[name]())
    assert_within_tolerance(chain)
    assert name != "dense" or chain.system.main_inputs is not None


def test_a_strong_loop_too_large_to_solve_as_a_whole_still_meets_it():
    loop = np.random.default_rng(3).random((90, 90))
    chain = chain_of(*with_loop(0.99 * loop / loop.sum(axis=1, keepdims=True)))
    assert len(chain.system.loops.first) == 1
    assert_within_tolerance(chain)


def test_a_draw_is_the_same_however_the_draws_are_split():
    chain = chain_of(*MATRICES["pair of gain 0.99"]())
    pieces = [chain.scores(range(start, stop), 1).scores for start, stop in ((0, 5), (5, 37), (37, 50))]
    assert (np.hstack(pieces) == chain.scores(range(50), 1).scores).all()


def test_entries_are_ordered_by_group_then_falling_size_then_key():
    rng = np.random.default_rng(4)
    groups, sizes = rng.integers(0, 20, 500), rng.choice([0, 1e-200, 0.5, 0.50001, 3, 1e200], 500)
    keys = rng.integers(0, 2**64, 500, dtype=np.uint64)
    assert (largest_first(groups, sizes, keys) == np.lexsort((keys, -sizes, groups))).all()
