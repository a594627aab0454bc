"""The package has the shape that nbs/internals/overview.ipynb draws."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "qupid"
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path not in (PACKAGE / "_modidx.py", PACKAGE / "__init__.py")
}
# A module imports only from its own folder and from those before it.
ORDER = (
    "_shared _input _persistence _filtrations _crystals _binning _learning _inference "
    "_columns _files _scans _datasets public _rivals _designs _studies _cli _core _kernel"
)


def rank(module):
    folder = module.partition(".")[0]
    return ORDER.split().index(folder if folder.startswith("_") else "public")


def imports(module):
    """Each module of ours that `module` imports, with the names that it takes from it."""
    nodes = list(ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))))
    folder = MODULES[module].parent.relative_to(ROOT).parts
    for node in (node for node in nodes if isinstance(node, ast.Import)):
        yield from ((a.name[6:], []) for a in node.names if a.name.startswith("qupid."))
    for node in (node for node in nodes if isinstance(node, ast.ImportFrom)):
        parts = [*folder[: len(folder) + 1 - node.level]] * bool(node.level)
        parts += node.module.split(".") if node.module else []
        for alias in node.names if parts[0] == "qupid" else ():
            if (whole := ".".join([*parts[1:], alias.name])) in MODULES:
                uses = [n for n in nodes if isinstance(n, ast.Attribute)]
                local = alias.asname or alias.name
                yield whole, [n.attr for n in uses if getattr(n.value, "id", None) == local]
            else:
                yield ".".join(parts[1:]), [alias.name]


@pytest.mark.parametrize("module", MODULES)
def test_imports_run_one_way_and_take_no_underscore_name(module):
    for target, names in imports(module):
        assert rank(target) <= rank(module), target
        assert not [name for name in names if name.startswith("_")], target


def test_there_is_no_cycle():
    graph = {module: {target for target, _ in imports(module)} for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)
    assert "_input.samples" in graph["vectorizer"]


def test_no_folder_is_a_heap():
    assert max(Counter(m.partition(".")[0] for m in MODULES if "." in m).values()) <= 16


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("nbs/internals/[!.]*/*.ipynb")), ids=lambda p: p.stem
)
def test_each_folder_of_notebooks_exports_the_subpackage_of_its_name(path):
    text, folder = path.read_text(encoding="utf-8"), path.parent.name
    module = f"plots._{path.stem}" if folder == "plots" else f"_{folder}.{path.stem}"
    assert re.search(r"#\| default_exp ([\w.]+)", text)[1] == module
    assert '"output_type"' in text or folder in ("plots", "studies", "designs"), (
        "show an example's result"
    )
