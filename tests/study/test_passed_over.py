"""No file, sheet or row is left out or counted twice without a word. The plants in `faults/` are invented."""

import shutil
import zipfile
from pathlib import Path

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import leadlca
from leadlca.findings import Unreadable
from leadlca.study.units import parse_unit
from tests.study.editing import fingerprint, resaved, saved, tables_of, workbook_of, write_folder
from tests.support import command

FAULTS = Path(__file__).with_name("faults")
RIGHT = pytest.approx(0.9169, abs=5e-5)  # the plant of these files, saved cleanly


def findings_of(study):
    repeats = (finding for table in study.parsed.repeats.values() for finding in table.values())
    return list(dict.fromkeys((*study.warnings, *repeats)))


def warnings_of(source):
    found = findings_of(leadlca.load(source))
    assert all(warning.text("zh") != warning.text("en") for warning in found)
    return [str(warning) for warning in found]


def only_warning(source):
    (warning,) = warnings_of(source)
    return warning


@pytest.mark.parametrize("name", ["share-dash.ods", "pct-cond.xlsx", "bigdate.ods", "cover-sheet"])
def test_faults_that_are_read(name):
    assert (leadlca.calculate(FAULTS / name).footprint, warnings_of(FAULTS / name)) == (RIGHT, [])


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("own-headers", "transport.xlsx, sheet Sheet1: It is named like the table 'transport', but its headers"),
        ("second-sheet.xlsx", "'Smelter fuels' has the columns of the table 'flows'"),
        ("stale-csv", "more than once: 'flows.csv', 'flows.xlsx'"),
        ("struck-row.xlsx", "row 66: This row is struck through"),
    ],
)
def test_input_of_two_readings_stops_a_run_and_that_of_every_copy(tmp_path, name, said):
    outcome = command("run", FAULTS / name)
    assert (outcome.status, outcome.out, said in outcome.err) == (2, "", True)
    study = leadlca.load(FAULTS / name)
    copies = [study.with_settings(year=2025), study.with_tables(study=study.table("study"), flows=study.table("flows"))]
    copies += [leadlca.convert(FAULTS / name, tmp_path / target, lang="zh") for target in ("copy", "copy.xlsx")]
    for copy in copies:
        assert [finding.level for finding in leadlca.load(copy).warnings] == ["error"]
        with pytest.raises(leadlca.LeadlcaError):
            leadlca.calculate(copy)


@pytest.mark.parametrize(
    ("name", "row", "kind"), [("subtotal.xlsx", 12, "subtotal"), ("duplicate-row.xlsx", 66, "row-twice")]
)
def test_repeats_are_found(name, row, kind):
    assert {n: found.id for n, found in leadlca.load(FAULTS / name).parsed.repeats["flows"].items()} == {row: kind}


def test_a_required_table_behind_a_cover_sheet(tmp_path):
    tables = tables_of()
    saved(workbook_of({"cover": [["Flows 2025"]], "data": tables.pop("flows")}), tmp_path / "flows.xlsx")
    study = leadlca.load(write_folder(tmp_path, tables))
    assert (study.sha256, study.warnings) == (fingerprint(), ())


HEADER = ["process", "role", "flow", "amount", "unit"]
MORE = ["smelter", "fuel", "natural gas", "4500", "Nm3"]


@pytest.mark.parametrize(
    ("name", "rows", "said"),
    [
        ("flows 2", [HEADER, MORE], "has the columns of the table 'flows'"),
        ("smelter", [["工序", "类别", "名称", "数量", "单位"], MORE], "has the columns of the table 'flows'"),
        ("flows_old", [HEADER, MORE], "has the columns of the table 'flows'"),
        ("backup generator", [HEADER, MORE], "has the columns of the table 'flows'"),
        ("废旧电池", [MORE], "name processes and flows of the study"),
        ("flows (2)", [["Area", "Material", "Qty"], ["boiler", "LPG", "45"]], "its headers are not known"),
        ("continued", [MORE], "name processes and flows of the study"),
        ("haulage", [["Step", "Material", "kms"], ["smelter", "coke", "300"]], "name processes and flows of the study"),
    ],
)
def test_rows_under_another_name(tmp_path, name, rows, said):
    tables = tables_of()
    assert said in only_warning(write_folder(tmp_path / "a", tables | {name: rows}, delimiter=";"))
    assert said in only_warning(saved(workbook_of(tables | {name: rows}), tmp_path / "a.xlsx"))
    sheets = {"Sheet1": tables.pop("flows"), name: rows}
    saved(workbook_of(sheets), write_folder(tmp_path / "b", tables) / "flows.xlsx")
    assert said in only_warning(tmp_path / "b")


def test_other_files_of_a_folder(tmp_path):
    folder = write_folder(tmp_path, tables_of() | {"lab": "lot,Pb\n7,99.99\n"})
    leadlca.write_report(folder, folder / "audit.xlsx")
    assert warnings_of(folder) == []
    saved(workbook_of(tables_of("zinc-ingot")), folder / "2024.xlsx")
    (folder / "limits.xlsb").write_bytes(b"PK")
    whole, binary = warnings_of(folder)
    assert whole.startswith("2024.xlsx: It is a study") and binary.startswith(
        "limits.xlsb: A .xlsb file cannot be read"
    )


@pytest.mark.parametrize("name", ["flows.et", "flows (2).xlsb"])
def test_a_file_that_cannot_be_opened_is_named_beside_the_table_that_was_read(tmp_path, name):
    (write_folder(tmp_path, tables_of()) / name).write_bytes(b"PK")
    assert only_warning(tmp_path).startswith(f"{name}: A .")


@pytest.mark.parametrize("name", ["logistics/transport.csv", "transport.csv.bak", "transport"])
def test_a_misplaced_table_is_named_only_while_it_is_missing(tmp_path, name):
    write_folder(tmp_path / "2024", tables_of())  # a study of its own
    (write_folder(tmp_path, tables_of()) / name).parent.mkdir(exist_ok=True)
    shutil.copy(tmp_path / "transport.csv", tmp_path / name)
    assert warnings_of(tmp_path) == []
    (tmp_path / "transport.csv").unlink()
    assert only_warning(tmp_path).startswith(f"{name}: It is named like the missing table 'transport'")


def test_a_photograph_hides_no_rows(tmp_path):
    file = saved(workbook_of({"Sheet1": [HEADER, MORE]}), write_folder(tmp_path, tables_of()) / "meters.xlsx")
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/media/image1.jpeg", bytes(3_000_000))
    assert "has the columns of the table 'flows'" in only_warning(tmp_path)


def test_run_says_what_it_read(tmp_path):
    tables = tables_of()
    outcome = command("run", write_folder(tmp_path, tables), "--json").json()
    assert {one["file"]: one["rows"] for one in outcome["tables"]} == {
        f"{n}.csv": len(t) - 1 for n, t in tables.items()
    }
    assert f"flows.csv ({len(tables['flows']) - 1})" in " ".join(command("run", tmp_path).out.split())


def with_flows(*rows, more=()):
    header = [*HEADER, *more]
    return tables_of() | {"flows": [header, *(f"smelter,{row}".split(",") for row in rows)]}


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (["electricity,fans,30,MWh", "electricity,电力合计,75,MWh"], "it is named '电力合计'"),
        (["fuel,coke (subtotal),7,t", "fuel,coal,2,t"], "it is named 'coke (subtotal)'"),
        (
            ["electricity,fans,30,MWh", "fuel,coke,9,t", "electricity,pumps,20000,kWh", "electricity,site,50,MWh"],
            "rows 2, 4",
        ),
        (["material,lime,9,t", "material,soda,120,t", "material,sand,135,t", "material,fluxes,255,t"], "rows 3, 4"),
        (["fuel,coke A,100,t", "fuel,coke B,200,t", "fuel,coke,300,t"], "equals the sum of rows 2, 3"),
        (["fuel,coke,9,t", "fuel,coal,1,t", "燃料,Coke ,9.0,tonnes"], "is the same as row 2"),
        (["fuel,solids,1255,t", "fuel,coke,1120,t", "fuel,coal,135,t", "fuel,oil,7,t"], "the sum of rows 3, 4"),
        (
            ["electricity,电力,75,MWh", "electricity,其中：风机,30,MWh", "electricity,其中：泵,9,MWh"],
            "row 3 is named as a part",
        ),
        (["material,sand,300,t", "material,lime,100,t", "material,soda,200,t"], None),
        (["material,lime,100,t", "material,soda,200,t", "material,sand,300,t"], None),
        (["electricity,Total electricity,75,MWh"], None),
        (["emission,total nitrogen,3,t", "emission,总磷,1,t", "material,gypsum,5,t", "material,lime,6,t"], None),
        (["fuel,coke,0,t", "fuel,coke,0,t"], None),
    ],
)
def test_subtotals_and_duplicates(tmp_path, rows, said):
    found = warnings_of(write_folder(tmp_path, with_flows(*rows)))
    assert [said in warning for warning in found] == ([True] if said else [])


@pytest.mark.parametrize(
    ("name", "amounts", "said"),
    [
        ("Total electricity", (4100, 900, 5200), "it is named 'Total electricity'"),  # with losses
        ("electricity", (4120, 935, 5055), "it equals the sum of rows 2, 3"),
        ("electricity", (4000, 1000, 5000), None),
        ("Total electricity", (400, 90, 5200), None),  # of its own process
    ],
)
def test_the_plants_main_meter_beside_those_of_its_processes(name, amounts, said):
    places = zip(("smelter", "kettle", "site"), ("electricity", "electricity", name), amounts, strict=True)
    study = leadlca.Study.from_tables(
        study={"standard": "ila", "product": "lead"},
        processes=[{"process": process, "stage": "smelting"} for process in ("smelter", "kettle", "site")],
        flows=[dict(zip(HEADER, (at, "electricity", flow, mwh, "MWh"), strict=True)) for at, flow, mwh in places],
    )
    assert [said in str(warning) for warning in findings_of(study)] == ([True] if said else [])


def test_a_row_number_hides_no_duplicate_and_a_note_or_reason_answers(tmp_path):
    numbered = with_flows("fuel,coke,9,t,1", "fuel,coke,9,t,2", more=["序号"])
    assert "the same as row 2" in only_warning(write_folder(tmp_path, numbered))
    rows = ("fuel,coke,9,t,May,", "fuel,coke,9,t,June,", "fuel,coke,18,t,July,metered")
    assert warnings_of(write_folder(tmp_path, with_flows(*rows, more=["note", "reason"]))) == []


def test_duplicates_in_transport_and_exclusions(tmp_path):
    tables = tables_of()
    for name in ("transport", "exclusions"):
        tables[name].append(tables[name][1])
    assert [w.split(".")[0] for w in warnings_of(write_folder(tmp_path, tables))] == ["transport", "exclusions"]


# Each stored number, its format, and the per cent that the cell means.
PERCENTAGES = [
    (0.62, '0.0%;-0.0%;"-"', 62),
    (0.62, '[=0]"-";0.0%', 62),
    (0.62, '[<0.001]"<0.1%";0.0%', 62),
    (0.0005, '[<0.001]"<0.1%";0.0%', 0.05),
    (0.62, "[<1]0.0%;0.0", 62),
    (62, "[<1]0.0%;0.0", 62),
    (0.62, "[>1]0.0;[Red]0.0%", 62),
    (0.62, '"a;b "0%', 62),
    (0.62, '0.00"%";-0.00"%";"-"', 0.62),
    (0.62, "0.00;0.0%", 0.62),
    (0.62, "0.0%;@", 62),
    (0.62, '[=0]"-";General', 0.62),
]


@pytest.fixture(scope="module")
def formatted_book(tmp_path_factory):
    rows = [f"material,lot {n},{7**n},t," for n in range(len(PERCENTAGES))]
    rows += ["fuel,coke,100,t,", "fuel,coal,200,t,", "fuel,solids,,t,", "fuel,oil,,t,", "fuel,gas,8,t,"]
    book = workbook_of(with_flows(*rows, more=["Pb %"]))
    flows = book["flows"]
    for row, (number, code, _) in enumerate(PERCENTAGES, 2):
        flows.cell(row, 6, number).number_format = code
    flows["D16"], flows["D17"] = "=SUM(D14:D15)", "=SUM(books!D2:D3)+5"
    flows["D14"].font = Font(strike=True)
    flows["C18"] = CellRichText(TextBlock(InlineFont(strike=True), "town "), "gas")
    book.create_sheet("books").cell(1, 1, 4_500_000).number_format = "yyyy-mm-dd"
    return saved(book, tmp_path_factory.mktemp("formats") / "plant.xlsx")


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_formats_formulas_and_struck_rows_as_libreoffice_saves_them(formatted_book, kind):
    study = leadlca.load(resaved([formatted_book], kind, formatted_book.parent)[0])
    assert [row.assays["Pb"] * 100 for row in study.flows if row.assays] == pytest.approx([p for *_, p in PERCENTAGES])
    found = {
        warning.cell.row: "adds rows 14, 15" in str(warning) or "struck" in str(warning)
        for warning in findings_of(study)
    }
    assert found == dict.fromkeys((14, 16, 18), True)


def test_metres():
    assert leadlca.calculate(FAULTS / "metres").footprint == pytest.approx(2 * 50 / 1000)


@pytest.mark.parametrize(
    ("count", "typed", "times", "base"),
    [
        (1, "km", 1000, "metres"),
        (1, "m", 1000, "mm"),
        (1, "mile", 5280, "ft"),
        (1, "ha", 10_000, "m²"),
        (1, "公顷", 15, "亩"),
        (1, "acre", 43_560, "sq ft"),
        (10, "therms", 1, "MMBtu"),
        (1, "therm", 100_000, "Btu"),
        (1, "吨标准煤", 7_000_000, "kcal"),
        (1, "toe", 10, "Gcal"),
        (1, "TWh", 3.6, "PJ"),
        (1, "ML", 1e9, "ml"),
        (1, "bbl", 42, "US gal"),
        (1, "long ton", 2240, "lb"),
        (1, "day", 1440, "min"),
    ],
)
def test_everyday_units(count, typed, times, base):
    one, other = parse_unit(typed), parse_unit(base)
    assert (one.dimension, count * one.size) == (other.dimension, pytest.approx(times * other.size, rel=1e-12))


@pytest.mark.parametrize("typed", ["gal", "gallons", "Ml", "MM"])
def test_units_of_two_meanings(typed):
    with pytest.raises(Unreadable, match="more than one meaning"):
        parse_unit(typed)
