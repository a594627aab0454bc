import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.ensemble import RandomForestClassifier

from qupid import MultiQupid, Qupid, Weighted
from qupid.plots import plot_importance_map

rng = np.random.default_rng(0)
LABELS = np.arange(80) % 2


def sample(label):
    loops = np.r_[rng.uniform(0, 10, (30, 2)), rng.normal([7, 3], 0.1, (9 * label, 2))]
    return {"islands": np.c_[np.zeros(6), [*rng.random(5), np.inf]], "loops": loops.cumsum(axis=1)}


X = [sample(label) for label in LABELS]
MODEL = MultiQupid().fit(X)


def test_views_are_scaled_alike_and_named():
    table = MultiQupid().set_output(transform="pandas").fit_transform(pd.Series(X, range(5, 85)))
    assert table.index[0] == 5 and table.columns.is_unique
    assert_allclose(table, MODEL.transform(X))
    assert_allclose(table.mean(), 0, atol=1e-9)
    views = table.columns.str.extract(r"(.+)_(?:islands|loops)")[0].to_numpy()
    assert_allclose(table.var(ddof=0).groupby(views).sum(), table.shape[1] / len(MODEL.views_))


def test_a_row_depends_on_neither_its_batch_nor_the_unit():
    assert_allclose(MODEL.transform(X[3:4]), MODEL.transform(X)[3:4])
    larger = [{name: 1024 * diagram for name, diagram in each.items()} for each in X]
    assert_allclose(MultiQupid(n_jobs=2).fit_transform(larger), MODEL.transform(X), atol=1e-6)


def test_the_map_finds_a_planted_patch():
    forest = RandomForestClassifier(random_state=0).fit(MODEL.transform(X), LABELS)
    named = pd.Series(forest.feature_importances_, MODEL.get_feature_names_out())
    maps, grid = MODEL.importance_map(named.sort_values()), MODEL.grids_["loops"]
    assert sum(heat.sum() for heat in maps.values()) == pytest.approx(1)
    i, j = np.unravel_index(maps["loops"].argmax(), grid.shape)
    assert abs(grid.birth[i] - 7) < 1.2 and abs(grid.persistence[j] - 3) < 1
    assert "loops" in plot_importance_map(MODEL, named, X[1]).get_title()
    with pytest.raises(ValueError, match="one per feature"):
        MODEL.importance_map([1, 2])


@pytest.mark.parametrize(
    "odd", [[[[0, 1]]], [[], []], [[[0, np.inf]], []], [Weighted([[0, 1]], [-2]), [[1, 5]]]]
)
def test_awkward_training_data(odd, tmp_path):
    MultiQupid().fit(odd).save(tmp_path / "model.json")
    assert np.isfinite(MultiQupid.load(tmp_path / "model.json").transform([[[3, 9]], []])).all()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_it_saves_and_loads(dtype, tmp_path):
    frame, path = pd.DataFrame(X), tmp_path / "model.json"
    model = MultiQupid(dtype=dtype).fit(frame)
    model.save(path)
    loaded = MultiQupid.load(path)
    assert loaded.get_params() == model.get_params() and loaded.transform(frame).dtype == dtype
    assert_array_equal(loaded.transform(frame[["loops", "islands"]]), model.transform(frame))
    assert_array_equal(loaded.get_feature_names_out(), model.get_feature_names_out())
    with pytest.raises(ValueError, match=r"Use MultiQupid\.load"):
        Qupid.load(path)


@pytest.mark.parametrize(
    "damage",
    [
        lambda views: views["log"]["columns"].__setitem__(-1, 10**6),
        lambda views: views["log"]["scale"].__setitem__(0, 0),
        lambda views: views["log"]["mean"].pop(),
        lambda views: views["log"]["channels"].reverse(),
        lambda views: views.pop("fine"),
    ],
)
def test_a_damaged_file_is_refused(damage, tmp_path):
    MODEL.save(path := tmp_path / "model.json")
    document = json.loads(path.read_text())
    damage(document["views"])
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="cannot load this model"):
        MultiQupid.load(path)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="sample 1, channel 'loops'"):
        MODEL.transform([X[0], X[1] | {"loops": [[0, np.nan]]}])
