"""Packed diagrams behave as lists of arrays do, and the compiled sweeps of series are gudhi's."""

import copy
import pickle

import gudhi
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.model_selection import train_test_split

from qupid import AlphaPersistence, HeatKernelPersistence, Qupid, SeriesPersistence, compare
from qupid._input.samples import read_batch

rng = np.random.default_rng(0)
PATHS = [np.eye(n, k=1) + np.eye(n, k=-1) for n in range(4, 12)]
JOBS = {
    "lists": (AlphaPersistence(), rng.random((8, 30, 2))),
    "named": (AlphaPersistence(), [{"T": c, "B": c[::2]} for c in rng.random((8, 30, 2))]),
    "series": (SeriesPersistence(), rng.random((8, 30))),
    "ragged": (SeriesPersistence(scales="auto"), [rng.random(n) for n in range(10, 90, 10)]),
    "labels": (
        HeatKernelPersistence(labels="atom"),
        [{"adjacency": path, "atom": np.arange(len(path)) // 3} for path in PATHS],
    ),
}


@pytest.fixture(params=JOBS)
def diagrams(request):
    maker, X = JOBS[request.param]
    return maker.transform(X)


def vectors(X):
    return Qupid(4, basis="id").fit_transform(X)


def test_it_is_a_list_whose_points_are_not_copied(diagrams):
    expected, channel = vectors(copy.deepcopy(diagrams)), read_batch(diagrams).channels[0]
    assert np.shares_memory(channel.diagrams.points, diagrams[-1][channel.name])
    loaded = pickle.loads(pickle.dumps(diagrams))
    assert type(loaded) is list and isinstance(diagrams, list)
    halves = train_test_split(diagrams, shuffle=False)
    for same in (diagrams, loaded, diagrams[:3] + diagrams[3:], halves[0] + halves[1], [*diagrams]):
        assert_array_equal(vectors(same), expected)


def replace(X, name):
    X[1][name] = X[1][name][::-1] * 7


def scale(X, name):
    X[1][name][:] *= 7


def swap(X, name):
    X[1][name], X[2][name] = X[2][name], X[1][name]


def remove(X, name):
    for sample in X:
        del sample[name]


EDITS = [replace, scale, swap, remove, lambda X, _: X.reverse(), lambda X, _: X.pop()]
EDITS += [lambda X, _: X.append(X[0]), lambda X, _: X.__setitem__(0, X[3])]


@pytest.mark.parametrize("edit", EDITS, ids=range(len(EDITS)))
def test_no_edit_is_ignored(diagrams, edit):
    before = vectors(diagrams)
    edit(diagrams, list(diagrams[1])[0] if isinstance(diagrams[1], dict) else 0)
    assert_array_equal(vectors(diagrams), vectors(copy.deepcopy(diagrams)))
    assert not np.array_equal(vectors(diagrams), before)


def test_vectorizing_changes_no_diagram(both_paths):
    diagrams = AlphaPersistence().transform(JOBS["lists"][1])
    before = copy.deepcopy(diagrams)
    Qupid(coordinates="raw").fit_transform(diagrams), vectors(diagrams)
    np.testing.assert_equal(list(diagrams), before)


def test_the_diagrams_remember_the_order_of_their_data():
    clouds = pd.Series(list(JOBS["lists"][1]), list("abcdefgh"))
    diagrams, y = AlphaPersistence().transform(clouds), pd.Series([0, 1] * 4, clouds.index)
    with pytest.warns(UserWarning, match="y: its index is that of data in another order"):
        compare(diagrams, y[::-1])


def test_processes_return_what_one_worker_does():
    maker, X = JOBS["labels"]
    other = HeatKernelPersistence(labels="atom", n_jobs=2).transform(X)
    np.testing.assert_equal(list(other), list(maker.transform(X)))
    assert type(other[0]) is type(maker.transform(X)[0])


SERIES = {
    "noise": lambda rng, n: rng.normal(size=n),
    "ties": lambda rng, n: rng.integers(0, 3, n),
    "plateaus": lambda rng, n: rng.integers(0, 9, n).repeat(rng.integers(1, 5, n))[:n],
    "tenths": lambda rng, n: 0.1 * rng.integers(-1, 2, n).cumsum(),
    "single": lambda rng, n: rng.normal(size=n).round(1).astype(np.float32),
    "nested": lambda rng, n: (-1.0) ** np.arange(n) * np.abs(np.arange(n) - n // 2),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", SERIES)
def test_the_compiled_sweeps_of_series(kind, seed, monkeypatch):
    pytest.importorskip("numba")
    rng, found = np.random.default_rng(seed), {}
    X = [SERIES[kind](rng, n) for n in [0, 1, 2, 3, *rng.integers(4, 200, 12)]]
    for setting in "01":
        monkeypatch.setenv("QUPID_FAST", setting)
        found[setting] = list(SeriesPersistence(scales="auto").transform(X))
    np.testing.assert_equal(found["1"], found["0"])
    for series, sample in zip(X[1:], found["1"][1:]):
        pairs = gudhi.CubicalComplex(top_dimensional_cells=series.astype(float)).persistence()
        expected = [[birth, min(death, series.max())] for _, (birth, death) in pairs]
        assert sorted(sample["valleys_d0"].tolist()) == sorted(expected)


@pytest.mark.filterwarnings("ignore::qupid.exceptions.InputWarning")  # some are too short to smooth
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_batch_of_several_runs(n_jobs, both_paths):
    X = [rng.normal(size=n) for n in [20] * 9 + [70_000, 9, 30_000, 40_000, 200]]
    found = SeriesPersistence(0, scales=[0, 4], n_jobs=n_jobs).transform(X)
    for series, sample in zip(X, found, strict=True):
        np.testing.assert_equal(sample, SeriesPersistence(0, scales=[0, 4]).transform([series])[0])
