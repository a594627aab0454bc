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
    return pd.read_csv(name, index_col=0)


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
