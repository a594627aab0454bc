"""AlphaPersistence on planar clouds, beside the first release and gudhi."""

from functools import partial
from typing import Any

import gudhi
import numpy as np

from benchmarks.report import FIRST_RELEASE, WORKERS, Job, Report, medians, on_path, release
from qupid import AlphaPersistence
from qupid.datasets import make_orbits


def by_gudhi(cloud: Any, precision: str) -> list[Any]:
    tree = gudhi.AlphaComplex(points=cloud, precision=precision).create_simplex_tree()
    tree.compute_persistence()
    return [tree.persistence_intervals_in_dimension(k) for k in (0, 1)]


def three_ways(old: Any, clouds: Any, workers: int) -> dict[str, Job]:
    job = partial(AlphaPersistence(n_jobs=workers).transform, clouds)
    return {
        "AlphaPersistence, compiled": on_path("1", job),
        "AlphaPersistence, gudhi alone": on_path("0", job),
        "AlphaPersistence at the first release": partial(
            old.AlphaPersistence(n_jobs=workers).transform, clouds
        ),
    }


def check(report: Report, name: str, clouds: Any, precision: str) -> None:
    """Compare the numbers of points, and the values by rank without gudhi's shortest extras."""
    unmatched, error = 0, 0.0
    for cloud, found in zip(clouds, on_path("1", partial(AlphaPersistence().transform, clouds))()):
        for ours, theirs in zip(found, by_gudhi(cloud, precision)):
            unmatched += abs(len(ours) - len(theirs))
            theirs = theirs[np.argsort(theirs[:, 0] / theirs[:, 1])[: len(ours)]]
            one, other = (np.sort(d[(d > 0) & (d < np.inf)]) for d in (ours, theirs))
            if len(one) == len(other):
                error = max(error, np.abs(one / other - 1).max(initial=0))
    report.add(name, unmatched, "points more or fewer", "agreement")
    report.add(name, error, "largest relative difference", "agreement")


def main() -> None:
    report = Report("clouds")
    orbits, _ = make_orbits(100, random_state=0)
    million = [np.random.default_rng(0).random((1_000_000, 2))]
    check(report, "500 orbits", orbits, "exact")
    check(report, "a million points", million, "safe")
    with release(FIRST_RELEASE) as old:
        for column, workers in WORKERS.items():
            report.compare("orbits", column, medians(three_ways(old, orbits, workers), 5))
        report.compare("million", "one worker", medians(three_ways(old, million, 1), 3))
    report.finish()


if __name__ == "__main__":
    main()
