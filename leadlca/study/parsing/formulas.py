"""Find the formulas among a table's cells, and work them out on the study's parameters."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from leadlca.findings import Problems, Unreadable
from leadlca.names import did_you_mean, fold
from leadlca.study.formulas import FUNCTION_NAMES, NAME, NUMERAL, Formula, parse_formula, rounded_value
from leadlca.study.parsing.headers import heading, there_twice
from leadlca.study.parsing.numbers import (
    COMMA,
    NUMERIC_KINDS,
    NotANumber,
    Notation,
    beyond,
    is_numeral,
    limits_of,
    numeral_of,
    plain,
)
from leadlca.study.parsing.values import UNREAD, require_result
from leadlca.study.schema import Column, Namespace, columns
from leadlca.study.what_if import Parameter
from leadlca.tables.grid import Value
from leadlca.text import Text, joined

LONGEST_CHAIN = 200
ROUNDING_OF_A_LIMIT = 1e-12  # 1 - 0.9 - 0.1 is not negative
_LARGEST_FRACTION = 1.5  # more than this in a column of per cent is no fraction typed in its place
_SIGNS = str.maketrans("（）＊×·⋅∗／÷＾；＝＿–", "()*****//^;=_-")
_LETTER = re.compile(r"[^\W\d]")
_FAILURES = {
    ZeroDivisionError: Text("divides by zero"),
    OverflowError: Text("overflows"),
    ValueError: Text("takes a root of a negative number"),
}


def formula_in(value: Value, column: Column, notation: Notation) -> Formula | None:
    """The formula that a cell holds. None for a number, and for text that names no parameter, such as 1/2."""
    if not isinstance(value, str) or column.kind not in NUMERIC_KINDS or not _LETTER.search(value):
        return None
    if is_numeral(numeral_of(value, column)[0]) or fold(value) == "n/a":
        return None
    require_result(value)
    text = plain(value.strip().removeprefix("'")).translate(_SIGNS)
    if text.startswith("="):
        raise Unreadable(NotANumber(text).cause, Text("Write a formula of parameters without the leading =."))
    if notation.declared == COMMA or (COMMA in notation.decimals and not notation.declared):
        text = _with_points(text)
    formula = parse_formula(text)
    return formula if formula.names else None


def _with_points(text: str) -> str:
    """A formula from a file that writes 0,5, where `;` parts the values of min and max."""
    if grouped := re.search(r"(?<![\w.,])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])", text):
        cause = Text("'{figure}' is ambiguous in a file with decimal commas.", figure=grouped[0])
        raise Unreadable(cause, Text("Write it with a decimal comma and no thousands separator."))
    return re.sub(r"(?<![\w.])([0-9]+),(?=[0-9])", r"\1.", text)


def require_known(formula: Formula, names: Mapping[str, str]) -> None:
    """`names` are the parameters' spellings, by folded name."""
    for name, typed in formula.names.items():
        if name not in names:
            cause = Text("'{text}' is not a number, and there is no parameter '{name}'.", text=formula.text, name=typed)
            remedy = Text("Enter a number, or add it to the parameters table.")
            raise Unreadable(cause, did_you_mean(typed, names.values()) + remedy)


def result_of(formula: Formula, column: Column, namespace: Namespace) -> float:
    """The number that a formula puts in its cell. NaN if it rests on a parameter whose error has been reported."""
    require_known(formula, namespace.names)
    values = {name: namespace.values.get(name, math.nan) for name in formula.names}
    if any(map(math.isnan, values.values())):
        return math.nan

    def refused(outcome: Text) -> Unreadable:
        behind = joined(f"{formula.names[name]} = {rounded_value(value)}" for name, value in values.items())
        cause = Text(
            "The formula '{text}' {outcome}, with {behind}.", text=formula.text, outcome=outcome, behind=behind
        )
        return Unreadable(cause, Text("Check the formula and those values."))

    try:
        number = formula.value(values)
    except (ZeroDivisionError, OverflowError, ValueError) as error:
        raise refused(_FAILURES[type(error)]) from None
    low, high = limits_of(column)
    limit = min(max(number, low), high)
    if abs(number - limit) > ROUNDING_OF_A_LIMIT * max(1, abs(limit)):
        raise refused(Text("gives {number:.6g}, which {beyond}", number=number, beyond=beyond(limit, low)))
    if column.kind == "integer" and not float(limit).is_integer():
        raise refused(Text("gives {number:.6g}, not a whole number", number=number))
    return int(limit) if column.kind == "integer" else limit + 0.0


def resolved(rows: tuple[Parameter, ...], namespace: Namespace, problems: Problems) -> tuple[Parameter, ...]:
    """The parameters with their formulas' values. Fills `namespace`, each parameter after those that it names."""
    by_name = _by_name(rows, problems)
    namespace.names.update((name, row.name) for name, row in by_name.items())
    uses = {
        name: [used for cell in row.formulas.values() for used in cell.formula.names if used in by_name]
        for name, row in by_name.items()
    }
    depth: dict[str, int] = {}
    for name in _in_order(uses, by_name, problems):
        row = by_name[name]
        depth[name] = 1 + max((depth[used] for used in uses[name]), default=0)
        try:
            if depth[name] == LONGEST_CHAIN + 1:
                cause = Text("'{name}' rests on a chain of more than {count} parameters.")
                remedy = Text("Join some of their formulas.")
                raise Unreadable(cause.with_arguments(name=row.name, count=LONGEST_CHAIN), remedy)
            if cell := row.formulas.get("value"):
                row = replace(row, value=result_of(cell.formula, columns(Parameter)["value"], namespace))
        except Unreadable as error:
            problems.error(row.cell("value"), error.cause, error.remedy)
        namespace.rows[name], namespace.values[name] = row, row.value
    done = {row.number: row for row in namespace.rows.values() if isinstance(row, Parameter)}
    return tuple(done.get(row.number, row) for row in rows)


def _by_name(rows: Iterable[Parameter], problems: Problems) -> dict[str, Parameter]:
    found: dict[str, Parameter] = {}
    for row in (row for row in rows if row.name != UNREAD or not problems.errors):
        name, cell = fold(row.name), row.cell("name")
        if not NAME.fullmatch(row.name) or NUMERAL.fullmatch(name) or is_numeral(name) or name in FUNCTION_NAMES:
            cause = Text("'{name}' cannot be the name of a parameter.", name=row.name)
            problems.error(cell, cause, Text("Use letters, digits and _, as in coke_rate; not a number, min or max."))
        elif (first := found.setdefault(name, row)) is not row:
            problems.error(cell, *there_twice(columns(Parameter)["name"].header, row.name, first.cell("name")))
    return found


def _in_order(uses: dict[str, list[str]], rows: Mapping[str, Parameter], problems: Problems) -> list[str]:
    """Reports each circle, and cuts it: its members then have no value."""
    while True:
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            circle = error.args[1][:0:-1]
        start = circle.index(min(circle, key=lambda name: rows[name].number))
        names = [rows[name].name for name in (*circle[start:], *circle[: start + 1])]
        chain = " → ".join(names if len(names) < 32 else [*names[:30], "…"])
        cause = Text("These parameters rest on each other in a circle: {names}.", names=chain)
        remedy = Text("Give one of them a number, or a formula without the others.")
        problems.error(rows[circle[start]].cell("value"), cause, remedy)
        uses.update((name, []) for name in circle)


def check_percentages(rows: Iterable[Any], namespace: Namespace, problems: Problems) -> None:
    """Formulas that take a parameter of 90% for 90."""
    percentages = {name for name, row in namespace.rows.items() if isinstance(row, Parameter) and row.is_percentage}
    for row, field in ((own, name) for own in rows for name in own.formulas) if percentages else ():
        formula, cell = row.formulas[field].formula, row.cell(field)
        row_type: type = type(row)
        known, text = heading(cell.column or "", row_type), fold(formula.text)
        for name in sorted(percentages.intersection(formula.names)):
            cause = Text("'{name}' is a percentage, so it counts as {value:g}.")
            cause = cause.with_arguments(name=formula.names[name], value=namespace.values[name])
            if re.search(rf"(?<!\w){re.escape(name)} ?/ ?100(?![\d.])", text):
                problems.error(cell, cause, Text("Leave out the division by 100."))
            elif known and known.column.kind == "percent" and "100" not in text and percentages >= set(formula.names):
                points = 100 * row.assays[field] if known.whole else getattr(row, field)
                if points <= _LARGEST_FRACTION:
                    problems.error(cell, cause, Text("This column is in per cent: multiply the formula by 100."))
