"""Total variation and matrix completion, beside other tools. Arguments name the parts to run."""

import json
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import peers
import scipy.fft
import scipy.sparse
import skimage.data
from common import in_new_process, print_table, resident_bytes
from peers import Array

import ellone as el

HEADER = [
    "peer",
    "its best setting",
    "its time, s",
    "ellone, s",
    "times faster",
    "with the proof, s",
]


def variation(x: Array, penalty: el.TV) -> float:
    ends = (x[:1], x[:, :1]) if penalty.periodic else (x[-1:], x[:, -1:])
    down, right = (abs(np.diff(x, axis=axis, append=end)) for axis, end in enumerate(ends))
    return float((np.hypot(down, right) if penalty.isotropic else down + right).sum())


def tv_row(
    name: str,
    A: el.Operator,
    b: Array,
    penalty: el.TV,
    lam: float,
    peer: Callable[..., tuple[float, str]],
) -> list[Any]:
    """The error is against a lower bound that is within 2e-6 of the optimum."""
    double = np.result_type(b, float)
    best = el.recover(A, b.astype(double), penalty, lam=lam, tol=2e-6, max_calls=10**5).lower_bound

    def error(x: Array) -> float:
        x = x.astype(double)
        return float((np.linalg.norm(A @ x - b) ** 2 / 2 + lam * variation(x, penalty)) / best - 1)

    runs = [el.recover(A, b, penalty, lam=lam) for _ in range(5)]
    if runs[0].status != "optimal" or not 0 <= error(runs[0].x) <= 1.02e-4:
        raise RuntimeError(f"the objective is off by {error(runs[0].x)}: {runs[0]}")
    ours = np.median(
        [
            r.history.seconds[r.history.objective <= best * 1.0001].min(initial=r.seconds)
            for r in runs
        ]
    )
    seconds, setting = peer(lam, error)
    proved = np.median([r.seconds for r in runs])
    return [
        name,
        setting,
        f"{seconds:.1f}",
        f"{ours:.2f}",
        f"{seconds / ours:.0f}",
        f"{proved:.2f}",
    ]


def kspace() -> None:
    photograph = skimage.data.camera() / 255
    frequencies = scipy.fft.fftfreq(512)
    radius = np.hypot(*np.meshgrid(frequencies, frequencies))
    rank = (
        np.random.default_rng(1).random(radius.shape) * (1 + (radius / 0.08) ** 2) * (radius > 0.02)
    )
    mask = rank <= np.quantile(rank, 0.25)
    A = el.ops.dft(mask.shape)[mask]
    b = el.problems.measure(A, photograph, sigma2=0.01, seed=1).astype("c8")
    filled = np.zeros(mask.shape, "c8")
    filled[mask] = b
    cases = {
        "bart pics": (el.TV(periodic=True), peers.bart),
        "SigPy": (el.TV(isotropic=False, periodic=True), peers.sigpy_tv),
        "PyProximal": (el.TV(), peers.pyproximal_tv),
    }
    print("TV from 25% of k-space")
    print_table(
        HEADER,
        [
            tv_row(name, A, b, penalty, 0.005, partial(peer, filled, mask))
            for name, (penalty, peer) in cases.items()
        ],
    )


def denoising() -> None:
    noise = 0.1 * np.random.default_rng(1).standard_normal((512, 512))
    noisy = (skimage.data.camera() / 255 + noise).astype("f4")
    print("TV denoising")
    A = el.ops.identity(noisy.shape)
    print_table(
        HEADER, [tv_row("scikit-image", A, noisy, el.TV(), 0.1, partial(peers.chambolle, noisy))]
    )


def completion() -> None:
    rng = np.random.default_rng(1)
    whole = rng.standard_normal((1000, 10)) @ rng.standard_normal((10, 1000))
    observed = np.where(rng.random(whole.shape) < 0.1, whole, np.nan)

    def error(x: Array) -> float:
        return float(np.linalg.norm(x - whole) / np.linalg.norm(whole))

    tol = next(
        tol for tol in (1e-4, 5e-5, 2e-5, 1e-5) if error(el.complete(observed, tol=tol).x) <= 1e-4
    )
    ours = np.median([el.complete(observed, tol=tol).seconds for _ in range(5)])
    seconds, setting = peers.pyproximal_nuclear(observed, error)
    print(f"Completion, with tol {tol}")
    print_table(
        HEADER[:-1],
        [["PyProximal", setting, f"{seconds:.1f}", f"{ours:.2f}", f"{seconds / ours:.0f}"]],
    )


def squares_row(decibels: int) -> list[Any]:
    A = el.ops.dft((1024, 1024))[el.problems.radial_rows(1024, 1024**2 // 10)]
    b = el.problems.measure(
        A, el.problems.random_squares(1024, 10, decibels, seed=1), sigma2=0.1, seed=1
    )
    nesta = el.recover(A, b, el.TV(), noise=0.1, method="nesta", stop="paper")

    def is_as_good(p: el.Progress) -> bool:
        return p.objective <= nesta.objective and p.residual_norm <= 1.05 * nesta.residual_norm

    return [decibels, nesta.calls, el.recover(A, b, el.TV(), noise=0.1, callback=is_as_good).calls]


def squares() -> None:
    print("Calls to NESTA's accuracy on the squares")
    print_table(["dB", "nesta", "auto"], map(squares_row, (20, 40, 60, 80)))


def large_row() -> None:
    side, rng = 20_000, np.random.default_rng(1)
    factors = rng.standard_normal((10, 2, side))

    def entries(rows: Array, columns: Array) -> Array:
        return np.asarray(sum(left[rows] * right[columns] for left, right in factors))

    seen = np.divmod(rng.choice(side**2, 4_000_000, replace=False), side)
    result = el.complete(scipy.sparse.coo_array((entries(*seen), seen), (side, side)))
    rows, columns = rng.integers(0, side, (2, 100_000))
    wanted = entries(rows, columns)
    error = np.linalg.norm(result.predict(rows, columns) - wanted) / np.linalg.norm(wanted)
    peak = resident_bytes("VmHWM") / 1e9
    print(
        json.dumps(
            [result.status, result.rank, f"{error:.1e}", f"{result.seconds:.0f}", f"{peak:.2f}"]
        )
    )


def large() -> None:
    print("Completion of 20,000 by 20,000")
    print_table(
        ["status", "rank", "error", "seconds", "peak, GB"], [in_new_process(__file__, "large_row")]
    )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("large", "kspace", "denoising", "completion", "squares"):
        globals()[part]()
