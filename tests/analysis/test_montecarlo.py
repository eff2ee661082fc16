import math
import random

import numpy as np
import pytest

import leadlca
from leadlca.brightway import generation
from leadlca.brightway.generation import entries
from leadlca.brightway.projects import imported, silenced
from leadlca.flowsheet.amounts import description, uncertainty_of
from leadlca.lca import solver
from leadlca.lca.calculation import calculation
from leadlca.lca.solver import Solver
from tests.plants import case, smelter
from tests.support import CASES, PLAIN_CASES, expected, typed_draws

Z = 1.959964  # the normal distribution's 97.5th percentile


def run(tables, draws=20_000, **options):
    return typed_draws(tables.study(), draws=draws, **options)


def drawn(result, label):
    (column,) = (name for name in result.values if name.startswith(label))
    return result.values[column].to_numpy()


def with_all_uncertain(tables):
    for name in ("flows", "datasets", "fuels", "prices", "transport"):
        for row in tables.rows.get(name, ()):
            row["uncertainty"] = "normal 3%"
    return tables


def loop(gain, uncertainty):
    """The refinery sends `gain` of its lead back to the furnace."""
    return (
        smelter()
        .add("flows", f"furnace,feed,lead,{1000 * gain},t", uncertainty=uncertainty)
        .change("flows", "coke", uncertainty="normal 5%")
    )


def test_primary_lead_matches_its_reference():
    found = typed_draws(CASES / "primary-lead", draws=60_000).to_dict()
    for key, value in expected("primary-lead")["montecarlo"].items():
        assert found[key] == pytest.approx(value, abs=0.003)
    assert found["static"] == pytest.approx(expected("primary-lead")["run"]["footprint"], rel=1e-6)
    assert found["standard_error"] == pytest.approx(0.098 / math.sqrt(60_000), rel=0.03)
    assert any("median" in note for note in found["notes"])


@pytest.mark.parametrize("name", PLAIN_CASES)
def test_a_draw_is_the_static_run_of_its_values(name):
    tables = with_all_uncertain(case(name))
    # Amounts that must balance are refused by a static run once they are moved apart.
    made = {row["flow"] for row in tables.rows["flows"] if row["role"] in ("product", "internal", "treatment")}
    for row in tables.rows["flows"]:
        row["uncertainty"] = "normal 0.1%" if row["flow"] in made else "normal 3%"
    # Beside an assay, a fuel's uncertainty is that of its CO2, which no cell of a static run holds.
    assayed = {row.get("fuel") or row["flow"] for row in tables.rows["flows"] if row.get("C %")}
    for row in (row for row in tables.rows.get("fuels", ()) if row["fuel"] in assayed):
        row["uncertainty"] = ""
    result, solved = run(tables, draws=3), calculation(tables.study())
    for one in filter(uncertainty_of, solved.sheet.inputs):
        kind, label, _ = description(one.row)
        tables.rows[one.cell.file][one.cell.row - 2][one.cell.column] = drawn(
            result, f"{kind}: {label} [{one.cell.line}]"
        )[2]
    static, last = leadlca.calculate(tables.study()), result.samples.iloc[2]
    wanted = {"footprint": static.footprint, **static.scopes} | {f"product: {n}": x for n, x in static.products.items()}
    assert last[list(wanted)].to_dict() == pytest.approx(wanted, rel=1e-6, abs=1e-9)
    assert static.footprint != pytest.approx(result.static, rel=1e-5)


@pytest.mark.parametrize(
    "tables", [case("primary-lead"), with_all_uncertain(case("secondary-lead")), loop(0.99, "uniform 989..991")]
)
def test_draws_equal_bw2calc_on_the_same_matrices(tables):
    result = run(tables, draws=5)
    solved, plan = result.calculation, result.plan
    layout = solved.solution.layout
    products, activities, flows = layout.numbers
    factors = entries(flows, flows, layout.factors(solved.method))
    for amounts, footprint in zip(plan.model.evaluate(plan.values(range(5))).amounts.T, result.footprints, strict=True):
        technosphere, biosphere = layout.plant_entries(amounts)
        technosphere["row"], technosphere["col"] = products[technosphere["row"]], activities[technosphere["col"]]
        biosphere["row"], biosphere["col"] = flows[biosphere["row"]], activities[biosphere["col"]]
        with silenced():
            demand = int(products[solved.sheet.demand])
            lca = generation.new_lca(imported("bw2calc"), demand, technosphere, biosphere, factors)
            lca.lci()
            lca.lcia()
        assert footprint == pytest.approx(lca.score, rel=1e-6)


def test_a_loop_of_gain_099_follows_its_formula():
    result = run(loop(0.99, "uniform 989..991"), draws=500)
    burden = 3 * drawn(result, "amount: furnace: coke") + 300
    assert result.footprints == pytest.approx(burden / (1000 - drawn(result, "amount: furnace: lead")), rel=1e-9)
    assert not any("loop" in str(warning) for warning in result.warnings)


def test_draws_in_which_a_loop_uses_more_than_it_makes_are_made_again():
    result = run(loop(0.98, "uniform 900..1003"), draws=4000)
    assert result.redrawn == pytest.approx(4000 * 3 / 103, rel=0.25)
    assert drawn(result, "amount: furnace: lead").mean() == pytest.approx(950, abs=1.5)
    assert result.footprints.min() > 0
    assert any(f"{result.redrawn} of 4,000 draws were made again" in str(note) for note in result.notes)
    with pytest.raises(leadlca.LeadlcaError, match=r"flows:9, column uncertainty.*Over 5.0 % .* a loop uses more"):
        run(loop(0.99, "normal 1%"), draws=1000)


def test_co2_per_tonne_of_coke_is_the_same_in_every_draw():
    result = run(smelter().change("flows", "coke", uncertainty="normal 5%"), draws=200)
    assert result.samples["scope1"].to_numpy() * 1000 / drawn(result, "amount: furnace: coke") == pytest.approx(3)


def test_two_rows_on_one_grid_share_one_factor():
    tables = smelter().change("datasets", "mains", uncertainty="lognormal 1.2")
    result = run(tables.add("flows", "furnace,electricity,power,500,MWh", dataset="mains"))
    assert result.samples["scope2"].to_numpy() == pytest.approx(drawn(result, "factor: mains"))
    assert np.log(result.samples["scope2"]).std() == pytest.approx(math.log(1.2), rel=0.02)


def test_independent_inputs_stay_independent():
    spread = f"lognormal {math.exp(0.1)}"
    result = run(smelter().change("datasets", "mains", uncertainty=spread).change("flows", "power", uncertainty=spread))
    assert np.log(result.samples["scope2"]).std() == pytest.approx(math.hypot(0.1, 0.1), rel=0.02)


def test_identical_rows_are_drawn_apart():
    tables = smelter().add("flows", *["refinery,emission,CO2,5,t"] * 2, uncertainty="normal 10%")
    assert run(tables).sd == pytest.approx(math.hypot(0.5, 0.5) / 1000, rel=0.02)


def test_a_credit_never_turns_into_a_burden():
    tables = smelter().add("flows", "furnace,credit,acid,100,t", uncertainty="normal 200%")
    result = run(tables.add("datasets", "acid,0.1,t CO2e/t", uncertainty="normal 150%"))
    assert result.samples["credits"].max() < 0


def test_prices_move_the_allocation():
    tables = (
        smelter().add("flows", "refinery,product,silver,1,t").change("processes", "refinery", allocation="economic")
    )
    tables.add("prices", "lead,2,USD/kg").add("prices", "silver,1000,USD/kg", uncertainty="uniform 500..1500")
    result = run(tables)
    assert result.footprints == pytest.approx(0.6 * 2000 / (2000 + drawn(result, "price: silver")))
    assert result.interval_fixed_prices == pytest.approx((0.4, 0.4))
    assert (result.samples["footprint"] * 1000 + result.samples["product: silver"]).to_numpy() == pytest.approx(600)


@pytest.mark.parametrize(
    ("typed", "low", "median", "high"),
    [
        ("normal 5%", 100 - 5 * Z, 100, 100 + 5 * Z),
        ("lognormal 1.2", 100 / 1.2**Z, 100, 100 * 1.2**Z),
        ("uniform 90..130", 91, 110, 129),
        # With the mode a quarter of the way: low + sqrt(p × 40 × 10) below it, high - sqrt((1 - p) × 40 × 30) above.
        ("triangular 90..130", 90 + 10**0.5, 130 - 600**0.5, 130 - 30**0.5),
        # Basic 0.0006, reliability 0.0006, completeness 0.0006, technology 0.0006.
        ("pedigree 2 3 1 1 2", 100 * math.exp(-Z * 0.0024**0.5), 100, 100 * math.exp(Z * 0.0024**0.5)),
    ],
)
def test_each_distribution_has_its_percentiles(typed, low, median, high):
    result = run(smelter().change("flows", "coke", uncertainty=typed), draws=100_000)
    wanted = [(3 * coke + 300) / 1000 for coke in (low, median, high)]
    assert [result.interval[0], result.median, result.interval[1]] == pytest.approx(wanted, rel=0.002)


def test_basic_uncertainty_depends_on_the_row():
    tables = smelter().add("datasets", "lorry,0.1,kg CO2e/tkm")
    tables.add("transport", "furnace,coke,lorry,100", uncertainty="pedigree 1 1 1 1 1")
    result = run(tables.add("flows", "furnace,emission,methane,1,t", uncertainty="pedigree 5 5 5 5 5"))
    assert np.log(drawn(result, "transport")).var() == pytest.approx(0.12, rel=0.03)
    added = 0.04 + 0.008 + 0.04 + 0.002 + 0.12
    assert np.log(drawn(result, "amount")).var() == pytest.approx(0.04 + added, rel=0.03)


def test_a_zero_with_a_range_is_drawn():
    result = run(smelter().add("flows", "furnace,emission,CO2,0,t", uncertainty="uniform 0..100"))
    assert (result.static, result.mean) == pytest.approx((0.6, 0.65), rel=0.002)


def test_the_share_with_no_uncertainty_counts_credits_as_positive():
    tables = smelter().change("datasets", "mains", uncertainty="normal 5%").add("flows", "furnace,credit,acid,100,t")
    assert run(tables.add("datasets", "acid,1,t CO2e/t"), draws=10).certain_share == pytest.approx(400 / 700)


def test_draws_that_break_the_metal_balance_are_counted():
    result = run(smelter().change("flows", "scrap", uncertainty="normal 2%"))
    entering = 0.8 * drawn(result, "amount: furnace: scrap")
    assert result.balance_breaks == (abs(entering - 1039.5) > 0.02 * entering).mean() > 0.3


def test_samples_do_not_depend_on_row_order_other_rows_batches_or_workers(monkeypatch):
    first = run(with_all_uncertain(case("primary-lead")), draws=300, seed=0, workers=1)
    tables = with_all_uncertain(case("primary-lead"))
    for rows in tables.rows.values():
        random.Random(1).shuffle(rows)
    tables.add("flows", "smelter,emission,SO2,5,t", uncertainty="normal 9%")
    monkeypatch.setattr(solver, "_NUMBERS_AT_ONCE", 1000)
    second = run(tables, draws=500, seed=0, workers=3)
    assert second.samples[first.samples.columns][:300].to_numpy() == pytest.approx(first.samples.to_numpy(), rel=1e-12)
    assert abs(np.corrcoef(run(tables, draws=500, seed=1).footprints, second.footprints)[0, 1]) < 0.2


def test_plants_share_the_draws_of_a_data_set_but_not_of_their_meters():
    def plant(name, factor, unit):
        tables = smelter().add("study", f"name,{name}").change("flows", "coke", uncertainty="normal 5%")
        return run(tables.change("datasets", "mains", factor=factor, unit=unit, uncertainty="lognormal 1.2"), 2000)

    north, south, abroad = (
        plant("north", 0.6, "t CO2e/MWh"),
        plant("south", 600, "g CO2e/kWh"),
        plant("x", 0.2, "t CO2e/MWh"),
    )
    assert north.samples["scope2"].to_numpy() == pytest.approx(south.samples["scope2"].to_numpy())
    assert abs(north.samples["scope1"].corr(south.samples["scope1"])) < 0.1
    assert abs(north.samples["scope2"].corr(abroad.samples["scope2"])) < 0.1


def test_every_distribution_that_does_not_fit_is_named_in_one_pass(tmp_path):
    tables = smelter().change("flows", "coke", uncertainty="uniform 1..2")
    folder = tables.change("datasets", "tip", uncertainty="lognormal 1.2").write(tmp_path)
    with pytest.raises(leadlca.LeadlcaError) as caught:
        typed_draws(folder)
    cells = [(problem.cell.line, problem.cell.column) for problem in caught.value.problems]
    assert cells == [("datasets.csv:4", "uncertainty"), ("flows.csv:3", "uncertainty")]


@pytest.mark.parametrize("typed", [None, "none", "normal 0%", "lognormal 1"])
def test_with_nothing_uncertain_it_says_so(typed):
    result = run(smelter().change("flows", "coke", uncertainty=typed), draws=100)
    assert (result.sd, result.certain_share) == (0, 1)
    assert "Nothing in this study is uncertain" in result.to_dict()["warnings"][0]


def warned(result):
    return " ".join(result.to_dict()["warnings"])


def test_uncertain_cells_that_move_nothing_are_no_certainty():
    result = run(smelter().add("flows", "furnace,emission,SO2,5,t", uncertainty="normal 9%"), draws=100)
    assert "Nothing uncertain bears on this footprint" in warned(result)


def test_a_fuels_uncertainty_holds_beside_an_assay():
    result = run(smelter().change("fuels", "coke", uncertainty="normal 5%").change("flows", "coke", C=85))
    assert result.sd == pytest.approx(0.05 * 0.085 * 44 / 12, rel=0.02)


def test_a_normal_that_the_cut_at_zero_shifts_is_named():
    result = run(smelter().change("flows", "coke", uncertainty="normal 100%"))
    shift = 0.24197 / 0.84134  # pdf(1) / cdf(1)
    assert result.mean == pytest.approx(0.6 + 0.3 * shift, rel=0.01)
    assert ("28.8 % above" in warned(result), "cut off at zero" in str(result.notes[0])) == (True, True)
    assert not run(smelter().change("flows", "coke", uncertainty="normal 40%")).warnings


def test_a_mean_that_rests_on_one_draw_is_called_unreliable():
    assert "not reliable" in warned(run(smelter().change("flows", "product,lead", uncertainty="normal 35%")))
    assert not run(smelter().change("flows", "coke", uncertainty="lognormal 2")).warnings


@pytest.mark.parametrize("draws", [10**16, 10**30])
def test_more_draws_than_fit_in_memory_are_refused_at_once(draws):
    with pytest.raises(leadlca.LeadlcaError, match="do not fit in memory"):
        run(smelter(), draws=draws)


def test_no_nan_is_averaged_away(monkeypatch):
    solve = Solver.solve

    def spoilt(self, values, links):
        values[:, 7] = np.nan
        return solve(self, values, links)

    monkeypatch.setattr(Solver, "solve", spoilt)
    with pytest.raises(leadlca.LeadlcaError, match="Draw 8 has no finite result"):
        run(smelter().change("flows", "coke", uncertainty="normal 5%"), draws=100)


@pytest.mark.parametrize("options", [{"draws": 1}, {"draws": 10.5}, {"seed": -1}, {"seed": None}, {"workers": 0}])
def test_counts_are_checked(options):
    with pytest.raises(leadlca.LeadlcaError, match="must be a whole number"):
        typed_draws(smelter().study(), **options)


def test_names_stay_text_in_jupyter():
    tables = smelter().add("study", "name,<script>x</script>").change("flows", "coke", uncertainty="normal 5%")
    html = run(tables, draws=10)._repr_html_()
    assert "&lt;script&gt;" in html
    assert "<script>" not in html
