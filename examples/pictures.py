"""What the examples with pictures share."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

Image = NDArray[Any]


def relative_error(found: Image, truth: Image) -> float:
    return float(np.linalg.norm(found - truth) / np.linalg.norm(truth))


def psnr(image: Image, truth: Image) -> float:
    return float(-10 * np.log10(np.mean((image - truth) ** 2)))


def save_row(path: str, panels: dict[str, Image], unit: str = "", **style: Any) -> None:
    """Images side by side on one scale; with a unit, they get a colour bar."""
    figure = Figure(figsize=(3.6 * len(panels), 3.7), layout="constrained")
    for axes, (title, image) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        shown = axes.imshow(image, **{"cmap": "gray", **style})
        axes.set_title(title, fontsize=10)
        axes.set_axis_off()
    if unit:
        figure.colorbar(shown, label=unit, shrink=0.8)
    figure.savefig(path, dpi=80)
    print(f"wrote {path}")
