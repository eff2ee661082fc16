"""What every result has, and the figures of comparisons, Sobol indices and supply chains."""

import json
import re

import pytest

import leadlca
from tests.plants import case, smelter
from tests.support import command
from tests.view.serving import adjustable


def doubtful():
    """A thousandth of the power that such a plant needs, and no coke to speak of."""
    return adjustable().change("parameters", "mwh", value=0.5).change("parameters", "coke_t", value=0.1).study()


RESULTS = {
    "calculate": leadlca.calculate,
    "monte_carlo": lambda study: leadlca.monte_carlo(study, draws=20),
    "sensitivity": lambda study: leadlca.sensitivity(study, sobol=False),
    "compare": lambda study: leadlca.compare(study, smelter().study(), draws=20),
    "average": lambda study: leadlca.average(study, smelter().study()),
    "products": lambda study: leadlca.products(study, draws=20),
    "scenarios": lambda study: leadlca.scenarios(study, draws=0),
    "parameters": leadlca.parameters,
    "goal_seek": lambda study: leadlca.goal_seek(study, "mwh", 0.0007),
    "impacts": lambda study: leadlca.impacts(study, methods="cnia"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_an_open_doubt_comes_first_in_every_result(name):
    result = RESULTS[name](doubtful())
    found = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert type(result.warnings) is list and result.warnings == found["warnings"]
    assert result.provisional is found["provisional"] is True and "(Doubt " in result.warnings[0]
    assert found["doubts"] == [finding for finding in found["findings"] if finding["level"] == "doubt"] != []
    before_any_figure = re.split("<table|<dl|<svg", result._repr_html_())[0]
    assert "Provisional" in before_any_figure and "(Doubt " in before_any_figure


def words(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_a_comparison_is_drawn_from_its_studies_or_from_its_result():
    studies = {"old": smelter().study(), "new": smelter().change("flows", "power", amount=250).study()}
    # Half of the power's 0.3 is saved, and all of that is activity.
    assert {"0.6000", "0.4500"} <= set(words(leadlca.figure(studies, "comparison")))
    assert words(leadlca.figure(leadlca.compare(studies), "change")) == ["0.6000", "0.4500", "-0.1500"]
    with pytest.raises(leadlca.LeadlcaError, match="need several studies"):
        leadlca.figure(studies["old"], "comparison")


def test_the_sobol_figure_shares_out_the_variance():
    # Power and coke are 0.3 each, so errors of 10 % and 5 % give variances as 4 to 1.
    plant = (
        smelter().change("flows", "power", uncertainty="normal 10%").change("flows", "coke", uncertainty="normal 5%")
    )
    shares = [
        float(text.removesuffix(" %"))
        for text in words(leadlca.figure(plant.study(), "sobol", default_ranges=False))
        if text
    ]
    assert shares == pytest.approx([80, 20], abs=0.5)


def test_the_supply_chain_is_drawn_as_a_tree():
    figure = leadlca.figure(smelter().study(), "supply chain")
    root, *branches = [text for text in figure.axes[0].texts if re.match("[a-z]", text.get_text())]
    assert all(branch.get_position()[0] > root.get_position()[0] for branch in branches) and branches
    assert "0.6000" in words(figure) and "0.3000" in words(figure)


def test_a_command_writes_each_of_its_figures(tmp_path):
    command("sensitivity", adjustable().write(tmp_path / "plant"), "--figure", tmp_path / "levers.svg")
    assert "mwh (parameter)" in (tmp_path / "levers.svg").read_text("utf-8")
    assert "alone" in (tmp_path / "levers-sobol.svg").read_text("utf-8")


def test_a_listing_of_the_embedded_tables_has_the_keys_of_every_result():
    found = command("data", "coke", "--json").json()
    assert [found[key] for key in ("warnings", "doubts", "findings", "provisional")] == [[], [], [], False]
    assert found["edition"] == "2027" and found["rows"][0]["name"] == "coke"


def test_a_notebook_lists_each_doubt_of_a_check_once():
    checked = leadlca.check(doubtful())
    html = checked._repr_html_()
    assert checked.doubts and all(html.count(f"{doubt.id}: ") == 1 for doubt in checked.doubts)
    assert "(Doubt " not in html and "provisional" in html


def test_an_assessment_prints_each_open_doubt_once(tmp_path):
    plant = case("green-design")
    for row in plant.rows["flows"]:
        row["amount"] = float(row["amount"]) / (1000 if row["role"] == "electricity" else 1)
    folder = plant.write(tmp_path / "plant")
    doubts = [doubt for doubt in leadlca.assess(folder).doubts if doubt.is_open_doubt]
    shown = command("assess", folder)
    printed = "".join((shown.out + shown.err).split())
    assert doubts and all(printed.count("".join(doubt.cause.en.split())) == 1 for doubt in doubts)
