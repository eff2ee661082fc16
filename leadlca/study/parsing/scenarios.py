"""Hold the scenarios, costs and correlations to the rows that they name."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from leadlca.findings import Problems, Unreadable
from leadlca.names import did_you_mean, fold, no_such, use_one_of
from leadlca.study.parsing.formulas import formula_in, require_known
from leadlca.study.parsing.headers import KnownHeader, heading
from leadlca.study.parsing.numbers import Notation, plain
from leadlca.study.parsing.values import UNREAD, is_dash, parse_value, spelled
from leadlca.study.rows import Flow
from leadlca.study.schema import Namespace, Row, columns
from leadlca.study.what_if import Correlation, Parameter, ScenarioChange
from leadlca.tables.grid import Value, shown
from leadlca.text import Text, quoted

Rows = Mapping[str, Sequence[Any]]  # by the table's English name

_MOVABLE = ("amount", "value")  # by so many per cent
_PER_CENT = re.compile(r"'?([-+–]?) ?([0-9.,]+) ?%")


def no_such_parameter(name: str, known: Collection[str]) -> tuple[Text, Text]:
    others = Text("The parameters are {names}.", names=quoted(known))
    remedy = (did_you_mean(name, known) or others) if known else Text("Add it to the parameters table.")
    return Text("There is no parameter '{name}'.", name=name), remedy


def no_such_process(name: str, known: Iterable[str]) -> tuple[Text, Text]:
    remedy = did_you_mean(name, known) + Text("Use a name from the processes table.")
    return Text("There is no process '{name}'.", name=name), remedy


def no_such_scenario(name: str, known: Sequence[str]) -> tuple[Text, Text]:
    add = Text("Add it to the scenarios table.")
    cause = Text("There is no scenario '{name}'.", name=name)
    return cause, did_you_mean(name, known) or (use_one_of(dict.fromkeys(known)) if known else add)


def target_column(change: ScenarioChange) -> KnownHeader | None:
    if change.parameter:
        return heading(change.header or "value", Parameter)
    return heading(change.header or "amount", Flow)


def scale_of(change: ScenarioChange) -> float | None:
    """What a change in per cent multiplies its figures by: 0.9 for `-10%`. None if the row sets a value."""
    known = target_column(change)
    is_relative = known and known.name in _MOVABLE and re.fullmatch(r"[-+][0-9]+(\.[0-9]+)?%", change.value)
    return (100 + float(change.value.removesuffix("%"))) / 100 if is_relative else None


def changed_flows(change: ScenarioChange, flows: Sequence[Flow]) -> list[Flow]:
    """The rows with a change's `flow` as their name, or else as their id."""
    rows = [row for row in flows if not change.process or fold(row.process) == fold(change.process)]
    name = fold(change.flow)
    return [row for row in rows if fold(row.name) == name] or [row for row in rows if fold(row.id) == name]


def read_changes(
    rows: Rows, typed: Sequence[Value | None], notation: Notation, namespace: Namespace, problems: Problems
) -> tuple[tuple[ScenarioChange, ...], list[Value | None]]:
    """The scenarios' rows and their values, with each `typed` value read as the cell that it is for."""
    changes, values = [], []
    for change, value in zip(rows["scenarios"], typed, strict=True):
        if known := _checked_target(change, rows["flows"], namespace, problems):
            try:
                value = _read(value, known, notation, namespace, namespace.rows.get(fold(change.parameter)))
            except Unreadable as error:
                problems.error(change.cell("value"), error.cause, error.remedy)
        changes.append(replace(change, value="" if value is None else shown(value)))
        values.append(value)
    return tuple(changes), values


def _read(
    value: Value | None, known: KnownHeader, notation: Notation, namespace: Namespace, parameter: Row | None
) -> Value | None:
    column = known.column
    if value is None or is_dash(value, column):
        if column.required:
            cause = Text("The new {header} is blank.", header=column.header)
            raise Unreadable(cause, Text("Fill it in, or delete the row."))
        return None
    if known.name in _MOVABLE and (typed := _PER_CENT.fullmatch(plain(shown(value)))):
        if not typed[1] and isinstance(parameter, Parameter) and parameter.is_percentage:
            return f"{shown(notation.read(typed[2]))}%"
        return _change_in_per_cent(typed[1], notation.read(typed[2]))
    if formula := formula_in(value, column, notation):
        require_known(formula, namespace.names)
        return formula.text
    return spelled(parse_value(value, column, notation), column)


def _change_in_per_cent(sign: str, points: float) -> str:
    if not sign:
        cause = Text("{points} % has no sign, so it may be a change or what is left.", points=shown(points))
        raise Unreadable(cause, Text("Write the change as text, with its sign: -10 % or +5 %."))
    if sign != "+" and points > 100:
        raise Unreadable(Text("An amount cannot fall by more than 100 %."), Text("Check the figure and its unit."))
    return f"{'+' if sign == '+' else '-'}{points:.12f}".rstrip("0").rstrip(".") + "%"


def _checked_target(
    change: ScenarioChange, flows: Sequence[Flow], namespace: Namespace, problems: Problems
) -> KnownHeader | None:
    if bool(change.parameter) == bool(change.flow) or (change.parameter and change.process):
        cause = Text("A row of a scenario sets either one parameter or one flow.")
        remedy = Text("Fill in the parameter, or else the flow and its process.")
        problems.error(change.cell("parameter"), cause, remedy)
        return None
    if missing := _missing(change, flows, namespace):
        field, cause, remedy = missing
        problems.error(change.cell(field), cause + Text("So this row changes nothing."), remedy)
    row_type: type = Parameter if change.parameter else Flow
    allowed = ("value", "uncertainty") if change.parameter else tuple(columns(Flow))
    if (known := target_column(change)) and (known.whole or known.name in allowed):
        return known
    headers = [columns(row_type)[name].header.en for name in allowed]
    problems.error(change.cell("header"), *no_such(Text("column"), change.header, headers))
    return None


def _missing(change: ScenarioChange, flows: Sequence[Flow], namespace: Namespace) -> tuple[str, Text, Text] | None:
    """The field that names something which the study lacks, with the cause and the remedy."""
    if fold(change.parameter) in namespace.names or (change.flow and changed_flows(change, flows)):
        return None
    if change.parameter:
        return "parameter", *no_such_parameter(change.parameter, namespace.names.values())
    own = [row.name for row in flows if not change.process or fold(row.process) == fold(change.process)]
    if change.process and not own:
        return "process", *no_such_process(change.process, (row.process for row in flows))
    cause = Text("'{process}' has no flow '{name}'.") if change.process else Text("There is no flow '{name}'.")
    remedy = did_you_mean(change.flow, own) + Text("To add a flow, give it a row in flows with an amount of 0.")
    return "flow", cause.with_arguments(process=change.process, name=change.flow), remedy


def check_costs(rows: Rows, problems: Problems) -> None:
    names = [change.scenario for change in rows.get("scenarios", ())]
    for cost in rows.get("costs", ()):
        if fold(cost.scenario) not in map(fold, names):
            problems.error(cost.cell("scenario"), *no_such_scenario(cost.scenario, names))
        if cost.investment and not cost.lifetime:
            cause = Text("The investment of '{name}' has no lifetime.", name=cost.scenario)
            problems.error(cost.cell("lifetime"), cause, Text("Give the years over which it is paid off."))


def check_correlations(rows: Sequence[Correlation], namespace: Namespace, problems: Problems) -> None:
    pairs: dict[frozenset[str], Correlation] = {}
    for row in rows:
        for field, name in (("parameter", row.parameter), ("other", row.other)):
            if not isinstance(parameter := namespace.rows.get(fold(name)), Parameter):
                if name != UNREAD or not problems.errors:
                    problems.error(row.cell(field), *no_such_parameter(name, namespace.names.values()))
            elif not parameter.uncertainty:
                cause = Text("'{name}' has no uncertainty, so it cannot be correlated.", name=name)
                problems.error(row.cell(field), cause, Text("Give it one in the parameters table, or delete this row."))
        pair = frozenset(map(fold, (row.parameter, row.other)))
        if len(pair) == 1:
            cause = Text("'{name}' is paired with itself.", name=row.other)
            problems.error(row.cell("other"), cause, Text("Name another parameter."))
        elif (first := pairs.setdefault(pair, row)).correlation != row.correlation and first is not row:
            cause = Text("This pair has another correlation at {earlier}.", earlier=first.cell().line)
            problems.error(row.cell("correlation"), cause, Text("Keep one of the two rows."))
