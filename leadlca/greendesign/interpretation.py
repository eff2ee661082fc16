"""The interpretation in a T/CNIA 0048 report: the data quality table (Table A.1) and the ranked improvements."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from leadlca.findings import Finding
from leadlca.grouping import grouped_by
from leadlca.results import Json
from leadlca.rules.factors.quality import mismatch
from leadlca.rules.registry import clause
from leadlca.rules.site_flows import water
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import at_most, missing, names, passed, remark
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
        return Text("leadlca's embedded tables, edition {edition}", edition=system.plant.lookup.defaults.edition)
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
