"""Links, solved through a background whose scores can be worked out by hand."""

import pytest

import leadlca
from leadlca.brightway.generation import is_classic
from leadlca.brightway.projects import entered, silenced
from leadlca.forms.saving import save_study
from tests import backgrounds as bg
from tests.backgrounds import activity, flow, linked_plant, small_plant
from tests.support import command


@pytest.fixture(scope="module")
def project():
    return bg.new_project()


def one_link(role="material", amount=1, unit="t", **link):
    return small_plant([flow(role, "bought", amount, unit)], [{"dataset": "bought", **link}])


def error_of(study, **options):
    with pytest.raises(leadlca.LeadlcaError) as raised:
        leadlca.calculate(study, **options)
    return raised.value


def test_units_convert_a_waste_burdens_and_a_credit_relieves(project):
    result = leadlca.calculate(linked_plant(), project=project)
    supplied = result.contributions.query("kind != 'direct'").set_index("flow")["value"].to_dict()
    assert supplied == pytest.approx({"power": 0.2 * bg.POWER, "coke": 2.8 * 0.02, "slag": 0.005, "acid": -0.12})
    assert result.footprint == result.lca.score == pytest.approx(bg.FOOTPRINT)
    assert result.warnings == []


def test_links_entered_by_their_scores_give_what_the_whole_matrix_gives(project):
    solution = leadlca.calculate(linked_plant(), project=project).calculation.solution
    for solved in (solution, solution.for_demand(len(solution.supply) - 1)):
        assert solved.lca.supply_array == pytest.approx([*solved.background_supply, *solved.supply])
        assert solved.lca.score == pytest.approx(solved.score)


@pytest.mark.parametrize("treatment", ["landfill", "slag disposal"])
def test_a_waste_is_a_burden_whichever_sign_its_treatment_has(project, treatment):
    result = leadlca.calculate(one_link("waste", 500, "kg", activity=treatment), project=project)
    assert result.footprint * 1000 == pytest.approx(5)


def test_each_kind_of_carbon_counts_in_its_own_way(project):
    result = leadlca.calculate(one_link(activity="charcoal kiln"), project=project)
    # Non-fossil methane, land-use CO2, less what is stored in soil; neither biogenic CO2 nor its uptake.
    assert result.footprint == pytest.approx(0.01 * 27 + 0.4 - 0.1)
    assert result.biogenic_co2 == pytest.approx(2)
    (warning,) = [warning for warning in result.warnings if "greenhouse gases" in warning]
    assert warning.count("product: Tetrafluoropropene, HFC-1234yf (0.003 kilogram).")


def test_another_gwp_set_reaches_the_background(project):
    result = leadlca.calculate(one_link("electricity", 1, "MWh", activity="power-CN"), project=project, gwp="AR6 GWP20")
    assert result.footprint == pytest.approx(0.5 + 0.001 * 82.5 + 0.02)


def test_a_link_with_no_burden_is_pointed_out(project):
    result = leadlca.calculate(
        linked_plant(flow("material", "x", 1), datasets=[{"dataset": "x", "activity": "scrap"}]), project=project
    )
    assert "score 0" in result.warnings[0] and "scrap, cut-off" in result.warnings[0]


@pytest.mark.parametrize(
    ("link", "column", "words"),
    [
        ({"activity": "market for power"}, "activity", ["fits 2", "power | CN", "power | DE"]),
        ({"activity": "market for power", "location": "FR"}, "location", ["power | CN", "power | DE"]),
        ({"activity": "acid plant", "product": "oleum"}, "product", ["sulfuric acid"]),
        ({"activity": "coke markt"}, "activity", ["Candidates: 'market for coke"]),
        ({"activity": "coal", "location": "CN"}, "location", ["coal mine | coal | GLO"]),
        ({"activity": "coal mine", "database": "bgg"}, "database", ["no database 'bgg'", "'bg', 'bio'"]),
        ({"activity": "land"}, "activity", ["square meter-year"]),
        ({"activity": "Sulfur dioxide", "database": "bio"}, "activity", ["no activity"]),
    ],
)
def test_a_link_that_is_not_one_activity_is_an_error_with_candidates(project, link, column, words):
    (problem,) = error_of(one_link(**link), project=project).problems
    assert (problem.cell.row, problem.cell.column) == (2, column)
    assert all(word in str(problem) for word in words), problem


def test_a_code_that_is_also_a_name_hides_no_namesake():
    places = {"flux": ("CN", 1), "copy": ("CN", 2), "other": ("DE", 3)}
    project = bg.new_project(
        bg={code: activity("flux", "flux", place, "kg", emits={"co2": co2}) for code, (place, co2) in places.items()}
    )
    assert "fits 3 activities" in str(error_of(one_link(activity="flux"), project=project))
    for name, place, co2 in (("flux", "CN", 1), ("copy", "", 2), ("flux", "DE", 3)):
        assert leadlca.calculate(one_link(activity=name, location=place), project=project).footprint == co2


def test_a_unit_that_does_not_convert_is_an_error(project):
    assert "does not convert to kWh" in str(error_of(one_link(activity="power-DE"), project=project))


def test_all_bad_links_come_in_one_pass_and_unused_ones_do_no_harm(project):
    datasets = [{"dataset": name, "activity": "nothing"} for name in ("a", "b", "unused")]
    error = error_of(small_plant([flow("material", "a", 1), flow("material", "b", 1)], datasets), project=project)
    assert [problem.cell.row for problem in error.problems] == [2, 3]


def test_links_need_a_project_unless_the_current_one_has_their_database(project):
    assert "--project" in str(error_of(linked_plant()))
    with entered(project):
        assert leadlca.calculate(linked_plant()).footprint == pytest.approx(bg.FOOTPRINT)


@pytest.mark.parametrize("name", [bg.ACIDIFICATION, "acidification", "invented | acidification", str(bg.ACIDIFICATION)])
def test_any_method_of_the_project_scores_the_same_model(project, name):
    study = linked_plant(
        flow("emission", "SO2", 3, "kg"),
        flow("material", "flux", 1),
        datasets=[{"dataset": "flux", "factor": 0.01, "unit": "t CO2e/t"}],
    )
    result = leadlca.calculate(study, project=project, method=name)
    assert result.footprint == pytest.approx(1.2 * (0.003 + 0.2 * 0.002 - 0.005))  # stack, power, acid credit
    assert result.unit == "kg SO2-Eq/kg"
    assert any("flux" in warning for warning in result.warnings)


def test_a_method_is_never_guessed(project):
    assert "fits 2 methods" in str(error_of(linked_plant(), project=project, method="invented"))
    assert "'invented | acidification'" in str(error_of(linked_plant(), project=project, method="acidifcation"))


def test_a_method_that_matches_nothing_is_an_error():
    project = bg.new_project()
    with entered(project, write=True) as bd, silenced(stderr=True):
        bg.write_flows(bd, "other", {"x": ("Kohlendioxid", bg.AIR)})
        bg.write_activities(bd, "foreign", {"a": activity("a", "a", "GLO", "kg", emits={"x": 1})}, biosphere="other")
    mixed = linked_plant(flow("material", "a", 1), datasets=[{"dataset": "a", "database": "foreign", "activity": "a"}])
    for method in (None, bg.GWP):
        assert "matches no elementary flow behind 'foreign'" in str(error_of(mixed, project=project, method=method))
    factors_only = small_plant([flow("material", "x", 1)], [{"dataset": "x", "factor": 1, "unit": "t CO2e/t"}])
    assert "matches nothing" in str(error_of(factors_only, project=project, method=bg.ACIDIFICATION))


def test_an_edit_of_the_background_shows_in_the_next_run():
    project, study = bg.new_project(), one_link(activity="coal mine")
    assert leadlca.calculate(study, project=project).footprint == pytest.approx(0.2)
    with entered(project, write=True) as bd:
        (emission,) = bd.get_activity(("bg", "coal")).biosphere()
        emission["amount"] = 0.7
        emission.save()
    assert leadlca.calculate(study, project=project).footprint == pytest.approx(0.7)


def test_a_database_that_was_written_without_processing_shows_its_new_content():
    project, study = bg.new_project(), one_link(activity="coal mine")
    assert leadlca.calculate(study, project=project).footprint == pytest.approx(0.2)
    with entered(project, write=True) as bd, silenced(stderr=True):
        records = bd.Database("bg").load()
        records["bg", "coal"]["exchanges"] = [
            edge | {"amount": 0.7} if edge["type"] == "biosphere" else edge
            for edge in records["bg", "coal"]["exchanges"]
        ]
        bd.Database("bg").write(records, process=False)
    assert leadlca.calculate(study, project=project).footprint == pytest.approx(0.7)


def test_an_activity_with_no_production_exchange_makes_one_unit_or_is_named():
    project = bg.new_project()
    with entered(project, write=True) as bd, silenced(stderr=True):
        works = bd.Database("bg").new_activity("works", name="works", unit="kilogram", type="process")
        works.save()
        works.new_exchange(input=("bg", "coal"), amount=3, type="technosphere").save()
        works.new_exchange(input=works, amount=0.5, type="technosphere").save()
    if is_classic():
        assert leadlca.calculate(one_link(activity="works"), project=project).footprint == pytest.approx(3 * 0.2 / 0.5)
    else:  # the matrix is square, with -0.5 on its diagonal
        assert "one production exchange" in str(error_of(one_link(activity="works"), project=project))


@pytest.mark.parametrize("options", [{"gwp": "AR6 GWP20"}, {"method": bg.ACIDIFICATION}])
def test_factors_behind_a_link_to_a_built_plant_are_never_dropped_in_silence(options):
    project = bg.new_project()
    flux = {"dataset": "flux", "factor": 2, "unit": "t CO2e/t"}
    built = leadlca.build(linked_plant(flow("material", "flux", 1), datasets=[flux]), project=project)
    study = one_link(database=built.database, activity=built.activity[1])
    assert leadlca.calculate(study, project=project).footprint == pytest.approx(bg.FOOTPRINT + 2)
    assert "CO2e in factors (2 kilogram)" in str(error_of(study, project=project, **options))
    by_project_method = leadlca.calculate(study, project=project, method=bg.GWP).footprint  # with methane at 25
    assert by_project_method == pytest.approx(bg.FOOTPRINT - 0.2 * 0.001 * (29.8 - 25) + 2)


def test_a_biosphere_that_was_written_anew_never_scores_zero():
    project = bg.new_project()
    with entered(project, write=True) as bd, silenced(stderr=True):
        bg.write_flows(bd)
    if is_classic():
        assert leadlca.calculate(linked_plant(), project=project).footprint == pytest.approx(bg.FOOTPRINT)
    else:  # its flows got new numbers
        assert "Database('bg').process()" in str(error_of(linked_plant(), project=project))


def test_a_singular_background_names_the_activity():
    project = bg.new_project(bg={"a": activity("idle", "a", "GLO", "kg", emits={"co2": 1}, uses={"a": 1})})
    assert "singular" in (message := str(error_of(one_link(activity="idle"), project=project))) and "idle" in message


def test_a_product_may_be_a_node_of_its_own():
    project = bg.new_project()
    exchanges = [
        {"input": ("apart", "z flux"), "type": "production", "amount": 4, "functional": True},
        {"input": ("bg", "coal"), "type": "technosphere", "amount": 6},
    ]
    with entered(project, write=True) as bd, silenced(stderr=True):
        bd.Database("apart").write(
            {
                ("apart", "z flux"): {"name": "flux", "unit": "kilogram", "type": "product"},
                ("apart", "works"): {
                    "name": "flux works",
                    "location": "GLO",
                    "type": "process",
                    "exchanges": exchanges,
                },
            }
        )
    study = one_link(database="apart", activity="flux works", product="flux")
    built = leadlca.build(study, project=project)
    assert built.footprint == pytest.approx(6 * 0.2 / 4) == bg.stock_score(project, built.activity, built.method)
    tree = leadlca.background_contributions(study, project=project)
    assert list(tree["name"][1:]) == ["flux works", "coal mine"]


def test_a_run_changes_no_byte_of_the_project(project, tmp_path):
    before = bg.project_files(project)
    outcome = command("run", save_study(linked_plant(), tmp_path / "plant"), "--project", project, "--json")
    assert outcome.json()["footprint"] == pytest.approx(bg.FOOTPRINT)
    assert (outcome.json()["provenance"]["background"], outcome.err) == ("bg", "")
    assert bg.project_files(project) == before
