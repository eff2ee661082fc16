"""`leadlca background import`."""

import signal
import threading
from contextlib import ExitStack
from typing import Annotated

import typer

from leadlca.cli import terminal
from leadlca.cli.options import Lang


def add_to(group: typer.Typer) -> None:
    group.command("import")(import_file)


def import_file(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A file, a folder or a zip archive.")],
    project: Annotated[str, typer.Option("--project", metavar="P", help="The Brightway project; created if new.")],
    database: Annotated[str, typer.Option("--database", metavar="NAME", help="The name that the database gets.")],
    link_to: Annotated[
        str | None,
        typer.Option("--link-to", metavar="DATABASE", help="A database of the project that supplies what FILE lacks."),
    ] = None,
    drop_unlinked: Annotated[
        bool, typer.Option("--drop-unlinked", help="Import without the exchanges that cannot be linked.")
    ] = False,
    unlinked_file: Annotated[
        str | None,
        typer.Option("--unlinked-file", metavar="CSV", help="Where to list them. Default: NAME-unlinked.csv."),
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace a database of that name.")] = False,
    lang: Lang = None,
) -> None:
    """Import a background database into a Brightway project.

    Reads ecospold2, ecospold1, SimaPro CSV, Brightway Excel, BW2Package and openLCA JSON-LD. The project changes only
    if the whole import succeeds.
    """
    from leadlca.background.importing import import_background

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():  # a request to end cleans up as Ctrl-C does
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler))
        summary = import_background(
            file,
            project=project,
            database=database,
            link_to=link_to,
            drop_unlinked=drop_unlinked,
            unlinked_file=unlinked_file,
            replace=replace,
            lang=terminal.language(),
        )
    terminal.show_warnings(summary.warnings)
    terminal.console().print(terminal.plain(summary.text), soft_wrap=True)
