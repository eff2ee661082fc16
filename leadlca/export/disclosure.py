"""What a customer must be told with a footprint, and which of the author's words may reach one."""

from collections.abc import Callable, Iterator

from leadlca.findings import Finding, refusal
from leadlca.flowsheet.members import may_tell_credits, may_tell_origins
from leadlca.lca.calculation import Calculation
from leadlca.names import did_you_mean, fold
from leadlca.standards.topics import INVENTED
from leadlca.study.catalogue import TABLES
from leadlca.study.schema import columns
from leadlca.study.settings import Settings
from leadlca.text import NO_TEXT, Term, Text, percent, quoted

# Keys that only say who made what. Every other text key is free text, so a new one is private until it stands here.
IDENTIFYING = frozenset(
    {
        "company",
        "company_id",
        "credit_code",
        "address",
        "legal_representative",
        "contact",
        "phone",
        "email",
        "commissioner",
        "assessor",
        "report_number",
        "author",
        "reviewer",
        "approver",
        "certificate",
        "product_id",
        "grade",
    }
)
_ALL = Term("all", zh="全部")
_TABLES = ("processes", "datasets", "exclusions", "improvements")  # whose free text a customer's file can hold

INCOMPLETE = Text("The result is incomplete: some gases have no factor in this GWP set.")


def qualifications(solved: Calculation, quantity: Callable[[float], str]) -> Iterator[Text]:
    """What stands beside the footprint in a report, a statement and a data file. `quantity` writes a result."""
    if INVENTED.named_in(solved.study.settings.name):
        yield Text("The data are illustrative, and not of actual production.")
    if solved.what_if:
        yield Text("These figures are of an assumed scenario, and not of actual production.")
    if solved.members:
        mean = Text("This is the mean carbon footprint of {product} from {plants} plants, weighted by their output.")
        yield mean.with_arguments(product=solved.sheet.product, plants=len(solved.members))
    if solved.is_mass_balanced:
        claim = Text("This footprint is a mass-balance claim: energy is attributed among products by certificate.")
        if (physical := solved.physical_footprint) is None:
            yield claim + Text("A supplier makes such a claim, and gives no physical figure.")
        else:
            shared = Text("With that energy shared by all products, the physical footprint is {figure}.")
            yield claim + shared.with_arguments(figure=quantity(physical))
    if solved.options.electricity:
        yield Text("Bought power is counted at the average of the local grid (location-based).")
    if biogenic := solved.solution.biogenic_part(solved.gwp):
        counted = Text("The footprint counts the release of biogenic CO2, and not its uptake by plants.")
        yield counted if solved.members else counted + Text("That is {figure}.", figure=quantity(biogenic))
    if solved.uncharacterised:
        yield INCOMPLETE


def generic_data(solved: Calculation) -> Text:
    text = Text("{share} of the result rests on generic screening factors rather than on suppliers' data.")
    return text.with_arguments(share=percent(solved.screening_share)) if solved.screening_share else NO_TEXT


def remarks_for_a_file(solved: Calculation) -> Iterator[str]:
    """The qualifications in English, with what a data file has no field for."""

    def quantity(value: float) -> str:
        return f"{value:.6g} {solved.gwp.unit}/kg"

    yield from map(str, qualifications(solved, quantity))
    if solved.scopes["credits"] and may_tell_credits(solved.members):
        yield f"Without its by-product credits the footprint is {quantity(solved.without_credits)}."
    if generic := generic_data(solved):
        yield generic.en


def told_origins(solved: Calculation) -> dict[str, float]:
    """The recycled content by origin. Empty where there is none, or where it would tell a member of an average."""
    is_told = solved.recycled_content and may_tell_origins(solved.members)
    return (solved.recycled_by_origin or {}) if is_told else {}


class Disclosure:
    """Passes on the free text that the study's key `public` names, and notes what it holds back.

    Free text may quote any figure, so it must be marked public.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._labels = {name: column.header for name, column in columns(Settings).items() if column.kind == "text"}
        self._labels |= {name: TABLES[name].name for name in _TABLES}
        known = {fold(word): name for name, term in {**self._labels, "all": _ALL}.items() for word in term.spellings}
        for word in settings.public:
            if fold(word) not in known:
                raise refusal(
                    Text("'{word}' is no key or table with free text.", word=word),
                    did_you_mean(word, [spelling for term in self._labels.values() for spelling in term.spellings])
                    or Text("Name keys such as 'purpose', joined by +, or write 'all'."),
                    settings.cell("public"),
                )
        self._public = {known[fold(word)] for word in settings.public}
        self.withheld: dict[str, Term] = {}

    def text(self, name: str, words: str) -> str:
        """The words under a key or in a table, or "" if they are not public."""
        if not words or name in IDENTIFYING or name not in self._labels or self._public & {name, "all"}:
            return words
        self.withheld[name] = self._labels[name]
        return ""

    def key(self, name: str) -> str:
        return self.text(name, getattr(self._settings, name))

    @property
    def warnings(self) -> list[Finding]:
        if not self.withheld:
            return []
        cause = Text(
            "Free text may hold confidential figures, so that of {names} was left out.",
            names=quoted(self.withheld.values(), limit=len(self.withheld)),
        )
        remedy = Text("Name what customers may read under the study's key 'public', joined by +.")
        remedy += Text("The names of processes, flows and data sets may appear as typed, so keep figures out of them.")
        return [Finding(cause, remedy, self._settings.cell("public"))]
