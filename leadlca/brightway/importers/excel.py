"""Brightway's own formats: its Excel layout, and BW2Package of either generation.

bw2io's Excel importer knows no row numbers, and passes over fields that it does not expect. Of a package only the data
is read; the classes that it names are never imported.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from leadlca.brightway.distributions import SPREAD, Fields
from leadlca.brightway.importers.formulas import FormulaError, GivenParameter, InfixSyntax, ParameterScope, PythonSyntax
from leadlca.brightway.importers.inventory import (
    CORRECT_THE_FILE,
    OWN,
    Exchange,
    Inventory,
    Node,
    is_elementary,
    unit_name,
    without,
)
from leadlca.brightway.projects import imported
from leadlca.findings import Cell, refusal
from leadlca.names import fold
from leadlca.study.substances import ELEMENTS
from leadlca.tables.grid import Unsaved
from leadlca.tables.xlsx import Xlsx
from leadlca.text import Text

# A number is still a text here, such as the name "2024", and so is a name with "::" in it.
_TEXTS = ("name", "reference product", "code", "comment", "database", "unit", "formula", "type", "group")
_KNOWN = (*_TEXTS, *SPREAD, "amount", "location", "categories", "input", "production amount", "processor")
_SPELLINGS = {**{name + ending: name for name in _KNOWN for ending in ("", "s")}, "product": "reference product"}
_CHEMICAL = re.compile(r"(?:[A-Z][a-z]?\d*|[(\[]|[)\]]\d*|[·.]\d*)+ ?(?:\d?[+-]+|[+-]\d)?")
_EVALUATED = Text("Amounts taken from formulas, whose parameters are not imported")
_SKIPPED = Text("Sheets with activities, left out as their first cell says 'skip'")
_CUT_OFF = Text("Columns left out, as they are beyond the sheet's 'cutoff'")
_NO_HEADER = Text("Cells left out, as their column has no header")
_TWICE = Text("Columns that a table has twice, of which the first filled cell counts")
_NO_ACTIVITY = Text("Tables left out, as no row 'Activity' stands above them")
_CAPTION = Text("Rows left out, as they hold a text but no amount, unit or type")
_NO_UNIT = Text("Exchanges without a unit, taken to be in their provider's")
_REPEATED = Text("Activities that the workbook holds twice, read once")
_NO_DATABASE = Text("Left out, as they are no databases")
SIMAPRO_SPREADSHEET = (
    Text("This is SimaPro's export for spreadsheets, which is not read."),
    Text("Export it again from SimaPro, with the data format 'SimaPro CSV'."),
)


@dataclass
class _ActivityRows:
    fields: Fields
    exchanges: list[Fields] = field(default_factory=list)
    parameters: list[Fields] = field(default_factory=list)
    group: str = ""  # activities of one group share their parameters


class _Sections:
    """The sections of a workbook, filled row by row."""

    def __init__(self, inventory: Inventory) -> None:
        self.databases: set[str] = set()
        self.activities: list[_ActivityRows] = []
        self.parameters: dict[str, list[Fields]] = {"project parameters": [], "database parameters": []}
        self._inventory = inventory

    def add_sheet(self, rows: list[tuple[Cell, list[Any]]]) -> None:
        first: list[Any] = [*rows[0][1], None]
        if _word(first[0]) == "skip":
            if any(_word(cells[0]) == "activity" for _, cells in rows):
                self._inventory.note(_SKIPPED, str(rows[0][0].sheet))
            return
        width = int(first[1]) if _word(first[0]) == "cutoff" else None
        activity, table, header = None, None, None
        for place, whole in rows:
            cells = [*whole[:width], None, None]
            word, is_bare = _word(cells[0]), not any(cells[2:])
            if table is not None and header is None and "name" in map(_field, cells):
                header = [_field(cell) for cell in cells]
                if twice := {name for name in header if name in _KNOWN and header.count(name) > 1}:
                    self._inventory.note(_TWICE, ", ".join(sorted(twice)), place)
                if width and (lost := set(map(_field, whole[width:])).intersection(_KNOWN).difference(header)):
                    self._inventory.note(_CUT_OFF, ", ".join(sorted(lost)), place)
            elif word == "activity" and cells[1] is not None and (isinstance(cells[1], str) or is_bare):
                named = {"name": "?", **self._saved({"name": cells[1]}, place), "cell": place}
                activity, table = _ActivityRows(named), None
                self.activities.append(activity)
            elif word == "database" and cells[1] is not None and (table is None or is_bare):
                self.databases.add(str(cells[1]))
                activity, table = (activity if table is None else None), None
            elif word in self.parameters:
                activity, table, header = None, self.parameters[word], None
            elif activity and word in ("exchanges", "parameters") and (table is None or is_bare or not cells[1]):
                table, header = getattr(activity, word), None
                activity.group = str(cells[1] or "") if word == "parameters" else activity.group
            elif table is not None and any(cell is not None for cell in cells):
                table.append(self._row(place, cells, header))
            elif {"name", "amount"} <= set(map(_field, cells)):
                self._stray_table(place, activity)
            elif activity and word and cells[1] is not None:
                activity.fields = self._saved({_field(cells[0]): cells[1]}, place) | activity.fields

    def _stray_table(self, place: Cell, activity: _ActivityRows | None) -> None:
        """Read as fields of the activity, its rows would leave that free of burden."""
        if activity is None:
            self._inventory.note(_NO_ACTIVITY, "", place)
            return
        name = activity.fields["name"]
        cause = Text("In '{name}', this table has no row 'Exchanges' or 'Parameters' above it.", name=name)
        self._inventory.error(cause, place)

    def _row(self, place: Cell, cells: list[Any], header: list[str] | None) -> Fields:
        if header is None:
            raise refusal(Text("This table has no header row with a column 'name'."), CORRECT_THE_FILE, place)
        row: Fields = {}
        for position, value in enumerate(cells):
            if value is not None:
                row.setdefault(header[position] if position < len(header) else "", value)
        if row.pop("", None) is not None:
            self._inventory.note(_NO_HEADER, str(row.get("name", "")), place)
        if isinstance(formula := row.get("formula"), Unsaved):  # Brightway's formula, typed with an equals sign
            row["formula"] = formula.formula
        return {**_typed(self._saved(row, place)), "cell": place}

    def _saved(self, fields: Fields, place: Cell) -> Fields:
        """The fields without the spreadsheet formulas that have no value, which are errors where they would count."""
        unsaved = {key: value for key, value in fields.items() if isinstance(value, Unsaved)}
        for key in unsaved.keys() & set(_KNOWN) - {"comment", "amount" if "formula" in fields else ""}:
            cause = Text("The formula ={formula} was never calculated.", formula=unsaved[key].formula)
            remedy = Text("Open the workbook in a spreadsheet program, and save it.")
            self._inventory.problems.error(replace(place, column=key), cause, remedy)
        stand_in = {"amount": 1.0} if "amount" in unsaved and "formula" not in fields else {}  # for no second error
        return {key: value for key, value in fields.items() if key not in unsaved} | stand_in


def read(file: Path, inventory: Inventory) -> None:
    sections = _Sections(inventory)
    for rows in _sheets(file):
        if _word(rows[0][1][0]).startswith("simapro"):
            raise refusal(*SIMAPRO_SPREADSHEET, Cell(file.name))
        sections.add_sheet(rows)
    if not sections.databases:
        cause = Text("'{file}' is not in Brightway's Excel layout: no row starts with 'Database'.", file=file.name)
        raise refusal(cause, Text("A study needs no import: give it to `leadlca run`."))
    project, database = map(_parameters, sections.parameters.values())
    shared = ParameterScope(PythonSyntax(), project).inner(database)
    groups: dict[str, list[Fields]] = defaultdict(list)
    for each in sections.activities:
        each.group = each.group or next((row["group"] for row in each.parameters if "group" in row), "")
        groups[each.group] += each.parameters if each.group else []
    seen: dict[str, list[Fields]] = {}
    for each in inventory.tracked(sections.activities):
        scope = shared.inner(_parameters([*groups[each.group], *each.parameters]))
        activity = _activity(each, scope, sections.databases, inventory)
        content = [exchange | {"cell": None} for exchange in activity["exchanges"]]
        if seen.get(activity["code"]) == content:
            inventory.note(_REPEATED, activity["name"], activity["cell"])
        else:
            seen[activity["code"]] = content
            inventory.activities.append(activity)


def _sheets(file: Path) -> Iterator[list[tuple[Cell, list[Any]]]]:
    """The filled rows of each sheet that has any."""
    sheets = _cells(file, saved_values=False)
    if any(isinstance(cell, Unsaved) for rows in sheets for _, row in rows for cell in row):
        with ZipFile(file) as archive:
            placeholders = () if Xlsx(archive, file.name).is_calculated else (None, 0)
        saved = {place: row for rows in _cells(file, saved_values=True) for place, row in rows}
        for place, row in (pair for rows in sheets for pair in rows):
            for at, (cell, value) in enumerate(zip_longest(row, saved.get(place, ()))):
                if isinstance(cell, Unsaved):
                    row[at] = _calculated(cell) if value in placeholders else value
    return filter(None, ([(place, row) for place, row in rows if set(row) - {None}] for rows in sheets))


def _cells(file: Path, *, saved_values: bool) -> list[list[tuple[Cell, list[Any]]]]:
    """Without `saved_values`, a spreadsheet formula is an `Unsaved`."""
    import openpyxl

    def value(cell: Any) -> object:
        if cell.data_type == "f":
            return Unsaved(str(getattr(cell.value, "text", cell.value)).removeprefix("="))
        return (cell.value.strip() or None) if isinstance(cell.value, str) else cell.value

    sheets = []
    with (
        file.open("rb") as stream,
        closing(openpyxl.load_workbook(stream, read_only=True, data_only=saved_values)) as book,
    ):
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state too small a range
            rows = ((number, list(map(value, row))) for number, row in enumerate(sheet.rows, 1))
            sheets.append([(Cell(file.name, sheet.title, n), row) for n, row in rows if set(row) - {None}])
    return sheets


def _calculated(cell: Unsaved) -> float | Unsaved:
    """Arithmetic on plain numbers needs no spreadsheet, whose signs and powers bind as openLCA's do."""
    if re.fullmatch(r"[\d\s.+\-*/^()]+", cell.formula):
        with suppress(FormulaError):
            return ParameterScope(InfixSyntax(as_openlca=True), {}).evaluate(cell.formula)
    return cell


def _word(cell: object) -> str:
    return fold(cell) if isinstance(cell, str) else ""


def _field(header: object) -> str:
    """Brightway's spelling of a field that it knows; any other as typed."""
    return _SPELLINGS.get(_word(header).replace("_", " "), "" if header is None else str(header))


def _typed(cells: Fields) -> Fields:
    typed: Fields = {}
    for key, value in cells.items():
        if key == "id" or value == "(Unknown)":
            continue
        if key in _TEXTS:
            value = str(value)
        elif isinstance(value, str):
            value = _parsed(value, is_tuple=key in ("categories", "input", "processor"))
        typed[key] = value if isinstance(value, str | int | float | tuple | Cell) else str(value)
    return typed | ({"type": typed["type"].lower()} if "type" in typed else {})


def _parsed(text: str, *, is_tuple: bool) -> object:
    if is_tuple and text.startswith(("('", "['")):
        return tuple(re.findall(r"'([^']*)'", text))
    if is_tuple or "::" in text:
        return tuple(part.strip() for part in text.split("::"))
    with suppress(ValueError):
        return float(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def _parameters(rows: list[Fields]) -> dict[str, GivenParameter]:
    given = ((row.get("name"), row.get("formula") or row.get("amount"), row) for row in rows)
    return {
        name: GivenParameter(value, row) for name, value, row in given if name and isinstance(value, int | float | str)
    }


def _activity(rows: _ActivityRows, scope: ParameterScope, own_names: set[str], inventory: Inventory) -> Node:
    activity, exchanges = _typed(rows.fields), []
    name = activity["name"]
    for row in rows.exchanges:
        if not row.keys() & {"amount", "formula", "unit", "type"}:
            inventory.note(_CAPTION, str(row.get("name", name)), row["cell"])
            continue
        if "unit" not in row and row.get("type") != "production":
            inventory.note(_NO_UNIT, name, row["cell"])
        exchanges.append(_exchange(row, own_names))
    with_formula = [exchange for exchange in exchanges if _has_arithmetic(exchange, scope)]
    for exchange in with_formula:
        formula, stored = exchange.pop("formula"), exchange["amount"]
        stored = stored if isinstance(stored, int | float) else math.nan
        exchange["amount"] = inventory.evaluated(formula, scope, name, exchange["cell"], stored)
        exchange |= inventory.sampled(formula, scope, name, exchange["cell"])
    if with_formula:
        inventory.note(_EVALUATED, name)
    made = [exchange for exchange in exchanges if exchange.get("type") == "production"]
    activity["unit"] = unit_name(activity.get("unit"))
    if len(made) == 1:
        activity["unit"] = activity["unit"] or made[0]["unit"]
        activity.setdefault("reference product", made[0].get("reference product", made[0].get("name")))
    if "code" not in activity:
        activity["code"] = imported("bw2io.utils").activity_hash(activity)
    return {"type": "process", **activity, "exchanges": exchanges}


def _exchange(row: Fields, own_names: set[str]) -> Exchange:
    exchange = {"amount": math.nan, **row, "unit": unit_name(row.get("unit"))}
    if exchange.get("database") in own_names:
        exchange["database"] = OWN
    if isinstance(key := exchange.pop("input", None), tuple) and len(key) == 2:
        exchange["input"] = _key(key, own_names)
    if isinstance(exchange.get("uncertainty type"), float):
        exchange["uncertainty type"] = int(exchange["uncertainty type"])
    return exchange


def _has_arithmetic(exchange: Exchange, scope: ParameterScope) -> bool:
    """Workbooks made from ecoinvent hold a flow's chemical formula, such as CO2, in the same field."""
    if not isinstance(formula := exchange.get("formula"), str) or not formula:
        return False
    if not _CHEMICAL.fullmatch(formula) or all(name in scope for name in re.findall(r"[A-Z]\w*", formula)):
        return True
    # EF or LHV beside an amount of 0 is a parameter that the workbook lacks.
    return not exchange.get("amount") and not set(re.findall("[A-Z][a-z]?", formula)) <= set(ELEMENTS)


def read_package(file: Path, inventory: Inventory) -> None:
    serialization = imported("bw2data.serialization")
    content = serialization.JsonSanitizer.load(serialization.JsonWrapper.load_bz2(str(file)))
    databases = {}
    for item in [content] if isinstance(content, dict) else content:
        if isinstance(item["data"], dict):
            databases[item["name"]] = item["data"]
        else:
            inventory.note(_NO_DATABASE, str(item["name"]))
    # A biosphere that is packed along with the inventories only defines their elementary flows.
    own = {name for name, nodes in databases.items() if not all(map(is_elementary, nodes.values()))} or set(databases)
    for (database, code), raw in inventory.tracked([item for nodes in databases.values() for item in nodes.items()]):
        node = without(raw, "id") | {"code": str(code)}
        if database in own:
            inventory.activities.append(_packaged_activity(node, own, inventory))
        else:
            inventory.flows[str(code)] = node


def _packaged_activity(node: Node, own_names: set[str], inventory: Inventory) -> Node:
    """A package holds only an activity's own parameters, as a list or by name."""
    rows = node.get("parameters") or []
    if isinstance(rows, dict):
        rows = [{**row, "name": name} for name, row in rows.items() if isinstance(row, dict)]
    scope, exchanges = ParameterScope(PythonSyntax(), _parameters(rows)), []
    for raw in node.get("exchanges", []):
        exchange = without(raw, "output", "id", "flow", "activity")
        exchange["input"] = _key(raw["input"], own_names)
        if (rows or not exchange.get("amount")) and _has_arithmetic(exchange, scope):
            inventory.complete(exchange, exchange["formula"], scope, str(node.get("name")))
        exchanges.append(exchange)
    return node | {"exchanges": exchanges}


def _key(key: Sequence[Any], own_names: set[str]) -> tuple[str, str]:
    database, code = key
    return OWN if database in own_names else database, str(code)
