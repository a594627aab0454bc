"""Reading clean files of a million rows, beside pandas."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.report import Report, medians
from qupid.io import read_diagrams, read_points


def main() -> None:
    report = Report("files")
    rng, size = np.random.default_rng(0), 1_000_000
    first, second = rng.random((2, size))
    diagram = pd.DataFrame(
        {"dimension": rng.integers(0, 2, size), "birth": first, "death": first + second}
    )
    cells = (
        pd.DataFrame({"cell_id": range(size), "x": first, "y": second})
        .mul([1, 5000, 5000])
        .round(2)
    )
    kinds = rng.choice(["CD8", "CD68", "FoxP3"], size)
    cases: dict[str, tuple[pd.DataFrame, Any]] = {
        "diagram": (diagram, read_diagrams),
        "cells": (cells, read_points),
        "cells by type": (cells.assign(kind=kinds), partial(read_points, by="kind")),
    }
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, (table, read) in cases.items():
            table.to_csv(path, index=False)
            jobs = {"pandas.read_csv": partial(pd.read_csv, path), "Qupid": partial(read, path)}
            report.compare("main", name, medians(jobs, 5))
    report.finish()


if __name__ == "__main__":
    main()
