"""The ten longest-lived holes of each channel, beside the time of gudhi's diagrams."""

from functools import partial
from typing import Any

import gudhi
import numpy as np
from gudhi.sklearn.cubical_persistence import CubicalPersistence
from scipy.ndimage import gaussian_filter
from threadpoolctl import threadpool_limits

from benchmarks.report import Report, medians, on_path
from qupid import AlphaPersistence, PixelPersistence, find_holes


def alpha(cloud: Any) -> None:
    gudhi.AlphaComplex(points=cloud).create_simplex_tree().persistence()


def cubical(image: Any) -> None:
    for heights in (image, -image):
        gudhi.CubicalComplex(top_dimensional_cells=heights).persistence()


def sweep(image: Any) -> None:
    CubicalPersistence([0, 1]).fit_transform([image, -image])


def main() -> None:
    report, rng = Report("holes"), np.random.default_rng(0)
    smooth = gaussian_filter(rng.random((512, 512)), 3)
    grey = np.rint(255 * (smooth - smooth.min()) / np.ptp(smooth) + rng.normal(0, 4, smooth.shape))
    jobs = {
        "20,000 points in the plane": (AlphaPersistence(), rng.random((20_000, 2)), alpha),
        "5,000 points in space": (AlphaPersistence((0, 1, 2)), rng.random((5000, 3)), alpha),
        "a smooth picture, 512 by 512": (PixelPersistence(), smooth, cubical),
        "a noisy picture, 512 by 512": (PixelPersistence(), grey, cubical),
    }
    with threadpool_limits(1):
        for title, (maker, sample, peer) in jobs.items():
            ours = partial(find_holes, maker, sample)
            contenders: dict[str, Any] = {
                "gudhi's diagrams": partial(peer, sample),
                "find_holes": on_path("1", ours),
                "find_holes, no extras": on_path("0", ours),
            }
            if peer is cubical:
                contenders["gudhi's sweep for pictures"] = partial(sweep, sample)
            contenders["find_holes"]()
            report.compare("main", title, medians(contenders, 5))
    report.finish()


if __name__ == "__main__":
    main()
