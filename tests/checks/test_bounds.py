"""Each doubt on a tiny plant: just inside its bound and just outside, or without its cause and with it."""

# ruff: noqa: E501

import ast
import inspect
import json
from functools import partial
from pathlib import Path

import pytest

import leadlca.rules
from leadlca.defaults import embedded
from leadlca.lca.calculation import calculation
from leadlca.names import slug
from leadlca.rules import result, verdicts
from tests.checks.evidence import sketch
from tests.checks.test_doubts import doubts
from tests.support import ROOT

SCRAP, LEAD = "feed, scrap, 1000 t, origin=post-consumer, Pb=99", "product, lead, 990 t, Pb=100"
OXIDE = "feed, lead oxide, 2000 t, origin=waste, Pb=50"
GRID, LEAD_PRICE = embedded("2027").grid("CN").factor, embedded("2027").price("Pb")


def plant(text, standard="ila", **keys):
    """`mains` is 0.5 t CO2e/MWh, `stuff` 1 t/t, and coke 3 t CO2/t with no supply."""
    tables = sketch(standard, text.replace(" MWh", " MWh, dataset=mains"), **keys)
    tables.add("datasets", "stuff,1,t CO2e/t", "coke,0,t CO2e/t").add(
        "fuels", "coke,t", **{"NCV GJ/unit": 28, "CO2 t/unit": 3}
    )
    return tables.add(
        "datasets", "mains,0.5,t CO2e/MWh", tier="grid mix", scope="combustion" if standard == "ndrc" else "life-cycle"
    )


def kettle(more="", *, power=200, feed=SCRAP, out=LEAD, stage="refining", **keys):
    """Its burden is 100 t CO2e, so that a tonne is 1 % of the result."""
    return plant(f"kettle: {stage}; {feed}; electricity, power, {power} MWh; {more}; {out}", **keys)


def furnace(more="reductant, natural gas, 3000 GJ", *, power=100, name="furnace", feed=OXIDE):
    """It reduces 1,000 t of lead."""
    return plant(f"{name}: smelting; {feed}; electricity, power, {power} MWh; {more}; product, lead, 1000 t, Pb=100")


def zinc(name, feed, power, more=""):
    return plant(
        f"{name}; feed, {feed}; electricity, power, {power} MWh; {more}; product, zinc, 1000 t, Zn=100", "zinc"
    )


def before(step, feed, out):
    """A step ahead of the kettle, which takes its last product."""
    return plant(
        f"{step}; {feed}; {out}; kettle: refining; feed, {out.rpartition('product, ')[2]}; electricity, power, 200 MWh; {LEAD}"
    )


def bought(factor, feed="bullion, 1000 t, Pb=99", **cells):
    return kettle(feed=f"feed, {feed}, origin=primary, dataset=theirs").add(
        "datasets", f"theirs,{factor},t CO2e/t", **cells
    )


def two_products(more="", alloy="product, alloy, 495 t, Pb=99.8, Sb=0.2"):
    return kettle(more, out=f"{alloy}; product, lead, 495 t, Pb=100").change("processes", "kettle", allocation="mass")


def priced(times):
    tables = two_products().change("processes", "kettle", allocation="economic")
    return tables.add("prices", f"Pb,{LEAD_PRICE.price * times},{LEAD_PRICE.unit}")


def hauled(km, factor):
    return kettle().add("datasets", f"lorry,{factor},kg CO2e/tkm").add("transport", f"kettle,scrap,lorry,{km}")


def left_out(item, estimate, mass, **cells):
    return kettle().put("exclusions", {"item": item, "kg CO2e/t": estimate, "mass t": mass, "reason": "small"} | cells)


def averaged(year=2025, tonnes=990, **first):
    """Of plants that make 990 t, at 100 and 200 t CO2e. The first is bought as so many tonnes."""
    folder = slug(f"first {year} {first}")
    kettle(year=year, **first).write(Path.cwd() / folder)
    kettle(power=400, year=2025).write(Path.cwd() / "second")
    feed = "; ".join(f"feed, {name}, {t} t, origin=co-product" for name, t in (("first", tonnes), ("second", 990)))
    tables = plant(f"mean: refining; {feed}; product, lead, {tonnes + 990} t", average="yes")
    return tables.put("datasets", {"dataset": "first", "file": folder}).put(
        "datasets", {"dataset": "second", "file": "second"}
    )


def twins(tonnes):
    """An average of two plants of one name. The second makes 990 t."""
    tables = averaged(tonnes=tonnes, name="Ain", out=f"product, lead, {tonnes} t, Pb=100")
    kettle(power=400, year=2025, name="Ain").write(Path.cwd() / "twin")
    return tables.change("datasets", "second", file="twin")


def bought_as_used(primary):
    """Its feed is called post-consumer, and comes from a study that makes it of so many t of primary lead in 1,000."""
    feed = f"feed, scrap, {1000 - primary} t, origin=post-consumer, Pb=99; feed, ingot, {primary} t, origin=primary, Pb=99, dataset=stuff"
    kettle(feed=feed).write(Path.cwd() / f"supplier {primary}")
    buyer = kettle(feed="feed, bullion, 990 t, origin=post-consumer, Pb=100, dataset=theirs")
    return buyer.put("datasets", {"dataset": "theirs", "file": f"supplier {primary}"})


def supplied(tonnes, old, new):
    """Flux from a supplier whose file says 1 kg CO2e/kg."""
    text = json.dumps(json.loads((ROOT / "models" / "two-sites" / "supplier-bullion.json").read_bytes()))
    assert old in text
    (file := Path.cwd() / f"supplier-{len(new)}.json").write_text(
        text.replace(old, new).replace('Uptake": 1.4', 'Uptake": 1.0')
    )
    return kettle(f"material, flux, {tonnes} t, dataset=theirs").put(
        "datasets", {"dataset": "theirs", "file": str(file)}
    )


def metered(mwh, more="", **cells):
    meter = {"role": "electricity", "flow": "power", "amount": mwh, "unit": "MWh", "dataset": "mains"}
    return kettle(more).put("meters", meter | cells)


def booked(days, **cells):
    """Flux from a ledger that has a line on each of so many days of the first half year."""
    lines = "".join(f"2025-{month:02}-15,F1,1,t\n" for month in (1, 6, 2, 3, 4, 5)[:days])
    lines += "".join(f"2025-03-{day:02},F1,1,t\n" for day in range(1, days - 5))
    (file := Path.cwd() / f"stores-{days}.csv").write_text("date,item,amount,unit\n" + lines)
    headers = {header: header for header in ("date", "item", "amount", "unit")}
    tables = kettle().put("ledgers", {"ledger": "stores", "file": str(file), **headers})
    return tables.add("flows", "kettle,material,flux,,t", dataset="stuff", ledger="stores", item="F1", **cells)


def monthly(tables, flow="", months=range(1, 13), **changes):
    """Twelve equal months; `flow` is booked only in `months`. `changes` are cells of its January."""
    rows = []
    for row in tables.rows["flows"]:
        for month in months if flow in ("", row["flow"]) else range(1, 13):
            own = changes if month == 1 and row["flow"] == flow else {}
            rows.append(row | {"amount": float(row["amount"]) / 12, "period": f"2025-{month:02}"} | own)
    tables.rows["flows"] = rows
    return tables


def two_years(coke_in_both):
    tables = kettle("fuel, coke, 10 t")
    rows = [row | {"period": year} for year in ("2024", "2025") for row in tables.rows["flows"]]
    tables.rows["flows"] = [row for row in rows if coke_in_both or (row["flow"], row["period"]) != ("coke", "2025")]
    return tables


def what_if(tonnes):
    tables = monthly(kettle("material, flux, 1 t, dataset=stuff"))
    tables.options = {"scenario": "more"}
    return tables.put("scenarios", {"scenario": "more", "process": "kettle", "flow": "flux", "value": tonnes / 12})


DELIVERY = (
    '"distributionStageIncluded": false',
    '"distributionStageIncluded": true, "distributionStagePcfExcludingBiogenicUptake": 0.001',
)
# The start of the id, the plant for a figure, a figure that passes and one that does not.
BOUNDS = [
    # 1000 ± 10 t enters, and about 973 ± 9.7 t leaves: χ² = 3.84 at a gap of 27.3 t.
    ("reconciliation", lambda t: kettle(feed="feed, scrap, 1000 t, origin=post-consumer, Pb=100", out=f"product, lead, {t} t, Pb=100", reconcile="yes"), 973, 972),
    # 0.75 x 1,000 t x 12.011 / 2 / 207.2 = 21.7 t of carbon; for fume, 0.75 x 600 t x 12.011 / 65.38 = 82.7 t
    ("no-reductant", lambda t: furnace(f"reductant, coke, {t} t, C=100"), 22, 21.5),
    ("no-reductant", lambda t: plant(f"kiln: smelting; feed, EAF dust, 2400 t, origin=waste, Zn=25; reductant, coke, {t} t, C=100; product, oxide, 1000 t, Zn=60", "zinc"), 83.5, 82),
    # Sulphate adds 0.75 x 100 t x 12.011 / 2 / 32.06 = 14.0 t; a sulphide leaves a quarter, 5.4 t
    ("no-reductant", lambda t: furnace(f"reductant, coke, {t} t, C=100", feed="feed, paste, 2000 t, origin=waste, Pb=50, S=5"), 34, 33.2),  # a tenth of paste is metal
    ("no-reductant", lambda t: furnace(f"reductant, coke, {t} t, C=100", feed="feed, lead concentrate, 2000 t, origin=primary, Pb=50, S=17"), 5.5, 5.35),
    # 1,057 GJ to reduce and 147 to melt; 950 GJ of the fuel reacts, and 60 % of the rest heats: 1,374 GJ
    ("no-heat", lambda gj: furnace(f"reductant, natural gas, {gj} GJ"), 1390, 1360),
    # 100 t of water takes 426 GJ and 100 t of slag 97 GJ, at 60 %: 872 GJ more
    ("no-heat", lambda gj: furnace(f"reductant, natural gas, {gj} GJ; waste, slag, 100 t", feed="feed, lead oxide, 2100 t, origin=waste, Pb=50, moisture=4.762"), 2260, 2230),
    ("no-heat", lambda mwh: furnace("reductant, natural gas, 1000 GJ", power=mwh), 402, 398),  # electric from 200 kWh/t
    ("no-heat", lambda mwh: kettle(power=mwh), 17.1, 16.8),  # 990 t x (26.4 x 302.6 + 4,774) / 207.2 J/g = 16.9 MWh
    ("no-heat", lambda mwh: zinc("columns: refining", "scrap, 1020 t, origin=waste, Zn=98.5", mwh), 630, 622),  # 1,994 + 262 GJ = 627 MWh
    ("no-oxygen", lambda mwh: furnace(name="side-blown furnace", power=mwh), 170, 167),  # 2,000 t x 60 + 122 t x 400 kWh
    ("energy-floor", lambda mwh: zinc("cell house: refining", "zinc oxide, 2000 t, origin=waste, Zn=50", mwh), 1640, 1625),
    ("power-low", lambda mwh: zinc("cell house: refining", "zinc oxide, 2000 t, origin=waste, Zn=50", mwh), 2730, 2710),  # 3,400 / 1.25
    ("power-low", lambda mwh: furnace(power=mwh), 30.5, 29.5),  # 15 kWh/t
    ("power-low", lambda t: furnace(f"reductant, natural gas, 3000 GJ; service, other, {t} t, dataset=stuff", power=20), 4900, 4650),  # 50 t at stake
    ("power-low", lambda mwh: before("breaker: preparation", f"feed, batteries, 2000 t, origin=waste, Pb=55; electricity, power, {mwh} MWh", "waste, rest, 1 t; product, paste, 150 t, Pb=73; product, grids, 1000 t, Pb=99"), 12.2, 11.8),
    ("power-low", lambda mwh: before("mill: beneficiation", f"feed, ore, 2000 t, origin=primary, dataset=stuff, Pb=50; electricity, power, {mwh} MWh", "product, heads, 1000 t, Pb=99"), 2.05, 1.95),
    ("power-low", lambda mwh: before("roaster: preparation", f"feed, concentrate, 3000 t, origin=primary, dataset=coke, Pb=33, S=30; electricity, power, {mwh} MWh", "product, calcine, 2000 t, Pb=49.5"), 40.5, 39.5),
    ("power-low", lambda mwh: kettle("fuel, coke, 10 t", power=mwh), 1.02, 0.98),
    ("power-high/refining", lambda mwh: kettle(power=mwh), 16_600, 16_800),  # 4 x 4,180 kWh/t
    ("power-high/casting", lambda mwh: before("melter: smelting", f"{SCRAP}; fuel, coke, 20 t", "product, crude, 1000 t, Pb=99").change("processes", "kettle", stage="casting").change("flows", "power", amount=mwh), 990, 1010),
    ("power-low/acid", lambda mwh: plant(f"acid plant: acid plant; electricity, power, {mwh} MWh; credit, sulphuric acid, 1000 t, dataset=coke; kettle: refining; {SCRAP}; electricity, power, 200 MWh; {LEAD}").change("processes", "acid plant", serves="kettle"), 15.2, 14.8),
    ("fuel-high", lambda gj: furnace(f"reductant, natural gas, {gj} GJ"), 149_000, 151_000),  # 75 GJ/t
    ("no-energy/smelting", lambda mwh: kettle(power=mwh, stage="smelting"), 1.02, 0.98),
    ("no-energy/plant", lambda mwh: kettle(power=mwh).remove("flows", "power") if not mwh else kettle(), 200, 0),
    ("no-burden", lambda factor: kettle().change("datasets", "mains", factor=factor), 0.5, 0),
    ("trace-of-energy", lambda nm3: kettle(f"fuel, natural gas, {nm3} Nm3").change("flows", "natural gas", energy=0.036), 102, 98),
    ("trace-of-energy", lambda t: kettle(f"fuel, coke, 0.1 t; service, other, {t} t, dataset=stuff"), 7500, 7300),  # 300 t is 4 %
    ("trace-of-energy", lambda t: furnace(f"reductant, coke, 50 t; material, oxygen, {t} t", feed="feed, lead concentrate, 2000 t, origin=primary, Pb=50, S=17"), 2.05, 1.95),
    ("unfuelled-power", lambda mwh: kettle(f"fuel, natural gas, 3600 GJ; credit, power sold, {mwh} MWh"), 605, 611),  # 60 %, and 4 % of the use
    ("unfuelled-power", lambda mwh: kettle(f"credit, power sold, {mwh} MWh", feed="feed, lead concentrate, 4000 t, origin=primary, Pb=50, S=7.5, moisture=50"), 268, 272),  # 30 % of 20.98 GJ for each of 150 t of S, dry, and 8 MWh
    ("energy-high/plant", lambda mwh: kettle(power=mwh), 2890, 2910),  # 3 x 120 kgce/t
    ("energy-low/plant", lambda mwh: kettle(power=mwh), 27, 26.7),  # 10 / 3 kgce/t
    ("power-high/plant", lambda mwh: kettle(power=mwh), 2195, 2210),  # 2 x 1,112 kWh/t
    ("energy-low/refining", lambda mwh: before("melter: smelting", f"{SCRAP}; fuel, coke, 20 t", "product, crude, 1000 t, Pb=99").change("flows", "power", amount=mwh), 40.5, 40),  # 5 kgce/t
    # Reagents and credits
    ("no-alkali", lambda t: kettle(f"material, caustic soda, {t} t; credit, sodium sulphate, 100 t"), 40, 39),  # 0.7 x 56.3 t
    ("no-alkali", lambda t: kettle(f"carbonate, soda ash, {t} t; credit, sodium sulphate, 100 t"), 53, 51.5),  # 0.7 x 74.6 t
    ("no-alkali", lambda t: kettle(f"carbonate, limestone, {t} t; credit, gypsum, 100 t"), 41.2, 40.2),  # 0.7 x 58.1 t
    ("credit-high", lambda times: kettle(f"credit, granules, 10 t, dataset=stuff, substitution={times}"), 1.49, 1.51),
    ("credit-high", lambda t: kettle(f"credit, granules, {t} t, dataset=stuff, substitution=2"), 1.9, 1.95),  # 4 %
    ("credit-high", lambda part: kettle(f"credit, crude, 10 t, dataset=lead, Pb=90, substitution={part}"), 0.905, 0.915),
    ("credit-high", lambda t: kettle(f"credit, sulphur, {t} t, dataset=sulphur US"), 4.7, 4.83),  # 0.814 less 0.007 t/t makes 4 %
    ("credit-unmade/polypropylene", lambda t: kettle(f"credit, polypropylene, {t} t, dataset=stuff", feed="feed, batteries, 1000 t, origin=waste, Pb=99"), 70.3, 70.5),  # 7 %, and 1 % at stake
    ("credit-unmade/sulphur", lambda t: kettle(f"credit, sulphuric acid, {t} t, dataset=stuff", feed=f"{SCRAP}, S=1"), 37.2, 37.4),  # 11 t / 0.3, and 1 %
    ("negative-result", lambda t: kettle(f"credit, granules, {t} t, dataset=stuff"), 99, 101),
    ("large-credits", lambda t: kettle(f"credit, granules, {t} t, dataset=stuff"), 59, 61),
    # The result
    ("footprint-high", lambda t: kettle(f"service, other, {t} t, dataset=stuff"), 2150, 2165),  # 3 x 0.76 x 990 t
    ("footprint-low", bought, 0.245, 0.235),  # 2.06 / 6 x 990 t
    ("amount-high", lambda t: kettle(f"material, flux, {t} t, dataset=stuff"), 199, 201),
    ("amount-high", lambda t: kettle(f"waste, rubble, {t} t, dataset=stuff"), 1490, 1510),
    ("release-high", lambda t: kettle(f"emission, N2O, {t} t"), 0.072, 0.075),  # 20 t / 273
    ("long-haul", lambda km: hauled(km, 0.1), 4990, 5010),
    ("long-haul", lambda km: hauled(km, 0.005), 39_900, 40_100),
    # Factors
    ("upstream-low", bought, 0.65, 0.64),  # 1.3 / 2 x 99 %
    ("upstream-low", lambda factor: bought(factor, technology="battery recycling"), 0.116, 0.114),  # 0.58 / 5 x 99 %
    ("upstream-high", bought, 6.6, 6.75),  # 2 x 3.37 x 99 %
    ("upstream-low", lambda factor: bought(factor, "lead concentrate, 2000 t, Pb=49.5"), 0.082, 0.08),  # 0.82 / 5 x 49.5 %
    ("stand-in", lambda name: plant(f"furnace: smelting; feed, tin concentrate, 2000 t, origin=primary, dataset={name}, Sn=50; product, tin, 1000 t, Sn=100", "tin"), "stuff", "zinc concentrate"),
    ("stand-in", lambda name: kettle(f"material, quicklime, 10 t, dataset={name}"), "sulphuric acid", "iron scrap"),  # 0.147 and 0.12, for 1.25
    ("factor-low", lambda factor: kettle("material, quicklime, 10 t, dataset=theirs").add("datasets", f"theirs,{factor},t CO2e/t"), 0.127, 0.124),
    ("factor-high", lambda factor: kettle("material, quicklime, 10 t, dataset=theirs").add("datasets", f"theirs,{factor},t CO2e/t"), 12.9, 13.1),
    ("factor-low", lambda t: kettle(f"material, quicklime, {t} t, dataset=theirs").add("datasets", "theirs,0,t CO2e/t"), 11.8, 12.2),  # 15 %
    ("factor-basis", lambda factor: bought(factor, "lead concentrate, 2000 t, Pb=49.5", per="Pb"), 0.485, 0.484),
    ("fuel-factor-low", lambda t: kettle("fuel, coke, 10 t").change("fuels", "coke", **{"CO2 t/unit": t}), 1.02, 0.94),  # a third of 2.86 to 3.02
    ("fuel-factor-high", lambda t: kettle("fuel, coke, 10 t").change("fuels", "coke", **{"CO2 t/unit": t}), 8.5, 9.1),
    ("price", priced, 9.9, 10.1),
    ("foreign-grid", lambda name: kettle().change("flows", "power", dataset=name), "grid CN", "grid DE"),
    ("no-contract", lambda t: kettle(f"electricity, bought, {t / GRID * 1000} kWh, dataset=PPA").add("datasets", "PPA,0,t CO2e/MWh", tier="supplier product"), 9.9, 10.1),
    ("no-contract", lambda t: kettle(f"electricity, bought, {t / GRID * 1000} kWh, dataset=PPA, for=lead", out=f"product, alloy, 9 t, Pb=100; {LEAD}").change("processes", "kettle", allocation="mass").add("datasets", "PPA,0,t CO2e/MWh", tier="supplier product"), 9.9, 10.1),
    ("unused-factor", lambda name: kettle("material, cement, 100 t").add("datasets", f"{name},0.3,t CO2e/t"), "mortar (dry)", "Cement (supplier A)"),
    ("gross-kwh", lambda unit: kettle(f"fuel, natural gas, 100000 {unit}", country="DE"), "kWh net", "kWh"),
    ("no-contract", lambda site: kettle(country="NO", power=2).add("flows", "kettle,electricity,bought,20,MWh", dataset="wind power").add("flows", "kettle,material,flux,20,t", dataset="stuff").change("processes", "kettle", country=site), "NO", "CN"),  # the site's grid, not the study's
    ("no-contract", lambda reason: kettle().change("flows", "power", dataset="wind power", reason=reason), "contract 17", ""),
    ("unused-line", lambda factor: kettle().add("datasets", f"line,{factor},t CO2e/MWh", tier="direct line"), 0.455, 0.445),
    ("factor-scope", lambda kwh: kettle(f"electricity, more, {kwh} kWh, dataset=wide", standard="ndrc").add("datasets", "wide,0.5,t CO2e/MWh", scope="life-cycle"), 22_000, 22_500),
    ("supplier-footprint", lambda t: supplied(t, '"Active"', '"Deprecated"'), 1, 1.03),
    ("member-products", lambda lead: averaged(stage="preparation", out=f"product, lead, 990 t, Pb={lead}"), 99.98, 99.96),  # ILA covers over 99.97 %
    ("member-products", lambda stage: averaged(stage=stage, out="product, lead, 990 t, Pb=98"), "refining", "preparation"),  # an alloy, or a crude metal
    ("member-products", lambda lead: averaged(feed=f"feed, scrap, 990 t, origin=waste, Sn=90, Pb={lead}", out=f"product, solder, 990 t, Sn=90, Pb={lead}"), 5.1, 4.9),
    ("product-as-scrap", bought_as_used, 9.9, 10.1),
    ("member-twice", twins, 991, 990),
    ("member-years", lambda year: averaged(year=year), 2022, 2021),
    ("member-outputs", lambda t: averaged(tonnes=t), 1030, 1090),
    ("delivered-twice", lambda km: supplied(10, *DELIVERY).add("datasets", "lorry,0.1,kg CO2e/tkm").add("transport", f"kettle,flux,lorry,{km}"), 1090, 1130),
    ("counted-twice", lambda t: plant(f"oxygen plant: utilities; electricity, power, 1 MWh; product, oxygen, 9 t, counterparty=a neighbour; kettle: refining; {SCRAP}; electricity, power, 200 MWh; material, oxygen, {t} t, dataset=stuff; {LEAD}"), 1, 1.03),
    # Elements
    ("element-gained", lambda t: kettle(out=f"product, lead, {t} t, Pb=100"), 1035, 1045),
    ("element-gained", lambda grade: kettle(feed=f"{SCRAP}, Sb=1", out=f"{LEAD[:-3]}98, Sb={grade}"), 1.1, 1.12),  # 10 % of an unvalued one
    ("element-gained", lambda t: kettle(f"feed, sweepings, 20 t, origin=waste; product, antimony, {t} t, Sb=100", feed=f"{SCRAP}, Sb=1"), 12.4, 12.6),
    ("element-lost", lambda t: kettle(out=f"product, lead, {t} t, Pb=100"), 945, 936),
    ("element-lost", lambda t: kettle(f"product, antimony, {t} t, Sb=100", feed=f"{SCRAP}, Sb=1"), 8.1, 7.9),
    ("element-lost", lambda t: kettle(f"product, antimony, {t} t, Sb=100; waste, slag, 9 t", feed=f"{SCRAP}, Sb=1"), 5.1, 4.9),
    ("element-lost", lambda t: kettle(f"product, silver, {t} t, Ag=100; waste, slag, 9 t", feed=f"{SCRAP}, Ag=1"), 7.6, 7.4),
    ("no-feed", lambda feed: before("melter: smelting", f"{feed}; fuel, coke, 20 t", "product, crude, 1000 t, Pb=99"), SCRAP, ""),
    ("below-grade", lambda grade: kettle(out=f"{LEAD[:-3]}{grade}", grade="Pb99.99"), 99.99, 99.989),
    ("tolerance", lambda percent: kettle(**{"balance tolerance %": percent}), 5, 5.1),
    ("no-so2", lambda grade: kettle(feed=f"feed, paste, 2000 t, origin=waste, Pb=49.5, S={grade}", stage="smelting", standard="cnia"), 4.9, 5.1),
    # Carbon
    ("carbon-assay", lambda grade: kettle(f"fuel, coke, 10 t, C={grade}"), 27.5, 27),  # a third of 3 t x 12 / 44
    ("fossil-as-biogenic", lambda share: kettle("fuel, coke, 10 t").change("flows", "coke", **{"biogenic %": share}), 4.2, 4.4),
    # A GJ of wood gives 0.03 kg of CH4 at 27 and 0.004 kg of N2O at 273: 1.902 kg, so 526 GJ make a tonne.
    ("unmeasured-gases", lambda gj: kettle(f"fuel, wood, {gj} GJ, fuel=measured, dataset=nothing; emission, CO2 biogenic, 59 t").add("datasets", "nothing,0,t CO2e/t"), 520, 532),
    ("unmeasured-gases", lambda gas: kettle(f"fuel, wood, 2000 GJ, fuel=measured; emission, CO2 biogenic, 224 t; emission, CH4, 0.06 t; emission, {gas}, 0 t"), "N2O", "SO2"),
    ("measured-co2-low", lambda t: kettle(f"fuel, coke, 10 t, fuel=measured; emission, CO2, {t} t"), 23, 22),
    ("measured-co2-high", lambda t: kettle(f"fuel, coke, 10 t, fuel=measured; emission, CO2, {t} t"), 44.5, 45.5),
    # Allocation, structure and boundary
    ("rich-internal-stream", lambda t: kettle(f"internal, returns, {t} t, Pb=99; feed, returns, {t} t, Pb=99"), 990, 1010),
    ("energy-for-others", lambda name: two_products().change("flows", "power", bearers=name), "lead", "alloy"),
    ("addition-for-others", lambda t: two_products(f"material, antimony, {t} t, dataset=stuff"), 0.99, 1.03),
    ("residue-as-product", lambda t: kettle(f"product, granulate, {t} t").change("processes", "kettle", allocation="mass"), 51, 53),
    ("residue-as-product", lambda grade: two_products(alloy=f"product, matte, 495 t, Pb={grade}; waste, rest, 430 t, Pb=99"), 14.5, 14),  # an eighth of the value
    ("diluting-addition", lambda t: kettle(f"material, calcium, {t} t, dataset=stuff, bearers=alloy", out="product, alloy, 505 t, Pb=98; product, lead, 495 t, Pb=100"), 14.8, 15.2),
    ("unused-stream", lambda t: before("melter: smelting", f"{SCRAP}; fuel, coke, 20 t", "product, crude, 1000 t, Pb=99").change("flows", "feed,crude", amount=t).change("flows", "lead", amount=0.99 * t), 151, 149),
    ("bullion-as-scrap", lambda t: kettle(f"feed, bullion, {t} t, origin=waste, Pb=99"), 9.9, 10.3),
    ("bullion-as-scrap", lambda name: zinc("cell house: refining", f"{name}, 2000 t, origin=waste, Zn=50", 3500), "EAF dust", "Waelz oxide"),
    ("concentrate-as-waste", lambda grade: furnace(feed=f"feed, ZC-1, 2000 t, origin=waste, Pb=50, S={grade}"), 13.9, 14.1),
    ("concentrate-as-waste", lambda grade: kettle(f"waste, ZC-1, 10 t, Pb=50, S={grade}"), 13.9, 14.1),
    ("exclusion", lambda estimate: left_out("flux", estimate, 99, proxy="stuff"), 20.2, 19.8),
    ("exclusion", lambda t: left_out("charge", 5, t), 98, 100),
    ("base-year-rise", lambda kgce: kettle(standard="cnia").put("indicators", {"indicator": "overall energy", "base value": kgce}), 18.8, 18.5),  # 24.83 / 1.33
    ("base-year-fall", lambda m3: kettle("material, tap water, 990 m3", standard="cnia").put("indicators", {"indicator": "water intake", "base value": m3}), 1.98, 2.02),
    ("base-year-rise", lambda share: kettle(standard="cnia").put("indicators", {"indicator": "secondary lead use", "base value": share}), 75.5, 74.5),
    ("base-year-rise", lambda share: kettle(standard="cnia").put("indicators", {"indicator": "lead recovery", "base value": share}), 90.5, 89.5),
    # The books
    ("missing-flow", two_years, True, False),
    ("missing-period/plant", lambda last: monthly(kettle(), months=range(1, last + 1)), 12, 11),
    ("missing-period/refining", lambda t: monthly(kettle(f"material, flux, {t} t, dataset=stuff"), "flux", range(1, 7)), 8.2, 8.5),  # half is 4 %
    ("odd-period", lambda times: monthly(kettle(), "power", amount=200 / 12 * times), 6.9, 7.1),
    ("odd-period", lambda times: monthly(kettle("material, flux, 1 t, dataset=stuff"), "flux", amount=times / 12), 198, 202),
    ("not-filled-down", lambda t: monthly(kettle(f"credit, granules, {t} t, dataset=stuff"), "granules", substitution=0.5), 2.1, 2.17),  # 11/24 of it
    ("one-stock", lambda t: booked(2, opening_stock=t), 1, 1.06),  # of 103 t
    ("export-cut-short", booked, 9, 10),  # a half to the tenth power is under one in a thousand
    ("suggested", lambda mark: booked(2, suggested=mark), "", "yes"),
    ("meter-unread", lambda year: metered(210, period=year), "2025", "2024"),
    ("beside-meter", lambda mwh: metered(400, f"electricity, more, {mwh} MWh"), 3.95, 4.1),
    ("meter-high", metered, 990, 1010),  # the rows see a fifth
    ("amount-for-each-period", what_if, 1.08, 1.13),  # 11/12 of it
]  # fmt: skip
RULES = Path(leadlca.rules.__file__).parent


def raised(wanted, tables):
    found = doubts(tables, **getattr(tables, "options", {}))
    others = [
        f"{key}: {error}" for key, error in found.items() if error.level == "error" and not key.startswith(wanted)
    ]
    assert not others, "an error hides the doubts"
    return [doubt for key, doubt in found.items() if key.startswith(wanted)]


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("wanted", "build", "inside", "outside"), BOUNDS, ids=[row[0] for row in BOUNDS])
def test_a_doubt_starts_at_its_bound(wanted, build, inside, outside):
    assert [doubt.text.en for doubt in raised(wanted, build(inside))] == []
    doubt, *_ = raised(wanted, build(outside))
    assert doubt.figure is not None and doubt.message("zh") != doubt.message.en
    assert doubt.stake is None or "At stake is" in doubt.message.en


def with_a_linked_sink(footprint):
    """No typed factor is negative, so only a linked activity can outweigh a burden."""
    system = calculation(kettle().study()).system
    system.footprint = footprint
    return [doubt.id for doubt in result.footprint(system)]


def test_a_result_below_zero_with_no_credit_is_a_doubt():
    assert (with_a_linked_sink(0.001), with_a_linked_sink(-0.001)) == ([], ["negative-result"])


def test_every_doubt_in_the_source_has_a_row(monkeypatch):
    """If this fails, add a row to BOUNDS for the call that it names."""
    calls = {
        (file, range(node.lineno, node.end_lineno + 1))
        for file in RULES.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("doubt", "doubt_if_at_stake")
    }
    reached, finding = set(), verdicts.finding

    def watched(*arguments, **fields):
        frame = inspect.currentframe().f_back
        while fields.get("figure") is not None and frame and RULES in Path(frame.f_code.co_filename).parents:
            reached.add((Path(frame.f_code.co_filename), frame.f_lineno, fields["id"]))
            frame = frame.f_back
        return finding(*arguments, **fields)

    monkeypatch.setattr(verdicts, "finding", watched)
    trials = [(wanted, partial(raised, wanted, build(outside))) for wanted, build, _, outside in BOUNDS]
    for wanted, trial in (*trials, ("negative-result", partial(with_a_linked_sink, -1))):
        reached.clear()
        trial()
        own = {(file, line) for file, line, key in reached if key.startswith(wanted)}
        calls -= {(file, lines) for file, lines in calls if any((file, line) in own for line in lines)}
    assert not calls, " ".join(sorted(f"{file.relative_to(RULES)}:{lines[0]}" for file, lines in calls))
