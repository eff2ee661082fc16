"""Sort items into groups, and add figures up by key."""

from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")
K = TypeVar("K")


def grouped_by(items: Iterable[T], key: Callable[[T], K], keys: Iterable[K] = ()) -> dict[K, list[T]]:
    """The items of each key, in order of first appearance. `keys` come first, even if they have no item."""
    groups: dict[K, list[T]] = {name: [] for name in keys}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def summed(pairs: Iterable[tuple[K, float]], keys: Iterable[K] = ()) -> dict[K, float]:
    """The total of each key's figures, in order of first appearance. `keys` come first, even if they have none."""
    totals = dict.fromkeys(keys, 0.0)
    for key, figure in pairs:
        totals[key] = totals.get(key, 0.0) + figure
    return totals
