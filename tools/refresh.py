"""Run notebooks and save them clean: still pictures in place of live widgets."""

import base64
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]
WIDGET = "application/vnd.jupyter.widget-view+json"


def _is_control(output: Any) -> bool:
    data = output.get("data", {})
    return WIDGET in data or "qupid-hint" in data.get("text/html", "")


def _is_folded(source: str) -> bool:
    """JupyterLab shows the first line of a folded cell, so that must say what the cell is."""
    return source.startswith("#| code-summary:")


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": path.parent}}
    NotebookClient(
        notebook, resources=resources, store_widget_state=False, record_timing=False
    ).execute(stderr=subprocess.DEVNULL)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs = [output for output in cell.outputs if not _is_control(output)]
        cell.metadata = {"jupyter": {"source_hidden": True}} if _is_folded(cell.source) else {}
        for output in cell.outputs:
            data = output.get("data", {})
            if output.get("name") == "stderr":
                sys.exit(f"{path} prints a warning:\n{output.text}")
            if "GENERATED data" in output.get("text", ""):
                sys.exit(f"{path} needs the real data. Set QUPID_DATA.")
            if path.stem == "index" and "explore_pipeline" in cell.source:
                # The README shows this figure too.
                (ROOT / "nbs/pipeline.png").write_bytes(base64.b64decode(data["image/png"]))
    nbformat.write(notebook, path)
    subprocess.run([Path(sys.executable).with_name("nbdev-clean"), "--fname", path], check=True)


if __name__ == "__main__":
    os.environ["QUPID_PROGRESS"] = "0"
    everything = (p for p in ROOT.glob("nbs/**/*.ipynb") if ".ipynb_checkpoints" not in p.parts)
    for path in list(map(Path, sys.argv[1:])) or sorted(everything):
        print(path.name, flush=True)
        refresh(path)
