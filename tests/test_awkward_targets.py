"""Rare classes, lone samples, outliers and near-copies."""

import numpy as np
import pytest
from sklearn.metrics import recall_score

from qupid import QupidClassifier, QupidRegressor, SeriesPersistence

pytestmark = pytest.mark.filterwarnings("error")


def diagrams(shifts, seed=0):
    points = np.random.default_rng(seed).random((len(shifts), 10, 2))
    points[:, :, 1] += np.asarray(shifts)[:, None]
    return list(points.cumsum(axis=2))


@pytest.mark.parametrize("sizes", [[1, 9, 9], [2] * 30, [1, 2, 3] * 10, [1] * 5])
def test_small_classes_are_fitted_quietly(sizes):
    y = np.arange(len(sizes)).repeat(sizes)
    names = np.char.add("class ", y.astype(str))
    model = QupidClassifier(random_state=0).fit(diagrams(3 * y), names)
    assert model.predict_proba(diagrams(3 * y, 1)).shape == (len(y), len(sizes))
    assert model.score(diagrams(3 * y, 1), names) > 0.5


def test_class_weights_find_a_rare_class():
    y = np.arange(300) % 10 == 0
    shifts = 1 + 0.3 * np.random.default_rng(0).normal(1.5 * y, 1, (2, 300)).clip(-3)
    X, new = diagrams(shifts[0]), diagrams(shifts[1], 1)
    plain, balanced, by_hand = (
        QupidClassifier(class_weight=weights, random_state=0).fit(X, y)
        for weights in (None, "balanced", {True: 9})
    )
    recalls = [recall_score(y, model.predict(new)) for model in (plain, balanced)]
    assert recalls[1] > max(0.5, recalls[0] + 0.25)
    assert abs(balanced.recalls_[True] - recalls[1]) < 0.25 and plain.recalls_[False] > 0.9
    assert f"Class True: {balanced.recalls_[True]:.0%} of held-out" in balanced.summary()
    np.testing.assert_allclose(by_hand.predict_proba(new), balanced.predict_proba(new), atol=0.02)
    for wrong in ("even", {"rare": 2}, {True: -1}):
        with pytest.raises(ValueError, match="class_weight"):
            QupidClassifier(class_weight=wrong).fit(X, y)


def test_an_outlying_target_is_named():
    y = np.linspace(1, 2, 60)
    X, wrong = diagrams(y), np.where(np.arange(60) == 7, 99, y)
    with pytest.warns(UserWarning, match="sample 7 has 99, so far from the others.*drop it"):
        QupidRegressor(random_state=0).fit(X, wrong)
    model = QupidRegressor(random_state=0).fit(X[:7] + X[8:], np.delete(wrong, 7))
    assert model.score(diagrams(y, 1), y) > 0.8 and "R² on held-out samples: 0." in model.summary()


@pytest.mark.parametrize("kind", [QupidClassifier, QupidRegressor])
def test_overlapping_windows_are_noticed(kind):
    recordings, starts = np.random.default_rng(0).normal(size=(20, 240)), range(0, 50, 10)
    X = SeriesPersistence().transform([r[i : i + 200] for r in recordings for i in starts])
    recording = np.arange(100) // 5
    with pytest.warns(UserWarning, match="nearly the same.*as groups"):
        leaky = kind(random_state=0).fit(X, recording % 2)
    honest = kind(random_state=0).fit(X, recording % 2, groups=recording)
    assert max(leaky.scores_.values()) > 0.9 > max(honest.scores_.values())
