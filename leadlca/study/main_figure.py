"""The figure of a row that its `uncertainty` describes, and the spread that pedigree scores give it.

The pedigree matrix is ecoinvent 3's: Weidema et al. (2013), Overview and methodology: data quality guideline for the
ecoinvent database version 3, chapter 10. Each of its figures is a variance of the logarithm, and they add up.
"""

import math
from collections.abc import Sequence

from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.rows import Flow, Transport
from leadlca.study.schema import Row
from leadlca.study.substances import CO2, CO2_BIOGENIC, parse_substance
from leadlca.study.what_if import Parameter

# For the scores 1 to 5 of each indicator.
_ADDED_VARIANCE = (
    (0.0, 0.0006, 0.002, 0.008, 0.04),  # reliability
    (0.0, 0.0001, 0.0006, 0.002, 0.008),  # completeness
    (0.0, 0.0002, 0.002, 0.008, 0.04),  # time
    (0.0, 0.000025, 0.0001, 0.0006, 0.002),  # place
    (0.0, 0.0006, 0.008, 0.04, 0.12),  # technology
)

_ORDINARY = 0.0006  # energy, materials, waste treatment, resources, CO2 and SO2
_FREIGHT = 0.12  # transport in tonne-kilometres
_POLLUTANT = 0.04  # CH4, N2O, NOx, coarse dust, other inorganic gases; COD and the like in water
_TRACE = 0.65  # CO and heavy metals
_HEAVY_METALS = ("As", "Cd", "Co", "Cr", "Cu", "Hg", "Ni", "Pb", "Sb", "Sn", "Tl", "Zn")
_BY_SUBSTANCE = dict.fromkeys((CO2, CO2_BIOGENIC, "SO2"), _ORDINARY) | dict.fromkeys(("CO", *_HEAVY_METALS), _TRACE)


def main_field(row: Row) -> str:
    """A link has no figure, so there it is `activity`."""
    match row:
        case Dataset():
            return "activity" if row.factor is None else "factor"
        case Fuel():
            return row.co2_fields[0] if row.co2_fields else ""
        case Price():
            return "price"
        case Parameter():
            return "value"
        case Transport() if row.distance is not None:
            return "distance"
    return "amount"


def pedigree_sigma(scores: Sequence[int], row: Row) -> float:
    """The standard deviation of the logarithm: sqrt(the row's basic variance + that of each of the five scores)."""
    return math.sqrt(_basic_variance(row) + added_variance(scores))


def added_variance(scores: Sequence[int]) -> float:
    return sum(variances[score - 1] for variances, score in zip(_ADDED_VARIANCE, scores, strict=True))


def _basic_variance(row: Row) -> float:
    if main_field(row) == "distance" or (isinstance(row, Flow) and row.unit.dimension == "freight"):
        return _FREIGHT
    if isinstance(row, Flow) and row.role == "emission":
        return _BY_SUBSTANCE.get(parse_substance(row.name).name, _POLLUTANT)
    return _ORDINARY
