"""The LCIA method and the GWP set that the options `method` and `gwp` ask for."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from leadlca.brightway.methods import ProjectMethod, find_method
from leadlca.findings import Cell, Problems, Unreadable
from leadlca.lca.options import GwpChoice
from leadlca.names import fold
from leadlca.standards import PROFILES
from leadlca.standards.methods import Method, gwp_set, is_gwp_file, own_gwp_set
from leadlca.study.parsing.framing import frame
from leadlca.study.parsing.headers import heading, known_headers
from leadlca.study.parsing.numbers import Notation
from leadlca.study.parsing.rows import numerals, parse_rows
from leadlca.study.schema import Row, column
from leadlca.study.substances import CO2, METALS, parse_substance
from leadlca.tables.reading import TextFiles, local_path
from leadlca.text import Term, Text, languages


def method_named(name: str | Sequence[str], project: str | None) -> Method | ProjectMethod:
    """A method of the project; with no project named, first one of the standards' own impact categories."""
    if isinstance(name, str) and project is None:
        for profile in PROFILES.values():
            green_design = profile.requirements.green_design
            for category in green_design.categories if green_design else ():
                if fold(name) in map(fold, (category.name, *map(category.title, languages()))):
                    return category
    return find_method(name, project)


@dataclass(frozen=True, kw_only=True, eq=False)
class GasFactor(Row):
    gas: str = column(Term("gas", "substance", zh="气体"), "name", Text("A gas, named as in an emission row."))
    factor: float = column(Term("factor", "GWP", zh="因子"), "number", Text("For one kg of the gas."), low=-math.inf)


def chosen_gwp(choice: GwpChoice, folders: Sequence[Path] = (Path(),)) -> Method:
    """The GWP set that `gwp` asks for: a named one, a mapping of gas to factor, or a CSV file of the two.

    A file is looked for from each of `folders` in turn. Its errors name its own cells.
    """
    if isinstance(choice, Mapping):
        rows = [(str(gas), float(factor), None, None) for gas, factor in choice.items()]
        return own_gwp_set("own", _factors(rows, None))
    if not is_gwp_file(typed := os.fspath(choice)):
        return gwp_set(typed)
    paths = filter(None, (local_path(os.path.expanduser(typed), folder) for folder in folders))  # noqa: PTH111
    if (path := next(filter(os.path.isfile, paths), None)) is None:
        cause = Text("There is no file '{typed}'.", typed=typed)
        raise Unreadable(cause, Text("Give its path from the folder that holds the study's tables."))
    typed_rows = [(row.gas, row.factor, row.cell("gas"), row.cell("factor")) for row in _read(path)]
    return own_gwp_set(path.name, _factors(typed_rows, Cell(path.name, row=1, column="gas")))


def _read(path: Path) -> list[GasFactor]:
    problems = Problems()
    grid = TextFiles([path]).grid(path, lambda word: bool(heading(word, GasFactor)), _is_substance)
    table = frame(grid, GasFactor, lambda word: False, problems)
    problems.raise_errors("en")
    headings = known_headers(table.headers, GasFactor)
    if sorted(known.name for known in headings.values() if known.column.required) != ["factor", "gas"]:
        problems.error(table.cell(table.header_row), Text("A GWP set needs the columns 'gas' and 'factor', once each."))
        problems.raise_errors("en")
    rows, _ = parse_rows(table, GasFactor, headings, Notation.of(numerals(table, headings)), problems)
    problems.extend(finding for finding in problems.warnings if finding.level == "error")
    problems.raise_errors("en")
    return [row for row in rows if isinstance(row, GasFactor)]


def _factors(rows: Sequence[tuple[str, float, Cell | None, Cell | None]], header: Cell | None) -> dict[str, float]:
    """Gas -> factor, from rows of the gas as typed, its factor, and the cells of the two."""
    factors: dict[str, float] = {}
    problems = Problems()
    for typed, factor, gas_cell, factor_cell in rows:
        try:
            gas = _gas(typed)
        except Unreadable as error:
            problems.error(gas_cell, error.cause, error.remedy)
            continue
        if gas in factors:
            problems.error(gas_cell, Text("The GWP set gives {gas} twice.", gas=gas), Text("Keep one of them."))
        elif not math.isfinite(factor) or (gas == CO2 and factor <= 0):
            problems.error(factor_cell, Text("{gas} cannot have the factor {factor:g}.", gas=gas, factor=factor))
        factors[gas] = factor
    if CO2 not in factors and not problems.errors:
        problems.error(header, Text("The GWP set has no CO2."), Text("Add CO2, with the factor 1."))
    problems.raise_errors("en")
    return factors


def _is_substance(typed: str) -> bool:
    try:
        return bool(parse_substance(typed))
    except Unreadable:
        return False


def _gas(typed: str) -> str:
    substance = parse_substance(typed)
    if substance.compartment != "air" or substance.name in METALS:
        raise Unreadable(Text("'{typed}' is not a gas.", typed=typed), Text("Name a gas, such as CO2, CH4 or N2O."))
    return substance.name
