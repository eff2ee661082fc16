"""The audit workbook: from the headline to each typed cell, in formulas that a spreadsheet recalculates."""

import os

from leadlca.export.audit.contributions import customers_contributions, live_contributions
from leadlca.export.audit.front import write_front
from leadlca.export.audit.inputs import Inputs
from leadlca.export.audit.plant import LivePlant, customers_allocation
from leadlca.export.audit.sheets import Styles
from leadlca.footprint.calculation import Calculation
from leadlca.tables.writing import new_workbook


def write_audit(
    calculation: Calculation, path: str | os.PathLike[str], *, lang: str = "en", confidential: bool = True
) -> None:
    """Without `confidential`, the customer's version: results and shares, and nothing from which an amount follows."""
    if confidential:
        inputs = Inputs(calculation, lang)
        plant = LivePlant(calculation, inputs, lang)
        contributions = live_contributions(calculation, inputs, plant, lang)
        sheets = [contributions, plant.allocation, plant.streams, plant.loops, inputs.sheet]
    else:
        contributions = customers_contributions(calculation, lang)
        sheets = [contributions, customers_allocation(calculation, lang)]
    sheets = [sheet for sheet in sheets if sheet.rows or sheet is contributions]
    with new_workbook(path) as book:
        styles = Styles(book)
        write_front(book, styles, calculation, sheets, lang, confidential=confidential)
        for sheet in sheets:
            sheet.write(book, styles)
