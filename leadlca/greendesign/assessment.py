"""The green-design assessment: its data quality table (Table A.1), the ranked improvements, and the verdict."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from leadlca.findings import Finding, refusal
from leadlca.flowsheet.periods import years_of
from leadlca.greendesign.impacts import Impact, InventoryItem, impact, inventory, uncharacterised_releases
from leadlca.greendesign.indicators import IndicatorResult, base_year, indicator_results
from leadlca.grouping import grouped_by
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, opened
from leadlca.lca.options import without_options
from leadlca.names import fold
from leadlca.results import InJson, Inline, Internal, Json, Reported
from leadlca.rules.conformity import Conformity, conformity_of, rests_on
from leadlca.rules.contents import water
from leadlca.rules.factors.quality import mismatch
from leadlca.rules.registry import clause
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import SELF_CHECK, at_most, missing, names, passed, remark
from leadlca.standards import PROFILES
from leadlca.study.evidence import ATTESTED_ITEMS
from leadlca.study.factors import Dataset
from leadlca.study.rows import Flow, Improvement
from leadlca.study.schema import Row
from leadlca.study.vocabulary import CARBON_ROLES, SCORES, STAGES
from leadlca.text import SEMICOLON, Text, in_context, joined, listed, quoted, significant, verbatim
from leadlca.version import __version__

_NONE = Text("none")
_ESTIMATE_LIMIT = 0.01  # of an impact category
_SURVEY_FROM, _LIST_FROM = 0.05, 0.01  # of the product's mass


@dataclass(frozen=True)
class ChecklistRow:
    name: str
    label: Text
    answer: Text
    flagged: tuple[Row, ...] = ()


def _large_estimates(system: ProductSystem) -> list[Flow]:
    design, large = system.requirements.green_design, dict[Flow, None]()
    estimates = [row for row in system.rows() if row.data == "secondary"]
    for method in design.categories if design and estimates else ():
        parts = system.calculation.lines_under(method)
        whole = sum(abs(part.value) for part in parts)
        for row in estimates:
            if not at_most(sum(abs(part.value) for part in parts if part.line.flow is row), _ESTIMATE_LIMIT * whole):
                large[row] = None
    return list(large)


def _heavy(system: ProductSystem, share: float, has_flaw: Callable[[Dataset], object]) -> list[Flow]:
    """Bought materials with a flawed data set, whose mass, summed by name, is more than `share` of the product's."""
    rows = [row for row in system.bought("feed", "material", *CARBON_ROLES) if water(system, row) is None]
    tonnes = {name: system.mass(same) for name, same in grouped_by(rows, lambda row: row.name).items()}
    heavy = (row for row in rows if not at_most(tonnes[row.name], share * system.output))
    return [row for row in heavy if any(map(has_flaw, system.mix(row)))]


def _source(system: ProductSystem, dataset: Dataset) -> Text:
    if dataset.embedded:
        return Text("leadlca's embedded tables, edition {edition}", edition=system.defaults.edition)
    return verbatim((dataset.database or system.settings.background) if dataset.is_link else dataset.source)


def _flagging(name: str, label: Text, rows: Sequence[Row], field: str = "name") -> ChecklistRow:
    return ChecklistRow(name, label, names(rows, field) or _NONE, tuple(rows))


def checklist(system: ProductSystem) -> tuple[ChecklistRow, ...]:
    exclusions = system.study.exclusions
    omitted = [row for row in exclusions if not at_most(row.mass or 0, _LIST_FROM * system.output)]
    unsurveyed = _heavy(system, _SURVEY_FROM, lambda dataset: dataset.data != "primary")
    unmatched = _heavy(system, _LIST_FROM, lambda dataset: mismatch(system, dataset) or system.rating(dataset).poor)
    items, mass = quoted((row.item for row in exclusions), limit=99), significant(sum(r.mass or 0 for r in exclusions))
    left_out = Text("{items}; {mass} t, as far as given", items=items, mass=mass) if items else _NONE
    sources = joined(filter(None, dict.fromkeys(_source(system, dataset) for dataset in system.datasets)), SEMICOLON)
    rows = (
        ChecklistRow("coverage", Text("Stages covered"), listed(STAGES.label(s) for s in STAGES if s in system.stages)),
        ChecklistRow("exclusions", Text("Left out"), left_out),
        _flagging("estimates", Text("Estimated site data that give over 1 % of an impact"), _large_estimates(system)),
        _flagging("unsurveyed", Text("Materials over 5 % of the product's mass with no supplier's data"), unsurveyed),
        _flagging("omitted", Text("Materials over 1 % of the product's mass that are left out"), omitted, "item"),
        _flagging("unmatched", Text("Materials over 1 % of the product's mass with ill-matched data"), unmatched),
        ChecklistRow("databases", in_context("checklist", "Background data"), sources or _NONE),
        ChecklistRow("software", in_context("checklist", "Software"), verbatim(f"leadlca {__version__}, Brightway")),
    )
    if any(row.flagged for row in rows):
        conclusion = Text("The items named above limit the result, and come first for better data.")
    else:
        conclusion = Text("Nothing in this table limits the result.")
    return (*rows, ChecklistRow("conclusion", in_context("checklist", "Conclusion"), conclusion))


@clause("data-quality/checklist")
def flagged_items(system: ProductSystem) -> Iterator[Finding]:
    flagged = [row for row in system.once(checklist) if row.flagged]
    for row in flagged:
        found = Text("{question}: {answer}.", question=row.label, answer=row.answer)
        yield remark(found, Text("Explain them in the report, or get better data."), row.flagged, item=row.name)
    if not flagged:
        yield passed(Text("Nothing needs flagging in the data quality table."))


CRITERIA = ("feasibility", "environment", "economics", "customer_value", "management")
_POINTS = {symbol: points for points, symbol in enumerate(reversed(list(SCORES)))}


@dataclass(frozen=True)
class RankedOption:
    row: Annotated[Improvement, Json(inline=True, only=("group", "stage"))]
    points: Annotated[Mapping[str, int], Json("scores")]  # by criterion, 0 to 4
    total: int
    normalised: int
    rank: int  # equal totals share a rank


def ranked_options(system: ProductSystem) -> tuple[RankedOption, ...]:
    """The options by total score, best first. Each of the five criteria gives 0 to 4 points."""
    design = system.requirements.green_design
    assert design is not None
    points = {row: {name: _POINTS[getattr(row, name)] for name in CRITERIA} for row in system.study.improvements}
    totals = {row: sum(scores.values()) for row, scores in points.items()}
    return tuple(
        RankedOption(row, points[row], total, total - design.score_offset, 1 + sum(t > total for t in totals.values()))
        for row, total in sorted(totals.items(), key=lambda item: -item[1])
    )


@clause("improvements")
def options_proposed(system: ProductSystem) -> Iterator[Finding]:
    if options := ranked_options(system):
        best = quoted(ranked.row.option for ranked in options if ranked.rank == 1)
        yield passed(Text("The options are ranked; first: {best}.", best=best), options=len(options))
    else:
        yield missing(Text("No improvement is proposed."), Text("Score some options in the improvements table."))


Verdict = Literal["green", "not green", "not assessed"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment(Reported):
    """The result of `leadlca.assess`. Impacts and the inventory are per tonne of the product, after allocation."""

    product: str
    year: int | None
    base_year: int | None
    conformity: Internal[Conformity]  # all findings, those of the two mappings below included
    basic_requirements: Internal[Mapping[str, Finding]]
    indicators: Mapping[str, IndicatorResult]
    impacts: Mapping[str, Impact]
    uncharacterised: tuple[str, ...]  # the site's emissions that no category has a factor for
    apart: Internal[tuple[str, ...]]  # processes whose releases fall wholly on other products
    inventory: tuple[InventoryItem, ...]
    improvements: Internal[tuple[RankedOption, ...]]  # best first
    checklist: Internal[tuple[ChecklistRow, ...]]

    @property
    def unmet(self) -> list[Text]:
        basic = [ATTESTED_ITEMS.label(item) for item, own in self.basic_requirements.items() if own.status == "fail"]
        return basic + [judged.label for judged in self.indicators.values() if judged.status == "fail"]

    @property
    def verdict(self) -> InJson[Verdict]:
        """Not green if a basic requirement or an indicator fails; not assessed if any other finding is open."""
        return "not green" if self.unmet else "green" if self.conformity.conforms else "not assessed"

    @property
    def summary(self) -> InJson[Text]:
        name = self.product
        if self.verdict == "green":
            said = Text("Green: '{name}' meets every requirement.", name=name)
        elif self.verdict == "not green":
            said = Text("Not green: '{name}' misses {unmet}.", name=name, unmet=listed(self.unmet))
        else:
            count = sum(finding.blocks for finding in self.conformity.findings)
            command = f"leadlca check --standard {self.conformity.standard}"
            said = Text(
                "Not assessed: '{name}' has {count} open {count:finding|findings}; see '{command}'.",
                name=name,
                count=count,
                command=command,
            )
        return said + rests_on(self.conformity.explanations) + self.conformity.caveat + SELF_CHECK

    @property
    def standard(self) -> InJson[str]:
        return self.conformity.standard

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.conformity.findings

    @property
    def cautions(self) -> tuple[Finding, ...]:
        return self.conformity.cautions

    @property
    def lang(self) -> str:
        return self.conformity.lang

    @property
    def by_name(self) -> Inline[dict[str, Mapping[str, object]]]:
        return {
            "basic_requirements": {item: finding.status for item, finding in self.basic_requirements.items()},
            "improvements": {ranked.row.option: ranked for ranked in self.improvements},
            "data_quality_table": {row.name: row.answer for row in self.checklist},
        }

    def __repr__(self) -> str:
        return f"<Assessment {self.product!r}: {self.verdict}>"


@without_options("product", "standard", "gwp", "method", "allocation", "electricity")
def assess(study: Source, *, base: Source | None = None, **options: Any) -> Assessment:
    """Assess a study as a green-design product, whichever standard it names.

    `base` is the study of the base year; without it, that year's rows of the study itself are used, or else the base
    values of its tables. The other options are those of `calculate`.
    """
    solved = _solved(study, **options)
    return assessment(solved, None if base is None else _solved(base, project=solved.project))


def _solved(source: Source, **options: Any) -> Calculation:
    own = fold(opened(source)[0].settings.standard)
    green = [name for name, profile in PROFILES.items() if profile.requirements.green_design]
    return calculation(source, standard=own if own in green else green[0], **options)


def with_base_year(solved: Calculation, base: Calculation | None = None) -> ProductSystem:
    """Where no `base` is given, a green-design study that holds rows of its base year is its own."""
    if base is None and solved.profile.requirements.green_design:
        typed, year = solved.what_if.typed, base_year(solved.system)
        if year and year in years_of(typed) and year < (solved.study.settings.reference_year or 0):
            base = solved.changed(year=year, scenario=None, parameters=None)
    return solved.system if base is None else ProductSystem(solved, base.system)


def assessment(solved: Calculation, base: Calculation | None = None) -> Assessment:
    design = solved.profile.requirements.green_design
    if design is None:
        raise refusal(Text("{title} has no green-design assessment.", title=solved.profile.title))
    if solved.members:
        raise refusal(Text("An average is no plant."), Text("Assess each member's study."))
    system = with_base_year(solved, base)
    year, earlier = system.settings.reference_year, base_year(system)
    if base and year and earlier and earlier >= year:
        cause = Text("The base year, {year}, is not before {now}.", year=earlier, now=year)
        raise refusal(cause, Text("Give an earlier year's study as the base."))
    checked = conformity_of(system, solved.what_if.caveat)
    attested = {finding.values.get("item"): finding for finding in checked.findings}
    releasing = (process for process in system.plant.rows if system.plant.live(process, "emission"))
    return Assessment(
        product=solved.sheet.product,
        year=year,
        base_year=earlier,
        conformity=checked,
        basic_requirements={item: attested[item] for item in design.basic_requirements},
        indicators=system.once(indicator_results),
        impacts={method.name: impact(solved, method, design.variants.get(method.name)) for method in design.categories},
        uncharacterised=uncharacterised_releases(system, design.categories),
        apart=tuple(process.name for process in releasing if process not in system.chain),
        inventory=inventory(system),
        improvements=ranked_options(system),
        checklist=system.once(checklist),
    )
