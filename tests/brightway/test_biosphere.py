"""The mapping of flows, against ecoinvent's own list and its IPCC 2021 method as bw2io ships them."""

import json
import zipfile
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pytest
from randonneur_data import Registry

from leadlca.brightway import biosphere
from leadlca.brightway.biosphere import matching_flow, project_flow
from leadlca.brightway.records import flow_record
from leadlca.flowsheet.graph import Elementary
from leadlca.standards.methods import GWP_SETS, Method
from leadlca.study.substances import substances
from leadlca.study.units import KG

DATA = Path(find_spec("bw2io").origin).parent / "data"
AR6 = GWP_SETS["AR6"]


def flow(name, *categories, unit="kilogram", **more):
    return project_flow(1, ("bio", name), {"name": name, "categories": categories, "unit": unit, **more})


@pytest.fixture(scope="module")
def ecoinvent():
    """The flows of ecoinvent 3.9 by id, each with its CAS number."""
    root = ElementTree.parse(DATA / "lci" / "ecoinvent elementary flows 3.9.xml").getroot()
    found = {}
    for element in root.findall("{*}elementaryExchange"):
        where = [element.findtext(f"{{*}}compartment/{{*}}{level}") for level in ("compartment", "subcompartment")]
        cas = element.get("casNumber") or ""
        named = flow(element.findtext("{*}name"), *where, unit=element.findtext("{*}unitName"), **{"CAS number": cas})
        found[element.get("id")] = named, cas.lstrip("0")
    return found


def test_ar6_agrees_with_ecoinvents_own_ipcc_2021(ecoinvent):
    with zipfile.ZipFile(DATA / "lcia" / "lcia_39_ecoinvent.zip") as archive:
        methods = json.loads(archive.read("data.json"))
    name = ["IPCC 2021", "climate change", "global warming potential (GWP100)"]
    theirs = {row["input"][1]: row["amount"] for one in methods if one["name"] == name for row in one["exchanges"]}
    assert len(theirs) > 200
    uncounted = set()
    for code, (known, _) in ecoinvent.items():
        ours = known.factor(AR6)
        if code in theirs and ours is None:
            uncounted.add(known.name)
            assert theirs[code] < 7 or known.is_greenhouse_gas  # and so is listed in a warning
        elif code in theirs:
            # The ILA guidance has SF6 at 24,300, where ecoinvent has 25,200.
            assert ours == (24300 if known.name == "Sulfur hexafluoride" else theirs[code]), known
        elif ours:
            assert known.compartment == "water", known  # solvents, which ecoinvent counts in air only
    assert uncounted == {
        *("Ethane", "Propane", "Butane", "Bromopropane", "Monochloroethane", "Ethane, 1,2-dichloro-"),
        *("Trichloroethylene", "Tetrachloroethylene", "Methane, chloro-fluoro-, HCFC-31"),
    }


def test_only_halocarbons_of_ecoinvent_would_be_listed_as_unmapped(ecoinvent):
    listed = {known.name for known, _ in ecoinvent.values() if known.is_greenhouse_gas and known.factor(AR6) is None}
    assert listed and all("chloro" in name.lower() for name in listed), listed


def test_sulfuryl_fluoride_counts():
    assert flow("Sulfuryl fluoride", "air").factor(AR6) == 4630  # IPCC AR6 WGI, Table 7.SM.7


def test_every_cas_number_is_that_of_ecoinvents_flow_of_that_name(ecoinvent):
    by_name = {flow(known.name, "air").match: cas for known, cas in ecoinvent.values() if known.is_greenhouse_gas}
    found = {match.substance: cas for match, cas in by_name.items() if match}
    for gas, (cas, *_) in biosphere.BY_CAS.items():
        assert found[gas] == cas and gas in AR6.factors
    assert (found["CO2"], found["CH4"]) == biosphere.OF_ANY_ORIGIN


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_the_names_of_later_versions_mean_the_same():
    changes = Registry().get_file("ecoinvent-3.9.1-biosphere-ecoinvent-3.12-biosphere-transitive")["update"]
    pairs = {(one["source"]["name"], one["target"].get("name")) for one in changes if "name" in one["source"]}
    gases = [(flow(old, "air"), flow(new, "air")) for old, new in pairs if new and flow(old, "air").factor(AR6)]
    assert len(gases) > 25
    for old, new in gases:
        assert new.factor(AR6) == old.factor(AR6), (old.name, new.name)


@pytest.mark.parametrize(
    ("described", "factor"),
    [
        (flow("Carbon dioxide ", "Elementary flows", "air", "unspecified"), 1),
        (flow("carbon dioxide (fossil)", "Emissions to air"), 1),
        (flow("Carbon dioxide, land transformation", "air"), 1),
        (flow("Carbon dioxide, fossil", "air", unit="ton"), 1000),
        (flow("Carbon dioxide, fossil", "air", unit="cubic meter"), None),
        (flow("Carbon dioxide", "natural resource"), None),
        (flow("Carbon dioxide", type="natural resource"), None),
        (flow("Carbon dioxide, biogenic", "air"), 0),
        (flow("Carbon dioxide [Inorganic emissions to air]", "air"), 1),
        (flow("Methane (biotic) [Organic emissions to air]", "air"), 27),
        (flow("Methane", "water"), 29.8),
        (flow("Methane", "natural resource"), None),
        (flow("Methane, biogenic", "unspecified"), 27),
        (flow("Lachgas", "air", **{"CAS number": "010024-97-2"}), 273),
        (flow("R134a", "air", **{"CAS number": "000811-97-2"}), 1530),
        (flow("Ethane, 1,1,2,2-tetrafluoro-, HFC-134", "air"), 1260),
    ],
)
def test_other_databases_spellings(described, factor):
    assert described.factor(AR6) == factor


@pytest.mark.parametrize(
    "described",
    [
        *(flow(name, "air") for name in ("SF6 leak", "R134a", "R-410A", "HFC-134a/HFC-32 blend", "Octafluoropropane")),
        *(flow(name, "air") for name in ("GWP", "Fugitive methane", "温室气体")),
        flow("Kohlendioxid", "air", **{"CAS number": "000124-38-9"}),
    ],
    ids=lambda described: described.name,
)
def test_a_gas_that_cannot_be_mapped_is_known_to_be_one(described):
    assert described.factor(AR6) is None and described.is_greenhouse_gas


def test_nitrogen_gas_is_no_nutrient_and_ore_is_no_emission():
    method = Method("test", None, {"N": 1, "Pb": 2, "Pb resource": 3})
    assert [flow("Nitrogen", place).factor(method) for place in ("water", "air")] == [1, None]
    assert flow("Lead II", "air").factor(method) == 2
    assert flow("Lead, Pb 0.014%, in mixed ore", "natural resource").factor(method) == 3
    assert flow("Lead-210", "air").factor(method) is None


@pytest.mark.parametrize(
    ("substance", "compartment", "wanted"),
    [
        ("CO2", "air", ("Carbon dioxide, fossil", "unspecified")),
        ("CH4 biogenic", "air", ("Methane, non-fossil", "unspecified")),
        ("Pb", "water", ("Lead II", "unspecified")),
        ("Pb", "resource", ("Lead", "in ground")),
        ("COD", "water", ("COD, Chemical Oxygen Demand", "unspecified")),
        ("CO2", "soil", None),  # not the flow of CO2 stored in soil
        ("particulates", "air", None),  # the size is not known
    ],
)
def test_a_plants_flow_goes_to_the_plainest_one_of_ecoinvent(ecoinvent, substance, compartment, wanted):
    found = matching_flow(Elementary(substance, compartment, KG), [one for one, _ in ecoinvent.values()], lambda _: 0)
    assert (found and (found.name, found.categories[1])) == wanted


def test_our_own_flows_are_known_by_their_names_alone():
    """An exported file keeps nothing else."""
    for substance in substances().values():
        record = flow_record(Elementary(substance.name, substance.compartment, KG))
        match = flow(record["name"], *record["categories"]).match
        assert match.substance == substance.name if match else not substance.greenhouse
