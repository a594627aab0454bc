"""The time to fit QupidClassifier: beside the first release, and as samples and classes grow."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from sklearn.model_selection import train_test_split

from benchmarks.report import Report, medians, release, seconds, time_and_memory
from qupid import (
    AlphaPersistence,
    HeatKernelPersistence,
    PixelPersistence,
    QupidClassifier,
    datasets,
)


def real_sets() -> Iterator[tuple[str, Any, Any, int]]:
    """A name, diagrams, classes, and how often to time each contender."""
    for time in (1, 3, 6, 10):
        yield f"SHREC14, time {time}", *datasets.fetch_shrec14(time), 3
    images, kinds = datasets.fetch_mpeg7()
    yield "MPEG7", PixelPersistence(("distance", "radial")).transform(images), kinds, 1
    for name in ("MUTAG", "PROTEINS", "IMDB-BINARY"):
        graphs, kinds = datasets.fetch_graphs(name)
        yield name, HeatKernelPersistence().transform(graphs), kinds, 1
    clouds, kinds = datasets.fetch_immune_cells()
    yield "immune cells", AlphaPersistence().transform(clouds), kinds, 3
    orbits, kinds = datasets.make_orbits(random_state=0)
    yield "ORBIT5K", AlphaPersistence().transform(orbits), kinds, 1


def fitting(samples: int, classes: int) -> Any:
    rhos = np.linspace(2.5, 4.3, classes).tolist()
    clouds, y = datasets.make_orbits(samples // classes, 100, rhos=rhos, random_state=0)
    return partial(QupidClassifier(random_state=0).fit, AlphaPersistence().transform(clouds), y)


def main() -> None:
    report = Report("search")
    fitting(100, 5)()  # imports what the first fit would
    for samples in (6250, 12_500, 50_000):
        elapsed, gigabytes = time_and_memory(fitting(samples, 5))
        row = f"{samples:,} samples"
        report.add(row, elapsed, "seconds", "samples")
        report.add(row, 1000 * elapsed / samples, "milliseconds per sample", "samples")
        report.add(row, gigabytes, "peak memory, GB", "samples")
    report.compare(
        "classes", "2000 samples", {f"{n} classes": seconds(fitting(2000, n)) for n in (5, 50, 500)}
    )
    with release() as old:
        for name, X, y, repeats in real_sets():
            X, _, y, _ = train_test_split(X, y, test_size=0.3, stratify=y, random_state=0)
            kinds = {"version 0.1": old.QupidClassifier, "now": QupidClassifier}
            times = medians(
                {k: partial(kind(random_state=0).fit, X, y) for k, kind in kinds.items()}, repeats
            )
            for key, value in times.items():
                report.add(name, value, f"{key}, seconds", "release")
            report.add(name, times["version 0.1"] / times["now"], "times as fast", "release")
    report.finish()


if __name__ == "__main__":
    main()
