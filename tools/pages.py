"""What a notebook gains on its way to the site. pyproject.toml names these nbdev processors."""

import ast
import re
import subprocess
import sys
from base64 import b64decode
from pathlib import Path
from typing import Any

import yaml
from fastcore.nbio import mk_cell, read_nb
from nbdev.process import Processor

import qupid

NOTEBOOKS = Path(__file__).resolve().parents[1] / "nbs"
STAGED = NOTEBOOKS.with_name("_proc")
PAGES = sorted(
    path.relative_to(NOTEBOOKS)
    for pattern in ("*.ipynb", "data/*.ipynb", "guides/*.ipynb", "case_studies/*.ipynb")
    for path in NOTEBOOKS.glob(pattern)
)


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
    """The imports that the code on a page needs, and that only its hidden cells make."""
    cells = code_cells(page)
    shown = list(filter(is_shown, cells))
    module = "qupid." + "".join(re.findall(r"#\| default_exp (\S+)", "\n".join(cells)))
    nodes = ast.walk(ast.parse("\n".join(shown)))
    used = {node.id for node in nodes if isinstance(node, ast.Name)} - _bound(shown, module).keys()
    lines = "\n".join(line for name, line in _bound(cells, module).items() if name in used)
    ruff = [str(Path(sys.executable).with_name("ruff")), *"check -q --select I --fix -".split()]
    return subprocess.check_output(ruff, input=lines + "\n", text=True, cwd=NOTEBOOKS).strip()


def page_of(notebook: Any) -> Path:
    return Path(notebook.path_).resolve().relative_to(NOTEBOOKS)


class Header(Processor):
    """The front matter, a link to the notebook, and the imports that its examples need."""

    def end(self) -> None:
        page, matter = page_of(self.nb), self.nb.frontmatter_
        del matter["output-file"]  # pages keep their notebooks' names
        for cell in read_nb(self.nb.path_).cells:
            if "# The thumbnail" in cell.source:
                thumbnail = (STAGED / page).with_suffix(".png")
                thumbnail.write_bytes(b64decode("".join(cell.outputs[0]["data"]["image/png"])))
                matter |= {"image": thumbnail.name, "image-alt": matter["title"]}
        header = [mk_cell(f"---\n{yaml.dump(matter)}---\n", "raw")]
        if page in PAGES:
            link = f'(/downloads/{page.as_posix()}){{.download download="{page.name}"}}'
            header.append(mk_cell(f"[Download this page as a notebook]{link}", "markdown"))
        if page in PAGES and (needed := imports(page)):
            options = "#| code-fold: true\n#| code-summary: The imports for the code on this page\n"
            header.append(mk_cell(options + needed))
        self.nb.cells[:1] = header


def _callout(quote: re.Match[str]) -> str:
    return f'::: {{.callout-warning title="{quote[1]}"}}\n{quote[2]}\n:::'


def for_quarto(cell: Any) -> None:
    """Turn what reads well in Jupyter into Quarto's callouts and numbered figures."""
    if cell.cell_type == "markdown":
        cell.source = re.sub(r"(?m)^> \*\*(.+?)\.\*\* (.+)$", _callout, cell.source)
        cell.source = re.sub(r"\[[^]]+\]\(#(fig-[\w-]+)\)", r"@\1", cell.source)
        return
    outputs = [output["data"] for output in cell.get("outputs", []) if "data" in output]
    for data in (data for data in outputs if "text/html" in data):
        # For any HTML output, Quarto would fetch jQuery and require.js.
        data["text/markdown"] = f"```{{=html}}\n{''.join(data.pop('text/html'))}\n```\n"
    if "#| fig-cap:" not in cell.source:
        return
    if "#| label:" not in cell.source:
        cell.source = f"#| label: fig-{cell.id}\n{cell.source}"
    for i, output in enumerate(cell.outputs):
        if list(output.get("data", ())) == ["text/plain"]:  # or Quarto numbers it as a figure
            text = output["data"]["text/plain"]
            cell.outputs[i] = {"output_type": "stream", "name": "stdout", "text": text}
