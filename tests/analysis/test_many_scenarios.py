"""What makes many scenarios quick changes no result."""

import pytest

import leadlca
from leadlca.analysis.scenarios import Abatement
from leadlca.lca.calculation import calculation
from scripts.benchmark.plants import with_scenarios


def plant(**size):
    return leadlca.Study.from_tables(**with_scenarios(3, processes=3, **size))


def test_other_years_are_not_read_again(monkeypatch):
    study = plant(scenarios=2, years=9)
    assert len(Abatement(calculation(study)).solved(["option 0"]).study.whole.flows) == len(study.flows) / 9
    quick = leadlca.scenarios(study, draws=50).to_dict()
    monkeypatch.setattr("leadlca.analysis.scenarios._WORTH_CUTTING", 0)
    assert quick == leadlca.scenarios(study, draws=50).to_dict()


def test_a_flow_of_the_year_before_is_still_missed():
    tables = with_scenarios(3, processes=3, scenarios=1, years=9)
    tables["flows"].append(
        {"process": "step 2", "role": "fuel", "flow": "coke", "amount": 9, "unit": "t", "period": 2024}
    )
    study = leadlca.Study.from_tables(**tables)
    solved = Abatement(calculation(study)).solved(["option 0"])
    assert len(solved.study.whole.flows) < len(study.flows) / 4
    assert "missing-flow/step-2/coke" in {found.id for found in solved.findings}


def test_a_step_of_the_curve_takes_one_calculation(monkeypatch):
    made, calculated = [], Abatement._calculated
    monkeypatch.setattr(Abatement, "_calculated", lambda *given: made.append(given) or calculated(*given))
    result = leadlca.scenarios(study := plant(scenarios=7), draws=0)
    assert len(made) == 7 + 6
    assert [step.scenario for step in result.steps] == list(result.savings)
    assert result.steps[-1].total_t == pytest.approx(leadlca.calculate(study, scenario=list(result.savings)).total_t)
