"""Where classic Brightway (bw2data 3) and the 2.5 line (bw2data 4) differ."""

import gc
import sys
from functools import cache
from typing import Any


@cache
def is_classic() -> bool:
    """Whether the installed Brightway is the classic one. Imports none of it."""
    if loaded := sys.modules.get("bw2data"):
        return isinstance(loaded.__version__, tuple)
    from importlib.metadata import version

    return int(version("bw2data").partition(".")[0]) < 4


def is_classic_project(settings: object) -> bool:
    """Whether a project is a classic one, from the settings that `projects.db` holds for it."""
    return not (isinstance(settings, dict) and settings.get("25"))


def import_would_upgrade(columns: set[str], settings: list[object]) -> bool:
    """Whether importing bw2data would rewrite a `projects.db` that has these columns and holds classic projects."""
    return not is_classic() and "is_sourced" not in columns and any(map(is_classic_project, settings))


def switch_project(manager: Any, name: str, *, writable: bool) -> None:
    """Change the current project, and apply none of Brightway's automatic updates to it."""
    # The 2.5 line collects garbage twice on every switch, which takes long in a large notebook. Hide the old objects.
    hide = not is_classic() and gc.get_freeze_count() == 0
    if hide:
        gc.freeze()
    try:
        manager.set_current(name, writable=writable, update=False)
    finally:
        if hide:
            gc.unfreeze()
