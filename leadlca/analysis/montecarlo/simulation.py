"""Monte Carlo that allocates afresh in every draw."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from typing import Any

from leadlca.analysis.montecarlo import BACKGROUND_DRAWS, DRAWS, SEED
from leadlca.analysis.montecarlo.execution import Workers
from leadlca.analysis.montecarlo.inputs import UncertainInputs, uncertain_inputs
from leadlca.analysis.montecarlo.result import MonteCarlo
from leadlca.analysis.montecarlo.sampling import Tally, Variants, draw, plan, require_mostly_possible
from leadlca.arguments import require_count
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source
from leadlca.lca.model import batches
from leadlca.memory import collector_paused


@collector_paused()
def monte_carlo(
    study: Source,
    *,
    draws: int = DRAWS,
    seed: int = SEED,
    background: bool = True,
    default_ranges: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> MonteCarlo:
    """The uncertainty of a footprint. Further options are those of `calculate`.

    `background` draws the exchanges of linked databases, and `default_ranges` the secondary factors, default fuels and
    embedded prices. The work is done by `workers` threads (default: one for each core), on the Dask cluster at
    `scheduler`, or by any `executor`; the samples are the same. An interrupt keeps the draws that are finished.
    """
    pool = Workers(workers, scheduler, executor)
    solved = calculation(study, **options)
    inputs = uncertain_inputs(solved, default_ranges=default_ranges)
    return simulate(solved, draws=draws, seed=seed, inputs=inputs, background=background, pool=pool, progress=progress)


def simulate(
    calculation: Calculation,
    *,
    draws: int,
    seed: int,
    inputs: UncertainInputs,
    background: bool,
    pool: Workers | None = None,
    progress: bool = False,
    variants: Variants | None = None,
) -> MonteCarlo:
    require_draws(draws, seed)
    planned = plan(calculation, inputs, seed=int(seed), background=background, variants=variants)
    tally = Tally(planned, draws)
    try:
        work = (pool or Workers()).map(draw, planned, batches(draws, planned.batch))
        with _progress_bar(draws, shown=progress) as advance, closing(work):
            for batch in work:
                tally.add(batch)
                require_mostly_possible(calculation, planned, tally.total, draws)
                advance(batch.results.shape[1])
    except KeyboardInterrupt:
        if tally.total.results.shape[1] < 2:
            raise
    return MonteCarlo.of(calculation, planned, tally.total, asked=draws)


def require_draws(draws: int | None, seed: int) -> None:
    require_count("draws", 2 if draws is None else draws, 2)
    require_count("seed", seed, 0)


def draws_for(calculations: Iterable[Calculation], asked: int | None, *, background: bool) -> int:
    """How many draws an interval takes outside `montecarlo`."""
    is_linked = background and any(solved.solution.background for solved in calculations)
    return asked or (BACKGROUND_DRAWS if is_linked else DRAWS)


def whole_runs(
    cases: Sequence[tuple[Calculation, UncertainInputs]], *, draws: int | None, seed: int, background: bool, **more: Any
) -> Iterator[MonteCarlo]:
    """A run of each, for an analysis that an interrupt stops. There is none where nothing is uncertain in any."""
    require_draws(draws, seed)
    draws = draws_for((solved for solved, _ in cases), draws, background=background)
    if any(inputs or (background and solved.solution.background) for solved, inputs in cases):
        for solved, inputs in cases:
            run = simulate(solved, draws=draws, seed=seed, inputs=inputs, background=background, **more)
            if run.interrupted:
                raise KeyboardInterrupt
            yield run


def interval_run(
    calculation: Calculation, *, draws: int | None, seed: int, background: bool, default_ranges: bool
) -> MonteCarlo | None:
    """The run behind an interval that another result shows. None where nothing is uncertain."""
    inputs = uncertain_inputs(calculation, default_ranges=default_ranges)
    runs = whole_runs([(calculation, inputs)], draws=draws, seed=seed, background=background)
    return next((run for run in runs if run.inputs or run.background_inputs), None)


@contextmanager
def _progress_bar(total: int, *, shown: bool) -> Iterator[Callable[[int], None]]:
    if not shown:
        yield lambda count: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    columns = ("Monte Carlo", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    watched = console.is_terminal or console.is_jupyter
    with Progress(*columns, console=console, transient=True, disable=not watched) as bar:
        task = bar.add_task("", total=total)
        yield lambda count: bar.advance(task, count)
