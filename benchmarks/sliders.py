"""How long each explorer takes to answer a slider, up to the finished PNG."""

from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from benchmarks.report import Report, medians, release, seconds
from qupid import AlphaPersistence, Qupid, widgets
from qupid.datasets import make_orbits
from qupid.experiments import load_results


def move(explorer: Any) -> None:
    control = explorer.controls["resolution"]
    control.value = 24 if control.value == 40 else 40


def main() -> None:
    report = Report("sliders")
    clouds, labels = make_orbits(10, random_state=0)
    diagrams = AlphaPersistence().transform(clouds)
    vectorizer = Qupid().fit(diagrams)
    features = vectorizer.transform(diagrams)
    scores = load_results("orbit-resolution")
    moves: dict[str, tuple[Any, str, list[float]]] = {
        "filtration": (widgets.explore_filtration(), "radius", [0.1, 0.5]),
        "orbits": (widgets.explore_orbits(), "example", [1, 2]),
        "pipeline": (widgets.explore_pipeline(), "resolution", [24, 40]),
        "heat": (widgets.explore_heat(nx.karate_club_graph()), "time", [0.3, 3]),
        "resolution": (widgets.explore_resolution(scores), "resolution", [4, 8]),
        "importances": (
            widgets.explore_importances(vectorizer, features.std(0), diagrams),
            "sample",
            [1, 2],
        ),
        "tsne": (widgets.explore_tsne(features, labels), "perplexity", [5, 15]),
        "comparison": (widgets.explore_comparison(), "samples", [12, 20]),
        "slices": (widgets.explore_slices(diagrams[0][1], diagrams[-1][1]), "angle", [30, 90]),
    }
    for name, (explorer, control, values) in moves.items():
        times = [
            seconds(partial(setattr, explorer.controls[control], "value", v)) for v in values * 4
        ]
        report.add(f"explore_{name}, median seconds", float(np.median(times)))
    with release() as old:
        both = {"Qupid": widgets, "version 0.3": old.widgets}
        jobs = {name: partial(move, kind.explore_pipeline()) for name, kind in both.items()}
        report.compare("release", "explore_pipeline", medians(jobs, 15))
    report.finish()


if __name__ == "__main__":
    main()
