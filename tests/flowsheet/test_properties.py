"""What must hold for any flowsheet, tried on seeded random ones."""

import copy
import random
from collections import Counter

import numpy as np
import pytest
from pytest import approx

import leadlca
from leadlca.flowsheet.contributions import assert_conserved
from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.expressions import values_of
from leadlca.lca.calculation import calculation
from scripts.benchmark.plants import FACTORS, FUEL_CO2, TRUCK, random_plant
from tests.support import CASES

SEEDS = range(25)


def run(tables):
    return leadlca.calculate(leadlca.Study.from_tables(**tables))


def figures(result):
    named = {"scope": result.scopes, "process": result.processes, "product": result.products, "stage": result.stages}
    return {(group, name): value for group, values in named.items() for name, value in values.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_burden_is_conserved(seed):
    tables = random_plant(seed, processes=2 + seed % 7)
    burden, net_dry, made_dry, made = 0, Counter(), Counter(), Counter()
    for row in tables["flows"]:
        name, amount = row["flow"], row["amount"]
        dry = amount * (1 - row.get("moisture %", 0) / 100)
        sign = -row["substitution"] if row["role"] == "credit" else 1
        burden += sign * amount * (FACTORS.get(name, 0) + FUEL_CO2.get(name, 0))
        legs = [leg for leg in tables["transport"] if (leg["process"], leg["flow"]) == (row["process"], name)]
        burden += sum(amount * leg["distance km"] * TRUCK for leg in legs)
        if row["role"] == "product":
            made[name] += amount
            made_dry[name] += dry
        net_dry[name] += dry if row["role"] == "product" else -dry
    products = run(tables).products
    assert sum(net_dry[name] * made[name] / made_dry[name] * products[name] for name in made) == approx(
        burden, rel=1e-9
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_row_order_units_and_split_rows_change_nothing(seed):
    tables, rng = random_plant(seed, processes=2 + seed % 7), random.Random(seed)
    changed = copy.deepcopy(tables)
    for row in list(changed["flows"]):
        if rng.random() < 0.5:
            part = row["amount"] * rng.uniform(0.1, 0.9)
            changed["flows"].append(row | {"amount": part})
            row["amount"] -= part
    sizes = {"t": {"t": 1, "kg": 1e3, "kt": 1e-3, "万t": 1e-4}, "MWh": {"MWh": 1, "kWh": 1e3, "GJ": 3.6}}
    for row in changed["flows"]:
        row["unit"], size = rng.choice(list(sizes[row["unit"]].items()))
        row["amount"] *= size
    for name in ("processes", "flows", "datasets", "transport", "prices"):
        rng.shuffle(changed[name])
    assert figures(run(changed)) == approx(figures(run(tables)), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_breakdowns_add_up(seed):
    result = run(random_plant(seed, processes=6, standard=("ila", "zinc", "tin", "ndrc", "cnia")[seed % 5]))
    crossed = [value for row in result.to_dict()["stages_by_class"].values() for value in row.values()]
    breakdowns = [part.values() for part in (result.scopes, result.processes, result.stages, result.classes)]
    for values in (*breakdowns, crossed, result.contributions["value"]):
        assert sum(values) == approx(result.footprint, rel=1e-9)
    assert result.products[result.product] == approx(result.footprint, rel=1e-9)
    assert result.lca.score == result.footprint


@pytest.mark.parametrize("seed", range(6))
def test_plain_bw2calc_on_the_built_database_equals_run(seed):
    import bw2calc
    import bw2data

    study = leadlca.Study.from_tables(**random_plant(seed, processes=5))
    built = leadlca.build(study, project="properties", database="plant")
    before = bw2data.projects.current
    bw2data.projects.set_current("properties")
    try:
        lca = bw2calc.LCA({bw2data.get_activity(built.activity): 1}, built.method)
        lca.lci()
        lca.lcia()
    finally:
        bw2data.projects.set_current(before)
    result = leadlca.calculate(study)
    assert lca.score == approx(result.footprint, abs=1e-6 * result.without_credits)


def test_each_draw_equals_the_static_run_of_its_values():
    tables = random_plant(3, processes=4)
    sheet = calculation(leadlca.Study.from_tables(**tables)).sheet
    inputs = [one for one in sheet.inputs if one.field != "share"]  # which must go on adding up to 100
    assert {"amount", "factor", "moisture", "Pb", "price", "distance"} <= {one.field for one in inputs}
    values = values_of(inputs) * np.random.default_rng(1).uniform(0.997, 1, (3, len(inputs)))
    for drawn, amounts in zip(values, Evaluator(sheet.table.amounts, inputs)(values.T).T, strict=True):
        for one, value in zip(inputs, drawn, strict=True):
            cell, value = one.cell, value * (100 if one.field == "Pb" else 1)
            tables[cell.file][cell.row - 2][cell.column] = float(value)
        assert calculation(leadlca.Study.from_tables(**tables)).table.static == approx(amounts, rel=1e-12)


def test_the_assertion_of_every_run_can_fail():
    solved = calculation(CASES / "primary-lead")
    scores = solved.solution.scores.copy()
    scores[solved.sheet.demand] *= 1.0001
    with pytest.raises(leadlca.LeadlcaError, match="not conserved"):
        assert_conserved(solved.sheet, scores)
