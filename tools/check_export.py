"""Fail if qupid/ is not what the notebooks export. The checkout is left untouched."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tools import pack_results

ROOT = Path(__file__).resolve().parents[1]


def modules(root: Path) -> dict[Path, bytes]:
    return {path.relative_to(root): path.read_bytes() for path in root.glob("qupid/**/*.py")}


def main() -> None:
    if not pack_results.is_current():
        sys.exit("The package's copy of results/ is out of date. Run `make export`.")
    committed = modules(ROOT)
    with TemporaryDirectory() as name:
        copy = Path(name)
        shutil.copytree(ROOT / "nbs", copy / "nbs")
        shutil.copy(ROOT / "pyproject.toml", copy)
        for path in (path for path in committed if path.name == "__init__.py"):
            (copy / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / path, copy / path)
        subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=copy, check=True)
        fresh = modules(copy)
    if stale := sorted(str(p) for p in committed | fresh if committed.get(p) != fresh.get(p)):
        sys.exit(f"Not what the notebooks export: {', '.join(stale)}. Run `make export`.")


if __name__ == "__main__":
    main()
