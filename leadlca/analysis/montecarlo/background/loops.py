"""What slows the sweeps over a background: its strong loops, and the few inputs that carry most of what goes round.

A strong loop is a small group of activities that mostly supply each other. A sweep gains only 1 % on a loop of gain
0.99, so each such group is solved as a whole inside the sweep. Sweeps over the main inputs alone are cheap.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from leadlca.analysis.montecarlo.background.entries import Entries, largest_first
from leadlca.analysis.montecarlo.random_numbers import Keys
from leadlca.flowsheet.expressions import Floats, Indices, Mask

_LARGEST = 64  # activities; the inverse of a larger group would cost more than the sweeps that it saves
_SHARES = (0.5, 0.7, 0.85, 0.95)  # a group that is too large is tried again with the next
_STRONG = 0.5  # the gain from which a loop is slower than the rest of a database


class StrongLoop(NamedTuple):
    activities: Indices
    sign: float  # of its static determinant, which for a simple loop is 1 - gain


def strong_loops(entries: Entries, scores: Floats, made: Floats) -> list[StrongLoop]:
    """`scores` and `made` are each activity's static score and net output. A loop that is missed only costs time."""
    inputs = entries.where(entries.is_input & (scores * made != 0)[entries.activity])
    # The part of each score that comes from each supplier. Round a loop, these multiply up to its gain.
    parts = -inputs.weight * inputs.amount * scores[inputs.supplier] / (scores * made)[inputs.activity]
    signed = sparse.csr_array((parts, (inputs.activity, inputs.supplier)), shape=(entries.size, entries.size))
    signed.eliminate_zeros()
    shares, found = abs(signed), []
    candidates = np.ones(entries.size, dtype=bool)
    for least in _SHARES:
        candidates = _mostly_supplied_from_within(shares, candidates, least)
        groups = list(_circles(shares, np.flatnonzero(candidates)))
        candidates[:] = False
        for group in groups:
            if len(group) > _LARGEST:
                candidates[group] = True
                continue
            gains = np.linalg.eigvals(signed[group][:, group].toarray())
            if np.abs(gains).max() >= _STRONG:
                found.append(StrongLoop(group, float(np.sign(np.prod(1 - gains).real))))
    return found


def _mostly_supplied_from_within(shares: sparse.csr_array, chosen: Mask, least: float) -> Mask:
    """The largest set among `chosen` in which each activity has at least this share of its score from the others."""
    while True:
        kept = chosen & (shares @ chosen.astype(float) >= least)
        if (kept == chosen).all():
            return kept
        chosen = kept


def _circles(shares: sparse.csr_array, among: Indices) -> Iterator[Indices]:
    if len(among):
        labels = connected_components(shares[among][:, among], connection="strong")[1]
        yield from (among[labels == label] for label in np.flatnonzero(np.bincount(labels) > 1))


_MAIN = 0.94  # the share of an activity's upstream burden that its main inputs give
_LEAST = 0.03  # an activity that gives no fed-back score this share is left out
_TIERS = 6
TINY = 1e-150  # a divisor in place of zero


def main_inputs(user: Indices, supplier: Indices, burdens: Floats, keys: Keys, fed_back: Mask, looped: Mask) -> Floats:
    """For each input: 0 if it is left out, else the factor by which it stands for the minor ones too.

    `fed_back` and `looped` are over the activities. The choice bears on the speed alone.
    """
    shares = burdens / np.maximum(np.bincount(user, burdens), TINY)[user]
    order = largest_first(user, shares, keys)
    larger = np.cumsum(shares[order]) - shares[order]
    is_main = ~looped[user]  # a strong loop is left to the whole sweep, which has its inverse
    is_main[order] &= larger - larger[np.searchsorted(user[order], user[order])] < _MAIN
    weight = fed_back.astype(float)
    users, suppliers, main_shares = user[is_main], supplier[is_main], shares[is_main]
    for _ in range(_TIERS):
        np.maximum.at(weight, suppliers, weight[users] * main_shares)
    is_main &= (weight >= _LEAST)[user] & (weight >= _LEAST)[supplier]
    kept = np.bincount(user, is_main * shares)[user]
    return is_main / np.maximum(kept, _MAIN)
