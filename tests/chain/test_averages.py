"""An average as a study: its figures, its rules, and what it keeps from outsiders."""

import json
import re
import shutil
import zipfile

import pytest

import leadlca
from leadlca import LeadlcaError, calculate
from leadlca.lca import suppliers
from tests.chain.plants import FOR_CUSTOMERS, member
from tests.chain.test_for_customers import statement  # noqa: F401
from tests.checks.evidence import sketch
from tests.export.test_round_trips import project  # noqa: F401
from tests.report.reading import read
from tests.support import command

# Tonnes and MWh. Each also emits 0.02 t CO2 per t, and power is 0.5 t/MWh: 0.137, 0.183 and 0.271 kg CO2e/kg.
PLANTS = {"Aldebaran": (1130, 264.42), "Betelgeuse": (2170, 707.42), "Canopus": (3310, 1661.62)}
OWN, TONNES = (0.137, 0.183, 0.271), 6610
MEAN = (1130 * 0.137 + 2170 * 0.183 + 3310 * 0.271) / TONNES
KEYS = {key.replace(" ", "_"): value for key, value in (row.split(",") for row in FOR_CUSTOMERS)}


def written(folder, members):
    path = leadlca.average(members, output=folder / "industry", draws=2).path
    return leadlca.convert(leadlca.load(path).with_settings(**KEYS), path, overwrite=True)


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    folder = tmp_path_factory.mktemp("members")
    return [member(name, *figures).write(folder / name) for name, figures in PLANTS.items()]


@pytest.fixture(scope="module")
def industry(members):
    return written(members[0].parent, members)


def test_the_written_study_gives_the_members_weighted_means(members, industry):
    found, result = leadlca.average(members), calculate(industry)
    scopes = {"scope1": 0.02, "scope2": MEAN - 0.02, "scope3": 0, "credits": 0}
    assert (found.mean, result.footprint) == pytest.approx((MEAN, MEAN))
    assert found.scopes == pytest.approx(scopes) and result.scopes == pytest.approx(scopes)
    assert result.stages == pytest.approx({"refining": MEAN}) and result.recycled_content == 1
    assert not result.provisional and result.published_range is None
    assert leadlca.monte_carlo(industry, draws=20).scopes["scope1"]["mean"] == pytest.approx(0.02)


def test_the_interval_is_of_the_mean_and_not_the_spread_between_plants(members):
    """Each meter of power has a deviation of 5 %, and they err apart."""
    deviation = sum((0.05 * 0.5 * power) ** 2 for _, power in PLANTS.values()) ** 0.5 / TONNES
    found = json.loads(command("average", *members, "--json", "--no-default-ranges").out)
    assert found["interval"] == pytest.approx([MEAN - 1.96 * deviation, MEAN + 1.96 * deviation], abs=deviation / 10)
    assert found["sd"] > 5 * deviation


def test_one_seed_gives_one_interval_from_any_folder(members, monkeypatch):
    here = leadlca.average(members, draws=50).interval
    monkeypatch.chdir(members[0].parent)
    assert leadlca.average(members, draws=50).interval == here


def test_members_of_one_name_and_year_err_apart(tmp_path):
    namesakes = [member("Aldebaran", tonnes, 1000).write(tmp_path / f"works-{tonnes}") for tonnes in (2000, 3000)]
    low, high = leadlca.average(namesakes, default_ranges=False).interval
    assert high - low == pytest.approx(2 * 1.96 * 2**0.5 * 0.05 * 500 / 5000, rel=0.04)


def test_two_buyers_share_the_draws_of_a_supplier_that_they_reach_by_other_paths(tmp_path):
    member("Aldebaran", 3000, 1000).write(tmp_path / "seller")

    def buyer(name, folder, path):
        tables = member(name, 1000, 100).change("flows", "feed", origin="co-product", dataset="theirs")
        tables = tables.change("flows", "power", uncertainty="").put("datasets", {"dataset": "theirs", "file": path})
        return tables.write(tmp_path / folder)

    (tmp_path / "far").mkdir()
    buyers = buyer("Betelgeuse", "near", "../seller"), buyer("Canopus", "far/away", "../../seller")
    (change,) = leadlca.compare(*buyers, draws=50, default_ranges=False).study_changes
    assert change.interval == (0, 0) and not change.unpaired


@pytest.mark.parametrize("name", ["", "Aldebaran works"])
def test_suppliers_with_no_name_or_one_name_are_paired_by_their_contents(tmp_path, name):
    """Each has 1 kg CO2e/kg from power, to 5 %. A shared one cancels; the errors of two add up."""
    for at in "abc":
        member(at, 1000, 2000).keys(name=name).add("flows", f"kettle,emission,CO,{ord(at)},kg").write(tmp_path / at)

    def buyer(**tonnes):
        feed = "; ".join(f"feed, lead {at}, {t} t, origin=co-product, dataset={at}" for at, t in tonnes.items())
        tables = sketch("ila", f"kettle: refining; {feed}; product, lead, 1000 t")
        for at in tonnes:
            tables.put("datasets", {"dataset": at, "file": f"../{at}"})
        return tables.write(tmp_path / f"buyer of {''.join(tonnes)}")

    def width(*buyers):
        low, high = leadlca.compare(*buyers, draws=4000, default_ranges=False).study_changes[0].interval
        return high - low

    two = 2 * 1.96 * 0.05 * 2**0.5
    assert width(buyer(b=990, c=10), buyer(a=10, b=990)) == pytest.approx(0.01 * two, rel=0.05)
    if not name:
        assert width(buyer(a=1000), buyer(b=1000)) == pytest.approx(two, rel=0.05)


def test_two_versions_of_one_plant_are_in_doubt(tmp_path, members):
    again = member("Aldebaran", 1130, 270).write(tmp_path / "corrected")
    (doubt,) = calculate(written(tmp_path, [*members, again])).calculation.open_doubts
    assert doubt.id == "member-twice" and "'member 1', 'member 4'" in doubt.cause.en


def test_a_member_that_another_buys_from_is_calculated_and_drawn_once(tmp_path, monkeypatch):
    seller = member("Aldebaran", 3000, 1000).write(tmp_path / "seller")
    buyer = member("Betelgeuse", 1000, 100).change("flows", "feed", origin="co-product", dataset="theirs")
    buyer = buyer.change("flows", "power", uncertainty="").put("datasets", {"dataset": "theirs", "file": "../seller"})
    solved, footprint_of = set(), suppliers.footprint_of_study
    monkeypatch.setattr(
        suppliers, "footprint_of_study", lambda study, own: solved.add(own.sheet) or footprint_of(study, own)
    )
    found = leadlca.average(buyer.write(tmp_path / "buyer"), seller, default_ranges=False)
    theirs = 0.02 + 500 / 3000
    assert len(solved) == 2 and found.mean == pytest.approx((4000 * theirs + 1000 * 0.07) / 4000)
    assert (found.scopes["scope1"], found.scopes["scope3"]) == pytest.approx((0.02, theirs / 4))
    # The seller's meter is behind every tonne. Drawn apart, the width would be √(9 + 1) ÷ 4 = 0.79 of this.
    assert found.interval[1] - found.interval[0] == pytest.approx(2 * 1.96 * 0.05 * 500 / 3000, rel=0.04)
    assert not found.provisional  # though the bought metal is far below what is published for primary lead
    assert "each other's product" in str(found.warnings) and "0.25" not in str(found.to_dict()["findings"])


@pytest.mark.parametrize("options", [{}, {"gwp": "AR6 GWP20"}, {"electricity": "location"}])
def test_the_example_is_the_mean_of_its_members_under_any_option(options):
    result = calculate("lead-average", **options)
    own = [calculate(result.study.folder / row.file, **options) for row in result.study.datasets]
    tonnes = [one.calculation.output_t for one in own]

    def mean(figure):
        return pytest.approx(sum(figure(one) * t for one, t in zip(own, tonnes, strict=True)) / sum(tonnes))

    assert len(own) == 5 and not result.provisional and result.footprint == mean(lambda one: one.footprint)
    for cut in ("scopes", "stages", "classes"):
        for name, value in getattr(result, cut).items():
            assert value == mean(lambda one: getattr(one, cut).get(name, 0))  # noqa: B023
    assert sum(result.stages.values()) == pytest.approx(result.footprint)


def test_the_example_conforms_as_its_members_do():
    assert leadlca.check("lead-average").conforms
    system = calculate("lead-average").calculation.system
    (traded,) = system.found("member-outputs", "traded-product")
    assert traded.values["share"] == pytest.approx((9000 + 6100) / system.output)


def test_an_average_over_continents_has_no_country(tmp_path):
    sent = leadlca.write_export("lead-average", tmp_path / "pcf.json", to="catena-x").path.read_text("utf-8")
    assert '"geographyRegionOrSubregion": "Several"' in sent and "geographyCountry" not in sent


def test_a_sole_primary_smelter_is_not_told_by_the_recycled_content(tmp_path, statement):  # noqa: F811
    sent = leadlca.write_export("lead-average", tmp_path / "pcf.json", to="catena-x").path.read_text("utf-8")
    said = " ".join(statement("lead-average").split())
    assert "Recycled content" not in sent and "By origin" not in sent
    assert "withheld, to hide the members" in said and "by origin" not in said


def test_a_members_doubt_is_answered_in_its_own_study(tmp_path, members):
    doubted = member("Deneb", 1000, 100).change("flows", "power", dataset="grid DE")
    path = written(tmp_path, [*members, doubted.write(tmp_path / "Deneb")])
    (doubt,) = calculate(path).calculation.open_doubts
    assert "Deneb" in doubt.cause.en and not leadlca.check(path).conforms
    with pytest.raises(LeadlcaError, match=r"Deneb': If it is right.*finding foreign-grid"):
        leadlca.write_export(path, tmp_path / "lead.spold", to="ecospold2")
    report = read(leadlca.write_report(path, tmp_path / "draft.html", draws=20).path).text
    assert "Draft" in report and "Deneb" not in report
    answer = {"finding": doubt.values["finding"], "figure": doubt.figure, "explanation": "imported", "by": "Works"}
    assert calculate(leadlca.load(path).with_tables(explanations=[answer | {"finding": doubt.id}])).provisional
    doubted.put("explanations", answer).write(tmp_path / "Deneb")
    assert not calculate(path).provisional


def test_years_over_three_apart_are_a_doubt(tmp_path, members):
    old = member("Deneb", 1000, 100, year=2021).write(tmp_path / "Deneb")
    assert leadlca.average(*members, old, draws=2).provisional
    result = calculate(written(tmp_path, [*members, old]))
    assert [doubt.id for doubt in result.calculation.open_doubts] == ["member-years"]
    assert [day.year for day in result.study.settings.period] == [2021, 2025]


def test_what_would_be_no_mean_is_refused(industry):
    study = leadlca.load(industry)
    flows = study.table("flows").to_dict("records")
    more = {"process": "average", "role": "emission", "flow": "CO2", "amount": 5, "unit": "t"}
    for changed, words in [
        (study.with_values("flows", where={"role": "product"}, values={"amount": 7000}), "Enter 6610 t"),
        (study.with_values("flows", where={"flow": "member 2"}, values={"dataset": "member 1"}), "the same study"),
        (study.with_settings(standard="zinc"), "the same standard"),
    ]:
        with pytest.raises(LeadlcaError, match=words):
            calculate(changed)
    beside = leadlca.convert(study.with_tables(flows=[*flows, more]), industry.with_name("more"))
    with pytest.raises(LeadlcaError, match="nothing but"):
        calculate(beside)


def test_what_cannot_be_written_is_refused(tmp_path, members, industry):
    for given, keywords, words in [
        ([*members[:2], leadlca.load(members[2])], {}, "in memory"),
        (members, {"electricity": "location"}, "cannot keep"),
        (members, {"output": members[0], "overwrite": True}, "rests on"),
        ([*members, industry], {}, "an average itself"),
    ]:
        with pytest.raises(LeadlcaError, match=words):
            leadlca.average(given, **{"output": tmp_path / "new"} | keywords)
    assert not (tmp_path / "new").exists() and calculate(members[0]).footprint == pytest.approx(OWN[0])


def test_it_moves_with_its_members_and_keeps_a_named_gwp_set(tmp_path, members):
    copies = [shutil.copytree(path, tmp_path / "here" / path.name) for path in members]
    assert command("average", *copies, "--gwp", "AR4", "-o", tmp_path / "here" / "all.xlsx").status == 0
    result = calculate((tmp_path / "here").rename(tmp_path / "there") / "all.xlsx")
    assert result.footprint == pytest.approx(MEAN) and "AR4" in result.calculation.gwp.name


def everything_in(path):
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return " ".join(name + archive.read(name).decode("utf-8", "ignore") for name in archive.namelist())
    return path.read_text("utf-8")


EXPORTS = {"catena-x": "pcf.json", "openlca": "lead.zip", "brightway-excel": "lead.xlsx", "ecospold2": "lead.spold"}


def test_nothing_for_outsiders_holds_a_member(tmp_path, industry, statement):  # noqa: F811
    words, shown = [statement(industry)], []
    for to, name in EXPORTS.items():
        words.append(everything_in(leadlca.write_export(industry, tmp_path / name, to=to).path))
    for name, keywords in {"full.html": {}, "zh.html": {"lang": "zh"}, "sent.docx": {"customer": True}}.items():
        path = leadlca.write_report(industry, tmp_path / name, draws=50, **keywords).path
        shown.append(read(path).text)
        assert not [name for name in (*PLANTS, "Hilltop", str(industry.parent)) if name in everything_in(path)]
    figures = [*(f"{own}" for own in OWN), *(form.format(t) for t, _ in PLANTS.values() for form in ("{:,}", " {} "))]
    hashes = [leadlca.load(industry.with_name(name)).sha256 for name in PLANTS]
    secrets = [*PLANTS, "Hilltop", "kettle", "member 1", industry.parent.name, *figures, *hashes]
    assert [secret for secret in secrets for text in (*words, *shown) if secret in text] == []
    assert all(f"{MEAN:.3f}" in text for text in shown) and not any("6610" in text for text in words[2:])


@pytest.mark.parametrize("tonnes", [None, 9901])
def test_an_average_from_which_a_member_could_be_told_is_not_for_outsiders(tmp_path, members, tonnes):
    """Two members; or three, of which one has just over three times the 3,300 t of the others."""
    path = written(tmp_path, [*members[:2], *([member("Deneb", tonnes, 2000).write(tmp_path / "D")] if tonnes else [])])
    out = tmp_path / "out"
    calls = [lambda to=to: leadlca.write_export(path, out, to=to, aggregated=True) for to in EXPORTS]
    calls += [lambda: leadlca.write_statements(path, out)]
    calls += [lambda: leadlca.write_report(path, out.with_suffix(".html"), customer=True)]
    for call in calls:
        with pytest.raises(LeadlcaError, match="at least three members"):
            call()
    assert not list(tmp_path.glob("out*"))
    assert "Not for publication" in read(leadlca.write_report(path, tmp_path / "own.html", draws=20).path).text


def test_a_member_with_just_75_per_cent_is_hidden(tmp_path, members):
    path = written(tmp_path, [*members[:2], member("Deneb", 9900, 2000).write(tmp_path / "D")])
    assert leadlca.write_export(path, tmp_path / "pcf.json", to="catena-x").path.exists()


def test_the_report_withholds_a_route_that_would_give_a_plant_away(tmp_path, industry):
    """The example has one primary smelter and one refiner, whose sum the recyclers' share would give."""
    report = read(leadlca.write_report("lead-average", tmp_path / "example.html", draws=50).path)
    assert "Figures are withheld" in report.text and "0.917" not in report.text
    assert {len(row) for row in report.table("by route")} == {2}
    assert "withheld" not in read(leadlca.write_report(industry, tmp_path / "own.html", draws=50).path).text


def test_the_report_adds_up_the_stages_that_few_plants_have(tmp_path):
    """Only one of the example's members has a mine."""
    stages = read(leadlca.write_report("lead-average", tmp_path / "example.html", draws=50).path).table("by stage")
    labels = [row[0] for row in stages]
    assert "refining + casting" in labels and "other stages" in labels and "mining" not in labels


def test_stages_that_one_member_joins_are_joined_for_all(tmp_path):
    """Each makes 1,000 t, with 300 t CO2 in smelting and 100 t in refining and casting, however it divides those."""
    furnace = "feed, scrap, 1000 t, origin=post-consumer; emission, CO2, 300 t; product, bullion, 1000 t"
    kettle = "feed, bullion, 1000 t; emission, CO2, {} t; product, {}, 1000 t"
    joined = f"kettle: refining+casting; {kettle.format(100, 'lead')}"
    apart = f"kettle: refining; {kettle.format(70, 'soft')}\nwheel: casting; feed, soft, 1000 t; emission, CO2, 30 t"
    routes = [("smelting", joined)] * 3 + [("smelting+acid plant", f"{apart}; product, lead, 1000 t")]
    plants = [
        sketch("ila", f"furnace: {stage}; {furnace}\n{rest}", name=f"works {at}").write(tmp_path / f"{at}")
        for at, (stage, rest) in enumerate(routes)
    ]
    stages = read(leadlca.write_report(written(tmp_path, plants), tmp_path / "r.html", draws=2).path).table("by stage")
    assert {row[0]: row[1] for row in stages[1:]} == {
        "smelting + acid plant": "0.3000",
        "refining + casting": "0.1000",
        "Total": "0.4000",
    }


def test_the_credits_and_scope_of_one_member_are_not_published(tmp_path, statement):  # noqa: F811
    """One alone has a credit of 37 t, and another a scope 3 of 23 t. Without credits the mean is 0.127667."""
    plants = {name: member(name, tonnes, 200) for name, tonnes in (("Ain", 1000), ("Baten", 1200), ("Cih", 800))}
    plants["Ain"].add("flows", "kettle,credit,steam,370,GJ", dataset="boiler").add("datasets", "boiler,0.1,t CO2e/GJ")
    plants["Baten"].add("flows", "kettle,material,flux,23,t").add("datasets", "flux,1,t CO2e/t")
    path = written(tmp_path, [plant.write(tmp_path / name) for name, plant in plants.items()])
    report = read(leadlca.write_report(path, tmp_path / "r.html", draws=20).path)
    scopes = {row[0]: float(row[1]) for row in report.table("by scope")[1:]}
    assert scopes == pytest.approx({"scope 2": 0.1, "the rest": 46 / 3000, "Total": 346 / 3000}, abs=1e-4)
    files = (leadlca.write_export(path, tmp_path / to, to=to).path for to in ("ecospold2", "catena-x"))
    for text in (report.text, statement(path), *(file.read_text("utf-8") for file in files)):
        assert "0.115" in text and not re.search(r"0\.12[78]|0\.0123", text)


def test_published_credits_do_not_hide_the_scope_of_one_member(tmp_path):
    """Each has 20 t in scope 1, 100 t in scope 2 and a credit of 10 t. One alone has 23 t in scope 3."""
    plants = [member(name, 1000, 200).add("datasets", "boiler,0.1,t CO2e/GJ") for name in PLANTS]
    plants[0].add("flows", "kettle,material,flux,23,t").add("datasets", "flux,1,t CO2e/t")
    plants = [plant.add("flows", "kettle,credit,steam,100,GJ", dataset="boiler") for plant in plants]
    path = written(tmp_path, [plant.write(tmp_path / f"{at}") for at, plant in enumerate(plants)])
    rows = read(leadlca.write_report(path, tmp_path / "r.html", draws=20).path).table("by scope")
    expected = {"scope 2": 0.1, "credits": -0.01, "the rest": 83 / 3000, "Total": 353 / 3000}
    assert {row[0]: float(row[1]) for row in rows[1:]} == pytest.approx(expected, abs=1e-4)


def test_the_report_names_each_members_edition(tmp_path, members):
    older = member("Deneb", 1000, 100).keys(defaults=2026).write(tmp_path / "older")
    report = leadlca.write_report(written(tmp_path, [*members, older]), tmp_path / "r.html", draws=2)
    assert "2026, 2027" in read(report.path).text


def test_an_average_of_gate_to_gate_studies(tmp_path):
    plants = [member(name, *figures).keys(standard="ndrc") for name, figures in PLANTS.items()]
    paths = [
        plant.change("datasets", "mains", scope="combustion").write(tmp_path / f"{at}")
        for at, plant in enumerate(plants)
    ]
    result = calculate(written(tmp_path, paths))
    assert result.scopes == pytest.approx({"scope1": 0.02, "scope2": MEAN - 0.02, "scope3": 0, "credits": 0})
    assert "gate to gate" in read(leadlca.write_report(result, tmp_path / "own.html", draws=20).path).text


def test_members_with_links_under_another_method(tmp_path, project):  # noqa: F811
    """Each takes its power from the background, at 0.5 kg CO2e/kWh."""
    link = {"dataset": "linked", "database": "ecoinvent", "activity": "market for electricity"}
    plants = (member(name, *figures).change("flows", "power", dataset="linked") for name, figures in PLANTS.items())
    paths = [plant.put("datasets", link).write(tmp_path / f"{at}") for at, plant in enumerate(plants)]
    found = leadlca.average(paths, output=tmp_path / "all", project=project, draws=20)
    assert found.mean == pytest.approx(MEAN) and found.interval
    (category, *_) = leadlca.impacts(found.path, methods="CO2", project=project).results
    assert category.stages == pytest.approx({"refining": category.value})
    again = leadlca.average(paths, method=category.method.name, project=project, draws=20)
    assert again.mean == pytest.approx(category.value)
    report = leadlca.write_report(found.path, tmp_path / "own.html", methods="CO2", project=project, draws=20)
    text = read(report.path).text
    assert "Other impact categories" in text and not [name for name in (*PLANTS, "member 1") if name in text]


@pytest.mark.parametrize(("name", "marked"), [("Castor (illustrative)", True), ("虚构工厂", True), ("Castor", False)])
def test_an_average_of_an_invented_plant_says_so(tmp_path, name, marked):
    plants = [member(own, 1000, 100 + at).write(tmp_path / str(at)) for at, own in enumerate(("Pollux", name))]
    leadlca.average(plants, output=tmp_path / "industry", draws=2)
    assert leadlca.load(tmp_path / "industry").settings.name == "Average of lead" + " (illustrative)" * marked
