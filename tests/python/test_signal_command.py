import json
from pathlib import Path

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from test_seeing import in_the_browser

import ellone as el

DECAY = np.exp(-np.arange(12) / 3)


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def uneven_times(n):
    return np.cumsum(np.random.default_rng(1).uniform(0.2, 3, n))


def differences_twin(t, order):
    D = np.diff(np.eye(len(t)), axis=0)
    for k in range(1, order):
        D = np.diff(D * (k / (t[k:] - t[:-k]))[:, None], axis=0)
    return D


def found_by(ellone, command, **arrays):
    run = ellone(f"signal {command} --json", **arrays)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def rms(x):
    return np.sqrt(np.mean(x**2))


def spike_train(n=300):
    x = np.zeros(n)
    x[[20, 90, 97, 200, 270]] = [2, 1.5, 1, 3, 1.2]
    return x, np.convolve(x, DECAY)[:n] + 0.05 * noise(n)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_differences_at_uneven_times(order):
    t, x = uneven_times(20), noise(20)
    W, twin = el.ops.differences(t, order), differences_twin(t, order)
    assert_allclose(W @ x, twin @ x, atol=1e-12)
    assert_allclose(W.H @ x[order:], twin.T @ x[order:], atol=1e-12)
    assert_allclose(W @ x.astype("f4"), twin @ x, atol=1e-4)
    assert_allclose(W @ t ** (order - 1), 0, atol=1e-9)
    assert_allclose(el.ops.differences(range(20), order) @ x, np.diff(x, order), atol=1e-13)


@pytest.mark.parametrize(
    ("times", "order", "cause"),
    [
        ([0, 1, 1], 1, "must rise"),
        ([0, np.nan, 1], 1, "NaN"),
        ([0, 1], 2, "more than 2 times"),
        ([0, 1], 0, "at least 1"),
        ([[0, 1]], 1, "real vector"),
    ],
)
def test_differences_refuse_bad_times(times, order, cause):
    with pytest.raises(ValueError, match=cause):
        el.ops.differences(times, order)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_trend_at_shuffled_and_repeated_times_is_that_of_cvxpy(ellone, order):
    t = uneven_times(41)
    rows = np.random.default_rng(2).permutation(np.r_[:41, 5:15])
    y = 3 * np.sin(t[rows] / 8) + 0.3 * noise(len(rows))
    pd.DataFrame({"other": 1.0, "y": y, "at": t[rows]}).to_csv("in.csv", index=False)
    command = f"trend in.csv --column y --time 3 --order {order} --lam 2 --tol 1e-8 -o out.csv"
    found = found_by(ellone, command)
    x = cp.Variable(41)
    D = differences_twin(t / np.sort(np.diff(t))[20], order)
    best = cp.Problem(cp.Minimize(cp.sum_squares(x[rows] - y) / 2 + 2 * cp.norm1(D @ x)))
    assert found["objective"] == pytest.approx(best.solve(cp.CLARABEL), rel=1e-6)
    out = pd.read_csv("out.csv")
    assert list(out) == ["at", "y", "fit"]
    assert_allclose(out, np.c_[t[rows], y, x.value[rows]], atol=1e-4)
    bends = differences_twin(t, order) @ x.value
    at = np.flatnonzero(abs(bends) > 1e-5)
    knots = pd.DataFrame(found["steps" if order == 1 else "knots"])
    assert_allclose(knots["time"], t[at + (order + 1) // 2])
    assert_allclose(knots["size"], bends[at], atol=1e-4)
    assert_allclose(t[rows[knots["index"]]], knots["time"])
    assert "noise" not in found


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_gaps_in_a_polynomial_are_filled_by_it(ellone, order):
    clean = 2 + np.linspace(-1, 2, 60) ** (order - 1)
    torn = clean.copy()
    torn[:3] = torn[20:31] = torn[-2:] = np.nan
    found = found_by(ellone, f"trend y.npy --order {order} -o x.npy", y=torn)
    assert_allclose(np.load("x.npy"), clean, atol=1e-9)
    assert found["noise"] == 0 or order == 4
    assert "y.npy: gaps, which the fit fills: 16" in found["notes"]


def test_exact_steps_are_kept(ellone):
    y = np.repeat([1.0, 4, 2], 20)
    found = found_by(ellone, "denoise y.npy", y=y)
    assert [(s["index"], round(s["size"], 5)) for s in found["steps"]] == [(20, 3), (40, -2)]


@pytest.mark.parametrize(
    ("task", "n", "shape", "error"),
    [
        ("denoise", 50, lambda u: 6.0 * (u > 0.4), 0.55),
        ("denoise", 20000, lambda u: 2.0 * (u > 0.4) - 3.0 * (u > 0.7), 0.06),
        ("trend", 2000, lambda u: 20 * abs(u - 0.3), 0.1),
        ("trend --order 3", 2000, lambda u: 5 * np.sin(9 * u), 0.12),
    ],
)
@pytest.mark.parametrize(
    ("unit", "offset", "dtype"), [(1e-12, 0, "f8"), (1, 1e10, "f8"), (50, 1e3, "f4")]
)
def test_without_a_fit_the_noise_is_estimated_and_mostly_removed(
    ellone, task, n, shape, error, unit, offset, dtype
):
    clean = shape(np.linspace(0, 1, n))
    y = (offset + unit * (clean + noise(n, seed=n))).astype(dtype)
    found = found_by(ellone, f"{task} y.npy -o x.npy", y=y)
    assert found["noise"] / unit == pytest.approx(1, abs=3 / np.sqrt(n))
    x = np.load("x.npy")
    assert x.dtype == dtype
    assert rms((x - offset) / unit - clean) < error
    assert found["calls"] == sum(stage["calls"] for stage in found["stages"])


def test_the_noise_at_uneven_times_ignores_a_steep_slope(ellone):
    t = np.repeat(uneven_times(1000), [1, 2] * 500)
    found = found_by(ellone, "trend y.npy --time 1", y=np.c_[t, 100 * t + noise(1500)])
    assert found["noise"] == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize("flags", ["", "--nonnegative", "--bounds 0 1"])
def test_deconvolution_with_missing_rows_is_that_of_cvxpy(ellone, flags):
    n, taps = 300, len(DECAY)
    _, y = spike_train(n)
    rows = np.random.default_rng(0).permutation(np.r_[:100, 110:n])
    y[50] = np.nan
    pd.DataFrame({"time": (7 + rows / 3).round(2), "y": y[rows]}).to_csv("in.csv", index=False)
    command = f"deconvolve in.csv --kernel k.npy --origin 0 --lam 0.1 --tol 1e-8 {flags} -o out.csv"
    found = found_by(ellone, command, k=DECAY)
    A = np.array([np.convolve(e, DECAY, "valid") for e in np.eye(n + taps - 1)]).T
    x, known = cp.Variable(n + taps - 1), rows[rows != 50]
    goal = cp.Minimize(cp.sum_squares(A[known] @ x - y[known]) / 2 + 0.1 * cp.norm1(x))
    bounds = {"": [], "--nonnegative": [x >= 0], "--bounds 0 1": [x >= 0, x <= 1]}[flags]
    assert found["objective"] == pytest.approx(cp.Problem(goal, bounds).solve(cp.CLARABEL), 1e-6)
    out = pd.read_csv("out.csv")
    assert list(out) == ["time", "y", "fit", "spikes"]
    assert_allclose(out["fit"], A[rows] @ x.value, atol=1e-3)
    assert_allclose(out["spikes"], x.value[rows + taps - 1], atol=1e-3)


@pytest.mark.parametrize("origin", [0, None])
def test_without_a_fit_the_spikes_are_found(ellone, origin):
    x, y = spike_train()
    flag, delay = ("", len(DECAY) // 2) if origin is None else ("--origin 0", 0)
    found = found_by(ellone, f"deconvolve y.npy --kernel k.npy {flag} -o x.npy", y=y, k=DECAY)
    assert found["noise"] == pytest.approx(0.05, rel=0.2)
    assert [s["index"] - delay for s in found["spikes"] if s["size"] > 0.3] == [*x.nonzero()[0]]
    assert_allclose(np.load("x.npy"), np.roll(x, delay), atol=0.3)


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        (["2024-02-27", "2024-02-28", "2024-03-01", "2024-03-05"], [0, 1, 3, 7]),
        (["2023-11", "2023-12", "2024-02", "2024-06"], [0, 1, 3, 7]),
        (["2023-11-30", "2023-12-31", "2024-02-29", "2024-06-30"], [0, 1, 3, 7]),
        (["09:59:59.5", "10:00", "10:00:01", "10:00:03.25"], [0, 0.5, 1.5, 3.75]),
        (
            [
                "2024-03-30T12:00+01:00",
                "2024-03-31 13:00+0200",
                "2024-04-01T23:00:00Z",
                "2024/4/2 11:00",
            ],
            [0, 1, 2.5, 3],
        ),
    ],
)
def test_dates_in_any_column(ellone, cells, times):
    y = 2 * np.maximum(np.array(times) - times[1], 0)
    pd.DataFrame({"y": y, "site": "a b", "at": cells}).to_csv("in.csv", index=False)
    found = found_by(ellone, "trend in.csv --lam 1e-6 -o out.csv")
    knot = max(found["knots"], key=lambda knot: knot["size"])
    assert (knot["time"], knot["size"]) == (cells[1], pytest.approx(2, abs=1e-4))
    assert sum(abs(knot["size"]) for knot in found["knots"]) == pytest.approx(2, abs=1e-4)
    assert any("column 3 ('at') is taken as the time" in note for note in found["notes"])
    assert_array_equal(pd.read_csv("out.csv")["at"], cells)


@pytest.mark.parametrize(
    "text",
    [
        "y\n1\n1\n\n5\n5\n",
        "1,1,NA,5,5\n",
        ",y\n0,1\n1,1\n2,\n3,5\n4,5\n",
        "t;y;\n0,5;1;\n1,0;1;\n;;\n1,5;#N/A;\n2,0;5;\n2,5;5;\n",
        "0 1\n1 1\n2 nan\n4 5\n8 5\n",
        "hour,y\n0,1\n12,1\n0,\n12,5\n0,5\n",
        "day,date,y\nMon,2024-01-01,1\nTue,2024-01-02,1\nWed,2024-01-03,\nThu,2024-01-04,5\nFri,2024-01-05,5\n",
    ],
)
def test_the_signal_and_its_gaps_are_found_in_a_table(ellone, text):
    Path("in.csv").write_text(text)
    found_by(ellone, "denoise in.csv --lam 0.5 -o x.npy")
    assert_allclose(np.load("x.npy"), [1.25, 1.25, 1.25, 4.75, 4.75])


def test_empty_lines_are_gaps_throughout_a_long_column(ellone):
    n = 600_000
    Path("in.csv").write_text("1.25\n\n\n" * (n // 3) + "1.25\n")
    found_by(ellone, "denoise in.csv --lam 1 -o x.npy")
    assert np.load("x.npy").shape == (n + 1,)


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        ("a,b\n3,2\n1,4\n2,2\n", "denoise", "say by --column which column of in.csv is the signal"),
        ("level,b\n3,2\n1,4\n", "denoise --column levle", "no column 'levle'"),
        ("a,b\nx,2\ny,4\n", "denoise --column a", "holds text such as 'x'"),
        ("a,b\n3,2\n1,4\n", "denoise --column a --time 1", "name the same column"),
        ("date,y\n01/02/2024,2\n02/02/2024,4\n", "denoise", "'01/02/2024' is no time"),
        ("d,y\n2023-02-28,2\n2023-02-29,4\n", "denoise", "row 2 of the data: '2023-02-29' is no"),
        ("date,time,y\n2024-01-01,10:00,2\n2024-01-01,11:00,4\n", "denoise", "say by --time"),
        ("t,y\n1,2\n,4\n3,1\n", "denoise", "row 2 of the data: the time is missing"),
        ("t,y\n1,2\n2,oops\n3,1\n", "denoise", "line 3, column 2: 'oops' is no number"),
        ("y\nNA\nNA\n", "denoise", "no value that is not a gap"),
        ("y\n1+2i\n3\n", "denoise", "complex"),
        ("y\n1\n3\n", "trend", "need values at 3 different times"),
        ("y\n1\n3\n2\n", "trend --order 0", "--order"),
        ("y\n1\n3\n2\n", "trend -o in.csv", "it is an input"),
        ("t,y\n0,1\n1,3\n2.4,2\n3.4,2\n6,1\n", "deconvolve --kernel k.npy", "even grid"),
        ("y\n1\n3\n", "deconvolve --kernel k.npy --origin 12", "from 0 to 11"),
        ("y\n1\n3\n", "deconvolve --kernel zero.npy", "0 everywhere"),
        ("y\n1\n3\n", "deconvolve --kernel square.npy", "one row or column"),
    ],
)
def test_bad_input_names_its_cause(ellone, text, arguments, cause):
    Path("in.csv").write_text(text)
    run = ellone(
        f"signal {arguments} in.csv --report page.html", k=DECAY, zero=[0.0], square=np.eye(2)
    )
    assert run.returncode == 2
    assert cause in run.stderr
    assert not Path("page.html").exists()


def test_the_summary_lists_the_largest_steps(ellone):
    y = np.repeat(np.cumsum(np.arange(31.0)), 10)
    lines = ellone("signal denoise y.npy", y=y).stdout.splitlines()
    start = lines.index("steps      30; these are the 20 largest, and --json lists all")
    assert [int(line.split()[1]) for line in lines[start + 2 :]] == [*range(110, 301, 10)]


def test_a_time_limit_ends_the_search_without_a_claim(ellone):
    run = ellone("signal trend y.npy --max-seconds 1e-9 --json -o x.npy", y=noise(1000))
    assert (run.returncode, json.loads(run.stdout)["status"]) == (1, "time_limit")
    assert np.load("x.npy").shape == (1000,)


def test_the_report_of_a_long_signal_is_small_and_keeps_an_outlier(ellone):
    y = (np.arange(300_000) > 100_000) + noise(300_000)
    y[123_457] = 1000
    page = in_the_browser(ellone, "signal denoise y.npy", first="Data and fit", y=y)
    assert Path("report.html").stat().st_size < 150_000
    assert page["lines"][1] > 800 + 400  # across the chart, and up to the outlier and back


@pytest.mark.parametrize(
    ("task", "kind"), [("trend", "knots"), ("deconvolve --kernel k.npy", "spikes")]
)
def test_the_report_keeps_names_and_dates(ellone, task, kind):
    table = {"date": pd.date_range("2024-01-01", periods=300), "<b>y</b>": spike_train()[1]}
    pd.DataFrame(table).to_csv("in.csv", index=False)
    page = in_the_browser(ellone, f"signal {task} in.csv", first="Data and fit", k=DECAY)
    assert page["headings"][1].startswith(f"The {kind}: ")
    assert "2024-01-01" in page["text"]
    assert "<b>y</b>" in page["text"]
    assert page["bold"] == 0
