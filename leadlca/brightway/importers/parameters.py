"""Evaluate a file's formulas with bw2parameters. An imported database holds the resulting amounts."""

from collections.abc import Mapping
from typing import Any

from leadlca.brightway.projects import imported


def values_of(parameters: Mapping[str, dict[str, Any]], outer: Mapping[str, float]) -> dict[str, float]:
    """The values of `parameters`, which may refer to each other, on top of those of an outer scope."""
    if not parameters:
        return dict(outer)
    visible = {name: value for name, value in outer.items() if name not in parameters}
    return {**visible, **imported("bw2parameters").ParameterSet(dict(parameters), visible).evaluate()}


def evaluated(formula: str, values: Mapping[str, float]) -> float:
    return float(values_of({"leadlca_result": {"formula": formula}}, values)["leadlca_result"])
