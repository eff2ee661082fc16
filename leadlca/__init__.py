"""Product carbon footprints of lead, zinc and tin, from a smelter's annual figures.

The names listed here are the public interface. Each is imported when it is first used, so importing the package is
quick and touches nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

from leadlca.analyses import ANALYSES as _ANALYSES
from leadlca.version import __version__ as __version__

if TYPE_CHECKING:  # for editors and type checkers, which cannot follow `__getattr__`
    from leadlca.analysis.averaging import average as average
    from leadlca.analysis.comparison import compare as compare
    from leadlca.analysis.goal_seeking import goal_seek as goal_seek
    from leadlca.analysis.impacts import impacts as impacts
    from leadlca.analysis.montecarlo.simulation import monte_carlo as monte_carlo
    from leadlca.analysis.montecarlo.stock import brightway_draws as brightway_draws
    from leadlca.analysis.parameters import parameters as parameters
    from leadlca.analysis.products import products as products
    from leadlca.analysis.scenarios import scenarios as scenarios
    from leadlca.analysis.sensitivity import sensitivity as sensitivity
    from leadlca.analysis.sweeping import sweep as sweep
    from leadlca.analysis.sweeping import sweep_parameters as sweep_parameters
    from leadlca.analysis.trend import trend as trend
    from leadlca.background.contributions import background_contributions as background_contributions
    from leadlca.background.importing import import_background as import_background
    from leadlca.background.methods import background_methods as background_methods
    from leadlca.background.relinking import relink as relink
    from leadlca.background.searching import search_background as search_background
    from leadlca.conformity import check as check
    from leadlca.defaults import search_defaults as search_defaults
    from leadlca.export.writing import write_export as write_export
    from leadlca.findings import LeadlcaError as LeadlcaError
    from leadlca.forms.new import new_form as new_form
    from leadlca.forms.saving import convert as convert
    from leadlca.greendesign.assessment import assess as assess
    from leadlca.lca.building import build as build
    from leadlca.lca.inspection import graph as graph
    from leadlca.lca.loading import load as load
    from leadlca.lca.result import Result as Result
    from leadlca.lca.result import calculate as calculate
    from leadlca.report.figures import figure as figure
    from leadlca.report.statement import write_statements as write_statements
    from leadlca.report.writing import write_report as write_report
    from leadlca.study.study import Study as Study

_MODULES = {
    "LeadlcaError": "findings",
    "Result": "lca.result",
    "Study": "study.study",
    "assess": "greendesign.assessment",
    "average": "analysis.averaging",
    "background_contributions": "background.contributions",
    "background_methods": "background.methods",
    "brightway_draws": "analysis.montecarlo.stock",
    "build": "lca.building",
    "calculate": "lca.result",
    "check": "conformity",
    "compare": "analysis.comparison",
    "convert": "forms.saving",
    "figure": "report.figures",
    "goal_seek": "analysis.goal_seeking",
    "graph": "lca.inspection",
    "impacts": "analysis.impacts",
    "import_background": "background.importing",
    "load": "lca.loading",
    "monte_carlo": "analysis.montecarlo.simulation",
    "new_form": "forms.new",
    "products": "analysis.products",
    "relink": "background.relinking",
    "scenarios": "analysis.scenarios",
    "search_background": "background.searching",
    "search_defaults": "defaults",
    "sensitivity": "analysis.sensitivity",
    "sweep": "analysis.sweeping",
    "sweep_parameters": "analysis.sweeping",
    "write_export": "export.writing",
    "write_report": "report.writing",
    "write_statements": "report.statement",
} | {analysis.name: analysis.module for analysis in _ANALYSES}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'leadlca' has no attribute {name!r}")
    from leadlca.lca.loading import public

    found = getattr(importlib.import_module(f"leadlca.{_MODULES[name]}"), name)
    return globals().setdefault(name, found if isinstance(found, type) else public(found))


def __dir__() -> list[str]:
    return __all__
