"""The memory that a solve takes beyond its explicit matrix, in a process of its own. Linux only."""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import print_table
from lasso_cases import DATA, GAP

import ellone as el


def megabytes(field: str) -> float:
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) / 1024


def measure(path: str) -> None:
    with open(path, "rb") as file:
        A, b = pickle.load(file)
    el.recover(A[:50, :50], b[:50], lam_ratio=0.5)
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = megabytes("VmRSS")
    el.recover(A, b, lam_ratio=float(sys.argv[2]), tol=GAP)
    print(f"{megabytes('VmHWM') - before:.0f}")


def main() -> None:
    rows = []
    for name in ("wide", "tall", "sparse"):
        A, b = DATA[name](np.random.default_rng(0))
        by_rows = A.tocsr() if name == "sparse" else np.ascontiguousarray(A)
        size = A.data.nbytes + A.indices.nbytes + A.indptr.nbytes if name == "sparse" else A.nbytes
        rows.append([name, f"{size / 2**20:.0f}"])
        for matrix in (A, by_rows):
            with tempfile.NamedTemporaryFile() as file:
                pickle.dump((matrix, b), file, protocol=5)
                file.flush()
                commands = ([sys.executable, __file__, file.name, lam] for lam in ("0.1", "0.01"))
                rows[-1].append(", ".join(subprocess.getoutput(" ".join(c)) for c in commands))
    print_table(["data", "A, MB", "by columns: lam 0.1, 0.01", "by rows"], rows)


if __name__ == "__main__":
    measure(sys.argv[1]) if sys.argv[1:] else main()
