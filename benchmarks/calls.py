"""Operator calls of `auto` on the standard problem, beside those of spgl1."""

import contextlib
from collections import defaultdict
from typing import Any

import numpy as np
import spgl1
from common import DECIBELS, Array, Criterion1, Problem, make_problem, print_table, standard
from scipy.sparse.linalg import LinearOperator

import ellone as el

SEEDS = range(5)
norm = np.linalg.norm


def spgl1_calls(problem: Problem, criterion: Criterion1) -> float:
    """spgl1 has no callback, so this watches the points that it applies A to."""
    A = problem.native()
    adjoint = A.H
    calls, reached = 0, np.nan

    def counted(operator: el.Operator, v: Array) -> Array:
        nonlocal calls, reached
        calls += 1
        out = operator @ v
        if operator is A and criterion.met(v, norm(out - problem.b)):
            reached = calls
            raise StopIteration
        return out

    watched = LinearOperator(
        A.shape, lambda x: counted(A, x), lambda y: counted(adjoint, y), dtype=float
    )
    with contextlib.suppress(StopIteration):
        spgl1.spg_bpdn(watched, problem.b, problem.eps, opt_tol=1e-8, iter_lim=2000)
    return reached


def auto_calls(A: Any, problem: Problem, criterion: Criterion1) -> tuple[int, int]:
    reached = []

    def watch(p: el.Progress) -> None:
        if not reached and criterion.met_by(p):
            reached.append(p.calls)

    result = el.recover(A, problem.b, eps=problem.eps, tol=1e-6, callback=watch)
    assert result.status == "optimal"
    return reached[0], result.calls


def noisy() -> None:
    table = defaultdict(lambda: defaultdict(list))
    for decibels in DECIBELS:
        for seed in SEEDS:
            problem = standard(decibels, seed)
            criterion = Criterion1(problem)
            for name, A in (("ellone", problem.native()), ("ellone, opaque A", problem.opaque())):
                first, certified = auto_calls(A, problem, criterion)
                table[f"Criterion 1: {name}"][decibels].append(first)
                table[f"certified 1e-6: {name}"][decibels].append(certified)
            table["Criterion 1: spgl1"][decibels].append(spgl1_calls(problem, criterion))
    print_table(
        ["calls: mean (most)", *(f"{d} dB" for d in DECIBELS)],
        (
            [name, *(f"{np.mean(calls):.0f} ({np.max(calls):.0f})" for calls in row.values())]
            for name, row in sorted(table.items(), key=lambda item: item[0].lower(), reverse=True)
        ),
    )


def noiseless_row(seed: int) -> list[object]:
    problem = make_problem(8192, 2048, 164, 100, 0, seed)
    exact = []

    def watch(p: el.Progress) -> None:
        if norm(p.x - problem.x) <= 1e-13 * norm(problem.x):
            exact.append(p.calls)

    result = el.recover(problem.native(), problem.b, tol=1e-12, callback=watch)
    error = norm(result.x - problem.x) / norm(problem.x)
    return [seed, exact[0], result.status, result.calls, f"{error:.0e}"]


if __name__ == "__main__":
    noisy()
    print_table(
        ["seed", "calls to an error of 1e-13", "status", "calls", "error"],
        map(noiseless_row, SEEDS),
    )
