"""SlicedQupid's L1 distance is gudhi's sliced Wasserstein distance, to within its cells."""

import json
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from gudhi.representations import SlicedWassersteinDistance
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist, squareform
from sklearn.base import clone

from qupid import Qupid, SlicedQupid, Weighted

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(0)
X = [rng.exponential(size=(size, 2)).cumsum(axis=1) for size in rng.integers(1, 40, 20)]


def distances(vectors):
    return pdist(vectors, "cityblock")


def sliced_distance(first, second, directions):
    """The definition: each diagram gains the other's feet, and sorted projections are matched."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, directions, endpoint=False)
    lines, feet = np.array([np.cos(angles), np.sin(angles)]), np.full((2, 2), 0.5)
    left, right = (np.r_[a, b @ feet] @ lines for a, b in [(first, second), (second, first)])
    return np.abs(np.sort(left, axis=0) - np.sort(right, axis=0)).sum() / directions


@pytest.mark.parametrize("directions", [1, 8, 11])
@pytest.mark.parametrize("resolution, slack", [(4096, 0.002), (64, 0.15)])
def test_against_the_definition(directions, resolution, slack):
    exact = [sliced_distance(a, b, directions) for a, b in combinations(X, 2)]
    ratios = distances(SlicedQupid(resolution, directions).fit_transform(X)) / exact
    assert ratios.min() > 1 - slack and ratios.max() < 1 + 1e-9


def test_against_gudhi():
    """gudhi leaves out the last direction, which matters little among 360."""
    theirs = squareform(SlicedWassersteinDistance(360).fit_transform(X), checks=False)
    assert_allclose(distances(SlicedQupid(1024, 360).fit_transform(X)), theirs, rtol=0.005)


def test_units_origins_orders_and_batches():
    model = SlicedQupid().fit(X)
    expected = model.transform(X)
    assert_allclose(model.transform([X[3][::-1].tolist()]), expected[3:4], atol=1e-12)
    moved = SlicedQupid().fit_transform([1e-9 * (diagram + 1000) for diagram in X])
    assert_allclose(1e9 * distances(moved), distances(expected), rtol=1e-6)
    huge = np.tile(X[0], (70_000 // len(X[0]), 1))
    assert_allclose(model.transform([huge])[0], expected[0] * len(huge) / len(X[0]), atol=1e-6)


def test_a_point_beyond_the_training_range_counts_in_full():
    found = SlicedQupid().fit(X).transform([[[0, 50]], [], [[3, 3]], Weighted([[0, 50]], [-2])])
    exact = sliced_distance(np.array([[0, 50.0]]), np.empty((0, 2)), 8)
    assert np.abs(found[0]).sum() == pytest.approx(exact)
    assert not found[1].any() and np.abs(found[2]).max() < 1e-12
    assert_allclose(found[3], -2 * found[0], atol=1e-12)


def test_infinite_points_and_channels():
    top = max(diagram.max() for diagram in X)
    for essential, ended in (("drop", []), ("clip", [[0.5, top]])):
        found = SlicedQupid(essential=essential).fit(X).transform([[[0.5, np.inf]], ended])
        assert_allclose(*found)
    both = SlicedQupid().fit_transform(list(zip(X, X[::-1])))
    assert_allclose(
        distances(both), sum(distances(SlicedQupid().fit_transform(c)) for c in (X, X[::-1]))
    )


def test_minus_infinity_ends_at_the_least_value():
    below = [-diagram for diagram in X]
    model = SlicedQupid(essential="clip").fit(below)
    bottom = min(diagram.min() for diagram in below)
    assert_allclose(*model.transform([[[-0.5, -np.inf]], [[-0.5, bottom]]]))


@pytest.mark.parametrize("essential", ["drop", "clip"])
def test_points_that_all_live_for_ever_differ_by_their_births(essential, tmp_path):
    endless = [[[birth, np.inf]] for birth in (0, 1, 3)] + [[]]
    model = SlicedQupid(essential=essential).fit(endless)
    near, far, absent, *_, last = distances(model.transform(endless))
    assert 0 < 2 * near < far and absent > 0 and last > 0
    model.save(tmp_path / "model.json")
    loaded = SlicedQupid.load(tmp_path / "model.json")
    assert_array_equal(loaded.transform(endless), model.transform(endless))


def test_beyond_the_fitted_range_there_is_a_warning_whose_advice_works():
    far = [[[10, 20]], [[20, 30]]]
    with pytest.warns(UserWarning, match="sample 0, channel 0: .* beyond .* Fit on all"):
        SlicedQupid().fit([[[0, 1]], [[1, 3]]]).transform(far)
    found = SlicedQupid().fit([[[0, 1]], [[1, 3]], *far]).transform(far)
    assert distances(found) == pytest.approx(sliced_distance(*np.array(far, float), 8), rel=0.02)


def test_it_saves_loads_and_keeps_its_columns(tmp_path):
    frame, path = pd.DataFrame({"a": X, "b": X[::-1]}), tmp_path / "model.json"
    model = SlicedQupid(9, 3, essential="clip", dtype=np.float32).fit(frame)
    model.save(path)
    for other in (
        SlicedQupid.load(path),
        pickle.loads(pickle.dumps(model)),
        clone(model).fit(frame),
    ):
        assert_array_equal(other.transform(frame[["b", "a"]]), model.transform(frame), strict=True)
    table = model.set_output(transform="pandas").transform(frame[5:])
    assert table.index[0] == 5 and table.columns[-1] == "ch1_slice_2_8"
    with pytest.raises(ValueError, match="Use SlicedQupid.load"):
        Qupid.load(path)
    document = json.loads(path.read_text())
    document["channels"][0]["edges"][0].reverse()
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="edges do not suit"):
        SlicedQupid.load(path)


def test_bad_input():
    with pytest.raises(ValueError, match="sample 20.*NaN"):
        SlicedQupid().fit([*X, [[0, np.nan]]])
    with pytest.raises(ValueError, match="fit again"):
        SlicedQupid().fit(X).set_params(directions=3).transform(X)
    with pytest.raises(UserWarning, match="point clouds"):
        SlicedQupid().fit(rng.random((5, 30, 2)))
    with pytest.raises(ValueError, match="resolution"):
        SlicedQupid(2).fit(X)
