"""`sensitivity`: what moves a footprint, and which inputs its variance comes from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from leadlca.analysis.method_choices import MethodChoice, method_choices
from leadlca.analysis.montecarlo import BACKGROUND_DRAWS, SEED
from leadlca.analysis.montecarlo.inputs import UncertainInputs, uncertain_inputs
from leadlca.analysis.montecarlo.sampling import link_rows
from leadlca.analysis.montecarlo.simulation import simulate
from leadlca.analysis.montecarlo.variance import BACKGROUND
from leadlca.analysis.tornado import STEP, Swing, figure_label, interval_footprints, tornado, widest_levers, with_row
from leadlca.arguments import require_count
from leadlca.findings import Cell
from leadlca.flowsheet.amounts import description
from leadlca.flowsheet.expressions import Floats, Input
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source
from leadlca.lca.model import Model
from leadlca.lca.result import StudyResult
from leadlca.memory import collector_paused
from leadlca.results import Json, as_frame
from leadlca.study.what_if import Parameter
from leadlca.text import Text, quoted

if TYPE_CHECKING:
    import pandas as pd


MOST_INPUTS = 30
_BASE_SAMPLES = 4096
_Z = 1.959964  # 95 % of a normal distribution lie within so many standard deviations


@dataclass(frozen=True)
class SobolIndex:
    label: Text
    kind: str
    cell: Cell
    first_order: float  # the share of the variance that this input causes alone
    total: float  # with its interactions
    first_order_error: float  # half-widths of 95 % intervals
    total_error: float


def sobol_indices(
    model: Model, inputs: UncertainInputs, *, seed: int, background: bool = True
) -> tuple[SobolIndex, ...] | None:
    """Largest first, for the `MOST_INPUTS` with the widest swings; any others stay at their typed values.

    The indices hold for independent inputs, so correlated parameters count as one, and so does the background. None
    where the distributions can close a loop: the footprint then has no variance to share out.
    """
    calculation, run = model.calculation, None
    if background and calculation.solution.background:
        nothing = inputs.only(np.arange(0))
        run = simulate(calculation, draws=BACKGROUND_DRAWS, seed=seed, inputs=nothing, background=True)
    # In the order of their footprints, one probability picks a draw of the background.
    links = run.link_scores[:, run.footprints.argsort()] if run and run.varies and run.link_scores is not None else None
    low, high = interval_footprints(model, inputs) if inputs else np.empty((2, 0))
    swings = np.abs(high - low)
    if np.isnan(swings).any():
        return None
    if links is None and not (swings > 1e-12 * np.abs(high)).any():
        return ()
    from SALib.analyze.sobol import analyze

    leader = np.arange(len(inputs))
    for members, _ in inputs.groups:
        leader[members] = members.min()
    _, first, stream = np.unique(inputs.keys, return_index=True, return_inverse=True)
    leader = leader[first[stream]]  # a factor that buyer and supplier both type is one
    moving = [at for at in np.argsort(-swings, kind="stable") if swings[at] or inputs.names[at][0] != "parameter"]
    moving = [at for at in moving if at not in inputs.followers]
    chosen = np.flatnonzero(np.isin(leader, leader[moving[:MOST_INPUTS]]))
    # To close a balance, the figures that stay at their medians must be able to move too.
    drawn, varied = (inputs, chosen) if inputs.closings else (inputs.only(chosen), np.arange(len(chosen)))
    inputs, sampled = inputs.only(chosen), Model(model.calculation, drawn.cells)
    groups = [np.flatnonzero(leader[chosen] == first).tolist() for first in dict.fromkeys(leader[chosen].tolist())]
    seed = seed % (2**32 - 1) + 1  # SALib takes 0 for no seed
    whole = groups if links is None else [*groups, [len(chosen)]]
    points = _design(len(chosen) + (links is not None), whole, seed)
    _, first, stream = np.unique(inputs.keys, return_index=True, return_inverse=True)
    footprints = np.empty(len(points))
    for batch in sampled.batches(len(points)):
        probabilities = np.full((len(drawn), len(batch)), 0.5)
        probabilities[varied] = points[batch].T[first[stream]]
        with np.errstate(all="ignore"):
            picked = None if links is None else links[:, (points[batch, -1] * links.shape[1]).astype(int)]
            found = sampled.evaluate(drawn.values(probabilities), picked)
        footprints[batch] = np.where(found.overdrawn, np.nan, found.footprints)
    if not np.isfinite(footprints).all():
        return None
    analysed = analyze(_problem(len(whole)), footprints, calc_second_order=False, num_resamples=2, seed=seed)
    analysed["S1_conf"], analysed["ST_conf"] = _half_widths(footprints.reshape(_BASE_SAMPLES, -1))
    cells = [inputs.cells[members[0]] for members in groups]
    labels = [_label(model.calculation, [inputs.cells[at] for at in members]) for members in groups]
    named: list[tuple[Text, str, Cell]] = [
        (with_row(label, figure.cell) if labels.count(label) > 1 else label, description(figure.row).kind, figure.cell)
        for label, figure in zip(labels, cells, strict=True)
    ]
    if run and links is not None:
        named.append((Text("the linked databases"), BACKGROUND, link_rows(calculation, run.plan)[0].cell("activity")))
    indices = (
        SobolIndex(*name, *(float(analysed[key][at]) for key in ("S1", "ST", "S1_conf", "ST_conf")))
        for at, name in enumerate(named)
    )
    return tuple(sorted(indices, key=lambda index: -index.total))


def _half_widths(footprints: Floats) -> Floats:
    """Of the first-order and the total indices, by the delta method: what SALib's slow bootstrap tends to."""
    scaled = (footprints - footprints.mean()) / (footprints.std() or 1)
    first, mixed, second = scaled[:, :1], scaled[:, 1:-1], scaled[:, -1:]
    squares = (first**2 + second**2) / 2
    variance = squares.mean() or 1
    terms = np.stack([second * (mixed - first), (first - mixed) ** 2 / 2])  # an index is their mean over the variance
    influence = (terms - terms.mean(axis=1, keepdims=True) / variance * squares) / variance
    return np.asarray(_Z * influence.std(axis=1) / len(scaled) ** 0.5)


def _label(calculation: Calculation, cells: list[Input]) -> Text:
    if len(cells) == 1 or not isinstance(cells[0].row, Parameter):
        return figure_label(calculation, cells[0])
    names = " + ".join(description(figure.row).label for figure in cells)
    return Text("{name} ({what})", name=names, what=Text("correlated parameters"))


def _problem(count: int) -> dict[str, Any]:
    names = np.arange(count).astype(str).astype(object)  # as a list, SALib 1.5 fails on them with pandas 3
    return {"num_vars": count, "names": names, "bounds": [[0.0, 1.0]] * count}


def _design(count: int, groups: list[list[int]], seed: int) -> Floats:
    """Saltelli's, as SALib lays it out in a slower loop: A, then A with each group's columns from B, then B."""
    from scipy.stats import qmc

    base = qmc.Sobol(2 * count, seed=seed).random(_BASE_SAMPLES).clip(1e-12, 1 - 1e-12)
    from_b = np.array([np.isin(np.arange(count), members) for members in ([], *groups, range(count))])
    return np.where(from_b, base[:, None, count:], base[:, None, :count]).reshape(-1, count)


@collector_paused()
def sensitivity(
    study: Source,
    *,
    step: float = STEP,
    sobol: bool = True,
    seed: int = SEED,
    background: bool = True,
    default_ranges: bool = True,
    **options: Any,
) -> "Sensitivity":
    """The standard's scenarios, a tornado of every input moved by `step`, and Sobol indices of the uncertain ones.

    Further options are those of `calculate`.
    """
    require_count("seed", seed, 0)
    solved = calculation(study, **options)
    model, uncertain = Model(solved), uncertain_inputs(solved, default_ranges=default_ranges)
    swings, levers = tornado(model, uncertain, step=step), widest_levers(model, uncertain, step=step)
    indices = sobol_indices(model, uncertain, seed=seed, background=background) if sobol else ()
    notes = tuple(_notes(solved, indices, len(uncertain) if sobol else None))
    return Sensitivity(solved, solved.footprint, step, method_choices(model), levers, swings, indices or (), notes)


@dataclass(eq=False, repr=False)
class Sensitivity(StudyResult):
    """The footprint under other choices of method, a tornado, and Sobol indices."""

    footprint: float
    step: float
    choices: Annotated[tuple[MethodChoice, ...], Json("scenarios")]
    lever_swings: Annotated[list[Swing], Json("levers")]
    swings: Annotated[tuple[Swing, ...], Json("tornado")]
    indices: Annotated[tuple[SobolIndex, ...], Json("sobol")]
    notes: tuple[Text, ...]

    @property
    def scenarios(self) -> "pd.DataFrame":
        """Other allocation rules, no credits, location-based electricity, other GWP sets, poorly rated data."""
        return as_frame(self.choices)

    @property
    def levers(self) -> "pd.DataFrame":
        """What the plant can change that moves the footprint most: the bars of the page's and the report's tornado."""
        return as_frame(self.lever_swings)

    @property
    def tornado(self) -> "pd.DataFrame":
        """The footprint with each input alone `step` lower and higher, widest swing first."""
        return as_frame(self.swings)

    @property
    def sobol(self) -> "pd.DataFrame":
        """Each uncertain input's share of the variance."""
        return as_frame(self.indices)

    def __repr__(self) -> str:
        return f"<Sensitivity: {len(self.choices)} scenarios, {len(self.swings)} inputs>"


def _notes(solved: Calculation, indices: tuple[SobolIndex, ...] | None, uncertain: int | None) -> Iterator[Text]:
    """`uncertain` counts the inputs that have a distribution, if Sobol indices were asked for."""
    if zeros := quoted(row.name for row in solved.study.parameters if not row.value and not row.formulas):
        yield Text("A relative step does not move a parameter that is 0: {names}. Try 'leadlca sweep'.", names=zeros)
    if indices is None:
        yield Text("The distributions are wide enough to close a loop or to overflow, so there are no Sobol indices.")
    elif uncertain is not None and not indices:
        yield Text("No uncertain input moves the footprint, so there are no Sobol indices.")
    elif (uncertain or 0) > MOST_INPUTS:
        yield Text(
            "The Sobol indices are among the {most_inputs} widest of {uncertain} uncertain inputs.",
            most_inputs=MOST_INPUTS,
            uncertain=uncertain,
        )
