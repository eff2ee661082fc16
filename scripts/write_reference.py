"""Write the two reference pages from the code that they describe. A test fails when they are out of date.

python -m scripts.write_reference
"""

from collections import Counter
from itertools import groupby
from pathlib import Path

import typer

from leadlca.cli.app import make_app
from leadlca.forms.sheet import ROLE_HELP
from leadlca.study.catalogue import SETTINGS_TABLE, TABLES
from leadlca.study.schema import FORMAT, columns
from leadlca.study.settings import Settings
from leadlca.study.substances import METALS, substances
from leadlca.study.units import UNITS
from leadlca.study.vocabulary import ROLES

DOCS = Path(__file__).resolve().parents[1] / "docs"
GENERATED = "<!-- Written by scripts/write_reference.py; change the source, not this page. -->"

FORMAT_INTRODUCTION = f"""
The tables of a study; [Fill in a study](input-files.md) shows how to use them. Only `study`, `processes` and `flows`
are required. Required columns are in bold, and the others may be absent. Every table but `study` may also have
`source` and `note`. Other columns are kept and ignored, unless they are close to a known one or
[would move the result](file-rules.md#input-that-is-passed-over). In a form, point at a header to read its meaning.

The key `format` is {FORMAT}. Lower numbers are read alike, and a higher one is refused.
"""
ASSAYS = "Assays of the dry material go in further columns, one for each element: `Pb %`, `S %`, `C %`, `Ag g/t`."
COMMANDS_INTRODUCTION = """
`leadlca COMMAND --help` explains each option. `STUDY` is a folder, a workbook, or the name of a
[shipped model](models.md).

Results go to standard output; warnings, errors and progress go to standard error. The exit status is 0 when done,
1 when a check fails, and 2 when the study has an [error](findings.md). Without `--project`, no command touches
your Brightway directory.
"""
# Tables that another page explains. Here they have only the names of their columns.
EXPLAINED_IN = {
    "ledgers": "books.md#ledgers",
    "meters": "books.md#main-meters",
    "products": "engagement.md#products",
    "exclusions": "standards/README.md#evidence",
    "improvements": "standards/cnia.md#impacts-and-improvements",
    "quality": "standards/README.md#evidence",
    "attestations": "standards/README.md#evidence",
    "explanations": "findings.md#explain-a-doubt",
    "indicators": "standards/cnia.md#indicators-table-1",
    "limits": "standards/cnia.md#indicators-table-1",
    "parameters": "what-if.md#parameters-and-formulas",
    "correlations": "uncertainty.md#parameters",
    "scenarios": "what-if.md#scenarios",
    "costs": "what-if.md#scenarios",
}
SHARED_BY = 3  # an option of so many commands is explained once


def table(headers, rows):
    lines = (headers, ["---"] * len(headers), *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def code(words):
    return ", ".join(f"`{word}`" for word in words)


def named(column):
    header = f"**`{column.header.en}`**" if column.required else f"`{column.header.en}`"
    chinese = "" if column.header.zh == column.header.en else f" {column.header.zh}"
    return header + chinese


def meaning(column):
    if column.header.en == "uncertainty":
        return "A [distribution](uncertainty.md#distributions)."
    listed = column.choices and column.choices is not ROLES  # the roles have a table of their own
    return column.help.en + (f" One of {code(column.choices)}." if listed else "")


def own_columns(row_type):
    return [column for name, column in columns(row_type).items() if name not in ("source", "note")]


def described(listed, first_header):
    """Neighbours that mean the same share a row."""
    rows = [[", ".join(map(named, group)), text] for text, group in groupby(listed, meaning)]
    return table([first_header, "Meaning"], rows)


def tables():
    """Each table's section, after one for the optional columns that several have."""
    in_full = [spec for name, spec in TABLES.items() if name not in EXPLAINED_IN]
    everywhere = [column for spec in in_full for column in own_columns(spec.row_type) if not column.required]
    uses = Counter((named(column), meaning(column)) for column in everywhere)
    shared = {named(column): column for column in everywhere if uses[named(column), meaning(column)] > 1}
    yield from ("## Columns of several tables", described(shared.values(), "Column"))
    for name, spec in TABLES.items():
        listed = own_columns(spec.row_type)
        yield f"## {name} ({spec.name.zh})"
        if name in EXPLAINED_IN:
            yield f"[{spec.help.en.removesuffix('.')}]({EXPLAINED_IN[name]}): {', '.join(map(named, listed))}."
            continue
        common = [column for column in listed if uses[named(column), meaning(column)] > 1]
        also = f" It also has {code(column.header.en for column in common)}." if common else ""
        yield spec.help.en + also
        yield described([column for column in listed if column not in common], "Column")
        if name == "flows":
            roles = [[f"`{role}` {ROLES.label(role).zh}", ROLE_HELP[role].en] for role in ROLES]
            yield from (ASSAYS, table(["Role", "Meaning"], roles))


def keys():
    listed = own_columns(Settings)
    headers = [column.header.en for column in listed]
    texts = listed[headers.index("company") : headers.index("comparison") + 1]
    yield from (f"## study ({SETTINGS_TABLE.zh})", "Two columns, `key` and `value`.")
    yield described([column for column in listed if column not in texts], "Key")
    yield "These keys are for reports and exports. A form has a line of guidance beside each:"
    yield ", ".join(map(named, texts)) + "."


def study_format():
    parts = ["# The study format", FORMAT_INTRODUCTION, *tables(), *keys()]
    by_dimension = groupby(sorted(UNITS, key=lambda unit: unit.dimension), lambda unit: unit.dimension)
    units = table(["Dimension", "Units"], [[dimension, code(group)] for dimension, group in by_dimension])
    parts += ["## Units", "Everyday spellings are read too, and so are [units as billed](units.md).", units]
    parts += ["## Substances", "An `emission` row names a metal by its symbol, or one of these:"]
    others = substances().keys() - METALS
    parts += [code(sorted(others, key=lambda name: (not substances()[name].greenhouse, name))) + "."]
    return parts


def leaves(group=None, path="leadlca"):
    """Each command with its whole name."""
    for name, command in (group or typer.main.get_command(make_app())).commands.items():
        if hasattr(command, "commands"):
            yield from leaves(command, f"{path} {name}")
        else:
            yield f"{path} {name}", command


def options(command):
    return [param for param in command.params if param.param_type_name == "option"]


def usage(name, command):
    """The command with its arguments and required options."""
    words = [param.metavar or param.name.upper() for param in command.params if param.param_type_name == "argument"]
    words += [f"{min(param.opts, key=len)} {param.metavar}" for param in options(command) if param.required]
    return " ".join([name.removeprefix("leadlca "), *words])


def commands():
    uses = Counter((param.opts[0], param.metavar, param.help) for _, one in leaves() for param in options(one))
    shared = {flag: (metavar, text) for (flag, metavar, text), count in uses.items() if count >= SHARED_BY}
    rows = []
    for name, command in leaves():
        own = [param.opts[0] for param in options(command) if not param.required and param.opts[0] not in shared]
        summary = " ".join(command.help.split("\n\n")[0].split())
        rows.append([f"`{usage(name, command)}`", f"{summary} {code(own)}".strip()])
    explained = [[f"`{flag} {metavar}`" if metavar else f"`{flag}`", text] for flag, (metavar, text) in shared.items()]
    return [
        "# Commands",
        COMMANDS_INTRODUCTION,
        table(["`leadlca`", "What it does, and its own options"], rows),
        "## Shared options",
        table(["Option", "Meaning"], explained),
    ]


def pages():
    written = {"study-format.md": study_format(), "commands.md": commands()}
    return {
        DOCS / name: "\n\n".join(part.strip() for part in (GENERATED, *parts)) + "\n" for name, parts in written.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8", newline="\n")
