"""The estimators, against scikit-learn's own and CVXPY."""

import subprocess
import sys
import warnings

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from samples import norm, normal, spikes
from sklearn import config_context, datasets, linear_model, metrics, model_selection
from sklearn.exceptions import ConvergenceWarning
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from ellone import sklearn as ours

pytestmark = pytest.mark.filterwarnings("error::sklearn.exceptions.ConvergenceWarning")
ESTIMATORS = [name for name in ours.__all__ if name[0].isupper()]
LEAST_SQUARES = [name for name in ESTIMATORS if name != "QuantileRegressor"]
EXACT = {"tol": 1e-13, "max_iter": 10**5}


def data(targets=(), m=50, n=30):
    rng = np.random.default_rng(0)
    X = (1 + normal(rng, (m, n))) * (rng.random((m, n)) < 0.5)
    coefficients = np.multiply.outer(spikes(rng, n, 6), rng.uniform(1, 2, targets))
    return X, 2 + X @ coefficients + normal(rng, (m, *targets)), rng.uniform(0, 2, m)


@parametrize_with_checks([getattr(ours, name)() for name in ESTIMATORS])
def test_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("layout", [np.array, np.asfortranarray, sp.csr_matrix, sp.csc_array])
@pytest.mark.parametrize("targets", [(), (1,), (3,)])
@pytest.mark.parametrize("keywords", [{}, {"positive": True}, {"fit_intercept": False}])
@pytest.mark.parametrize("name", ["Lasso", "ElasticNet"])
def test_the_same_model_as_scikit_learn(name, keywords, targets, layout):
    X, y, w = data(targets)
    theirs = getattr(linear_model, name)(0.1, **keywords, **EXACT).fit(X, y, w)
    model = getattr(ours, name)(0.1, **keywords, tol=1e-12).fit(layout(X), y, w)
    for attribute in ("coef_", "intercept_", "dual_gap_", "n_iter_"):
        assert np.shape(getattr(model, attribute)) == np.shape(getattr(theirs, attribute))
    assert_allclose(model.coef_, theirs.coef_, atol=1e-6)
    assert_allclose(model.predict(layout(X)), theirs.predict(X), atol=1e-5)


def test_dual_gap_bounds_the_distance_from_the_optimum():
    X, y, _ = data(m=200, n=600)
    best = linear_model.Lasso(0.01, **EXACT).fit(X, y)
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        rough = ours.Lasso(0.01, max_iter=4).fit(X, y)
    fine = ours.Lasso(0.01).fit(X, y)

    def objective(model):
        return np.mean((model.predict(X) - y) ** 2) / 2 + 0.01 * norm(model.coef_, 1)

    assert 0 < objective(rough) - objective(best) <= rough.dual_gap_ <= objective(rough) * 1.001
    assert objective(fine) - objective(best) <= fine.dual_gap_ <= 1e-4 * objective(fine)
    cold = fine.n_iter_
    assert fine.set_params(warm_start=True).fit(X, y).n_iter_ == 0 < cold


@pytest.mark.parametrize("layout", [np.array, sp.csr_array])
@pytest.mark.parametrize(
    "cv",
    [
        None,
        model_selection.ShuffleSplit(3, random_state=0),
        model_selection.TimeSeriesSplit(3),
        model_selection.PredefinedSplit(np.arange(50) % 3 - 1),
    ],
)
def test_cross_validation(cv, layout):
    X, y, w = data(n=10)
    theirs = linear_model.LassoCV(cv=cv, **EXACT).fit(X, y, w)
    model = ours.LassoCV(cv=cv, tol=1e-12).fit(layout(X), y, w)
    for attribute in ("alphas_", "alpha_", "mse_path_", "coef_", "intercept_"):
        assert_allclose(getattr(model, attribute), getattr(theirs, attribute), rtol=1e-4)
    assert_allclose(ours.LassoCV(alphas=[0.1, 1], cv=cv).fit(X, y).alphas_, [1, 0.1])


@pytest.mark.parametrize("layout", [np.array, sp.csc_array])
@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("name", ["MultiTaskLasso", "GroupLasso", "DantzigSelector"])
def test_the_other_models_match_cvxpy(name, positive, layout):
    targets = (3,) if name == "MultiTaskLasso" else ()
    X, y, w = data(targets)
    x, c = cp.Variable((30, *targets), nonneg=positive), cp.Variable((1, *targets))
    r = y - X @ x - np.ones((50, 1)) @ c
    loss, constraints, keywords = cp.sum(w @ cp.square(r)) / (2 * w.sum()), [], {"alpha": 0.3}
    if name == "MultiTaskLasso":
        objective = loss + 0.3 * cp.sum(cp.norm(x, axis=1))
    elif name == "GroupLasso":
        keywords |= {"groups": 3, "weights": np.arange(10) / 5}
        objective = loss + 0.3 * sum(k / 5 * cp.norm(x[3 * k : 3 * k + 3]) for k in range(10))
    else:
        keywords["alpha"] = 2
        objective, constraints = cp.norm1(x), [w @ r == 0, cp.abs((X.T * w) @ r) <= 2 * w.sum()]
    cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)
    model = getattr(ours, name)(positive=positive, tol=1e-10, **keywords).fit(layout(X), y, w)
    assert_allclose(model.coef_, x.value.T, atol=2e-3)
    assert_allclose(model.intercept_, c.value[0], atol=5e-3)


def test_the_forms_of_groups():
    X, y, _ = data(n=6)
    forms = [2, [2, 2, 2], [[1, 0], [4, 5], [2, 3]], list("aaccbb")]
    fits = [ours.GroupLasso(groups, tol=1e-12).fit(X, y).coef_ for groups in forms]
    assert_allclose(fits, [fits[0]] * 4, atol=1e-5)
    for groups in (4, [2, 2], [[0, 1], [1, 2, 3, 4, 5]]):
        with pytest.raises(ValueError, match="groups"):
            ours.GroupLasso(groups).fit(X, y)


@pytest.mark.parametrize("name", ["Lasso", "ElasticNet", "GroupLasso", "DantzigSelector"])
def test_a_search_over_a_pipeline_of_frames(name):
    X, y, _ = data()
    frame = pd.DataFrame(X).add_prefix("x").convert_dtypes()
    pipeline = make_pipeline(StandardScaler(), getattr(ours, name)())
    grid = {f"{name.lower()}__alpha": [100, 0.1]}
    search = model_selection.GridSearchCV(pipeline, grid, error_score="raise")
    assert search.fit(frame, pd.Series(y)).best_index_ == 1
    model = getattr(ours, name)().fit(frame, pd.Series(y))
    assert_array_equal(model.feature_names_in_, frame.columns)
    assert_allclose(model.coef_, getattr(ours, name)().fit(X, y).coef_, atol=1e-9)


@pytest.mark.parametrize("name", LEAST_SQUARES)
def test_a_constant_target_and_nan(name):
    X, y, w = data((2,) if "MultiTask" in name else ())
    model = getattr(ours, name)().fit(X, np.full_like(y, 0.1), w)
    assert not model.coef_.any()
    assert_allclose(model.intercept_, 0.1)
    y[5] = np.nan
    with pytest.raises(ValueError, match=r"NaN, at y\[5"):
        model.fit(X, y)
    X[3, 4] = np.nan
    with pytest.raises(ValueError, match=r"X\[3, 4\] is NaN"):
        model.fit(X, np.ones_like(y))


def test_an_intercept_leaves_a_sparse_matrix_sparse():
    """Dense, this X would take 720 GB."""
    rng = np.random.default_rng(1)
    X = sp.eye_array(300_000, format="csc")
    y = 5 + normal(rng, 300_000)
    model = ours.Lasso(4 / 300_000, tol=1e-12).fit(X, y)
    rest = y - model.intercept_
    assert_allclose(model.coef_, np.sign(rest) * np.maximum(abs(rest) - 4, 0), atol=1e-5)
    assert model.coef_.any()


def test_scikit_learn_is_optional():
    code = "import sys; sys.modules['sklearn'] = None; import ellone.spgl1; import ellone.sklearn"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install 'ellone[sklearn]'" in run.stderr


@pytest.mark.parametrize("layout", [np.array, sp.csr_array, np.float32])
@pytest.mark.parametrize("cv", [None, model_selection.TimeSeriesSplit(2)])
@pytest.mark.parametrize("case", ["constant X", "zero X", "constant y", "no positive slope"])
def test_cross_validation_with_nothing_to_explain(case, cv, layout):
    X, y, w = data(n=8)
    X = {"constant X": np.full_like(X, 0.25), "zero X": 0 * X}.get(case, X)
    y = {"constant y": np.full_like(y, 0.5), "no positive slope": -X.sum(axis=1)}.get(case, y)
    keywords = {"cv": cv, "alphas": 3, "positive": case == "no positive slope"}
    theirs = linear_model.LassoCV(**keywords, **EXACT)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scikit-learn's own
        theirs.fit(X, y, w)
    model = ours.LassoCV(**keywords).fit(layout(X), y, w)
    assert_allclose([*model.alphas_, model.alpha_], 1e-15)
    assert not model.coef_.any()
    assert_allclose(model.intercept_, theirs.intercept_, rtol=1e-6)
    assert_allclose(model.mse_path_, theirs.mse_path_, rtol=1e-3, atol=1e-12)


@pytest.mark.parametrize("layout", [np.array, sp.csr_array, sp.csc_matrix, np.float32])
@pytest.mark.parametrize("name", [name for name in LEAST_SQUARES if "CV" not in name])
def test_least_squares_with_constant_columns(name, layout):
    X, y, w = data((2,) if "MultiTask" in name else (), n=8)
    X[:, 1], X[:, 4], X[:, 6], w[7] = 0.1, 1.7e12, 1, 0
    X[7, 1] = X[11, 6] = 3  # the first row does not count, and the second does
    others = [0, 2, 3, 5, 6, 7]
    wanted = linear_model.LinearRegression().fit(X[:, others], y, w)
    given = layout(X)
    model = getattr(ours, name)(alpha=0).fit(given, y, w)
    assert not model.coef_[..., [1, 4]].any()
    assert_allclose(model.coef_[..., others], wanted.coef_, atol=2e-3)
    assert_allclose(model.intercept_, wanted.intercept_, atol=5e-3)
    assert abs(given - layout(X)).max() == 0


@pytest.mark.parametrize("layout", [np.array, sp.csr_array])
@pytest.mark.parametrize("cv", [4, model_selection.ShuffleSplit(2, random_state=0)])
@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("ElasticNetCV", {"l1_ratio": [0.1, 0.9, 1], "positive": True}),
        ("ElasticNetCV", {"l1_ratio": [0, 0.5], "alphas": [0.1, 3, 0.01]}),
        ("MultiTaskElasticNetCV", {"l1_ratio": [0.2, 0.8]}),
        ("MultiTaskLassoCV", {"fit_intercept": False}),
    ],
)
def test_the_same_choice_as_scikit_learn(name, keywords, cv, layout):
    X, y, w = data((3,) if "MultiTask" in name else (), n=12)
    keywords = {"alphas": 12, "cv": cv} | keywords
    theirs = getattr(linear_model, name)(**keywords, **EXACT).fit(X, y, sample_weight=w)
    model = getattr(ours, name)(**keywords, tol=1e-12).fit(layout(X), y, w)
    fitted = {attribute for attribute in vars(theirs) if attribute.endswith("_")}
    assert fitted == {attribute for attribute in vars(model) if attribute.endswith("_")}
    for attribute in fitted - {"dual_gap_", "n_iter_"}:
        wanted = getattr(theirs, attribute)
        assert np.shape(getattr(model, attribute)) == np.shape(wanted)
        assert_allclose(getattr(model, attribute), wanted, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("name", ["MultiTaskLasso", "MultiTaskElasticNet"])
def test_several_tasks_as_in_scikit_learn(name):
    X, y, _ = data((3,))
    theirs = getattr(linear_model, name)(0.1, tol=1e-12, max_iter=10**5).fit(X, y)
    model = getattr(ours, name)(0.1, tol=1e-12).fit(X, y)
    assert_allclose(model.coef_, theirs.coef_, atol=1e-5)
    assert_allclose(model.eps_, theirs.eps_)


def test_a_given_grid_is_checked_and_kept_exactly():
    X, y, w = data(n=10)
    grid = np.geomspace(7, 0.003, 40)
    assert_array_equal(ours.LassoCV(alphas=grid[::-1]).fit(X, y, w).alphas_, grid)
    for alphas, cause in [([1, -1], r"alphas\[1\]"), ([np.nan], "finite"), ([], "one or more")]:
        with pytest.raises(ValueError, match=cause):
            ours.LassoCV(alphas=alphas).fit(X, y)
    with pytest.raises(ValueError, match="l1_ratio=0"):
        ours.ElasticNetCV(l1_ratio=0).fit(X, y)


def test_groups_reach_the_splitter():
    X, y, _ = data(n=10)
    groups, cv = np.arange(50) % 7, model_selection.LeaveOneGroupOut()
    plain = ours.LassoCV(cv=cv).fit(X, y, groups=groups)
    with pytest.raises(ValueError, match="enable_metadata_routing"):
        ours.ElasticNetCV(cv=cv).fit(X, y, groups=groups)
    with config_context(enable_metadata_routing=True):
        routed = ours.ElasticNetCV(l1_ratio=1, cv=cv).fit(X, y, groups=groups)
    assert routed.mse_path_.shape == (100, 7)
    assert_allclose(routed.mse_path_, plain.mse_path_)


@pytest.mark.parametrize("targets", [(), (1,), (3,)])
@pytest.mark.parametrize("name", ["lasso_path", "enet_path"])
def test_paths(name, targets):
    X, y, _ = data(targets)
    alphas, coefs, _ = getattr(linear_model, name)(X, y, alphas=9, **EXACT)
    found = getattr(ours, name)(X, y, alphas=9, tol=1e-12, coef_init=coefs[..., 3])
    assert_allclose(found[0], alphas)
    assert_allclose(found[1], coefs, atol=1e-5, strict=True)
    assert not found[1][..., 0].any()
    assert 0 <= found[2].min() <= found[2].max() < 1e-10


@pytest.mark.parametrize("layout", [np.array, sp.csr_array])
@pytest.mark.parametrize(("quantile", "alpha"), [(0.5, 0), (0.1, 0.3), (0.95, 1e-3), (0.5, 1e6)])
def test_quantiles_of_an_unscaled_table(quantile, alpha, layout):
    X, y = datasets.load_diabetes(return_X_y=True, scaled=False)
    X[:, 0] += 1e6
    w = np.arange(len(y)) % 3

    def objective(model):
        loss = metrics.mean_pinball_loss(y, model.predict(X), sample_weight=w, alpha=quantile)
        return loss + alpha * norm(model.coef_, 1)

    theirs = linear_model.QuantileRegressor(quantile=quantile, alpha=alpha).fit(X, y, w)
    model = ours.QuantileRegressor(quantile=quantile, alpha=alpha).fit(layout(X), y, w)
    assert objective(model) == pytest.approx(objective(theirs), rel=2e-7)
    assert_array_equal(model.coef_ == 0, theirs.coef_ == 0)
