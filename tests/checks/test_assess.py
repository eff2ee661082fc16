"""The green-design assessment."""

import pytest

import leadlca
from tests.backgrounds import new_project
from tests.checks.evidence import GREEN, evidence, model, sketch
from tests.plants import case
from tests.support import CASES, assert_holds, command, expected

KGCE_PER_GJ = 1000 / 29.307
KEPT = 100_000 / 101_500  # the reference plant's ingot, beside its anode slime


def reference():
    return evidence(case(GREEN))


def indicators(tables):
    return leadlca.assess(tables.study()).indicators


def test_the_reference_case():
    outcome = command("assess", CASES / GREEN, "--json")
    assert_holds(expected(GREEN)["assess"], outcome.json())
    assert (outcome.status, len(outcome.json()["indicators"]), len(outcome.json()["impacts"])) == (0, 15, 7)


def test_the_model_is_green_and_its_indicators_follow_by_hand():
    result = leadlca.assess(GREEN)
    lead, sulphur = 119_600 * 0.55 + 49_500 * 0.72, 119_600 * 0.18 + 49_500 * 0.06
    gas = 0.038931 * KGCE_PER_GJ  # per Nm3
    crude = (9000 * 26.7 + 6000 * 19.57) * KGCE_PER_GJ + 2.5e6 * gas + 28e6 * 0.06 + 32e6 * 0.1229
    refining = 3.1e6 * gas + 15e6 * 0.1229 + 40 * 42.652 * KGCE_PER_GJ
    effluent_plant = 600_000 * 0.1229  # shared as the effluent is: 120 to 20
    by_hand = {
        "secondary lead use": 49_500 * 0.72 / lead * 100,
        "lead recovery": (99_300 * 0.99995 + 1500 * 0.1227) / lead * 100,  # the sold slag recovers none
        "sulphur recovery": 73_900 * 0.3205 / sulphur * 100,
        "water intake": 300_000 / 99_300,
        "water reuse": 16 / 16.3 * 100,
        "crude lead energy": (crude + effluent_plant * 6 / 7) / 105_000,
        "electrorefining energy": (refining + effluent_plant / 7) / 99_300,
        "overall energy": (crude + refining + effluent_plant) / 99_300,
        "wastewater": 140_000 / 99_300,
        "solid waste handling": 100,
        "product quality": 99.995,
    }
    assert {name: result.indicators[name].value for name in by_hand} == pytest.approx(by_hand, rel=1e-5)
    assert result.verdict == "green"
    water = result.indicators["water intake"]
    assert (water.change, water.improved) == (pytest.approx(300_000 / 99_300 - 3.2), True)


@pytest.mark.parametrize(
    ("name", "rows", "limit"),
    [
        ("water intake", lambda x: [f"smelter,resource,river water,{x * 100_000},m3"], 3.6),
        ("wastewater", lambda x: [f"smelter,waste,废水,{x * 100_000},t"], 4),
        # Beside the 14,000 MWh that the refinery has.
        ("electrorefining energy", lambda x: [f"electrorefinery,electricity,grid,{x * 1e5 / 0.1229 - 14e6},kWh"], 105),
    ],
)
def test_an_indicator_exactly_at_its_limit_passes(name, rows, limit):
    def judged(value):
        return indicators(reference().add("datasets", "废水,1,kg CO2e/t").add("flows", *rows(value)))[name]

    at, over = judged(limit), judged(limit * 1.00001)
    assert (at.status, at.value, over.status) == ("pass", pytest.approx(limit), "fail")
    assert f"is {limit} " not in over.found.en


@pytest.mark.parametrize(("paste", "status"), [(39_600, "pass"), (39_599, "fail")])
def test_a_share_exactly_at_its_floor_passes(paste, status):
    # 39,600 t at 72 % is 28,512 t of lead, and 120,960 t at 55 % is 66,528 t: 30 %.
    tables = reference().change("flows", "battery paste", amount=paste)
    tables.change("flows", "lead concentrate", amount=120_960).explained()
    assert indicators(tables)["secondary lead use"].status == status


@pytest.mark.parametrize(
    ("cells", "status"),
    [
        ({"value": 55}, "pass"),
        ({"value": 55.1}, "fail"),
        ({"edition": ""}, "not assessed"),
        ({"maximum": ""}, "not assessed"),
        ({"value": ""}, "not assessed"),
    ],
)
def test_a_delegated_limit_needs_its_value_and_its_edition(cells, status):
    result = leadlca.assess(model(GREEN).change("limits", "COD", **cells).study())
    verdict = {"pass": "green", "fail": "not green"}.get(status, status)
    assert (result.indicators["water pollutants"].status, result.verdict) == (status, verdict)


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        (lambda p: p.change("attestations", "no banned process", answer="no"), "not green"),
        (lambda p: p.change("attestations", "paste composition", answer="no"), "not green"),
        (lambda p: p.change("flows", "waste,slag", counts_as="stored waste"), "not green"),
        (lambda p: p.change("limits", "Bi", value=0.004), "not green"),
        (lambda p: p.change("indicators", "overall energy", value=400), "not green"),
        (lambda p: p.remove("attestations", "industrial policy"), "not assessed"),
        (lambda p: p.remove("attestations", "LCA report"), "not assessed"),
        (lambda p: p.change("flows", "battery paste", S=""), "not assessed"),
        (lambda p: p.change("flows", "anode slime", amount=90_000).explained(), "not green"),  # a recovery of 110 %
        (lambda p: p.remove("attestations", "green supply chain"), "green"),
    ],
)
def test_the_verdict(change, verdict):
    assert leadlca.assess(change(model(GREEN)).study()).verdict == verdict


def test_not_green_exits_with_one_and_says_why(tmp_path):
    outcome = command("assess", model(GREEN).change("limits", "COD", value=99).write(tmp_path / "plant"))
    assert outcome.status == 1
    assert "misses water pollutants" in " ".join(outcome.out.split())


@pytest.mark.parametrize("name", ["groundwater", "water from the river", "新鲜水（生产）", "除盐水", "process water 2"])
@pytest.mark.parametrize("role", ["material", "service"])
def test_bought_water_counts_as_intake_however_it_is_called(name, role):
    tables = model(GREEN).add("flows", f"smelter,{role},{name},97200,m3", dataset="tap water CN")
    intake = indicators(tables)["water intake"]
    assert (intake.value, intake.status) == (pytest.approx(397_200 / 99_300), "fail")


@pytest.mark.parametrize("name", ["water glass", "water treatment salt", "双氧水", "氨水（20%）", "水泥", "水玻璃"])
def test_a_chemical_is_not_water(name):
    tables = model(GREEN).add("flows", f"smelter,material,{name},900,t", dataset="cement")
    assert indicators(tables)["water intake"].value == pytest.approx(300_000 / 99_300)


def test_effluent_passed_to_its_treatment_as_an_internal_stream_is_not_reuse():
    tables = model(GREEN).change("flows", "waste,effluent", role="internal")
    tables.change("flows", "treatment,effluent", role="material").change(
        "processes", "effluent plant", serves="smelter"
    )
    found = indicators(tables)
    assert (found["water reuse"].value, found["wastewater"].value) == pytest.approx((16 / 16.3 * 100, 140 / 99.3))


@pytest.mark.parametrize(
    ("name", "row", "blank"),
    [("sulphur recovery", "credit,sulphuric acid", {"S": ""}), ("lead recovery", "product,lead ingot", {"Pb": ""})],
)
def test_a_recovery_whose_main_product_has_no_assay_is_not_assessed(name, row, blank):
    assert indicators(model(GREEN).change("flows", row, **blank))[name].status == "not assessed"


@pytest.mark.parametrize("name", ["stockpiled residue", "堆存渣"])
def test_waste_named_as_stored_is_not_handled(name):
    # 45,000 t of slag are sold and 27,500 t landfilled.
    tables = model(GREEN).add("flows", f"smelter,waste,{name},7500,t", dataset="landfill")
    assert indicators(tables)["solid waste handling"].value == pytest.approx(72_500 / 80_000 * 100)


def test_ore_with_no_assay_is_said_to_be_missing_from_resource_depletion():
    result = leadlca.assess(reference().change("flows", "lead concentrate", Pb="").study())
    assert any("resource depletion" in str(problem) for problem in result.conformity.notes)


def test_an_examples_limits_do_not_make_a_real_plant_green():
    tables = model(GREEN).keys(name="Our works")
    for row in tables.rows["attestations"]:
        row["by"] = "our manager"
    result = leadlca.assess(tables.study())
    assert (result.indicators["air pollutants"].status, result.verdict) == ("not assessed", "not assessed")


def test_a_black_box_leaves_the_steps_energies_to_the_plants_own_figures():
    tables = reference().change("processes", "electrorefinery", stage="smelting+refining")
    found = indicators(tables.put("indicators", {"indicator": "粗铅工艺综合能耗", "value": 240}))
    assert found["electrorefining energy"].status == "not assessed"
    assert (found["crude lead energy"].value, found["crude lead energy"].computed) == (240, False)
    assert found["overall energy"].value == pytest.approx((14_000 * 26.7 * KGCE_PER_GJ + 38e6 * 0.1229) / 1e5, rel=1e-5)


def test_a_measured_fuel_has_the_standard_coal_of_its_name():
    """Washery middlings have no default calorific value, and a published coefficient of 0.2857 kgce/kg."""
    tables = reference().add("flows", "smelter,fuel,washery middlings,100,t", fuel="measured", dataset="coal")
    after = indicators(tables.add("flows", "smelter,emission,CO2,80,t", reason="from the middlings"))
    before = indicators(reference())
    assert after["crude lead energy"].value - before["crude lead energy"].value == pytest.approx(28_570 / 105_000)


def test_power_passed_on_is_taken_off_and_a_fuel_of_unknown_energy_is_not_zero():
    before = indicators(reference())
    rows = ("smelter,internal,turbine power,5000,MWh", "electrorefinery,electricity,turbine power,5000,MWh")
    after = indicators(reference().add("flows", *rows))
    assert after["crude lead energy"].value == pytest.approx(before["crude lead energy"].value - 5e6 * 0.1229 / 105_000)
    assert after["overall energy"].value == pytest.approx(before["overall energy"].value)
    tables = reference().add("flows", "smelter,reductant,char,900,t", dataset="coal", C=70, **{"biogenic %": 0})
    unknown = indicators(tables)["crude lead energy"]
    assert unknown.status == "not assessed" and "'char'" in unknown.found.en


def test_releases_that_fall_on_a_subdivided_acid_plant_are_pointed_out():
    tables = model(GREEN).change("processes", "acid plant", serves="")
    result = leadlca.assess(tables.change("flows", "credit,sulphuric acid", role="product", dataset="").study())
    assert "The releases of &#x27;acid plant&#x27; fall wholly on other products" in result._repr_html_()


def test_a_base_year_study_gives_the_base_values(tmp_path):
    earlier = model(GREEN).keys(year=2023).change("flows", "smelter,tap water", amount=299_300)
    earlier.change("limits", "COD", value=30)
    found = command("assess", GREEN, "--base", earlier.write(tmp_path / "earlier"), "--json").json()
    assert (found["base_year"], found["indicators"]["water intake"]["change"]) == (2023, pytest.approx(-1))
    assert found["indicators"]["water pollutants"]["measurements"][0]["change"] == 10


def test_a_base_that_is_not_earlier_is_refused():
    with pytest.raises(leadlca.LeadlcaError, match="is not before 2025"):
        leadlca.assess(GREEN, base=CASES / GREEN)


def test_a_single_figure_for_pollutants_is_not_taken_for_evidence():
    tables = model(GREEN).without("limits").put("indicators", {"indicator": "air pollutants", "value": 1})
    result = leadlca.assess(tables.study())
    assert result.indicators["air pollutants"].status == "not assessed"
    assert "limits table" in str(result.conformity.notes[0])


def test_impacts_by_stage_and_upstream():
    impacts = leadlca.assess(CASES / GREEN).impacts
    acid, climate = impacts["acidification"], impacts["climate change"]
    by_stage = {stage: split.site for stage, split in acid.by_stage.items()}
    assert by_stage == pytest.approx(
        {
            "bought feed": 0,
            "smelting+acid plant": (90 + 60 * 0.7) * KEPT / 100,
            "refining+casting": 1.88 * KEPT / 100,
            "packaging": 0,
        }
    )
    assert acid.total.upstream is None and "grid" in acid.uncharacterised
    assert acid.hotspot.flow.name == "SO2"
    total = leadlca.calculate(CASES / GREEN).footprint * 1000
    assert climate.total.site + climate.total.upstream == pytest.approx(total)
    nitrogen = impacts["eutrophication"]
    assert nitrogen.variant.total.site - nitrogen.total.site == pytest.approx(3 * (0.42 - 0.042) * KEPT / 100)


def test_a_linked_background_gives_the_upstream_of_other_categories():
    tables = reference().remove("datasets", "grid")
    tables.put("datasets", {"dataset": "grid", "database": "bg", "activity": "market for power", "location": "CN"})
    impacts = leadlca.assess(tables.study(), project=new_project()).impacts
    assert impacts["acidification"].total.covered_upstream == pytest.approx(38e6 * 0.002 * KEPT / 1e5, rel=1e-6)
    assert impacts["acidification"].total.upstream is None  # the concentrate still has only a factor in CO2e
    assert "grid" not in impacts["acidification"].uncharacterised
    assert impacts["solid waste"].total.upstream is None  # no flow of the background is solid waste


@pytest.mark.parametrize(("kg", "upstream"), [(1, pytest.approx(2)), (100, None)])
def test_the_upstream_has_no_total_where_over_5_per_cent_is_not_counted(kg, upstream):
    rows = "feed, scrap, 1 t, origin=post-consumer, Pb=100; product, lead, 1 t, Pb=100"
    tables = sketch(
        "cnia", f"kettle: refining; {rows}; electricity, mains, 1000 kWh, dataset=; material, flux, {kg} kg"
    )
    tables.put("datasets", {"dataset": "mains", "database": "bg", "activity": "market for power", "location": "CN"})
    tables.add("datasets", "flux,1,t CO2e/t")
    assert leadlca.assess(tables.study(), project=new_project()).impacts["acidification"].total.upstream == upstream


def test_the_inventory_is_per_tonne_summed_by_substance_and_has_no_returns():
    result = leadlca.assess(reference().add("flows", "smelter,emission,N2O,1,t", "packaging,emission,so2,1,t").study())
    found = {item.name: (item.amount, item.unit) for item in result.inventory}
    assert found["electricity"] == (pytest.approx(380 * KEPT), "kWh")
    assert found["SO2"] == (pytest.approx(0.9 * KEPT + 0.01), "kg")
    assert not {"copper dross", "crude lead"} & found.keys()
    assert result.uncharacterised == ("N2O",)


def test_equal_totals_share_a_rank():
    assert [one.rank for one in leadlca.assess(CASES / GREEN).improvements] == [1, 1, 3, 4, 4, 6, 7]


def test_a_study_of_another_standard_is_assessed_too():
    result = leadlca.assess("secondary-lead")
    assert (result.conformity.standard, result.verdict) == ("cnia", "not green")


def test_it_shows_itself_in_chinese_and_in_jupyter():
    assert "硫回收率" in command("assess", GREEN, "--lang", "zh").out
    page = leadlca.assess(model(GREEN).change("improvements", "take more battery paste", option="<b>").study())
    assert "&lt;b&gt;" in page._repr_html_() and "Green" in page._repr_html_()
