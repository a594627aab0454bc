"""Matrices as PHYLIP, Ripser, pandas, R and Excel write them."""

import gzip
import re
import warnings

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
        (LABELLED["pandas"] + "total,6.5,10.75,12,14.25\n", "no square or triangle"),
        ("9000\na 0\n", "limit is 5,000 points"),
        ("0,1\n" * 6000, "limit is 5,000 points"),
    ],
    ids=range(11),
)
def test_what_is_no_matrix(text, message, saved):
    with pytest.raises(ValueError, match=f"d.csv.*{message}"):
        read_matrix(saved(text))


def test_the_limit_holds_on_one_line(saved, monkeypatch):
    monkeypatch.setattr(matrices, "MAX_POINTS", 3)
    with pytest.raises(ValueError, match="limit is 3 points"):
        read_matrix(saved("1 2 3 4 5 6"), format="lower-distance")


THREE = squareform([0.1, 0.3, 0.25])
SMALL = {
    "Mash": "#query\t101\t102\t103\n101\t0\t0.1\t0.3\n102\t0.1\t0\t0.25\n103\t0.3\t0.25\t0\n",
    "spaced names": "    3\nStrain 1  \nStrain 2   0.1\nStrain 3   0.3 0.25\n",
    "dashes": "##Names \ta.fq\tb.fq\tc.fq\na.fq\t-\t0.1\t0.3\nb.fq\t-\t-\t0.25\nc.fq\t-\t-\t-\n",
    "dashes above": "id,a,b,c\na,-,-,-\nb,0.1,-,-\nc,0.3,0.25,-\n",
    "numbers beside a triangle": "1,0\n2,0.1,0\n3,0.3,0.25,0\n",
    "numbers round a lower triangle": ",1,2,3\n1,,,\n2,0.1,,\n3,0.3,0.25,\n",
    "numbers round an upper triangle": "id,1,2,3\n1,,0.1,0.3\n2,,,0.25\n3,,,\n",
    "numbers as R prints them": "  1 2\n2 0.1\n3 0.3 0.25\n",
    "numbers at the side": "7,0,0.1,0.3\n8,0.1,0,0.25\n9,0.3,0.25,0\n",
    "a title of words": "Distances of three strains\na b c\n0 0.1 0.3\n0.1 0 0.25\n0.3 0.25 0\n",
    "from cell B2": ",,,,\n,,a,b,c\n,a,0,0.1,0.3\n,b,0.1,0,0.25\n,c,0.3,0.25,0\n",
    "decimal commas": "0,1\n0,3;0,25\n",
    "Excel's hint": "sep=;\n;a;b;c\na;0;0,1;0,3\nb;0,1;0;0,25\nc;0,3;0,25;0\n;;;\n",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("form", SMALL)
def test_three_points_stay_three(form, encoding, saved):
    text = SMALL[form].replace("\n", "\r\n") if encoding != "utf-8" else SMALL[form]
    assert_array_equal(read_matrix(saved(text.encode(encoding))), THREE)


def test_ripsers_triangle_with_decimal_commas(saved):
    path = saved("1,5\n2,5;3,5\n")
    with pytest.raises(ValueError, match="Set decimal"):
        read_matrix(path, format="lower-distance")
    found = read_matrix(path, format="lower-distance", decimal=",")
    assert_array_equal(found, squareform([1.5, 2.5, 3.5]))


@pytest.mark.parametrize(
    "text, message",
    [
        ("0,1,,1\n1,0,1,\n,1,0,1\n1,,1,0\n", r"no value at \(0, 2\)"),
        (",a,b,c\na,0,1,2\nb,1,0,3\nc,2,4,0\n", r"not symmetric at \('b', 'c'\)"),
        ("0,1,2\n1,0,3\n2,3,7\n", r"diagonal changes at \(2, 2\)"),
        (",1.5,2.5\n1.5,0,4\n2.5,4,0\n", "read as labels. Set header"),
        ("1\n2,0.1\n3,0.3,0.25\n", "without a diagonal or labels"),
    ],
)
def test_a_matrix_that_may_be_misread_is_announced(text, message, saved):
    with pytest.warns(UserWarning, match=message):
        read_matrix(saved(text))


@pytest.mark.parametrize("labels", [False, True])
@pytest.mark.parametrize("row, column", list(np.ndindex(3, 3)))
def test_a_bad_cell_is_named_wherever_it_lies(row, column, labels, saved):
    cells = pd.DataFrame(THREE, NAMES[:3], NAMES[:3]).astype(str)
    cells.iloc[row, column] = ".5*"
    with pytest.raises(ValueError, match=rf"row {row + 1}: '\.5\*' in column {column + 1}"):
        read_matrix(saved(cells.to_csv(index=labels, header=labels)))


@pytest.mark.parametrize("mark", " \t,")
def test_the_advice_on_a_list_of_pairs_works(mark, saved):
    path = saved("b a 0.1\nc a 0.3\nc b 0.25\n".replace(" ", mark))
    with pytest.raises(ValueError, match="two names and a distance") as said:
        read_matrix(path)
    first, second = re.search(r"let m = (.*), and pass (.*)\.", str(said.value)).groups()
    matrix = eval(second, {"m": eval(first, {"pd": pd, "path": path})})
    [(islands, _)] = RipsPersistence(metric="precomputed").transform([matrix])
    assert sorted(islands[:, 1]) == [0.1, 0.25, np.inf]


@pytest.mark.parametrize("seed", range(200))
def test_any_saved_matrix_comes_back_or_the_user_is_told(seed, saved):
    rng = np.random.default_rng(seed)
    n = rng.integers(3, 8)
    values = squareform(rng.integers(1, 40, n * (n - 1) // 2) / rng.choice([1, 4]))
    names = [[f"s{k}" for k in range(n)], range(1, n + 1), range(n)][rng.integers(3)]
    keep = [np.ones((n, n)), np.tri(n), np.tri(n).T, np.tri(n, k=-1), 1 - np.tri(n)][seed % 5]
    index, header = rng.random(2) < 0.6 if seed % 5 < 3 else (True, True)
    sep, decimal = [",.", "\t.", ";,"][rng.integers(3)]
    frame = pd.DataFrame(values, names, names).where(keep > 0)
    text = frame.to_csv(
        index=index, header=bool(header), sep=sep, decimal=decimal, float_format="%g"
    )
    with warnings.catch_warnings(record=True, action="always") as said:
        found = read_matrix(saved(text), decimal=decimal)
    assert said or np.array_equal(found, values), text


def test_ones_on_the_diagonal_get_both_readings():
    maker, matrix = RipsPersistence(metric="precomputed"), pd.DataFrame(THREE + np.eye(3))
    with pytest.raises(ValueError, match=r"1 - matrix.*distances already.*np.eye"):
        maker.transform([matrix])
    matrix = matrix * (1 - np.eye(len(matrix)))
    assert sorted(maker.transform([matrix])[0][0][:, 1]) == [0.1, 0.25, np.inf]
