"""What all solves share: their options on the way in, and their results on the way out."""

from __future__ import annotations

import math
import numbers
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from . import _core
from ._arrays import Array, Precision, Shape, any_values
from ._result import HISTORY_DTYPE, ConvergenceWarning, Progress, Result, Stage, Status

Callback = Callable[[Progress], object]
AnyResult = TypeVar("AnyResult", bound=Result)

_ADVICE = {
    Status.uncertified: "the method stopped by its own rule, before a proof",
    Status.call_limit: "raise max_calls or tol, or go on from this result with warm_start",
    Status.precision_limit: "rounding errors keep the gap above tol; raise tol or use float64",
    Status.infeasible: "no x meets the constraints, and x is the closest fit",
    Status.unbounded: "the objective falls without end along the result's ray",
}
_MOST_THREADS = 1024
_NO_LAM = "lam was not found, and x is only the starting point; raise the limit, or give lam"
_is_quiet = ContextVar("is_quiet", default=False)
spreading: ContextVar[_core.Team | None] = ContextVar("spreading", default=None)


@contextmanager
def spread_over(team: _core.Team) -> Iterator[None]:
    """Independent problems go to the ranks of that team."""
    token = spreading.set(team)
    try:
        yield
    finally:
        spreading.reset(token)


def thread_limit(threads: object) -> _core.ThreadLimit:
    """For the work around a solve. A bad count is left for the solve to refuse."""
    count = int(threads) if isinstance(threads, numbers.Integral) else 1
    return _core.ThreadLimit(0 if threads is None else count if 0 <= count <= _MOST_THREADS else 1)


@contextmanager
def quietly() -> Iterator[None]:
    """For callers that report the status in their own way. Unlike a filter, it suits threads."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


@dataclass(frozen=True)
class Controls:
    """The keywords of every solve; `recover` describes them."""

    method: str = "auto"
    tol: float = 1e-4
    real: bool = False
    max_calls: int | None = None
    max_seconds: float | None = None
    threads: int | None = None
    callback: Callback | None = None
    verbose: bool = False
    stop: str = "certificate"
    options: Mapping[str, Any] | None = None

    def native(self, precision: Precision, shape: Shape) -> dict[str, Any]:
        scalars = {**vars(self), "verbose": bool(self.verbose), "callback": None, "options": None}
        return {
            "settings": plain_settings(scalars),
            "options": plain_settings({} if self.options is None else self.options),
            "callback": _callback(self.callback, precision, shape),
            "progress": _draw if self.verbose and sys.stderr and sys.stderr.isatty() else None,
            "watch_signals": threading.current_thread() is threading.main_thread(),
            **dict.fromkeys(("lower", "upper", "warm_x", "warm_dual", "loss")),
        }

    def result(
        self,
        kind: type[AnyResult],
        fields: dict[str, Any],
        precision: Precision,
        depth: int,
        seeks_lam: bool = False,
    ) -> AnyResult:
        """It warns or raises for the user's call, which is `depth` frames above its caller."""
        interruption = fields.pop("interruption")
        result = make_result(kind, fields, precision)
        lacks_lam = seeks_lam and math.isnan(result.lam)
        self.conclude(result, result.gap, interruption, depth + 1, lacks_lam)
        return result

    def conclude(
        self, result: Any, gap: float, interruption: Any, depth: int, lacks_lam: bool = False
    ) -> None:
        if interruption is not None:
            interruption.result = result
            raise interruption
        asked_for = {
            Status.call_limit: self.max_calls is not None,
            Status.uncertified: self.stop == "paper" or bool(self.options),
        }
        is_lost = lacks_lam and result.status != Status.cancelled
        is_short = result.status in _ADVICE and not asked_for.get(result.status)
        if (is_lost or is_short) and not _is_quiet.get():
            advice = _NO_LAM if is_lost else _ADVICE[result.status]
            message = f"{result.status} (gap {gap:.1e}): {advice}"
            warnings.warn(message, ConvergenceWarning, stacklevel=depth + 2)


def make_result(kind: type[AnyResult], fields: dict[str, Any], precision: Precision) -> AnyResult:
    fields.pop("interruption", None)
    for name in ("x", "dual"):
        if shape := fields.pop(f"{name}_shape", None):
            fields[name] = precision.unflatten(fields[name], tuple(shape))
    if "ray" in fields:
        fields["ray"] = precision.unflatten(fields["ray"], fields["x"].shape)
    fields["status"] = Status(fields["status"])
    fields["stages"] = [Stage(*stage) for stage in fields["stages"]]
    fields["history"] = np.array(fields["history"], HISTORY_DTYPE).view(np.recarray)
    return kind(**fields)


def one_fit(fits: dict[str, Any]) -> tuple[str, float]:
    given = plain_settings(fits)
    if len(given) > 1:
        raise ValueError(f"give one fit argument, not {' and '.join(given)}")
    name, value = next(iter(given.items()), ("", 0.0))
    if not isinstance(value, float):
        raise TypeError(f"{name} must be a number, not {fits[name]!r}")
    return name, float(value)


def plain_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not None, as plain Python values. The compiled side checks their ranges."""
    if not isinstance(given, Mapping):
        raise TypeError(f"options must be a dict, not {type(given).__name__}")
    plain: dict[str, Any] = {}
    for name, held in given.items():
        value = (
            held.item() if isinstance(held, np.generic | np.ndarray) and held.size == 1 else held
        )
        if isinstance(value, bool | str):
            plain[str(name)] = value
        elif isinstance(value, numbers.Real):
            plain[str(name)] = float(value)
        elif isinstance(value, list) or hasattr(value, "__array__"):
            plain[str(name)] = any_values(value, name)
        elif value is not None:
            raise TypeError(f"{name} must be a real number, a flag or a word, not {value!r}")
    return plain


def _draw(line: str) -> None:
    print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)


def _callback(
    callback: Callback | None, precision: Precision, shape: Shape
) -> Callable[..., bool] | None:
    if callback is None:
        return None
    if not callable(callback):
        raise TypeError(f"callback must be a function, not {callback!r}")

    def call(
        record: tuple[int, int, float, float, float, float],
        fetch: Callable[[], Array | None],
        *more: float,
    ) -> bool:
        def point() -> Array:
            flat = fetch()
            if flat is None:
                raise RuntimeError("a Progress has its x only while the callback runs")
            return precision.unflatten(flat.astype(precision.dtype(), copy=False), shape)

        return bool(callback(Progress(*record, point, *more)))

    return call
