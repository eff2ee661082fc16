import bz2
import json
import math
import shutil
import uuid

import openpyxl
import pytest

from leadlca.brightway.importers.lookup import NodeIndex
from leadlca.brightway.projects import entered, imported
from leadlca.findings import LeadlcaError
from tests.background.importing.files import CO2, activities, bring, ecoinvent_release, new_project, score

LEAD = 1 + 2 * 0.5 + 3 * 0.01 - 0.4 * 0.2


@pytest.mark.parametrize("given", ["release", "release/datasets", "release.zip"])
def test_ecospold2_as_ecoinvent_ships_it(tmp_path, project, given):
    shutil.make_archive(tmp_path / "release", "zip", tmp_path, ecoinvent_release(tmp_path / "release").name)
    summary = bring(tmp_path / given, project)
    assert (summary.format, summary.activities, summary.dropped) == ("ecospold2", 4, 0)
    assert score(project, "lead") == pytest.approx(LEAD)
    (lead,) = [each for each in activities(project) if each["name"] == "lead production"]
    assert lead["code"] == imported("bw2io.utils").es2_activity_hash("a4", "lead")
    (power,) = [exchange for exchange in lead["exchanges"] if exchange["name"] == "electricity"]
    assert (power["unit"], power["loc"], power["scale"]) == ("kilowatt hour", math.log(2), pytest.approx(0.2))
    assert [flow["name"] for flow in activities(project, "db-biosphere")] == ["Novel"]
    assert len(activities(project, "biosphere3")) == 1
    assert "methods have no factors" in str(summary.warnings[0])


def test_a_first_import_creates_the_project_and_its_biosphere_from_the_master_data(tmp_path):
    project = uuid.uuid4().hex
    bring(ecoinvent_release(tmp_path / "release"), project)
    assert {flow["code"] for flow in activities(project, "biosphere3")} == {CO2, "new", "idle"}
    with entered(project) as bd:
        assert sorted(bd.databases) == ["biosphere3", "db"]
        assert ("leadlca", "GWP100", "ila") in bd.methods
        assert not imported("bw2data.updates").Updates.check_automatic_updates()
        assert [found["name"] for found in bd.Database("db").search("slag")] == ["treatment of slag"]


def test_ecospold1_with_allocation_a_waste_and_a_credit(tmp_path, project):
    def exchange(number, name, amount, group, more='location="CH"'):
        side, digit = group.split()
        return f'<exchange number="{number}" name="{name}" unit="kg" meanValue="{amount}" {more}>' + (
            f"<{side}Group>{digit}</{side}Group></exchange>"
        )

    def dataset(name, emitted, *more):
        gas = exchange(9, "Carbon dioxide, fossil", emitted, "output 4", 'category="air" subCategory="unspecified"')
        return f"""<dataset number="1"><metaInformation><processInformation><referenceFunction name="{name}" unit="kg"/>
        <geography location="CH"/></processInformation></metaInformation>
        <flowData>{exchange(1, name, 1, "output 0")}{gas}{"".join(more)}</flowData></dataset>"""

    shares = [
        f'<allocation referenceToCoProduct="{product}" fraction="{percent}">'
        "<referenceToInputOutput>9</referenceToInputOutput></allocation>"
        for product, percent in ((1, 75), (2, 25))
    ]
    uses = [exchange(3, "coke", 2, "input 5"), exchange(4, "slag", 3, "output 3"), exchange(5, "acid", 1, "output 1")]
    datasets = dataset("lead", 8, exchange(2, "silver", 0.5, "output 2"), *uses, *shares)
    datasets += dataset("coke", 0.4) + dataset("slag", 0.01) + dataset("acid", 0.2)
    file = tmp_path / "old.xml"
    file.write_text(f'<ecoSpold xmlns="http://www.EcoInvent.org/EcoSpold01">{datasets}</ecoSpold>', "utf-8")
    assert bring(file, project).format == "ecospold1"
    assert score(project, "lead") == pytest.approx(0.75 * 8 + 2 * 0.4 + 3 * 0.01 - 0.2)
    assert score(project, "silver") == pytest.approx(0.25 * 8 / 0.5)


SIMAPRO = """{SimaPro 9.5}
{processes}
{Project: Invented}
{CSV separator: Semicolon}
{Decimal separator: ,}

Process

Category type
waste scenario

Waste scenario
everything;kg;1;All waste types;Others

End

Process

Category type
material

Products
lead;ton;1;to_lead;not defined;Metals;
silver;g;500;100-to_lead;not defined;Metals;

Avoided products
Acid {GLO}| production | Cut-off, U;kg;400;Undefined;0;0;0;

Electricity/heat
Electricity {GLO}| market for | Cut-off, U;MJ;720;Normal;72;0;0;

Emissions to air
Carbon dioxide;;ton;to_lead/100;Undefined;0;0;0;

Waste to treatment
Slag {GLO}| treatment of | Cut-off, U;kg;500;Undefined;0;0;0;

Input parameters
to_lead;80;Undefined;0;0;0;No;

End

Units
kg;Mass;1;kg
g;Mass;0,001;kg
ton;Mass;1000;kg

End
"""


def test_simapro_linked_to_ecoinvent(tmp_path, project):
    bring(ecoinvent_release(tmp_path / "release"), project, "ecoinvent")
    (file := tmp_path / "export.csv").write_text(SIMAPRO, "cp1252")
    summary = bring(file, project, link_to="ecoinvent")
    total = 800 + 200 * 0.5 + 500 * 0.01 - 400 * 0.2
    assert score(project, "lead") == pytest.approx(0.8 * total / 1000)
    assert score(project, "silver") == pytest.approx(0.2 * total / 0.5)
    assert "'everything'" in str(summary.warnings[0])
    (power,) = [e for a in activities(project) for e in a["exchanges"] if e.get("scale") and a["name"] == "lead"]
    assert power["scale"] == pytest.approx(0.8 * 72 / 2 / 3.6)


def workbook(file, *exchanges):
    book = openpyxl.Workbook()
    rows = [["Database", "mine"], [], ["Database parameters"], ["name", "amount"], ["rate", 4], []]
    rows += [["Activity", "2024"], ["unit", "kg"], ["location", "GLO"], ["Exchanges"]]
    rows += [["name", "amount", "unit", "type", "database", "categories", "formula"]]
    for row in (*rows, *exchanges):
        book.active.append(row)
    book.save(file)
    return file


def test_excel_with_a_formula_a_credit_and_a_database_under_another_name(tmp_path, project):
    bring(ecoinvent_release(tmp_path / "release"), project, "ecoinvent-3.11")
    file = workbook(
        tmp_path / "mine.xlsx",
        ["Carbon dioxide, fossil", 0, "kilogram", "biosphere", "biosphere3", "air", "rate / 2"],
        ["acid production", 3, "kilogram", "substitution", "ecoinvent"],
    )
    with pytest.raises(LeadlcaError, match=r"refers to 'ecoinvent'\. Name the database .* --link-to"):
        bring(file, project)
    with pytest.raises(LeadlcaError, match=r"Did you mean 'ecoinvent-3\.11'"):
        bring(file, project, link_to="ecoinvent 3.11")
    bring(file, project, link_to="ecoinvent-3.11")
    assert score(project, "2024") == pytest.approx(4 / 2 - 3 * 0.2)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Carbon dioxid, fossil", 1, "kilogram", "biosphere", "biosphere3", "air"], "unknown elementary flow: 1"),
        (["2024", 1, "megajoule", "technosphere"], "unit that does not convert: 1"),
        (["coke", "some", "kilogram", "technosphere"], "'coke' has no number for its amount"),
        (["coke", 1, "kilogram", "technospere"], "'coke' has none of the types"),
    ],
)
def test_slips_in_a_workbook_are_named(tmp_path, project, row, message):
    with pytest.raises(LeadlcaError, match=message):
        bring(workbook(tmp_path / "mine.xlsx", row), project)


def test_a_package_of_either_generation(tmp_path, project):
    bring(ecoinvent_release(tmp_path / "release"), project, "original")
    with entered(project) as bd:
        objects = [bd.Database("original"), bd.Database("original-biosphere"), bd.Method(("CO2",))]
        with bz2.open(imported("bw2io").BW2Package.export_objs(objects, "all")) as stream:
            content = json.load(stream)
    text = json.dumps(content).replace("bw2data.backends", "bw2data.backends.of_another_release")
    (file := tmp_path / "all.bw2package").write_bytes(bz2.compress(text.encode()))
    other = new_project()
    summary = bring(file, other)
    assert score(other, "lead") == pytest.approx(LEAD)
    assert "no databases (1)" in str(summary.warnings[0])


def test_a_projects_flow_is_found_whose_categories_are_one_text():
    flow = {"code": "so2", "name": "Sulfur dioxide", "categories": "air::urban", "unit": "kilogram", "type": "emission"}
    index = NodeIndex("biosphere", [flow])
    assert index.flow({"name": "Sulfur dioxide", "categories": ("air", "urban"), "unit": "kilogram"}) is flow
    assert index.flow({"name": "Sulfur dioxide", "categories": ("water",), "unit": "kilogram"}) is None


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("absent.zip", None, "There is no file or folder"),
        ("empty.csv", b"", "format of 'empty.csv' is not known"),
        ("cut.zip", b"PK\x03\x04 and no more", "'cut.zip' cannot be read"),
        ("cut.spold", b'<ecoSpold xmlns="http://www.EcoInvent.org/EcoSpold02"><activ', "'cut.spold' cannot be read"),
        ("cut.bw2package", b"BZh91AY", "'cut.bw2package' cannot be read"),
        ("none.xml", b"<ecoSpold/>", "holds no process"),
        ("ecoinvent.7z", b"7z", "Unpack it"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_and_creates_no_project(tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(LeadlcaError, match=message):
        bring(tmp_path / name, "never made")
    assert "never made" not in imported("bw2data").projects
