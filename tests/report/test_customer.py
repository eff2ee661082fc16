"""The customer's version holds no amount and no price, wherever one might hide."""

import re
import zipfile

import pytest

import leadlca
from leadlca.report.redaction import MASK, Redactor
from tests.plants import case, smelter
from tests.report.reading import read
from tests.support import CASE_NAMES, command

SECRET = "Tessellate"  # stands for a supplier's name or a contract's terms


def marked(name):
    """A reference case whose amounts and prices cannot occur by chance, and which quotes them in every free text."""
    tables = case(name)
    # An output that no longer balances draws a warning, and findings, that quote amounts.
    made = next(row for row in tables.rows["flows"] if row["role"] == "product")
    made["amount"] = float(made["amount"]) * 1.2
    figures = []
    for table, column in (("flows", "amount"), ("prices", "price"), ("transport", "amount")):
        for row in tables.rows.get(table, ()):
            if row.get(column):
                row[column] = float(f"{float(row[column]) * 1.0012347:.7g}")
                figures.append(row[column])
    remark = f"{SECRET} sold {figures[0]:,} of it"
    for table in tables.rows.keys() - {"study"}:
        for row in tables.rows[table]:
            row.update(source=remark, note=remark)
            if table in ("processes", "exclusions", "datasets", "fuels"):
                row["reason"] = remark
            row |= {"flows": {"counterparty": remark}, "processes": {"description": f"Treats {figures[0]}"}}.get(
                table, {}
            )
    tables.change("study", "name", value=f"Works of {figures[1]}")
    for key in ("purpose", "limitations", "assumptions", "data collection", "company profile", "recommendations"):
        tables.rows["study"].append({"key": key, "value": f"We used {figures[0]:,} and {figures[-1]}."})
    return tables.study(), figures


def everything_in(path):
    """All words of a file, its metadata and the text of its figures included."""
    if path.suffix == ".html":
        return read(path).text
    with zipfile.ZipFile(path) as archive:
        parts = [
            archive.read(name).decode() for name in archive.namelist() if re.search("docProps/.*xml|comments", name)
        ]
    return " ".join([read(path).text, *parts])


def leaks(text, figures):
    printed = {float(word.replace(",", "")) for word in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", text)}
    # Warnings round an amount to whole units, so that counts too; a small one may match by chance.
    return sorted({x for x in figures if x in printed or (x > 3000 and round(x) in printed)}) + re.findall(SECRET, text)


@pytest.mark.parametrize("name", CASE_NAMES)
def test_no_amount_price_or_remark_reaches_the_customer(written, name):
    study, figures = marked(name)
    lang = "zh" if name in ("tin-ingot", "yuguang-2019") else "en"
    assert len(leaks(everything_in(written(study, "html", lang)), figures)) > 5  # the search does find them
    for ending in ("html", "xlsx", "docx")[: 3 if name == "primary-lead" else 2]:
        path = written(study, ending, lang, customer=True)
        assert leaks(everything_in(path), figures) == []
        result = leadlca.calculate(study).footprint
        printed = [float(word.replace(",", "")) for word in re.findall(r"[\d,]+\.\d+", read(path).text)]
        assert any(x == pytest.approx(result, rel=1e-3) or x == pytest.approx(result * 1000, rel=1e-3) for x in printed)


def test_nothing_is_shown_from_which_an_amount_or_a_price_would_follow(report):
    full, customer = report("primary-lead"), report("primary-lead", customer=True)
    for words in ("Allocation shares", "Price ratio", "Activity data", "largest contributions", "input 10 % lower"):
        assert words in full.text
        assert words not in customer.text
    assert customer.headings == full.headings
    assert customer.table("with and without credits") == full.table("with and without credits")
    assert "customer's version" in customer.text


def test_the_command_writes_the_customers_workbook_without_the_audit_trail(tmp_path):
    assert command("report", "yuguang-2019", "-o", tmp_path / "c.xlsx", "--customer", "--lang", "zh").status == 0
    text = read(tmp_path / "c.xlsx").text
    assert "740.11" in text
    assert not re.search("410816|25558|304047", text.replace(",", ""))


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("1,050 of bullion, or 1 050, or 1.050", "# of bullion, or #, or #"),
        ("about 1.1 kt at $2,100/t or 1900 EUR", "about # kt at $#/t or # EUR"),
        ("年产铅 41 万吨，单价1.6万元，用电５００", "年产铅 # 万吨，单价#万元，用电#"),
        ("1 t of Pb99.994 in 2025, to ISO 14067, in 3 tanks", "1 t of Pb99.994 in 2025, to ISO 14067, in 3 tanks"),
    ],
)
def test_figures_in_the_authors_sentences_are_masked(typed, shown):
    assert Redactor(smelter().study())(typed) == shown.replace("#", MASK)
