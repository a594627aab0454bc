"""Qupid's estimators keep scikit-learn's contract."""

import pickle
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from qupid import (
    AlphaPersistence,
    Grid,
    HeatKernelPersistence,
    MultiQupid,
    Qupid,
    QupidClassifier,
    QupidRegressor,
)
from qupid.datasets import make_orbits


@pytest.mark.parametrize(
    "estimator",
    [
        Qupid((4, 8), {0: 1, 1: (2, 3)}, "db2", level=2, grid=Grid([0], [0, 1])),
        AlphaPersistence([1], squared=False),
        HeatKernelPersistence([1], min_persistence=0.1),
        QupidClassifier(random_state=3),
        QupidRegressor(random_state=3),
        MultiQupid(n_jobs=2),
    ],
)
def test_clone_and_pickle_keep_parameters(estimator):
    assert pickle.loads(pickle.dumps(clone(estimator))).get_params() == estimator.get_params()


def test_fit_keeps_no_training_data(orbits):
    model = Qupid().fit(orbits[0])
    saved = pickle.dumps(model)
    assert len(saved) < 4000
    assert_array_equal(pickle.loads(saved).transform(orbits[0]), model.transform(orbits[0]))


def test_search_from_clouds():
    clouds, labels = make_orbits(9, 300, rhos=(2.5, 4.3), random_state=0)
    model = make_pipeline(AlphaPersistence(), Qupid(), RidgeClassifier())
    search = GridSearchCV(model, {"qupid__alpha": [0, "auto"]}, cv=3, error_score="raise")
    assert search.fit(clouds, labels).best_score_ > 0.6


def test_names_and_pandas_output_through_a_pipeline():
    clouds, _ = make_orbits(1, 50, random_state=0)
    model = make_pipeline(AlphaPersistence(), Qupid(4, basis="haar", level=2))
    table = model.set_output(transform="pandas").fit_transform(clouds)
    assert list(table.columns) == list(model.get_feature_names_out()) and table.columns.is_unique
    assert_array_equal(table["ch1_vertical1_0_1"], model[-1].bands(table)[1]["vertical1"][:, 0, 1])


def test_unfitted():
    with pytest.raises(NotFittedError):
        Qupid().transform([[]])


def test_no_samples_give_no_rows(orbits):
    model = Qupid().fit(orbits[0])
    assert model.transform([]).shape == (0, model.n_features_out_)


@pytest.mark.filterwarnings("ignore:these samples look like point clouds")
def test_a_huge_diagram_is_not_copied():
    diagram = np.random.default_rng(0).random((8_000_000, 2), np.float32)
    tracemalloc.start()
    rows = Qupid(basis="id").fit_transform([diagram])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert rows.sum() == len(diagram) and peak < diagram.nbytes


@pytest.mark.parametrize(
    "change, message",
    [
        ({"basis": "id"}, "fit again"),
        ({"level": 2}, "fit again"),
        ({"coordinates": "raw"}, "fit again"),
        ({"binning": "nonsense"}, "'nonsense'"),
    ],
)
def test_parameters_changed_after_fit(orbits, change, message, tmp_path):
    model = Qupid().fit(orbits[0]).set_params(**change)
    for use, argument in ((model.transform, orbits[0]), (model.save, tmp_path / "m.json")):
        with pytest.raises(ValueError, match=message):
            use(argument)


def test_harmless_changes_after_fit(orbits):
    model = Qupid().fit(orbits[0]).set_params(binning="linear")
    assert_array_equal(model.transform(orbits[0]), clone(model).fit_transform(orbits[0]))
    with pytest.warns(UserWarning, match="resolution has changed.*fit again"):
        model.set_params(resolution=8).transform(orbits[0])
