"""The package has the shape that CONTRIBUTING.md draws."""

import ast
import re
from fnmatch import fnmatch
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "qupid"
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path.stem not in ("_modidx", "__init__") or path.parent.name in ("plots", "_kernel")
}
MAP = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").partition("## Map")[2]
LAYERS = [re.findall(r"`(.+?)`", row) for row in re.findall(r"(?m)^\| .+? \| (`.+) \|$", MAP)]


def layer(module):
    """The row that names a module, or else the row that has its wildcard."""
    named = [i for i, row in enumerate(LAYERS) if module in row]
    [row] = named or [i for i, row in enumerate(LAYERS) if any(fnmatch(module, p) for p in row)]
    return row


def imports(module):
    """Each module of ours that `module` imports, with the names that it takes from it."""
    tree = ast.parse(MODULES[module].read_text(encoding="utf-8"))
    folder = MODULES[module].parent.relative_to(ROOT).parts
    for node in (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)):
        parts = [*folder[: len(folder) + 1 - node.level]] * bool(node.level)
        parts += node.module.split(".") if node.module else []
        for alias in node.names if parts[0] == "qupid" else ():
            if (whole := ".".join([*parts[1:], alias.name])) in MODULES:
                uses = [n for n in ast.walk(tree) if isinstance(n, ast.Attribute)]
                local = alias.asname or alias.name
                yield whole, [n.attr for n in uses if getattr(n.value, "id", None) == local]
            else:
                yield ".".join(parts[1:]), [alias.name]


@pytest.mark.parametrize("module", MODULES)
def test_imports_run_down_the_map_and_take_no_underscore_name(module):
    for target, names in imports(module):
        assert layer(target) >= layer(module), target
        assert not [name for name in names if name.startswith("_")], target


def test_there_is_no_cycle_and_the_map_names_only_what_exists():
    graph = {module: {target for target, _ in imports(module)} for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)
    assert "_core.samples" in graph["vectorizer"]
    assert all(any(fnmatch(module, name) for module in MODULES) for row in LAYERS for name in row)


def test_each_plumbing_folder_exports_the_subpackage_of_its_name():
    for path in ROOT.glob("nbs/**/*.ipynb"):
        found = re.search(r"#\| default_exp ([\w.]+)", path.read_text(encoding="utf-8"))
        folder = path.parent.name
        if folder in ("core", "files", "studies"):
            assert found[1] == f"_{folder}.{path.stem}"
        elif folder == "plots":
            assert found[1] == f"plots._{path.stem}"
        elif found and folder != ".ipynb_checkpoints":
            assert found[1] == "_cli" or "_" not in found[1], path.name
