"""Scores and probabilities can be believed when the samples are few, copied or grouped."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn import config_context
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from qupid import MultiQupid, Qupid, QupidClassifier, QupidRegressor, Weighted, search
from qupid._input.samples import read_batch
from qupid._learning import training
from qupid._learning.copies import find_copies
from qupid._learning.splits import make_splits
from qupid.experiments import Trial, evaluate


def diagrams(count, gap, seed):
    """Two classes, of which the second lives longer by `gap`."""
    y = np.arange(count) % 2
    points = np.random.default_rng(seed).random((count, 12, 2))
    points[:, :, 1] += gap * y[:, None]
    return list(points.cumsum(axis=2)), y


def test_nearly_separable_classes():
    (X, y), (X_test, y_test) = diagrams(40, 0.25, 0), diagrams(1000, 0.25, 1)
    found = QupidClassifier(random_state=0).fit(X, y).predict_proba(X_test)
    line = make_pipeline(MultiQupid(), LogisticRegression()).fit(X, y).predict_proba(X_test)
    assert found.min() > 0.001 and found.max() < 0.999
    assert log_loss(y_test, found) < min(0.2, log_loss(y_test, line) + 0.05)


def test_a_users_candidate_is_never_certain_either():
    X, y = diagrams(20, 9, 0)
    nearest = {"nearest": make_pipeline(Qupid(2), KNeighborsClassifier(1))}
    found = QupidClassifier(nearest).fit(X, y).predict_proba(X)
    assert 0.001 < found.min() < 0.01 and np.allclose(found.sum(axis=1), 1)


def test_noise_scores_chance_and_claims_nothing():
    models = [QupidClassifier(random_state=s).fit(*diagrams(20, 0, s)) for s in range(10)]
    scores = np.mean([list(model.scores_.values()) for model in models], axis=0)
    assert np.abs(scores - 0.5).max() < 0.13
    X, y = diagrams(100, 0, 99)
    assert np.mean([log_loss(y, model.predict_proba(X)) for model in models]) < 0.76
    assert np.mean([max(model.weights_.values()) for model in models]) < 0.5


@pytest.mark.parametrize(
    "options", [{}, {"cv": KFold(3, shuffle=True, random_state=0)}, {"groups": True}]
)
@pytest.mark.parametrize("kind", [QupidClassifier, QupidRegressor])
def test_copies_are_held_out_together(kind, options):
    X, y = diagrams(40, 0, 0)
    X += [diagram[::-1].astype(np.float32) for diagram in X]
    groups = np.arange(80) // 4 if "groups" in options else None
    model = kind(cv=options.get("cv", 3), random_state=0).fit(X, np.r_[y, y], groups=groups)
    assert max(model.scores_.values()) < (0.75 if kind is QupidClassifier else 0.25)
    if kind is QupidClassifier:
        X_test, y_test = diagrams(200, 0, 1)
        assert log_loss(y_test, model.predict_proba(X_test)) < 0.8


def test_what_is_a_copy():
    a, b = np.sort(np.random.default_rng(0).random((2, 9, 2)))
    samples = [(a, b), (a[::-1], b * (1 + 1e-9)), (b, a), (a, b * 1.001), (a + 1, b), (a, b[1:])]
    samples += [(a, Weighted(b, np.full(9, sign))) for sign in (2, -2)]
    copies = find_copies(read_batch(samples).channels, np.zeros(8))
    assert copies[0] == copies[1] and len(set(copies)) == 7


def test_copies_count_once_as_evidence():
    copies = np.arange(12) // 3
    splits = make_splits(2, copies % 2, None, np.arange(12), copies, 0)
    assert splits.shares().sum() == pytest.approx(4)
    assert all(not set(copies[train]) & set(copies[test]) for train, test in splits.folds)


def test_copies_count_once_in_the_blend():
    """Each candidate always names one class, so the blend follows the classes' evidence."""
    X, y = diagrams(24, 0, 0)
    rows = np.r_[np.arange(24), np.full(8, y.argmax())]
    blind = {str(k): DummyClassifier(strategy="constant", constant=k) for k in (0, 1)}
    model = QupidClassifier(blind).fit([X[i] for i in rows], y[rows])
    assert model.weights_ == pytest.approx({"0": 0.5, "1": 0.5})


def test_repeats_give_the_forests_weight(monkeypatch):
    monkeypatch.setattr(search, "_weigh", lambda predictions, *_: np.eye(len(predictions))[0])
    monkeypatch.setattr(training, "finalists", lambda *_: ["all views, kernel"])
    X, y = diagrams(24, 0, 0)
    for repeats, share in ((0, 0), (8, 1 / 4), (24, 1 / 3)):
        model = QupidClassifier(random_state=0).fit([*X, *X[:repeats]], [*y, *y[:repeats]])
        forests = model.weights_["all views, trees"] + model.weights_["fine wavelets, forest"]
        assert forests == pytest.approx(share) and sum(model.weights_.values()) == pytest.approx(1)


def test_a_class_that_is_one_diagram_is_still_learned():
    X, y = [[]] * 6 + diagrams(18, 0, 0)[0], np.arange(24) < 6
    model = QupidClassifier(random_state=0).fit(X, y)
    assert model.predict_proba([[]])[0, 1] > 0.8 and max(model.scores_.values()) == 1


def test_the_blend_heeds_sample_weight():
    """Each candidate always names one class, so the blend must follow the weights."""
    X, y = diagrams(24, 0, 0)
    blind = {str(k): DummyClassifier(strategy="constant", constant=k) for k in (0, 1)}
    model = QupidClassifier(blind).fit(X, y, np.where(y, 9, 1))
    assert model.weights_ == pytest.approx({"0": 0.1, "1": 0.9})
    assert_allclose(model.predict_proba(X[:1]), [[0.1, 0.9]])


def test_only_as_many_folds_as_test_a_thousand_samples():
    rows = np.arange(1800)
    assert len(make_splits(6, rows % 2, None, rows, rows, 0).held_out) == 1200


PATIENTS = np.arange(24) % 12


class Spy(ClassifierMixin, BaseEstimator):
    """It fails on a sample whose patient it was fitted on."""

    def __init__(self, knob=0):
        self.knob = knob

    def fit(self, X, y):
        self.seen_, self.classes_ = {int(sample[0][0][1]) for sample in X}, np.unique(y)
        return self

    def predict_proba(self, X):
        assert not self.seen_ & {int(sample[0][0][1]) for sample in X}, "a leak"
        return np.full((len(X), 2), 0.5)

    def predict(self, X):
        return self.predict_proba(X).argmax(axis=1)


def grid(model, name):
    return GridSearchCV(model, {name: [0, 1]}, cv=2, error_score="raise")


SPIED = [{0: [[0, 1 + patient + i / 99]]} for i, patient in enumerate(PATIENTS)]
BLEND = make_pipeline(FunctionTransformer(), QupidClassifier({"spy": Spy()}, random_state=0))


@pytest.mark.parametrize(
    "trial",
    [
        Trial("alone", BLEND[-1]),
        Trial("in a pipeline", BLEND),
        Trial("nested", make_pipeline(FunctionTransformer(), BLEND)),
        Trial("tuned", Spy(), grid(Spy(), "knob")),
        Trial("a search", make_pipeline(FunctionTransformer(), grid(Spy(), "knob"))),
        Trial("both", BLEND, grid(BLEND, "qupidclassifier__random_state")),
    ],
    ids=lambda trial: trial.method,
)
def test_evaluate_hands_groups_to_the_inner_folds(trial):
    assert len(evaluate([trial], SPIED, PATIENTS % 2, GroupKFold(3), groups=PATIENTS)) == 3
    splits = type("Splits", (), {"split": lambda *_: GroupKFold(3).split(SPIED, None, PATIENTS)})
    with pytest.raises(AssertionError, match="a leak"):
        evaluate([trial], SPIED, PATIENTS % 2, splits())


def test_scikit_learn_routes_groups_with_no_request():
    with config_context(enable_metadata_routing=True):
        cross_val_score(
            BLEND,
            SPIED,
            PATIENTS % 2,
            cv=GroupKFold(3),
            params={"groups": PATIENTS},
            error_score="raise",
        )
    assert search.QupidRegressor().get_metadata_routing().fit.requests["groups"] is True


def test_trials_that_share_a_search_run_it_once():
    fits = []

    class Counted(GridSearchCV):
        def fit(self, X, y):
            fits.append(len(y))
            return super().fit(X, y)

    shared = Counted(DummyClassifier(), {"strategy": ["uniform"]}, cv=2)
    trials = [Trial(name, DummyClassifier(), shared) for name in "ab"]
    found = evaluate(trials, SPIED, PATIENTS % 2, KFold(2))
    assert fits == [12, 12] and found.method.tolist() == [*"aabb"]
    assert found.chosen.str.contains("uniform").all()
