"""The document of a result, from its description in `results/`; and that in a notebook, a workbook or figure files."""

import importlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from leadlca.arguments import require_language
from leadlca.findings import Finding, refusal
from leadlca.present.document import Block, Document, Lines, Phrase, Picture, Words, blocks_of
from leadlca.present.render.html import fragment
from leadlca.present.wording import title_of
from leadlca.text import ENGLISH, NO_TEXT, Text

# A result `Levy` is described by `describe` in `results/levy.py`, or by `describe_levy` in the module given here.
_SHARED = {
    "background": ("built", "hits", "import_summary", "method_list", "relinked", "supply_chain_contributions"),
    "comparison": ("average", "comparison", "trend"),
    "footprint": ("products", "result", "written", "written_statements"),
    "tables": ("data_quality", "embedded_rows", "study"),
    "uncertainty": ("monte_carlo", "sensitivity"),
    "what_if": ("goal_seek", "parameters", "scenarios", "sweep"),
}


@dataclass(frozen=True)
class Heading:
    """Replaces the title and the basis of the result's calculation."""

    title: Words
    subtitle: Words = NO_TEXT


Description = Iterable[Heading | Block | Text | Phrase | Lines | None]


def _module_of(result: object) -> tuple[ModuleType, str]:
    """Also gives the result's name: `goal_seek` for a `GoalSeek`."""
    name = re.sub("(?<!^)(?=[A-Z])", "_", type(result).__name__).lower()
    module = next((module for module, names in _SHARED.items() if name in names), name)
    return importlib.import_module(f"leadlca.present.results.{module}"), name


def document_of(result: Any) -> Document:
    """A module may narrow its result's `cautions`."""
    module, name = _module_of(result)
    parts = list((getattr(module, f"describe_{name}", None) or module.describe)(result))
    heading = Heading("")
    if parts and isinstance(parts[0], Heading):
        heading = parts.pop(0)
    elif calculation := getattr(result, "calculation", None):
        heading = Heading(title_of(calculation), calculation.basis)
    cautions = module.cautions(result) if hasattr(module, "cautions") else getattr(result, "cautions", ())
    return Document(getattr(result, "lang", ENGLISH), heading.title, heading.subtitle, blocks_of(parts), cautions)


def pictures_of(result: object) -> list[Picture]:
    """Refuses a result that has none. Its module may give the reason as `NO_FIGURE_OF_LEVY`."""
    if not (pictures := document_of(result).pictures):
        module, name = _module_of(result)
        raise refusal(
            Text("This result has nothing to draw."), getattr(module, f"NO_FIGURE_OF_{name.upper()}", NO_TEXT)
        )
    return pictures


def notebook_html(result: object) -> str:
    return fragment(document_of(result))


def write_workbook(result: object, target: Path, lang: str | None) -> Path:
    from leadlca.present.render.workbook import write_tables

    if target.suffix.lower() != ".xlsx":
        raise refusal(Text("'{target}' must end in {suffix}.", target=target, suffix=".xlsx"))
    require_language(lang)
    document = document_of(result)
    write_tables(replace(document, lang=lang or document.lang), target)
    return target


def write_figures(result: object, target: Path, lang: str) -> tuple[list[Path], list[Finding]]:
    """The first figure goes to `target`, and each further one beside it as TARGET-KIND. Also gives the warnings."""
    from leadlca.present.figures.drawing import font_warnings, save

    pictures = pictures_of(result)
    paths = [target, *(target.with_stem(f"{target.stem}-{picture.kind}".replace(" ", "-")) for picture in pictures[1:])]
    for picture, path in zip(pictures, paths, strict=True):
        save(picture, path, lang)
    return paths, font_warnings(pictures, lang)
