"""Import a background database into a Brightway project, from a file whose content tells its format."""

import os
import re
import sys
import tempfile
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from leadlca.brightway.importers import ecospold1, ecospold2, excel, jsonld, simapro
from leadlca.brightway.importers.allocation import rules_named
from leadlca.brightway.importers.inventory import EXPORT_AGAIN, Inventory, Track, reading
from leadlca.brightway.importers.linking import NO_DATABASE, NO_SHARES, NO_VALUE, UNKNOWN_FLOW, Linker, Unlinked
from leadlca.brightway.importers.lookup import ProjectIndexes
from leadlca.brightway.importers.storing import check_names, staged, store, users_methods
from leadlca.brightway.queries import DROPPED
from leadlca.files import written_whole
from leadlca.findings import Finding, LeadlcaError, refusal
from leadlca.results import Internal, Json, Reported
from leadlca.tables.writing import write_csv
from leadlca.text import NO_TEXT, SEMICOLON, Text, joined, quoted

# Of several formats in one folder, the first is read.
_READERS: dict[str, Callable[[Any, Inventory], None]] = {
    "ecospold2": ecospold2.read,
    "openLCA JSON-LD": jsonld.read,
    "ecospold1": ecospold1.read,
    "SimaPro CSV": simapro.read,
    "BW2Package": excel.read_package,
    "Brightway Excel": excel.read,
}
_REFUSED = {
    "SimaPro spreadsheet": excel.SIMAPRO_SPREADSHEET,
    "ILCD": (
        Text("The data sets are in ILCD format, which is not read."),
        Text("Import them into openLCA, and export them from there as JSON-LD."),
    ),
    "zip": (Text("It holds only other archives."), Text("Import one at a time.")),
}
_OTHER_FORMAT = Text("Files left out, as they are in another format than the rest")
_KNOWN = Text("leadlca imports ecospold2, ecospold1, SimaPro CSV, Brightway Excel, BW2Package and openLCA JSON-LD.")
_ARCHIVES = {
    ".7z": Text("Unpack it, and import the folder."),
    ".zolca": Text("Open it in openLCA, and export it as JSON-LD."),
}
_NAMED = 5  # unlinked exchanges, in the message itself
_COLUMNS = ("type", "name", "reference product", "location", "categories", "database", "amount", "unit")


@dataclass(frozen=True)
class ImportSummary(Reported):
    """What `import_background` wrote."""

    project: str
    database: str
    format: Annotated[str, Json("file_format")]
    activities: int
    exchanges: int
    dropped: int  # unlinked exchanges, which `unlinked_file` lists
    unlinked_file: Path | None
    findings: tuple[Finding, ...]
    lang: Internal[str]

    @property
    def text(self) -> Text:
        done = Text(
            "Imported {activities:,} activities with {exchanges:,} exchanges ({format}) as '{database}' in "
            "project '{project}'.",
            activities=self.activities,
            exchanges=self.exchanges,
            format=self.format,
            database=self.database,
            project=self.project,
        )
        dropped = Text(
            "Unlinked exchanges dropped, and so free of burden: {dropped:,}. '{unlinked_file}' lists them.",
            dropped=self.dropped,
            unlinked_file=self.unlinked_file,
        )
        return done + dropped if self.dropped else done

    def __str__(self) -> str:
        return self.text.en


def import_background(
    path: str | os.PathLike[str],
    *,
    project: str,
    database: str,
    link_to: str | None = None,
    allocate: str | None = None,
    drop_unlinked: bool = False,
    unlinked_file: str | os.PathLike[str] | None = None,
    replace: bool = False,
    progress: bool = True,
    lang: str = "en",
) -> ImportSummary:
    """Import a file, folder or zip archive as `database`. The project, created if new, changes only on success.

    `link_to` names a database of the project that supplies what the file itself does not. Exchanges that stay
    unlinked are written to `unlinked_file` (default: `<database>-unlinked.csv`), and stop the import unless
    `drop_unlinked` is set. An existing database gives way only with `replace`.

    A process with several products and no shares stops it likewise, unless a rule of `allocate` fits it: `mass`,
    `energy`, `reference` or `credit`, or several joined by commas.
    """
    rules = rules_named(allocate)
    source = Path(path).expanduser()
    listing = Path(unlinked_file or re.sub(r"[^\w .-]", "_", database) + "-unlinked.csv")
    if listing.resolve() == source.resolve():
        raise refusal(Text("'{listing}' is the file to import.", listing=listing))
    with _progress(progress, lang) as track, staged(project) as bd:
        check_names(bd, database, replace=replace, link_to=link_to)
        kind, inventory = read_inventory(source, track)
        activities = inventory.activities
        if not activities:
            nothing = Text("'{source}' holds no process to import.", source=source.name)
            raise LeadlcaError(Finding(nothing), *inventory.problems.errors, *inventory.warnings)
        with reading(source):
            linker = Linker(ProjectIndexes(bd), inventory, database, link_to, rules)
            unlinked = [each for activity in track(activities, Text("Linking")) for each in linker.link(activity)]
        if unlinked:
            _list_unlinked(unlinked, listing, lang)
            _require_compartments(inventory, unlinked, kind)
            if not drop_unlinked:
                raise _not_linked(unlinked, listing)
            _mark_dropped(unlinked)
        exchanges = sum(len(activity["exchanges"]) for activity in activities)
        lost = sum(len(activity.get(DROPPED, ())) for activity in activities)  # a package may bring earlier losses
        metadata = {"format": kind, "imported from": source.resolve().name, DROPPED: lost}
        warnings = (*inventory.warnings, *_new_flows(linker, has_methods=bool(users_methods(bd))))
        for _ in track([database], Text("Writing")):
            store(bd, database, activities, linker.biosphere, metadata)
    listed = listing if unlinked else None
    return ImportSummary(project, database, kind, len(activities), exchanges, len(unlinked), listed, warnings, lang)


@contextmanager
def _progress(shown: bool, lang: str) -> Iterator[Track]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    console = Console(file=sys.stderr, force_jupyter=False, quiet=not shown)
    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, redirect_stdout=False, redirect_stderr=False) as bars:

        def track(items: Sequence[Any], doing: Text) -> Iterable[Any]:
            task = bars.add_task(doing(lang), total=len(items) if len(items) > 1 else None)  # one long step pulses
            for item in items:
                yield item
                bars.advance(task)
            bars.update(task, total=1, completed=1)

        yield track


def _list_unlinked(unlinked: list[Unlinked], file: Path, lang: str) -> None:
    def cell(value: object) -> str | float:
        if isinstance(value, tuple | list):
            return "::".join(map(str, value))
        return value if isinstance(value, int | float) else str(value or "")

    def row(each: Unlinked) -> list[str | float]:
        source, code = each.exchange.get("input") or (None, None)
        known = {"database": source, "name": code} | each.exchange
        owner = [each.activity.get(field) for field in ("name", "reference product", "location")]
        place = each.exchange["cell"].line if each.exchange.get("cell") else ""
        return [cell(value) for value in (*owner, *map(known.get, _COLUMNS), each.reason(lang), place)]

    with written_whole(file) as draft:
        write_csv(draft, [("activity", "its product", "its location", *_COLUMNS, "reason", "row"), *map(row, unlinked)])


def _require_compartments(inventory: Inventory, unlinked: list[Unlinked], kind: str) -> None:
    """Dropping most emissions would leave a database in which everything scores about zero."""
    lost = sum(each.reason is UNKNOWN_FLOW for each in unlinked)
    kept = sum(edge["type"] == "biosphere" for activity in inventory.activities for edge in activity["exchanges"])
    if kind == "ecospold2" and lost > kept:
        cause = Text(
            "{lost:,} of the {every:,} elementary exchanges name no compartment, and their flows are in "
            "neither a MasterData folder nor the project's biosphere. Nothing was imported.",
            lost=lost,
            every=lost + kept,
        )
        remedy = Text(
            "Keep MasterData beside the data sets. If they come from openLCA, as US LCI does, import its JSON-LD."
        )
        raise refusal(cause, remedy)


def _not_linked(unlinked: list[Unlinked], file: Path) -> LeadlcaError:
    counts = Counter(each.reason for each in unlinked).most_common()
    reasons = joined((Text("{why}: {count:,}", why=why, count=count) for why, count in counts), SEMICOLON)
    wanted = (each.exchange for each in unlinked if each.reason is NO_DATABASE)
    absent = quoted(sorted({edge["input"][0] if "input" in edge else edge["database"] for edge in wanted}))
    choose_a_rule = Text("Give co-products their shares with --allocate mass, energy, reference or credit.")
    summary = Finding(
        Text(
            "Nothing was imported, because of unlinked exchanges: {count:,} ({reasons}). '{file}' lists them.",
            count=len(unlinked),
            reasons=reasons,
            file=file,
        )
        + (Text("The file refers to {absent}.", absent=absent) if absent else NO_TEXT),
        (choose_a_rule if any(each.reason is NO_SHARES for each in unlinked) else NO_TEXT)
        + Text("Name the database that supplies them with --link-to, or import without them with --drop-unlinked."),
    )
    return LeadlcaError(summary, *(each.problem for each in unlinked[:_NAMED]))


def _mark_dropped(unlinked: list[Unlinked]) -> None:
    """Record what each activity's score lacks: for the studies that link to it, and in its comment for its readers."""
    for each in unlinked:
        edge, comment = each.exchange, each.activity.get("comment") or ""
        what = f"{edge['amount']:g} {edge.get('unit', '')} {edge.get('name') or edge.get('input')}"
        what += f" ({each.reason.en})" if each.reason in (NO_SHARES, NO_VALUE) else ""
        each.activity["comment"] = f"{comment}\nDropped on import ({each.reason.en}): {what}".lstrip()
        each.activity[DROPPED] = [*each.activity.get(DROPPED, ()), what]


def _new_flows(linker: Linker, *, has_methods: bool) -> list[Finding]:
    count, name = len(linker.biosphere.added), linker.biosphere.extra
    if not count or not has_methods:
        return []
    cause = Text(
        "Elementary flows that are new to the project, now in '{name}': {count:,}. leadlca's GWP sets cover them, "
        "but the project's own methods have no factors for them.",
        name=name,
        count=count,
    )
    return [Finding(cause)]


def read_inventory(path: Path, track: Track) -> tuple[str, Inventory]:
    """The name of the format, and the content of a file, a folder or a zip archive."""
    if not path.exists():
        raise refusal(Text("There is no file or folder '{path}'.", path=path))
    if advice := _ARCHIVES.get(path.suffix.lower()):
        raise refusal(Text("'{path}' is a {suffix} archive.", path=path.name, suffix=path.suffix), advice)
    with tempfile.TemporaryDirectory(prefix="leadlca-") as scratch:
        with reading(path):
            content = _unpacked(path, Path(scratch))
            files = _files_by_format(content)
        if not files:
            raise refusal(Text("The format of '{path}' is not known.", path=path.name), _KNOWN)
        kind = min(files, key=[*_READERS, *_REFUSED].index)
        if kind in _REFUSED:
            raise refusal(*_REFUSED[kind])
        chosen = files.pop(kind)
        if kind == "ecospold2":
            _only({file.parent for file in chosen}, content, path)
        source = chosen if kind.startswith("ecospold") else _only(set(chosen), content, path)
        inventory = Inventory(track)
        with reading(source if isinstance(source, Path) and source.is_file() else path):
            _READERS[kind](source, inventory)
        for file in sorted({file for others in files.values() for file in others}):
            inventory.note(_OTHER_FORMAT, file.name)
        return kind, inventory


def _unpacked(path: Path, scratch: Path) -> Path:
    if path.is_dir() or not (path.suffix.lower() == ".zip" or zipfile.is_zipfile(path)):
        return path
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" in archive.namelist():
            return path
        archive.extractall(scratch)
    return scratch


def _format_of(file: Path) -> str | None:
    with file.open("rb") as stream:
        head = stream.read(4096).replace(b"\0", b"")  # which makes UTF-16 searchable too
    if head.startswith(b"PK"):
        return {".zip": "zip", ".docx": None, ".pptx": None}.get(file.suffix.lower(), "Brightway Excel")
    if head.startswith(b"BZh"):
        return "BW2Package"
    if b"{SimaPro" in head[:64] or b"{CSV separator" in head:
        return "SimaPro CSV"
    if re.match(rb"\W*SimaPro \d", head) and file.suffix.lower() != ".md":
        return "SimaPro spreadsheet"
    # Master data, lists of elementary flows and impact methods have the same namespaces or roots as data sets.
    if b"ecoSpold" in head and not re.search(rb"<valid|01Elementary|01Impact|<(\w+:)?impactMethod", head):
        return "ecospold2" if b"EcoSpold02" in head else "ecospold1"
    return "ILCD" if b"lca.jrc.it/ILCD" in head else None


def _files_by_format(content: Path) -> dict[str, list[Path]]:
    """The files of each format in a folder, or the one file. An openLCA package is listed by its root folder."""
    if not content.is_dir():
        return {kind: [content]} if (kind := _format_of(content)) else {}
    found = defaultdict(list)
    for file in sorted(content.rglob("*")):
        parts = file.relative_to(content).parts
        if not file.is_file() or any(part.startswith((".", "__MACOSX", "~$")) for part in parts):
            continue
        if file.suffix.lower() == ".json":
            inside = file.parents[: len(parts)]
            if root := next((each.parent for each in inside if each.name in ("processes", "results")), None):
                found["openLCA JSON-LD"].append(root)
        elif kind := _format_of(file):
            found[kind].append(file)
        elif file.suffix.lower() == ".spold":
            raise refusal(Text("'{file}' is empty or damaged.", file=file.name), EXPORT_AGAIN)
    return found


def _only(places: set[Path], folder: Path, given: Path) -> Path:
    if len(places) > 1:
        names = quoted(sorted(place.relative_to(folder).as_posix() for place in places), limit=5)
        cause = Text("'{given}' holds several databases: {names}.", given=given.name, names=names)
        raise refusal(cause, Text("Import one at a time."))
    return next(iter(places))
