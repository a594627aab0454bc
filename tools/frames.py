"""Sliders for the site: an explorer is swept once, and a script chooses among its pictures."""

import ast
import hashlib
import json
import re
from html import escape
from io import BytesIO
from itertools import product
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from pages import code_cells, imports
from PIL import Image

SCRIPT = Path(__file__).with_name("sliders.js").read_text(encoding="utf-8")
SWEPT = r"(?m)^explore_(filtration|orbits|pipeline|heat|resolution|comparison|slices)\("


def _sweeps(kind: str, controls: dict[str, Any]) -> dict[str, list[Any]]:
    """The values of each control. They include the one that the still picture shows."""
    match kind:
        case "filtration":
            return {"radius": list(controls["radius"].max * np.arange(0, 100, 3) / 100)}
        case "orbits":
            return {"example": list(range(controls["example"].max + 1))}
        case "pipeline":
            return {
                "alpha": sorted({0.1, 3, 30, controls["alpha"].value, 5000, 100_000}),
                "resolution": [8, 16, 32],
                "basis": ["db2", "fft", "cumulative"],
            }
        case "heat":
            return {"time": list(np.logspace(-1, 2, 13))}
        case "slices":
            return {"angle": list(range(0, 180, 15))}
    return {name: list(control.options) for name, control in controls.items()}


def _explorer(page: Path, source: str) -> Any:
    """Run a cell that ends in an explorer. It may use the page's imports, and nothing else."""
    nodes = ast.parse("\n".join([*code_cells(page), imports(page)])).body
    loads: list[ast.stmt] = [n for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)]
    *first, last = ast.parse(source).body
    names: dict[str, Any] = {}
    exec(ast.unparse(ast.Module(loads + first, [])), names)
    return eval(ast.unparse(last), names)


def _control(name: str, values: list[Any], start: Any) -> str:
    if isinstance(start, str):
        options = "".join(
            f"<option{' selected' * (v == start)}>{escape(v)}</option>" for v in values
        )
        return f"<label>{name} <select>{options}</select></label>"
    at, texts = (
        int(np.abs(np.subtract(values, start)).argmin()),
        [f"{float(f'{v:.3g}'):g}" for v in values],
    )
    return (
        f'<label>{name} <input type="range" min="0" max="{len(values) - 1}" value="{at}" '
        f'autocomplete="off" data-texts="{escape(json.dumps(texts))}"> '
        f"<output>{texts[at]}</output></label>"
    )


def _draw(explorer: Any, sweeps: dict[str, list[Any]], folder: Path) -> None:
    folder.mkdir(parents=True)
    for steps in product(*(enumerate(values) for values in sweeps.values())):
        for name, (_, value) in zip(sweeps, steps):
            explorer.controls[name].value = value
        picture = Image.open(BytesIO(explorer.picture.value)).quantize(
            128, dither=Image.Dither.NONE
        )
        picture.save(folder / f"{'-'.join(str(i) for i, _ in steps)}.webp", lossless=True)


def add_sliders(page: Path, notebook: Any, frames: Path) -> None:
    """Put controls above the still picture of each explorer, and write its frames."""
    for cell in notebook.cells:
        if cell.cell_type == "code" and (kind := re.search(SWEPT, cell.source)):
            explorer = _explorer(page, cell.source)
            sweeps = _sweeps(kind[1], explorer.controls)
            controls = "".join(
                _control(k, v, explorer.controls[k].value) for k, v in sweeps.items()
            )
            name = f"{kind[1]}-{hashlib.sha256(explorer.picture.value).hexdigest()[:8]}"
            if not (frames / name).exists():
                _draw(explorer, sweeps, frames / name)
            folder = f"{'../' * (len(page.parts) - 1)}{frames.name}/{name}"
            html = f'<div class="sliders" data-frames="{folder}" hidden>{controls}</div>'
            html += f"<script>{SCRIPT}</script>"
            cell.outputs.insert(0, nbformat.v4.new_output("display_data", {"text/html": html}))
