"""Find data sets, fuels and prices: the study's own rows first, then the embedded tables."""

from collections.abc import Iterable

from leadlca.defaults import Defaults
from leadlca.names import did_you_mean, fold
from leadlca.standards.profile import Profile
from leadlca.study.elements import element
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.study import Study
from leadlca.text import Text

Mix = tuple[Dataset, ...]  # the rows of one data set's name; usually one


def mixes(rows: Iterable[Dataset]) -> dict[str, Mix]:
    grouped: dict[str, list[Dataset]] = {}
    for row in rows:
        grouped.setdefault(fold(row.name), []).append(row)
    return {name: tuple(mix) for name, mix in grouped.items()}


class Lookup:
    def __init__(self, study: Study, profile: Profile, defaults: Defaults) -> None:
        self.defaults = defaults
        self._profile = profile
        self._settings = study.settings
        self._datasets = mixes(study.datasets)
        self._fuels = {fold(row.name): row for row in study.fuels}
        self._prices = {fold(row.item): row for row in study.prices}
        flows = {fold(row.name) for row in study.flows}
        # An item such as `silver` that is no flow's name can only mean the element.
        self._named_elements = {element(row.item): row for row in study.prices if fold(row.item) not in flows}

    def own_dataset(self, name: str) -> Mix:
        return self._datasets.get(fold(name), ())

    def dataset(self, name: str) -> Mix:
        return self.own_dataset(name) or _alone(self.defaults.dataset(name))

    def grid(self) -> Mix:
        """The data set of the location-based result."""
        if self._settings.grid:
            return self.dataset(self._settings.grid)
        country = self._settings.country
        at_the_stack = self.defaults.grid(country, combustion=True) if self._profile.gate_to_gate else None
        embedded = at_the_stack or self.defaults.grid(country)
        return self.dataset(embedded.name) if embedded else ()

    def fuel(self, name: str, *, reductant: bool = False) -> Fuel | None:
        return self._fuels.get(fold(name)) or self.default_fuel(name, reductant=reductant)

    def default_fuel(self, name: str, *, reductant: bool = False) -> Fuel | None:
        return self.defaults.fuel(name, self._profile.fuel_sets, reductant=reductant)

    def product_price(self, name: str) -> Price | None:
        # Never an embedded one: it would displace the study's own price of the element.
        return self._prices.get(fold(name))

    def element_price(self, symbol: str) -> Price | None:
        return self._prices.get(fold(symbol)) or self._named_elements.get(symbol) or self.defaults.price(symbol)

    def near_dataset(self, name: str) -> Text:
        return self._near(name, [mix[0].name for mix in self._datasets.values()], "datasets")

    def near_fuel(self, name: str) -> Text:
        return self._near(name, [row.name for row in self._fuels.values()], "fuels")

    def _near(self, name: str, own: list[str], table: str) -> Text:
        embedded = self.defaults.names(table, lang="en" if name.isascii() else "zh")
        containing = [known for known in embedded if fold(name) in fold(known)]
        return (
            did_you_mean(name, own, cutoff=70)
            or did_you_mean(name, [known for known in containing if self._settings.country in known.split()], cutoff=0)
            or did_you_mean(name, containing, limit=3, cutoff=0)
            or did_you_mean(name, embedded, cutoff=75)
        )


def _alone(row: Dataset | None) -> Mix:
    return (row,) if row else ()
