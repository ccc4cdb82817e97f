"""The data of the benchmark on explicit matrices, and the gap by which it judges every solver."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.signal
import scipy.sparse
from numpy.typing import NDArray

Array = NDArray[np.float64]
GAP = 1e-6
# lam, as a share of the least that gives x = 0
RATIOS = {"0.1": np.array([0.1]), "0.01": np.array([0.01]), "path": np.geomspace(1, 0.01, 100)}


def correlated(rng: np.random.Generator, m: int, n: int) -> Array:
    """Columns i and j have the correlation 0.6 ** abs(i - j)."""
    return scipy.signal.lfilter([0.8], [1, -0.6], rng.standard_normal((n, m)), axis=0).T


def with_target(rng: np.random.Generator, A: Any, nonzeros: int) -> tuple[Any, Array]:
    """The noise has a third of the signal's norm."""
    m, n = A.shape
    x = np.zeros(n)
    x[rng.choice(n, nonzeros, replace=False)] = rng.standard_normal(nonzeros)
    signal, noise = A @ x, rng.standard_normal(m)
    return A, signal + noise * np.linalg.norm(signal) / np.linalg.norm(noise) / 3


def wide(rng: np.random.Generator) -> tuple[Any, Array]:
    return with_target(rng, np.asfortranarray(correlated(rng, 1000, 10_000)), 100)


def tall(rng: np.random.Generator) -> tuple[Any, Array]:
    return with_target(rng, np.asfortranarray(correlated(rng, 100_000, 200)), 40)


def sparse(rng: np.random.Generator) -> tuple[Any, Array]:
    m, n, stored = 20_000, 200_000, 2_000_000
    places = rng.integers(m, size=stored), rng.integers(n, size=stored)
    A = scipy.sparse.csc_matrix((rng.standard_normal(stored), places), shape=(m, n))
    return with_target(rng, A, 2000)


def digits(_: np.random.Generator) -> tuple[Any, Array]:
    """Alpaydin and Kaynak's digits, as scikit-learn ships them: standardised degree-2 features."""
    from sklearn.datasets import load_digits
    from sklearn.preprocessing import PolynomialFeatures, scale

    pixels, labels = load_digits(return_X_y=True)
    features = PolynomialFeatures(2, include_bias=False).fit_transform(pixels)
    return np.asfortranarray(scale(features)), labels - labels.mean()


DATA: dict[str, Callable[[np.random.Generator], tuple[Any, Array]]] = {
    "wide": wide,
    "tall": tall,
    "sparse": sparse,
    "digits": digits,
}


def worst_gap(A: Any, b: Array, lams: Array, points: Array) -> float:
    """Of the lam form, for one point a row, with the rescaled residual as the dual point."""
    if len(points) != len(lams):
        return np.inf
    residuals = b[:, None] - A @ points.T
    squares = (residuals**2).sum(axis=0)
    objective = squares / 2 + lams * abs(points).sum(axis=1)
    scale = np.minimum(b @ residuals / squares, lams / abs(A.T @ residuals).max(axis=0))
    bound = scale * (b @ residuals) - scale**2 * squares / 2
    return float(np.max(1 - bound / objective))
