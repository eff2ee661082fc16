"""`impacts`, on the invented project, whose family `invented` has acidification and a GWP100."""

import pytest

import leadlca
from leadlca.brightway.projects import entered, silenced
from leadlca.forms.saving import save_study
from leadlca.lca import calculation
from tests import backgrounds as bg
from tests.backgrounds import activity, flow, linked_plant, small_plant
from tests.support import CASES, command, expected

ACID, CLIMATE = "invented | acidification", "invented | climate | GWP100"
FLUX = {"dataset": "flux", "factor": 0.4, "unit": "t CO2e/t"}
GROSS = 0.2 * bg.POWER + 0.056 + 0.3 + 0.005 + 0.12  # the linked plant's lines, its credit counted as positive
OWN_GWP = bg.FOOTPRINT - 0.2 * 0.001 * (29.8 - 25)  # the invented method has methane at 25


@pytest.fixture(scope="module")
def project():
    return bg.new_project()


def with_methods(methods):
    project = bg.new_project()
    with entered(project, write=True) as bd, silenced(stderr=True):
        for key, (unit, factors) in methods.items():
            bg.write_method(bd, key, unit, factors)
    return project


def mixed_plant():
    return linked_plant(flow("emission", "SO2", 3, "kg"), flow("material", "flux", 1), datasets=[FLUX])


def test_each_category_has_its_value_and_says_what_it_covered(project):
    result = leadlca.impacts(mixed_plant(), methods="invented", project=project)
    table = result.categories
    assert table["covered_value"].to_dict() == pytest.approx(
        {ACID: 1.2 * (0.003 + 0.0004 - 0.005), CLIMATE: OWN_GWP + 0.4}
    )
    assert table["value"].dropna().to_dict() == pytest.approx({CLIMATE: OWN_GWP + 0.4})
    assert table["covered"].to_dict() == pytest.approx({ACID: GROSS / (GROSS + 0.4), CLIMATE: 1})
    assert table.loc[ACID, "covered_without_credits"] == pytest.approx(1.2 * 0.0034)
    assert list(table["unit"]) == ["kg SO2-Eq/kg", "kg CO2-Eq/kg"]
    assert list(table["category"]) == ["acidification", "climate"]
    lines = result.contributions.query("method == @ACID")
    assert dict(zip(lines.flow, lines.value, strict=True)) == pytest.approx(
        {"acid": -0.006, "SO2": 0.0036, "power": 0.00048}
    )
    assert "missing from 1 of 2 categories: 'flux'" in str(result.warnings)


def test_a_plant_that_is_all_linked_is_all_covered(project):
    result = leadlca.impacts(linked_plant(), methods="Invented", project=project)
    assert (list(result.categories["covered"]), result.warnings) == ([1, 1], [])


def test_the_family_takes_one_solve_and_agrees_with_stock_bw2calc(project, monkeypatch):
    built = leadlca.build(linked_plant(flow("emission", "SO2", 3, "kg")), project=project)
    calls, solve = [], calculation.solve
    monkeypatch.setattr(calculation, "solve", lambda *args, **more: calls.append(1) or solve(*args, **more))
    result = leadlca.impacts(linked_plant(flow("emission", "SO2", 3, "kg")), methods="invented", project=project)
    stock = [bg.stock_score(project, built.activity, key) for key in (bg.ACIDIFICATION, bg.GWP)]
    assert (list(result.categories["value"]), calls) == (pytest.approx(stock, rel=1e-6), [1])


def test_products_stages_and_processes_are_those_of_the_reference_case():
    project = with_methods({("AR6", "GWP100"): ("kg CO2e", {"co2": 1, "ch4": 29.8, "ch4 bio": 27})})
    with entered(project, write=True) as bd, silenced(stderr=True):
        bg.write_flows(bd, "more", {"n2o": ("Dinitrogen monoxide", bg.AIR), "sf6": ("Sulfur hexafluoride", bg.AIR)})
        method = bd.Method(("AR6", "GWP100"))
        method.write([*method.load(), (("more", "n2o"), 273), (("more", "sf6"), 24300)])
    result = leadlca.impacts(CASES / "primary-lead", methods="AR6", project=project)
    right = expected("primary-lead")["run"]
    assert result.products.iloc[0].to_dict() == pytest.approx(right["products"], rel=1e-6)
    assert result.processes.iloc[0].to_dict() == pytest.approx(right["processes"], rel=1e-6)
    assert result.stages.iloc[0].sum() == pytest.approx(right["footprint"], rel=1e-6)


CO2E_COUNTS = {
    ("f", "climate change", "global warming potential (GWP100)"): ("kg CO2-Eq", {"co2": 1, "ch4": 29.8}, 0.5),
    ("f", "climate change: fossil"): ("kg CO2-Eq", {"co2": 1, "ch4": 36.8}, 0.5),
    ("f", "misnamed", "GWP1000"): ("kg CO2-Eq", {"co2": 1, "ch4": 36}, 0.5),
    ("f", "no methane", "GWP 100a"): ("kg CO2-Eq", {"co2": 1}, 0.5),
    ("f", "in points", "GWP100"): ("UBP", {"co2": 1000, "ch4": 30000}, 500),
    ("f", "GWP20"): ("kg CO2-Eq", {"co2": 1, "ch4": 82.5}, 0.1),
    ("f", "GTP100"): ("kg CO2-Eq", {"co2": 1, "ch4": 7.5}, 0.1),
    ("f", "no methane", "GWP1000"): ("kg CO2-Eq", {"co2": 1}, 0.1),
    ("f", "single score"): ("UBP", {"co2": 1000, "ch4": 30000, "so2": 5}, 100),
    ("f", "biogenic", "GWP100"): ("kg CO2-Eq", {"ch4 bio": 27}, 0),
}


def test_a_factor_in_co2e_counts_in_every_gwp100_method_and_in_no_other():
    project = with_methods({key: described[:2] for key, described in CO2E_COUNTS.items()})
    study = small_plant([flow("emission", "CO2", 0.1), flow("material", "flux", 1)], [FLUX])
    table = leadlca.impacts(study, methods="f", project=project).categories
    assert table["covered_value"].to_dict() == pytest.approx(
        {" | ".join(key): one[2] for key, one in CO2E_COUNTS.items()}
    )
    assert table["covered"].to_dict() == pytest.approx(
        {" | ".join(key): 1 if one[2] in (0.5, 500) else 0.2 for key, one in CO2E_COUNTS.items()}
    )
    alone = leadlca.calculate(study, project=project, method=next(iter(CO2E_COUNTS)))
    assert alone.footprint == pytest.approx(0.5) and not alone.to_dict()["uncharacterised"]


def test_a_method_that_matches_only_the_plants_own_emissions_is_no_error():
    project = bg.new_project(bg={"coal": bg.ACTIVITIES["coal"]})
    rows = [flow("emission", "SO2", 3, "kg", uncertainty="normal 5%"), flow("material", "flux", 1)]
    study, options = small_plant(rows, [{"dataset": "flux", "activity": "coal"}]), {"project": project}
    result = leadlca.calculate(study, method=bg.ACIDIFICATION, **options)
    assert result.footprint == pytest.approx(0.0036)
    assert leadlca.background_contributions(result)["own"].sum() == pytest.approx(0.0036)
    assert leadlca.impacts(study, methods="invented", **options).categories.loc[ACID, "covered"] == 1


def test_a_database_on_another_biosphere_is_not_covered():
    project = bg.new_project()
    with entered(project, write=True) as bd, silenced(stderr=True):
        bg.write_flows(bd, "other", {"x": ("Carbon dioxide", bg.AIR)})
        bg.write_activities(bd, "foreign", {"a": activity("a", "a", "GLO", "kg", emits={"x": 1})}, biosphere="other")
    study = linked_plant(flow("material", "a", 1), datasets=[{"dataset": "a", "database": "foreign", "activity": "a"}])
    result = leadlca.impacts(study, methods="invented", project=project)
    assert list(result.categories["covered"]) == pytest.approx([GROSS / (GROSS + 1)] * 2)
    assert "Carbon dioxide (1 kilogram)" in str(result.warnings)


def test_a_flow_that_the_biosphere_lacks_is_named(project):
    study = linked_plant(flow("emission", "SF6", 1, "g"), flow("emission", "dust", 1, "kg"))
    result = leadlca.impacts(study, methods="invented", project=project)
    assert result.categories["covered"].to_dict() == pytest.approx({ACID: 1, CLIMATE: GROSS / (GROSS + 0.0243)})
    assert "'SF6 (air)', 'particulates (air)'" in str(result.warnings)


def test_ore_in_the_ground_and_evaporated_water_count():
    project = bg.new_project()
    with entered(project, write=True) as bd, silenced(stderr=True):
        ore = {"name": "Lead", "categories": ("natural resource", "in ground"), "type": "natural resource"}
        vapour = {"name": "Water", "categories": bg.AIR, "type": "emission", "unit": "cubic meter"}
        bd.Database("nature").write({("nature", "ore"): ore | {"unit": "kilogram"}, ("nature", "vapour"): vapour})
        for code, factor in (("ore", 0.006), ("vapour", 40)):
            bd.Method(("f", code)).register(unit="points")
            bd.Method(("f", code)).write([(("nature", code), factor)])
    rows = [flow("resource", "lead in ground", 1.2), flow("emission", "water", 3), flow("material", "flux", 1)]
    table = leadlca.impacts(small_plant(rows, [FLUX]), methods="f", project=project).categories
    assert list(table["covered_value"]) == pytest.approx([1.2 * 0.006, 3 / 1000 * 40])


def test_a_family_is_found_by_its_everyday_name_and_never_guessed():
    acid = ("mol", {"so2": 1})
    releases = [(f"ecoinvent-3.{n}", "CML", "acid", "AP") for n in (9, 10)] + [("ecoinvent-3.9", "TRACI", "acid", "AP")]
    project = with_methods(dict.fromkeys([("EF v3.1", "acid"), ("EF v3.1 no LT", "acid"), *releases], acid))

    def family(typed):
        return leadlca.impacts(linked_plant(), methods=typed, project=project).family

    assert [family("ef 3.1"), family("TRACI")] == ["EF v3.1", "ecoinvent-3.9 | TRACI"]
    assert family("ecoinvent-3.10 CML") == "ecoinvent-3.10 | CML"
    with pytest.raises(leadlca.LeadlcaError, match="fits 2 families"):
        family("CML")
    with pytest.raises(leadlca.LeadlcaError, match=r"Did you mean 'EF v3.1'.*--install"):
        family("EF v3.0")


def test_a_family_that_matches_nothing_is_an_error():
    project = with_methods({("acid only", "acid"): ("mol", {"so2": 1})})
    with pytest.raises(leadlca.LeadlcaError, match="matches nothing"):
        leadlca.impacts(small_plant([flow("material", "flux", 1)], [FLUX]), methods="acid only", project=project)


def test_a_standards_own_categories_need_no_project():
    table = leadlca.impacts(CASES / "green-design", methods="cnia").categories
    right = expected("green-design")["assess"]["impacts"]["acidification"]["site"]
    assert table.loc["acidification", "covered_value"] * 1000 == pytest.approx(right, rel=1e-6)


def test_a_standards_category_covers_links_only_if_the_background_has_its_flows(project):
    covered = leadlca.impacts(linked_plant(), methods="cnia", project=project).categories["covered"]
    assert (covered["acidification"], covered["solid waste"]) == (1, pytest.approx(0.3 / GROSS))


def test_the_command(project, tmp_path):
    study = save_study(mixed_plant(), tmp_path / "plant")
    acid, _ = command("impacts", study, "--methods", "invented", "--project", project, "--json").json()["categories"]
    assert (acid["method"], acid["covered_value"]) == (ACID, pytest.approx(-0.00192))
    assert [row["flow"] for row in acid["uncounted"]] == ["flux"]
    printed = command("impacts", study, "--methods", "invented", "--project", project)
    assert "-0.00192" in printed.out and "59.6 %" in printed.out and "flux" in printed.err
    assert "--project" in command("impacts", "primary-lead", "--methods", "EF v3.1").err


@pytest.mark.parametrize(("uncounted", "has_total"), [(0.049, True), (0.051, False)])
def test_a_category_that_misses_over_a_twentieth_has_no_total(project, uncounted, has_total):
    rows = [flow("emission", "CO2", 1 - uncounted), flow("material", "flux", uncounted / 0.4)]
    result = leadlca.impacts(
        small_plant([*rows, flow("emission", "SO2", 1)], [FLUX]), methods="invented", project=project
    )
    acid = result.to_dict()["categories"][0]
    total = pytest.approx(1.2) if has_total else None
    assert (acid["value"], acid["without_credits"], acid["products"]["lead"]) == (total, total, total)
    assert (acid["covered_value"], acid["covered_products"]["lead"]) == pytest.approx((1.2, 1.2))
    assert list(result.products["lead"].isna()) == [not has_total, False]
    assert ("no total" in result._repr_html_()) != has_total


def test_each_product_has_a_coverage_of_its_own(project):
    rows = [flow("emission", "CO2", 1), flow("emission", "SO2", 1), flow("product", "tin", 1, **{"Sn %": 100})]
    rows += [flow("material", "flux", 1, **{"for": "tin"})]
    study = small_plant(rows, [FLUX]).with_tables(
        processes=[{"process": "smelter", "stage": "smelting", "allocation": "mass"}]
    )
    acid = leadlca.impacts(study, methods="invented", project=project).to_dict()["categories"][0]
    assert acid["products"] == {"lead": pytest.approx(0.6), "tin": None}


def test_biogenic_co2_counted_without_its_uptake_has_its_own_line():
    counted = {"co2": 1, "ch4": 30, "land use": 1, "co2 bio": 1}
    project = with_methods(
        {("f", "balanced GWP100"): ("kg", counted | {"uptake": -1}), ("f", "GWP100"): ("kg", counted)}
    )
    study = small_plant([flow("material", "crates", 1)], [{"dataset": "crates", "activity": "charcoal"}])
    result = leadlca.impacts(study, methods="f", project=project)
    assert list(result.categories["value"]) == pytest.approx([0.4 + 2 - 5, 0.4 + 2])
    assert list(result.categories["of_which_biogenic_co2"]) == pytest.approx([0, 2])
    alone = leadlca.calculate(study, project=project, method=("f", "GWP100"))
    assert alone.to_dict()["of_which_biogenic_co2"] == pytest.approx(2)
    assert [shown._repr_html_().lower().count("of which biogenic co2") for shown in (result, alone)] == [1, 1]
