"""A silhouette keeps its objects, its pieces and its holes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import ndimage

from qupid import PixelPersistence
from qupid._persistence import cost, silhouettes

pytestmark = pytest.mark.filterwarnings("error")

RADIUS = np.hypot(*np.mgrid[-260:261, -260:261])


def betti(image, degrees=(0, 1)):
    """The holes of each degree that are there at the outline."""
    [sample] = PixelPersistence("distance", degrees).transform([image])
    return [int(((d[:, 0] < 0) & (d[:, 1] > 0)).sum()) for d in sample.values()]


@pytest.mark.parametrize("width", [1.5, 2, 3, 8])
def test_a_thin_ring_around_a_dot(width):
    ring = np.abs(RADIUS - 250) < width / 2
    assert betti(ring | (RADIUS < 20)) == [2, 1]
    assert betti((RADIUS < 258) & ~ring) == [2, 1]  # and a thin gap


@pytest.mark.parametrize("seed", range(8))
def test_random_shapes_in_any_pose(seed):
    rng = np.random.default_rng(seed)
    mask = ndimage.gaussian_filter(rng.normal(size=rng.integers(150, 400, 2)), 6 + 4 * seed) > 0
    pieces = ndimage.label(mask, np.ones((3, 3)))[1]
    assert betti(mask) == [pieces, ndimage.label(~np.pad(mask, 1))[1] - 1]
    first, *others = PixelPersistence(["distance", "radial"]).transform([mask, mask[::-1], mask.T])
    for name in first:
        for other in others:
            assert_allclose(np.sort(first[name], axis=0), np.sort(other[name], axis=0), atol=1e-9)


def test_losing_one_piece_and_breaking_another_is_noticed():
    mask = np.zeros((400, 400), bool)
    mask[:100, :100] = mask[300:, :100] = mask[50:350, 50] = mask[200, 399] = True
    assert ndimage.label(silhouettes._resized(mask, 400 / 96))[1] == ndimage.label(mask)[1]
    assert len(silhouettes.shrink(mask, 96)) > 100


def test_a_thin_tunnel_in_a_volume():
    block = np.ones((40, 40, 40), bool)
    block[:, 20, 20] = False
    [sample] = PixelPersistence("distance", 1, shape_size=10).transform([block])
    assert ((sample["distance_h1"] * [-1, 1]) > 0).all(axis=1).sum() == 1


def test_a_plain_shape_is_still_shrunk():
    assert silhouettes.shrink(RADIUS < 250, 96).shape == (100, 100)


@pytest.mark.parametrize("side", [1, 2, 12])
@pytest.mark.parametrize("labels", [[1, 2, 3, 4], [3, 17, 200, 60_000], range(1, 40)], ids=str)
@pytest.mark.parametrize("dtype", ["u2", float])
def test_labels_keep_every_object(labels, side, dtype):
    row = np.ravel([(label, 0) for label in labels])
    image = np.pad(np.kron([row], np.ones((side, side))), 5).astype(dtype)
    assert betti(image) == [len(labels), 0]


def test_labels_that_touch_or_are_scaled():
    touching = np.pad(np.kron([[1, 2, 0, 3, 4]], np.ones((9, 9))), 2)
    assert betti(touching) == [2, 0]
    assert betti(np.pad(np.kron([[0.1, 0, 0.2, 0, 0.9]], np.ones((9, 9))), 2)) == [3, 0]


def test_a_mask_with_one_stray_value():
    mask = (np.abs(RADIUS - 200) < 30).astype(np.uint8)
    mask[260, 60] = 255
    with pytest.warns(UserWarning, match="sample 0: .*all but the darkest"):
        assert betti(mask) == [1, 1]
    assert betti(mask > 0) == [1, 1]


@pytest.mark.parametrize("blur, noise", [(0.7, 0), (3, 0), (60, 0), (0, 5), (1, 0.4)])
def test_a_grey_picture_is_cut_halfway(blur, noise):
    square = np.pad(np.ones((221, 221)), 150)
    for shape in (RADIUS < 120, square):
        picture = 200 * ndimage.gaussian_filter(1.0 * shape, blur)
        picture += np.random.default_rng(0).normal(0, noise, shape.shape)
        picture = picture.clip(0).round().astype(np.uint8)
        assert_array_equal(silhouettes.shape_pixels(picture, []), picture > picture.max() / 2)


def test_a_dead_pixel_is_not_the_ground():
    picture = np.where(RADIUS < 120, 230, 30)
    picture[5, 5] = 0
    assert_array_equal(silhouettes.shape_pixels(picture, []), RADIUS < 120)


def test_pillows_truth_values():
    bools = np.eye(5, dtype=bool)
    forms = [bools, np.array(Image.fromarray(bools)), Image.fromarray(bools), bools.tolist()]
    assert {s["dark_h0"].max() for s in PixelPersistence().transform(forms)} == {1}


@pytest.mark.parametrize("side", [300, 600])
def test_a_volume_that_cannot_fit_is_refused_at_once(side, monkeypatch):
    monkeypatch.setattr(cost, "memory", lambda: 6e9)
    volume = np.broadcast_to(np.uint8(1), (side,) * 3)
    with pytest.raises(ValueError, match=rf"sample 1: {side} x .* GB .* image\[::2, ::2, ::2\]"):
        PixelPersistence().transform([np.eye(2), volume])
    with pytest.raises(UserWarning, match="150 x 150 x 150 pixels will be slow"):
        PixelPersistence().transform([volume[:: side // 150, :: side // 150, :: side // 150]])


def test_the_limit_heeds_ulimit():
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(
        resource.RLIMIT_AS, (cost.psutil.Process().memory_info().vms + 10**9, before[1])
    )
    try:
        assert cost.memory() <= 1.01e9
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
