"""Goemans and Williamson's relaxation of the largest cut, on a ring of five nodes."""

import numpy as np

import ellone as el
from ellone import functions as fn


def main(n: int = 5) -> el.ConicResult:
    edges = np.roll(np.eye(n), 1, axis=0) + np.roll(np.eye(n), -1, axis=0)
    laplacian = np.diag(edges.sum(axis=0)) - edges
    diagonal = el.ops.identity((n, n))[np.eye(n, dtype=bool)]
    # max <laplacian, X> / 4 such that X is semidefinite and diag(X) - 1 = 0
    objective = fn.linear(-laplacian / 4) + fn.semidefinite()
    return el.conic(objective, [(diagonal, -1, fn.zero())], tol=1e-7)


if __name__ == "__main__":
    result = main()
    print(result.status, "- no cut has more edges than", -result.lower_bound)
