"""`ellone solve` and `ellone path` on tables, against scikit-learn."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from samples import normal
from sklearn.linear_model import Lasso, LassoCV, MultiTaskLasso
from sklearn.model_selection import PredefinedSplit

_rng = np.random.default_rng(0)
X = (1 + normal(_rng, (60, 4))) * [1e4, 1, 1e-4, 1] * (_rng.random((60, 4)) < 0.4)
Y = 7 + X @ [2e-4, -1, 3e4, 0] + 0.3 * normal(_rng, 60)
W = _rng.uniform(0.5, 2, 60)
NAMES = ["Größe", "=1+1", '<b>"a", b', "rooms"]
FRAME = pd.DataFrame(X, [f"house {i}" for i in range(60)], NAMES)
FRAME.insert(2, "prix €", Y)
SOLVE = "solve t.csv --target prix --intercept --standardize --lam 6 --tol 1e-12"


def standardized(model, weights=None):
    deviations = np.sqrt(np.cov(X.T, aweights=weights, ddof=0).diagonal())
    model.fit(X / deviations, Y, weights)
    return model.coef_ / deviations, model.intercept_


@pytest.mark.parametrize(
    "style",
    [
        {},
        {"sep": ";", "decimal": ",", "encoding": "cp1252", "lineterminator": "\r\n"},
        {"sep": "\t", "encoding": "utf-16", "index": False},
        {"sep": " ", "quoting": 2, "encoding": "utf-8-sig"},
    ],
    ids=str,
)
def test_a_named_column_is_regressed_on_the_others(ellone, style):
    FRAME.rename(columns={"prix €": "prix"}).assign(town="Ulm").to_csv("t.csv", **style)
    coefficients, intercept = standardized(Lasso(0.1, tol=1e-14))
    fields = json.loads(ellone(f"{SOLVE} --ignore town --json").stdout)
    assert list(fields["coefficients"]) == NAMES
    assert_allclose(list(fields["coefficients"].values()), coefficients, rtol=1e-6)
    assert fields["intercept"] == pytest.approx(intercept)
    assert "Größe\n" in ellone(f"{SOLVE} --ignore town").stdout


def test_the_written_table_has_names_and_no_formula_and_is_a_warm_start(ellone):
    FRAME.rename(columns={"prix €": "prix"}).to_csv("t.csv")
    ellone(f"{SOLVE} --sample-weight w.npy -o x.csv", w=W)
    found = pd.read_csv("x.csv", index_col="name")["coefficient"]
    assert list(found.index) == [NAMES[0], "'=1+1", *NAMES[2:], "(intercept)"]
    assert_allclose(found, np.append(*standardized(Lasso(6 / W.sum(), tol=1e-14), W)), rtol=1e-6)
    again = ellone(f"{SOLVE} --sample-weight w.npy --warm-start x.csv --json")
    assert json.loads(again.stdout)["iterations"] == 0


def test_a_sparse_matrix_and_a_table_without_names(ellone):
    wanted = standardized(Lasso(0.1, tol=1e-14, positive=True))[0]
    sp.save_npz("X", sp.csr_array(X))
    np.savetxt("t.txt", np.column_stack([Y, X]))
    for source in ("--matrix X.npz --data y.npy", "t.txt --target 1"):
        ellone(f"solve {source} --intercept --standardize --lam 6 --bounds 0 none -o x.npy", y=Y)
        assert_allclose(np.load("x.npy"), wanted, rtol=1e-3)


def test_a_path_with_folds(ellone):
    FRAME.rename(columns={"prix €": "prix"}).to_csv("t.csv")
    command = "path t.csv --target prix --intercept --standardize --folds 4 --points 20 --tol 1e-12"
    fields = json.loads(ellone(f"{command} --json -o x.csv --curve c.csv --dual y.npy").stdout)
    model = LassoCV(alphas=20, eps=0.01, cv=PredefinedSplit(np.arange(60) % 4), tol=1e-14)
    coefficients, intercept = standardized(model)
    curve = pd.read_csv("c.csv")
    assert_allclose(curve.lam, 60 * model.alphas_)
    assert_allclose(curve.cv_error, model.mse_path_.mean(axis=1), rtol=1e-5)
    assert_allclose(fields["lam"], curve.lam)
    assert fields["intercept"][fields["best"]] == pytest.approx(intercept)
    assert_allclose(pd.read_csv("x.csv").iloc[fields["best"]], coefficients, rtol=1e-5)
    assert np.load("y.npy").shape == (20, 60)
    assert "best" in ellone(command).stdout


def test_several_columns_of_data(ellone):
    A, B = normal(_rng, (20, 30)), normal(_rng, (20, 3))
    for flag, model in (("", Lasso), ("--joint", MultiTaskLasso)):
        ellone(f"solve --matrix A.npy --data B.npy --lam 4 --tol 1e-12 -o x.npy {flag}", A=A, B=B)
        wanted = model(0.2, fit_intercept=False, tol=1e-14).fit(A, B).coef_.T
        assert_allclose(np.load("x.npy"), wanted, atol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve t.csv --lam 1", "--target which column of t.csv to fit: size, price"),
        ("solve t.csv --target prize", "did you mean 'price'?"),
        ("solve t.csv --target price --ignore sise", "did you mean 'size'?"),
        ("solve t.csv --target price --lamda 1", "did you mean '--lam'?"),
        ("solve t.csv --target price --lam_ratio=1", "did you mean '--lam-ratio'?"),
        ("solve t.csv --target price --method nseta", "did you mean 'nesta'?"),
        ("solve t.csv --target price --penalty nucular", "did you mean 'nuclear'?"),
        ("slove t.csv", "did you mean 'solve'?"),
        ("image denoize t.csv", "did you mean 'denoise'?"),
        ("path t.csv --target price --folds 9", "folds must be from 2 to the 3 rows"),
        ("path t.csv --target price --report nowhere/p.html", "cannot write nowhere/p.html"),
    ],
)
def test_mistakes(ellone, arguments, words):
    Path("t.csv").write_text("size,price\n1,2\n2,5\n3,5\n")
    run = ellone(arguments)
    assert (run.returncode, run.stdout) == (2, "")
    assert words in run.stderr
