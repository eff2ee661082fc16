"""Write a reference case again, the way a person or a spreadsheet would have saved it."""

import csv
import io
import subprocess

import openpyxl
import pytest

import leadlca
from tests.support import CASES, program


def tables_of(case="primary-lead"):
    files = sorted((CASES / case).glob("*.csv"))
    return {file.stem: list(csv.reader(file.read_text("utf-8").splitlines())) for file in files}


def fingerprint(case="primary-lead"):
    return leadlca.load(CASES / case).sha256


def write_folder(folder, tables, *, delimiter=",", encoding="utf-8", line_end="\n"):
    """A table given as a string is written as it is."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        text = io.StringIO(rows if isinstance(rows, str) else "", newline="")
        if not isinstance(rows, str):
            csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
        (folder / (name if "." in name else f"{name}.csv")).write_bytes(text.getvalue().encode(encoding))
    return folder


def number_or_text(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def workbook_of(tables, convert=number_or_text):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([convert(cell) for cell in row])
    return book


def saved(book, path):
    book.save(path)
    return path


def resaved(paths, kind, folder):
    """The workbooks as LibreOffice saves them."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    arguments = [program("soffice"), profile, "--headless", "--convert-to", kind, "--outdir", folder / kind, *paths]
    subprocess.run(arguments, check=True, capture_output=True, timeout=300)
    return [folder / kind / f"{path.stem}.{kind}" for path in paths]


def errors_of(source):
    with pytest.raises(leadlca.LeadlcaError) as raised:
        leadlca.load(source)
    assert all(problem.text.zh for problem in raised.value.problems)
    return [str(problem) for problem in raised.value.problems]


def only_error(source):
    (error,) = errors_of(source)
    return error
