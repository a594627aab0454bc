"""From raw data to predictions on one core: Qupid, and the tool that each field would use."""

import json
import os
import pickle
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
from gudhi.representations import PersistenceImage
from gudhi.sklearn.cech_persistence import CechPersistence
from sklearn.datasets import load_digits
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC
from threadpoolctl import threadpool_limits

import qupid
from benchmarks.report import ROOT, Report, on_path, release
from qupid import datasets
from qupid._studies import published, specialists
from qupid._studies.specialist_runs import LABELLED_GRAPHS, svm_options
from qupid.speed import compile_loops

Split = tuple[Any, Any, Any, Any]  # the training and test samples, and then their classes
Method = Callable[[list[Split]], tuple[float, list[float]]]  # seconds in all, and each accuracy


def timed(score: Callable[..., float]) -> Method:
    def run(splits: list[Split]) -> tuple[float, list[float]]:
        start = perf_counter()
        scores = [score(*split) for split in splits]
        return perf_counter() - start, scores

    return run


def ours(package: Any, maker: str, **settings: Any) -> Method:
    steps = getattr(package, maker)(**settings), package.QupidClassifier(random_state=0)
    return timed(lambda X, test, y, truth: make_pipeline(*steps).fit(X, y).score(test, truth))


def minirocket(splits: list[Split]) -> tuple[float, list[float]]:
    """aeon needs an older Numba, so `make bench-specialists` gives it an environment."""
    alone = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
    with TemporaryDirectory() as folder:
        (path := Path(folder, "sets")).write_bytes(pickle.dumps(splits))
        command = [ROOT / ".venv/aeon/bin/python", ROOT / "benchmarks/minirocket.py", path]
        return tuple(json.loads(subprocess.check_output(command, env=os.environ | alone)))


def spectra(X: Any, test: Any, y: Any, truth: Any) -> float:
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    model = make_pipeline(FunctionTransformer(specialists.radial_spectra), lda)
    return model.fit(X, y).score(test, truth)


def raw_pixels(X: Any, test: Any, y: Any, truth: Any) -> float:
    X, test = (np.reshape(images, (len(images), -1)) for images in (X, test))
    return GridSearchCV(SVC(), svm_options(X), cv=3).fit(X, y).score(test, truth)


def graph_kernel(X: Any, test: Any, y: Any, truth: Any) -> float:
    rows = specialists.with_numbers(specialists.assignment_kernels([*X, *test], 5))
    model = specialists.AssignmentClassifier("SVM", 5).fit(rows[: len(X)], y)
    return model.score(rows[len(X) :], truth)


def persistence_images(X: Any, test: Any, y: Any, truth: Any) -> float:
    """gudhi's loops and images, with the bandwidth chosen on the training part, and a forest."""
    loops = [np.sqrt(d) for d in CechPersistence(1).fit_transform([*X, *test])]
    images = PersistenceImage(weight=lambda point: point[1], resolution=[20, 20])
    model = make_pipeline(images, RandomForestClassifier(random_state=0))
    search = GridSearchCV(model, {"persistenceimage__bandwidth": [0.001, 0.003, 0.01]}, cv=2)
    return search.fit(loops[: len(X)], y).score(loops[len(X) :], truth)


def split(X: Any, y: Any, count: int) -> list[Split]:
    return [train_test_split(X, y, test_size=0.3, stratify=y, random_state=k) for k in range(count)]


def fields(old: Any) -> Iterator[tuple[str, list[Split], dict[str, Method]]]:
    series = []
    for name in published.SERIES:
        (X, y), (test, truth) = (datasets.fetch_series(name, part) for part in ("train", "test"))
        series.append((X, test, y, truth))
    packages = {"Qupid": qupid, "version 0.3": old}
    methods = {k: ours(p, "SeriesPersistence", scales="auto") for k, p in packages.items()}
    yield "15 sets of series", series, {"MiniRocket": minirocket} | methods

    methods = {"Qupid": ours(qupid, "PixelPersistence", scales="auto")}
    textures = split(*specialists.make_textures(60, 0), 3)
    yield "textures", textures, {"power spectrum, LDA": timed(spectra)} | methods

    methods = {"Qupid": ours(qupid, "PixelPersistence", scales="auto", directions=8)}
    digits = split(list(load_digits().images), load_digits().target, 1)
    yield "digits", digits, {"raw pixels, SVM": timed(raw_pixels)} | methods

    graphs = [
        s for name in LABELLED_GRAPHS for s in split(*datasets.fetch_graphs(name, labels=True), 1)
    ]
    methods = {"Qupid": ours(qupid, "HeatKernelPersistence", labels="label")}
    yield "4 sets of graphs", graphs, {"WL-OA kernel, SVM": timed(graph_kernel)} | methods

    orbits = split(*datasets.make_orbits(100, random_state=0), 1)
    methods = {"Qupid": ours(qupid, "AlphaPersistence")}
    yield "500 orbits", orbits, {"gudhi's images, forest": timed(persistence_images)} | methods


def main() -> None:
    report = Report("specialists")
    compile_loops()
    with release() as old:
        for package in (qupid, old):  # loading is timed by benchmarks.startup
            ours(package, "SeriesPersistence")(split(np.eye(20).cumsum(axis=0), [0, 1] * 10, 1))
        for field, splits, methods in fields(old):
            times = {}
            for name, method in methods.items():
                repeats = 3 if "series" in field and name != "version 0.3" else 1
                runs = [method(splits) for _ in range(repeats)]
                times[name] = float(np.median([seconds for seconds, _ in runs]))
                report.add(name, 100 * float(np.mean(runs[0][1])), f"{field}: accuracy")
            report.compare("main", field, times)
    report.finish()


if __name__ == "__main__":
    with threadpool_limits(1):
        on_path("1", main)()
