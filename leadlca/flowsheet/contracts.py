"""The dated rows of one data set -> its rows for the whole period: one mean, or else a mix.

Rows that are alike but for their factor have a mean. Others, such as a contract for some months beside the grid, links
or suppliers' studies, become a mix whose shares change over time. A row with a volume takes its share off the top:

    share = what other volumes leave × min(1, volume ÷ the use in its period that they leave)
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from leadlca.flowsheet.amounts import NEXT_TO_NOTHING, BalancedFlow, amount, part_figure
from leadlca.flowsheet.combining import (
    Use,
    mean_row,
    parts_of,
    pieces,
    timeline,
    use_by_row,
    uses_of,
    weights_by_use,
    with_figure,
)
from leadlca.flowsheet.expressions import ONE, Constant, Expression, minimum, total
from leadlca.flowsheet.joining import study_behind
from leadlca.study.factors import Dataset
from leadlca.study.periods import Period
from leadlca.study.rows import Flow
from leadlca.study.units import MWH

_Shares = Mapping[Period, Mapping[Dataset, Expression]]  # in per cent
_GASES = ("ch4_share", "n2o_share")
_SAME_GASES = 0.1  # percentage points of a factor, which move it by under 0.2 % under GWP20


def combined_dataset(rows: Sequence[Dataset], users: Sequence[Flow], period: Period) -> Sequence[Dataset]:
    """`users` are the flows that name it."""
    periods = {row.period for row in rows}
    if len(periods) == 1 and all(row.volume is None for row in rows):
        return rows
    uses = [use for row in users for use in uses_of(row, period, rows[0].per)]
    is_mix = any(row.share is not None or row.volume is not None for row in rows)
    kind = {row: _kind(row) for row in rows}
    if _gases_differ(rows, users, period):
        kind = {row: (kind[row], row.ch4_share, row.n2o_share) for row in rows}
    if not is_mix and len(periods) == len(rows) and len(set(kind.values())) == 1:
        return [_mean(rows, weights_by_use(rows, uses, period))]
    if not (shares := _shares(rows, users, period)):
        return rows
    stands_for = {piece: replace(rows[0], period=piece) for piece in shares}
    by_use = weights_by_use(list(stands_for.values()), uses, period)
    alike: dict[object, dict[Dataset, float]] = {}
    for piece, held in shares.items():
        kinds = [kind[row] for row in held]
        for at, (row, share) in enumerate(held.items()):
            part = with_figure(replace(row, period=piece), "share", share)
            alike.setdefault((kinds[at], kinds[:at].count(kinds[at])), {})[part] = by_use[stands_for[piece]]
    return [_share_of_mix(parts) for parts in alike.values()]


def _kind(row: Dataset) -> object:
    """What rows must share to have a mean."""
    spread = row.uncertainty and (row.uncertainty.kind, row.uncertainty.spread)
    unit = row.unit and (row.unit.of, row.unit.per.dimension)
    source = (row.database, row.activity, row.product, row.location, row.file) if row.factor is None else ()
    return unit, source, study_behind(row), spread, row.per, row.tier, row.scope, bool(row.density), row.volume is None


def _gases_differ(rows: Sequence[Dataset], users: Sequence[Flow], period: Period) -> bool:
    """Whether flows take a data set at such different times that no one mean of its gases serves them all."""
    if len(users) < 2 or not all(row.has_gas_shares and row.unit for row in rows):
        return False
    if len({(row.ch4_share, row.n2o_share) for row in rows}) < 2:
        return False
    means = [_mean(rows, weights_by_use(rows, uses_of(row, period, rows[0].per), period)) for row in users]
    shares = ([getattr(mean, gas) or 0 for mean in means] for gas in _GASES)
    return any(max(own) - min(own) > _SAME_GASES for own in shares)


def _share_of_mix(use: Mapping[Dataset, float]) -> Dataset:
    """Of like rows, each with the fraction of the data set's use that falls in its period."""
    share = total(part_figure(part, "share") * fraction for part, fraction in use.items())
    weights = {part: fraction * (part.share or NEXT_TO_NOTHING) for part, fraction in use.items()}
    return with_figure(_mean(list(use), weights), "share", share)


def _mean(rows: Sequence[Dataset], weights: Mapping[Dataset, float]) -> Dataset:
    """It is described as the row is under which most was taken."""
    main = max(rows, key=weights.__getitem__)
    has_gases = all(row.has_gas_shares for row in rows)
    mean = mean_row(rows, weights, main, ("factor", "density", *(_GASES if has_gases else ())))
    mean = mean if has_gases else replace(mean, ch4_share=None, n2o_share=None)
    burdens = {row: weights[row] * (row.factor or 0) * (row.unit.size / row.unit.per.size) for row in rows if row.unit}
    if any(row.primary_share != main.primary_share for row in rows) and (whole := sum(burdens.values())):
        return replace(mean, primary_data=100 * sum(row.primary_share * burdens[row] for row in burdens) / whole)
    return mean


def _shares(rows: Sequence[Dataset], users: Sequence[Flow], period: Period) -> _Shares:
    """In each piece of the period for which some row without a volume holds."""
    line, shares = timeline(rows), dict[Period, dict[Dataset, Expression]]()
    rest = {piece: [row for row in line.at(piece) if row.volume is None] for piece in pieces(period, [line])}
    left: dict[Period, Expression] = {piece: ONE for piece, holding in rest.items() if holding}
    if volumes := [row for row in rows if row.volume is not None]:
        stands_for = {piece: replace(rows[0], period=piece) for piece in left}
        used = use_by_row(list(stands_for.values()), list(_drawn_uses(users, period)), period, MWH)
        for row in sorted(volumes, key=lambda row: (row.period or period).months):
            own = [piece for piece in left if row in line.at(piece)]
            uncovered = total(left[piece] * used[stands_for[piece]] for piece in own)
            covered = minimum(1, part_figure(row, "volume") / (uncovered + NEXT_TO_NOTHING))
            for piece in own:
                shares.setdefault(piece, {})[row] = 100 * left[piece] * covered
                left[piece] *= 1 - covered
    for piece in left:
        for row in (row for row in rest[piece] if row.period == rest[piece][0].period):
            share = Constant(100.0) if row.share is None else part_figure(row, "share")
            shares.setdefault(piece, {})[row] = share * left[piece]
    return shares


def _drawn_uses(users: Sequence[Flow], period: Period) -> Iterator[Use]:
    """With the rows' own draws: a volume stays as it is when more is used."""
    for row in (row for row in users if row.role != "credit"):
        whole = part_figure(row, "amount") + NEXT_TO_NOTHING
        drawn = row.balance if isinstance(row, BalancedFlow) else amount(row)  # the plant has its own copy of that row
        for part in parts_of(row):
            used = drawn * (part_figure(part, "amount") / whole if row.parts else ONE)
            yield Use(part.period or period, used, part.unit)
