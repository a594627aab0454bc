"""Rows and columns keep their identity, in frames as in files."""

import re
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, KFold, cross_val_score
from sklearn.pipeline import make_pipeline

from qupid import AlphaPersistence, HeatKernelPersistence, Qupid, QupidClassifier
from qupid.experiments import Trial, evaluate
from qupid.io import read_diagrams, read_points, write_features

rng = np.random.default_rng(0)
SIZES = rng.permutation(12) + 3
TABLE = pd.DataFrame(
    {
        "cloud": [rng.random((size, 2)) for size in SIZES],
        "graph": [np.eye(size, k=1) + np.eye(size, k=-1) for size in SIZES],
        "size": SIZES,
    },
    index=rng.permutation(12),
)
DIAGRAMS = pd.DataFrame(AlphaPersistence().transform(TABLE.cloud), TABLE.index, ["H0", "H1"])
LABELS = TABLE["size"] > 8
COUNT = Qupid(1, basis="id")


@pytest.mark.parametrize("select", [lambda name: name, lambda name: [name]])
@pytest.mark.parametrize("everywhere", [False, True])
def test_rows_stay_together(select, everywhere):
    steps = [
        ("c", make_pipeline(AlphaPersistence(), COUNT), select("cloud")),
        ("g", make_pipeline(HeatKernelPersistence(1), COUNT), select("graph")),
        ("p", "passthrough", ["size"]),
    ]
    model = ColumnTransformer(steps)
    with config_context(transform_output="pandas" if everywhere else "default"):
        model = clone(model if everywhere else model.set_output(transform="pandas"))
        for found in (model.fit_transform(TABLE), model.transform(TABLE[::-1])[::-1]):
            assert found.index.equals(TABLE.index)
            for column in ("c__ch0_mass_0_0", "g__ord0_t1_mass_0_0"):
                assert_array_equal(found[column] + 1, found["p__size"])


def test_makers_give_lists_unless_asked():
    assert isinstance(AlphaPersistence().transform(TABLE.cloud), list)
    with config_context(transform_output="pandas"):
        assert isinstance(AlphaPersistence().transform(list(TABLE.cloud)), list)


@pytest.mark.parametrize("X", [DIAGRAMS.H0, DIAGRAMS])
def test_evaluate_is_positional(X, cache):
    model, groups = make_pipeline(COUNT, LogisticRegression()), TABLE["size"] % 3
    for cv, extra in ((KFold(3), {}), (GroupKFold(3), {"groups": groups})):
        found = evaluate([Trial("count", model)], X, LABELS, cv, cache=cache, **extra).accuracy
        assert_allclose(found, 100 * cross_val_score(model, X, LABELS, cv=cv, **extra))


def test_channels_are_matched_by_name(tmp_path):
    model = Qupid(3).fit(DIAGRAMS)
    model.save(tmp_path / "m.json")
    expected = model.transform(DIAGRAMS.to_numpy())
    for each in (model, Qupid.load(tmp_path / "m.json")):
        assert each.channels_ == (0, 1)
        for X in (DIAGRAMS[["H1", "H0"]], DIAGRAMS[["H1", "H0"]].to_dict("records")):
            assert_array_equal(each.transform(X), expected)
        with pytest.raises(ValueError, match=r"fitted on \['H0', 'H1'\]"):
            each.transform(DIAGRAMS.rename(columns={"H1": "H2"}))
    by_dicts = Qupid(3).fit(DIAGRAMS.to_dict("records"))
    assert_array_equal(by_dicts.transform(DIAGRAMS[["H1", "H0"]]), expected)
    search = QupidClassifier({"a": make_pipeline(COUNT, LogisticRegression())}).fit(
        DIAGRAMS, LABELS
    )
    assert_array_equal(search.predict_proba(DIAGRAMS[["H1", "H0"]]), search.predict_proba(DIAGRAMS))


def test_labelled_features_keep_their_places(tmp_path):
    model = Qupid(3, basis="id").set_output(transform="pandas")
    table = model.fit_transform(DIAGRAMS)
    importances = table.std()
    assert_array_equal(
        *(model.bands(v)[1]["mass"] for v in (importances, importances.sort_values()))
    )
    write_features(tmp_path / "a.csv", [table[:5], table[5:].iloc[:, ::-1]])
    write_features(tmp_path / "b.csv", table.to_numpy(), names=TABLE["size"])
    assert pd.read_csv(tmp_path / "a.csv", index_col=0).equals(table)
    assert_array_equal(pd.read_csv(tmp_path / "b.csv")["sample"], SIZES)


@pytest.fixture(params=["frame", "csv", "parquet", "xlsx"])
def read(request, tmp_path):
    """Read a dict of columns as a cloud or a diagram, from memory or through a file."""

    def read(columns, cloud):
        frame, path = pd.DataFrame(columns), tmp_path / f"t.{request.param}"
        if request.param == "frame":
            return AlphaPersistence([0]).transform([frame])[0] if cloud else frame
        getattr(frame, f"to_{request.param.replace('xlsx', 'excel')}")(path, index=False)
        if cloud:
            return AlphaPersistence([0]).transform([read_points(path)])[0]
        return read_diagrams(path)

    return read


X, Y, IDS = [0, 4, 4, 4], [0, 0, 2, 8], [7, 107, 207, 300]
AREA, TWO = [30.5, 1, 900, 4], [1, 1, 2, 2]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "columns",
    [
        {"id": IDS, "x": X, "y": Y},
        {"cell_id": IDS, "x_centroid": X, "y_centroid": Y},
        {"Object ID": [*"abcd"], "Centroid X µm": X, "Centroid Y µm": Y, "Area µm^2": AREA},
        {" ": [1, 2, 3, 4], "Area": AREA, "XM": X, "YM": Y},
        {"ImageNumber": 1, "ObjectNumber": IDS, "Location_Center_X": X, "Location_Center_Y": Y},
        {"label": IDS, "centroid-0": X, "centroid-1": Y, "area": AREA},
        {"u": X, "v": Y, "volume": AREA},
        {"across": X, "down": Y, "spot_id": IDS},
    ],
)
def test_only_coordinates_are_coordinates(read, columns):
    unread = [name for name, values in columns.items() if values is AREA]
    with pytest.warns(match=re.escape(f"and not {unread}")) if unread else nullcontext():
        assert sorted(read(columns, cloud=True)[0][:, 1]) == [1, 4, 9, np.inf]


@pytest.mark.parametrize(
    "columns, message",
    [
        ({"across": X, "down": Y, "area": AREA}, "cannot tell which columns"),
        ({"nummer": IDS, "across": AREA, "down": AREA}, "cannot tell which columns"),
        ({"cell_x": X, "cell_y": Y, "nucleus_x": X, "nucleus_y": Y}, "cannot tell which columns"),
        *(
            ({name: TWO, "x": X, "y": Y}, f"{name}.*several samples.*by")
            for name in ("ImageNumber", "patient", "sample_id", "Slide name")
        ),
    ],
)
def test_doubtful_clouds_are_refused(read, columns, message):
    with pytest.raises(ValueError, match=message):
        read(columns, cloud=True)


def test_what_is_unexplained_in_a_cloud_gets_a_warning(read):
    with pytest.warns(UserWarning, match=r"labels in \['fov'\]"):
        read({"x": X, "y": Y, "fov": [*"aabb"]}, cloud=True)
    with pytest.warns(UserWarning, match="all taken as coordinates"):
        read({"across": X, "down": Y, "Fläche": AREA}, cloud=True)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", ["hom_dim", "Homology", "homology_degree", "H_dim", "deg"])
def test_degrees_under_other_names(read, name):
    columns = {name: [0, 1], "birth": [0, 2], "death": [1, 3], "persistence": 1, "sample": "a"}
    model = Qupid(basis="id").fit([read(columns, cloud=False)])
    assert {k: grid.birth.tolist() for k, grid in model.grids_.items()} == {0: [0], 1: [2]}


@pytest.mark.parametrize(
    "name, values",
    [("sample", [*"abcd"]), ("patient", TWO), ("Grad", TWO), ("run", [*"aabb"]), ("id", TWO)],
)
def test_labels_in_a_diagram_are_never_ignored(read, name, values):
    with pytest.raises(ValueError, match=f"column '{name}' holds.*by"):
        Qupid().fit([read({name: values, "birth": X, "death": IDS}, cloud=False)])
    with pytest.warns(UserWarning, match="Grad"):
        Qupid().fit([read({"Grad": [0, 1], "birth": [0, 2], "death": [1, 3]}, cloud=False)])


def test_samples_in_an_index_are_noticed():
    part = pd.DataFrame({"birth": X, "death": IDS})
    with pytest.raises(ValueError, match="row labels"):
        Qupid().fit([pd.concat({"a": part, "b": part})])


def test_frames_that_are_plain_arrays_keep_every_column():
    cloud = rng.random((20, 4))
    expected = AlphaPersistence([0]).transform([cloud])
    for names in (None, [*"xyzw"], ["PC1", "PC2", "PC3", "PC4"]):
        assert_array_equal(
            AlphaPersistence([0]).transform([pd.DataFrame(cloud, columns=names)]), expected
        )
