import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, LeaveOneGroupOut, ShuffleSplit, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from qupid import Qupid, QupidClassifier, search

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
        ({}, X, [*LABELS[1:], None], "y has no value for sample 23"),
        ({}, X, [np.nan, *LABELS[1:].tolist()], "y has no value for sample 0"),
        ({}, X, pd.array([*range(23), None], "Int64"), "y has no value for sample 23"),
        ({}, X, np.linspace(0, 1, 24), "y must hold classes"),
        ({"cv": "three"}, X, LABELS, "cv must be"),
        ({"cv": 1}, X, LABELS, "cv must be"),
        ({"candidates": {"bare": Qupid()}}, X, LABELS, "candidates must be"),
    ],
)
def test_bad_input(options, samples, labels, message):
    with pytest.raises(ValueError, match=message):
        QupidClassifier(**options).fit(samples, labels)


SIMPLE = {"simple": make_pipeline(Qupid(4, 0, "cumulative"), LogisticRegression())}
PATIENTS = np.arange(24) // 4


@pytest.mark.parametrize("y", [LABELS[:, None], pd.DataFrame(LABELS), pd.Categorical(LABELS)])
def test_forms_of_y(y):
    assert_array_equal(QupidClassifier(SIMPLE).fit(X, y).predict(X), LABELS)


@pytest.mark.parametrize(
    "cv", [3, GroupKFold(2), LeaveOneGroupOut(), [(range(12), range(12, 24))]], ids=str
)
def test_folds_keep_a_patient_together(cv):
    """Each patient has one diagram and an arbitrary class, so only a leak can score well."""
    samples, y = [[[0, 1 + patient]] for patient in PATIENTS], PATIENTS % 2
    nearest = make_pipeline(
        Qupid(6, 0, "cumulative", bounds=(None, (1, 6))), KNeighborsClassifier(1)
    )
    model = QupidClassifier({"nearest": nearest}, cv=cv, random_state=0)
    assert model.fit(samples, y, groups=PATIENTS).scores_["nearest"] < 0.7
    assert (
        model.set_params(cv=ShuffleSplit(4, random_state=0)).fit(samples, y).scores_["nearest"] == 1
    )


def test_a_class_that_one_group_holds():
    y = np.where(PATIENTS == 0, "rare", LABELS)
    model = QupidClassifier(cv=GroupKFold(2), random_state=0).fit(X, y, groups=PATIENTS)
    assert model.predict_proba(X).shape == (24, 3) and model.score(X[4:], y[4:]) > 0.8


def test_groups_and_weights_can_be_routed():
    with config_context(enable_metadata_routing=True):
        model = QupidClassifier(SIMPLE, cv=GroupKFold(2))
        model.set_fit_request(groups=True, sample_weight=True).set_score_request(
            sample_weight=False
        )
        extra = {"groups": PATIENTS, "sample_weight": 1 + PATIENTS}
        assert cross_val_score(model, X, LABELS, cv=GroupKFold(2), params=extra).min() > 0.8


def test_sample_weight():
    same, weights = [[[0, 1]]] * 24, np.where(LABELS == "long", 9, 1)
    model = QupidClassifier(cv=2, random_state=0).fit(same, LABELS, weights)
    assert model.predict_proba(same)[0, 0] == pytest.approx(0.9, abs=0.03)
    assert list(model.scores_.values()) == pytest.approx([0.9] * 4)
    model = QupidClassifier(SIMPLE, random_state=0)
    without = model.fit(X[4:], LABELS[4:]).predict_proba(X)
    assert_allclose(model.fit(X, LABELS, PATIENTS > 0).predict_proba(X), without)
    with pytest.raises(ValueError, match="sample_weight must be finite"):
        model.fit(X, LABELS, -weights)
    with pytest.raises(ValueError, match="'near' takes no sample_weight"):
        QupidClassifier({"near": make_pipeline(Qupid(2), KNeighborsClassifier())}).fit(
            X, LABELS, weights
        )


def test_a_class_of_two_among_twenty_thousand(monkeypatch):
    """Past 10,000 samples boosting holds out some of each class, unless told not to."""
    ours = search._candidates
    name = "cumulative, boosting"
    monkeypatch.setattr(search, "_candidates", lambda *given: {name: ours(*given)[name]})
    y = np.r_[np.arange(20_098) % 2, 2, 2]
    samples = [np.array([[0.0, 1 + label]]) for label in y]
    assert QupidClassifier(random_state=0).fit(samples, y).score(samples[:9], y[:9]) == 1
