"""leadlca's draws in stock bw2calc, which by itself draws each exchange alone and no parameter at all."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.result import require_packable
from leadlca.analysis.montecarlo.simulation import monte_carlo
from leadlca.brightway.draws import stepping_lca
from leadlca.brightway.methods import method_key
from leadlca.brightway.projects import entered
from leadlca.brightway.writing import require_as_built
from leadlca.findings import refusal
from leadlca.lca.building import Built
from leadlca.lca.result import Result
from leadlca.names import use_one_of
from leadlca.text import Text


def brightway_draws(
    built: Built,
    *,
    draws: int = 1000,
    seed: int = SEED,
    method: str | Sequence[str] | None = None,
    product: str | None = None,
) -> Any:
    """A `bw2calc.LCA` of a built plant, in which each `next(lca)` is one of leadlca's correlated draws.

    They are those of `monte_carlo` with that seed and a fixed background; after the last they start again. `method` is
    any of the project (default: the study's GWP set), and `product` any of `built.products`.
    """
    if product is not None and product not in built.products:
        raise refusal(Text("The built plant has no product '{name}'.", name=product), use_one_of(built.products))
    require_packable(built.calculation, draws)
    drawn = monte_carlo(Result(built.calculation, None), draws=draws, seed=seed, background=False)
    amounts = np.hstack([batch.amounts for batch in drawn.evaluations()])
    with entered(built.project) as bd:
        require_as_built(bd, built.database, built.stored)
        key = built.method if method is None else method_key(bd, method, built.project)
        demand = built.activity if product is None else built.products[product]
        return stepping_lca(bd, demand, key, built.stored.keys, built.stored.exchanges, amounts)
