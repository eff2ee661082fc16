"""`leadlca trend`, `products` and `statement`: the years and the grades of one study."""

from typing import Annotated, Any

import typer

from leadlca.analysis.montecarlo import DRAWS, SEED
from leadlca.cli import options, terminal
from leadlca.text import Text

Workbook = Annotated[str | None, typer.Option("--output", "-o", metavar="FILE.xlsx", help="Also write a workbook.")]
Folder = Annotated[str, typer.Option("--output", "-o", metavar="FOLDER", help="The folder for the PDF files.")]


@options.calculating()
def trend(
    study: options.StudyArgument,
    figure: options.FigureFile = None,
    as_json: options.Json = False,
    **chosen: Any,
) -> None:
    """Give each year's footprint, and explain each change."""
    from leadlca.analysis import trend as years

    options.require_file(figure, *options.PICTURES)
    result = years.trend(study, **chosen)
    if figure:
        from leadlca.report.writing import save_trend

        terminal.show_warnings(save_trend(result, figure, terminal.written_language()))
    terminal.show_result(result, as_json=as_json)
    if figure:
        terminal.tell(Text("Wrote {path}.", path=figure))


@options.calculating(without=["product"])
def products(
    study: options.StudyArgument,
    output: Workbook = None,
    draws: options.Draws = DRAWS,
    seed: options.Seed = SEED,
    background: options.Background = False,
    default_ranges: options.DefaultRanges = False,
    as_json: options.Json = False,
    **chosen: Any,
) -> None:
    """Give the footprint of every grade that is sold."""
    from leadlca.analysis import products as grades

    result = grades.products(
        study, draws=draws, seed=seed, background=background, default_ranges=default_ranges, **chosen
    )
    written = result.write_workbook(output, lang=terminal.written_language()) if output else None
    terminal.show_result(result, as_json=as_json)
    if written:
        terminal.tell(Text("Wrote {path}.", path=written))


@options.calculating(without=["method"])
def statement(study: options.StudyArgument, output: Folder, logo: options.Logo = None, **chosen: Any) -> None:
    """Write each grade's one-page statement for customers."""
    from leadlca.report.statement import write_statements

    written = write_statements(study, output, lang=terminal.written_language(), logo=logo, **chosen)
    terminal.show_warnings(written.warnings)
    for path in written.paths.values():
        terminal.tell(Text("Wrote {path}.", path=path))
