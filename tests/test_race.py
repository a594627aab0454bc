"""The search drops the candidates that cannot win, by what the data says."""

import numpy as np
import pytest
from scipy import stats
from sklearn.model_selection import GroupKFold, KFold, LeaveOneGroupOut

from qupid import QupidClassifier
from qupid._learning import features, learners
from qupid._learning.race import finalists
from qupid._learning.splits import make_splits

TRUTH, NOISE, OTHER = np.random.default_rng(0).normal(size=(3, 300, 1))


def test_a_short_trial_is_judged_on_its_own_rows():
    trials = {"whole": TRUTH + NOISE, "useless": (TRUTH + 2 * NOISE)[:100]}
    assert finalists(trials, [], TRUTH, np.ones(300)) == ["whole"]
    trials["useful"] = (TRUTH + OTHER / 2)[:100]
    assert finalists(trials, ["whole"], TRUTH, np.ones(300)) == ["whole", "useful"]


def test_a_finished_candidate_stays_if_it_is_level():
    trials = {
        "best": TRUTH + NOISE,
        "level": TRUTH + NOISE + 0.1 * (np.sign(NOISE) * (OTHER > 2.4)),
        "far": 9 * NOISE,
    }
    assert set(finalists(trials, list(trials), TRUTH, np.ones(300))) == {"best", "level"}


@pytest.fixture(scope="module")
def easy():
    y = np.arange(300) % 2
    points = np.random.default_rng(0).random((300, 10, 2)) + 3 * y[:, None, None]
    return list(points.cumsum(axis=2)), y


def test_few_are_run_in_full_and_all_keep_their_keys(easy, monkeypatch):
    rounds, fit = [], learners.Boosting.fit
    monkeypatch.setattr(
        learners.Boosting, "fit", lambda s, *a: rounds.append(s.rounds) or fit(s, *a)
    )
    model = QupidClassifier(random_state=0).fit(*easy)
    assert len(model.weights_) == len(model.scores_) == 9 and len(model.estimators_) <= 3
    assert sum(model.weights_.values()) == pytest.approx(1) and min(model.scores_.values()) > 0.5
    assert len(rounds) == (5 if model.weights_["cumulative, boosting"] else 1)


def test_prediction_bins_only_the_views_that_have_weight(easy, monkeypatch):
    model, binned, counts = QupidClassifier(random_state=0).fit(*easy), [], features.View._counts
    monkeypatch.setattr(
        features.View, "_counts", lambda v, b: binned.append(v.name) or counts(v, b)
    )
    model.predict(easy[0][:3])
    needed = {view.name for each in model.estimators_.values() for view in each[0].views}
    assert sorted(binned) == sorted(needed)


def test_a_costly_candidate_needs_more_evidence():
    """The same gain is enough on many samples, and on few only for a cheap candidate."""
    truth, noise = np.zeros((8, 1)), np.array([[1.0], [-1]] * 4)
    other = noise * np.array([[-2.5], [-2.5], [3], [3], [1], [1], [-1], [-1]])
    other[4:6] = 0

    def chosen(repeats, costly):
        trials = {"leader": np.tile(noise, (repeats, 1)), "other": np.tile(other, (repeats, 1))}
        rows = np.tile(truth, (repeats, 1))
        return finalists(trials, [], rows, np.ones(len(rows)), costly)

    assert chosen(1, []) == chosen(100, ["other"]) == ["leader", "other"]
    assert chosen(1, ["other"]) == ["leader"]


def test_boosting_sees_few_values_that_keep_their_order():
    X = np.random.default_rng(0).lognormal(0, 5, (500, 2))
    X[:, 1] = np.arange(500) == 7
    rounded = learners._rounded(X)
    assert len(np.unique(rounded[:, 0])) == learners.BINS and (rounded[:, 1] == X[:, 1]).all()
    assert (np.diff(rounded[X[:, 0].argsort(), 0]) >= 0).all()


def test_a_kernel_gets_a_fair_trial_among_many_classes():
    """A hundred landmarks would miss a quarter of seventy classes altogether."""
    rng, y = np.random.default_rng(0), np.arange(420) % 70
    shapes = rng.random((70, 12, 2)).cumsum(axis=2)
    model = QupidClassifier(random_state=0).fit(shapes[y] + rng.normal(0, 0.02, (420, 12, 2)), y)
    assert model.scores_["fine counts, kernel"] > 0.97


def patients(rng, y, patient):
    """One channel of forty tells the classes apart. The candidates that see it need folds."""
    sizes = np.exp(rng.normal(0, 0.1, (patient.max() + 1, 40)))[patient]
    sizes[:, 3] *= 1 + 0.6 * y
    return [list(rng.random((40, 12, 2)).cumsum(axis=2) * size[:, None, None]) for size in sizes]


@pytest.mark.parametrize("cv", [3, LeaveOneGroupOut(), GroupKFold(3)], ids=str)
@pytest.mark.parametrize("rare", [2, 4])
def test_the_race_keeps_the_one_model_that_finds_a_rare_class(rare, cv):
    rng, patient = np.random.default_rng(4), np.arange(240) // 8
    y, truth = 1 * (patient >= 30 - rare), np.arange(100) % 2
    model = QupidClassifier(class_weight="balanced", cv=cv, random_state=0)
    model.fit(patients(rng, y, patient), y, groups=patient)
    assert model.score(patients(rng, truth, np.arange(100)), truth) > 0.8


@pytest.mark.parametrize("seed", range(20))
def test_a_trial_holds_out_every_class_that_can_be_learned(seed):
    rng = np.random.default_rng(seed)
    patient = np.arange(30).repeat(rng.integers(1, 120 if seed % 4 == 0 else 9, 30))
    y = np.digitize(patient, np.sort(rng.choice(range(2, 29, 2), 3, replace=False)))
    cv = [3, LeaveOneGroupOut(), GroupKFold(5), KFold(10), 10][seed % 5]
    rows = np.arange(len(y))
    splits = make_splits(cv, y, None if seed % 5 == 3 else patient, rows, rows, seed)
    tried = {
        k for train, test in splits.folds[: splits.trial] for k in set(y[test]) & set(y[train])
    }
    assert tried == {k for train, test in splits.folds for k in set(y[test]) & set(y[train])}
    assert len(tried) >= 2 and len(set(splits.held_out)) == len(splits.held_out)


def test_each_class_has_its_own_recall():
    """The rare class looks just like the common one, so it is never found."""
    y = np.repeat([0, 1, 2], [40, 20, 4])
    points = np.random.default_rng(0).random((64, 10, 2)) + 3 * (y == 1)[:, None, None]
    recalls = QupidClassifier(random_state=0).fit(points.cumsum(axis=2), y).recalls_
    assert recalls[1] == 1 and recalls[0] > 0.9 and recalls[2] < 0.3


def test_an_importances_error_is_that_of_its_samples(easy):
    X, y = easy[0][:60], easy[1][:60]
    model = QupidClassifier(random_state=0).fit(X[:30], y[:30])
    found = model.channel_importances(X[30:], y[30:], n_repeats=1, random_state=0).loc[0]
    order, own = np.random.default_rng(0).permutation(30), (np.arange(30), y[30:])
    chances = model.predict_proba(X[30:])
    rises = np.log(chances[own] / chances[order][own])
    assert (found.importance, found.error) == pytest.approx((rises.mean(), stats.sem(rises)))
