"""The matrices that bw2calc is given, with names for their rows and columns.

    technosphere @ scaling = one kg of the product        characterisation @ biosphere @ scaling = its footprint

The background is summed up: each link is one activity, which takes nothing and has its cumulative inventory.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from leadlca.brightway.generation import as_matrix
from leadlca.brightway.solve import Solution
from leadlca.flowsheet.graph import Elementary, Linked, Node

_Label = tuple[str, str, str]


class LabelledMatrices(NamedTuple):
    technosphere: pd.DataFrame
    biosphere: pd.DataFrame
    scaling: pd.Series
    characterisation: pd.Series


def labelled_matrices(solution: Solution) -> LabelledMatrices:
    layout, background = solution.layout, solution.background
    nodes, size = layout.table.nodes, len(layout.table.activities)
    rows = layout.rows[~layout.is_elementary]
    factors = layout.factors(solution.method)
    (taken, released), width = layout.plant_entries(layout.table.static), layout.size + size
    used = as_matrix(taken, (width, width))[:, rows[:size]]
    emitted = as_matrix(released, (len(factors), width))[:, rows[:size]]

    technosphere = np.eye(len(rows))
    technosphere[:, :size] = used[rows].toarray()
    scaling = np.concatenate([solution.supply, -technosphere[size:, :size] @ solution.supply])

    biosphere = np.zeros((emitted.shape[0], len(rows)))
    biosphere[:, :size] = emitted.toarray()
    own = zip(layout.rows.tolist(), nodes, strict=True)
    flows = {row: _label(node) for row, node in own if isinstance(node, Elementary)}
    if background:
        demands = np.zeros((layout.size, len(rows) - size))
        demands[rows[size:], np.arange(len(rows) - size)] = 1
        cumulative = background.biosphere_matrix @ background.factorisation.supply(demands)
        biosphere[: len(cumulative), size:] = cumulative
        for row in np.flatnonzero(cumulative.any(axis=1)).tolist():
            flow = background.flows[row]
            flows[row] = flow.name, "::".join(flow.categories), flow.unit

    labels = [_label(node) for node in nodes if not isinstance(node, Elementary)]
    for at, study in enumerate(layout.table.studies):
        labels[at] = (f"{study.name}: {labels[at][0]}", *labels[at][1:]) if study else labels[at]
    activities = _index(labels, "activity", "product", "unit")
    elementary = _index(flows.values(), "flow", "compartment", "unit")
    return LabelledMatrices(
        pd.DataFrame(technosphere, index=activities, columns=activities),
        pd.DataFrame(biosphere[list(flows)], index=elementary, columns=activities),
        pd.Series(scaling, index=activities, name="scaling"),
        pd.Series(factors[list(flows)], index=elementary, name=solution.method.unit),
    )


def _label(node: Node) -> _Label:
    if isinstance(node, Elementary):
        return node.substance, node.compartment, node.unit.name
    if isinstance(node, Linked):
        return f"{node.name} [{node.location}]", node.product, node.unit.name
    return node.name if node.kind == "process" else f"({node.kind})", node.product, node.unit.name


def _index(labels: Iterable[_Label], *levels: str) -> pd.MultiIndex:
    """Labels that recur, as those of the rows of a mix do, are numbered."""
    seen: Counter[_Label] = Counter()
    unique = []
    for label in labels:
        seen[label] += 1
        unique.append(label if seen[label] == 1 else (f"{label[0]} ({seen[label]})", *label[1:]))
    return pd.MultiIndex.from_tuples(unique, names=levels)
