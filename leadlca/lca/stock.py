"""What earlier years left in stock, with the burden that it had then.

    put in stock = made − (used − drawn from stock), of an intermediate with no `counterparty` but `stock`

A draw takes from all the years in stock alike, which gives it their weighted mean.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from leadlca.findings import Problems, Unreadable
from leadlca.flowsheet.allocation import as_weighed
from leadlca.flowsheet.graph import FlowNode, Scope
from leadlca.flowsheet.joining import StudyFootprint
from leadlca.flowsheet.periods import period_of_year, products_made, rows_within, years_of
from leadlca.flowsheet.plant import Stock
from leadlca.names import fold
from leadlca.study.factors import Dataset
from leadlca.study.rows import Flow
from leadlca.study.schema import TableLayout, columns
from leadlca.study.study import Study
from leadlca.study.units import parse_factor_unit
from leadlca.study.vocabulary import ROLES
from leadlca.text import Text

EarlierYear = Callable[[int, str], StudyFootprint]  # the footprint of a product in a year of the same study


class _Movement(NamedTuple):
    """What one year drew from stock and added to it, in kg, dry."""

    drawn: float
    added: float = 0.0
    footprint: StudyFootprint | None = None  # of what was added


def opening_stocks(study: Study, earlier: EarlierYear, problems: Problems) -> dict[str, Stock]:
    """The stocks by folded name, for the `stock` rows of a period that name no data set."""
    whole, year = study.whole, study.settings.reference_year
    rows = {fold(row.name): row for row in study.flows if row.role == "stock" and not row.dataset}
    if not (rows and whole and year) or problems.errors:
        return {}
    stocks, years = {}, [past for past in years_of(whole) if past < year]
    for name, row in rows.items():
        try:
            held = _held(_movement(whole, past, row.name, earlier) for past in years)
        except Unreadable as error:
            cause = Text("The stock of '{name}' is of earlier years, and one of them has an error.", name=row.name)
            remedy = error.remedy + Text("Or give this row the 'dataset' of its stock.")
            problems.error(row.cell("name"), cause + error.cause, remedy)
            continue
        if amount := sum(held.values()):
            stocks[name] = Stock(amount, tuple(_dataset(row, made, part / amount) for made, part in held.items()))
    return stocks


def _stocks(whole: Study, year: int, name: str) -> bool:
    """Whether a year makes the product by mass, and it is none of those that are sold."""
    sold = {fold(whole.settings.product), *(fold(row.name) for row in whole.products)}
    made = (row for row in whole.flows if row.role == "product" and fold(row.name) == name)
    by_mass = any(row.unit.dimension == "mass" for row in made)
    return by_mass and name not in sold and name in products_made(whole, period_of_year(whole, year))


def _movement(whole: Study, year: int, product: str, earlier: EarlierYear) -> _Movement:
    if not _stocks(whole, year, name := fold(product)):  # a year that makes none can still draw
        flows = rows_within(whole, period_of_year(whole, year), lambda dataset: dataset)["flows"]
        draws = (row for row in flows if row.role == "stock" and fold(row.name) == name)
        return _Movement(sum(row.base_amount * row.dry_fraction for row in draws))
    footprint = earlier(year, product)
    stream = footprint.study.sheet.streams[FlowNode("product", footprint.product)]
    unsold = [row for row in stream.made if fold(row.counterparty) in ("", *map(fold, ROLES.label("stock").spellings))]
    made, used, drawn, unsold_kg = (
        stream.dry(rows) * stream.unit.size for rows in (stream.made, stream.used, stream.stock, unsold)
    )
    return _Movement(min(drawn, used), min(made + min(drawn, used) - used, unsold_kg), footprint)


def _held(years: Iterable[_Movement]) -> dict[StudyFootprint, float]:
    """kg, dry, of each year's make that is left at the end of the last."""
    held: dict[StudyFootprint, float] = {}
    for drawn, added, footprint in years:
        opening = sum(held.values())
        held = {past: kg * (1 - drawn / opening) for past, kg in held.items() if drawn < opening}
        if footprint and added > 0:
            held[footprint] = added
    return held


def _dataset(row: Flow, footprint: StudyFootprint, part: float) -> Dataset:
    """A year's part of the stock, as a data set that stands in the cell of the stock row's amount."""
    doubts = tuple(finding for finding in footprint.findings if finding.is_open_doubt)
    year = footprint.study.sheet.plant.study.settings.reference_year
    kept: tuple[Scope, ...] = (*footprint.kept_scopes, "scope1", "scope2")
    place = row.layout.positions["amount"]
    return Dataset(
        layout=TableLayout(row.layout.file, row.layout.sheet, dict.fromkeys(columns(Dataset), place)),
        number=row.number,
        name=f"{row.name}, {year}",
        factor=footprint.value * as_weighed(footprint.activity).value,
        unit=parse_factor_unit("kg CO2e/kg"),
        per="dry",
        share=100 * part if part < 1 else None,
        data="primary",
        primary_data=100 * (footprint.primary_share or 0),
        year=year,
        geography=footprint.country,
        source=footprint.company,
        supplier=replace(footprint, kept_scopes=kept, findings=doubts, validity=None, is_stock=True),
    )
