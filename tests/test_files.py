"""A file as people save it gives the numbers of a clean one, or a message."""

import csv
import os
import zipfile

import gudhi
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from qupid import Qupid
from qupid._files import tables
from qupid.io import read_diagrams, read_points, write_features

CLEAN = "dimension,birth,death\n0,0,inf\n0,0,0.125\n1,0.25,1.5\n"
EXPECTED = {0: [[0, np.inf], [0, 0.125]], 1: [[0.25, 1.5]]}
BODY = CLEAN.partition("\n")[2]
SPELLINGS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": f"Größe in µm\n{CLEAN}".encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'dimension,birth,death\n0,0,inf\n0,0,"0,125"\n1,"0,25","1,5"\n',
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "capitals": CLEAN.upper(),
    "padded": CLEAN.replace(",", " , "),
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "title": f"Run 3, slide 4, left\nExported,2024\n\n{CLEAN}",
    "title and no header": f"Diagram of slide 4\n{BODY}",
    "no header": BODY,
    "degree last": "0,inf,0\n0,0.125,0\n0.25,1.5,1\n",
    "pandas index": ",death,birth,dim\n0,inf,0,0\n1,0.125,0,0\n2,1.5,0.25,1\n",
    "pandas without names": ",0,1,2\n0,0,0,inf\n1,0,0,0.125\n2,1,0.25,1.5\n",
    "R write.csv": '"","dimension","Birth","Death"\n"1",0,0,Inf\n"2",0,0,0.125\n"3",1,0.25,1.5\n',
    "R write.table": '"dimension" "Birth" "Death"\n"1" 0 0 Inf\n"2" 0 0 0.125\n"3" 1 0.25 1.5\n',
    "gudhi with field": "# a comment\n11  0 0 inf \n11  0 0 0.125 \n# another\n11  1 0.25 1.5 \n",
    "savetxt header": "# death birth dimension\ninf 0 0\n1.25e-01 0 0\n1.5 0.25 1\n",
}


def as_lists(sample):
    return {name: diagram.tolist() for name, diagram in sample.items()}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings(saved, content):
    assert as_lists(read_diagrams(saved(content))) == EXPECTED


@pytest.mark.parametrize(
    "content, message",
    [
        ("birth,death\n0,1\n\n0,abc\n", "line 4: 'abc'"),
        ("birth,death\n0,\n0,1\n0,2\n", "line 2: ''"),
        ("birth,death\nNA,NA\n0,1\n", "line 2: 'NA'"),
        ("birth,death\n0,1\n#N/A,#N/A\n", "line 3: '#N/A'"),
        ("nan,nan\n0,1\n0,2\n", "line 1: 'nan'"),
        ("O.5,1\n0,1\n0,2\n", "line 1: 'O.5'"),
        ("0,1\nbirth,death\n0,2\n", "line 2: 'birth'"),
        ("birth,death\n0,5,1,5\n", "line 2: expected 2 cells"),
        ("birth,death\n" + "0,1\n" * 300 + "0,1,2,3,4\n", "line 302"),
        ('birth,death,note\n0,1,"a\nb"\n0,x,\n', "line 4: 'x'"),
        ('birth,death\n0,1\n0,"2\n', "line 3: a quotation mark"),
        ("birth\tdeath\n1\t1,234\n", "line 2: '1,234'.*Set decimal"),
        ("birth;death\n0,5;1.5\n", "line 2: '1.5'.*decimal mark"),
        ("birth,persistence\n0,1\n", "no birth and death"),
        ("x,y\n0,1\n", "--points"),
        ("0,1\n0.0,0.5\n", "line 1: this could be a point or a header"),
        ("0,1,1\n0,0,1\n", "line 1: cannot tell"),
        ("dim,birth,death\n0.5,0,1\n", "line 2: a dimension"),
        ("sample,birth,death\na,0,1\nb,0,2\n", "several samples"),
        (",0,1\n0,0,2\n0,0,3\n", "line 1: this could be a header or a row"),
        ("id,birth,death\n1,0,1\n2,0,2\nTotal,0,3\n", "line 4: the row 'Total'"),
        ("just some words\n", "no birth and death"),
        (b"PK\x03\x04....", "Save it as CSV"),
    ],
)
def test_refusals(saved, content, message):
    with pytest.raises(ValueError, match=f"d.csv.*{message}"):
        read_diagrams(saved(content))


def test_options_settle_ambiguity(saved):
    path = saved("birth\tdeath\n1\t1,234\n")
    assert read_diagrams(path, decimal=",").tolist() == [[1, 1.234]]
    assert read_diagrams(path, decimal=".").tolist() == [[1, 1234]]
    path = saved("0,1\n0.0,0.5\n")
    assert [len(read_diagrams(path, header=header)) for header in (True, False)] == [1, 2]
    assert list(read_diagrams(saved("sample,birth,death\nb,0,1\na,0,2\n"), by="sample")) == [
        "b",
        "a",
    ]


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings_read_cell_by_cell(saved, content, monkeypatch):
    monkeypatch.setattr(tables, "_read_quickly", lambda *_: None)
    assert as_lists(read_diagrams(saved(content))) == EXPECTED


@pytest.mark.parametrize(
    "row", ["0,nan", "0,", "0", "0,1,2", "0,True", "0,1_0", "0,0x1", "0,1 2", "0,1d3"]
)
def test_a_fault_deep_in_a_clean_file_is_named(saved, row):
    rows = 300_000 if row == "0," else 300  # pandas reads a long file in parts
    with pytest.raises(ValueError, match=f"line {rows + 2}: "):
        read_diagrams(saved("birth,death\n" + "0.5,1.5\n" * rows + f"{row}\n0,1\n"))


@pytest.mark.parametrize(
    "top, end", [("", "\n"), ('5" slide\n\n', "\n"), ("Run 1\r\n", "\r\n"), ("", "\n\n")]
)
def test_large_files(saved, top, end):
    diagram = np.random.default_rng(0).random((40_000, 2))
    lines = ['"birth","death"', *(f"{birth},{death}" for birth, death in diagram.tolist())]
    assert_array_equal(read_diagrams(saved(top + end.join(lines))), diagram)


def test_every_digit_survives(tmp_path):
    diagram = np.random.default_rng(0).lognormal(0, 50, (300, 2))
    pd.DataFrame(diagram).to_csv(tmp_path / "a.csv")
    pd.DataFrame(diagram).to_csv(tmp_path / "b.csv", header=False, sep=";", decimal=",")
    np.savetxt(tmp_path / "c.txt", diagram)
    np.save(tmp_path / "d.npy", diagram)
    for path in tmp_path.iterdir():
        assert_array_equal(read_diagrams(path), diagram)


def test_gudhi_text_reads_as_gudhi_reads_it(tmp_path):
    tree = gudhi.AlphaComplex(points=np.random.default_rng(0).random((30, 2))).create_simplex_tree()
    lines = [f"{degree} {birth} {death}\n" for degree, (birth, death) in tree.persistence()]
    (tmp_path / "d.pers").write_text("# a comment\n" + "".join(f"11 {line}" for line in lines))
    expected = gudhi.read_persistence_intervals_grouped_by_dimension(str(tmp_path / "d.pers"))
    assert as_lists(read_diagrams(tmp_path / "d.pers")) == {
        k: list(map(list, v)) for k, v in expected.items()
    }


def test_spaces_between_thousands(saved):
    path = saved("1\u00a0573,5;2\u202f000\n1;2\n")
    assert read_diagrams(path).tolist() == [[1573.5, 2000], [1, 2]]


@pytest.mark.parametrize("content", ["", "# nothing\n", "dimension,birth,death\n"])
def test_empty_files_are_empty_samples(saved, content, recwarn):
    rows = Qupid().fit_transform([read_diagrams(saved(content)), read_diagrams(saved(CLEAN))])
    assert not rows[0].any() and rows[1].any()
    assert len(recwarn) == ("birth" not in content)


def test_npz(tmp_path):
    np.savez(tmp_path / "a.npz", *EXPECTED.values())
    assert as_lists(read_diagrams(tmp_path / "a.npz")) == EXPECTED
    np.savez_compressed(tmp_path / "b.npz", loops=EXPECTED[1], voids=[])
    assert as_lists(read_diagrams(tmp_path / "b.npz")) == {"loops": EXPECTED[1], "voids": []}


def test_pickles_are_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "loaded"),)

    np.save(tmp_path / "a.npy", np.array([Marker()]))
    np.savez(tmp_path / "a.npz", np.array([Marker()]))
    for name in ("a.npy", "a.npz"):
        with pytest.raises(ValueError, match="pickled"):
            read_diagrams(tmp_path / name)
    assert not (tmp_path / "loaded").exists()


def test_oversized_files_are_refused(tmp_path):
    with open(tmp_path / "a.csv", "wb") as file:
        file.truncate(2**30 + 1)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("a.npy", "w") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**12, 2)}
        )
    for name in ("a.csv", "a.npz"):
        with pytest.raises(ValueError, match="limit of 1 GiB"):
            read_diagrams(tmp_path / name)


def test_points(saved):
    for content in ("Cell,Y (µm),X (µm)\nT,2,1\nB,4,3\n", "1 2\n3 4\n", "id,u,v\n1,1,2\n2,3,4\n"):
        assert read_points(saved(content)).tolist() == [[1, 2], [3, 4]]
    wide = saved("a,b,c,d\n1,2,3,4\n")
    assert read_points(wide, columns=["D", 0]).tolist() == [[4, 1]]
    with pytest.raises(ValueError, match="cannot tell which columns"):
        read_points(wide)
    with pytest.raises(ValueError, match="no columns match 'e'"):
        read_points(wide, columns=["a", "e"])


def test_sample_names_stay_text(saved):
    assert list(read_points(saved("x,y,s\n0,0,01\n0,0,1\n0,0,NA\n"), by="s")) == ["01", "1", "NA"]
    path = saved("x,y,s\n0,0,клетка\n".encode("cp1251"))
    with pytest.warns(UserWarning, match="set encoding"):
        read_points(path, by="s")
    assert list(read_points(path, by="s", encoding="cp1251")) == ["клетка"]


def test_a_real_cell_table(real_data):
    path = real_data("LargeHypoxicRegion.csv")
    with pytest.warns(UserWarning, match="Necrosis"):
        clouds = read_points(path, by="Celltype")
    assert sum(map(len, clouds.values())) == 15_724
    for name, cells in pd.read_csv(path).groupby("Celltype"):
        assert_array_equal(clouds[name], cells[["x", "y"]])


def test_features_stream_to_both_formats(tmp_path):
    rows = np.random.default_rng(0).random((1001, 3), np.float32)
    for name in ("f.npy", "f.csv"):
        assert write_features(tmp_path / name, iter(np.array_split(rows, 150))) == 1001
    assert_array_equal(np.load(tmp_path / "f.npy", mmap_mode="r"), rows)
    assert_array_equal(pd.read_csv(tmp_path / "f.csv", index_col=0).astype(np.float32), rows)


def test_formulas_stay_text(tmp_path):
    names = ["=1+1", "+a", "-a", "@a", " =a", 'a,"b"\n=c']
    write_features(tmp_path / "f.csv", -np.ones((6, 1)), names=names, columns=["=x"])
    with open(tmp_path / "f.csv", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["sample", "'=x"]
    assert rows == [[f"'{name}", "-1.0"] for name in names[:5]] + [[names[5], "-1.0"]]


@pytest.mark.parametrize("name", ["f.npy", "f.csv"])
def test_a_failed_write_keeps_the_old_file(saved, name):
    path = saved("old", name)
    with pytest.raises(ValueError, match="batch 1"):
        write_features(path, [np.ones((2, 3)), np.ones((2, 4))])
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]
