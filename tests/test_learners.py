"""Each learner's shortcuts give what the long way round does."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from sklearn.linear_model import Ridge
from sklearn.tree import DecisionTreeClassifier

from qupid._binning.views import RootScaler
from qupid._learning import forest, kernel
from qupid._learning.calibration import CalibratedClassifier, fit_softmax, keep_uncertain
from qupid._learning.features import Sketch
from qupid._learning.forest import Forest
from qupid._learning.kernel import KernelLearner
from qupid._learning.learners import Boosting, Learner
from qupid._learning.splits import Splits

LEARNERS = [KernelLearner(random_state=0), Forest(random_state=0), Boosting(20, 0)]


def test_the_formula_for_leaving_copies_out_equals_refitting():
    rng, copies = np.random.default_rng(0), np.array([0, 0, 0, *range(1, 13)])
    features, targets, weights = (
        rng.random((13, 4))[copies],
        rng.random((15, 2)),
        0.5 + rng.random(15),
    )
    ridge = kernel.RidgeSolutions(features, targets, weights)
    shift = np.average(targets, 0, weights) - np.average(targets[3:], 0, weights[3:])
    found = kernel.leave_one_out(ridge, features, targets, weights, copies, np.array([1]))
    for penalty, estimate in zip(kernel.PENALTIES, found, strict=True):
        others = Ridge(penalty).fit(features[3:], targets[3:], weights[3:])
        assert_allclose(estimate, others.predict(features[:1]) + shift)


def test_past_the_landmarks_every_sample_still_counts():
    places = np.sort(np.random.default_rng(0).random((4000, 1)), axis=0)
    noisy = places + np.random.default_rng(1).normal(0, 0.5, places.shape)
    model = KernelLearner("gauss", 0, landmarks=20).fit(places, noisy, np.ones(4000))
    assert len(model.landmarks_.levels) == 20
    assert np.abs(model.predict(places) - places).mean() < 0.025


def test_landmarks_keep_their_distances_in_a_byte():
    vectors, others = 100 + np.random.default_rng(0).normal(size=(2, 50, 30))
    landmarks, unit = kernel.Landmarks(vectors), 2 * vectors.var(axis=0).sum()
    assert_allclose(landmarks.among_themselves(), cdist(vectors, vectors) ** 2 / unit, 0.01, 1e-9)
    assert_allclose(landmarks.to(others), cdist(others, vectors) ** 2 / unit, rtol=0.01)


def test_stored_trees_answer_as_scikit_learns_do():
    rng = np.random.default_rng(0)
    X, y = rng.integers(0, 9, (300, 5)).astype("f4"), rng.integers(0, 3, 300)
    models = [DecisionTreeClassifier(max_depth=depth).fit(X, y) for depth in (1, 4, None)]
    values = [model.tree_.value[:, 0] for model in models]
    stored, new = forest.Trees([model.tree_ for model in models], values), X[::-1] + 0.5
    assert_allclose(
        stored.mean(new), np.mean([model.predict_proba(new) for model in models], axis=0)
    )


@pytest.mark.parametrize("learner", LEARNERS, ids=str)
@pytest.mark.parametrize("shortcut", [True, False])
def test_no_learner_is_tested_on_what_it_has_seen(learner, shortcut):
    X, y = np.random.default_rng(0).random((300, 30)), np.arange(300) % 2
    splits = Splits.one_by_one(300)
    splits.copies = splits.copies if shortcut else None
    found = learner.out_of_fold_predictions(X, np.eye(2)[y], np.ones(300), splits)
    assert 0.4 < np.mean(found.argmax(axis=1) == y[splits.held_out]) < 0.6


@pytest.mark.parametrize("learner", LEARNERS, ids=str)
@pytest.mark.parametrize("shortcut", [True, False])
def test_holding_out_does_not_tilt_the_estimates(learner, shortcut):
    y = np.r_[[0] * 5, [1] * 5]
    splits = Splits([(np.delete(np.arange(10), i), np.array([i])) for i in range(10)])
    splits.copies = np.arange(10) if shortcut else None
    found = learner.out_of_fold_predictions(np.ones((10, 2)), np.eye(2)[y], np.ones(10), splits)
    assert_allclose(found, 0.5, atol=0.04)  # the tilt would be 0.056


@pytest.mark.parametrize("learner", LEARNERS, ids=str)
def test_every_learner_heeds_weights(learner):
    """Each place holds both classes, and the weights say which is right."""
    X, y = np.repeat([[0.0], [1]], 40, axis=0), np.arange(80) % 2
    model = CalibratedClassifier(learner).fit(X, y, np.where(y == X[:, 0], 1.9, 0.1))
    assert model.predict_proba([[0], [1]]).diagonal().min() > 0.8


def test_the_softmax_is_fitted_to_the_truth():
    """The estimates are too timid by a factor of 30, and the classes are uneven."""
    rng = np.random.default_rng(0)
    logits = rng.normal(-1, 2, 20_000)
    y = 1 * (rng.random(20_000) < 1 / (1 + np.exp(-logits)))
    prior = np.bincount(y) / len(y)
    estimates = prior + np.outer(logits, [-1, 1]) / 60
    log_slope, bias = fit_softmax(estimates, prior, np.eye(2)[y], np.ones(len(y)))
    assert np.exp(log_slope) == pytest.approx(30, rel=0.05) and bias == pytest.approx(-1, abs=0.1)


class Timid(Learner):
    """Its estimates lean the way of its one column, but only just."""

    def fit(self, X, targets, sample_weight):
        self.fitted_ = True
        return self

    def predict(self, X):
        return 0.5 + X * [-0.02, 0.02]


def test_the_classifier_corrects_a_timid_learner():
    y = np.arange(600) % 2
    signs = np.where(np.arange(600) % 20 < 2, -1, 1) * (2 * y - 1)  # right nine times in ten
    model = CalibratedClassifier(Timid()).fit(signs[:, None], y)
    assert model.predict_proba([[1]])[0, 1] == pytest.approx(0.9, abs=0.02)


def test_a_copied_outlier_does_not_choose_the_penalty():
    X = np.linspace(0, 1, 200)[:, None]
    targets = np.sin(9 * X)
    targets[17] *= -1
    copies = np.r_[np.arange(200), np.full(60, 17)]
    splits = Splits([(np.arange(0), np.arange(260))], copies)
    model = kernel.KernelLearner("gauss", 0)
    model.out_of_fold_predictions(X[copies], targets[copies], np.ones(260), splits)
    assert model.penalty_ < 0.01


def test_copies_do_not_make_the_classifier_surer():
    found = []
    for times in (1, 50):
        copies = np.tile(np.arange(6), times)
        y, folds = copies % 2, [(np.flatnonzero(copies < 2), np.flatnonzero(copies >= 2))]
        model = CalibratedClassifier(Timid())
        model.out_of_fold_predictions(2 * y[:, None] - 1, y, np.ones(len(y)), Splits(folds, copies))
        found.append(model.softmax_)
    assert_allclose(*found, atol=1e-4)


def test_a_few_lucky_samples_do_not_make_the_softmax_steep():
    truth = np.eye(2)[[0, 1, 0, 1]]
    assert fit_softmax(0.49 + truth / 50, np.full(2, 0.5), truth, np.ones(4))[0] < np.log(6)


def test_only_extreme_probabilities_are_moved():
    found = keep_uncertain(np.array([[1.0, 0, 0], [0.5, 0.3, 0.2]]), 0.01)
    assert_allclose(found, [[0.98, 0.01, 0.01], [0.5, 0.3, 0.2]])


def test_a_bin_that_one_sample_touches_counts_for_less():
    counts = np.c_[np.tile([0.0, 100], 50), np.eye(100)[0]]
    common, rare = RootScaler().fit_transform(counts).std(axis=0)
    assert rare < common / 5 and common**2 + rare**2 == pytest.approx(1)


def test_the_scaler_takes_roots_and_keeps_signs():
    scaled = RootScaler().fit_transform(np.array([[-1.0], [0], [1], [4]]))
    assert np.ptp(np.diff(scaled[:, 0])) < 1e-12


def test_a_sketch_keeps_distances_between_smooth_vectors():
    X = np.outer([0, 1, 3], np.ones(50_001))
    sketch = Sketch(4096, 0).fit_transform(X)
    assert sketch.shape == (3, 4096)
    assert_allclose(cdist(sketch, sketch), cdist(X, X), rtol=0.05)
