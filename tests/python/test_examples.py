import runpy
from pathlib import Path

import cvxpy as cp
import matplotlib.image
import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose
from samples import matrix_of
from twins import solve

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def pictured(tmp_path, monkeypatch):
    """Runs an example that draws, and returns what it found."""
    monkeypatch.syspath_prepend(EXAMPLES)

    def run(name, *size):
        found = runpy.run_path(str(EXAMPLES / f"{name}.py"))["main"](str(tmp_path / "a.png"), *size)
        assert matplotlib.image.imread(tmp_path / "a.png").std() > 0.1
        return found

    return run


def test_camera_is_certified_within_800_calls(pictured):
    result = pictured("camera")
    assert result.status == "optimal"
    assert result.calls <= 800


def test_squares(pictured):
    result, before, after = pictured("squares", 256)
    assert result.status == "optimal"
    assert after < before / 20


def test_phantom(pictured):
    results, errors = zip(*pictured("phantom"), strict=True)
    assert {str(result.status) for result in results} == {"optimal"}
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.1


def test_denoising(pictured):
    for result, gain in pictured("denoising"):
        assert result.status == "optimal"
        assert gain > 4


def test_radar(pictured):
    for result, error in pictured("radar", 2**14):
        assert result.status == "optimal"
        assert error < 3e-3


def example(name):
    names = runpy.run_path(str(EXAMPLES / f"{name}.py"))
    result = names["main"]()
    assert result.status == "optimal"
    return names, result


def test_linear_program():
    names, result = example("linear_program")
    wanted = scipy.optimize.linprog(
        names["COST"], -names["CONTENT"], -names["NEEDED"], bounds=(0, 2)
    )
    assert_allclose(result.x, wanted.x, atol=1e-5)
    assert_allclose(result.duals[0], -wanted.ineqlin.marginals, atol=1e-5)


def test_semidefinite_program():
    _, result = example("semidefinite_program")
    assert -result.objective == pytest.approx(5 / 2 * (1 + np.cos(np.pi / 5)))


def test_logistic_regression():
    names, result = example("logistic_regression")
    (X, labels), w = names["data"](), cp.Variable(201)
    loss = cp.sum(cp.logistic(X @ w)) - labels @ X @ w
    assert result.objective == pytest.approx(solve(loss + names["LAM"] * cp.norm1(w[:-1])))
    assert set(np.argsort(-abs(result.x[:-1]))[:5]) == set(range(5))


def test_robust_pca():
    names, result = example("robust_pca")
    assert_allclose(result.x, names["data"]()[0], atol=1e-3)


def test_dantzig_inequalities():
    names, result = example("dantzig_inequalities")
    M, x = matrix_of(names["A"]), cp.Variable(256)
    best = solve(cp.norm1(x), [cp.abs(M.T @ (M @ x - names["B"])) <= names["DELTA"]])
    assert result.objective == pytest.approx(best)
