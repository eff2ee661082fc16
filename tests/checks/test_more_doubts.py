"""Slips in monthly rows, in one kind of energy, in credits and in stand-ins; and estimates from a proxy."""

# ruff: noqa: E501

import pytest

import leadlca
from leadlca.lca.calculation import calculation
from leadlca.rules.boundary.cutoff import exclusion_estimates
from leadlca.rules.metals import metals, usual_range
from tests.checks.evidence import NDRC, RECYCLER, TIN, ZINC, findings, model
from tests.checks.test_doubts import assert_doubt, doubts


def scaled(plant, flow, times, *, process="", months=range(1, 13)):
    for row in plant.rows["flows"]:
        if flow in ("", row["flow"]) and process in row["process"] and int(row.get("period", "01")[-2:]) in months:
            row["amount"] = float(row["amount"]) * times
    return plant


def monthly(plant):
    rows = [row | {"amount": float(row["amount"]) / 12, "uncertainty": ""} for row in plant.rows["flows"]]
    plant.rows["flows"] = [row | {"period": f"2025-{month:02}"} for row in rows for month in range(1, 13)]
    return plant.keys(format=2)


def without_autumn_gas(plant):
    rows = monthly(plant).rows["flows"]
    plant.rows["flows"] = [row for row in rows if row["flow"] != "natural gas" or row["period"] < "2025-07"]
    return plant


def left_out(plant, item, estimate, **cells):
    return plant.put("exclusions", {"item": item, "kg CO2e/t": estimate, "reason": "small", "mass t": 76_000} | cells)


# model, change, id, words of the message
KINDS = [
    (RECYCLER, lambda p: scaled(p, "natural gas", 1e-4).keys(country="CN"), "no-heat/smelting", "is this 万Nm3, not Nm3?"),
    (RECYCLER, lambda p: p.remove("flows", "natural gas"), "energy-low/refining", "Is a row missing"),
    (RECYCLER, lambda p: p.change("flows", "refinery,natural gas", **{"for": "antimonial lead"}), None, ""),
    (RECYCLER, lambda p: p.change("flows", "refinery,natural gas", **{"for": "antimonial lead"}).change("flows", "refinery,electricity", **{"for": "antimonial lead"}), "energy-for-others/casting+refining", "bears none"),
    (NDRC, lambda p: scaled(p, "洗精煤", 1e-4), "trace-of-energy/casting+refining+smelting/cleaned-coal", "is this 万t, not t?"),
    (TIN, lambda p: scaled(p, "electricity", 1e-3, process="smelter"), None, ""),  # 3.6 % of the result
    (RECYCLER, lambda p: p.keys(format=2).change("flows", "rotary furnaces,natural gas", **{"biogenic %": 100}), "fossil-as-biogenic/smelting/natural-gas", "counted as biogenic"),
    (RECYCLER, lambda p: p.keys(format=2).change("flows", "rotary furnaces,natural gas", flow="biomethane", fuel="natural gas", dataset="natural gas", **{"biogenic %": 100}), None, ""),
    (RECYCLER, lambda p: p.change("flows", "polypropylene chips", substitution=2.5), "credit-high/collection+preparation/polypropylene-chips", "2.5 times its own amount"),
    (RECYCLER, lambda p: p.change("flows", "soda slag", role="credit", dataset="lead"), "credit-high/smelting/soda-slag", "credited as 'lead'"),
    (TIN, lambda p: p.change("flows", "fumed slag", dataset="steel"), "credit-high/fuming-furnace/fumed-slag", "credited as 'steel'"),
    (ZINC, lambda p: p.change("flows", "zinc concentrate", dataset="gravel"), "stand-in/smelting/zinc-concentrate", "the data set that was meant"),
    (ZINC, lambda p: p.add("flows", "roaster,credit,power sold,400000,MWh", dataset="grid CN"), "unfuelled-power", "400,000 MWh"),
    (ZINC, lambda p: p.add("flows", "roaster,credit,power sold,60000,MWh", dataset="grid CN"), None, ""),
    (ZINC, lambda p: p.change("flows", "leaching and electrowinning,electricity,grid CN", unit="GJ"), "energy-floor", "By Faraday's law"),
    (ZINC, lambda p: left_out(p, "kiln charge", 1), "exclusion/kiln-charge", "no proxy is named"),
    (ZINC, lambda p: left_out(p, "回转窑用焦粉", 2), "exclusion/回转窑用焦粉", "of 'coke'"),
    (ZINC, lambda p: scaled(monthly(p), "electricity", 1e-3, process="leach", months=[3, 4]), "odd-period/refining/electricity", "1,000-fold between 2025-03, 2025-04"),
    (RECYCLER, lambda p: scaled(monthly(p), "natural gas", 10, process="rotary", months=[7]), "odd-period/smelting/natural-gas", "a digit too many"),
    (RECYCLER, without_autumn_gas, "missing-period/smelting/natural-gas", "2025-07"),
    (RECYCLER, lambda p: scaled(monthly(p), "", 1e-3, months=[7]), None, ""),  # a shutdown
    (RECYCLER, lambda p: scaled(monthly(p), "anthracite", 9, months=[1]), None, ""),  # a large delivery
    ("parametric-lead", lambda p: p.change("parameters", "coke_rate", value=5e-5, uncertainty="").without("correlations"), "no-reductant/smelting", "the parameters of its formula"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "change", "wanted", "words"), KINDS)
def test_a_kind_of_doubt(name, change, wanted, words):
    assert_doubt(change(model(name)), wanted, words)


def test_an_odd_month_is_found_in_its_own_row():
    plant = scaled(monthly(model(ZINC)), "electricity", 1e3, process="leach", months=[7])
    (cell,) = doubts(plant)["odd-period/refining/electricity"].cells
    assert plant.rows["flows"][cell.row - 2]["period"] == "2025-07"


def test_a_measured_gas_is_still_piped_and_so_metered():
    plant = model(RECYCLER).change("flows", "rotary furnaces,natural gas", fuel="measured", dataset="piped")
    plant.put("datasets", {"dataset": "piped", "factor": 0.3, "unit": "kg CO2e/Nm3"})
    plant = monthly(plant.add("flows", "rotary furnaces,emission,CO2,6000,t", reason="the burners' own stack"))
    scaled(plant, "natural gas", 10, process="rotary", months=[7])
    assert_doubt(plant, "odd-period/smelting/natural-gas", "a digit too many")


def test_the_floor_is_the_gibbs_energy_of_splitting_zinc_sulphate():
    assert pytest.approx((147.1 + 237.1) / 65.38 / 3.6 * 1000, rel=1e-3) == metals()["Zn"].plating


def test_a_document_is_cited_once():
    source = usual_range("Pb", {"ore": 0.5, "scrap": 0.3, "metal": 0.2}, "plant", "energy").source
    assert (source.en, source("zh")) == ("GB 25323-2023, Tables 5, 6", "GB 25323-2023 表 5、6")


@pytest.mark.parametrize(("gain", "status"), [(1.0, None), (1.015, "warn"), (1.04, "fail")])
def test_small_gains_add_up_to_a_recovery_above_all(gain, status):
    plant = model(RECYCLER).change("flows", "antimonial lead,product", Sb=3 / gain**3)
    for flow, steps in (("desulphurised paste", 1), ("grid metal", 1), ("crude lead", 2), ("refined lead", 3), ("antimonial lead", 3)):  # fmt: skip
        scaled(plant, flow, gain**steps)
    found = [one.status for one in findings(plant, "metal-balance") if "cannot recover" in one.cause.en]
    assert found == ([status] if status else [])


def with_proxy(name, **cells):
    return left_out(model(name).keys(format=2).without("exclusions"), "flux", "", **{"mass t": 1000} | cells)


def test_a_blank_estimate_is_worked_out_from_the_mass_and_the_proxy():
    # 1,000 t x 2.862 t CO2/t over 410,816.453 t; gate to gate, so without the coke's supply.
    solved = calculation(with_proxy(NDRC, proxy="焦炭").study())
    assert list(exclusion_estimates(solved.system).values()) == [pytest.approx(6.9666, rel=1e-4)] and not solved.doubts
    # 1,000 t x 8 t CO2e/t over 199,580 t of ingot at 99.995 %: 40 of 3,366 + 40 kg, which is above the cut-off.
    plant = with_proxy(ZINC, proxy="salt").add("datasets", "salt,8,t CO2e/t")
    (finding,) = findings(plant, "cut-off/share")
    assert finding.status == "fail" and finding.values["largest"] == pytest.approx(40.09 / 3407, rel=2e-3)


def test_the_report_prints_the_estimate_and_its_proxy(tmp_path):
    leadlca.write_report(with_proxy(NDRC, proxy="coke").study(), path := tmp_path / "report.html", lang="en")
    assert "small; proxy: coke" in path.read_text("utf-8") and ">nan<" not in path.read_text("utf-8")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda: with_proxy(ZINC, proxy="unobtainium"), "column proxy"),
        (lambda: with_proxy(ZINC, proxy="grid CN"), "a factor by mass"),
        (lambda: with_proxy(ZINC, proxy="coke", **{"mass t": ""}), "Fill in 'mass t'"),
        (lambda: with_proxy(ZINC, proxy=""), "is blank"),
    ],
)
def test_an_estimate_that_cannot_be_worked_out_is_refused(change, words):
    with pytest.raises(leadlca.LeadlcaError, match=words):
        calculation(change().study())


def test_the_country_of_a_process_is_read_under_both_chinese_headers():
    for header in ("国家", "国家或地区"):
        plant = model(ZINC).keys(format=2)
        plant.rows["processes"] = [row | {header: "CN"} for row in plant.rows["processes"]]
        assert plant.study().processes[0].country == "CN"


def test_a_gap_within_sampling_error_is_not_put_down_to_a_unit():
    (warning,) = calculation(scaled(model(ZINC), "zinc concentrate", 1.027).study()).warnings
    assert "misses by" in str(warning) and "times too" not in str(warning)


def test_the_chinese_green_design_report_has_no_stray_english_or_punctuation(tmp_path):
    form = leadlca.new_form(tmp_path / "form.xlsx", study="green-design", lang="zh")
    leadlca.write_report(form, path := tmp_path / "report.html")
    text = path.read_text("utf-8")
    assert [word for word in (">water<", "particulates", "tankhouse", "0.0000410") if word in text] == []
    assert "氟化氢（电解车间排气筒）" in text and "并非标准的规定" in text


def test_a_report_names_a_clause_once_in_a_row(tmp_path):
    leadlca.write_report(RECYCLER, path := tmp_path / "report.html")
    text = path.read_text("utf-8")
    assert ">ILA 4; Tables 2, 3 and 4<" in text
