"""From a prediction back to the sample: each test plants the answer."""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC

import qupid
from qupid import AlphaPersistence, MultiQupid, PixelPersistence, Qupid, explain
from qupid.plots import plot_explanation

rng = np.random.default_rng(0)
Y = np.arange(60) % 2
CENTRE = np.array([0.35, 0.6])


def cloud(*holes, radius=0.22):
    points = rng.random((400, 2))
    for centre in holes:
        points = points[np.linalg.norm(points - centre, axis=1) > radius]
    return points[:150]


CLOUDS = [cloud(*[rng.uniform(0.3, 0.7, 2)] * label) for label in Y]
HOLED = cloud(CENTRE)


def sums():
    return Qupid(6, 0, "cumulative", binning="linear")


def forest():
    return RandomForestClassifier(40, random_state=0)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    "tail",
    [
        [Qupid(), forest()],
        [MultiQupid(), forest()],
        [sums(), StandardScaler(), SVC()],
        [
            GridSearchCV(
                make_pipeline(sums(), StandardScaler(), LogisticRegression()),
                {"qupid__resolution": [6]},
                cv=2,
            )
        ],
        [qupid.QupidClassifier(random_state=0)],
        [qupid.QupidRegressor(random_state=0)],
    ],
    ids=lambda tail: type(tail[-1]).__name__,
)
def test_a_planted_hole_is_found_by_any_model(tail):
    model = make_pipeline(AlphaPersistence(squared=False), *tail).fit(CLOUDS, Y)
    table = explain(model, HOLED)
    first = table.iloc[0]
    assert first.channel == 1
    if isinstance(tail[-1], qupid.QupidClassifier):  # the next test shows why
        assert first.effect > max(0.05, 20 * abs(table.effect[1]))
    else:
        assert first.effect > 0.1
    distances = np.linalg.norm(HOLED[list(first.dies_at)] - CENTRE, axis=1)
    assert len(distances) == 3 and distances.max() < 0.3


def test_it_is_the_blend_that_gives_a_planted_hole_a_small_effect(monkeypatch):
    """The race keeps only kernels, which also read the crowding around the hole."""
    maker = AlphaPersistence(squared=False)
    [(islands, loops)], X = maker.transform([HOLED]), maker.transform(CLOUDS)
    filled = np.delete(loops, np.ptp(loops, axis=1).argmax(), axis=0)

    def effect_and_model():
        model = qupid.QupidClassifier(random_state=0).fit(X, Y)
        before, after = model.predict_proba([[islands, loops], [islands, filled]])[:, 1]
        effect = explain(make_pipeline(maker, model), HOLED).effect[0]
        assert effect == pytest.approx(before - after)  # all that the model itself moves
        return effect, model

    effect, raced = effect_and_model()
    assert effect < 0.1 and all(name.endswith("kernel") for name in raced.estimators_)
    monkeypatch.setattr("qupid._learning.training.worth_racing", lambda copies: False)
    effect, full = effect_and_model()
    assert effect > 0.1 and "all views, trees" in full.estimators_


def test_the_hole_is_drawn_where_it_is_and_the_other_class_sees_it_reversed():
    model = make_pipeline(AlphaPersistence(), Qupid(), forest()).fit(
        CLOUDS, np.where(Y, "$a^", "b")
    )
    ax = plot_explanation(model, pd.DataFrame(HOLED, columns=["x", "y"]), top=1)
    assert ax.patches[0].get_path().contains_points([CENTRE, (0.9, 0.1)]).tolist() == [True, False]
    ax.figure.canvas.draw()
    assert explain(model, HOLED, target="b").effect[0] == pytest.approx(
        -explain(model, HOLED).effect[0]
    )


def test_twins_do_not_hide_each_other():
    X = [[[0, 0.1]] + [[0, 5]] * (label * (1 + i % 3)) for i, label in enumerate(Y)]
    model = make_pipeline(Qupid(2, basis="id"), forest()).fit(X, Y)
    assert explain(model, [[0, 0.1], [0, 5], [0, 5]]).effect.tolist() == [0.5, 0.5, 0]


def test_a_linear_model_gives_each_point_its_coefficient_however_many_there_are():
    X = [rng.random((n, 2)) for n in range(5, 25)]
    model = make_pipeline(Qupid(1, basis="id"), LinearRegression()).fit(X, 2 * np.arange(5, 25))
    assert np.allclose(explain(model, rng.random((2600, 2))).effect, 2)
    assert np.allclose(explain(model, qupid.Weighted([[0, 1], [0, 7]], [3, -1])).effect, [6, -2])
    assert explain(model, []).empty and plot_explanation(model, []).get_legend()


def test_a_gap_in_one_of_several_named_clouds():
    def tissue(apart):
        return {
            "a": rng.random((20, 2)),
            "b": rng.random((20, 2)) + apart * 3 * (np.arange(20) > 9)[:, None],
        }

    model = make_pipeline(AlphaPersistence(), sums(), forest()).fit(list(map(tissue, Y)), Y)
    first = explain(model, sample := tissue(1)).iloc[0]
    assert first.channel == "b_h0" and first.dies_at[0] <= 9 < first.dies_at[1]
    assert len(plot_explanation(model, {"b": sample["b"], "a": []}).texts) > 0


def test_a_sparse_patch_keeps_the_clouds_own_row_numbers():
    model = make_pipeline(qupid.DensityPersistence(5), sums(), forest()).fit(CLOUDS, Y)
    loops = explain(model, HOLED).query("channel == 'k5_h1'")
    nearest = np.sort(np.linalg.norm(HOLED[:, None] - HOLED, axis=2))[:, 1:6]
    heights = np.sqrt((nearest**2).mean(axis=1))
    assert len(loops) and np.allclose([heights[list(c)].max() for c in loops.dies_at], loops.death)
    plot_explanation(model, HOLED)


@pytest.mark.parametrize("shape", [(14, 20), (7, 9, 11)])
def test_a_planted_spot_in_an_image(shape):
    def image(spot):
        pixels = rng.integers(100, 120, shape).astype(np.uint8)
        if spot:
            pixels[spot] = 5
        return pixels

    X = [image(label and tuple(rng.integers(1, 6, len(shape)))) for label in Y]
    model = make_pipeline(PixelPersistence("dark"), sums(), forest()).fit(X, Y)
    spot = (2, 6, 4)[-len(shape) :]
    assert explain(model, sample := image(spot)).born_at[0] == spot
    assert tuple(plot_explanation(model, sample).texts[0].xy) == (4, 6)


def test_a_hole_in_a_silhouette_is_placed_in_the_full_picture():
    def picture(hole, scale=1):
        shape = np.ones((30, 40), bool)
        shape[8:16, 24:32] = not hole
        return np.pad(np.kron(shape, np.ones((scale, scale), bool)), ((50, 3), (200, 9)))

    model = make_pipeline(PixelPersistence("distance"), sums(), forest())
    table = explain(model.fit(list(map(picture, Y)), Y), picture(True, 10))
    row, column = table.query("channel == 'distance_h1'").dies_at.iloc[0]
    assert abs(row - 170) < 6 and abs(column - 480) < 6


def test_the_valley_and_the_peak_of_a_series():
    def series(depth, at):
        values = rng.normal(0, 0.02, 80)
        values[at], values[70] = -depth, -5
        return values

    depths = rng.uniform(0.5, 3, 60)
    flip = FunctionTransformer(lambda X: [-x for x in X])
    model = make_pipeline(flip, qupid.SeriesPersistence(0), qupid.QupidRegressor(random_state=0))
    model.fit([-series(depth, rng.integers(5, 60)) for depth in depths], depths)
    valleys = explain(model, sample := -series(2.9, 33)).query(
        "channel == 'valleys_d0' and birth > -4"
    )
    first = valleys.iloc[0]
    assert first.born_at == (33,) and -sample[first.dies_at] == first.death
    plot_explanation(model, sample)


def test_a_graph():
    graphs = [nx.path_graph(7 + i % 4) for i in range(len(Y))]
    for i in np.flatnonzero(Y):
        graphs[i].add_edge(0, 2 + i % 4)
    counts = Qupid(1, basis="id")
    model = make_pipeline(qupid.HeatKernelPersistence(1), counts, LinearRegression()).fit(graphs, Y)
    loop = explain(model, graphs[1]).query("channel == 'ext1_t1'").iloc[0]
    assert loop.effect > 0.3 and set(loop.born_at + loop.dies_at) <= {0, 1, 2, 3}
    plot_explanation(model, graphs[1])


def test_what_cannot_be_explained_is_said():
    model = make_pipeline(AlphaPersistence(), sums(), forest()).fit(CLOUDS, Y)
    with pytest.raises(ValueError, match=r"classes \[0, 1\]"):
        explain(model, HOLED, target=2)
    with pytest.raises(ValueError, match="must end in a classifier"):
        explain(model[:2], HOLED)
    with pytest.raises(ValueError, match="inside a FeatureUnion"):
        explain(make_pipeline(make_union(model[:2]), model[2]), HOLED)
