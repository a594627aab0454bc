"""QupidSurvival, held to scikit-survival's and lifelines' figures from tests/oracles/cox.py."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import spearmanr
from sklearn.model_selection import cross_val_score

from qupid import QupidSurvival

pytestmark = pytest.mark.filterwarnings("error")
STUDIES, SCORES = (
    pd.read_csv(Path(__file__).parent / f"oracles/{name}.csv") for name in ("cox", "cox_scores")
)
COLUMNS, LIVES = ["age", "marker", "stage", "male", "noise"], ["time", "event"]


def parts(study):
    rows = STUDIES[STUDIES.study == study]
    return rows[rows.training], rows[~rows.training]


@pytest.mark.parametrize("study", range(3))
def test_the_c_index_is_theirs_with_ties_in_time_and_risk(study, monkeypatch):
    test = parts(study)[1]
    monkeypatch.setattr(QupidSurvival, "predict", lambda _, X: X.cox.to_numpy())
    found = QupidSurvival().score(test, test[LIVES])
    assert_allclose(found, SCORES.loc[study, ["sksurv", "lifelines"]].astype(float), 1e-12)


@pytest.mark.parametrize("study", range(3))
def test_columns_alone_do_as_well_as_a_cox_model(study):
    train, test = parts(study)
    model = QupidSurvival(random_state=0).fit(train[COLUMNS], train[LIVES])
    assert model.score(test[COLUMNS], test[LIVES]) > SCORES.lifelines[study] - 0.02
    assert spearmanr(model.predict(test[COLUMNS]), test.cox).statistic > 0.9
    assert model.channel_importances(test[COLUMNS], test[LIVES]).index[0] in ("age", "stage")
    assert "C-index on held-out samples: 0." in model.summary()


def test_diagrams_alone_and_any_form_of_y():
    rng = np.random.default_rng(0)
    life = rng.uniform(1, 4, 90)
    X, death = [[[0, t]] for t in life], rng.exponential(50 * np.exp(-1.5 * life))
    y = pd.DataFrame({"time": death.clip(max=5), "event": death < 5})
    assert cross_val_score(QupidSurvival(random_state=0), X, y, cv=3).mean() > 0.7
    model = QupidSurvival(random_state=0).fit(X, y)
    assert not {"_lives", "_weights"} & set(vars(pickle.loads(pickle.dumps(model))))
    for same in (y.to_records(), {"time": list(365 * y.time), "event": 1 * y.event}):
        assert_allclose(QupidSurvival(random_state=0).fit(X, same).predict(X), model.predict(X))
    weighed = QupidSurvival(random_state=0).fit(X, y, np.arange(90) < 60)
    assert_allclose(weighed.predict(X), model.fit(X[:60], y[:60]).predict(X))
    with pytest.raises(ValueError, match="'time' and 'event'"):
        model.fit(X, y.time)
    with pytest.warns(UserWarning, match="holds dates.*start date"):
        model.fit(X, y.assign(time=pd.Timestamp("2020") + pd.to_timedelta(y.time, "D")))
    with pytest.warns(UserWarning, match=r"\['followed'\] give the time away"):
        model.fit(pd.DataFrame({"loops": X, "followed": 12 * y.time}), y)
