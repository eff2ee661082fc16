"""`products`: every grade that the plant sells, from one solve and one set of draws."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.result import MonteCarlo
from leadlca.analysis.montecarlo.simulation import interval_run
from leadlca.findings import Finding, LeadlcaError
from leadlca.flowsheet.periods import period_of_year, products_made, years_of
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, load, options_of, path_of
from leadlca.lca.options import Options
from leadlca.lca.result import Result, StudyResult
from leadlca.names import fold
from leadlca.results import Inline, Internal, Json, as_frame
from leadlca.rules.boundary.scope import beyond_scope, sold_products, unmade_grades
from leadlca.study.vocabulary import INPUT_ROLES
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd


def products(
    study: Source,
    *,
    draws: int | None = None,
    seed: int = SEED,
    background: bool = True,
    default_ranges: bool = True,
    **options: Any,
) -> "Products":
    """The grades of the table `products`; without it, every product that leaves the plant.

    The options are those of `monte_carlo` and `calculate`.
    """
    if other := _made_in_its_place(study, options_of(study, **options)):
        options["product"] = other
    solved, path = calculation(study, **options), path_of(study)
    run = interval_run(solved, draws=draws, seed=seed, background=background, default_ranges=default_ranges)
    grades = {name: _grade(solved, name, run, path and path.absolute()) for name in sold_products(solved.sheet)}
    return Products(solved, run.draws if run else 0, run.seed if run else None, grades, run.own_findings if run else ())


def _made_in_its_place(source: Source, options: Options) -> str | None:
    """A grade to calculate, if the study's own product was not made in the period."""
    if options.product:
        return None
    try:
        study = load(source)
    except LeadlcaError:  # the calculation raises these errors, with those behind them
        return None
    year = options.year
    made = products_made(study, period_of_year(study, year) if year in years_of(study) else study.period)
    own = fold(study.settings.product)
    if own in made or own not in products_made(study):
        return None
    used = {fold(row.name) for row in study.flows if row.role in INPUT_ROLES}
    sold = [fold(row.name) for row in study.products] or [name for name in made if name not in used]
    return next((made[name] for name in sold if name in made), None)


@dataclass(frozen=True)
class SoldGrade:
    result: Inline[Result]
    grade: str
    product_id: str
    description: str
    output_t: float
    interval: tuple[float, float] | None
    beyond_scope: Text | None  # why the standard does not cover it


def _grade(solved: Calculation, name: str, run: MonteCarlo | None, path: Path | None) -> SoldGrade:
    own = solved.of_product(name)
    settings, result = own.sheet.settings, Result(replace(own, options=own.options.updated(product=name)), path)
    interval = (run.products[name]["p2.5"], run.products[name]["p97.5"]) if run else None
    names = settings.grade, settings.product_id, settings.product_description
    return SoldGrade(result, *names, own.output_t, interval, beyond_scope(own.sheet) or None)


@dataclass(eq=False, repr=False)
class Products(StudyResult):
    """`products["PbSb3"]` is that grade's `Result`."""

    draws: int
    seed: int | None
    grades: Annotated[dict[str, SoldGrade], Json("products")]
    of_the_draws: Internal[tuple[Finding, ...]]

    @cached_property
    def own_findings(self) -> tuple[Finding, ...]:
        known = {(finding.id, finding.cell) for finding in self.calculation.findings}
        own = {(found.id, found.cell): found for grade in self.grades.values() for found in grade.result.findings}
        further = (found for key, found in own.items() if key not in known)
        return (*unmade_grades(self.calculation.sheet), *self.of_the_draws, *further)

    @property
    def footprints(self) -> dict[str, float]:
        return {name: grade.result.footprint for name, grade in self.grades.items()}

    @property
    def intervals(self) -> dict[str, tuple[float, float] | None]:
        return {name: grade.interval for name, grade in self.grades.items()}

    def __getitem__(self, product: str) -> Result:
        return self.grades[self.calculation.sheet.plant.spelled(product)].result

    def __iter__(self) -> Iterator[str]:
        return iter(self.grades)

    def __len__(self) -> int:
        return len(self.grades)

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each product: its grade, output, footprint, scopes, recycled content and 95 % interval."""
        rows = {
            name: {
                "grade": sold.grade,
                "output_t": sold.output_t,
                **{key: getattr(sold.result, key) for key in ("footprint", "without_credits")},
                **sold.result.scopes,
                "recycled_content": sold.result.recycled_content,
                **dict(zip(("p2.5", "p97.5"), sold.interval or (None, None), strict=True)),
            }
            for name, sold in self.grades.items()
        }
        return as_frame(rows, "product")

    def __repr__(self) -> str:
        return f"<Products: {', '.join(f'{name} {value:.4g}' for name, value in self.footprints.items())}>"
