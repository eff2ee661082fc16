"""Read a supplier's footprint from a file in the Catena-X PCF data model, version 7, 8 or 9."""

import datetime
import hashlib
import json
import math
import re
from typing import Any, NamedTuple

from leadlca.findings import Unreadable
from leadlca.study.factors import SupplierFootprint
from leadlca.study.periods import Period
from leadlca.text import Text

_ASK = Text("Ask the supplier for a complete file in version 7, 8 or 9 of the PCF data model, or type its factor.")
TYPE_IT = Text(
    "Clear 'file', and type its cradle-to-gate figure under 'factor' and 'unit', with 'data' set to primary."
)
_VERSION = re.compile(r"io\.catenax\.pcf\D*(\d+)")
_WIDEST_ZONE = datetime.timedelta(hours=14)


class _Fields:
    """An object of the data model, which wraps each in a list of one."""

    def __init__(self, value: Any, name: str = "PCF") -> None:
        if isinstance(value, list) and len(value) > 1:
            cause = Text("It has several entries for {name}.", name=name)
            raise Unreadable(cause, Text("Use one file for each product."))
        value = value[0] if isinstance(value, list) and value else value
        self._fields: dict[str, Any] = value if isinstance(value, dict) else {}

    def __getitem__(self, name: str) -> "_Fields":
        return _Fields(self._fields.get(name), name)

    def __contains__(self, name: str) -> bool:
        return name in self._fields

    def first(self, name: str) -> "_Fields":
        return _Fields(value[:1] if isinstance(value := self._fields.get(name), list) else value, name)

    def flag(self, name: str) -> bool:
        return self._fields.get(name) is True

    def text(self, *names: str) -> str:
        """The text under the first of the names that the versions give it."""
        return next((" ".join(value.split()) for name in names if isinstance(value := self._fields.get(name), str)), "")

    def texts(self, name: str) -> tuple[str, ...]:
        """A list of texts. Version 7 wraps each in an object."""
        values = listed if isinstance(listed := self._fields.get(name), list) else [listed]
        bare = (next(iter(value.values()), None) if isinstance(value, dict) else value for value in values)
        return tuple(value for value in bare if isinstance(value, str))

    def number(self, name: str, low: float = 0, high: float = math.inf) -> float | None:
        if (value := self._fields.get(name)) is None:
            return None
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not (math.isfinite(number) and low <= number <= high):
            raise _wrong(name)
        return number

    def needed(self, name: str, low: float = 0) -> float:
        if (number := self.number(name, low)) is None:
            raise Unreadable(Text("It has no {name}.", name=name), _ASK)
        return number

    def span(self, start: str, end: str) -> Period | None:
        """The period from `start`, or from the earliest day where only its end is given.

        The midnight that opens a month, such as 1 January, ends the month before, in whichever zone it is written.
        """
        first, last = self._moment(start), self._moment(end)
        if last is None:
            return None
        latest_start = min(last, datetime.datetime.max - _WIDEST_ZONE)
        if first and first < latest_start and (first + _WIDEST_ZONE).day == 1 != first.day:
            first += _WIDEST_ZONE
        if last.day == 1 and last.date() > (first or datetime.datetime.min).date():
            last -= _WIDEST_ZONE
        return Period(first.date() if first else datetime.date.min, last.date())

    def _moment(self, name: str) -> datetime.datetime | None:
        """The local time, without its zone."""
        typed = self.text(name).upper()
        try:
            return datetime.datetime.fromisoformat(typed).replace(tzinfo=None) if typed else None
        except ValueError:
            raise _wrong(name) from None


def _wrong(name: str) -> Unreadable:
    return Unreadable(Text("Its {name} has a value that the data model does not allow.", name=name), _ASK)


class _FieldGroups(NamedTuple):
    """Where a version keeps each group of fields. Version 9 only nests those of version 8."""

    scope: _Fields
    company: _Fields
    product: _Fields
    identity: _Fields
    validity: _Fields
    unit: _Fields
    period: _Fields
    geography: _Fields
    quality: _Fields
    gwp: _Fields
    balancing: _Fields
    production: _Fields
    distribution: _Fields


def _field_groups(root: _Fields, version: int) -> _FieldGroups:
    if version < 9:
        return _FieldGroups(*[root] * 5, *[root["pcf"]] * 8)
    about, stages = root["companyAndProductInformation"], root["productLifeCycleStagesAndEmissions"]
    assessed = root["pcfAssessmentAndMethodology"]
    information, method = assessed["pcfAssessmentInformation"], assessed["pcfMethodology"]
    return _FieldGroups(
        scope=root["scopeOfPcfForm"],
        company=about["companyInformation"],
        product=about["productInformation"],
        identity=information["idAndVersion"],
        validity=information["time"],
        unit=about["productInformation"],
        period=information["time"],
        geography=information["geography"],
        quality=assessed["dataSourcesAndQuality"],
        gwp=method["gwpCharacterizationFactorDetails"],
        balancing=method["massBalancingInformation"],
        production=stages["productionStage"],
        distribution=stages["distributionStage"],
    )


def _version(root: _Fields) -> int:
    """Refuses any other kind of file by its name: each has its figure on another basis."""
    stated = " ".join((*root.texts("specVersion"), *root["scopeOfPcfForm"].texts("specVersion")))
    version = int(found[1][:6]) if (found := _VERSION.search(stated)) else None
    if version in (7, 8, 9):
        return version
    if version is None and "productLifeCycleStagesAndEmissions" in root:
        return 9
    if version is not None:
        kind = Text("It is in version {version} of the Catena-X data model, which is not read.", version=version)
    elif "extWBCSD_productCodeCpc" in root or "extWBCSD_pfStatus" in root:
        kind = Text("It is in an early version of the Catena-X data model, which is not read.")
    elif any("pcf" in fields and "specVersion" in fields for fields in (root, root.first("data"))):
        kind = Text("It is a PACT (Pathfinder) footprint, which is not read.")
    else:
        kind = Text("It is a JSON file of another kind than Catena-X.")
    raise Unreadable(kind, TYPE_IT)


def read_catenax(content: bytes) -> SupplierFootprint:
    """The footprint is that without biogenic uptake, as leadlca's own is, per one declared unit.

    Its ratings are left out: they are on another scale than a study's.
    """
    try:
        root = _Fields(json.loads(content))
    except (ValueError, RecursionError):
        raise Unreadable(Text("It is not valid JSON."), _ASK) from None
    at = _field_groups(root, version := _version(root))
    if version == 7:  # its figures are for one unit, whatever amount a product holds
        production, amount = at.production.needed("pcfExcludingBiogenic"), 1.0
        delivery = at.distribution.number("distributionStagePcfExcludingBiogenic")
    else:
        production = at.production.needed("pcfExcludingBiogenicUptake")
        amount = at.unit.needed("declaredUnitAmount", 1e-300)
        included = at.distribution.flag("distributionStageIncluded")
        delivery = at.distribution.number("distributionStagePcfExcludingBiogenicUptake") if included else None
    mass, primary = at.unit.number("productMassPerDeclaredUnit"), at.quality.number("primaryDataShare", 0, 100)
    kind = at.identity.text("retroOrProspectivePcfType").lower()
    is_forecast = bool(kind) and not kind.startswith("retro")
    period = at.period.span("referencePeriodStart", "referencePeriodEnd")
    validity = at.validity.span("validityPeriodStart", "validityPeriodEnd")
    return SupplierFootprint(
        company=at.company.text("companyName"),
        product=at.product.text("productNameCompany", "productName"),
        value=(production + (delivery or 0)) / amount,
        unit=at.unit.text("declaredUnitOfMeasurement", "declaredUnit"),
        kg_per_unit=mass / amount if mass else None,
        delivered=bool(delivery),
        boundary=at.scope.text("partialFullPcf").lower(),
        period=period,
        validity=period if is_forecast and period else validity,
        country=at.geography.text("geographyCountry"),
        primary_share=None if primary is None else primary / 100,
        sources=at.quality.texts("secondaryEmissionFactorSources"),
        gwp=at.gwp.text("ipccCharacterizationFactors", "extWBCSD_characterizationFactors"),
        is_withdrawn=at.identity.text("status", "extWBCSD_pfStatus").lower() == "deprecated",
        is_forecast=is_forecast,
        is_mass_balanced=at.balancing.flag("massBalancingUsed"),
        sha256=hashlib.sha256(content).hexdigest(),
    )
