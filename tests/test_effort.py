"""A quick search keeps what the full one promises."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import log_loss
from sklearn.pipeline import make_pipeline

from qupid import AlphaPersistence, QupidClassifier, QupidRegressor, explain
from qupid.datasets import make_holes


def quick(**options):
    return QupidClassifier(effort="quick", random_state=0, **options)


def diagrams(rng, shifts):
    return [(rng.random((12, 2)) + [0, shift]).cumsum(axis=1) for shift in shifts]


def test_it_fits_two_candidates_and_the_default_stays():
    rng, y = np.random.default_rng(0), np.linspace(0, 1, 40)
    X, new = diagrams(rng, y), diagrams(rng, y)
    model = QupidRegressor(effort="quick", random_state=0).fit(X, y)
    assert len(model.weights_) == 2 and model.score(new, y) > 0.8
    assert QupidRegressor().effort == QupidClassifier().effort == "full"
    with pytest.raises(ValueError, match="effort must be one of 'full', 'quick'"):
        QupidRegressor(effort="fast").fit(X, y)
    del model.__dict__["effort"]  # as in a pickle from before there was a choice
    assert pickle.loads(pickle.dumps(model)).get_params()["effort"] == "full"


def test_patients_are_held_out_whole():
    rng, patient = np.random.default_rng(0), np.arange(40).repeat(4)
    X = [d + rng.normal(0, 1e-3, 2) for d in diagrams(rng, np.zeros(40)) for _ in range(4)]
    assert max(quick().fit(X, patient % 2, groups=patient).scores_.values()) < 0.7
    with pytest.warns(UserWarning, match="nearly the same"):
        assert min(quick().fit(X, patient % 2).scores_.values()) > 0.9


def test_weights_find_a_rare_class():
    y = np.arange(200) < 20
    X = diagrams(np.random.default_rng(0), 0.12 * y)
    plain, balanced = quick().fit(X, y), quick(class_weight="balanced").fit(X, y)
    assert balanced.recalls_[True] > plain.recalls_[True]
    by_hand = quick().fit(X, y, sample_weight=np.where(y, 5, 200 / 360))
    assert_array_equal(by_hand.predict(X), balanced.predict(X))


def test_probabilities_are_calibrated():
    rng, y = np.random.default_rng(0), np.arange(2200) % 2
    X = diagrams(rng, 0.15 * y)
    chances = quick().fit(X[:200], y[:200]).predict_proba(X[200:])[:, 1]
    assert log_loss(y[200:], chances) < 0.62
    for part in np.array_split(chances.argsort(), 4):
        assert_allclose(chances[part].mean(), y[200:][part].mean(), atol=0.12)


def test_explain_finds_the_hole():
    clouds, y = make_holes(n_per_class=20, random_state=0)
    model = make_pipeline(AlphaPersistence(), quick()).fit(clouds, y)
    found = explain(model, clouds[list(y).index(max(y))])
    assert len(found) and len(found.members.iloc[0]) > 2
