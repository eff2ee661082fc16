"""What `montecarlo`, `sensitivity`, `compare` and `average` share: their options, and printing a result."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from leadlca.cli import terminal

if TYPE_CHECKING:
    from rich.console import RenderableType

Studies = Annotated[
    list[str], typer.Argument(metavar="STUDY...", help="Folders of CSV files, workbooks, or names of shipped models.")
]
Draws = Annotated[int, typer.Option("--draws", metavar="N", help="How many draws to make.")]
Seed = Annotated[int, typer.Option("--seed", metavar="S", help="The same seed gives the same draws.")]
Background = Annotated[bool, typer.Option("--background", help="Also draw the exchanges of linked databases.")]
DefaultRanges = Annotated[
    bool, typer.Option("--default-ranges", help="Also draw the embedded values that have a published range.")
]
INTERRUPTED = 130  # the exit status that shells give a program stopped by Ctrl-C


def show_result(result: Any, *, as_json: bool, lang: str | None) -> None:
    from rich.console import Group

    from leadlca.analysis.view import Grid

    view, plain = result._view(), terminal.plain
    parts: list[RenderableType] = [Group(plain(view.title, "bold"), plain(view.basis, "dim"))]
    for part in view.parts:
        if isinstance(part, Grid):
            grid = terminal.table(part.headers, part.rows, align=part.align)
            parts.append(Group(plain(part.title, "bold"), grid) if part.title else grid)
        elif part:
            parts.append(Group(*map(plain, part)))
    if as_json:
        terminal.show_json(result.to_dict(lang=lang or "en"))
    else:
        terminal.show(*parts)
    terminal.show_warnings(view.warnings)
