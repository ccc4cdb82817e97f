"""Small inputs of the kinds that break other solvers, each with its right answer."""

import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import proofs
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from samples import FITS_OF, WITHOUT_BOUNDS, normal, optimum, small_problem, standard_problem
from scipy.sparse.linalg import LinearOperator

import ellone as el

I2 = np.eye(2)


@pytest.fixture(params=FITS_OF)
def method(request):
    return request.param


@pytest.fixture
def recover(method):
    """`el.recover` by each method. A test is skipped for one that does not take its problem."""

    def solve(A, b, **arguments):
        forms = {"eps": "eps", "noise": "eps", "lam": "lam", "lam_ratio": "lam", "tau": "tau"}
        fit = next((forms[name] for name in arguments if name in forms), "exact")
        if fit not in FITS_OF[method] or (method in WITHOUT_BOUNDS and "bounds" in arguments):
            pytest.skip("not a problem of this method")
        return el.recover(A, b, method=method, **arguments)

    return solve


@pytest.fixture
def some_fit(method):
    return {"lam": 0.3} if "lam" in FITS_OF[method] else {FITS_OF[method][-1]: 0.3}


@pytest.mark.parametrize(
    ("A", "b", "arguments", "x"),
    [
        (I2, [1e-8, 0], {}, [1e-8, 0]),
        (1e-4 * I2, [1e-4, 0], {}, [1, 0]),
        (1e4 * I2, [1e4, 0], {}, [1, 0]),
        (np.diag([1, 0]), [1, 1], {"lam": 0.1}, [0.9, 0]),
        (np.eye(3), [2, 2, 2], {"lam": 1, "penalty": el.L1([0, 1, np.inf])}, [2, 1, 0]),
        ([[1]], [3 + 4j], {"lam": 1}, [2.4 + 3.2j]),
        (I2, [0.1, 0.2], {"tau": 1}, [0.1, 0.2]),
        ([[1, 2, -4]], [2], {}, [0, 0, -0.5]),
        ([[1], [2]], [1, 2], {"lam": 1}, [0.8]),
        (I2, [1, -1], {"lam": 0.5, "bounds": (0, None)}, [0.5, 0]),
        (I2, [0, 0], {"lam": 1, "bounds": (1, 2)}, [1, 1]),
    ],
)
def test_closed_forms(A, b, arguments, x, recover, method):
    result = recover(A, b, **arguments)
    assert result.status == "optimal"
    assert 0 <= result.gap <= 1e-4
    # A gap of 1e-4 pins x to about its square root; `auto` goes on to the exact answer.
    assert_allclose(result.x, x, atol=(1e-12 if method == "auto" else 1e-2) * np.abs(x).max())


def test_a_small_radius_is_met_relatively(recover):
    b = np.array([3e-5, 4e-5])
    proofs.check(recover(I2, b, eps=1e-6), I2, b, eps=1e-6)


@pytest.mark.parametrize(
    ("b", "fit"),
    [([0, 0], fit) for fit in ({}, {"eps": 1}, {"lam": 1}, {"lam_ratio": 0.5}, {"tau": 1})]
    + [
        ([3, 4], fit)
        for fit in ({"eps": 5}, {"lam": 4}, {"lam": 1e300}, {"lam_ratio": 1}, {"tau": 0})
    ],
)
def test_zero_is_optimal_at_once(b, fit, recover):
    result = recover(I2, b, **fit)
    assert (result.status, result.iterations) == ("optimal", 0)
    assert_array_equal(result.x, 0)
    assert np.isfinite([result.gap, result.objective, *result.dual]).all()


@pytest.mark.parametrize(
    ("A", "b", "arguments", "residual"),
    [
        (np.diag([1, 0]), [1, 1], {"eps": 0.5}, 1),
        (np.zeros((2, 2)), [3, 4], {}, 5),
        ([[1], [1]], [1, 3], {}, np.sqrt(2)),
        (I2, [1, -2], {"eps": 1, "bounds": (0, None)}, 2),
        (I2, [5, 0], {"bounds": (-1, 1)}, 4),
        (I2, [1, 1], {"penalty": el.L1([1, np.inf])}, 1),
        (I2, [1, 1], {"tau": 1, "bounds": (1, 2)}, 0),
    ],
)
def test_infeasible(A, b, arguments, residual, recover):
    with pytest.raises(el.ConvergenceWarning, match="infeasible"):
        recover(A, b, **arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = recover(A, b, **arguments)
    assert result.status == "infeasible"
    assert result.residual_norm == pytest.approx(residual, abs=1e-9)
    assert np.linalg.norm(np.dot(A, result.x) - b) == pytest.approx(residual, abs=1e-9)


def test_a_tall_system_is_infeasible_only_below_its_least_residual(recover):
    rng = np.random.default_rng(0)
    A, b = normal(rng, (200, 30)), normal(rng, 200)
    least = np.sqrt(np.linalg.lstsq(A, b)[1][0])
    proofs.check(recover(A, b, eps=1.001 * least), A, b, eps=1.001 * least)
    with pytest.warns(el.ConvergenceWarning, match="infeasible"):
        assert recover(A, b, eps=0.999 * least).residual_norm == pytest.approx(least)


def test_ill_conditioning_is_not_infeasibility():
    result = el.recover(np.diag([1, 1e-7]), [1, 1])
    assert_allclose(result.x, [1, 1e7], rtol=1e-4)


@pytest.mark.parametrize("fit", ["exact", "eps", "lam", "tau"])
@pytest.mark.parametrize(("m", "n"), [(12, 30), (30, 12), (1, 9), (9, 1)])
def test_equal_columns_and_extreme_shapes(m, n, fit, recover):
    _, A, b, arguments = small_problem("gaussian", fit, m=m, n=n)
    A = np.hstack([A, A]) if n > 1 else A
    result = recover(A, b, **arguments)
    proofs.check(result, A, b, **arguments)
    assert result.objective == pytest.approx(optimum(A, b, **arguments), rel=1e-4)
    assert_array_equal(recover(A, b, **arguments).x, result.x)


@pytest.mark.parametrize("fit", ["exact", "eps", "lam", "tau"])
@pytest.mark.parametrize("kind", ["dct", "gaussian"])
@pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")
def test_single_precision_stops_promptly_at_its_limit(kind, fit, recover, method):
    A, _, b, arguments = small_problem(kind, fit)
    A = A.astype(np.float32) if kind == "gaussian" else A
    result = recover(A, b.astype(np.float32), tol=1e-12, **arguments)
    assert result.status == "precision_limit"
    assert result.x.dtype == np.float32
    assert result.gap < 1e-3
    assert result.calls < (1500 if method == "auto" else 20000)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "disguise",
    [
        lambda a: a.astype(int),
        lambda a: a.astype(bool),
        lambda a: a.astype(np.uint8),
        lambda a: a.astype(">f8"),
        lambda a: a.astype(np.longdouble),
        lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
        lambda a: a.reshape(len(a), -1),
        read_only,
        unaligned,
        np.asfortranarray,
        np.ndarray.tolist,
    ],
)
def test_any_kind_of_array(disguise, recover, some_fit, method):
    if method == "bregman":  # its path depends on the order of sums, so only its limit is the same
        some_fit["tol"] = 1e-11
    rng = np.random.default_rng(0)
    A, b = (rng.integers(0, 2, shape).astype(float) for shape in ((10, 20), 10))
    given = disguise(A), disguise(b)
    result = recover(*given, **some_fit)
    assert result.x.dtype == np.float64
    assert_allclose(result.x, recover(A, b, **some_fit).x, atol=1e-6)
    assert_array_equal(given[0], A)
    assert_array_equal(np.ravel(given[1]), b)


@pytest.mark.parametrize(
    ("A", "b", "arguments", "words"),
    [
        ([[1, 2], [np.nan, 3]], [1, 1], {}, r"A\[1, 0\] is NaN"),
        (np.asfortranarray([[1, np.inf], [2, 3]]), [1, 1], {}, r"A\[0, 1\] is infinite"),
        (scipy.sparse.csc_array([[0, np.nan], [2, 3]]), [1, 1], {}, r"A\[0, 1\] is NaN"),
        (I2, [1, np.inf], {}, r"b\[1\] is infinite"),
        (I2, [1, 2, 3], {}, r"b has shape \(3,\), but A has 2 rows"),
        (I2, ["1", "2"], {}, "b must hold numbers"),
        (I2, np.ma.array([1, 2], mask=[0, 1]), {}, "b has masked entries"),
        ([1, 2], [1, 2], {}, "A must have two axes"),
        (np.zeros((0, 2)), [], {}, "A has no rows"),
        (I2, [1, 1], {"eps": -1}, r"eps must be in \[0, inf\)"),
        (I2, [1, 1], {"lam": np.nan}, "lam must be in"),
        (I2, [1, 1], {"eps": 1, "lam": 1}, "not eps and lam"),
        (I2, [1, 1], {"tol": 0}, "tol must be in"),
        (I2, [1, 1], {"max_calls": 2.5}, "max_calls must be a whole number"),
        (I2, [1, 1], {"method": "simplex"}, "unknown method 'simplex'; the known ones are auto"),
        (I2, [1, 1], {"options": {"mu": 1}}, "no parameter 'mu'"),
        (I2, [1, 1], {"penalty": 0.1}, "penalty must be"),
        (I2, [1, 1], {"penalty": el.L1([1, -1])}, r"weights\[1\] is -1"),
        (I2, [1, 1], {"penalty": el.L1([1, 1, 1])}, "weights has shape"),
        (I2, [1, 1], {"bounds": (2, 1)}, "bounds: no number lies between"),
        (I2, [1, 1], {"bounds": 0}, "bounds must be a pair"),
        (I2, [1, 1j], {"bounds": (0, 1)}, "bounds need a real x"),
        (I2, [1, 1], {"warm_start": [1, np.nan]}, r"warm_start\[1\] is NaN"),
        (I2, [1, 1], {"warm_start": [1]}, "warm_start has shape"),
    ],
)
def test_bad_input_names_the_cause(A, b, arguments, words):
    with pytest.raises((ValueError, TypeError), match=words):
        el.recover(A, b, **arguments)


def test_every_method_refuses_bad_data(recover, some_fit):
    (name,) = some_fit
    for A, b, fit, words in (
        ([[1, 2], [np.nan, 3]], [1, 1], some_fit, r"A\[1, 0\] is NaN"),
        (I2, [1, np.inf], some_fit, r"b\[1\] is infinite"),
        (I2, [1, 2, 3], some_fit, "A has 2 rows"),
        (I2, [1, 1], {name: -1}, f"{name} must be in"),
        (I2, [1, 1], {**some_fit, "noise": 1}, "give one fit argument"),
    ):
        with pytest.raises(ValueError, match=words):
            recover(A, b, **fit)


@pytest.mark.parametrize("n", [100, 2048])
def test_repeated_rows(n, recover, some_fit):
    rng = np.random.default_rng(0)
    rows = np.append(rng.choice(n, 39, replace=False), [0, 0, 0])
    A = el.ops.dct(n)[rows]
    b = A @ normal(rng, n)
    proofs.check(
        recover(A, b, **some_fit),
        scipy.fft.dct(np.eye(n), norm="ortho", axis=0)[rows],
        b,
        **some_fit,
    )


class Failure(Exception):
    pass


def fail(_):
    raise Failure


@pytest.mark.parametrize(
    ("adjoint", "error", "words"),
    [
        (lambda y: 2 * y, ValueError, "adjoint is wrong"),
        (lambda y: y[:2], ValueError, "wrong length"),
        (lambda y: y * np.nan, ValueError, "adjoint.* is NaN"),
        (lambda y: y * 1j, TypeError, "complex values"),
        (fail, Failure, None),
    ],
)
def test_faulty_operators(adjoint, error, words, recover, some_fit):
    for A in (
        LinearOperator((3, 3), lambda x: x, adjoint, dtype=float),
        el.ops.from_functions(lambda x: x, adjoint, 3, 3),
    ):
        with pytest.raises(error, match=words):
            recover(A, [1, 2, 3], **some_fit)


def test_eight_solves_in_eight_threads(recover, some_fit):
    problems = [standard_problem(4096 + 512 * (k % 4), 40, k) for k in range(8)]

    def solve(problem):
        return recover(*problem, max_calls=200, **some_fit).x

    with ThreadPoolExecutor(8) as pool:
        for together, alone in zip(
            list(pool.map(solve, problems)), map(solve, problems), strict=True
        ):
            assert_array_equal(together, alone)


@pytest.mark.parametrize("fit", [{"eps": 450}, {"lam": 1e4}, {"tau": 0.9}])
def test_a_very_tall_matrix(fit, recover):
    """An m by m matrix would take 320 GB."""
    rng = np.random.default_rng(0)
    A = normal(rng, (200_000, 10))
    b = A[:, 2] + normal(rng, 200_000)
    result = recover(A, b, **fit)
    proofs.check(result, A, b, **fit)


INTERRUPTED = """
import signal, numpy as np, ellone as el
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
A = el.ops.dct(2**20)[::8] @ el.ops.wavelet(2**20).H
try:
    el.recover(A, np.random.default_rng(0).standard_normal(2**17), tol=1e-13, verbose=True)
except KeyboardInterrupt as interruption:
    print("\\nkept", interruption.result.status, interruption.result.x.size)
"""


def test_ctrl_c_in_a_callback_keeps_the_point_too(recover, some_fit):
    def interrupt(p):
        if p.iteration == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        recover(*standard_problem(4096, 20), tol=1e-12, callback=interrupt, **some_fit)
    assert caught.value.result.iterations == 1


def test_ctrl_c_ends_a_solve_and_keeps_its_point():
    command = [sys.executable, "-u", "-c", INTERRUPTED]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline().startswith("iteration")
        process.send_signal(signal.SIGINT)
        assert process.communicate()[0].splitlines()[-1] == f"kept cancelled {2**20}"
