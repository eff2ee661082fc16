"""Find the embedded tables and the example models."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).parent


def folder(name: Literal["databases", "models"]) -> Path:
    """An installed package carries these inside it; a checkout has them beside it."""
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


def models() -> dict[str, Path]:
    """The shipped models by name."""
    return {table.parent.name: table.parent for table in sorted(folder("models").glob("*/study.csv"))}
