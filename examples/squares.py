"""Squares over 40 dB, from a noisy tenth of their Fourier data by total variation (NESTA, 6.4).

python examples/squares.py [picture.png]
"""

import sys

import numpy as np
from pictures import relative_error, save_row

import ellone as el

NOISE = 0.1


def main(path: str = "squares.png", side: int = 1024) -> tuple[el.Result, float, float]:
    truth = el.problems.random_squares(side, count=10, decibels=40)
    A = el.ops.dft(truth.shape)[el.problems.radial_rows(side, truth.size // 10)]
    b = el.problems.measure(A, truth, sigma2=NOISE)

    result = el.recover(A, b, el.TV(), noise=NOISE, tol=1e-3)
    print(result)

    before, after = relative_error(A.H @ b, truth), relative_error(result.x, truth)
    panels = {
        "The squares": truth,
        f"Missing data set to 0 (error {before:.1e})": A.H @ b,
        f"Total variation (error {after:.1e})": result.x,
    }
    levels = {title: 20 * np.log10(np.maximum(abs(x), 0.1)) for title, x in panels.items()}
    save_row(path, levels, "dB", cmap="magma", vmin=-20, vmax=45)
    return result, before, after


if __name__ == "__main__":
    main(*sys.argv[1:2])  # type: ignore[arg-type]
