"""The cells of a study that have a distribution, each with its stream of random numbers."""

import math
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from leadlca.analysis.montecarlo import random_numbers
from leadlca.analysis.montecarlo.distributions import PARAMS, Distributions, Kind, Params, distribution
from leadlca.analysis.montecarlo.random_numbers import Keys
from leadlca.findings import Problems, Unreadable
from leadlca.flowsheet.adjustment import DrawCloser, share_of
from leadlca.flowsheet.amounts import description, drawn_figure, is_main_figure, uncertainty_of
from leadlca.flowsheet.default_ranges import DefaultRanges, stated_or_default
from leadlca.flowsheet.default_ranges import default_ranges as ranges_of
from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.expressions import Floats, Indices, Input, Mask
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.joining import SupplierStudy
from leadlca.flowsheet.reconciliation import highest_of
from leadlca.lca.calculation import Calculation
from leadlca.names import fold
from leadlca.rules.structure.parameters import correlated_groups
from leadlca.study.books import Meter
from leadlca.study.factors import Dataset, Price
from leadlca.study.main_figure import main_field, pedigree_sigma
from leadlca.study.rows import Flow, Transport
from leadlca.study.study import Study
from leadlca.study.uncertainty import Uncertainty


def movable_cells(sheet: Flowsheet) -> Iterator[tuple[Input, Uncertainty]]:
    """Each cell that closing a draw may move, with its distribution."""
    if not (found := sheet.reconciliation):
        return
    cells = found.cells_in(sheet.plant)
    for figure in (figure for figure in found.figures if figure.sd != 0 and figure.reconciled):
        own = [cells[typed] for typed in figure.cells]
        stated, is_measured = set(map(uncertainty_of, own)), not math.isnan(figure.sd)
        normal = Uncertainty("normal", (figure.sd if is_measured else figure.reconciled_sd) / figure.reconciled)
        agreed = stated.pop() if is_measured and len(stated) == 1 else None
        yield from ((cell, agreed or normal) for cell in own)


class Closing:
    """Maps the (inputs, draws) values of `inputs` to values that close one study's balances.

    The figures are drawn around their reconciled values with the uncertainty of their measurement, and each draw is
    then reconciled itself. That leaves them the narrower, correlated spread of reconciled figures.
    """

    def __init__(self, sheet: Flowsheet, inputs: Sequence[Input]) -> None:
        found = sheet.reconciliation
        assert found
        cells, places = found.cells_in(sheet.plant), {cell: at for at, cell in enumerate(inputs)}
        leading = [cells[figure.cells[0]] for figure in found.figures]
        moved = [
            (cells[typed], at, share_of(typed, figure.cells[0]))
            for at, figure in enumerate(found.figures)
            for typed in figure.cells
            if figure.sd != 0 and cells[typed] in places
        ]
        self._places = np.array([places[cell] for cell, _, _ in moved], dtype=np.intp)
        self._figures = np.array([at for _, at, _ in moved], dtype=np.intp)
        self._shares = np.array([share for _, _, share in moved])[:, None]
        self._read = Evaluator([*leading, *found.coefficients, *(cell for cell, _, _ in moved)], inputs)
        self._equations, self._point, self._highest = found.equations, found.adjustment.point, highest_of(leading)
        self._sd = np.array([figure.sd for figure in found.figures])
        # The other ends of streams, and what is unmeasured: their own draws count for nothing.
        self.followers = [places[cell] for cell, at, _ in moved if cell != leading[at] or np.isnan(self._sd[at])]

    @cached_property
    def _close(self) -> DrawCloser:
        return DrawCloser(self._equations, self._point, self._sd, self._highest)

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name != "_close"}  # SuperLU cannot be pickled

    def __call__(self, values: Floats) -> Floats:
        """A formula's cell is a factor on its result. A draw that does not close is negative, so it is made again."""
        sizes = np.cumsum([len(self._sd), len(self._equations.balance)])
        drawn, coefficients, results = np.split(self._read(values), sizes)
        drawn = np.where(np.isnan(self._sd)[:, None], self._point[:, None], drawn)
        closed = self._close(drawn, coefficients)
        with np.errstate(all="ignore"):
            ratios = closed[self._figures] * self._shares / results
        values[self._places] *= np.where(np.isfinite(ratios), ratios, -1)
        return values


Name = tuple[str, ...]  # of a cell: unique in its study, and the same whatever the order of the rows
_NEAREST_TO_CERTAIN = 2.0**-53  # of a probability
METERED = ("amount", "transport", "parameter")  # the kinds of figure that are one plant's own


@dataclass(frozen=True)
class Origin:
    """Whose figures a study holds."""

    name: str
    year: int | None
    figures: dict[Name, str]  # that it metered itself

    def is_scenario_of(self, other: "Origin") -> bool:
        """Whether they are of one plant and year. With no name, only the very same figures say so."""
        return (self.name, self.year) == (other.name, other.year) and (bool(self.name) or self.figures == other.figures)


@dataclass(frozen=True)
class UncertainInputs:
    cells: tuple[Input, ...]
    names: tuple[Name, ...]
    params: Params
    keys: Keys
    origin: Origin
    defaulted: frozenset[Input]
    correlated: tuple[tuple[tuple[Name, ...], Floats], ...] = ()  # parameters, and the root of their correlation matrix
    closings: tuple[Closing, ...] = ()  # of the reconciled studies

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def distributions(self) -> Distributions:
        return Distributions(self.params)

    @cached_property
    def groups(self) -> list[tuple[Indices, Floats]]:
        """`correlated`, by position. A group is chosen whole or not at all."""
        at = {name: position for position, name in enumerate(self.names)}
        return [(np.array([at[name] for name in names]), root) for names, root in self.correlated if names[0] in at]

    def values(self, probabilities: Floats) -> Floats:
        """(inputs, draws) from independent probabilities, which a Gaussian copula ties in place."""
        for members, root in self.groups:
            tied = special.ndtr(root @ special.ndtri(probabilities[members]))
            probabilities[members] = tied.clip(_NEAREST_TO_CERTAIN, 1 - _NEAREST_TO_CERTAIN)
        values = self.distributions.quantiles(probabilities)
        for closing in self.closings:
            values = closing(values)
        return values

    @cached_property
    def followers(self) -> list[int]:
        """The cells that balances work out from the others."""
        return [at for closing in self.closings for at in closing.followers]

    @property
    def has_lognormals(self) -> bool:
        return bool((self.params["uncertainty_type"] == Kind.LOGNORMAL).any())

    def only(self, chosen: Indices) -> "UncertainInputs":
        cells, names = tuple(self.cells[at] for at in chosen), tuple(self.names[at] for at in chosen)
        return replace(self, cells=cells, names=names, params=self.params[chosen], keys=self.keys[chosen], closings=())

    @property
    def is_default(self) -> Mask:
        """Which cells have a default range, and no typed one."""
        return np.array([cell in self.defaulted for cell in self.cells], dtype=bool)


def uncertain_inputs(calculation: Calculation, *, default_ranges: bool = True) -> UncertainInputs:
    """Of the study and its suppliers' studies. Raises for every distribution that cannot belong to its cell."""
    ranges = ranges_of(calculation.sheet) if default_ranges else {}
    own, marks = _of_study(calculation.sheet, ranges), _supplier_marks(calculation.sheet)
    studies = [own, *(_of_study(study.sheet, ranges, (study.name,), *mark) for study, mark in marks.items())]
    cells = [cell for study in studies for cell in study.cells]
    first = {cell: at for at, cell in reversed(list(enumerate(cells)))}  # the studies share the embedded rows
    inputs = UncertainInputs(
        cells=tuple(cells),
        names=tuple(name for study in studies for name in study.names),
        params=np.concatenate([study.params for study in studies]),
        keys=np.concatenate([study.keys for study in studies]),
        origin=own.origin,
        defaulted=frozenset(cell for study in studies for cell in study.defaulted),
        correlated=tuple(group for study in studies for group in study.correlated),
    ).only(np.array(sorted(first.values()), dtype=np.intp))
    reconciled = (sheet for sheet in calculation.sheet.chain if sheet.reconciliation and sheet.reconciliation.figures)
    return replace(inputs, closings=tuple(Closing(sheet, inputs.cells) for sheet in reconciled))


def _supplier_marks(sheet: Flowsheet) -> dict[SupplierStudy, tuple[object, ...]]:
    """What tells each supplier's meters from others of its name and year, for any buyer and from any folder.

    A name that no other has is enough, and so are the study's own earlier years. Otherwise it is the study's checksum.
    """
    counts = Counter(_name_and_year(study.sheet) for study in sheet.suppliers)

    def mark(study: SupplierStudy) -> tuple[object, ...]:
        (name, year), checksum = _name_and_year(study.sheet), study.sheet.plant.study.sha256
        is_known = (name and counts[name, year] == 1) or checksum == sheet.plant.study.sha256
        return name, year, "" if is_known else checksum

    ordered = sorted(sheet.suppliers, key=lambda study: study.name.rpartition("/")[2])
    marks = dict(zip(ordered, _numbered(list(map(mark, ordered))), strict=True))
    return {study: marks[study] for study in sheet.suppliers}


def _name_and_year(sheet: Flowsheet) -> tuple[str, int | None]:
    settings = sheet.plant.study.settings
    return fold(settings.name), settings.reference_year


def _of_study(sheet: Flowsheet, ranges: DefaultRanges, supplier: Name = (), *mark: object) -> UncertainInputs:
    """A supplier's names end in its path. Its meters are its own, by its `mark`; a factor in two studies is one."""
    study = sheet.plant.study
    _require_fit(study)
    movable = dict(movable_cells(sheet))
    rows = (*(figure.row for figure in sheet.inputs if is_main_figure(figure) or figure in ranges), *study.parameters)
    named = _named(map(drawn_figure, dict.fromkeys((*rows, *(cell.row for cell in movable)))))
    metered = {name: stated_figure(cell) for name, cell in named.items() if name[0] in METERED}
    origin = Origin(*_name_and_year(sheet), metered)
    row_names = {cell.row: name for name, cell in named.items()}
    others = (*movable, *(figure for figure in sheet.inputs if figure in ranges))  # assays and calorific values
    named |= {(*row_names[cell.row], cell.field): cell for cell in others if not is_main_figure(cell)}
    # A balance's figures move together, so their variance is of one kind.
    unstated = () if any(map(uncertainty_of, movable)) else movable
    found = {}
    for name, cell in sorted(named.items(), key=lambda item: item[0]):
        typed = movable.get(cell) or stated_or_default(cell, ranges)
        if typed and (params := _distribution(typed, cell)):
            found[name] = params
    return UncertainInputs(
        cells=tuple(named[name] for name in found),
        names=tuple((*name, *supplier) for name in found),
        params=np.array(list(found.values()), PARAMS),
        keys=random_numbers.keys_of(_numbered([_owner(name, named[name], origin, *mark) for name in found])),
        origin=origin,
        defaulted=frozenset(cell for cell in named.values() if cell in ranges or cell in unstated),
        correlated=tuple(
            (tuple((*name, *supplier) for name in names), root) for names, root in _correlated(study, found)
        ),
    )


def _correlated(study: Study, drawn: Container[Name]) -> Iterator[tuple[tuple[Name, ...], Floats]]:
    """The symmetric root serves a correlation of 1 too, where Cholesky's fails."""
    for group, matrix in correlated_groups(study):
        names = {at: name for at, member in enumerate(group) if (name := ("parameter", member, "0")) in drawn}
        if len(names) > 1:
            values, vectors = np.linalg.eigh(matrix[np.ix_(list(names), list(names))])
            yield tuple(names.values()), (vectors * np.sqrt(values.clip(0))) @ vectors.T


def _named(cells: Iterable[Input]) -> dict[Name, Input]:
    """By kind and names. Rows that only their figures tell apart are numbered by those, not by where they stand."""
    alike: dict[Name, list[Input]] = {}
    for figure in cells:
        kind, _, names = description(figure.row)
        alike.setdefault((kind, *map(fold, names)), []).append(figure)
    return {
        (*name, str(number)): cell
        for name, group in alike.items()
        for number, cell in enumerate(sorted(group, key=_content) if len(group) > 1 else group)
    }


def _content(figure: Input) -> str:
    return repr(figure.row) + repr(sorted(figure.row.assays.items()) if isinstance(figure.row, Flow) else "")


def _require_fit(study: Study) -> None:
    problems = Problems()
    amounts = (study.flows, study.meters, study.transport)
    for table in (*amounts, study.datasets, study.fuels, study.prices, study.parameters):
        for row in table:
            if row.uncertainty and main_field(row):
                try:
                    row.uncertainty.require_fit(drawn_figure(row).value)
                except Unreadable as error:
                    problems.error(row.cell("uncertainty"), error.cause, error.remedy)
    problems.raise_errors(study.lang)


def _distribution(typed: Uncertainty, figure: Input) -> tuple[Any, ...] | None:
    """None where the cell leaves no room, as in `normal 0%`."""
    value = figure.value
    if typed.kind == "normal":  # cut off at zero, since an amount never changes sign
        deviation, bounds = abs(value) * typed.spread, (0, math.nan) if value > 0 else (math.nan, 0)
        return (
            distribution(Kind.NORMAL, loc=value, scale=deviation, minimum=bounds[0], maximum=bounds[1])
            if deviation
            else None
        )
    if typed.is_bounded:
        kind = Kind[typed.kind.upper()]
        return distribution(kind, loc=value, minimum=typed.low, maximum=typed.high) if typed.low < typed.high else None
    sigma = pedigree_sigma(typed.scores, figure.row) if typed.scores else math.log(typed.spread)
    return distribution(Kind.LOGNORMAL, loc=math.log(abs(value)), scale=sigma, negative=value < 0) if sigma else None


def stated_figure(figure: Input) -> str:
    """What the cell states, whatever its unit."""
    row, value = figure.row, figure.value
    if isinstance(row, Dataset) and row.is_link:
        return fold(f"{row.database}|{row.activity}|{row.product}|{row.location}")
    if isinstance(row, Dataset | Price) and row.unit:
        value *= row.unit.base_size
    elif isinstance(row, Flow | Meter | Transport) and row.unit:
        value *= row.unit.size
    return f"{value:.9g}"


def _owner(name: Name, figure: Input, origin: Origin, *mark: object) -> tuple[object, ...]:
    """Whose stream it is. A price is the market's and a factor its publisher's, but a meter is one plant's."""
    if name[0] in METERED:
        return (origin.name, origin.year, *name, *mark)
    shared = name if figure.field == "ncv" else name[:-1]  # without the number that tells like rows apart
    return shared if name[0] == "price" else (*shared, stated_figure(figure))


def _numbered(names: Sequence[tuple[object, ...]]) -> Iterable[tuple[object, ...]]:
    seen: Counter[tuple[object, ...]] = Counter()
    for name in names:
        seen[name] += 1
        yield (*name, seen[name])
