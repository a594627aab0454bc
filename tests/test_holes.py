"""Each maker's holes, held to ranks of boundary matrices and to answers that were planted."""

import ast
from collections import Counter
from io import StringIO
from itertools import combinations

import gudhi
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform
from scipy.stats import special_ortho_group
from sklearn.pipeline import make_pipeline

from qupid import (
    AlphaPersistence,
    DensityPersistence,
    HeatKernelPersistence,
    PixelPersistence,
    Qupid,
    RipsPersistence,
    SeriesPersistence,
    find_holes,
)

pytestmark = pytest.mark.filterwarnings("error")


class Boundaries:
    """The span, modulo 2, of the boundaries in a complex up to each value."""

    def __init__(self, tree, degree):
        simplices = [(tuple(s), value) for s, value in tree.get_filtration()]
        self.values = {s: value for s, value in simplices if len(s) == degree + 1}
        self.bits = {s: 1 << i for i, s in enumerate(self.values)}
        self.basis = {}
        for simplex, value in simplices:
            faces = combinations(simplex, degree + 1) if len(simplex) == degree + 2 else ()
            if rest := self.rest(faces)[0]:
                self.basis[rest.bit_length()] = rest, value

    def rest(self, chain):
        """What the boundaries leave of a chain, and the value of the last one that it took."""
        vector, last = 0, -np.inf
        for simplex in chain:
            vector ^= self.bits[tuple(sorted(simplex))]
        while vector.bit_length() in self.basis:
            column, value = self.basis[vector.bit_length()]
            vector, last = vector ^ column, max(last, value)
        return vector, last

    def life(self, cycle):
        """When a cycle is first there, and when it is first a boundary."""
        faces = Counter(f for s in cycle for f in combinations(sorted(s), len(s) - 1))
        assert len(cycle) and all(count % 2 == 0 for count in faces.values())
        rest, filled = self.rest(cycle)
        return max(self.values[tuple(sorted(s))] for s in cycle), np.inf if rest else filled


def lattice(rng, width):
    sites = np.indices([(9, 5, 3)[width - 2]] * width).reshape(width, -1).T
    return 1.0 * rng.permutation(sites)[: int(0.75 * len(sites))]


def tube(rng, width):
    angles = rng.uniform(0, 2 * np.pi, 90)
    radii = rng.choice([1, 0.6], 90)
    return np.c_[radii * np.cos(angles), radii * np.sin(angles), 3 * radii, rng.random(90)][
        :, :width
    ] + rng.normal(0, 0.02, (90, width))


CLOUDS = {
    "uniform": lambda rng, width: rng.random(((150, 120, 30)[width - 2], width)),
    "lattice": lattice,
    "whole numbers, with repeats": lambda rng, width: 1.0 * rng.integers(7, size=(50, width)),
    "two rings": tube,
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("width", [2, 3, 4])
@pytest.mark.parametrize("kind", CLOUDS)
def test_an_alpha_cycle_lives_from_its_birth_to_its_death(kind, width, seed):
    cloud, degrees = CLOUDS[kind](np.random.default_rng(seed), width), range(1, width)
    tree = gudhi.AlphaComplex(points=cloud, precision="exact").create_simplex_tree()
    holes = find_holes(AlphaPersistence(degrees), cloud, most=None)
    for channel, own in holes.groupby("channel"):
        oracle = Boundaries(tree, degrees[channel])
        assert_allclose([oracle.life(c) for c in own.cycle], own[["birth", "death"]], 1e-9)
        assert len({frozenset(map(frozenset, cycle)) for cycle in own.cycle}) == len(own)
        for hole in own.itertuples():
            assert sorted(hole.members) == np.unique(hole.cycle).tolist()
            ends = tree.filtration(hole.born_at), tree.filtration(hole.dies_at)
            assert ends == pytest.approx((hole.birth, hole.death))
    assert len(holes) > 2


@pytest.mark.parametrize("seed", range(3))
def test_a_loop_in_space_is_the_shortest_through_its_birth_if_that_is_filled_in_time(seed):
    cloud = np.random.default_rng(seed).random((500, 3))
    tree = gudhi.AlphaComplex(points=cloud).create_simplex_tree()
    oracle, ratios = Boundaries(tree, 1), []
    for hole in find_holes(AlphaPersistence(1), cloud, most=30).itertuples():
        earlier = [edge for edge, value in oracle.values.items() if value < hole.birth - 1e-15]
        graph = nx.Graph((*edge, {"weight": pdist(cloud[list(edge)])[0]}) for edge in earlier)
        path = nx.dijkstra_path(graph, *hole.born_at)
        loop = np.c_[path, np.roll(path, 1)]
        least = sum(pdist(cloud[edge])[0] for edge in loop)
        assert hole.size == pytest.approx(sum(pdist(cloud[edge])[0] for edge in hole.cycle))
        if oracle.life(loop.tolist())[1] == pytest.approx(hole.death):
            assert hole.size == pytest.approx(least)
            continue
        column = oracle.basis[oracle.bits[hole.born_at].bit_length()][0]
        edges = [list(edge) for edge, bit in oracle.bits.items() if bit & column]
        ratios.append(hole.size / sum(pdist(cloud[edge])[0] for edge in edges))
    assert 0 < len(ratios) < 15 and np.mean(ratios) < 0.9  # beside the plain reduction's cycles


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("turned", [False, True])
def test_a_lattice_has_squares_and_cubes(turned, dtype):
    for width in (2, 3):
        turn = special_ortho_group.rvs(width, random_state=0) if turned else np.eye(width)
        cloud = (0.7 * np.indices([4] * width).reshape(width, -1).T @ turn + 3).astype(dtype)
        holes = find_holes(AlphaPersistence(range(1, width)), cloud, most=None)
        assert (holes.members.map(len) == 4 * 2**holes.channel).all()
        cells = holes[holes.channel == width - 2]
        assert_allclose(cells["size"], [0.7**width] * 3**width, 1e-4)
        middles = 0.7 * (np.indices([3] * width).reshape(width, -1).T + 0.5) @ turn + 3
        assert KDTree(list(cells.centre)).query(middles)[0].max() < 1e-4


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("width", [2, 3])
def test_a_planted_hole_has_its_centre_and_size_in_any_unit_and_order(width, unit, both_paths):
    rng = np.random.default_rng(0)
    cloud, centre = rng.random((3000, width)), np.array([0.4, 0.55, 0.5][:width])
    cloud = cloud[np.linalg.norm(cloud - centre, axis=1) > 0.25]
    maker, order = AlphaPersistence(width - 1), rng.permutation(len(cloud))
    [hole] = find_holes(maker, unit * cloud, most=1).itertuples()
    assert_allclose(np.divide(hole.centre, unit), centre, atol=0.02)
    assert 0.9 < hole.size / (np.pi * (0.25 * unit) ** width * (1, 4 / 3)[width - 2]) < 1.9
    frame = pd.DataFrame(cloud[order] + 50, order + 7, [*"xyz"[:width]])
    assert set(order[find_holes(maker, frame, most=1).members[0]]) == set(hole.members)


@pytest.mark.parametrize("maker", [AlphaPersistence(0), RipsPersistence(0)])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_islands_are_the_smaller_clusters_with_all_their_repeats(maker, width):
    rng = np.random.default_rng(0)
    sizes, places = [30, 12, 5], [0, 10, 30]
    cloud = np.vstack([rng.random((n, width)) + place for n, place in zip(sizes, places)])
    holes = find_holes(maker, np.r_[cloud, cloud[[31, 31, 45]]], most=3)
    assert holes.members.tolist() == [
        [*range(50)],
        [*range(42, 47), 49],
        [*range(30, 42), 47, 48],
    ]
    assert_allclose(holes.centre[1], [30.5] * width, atol=0.4)
    assert holes.dies_at[0] == () and holes["size"][0] > holes["size"][2] > 0


@pytest.mark.parametrize("maker", [AlphaPersistence(0), RipsPersistence(0)])
def test_islands_that_die_together_are_different_islands(maker):
    pairs = np.array([[x + dx, 0] for x in range(0, 40, 10) for dx in (0, 1)])
    found = find_holes(maker, pairs, most=4).members[1:]
    assert len(set(map(tuple, found))) == 3 and all(b == a + 1 and a % 2 == 0 for a, b in found)
    angles = np.arange(40) * np.pi / 20
    ring = find_holes(maker, 3 * np.c_[np.cos(angles), np.sin(angles)], most=None)[1:]
    assert all(len({*hole.members} & {*hole.dies_at}) == 1 for hole in ring.itertuples())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("width", [2, 3])
def test_a_density_loop_lives_from_its_birth_to_its_death(width, seed):
    cloud = np.random.default_rng(seed).random((250, width))
    heights = np.sqrt(np.square(KDTree(cloud).query(cloud, 4)[0]).sum(axis=1) / 3)
    tree = gudhi.DelaunayComplex(points=cloud).create_simplex_tree()
    for simplex, _ in list(tree.get_simplices()):
        tree.assign_filtration(simplex, heights[simplex].max())
    holes = find_holes(DensityPersistence(3), cloud, most=None)
    loops, oracle = holes[holes.channel == "k3_h1"], Boundaries(tree, 1)
    assert_allclose([oracle.life(cycle) for cycle in loops.cycle], loops[["birth", "death"]])
    for lake in holes[holes.channel == "k3_h0"].itertuples():
        own = heights[lake.members]
        assert own.min() == pytest.approx(lake.birth) and own.max() < lake.death


@pytest.mark.parametrize("width", [2, 3])
def test_density_holes_on_whole_numbers(width, both_paths):
    cloud = np.random.default_rng(0).integers((25, 8)[width - 2], size=(400, width))
    heights = np.sqrt(np.square(KDTree(cloud).query(cloud, 4)[0]).sum(axis=1) / 3)
    loops = find_holes(DensityPersistence(3), cloud, most=None).query("channel == 'k3_h1'")
    assert len(loops) > 1 and (loops["size"] > 0).all()
    assert_allclose([heights[members].max() for members in loops.members], loops.birth)


def test_cells_come_with_their_types():
    angles = np.arange(12) * np.pi / 6
    ring = np.c_[np.cos(angles), np.sin(angles)]
    tissue = {"T": ring[::2], "B": np.r_[[[9, 9]], ring[1::2]]}
    holes = find_holes(DensityPersistence(pairs=[("T", "B")]), tissue).set_index("channel")
    both = holes.loc[["B_and_T_h1"]].iloc[0]
    assert set(both.members) == {("T", k) for k in range(6)} | {("B", k + 1) for k in range(6)}
    assert both["size"] == pytest.approx(3) and both.cycle[0][0] == both.members[0]
    own = find_holes(AlphaPersistence(1), tissue).drop_duplicates("channel")
    assert own.members.map(sorted).tolist() == [[*range(1, 7)], [*range(6)]]


@pytest.mark.parametrize("reach", [None, 0.7])
@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_rips_cycle_is_there_at_its_birth_and_not_filled_before_its_death(seed, ties, reach):
    cloud = np.random.default_rng(seed).normal(size=(36, 4))
    distances = squareform(pdist(cloud / np.linalg.norm(cloud, axis=1, keepdims=True))) / 2
    distances = distances.round(1) if ties else distances
    maker = RipsPersistence((1, 2), metric="precomputed", max_distance=reach, field=2)
    holes = find_holes(maker, distances, most=None)
    tree = gudhi.RipsComplex(distance_matrix=distances, max_edge_length=reach or 1)
    for channel, own in holes.groupby("channel"):
        oracle = Boundaries(tree.create_simplex_tree(3), channel + 1)
        there, filled = np.transpose([oracle.life(cycle) for cycle in own.cycle])
        assert (there <= own.birth).all() and (filled >= own.death).all()
        assert channel == 0 or (filled == own.death).all()
    assert set(holes.channel) == {0, 1} and holes.centre[0] == ()


def test_a_matrix_in_any_form_gives_one_loop():
    hops = nx.floyd_warshall_numpy(nx.cycle_graph(9))
    for matrix in (hops, squareform(hops), sparse.csr_array(hops * (hops < 3))):
        [hole] = find_holes(RipsPersistence(1, metric="precomputed"), matrix).itertuples()
        assert sorted(hole.members) == [*range(9)] and hole.size == 9


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("cut", [None, 0.5])
def test_a_graphs_holes(seed, cut):
    graph = nx.gnm_random_graph(30, 42, seed)
    heights = np.random.default_rng(seed).integers(6, size=30)
    nx.set_node_attributes(graph, dict(enumerate(heights.tolist())), "h")
    maker = HeatKernelPersistence(1, heights="h", min_persistence=cut)
    holes = dict(list(find_holes(maker, graph, most=None).groupby("channel")))
    for name, lowest in (("ord0_h", min), ("rel1_h", max), ("ext0_h", min), ("ext1_h", max)):
        for hole in holes[name].itertuples():
            assert lowest(heights[hole.members]) == hole.birth
            assert nx.is_connected(graph.subgraph(hole.members))
    basis = []
    for cycle in holes["ext1_h"].cycle:
        assert all(graph.has_edge(*edge) for edge in cycle)
        assert {degree for _, degree in nx.Graph(cycle).degree} == {2}
        vector = sum(1 << 30 * min(edge) + max(edge) for edge in cycle)
        for other in basis:
            vector = min(vector, vector ^ other)
        basis.append(vector)
    assert all(basis)


@pytest.mark.parametrize(
    "graph, sizes",
    [
        (nx.Graph([*nx.cycle_graph(10).edges, (0, 5)]), [6, 6]),
        (nx.dodecahedral_graph(), [5] * 11),
        (nx.cubical_graph(), [4] * 5),
    ],
)
def test_molecules_have_their_smallest_rings(graph, sizes):
    holes = find_holes(HeatKernelPersistence(10), graph, most=None)
    assert holes[holes.channel == "ext1_t10"]["size"].tolist() == sizes


@pytest.mark.parametrize("noise", [0, 5])
@pytest.mark.parametrize("shape", [(60, 90), (20, 30, 40)])
def test_planted_patches(shape, noise, both_paths):
    places, ground = np.indices(shape).T, np.random.default_rng(0).normal(120, noise, shape)
    centres = np.outer([0.3, 0.7], shape).round()
    spots = [(np.linalg.norm(places - c, axis=-1) < r).T for c, r in zip(centres, (5, 3))]
    image = (ground - 100 * spots[0] - 70 * spots[1]).round().astype(np.uint8)
    holes = find_holes(PixelPersistence(dimensions=(0, len(shape) - 1)), image, most=2)
    for channel in ("dark_h0", f"bright_h{len(shape) - 1}"):
        own = holes[holes.channel == channel]
        assert_allclose(list(own.centre), centres, atol=0.4)
        for spot, members, size in zip(spots, own.members, own["size"]):
            assert spot[tuple(members.T)].sum() == spot.sum() > 0.75 * size == 0.75 * len(members)


@pytest.mark.parametrize("shape", [(1, 40), (12, 15), (6, 7, 8)])
def test_every_patch_of_an_image_with_ties_holds_its_own_pixel(shape):
    image = np.random.default_rng(0).integers(6, size=shape)
    holes = find_holes(PixelPersistence("dark", (0, 1, 2)), image, most=None)
    for hole in holes.itertuples():
        assert (image[hole.born_at], image[hole.dies_at]) == (hole.birth, hole.death)
        values, degree = image[tuple(hole.members.T)], int(hole.channel[-1])
        if degree == len(shape) - 1:
            assert values.max() == hole.death and values.min() > hole.birth
        else:
            assert values.max() == hole.birth if degree else values.min() == hole.birth
    lakes = holes[holes.channel == "dark_h0"]
    assert lakes.born_at.is_unique and len(lakes) > 1


def test_a_tunnel_is_a_ring_of_voxels():
    z, y, x = np.indices((12, 30, 30))
    torus = (np.hypot(y - 15, x - 14) - 9) ** 2 + (z - 6) ** 2 < 7
    [hole] = find_holes(PixelPersistence("bright", 1), torus).itertuples()
    steps = np.abs(hole.members - np.roll(hole.members, 1, axis=0)).max(axis=1)
    assert torus[tuple(hole.members.T)].all() and set(steps) == {1}
    assert 2 * np.pi * 6.4 < hole.size < 2 * np.pi * 10
    assert_allclose(hole.centre[1:], [15, 14], atol=1.5)


def test_a_centre_is_in_the_order_of_the_images_own_axes():
    image = np.ones((20, 30))
    image[4:7, 20:23] = 0
    for sample, centre in (
        (image, (5, 21)),
        (xr.DataArray(image.T, dims=["x", "y"]), (21, 5)),
        (xr.DataArray(image.T[..., None], dims=["x", "y", "channel"]), (21, 5)),
        (image[None], (0, 5, 21)),
        ({"a": image[:, None]}, (5, 0, 21)),
    ):
        assert find_holes(PixelPersistence("dark", 0), sample).centre.tolist() == [centre]


def test_a_silhouettes_hole_is_measured_in_the_whole_picture():
    shape = np.zeros((500, 700), bool)
    shape[50:450, 200:650] = True
    shape[150:250, 400:550] = False
    holes = find_holes(PixelPersistence("distance"), shape, most=1)
    assert_allclose(holes.centre[1], (199.5, 474.5), atol=4)
    assert_allclose(holes["size"], [shape.sum(), 100 * 150], 0.08)


def test_stretches_of_a_series():
    series = np.random.default_rng(0).normal(0, 0.02, 200)
    series[30:40] -= 3
    series[120:150] -= 2
    holes = find_holes(SeriesPersistence(scales="auto"), {"a": series}, most=2)
    for channel in ("a_valleys_d0", "a_valleys_d0_when"):
        own = holes[holes.channel == channel]
        assert own.members.tolist() == [[*range(30, 40)], [*range(120, 150)]]
        assert own.centre.tolist() == [(34.5,), (134.5,)] and own["size"].tolist() == [10, 30]
    slope = find_holes(SeriesPersistence(1), [0, 1, 2, -1, -4, -3, -2]).iloc[0]
    assert slope.channel == "valleys_d1" and slope.members == [2, 3, 4]


rng = np.random.default_rng(0)
TISSUE = {"T": rng.random((60, 2)), "B": rng.random((40, 2)), "none": np.empty((0, 2))}
PICTURE = ndimage.gaussian_filter(rng.random((40, 36)), 1.5)
EVERY = {
    "alpha": (AlphaPersistence((1, 0)), TISSUE["T"]),
    "alpha, named": (AlphaPersistence(squared=False), TISSUE),
    "alpha in space": (AlphaPersistence((0, 1, 2)), rng.random((60, 3))),
    "alpha on a line": (AlphaPersistence(), np.outer(rng.random(9), [1, 0])),
    "alpha, flat in space": (AlphaPersistence(), np.c_[TISSUE["T"], np.ones(60)]),
    "alpha, an outlier": (AlphaPersistence(), np.r_[TISSUE["T"], [[1e7, 3]]]),
    "one point": (AlphaPersistence(), [[1, 2]]),
    "density": (DensityPersistence(), TISSUE["T"]),
    "density, named": (DensityPersistence(4), TISSUE),
    "density, one place": (DensityPersistence(), [[1, 2]] * 3),
    "pairs": (DensityPersistence(4, pairs="all"), TISSUE),
    "pairs in space": (DensityPersistence(4, pairs="all"), dict(enumerate(rng.random((2, 30, 3))))),
    "rips": (RipsPersistence((0, 1, 2), metric="cosine"), rng.normal(size=(25, 5))),
    "rips, named": (RipsPersistence(max_distance=0.15), TISSUE),
    "pixels": (PixelPersistence(scales="auto", directions=2), {"a": PICTURE, "b": PICTURE.T}),
    "silhouette": (PixelPersistence(["distance", "radial"], scales=[0, 1]), PICTURE > 0.5),
    "blank": (PixelPersistence(["dark", "radial"]), np.zeros((5, 5))),
    "series": (SeriesPersistence(scales="auto"), rng.normal(size=(2, 70)).round(1)),
    "two steps": (SeriesPersistence((0, 1, 2), scales="auto"), [1, 2]),
    "graph": (HeatKernelPersistence(labels="club"), nx.karate_club_graph()),
    "no edges": (HeatKernelPersistence(), nx.empty_graph(3)),
}


@pytest.mark.parametrize("name", EVERY)
def test_the_list_of_channels_gives_the_diagrams_whatever_short_cut_a_batch_takes(name, both_paths):
    maker, sample = EVERY[name]
    diagrams, holes = maker.transform([sample] * 2)[1], find_holes(maker, sample, most=None)
    diagrams = diagrams if isinstance(diagrams, dict) else dict(enumerate(diagrams))
    assert [name for name, *_ in maker._channels(sample)] == list(diagrams)
    for channel, diagram in diagrams.items():
        own = holes[holes.channel == channel]
        found = own[["birth", "death"]].to_numpy()
        assert_allclose(np.sort(found, axis=0), np.sort(diagram, axis=0), 1e-12)
        assert own.persistence.is_monotonic_decreasing
    assert holes.members.map(len).all() and (holes["size"] >= 0).all()
    first = holes.groupby("channel", sort=False).head(2)
    assert find_holes(maker, sample, most=2).to_csv(index=False) == first.to_csv(index=False)


@pytest.mark.parametrize("name", EVERY)
def test_every_sample_can_be_drawn_and_stepped_through(name):
    import matplotlib.pyplot as plt

    from qupid.plots import plot_holes
    from qupid.widgets import explore_holes

    sample, diagram = plot_holes(*EVERY[name])
    sample.figure.canvas.draw()
    numbers = {text.get_text() for text in sample.texts if text.get_text().isdigit()}
    assert numbers == {text.get_text() for text in diagram.texts} - {"∞"}
    plt.close(sample.figure)
    if name == "one point":
        with pytest.raises(ValueError, match="no holes"):
            explore_holes(*EVERY[name])
        return
    explorer = explore_holes(*EVERY[name], most=2)
    channel, hole = explorer.controls.values()
    for option in channel.options[:: 1 + len(channel.options) // 3]:
        channel.value = option
        hole.value = 2
        assert explorer.figure.axes[0].get_title().startswith(f"hole {hole.max} of {hole.max}")


def test_the_table_comes_back_whole_from_a_csv_file():
    big = np.pad(np.zeros((50, 60)), 40, constant_values=1)
    for maker, sample in (*map(EVERY.get, ["alpha in space", "pairs"]), (PixelPersistence(), big)):
        holes = find_holes(maker, sample)
        back = pd.read_csv(StringIO(holes.to_csv(index=False)))
        assert list(back) == [
            *"channel birth death persistence born_at dies_at members cycle centre size".split()
        ]
        for column in ("born_at", "dies_at", "members", "cycle", "centre"):
            for text, value in zip(back[column], holes[column]):
                assert_array_equal(ast.literal_eval(text), value)


def test_what_is_no_maker_or_no_sample_is_refused():
    assert find_holes(AlphaPersistence(), []).empty and find_holes(AlphaPersistence(), {}).empty
    model = make_pipeline(AlphaPersistence(), Qupid())
    with pytest.raises(ValueError, match=r"model\[0\]"):
        find_holes(model, TISSUE)
    assert len(find_holes(model[0], TISSUE))
    with pytest.raises(ValueError, match="got the class AlphaPersistence"):
        find_holes(AlphaPersistence, TISSUE)
    with pytest.raises(ValueError, match=r"Pass one sample.*X\[0\]"):
        find_holes(AlphaPersistence(), [TISSUE["T"]] * 2)
    with pytest.raises(ValueError, match="most"):
        find_holes(AlphaPersistence(), TISSUE, most=0)
    with pytest.raises(ValueError, match="point 1 holds NaN"):
        find_holes(AlphaPersistence(), [[0, 0], [np.nan, 1]])
    with pytest.warns(UserWarning, match="matrix of distances"):
        find_holes(AlphaPersistence(), squareform(pdist(TISSUE["T"][:6])))
