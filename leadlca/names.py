"""Compare names as people type them, and suggest the nearest one."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache

from leadlca.text import NO_TEXT, Text, joined, quoted

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u2060\ufeff\u00ad"))
_NOT_COMPOUNDS = ("Co", "Hf")  # the metals, which only their letter case tells from CO and HF


def tidy(name: str) -> str:
    """Drop invisible characters and stray spaces of every kind; keep the spelling."""
    return " ".join((name if name.isascii() else name.translate(_INVISIBLE)).split())


@lru_cache(maxsize=1 << 16)
def fold(name: str) -> str:
    """The form in which two names are the same: letter case, width, spacing and sulfur/sulphur apart."""
    plain = tidy(unicodedata.normalize("NFKC", name))
    return plain if plain in _NOT_COMPOUNDS else plain.casefold().replace("sulf", "sulph")


def slug(name: str) -> str:
    """As part of a finding's id: `blast-furnace`."""
    return re.sub(r"[^\w+]+", "-", fold(name).lower()).strip("-")


class NameIndex:
    """Candidates folded once, for many searches."""

    def __init__(self, candidates: Iterable[str]) -> None:
        self._names = list(dict.fromkeys(candidates))
        self._folded = [fold(name) for name in self._names]

    def nearest(self, name: str, *, limit: int = 1, cutoff: float = 60) -> list[str]:
        from rapidfuzz import fuzz, process

        found = process.extract(fold(name), self._folded, scorer=fuzz.ratio, limit=limit, score_cutoff=cutoff)
        return [self._names[position] for _, _, position in found]


def nearest(name: str, candidates: Iterable[str], *, limit: int = 1, cutoff: float = 60) -> list[str]:
    """The candidates most like `name`, best first, down to a similarity of `cutoff` out of 100."""
    return NameIndex(candidates).nearest(name, limit=limit, cutoff=cutoff)


def use_one_of(choices: Iterable[object]) -> Text:
    return Text("Use one of: {choices}.", choices=joined(choices))


def did_you_mean(name: str, candidates: Iterable[str], *, limit: int = 1, cutoff: float = 60) -> Text:
    """A sentence that offers the nearest candidates, or no text when none is near."""
    matches = quoted(nearest(name, candidates, limit=limit, cutoff=cutoff))
    return Text("Did you mean {matches}?", matches=matches) if matches else NO_TEXT


def no_such(what: Text, typed: str, known: Collection[str]) -> tuple[Text, Text]:
    """The cause and the remedy for a name that is none of a short list."""
    cause = Text("There is no {what} '{typed}'.", what=what, typed=typed)
    return cause, did_you_mean(typed, known) or use_one_of(known)
