"""The tables that lead to the plant's own books: its ledgers and its main meters."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.study import vocabulary as words
from leadlca.study.periods import Period, in_whole_months
from leadlca.study.postings import Export
from leadlca.study.rows import DatedRow, Flow, Process, uncertainty_column
from leadlca.study.schema import Row, column, optional
from leadlca.study.uncertainty import Uncertainty
from leadlca.study.units import Unit
from leadlca.text import Term, Text

HEADER_FIELDS = ("date", "item", "place", "amount", "unit")  # of a ledger: those that name a column of its file


@dataclass(frozen=True, kw_only=True, eq=False)
class Ledger(Row):
    name: str = column(Term("ledger", zh="台账"), "name", Text("A unique name, by which rows of the flows call it."))
    file: str = column(
        Term("file", zh="文件"),
        "text",
        Text("The export, as CSV or a workbook. To choose a sheet, write export.xlsx#sheet."),
    )
    date: str = optional(words.DATE, "name", Text("The file's header for a line's date."))
    item: str = column(Term("item", zh="物料"), "name", Text("The file's header for a line's code or name."))
    place: str = optional(Term("place", zh="地点"), "name", Text("The file's header for the cost centre."))
    amount: str = column(words.AMOUNT, "name", Text("The file's header for the quantity."))
    unit: str = column(words.UNIT, "name", Text("The file's header for the quantity's unit."))
    ignore: tuple[str, ...] = optional(
        Term("ignore", zh="忽略"), "names", Text("The items to leave out, joined by +; * is any text.")
    )
    export: Export | None = field(default=None, repr=False)  # None if the file could not be read


@dataclass(frozen=True, kw_only=True, eq=False)
class Meter(DatedRow):
    site: str = optional(Term("site", zh="厂区"), "name", Text("The site that it serves (default: all)."))
    role: str = column(words.ROLE, words.ROLES, Text("That of the flow's rows."))
    name: str = column(words.FLOW, "name", Text("The flow that it measures, as the flows name it."))
    amount: float = column(words.AMOUNT, "number", Text("What passed it in the period."), total=True)
    unit: Unit = column(words.UNIT, "unit", Text("Such as t, kg, MWh, GJ, Nm3."))
    dataset: str = optional(
        words.DATASET, "name", Text("Of what the rows leave unmetered (default: that of the row that takes it).")
    )
    spread: tuple[str, ...] = optional(
        Term("spread", zh="分摊"),
        "names",
        Text("Who takes what is left, such as furnace 60 + refinery 40 (default: the rows, in proportion)."),
    )
    uncertainty: Uncertainty | None = uncertainty_column(Text("the amount"))


def readings_by_meter(rows: Iterable[Meter]) -> list[list[Meter]]:
    """The rows of each site's meter of each flow, of whatever period."""
    return list(grouped_by(rows, lambda row: (fold(row.site), fold(row.name))).values())


def behind(meter: Meter, processes: Iterable[Process]) -> set[str]:
    """The folded names of the plant's own processes that a meter feeds."""
    own = (process for process in processes if process.control != "supplier")
    return {fold(process.name) for process in own if fold(meter.site) in ("", fold(process.site or process.name))}


def metered_rows(meter: Meter, processes: Iterable[Process], flows: Sequence[Flow]) -> list[Flow]:
    """The rows that pass a meter: not what the plant makes itself. Gas may be a fuel here and a reductant there."""
    named, fed = [row for row in flows if fold(row.name) == fold(meter.name)], behind(meter, processes)
    is_made = any(row.role in ("product", "internal", "treatment") for row in named)
    roles = words.INPUT_ROLES if meter.role in words.INPUT_ROLES else {meter.role}
    rows = (row for row in named if row.role in roles and fold(row.process) in fed)
    return [row for row in rows if row.dataset or row.origin or not is_made]


def change_of_reading(meter: Meter, before: Sequence[Flow], after: Sequence[Flow], period: Period | None) -> float:
    """How far a meter moves when its rows change, so that a saving is not taken for more unmetered use."""
    window = in_whole_months(meter.period) if meter.period else period

    def size(rows: Sequence[Flow]) -> float:
        shares = ((row, own.share_within(window) if (own := row.period or period) and window else 1) for row in rows)
        return sum(row.base_amount * share for row, share in shares)

    if all(row.unit.dimension == meter.unit.dimension for row in (*before, *after)):
        return (size(after) - size(before)) / meter.unit.size
    return meter.amount * (size(after) / size(before) - 1) if size(before) else 0.0
