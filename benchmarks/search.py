"""QupidClassifier beside the last release, and as its samples and channels grow."""

import pickle
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from sklearn.model_selection import train_test_split
from threadpoolctl import threadpool_limits

from benchmarks.report import Report, medians, on_path, release, time_and_memory
from qupid import (
    AlphaPersistence,
    HeatKernelPersistence,
    QupidClassifier,
    SeriesPersistence,
    datasets,
)


def real_sets() -> Iterator[tuple[str, Any, Any, int]]:
    """A name, diagrams, classes, and how often to time each fit."""
    for name in ("DHFR", "PROTEINS"):
        graphs, kinds = datasets.fetch_graphs(name)
        yield name, HeatKernelPersistence().transform(graphs), kinds, 3
    orbits, kinds = datasets.make_orbits(random_state=0)
    yield "ORBIT5K", AlphaPersistence().transform(orbits), kinds, 1


def beside_the_release(report: Report, old: Any) -> None:
    for name, X, y, repeats in real_sets():
        X, test, y, truth = train_test_split(X, y, test_size=0.3, stratify=y, random_state=0)
        models = {"Qupid": QupidClassifier, "version 0.2": old.QupidClassifier}
        models = {key: kind(random_state=0) for key, kind in models.items()}
        fits = {key: partial(model.fit, X, y) for key, model in models.items()}
        report.compare("fit", name, medians(fits, repeats))
        answers = {key: partial(model.predict, test[:1]) for key, model in models.items()}
        report.compare("predict one", name, medians(answers, 25))
        for key, model in models.items():
            report.add(key, 100 * model.score(test, truth), name, "accuracy")
            report.add(key, len(pickle.dumps(model)) / 1e6, name, "pickle, MB")


def with_channels(report: Report) -> None:
    for name in ("Fish", "CricketX"):
        series, y = datasets.fetch_series(name, "train")
        scales = SeriesPersistence((0, 1, 2), scales=[0, 1.5, 4, 10, 25]).transform(series)
        auto = SeriesPersistence(scales="auto").transform(series)
        sets = SeriesPersistence().transform(series), scales, auto
        models = {f"{len(X[0])} channels": (QupidClassifier(random_state=0), X) for X in sets}
        fits = {key: partial(model.fit, X, y) for key, (model, X) in models.items()}
        report.compare("channels", name, medians(fits, 3))
        for key, (model, _) in models.items():
            report.add(key, len(pickle.dumps(model)) / 1e6, name, "pickle, MB")


def fitting(samples: int) -> Any:
    rhos = np.linspace(2.5, 4.3, 5).tolist()
    clouds, y = datasets.make_orbits(samples // 5, 100, rhos=rhos, random_state=0)
    return partial(QupidClassifier(random_state=0).fit, AlphaPersistence().transform(clouds), y)


def main() -> None:
    report = Report("search")
    fitting(100)()  # imports what the first fit would
    for samples in (2000, 20_000):
        elapsed, gigabytes = time_and_memory(fitting(samples))
        report.add(f"{samples:,} samples", elapsed, "seconds", "samples")
        report.add(f"{samples:,} samples", gigabytes, "peak memory, GB", "samples")
    with_channels(report)
    with release() as old:
        old.QupidClassifier().fit([[[0, 1 + i]] for i in range(8)], [0, 1] * 4)
        beside_the_release(report, old)
    report.finish()


if __name__ == "__main__":
    with threadpool_limits(1):
        on_path("1", main)()
