"""The flows that a method should count and has no factor for."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from leadlca.brightway.caveats import MOST_UNCOUNTED
from leadlca.brightway.methods import ProjectMethod, is_missed, own_factor
from leadlca.brightway.solve import Solution
from leadlca.findings import Cell, Finding
from leadlca.flowsheet.combining import parts_of
from leadlca.flowsheet.contributions import contributions
from leadlca.flowsheet.exchanges import ExchangeTable
from leadlca.flowsheet.expressions import quotient
from leadlca.flowsheet.graph import Elementary, Line
from leadlca.flowsheet.joining import study_behind
from leadlca.rules.system import ProductSystem
from leadlca.standards.methods import Method
from leadlca.study.substances import CO2, CO2E, FACTOR_FLOWS, IN_FACTORS, substances
from leadlca.study.units import KG
from leadlca.text import NO_TEXT, Text, quoted


def uncharacterised(solution: Solution, gwp: Method) -> tuple[tuple[Line, str], ...]:
    """The lines that a method should count and cannot, each with the substance at fault (CO2e, for a factor)."""
    method = solution.method

    def is_uncounted(flow: Elementary) -> bool:
        return own_factor(flow, method) is None and (isinstance(method, ProjectMethod) or _is_lost(flow, method, gwp))

    found = _lines_with(solution.layout.table, is_uncounted)
    return tuple(dict.fromkeys((line, CO2E if gas in FACTOR_FLOWS else gas) for line, gas in found))


def _lines_with(table: ExchangeTable, chosen: Callable[[Elementary], bool]) -> Iterator[tuple[Line, str]]:
    """The lines that have one of the chosen flows behind them, each with its substance."""
    flows = {at: node.substance for at, node in enumerate(table.nodes) if isinstance(node, Elementary) and chosen(node)}
    for term in table.totals if flows else ():
        if term.line:
            yield from ((term.line, flows[node]) for node in table.behind(term.node) if node in flows)


def _is_lost(flow: Elementary, method: Method | ProjectMethod, gwp: Method) -> bool:
    """Whether the method should count a flow, and cannot."""
    substance = substances().get(flow.substance)
    is_greenhouse_gas = method is gwp and substance is not None and substance.greenhouse
    return is_missed(flow, method) or (is_greenhouse_gas and own_factor(flow, method) is None)


def incomplete_result(found: Sequence[tuple[Line, str]], system: ProductSystem) -> Finding:
    """An error if what a method cannot count is behind over 5 % of the carbon footprint."""
    lost = _lost_footprint(system)
    stake = quotient(sum(lost.values()), sum(map(abs, system.lines.values())) or 1)
    rows = sorted(dict.fromkeys(line for line, _ in found), key=lambda line: -lost[line])
    method = system.calculation.solution.method
    cause = Text(
        "The result is incomplete: '{method}' cannot characterise {missing}, in {rows}.",
        method=method.name,
        missing=quoted(sorted({substance for _, substance in found})),
        rows=quoted(dict.fromkeys(f"{line.flow.name} ({line.flow.cell().line})" for line in rows)),
    )
    cell, remedy = _remedy(rows[0], method)
    if stake <= MOST_UNCOUNTED:
        return Finding(cause, remedy if lost[rows[0]] else NO_TEXT, id="uncharacterised", stake=stake)
    return Finding(cause, remedy, cell, id="uncharacterised", level="error", stake=stake)


def _lost_footprint(system: ProductSystem) -> dict[Line, float]:
    """What the lost flows of each line add to the footprint under GWP100."""
    solved = system.calculation
    solution, table = solved.solution, solved.solution.layout.table
    factors = solution.layout.factors(solved.climate)
    rows = [
        row
        for row, node in zip(solution.layout.rows, table.nodes, strict=True)
        if isinstance(node, Elementary) and _is_lost(node, solution.method, solved.gwp)
    ]
    scores = solution.scores_of(np.where(np.isin(np.arange(len(factors)), rows), factors, 0.0))
    return {part.line: abs(part.value) for part in contributions(table, solution.supply, scores)}


def _remedy(line: Line, method: Method | ProjectMethod) -> tuple[Cell, Text]:
    """The cell to edit and how, for the line that loses most."""
    row = line.dataset
    if own_factor(Elementary(IN_FACTORS[CO2], "air", KG), method) is None:
        return line.flow.cell("dataset"), Text("Link those rows to a database that the method covers, or use GWP100.")
    if row and (bought := study_behind(row)):
        in_study = Text("In the study '{file}':", file=bought.study.name)
        if lost := next(_lines_with(bought.study.sheet.table, lambda flow: is_missed(flow, method)), None):
            cell, remedy = _remedy(lost[0], method)
            return row.cell("file"), in_study + Text("{cell}: {body}", cell=cell.label, body=remedy)
    if row and (lacking := [part for part in parts_of(row) if not part.has_gas_shares]):
        remedy = Text("Give each such factor its 'CH4 share %' and 'N2O share %'; 0 if it is all CO2.")
        return lacking[0].cell("ch4_share"), remedy
    return line.flow.cell("name"), Text("Give the GWP set a factor for each gas; 0 leaves one out.")
