"""Output of the real libraries, against the same diagrams as plain arrays."""

from pathlib import Path

import gudhi
import joblib
import numpy as np
import pandas as pd
import pytest
from gudhi.sklearn import CechPersistence, CubicalPersistence, RipsPersistence
from numpy.testing import assert_allclose, assert_array_equal
from ripser import ripser

from qupid import (
    AlphaPersistence,
    HeatKernelPersistence,
    Qupid,
    Weighted,
    from_giotto,
    from_multipers,
    quantize,
)

CLOUDS = [np.random.default_rng(size).random((size, 2)) for size in (3, 25, 40)]
RIPS = RipsPersistence([0, 1]).fit_transform(CLOUDS)


def assert_same_vectors(X, expected):
    """Linear binning forgives the libraries that compute in float32."""
    model = Qupid(8, 0, "id", binning="linear")
    assert_allclose(model.fit_transform(X), model.fit_transform(expected), atol=1e-4)


def test_gudhi_persistence_where_a_sample_lacks_a_degree():
    X = [gudhi.RipsComplex(points=cloud).create_simplex_tree(2).persistence() for cloud in CLOUDS]
    assert {degree for degree, _ in X[0]} == {0}
    assert_same_vectors([*X, []], [*RIPS, [[], []]])
    with pytest.raises(ValueError, match=r"sample 0 has channels \[0, 1\].*fitted on \[0\]"):
        Qupid().fit(X[:1]).transform(X[1:])


def test_gudhi_extended_persistence():
    X = []
    for cloud in CLOUDS:
        tree = gudhi.RipsComplex(points=cloud, max_edge_length=0.25).create_simplex_tree(1)
        for simplex, _ in list(tree.get_simplices()):
            tree.assign_filtration(simplex, cloud[simplex, 0].max())
        tree.extend_filtration()
        X.append(tree.extended_persistence())
    model = Qupid(basis="id")
    measures = model.inverse_transform(model.fit_transform([*X, [[], [], [], []]]))
    assert set(measures) == {"ordinary0", "relative1", "extended+0", "extended-1"}
    assert measures["relative1"].sum(axis=(1, 2)).tolist() == [len(x[1]) for x in X] + [0]
    assert sum(m.sum() for m in measures.values()) == sum(len(part) for x in X for part in x)


def test_gudhi_transformers():
    cech = CechPersistence([0, 1])
    assert_same_vectors(
        cech.fit_transform(CLOUDS), AlphaPersistence(squared=False).transform(CLOUDS)
    )
    assert_same_vectors(RipsPersistence(1).fit_transform(CLOUDS), [loops for _, loops in RIPS])
    images = np.random.default_rng(0).random((3, 9, 9))
    pairs = [gudhi.CubicalComplex(top_dimensional_cells=image).persistence() for image in images]
    assert_same_vectors(CubicalPersistence([0, 1]).fit_transform(images), pairs)


def test_a_frame_with_a_diagram_in_each_cell():
    assert_same_vectors(pd.DataFrame(RIPS, columns=["H0", "H1"]), RIPS)


def test_ripser():
    assert_same_vectors([ripser(cloud) for cloud in CLOUDS], RIPS)
    assert_same_vectors([ripser(cloud)["dgms"] for cloud in CLOUDS], RIPS)


def test_giotto():
    """giotto-tda pins an old scikit-learn, so its output is recorded: see data/README.md."""
    triples = np.load(Path(__file__).parent / "data" / "giotto_triples.npy")
    assert (triples[0, :, 0] == triples[0, :, 1]).any()
    assert_same_vectors(from_giotto(triples), RIPS)
    with pytest.raises(ValueError, match=r"pass \[X\]"):
        from_giotto(triples[0])


def test_frames():
    frames = [
        pd.DataFrame(
            [(d, "note", k, b) for k in (1, 0) for b, d in sample[k]],
            columns=["Death", "remark", "DIM", "birth"],
        )
        for sample in RIPS
    ]
    assert_same_vectors(frames, RIPS)
    assert_same_vectors([f[f.DIM == 0][["Death", "birth"]] for f in frames], [s[0] for s in RIPS])
    assert_same_vectors([{0: f[f.DIM == 0], 1: f[f.DIM == 1]} for f in frames], RIPS)
    doubled = [[np.tile(diagram, (2, 1)) for diagram in sample] for sample in RIPS]
    assert_same_vectors([frame.assign(weight=2) for frame in frames], doubled)
    with pytest.raises(ValueError, match="sample 0: expected columns named birth and death"):
        Qupid().fit([pd.DataFrame({"birth": [0], "persistence": [1]})])
    with pytest.raises(ValueError, match=r"pass \[X\]"):
        Qupid().fit(frames[0])


@pytest.mark.parametrize("basis", ["id", "coif2", "cumulative"])
def test_signed_measures_are_linear(basis):
    plus, minus = RIPS[1][1], RIPS[2][1]
    signed = (np.r_[plus, minus], np.r_[np.full(len(plus), 3), np.full(len(minus), -1)])
    model = Qupid(basis=basis, coordinates="raw").fit([plus, minus])
    a, b, both = model.transform([plus, minus, *from_multipers([[signed]])])
    assert_allclose(both, 3 * a - b, atol=1e-12)
    assert quantize(Weighted(*signed), model.grids_[0]).sum() == signed[1].sum()


def test_a_dask_cluster_gives_identical_results():
    distributed = pytest.importorskip("distributed")
    graphs = [np.hypot(*(c[:, None] - c).T) < 0.3 for c in CLOUDS]

    def run():
        return [
            Qupid().fit_transform(AlphaPersistence().transform(CLOUDS * 4)),
            Qupid().fit_transform(HeatKernelPersistence().transform(graphs * 4)),
        ]

    expected = run()
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster),
        distributed.get_task_stream() as stream,
        joblib.parallel_config(backend="dask", n_jobs=-1),
    ):
        found = run()
    tasks = " ".join(str(task["key"]) for task in stream.data)
    assert "_run_chunk" in tasks and "_vectorize" in tasks
    for one, other in zip(found, expected):
        assert_array_equal(one, other)
