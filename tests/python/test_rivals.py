"""The rivals' variants, the greedy methods, `compare` and `reproduce`."""

import json
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import proofs
import pytest
import scipy.stats
from models import Model
from numpy.testing import assert_allclose, assert_array_equal
from samples import FITS_OF, Counting, norm, normal, optimum, sensing, small_problem, spikes
from sklearn.linear_model import orthogonal_mp

import ellone as el

matplotlib.use("agg")


@pytest.mark.parametrize("kind", ["dct", "dft", "gaussian"])
@pytest.mark.parametrize(
    ("method", "fit", "options"),
    [
        ("gpsr", "lam", {"variant": "basic"}),
        ("gpsr", "lam", {"continuation": False}),
        ("sparsa", "lam", {"M": 0, "eta": 5}),
        ("fpc_as", "lam", {"subspace": "cg"}),
        ("bregman", "exact", {"linearised": True}),
        ("bregman", "eps", {"linearised": True}),
        ("bregman", "exact", {"lam": 0.5}),
        ("csalsa", "eps", {"mu": 1, "rho": 1}),
        ("dadm", "eps", {"beta": 0.1, "gamma": 1}),
        ("l1_ls", "lam", {"mu": 5}),
    ],
)
def test_variants(method, fit, options, kind):
    A, M, b, arguments = small_problem(kind, fit)
    proofs.check(el.recover(A, b, method=method, options=options, **arguments), M, b, **arguments)


@pytest.mark.parametrize("method", list(FITS_OF)[10:])
def test_their_own_rules_stop_near_the_optimum(method):
    A, M, b, arguments = small_problem("dct", FITS_OF[method][-1])
    result = el.recover(A, b, method=method, stop="paper", tol=1e-15, **arguments)
    assert result.status == "uncertified"
    assert result.objective == pytest.approx(optimum(M, b, **arguments), rel=2e-3)


@pytest.mark.parametrize("name", ["tv", "anisotropic", "periodic", "tv and wavelet", "tv and l1"])
@pytest.mark.parametrize("kind", ["dft", "dct"])
def test_recpf(kind, name):
    model = Model(kind, name, "lam")
    if (kind, name) == ("dct", "periodic"):
        with pytest.raises(ValueError, match="masked Fourier data"):
            model.solve(method="recpf")
    else:
        model.check(model.solve(method="recpf"), model.optimum(), 1e-4)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_recpf_at_any_scale_and_not_for_plain_l1(scale):
    model = Model("dft", "tv", "lam")
    result = el.recover(model.A, scale * model.b, el.TV(), lam=0.1 * scale, method="recpf")
    assert result.objective == pytest.approx(model.optimum() * scale**2, rel=1e-4)
    with pytest.raises(ValueError, match="without TV or a transform; these do: auto"):
        el.recover(model.A, model.b, lam=0.1, method="recpf")


@pytest.mark.parametrize("kind", ["gaussian", "scaled"])
def test_omp_matches_scikit_learn(kind):
    _, A, b, _ = small_problem(kind, "eps")
    lengths = norm(A, axis=0)
    result = el.omp(A, b, nonzeros=12)
    assert_allclose(result.x * lengths, orthogonal_mp(A / lengths, b, n_nonzero_coefs=12))
    assert result.residual_norm == pytest.approx(norm(A @ result.x - b))
    assert el.omp(A, b, eps=1.001 * result.residual_norm).iterations == 12


@pytest.mark.parametrize("threshold", ["fdr", "far"])
def test_stomp_matches_a_naive_twin(threshold):
    _, A, b, _ = small_problem("gaussian", "eps", m=200, n=500)
    support, r = np.zeros(500, bool), b
    for _ in range(3):
        p = 2 * scipy.stats.norm.sf(abs(A.T @ r) / norm(A, axis=0) / norm(r) * 200**0.5)[~support]
        chosen = p <= 0.015 if threshold == "far" else scipy.stats.false_discovery_control(p) <= 0.5
        support[~support] = chosen
        entries = np.linalg.lstsq(A[:, support], b)[0]
        r = b - A[:, support] @ entries
    x = el.stomp(A, b, threshold=threshold, stages=3).x
    assert_array_equal(x != 0, support)
    assert_allclose(x[support], entries, atol=1e-4)


@pytest.mark.parametrize("pursue", [el.omp, el.stomp])
@pytest.mark.parametrize("kind", ["dct", "dft", "gaussian", "complex"])
@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_greedy_methods_recover_but_prove_nothing(pursue, kind, scale):
    rng = np.random.default_rng(0)
    A, M = sensing(kind, rng, 128, 400)
    x = spikes(rng, 400, 8, is_complex=np.iscomplexobj(M))
    result = pursue(scale * A, M @ x)
    assert (result.status, result.gap) == ("uncertified", np.inf)
    assert_allclose(scale * result.x, x, atol=1e-9)
    counting = Counting(M)
    assert pursue(counting, M @ x, max_calls=9).calls == counting.calls == 9
    assert not pursue(A, np.zeros(128)).x.any()
    with pytest.raises(ValueError, match=r"b\[0\] is NaN"):
        pursue(A, np.full(128, np.nan))


@pytest.mark.parametrize("fit", ["eps", "lam", "tau"])
def test_compare_matches_the_three_forms(fit):
    _, A, b, arguments = small_problem("gaussian", fit)
    found = el.compare(A, b, **arguments)
    assert [outing.label for outing in found.outings] == list(FITS_OF)
    assert optimum(A, b, eps=found.eps) == pytest.approx(found.tau, rel=1e-6)
    assert optimum(A, b, lam=found.lam) == pytest.approx(found.eps**2 / 2 + found.lam * found.tau)
    assert all(o.reached and o.gap <= 1e-4 and o.l1_error < 0.02 for o in found.outings)
    assert found["fista"].calls == el.recover(A, b, lam=found.lam, method="fista").calls
    assert len(found.plot().axes[0].lines) == len(str(found).splitlines()) - 2 == len(FITS_OF)


@pytest.mark.parametrize("criterion", [1, 2])
def test_nestas_criteria(criterion):
    A, x, b, _, noise = el.problems.standard(4096, 40)
    methods = {"first": "nesta", "second": ("gpsr", {"eta": 3})}
    found = el.compare(A, b, noise=noise, methods=methods, criterion=criterion, truth=x)
    mark = el.recover(A, b, eps=found.eps, method="nesta", stop="paper")

    def met(at):
        penalty, residual = norm(at.x, 1), norm(A @ at.x - b)
        if criterion == 1:
            return penalty <= mark.objective and residual <= 1.05 * mark.residual_norm
        return found.lam * (penalty - mark.objective) <= (mark.residual_norm**2 - residual**2) / 2

    own = el.recover(A, b, lam=found.lam, method="gpsr", options={"eta": 3}, tol=1e-9, callback=met)
    assert found["first"].calls == mark.calls
    assert found["first"].l2_error == pytest.approx(norm(mark.x - x))
    assert found["second"].calls == own.history.calls[-1]


def test_compare_says_what_cannot_run_and_what_did_not_finish():
    _, A, b, _ = small_problem("gaussian", "exact")
    with pytest.raises(ValueError, match="'fista' does not solve A x = b"):
        el.compare(A, b, methods=["fista"])
    with pytest.raises(ValueError, match="criteria need a problem with noise"):
        el.compare(A, b, criterion=1)
    assert "> 10" in str(el.compare(A, b, methods=["spgl1"], max_calls=10))
    noisy = normal(np.random.default_rng(0), (6, 6))
    found = el.compare(el.ops.identity((6, 6)), noisy, el.TV(), lam=0.3)
    assert [o.label for o in found.outings] == ["auto", "nesta", "tfocs", "recpf"]


def test_the_command_agrees_with_python(ellone):
    _, A, b, _ = small_problem("gaussian", "eps")
    flags = "--matrix A.npy --data b.npy --eps 1 --methods auto gpsr:eta=3 --json --report c.html"
    theirs = json.loads(ellone(f"compare {flags}", A=A, b=b).stdout)
    ours = json.loads(el.compare(A, b, eps=1, methods=["auto", ("gpsr", {"eta": 3})]).to_json())
    for outing in (*theirs["outings"], *ours["outings"]):
        del outing["seconds"]
    assert theirs == ours
    assert Path("c.html").read_text().count("gpsr:eta=3") == 3
    lines = ellone("compare --size 4096 --criterion 1 --methods auto,dadm").stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["method", "auto", "dadm"]


def reproduced(name, *flags):
    return json.loads(
        subprocess.check_output(["ellone", "reproduce", name, "--quick", "--json", *flags])
    )


def test_reproduce_agrees_with_the_papers():
    table = reproduced("proximity-3")
    for name in ("proximity, n = 8192", "dadm, n = 8192"):
        assert_allclose(
            table["measured"][name], np.array(table["published"][name], float), rtol=0.5
        )
    errors = [row[0] for row in reproduced("nesta-4.2")["measured"].values()]
    assert_allclose(np.log10(errors[:3]), np.log10([1.3e-4, 1.4e-5, 1.6e-6]), atol=0.5)


def test_reproduce_lists_draws_and_suggests(ellone):
    assert "nesta-5.1" in ellone("reproduce").stdout
    assert "did you mean 'nesta-5.1'" in ellone("reproduce nesta5.1").stderr
    rows = reproduced("tfocs-fig-5", "--plot", "a-")["measured"]
    assert rows["AT, restart every 100"][-1] < rows["AT"][-1] / 3
    assert Path("a-tfocs-fig-5.png").stat().st_size > 10_000
