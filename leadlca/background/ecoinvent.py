"""The ecoinvent activity that takes the place of an embedded data set, and the locations to try for it."""

import csv
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

from leadlca import shipped
from leadlca.study.factors import Dataset

_EUROPE = (
    "AL AT BA BE BG BY CY CZ DE DK EE ES FI FR GB GR HR HU IE IS IT LT LU LV MD ME MK MT NL NO PL PT RO RS SE SI SK UA"
)
_LATIN_AMERICA = "AR BO BR CL CO CR CU DO EC GT HN MX NI PA PE PY SV UY VE"
# ecoinvent's regions that hold a country, the narrowest first.
_REGIONS = {
    **dict.fromkeys(_EUROPE.split(), ("Europe without Switzerland", "Europe, without Russia and Turkey", "RoE", "RER")),
    **dict.fromkeys(_LATIN_AMERICA.split(), ("RLA",)),
    **dict.fromkeys(("US", "CA"), ("RNA",)),
    "CH": ("Europe, without Russia and Turkey", "RER"),
    "EU": ("RER",),
}


class Counterpart(NamedTuple):
    activity: str
    product: str
    note: str


def counterparts(dataset: Dataset) -> list[Counterpart]:
    """Its names in all versions of ecoinvent. A database has at most one of them at each location."""
    return [
        Counterpart(row["activity"], row["product"], row["note"])
        for row in mapping()
        if any(fnmatchcase(dataset.name, pattern) for pattern in row["datasets"].split("; "))
    ]


def wanted_location(dataset: Dataset, country: str) -> str:
    """The place in its name, as in 'grid CN'; for any other data set, the plant's country."""
    return dataset.geography if dataset.geography in dataset.name.split() else country or "GLO"


def fallbacks(location: str) -> tuple[str, ...]:
    return ("GLO", "RoW") if location == "GLO" else (location, *_REGIONS.get(location, ()), "RoW", "GLO")


@cache
def mapping() -> tuple[dict[str, str], ...]:
    with (shipped.folder("databases") / "ecoinvent-links.csv").open(encoding="utf-8", newline="") as lines:
        return tuple(csv.DictReader(lines))
