"""100,000 orbits from generation to a float32 file, beside ORBIT5K done in one piece."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.report import Report, seconds, time_and_memory
from qupid import AlphaPersistence, Qupid
from qupid.datasets import make_orbits
from qupid.io import write_features


def diagrams(n_per_class: int, seed: int) -> list[Any]:
    return AlphaPersistence(n_jobs=-1).transform(make_orbits(n_per_class, random_state=seed)[0])


def in_one_piece(path: Path) -> None:
    write_features(path, Qupid(dtype=np.float32).fit_transform(diagrams(1000, 0)))


def in_batches(path: Path) -> None:
    vectorizer = Qupid(dtype=np.float32).fit(diagrams(200, 0))
    write_features(path, (vectorizer.transform(diagrams(400, seed)) for seed in range(1, 51)))


def main() -> None:
    report = Report("batches")
    with TemporaryDirectory() as folder:
        path = Path(folder, "features.npy")
        diagrams(20, 0)  # loads the compiled loops, if they are installed
        small = seconds(lambda: in_one_piece(path)) / 5000
        elapsed, gigabytes = time_and_memory(lambda: in_batches(path))
        rows = len(np.load(path, mmap_mode="r"))
        report.add("orbits written", rows)
        report.add("file size, GB", path.stat().st_size / 1e9)
    report.add("seconds", elapsed)
    report.add("time per orbit / time per orbit on ORBIT5K", elapsed / rows / small)
    report.add("peak resident memory, GB", gigabytes)
    report.finish()


if __name__ == "__main__":
    main()
