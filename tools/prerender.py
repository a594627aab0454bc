"""Quarto's pre-render hook. It adds to the staged site the files that are not in nbs/."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    from tools import gallery, pages, reference

    text = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").replace("](nbs/", "](")
    files = {"contributing.md": text.encode()}
    files |= {f"reference/{name}": content for name, content in reference.files()}
    files |= {f"data/{name}": content for name, content in gallery.files()}
    files |= {f"downloads/{page}": (pages.NOTEBOOKS / page).read_bytes() for page in pages.PAGES}
    for path, content in zip(map(Path, files), files.values()):
        if not path.exists() or path.read_bytes() != content:  # a preview watches these files
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


if __name__ == "__main__":
    # Quarto takes the first Python on the path, which is not ours unless .venv is activated.
    ours = ROOT / ".venv/bin/python"
    if not find_spec("tools") and ours.exists() and Path(sys.executable).parent != ours.parent:
        os.execv(ours, [str(ours), __file__])
    main()
