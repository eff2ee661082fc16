"""How large an input may be. Each limit is far above a plant's real tables and keeps memory bounded."""

from leadlca.findings import Cell, LeadlcaError, refusal
from leadlca.text import Text

MEGABYTE = 1 << 20
FILE_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
ROWS = 200_000
TITLE_ROWS = 100  # the header is looked for among this many filled rows
CELLS = 3_000_000
LEDGER_ROWS, LEDGER_CELLS = 1_048_576, 8_000_000  # as many rows as a sheet has
CELL_CHARACTERS = 32_767  # Excel's own limit, so whatever is read can be written
TEXT_CHARACTERS = 50_000_000

_KEEP_LESS = Text("Keep only the study's own tables in it, with totals for the period rather than single records.")


def too_large(size: int, cell: Cell) -> LeadlcaError:
    what = Text("The file is too large: {found:,.1f} MB, and the limit is {limit} MB.")
    return refusal(what.with_arguments(found=size / MEGABYTE, limit=FILE_BYTES // MEGABYTE), _KEEP_LESS, cell)


def unpacks_too_large(size: int, cell: Cell) -> LeadlcaError:
    what = Text("The workbook is too large: it unpacks to {found:,.0f} MB, and the limit is {limit} MB.")
    return refusal(what.with_arguments(found=size / MEGABYTE, limit=UNPACKED_BYTES // MEGABYTE), _KEEP_LESS, cell)


def too_many_rows(cell: Cell) -> LeadlcaError:
    return refusal(Text("The table is over the limit of {rows:,} filled rows.", rows=ROWS), _KEEP_LESS, cell)


def ledger_too_long(cell: Cell) -> LeadlcaError:
    what = Text(
        "The ledger is over the limit of {rows:,} lines or {cells:,} cells.", rows=LEDGER_ROWS, cells=LEDGER_CELLS
    )
    return refusal(what, Text("Export one year, and only the columns that the ledgers table names."), cell)


def too_many_cells(cell: Cell) -> LeadlcaError:
    return refusal(Text("The table is over the limit of {cells:,} filled cells.", cells=CELLS), _KEEP_LESS, cell)


def too_much_text(cell: Cell) -> LeadlcaError:
    what = Text(
        "The text is over the limit of {cell_characters:,} characters a cell or {text_characters:,} in all.",
        cell_characters=CELL_CHARACTERS,
        text_characters=TEXT_CHARACTERS,
    )
    return refusal(what, _KEEP_LESS, cell)
