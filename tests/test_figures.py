import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from qupid import AlphaPersistence, Qupid, plots, widgets

rng = np.random.default_rng(0)
CLOUDS = list(rng.random((8, 30, 2)))
LABELS = ["$5 a^", "_b$ {$"] * 4  # users' labels are not mathematics, and not hidden
SAMPLES = AlphaPersistence().transform(CLOUDS)
MODEL = Qupid(8).fit(SAMPLES)
VECTORS = MODEL.transform(SAMPLES)
SCORES = pd.DataFrame({"method": LABELS[:2] * 2, "resolution": [4, 4, 8, 8], "accuracy": range(4)})

EXPLORERS = {
    "explore_filtration": ((CLOUDS[0],), {"radius": 0.01}),
    "explore_orbits": ((CLOUDS, LABELS), {"example": 1, "points": 2}),
    "explore_pipeline": (
        (SAMPLES[0][1],),
        {"resolution": 9, "alpha": 999, "binning": "linear", "basis": "fft"},
    ),
    "explore_heat": ((nx.lollipop_graph(5, 3),), {"time": 10}),
    "explore_resolution": ((SCORES,), {"resolution": 4}),
    "explore_importances": (
        (MODEL, VECTORS.std(axis=0), SAMPLES),
        {"channel": 1, "contrast": 3, "sample": 2},
    ),
    "explore_tsne": ((VECTORS, LABELS, (2, 5)), {"perplexity": 2}),
}


@pytest.mark.parametrize("name", widgets.__all__)
def test_every_control_changes_the_picture(name):
    arguments, moves = EXPLORERS[name]
    explorer = getattr(widgets, name)(*arguments)
    assert moves.keys() == explorer.controls.keys()
    for control, value in moves.items():
        before = bytes(explorer.picture.value)
        explorer.controls[control].value = value
        assert bytes(explorer.picture.value) != before, control
    assert "image/png" in explorer._repr_mimebundle_()
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("explore_filtration", [[0, 0]]),
        ("explore_pipeline", []),
        ("explore_pipeline", SAMPLES[0][0]),
        ("explore_heat", nx.empty_graph(1)),
        ("explore_heat", nx.cycle_graph(5)),
    ],
)
def test_degenerate_data_still_draws(name, data):
    assert bytes(getattr(widgets, name)(data).picture.value).startswith(b"\x89PNG")


def test_plots_draw_on_the_axes_they_are_given():
    calls = [
        (plots.plot_cloud, CLOUDS[0]),
        (plots.plot_diagram, dict(zip(LABELS, SAMPLES[0]))),
        (plots.plot_grid, MODEL.grids_[1]),
        (plots.plot_importance_map, MODEL, VECTORS[0]),
        (plots.plot_resolution, SCORES),
    ]
    figure, axes = plt.subplots(len(calls))
    for ax, (plot, *arguments) in zip(axes, calls):
        assert plot(*arguments, ax=ax) is ax and ax.has_data() and ax.get_xlabel()
    figure.canvas.draw()
    assert plt.get_fignums() == [figure.number]
    plt.close(figure)
