"""Faults that show only where samples meet, and answers that depend on nothing but the sample."""

import ast
import copy
import dataclasses
import warnings
from pathlib import Path

import gudhi
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_equal
from sklearn.pipeline import make_pipeline

import qupid
from qupid import (
    AlphaPersistence,
    DensityPersistence,
    HeatKernelPersistence,
    MultiQupid,
    PixelPersistence,
    Qupid,
    QupidClassifier,
    QupidRegressor,
    RipsPersistence,
    SeriesPersistence,
    SlicedQupid,
    compare,
    datasets,
    exceptions,
)
from qupid.exceptions import LabelWarning, OrderWarning, UnlikeTrainingWarning
from qupid.io import read_samples

pytestmark = pytest.mark.filterwarnings("error")
Y = np.arange(16) % 2
CLOUDS = list(np.random.default_rng(0).random((16, 25, 2)) * (1 + Y[:, None, None] / 2))
DIAGRAMS = AlphaPersistence().transform(CLOUDS)


def test_every_warning_has_a_class_and_none_is_filtered_by_its_text():
    calls = [
        node
        for path in Path(qupid.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func).startswith("warnings.")
    ]
    given = {ast.unparse(call.args[1]) for call in calls if call.func.attr == "warn"}
    assert given - {"kind", "warning.category"} <= set(exceptions.__all__)
    filters = [call for call in calls if call.func.attr == "filterwarnings"]
    assert not [call for call in filters if call.args[1:] or "message" in ast.unparse(call)]
    assert all(issubclass(getattr(exceptions, name), UserWarning) for name in exceptions.__all__)


USES = [Qupid().fit, MultiQupid().fit, SlicedQupid().fit, QupidClassifier().fit, compare]


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    "names",
    [
        lambda i: [f"scan{i} T", f"scan{i} B"],
        lambda i: ["DAPI", f"scan{i} T", f"scan{i} B"],
        lambda i: ["T", "B"] if i < 9 else ["T cell", "B cell"],
    ],
    ids=["none", "few", "two batches"],
)
def test_samples_that_share_no_channels(use, names):
    named = [dict.fromkeys(names(i), cloud) for i, cloud in enumerate(CLOUDS)]
    with pytest.warns(LabelWarning, match="share few or none.*the same names"):
        use(AlphaPersistence().transform(named), Y)
    use(AlphaPersistence().transform([dict(zip("TB", s.values())) for s in named]), Y)


def test_a_rare_type_is_no_mixup_and_one_in_another_case_is():
    named = [{"T": cloud, f"rare{i // 2}": cloud[:5]} for i, cloud in enumerate(CLOUDS)]
    Qupid().fit(AlphaPersistence().transform(named))
    for spellings in (["CD8", "cd8"], ["T cell", "Tcell"], [1, "1.0"]):
        named = [{"B": cloud, spellings[i % 2]: cloud[:9]} for i, cloud in enumerate(CLOUDS)]
        with pytest.warns(LabelWarning, match="no sample has both"):
            Qupid().fit(AlphaPersistence().transform(named))
    Qupid().fit(AlphaPersistence().transform([{"C": cloud, "c": cloud[:9]} for cloud in CLOUDS]))


@pytest.mark.parametrize("alike", [["P1", "p1"], ["P 1", "P1"], [1, "1"], ["01", "1"], [1, "1.0"]])
@pytest.mark.parametrize("argument", ["groups", "blocks"])
def test_labels_that_differ_only_in_type_or_spelling(argument, alike):
    labels = np.array([alike[0], alike[1], *(f"x{i // 2}" for i in range(14))], object)
    with pytest.warns(LabelWarning, match=f"{argument}: it has both"):
        compare(DIAGRAMS, Y, n_resamples=99, **{argument: labels})
    labels[1] = labels[0]
    compare(DIAGRAMS, Y, n_resamples=99, **{argument: labels})


def test_classes_in_another_case():
    with pytest.warns(LabelWarning, match="both 'Sick' and 'sick'"):
        QupidClassifier().fit(DIAGRAMS, ["well", "Sick", "well", "sick"] * 4)


def test_a_shuffled_series_inside_a_dict():
    table = pd.DataFrame(
        {"arm": Y, "age": np.arange(16) * 7 % 16, "event": True}, list("abcdefghijklmnop")
    )
    mixed = table.sample(frac=1, random_state=0)
    with pytest.warns(OrderWarning, match=r"covariates\['age'\]: its index is that of y"):
        compare(DIAGRAMS, table.arm, None, 99, covariates={"age": mixed.age})
    with pytest.warns(OrderWarning, match=r"y\['event'\]: its index is that of y\['time'\]"):
        compare(DIAGRAMS, {"time": table.age, "event": mixed.event}, None, 99, outcome="survival")
    compare(DIAGRAMS, table.arm, None, 99, covariates={"age": mixed.age.loc[table.index]})


def test_an_index_of_numbers_beside_one_of_text(tmp_path):
    cells = pd.DataFrame(np.vstack(CLOUDS), columns=["x", "y"])
    cells.assign(image=np.arange(16).repeat(25) + 1).to_csv(tmp_path / "cells.csv", index=False)
    data = read_samples(tmp_path / "cells.csv").clouds
    y = pd.Series(Y, np.arange(16) + 1).sample(frac=1, random_state=0)
    diagrams = AlphaPersistence().transform(data)
    with pytest.warns(OrderWarning, match=r"another order.*y.rename\(index=str\)"):
        wrong = compare(diagrams, y, None, 999, 0)
    right = compare(diagrams, y.rename(index=str).loc[data.index], None, 999, 0)
    assert right.pvalue < 0.05 < wrong.pvalue
    compare(diagrams, y.sort_index(), None, 99)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("axes", [["x", "y"], ["X", "Y"], ["lon", "lat"], ["x_um", "y_um"]])
def test_the_types_of_a_pair_are_matched_by_their_columns(kind, axes):
    first, second = (kind(dict(zip(axes, cloud.T))) for cloud in CLOUDS[:2])
    maker = DensityPersistence(3, pairs="all")
    expected = maker.transform([{"T": CLOUDS[0], "B": CLOUDS[1]}])
    assert_equal(maker.transform([{"T": first, "B": second[axes[::-1]]}]), expected)


def test_a_makers_output_can_be_rebuilt_as_a_list_is():
    Record = dataclasses.make_dataclass("Record", ["diagrams"])
    for same in (dataclasses.asdict(Record(DIAGRAMS))["diagrams"], type(DIAGRAMS)(iter(DIAGRAMS))):
        assert_equal(Qupid().fit_transform(same), Qupid().fit_transform(DIAGRAMS))
        assert compare(same, Y, None, 99, 0).pvalue == compare(DIAGRAMS, Y, None, 99, 0).pvalue
    assert type(DIAGRAMS)() == []


def test_one_bare_result_of_gudhi():
    X = gudhi.AlphaComplex(points=CLOUDS[0]).create_simplex_tree().persistence()
    with pytest.raises(ValueError, match=r"gudhi's persistence.*pass \[X\]"):
        Qupid().fit(X)
    assert Qupid().fit([X]).channels_ == (0, 1)


def unlike(use, X):
    with warnings.catch_warnings(record=True, action="always") as said:
        use(X)
    return any(warning.category is UnlikeTrainingWarning for warning in said)


def chains(count, rng):
    """Atoms at bonds of 1.1 to 1.5 ångströms."""
    steps = [rng.normal([2, 0, 0], 1, (rng.integers(8, 30), 3)) for _ in range(count)]
    lengths = [rng.uniform(1.1, 1.5, len(s)) / np.linalg.norm(s, axis=1) for s in steps]
    return [(s * length[:, None]).cumsum(axis=0) for s, length in zip(steps, lengths)]


@pytest.mark.parametrize("kind", [Qupid, MultiQupid, QupidRegressor])
def test_bohr_radii_and_squared_diagrams(kind, tmp_path):
    rng, maker = np.random.default_rng(0), AlphaPersistence(squared=False)
    clouds, new = chains(60, rng), chains(100, rng)
    model = kind().fit(maker.transform(clouds), list(map(len, clouds)))
    if hasattr(model, "save"):
        model.save(tmp_path / "model.json")
        model = kind.load(tmp_path / "model.json")
    use = getattr(model, "predict", None) or model.transform
    for some in (new[:1], new[:9]):
        assert unlike(use, maker.transform([cloud * 1.8897 for cloud in some]))
        assert unlike(use, AlphaPersistence().transform(some))
    assert sum(unlike(use, [sample]) for sample in maker.transform(new)) <= 1
    assert not unlike(use, maker.transform(new))


def test_real_molecules_in_bohr_radii(real_data):
    real_data("freesolv-database.txt")
    clouds = [np.vstack(list(atoms.values())) for atoms in datasets.fetch_freesolv()[0]]
    model = make_pipeline(AlphaPersistence(squared=False), Qupid(4)).fit(clouds[::3])
    new = clouds[1::3]
    assert np.mean([unlike(model.transform, [cloud]) for cloud in new]) <= 0.01
    bohr = [1.8897 * cloud for cloud in new]
    assert all(unlike(model.transform, bohr[i : i + 5]) for i in range(0, len(bohr) - 5, 5))
    # A small molecule on its own can pass, since C-H in Bohr radii is as long as C-I in ångströms.
    assert all(unlike(model.transform, [cloud]) for cloud in bohr if len(cloud) >= 20)


def tissue(rng, k):
    types = [rng.choice(["CD8", "CD8 ", " CD8"]), "tumour", *["B"] * rng.integers(2)]
    return {str(name): rng.random((rng.integers(12, 20), 2)) * (1 + k) for name in types}


def graph(rng, k):
    half = np.triu(rng.random((9, 9)) < 0.3 + 0.3 * k, 1)
    return {
        "adjacency": 1.0 * (half | half.T),
        "atom": rng.choice(["C", rng.choice(["O", "O "])], 9),
    }


def recording(rng, k):
    return {
        str(rng.choice(["flow", "flow "])): rng.normal(size=rng.integers(20, 90)).cumsum() * (1 + k)
    }


def stains(rng, k):
    return {
        str(rng.choice(["CD8", "CD8 "])): rng.random((8, 9)) * (1 + k),
        "DAPI": rng.random((8, 9)),
    }


JOBS = {
    "alpha": (AlphaPersistence(), tissue),
    "rips": (RipsPersistence(), tissue),
    "pairs": (DensityPersistence(3, pairs=[("CD8", "tumour")]), tissue),
    "all pairs": (DensityPersistence(3, pairs="all"), tissue),
    "graphs": (HeatKernelPersistence(labels="atom"), graph),
    "series": (SeriesPersistence(scales="auto"), recording),
    "images": (PixelPersistence(), stains),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("job", JOBS)
def test_a_prediction_depends_on_no_batch_and_on_no_later_edit(job, seed):
    (maker, draw), rng = JOBS[job], np.random.default_rng(seed)
    X, new = ([draw(rng, k) for k in Y] for _ in range(2))
    last = [QupidClassifier, QupidRegressor][seed](random_state=seed)
    model = make_pipeline(copy.copy(maker), last).fit(X, y := Y.copy())
    ask = getattr(model, "predict_proba", model.predict)
    with warnings.catch_warnings(action="ignore", category=UnlikeTrainingWarning):
        expected, diagrams = ask(new), model[0].transform(X)
        kept = copy.deepcopy(diagrams)
        for values in (values for sample in X for values in sample.values()):
            values[...] = values[::-1] * 0 if values.dtype.kind == "f" else "N"
        y[:] = 0
        assert_equal(list(diagrams), kept)
        for rows in [*np.arange(16)[:, None], *np.split(rng.permutation(16), [2, 7])]:
            assert_allclose(ask([new[i] for i in rows]), expected[rows], atol=1e-6)


def test_one_type_under_two_names():
    named = [{"T": c, ["Tumour", "Tumor"][k]: c[:9]} for c, k in zip(CLOUDS, Y)]
    with pytest.warns(LabelWarning, match="'Tumor_h0' and 'Tumour_h0'.*one name"):
        compare(AlphaPersistence().transform(named), Y, None, 99)


def test_new_samples_that_lack_a_type_that_all_training_samples_had():
    named = [{"T": cloud, "B": cloud[:9]} for cloud in CLOUDS]
    model = make_pipeline(AlphaPersistence(), Qupid()).fit(named)
    with pytest.warns(UnlikeTrainingWarning, match="none has a point in channel 'B_h0'"):
        model.transform([{"T": cloud} for cloud in CLOUDS])
    model.transform([{"T": CLOUDS[0]}, *named])


def test_a_score_checks_its_labels():
    X, y = pd.Series(CLOUDS), pd.Series(np.where(Y, "large", "small"))
    model = make_pipeline(AlphaPersistence(), QupidClassifier(random_state=0)).fit(X, y)
    assert model.score(X, y + " ") == model.score(X, y) > 0.9
    with pytest.warns(LabelWarning, match="'small' and 'Small'"):
        model.score(X, y.str.title())
    with pytest.warns(OrderWarning, match="data is the Series"):
        model.score(X, y[::-1])
    with pytest.warns(OrderWarning):
        model.set_params(qupidclassifier=QupidRegressor()).fit(X, Y).score(X, pd.Series(Y)[::-1])


def test_ages_as_text_are_pointed_out():
    ages = pd.Series([*map(str, 50 + np.arange(15) % 9), "unknown"])
    with pytest.warns(UserWarning) as said:
        compare(DIAGRAMS, Y, None, 99, covariates={"age": ages})
    assert "numbers but for ['unknown']" in str(said[0].message)
    compare(DIAGRAMS, Y, None, 99, covariates={"age": pd.to_numeric(ages, "coerce").fillna(54)})
