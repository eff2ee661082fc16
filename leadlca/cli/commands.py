"""The commands, in the order of the work. Each calls what `leadlca` offers, which is imported only then."""

import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import leadlca
from leadlca.analyses import Analysis
from leadlca.analysis.montecarlo import DRAWS
from leadlca.cli import options, terminal
from leadlca.cli.options import CHANGES, DRAWING, StudyName, StudyNames, all_but, argument, option, takes
from leadlca.files import written_whole
from leadlca.findings import Finding, refusal
from leadlca.text import Text, quoted

_INTERRUPTED = 130  # the exit status that shells give a program stopped by Ctrl-C
_FOOTPRINT = all_but("method")
_ROUTES = "primary (the default); for ila, zinc and tin also secondary; for tin hydrometallurgical."
_VIEWED = "A folder, a workbook or a shipped model. Without one, the page offers the models and the blank forms."
_PAIRED = "Give this row the same draws in all studies; or amounts, factors, all."
_GRID = "Such as grade=3..9:13 (13 values; default 11) or grade=3,5,9."
_BETWEEN = "Where to look (default: 0 to ten times its value)."


def command_of(analysis: Analysis) -> Callable[..., None]:
    def command(study: StudyName, **chosen: Any) -> object:
        return analysis(study, **chosen)

    command.__doc__ = analysis.help
    own = (options.flag(flag.name, option("", flag.help), type(flag.default), flag.default) for flag in analysis.flags)
    return takes(*own, *["figure"] * analysis.has_figure, "workbook", "as_json", *all_but(*analysis.without))(command)


@takes("standard", "overwrite", *CHANGES)
def new(
    file: Annotated[str, argument("FILE.xlsx", "The workbook to write.")],
    route: Annotated[str | None, option("--route R", _ROUTES)] = None,
    study: Annotated[str | None, option("--from STUDY", "Fill the form from a study or a shipped model.")] = None,
    ledger: Annotated[
        str | None, option("--ledger FILE", "Draft the rows from an export of the plant's books.")
    ] = None,
    **chosen: Any,
) -> None:
    """Write a data-collection workbook, blank or filled.

    A blank one is for the standard ila, unless another is named."""
    lang = terminal.chosen_language() if study else terminal.language()
    path = leadlca.new_form(Path(file), route=route, lang=lang, study=study, ledger=ledger, **chosen)
    then = Text("Change what differs, then:") if study else Text("Fill it in, then:")
    terminal.tell(Text("Wrote {path}. {then} leadlca run {path}", path=path, then=then))


@takes("overwrite", *CHANGES)
def convert(
    study: StudyName,
    target: Annotated[str, argument("TARGET", "An .xlsx workbook, or a folder for CSV files.")],
    **chosen: Any,
) -> None:
    """Turn a folder into a workbook and back, in either language."""
    from leadlca.forms.saving import left_behind, protect_other_sheets
    from leadlca.lca.loading import changed_study

    protect_other_sheets(study, target)
    overwrite = chosen.pop("overwrite")
    loaded = changed_study(leadlca.load(study), **chosen)
    warnings = list(loaded.warnings)
    if others := quoted(left_behind(study)):
        warnings.append(Finding(Text("Not tables of the study, so not copied: {others}.", others=others)))
    path = leadlca.convert(loaded, target, lang=terminal.chosen_language(), overwrite=overwrite)
    terminal.tell_written(path, warnings=warnings)


@takes()
def data(
    words: Annotated[list[str] | None, argument("[WORDS]...", "What to look for, in English or Chinese.")] = None,
    table: Annotated[str | None, option("--table NAME", "Only datasets, fuels, prices or standard-coal.")] = None,
    edition: Annotated[str | None, option("--edition YEAR", "An edition of the tables (default: 2027).")] = None,
    country: Annotated[str | None, option("--country CODE", "Put first the row that a plant there gets.")] = None,
    as_json: Annotated[bool, options.JSON] = False,
) -> None:
    """List or search the embedded factors, fuels and prices."""
    from leadlca.defaults import EmbeddedRows, country_code, embedded

    query, defaults = " ".join(words or ()), embedded(edition)
    found = defaults.search(query, table, country=country_code(country))
    terminal.show_result(EmbeddedRows(defaults, query, found, terminal.language()), as_json=as_json)
    if not found and not as_json:
        advice = Text(
            "Nothing embedded matches '{query}'. Try fewer words, or give it a row in your study's own tables.",
            query=query,
        )
        terminal.tell(advice)


@takes(*CHANGES)
def view(
    study: Annotated[str | None, argument("[STUDY]", _VIEWED)] = None,
    port: Annotated[int, option("--port N", "The port; 0 takes a free one.", min=0, max=65535)] = 0,
    no_browser: Annotated[bool, option("--no-browser", "Only print the address.")] = False,
    project: Annotated[str | None, options.PROJECT] = None,
    **chosen: Any,
) -> None:
    """Show the study in a browser, and follow each save.

    With --set or --scenario, it opens on the What if tab with those changes."""
    with suppress(KeyboardInterrupt):
        from leadlca.lca.loading import locate
        from leadlca.view.server import PageServer

        path, query = None if study is None else locate(study), ""
        if chosen:
            from leadlca.view.panels.what_if import query_for

            if path is None:
                raise refusal(Text("--set and --scenario need a study."))
            query = query_for(leadlca.load(path), **chosen)
        server = PageServer(port)
        print(server.address + query, flush=True)
        terminal.tell(Text("Only this computer can open the page. Ctrl-C ends it."))
        if not no_browser:  # a browser that was not running may not return until it is closed
            threading.Thread(target=webbrowser.open, args=(server.address + query,), daemon=True).start()
        server.serve(path, project=project, lang=terminal.written_language())


@takes("as_json", *all_but())
def run(study: StudyName, **chosen: Any) -> object:
    """Calculate the footprint."""
    return leadlca.calculate(study, **chosen)


@takes(*DRAWING, "workbook", "as_json", *all_but("product"))
def products(study: StudyName, **chosen: Any) -> object:
    """Give the footprint of every grade that is sold."""
    return leadlca.products(study, **chosen)


@takes("weighting", "figure", "as_json", *_FOOTPRINT)
def impacts(study: StudyName, methods: Annotated[str, options.METHODS], **chosen: Any) -> object:
    """Give every impact category of a family of LCIA methods."""
    return leadlca.impacts(study, methods=methods, **chosen)


@takes("as_json", "unfolded", *all_but("method", "electricity"), status=lambda result: result.failed)
def check(study: StudyName, **chosen: Any) -> object:
    """Check the study against its standard, clause by clause."""
    return leadlca.check(study, **chosen)


@takes("as_json", "base", "year", "project", *CHANGES, status=lambda result: result.conformity.failed)
def assess(study: StudyName, **chosen: Any) -> object:
    """Assess a lead ingot as a green-design product (T/CNIA 0048)."""
    return leadlca.assess(study, **chosen)


@takes(*DRAWING[1:], "figure", "as_json", *_FOOTPRINT, status=lambda result: _INTERRUPTED if result.interrupted else 0)
def montecarlo(
    study: StudyName,
    draws: Annotated[int, options.DRAW_COUNT] = DRAWS,
    samples: Annotated[Path | None, option("--samples FILE.csv", "Write a row for each draw.")] = None,
    datapackage: Annotated[
        Path | None, option("--datapackage FILE.zip", "Write the drawn matrices for bw2calc.")
    ] = None,
    workers: Annotated[int | None, option("--workers N", "Threads to use (default: all cores).")] = None,
    scheduler: Annotated[str | None, option("--scheduler ADDRESS", "Run on the Dask cluster at this address.")] = None,
    **chosen: Any,
) -> object:
    """Give the uncertainty, allocating afresh in every draw."""
    from leadlca.analysis.montecarlo.result import require_packable

    options.require_file(samples, ".csv")
    options.require_file(datapackage, ".zip")
    drawing = {name: chosen.pop(name) for name in DRAWING[1:]}
    static = leadlca.calculate(study, **chosen)
    if datapackage:
        require_packable(static.calculation, draws)
    result = leadlca.monte_carlo(static, draws=draws, workers=workers, scheduler=scheduler, progress=True, **drawing)
    if samples:
        result.write_samples(samples)
    if datapackage:
        result.write_datapackage(datapackage)
    return result


@takes("seed", "background", "default_ranges", "figure", "as_json", *_FOOTPRINT)
def sensitivity(
    study: StudyName,
    step: Annotated[float, option("--step PERCENT", "How far the tornado moves each input.")] = 10,
    sobol: Annotated[bool, option("--sobol/--no-sobol", "Give Sobol indices of the uncertain inputs.")] = True,
    **chosen: Any,
) -> object:
    """Show what moves the footprint.

    It gives the standard's scenarios, a tornado and Sobol indices."""
    return leadlca.sensitivity(study, step=step / 100, sobol=sobol, **chosen)


@takes(*DRAWING, "figure", "as_json", *all_but("method", "allocation"))
def compare(
    studies: StudyNames,
    pair: Annotated[list[str] | None, option("--pair NAME", _PAIRED)] = None,
    unpair: Annotated[list[str] | None, option("--unpair NAME", "Draw it apart in each study.")] = None,
    **chosen: Any,
) -> object:
    """Explain the change between scenarios, plants or years.

    Each study is set against the first."""
    return leadlca.compare(studies, pair=pair or (), unpair=unpair or (), progress=True, **chosen)


@takes("overwrite", *DRAWING, "as_json", *all_but("method", "allocation", "product"))
def average(
    studies: StudyNames,
    output: Annotated[str | None, option("--output -o FOLDER", "Also write the average as a study.")] = None,
    **chosen: Any,
) -> object:
    """Give the production-weighted mean and spread of many plants."""
    return leadlca.average(studies, output=output, **chosen)


@takes(*_FOOTPRINT)
def sweep(
    study: StudyName,
    grid: Annotated[list[str], argument("NAME=VALUES...", _GRID)],
    output: Annotated[Path | None, option("--output -o FILE.csv", "Write every point.")] = None,
    figure: Annotated[Path | None, options.FIGURE] = None,
    as_json: Annotated[bool, options.JSON] = False,
    **chosen: Any,
) -> None:
    """Give the footprint over a grid of parameters."""
    from leadlca.analysis.sweeping import swept
    from leadlca.tables.writing import write_csv

    options.require_file(output, ".csv")
    over = {name: options.swept_values(text) for name, text in options.parameter_values(grid).items()}
    result = swept(study, over, chosen)
    if output:
        with written_whole(output) as draft:
            write_csv(draft, result.rows(terminal.json_language()))
    terminal.show_result(result, as_json=as_json, figure=figure)
    if output:
        terminal.tell_written(output)


@takes("as_json", *_FOOTPRINT, status=lambda result: result.value is None)
def seek(
    study: StudyName,
    parameter: Annotated[str, argument("PARAMETER", "The parameter whose value is sought.")],
    target: Annotated[float, option("--target X", "The footprint to meet, in kg CO2e per kg.")],
    between: Annotated[str | None, option("--between LOW..HIGH", _BETWEEN)] = None,
    **chosen: Any,
) -> object:
    """Find the value of a parameter that meets a target.

    The exit status is 1 if no value does."""
    ends = None if between is None else options.numbers_in(between.split(".."), between)
    return leadlca.goal_seek(study, parameter, target, between=ends, **chosen)


@takes(*DRAWING, "workbook", "figure", "as_json", *_FOOTPRINT)
def scenarios(
    study: StudyName,
    combine: Annotated[list[str] | None, option("--combine A+B", "Also give these scenarios taken together.")] = None,
    **chosen: Any,
) -> object:
    """Rank the scenarios by the cost of a tonne avoided.

    All share the same draws; --draws 0 makes none."""
    return leadlca.scenarios(study, combine=combine or (), **chosen)


@takes("methods", *DRAWING, "base", "logo", "weighting", *_FOOTPRINT)
def report(
    study: StudyName,
    output: Annotated[str, option("--output -o FILE", "FILE.html, .pdf or .docx; FILE.xlsx is the audit workbook.")],
    customer: Annotated[bool, option("--customer", "Leave out amounts, prices and unmarked free text.")] = False,
    template: Annotated[str | None, option("--template FILE", "A Word file whose styles a .docx report takes.")] = None,
    **chosen: Any,
) -> None:
    """Write the report in its standard's own structure.

    --methods adds a chapter on other impact categories."""
    from leadlca.present.results.footprint import placeholder_advice

    lang = terminal.written_language()
    written = leadlca.write_report(study, output, lang=lang, customer=customer, template=template, **chosen)
    terminal.tell_written(written.path, warnings=written.cautions)
    if advice := placeholder_advice(written.placeholders):
        terminal.tell(advice)


@takes("logo", *_FOOTPRINT)
def statement(
    study: StudyName,
    output: Annotated[str, option("--output -o FOLDER", "The folder for the PDF files.")],
    **chosen: Any,
) -> None:
    """Write each grade's one-page statement for customers."""
    written = leadlca.write_statements(study, output, lang=terminal.written_language(), **chosen)
    terminal.tell_written(*written.paths.values(), warnings=written.cautions)


@takes(*_FOOTPRINT)
def export(
    study: StudyName,
    to: Annotated[str, option("--to FORMAT", "catena-x, openlca, brightway-excel or ecospold2.")],
    output: Annotated[str, option("--output -o FILE", "A .json, .zip, .xlsx or .spold, in that order.")],
    aggregated: Annotated[bool, option("--aggregated", "Write one activity with the summed elementary flows.")] = False,
    **chosen: Any,
) -> None:
    """Write data for a customer or another LCA program."""
    written = leadlca.write_export(study, output, to=to, aggregated=aggregated, **chosen)
    terminal.tell_written(written.path, warnings=written.cautions)


@takes("as_json", *all_but("method", "project"))
def build(
    study: StudyName,
    project: Annotated[str, options.PROJECT],
    database: Annotated[
        str | None, option("--database NAME", "The database to write. Default: the study's name.")
    ] = None,
    **chosen: Any,
) -> object:
    """Write the plant into a Brightway project.

    Its gases, its parameters and leadlca's GWP methods go with it. Building again replaces the plant and nothing
    else. For a study without links, the project may be new.
    """
    return leadlca.build(study, project=project, database=database, **chosen)
