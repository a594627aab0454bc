"""Awkward input works; bad input is named."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from qupid import Grid, Qupid, Weighted

pytestmark = pytest.mark.usefixtures("both_paths")

DIAGRAM = np.array([[0.0, 1], [1, 4], [2, 3], [3, 8]])
EMPTIES = [[], [[]], (), np.empty((0, 2)), np.empty(0), np.empty((1, 0)), np.empty((0, 2), int)]


@pytest.mark.parametrize("empty", EMPTIES)
def test_empty_diagrams(empty):
    for X in (
        [empty, DIAGRAM],
        [[empty, empty], [DIAGRAM, DIAGRAM]],
        [{"a": empty}, {"a": DIAGRAM}],
    ):
        rows = Qupid().fit_transform(X)
        assert not rows[0].any() and rows[1].any()


def test_a_channel_empty_in_training_still_counts_new_points():
    model = Qupid(basis="id").fit([[DIAGRAM, []], [DIAGRAM, [[0, np.inf]]]])
    assert model.grids_[1].shape == (1, 1)
    assert model.transform([[[], DIAGRAM]])[0, -1] == 4


@pytest.mark.parametrize("diagram", [[[1, 2]], [[1, 2]] * 5, [[0, 0]], [[-3, -3]] * 2])
def test_one_place_gets_one_bin(diagram):
    assert Qupid(basis="id").fit_transform([diagram]).tolist() == [[len(diagram)]]


def test_every_spelling_gives_the_same_row_and_is_left_alone():
    frozen = DIAGRAM.copy()
    frozen.flags.writeable = False
    spellings = [
        frozen,
        DIAGRAM.tolist(),
        [tuple(point) for point in DIAGRAM.astype(int).tolist()],
        list(DIAGRAM),
        *(DIAGRAM.astype(kind) for kind in ("i8", "u1", "f4", "f2", ">f8", object)),
        np.asfortranarray(DIAGRAM),
        np.repeat(DIAGRAM, 2, axis=1)[::-1, ::2],
        Weighted(DIAGRAM, [1, 1, 1, 1]),
    ]
    model = Qupid().fit([DIAGRAM])
    for spelling in spellings:
        assert Qupid().fit([spelling]).grids_ == model.grids_
        assert_array_equal(model.transform([spelling]), model.transform([DIAGRAM]))
    assert_array_equal(Qupid().fit_transform([DIAGRAM - 100]), model.transform([DIAGRAM]))
    assert Qupid().fit_transform(iter(spellings)).shape[0] == len(spellings)
    assert Qupid().fit_transform(np.array([DIAGRAM] * 3)).shape[0] == 3


@pytest.mark.parametrize("coordinates", ["raw", "persistence"])
@pytest.mark.parametrize("copies", [1, 20_000])
def test_input_is_never_modified(coordinates, copies):
    diagram = np.tile(np.r_[DIAGRAM, [[0, np.inf]]], (copies, 1))
    before = diagram.copy()
    Qupid(coordinates=coordinates, binning="linear").fit_transform([diagram])
    assert_array_equal(diagram, before)


@pytest.mark.parametrize("power", [-990, -40, 990])
def test_the_unit_does_not_matter(orbits, power):
    scaled = [[diagram * 2.0**power for diagram in sample] for sample in orbits[0]]
    assert_array_equal(Qupid().fit_transform(scaled), Qupid().fit_transform(orbits[0]))


def test_all_magnitudes_in_one_diagram():
    values = np.r_[np.full(9000, 1e-300), 10.0 ** np.arange(-300, 301), 0]
    rows = Qupid(basis="id", binning="linear").fit_transform([np.c_[values, 2 * values]])
    assert rows.sum() == pytest.approx(len(values))


def test_settings_by_channel():
    model = Qupid(
        {"a": 3, "b": (2, 5)},
        {"a": 0, "b": ("auto", 10)},
        bounds={"a": ((0, 10), None), "b": None},
    ).fit([{"a": DIAGRAM, "b": DIAGRAM}])
    assert model.grids_["a"] == Grid([0, 5, 10], [1, 3, 5])
    assert model.grids_["b"].shape == (2, 5) and model.alphas_["b"][1] == 10
    one, other = model.transform([{"a": DIAGRAM, "b": []}, {"b": [], "a": DIAGRAM}])
    assert_array_equal(one, other)


def test_own_edges():
    model = Qupid(basis="id", grid=Grid([0, 2], [0, 2]))
    assert model.fit_transform([DIAGRAM]).tolist() == [[1, 1, 1, 1]]


@pytest.mark.parametrize(
    "X, message",
    [
        ([DIAGRAM, [[0, np.nan]]], "sample 1, channel 0.*NaN"),
        ([DIAGRAM, [], [[np.nan, np.inf]]], "sample 2, channel 0.*NaN"),
        ([DIAGRAM, np.ma.masked_equal(DIAGRAM, 8)], "sample 1.*NaN"),
        ([[DIAGRAM, np.ones((4, 3))]], "sample 0, channel 1.*from_giotto"),
        ([DIAGRAM, DIAGRAM.T], r"sample 1.*shape \(2, 4\)"),
        ([[[0, 1], [2]]], "sample 0.*ragged"),
        ([[["a", "b"]]], "sample 0.*real numbers"),
        ([DIAGRAM + 1j], "sample 0.*real numbers"),
        ([DIAGRAM, None], "sample 1"),
        ([[[-1.7e308, 1.7e308]]], "sample 0.*Rescale"),
        ([Weighted(DIAGRAM, [1, 2])], "sample 0.*one finite weight"),
        ([Weighted([[0, 1]], [np.nan])], "sample 0.*one finite weight"),
        ([[DIAGRAM, DIAGRAM], [DIAGRAM]], "sample 1 has channels"),
        (DIAGRAM, r"pass \[diagram\]"),
        (DIAGRAM.tolist(), r"pass \[diagram\]"),
        ({0: DIAGRAM}, r"pass \[X\]"),
        ("diagram.csv", "must be a list"),
        ([], "no samples"),
        ([{}], "no channels"),
    ],
)
def test_bad_samples(X, message):
    with pytest.raises(ValueError, match=message):
        Qupid().fit(X)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_transform_names_the_bad_sample(n_jobs):
    X = [DIAGRAM] * 50
    model = Qupid(n_jobs=n_jobs).fit(X)
    X[41] = [[np.nan, 1]]
    with pytest.raises(ValueError, match="sample 41, channel 0"):
        model.transform(X)


@pytest.mark.parametrize(
    "name, values",
    {
        "resolution": [0, 1025, 2.5, True, "32", (1, 2, 3), {5: 3}, None],
        "alpha": [-1, np.nan, np.inf, "log", (1, -1), None],
        "basis": ["morl", "", None, 3],
        "level": [0, 11, 1.5],
        "binning": ["nearest", None],
        "bounds": [(0, 1), ((1, 0), (0, 1)), ((0, np.inf), (0, 1)), "all"],
        "grid": [[0, 1, 2]],
        "coordinates": ["polar"],
        "essential": ["keep"],
        "dtype": [int, "nonsense", np.float16],
        "n_jobs": [0, "all"],
    }.items(),
)
def test_bad_parameters(name, values):
    for value in values:
        model = Qupid(**{name: value})
        with pytest.raises(ValueError, match=name):
            model.fit([DIAGRAM])


@pytest.mark.parametrize("edges", [[], [1, 0], [0, np.nan], [0, np.inf], [[0, 1]], range(2000)])
def test_bad_edges(edges):
    with pytest.raises(ValueError, match="birth edges"):
        Grid(edges, [0])


def test_size_limits():
    with pytest.raises(ValueError, match="GiB.*batches"):
        Qupid(1024).fit_transform([DIAGRAM] * 3000)
    with pytest.raises(ValueError, match="features.*Lower the resolution"):
        Qupid(1024).fit([[DIAGRAM] * 20])
