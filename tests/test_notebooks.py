"""Each notebook has one job, and reads well in JupyterLab."""

import ast
import json
import re
from functools import cache
from pathlib import Path

import pytest

from tools import pages, reference

NBS = pages.NOTEBOOKS
ALL = sorted(p.relative_to(NBS) for p in NBS.rglob("*.ipynb") if "." not in p.parent.name)
FOR_USERS = [page for page in pages.PAGES if page not in pages.CHAPTERS]


@cache
def cells(page):
    found = json.loads((NBS / page).read_text(encoding="utf-8"))["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in found]


def prose(page):
    text = "\n\n".join(cell["source"] for cell in cells(page) if cell["cell_type"] == "markdown")
    return re.sub(r"(?s)```.*?```", "", text)


@pytest.mark.parametrize("page", FOR_USERS, ids=str)
def test_a_page_to_copy_exports_nothing_and_imports_nothing_private(page):
    code = "\n".join(pages.code_cells(page))
    assert not re.search(r"(?m)^#\| (export|default_exp|echo)", code)
    assert not re.search(r"\bqupid[\w.]*\._|import.* _", code)


@pytest.mark.parametrize("page", FOR_USERS, ids=str)
def test_only_checks_of_the_example_are_hidden_and_only_they_assert(page):
    for source in pages.code_cells(page):
        tree = ast.parse(source)
        if pages.is_shown(source):
            assert not [node for node in ast.walk(tree) if isinstance(node, ast.Assert)]
        else:
            [check] = tree.body
            assert ast.unparse(check.test) == "'qupid-example' in str(folder)"


@pytest.mark.parametrize("page", [p for p in ALL if p.parts[0] == "api"], ids=str)
def test_a_public_module_has_a_notebook_of_its_name(page):
    assert f"#| default_exp {page.stem}" in pages.code_cells(page)


@pytest.mark.parametrize("page", pages.CHAPTERS, ids=str)
def test_prose_introduces_each_piece_that_a_chapter_exports(page):
    for before, cell in zip(cells(page), cells(page)[1:]):
        if cell["source"].startswith("#| export") and "default_exp" not in before["source"]:
            assert before["cell_type"] == "markdown", cell["source"][:99]
            assert "goes beyond the paper" not in before["source"]


@pytest.mark.parametrize("page", ALL, ids=str)
def test_every_link_resolves_as_jupyterlab_reads_it(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = (NBS / page).parent.joinpath(path).resolve()
        assert target.is_file() and target.is_relative_to(NBS), link
        headings = re.findall(r"(?m)^#+ (.+)", prose(target))
        assert not anchor or anchor in [h.replace("`", "").replace(" ", "-") for h in headings], (
            link
        )


@pytest.mark.parametrize("page", ALL, ids=str)
def test_every_figure_has_a_caption_in_text_and_nothing_is_raw(page):
    for cell, after in zip(cells(page), [*cells(page)[1:], {"source": ""}]):
        assert cell["cell_type"] != "raw" and "fig-cap" not in cell["source"]
        drawn = any("image/png" in output.get("data", {}) for output in cell.get("outputs", []))
        assert drawn == after["source"].startswith(pages.CAPTION), cell["source"][:99]
        assert not (drawn and "\n\n" in after["source"]), "a caption needs a cell of its own"


def test_the_reference_keeps_stars_and_drops_prompts():
    files = {name: content for name, content in reference.files() if Path(name).suffix == ".md"}
    assert rb"2\*\*28 pixels" in files["io.md"] and rb"\"\*\_mask.png\"" in files["io.md"]
    assert not [name for name, content in files.items() if b">>>" in content]
    [_, example] = re.findall(r"(?s)```python\n(.+?)```", files["rips.md"].decode())[:2]
    exec(example, names := {})
    assert names["loops"].tolist() == [[1, 2]] and "# array([[1., 2.]])" in example
