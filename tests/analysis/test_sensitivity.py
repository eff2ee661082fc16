import math

import pytest

import leadlca
from tests.backgrounds import FOOTPRINT, linked_plant, new_project
from tests.plants import case, smelter
from tests.support import CASE_NAMES, CASES, command, expected


def of(study, key, index, **options):
    return {
        row[index]: row
        for row in leadlca.sensitivity(study, **{"sobol": False, "default_ranges": False, **options}).to_dict()[key]
    }


def scenarios(study, **options):
    return of(study, "scenarios", "name", **options)


def swings(tables, **options):
    return of(tables.study(), "tornado", "label", **options)


def with_silver():
    tables = smelter().add("flows", "refinery,product,silver,1,t", Ag=100)
    return tables.add("prices", "Pb,2,USD/kg", "Ag,1000,USD/kg")


def test_primary_lead_has_what_its_standard_asks_for():
    found, wanted = scenarios(CASES / "primary-lead"), expected("primary-lead")
    assert found["refinery=mass"]["footprint"] == pytest.approx(wanted["run --allocation refinery=mass"]["footprint"])
    assert found["without credits"]["footprint"] == pytest.approx(wanted["run"]["without_credits"])
    assert {row["kind"] for row in found.values() if row["clause"]} == {"allocation", "credits", "electricity"}
    assert "refinery=economic" not in found


@pytest.mark.parametrize("name", CASE_NAMES)
def test_each_scenario_is_the_run_with_that_option(name):
    study = leadlca.load(CASES / name)
    found = scenarios(study)
    assert {row["kind"] for row in found.values()} == {"allocation", "credits", "electricity", "gwp", "data-quality"}
    for key, row in found.items():
        process, _, rule = key.rpartition("=")
        option = {"allocation": {process: rule}, "electricity": key, "gwp": key}.get(row["kind"])
        if row["footprint"] is None:
            assert row["note"]
        elif option and not (process == "*" and row["note"]):
            assert row["footprint"] == pytest.approx(leadlca.calculate(study, **{row["kind"]: option}).footprint, 1e-6)


def test_a_metric_that_cannot_count_every_factor_gives_no_figure():
    found = scenarios(smelter().add("flows", "furnace,emission,CH4,1,t").study())
    assert found["AR4"]["footprint"] == pytest.approx(0.6 + 25 / 1000)
    assert found["AR6 GWP20"]["footprint"] is None


def test_scenarios_reach_into_the_background():
    project = new_project()
    grid = {"dataset": "national", "activity": "market for power", "location": "DE"}
    found = scenarios(linked_plant(datasets=[grid], grid="national"), project=project)
    assert found["AR6 GWP20"]["footprint"] == pytest.approx(FOOTPRINT + 0.2 * 0.001 * (82.5 - 29.8))
    assert found["location"]["footprint"] == pytest.approx(FOOTPRINT + 0.2 * (0.3 - 0.5498))
    lost = scenarios(linked_plant(datasets=[grid | {"location": "FR"}], grid="national"), project=project)
    assert lost["location"]["footprint"] is None


def test_poorly_rated_data_are_moved_by_a_quarter():
    tables = smelter().change("study", "standard", value="zinc").change("datasets", "mains", TeR=4, GeR=4, TiR=3)
    found = scenarios(tables.study())
    assert [found[f"mains {by} %"]["footprint"] for by in ("-25", "+25")] == pytest.approx([0.525, 0.675])
    assert found["mains +25 %"]["clause"]


def test_poorly_rated_site_data_are_moved_too():
    tables = smelter()
    tables.rows["quality"] = [{"item": "furnace", "reliability": "poor"}]
    assert scenarios(tables.study())["furnace +25 %"]["footprint"] == pytest.approx(0.675)


def test_the_tornado_moves_each_input_alone():
    found = swings(smelter().change("flows", "coke", uncertainty="uniform 80..120"))
    assert next(iter(found)) in ("furnace: bullion (output)", "refinery: lead (output)")
    assert (found["refinery: lead (output)"]["low"], found["refinery: lead (output)"]["high"]) == pytest.approx(
        (0.6 / 0.9, 0.6 / 1.1)
    )
    for label in ("furnace: coke (amount)", "coke (CO2 factor)", "mains (factor)", "refinery: power (amount)"):
        assert (found[label]["low"], found[label]["high"]) == pytest.approx((0.57, 0.63))
    assert found["furnace: coke (amount)"]["interval"] == pytest.approx([0.3 + 0.003 * 81, 0.3 + 0.003 * 119])
    assert found["coke (NCV GJ/unit)"]["high"] == pytest.approx(0.6)


def test_prices_and_assays_move_the_allocation():
    found = swings(with_silver(), step=0.2)
    assert found["Ag (price)"]["high"] == pytest.approx(0.6 * 2000 / (2000 + 1200))
    assay = found["refinery: silver (Ag assay)"]
    assert (assay["low"], assay["high"]) == pytest.approx((0.6 * 2000 / (2000 + 800), 0.4))
    assert assay["moves"] == [-0.2, 0]  # nothing assays above 100 %


def test_the_other_shares_of_a_mix_give_way():
    tables = smelter().change("datasets", "mains", share=50).add("datasets", "mains,0,t CO2e/MWh", share=50)
    rows = leadlca.sensitivity(tables.study(), sobol=False).tornado.set_index("label")
    highs = [rows.loc[f"mains (share %) [datasets:{row}]", "high"] for row in (2, 5)]
    assert highs == pytest.approx([0.3 + 0.3 * 0.55, 0.3 + 0.3 * 0.45])


def test_embedded_rows_have_chinese_labels():
    found = leadlca.sensitivity(smelter().remove("fuels", "coke").study(), sobol=False).to_dict(lang="zh")
    assert "焦炭（CO2 因子）" in [row["label"] for row in found["tornado"]]


def uncertain_sum():
    """Two additive inputs with variances in the ratio 1 : 4."""
    return smelter().change("flows", "coke", uncertainty="normal 5%").change("flows", "power", uncertainty="normal 10%")


def test_sobol_indices_of_a_sum():
    found = of(uncertain_sum().study(), "sobol", "label", sobol=True, seed=0)
    assert found == of(uncertain_sum().study(), "sobol", "label", sobol=True, seed=0)
    shares = [(row["first_order"], row["total"]) for row in found.values()]
    assert shares == [pytest.approx((0.8, 0.8), abs=0.01), pytest.approx((0.2, 0.2), abs=0.01)]


def test_sobol_indices_of_a_product_show_the_interaction():
    tables = smelter().change("flows", "power", uncertainty="lognormal 1.5")
    found = of(tables.change("datasets", "mains", uncertainty="lognormal 1.5").study(), "sobol", "label", sobol=True)
    first = 1 / (math.exp(math.log(1.5) ** 2) + 1)  # (e^v - 1) / (e^2v - 1)
    for row in found.values():
        assert (row["first_order"], row["total"]) == pytest.approx((first, 1 - first), abs=0.02)


def test_of_many_inputs_the_widest_are_analysed(monkeypatch):
    monkeypatch.setattr("leadlca.analysis.sensitivity.MOST_INPUTS", 1)
    assert list(of(uncertain_sum().study(), "sobol", "label", sobol=True)) == ["refinery: power (amount)"]


def test_a_sweep_of_a_cell():
    found = leadlca.sweep(smelter().study(), "flows", where={"flow": "coke"}, column="amount", values=[0, 100, 200])
    assert found["footprint"].to_dict() == pytest.approx({0: 0.3, 100: 0.6, 200: 0.9})


def test_a_sweep_of_a_key_shows_the_rules_that_it_brings():
    found = leadlca.sweep(with_silver().study(), "study", column="standard", values=["ila", "zinc"])
    assert found["allocation"].tolist() == ["refinery=economic", "refinery=mass"]
    assert found["footprint"].tolist() == pytest.approx([0.4, 600 / 1001])


def test_a_sweep_names_the_value_that_fails():
    with pytest.raises(leadlca.LeadlcaError, match="With amount = -5"):
        leadlca.sweep(smelter().study(), "flows", where={"flow": "coke"}, column="amount", values=[1, -5])


def test_the_command(tmp_path):
    folder = case("primary-lead").write(tmp_path)
    found = command("sensitivity", folder, "--json", "--step", 5, "--no-default-ranges").json()
    assert found == leadlca.sensitivity(folder, step=0.05, default_ranges=False).to_dict()
    assert found["sobol"][0]["label"] == "Ag (price)"
    assert "方法学选择的敏感性" in command("sensitivity", folder, "--no-sobol", "--lang", "zh").out
    assert command("sensitivity", folder, "--step", 100).status == 2
    assert "<table>" in leadlca.sensitivity(folder, sobol=False)._repr_html_()


def test_no_step_takes_a_loop_past_a_gain_of_one():
    tables = smelter().add("flows", "furnace,feed,lead,960,t", uncertainty="normal 5%")
    found = leadlca.sensitivity(tables.study()).to_dict()
    (swing,) = (row for row in found["tornado"] if row["label"] == "furnace: lead (amount)")
    # 600 t over the lead that leaves. 10 % and 5 % more would be over 1,000 t.
    assert [swing["low"], swing["high"]] == pytest.approx([600 / (1000 - 864), 600 / (1000 - 984)])
    assert (swing["moves"], swing["interval"]) == ([-0.1, 0.025], None)
    assert min(min(row["low"], row["high"]) for row in found["tornado"]) > 0
    assert (found["sobol"], "close a loop" in found["notes"][0]) == ([], True)
