"""Every chapter, guide and case study works away from this repository."""

import json
import os
import subprocess
import sys
from importlib.metadata import packages_distributions, requires
from pathlib import Path

import numpy as np
import pytest
from own_files import OWN_FILES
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


ALLOWED = installed_with("qupid-tda", ["plots", "crystals"])
ABSENT = [
    module
    for module, owners in packages_distributions().items()
    if not ALLOWED & set(map(canonicalize_name, owners))
]
RUN = f"""
import codeop, json, sys
from importlib.machinery import PathFinder
class Finder(PathFinder):
    @classmethod
    def find_spec(cls, name, *args):
        return None if name in {ABSENT} else super().find_spec(name, *args)
sys.meta_path[sys.meta_path.index(PathFinder)] = Finder
compile_cell = codeop.Compile()  # as in Jupyter, it remembers imports from __future__
for cell in json.load(sys.stdin):
    exec(compile_cell(cell + chr(10), "cell", "exec"))
"""
# What a page's own example must come to. The pages cannot assert it, as users edit them.
OUTCOMES = {
    "index": "accuracy > 0.8 and paper.score(test, y_test) > 0.8",
    "guides/files": "chr(39) + '=1+1' in output.read_text()",
    "guides/input": "len(said) == 1",
    "guides/interop": "np.allclose(rows, rows[0]) and counts.loc['part'].tolist() == [5, 0]",
    "guides/multi": "accuracy > 0.7 and "
    "np.all(loaded.transform(test) == vectorizer.transform(test))",
    "guides/scale": "np.array_equal(features[-20:], vectorizer.transform(diagrams(3)))",
    "case_studies/graphs": "accuracy > 0.7",
    "case_studies/orbits": "np.mean(guesses == labels) > 0.7",
}


def run(cells, folder):
    environment = {k: v for k, v in os.environ.items() if k != "QUPID_DATA"}
    done = subprocess.run(
        [sys.executable, "-c", RUN],
        input=json.dumps(cells),
        cwd=folder,
        env=environment | {"OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", pages.PAGES, ids=str)
def test_it_runs_in_an_empty_folder_with_only_the_plots_and_crystals_extras(page, tmp_path):
    assert {"fastcore", "nbdev", "numba", "ripser", "jinja2"} <= set(ABSENT)
    outcome = OUTCOMES.get(page.with_suffix("").as_posix(), "True")
    run([*pages.code_cells(page), f"import numpy as np; assert {outcome}"], tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("page", pages.CHAPTERS, ids=str)
def test_a_chapter_runs_from_the_code_that_the_site_shows(page, tmp_path):
    run([pages.imports(page), *filter(pages.is_shown, pages.code_cells(page))], tmp_path)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_every_data_page_has_files_to_try():
    assert {page.stem for page in pages.PAGES if page.parts[0] == "data"} == set(OWN_FILES)


@pytest.mark.parametrize("shown_only", [False, True], ids=["notebook", "site"])
@pytest.mark.parametrize("name", OWN_FILES)
def test_a_data_page_reads_a_users_files_and_leaves_them_alone(name, shown_only, tmp_path):
    """The user does as the page says, and gives a string. There is nothing to find in the files."""
    (folder := tmp_path / "my data").mkdir()
    outcome = OWN_FILES[name](folder, np.random.default_rng(0), shown_only)
    before = contents(tmp_path)
    cells = pages.code_cells(Path(f"data/{name}.ipynb"))
    places = [cell for cell in cells if cell.endswith('your own files: folder = "path/to/them"')]
    assert places and all("\n" not in cell for cell in places)
    cells = [f"folder = {str(folder)!r}" if cell in places else cell for cell in cells]
    run([*filter(pages.is_shown if shown_only else None, cells), f"assert {outcome}"], tmp_path)
    assert contents(tmp_path) == before
