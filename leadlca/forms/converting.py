"""Turn a folder into a workbook and back, or from one language into the other."""

import os
from pathlib import Path

from leadlca.footprint.loading import Source, load, locate
from leadlca.forms.guide import GUIDE_SHEET
from leadlca.forms.lists import LISTS_SHEET
from leadlca.forms.saving import save_study
from leadlca.study.reading import other_parts


def convert(study: Source, target: str | os.PathLike[str], *, lang: str | None = None, overwrite: bool = False) -> Path:
    """Write a study as a workbook, if `target` ends in .xlsx, or else as a folder of CSV files.

    Headers and words take the language `lang` (default: the study's). Names, extra columns, titles and notes are kept;
    a formula becomes its value. An existing target is replaced only with `overwrite`.
    """
    return save_study(load(study), target, lang=lang, overwrite=overwrite)


def left_behind(source: str | os.PathLike[str]) -> list[str]:
    """The files or sheets beside a study's tables, which a conversion does not take along."""
    generated = (GUIDE_SHEET.en, GUIDE_SHEET.zh, LISTS_SHEET.en, LISTS_SHEET.zh)
    return [name for name in other_parts(locate(source)) if name not in generated]
