"""Families of LCIA methods, such as EF v3.1, with their normalisation and weighting from the project or a CSV file.

normalised = result / reference        weighted = normalised × weight        single score = Σ weighted
"""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from leadlca.brightway.methods import (
    MethodKey,
    ProjectMethod,
    amount_of,
    label_of,
    load_methods,
    only_match,
    project_for,
    site_generic_factors,
)
from leadlca.brightway.projects import NAME_THE_PROJECT, entered
from leadlca.findings import Cell, Problems, Unreadable, refusal
from leadlca.names import did_you_mean, fold, tidy
from leadlca.standards.methods import Method
from leadlca.study.parsing.numbers import Notation
from leadlca.tables.reading import TextFiles
from leadlca.text import NO_TEXT, Text, joined, languages, quoted, verbatim

_CORRECT_THE_FILE = Text("Correct the file.")


@dataclass(frozen=True)
class Scaling:
    """How one category is normalised and weighted."""

    reference: float | None = None  # in the category's unit
    normalising: ProjectMethod | None = None  # or else the method whose factors are normalised flow by flow
    weight: float | None = None

    @property
    def is_normalised(self) -> bool:
        return bool(self.reference or self.normalising)


def project_scalings(bd: Any, methods: Sequence[ProjectMethod]) -> tuple[Scaling, ...]:
    """From the project's `Normalization` and `Weighting` objects, which Brightway does not tie to a method.

    One belongs to the method with whose name it shares the most parts, the first among them.
    """

    def owner(name: MethodKey) -> MethodKey | None:
        shared = {key: len({*key} & {*name}) for key in bd.methods if key[0] in name}
        most = max(shared.values())
        best = [key for key, count in shared.items() if count == most]
        return best[0] if len(best) == 1 else None

    def named(key: MethodKey, store: Any) -> MethodKey | None:
        owned = [name for name in store if key[0] in name and owner(name) == key]
        return owned[0] if len(owned) == 1 else None

    found = []
    for method in methods:
        scaling = Scaling()
        if name := named(method.key, bd.normalizations):
            factors = site_generic_factors(bd, name, "Normalization")
            products = {flow: factor * factors.get(flow, 0.0) for flow, factor in method.by_flow.items()}
            scaling = Scaling(normalising=replace(method, by_flow=products))
        if name := named(method.key, bd.weightings):
            (weight,) = bd.Weighting(name).load()
            scaling = replace(scaling, weight=amount_of(weight))
        found.append(scaling)
    if any(scaling.is_normalised for scaling in found):  # a result in its own unit cannot be added to those
        found = [scaling if scaling.is_normalised else Scaling() for scaling in found]
    return tuple(found)


def file_scalings(
    file: str | os.PathLike[str], methods: Sequence[Method | ProjectMethod], labels: Sequence[Text]
) -> tuple[Scaling, ...]:
    """From the columns `category`, `reference` and `weight`. A category goes by its label or its method's name."""
    rows = read_rows(Path(file), ("category",), ("reference", "weight"), ("category",))
    position = {fold(label(lang)): at for at, label in enumerate(labels) for lang in languages()}
    position |= {fold(method.name): at for at, method in enumerate(methods)}
    normalises = any("reference" in row.numbers for row in rows)
    found: dict[int, Scaling] = {}
    problems = Problems()
    for row in rows:
        name, reference = row.texts["category"], row.numbers.get("reference")
        if (at := position.get(fold(name))) is None:
            near = did_you_mean(name, map(str, labels))
            problems.error(row.cell, Text("The family has no category '{name}'.", name=name), near)
        elif at in found:
            problems.error(row.cell, Text("'{name}' is in the file twice.", name=name), _CORRECT_THE_FILE)
        elif normalises and not (reference or 0) > 0:
            cause = Text("'{name}' needs a reference above 0, by which its result is divided.", name=name)
            problems.error(row.cell, cause, _CORRECT_THE_FILE)
        else:
            found[at] = Scaling(reference, weight=row.numbers.get("weight"))
    problems.raise_errors()
    return tuple(found.get(at, Scaling()) for at in range(len(methods)))


@dataclass(frozen=True)
class Family:
    name: str
    methods: tuple[Method | ProjectMethod, ...]
    labels: tuple[Text, ...]  # for each method: as little of its name as tells it from the others
    scalings: tuple[Scaling, ...] = ()  # for each method, or none


def family_of(key: MethodKey) -> MethodKey:
    """The first part of a method's name, or the first two where bw2io has put an ecoinvent release in front."""
    return key[:2] if len(key) > 3 and str(key[0]).startswith("ecoinvent") else key[:1]


def find_family(typed: str, project: str | None) -> Family:
    name_it = NAME_THE_PROJECT if project is None else NO_TEXT
    with entered(project_for(typed, project)) as bd:
        family, keys = keys_of_family(bd, typed, name_it)
        methods = tuple(load_methods(bd, keys))
        return Family(label_of(family), methods, _labels(keys, len(family)), project_scalings(bd, methods))


def families_in(project: str) -> list[str]:
    with entered(project) as bd:
        return list(map(label_of, sorted(set(map(family_of, bd.methods)), key=_alphabetical)))


def keys_of_family(bd: Any, typed: str, remedy: Text = NO_TEXT) -> tuple[MethodKey, list[MethodKey]]:
    """A family of the current project, and its methods."""
    project = bd.projects.current
    lacking = Text("Project '{project}' has no family of methods '{typed}'.", project=project, typed=typed)
    install = Text("`leadlca background methods --install FAMILY` adds one from bw2io.")
    family = family_named(typed, bd.methods, lacking, remedy + install)
    return family, sorted((key for key in bd.methods if key[: len(family)] == family), key=_alphabetical)


def family_named(typed: str, keys: Iterable[MethodKey], lacking: Text, remedy: Text = NO_TEXT) -> MethodKey:
    """The family of this name among `keys`. 'EF 3.1' is 'EF v3.1', and never 'EF v3.1 no LT'."""
    families = sorted({family_of(key) for key in keys}, key=_alphabetical)
    every = list(dict.fromkeys([*families, *(family[:1] for family in families)]))
    matches = (
        [family for family in every if label_of(family) == typed]
        or [family for family in every if _plain(label_of(family)) == _plain(typed)]
        or [family for family in families if _plain(str(family[-1])) == _plain(typed)]
    )
    if matches:
        return only_match(typed, matches, Text("families"))
    labels = list(map(label_of, families))
    held = Text("It has {names}.", names=quoted(labels, limit=50)) if labels else NO_TEXT
    raise refusal(lacking, did_you_mean(typed, labels) + held + remedy)


def _alphabetical(key: MethodKey) -> list[str]:
    return [fold(str(part)) for part in key]


def _plain(name: str) -> str:
    return re.sub(r"\bv(?=\d)|[\W_]", "", fold(name))


def _labels(keys: list[MethodKey], start: int) -> tuple[Text, ...]:
    def shortest(key: MethodKey) -> MethodKey:
        ends = range(start + 1, len(key))
        end = next((end for end in ends if sum(other[:end] == key[:end] for other in keys) == 1), len(key))
        return key[start:end] or key

    return tuple(verbatim(label_of(shortest(key))) for key in keys)


class FileRow(NamedTuple):
    cell: Cell
    texts: dict[str, str]  # by column; blank cells are left out
    numbers: dict[str, float]


def read_rows(file: Path, texts: tuple[str, ...], numbers: tuple[str, ...], required: tuple[str, ...]) -> list[FileRow]:
    """The rows below the header. Every one must fill the `required` columns, and one of `numbers` at least."""
    known, problems = (*texts, *numbers), Problems()
    grid = TextFiles([]).grid(file, lambda word: fold(word) in known, lambda _: False)
    headers = ({at: fold(str(cell)) for at, cell in line.cells.items()} for line in grid.lines)
    start, header = next(((at, row) for at, row in enumerate(headers) if {*required} <= {*row.values()}), (0, {}))
    others = {*header.values()} - {*known, "note", "source"}
    if others or len({*header.values()}) < len(header) or not {*numbers} & {*header.values()}:
        cause = Text("The header must name these columns, each once: {columns}.", columns=joined(known))
        raise refusal(cause, Text("Only 'note' and 'source' may be added."), grid.place())
    lines = grid.lines[start + 1 :]
    figures = (str(cell) for line in lines for at, cell in line.cells.items() if header.get(at) in numbers)
    notation = Notation.of(((text, float("inf")) for text in figures), point_by_default=grid.delimiter == ",")
    found = [FileRow(grid.place(line.number), {}, {}) for line in lines]
    for line, row in zip(lines, found, strict=True):
        for at, cell in line.cells.items():
            place = grid.place(line.number, at, header.get(at))
            if at not in header:
                problems.error(place, Text("This cell is under no header."), _CORRECT_THE_FILE)
            elif header[at] not in numbers:
                row.texts[header[at]] = tidy(str(cell))
            else:
                try:
                    row.numbers[header[at]] = notation.read(str(cell))
                except Unreadable as error:
                    problems.error(place, error.cause, error.remedy)
        filled = {header.get(at) for at in line.cells}
        for name in required if filled & {*numbers} else (*required, numbers[0]):
            if name not in filled:
                problems.error(grid.place(line.number, None, name), Text("This cell is blank."), Text("Fill it in."))
    if not found:
        problems.error(grid.place(), Text("The file has no rows below its header."))
    problems.raise_errors()
    return found
