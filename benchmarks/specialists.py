"""From raw data to predictions on one core: Qupid, and the tool that each field would use.

The case studies score the same methods over more splits.
"""

import json
import os
import pickle
import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from threadpoolctl import threadpool_limits

import qupid
from benchmarks.report import ROOT, Report, medians, on_path
from qupid import datasets
from qupid._rivals import descriptors, graph_kernel
from qupid._rivals.learners import best_learner, tuned_logistic
from qupid._studies import immune_runs, new_data_runs
from qupid._studies.orbit_runs import raw_counts
from qupid._studies.protocol import Bench
from qupid._studies.specialist_runs import LABELLED_GRAPHS, make_textures
from qupid.experiments import load_results
from qupid.speed import compile_loops

Split = tuple[Any, Any, Any, Any]  # the training and test samples, and then their targets
Method = Callable[[list[Split]], list[float]]  # it gives the score on each split


def pipeline(*steps: Any) -> Method:
    model = make_pipeline(*(FunctionTransformer(s) if callable(s) else s for s in steps))
    return lambda splits: [model.fit(X, y).score(test, truth) for X, test, y, truth in splits]


def ours(*steps: Any) -> list[Any]:
    return [*steps, qupid.QupidClassifier(random_state=0)]


def efforts(report: Report, kind: str, splits: list[Split], steps: list[Any]) -> dict[str, Any]:
    """Time the fits alone, and return the whole jobs."""
    *makers, full = (FunctionTransformer(s) if callable(s) else s for s in steps)
    models = {"Qupid": full, "Qupid, quick": clone(full).set_params(effort="quick")}
    given = [(make_pipeline(*makers).fit_transform(X), y) for X, _, y, _ in splits]
    fits = {name: partial(fit_all, model, given) for name, model in reversed(models.items())}
    report.compare("fit", f"{kind}, the fit", medians(fits, 3))
    return {name: partial(pipeline(*makers, model), splits) for name, model in models.items()}


def fit_all(model: Any, sets: list[tuple[Any, Any]]) -> None:
    for X, y in sets:
        model.fit(X, y)


def assignment_kernel(splits: list[Split]) -> list[float]:
    scores = []
    for X, test, y, truth in splits:
        rows = graph_kernel.with_numbers(graph_kernel.assignment_kernels([*X, *test], 5))
        model = graph_kernel.AssignmentClassifier("SVM", 5).fit(rows[: len(X)], y)
        scores.append(model.score(rows[len(X) :], truth))
    return scores


def split(X: Any, y: Any, tested: float) -> list[Split]:
    classes = None if y.dtype.kind == "f" else y
    return [train_test_split(X, y, test_size=tested, stratify=classes, random_state=0)]


def fields() -> Iterator[tuple[str, list[Split], list[Any], Method]]:
    """A kind of data, its splits, our steps and the specialist."""
    shapes = new_data_runs.masks(Bench())
    yield (
        "silhouettes",
        split(shapes.X, shapes.y, 0.3),
        ours(qupid.PixelPersistence(("distance", "radial"))),
        pipeline(descriptors.angular_radial, best_learner()),
    )
    yield (
        "point clouds",
        split(*datasets.make_orbits(random_state=0), 0.3),
        ours(qupid.AlphaPersistence()),
        pipeline(raw_counts()),
    )
    yield (
        "cells",
        split(*datasets.fetch_immune_cells(), 0.2),
        ours(qupid.AlphaPersistence()),
        pipeline(partial(descriptors.own_functions, radii=immune_runs.RADII), best_learner()),
    )
    graphs = [datasets.fetch_graphs(name, labels=True) for name in LABELLED_GRAPHS]
    yield (
        "graphs",
        [part for X, y in graphs for part in split(X, y, 0.2)],
        ours(qupid.HeatKernelPersistence(labels="label")),
        assignment_kernel,
    )
    yield (
        "molecules",
        split(*datasets.fetch_freesolv(), 0.2),
        [
            lambda molecules: list(map(new_data_runs.atom_clouds, molecules)),
            qupid.AlphaPersistence(squared=False),
            qupid.QupidRegressor(random_state=0),
        ],
        pipeline(descriptors.atom_pairs, best_learner(regression=True)),
    )
    yield (
        "textures",
        split(*make_textures(60, 0), 0.3),
        ours(qupid.PixelPersistence(scales="auto")),
        pipeline(descriptors.radial_spectra, best_learner()),
    )
    yield (
        "matrices",
        split(*datasets.fetch_connectomes(), 0.2),
        ours(lambda correlations: 1 - correlations, qupid.RipsPersistence(metric="precomputed")),
        pipeline(lambda matrices: matrices[:, *np.triu_indices(28, 1)], tuned_logistic(5)),
    )


def minirocket(splits: list[Split]) -> tuple[float, list[float]]:
    """aeon needs an older Numba, so `make bench-specialists` gives it an environment."""
    alone = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
    with TemporaryDirectory() as folder:
        (path := Path(folder, "sets")).write_bytes(pickle.dumps(splits))
        command = [ROOT / ".venv/aeon/bin/python", ROOT / "benchmarks/minirocket.py", path]
        return tuple(json.loads(subprocess.check_output(command, env=os.environ | alone)))


def with_effort(effort: Any, splits: list[Split]) -> tuple[float, list[float]]:
    model = qupid.QupidClassifier(effort=effort, random_state=0)
    method = pipeline(qupid.SeriesPersistence(scales="auto"), model)
    method(splits[:1])  # loading is timed by benchmarks.startup
    start, scores = perf_counter(), method(splits)
    return perf_counter() - start, scores


def series(report: Report) -> None:
    splits = []
    for name in load_results("series-published").dataset.unique():
        (X, y), (test, truth) = (datasets.fetch_series(name, part) for part in ("train", "test"))
        splits.append((X, test, y, truth))
    turns = [
        (minirocket(splits), with_effort("quick", splits), with_effort("full", splits))
        for _ in range(5)
    ]
    runs = dict(zip(["specialist", "Qupid, quick", "Qupid"], zip(*turns)))
    for name, each in runs.items():
        report.add(name, 100 * float(np.mean(each[0][1])), "series: accuracy")
    times = {name: float(np.median([run[0] for run in each])) for name, each in runs.items()}
    report.compare("main", "series", times)


def main() -> None:
    report = Report("specialists")
    compile_loops()
    series(report)
    for kind, splits, steps, specialist in fields():
        jobs = {"specialist": partial(specialist, splits)} | efforts(report, kind, splits, steps)
        report.compare("main", kind, medians(jobs, 1 if len(splits[0][2]) > 900 else 3))
    report.finish()


if __name__ == "__main__":
    with threadpool_limits(1):
        on_path("1", main)()
