"""`background methods`, with the methods of the installed bw2io. Expected factors are read from its archive."""

import json
import zipfile

import pytest

import leadlca
from leadlca.background import methods as installing
from leadlca.brightway.projects import entered, silenced
from tests import backgrounds as bg
from tests.background.importing.files import INPUTS, bring
from tests.backgrounds import activity, flow, small_plant
from tests.support import command

CLIMATE = "EF v3.1 | climate change | global warming potential (GWP100)"
ACID = "EF v3.1 | acidification | accumulated exceedance (AE)"
TOXICITY = "EF v3.1 | human toxicity: non-carcinogenic | comparative toxic unit for human (CTUh)"
OLD_FLOWS = {"lead": ("Lead", ("air",)), "so2 in g": ("Sulfur dioxide", ("air", "unspecified"))}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """Three of bw2io's methods, in an archive of their own, which is quicker to read again."""
    whole = installing.bundled_archive()
    with zipfile.ZipFile(whole) as archive:
        methods = [
            one for one in json.loads(archive.read("data.json")) if " | ".join(one["name"]) in (CLIMATE, ACID, TOXICITY)
        ]
    small = tmp_path_factory.mktemp("bw2io") / whole.name
    with zipfile.ZipFile(small, "w") as archive:
        archive.writestr("data.json", json.dumps(methods))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(installing, "bundled_archive", lambda: small)
        yield {
            (" | ".join(one["name"]), row["name"]): row["amount"]
            for one in methods
            for row in one["exchanges"]
            if row["categories"] == ["air"]
        }


@pytest.fixture(scope="module")
def project(published):
    """A biosphere made by hand, with codes, older names and units of its own."""
    name = bg.new_project()
    with entered(name, write=True) as bd, silenced(stderr=True):
        bg.write_flows(bd, "old", OLD_FLOWS)
        grams = bd.get_activity(("old", "so2 in g"))
        grams["unit"] = "gram"
        grams.save()
        works = activity("works", "flux", "GLO", "kilogram", emits={"lead": 0.002, "so2 in g": 7})
        bg.write_activities(bd, "works", {"flux": works}, biosphere="old")
    outcome = command("background", "methods", "--install", "EF 3.1", "--project", name)
    assert outcome.status == 0 and "Installed 3 methods of 'EF v3.1'" in " ".join(outcome.out.split()), outcome
    assert "HFC-1234yf" in outcome.err
    return name


def test_a_factor_in_co2e_counts_in_efs_climate_change(project):
    flux = {"dataset": "flux", "factor": 0.4, "unit": "t CO2e/t"}
    study = small_plant([flow("emission", "CO2", 0.1), flow("material", "flux", 1)], [flux])
    table = leadlca.impacts(study, methods="EF v3.1", project=project).categories
    assert table["covered_value"].to_dict() == pytest.approx({ACID: 0, CLIMATE: 0.5, TOXICITY: 0})
    assert table["covered"].to_dict() == pytest.approx({ACID: 0.2, CLIMATE: 1, TOXICITY: 0.2})


def test_the_plants_flows_and_a_hand_made_biosphere_get_their_factors(project, published):
    rows = [flow("emission", "Pb", 1, "kg"), flow("emission", "SO2", 3, "kg"), flow("material", "flux", 1)]
    study = small_plant(rows, [{"dataset": "flux", "database": "works", "activity": "flux"}])
    values = leadlca.impacts(study, methods="EF v3.1", project=project).categories["value"]
    assert values[TOXICITY] == pytest.approx((0.001 + 0.002) * published[TOXICITY, "Lead II"], rel=1e-6)
    assert values[ACID] == pytest.approx((0.003 + 0.007) * published[ACID, "Sulfur dioxide"], rel=1e-6)


def test_stock_bw2calc_can_use_what_was_installed(project, published):
    score = bg.stock_score(project, ("bg", "power-CN"), tuple(CLIMATE.split(" | ")))
    assert score == pytest.approx(0.5 + 0.001 * published[CLIMATE, "Methane, fossil"] + 0.1 * 0.2, rel=1e-6)


def test_installing_again_renews_leadlcas_copies_and_keeps_the_users_own(project):
    own = tuple(ACID.split(" | "))
    with entered(project, write=True) as bd, silenced(stderr=True):
        metadata, factors = dict(bd.methods[own]), bd.Method(own).load()
        bd.Method(own).deregister()
        bg.write_method(bd, own, "mine", {"so2": 5})
    listed = leadlca.background_methods(project=project, install="EF v3.1")
    assert listed.set_index("method")["unit"][ACID] == "mine" and len(listed) == 3
    assert "stay as they are" in listed.attrs["warnings"][0]
    with entered(project, write=True) as bd, silenced(stderr=True):
        bd.Method(own).write(factors)
        bd.methods[own] = metadata


def test_methods_are_listed(project):
    found = command("background", "methods", "--project", project, "--json").json()["methods"]
    assert {"method": "invented | acidification", "family": "invented", "unit": "kg SO2-Eq"} in found
    printed = command("background", "methods", "ef 3.1", "--project", project).out
    assert "acidification" in printed and "invented" not in printed


def test_an_unknown_family_makes_no_project(published):
    name = bg.new_name()
    outcome = command("background", "methods", "--install", "EF v3.2", "--project", name)
    assert outcome.status == 2 and "Did you mean 'EF v3.1'" in outcome.err
    assert command("background", "methods", "--project", name).status == 2


def test_older_flow_names_of_an_import_reach_the_toxicity_factors(published):
    name = bg.new_name()
    for database in ("older-flow-names", "same-flows-new-names"):
        bring(INPUTS / "ecospold1" / f"{database}.xml", name, database)
    leadlca.background_methods(project=name, install="EF v3.1")

    def toxicity(database):
        link = {"dataset": "metal", "database": database, "activity": "Smelter"}
        study = small_plant([flow("material", "metal", 1)], [link])
        return leadlca.impacts(study, methods="EF v3.1", project=name).categories["value"][TOXICITY]

    with zipfile.ZipFile(installing.bundled_archive()) as archive:
        (method,) = (one for one in json.loads(archive.read("data.json")) if " | ".join(one["name"]) == TOXICITY)
    factors = {(row["name"], row["categories"][-1]): row["amount"] for row in method["exchanges"]}
    metals = ("Lead II", "Cadmium II", "Arsenic ion", "Mercury II", "Zinc II")
    a_gram_of_each = 0.001 * sum(factors[metal, "urban air close to ground"] for metal in metals)
    # The file's other flows add less than a thousandth.
    assert toxicity("older-flow-names") == pytest.approx(a_gram_of_each, rel=1e-3)
    assert toxicity("older-flow-names") == pytest.approx(toxicity("same-flows-new-names"))
