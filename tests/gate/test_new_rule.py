"""A new rule is one new file."""

import importlib
import sys
import textwrap

import pytest

import leadlca
import leadlca.rules
from leadlca.rules.registry import registry
from tests.report.reading import read
from tests.support import command
from tests.view.serving import adjustable, serving

DOUBT = """
    from leadlca.rules.registry import rule
    from leadlca.rules.verdicts import doubt
    from leadlca.text import verbatim

    @rule
    def much_coke(system):
        for row in system.rows("reductant"):
            if row.amount > 150:
                yield doubt("much-coke", verbatim("Much coke."), verbatim("Weigh it."), [row], figure=row.amount)
"""
CONSTRAINT = """
    from leadlca.flowsheet.amounts import amount
    from leadlca.rules.registry import Constraint
    from leadlca.rules.registry import constraint
    from leadlca.text import verbatim

    @constraint
    def bunker(sheet):
        for row in sheet.plant.flows:
            if row.role == "reductant":
                yield Constraint(amount(row), 0, 105, row.cell("amount"), verbatim("The bunker is too small."))
"""


@pytest.fixture
def new_file(tmp_path, monkeypatch):
    """Puts a module among the rules, and takes what it registered out again."""
    known = registry()
    monkeypatch.setattr(known, "rules", list(known.rules))
    monkeypatch.setattr(known, "constraints", list(known.constraints))
    monkeypatch.setattr(leadlca.rules, "__path__", [*leadlca.rules.__path__, str(tmp_path)])

    def add(source):
        (tmp_path / "coke.py").write_text(textwrap.dedent(source), "utf-8")
        importlib.invalidate_caches()
        registry.cache_clear()

    yield add
    del sys.modules["leadlca.rules.coke"]


def with_coke(tonnes, folder):
    return adjustable().change("parameters", "coke_t", value=tonnes).write(folder / "plant")


def test_a_plain_rule_reaches_every_output(new_file, tmp_path):
    new_file(DOUBT)
    assert "Much coke." not in str(command("run", with_coke(100, tmp_path)))
    assert "Much coke." in str(command("sweep", with_coke(100, tmp_path), "coke_t=100,160"))
    plant = with_coke(160, tmp_path)
    assert "Much coke." in str(command("run", plant))
    assert [found.id for found in leadlca.check(plant).findings if found.level == "doubt"] == ["much-coke"]
    assert "Much coke." in read(leadlca.write_report(plant, tmp_path / "report.html", draws=10).path).text
    with serving(plant) as served:
        served.until("Much coke.")


def test_a_constraint_reaches_every_output_and_each_draw(new_file, tmp_path):
    new_file(CONSTRAINT)
    swept = leadlca.sweep_parameters(with_coke(100, tmp_path), {"coke_t": [100, 105, 106, 200]})
    assert swept["footprint"].isna().tolist() == [False, False, True, True]
    drawn = adjustable().change("flows", "reductant", uncertainty="uniform 90..110").study()
    with pytest.raises(leadlca.LeadlcaError, match=r"draws are impossible. The bunker is too small"):
        leadlca.monte_carlo(drawn, draws=50)
    plant = with_coke(160, tmp_path)
    for line in (["run"], ["check"], ["report", "-o", tmp_path / "report.html"]):
        outcome = command(*line, plant)
        assert outcome.status == 2 and "The bunker is too small." in outcome.err
    with serving(plant) as served:
        served.until("The bunker is too small.")
