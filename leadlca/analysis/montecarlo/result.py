"""The result of a Monte Carlo run, and its draws as tables, files and inventories."""

import os
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from leadlca.analysis.montecarlo.interpretation import RunStatistics, notes_on, statistics, warnings_of
from leadlca.analysis.montecarlo.variance import VarianceSource, variance_shares, variance_sources
from leadlca.files import written_whole
from leadlca.findings import Finding, refusal
from leadlca.flowsheet.amounts import assay_of, description
from leadlca.flowsheet.expressions import Floats
from leadlca.flowsheet.substitution import Substitution
from leadlca.lca.calculation import Calculation
from leadlca.lca.model import Evaluation, batches
from leadlca.results import InJson
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd

_DRAWS_TO_EXPLAIN = 10_000  # enough for shares to within about a point
_LARGEST_PACKAGE = 50_000_000  # amounts; writing takes a few copies of eight bytes each


class MonteCarlo(RunStatistics):
    """The draws of a footprint, in `unit`: per kg of the product as weighed."""

    @cached_property
    def notes(self) -> InJson[tuple[Text, ...]]:
        """What the figures mean, as sentences."""
        return tuple(notes_on(self))

    @cached_property
    def own_findings(self) -> tuple[Finding, ...]:
        return (*self.plan.background_warnings, *warnings_of(self))

    @cached_property
    def variance_shares(self) -> InJson[dict[str, float]]:
        """The parts of the variance that come from `typed`, `default` and `background` uncertainty."""
        return variance_shares(self.plan, *self._first_draws)

    @cached_property
    def variance_sources(self) -> InJson[tuple[VarianceSource, ...]]:
        """The figures that widen the interval most."""
        footprints = self.footprints[:_DRAWS_TO_EXPLAIN]
        return variance_sources(self.calculation, self.plan, footprints, *self._first_draws) if self.varies else ()

    @cached_property
    def _first_draws(self) -> tuple[Floats, Floats | None]:
        links, count = self.link_scores, min(self.draws, _DRAWS_TO_EXPLAIN)
        values = np.hstack([batch.values for batch in self.evaluations(count)])
        return values, None if links is None else links[:, :count]

    @cached_property
    def scopes(self) -> InJson[dict[str, dict[str, float]]]:
        return self._statistics(self.calculation.scopes, "")

    @cached_property
    def products(self) -> InJson[dict[str, dict[str, float]]]:
        return self._statistics(self.calculation.products, "product: ")

    @property
    def samples(self) -> "pd.DataFrame":
        """A row for each draw: `footprint`, the same at the typed prices, each scope and each product."""
        return self._frame(self.columns)

    @property
    def values(self) -> "pd.DataFrame":
        """A row for each draw: what each uncertain cell was drawn as, in its row's unit."""
        values = np.hstack([batch.values for batch in self.evaluations()])
        described = ((description(drawn.row), assay_of(drawn), drawn.cell.line) for drawn in self.plan.inputs.cells)
        names = (f"{row.kind}: {row.label}{assay} [{line}]" for row, assay, line in described)
        return self._frame(dict(zip(names, values, strict=True)))

    def write_samples(self, path: str | os.PathLike[str]) -> None:
        """Write `samples` as a CSV file."""
        from leadlca.tables.writing import write_csv

        def rows() -> Iterator[list[Any]]:
            yield ["draw", *self.columns]
            for draws in batches(self.draws, 4096):
                block = self.finished.results[: len(self.columns), draws.start : draws.stop].T.tolist()
                yield from ([number + 1, *row] for number, row in zip(draws, block, strict=True))

        with written_whole(path) as draft:
            write_csv(draft, rows())

    def write_datapackage(self, path: str | os.PathLike[str]) -> None:
        """Write the drawn matrices as a zip that `bw2calc.LCA({1: 1}, data_objs=[...], use_arrays=True)` repeats."""
        from leadlca.brightway.draws import write_samples

        require_packable(self.calculation, self.draws)
        amounts = np.hstack([batch.amounts for batch in self.evaluations()])
        links = None if self.link_scores is None else self.link_scores.T
        write_samples(path, self.calculation.solution, self.calculation.sheet.demand, amounts.T, links)

    def _statistics(self, statics: dict[str, float], prefix: str) -> dict[str, dict[str, float]]:
        return {name: {"static": value, **statistics(self.columns[prefix + name])} for name, value in statics.items()}

    def evaluations(self, count: int | None = None) -> Iterator[Evaluation]:
        """The draws again, or the first so many."""
        links = self.link_scores
        for draws in self.plan.model.batches(count or self.draws):
            yield self.plan.possible(draws, None if links is None else links[:, draws])[0]

    def _frame(self, columns: dict[str, Floats]) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(columns, index=pd.RangeIndex(1, self.draws + 1, name="draw"))

    def __repr__(self) -> str:
        low, high = self.interval
        return f"<MonteCarlo {self.draws} draws: mean {self.mean:.4g}, 95 % in {low:.4g} to {high:.4g} {self.unit}>"


def require_packable(calculation: Calculation, draws: int) -> None:
    if draws > (most := _LARGEST_PACKAGE // (len(calculation.table.static) + len(calculation.table.nodes))):
        raise refusal(
            Text("{draws:,} draws are too many for one datapackage.", draws=draws),
            Text("Ask for at most {most:,}.", most=most),
        )


class DrawnInventory(NamedTuple):
    taken: Floats  # (externals, draws): the amount of each elementary flow and link of the exchange table
    from_background: Floats  # (draws): what the drawn exchanges of linked databases add to the footprint


def drawn_inventory(run: MonteCarlo) -> DrawnInventory:
    table = run.calculation.table
    size = np.concatenate([table.outputs, np.ones(len(table.externals))])
    supplying = Substitution(np.arange(len(table.amounts)), table.consumer, table.supplier, size)
    taken, footprints = [], []
    for batch in run.evaluations():
        supply = np.zeros((len(table.nodes), batch.amounts.shape[1]))
        supply[run.calculation.sheet.demand] = 1
        supplying.solve(supply, batch.amounts)
        taken.append(supply[len(table.activities) :])
        footprints.append(batch.footprints)
    return DrawnInventory(np.hstack(taken), run.footprints - np.concatenate(footprints))
