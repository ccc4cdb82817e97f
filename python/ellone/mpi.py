"""Problems spread over the ranks of an mpi4py communicator. Every rank makes the same calls."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

try:
    from mpi4py import MPI
except ImportError as error:
    raise ImportError("ellone.mpi needs mpi4py: pip install 'ellone[mpi]'") from error

from . import _core
from ._arrays import Precision
from ._operator import Operator, as_operator, telling
from ._path import Path, path
from ._recover import recover
from ._result import Result
from ._solve import spread_over

__all__ = ["Traffic", "cross_validate", "recover_each", "sharded", "traffic"]


class _Transport:
    def __init__(self, comm: MPI.Comm):
        self.comm, self.rank, self.size = comm, comm.Get_rank(), comm.Get_size()

    def sum(self, memory: memoryview) -> None:
        self.comm.Allreduce(MPI.IN_PLACE, np.frombuffer(memory))

    def gather(self, memory: memoryview, counts: list[int]) -> None:
        self.comm.Allgatherv(MPI.IN_PLACE, (np.frombuffer(memory), counts))

    def abort(self, message: str) -> None:
        print(f"ellone: {message}", file=sys.stderr, flush=True)
        self.comm.Abort(2)


def sharded(own: Any, comm: MPI.Comm = MPI.COMM_WORLD, *, by: str = "columns") -> Operator:
    """The ranks' operators, in order, side by side or, by "rows", one above another.

    Any solve takes it, with the whole of b on every rank, and gives every rank the whole result.
    A failure on one rank raises the same ValueError on all.

    Args:
        own: This rank's part: anything that `recover` takes as A. None, or no entries, for none.
    """
    team = _core.Team(_Transport(comm))
    with telling(team):
        if by not in ("rows", "columns"):
            raise ValueError(f"by must be 'rows' or 'columns', not {by!r}")
        local = None if own is None or 0 in np.shape(own) else as_operator(own)
    team.meet("")
    precision = Precision.widest(*comm.allgather(None if local is None else local._precision))

    def build(wanted: Precision) -> _core.Operator:
        native = None if local is None else local._native(wanted)
        return wanted.backend.sharded(team, native, by == "rows")

    return Operator(build, precision, team)


def recover_each(
    A: Any, B: ArrayLike, *penalty: Any, comm: MPI.Comm = MPI.COMM_WORLD, **keywords: Any
) -> Result:
    """`recover`, with the columns of B spread over the ranks. Each has the whole of A."""
    with spread_over(_core.Team(_Transport(comm))):
        return recover(A, B, *penalty, **keywords)


def cross_validate(
    A: Any, b: ArrayLike, *penalty: Any, comm: MPI.Comm = MPI.COMM_WORLD, **keywords: Any
) -> Path:
    """`path`, with its `folds` spread over the ranks. Each has the whole of A."""
    with spread_over(_core.Team(_Transport(comm))):
        return path(A, b, *penalty, **keywords)


class Traffic(NamedTuple):
    collectives: int
    bytes: int


def traffic(A: Operator) -> Traffic:
    """The collectives of a sharded operator so far, and the bytes that they have left on a rank."""
    if A._team is None:
        raise ValueError("A is not sharded")
    return Traffic(*A._team.traffic())
