"""Find data sets, fuels and prices: the study's own rows first, then the embedded tables."""

import re
from collections.abc import Iterable

from leadlca.defaults import Defaults, EmbeddedEntry, editions, embedded
from leadlca.grouping import grouped_by
from leadlca.names import did_you_mean, fold, nearest
from leadlca.standards.profile import Profile
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.rows import Flow
from leadlca.study.study import Study
from leadlca.study.substances import element
from leadlca.text import NO_TEXT, Text, languages, quoted

Mix = tuple[Dataset, ...]  # the rows of one data set's name; usually one
_FREIGHT = ("truck", "rail", "ship")


def mixes(rows: Iterable[Dataset]) -> dict[str, Mix]:
    return {name: tuple(mix) for name, mix in grouped_by(rows, lambda row: fold(row.name)).items()}


class Lookup:
    def __init__(self, study: Study, profile: Profile, defaults: Defaults) -> None:
        self.defaults = defaults
        self._profile = profile
        self._settings = study.settings
        self.period = study.period if study.whole else None  # within which rows may vary
        self._datasets = mixes(study.datasets)
        self._fuels = {fold(row.name): row for row in study.fuels}
        self._prices = {fold(row.item): row for row in study.prices}
        flows = {fold(row.name) for row in study.flows}
        # An item such as `silver` that is no flow's name can only mean the element.
        self._named_elements = {element(row.item): row for row in study.prices if fold(row.item) not in flows}

    def own_dataset(self, name: str) -> Mix:
        return self._datasets.get(fold(name), ())

    def dataset(self, name: str, country: str = "") -> Mix:
        """The data set that a name gives a plant in `country` (default: the study's)."""
        general, local = (self.defaults.dataset(name, place) for place in ("", country or self._settings.country))
        own_local = self.own_dataset(local.name) if local and local is not general else ()
        return self.own_dataset(name) or own_local or ((local,) if local else ())

    def grid(self) -> Mix:
        """The data set of the location-based result, for a process that says nothing of its own."""
        return self.dataset(self._settings.grid) if self._settings.grid else self.grid_of(self._settings.country)

    def grid_of(self, country: str) -> Mix:
        at_the_stack = self.defaults.grid(country, combustion=True) if self._profile.gate_to_gate else None
        grid = at_the_stack or self.defaults.grid(country)
        return self.dataset(grid.name) if grid else ()

    def fuel(self, name: str, *, reductant: bool = False) -> Fuel | None:
        return self._fuels.get(fold(name)) or self.default_fuel(name, reductant=reductant)

    def default_fuel(self, name: str, *, reductant: bool = False) -> Fuel | None:
        return self.defaults.fuel(name, self._profile.fuel_sets, reductant=reductant)

    def product_price(self, name: str) -> Price | None:
        # Never an embedded one: it would displace the study's own price of the element.
        return self._prices.get(fold(name))

    def element_price(self, symbol: str) -> Price | None:
        return self._prices.get(fold(symbol)) or self._named_elements.get(symbol) or self.defaults.price(symbol)

    def search(self, words: str) -> list[EmbeddedEntry]:
        """The embedded entries that match, with the one that this plant gets first."""
        settings = self._settings
        grid = settings.grid or next((row.name for row in self.grid()), "")
        return self.defaults.search(words, country=settings.country, grid=grid, sets=self._profile.fuel_sets)

    def near_dataset(self, name: str, row: Flow | None = None) -> Text:
        """A hint for a name that is not found. Power and freight are known by their row, whatever it is called."""
        usual: list[str] = []
        if row and row.role == "electricity":
            lang = languages()[0 if name.isascii() else 1]
            usual = [entry.name(lang) if (entry := self.defaults.entry(part)) else part.name for part in self.grid()]
        elif row and row.unit.dimension == "freight":
            usual = list(_FREIGHT)
        return self._near(name, [mix[0].name for mix in self._datasets.values()], "datasets", usual)

    def near_fuel(self, name: str) -> Text:
        return self._near(name, [row.name for row in self._fuels.values()], "fuels", [])

    def _near(self, name: str, own: list[str], table: str, usual: list[str]) -> Text:
        """An embedded name is never offered as what was meant: sulphite is one letter from sulphate."""
        if meant := did_you_mean(name, own, cutoff=75):
            return meant
        having = [edition for edition in editions() if embedded(edition).named(table, name)]
        if having and not self.defaults.named(table, name):
            return Text(
                "Edition {edition} of the embedded tables has it; the key 'defaults' chooses the edition, and may "
                "change other factors too.",
                edition=having[0],
            )
        scripts = languages()[:1] if name.isascii() else languages()[1:]
        shipped = [known for lang in scripts for known in self.defaults.names(table, lang)]
        kindred = [known for known in shipped if _akin(name, known)]
        local = [known for known in kindred if self._settings.country in known.split()]
        # Counting the words keeps `charcoal` from being offered for `hard coal`.
        slips = nearest(name, (known for known in shipped if known.count(" ") == name.count(" ")), cutoff=80)
        names = quoted(usual or dict.fromkeys(slips + nearest(name, local or kindred, limit=4, cutoff=0)))
        return Text("Related embedded names: {names}.", names=names) if names else NO_TEXT


def _akin(name: str, known: str) -> bool:
    """One name holds the other, or both end in the word that says what kind of thing they are."""
    own_words, other = (re.findall(r"[a-z0-9]+|\w", fold(words)) for words in (name, known))
    return bool(own_words and other) and (
        own_words[-1] == other[-1] or set(own_words) <= set(other) or set(other) <= set(own_words)
    )
