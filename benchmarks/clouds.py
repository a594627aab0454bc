"""ORBIT5K from clouds to features on two cores, beside a plain serial gudhi loop."""

from typing import Any

import gudhi
import numpy as np

from benchmarks.report import Report, best_time, timed
from qupid import AlphaPersistence, Qupid
from qupid.datasets import make_orbits


def plain_diagrams(cloud: Any) -> list[Any]:
    tree = gudhi.AlphaComplex(points=cloud).create_simplex_tree()
    tree.compute_persistence()
    return [tree.persistence_intervals_in_dimension(k) for k in (0, 1)]


def distance(one: Any, other: Any) -> float:
    """The bottleneck distance, which is dear, so identical diagrams skip it."""
    if np.array_equal(one[np.lexsort(one.T)], other[np.lexsort(other.T)]):
        return 0.0
    return gudhi.bottleneck_distance(one, other, 0)


def main() -> None:
    report = Report("clouds")
    clouds, _ = make_orbits(random_state=0)
    plain, expected = timed(lambda: [plain_diagrams(cloud) for cloud in clouds])
    ours, diagrams = timed(lambda: AlphaPersistence(n_jobs=2).transform(clouds))
    features = best_time(lambda: Qupid().fit_transform(diagrams))
    gaps = [max(map(distance, *pair)) for pair in zip(diagrams, expected)]
    report.add("clouds to features, seconds", ours + features)
    report.add("share of that spent on diagrams, %", 100 * ours / (ours + features))
    report.add(
        "serial gudhi loop, diagrams only / clouds to features",
        plain / (ours + features),
        least=1.8,
    )
    report.add("clouds whose diagrams differ from the loop's", int(np.count_nonzero(gaps)))
    report.add("largest bottleneck distance between them", max(gaps), most=1e-9)
    report.finish()


if __name__ == "__main__":
    main()
