"""Parameters and formulas: the limits of their cells, their correlations, and those that nothing rests on."""

import math
from collections.abc import Iterator

import networkx as nx
import numpy as np

from leadlca.findings import Finding, Problems
from leadlca.flowsheet.amounts import cell
from leadlca.flowsheet.expressions import Floats
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.names import fold
from leadlca.rules.registry import LARGEST, Constraint, Phase, constraint, precondition, rule
from leadlca.rules.system import ProductSystem
from leadlca.study.catalogue import TABLES
from leadlca.study.changes import UNUSED_REMEDY, names_in_use, unused
from leadlca.study.parsing.formulas import ROUNDING_OF_A_LIMIT
from leadlca.study.parsing.numbers import beyond, limits_of
from leadlca.study.schema import Row, columns
from leadlca.study.study import Study
from leadlca.text import Text, quoted

_ROUNDING = 1e-10
_NO_NUMBER = Text("is not a finite number")


def formula_rows(study: Study) -> Iterator[Row]:
    names = sorted((name for name, spec in TABLES.items() if spec.formulas), key=lambda name: name != "parameters")
    return (row for name in names if study.parameters for row in getattr(study, name))


def formula_cells(study: Study) -> Iterator[tuple[Row, str]]:
    """The cells that hold formulas, as typed. A dated row gives those of each part."""
    parts = (part for row in formula_rows(study) for part in getattr(row, "parts", ()) or (row,))
    return ((part, field) for part in parts for field in part.formulas)


@constraint
def cell_limits(sheet: Flowsheet) -> Iterator[Constraint]:
    """Each formula must give a number that its cell can hold, in every year."""
    for row, field in formula_cells(sheet.plant.study.typed):
        row_type: type = type(row)
        column, typed, figure = columns(row_type).get(field), row.formulas[field], cell(row, field)
        low, high = limits_of(column) if column else (0, typed.whole)
        # A root of a negative number breaks every limit, so the first says that it is no number.
        rooted = [(math.inf, False)] if "^" in typed.formula.steps else []
        for end, is_low in dict.fromkeys((*rooted, (low, True), (high, False))):
            if math.isinf(end) and is_low:
                continue
            outcome = beyond(end, low) if math.isfinite(end) else _NO_NUMBER
            breach = Text("The result of '{text}' {outcome}.", text=typed.formula.text, outcome=outcome)
            edge = (end + ROUNDING_OF_A_LIMIT * max(1, abs(end)) * (-1 if is_low else 1)) / typed.whole
            bounds = (edge, math.inf) if is_low else (-LARGEST, min(edge, LARGEST))
            yield Constraint(figure, bounds[0], bounds[1], row.cell(field), breach)


def correlated_groups(study: Study) -> list[tuple[list[str], Floats]]:
    """The folded names of each set of parameters that correlations join, sorted, with its correlation matrix."""
    graph: nx.Graph[str] = nx.Graph()
    pairs = ((fold(row.parameter), fold(row.other), row.correlation) for row in study.correlations)
    graph.add_weighted_edges_from(pair for pair in pairs if pair[0] != pair[1] and abs(pair[2]) > 0)
    groups = sorted(map(sorted, nx.connected_components(graph)))
    return [(names, nx.to_numpy_array(graph, names) + np.eye(len(names))) for names in groups]


@precondition(Phase.AMOUNTS)
def check_correlation_matrix(sheet: Flowsheet, problems: Problems) -> None:
    study = sheet.plant.study
    for names, matrix in correlated_groups(study):
        if np.linalg.eigvalsh(matrix)[0] < -_ROUNDING:
            last = [row for row in study.correlations if fold(row.parameter) in names][-1]
            cause = Text(
                "The correlations of {names} cannot all hold: their matrix is not positive semi-definite.",
                names=quoted(row.name for row in study.parameters if fold(row.name) in names),
            )
            remedy = Text("A pair that is not listed counts as 0. List it, or weaken the others.")
            problems.error(last.cell("correlation"), cause, remedy)


@rule
def unused_parameters(system: ProductSystem) -> Iterator[Finding]:
    study = system.study
    used = names_in_use(study.typed.parsed) if study.parameters else ()
    for row in study.parameters:
        if fold(row.name) not in used and not row.formulas:  # one with a formula may be there to be read
            yield Finding(unused(row.name), UNUSED_REMEDY, row.cell("name"))
