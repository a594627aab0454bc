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

import numpy as np
from fastcore.nbio import mk_cell
from nbdev.process import Processor
from PIL import Image

from tools.pages import STAGED, code_cells, imports, page_of

SCRIPT = Path(__file__).with_name("sliders.js").read_text(encoding="utf-8")
SWEPT = r"(?m)^explore_(filtration|holes|orbits|pipeline|heat|resolution|comparison|slices)\("


def _sweeps(kind: str, controls: dict[str, Any]) -> dict[str, list[Any]]:
    """The values of each control. They include the one that the still picture shows."""
    match kind:
        case "filtration":
            return {"radius": list(controls["radius"].max * np.arange(0, 100, 3) / 100)}
        case "holes":
            channels, holes = controls["channel"].options, range(1, controls["hole"].max + 1)
            return {"channel": list(channels), "hole": list(holes)}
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
        return f'<label>{name} <select autocomplete="off">{options}</select></label>'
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
    folder.mkdir(parents=True, exist_ok=True)
    for steps in product(*(enumerate(values) for values in sweeps.values())):
        for name, (_, value) in zip(sweeps, steps):
            explorer.controls[name].value = value
        picture = Image.open(BytesIO(explorer.picture.value)).quantize(
            128, dither=Image.Dither.NONE
        )
        picture.save(folder / f"{'-'.join(str(i) for i, _ in steps)}.webp", lossless=True)


def _panel(page: Path, kind: str, source: str) -> str:
    """Write an explorer's frames, and return its controls."""
    explorer = _explorer(page, source)
    sweeps = _sweeps(kind, explorer.controls)
    controls = "".join(_control(k, v, explorer.controls[k].value) for k, v in sweeps.items())
    folder = f"frames/{kind}-{hashlib.sha256(explorer.picture.value).hexdigest()[:8]}"
    if len(list((STAGED / folder).glob("*"))) < np.prod([*map(len, sweeps.values())]):
        _draw(explorer, sweeps, STAGED / folder)
    folder = "../" * (len(page.parts) - 1) + folder
    return f'<div class="sliders" data-frames="{folder}" hidden>{controls}</div>'


class Sliders(Processor):
    """An nbdev processor that gives controls to the still picture of each explorer."""

    def end(self) -> None:
        for i, cell in reversed(list(enumerate(self.nb.cells))):
            if cell.cell_type == "code" and (kind := re.search(SWEPT, cell.source)):
                html = f"{_panel(page_of(self.nb), kind[1], cell.source)}<script>{SCRIPT}</script>"
                self.nb.cells.insert(i + 1, mk_cell(f"```{{=html}}\n{html}\n```", "markdown"))
