"""The graphs that users get, and what is traced along their edges."""

import numpy as np
import pytest
from pytest import approx

import leadlca
from tests.plants import Tables, smelter
from tests.support import CASE_NAMES, CASES, expected


def solved_with_numpy(graph):
    """A node's footprint is its factor plus the sum of amount × its suppliers' footprints."""
    index = {node: at for at, node in enumerate(graph)}
    matrix = np.eye(len(index))
    for supplier, user, amount in graph.edges(data="amount"):
        matrix[index[user], index[supplier]] -= amount
    return np.linalg.solve(matrix, [factor for _, factor in graph.nodes(data="factor")])[index[graph.graph["product"]]]


@pytest.mark.parametrize("name", CASE_NAMES)
def test_numpy_alone_solves_the_allocated_graph(name):
    graph = leadlca.graph(CASES / name, stage="allocated")
    assert solved_with_numpy(graph) == approx(expected(name)["run"]["footprint"], rel=1e-6)


def with_acid():
    tables = smelter().add("flows", "furnace,credit,acid,200,t", substitution=0.98)
    return tables.add("datasets", "acid,0.1,t CO2e/t").add("flows", "furnace,product,matte,350,t", Pb=10).study()


def amounts(graph, supplier):
    return {user: edge["amount"] for node, user, edge in graph.edges(data=True) if node == supplier}


def test_the_expanded_graph_has_the_periods_totals_with_a_credit_as_a_negative_input():
    graph = leadlca.graph(with_acid(), stage="expanded")
    assert amounts(graph, ("dataset", "acid", "acid")) == {"furnace": approx(-200_000 * 0.98)}
    assert amounts(graph, ("elementary", "CO2", "air")) == {"furnace": approx(100 * 3000)}
    assert amounts(graph, "furnace") == {("product", "bullion"): 1050, ("product", "matte"): 350}


def test_the_allocated_graph_has_an_activity_for_each_product():
    graph = leadlca.graph(with_acid(), stage="allocated", allocation={"furnace": "mass"})
    per_kg = approx(-200 * 0.98 / (1050 + 350))
    users = [("process", "furnace", "bullion"), ("process", "furnace", "matte")]
    assert amounts(graph, ("dataset", "acid", "acid")) == dict.fromkeys(users, per_kg)
    assert amounts(graph, users[0]) == {graph.graph["product"]: approx(1.05)}
    assert [edge["share"] for edge in graph["dataset", "acid", "acid"][users[1]].values()] == [approx(0.25)]


def test_an_unknown_stage_is_refused():
    with pytest.raises(leadlca.LeadlcaError, match="flowsheet, expanded, allocated"):
        leadlca.graph(with_acid(), stage="alocated")


def plant(flows, processes="furnace,smelting\nkettle,refining\nalloying,casting"):
    texts = {
        "study": "key,value\nstandard,ila\nproduct,lead",
        "processes": f"process,stage\n{processes}",
        "flows": f"process,role,flow,amount,unit,origin,Pb %\n{flows}",
        "datasets": "dataset,factor,unit\nore,1,t CO2e/t",
    }
    return Tables(texts).study()


MIXING = """furnace,feed,ore,200,t,primary,50
furnace,feed,dross,25,t,,80
furnace,product,bullion,120,t,,100
kettle,feed,bullion,60,t,,100
kettle,feed,scrap,75,t,post-consumer,80
kettle,internal,dross,25,t,,80
kettle,product,lead,100,t,,100
alloying,feed,bullion,60,t,,100
alloying,product,alloy,60,t,,100"""


def test_recycled_content_follows_the_metal_round_a_loop():
    # furnace f = 20 k / 120; kettle k = (60 f + 60) / 120; so k = 6/11 and f = 1/11. The share is 60 / (100 + 60).
    lead, alloy = (leadlca.calculate(plant(MIXING), product=name) for name in ("lead", "alloy"))
    assert (lead.recycled_content, lead.recycled_share) == approx((6 / 11, 60 / 160))
    assert alloy.to_dict()["recycled_content"] == approx(1 / 11)


def test_an_intermediate_takes_the_assay_of_its_other_end():
    result = leadlca.calculate(plant(MIXING.replace("kettle,feed,bullion,60,t,,100", "kettle,feed,bullion,60,t,,")))
    assert result.recycled_content == approx(6 / 11)


def test_recycled_content_is_unknown_only_where_a_missing_assay_decides_it():
    unassayed = MIXING.replace("post-consumer,80", "post-consumer,")
    assert leadlca.calculate(plant(unassayed)).recycled_content is None
    all_recycled = unassayed.replace("ore,200,t,primary", "slag,200,t,waste")
    assert leadlca.calculate(plant(all_recycled)).recycled_content == 1


def test_two_lines_in_one_study_keep_their_own_recycled_share():
    flows = """furnace,feed,ore,200,t,primary,50
furnace,product,lead,100,t,,100
kettle,feed,scrap,125,t,post-consumer,80
kettle,product,recycled lead,100,t,,100"""
    study = plant(flows, "furnace,smelting\nkettle,refining")
    results = [leadlca.calculate(study, product=name) for name in ("lead", "recycled lead")]
    assert [(one.recycled_share, one.recycled_content) for one in results] == [(0, 0), (1, 1)]


def test_the_flowsheet_of_a_linked_plant_is_judged_under_its_scenario():
    """With no project the plant is not solved, but a scenario's errors are its own, and say so."""
    study = smelter().study()
    link = {"dataset": "bought", "database": "background", "activity": "power"}
    datasets, parameters = [*study.table("datasets").to_dict("records"), link], [{"parameter": "made", "value": 1000}]
    study = study.with_tables(datasets=datasets, parameters=parameters)
    study = study.with_values("flows", where={"flow": "lead"}, values={"amount": "made"})
    assert leadlca.graph(study).number_of_edges()
    with pytest.raises(leadlca.LeadlcaError, match="With made = 0:"):
        leadlca.graph(study, parameters={"made": 0})
