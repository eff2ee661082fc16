"""`leadlca background`: import and search databases, relink a study, and show supply chains and LCIA methods."""

import signal
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import leadlca
from leadlca.cli import terminal
from leadlca.cli.options import CHANGES, FIGURE, JSON, PROJECT, StudyName, all_but, argument, flag, option, takes
from leadlca.text import Text

_RULES = "For co-products without shares: mass, energy, reference or credit; or several, as mass,reference."
_COPY = "A new folder or .xlsx file. Default: STUDY-relinked."
_INSTALL = "Install one of bw2io's, such as 'EF v3.1', or your own FILE.csv."


@takes(
    flag("link_to", option("--link-to DATABASE", "A database of the project that supplies what FILE lacks.")),
    flag("allocate", option("--allocate RULE", _RULES)),
    flag(
        "drop_unlinked", option("--drop-unlinked", "Import without the exchanges that cannot be linked."), bool, False
    ),
    flag("unlinked_file", option("--unlinked-file CSV", "Where to list them. Default: NAME-unlinked.csv.")),
    flag("replace", option("--replace", "Replace a database of that name."), bool, False),
    "as_json",
)
def import_file(
    file: Annotated[str, argument("FILE", "A file, a folder or a zip archive.")],
    project: Annotated[str, PROJECT],
    database: Annotated[str, option("--database NAME", "The name that the database gets.")],
    **chosen: Any,
) -> object:
    """Import a database into a Brightway project.

    Reads ecospold2, ecospold1, SimaPro CSV, Brightway Excel, BW2Package and openLCA JSON-LD. The project is created if
    new, and changes only if the whole import succeeds.
    """
    from leadlca.background.importing import import_background

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():  # a request to end cleans up as Ctrl-C does
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler))
        return import_background(file, project=project, database=database, lang=terminal.language(), **chosen)


@takes("gwp", "method")
def search(
    words: Annotated[list[str], argument("WORDS", "Of the name, the product or the location.")],
    project: Annotated[str, PROJECT],
    database: Annotated[str | None, option("--database NAME", "Default: all of them.")] = None,
    location: Annotated[str | None, option("--location PLACE", "CN also finds CN-CCG.")] = None,
    unit: Annotated[str | None, option("--unit UNIT", "Such as kg or kWh.")] = None,
    limit: Annotated[int, option("--limit N", "How many to list.")] = 20,
    as_json: Annotated[bool, JSON] = False,
    **chosen: Any,
) -> None:
    """Find activities, with the score of one unit of each."""
    from leadlca.background import searching

    gwp, method = chosen.get("gwp"), chosen.get("method")
    found = searching.search(" ".join(words), project, database, location, unit, gwp, method, limit)
    terminal.show_result(found, as_json=as_json)
    if not found.hits:
        terminal.tell(Text("Nothing found. Try fewer words or filters."))
    elif found.has_more:
        terminal.tell(Text("There are more; --limit shows them."))


@takes(*CHANGES)
def relink(
    study: StudyName,
    to: Annotated[str, option("--to DATABASE", "The database that the study moves to.")],
    project: Annotated[str, PROJECT],
    output: Annotated[str | None, option("--output -o TARGET", _COPY)] = None,
    as_json: Annotated[bool, JSON] = False,
    **chosen: Any,
) -> None:
    """Write a copy of a study that links to another database.

    Links follow ecoinvent's renames and splits, and embedded data sets become their ecoinvent activities.
    """
    from leadlca.forms.saving import save_study
    from leadlca.lca.loading import changed_study

    moved = leadlca.relink(changed_study(leadlca.load(study), **chosen) if chosen else study, to=to, project=project)
    target = save_study(moved.study, output or _beside(study))
    terminal.show_result(moved, as_json=as_json, more_keys={"output": str(target)})
    terminal.tell(Text("Wrote '{target}' for review.", target=target))


def _beside(study: str) -> Path:
    """Beside the study, or in the working directory for a shipped model; never over an earlier copy."""
    from leadlca import shipped
    from leadlca.lca.loading import locate

    source = locate(study).resolve()
    folder = Path() if source in (model.resolve() for model in shipped.models().values()) else source.parent
    stem, suffix = (source.name, "") if source.is_dir() else (source.stem, ".xlsx")
    target, count = folder / f"{stem}-relinked{suffix}", 1
    while target.exists():
        count += 1
        target = folder / f"{stem}-relinked-{count}{suffix}"
    return target


@takes(*all_but())
def contributions(
    study: StudyName,
    by: Annotated[str, option("--by path|activity|flow", "Supply chains, emitting activities, or flows.")] = "path",
    depth: Annotated[int, option("--depth N", "How many levels to show behind a link.")] = 3,
    cutoff: Annotated[float, option("--cutoff FRACTION", "The smallest part of the result to list.")] = 0.01,
    figure: Annotated[Path | None, FIGURE] = None,
    as_json: Annotated[bool, JSON] = False,
    **chosen: Any,
) -> None:
    """Show where a footprint arises, in plant and background."""
    from leadlca.background.contributions import traced

    solved = leadlca.calculate(study, **chosen).calculation
    lang = terminal.json_language() if as_json else terminal.language()
    terminal.show_result(traced(solved, by, depth, cutoff, lang), as_json=as_json, figure=figure)


@takes("as_json")
def methods(
    project: Annotated[str, PROJECT],
    family: Annotated[str | None, argument("[FAMILY]", "List this family's methods only.")] = None,
    install: Annotated[str | None, option("--install FAMILY", _INSTALL)] = None,
) -> object:
    """List a project's LCIA methods, or install a family."""
    from leadlca.background.methods import method_list

    return method_list(project, family, install)
