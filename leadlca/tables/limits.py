"""How large an input may be. Each limit is far above a plant's real tables and keeps memory bounded."""

from leadlca.problems import Cell, LeadlcaError, refusal
from leadlca.text import Text

MEGABYTE = 1 << 20
FILE_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
ROWS = 200_000
TITLE_ROWS = 100  # the header is looked for among this many filled rows
CELLS = 3_000_000
CELL_CHARACTERS = 32_767  # Excel's own limit, so whatever is read can be written
TEXT_CHARACTERS = 50_000_000


def _beyond(what: Text, cell: Cell) -> LeadlcaError:
    remedy = Text(
        "Keep only the study's own tables in it, with totals for the period rather than single records.",
        "请只保留本研究的数据表，并填写统计期合计而非逐条记录。",
    )
    return refusal(what, remedy, cell)


def too_large(size: int, cell: Cell) -> LeadlcaError:
    found, limit = f"{size / MEGABYTE:,.1f}", FILE_BYTES // MEGABYTE
    what = Text(
        f"The file is too large: {found} MB, and the limit is {limit} MB.", f"文件过大：{found} MB，上限为 {limit} MB。"
    )
    return _beyond(what, cell)


def unpacks_too_large(size: int, cell: Cell) -> LeadlcaError:
    found, limit = f"{size / MEGABYTE:,.0f}", UNPACKED_BYTES // MEGABYTE
    what = Text(
        f"The workbook is too large: it unpacks to {found} MB, and the limit is {limit} MB.",
        f"工作簿过大：解压后为 {found} MB，上限为 {limit} MB。",
    )
    return _beyond(what, cell)


def too_many_rows(cell: Cell) -> LeadlcaError:
    return _beyond(
        Text(f"The table is over the limit of {ROWS:,} filled rows.", f"数据行超过 {ROWS:,} 行的上限。"), cell
    )


def too_many_cells(cell: Cell) -> LeadlcaError:
    what = Text(f"The table is over the limit of {CELLS:,} filled cells.", f"非空单元格超过 {CELLS:,} 个的上限。")
    return _beyond(what, cell)


def too_much_text(cell: Cell) -> LeadlcaError:
    what = Text(
        f"The text is over the limit of {CELL_CHARACTERS:,} characters a cell or {TEXT_CHARACTERS:,} in all.",
        f"文本超过上限：每个单元格 {CELL_CHARACTERS:,} 个字符，合计 {TEXT_CHARACTERS:,} 个字符。",
    )
    return _beyond(what, cell)
