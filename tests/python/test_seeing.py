"""The progress bar, the summary, the report in a browser, and the plots."""

import html
import json
import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import png
import pytest
from samples import normal, small_problem, spikes

import ellone as el

matplotlib.use("agg")
BAR = r"\r\[[#-]{20}\] +\d+%  gap \d\.\de[-+]\d\d  \d+ calls  .+ left"
ENDLESS = "el.recover(p.A, p.b, noise=0.1, tol=1e-15, max_seconds=0.5, verbose=True)"


def on_a_terminal(command):
    terminal, device = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=device, env=environment)
    os.write(device, b"$")
    shown = b""
    while not shown.endswith(b"$"):
        shown += os.read(terminal, 1 << 16)
    return shown.decode()


def test_the_bar_is_for_terminals_alone(ellone):
    arguments = "demo --size 1048576 --tol 1e-15 --max-seconds 0.5"
    code = f"import ellone as el; p = el.problems.standard(2**20, 100); {ENDLESS}"
    for command in (["ellone", *arguments.split()], [sys.executable, "-c", code]):
        shown = on_a_terminal(command)
        assert re.search(BAR, shown)
        assert shown.endswith("\r\x1b[K$")
    assert ellone(arguments).stderr == ""


@pytest.mark.parametrize(("nonzeros", "warns"), [(4, False), (30, True)])
def test_the_summary_warns_of_too_large_a_support(ellone, capsys, nonzeros, warns):
    rng = np.random.default_rng(0)
    A, x = normal(rng, (40, 200)), spikes(rng, 200, nonzeros)
    run = ellone("solve --matrix A.npy --data b.npy -o x.npy", A=A, b=A @ x)
    assert "No x that fits the data as asked has a penalty below" in run.stdout
    assert ("may not be the true signal" in run.stderr) == warns
    assert np.allclose(np.load("x.npy"), x) != warns
    el.recover(A, A @ x, verbose=True)
    assert ("may not be the true signal" in capsys.readouterr().out) == warns


@pytest.mark.parametrize("columns", [(), (3,)])
def test_the_command_lists_the_stages(ellone, columns):
    rng = np.random.default_rng(0)
    A, b = normal(rng, (40, 200)), normal(rng, (40, *columns))
    command = "solve --matrix A.npy --data b.npy --eps 1"
    found = json.loads(ellone(f"{command} --json", A=A, b=b).stdout)
    wanted = [(stage.name, stage.calls) for stage in el.recover(A, b, eps=1).stages]
    assert [(stage["name"], stage["calls"]) for stage in found["stages"]] == wanted
    assert sum(stage["calls"] for stage in found["stages"]) == found["calls"] > 0
    assert all(list(stage) == ["name", "calls", "seconds", "gap"] for stage in found["stages"])
    listed = re.findall(
        r"^stage {6}(.+?) +(\d+) calls", ellone(f"{command} --verbose").stdout, re.M
    )
    assert [(name, int(calls)) for name, calls in listed] == wanted
    assert "stage" not in ellone(command).stdout


def test_every_command_shows_an_example(ellone):
    listed = ellone("--help").stdout.split("Subcommands:\n")[1].split("\n\n")[0]
    commands = re.findall(r"^  (\w+)", listed, re.MULTILINE)
    assert {"solve", "path", "demo"} <= set(commands)
    commands += [f"image {task}" for task in ["denoise", "inpaint", "deblur", "mri"]]
    commands += [f"signal {task}" for task in ["denoise", "trend", "deconvolve"]]
    for command in commands:
        assert re.search(rf"Examples?:\n  ellone {command}", ellone(f"{command} --help").stdout)


# A page of its own looks into the report, which runs no scripts.
PROBE = """<iframe src="report.html" width=1100 height=900 onload="
const page = this.contentDocument, all = (query) => [...page.querySelectorAll(query)];
document.body.textContent = JSON.stringify({
  headings: all('h2').map((h) => h.textContent), text: page.body.innerText,
  pictures: all('img').map((i) => [i.naturalHeight, i.naturalWidth]),
  lines: all('path.line').map((p) => p.getTotalLength()), bold: all('table b').length,
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth})"></iframe>"""


def in_the_browser(ellone, command, first="Problem", **arrays):
    assert ellone(f"{command} --report report.html", **arrays).returncode == 0
    source = Path("report.html").read_text()
    assert len(source.encode()) < 2e6
    assert not re.search(r'<script|<link|url\(|(src|href)="(?!data:)|\bnan\b|\binf\b', source)
    Path("probe.html").write_text(PROBE)
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom"
    flags += " --allow-file-access-from-files --user-data-dir=profile"
    dom = subprocess.check_output(
        ["chromium", *flags.split(), "probe.html"], text=True, timeout=120
    )
    page = json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))
    assert page["headings"][0] == first
    assert page["headings"][page["headings"].index("Problem") + 1] == "Certificate"
    assert "optimal" in page["text"]
    assert page["overflow"] == 0
    return page


def test_the_report_of_a_signal(ellone):
    page = in_the_browser(ellone, "demo --size 16384")
    assert page["headings"][-2:] == ["Convergence", "Pareto curve"]
    assert page["lines"][0] > 1000
    assert page["headings"][2] == "Stages"
    for stage in json.loads(ellone("demo --size 16384 --json").stdout)["stages"]:
        assert f"\n{stage['name']}\t{stage['calls']}\t" in page["text"]


@pytest.mark.parametrize("command", ["solve --lam-ratio 0.01", "path --folds 3"])
def test_the_report_of_a_table_keeps_names_as_text(ellone, command):
    _, A, b, _ = small_problem("gaussian", "lam", n=3)
    names = ["<b>bold</b>", "</svg><script>x", "a & 'b' é"]
    pd.DataFrame(A, columns=names).assign(y=b + A.sum(axis=1)).to_csv("t.csv", encoding="cp1252")
    page = in_the_browser(ellone, f"{command} t.csv --target y")
    assert all(name in page["text"] for name in names)
    assert page["bold"] == 0
    assert ("Cross-validation" in page["headings"]) == command.startswith("path")


def test_the_report_of_a_large_picture(ellone):
    noise = np.random.default_rng(0).integers(256, size=(760, 3 * 700), dtype=np.uint8)
    png.from_array(noise, "RGB").save("in.png")
    page = in_the_browser(ellone, "image denoise in.png --lam 0.1 --tol 0.1 -o out.png")
    assert page["pictures"] == [[380, 350]] * 2


def test_the_report_of_a_completion(ellone):
    holed = np.where(np.eye(9, 12), np.nan, 1) * np.arange(1, 13)
    assert in_the_browser(ellone, "complete in.npy", **{"in": holed})["pictures"] == [[9, 12]] * 2


def test_plots():
    _, A, b, fit = small_problem("gaussian", "lam")
    result, path = el.recover(A, b, **fit), el.path(A, b, folds=3, points=9)
    stems, gaps, pareto = result.plot(path=path).axes
    drawn = {int(x): low + high for (x, low), (_, high) in stems.collections[0].get_segments()}
    assert drawn == {j: result.x[j] for j in np.flatnonzero(result.x)}
    assert gaps.lines[0].get_xdata()[-1] == result.calls
    assert list(pareto.lines[0].get_ydata()) == list(path.residual_norm)
    assert path.plot().axes[2].get_title() == "Cross-validation"
    noisy = normal(np.random.default_rng(0), (16, 20))
    image = el.recover(el.ops.identity(noisy.shape), noisy, el.TV(), lam=1)
    shown = [axes.images[0].get_array() for axes in image.plot(noisy).axes[:2]]
    assert np.array_equal(shown, [noisy, image.x])
