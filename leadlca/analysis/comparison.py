"""`compare`: scenarios, plants or years side by side."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import compress, zip_longest
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from leadlca.analysis.effects import SAME, Change
from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.inputs import METERED, uncertain_inputs
from leadlca.analysis.montecarlo.interpretation import differences_of_draws, interval_of
from leadlca.analysis.montecarlo.pairing import paired
from leadlca.analysis.montecarlo.result import MonteCarlo
from leadlca.analysis.montecarlo.simulation import whole_runs
from leadlca.analysis.several import (
    Difference,
    NamedCalculation,
    Sources,
    attributed,
    calculated,
    differences,
    tracking_rule,
)
from leadlca.analysis.tornado import figure_label
from leadlca.findings import Finding
from leadlca.lca.result import Result
from leadlca.results import InJson, Internal, Json, Reported, as_frame
from leadlca.text import Text, joined

if TYPE_CHECKING:
    import pandas as pd

_DECISIVE = ("standard", "boundary", "gwp")  # studies that differ in these are not comparable


def compare(
    *studies: Sources,
    draws: int | None = None,
    seed: int = SEED,
    background: bool = True,
    default_ranges: bool = True,
    pair: Sequence[str] = (),
    unpair: Sequence[str] = (),
    progress: bool = False,
    **options: Any,
) -> "Comparison":
    """Each study against the first. Give them one by one, in a list, or in a dict that names them.

    Figures that are the same thing take the same draws. `pair` and `unpair` set that by rows' names, for `amounts`,
    `transport`, `parameters`, `factors`, `fuels` or `prices`, or for `all`. The other options are those of
    `monte_carlo` and `calculate`.
    """
    named = calculated(studies, options, uncertain_inputs)
    solved = [study.calculation for study in named]
    shared = paired([uncertain_inputs(case, default_ranges=default_ranges) for case in solved], pair, unpair)
    cases = list(zip(solved, shared, strict=True))
    runs = list(whole_runs(cases, draws=draws, seed=seed, background=background, progress=progress))
    return _comparison(named, runs if any(run.varies for run in runs) else [])


@dataclass(frozen=True)
class ComparedStudy:
    name: str
    result: Annotated[
        Result, Json(inline=True, only=("standard", "product", "footprint", "without_credits", "scopes", "provenance"))
    ]
    year: int | None
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class StudyChange(Change):
    """From the first study to another. Without draws, its own fields are None."""

    probability_lower: float | None = None  # that this study's footprint is below the first one's; ties count half
    interval: tuple[float, float] | None = None  # holds 95 % of the drawn changes
    scenario: bool | None = None  # whether it has the first study's name and year, and so its meters
    paired: tuple[Text, ...] | None = None  # its uncertain figures that took the first study's draws
    unpaired: tuple[Text, ...] | None = None  # those that were drawn apart


@dataclass(eq=False, repr=False)
class Comparison(Reported):
    """Each study's change from the first. Footprints are in `unit`, per kg of each study's product as weighed."""

    unit: str
    draws: int
    seed: int | None
    studies: list[ComparedStudy]
    study_changes: Annotated[list[StudyChange], Json("changes")]
    differing: Annotated[dict[str, list[str]], Json("differences")]  # each aspect of method, with each study's choice
    findings: Internal[tuple[Finding, ...]]
    lang: Internal[str]

    @property
    def footprints(self) -> dict[str, float]:
        return {study.name: study.result.footprint for study in self.studies}

    @property
    def differences(self) -> list[str]:
        return list(self.differing)

    @property
    def comparable(self) -> InJson[bool]:
        return self.differing.keys().isdisjoint(_DECISIVE)

    @property
    def changes(self) -> "pd.DataFrame":
        """A row for each study but the first: its change, the three effects, and the probability that it is lower."""
        rows = {
            step.after: {"change": step.change, **step.effects, "probability_lower": step.probability_lower}
            for step in self.study_changes
        }
        return as_frame(rows, "study")

    @property
    def effects(self) -> "pd.DataFrame":
        """The effects line by line; those of each study add up to its change."""
        return as_frame({"study": step.after, **asdict(line)} for step in self.study_changes for line in step.lines)

    def __repr__(self) -> str:
        return f"<Comparison: {', '.join(f'{name} {value:.4g}' for name, value in self.footprints.items())}>"


def _comparison(named: Sequence[NamedCalculation], runs: Sequence[MonteCarlo]) -> Comparison:
    first, calculations = named[0], [study.calculation for study in named]
    unlike, rule = list(differences(calculations)), tracking_rule(calculations)
    findings, studies, changes = [Finding(_differing(difference), rule) for difference in unlike], [], []
    for study, run in zip_longest(named, runs):
        result, year = Result(study.calculation, None), study.calculation.study.settings.reference_year
        studies.append(ComparedStudy(study.name, result, year, run.interval if run else None))
        judged = run or result
        findings += (attributed(finding, study.name) for finding in dict.fromkeys((*judged.cautions, *judged.findings)))
        if study is not first:
            drawn = _drawn_change(runs[0], run) if run else {}
            changes.append(StudyChange.between((first.name, study.name), first.calculation, study.calculation, **drawn))
    return Comparison(
        unit=studies[0].result.unit,
        draws=runs[0].draws if runs else 0,
        seed=runs[0].seed if runs else None,
        studies=studies,
        study_changes=changes,
        differing={difference.aspect: [value.en for value in difference.values] for difference in unlike},
        findings=tuple(findings),
        lang=first.calculation.study.lang,
    )


def _drawn_change(first: MonteCarlo, other: MonteCarlo) -> dict[str, Any]:
    """The fields that a `StudyChange` adds."""
    drawn = differences_of_draws(first, other, first.footprints, other.footprints, SAME)
    inputs = other.plan.inputs
    order = sorted(range(len(inputs)), key=lambda at: inputs.names[at][0] in METERED)  # the factors first
    labels = [figure_label(other.calculation, inputs.cells[at]) for at in order]
    is_paired = np.isin(inputs.keys[order], first.plan.inputs.keys)
    return {
        "probability_lower": float((1 - np.sign(drawn).mean()) / 2),
        "interval": interval_of(drawn),
        "scenario": inputs.origin.is_scenario_of(first.plan.inputs.origin),
        "paired": tuple(compress(labels, is_paired)),
        "unpaired": tuple(compress(labels, ~is_paired)),
    }


def _differing(difference: Difference) -> Text:
    values = joined(difference.values, " | ")
    cause = Text("The studies differ in their {label}: {values}.", label=difference.label, values=values)
    return cause + Text("Their footprints are not comparable.") if difference.aspect in _DECISIVE else cause
