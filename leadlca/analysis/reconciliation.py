"""`reconcile`: the amounts and assays that close a plant's balances, and the likeliest gross error among them."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from leadlca.findings import Cell, Finding
from leadlca.flowsheet.adjustment import Figure, Reconciled
from leadlca.flowsheet.amounts import typed_per_unit
from leadlca.flowsheet.reconciliation import reconciled
from leadlca.lca.loading import Source, opened_under, options_of
from leadlca.lca.modelling import typed_flowsheet, unresolved
from leadlca.lca.options import without_options
from leadlca.memory import collector_paused
from leadlca.results import InJson, Internal, Reported, as_frame
from leadlca.rules.elements.reconciliation import failed_test, unit_of, unknown_amounts, unusable_figures
from leadlca.rules.gate import explained, require_placed
from leadlca.study.rows import Flow
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd


@without_options("method", "gwp", "electricity", "allocation")
@collector_paused()
def reconcile(study: Source, **options: Any) -> "Reconciliation":
    """Move amounts and assays as little as their uncertainty allows, so that the balances close.

    No footprint is calculated, so it works on a study whose balances are impossible. Options are those of `calculate`.
    """
    chosen = options_of(study, **options)
    what_if, changed, problems = opened_under(study, chosen)
    with what_if.named_in_errors():
        sheet, _ = typed_flowsheet(changed, chosen, unresolved, problems)
        require_placed(sheet, problems)
    found = reconciled(sheet)
    own = (*unusable_figures(found), *unknown_amounts(found.study), *failed_test(found), *what_if.warnings)
    return Reconciliation(
        found,
        chi2=found.adjustment.chi2,
        degrees=found.adjustment.degrees,
        limit=found.limit,
        passes=found.passes,
        suspects=list(dict.fromkeys(figure.row.name for figure in found.suspects)),
        gross_errors=list(map(_as_typed, found.suspects)),
        figures=list(map(_as_typed, found.figures)),
        balances=[ListedBalance(tie.of, tie.where, tie.cell) for tie in found.closed],
        left_open=[ListedBalance(tie.of, tie.where, tie.cell, tie.why_open) for tie in found.left_open],
        findings=tuple(explained(finding, found.study) for finding in own),
    )


@dataclass(frozen=True)
class ReconciledFigure:
    """In the `unit` of its cell. What is unmeasured has no `typed` and no `sd`."""

    process: str  # blank for a main meter
    flow: str
    column: str
    unit: str
    typed: float | None
    reconciled: float | None
    sd: float | None
    reconciled_sd: float | None
    moved: float | None  # in standard deviations
    test: float | None  # of the measurement test
    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class ListedBalance:
    of: Text
    where: Text
    cell: Cell
    reason: Text | None = None  # why it is left open


def _as_typed(figure: Figure) -> ReconciledFigure:
    row, unit, scale = figure.row, unit_of(figure), typed_per_unit(figure.cells[0])

    def number(value: float) -> float | None:
        return None if math.isnan(value) else float(f"{value:.14g}")

    return ReconciledFigure(
        process=row.process if isinstance(row, Flow) else "",
        flow=row.name,
        column=f"{figure.cells[0].field} {unit}" if figure.is_assay else "amount",
        unit=unit,
        typed=number(figure.typed * scale),
        reconciled=number(figure.reconciled * scale),
        sd=number(figure.sd * scale),
        reconciled_sd=number(figure.reconciled_sd * scale),
        moved=number(figure.moved),
        test=number(figure.test),
        cells=tuple(typed.cell for typed in figure.cells),
    )


@dataclass(eq=False, repr=False)
class Reconciliation(Reported):
    """`chi2` passes at 95 % if it is at most `limit`. `suspects` are the flows of the `gross_errors`, worst first."""

    found: Internal[Reconciled]
    chi2: float
    degrees: int
    limit: float
    passes: bool
    suspects: list[str]
    gross_errors: list[ReconciledFigure]
    figures: list[ReconciledFigure]
    balances: list[ListedBalance]
    left_open: list[ListedBalance]
    findings: Internal[tuple[Finding, ...]]

    @property
    def lang(self) -> str:
        return self.found.study.lang

    @property
    def in_use(self) -> InJson[bool]:
        """Whether the study's results take these figures."""
        return self.found.study.settings.reconcile == "yes"

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each figure."""
        return as_frame(self.figures)

    def __repr__(self) -> str:
        return f"<Reconciliation: χ² {self.chi2:.4g} with {self.degrees} degrees, suspects {self.suspects}>"
