"""Where the footprint arises, line by line, and the breakdowns that add those lines up."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from leadlca.flowsheet.exchanges import Elementary, ExchangeTable, Floats, Line
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.linking import STREAM_KINDS
from leadlca.standards.profile import Breakdown, Bucket
from leadlca.study.rows import Process
from leadlca.study.vocabulary import ENERGY_ROLES, RECYCLED_ORIGINS


@dataclass(frozen=True, eq=False)
class Contribution:
    """One line's part of the result, per kg of the declared product."""

    line: Line
    value: float
    amounts: Mapping[int, float]  # node -> how much of it, in that node's unit; a credit's is negative
    gases: Mapping[str, float]  # the line's own emissions, each as its part of `value`

    @property
    def cells(self) -> list[str]:
        line = self.line
        return [row.cell().line for row in (line.flow, line.transport, line.fuel, line.dataset) if row]


def contributions(table: ExchangeTable, supply: Floats, scores: Floats) -> tuple[Contribution, ...]:
    """supply of the bearer x exchange amount x score of its node, summed over each line."""
    per_exchange = supply[table.consumer] * np.where(table.credit, -table.static, table.static)
    per_term = np.bincount(table.term, per_exchange, len(table.terms)).tolist()
    by_line: dict[Line, dict[int, float]] = {}
    for term, amount in zip(table.terms, per_term, strict=True):
        if term.line:
            by_line.setdefault(term.line, {})[term.node] = amount
    found, score = [], scores.tolist()
    for line, amounts in by_line.items():
        parts = {node: amount * score[node] + 0.0 for node, amount in amounts.items()}  # + 0.0: no negative zero
        gases = {
            flow.substance: part for node, part in parts.items() if isinstance(flow := table.nodes[node], Elementary)
        }
        found.append(Contribution(line, sum(parts.values()), amounts, gases))
    return tuple(found)


def added_up(
    parts: Iterable[Contribution], name_of: Callable[[Line], str], names: Iterable[str] = ()
) -> dict[str, float]:
    """Totals by name, starting with `names` at zero."""
    totals = dict.fromkeys(names, 0.0)
    for part in parts:
        name = name_of(part.line)
        totals[name] = totals.get(name, 0.0) + part.value
    return totals


def sorter(sheet: Flowsheet, breakdown: Breakdown) -> Callable[[Line], Bucket]:
    """Gives the bucket of a breakdown that takes a line."""
    work = {process: _work(sheet, process) for process in sheet.plant.rows}

    def bucket_of(line: Line) -> Bucket:
        row, process = line.flow, line.process
        facts = {"stage": process.stage, "work": work[process], "role": row.role, "origin": row.origin}
        return next(bucket for bucket in breakdown if bucket.takes(kind=line.kind, scope=line.scope, **facts))

    return bucket_of


def _work(sheet: Flowsheet, process: Process) -> str:
    """`energy` for a process that makes only power or heat, `scrap` for one fed with bought recycled feed alone."""
    plant = sheet.plant
    made = [sheet.streams[sheet.links[row].end] for row in plant.live(plant.bearer[process], "product")]
    if made and all(
        stream.unit.dimension == "energy" or any(row.role in ENERGY_ROLES for row in stream.used) for stream in made
    ):
        return "energy"
    feed = [row for row in plant.live(process, "feed") if sheet.links[row].end.kind != "internal"]
    bought = [row for row in feed if sheet.links[row].end.kind not in STREAM_KINDS]
    made_feed = [sheet.streams[sheet.links[row].end] for row in feed if row not in bought]
    from_scrap = all(
        plant.process_of[row].stage in ("collection", "preparation") for stream in made_feed for row in stream.made
    )
    return "scrap" if bought and from_scrap and all(row.origin in RECYCLED_ORIGINS for row in bought) else ""
