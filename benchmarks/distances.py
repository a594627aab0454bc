"""SlicedQupid beside gudhi's exact and sliced distances, and the time that compare takes."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from gudhi import hera
from gudhi.representations import SlicedWassersteinDistance
from gudhi.wasserstein import wasserstein_distance
from scipy.spatial.distance import cdist, pdist
from scipy.stats import spearmanr
from sklearn.neighbors import NearestNeighbors
from threadpoolctl import threadpool_limits

from benchmarks.report import Report, medians, peak_megabytes
from qupid import (
    AlphaPersistence,
    HeatKernelPersistence,
    MultiQupid,
    PixelPersistence,
    Qupid,
    SeriesPersistence,
    SlicedQupid,
    compare,
    datasets,
)


def loops(clouds: Any) -> list[Any]:
    return [diagram for [diagram] in AlphaPersistence(1, squared=False).transform(clouds)]


def collections() -> Iterator[tuple[str, list[Any]]]:
    yield "immune cells' loops", loops(datasets.fetch_immune_cells()[0])
    leaves = SeriesPersistence(0).transform(datasets.fetch_series("OSULeaf")[0])
    yield "leaves' valleys", [sample["valleys_d0"] for sample in leaves]
    meshes = [sample[1] for sample in datasets.fetch_shrec14(6)[0]]
    yield "meshes' loops", [points[np.isfinite(points[:, 1])] for points in meshes]
    shapes = PixelPersistence("radial", 0).transform(datasets.fetch_mpeg7()[0][::5])
    yield "silhouettes' limbs", [sample["radial_in_h0"] for sample in shapes]
    proteins = HeatKernelPersistence(10).transform(datasets.fetch_graphs("PROTEINS")[0])
    yield "proteins' loops", [np.sort(sample["ext1_t10"]) for sample in proteins]


def agreement(report: Report, name: str, diagrams: list[Any]) -> None:
    """Forty random diagrams look for their nearest among up to 150 others."""
    rows = np.random.default_rng(0).permutation(len(diagrams))[:190]
    queries, others = ([diagrams[i] for i in part] for part in (rows[:40], rows[40:]))
    exact = np.array([[wasserstein_distance(a, b) for b in others] for a in queries])
    contenders: dict[str, tuple[Any, Any]] = {
        "SlicedQupid": (SlicedQupid(), "cityblock"),
        "MultiQupid": (MultiQupid(), "euclidean"),
        "Qupid": (Qupid(), "euclidean"),
    }
    for method, (model, metric) in contenders.items():
        found = cdist(model.fit(others).transform(queries), model.transform(others), metric)
        is_nearest = np.take_along_axis(exact, found.argsort(), 1) == exact.min(1, keepdims=True)
        report.add(method, spearmanr(found.ravel(), exact.ravel())[0], name, "rank correlation")
        for word, count in (("ten", 10), ("thirty", 30)):
            hits = is_nearest[:, :count].any(axis=1)
            report.add(method, 100 * hits.mean(), name, f"nearest among {word}")


def all_pairs(report: Report) -> None:
    """gudhi's distances are timed on some of the pairs, and scaled up."""
    diagrams = loops(datasets.make_orbits(400, 300, random_state=0)[0])
    pairs = list(zip(diagrams[::20], diagrams[::-20]))
    jobs: dict[str, Any] = {
        "SlicedQupid": lambda: pdist(SlicedQupid().fit_transform(diagrams), "cityblock"),
        "gudhi, sliced": partial(SlicedWassersteinDistance(8).fit_transform, diagrams[::25]),
        "gudhi, exact": lambda: [wasserstein_distance(*pair) for pair in pairs],
        "Hera, to 1%": lambda: [hera.wasserstein_distance(*pair) for pair in pairs],
    }
    total = 2000 * 1999 / 2
    timed = dict(zip(jobs, [total, 80 * 79 / 2, len(pairs), len(pairs)]))
    times = {name: seconds * total / timed[name] for name, seconds in medians(jobs, 3).items()}
    report.compare("all pairs", "2000 diagrams", times)


def search(diagrams: list[Any]) -> None:
    vectors = SlicedQupid(dtype=np.float32).fit_transform(diagrams)
    NearestNeighbors(n_neighbors=10, metric="manhattan").fit(vectors).kneighbors(vectors[:100])


def main() -> None:
    report = Report("distances")
    all_pairs(report)
    many = list(np.random.default_rng(0).exponential(size=(100_000, 50, 2)).cumsum(axis=2))
    searches = {f"{n:,} diagrams": partial(search, many[:n]) for n in (10_000, 100_000)}
    for name, seconds in medians(searches, 1).items():
        report.add(name, seconds, "seconds", "search")
        report.add(name, peak_megabytes(searches[name]), "MB", "search")
    clouds, y = datasets.make_holes(100, 1000, random_state=0)
    test = partial(compare, AlphaPersistence().transform(clouds), y)
    report.add("200 samples, 9,999 permutations", medians({0: test}, 3)[0], "seconds", "compare")
    covariates = np.random.default_rng(0).normal(size=(200, 3))
    adjusted = partial(test, covariates=covariates)
    report.add(
        "the same, with three covariates", medians({0: adjusted}, 3)[0], "seconds", "compare"
    )
    for name, diagrams in collections():
        agreement(report, name, diagrams)
    report.finish()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
