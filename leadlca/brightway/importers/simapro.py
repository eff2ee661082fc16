"""SimaPro CSV. bw2io fails on ordinary formulas, and bw_simapro_csv cannot be installed beside classic Brightway."""

import csv
import io
import math
import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from leadlca.brightway.distributions import KINDS, scaled, stated
from leadlca.brightway.importers.formulas import GivenParameter, InfixSyntax, ParameterScope
from leadlca.brightway.importers.inventory import (
    EXPORT_AGAIN,
    Exchange,
    Inventory,
    code_of,
    compartment,
    in_usual_unit,
    number_in,
    unit_name,
)
from leadlca.findings import Cell, refusal
from leadlca.names import fold
from leadlca.tables.delimited import decode
from leadlca.text import Text

_SEPARATORS = {"semicolon": ";", "comma": ",", "tab": "\t"}
_LOCATED = re.compile(r".*(\{(?P<braced>[^{}]+)\}.*|/(?P<slashed>[A-Z]{2,4})(/I)?( [SU])?)")
_PRODUCTS = ("products", "waste treatment")
_TECHNOSPHERE = ("avoided products", "materials/fuels", "electricity/heat", "waste to treatment")
_ELEMENTARY = {
    "resources": "natural resource",
    "emissions to air": "air",
    "emissions to water": "water",
    "emissions to soil": "soil",
    "final waste flows": "inventory indicator",
    "non material emissions": "non-material",
    "non material emission": "non-material",
    "social issues": "social",
    "economic issues": "economic",
}
_PARAMETERS = ("input parameters", "calculated parameters")
_SCENARIO = ("waste scenario", "separated waste", "remaining waste")
_SECTIONS = {*_PRODUCTS, *_TECHNOSPHERE, *_ELEMENTARY, *_PARAMETERS, *_SCENARIO}
_GLOBAL_PARAMETERS = [f"{owner} {kind}" for owner in ("database", "project") for kind in _PARAMETERS]
_SUBSTANCES = ("airborne emissions", "waterborne emissions", "emissions to soil", "raw materials")
_BLOCKS = {"process", "product stage", "units", *_GLOBAL_PARAMETERS, *_SUBSTANCES}
_NO_PROCESS = Text("Left out, as they are waste scenarios or product stages, which are no processes")


class _CsvRow(NamedTuple):
    cell: Cell
    fields: list[str]

    def at(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    @property
    def heading(self) -> str:
        return self.fields[0].lower() if len(self.fields) == 1 else ""


class _Definitions(NamedTuple):
    """What a file defines for all its processes."""

    parameters: ParameterScope
    units: dict[str, tuple[str, float]]  # the base unit, and how many of it
    cas_numbers: dict[str, str]


def read(file: Path, inventory: Inventory) -> None:
    rows, decimal_comma = _rows(file)
    blocks = _blocks(rows)

    def under(*headings: str) -> list[_CsvRow]:
        return [row for heading in headings for block in blocks[heading] for row in block]

    units = (row for row in under("units") if row.at(3) and row.at(0) != "kWh")  # Brightway keeps electricity in kWh
    definitions = _Definitions(
        ParameterScope(InfixSyntax(decimal_comma), _parameters(under(*_GLOBAL_PARAMETERS))),
        {row.at(0): in_usual_unit(row.at(0), row.at(3), _number(row.at(2))) for row in units},
        {row.at(0): row.at(2) for row in under(*_SUBSTANCES)},
    )
    for block in blocks["product stage"]:
        named = (below.at(0) for row, below in pairwise(block) if row.heading == "products")
        inventory.note(_NO_PROCESS, next(named, "?"))
    for block in inventory.tracked(blocks["process"]):
        _add_process(block, definitions, inventory)


def _rows(file: Path) -> tuple[list[_CsvRow], bool]:
    """The rows, and whether numbers have a decimal comma."""
    text = decode(file.read_bytes(), file.name).text
    declared = re.search(r"\{CSV separator: ([^}]+)\}", text[:2000])
    separator = _SEPARATORS.get(declared[1].lower(), declared[1]) if declared else ";"
    rows, lines = [], csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    for line in lines:
        fields = [each.replace("\x7f", "\n").strip() for each in line]  # SimaPro's line break within a field
        while fields and not fields[-1]:  # a spreadsheet pads every row
            fields.pop()
        rows.append(_CsvRow(Cell(file.name, None, lines.line_num), fields))
    decimal = re.search(r"\{Decimal separator: (.)\}", text[:2000])
    return rows, decimal[1] == "," if decimal else separator != ","


def _blocks(rows: list[_CsvRow]) -> dict[str, list[list[_CsvRow]]]:
    """The rows between each heading and its `End`, by heading. Only a process must have its `End`."""
    blocks: dict[str, list[list[_CsvRow]]] = defaultdict(list)
    start, previous = None, rows[0]
    for row in rows:
        in_process = start is not None and start.heading in ("process", "product stage")
        if row.heading == "end":
            start = None
        elif in_process and row.heading == "process" and not previous.fields:
            break
        elif not in_process and row.heading in _BLOCKS:
            start = row
            blocks[row.heading].append([])
        elif start is not None:
            blocks[start.heading][-1].append(row)
        previous = row
    if start is not None and start.heading in ("process", "product stage"):
        cause = Text("This process has no line 'End'; the file may be cut short.")
        raise refusal(cause, EXPORT_AGAIN, start.cell)
    return blocks


def _sections(block: list[_CsvRow]) -> tuple[dict[str, str], dict[str, list[_CsvRow]]]:
    """A process's documentation, in which a key's value is on the line below it, and its rows by section."""
    metadata: dict[str, str] = {}
    sections: dict[str, list[_CsvRow]] = defaultdict(list)
    key, section = "", ""
    for row in block:
        if key:
            metadata[key], key = "; ".join(row.fields), ""
        elif row.heading in _SECTIONS:
            section = row.heading
        elif section and row.fields:
            sections[section].append(row)
        elif row.heading:
            key = row.at(0)
    return {key: value for key, value in metadata.items() if value}, sections


def _parameters(rows: list[_CsvRow]) -> dict[str, GivenParameter]:
    return {row.at(0): GivenParameter(_number_or_formula(row.at(1)), _details(row, 2)) for row in rows if row.at(1)}


def _number(text: str) -> float:
    return number_in(text.replace(",", "."))


def _number_or_formula(text: str) -> float | str:
    """A comma is left to the formula's syntax, which knows whether it is the decimal sign."""
    return text if text and ("," in text or math.isnan(_number(text))) else _number(text)


def _add_process(block: list[_CsvRow], definitions: _Definitions, inventory: Inventory) -> None:
    """SimaPro knows a process by its products, so each gives its name to an activity."""
    metadata, sections = _sections(block)
    if scenario := sections["waste scenario"]:
        inventory.note(_NO_PROCESS, scenario[0].at(0))
        return
    made = [(section, row) for section in _PRODUCTS for row in sections[section]]
    name = made[0][1].at(0) if made else metadata.get("Process name", block[0].cell.line if block else "?")
    scope = definitions.parameters.inner(_parameters([row for kind in _PARAMETERS for row in sections[kind]]))

    def value(text: str, row: _CsvRow) -> float:
        given = _number_or_formula(text)
        return inventory.evaluated(given, scope, name, row.cell) if isinstance(given, str) else given

    def exchange(row: _CsvRow, first: int, kind: str) -> Exchange:
        unit, amount = row.at(first), row.at(first + 1)
        if not math.isnan(_number(unit)):  # older versions have the amount first
            unit, amount = amount, unit
        base, factor = definitions.units.get(unit, (unit, 1.0))
        found = {"name": row.at(0), "type": kind, "amount": value(amount, row), "unit": unit_name(base)}
        found |= {} if kind == "production" else _details(row, first + 2)
        if isinstance(_number_or_formula(amount), str):
            found |= inventory.sampled(amount, scope, name, row.cell)
        return scaled({**found, "flow": code_of(fold(row.at(0))), "cell": row.cell}, factor)

    # A treatment's reference amount is positive here, as are the wastes that SimaPro hands to it.
    products = [exchange(row, 1, "production") | {"process": _names(row, section)} for section, row in made]
    percents = [value(row.at(3).rstrip("% ") or "100", row) if kind == "products" else 100 for kind, row in made]
    others = [
        exchange(row, 1, "substitution" if section == "avoided products" else "technosphere")
        | {"waste": section == "waste to treatment"}
        for section in _TECHNOSPHERE
        for row in sections[section]
    ]
    for section, main in _ELEMENTARY.items():
        for row in sections[section]:
            found = exchange(row, 2, "biosphere")
            categories = compartment((main, "waste" if section == "final waste flows" else row.at(1)))
            code = inventory.define(row.at(0), categories, found["unit"], definitions.cas_numbers.get(row.at(0)))
            others.append(found | {"flow": code})
    process = {"name": name, "comment": metadata.get("Comment", ""), "simapro metadata": metadata}
    has_shares = len(made) == 1 or all(row.at(3) for _, row in made)
    inventory.add_process(process, products, others, [percents] * len(others) if has_shares else None)


def _names(product: _CsvRow, section: str) -> dict[str, object]:
    located = _LOCATED.fullmatch(name := product.at(0))
    return {
        "code": code_of(fold(name)),
        "name": name,
        "location": (located["braced"] or located["slashed"]) if located else "GLO",
        "categories": tuple(product.at(5 if section == "products" else 4).split("\\")),
    }


def _details(row: _CsvRow, first: int) -> Exchange:
    """The distribution, whose name is in the field `first`, and the comment."""
    spread, low, high = (_number(row.at(first + offset)) for offset in (1, 2, 3))
    comment = {"comment": row.at(first + 4)} if row.at(first + 4) else {}
    return comment | stated(KINDS.get(row.at(first).lower()), spread, low, high)
