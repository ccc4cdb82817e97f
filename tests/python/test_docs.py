import doctest
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from launcher import mpirun

import ellone

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(code, id=page.name)
    for page in PAGES
    for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
]
COMMANDS = sorted(
    {
        line.removeprefix("build/release/")
        for page in PAGES
        for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
        for line in block.splitlines()
        if re.match("(build/release/|mpirun .*)?ellone ", line)
    }
)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A folder with each file that the commands in the docs name."""
    folder, rng = tmp_path_factory.mktemp("files"), np.random.default_rng(0)
    A = rng.standard_normal((20, 50))
    b = A[:, :2].sum(axis=1)
    picture, seen = np.kron([[0.2, 1], [0.7, 0]], np.ones((8, 8))), rng.random((16, 16)) < 0.7
    arrays = {"A.npy": A, "b.npy": b, "rows.npy": np.arange(20), "psf.npy": np.ones((2, 2)) / 4}
    arrays |= {"noisy.png": picture + 0.05 * rng.random((16, 16)), "known.png": 1.0 * seen}
    arrays |= {"torn.png": picture * seen, "blurred.tif": picture + 0.05 * rng.random((16, 16))}
    arrays |= {"kspace.cfl": np.fft.fft2(picture) * seen, "maps.cfl": np.ones((16, 16), complex)}
    arrays |= {"levels.npy": b, "trace.csv": b, "decay.txt": 0.5 ** np.arange(4)}
    for name, array in arrays.items():
        np.save(folder / "given", array)
        subprocess.run(["ellone", "convert", "given.npy", "-o", name], cwd=folder, check=True)
    scipy.io.savemat(folder / "data.mat", {"A": A, "b": b})
    for rank, part in enumerate(np.split(A, 4)):
        scipy.sparse.save_npz(folder / f"A{rank}", scipy.sparse.csr_matrix(part))
    np.savetxt(
        folder / "table.csv", np.c_[A[:, :3], b], "%g", ",", header="a,b,c,price", comments=""
    )
    days = "".join(f"2024-03-{day + 1:02},{close}\n" for day, close in enumerate(b))
    (folder / "prices.csv").write_text("date,close\n" + days)
    np.savetxt(folder / "train.svm", np.c_[b, A[:, :2]], "%g 1:%g 2:%g")
    np.savetxt(folder / "ratings.csv", np.where(seen, picture, np.nan), "%g", ",")
    scipy.io.mmwrite(folder / "large", scipy.sparse.coo_matrix((1 + picture) * seen))
    scipy.io.mmwrite(folder / "wanted", scipy.sparse.coo_matrix(1.0 * ~seen))
    return folder


@pytest.mark.parametrize("command", COMMANDS)
def test_the_commands_run_to_a_proof(command, files, monkeypatch):
    monkeypatch.chdir(files)
    words = shlex.split(command, comments=True)
    if words[0] == "mpirun":
        run = mpirun(words[2], *words[3:])
    else:
        run = subprocess.run(words, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize("code", BLOCKS)
def test_the_code_runs_to_a_proof(code):
    if "mpi4py" in code:
        assert mpirun(2, sys.executable, "-c", code).returncode == 0
        return
    names = {}
    exec(code, names)
    results = [v for v in names.values() if isinstance(v, ellone.Result | ellone.Path)]
    assert results or "\nassert " in code
    assert all(result.status == "optimal" for result in results)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_options_page_is_current():
    page = runpy.run_path(str(ROOT / "scripts" / "options_page.py"))["page"]()
    assert (ROOT / "docs" / "options.md").read_text() == page


def test_the_package_docstring():
    assert doctest.testmod(ellone).failed == 0
