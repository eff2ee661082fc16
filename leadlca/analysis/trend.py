"""`trend`: the footprint of each year of one study, and what explains each change."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any

from leadlca.analysis.effects import Change
from leadlca.analysis.several import attributed, differences, left_out, tracking_rule
from leadlca.findings import Finding, LeadlcaError, refusal
from leadlca.flowsheet.periods import period_of_year, products_made, years_of
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, load, options_of
from leadlca.lca.result import StudyResult
from leadlca.names import fold
from leadlca.results import Internal, Json, as_frame, as_json, doubts_first, taken_from
from leadlca.rules.books.months import absent_months
from leadlca.study.study import Study
from leadlca.text import Text, joined

if TYPE_CHECKING:
    import pandas as pd


def trend(study: Source, **options: Any) -> "Trend":
    """Each year that the study's flows have, set against the one before. The options are those of `calculate`.

    `year` is the last year that is shown. An error in that year, or else in the study's own, stops it as it stops a
    run. Any other year with an error is left out, and a warning gives the error.
    """
    return trend_of_sound_years(study, needs_own_year=True, **options)


def trend_of_sound_years(study: Source, *, needs_own_year: bool, **options: Any) -> "Trend":
    """Without `needs_own_year`, an error in the study's own year leaves the others, as the page shows them."""
    chosen, loaded = options_of(study, **options).keywords, load(study)
    last, years = chosen.pop("year", None), years_of(loaded)
    if not years:
        raise refusal(
            Text("The flows have no periods, so there is no trend."),
            Text("Give each row its 'period'; or set separate studies side by side with compare."),
        )
    wanted = [year for year in years if last is None or year <= last] or [last]
    product = fold(chosen.get("product") or loaded.settings.product)
    made = [year for year in wanted if product in products_made(loaded, period_of_year(loaded, year))]
    solved, problems = {}, {}
    for year in made or wanted:
        try:
            solved[year] = calculation(loaded, year=year, **chosen)
        except LeadlcaError as error:
            problems[year] = error.problems
    if not solved or (needs_own_year and (last or loaded.settings.reference_year) in problems):
        raise LeadlcaError(*_by_year(problems, len(made or wanted)), lang=loaded.lang)
    latest, breaks = solved[max(solved)], tuple(_breaks(solved))
    notes = [
        note for year, errors in problems.items() for note in left_out(Text("{year} is left out.", year=year), errors)
    ]
    if idle := [year for year in wanted if year not in made]:
        notes.append(
            Finding(Text("No '{product}' was made in {years}.", product=latest.sheet.product, years=joined(idle)))
        )
    findings = {year: tuple(dict.fromkeys((*found.warnings, *found.findings))) for year, found in solved.items()}
    return Trend(
        latest,
        {year: _year_figures(found) for year, found in solved.items()},
        [
            YearChange.between((a, b), old, new, total_t=new.total_t - old.total_t)
            for (a, old), (b, new) in pairwise(solved.items())
        ],
        breaks,
        (*notes, *breaks, *_by_year(findings, len(solved))),
    )


def _by_year(found: Mapping[int, tuple[Finding, ...]], years: int) -> Iterator[Finding]:
    """Each problem once, with its years unless it is in all of them."""
    when: dict[Finding, list[int]] = {}
    for year, problems in found.items():
        for problem in problems:
            when.setdefault(problem, []).append(year)
    for problem, own in when.items():
        named = attributed(replace(problem, cell=None), ", ".join(map(str, own)))
        yield problem if len(own) == years else replace(named, cell=problem.cell)


@dataclass(frozen=True)
class YearFigures:
    footprint: float
    total_t: float
    without_credits: float
    output_t: float
    recycled_content: float | None
    scopes: dict[str, float]
    sites: dict[str, float]
    period: str
    is_part_year: Internal[bool]


@dataclass(frozen=True)
class YearChange(Change):
    total_t: float  # the change in the site's total


@dataclass(eq=False, repr=False)
class Trend(StudyResult):
    """Its calculation is the last year's. `totals` are the site's t CO2e before allocation."""

    by_year: Annotated[dict[int, YearFigures], Json("years")]
    year_changes: Annotated[list[YearChange], Json("changes")]
    breaks: Internal[tuple[Finding, ...]]  # changes of method or coverage, which are not the plant's doing
    of_all_years: Internal[tuple[Finding, ...]]

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.of_all_years

    @property
    def cautions(self) -> tuple[Finding, ...]:
        return doubts_first(self.findings)

    @property
    def footprints(self) -> dict[int, float]:
        return {year: figures.footprint for year, figures in self.by_year.items()}

    @property
    def totals(self) -> dict[int, float]:
        return {year: figures.total_t for year, figures in self.by_year.items()}

    @property
    def years(self) -> "pd.DataFrame":
        """A row for each year: its footprint, the site's total, the output and the scopes."""
        rows = {year: as_json(figures) | figures.scopes for year, figures in self.by_year.items()}
        return as_frame(rows, "year").drop(columns=["scopes", "sites", "period"])

    @property
    def changes(self) -> "pd.DataFrame":
        """A row for each year but the first: its change on the one before, and the three effects."""
        return as_frame(
            {int(step.after): {"change": step.change, **step.effects} for step in self.year_changes}, "year"
        )

    @property
    def effects(self) -> "pd.DataFrame":
        """The effects line by line; those of each year add up to its change."""
        return as_frame({"year": int(step.after), **asdict(line)} for step in self.year_changes for line in step.lines)

    def __repr__(self) -> str:
        return f"<Trend: {', '.join(f'{year} {value:.4g}' for year, value in self.footprints.items())}>"


def _year_figures(solved: Calculation) -> YearFigures:
    return taken_from(solved, YearFigures, period=str(solved.study.period), is_part_year=_is_part_year(solved.study))


def _is_part_year(study: Study) -> bool:
    return study.period is not None and round(study.period.months, 1) < 12


def _breaks(solved: Mapping[int, Calculation]) -> Iterator[Finding]:
    if short := [year for year, found in solved.items() if absent_months(found.study) or _is_part_year(found.study)]:
        yield Finding(Text("The records of {years} do not cover the whole year.", years=joined(short)))
    for difference in differences(list(solved.values())):
        values = joined(difference.values, " | ")
        cause = Text("The years differ in their {label}: {values}.", label=difference.label, values=values)
        yield Finding(cause, tracking_rule(solved.values()))
