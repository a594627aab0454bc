"""From archive to features: COLLAB, and generated graphs on the scale of REDDIT-MULTI-12K."""

import zipfile
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.report import FIRST_RELEASE, Report, medians, release, time_and_memory
from qupid import HeatKernelPersistence, Qupid
from qupid.datasets import fetch_graphs


def write_threads(path: Path, sizes: np.ndarray, rng: np.random.Generator) -> None:
    """Graphs like discussion threads: a tree with a few hubs, and one extra edge in six."""
    edges = []
    for first, size in zip(sizes.cumsum() - sizes + 1, sizes):
        replies = np.r_[1:size, rng.integers(1, size, size // 6)]
        edges.append(first + np.c_[replies, (replies * rng.random(len(replies)) ** 4).astype(int)])
    parts = {
        "A": np.concatenate(edges),
        "graph_indicator": np.arange(1, len(sizes) + 1).repeat(sizes),
        "graph_labels": np.zeros(len(sizes), int),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, values in parts.items():
            archive.writestr(
                f"THREADS_{name}.txt", pd.DataFrame(values).to_csv(header=False, index=False)
            )


def features(source: str | Path) -> None:
    Qupid(20).fit_transform(HeatKernelPersistence(n_jobs=-1).transform(fetch_graphs(source)[0]))


def main() -> None:
    report = Report("graphs")
    elapsed, gigabytes = time_and_memory(lambda: features("COLLAB"))
    report.add("COLLAB, seconds", elapsed)
    report.add("COLLAB, peak resident memory of all processes, GB", gigabytes)

    some = fetch_graphs("COLLAB")[0][::10]
    with release(FIRST_RELEASE) as old:
        makers = {
            "HeatKernelPersistence": HeatKernelPersistence(),
            "at the first release": old.HeatKernelPersistence(),
        }
        jobs = {name: partial(maker.transform, some) for name, maker in makers.items()}
        report.compare("diagrams", "one worker", medians(jobs, 3))

    rng = np.random.default_rng(0)
    sizes = rng.lognormal(5.55, 0.95, 12_000).astype(int).clip(2, 3900)
    with TemporaryDirectory() as folder:
        write_threads(Path(folder, "threads.zip"), sizes, rng)
        elapsed, gigabytes = time_and_memory(lambda: features(Path(folder, "threads.zip")))
    report.add("12,000 generated graphs: mean vertices", sizes.mean())
    report.add("12,000 generated graphs: most vertices", sizes.max())
    report.add("12,000 generated graphs: seconds", elapsed)
    report.add("12,000 generated graphs: peak resident memory, GB", gigabytes)
    report.finish()


if __name__ == "__main__":
    main()
