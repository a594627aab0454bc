"""The compiled path gives what the plain one does, and runs when it should."""

import importlib
import sys

import gudhi
import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qupid import AlphaPersistence, Qupid, Weighted, speed
from qupid._persistence import alpha
from qupid._shared import compiler
from qupid.datasets import fetch_immune_cells, make_orbits

pytest.importorskip("numba")
pytest.importorskip("pythoncdt")


@pytest.mark.filterwarnings("ignore:these samples look like point clouds")
@pytest.mark.parametrize("seed", range(40))
def test_both_paths_give_the_same_vectors(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    odd = [[0, np.inf], [-np.inf, 1], [2, 3.40282e38], [np.inf, np.inf], [1e30, 1e31]][: seed % 6]
    X = []
    for size in [*rng.choice([0, 1, 40, 2000], 40), 70_000 * (seed < 4)]:
        points = np.r_[rng.lognormal(size=(size, 2)).round(seed % 3 * 8), np.reshape(odd, (-1, 2))]
        points = [points, np.asfortranarray(points), points.astype("f4"), points[::-1]][
            rng.integers(4)
        ]
        X.append(
            Weighted(points, rng.normal(size=len(points)))
            if rng.random() < seed % 2 / 2
            else points
        )
    choices = {
        "basis": ["id", "cumulative", "coif2", "db3", "fft"],
        "binning": ["count", "linear"],
        "coordinates": ["raw", "persistence"],
        "essential": ["drop", "clip"],
        "dtype": ["f4", "f8"],
        "alpha": [0, "auto"],
        "n_jobs": [1, 2],
    }
    options = {name: values[rng.integers(len(values))] for name, values in choices.items()}
    found = []
    for setting, path in (("0", "plain"), ("1", "compiled")):
        monkeypatch.setenv("QUPID_FAST", setting)
        model = Qupid((1 + seed % 7, 1 + seed % 11), **options)
        found.append((model.fit_transform(X), model.grids_))
        assert speed.status()["vectors"] == path
    assert found[0][1] == found[1][1]
    if options["basis"] in ("id", "cumulative"):
        assert_array_equal(found[0][0], found[1][0])
    assert_allclose(found[0][0], found[1][0], rtol=1e-6, atol=1e-9)


def assert_exact(cloud, monkeypatch):
    """Our own loops, with no help from gudhi, against gudhi's exact arithmetic."""
    monkeypatch.setenv("QUPID_FAST", "1")
    monkeypatch.setattr(alpha, "_by_gudhi", None)
    tree = gudhi.AlphaComplex(points=cloud, precision="exact").create_simplex_tree()
    tree.compute_persistence()
    for k, ours in enumerate(AlphaPersistence((0, 1, 2)).transform([cloud])[0]):
        exact = tree.persistence_intervals_in_dimension(k).reshape(-1, 2)
        exact = exact[exact[:, 0] < exact[:, 1] * (1 - 1e-13)]
        # Sums of births and deaths would differ if the same values were paired otherwise.
        one, other = (np.sort(np.c_[d, d.sum(axis=1)], axis=0) for d in (ours, exact))
        assert_allclose(one, other, rtol=1e-12)


def awkward_clouds(rng):
    square, steps, angles = rng.random((200, 2)), np.arange(60.0), rng.uniform(0, 7, 80)
    return {
        "orbit": make_orbits(1, rhos=[4.3], random_state=rng)[0][0],
        "lattice": rng.integers(0, 20, (300, 2)) * 1.0,
        "duplicates": np.r_[square, square[:50], [[0.0, 0], [-0.0, 0]]],
        "collinear": rng.permutation(np.c_[steps, 3 * steps]),
        "level": np.c_[rng.random(50), np.zeros(50)],
        "nearly collinear": np.c_[rng.random(50), 1e-9 * rng.random(50)],
        "near-coincident": np.r_[square, square + 1e-10 * rng.normal(size=square.shape)],
        "circle": np.c_[np.cos(angles), np.sin(angles)],
        "far": square + [5e5, -54e5],
        "two scales": np.r_[square * 1e-7, square + 1],
        "triangle": square[:3],
    }


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", awkward_clouds(np.random.default_rng(0)))
def test_planar_diagrams_are_gudhis(name, seed, monkeypatch):
    assert_exact(awkward_clouds(np.random.default_rng(seed))[name], monkeypatch)


def test_a_large_cloud(monkeypatch):
    assert_exact(np.random.default_rng(0).integers(0, 900, (51_000, 2)) * 1.0, monkeypatch)


def test_planar_diagrams_of_real_cells(real_data, monkeypatch):
    real_data("ExampleSmallSamples.zip")
    for cloud in fetch_immune_cells()[0][::4]:
        assert_exact(cloud, monkeypatch)


@pytest.mark.parametrize("cloud", [[[0, 0], [1, 1]], [[0, 0], [1e-170, 0], [1, 0], [0, 1]]])
def test_other_clouds_go_to_gudhi(cloud, monkeypatch):
    monkeypatch.setenv("QUPID_FAST", "1")
    calls, real = [], alpha._by_gudhi
    monkeypatch.setattr(alpha, "_by_gudhi", lambda *given: calls.append(1) or real(*given))
    assert AlphaPersistence().transform([cloud])[0][0][-1, 1] == np.inf and calls == [1]


def test_other_processes_give_the_same_rows(orbits, monkeypatch):
    monkeypatch.setenv("QUPID_FAST", "1")
    with joblib.parallel_config(backend="loky", n_jobs=2):
        found = Qupid().fit_transform(orbits[0])
    assert_array_equal(found, Qupid().fit_transform(orbits[0]))


@pytest.fixture
def new_process(monkeypatch):
    monkeypatch.delenv("QUPID_FAST", raising=False)
    compiler.load("vectors")  # so that the loops are on disk
    monkeypatch.setattr(compiler, "loaded", {})
    monkeypatch.setattr(compiler, "_forgone", dict.fromkeys(compiler.MODULES, 0))


def path_of(points):
    assert Qupid(basis="id").fit_transform([np.ones((1000, 2))] * (points // 1000)).sum() == points
    return speed.status()["vectors"]


def test_the_loops_take_over_once_they_pay(new_process, monkeypatch):
    paths = [path_of(size) for size in (1000, 5_000_000, 5_000_000, 1000)]
    assert paths == ["plain", "plain", "compiled", "compiled"]
    monkeypatch.setenv("QUPID_FAST", "0")
    assert path_of(1000) == "plain"
    monkeypatch.setenv("QUPID_FAST", "yes")
    with pytest.raises(ValueError, match="QUPID_FAST must be one of"):
        path_of(1000)


def test_without_the_extra(new_process, monkeypatch):
    monkeypatch.setattr(compiler, "missing", lambda job: ["numba"])
    assert path_of(10_000_000) == "plain (needs numba)"
    monkeypatch.setenv("QUPID_FAST", "1")
    with pytest.raises(ImportError, match=r"\[fast\] extra"):
        path_of(1000)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again(ending, tmp_path, monkeypatch):
    import numba

    (tmp_path / "loop.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "loop", raising=False)
    function = importlib.import_module("loop").double
    compiler.compiled(numba.int64)(function)
    [file] = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(b"")
    assert compiler.compiled(numba.int64)(function)(4) == 8
    assert compiler.compiled(numba.int64)(function).stats.cache_hits


def test_a_broken_numba_is_a_warning(new_process, monkeypatch):
    monkeypatch.setattr(compiler, "import_module", lambda name: importlib.import_module("absent"))
    with pytest.warns(UserWarning, match="failed to load"):
        assert path_of(10_000_000) == "plain"
