"""A study's uncertainty as the fields that Brightway keeps on an exchange."""

import math
from collections.abc import Sequence
from typing import Any

from leadlca.flowsheet.parameters import Parameter
from leadlca.study.pedigree import pedigree_sigma
from leadlca.study.uncertainty import Uncertainty

_UNDEFINED, _LOGNORMAL, _NORMAL, _UNIFORM, _TRIANGULAR = 0, 2, 3, 4, 5  # stats_arrays' numbers
_INDICATORS = (
    "reliability",
    "completeness",
    "temporal correlation",
    "geographical correlation",
    "further technological correlation",
)


def uncertainty_fields(amount: float, factors: Sequence[Parameter]) -> dict[str, Any]:
    """The distribution of an amount that is proportional to each of `factors`.

    One uncertain factor lends the amount its own distribution. Several give a lognormal with the variance of all.
    """
    uncertain = [(one, one.uncertainty) for one in factors if one.uncertainty and one.value]
    variance = sum(_log_variance(*pair) for pair in uncertain)
    if amount == 0 or variance == 0:
        return {"uncertainty type": _UNDEFINED, "loc": amount}
    parameter, typed = uncertain[0]
    if len(uncertain) > 1 or typed.kind in ("lognormal", "pedigree"):
        fields = {"loc": math.log(abs(amount)), "scale": math.sqrt(variance), "negative": amount < 0}
        scores = {"pedigree": dict(zip(_INDICATORS, typed.scores, strict=True))} if typed.scores else {}
        return {"uncertainty type": _LOGNORMAL, **fields, **(scores if len(uncertain) == 1 else {})}
    if typed.kind == "normal":
        keeps_sign = {"minimum" if amount > 0 else "maximum": 0.0}
        return {"uncertainty type": _NORMAL, "loc": amount, "scale": abs(amount) * typed.spread, **keeps_sign}
    low, high = sorted(amount * (bound / parameter.value) for bound in (typed.low, typed.high))
    kind = _UNIFORM if typed.kind == "uniform" else _TRIANGULAR
    return {"uncertainty type": kind, "loc": amount, "minimum": low, "maximum": high}


def _log_variance(parameter: Parameter, typed: Uncertainty) -> float:
    """The variance of the logarithm, of the lognormal that has the same relative spread."""
    if typed.kind == "lognormal":
        return math.log(typed.spread) ** 2
    if typed.kind == "pedigree":
        return pedigree_sigma(typed.scores, parameter.row) ** 2
    if typed.kind == "normal":
        return math.log1p(typed.spread**2)
    low, mode, high = typed.low, parameter.value, typed.high
    if typed.kind == "uniform":
        mean, variance = (low + high) / 2, (high - low) ** 2 / 12
    else:
        mean, variance = (low + mode + high) / 3, ((high - low) ** 2 - (mode - low) * (high - mode)) / 18
    return math.log1p(variance / mean**2)
