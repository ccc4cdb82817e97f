import doctest
import re
import runpy
from pathlib import Path

import pytest

import ellone

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(code, id=page.name)
    for page in PAGES
    for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
]


@pytest.mark.parametrize("code", BLOCKS)
def test_the_code_runs_to_a_proof(code):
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
