import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GroupKFold, LeaveOneGroupOut, ShuffleSplit, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from qupid import Qupid, QupidClassifier, QupidRegressor, search
from qupid._learning import training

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


@pytest.mark.parametrize(("repeats", "raced"), [(0, True), (11, True), (13, False)])
def test_many_repeats_call_off_the_race(monkeypatch, repeats, raced):
    monkeypatch.setattr(training, "finalists", lambda *_: ["cumulative, boosting"])
    model = QupidClassifier(random_state=0).fit(X + X[:repeats], [*LABELS, *LABELS[:repeats]])
    assert any("kernel" in name for name in model.estimators_) != raced
    assert model.score(X, LABELS) == 1 and sum(model.weights_.values()) == pytest.approx(1)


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
        ({}, X, range(24), "0 has 1 of 24.*QupidRegressor"),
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
    """A patient's diagrams are alike and its class is arbitrary, so only a leak can score well."""
    samples, y = [[[0, 1 + patient + i / 99]] for i, patient in enumerate(PATIENTS)], PATIENTS % 2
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
    assert list(model.scores_.values()) == pytest.approx([0.9] * 9)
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
    """Past 10,000 samples boosting would hold out some of each class, if allowed."""
    ours = search.our_candidates
    name = "cumulative, boosting"
    monkeypatch.setattr(search, "our_candidates", lambda *given: {name: ours(*given)[name]})
    y = np.r_[np.arange(20_098) % 2, 2, 2]
    samples = [np.array([[0.0, 1 + label]]) for label in y]
    assert QupidClassifier(random_state=0).fit(samples, y).score(samples[:9], y[:9]) == 1


def test_the_released_candidates_keep_their_names():
    model = QupidClassifier(random_state=0).fit(X, LABELS)
    released = {
        "cumulative, boosting",
        "cumulative, kernel",
        "uniform wavelets, kernel",
        "fine wavelets, forest",
    }
    assert released <= model.weights_.keys() == model.scores_.keys()
    blend = sum(model.weights_[k] * fit.predict_proba(X) for k, fit in model.estimators_.items())
    assert_allclose(model.predict_proba(X), blend)


@pytest.mark.parametrize("kind", [QupidClassifier, QupidRegressor])
def test_our_shortcuts_do_not_leak_across_a_group(kind):
    """A patient's six samples are alike and its class is arbitrary: only a leak scores well."""
    draw, patients = np.random.default_rng(1), np.arange(240) // 6
    diagrams = draw.random((40, 12, 2)).cumsum(axis=2)
    samples, y = list(diagrams[patients] * draw.uniform(0.999, 1, (240, 1, 1))), patients % 2
    leaky = kind(random_state=0).fit(samples, y).scores_
    assert leaky["all views, kernel"] > 0.95 and leaky["all views, trees"] > 0.95
    for cv, groups in [(3, patients), (list(GroupKFold(4).split(y, y, patients)), None)]:
        scores = kind(cv=cv, random_state=0).fit(samples, y, groups=groups).scores_
        assert max(scores.values()) < (0.75 if kind is QupidClassifier else 0.3)


CLOUDS = [np.c_[np.zeros(5), rng.random(5) + life] for life in np.linspace(0, 9, 60)]
LIVES = np.array([diagram.mean() for diagram in CLOUDS])


@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (1e-9, 0), (1e6, 1e12)])
def test_regression_in_any_unit(unit, origin):
    y = origin + unit * LIVES
    model = QupidRegressor(random_state=0).fit(CLOUDS[::2], y[::2])
    assert pickle.loads(pickle.dumps(model)).score(CLOUDS[1::2], y[1::2]) > 0.98
    assert sum(model.weights_.values()) == pytest.approx(1) and not hasattr(model, "classes_")
    plain = QupidRegressor(random_state=0).fit(CLOUDS[::2], LIVES[::2])
    assert model.scores_ == pytest.approx(plain.scores_, abs=0.05)


def test_regression_with_candidates_weights_and_a_constant():
    own = {"line": make_pipeline(Qupid(9, 0, "id", binning="linear"), LinearRegression())}
    spoilt = np.r_[1e6, LIVES[1:]]
    assert QupidRegressor(own).fit(CLOUDS, spoilt, spoilt < 99).scores_["line"] > 0.98
    assert_allclose(QupidRegressor().fit(CLOUDS[:2], [7, 7]).predict([[], CLOUDS[9]]), 7)


@pytest.mark.parametrize("bad", [np.nan, np.inf, None, "tall"])
def test_regression_names_a_bad_target(bad):
    with pytest.raises(ValueError, match="sample 2"):
        QupidRegressor().fit(CLOUDS[:3], [1.0, 2.0, bad])


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_targets_whose_squares_do_not_fit_in_a_float(unit):
    with pytest.raises(ValueError, match="at sample 2. Use another unit"):
        QupidRegressor().fit(CLOUDS[:3], [unit, 0, -2 * unit])


@pytest.mark.parametrize("output", ["default", "pandas"])
def test_workers_and_output_settings_change_nothing(output):
    y = np.random.default_rng(0).permutation(LABELS)  # on an easy task, all models agree
    expected = QupidClassifier(random_state=0).fit(X, y).predict_proba(X)
    with config_context(transform_output=output):
        found = QupidClassifier(random_state=0, n_jobs=2).fit(X, y).predict_proba(X)
    assert_allclose(found, expected, atol=1e-9)
