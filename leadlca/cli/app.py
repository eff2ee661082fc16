"""The `leadlca` program. Exit status: 0 done, 1 a check failed, 2 the input cannot be used."""

import gc
import io
import os
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from leadlca.analyses import ANALYSES
from leadlca.cli import background, commands, terminal
from leadlca.findings import LANGUAGE_READ, NOTIFY, LeadlcaError
from leadlca.version import __version__
from leadlca.view import THREADS

_VARIABLE = "BRIGHTWAY2_DIR"
# In the order of the work, which is that of the help. Any other of `ANALYSES` comes last under its job.
_JOBS = {
    "Collect the data": ("new", "convert", "data", "background"),
    "Calculate": ("view", "run", "products", "trend", "impacts"),
    "Check": ("check", "assess"),
    "Interpret": ("montecarlo", "sensitivity", "compare", "average"),
    "Ask what if": ("parameters", "sweep", "seek", "scenarios"),
    "Report and share": ("report", "statement", "export", "build"),
}


class _ByJob(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for job, own in _JOBS.items():
            names = dict.fromkeys((*own, *(entry.name for entry in ANALYSES if entry.job == job)))
            with formatter.section(job):
                formatter.write_dl([(name.ljust(width), self.commands[name].get_short_help_str(99)) for name in names])


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"leadlca {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
) -> None:
    """Product carbon footprints of lead, zinc and tin, from a smelter's annual figures.

    Try: leadlca run primary-lead
    """


def make_app() -> typer.Typer:
    app = typer.Typer(
        cls=_ByJob,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name in chain.from_iterable(_JOBS.values()):
        if command := getattr(commands, name, None):
            app.command()(command)
    for entry in ANALYSES:
        app.command(entry.name)(commands.command_of(entry))
    group = typer.Typer(no_args_is_help=True, help="Import, search and link to background databases.")
    group.command("import")(background.import_file)
    for subcommand in (background.search, background.relink, background.contributions, background.methods):
        group.command()(subcommand)
    app.add_typer(group, name="background")
    return app


def main(arguments: Sequence[str]) -> int:
    terminal.choose_language(None)
    listening = NOTIFY.set(lambda notice: terminal.show_warnings([notice]))
    following = LANGUAGE_READ.set(terminal.follow_input)
    try:
        make_app()(list(arguments), prog_name="leadlca")
    except LeadlcaError as error:
        terminal.show_error(error)
        return 2
    except OSError as error:  # such as a full disk under the temporary folder
        terminal.show_failure(error)
        return 2
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    finally:
        NOTIFY.reset(listening)
        LANGUAGE_READ.reset(following)
    return 0


@contextmanager
def scratch_brightway(arguments: Sequence[str]) -> Iterator[None]:
    """Importing Brightway creates its directory, so point it at a temporary one unless a project is wanted."""
    if any(argument.partition("=")[0] == "--project" for argument in arguments):
        yield
        return
    before = os.environ.get(_VARIABLE)
    with tempfile.TemporaryDirectory(prefix="leadlca-", ignore_cleanup_errors=True) as folder:
        os.environ[_VARIABLE] = folder
        try:
            yield
        finally:
            if "bw2data" in sys.modules:  # Windows cannot remove a file that is open
                from leadlca.brightway.projects import close_files

                close_files(Path(folder))
            if before is None:
                del os.environ[_VARIABLE]
            else:
                os.environ[_VARIABLE] = before


def script() -> None:
    """The entry point: `main`, in a process of its own."""
    gc.set_threshold(200_000)  # the imports alone would set off hundreds of fruitless collections
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Western code page has no Chinese
    try:
        with scratch_brightway(sys.argv[1:]):
            status = main(sys.argv[1:])
        sys.stdout.flush()
    except OSError as error:  # in making the scratch folder, or in the last write to a redirected output
        terminal.show_failure(error)
        status = 2
    if any(thread.name.startswith(THREADS) for thread in threading.enumerate()):
        os._exit(status)  # work that nobody wants is still running, and Python's own shutdown can fail under it
    gc.freeze()  # Python's shutdown would search every library's objects for garbage, several times
    sys.exit(status)
