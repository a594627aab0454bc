"""Holes as pictures, and a maker of the user's own."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

from qupid import (
    AlphaPersistence,
    DensityPersistence,
    PixelPersistence,
    Qupid,
    QupidClassifier,
    RipsPersistence,
    compare,
    explain,
    find_holes,
)
from qupid.datasets import make_holes
from qupid.makers import (
    Maker,
    alpha_filtration,
    cloud_filtration,
    pixel_filtration,
    rips_filtration,
)
from qupid.plots import plot_explanation, plot_holes, plot_region
from qupid.widgets import explore_holes

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def segments(ax):
    return np.vstack([lines.get_segments() for lines in ax.collections])


def test_a_number_marks_the_same_hole_in_the_sample_and_the_diagram():
    cloud, maker = np.random.default_rng(0).random((300, 2)), AlphaPersistence(1)
    sample, diagram = plot_holes(maker, cloud, top=25)
    holes = find_holes(maker, cloud, most=25)
    assert_allclose([text.xy for text in sample.texts], list(holes.centre))
    assert_allclose([text.xy for text in diagram.texts], holes[["birth", "death"]])
    assert_allclose(sample.collections[0].get_segments(), cloud[holes.cycle[0]])
    sample.figure.canvas.draw()
    for ax in (sample, diagram):
        boxes = [text.get_window_extent() for text in ax.texts]
        assert [box.count_overlaps(boxes) for box in boxes] == [1] * 25


def test_an_image_keeps_its_black_and_its_white():
    image = np.zeros((40, 40))
    image[5:35, 5:35], image[15:25, 15:25] = 1, 0
    ax, _ = plot_holes(PixelPersistence(), image)
    ax.figure.canvas.draw()
    picture = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    for place, grey in (((2, 37), 0), ((8, 31), 255), ((16, 23), 0)):
        x, y = ax.transData.transform(place).astype(int)
        assert picture[y, x, :3].tolist() == [grey] * 3
    assert {14.5, 24.5} <= set(segments(ax).ravel())


def test_a_cage_is_drawn_in_space_unless_the_axes_are_flat():
    cube, maker = np.indices((2, 2, 2)).reshape(3, -1).T, AlphaPersistence(2)
    sample, _ = plot_holes(maker, cube)
    sample.figure.canvas.draw()
    faces, edges = sample.collections
    assert sample.name == "3d" and len(faces.get_paths()) == len(edges.get_segments()) == 12
    flat, _ = plot_holes(maker, cube, ax=plt.subplots(1, 2)[1])
    assert "2 of 3 coordinates" in flat.get_xlabel()


def test_a_sliver_along_the_edge_is_not_drawn_as_a_hole():
    cloud, maker = np.random.default_rng(0).random((1500, 2)), DensityPersistence(10)
    loops = find_holes(maker, cloud, most=None).query("channel == 'k10_h1'")
    assert max(pdist(cloud[edge])[0] for cycle in loops.cycle for edge in cycle) > 0.2
    ax, _ = plot_holes(maker, cloud, channel="k10_h1", top=len(loops))
    assert np.linalg.norm(np.diff(segments(ax), axis=1), axis=2).max() < 0.1


def test_equal_holes_are_pooled():
    grids = [0.1 * np.indices((2, n)).reshape(2, -1).T for n in range(2, 40)]
    model = make_pipeline(AlphaPersistence(1), Qupid(1, basis="id"), LinearRegression())
    ax = plot_explanation(model.fit(grids, range(1, 39)), grids[29])
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "1: loop, 30 alike (24 drawn), +30"
    ]
    [key] = plot_holes(model[0], grids[2], channel="loops")[0].get_legend().get_texts()
    assert key.get_text() == "1: loop, 3 alike"


def test_axes_have_the_names_of_a_frames_columns():
    frame = pd.DataFrame(np.random.default_rng(0).random((30, 2)), columns=["y", "x"])
    for maker, sample, label in (
        (AlphaPersistence(), frame, "y"),
        (AlphaPersistence(), {"a": frame}, "y"),
        (DensityPersistence(pairs="all"), {"a": frame, "b": frame + 1}, "x"),
    ):
        ax, _ = plot_holes(maker, sample)
        assert ax.get_xlabel() == label
        assert_allclose(ax.lines[0].get_xdata(), frame[label])


def test_a_maker_may_split_its_sample_and_mix_filtrations():
    class Mixed(Maker):
        def channels(self, cloud):
            yield "left", alpha_filtration(cloud, rows=cloud[:, 0] < 3), 1
            yield "right", cloud_filtration(cloud, cloud[:, 1], rows=range(4, 8)), 0
            yield "moved", alpha_filtration(cloud + 20), 1
            yield "rips", rips_filtration(pdist(cloud)), 1

    square = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])
    cloud = np.r_[square, square + [9, 0]]
    holes = find_holes(Mixed(), cloud).set_index("channel")
    assert sorted(holes.members["left"]) == [0, 1, 2, 3] and holes.members["right"] == [4, 5]
    ax, _ = plot_holes(Mixed(), cloud, channel=["left", "moved"])
    assert [len(line.get_xdata()) for line in ax.lines] == [8, 8]
    with pytest.raises(ValueError, match="one at a time"):
        plot_holes(Mixed(), cloud, channel=["left", "rips"])
    plot_holes(Mixed(), cloud, channel="rips")


def test_channels_are_chosen_by_name_and_names_stay_text():
    clouds = dict(zip(["$a^$", "b"], np.random.default_rng(0).random((2, 50, 2))))
    with pytest.raises(ValueError, match="channel must be.*b_h1"):
        plot_holes(AlphaPersistence(), clouds, channel="c_h1")
    sample, diagram = plot_holes(AlphaPersistence(), clouds, channel="$a^$_h1")
    sample.figure.canvas.draw()
    assert len(diagram.get_legend().get_texts()) == 1


def test_explain_has_the_columns_of_find_holes():
    clouds, y = make_holes(6, 60, 0.3, random_state=0)
    model = make_pipeline(AlphaPersistence(), QupidClassifier(random_state=0)).fit(clouds, y)
    table, holes = explain(model, clouds[-1]), find_holes(model[0], clouds[-1], most=None)
    assert list(table)[:6] == ["channel", "birth", "death", "effect", "born_at", "dies_at"]
    table = table.sort_values(["channel", "persistence"], ascending=[True, False])
    assert table[list(holes)].to_csv(index=False) == holes.to_csv(index=False)


class Mine(Maker):
    def __init__(self, kind="alpha", n_jobs=None):
        self.kind, self.n_jobs = kind, n_jobs

    def channels(self, cloud):
        counts = np.histogram2d(*cloud.T, 6, [[0, 1]] * 2)[0]
        filtration = {
            "alpha": lambda: alpha_filtration(cloud),
            "cloud": lambda: cloud_filtration(cloud, np.linalg.norm(cloud - 0.5, axis=1) - 9),
            "pixels": lambda: pixel_filtration(counts, -counts),
            "rips": lambda: rips_filtration(pdist(cloud)),
        }[self.kind]()
        return [("pieces", filtration, 0), ("loops", filtration, 1)]


@pytest.mark.parametrize("kind", ["alpha", "cloud", "pixels", "rips"])
def test_a_maker_of_ones_own_works_with_everything(kind):
    rng, y = np.random.default_rng(0), np.arange(24) % 2
    clouds = [
        c[np.linalg.norm(c - 0.5, axis=1) > 0.3 * k][:120]
        for c, k in zip(rng.random((24, 250, 2)), y)
    ]
    maker = clone(Mine(kind))
    diagrams = maker.transform(clouds)
    assert_allclose(Mine(kind, n_jobs=2).transform(clouds)[3]["pieces"], diagrams[3]["pieces"])
    model = make_pipeline(maker, QupidClassifier(random_state=0)).fit(clouds, y)
    assert explain(model, clouds[1]).members.map(len).all()
    assert plot_holes(maker, clouds[1])[0].texts and explore_holes(maker, clouds[1]).picture.value
    plot_explanation(model, clouds[1])
    result = compare(diagrams, y, None, 499, 0)
    assert "found in region" in plot_region(result, maker, clouds[1]).get_title()
    if theirs := {"alpha": AlphaPersistence(squared=False), "rips": RipsPersistence()}.get(kind):
        assert_allclose(diagrams[1]["loops"], theirs.transform(clouds)[1][1])


@pytest.mark.parametrize("width", [2, 3])
def test_heights_of_any_sign_and_size_are_flooded_alike(width):
    cloud, heights = np.hsplit(np.random.default_rng(0).random((80, width + 1)), [width])

    def holes(values):
        flood = cloud_filtration(cloud, values.ravel())
        maker = type("Flood", (Maker,), {"channels": lambda *_: [("a", flood, 0), ("b", flood, 1)]})
        return find_holes(maker(), None, most=None)

    usual, moved = holes(heights), holes(1e-14 * (heights - 0.7))
    assert_allclose(moved[["birth", "death"]], 1e-14 * (usual[["birth", "death"]] - 0.7))
    assert moved.members.tolist() == usual.members.tolist() and len(usual) > 5


@pytest.mark.parametrize(
    "channels, message",
    [
        (lambda x: [("a", x, 0)], r"as \(name, filtration, degree\)"),
        (lambda x: ("a", alpha_filtration(x), 0), r"as \(name, filtration, degree\)"),
        (lambda x: None, "must yield"),
        (lambda x: [("a", alpha_filtration(x, rows=[True]), 0)], "mask of 3"),
        (lambda x: [("a", rips_filtration(x[:2]), 0)], r"pdist\(cloud\)"),
        (lambda x: [("a", alpha_filtration(x), 0)] * 2, "two channels are called 'a'"),
        (lambda x: [("a", cloud_filtration(x, x[:, 0]), 2)], "degree of 'a'.* 0 to 1"),
        (lambda x: [("a", cloud_filtration(x, x), 0)], r"heights must have the shape \(3,\)"),
        (lambda x: [("a", cloud_filtration(0 * x, x[:, 0]), 0)], "different heights"),
        (lambda x: [("a", pixel_filtration(x, x * np.nan), 0)], "heights.*NaN"),
    ],
)
def test_a_wrong_maker_is_told_what_to_do(channels, message):
    maker = type("Wrong", (Maker,), {"channels": staticmethod(channels)})()
    with pytest.raises(ValueError, match=f"sample 0: .*{message}"):
        maker.transform([np.eye(3)])
