"""The few inputs that carry most of what one sweep hands to the next. Sweeps over them alone are cheap."""

import numpy as np

from leadlca.analysis.montecarlo.background.entries import largest_first
from leadlca.analysis.montecarlo.random_numbers import Keys
from leadlca.flowsheet.expressions import Floats, Indices, Mask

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
