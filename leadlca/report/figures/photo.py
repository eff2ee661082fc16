"""The author's picture of the product. It is drawn afresh, so nothing but its pixels reaches the report."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image, ImageOps

from leadlca.report.figures.style import chart, styled


def read_photo(folder: Path, name: str) -> NDArray[np.uint8] | None:
    """None unless `name` is a PNG or JPEG within `folder`: a study may come from someone else."""
    try:
        path = (folder / name).resolve()
        if not (path.is_relative_to(folder.resolve()) and path.is_file()):
            return None
        with Image.open(path, formats=["PNG", "JPEG"]) as image:
            image.thumbnail((1200, 1200))
            return np.asarray((ImageOps.exif_transpose(image) or image).convert("RGBA"))
    except (OSError, ValueError, Image.DecompressionBombError):
        return None


@styled
def photo(pixels: NDArray[np.uint8]) -> Figure:
    figure, axes = chart(170, left=0, right=0, top=0, bottom=0)
    axes.imshow(pixels, interpolation="none")
    axes.set_axis_off()
    return figure
