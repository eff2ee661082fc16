"""Each kind of doubt on another plant than the one that first showed it; their ids, explanations and display."""

# ruff: noqa: E501

import pytest

import leadlca
from leadlca.lca.calculation import calculation
from leadlca.rules.metals import metals
from leadlca.study.main_figure import pedigree_sigma
from tests.checks.evidence import GREEN, ILA, NDRC, RECYCLER, TIN, ZINC, model, statuses
from tests.support import command


def doubts(plant, **options):
    """By id: the doubts on a plant, or the errors if it is refused."""
    try:
        return {doubt.id: doubt for doubt in calculation(plant.study(), **options).doubts}
    except leadlca.LeadlcaError as refusal:
        return {error.id: error for error in refusal.problems}


def nameless_tankhouse(plant):
    """No name tells that the zinc is plated."""
    plant.remove("flows", "leaching and electrowinning,electricity")
    for rows in plant.rows.values():
        for row in rows:
            row.update({key: "B" for key, cell in row.items() if cell == "leaching and electrowinning"})
            row.update({key: "metal" for key, cell in row.items() if cell == "cathode zinc"})
    return plant


def in_yuan(plant, silver):
    for item, price in (("Pb", 15), ("Cu", 55), ("Sb", 70), ("Ag", silver)):
        plant.change("prices", item, price=price, unit="CNY/kg", uncertainty="")
    return plant


# model, change, id, words of the message
KINDS = [
    (NDRC, lambda p: p.change("flows", "外购电力", amount=3204.669, unit="kWh"), "power-low/casting+refining+smelting", "10,000 times too low: is this 万kWh, not kWh?"),
    (NDRC, lambda p: p.change("flows", "铅锭", amount=41.0816), "energy-high/plant", "'铅锭' in '铅冶炼' looks 10,000 times too low: is this 万t"),
    (NDRC, lambda p: p.change("flows", "烟煤", amount=906_550), "energy-high/plant", "Check '烟煤', the largest part"),
    # 22,871.14 t x 28.435 GJ/t x 0.0295 tC/GJ x 93 % x 44/12
    (NDRC, lambda p: p.change("flows", "焦炭", role="material"), "unburned-fuel/casting+refining+smelting/coke", "65,421 t of CO2"),
    (NDRC, lambda p: p.put("exclusions", {"item": "石灰石", "kg CO2e/t": 0.1, "mass t": 40_000}), "exclusion/limestone", "make 42.8 kg"),
    (NDRC, lambda p: p.add("flows", "铅冶炼,product,granulate,200000,t"), "residue-as-product/casting+refining+smelting/granulate", "No assay or price"),
    (NDRC, lambda p: p.add("fuels", "洗精煤,t", **{"NCV GJ/unit": 0.026, "carbon tC/GJ": 0.025}), "fuel-factor-low/cleaned-coal", "too low"),
    (ZINC, nameless_tankhouse, "power-low/refining", "Is a row missing"),
    (ZINC, lambda p: p.change("flows", "leaching and electrowinning,electricity,grid CN", amount=250_000), "power-low/refining", "3,400 to 4,180"),
    (ZINC, lambda p: p.power(0.0006), "factor-low/mains", "Check the figure and its unit"),
    (ZINC, lambda p: p.change("flows", "zinc concentrate", origin="waste", flow="ZC-1").without("transport"), "concentrate-as-waste/smelting/zc-1", "its sulphur"),
    (ZINC, lambda p: p.change("flows", "flocculant", amount=90_000), "amount-high/refining/flocculant", "Check the amount and its unit"),
    (ZINC, lambda p: p.change("transport", "jarosite residue", **{"distance km": 8000}), "long-haul/refining/jarosite-residue", "in metres"),
    (TIN, lambda p: p.remove("flows", "concentrator,electricity"), "power-low/beneficiation", "Is a row missing"),
    (TIN, lambda p: p.remove("flows", "anthracite").remove("transport", "anthracite"), "no-reductant/smelter", "By stoichiometry"),
    (TIN, lambda p: p.change("flows", "anthracite", C=0.8), "carbon-assay/smelter/anthracite", "86, not 0.86"),
    (TIN, lambda p: p.change("flows", "scrap yard,electricity", amount=150_000), "power-high/collection", "is this kWh, not MWh?"),
    (TIN, lambda p: p.keys(grade="Sn99.95"), "below-grade", "99.92 % Sn"),
    (ILA, lambda p: p.keys(grade="99.994 % Pb"), "below-grade", "99.99 % Pb"),
    (ILA, lambda p: p.change("prices", "Ag", unit="USD/t", uncertainty=""), "price/ag", "1,000 times too low"),
    (ILA, lambda p: in_yuan(p, 5), "price/ag/cu", "one of the two is out"),
    (ILA, lambda p: p.change("flows", "product,silver", amount=250_000), "element-gained/refining/ag", "This is impossible"),
    (ILA, lambda p: p.change("flows", "product,silver", amount=184.2), "element-lost/refining/ag", "is this t, not kg?"),
    (ILA, lambda p: in_yuan(p, 5000), None, ""),
    (ILA, lambda p: p.keys(**{"balance tolerance %": 5}), None, ""),
    (ILA, lambda p: p.exclude(0, item="casting"), None, ""),
    (ILA, lambda p: p.exclude(0, item="filter cloths"), "exclusion/filter-cloths", "name that proxy"),
    (RECYCLER, lambda p: p.add("flows", "refinery,material,coke,5,t"), None, ""),  # below the cut-off
    (RECYCLER, lambda p: p.add("flows", "rotary furnaces,feed,plastics,5000,t", origin="waste", C=45).add("flows", "rotary furnaces,emission,CO2,8000,t", reason="from the plastics"), None, ""),
    (RECYCLER, lambda p: p.add("flows", "rotary furnaces,feed,plastics,5000,t", origin="waste", C=45).keys(format=2).change("processes", "rotary furnaces", carbon="balance"), None, ""),
    (RECYCLER, lambda p: p.change("flows", "anthracite", fuel="measured").add("flows", "rotary furnaces,emission,CO2,30000,t", reason="the anthracite alone"), "measured-co2-high/smelting", "30,000 t"),
    (RECYCLER, lambda p: p.change("flows", "battery breaker,soda ash", amount=9.5), "no-alkali/collection+preparation", "0.75 t as a carbonate"),
    (ZINC, lambda p: p.remove("flows", "roaster,feed,zinc concentrate").remove("transport", "zinc concentrate").change("flows", "roaster,feed", role="material", Zn=""), "no-feed/smelting", "with no feed"),
    (ZINC, lambda p: p.change("flows", "roaster,diesel", amount=250_000), "fuel-high/smelting", "Check the amount"),
    (ZINC, lambda p: p.change("flows", "credit,gypsum", substitution=900), "amount-high/utilities/gypsum", "Give a fraction"),
    (NDRC, lambda p: p.remove("flows", "焦炭").remove("flows", "无烟煤").remove("flows", "烟煤").remove("flows", "洗精煤"), "no-reductant/casting+refining+smelting", "the role 'reductant'"),
    (NDRC, lambda p: p.change("flows", "焦炭", role="fuel"), None, ""),
    (NDRC, lambda p: p.add("flows", "铅冶炼,material,焦粉,9000,t"), "unburned-fuel/casting+refining+smelting/焦粉", "releases no CO2"),
    (NDRC, lambda p: p.add("flows", "铅冶炼,material,粉煤灰,9000,t"), None, ""),
    (TIN, lambda p: p.power(0.3, geography="Norway"), "foreign-grid/cn/no", "a grid of NO"),
    (ZINC, lambda p: p.power(0.014, geography="CA-BC").keys(country="CA"), None, ""),
    (GREEN, lambda p: p.remove("flows", "emission,SO2"), "no-so2", "'lead concentrate'"),
    (GREEN, lambda p: p.change("flows", "emission,NOx", amount=60_000), "release-high/smelting/nox", "Check the amount"),
]  # fmt: skip


def assert_doubt(plant, wanted, words):
    """The plant raises the doubt `wanted`, with these words and a cell; or none at all."""
    found = doubts(plant)
    if wanted is None:
        assert not found
    else:
        assert wanted in found, list(found)
        assert words in found[wanted].text.en and found[wanted].cells


@pytest.mark.parametrize(("name", "change", "wanted", "words"), KINDS)
def test_a_kind_of_doubt(name, change, wanted, words):
    assert_doubt(change(model(name)), wanted, words)


def scaled_energy(plant, times):
    for row in plant.rows["flows"]:
        if row["role"] in ("fuel", "reductant", "electricity"):
            row.update(amount=float(row["amount"]) * times, uncertainty="")
    return plant


@pytest.mark.parametrize(("times", "words"), [(1000, "Check"), (11, "Check")])
def test_an_output_that_the_feed_could_not_yield_is_not_suggested(times, words):
    remedy = doubts(scaled_energy(model(RECYCLER), times))["energy-high/plant"].remedy.en
    assert remedy.startswith(words) and "too low" not in remedy


def test_the_energy_of_a_works_is_shared_with_its_other_metals():
    plant = scaled_energy(model(RECYCLER), 11)
    plant.add("flows", "refinery,product,copper,900000,t", **{"Cu %": 99})
    assert "energy-high/plant" not in doubts(plant, allocation={"*": "mass"})


def test_the_floor_is_faradays():
    # 0.8199 Ah plate a gram of zinc, at 1.99 V.
    assert pytest.approx(819.9 * 1.99, rel=1e-3) == metals()["Zn"].plating


def without_coke():
    return model(ILA).keys(format=2).remove("flows", "coke").remove("transport", "coke")


def explained(plant, finding="no-reductant/smelting", **cells):
    row = {
        "finding": finding,
        "figure": 0,
        "explanation": "Gas reduces the slag.",
        "by": "Plant office",
        "date": "2026-03-01",
    }
    return plant.put("explanations", row | cells)


def test_a_signed_explanation_answers_its_doubt(tmp_path):
    assert not leadlca.check(without_coke().study()).conforms
    folder = explained(without_coke()).write(tmp_path / "plant")
    checked = command("check", folder, "--json").json()
    (finding,) = (one for one in checked["findings"] if one["explanation"])
    assert checked["conforms"] and finding["status"] == "pass" and checked["warnings"] == []
    assert finding["explanation"] == {
        "explanation": "Gas reduces the slag.",
        "by": "Plant office",
        "date": "2026-03-01",
    }
    assert "Gas reduces the slag." in command("check", folder).out
    assert leadlca.calculate(folder).warnings == []


@pytest.mark.parametrize(
    ("cells", "words"),
    [({"by": ""}, "Fill in 'by'"), ({"finding": "no-reductant/smelter"}, "Did you mean 'no-reductant/smelting'?")],
)
def test_an_unsigned_or_stray_explanation_answers_nothing_and_is_warned_of(cells, words):
    result = leadlca.check(explained(without_coke(), **cells).study())
    assert not result.conforms and words in " ".join(map(str, result.notes))


def test_the_impossible_is_refused_and_once_explained_still_fails():
    plant = model(TIN).keys(grade="Sn99.99")
    assert doubts(plant)["below-grade"].level == "error"
    assert leadlca.check(explained(plant, "below-grade", figure=99.99 - 99.92).study()).failed


def test_ids_outlive_reordering_translation_and_other_edits(tmp_path):
    def spoilt():
        return without_coke().change("flows", "product,silver", amount=1842)

    wanted, other = set(doubts(spoilt())), spoilt().change("flows", "explosives", amount=900)
    other.rows["flows"].reverse()
    other.rows["processes"].reverse()
    chinese = {"smelter": "熔炼车间", "refinery": "精炼车间", "coke": "焦炭", "silver": "白银"}
    for row in (row for rows in other.rows.values() for row in rows):
        row.update({key: chinese[cell] for key, cell in row.items() if cell in chinese})
    assert command("convert", other.write(tmp_path / "en"), tmp_path / "zh.xlsx", "--lang", "zh").status == 0
    assert wanted == {"no-reductant/smelting", "element-lost/refining/ag"}
    assert {doubt.id for doubt in calculation(tmp_path / "zh.xlsx").doubts} == wanted


def test_monthly_rows_raise_one_doubt_on_their_sum():
    plant = model(RECYCLER)
    for month in range(12):  # each is below the cut-off
        plant.add("flows", "refinery,material,coke,60,t", id=f"month {month}")
    (doubt,) = doubts(plant).values()
    assert len(doubt.cells) == 12 and doubt.values["t CO2"] == pytest.approx(720 * 28.2 * 0.107)


def test_run_warns_of_the_same_doubts_and_shows_the_published_range(tmp_path):
    folder = model(ZINC).keys(country="NO").write(tmp_path / "plant")
    run, checked = (command(name, folder, "--json").json() for name in ("run", "check"))
    assert run["doubts"] == checked["doubts"] and run["doubts"][0]["id"] == "foreign-grid/no/cn"
    assert "foreign-grid/no/cn" in run["warnings"][0] and run["doubts"][0]["cells"][0].startswith("flows.csv:")
    assert run["published_range"] == checked["published_range"]
    assert (run["published_range"]["low"], run["published_range"]["high"]) == (0.93, 6.12)
    assert "0.930 to 6.12 t CO2e/t" in command("run", folder).out


def test_a_base_years_study_is_compared_too():
    earlier = model(GREEN).keys(year=2024, base_year=2023).change("flows", "bituminous coal", amount=22_000)
    result = leadlca.assess(GREEN, base=earlier.study())
    assert result.verdict == "not assessed"
    assert "base-year-fall/crude-lead-energy" in [doubt.id for doubt in result.conformity.doubts]


def test_check_prints_what_needs_action_first_and_folds_the_passes(tmp_path):
    folder = explained(without_coke().keys(grade="Pb99.999"), "below-grade", figure=0.009).write(tmp_path / "plant")
    short, whole = command("check", folder).out, command("check", folder, "--all").out
    assert short.index("below-grade") < short.index("no-reductant/smelting") < short.index("--all")
    assert "Attested by" in whole and "Attested by" not in short


@pytest.mark.parametrize("name", [ZINC, TIN, GREEN])
def test_no_uncertainty_is_not_assessed(name):
    plant = model(name)
    assert statuses(plant, "uncertainty") == {"pass"}
    for row in (row for rows in plant.rows.values() for row in rows):
        row.pop("uncertainty", None)
    assert statuses(plant, "uncertainty") == {"not assessed"} and not leadlca.check(plant.study()).conforms


def test_haulage_in_tkm_is_as_uncertain_as_a_distance():
    study = model(ILA).add("flows", "smelter,service,haulage,9000,tkm", dataset="truck").study()
    best = (1, 1, 1, 1, 1)
    assert pedigree_sigma(best, study.flows[-1]) == pedigree_sigma(best, study.transport[0]) == pytest.approx(0.12**0.5)


def test_a_blank_estimate_is_not_advised_to_be_zero():
    with pytest.raises(leadlca.LeadlcaError, match="Estimate it from 'mass t'") as refused:
        model(ILA).exclude("").study()
    assert "or 0" not in str(refused.value)
