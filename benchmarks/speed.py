"""Time of the first solve in a new process, beside spgl1, each at its defaults."""

import json
import sys
import time
import timeit

import numpy as np
import scipy.fft
import spgl1
from common import in_new_process, print_table, standard

import ellone as el

SEEDS = range(5)


def first_solve(solver: str, decibels: int, seed: int) -> dict[str, float]:
    """The clock covers building the operator, and so planning its FFTs."""
    problem = standard(decibels, seed)
    start = time.perf_counter()
    if solver == "spgl1":
        info = spgl1.spg_bpdn(problem.opaque(), problem.b, problem.eps)[3]
        calls = info["nprodA"] + info["nprodAt"]
    else:
        threads = 1 if solver == "one-thread" else None
        result = el.recover(problem.native(), problem.b, eps=problem.eps, threads=threads)
        assert result.status == "optimal"
        calls = result.calls
    seconds = time.perf_counter() - start
    # The machine's speed drifts, so each process times its own DCT, right after the solve. It runs
    # in place, so that SciPy is not charged for page faults.
    times = timeit.repeat(
        lambda: scipy.fft.dct(problem.x, norm="ortho", overwrite_x=True), number=1, repeat=100
    )
    dct = float(np.median(times))
    return {"seconds": seconds, "ratio": seconds / calls / dct, "dct": dct}


def row(decibels: int) -> list[str]:
    runs = {solver: [] for solver in ("ellone", "one-thread", "spgl1")}
    for seed in SEEDS:
        for solver, results in runs.items():
            results.append(in_new_process(__file__, solver, decibels, seed))

    def median(solver: str, field: str) -> float:
        return float(np.median([run[field] for run in runs[solver]]))

    ours, theirs = median("ellone", "seconds"), median("spgl1", "seconds")
    return [
        f"{decibels} dB",
        f"{ours:.3f} s",
        f"{theirs:.2f} s",
        f"{theirs / ours:.0f}",
        f"{median('ellone', 'ratio'):.2f}",
        f"{median('one-thread', 'ratio'):.2f}",
        f"{1e3 * median('ellone', 'dct'):.2f} ms",
    ]


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(first_solve(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))))
    else:
        header = [
            "",
            "ellone",
            "spgl1",
            "times faster",
            "call / DCT",
            "on one thread",
            "SciPy's DCT",
        ]
        print_table(header, map(row, (20, 60, 100)))
