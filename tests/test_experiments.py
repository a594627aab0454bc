import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import Ridge
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline

from qupid import Qupid, datasets
from qupid._cli import main
from qupid._datasets.stand_ins import STAND_INS
from qupid._files import cache as _cache
from qupid._studies import comparison_runs as _comparison_runs
from qupid._studies import graph_runs as _graph_runs
from qupid._studies import new_data_runs as _new_data_runs
from qupid._studies import protocol as _protocol
from qupid._studies import published as _published
from qupid._studies.catalogue import EXPERIMENTS
from qupid._studies.protocol import Bench, forest
from qupid._studies.reproduce import run, summary
from qupid.datasets import make_orbits
from qupid.experiments import Trial, evaluate

RESULTS = Path(__file__).parents[1] / "results"


def test_grids_never_see_test_samples():
    seen = []

    class Spy(Qupid):
        def fit_transform(self, X, y=None):
            seen.append([diagram[0][1] for diagram in X])
            return super().fit_transform(X)

    trial = Trial("spy", make_pipeline(Spy(), DummyClassifier()))
    evaluate([trial], [[[0, death]] for death in range(4)], [0, 1, 0, 1], KFold(2))
    assert seen == [[2, 3], [0, 1]]


def test_the_cache_is_never_stale(orbits, cache, monkeypatch):
    X, y = orbits

    def entries(bins=4, X=X, y=y, seed=0):
        trial = Trial("small", forest(Qupid(bins), trees=2))
        evaluate([trial], X, y, KFold(2, shuffle=True, random_state=seed), cache=cache)
        return len(list(cache.iterdir()))

    assert [entries(), entries(), entries(bins=5), entries(seed=1)] == [2, 2, 4, 6]
    assert [entries(X=[X[1], *X[1:]]), entries(y=y[::-1])] == [8, 10]
    monkeypatch.setattr(_cache, "_code_digest", lambda: "edited")
    assert entries() == 12
    for entry in cache.iterdir():
        entry.write_text('{"accur')
    assert entries() == 12
    assert sum(_cache.read_record(entry) is not None for entry in cache.iterdir()) == 2


def test_a_killed_run_resumes(cache, tmp_path):
    arguments = ["reproduce", "orbit", "--quick", "--n-jobs", "1", "-o", str(tmp_path)]
    with subprocess.Popen([Path(sys.executable).with_name("qupid"), *arguments]) as process:
        while not list(cache.glob("scores/*.json")) and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    kept = {path: path.read_bytes() for path in cache.glob("scores/*.json")}
    assert 0 < len(kept) < 4 and not list(tmp_path.iterdir())

    assert main(arguments) == 0
    assert all(path.read_bytes() == record for path, record in kept.items())
    resumed = pd.read_csv(tmp_path / "orbit-quick.csv")
    [uncached] = run("orbit", Bench(quick=True))
    assert resumed.accuracy.tolist() == uncached.accuracy.round(3).tolist()


@pytest.fixture
def tiny_data(monkeypatch):
    """Generated stand-ins for all data sets, tiny forests, and two entries of each sweep."""

    real_forest = _protocol.RandomForestClassifier
    patch = monkeypatch.setattr
    patch(_protocol, "RandomForestClassifier", lambda _, **options: real_forest(2, **options))
    patch(
        _protocol, "RandomForestRegressor", lambda _, **options: RandomForestRegressor(2, **options)
    )
    patch(_protocol, "make_orbits", lambda *_, **options: make_orbits(12, 30, **options))
    for name, stand_in in STAND_INS.items():
        patch(datasets, name, stand_in)
        patch(_protocol, name, stand_in, raising=False)
    patch(_published, "BASES", _published.BASES[:2])
    patch(_published, "IMMUNE_BASES", _published.BASES)
    patch(_published, "IMMUNE_HEADLINES", {"three classes": 79.4})
    for module in (_comparison_runs, _new_data_runs):
        patch(module, "SERIES", ("OSULeaf",))
    for module in (_graph_runs, _comparison_runs):
        patch(module, "SMALL_SETS", ("MUTAG",))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_every_experiment_runs(name, tiny_data):
    parts = list(run(name, Bench(quick=True, runs=1)))
    assert all(runs.method.iloc[0] in summary(runs) for runs in parts)
    runs = pd.concat(parts)
    assert runs[["dataset", "settings", "versions", "vectorize_seconds"]].notna().all(axis=None)
    if name != "reddit":
        later = ["rmse"] * (name in ("effort", "both"))  # of a set that a quick run leaves out
        assert list(pd.read_csv(RESULTS / f"{name}.csv")) == [*runs, *later]


def test_immune_cells_from_the_command_line(real_data, tmp_path):
    real_data("ExampleSmallSamples.zip")
    assert main(["reproduce", "immune-cells", "--quick", "--n-jobs", "1", "-o", str(tmp_path)]) == 0
    runs = pd.read_csv(tmp_path / "immune-cells-quick.csv")
    assert runs.dataset.nunique() == 4 and runs.accuracy.mean() > 70


def test_evaluate_says_what_it_takes():
    X, y, trial = np.arange(8.0)[:, None], np.arange(8.0), Trial("line", Ridge())
    with pytest.raises(ValueError, match="KFold"):
        evaluate([trial], X, y, 5)
    with pytest.raises(ValueError, match=r"\[Trial"):
        evaluate([("line", Ridge())], X, y, KFold(5))
    with pytest.warns(UserWarning, match="two are called 'line'"):
        evaluate([trial, trial], X, y, KFold(2))
