"""The calculation rules, each on a small plant whose answer is plain arithmetic (see `SMELTER`)."""

import networkx as nx
import pytest
from pytest import approx

import leadlca
from leadlca.flowsheet.rules import WEIGHINGS
from leadlca.study.vocabulary import RULES
from tests.plants import case, smelter
from tests.support import CASES


def run(tables, **options):
    return leadlca.calculate(tables.study(), **options)


def test_the_small_smelter():
    assert run(smelter()).scopes == approx({"scope1": 0.3, "scope2": 0.3, "scope3": 0, "credits": 0})


@pytest.mark.parametrize(("standard", "added"), [("ila", 0), ("zinc", 1.3), ("tin", 1.3), ("cnia", 1.3), ("ndrc", 0)])
def test_pre_consumer_feed_is_free_only_under_ila(standard, added):
    tables = smelter().change("flows", "scrap", origin="pre-consumer").add("datasets", "scrap,1,t CO2e/t")
    assert run(tables, standard=standard).footprint == approx(0.6 + added)


@pytest.mark.parametrize(("per", "tonnes"), [("as weighed", 1300), ("dry", 1300 * 0.9), ("Pb", 1300 * 0.9 * 0.8)])
def test_a_factor_applies_on_its_mass_basis(per, tonnes):
    tables = smelter().add("datasets", "yard,1,t CO2e/t", per=per).change("flows", "scrap", dataset="yard", moisture=10)
    tables.add("flows", "furnace,feed,ingots,104,t", origin="waste", Pb=100)
    assert run(tables).scopes["scope3"] == approx(tonnes / 1000)


def test_a_carbon_assay_is_on_dry_mass_and_displaces_the_factor():
    tables = smelter().change("flows", "coke", C=90, moisture=10)
    assert run(tables).scopes["scope1"] == approx(100 * 0.9 * 0.9 * 44 / 12 / 1000)


def test_the_biogenic_share_applies_to_co2_and_methane():
    result = run(smelter().change("fuels", "coke", **{"biogenic %": 25, "CH4 kg/GJ": 1}))
    assert result.biogenic_co2 == approx(0.075)
    assert result.scopes["scope1"] == approx(0.225 + 2800 * (0.75 * 29.8 + 0.25 * 27) / 1e6)


def test_a_fuel_converts_through_its_density_and_calorific_value():
    tables = smelter().add("fuels", "gas,t", **{"NCV GJ/unit": 48, "CO2 kg/GJ": 56, "density kg/m3": 0.8})
    tables.add("datasets", "gas,10,kg CO2e/GJ").add("flows", "refinery,fuel,gas,1,万Nm3")
    assert run(tables).footprint == approx(0.6 + 8 * 48 * (56 + 10) / 1e6)


@pytest.mark.parametrize(
    ("standard", "role", "tonnes_co2", "factor_set"),
    [
        ("ila", "reductant", 28.2 * 0.107, "IPCC 2006"),  # IPCC 2006 Vol. 2, Tables 1.2 and 2.3
        ("ndrc", "reductant", 2.862, "NDRC"),  # Yuguang report, Table 3-4
    ],
)
def test_the_standard_chooses_the_default_fuels(standard, role, tonnes_co2, factor_set):
    tables = smelter().change("flows", "coke", role=role).change("fuels", "coke", fuel="another")
    result = run(tables, standard=standard, gwp="ndrc")
    assert result.scopes["scope1"] == approx(tonnes_co2 / 10)
    assert list(result.to_dict()["provenance"]["fuels"].values()) == [factor_set]


def test_only_a_reductant_takes_the_reductant_factor():
    tables = smelter().change("flows", "coke", role="fuel").change("fuels", "coke", fuel="another")
    assert run(tables, standard="ndrc").scopes["scope1"] != approx(0.2862, rel=1e-5)


def with_alloy(price, stage="refining"):
    """1,000 t of lead at 2,000 beside 100 t of alloy with 50 t of lead in it."""
    tables = smelter().add("flows", "refinery,product,alloy,100,t", Pb=50).change("processes", "refinery", stage=stage)
    return tables.add("prices", "lead,2000,USD/t", f"alloy,{price},USD/t")


@pytest.mark.parametrize(
    ("standard", "stage", "price", "rule", "share"),
    [
        ("ila", "refining", 8000, "mass", 1000 / 1100),  # a ratio of exactly 4
        ("ila", "refining", 8001, "economic", 2e6 / (2e6 + 800100)),
        ("ila", "refining", 499, "economic", 2e6 / (2e6 + 49900)),
        ("ila", "smelting", 90000, "metal", 1000 / 1050),
        ("ila", "casting+smelting", 3000, "mass", 1000 / 1100),
        ("ila", "beneficiation", 90000, "metal", 1000 / 1050),
        ("zinc", "beneficiation", 8000, "metal", 1000 / 1050),
        ("tin", "mining", 20000, "economic", 0.5),
        ("zinc", "refining", 90000, "mass", 1000 / 1100),
        ("cnia", "mining", 90000, "mass", 1000 / 1100),
    ],
)
def test_the_standard_chooses_the_allocation_rule(standard, stage, price, rule, share):
    result = run(with_alloy(price, stage), standard=standard)
    assert result.allocation["refinery"]["rule"] == rule
    assert result.footprint == approx(0.6 * share)


def test_the_reason_gives_the_ratio_or_the_authors_words():
    assert "price ratio, 5.00, is above 4" in run(with_alloy(10000)).allocation["refinery"]["reason"]
    tables = with_alloy(10000).change("processes", "refinery", allocation="metal", reason="agreed with the buyer")
    assert run(tables).allocation["refinery"]["reason"] == "agreed with the buyer"


def test_a_missing_price_leaves_zinc_with_metal_allocation_and_a_warning():
    tables = with_alloy(1, "beneficiation").remove("prices", "alloy").change("flows", "alloy", Pb="", Os=0, Hf=50)
    result = run(tables, standard="zinc")
    assert result.allocation["refinery"]["rule"] == "metal"
    assert any("price ratio could not be worked out" in warning for warning in result.warnings)


def test_a_named_process_overrides_the_wildcard():
    result = leadlca.calculate(CASES / "primary-lead", allocation={"refinery": "metal", "*": "mass"})
    rules = {process: split["rule"] for process, split in result.allocation.items()}
    assert rules == {"concentrator": "mass", "smelter": "mass", "refinery": "metal"}


def test_a_row_for_one_product_is_borne_by_it_alone_with_its_transport():
    tables = with_alloy(3000).add("datasets", "antimony,10,t CO2e/t", "truck,0.1,kg CO2e/tkm")
    tables.add("flows", "refinery,material,antimony,5,t", bearers="alloy").add(
        "transport", "refinery,antimony,truck,200"
    )
    assert run(tables).products == approx({"bullion": 300 / 1050, "lead": 600 / 1100, "alloy": 600 / 1100 + 50.1 / 100})


def test_a_credit_follows_the_burden_through_later_allocation():
    tables = with_alloy(3000).add("datasets", "acid,0.2,t CO2e/t")
    result = run(tables.add("flows", "furnace,credit,acid,500,t", substitution=0.5))
    assert (result.footprint, result.without_credits) == approx((550 / 1100, 600 / 1100))


def test_service_passes_along_a_chain():
    tables = smelter().add("processes", "lab,utilities", serves="stores").add("flows", "lab,emission,CO2,50,t")
    result = run(tables.add("processes", "stores,utilities", serves="furnace"))
    assert result.processes == approx({"furnace": 0.3, "refinery": 0.3, "lab": 0.05, "stores": 0})


def test_a_loop_with_a_gain_of_099_is_solved():
    tables = smelter().change("flows", "product,bullion", amount=105000)
    assert run(tables.add("flows", "furnace,feed,bullion,103950,t")).footprint == approx(0.6)


def test_all_of_a_supplier_is_scope_3_and_outside_the_gate():
    tables = smelter().change("processes", "furnace", control="supplier")
    assert run(tables).scopes == approx({"scope1": 0, "scope2": 0.3, "scope3": 0.3, "credits": 0})
    assert run(tables, standard="ndrc").footprint == approx(0.3)


def test_gate_to_gate_needs_no_upstream_and_counts_co2_alone():
    tables = smelter().add("flows", "furnace,material,unobtainium,9,t", "furnace,emission,CH4,9,t")
    tables.add("flows", "furnace,credit,moon dust,9,t").add("transport", "furnace,scrap,rocket,9")
    result = run(tables, standard="ndrc", gwp="AR6")
    assert result.footprint == approx(0.6)
    assert any("CH4 is left out" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("gwp", "methane", "biogenic_methane", "nitrous_oxide", "sf6"),
    [
        ("ila", 29.8, 27, 273, 24300),  # ILA guidance, Table 5
        ("zinc", 27.9, 27.9, 273, 25200),  # DB15/T 4188.1, Annex D
        ("tin", 27.9, 27.9, 273, 25200),  # tin draft, Annex F
        ("cnia", 23, 23, 0, 0),  # T/CNIA 0048, Table A.4
        ("AR4", 25, 25, 298, 22800),  # AR4 WGI, Table 2.14
        ("IPCC AR5 GWP100", 30, 28, 265, 23500),  # AR5 WGI, Table 8.A.1
        ("ar6", 29.8, 27, 273, 24300),
        ("AR6-GWP20", 82.5, 79.7, 273, 18300),  # AR6 WGI, Tables 7.15 and 7.SM.7
        ("AR6 GTP100", 7.5, 4.7, 233, 30600),
    ],
)
def test_gwp_sets(gwp, methane, biogenic_methane, nitrous_oxide, sf6):
    wanted = {"ch4": methane, "CH4 biogenic": biogenic_methane, "N₂O": nitrous_oxide, "SF6": sf6}
    result = run(smelter().add("flows", *(f"refinery,emission,{gas},1000,t" for gas in wanted)), gwp=gwp)
    values = result.contributions.set_index("flow")["value"]
    assert {gas: values.get(gas, 0) for gas in wanted} == approx(wanted)


def test_the_zinc_and_tin_annexes_halocarbons():
    printed = {"HFC-23": 14600, "HFC-32": 771, "HFC-41": 135, "HFC-125": 3740, "HFC-134": 1260, "HFC-134a": 1530}
    printed |= {"HFC-143": 364, "HFC-143a": 5810, "HFC-152a": 164, "HFC-227ea": 3600, "HFC-236fa": 8690, "NF3": 17400}
    printed |= {"CF4": 7380, "C2F6": 12400, "C3F8": 9290, "C4F10": 10000, "c-C4F8": 10200, "C5F12": 9220, "C6F14": 8620}
    result = run(smelter().add("flows", *(f"refinery,emission,{gas},1000,t" for gas in printed)), standard="zinc")
    assert result.contributions.set_index("flow")["value"][list(printed)].to_dict() == approx(printed)


def test_cobalt_is_not_carbon_monoxide():
    assert run(smelter().add("flows", "refinery,emission,CO,100,t"), standard="cnia").footprint == approx(0.9)
    assert run(smelter().add("flows", "refinery,emission,Co,100,t"), standard="cnia").footprint == approx(0.6)


def test_another_horizon_lists_the_factors_that_it_cannot_characterise():
    tables = smelter().change("datasets", "coke", factor=0.5, unit="t CO2/t")
    result = run(tables.change("datasets", "mains", factor=0.03), gwp="AR6 GWP20")  # 15 t of 365
    assert result.footprint == approx(0.35)
    assert [row["cell"] for row in result.to_dict()["uncharacterised"]] == ["flows:6", "flows:8"]
    assert any("incomplete" in warning for warning in result.warnings)
    with pytest.raises(leadlca.LeadlcaError, match=r"At stake is 5\.4 %"):
        run(tables.change("datasets", "mains", factor=0.04), gwp="AR6 GWP20")  # 20 t of 370


def test_location_based_falls_back_on_the_countrys_embedded_grid():
    grid = run(smelter().change("flows", "power", dataset="grid DE"))
    assert run(smelter(), electricity="location").footprint == approx(grid.footprint)
    assert grid.screening_share == approx(grid.scopes["scope2"] / grid.footprint)
    assert run(smelter()).screening_share == 0


def test_recycled_feed_keeps_its_origin_through_a_mill():
    tables = smelter().change("flows", "scrap", flow="concentrate", origin="").add("processes", "mill,beneficiation")
    tables.add("flows", "mill,resource,ore,7800,t", Pb=10).add("flows", "mill,feed,slag,2600,t", origin="waste", Pb=10)
    assert run(tables.add("flows", "mill,product,concentrate,1300,t", Pb=80)).recycled_share == approx(0.25)


def test_recycled_share_is_unknown_when_one_feed_has_no_assay():
    assert run(smelter().add("flows", "furnace,feed,paste,9,t", origin="waste")).recycled_share is None


def test_a_plant_with_no_burden_is_no_footprint():
    result = run(smelter().remove("flows", "coke").remove("flows", "power"))
    assert any("no footprint" in warning for warning in result.warnings)


def test_the_graph_follows_the_material():
    graph = leadlca.graph(case("primary-lead").study())
    route = nx.shortest_path(graph, "mine", "refinery")
    assert route[::2] == ["mine", "concentrator", "smelter", "refinery"]
    assert graph.has_edge(("internal", "refinery dross"), "smelter")
    assert graph["smelter"]["dataset", "acid from sulphur"][0]["role"] == "credit"
    assert graph.nodes["refinery"]["allocation"] == "economic"
    lead, zinc = 170000 * 0.92 * (0.62 + 0.0015), 220000 * 0.91 * 0.5
    assert graph["concentrator"]["product", "lead concentrate"][0]["share"] == approx(lead / (lead + zinc))


def test_a_concentrate_has_none_of_the_smelters_scrap():
    assert leadlca.calculate(CASES / "tin-ingot", product="tin concentrate").recycled_share == 0


def test_an_element_may_be_priced_by_its_name():
    tables = (
        smelter().add("flows", "refinery,product,doré,2,t", Ag=50).add("prices", "Pb,2,USD/kg", "silver,1000,USD/kg")
    )
    assert run(tables).allocation["refinery"]["shares"] == approx({"lead": 2 / 3, "doré": 1 / 3})


def test_halocarbons_may_have_their_database_names():
    names = ("Methane, tetrafluoro-, FC-14", "Ethane, hexafluoro-, HFC-116", "Ethane, 1,1,1,2-tetrafluoro-, HFC-134a")
    tables = smelter()
    for name in names:
        tables.add("flows", "refinery,emission,,1,t", flow=name)
    assert run(tables).footprint == approx(0.6 + (7380 + 12400 + 1530) / 1000)


def test_haulage_known_only_in_tonne_kilometres_is_transport():
    tables = smelter().add("datasets", "haulage,0.1,kg CO2e/tkm").add("flows", "furnace,service,haulage,50000,tkm")
    assert run(tables).contributions.groupby("kind")["value"].sum()["transport"] == approx(0.005)


def test_credits_alone_leave_exactly_nothing_without_them():
    tables = smelter().remove("flows", "coke").remove("flows", "power").add("datasets", "acid,0.123,t CO2e/t")
    assert run(tables.add("flows", "furnace,credit,acid,777,t", "refinery,credit,acid,31,t")).without_credits == 0


@pytest.mark.parametrize("order", [1, -1])
def test_steam_of_two_makers_has_their_mean_energy_content(order):
    tables = (
        smelter().add("processes", "boiler,utilities", "economiser,utilities").add("flows", "boiler,emission,CO2,80,t")
    )
    tables.add("flows", "boiler,product,steam,300,t", energy=3).add("flows", "economiser,product,steam,100,t", energy=1)
    tables.add("flows", "refinery,heat,steam,500,GJ")
    tables.rows["flows"] = tables.rows["flows"][::order]
    assert run(tables).footprint == approx(0.6 + 0.08 * 500 / (900 + 100))


def test_a_black_box_counts_the_metal_of_its_own_mine():
    tables = smelter().change("processes", "furnace", stage="mining+smelting")
    assert run(tables).recycled_share is None
    assert run(tables.add("flows", "furnace,resource,ore,31200,t", Pb=10)).recycled_share == approx(1040 / 4160)


def test_a_location_based_run_does_not_miss_the_factors_that_it_replaces():
    assert leadlca.calculate(CASES / "primary-lead", electricity="location").warnings == []


def test_every_allocation_rule_has_its_weighing():
    assert set(WEIGHINGS) == set(RULES)
