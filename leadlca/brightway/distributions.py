"""Distributions as the fields that Brightway keeps on an exchange: those of imported amounts, and a study's own.

Brightway draws each exchange from a distribution of its own. So an imported formula is evaluated for a fixed sample of
its parameters, and its exchange gets the distribution that has the sample's variance and lies nearest its quantiles.
"""

import math
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from leadlca.flowsheet.amounts import uncertainty_of
from leadlca.flowsheet.default_ranges import DefaultRanges, stated_or_default
from leadlca.flowsheet.expressions import Expression, Floats, Input
from leadlca.study.main_figure import pedigree_sigma
from leadlca.study.uncertainty import Uncertainty

Fields = dict[str, Any]

UNDEFINED, LOGNORMAL, NORMAL, UNIFORM, TRIANGULAR = 0, 2, 3, 4, 5  # as stats_arrays numbers them
KINDS = {"lognormal": LOGNORMAL, "normal": NORMAL, "uniform": UNIFORM, "triangular": TRIANGULAR, "triangle": TRIANGULAR}
SPREAD = ("uncertainty type", "loc", "scale", "shape", "minimum", "maximum", "negative")
SAMPLE = "sample"  # on an exchange until it is linked: its formula's value for each sample of the parameters
# The indicators, as ecospold2 and Brightway name them.
PEDIGREE = {
    "reliability": "reliability",
    "completeness": "completeness",
    "temporalCorrelation": "temporal correlation",
    "geographicalCorrelation": "geographical correlation",
    "furtherTechnologyCorrelation": "further technological correlation",
}
_NUMBER = int | float
_OPPOSITE = {"minimum": "maximum", "maximum": "minimum"}
_LEVELS = (np.arange(4096) + 0.5) / 4096
_ROUNDING = 1e-6  # of a range: how far outside it an amount may lie


def stated(kind: int | None, spread: float, low: float, high: float, mode: float = math.nan, sigmas: int = 2) -> Fields:
    """A file's distribution. `spread` is so many standard deviations, or the geometric one to that power."""
    if kind == LOGNORMAL and spread > 1:
        return {"uncertainty type": kind, "scale": math.log(spread) / sigmas}
    if kind == NORMAL:
        return {"uncertainty type": kind, "scale": spread / sigmas}
    return _bounded(kind, low, high, mode) if kind in (UNIFORM, TRIANGULAR) else {}


def _bounded(kind: int, low: float, high: float, mode: float = math.nan) -> Fields:
    return {"uncertainty type": kind, "loc": mode, "minimum": low, "maximum": high}


def spread_of(fields: Fields) -> Fields:
    return {key: fields[key] for key in SPREAD if key in fields}


def make_fixed(exchange: Fields) -> None:
    for key in SPREAD:
        exchange.pop(key, None)


def scaled(exchange: Fields, factor: float) -> Fields:
    """A copy with its amount and its distribution multiplied by `factor`."""
    result = dict(exchange)
    if factor == 1:
        return result
    result |= {key: result[key] * factor for key in ("amount", SAMPLE) if key in result}
    result.pop("formula", None)  # it would no longer give the amount
    kind = result.get("uncertainty type")
    if kind == NORMAL and "scale" in result:
        result["scale"] *= abs(factor)
    bounds = {key: result.pop(key) * factor for key in _OPPOSITE if key in result}
    result |= {_OPPOSITE[key] if factor < 0 else key: bound for key, bound in bounds.items()}
    if kind == LOGNORMAL:
        result.pop("loc", None)
    elif "loc" in result:
        result["loc"] *= factor
    return result


def is_uncertain(fields: Fields) -> bool:
    return isinstance(kind := fields.get("uncertainty type"), _NUMBER) and kind >= LOGNORMAL


def settle_uncertainty(exchange: Fields) -> bool:
    """Complete a distribution so that it can be drawn from. One that cannot is removed, and the answer is False.

    A range that excludes the amount belongs to some other amount.
    """
    if not is_uncertain(exchange):
        return True
    kind, amount = exchange["uncertainty type"], exchange["amount"]
    low, high, scale = map(_number, map(exchange.get, ("minimum", "maximum", "scale")))
    if low == high == 0 and kind in (LOGNORMAL, NORMAL):  # placeholders
        del exchange["minimum"], exchange["maximum"]
        low = high = math.nan
    slack = _ROUNDING * abs(amount)
    is_valid = not (amount < low - slack or amount > high + slack)
    if kind == LOGNORMAL and (is_valid := is_valid and amount != 0 and 0 < scale < math.inf):
        exchange.update(loc=math.log(abs(amount)), negative=amount < 0)
    elif kind == NORMAL and (is_valid := is_valid and 0 < scale < math.inf):
        exchange["loc"] = amount
    elif kind in (UNIFORM, TRIANGULAR):
        is_valid = is_valid and low < high
        if not low <= _number(exchange.get("loc")) <= high:
            exchange["loc"] = min(max(amount, low), high)
    if not is_valid:
        make_fixed(exchange)
    return is_valid


def _number(value: object) -> float:
    return float(value) if isinstance(value, _NUMBER) else math.nan


def sample_of(fields: Fields, name: str) -> Floats:
    """A settled distribution at even quantiles, in an order of the name's own."""
    values = _quantiles(fields)
    inside = ~(values < _number(fields.get("minimum"))) & ~(values > _number(fields.get("maximum")))
    if not inside.all():
        values = np.quantile(values[inside], _LEVELS)
    return np.random.default_rng(zlib.crc32(name.encode())).permutation(values)


def _quantiles(fields: Fields) -> Floats:
    from stats_arrays import uncertainty_choices

    kind = uncertainty_choices[int(fields["uncertainty type"])]
    params = kind.from_dicts({key.replace(" ", "_"): value for key, value in spread_of(fields).items()})
    return np.sort(np.ravel(kind.ppf(params, _LEVELS[None, :])))


def fitted(amount: float, sample: Floats) -> Fields | None:
    """The fields of the distribution for an amount; none if the sample does not vary, and None if it has gaps."""
    if not np.isfinite(sample).all():
        return None
    if sample.std() <= 1e-12 * np.abs(sample).max():
        return {}
    ordered = np.sort(sample)
    candidates = [fields | {"amount": amount} for fields in _candidates(amount, sample)]
    best = min(filter(settle_uncertainty, candidates), key=lambda fields: np.abs(_quantiles(fields) - ordered).sum())
    return spread_of(best)


def _candidates(amount: float, sample: Floats) -> Iterator[Fields]:
    mean, variance = float(sample.mean()), float(sample.var())
    yield {"uncertainty type": NORMAL, "scale": math.sqrt(variance)}
    half = math.sqrt(3 * variance)
    yield _bounded(UNIFORM, mean - half, mean + half)
    # With the mode at the amount and the ends at a and b from it: mean = (a + b) / 3, variance = (a² + b² - ab) / 18.
    middle = 1.5 * (mean - amount)
    if (square := 6 * variance - middle**2 / 3) > 0:
        low, high = (amount + middle + sign * math.sqrt(square) for sign in (-1, 1))
        yield _bounded(TRIANGULAR, min(low, amount), max(high, amount))
    if (sample * amount > 0).all():  # with the median at the amount: variance = amount² w (w - 1), w = exp(scale²)
        growth = (1 + math.sqrt(1 + 4 * variance / amount**2)) / 2
        yield {"uncertainty type": LOGNORMAL, "scale": math.sqrt(math.log(growth))}


def uncertainty_fields(
    amount: float, proportional_to: Expression, ranges: DefaultRanges, *, lognormal: bool = False
) -> Fields:
    """The distribution of an amount that is proportional to an expression.

    One uncertain factor lends the amount its own distribution. Several give a lognormal with the variance of all.
    """
    factors = (factor for factor, _ in proportional_to.factors() if isinstance(factor, Input) and factor.value)
    uncertain = [(factor, typed) for factor in factors if (typed := stated_or_default(factor, ranges))]
    variance = sum(_log_variance(*pair) for pair in uncertain)
    if amount == 0 or variance == 0:
        return {"uncertainty type": UNDEFINED, "loc": amount}
    figure, typed = uncertain[0]
    if lognormal or len(uncertain) > 1 or typed.kind in ("lognormal", "pedigree"):
        fields = {"loc": math.log(abs(amount)), "scale": math.sqrt(variance), "negative": amount < 0}
        scores = {"pedigree": dict(zip(PEDIGREE.values(), typed.scores, strict=True))} if typed.scores else {}
        return {"uncertainty type": LOGNORMAL, **fields, **(scores if len(uncertain) == 1 else {})}
    if typed.kind == "normal":
        keeps_sign = {"minimum" if amount > 0 else "maximum": 0.0}
        return {"uncertainty type": NORMAL, "loc": amount, "scale": abs(amount) * typed.spread, **keeps_sign}
    low, high = sorted(amount * (bound / figure.value) for bound in (typed.low, typed.high))
    return _bounded(KINDS[typed.kind], low, high, amount)


def parameter_fields(value: Input) -> Fields:
    """The distribution of a parameter. A range holds even where the value is 0."""
    if not (typed := uncertainty_of(value)) or not typed.is_bounded:
        return uncertainty_fields(value.value, value, {})
    return _bounded(KINDS[typed.kind], typed.low, typed.high, value.value)


def _log_variance(figure: Input, typed: Uncertainty) -> float:
    """The variance of the logarithm, of the lognormal that has the same relative spread."""
    if typed.kind == "lognormal":
        return math.log(typed.spread) ** 2
    if typed.kind == "pedigree":
        return pedigree_sigma(typed.scores, figure.row) ** 2
    if typed.kind == "normal":
        return math.log1p(typed.spread**2)
    low, mode, high = typed.low, figure.value, typed.high
    if typed.kind == "uniform":
        mean, variance = (low + high) / 2, (high - low) ** 2 / 12
    else:
        mean, variance = (low + mode + high) / 3, ((high - low) ** 2 - (mode - low) * (high - mode)) / 18
    return math.log1p(variance / mean**2)
