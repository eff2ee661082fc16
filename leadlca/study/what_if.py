"""The tables that ask what if: parameters, their correlations, scenarios and their costs."""

import math
from dataclasses import dataclass

from leadlca.study import vocabulary as words
from leadlca.study.schema import Row, column, optional
from leadlca.study.uncertainty import Uncertainty
from leadlca.text import Term, Text

_PARAMETER, _SCENARIO = Term("parameter", zh="参数"), Term("scenario", zh="情景")


@dataclass(frozen=True, kw_only=True, eq=False)
class Parameter(Row):
    name: str = column(_PARAMETER, "name", Text("A name of letters, digits and _, for formulas."))
    value: float = column(
        Term("value", zh="数值"),
        "number",
        Text("A number, or a formula of other parameters. 90% is 0.9."),
        low=-math.inf,
        ratio=True,
    )
    unit: str = optional(words.UNIT, "text", Text("Only a label: nothing is converted."))
    uncertainty: Uncertainty | None = optional(
        Term("uncertainty", zh="不确定性"),
        "uncertainty",
        Text("As in flows. All the cells that use it share its draw."),
        low=-math.inf,
    )
    is_percentage: bool = False  # as typed


@dataclass(frozen=True, kw_only=True, eq=False)
class Correlation(Row):
    parameter: str = column(_PARAMETER, "name", Text("An uncertain parameter."))
    other: str = column(Term("with", zh="相关参数"), "name", Text("Another one."))
    correlation: float = column(
        Term("correlation", zh="相关系数"), "number", Text("Between their normal scores, from -1 to 1."), low=-1, high=1
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class ScenarioChange(Row):
    scenario: str = column(_SCENARIO, "name", Text("Its name. Each of its rows is one change."))
    parameter: str = optional(_PARAMETER, "name", Text("The parameter to set. Or name a flow."))
    process: str = optional(words.PROCESS, "name", Text("The flow's process (default: all)."))
    flow: str = optional(words.FLOW, "name", Text("The flow's name, or a row's id."))
    header: str = optional(Term("column", zh="列"), "name", Text("The column of flows to set (default: amount)."))
    value: str = optional(
        Term("value", zh="数值"),
        "text",
        Text(
            "What that cell then holds; blank clears it. -10 % or +5 % changes a parameter, or every amount of a flow."
        ),
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Cost(Row):
    scenario: str = column(_SCENARIO, "name", Text("A name from the scenarios table."))
    annual: float | None = optional(
        Term("annual cost", zh="年度成本"),
        "number",
        Text("What it adds to a year's costs; negative if it saves money."),
        low=-math.inf,
        total=True,
    )
    investment: float | None = optional(
        Term("investment", zh="投资"), "number", Text("What it costs once."), total=True
    )
    lifetime: float | None = optional(
        Term("lifetime years", zh="寿命 年"), "number", Text("Over which the investment is paid off.")
    )
