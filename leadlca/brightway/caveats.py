"""What a solved study's background leaves out: lost exchanges, flows without a factor, and links without burden."""

import re
from collections.abc import Iterator

import numpy as np

from leadlca.brightway.biosphere import ProjectFlow
from leadlca.brightway.methods import ProjectMethod, is_overlooked, own_factor
from leadlca.brightway.solve import TRACE, Solution
from leadlca.findings import CUT_OFF, Finding, Level
from leadlca.flowsheet.expressions import Floats
from leadlca.flowsheet.graph import Elementary, Line, Linked
from leadlca.grouping import grouped_by
from leadlca.names import fold, slug
from leadlca.standards.methods import Method, gwp_set
from leadlca.study.factors import Dataset
from leadlca.study.units import KG
from leadlca.study.vocabulary import RECYCLED_ORIGINS
from leadlca.text import NO_TEXT, Text, quoted

MOST_UNCOUNTED = 0.05  # of the footprint; a method that misses more gives no total
_NAMED = 5  # lost exchanges, in the message itself
_FREE_BY_CUT_OFF = re.compile(r"scrap|waste|recycled")


def background_findings(solution: Solution) -> tuple[Finding, ...]:
    return (*_dropped_exchanges(solution), *_uncounted_flows(solution), *_empty_links(solution))


def _links(solution: Solution) -> dict[str, list[tuple[int, Line, Dataset]]]:
    """By the name of a data set: each line that uses it, with the node of its link."""
    table = solution.layout.table
    uses = ((term.node, term.line, term.line.dataset) for term in table.totals if term.line and term.line.dataset)
    return grouped_by((use for use in uses if isinstance(table.nodes[use[0]], Linked)), lambda use: use[2].name)


def _doubt(kind: str, row: Dataset, cause: Text, remedy: Text, figure: float, **values: object) -> Finding:
    cell, named = row.cell("activity"), f"{kind}/{slug(row.name)}"
    return Finding(cause, remedy, cell, id=named, level="doubt", figure=figure, values=values)


def _dropped_exchanges(solution: Solution) -> Iterator[Finding]:
    """The figure is how many were lost. What they would add cannot be told."""
    background = solution.background
    if not background or not background.dropped:
        return
    for name, uses in _links(solution).items():
        rows = dict.fromkeys(solution.layout.rows[node] for node, *_ in uses)
        behind = dict.fromkeys(activity for row in rows for activity in background.behind(row))
        lost = [f"{activity.name}: {what}" for activity in behind for what in background.dropped.get(activity.key, ())]
        if lost:
            cause = Text(
                "'{name}' rests on activities that lost {count:,} {count:exchange|exchanges} on import, the nearest "
                "first: {lost}.",
                name=name,
                count=len(lost),
                lost=quoted(lost, limit=_NAMED),
            )
            remedy = Text("Import the database again with what it lacks, or link to another activity.")
            yield _doubt("dropped-exchanges", uses[0][2], cause, remedy, len(lost), dropped=lost)


def _uncounted_flows(solution: Solution) -> Iterator[Finding]:
    method, background = solution.method, solution.background
    listed = solution.background_amounts(lambda flow: is_overlooked(flow, method))
    if not listed or not background:
        return
    flows, amounts = background.flows, solution.gross_inventory.copy()
    amounts[np.flatnonzero([bool(flow.match and flow.match.offsets) for flow in flows])] *= -1
    missed = np.flatnonzero([is_overlooked(flow, method) for flow in flows])
    climate, own = (np.abs(solution.layout.factors(each)) for each in (gwp_set("AR6"), method))

    def share(factors: Floats, counted: Floats) -> float:
        lost = float(amounts[missed] @ factors)
        return lost and lost / (lost + float(amounts @ counted - amounts[missed] @ counted[missed]))

    # Their part of the climate result, or of this one if the method knows their substances under other flows.
    namesakes = np.array([_namesake_factor(flows[row], method) for row in missed])
    stake = max(share(climate[missed], climate), share(namesakes, own))
    if stake < 1e-6 and (amounts[missed] < 0).any():  # only a built plant's copies in other biospheres
        return
    level: Level = "error" if stake > MOST_UNCOUNTED else "doubt" if stake > CUT_OFF else "note"
    if isinstance(method, ProjectMethod):
        cause = outside_the_method(method.name, listed).cause
        remedy = Text("Choose a method that covers that database, or install the method again.")
        yield Finding(cause, remedy, id="uncounted-flows", level=level, stake=stake, figure=100 * stake)
        return
    # A gas of unknown strength is a doubt if it would matter at the strength of the set's strongest.
    strongest = max(method.factors.values())
    at_most = np.array([climate[row] or strongest * (flows[row].kilograms or 1) for row in missed])
    level = "doubt" if level == "note" and share(at_most, own) > CUT_OFF else level
    cause = Text(
        "These greenhouse gases of the background have no factor in '{name}' and are not counted, per "
        "unit of product: {gases}.",
        name=method.name,
        gases="; ".join(listed),
    )
    mend = Text("Give those flows their usual names in the database, or choose a GWP set that has them.")
    remedy, figure = NO_TEXT if level == "note" else mend, float(amounts[missed].sum())
    yield Finding(cause, remedy, id="uncounted-gases", level=level, stake=stake or None, figure=figure)


def _namesake_factor(flow: ProjectFlow, method: Method | ProjectMethod) -> float:
    if flow.match is None or flow.kilograms is None:
        return 0.0
    return abs(own_factor(Elementary(flow.match.substance, flow.compartment, KG), method) or 0.0) * flow.kilograms


def outside_the_method(name: str, amounts: list[str]) -> Finding:
    cause = Text(
        "These flows of the background are in a database that '{name}' does not cover, and are not "
        "counted, per unit of product: {some}.",
        name=name,
        some=quoted(amounts),
    )
    return Finding(cause, id="uncounted-flows")


def _empty_links(solution: Solution) -> Iterator[Finding]:
    """A doubt where something bought has no inventory at all; a note where it only scores nothing."""
    nodes, background = solution.layout.table.nodes, solution.background
    empty = {at: node for at, node in enumerate(nodes) if isinstance(node, Linked) and abs(solution.scores[at]) < TRACE}
    if not empty or not background:
        return
    emitting = {background.activities[column].key for column in np.unique(background.biosphere_matrix.nonzero()[1])}
    remedy, noted = Text("Check that they are meant to be free of burden."), dict(empty)
    for name, uses in _links(solution).items():
        for node, line, row in uses:
            if node not in empty or _may_be_free(line, empty[node]):
                continue
            if emitting.isdisjoint(activity.key for activity in background.behind(solution.layout.rows[node])):
                noted.pop(node, None)
                cause = Text("'{name}' links to an activity with no emission or resource behind it.", name=name)
                yield _doubt("empty-link", row, cause, Text("Link it to an activity that has an inventory."), 0.0)
                break
    if names := quoted(" | ".join(filter(None, (node.name, node.location))) for node in noted.values()):
        method = solution.method.name
        cause = Text("These linked activities score 0 under '{method}': {names}.", method=method, names=names)
        yield Finding(cause, remedy, id="link-scores-zero")


def _may_be_free(line: Line, link: Linked) -> bool:
    """Under cut-off, scrap comes and waste for recycling goes without burden. An empty credit flatters no result."""
    is_recycled = line.flow.role in ("waste", "credit") or line.flow.origin in RECYCLED_ORIGINS
    return (is_recycled and not line.transport) or bool(_FREE_BY_CUT_OFF.search(fold(f"{link.name} {link.product}")))
