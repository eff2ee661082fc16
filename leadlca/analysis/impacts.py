"""`impacts`: a study under every method of a family at once, and how much of the plant each could count.

covered = 1 - Σ |the part of a line's climate result that the category cannot count| / Σ |a line's climate result|
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from leadlca.analysis.tornado import name_of
from leadlca.brightway.biosphere import ProjectFlow
from leadlca.brightway.caveats import MOST_UNCOUNTED, outside_the_method
from leadlca.brightway.families import Family, Scaling, file_scalings, find_family
from leadlca.brightway.methods import ProjectMethod, factor_of, is_co2e, is_missed, is_overlooked, is_unlisted
from leadlca.brightway.solve import characterises_nothing
from leadlca.findings import Finding, LeadlcaError, refusal
from leadlca.flowsheet.contributions import RECORD_KEYS, Contribution, added_up, contributions
from leadlca.flowsheet.expressions import Floats, Mask
from leadlca.flowsheet.graph import Elementary, Line
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, options_of
from leadlca.lca.result import StudyResult
from leadlca.names import fold
from leadlca.results import InJson, Internal, Json, as_frame, as_json
from leadlca.standards import PROFILES
from leadlca.standards.methods import Method
from leadlca.study.substances import CO2_BIOGENIC, FACTOR_FLOWS
from leadlca.text import Text, percent, quoted

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class CategoryResult:
    """Figures are in the method's unit per kg of product, as weighed."""

    method: Internal[Method | ProjectMethod]
    label: Annotated[Text, Json("category")]
    covered_value: float  # of the rows that the category can count
    covered: float
    biogenic_co2: Annotated[float, Json("of_which_biogenic_co2")]  # where the release is counted, but not the uptake
    lines: Internal[tuple[Contribution, ...]]  # those that add to the value, largest first
    uncounted: Internal[tuple[Line, ...]]  # those with a climate result that the category cannot count, or not wholly
    covered_products: Mapping[str, float]
    coverage: Internal[Mapping[str, float]]  # `covered`, for each product
    stages: Mapping[str, float]
    processes: Mapping[str, float]
    covered_normalised: float | None = None  # None where the category has no reference
    weight: float | None = None

    @property
    def covered_weighted(self) -> float | None:
        unweighted = self.covered_value if self.covered_normalised is None else self.covered_normalised
        return None if self.weight is None else self.weight * unweighted

    @property
    def normalised(self) -> InJson[float | None]:
        return None if self.value is None else self.covered_normalised

    @property
    def weighted(self) -> InJson[float | None]:
        return None if self.value is None else self.covered_weighted

    @property
    def value(self) -> InJson[float | None]:
        return total_of(self.covered_value, self.covered)

    @property
    def without_credits(self) -> InJson[float | None]:
        return total_of(self.covered_without_credits, self.covered)

    @property
    def products(self) -> InJson[dict[str, float | None]]:
        return {name: total_of(value, self.coverage[name]) for name, value in self.covered_products.items()}

    @property
    def method_name(self) -> Annotated[str, Json("method")]:
        return self.method.name

    @property
    def unit(self) -> InJson[str]:
        return f"{self.method.unit}/kg"

    @property
    def contributions(self) -> InJson[list[dict[str, object]]]:
        return [part.record for part in self.lines]

    @property
    def uncounted_rows(self) -> Annotated[list[dict[str, str]], Json("uncounted")]:
        return [
            {"process": line.process.name, "flow": line.flow.name, "kind": line.kind, "cell": line.flow.cell().line}
            for line in self.uncounted
        ]

    @property
    def qualified_label(self) -> Text:
        """For a breakdown, whose figures add up to the covered part alone."""
        if not self.uncounted:
            return self.label
        return Text("{name} ({share} covered)", name=self.label, share=percent(min(self.covered, 0.99), decimals=0))

    @property
    def covered_without_credits(self) -> InJson[float]:
        return sum((part.value for part in self.lines if part.line.kind != "credit"), 0.0)

    @property
    def covered_as_shown(self) -> float:
        """Never so near 1 that a gap is rounded away."""
        return min(self.covered, 0.999) if self.uncounted else 1.0

    @property
    def gross(self) -> float:
        """With credits counted as positive: the whole that shares are taken of."""
        return sum((abs(part.value) for part in self.lines), 0.0)


def total_of(covered_value: float, covered: float) -> float | None:
    """None where too much could not be counted for the figure to be a total."""
    return covered_value if covered >= 1 - MOST_UNCOUNTED else None


def family_for(typed: str, project: str | None, weighting: str | os.PathLike[str] | None = None) -> Family:
    """A standard's own impact categories, by the standard's name, or else a family of the project.

    The file `weighting` takes the place of the project's normalisation and weighting.
    """
    profile = PROFILES.get(fold(typed))
    if profile and (design := profile.requirements.green_design):
        family = Family(profile.name, tuple(design.categories), tuple(category.title for category in design.categories))
    else:
        family = find_family(typed, project)
    if weighting is None:
        return family
    return replace(family, scalings=file_scalings(weighting, family.methods, family.labels))


def category_results(solved: Calculation, family: Family) -> tuple[CategoryResult, ...]:
    """One pass through the study's factorisation scores every node in every category."""
    solution, count = solved.solution, len(family.methods)
    factors = np.column_stack([solution.layout.factors(method) for method in family.methods])
    if not factors.any():
        raise characterises_nothing(family.name)
    # Most categories miss the same flows, so each distinct set is solved once.
    missed, set_of = np.unique(_missed(solved, family), axis=0, return_inverse=True)
    scores = solution.scores_of(np.hstack([factors, missed.T * solution.layout.factors(solved.gwp)[:, None]]))

    def lines(column: Floats) -> list[Contribution]:
        return [part for part in contributions(solved.table, solution.supply, column) if abs(part.value) > 0]

    lost, coverage = [lines(column) for column in scores.T[count:]], _coverage(solved, scores.T[count:])
    results = []
    for method, label, column, which in zip(family.methods, family.labels, scores.T, set_of.ravel(), strict=False):
        own = lines(column)
        result = CategoryResult(
            method=method,
            label=label,
            covered_value=float(column[solved.sheet.demand]) + 0.0,
            covered=_covered(lost[which], solved.gross),
            lines=tuple(sorted(own, key=lambda part: -abs(part.value))),
            uncounted=tuple(part.line for part in lost[which] if abs(part.value) > 1e-12 * solved.gross),
            biogenic_co2=solution.biogenic_part(method),
            coverage=coverage[which],
            covered_products={name: float(column[index]) + 0.0 for name, index in solved.sheet.products.items()},
            stages=solved.stages_under(method) if solved.members else solved.breakdown(solved.stage_breakdown, own),
            processes=added_up(own, lambda line: line.process.name, solved.processes),
        )
        results.append(result)
    return tuple(map(partial(_scaled, solved), results, family.scalings)) or tuple(results)


def covered_share(solved: Calculation, method: Method) -> float:
    """Of the declared product's climate result, for one category."""
    (missed,) = _missed(solved, Family(method.name, (method,), (method.title,)))
    lost = solved.solution.scores_of(missed * solved.solution.layout.factors(solved.gwp))
    return _covered(contributions(solved.table, solved.solution.supply, lost), solved.gross)


def _covered(lost: Iterable[Contribution], gross: float) -> float:
    return max(0.0, round(1.0 - sum(abs(part.value) for part in lost) / gross, 12)) if gross else 1.0


def _scaled(solved: Calculation, result: CategoryResult, scaling: Scaling) -> CategoryResult:
    normalised = result.covered_value / scaling.reference if scaling.reference else None
    if scaling.normalising:
        normalised = float(solved.solution.scores_for(scaling.normalising)[solved.sheet.demand])
    return replace(result, covered_normalised=normalised, weight=scaling.weight)


def _coverage(solved: Calculation, lost_scores: Floats) -> list[dict[str, float]]:
    """For each row of scores that a category misses: the part of each product's climate result that is left."""
    found: list[dict[str, float]] = [{} for _ in lost_scores]
    for name, index in solved.sheet.products.items():
        supply = solved.solution.for_demand(index).supply if lost_scores.any() else solved.solution.supply
        gross = sum(abs(part.value) for part in contributions(solved.table, supply, solved.solution.scores))
        for shares, scores in zip(found, lost_scores, strict=True):
            shares[name] = _covered(contributions(solved.table, supply, scores), gross)
    return found


def _missed(solved: Calculation, family: Family) -> Mask:
    """(methods, rows of the biosphere matrix): the flows of which a method cannot say what they do."""
    background = solved.solution.background
    flows = background.flows if background else ()
    own = [node for node in solved.table.externals if isinstance(node, Elementary)]
    missed = np.zeros((len(family.methods), len(flows) + len(own) + 1), dtype=bool)
    missed[:, : len(flows)] = [_is_foreign(flow, family) for flow in flows]
    sums = [row for row, flow in enumerate(flows) if is_co2e(flow)]
    for row, method in zip(missed, family.methods, strict=True):
        row[sums] = [factor_of(flows[at], method) is None for at in sums]
        if isinstance(method, Method) and not any(factor_of(flow, method) for flow in flows):
            row[: len(flows)] = True  # a standard's category, such as solid waste, may be no elementary flow at all
        row[len(flows) : -1] = [is_missed(node, method) for node in own]
    return missed


def _is_foreign(flow: ProjectFlow, family: Family) -> bool:
    """Whether a flow of the background is one that the family was not written for."""
    return all(is_overlooked(flow, method) for method in family.methods)


def category_warnings(solved: Calculation, family: Family, results: tuple[CategoryResult, ...]) -> Iterator[Finding]:
    """What the family could not count."""
    if solved.profile.gate_to_gate:
        yield Finding(
            Text(
                "{standard} counts only the CO2 of scopes 1 and 2, so every category lacks the other rows.",
                standard=solved.profile.title,
            ),
            Text("Choose another with --standard."),
        )
    short = [
        result for result in results if any(line.dataset and not line.dataset.is_link for line in result.uncounted)
    ]
    if short:
        rows = (line.dataset for result in short for line in result.uncounted)
        yield Finding(
            Text(
                "These data sets give only a factor in CO2e, and are missing from {count} of {total} categories: "
                "{names}.",
                count=len(short),
                total=len(results),
                names=quoted(dict.fromkeys(name_of(solved, row) for row in rows if row and not row.is_link)),
            ),
            Text("`leadlca background relink` links them to a database."),
        )
    if foreign := solved.solution.background_amounts(lambda flow: _is_foreign(flow, family)):
        yield outside_the_method(family.name, foreign)
    if unlisted := _unlisted_flows(solved, family):
        yield Finding(
            Text(
                "'{family}' has no elementary flow for these flows of the plant, so no category counts them: {names}.",
                family=family.name,
                names=quoted(unlisted),
            )
        )


def _unlisted_flows(solved: Calculation, family: Family) -> list[str]:
    """The plant's flows that the product carries and that the family's biosphere lacks."""
    taken = {node for part in solved.lines for node, amount in part.amounts.items() if amount}
    return [
        f"{node.substance} ({node.compartment})"
        for index, node in enumerate(solved.table.nodes)
        if index in taken and isinstance(node, Elementary) and node.substance not in (*FACTOR_FLOWS, CO2_BIOGENIC)
        if all(is_unlisted(node, method) for method in family.methods)
    ]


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
    chosen = options_of(study, **options)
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
