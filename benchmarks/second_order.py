"""Coherent columns, long signals and small programs, beside a release and direct solvers."""

import argparse
import json
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import instrument_cases as cases
import numpy as np
import scipy.sparse as sp
import scipy.stats
from common import ONE_THREAD, in_new_process, print_table
from instrument_cases import Array, Case
from scipy.sparse.linalg import LinearOperator

import ellone as el

PATIENCE = 60.0  # seconds; a solve without a proof counts as this
LONGEST_FOR_CLARABEL = 10**5


def median_run(solve: Callable[[], Any]) -> tuple[Any, float]:
    """Of up to 9 runs, which end once they have taken 2 s."""
    times: list[float] = []
    while len(times) < 9 and sum(times) < 2:
        start = time.perf_counter()
        result = solve()
        times.append(time.perf_counter() - start)
    return result, float(np.median(times))


def shifts(n: int, kernel: Array) -> sp.csc_array:
    """The matrix of a convolution with an even kernel and a zero boundary."""
    offsets = np.arange(len(kernel)) - len(kernel) // 2
    return sp.diags_array(list(kernel), offsets=offsets, shape=(n, n), format="csc")


def spikes(is_matrix: bool, rng: np.random.Generator) -> Case:
    n, t = 65_536, np.linspace(-5, 5, 61)
    ricker = (1 - t * t) * np.exp(-t * t / 2)
    A = el.ops.convolution(n, ricker, "zero")
    b = cases.measured(A, np.where(rng.random(n) < 0.02, rng.normal(size=n), 0), 0.01, rng)
    return {"A": shifts(n, ricker) if is_matrix else A, "b": b, "lam_ratio": 0.002}


def stars(is_matrix: bool, rng: np.random.Generator) -> Case:
    shape, line = (256, 256), cases.bell(2.5, axes=1)
    A = el.ops.convolution(shape, np.outer(line, line), "zero")
    sky = np.where(rng.random(shape) < 0.005, rng.exponential(size=shape), 0)
    b = cases.measured(A, sky, 2e-4, rng)
    if is_matrix:
        A, b = sp.kron(*(shifts(side, line) for side in shape), format="csc"), b.ravel()
    return {"A": A, "b": b, "lam_ratio": 0.001, "bounds": (0, None)}


def running_sum(rng: np.random.Generator) -> Case:
    n = 8192
    A = LinearOperator((n, n), np.cumsum, lambda y: np.cumsum(y[::-1])[::-1], dtype=float)
    jumps = np.zeros(n)
    jumps[rng.choice(n, 12, replace=False)] = rng.normal(size=12)
    return {"A": A, "b": cases.measured(A, jumps, 0.1, rng), "lam_ratio": 0.001}


COHERENT = {
    "spikes": partial(spikes, False),
    "spikes as a sparse matrix": partial(spikes, True),
    "stars": partial(stars, False),
    "stars as a sparse matrix": partial(stars, True),
    "an opaque running sum": running_sum,
}


def measure(name: str, seed: int) -> dict[str, Any]:
    case = COHERENT[name](np.random.default_rng(seed))
    r, seconds = median_run(partial(el.recover, **case, threads=1, max_seconds=PATIENCE))
    is_proved = r.status == "optimal"
    return {
        "status": str(r.status),
        "calls": r.calls,
        "seconds": seconds if is_proved else PATIENCE,
    }


def coherent(given: argparse.Namespace) -> None:
    def row(name: str) -> list[Any]:
        run = partial(in_new_process, __file__, "--measure", name, given.seed, **ONE_THREAD)
        new = run()
        cells = [name, new["status"], new["calls"], f"{1e3 * new['seconds']:.0f}"]
        if given.release:
            before = run(PYTHONPATH=str(given.release.resolve()))["seconds"]
            cells += [f"{1e3 * before:.0f}", f"{before / new['seconds']:.1f}"]
        return cells

    more = ["release", "times faster"] if given.release else []
    print_table(["problem", "status", "calls", "ms", *more], map(row, COHERENT))


def steps(given: argparse.Namespace) -> None:
    import condat_tv
    import TVDCondat2013

    peers = {
        "condat_tv": condat_tv.tv_denoise,
        "tvd_2013": TVDCondat2013.tvd_2013,
        "tvd_2017": TVDCondat2013.tvd_2017,
    }

    def row(n: int) -> list[Any]:
        rng, lam = np.random.default_rng(given.seed), np.sqrt(n) / 5
        b = rng.normal(rng.normal(size=100).repeat(n // 100))
        r, ours = median_run(
            partial(el.recover, el.ops.identity(n), b, el.TV(), lam=lam, threads=1)
        )
        times = {name: median_run(partial(peer, b, lam))[1] for name, peer in peers.items()}
        best = min(times, key=times.__getitem__)
        return [n, r.status, f"{1e9 * ours / n:.0f}", best, f"{ours / times[best]:.1f}"]

    header = ["n", "status", "ns a sample", "the fastest peer", "times its time"]
    print_table(header, map(row, given.lengths))


def trend_by_clarabel(W: sp.csr_array, b: Array, lam: float) -> float:
    """Its own solve time to the same gap, for the faster of the problem and its dual."""
    import program_files

    (m, n), eye = W.shape, sp.eye_array(W.shape[0])
    free, zeros = np.full(n, np.inf), np.zeros(m)
    dual = program_files.Quadratic(
        W @ W.T, -(W @ b), sp.csr_array((0, m)), zeros[:0], zeros[:0], zeros - lam, zeros + lam
    )
    # In x - b and t >= |W x|, so that the objective has no constant to hide the gap.
    primal = program_files.Quadratic(
        Q=sp.diags_array(np.r_[np.ones(n), zeros]),
        c=np.r_[np.zeros(n), zeros + lam],
        A=sp.block_array([[W, -eye], [-W, -eye]]),
        low=np.full(2 * m, -np.inf),
        high=np.r_[-(W @ b), W @ b],
        lower=-np.r_[free, free[:m]],
        upper=np.r_[free, free[:m]],
    )
    runs = [program_files.solve_by_clarabel(program, tol=1e-4) for program in (primal, dual)]
    best = el.recover(el.ops.identity(n), b, el.TV(order=2), lam=lam, tol=1e-6).objective
    near = [run.solve_time for run in runs if abs(abs(run.obj_val) / best - 1) < 1e-3]
    return float(min(near, default=np.inf))


def trend(given: argparse.Namespace) -> None:
    def row(n: int) -> list[Any]:
        rng, lam = np.random.default_rng(given.seed), n / 4
        b = rng.normal(np.interp(np.linspace(0, 11, n), range(12), rng.normal(size=12)), 0.3)
        W = sp.diags_array([1.0, -2.0, 1.0], offsets=range(3), shape=(n - 2, n), format="csr")
        penalty = el.L1(transform=W)
        r, ours = median_run(
            partial(el.recover, el.ops.identity(n), b, penalty, lam=lam, threads=1)
        )
        ratio = f"{trend_by_clarabel(W, b, lam) / ours:.0f}" if n <= LONGEST_FOR_CLARABEL else ""
        return [n, r.status, r.iterations, f"{1e9 * ours / n:.0f}", ratio]

    header = ["n", "status", "steps", "ns a sample", "times faster than Clarabel"]
    print_table(header, map(row, given.lengths))


def programs(given: argparse.Namespace) -> None:
    import program_files

    def row(path: Path) -> list[Any]:
        program = program_files.READERS[path.suffix.lower()](path)
        r, ours = median_run(partial(program.solve, threads=1, max_seconds=PATIENCE))
        theirs = median_run(partial(program_files.solve_by_clarabel, program))[0]
        ratios.append(ours / theirs.solve_time)
        values = f"{r.objective:.7g}", f"{theirs.obj_val:.7g}"
        return [path.name, r.status, *values, f"{1e3 * ours:.1f}", f"{ratios[-1]:.1f}"]

    ratios: list[float] = []
    if given.programs:
        header = ["file", "status", "objective", "Clarabel's", "ms", "times its time"]
        print_table(header, map(row, given.programs))
        print(f"Geometric mean: {scipy.stats.gmean(ratios):.2f} times Clarabel's time\n")


def main() -> None:
    groups = {group.__name__: group for group in (coherent, steps, trend, programs)}
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("groups", nargs="*", default=[*groups], help=", ".join(groups))
    flags.add_argument("--release", type=Path, help="the folder that holds the released package")
    flags.add_argument("--programs", type=Path, nargs="+", help=".mps, .mat and .dat-s files")
    flags.add_argument("--lengths", type=int, nargs="+", default=[10**k for k in range(4, 8)])
    flags.add_argument("--seed", type=int, default=0)
    given = flags.parse_args()
    for group in given.groups:
        groups[group](given)


if __name__ == "__main__":
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    if sys.argv[1:2] == ["--measure"]:
        print(json.dumps(measure(sys.argv[2], int(sys.argv[3]))))
    else:
        main()
