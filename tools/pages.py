"""What a notebook gains on its way to the site. pyproject.toml names these nbdev processors."""

import ast
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml
from fastcore.nbio import mk_cell, read_nb
from nbdev.process import Processor

import qupid
from tools import gallery, reference
from tools.reference import quarto_anchor

NOTEBOOKS = Path(__file__).resolve().parents[1] / "nbs"
STAGED = NOTEBOOKS.with_name("_proc")
PAGES = sorted(
    path.relative_to(NOTEBOOKS)
    for pattern in ("*.ipynb", "data/*.ipynb", "guides/*.ipynb", "case_studies/*.ipynb")
    for path in NOTEBOOKS.glob(pattern)
)
CHAPTERS = [page for page in PAGES if page.name[0].isdigit()]
CAPTION = "**Figure.** "


def code_cells(page: Path) -> list[str]:
    return [cell.source for cell in read_nb(NOTEBOOKS / page).cells if cell.cell_type == "code"]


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
    """The imports that the visible code of a page needs."""
    cells = code_cells(page)
    shown = list(filter(is_shown, cells))
    module = "qupid." + "".join(re.findall(r"#\| default_exp (\S+)", "\n".join(cells)))
    tree = ast.parse("\n".join(shown))
    nodes = ast.walk(tree)
    defined = {n.name for n in tree.body if isinstance(n, ast.FunctionDef | ast.ClassDef)}
    used = {node.id for node in nodes if isinstance(node, ast.Name)} - defined
    lines = "\n".join(line for name, line in _bound(cells, module).items() if name in used)
    ruff = [str(Path(sys.executable).with_name("ruff")), *"check -q --select I --fix -".split()]
    return subprocess.check_output(ruff, input=lines + "\n", text=True, cwd=NOTEBOOKS).strip()


def page_of(notebook: Any) -> Path:
    return Path(notebook.path_).resolve().relative_to(NOTEBOOKS)


def _readme_verdicts() -> str:
    readme = NOTEBOOKS.with_name("README.md").read_text(encoding="utf-8")
    [section] = re.findall(r"(?s)## Is it for your data\?.+?(?=\n##)", readme)
    unbroken = re.sub(r" (?=±)|(?<=±) | (?=s\b)", "&nbsp;", section)
    return unbroken.replace("](nbs/", "](")


class Header(Processor):
    """The front matter, a link to the notebook, and the imports that a chapter's code needs."""

    def end(self) -> None:
        page, matter = page_of(self.nb), self.nb.frontmatter_
        del matter["output-file"]  # pages keep their notebooks' names
        if page.parts[0] in ("internals", "api"):
            matter["search"] = False
        if page.parts[0] == "data":
            matter |= {"image": f"{page.stem}.png", "image-alt": matter["title"]}
        if page == Path("index.ipynb"):
            matter["listing"] = gallery.LISTING
        header = [mk_cell(f"---\n{yaml.dump(matter)}---\n", "raw")]
        if page in PAGES:
            link = f'(/downloads/{page.as_posix()}){{.download download="{page.name}"}}'
            header.append(mk_cell(f"[Download this page as a notebook]{link}", "markdown"))
        if page in CHAPTERS:
            options = "#| code-fold: true\n#| code-summary: The imports for the code on this page\n"
            header.append(mk_cell(options + imports(page)))
        self.nb.cells[:1] = header


class Captions(Processor):
    """In a notebook a caption is text below its figure. Quarto wants it as the cell's option."""

    def end(self) -> None:
        cells: list[Any] = []
        for cell in self.nb.cells:
            if cell.cell_type == "markdown" and cell.source.startswith(CAPTION):
                _set_caption(cells[-1], cell.source.removeprefix(CAPTION))
            else:
                cells.append(cell)
        self.nb.cells[:] = cells


def _set_caption(cell: Any, text: str) -> None:
    options = {"label": f"fig-{cell.id}", "fig-cap": text, "fig-alt": text.replace("`", "")}
    lines = [f"#| {key}: {json.dumps(value, ensure_ascii=False)}" for key, value in options.items()]
    cell.source = "\n".join([*lines, cell.source])
    for i, output in enumerate(cell.outputs):
        if list(output.get("data", ())) == ["text/plain"]:  # or Quarto numbers it as a figure
            plain = output["data"]["text/plain"]
            cell.outputs[i] = {"output_type": "stream", "name": "stdout", "text": plain}


def _callout(quote: re.Match[str]) -> str:
    return f'::: {{.callout-warning title="{quote[1]}"}}\n{quote[2]}\n:::'


def for_quarto(cell: Any) -> None:
    """Turn what reads well in Jupyter into Quarto's callouts and anchors, and fill in tables."""
    if cell.cell_type == "markdown":
        for name, make in (("verdicts", _readme_verdicts), ("names", reference.names)):
            if (place := f'<div id="{name}"></div>') in cell.source:
                cell.source = cell.source.replace(place, make())
        cell.source = re.sub(r"(?m)^> \*\*(.+?)\.\*\* (.+)$", _callout, cell.source)
        cell.source = re.sub(r"(?<=\.ipynb#)[^)]+", lambda m: quarto_anchor(m[0]), cell.source)
        return
    outputs = [output["data"] for output in cell.get("outputs", []) if "data" in output]
    for data in (data for data in outputs if "text/html" in data):
        # For any HTML output, Quarto would fetch jQuery and require.js.
        data["text/markdown"] = f"```{{=html}}\n{''.join(data.pop('text/html'))}\n```\n"
