"""`leadlca report` and the Python calls: placeholders, hostile text, failures and unusual plants."""

import re
import zipfile

import docx
import lxml.html
import openpyxl
import pytest
from matplotlib.figure import Figure
from PIL import Image

import leadlca
from leadlca.lca.calculation import calculation
from leadlca.present.figures import fonts
from leadlca.present.render import html
from leadlca.report import charts, writing
from scripts.benchmark.plants import random_plant
from tests import backgrounds
from tests.plants import case, smelter
from tests.report.reading import read, rounds_to
from tests.support import CASE_NAMES, CASES, command

HOSTILE = '<script>alert(1)</script> {{ 7*7 }} {x} $x^{$ id="a" &amp;'


def test_missing_texts_are_placeholders_that_the_command_lists(tmp_path):
    folder = smelter().add("study", "company,Blei GmbH", "purpose,For a customer").write(tmp_path / "plant")
    done = command("report", folder, "-o", tmp_path / "r.html")
    listed = done.err.rpartition("Add to the study: ")[2].strip().rstrip(".").split(", ")
    text = read(tmp_path / "r.html").text
    assert (done.status, done.out) == (0, "")
    assert sorted(listed) == sorted(set(re.findall(r"\[To be completed: (.*?)\]", text)))
    assert {"valid until", "certificate", "limitations"} <= set(listed)
    assert "Blei GmbH" in text
    assert not {"company", "purpose"} & set(listed)

    texts = {key: "2030-01-01" if re.search("date|until", key) else f"the {key}" for key in listed}
    assert leadlca.write_report(leadlca.load(folder).with_settings(**texts), tmp_path / "r.html").placeholders == ()
    assert "To be completed" not in read(tmp_path / "r.html").text


def test_an_analysis_that_cannot_be_done_says_so(tmp_path, report):
    certain = report(smelter().change("datasets", "mains", uncertainty="none").study())
    assert "The uncertainty is not quantified" in certain.text
    assert "cannot be applied to this study: other allocation rules" in certain.text

    unfit = smelter().change("flows", "reductant", uncertainty="uniform 1..2").study()  # the amount is 100
    done = leadlca.write_report(unfit, tmp_path / "r.html")
    assert "This analysis could not be done. flows" in read(done.path).text
    assert "0.600 kg CO₂e/kg" in read(done.path).text
    assert sum("exclude the row's value" in str(warning) for warning in done.warnings) == 1
    assert "exclude the row's value" not in report(unfit, customer=True).text


def hostile_study():
    tables = smelter().add(
        "study", "format,2", "public,all", "company,=1+1", "limitations,bell\x07 escape\x1b[31m flip\u202e end"
    )
    tables.rows["study"].append({"key": "name", "value": HOSTILE})
    for row in (*tables.rows["processes"], *tables.rows["flows"]):
        row["process"] = row["process"].replace("furnace", "<b>$x$</b> \x08 & co")
    return tables.change("flows", "dross", flow="</svg><img src=x>", source=HOSTILE).study()


@pytest.mark.parametrize(("ending", "customer"), [("html", False), ("docx", False), ("xlsx", True)])
def test_a_studys_text_stays_text(written, ending, customer):
    path = written(hostile_study(), ending, customer=customer)
    text = read(path).text
    assert HOSTILE in text
    assert "=1+1" in text
    assert "bell escape [31m flip end" in text
    if ending == "html":
        page = lxml.html.fromstring(path.read_text("utf-8"))
        assert page.xpath("//script|//img|//td/b|//text/b") == []
        assert "</svg><img src=x>" in page.xpath("//text/text()")
        ids = page.xpath("//@id")
        assert len(ids) == len(set(ids))
    elif ending == "xlsx":
        cells = (cell for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for cell in row)
        assert not any(cell.data_type == "f" for cell in cells)


@pytest.mark.parametrize(
    ("target", "more", "said"),
    [
        ("r.odt", [], ".html, .pdf, .docx or .xlsx"),
        ("missing/r.pdf", [], "cannot be written"),
        ("missing/r.html", [], "cannot be written"),
        ("missing/r.docx", [], "cannot be written"),
        ("missing/r.xlsx", [], "cannot be written"),
        ("missing/r.xlsx", ["--customer"], "r.xlsx' cannot be written"),
        ("r.html", ["--draws", "1"], "draws"),
        ("r.html", ["--base", "primary-lead"], "no comparison with a base year"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, target, more, said):
    done = command("report", "yuguang-2019", "-o", tmp_path / target, *more)
    assert (done.status, list(tmp_path.iterdir())) == (2, [])
    assert said in done.err


def test_a_failure_half_way_leaves_the_earlier_report_whole(tmp_path, monkeypatch):
    def disk_full(_, path):
        path.write_text("half", encoding="utf-8")
        raise OSError(28, "No space left on device")

    (target := tmp_path / "r.html").write_text("last year's", encoding="utf-8")
    monkeypatch.setattr(html, "write", disk_full)
    done = command("report", "yuguang-2019", "-o", target)
    assert (done.status, target.read_text("utf-8"), list(tmp_path.iterdir())) == (2, "last year's", [target])
    assert "No space left" in done.err


def test_the_study_is_never_overwritten_by_its_report(tmp_path):
    book = tmp_path / "plant.xlsx"
    assert command("convert", CASES / "primary-lead", book).status == 0
    before = book.read_bytes()
    assert command("report", book, "-o", book).status == 2
    assert book.read_bytes() == before


def test_options_change_the_result_and_are_disclosed(tmp_path):
    options = ["--allocation", "*=mass", "--gwp", "AR5"]
    run = command("run", CASES / "primary-lead", "--json", *options).json()
    command("report", CASES / "primary-lead", "-o", tmp_path / "r.html", "--draws", 50, "--seed", 7, *options)
    found = read(tmp_path / "r.html")
    assert rounds_to(found.table("with and without credits")[-1][1], run["footprint"])
    assert all(words in found.text for words in ("--gwp AR5, --allocation *=mass", "50 times (seed 7)"))
    assert ["Fossil CH₄", "30"] in found.table("Global warming potentials")


def test_the_products_picture_comes_only_from_the_studys_folder(tmp_path):
    for name in ("plant/ingot.png", "private.png"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        Image.new("RGB", (40, 30), "grey").save(tmp_path / name)
    for name, shown in (("ingot.png", True), ("../private.png", False), ("flows.csv", False)):
        folder = smelter().add("study", f"product picture,{name}").write(tmp_path / "plant")
        done = leadlca.write_report(folder, tmp_path / "r.html")
        assert ("data:image/png" in done.path.read_text("utf-8")) is shown
        assert ("product picture" in done.placeholders) is not shown


def test_a_word_file_says_how_to_get_a_missing_font(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "families", lambda: ["DejaVu Sans"])
    done = command("report", "yuguang-2019", "-o", tmp_path / "r.docx", "--lang", "zh")
    assert (done.status, done.err.count("fonts-noto-cjk")) == (0, 1)
    assert zipfile.is_zipfile(tmp_path / "r.docx")
    with pytest.warns(UserWarning, match="Noto Sans CJK"):
        leadlca.figure("yuguang-2019", "flowsheet")


def test_a_linked_study_shows_its_activities_and_their_gases(report):
    found = report(backgrounds.linked_plant(), project=backgrounds.new_project())
    assert rounds_to(found.table("with and without credits")[-1][1], backgrounds.FOOTPRINT)
    assert found.text.count("bg: ") >= len(found.table("Data sets")[1:]) == 4
    [slag] = [row for row in found.table("Life-cycle inventory") if row[2] == "slag"]
    assert float(slag[4]) * float(slag[6]) == pytest.approx(0.005)
    assert float(slag[4]) > 0  # though its treatment has a production of -1
    assert not any("Data sets in CO₂e" in row[0] for row in found.table("by gas"))


@pytest.mark.parametrize("standard", ["ila", "zinc", "tin", "ndrc", "cnia"])
def test_any_standard_can_report_a_bare_plant_or_a_negative_footprint(tmp_path, standard):
    bare = smelter().remove("flows", "reductant").remove("study", "year")
    credited = smelter().add("flows", "furnace,credit,acid,1000,t").add("datasets", "acid,2,t CO2e/t")
    for tables, lang in ((bare, "en"), (credited, "zh")):
        done = leadlca.write_report(tables.study(), tmp_path / "r.html", standard=standard, lang=lang)
        assert not re.search(r"\bnan\b|\binf\b|could not be done|本项分析无法进行", read(done.path).text)


def test_a_plant_with_no_burden_gets_no_report(tmp_path):
    idle = smelter().remove("flows", "reductant").remove("flows", "electricity")
    with pytest.raises(leadlca.LeadlcaError, match="no footprint to report"):
        leadlca.write_report(idle.study(), tmp_path / "r.html")
    assert list(tmp_path.iterdir()) == []


PLANTS = {name: lambda name=name: CASES / name for name in CASE_NAMES} | {
    f"random {seed}": lambda seed=seed: leadlca.Study.from_tables(**random_plant(seed, processes=25)) for seed in (1, 2)
}


@pytest.mark.parametrize("name", PLANTS)
def test_the_sankey_balances_at_every_process_and_ends_in_the_footprint(name):
    subject = writing.subject_of(calculation(PLANTS[name]()), "en", draws=2)
    links, branches = charts.burden_flows(subject)
    gross = sum(branch.value for branch in branches if branch.kind == "burden")
    for process in {branch.process for branch in branches}:
        net = sum(branch.value for branch in branches if branch.process == process)
        net += sum(value * ((target == process) - (source == process)) for source, target, value in links)
        assert net == pytest.approx(0, abs=3e-3 * gross)  # a sale below 0.1 % has no band
    declared = -sum(branch.value for branch in branches if branch.kind == "declared")
    assert declared == pytest.approx(calculation(PLANTS[name]()).footprint * subject.profile.scale)


def test_tall_figures_go_on_over_pages_of_word_at_their_full_width(tmp_path):
    study = leadlca.Study.from_tables(**random_plant(3, processes=25))
    pictures = docx.Document(leadlca.write_report(study, tmp_path / "r.docx").path).inline_shapes
    assert sum("System boundary" in picture._inline.docPr.get("descr") for picture in pictures) > 1
    assert min(picture.width.mm for picture in pictures) > 169  # A4 less two margins of 20 mm


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("flowsheet", "sulphuric acid"),
        ("sankey", "declared product"),
        ("waterfall", "Without credits"),
        ("stages", "Smelting"),
        ("processes", "electrorefinery"),
        ("contributions", "Scope 2"),
        ("tornado", "input 10"),
        ("histogram", "median"),
        ("impacts", "Acidification"),
        ("priorities", "design"),
        ("priorities by stage", "smelting"),
    ],
)
def test_each_figure_comes_from_python(kind, words):
    drawn = leadlca.figure("green-design", kind, draws=100)
    assert isinstance(drawn, Figure)
    assert any(words in label.get_text() for label in drawn.findobj(fonts.Label))


def test_the_inventory_holds_only_what_the_product_rests_on(report):
    side_line = smelter().add("processes", "zinc plant,refining").add("flows", "zinc plant,product,zinc,5,t")
    side_line.add("flows", "zinc plant,electricity,power,20,MWh", dataset="mains")
    side_line.change("flows", "dross", flow="dross, leaded").add("flows", "refinery,waste,ash,1,t", dataset="tip")
    found = report(side_line.study(), standard="tin")
    assert {row[1] for row in found.table("Life-cycle inventory")[1:-1]} == {"furnace", "refinery"}
    flows = found.table("The life-cycle stages")[-1][2]
    assert {"dross, leaded", "ash"} <= set(flows.split("; "))


def test_the_boundary_of_an_intermediate_ends_where_it_is_made():
    drawn = leadlca.figure(CASES / "primary-lead", "flowsheet", product="lead concentrate")
    labels = {label.get_text() for label in drawn.axes[0].texts}
    assert {"mine", "concentrator", "lead concentrate"} <= labels
    assert not {"smelter", "refinery"} & labels


def test_the_flowsheet_shows_credits_loops_and_exclusions():
    drawn = leadlca.figure(CASES / "primary-lead", "flowsheet")
    colours = {label.get_text(): label.get_color() for label in drawn.axes[0].texts}
    legend = {
        label.get_text(): line
        for label, line in zip(drawn.legends[0].texts, drawn.legends[0].legend_handles, strict=True)
    }
    assert colours["refinery dross"] == legend["return loop"].get_color()
    assert [colour for text, colour in colours.items() if "sulphuric acid" in text] == [legend["credit"].get_color()]
    assert any(text.startswith("lubricants, refractories") for text in colours)


@pytest.mark.parametrize(
    ("kind", "options", "said"),
    [
        ("sanky", {}, "Did you mean 'sankey'"),
        ("histogram", {"default_ranges": False}, "No figure of the study has an uncertainty"),
        ("priorities", {}, "no green-design assessment"),
        ("sankey", {"lang": "de"}, "Use en or zh"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(kind, options, said):
    with pytest.raises(leadlca.LeadlcaError, match=said):
        leadlca.figure(case("yuguang-2019").study(), kind, **options)
