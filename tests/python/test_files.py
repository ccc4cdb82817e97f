"""Files as NumPy, SciPy, MATLAB, scikit-learn and spreadsheets write them."""

import gzip
import json
import os
import resource
import struct
import subprocess
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.fft
import scipy.io
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from samples import normal, small_problem, spikes
from sklearn.datasets import dump_svmlight_file

import ellone as el

_rng = np.random.default_rng(0)
REAL = normal(_rng, (5, 7)) * (_rng.random((5, 7)) < 0.4) * 10.0 ** _rng.integers(-99, 99, (5, 7))
REAL[-1, -1] = 1 / 3
COMPLEX = REAL + 1j * REAL[::-1]


def save_mat73(path, A):
    """MATLAB's layout in HDF5."""

    def numbers(values):
        pairs = [("real", float), ("imag", float)]
        return np.ascontiguousarray(values).view(pairs) if np.iscomplexobj(values) else values

    with h5py.File(path, "w", userblock_size=512) as file:
        if sp.issparse(A):
            variable = file.create_group("A")
            variable.attrs["MATLAB_sparse"] = np.uint64(A.shape[0])
            variable["data"] = numbers(A.data)
            variable["ir"], variable["jc"] = A.indices.astype("u8"), A.indptr.astype("u8")
        else:
            variable = file.create_dataset("A", data=numbers(A.T), compression="gzip")
        text = h5py.h5t.C_S1.copy()
        text.set_size(6)
        attribute = h5py.h5a.create(variable.id, b"MATLAB_class", text, h5py.h5s.create(0))
        attribute.write(np.array(b"double"), text)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


WRITERS = {
    "a.npz": lambda A: np.savez("a", A),
    "a.npz:A": lambda A: np.savez_compressed("a", b=[1], A=np.asfortranarray(A)),
    "csr.npz": lambda A: sp.save_npz("csr", sp.csr_array(A)),
    "csc.npz": lambda A: sp.save_npz("csc", sp.csc_matrix(A), compressed=False),
    "coo.npz": lambda A: sp.save_npz("coo", sp.coo_matrix(A)),
    "v5.mat": lambda A: scipy.io.savemat("v5.mat", {"A": A}),
    "v7.mat:A": lambda A: scipy.io.savemat("v7.mat", {"s": "text", "A": A}, do_compression=True),
    "sparse.mat": lambda A: scipy.io.savemat("sparse.mat", {"A": sp.csc_array(A)}),
    "struct.mat:P.A": lambda A: scipy.io.savemat("struct.mat", {"P": {"b": 1, "A": A}}),
    "v73.mat": lambda A: save_mat73("v73.mat", A),
    "sparse73.mat:A": lambda A: save_mat73("sparse73.mat", sp.csc_array(A)),
    "array.mtx": lambda A: scipy.io.mmwrite("array.mtx", A),
    "coordinate.mtx": lambda A: scipy.io.mmwrite("coordinate.mtx", sp.coo_array(A)),
    "a.txt": lambda A: np.savetxt("a.txt", A),
    "a.csv.gz": lambda A: np.savetxt("a.csv.gz", A, delimiter=",", header="a,b,c,d,e,f,g"),
    "a.tsv": lambda A: pd.DataFrame(A).to_csv("a.tsv", sep="\t"),
}


def converted(ellone, name):
    run = ellone(f"convert {name} -o out.npy")
    assert (run.returncode, run.stderr) == (0, "")
    return np.load("out.npy")


@pytest.mark.parametrize("A", [REAL, COMPLEX], ids=["real", "complex"])
@pytest.mark.parametrize("name", WRITERS)
def test_each_format_is_read_exactly(ellone, name, A):
    WRITERS[name](A)
    assert_array_equal(converted(ellone, name), A)


@pytest.mark.parametrize("dtype", ["?", "i1", "u2", "i4", "u8", "f4", "c8"])
def test_matlab_classes_and_axes(ellone, dtype):
    A = np.arange(24).reshape(2, 3, 4).astype(dtype)
    scipy.io.savemat("a.mat", {"A": A})
    assert_array_equal(converted(ellone, "a.mat"), A)


READERS = {
    "x.npz:y": lambda: np.load("x.npz")["y"],
    "x.mat": lambda: scipy.io.loadmat("x.mat")["x"],
    "x.mtx": lambda: scipy.io.mmread("x.mtx").toarray(),
    "x.csv": lambda: np.loadtxt(Path("x.csv").read_text().replace("i", "j").split(), "D", "#", ","),
    "x.tsv": lambda: np.loadtxt(Path("x.tsv").read_text().replace("i", "j").splitlines(), "D"),
}


@pytest.mark.parametrize("A", [REAL, COMPLEX, normal(_rng, (3, 2)).astype("f")], ids="rcf")
@pytest.mark.parametrize("name", READERS)
def test_what_is_written_reads_back_bit_for_bit(ellone, name, A):
    assert ellone(f"convert A.npy -o {name}", A=A).returncode == 0
    assert_array_equal(READERS[name](), A)
    assert_array_equal(converted(ellone, name), A)


def test_decimals_of_every_length_are_rounded_as_python_rounds_them(ellone):
    rng = np.random.default_rng(0)
    words = ["-0", "-0.0", "1.", "007"]
    for length in rng.integers(1, 20, 4996):
        digits, point = "".join(rng.choice(list("0123456789"), length)), rng.integers(length + 1)
        words.append(
            f"{rng.choice(['', '-'])}{digits[:point]}.{digits[point:]}{rng.choice(['', '', 'e-3'])}"
        )
    np.savetxt("a.csv", np.reshape(words, (-1, 5)), "%s", ",")
    assert converted(ellone, "a.csv").tobytes() == np.array([float(w) for w in words]).tobytes()


@pytest.mark.parametrize("name", [*list(WRITERS)[:13:2], "a.csv.gz", "sparse.mat"])
def test_solve_takes_any_matrix_and_a_vector_as_a_row(ellone, name):
    A = normal(np.random.default_rng(1), (5, 7)) * (REAL != 0)
    WRITERS[name](A)
    Path("b.csv").write_text("0,1,2,3,4\n")
    assert ellone(f"solve --matrix {name} --data b.csv --lam 0.1 -o x.mat").returncode == 0
    wanted = el.recover(A, np.arange(5), lam=0.1).x
    assert_allclose(scipy.io.loadmat("x.mat")["x"], wanted[:, None], atol=1e-9)


@pytest.mark.parametrize("zero_based", [False, True])
def test_libsvm(ellone, zero_based):
    _, A, b, _ = small_problem("gaussian", "lam")
    dump_svmlight_file(A, b, "train", zero_based=zero_based, comment="x", query_id=np.ones(40, int))
    assert ellone("solve train --lam 3 -o x.npy").returncode == 0
    assert_allclose(np.load("x.npy"), el.recover(A, b, lam=3).x, atol=1e-9)
    assert_allclose(converted(ellone, "train:labels"), b)


def test_matlab_counts_from_one_and_down_the_columns(ellone):
    rng = np.random.default_rng(2)
    x, mask = spikes(rng, 96, 3).reshape(8, 12), rng.random((8, 12)) < 0.5
    b = scipy.fft.dctn(x, norm="ortho").T[mask.T]
    scipy.io.savemat("d.mat", {"b": b, "mask": mask, "rows": np.flatnonzero(mask.T) + 1.0})
    for rows in ("mask", "rows"):
        command = f"solve --transform dct --size 8,12 --data d.mat:b --rows d.mat:{rows} -o x.csv"
        assert "--one-based" in ellone(command).stderr
        assert ellone(command + " --one-based").returncode == 0
        assert_allclose(np.loadtxt("x.csv", delimiter=","), x, atol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "1500\n-2\n0.25\n",
        "1.5D+03 \t-2e0   .25",
        "\ufeffb\r\n1500\r\n\r\n-2\r\n0.25\r\n",
        "My data\n\nb\n1500\n-2\n0.25\n",
        '"","x"\n"1",1500\n"2",-2\n"3",0.25\n',
        ",0\n0,1500\n1,-2\n2,0.25\n",
        "Größe;Wert\rü;1500\r;\rä; -2\rö;0,25\r",
        "1500,-2,0.25,\n",
        "# a comment\n+1500e0|\u22122|0.25\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_a_vector_as_people_save_it(ellone, text, encoding):
    Path("b.csv").write_bytes(text.removeprefix("\ufeff" * (encoding == "utf-16")).encode(encoding))
    assert_array_equal(converted(ellone, "b.csv").ravel(), [1500, -2, 0.25])


@pytest.mark.parametrize(
    "style", [{}, {"sep": ";", "decimal": ",", "lineterminator": "\r\n", "encoding": "utf-16"}]
)
def test_a_table_of_many_pieces(ellone, style):
    A = normal(np.random.default_rng(3), (60000, 3))
    frame = pd.DataFrame(A, [f'row "{i}"\n\U0001f600' for i in range(len(A))], list("abc"))
    frame.to_csv("a.csv", **style)
    assert_array_equal(converted(ellone, "a.csv"), A)
    frame.iloc[-2, 1] = np.nan
    frame.to_csv("a.csv", **style)
    assert "a.csv, line 119998, column 3: '' is empty" in ellone("convert a.csv").stderr


def npy_claiming(shape):
    header = f"{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}".encode()
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + bytes(64)


def spoil(name, change):
    WRITERS[name](normal(_rng, (40, 40)))
    path = Path(name.split(":")[0])
    path.write_bytes(change(path.read_bytes()))


def flipped(data):
    return data[:-900] + bytes([data[-900] ^ 1]) + data[-899:]


def claiming_more(data):
    return data.replace(struct.pack("<2i", 40, 40), struct.pack("<2i", 40, 45), 1)


def zipped(data):
    with zipfile.ZipFile("a.npz", "w") as archive:
        archive.writestr("A.npy", data)


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("a.csv", "1,2\n3,\n", "a.csv, line 2, column 2: '' is empty"),
        ("a.csv", "1,2\n3,NA\n", "line 2, column 2: 'NA' marks a missing number"),
        ("a.csv", 'a,b\n3,"1,234"\n', "line 2, column 2: '1,234' may have a decimal comma"),
        ("a.csv", "n,a\nx,1\nTotal,1\n", "line 3, column 1: 'Total' heads a row of totals"),
        ("a.csv", "a,b,c\n1,red,2\n", "column 2: 'red' is no number; --ignore"),
        ("a.xlsx", b"PK\3\4\0", "save the table as CSV"),
        ("a.pkl", b"\x80\4", "pickled"),
        ("a.svm", "1 2:1\n1 3:x\n", "line 2, column 2: '3:x' is no pair"),
        ("a.svm", "1 2:1 2:1\n", "index 2 is given twice"),
        ("a.npy", npy_claiming((10**7, 10**7)), "cut short"),
        ("a.npz", lambda: zipped(npy_claiming((10**7, 10**7))), "cut short"),
        ("a.npz", lambda: np.savez("a", np.array([None])), "pickled"),
        ("a.npz", lambda: np.savez("a", u=1, v=2), "holds u, v; choose one, as in a.npz:u"),
        ("a.npz:dta", lambda: np.savez("a", data=1), "did you mean 'data'?"),
        ("a.npz", lambda: spoil("a.npz", flipped), "damaged"),
        ("a.csv.gz", lambda: spoil("a.csv.gz", lambda data: data[:-99]), "cut short"),
        ("v5.mat", lambda: spoil("v5.mat", lambda data: data[:-8]), "cut short"),
        ("v5.mat", lambda: spoil("v5.mat", claiming_more), "claims more"),
        (
            "v5.mat",
            lambda: spoil("v5.mat", lambda d: d[:156] + b"\xf0" * 4 + d[160:]),
            "claims more",
        ),
        ("v7.mat:A", lambda: spoil("v7.mat:A", flipped), "damaged"),
        (
            "s.mat",
            lambda: scipy.io.savemat("s.mat", {"P": np.zeros((2, 0), [("A", "O")])}),
            "struct",
        ),
        ("v7.mat:s", lambda: WRITERS["v7.mat:A"](REAL), "not an array of numbers"),
        ("v73.mat", lambda: spoil("v73.mat", lambda data: data[:-999]), "cut short"),
        ("a.mtx", "%%MatrixMarket matrix array real general\n9999 9999\n1\n", "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_files_are_refused_with_their_cause(ellone, name, make, words):
    if callable(make):
        make()
    else:
        Path(name).write_bytes(make.encode() if isinstance(make, str) else make)
    run = ellone(f"convert {name} -o out.npy")
    assert (run.returncode, len(run.stderr.splitlines())) == (2, 1)
    assert words in run.stderr
    assert not Path("out.npy").exists()


@pytest.mark.parametrize("name", ["a.npz:A", "v7.mat:A", "v73.mat", "a.csv.gz", "csr.npz"])
def test_the_limit_holds_for_compressed_files(ellone, name):
    WRITERS[name](np.ones((2000, 7)))
    assert "--max-bytes raises it" in ellone(f"convert {name} --max-bytes 100kB").stderr
    assert ellone(f"convert {name} --max-bytes 1MB").returncode == 0


def test_a_vast_sparse_shape_is_refused(ellone):
    text = "%%MatrixMarket matrix coordinate pattern general\n1000000 2000000000 1\n1 1\n"
    Path("a.mtx.gz").write_bytes(gzip.compress(text.encode()))
    assert "--max-bytes" in ellone("convert a.mtx.gz -o a.npy").stderr


SOLVE = "solve --transform identity --size 4096 --data b.npy --lam 0.1"


@pytest.mark.parametrize("name", ["x.npy", "x.npz", "x.mat", "x.csv", "x.mtx"])
def test_a_full_disk_is_an_error_and_keeps_the_old_file(ellone, name):
    assert ellone(f"{SOLVE} -o {name}", b=normal(_rng, 4096)).returncode == 0
    old = Path(name).read_bytes()
    run = subprocess.run(
        f"ellone {SOLVE}1 -o {name}".split(),
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert run.returncode == 2
    assert f"cannot write {name}" in run.stderr
    assert (Path(name).read_bytes(), sorted(os.listdir())) == (old, ["b.npy", name])


def test_no_output_takes_the_place_of_other_data(ellone):
    scipy.io.savemat("other.mat", {"A": 1})
    Path("w.csv").write_text("1\n")
    assert "A would be lost" in ellone(f"{SOLVE} -o other.mat:x", b=np.ones(4096)).stderr
    assert "is an input" in ellone(f"{SOLVE} --weights w.csv -o ./w.csv").stderr
    assert "the same file" in ellone(f"{SOLVE} -o x.npy --dual ./x.npy").stderr


def test_a_stopped_solve_is_taken_up(ellone):
    command = ellone("generate --size 16384 --decibels 60 --noise 0.1 -o .").stdout[7:] + " --json"
    cold = json.loads(ellone(command).stdout)["calls"]
    assert ellone(f"{command} --max-calls {3 * cold // 4} -o x.csv").returncode == 1
    stopped = Path("x.csv").read_text()
    assert ellone(f"{command} --max-calls 1 --warm-start x.csv -o x.csv").returncode == 1
    assert Path("x.csv").read_text() == stopped
    assert json.loads(ellone(f"{command} --warm-start x.csv -o x.csv").stdout)["calls"] < cold
