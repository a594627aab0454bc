"""Matrices as PHYLIP, Ripser, pandas, R and Excel write them."""

import gzip

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import squareform

from qupid import RipsPersistence
from qupid._files import matrices
from qupid.io import read_matrix

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["cat", "dog", "eel", "fox"]
D = squareform([1.5, 2, 3, 4, 5.25, 6])
FRAME = pd.DataFrame(D, NAMES, NAMES)
LOWER, UPPER = np.tri(4, dtype=bool), np.tri(4, dtype=bool).T

LABELLED = {
    "PHYLIP": "  4\ncat 0 1.5 2 3\ndog 1.5 0 4 5.25\neel 2 4 0 6\nfox 3 5.25 6 0\n",
    "PHYLIP, lower": "4\ncat\ndog 1.5\neel 2 4\nfox 3 5.25 6\n",
    "PHYLIP, lower with diagonal": "4\ncat 0\ndog 1.5 0\neel 2 4 0\nfox 3 5.25 6 0\n",
    "PHYLIP, upper": "4\ncat 1.5 2 3\ndog 4 5.25\neel 6\nfox\n",
    "PHYLIP, wrapped": "4\ncat 0 1.5\n 2 3\ndog 1.5 0\n 4 5.25\neel 2 4\n 0 6\nfox 3 5.25\n 6 0\n",
    "pandas": FRAME.to_csv(),
    "pandas, named index": FRAME.rename_axis("animal").to_csv(sep="\t"),
    "pandas, no index": FRAME.to_csv(index=False),
    "pandas, no header": FRAME.to_csv(header=False),
    "columns in another order": FRAME.iloc[:, ::-1].to_csv(),
    "R's write.table": FRAME.to_csv(sep=" ", index_label=False, quoting=2),
    "R's write.csv2": FRAME.to_csv(sep=";", decimal=",", quoting=2),
    "R's printed dist": "    cat dog eel\ndog 1.5\neel 2 4\nfox 3 5.25 6\n",
    "R's NA": FRAME.where(LOWER).to_csv(na_rep="NA"),
    "Excel, lower": FRAME.where(LOWER).to_csv(),
    "Excel, upper": FRAME.where(UPPER).to_csv(),
    "Excel, strictly lower": FRAME.where(~UPPER).to_csv(),
    "Excel, strictly upper": FRAME.where(~LOWER).to_csv(),
    "Excel, no diagonal": FRAME.where(D > 0).to_csv(),
    "a title": "Distances in 2024,,,,\n\n" + FRAME.to_csv(lineterminator="\r\n"),
    "names and a triangle": "cat\ndog,1.5\neel,2,4\nfox,3,5.25,6\n",
}
BARE = {
    "a.csv": FRAME.to_csv(index=False, header=False),
    "a.txt": "# by NumPy\n" + FRAME.to_string(index=False, header=False),
    "a.lower_distance_matrix": "\n1.5,\n2,4,\n3,5.25,6,\n",
    "b.lower_distance_matrix": "1.5 2 4 3 5.25 6",
    "a.upper_distance_matrix": "1.5,2,3,4,5.25,6",
    "lower.txt": "1.5\n2 4\n3 5.25 6\n",
    "upper.txt": "1.5,2,3\n4,5.25\n6\n",
    "diagonal.txt": "0\n1.5 0\n2 4 0\n3 5.25 6 0\n",
    "upper with diagonal.txt": "0 1.5 2 3\n0 4 5.25\n0 6\n0\n",
    "padded.csv": FRAME.where(UPPER).to_csv(index=False, header=False),
    "strictly padded.csv": FRAME.where(~LOWER).to_csv(index=False, header=False),
    "blank corner.csv": ",1.5,2,3\n1.5,,4,5.25\n2,4,0,6\n3,5.25,6,0\n",
    "blank diagonal.csv": FRAME.where(D > 0).to_csv(index=False, header=False),
}


@pytest.mark.parametrize("form", LABELLED)
def test_with_labels(form, saved):
    pd.testing.assert_frame_equal(read_matrix(saved(LABELLED[form])), FRAME)


@pytest.mark.parametrize("name", BARE)
def test_without_labels(name, saved):
    pd.testing.assert_frame_equal(read_matrix(saved(BARE[name], name)), pd.DataFrame(D))


@pytest.mark.parametrize("names", [[0, 1, 2, 3], [1, 2, 3, 4], [30, 7, 1001, 12]])
@pytest.mark.parametrize("options", [{}, {"index": False}, {"index_label": False}])
def test_labels_that_are_numbers(names, options, saved):
    found = read_matrix(saved(pd.DataFrame(D, names, names).to_csv(**options)))
    assert_array_equal(found, D)
    assert found.index.tolist() == found.columns.tolist() == list(map(str, names))


def test_awkward_names(saved):
    strict = "3\nHomo sap. 0 1 2\nPan_troglo1 0 3\nGorilla   2 3 0\n"
    assert read_matrix(saved(strict)).index.tolist() == ["Homo sap.", "Pan_troglo", "Gorilla"]
    assert read_matrix(saved("3\n7\n8 1\n9 2 3\n"), format="phylip").loc["8", "9"] == 3
    respelt = read_matrix(saved('"","X2b","left.eye"\n"left eye",1,0\n"2b",0,1\n'))
    assert respelt.to_numpy().tolist() == [[0, 1], [1, 0]]
    with pytest.warns(UserWarning, match="paired by position"):
        read_matrix(saved(",a,b\nc,0,1\nd,1,0\n"))


def test_workbooks_and_compressed_files(saved, tmp_path):
    FRAME.where(LOWER).to_excel(tmp_path / "a.xlsx")
    packed = saved(gzip.compress(LABELLED["PHYLIP"].encode("utf-16")), "a.phy.gz")
    for path in (tmp_path / "a.xlsx", packed):
        pd.testing.assert_frame_equal(read_matrix(path), FRAME)


@pytest.mark.parametrize(
    "name, text",
    [
        ("a.phylip", "    4\nalpha      0 1 2 1\nbeta       1 0 1 2\ng 2 1 0 1\nd 1 2 1 0\n"),
        ("a.lower_distance_matrix", "\n1,\n2,1,\n1,2,1,\n"),
        ("a.csv", "0,1,2,1\n1,0,1,2\n2,1,0,1\n1,2,1,0\n"),
    ],
)
def test_a_square_has_its_loop(name, text, saved):
    maker, path = RipsPersistence(metric="precomputed"), saved(text, name)
    [(islands, loops)] = maker.transform([read_matrix(path)])
    assert len(islands) == 4 and loops.tolist() == [[1, 2]]
    if name == "a.csv":
        with pytest.raises(ValueError, match="sample 0: .*taken for labels.*read_matrix"):
            maker.transform([pd.read_csv(path, index_col=0)])


def test_a_triangle_that_may_hold_correlations(saved):
    path = saved("1\n0.5,1\n0.2,0.1,1\n")
    with pytest.warns(UserWarning, match="without a diagonal.*set format"):
        read_matrix(path)
    assert len(read_matrix(path, format="lower-distance")) == 4


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "holds no matrix"),
        ("1.5,2,4,3,5.25,6", "lower-distance"),
        ("0,1,2\n1,0,3\n2,3,0\n4,5,6\n7,8,9\n", "no square or triangle"),
        (LABELLED["PHYLIP"] * 2, "declares 4 points"),
        (LABELLED["PHYLIP"].replace("4", "5", 1), "declares 5 points"),
        (LABELLED["pandas"].replace("5.25", "5..25"), "row 2: '5..25'"),
        ("0\t1,200\n1,200\t0\n", "thousands mark"),
        ("0,1,2\n1,0,1\n2,1,0\n1,2,1\n", "no square or triangle"),
        ("9000\na 0\n", "limit is 5,000 points"),
        ("0,1\n" * 6000, "limit is 5,000 points"),
    ],
    ids=range(10),
)
def test_what_is_no_matrix(text, message, saved):
    with pytest.raises(ValueError, match=f"d.csv.*{message}"):
        read_matrix(saved(text))


def test_the_limit_holds_on_one_line(saved, monkeypatch):
    monkeypatch.setattr(matrices, "MAX_POINTS", 3)
    with pytest.raises(ValueError, match="limit is 3 points"):
        read_matrix(saved("1 2 3 4 5 6"), format="lower-distance")
