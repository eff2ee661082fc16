"""Product carbon footprints of lead, zinc and tin, from a smelter's annual figures.

The names listed here are the public interface. Each is imported when it is first used, so importing the package is
quick and touches nothing.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_MODULES = {
    "LeadlcaError": "problems",
    "Result": "footprint.result",
    "Study": "study.study",
    "assess": "checks.assessment",
    "average": "analysis.averaging",
    "background_contributions": "background.contributions",
    "build": "background.building",
    "calculate": "footprint.api",
    "check": "checks.running",
    "compare": "analysis.comparison",
    "convert": "forms.converting",
    "figure": "report.writing",
    "graph": "footprint.api",
    "import_background": "background.importing",
    "load": "footprint.loading",
    "monte_carlo": "analysis.montecarlo",
    "new_form": "forms.new",
    "relink": "background.relinking",
    "search_background": "background.searching",
    "search_defaults": "defaults",
    "sensitivity": "analysis.influence",
    "sweep": "analysis.influence",
    "write_export": "export.writing",
    "write_report": "report.writing",
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'leadlca' has no attribute {name!r}")
    return getattr(importlib.import_module(f"leadlca.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
