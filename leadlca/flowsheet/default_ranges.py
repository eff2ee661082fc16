"""The lognormal of a secondary factor, a default fuel or an embedded price whose `uncertainty` is blank."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

from leadlca.defaults import EmbeddedEntry, editionless
from leadlca.flowsheet.amounts import is_main_figure, uncertainty_of
from leadlca.flowsheet.expressions import Input
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Line
from leadlca.flowsheet.joining import study_behind
from leadlca.grouping import grouped_by
from leadlca.study.factors import Dataset
from leadlca.study.main_figure import added_variance
from leadlca.study.uncertainty import Uncertainty

DefaultRanges = Mapping[Input, Uncertainty]
_Z = 1.96  # standard deviations to either end of a 95 % range
_AGES = (3, 6, 10, 15)  # years, under which the pedigree's scores 1 to 4 hold
_UNSTATED, _WIDER_AREA, _ELSEWHERE, _PROXY = 3, 2, 4, 4  # pedigree scores
_CATEGORY_OF_ROLE = {
    "electricity": "grid",
    "heat": "heat",
    "fuel": "fuel supply",
    "reductant": "fuel supply",
    "carbonate": "mineral",
    "feed": "metal",
    "stock": "metal",
    "waste": "waste",
}


class Spread(NamedTuple):
    """The uncertainty of a figure at the place and time for which it was published."""

    sigma: float  # the standard deviation of the logarithm
    source: str = ""  # of our estimate; blank where the row's own range gives it


def embedded_spread(entry: EmbeddedEntry) -> Spread:
    """An embedded row's spread, from its published range or else its kind. Rival figures may widen it."""
    own = Spread(_range_sigma(entry, *bounds)) if (bounds := entry.published_range) else _listed(entry["category"])
    rivals = next(_spreads(entry.name.en, entry.edition, rivals=True), own) if entry.table == "datasets" else own
    return max(own, rivals)


def _range_sigma(entry: EmbeddedEntry, low: float, high: float) -> float:
    if entry.table == "prices":
        # The lowest and the highest of n years give the yearly spread (Blom's order statistics), and so the mean's.
        first, last = map(int, entry["years"].split("-"))
        years = last - first + 1
        return math.log(high / low) / (2 * NormalDist().inv_cdf((years - 0.375) / (years + 0.25))) / math.sqrt(years)
    return math.log(high / low) / (2 * _Z) if low else math.log(high / entry.value_and_unit[0]) / _Z


def _spreads(name: str, edition: str = "", *, rivals: bool = False) -> Iterator[Spread]:
    for row in editionless("uncertainty"):
        if (
            (row["kind"] == "rivals") == rivals
            and name in row["applies to"].split("; ")
            and row["edition"] in ("", edition)
        ):
            yield Spread(math.log(float(row["GSD"])), row["source"])


@cache
def _listed(category: str) -> Spread:
    return next(_spreads(category))


def default_ranges(sheet: Flowsheet) -> DefaultRanges:
    """The ranges in a study and its suppliers' studies. An embedded row that they share has the buyer's."""
    found: dict[Input, Uncertainty] = {}
    for own in sheet.chain:
        for figure, variance in _variances(own):
            found.setdefault(figure, Uncertainty("lognormal", spread=math.exp(math.sqrt(variance))))
    return found


def stated_or_default(figure: Input, ranges: DefaultRanges) -> Uncertainty | None:
    return uncertainty_of(figure) or ranges.get(figure)


def _variances(sheet: Flowsheet) -> Iterator[tuple[Input, float]]:
    settings, defaults = sheet.plant.study.settings, sheet.plant.lookup.defaults
    year = settings.reference_year or int(defaults.edition)
    users = grouped_by((term.line for term in sheet.table.totals if term.line), lambda line: line.dataset)
    for figure in sheet.inputs:
        row = figure.row
        is_ranged = is_main_figure(figure) or figure.field == "ncv"
        if not (is_ranged and figure.value) or getattr(row, "uncertainty", None) is not None:
            continue
        entry = defaults.entry(row)
        if figure.field == "ncv":
            if entry and entry["NCV low"]:
                yield figure, (math.log(float(entry["NCV high"]) / float(entry["NCV low"])) / (2 * _Z)) ** 2
        elif isinstance(row, Dataset) and (entry or _is_secondary_factor(row)):
            spread = embedded_spread(entry) if entry else _own_spread(users.get(row, ()))
            yield figure, spread.sigma**2 + added_variance((1, 1, *_scores(row, year, settings.country)))
        elif entry:  # a fuel's carbon does not age, and a price is the world market's
            yield figure, embedded_spread(entry).sigma ** 2


def _is_secondary_factor(row: Dataset) -> bool:
    """A link and a supplier's study have the uncertainty of what lies behind them."""
    return row.data != "primary" and not row.is_link and not study_behind(row)


def _own_spread(users: Iterable[Line]) -> Spread:
    """The spread of a study's own factor: that of the widest kind among the rows that use it."""
    return max(map(_listed, set(map(_category, users))), default=_listed("chemical"))


def _category(line: Line) -> str:
    flow, unit = line.flow, line.dataset.unit if line.dataset else None
    dimension = unit.per.dimension if unit else ""
    if line.kind == "transport" or dimension == "freight":
        return "fuel supply" if line.transport and line.transport.fuel else "freight"
    if flow.role == "feed" and flow.origin == "primary":
        return "concentrate"
    return _CATEGORY_OF_ROLE.get(flow.role, "grid" if dimension == "energy" else "chemical")


def _scores(row: Dataset, year: int, country: str) -> tuple[int, int, int]:
    """The pedigree scores for time, place and technology. A typed rating goes first."""
    time = _UNSTATED if row.year is None else 1 + bisect_right(_AGES, abs(year - row.year))
    place = row.geography.partition("-")[0].upper()
    distance = {"GLO": _WIDER_AREA, country: 1}.get(place, _ELSEWHERE) if place and country else _UNSTATED
    technology = _PROXY if row.basis == "proxy" else 1
    return row.time_rating or time, row.geography_rating or distance, row.technology_rating or technology
