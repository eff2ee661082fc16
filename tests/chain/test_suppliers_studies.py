import csv
import json
import pickle
import re
import shlex

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import leadlca
from leadlca import LeadlcaError, calculate
from leadlca.brightway.projects import entered, imported, silenced
from leadlca.lca import calculation as calculating
from tests import backgrounds
from tests.chain.plants import FAULTS, beside, fault
from tests.checks.evidence import sketch
from tests.engagement.test_suppliers import buyer as buyer_of
from tests.plants import Tables
from tests.support import command
from tests.view.serving import serving, text_of

EXPECTED = list(csv.DictReader((FAULTS / "expected.csv").read_text("utf-8").splitlines()))


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['study']}-{row['key']}")
def test_each_fault_has_its_right_value(row):
    name, *options = shlex.split(row["command"])
    if name == "montecarlo":
        found = leadlca.monte_carlo(FAULTS / row["study"], default_ranges=False).to_dict()
    else:
        found = json.loads(command(name, FAULTS / row["study"], *options, "--json").out)
    assert found[row["key"]] == pytest.approx(float(row["right"]), rel=0.04 if name == "montecarlo" else 0.001)


def plant(flows, processes, product, more=()):
    factors = [("concentrate", 0.4, 8), ("oxygen", 0.2, 5), ("acid", 0.15, 3), ("tip", 0.01, 60), ("coke", 0.5, 30)]
    datasets = [
        {"dataset": name, "factor": factor, "unit": unit, "CH4 share %": methane, "N2O share %": 1}
        | {"uncertainty": "lognormal 1.3"}
        for name, factor, methane, unit in [(*row, "t CO2e/t") for row in factors] + [("power", 0.5, 6, "t CO2e/MWh")]
    ]
    tables = Tables({})
    tables.rows = {
        "study": [{"key": key, "value": value} for key, value in {"standard": "ila", "product": product}.items()],
        "processes": [{"process": name, "stage": name, "allocation": "mass"} for name in processes],
        "flows": flows,
        "datasets": [*datasets, *more],
        "fuels": [{"fuel": "coke", "unit": "t", "NCV GJ/unit": 28, "CO2 t/unit": 3, "CH4 kg/GJ": 0.01}],
    }
    return tables


def flow(process, role, name, amount, unit="t", lead=None, **cells):
    return {"process": process, "role": role, "flow": name, "amount": amount, "unit": unit, "Pb %": lead, **cells}


@settings(max_examples=8)
@given(seed=st.integers(0, 10_000))
def test_a_plant_cut_into_supplier_and_buyer_gives_what_it_gives_whole(tmp_path_factory, seed):
    between = np.random.default_rng(seed).uniform
    ore, scrap, remelted = between(200, 2000), between(200, 2000), between(10, 400)
    made = 0.6 * ore + 0.8 * scrap
    hard = made * between(0.1, 0.4)
    taken = {"bullion": (made - hard) * between(0.5, 1), "hard bullion": hard * between(0.5, 1)}
    smelting = [
        flow("smelting", "feed", "concentrate", ore, lead=60, origin="primary"),
        flow("smelting", "feed", "scrap", scrap, lead=80, origin="post-consumer"),
        flow("smelting", "reductant", "coke", made * between(0.05, 0.15), uncertainty="normal 10%"),
        flow("smelting", "material", "oxygen", made * between(0.1, 0.4)),
        flow("smelting", "electricity", "power", made * between(0.2, 0.5), "MWh"),
        flow("smelting", "credit", "acid", ore * between(0.2, 0.5), uncertainty="normal 5%"),
        flow("smelting", "product", "bullion", made - hard, lead=99, counterparty="others"),
        flow("smelting", "product", "hard bullion", hard, lead=99, counterparty="others"),
    ]
    lead = 0.98 * (sum(taken.values()) + remelted)
    refining = [
        flow("refining", "feed", "offcuts", remelted, lead=99, origin="pre-consumer"),
        flow("refining", "electricity", "power", lead * between(0.05, 0.2), "MWh"),
        flow("refining", "waste", "tip", 0.02 * lead),
        flow("refining", "product", "lead", lead, lead=99.9),
    ]
    folder = tmp_path_factory.mktemp("cut")
    plant(smelting, ["smelting"], "bullion").write(folder / "supplier")
    own = [flow("refining", "feed", name, amount, lead=99) for name, amount in taken.items()]
    bought = [row | {"dataset": row["flow"], "origin": "co-product"} for row in own]
    files = [{"dataset": name, "file": "../supplier", "product": name} for name in taken]
    whole = plant([*smelting, *own, *refining], ["smelting", "refining"], "lead").study()
    cut = plant([*bought, *refining], ["refining"], "lead", files).write(folder / "buyer")

    for options in ({}, {"gwp": "AR6 GWP20"}):
        first, second = calculate(whole, **options), calculate(cut, **options)
        for key in ("footprint", "without_credits", "recycled_content", "recycled_by_origin"):
            assert getattr(second, key) == pytest.approx(getattr(first, key)), key
    assert second.footprint > calculate(cut).footprint
    assert first.scopes["credits"] < 0 < first.recycled_by_origin["pre-consumer"] < first.recycled_content < 1
    first, second = (leadlca.monte_carlo(study, draws=4000).samples for study in (whole, cut))
    for column in ("footprint", "credits"):
        assert second[column].std() == pytest.approx(first[column].std(), rel=0.04)


def test_a_typed_origin_that_a_suppliers_study_contradicts_is_a_doubt(tmp_path):
    smelting = [
        flow("smelting", "feed", "concentrate", 1500, lead=60, origin="primary"),
        flow("smelting", "feed", "scrap", 125, lead=80, origin="post-consumer"),
        flow("smelting", "reductant", "coke", 100),
        flow("smelting", "product", "bullion", 1000, lead=99),
    ]
    plant(smelting, ["smelting"], "bullion").write(tmp_path / "supplier")

    def buyer(origin, name="bullion"):
        refining = [
            flow("refining", "feed", name, 1000, lead=99, origin=origin, dataset="theirs"),
            flow("refining", "electricity", "power", 100, "MWh"),
            flow("refining", "product", "lead", 990, lead=99.99),
        ]
        files = [{"dataset": "theirs", "file": "../supplier"}]
        return plant(refining, ["refining"], "lead", files).write(tmp_path / f"{name} {origin}")

    for origin in ("post-consumer", "pre-consumer", "waste"):
        (doubt,) = [found for found in calculate(buyer(origin)).doubts if found.kind == "product-as-scrap"]
        assert (doubt.cell.column, doubt.figure) == ("origin", pytest.approx(10))
    for name in ("Lead", "primary lead", "soft lead", "lead cathodes", "electrolytic lead", "电解铅", "精铅", "原生铅"):
        assert "product-as-scrap" in [found.kind for found in calculate(buyer("pre-consumer", name)).doubts]
    for name in ("lead scrap", "lead offcuts", "lead ingot turnings", "铅边角料", "rejected grids", "lead sheet ends"):
        assert "product-as-scrap" not in [found.kind for found in calculate(buyer("pre-consumer", name)).doubts]
    assert calculate(buyer("")).recycled_content == pytest.approx(100 / (900 + 100))
    assert [found.id for found in leadlca.check(buyer("")).findings if found.blocks and "origin" in str(found)] == []


def test_a_suppliers_drawn_factors_are_not_said_to_lack_an_uncertainty():
    assert "no stated uncertainty" not in str(leadlca.monte_carlo(FAULTS / "p3", draws=20).coverage)


def test_a_supplier_that_two_rows_reach_is_one_set_of_activities_and_one_draw(tmp_path):
    twice = fault("p3").change("flows", "toll bullion", amount=20000)
    twice.add("flows", "refinery,feed,more bullion,20000,t", dataset="the same", origin="co-product", Pb=98)
    twice.add("datasets", "the same", file="../p3/../p1", product="Lead Bullion")
    folder = beside(tmp_path, twice=twice)
    assert len(calculate(folder / "twice").technosphere) == len(calculate(folder / "p3").technosphere) + 1
    first, second = (leadlca.monte_carlo(folder / name, draws=200) for name in ("p3", "twice"))
    assert second.samples["footprint"].tolist() == pytest.approx(first.samples["footprint"].tolist())


def test_each_tier_is_solved_once_and_its_findings_are_told_once(monkeypatch):
    solved, solve = [], calculating.solve
    monkeypatch.setattr(calculating, "solve", lambda *given, **more: solved.append(1) or solve(*given, **more))
    result = calculate(FAULTS / "eight-tiers" / "c8")
    assert result.footprint == pytest.approx(9 * 50 / 1100)
    assert len(solved) == 9
    passed_on = [str(finding.cause) for finding in result.findings if finding.kind == "supplier"]
    assert passed_on and len(passed_on) == len(set(passed_on))


def test_a_suppliers_burden_is_scope_3_and_its_credits_are_credits_in_every_draw():
    credit = -120_000 * 0.147 / 148_000 * 40_000 * 0.686 / 39_000
    result = calculate(FAULTS / "p3")
    lines = result.contributions.query("flow == 'toll bullion'").set_index("scope")["value"]
    assert lines["credits"] == result.scopes["credits"] == pytest.approx(credit, rel=2e-3)
    assert lines.sum() == pytest.approx(
        calculate(FAULTS / "p1", product="lead bullion").footprint * 0.686 / 0.975, 2e-3
    )
    draws = leadlca.monte_carlo(FAULTS / "p3", draws=500).samples
    assert draws["credits"].median() == pytest.approx(credit, rel=0.03)
    assert draws[list(result.scopes)].sum(axis=1).tolist() == pytest.approx(draws["footprint"].tolist())


def test_a_suppliers_screening_values_are_the_buyers():
    seller = calculate(FAULTS / "p1", product="lead bullion")
    assert calculate(buyer_of(FAULTS / "p1", product="lead bullion")).screening_share == pytest.approx(
        seller.screening_share
    )
    assert seller.screening_share > 0.1


def test_the_buyers_allocation_leaves_the_suppliers_alone():
    silver = calculate(FAULTS / "p1", product="silver").footprint
    buyer = calculate(FAULTS / "p3", allocation={"*": "mass"})
    (bought,) = buyer.calculation.suppliers.values()
    assert bought.calculation.products["silver"] == pytest.approx(silver)


def test_a_factor_that_a_metric_cannot_count_is_named_in_its_own_study():
    with pytest.raises(LeadlcaError, match=r"column file.*In the study '\.\./p1': datasets.csv:2, column CH4 share"):
        calculate(FAULTS / "p3", gwp="AR6 GWP20")


def test_a_suppliers_doubt_makes_the_buyer_provisional(tmp_path):
    folder = beside(tmp_path, p1=fault("p1").change("flows", "smelter,electricity", amount=4_800_000))
    assert calculate(folder / "p3").provisional and not calculate(FAULTS / "p3").provisional


def test_a_data_set_may_be_a_study_for_half_the_year_and_a_factor_for_the_rest(tmp_path):
    buyer = fault("p3").change("datasets", "P1 bullion", period="2025 H1")
    buyer.add("datasets", "P1 bullion,2,kg CO2e/kg", period="2025 H2")
    half, whole = calculate(beside(tmp_path, half=buyer) / "half"), calculate(FAULTS / "p3")
    typed = calculate(
        fault("p3").change("datasets", "P1 bullion", file="", product="", factor=2, unit="t CO2e/t").study()
    )
    assert half.footprint == pytest.approx((whole.footprint + typed.footprint) / 2)
    assert half.scopes["credits"] == pytest.approx(whole.scopes["credits"] / 2)


def test_the_audit_workbook_and_the_analyses_take_a_supplier(tmp_path):
    result = calculate(FAULTS / "p5")
    book = openpyxl.load_workbook(leadlca.write_report(result, tmp_path / "audit.xlsx").path, data_only=True)
    rows = [row for row in book["Contributions"].values if isinstance(row[4], int | float)]
    assert sum(row[4] for row in rows) == pytest.approx(result.footprint)
    assert "P1 bullion" in str(leadlca.sensitivity(result).to_dict())
    assert leadlca.graph(result, stage="allocated").has_node(("process", "smelter", "lead bullion", "../p1"))
    assert pickle.loads(pickle.dumps(result.calculation.study.datasets))[0].supplier.value > 0


def test_build_writes_each_supplier_as_a_database_that_stock_brightway_follows(tmp_path):
    project = backgrounds.new_project()
    folder = beside(tmp_path)
    leadlca.build(folder / "p5", project=project)
    renamed = fault("p1").change("flows", "lead bullion", flow="bullion")
    beside(tmp_path, p1=renamed, p5=fault("p5").change("datasets", "P1 bullion", product="bullion"))
    built = leadlca.build(folder / "p5", project=project)
    tiers = leadlca.build(FAULTS / "eight-tiers" / "c3", project=project)
    assert len(built.suppliers) == 2 and built.suppliers[0] == "P1 primary (for P5 alloyer)"
    with entered(project) as bd, silenced(stderr=True):
        assert set(built.suppliers) <= set(bd.databases[built.database]["depends"])
        assert "smelter" in {node["name"] for node in bd.Database(built.suppliers[0])}
        assert "smelter" not in {node["name"] for node in bd.Database(built.database)}
        for plant in (built, tiers):
            lca = imported("bw2calc").LCA({plant.activity: 1}, plant.method)
            lca.lci()
            lca.lcia()
            assert lca.score == pytest.approx(plant.footprint, rel=1e-5)


def test_another_method_counts_a_suppliers_links_and_releases(tmp_path):
    project = backgrounds.new_project()
    seller = backgrounds.linked_plant(backgrounds.flow("emission", "SO2", 2, "kg"))
    bought = backgrounds.flow("feed", "metal", 1.5, origin="co-product")
    buyer = backgrounds.small_plant(
        [bought], [{"dataset": "metal", "file": str(leadlca.convert(seller, tmp_path / "s"))}]
    )
    assert calculate(buyer, project=project).footprint == pytest.approx(1.5 * backgrounds.FOOTPRINT)
    own, passed_on = (calculate(study, project=project, method=backgrounds.ACIDIFICATION) for study in (seller, buyer))
    assert passed_on.footprint == pytest.approx(1.5 * own.footprint) and own.footprint


@pytest.mark.parametrize("name", ["p3", "stock"])
def test_the_page_shows_every_tab_and_line(name):
    with serving(FAULTS / name) as served:
        served.until("refined lead")
        page = served.html()
        for tab in set(re.findall(r'data-tab="([\w-]+)"', page)) or pytest.fail("no tabs"):
            assert text_of(served.html(tab=tab))
        for key in set(re.findall(r'data-detail="(\w+)"', page)) or pytest.fail("no lines"):
            assert text_of(served.html("part/detail", detail=key))


def test_a_supplier_whose_scrap_has_no_assays_gives_no_split_by_origin(tmp_path):
    """All its lead is recycled, so the parts cannot be three zeros, whatever origin the buyer types."""
    scrap = "feed, batteries, 60 t, origin=post-consumer; feed, offcuts, 50 t, origin=pre-consumer"
    power = "electricity, power, 20 MWh"
    sketch("ila", f"kettle: refining; {scrap}; {power}; product, bullion, 100 t, Pb=99").write(tmp_path / "supplier")
    feed = "feed, bullion, 100 t, Pb=99, origin=primary, dataset=theirs"
    buyer = sketch("ila", f"kettle: refining; {feed}; {power}; product, lead, 98 t, Pb=100")
    result = calculate(buyer.put("datasets", {"dataset": "theirs", "file": "../supplier"}).write(tmp_path / "buyer"))
    assert result.recycled_content == 1
    assert result.recycled_by_origin is None


@pytest.mark.parametrize(("origin", "content"), [("post-consumer", 0.25), ("co-product", 0.25), ("waste", 1)])
def test_a_suppliers_study_tells_how_much_of_its_metal_consumers_had_used(tmp_path, origin, content):
    """25 t of the supplier's 100 t of lead are from batteries. A waste is recycled whatever it was made from."""
    scrap = "feed, batteries, 50 t, Pb=50, origin=post-consumer"
    scrap += "; feed, crude, 75 t, Pb=100, origin=primary, dataset=lead"
    power = "electricity, power, 20 MWh"
    supplier = sketch("ila", f"kettle: refining; {scrap}; {power}; product, bullion, 100 t, Pb=99")
    supplier.put("datasets", {"dataset": "lead", "factor": 1.5, "unit": "t CO2e/t"}).write(tmp_path / "supplier")
    feed = f"feed, bullion, 100 t, Pb=99, origin={origin}, dataset=theirs"
    buyer = sketch("ila", f"kettle: refining; {feed}; {power}; product, lead, 98 t, Pb=100")
    result = calculate(buyer.put("datasets", {"dataset": "theirs", "file": "../supplier"}).write(tmp_path / "buyer"))
    assert result.recycled_content == pytest.approx(content)
