"""How representative a data set is: zinc's scores (DB15/T 4188.1 Annex B) and tin's grades (tin draft, Annex B)."""

import re
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass

from leadlca.names import fold
from leadlca.study.evidence import Quality
from leadlca.study.factors import Dataset
from leadlca.study.rows import Process
from leadlca.study.study import Study
from leadlca.study.vocabulary import GRADES
from leadlca.text import Text

DQR_LIMIT = 3.0
CRITERIA = {
    "technology": Text("technology"),
    "time": Text("time"),
    "geography": Text("geography"),
    "reliability": Text("reliability"),
    "completeness": Text("completeness"),
}
_WORLD = ("glo", "row", "global", "world", "全球")
_EUROPE = "AT BA BE BG CH CY CZ DE DK EE ES FI FR GB GR HR HU IE IS IT LT LU LV ME MK MT NL NO PL PT RO RS SE SI SK UA"


def mean_score(scores: Mapping[str, float | None]) -> float | None:
    """The data quality rating, DQR = (TeR + GeR + TiR) / 3; None unless all three are scored."""
    known = [score for score in scores.values() if score is not None]
    return sum(known) / len(known) if len(known) == len(scores) else None


@dataclass(frozen=True)
class Rating:
    """The data quality of one data set or process. A criterion is None if the study gives no way to rate it."""

    scores: Mapping[str, float | None]  # TeR, GeR, TiR: 1 (best) to 5
    grades: Mapping[str, str | None]  # by criterion: very good to poor

    @property
    def dqr(self) -> float | None:
        return mean_score(self.scores)

    @property
    def poor(self) -> bool:
        """Whether the standards would ask for a sensitivity analysis of it."""
        return (self.dqr or 0) > DQR_LIMIT or "poor" in self.grades.values()


def time_score(year: int | None, data_year: int | None, valid_until: int | None) -> int | None:
    """TiR, 1 to 5: the worse of the scores for the data's age and for the years since their validity ended."""
    scores = []
    if year and data_year:
        scores.append(1 + bisect_left((3, 4, 5, 6), abs(year - data_year)))
    if year and valid_until:
        scores.append(1 + bisect_left((0, 2, 3, 4), year - valid_until))
    return max(scores, default=None)


def time_grade(year: int | None, data_year: int | None) -> str | None:
    return list(GRADES)[bisect_left((3, 5, 10), abs(year - data_year))] if year and data_year else None


def completeness_grade(percent: float | None) -> str | None:
    """The grade for a coverage in per cent: 100 is very good, from 80 good, from 50 fair, and less is poor."""
    if percent is None:
        return None
    return next(grade for grade, least in zip(GRADES, (100, 80, 50, 0), strict=True) if percent >= least)


def in_country(geography: str, country: str) -> bool:
    """Whether a place such as `CN` or `CN-NM` lies in the country."""
    return bool(country) and fold(geography).partition("-")[0] == fold(country)


def surrounds(geography: str, country: str) -> bool:
    """Whether a place is the world, or a region that holds the country."""
    return fold(geography) in _WORLD or (fold(geography) in ("rer", "eu", "europe") and country in _EUROPE.split())


def is_elsewhere(geography: str, country: str) -> bool:
    """Whether a place code lies outside the plant's country. A place written in words is never judged."""
    coded = re.fullmatch(r"[A-Z]{2,3}(-.*)?", geography) and not re.fullmatch("(?!RER)[A-Z]{3}", geography)
    return bool(coded and country) and not in_country(geography, country) and not surrounds(geography, country)


def _place_score(dataset: Dataset, country: str) -> int | None:
    """GeR from the place alone: 2 in the plant's country, 3 in a region around it, 5 for foreign embedded data."""
    if in_country(dataset.place, country):
        return 2
    if surrounds(dataset.place, country):
        return 3
    return 5 if dataset.embedded and country else None


def quality_row(study: Study, *names: str) -> Quality | None:
    wanted = set(map(fold, names))
    return next((row for row in study.quality if fold(row.item) in wanted), None)


def rating(study: Study, item: Dataset | Process, *aliases: str, country: str = "") -> Rating:
    """Rate a data set or a process's site data. Scores that the study states come before derived ones.

    `country` is where the data set is used, if that is not the study's.
    """
    row, year = quality_row(study, item.name, *aliases), study.settings.reference_year
    fields = {"TeR": "technology_rating", "GeR": "geography_rating", "TiR": "time_rating"}
    scores = {key: getattr(item, name, None) or getattr(row, name, None) for key, name in fields.items()}
    grades: dict[str, str | None] = {criterion: getattr(row, criterion, None) or None for criterion in CRITERIA}
    grades["completeness"] = grades["completeness"] or completeness_grade(row.coverage if row else None)
    if isinstance(item, Dataset):
        scores["GeR"] = scores["GeR"] or _place_score(item, country or study.settings.country)
        scores["TiR"] = scores["TiR"] or time_score(year, item.year, item.valid_until)
        grades["time"] = time_grade(year, item.year)
    else:  # site data are of the plant's own technology, place and period
        grades |= {criterion: grades[criterion] or "very good" for criterion in ("technology", "time", "geography")}
    return Rating(scores, grades)
