"""Output of the real libraries, against the same diagrams as plain arrays."""

from pathlib import Path

import gudhi
import joblib
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from gudhi.sklearn.cubical_persistence import CubicalPersistence
from gudhi.sklearn.rips_persistence import RipsPersistence
from numpy.testing import assert_allclose, assert_array_equal
from ripser import ripser
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline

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
    model = Qupid(8, 0, "id", binning="linear").fit(expected)  # one grid, so that scale counts
    assert_allclose(model.transform(X), model.transform(expected), atol=1e-4)
    assert Qupid().fit(X).channels_ == model.channels_


def test_gudhi_persistence_where_a_sample_lacks_a_degree():
    X = [gudhi.RipsComplex(points=cloud).create_simplex_tree(2).persistence() for cloud in CLOUDS]
    assert {degree for degree, _ in X[0]} == {0}
    assert_same_vectors([*X, []], [*RIPS, [[], []]])
    model = Qupid().fit(X[:1])
    with pytest.warns(UserWarning, match=r"sample 0 has points in channel 1.*fitted on \[0\]"):
        assert_array_equal(model.transform(X[1:]), model.transform([s[0] for s in RIPS[1:]]))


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
    loops = [pair for _, pair in X[2][3]]
    assert_array_equal(measures["extended-1"][2], quantize(loops, model.grids_["extended-1"]))


def test_gudhis_cech_transformer():
    cech = pytest.importorskip("gudhi.sklearn.cech_persistence").CechPersistence([0, 1])
    assert_same_vectors(
        cech.fit_transform(CLOUDS), AlphaPersistence(squared=False).transform(CLOUDS)
    )


def test_gudhi_transformers():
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


def test_a_degree_that_only_a_test_fold_has():
    X = [[(0, (0.0, 1.0 + i % 2))] for i in range(12)]
    X[0].append((1, (1.0, 2.0)))
    model = make_pipeline(Qupid(2, basis="id"), RidgeClassifier())
    with pytest.warns(UserWarning, match="channel 1.*left out"):
        assert cross_val_score(model, X, [0, 1] * 6, cv=KFold(3)).tolist() == [1, 1, 1]


TRIPLES = [np.array([(k, *pair) for k in (0, 1) for pair in sample[k]]) for sample in RIPS]
NAMES = ["dimension", "birth", "death"]


@pytest.mark.parametrize(
    "convert",
    [
        lambda rows: rows,
        lambda rows: rows.tolist(),
        lambda rows: np.c_[rows, np.ones((len(rows), 6))],  # CubicalRipser's nine columns
        lambda rows: np.rec.fromarrays(rows.T[::-1], names=NAMES[::-1]),
        lambda rows: pl.DataFrame(rows, schema=NAMES, orient="row"),
        lambda rows: pl.DataFrame(rows, schema=NAMES, orient="row").lazy(),
        lambda rows: pa.table(list(rows.T), names=NAMES),
        lambda rows: pa.record_batch(list(rows.T), names=NAMES),
        lambda rows: pd.DataFrame(rows, columns=NAMES).set_index("dimension"),
        lambda rows: pd.DataFrame(rows, columns=NAMES).convert_dtypes(),
        lambda rows: pd.DataFrame(rows, columns=NAMES).replace({"dimension": {0: "H0", 1: "H1"}}),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value encountered in cast:RuntimeWarning:pandas")
def test_tables_of_every_kind(convert):
    assert_same_vectors(list(map(convert, TRIPLES)), RIPS)


def test_the_advice_for_triples_works():
    last = [np.roll(rows, -1, axis=1) for rows in TRIPLES]
    with pytest.raises(ValueError, match="from_giotto"):
        Qupid().fit(last)
    assert_same_vectors(from_giotto(last), RIPS)
    with pytest.raises(ValueError, match="pd.DataFrame"):
        Qupid().fit([np.array([[0, 1, 1], [0, 0, 1]])])


def test_collections_in_polars_and_arrow():
    columns = {f"H{k}": [sample[k].tolist() for sample in RIPS] for k in (0, 1)}
    assert_same_vectors(pl.DataFrame(columns, strict=False), RIPS)
    assert_same_vectors(pa.table(columns), RIPS)


def test_dionysus():
    dionysus = pytest.importorskip("dionysus")
    X = []
    for cloud in CLOUDS:
        filtration = dionysus.fill_rips(cloud, 2, 2)
        X.append(dionysus.init_diagrams(dionysus.homology_persistence(filtration), filtration)[:2])
    assert_same_vectors(X, RIPS)
    assert_same_vectors([loops for _, loops in X], [loops for _, loops in RIPS])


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
        diagrams = AlphaPersistence().transform(CLOUDS * 4)
        heat = HeatKernelPersistence().transform(graphs * 4)
        points = [diagrams[2][1], heat[2]["ext1_t10"]]
        return [*points, Qupid().fit_transform(diagrams), Qupid().fit_transform(heat)]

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
