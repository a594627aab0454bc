"""Qupid().fit_transform on ORBIT5K's diagrams, beside its peers and a plain copy."""

import tracemalloc
from bisect import bisect_right
from functools import partial
from typing import Any

import numpy as np
from gudhi.representations import Atol, BettiCurve, Landscape, PersistenceImage
from persim import PersistenceImager
from sklearn.cluster import MiniBatchKMeans

from benchmarks.report import Report, best_time
from qupid import AlphaPersistence, Qupid
from qupid.datasets import make_orbits


def persim_images(diagrams: list[Any]) -> Any:
    side = max(diagram.max() for diagram in diagrams)
    imager = PersistenceImager(birth_range=(0, side), pers_range=(0, side), pixel_size=side / 32)
    return imager.transform(diagrams)


def point_loop(diagrams: list[Any]) -> Any:
    edges = np.linspace(0, max(diagram.max() for diagram in diagrams), 32).tolist()
    measures = np.zeros((len(diagrams), 32, 32))
    for measure, diagram in zip(measures, diagrams):
        for birth, death in diagram.tolist():
            measure[bisect_right(edges, birth) - 1, bisect_right(edges, death - birth) - 1] += 1
    return measures


def atol(diagrams: list[Any]) -> Any:
    """Mini-batch k-means is the quickest way to Atol's centres."""
    return Atol(MiniBatchKMeans(32, n_init=1, random_state=0)).fit_transform(diagrams)


def images(diagrams: list[Any]) -> Any:
    return PersistenceImage(resolution=[32, 32]).fit_transform(diagrams)


# The job for one degree; the share of orbits it is timed on, as one in so many; our target.
PEERS: dict[str, tuple[Any, int, int | None]] = {
    "PersistenceImage 32x32": (images, 20, 400),
    "Atol, 32 centres": (atol, 1, 25),
    "Landscape": (lambda diagrams: Landscape().fit_transform(diagrams), 10, None),
    "BettiCurve": (lambda diagrams: BettiCurve(resolution=100).fit_transform(diagrams), 25, None),
    "persim imager 32x32": (persim_images, 100, None),
    "a loop over points": (point_loop, 20, None),
}


def working_megabytes(samples: list[Any]) -> float:
    tracemalloc.start()
    output = Qupid().fit_transform(samples)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return (peak - output.nbytes) / 1e6


def main() -> None:
    report = Report("vectorize")
    samples = AlphaPersistence(n_jobs=-1).transform(make_orbits(random_state=0)[0])
    arrays = [diagram for sample in samples for diagram in sample]
    ours = best_time(lambda: Qupid().fit_transform(samples), 15)
    floor = best_time(lambda: np.concatenate(arrays), 15)
    report.add("millions of points", sum(map(len, arrays)) / 1e6)
    report.add("Qupid, seconds", ours)
    report.add("Qupid / one np.concatenate of the input", ours / floor, most=9)

    # The peers cannot take infinite points, and are not charged for dropping them.
    finite = [[d[np.isfinite(d[:, 1])] for d in degree] for degree in zip(*samples)]
    for name, (job, step, target) in PEERS.items():
        seconds = step * sum(best_time(partial(job, degree[::step])) for degree in finite)
        report.add(
            f"{name} / Qupid" + (f" (timed on 1 orbit in {step})" if step > 1 else ""),
            seconds / ours,
            least=target,
        )

    one = finite[1][:1]
    alone = best_time(lambda: Qupid().fit_transform(one), 200)
    report.add(
        "one diagram: PersistenceImage / Qupid",
        best_time(lambda: images(one), 20) / alone,
        least=20,
    )

    tenfold = [[diagram.copy() for diagram in sample] for _ in range(10) for sample in samples]
    longer = best_time(lambda: Qupid().fit_transform(tenfold), 3)
    report.add("time on ten times the points / time on ORBIT5K", longer / ours, most=12)
    report.add("working memory, MB", working_megabytes(samples), most=100)
    report.add("working memory on ten times the points, MB", working_megabytes(tenfold), most=100)
    report.finish()


if __name__ == "__main__":
    main()
