"""DensityPersistence(pairs=...): how one type sits among another."""

import pickle

import gudhi
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay, KDTree
from scipy.spatial.distance import cdist
from scipy.stats import ortho_group
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

from qupid import AlphaPersistence, DensityPersistence, QupidClassifier, compare, explain
from qupid._filtrations import floods, meshes
from qupid._persistence.pairs import nearest_distances
from qupid._rivals.descriptors import cross_functions
from qupid._studies.tissue_runs import PATTERNS, compare_features, contact, enclosure
from qupid.io import read_samples
from qupid.plots import plot_explanation, plot_region

PAIR = [("T", "tumour")]


def tissue(seed, coordinates=2, sizes=(60, 300, 25)):
    rng = np.random.default_rng(seed)
    return {name: rng.random((n, coordinates)) for name, n in zip(("T", "tumour", "B"), sizes)}


def one(sample, pairs=PAIR, **options):
    return DensityPersistence(pairs=pairs, **options).transform([sample])[0]


def assert_same(found, expected, scale=1):
    assert list(found) == list(expected)
    for name, points in expected.items():
        for column in (0, 1):
            ours = np.sort(found[name][:, column]) / scale
            assert_allclose(ours, np.sort(points[:, column]), 1e-7, 1e-9, err_msg=name)


def flooded_plainly(cloud, partners, k):
    heights = np.sqrt(np.mean(np.sort(cdist(cloud, partners))[:, :k] ** 2, axis=1))
    tree = gudhi.SimplexTree()
    for simplex in Delaunay(cloud).simplices:
        tree.insert(simplex)
    for simplex, _ in list(tree.get_simplices()):
        tree.assign_filtration(simplex, heights[simplex].max())
    tree.compute_persistence()
    found = [tree.persistence_intervals_in_dimension(degree).reshape(-1, 2) for degree in (0, 1)]
    return [np.minimum(points, heights.max()) for points in found]


@pytest.mark.usefixtures("both_paths")
@pytest.mark.parametrize("coordinates", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_every_channel_is_what_its_name_says(coordinates, seed):
    cells = tissue(seed, coordinates)
    found = one(cells, "all")
    [expected] = DensityPersistence().transform([cells])
    for name, points in expected.items():
        assert_array_equal(found[name], points)
    expected = dict(expected)
    for first, second in ((a, b) for a in sorted(cells) for b in sorted(cells) if a != b):
        for k in (1, 10):
            for degree, points in enumerate(flooded_plainly(cells[first], cells[second], k)):
                expected[f"{first}_to_{second}_k{k}_h{degree}"] = points
    for first, second in (("B", "T"), ("B", "tumour"), ("T", "tumour")):
        both = np.r_[cells[first], cells[second]]
        [diagrams] = AlphaPersistence(range(coordinates), squared=False).transform([both])
        expected |= {f"{first}_and_{second}_h{k}": points for k, points in enumerate(diagrams)}
    assert_same(found, expected)


@pytest.mark.parametrize("size", [3, 200, 300])
def test_both_searches_find_the_same_distances(size):
    cells = tissue(0, 3, (300, size))
    tree = KDTree(cells["tumour"])
    count = min(size, 10)
    assert_array_equal(nearest_distances(tree, cells["T"], count), tree.query(cells["T"], count)[0])


@pytest.mark.usefixtures("both_paths")
@pytest.mark.parametrize("coordinates", [2, 3])
@pytest.mark.parametrize("pixels", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_pose_order_and_unit_change_nothing(coordinates, pixels, seed):
    rng, cells = np.random.default_rng(seed), tissue(seed, coordinates, (50, 80))
    if pixels:  # many ties, and cells that have both types
        cells = {
            name: np.round(cloud * (20 if coordinates == 2 else 6)) for name, cloud in cells.items()
        }
    turn, scale = ortho_group.rvs(coordinates, random_state=seed), 10.0 ** rng.integers(-6, 7)
    moved = {name: scale * (rng.permutation(cells[name]) @ turn + 3) for name in reversed(cells)}
    assert_same(one(moved, "all"), one(cells, "all"), scale)


def test_a_cloud_that_is_reordered_in_memory_keeps_its_heights(monkeypatch):
    pytest.importorskip("pythoncdt")
    from qupid._persistence import planar_density

    monkeypatch.setenv("QUPID_FAST", "1")
    expected = one(tissue(0))
    monkeypatch.setattr(planar_density, "in_memory_order", lambda cloud: cloud[::-1])
    assert_same(one(tissue(0)), expected)


def test_each_type_is_triangulated_and_indexed_once(monkeypatch):
    monkeypatch.setenv("QUPID_FAST", "0")
    calls = []
    for home, name in ((floods, "delaunay_cells"), (floods, "KDTree"), (meshes, "alpha_diagrams")):
        real = getattr(home, name)
        monkeypatch.setattr(home, name, lambda *a, n=name, f=real: calls.append(n) or f(*a))
    one(tissue(0), "all")
    assert sorted(calls) == ["KDTree"] * 3 + ["alpha_diagrams"] * 3 + ["delaunay_cells"] * 3


@pytest.mark.usefixtures("both_paths")
@pytest.mark.parametrize("pairs", [PAIR, "all"])
def test_every_sample_gets_the_same_channels_in_any_batch(pairs):
    full = tissue(0, sizes=(60, 80))
    samples = [full, {"T": full["T"]}, full | {"T": []}, {}, full | {"tumour": [[0.5, 0.5]]}]
    maker = DensityPersistence(pairs=pairs)
    together = maker.transform(samples)
    assert len({tuple(sample) for sample in together}) == 1
    for sample in together[1:4]:
        assert not any(len(sample[name]) for name in sample if "_to_" in name or "_and_" in name)
    assert len(together[4]["T_to_tumour_k10_h0"]) > 0
    fitted = pickle.loads(pickle.dumps(clone(maker).fit(samples)))
    assert fitted.types_ == ["T", "tumour"]
    for sample, expected in zip(samples, together):
        assert_same(fitted.transform([sample])[0], expected)
    for found, expected in zip(maker.set_params(n_jobs=2).transform(samples), together):
        assert_same(found, expected)
    assert maker.transform([]) == []


def test_an_unknown_type_and_the_advice():
    samples, maker = [tissue(0), tissue(1)], DensityPersistence(pairs=[("T", "tumor")])
    for call in (maker.fit, maker.transform):
        with pytest.raises(ValueError, match=r"\['tumor'\].*\['B', 'T', 'tumour'\].*empty cloud"):
            call(samples)
    with pytest.warns(UserWarning, match="known types"):
        assert len(maker.transform(samples[:1])[0]["T_to_tumor_k1_h0"]) == 0
    empty = maker.transform([sample | {"tumor": []} for sample in samples])
    maker.fit([samples[0] | {"tumor": [[0, 0]]}])
    assert_same(maker.transform(samples)[0], empty[0])


@pytest.mark.parametrize(
    ("pairs", "sample", "message"),
    [
        (("T", "tumour"), tissue(0), "a list such as"),
        (["TB"], tissue(0), "a list such as"),
        ("every", tissue(0), "a list such as"),
        ({"T": "B"}, tissue(0), "a list such as"),
        ([("T", "B", "tumour")], tissue(0), "a list such as"),
        ([("T", "T")], tissue(0), "with itself"),
        (PAIR, np.eye(3, 2), "dict of clouds by type"),
        ("all", {"T": np.eye(3, 2)}, "two types or more"),
        (PAIR, {"T": np.eye(4, 2), "tumour": np.eye(4, 3)}, "sample 0: 'T' has 2 coordinates"),
        (PAIR, {"T": [[0, np.nan]], "tumour": [[1, 1]]}, "sample 0, cloud 'T'"),
        (PAIR, tissue(0) | {"T_to_tumour": [[1, 1]]}, "Rename"),
    ],
)
def test_bad_input(pairs, sample, message):
    with pytest.raises(ValueError, match=message):
        DensityPersistence(pairs=pairs).transform([sample, sample])


def test_types_may_be_numbers_and_come_from_a_table():
    cells = tissue(0, sizes=(30, 40))
    table = pd.DataFrame(np.vstack(list(cells.values())), columns=["x", "y"])
    samples = read_samples(table.assign(image=1, type=[7] * 30 + [8] * 40), names="type")
    for pairs in ([(7, 8)], [["7", "8"], (7, 8)], np.array([[7, 8]])):
        [found] = DensityPersistence(pairs=pairs).transform(samples.clouds)
        assert_array_equal(found["7_to_8_k1_h0"], one(cells)["T_to_tumour_k1_h0"])
    assert list(one(cells, [])) == list(one(cells, None))


def study(pattern, seed):
    rng, y = np.random.default_rng(seed), np.arange(20) % 2
    return [pattern(rng, bool(related)) for related in y], y


@pytest.mark.parametrize("name", list(PATTERNS)[:4])
def test_either_order_finds_what_the_types_alone_cannot(name):
    pvalues = []
    for seed in range(5):
        samples, y = study(PATTERNS[name], seed)
        makers = [DensityPersistence(pairs=pairs) for pairs in (None, PAIR, [PAIR[0][::-1]])]
        pvalues.append([compare(m.transform(samples), y, None, 199, 0).pvalue for m in makers])
    alone, forwards, backwards = (np.array(pvalues) <= 0.05).sum(axis=0)
    assert alone <= 1 and min(forwards, backwards) >= 4


def test_a_shell_encloses_a_nest_in_space():
    def shell(rng, inside):
        directions = rng.normal(size=(151, 3))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        nest = directions[0] * (0.55 if inside else 1.45) + rng.normal(0, 0.1, (30, 3))
        return {"T": directions[1:] + rng.normal(0, 0.03, (150, 3)), "tumour": nest}

    samples, y = study(shell, 0)
    result = compare(
        DensityPersistence(pairs=[("tumour", "T")]).transform(samples), y, None, 999, 0
    )
    assert result.channels.pvalue["T_and_tumour_h2"] < 0.01


def test_explanations_point_at_the_cells():
    samples, y = study(contact, 0)
    model = make_pipeline(DensityPersistence(pairs=PAIR), QupidClassifier(random_state=0))
    cells, table = samples[1], explain(model.fit(samples, y), samples[1])
    lakes = table[table.channel == "T_to_tumour_k1_h0"]
    nearest = KDTree(cells["tumour"]).query(cells["T"])[0]
    assert_allclose(nearest[[row for [row] in lakes.born_at]], lakes.birth)
    gaps = table[(table.channel == "T_and_tumour_h0") & (table.death < np.inf)]
    ends = np.array([[cells[name][row] for name, row in edge] for edge in gaps.dies_at])
    assert_allclose(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) / 2, gaps.death)
    for sample in (cells, {"T": cells["T"]}):
        legend = plot_explanation(model, sample).get_legend()
        assert [text.get_text() for text in legend.get_texts()][-len(sample) :] == list(sample)


def test_a_region_is_drawn_on_the_cells_in_contact():
    samples, y = study(contact, 0)
    samples = [sample | {"B": sample["T"][:3] + 1} for sample in samples]
    maker = DensityPersistence(pairs=PAIR)
    result = compare(maker.transform(samples), y, None, 999, 0)
    regions = result.regions
    [k, *_] = np.flatnonzero((regions.channel == "T_to_tumour_k1_h0") & (regions.more_in == 1))
    ax = plot_region(result, maker, samples[1], region=int(k) + 1)
    joins = np.array([lines.get_segments()[0] for lines in ax.collections])
    lengths = np.linalg.norm(joins[:, 0] - joins[:, 1], axis=1)
    assert len(joins) > 5 and f"{len(joins)} found in region" in ax.get_title()
    assert (
        regions.birth_min[k] - 1e-9 <= lengths.min() < lengths.max() <= regions.birth_max[k] + 1e-9
    )
    assert cdist(joins[:, 1], samples[1]["tumour"]).min(axis=1).max() == 0
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "T",
        "other types",
        "tumour",
    ]
    for region in range(len(regions)):
        assert (
            str(regions.channel[region])
            in plot_region(result, maker, samples[0], region=region + 1).get_title()
        )


def test_a_region_needs_the_right_maker():
    samples, y = study(enclosure, 0)
    maker = DensityPersistence(pairs=PAIR)
    result = compare(maker.transform(samples), y, None, 999, 0)
    with pytest.raises(ValueError, match="Pass the maker"):
        plot_region(result, DensityPersistence(), samples[0])
    with pytest.raises(ValueError, match="maker must be"):
        plot_region(result, samples[0], maker)
    with pytest.raises(ValueError, match="region"):
        plot_region(result, maker, samples[0], region=0)
    with pytest.warns(UserWarning, match="not among those"):
        plot_region(result, maker, {name: 2 * cloud for name, cloud in samples[0].items()})
    with pytest.raises(ValueError, match="no region differs"):
        plot_region(
            compare(DensityPersistence().transform(samples), y, None, 99, 0), maker, samples[0]
        )


def test_k_and_g_on_a_case_by_hand():
    cells = {"a": np.array([[5.0, 5], [0, 0]]), "b": np.array([[6.0, 5], [10, 10]]), "c": []}
    found = cross_functions(cells, np.array([0.5, 2]))
    assert_allclose(found[0], [[0, np.sqrt(100 * (100 / 90) / 4 / np.pi)], [0, 1]])
    assert_allclose(found[1], [[0.5, 2], [0, 0]])


def test_the_baselines_test_is_exact():
    rng, y = np.random.default_rng(0), np.arange(12) % 2
    null = [compare_features(list(rng.random((3, 12, 4))), y, 99, rng)[0] for _ in range(300)]
    assert 0.02 < np.mean(np.array(null) <= 0.05) < 0.085
    assert compare_features([rng.random((12, 4)) + y[:, None]], y, 9999, rng)[0] == 2 / 924


def test_the_order_of_the_samples_changes_no_pvalue():
    """With all permutations taken, this makes the test exact on these channels."""
    rng, y = np.random.default_rng(0), np.arange(12) % 2
    samples = [enclosure(rng, False, strays=0.25) for _ in y]
    results = [
        compare(DensityPersistence(pairs=PAIR).transform([samples[i] for i in order]), y[order])
        for order in (np.arange(12), rng.permutation(12), rng.permutation(12))
    ]
    for result in results[1:]:
        assert result.pvalue == results[0].pvalue
        assert_array_equal(result.channels.pvalue, results[0].channels.pvalue)


def test_fitting_does_not_use_up_a_generator():
    found = DensityPersistence(pairs=PAIR).fit_transform(tissue(seed) for seed in range(2))
    assert len(found) == 2
    assert_same(found[1], one(tissue(1)))
