"""The papers' methods beside the figures that their papers print."""

from collections import defaultdict

import numpy as np
from common import DECIBELS, Criterion1, Problem, make_problem, print_table, standard

import ellone as el

SEEDS = range(3)
norm = np.linalg.norm

# Calls at 20 to 100 dB: NESTA's Table 5.1 for `nesta`, PARNES's Table 3 for the rest.
PUBLISHED = {
    "nesta": (479, 551, 605, 658, 685),
    "parnes": (122, 172, 214, 470, 632),
    "spgl1": (58, 102, 191, 374, 504),
    "fista": (69, 267, 1020, 3465, 12462),
    "fpc": (474, 386, 478, 1068, 9614),
    "fpc_bb": (164, 168, 206, 278, 1082),
}
LAM_METHODS = ("fista", "fpc", "fpc_bb")


def exact(problem: Problem) -> el.Result:
    return el.recover(problem.native(), problem.b, eps=problem.eps, tol=1e-8)


def fit_for(method: str, problem: Problem, solution: el.Result) -> dict[str, float]:
    """The parameter of the method's own form that has this solution."""
    if method == "nesta_lasso":
        return {"tau": solution.objective}
    return {"lam": solution.lam} if method in LAM_METHODS else {"eps": problem.eps}


def calls_table() -> None:
    calls = defaultdict(list)
    for decibels in DECIBELS:
        for seed in SEEDS:
            problem = standard(decibels, seed)
            criterion, solution = Criterion1(problem), exact(problem)
            calls["nesta", decibels].append(criterion.nesta.calls)
            for method in list(PUBLISHED)[1:]:
                result = el.recover(
                    problem.native(),
                    problem.b,
                    method=method,
                    tol=1e-8,
                    callback=criterion.met_by,
                    **fit_for(method, problem, solution),
                )
                assert result.status == "cancelled"
                calls[method, decibels].append(result.calls)
    print_table(
        ["calls: measured (published)", *(f"{d} dB" for d in DECIBELS)],
        (
            [
                f"`{method}`",
                *(
                    f"{np.mean(calls[method, d]):.0f} ({figure})"
                    for d, figure in zip(DECIBELS, figures, strict=True)
                ),
            ]
            for method, figures in PUBLISHED.items()
        ),
    )


def smoothing_table() -> None:
    """NESTA's Table 4.2."""
    problem = standard(100, 0)
    best = exact(problem).objective

    def row(mu: float, delta: float, error: str, calls: int) -> list[object]:
        options = {"mu": mu, "delta": delta, "T": 5}
        r = el.recover(
            problem.native(),
            problem.b,
            eps=problem.eps,
            method="nesta",
            stop="paper",
            options=options,
        )
        return [mu, f"{r.objective / best - 1:.1e} ({error})", f"{r.calls} ({calls})"]

    print_table(
        ["mu", "relative error of the l1 norm (published)", "calls (published)"],
        [
            row(0.2, 1e-6, "1.3e-04", 659),
            row(0.02, 1e-7, "1.4e-05", 1055),
            row(0.002, 1e-8, "1.6e-06", 1537),
        ],
    )


def proximity_row(n: int, decibels: int, published: int) -> list[object]:
    """The proximity paper's Table 1."""
    iterations, errors = [], []
    for seed in range(20):
        problem = make_problem(n, n // 4, round(0.02 * n), decibels, 0, seed)
        result = el.recover(problem.native(), problem.b, method="proximity", stop="paper")
        iterations.append(result.iterations)
        errors.append(norm(result.x - problem.x) / norm(problem.x))
    return [n, f"{decibels} dB", f"{np.mean(iterations):.0f} ({published})", f"{max(errors):.0e}"]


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
    calls_table()
    smoothing_table()
    rows = [
        (8192, 20, 387),
        (8192, 60, 394),
        (8192, 100, 397),
        (32768, 20, 394),
        (32768, 60, 403),
        (32768, 100, 404),
    ]
    print_table(
        ["n", "range", "iterations (published)", "largest error"],
        (proximity_row(*row) for row in rows),
    )
    cost_table()
