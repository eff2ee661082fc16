"""Natural gas is known under each of its names, and ecoinvent's version is told or asked for."""

import pytest

import leadlca
from leadlca.brightway.ecoinvent import (
    ANY_VERSION,
    CHANGE_LISTS,
    ActivityName,
    gas_named,
    possible_versions,
    randonneur_table,
    version_in,
)
from tests import backgrounds as bg
from tests.backgrounds import activity, flow, small_plant


@pytest.mark.parametrize(
    ("name", "unit", "is_liquefied"),
    [
        ("Natural gas, liquefied {GLO}| market for | Cut-off, S", "m3", True),
        ("market for natural gas, liquefied", "m3", True),
        ("Natural gas, liquefied, at freight ship/DZ U", "m3", True),
        ("LNG, at terminal", "Nm3", True),
        ("LNG, at terminal", "m3", None),
        ("natural gas, low pressure", "m3", False),
        ("Natural gas, high pressure {DE}| market for | APOS, U", "m3", False),
        ("natural gas, vented", "m3", None),
        ("natural gas liquids", "m3", None),
    ],
)
def test_the_product_by_its_names(name, unit, is_liquefied):
    gas = gas_named(name, unit)
    assert (gas and gas.is_liquefied) == is_liquefied


def test_the_version_in_a_name_or_in_that_of_the_imported_file():
    names = {"cutoff38": 8, "ei36": 6, "apos_371": 7, "EI 3_10": 10, "391cutoff": 9, "ecoinvent 3 2019": None}
    assert {name: version_in(name) for name in names} == names
    files = {"ecoinvent 3.8_cutoff_ecoSpold02": range(8, 9), "our model 3.2.csv": ANY_VERSION}
    assert {name: possible_versions("db", {"imported from": name}, []) for name in files} == files


@pytest.mark.parametrize("version", [8, 9, 11, 12])
def test_the_version_by_the_names_of_the_activities(version):
    """A release has the names that the changes up to it brought, and those that the next ones took away."""
    held = [ActivityName.of(change["target"]) for change in randonneur_table(CHANGE_LISTS[version])["replace"]]
    if version + 1 in CHANGE_LISTS:
        held += [ActivityName.of(change["source"]) for change in randonneur_table(CHANGE_LISTS[version + 1])["replace"]]
    assert list(possible_versions("db", {}, held)) == [version]


def test_low_pressure_gas_is_converted_and_an_unknown_version_is_asked_for():
    gas = {"gas": activity("gas market", "natural gas, low pressure", "CH", "cubic meter", emits={"co2": 1})}
    project = bg.new_project(bg=gas, cutoff38=gas, cutoff310=gas)

    def cubic_metres(database, source=None):
        link = {"dataset": "gas", "database": database, "activity": "gas", "source": source}
        fuel = {"fuel": "natural gas", "unit": "Nm3", "NCV GJ/unit": 0.0396, "carbon tC/GJ": 0.0153}
        study = small_plant([flow("fuel", "natural gas", 1000, "Nm3", dataset="gas")], [link]).with_tables(fuels=[fuel])
        return leadlca.calculate(study, project=project).scopes["scope3"]

    newer, older = (
        [("cutoff310",), ("bg", "ecoinvent 3.10")],
        [("cutoff38",), ("bg", "ei 3.8"), ("bg", "not ecoinvent")],
    )
    assert [cubic_metres(*each) for each in newer + older] == pytest.approx([39.6 / 36] * 2 + [1] * 3)
    with pytest.raises(leadlca.LeadlcaError, match=r"column source.*which version 'bg' is cannot be told"):
        cubic_metres("bg")
