"""Build the site into _docs/, with Quarto if it is installed and with smalldocs if not."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import frames
import nbformat
import pages
import reference
from nbdev.serve import proc_nbs

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    for stale in ("_proc", "_docs"):
        shutil.rmtree(ROOT / stale, ignore_errors=True)
    staged = proc_nbs(n_workers=0)
    for path in staged.rglob("*.ipynb"):  # pages keep their file names, which nbdev would change
        text = path.read_text(encoding="utf-8")
        path.write_text(re.sub(r'"output-file: [\w.]+\\n",', "", text), encoding="utf-8")
    for name in pages.PAGES:
        notebook = nbformat.read(staged / name, as_version=4)
        frames.add_sliders(name, notebook, staged / "frames")
        pages.add_header(name, notebook)
        (staged / name).write_text(json.dumps(notebook), encoding="utf-8")
    shutil.copy(ROOT / "_quarto.yml", staged)
    contributing = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    page = contributing.replace("# Contributing", "---\ntitle: Contributing\n---", 1).replace(
        "](nbs/", "]("
    )
    (staged / "contributing.md").write_text(page, encoding="utf-8")
    reference.write(staged / "reference")
    renderer = shutil.which("quarto") or Path(sys.executable).with_name("smalldocs")
    subprocess.run([renderer, "render", staged.name], cwd=ROOT, check=True)
    shutil.move(staged / "_docs", ROOT / "_docs")
    shutil.copytree(staged / "frames", ROOT / "_docs/frames", dirs_exist_ok=True)
    for name in pages.PAGES:
        pages.add_download(name, ROOT / "_docs")
    print("The site is in _docs/. To browse it: python -m http.server -b 127.0.0.1 -d _docs")


if __name__ == "__main__":
    main()
