"""A cloud's diagrams are its own, whatever its structure, its pose or the path that ran."""

import gudhi
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import distance_matrix
from scipy.stats import special_ortho_group

from qupid import AlphaPersistence, DensityPersistence, RipsPersistence
from qupid._shared import compiler

pytestmark = pytest.mark.filterwarnings("error")


def laps(corners, count):
    angles = 2 * np.pi * np.arange(corners * count) / corners
    return np.c_[np.cos(angles), np.sin(angles)]


def delay_embedding(rng):
    wave, lag = np.sin(2 * np.pi * np.arange(200) / rng.integers(7, 40)), rng.integers(1, 6)
    return np.c_[wave[:-lag], wave[lag:]]


def repeats(rng):
    points, unit = rng.random((40, 2)), rng.uniform(0.1, 9)
    return np.r_[points, points * unit / unit, (points + 1) - 1]


def outliers(rng):
    return np.r_[rng.random((60, 2)), rng.normal(size=(3, 2)) * 10.0 ** rng.integers(4, 15)]


STRUCTURES = {
    "laps": lambda rng: rng.uniform(0.1, 9) * laps(rng.integers(5, 40), rng.integers(2, 5)),
    "delay embedding": delay_embedding,
    "hexagonal walk": lambda rng: laps(6, 1)[rng.integers(6, size=150)].cumsum(axis=0),
    "square walk": lambda rng: (0.1 * laps(4, 1)[rng.integers(4, size=150)]).cumsum(axis=0),
    "repeats": repeats,
    "outliers": outliers,
    "heavy tails": lambda rng: rng.normal(size=(80, 2)) / rng.random((80, 1)) ** 4,
}


def assert_same(one, other, rtol=1e-9, atol=0):
    assert one.shape == other.shape
    # Sums of births and deaths would differ if the same values were paired otherwise.
    assert_allclose(*(np.sort(np.c_[d, d.sum(1)], axis=0) for d in (one, other)), rtol, atol)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", STRUCTURES)
def test_alpha_diagrams_are_the_exact_ones_less_rounding(name, seed, both_paths):
    cloud = STRUCTURES[name](np.random.default_rng(seed))
    tree = gudhi.AlphaComplex(points=cloud, precision="exact").create_simplex_tree()
    tree.compute_persistence()
    for k, ours in enumerate(AlphaPersistence(squared=False).transform([cloud])[0]):
        exact = np.sqrt(tree.persistence_intervals_in_dimension(k).reshape(-1, 2))
        assert len(ours) <= len(exact)
        assert_same(*(d[d[:, 1] - d[:, 0] > 1e-12 * d[:, 0].clip(1)] for d in (ours, exact)))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", STRUCTURES)
def test_the_path_changes_no_row(name, seed, monkeypatch):
    pytest.importorskip("pythoncdt")
    cloud, found = STRUCTURES[name](np.random.default_rng(seed)), []
    for setting in "01":
        monkeypatch.setenv("QUPID_FAST", setting)
        found += [np.vstack(AlphaPersistence().transform([cloud])[0])]
    assert_allclose(*found, rtol=1e-11)


def shaken_lattice(rng):
    points = np.indices((7, 6)).reshape(2, -1).T
    return points + rng.normal(size=points.shape) * 10.0 ** rng.integers(-15, -3)


NEAR_TIES = STRUCTURES | {
    "shaken lattice": shaken_lattice,
    "shaken circle": lambda rng: laps(30, 1) + rng.normal(size=(30, 2)) / 10 ** rng.integers(2, 14),
    "thin strip": lambda rng: rng.random((50, 2)) * [1, 10.0 ** rng.integers(-14, -1)],
    "clusters": lambda rng: rng.normal(size=(90, 2)) / 99 + rng.random((3, 2)).repeat(30, axis=0),
    "pixels": lambda rng: np.unique(rng.integers(rng.integers(3, 60), size=(200, 2)), axis=0) * 1.0,
    "cells in pixels": lambda rng: np.unique(rng.integers(300, size=(900, 2)), axis=0) * 1.0,
    "scaled pixels": lambda rng: 0.65 * np.unique(rng.integers(99, size=(200, 2)), axis=0) + 7,
    "few": lambda rng: rng.random((rng.integers(1, 6), 2)),
    "uniform": lambda rng: rng.random((300, 2)) * 10.0 ** rng.integers(-30, 30),
}


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", NEAR_TIES)
def test_the_path_changes_no_density_diagram(name, seed, monkeypatch):
    pytest.importorskip("pythoncdt")
    cloud, found = NEAR_TIES[name](np.random.default_rng(seed)), []
    for setting in "01":
        monkeypatch.setenv("QUPID_FAST", setting)
        found += DensityPersistence((1, 4, 50)).transform([cloud])
    for channel in found[0]:
        assert_same(*(sample[channel] for sample in found), rtol=1e-12)
    if name in ("clusters", "uniform", "cells in pixels"):
        assert compiler.load("density").density_diagrams(cloud, [4]) is not None


def test_known_answers(both_paths):
    loops = AlphaPersistence(1, squared=False)
    assert len(loops.transform([[[0.3, 0], [0.1 + 0.2, 0], [2, 0.1]]])[0][0]) == 0
    assert_allclose(loops.transform([laps(19, 3)])[0][0], [[np.sin(np.pi / 19), 1]])


def channels(maker, cloud):
    [sample] = maker.transform([cloud])
    return list(sample.values()) if isinstance(sample, dict) else sample


@pytest.mark.parametrize("far", [1e5, 1e14, 3e38])
@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("maker", [AlphaPersistence(), RipsPersistence()], ids=str)
def test_near_points_keep_their_diagram_beside_an_outlier(maker, d, far, both_paths):
    rng = np.random.default_rng(0)
    for near in (rng.random((60, d)), 0.1 * rng.integers(0, 9, (60, d))):
        cloud = np.r_[near, np.full((1, d), far)]
        for alone, beside in zip(channels(maker, near), channels(maker, cloud)):
            assert_same(alone[alone[:, 1] < 99], beside[beside[:, 1] < 99])


def test_density_beside_an_outlier():
    near = np.random.default_rng(0).random((200, 2))
    alone, beside = (channels(DensityPersistence(3), c)[0] for c in (near, [*near, [1e14, 1e14]]))
    assert len(alone) > 20 and set(beside[:, 0]) <= set(alone[:, 0])
    assert len(beside) >= len(alone) - 2  # the outlier's edges take the place of a few on the hull


@pytest.mark.parametrize("maker", [AlphaPersistence(), DensityPersistence(), RipsPersistence()])
def test_dropping_what_may_be_real_is_said(maker):
    near = np.random.default_rng(0).random((60, 2))
    with pytest.warns(UserWarning, match="sample 1: .*rounding.*less their mean"):
        maker.transform([near, near + 1e14])
    maker.transform([near + 1e14 - (near + 1e14).mean(axis=0), near + 5e6])


def test_a_few_near_points_among_many_far_ones():
    rng = np.random.default_rng(0)
    with pytest.warns(UserWarning, match="rounding"):
        AlphaPersistence().transform([np.r_[rng.random((60, 2)), 1e14 * rng.random((99, 2))]])
    with pytest.raises(ValueError, match="sample 0: point 9 is too far out"):
        AlphaPersistence(squared=False).transform([[*rng.random((9, 2)), [1e300, 0]]])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("d, side, size", [(1, 40, 25), (2, 12, 100), (2, 40, 200), (3, 5, 80)])
def test_density_of_a_lattice_in_any_pose(d, side, size, seed):
    rng, maker = np.random.default_rng(seed), DensityPersistence((3, 10))
    lattice = rng.integers(0, side, (size, d)) * 1.0
    turn = special_ortho_group.rvs(d + 1, random_state=seed)
    copies = [
        (1, lattice * [-1, 1, 1][:d]),
        (1, rng.permutation(side - lattice[:, ::-1])),
        (0.1, 0.1 * lattice + 1000),
        (1, np.c_[lattice, np.ones(size)] @ turn),
        (
            1e-9,
            1e-9 * lattice @ (special_ortho_group.rvs(d, random_state=seed) if d > 1 else [[1]]),
        ),
    ]
    for unit, cloud in copies:
        for expected, found in zip(channels(maker, lattice), channels(maker, cloud)):
            assert_same(found / unit, expected)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", STRUCTURES)
@pytest.mark.parametrize(
    "maker", [AlphaPersistence(), DensityPersistence(5), RipsPersistence()], ids=str
)
def test_a_mirror_image(maker, name, seed):
    cloud = STRUCTURES[name](np.random.default_rng(seed))
    for one, other in zip(channels(maker, cloud), channels(maker, cloud[::-1] * [-1, 1])):
        assert_same(one, other, atol=1e-13)


@pytest.mark.parametrize("shape", [(7, 6), (4, 3, 4)])
def test_on_a_full_lattice_all_corners_of_a_cell_are_neighbours(shape, monkeypatch):
    """So its flooding is that of an image, with pixels that touch at their corners."""
    from qupid import density

    heights = 1 + np.random.default_rng(0).random(shape)
    monkeypatch.setenv("QUPID_FAST", "0")  # the compiled path has heights of its own
    monkeypatch.setattr(density, "_heights", lambda *_: [heights.ravel()])
    lattice = np.indices(shape).reshape(len(shape), -1).T
    cubes = gudhi.CubicalComplex(top_dimensional_cells=heights)
    cubes.compute_persistence()
    for k, ours in enumerate(channels(DensityPersistence(1), lattice)):
        exact = cubes.persistence_intervals_in_dimension(k).reshape(-1, 2)
        assert_same(ours, np.minimum(exact, heights.max()))


@pytest.mark.parametrize("name", ["laps", "hexagonal walk", "repeats"])
def test_rips_diagrams_are_gudhis_less_rounding(name):
    cloud = STRUCTURES[name](np.random.default_rng(0))[:70]
    tree = gudhi.SimplexTree.create_from_array(distance_matrix(cloud, cloud))
    tree.expansion(3)
    tree.compute_persistence()
    for k, ours in enumerate(channels(RipsPersistence((0, 1, 2)), cloud)):
        exact = tree.persistence_intervals_in_dimension(k).reshape(-1, 2)
        assert_same(ours, exact[exact[:, 1] - exact[:, 0] > 1e-12])


def test_the_batch_changes_nothing(both_paths):
    clouds = [make(np.random.default_rng(0)) for make in STRUCTURES.values()]
    for cloud, beside in zip(clouds, AlphaPersistence(n_jobs=2).transform(clouds)):
        assert_array_equal(np.vstack(channels(AlphaPersistence(), cloud)), np.vstack(beside))
