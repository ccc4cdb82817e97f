"""The time of a call in each of the papers' methods, over that in auto."""

from collections import defaultdict

import numpy as np
from common import Problem, print_table, standard

import ellone as el

LAM_METHODS = ("fista", "fpc", "fpc_bb")


def exact(problem: Problem) -> el.Result:
    return el.recover(problem.native(), problem.b, eps=problem.eps, tol=1e-8)


def fit_for(method: str, problem: Problem, solution: el.Result) -> dict[str, float]:
    """The parameter of the method's own form that has this solution."""
    if method == "nesta_lasso":
        return {"tau": solution.objective}
    return {"lam": solution.lam} if method in LAM_METHODS else {"eps": problem.eps}


def cost_table() -> None:
    """Methods take turns, so that each meets the same machine."""
    problem = standard(60, 0)
    A, solution = problem.native(), exact(problem)
    names = ["auto", "nesta", "nesta_lasso", "parnes", "spgl1", "proximity", *LAM_METHODS]
    costs = defaultdict(list)
    for _ in range(7):
        for method in names:
            r = el.recover(
                A, problem.b, method=method, max_calls=300, **fit_for(method, problem, solution)
            )
            costs[method].append(r.seconds / r.calls)
    ratios = (np.median(np.divide(costs[method], costs["auto"])) for method in names[1:])
    print_table([f"`{method}`" for method in names[1:]], [[f"{ratio:.2f}" for ratio in ratios]])


if __name__ == "__main__":
    cost_table()
