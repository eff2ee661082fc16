"""The way back from a result to a ledger's lines, and the model that starts from a ledger."""

import openpyxl
import pytest

import leadlca
from leadlca.tables.reading import Workbook
from leadlca.tables.xlsx import _Sheet
from leadlca.view import layout
from leadlca.view.snapshot import take_snapshot
from leadlca.view.visit import Visit
from leadlca.view.widgets import detail_key
from tests.support import CASES, command
from tests.view.serving import text_of


def test_the_audit_workbook_adds_up_the_lines_and_lists_the_ignored(tmp_path):
    assert command("report", CASES / "ledger", "-o", tmp_path / "audit.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "audit.xlsx")
    formula = next(cells[2] for cells in book["Inputs"].values if cells[1] == "refinery: caustic flakes")
    added = book["Ledger"][formula.removeprefix("=SUM(Ledger!").rstrip(")").replace("$", "")]
    typed = [line.split(";") for line in (CASES / "ledger" / "export.csv").read_text().splitlines()]
    pieces = [float(line[4]) for line in typed if line[2] == "61-07" and line[1].startswith("2025")]
    assert [cell.value for (cell,) in added] == pytest.approx([0.025 * count for count in pieces])
    assert ("ignored", "export.csv:13", "2025-01-19", "90-1") in [cells[:4] for cells in book["Ledger"].values]


def test_the_page_shows_the_lines_of_a_contribution():
    snapshot = take_snapshot(CASES / "ledger", {})
    coke = next(
        part for part in leadlca.calculate(CASES / "ledger").calculation.contributions if part.line.flow.name == "coke"
    )
    visit = Visit(snapshot, snapshot.number, True, {"detail": detail_key(coke)}, "en", None, None)
    assert "export.csv:9 2025-01-13 40012 CC-210 111678 kg 111.7" in text_of(layout.part_of(visit, "detail")["html"])


def test_the_model_conforms_with_a_lead_gap_of_one_to_two_per_cent():
    assert leadlca.check("ledger-lead").conforms
    rows = [row for row in leadlca.load("ledger-lead").flows if row.assays.get("Pb")]
    lead = {row.name: row.amount * row.dry_fraction * row.assays["Pb"] for row in rows}
    assert lead["spent batteries"] == pytest.approx((45250 + 15000 + 1900 - 2350) * 0.6)
    assert 0.98 < (lead["refined lead"] + lead["soda slag"] + lead["separators"]) / lead["spent batteries"] < 0.99


def test_plain_rows_of_a_sheet_are_read_as_the_parser_reads_them(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for number in range(1, 3000):  # over several chunks
        book.active.append(
            [
                number,
                "<coke>" if number % 17 == 0 else "焦炭",
                0.25,
                True,
                None,
                45700,
                " ",
                "=A1" if number % 7 == 0 else "t",
            ]
        )
        book.active.cell(number, 3).number_format, book.active.cell(number, 6).number_format = "0%", "yyyy-mm-dd"
        book.active.cell(number, 7).value = " " if number % 5 == 0 else None
        book.active.row_dimensions[number].hidden = number % 11 == 0
        book.active.cell(number, 1).font = openpyxl.styles.Font(strike=number % 13 == 0)
    book.save(tmp_path / "book.xlsx")
    plain, taken = _Sheet._plain_cells, []
    monkeypatch.setattr(_Sheet, "_plain_cells", lambda *both: taken.append(plain(*both)) or taken[-1])
    fast = Workbook(tmp_path / "book.xlsx").grid("Sheet")
    assert 1000 < sum(map(bool, taken)) < len(taken)
    monkeypatch.setattr(_Sheet, "to_parse", lambda _, chunk: [chunk])
    assert fast == Workbook(tmp_path / "book.xlsx").grid("Sheet")
