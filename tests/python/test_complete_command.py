import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

_rng = np.random.default_rng(0)
WHOLE = np.outer(_rng.uniform(1, 2, 12), _rng.uniform(1, 2, 10))
SEEN = _rng.random(WHOLE.shape) < 0.8
HOLED = np.where(SEEN, WHOLE, np.nan)
FRAME = pd.DataFrame(HOLED, [f"row é{i}" for i in range(12)], [f'a, "b{j}"' for j in range(10)])


def is_filled(found):
    assert_allclose(found, WHOLE, atol=0.01)
    assert_array_equal(found[SEEN], WHOLE[SEEN])


@pytest.mark.parametrize(
    ("style", "saving"),
    [
        ({}, {}),
        ({}, {"na_rep": "NA", "lineterminator": "\r\n"}),
        ({}, {"na_rep": "NaN", "quoting": 1}),
        ({"sep": ";", "decimal": ","}, {}),
        ({"encoding": "utf-8-sig"}, {}),
        ({"encoding": "cp1252"}, {}),
        ({}, {"encoding": "utf-16", "sep": "\t"}),
    ],
    ids=str,
)
def test_a_table_keeps_its_names_and_style(ellone, style, saving):
    FRAME.to_csv("in.csv", **style, **saving)
    run = ellone("complete in.csv -o out.csv")
    assert (run.returncode, run.stderr) == (0, "")
    found = pd.read_csv("out.csv", index_col=0, **style)
    assert (list(found.index), list(found)) == (list(FRAME.index), list(FRAME))
    is_filled(found.to_numpy())


@pytest.mark.parametrize(
    "labels", [{}, {"header": False}, {"index": False}, {"header": False, "index": False}]
)
def test_labels_are_told_from_numbers(ellone, labels):
    FRAME.to_csv("in.csv", **labels)
    assert ellone("complete in.csv -o out.npy").returncode == 0
    is_filled(np.load("out.npy"))


def test_a_title_spaces_and_other_spellings(ellone):
    Path("in.txt").write_text("My table\n\n 1.5D+03   3+4i  2\n(3+4j)  -2e0  .5\n\n")
    assert ellone("complete in.txt -o out.npy").returncode == 0
    assert_array_equal(np.load("out.npy"), [[1500, 3 + 4j, 2], [3 + 4j, -2, 0.5]])


def test_a_spreadsheets_title_over_bare_numbers(ellone):
    Path("in.csv").write_text("Report,,\n,,\n1.5,2,3\n4,5,6\n")
    assert ellone("complete in.csv -o out.npy").returncode == 0
    assert_array_equal(np.load("out.npy"), [[1.5, 2, 3], [4, 5, 6]])


def test_npy_in_and_factors_out(ellone):
    run = ellone("complete in.npy -o out.mtx --factors f_ --json", **{"in": HOLED})
    assert json.loads(run.stdout)["rank"] == np.load("f_s.npy").size
    is_filled(scipy.io.mmread("out.mtx").toarray())
    assert_allclose(np.load("f_U.npy") * np.load("f_s.npy") @ np.load("f_Vh.npy"), WHOLE, atol=0.01)


def test_matrix_market_predicts_the_listed_entries(ellone):
    scipy.io.mmwrite("in.mtx", scipy.sparse.coo_array(WHOLE * SEEN * 1j))
    scipy.io.mmwrite("wanted.mtx", scipy.sparse.coo_array(~SEEN * 1), field="pattern")
    assert ellone("complete in.mtx --predict wanted.mtx -o out.mtx").returncode == 0
    assert_allclose(scipy.io.mmread("out.mtx").toarray(), WHOLE * ~SEEN * 1j, atol=0.01)


@pytest.mark.parametrize("store", [np.asarray, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "hermitian"])
def test_matrix_market_in_each_form(ellone, store, symmetry):
    M = np.array([[1, 2 + 1j, 3], [4, 5, 6j], [7, 8, 9]])
    M = {"general": M, "symmetric": M + M.T, "hermitian": M + M.conj().T}[symmetry]
    scipy.io.mmwrite("in.mtx", store(M), symmetry=symmetry)
    assert ellone("complete in.mtx -o out.npy").returncode == 0
    assert_array_equal(np.load("out.npy"), M)


def test_an_empty_column_is_warned_of(ellone):
    Path("in.csv").write_text("1,,2\n2,,4\n")
    assert "warning: column 1 " in ellone("complete in.csv -o out.csv").stderr


BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("in.csv", "1,2\n3,x\n", "in.csv, line 2, column 2: 'x' is no number"),
        ("in.csv", "1,2\n3,4,5\n", "line 2: there are 3 cells"),
        ("in.csv", "1,234;2\n3;4\n", "decimal comma or a thousands separator"),
        ("in.csv", "1,2\n3,inf\n", "line 2, column 2: 'inf' is infinite"),
        ("in.csv", "0,1,2,3\n5,5,5,5\n", "--header or --no-header"),
        ("in.csv", "a,1,2\nb,3,4\nc,5,6,7,8\n", "line 3: there are 5 cells"),
        ("in.csv", "1,2\n3,4\nThe end\n", "line 3: there are 1 cells"),
        ("in.csv", "", "holds no numbers"),
        ("in.mtx", BANNER + "2 2 3\n1 1 1\n", "ends after 1 of its 3 entries"),
        ("in.mtx", BANNER + "2 2 1\n0 1 1\n", "line 3: 0 is not a whole number from 1 to 2"),
        ("in.mtx", BANNER + "2 2 2\n1 1 1\n1 1 2\n", "given twice"),
        ("in.mtx", "2 2 1\n1 1 1\n", "%%MatrixMarket"),
    ],
)
def test_bad_input_names_its_place_and_keeps_the_old_output(ellone, name, text, words):
    Path(name).write_text(text)
    Path("out.csv").write_text("old")
    run = ellone(f"complete {name} -o out.csv")
    assert run.returncode == 2
    assert words in run.stderr
    assert Path("out.csv").read_text() == "old"
