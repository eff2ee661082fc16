"""Read Excel 97-2003 workbooks, with xlrd."""

import io
import struct
from contextlib import suppress

import xlrd

from leadlca.tables.formats import excel_format, formatted
from leadlca.tables.grid import Failed, Grid, Value, is_blank

_FORMULA, _FILTER_MODE = 0x0006, 0x009B  # records of [MS-XLS]


class Xls:
    def __init__(self, data: bytes, file: str) -> None:
        self._file = file
        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        codes = {key: number_format.format_str for key, number_format in self._book.format_map.items()}
        self._formats = [excel_format(style.format_key, codes.get(style.format_key)) for style in self._book.xf_list]
        self.names: list[str] = self._book.sheet_names()
        self.is_calculated = self._book.user_name != "None"  # xlwt's, which calculates nothing

    def grid(self, name: str) -> Grid:
        grid = Grid(self._file, name, blanks_are_unsaved=not self.is_calculated)
        sheet = self._sheet(name, grid)
        grid.grouped.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.outline_level)
        for row in range(sheet.nrows):
            values = ((column, self._value(cell)) for column, cell in enumerate(sheet.row(row)))
            hidden = row in sheet.rowinfo_map and bool(sheet.rowinfo_map[row].hidden)
            cells = {column: value for column, value in values if value is not None}
            grid.add(row + 1, cells, hidden=hidden)
            grid.struck.update((row + 1, column) for column in cells if self._is_struck(sheet, row, column))
        for first_row, after_last_row, column, _ in sheet.merged_cells:
            grid.merge_down(first_row + 1, after_last_row, column)
        self._book.unload_sheet(name)
        return grid

    def _sheet(self, name: str, grid: Grid) -> xlrd.sheet.Sheet:
        """xlrd keeps neither formulas nor filters, so they are taken from the records as it reads them."""
        next_record = self._book.get_record_parts

        def noted() -> tuple[int, int, bytes]:
            code, length, data = next_record()
            grid.is_filtered |= code == _FILTER_MODE
            if code == _FORMULA:
                row, column, size = struct.unpack("<HH16xH", data[:22])
                grid.note_formula(row + 1, column, self._formula(data[22:], size, row, column))
            return code, length, data

        self._book.get_record_parts = noted
        try:
            return self._book.sheet_by_name(name)
        finally:
            del self._book.get_record_parts

    def _formula(self, tokens: bytes, size: int, row: int, column: int) -> str:
        with suppress(Exception):  # xlrd knows only the commoner tokens
            text = xlrd.formula.decompile_formula(self._book, tokens, size, xlrd.FMLA_TYPE_CELL, row, column)
            return "" if not text or text.startswith("SHARED FMLA") else str(text)
        return ""

    def _is_struck(self, sheet: xlrd.sheet.Sheet, row: int, column: int) -> bool:
        runs = sheet.rich_text_runlist_map.get((row, column), ())
        fonts = (self._book.xf_list[sheet.cell_xf_index(row, column)].font_index, *(font for _, font in runs))
        return any(font < len(self._book.font_list) and self._book.font_list[font].struck_out for font in fonts)

    def _value(self, cell: xlrd.sheet.Cell) -> Value | None:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return formatted(float(cell.value), self._formats[cell.xf_index or 0], from_1904=bool(self._book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Failed(xlrd.error_text_from_code.get(int(cell.value), "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return None if is_blank(str(cell.value)) else str(cell.value)
