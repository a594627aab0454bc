"""Each maker of diagrams, beside the last release and its fastest peer, and as the job grows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import cripser
import gudhi
import numpy as np
from gudhi.sklearn.cubical_persistence import CubicalPersistence
from gudhi.sklearn.rips_persistence import RipsPersistence
from scipy.ndimage import gaussian_filter
from scipy.spatial import Delaunay, KDTree
from scipy.stats import special_ortho_group
from sklearn.base import clone
from threadpoolctl import threadpool_limits

import qupid
from benchmarks.report import (
    FOURTH_RELEASE,
    SECOND_RELEASE,
    Report,
    medians,
    on_path,
    peak_megabytes,
    release,
)
from qupid._studies.tissue_runs import lung_samples
from qupid.datasets import fetch_graphs, fetch_lung_cells, make_orbits


def alpha(clouds: Any) -> None:
    for cloud in clouds:
        gudhi.DelaunayCechComplex(
            points=cloud, precision="fast"
        ).create_simplex_tree().persistence()


def spatial(clouds: Any) -> None:
    for cloud in clouds:
        gudhi.AlphaComplex(points=cloud).create_simplex_tree().persistence()


def supercells(rng: Any) -> list[Any]:
    """Four crystals with 40 atoms in a skewed cell, and a turned metal saved with 8 decimals."""
    shifts = np.indices((3, 3, 3)).reshape(3, -1).T[:, None]
    cells = [(shifts + rng.random((40, 3))) @ (8 * np.eye(3) + rng.random((3, 3))) for _ in "1234"]
    sites = np.argwhere(np.indices((12, 12, 12)).sum(axis=0) % 2 == 0)
    metal = (1.8 * sites @ special_ortho_group.rvs(3, random_state=rng)).round(8)
    return [*(atoms.reshape(-1, 3) for atoms in cells), metal]


def flooded(simplices: Any, heights: Any) -> Any:
    tree = gudhi.SimplexTree()
    tree.insert_batch(np.arange(len(heights))[None], heights)
    for cells in simplices:
        tree.insert_batch(cells, heights[cells].max(axis=0))
    return tree


def density(clouds: Any) -> None:
    for cloud in clouds:
        triangles, squares = Delaunay(cloud).simplices.T, KDTree(cloud).query(cloud, 51)[0] ** 2
        cells = [triangles[[0, 1]], triangles[[1, 2]], triangles[[0, 2]], triangles]
        for k in (10, 50):
            flooded(cells, np.sqrt(squares[:, 1 : k + 1].mean(axis=1))).compute_persistence()


def series(rows: Any) -> None:
    slopes = np.diff(rows)
    CubicalPersistence(0).fit_transform([*rows, *-rows, *slopes, *-slopes])


def pixels(images: Any) -> None:
    for image in images:
        for heights in (image, -image):
            cripser.computePH_T(heights, maxdim=image.ndim - 1)


def pictures(images: Any) -> None:
    CubicalPersistence([0, 1]).fit_transform([*images, *-images])


def graphs(matrices: Any) -> None:
    for A in (matrix.toarray() for matrix in matrices):
        scale = A.sum(axis=1) ** -0.5
        values, vectors = np.linalg.eigh(np.eye(len(A)) - scale[:, None] * A * scale)
        for time in (0.1, 10):
            tree = flooded([np.array(np.triu(A).nonzero())], vectors**2 @ np.exp(-time * values))
            tree.extend_filtration()
            tree.extended_persistence(min_persistence=-1)


def jobs() -> Iterator[tuple[str, str, dict[str, Any], Any, dict[str, Any]]]:
    """A title, our maker and its settings, the data, and the peers by name."""
    rng = np.random.default_rng(0)
    orbits = make_orbits(100, random_state=0)[0]
    yield "500 planar clouds, alpha", "AlphaPersistence", {}, orbits, {"gudhi": alpha}
    some = orbits[::5]
    yield "100 planar clouds, density", "DensityPersistence", {}, some, {"SciPy, gudhi": density}
    whole = [np.unique(cloud, axis=0) for cloud in rng.integers(1000, size=(100, 1000, 2)) * 1.0]
    yield (
        "100 clouds in pixels, density",
        "DensityPersistence",
        {},
        whole,
        {"SciPy, gudhi": density},
    )
    rips = {"gudhi": RipsPersistence([0, 1]).fit_transform}
    yield "40 clouds, Rips", "RipsPersistence", {}, rng.random((40, 150, 10)), rips
    walks = rng.normal(size=(4000, 500)).cumsum(axis=1)
    yield "4000 series", "SeriesPersistence", {}, walks, {"gudhi": series}
    images = gaussian_filter(rng.random((100, 128, 128)), (0, 1, 1))
    yield "100 images", "PixelPersistence", {}, images, {"gudhi": pictures, "cripser": pixels}
    volumes, degrees = gaussian_filter(rng.random((2, 64, 64, 64)), (0, 1, 1, 1)), (0, 1, 2)
    yield "2 volumes", "PixelPersistence", {"dimensions": degrees}, volumes, {"cripser": pixels}
    crystals = supercells(rng)
    yield "5 supercells", "AlphaPersistence", {"dimensions": degrees}, crystals, {"gudhi": spatial}
    molecules = fetch_graphs("DHFR")[0]
    yield "756 molecules", "HeatKernelPersistence", {}, molecules, {"NumPy, gudhi": graphs}


def assert_equal(ours: Any, theirs: Any) -> None:
    for pair in zip(ours, theirs):
        for one, other in zip(*(s.values() if isinstance(s, dict) else s for s in pair)):
            np.testing.assert_allclose(np.sort(one, axis=0), np.sort(other, axis=0), 1e-9, 1e-9)


def two_workers(report: Report) -> None:
    """On large jobs, once the workers have started."""
    walks = np.random.default_rng(0).normal(size=(3000, 1000)).cumsum(axis=1)
    for title, maker, X in (
        ("2500 planar clouds", qupid.AlphaPersistence(), make_orbits(500, random_state=0)[0]),
        ("3000 series, five scales", qupid.SeriesPersistence(scales="auto"), walks),
        ("6048 molecules", qupid.HeatKernelPersistence(), fetch_graphs("DHFR")[0] * 8),
    ):
        makers = {"two workers": clone(maker).set_params(n_jobs=2), "one worker": maker}
        contenders = {name: on_path("1", partial(m.transform, X)) for name, m in makers.items()}
        contenders["two workers"]()
        report.compare("workers", title, medians(contenders, 3))


def pairs(report: Report) -> None:
    """What a pair of types adds, beside one type's own diagrams."""
    rng, lung = np.random.default_rng(0), lung_samples(fetch_lung_cells()).clouds
    plane, space = (
        [dict(zip("AB", c)) for c in rng.random((n, 2, 1000, d))] for n, d in ((40, 2), (4, 3))
    )
    for title, X, chosen, count, types, fast in (
        ("one pair in the plane", plane, [("A", "B")], 1, 2, "1"),
        ("one pair in the plane, no extras", plane, [("A", "B")], 1, 2, "0"),
        ("one pair in space", space, [("A", "B")], 1, 2, "1"),
        ("both orders in space", space, "all", 2, 2, "1"),
        ("lung, six types", lung, "all", 30, 6, "1"),
        ("lung, six types, no extras", lung, "all", 30, 6, "0"),
    ):
        makers = {
            "without": qupid.DensityPersistence(),
            "with": qupid.DensityPersistence(pairs=chosen),
        }
        contenders = {name: on_path(fast, partial(m.transform, X)) for name, m in makers.items()}
        on_path(fast, partial(makers["with"].transform, X[:1]))()
        times = medians(contenders, 1 if X is lung else 5)
        added = (times["with"] - times["without"]) / count
        report.add(title, times["with"], "seconds", "pairs")
        report.add(title, added / (times["without"] / types), "a pair / a type", "pairs")


def main() -> None:
    report = Report("makers")
    with release(FOURTH_RELEASE) as old, release(SECOND_RELEASE) as older, threadpool_limits(1):
        pairs(report)
        two_workers(report)
        for title, name, settings, X, peers in jobs():
            ours, earlier = (getattr(package, name)(**settings) for package in (qupid, old))
            contenders = {
                "Qupid": on_path("1", partial(ours.transform, X)),
                "version 0.4": on_path("1", partial(earlier.transform, X)),
                "no extras": on_path("0", partial(ours.transform, X)),
                "version 0.4, no extras": on_path("0", partial(earlier.transform, X)),
            }
            if name == "DensityPersistence":  # the one maker that was quickest then
                contenders["version 0.2"] = partial(older.DensityPersistence().transform, X)
            assert_equal(contenders["Qupid"](), contenders["version 0.4"]())
            contenders |= {peer: partial(function, X) for peer, function in peers.items()}
            report.compare("main", title, medians(contenders, 3))

            sizes = {"usual": contenders["Qupid"]}
            sizes["tenfold"] = on_path("1", partial(ours.transform, [*X] * 10))
            for measure, values in {
                "time": medians(sizes, 1),
                "memory": {size: peak_megabytes(job) for size, job in sizes.items()},
            }.items():
                report.add(
                    title, values["tenfold"] / values["usual"], measure, "ten times the samples"
                )
    report.finish()


if __name__ == "__main__":
    main()
