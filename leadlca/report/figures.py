"""`figure`, as users call it."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from leadlca.analysis.comparison import compare
from leadlca.analysis.impacts import family_for, impacts_under
from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.inputs import uncertain_inputs
from leadlca.analysis.scenarios import scenarios
from leadlca.analysis.sensitivity import sobol_indices
from leadlca.analysis.sweeping import swept
from leadlca.background.contributions import traced
from leadlca.findings import refusal
from leadlca.lca.calculation import calculation
from leadlca.lca.loading import Calculated, Source
from leadlca.lca.localising import localised_calculation
from leadlca.lca.result import Result
from leadlca.names import did_you_mean
from leadlca.present.describing import pictures_of
from leadlca.present.document import Picture
from leadlca.present.figures.drawing import drawn, font_warnings
from leadlca.present.results import comparison, uncertainty
from leadlca.present.results.what_if import NO_FIGURE_OF_SCENARIOS, cost_curve
from leadlca.report import charts
from leadlca.report.subject import ReportSubject
from leadlca.report.writing import require_valid, subject_of
from leadlca.results import Reported
from leadlca.text import NO_TEXT, Text, quoted


def _sobol(subject: ReportSubject) -> Picture | None:
    inputs = uncertain_inputs(subject.calculation, default_ranges=subject.default_ranges)
    indices = sobol_indices(subject.model, inputs, seed=subject.seed, background=subject.background)
    return uncertainty.sobol(indices) if indices else None


def _tornado(subject: ReportSubject) -> Picture | None:
    return uncertainty.tornado(subject.swings, subject.footprint, subject.figures) if subject.swings else None


def _histogram(subject: ReportSubject) -> Picture | None:
    return uncertainty.histogram(subject.monte_carlo, subject.figures) if subject.monte_carlo else None


def _abatement(subject: ReportSubject) -> Picture | None:
    solved = subject.calculation
    return cost_curve(scenarios(Result(solved, None), draws=0)) if solved.study.scenarios else None


def _trend(subject: ReportSubject) -> Picture | None:
    return comparison.trend_picture(subject.trend, subject.figures) if subject.trend else None


_NO_OPTIONS = Text("The study has no table of improvements.")
# Each kind of figure of one study, and why a study may not have it.
_OF_A_STUDY: Mapping[str, tuple[Callable[[ReportSubject], Picture | None], Text]] = {
    "flowsheet": (charts.boundary, NO_TEXT),
    "sankey": (charts.burden_sankey, NO_TEXT),
    "waterfall": (charts.waterfall, NO_TEXT),
    "stages": (charts.stages, NO_TEXT),
    "processes": (charts.processes, NO_TEXT),
    "contributions": (charts.contributions, NO_TEXT),
    "supply chain": (lambda subject: pictures_of(traced(subject.calculation, lang=subject.lang))[0], NO_TEXT),
    "tornado": (_tornado, Text("No input moves the footprint.")),
    "histogram": (_histogram, Text("No figure of the study has an uncertainty.")),
    "sobol": (_sobol, Text("No uncertain input moves the footprint, so there are no Sobol indices.")),
    "abatement": (_abatement, NO_FIGURE_OF_SCENARIOS),
    "trend": (_trend, Text("The study has no rows of an earlier year.")),
    "impacts": (charts.impacts, Text("The site has no impacts.")),
    "priorities": (charts.priorities_by_group, _NO_OPTIONS),
    "priorities by stage": (charts.priorities_by_stage, _NO_OPTIONS),
}
_OF_SEVERAL = ("comparison", "change")


def figure(
    study: Source | Reported | Sequence[Source] | Mapping[str, Source],
    kind: str,
    *,
    lang: str | None = None,
    draws: int | None = None,
    seed: int = SEED,
    background: bool = True,
    default_ranges: bool = True,
    methods: str | None = None,
    over: Mapping[str, Iterable[float]] | None = None,
    **options: Any,
) -> Figure:
    """A figure of a study, or of the result of an analysis, for Matplotlib. Further options are those of `calculate`.

    `kind` is `flowsheet`, `sankey`, `waterfall`, `stages`, `processes`, `contributions`, `supply chain`, `tornado`,
    `histogram`, `sobol` or `trend`; for a green-design study also `impacts`, `priorities` or `priorities by stage`.
    `categories` shows the family of LCIA methods that `methods` names, `abatement` the scenarios' cost curve, and
    `sweep` the footprint `over` a grid of parameters. `comparison` and `change` take a list or dict of studies.
    """
    require_valid(lang, draws, seed)
    source: Any = study
    if not isinstance(study, Reported) or isinstance(study, Calculated):
        _require_arguments(study, kind, methods, over)
        if over is not None:
            source = swept(source, over, options)
        elif kind in _OF_SEVERAL:  # no draw is shown
            source = compare(source, draws=2, background=False, **options)
        else:
            solved = calculation(source, **options)
            if solved.method is not solved.gwp and kind != "supply chain":
                raise refusal(Text("The figures show carbon footprints, and take no `method`."))
            solved = localised_calculation(source, solved, lang)
            lang = lang or solved.study.lang
            source = subject_of(
                solved, lang, draws=draws, seed=seed, background=background, default_ranges=default_ranges
            )
            if methods is not None:
                source = impacts_under(solved, family_for(methods, solved.project))
    picture, lang = _picture(source, kind), lang or source.lang
    for advice in font_warnings([picture], lang):
        warnings.warn(advice.text(lang), stacklevel=4)
    return drawn(picture, lang)


def _require_kind(kind: str, kinds: Sequence[str]) -> None:
    if kind not in kinds:
        remedy = did_you_mean(str(kind), kinds) + Text("Use one of {figures}.", figures=quoted(kinds, len(kinds)))
        raise refusal(Text("'{kind}' is not a kind of figure.", kind=kind), remedy)


def _require_arguments(study: object, kind: str, methods: str | None, over: object) -> None:
    _require_kind(kind, (*_OF_A_STUDY, "categories", "sweep", *_OF_SEVERAL))
    if (kind == "categories") != (methods is not None):
        raise refusal(Text("The figure 'categories' needs `methods`, and no other takes it."))
    if (kind == "sweep") != (over is not None):
        raise refusal(Text("The figure 'sweep' needs `over`, and no other takes it."))
    if (kind in _OF_SEVERAL) != (isinstance(study, Sequence | Mapping) and not isinstance(study, str)):
        raise refusal(Text("The figures 'comparison' and 'change' need several studies, and no other takes them."))


def _picture(source: ReportSubject | Reported, kind: str) -> Picture:
    if isinstance(source, Reported):
        pictures = {picture.kind: picture for picture in pictures_of(source)}
        _require_kind(kind, list(pictures))
        return pictures[kind]
    make, why_not = _OF_A_STUDY[kind]
    if (picture := make(source)) is None:
        raise refusal(Text("The figure '{kind}' cannot be drawn.", kind=kind), why_not)
    return picture
