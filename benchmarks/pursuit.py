"""The eps form and basis pursuit on a 2,048 x 8,192 Gaussian matrix, beside spgl1.

spgl1 runs at the loosest opt_tol, in steps of 10, at which it has the gap; or else at 1e-12.
The two then take turns, and their medians are shown.
"""

import logging
from functools import partial

import numpy as np
import spgl1
from common import print_table
from lasso import timed
from lasso_cases import GAP, Array
from lasso_peers import THREADS

import ellone as el

norm = np.linalg.norm


def error(A: Array, b: Array, eps: float, x: Array, bound: float) -> float:
    """The distance from a lower bound, or the share by which the fit is broken."""
    return max(abs(1 - bound / norm(x, 1)), (norm(A @ x - b) - eps) / (eps or norm(b)))


def lower_bound(A: Array, b: Array, eps: float) -> float:
    """Recomputed from a dual point, so that it holds whoever found that."""
    y = el.recover(A, b, eps=eps, tol=1e-10).dual
    return float((b @ y - eps * norm(y)) / abs(A.T @ y).max())


def peer(A: Array, b: Array, eps: float, tol: float) -> Array:
    return spgl1.spg_bpdn(A, b, eps, opt_tol=tol, bp_tol=tol, iter_lim=5000)[0]


def ours(A: Array, b: Array, eps: float) -> Array:
    return el.recover(A, b, eps=eps, tol=GAP, threads=THREADS).x


def row(A: Array, b: Array, eps: float) -> list[str]:
    bound = lower_bound(A, b, eps)
    for digits in range(3, 13):
        run = partial(peer, A, b, eps, 10.0**-digits)
        if (their_error := error(A, b, eps, run(), bound)) <= GAP:
            break
    if error(A, b, eps, ours(A, b, eps), bound) > GAP:
        raise RuntimeError("ellone missed the gap")
    turns = [(timed(partial(ours, A, b, eps))[0], timed(run)[0]) for _ in range(7)]
    seconds, theirs = np.median(turns, axis=0)
    mark = "> " * int(their_error > GAP)
    return [f"{1e3 * seconds:,.0f}", f"{mark}{1e3 * theirs:,.0f}", f"{mark}{theirs / seconds:.1f}"]


def main() -> None:
    logging.disable()
    rng = np.random.default_rng(0)
    m, n = 2048, 8192
    A = rng.standard_normal((m, n)) / np.sqrt(m)
    rows = []
    for nonzeros in (m // 10, m // 5):
        x = np.zeros(n)
        x[rng.choice(n, nonzeros, replace=False)] = rng.standard_normal(nonzeros)
        noise = 0.01 * rng.standard_normal(m)
        rows.append(["eps", str(nonzeros), *row(A, A @ x + noise, norm(noise))])
        rows.append(["A x = b", str(nonzeros), *row(A, A @ x, 0)])
    print_table(["fit", "nonzeros", "ellone, ms", "spgl1", "spgl1 / ellone"], rows)


if __name__ == "__main__":
    main()
