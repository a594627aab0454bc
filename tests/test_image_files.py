"""Image files are read as tifffile and Pillow read them, with the axes that they declare."""

import subprocess
import sys

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, ImageOps
from sklearn.pipeline import make_pipeline

from qupid import PixelPersistence, QupidClassifier
from qupid.io import read_images
from qupid.plots import plot_explanation

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(0)
TYPES = "u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split()


def pixels(dtype, shape=(6, 8)):
    if np.dtype(dtype).kind == "f":
        return rng.normal(size=shape).astype(dtype)
    return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype)


@pytest.fixture
def through(tmp_path):
    """Write a TIFF file, and read it."""

    def read(values, name="a.tif", reading=None, **options):
        tifffile.imwrite(tmp_path / name, values, **options)
        return read_images(tmp_path / name, **reading or {})[0][0]

    return read


@pytest.mark.parametrize("compression", [None, "zlib", "lzw", "packbits", "lzma", "zstd"])
@pytest.mark.parametrize("byteorder", "<>")
def test_every_type_order_and_compression(through, byteorder, compression):
    for values in (pixels(dtype, shape) for dtype in TYPES for shape in ((6, 8), (5, 6, 8))):
        found = through(values, byteorder=byteorder, compression=compression)
        assert_array_equal(found, values, strict=True)


@pytest.mark.parametrize(
    "compression", ["raw", "tiff_lzw", "tiff_adobe_deflate", "packbits", "jpeg", "group4"]
)
def test_what_pillow_writes(compression, tmp_path):
    colours = Image.fromarray(pixels("u1", (16, 16, 3)))
    modes = {"jpeg": "L RGB", "group4": "1"}.get(compression, "1 L RGB RGBA LA CMYK I F I;16")
    for mode in modes.split():
        colours.convert("L" if mode == "I;16" else mode).convert(mode).save(
            tmp_path / "a.tif", compression=compression
        )
        with Image.open(tmp_path / "a.tif") as image:
            expected = np.array(image if mode[0] in "IF" else image.convert("L"))
        assert np.abs(read_images(tmp_path)[0][0] - 1.0 * expected).max() <= (compression == "jpeg")


WITHOUT_CODECS = """
import sys
sys.modules["imagecodecs"] = None
import numpy as np
from pathlib import Path
from qupid.io import read_images
for path in sorted(Path(sys.argv[1]).glob("*.tif")):
    try:
        same = np.array_equal(read_images(path)[0][0], np.load(path.with_suffix(".npy")))
        print(path.stem, "right" if same else "WRONG")
    except ValueError as error:
        print(path.stem, error)
"""


def test_a_missing_codec_is_named_unless_pillow_has_it(through, tmp_path):
    files = {
        f"{dtype}-{name}-{k}": (pixels(dtype, (5, 6, 8)), {"byteorder": order, "photometric": k})
        for dtype in TYPES
        for name, order in (("little", "<"), ("big", ">"))
        for k in (0, 1)
    }
    files["colour"] = pixels("u1", (6, 8, 3)), {}
    files["rare"] = pixels("u2"), {"compression": "jpeg2000"}
    for name, (values, options) in files.items():
        np.save(tmp_path / name, through(values, f"{name}.tif", **{"compression": "lzw"} | options))
    output = subprocess.check_output([sys.executable, "-c", WITHOUT_CODECS, tmp_path], text=True)
    found = dict(line.split(" ", 1) for line in output.splitlines())
    assert found.keys() == files.keys() and "WRONG" not in output
    for name in ("u1-little-1", "u1-big-0", "u2-little-1", "u2-big-1", "f4-little-1", "colour"):
        assert found[name] == "right"
    assert "LZW" in found["f8-big-1"] and "pip install imagecodecs" in found["f8-big-1"]
    assert "JPEG2000" in found["rare"]


def test_pixels_are_as_a_viewer_shows_them(through, tmp_path):
    deep = pixels("u2")
    assert_array_equal(through(deep, photometric="miniswhite"), 65535 - deep)
    assert_array_equal(through(deep > 30000, photometric="miniswhite"), 255 * (deep <= 30000))
    rgb = pixels("u2", (3, 6, 8))
    found = through(rgb, photometric="rgb", planarconfig="separate", software="a scanner")
    assert np.abs(found - np.tensordot([0.299, 0.587, 0.114], rgb, 1)).max() < 1.5
    with pytest.warns(UserWarning, match="planes are marked as colours"):
        assert_array_equal(through(rgb, photometric="rgb", planarconfig="separate"), found)
    assert_array_equal(through(rgb, reading={"colour": "blue"}, photometric="rgb"), rgb[2])
    for turn in range(1, 9):
        found = through(pixels("u1"), extratags=[(274, 3, 1, turn)])
        with open(tmp_path / "a.tif", "rb") as file, Image.open(file) as image:
            assert_array_equal(found, ImageOps.exif_transpose(image))


def test_a_stack_with_one_directory(through):
    volume = pixels("u1", (7, 7, 7))
    found = through(volume, imagej=True, truncate=True, metadata={"axes": "ZYX"})
    assert_array_equal(found, volume)


@pytest.mark.parametrize("axes", ["CYX", "ZCYX", "CZYX", "YXC"])
@pytest.mark.parametrize("kind", ["shaped", "imagej", "ome"])
def test_channels_have_names(through, kind, axes):
    if (kind, axes) in (("imagej", "CZYX"), ("imagej", "YXC"), ("ome", "YXC")):
        axes = "ZCYX"
    names = ["DAPI", "CD8", "CD68", "PanCK", "FoxP3"]
    values = pixels("u2", [{"C": 5, "Z": 6, "Y": 7, "X": 8}[axis] for axis in axes])
    about = {"shaped": {}, "imagej": {"Labels": names * 6}, "ome": {"Channel": {"Name": names}}}
    options = {"imagej": kind == "imagej", "ome": kind == "ome"}
    found = through(values, metadata={"axes": axes} | about[kind], **options)
    assert list(found) == ([f"c{k}" for k in range(5)] if kind == "shaped" else names)
    assert_array_equal([*found.values()], np.moveaxis(values, axes.index("C"), 0))


def test_a_multiplexed_image_goes_all_the_way(through):
    images = [
        through(pixels("u1", (5, 9, 9)) // (1 + i % 2), reading={"axes": "CYX"}) for i in range(8)
    ]
    [sample], [alone] = (PixelPersistence().transform([x]) for x in (images[0], images[0]["c3"]))
    assert len(sample) == 20
    assert_array_equal(sample["c3_bright_h1"], alone["bright_h1"])
    model = make_pipeline(PixelPersistence(), QupidClassifier(random_state=0))
    assert plot_explanation(model.fit(images, [0, 1] * 4), images[0]).images
    with pytest.raises(ValueError, match="sample 1: it has no named channels"):
        PixelPersistence().transform([images[0], images[0]["c3"]])


def test_time_is_not_depth(through):
    film = {"values": pixels("u1", (5, 6, 7)), "imagej": True, "metadata": {"axes": "TYX"}}
    with pytest.warns(UserWarning, match="times are read as the depth.*axes='ZYX'"):
        through(**film)
    assert through(**film, reading={"axes": "ZYX"}).shape == (5, 6, 7)
    with pytest.raises(ValueError, match="axes TZYX.*tifffile.imread"):
        through(pixels("u1", (2, 5, 6, 7)), imagej=True, metadata={"axes": "TZYX"})


def test_pages_thumbnails_and_scenes(tmp_path):
    pages = pixels("u2", (5, 32, 32))
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        for page in pages:
            file.write(page)
        file.write(pages[0, :5, :7], subfiletype=1)
    assert_array_equal(read_images(tmp_path)[0][0], pages)
    with tifffile.TiffWriter(tmp_path / "a.tif", ome=True) as file:
        file.write(pages[0]), file.write(pages[1])
    with pytest.raises(ValueError, match=r"2 images.*series=k"):
        read_images(tmp_path)


def test_a_huge_image_is_refused_from_its_header(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", shape=(5, 8192, 8192), dtype="u1")
    with pytest.raises(ValueError, match="335,544,320 pixels, and the limit"):
        read_images(tmp_path)


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_a_palette_keeps_its_labels_unless_it_holds_a_photograph(name, tmp_path):
    labels = np.pad(np.repeat([[1, 0, 2]] * 4, 3, axis=1), 2).astype("u1")
    mask = Image.fromarray(labels).convert("P")
    mask.putpalette([255, 255, 255, 200, 0, 0, 0, 100, 0])
    mask.save(tmp_path / name)
    assert_array_equal(read_images(tmp_path)[0][0], labels)
    assert_array_equal(read_images(tmp_path, colour="brightness")[0][0], mask.convert("L"))
    photo = Image.fromarray(pixels("u1", (20, 20, 3))).quantize(64)
    photo.save(tmp_path / name)
    with pytest.warns(UserWarning, match="looks like a photograph.*'labels'"):
        assert_array_equal(read_images(tmp_path)[0][0], photo.convert("L"))
    assert_array_equal(read_images(tmp_path, colour="labels")[0][0], photo)


@pytest.mark.parametrize(
    "image, mask, pattern",
    [
        ("{}.png", "{}_mask.png", "*_mask*"),
        ("{}_img.tif", "{}_seg.png", "*_seg*"),
        ("{}.png", "{}_outline.png", "*_outline.*"),
        ("images/{}.png", "masks/{}.png", "masks/*"),
    ],
)
def test_masks_beside_their_images(image, mask, pattern, tmp_path):
    for path in (tmp_path / form.format(i) for form in (image, mask) for i in range(6)):
        path.parent.mkdir(exist_ok=True)
        Image.fromarray(pixels("u1")).save(path)
    with pytest.warns(UserWarning, match="look like masks") as said:
        assert len(read_images(tmp_path)[0]) == 12
    assert f"exclude={pattern!r} or pattern={pattern!r}" in str(said[0].message)
    assert read_images(tmp_path, exclude=pattern)[2] == [image.format(i) for i in range(6)]
    assert read_images(tmp_path, pattern=pattern)[2] == [mask.format(i) for i in range(6)]
    assert len(read_images(tmp_path, pattern="*")[0]) == 12


@pytest.mark.parametrize("name", ["scan.dcm", "IM0001"])
def test_dicom_is_sent_to_its_own_library(name, tmp_path):
    (tmp_path / name).write_bytes(bytes(128) + b"DICM" + bytes(99))
    for place in (tmp_path, tmp_path / name):
        with pytest.raises(ValueError, match="pydicom.dcmread"):
            read_images(place)
