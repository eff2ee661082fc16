"""Find a study's tables in a folder or a workbook."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from leadlca.problems import Problems
from leadlca.study.catalogue import SETTINGS_TABLE, TABLES
from leadlca.study.table import Table, is_blank


def read_tables(path: Path, problems: Problems) -> dict[str, Table]:
    """The tables found at `path`, by their English names."""
    names = [SETTINGS_TABLE.en, *TABLES]
    if path.is_dir():
        files = {name: path / f"{name}.csv" for name in names}
        return {
            name: _table(file.name, None, list(csv.reader(file.read_text("utf-8-sig").splitlines())))
            for name, file in files.items()
            if file.exists()
        }
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_path(path)
    return {
        name: _table(path.name, name, book.get_sheet_by_name(name).to_python(skip_empty_area=False))
        for name in names
        if name in book.sheet_names
    }


def _table(file: str, sheet: str | None, grid: Sequence[Sequence[Any]]) -> Table:
    records = tuple((number, tuple(row)) for number, row in enumerate(grid[1:], 2) if not all(map(is_blank, row)))
    return Table(file, sheet, 1, tuple(map(str, grid[0])), records)
