"""Every rule passes on a shipped model, and objects when that model is spoilt."""


# ruff: noqa: E501

from functools import cache

import pytest

from leadlca.lca.calculation import calculation
from leadlca.rules.conformity import findings_of
from leadlca.rules.registry import registry
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import gravest
from leadlca.standards import PROFILES
from tests.checks.evidence import GREEN, ILA, NDRC, RECYCLER, TIN, ZINC, evidence, findings, model
from tests.plants import smelter

FAIL, WARN, BLANK, PASS = "fail", "warn", "not assessed", "pass"


def no_energy(plant):
    plant.rows["flows"] = [r for r in plant.rows["flows"] if r["role"] not in ("fuel", "reductant", "electricity")]
    return plant.without("transport")


def boiler(plant, steam):
    """1,000 GJ of gas raises `steam` GJ, all used in the refinery."""
    plant.add("processes", "boiler,utilities")
    rows = ("boiler,fuel,natural gas,1000,GJ", f"boiler,product,steam,{steam},GJ", f"refinery,heat,steam,{steam},GJ")
    return plant.add("flows", *rows)


def rooftop(plant, *rows):
    plant.add("processes", "array,utilities")
    return plant.add(
        "flows", "array,product,sun power,500,MWh", "melting and casting,electricity,sun power,500,MWh", *rows
    )


def acid_credit(plant):
    plant.change("flows", "acid plant,product", role="credit", dataset="sulphuric acid")
    return plant.change("processes", "acid plant", serves="roaster")


def own_coke(plant, co2=100, **cells):
    row = {"fuel": "coke", "unit": "t", "NCV GJ/unit": 28.2, "CO2 kg/GJ": co2, "CH4 kg/GJ": 0.01, "N2O kg/GJ": 0.0015}
    return plant.put("fuels", row | cells)


def tin_from_lead(plant):
    return plant.change("flows", "crude solder", amount=90_000, Sn=0.87, Pb=99, valued="Pb")


def sourced(plant):
    return plant.power(0.6, tier="grid mix", source="utility", year=2025, geography="CN", technology="mix")


def surveyed(plant):
    """Every heavy material has its supplier's factor."""
    heavy = ("lead concentrate", "anthracite", "bituminous coal", "limestone CN", "iron ore concentrate", "oxygen CN")
    for name in (*heavy, "natural gas"):
        plant.add(
            "datasets",
            f"{name},0.1,kg CO2e/{'m3' if name.split()[0] in ('oxygen', 'natural') else 'kg'}",
            data="primary",
        )
    return plant


def turbine(plant):
    """Power from the roaster's spare steam, which is rightly free."""
    plant.add("processes", "turbine,utilities")
    steam = ("roaster,internal,spare steam,900,t", "turbine,material,spare steam,900,t")
    return plant.add("flows", *steam, "turbine,product,own power,90,MWh", "roaster,electricity,own power,90,MWh")


def serving_array(plant, name, *rows):
    plant.add("processes", f"{name},utilities", serves="roaster")
    return plant.add("flows", f"{name},internal,own power,9,MWh", "roaster,electricity,own power,9,MWh", *rows)


def measured_coke(plant, co2, **cells):
    """By the default factor, 100 t of coke give 286.2 t."""
    plant.add("flows", "roaster,reductant,coke,100,t", fuel="measured")
    return plant.add("flows", f"roaster,emission,CO2,{co2},t", **cells)


def bullion_for_free(plant):
    """The refinery gets all its metal as an internal stream, and the furnaces sell only a little matte."""
    plant.change("flows", "rotary furnaces,product", role="internal")
    return plant.add("flows", "rotary furnaces,product,matte,9,t", counterparty="a trader")


def freight_only(plant):
    rows = (f"{process},service,freight,90000,tkm" for process in ("battery breaker", "rotary furnaces"))
    return plant.without("transport").add("flows", *rows, dataset="truck")


def smelter_by_gas():
    """Its factors are all its own, and in CO2."""
    return evidence(smelter()).change("datasets", "mains", unit="t CO2/MWh")


def twice_glue(plant):
    return plant.exclude(0.1, 0.1, item="glue", mass_t=100, toxic="no")


# rule, model, change, the gravest status (None: nothing to say), words of the message
CASES = [
    ("product/metal", ILA, lambda p: p.change("flows", "refined lead", Pb=99.97).keys(grade=""), FAIL, "more than 99.97"),
    ("product/metal", ILA, lambda p: p.change("flows", "refined lead", Pb=99.971).keys(grade=""), PASS, "99.971"),
    ("product/metal", ILA, lambda p: p.change("flows", "refined lead", Pb=""), BLANK, "no Pb assay"),
    ("product/metal", ILA, lambda p: p.keys(standard="zinc"), FAIL, "covers only Zn"),
    ("product/metal", TIN, lambda p: p.keys(product="crude tin"), PASS, "precursor product (crude tin)"),
    ("product/by-product", TIN, tin_from_lead, FAIL, "more Pb than Sn"),
    ("description", ZINC, lambda p: p.keys(batch=""), BLANK, "'batch'"),
    ("gwp", ZINC, lambda p: p.keys(gwp="AR5"), FAIL, "no reason"),
    ("gwp", ZINC, lambda p: p.keys(gwp="AR5", gwp_reason="the buyer asks"), WARN, "the buyer asks"),
    ("gwp", ZINC, lambda p: p.keys(gwp="AR6"), PASS, "AR6"),
    ("gwp", ZINC, lambda p: smelter_by_gas().keys(standard="zinc", gwp="AR6 GWP20", gwp_reason="why not"), FAIL, "must use GWP100"),
    ("gwp", ILA, lambda p: p.keys(gwp="AR4"), WARN, "not the latest"),
    ("boundary/gate", NDRC, lambda p: p, WARN, "gate to gate"),
    ("boundary/steps", ILA, lambda p: p.change("processes", "casting", stage="refining"), FAIL, "lacks casting"),
    ("boundary/steps", ILA, lambda p: p.change("processes", "concentrator", stage="mining"), FAIL, "beneficiation"),
    ("boundary/steps", RECYCLER, lambda p: p.change("processes", "battery breaker", stage="collection"), FAIL, "preparation"),
    ("boundary/steps", RECYCLER, lambda p: p.change("processes", "battery breaker", stage="preparation"), PASS, "collection"),
    ("boundary/steps", RECYCLER, lambda p: p.change("processes", "battery breaker", stage="preparation").without("transport"), FAIL, "lacks collection"),
    ("boundary/steps", RECYCLER, lambda p: p.change("processes", "rotary furnaces", stage="refining"), FAIL, "lacks smelting"),
    ("boundary/steps", ILA, lambda p: p.change("processes", "acid plant", stage="utilities").remove("flows", "credit,sulphuric acid"), FAIL, "lacks acid plant"),
    ("boundary/steps", ILA, lambda p: p.change("processes", "casting", stage="refining").exclude(1, item="casting"), WARN, "Among the exclusions"),
    ("boundary/steps", ILA, lambda p: p.change("processes", "casting", stage="refining").exclude(1, item="熔铸"), WARN, "Among the exclusions"),
    ("product/metal", ILA, lambda p: p.keys(product="lead concentrate"), FAIL, "its buyer's study can name it"),
    ("boundary/steps", ZINC, lambda p: p.change("processes", "refining", stage="smelting"), PASS, "smelting, casting"),
    ("boundary/steps", TIN, lambda p: p.keys(product="tin concentrate"), PASS, "covered: mining, beneficiation."),
    ("boundary/steps", TIN, lambda p: p.change("processes", "refinery", stage="smelting"), FAIL, "refining, casting"),
    ("boundary/steps", GREEN, lambda p: p.keys(product="cast lead"), FAIL, "lacks packaging"),
    ("boundary/energy", RECYCLER, no_energy, FAIL, "no fuel"),
    ("boundary/energy", ILA, lambda p: p.remove("flows", "concentrator,electricity"), WARN, "'concentrator'"),
    ("boundary/transport", ILA, lambda p: p.remove("transport", "battery paste"), BLANK, "'battery paste'"),
    ("boundary/transport", ILA, lambda p: p.remove("transport", "lead concentrate"), WARN, "'lead concentrate'"),
    ("boundary/transport", ILA, lambda p: p.without("exclusions"), WARN, "'explosives'"),
    ("boundary/excluded", ILA, lambda p: p.add("flows", "casting,material,steel strap,60,t", dataset="steel"), FAIL, "packaging"),
    ("boundary/excluded", ILA, lambda p: p.add("flows", "casting,material,strap,6,t", dataset="steel", reason="melted in"), WARN, "melted in"),
    ("boundary/excluded", ZINC, lambda p: p.add("flows", "roaster,electricity,食堂用电,9,MWh", dataset="grid CN"), FAIL, "amenities"),
    ("boundary/excluded", ZINC, lambda p: p.add("transport", "melting and casting,zinc ingot,truck,90"), FAIL, "beyond the gate"),
    ("boundary/gases", TIN, lambda p: p.keys(omitted_gases=""), BLANK, "HFCs, PFCs, SF6, NF3"),
    ("boundary/gases", TIN, lambda p: smelter_by_gas().keys(standard="tin", omitted_gases="No F-gases are used."), BLANK, "CH4, N2O"),
    ("boundary/gases", TIN, lambda p: smelter_by_gas().keys(standard="tin", omitted_gases="CH₄ and N₂O were measured as nil."), PASS, "as nil"),
    ("boundary/maintenance", TIN, lambda p: p.remove("flows", "refractories").without("exclusions"), WARN, "refractories"),
    ("boundary/carbonates", NDRC, lambda p: p, WARN, "limestone"),
    ("boundary/carbonates", NDRC, lambda p: p.add("flows", "铅冶炼,carbonate,石灰石,900,t"), PASS, "Process emissions"),
    ("boundary/pollutants", GREEN, lambda p: p.remove("flows", "emission,Pb"), BLANK, "toxic"),
    ("transport-method", TIN, lambda p: p.change("transport", "anthracite", data="secondary"), WARN, "1 by an estimated"),
    ("period", ILA, lambda p: p.keys(period_start="2025-04-01", period_end="2026-03-31"), PASS, "2026-03-31"),
    ("period", ZINC, lambda p: p.keys(period_start="2025-04-01"), WARN, "calendar year"),
    ("period", ILA, lambda p: p.keys(period_start="2025-01-01", period_end="2025-06-30"), FAIL, "fiscal year"),
    ("period", TIN, lambda p: p.keys(period_start="2025-01-01", period_end="2025-06-30"), PASS, "2025-06-30"),
    ("period", GREEN, lambda p: p.keys(period_start="2025-02-01", period_end="2025-02-28"), PASS, "2025-02-28"),
    ("period", GREEN, lambda p: p.keys(period_start="2025-02-01", period_end="2025-02-27"), FAIL, "1 month"),
    ("period", ILA, lambda p: p.keys(period_start="2021-01-01"), FAIL, "agree"),
    ("period", ILA, lambda p: p.keys(year=""), BLANK, "which period"),
    ("validity", ILA, lambda p: p.keys(valid_until="2031-06-30"), PASS, "2031-06-30"),
    ("validity", ILA, lambda p: p.keys(valid_until="2031-07-01"), WARN, "longer than 5 years"),
    ("validity", GREEN, lambda p: p.keys(report_date="2021-06-30"), FAIL, "expired on 2026-06-30"),
    ("validity", TIN, lambda p: p.keys(valid_until=""), BLANK, "updated"),
    ("cut-off/share", ILA, lambda p: p.exclude(20), FAIL, "Move 'item 0'"),
    ("cut-off/share", ILA, lambda p: p.exclude(7, 7, item="grease"), FAIL, "'grease'"),
    ("cut-off/share", ILA, lambda p: p.exclude(1, reason=""), BLANK, "No reason"),
    ("cut-off/share", NDRC, lambda p: p.exclude(1, role="fuel"), WARN, "usually known"),
    ("cut-off/share", ILA, lambda p: p.without("exclusions", "attestations"), BLANK, "leaves out"),
    ("cut-off/share", ILA, lambda p: p.without("exclusions"), PASS, "as attested"),
    # The raw materials weigh 130,000 + 55,000 t, so 0.1 % is 185 t.
    ("cut-off/mass", GREEN, lambda p: p.change("exclusions", "bone glue", mass_t=185), FAIL, "0.100 %"),
    ("cut-off/mass", GREEN, lambda p: p.change("exclusions", "bone glue", mass_t=184.9), PASS, "185,000 t"),
    ("cut-off/mass", GREEN, lambda p: p.change("exclusions", "bone glue", toxic="yes"), FAIL, "toxic"),
    ("cut-off/mass", GREEN, lambda p: p.exclude(0.1, item="arsenic trioxide"), FAIL, "toxic"),
    ("cut-off/mass", GREEN, lambda p: p.exclude(0.1, item="diesel"), FAIL, "Only auxiliaries"),
    ("cut-off/mass", GREEN, lambda p: p.change("exclusions", "bone glue", role="emission"), FAIL, "Only auxiliaries"),
    ("cut-off/mass", GREEN, lambda p: p.change("exclusions", "bone glue", toxic=""), BLANK, "toxicity"),
    ("cut-off/mass", GREEN, lambda p: p.exclude(9, item="capital goods"), PASS, "0 %"),
    ("uncertainty", ZINC, lambda p: p.change("flows", "t", uncertainty="").change("flows", "MWh", uncertainty="").change("flows", "m3", uncertainty="").change("flows", "Nm3", uncertainty="").without("transport"), BLANK, "No figure of the study states its uncertainty"),
    ("metal-balance", ILA, lambda p: p.change("flows", "battery paste", Pb=30).explained(), FAIL, "More Pb leaves 'smelter'"),
    ("metal-balance", ZINC, lambda p: p.change("flows", "zinc concentrate", Zn=40).explained(), FAIL, "More Zn leaves 'roaster'"),
    ("metal-balance", NDRC, lambda p: p, BLANK, "no assay"),
    ("element-balance", ILA, lambda p: p.change("flows", "product,silver", amount=150_000), WARN, "Ag balance of 'refinery'"),
    ("element-balance", GREEN, lambda p: p.change("flows", "SO2", amount=3000), WARN, "S balance of 'smelter'"),
    ("element-balance", ILA, lambda p: p.change("flows", "product,lead bullion", Bi=0.1), BLANK, "Bi balance"),
    ("mass-balance", ILA, lambda p: p.change("flows", "tailings", amount=167_060), WARN, "'concentrator' misses"),
    ("mass-balance", ILA, lambda p: p.change("flows", "waste,slag", amount=250_000).explained(), WARN, "'smelter' misses"),
    ("water-balance", GREEN, lambda p: p.change("flows", "electrorefinery,tap water", amount=90_000), WARN, "'electrorefinery'"),
    ("water-balance", RECYCLER, lambda p: p.change("flows", "tap water", amount=4500), WARN, "'battery breaker'"),
    ("energy-balance", ILA, lambda p: boiler(p, 900), PASS, "'boiler'"),
    ("energy-balance", ILA, lambda p: boiler(p, 1200), WARN, "1,000 GJ enters and 1,200 GJ leaves"),
    ("energy-balance", ZINC, lambda p: p.change("flows", "heat,waste-heat steam", amount=600_000), WARN, "uses 600,000 GJ"),
    ("double-counting", NDRC, lambda p: p.add("flows", "铅冶炼,fuel,兰炭,9,t", "铅冶炼,reductant,兰炭,9,t", fuel="焦炭"), WARN, "both a fuel and a reductant"),
    ("double-counting", ILA, lambda p: p.add("flows", "mine,material,steel,7,t", "mine,material,steel,7000,kg", id="ropes"), WARN, "stands twice"),
    ("double-counting", ILA, lambda p: p.add("flows", "smelter,emission,CO2,900,t"), WARN, "counted twice"),
    ("double-counting", ILA, lambda p: p.add("flows", "casting,material,limestone,90,t"), WARN, "'limestone'"),
    ("double-counting", ILA, lambda p: p.add("flows", "mine,resource,river water,9,m3", dataset="tap water"), WARN, "supplies it itself"),
    ("allocation/rule", ILA, lambda p: p.change("processes", "refinery", allocation="mass"), FAIL, "No reason"),
    ("allocation/rule", ILA, lambda p: p.change("processes", "refinery", allocation="mass", reason="PCR"), WARN, "PCR"),
    ("allocation/rule", ILA, lambda p: p.change("processes", "refinery", allocation="economic"), PASS, "follows the standard"),
    ("allocation/rule", ZINC, lambda p: p.change("processes", "melting and casting", allocation="metal"), PASS, "metal rule"),
    ("allocation/rule", ZINC, lambda p: p.change("processes", "melting and casting", allocation="economic", reason="r"), FAIL, "ratio above 4"),
    ("allocation/rule", GREEN, lambda p: p.change("processes", "electrorefinery", allocation="economic", reason="r"), FAIL, "only physical"),
    ("allocation/ratio", RECYCLER, lambda p: p, None, ""),
    ("allocation/ratio", RECYCLER, lambda p: p.add("prices", "refined lead,1000,USD/t", "antimonial lead,4300,USD/t"), WARN, "4.30"),
    ("allocation/avoidable", ILA, lambda p: p, None, ""),
    ("allocation/avoidable", ILA, lambda p: p.change("flows", "granulated slag", role="product", dataset="", valued="Zn"), WARN, "'granulated slag' takes"),
    ("allocation/avoidable", RECYCLER, lambda p: p.change("flows", "polypropylene chips", role="product").change("processes", "battery breaker", allocation="mass"), "declare", "polypropylene"),
    ("allocation/acid", ZINC, lambda p: p, None, ""),
    ("allocation/acid", ZINC, acid_credit, WARN, "data of its own"),
    ("allocation/rock", TIN, lambda p: p, None, ""),
    ("allocation/rock", TIN, lambda p: p.change("flows", "waste rock sold", role="product", dataset="").change("processes", "mine", allocation="mass"), "declare", "waste rock"),
    ("prices", ILA, lambda p: p.change("prices", "Ag", years=2024), WARN, "single year"),
    ("prices", TIN, lambda p: p.add("prices", "Sn,25,USD/kg", years=2024, source="LME"), FAIL, "single year"),
    ("prices", ILA, lambda p: p.change("prices", "Ag", years="2022-2024"), WARN, "fewer than 5"),
    ("prices", ILA, lambda p: p.change("prices", "Ag", years="2001-2010"), WARN, "before the data"),
    ("prices", ILA, lambda p: p.change("prices", "Ag", source=""), BLANK, "'Ag'"),
    ("input-streams/listed", ILA, lambda p: p.add("flows", "smelter,feed,zinc leach residue,90,t", origin="waste"), WARN, "co-product"),
    ("input-streams/listed", ILA, lambda p: p.change("flows", "battery paste", dataset="lead"), WARN, "free of one"),
    ("input-streams/listed", ILA, lambda p: p.add("flows", "smelter,feed,bought dross,90,t", origin="co-product").add("datasets", "bought dross,0,t CO2e/t"), FAIL, "factor of zero"),
    ("input-streams/listed", ILA, lambda p: p.add("flows", "smelter,feed,bought dross,90,t", dataset="lead"), BLANK, "no origin"),
    ("input-streams/recycled", TIN, lambda p: p.add("flows", "smelter,feed,cans,90,t", origin="post-consumer"), BLANK, "dismantling"),
    ("input-streams/recycled", TIN, lambda p: p.add("flows", "smelter,feed,ash,90,t", origin="pre-consumer", dataset="tin"), WARN, "supplier's own"),
    ("input-streams/share", TIN, lambda p: p.change("flows", "solder scrap", Sn=""), BLANK, "'solder scrap'"),
    ("waste-treatment", ILA, lambda p: p.add("datasets", "landfill,0,t CO2e/t"), FAIL, "'tailings' is disposed"),
    ("waste-treatment", ILA, lambda p: p.add("flows", "mine,waste,used oil,9,t").add("datasets", "used oil,0,t CO2e/t"), WARN, "recovers"),
    ("electricity/tier", ILA, lambda p: p.power(), BLANK, "no place in the order"),
    ("electricity/tier", ILA, lambda p: p.keys(country="DE"), WARN, "residual mix DE"),
    ("electricity/tier", ILA, lambda p: p.add("datasets", "rest,0.8,t CO2e/MWh", tier="residual mix"), FAIL, "'rest'"),
    ("electricity/tier", RECYCLER, lambda p: p, WARN, "'wind power' stands in"),
    ("electricity/scope", TIN, lambda p: p.add("flows", "mine,material,compressed air,9,m3").add("datasets", "compressed air,0.1,kg CO2/m3", scope="combustion"), WARN, "compressed air"),
    ("electricity/zero", ZINC, lambda p: p.power(0, tier="supplier product"), FAIL, "zero"),
    ("electricity/zero", ZINC, rooftop, FAIL, "'sun power' counts as zero"),
    ("electricity/zero", ZINC, lambda p: rooftop(p, "array,service,solar power,500,MWh"), PASS, "No electricity"),
    ("electricity/zero", ZINC, lambda p: p.add("flows", "roaster,internal,光伏电,9,MWh", "roaster,electricity,光伏电,9,MWh"), FAIL, "光伏电"),
    ("electricity/zero", ZINC, lambda p: p.add("flows", "roaster,internal,余热电,9,MWh", "roaster,electricity,余热电,9,MWh"), PASS, "No electricity"),
    ("electricity/scope", ZINC, lambda p: p.power(scope="combustion"), WARN, "added as an estimate"),
    ("electricity/scope", ZINC, lambda p: p.change("flows", "grid CN", dataset="grid CN combustion"), WARN, "combustion only"),
    ("electricity/scope", ZINC, lambda p: p.power(), BLANK, "not said"),
    ("electricity/grid", NDRC, lambda p: p.power(0.01, tier="supplier product"), FAIL, "not a grid average"),
    ("electricity/age", NDRC, lambda p: p, WARN, "7 years old"),
    ("fuel-factors", ILA, own_coke, BLANK, "'coke' does not use the default"),
    ("fuel-factors", ILA, lambda p: own_coke(p, source="national inventory", reason="local coke"), PASS, "stated basis"),
    ("fuel-factors", ILA, lambda p: own_coke(p, 107), PASS, "uses the default"),
    ("fuel-factors", ILA, lambda p: p.change("flows", "coke", C=85), BLANK, "'coke'"),
    ("data-sources/site", ZINC, lambda p: p.change("processes", "roaster", source=""), BLANK, "'roaster'"),
    ("data-sources/site", TIN, lambda p: p.change("flows", "explosives", data="secondary"), FAIL, "estimated"),
    ("data-sources/site", TIN, lambda p: p.change("flows", "explosives", data="secondary", reason="r"), WARN, "estimated"),
    ("data-sources/secondary", ILA, lambda p: p.power(source="utility"), BLANK, "'year', 'geography', 'technology'"),
    ("data-sources/secondary", ILA, sourced, PASS, "its source"),
    ("data-sources/reasons", ZINC, lambda p: p.change("quality", "diesel", reason=""), BLANK, "'diesel'"),
    ("data-quality/dqr", ZINC, lambda p: p.power(TeR=4, GeR=4, year=2015), WARN, "'mains'"),
    ("data-quality/dqr", ZINC, lambda p: p.remove("quality", "diesel"), BLANK, "'diesel' is not fully scored"),
    ("data-quality/grades", TIN, lambda p: p.without("quality"), BLANK, "lack grades"),
    ("data-quality/grades", TIN, lambda p: p.keys(year=2015).add("datasets", "sulphur,1,t CO2e/t", year=2015), PASS, "none is poor"),
    ("data-quality/grades", TIN, lambda p: p.change("quality", "cement", **{"coverage %": 49}), WARN, "'cement'"),
    ("data-quality/age", GREEN, lambda p: p.power(year=2022), FAIL, "3 or more years"),
    ("data-quality/age", GREEN, lambda p: p.power(year=2023), WARN, "'lead concentrate'"),
    ("data-quality/age", GREEN, lambda p: smelter_by_gas().keys(standard="cnia", report_date="2026-06-30"), PASS, "less than 3"),
    ("data-quality/age", GREEN, lambda p: p.keys(report_date="2028-01-01"), FAIL, "site data are of 2025"),
    ("data-quality/checklist", GREEN, surveyed, PASS, "Nothing needs"),
    ("data-quality/checklist", GREEN, lambda p: p.change("flows", "SO2", data="secondary"), WARN, "an impact: 'SO2'"),
    ("data-quality/checklist", GREEN, lambda p: p.change("exclusions", "bone glue", mass_t=994), WARN, "left out: 'bone glue'"),
    ("data-quality/fit", ILA, lambda p: p, WARN, "'coke' (of 2003, for US)"),
    ("data-quality/fit", ZINC, lambda p: sourced(p).change("datasets", "mains", factor=900), None, ""),
    ("data-sources/primary", NDRC, lambda p: p.power(0).change("flows", "铅冶炼", data="secondary"), PASS, "give 0 %"),
    ("indicator", GREEN, lambda p: p.change("flows", "lead ingot", Pb=99.993).keys(grade=""), FAIL, "99.993"),
    ("indicator", GREEN, lambda p: p.without("limits"), BLANK, "No measurement"),
    ("base-year", GREEN, lambda p: p.remove("indicators", "water reuse"), BLANK, "water reuse"),
    ("improvements", GREEN, lambda p: p.without("improvements"), BLANK, "No improvement"),
    # Flaws that are easily missed.
    ("mass-balance", ILA, lambda p: p.change("flows", "battery paste", amount=900_000), WARN, "'smelter' misses"),
    ("fuel-factors", ZINC, lambda p: measured_coke(p, 286), BLANK, "'coke'"),
    ("fuel-factors", ZINC, lambda p: measured_coke(p, 286, reason="monitored"), PASS, "stated basis"),
    ("fuel-factors", ZINC, lambda p: measured_coke(p, 250, reason="monitored"), WARN, "250.0 t of CO2, where the factors of its fuels give 286.2 t"),
    ("boundary/steps", RECYCLER, bullion_for_free, FAIL, "No burden of"),
    ("electricity/age", ZINC, lambda p: p.keys(year=2019).power(year=2024), WARN, "5 years newer"),
    ("product/metal", ZINC, lambda p: p.keys(product="calcine"), WARN, "ingot"),
    ("boundary/transport", RECYCLER, lambda p: p.without("transport"), BLANK, "'spent batteries'"),
    ("period", ILA, lambda p: p.keys(report_date="2025-06-30"), FAIL, "after the report"),
    ("period", TIN, lambda p: p.keys(year=2022), WARN, "4 years before the report"),
    ("cut-off/mass", GREEN, twice_glue, FAIL, "0.108 %"),
    ("cut-off/mass", GREEN, lambda p: p.exclude(0.1, item="arsenic trioxide", mass_t=1, toxic="no"), WARN, "marked as not toxic"),
    ("cut-off/mass", GREEN, lambda p: p.exclude(0.1, item="Hg in off-gas"), FAIL, "toxic"),
    ("cut-off/mass", GREEN, lambda p: p.exclude(9, item="infrastructure", toxic="yes"), FAIL, "toxic"),
    ("input-streams/recycled", TIN, lambda p: p.add("flows", "smelter,feed,ash,90,t", origin="waste"), WARN, "no economic value"),
    ("input-streams/listed", ILA, lambda p: p.add("flows", "smelter,feed,bought concentrate,90,t", origin="waste"), WARN, "named as ore"),
    ("input-streams/share", TIN, lambda p: p.add("flows", "smelter,feed,ash,90,t", dataset="tin", Sn=40), BLANK, "'ash' has no origin"),
    ("electricity/zero", ZINC, lambda p: serving_array(p, "roof"), FAIL, "'own power'"),
    ("base-year", GREEN, lambda p: p.keys(base_year=2025), FAIL, "not before 2025"),
    ("indicator", GREEN, lambda p: p.remove("limits", "air pollutants,Pb"), BLANK, "Pb is not among"),
    # Sound studies that look like flawed ones.
    ("boundary/transport", RECYCLER, freight_only, PASS, "accounted for"),
    ("boundary/excluded", ILA, lambda p: p.add("flows", "smelter,electricity,furnace building fans,9,MWh", dataset="grid AU"), PASS, "No row"),
    ("boundary/excluded", ILA, lambda p: p.add("flows", "mine,material,machinery oil,9,t", dataset="steel"), PASS, "No row"),
    ("boundary/excluded", ILA, lambda p: p.add("flows", "mine,material,mining machinery,9,t", dataset="steel"), FAIL, "capital goods"),
    ("boundary/excluded", ILA, lambda p: p.add("processes", "铸锭打包,casting", serves="casting"), WARN, "'铸锭打包'"),
    ("boundary/excluded", ILA, lambda p: p.add("processes", "bundling,packaging", serves="casting"), FAIL, "'bundling'"),
    ("electricity/tier", ILA, lambda p: p.add("datasets", "rest,0.8,t CO2e/MWh", tier="residual mix", geography="PL"), PASS, "Bought power"),
    ("electricity/zero", ZINC, turbine, PASS, "No electricity"),
    ("electricity/zero", ZINC, lambda p: serving_array(p, "PV", "PV,service,solar power,9,MWh"), PASS, "No electricity"),
    ("metal-balance", ILA, lambda p: p.change("flows", "battery paste", Pb=""), FAIL, "No Pb assay is given for 'battery paste'"),
]  # fmt: skip
# A remark that stands whenever its standard applies, and a figure that is only reported.
ONE_SIDED = {"boundary/gate", "data-sources/primary"}


@cache
def unspoilt(name):
    return ProductSystem(calculation(name))


@pytest.mark.parametrize(("rule", "name", "change", "status", "words"), CASES)
def test_a_rule_gives_its_status_and_says_why(rule, name, change, status, words):
    found = findings(change(model(name)), rule)
    assert (gravest(one.status for one in found) if found else None) == status, [str(one.message) for one in found]
    said = [one for one in found if one.status == status]
    assert words in " ".join(one.message.en for one in said)
    assert all(one.remedy.en and one.remedy.zh for one in said if status != PASS)
    assert all(one.message.zh != one.message.en for one in found)


@pytest.mark.parametrize("rule", sorted(registry().clauses.keys() - ONE_SIDED))
def test_every_rule_can_pass_and_can_object(rule):
    tested = {status for key, _, _, status, _ in CASES if key == rule}
    for case in map(unspoilt, (ILA, RECYCLER, ZINC, TIN, NDRC, GREEN)):
        if rule in case.requirements.rules and (found := findings_of(case, rule)):
            tested.add(gravest(one.status for one in found))
    assert tested & {PASS, None}
    assert tested & {FAIL, WARN, BLANK, "declare"}


def test_the_profiles_use_every_rule_and_no_other():
    assert {key for profile in PROFILES.values() for key in profile.requirements.rules} == {
        *registry().clauses,
        "plausibility",
    }
