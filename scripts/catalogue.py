"""Bring each language's catalogue up to date with the messages in the source.

python -m scripts.catalogue        add new messages, untranslated, and drop those that are no longer used
python -m scripts.catalogue de     the same, starting a catalogue for a further language
"""

import ast
import sys
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import write_po

from leadlca.text import LOCALE, catalogue, catalogue_file, languages

PACKAGE = LOCALE.parent


def messages() -> set[tuple[str, str]]:
    """The context and template of every message. Raises for one that is not a literal, which no catalogue can hold."""
    found = set()
    for file in PACKAGE.rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("Text", "in_context"):
                if all(isinstance(one, ast.Constant) for one in call.args):
                    found.add(("", *(one.value for one in call.args))[-2:])
                elif file != PACKAGE / "text.py":
                    raise ValueError(f"{file}:{call.lineno}: a message's template must be a plain string")
    return found


def write(file: Path, lang: str, translated: dict[tuple[str, str], str]) -> None:
    """Sorted, and with no dates or line numbers, so that the file changes only where a message does."""
    entries = Catalog(locale=lang)
    for context, template in sorted(translated, key=lambda key: key[::-1]):
        entries.add(template, translated[context, template], context=context or None).flags.clear()
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("wb") as stream:
        header = f'"Language: {lang}\\n"\n"Content-Type: text/plain; charset=utf-8\\n"'
        stream.write(f'msgid ""\nmsgstr ""\n{header}\n\n'.encode())
        write_po(stream, entries, width=0, omit_header=True)


def main(further: list[str]) -> None:
    used = messages()
    for lang in (*languages()[1:], *further):
        known = catalogue(lang) if catalogue_file(lang).exists() else {}
        write(catalogue_file(lang), lang, {key: known.get(key, "") for key in used})
        print(f"{lang}: {sum(not known.get(key) for key in used)} of {len(used)} messages need a translation")


if __name__ == "__main__":
    main(sys.argv[1:])
