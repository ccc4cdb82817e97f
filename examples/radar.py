"""Radar pulses 40 and 60 dB below a tone, from 30% of the Nyquist rate (NESTA, 6.2; TFOCS, 6.5).

    python examples/radar.py [picture.png]

Analysis asks that the signal's Gabor coefficients be sparse; synthesis, that some sparse
coefficients add up to it. Reweighting lowers the error of analysis.
"""

import sys

import numpy as np
import scipy.signal
from matplotlib.figure import Figure
from pictures import Image, relative_error

import ellone as el

RATE = 5e9


def draw(path: str, signals: dict[str, Image]) -> None:
    figure = Figure(figsize=(14, 3.7), layout="constrained")
    row = figure.subplots(1, len(signals), sharey=True)
    for axes, (title, x) in zip(row, signals.items(), strict=True):
        f, t, Z = scipy.signal.stft(x, RATE, "blackmanharris", 512, boundary=None, padded=False)
        shown = axes.pcolormesh(
            t * 1e6, f / 1e9, 20 * np.log10(2 * abs(Z) + 1e-9), vmin=-30, vmax=60, cmap="magma"
        )
        axes.set(title=title, xlabel="µs")
    row[0].set_ylabel("GHz")
    figure.colorbar(shown, label="dB")
    figure.savefig(path, dpi=80)
    print(f"wrote {path}")


def main(path: str = "radar.png", n: int = 2**16) -> list[tuple[el.Result, float]]:
    truth = el.problems.radar_pulses(n)
    A = el.ops.permuted_hadamard(n)[el.problems.random_rows(n, 3 * n // 10)]
    noise = 1e-3 * float(truth.std())
    b = el.problems.measure(A, truth, sigma2=noise)
    W = el.ops.gabor(n)

    analysis = el.recover(A, b, el.L1(transform=W), noise=noise, tol=1e-3)
    synthesis = el.recover(A @ W.H, b, noise=noise, tol=1e-3)
    reweighted = el.reweighted(A, b, el.L1(transform=W), noise=noise, rounds=2, tol=1e-3)

    signals = {
        "Analysis": analysis.x,
        "Synthesis": (W.H @ synthesis.x).real,
        "Reweighted analysis": reweighted.x,
    }
    errors = [relative_error(x, truth) for x in signals.values()]
    titles = (f"{name} (error {error:.1e})" for name, error in zip(signals, errors, strict=True))
    draw(path, {"The signal": truth, **dict(zip(titles, signals.values(), strict=True))})
    print(analysis, synthesis, reweighted, sep="\n")
    return list(zip((analysis, synthesis, reweighted), errors, strict=True))


if __name__ == "__main__":
    main(*sys.argv[1:2])  # type: ignore[arg-type]
