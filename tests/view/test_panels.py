"""What the panels say, asked for without a browser."""

import html
import re
import shutil
from types import SimpleNamespace
from urllib.parse import parse_qs, urlencode

import pytest

import leadlca
from leadlca.findings import Cell, Finding
from leadlca.present.document import Badge
from leadlca.study.uncertainty import Uncertainty
from leadlca.text import NO_TEXT, Text
from leadlca.view.cells import delimited
from leadlca.view.panels import mend
from leadlca.view.panels.downloads import blank_forms
from leadlca.view.panels.what_if import slider_range
from leadlca.view.widgets import rendered
from tests import backgrounds
from tests.plants import smelter
from tests.support import CASES, expected
from tests.view.serving import adjustable, serving, text_of


def attributes(markup, name):
    return [html.unescape(one) for one in re.findall(rf'{name}="([^"]*)"', markup)]


@pytest.fixture(scope="module")
def primary():
    with serving(CASES / "primary-lead") as served:
        served.until("refined lead")
        yield served


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = adjustable().write(tmp_path_factory.mktemp("view") / "铅厂")
    with serving(folder) as served:
        served.folder = folder
        served.until("0.6000")
        yield served


def test_the_result_has_the_published_range_and_any_product(primary):
    wanted = expected("primary-lead")["run"]
    said = text_of(primary.html())
    assert f"refined lead {wanted['footprint']:.3f}" in said
    assert "Published for this route" in said
    assert f"silver {wanted['products']['silver']:.1f} kg CO2e/kg" in text_of(primary.html(product="silver"))


def test_a_process_shows_its_allocation_and_the_reason(primary):
    split = leadlca.calculate(CASES / "primary-lead").allocation["refinery"]
    (key,) = re.findall(r'data-detail="(\w+)">refinery<', primary.html())
    said = text_of(primary.html("part/detail", detail=key))
    assert f"Allocation: {split['rule']} {split['reason']}" in said
    assert all(f"{name} {share * 100:.1f} %" in said for name, share in split["shares"].items())


def test_several_products_have_a_statement_each_and_a_workbook(primary):
    names = [parse_qs(one)["file"][0] for one in attributes(primary.html(tab="downloads"), "data-download")]
    assert len([name for name in names if re.search("statement.*(silver|refined-lead)", name)]) == 2
    assert "data-save" in primary.until("", "part/download", file="primary-lead-2025-products.xlsx")


def test_a_by_product_is_never_said_to_conform():
    with serving(None) as served:
        assert "conforms" in served.until("", "part/verdict", model="primary-lead")
        said = text_of(served.until("", "part/verdict", model="primary-lead", product="silver"))
    assert said.startswith("beyond the standard's scope")


def test_a_rule_gives_what_the_option_gives(primary):
    (shown,) = attributes(primary.html("part/answer", **{"rule.refinery": "mass"}), "data-footprint")
    assert float(shown) == leadlca.calculate(CASES / "primary-lead", allocation={"refinery": "mass"}).footprint


def drawings(markup):
    """The words of each figure."""
    return [text_of(svg) for svg in re.findall("<svg.*?</svg>", markup, re.DOTALL)]


def test_the_cost_curve_has_each_scenarios_tonnes_and_cost(plant):
    (drawn,) = drawings(plant.until("cost curve", "part/cost-curve"))
    # 20 t of coke × 3 for 600 EUR; then 500 MWh × 0.59 for 5,900 EUR.
    assert "1 lean (60.0 t, 10.0/t)" in drawn and "2 wind (295 t, 20.0/t)" in drawn


def test_each_year_can_be_chosen_and_has_its_bar(tmp_path):
    tables = smelter().add("study", "format,2")
    earlier = [row | {"period": 2024} for row in smelter().change("flows", "power", amount=1000).rows["flows"]]
    tables.rows["flows"] = earlier + [row | {"period": 2025} for row in tables.rows["flows"]]
    with serving(tables.write(tmp_path / "plant")) as served:
        assert "tab-trend" in served.until("lead 0.6000")
        assert "lead 0.9000" in text_of(served.html(year=2024))
        (drawn,) = drawings(served.until("From 2024 to 2025: -33.3 %", "part/years", year=2024))
    assert re.search("2024 2025 .* 0.9000 0.6000 -0.3000", drawn)


def test_a_value_that_cannot_be_gives_its_error_and_no_number(plant):
    markup = plant.html("part/answer", **{"set.mwh": "-5"})
    assert "With mwh = -5" in text_of(markup)
    assert "data-footprint" not in markup


def test_a_slider_put_back_makes_no_row_that_changes_nothing(plant):
    markup = plant.html("part/answer", **{"scenario.lean": "on", "set.coke_t": "100", "set.mwh": "400"})
    assert attributes(markup, "data-copy")[0] == "what if 1\t\t\t400\tmwh"  # in the order of the file's columns


@pytest.mark.parametrize(
    ("value", "unit", "bounds", "wanted"),
    [
        (500, "", None, (250, 750, 10)),
        (0.97, "", None, (0.48, 1, 0.01)),
        (96, "%", None, (48, 100, 1)),
        (0, "", None, (0, 1, 0.01)),
        (-4, "t", None, (-6, -2, 0.1)),
        (6, "%", (1, 12), (1, 12, 0.1)),
    ],
)
def test_a_sliders_range(value, unit, bounds, wanted):
    spread = bounds and Uncertainty("uniform", low=bounds[0], high=bounds[1])
    assert slider_range(SimpleNamespace(value=value, unit=unit, uncertainty=spread)) == pytest.approx(wanted)


def test_a_pasted_cell_is_one_cell_and_no_formula():
    assert delimited([["=1+1", "-2.5", "a\tb\nc", '5" pipe']]) == '\'=1+1\t-2.5\ta b c\t"5"" pipe"'


def test_every_download_is_made_and_the_studys_folder_is_untouched(plant):
    def contents():
        return {
            file: (file.stat().st_mtime_ns, file.is_file() and file.read_bytes())
            for file in plant.folder.parent.rglob("*")
        }

    before, made = contents(), {}
    names = [parse_qs(one)["file"][0] for one in attributes(plant.html(tab="downloads"), "data-download")]
    for name in (name for name in names if not re.search(r"customer\.(pdf|docx|html)|report\.docx|catena", name)):
        assert "data-save" in plant.until("", "part/download", file=name), name
        made[name] = plant.request(f"{plant.path}download?{urlencode({'file': name})}")[1]
    starts = {"html": b"<!DOCTYPE", "pdf": b"%PDF", "xlsx": b"PK", "zip": b"PK"}
    assert len(made) >= 8
    assert [name for name, data in made.items() if not data.lstrip().startswith(starts[name.rpartition(".")[2]])] == []
    assert "铅厂-2025-statement-1-lead.pdf" in made
    assert b"0.600" in made["铅厂-2025-report.html"]
    assert contents() == before


def test_a_download_that_is_refused_says_why(plant):
    said = plant.until("", "part/download", file="铅厂-2025-catena-x.json")
    with pytest.raises(leadlca.LeadlcaError) as refused:
        leadlca.write_export(plant.folder, plant.folder.parent / "never.json", to="catena-x")
    assert str(refused.value.problems[0]) in text_of(said)
    assert "data-save" not in said


def test_a_project_is_searched_drawn_and_gives_its_categories(tmp_path):
    project = backgrounds.new_project()
    folder = leadlca.convert(backgrounds.linked_plant(), tmp_path / "plant")
    with serving(folder, project=project) as served:
        served.until(f"{backgrounds.FOOTPRINT:.4f}")
        found = served.until("coal mine 0.2000 kg CO2e/", "part/found", words="coal mine")
        assert {"coal", "bg", "coal mine", "GLO"} <= set(attributes(found, "data-copy")[-2].split("\t"))
        categories = served.until("acidification", "part/categories")
        assert f"{1.2 * (0.2 * 0.002 - 10 / 2000):.5f} kg SO2-Eq" in text_of(categories).replace("−", "-")
        assert "Acidification" in drawings(categories)[0]
        assert 'name="no-background"' in served.html(tab="uncertainty")
        served.until("Nothing in this study is uncertain", "part/histogram")


def test_the_tornado_is_the_reports(plant):
    said = text_of(plant.until("As a table", "part/tornado")).replace("₂", "2")
    drawn = [
        one.get_text().replace("₂", "2") for one in leadlca.figure(plant.folder, "tornado").axes[0].get_yticklabels()
    ]
    assert "mwh (parameter)" in drawn
    assert sorted(drawn, key=said.index) == drawn
    assert "(output)" not in said


@pytest.mark.parametrize(
    ("moved", "said"), [({"set.coke_t": "90"}, True), ({"set.coke_t": "80", "set.mwh": "9"}, False)]
)
def test_a_slider_says_when_it_overrides_a_scenario(plant, moved, said):
    text = text_of(plant.html("part/answer", **{"scenario.lean": "on"}, **moved))
    assert ("The slider overrides" in text) == ("'lean': 'coke_t' is 90 in place of 80." in text) == said


def test_downloads_are_named_in_the_pages_language(plant):
    names = [parse_qs(one)["file"][0] for one in attributes(plant.html(tab="downloads", lang="zh"), "data-download")]
    assert {"铅厂-2025-报告.pdf", "铅厂-2025-碳足迹声明-1-lead.pdf", "铅厂-2025-情景排序.xlsx"} <= set(names)
    blank = [one.file for one in blank_forms(SimpleNamespace(lang="zh"))]
    assert len(set(blank)) == len(blank)
    assert not any(name.isascii() for name in blank)


def test_a_downloaded_form_works_beside_its_study(tmp_path):
    folder = shutil.copytree(CASES / "three-years", tmp_path / "plant")
    with serving(folder) as served:
        served.until("kg CO")
        served.until("", "part/download", file="plant-form.xlsx")
        (folder / "form.xlsx").write_bytes(served.request(f"{served.path}download?file=plant-form.xlsx")[1])
    moved = folder.rename(tmp_path / "elsewhere")
    assert leadlca.calculate(moved / "form.xlsx").footprint == pytest.approx(0.501375)


def test_a_total_of_months_is_named_by_one_cell():
    cells = [Cell("plant.xlsx", "flows", row, "amount", 3, tuple(range(row + 9, row + 100, 9))) for row in (2, 3)]
    visit = SimpleNamespace(typed={})
    said = text_of(rendered(mend._item(visit, Badge(NO_TEXT, "bad"), Finding(Text("Total")), cells), "en"))
    assert "column amount (D2); D3 (+22)" in said
