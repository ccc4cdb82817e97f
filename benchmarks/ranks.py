"""Two single-threaded ranks beside one process with two threads, on a 4,000 x 40,000 matrix."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from common import print_table

ELLONE = str(Path(sys.executable).parent / "ellone")
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n"]
M, N = 4000, 40_000
# Runs a command, and adds its peak memory to the standard error.
PEAK = """import os, subprocess, sys
os.write(2, b"%f\\n" % (os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)[2].ru_maxrss / 1024))"""


def solved(folder: str, ranks: int, flags: str) -> dict[str, Any]:
    """The result's fields, and a rank's peak megabytes. No ranks means two threads."""
    words = f"solve --matrix A.npy --data b.npy --lam-ratio 0.05 --json {flags}".split()
    command = [sys.executable, "-S", "-c", PEAK, ELLONE, *words, f"--threads={1 if ranks else 2}"]
    command = [*MPIRUN, str(ranks), *command] if ranks else command
    run = subprocess.run(command, cwd=folder, capture_output=True, check=True)
    peak = max(float(line) for line in run.stderr.split() if line[:1].isdigit())
    return json.loads(run.stdout) | {"peak": peak}


def row(folder: str, method: str, by: str, ranks: int) -> list[str]:
    """The speed of two ranks is the median ratio of runs in turn, since the machine drifts."""
    flags = f"--method {method}"
    rounds = 1 if ranks != 2 else 15 if method == "auto" else 5
    pairs = [
        (solved(folder, 0, flags), solved(folder, ranks, f"{flags} --shard {by}"))
        for _ in range(rounds)
    ]
    speed = np.median([alone["seconds"] / found["seconds"] for alone, found in pairs])
    alone, found = pairs[0]
    return [
        f"`{method}`, by {by}",
        str(ranks),
        f"{found['status']} ({alone['status']})",
        f"{found['calls']} ({alone['calls']})",
        f"{abs(found['objective'] / alone['objective'] - 1):.0e}",
        f"{speed:.2f}" if ranks == 2 else "",
        f"{found['peak'] / (8 * M * N / ranks / 2**20):.2f}",
    ]


def speed() -> None:
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        A = rng.standard_normal((N, M)).T
        np.save(f"{folder}/A", A)
        np.save(
            f"{folder}/b", A[:, :: N // 200] @ rng.standard_normal(200) + rng.standard_normal(M)
        )
        del A
        rows = [row(folder, "auto", "columns", ranks) for ranks in (1, 2, 3, 4)]
        rows.append(row(folder, "fpc_bb", "rows", 2))
    header = ["method", "ranks", "status (alone)", "calls (alone)", "objectives differ"]
    print_table([*header, "speed / two threads", "memory / share"], rows)


def traffic() -> None:
    """On each of two ranks. Traffic does not depend on the speed, so a tenth of the size does."""
    from mpi4py import MPI

    import ellone as el
    from ellone import mpi

    rng = np.random.default_rng(0)
    A = rng.standard_normal((M // 10, N // 10))
    b, rank, rows = A[:, :20].sum(axis=1), MPI.COMM_WORLD.rank, []
    for method, by in (("fista", "rows"), ("fista", "columns"), ("auto", "columns")):
        whole = mpi.sharded(np.split(A, 2, axis=int(by == "columns"))[rank], by=by)
        seen: list[mpi.Traffic] = []
        el.recover(
            whole,
            b,
            lam_ratio=0.05,
            method=method,
            callback=lambda _, A=whole, s=seen: s.append(mpi.traffic(A)),
        )
        rows.append([method, by, *np.median(np.diff(seen, axis=0), axis=0).astype(int)])
    if rank == 0:
        print_table(["method", "by", "collectives of an iteration", "bytes"], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        traffic()
    else:
        speed()
        subprocess.run([*MPIRUN, "2", sys.executable, __file__, "traffic"], check=True)
