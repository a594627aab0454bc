"""Diagrams of images, series, densities and named clouds, against gudhi used plainly."""

import gudhi
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay, distance_matrix

from qupid import AlphaPersistence, DensityPersistence, PixelPersistence, Qupid, SeriesPersistence

rng = np.random.default_rng(0)


def assert_closed(found, complex, degree, top):
    complex.compute_persistence()
    expected = np.minimum(complex.persistence_intervals_in_dimension(degree), top).reshape(-1, 2)
    assert_allclose(sorted(found.tolist()), sorted(expected.tolist()), rtol=1e-12)


@pytest.mark.parametrize("shape", [(12, 9), (1, 9), (2, 2), (1, 1), (6, 5, 7), (8, 8, 1)])
@pytest.mark.parametrize("dtype", ["u1", "i1", ">u2", "f4", bool])
def test_images(shape, dtype):
    image = rng.integers(0, 2 if dtype is bool else 256, shape).astype(dtype)
    [sample] = PixelPersistence(dimensions=(0, 1, 2), n_jobs=2).transform([image])
    for name, heights in (("dark", image.astype(float)), ("bright", -image.astype(float))):
        for k in range(3):
            cubes = gudhi.CubicalComplex(top_dimensional_cells=heights)
            assert_closed(sample[f"{name}_h{k}"], cubes, k, heights.max())


def star(size, limbs=5):
    y, x = np.mgrid[-1 : 1 : size * 1j, -1 : 1 : size * 1j]
    return np.hypot(x, y) < 0.65 + 0.3 * np.cos(limbs * np.arctan2(x, y))


def test_a_silhouette_is_the_same_anywhere_and_at_any_size():
    maker = PixelPersistence(["distance", "radial"])
    moved = np.pad(np.rot90(star(80)), [(3, 40), (25, 0)]) * np.uint8(200) + 30
    first, second, large, three, blank = maker.transform(
        [star(80), moved, star(500), star(80, 3), np.zeros((5, 5))]
    )
    for name in first:
        assert_allclose(*(np.sort(s[name], axis=0) for s in (first, second)), atol=1e-9)
        assert gudhi.bottleneck_distance(first[name], large[name]) < 0.1
        assert blank[name].shape == (0, 2)
    assert [(np.ptp(s["radial_in_h0"], axis=1) > 0.3).sum() for s in (large, three)] == [5, 3]


def test_a_hollow_ball_has_a_void():
    radius = np.linalg.norm(np.indices((21, 21, 21)) - 10, axis=0)
    [sample] = PixelPersistence("distance", 2).transform([(radius > 5) & (radius < 9)])
    assert (np.ptp(sample["distance_h2"], axis=1) > 0.5).sum() == 1


def test_colours_first_get_a_warning():
    with pytest.warns(UserWarning, match="read as a volume"):
        PixelPersistence().transform([np.zeros((3, 8, 8))])


def test_series_of_any_length():
    series = [rng.normal(size=size) for size in (3, 50, 400)]
    for values, sample in zip(series, SeriesPersistence((0, 2)).transform(series)):
        for order, name, sign in [(0, "valleys", 1), (0, "peaks", -1), (2, "valleys", 1)]:
            heights = sign * np.diff(values, order)
            cubes = gudhi.CubicalComplex(top_dimensional_cells=heights)
            assert_closed(sample[f"{name}_d{order}"], cubes, 0, heights.max())
    short = SeriesPersistence().transform([[], [7]])
    assert [[len(d) for d in sample.values()] for sample in short] == [[0] * 4, [1, 1, 0, 0]]


def test_a_series_does_not_depend_on_its_unit_or_form():
    steps = rng.integers(0, 3, 200).cumsum()
    forms = [
        steps,
        steps.astype("u1"),
        0.1 * steps + 1000,
        (0.1 * steps).astype("f4"),
        steps[:, None],
    ]
    assert len({len(s["valleys_d1"]) for s in SeriesPersistence().transform(forms)}) == 1
    frame = pd.DataFrame([steps, -steps], index=pd.Index(["up", "down"], name="id"))
    found = SeriesPersistence().set_output(transform="pandas").transform(frame)
    assert_array_equal(found["down"]["peaks_d0"], [[steps.min(), steps.max()]])
    with pytest.raises(ValueError, match="column 'id'"):
        SeriesPersistence().transform(frame.reset_index())


@pytest.mark.parametrize("coordinates", [2, 3])
def test_density(coordinates):
    cloud = rng.random((80, coordinates))
    samples = DensityPersistence((5, 500)).transform([cloud, cloud[::-1]])
    for k in (5, 500):
        heights = np.sqrt((np.sort(distance_matrix(cloud, cloud))[:, 1 : k + 1] ** 2).mean(axis=1))
        tree = gudhi.SimplexTree()
        for simplex in Delaunay(cloud).simplices:
            tree.insert(simplex)
        for simplex, _ in list(tree.get_simplices()):
            tree.assign_filtration(simplex, heights[simplex].max())
        for sample in samples:
            for degree in (0, 1):
                assert_closed(sample[f"k{k}_h{degree}"], tree, degree, heights.max())


def test_density_of_degenerate_clouds():
    clouds = [[], [[1, 2]], [[1, 2]] * 5, [[0, 0], [1, 1], [2, 2], [2, 2]]]
    found = DensityPersistence(2).transform(clouds)
    assert [(len(s["k2_h0"]), len(s["k2_h1"])) for s in found] == [(0, 0), (1, 0), (1, 0), (1, 0)]


@pytest.mark.filterwarnings("error")
def test_named_clouds():
    a, b = rng.random((2, 30, 2))
    maker = AlphaPersistence()
    samples = maker.transform([{"T": a, "B": b}, {"T": b}, {}])
    assert_array_equal(samples[0]["B_h1"], maker.transform([b])[0][1])
    model = Qupid(3).fit(samples)
    assert model.channels_ == ("B_h0", "B_h1", "T_h0", "T_h1")
    alone = maker.transform([{"T": b, "NK": []}])  # a batch without B, and nothing new in it
    assert_array_equal(model.transform(alone), model.transform(samples[1:2]))
    with pytest.warns(UserWarning, match="NK_h"):
        model.transform(maker.transform([{"T": b, "NK": a}]))


@pytest.mark.parametrize(
    "maker, good, bad, message",
    [
        (PixelPersistence(), np.eye(2), np.zeros((8, 8, 3)), "colour image.*grey"),
        (PixelPersistence(), np.eye(2), np.zeros(64), r"pass \[image\]"),
        (PixelPersistence(), np.eye(2), [[0, 1], [np.nan, 0]], r"\[1, 0\] is NaN"),
        (SeriesPersistence(), [1], [1, 2, np.nan], "no padding"),
        (SeriesPersistence(), [1], np.ones((9, 2)), "several variables"),
        (SeriesPersistence(), [1], 4.0, r"pass \[series\]"),
        (DensityPersistence(), np.eye(2), [[0, np.inf]], "NaN or infinity"),
        (AlphaPersistence(), {"T": np.eye(2)}, {"T": [[0, np.nan]]}, "cloud 'T'.*NaN"),
        (AlphaPersistence(), {"T": np.eye(2)}, np.eye(2), "dict of clouds"),
    ],
)
def test_bad_samples_are_named(maker, good, bad, message):
    with pytest.raises(ValueError, match=f"sample 1.*{message}"):
        maker.transform([good, bad])


@pytest.mark.parametrize(
    "maker, name, value",
    [
        (PixelPersistence, "filtrations", ["grey"]),
        (PixelPersistence, "filtrations", []),
        (PixelPersistence, "dimensions", 3),
        (PixelPersistence, "shape_size", 0),
        (SeriesPersistence, "differences", ()),
        (DensityPersistence, "neighbors", [0]),
    ],
)
def test_bad_parameters(maker, name, value):
    with pytest.raises(ValueError, match=name):
        maker(**{name: value}).fit()
