"""Every draw of a reconciled study closes its balances."""

import pickle

import numpy as np
import pytest

import leadlca
from leadlca.analysis.montecarlo.inputs import uncertain_inputs
from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.expressions import total
from leadlca.flowsheet.tracing import balances
from leadlca.lca.calculation import calculation
from tests.checks.evidence import sketch
from tests.reconciliation.test_reconcile import MILL


def worst_gap(sheet, inputs, values):
    sides = [side for own in balances(sheet, "Pb") for side in (own.inflows, own.outflows)]
    drawn = Evaluator([total(side.values()) for side in sides], inputs.cells)(values).T
    return abs(drawn[:, 1::2] / drawn[:, ::2] - 1).max()


def with_parameters():
    study = leadlca.load(MILL).with_tables(
        parameters=[
            {"parameter": "milled", "value": 1003000, "uncertainty": "normal 5%"},
            {"parameter": "wet", "value": 1, "uncertainty": "uniform 0..2"},
        ]
    )
    return study.with_values("flows", where={"flow": "ore"}, values={"amount": "milled", "moisture %": "wet"})


def buyer():
    text = "works: smelting; feed, ore, 10 t, origin=primary; electricity, power, 5 MWh; product, lead, 5 t"
    return sketch("ila", text).add("datasets", "ore,,", file=str(MILL)).study()


@pytest.mark.parametrize("study", [lambda: MILL, lambda: "ledger-lead", with_parameters, buyer])
def test_every_draw_closes_the_lead_balance(study):
    solved = calculation(study())
    inputs = uncertain_inputs(solved)
    probabilities = np.random.default_rng(1).random((len(inputs), 300))
    values = inputs.values(probabilities.copy())
    sheet = solved.sheet.suppliers[0].sheet if solved.sheet.suppliers else solved.sheet
    assert (
        worst_gap(sheet, inputs, values)
        < 1e-8
        < 0.01
        < worst_gap(sheet, inputs, inputs.distributions.quantiles(probabilities))
    )
    assert all(drawn.max() <= 1 for cell, drawn in zip(inputs.cells, values, strict=True) if cell.field == "Pb")
    (closing,) = pickle.loads(pickle.dumps(inputs.closings))
    assert closing(inputs.distributions.quantiles(probabilities)) == pytest.approx(values)


@pytest.mark.parametrize("model", ["primary-lead", "ledger-lead"])
def test_no_draw_of_a_model_misses_its_lead_balance_or_its_grade(model):
    run = leadlca.monte_carlo(leadlca.load(model).with_settings(reconcile="yes"), draws=300)
    assert (run.balance_breaks, run.redrawn, run.doubts) == (0, 0, [])


def test_without_the_key_many_draws_miss_it():
    assert (
        leadlca.monte_carlo(leadlca.load("ledger-lead").with_settings(reconcile="no"), draws=300).balance_breaks > 0.2
    )


def test_the_draws_have_the_spread_of_the_reconciled_figures():
    drawn = leadlca.monte_carlo(MILL, draws=4000).values
    for figure in leadlca.reconcile(MILL).figures:
        assay, scale = ("", 1) if figure.column == "amount" else (f" ({figure.column[:2]})", 100)
        values = drawn[f"amount: mill: {figure.flow}{assay} [{figure.cells[0].line}]"] * scale
        assert values.mean() == pytest.approx(figure.reconciled, abs=0.06 * figure.reconciled_sd)
        assert values.std() == pytest.approx(figure.reconciled_sd, rel=0.05)


def test_sobol_indices_are_of_the_measured_figures():
    labels = [index.label.en for index in leadlca.sensitivity(MILL).indices]
    assert "mill: ore (Pb assay)" in labels and "mill: tailings (amount)" not in labels
