"""Formulas in cells: their grammar, their limits, and what is said of a bad one."""

import math
import random
import re

import pytest

import leadlca
from leadlca.findings import Unreadable
from leadlca.study.formulas import parse_formula
from tests.plants import smelter, with_parameters
from tests.support import CASES, command


def power(formula, **parameters):
    """The amount that a formula gives the refinery's power."""
    tables = with_parameters(smelter(), **parameters or {"a": 2, "b": 3})
    return tables.change("flows", "power", amount=formula).study().flows[4].amount


def refused(formula, **parameters):
    with pytest.raises(leadlca.LeadlcaError) as caught:
        power(formula, **parameters)
    return str(caught.value)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("a + b * 4", 14),
        ("(a + b) * 4", 20),
        ("20 - b - a", 15),
        ("12 / b / a", 2),
        ("a ^ b ^ a", 512),
        ("10 + -a ^ 2", 6),
        ("a ^ -1", 0.5),
        ("a * -b * -1", 6),
        ("MIN(a, b, 1.5) + max(0,1-a)", 1.5),
        ("max(a; b)", 3),
        ("1e3 * A + .5", 2000.5),
        ("（a＋b）×２÷4", 2.5),
        ("1.250 * a", 2.5),
        ("(1 - 0.9 - 0.1) * a", 0),
    ],
)
def test_the_usual_precedence(formula, value):
    assert power(formula) == pytest.approx(value)


def test_names_may_be_chinese_begin_with_a_digit_and_come_in_any_order():
    assert power("焦率 * 2nd_stage", **{"2nd_stage": "E + 1", "焦率": -2, "e": -4}) == 6


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("2500-3000", "'2500-3000' is not a number."),
        ("1/2", "'1/2' is not a number."),
        ("max(1, 2)", "is not a number."),
        ("=a * 2", "without the leading ="),
        ("a ** 2", "'**' cannot stand at character 3"),
        ("2 a", "'a' cannot stand at character 3"),
        ("a * (b", "ends too early"),
        ("a * 5%", "'%' cannot stand"),
        ("a²", "'²' cannot stand"),
        ("1,000 * a", "',' cannot stand"),
        ("min(a, 1,000)", "needs a space"),
        ("min(a)", "two values"),
        ("sqrt(a)", "no function 'sqrt'"),
        ("__import__('os')", "no function '__import__'"),
        ("a.real", "'.' cannot stand"),
        ("a * 1e999", "'1e999' cannot stand"),
        ("b / (a - 2)", "divides by zero, with b = 3, a = 2."),
        ("(a - 2) ^ -1", "divides by zero"),
        ("a - b", "gives -1, which is negative, with a = 2, b = 3."),
        ("(a - b) ^ 0.5", "root of a negative"),
        ("min(1, 9 ^ 9 ^ 9 ^ a)", "overflows"),
        ("a" + " + a" * 121, "more than 120 operations"),
        ("(" * 31 + "a" + ")" * 31, "more than 30 brackets"),
        ("a" * 1001, "more than 1,000 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_formula_is_refused_at_its_cell(formula, words):
    said = refused(formula)
    assert said.startswith("flows:6, column amount") and words in said


def test_an_unknown_name_gets_the_nearest():
    assert "no parameter 'recovry'. Did you mean 'recovery'?" in refused("recovry * 2", recovery=1)


def test_a_circle_names_its_members_and_nothing_that_follows_from_it():
    said = refused("d", a="b + 1", b="c", c="2 * A", d="c")
    assert said.count("\n") == 0 and "a → b → c → a" in said
    assert "a → a" in refused("a", a="a + 1")


@pytest.mark.parametrize("name", ["coke rate", "1e5", "12", "5万", "min", "a-b"])
def test_a_name_that_a_formula_could_not_use_is_refused(name):
    assert "cannot be the name of a parameter" in refused("a", **{"a": 1, name: 2})


def test_a_parameter_stands_once():
    assert "'A' is there twice" in refused("a", a=1, A=2)


@pytest.mark.parametrize(("header", "limit"), [("Pb %", "100"), ("Ag g/t", "1000000"), ("moisture %", "100")])
def test_an_assay_above_the_whole_gives_the_values_behind_it(header, limit):
    tables = with_parameters(smelter(), grade=6e5)
    tables.rows["flows"][0][header] = "grade * 2"
    with pytest.raises(leadlca.LeadlcaError) as caught:
        tables.study()
    assert f"column {header}" in str(caught.value) and f"limit of {limit}, with grade = 600000" in str(caught.value)


def chain(length):
    return {"p0": 500} | {f"p{n}": f"(p{n - 1} + p{n - 1}) / 2" for n in range(1, length)}


def test_the_longest_chain_reaches_every_analysis(tmp_path):
    tables = with_parameters(smelter(), **chain(200)).change("flows", "power", amount="p199" + " - p0 + p0" * 60)
    study = tables.change("parameters", "p0", uncertainty="uniform 400..600").study()
    drawn = leadlca.monte_carlo(study, draws=20, default_ranges=False)
    assert drawn.footprints == pytest.approx(0.3 + 0.0006 * drawn.values.iloc[:, 0])
    assert leadlca.write_report(study, tmp_path / "audit.xlsx").footprint == pytest.approx(0.6)
    assert "chain of more than 200" in refused("p0", **chain(5000))


def test_a_file_with_decimal_commas(tmp_path):
    folder = with_parameters(smelter(), a=2).write(tmp_path / "study")

    def factor(formula):
        (folder / "datasets.csv").write_text(f'dataset;factor;unit\nmains;"{formula}";t CO2e/MWh\ncoke;0,5;t CO2e/t\n')
        return leadlca.load(folder).datasets[0].factor

    assert factor("max(0,25 * a; 0,1)") == 0.5
    with pytest.raises(leadlca.LeadlcaError, match=r"'1\.250' is ambiguous"):
        factor("1.250 * a")


def test_the_fingerprint_tells_a_formula_from_its_value():
    tables = with_parameters(smelter(), a=500)
    assert tables.study().sha256 != tables.change("flows", "power", amount="a").study().sha256


def test_fuzzed_text_is_refused_or_gives_what_python_does():
    pieces = [*"ab+-*/^(),. 129e", "min(", "max(", "a", "b", " * ", "0.5", "焦", "\0", "=", "²", "٣", "'", "1e308"]
    generator, accepted = random.Random(1), 0
    for _ in range(30_000):
        text = "".join(generator.choices(pieces, k=generator.randint(1, 9)))
        try:
            formula = parse_formula(text)
            value = formula.value(dict.fromkeys(formula.names, 2.0) | {"b": 3.0})
        except (Unreadable, ZeroDivisionError, OverflowError):
            continue
        except ValueError:
            assert "^" in text
            continue
        assert math.isfinite(value)
        if formula.names.keys() <= {"a", "b"} and not re.search(r"(?<![\d.])0\d", text):
            accepted += 1
            assert value == pytest.approx(eval(text.strip().replace("^", "**"), {"a": 2.0, "b": 3.0})), text
    assert accepted > 500


def test_set_takes_numbers_and_formulas_and_names_what_it_refuses():
    def run(*pairs):
        return command("run", CASES / "what-if", "--json", *(word for pair in pairs for word in ("--set", pair)))

    assert run("Meter=bio_share + 1").json()["provenance"]["parameters"] == {"meter": 1.0}
    assert "Did you mean 'recovery'?" in run("recovry=1").err
    assert "With recovery = 1.1: The formula" in run("recovery=1.1").err
    assert all(run(*pairs).status == 2 for pairs in (["meter"], ["meter="], ["meter=nan"], ["meter=1", "METER=2"]))
