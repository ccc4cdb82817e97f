"""`recover`: its arguments go to the compiled solver, and its answer comes back."""

from __future__ import annotations

import numbers
import threading
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Precision, Shape, as_numbers, as_values, conforms
from ._operator import as_operator
from ._penalties import L1, Penalty
from ._result import HISTORY_DTYPE, ConvergenceWarning, Progress, Result, Status

_PLAIN_L1 = L1()

_ADVICE = {
    Status.uncertified: "the method stopped by its own rule, before a proof",
    Status.call_limit: "raise max_calls or tol, or go on from this result with warm_start",
    Status.precision_limit: "rounding errors keep the gap above tol; raise tol or use float64",
    Status.infeasible: "no x meets the constraints, and x is the closest fit",
}


def recover(
    A: Any,
    b: ArrayLike,
    penalty: Penalty = _PLAIN_L1,
    *,
    eps: float | None = None,
    noise: float | None = None,
    lam: float | None = None,
    lam_ratio: float | None = None,
    tau: float | None = None,
    method: str = "auto",
    tol: float = 1e-4,
    real: bool = False,
    bounds: tuple[ArrayLike | None, ArrayLike | None] | None = None,
    warm_start: Result | ArrayLike | None = None,
    max_calls: int | None = None,
    max_seconds: float | None = None,
    threads: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    verbose: bool = False,
    stop: str = "certificate",
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Find the x of least penalty R(x) that fits the measurements b, and prove it.

    Give at most one of eps, noise, lam, lam_ratio and tau. With none, A x = b.

    Args:
        A: An array, a SciPy sparse matrix, or an ellone, SciPy or PyLops operator.
        b: The measurements. If they and A are in single precision, so is the solve.
        penalty: R, such as `L1(weights)` or `TV()`.
        eps: Minimise R(x) such that |A x - b| <= eps.
        noise: The same with eps = noise * sqrt(m + 2 sqrt(2 m)), for m measurements.
        lam: Minimise |A x - b|**2 / 2 + lam * R(x).
        lam_ratio: The same with this share of the least lam at which R(x) = 0.
        tau: Minimise |A x - b|**2 / 2 such that R(x) <= tau.
        method: "auto", or a paper's method by name.
        tol: The relative duality gap to prove.
        real: Ask for a real x from complex data.
        bounds: (lower, upper) for a real x: numbers, arrays or None.
        warm_start: An x to start from or, better, an earlier result.
        max_calls: Stop after this many applications of A or its adjoint; by default 100,000.
        max_seconds: Stop after this long.
        threads: By default all cores, or one for an operator written in Python.
        callback: Gets a `Progress` after each iteration; a true return stops the solve.
        verbose: Print progress.
        stop: "certificate", or "paper" for the defaults and rule of the method's paper.
        options: The method's own parameters.

    Raises:
        ValueError, TypeError: For bad input, naming the argument.
        KeyboardInterrupt: On Ctrl-C. Its attribute `result` holds the best point so far.
    """
    operator = as_operator(A)
    data = as_numbers(b, "b")
    if not conforms(data.shape, operator.output_shape):
        raise ValueError(
            f"b has shape {data.shape}, but A has {operator.shape[0]} rows and gives shape "
            f"{operator.output_shape}"
        )
    if not isinstance(penalty, Penalty):
        hint = "call it" if isinstance(penalty, type) else "give the fit by name"
        raise TypeError(f"penalty must be one such as L1(), not {penalty!r}; {hint}")
    fit = _one_fit({"eps": eps, "noise": noise, "lam": lam, "lam_ratio": lam_ratio, "tau": tau})
    settings = {
        "method": method,
        "tol": tol,
        "real": real,
        "max_calls": max_calls,
        "max_seconds": max_seconds,
        "threads": threads,
        "verbose": bool(verbose),
        "stop": stop,
    }
    shape = operator.input_shape
    precision = operator._precision_with(data)
    is_complex = np.iscomplexobj(data)
    fields, interruption = precision.backend.recover(
        operator._native(precision),
        precision.flatten(data, is_complex),
        is_complex,
        penalty._native(precision, shape),
        *fit,
        {
            "settings": _settings(settings),
            "options": _settings({} if options is None else options),
            **_bounds(bounds, shape),
            **_warm_start(warm_start, shape, operator.output_shape),
            "callback": _callback(callback, precision, shape),
            "watch_signals": threading.current_thread() is threading.main_thread(),
        },
    )
    fields["x"] = precision.unflatten(fields["x"], shape)
    fields["dual"] = precision.unflatten(fields["dual"], operator.output_shape)
    fields["status"] = Status(fields["status"])
    fields["history"] = np.array(fields["history"], HISTORY_DTYPE).view(np.recarray)
    result = Result(**fields)
    if interruption is not None:
        interruption.result = result  # type: ignore[attr-defined]
        raise interruption

    asked_for = {
        Status.call_limit: max_calls is not None,
        Status.uncertified: stop == "paper" or bool(options),
    }
    if result.status in _ADVICE and not asked_for.get(result.status):
        message = f"{result.status} (gap {result.gap:.1e}): {_ADVICE[result.status]}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return result


def _one_fit(fits: dict[str, Any]) -> tuple[str, float]:
    given = _settings(fits)
    if len(given) > 1:
        raise ValueError(f"give one fit argument, not {' and '.join(given)}")
    name, value = next(iter(given.items()), ("", 0.0))
    if not isinstance(value, float):
        raise TypeError(f"{name} must be a number, not {fits[name]!r}")
    return name, float(value)


def _settings(given: Mapping[str, Any]) -> dict[str, Any]:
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
        elif isinstance(value, np.ndarray | list):
            plain[str(name)] = as_values(value, np.shape(value), name)
        elif value is not None:
            raise TypeError(f"{name} must be a real number, a flag or a word, not {value!r}")
    return plain


def _bounds(bounds: Any, shape: Shape) -> dict[str, Any]:
    try:
        lower, upper = (None, None) if bounds is None else bounds
    except (TypeError, ValueError):
        raise ValueError(f"bounds must be a pair (lower, upper), not {bounds!r}") from None
    return {
        "lower": as_values(lower, shape, "the lower side of bounds"),
        "upper": as_values(upper, shape, "the upper side of bounds"),
    }


def _warm_start(
    start: Result | ArrayLike | None, shape: Shape, dual_shape: Shape
) -> dict[str, Any]:
    x, dual = (start.x, start.dual) if isinstance(start, Result) else (start, None)
    if dual is not None and dual.shape != dual_shape:
        dual = None  # the result of a problem with other measurements
    return {
        "warm_x": as_values(x, shape, "warm_start", scalar=False),
        "warm_dual": as_values(dual, dual_shape, "warm_start's dual", scalar=False),
    }


def _callback(
    callback: Callable[[Progress], object] | None, precision: Precision, shape: Shape
) -> Callable[..., bool] | None:
    if callback is None:
        return None
    if not callable(callback):
        raise TypeError(f"callback must be a function, not {callback!r}")

    def call(
        record: tuple[int, int, float, float, float, float], fetch: Callable[[], Array | None]
    ) -> bool:
        def point() -> Array:
            flat = fetch()
            if flat is None:
                raise RuntimeError("a Progress has its x only while the callback runs")
            return precision.unflatten(flat.astype(precision.dtype(), copy=False), shape)

        return bool(callback(Progress(*record, point)))

    return call
