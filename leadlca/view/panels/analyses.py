"""The tabs that show an analysis: the trend, impact categories, the uncertainty, and those of `ANALYSES`."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import Any

from leadlca.analyses import Analysis
from leadlca.analysis.impacts import impacts
from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.inputs import uncertain_inputs
from leadlca.analysis.montecarlo.result import MonteCarlo
from leadlca.analysis.montecarlo.simulation import draws_for, monte_carlo
from leadlca.analysis.sensitivity import sobol_indices
from leadlca.analysis.tornado import Swing, widest_levers
from leadlca.analysis.trend import trend_of_sound_years
from leadlca.brightway.families import families_in
from leadlca.flowsheet.graph import Linked
from leadlca.lca.model import Model
from leadlca.lca.result import calculate
from leadlca.present.results.uncertainty import sobol, swing_table, tornado
from leadlca.present.wording import Figures
from leadlca.report.wording import cited_rows
from leadlca.text import ENGLISH, Text
from leadlca.view.jobs import Job
from leadlca.view.visit import Visit
from leadlca.view.widgets import (
    Draw,
    Html,
    Tag,
    analysed,
    checkbox,
    note,
    notice,
    part,
    select,
    when_done,
    worked_out,
)

_WORKING = Text("Calculating the categories…")


def listed(analysis: Analysis) -> Draw:
    """The panel of one of `ANALYSES`."""

    @part(analysis.name)
    def draw(visit: Visit) -> Html:
        return analysed(visit, analysis.name, Text("Calculating…"), lambda _: analysis(visit.result))

    return draw


@part("years", needs_result=False)
def trend(visit: Visit) -> Html:
    """Show every year, whichever is chosen for the other tabs."""
    if not visit.years:
        return None
    options = {name: value for name, value in visit.options.items() if name != "year"} | {"needs_own_year": False}
    label = Text("Calculating each year…")
    return analysed(visit, "trend", label, lambda _: trend_of_sound_years(visit.study, **options))


def _own_family(visit: Visit) -> dict[str, Text | str]:
    profile = visit.solved.profile if visit.has_result else None
    return {profile.name: profile.title} if profile and profile.requirements.green_design else {}


def has_categories(visit: Visit) -> bool:
    return bool(visit.snapshot and (visit.project is not None or _own_family(visit)))


@part("categories")
def categories(visit: Visit) -> Html:
    """A family of the project's methods, or a standard's own."""
    project = visit.project
    job = visit.job("search", "families", lambda _: [] if project is None else families_in(project))
    return when_done(job, _WORKING, lambda names: _of_family(visit, names))


def _of_family(visit: Visit, installed: Sequence[str]) -> Html:
    families = _own_family(visit) | {name: name for name in installed}
    if not families:
        install = Text("`leadlca background methods --install FAMILY` adds one from bw2io.")
        return notice(Text("The project has no LCIA methods.") + install)
    family = typed if (typed := visit.query.get("family", "")) in families else next(iter(families))
    found = analysed(visit, ("impacts", family), _WORKING, lambda _: impacts(visit.result, methods=family))
    choice = select(Text("Family of methods"), "family", families, family)
    return Tag("form.choices", choice), Tag("div", found)


class _Counting(Executor):
    """Makes each batch of draws at once, and tells the job how far that is."""

    def __init__(self, job: Job[MonteCarlo], draws: int) -> None:
        self._job, self._draws = job, draws

    def submit(self, draw: Callable[..., Any], /, *arguments: Any, **_: Any) -> "Future[Any]":
        self._job.report(arguments[-1].start / self._draws)
        done: Future[Any] = Future()
        done.set_result(draw(*arguments))
        return done


def _has_links(visit: Visit) -> bool:
    return any(isinstance(node, Linked) for node in visit.solved.table.externals)


def uncertainty(visit: Visit) -> Html:
    switches = {"no-default-ranges": Text("Leave out the default ranges")}
    if _has_links(visit):
        switches["no-background"] = Text("Hold the linked databases fixed")
    boxes = [checkbox(label, name, checked=name in visit.query) for name, label in switches.items()]
    return Tag("form", boxes), _histogram(visit), Tag("div.columns", _tornado(visit), _sobol(visit))


def _what_is_drawn(visit: Visit) -> tuple[bool, bool]:
    """Whether the background is drawn, and whether the default ranges are."""
    return _has_links(visit) and "no-background" not in visit.query, "no-default-ranges" not in visit.query


@part("histogram")
def _histogram(visit: Visit) -> Html:
    background, ranges = _what_is_drawn(visit)
    draws = draws_for([visit.solved], None, background=background)
    if not background and not len(uncertain_inputs(visit.solved, default_ranges=ranges)):
        how = Text("Fill in the column 'uncertainty', such as 'normal 5%'.")
        return notice(Text("No figure of the study has an uncertainty.") + how)

    def run(job: Job[MonteCarlo]) -> MonteCarlo:
        # Draws follow the inputs' names, so a translated model would not give the command's.
        result = visit.result if visit.saved.names_in == ENGLISH else calculate(visit.saved.path, **visit.typed_options)
        return monte_carlo(
            result, draws=draws, background=background, default_ranges=ranges, workers=1, executor=_Counting(job, draws)
        )

    label = Text("Making {draws:,} draws…", draws=draws)
    return analysed(visit, ("draws", background, ranges), label, run)


@part("tornado")
def _tornado(visit: Visit) -> Html:
    solved = visit.solved

    def shown(levers: Sequence[Swing]) -> Html:
        if not levers:
            return note(Text("No input moves the footprint."))
        table = swing_table(Text("As a table"), levers, solved.footprint)
        rows = [[row[0], cited_rows(lever.cell), *row[1:]] for row, lever in zip(table.rows, levers, strict=True)]
        cited = replace(table, columns=[table.columns[0], Text("cell"), *table.columns[1:]], rows=rows, collapsed=True)
        return tornado(levers, solved.footprint, Figures(solved)), cited

    return worked_out(visit, "tornado", Text("Moving each input…"), lambda _: widest_levers(Model(solved)), shown)


@part("sobol")
def _sobol(visit: Visit) -> Html:
    solved, (background, ranges) = visit.solved, _what_is_drawn(visit)
    inputs = uncertain_inputs(solved, default_ranges=ranges)
    return worked_out(
        visit,
        ("sobol", background, ranges),
        Text("Sharing out the variance…"),
        lambda _: sobol_indices(Model(solved), inputs, seed=SEED, background=background),
        lambda indices: sobol(indices) if indices else None,
    )
