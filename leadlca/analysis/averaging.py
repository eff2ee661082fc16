"""`average`: an industry figure that gives no plant away."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.simulation import interval_run, require_draws
from leadlca.analysis.several import NamedCalculation, Sources, calculated, differences
from leadlca.findings import Finding, LeadlcaError, Problems, refusal, warnings_among
from leadlca.forms.saving import save_study
from leadlca.lca.averages import MemberStudies
from leadlca.lca.calculation import Calculation
from leadlca.lca.options import Options
from leadlca.lca.suppliers import supplier_paths
from leadlca.results import Internal, Reported
from leadlca.rules.averages import why_no_member
from leadlca.study.study import Study
from leadlca.text import Text, joined


def average(
    *studies: Sources,
    output: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    draws: int | None = None,
    seed: int = SEED,
    background: bool = True,
    default_ranges: bool = True,
    **options: Any,
) -> "Average":
    """The mean footprint of several plants, weighted by output of the declared product, with its uncertainty.

    mean = Σ wᵢ fᵢ and sd = √(Σ wᵢ (fᵢ - mean)²), where wᵢ is a plant's share of the tonnes made. Give them one by one
    or in a list. `output` is a folder or workbook in which the average is written as a study, which every call takes.
    `draws`, `seed`, `background` and `default_ranges` are those of `monte_carlo`, and the options those of `calculate`.
    """
    require_draws(draws, seed)
    members = MemberStudies(Options().updated(**options))
    named = calculated(studies, options, lambda solved: None, members.add)
    _require_alike(named)
    solved = members.average()
    path = None if output is None else _write(members.study_to_write(), Path(output), solved, overwrite=overwrite)
    found = replace(average_of(solved), path=path)
    try:
        run = interval_run(solved, draws=draws, seed=seed, background=background, default_ranges=default_ranges)
    except LeadlcaError:  # whose words are about one member
        cause = Text("The mean has no interval, since a member's figures cannot be drawn.")
        return replace(found, findings=(*found.findings, Finding(cause, Text("Run montecarlo on each to see why."))))
    return replace(found, interval=run.interval if run else None)


def _write(study: Study, target: Path, solved: Calculation, *, overwrite: bool) -> Path:
    further = (path for other in solved.sheet.suppliers for path in supplier_paths(other.sheet.plant.study))
    if Path(os.path.realpath(target)) in {*supplier_paths(study), *further}:
        raise refusal(
            Text("'{target}' is a study that the average rests on.", target=target), Text("Choose another name.")
        )
    return save_study(study, target, lang=solved.plants[0].study.lang, overwrite=overwrite)


def average_of(solved: Calculation) -> "Average":
    """Of the calculation of an average, without its interval."""
    scores, index = solved.solution.scores, solved.sheet.index
    squares = (
        member.weight * (scores[index[member.bought.activity]] - solved.footprint) ** 2 for member in solved.members
    )
    return Average(
        standard=solved.profile.name,
        unit=solved.unit,
        plants=len(solved.members),
        production=solved.output_t,
        mean=solved.footprint,
        sd=math.sqrt(sum(squares)),
        without_credits=solved.without_credits,
        scopes=solved.scopes,
        stages=solved.stages,
        findings=warnings_among(_findings(solved)),
        printed_unit=solved.printed_unit,
        basis=solved.plants[0].basis_under(solved.method.title),
        lang=solved.plants[0].study.lang,
    )


def _require_alike(named: Sequence[NamedCalculation]) -> None:
    problems = Problems()
    seen: dict[str, str] = {}
    for difference in differences([study.calculation for study in named]):
        if difference.aspect in ("standard", "gwp"):
            pairs = zip(named, difference.values, strict=True)
            label, values = difference.label, ", ".join(f"{study.name}: {value.en}" for study, value in pairs)
            problems.error(
                None,
                Text("Studies that differ in their {label} cannot be averaged ({values}).", label=label, values=values),
                Text("Average them apart, or recalculate all alike with --{aspect}.", aspect=difference.aspect),
            )
            break  # another standard usually brings another GWP set
    for study in named:
        if why := why_no_member(study.name, study.calculation.study, seen):
            problems.error(None, *why)
    problems.raise_errors()


@dataclass(eq=False, repr=False)
class Average(Reported):
    """A weighted mean, in `unit`. It keeps no plant's name, figure or warning, and so no minimum, maximum or median."""

    standard: str
    unit: str
    plants: int
    production: float  # tonnes
    mean: float
    sd: float  # of the tonnes made, not of the mean
    without_credits: float
    scopes: dict[str, float]
    stages: dict[str, float]
    findings: Internal[tuple[Finding, ...]]
    printed_unit: Internal[tuple[str, float]]
    basis: Internal[Text]
    lang: Internal[str]
    interval: tuple[float, float] | None = None  # 95 %, of the mean; None where nothing is uncertain
    path: Path | None = None  # of the study that was written

    @property
    def footprint(self) -> float:
        return self.mean

    def __repr__(self) -> str:
        return f"<Average of {self.plants} plants: {self.mean:.4g} ± {self.sd:.2g} {self.unit}>"


def unlike_aspects(solved: Calculation) -> Text:
    """The choices of method in which an average's members differ. It is meant to span routes, and has one GWP set."""
    unlike = (found for found in differences(solved.plants) if found.aspect not in ("stages", "gwp"))
    return joined(Text("name for the product") if found.aspect == "product" else found.label for found in unlike)


def _findings(solved: Calculation) -> Iterator[Finding]:
    """Those of the members are only counted."""
    own = (found for found in solved.findings if found.kind.startswith(("member-", "traded-")))
    yield from (replace(found, cell=None, other_cells=(), values={}, stake=None) for found in own)
    if aspects := unlike_aspects(solved):
        yield Finding(Text("The studies differ in their {aspects}.", aspects=aspects))
    if doubted := sum(member.provisional for member in solved.plants):
        cause = Text("Studies with open doubts: {doubted}.", doubted=doubted)
        yield Finding(cause, Text("Check each, and mend or explain them there."), id="members", level="doubt")
    if warned := sum(bool(member.warnings) for member in solved.plants):
        yield Finding(
            Text("Studies with warnings of their own: {warned}.", warned=warned),
            Text("Run each to see them; they hold its figures."),
        )
