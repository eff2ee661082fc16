"""The statistics of a Monte Carlo run, with notes on what they mean and warnings where they mislead."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Annotated, Self

import numpy as np

from leadlca.analysis.montecarlo.inputs import UncertainInputs
from leadlca.analysis.montecarlo.sampling import NARROW, Batch, Plan, require_finite
from leadlca.findings import Finding
from leadlca.flowsheet.amounts import uncertainty_of
from leadlca.flowsheet.exchanges import Total
from leadlca.flowsheet.expressions import Floats, Mask, Named, inputs_of
from leadlca.lca.calculation import Calculation
from leadlca.lca.result import StudyResult
from leadlca.lca.solver import SCOPES
from leadlca.results import Internal, Json
from leadlca.text import NO_TEXT, Text, percent

LINKS_FIXED = Text("Linked background databases are held fixed.")
_ROUNDING = 1e-12
_NOTABLE_SHIFT = 0.01  # of a figure's mean; `normal 43%` is the first to pass it
_NOTABLE_SHARE = 0.0005  # of the footprint; less is printed as 0.0 %
_ENOUGH_DRAWS = 1000  # among so many, one draw of a normal footprint holds about 1 % of the variance
_ONE_DRAWS_SHARE = 0.2


def statistics(samples: Floats) -> dict[str, float]:
    """The mean, the median, the sample standard deviation and the ends of the central 95 % interval."""
    low, median, high = np.quantile(samples, [0.025, 0.5, 0.975]).tolist()
    # Measured from the median, equal draws have a deviation of exactly zero.
    with np.errstate(over="ignore"):
        mean, deviation = median + float((samples - median).mean()), float((samples - median).std(ddof=1))
    if not math.isfinite(deviation):
        require_finite(np.where(np.abs(samples) == np.abs(samples).max(), np.inf, 0))
    return {"mean": mean, "median": median, "sd": deviation, "p2.5": low, "p97.5": high}


def interval_of(samples: Floats) -> tuple[float, float]:
    described = statistics(samples)
    return described["p2.5"], described["p97.5"]


@dataclass(eq=False, repr=False)
class RunStatistics(StudyResult):
    """The finished draws of a footprint, and their statistics."""

    plan: Internal[Plan]
    finished: Internal[Batch]
    asked: Internal[int]  # how many draws
    columns: Internal[dict[str, Floats]]  # the draws of the footprint, of each scope and of each product
    draws: int
    seed: int
    interrupted: bool
    static: float
    mean: float
    median: float
    sd: float
    low: Annotated[float, Json("p2.5")]
    high: Annotated[float, Json("p97.5")]
    standard_error: float
    fixed_prices: dict[str, float] | None  # the statistics with prices held as typed
    inputs: int
    background_inputs: int
    certain_share: float
    balance_breaks: float | None  # a share of the draws
    out_of_range: int  # draws that break a carbon balance, a sum of shares or a main meter
    redrawn: int  # draws that were impossible, and were made again

    @classmethod
    def of(cls, calculation: Calculation, plan: Plan, finished: Batch, *, asked: int) -> Self:
        names = ["footprint", "footprint at typed prices", *SCOPES]
        names += (f"product: {name}" for name in calculation.sheet.products)
        summary, draws = statistics(finished.results[0]), finished.results.shape[1]
        return cls(
            calculation,
            plan,
            finished,
            asked,
            columns=dict(zip(names, finished.results, strict=False)),  # the scores of drawn links follow
            draws=draws,
            seed=plan.seed,
            interrupted=draws < asked,
            static=calculation.footprint,
            mean=summary["mean"],
            median=summary["median"],
            sd=summary["sd"],
            low=summary["p2.5"],
            high=summary["p97.5"],
            standard_error=summary["sd"] / math.sqrt(draws),
            fixed_prices=statistics(finished.results[1]) if plan.at_typed_prices else None,
            inputs=len(plan.inputs),
            background_inputs=len(plan.chain.keys) if plan.chain else 0,
            certain_share=undrawn_shares(calculation, plan)[0],
            balance_breaks=finished.unbalanced / draws if plan.balances else None,
            out_of_range=finished.beyond_limits,
            redrawn=int(finished.redrawn),
        )

    @property
    def footprints(self) -> Floats:
        return self.columns["footprint"]

    @property
    def is_redrawn(self) -> Mask:
        """Such a draw is no longer paired with that of another study."""
        return np.asarray(self.finished.results[-1] > 0)

    @property
    def link_scores(self) -> Floats | None:
        """(links, draws), if the background was drawn."""
        return self.finished.results[len(self.columns) : -1] if self.plan.chain else None

    @property
    def interval(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def interval_fixed_prices(self) -> tuple[float, float] | None:
        return (self.fixed_prices["p2.5"], self.fixed_prices["p97.5"]) if self.fixed_prices else None

    @property
    def varies(self) -> bool:
        return self.sd > _ROUNDING * abs(self.static)

    @cached_property
    def coverage(self) -> Text:
        """How much of the result the interval leaves out."""
        certain, fixed = undrawn_shares(self.calculation, self.plan)
        undrawn = Text("{share} of the footprint carries no uncertainty in its own amount or factor.")
        said = undrawn.with_arguments(share=percent(certain)) if round(certain, 3) else NO_TEXT
        if fixed > certain + 0.005:
            said += Text(
                "The background factors behind {share} of the result have no stated uncertainty.", share=percent(fixed)
            )
        return said + Text("The true range is thus wider.") if max(certain, fixed) >= _NOTABLE_SHARE else said


def differences_of_draws(
    first: RunStatistics, other: RunStatistics, before: Floats, after: Floats, same: float
) -> Floats:
    """`after` - `before`, in the draws that neither run made again. A relative change up to `same` is none."""
    change = np.where(np.abs(after - before) <= same * np.abs(before), 0, after - before)
    kept = ~(first.is_redrawn | other.is_redrawn)
    return change[kept] if kept.sum() > 1 else change


def undrawn_shares(calculation: Calculation, plan: Plan) -> tuple[float, float]:
    """Of the gross footprint: the part with neither amount nor factor drawn, and that whose data set is not drawn."""
    table, solution, drawn = calculation.table, calculation.solution, set(plan.inputs.cells)

    def is_drawn(term: Total) -> bool:
        factors = (factor for factor, _ in term.amount.factors() if not isinstance(factor, Named))  # mere shares
        return not drawn.isdisjoint(inputs_of(factors))

    uncertain_nodes = {term.users[0] for term in table.totals if not term.own_line and is_drawn(term)}
    if plan.chain:
        uncertain_nodes.update(plan.model.solver.links[plan.chain.uncertain_links].tolist())
    burdens = solution.supply[table.consumer] * table.static * solution.scores[table.supplier]
    gross = certain = fixed = 0.0
    for term, burden in zip(table.totals, np.bincount(table.total_index, np.abs(burdens)).tolist(), strict=True):
        if term.own_line and (term.node not in table.joined or is_drawn(term)):  # a supplier counts by its rows
            gross += burden
            if term.node not in uncertain_nodes and term.node not in table.joined:
                certain += 0 if is_drawn(term) else burden
                fixed += burden if term.own_line.dataset else 0
    return (certain / gross, fixed / gross) if gross else (1.0, 0.0)


def notes_on(result: RunStatistics) -> Iterator[Text]:
    calculation, plan, direct_solves = result.calculation, result.plan, result.finished.solved_directly
    if not result.varies:
        return
    if result.mean > result.static + 1e-6 * abs(result.static):
        yield _why_the_mean_is_higher(result, plan)
    elif result.mean < result.static - max(3 * result.standard_error, 1e-6 * abs(result.static)):
        yield Text(
            "The mean lies below the static value: a lopsided distribution, or a price, output or credit that is "
            "uncertain, does not average out."
        )
    yield result.coverage
    if result.interval_fixed_prices and (width := result.interval[1] - result.interval[0]):
        kept = percent((result.interval_fixed_prices[1] - result.interval_fixed_prices[0]) / width)
        yield Text(
            "Allocation is redone in every draw. With prices held as typed, the interval is {kept} as wide.", kept=kept
        )
    yield _balance(result, calculation, plan)
    if plan.chain:
        count = result.background_inputs
        yield Text("{count:,} exchanges of the background were drawn.", count=count)
    elif len(plan.model.solver.links):
        yield Text("Nothing in the linked databases has a distribution.") if plan.background else LINKS_FIXED
    if result.redrawn:
        yield Text(
            "{count:,} of {draws:,} draws were made again, since a figure passed its bounds or a loop used more than "
            "it made.",
            count=result.redrawn,
            draws=result.draws,
        )
    if direct_solves:
        yield Text(
            "{direct_solves:,} draws of the background did not converge and were solved directly.",
            direct_solves=direct_solves,
        )


def _why_the_mean_is_higher(result: RunStatistics, plan: Plan) -> Text:
    if any(cut_normals(plan.inputs)):
        why = Text("among other things, a wide normal is cut off at zero.")
    elif plan.inputs.has_lognormals or result.background_inputs:
        why = Text("a lognormal amount is typed as its median, and its mean is higher.")
    elif result.mean - result.static < 3 * result.standard_error:
        why = Text("the gap is within the Monte Carlo error.")
    else:
        why = Text("a range is lopsided, or an uncertain output divides the burden.")
    return Text("The mean lies above the static value:") + why


def _balance(result: RunStatistics, calculation: Calculation, plan: Plan) -> Text:
    metal, limit = calculation.sheet.plant.metal, f"{calculation.study.settings.balance_tolerance:g} %"
    if plan.balances is None:
        return Text("The {metal} balance of the draws is not assessed: assays are missing.", metal=metal)
    share = percent(result.balance_breaks)
    said = Text(
        "{share} of the draws break the {metal} balance by more than {limit}.", share=share, metal=metal, limit=limit
    )
    if plan.balances.broken(plan.model.typed[:, None]):
        return said + Text("So do the typed values.")
    if result.balance_breaks:
        return said + Text("Amounts are drawn independently, which can overstate their effect.")
    return said


def warnings_of(result: RunStatistics) -> Iterator[Finding]:
    if not result.varies:
        if result.inputs or result.background_inputs:
            cause = Text("Nothing uncertain bears on this footprint, so every draw is the static value.")
        else:
            cause = Text("Nothing in this study is uncertain, so every draw is the static value.")
        yield Finding(cause, Text("Fill the uncertainty column, such as 'normal 5%'."))
    yield from cut_normals(result.plan.inputs)
    yield from breaches(result)
    yield from _outlier(result)
    if result.interrupted:
        yield Finding(
            Text(
                "Interrupted: the result rests on the first {draws:,} of {asked:,} draws.",
                draws=result.draws,
                asked=result.asked,
            )
        )


def cut_normals(inputs: UncertainInputs) -> Iterator[Finding]:
    """Cut off at zero, a normal of relative deviation s has a mean that is higher by s × pdf(1/s) / cdf(1/s)."""
    normal = NormalDist()
    for figure in inputs.cells:
        if (typed := uncertainty_of(figure)) and typed.kind == "normal" and typed.spread:
            shift = typed.spread * normal.pdf(1 / typed.spread) / normal.cdf(1 / typed.spread)
            if shift > _NOTABLE_SHIFT:
                yield Finding(
                    Text(
                        "Cut off at zero, this normal has a mean {shift} above the typed figure.", shift=percent(shift)
                    ),
                    Text("A lognormal suits so wide a range better."),
                    figure.row.cell("uncertainty"),
                )


def breaches(result: RunStatistics) -> Iterator[Finding]:
    if not result.out_of_range:
        return
    counts = np.ravel(result.finished.breaches).tolist()
    for breach, count in zip(result.plan.model.counted.findings, counts, strict=True):
        if count:
            cause = Text("In {count:,} of {draws:,} draws:", count=count, draws=result.draws) + breach.cause
            yield Finding(cause + Text("They are kept as drawn, and have no physical meaning."), NARROW, breach.cell)


def _outlier(result: RunStatistics) -> Iterator[Finding]:
    """An output that can come near zero gives a footprint with no finite variance, however many draws are made."""
    if result.draws < _ENOUGH_DRAWS or not result.varies:
        return
    share = float(np.abs(result.footprints - result.mean).max() / result.sd) ** 2 / (result.draws - 1)
    if share > _ONE_DRAWS_SHARE:
        yield Finding(
            Text(
                "One draw holds {share} of the variance, so the mean, its error and the standard deviation are "
                "not reliable.",
                share=percent(share),
            ),
            Text("Quote the median and the interval, or narrow the widest distribution, above all on an output."),
        )
