"""bw2calc's technosphere matrix with names on it."""

import pandas as pd

from leadlca.flowsheet.exchanges import Activity, Elementary, Linked
from leadlca.footprint.calculation import Calculation


def technosphere(calculation: Calculation) -> pd.DataFrame:
    """Square without links. With them, each linked activity has a further row; the background is left out."""
    solution, nodes = calculation.solution, calculation.table.nodes
    labels = {index: _label(node) for index, node in enumerate(nodes) if not isinstance(node, Elementary)}
    rows = solution.layout.rows[list(labels)]
    plant = len(calculation.table.activities)
    index = pd.MultiIndex.from_tuples(list(labels.values()), names=["activity", "product", "unit"])
    block = solution.lca.technosphere_matrix.tocsr()[rows][:, rows[:plant]]
    return pd.DataFrame(block.toarray(), index=index, columns=index[:plant])


def _label(node: Activity | Linked) -> tuple[str, str, str]:
    if isinstance(node, Linked):
        return f"{node.name} [{node.location}]", node.product, node.unit.name
    return node.name if node.kind == "process" else f"({node.kind})", node.product, node.unit.name
