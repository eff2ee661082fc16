"""`leadlca check` as a whole: the reference cases, the models, attestations, and what is printed."""

import csv
import json
import re
from dataclasses import replace

import pytest

import leadlca
from leadlca.rules.conformity import TITLES
from leadlca.standards import PROFILES
from leadlca.standards.profile import CutOff
from leadlca.study.evidence import STATEMENTS
from leadlca.text import Text
from tests.checks.evidence import GREEN, ILA, NDRC, RECYCLER, TIN, ZINC, evidence, model
from tests.plants import case, smelter
from tests.support import CASE_NAMES, CASES, assert_holds, command, expected


def attested(result):
    return {finding.values["item"]: finding for finding in result.findings if finding.values.get("item") in STATEMENTS}


@pytest.mark.parametrize("name", CASE_NAMES)
def test_a_reference_case_gives_its_findings_and_does_not_conform_without_evidence(name):
    outcome = command("check", CASES / name, "--json")
    found = outcome.json()["findings"]
    for check, wanted in expected(name).get("check", {}).items():
        assert_holds(wanted, next(one for one in found if (one["check"], one["status"]) == (check, wanted["status"])))
    failures = [one["check"] for one in found if one["status"] == "fail"]
    assert failures == {"secondary-lead": ["cut-off"], "what-if": ["boundary"]}.get(name, [])  # it has no casting
    assert (outcome.status, outcome.json()["conforms"]) == (len(failures), False)


@pytest.mark.parametrize("name", [ILA, RECYCLER, ZINC, TIN, GREEN, "parametric-lead"])
def test_an_illustrative_model_conforms_on_evidence_that_is_marked_as_invented(name):
    result, study = leadlca.check(name), leadlca.load(name)
    assert {finding.status for finding in result.findings} <= {"pass", "warn"}
    assert result.conforms and not result.notes
    assert "not a third-party verification" in result.summary.en
    marks = [row.by for row in study.attestations] + [row.edition for row in study.limits]
    assert all("invented" in mark.lower() for mark in marks)


def test_an_examples_attestations_do_not_count_in_a_real_study():
    result = leadlca.check(model(ILA).keys(name="Our works").study())
    assert {one.status for one in attested(result).values()} == {"declare"} and not result.conforms
    assert "invented" in str(result.notes[0])


def test_unrated_data_have_no_pass_for_their_quality():
    result = leadlca.check(evidence(smelter()).keys(standard="zinc").study())
    assert {one.status for one in result.findings if one.check == "data-quality"} == {"not assessed"}


@pytest.mark.parametrize("study", [NDRC, CASES / NDRC])
def test_yuguang_is_gate_to_gate_with_a_grid_factor_seven_years_old(study):
    remarks = {str(one.cause): one for one in leadlca.check(study).findings if one.status == "warn"}
    assert any("gate to gate" in found for found in remarks)
    assert [one.values["age"] for found, one in remarks.items() if "7 years old" in found] == [7]


def test_a_chinese_finding_calls_an_embedded_factor_by_its_chinese_name():
    (old,) = (one for one in leadlca.check(NDRC).findings if one.values.get("age"))
    assert "华中" in old.cause.zh and "Central China" in old.cause.en


def test_the_census_inventory_with_no_energy_fails(shared):
    with (shared / "plants" / "tin-china-census.csv").open(encoding="utf-8", newline="") as lines:
        ingot, *pollutants, _ = csv.DictReader(lines)
    flows = [row | {"role": "product" if row is ingot else "emission"} for row in (ingot, *pollutants)]
    result = leadlca.check(
        leadlca.Study.from_tables(
            study={"standard": "tin", "product": ingot["flow"], "year": 2017},
            processes=[{"process": ingot["process"], "stage": "smelting+refining+casting"}],
            flows=flows,
        )
    )
    assert any(one.status == "fail" and "no fuel" in one.cause.en for one in result.findings)
    assert json.dumps(result.to_dict(), allow_nan=False) and not result.conforms


@pytest.mark.parametrize("standard", PROFILES)
@pytest.mark.parametrize("name", CASE_NAMES)
def test_any_plant_can_be_checked_under_any_standard(name, standard):
    try:
        leadlca.calculate(CASES / name, standard=standard)
    except leadlca.LeadlcaError:
        return  # it lacks a factor or a price that this standard needs
    found = leadlca.check(CASES / name, standard=standard).to_dict(lang="zh")
    assert json.dumps(found, allow_nan=False)
    assert all(re.search("[\u4e00-\u9fff]", one["message"]) for one in found["findings"])


@pytest.mark.parametrize(
    ("cells", "status", "conforms"),
    [
        ({}, "pass", True),
        ({"by": "Quality office"}, "warn", True),  # nothing says which certificate
        ({"by": "Quality office", "source": "no. 17"}, "pass", True),
        ({"answer": ""}, "declare", False),
        ({"by": ""}, "declare", False),
        ({"answer": "否"}, "fail", False),
    ],
)
def test_a_required_attestation_needs_a_yes_and_a_name(cells, status, conforms):
    result = leadlca.check(model(ILA).change("attestations", "certificate", **cells).study())
    assert (attested(result)["certificate"].status, result.conforms) == (status, conforms)


def test_what_is_only_recommended_does_not_stand_in_the_way():
    result = leadlca.check(model(ILA).remove("attestations", "no significant change").study())
    assert (attested(result)["no significant change"].status, result.conforms) == ("declare", True)


def test_a_denial_outweighs_an_earlier_yes():
    tables = model(ILA).put("attestations", {"item": "certificate", "answer": "no"})
    assert leadlca.check(tables.study()).failed


@pytest.mark.parametrize(
    ("item", "name", "change"),
    [
        ("electricity contracts", ILA, lambda p: p.power(tier="supplier mix")),
        ("direct line", ZINC, lambda p: p.power(tier="direct line")),
        ("input streams", ILA, lambda p: p.add("flows", "smelter,feed,screen glass,9,t", origin="waste")),
        ("landfill gas", ILA, lambda p: p.add("flows", "mine,credit,landfill gas,9,MWh", dataset="grid AU")),
        ("supplier allocation", TIN, lambda p: p.change("flows", "solder scrap", origin="pre-consumer", dataset="tin")),
        ("no workshop data", ZINC, lambda p: p.add("flows", "roaster,credit,硫酸,9,t")),
        ("short production", TIN, lambda p: p.keys(period_start="2025-01-01", period_end="2025-03-31")),
        ("tracking", TIN, lambda p: p.keys(tracking="yearly")),
    ],
)
def test_an_attestation_is_asked_for_only_where_it_arises(item, name, change):
    assert item not in attested(leadlca.check(name))
    assert attested(leadlca.check(change(model(name)).study()))[item].status == "declare"


def test_zinc_is_asked_for_the_inputs_of_its_own_technology():
    leached = attested(leadlca.check(ZINC))["complete inventory"].cause.en
    reduced = attested(leadlca.check(CASES / "tin-ingot", standard="zinc"))["complete inventory"].cause.en
    assert "extractants" in leached and "zinc dust" not in leached
    assert "oxygen" in reduced and "extractants" not in reduced


def test_every_statement_belongs_to_some_standard():
    assert {item for profile in PROFILES.values() for item in profile.requirements.attestations} == set(STATEMENTS)


def test_an_embedded_factors_age_place_and_scope_only_warn():
    tables = model(GREEN).change("flows", "grid CN official 2024", dataset="华中区域电网 2012")
    assert leadlca.check(tables.study()).conforms
    assert leadlca.check(model(ZINC).change("flows", "grid CN", dataset="grid GLO").put(
        "quality", {"item": "grid GLO", "TeR": 5, "reason": "to try"}
    ).study()).conforms  # fmt: skip


def test_a_rating_of_nothing_is_remarked_on():
    (problem,) = leadlca.check(model(ZINC).put("quality", {"item": "deisel", "TeR": 1}).study()).notes
    assert "Did you mean 'diesel'?" in str(problem)


def test_a_sixth_standard_is_only_a_profile(monkeypatch):
    zinc = PROFILES["zinc"]
    asks = replace(zinc.requirements, citation=Text("Copper"), cut_off=CutOff(each=0.02))
    monkeypatch.setitem(PROFILES, "copper", replace(zinc, name="copper", metal="Cu", requirements=asks))
    tables = evidence(smelter()).keys(standard="copper").exclude(9)  # 9 / 609 is 1.5 %
    for row in tables.rows["flows"]:
        row["Cu %"] = row.pop("Pb %")
    found = {one.check: one for one in leadlca.check(tables.study()).findings}
    assert [found[check].status for check in ("product", "cut-off", "metal-balance")] == ["pass"] * 3
    assert found["cut-off"].clause.en == "Copper 5.3.4"


def test_the_terminal_shows_status_clause_finding_and_remedy_in_either_language():
    english = " ".join(command("check", CASES / "secondary-lead").out.split())
    assert "fail (1) cut-off ILA 4 The largest exclusion is 0.682 %" in english
    assert "-> Move the largest into the flows. [exclusions.csv:2" in english
    chinese = command("check", CASES / "secondary-lead", "--lang", "zh", "--all")
    assert chinese.status == 1 and f"{TITLES['metal-balance'].zh}  ILA 表 2" in chinese.out


def test_a_warning_that_is_also_a_finding_is_printed_once(tmp_path):
    outcome = command("check", model(ILA).add("flows", "smelter,emission,CO2,900,t").write(tmp_path / "plant"))
    assert "counted twice" in " ".join(outcome.out.split()) and not outcome.err


def test_users_text_stays_text_in_jupyter_and_the_terminal(tmp_path):
    tables = evidence(case("secondary-lead")).exclude(90, item="<script>[bold]x")
    result = leadlca.check(tables.study())
    assert "&lt;script&gt;" in result._repr_html_() and "<script>" not in result._repr_html_()
    assert "wind contract" in result.quality._repr_html_()
    assert "[bold]x" in command("check", tables.write(tmp_path / "plant")).out


def test_unusable_evidence_is_an_error_that_names_its_cell(tmp_path):
    outcome = command(
        "check", model(ILA).change("attestations", "certificate", item="certifcate").write(tmp_path / "p")
    )
    assert outcome.status == 2
    assert "attestations.csv:5" in outcome.err and "Did you mean 'certificate'?" in outcome.err
