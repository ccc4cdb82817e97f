"""Reads linear, quadratic and semidefinite programs, and states them for `conic` and Clarabel."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import clarabel
import numpy as np
import scipy.io
import scipy.sparse as sp

import ellone as el
from ellone import functions as fn

NO_BOUND = 1e20  # as the files write infinity


@dataclass
class Quadratic:
    """min x'Qx / 2 + c'x with low <= A x <= high and lower <= x <= upper; Q may be None."""

    Q: Any
    c: Any
    A: Any
    low: Any
    high: Any
    lower: Any
    upper: Any

    def solve(self, **keywords: Any) -> el.ConicResult:
        rows, box = (self.A, None, fn.box(self.low, self.high)), fn.box(self.lower, self.upper)
        if self.Q is None:
            return el.conic(fn.linear(self.c) + box, [rows], **keywords)
        return el.conic(fn.quadratic(self.Q, self.c), [rows, (None, None, box)], **keywords)

    def for_clarabel(self) -> tuple[Any, ...]:
        n = len(self.c)
        M = sp.vstack([self.A, sp.eye_array(n)]).tocsr()
        low, high = np.r_[self.low, self.lower], np.r_[self.high, self.upper]
        equal = low == high
        above, below = ~equal & np.isfinite(high), ~equal & np.isfinite(low)
        G = sp.vstack([M[equal], M[above], -M[below]])
        cones = [
            clarabel.ZeroConeT(int(equal.sum())),
            clarabel.NonnegativeConeT(int(above.sum() + below.sum())),
        ]
        P = sp.csc_matrix((n, n)) if self.Q is None else sp.csc_matrix(sp.triu(self.Q))
        return P, self.c, sp.csc_matrix(G), np.r_[high[equal], high[above], -low[below]], cones


@dataclass
class Semidefinite:
    """min c'x where each F x - F0, as a square matrix, is semidefinite; a negative side is SDPA's
    mark of a diagonal one."""

    c: Any
    blocks: list[tuple[Any, Any, int]]

    def solve(self, **keywords: Any) -> el.ConicResult:
        constraints = [
            (F, -F0, fn.semidefinite((side, side)) if side > 0 else fn.nonnegative())
            for F, F0, side in self.blocks
        ]
        return el.conic(fn.linear(self.c), constraints, **keywords)

    def for_clarabel(self) -> tuple[Any, ...]:
        rows, offsets, cones = [], [], []
        for F, F0, side in self.blocks:
            i, j = np.tril_indices(side) if side > 0 else (0, np.arange(-side))
            scales = np.where((i == j) | (side < 0), 1, np.sqrt(2))
            rows.append(-sp.diags_array(scales) @ F.tocsr()[i * side + j])
            offsets.append(-scales * F0[i * side + j])
            cone = clarabel.PSDTriangleConeT if side > 0 else clarabel.NonnegativeConeT
            cones.append(cone(abs(side)))
        P = sp.csc_matrix((len(self.c), len(self.c)))
        return P, self.c, sp.csc_matrix(sp.vstack(rows)), np.concatenate(offsets), cones


def open_ended(values: Any) -> Any:
    values = np.asarray(values, float).ravel()
    return np.where(np.abs(values) < NO_BOUND, values, np.copysign(np.inf, values))


def read_mps(path: Path) -> Quadratic:
    import highspy

    reader = highspy.Highs()
    reader.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory() as folder:  # HiGHS goes by a suffix in lower case
        copy = Path(folder, "program.mps")
        copy.write_bytes(path.read_bytes())
        reader.readModel(str(copy))
    lp = reader.getLp()
    stored = lp.a_matrix_
    A = sp.csc_array((stored.value_, stored.index_, stored.start_), (lp.num_row_, lp.num_col_))
    sides = lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_
    return Quadratic(None, np.array(lp.col_cost_), A, *map(open_ended, sides))


def read_mat(path: Path) -> Quadratic:
    data = scipy.io.loadmat(path)
    Q, A = (sp.csc_array(data[name], dtype=float) for name in "QA")
    c, *sides = (
        open_ended(data[name].toarray() if sp.issparse(data[name]) else data[name])
        for name in ("c", "rl", "ru", "lb", "ub")
    )
    return Quadratic(Q, c, A, *sides)


def read_sdpa(path: Path) -> Semidefinite:
    text = path.read_text().translate(str.maketrans(",(){}", "     "))
    lines = [line.split() for line in text.splitlines() if line.strip()[:1] not in '"*']
    count, sides = int(lines[0][0]), [int(side) for side in lines[2][: int(lines[1][0])]]
    entries = np.array(lines[4:], float)
    blocks = []
    for number, side in enumerate(sides, 1):
        k, _, i, j, values = entries[entries[:, 1] == number].T
        k, i, j = k.astype(int), i.astype(int) - 1, j.astype(int) - 1
        width, mirrored = max(side, 0), i != j
        places = np.r_[i * width + j, (j * width + i)[mirrored]], np.r_[k, k[mirrored]]
        F = sp.csc_array((np.r_[values, values[mirrored]], places), (width**2 or -side, count + 1))
        blocks.append((F[:, 1:], F[:, [0]].toarray().ravel(), side))
    return Semidefinite(np.array(lines[3], float), blocks)


READERS = {".mps": read_mps, ".mat": read_mat, ".dat-s": read_sdpa}


def solve_by_clarabel(program: Quadratic | Semidefinite, tol: float = 1e-8) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_rel = tol
    return clarabel.DefaultSolver(*program.for_clarabel(), settings).solve()
