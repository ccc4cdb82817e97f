"""The Dantzig selector beside HiGHS, and at larger sizes."""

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

norm = np.linalg.norm


def selector(n: int, nonzeros: int, decibels: float, m: int, seed: int) -> tuple[Any, Array, float]:
    """A partial DCT and data at 30 dB of SNR, with delta the deviation of the noise."""
    A = el.problems.partial_dct(n, m, seed=seed)
    x = el.problems.dynamic_range_signal(n, nonzeros, decibels, seed=seed)
    deviation = norm(A @ x) / np.sqrt(m) * 10**-1.5
    return A, el.problems.measure(A, x, sigma2=deviation, seed=seed), deviation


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
        beside_highs()
        sizes()
