"""`leadlca montecarlo`: the uncertainty of the footprint."""

from pathlib import Path
from typing import Annotated

import typer

from leadlca.cli import options
from leadlca.cli.commands import analysis_output as shared

Samples = Annotated[Path | None, typer.Option("--samples", metavar="FILE.csv", help="Write a row for each draw.")]
Datapackage = Annotated[
    Path | None, typer.Option("--datapackage", metavar="FILE.zip", help="Write the drawn matrices for bw2calc.")
]
Workers = Annotated[int | None, typer.Option("--workers", metavar="N", help="Threads to use (default: all cores).")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]


def register(app: typer.Typer) -> None:
    app.command()(montecarlo)


def montecarlo(
    study: options.StudyArgument,
    draws: shared.Draws = 10_000,
    seed: shared.Seed = 1,
    background: shared.Background = False,
    default_ranges: shared.DefaultRanges = False,
    samples: Samples = None,
    datapackage: Datapackage = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: options.Json = False,
    product: options.Product = None,
    standard: options.Standard = None,
    gwp: options.Gwp = None,
    allocation: options.Allocation = None,
    electricity: options.Electricity = None,
    project: options.Project = None,
    lang: options.Lang = None,
) -> None:
    """Give the uncertainty of the footprint, allocating afresh in every draw."""
    from leadlca.analysis.execution import Workforce
    from leadlca.analysis.inputs import uncertain_inputs
    from leadlca.analysis.montecarlo import simulate
    from leadlca.analysis.spread import require_packable
    from leadlca.footprint.calculation import calculation

    workforce, rules = Workforce(workers, scheduler), options.allocation_rules(allocation)
    solved = calculation(
        study, product=product, standard=standard, gwp=gwp, allocation=rules, electricity=electricity, project=project
    )
    inputs = uncertain_inputs(solved, default_ranges=default_ranges)
    if datapackage:
        require_packable(solved, draws)
    result = simulate(
        solved, draws=draws, seed=seed, inputs=inputs, background=background, workforce=workforce, progress=True
    )
    if samples:
        result.write_samples(samples)
    if datapackage:
        result.write_datapackage(datapackage)
    shared.show_result(result, as_json=as_json, lang=lang)
    if result.interrupted:
        raise typer.Exit(shared.INTERRUPTED)
