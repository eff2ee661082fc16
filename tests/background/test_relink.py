"""Moving a study between databases. The activities have ecoinvent's names and invented inventories."""

import csv
from collections import defaultdict

import pytest
from randonneur_data import Registry

import leadlca
from leadlca.brightway import ecoinvent
from leadlca.brightway.ecoinvent import ActivityName, link_table, table_links, version_in
from leadlca.defaults import embedded
from leadlca.forms.saving import save_study
from tests import backgrounds as bg
from tests.background.importing.files import INPUTS, bring
from tests.backgrounds import activity, flow, small_plant
from tests.chain.plants import FAULTS, member
from tests.support import command

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")
OLD, NEW = "ecoinvent-3.10-cutoff", "ecoinvent-3.12-cutoff"
LIME = ("market for lime", "lime", "RoW")
LIMESTONE = ("market for limestone, milled, loose", "limestone, milled, loose", "RoW")
ACETYLENE = ("acetylene production", "acetylene", "RoW")  # 3.12 splits it in halves
QUENCHES = [
    (f"acetylene production, from natural gas, operated with {quench} quench", "acetylene", "RoW")
    for quench in ("a water", "an oil")
]
COKE = ("market for coke", "coke", "GLO")
GONE = ("market for flux", "flux", "CN")
VERSIONS = {"3.9": "3.9.1", "3.10": "3.10", "3.11": "3.11", "3.12": "3.12"}


def database(scores, unit="kilogram"):
    return {
        str(number): activity(*names, unit, emits={"co2": co2}) for number, (names, co2) in enumerate(scores.items())
    }


@pytest.fixture(scope="module")
def project():
    old = database({LIME: 1, ACETYLENE: 2, COKE: 3, GONE: 4})
    new = database({COKE: 30, LIMESTONE: 10, QUENCHES[0]: 100, QUENCHES[1]: 300, (*GONE[:2], "DE"): 40})
    return bg.new_project(**{OLD: old, NEW: new, "unversioned": new})


def plant_on(background, *identities, **more):
    links = [
        dict(zip(("activity", "product", "location"), names, strict=False), dataset=f"d{number}", **more)
        for number, names in enumerate(identities)
    ]
    return small_plant([flow("material", link["dataset"], 1) for link in links], links, background=background)


@pytest.mark.parametrize("target", [NEW, "unversioned"])
def test_renames_and_splits_are_followed_and_the_rest_is_left_as_it_was(project, target):
    moved = leadlca.relink(plant_on(OLD, LIME, ACETYLENE, ["2"], GONE), to=target, project=project)
    assert str(moved.summary) == "3 matched, 1 unresolved"
    assert (moved.before, moved.after) == pytest.approx((1 + 2 + 3 + 4, 10 + (100 + 300) / 2 + 30 + 4))
    rows = [(row.database, row.activity, row.share) for row in moved.study.datasets]
    assert rows == [
        (target, LIMESTONE[0], None),
        *((target, quench[0], 50) for quench in QUENCHES),
        (target, COKE[0], None),
        (OLD, GONE[0], None),
    ]
    assert moved.matches["candidates"][3] == [{"activity": GONE[0], "product": "flux", "location": "DE"}]


@pytest.mark.parametrize("name", ["market for mercury, distilled, loose", "treatment of spent solvent mixture"])
def test_no_candidate_is_offered_for_a_shared_everyday_word(name):
    others = {other: activity(other, "x", "GLO", "kg") for other in ("market for lime, loose", "treatment of ash")}
    moved = leadlca.relink(plant_on(OLD, [name]), to="bg", project=bg.new_project(bg=others))
    assert moved.matches["candidates"][0] == []


def test_the_old_database_need_not_be_there(project):
    moved = leadlca.relink(plant_on("a colleague's", LIME, ACETYLENE), to=NEW, project=project)
    assert (moved.before, moved.after) == (None, pytest.approx(210))


def test_a_split_inside_a_mix_shares_out_its_part(project):
    links = [{"dataset": "x", "activity": names[0], "share %": share} for names, share in ((ACETYLENE, 40), (COKE, 60))]
    moved = leadlca.relink(small_plant([flow("material", "x", 1)], links, background=OLD), to=NEW, project=project)
    assert [row.share for row in moved.study.datasets] == [20, 20, 60]


def test_a_rename_can_be_followed_back(project):
    assert leadlca.relink(plant_on(NEW, LIMESTONE), to=OLD, project=project).after == pytest.approx(1)


def test_a_split_is_followed_even_where_the_old_name_lives_on():
    name = "application of plant protection product, by field sprayer"
    parts = next(ecoinvent.successors(ActivityName(name, name, "RoW"), 9, 10))
    assert {part.location: round(share, 3) for part, share in parts.items()} == {"AU": 0.002, "RoW": 0.817, "US": 0.181}


@pytest.mark.parametrize(
    ("name", "version"),
    [
        ("ecoinvent-3.9.1-cutoff", 9),
        ("ecoinvent 3.10", 10),
        ("ei391", 9),
        ("ecoinvent311", 11),
        ("plant 2023.10", None),
    ],
)
def test_the_version_in_a_name(name, version):
    assert version_in(name) == version


def test_the_command_writes_a_copy_and_never_over_one(project, tmp_path):
    study = save_study(plant_on(OLD, LIME, GONE, remark="ours"), tmp_path / "plant", lang="zh")
    before = {file: file.read_bytes() for file in study.iterdir()}
    outcome = command("background", "relink", study, "--to", NEW, "--project", project)
    assert outcome.status == 0 and "1 项已匹配，1 项未解决" in outcome.out
    assert "候选：market for flux | DE" in outcome.out
    copy = leadlca.load(tmp_path / "plant-relinked")
    assert copy.lang == "zh" and list(copy.table("datasets")["remark"]) == ["ours", "ours"]
    assert leadlca.calculate(copy, project=project).footprint == pytest.approx(10 + 4)
    again = command("background", "relink", study, "--to", NEW, "--project", project, "--json").json()
    assert (again["matched"], again["unresolved"], again["output"]) == (1, 1, str(tmp_path / "plant-relinked-2"))
    assert command("background", "relink", study, "--to", NEW, "--project", project, "-o", study).status == 2
    assert command("background", "relink", study, "--to", "nowhere", "--project", project).status == 2
    assert {file: file.read_bytes() for file in study.iterdir()} == before


def test_embedded_data_sets_become_links_and_a_fallback_is_reported():
    def market(product, location, unit="kilogram", kind="market for", co2=1):
        return {f"{product} {location}": activity(f"{kind} {product}", product, location, unit, emits={"co2": co2})}

    power = "electricity, medium voltage"
    project = bg.new_project(
        ei=market(power, "CN", "kilowatt hour", "market group for", 0.9)
        | market(power, "GLO", "kilowatt hour", "market group for")
        | market("coke", "GLO", "megajoule", co2=0.02)
        | market("sulfuric acid", "RER", co2=0.1)
        | market("sulfuric acid", "RoW", co2=0.2)
        | market("lead", "GLO", co2=2)
    )
    flows = [
        flow("electricity", "power", 1, "MWh", dataset="中国电网"),
        flow("reductant", "coke", 0.1),
        flow("credit", "sulphuric acid", 1),
        flow("material", "bought lead", 0.1, dataset="lead"),  # also the name of the plant's product
        flow("electricity", "wind power", 0.1, "MWh"),
    ]
    moved = leadlca.relink(small_plant(flows, [], country="DE", grid="grid CN"), to="ei", project=project)
    assert str(moved.summary) == "4 matched, 1 unresolved"
    wind = 0.1 * embedded().dataset("wind power").factor
    assert moved.after == pytest.approx(0.9 + 2.8 * 0.02 + 0.3 - 0.1 + 0.2 + wind)
    assert "Location RER in place of DE" in moved.matches.set_index("dataset")["how"]["sulphuric acid"]
    assert moved.study.datasets[0].tier == "grid mix"
    located = leadlca.calculate(moved.study, project=project, electricity="location")
    assert located.scopes["scope2"] == pytest.approx(1.1 * 0.9)


def test_the_mapping_names_real_data_sets_and_covers_every_version():
    versions = defaultdict(list)
    for row in link_table("ecoinvent"):
        versions[row.datasets, row.activity.startswith("market group")] += row.versions
        assert all(embedded().dataset(name) for name in row.datasets if not name.endswith(("?", "*")))
    assert all(found == list(VERSIONS) for found in versions.values())
    assert table_links("grid PE") and not table_links("grid CN combustion")


def test_the_mapping_holds_ecoinvents_own_names():
    listed = Registry().get_file("simapro-ecoinvent-3.9.1-cutoff")["replace"]
    known = [ActivityName(*map(row["target"].get, ("name", "reference product", "location"))) for row in listed]
    wanted = {(row.activity, row.product) for row in link_table("ecoinvent") if "3.9" in row.versions}
    for version in VERSIONS:
        minor = int(version.partition(".")[2])
        names = {part[:2] for one in known if one[:2] in wanted for part in next(ecoinvent.successors(one, 9, minor))}
        assert {(row.activity, row.product) for row in link_table("ecoinvent") if version in row.versions} == names


@pytest.mark.parametrize("version", ["3.9", "3.12"])
def test_one_command_moves_a_shipped_model_to_ecoinvent(shared, version, tmp_path):
    with (shared / "samples" / "ecoinvent-names.csv").open(encoding="utf-8", newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if row["version"] == VERSIONS[version]]
    activities = {
        f"{row['item']} {location}": activity(
            row["activity_name"], row["reference_product"], location, row["unit"],
            makes=-1 if row["role"] == "waste" else 1, emits={"co2": 0.1},
        )
        for row in rows
        for location in row["locations"].split("|")
    }  # fmt: skip
    project = bg.new_project(ecoinvent=activities)
    for model in ("primary-lead", "secondary-lead", "zinc-ingot", "tin-ingot"):
        arguments = (model, "--to", "ecoinvent", "--project", project, "--json", "-o", tmp_path / model)
        moved = command("background", "relink", *arguments).json()
        assert moved["problems"] == [] and moved["matched"] > 3 * moved["unresolved"], moved
        assert command("run", tmp_path / model, "--project", project, "--json").json()["footprint"] == moved["after"]


@pytest.fixture(scope="module")
def gas_project():
    """Each m3 scores 1, so that a supply line counts ecoinvent's cubic metres."""

    def market(product, location, unit="cubic meter", kind="market for"):
        return {f"{product} {location}": activity(f"{kind} {product}", product, location, unit, emits={"co2": 1})}

    activities = market("natural gas, liquefied", "GLO") | market("natural gas, high pressure", "RoW")
    for location in ("Europe, without Russia and Türkiye", "RoW"):
        activities |= market("hard coal", location, "kilogram")
    for location in ("RAS", "RAF", "RME", "RLA", "GLO"):
        activities |= market("electricity, medium voltage", location, "kilowatt hour", "market group for")
    return bg.new_project(ei=activities, **{"ecoinvent-3.8-cutoff": activities, "ecoinvent-3.10-cutoff": activities})


LIQUID = {"fuel": "LNG", "unit": "t", "NCV GJ/unit": 50, "CO2 t/unit": 2.7, "density kg/m3": 450}


@pytest.mark.parametrize(
    ("fuel", "unit", "own", "cubic_metres"),
    [
        ("LNG", "t", None, 1000 / 0.735),
        ("LNG", "GJ", None, 1000 / 36),
        ("LNG", "t", LIQUID, 1000 / 0.735),
        ("LNG", "m3", LIQUID, 450 / 0.735),
        ("natural gas", "t", None, 1000 / 0.735),
        ("natural gas", "GJ", None, 1000 / 36),
        ("natural gas", "Nm3", None, 0.811063 * 48 / 36),  # the fuel's density and NCV
    ],
)
def test_gas_is_converted_to_ecoinvents_standard_cubic_metre(gas_project, fuel, unit, own, cubic_metres):
    study = small_plant([flow("fuel", fuel, 1, unit)], []).with_tables(fuels=[own] if own else None)
    moved = leadlca.relink(study, to="ecoinvent-3.10-cutoff", project=gas_project)
    assert "0.735 kg, 36 MJ" in moved.matches["how"][0]
    assert leadlca.calculate(moved.study, project=gas_project).scopes["scope3"] == pytest.approx(cubic_metres / 1000)


@pytest.mark.parametrize(
    ("version", "product", "fuel", "unit", "cubic_metres"),
    [
        ("3.8", "high pressure", "natural gas", "Nm3", 1),
        ("3.10", "high pressure", "natural gas", "Nm3", 0.811063 * 48 / 36),
        ("3.8", "liquefied", "LNG", "t", 1000 / 0.735),
    ],
)
def test_pipeline_gas_of_an_older_ecoinvent_is_taken_by_volume(gas_project, version, product, fuel, unit, cubic_metres):
    link = {
        "dataset": "gas",
        "database": f"ecoinvent-{version}-cutoff",
        "activity": f"market for natural gas, {product}",
    }
    study = small_plant([flow("fuel", fuel, 1, unit, dataset="gas")], [link])
    assert leadlca.calculate(study, project=gas_project).scopes["scope3"] == pytest.approx(cubic_metres / 1000)


def test_a_volume_of_lng_is_never_taken_for_one_of_gas(gas_project):
    moved = leadlca.relink(
        small_plant(
            [flow("material", "gas", 1, "m3")], [{"dataset": "gas", "activity": "market for natural gas, liquefied"}]
        ),
        to="ei",
        project=gas_project,
    )
    assert "does not convert to kg" in str(moved.problems[0])


@pytest.mark.parametrize(
    ("country", "power", "coal"),
    [("VN", "RAS", "RoW"), ("ZA", "RAF", "RoW"), ("IR", "RME", "RoW"), ("PE", "RLA", "RoW"), ("PL", "GLO", "Türkiye")],
)
def test_a_country_falls_back_on_its_region(gas_project, country, power, coal):
    flows = [flow("electricity", "power", 1, "MWh", dataset=f"grid {country}")]
    flows.append(flow("material", "hard coal", 1, "GJ", reason="a filter bed"))
    moved = leadlca.relink(small_plant(flows, [], country=country), to="ei", project=gas_project)
    places = {row.name: row.location for row in moved.study.datasets}
    assert places[f"grid {country}"] == power and places["hard coal"].endswith(coal)


def test_a_site_abroad_takes_its_own_countrys_activities():
    acid = {
        place: activity("market for sulfuric acid", "sulfuric acid", place, "kilogram", emits={"co2": 1})
        for place in ("RER", "RoW")
    }
    flows = [flow("material", "sulphuric acid", 1), flow("service", "truck", 10, "tkm")]
    study = small_plant(flows, [], country="AU", format=2, defaults=2027)
    abroad = study.with_tables(processes=study.table("processes").assign(country="DE"))
    project = bg.new_project(ei=acid)
    assert [row.location for row in leadlca.relink(abroad, to="ei", project=project).study.datasets] == ["RER"]

    second = {"process": "depot", "stage": "utilities", "country": "CN", "serves": study.processes[0].name}
    rows = [*study.table("flows").to_dict("records"), flows[1] | {"process": "depot"}]
    both = study.with_tables(processes=[*study.table("processes").to_dict("records"), second], flows=rows)
    trucks = [
        one for one in leadlca.relink(both, to="ei", project=project).to_dict()["matches"] if "truck" in one["dataset"]
    ]
    assert ["another site" in one["how"] for one in trucks] == [True, True]


@pytest.fixture(scope="module")
def bafu(tmp_path_factory):
    text = (INPUTS / "ecospold1" / "bafu-names.xml").read_text("utf-8")
    file = tmp_path_factory.mktemp("bafu") / "bafu.xml"
    file.write_text(text.replace("Petroleum coke, at refinery", "Soda, powder, at plant"), "utf-8")
    bring(INPUTS / "ecospold1" / "bafu-names.xml", project := bg.new_project(), "names")
    bring(file, project, "bafu")
    return project


def test_embedded_data_sets_find_bafus_activities(bafu):
    flows = [flow("reductant", "coke", 0.1), flow("material", "烧碱", 1), flow("carbonate", "soda ash", 2)]
    flows.append(flow("electricity", "power", 1, "MWh", dataset="grid AU"))
    moved = leadlca.relink(small_plant(flows, [], country="AU"), to="bafu", project=bafu)
    assert str(moved.summary) == "4 matched, 0 unresolved"
    calcined = 2 * 0.41492  # soda ash, IPCC 2006 volume 3, table 2.1
    assert moved.after == pytest.approx(0.3 + 0.1 * (2.8 + 1 + 2 + 1) + calcined)
    abroad = small_plant([flow("electricity", "power", 1, "MWh", dataset="grid CN")], [], country="CN")
    assert leadlca.relink(abroad, to="bafu", project=bafu).matched == 0  # never another country's grid


@pytest.mark.parametrize(
    ("words", "database", "first"),
    [
        ("coke", "names", "Hard coal coke, at plant"),
        ("焦炭", "names", "Hard coal coke, at plant"),
        ("zinc", "names", "Zinc, primary, at regional storage"),
        ("zinc coating", "names", "Zinc coating, coils"),
        ("petroleum coke", "names", "Petroleum coke, at refinery"),
        ("caustic soda RER", "names", "Sodium hydroxide, 50% in H2O, production mix, at plant"),
        ("soda ash", "bafu", "Soda, powder, at plant"),
    ],
)
def test_search_knows_everyday_and_chinese_names(bafu, words, database, first):
    assert leadlca.search_background(words, project=bafu, database=database)["activity"][0] == first


def test_bafus_table_names_real_data_sets():
    names = {name for row in link_table("bafu") for name in row.datasets if not name.endswith(("?", "*"))}
    assert len(names) > 30 and all(map(embedded().dataset, names))


def test_an_average_is_refused_with_one_message(project, tmp_path):
    members = [
        member(name, tonnes, 300).write(tmp_path / name) for name, tonnes in (("A", 1000), ("B", 1100), ("C", 1200))
    ]
    industry = leadlca.average(members, output=tmp_path / "industry", draws=2).path
    with pytest.raises(leadlca.LeadlcaError, match="Relink each member") as raised:
        leadlca.relink(industry, to=NEW, project=project)
    assert len(raised.value.problems) == 1


def test_a_buyer_is_told_that_its_suppliers_study_stays_as_it_is(project):
    notes = leadlca.relink(FAULTS / "p3", to=NEW, project=project).findings
    assert any("p1" in str(note) for note in notes if note.id == "supplier-not-relinked")
