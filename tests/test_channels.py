"""Scales, directions, variables and labels, and a search that carries their many channels."""

import pickle

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import pdist
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from qupid import (
    DensityPersistence,
    HeatKernelPersistence,
    MultiQupid,
    PixelPersistence,
    Qupid,
    QupidClassifier,
    QupidRegressor,
    RipsPersistence,
    SeriesPersistence,
    datasets,
    explain,
    find_holes,
)
from qupid._learning.relevance import channel_weights
from qupid._persistence.graphs import label_heat
from qupid.plots import plot_explanation

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(0)
SCALES = SeriesPersistence(scales="auto")


def assert_same(one, other, unit=1):
    assert set(one) == set(other)
    for name in one:
        factor = 1 if name.endswith("_when") else unit
        assert_allclose(
            np.sort(one[name], 0) * factor,
            np.sort(other[name], 0),
            1e-6,
            1e-7 * factor,
            err_msg=name,
        )


def test_a_scale_is_a_smoothed_copy():
    series = rng.normal(size=100)
    [found], [plain] = (
        SCALES.transform([series]),
        SeriesPersistence(2).transform([gaussian_filter1d(series, 4, mode="nearest")]),
    )
    assert_array_equal(found["peaks_d2_s4"], plain["peaks_d2"])
    assert "valleys_d0_s10" in found and "valleys_d0_s25" not in found


def test_a_series_at_all_scales_in_any_batch_or_unit():
    steps = rng.integers(-1, 2, 150).cumsum()
    batch = [rng.normal(size=size) for size in (0, 1, 5, 900)] + [steps, 1e-13 * steps, 0.1 * steps]
    *_, first, tiny, tenths = SCALES.transform(batch)
    assert_same(first, SCALES.transform([steps])[0])
    assert_same(first, tiny, 1e-13)
    assert_same(first, tenths, 0.1)


def test_a_series_too_short_for_a_given_scale_is_announced():
    batch = [{"a": rng.normal(size=size)} for size in (120, 60)]
    with pytest.warns(UserWarning, match=r"sample 1: the scale 20 .*scales=\[0, 10\]"):
        SeriesPersistence(scales=[0, 10, 20]).transform(batch)
    long, short = SeriesPersistence(scales=[0, 10]).transform(batch)
    assert list(long) == list(short)
    with pytest.warns(UserWarning, match=r"sample 0: the scale 20 .*scales=\[0\]"):
        assert find_holes(SeriesPersistence(scales=[20]), batch[1]).empty


def test_a_longer_series_than_training_had():
    model = make_pipeline(SCALES, Qupid(3)).fit([rng.normal(size=size) for size in (20, 40)])
    assert model.transform([rng.normal(size=400)]).shape == (1, model[-1].n_features_out_)


def test_several_variables_in_any_form():
    sample = rng.normal(size=(3, 30))
    named = dict(zip(["v0", "v1", "v2"], sample))
    [expected] = SeriesPersistence().transform(sample[None])
    assert_array_equal(
        expected["v1_peaks_d1"], SeriesPersistence().transform(sample)[1]["peaks_d1"]
    )
    nested = pd.DataFrame([{name: pd.Series(values) for name, values in named.items()}])
    for X in ([sample.tolist()], [dict(reversed(named.items()))], [pd.DataFrame(named)], nested):
        assert_same(SeriesPersistence().transform(X)[0], expected)
    assert len(SeriesPersistence().transform([sample, sample[:, :9], [*sample[:2], [1, 2]]])) == 3


@pytest.mark.parametrize("shapes", [[(100, 6)] * 2, [(20, 12), (15, 12)], [(50, 20)] * 2])
def test_steps_taken_for_variables(shapes):
    X = [rng.normal(size=shape) for shape in shapes]
    with pytest.raises(
        (ValueError, UserWarning), match=r"sample \d.*sample.T for.*dict\(enumerate"
    ):
        SeriesPersistence().transform(X)
    assert len(SeriesPersistence().transform([sample.T for sample in X])[0]) == 4 * shapes[0][1]
    assert (
        len(SeriesPersistence().transform([dict(enumerate(s)) for s in X])[0]) == 4 * shapes[0][0]
    )


@pytest.mark.parametrize("shape", [(33, 40), (9, 8, 10)])
@pytest.mark.parametrize("levels", [2, 256])
def test_scales_do_not_see_a_turn_and_directions_do(shape, levels):
    image = rng.integers(0, levels, shape)
    poses = [image, np.rot90(image), image[::-1]]
    first, *others = PixelPersistence(scales="auto").transform(poses)
    assert "bright_s2_h1" in first
    for other in others:
        assert_same(first, other)
    first, _, mirrored = PixelPersistence(directions=8).transform(poses)
    assert len(first) == 36 and not np.array_equal(first["dark_dir2_h0"], mirrored["dark_dir2_h0"])


def test_a_direction_finds_where_a_spot_is():
    near, far = np.ones((2, 11, 11))
    near[5, 2] = far[5, 8] = 0
    births = [
        s["dark_dir0_h0"][:, 0].max()
        for s in PixelPersistence("dark", directions=4).transform([near, far])
    ]
    assert_allclose(births, [1, 3 * 0.8])


GRAPH = nx.gnm_random_graph(20, 30, seed=0)
ATOMS, CHARGES = rng.choice(["C", "N", "O", None], 20), rng.normal(size=20)
MATRIX = nx.to_numpy_array(GRAPH)
MARKED = HeatKernelPersistence(labels="atom", heights="charge")


def test_a_labels_heat_is_the_matrix_exponential():
    from scipy import sparse

    walk = np.where(MATRIX.any(axis=1)[:, None], MATRIX, np.eye(20))
    expected = expm(2 * (walk / walk.sum(axis=1)[:, None] - np.eye(20))) @ (ATOMS == "N")
    assert_allclose(label_heat(sparse.csr_array(MATRIX), list(ATOMS))["N"], expected, atol=1e-9)


def test_labels_in_any_form_and_order():
    graph, order = GRAPH.copy(), rng.permutation(20)
    nx.set_node_attributes(graph, {v: atom for v, atom in enumerate(ATOMS) if atom}, "atom")
    nx.set_node_attributes(graph, dict(enumerate(CHARGES)), "charge")
    forms = [
        {"adjacency": MATRIX, "atom": ATOMS, "charge": CHARGES},
        {
            "adjacency": MATRIX[order][:, order],
            "atom": list(ATOMS[order]),
            "charge": CHARGES[order],
        },
        {
            "adjacency": pd.DataFrame(MATRIX),
            "atom": pd.Series(ATOMS)[order],
            "charge": dict(enumerate(CHARGES)),
        },
    ]
    expected, *others = MARKED.transform([graph, *forms])
    assert len(expected) == 4 * 6 and expected["ext0_charge"].max() == CHARGES.max()
    for other in others:
        assert_same(expected, other)


def test_labels_that_are_new_missing_or_numbers():
    maker = HeatKernelPersistence(labels="atom")
    plain, floats, new, none = (
        {"adjacency": MATRIX, "atom": a} for a in ([6, 7] * 10, [6.0, 7] * 10, [6, 9] * 10, None)
    )
    model = make_pipeline(maker, Qupid(3, basis="id")).fit([plain, none])
    same, other, unseen = model.transform([plain, floats, new])
    assert_array_equal(same, other)
    assert 0 < unseen.sum() < same.sum()
    with pytest.raises(UserWarning, match="no vertex has a label under 'atom'"):
        maker.transform([MATRIX])


@pytest.mark.parametrize(
    "sample, message",
    [
        ({"adjacency": MATRIX, "atom": CHARGES, "charge": CHARGES}, "use heights='atom'"),
        ({"adjacency": MATRIX, "atom": ATOMS, "charge": ATOMS}, "vertex 0.*use labels='charge'"),
        ({"adjacency": MATRIX, "atom": ATOMS[1:]}, "each of 20 vertices"),
        ({"adjacency": MATRIX, "atom": np.eye(20)}, "argmax"),
        ((MATRIX, ATOMS), "'adjacency': matrix"),
        ({"matrix": MATRIX}, "'adjacency'"),
    ],
)
def test_bad_attributes(sample, message):
    with pytest.raises(ValueError, match=f"sample 0.*{message}"):
        MARKED.transform([sample])


def planted(count, channels, gap, seed):
    """Only in channel 7 does the second class live longer."""
    y, points = np.arange(count) % 2, np.random.default_rng(seed).random((count, channels, 10, 2))
    points[:, 7, :, 1] += gap * y[:, None]
    return list(points.cumsum(axis=-1)), y


@pytest.fixture(scope="module")
def wide():
    return QupidClassifier(random_state=0).fit(*planted(60, 60, 0.3, 0))


def test_one_useful_channel_among_sixty(wide):
    X, y = planted(200, 60, 0.3, 1)
    assert wide.score(X, y) > 0.93 and wide.scores_["all views, kernel"] < 0.9
    found = wide.channel_importances(X[:40], y[:40], n_repeats=1, random_state=0)
    assert found.index[0] == 7 and found.importance.iloc[0] > 5 * found.importance.iloc[1]
    with pytest.raises(ValueError, match="y has 2 for sample 1"):
        wide.channel_importances(X[:2], [0, 2])


def test_a_regressor_finds_its_channel():
    X, y = planted(120, 20, 0.5, 0)
    model = QupidRegressor(random_state=0).fit(X[:60], 1e3 * y[:60])
    found = model.channel_importances(X[60:], 1e3 * y[60:], n_repeats=2, random_state=0)
    assert model.score(X[60:], 1e3 * y[60:]) > 0.85 and found.index[0] == 7
    assert 300 < found.importance[7] < 700


def test_weighing_channels_leaks_nothing():
    scores = [QupidClassifier(random_state=s).fit(*planted(30, 60, 0, s)).scores_ for s in range(4)]
    assert pd.DataFrame(scores).mean().max() < 0.68


def test_a_channels_weight_does_not_depend_on_its_size():
    X, targets = rng.normal(size=(50, 2, 5)), np.eye(2)[np.arange(50) % 2]
    X[:, 0] += targets[:, :1]
    X[:, 1] = 9 * X[:, 0]
    small, large = channel_weights(X, targets, np.ones(50))
    assert small == pytest.approx(9 * large)


def test_the_model_stays_small():
    model = QupidClassifier(random_state=0).fit(*planted(150, 400, 0, 0))
    assert len(pickle.dumps(model)) < 25e6


def ring(radius):
    angles = rng.uniform(0, 2 * np.pi, 25)
    return radius * np.c_[np.cos(angles), np.sin(angles), 0.01 * rng.random(25)]


EXPLAINED = {
    "scales": (SCALES, lambda k: rng.normal(size=30) + 5 * k * np.sin(np.arange(30) / 3)),
    "variables": (SeriesPersistence(), lambda k: rng.normal(size=(2, 30)) * [[1], [1 + 3 * k]]),
    "directions": (
        PixelPersistence(scales="auto", directions=2),
        lambda k: rng.random((8, 8)) + k * np.eye(8),
    ),
    "labels": (
        MARKED,
        lambda k: {"adjacency": MATRIX, "atom": ATOMS, "charge": rng.normal(k, 0.2, 20)},
    ),
    "rips": (RipsPersistence(), lambda k: ring(1 + k)),
    "named rips": (
        RipsPersistence(max_distance=3),
        lambda k: {"a": ring(1 + k), "b": ring(1)[:, :2]},
    ),
    "matrices": (RipsPersistence(metric="precomputed"), lambda k: pdist(ring(1 + k))),
    "named density": (
        DensityPersistence(3),
        lambda k: {"a": ring(1 + k)[:, :2], "b": ring(1)[:, :2]},
    ),
}


@pytest.mark.parametrize("name", EXPLAINED)
def test_everything_can_be_explained(name):
    (maker, make), y = EXPLAINED[name], np.arange(12) % 2
    model = make_pipeline(maker, MultiQupid(), LogisticRegression(C=1e-4)).fit(
        list(map(make, y)), y
    )
    sample = make(1)
    table = explain(model, sample)
    assert (
        table.effect.abs().max() > 0
        and (table.born_at.map(len) + table.dies_at.map(len) > 0).mean() > 0.8
    )
    from qupid._learning import removal

    with pytest.MonkeyPatch.context() as patch:  # every point is given an effect, so all get drawn
        patch.setattr(removal, "_effects", lambda *given: np.ones(len(given[4])))
        assert len(plot_explanation(model, sample, top=60).texts) >= min(20, len(table) // 2)
    plt.close("all")


def test_a_rips_point_is_found_at_its_edges():
    clouds, y = [ring(1 + k) for k in (0, 1) * 3], [0, 1] * 3
    model = make_pipeline(RipsPersistence(), Qupid(3), LogisticRegression()).fit(clouds, y)
    for row in explain(model, clouds[0]).itertuples():
        for value, edge in ((row.birth, row.born_at), (row.death, row.dies_at)):
            assert (
                pdist(clouds[0][list(edge)])[0] == pytest.approx(value)
                if edge
                else value in (0, np.inf)
            )


def test_no_single_hole_matters():
    clouds, y = list(rng.random((20, 80, 2))), np.arange(20) % 2
    timid = LogisticRegression(C=1e-4)  # it uses every hole a little
    model = make_pipeline(RipsPersistence(), MultiQupid(), timid).fit(clouds, y)
    sample = rng.random((80, 2))
    assert 0 < explain(model, sample).effect.abs().max() < 0.05
    ax = plot_explanation(model, sample)
    assert ax.get_legend().get_title().get_text() == "no single hole matters" and not ax.texts
    plt.close("all")


@pytest.mark.parametrize(
    "name, shape, least", [("BasicMotions", (6, 100), 1), ("GunPoint", (150,), 0.97)]
)
def test_real_series(name, shape, least, real_data):
    real_data(f"{name}_TEST.ts" + "v" * (len(shape) == 1))
    X, y = datasets.fetch_series(name, "train")
    assert X[0].shape == shape
    model = make_pipeline(SCALES, QupidClassifier(random_state=0)).fit(X, y)
    assert model.score(*datasets.fetch_series(name, "test")) >= least


def test_real_labels(real_data):
    real_data("MUTAG.zip"), real_data("IMDB-BINARY.zip")
    graphs, _ = datasets.fetch_graphs("MUTAG", labels=True)
    assert np.bincount(np.concatenate([g["label"] for g in graphs])).tolist()[:3] == [
        2395,
        345,
        593,
    ]
    assert all(len(g["label"]) == g["adjacency"].shape[0] for g in graphs)
    with pytest.raises(ValueError, match="no labels"):
        datasets.fetch_graphs("IMDB-BINARY", labels=True)


def test_directions_follow_the_unit_of_grey():
    image = np.random.default_rng(0).random((12, 12))
    unit, eight_bit = PixelPersistence(directions=4).transform([image, 256 * image])
    for channel, diagram in unit.items():
        assert_allclose(eight_bit[channel], 256 * diagram)
