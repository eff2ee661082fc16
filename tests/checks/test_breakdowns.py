"""Each standard's own breakdown of the footprint."""

import pytest

import leadlca
from tests.checks.evidence import evidence
from tests.plants import case, smelter
from tests.support import CASES


def test_ila_keeps_fuel_and_reductant_apart():
    tables = smelter().add("flows", "refinery,fuel,coke,10,t", "furnace,emission,CO2,5,t")
    wanted = {"scope1 fuels": 0.03, "scope1 reductants": 0.3, "scope1 process": 0.005, "scope2": 0.3}
    assert leadlca.calculate(tables.study()).classes == pytest.approx(wanted | {"scope3": 0, "credits": 0})


def test_yuguangs_classes_are_the_printed_ones():
    tonnes = {name: value * 410_816.453 for name, value in leadlca.calculate(CASES / "yuguang-2019").classes.items()}
    assert tonnes == pytest.approx({"direct": 287_200.60, "energy indirect": 16_846.94, "other indirect": 0}, abs=0.2)


def test_zinc_acquires_its_reductant_and_produces_with_its_fuel():
    # Making coke takes 0.5 t/t, and burning it gives 3 t/t.
    tables = evidence(smelter()).keys(standard="zinc").change("datasets", "coke", factor=0.5)
    stages = leadlca.calculate(tables.add("flows", "refinery,fuel,coke,10,t").study()).stages
    assert stages == pytest.approx({"acquisition": 0.05, "transport": 0, "production": 0.3 + 0.3 + 0.035})


def test_zincs_transport_stage_takes_freight_in_tonne_kilometres():
    tables = evidence(smelter()).keys(standard="zinc").add("flows", "furnace,service,lorry,100000,tkm")
    stages = leadlca.calculate(tables.add("datasets", "lorry,0.1,kg CO2e/tkm").study()).stages
    assert stages["transport"] == pytest.approx(0.01)


def test_zinc_acquires_what_a_supplier_smelts():
    tables = evidence(smelter()).keys(standard="zinc").change("processes", "furnace", control="supplier")
    stages = leadlca.calculate(tables.study()).stages
    assert stages == pytest.approx({"acquisition": 0.3, "transport": 0, "production": 0.3})


def test_tins_stages_by_class():
    tables = evidence(smelter()).keys(standard="tin").change("datasets", "coke", factor=0.5)
    tables.add("processes", "yard,collection+preparation", "engine,utilities")
    tables.add("flows", "yard,feed,cans,10,t", origin="post-consumer")
    tables.add("flows", "furnace,feed,concentrate,100,t", origin="primary")
    tables.add("flows", "furnace,feed,ash,10,t", origin="pre-consumer")
    tables.add(
        "flows", "yard,fuel,coke,1,t", "yard,product,bales,9,t", "furnace,feed,bales,9,t", "furnace,credit,ash,1,t"
    )
    tables.add("flows", "engine,fuel,coke,2,t", "engine,product,own power,5,MWh", "furnace,electricity,own power,5,MWh")
    tables.add("datasets", "concentrate,1,t CO2e/t", "ash,2,t CO2e/t")
    table = leadlca.calculate(tables.study()).to_dict()["stages_by_class"]
    kg = {(stage, kind): value * 1000 for stage, row in table.items() for kind, value in row.items() if value}
    assert kg == pytest.approx(
        {
            ("concentrate", "other indirect"): 100,
            ("recycled feed", "direct"): 3,
            ("recycled feed", "energy production"): 0.5,
            ("recycled feed", "other indirect"): 20,
            ("smelting", "direct"): 300,
            ("smelting", "energy production"): 300 + 100 * 0.5 + 2 * (3 + 0.5),
            ("smelting", "credits"): -2,
        }
    )
    assert [len(table), *map(len, table.values())] == [4] * 5


def test_a_precursor_has_no_later_stage():
    stages = leadlca.calculate(case("tin-ingot").study(), product="tin concentrate").stages
    assert {stage for stage, value in stages.items() if abs(value) > 1e-12} == {"mining", "concentrate"}
