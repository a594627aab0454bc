"""Images in real units and inside masks, on phantoms whose answers are known."""

import pickle

import gudhi
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from sklearn.pipeline import make_pipeline

from qupid import (
    AlphaPersistence,
    PixelPersistence,
    QupidClassifier,
    Spaced,
    explain,
    find_holes,
)
from qupid.plots import plot_holes

pytestmark = pytest.mark.filterwarnings("error")

EVERYTHING = PixelPersistence(
    ["dark", "bright", "distance", "radial"], (0, 1, 2), scales=[0, 1.5], directions=3
)


def diagrams(maker, image):
    return maker.transform([image])[0]


def assert_same(one, other):
    assert list(one) == list(other)
    for name in one:
        assert gudhi.bottleneck_distance(one[name], other[name]) < 1e-9, name
        assert len(one[name]) == len(other[name]), name


def gap(one, other):
    assert list(one) == list(other)
    return max(gudhi.bottleneck_distance(one[name], other[name]) for name in one)


def places(steps):
    return np.meshgrid(*(np.arange(-28, 28.1, step) for step in steps), indexing="ij")


def ball(steps):
    return np.linalg.norm(places(steps), axis=0) < 24


def ring(steps):
    *height, y, x = places(steps)
    return np.linalg.norm([*height, np.hypot(y, x) - 17], axis=0) < 8


def star(steps):
    y, x = places(steps)
    return np.hypot(y, x) < 18 + 8 * np.cos(5 * np.arctan2(y, x))


def blobs(steps):
    grid = np.stack(places(steps), axis=-1)
    centres = np.random.default_rng(0).uniform(-22, 22, (9, len(steps)))
    return sum(np.exp(-np.square(grid - c).sum(axis=-1) / 40) for c in centres)


def noise(seed, shape):
    return ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 1)


@pytest.mark.parametrize(
    "phantom, steps",
    [
        (ball, (2, 1, 1)),
        (ring, (1, 2, 1)),
        (ring, (2, 1, 1)),
        (star, (1, 0.5)),
        (star, (0.25, 0.5)),
    ],
)
def test_a_silhouette_sampled_more_coarsely(phantom, steps):
    maker, fine = PixelPersistence(["distance", "radial"], (0, 1, 2)), [min(steps)] * len(steps)
    expected = diagrams(maker, phantom(fine))
    assert gap(diagrams(maker, Spaced(phantom(steps), steps)), expected) < 0.08
    assert gap(diagrams(maker, phantom(steps)), expected) > 0.12


def test_a_ball_with_thick_slices_has_no_loop():
    maker, thick = PixelPersistence(["distance", "radial"], (0, 1, 2)), ball((4, 1, 1))

    def longest(image):
        loops = [d for name, d in diagrams(maker, image).items() if name.endswith("h1")]
        return np.ptp(np.vstack(loops), axis=1).max()

    assert longest(thick) > 1 and longest(Spaced(thick, (4, 1, 1))) < 0.25


@pytest.mark.parametrize("scales", [[3, 6], "auto"])
@pytest.mark.parametrize("steps", [(1, 0.5), (0.5, 1), (2, 1, 1)])
def test_grey_values_sampled_more_coarsely(steps, scales):
    maker = PixelPersistence(scales=scales, directions=4)
    expected = diagrams(maker, Spaced(blobs([min(steps)] * len(steps)), min(steps)))
    found, wrong = (diagrams(maker, Spaced(blobs(steps), given)) for given in (steps, min(steps)))
    smooth = [name for name in wrong if "_s" in name]
    near, far = (
        gap({k: d[k] for k in smooth}, {k: expected[k] for k in smooth}) for d in (found, wrong)
    )
    assert gap(found, expected) < 0.06 and near < far / 3


@pytest.mark.parametrize("shape", [(14, 19), (8, 9, 10)])
def test_units_do_not_matter_and_equal_steps_are_pixels(shape):
    image, steps = noise(0, shape), np.array([1, 2.5, 1.5][: len(shape)])
    auto = PixelPersistence(["dark", "distance"], scales="auto", directions=3)
    assert_same(diagrams(auto, Spaced(image, 0.37)), diagrams(auto, image))
    assert_same(diagrams(auto, Spaced(image, steps)), diagrams(auto, Spaced(image, steps / 7e3)))
    microns, millimetres = (
        diagrams(PixelPersistence(["dark", "radial"], scales=[1.5 * k]), Spaced(image, steps * k))
        for k in (1, 1e-3)
    )
    assert_same(dict(enumerate(microns.values())), dict(enumerate(millimetres.values())))
    turned = PixelPersistence(["dark", "distance"], scales=[0, 1.5])
    assert_same(
        diagrams(turned, Spaced(image.T, steps[::-1])), diagrams(turned, Spaced(image, steps))
    )


def test_an_xarray_has_the_steps_of_its_coordinates():
    image = noise(1, (14, 19))
    array = xr.DataArray(image, {"y": 100 + 2.0 * np.arange(14), "x": np.arange(19) / 2})
    expected = diagrams(EVERYTHING, Spaced(image, (2, 0.5)))
    for same in (array, array.T, array[::-1]):
        assert_same(diagrams(EVERYTHING, same), expected)
    marked = diagrams(EVERYTHING, array.expand_dims(channel=["CD8"]))
    assert_same({k[4:]: d for k, d in marked.items()}, expected)
    maker = PixelPersistence("dark", 0)
    own, theirs = (find_holes(maker, a) for a in (Spaced(image, (2, 0.5)), array[::-1].T))
    assert_allclose([*theirs.centre], np.add([*own.centre], [100, 0])[:, ::-1])
    assert_allclose(theirs["size"], own["size"])


@pytest.mark.parametrize(
    "coords, cause",
    [
        ({"y": np.arange(6.0)}, "'x' has none"),
        ({"y": np.arange(6.0) ** 2, "x": range(7)}, "'y' are uneven"),
        ({"y": ("y", range(6), {"units": "nm"}), "x": ("x", range(7), {"units": "um"})}, "nm"),
    ],
)
def test_coordinates_that_give_no_steps(coords, cause):
    array = xr.DataArray(noise(0, (6, 7)), coords, ["y", "x"])
    with pytest.warns(UserWarning, match=f"not used, as .*{cause}.*Spaced"):
        assert_same(diagrams(EVERYTHING, array), diagrams(EVERYTHING, array.to_numpy()))
    diagrams(EVERYTHING, Spaced(array, (1, 2)))


def test_holes_are_in_real_units():
    box = np.ones((7, 9, 11))
    box[2:4, 3:6, 4:8] = 0
    [hole] = find_holes(PixelPersistence("bright", 2), Spaced(box, (5, 2, 0.5))).itertuples()
    assert hole.centre == (12.5, 8, 2.75) and hole.size == 10 * 6 * 2
    assert not box[tuple(hole.members.T)].any()
    [flat] = find_holes(
        PixelPersistence("bright", 1), Spaced(box[:, 4:5], (5, 9, 0.5))
    ).itertuples()
    assert flat.centre == (12.5, 0, 2.75) and flat.size == 10 * 2
    loops = find_holes(PixelPersistence("distance", 1), Spaced(ring((2, 0.5)), (2, 0.5)), most=1)
    assert_allclose([*loops.centre[0], loops["size"][0]], [28, 28, np.pi * 81], rtol=0.1)
    axes = plot_holes(PixelPersistence(), Spaced(box[2], (2, 0.5)))
    assert [ax.get_aspect() for ax in axes.flat if ax.images] == [4]


@pytest.mark.parametrize("spacing", [(1, 2, 3), (1, 0), (1, -1), (1, np.nan), "um", {"x": 1}, None])
def test_bad_steps(spacing):
    with pytest.raises(ValueError, match="sample 0: spacing must be a positive length"):
        diagrams(PixelPersistence(), Spaced(np.eye(5), spacing))


def test_steps_that_differ_between_samples():
    images = [Spaced(noise(k, (64, 64)), 1 + k) for k in range(2)]
    with pytest.warns(UserWarning, match=r"sample 1: .*set scales=\[0, 2, 4, 8, 16\]"):
        PixelPersistence(scales="auto").transform(images)
    PixelPersistence(scales=[0, 2, 4, 8, 16]).transform(images)
    with pytest.warns(UserWarning, match="one has a spacing and the other is in pixels"):
        PixelPersistence(scales=[2]).transform([images[0], images[1].image])
    with pytest.raises(ValueError, match="Spaced image.*PixelPersistence"):
        AlphaPersistence().transform(images)


def test_spaced_and_masked_images_go_all_the_way():
    outside, y = ~ball((3, 3)), np.arange(12) % 2
    images = [
        Spaced({"a": np.ma.masked_array(noise(k, (19, 19)) * (1 + 2 * y[k]), outside)}, (1, 2))
        for k in range(12)
    ]
    frame = pd.DataFrame({"scan": pickle.loads(pickle.dumps(images))})
    model = make_pipeline(PixelPersistence(n_jobs=2), QupidClassifier(random_state=0)).fit(frame, y)
    assert model.score(images, y) == 1
    members = np.vstack([*explain(model, images[0]).members])
    assert not outside[tuple(members.T)].any()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("shape", [(16, 19), (8, 9, 10)])
def test_what_lies_outside_a_mask_changes_nothing(shape, seed):
    image, outside = noise(seed, shape).round(1 + seed), noise(seed + 9, shape) > 0.1
    expected = diagrams(EVERYTHING, np.ma.masked_array(image, outside))
    for filling in (np.nan, -9999, np.inf):
        wider = np.pad(np.where(outside, filling, image), 3), np.pad(outside, 3, constant_values=1)
        assert_same(diagrams(EVERYTHING, np.ma.masked_array(*wider)), expected)
    oracle = gudhi.CubicalComplex(top_dimensional_cells=np.where(outside, np.inf, image))
    oracle.compute_persistence()
    for k in range(len(shape)):
        points = oracle.persistence_intervals_in_dimension(k).reshape(-1, 2)
        points = points[np.isfinite(points[:, min(k, 1)])].clip(max=image[~outside].max())
        assert sorted(points.tolist()) == sorted(expected[f"dark_h{k}"].tolist())
    maker = PixelPersistence(dimensions=(0, 1, 2), scales=[0, 1], directions=2)
    for members in find_holes(maker, np.ma.masked_array(*wider), most=None).members:
        assert len(members) and not wider[1][tuple(members.T)].any()


def test_a_box_is_a_crop_and_a_flat_picture_has_a_point_for_each_piece():
    image, outside = noise(0, (20, 20)), np.ones((20, 20), bool)
    outside[2:15, 5:18] = False
    stack = np.ma.masked_array([image], [outside])
    assert_same(EVERYTHING.transform(stack)[0], diagrams(EVERYTHING, image[2:15, 5:18]))
    outside[7, 9] = outside[11] = True
    flat = np.ma.masked_array(np.full((20, 20), 0.1), outside)
    for name, points in diagrams(PixelPersistence("dark", scales="auto"), flat).items():
        assert_array_equal(points, np.full((2 * name.endswith("h0"), 2), 0.1))


def test_the_advice_on_masks_works():
    image = noise(0, (9, 9))
    image[4, 4] = np.nan
    with pytest.raises(ValueError, match="NaN.*np.ma.masked_invalid"):
        diagrams(EVERYTHING, image)
    assert np.isfinite(diagrams(EVERYTHING, np.ma.masked_invalid(image))["dark_h0"]).all()
    with pytest.raises(ValueError, match="every pixel is masked"):
        diagrams(EVERYTHING, np.ma.masked_array(image, True))


def test_images_that_are_too_small_for_a_scale():
    images = [noise(k, (31 + k, 32)) for k in range(2)]
    with pytest.warns(UserWarning, match=r"sample 0: the scale 8 .*scales=\[0, 1, 2, 4\]"):
        PixelPersistence(scales="auto").transform(images)
    PixelPersistence(scales=[0, 1, 2, 4]).transform(images)
    with pytest.warns(UserWarning, match=r"the scale 20 .*scales=\[0\]"):
        PixelPersistence(scales=[20]).transform(images)


def test_no_holes_for_want_of_a_scale_is_not_said_in_silence():
    thin = noise(0, (5, 32, 32))
    with pytest.warns(UserWarning, match=r"sample 0, channel 'DAPI': the scale 2 .*scales=\[0\]"):
        assert find_holes(PixelPersistence(scales=[2]), {"DAPI": thin}).empty
    assert len(find_holes(PixelPersistence(scales=[0]), {"DAPI": thin}))


def test_an_xarrays_times_are_no_lengths():
    film = xr.DataArray(noise(0, (5, 6, 7)), {"time": np.arange(5) / 30}, ["time", "y", "x"])
    with pytest.warns(UserWarning, match="times are read as steps of one pixel"):
        assert_same(diagrams(EVERYTHING, film), diagrams(EVERYTHING, film.to_numpy()))
