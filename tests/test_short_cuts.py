"""The quick routes for volumes, series and small graphs give what the general ones do."""

import gudhi
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from qupid import HeatKernelPersistence, PixelPersistence, SeriesPersistence
from qupid._persistence import cubical, graphs

SHAPES = [(6, 7, 8), (2, 9, 9), (9, 2, 5), (1, 6, 6), (2, 1100, 5)]
VALUES = {
    "noise": lambda rng, shape: rng.normal(size=shape),
    "ties": lambda rng, shape: rng.integers(0, 3, shape).astype(np.uint8),
    "near ties": lambda rng, shape: 1 + rng.integers(0, 4, shape) * 2.0**-52,
    "huge": lambda rng, shape: np.asfortranarray(rng.normal(size=shape) * 1e150),
    "tiny": lambda rng, shape: rng.normal(size=shape) * 1e-150,
    "flat": lambda rng, shape: np.zeros(shape, bool),
}


@pytest.mark.filterwarnings("ignore:.*is read as a volume")
@pytest.mark.parametrize("degrees", [(0, 1, 2), (0,), (1,)])
@pytest.mark.parametrize("name", VALUES)
def test_cripser_agrees_with_gudhi(name, degrees, monkeypatch):
    pytest.importorskip("cripser")
    rng, found = np.random.default_rng(0), []
    volumes = [VALUES[name](rng, shape) for shape in SHAPES]
    for setting in "01":
        monkeypatch.setenv("QUPID_FAST", setting)
        assert cubical.suits_cripser(SHAPES[0]) == (setting == "1")
        found += [PixelPersistence(dimensions=degrees).transform(volumes)]
    np.testing.assert_equal(*found)


@pytest.mark.parametrize("name", VALUES)
@pytest.mark.parametrize("length", [1, 2, 3, 200])
def test_valleys_are_those_of_the_cubical_complex(name, length):
    series = VALUES[name](np.random.default_rng(length), length)
    cubes = gudhi.CubicalComplex(top_dimensional_cells=series.astype(float))
    expected = [[birth, min(death, series.max())] for _, (birth, death) in cubes.persistence()]
    [sample] = SeriesPersistence(0).transform([series])
    assert sorted(sample["valleys_d0"].tolist()) == sorted(expected)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", VALUES)
def test_the_compiled_sweeps_of_a_graph_are_gudhis(name, seed, monkeypatch):
    pytest.importorskip("pythoncdt")
    rng, found = np.random.default_rng(seed), []
    shapes = [nx.gnp_random_graph(1 + 3 * seed, p, seed=seed) for p in (0, 0.08, 0.3, 1)]
    shapes.append(nx.grid_2d_graph(2 + seed, 4))
    samples = [
        {"adjacency": nx.to_numpy_array(graph), "h": VALUES[name](rng, len(graph))}
        for graph in shapes
    ]
    for setting in "01":
        monkeypatch.setenv("QUPID_FAST", setting)
        found += [HeatKernelPersistence(heights="h").transform(samples)]
        monkeypatch.setattr(graphs, "_by_gudhi", None)
    np.testing.assert_equal(*found)


@pytest.mark.parametrize("seed", range(10))
def test_every_form_of_a_small_graph(seed):
    graph = nx.gnp_random_graph(3 + 2 * seed, 0.25, seed=seed)
    A = nx.to_numpy_array(graph)
    forms = [graph, A, A > 0, sparse.csr_matrix(A), sparse.coo_array(A), 2 * A + np.eye(len(A))]
    first, *others = HeatKernelPersistence().transform(forms)
    for other in others:
        for channel, diagram in first.items():
            assert_array_equal(other[channel], diagram)
    A[0, 1], A[1, 0] = 1, 0
    for directed in (A, sparse.csr_array(A)):
        with pytest.raises(ValueError, match="not symmetric"):
            HeatKernelPersistence().transform([directed])


def test_heat_that_straddles_a_rounding_step_is_made_equal():
    step = (2**31 + 0.5) / 2**32
    [heat] = graphs._without_noise(np.array([[step + 1e-15, 0.75, step - 1e-15]]))
    assert heat[0] == heat[2] != heat[1]


@pytest.mark.parametrize("length", [9, 64, 301])
def test_compiled_smoothing_gives_the_same_valleys(length, monkeypatch):
    pytest.importorskip("numba")
    series, found = np.random.default_rng(length).normal(size=(5, length)).cumsum(axis=1), []
    for fast in "01":
        monkeypatch.setenv("QUPID_FAST", fast)
        found.append(SeriesPersistence(scales="auto").transform(series))
    for plain, compiled in zip(*found):
        assert list(plain) == list(compiled) and any("_s" in name for name in plain)
        for name in plain:
            np.testing.assert_allclose(
                np.sort(compiled[name], 0), np.sort(plain[name], 0), 0, 1e-12
            )
