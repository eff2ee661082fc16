"""Choose and read a study's tables in a folder or a workbook."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import chain, count
from pathlib import Path

from leadlca.findings import Finding, LeadlcaError, Problems, refusal
from leadlca.names import fold
from leadlca.study.catalogue import NAMES, REQUIRED, ROW_TYPES, SETTINGS_TABLE, TABLES, WEIGHED, table_named
from leadlca.study.parsing.exports import exports_named
from leadlca.study.parsing.framing import frame, names_in
from leadlca.study.parsing.sources import READABLE, SWAP, Sources, SourceSheet, files_in, sheets_of, sources_in
from leadlca.study.parsing.unread import NAMESAKES, misplaced, own_file, unread_sheets, unreadable_kinds
from leadlca.study.schema import Record, Table
from leadlca.tables.reading import WORKBOOK_SUFFIXES, Workbook
from leadlca.text import NO_TEXT, Text, quoted

Candidates = dict[str, dict[str, SourceSheet]]  # table -> the name of each file or sheet that holds it -> its sheet


def read_tables(path: Path, problems: Problems) -> dict[str, Table]:
    """The tables found at `path`, by their English names. The `study` table carries what was found of other files."""
    sources = _without_exports(path, sources_in(path))
    candidates = _candidates(sources)
    if not candidates:
        problems.extend([*unread_sheets(sources, (), {}, problems), _no_study(path, sources)])
        problems.raise_errors()
    findings: list[Finding] = []
    chosen = {name: _choose(name, found, findings) for name, found in candidates.items()}
    tables = _read(chosen, problems, findings)
    for name in [name for name, is_own in NAMESAKES.items() if name in tables and is_own(tables)]:
        findings.append(own_file(tables.pop(name).cell(), name))
    known = [*(sheet for found in candidates.values() for sheet in found.values()), *_helpers(sources, chosen, tables)]
    findings += unread_sheets(sources, known, {name: tables.get(name, Table(name)) for name in chosen}, problems)
    if path.is_dir():
        findings += unreadable_kinds(file.name for file in files_in(path))
        findings += misplaced(_loose_files(path), [name for name in TABLES if name not in candidates])
        if (path / SWAP).exists():
            cause = Text(
                "A conversion into this folder was interrupted; some of its tables may be in '{swap}'.", swap=SWAP
            )
            remedy = Text("Run 'leadlca convert' again, from this folder or from the new study, with --overwrite.")
            findings.append(Finding(cause, remedy, id="conversion-interrupted"))
    if settings := tables.get(SETTINGS_TABLE.en):
        passed_over = _passed_over(path, sources, findings)
        tables[SETTINGS_TABLE.en] = replace(settings, warnings=(*settings.warnings, *findings), passed_over=passed_over)
    folder = (path if path.is_dir() else path.parent).absolute()
    return {name: replace(table, folder=folder) for name, table in tables.items()}


def _without_exports(path: Path, sources: Sources) -> Sources:
    """A ledger's file, or its sheet in the study's workbook, is no table, whatever its name and its headers."""
    named = _candidates({typed: sheets for typed, sheets in sources.items() if table_named(typed) == "ledgers"})
    tables = [_read({"ledgers": sheet}, Problems(), []).get("ledgers") for sheet in named.get("ledgers", {}).values()]
    exports = [found for table in tables for found in exports_named(table, path if path.is_dir() else path.parent)]
    if not exports:
        return sources

    def is_export(typed: str, sheets: list[SourceSheet]) -> bool:
        if path.is_dir():
            return any(export.path == (path / typed).resolve() for export in exports)
        own = (export for export in exports if export.path == path.resolve())
        return any(export.is_sheet(typed, lambda: sheets[0].top(ROW_TYPES["flows"])) for export in own)

    return {typed: sheets for typed, sheets in sources.items() if not is_export(typed, sheets)}


def _helpers(sources: Sources, chosen: Mapping[str, SourceSheet], tables: Mapping[str, Table]) -> Iterator[SourceSheet]:
    """The sheets from which the formulas in a table's rows take their figures, which therefore count already."""
    formulas: dict[str, set[str]] = {}
    for name, table in tables.items():
        if table.sheet and not table.failed:
            rows, own = dict(table.records), chosen[name].read(ROW_TYPES[name]).formulas
            formulas.setdefault(table.file, set()).update(text for (row, _), text in own.items() if row in rows)
    texts = {file: " ".join(found) for file, found in formulas.items()}
    for sheet in chain(*sources.values()):
        if re.search(rf"(?<![\w'])'?{re.escape(sheet.place.sheet or '')}'?[!.]", texts.get(sheet.place.file, "")):
            yield sheet


def _passed_over(path: Path, sources: Sources, findings: Iterable[Finding]) -> dict[str, tuple[Record, ...]]:
    """The cells of each sheet that has an error, under a name that suits a file and a sheet but is no table's.

    A conversion takes them along, so that the copy is no likelier than its source to give a wrong number.
    """
    by_place = {sheet.place: sheet for sheet in chain(*sources.values())}
    kept: dict[str, tuple[Record, ...]] = {}
    for place in (finding.cell for finding in findings if finding.level == "error" and finding.cell):
        file = Path(place.file)
        if place not in by_place and file.suffix.lower() not in READABLE:
            continue
        sheet = by_place.get(place) or sheets_of(path / file)[0]
        typed = file.stem if table_named(file.name) and path.is_dir() else place.sheet or file.stem
        stem = re.sub(r"""[][:*?/\\<>|"'.]""", " ", typed)[:25].strip()
        names = (f"{stem} ({copy})" if copy > 1 else stem for copy in count(1))
        name = next(name for name in names if name and not table_named(name) and fold(name) not in map(fold, kept))
        with suppress(LeadlcaError):
            lines = sheet.read(ROW_TYPES[table_named(typed) or "flows"]).lines
            indexes = sorted({index for line in lines for index in line.cells})
            kept[name] = tuple(tuple(map(line.cells.get, indexes)) for line in lines)
    return kept


def _loose_files(folder: Path) -> list[Path]:
    """The relative paths of a folder's files, and of those in each subfolder that is no study of its own."""
    files = [Path(file.name) for file in files_in(folder)]
    for inner in sorted(folder.glob("[!.]*/")):
        with suppress(LeadlcaError, OSError):  # such as a folder of another user's
            if inner.is_dir() and not holds_study(inner):
                files += [Path(inner.name, file.name) for file in files_in(inner)]
    return files


def _read(chosen: Mapping[str, SourceSheet], problems: Problems, findings: list[Finding]) -> dict[str, Table]:
    @cache
    def words(name: str) -> set[str]:
        with suppress(LeadlcaError):  # reported below
            return names_in(chosen[name].read(ROW_TYPES[name]), ROW_TYPES[name])
        return set()

    def is_mentioned(outside: str, text: str) -> bool:
        return any(fold(text) in words(other) for other in chosen if other != outside)

    tables = {}
    for name, sheet in chosen.items():
        try:
            if (grid := sheet.read(ROW_TYPES[name])).lines:
                tables[name] = frame(grid, ROW_TYPES[name], partial(is_mentioned, name), problems)
            elif name in REQUIRED:
                raise refusal(Text("The table is empty."), Text("Fill it in."), grid.place())
            elif grid.sheet is None:
                cause = Text("The file is empty.")
                findings.append(Finding(cause, Text("Fill or delete it."), grid.place(), id="file-empty"))
        except LeadlcaError as error:
            problems.extend(error.problems)
            tables[name] = Table(sheet.place.file, sheet.place.sheet, failed=True)
    return tables


def _candidates(sources: Sources) -> Candidates:
    found: Candidates = {}
    for typed, sheets in sources.items():
        if (name := table_named(typed)) and (sheet := _table_sheet(typed, sheets, name)):
            found.setdefault(name, {})[typed] = sheet
    return found


def _table_sheet(typed: str, sheets: list[SourceSheet], name: str) -> SourceSheet | None:
    """The sheet that holds the table after which a file is named; None if the file only shares the name.

    transport.txt may be a person's notes, and quality.xlsx the laboratory's.
    """
    first, row_type = sheets[0], ROW_TYPES[name]
    if name not in REQUIRED and name not in WEIGHED and not any(sheet.resembles(row_type) for sheet in sheets):
        return None
    if typed != first.place.file or _is_csv(typed) or first.named_columns(row_type):
        return first
    is_table = name in REQUIRED or first.has_header(row_type)
    return next((sheet for sheet in sheets if sheet.named_columns(row_type)), first if is_table else None)


def _is_csv(typed: str) -> bool:
    return typed.lower().endswith(".csv")


def _choose(name: str, found: Mapping[str, SourceSheet], findings: list[Finding]) -> SourceSheet:
    """The one file or sheet of a table."""
    csv_files = [typed for typed in found if _is_csv(typed)]
    rivals = [
        typed for typed in found if typed in csv_files or not csv_files or found[typed].has_header(ROW_TYPES[name])
    ]
    best = min(csv_files or rivals, key=lambda typed: Path(typed).stem != name)
    if len(rivals) > 1:
        cause = Text("The table '{table}' is there more than once: {both}.", table=NAMES[name], both=quoted(rivals))
        remedy = Text("Keep one, and delete the others or end their names with 'unused'.")
        others = (found[typed].place for typed in rivals if typed != best)
        findings += (Finding(cause, remedy, place, id="table-twice", level="error") for place in others)
    return found[best]


def _named_files(folder: Path) -> dict[Path, str]:
    readable = (file for file in files_in(folder) if file.suffix.lower() in READABLE)
    return {file: name for file in readable if (name := table_named(file.name))}


def table_files(folder: Path) -> dict[Path, str]:
    """Each file that holds a table, even if another comes before it, with that table's name."""
    named = _named_files(folder).items()
    files = {file: name for file, name in named if _table_sheet(file.name, sheets_of(file), name)}
    if "ledgers" in files.values():
        tables = _without_exports(folder, sources_in(folder))
        files = {file: name for file, name in files.items() if file.name in tables}
    if NAMESAKES.keys() & files.values():
        with suppress(LeadlcaError):
            read = read_tables(folder, Problems())
            files = {file: name for file, name in files.items() if name in read or name not in NAMESAKES}
    return files


def holds_study(folder: Path) -> bool:
    """Whether a folder has files for at least two of the required tables."""
    return len(set(_named_files(folder).values()) & set(REQUIRED)) > 1


def is_study(file: Path) -> bool:
    """Whether a file is a workbook with a required table under its name, be it filled in or not."""
    if file.suffix.lower() not in WORKBOOK_SUFFIXES:
        return False
    named = ((table_named(sheet.place.sheet or ""), sheet) for sheet in sheets_of(file))
    return any(name in REQUIRED and sheet.named_columns(ROW_TYPES[name]) for name, sheet in named)


def other_parts(path: Path) -> list[str]:
    """The files of a folder, or the sheets of a workbook, that are no table of its study."""
    tables = read_tables(path, Problems()).values()
    copied = [found.cell for table in tables if table.passed_over for found in table.warnings if found.level == "error"]
    if path.is_dir():
        read = {place.file for place in (*tables, *copied) if place and Path(place.file).suffix.lower() in READABLE}
        return sorted(item.name for item in path.iterdir() if item.name not in read and not item.name.startswith("."))
    book, sheets = Workbook(path), {place.sheet for place in (*tables, *copied) if place}
    return [name for name in book.names if name not in sheets and (not table_named(name) or book.top(name).lines)]


def _no_study(path: Path, sources: Sources) -> Finding:
    cause = Text("'{path}' has none of a study's tables.", path=path)
    cause += Text("It holds {found}.", found=quoted(sources)) if sources else NO_TEXT
    remedy = Text(
        "Give a workbook with the sheets {tables}, or a folder with CSV files of those names. 'leadlca new' "
        "writes a form."
    )
    return Finding(cause, remedy.with_arguments(tables=quoted(map(NAMES.get, REQUIRED))))
