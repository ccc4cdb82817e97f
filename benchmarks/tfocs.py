"""The findings of Becker, Candès and Grant, and the Dantzig selector beside HiGHS."""

import json
import sys
import time
from typing import Any

import numpy as np
import scipy.fft
import scipy.optimize
import scipy.sparse
from common import Array, in_new_process, print_table, resident_bytes

import ellone as el
from ellone import functions as fn

SEEDS = range(5)
norm = np.linalg.norm


def selector(n: int, nonzeros: int, decibels: float, m: int, seed: int) -> tuple[Any, Array, float]:
    """A partial DCT and data at 30 dB of SNR, with delta the deviation of the noise."""
    A = el.problems.partial_dct(n, m, seed=seed)
    x = el.problems.dynamic_range_signal(n, nonzeros, decibels, seed=seed)
    deviation = norm(A @ x) / np.sqrt(m) * 10**-1.5
    return A, el.problems.measure(A, x, sigma2=deviation, seed=seed), deviation


def error(x: Array, wanted: Array) -> float:
    return float(norm(x - wanted) / norm(wanted))


def exact_penalty() -> None:
    print("Fig. 2: the error that smoothing leaves, in a Dantzig selector with a 512 x 4096 DCT")
    A, b, deviation = selector(4096, 50, 60, 512, seed=0)
    known = el.problems.known_solution(A, b, delta=1.5 * deviation)
    mus, errors = [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5], []
    for mu in mus:
        options = {"mu": mu, "continuation": "none", "xtol": 1e-14, "restart": "gradient"}
        result = el.recover(
            known.A,
            known.b,
            delta=1.5 * deviation,
            method="tfocs",
            stop="paper",
            options=options,
            max_calls=10**6,
        )
        errors.append(f"{error(result.x, known.x):.0e}")
    print_table(["mu", *mus], [[f"{np.count_nonzero(known.x)} nonzeros", *errors]])


def continuation() -> None:
    print("Fig. 3: the error after so many stages, over that after one; a LASSO with 80 x 200")
    stages = (1, 5, 10, 20, 40)
    errors: dict[str, list[list[float]]] = {"standard": [], "accelerated": []}
    for seed in SEEDS:
        A = el.problems.gaussian_matrix(80, 200, seed=seed)
        b = el.problems.measure(
            A, el.problems.gaussian_spikes(200, 30, seed=seed), sigma2=0.1, seed=seed
        )
        known = el.problems.known_solution(A, b, eps=1)
        for name, found in errors.items():
            options = {"mu": 10, "continuation": name, "stage_tol": 1e-7, "restart": "gradient"}
            points = (
                el.recover(
                    known.A,
                    known.b,
                    eps=1,
                    method="tfocs",
                    stop="paper",
                    options={**options, "stages": count},
                    max_calls=10**6,
                ).x
                for count in stages
            )
            found.append([error(x, known.x) for x in points])
    rows = (
        [name, *(f"{e:.1e}" for e in np.median(np.array(found) / np.array(found)[:, :1], axis=0))]
        for name, found in errors.items()
    )
    print_table(["stages", *stages], rows)


def strong_convexity() -> None:
    print("Fig. 5: iterations to an error of 1e-10, on a quadratic with m = 0.07 and L = 59.1")
    curvatures = np.linspace(0.07, 59.1, 1000)
    answer = np.random.default_rng(0).standard_normal(1000)
    f = fn.quadratic(el.ops.diagonal(curvatures)).shift(answer)
    runs: dict[str, tuple[str, dict[str, Any]]] = {"GRA": ("GRA", {}), "AT": ("AT", {})}
    runs |= {f"AT, K = {K}": ("AT", {"K": K}) for K in (10, 100, 400)}
    runs |= {"AT, adaptive": ("AT", {"restart": "gradient"}), "N83, m known": ("N83", {"m": 0.07})}
    counts = [
        el.minimize(
            f,
            shape=1000,
            method=method,
            stop="paper",
            options={**options, "xtol": 1e-300},
            max_calls=10**6,
            callback=lambda p: error(p.x, answer) < 1e-10,
        ).iterations
        for method, options in runs.values()
    ]
    print_table(list(runs), [counts])


def section_6_1(seed: int) -> tuple[el.problems.KnownSolution, float]:
    """The paper gives no delta, but says that the solution has 341 nonzeros."""
    A, b, deviation = selector(2048, 128, 20, 512, seed)
    low, high = deviation, 100 * deviation
    for _ in range(12):
        delta = np.sqrt(low * high)
        x = el.recover(A, b, el.L1() + 0.25 * el.SquaredL2(), delta=delta).x
        low, high = (delta, high) if np.count_nonzero(x) > 341 else (low, delta)
    return el.problems.known_solution(A, b, delta=delta, mu=0.25), delta


def calls_to_1e4(known: el.problems.KnownSolution, delta: float, options: dict[str, Any]) -> int:
    options = {"mu": 0.25, "continuation": "none", "xtol": 1e-14, **options}
    return el.recover(
        known.A,
        known.b,
        delta=delta,
        method="tfocs",
        stop="paper",
        options=options,
        callback=lambda p: error(p.x, known.x) < 1e-4,
        max_calls=10**6,
    ).calls


def variants() -> None:
    print("Fig. 6: calls of A to an error of 1e-4, on the smoothed Dantzig selector of section 6.1")
    problems = [section_6_1(seed) for seed in SEEDS]
    print("nonzeros:", [int(np.count_nonzero(known.x)) for known, _ in problems])
    steps = {
        "fixed step": {"backtracking": "none"},
        "backtracking": {},
        "K = 200": {"K": 200},
        "adaptive": {"restart": "gradient"},
    }

    def calls(options: dict[str, Any]) -> str:
        counts = sorted(calls_to_1e4(*problem, options) for problem in problems)
        return f"{counts[len(counts) // 2]} ({counts[-1]})"

    rows = (
        [variant, *(calls({"variant": variant, **options}) for options in steps.values())]
        for variant in ("AT", "N07", "TS", "LLM", "N83")
    )
    print_table(["variant", *steps], rows)


def highs(M: Array, b: Array, delta: float) -> Any:
    """Its fastest form: with the residual as a variable, by the interior-point method."""
    m, n = M.shape
    eye = scipy.sparse.eye
    return scipy.optimize.linprog(
        np.append(np.ones(2 * n), np.zeros(m + n)),
        A_eq=scipy.sparse.bmat([[M, -M, eye(m), None], [None, None, M.T, -eye(n)]], "csc"),
        b_eq=np.append(b, np.zeros(n)),
        bounds=[(0, None)] * (2 * n) + [(None, None)] * m + [(-delta, delta)] * n,
        method="highs-ipm",
        options={"presolve": False, "ipm_optimality_tolerance": 1e-4},
    )


def beside_highs() -> None:
    print("auto beside HiGHS, on the Dantzig selector with a 512 x 2048 DCT")
    rows = []
    for seed, multiple in enumerate((0.5, 1, 2)):
        A, b, deviation = selector(2048, 128, 20, 512, seed)
        M = scipy.fft.dct(np.eye(2048), norm="ortho", axis=0)[
            el.problems.random_rows(2048, 512, seed=seed)
        ]
        start = time.perf_counter()
        ours = el.recover(A, b, delta=multiple * deviation)
        middle = time.perf_counter()
        theirs = highs(M, b, multiple * deviation)
        times = middle - start, time.perf_counter() - middle
        rows.append(
            [
                multiple,
                ours.status,
                ours.calls,
                *(f"{t:.2f}" for t in times),
                f"{times[1] / times[0]:.0f}",
                f"{abs(ours.objective / theirs.fun - 1):.0e}",
            ]
        )
    print_table(
        [
            "delta / noise",
            "status",
            "calls",
            "ellone, s",
            "HiGHS, s",
            "times faster",
            "objectives differ",
        ],
        rows,
    )


def one_size(n: int) -> list[Any]:
    A, b, deviation = selector(n, n // 16, 20, n // 4, seed=0)
    before = resident_bytes("VmHWM")
    result = el.recover(A, b, delta=1.5 * deviation)
    memory = (resident_bytes("VmHWM") - before) / (8 * n)
    return [n, result.status, result.calls, f"{result.seconds:.1f}", f"{memory:.0f}"]


def sizes() -> None:
    print("auto on larger Dantzig selectors")
    rows = (in_new_process(__file__, n) for n in (65_536, 131_072, 262_144))
    print_table(["n", "status", "calls", "seconds", "memory, in vectors of length n"], rows)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(one_size(int(sys.argv[1]))))
    else:
        for part in (exact_penalty, continuation, strong_convexity, variants, beside_highs, sizes):
            part()
