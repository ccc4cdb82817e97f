"""Robust PCA: split a matrix into one of low rank and a sparse one."""

import numpy as np
from numpy.typing import NDArray

import ellone as el
from ellone import functions as fn


def data(n: int = 60) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A matrix of rank 3, and the same with one entry in twenty corrupted."""
    rng = np.random.default_rng(0)
    low_rank = rng.standard_normal((n, 3)) @ rng.standard_normal((3, n))
    return low_rank, low_rank + 20 * rng.standard_normal((n, n)) * (rng.random((n, n)) < 0.05)


def main() -> el.ConicResult:
    _, observed = data()
    # min |L|_* + |L - observed|_1 / sqrt(n); None is the identity
    return el.conic(fn.nuclear(), [(None, -observed, fn.l1() / np.sqrt(len(observed)))], tol=1e-7)


if __name__ == "__main__":
    result = main()
    print(result.status, "- rank", np.linalg.matrix_rank(result.x), end=", ")
    print("largest error", abs(result.x - data()[0]).max())
