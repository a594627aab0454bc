import gzip
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from qupid import AlphaPersistence, Qupid
from qupid._cli import main

A, B = [[0, 1], [1, 4], [2, 2.5]], [[0.5, 9]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.txt", A)
    np.savetxt("=1+1.txt", B)
    Path("bad.csv").write_text("birth,death\n0,oops\n")
    Path("two.csv").write_text("dimension,birth,death\n0,0,1\n1,1,2\n")


def run(command):
    try:
        return main(command.split())
    except SystemExit as stop:
        return stop.code


def read(name):
    return pd.read_csv(name, index_col=0, dtype=str).map(float)  # pandas 2 parses floats inexactly


def test_flags_reach_the_vectorizer():
    flags = "--resolution 4,6 --alpha 0,auto --basis db2 --level 2 --binning linear"
    assert run(f"vectorize a.txt =1+1.txt -o f.csv {flags} --bounds=-1,3,0,9") == 0
    model = Qupid((4, 6), (0, "auto"), "db2", level=2, binning="linear", bounds=((-1, 3), (0, 9)))
    assert_array_equal(read("f.csv"), model.fit_transform([A, B]))
    assert list(read("f.csv").index) == ["a", "'=1+1"]
    assert list(read("f.csv").columns) == list(model.get_feature_names_out())


def test_new_samples_use_the_training_grids():
    assert run("vectorize a.txt -o f.npy --save-model m.json --dtype float32") == 0
    assert run("vectorize =1+1.txt -o g.npy --model m.json") == 0
    assert_array_equal(
        np.load("g.npy"), Qupid(dtype="float32").fit([A]).transform([B]), strict=True
    )


def test_points_by_group_and_the_model_remembers_its_degrees():
    points = np.random.default_rng(0).random((60, 2))
    pd.DataFrame(points, columns=["u", "v"]).assign(kind=["T", "B"] * 30).to_csv("cells.csv")
    command = "vectorize cells.csv --points --columns u,v --by kind"
    assert run(f"{command} -o f.csv --dimensions 1 --save-model m.json") == 0
    assert run(f"{command} -o g.csv --model m.json") == 0
    diagrams = AlphaPersistence([1]).transform([points[::2], points[1::2]])
    assert Qupid.load("m.json").grids_[1] == Qupid().fit(diagrams).grids_[0]
    assert_array_equal(read("f.csv"), Qupid().fit_transform(diagrams))
    assert read("g.csv").equals(read("f.csv")) and list(read("f.csv").index) == ["T", "B"]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("a.txt bad.csv", "bad.csv, line 2: 'oops'"),
        ("missing.csv", "missing.csv: No such file"),
        ("two.csv a.txt", "sample 'a' has channels"),
        ("a.txt --resolution 9999", "resolution must be"),
        ("a.txt --alpha high", "--alpha"),
        ("a.txt --basis nope", "basis must be"),
        ("a.txt --model a.txt --level 2", "fixed by --model"),
        ("a.txt --model bad.csv", "bad.csv: cannot load"),
        ("a.txt --save-model nowhere/m.json", "folder does not exist"),
        ("a.txt f.csv", "also reads or writes"),
        ("*.pers", "no files to read"),
        (". --join-degrees", "would read and write"),
        ("a.txt --join-degrees", "does not end in a degree"),
        ("a.txt --points --infinity=-1", "apply to diagrams"),
        ("a.txt --frobnicate", "unrecognized"),
    ],
)
def test_a_failure_is_one_line_and_spares_the_output(arguments, message, capsys):
    Path("f.csv").write_text("earlier")
    before = set(Path().iterdir())
    assert run(f"vectorize {arguments} -o f.csv") != 0
    [line] = capsys.readouterr().err.splitlines()
    assert line.startswith("qupid: ") and message in line
    assert Path("f.csv").read_text() == "earlier" and set(Path().iterdir()) == before


def test_missing_data_says_where_to_get_it(monkeypatch, capsys, cache):
    monkeypatch.delenv("QUPID_DATA", raising=False)
    assert run("reproduce reddit") == 1
    [line] = capsys.readouterr().err.splitlines()
    assert "/REDDIT-MULTI-5K.zip" in line and str(cache) in line


COUNT = "--resolution 1 --basis id"


def test_wildcards_and_folders():
    Path("in").mkdir()
    for name, points in {"s10.csv": 3, "s2.csv": 2, "s[1].txt": 1}.items():
        Path("in", name).write_text("0,1.5\n" * points)
    Path("in/s3.csv.gz").write_bytes(gzip.compress(b"0,1.5\n" * 4))
    for name in (".DS_Store", "README.md", "plot.png"):
        Path("in", name).write_text("not a diagram")
    for source, counts in {
        "in/*.csv": {"s2": 2, "s10": 3},
        "in/s[1].txt": {"s[1]": 1},
        "**/*.gz": {"s3": 4},
        "in": {"s2": 2, "s3": 4, "s10": 3, "s[1]": 1},
    }.items():
        for _ in range(2):  # the second run finds the first one's output in the folder
            assert run(f"vectorize {source} -o in/out.csv {COUNT}") == 0
            assert list(read("in/out.csv").iloc[:, 0].items()) == list(counts.items())


def test_perseus_files_join_into_samples(capsys):
    Path("p").mkdir()
    texts = {"rat_0": "1 3\n1 -1\n", "rat_1": "2 5\n", "rat_betti": "1 1 0\n", "cat_0": "1 -1\n"}
    for name, text in (texts | {"cat_1": ""}).items():
        Path("p", f"{name}.txt").write_text(text)
    command = f"vectorize p --join-degrees -o f.csv {COUNT} --essential clip"
    assert run(command) == 1 and "--infinity=-1" in capsys.readouterr().err
    for flag in ("--infinity=-1", "--infinity -1", "--format perseus"):
        assert run(f"{command} {flag} --save-model m.json") == 0
        assert read("f.csv").T.to_dict("list") == {"cat": [1, 0], "rat": [2, 1]}
        assert Qupid.load("m.json").grids_[0].persistence.tolist() == [2]


def test_by_several_columns_and_merge(capsys):
    Path("c.csv").write_text("slide,kind,x,y\n1,T,0,0\n1,T,0,1\n2,T,5,5\n2,B,1,1\n")
    command = f"vectorize c.csv --points --dimensions 0 -o f.csv {COUNT} --essential clip"
    assert run(f"{command} --by kind") == 1 and "'slide'" in capsys.readouterr().err
    assert run(f"{command} --by slide --by kind") == 0
    assert read("f.csv").iloc[:, 0].to_dict() == {"1/T": 2, "2/T": 1, "2/B": 1}
    assert run(f"{command} --merge") == 0 and read("f.csv").iloc[0, 0] == 4


def test_a_missing_package_is_one_line(monkeypatch, capsys):
    Path("d.xlsx").touch()
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert run("vectorize d.xlsx -o f.csv") == 1
    assert capsys.readouterr().err.endswith("pip install openpyxl\n")


@pytest.mark.parametrize("name", ["scans/cats/a.png", "scans/cats", "scans"])
def test_images_are_sent_to_their_reader(name, tmp_path, capsys):
    (tmp_path / "scans/cats").mkdir(parents=True)
    (tmp_path / "scans/cats/a.png").write_bytes(b"\x89PNG\r\n\x1a\n\0")
    assert main(["vectorize", str(tmp_path / name), "-o", str(tmp_path / "out.csv")]) == 1
    assert "qupid.io.read_images" in capsys.readouterr().err
