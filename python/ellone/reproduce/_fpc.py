"""Hale, Yin and Zhang's experiments: delta = m / n, rho = nonzeros / m and mu = 1 / lam."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import debias, problems, recover, stomp
from .._arrays import Array
from .._result import Result
from ._runner import Scale, Table, error, experiment

Solver = Callable[[Any, Array, float], Result]


def _problem(
    kind: str, n: int, delta: float, rho: float, noise: float, seed: int
) -> tuple[Any, Array, Array]:
    m = round(delta * n)
    A = (
        problems.partial_dct(n, m, seed=seed)
        if kind == "DCT"
        else problems.gaussian_matrix(m, n, seed=seed)
    )
    x = problems.gaussian_spikes(n, max(1, round(rho * m)), seed=seed)
    return A, problems.measure(A, x, sigma2=noise, seed=seed), x


def _by(method: str, **keywords: Any) -> Solver:
    return lambda A, b, mu: recover(A, b, lam=1 / mu, method=method, max_calls=20_000, **keywords)


def _greedily(A: Any, b: Array, _: float) -> Result:
    return stomp(A, b, threshold="far", noise=1e-8)


SOLVERS = {name: _by(name, stop="paper") for name in ("fpc_bb", "gpsr", "l1_ls")} | {
    "auto": _by("auto")
}


@experiment(
    "fpc-phase", "Phase plots (Figs. 2 and 3): the rho up to which half of the signals come back"
)
def _phase(scale: Scale) -> Table:
    solvers = {"fpc": _by("fpc", stop="paper"), "stomp": _greedily, "auto": _by("auto")}
    n, cells = scale.pick((512, 20), (256, 8))
    grid = (np.arange(cells) + 0.5) / cells

    def comes_back(name: str, kind: str, delta: float, rho: float, seed: int) -> bool:
        A, b, x = _problem(kind, n, delta, rho, 1e-8, seed)
        gain = 1 if kind == "DCT" else n
        found = solvers[name](A, b, 5000 / gain).x
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "x is unchanged")  # a failure has too large a support
            return error(debias(A, b, found, tol=2e-3), x) < 1e-2

    images = {
        f"{name}, {kind}": np.mean(
            [
                [[comes_back(name, kind, d, r, s) for d in grid] for r in grid]
                for s in scale.seeds(30)
            ],
            axis=0,
        )
        for name, kind in itertools.product(solvers, ("Gaussian", "DCT"))
    }
    shown = slice(None, None, cells // 4)
    rows = {name: (image >= 0.5).mean(axis=0)[shown] for name, image in images.items()}
    columns = [f"delta {delta:.2f}" for delta in grid[shown]]
    setting = f"n = {n}, trials: {len(scale.seeds(30))}"
    return Table(setting, columns, rows, images=images, axes=("delta", "rho"))


@experiment("fpc-mu", "Sensitivity to mu (Figs. 5 and 6): the error and the calls")
def _sensitivity(scale: Scale) -> Table:
    n, mus = scale.pick(1024, 512), [10.0**k for k in range(6)]
    cases = [_problem("DCT", n, 0.5, 0.3, 1e-2, seed) for seed in scale.seeds(10)]
    rows = {}
    for name, solve in SOLVERS.items():
        runs = [[(solve(A, b, mu), x) for mu in mus] for A, b, x in cases]
        rows[f"{name}, error"] = np.mean([[error(r.x, x) for r, x in run] for run in runs], axis=0)
        rows[f"{name}, calls"] = np.mean([[r.calls for r, _ in run] for run in runs], axis=0)
    setting = f"A DCT with n = {n}, delta 0.5, rho 0.3 and noise 0.01"
    columns = [f"mu {mu:g}" for mu in mus]
    return Table(
        setting, columns, rows, curves={k: (mus, row) for k, row in rows.items()}, axes=("mu", "")
    )


@experiment(
    "fpc-scaling",
    "Scaling with n (Table 6): seconds, the alpha of time = C n**alpha, and the error",
)
def _scaling(scale: Scale) -> Table:
    sizes = scale.pick([2**k for k in range(11, 22, 2)], [2**11, 2**13, 2**15])
    rows, curves = {}, {}
    for name, solve in (SOLVERS | {"stomp": _greedily}).items():
        seconds, errors = np.zeros(len(sizes)), []
        for (k, n), seed in itertools.product(enumerate(sizes), scale.seeds(5)):
            A, b, x = _problem("DCT", n, 0.3, 0.1, 1e-8, seed)
            result = solve(A, b, 100)
            seconds[k] += result.seconds / len(scale.seeds(5))
            errors += [error(debias(A, b, result, tol=1e-3), x)] if n == 2**15 else []
        alpha = np.polyfit(np.log(sizes), np.log(seconds), 1)[0]
        rows[name] = [float(alpha), float(seconds[sizes.index(2**15)]), float(np.mean(errors))]
        curves[name] = (sizes, list(seconds))
    published = {
        "fpc_bb": "1.02 3.33 1.2e-03",
        "gpsr": "1.06 2.19 1.2e-03",
        "l1_ls": "1.08 15.8 1.1e-03",
        "stomp": "1.03 4.19 7.0e-06",
    }
    setting = f"A DCT with n up to {sizes[-1]}, delta 0.3, rho 0.1 and mu 100, debiased"
    columns = ["alpha", "seconds at n = 32768", "error there"]
    return Table(setting, columns, rows, published, curves, axes=("n", "seconds"))
