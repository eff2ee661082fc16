"""A study's Monte Carlo draws for stock bw2calc: as a datapackage with no project, or on top of a built plant."""

import os
from collections.abc import Sequence
from contextlib import closing
from itertools import cycle
from typing import Any

import numpy as np
from scipy import sparse

from leadlca.brightway import generation
from leadlca.brightway.projects import imported, silenced
from leadlca.brightway.queries import Key
from leadlca.brightway.records import PlantExchange, key_of
from leadlca.brightway.solve import Solution
from leadlca.files import written_whole
from leadlca.flowsheet.expressions import Floats
from leadlca.flowsheet.graph import Elementary, Linked, Node

DEMAND = 1  # the number of the declared product
_Entries = tuple[list[tuple[Key, Key]], Floats]  # the supplier and the user of each, and its (entries, draws) values


def write_samples(
    target: str | os.PathLike[str], solution: Solution, demand: int, amounts: Floats, link_scores: Floats | None = None
) -> None:
    """Write a zip file in which `bw2calc.LCA({1: 1}, data_objs=[target], use_arrays=True)` steps through the draws.

    `amounts` is (draws, exchanges). Each linked activity emits its life-cycle score as one flow, so that no licensed
    inventory leaves with the file: its static score, or `link_scores`, (draws, links) in the order of the table.
    """
    with silenced():
        import bw_processing as bwp
    from fsspec.implementations.zip import ZipFileSystem

    table, is_elementary = solution.layout.table, solution.layout.is_elementary
    ids = np.arange(len(table.nodes)) + DEMAND
    ids[[0, demand]] = ids[[demand, 0]]
    is_link = np.array([isinstance(node, Linked) for node in table.nodes])
    score_flow = len(ids) + DEMAND
    if link_scores is None:
        link_scores = np.tile(solution.scores[is_link], (len(amounts), 1))
    emitted = is_elementary[table.supplier]
    rows, columns, makers = ids[table.supplier], ids[table.consumer], ids[~is_elementary]
    matrices = {
        "technosphere": (
            (makers, makers, np.ones((len(makers), len(amounts)))),
            (rows[~emitted], columns[~emitted], -amounts.T[~emitted]),
        ),
        "biosphere": (
            (np.full(is_link.sum(), score_flow), ids[is_link], link_scores.T),
            (rows[emitted], columns[emitted], amounts.T[emitted]),
        ),
    }
    flows = np.append(ids[is_elementary], score_flow)
    labels = {str(number): _label(node) for number, node in zip(ids.tolist(), table.nodes, strict=True)}
    about = {"demand": {str(DEMAND): 1}, "method": solution.method.name, "nodes": labels}
    with written_whole(target) as draft, draft.open("wb") as stream, closing(ZipFileSystem(stream, mode="w")) as files:
        package = bwp.create_datapackage(fs=files, name="leadlca-draws", metadata=about, sequential=True)
        for name, parts in matrices.items():
            generation.add_matrix(package, name, *map(np.concatenate, zip(*parts, strict=True)))
        generation.add_matrix(package, "characterization", flows, flows, np.append(solution.scores[is_elementary], 1.0))
        package.finalize_serialization()


def _label(node: Node) -> str:
    return f"{node.substance} | {node.compartment}" if isinstance(node, Elementary) else f"{node.name} | {node.product}"


def stepping_lca(
    bd: Any,
    demand: Key,
    method: tuple[str, ...],
    keys: Sequence[Key],
    exchanges: Sequence[PlantExchange],
    amounts: Floats,
) -> Any:
    """In the current project. `keys` are the plant's activities, and `amounts` is (table's exchanges, draws)."""

    def entries(chosen: Sequence[PlantExchange], sign: float) -> _Entries:
        places = [(key_of(exchange.supplier), keys[exchange.consumer]) for exchange in chosen]
        scales = np.array([sign * exchange.scale for exchange in chosen])[:, None]
        return places, scales * amounts[[exchange.position for exchange in chosen]]

    places, used = entries([exchange for exchange in exchanges if not exchange.is_emission], -1.0)
    made = np.ones((len(keys), amounts.shape[1]))
    matrices = {
        "technosphere": ([*zip(keys, keys, strict=True), *places], np.vstack([made, used])),
        "biosphere": entries([exchange for exchange in exchanges if exchange.is_emission], 1.0),
    }
    matrices = {name: matrix for name, matrix in matrices.items() if matrix[0]}
    return _classic(demand, method, matrices) if generation.is_classic() else _with_arrays(bd, demand, method, matrices)


def _with_arrays(bd: Any, demand: Key, method: tuple[str, ...], matrices: dict[str, _Entries]) -> Any:
    import bw_processing

    package = bw_processing.create_datapackage(name="leadlca-draws", sequential=True, sum_intra_duplicates=True)
    for name, (places, values) in matrices.items():
        ids = {key: bd.get_id(key) for key in {key for place in places for key in place}}
        generation.add_matrix(package, name, [ids[row] for row, _ in places], [ids[user] for _, user in places], values)
    wanted, packages, labels = bd.prepare_lca_inputs({demand: 1}, method=method)
    # The draws replace the database's own amounts only if they come last.
    lca = imported("bw2calc").LCA(wanted, data_objs=[*packages, package], remapping_dicts=labels, use_arrays=True)
    lca.lci()
    lca.lcia()
    lca.keep_first_iteration()
    return lca


def _classic(demand: Key, method: tuple[str, ...], matrices: dict[str, _Entries]) -> Any:
    """Classic bw2calc reads no arrays, so each step puts a draw into the plant's columns."""
    stock = imported("bw2calc").LCA
    lca = type("LCA", (stock,), {"__iter__": lambda self: self, "__next__": lambda self: step()})({demand: 1}, method)
    lca.lci()
    lca.lcia()
    parts = []
    for name, (places, values) in matrices.items():
        row_of = lca.product_dict if name == "technosphere" else lca.biosphere_dict
        at = np.array([(row_of[row], lca.activity_dict[column]) for row, column in places]).T
        static = getattr(lca, f"{name}_matrix")
        others = static @ sparse.diags(np.isin(np.arange(static.shape[1]), at[1], invert=True).astype(float))
        parts.append((f"{name}_matrix", others, tuple(at), cycle(values.T)))

    def step() -> float:
        for attribute, others, at, draws in parts:
            setattr(lca, attribute, others + sparse.csr_matrix((next(draws), at), shape=others.shape))
        lca.lci_calculation()
        lca.lcia_calculation()
        return float(lca.score)

    return lca
