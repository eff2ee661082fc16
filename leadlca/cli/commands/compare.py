"""`leadlca compare` and `leadlca average`: several studies at once."""

import typer

from leadlca.cli import options
from leadlca.cli.commands import analysis_output as shared


def register(app: typer.Typer) -> None:
    app.command()(compare)
    app.command()(average)


def compare(
    studies: shared.Studies,
    draws: shared.Draws = 10_000,
    seed: shared.Seed = 1,
    background: shared.Background = False,
    default_ranges: shared.DefaultRanges = False,
    as_json: options.Json = False,
    standard: options.Standard = None,
    gwp: options.Gwp = None,
    electricity: options.Electricity = None,
    product: options.Product = None,
    project: options.Project = None,
    lang: options.Lang = None,
) -> None:
    """Explain the change between scenarios, plants or years.

    Each study is set against the first."""
    from leadlca.analysis import comparison

    result = comparison.compare(
        studies,
        draws=draws,
        seed=seed,
        background=background,
        default_ranges=default_ranges,
        progress=True,
        product=product,
        standard=standard,
        gwp=gwp,
        electricity=electricity,
        project=project,
    )
    shared.show_result(result, as_json=as_json, lang=lang)


def average(
    studies: shared.Studies,
    as_json: options.Json = False,
    standard: options.Standard = None,
    gwp: options.Gwp = None,
    electricity: options.Electricity = None,
    project: options.Project = None,
    lang: options.Lang = None,
) -> None:
    """Give the production-weighted mean and spread of many plants."""
    from leadlca.analysis import averaging

    result = averaging.average(studies, standard=standard, gwp=gwp, electricity=electricity, project=project)
    shared.show_result(result, as_json=as_json, lang=lang)
