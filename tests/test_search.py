import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from qupid import Qupid, QupidClassifier

LABELS = np.array(["short", "long"] * 12)
rng = np.random.default_rng(0)
X = [(rng.random((9, 2)) + [0, label == "long"]).cumsum(axis=1) for label in LABELS]


def test_it_learns_and_repeats_itself():
    model = QupidClassifier(cv=2, random_state=0).fit(X[:16], LABELS[:16])
    assert_array_equal(model.predict(X[16:]), LABELS[16:])
    chances = model.predict_proba([*X[16:], []])
    assert_allclose(chances.sum(axis=1), 1)
    again = pickle.loads(pickle.dumps(clone(model).fit(X[:16], LABELS[:16])))
    assert_array_equal(again.predict_proba([*X[16:], []]), chances)


def test_a_useless_candidate_is_dropped():
    candidates = {
        "blind": DummyClassifier(strategy="constant", constant=0),
        "sighted": make_pipeline(Qupid(4, 0, "cumulative"), LogisticRegression(C=1e4)),
    }
    model = QupidClassifier(candidates, random_state=0).fit(X, LABELS)
    assert model.weights_["sighted"] > 0.99
    assert model.scores_ == {"blind": 0.5, "sighted": 1}


def test_a_degree_that_only_one_sample_has():
    pairs = [[(0, tuple(point)) for point in diagram] for diagram in X]
    pairs[3].append((1, (0.0, 1.0)))
    candidates = {"one": make_pipeline(Qupid(4), LogisticRegression())}
    assert QupidClassifier(candidates).fit(pairs, LABELS).channels_ == (0, 1)


@pytest.mark.parametrize(
    ("options", "samples", "labels", "message"),
    [
        ({}, [*X[:-1], [[0, np.nan]]], LABELS, "sample 23"),
        ({}, X, LABELS[1:], "each of 24 samples"),
        ({}, X, [*LABELS[1:], "rare"], "'rare' has 1"),
        ({"cv": 1}, X, LABELS, "cv must be"),
        ({"candidates": {"bare": Qupid()}}, X, LABELS, "candidates must be"),
    ],
)
def test_bad_input(options, samples, labels, message):
    with pytest.raises(ValueError, match=message):
        QupidClassifier(**options).fit(samples, labels)
