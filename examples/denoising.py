"""Denoise a photograph by 9/7 wavelets, by total variation, and by their sum (TFOCS, 6.3).

    python examples/denoising.py [picture.png]

The photograph is scikit-image's `camera`, by Lav Varshney (CC0).
"""

import sys

import skimage.data
from pictures import psnr, save_row

import ellone as el

NOISE = 0.06


def main(path: str = "denoising.png") -> list[tuple[el.Result, float]]:
    truth = skimage.data.camera()[64:320, 128:384] / 255
    A = el.ops.identity(truth.shape)
    noisy = el.problems.measure(A, truth, sigma2=NOISE)

    wavelets = el.L1(transform=el.ops.wavelet(truth.shape, "bior4.4"))
    penalties = {"Wavelets": wavelets, "TV": el.TV(), "Wavelets + TV": wavelets + el.TV()}
    panels, found = {f"Noisy ({psnr(noisy, truth):.1f} dB)": noisy}, []
    for name, penalty in penalties.items():
        # A radius a little below that of the noise keeps more detail.
        result = el.recover(A, noisy, penalty, noise=0.9 * NOISE)
        print(result)
        panels[f"{name} ({psnr(result.x, truth):.1f} dB)"] = result.x
        found.append((result, psnr(result.x, truth) - psnr(noisy, truth)))
    save_row(path, panels, vmin=0, vmax=1)
    return found


if __name__ == "__main__":
    main(*sys.argv[1:2])
