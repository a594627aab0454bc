"""CrystalPersistence beside gudhi on 3 by 3 by 3 cells, and as a glass grows."""

from functools import partial
from typing import Any

import gudhi
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.report import Report, medians
from qupid import CrystalPersistence


def glass(count: int, rng: Any) -> dict[str, Any]:
    """Atoms that are shaken off some of the sites of a skewed lattice."""
    side = int(np.ceil(count ** (1 / 3)))
    sites = rng.permutation(np.indices((side,) * 3).reshape(3, -1).T)[:count]
    cell = 2.2 * side * (np.eye(3) + rng.normal(0, 0.1, (3, 3)))
    return {"positions": rng.normal(sites, 0.25) / side @ cell, "cell": cell}


def block(crystal: dict[str, Any]) -> None:
    shifts = np.indices((3, 3, 3)).reshape(3, -1).T @ crystal["cell"]
    points = (crystal["positions"] + shifts[:, None]).reshape(-1, 3)
    gudhi.AlphaComplex(points=points).create_simplex_tree().persistence()


def main() -> None:
    report, rng = Report("crystals"), np.random.default_rng(0)
    with threadpool_limits(1):
        for count in (30, 100, 300, 2000, 20_000):
            crystal, name = glass(count, rng), f"{count:,} atoms"
            jobs: dict[str, Any] = {"ours": partial(CrystalPersistence().transform, [crystal])}
            if count <= 300:
                jobs["gudhi"] = partial(block, crystal)
            times = medians(jobs, 7 if count <= 300 else 3)
            report.add(name, 1000 * times["ours"] / count, "milliseconds for each atom")
            if "gudhi" in times:
                report.add(name, times["ours"] / times["gudhi"], "our time / gudhi's")
    report.finish()


if __name__ == "__main__":
    main()
