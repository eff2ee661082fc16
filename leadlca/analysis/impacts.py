"""`impacts`: every impact category of a family at once, by product, stage, process and contributor."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from leadlca.analysis.categories import CategoryResult, category_results, category_warnings, family_for
from leadlca.brightway.families import Family
from leadlca.findings import Finding, LeadlcaError, refusal
from leadlca.flowsheet.contributions import RECORD_KEYS
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, options_of
from leadlca.lca.study_result import StudyResult
from leadlca.results import InJson, Internal, Json, as_frame, as_json
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd


_HEADLINE = [
    "category",
    "unit",
    "value",
    "covered",
    "without_credits",
    "covered_value",
    "covered_without_credits",
    "of_which_biogenic_co2",
    "normalised",
    "weighted",
]


def impacts(
    study: Source, *, methods: str, weighting: str | os.PathLike[str] | None = None, **options: Any
) -> "Impacts":
    """The study's result under every LCIA method of a family, from one solve.

    `methods` is the first part of the methods' names in the Brightway `project`, such as `"EF v3.1"`; `"cnia"` gives
    the categories of T/CNIA 0048 and needs no project. The other options are those of `calculate`, but for `method`.
    `weighting` is a CSV file with the columns `category`, `reference` and `weight`.
    """
    chosen = options_of(study).updated(**options)
    if chosen.method is not None:
        raise refusal(
            Text("impacts() takes a family as `methods`, and no `method`."),
            Text("For a result of another method, pass its `study`."),
        )
    try:
        family = family_for(methods, chosen.project, weighting)
    except LeadlcaError as error:
        try:  # so that all errors come in one pass
            calculation(study, **options)
        except LeadlcaError as more:
            raise LeadlcaError(*dict.fromkeys((*error.problems, *more.problems)), lang=more.lang) from None
        raise
    return impacts_under(calculation(study, **options), family)


def impacts_under(solved: Calculation, family: Family) -> "Impacts":
    results = category_results(solved, family)
    return Impacts(solved, family.name, results, tuple(category_warnings(solved, family, results)))


@dataclass(eq=False, repr=False)
class Impacts(StudyResult):
    """The tables have a row for each method, under the method's whole name."""

    family: str
    results: Annotated[tuple[CategoryResult, ...], Json("categories")]
    gaps: Internal[tuple[Finding, ...]]  # what the categories cannot count

    @property
    def own_findings(self) -> tuple[Finding, ...]:
        return self.gaps

    @property
    def covered_single_score(self) -> InJson[float | None]:
        weighted = [result.covered_weighted for result in self.results if result.covered_weighted is not None]
        return sum(weighted) if weighted else None

    @property
    def single_score(self) -> InJson[float | None]:
        """The sum of the weighted results; None unless each of them is a total."""
        is_whole = all(result.value is not None for result in self.results if result.weight)
        return self.covered_single_score if is_whole else None

    @property
    def unit(self) -> Internal[str]:
        """That of the climate result by which coverage is measured. Each category has its own."""
        return super().unit

    @property
    def provenance(self) -> dict[str, Any]:
        return {**self.calculation.provenance, "method": self.family}

    @property
    def categories(self) -> "pd.DataFrame":
        """The declared product's `value` and `unit`, and the part of the climate result that was `covered`.

        Under 95 % the `value` is NaN, and `covered_value` is that of the rows which could be counted.
        """
        table = self._table(as_json)[_HEADLINE]
        return table.astype(dict.fromkeys(table.columns.drop(["category", "unit"]), float))

    @property
    def products(self) -> "pd.DataFrame":
        """A column for each product that is measured by mass; NaN where the category covers under 95 % of it."""
        return self._table(lambda result: result.products).astype(float)

    @property
    def stages(self) -> "pd.DataFrame":
        """A column for each stage of the standard. A row adds up to the category's `covered_value`."""
        return self._table(lambda result: result.stages)

    @property
    def processes(self) -> "pd.DataFrame":
        """A column for each process. A row adds up to the category's `covered_value`."""
        return self._table(lambda result: result.processes)

    @property
    def contributions(self) -> "pd.DataFrame":
        """A row for each method and place where its burden arises, largest first."""
        import pandas as pd

        rows = ({"method": result.method.name, **part.record} for result in self.results for part in result.lines)
        return pd.DataFrame(rows, columns=["method", *RECORD_KEYS])

    def _table(self, row: Callable[[CategoryResult], Mapping[str, Any]]) -> "pd.DataFrame":
        return as_frame({result.method.name: row(result) for result in self.results}, "method")

    def __repr__(self) -> str:
        return f"<Impacts {self.product!r}: {len(self.results)} categories of {self.family}>"
