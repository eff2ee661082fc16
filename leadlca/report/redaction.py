"""Keep the plant's amounts and prices out of the author's own sentences, in the customer's version."""

import re
import unicodedata

from leadlca.study.study import Study
from leadlca.study.units import UNITS

MASK = "[…]"
_MONEY = r"[$€£¥]|USD|EUR|CNY|RMB|GBP|AUD|CAD|dollars?|euros?|yuan|[美欧]?元"
_MEASURES = "|".join(re.escape(name) for unit in UNITS for name in (unit.name, *unit.spellings, "ton", "tons", "mt"))
_NUMBER = re.compile(r"\d+(?:[,.'，\u00a0\u202f ]\d{3}(?!\d))*(?:[.,]\d+)?(?:[eE][+-]?\d+)?")
_BEFORE = re.compile(rf"(?:{_MONEY})\s*$", re.IGNORECASE)
_AFTER = re.compile(rf"\s*(?:[万亿千]|thousand|[mb]illion)?\s*(?:{_MEASURES}|{_MONEY})(?![a-z])", re.IGNORECASE)


def _digits(number: str) -> str:
    """The digits alone, which stay the same whatever the separators."""
    return re.sub(r"\D", "", unicodedata.normalize("NFKC", number).lower().partition("e")[0])


class Redactor:
    """Masks a number that has a unit or a currency, or has the digits of one of the study's amounts or prices."""

    def __init__(self, study: Study) -> None:
        amounts = [row.amount for row in study.flows] + [row.amount or 0 for row in study.transport]
        values = [*amounts, *(row.price for row in study.prices)]
        figures = {_digits(f"{value:.12g}") for value in (*values, *map(round, values))}
        # Few digits match by chance, so a round figure must match in full.
        self._leading = {figure.strip("0") for figure in figures if len(figure.strip("0")) > 3}  # in kt or in kg
        self._whole = {figure for figure in figures if len(figure) > 2}
        self._year = str(study.settings.reference_year)

    def __call__(self, text: str) -> str:
        def masked(match: re.Match[str]) -> str:
            number = match[0]
            measured = _BEFORE.search(text[max(0, match.start() - 9) : match.start()]) or _AFTER.match(
                text, match.end()
            )
            known = _digits(number) in self._whole or _digits(number).strip("0") in self._leading
            return MASK if (measured and number != "1") or (known and number != self._year) else number

        return _NUMBER.sub(masked, text)
