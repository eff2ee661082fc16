"""Rank activities by how well their words fit a query, whatever the order of the words and despite slips."""

import re
from collections import defaultdict
from collections.abc import Sequence

from leadlca.brightway.catalogue import Listing
from leadlca.names import fold

_SIMILAR = 78  # out of 100: about one slip in five letters
_BEGINNING = 0.9  # the fit of a word that only begins an activity's word
_EVERYWHERE = {"market", "group", "production", "for", "of", "in", "at", "from", "and", "with", "without"}


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


class Ranking:
    def __init__(self, activities: Sequence[Listing]) -> None:
        self._activities = activities
        self._having: dict[str, list[int]] = defaultdict(list)
        for position, node in enumerate(activities):
            for word in {*_words(node.name), *_words(node.product), *_words(node.location)}:
                self._having[word].append(position)

    def ranked(self, query: str, *, every_word: bool = True) -> list[Listing]:
        """The best fit first. Without `every_word`, an activity may lack some of the words; rare ones count more."""
        wanted = [word for word in dict.fromkeys(_words(query)) if every_word or word not in _EVERYWHERE]
        fits: dict[int, list[float]] = defaultdict(list)
        for word in wanted:
            found = self._fits(word)
            weight = 1.0 if every_word else 1 / (1 + len(found)) ** 0.25
            for position, fit in found.items():
                fits[position].append(fit * weight)

        def order(position: int) -> tuple[float, bool, int, str]:
            node = self._activities[position]
            is_the_product = set(_words(node.product or node.name)) <= set(wanted)
            return -round(sum(fits[position]), 9), not is_the_product, len(_words(node.name)), node.label

        kept = (position for position, found in fits.items() if not every_word or len(found) == len(wanted))
        return [self._activities[position] for position in sorted(kept, key=order)]

    def _fits(self, word: str) -> dict[int, float]:
        from rapidfuzz import fuzz, process

        alike = {word: 1.0} if word in self._having else {}
        if not word.isdigit():
            near = process.extract(word, list(self._having), scorer=fuzz.ratio, score_cutoff=_SIMILAR, limit=None)
            alike = {known: _BEGINNING * similarity / 100 for known, similarity, _ in near} | alike
            # Chinese has no spaces between its words.
            begun = (
                known for known in self._having if known.startswith(word) or (not word.isascii() and word in known)
            )
            alike |= {known: _BEGINNING for known in begun if known != word and (len(word) > 2 or not word.isascii())}
        fits: dict[int, float] = {}
        for known, fit in sorted(alike.items(), key=lambda item: item[1]):
            fits.update(dict.fromkeys(self._having[known], fit))
        return fits
