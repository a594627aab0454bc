"""Every chapter, guide and case study works away from this repository."""

import subprocess
import sys
from importlib.metadata import packages_distributions, requires
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools import pages


def installed_with(name, extras=(), found=None):
    """The distributions that pip would install for this one."""
    found = set() if found is None else found
    found.add(canonicalize_name(name))
    for need in map(Requirement, requires(name) or []):
        wanted = not need.marker or any(need.marker.evaluate({"extra": e}) for e in ("", *extras))
        if wanted and canonicalize_name(need.name) not in found:
            installed_with(need.name, need.extras, found)
    return found


ALLOWED = installed_with("qupid-tda", ["plots"])
ABSENT = [
    module
    for module, owners in packages_distributions().items()
    if not ALLOWED & set(map(canonicalize_name, owners))
]
RUN = f"""
import codeop, json, sys
from importlib.machinery import PathFinder
notebook = json.load(open("page.ipynb", encoding="utf-8"))
cells = ["".join(c["source"]) for c in notebook["cells"] if c["cell_type"] == "code"]
class Finder(PathFinder):
    @classmethod
    def find_spec(cls, name, *args):
        return None if name in {ABSENT} else super().find_spec(name, *args)
sys.meta_path[sys.meta_path.index(PathFinder)] = Finder
compile_cell = codeop.Compile()  # as in Jupyter, it remembers imports from __future__
for cell in cells:
    exec(compile_cell(cell + chr(10), "cell", "exec"))
"""


@pytest.mark.parametrize("page", pages.PAGES, ids=str)
def test_it_runs_in_an_empty_folder_with_only_the_plots_extra(page, tmp_path, monkeypatch):
    assert {"fastcore", "nbdev", "numba", "ripser", "jinja2"} <= set(ABSENT)
    monkeypatch.delenv("QUPID_DATA", raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    (tmp_path / "page.ipynb").write_bytes((pages.NOTEBOOKS / page).read_bytes())
    done = subprocess.run([sys.executable, "-c", RUN], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", pages.PAGES, ids=str)
def test_the_code_that_the_site_shows_needs_nothing_hidden(page):
    code = "\n".join([pages.imports(page), *filter(pages.is_shown, pages.code_cells(page))])
    ruff = [Path(sys.executable).with_name("ruff"), *"check --isolated --select F821 -".split()]
    done = subprocess.run(ruff, input=code, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
