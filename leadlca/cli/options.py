"""The arguments and options that several commands share, and how their values are read."""

import math
import re
from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from leadlca.analysis.montecarlo import SEED
from leadlca.cli import terminal
from leadlca.findings import refusal
from leadlca.lca.options import Options
from leadlca.names import fold
from leadlca.text import Text, languages

_USUAL_POINTS = 11


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help)


def option(usage: str, help: str, **settings: Any) -> Any:
    """`usage` gives its names, and then what its value is called: `--output -o FILE`."""
    names = [word for word in usage.split() if word.startswith("-")]
    return typer.Option(*names, metavar=" ".join(usage.split()[len(names) :]) or None, help=help, **settings)


def flag(keyword: str, declared: Any, kind: Any = str | None, default: object = None) -> Parameter:
    """An option that reaches a command's `**` parameter under `keyword`."""
    return Parameter(keyword, Parameter.KEYWORD_ONLY, annotation=Annotated[kind, declared], default=default)


StudyName = Annotated[str, argument("STUDY", "A folder of CSV files, a workbook, or the name of a shipped model.")]
StudyNames = Annotated[list[str], argument("STUDY...", "Folders of CSV files, workbooks, or names of shipped models.")]
JSON = option("--json", "Print the result as JSON.")
PROJECT = option("--project P", "The Brightway project.")
FIGURE = option("--figure FILE", "Also draw the result, as .png, .svg or .pdf.")
METHODS = option("--methods FAMILY", "A family of LCIA methods, such as 'EF v3.1'; or cnia.")
DRAW_COUNT = option(
    "--draws N",
    "How many Monte Carlo draws to make. Unless a default is shown: 10,000, or 1,000 with a drawn background.",
)
_LANG = option(
    f"--lang {'|'.join(languages())}",
    "The language of the output (default: the study's, or the system's).",
    callback=terminal.choose_language,
    is_eager=True,
)
_RANGES = option("--default-ranges/--no-default-ranges", "Draw generic factors that state no uncertainty.")
_Several = list[str] | None
_FLAGS = [
    # The fields of `Options`.
    flag("product", option("--product FLOW", "Declare another product of the plant.")),
    flag("standard", option("--standard S", "The standard to apply: ila, zinc, tin, ndrc or cnia.")),
    flag("gwp", option("--gwp SET", "A standard's name, AR4, AR5, AR6, 'AR6 GWP20', 'AR6 GTP100' or a CSV file.")),
    flag("method", option("--method NAME", "Any LCIA method of the project, in place of the GWP set.")),
    flag(
        "allocation",
        option("--allocation PROCESS=RULE", "Override a process's rule; *=RULE sets every process."),
        _Several,
    ),
    flag("electricity", option("--electricity location", "Give all bought electricity the grid's factor.")),
    flag("year", option("--year YEAR", "Take the rows of this year, where they have periods."), int | None),
    flag("project", PROJECT),
    flag("scenario", option("--scenario NAME", "Apply a scenario of the study; repeat it to combine them."), _Several),
    flag("parameters", option("--set NAME=VALUE", "Give a parameter another value."), _Several),
    # Further keywords of the calls.
    flag("draws", DRAW_COUNT, int | None),
    flag("seed", option("--seed S", "The same seed gives the same draws."), int, SEED),
    flag("background", option("--background/--no-background", "Draw the exchanges of linked databases."), bool, True),
    flag("default_ranges", _RANGES, bool, True),
    flag("base", option("--base STUDY", "The base year's study, for a green-design assessment.")),
    flag("logo", option("--logo FILE", "A PNG or JPEG logo (default: the study's).")),
    flag("methods", METHODS),
    flag("weighting", option("--weighting FILE.csv", "Each category's reference and weight.")),
    flag("overwrite", option("--overwrite", "Replace the target if it exists."), bool, False),
    # The keywords of `terminal.show_result`.
    flag("figure", FIGURE, Path | None),
    flag("workbook", option("--output -o FILE.xlsx", "Also write a workbook."), Path | None),
    flag("as_json", JSON, bool, False),
    flag("unfolded", option("--all", "Also list the findings that pass."), bool, False),
]
_OUTPUTS = ("figure", "workbook", "as_json", "unfolded")
DRAWING = ("draws", "seed", "background", "default_ranges")
CHANGES = ("scenario", "parameters")


def all_but(*names: str) -> list[str]:
    """The options of a calculation, without these."""
    return [name for name in vars(Options()) if name not in names]


def takes(
    *wanted: str | Parameter, status: Callable[[Any], int] = lambda result: 0
) -> Callable[[Callable[..., Any]], Callable[..., None]]:
    """Give a command `--lang` and further flags. Those that have a value reach its `**` parameter.

    A result that it returns is shown, as the flags of output ask, and `status` turns that into the exit status.
    """
    shared = {known.name: known for known in _FLAGS}
    flags = [shared[name] if isinstance(name, str) else name for name in wanted]
    readers = {"allocation": allocation_rules, "parameters": parameter_values}

    def decorated(command: Callable[..., Any]) -> Callable[..., None]:
        own = {name: taken for name, taken in signature(command).parameters.items() if taken.kind != taken.VAR_KEYWORD}

        @wraps(command)
        def parsed(lang: str | None, **typed: Any) -> None:
            require_file(typed.get("figure"), ".png", ".svg", ".pdf")
            if workbook := typed.get("workbook"):
                from leadlca.export.writing import spare_the_study

                require_file(workbook, ".xlsx")
                spare_the_study(typed["study"], workbook)
            output = {name: typed.pop(name) for name in _OUTPUTS if name in wanted}
            given = {name: value for name, value in typed.items() if name in own or value not in (None, [])}
            given |= {name: read(given[name]) for name, read in readers.items() if name in given}
            if (result := command(**given)) is not None:
                terminal.show_result(result, **output)
                raise typer.Exit(int(status(result)))

        vars(parsed)["__signature__"] = Signature([*own.values(), *flags, flag("lang", _LANG)])
        return parsed

    return decorated


def require_file(target: Path | None, *endings: str) -> None:
    """Refuse a file that was asked for before the work is done, rather than after."""
    if target:
        from leadlca.files import require_writable

        if target.suffix.lower() not in endings:
            raise refusal(Text("'{target}' must end in {suffix}.", target=target, suffix=", ".join(endings)))
        require_writable(target)


def allocation_rules(pairs: list[str]) -> dict[str, str]:
    """`--allocation` as the mapping that the Python calls take."""
    rules = {}
    for pair in pairs:
        process, equals, rule = pair.rpartition("=")
        if not equals:
            raise refusal(
                Text("--allocation '{pair}' names no process.", pair=pair),
                Text("Write PROCESS=RULE, or *=RULE for every process."),
            )
        rules[process] = rule
    return rules


def parameter_values(pairs: list[str]) -> dict[str, str]:
    """`--set` as the mapping that the Python calls take."""
    values: dict[str, str] = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value or fold(name) in map(fold, values):
            raise refusal(
                Text("'{pair}' does not give one more parameter its value.", pair=pair),
                Text("Write NAME=VALUE, once for each parameter."),
            )
        values[name] = value
    return values


def swept_values(text: str) -> list[float]:
    """A range such as 3..9:13, or a list such as 3,5,9."""
    from leadlca.analysis.sweeping import require_few

    if not (span := re.fullmatch(r"(.+?)\.\.([^:.][^:]*)(?::([2-9]|[1-9][0-9]{1,11}))?", text)):
        return numbers_in(text.split(","), text)
    (low, high), count = numbers_in([span[1], span[2]], text), int(span[3] or _USUAL_POINTS)
    require_few(count)
    return [float(f"{low + (high - low) * at / (count - 1):.14g}") for at in range(count)]


def numbers_in(parts: list[str], typed: str) -> list[float]:
    try:
        numbers = list(map(float, parts))
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise refusal(
            Text("'{typed}' is no range or list of numbers.", typed=typed),
            Text("Write a range as 3..9. A sweep also takes 3..9:13 for 13 values, or 3,5,9."),
        )
    return numbers
