"""Other programs' files, and their ways of writing infinity."""

import bz2
import gzip
import lzma
import sys
import zipfile

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from qupid import Grid, Qupid, plots, quantize
from qupid._files import unpacking as _unpacking
from qupid.io import read_diagrams, read_points

INF = np.inf
EXPECTED = {0: [[0, 1], [0, INF]], 1: [[1, 2.5]]}
FRAME = pd.DataFrame({"dimension": [0, 0, 1], "birth": [0, 0, 1.0], "death": [1, INF, 2.5]})
SQUARE = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n"
PLY = "ply\nformat ascii 1.0\ncomment a b\nelement vertex 4\n{}end_header\n"
XYZ = "".join(f"property float {axis}\n" for axis in "xyz")
LARGEST = [np.finfo("f8").max, 1.79769e308, float(np.finfo("f4").max), 3.40282e38, 3.402823e38]


def as_lists(sample):
    return {name: diagram.tolist() for name, diagram in sample.items()}


@pytest.mark.parametrize("largest", LARGEST)
@pytest.mark.parametrize("options", [{}, {"essential": "clip"}, {"coordinates": "raw"}])
def test_the_largest_float_never_dies(largest, options, both_paths):
    plain = np.array([[0, 1], [1, 9], [2, INF], [-INF, 3], [INF, INF], [5, -INF]])
    spelt, model = plain.clip(-largest, largest), Qupid(4, **options).fit([plain])
    for diagram in (spelt, spelt.astype("f4") if largest < 1e39 else spelt.tolist()):
        assert Qupid(4, **options).fit([diagram]).grids_ == model.grids_
        assert_array_equal(model.transform([diagram]), model.transform([plain]))
    assert spelt[2, 1] == largest and quantize(spelt, Grid([0], [0])).sum() == 2


@pytest.mark.parametrize("largest", LARGEST)
def test_the_largest_float_in_files_and_plots(saved, largest):
    texts = [f"0,0,{a}\n0,0,{b}\n0,0,{c}\n0,0,{largest}\n" for a, b, c in ("125", "349")]
    samples = [read_diagrams(saved(text)) for text in texts]
    model = Qupid().fit(samples)
    assert samples[0][0][-1, 1] == INF and model.grids_[0].persistence[[0, -1]].tolist() == [1, 9]
    assert not np.array_equal(*model.transform(samples))
    diagram = [[0, 1], [0, largest]]
    assert plots.plot_diagram(diagram).get_ylim()[1] < 2
    assert plots.plot_grid(Grid([0], [0]), diagram).get_ylim()[1] < 2
    plt.close("all")


@pytest.mark.parametrize("value", [-1, -999, 9999, 1e30, 2**31 - 1])
def test_a_stand_in_that_could_be_data(saved, value):
    path = saved(f"1 3\n2 5\n40 {value}\n")
    with pytest.raises(ValueError, match="line 3.*set infinity=") as error:
        read_diagrams(path)
    advice = float(str(error.value).partition("infinity=")[2].split()[0])
    assert read_diagrams(path, infinity=advice)[2].tolist() == [40, INF]
    with pytest.warns(UserWarning, match="infinity="):
        Qupid().fit([read_diagrams(path, infinity=INF)])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["5 3\n40 -1\n", "-3 -1\n0 2\n", "0 500\n0 999\n"])
def test_ordinary_values_are_left_alone(saved, text):
    diagram = read_diagrams(saved(text))
    assert Qupid(1, basis="id").fit_transform([diagram]) == 2


RIPSER = """value range: [1,2]
distance matrix with 4 points
persistence intervals in dim 0:
 [0,1)
 [0, )
persistence intervals in dim 1:
 [1,2.5)
"""


@pytest.mark.parametrize(
    "text, format",
    [
        (RIPSER, "ripser"),
        (RIPSER.replace("[1,2.5)", "\x1b[K [1,2.5):  {[0,1] (1), [1,2] (1)}"), "ripser"),
        ("0,0,1,3,4,0,5,6,0\n0,0,1.79769e+308,0,0,0,0,0,0\n1,1,2.5,1,1,0,2,2,0\n", "cubicalripser"),
        ("0 0 1\n-1 0 2.5\n1 1 2.5\n", "dipha"),
        ("dim,birth,death\n0,0,1\n-1,0,9\n1,1,2.5\n", "dipha"),
    ],
)
def test_diagram_formats_recognised_and_named(saved, text, format):
    for options in ({}, {"format": format}):
        assert as_lists(read_diagrams(saved(text), **options)) == EXPECTED


def test_whole_deaths_are_not_taken_for_degrees(saved):
    sample = read_diagrams(saved("-1 0 9\n0 1 3\n1 2 4\n-2 5 9\n"))
    assert as_lists(sample) == {0: [[0, INF], [1, 3]], 1: [[2, 4], [5, INF]]}
    assert read_diagrams(saved("2 -1\n"), format="perseus").tolist() == [[2, INF]]
    assert read_diagrams(saved(RIPSER + "persistence intervals in dim 2:\n"))[2].shape == (0, 2)


def test_binary_diagrams(tmp_path):
    rows = FRAME.to_numpy()
    np.save(tmp_path / "nine.npy", np.c_[rows.clip(max=LARGEST[0]), np.ones((3, 6))])
    np.save(tmp_path / "records.npy", FRAME.to_records(index=False))
    savemat(tmp_path / "matrix.mat", {"pd": rows}, do_compression=True)
    savemat(tmp_path / "vectors.mat", {name: FRAME[name].to_numpy() for name in FRAME})
    savemat(tmp_path / "cells.mat", {"pd": np.array([rows[:2, 1:], rows[2:, 1:]], object)})
    savemat(tmp_path / "struct.mat", {"pd": FRAME.to_dict("list")})
    FRAME.to_parquet(tmp_path / "table.parquet")
    FRAME.to_excel(tmp_path / "table.xlsx", startrow=2)
    records = np.rec.fromarrays([[0, -1, 1], [0.0, 0, 1], [1, 7, 2.5]], formats="<i8,<f8,<f8")
    (tmp_path / "a.dipha").write_bytes(
        np.array([8067171840, 2, 3], "<i8").tobytes() + records.tobytes()
    )
    for path in list(tmp_path.iterdir()):
        assert as_lists(read_diagrams(path)) == EXPECTED, path.name
        path.write_bytes(path.read_bytes()[:-20])
        with pytest.raises(ValueError, match=path.name):
            read_diagrams(path)


def test_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame(["Notes on run 3"]).to_excel(book, sheet_name="notes", index=False)
        FRAME.to_excel(book, sheet_name="rat")
        FRAME[:1].to_excel(book, sheet_name="cat")
    with pytest.raises(ValueError, match=r"\['rat', 'cat'\]. Set sheet"):
        read_diagrams(tmp_path / "a.xlsx")
    assert as_lists(read_diagrams(tmp_path / "a.xlsx", sheet="cat")) == {0: [[0, 1]]}


@pytest.mark.parametrize("name, module", [("a.parquet", "pyarrow.parquet"), ("a.xlsx", "openpyxl")])
def test_a_missing_package_is_named(saved, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {module.partition('.')[0]}$"):
        read_diagrams(saved("", name))


@pytest.mark.parametrize("suffix, pack", {"gz": gzip, "bz2": bz2, "xz": lzma}.items())
def test_compressed_text(saved, monkeypatch, suffix, pack):
    data = pack.compress(("birth,death\n1,4\n2,3" + "\n" * 5000).encode("utf-16"))
    assert read_diagrams(saved(data, f"d.csv.{suffix}")).tolist() == [[1, 4], [2, 3]]
    with pytest.raises(ValueError, match="damaged"):
        read_diagrams(saved(data[:-9]))
    monkeypatch.setattr(_unpacking, "MAX_BYTES", 5000)
    with pytest.raises(ValueError, match="once unpacked.*limit"):
        read_diagrams(saved(data))


def test_a_file_alone_in_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("scan/a.xyz", "1 2 3 255 0 0\n")
    assert read_points(tmp_path / "a.zip").tolist() == [[1, 2, 3]]


def each_line(before="", after=""):
    return "".join(f"{before}{line}{after}\n" for line in SQUARE.splitlines())


POINTS = {
    "plain.off": "OFF\n4 0 0\n" + SQUARE,
    "misnamed.txt": "# a square\nOFF\n\n4 2 5\n" + SQUARE + "3 0 1 2\n3 0 2 3\n",
    "one-line.off": "OFF4 0 0\n" + SQUARE,
    "no-word.off": "4 0 0\n" + SQUARE,
    "colours.off": "COFF\n4 0 0\n" + each_line(after=" 255 0 0 255"),
    "sized.off": "nOFF\n3\n4 0 0\n" + SQUARE,
    "plain.ply": PLY.format(XYZ) + SQUARE,
    "rich.ply": PLY.format(f"property uchar red\n{XYZ}element face 1\nproperty list uchar int v\n")
    + each_line("7 ")
    + "3 0 1 2\n",
    "molecule.xyz": "4\n1 2 3\n" + each_line("C "),
    "no-comment.xyz": "4\n\n" + each_line("6 ", " 0.5"),
    "scan.xyz": each_line(after=" 9 9 9"),
    "three.xyz": SQUARE,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", POINTS)
@pytest.mark.parametrize("encoding, end", [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_point_formats(saved, name, encoding, end):
    path = saved(POINTS[name].replace("\n", end).encode(encoding), name)
    assert_array_equal(read_points(path), np.loadtxt(SQUARE.splitlines()))


def test_molecules(saved):
    water = "3\nwater\nO 0 0 0.1\nH 0 0.8 -0.5\nH 0 -0.8 -0.5\n"
    assert read_points(saved(water, "w.xyz"), by="element")["O"].tolist() == [[0, 0, 0.1]]
    with pytest.raises(ValueError, match="by='molecule'"):
        read_points(saved(2 * water, "w.xyz"))
    assert list(map(len, read_points(saved(2 * water, "w.xyz"), by="molecule").values())) == [3, 3]


@pytest.mark.parametrize(
    "read, name, text, message",
    [
        (read_points, "a.off", "OFF\n5 0 0\n" + SQUARE, "declares 5 vertices, but holds 4"),
        (read_points, "a.off", "OFF\n3 0 0\n" + SQUARE, "line 6: the file goes on"),
        (read_points, "a.off", "OFF\n2 0 0\n0 0 0\n\n0 x 0\n", "line 5: 'x'"),
        (read_points, "a.ply", "ply\nformat binary_little_endian 1.0\n\0", "binary PLY"),
        (read_points, "a.ply", PLY.format(XYZ) + SQUARE[:-3], "line 12: expected 3 values"),
        (read_points, "a.xyz", "1\n\n" + each_line("C "), "line 4: expected a count"),
        (read_points, "a.txt", RIPSER, "Use read_diagrams"),
        (read_diagrams, "a.off", POINTS["plain.off"], "Use read_points"),
        (read_diagrams, "a.txt", RIPSER + " [1,", "line 8: expected an interval"),
        (read_diagrams, "a.txt", 2 * RIPSER, "line 10: a second run"),
    ],
)
def test_damaged_files(saved, read, name, text, message):
    with pytest.raises(ValueError, match=f"{name}.*{message}"):
        read(saved(text, name))


def test_an_obj_mesh_gives_its_vertices(saved):
    text = "o tetra\nv 0 0 0\nv .5 0 0 1\nv 0 .5 0\nv 0 0 .5\nvn 0 0 1\nf 1 2 3\nf 1//1 2//1 4//1\n"
    assert read_points(saved(text, "tetra.obj")).tolist() == [[0] * 3, *(np.eye(3) / 2).tolist()]


@pytest.mark.parametrize(
    "name, advice",
    [
        ("a.pdb", "PDB files are not read.*ase.io.read"),
        ("a.PNG", "read_images"),
        ("a.h5", "np.save"),
    ],
)
@pytest.mark.parametrize("read", [read_points, read_diagrams])
def test_formats_that_we_do_not_read_say_what_does(read, name, advice, saved):
    with pytest.raises(ValueError, match=advice):
        read(saved("ATOM 1 C MOL 1 0.000 1.395 0.000\n", name))


@pytest.mark.filterwarnings("error")
def test_a_periodic_cell_is_pointed_out(saved):
    text = '2\nLattice="3 0 0 0 3 0 0 0 3" Properties=species:S:1:pos:R:3 {}\nCu 0 0 0\nCu 0 1 1\n'
    for periodic in ('pbc="T T T"', 'pbc="F F T"', ""):
        with pytest.warns(UserWarning, match="periodic cell is ignored"):
            assert len(read_points(saved(text.format(periodic), "cu.extxyz"))) == 2
    read_points(saved(text.format('pbc="F F F"'), "cu.extxyz"))


def test_javaplex(saved):
    text = "Dimension: 0\n[0.0, 0.25)\n[0.0, 1.5)\n[0.0, infinity)\nDimension: 1\n[1.75, 2.5)\n"
    found = {k: d.tolist() for k, d in read_diagrams(saved(text, "bars.txt")).items()}
    assert found == {0: [[0, 0.25], [0, 1.5], [0, np.inf]], 1: [[1.75, 2.5]]}


def test_phats_indices_are_not_values(saved):
    with pytest.raises(ValueError, match="indices, and not values.*delete the first line"):
        read_diagrams(saved("3\n1 3\n2 4\n5 6\n", "pairs.txt"))
    assert len(read_diagrams(saved("1 3\n2 4\n5 6\n", "pairs.txt"))) == 3


@pytest.mark.parametrize("by", ["image", None])
def test_a_total_is_not_a_sample(by, saved):
    with pytest.raises(ValueError, match="line 4: the row 'Total' sums up the others"):
        read_points(saved("image,x,y\na,0.5,1.25\na,2.5,1.5\nTotal,3,2.75\n"), by=by)
