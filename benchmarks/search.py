"""QupidClassifier beside the last release, and as its samples and channels grow."""

import pickle
from collections.abc import Iterator
from functools import partial
from statistics import mean
from typing import Any

import numpy as np
from scipy.stats import sem
from sklearn.model_selection import train_test_split
from threadpoolctl import threadpool_limits

from benchmarks.report import Report, medians, on_path, release, time_and_memory
from qupid import (
    AlphaPersistence,
    HeatKernelPersistence,
    PixelPersistence,
    QupidClassifier,
    SeriesPersistence,
    datasets,
)
from qupid._studies.specialist_runs import make_textures


def real_sets() -> Iterator[tuple[str, Any, Any, int]]:
    """A name, diagrams, classes, and the number of splits."""
    for name in ("DHFR", "PROTEINS"):
        graphs, kinds = datasets.fetch_graphs(name)
        yield name, HeatKernelPersistence().transform(graphs), kinds, 10
    images, kinds = make_textures(60, 0)
    yield "textures", PixelPersistence(scales="auto").transform(images), kinds, 10
    orbits, kinds = datasets.make_orbits(random_state=0)
    yield "ORBIT5K", AlphaPersistence().transform(orbits), kinds, 2


def beside_the_release(report: Report, old: Any) -> None:
    kinds = {"Qupid": QupidClassifier, "version 0.3": old.QupidClassifier}
    for name, samples, classes, splits in real_sets():
        times, scores = [], []
        for k in range(splits):
            X, test, y, truth = train_test_split(
                samples, classes, test_size=0.3, stratify=classes, random_state=k
            )
            # The release does not know our class of labelled samples.
            X, test = ([dict(s) if isinstance(s, dict) else s for s in part] for part in (X, test))
            models = {key: kind(random_state=0) for key, kind in kinds.items()}
            times.append(medians({key: partial(m.fit, X, y) for key, m in models.items()}, 1))
            scores.append({key: 100 * m.score(test, truth) for key, m in models.items()})
        report.compare("fit", name, {key: mean(t[key] for t in times) for key in kinds})
        answers = {key: partial(model.predict, test[:1]) for key, model in models.items()}
        report.compare("predict one", name, medians(answers, 25))
        for key in models:
            report.add(key, np.mean([each[key] for each in scores]), name, "accuracy")
            report.add(key, sem([each[key] for each in scores]), name, "standard error")
        report.add("Qupid", len(pickle.dumps(models["Qupid"])) / 1e6, name, "pickle, MB")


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
