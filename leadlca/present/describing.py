"""The document of a result, from its description in `results/`."""

import importlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from leadlca.findings import refusal
from leadlca.present.charts import Words
from leadlca.present.document import Block, Document, Lines, Phrase, Picture, blocks_of
from leadlca.present.wording import title_of
from leadlca.text import ENGLISH, NO_TEXT, Text

# A result `Levy` is described by `describe` in `results/levy.py`, or by `describe_levy` in the module given here.
_SHARED = {
    "background": ("built", "hits", "import_summary", "method_list", "relinked", "supply_chain_contributions"),
    "comparison": ("average", "comparison", "trend"),
    "footprint": ("products", "result"),
    "tables": ("data_quality", "embedded_rows", "study"),
    "what_if": ("goal_seek", "parameters", "sweep"),
    "written": ("written", "written_statements"),
}


@dataclass(frozen=True)
class Heading:
    """Replaces the title and the basis of the result's calculation."""

    title: Words
    subtitle: Words = NO_TEXT


Description = Iterable[Heading | Block | Text | Phrase | Lines | None]


def _place_of(result: object) -> tuple[ModuleType, str]:
    name = re.sub("(?<!^)(?=[A-Z])", "_", type(result).__name__).lower()
    shared = next((module for module, names in _SHARED.items() if name in names), None)
    return importlib.import_module(
        f"leadlca.present.results.{shared or name}"
    ), f"describe_{name}" if shared else "describe"


def document_of(result: Any) -> Document:
    """A module may narrow its result's `cautions`."""
    module, function = _place_of(result)
    parts = list(getattr(module, function)(result))
    heading = Heading("")
    if parts and isinstance(parts[0], Heading):
        heading = parts.pop(0)
    elif calculation := getattr(result, "calculation", None):
        heading = Heading(title_of(calculation), calculation.basis)
    cautions = module.cautions(result) if hasattr(module, "cautions") else getattr(result, "cautions", ())
    return Document(getattr(result, "lang", ENGLISH), heading.title, heading.subtitle, blocks_of(parts), cautions)


def pictures_of(result: object) -> list[Picture]:
    """Refuses a result that has none, with its module's `NO_FIGURE` as the reason."""
    if not (pictures := document_of(result).pictures):
        raise refusal(Text("This result has nothing to draw."), getattr(_place_of(result)[0], "NO_FIGURE", NO_TEXT))
    return pictures
