"""What a notebook gains on its way to the site: the imports that its examples need, and a link."""

import ast
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import nbformat

import qupid

NOTEBOOKS = Path(__file__).resolve().parents[1] / "nbs"
PAGES = sorted(
    path.relative_to(NOTEBOOKS)
    for pattern in ("*.ipynb", "data/*.ipynb", "guides/*.ipynb", "case_studies/*.ipynb")
    for path in NOTEBOOKS.glob(pattern)
)
LINK_PLACE = '<span class="download"></span>'


def code_cells(page: Path) -> list[str]:
    cells = nbformat.read(NOTEBOOKS / page, as_version=4).cells
    return [cell.source for cell in cells if cell.cell_type == "code"]


def is_shown(source: str) -> bool:
    return not re.search(r"(?m)^#\| (hide|export|echo: false|default_exp .+)$", source)


def _bound(cells: list[str], module: str) -> dict[str, str]:
    """Each name that these cells import or export, and a statement that imports it."""
    found: dict[str, str] = {}
    for source in cells:
        for node in ast.parse(source).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = (
                    f"from {node.module} import" if isinstance(node, ast.ImportFrom) else "import"
                )
                found |= {a.asname or a.name: f"{start} {ast.unparse(a)}" for a in node.names}
            elif isinstance(node, ast.FunctionDef | ast.ClassDef) and "#| export" in source:
                home = "qupid" if node.name in qupid.__all__ else module
                found[node.name] = f"from {home} import {node.name}"
    return found


def imports(page: Path) -> str:
    """The imports that the code on a page needs, and that only its hidden cells make."""
    cells = code_cells(page)
    shown = list(filter(is_shown, cells))
    module = "qupid." + "".join(re.findall(r"#\| default_exp (\S+)", "\n".join(cells)))
    nodes = ast.walk(ast.parse("\n".join(shown)))
    used = {node.id for node in nodes if isinstance(node, ast.Name)} - _bound(shown, module).keys()
    lines = "\n".join(line for name, line in _bound(cells, module).items() if name in used)
    ruff = [str(Path(sys.executable).with_name("ruff")), *"check -q --select I --fix -".split()]
    return subprocess.check_output(ruff, input=lines + "\n", text=True, cwd=NOTEBOOKS).strip()


def add_header(page: Path, notebook: Any) -> None:
    """Put the link and the imports under the title."""
    header = [nbformat.v4.new_markdown_cell(LINK_PLACE)]
    if needed := imports(page):
        options = "#| code-fold: true\n#| code-summary: The imports for the code on this page\n"
        header.append(nbformat.v4.new_code_cell(options + needed))
    notebook.cells[1:1] = header


def add_download(page: Path, site: Path) -> None:
    """Publish the notebook beside its page. A renderer would point this link at the page."""
    (site / page).write_bytes((NOTEBOOKS / page).read_bytes())
    link = f'<a class="download" href="{page.name}" download>Download this page as a notebook</a>'
    html = (site / page).with_suffix(".html")
    html.write_text(html.read_text(encoding="utf-8").replace(LINK_PLACE, link), encoding="utf-8")
