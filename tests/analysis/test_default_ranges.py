"""The uncertainty of figures that state none."""

import math

import numpy as np
import pytest

import leadlca
from leadlca import defaults
from leadlca.brightway.projects import entered
from leadlca.flowsheet.default_ranges import default_ranges, embedded_spread
from leadlca.forms.saving import save_study
from leadlca.lca.calculation import calculation
from tests.engagement.works import factor, lead, row, study
from tests.plants import smelter
from tests.support import command

GRID = math.log(1.1) ** 2


def variances(tables):
    ranges = default_ranges(calculation(tables.study()).sheet)
    main = {cell.row: found for cell, found in ranges.items() if cell.field != "ncv"}
    return {getattr(row, "name", None) or row.item: math.log(found.spread) ** 2 for row, found in main.items()}


def local_grid(**cells):
    return smelter().change("datasets", "mains", **{"year": 2025, "geography": "DE", **cells})


@pytest.mark.parametrize("edition", defaults.editions())
def test_every_embedded_row_has_a_range_or_a_sourced_estimate(edition):
    for table in ("datasets", "fuels", "prices"):
        for entry in defaults.embedded(edition).entries(table):
            spread = embedded_spread(entry)
            assert 0 < spread.sigma < 1.3 and (spread.source or entry.published_range), entry.name


def test_each_rival_names_an_embedded_row():
    names = {entry.name.en for entry in defaults.embedded(defaults.editions()[-1]).entries("datasets")}
    rivals = (row["applies to"].split("; ") for row in defaults.editionless("uncertainty") if row["kind"] == "rivals")
    assert {name for row in rivals for name in row} <= names


@pytest.mark.parametrize(
    ("cells", "variance"),
    [
        ({}, GRID),
        ({"year": 2022}, GRID + 0.0002),
        ({"year": 2010, "geography": "CN"}, GRID + 0.04 + 0.0006),
        ({"year": None, "geography": None}, GRID + 0.002 + 0.0001),
        ({"TeR": 4}, GRID + 0.04),
    ],
)
def test_an_own_factor_has_the_variance_of_its_kind_age_and_place(cells, variance):
    assert variances(local_grid(**cells)) == pytest.approx({"mains": variance})


@pytest.mark.parametrize("cells", [{"data": "primary"}, {"uncertainty": "none"}, {"uncertainty": "normal 1%"}])
def test_a_suppliers_figure_and_a_stated_uncertainty_take_no_default(cells):
    assert variances(local_grid(**cells)) == {}


@pytest.mark.parametrize("name", ["plant", "plant.xlsx"])
def test_none_is_saved(name, tmp_path):
    path = save_study(local_grid(uncertainty="none").study(), tmp_path / name)
    assert leadlca.monte_carlo(path, draws=10).inputs == 0


def test_a_published_range_takes_the_place_of_the_kind():
    tables = local_grid(uncertainty="none").remove("fuels", "coke").add("flows", "furnace,material,cement,1,t")
    # The IPCC's 95.7 to 119 for coke; ADEME's ±20 %, seven years old and French.
    wanted = {"coke": (math.log(119 / 95.7) / 3.92) ** 2, "cement": (math.log(1.5) / 3.92) ** 2 + 0.002 + 0.0006}
    assert variances(tables) == pytest.approx(wanted)


def test_a_price_has_the_error_of_its_mean():
    (lead,) = defaults.embedded().named("prices", "Pb")
    # Of ten normal values, the highest is expected 3.078 deviations above the lowest.
    assert embedded_spread(lead).sigma == pytest.approx(math.log(2.31466 / 1.78782) / 3.078 / 10**0.5, rel=0.01)


def test_defaults_are_drawn_unless_switched_off_and_the_variance_is_split():
    study = local_grid().change("flows", "coke", uncertainty="normal 5%").study()
    run = leadlca.monte_carlo(study)
    typed, default = 0.015**2, 0.3**2 * math.exp(GRID) * math.expm1(GRID)
    share = default / (typed + default)
    assert (run.static, run.sd) == (pytest.approx(0.6), pytest.approx(math.sqrt(typed + default), rel=0.02))
    assert run.variance_shares == pytest.approx({"typed": 1 - share, "default": share, "background": 0}, abs=0.01)
    first = run.to_dict()["variance_sources"][0]
    assert (first["label"], first["supplies"], first["share"]) == (
        "mains (factor)",
        ["power"],
        pytest.approx(share, abs=0.02),
    )
    assert leadlca.monte_carlo(study, default_ranges=False).sd == pytest.approx(0.015, rel=0.02)


def test_an_embedded_row_that_buyer_and_supplier_share_is_drawn_once(tmp_path):
    def plant():
        return local_grid(uncertainty="none").add("flows", "furnace,material,cement,100,t")

    plant().write(tmp_path / "supplier")
    buyer = plant().add("flows", "furnace,material,ingots,1000,t", dataset="bought")
    buyer.add("datasets", "bought", file="../supplier", product="lead")
    run = leadlca.monte_carlo(buyer.write(tmp_path / "buyer"), draws=50)
    assert run.inputs == 1
    assert run.footprints == pytest.approx(2 * (0.6 + 0.1 * run.values.to_numpy()[:, 0]))


def test_built_exchanges_have_the_default():
    built = leadlca.build(local_grid().study(), project="default ranges")
    lca, scores = leadlca.brightway_draws(built, draws=20), []
    for _ in range(20):
        next(lca)
        scores.append(lca.score)
    assert np.sort(scores) == pytest.approx(np.sort(leadlca.monte_carlo(local_grid().study(), draws=20).footprints))
    with entered(built.project) as bd:
        scales = [edge["scale"] for node in bd.Database(built.database) for edge in node.exchanges() if "scale" in edge]
    assert scales == pytest.approx([math.log(1.1)])


def test_only_the_full_report_names_the_supplier_to_ask(tmp_path):
    def text(**options):
        return leadlca.write_report("zinc-ingot", tmp_path / "r.html", draws=200, **options).path.read_text("utf-8")

    full, customers = text(), text(customer=True)
    assert "Ask the supplier of" in full and "Ask the supplier of" not in customers
    assert "What widens" not in customers and "from default ranges" in customers


def test_data_shows_the_uncertainty_and_marks_an_estimate():
    assert "uncertainty, estimated" in command("data", "zinc concentrate").out
    assert "lognormal 1.11" in command("data", "cement").out


@pytest.mark.parametrize(("unit", "ncv"), [("t", math.log(32.2 / 21.6) / 3.92), ("GJ", 0)])
def test_a_default_fuel_by_the_tonne_has_the_range_of_its_calorific_value(unit, ncv):
    flows = [lead(None), row(None, "fuel", "anthracite", 100, unit)]
    run = leadlca.monte_carlo(study(flows, datasets=[factor("anthracite", 0, f"t CO2e/{unit}")]), draws=4000)
    low, high = run.interval
    assert math.log(high / low) / 3.92 == pytest.approx(math.hypot(ncv, math.log(1.06)), rel=0.05)


def test_the_levers_have_no_default_range_once_those_are_switched_off():
    def intervals(**options):
        found = leadlca.sensitivity(local_grid().study(), sobol=False, **options)
        return [swing.interval for swing in found.lever_swings]

    assert any(intervals())
    assert not any(intervals(default_ranges=False))
