"""Rows that take their amounts from a ledger and from stocks."""

import csv
import datetime
import shutil

import openpyxl
import pytest

import leadlca
from leadlca.lca.suppliers import supplier_paths
from tests.books.books import booked, doubts, factor, plant, power, refused, row, soda, tonnes
from tests.support import CASES, command

FOOTPRINT = 0.559912802
TWO = ["2025-01-10;A1;C1;100;t", "2025-07-10;A1;C1;300;t"]


@pytest.fixture
def case(tmp_path):
    return shutil.copytree(CASES / "ledger", tmp_path / "case")


def edit(file, old, new):
    file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["2024-12-31;A1;C1;7;t", "2025-01-01;A1;C1;100;t", "2025-12-31;a1;C2;2000;kg", "2026-01-01;A1;C1;7;t"], 102),
        (["2025-01-10;A1;C1;100;t", "2025-02-10;A1;C1;-10;t", "2025-03-10;A1;C1;5-;t", "2025-03-11;A1;C1;(2);t"], 83),
        (["2025-01-10;A1;C1;50;t"] * 3, 150),
        (["10.01.2025;A1;C1;1.250;t", "11.01.2025;A1;C1;0,5;t"], 1250.5),
        (["01/02/2025;A1;C1;1,250;t", "12/31/2025;A1;C1;0.5;t"], 1250.5),
        (["2025-01-10;A1;C1;1 250,25;t", "2025-01-11;A1;C1;0;t", "2025-01-12;A1;C1;0,000;t"], 1250.25),
        ([*TWO, ";A1 Total;;400;t", "Total;;;400;", "Printed by the system"], 400),
        ([*TWO, "2025-12-31;A1 Total;C1;400;t", "2025-12-31;A1;合计;400;t", "2025-12-31;本月合计;;400;t"], 400),
        ([TWO[0], "Date;Material;Centre;Qty;UoM", TWO[1]], 400),
        (["2024-12-22..2025-01-10;A1;C1;100;t", "2025-02;A1;C1;1;t"], 51),
        ([*TWO, "2024-05-01;Z9;C1;n/a;box"], 400),
    ],
)
def test_the_lines_of_the_period_are_added(tmp_path, lines, expected):
    assert tonnes(booked(tmp_path, lines)) == expected


@pytest.mark.parametrize(
    ("lines", "cells", "words"),
    [
        ([*TWO, "2025-03-01;B7;C1;5;t", "2025-03-01;B8;C1;9000;kg"], {}, "'B8' at 'C1', 9,000 kg in 1 line; 'B7'"),
        (TWO, {"place": "C2"}, "No row takes 2 lines"),
        ([*TWO, "2025-03-01;;C1;5;t"], {"item": "*"}, "no item, 5 t"),
        ([*TWO, ";A1;C1;5;t"], {}, "buys.csv:4, column Date (A4): The line has no date"),
        ([*TWO, "2025-03-01;A1;C1;;t"], {}, "buys.csv:4, column Qty (D4)"),
        ([*TWO, "2025-03-01;A1;C1;5;"], {}, "The line has no unit"),
        (["2025-03-01;A1;C1;1.250;t"], {}, "ambiguous"),
        (["2025-03-01;A1;C1;40;PC"], {}, "give the t in one 'PC'"),
        (["2025-03-01;A1;C1;40;drum", "2025-03-01;A1;C1;4;bag"], {"conversion": 0.2}, "one conversion cannot"),
        (TWO, {"conversion": 0.025}, "in t already"),
        (TWO, {"amount": 400}, "also takes one from 'buys'"),
        (TWO, {"ledger": "buy"}, "Did you mean 'buys'?"),
        (TWO, {"item": None}, "names no item"),
        (TWO, {"opening stock": 0, "closing stock": 500}, "comes to -100"),
        (["2024-03-01;A1;C1;5;t"], {}, "no line in the study's period"),
    ],
)
def test_what_does_not_fit_is_an_error(tmp_path, lines, cells, words):
    assert words in refused(booked(tmp_path, lines, [soda() | cells]))


@pytest.mark.parametrize(("mark", "expected"), [("comma", 1250), ("point", 1.25)])
def test_the_decimal_mark_settles_a_ledger_and_outlives_a_change_and_a_conversion(tmp_path, mark, expected):
    study = booked(tmp_path, ["2025-03-01;A1;C1;1.250;t"], keys={"decimal mark": mark})
    copies = [leadlca.convert(study, tmp_path / name, lang="zh") for name in ("copy", "copy.xlsx")]
    for same in (study, study.with_settings(name="changed"), *copies):
        assert tonnes(same) == expected


def test_a_line_that_two_rows_take_is_an_error(tmp_path):
    assert "both take 'A1' at 'C1', 400 t" in refused(booked(tmp_path, TWO, [soda(), soda(item="A*", id="more")]))


def test_the_more_exact_of_a_code_and_ignore_holds(tmp_path):
    lines = [*TWO, "2025-03-01;A2;C1;5;t", "2025-03-01;B[1]?;C1;x;t"]
    assert tonnes(booked(tmp_path, lines, ledger={"ignore": "*"})) == 400
    assert tonnes(booked(tmp_path, lines, [soda(item="A*")], ledger={"ignore": "A2+B[1]?*"})) == 400
    assert "No line of" in refused(booked(tmp_path, lines, [soda(item="A11")], ledger={"ignore": "*"}))


def test_a_conversion_is_for_the_lines_that_need_it(tmp_path):
    assert tonnes(booked(tmp_path, [*TWO, "2025-03-01;A1;C1;40;bag"], [soda(conversion=0.025)])) == 401


def test_issues_that_are_booked_as_negative(tmp_path):
    assert tonnes(booked(tmp_path, ["2025-03-01;A1;C1;-40;t"], [soda(**{"ledger factor": -1})])) == 40


def test_stocks_of_a_typed_row():
    stocks = {"opening stock": 30, "closing stock": 10}
    assert tonnes(plant([row("material", "soda", 100, **stocks)])) == 120
    assert "one-stock/smelting/soda" in doubts(plant([row("material", "soda", 100, **{"closing stock": 10})]))
    assert "Only what is bought" in refused(plant([power(1)], output=[row("product", "lead", 1000, **stocks)]))


def test_columns_of_the_users_own_are_left_alone():
    own = {"item": "7", "conversion": "see the invoice", "places": "yard"}
    assert tonnes(plant([row("material", "soda", 100, **own)])) == 100
    assert tonnes(plant([row("material", "soda", 100, ledger="account 4100")])) == 100


def test_each_line_takes_the_factor_of_its_date(tmp_path):
    factors = [factor("soda", 1, period="2025-H1"), factor("soda", 2, period="2025-H2")]
    assert tonnes(booked(tmp_path, TWO, datasets=factors)) == 100 + 300 * 2
    stocks = {"opening stock": 0, "closing stock": 200}
    assert tonnes(booked(tmp_path, TWO, [soda(**stocks)], datasets=factors)) == 350


def test_lots_beside_monthly_rows_raise_nothing(tmp_path):
    months = [f"2025-{month:02}" for month in range(1, 13)]
    lines = [f"{month}-01;A1;C1;{9000 if month[-1] == '3' else 1};t" for month in months[:10]]
    factors = [factor("soda", 1, period="2025-H1"), factor("soda", 1, period="2025-H2")]
    output = [row("product", "lead", 1000, period=month) for month in months]
    for period in (None, "2025"):
        study = booked(tmp_path, lines, [soda(period=period)], output=output, datasets=factors)
        result = leadlca.calculate(study)
        assert result.footprint == pytest.approx(9009 / 12000)
        assert not [found for found in result.calculation.findings if "period" in found.id or "twice" in found.id]


def test_one_row_serves_every_year(tmp_path):
    output = [row("product", "lead", 1000, period=year) for year in (2024, 2025)]
    change = [{"scenario": "less", "flow": "soda", "value": "-10 %"}]
    study = booked(tmp_path, [*TWO, "2024-03-01;A1;C1;50;t"], output=output, scenarios=change)
    assert [tonnes(study), tonnes(study, year=2024), tonnes(study, year=2024, scenario="less")] == [400, 50, 45]
    stocked = study.with_values("flows", where={"flow": "soda"}, values={"opening stock": 1, "closing stock": 2})
    assert "of the study's own year" in refused(stocked, year=2024)


def test_a_busy_ledger_that_ends_in_june_is_a_doubt(tmp_path):
    lines = [f"2025-{month:02}-{day:02};A1;C1;1;t" for month in range(1, 7) for day in (3, 17)]
    assert "export-cut-short/buys" in doubts(booked(tmp_path, lines))
    assert "export-cut-short/buys" not in doubts(booked(tmp_path, lines[:3]))


def test_scenarios_and_parameters_move_a_booked_row(tmp_path):
    changes = [{"scenario": name, "flow": "soda", "value": value} for name, value in (("less", "-10 %"), ("set", 7))]
    cells = {"conversion": "bag / 1000", "opening stock": 30, "closing stock": 10}
    parameters = [{"parameter": "bag", "value": 25}]
    lines = [*TWO, "2025-03-01;A1;C1;4000;bag"]
    study = booked(tmp_path, lines, [soda(**cells)], scenarios=changes, parameters=parameters)
    assert [tonnes(study, scenario=name) for name in (None, "less", "set")] == [520, 468, 7]
    assert tonnes(study, parameters={"bag": 50}) == 620
    assert list(leadlca.sweep_parameters(study, {"bag": [0, 25, 50]})["footprint"]) == pytest.approx([0.42, 0.52, 0.62])
    swept = leadlca.sweep(study, "flows", column="amount", values=[10, 20], where={"flow": "soda"})
    assert list(swept["footprint"]) == pytest.approx([0.01, 0.02])


def test_draws_and_the_tornado_move_a_booked_row(tmp_path):
    study = booked(
        tmp_path, TWO, [soda(uncertainty="uniform 300..500")], datasets=[factor("soda", 1, uncertainty="normal 0%")]
    )
    assert leadlca.monte_carlo(study, draws=2000, seed=1).sd == pytest.approx(0.2 / 12**0.5, rel=0.05)
    assert "furnace: soda" in str(leadlca.sensitivity(study).to_dict())


def test_the_ledger_is_in_the_fingerprint_and_is_traced(case):
    result = leadlca.calculate(case).to_dict()
    coke = next(line for line in result["contributions"] if line["flow"] == "coke")
    assert {"export.csv:8", "export.csv:9"} <= set(coke["cells"])
    assert "export.csv:2" not in coke["cells"]  # of 2024
    edit(case / "export.csv", ";165;", ";166;")
    after = leadlca.calculate(case).to_dict()["provenance"]
    assert after["input_sha256"] != result["provenance"]["input_sha256"]
    assert after["ledgers"][0]["sha256"] != result["provenance"]["ledgers"][0]["sha256"]


@pytest.mark.parametrize("name", ["fuel.csv", "transport.csv", "ledger.csv", "flows 2025.csv", "台账.csv"])
def test_a_ledgers_file_is_no_table_whatever_its_name(case, name):
    (case / "export.csv").rename(case / name)
    edit(case / "ledgers.csv", "export.csv", name)
    leadlca.convert(case, case, overwrite=True)
    result = leadlca.calculate(case)
    assert result.footprint == pytest.approx(FOOTPRINT)
    assert not result.warnings


def as_sheet(book, case):
    sheet = book.create_sheet("2025")
    sheet.append(["采购台账"])
    sheet.append(["凭证", "记账日期", "物料编码", "成本中心", "数量", "单位"])
    with (case / "export.csv").open() as file:
        for number, date, item, place, amount, unit in list(csv.reader(file, delimiter=";"))[1:]:
            code, unit = int(item) if item.isdigit() else item, {"t": "吨", "kg": "公斤", "PC": "袋"}.get(unit, unit)
            sheet.append([number, datetime.date.fromisoformat(date), code, place, float(amount), unit])


def test_a_chinese_workbook(case):
    as_sheet(book := openpyxl.Workbook(), case)
    book.save(case / "export.xlsx")
    edit(
        case / "ledgers.csv",
        "csv,Posting date,Material,Cost centre,Qty,UoM",
        "xlsx,记账日期,物料编码,成本中心,数量,单位",
    )
    assert leadlca.calculate(case).footprint == pytest.approx(FOOTPRINT)
    as_sheet(book, case)
    book.save(case / "export.xlsx")
    assert "which sheet is the ledger" in refused(case)
    edit(case / "ledgers.csv", "xlsx", "xlsx#2025")
    assert leadlca.calculate(case).footprint == pytest.approx(FOOTPRINT)
    assert case / "export.xlsx" in supplier_paths(leadlca.load(case))  # which the page follows


def test_conversions_keep_the_ledger(case, tmp_path):
    book = leadlca.convert(case, tmp_path / "plant.xlsx", lang="zh")
    copies = [book, leadlca.convert(book, tmp_path / "back"), leadlca.new_form(tmp_path / "form.xlsx", study=case)]
    assert [leadlca.calculate(copy).footprint for copy in copies] == pytest.approx([FOOTPRINT] * 3)
    assert leadlca.load(book).sha256 == leadlca.load(case).sha256


def test_a_blank_form_has_none_of_this(tmp_path):
    book = openpyxl.load_workbook(leadlca.new_form(tmp_path / "form.xlsx"))
    assert not {"ledgers", "meters"} & set(book.sheetnames)
    assert not {"ledger", "item", "conversion", "opening stock", "efficiency %"} & {c.value for c in book["flows"][1]}


def test_a_draft_knows_batteries_and_bought_metal_as_feed_and_has_a_sheet_for_meters(tmp_path):
    guesses = {
        "Spent lead-acid batteries": ("feed", "spent batteries"),
        "废铅酸蓄电池": ("feed", "spent batteries"),
        "废铅": ("feed", "lead scrap"),
        "再生精铅": ("feed", "再生精铅"),
        "Petroleum coke 5-20 mm": ("reductant", "petroleum coke"),
        "Coke 25-40 mm": ("reductant", "coke"),
        "Liquid oxygen": ("material", "liquid oxygen"),
        "废蓄电池铅膏": ("feed", "battery paste"),
        "Refined lead": ("feed", "Refined lead"),
        "粗铅": ("feed", "粗铅"),
        "Lead bullion blocks": ("feed", "Lead bullion blocks"),
        "Forklift batteries": ("material", "Forklift batteries"),
    }
    lines = ["Material,Quantity,Unit", *(f"{name},10,t" for name in guesses)]
    (tmp_path / "buys.csv").write_text("\n".join(lines), encoding="utf-8")
    book = openpyxl.load_workbook(leadlca.new_form(tmp_path / "form.xlsx", ledger=tmp_path / "buys.csv"))
    header, *rows = book["flows"].values
    drafted = (dict(zip(header, cells, strict=True)) for cells in rows)
    assert {cells["item"]: (cells["role"], cells["flow"]) for cells in drafted if cells["ledger"]} == guesses
    assert {"role", "flow", "amount", "unit", "dataset"} <= {cell.value for cell in book["meters"][1]}


def test_a_draft_gives_a_cost_centre_one_process_and_names_data_sets_in_its_language(tmp_path):
    lines = [
        "物料,成本中心,数量,单位",
        "废铁,一车间,90,t",
        "硅氟酸,一车间,9,t",
        "手套,仓库,2,t",
        "打包钢带,仓库,1,t",
    ]
    (tmp_path / "buys.csv").write_text("\n".join(lines), encoding="utf-8-sig")
    form = leadlca.new_form(tmp_path / "form.xlsx", ledger=tmp_path / "buys.csv", route="secondary", lang="zh")
    header, *rows = openpyxl.load_workbook(form)["物料流"].values
    iron, acid, gloves, strap = (dict(zip(header, cells, strict=True)) for cells in rows[:4])
    assert iron["工序"] and acid["工序"] == iron["工序"] != gloves["工序"]
    assert not strap["数据集"].isascii()
    hint = next(name for name, cell in gloves.items() if "数据集" in str(cell))
    assert acid[hint] == iron[hint] != gloves[hint]


def test_a_draft_has_the_largest_first_and_cannot_conform_unreviewed(tmp_path):
    lines = [
        "Posting date,Material,Description,Quantity,UoM,Amount",
        "2025-02-01,61,Caustic soda flakes,40,PC,900",
        "2025-03-01,40,Coke breeze,60,t,18000",
        "2025-04-01,40,Coke breeze,40000,kg,12000",
        "2025-04-01,90,Gloves,500,PC,100",
        "2024-04-01,11,Diesel,5,t,99000",
    ]
    (tmp_path / "buys.csv").write_text("\n".join(lines))
    assert command("new", tmp_path / "form.xlsx", "--ledger", tmp_path / "buys.csv").status == 0
    header, *rows = openpyxl.load_workbook(tmp_path / "form.xlsx")["flows"].values
    drafted = [cells for cells in (dict(zip(header, cells, strict=True)) for cells in rows) if cells["ledger"]]
    wanted = [("40", "reductant", "coke"), ("61", "material", "caustic soda"), ("90", "material", "Gloves")]
    assert [(cells["item"], cells["role"], cells["flow"]) for cells in drafted] == wanted
    assert all(cells["suggested"] for cells in drafted)
    ledger = dict(zip(*openpyxl.load_workbook(tmp_path / "form.xlsx")["ledgers"].values, strict=True))
    assert (ledger["file"], ledger["amount"]) == ("buys.csv", "Quantity")
    ledger |= {"file": str(tmp_path / "buys.csv"), "ignore": "61+90"}
    study = plant([drafted[0] | {"process": "furnace"}], ledgers=[ledger])
    assert "suggested" in doubts(study)
    assert not leadlca.check(study).conforms
    assert "suggested" not in doubts(study.with_values("flows", where={"item": "40"}, values={"suggested": None}))


def test_a_ledger_may_be_a_sheet_of_the_studys_workbook_and_is_never_written_over(case, tmp_path):
    book = openpyxl.load_workbook(file := leadlca.convert(case, tmp_path / "plant.xlsx"))
    as_sheet(book, case)
    for cell, text in zip(
        book["ledgers"][2][1:], ("plant.xlsx", "记账日期", "物料编码", "成本中心", "数量", "单位"), strict=False
    ):
        cell.value = text
    book.save(file)
    assert leadlca.calculate(file).footprint == pytest.approx(FOOTPRINT)
    with pytest.raises(leadlca.LeadlcaError, match="would replace its own ledger"):
        leadlca.convert(leadlca.convert(file, tmp_path / "copy"), file, overwrite=True)


def test_a_saving_moves_the_meter_of_another_year(tmp_path):
    output = [row("product", "lead", 1000, period=year) for year in (2024, 2025)]
    meters = [{"role": "material", "flow": "soda", "amount": 500, "unit": "t", "period": year} for year in (2024, 2025)]
    change = [{"scenario": "less", "flow": "soda", "value": "-10 %"}]
    study = booked(tmp_path, [*TWO, "2024-03-01;A1;C1;300;t"], output=output, meters=meters, scenarios=change)
    assert [tonnes(study, scenario="less", year=year) for year in (2025, 2024)] == [460, 470]
