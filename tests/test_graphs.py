import gudhi
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.linalg import expm

from qupid import HeatKernelPersistence, Qupid
from qupid.datasets import fetch_graphs
from qupid.graphs import heat_kernel_signature

GRAPHS = {
    "one vertex": nx.empty_graph(1),
    "no edges": nx.empty_graph(5),
    "ring": nx.cycle_graph(9),
    "clique": nx.complete_graph(7),
    "star": nx.star_graph(8),
    "lattice": nx.grid_2d_graph(5, 5),
    "in pieces": nx.disjoint_union_all([nx.path_graph(4), nx.empty_graph(2), nx.wheel_graph(6)]),
    "weighted": nx.karate_club_graph(),
    "large and sparse": nx.gnm_random_graph(500, 550, seed=0),
    "large and regular": nx.cycle_graph(600),
}
each_graph = pytest.mark.parametrize("graph", GRAPHS.values(), ids=GRAPHS)


def assert_numbering_is_irrelevant(matrices, **settings):
    rng = np.random.default_rng(0)
    orders = [rng.permutation(matrix.shape[0]) for matrix in matrices]
    renumbered = [matrix[order][:, order] for matrix, order in zip(matrices, orders)]
    one, other = (HeatKernelPersistence().transform(graphs) for graphs in (matrices, renumbered))
    model = Qupid(**settings).fit(one)
    assert Qupid(**settings).fit(other).grids_ == model.grids_
    assert_array_equal(model.transform(one), model.transform(other))


@each_graph
@pytest.mark.parametrize("time", [0, 0.1, 10])
def test_signature_is_the_diagonal_of_the_heat_kernel(graph, time):
    expected = np.diag(expm(-time * nx.normalized_laplacian_matrix(graph).toarray()))
    assert_allclose(heat_kernel_signature(graph, time), expected, rtol=0, atol=2e-10)


@each_graph
def test_diagrams_count_components_and_loops(graph):
    [diagrams] = HeatKernelPersistence().transform([graph])
    pieces = nx.number_connected_components(graph)
    assert len(diagrams) == 8
    for time in ("0.1", "10"):
        assert len(diagrams[f"ext0_t{time}"]) == pieces
        assert len(diagrams[f"ext1_t{time}"]) == graph.number_of_edges() - len(graph) + pieces
        assert (
            len(diagrams[f"ord0_t{time}"]) == len(diagrams[f"rel1_t{time}"]) == len(graph) - pieces
        )


@each_graph
@pytest.mark.parametrize("alpha", [0, "auto"])
def test_renumbering(graph, alpha):
    assert_numbering_is_irrelevant([nx.to_numpy_array(graph)], alpha=alpha)


@pytest.mark.parametrize("name", ["MUTAG", "IMDB-BINARY"])
def test_renumbering_real_graphs(real_data, name):
    real_data(f"{name}.zip")
    assert_numbering_is_irrelevant(fetch_graphs(name)[0][::3])


@each_graph
def test_diagrams_are_those_of_gudhis_extended_persistence(graph):
    heights, tree = heat_kernel_signature(graph, 10), gudhi.SimplexTree()
    for simplex in [*zip(range(len(graph))), *zip(*nx.to_numpy_array(graph).nonzero())]:
        tree.insert(simplex, heights[list(simplex)].max())
    tree.extend_filtration()
    ordinary, relative, rising, falling = tree.extended_persistence(min_persistence=-1)
    extended = [[entry for entry in rising + falling if entry[0] == k] for k in (0, 1)]
    [found] = HeatKernelPersistence(10).transform([graph])
    for ours, entries in zip(found.values(), [ordinary, relative, *extended]):
        theirs = np.reshape([pair for _, pair in entries], (-1, 2))
        assert sorted(np.rint(theirs * 2**32).tolist()) == sorted((ours * 2**32).tolist())


def test_all_spellings_agree():
    graph = GRAPHS["in pieces"]
    dense = nx.to_numpy_array(graph)
    looped = dense + np.eye(len(dense))
    spellings = [
        graph,
        dense,
        dense > 0,
        dense.tolist(),
        sparse.csr_matrix(dense),
        sparse.lil_array(dense),
        looped,
        sparse.csr_array(looped),
        1e300 * dense,
    ]
    rows = Qupid().fit_transform(HeatKernelPersistence(n_jobs=2).transform(spellings))
    assert (rows == rows[0]).all()


def test_no_vertices():
    for sample in HeatKernelPersistence().transform([nx.Graph(), np.empty((0, 0))]):
        assert [diagram.shape for diagram in sample.values()] == [(0, 2)] * 8


@pytest.mark.parametrize(
    "graph, message",
    [
        (np.ones((2, 3)), "square"),
        ([[0, 1], [0, 0]], "not symmetric"),
        (sparse.csr_array([[0, 1.0], [0, 0]]), "not symmetric"),
        (nx.DiGraph([(0, 1)]), "not symmetric"),
        ([[0, np.nan], [np.nan, 0]], "NaN"),
        ([[0, -1], [-1, 0]], "negative"),
        (sparse.csr_array((30_000, 30_000)), "limit is 20,000"),
    ],
)
def test_bad_graphs(graph, message):
    with pytest.raises(ValueError, match=f"sample 1: .*{message}"):
        HeatKernelPersistence().transform([[[0]], graph])


@pytest.mark.parametrize(
    "options", [{"times": ()}, {"times": (1, 1)}, {"times": [-1]}, {"min_persistence": -1}]
)
def test_bad_parameters(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        HeatKernelPersistence(**options).fit([])


def diagrams_of(graph, **options):
    [sample] = HeatKernelPersistence(**options).transform([graph])
    return np.concatenate([np.sort(points, axis=0) for points in sample.values()])


def test_a_float32_correlation_matrix_is_symmetric_enough():
    series = np.random.default_rng(0).normal(size=(30, 50))
    rough = abs(np.corrcoef(series, dtype=np.float32))
    assert (rough != rough.T).any()
    for matrix in (rough, rough.astype(float)):
        assert_allclose(diagrams_of(matrix), diagrams_of(abs(np.corrcoef(series))), atol=1e-6)
    with pytest.raises(ValueError, match="not symmetric"):
        diagrams_of([[0, 1e7, 1], [1e7, 0, 0], [0, 0, 0]])


@pytest.mark.parametrize("weight", ["strong", "1.5", None, [1]])
def test_weights_that_are_not_numbers_are_named_and_can_be_ignored(weight):
    graph = nx.path_graph(4)
    graph.edges[1, 2].update(weight=weight, strength=3)
    with pytest.raises(
        ValueError, match=r"sample 0: the edge \(1, 2\) has the weight .*weight=None"
    ):
        diagrams_of(graph)
    plain, weighted = (nx.to_numpy_array(graph, weight=name) for name in (None, "strength"))
    assert_array_equal(diagrams_of(graph, weight=None), diagrams_of(plain))
    assert_array_equal(diagrams_of(weighted, weight=None), diagrams_of(plain))
    assert_array_equal(diagrams_of(graph, weight="strength"), diagrams_of(weighted))


def test_an_adjacency_frame_is_matched_by_name():
    frame = nx.to_pandas_adjacency(nx.path_graph("abcd"))
    assert_array_equal(diagrams_of(frame[[*"dcba"]]), diagrams_of(pd.DataFrame(frame.to_numpy())))
