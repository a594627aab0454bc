"""TIFF as OME's specification, ImageJ and Bio-Formats describe it, whole and damaged."""

import logging
import shutil

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from qupid import PixelPersistence, Spaced
from qupid.io import read_images

pytestmark = pytest.mark.filterwarnings("error")


def pixels(*shape, seed=0, dtype="u2"):
    return np.random.default_rng(seed).integers(0, 250, shape).astype(dtype)


def one(path, **options):
    [image] = read_images(path, **options)[0]
    return image


@pytest.fixture(params=["logging", "no logging"])
def logs(request):
    logging.disable(logging.CRITICAL if request.param == "no logging" else logging.NOTSET)
    yield
    logging.disable(logging.NOTSET)


def ome(body, uuid):
    schema = "http://www.openmicroscopy.org/Schemas/OME/2016-06"
    return f'<?xml version="1.0"?><OME xmlns="{schema}" UUID="urn:uuid:{uuid}">{body}</OME>'


def write_set(folder, place, scans=2):
    """A file for each channel of each scan. `place` is where the description lies."""
    values, images = pixels(scans, 3, 8, 9), []
    for s in range(scans):
        parts = [
            f'<Channel ID="Channel:{s}:{c}" Name="m{c}" SamplesPerPixel="1"/>' for c in range(3)
        ]
        parts += [
            f'<TiffData IFD="0" PlaneCount="1" FirstC="{c}"><UUID FileName="s{s}_{c}.ome.tif">'
            f"urn:uuid:{s}{c}</UUID></TiffData>"
            for c in range(3)
        ]
        images.append(
            f'<Image ID="Image:{s}"><Pixels ID="Pixels:{s}" DimensionOrder="XYCZT" Type="uint16" '
            f'SizeX="9" SizeY="8" SizeZ="1" SizeC="3" SizeT="1" PhysicalSizeX="{s + 1}" '
            f'PhysicalSizeY="{s + 1}">{"".join(parts)}</Pixels></Image>'
        )
    for s, c in np.ndindex(scans, 3):
        master = {"companion": f"s{s}.companion.ome", "master": f"s{s}_0.ome.tif"}.get(place)
        body = "".join(images) if place == "plate" else images[s]
        if place == "companion":
            (folder / master).write_text(ome(body, s))
        if master and master != f"s{s}_{c}.ome.tif":
            body = f'<BinaryOnly MetadataFile="{master}" UUID="urn:uuid:{s}"/>'
        path = folder / f"s{s}_{c}.ome.tif"
        tifffile.imwrite(path, values[s, c], description=ome(body, f"{s}{c}"), metadata=None)
    return values


@pytest.mark.parametrize("place", ["each", "plate", "master", "companion"])
def test_a_set_of_files_is_one_sample(place, tmp_path, logs):
    values = write_set(tmp_path, place)
    images, _, names = read_images(tmp_path, spacing=True)
    assert names == ["s0_0.ome.tif", "s1_0.ome.tif"] and list(images[1]) == ["m0", "m1", "m2"]
    assert_array_equal([[c.image for c in image.values()] for image in images], values)
    assert [image["m2"].spacing for image in images] == [(1, 1), (2, 2)]
    assert_array_equal([*one(tmp_path / "s1_2.ome.tif").values()], values[1])
    (tmp_path / "s1_1.ome.tif").unlink()
    with pytest.raises(ValueError, match="ome.tif: .*incomplete"):
        read_images(tmp_path)


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True, "metadata": {"axes": "ZYX"}},
        {"imagej": True, "truncate": True, "metadata": {"axes": "ZYX"}},
        {"ome": True, "metadata": {"axes": "ZYX"}},
        {"metadata": None},
        {"metadata": None, "compression": "zlib"},
        {"tile": (16, 16)},
        {"tile": (16, 16), "compression": "lzw", "bigtiff": True},
    ],
    ids=str,
)
def test_a_file_cut_anywhere_is_refused_or_whole(options, tmp_path, logs):
    values, path, refused = pixels(6, 20, 20), tmp_path / "a.tif", 0
    tifffile.imwrite(path, values, **options)
    whole = path.read_bytes()
    for size in range(9, len(whole), 97):
        path.write_bytes(whole[:size])
        try:
            assert_array_equal(one(path), values, err_msg=str(size))
        except ValueError as error:
            refused += str(error).startswith(f"{path}: cannot read")
    assert refused >= len(whole) // 97 - 2


def fiji(path, labels, seed):
    about = {"axes": "CYX", "Labels": labels}
    tifffile.imwrite(path, pixels(2, 8, 9, seed=seed), imagej=True, metadata=about)


@pytest.mark.parametrize(
    "labels, names",
    [
        (["c:1/2 - {}.czi #1", "c:2/2 - {}.czi #1"], ["c0", "c1"]),
        (["{}_DAPI", "{}_CD8"], ["DAPI", "CD8"]),
        (["C1-{}.tif", "C2-{}.tif"], ["C1", "C2"]),
        (["DAPI\nfrom {}", "CD8\nfrom {}"], ["DAPI", "CD8"]),
    ],
)
def test_a_files_name_stays_out_of_its_channels(labels, names, tmp_path):
    for k, name in enumerate(["bright0", "dim0"]):
        fiji(tmp_path / f"{name}.tif", [label.format(name) for label in labels], k)
    assert list(map(list, read_images(tmp_path)[0])) == [names, names]
    assert list(one(tmp_path / "dim0.tif")) == names


@pytest.mark.parametrize(
    "labels, names", [(["m{} DAPI", "m{} CD8"], ["DAPI", "CD8"]), (["a{}", "b{}"], ["c0", "c1"])]
)
def test_labels_that_no_two_files_share(labels, names, tmp_path):
    for k in range(3):
        fiji(tmp_path / f"scan{k}.tif", [label.format(k) for label in labels], k)
    with pytest.warns(UserWarning, match="matched in order"):
        assert list(map(list, read_images(tmp_path)[0])) == [names] * 3


def test_names_are_kept_as_written(tmp_path):
    panels = ["DAPI", "CD8", "DAPI", "007", "1e3"], ["DAPI", "1e3", "DAPI", "007", "CD8"]
    for k, names in enumerate(panels):
        about = {"axes": "CYX", "Channel": {"Name": names}}
        tifffile.imwrite(tmp_path / f"{k}.ome.tif", pixels(5, 8, 9, seed=k), metadata=about)
    first, second = read_images(tmp_path)[0]
    assert (
        list(first) == ["DAPI", "CD8", "DAPI (2)", "007", "1e3"] and second.keys() == first.keys()
    )
    assert_array_equal(second["CD8"], pixels(5, 8, 9, seed=1)[4])


def test_three_planes_that_are_marked_as_colours(tmp_path):
    values, path = pixels(3, 8, 10), tmp_path / "a.tif"
    marked = {"photometric": "rgb", "planarconfig": "separate"}
    tifffile.imwrite(path, values, metadata={"axes": "CYX"}, **marked)
    assert_array_equal([*one(path).values()], values)
    tifffile.imwrite(path, values, metadata=None, **marked)
    with pytest.warns(UserWarning, match="mixed to grey.*axes='CYX'"):
        assert one(path).shape == (8, 10)
    assert_array_equal([*one(path, axes="CYX").values()], values)
    assert_array_equal(one(path, axes="ZYX"), values)


@pytest.mark.parametrize("name", ["a.tif", "a.png"])
def test_axes_wins_over_colour(name, tmp_path):
    Image.fromarray(values := pixels(8, 10, 3, dtype="u1")).save(tmp_path / name)
    assert_array_equal([*one(tmp_path, axes="YXC").values()], np.moveaxis(values, 2, 0))


def test_a_colour_that_picks_nothing_is_announced(tmp_path):
    values = pixels(3, 8, 10, dtype="u1")
    about = {"axes": "CYX", "mode": "composite"}
    tifffile.imwrite(tmp_path / "composite.tif", values, imagej=True, metadata=about)
    Image.fromarray(np.moveaxis(values, 0, 2)).save(tmp_path / "a.png")
    tifffile.imwrite(tmp_path / "a.tif", np.moveaxis(values, 0, 2), photometric="rgb")
    for name, axes in ("composite.tif", None), ("a.png", "YXC"), ("a.tif", "YXC"):
        with pytest.warns(UserWarning, match=rf"{name}: .*colour='green' has no effect.*by name"):
            assert_array_equal([*one(tmp_path / name, colour="green", axes=axes).values()], values)
        assert_array_equal(one(tmp_path / name, axes=axes)["c1"], values[1])


def test_a_colour_is_taken_from_each_channel_that_has_colours(tmp_path):
    values = pixels(2, 8, 10, 3, dtype="u1")
    tifffile.imwrite(tmp_path / "a.ome.tif", values, photometric="rgb", metadata={"axes": "CYXS"})
    assert_array_equal([*one(tmp_path, colour="green").values()], values[..., 1])


def test_pages_with_names(tmp_path):
    values, names = pixels(5, 8, 8), ["CD3", "CD4", "CD8", "Ki67", "DNA"]
    with tifffile.TiffWriter(tmp_path / "a.ome.tiff", ome=False) as file:
        for page, name in zip(values, names):
            file.write(page, metadata=None, extratags=[(285, "s", 0, name)])
    with pytest.warns(UserWarning, match="read as channels"):
        assert list(one(tmp_path)) == names
    assert list(one(tmp_path, axes="CYX")) == names
    assert_array_equal(one(tmp_path, axes="ZYX"), values)


def test_thumbnails_and_pyramids(tmp_path):
    values, path = pixels(2, 64, 64), tmp_path / "a.ome.tif"
    with tifffile.TiffWriter(path) as file:  # as in tifffile's example of a pyramid
        file.write(values, subifds=1, metadata={"axes": "CYX", "Channel": {"Name": ["a", "b"]}})
        file.write(values[:, ::2, ::2], subfiletype=1)
        file.write(pixels(8, 9, 3, dtype="u1"), metadata={"Name": "thumbnail"})
    assert_array_equal(one(path)["b"], values[1])
    slide, path = (
        np.dstack([np.add.outer(range(64), range(96)).astype("u1")] * 3),
        tmp_path / "b.tif",
    )
    with tifffile.TiffWriter(path) as file:
        for step in (1, 2, 4):
            level = {"subfiletype": int(step > 1), "tile": (16, 16), "metadata": None}
            file.write(slide[::step, ::step], compression="jpeg", **level)
    assert_allclose(one(path), slide[..., 0], atol=3)
    with tifffile.TiffWriter(path := tmp_path / "c.ome.tif") as file:
        file.write(values[0]), file.write(values[0, ::8, ::8])
    with pytest.warns(UserWarning, match="taken for copies"):
        assert_array_equal(one(path), values[0])


@pytest.mark.parametrize("dtype, value", [("i2", "-9999"), ("f4", "-3.4028235e+38"), ("f4", "nan")])
def test_no_data_is_masked(dtype, value, tmp_path):
    values = pixels(9, 9, dtype=dtype)
    values[4, 4] = float(value)
    tifffile.imwrite(tmp_path / "a.tif", values, extratags=[(42113, "s", 0, value)])
    assert np.argwhere(one(tmp_path).mask).tolist() == [[4, 4]]
    assert PixelPersistence().transform([one(tmp_path)])[0]["dark_h0"].min() >= 0


def imagej(unit, step, depth, **more):
    about = {"axes": "ZYX", "unit": unit, "spacing": depth} | more
    return {"imagej": True, "resolution": (1 / step, 0.5 / step), "metadata": about}


SIZES = {"PhysicalSizeX": 0.25, "PhysicalSizeY": 500, "PhysicalSizeYUnit": "nm", "PhysicalSizeZ": 2}


@pytest.mark.parametrize(
    "options",
    [
        imagej("micron", 0.25, 2),
        imagej("\\u00B5m", 0.25, 2),
        imagej("nm", 250, 2000),
        imagej("um", 0.25, 0.002, zunit="mm"),
        {"ome": True, "metadata": {"axes": "ZYX"} | SIZES},
    ],
    ids=str,
)
def test_steps_come_in_micrometres(options, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", values := pixels(5, 8, 9), **options)
    with pytest.warns(UserWarning, match="Z = 2 µm.*spacing=True.*spacing=False"):
        one(tmp_path)
    assert_array_equal(one(tmp_path, spacing=False), values)
    assert isinstance(found := one(tmp_path, spacing=True), Spaced)
    assert_allclose(found.spacing, (2, 0.5, 0.25))


def test_tiffs_own_tags_and_files_that_differ(tmp_path):
    for k, (count, unit) in enumerate([(25400, "inch"), (5000, "centimeter")]):
        tags = {"resolution": (count, count), "resolutionunit": unit}
        tifffile.imwrite(tmp_path / f"{k}.tif", pixels(8, 9, seed=k), **tags)
    with pytest.warns(UserWarning, match="1.tif: its steps are X = 2 µm.* 0.tif X = 1 µm"):
        read_images(tmp_path)
    assert [image.spacing for image in read_images(tmp_path, spacing=True)[0]] == [(1, 1), (2, 2)]
    tifffile.imwrite(tmp_path / "2.tif", pixels(5, 8, 9), **tags)
    with pytest.raises(ValueError, match="2.tif: it declares no step along Z.*Spaced"):
        read_images(tmp_path, spacing=True)
    tifffile.imwrite(tmp_path / "2.tif", pixels(8, 9, seed=2))
    with pytest.raises(ValueError, match="2.tif: it declares no step along Y or X"):
        read_images(tmp_path, spacing=True)


def test_a_copy_is_announced(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", pixels(8, 9))
    shutil.copy(tmp_path / "a.tif", tmp_path / "b.tif")
    with pytest.warns(UserWarning, match="b.tif: its pixels are the same as those of .*a.tif"):
        read_images(tmp_path)


def test_every_frame_of_a_gif_keeps_its_labels(tmp_path):
    labels, frames = np.kron(pixels(3, 3, 3, dtype="u1") % 4, np.ones((5, 5), "u1")), []
    for frame in labels:
        frames.append(Image.fromarray(frame).convert("P"))
        frames[-1].putpalette([0, 0, 0, 200, 0, 0, 0, 100, 0, 0, 0, 255])
    options = {"save_all": True, "append_images": frames[1:], "optimize": False}
    frames[0].save(tmp_path / "a.gif", **options)
    assert_array_equal(one(tmp_path), labels)
    frames[2].putpalette([9, 0, 0, 1, 2, 3, 0, 150, 0, 70, 0, 255])
    frames[0].save(tmp_path / "a.gif", **options)
    with pytest.warns(UserWarning, match="different palettes"):
        assert_array_equal(one(tmp_path), [frame.convert("L") for frame in frames])


@pytest.mark.parametrize(
    "largest, dtype", [(4095, ">u2"), (65535, ">u2"), (100, "u1"), (255, "u1")]
)
def test_a_pgm_keeps_its_values(largest, dtype, tmp_path):
    values = np.arange(largest + 1).astype(dtype)
    (tmp_path / "a.pgm").write_bytes(b"P5 %d 1 %d " % (len(values), largest) + values.tobytes())
    assert_array_equal(one(tmp_path)[0], values)


def test_a_png_is_read_up_to_the_stated_limit(tmp_path):
    before = Image.MAX_IMAGE_PIXELS
    Image.new("1", (14000, 14000)).save(tmp_path / "a.png")
    assert one(tmp_path).shape == (14000, 14000) and before == Image.MAX_IMAGE_PIXELS
    Image.new("1", (17000, 16000)).save(tmp_path / "a.png")
    with pytest.raises(ValueError, match="272,000,000 pixels, and the limit is 268,435,456"):
        one(tmp_path)


def test_values_are_those_that_imagej_measures(tmp_path):
    values, path = pixels(8, 9), tmp_path / "a.tif"
    inverted = {"photometric": "miniswhite", "description": "ImageJ=1.54f\n", "metadata": None}
    tifffile.imwrite(path, values.astype("u1"), **inverted)
    assert_array_equal(one(path), values)
    signed = {"cf": 0, "c0": -32768, "c1": 1}
    tifffile.imwrite(path, values + 31768, imagej=True, metadata=signed, resolution=(1, 1))
    assert_array_equal(one(path), values.astype(int) - 1000)


def test_a_screens_resolution_is_no_calibration(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", pixels(8, 9), resolution=(72, 72), resolutionunit="inch")
    with pytest.raises(ValueError, match="declares no step"):
        one(tmp_path, spacing=True)
