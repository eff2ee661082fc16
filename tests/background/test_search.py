"""Searching a project, and following a footprint into it."""

import pytest

import leadlca
from leadlca.forms.saving import save_study
from tests import backgrounds as bg
from tests.backgrounds import activity
from tests.support import CASES, command


@pytest.fixture(scope="module")
def project():
    regional = {"east": activity("market for power", "power", "CN-ECGC", "kilowatt hour", emits={"co2": 0.8})}
    unscored = {"a": activity("[bold]power line", "power line", "GLO", "kilometer")}
    return bg.new_project(bg=bg.ACTIVITIES | regional, empty=unscored)


def codes(project, words, **options):
    return list(leadlca.search_background(words, project=project, **options)["code"])


@pytest.mark.parametrize(
    ("words", "options", "found"),
    [
        ("acid sulphuric", {}, ["acid"]),
        ("charcaol", {}, ["charcoal"]),
        ("coek", {}, ["coke"]),
        ("landf", {}, ["landfill", "land"]),
        ("power DE", {}, ["power-DE"]),
        ("power", {"location": "cn"}, ["power-CN", "east"]),
        ("market", {"unit": "MJ"}, ["coke"]),
        ("power", {"database": "empty"}, ["a"]),
        ("power", {"limit": 1}, ["power-CN"]),
        ("uranium", {}, []),
    ],
)
def test_words_and_filters(project, words, options, found):
    assert codes(project, words, **options) == found


def test_the_score_is_per_unit_made_or_treated(project):
    def score(words, **options):
        return leadlca.search_background(words, project=project, **options)["score"][0]

    assert score("acid plant") == pytest.approx(240 / 2)
    assert score("landfill") == pytest.approx(0.01)
    assert score("power CN") == pytest.approx(bg.POWER)
    assert score("power CN", gwp="AR4") == score("power CN", method="GWP100") == pytest.approx(0.545)


def test_a_database_that_cannot_be_scored_is_still_searched(project):
    outcome = command("background", "search", "power", "line", "--project", project)
    assert outcome.status == 0 and "[bold]power line" in outcome.out and "matches no elementary flow" in outcome.err
    (hit,) = command("background", "search", "power line", "--project", project, "--json").json()["results"]
    assert (hit["unit"], hit["score"]) == ("kilometer", None)


@pytest.mark.parametrize("option", [("--database", "gb"), ("--gwp", "AR9"), ("--method", "x"), ("--limit", "0")])
def test_a_bad_option_is_an_error(project, option):
    outcome = command("background", "search", "power", "--project", project, *option)
    assert (outcome.status, outcome.out) == (2, "")


def test_the_supply_chain_behind_each_link(project):
    tree = leadlca.background_contributions(bg.linked_plant(), project=project, cutoff=0.001)
    assert list(zip(tree["level"], tree["name"], strict=True))[1:] == [
        (1, "acid plant"),
        (1, "market for power"),
        (2, "coal mine"),
        (1, "market for coke"),
        (1, "landfill"),
    ]
    assert list(tree["value"]) == pytest.approx([0.3, -0.12, 0.2 * bg.POWER, 0.2 * 0.1 * 0.2, 0.056, 0.005])
    assert tree["own"].sum() == pytest.approx(bg.FOOTPRINT)
    assert "coal mine" not in set(leadlca.background_contributions(bg.linked_plant(), project=project)["name"])


@pytest.mark.parametrize(
    ("by", "name", "value"),
    [("activity", "market for power", 0.2 * (0.5 + 0.0298)), ("flow", "Methane, fossil", 0.2 * 0.0298)],
)
def test_emitting_activities_and_flows_add_up(project, by, name, value):
    table = leadlca.background_contributions(bg.linked_plant(), project=project, by=by).set_index("name")
    assert table["value"][name] == pytest.approx(value, rel=1e-6)
    assert table["own"].sum() == pytest.approx(bg.FOOTPRINT)


def test_the_contributions_command(project, tmp_path):
    study = save_study(bg.linked_plant(), tmp_path / "plant")
    printed = command("background", "contributions", study, "--project", project, "--cutoff", "0.001")
    assert "· coal mine" in printed.out
    found = command("background", "contributions", study, "--project", project, "--method", "acidification", "--json")
    assert sum(part["own"] for part in found.json()["contributions"]) == pytest.approx(1.2 * (0.0004 - 0.005))
    assert command("background", "contributions", study, "--project", project, "--by", "stage").status == 2
    assert "no links" in command("background", "contributions", CASES / "tin-ingot", "--project", project).err
