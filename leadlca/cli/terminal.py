"""Printing: results to standard output, all else to standard error, and users' text never as markup."""

import json
import locale
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import typer

from leadlca.findings import Cell, Finding, LeadlcaError, system_failure
from leadlca.grouping import grouped_by
from leadlca.text import ENGLISH, SEMICOLON, Text, joined, languages

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text as Styled

    from leadlca.present.document import Described
    from leadlca.results import Reported

_FILLED_DOWN = 3
_chosen: str | None = None
_of_input: str | None = None


def choose_language(typed: str | None) -> str | None:
    """Remember `--lang`, so that errors too come in that language."""
    global _chosen, _of_input
    if typed not in (None, *languages()):
        raise typer.BadParameter(f"use {' or '.join(languages())}")
    _chosen, _of_input = typed, None
    return typed


def follow_input(lang: str) -> None:
    """Remember the language of the first study that is read. Later ones are its suppliers' or its peers'."""
    global _of_input
    _of_input = _of_input or lang


def language(of_input: str | None = None) -> str:
    """`--lang`, else the language of the input or of the locale, where that is not English."""
    return _chosen or next(
        (lang for lang in (_of_input or of_input, _system_language()) if lang and lang in languages()[1:]), ENGLISH
    )


def chosen_language() -> str | None:
    return _chosen


def written_language() -> str | None:
    """The language of a written file. None leaves the choice to the study's own language."""
    return _chosen or (None if language() == ENGLISH else language())


def _system_language() -> str:
    """Windows sets none of the variables, and names a locale in English: `Chinese (Simplified)_China`."""
    name = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if not name:
        try:
            name = locale.getlocale()[0] or ""
        except ValueError:  # a form that Python does not know, such as zh-Hans-CN
            name = locale.setlocale(locale.LC_CTYPE)
    return _language_of_locale(name)


@cache
def _language_of_locale(name: str) -> str:
    word = re.split(r"[\W_]", name)[0].lower()
    if len(word) <= 3 or word in ("english", "posix"):
        return word
    from babel import Locale

    return next((lang for lang in languages() if (Locale.parse(lang).english_name or "").lower() == word), "")


def json_language() -> str:
    """Programs read JSON, so it follows `--lang` alone."""
    return _chosen or ENGLISH


def _console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    class Tolerant(Console):
        def on_broken_pipe(self) -> None:
            _abandon(self.file)

    return Tolerant(stderr=stderr, markup=False, emoji=False, highlight=False)


def _abandon(stream: IO[str]) -> None:
    """Go on when a reader such as `head` has left, since the warnings and the exit status are still to come."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _plain(words: Text | str, style: str = "", lang: str | None = None) -> "Styled":
    from leadlca.present.render.terminal import TerminalWriter

    return TerminalWriter(lang or language()).words(words, style)


def show(described: "Described", *, unfolded: bool = False) -> None:
    """Print blocks, with an empty line between them."""
    from leadlca.present.document import Paragraph, blocks_of
    from leadlca.present.render.terminal import TerminalWriter

    out, writer = _console(), TerminalWriter(language(), "█" if _is_unicode(sys.stdout) else "#", unfolded)
    rendered = [(block, shown) for block in blocks_of(described) if (shown := writer.block(block)) is not None]
    for position, (block, shown) in enumerate(rendered):
        if position:
            out.print()
        out.print(shown, soft_wrap=isinstance(block, Paragraph) and block.style == "formula")  # to be copied


def show_result(
    result: "Reported",
    *,
    as_json: bool,
    figure: Path | None = None,
    workbook: Path | None = None,
    unfolded: bool = False,
    more_keys: dict[str, str] | None = None,
) -> None:
    """Write the files that were asked for, and print the result or its JSON, and then its warnings."""
    from leadlca.present.describing import document_of

    paths: list[Path] = []
    if figure:
        from leadlca.present.describing import write_figures

        paths, font_warnings = write_figures(result, figure, language(result.lang))
        show_warnings(font_warnings)
    if workbook:
        paths.append(result.write_workbook(workbook, lang=written_language()))
    if as_json:
        _show_json((more_keys or {}) | result.to_dict(lang=json_language()))
        show_warnings(result.cautions)
    else:
        document = document_of(result)
        show((*document.opening, *document.blocks), unfolded=unfolded)
        show_warnings(document.notes)
    tell_written(*paths)


def _is_unicode(stream: IO[str]) -> bool:
    return (getattr(stream, "encoding", None) or "utf-8").lower().replace("-", "") == "utf8"


def _show_json(result: Any) -> None:
    # Escapes keep the text readable by any program, whatever the encoding of the pipe.
    try:
        print(json.dumps(result, indent=1, ensure_ascii=not _is_unicode(sys.stdout), allow_nan=False), flush=True)
    except BrokenPipeError:
        _abandon(sys.stdout)


def tell(words: Text | str) -> None:
    """A remark on standard error."""
    _console(stderr=True).print(_plain(words), soft_wrap=True)


def tell_written(*paths: Path, warnings: Iterable[Finding] = ()) -> None:
    show_warnings(warnings)
    for path in paths:
        tell(Text("Wrote {path}.", path=path))


def show_warnings(warnings: Iterable[Finding]) -> None:
    warnings = list(warnings)
    if any(warning.is_open_doubt for warning in warnings):
        tell(Text("Provisional: these figures are in doubt."))
    _list(warnings, Text("warning: "), "yellow", language())


def show_error(error: LeadlcaError) -> None:
    lang = language(error.lang)
    _list(error.problems, Text("error: "), "red", lang)
    if (count := len(error.problems)) > 1:
        tell(Text("{count} problems.", count=count)(lang))


def show_failure(error: OSError) -> None:
    """Tell of a failure of the system that no nearer code has explained."""
    with suppress(OSError):
        try:
            sys.stdout.flush()
        except OSError:
            _abandon(sys.stdout)  # or Python would try again on leaving, and print its own complaint
        show_error(system_failure(error))


def _labels(cells: list[Cell]) -> Iterator[Text]:
    """A slip that was filled down a column is named by its first cell and its rows."""
    for first, *others in grouped_by(cells, lambda cell: replace(cell, row=0, more=()) if cell.row else cell).values():
        if len(others) < _FILLED_DOWN:
            yield from (cell.label for cell in (first, *others))
        else:
            yield replace(first, more=tuple(cell.row or 0 for cell in others)).label


def _list(problems: Iterable[Finding], label: Text, colour: str, lang: str) -> None:
    out = _console(stderr=True)
    for first, *others in grouped_by(problems, lambda problem: (problem.cause, problem.remedy)).values():
        cells = list(_labels([problem.cell for problem in others if problem.cell]))
        text = first.text + Text("The same at {cells}.", cells=joined(cells, SEMICOLON)) if cells else first.text
        # One line each, so that an editor or grep can follow it.
        out.print(_plain(label, f"bold {colour}", lang), _plain(text, lang=lang), sep="", soft_wrap=True)
