import gudhi
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qupid import AlphaPersistence
from qupid.datasets import fetch_immune_cells, make_orbits

pytestmark = pytest.mark.usefixtures("both_paths")


def assert_same_as_gudhi(clouds, **options):
    for cloud, found in zip(clouds, AlphaPersistence((0, 1, 2), **options).transform(clouds)):
        tree = gudhi.AlphaComplex(points=cloud).create_simplex_tree()
        tree.compute_persistence()
        for k, diagram in enumerate(found):
            expected = tree.persistence_intervals_in_dimension(k).reshape(-1, 2)
            assert_allclose(sorted(diagram.tolist()), sorted(expected.tolist()), rtol=1e-12)


def test_same_diagrams_as_a_plain_gudhi_loop():
    rng = np.random.default_rng(0)
    lattice = np.indices((7, 7)).reshape(2, -1).T
    others = [1000 * rng.random((80, d)) for d in (1, 3, 4)]
    assert_same_as_gudhi(
        [*make_orbits(2, random_state=0)[0], lattice, lattice * 0.1, *others], n_jobs=2
    )


def test_same_diagrams_on_real_cells(real_data):
    real_data("ExampleSmallSamples.zip")
    assert_same_as_gudhi(fetch_immune_cells()[0][::5])


@pytest.mark.parametrize(
    "cloud, islands",
    [
        ([], 0),
        ([[]], 0),
        ([[1, 2]], 1),
        ([[0, 0]] * 5, 1),
        ([[0, 0], [1, 1]], 2),
        ([[i, 2 * i] for i in range(9)] * 2, 9),
        ([[0, 0, 0], [1, 1, 1], [2, 2, 2]], 3),
    ],
)
def test_degenerate_clouds(cloud, islands):
    [(first, second)] = AlphaPersistence().transform([cloud])
    assert first.shape == (islands, 2) and second.shape == (0, 2)


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_radii_at_any_scale(scale):
    square = np.array([[0, 0], [2, 0], [2, 2], [0, 2]]) * scale
    assert_allclose(
        AlphaPersistence(1, squared=False).transform([square])[0][0] / scale, [[1, 2**0.5]]
    )


@pytest.mark.parametrize(
    "cloud, message",
    [
        ([[0, np.nan]], "NaN"),
        ([[0, 1], [np.inf, 0]], "point 1 holds NaN or infinity"),
        ([0, 1], r"pass \[cloud\]"),
        (np.ones((2, 100)), "limit is 8"),
        ([[1e200, 0], [0, 0]], "squared=False"),
    ],
)
def test_bad_clouds(cloud, message):
    with pytest.raises(ValueError, match=f"sample 1: .*{message}"):
        AlphaPersistence().transform([[[0, 0]], cloud])


@pytest.mark.parametrize("options", [{"dimensions": ()}, {"dimensions": [-1]}, {"squared": "no"}])
def test_bad_parameters(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        AlphaPersistence(**options).fit([])


def test_orbits_follow_the_recurrence():
    orbits, labels = make_orbits(2, 30, rhos=(2.5, 4.1), random_state=4)
    assert_array_equal(orbits, make_orbits(2, 30, rhos=(2.5, 4.1), random_state=4)[0])
    for orbit, label in zip(orbits, labels):
        rho = (2.5, 4.1)[label]
        for (x, y), following in zip(orbit, orbit[1:]):
            x = (x + rho * y * (1 - y)) % 1
            assert following.tolist() == [x, (y + rho * x * (1 - x)) % 1]


def test_only_long_work_shows_progress(monkeypatch, capsys):
    monkeypatch.delenv("QUPID_PROGRESS")
    AlphaPersistence().transform([[[0, 0]]])
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("qupid._shared.progress.DELAY", 0)
    AlphaPersistence().transform([[[0, 0]]])
    assert "diagrams" in capsys.readouterr().err
