"""Sparse logistic regression, with an intercept that is not penalised."""

import numpy as np
from numpy.typing import NDArray

import ellone as el
from ellone import functions as fn

LAM = 8


def data() -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Five of the 200 features matter. The last column is constant."""
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.standard_normal((300, 200)), np.ones(300)])
    return X, 2 * X[:, :5].sum(axis=1) + 1 > rng.logistic(size=300)


def main() -> el.Result:
    X, labels = data()
    weights = np.append(np.full(200, LAM), 0)
    return el.minimize(fn.logistic(labels), X, fn.l1(weights), tol=1e-7)


if __name__ == "__main__":
    result = main()
    print(result.status, "- features in use:", np.flatnonzero(result.x[:-1]))
