"""The footprint in the Catena-X PCF data model, version 9.0.0, and what that requires of a study."""

import datetime
import json
import re
import uuid
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from leadlca.conformity import conformity
from leadlca.export.disclosure import Disclosure, remarks_for_a_file, told_origins
from leadlca.files import written_whole
from leadlca.findings import Finding, Problems
from leadlca.flowsheet.members import may_tell_recycled_content
from leadlca.lca.calculation import Calculation
from leadlca.rules.boundary.cutoff import exclusion_shares
from leadlca.rules.conformity import Conformity
from leadlca.rules.factors.quality import DataQuality
from leadlca.rules.factors.suppliers import outbound_transport, secondary_sources
from leadlca.rules.gate import require_settled
from leadlca.rules.verdicts import at_most
from leadlca.study.countries import CONTINENTS
from leadlca.study.periods import DAY, Period, months_later, today
from leadlca.study.schema import columns
from leadlca.study.settings import Settings
from leadlca.study.substances import CH4, CO2E, N2O
from leadlca.text import NO_TEXT, Text, listed, percent, quoted

_MOST_CUT_OFF, _MOST_EXEMPTED = 0.03, 0.1  # by the rulebook, and by the range of the data model's field
_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:([\w.~:/?#@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})+", re.ASCII)
_GASES = (CH4, N2O, "SF6", "NF3", "HFC-134a", "CF4")  # one of each family beside CO2
_BPNL = re.compile(r"urn:(?:.*:)?BPNL[A-Z0-9]{12}")
Fields = dict[str, Any]
_PROSPECTIVE = "Prospective PCF for current product for future production date"
_YES_OR_NO = Text("yes or no")
# The study's field: the Catena-X field that needs it, and an example.
_NEEDED = {
    "company": ("companyName", Text("the legal name")),
    "company_id": ("companyIds", Text("such as urn:BPNL000000000000")),
    "product_id": ("productIds", Text("such as urn:example.com:product-id:1")),
    "country": ("geographyRegionOrSubregion", Text("such as CN")),
    "year": ("referencePeriodStart", Text("that of the data")),
    "valid_until": ("validityPeriodEnd", Text("a date, as YYYY-MM-DD")),
    "packaging_included": ("packagingEmissionsIncluded", _YES_OR_NO),
    "carbon_capture": ("ccsTechnologicalCO2CaptureIncluded", _YES_OR_NO),
}


def write(solved: Calculation, path: Path) -> list[Finding]:
    checked = conformity(solved)
    require_settled(checked.doubts, solved.study.lang)
    _require_complete(solved)
    quality, public = checked.quality, Disclosure(solved.sheet.settings)
    document = {
        "scopeOfPcfForm": {
            "specVersion": "urn:io.catenax.pcf:datamodel:version:9.0.0",
            "partialFullPcf": "Cradle-to-gate",
        },
        "companyAndProductInformation": _company_and_product(solved, public),
        "pcfAssessmentAndMethodology": {
            "dataSourcesAndQuality": _data_sources(solved, quality, public),
            "pcfAssessmentInformation": _assessment(solved, public),
            "pcfMethodology": _methodology(solved, public),
        },
        "general": {"comment": _comment(solved, checked)},
        "carbonContent": {},  # a study does not tell, and every field is optional
        "productLifeCycleStagesAndEmissions": _emissions(solved),
    }
    with written_whole(path) as draft:
        text = json.dumps(_wrapped(document), indent=2, ensure_ascii=False, allow_nan=False)
        draft.write_text(text + "\n", "utf-8", errors="backslashreplace")
    return [*public.warnings, *_shortfalls(solved, checked)]


def _wrapped(fields: Fields) -> Fields:
    """Each nested object as a list of one, as the data model has it, without the optional fields that have no value."""
    given = {key: value for key, value in fields.items() if value is not None and value != ""}
    return {key: [_wrapped(value)] if isinstance(value, dict) else value for key, value in given.items()}


def _company_and_product(solved: Calculation, public: Disclosure) -> Fields:
    settings, product = solved.sheet.settings, solved.sheet.product
    return {
        "companyInformation": {"companyName": settings.company, "companyIds": _identifiers(settings.company_id)},
        "productInformation": {
            "productNameCompany": f"{product}, {settings.grade}" if settings.grade else product,
            "productIds": _identifiers(settings.product_id),
            "productDescription": public.key("product_description"),
            "declaredUnitOfMeasurement": "kilogram",
            "declaredUnitAmount": 1.0,
            "productMassPerDeclaredUnit": 1.0,
        },
    }


def _data_sources(solved: Calculation, quality: DataQuality, public: Disclosure) -> Fields:
    sources = secondary_sources(solved.lines, solved.provenance["background"], partial(public.text, "datasets"))
    primary = 0 if solved.what_if else quality.primary_share  # a prospective footprint has no such share
    # No ratings: a study's are on the zinc standard's scale, and these fields mean that of the TfS guideline.
    return {
        "primaryDataShare": None if primary is None else round(100 * primary, 6),
        "secondaryEmissionFactorSources": list(sources),
    }


def _assessment(solved: Calculation, public: Disclosure) -> Fields:
    settings, shares = solved.sheet.settings, exclusion_shares(solved.system)
    assert settings.days
    valid, country = _validity(solved), solved.sheet.country
    exempted = (f"{row.item}: {row.reason}" if row.reason else row.item for row in shares)
    return {
        "technology": {
            "ccsTechnologicalCO2CaptureIncluded": settings.carbon_capture == "yes",
            "boundaryProcessesDescription": public.key("process_description"),
        },
        "idAndVersion": {
            "id": str(uuid.uuid4()),
            "version": 0,
            "status": "Active",
            "retroOrProspectivePcfType": _PROSPECTIVE if solved.what_if else "Retrospective PCF",
        },
        "boundarySpecifications": {
            "exemptedEmissionsPercent": 100 * _exempted_share(solved),
            "exemptedEmissionsDescription": public.text("exclusions", "; ".join(exempted)),
        },
        "geography": {"geographyRegionOrSubregion": _region(solved), "geographyCountry": country},
        "time": {
            "referencePeriodStart": f"{settings.days.first}T00:00:00Z",
            "referencePeriodEnd": f"{settings.days.last}T23:59:59Z",
            "created": datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
            "validityPeriodStart": f"{valid.first}T00:00:00Z",
            "validityPeriodEnd": f"{valid.last}T23:59:59Z",
        },
    }


def _methodology(solved: Calculation, public: Disclosure) -> Fields:
    profile, report = solved.profile, re.search(r"\bAR[456]\b", solved.gwp.title.en)
    rules = [f"{process.name}: {split.rule} allocation" for process, split in solved.sheet.allocations.items()]
    claimed = solved.is_mass_balanced
    if solved.members and any(sheet.allocations for sheet in solved.sheet.chain):
        rules.append("each plant's own allocation")
    if solved.scopes["credits"]:
        rules.append("by-products credited by system expansion")
    return {
        "massBalancingInformation": {
            "massBalancingUsed": claimed,
            "freeAttributionInMassBalancing": "true" if claimed else "not applicable",
            "massBalancingCertificateScheme": "not stated" if claimed else "not applicable",
        },
        "standards": {
            "crossSectoralStandards": list(profile.based_on),
            "productOrSectorSpecificRules": [*filter(None, (profile.title.en, public.key("product_rules")))],
        },
        "gwpCharacterizationFactorDetails": {"ipccCharacterizationFactors": report[0] if report else "unspecified"},
        "allocationInForeground": {
            "allocationWasteIncineration": "polluter pays principle",  # a waste carries its treatment
            "allocationRulesDescription": "; ".join(rules) or "no allocation",
        },
    }


def _emissions(solved: Calculation) -> Fields:
    """A metal holds no biogenic carbon, so the totals with and without its uptake are the same."""
    outbound = outbound_transport(solved.sheet, solved.lines)
    production = solved.footprint - (outbound or 0)
    return {
        "productionStage": {"pcfIncludingBiogenicUptake": production, "pcfExcludingBiogenicUptake": production},
        "distributionStage": {
            "distributionStageIncluded": outbound is not None,
            "distributionStagePcfIncludingBiogenicUptake": outbound,
            "distributionStagePcfExcludingBiogenicUptake": outbound,
        },
        "packagingStage": {"packagingEmissionsIncluded": _declared_packaging(solved)},
    }


def _comment(solved: Calculation, checked: Conformity) -> str:
    origin = solved.provenance
    said = [f"Calculated by leadlca {origin['version']} under {solved.profile.title}, with {solved.gwp.title}."]
    if checked.beyond_scope:
        said.append("The product follows that standard's method beyond its scope; no conformity is claimed.")
    if checked.failed:
        said.append("The study does not conform to that standard.")
    recycled = solved.recycled_content if may_tell_recycled_content(solved.members) else None
    if recycled is not None:  # the data model has a field for recycled carbon only
        said.append(f"Recycled content: {recycled:.1%} of the {solved.sheet.plant.metal_of(solved.sheet.product)}.")
    if origins := told_origins(solved):
        said.append(f"By origin: {', '.join(f'{origin} {part:.1%}' for origin, part in origins.items())}.")
    said += remarks_for_a_file(solved)
    hashes = dict.fromkeys(supplier["sha256"] for supplier in origin.get("suppliers", ()))
    if hashes and not solved.members:  # whose hashes would confirm who took part
        said.append(f"SHA-256 of the suppliers' files: {', '.join(hashes)}.")
    return " ".join([*said, f"SHA-256 of the study: {origin['input_sha256']}."])


def _identifiers(typed: str) -> list[str]:
    """Those in a cell, each once. A bare business partner number gets the prefix that the data model gives it."""
    parts = filter(None, (part.rstrip(",;") for part in typed.split()))
    return list(dict.fromkeys(f"urn:{part}" if re.fullmatch(r"BPN[LSA]\w{12}", part) else part for part in parts))


def _region(solved: Calculation) -> str | None:
    """The continent where the product is made. That of an average may be `Several`."""
    countries = [member.bought.country for member in solved.members if not solved.sheet.country]
    continents = {CONTINENTS.get(country) for country in countries or [solved.sheet.country]}
    return continents.pop() if len(continents) == 1 else "Several"


def _declared_packaging(solved: Calculation) -> bool | None:
    """As the study says, or yes if it has a packaging stage."""
    if said := solved.sheet.settings.packaging_included:
        return said == "yes"
    return any("packaging" in process.stages for process in solved.study.processes) or None


def _exempted_share(solved: Calculation) -> float:
    return sum(exclusion_shares(solved.system).values())


def _validity(solved: Calculation) -> Period:
    """From the report's date, and not before the period of the data is over. A forecast holds for that period."""
    settings = solved.sheet.settings
    assert settings.days and settings.valid_until
    if solved.what_if:
        return settings.days
    return Period(max(filter(None, (settings.days.last + DAY, settings.report_date))), settings.valid_until)


def _require_complete(solved: Calculation) -> None:
    """Whatever is missing is asked for by name, all in one pass."""
    Problems([*_missing_keys(solved), *_misfits(solved)]).raise_errors(solved.study.lang)


def _missing_keys(solved: Calculation) -> Iterator[Finding]:
    settings, product = solved.sheet.settings, solved.sheet.product
    given = {name: getattr(settings, name) for name in _NEEDED}
    given |= {"year": settings.period, "country": _region(solved)}
    given["packaging_included"] = _declared_packaging(solved) is not None
    for name, (field, hint) in _NEEDED.items():
        key, cell = columns(Settings)[name].header, settings.cell(name)
        if name == "product_id" and not given[name] and not solved.system.is_own_product:
            cause = Text("Catena-X requires {field}, and the study gives none for '{name}'.", field=field, name=product)
            cell = cell if solved.sheet.plant.listed(product) else settings.cell("product")
            yield Finding(cause, Text("List it with its 'product id' in the table 'products'."), cell)
        elif not given[name]:
            remedy = Text("Give the key '{key}' in the study table: {hint}.", key=key, hint=hint)
            yield Finding(Text("Catena-X requires {field}.", field=field), remedy, cell)
        elif name.endswith("_id"):
            found = _identifiers(given[name]) or [given[name]]
            if wrong := quoted(each for each in found if not _URI.fullmatch(each)):
                cause = Text("Catena-X takes only URIs as {field}, not {wrong}.", field=field, wrong=wrong)
                yield Finding(cause, Text("Write one {hint}, or several with spaces between.", hint=hint), cell)
    until, later, cell = settings.valid_until, Text("Give a later date."), settings.cell("valid_until")
    if until and settings.days and until <= settings.days.last:
        yield Finding(Text("The validity ends before the period of the data is over."), later, cell)
    elif until and settings.report_date and until < settings.report_date:
        yield Finding(Text("The validity ends before it starts, on the report's date."), later, cell)


def _over_cut_off(exempted: float, more: Text = NO_TEXT) -> Finding:
    share = percent(exempted)
    cause = Text(
        "The exclusions are {exempted} of the emissions, and the Catena-X rulebook allows 3 %.", exempted=share
    )
    return Finding(cause + more, Text("Move the largest into the flows."))


def _misfits(solved: Calculation) -> Iterator[Finding]:
    """What the data model would pass off as something it is not."""
    settings, profile = solved.sheet.settings, solved.profile
    if profile.gate_to_gate:
        cause = Text("Catena-X takes a cradle-to-gate footprint; the {profile} is gate to gate.", profile=profile.title)
        remedy = Text("Choose another standard, and give the upstream data sets.")
        yield Finding(cause, remedy, settings.cell("standard"))
    elif not {CO2E, CH4} <= solved.gwp.factors.keys():
        cause = Text("Catena-X takes GWP100 of all greenhouse gases, not {gwp}.", gwp=solved.gwp.title)
        yield Finding(cause, Text("Choose AR6, or the standard's own set."), settings.cell("gwp"))
    if solved.footprint < (outbound_transport(solved.sheet, solved.lines) or 0):
        yield Finding(Text("Catena-X takes no negative footprint."), Text("Check the credits."))
    if (exempted := _exempted_share(solved)) > _MOST_EXEMPTED:
        yield _over_cut_off(exempted, Text("Its data model holds no more than 10 %."))
    if not solved.study.exclusions and not solved.system.attests("complete inventory"):
        remedy = Text("List what is left out in the table 'exclusions'; if nothing is, attest 'complete inventory'.")
        yield Finding(Text("Catena-X requires exemptedEmissionsPercent."), remedy)


def _shortfalls(solved: Calculation, checked: Conformity) -> Iterator[Finding]:
    """Where a file that fits the schema falls short of what the data model says in words."""
    settings, valid = solved.sheet.settings, _validity(solved)
    if checked.failed:
        topics = listed(finding.title for finding in checked.findings if finding.status == "fail")
        cause = Text("The study fails its own standard's check, on {topics}.", topics=topics)
        yield Finding(cause, Text("See 'leadlca check' before you send this file."))
    if not at_most(exempted := _exempted_share(solved), _MOST_CUT_OFF):
        yield _over_cut_off(exempted)
    if not any(map(_BPNL.fullmatch, _identifiers(settings.company_id))):
        cause = Text("Catena-X requires the company's business partner number (BPNL).")
        yield Finding(cause, Text("Add it: BPNL and twelve letters or digits."), settings.cell("company_id"))
    if not _declared_packaging(solved):
        cause = Text("The Catena-X rulebook requires packaging to be included.")
        remedy = Text("Add the packaging to the flows, and answer yes.")
        yield Finding(cause, remedy, settings.cell("packaging_included"))
    cell = settings.cell("year" if solved.what_if else "valid_until")
    if valid.last < today():
        cause = Text("The validity ended on {day}, before this file was created.", day=valid.last)
        yield Finding(cause, Text("Review the footprint, and give a later date."), cell)
    elif valid.last + DAY < months_later(valid.first, 12):
        yield Finding(Text("Catena-X advises a validity of a year or more."), cell=cell)
    if lacking := listed(gas for gas in _GASES if gas not in solved.gwp.factors):
        gwp = solved.gwp.title
        cause = Text("Catena-X counts all greenhouse gases, and {gwp} has no GWP for {gases}.", gwp=gwp, gases=lacking)
        yield Finding(cause, Text("Export with --gwp AR6."), settings.cell("gwp"))
    if solved.what_if:
        yield Finding(Text("The file is of an assumed scenario, and is marked as a prospective footprint."))
    elif checked.quality.secondary:
        cause = Text(
            "The file has no data quality ratings. Catena-X means those of the TfS guideline 3.0, Tables 5.14 "
            "to 5.16, and a study's are on the zinc standard's scale."
        )
        yield Finding(cause, Text("If the customer needs them, rate by those tables and add them to the file."))
