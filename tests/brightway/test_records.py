"""Uncertainty fields, and draws that stock bw2calc repeats."""

import math

import numpy as np
import pytest

from leadlca.brightway.draws import write_samples
from leadlca.brightway.generation import is_classic
from leadlca.brightway.projects import imported
from leadlca.brightway.records import PlantDatabase, Release, flow_record
from leadlca.flowsheet.graph import Elementary
from leadlca.lca.calculation import calculation
from tests import backgrounds as bg
from tests.backgrounds import flow, small_plant
from tests.support import CASES


@pytest.fixture(scope="module")
def project():
    return bg.new_project()


def activity_records(table):
    releases = {node: [Release(flow_record(node), 1)] for node in table.externals if isinstance(node, Elementary)}
    return PlantDatabase(table, "plant").records(releases).activities


def slag_exchange(project, uncertainty, of_link=None):
    """500 kg to ecoinvent's kind of landfill, so -0.5 per kg of lead."""
    study = small_plant(
        [flow("waste", "slag", 500, "kg", uncertainty=uncertainty)],
        [{"dataset": "slag", "activity": "landfill", "uncertainty": of_link}],
    )
    (record,) = activity_records(calculation(study, project=project).table)
    return record["exchanges"][1]


@pytest.mark.parametrize(
    ("typed", "fields"),
    [
        (None, {"uncertainty type": 0}),
        ("lognormal 1.2", {"uncertainty type": 2, "loc": math.log(0.5), "scale": math.log(1.2), "negative": True}),
        ("normal 10%", {"uncertainty type": 3, "loc": -0.5, "scale": 0.05, "maximum": 0}),
        ("uniform 400..700", {"uncertainty type": 4, "minimum": -0.7, "maximum": -0.4}),
        ("triangular 400..700", {"uncertainty type": 5, "loc": -0.5, "minimum": -0.7, "maximum": -0.4}),
        ("pedigree 2 1 1 1 1", {"uncertainty type": 2, "scale": math.sqrt(0.0006 + 0.0006)}),
    ],
)
def test_a_rows_distribution_is_scaled_to_its_exchange(project, typed, fields):
    exchange = slag_exchange(project, typed)
    assert {name: exchange[name] for name in fields} == pytest.approx(fields)
    assert exchange["amount"] == pytest.approx(-0.5)


def test_two_uncertain_factors_make_one_lognormal(project):
    exchange = slag_exchange(project, "triangular 400..700", "lognormal 1.3")
    variance = (400**2 + 500**2 + 700**2 - 400 * 500 - 400 * 700 - 500 * 700) / 18
    assert exchange["scale"] ** 2 == pytest.approx(math.log(1 + variance / (1600 / 3) ** 2) + math.log(1.3) ** 2)


def test_codes_do_not_depend_on_the_order_of_the_rows():
    solved = calculation(CASES / "integrated-site")
    turned = solved.study.with_tables(**{name: solved.study.table(name)[::-1] for name in ("flows", "processes")})
    tables = (solved.table, calculation(turned).table)
    one, other = (
        {record["code"]: record["comment"].partition("Stage")[0][:20] for record in activity_records(table)}
        for table in tables
    )
    assert one == other and len(one) == len(solved.table.activities)


@pytest.mark.skipif(is_classic(), reason="classic bw2calc reads no datapackages")
def test_stock_bw2calc_repeats_the_draws(project, tmp_path):
    solved = calculation(bg.linked_plant(), project=project)
    scales = np.array([1.0, 2.0, 0.5])  # of every exchange of the one process, so of the footprint
    write_samples(tmp_path / "draws.zip", solved.solution, solved.sheet.demand, np.outer(scales, solved.table.static))
    lca = imported("bw2calc").LCA({1: 1}, data_objs=[tmp_path / "draws.zip"], use_arrays=True)
    lca.lci()
    lca.lcia()
    for scale in scales:
        assert lca.score == pytest.approx(scale * bg.FOOTPRINT)
        next(lca)
