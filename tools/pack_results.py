"""Pack results/ into the archive that ships with the package, for `load_results`."""

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

ROOT = Path(__file__).resolve().parents[1]
ARCHIVE = ROOT / "qupid/_studies/results.zip"


def tables() -> dict[str, bytes]:
    paths = sorted(path for path in ROOT.glob("results/*.csv") if not path.stem.endswith("-quick"))
    return {path.name: path.read_bytes().replace(b"\r\n", b"\n") for path in paths}


def is_current() -> bool:
    if not ARCHIVE.exists():
        return False
    with ZipFile(ARCHIVE) as archive:
        return {name: archive.read(name) for name in archive.namelist()} == tables()


if __name__ == "__main__" and not is_current():
    with ZipFile(ARCHIVE, "w") as archive:
        for name, content in tables().items():
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED, 9)  # with no date
