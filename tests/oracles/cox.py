"""Write cox.csv and cox_scores.csv, to which tests/test_survival.py holds `QupidSurvival`.

In a new environment and in this folder: pip install scikit-survival lifelines && python cox.py
"""

from importlib.metadata import version

import numpy as np
import pandas as pd
from lifelines import CoxPHFitter
from lifelines.utils import concordance_index
from sksurv.metrics import concordance_index_censored

rng, studies, scores = np.random.default_rng(0), [], []
for study, (training, follow_up) in enumerate([(80, 30), (150, 8), (300, 2)]):
    count = training + 200
    table = pd.DataFrame(
        {
            "age": rng.normal(60, 10, count).round(),
            "marker": rng.lognormal(0, 0.5, count).round(2),
            "stage": rng.integers(1, 5, count),
            "male": rng.integers(2, size=count),
            "noise": rng.normal(size=count).round(2),
        }
    )
    hazard = np.exp((table - table.mean()) @ [0.06, 0.6, 0.5, 0.4, 0])
    death, end = rng.exponential(6 / hazard), rng.exponential(follow_up, count)
    table = table.assign(time=np.minimum(death, end).round(1), event=death < end)  # with ties
    cox = CoxPHFitter().fit(table[:training], "time", "event")
    table = table.assign(cox=cox.predict_log_partial_hazard(table).round(1), study=study)
    studies.append(table.assign(training=table.index < training))
    test = table[training:]
    scores.append(
        {
            "sksurv": concordance_index_censored(test.event, test.time, test.cox)[0],
            "lifelines": concordance_index(test.time, -test.cox, test.event),
            "versions": " ".join(f"{p}={version(p)}" for p in ("scikit-survival", "lifelines")),
        }
    )
pd.concat(studies).to_csv("cox.csv", index=False)
pd.DataFrame(scores).to_csv("cox_scores.csv", index=False)
