"""Studies -> the study of their average, which buys each one's product in proportion to its output."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from leadlca.findings import refusal
from leadlca.flowsheet.joining import StudyFootprint, SupplierStudy
from leadlca.flowsheet.tracing import contained
from leadlca.lca.calculation import Calculation, calculated_among, calculation
from leadlca.lca.loading import Calculated, Source, locate, path_of
from leadlca.lca.options import Options
from leadlca.lca.suppliers import SupplierStudies, footprint_of_study
from leadlca.rules.boundary.cutoff import exclusion_estimates
from leadlca.standards.topics import INVENTED
from leadlca.study.periods import Period
from leadlca.study.schema import FORMAT
from leadlca.study.study import Study
from leadlca.study.units import TONNE
from leadlca.tables.reading import relative_name
from leadlca.text import Text, in_context, quoted


class MemberStudies(SupplierStudies):
    """The members of one average. One that others buy from is solved once, as their supplier and as a member."""

    def __init__(self, options: Options) -> None:
        super().__init__(calculated_among, options, Path())
        self._options = replace(self._options, gwp=options.gwp, method=options.method)
        self._members: list[tuple[Source, StudyFootprint]] = []

    def add(self, source: Source, **keywords: Any) -> Calculation:
        options = Options().updated(**keywords)
        if isinstance(source, Study | Calculated) or replace(options, year=None, product=None) != self._options:
            solved = calculation(source, **keywords)
            bought = footprint_of_study(SupplierStudy(f"#{len(self._members) + 1}", solved.sheet), solved)
        else:
            bought = self.product_of(Path(os.path.realpath(locate(source))), options.year, options.product or "")
        self._members.append((source, bought))
        member: Calculation = bought.calculation
        return member

    def average(self) -> Calculation:
        """The average of the members as they were calculated, whether or not they are files."""
        members = [bought.calculation for _, bought in self._members]
        self.given = {str(number): bought for number, (_, bought) in enumerate(self._members)}
        first, study = members[0], _average_study(members, list(self.given))
        gwp = dict(first.gwp.factors) if first.gwp.is_own else first.gwp.name
        return calculated_among(study, replace(self._options, gwp=gwp, method=first.options.method), self)

    def study_to_write(self) -> Study:
        """The average as a study that names the members' files. It can hold no option that changes them."""
        for source, bought in self._members:
            _require_as_typed(source, bought.calculation)
        members = [bought.calculation for _, bought in self._members]
        study = _average_study(members, [relative_name(path_of(source) or Path()) for source, _ in self._members])
        gwp, typed = members[0].gwp, members[0].study
        if gwp.is_own:
            return study.with_settings(gwp=relative_name(typed.folder / typed.settings.gwp))
        return study if gwp.name == members[0].profile.gwp.name else study.with_settings(gwp=gwp.name)


def _require_as_typed(source: Source, member: Calculation) -> None:
    if path_of(source) is None:
        raise refusal(
            Text("A written average names its members' files, and a study in memory has none."),
            Text("Save each with convert(), and give the paths."),
        )
    kept = {"product", "year", "project", *(() if member.gwp.is_own else ("gwp",))}
    if lost := quoted(name for name in member.options.keywords if name not in kept):
        raise refusal(
            Text("A written average takes its members as they are typed, and cannot keep {options}.", options=lost),
            Text("Set that in each member's study, or give the option to the commands that read the average."),
        )


def _average_study(members: Sequence[Calculation], files: Sequence[str]) -> Study:
    """Members are numbered, so that only the column `file` tells who they are."""
    first, lang = members[0], members[0].study.lang
    process, product = in_context("of plants", "average")(lang), first.sheet.product
    names = [Text("member {number}", number=number)(lang) for number in range(1, len(members) + 1)]
    metal, whole = first.sheet.plant.metal_of(product), sum(member.output_t for member in members)
    assays = [_assay(member, metal) for member in members]
    held = [assay * member.output_t for assay, member in zip(assays, members, strict=True) if assay is not None]

    def row(role: str, name: str, tonnes: float, assay: float | None, **more: str) -> dict[str, Any]:
        cells = {"process": process, "role": role, "flow": name, "amount": tonnes, "unit": "t", **more}
        return cells | {f"{metal} %": None if assay is None else round(assay, 10)}

    title = Text("Average of {product}", product=product)
    if any(INVENTED.named_in(member.study.settings.name) for member in members):
        title = Text("{name} (illustrative)", name=title)
    feed = zip(names, members, assays, strict=True)
    tables = {
        "study": _keys(members) | {"name": title(lang), "product": product},
        "processes": [{"process": process, "stage": "refining"}],
        "flows": [
            *(row("feed", name, own.output_t, assay, dataset=name, origin="co-product") for name, own, assay in feed),
            row("product", product, whole, sum(held) / whole if len(held) == len(members) else None),
        ],
        "datasets": [
            {"dataset": name, "file": file, "product": member.options.product, "year": member.options.year}
            for name, file, member in zip(names, files, members, strict=True)
        ],
    }
    if all(member.study.exclusions or member.system.attests("complete inventory") for member in members):
        left_out = sum(sum(exclusion_estimates(member.system).values()) * member.output_t for member in members)
        item = Text("what the members leave out")(lang)
        tables["exclusions"] = [{"item": item, "kg CO2e/t": left_out / whole}]
    return Study.from_tables(**tables)


def _keys(members: Sequence[Calculation]) -> dict[str, Any]:
    periods = [period for member in members if (period := member.study.period)]
    countries = {member.sheet.country for member in members}
    keys: dict[str, Any] = {
        "format": FORMAT,
        "average": "yes",
        "standard": members[0].profile.name,
        "defaults": max(member.provenance["defaults"] for member in members),
        "country": countries.pop() if len(countries) == 1 else None,
    }
    if periods:
        span = Period.spanning(periods)
        keys["year"] = span.last.year
        if span != Period.of_year(span.last.year):
            keys |= {"period start": span.first, "period end": span.last}
    return {key: value for key, value in keys.items() if value}


def _assay(member: Calculation, metal: str) -> float | None:
    """Per cent of the product as weighed, by which the members' recycled contents are weighted."""
    rows = member.system.product_rows
    if not all(metal in row.assays for row in rows):
        return None
    return min(100 * contained(member.sheet, rows, metal) / TONNE.size / member.system.output, 100.0)
