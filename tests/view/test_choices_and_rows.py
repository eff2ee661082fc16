"""Years and grades, rows to paste, downloads and the last save, asked of the panels without a server."""

import csv
import html
import io
import re
import shutil
import threading
from dataclasses import replace
from urllib.parse import parse_qs

import pytest

import leadlca
from leadlca import shipped
from leadlca.view import layout
from leadlca.view.cells import figure
from leadlca.view.jobs import Jobs
from leadlca.view.panels import downloads
from leadlca.view.panels.result import last_save
from leadlca.view.snapshot import take_snapshot
from leadlca.view.visit import PageSession, Visit
from leadlca.view.widgets import rendered
from tests.plants import smelter
from tests.support import CASES, command
from tests.view.serving import adjustable, text_of


@pytest.fixture
def page():
    jobs, snapshots = Jobs(), {}

    def visit(path, **query):
        snapshot = snapshots[path] = snapshots.get(path) or take_snapshot(path, {})
        return Visit(snapshot, snapshot.number, True, query, query.get("lang", "en"), None, jobs)

    yield visit
    jobs.close()


def whole(visit):
    return layout.page(visit)["html"]


def part(visit, name):
    while "data-pending" in (markup := layout.part_of(visit, name)["html"]):
        pass
    return markup


def attributes(markup, name):
    return [html.unescape(value) for value in re.findall(rf'{name}="([^"]*)"', markup)]


def dated(power, *keys):
    """The small smelter in several periods, each with its MWh: 0.3 + 0.0006 × MWh kg CO2e/kg."""
    tables = smelter().add("study", "format,2", *keys)
    tables.rows["flows"] = [
        row | {"period": period}
        for period, mwh in power.items()
        for row in smelter().change("flows", "power", amount=mwh).rows["flows"]
    ]
    return tables


def test_part_of_a_year_has_one_footprint(page, tmp_path):
    tables = dated({"2024": 1000, "2025-Q1": 500, "2025-Q4": 1500}, "period start,2025-01-01", "period end,2025-03-31")
    folder = tables.write(tmp_path / "plant")
    assert leadlca.calculate(folder, year=2025).footprint == pytest.approx(0.6)
    assert leadlca.trend(folder).footprints == pytest.approx({2024: 0.9, 2025: 0.6})
    assert "lead 0.6000" in text_of(whole(page(folder)))
    assert re.search(r'value="2025" selected="">2025-Q1<', whole(page(folder, year="2025")))
    said = text_of(part(page(folder), "years"))
    assert "2025-Q1 0.6000" in said
    assert "2025 do not cover the whole year" in said


def test_a_period_of_two_years_is_not_called_by_one(page, tmp_path):
    tables = dated({"2024": 1000, "2025": 500}, "period start,2024-01-01", "period end,2025-12-31")
    markup = whole(page(tables.write(tmp_path / "plant")))
    assert "lead 0.7500" in text_of(markup)
    assert re.search(r'value="" selected="">2024[^<]*2025', markup)


@pytest.mark.parametrize(("spoilt", "sound", "footprint"), [(2024, 2025, 0.6), (2025, 2024, 0.9)])
def test_an_unusable_year_leaves_the_others(page, tmp_path, spoilt, sound, footprint):
    tables = dated({2023: 0.1, 2024: 1000, 2025: 500})
    next(row for row in tables.rows["flows"] if row["period"] == spoilt and row["flow"] == "power")["dataset"] = "xyz"
    folder = tables.write(tmp_path / "plant")
    assert list(leadlca.trend(folder, year=sound).footprints) == [2023, sound]
    with pytest.raises(leadlca.LeadlcaError, match="xyz"):
        leadlca.trend(folder, year=spoilt)
    assert re.search(f"{spoilt} is left out.*xyz", text_of(part(page(folder, year=str(spoilt)), "years")))
    assert f"lead {footprint:.4f}" in text_of(whole(page(folder, year=str(sound))))
    refused = whole(page(folder, year=str(spoilt)))
    assert 'id="footprint"' not in refused
    assert f'value="{sound}"' in refused


def test_a_grade_that_was_not_made_is_said_so_and_never_swapped(page, tmp_path):
    tables = dated({2024: 1000, 2025: 500})
    next(row for row in tables.rows["flows"] if row["period"] == 2024 and row["flow"] == "lead")["flow"] = "alloy"
    folder = tables.write(tmp_path / "plant")
    for chosen, name in (({"year": "2025", "product": "alloy"}, "alloy"), ({"year": "2024"}, "lead")):
        markup = whole(page(folder, **chosen))
        assert 'id="footprint"' not in markup
        assert f"No '{name}' was made in {chosen['year']}." in text_of(markup)
        assert {"lead", "alloy"} <= set(attributes(markup, "value"))
    assert "alloy 0.9000" in text_of(whole(page(folder, year="2024", product="alloy")))
    assert leadlca.products(folder, year=2024).footprints == pytest.approx({"alloy": 0.9})


@pytest.mark.parametrize("value", ["xyz", "mains"])
def test_an_unusable_scenario_leaves_the_others(page, tmp_path, value):
    tables = adjustable()
    tables.rows["scenarios"][0]["value"] = value
    folder = tables.write(tmp_path / "plant")
    found = command("scenarios", folder, "--json", "--draws", 0).json()
    assert {name: row["saved_t"] for name, row in found["scenarios"].items()} == pytest.approx({"lean": 60})
    assert any("'wind' is left out" in warning for warning in found["warnings"])
    assert re.search("lean 0.5400.*'wind' is left out", text_of(part(page(folder), "cost-curve")))


def test_the_page_and_sensitivity_name_the_same_levers(page):
    folder = CASES / "primary-lead"
    found = leadlca.sensitivity(folder, sobol=False)
    labels, said = list(found.levers.label), text_of(part(page(folder), "tornado")).replace("₂", "2")
    assert sorted(labels, key=said.index) == labels
    assert found.tornado.label[0] != labels[0]
    printed = " ".join(command("sensitivity", folder, "--no-sobol").out.split())
    assert printed.index(labels[0]) < printed.index(found.tornado.label[0])


def test_an_allocation_shows_its_prices(page):
    folder = CASES / "primary-lead"
    (key,) = re.findall(r'data-detail="(\w+)">refinery<', whole(page(folder)))
    said = text_of(part(page(folder, detail=key), "detail"))
    prices = [row for row in leadlca.load(folder).prices if row.item in ("Pb", "Ag")]
    assert len(prices) == 2
    assert all(f"{row.item} {row.price:,.7g} {row.unit}" in said for row in prices), said


def paste(folder, table, markup, delimiter=","):
    """Do as the first match says, in a text editor."""
    first = markup.partition("</details>")[0]
    file, line = folder / f"{table}.csv", attributes(first, "data-copy")[1]
    lines = file.read_text("utf-8-sig").splitlines() if file.exists() else []
    if more := re.search("Add the headers (.*) from column", text_of(first)):
        lines[0] += "".join(delimiter + header for header in re.findall("'([^']+)'", more[1]))
    file.write_text("\n".join([*lines, line, ""]), "utf-8")


@pytest.mark.parametrize(
    ("country", "words", "first"),
    [("CN", "electricity", "grid CN"), ("DE", "外购电力", "grid DE"), ("CN", "片碱", "caustic soda CN")],
)
def test_the_first_match_is_the_row_that_the_plant_gets(page, tmp_path, country, words, first):
    tables = smelter().add("study", "defaults,2027")
    tables.rows["study"] = [row for row in tables.rows["study"] if row["key"] != "country"]
    folder = tables.add("study", f"country,{country}").write(tmp_path / "plant")
    assert re.search("<b>(.*?)</b>", part(page(folder, words=words), "found"))[1] == first


@pytest.mark.parametrize("flow", ["NaOH", "烧碱", "片碱"])
def test_a_pasted_row_is_named_as_the_flow_calls_it(page, tmp_path, flow):
    folder = smelter().add("flows", f"refinery,material,{flow},10,t").write(tmp_path / "plant")
    paste(folder, "datasets", part(page(folder, words="片碱"), "found"))
    study = leadlca.load(folder)
    doubled = study.with_values("datasets", where={"dataset": flow}, values={"factor": study.datasets[-1].factor + 1})
    assert leadlca.calculate(doubled).footprint - leadlca.calculate(study).footprint == pytest.approx(0.01)


@pytest.mark.parametrize("model", ["primary-lead", "green-design"])
def test_pasted_rows_change_neither_the_result_nor_the_verdict(page, tmp_path, model):
    folder = shutil.copytree(shipped.models()[model], tmp_path / "plant")
    before = leadlca.calculate(folder)
    used = (contribution.line.dataset for contribution in page(folder).solved.contributions)
    names = {dataset.name for dataset in used if dataset and dataset.embedded}
    assert names
    for name in sorted(names):
        paste(folder, "datasets", part(replace(page(folder, words=name), snapshot=take_snapshot(folder, {})), "found"))
    after = leadlca.calculate(folder)
    assert after.footprint == pytest.approx(before.footprint)
    assert after.to_dict()["screening_share"] == pytest.approx(before.to_dict()["screening_share"])
    assert leadlca.check(before).conforms
    assert leadlca.check(after).conforms, str(leadlca.check(after))


def test_a_copied_row_has_the_studys_decimal_mark_and_separator(page, tmp_path):
    folder = adjustable().write(tmp_path / "plant")
    for file in folder.iterdir():
        rows = list(csv.reader(io.StringIO(file.read_text("utf-8-sig"))))
        file.write_text("".join(";".join(cell.replace(".", ",") for cell in row) + "\n" for row in rows), "utf-8")
    markup = part(page(folder, **{"set.coke_t": "1.125"}), "answer")
    assert attributes(markup, "data-copy")[:2] == ["what if 1\t\t\t1,1250\tcoke_t", "what if 1;;;1,1250;coke_t"]
    paste(folder, "scenarios", markup, ";")
    assert leadlca.calculate(folder, scenario="what if 1").footprint == pytest.approx(0.3 + 1.125 * 0.003)


@pytest.mark.parametrize(
    ("text", "mark", "written"),
    [("1.125", "", "1125E-3"), ("0.125", "", "0.125"), ("1.125", ".", "1.1250"), ("-2.5 %", ",", "-2,5 %")],
)
def test_a_copied_figure_cannot_be_read_as_thousands(text, mark, written):
    assert figure(text, mark) == written


def test_a_files_name_has_its_year_and_grade(page):
    markup = whole(page(CASES / "primary-lead", tab="downloads", product="silver"))
    names = [parse_qs(query)["file"][0] for query in attributes(markup, "data-download")]
    year = leadlca.load(CASES / "primary-lead").settings.year
    assert {f"primary-lead-{year}-silver-report.pdf", f"primary-lead-{year}-products.xlsx"} <= set(names)


def test_a_download_outlasts_a_save_that_brings_an_error(page, tmp_path):
    folder, busy = smelter().write(tmp_path / "plant"), threading.Event()
    visit = page(folder, file="plant-form.xlsx", attempt="1")
    visit.jobs.start("drawing", lambda _: busy.wait(30))
    layout.part_of(visit, "download")
    visit.jobs.forget()
    busy.set()
    later = replace(visit, snapshot=take_snapshot(tmp_path / "gone", {}), version=visit.version + 1)
    assert "data-save" in part(later, "download")
    assert downloads.finished(later).content.startswith(b"PK")


def test_the_last_save_pairs_rows_by_what_they_are(page, tmp_path):
    before = smelter().add("flows", "refinery,material,soda ash,5,t", "refinery,material,sulphur,2,t")
    after = smelter().add("flows", "refinery,material,sulphur,3,t", "refinery,material,oxygen,7,t")
    after.rows["flows"].reverse()
    earlier, visit = page(before.write(tmp_path / "before")), page(after.write(tmp_path / "after"))
    visit.saved.follow(earlier.saved)
    edits = text_of(rendered(last_save(visit), "en")).partition("cell before after")[2]
    assert re.sub(r" flows.csv:\d+", ";", edits).split("; ")[1:] == [
        "refinery / material / oxygen new row",
        "amount refinery / material / sulphur 2 3",
        "refinery / material / soda ash row deleted",
    ]


def test_a_shipped_model_is_in_chinese_and_keeps_what_was_chosen():
    with PageSession(None, None, None) as session:
        chosen = {"model": "parametric-lead", "tab": "what-if", "product": "silver", "scenario.charcoal": "on"}
        english, chinese = (whole(session.visit(chosen | {"lang": lang})) for lang in ("en", "zh"))
        drawn = [part(session.visit(chosen | {"lang": lang}), "histogram") for lang in ("en", "zh")]
        start = text_of(whole(session.visit({"lang": "zh"})))
    assert float(*attributes(chinese, "data-footprint")) == pytest.approx(float(*attributes(english, "data-footprint")))
    assert (
        len({re.search(r"(median|中位数) (\S+)", text_of(markup.partition("<table")[2]))[2] for markup in drawn}) == 1
    )
    assert "refined lead" in drawn[0] and "refined lead" not in drawn[1]
    command_line = "leadlca run parametric-lead --product silver --scenario charcoal"
    assert command_line in attributes(chinese, "data-copy")
    assert "木炭" in text_of(chinese)
    assert not re.search("refined lead|electric kettles|illustrative|Yuguang|smelter\\b", text_of(chinese) + start)
