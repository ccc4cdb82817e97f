import json
import signal
import subprocess

import numpy as np
import proofs
import pytest
import scipy.fft
from numpy.testing import assert_allclose
from samples import FITS_OF, normal, small_problem, spikes

import ellone as el


@pytest.mark.parametrize("fit", ["exact", "eps", "lam", "tau"])
@pytest.mark.parametrize("kind", ["gaussian", "complex"])
def test_solve_writes_a_proof(ellone, kind, fit):
    _, A, b, arguments = small_problem(kind, fit)
    flags = "".join(f" --{name} {value}" for name, value in arguments.items())
    run = ellone("solve --matrix A.npy --data b.npy -o x.npy --dual y.npy --json" + flags, A=A, b=b)
    assert (run.returncode, run.stderr) == (0, "")
    result = el.Result(np.load("x.npy"), np.load("y.npy"), history=None, **json.loads(run.stdout))
    proofs.check(result, A, b, **arguments)


@pytest.mark.parametrize(
    "dtype", ["?", "u1", ">i2", "i4", ">u8", "f2", ">f4", ">f8", "g", "c8", ">c16"]
)
@pytest.mark.parametrize("order", "CF")
def test_any_type_and_order(ellone, dtype, order):
    A, b = np.array([[1, 1, 0], [0, 1, 0]], dtype, order=order), np.array([[1], [0]], dtype)
    assert ellone("solve --matrix A.npy --data b.npy -o x.npy", A=A, b=b).returncode == 0
    x = np.load("x.npy")
    assert_allclose(x, [1, 0, 0], atol=1e-6)
    assert (np.finfo(x.dtype).bits == 32) == (dtype in ("f2", ">f4", "c8"))


@pytest.mark.parametrize(
    ("flags", "x"),
    [
        ("--delta 1", [2, 0, 3, 0]),
        ("--delta 1 --method tfocs --options scale_columns=true variant=N83", [2, 0, 3, 0]),
        ("--lam 1 --groups g.npy", [2.4, 0, 3.2, 0]),
        ("--lam 1 --squared-l2 1", [1, 0, 1.5, 0]),
        ("--lam 1 --penalty squared-l2", [1.5, 0, 2, 0]),
        ("--lam 1 --penalty nuclear --size 2,2", [2.4, 0, 3.2, 0]),
        ("--lam 1 --reweight 1 --epsilon 1", [3 - 1 / 3, 0, 4 - 1 / 4, 0]),
    ],
)
def test_other_penalties_and_fits(ellone, flags, x):
    command = f"solve --matrix A.npy --data b.npy -o x.npy --tol 1e-10 {flags}"
    run = ellone(command, A=np.eye(4), b=[3, 0, 4, 0], g=[5, 1, 5, 1])
    assert (run.returncode, run.stderr) == (0, "")
    assert_allclose(np.load("x.npy").ravel(), x, atol=1e-4)


def test_transforms(ellone):
    rng = np.random.default_rng(0)
    x = spikes(rng, 600, 12)
    rows = rng.choice(600, 150, replace=False)
    b = scipy.fft.dct(x, norm="ortho")[rows]
    ellone("solve --transform dct --size 600 --rows r.npy --data b.npy -o x.npy", r=rows, b=b)
    assert_allclose(np.load("x.npy"), x, atol=1e-10)

    x = abs(x).reshape(20, 30)
    mask = np.asfortranarray(rng.random(x.shape) < 0.3)
    b = np.fft.fft2(x, norm="ortho")[mask]
    command = "solve --transform dft --size 20,30 --rows r.npy --data b.npy -o x.npy"
    ellone(command + " --real --bounds 0 none", r=mask, b=b)
    assert_allclose(np.load("x.npy"), x, atol=1e-10)


def test_weights_bounds_wavelets_and_warm_starts(ellone):
    command = "solve --transform identity --size 4 --data b.npy --lam 1 -o x.npy "
    ellone(
        command + "--weights w.npy --bounds -1.5 hi.npy",
        b=[3, 3, 3, -3],
        w=[0, 1, np.inf, 1],
        hi=[9, 1, 9, 9],
    )
    assert_allclose(np.load("x.npy"), [3, 1, 0, -1.5])
    ellone(command + "--wavelet haar --levels 2", b=[2, 2, 2, 2])
    assert_allclose(np.load("x.npy"), [3, 0, 0, 0])
    again = ellone(command + "--wavelet haar --levels 2 --warm-start x.npy --json")
    assert json.loads(again.stdout)["iterations"] == 0


@pytest.mark.parametrize(("method", "fit"), [(name, fits[-1]) for name, fits in FITS_OF.items()])
def test_every_method(ellone, method, fit):
    _, A, b, arguments = small_problem("gaussian", fit)
    run = ellone(
        f"solve --matrix A.npy --data b.npy --{fit} {arguments[fit]} --method {method} -o x.npy",
        A=A,
        b=b,
    )
    assert run.returncode == 0
    assert_allclose(np.load("x.npy"), el.recover(A, b, method=method, **arguments).x, atol=1e-12)


def test_options_penalties_and_debias(ellone):
    command = "solve --transform identity --size 4 --data b.npy --lam 1 -o x.npy --tol 1e-7 "
    for flags, x in (
        ("--method fpc --options M=M.npy eta=2", [4, 4.5, 0, 0]),
        ("--penalty tv", [4.5, 4.5, 0.5, 0.5]),
        ("--analysis haar --levels 1", [5 - 0.5**0.5] * 2 + [0, 0]),
        ("--debias 0.1", [5, 5, 0, 0]),
    ):
        assert ellone(command + flags, b=[5, 5, 0, 0], M=[1, 2, 1, 1]).returncode == 0
        assert_allclose(np.load("x.npy"), x, atol=2e-3)
    paper = ellone(command + "--method nesta --stop paper --json", b=[5, 5, 0.5, 0])
    assert (paper.returncode, json.loads(paper.stdout)["status"]) == (1, "uncertified")


@pytest.mark.parametrize(
    "flags",
    [
        "--size 2048 --nonzeros 20 --decibels 60 --noise 0.01",
        "--size 512 --signal gaussian --operator hadamard --measurements 128 --nonzeros 8",
        "--size 200 --operator gaussian --measurements 80 --nonzeros 5",
        "--size 200 --operator orthonormal --measurements 80 --nonzeros 5 --sigma1 0.001",
        "--size 16 --signal squares --nonzeros 2 --operator radial --measurements 120",
        "--size 16 --signal phantom --operator dct --measurements 256",
        "--size 64 --signal radar --operator dft --measurements 64",
        "--signal haar --image image.npy --measurements 48",
    ],
)
def test_generate_prints_a_command_that_recovers_its_signal(ellone, flags):
    run = ellone(f"generate {flags} --seed 2 -o problem", image=np.kron(np.eye(2), np.ones((4, 4))))
    assert ellone(run.stdout.removeprefix("ellone") + " -o x.npy").returncode == 0
    truth = np.load("problem/x.npy")
    assert np.linalg.norm(np.load("x.npy") - truth) <= 0.01 * np.linalg.norm(truth)


def test_generate_matches_python(ellone):
    ellone("generate --size 4096 --decibels 40 --noise 0.1 --seed 7 -o .")
    assert_allclose(np.load("b.npy"), el.problems.standard(4096, 40, seed=7).b)


def test_no_proof_exits_with_1(ellone):
    run = ellone("solve --matrix A.npy --data b.npy --eps 0.5 --json", A=np.diag([1, 0]), b=[1, 1])
    assert (run.returncode, json.loads(run.stdout)["status"]) == (1, "infeasible")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--matrix A.npy --data missing.npy", "missing.npy: No such file"),
        ("--matrix A.npy --data long.npy", "long.npy has shape (3,)"),
        ("--matrix A.npy --data nan.npy", "b[1] is NaN"),
        ("--matrix A.npy --data text.npy", "is not a number"),
        ("--matrix A.npy --data pickled.npy", "pickled"),
        ("--matrix b.npy --data b.npy", "--matrix needs two axes"),
        ("--matrix A.npy --data b.npy --eps -1", "eps must be in"),
        ("--matrix A.npy --data b.npy --eps 1 --lam 1", "excludes"),
        ("--matrix A.npy --data b.npy --tol tight", "tol must be a number"),
        ("--matrix A.npy --data b.npy --method simplex", "the known ones are auto"),
        ("--matrix A.npy --data b.npy --dual nowhere/y.npy", "cannot write nowhere/y.npy"),
        ("--transform dct --size 2 --rows long.npy --data b.npy", "rows[2] = 2 is out of range"),
        ("--transform dct --data b.npy", "needs --size"),
        ("--data b.npy", "--matrix or by --transform"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_the_output(ellone, tmp_path, arguments, words):
    files = {
        "A": np.eye(2),
        "b": [1, 1],
        "long": [0, 1, 2],
        "nan": [1, np.nan],
        "text": ["a"],
        "pickled": [None],
        "x": [7],
    }
    run = ellone(f"solve -o x.npy {arguments}", **files)
    assert (run.returncode, run.stdout) == (2, "")
    assert words in run.stderr
    assert np.load("x.npy") == [7]
    assert len(list(tmp_path.iterdir())) == len(files)


def test_ctrl_c_writes_the_best_point(ellone):
    ellone("--version", b=normal(np.random.default_rng(0), 2**17), r=np.arange(2**17))
    command = f"ellone solve --transform dct --size {2**20} --rows r.npy --data b.npy -o x.npy"
    command += " --verbose --json"
    with subprocess.Popen(
        command.split(), stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert json.loads(process.communicate()[0])["status"] == "cancelled"
    assert process.returncode == 1
    assert np.load("x.npy").shape == (2**20,)


def test_demo(ellone):
    run = ellone("demo")
    assert run.returncode == 0
    fields = dict(line.split()[:2] for line in run.stdout.split("\n\n")[1].splitlines())
    assert float(fields["error"]) < 1e-3
    assert float(fields["gap"]) <= 1e-4
    assert {"calls", "time"} <= fields.keys()
    assert ellone("--version").stdout.split() == ["ellone", el.__version__]
