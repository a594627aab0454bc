"""Diagrams do not depend on the unit or the origin, and dear clouds are announced."""

import gudhi
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import special_ortho_group

from qupid import AlphaPersistence, Qupid
from qupid._persistence import cost as _cost
from qupid.datasets import make_orbits

pytestmark = pytest.mark.usefixtures("both_paths")

FAR = np.array([5e5, 54e5, 300, -7])


def by_gudhi(cloud, precision="exact"):
    tree = gudhi.AlphaComplex(points=cloud, precision=precision).create_simplex_tree()
    tree.compute_persistence()
    return [tree.persistence_intervals_in_dimension(k).reshape(-1, 2) for k in range(3)]


def counts(cloud, **options):
    return list(map(len, AlphaPersistence((0, 1, 2), **options).transform([cloud])[0]))


def test_known_counts():
    assert counts(np.indices((3, 3, 3)).reshape(3, -1).T * 0.1)[2] == 8
    P = np.random.default_rng(0).integers(0, 12, (500, 3)) * 1.0
    for cloud in (P, 0.1 * P, P + FAR[:3], 0.1 * P + FAR[:3]):
        assert counts(cloud)[1:] == counts(cloud, squared=False)[1:] == [496, 343]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "d, side, size", [(2, 4, 6), (2, 20, 250), (2, 2000, 300), (3, 3, 9), (3, 7, 150), (4, 3, 30)]
)
def test_every_copy_of_a_lattice_has_the_exact_diagrams(seed, d, side, size):
    rng = np.random.default_rng(seed)
    lattice = rng.integers(0, side, (size, d)) * 1.0
    turn, expected = special_ortho_group.rvs(d, random_state=seed), by_gudhi(lattice)
    copies = [
        (0.1, 0.1 * lattice + FAR[:d]),
        (np.pi, np.pi * rng.permutation(lattice) + 1 / 3),
        (1e-9, 1e-9 * lattice @ turn),
        (0.325, 0.325 * lattice @ turn + FAR[:d]),
    ]
    if d == 2:
        copies.append(
            (1, np.c_[lattice, np.ones(size)] @ special_ortho_group.rvs(3, random_state=0))
        )
    for unit, cloud in copies:
        [found] = AlphaPersistence((0, 1, 2)).transform([cloud])
        for ours, exact in zip(found, expected):
            assert_allclose(np.sort(ours, axis=0) / unit**2, np.sort(exact, axis=0), rtol=1e-6)


@pytest.mark.parametrize("decimals", [6, 8, 10, 12, 13, 16])
@pytest.mark.parametrize("seed", range(3))
def test_a_turned_supercell_has_no_hole_that_exact_arithmetic_lacks(seed, decimals):
    sites = [[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]]
    block = (np.indices((3, 3, 3)).reshape(3, -1).T[:, None] + sites).reshape(-1, 3)
    cloud = (3.6 * block @ special_ortho_group.rvs(3, random_state=seed)).round(decimals)
    [found] = AlphaPersistence((0, 1, 2)).transform([cloud])
    for ours, exact, perfect in zip(found[1:], by_gudhi(cloud)[1:], by_gudhi(block)[1:]):
        assert len(perfect) == np.sum(np.ptp(ours, axis=1) > 1e-3)
        assert all(np.isclose(exact, point, 1e-9, 0).all(axis=1).any() for point in ours)


@pytest.mark.parametrize("d, side", [(2, 25), (3, 7)])
def test_lattices_in_float32(d, side):
    lattice = np.random.default_rng(0).integers(0, side, (200, d)) * 1.0
    for cloud in (0.1 * lattice, lattice @ special_ortho_group.rvs(d, random_state=0)):
        assert counts(cloud.astype(np.float32)) == list(map(len, by_gudhi(lattice)))


def test_a_generic_cloud_keeps_every_point():
    space = np.random.default_rng(0).random((3, 300, 3))
    for cloud in [*make_orbits(2, random_state=3)[0], *space]:
        for copy in (cloud, cloud.astype(np.float32), cloud + FAR[: cloud.shape[1]]):
            assert counts(copy) == list(map(len, by_gudhi(copy.astype(float))))


@pytest.mark.parametrize("squared", [True, False])
@pytest.mark.parametrize("pixel", [1, 0.1, 1 / 3, np.pi])
def test_shifted_pixels_get_the_same_bins(squared, pixel):
    clouds = pixel * np.random.default_rng(0).integers(0, 14, (8, 150, 2))
    maker = AlphaPersistence(squared=squared)
    model = Qupid(basis="id").fit(maker.transform(clouds))
    here, there = (model.transform(maker.transform(clouds + shift)) for shift in (0, FAR[:2]))
    moved = np.abs(here - there).sum() / 2
    assert moved <= 3 < here.sum() / 300  # the lone point that sets an axis's last edge may slip


def test_a_grid_does_not_magnify_noise():
    assert Qupid().fit([[[0.1 + 0.2, 1], [0.3, 2]]]).grids_[0].shape == (1, 32)


@pytest.mark.filterwarnings("error")
def test_dear_clouds_are_announced_before_any_work(monkeypatch):
    rng = np.random.default_rng(0)
    monkeypatch.setattr(_cost, "memory", lambda: 16e9)
    with pytest.raises(UserWarning, match="sample 1: 1,000 points in 6 dim.*slow.*RipsPersistence"):
        AlphaPersistence().transform([np.eye(2), rng.random((1000, 6))])
    with pytest.raises(ValueError, match="sample 0: 300 points in 8 dim.*GB of memory.*fewer"):
        AlphaPersistence().transform([rng.random((300, 8))])
    padded = np.c_[rng.random((900, 2)), np.zeros((900, 6))]
    cheap = {"a": padded, "b": np.tile(rng.random((9, 8)), (99, 1))}
    assert _cost.affordable_workers(cheap, _cost.triangulation_cost, 4) == 4
    monkeypatch.setattr(_cost, "memory", lambda: 1.3e9)
    assert (
        _cost.affordable_workers({"a": rng.random((10_000, 4))}, _cost.triangulation_cost, 4) == 2
    )
