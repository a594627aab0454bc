import re
from itertools import pairwise

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from qupid import AlphaPersistence, HeatKernelPersistence, Qupid, plots, widgets

rng = np.random.default_rng(0)
CLOUDS = list(rng.random((8, 30, 2)))
LABELS = ["$5 a^", "_b$ {$"] * 4  # users' labels are not mathematics, and not hidden
SAMPLES = AlphaPersistence().transform(CLOUDS)
MODEL = Qupid(8).fit(SAMPLES)
VECTORS = MODEL.transform(SAMPLES)
SCORES = pd.DataFrame({"method": LABELS[:2] * 2, "resolution": [4, 4, 8, 8], "accuracy": range(4)})

EXPLORERS = {
    "explore_filtration": ((CLOUDS[0],), {"radius": 0.01}),
    "explore_holes": ((AlphaPersistence(), CLOUDS[0]), {"hole": 2, "channel": "0: islands"}),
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
    "explore_comparison": ((SAMPLES + SAMPLES[:2], LABELS + LABELS[:2]), {"samples": 4}),
    "explore_slices": ((SAMPLES[0][0], SAMPLES[1][1]), {"angle": 30}),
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
        (plots.plot_scores, SCORES.assign(dataset=LABELS[:4], published=2)),
    ]
    figure, axes = plt.subplots(len(calls))
    for ax, (plot, *arguments) in zip(axes, calls):
        assert plot(*arguments, ax=ax) is ax and ax.has_data() and ax.get_xlabel()
    figure.canvas.draw()
    assert plt.get_fignums() == [figure.number]
    plt.close(figure)


def test_a_third_coordinate_counts_and_is_mentioned():
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    upright = np.c_[np.cos(angles), np.zeros(30), np.sin(angles)]  # from above, it is a line
    explorer = widgets.explore_filtration(upright)
    explorer.controls["radius"].value = 0.5
    for cloud, diagram in (explorer.figure.axes, plots.plot_filtration(upright, 0.5)):
        assert diagram.get_legend().get_texts()[1].get_text() == "degree 1: 1 alive"
        assert "2 of 3 coordinates" in cloud.get_xlabel()
    plt.close("all")


def test_phases_have_their_own_scale_and_frequency_axes():
    model = Qupid(8, basis="fft").fit(SAMPLES)
    _, phase = plots.plot_bands(model.bands(model.transform(SAMPLES)[0]))[1]
    assert phase.images[0].get_clim() == (-np.pi, np.pi) and phase.get_xlabel() == "birth frequency"
    plt.close("all")


def test_a_lone_point_shows_beside_hundreds():
    measure = np.zeros((8, 8))
    measure[0, 0], measure[7, 7] = 500, 1
    assert plots.plot_measure(measure, MODEL.grids_[1]).collections[0].norm(1) > 0.25
    plt.close("all")


def test_an_axis_of_one_bin_is_drawn_as_one():
    sizes = rng.random(MODEL.n_features_out_)
    for axes in (plots.plot_bands(MODEL.bands(VECTORS[0])), plots.plot_importances(MODEL, sizes)):
        assert [row[0].images[0].get_array().shape[1] for row in axes] == [1, 9]
    assert sum(ax.images[0].get_array().sum() for ax in axes.flat) == pytest.approx(sizes.sum())
    plt.close("all")


def test_points_that_never_die_get_a_note():
    assert (
        "1 point that never dies"
        in widgets.explore_pipeline(SAMPLES[0][0]).figure.axes[0].get_xlabel()
    )
    assert widgets.explore_pipeline(SAMPLES[0][1]).figure.axes[0].get_xlabel() == "birth"


def test_diagrams_on_different_scales_each_fill_a_panel():
    [graph] = HeatKernelPersistence().transform([nx.karate_club_graph()])
    for sample in (graph, list(graph.values())):
        ax = plots.plot_diagram(sample)
        assert len(ax.child_axes) == 2
        for panel in ax.child_axes:
            values = np.concatenate([line.get_xydata() for line in panel.lines[1:]])
            assert np.ptp(values) > 0.7 * np.ptp(panel.get_xlim())
    plt.close("all")


SEVERAL = "Choose one"


@pytest.mark.parametrize(
    ("name", "given", "advice", "follow"),
    [
        ("explore_filtration", CLOUDS, SEVERAL, lambda given: given[0]),
        ("explore_filtration", {"T": CLOUDS[0]}, SEVERAL, lambda given: given["T"]),
        ("explore_filtration", CLOUDS[0].T, "transpose", np.transpose),
        ("explore_filtration", [1, 2, 3, 4], r"\[\[x, y\]", lambda given: [given[:2], given[2:]]),
        ("explore_orbits", CLOUDS[0], r"pass \[cloud\]", lambda given: [given]),
        ("explore_pipeline", SAMPLES[0], SEVERAL, lambda given: given[0]),
        ("explore_pipeline", [1, 2], r"\[\[birth, death\]", lambda given: [given]),
        ("explore_pipeline", np.eye(3).cumsum(1), "two columns", lambda given: given[:, 1:]),
        ("explore_pipeline", SAMPLES[0][1].T, "transpose", np.transpose),
        (
            "explore_pipeline",
            [(1, (0.1, 0.5)), (0, (0, 0.2))],
            "if degree == 1",
            lambda given: [pair for degree, pair in given if degree == 1],
        ),
        ("explore_filtration", [[0, 0], [1], [2, 2]], "row 1 has 1", lambda given: given[::2]),
        ("explore_heat", [nx.path_graph(3)], SEVERAL, lambda given: given[0]),
        ("explore_heat", [(0, 1), (1, 2), (2, 3)], "from_edgelist", nx.from_edgelist),
    ],
)
def test_an_explorers_advice_is_its_own_and_works(name, given, advice, follow):
    with pytest.raises(ValueError, match=advice) as error:
        getattr(widgets, name)(given)
    assert not re.search("X must|sample 0|Persistence", str(error.value))
    assert getattr(widgets, name)(follow(given)).picture.value


@pytest.mark.parametrize(
    "diagram",
    [
        [[0, 1], [0, -1], [0, 2]],
        CLOUDS[0],
        pd.DataFrame({"birth": 0, "death": [2, 3], "a": [0.5, 0.1]}),
    ],
)
def test_a_warning_is_given_once(diagram):
    with pytest.warns(UserWarning) as said:
        explorer = widgets.explore_pipeline(diagram)
        explorer.controls["resolution"].value = 9
    assert len(said) == 1


def test_panels_keep_their_size_with_few_points():
    explorer = widgets.explore_orbits()
    before = [ax.get_position().size for ax in explorer.figure.axes]
    for points in (1, 2, 5):
        explorer.controls["points"].value = points
        assert np.allclose([ax.get_position().size for ax in explorer.figure.axes], before)


def test_tick_labels_never_touch():
    explorer = widgets.explore_pipeline()
    for resolution in (4, 5, 7, 9, 10, 11, 12, 32):
        explorer.controls["resolution"].value = resolution
        for ax in explorer.figure.axes[1:3]:
            boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
            assert len(boxes) > 1 and all(a.x1 + 2 < b.x0 for a, b in pairwise(boxes)), resolution
