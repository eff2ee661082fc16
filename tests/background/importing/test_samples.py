"""Files written by others."""

import pytest

from leadlca.brightway.projects import entered, imported
from leadlca.problems import LeadlcaError
from tests.background.importing.files import bring, new_project
from tests.support import command

# kg CO2 per unit, from a plain matrix solve on the JSON-LD itself; the samples' README gives them with their rules.
US_LCI = {
    "89389d98": (0.624, "kilowatt hour"),
    "66280f03": (1.0305, "kilowatt hour"),
    "5b81b61c": (2.2042, "cubic meter"),
    "fb97ca58": (0.2231, "kilogram"),
    "7a2565f8": (0.0896, "kilogram"),
    "9c0c2415": (1.3513, "kilogram"),
    "1b6afe73": (0.2409, "kilogram"),
    "1ba8424c": (1.0619, "kilogram"),
    "34156f3c": (0.0799, "ton kilometer"),
    "230e8d51": (3.0405, "kilogram"),
}


@pytest.fixture(scope="module")
def uslci(shared, tmp_path_factory):
    listing = tmp_path_factory.mktemp("uslci") / "unlinked.csv"
    file = shared / "samples" / "uslci-jsonld-olca1.5.zip"
    return bring(file, "first use", "uslci", drop_unlinked=True, unlinked_file=listing)


def test_us_lci_gives_the_check_values(uslci):
    assert uslci.activities == 766
    assert len(uslci.unlinked_file.read_text("utf-8").splitlines()) == uslci.dropped + 1
    with entered(uslci.project, write=True) as bd:
        flows = [flow for name in ("biosphere3", "uslci-biosphere") for flow in bd.Database(name)]
        emitted = [flow for flow in flows if flow["type"] == "emission"]
        method = bd.Method(("CO2",))
        method.register()
        method.write([(f.key, 1) for f in emitted if f["name"] in ("Carbon dioxide", "Carbon dioxide, fossil")])
        found = {activity["code"][:8]: activity for activity in bd.Database("uslci")}
        for start, (expected, unit) in US_LCI.items():
            lca = imported("bw2calc").LCA({found[start]: 1}, ("CO2",))
            lca.lci()
            lca.lcia()
            assert (lca.score, found[start]["unit"]) == (pytest.approx(expected, abs=5.1e-5), unit), start


def test_the_shipped_example_runs_on_the_import(uslci):
    result = command("run", "secondary-lead-uslci", "--project", uslci.project, "--gwp", "ndrc", "--json").json()
    assert result["provenance"]["background"] == "uslci"
    # All of the plant's output is the declared product. The ndrc set counts CO2 alone, as the check values do.
    power, oxygen = (
        sum(row["value"] for row in result["contributions"] if (row["flow"], row["kind"]) == (flow, "supply"))
        for flow in ("electricity", "oxygen")
    )
    assert power == pytest.approx((2300 + 2700 + 1100) * 0.624 / 29690, rel=1e-3)
    assert oxygen == pytest.approx(5400 * 0.0896 / 29690, rel=1e-3)
    assert result["scopes"]["credits"] == pytest.approx(-2500 * 0.9 * 1.0619 / 29690, rel=1e-3)


def test_the_shipped_example_says_that_it_needs_a_project():
    refused = command("run", "secondary-lead-uslci", "--project", new_project())
    assert refused.status == 2
    assert "no database 'uslci'" in refused.err


@pytest.mark.parametrize(
    ("name", "activities", "dropped"),
    [
        ("simapro-process.csv", 1, 3),  # wool, electricity and a dummy disposal; the soy oil's amount is 0
        ("simapro-waste-scenario.csv", 2, 0),
        ("brightway-parameterized.xlsx", 9, 0),
        ("brightway-carbon-fibre.xlsx", 10, None),
        ("uslci-2021q3-ecospold1.zip", 639, None),
    ],
)
def test_a_sample_imports(shared, project, name, activities, dropped):
    summary = bring(shared / "samples" / name, project, drop_unlinked=True)
    assert summary.activities == activities
    assert summary.dropped > 0 if dropped is None else summary.dropped == dropped


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("uslci-2018q1-ecospold2.zip", "name no compartment"),
        ("tiangong-metals-ilcd.zip", "ILCD format"),
        ("catenax-pcf-9.0.0-example.json", "is not known"),
    ],
)
def test_a_sample_is_refused_with_its_cause(shared, project, name, cause):
    with pytest.raises(LeadlcaError, match=cause):
        bring(shared / "samples" / name, project, drop_unlinked=True)
