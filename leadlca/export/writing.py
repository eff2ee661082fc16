"""`write_export`, as users call it."""

import importlib
import os
from pathlib import Path
from typing import Any

from leadlca.files import require_writable
from leadlca.findings import Finding, refusal
from leadlca.lca.building import notes_on_writing
from leadlca.lca.calculation import calculation
from leadlca.lca.loading import Source, path_of
from leadlca.lca.options import without_options
from leadlca.lca.suppliers import supplier_paths
from leadlca.names import did_you_mean
from leadlca.results import Written
from leadlca.rules.averages import require_members_hidden
from leadlca.rules.gate import require_settled
from leadlca.study.parsing.files import table_files
from leadlca.text import Text, quoted

# The module that writes each format, and the ending that its readers expect.
_FORMATS = {
    "catena-x": ("catenax", ".json"),
    "openlca": ("openlca", ".zip"),
    "brightway-excel": ("brightway_excel", ".xlsx"),
    "ecospold2": ("ecospold2", ".spold"),
}


@without_options("method")
def write_export(
    study: Source, path: str | os.PathLike[str], *, to: str, aggregated: bool = False, **options: Any
) -> Written:
    """Write a study as `catena-x`, `openlca`, `brightway-excel` or `ecospold2`.

    An `aggregated` data set is one activity with its summed elementary flows. An ecospold2 file is always one, and so
    is an average. The other options are those of `calculate`.
    """
    if to.lower() not in _FORMATS:
        raise refusal(
            Text("'{to}' is not a known export format.", to=to),
            did_you_mean(to, _FORMATS) + Text("Use one of {formats}.", formats=quoted(_FORMATS)),
        )
    (module, ending), target = _FORMATS[to.lower()], Path(path)
    spare_the_study(study, target)
    solved = calculation(study, **options)
    # A supplier's file may be an untouched output of their leadlca, and the next run would read ours in its place.
    if Path(os.path.realpath(target)) in supplier_paths(solved.study):
        cause = Text("'{target}' holds the footprint of one of the study's suppliers.", target=target)
        raise refusal(cause, Text("Choose another file."))
    if not solved.without_credits > 0:  # a recipient would take the file for a footprint of zero
        raise refusal(Text("The study has no emissions to declare."), Text("Enter its fuels, power and materials."))
    require_members_hidden(solved.system)
    writer, remarks = importlib.import_module(f"leadlca.export.{module}"), [*notes_on_writing(solved)]
    if module == "catenax":
        remarks = [*writer.write(solved, target), *([Finding(solved.what_if.notice())] if solved.what_if else [])]
    elif aggregated or module == "ecospold2" or solved.members:
        from leadlca.export.aggregated import aggregated_dataset

        require_settled(solved.findings, solved.study.lang)
        dataset = aggregated_dataset(solved)
        writer.write(solved, target, dataset)
        remarks += dataset.notes
    else:
        writer.write(solved.for_outsiders(), target, None)
    if target.suffix.lower() != ending:
        remarks.append(Finding(Text("Other programs expect this file to end in {ending}.", ending=ending)))
    return Written(target, solved.footprint, (*solved.warnings, *remarks), solved.study.lang)


def spare_the_study(study: Source, target: Path) -> None:
    """Refuse an unfit target before the work. A table may be a link to a file of any name, which is refused too."""
    if os.path.isfile(target) and (source := path_of(study)):  # noqa: PTH113 (Path's raises for a long name)
        own = table_files(source) if source.is_dir() else [source]
        if any(file.exists() and target.samefile(file) for file in own):
            raise refusal(Text("'{target}' is the study itself.", target=target), Text("Choose another file."))
    require_writable(target)
