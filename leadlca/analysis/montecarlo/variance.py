"""Where the variance of a run comes from: by kind of uncertainty, and figure by figure."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from leadlca.analysis.montecarlo.sampling import Plan, link_rows
from leadlca.analysis.tornado import figure_label
from leadlca.findings import Cell
from leadlca.flowsheet.amounts import amount
from leadlca.flowsheet.expressions import Floats
from leadlca.lca.calculation import Calculation
from leadlca.study.schema import Row
from leadlca.text import Text

TYPED, DEFAULT, BACKGROUND = "typed", "default", "background"
_LEAST_SHARE = 0.01
_BY_CHANCE = 10  # over the number of draws: an unrelated figure explains more only once in 600 times
_MOST_SOURCES = 8


@dataclass(frozen=True)
class VarianceSource:
    label: Text
    uncertainty: str  # typed, default or background
    share: float  # of the variance, that a straight line through this figure alone explains
    cell: Cell
    supplies: tuple[str, ...]  # the plant's bought flows that rest on it


def variance_shares(plan: Plan, values: Floats, links: Floats | None) -> dict[str, float]:
    """The variance with each kind drawn alone, as a part of the sum of the three."""
    model, is_default = plan.model, plan.inputs.is_default[:, None]
    typed = np.broadcast_to(model.typed[:, None], values.shape)

    def variance(values: Floats, links: Floats | None = None) -> float:
        batches = model.batches(values.shape[1])
        parts = (model.evaluate(values[:, batch], None if links is None else links[:, batch]) for batch in batches)
        drawn = np.concatenate([part.footprints for part in parts])
        return float((drawn - drawn[0]).var())

    alone = {
        TYPED: variance(np.where(is_default, typed, values)),
        DEFAULT: variance(np.where(is_default, values, typed)),
        BACKGROUND: 0.0 if links is None else variance(typed, links),
    }
    whole = sum(alone.values())
    return {kind: part / whole if whole else 0.0 for kind, part in alone.items()}


def variance_sources(
    calculation: Calculation, plan: Plan, footprints: Floats, values: Floats, links: Floats | None
) -> tuple[VarianceSource, ...]:
    """Largest first, by the squared correlation of each drawn figure with the footprint."""
    inputs = plan.inputs
    first = np.isin(np.arange(len(inputs)), np.unique(inputs.keys, return_index=True)[1])  # a shared factor is one
    first[inputs.followers] = False
    kinds = (DEFAULT if is_default else TYPED for is_default in inputs.is_default)
    cells = list(compress(zip(inputs.cells, kinds, strict=True), first))
    drawn = values[first]
    if links is not None:
        cells += [(amount(row), BACKGROUND) for row in link_rows(calculation, plan)]
        drawn = np.vstack([drawn, links])
    drawn, footprints = drawn - np.median(drawn, axis=1, keepdims=True), footprints - footprints.mean()
    with np.errstate(all="ignore"):
        shares = np.nan_to_num((drawn @ footprints / len(footprints)) ** 2 / drawn.var(axis=1) / footprints.var())
    least = max(_LEAST_SHARE, _BY_CHANCE / len(footprints))
    found = []
    for at in np.argsort(-shares, kind="stable")[:_MOST_SOURCES].tolist():
        if shares[at] >= least:
            figure, kind = cells[at]
            row, label = figure.row, figure_label(calculation, figure)
            supplies = tuple(dict.fromkeys(_supplies(calculation, row)))
            found.append(VarianceSource(label, kind, float(shares[at]), row.cell(), supplies))
    return tuple(found)


def _supplies(calculation: Calculation, row: Row) -> Iterator[str]:
    """The flows whose supplier could narrow a figure: it is their factor, or in the study that they buy from."""
    table, study = calculation.table, calculation.sheet.supplier_with(row)
    for total in table.totals:
        if not (line := total.line) or line.kind not in ("supply", "waste"):
            continue
        behind = (at for at in table.behind(total.node) if at < len(table.activities))
        if line.dataset is row or (study and any(table.studies[at] is study for at in behind)):
            yield line.flow.name
