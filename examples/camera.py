"""Recover scikit-image's `camera` photograph from a noisy quarter of its DCT.

    python examples/camera.py [picture.png]

The photograph is by Lav Varshney (CC0).
"""

import sys

import numpy as np
import skimage.data
from matplotlib.figure import Figure
from numpy.typing import NDArray
from pictures import psnr

import ellone as el

NOISE = 0.01  # in each coefficient, for grey levels from 0 to 1


def variable_density_mask(shape: tuple[int, int], share: float, seed: int) -> NDArray[np.bool_]:
    """Random frequencies, the low ones more likely."""
    weight = (1 + np.hypot(*np.indices(shape)) / 16) ** -2
    chosen = np.random.default_rng(seed).choice(
        weight.size, round(share * weight.size), replace=False, p=weight.ravel() / weight.sum()
    )
    mask = np.zeros(shape, bool)
    mask.flat[chosen] = True
    return mask


def main(path: str = "camera.png") -> el.Result:
    photograph = skimage.data.camera() / 255
    mask = variable_density_mask(photograph.shape, 0.25, seed=0)
    sensing = el.ops.dct(photograph.shape)[mask]
    b = sensing @ photograph + NOISE * np.random.default_rng(1).standard_normal(mask.sum())

    wavelet = el.ops.wavelet(photograph.shape, "sym8", levels=4)
    result = el.recover(sensing @ wavelet.H, b, noise=NOISE)
    before, after = sensing.H @ b, wavelet.H @ result.x

    panels = {
        "The photograph": photograph,
        f"Before: missing coefficients set to 0 ({psnr(before, photograph):.1f} dB)": before,
        f"After: ellone, {result.status} ({psnr(after, photograph):.1f} dB)": after,
    }
    figure = Figure(figsize=(12, 4.3), layout="constrained")
    for axes, (title, image) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        axes.imshow(image, cmap="gray", vmin=0, vmax=1)
        axes.set_title(title, fontsize=11)
        axes.set_axis_off()
    figure.savefig(path, dpi=100)
    print(f"{result.status}: gap {result.gap:.1e}, {result.calls} calls, {result.seconds:.2f} s")
    print(f"wrote {path}")
    return result


if __name__ == "__main__":
    main(*sys.argv[1:2])
