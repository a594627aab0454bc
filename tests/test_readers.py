"""Folders of images and tables of cells, as users save them."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from qupid import AlphaPersistence, PixelPersistence
from qupid._scans import scan as _images
from qupid.io import read_images, read_samples

pytestmark = pytest.mark.filterwarnings("error")

GREY = np.arange(48, dtype=np.uint8).reshape(6, 8) * 5


def save(path, array, *more, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    pages = {"save_all": True, "append_images": list(map(Image.fromarray, more))} if more else {}
    Image.fromarray(array).save(path, **pages, **options)
    return path


def test_classes_order_and_stray_files(tmp_path):
    for name in (
        "sick/10.png",
        "sick/2.PNG",
        "well/a.jpg",
        "well/b.tif",
        "well/.hidden/c.png",
        "__MACOSX/d.png",
    ):
        save(tmp_path / name, GREY + len(name) % 2 + name.endswith("tif") * 2)
    for name in (".DS_Store", "sick/._2.PNG", "sick/Thumbs.db", "notes.txt", "labels.csv"):
        (tmp_path / name).write_bytes(b"\0")
    images, classes, names = read_images(tmp_path)
    assert names == ["sick/2.PNG", "sick/10.png", "well/a.jpg", "well/b.tif"]
    assert classes.tolist() == ["sick", "sick", "well", "well"]
    assert (
        np.abs(np.array(images, int) - GREY).max() < 6
        and len(PixelPersistence().transform(images)) == 4
    )
    assert read_images(tmp_path / "sick")[1:] == (None, ["2.PNG", "10.png"])
    (tmp_path / "well/scan.czi").touch()
    with pytest.warns(UserWarning, match="scan.czi are passed over"):
        read_images(tmp_path)
    (tmp_path / "well/scan.czi").unlink()
    save(tmp_path / "loose.png", GREY)
    with pytest.raises(ValueError, match="loose.png: it is in no subfolder"):
        read_images(tmp_path)


@pytest.mark.parametrize(
    "name, dtype", [("a.png", "u2"), ("a.tif", "u2"), ("a.tif", ">u2"), ("a.tif", "f4")]
)
def test_deep_pixels_are_kept(name, dtype, tmp_path):
    deep = (GREY.astype(int) * 250 + 1).astype(dtype)
    assert_array_equal(read_images(save(tmp_path / name, deep))[0][0], deep)


@pytest.mark.parametrize("name", ["scan.nii", "scan.NII.gz"])
def test_nifti_is_sent_to_its_own_library(name, tmp_path):
    (tmp_path / name).write_bytes(bytes(400))
    for place in (tmp_path, tmp_path / name):
        with pytest.raises(ValueError, match=f"{name}: .*nibabel"):
            read_images(place)


def test_a_stack_is_a_volume(tmp_path):
    pages = [GREY + k for k in range(5)]
    assert_array_equal(
        read_images(save(tmp_path / "a.tif", *pages, compression="tiff_lzw"))[0][0], pages
    )
    with pytest.raises(ValueError, match="differ in size"):
        read_images(save(tmp_path / "a.tif", GREY, GREY[:3]))


def test_the_rule_for_colour(tmp_path):
    red = np.dstack([GREY, 0 * GREY, 0 * GREY])
    assert np.abs(read_images(save(tmp_path / "a.png", red))[0][0] - 0.299 * GREY).max() <= 0.5
    assert_array_equal(read_images(tmp_path, colour="red")[0][0], GREY)
    Image.fromarray(GREY).convert("P").save(tmp_path / "a.png")
    assert_array_equal(read_images(tmp_path)[0][0], GREY)
    save(tmp_path / "a.png", np.dstack([0 * GREY, GREY]))
    with pytest.warns(UserWarning, match="laid on white.*colour='alpha'"):
        assert_array_equal(read_images(tmp_path)[0][0], 255 - GREY)
    assert_array_equal(read_images(tmp_path, colour="alpha")[0][0], GREY)


def test_a_photo_is_turned_upright(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    assert read_images(save(tmp_path / "a.jpg", GREY, exif=exif))[0][0].shape == (8, 6)


def test_mixed_depths_damage_and_limits(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="holds no file"):
        read_images(tmp_path)
    save(tmp_path / "a.png", GREY), save(tmp_path / "b.png", GREY.astype("u2"))
    with pytest.warns(UserWarning, match="b.png: its pixels are .* different scales"):
        read_images(tmp_path)
    (tmp_path / "b.png").write_bytes((tmp_path / "a.png").read_bytes()[:50])
    with pytest.raises(ValueError, match="b.png: cannot read"):
        read_images(tmp_path)
    monkeypatch.setattr(_images, "MAX_FOLDER_PIXELS", 60)
    with pytest.raises(ValueError, match="b.png: .*in all"):
        read_images(tmp_path)
    monkeypatch.setattr(_images, "MAX_PIXELS", 40)
    with pytest.raises(ValueError, match="a.png: it has 48 pixels"):
        read_images(tmp_path)


CELLS = pd.DataFrame(
    {
        "patient": ["007", "007", "007", "07", "07"],
        "image": [1, 1, 2, 1, 1],
        "Cell type": ["T", "B", "T", "T", "T"],
        "area": [3.5, 1, 4, 1, 5],
        "X (µm)": [0.5, 1, 2, 3, 4],
        "Y (µm)": [5.5, 6, 7, 8, 9],
        "dose": [0.5, 0.5, 0.5, 2, 2],
    }
)
FORMS = {
    "frame": lambda path: CELLS.set_index("patient"),
    "polars": lambda path: pl.from_pandas(CELLS),
    "csv": lambda path: CELLS.to_csv(path / "a.csv") or path / "a.csv",
    "german": lambda path: (
        CELLS.to_csv(path / "a.csv", sep=";", decimal=",", encoding="utf-16") or path / "a.csv"
    ),
    "excel": lambda path: CELLS.to_excel(path / "a.xlsx", index=False) or path / "a.xlsx",
    "parquet": lambda path: CELLS.to_parquet(path / "a.parquet") or path / "a.parquet",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_row_for_each_sample(form, tmp_path):
    table = FORMS[form](tmp_path)
    for keep in (["patient"], []):
        with pytest.raises(
            ValueError, match=r"'patient' varies within the sample '1'.*by=\['patient', 'image'\]"
        ):
            read_samples(table, by="image", keep=keep)
    found = read_samples(table, ["patient", "image"], "cell type", ["patient", "dose"])
    assert found.index.tolist() == ["007/1", "007/2", "07/1"]
    assert found.patient.tolist() == ["007", "007", "07"] and found.dose.tolist() == [0.5, 0.5, 2]
    assert {k: v.tolist() for k, v in found.clouds.iloc[0].items()} == {
        "B": [[1, 6]],
        "T": [[0.5, 5.5]],
    }
    assert [len(s["T_h0"]) for s in AlphaPersistence().transform(found.clouds)] == [1, 1, 2]
    assert [len(cloud) for cloud in read_samples(table, merge=True).clouds] == [4, 1]


@pytest.mark.parametrize(
    "change, options, message",
    [
        ({}, {"keep": "area"}, "'area' varies.*leave it out of keep"),
        ({}, {"keep": "stage"}, "no columns match 'stage'"),
        ({"X (µm)": [0, 1, np.nan, 3, 4]}, {}, "row 2: a value is missing"),
        ({"dose": [0.5, np.nan, 1, 2, 2]}, {"keep": "dose"}, "'dose' varies"),
    ],
)
def test_bad_tables(change, options, message):
    with pytest.raises(ValueError, match=message):
        read_samples(CELLS.assign(**change), ["patient", "image"], **options)


@pytest.mark.parametrize("form", [str, pd.read_csv, pl.read_csv, "category"])
def test_cells_without_a_type_are_counted(form, saved):
    path = saved("image,cell type,x,y\na,T,0,0\na,,1,0\na,B,0,1\nb,T,2,2\nb,B,3,1\n")
    frame = pd.read_csv(path)
    table = pa.table(frame.astype({"cell type": form})) if form == "category" else form(path)
    with pytest.warns(UserWarning, match="empty for 1 of 5 rows.*fillna"):
        first = read_samples(table, names="cell type").clouds["a"]
    assert {name: len(cloud) for name, cloud in first.items()} == {"B": 1, "T": 1}
    assert len(read_samples(frame.fillna("other"), names="cell type").clouds["a"]["other"]) == 1


def test_one_type_in_several_spellings():
    types = ["\u00e9 T", "e\u0301 T", "\u00e9\u00a0T", "\u00e9 T ", "B"]
    [sample] = read_samples(CELLS.assign(type=types, image=1, patient=1), names="type").clouds
    assert {name: len(cloud) for name, cloud in sample.items()} == {"B": 1, "\u00e9 T": 4}
    found = AlphaPersistence().transform([{name: [[0, 0]]} for name in types[:4]])
    assert {tuple(sample) for sample in found} == {("\u00e9 T_h0", "\u00e9 T_h1")}


def test_samples_and_their_cells_keep_their_order():
    cells = pd.DataFrame({"image": list("bcab") * 30, "x": np.arange(120.0)[::-1], "y": 0.5})
    found = read_samples(cells.assign(dose=cells.image.map(ord)), keep="dose")
    assert found.index.tolist() == list("bca") and found.dose.tolist() == [98, 99, 97]
    for name, cloud in found.clouds.items():
        assert_array_equal(cloud, cells[cells.image == name][["x", "y"]])


def test_a_folder_with_a_table_for_each_image(tmp_path):
    for name, rows in (("10", CELLS[:2]), ("2", CELLS[3:])):
        rows.drop(columns="image").to_csv(tmp_path / f"{name}.csv", index=False)
    found = read_samples(tmp_path, names="Cell type", keep="dose")
    assert found.index.tolist() == ["2", "10"] and found.dose.tolist() == [2, 0.5]
    assert [[len(c[name]) for name in "BT"] for c in found.clouds] == [[0, 2], [1, 1]]
    assert len(AlphaPersistence().transform(found.clouds)) == 2
    (tmp_path / "more").mkdir()
    CELLS[:3].to_csv(tmp_path / "more/3.csv", index=False)
    with pytest.warns(UserWarning, match="subfolders, such as more, are not read"):
        read_samples(tmp_path)
    assert len(read_samples(tmp_path / "*")) == 2
    assert read_samples(tmp_path / "**/*").index.tolist() == ["2", "10", "3/1", "3/2"]
    CELLS[:2].assign(**{"Z (µm)": 1}).to_csv(tmp_path / "11.csv", index=False)
    with pytest.raises(ValueError, match="numbers of coordinates"):
        read_samples(tmp_path / "*")


def test_messages_about_a_wide_table_fit_on_a_screen():
    axes = [f"{family}_Center_{axis}" for family in ("Location", "AreaShape") for axis in "XY"]
    names = [f"Intensity_MeanIntensity_Marker{i}" for i in range(296)] + axes
    cells = pd.DataFrame(np.random.default_rng(0).random((9, 300)), columns=names)
    cells["ImageNumber"] = 1
    for options, likely in (({"by": "ImageNumber"}, axes[0]), ({}, "ImageNumber")):
        with pytest.raises(ValueError, match=likely) as error:
            read_samples(cells, **options)
        assert len(str(error.value)) < 500
    assert read_samples(cells, "ImageNumber", columns=axes[:2]).clouds.iloc[0].shape == (9, 2)


@pytest.mark.parametrize("form", ["frame", "arrow", "polars", "parquet"])
def test_values_keep_their_types(form, tmp_path):
    cells = pd.DataFrame(
        {
            "treatment": ["None", "None", "drug"],
            "day": pd.to_datetime(["2024-03-01", "2024-03-01", "2024-03-02"]),
            "grade": pd.Categorical(["low", "low", "high"], ["low", "high"], ordered=True),
            "code": pd.array([2**60 + 1, 2**60 + 1, None], "Int64"),
            "x": [0.0, 1, 2],
            "y": 0.5,
        }
    )
    cells.to_csv(tmp_path / "a.csv", index=False), cells.to_parquet(tmp_path / "a.parquet")
    table = {
        "frame": cells,
        "arrow": pa.table(cells),
        "polars": pl.from_pandas(cells).cast({"grade": pl.Enum(["low", "high"])}),
        "parquet": tmp_path / "a.parquet",
    }[form]
    found = read_samples(table, ["treatment", "day"], keep=["grade", "code", "day"])
    assert found.index.equals(read_samples(tmp_path / "a.csv", ["treatment", "day"]).index)
    assert found.grade.max() == "high" and found.code.iloc[0] == 2**60 + 1
    assert pd.isna(found.code.iloc[1]) and found.day.iloc[1] == pd.Timestamp(2024, 3, 2)


def test_the_lung_table(real_data):
    path = real_data("lung_df_small.csv.gz")
    samples = read_samples(path, "patientImage_id", "immune", ["patient_id", "stage"])
    assert (len(samples), samples.patient_id.nunique()) == (247, 50)
    assert sum(len(cloud) for clouds in samples.clouds for cloud in clouds.values()) == 285_412
