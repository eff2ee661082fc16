"""The part of a background that a study's links reach, laid out for sampling and solving."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from leadlca.analysis.montecarlo import random_numbers
from leadlca.analysis.montecarlo.background import kernels
from leadlca.analysis.montecarlo.background.entries import Entries, entries_of, largest_first, warnings_about
from leadlca.analysis.montecarlo.background.kernels import Loops, MainInputs, Singles, Terms
from leadlca.analysis.montecarlo.background.lanes import BLOCK, aligned
from leadlca.analysis.montecarlo.background.loops import TINY, StrongLoop, main_inputs, strong_loops
from leadlca.analysis.montecarlo.background.solving import Solved, System
from leadlca.analysis.montecarlo.distributions import Distributions, Kind
from leadlca.analysis.montecarlo.random_numbers import Keys
from leadlca.brightway.matrices import Background
from leadlca.brightway.methods import ProjectMethod
from leadlca.findings import Finding
from leadlca.flowsheet.expressions import Floats, Indices, Mask
from leadlca.flowsheet.graph import Linked
from leadlca.standards.methods import Method

_FEW = 0.4  # main inputs are worth sweeps of their own if they are less than this part of all


@dataclass(frozen=True)
class SupplyChain:
    """A row of drawn values is an unbounded lognormal over its median, or any other amount as it is."""

    keys: Keys  # of each row: those lognormals first
    sigmas: Singles
    others: Distributions
    system: System
    links: Indices  # the place of each linked activity in the system
    uncertain_links: Mask
    warnings: tuple[Finding, ...]
    block: int = 16 * BLOCK  # the draws of a batch
    kept: dict[tuple[range, int], Solved] | None = None  # the scores so far, where several runs ask for the same

    def values(self, draws: range, seed: int) -> Singles:
        """(rows, draws), in Brightway's single precision. A last row of ones serves the amounts that are fixed."""
        keys, first = random_numbers.seeded(self.keys, seed), draws.start - draws.start % BLOCK
        blocks = np.hstack([self._drawn(keys, start, self._room()) for start in range(first, draws.stop, BLOCK)])
        return np.ascontiguousarray(blocks[:, draws.start - first : draws.stop - first])

    def _room(self) -> Singles:
        return aligned(len(self.keys) + 1, BLOCK, np.float32)

    def _drawn(self, keys: Keys, start: int, values: Singles) -> Singles:
        """`values`, filled with the block of draws from `start` on."""
        count, draws = len(self.sigmas), range(start, start + BLOCK)
        kernels.fill_lognormals(keys, random_numbers.steps(range(start // 2, draws.stop // 2)), self.sigmas, values)
        values[count:-1] = self.others.quantiles(random_numbers.uniforms(keys[count:], draws))
        values[-1] = 1
        return values

    def scores(self, draws: range, seed: int) -> Solved:
        """With a row for each link: its score per unit."""
        if self.kept is None:
            return self._solved(draws, seed)
        if (draws, seed) not in self.kept:
            self.kept[draws, seed] = self._solved(draws, seed)
        return self.kept[draws, seed]._replace(scores=self.kept[draws, seed].scores.copy())

    def _solved(self, draws: range, seed: int) -> Solved:
        first, blocks = draws.start - draws.start % BLOCK, []
        keys, values, room = random_numbers.seeded(self.keys, seed), self._room(), self.system.room()
        for start in range(first, draws.stop, BLOCK):
            with np.errstate(over="ignore"):  # an infinite amount gives a NaN score, which the caller refuses
                solved = self.system.solve(self._drawn(keys, start, values), room)
            blocks.append(solved._replace(scores=solved.scores[self.links]))
        asked = slice(draws.start - first, draws.stop - first)
        return Solved(*(np.hstack(parts)[..., asked] for parts in zip(*blocks, strict=True)))


def supply_chain(background: Background, method: Method | ProjectMethod, links: Sequence[Linked]) -> SupplyChain:
    """Prepare the draws of all that the links take from, directly or not."""
    factors = background.factors(method)
    everything = entries_of(background, factors)
    linked = background.maker[[background.row_of[link.key] for link in links]]
    static = np.empty(everything.size)
    static[background.maker] = background.factorisation.scores(background.biosphere_matrix.T @ factors)

    def burdens(entries: Entries) -> Floats:
        return np.abs(entries.weight * entries.amount * np.where(entries.emission, 1, static[entries.supplier]))

    # Following the largest contributor first leaves only weak inputs pointing backwards, so sweeps settle sooner.
    is_output = ~everything.emission & ~everything.is_input
    net = np.bincount(everything.activity, is_output * everything.weight * everything.amount).astype(float)
    strong = strong_loops(everything, static, net)
    order = _suppliers_first(everything, linked, burdens(everything), [loop.activities for loop in strong])
    place = np.full(everything.size, -1)
    place[order] = np.arange(len(order))
    entries = everything.where(place[everything.activity] >= 0)
    params, activity, supplier = entries.params, place[entries.activity], place[entries.supplier]

    unbounded = np.isnan(params["minimum"]) & np.isnan(params["maximum"])
    plain = entries.drawn & unbounded & (params["uncertainty_type"] == Kind.LOGNORMAL)
    other = entries.drawn & ~plain
    weights = np.where(other, 1, entries.amount)
    weights[plain] = np.exp(params["loc"][plain]) * np.where(params["negative"][plain], -1, 1)
    weights *= entries.weight

    # In this order a sweep runs straight through memory.
    as_read = largest_first(activity + entries.emission * len(order), float(len(order)) - supplier, entries.key)
    plain_rows, other_rows = as_read[plain[as_read]], as_read[other[as_read]]
    rows = np.concatenate([plain_rows, other_rows])
    slots = np.full(len(weights), len(rows))
    slots[rows] = np.arange(len(rows))

    def terms(chosen: Mask, weights: Floats = weights) -> Terms:
        picked = as_read[chosen[as_read]]
        starts = np.searchsorted(activity[picked], np.arange(len(order) + 1))
        # Unsigned numbers spare the kernel a test for negative indices.
        first, giver, slot = (n.astype(np.uint32) for n in (starts, supplier[picked], slots[picked]))
        return Terms(first, giver, slot, weights[picked])

    is_output = ~entries.emission & ~entries.is_input
    made = np.bincount(activity, is_output * np.abs(entries.amount))
    gross = np.bincount(activity, ~is_output * burdens(entries)) / np.maximum(made, TINY)
    is_input = entries.is_input
    fed_back = np.isin(np.arange(len(order)), supplier[supplier > activity])
    looped = np.isin(order, [member for loop in strong for member in loop.activities])
    scale = np.zeros(len(weights))
    scale[is_input] = main_inputs(
        activity[is_input], supplier[is_input], burdens(entries)[is_input], entries.key[is_input], fed_back, looped
    )
    left_out = is_input * (scale - 1) * entries.weight * entries.amount * static[entries.supplier]
    rest = np.bincount(activity, left_out).astype(float)
    are_few = (scale > 0).sum() < _FEW * is_input.sum()
    system = System(
        terms(entries.is_input),
        terms(is_output),
        terms(entries.emission),
        _numbered_anew(terms(scale > 0, weights * scale), rest, fed_back) if are_few else None,
        np.flatnonzero(fed_back),
        *_placed(strong, place),
        static[order],
        net[order],
        gross + TINY,
    )
    chain = SupplyChain(
        keys=entries.key[rows],
        sigmas=params["scale"][plain_rows].astype(np.float32),
        others=Distributions(params[other_rows]),
        system=system,
        links=place[linked],
        uncertain_links=_reach_any(entries, linked),
        warnings=tuple(warnings_about(entries, background)),
    )
    return replace(chain, system=system.probed(chain.values(range(BLOCK), 0)))


def _numbered_anew(main: Terms, rest: Floats, fed_back: Mask) -> MainInputs:
    """Without the activities that sweeps over the main inputs neither move nor read."""
    is_kept = fed_back | (main.starts[1:] > main.starts[:-1])
    is_kept[main.suppliers] = True
    number = (np.cumsum(is_kept) - 1).astype(np.uint32)
    terms = main._replace(starts=main.starts[np.append(is_kept, True)], suppliers=number[main.suppliers])
    return MainInputs(terms, np.flatnonzero(is_kept), rest[is_kept], np.flatnonzero(fed_back[is_kept]))


def _placed(strong: Sequence[StrongLoop], place: Indices) -> tuple[Loops, Floats]:
    """The loops that the links reach, in the order of the sweep, and their signs."""
    reached = sorted((place[loop.activities[0]], len(loop.activities), loop.sign) for loop in strong)
    rows = [*(row for row in reached if row[0] >= 0), (place.max() + 1, 0, 1.0)]
    first, sizes, signs = map(np.array, zip(*rows, strict=True))
    return Loops(first, first + sizes, np.cumsum(sizes**2) - sizes**2), signs


def _reach_any(entries: Entries, linked: Indices) -> Mask:
    """Which of the linked activities have something drawn in their supply chain."""
    source = entries.size  # a node of our own, from which an edge leads to every activity with a drawn entry
    origins = np.concatenate([entries.supplier, np.full(entries.drawn.sum(), source)])
    ends = np.concatenate([entries.activity, entries.activity[entries.drawn]])
    graph = sparse.csr_matrix((np.ones(len(ends)), (origins, ends)), shape=(source + 1, source + 1))
    return np.isin(linked, breadth_first_order(graph, source, return_predecessors=False))


def _suppliers_first(entries: Entries, roots: Indices, priority: Floats, groups: Sequence[Indices]) -> Indices:
    """The activities that `roots` reach, in the order in which a depth-first walk finishes them or their group."""
    head, members = np.arange(entries.size), {int(group[0]): group.tolist() for group in groups}
    for group in groups:
        head[group] = group[0]
    inputs = np.flatnonzero(entries.is_input)
    inputs = inputs[largest_first(head[entries.activity[inputs]], priority[inputs], entries.key[inputs])]
    starts = np.searchsorted(head[entries.activity[inputs]], np.arange(entries.size + 1)).tolist()
    suppliers = head[entries.supplier[inputs]].tolist()
    seen: set[int] = set()
    finished: list[int] = []
    path: list[tuple[int, Iterator[int]]] = [(-1, iter(sorted(head[roots].tolist())))]
    while path:
        activity, remaining = path[-1]
        for supplier in remaining:
            if supplier not in seen:
                seen.add(supplier)
                path.append((supplier, iter(suppliers[starts[supplier] : starts[supplier + 1]])))
                break
        else:
            finished += members.get(activity, [activity])
            path.pop()
    return np.array(finished[:-1], dtype=np.intp)
