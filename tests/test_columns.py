"""Ordinary columns beside diagrams: the way in, the model, and what the diagrams add."""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from sklearn import config_context
from sklearn.compose import ColumnTransformer
from sklearn.metrics import accuracy_score, r2_score, roc_auc_score
from sklearn.model_selection import KFold, ShuffleSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import qupid
from qupid import AlphaPersistence, QupidClassifier, QupidRegressor, added_value, explain
from qupid._columns import scores
from qupid._designs.tables import TABLES
from qupid.exceptions import DesignWarning, InputWarning, UnlikeTrainingWarning
from qupid.experiments import load_results
from qupid.plots import plot_added_value, plot_explanation

pytestmark = pytest.mark.filterwarnings("error")


def clouds(radii, rng):
    each = rng.random((len(radii), 160, 2))
    return [c[np.linalg.norm(c - 0.5, axis=1) > r][:60] for c, r in zip(each, radii)]


def patients(count, seed=0):
    """A table with raw clouds, the effect of its columns, and that of its holes."""
    rng = np.random.default_rng(seed)
    age, site, hole = rng.normal(60, 10, count), rng.choice([*"abc"], count), rng.random(count)
    table = pd.DataFrame({"age": age, "site": site, "cells": clouds(0.15 + 0.25 * hole, rng)})
    return table, (age - 60) / 10 + (site == "a"), 4 * hole


def with_diagrams(table):
    return table.assign(cells=AlphaPersistence().transform(table.cells))


TABLE, KNOWN, HOLE = patients(50)
FRAME, Y = with_diagrams(TABLE), KNOWN + HOLE


def fitted(frame, y=Y, **options):
    return QupidRegressor(random_state=0, effort="quick").fit(frame, y, **options)


def held_out(X, y, training, model=QupidRegressor):
    return model(random_state=0).fit(X[:training], y[:training]).score(X[training:], y[training:])


def test_two_effects_are_added():
    table, known, hole = patients(300)
    frame, y = with_diagrams(table), known + hole
    alone = held_out(frame[["age", "site"]], y, 100), held_out(list(frame.cells), y, 100)
    assert max(alone) < 0.6 and held_out(frame, y, 100) > max(0.88, sum(alone) - 0.03)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("model", [QupidClassifier, QupidRegressor])
def test_one_column_is_not_drowned_by_a_hundred_channels(model, seed):
    rng = np.random.default_rng(seed)
    noise = [dict(enumerate(sample)) for sample in rng.random((260, 100, 6, 2)).cumsum(axis=3)]
    frame = pd.DataFrame({"x": rng.normal(size=260), "shape": noise})
    y = frame.x + rng.normal(0, 0.3, 260)
    y = y > 0 if model is QupidClassifier else y
    assert held_out(frame, y, 60, model) > held_out(frame[["x"]], y, 60, model) - 0.03 > 0.8


def test_diagrams_and_one_column_are_not_drowned_by_ten_thousand():
    table, _, hole = patients(200)
    noise = pd.DataFrame(np.random.default_rng(1).normal(size=(200, 10_000)))
    frame = noise.assign(cells=with_diagrams(table).cells)
    assert held_out(frame, hole, 80) > held_out(list(frame.cells), hole, 80) - 0.03 > 0.8
    assert held_out(frame, noise[9876] + hole / 8, 80) > 0.9


def test_units_order_and_containers_change_nothing():
    frame = FRAME.assign(age=FRAME.age.round().mask(np.arange(50) % 9 == 0))
    frame.loc[3, "site"] = None
    expected = fitted(frame).predict(frame)
    days = pd.Timestamp("1950-01-01") + pd.to_timedelta(frame.age, unit="D")
    for same in (
        frame[["cells", "site", "age"]].set_axis(range(70, 20, -1)),
        frame.assign(age=frame.age * 1e-12),
        frame.assign(age=frame.age * 1e9 + 5e11),
        frame.assign(age=frame.age.astype("Int64"), site=frame.site.astype("category")),
        frame.assign(age=days, site=frame.site.fillna("")),
        frame.astype(object),
        pl.from_pandas(frame[["age", "site"]]).with_columns(
            cells=pl.Series(list(frame.cells), dtype=pl.Object)
        ),
    ):
        assert_allclose(fitted(same).predict(same), expected, atol=1e-4)
    model = fitted(frame)
    assert_allclose(model.predict(frame.iloc[[9], ::-1]), expected[9:10])
    assert model.predict(frame[:0]).shape == (0,) and model.columns_ == ("age", "site")
    assert "numbers: ['age']" in model.summary() and "categories: ['site']" in model.summary()


def test_a_column_of_whole_samples_alone_is_as_a_list():
    constant = FRAME[["cells"]].assign(country="x")
    assert_allclose(fitted(constant).predict(constant), fitted(FRAME.cells).predict(FRAME.cells))
    assert "constants: ['country']" in fitted(constant).summary()


rng = np.random.default_rng(0)
RAW = {
    "AlphaPersistence": list(rng.random((16, 12, 2))),
    "DensityPersistence": [{"a": cloud} for cloud in rng.random((16, 12, 2))],
    "RipsPersistence": list(rng.random((16, 12, 3))),
    "PixelPersistence": list(rng.random((16, 7, 7))),
    "SeriesPersistence": list(rng.random((16, 20))),
    "HeatKernelPersistence": [nx.gnm_random_graph(9, 14, seed) for seed in range(16)],
}


@pytest.mark.parametrize("output", ["default", "pandas", "everywhere"])
@pytest.mark.parametrize("name", RAW)
def test_every_maker_works_in_a_column_transformer(name, output):
    maker, y = getattr(qupid, name)(), np.random.default_rng(1).random(16)
    table = pd.DataFrame({"raw": pd.Series(RAW[name], dtype=object), "age": y + np.sin(range(16))})
    table.index += 5
    frame = table.assign(raw=maker.transform(RAW[name]))
    expected = fitted(frame, y).predict(frame)
    with config_context(transform_output="pandas" if output == "everywhere" else "default"):
        for columns in (["raw"], "raw"):
            step = ColumnTransformer([("shape", maker, columns)], remainder="passthrough")
            step = step.set_output(transform="pandas") if output == "pandas" else step
            model = make_pipeline(step, QupidRegressor(random_state=0, effort="quick"))
            assert_allclose(model.fit(table, y).predict(table), expected, atol=1e-6)
            assert explain(model, table.iloc[2]).members.map(len).all()


def test_two_makers_with_workers_and_a_pipeline():
    inner = make_pipeline(FunctionTransformer(lambda X: [2 * c for c in X]), AlphaPersistence())
    steps = [("a", inner, "cells"), ("b", qupid.DensityPersistence(5), ["cells"])]
    step = ColumnTransformer(steps, remainder="passthrough", n_jobs=2)
    model = make_pipeline(step, QupidRegressor(random_state=0)).fit(TABLE, Y)
    assert model[-1].channels_ == ("x0_0", "x0_1", "x1_k5_h0", "x1_k5_h1")
    assert set(explain(model, TABLE.iloc[[0]]).query("size > 0").channel) == {*model[-1].channels_}


def test_explain_holds_the_columns_fixed_and_importances_cover_them():
    model, row = fitted(FRAME), FRAME.iloc[[HOLE.argmax()]]
    table = explain(model, row.iloc[0])
    assert table.attrs["answer"] == pytest.approx(model.predict(row)[0])
    islands, loops = row.cells.iloc[0]
    filled = row.assign(cells=[[islands, np.delete(loops, np.ptp(loops, axis=1).argmax(), 0)]])
    assert table.effect[0] == pytest.approx((model.predict(row) - model.predict(filled))[0])
    plt.close(plot_explanation(model, row).figure)
    table, known, hole = patients(60, 1)
    found = model.channel_importances(with_diagrams(table), known + hole, random_state=0)
    assert (found.importance[[1, "age", "site"]] > found.error[[1, "age", "site"]]).all()


@pytest.mark.parametrize(
    "name, values",
    [("code", [f"P{i}" for i in range(50)]), ("n", range(50)), ("patient_id", np.arange(50) ** 2)],
)
def test_an_identifier_is_left_out(name, values):
    with pytest.warns(InputWarning, match=rf"\['{name}'\] look like identifiers"):
        model = fitted(FRAME.assign(**{name: values}))
    assert_allclose(model.predict(FRAME), fitted(FRAME).predict(FRAME))
    meant = pd.Categorical(values) if name == "code" else np.add(values, 0.5)
    assert name in fitted(FRAME.assign(**{name: meant})).columns_


def test_a_copy_of_y_is_pointed_out():
    classes = np.digitize(Y, [1.5, 3])
    for model, y, copy in (
        (QupidRegressor, Y, -np.exp(Y)),
        (QupidClassifier, classes, np.array([5, 1, 3])[classes]),
        (QupidClassifier, classes, np.array([*"xyz"])[classes]),
    ):
        with pytest.warns(DesignWarning, match=r"\['leak'\] give y away"):
            model(effort="quick").fit(FRAME.assign(leak=copy), y)


def test_what_is_wrong_with_a_frame_is_named():
    def changed(column, value):
        frame = FRAME.astype(object)
        frame.at[7, column] = value
        return frame

    for X, message in (
        (changed("age", "n/a"), "column 'age' holds numbers, but sample 7 has 'n/a'"),
        (changed("age", np.inf), "infinite for sample 7"),
        (changed("cells", None), "column 'cells' holds diagrams, but sample 7"),
        ([{"loops": [[0, 1]], "age": 60}] * 50, "sample 0: 'age' is the single number 60"),
    ):
        with pytest.raises(ValueError, match=message):
            fitted(X)
    with pytest.raises(ValueError, match="'age' is the single number.*frame"):
        AlphaPersistence().transform([{"T": np.eye(2), "age": 60}])
    with pytest.raises(ValueError, match=r"\['age', 'site'\], which hold no diagrams.*covariates"):
        qupid.compare(FRAME, Y > 2)
    model = fitted(FRAME)
    with pytest.raises(ValueError, match=r"lacks the columns \['site'\]"):
        model.predict(FRAME.drop(columns="site"))
    with pytest.warns(UnlikeTrainingWarning, match=r"'site': it has \['d'\]"):
        model.predict(changed("site", "d"))
    for factor in (12, 0.1):
        with pytest.warns(UnlikeTrainingWarning, match="'age'.*unit"):
            model.predict(FRAME.assign(age=factor * FRAME.age))


def test_scores_with_weights_are_scikit_learns():
    rng = np.random.default_rng(0)
    y, answers, weights = rng.integers(3, size=40), rng.random((40, 3)).round(1), rng.random(40)
    for ours, theirs in (
        (scores.accuracy(answers, y, weights[None]), (accuracy_score, y, answers.argmax(1))),
        (scores.explained_variance(answers[:, 0], y, weights[None]), (r2_score, y, answers[:, 0])),
        (
            scores.area_under_curve(answers[:, 0], y == 1, weights[None]),
            (roc_auc_score, y == 1, answers[:, 0]),
        ),
    ):
        assert ours == pytest.approx(theirs[0](*theirs[1:], sample_weight=weights))


def test_a_gain_is_found_where_there_is_one():
    found = added_value(FRAME, Y, outcome="number", random_state=0)
    assert found.pvalue < 0.01 and 0 < found.interval[0] < found.gain < found.interval[1]
    assert_allclose(
        found.scores.score, [r2_score(Y, found.predictions[k]) for k in found.scores.index]
    )
    assert str(found).startswith("The diagrams add") and "'age', 'site'" in str(found)
    plt.close(plot_added_value(found)[0].figure)
    again = added_value(FRAME, 2**20 * Y, outcome="number", random_state=0, n_jobs=2)
    assert (again.gain, again.pvalue) == pytest.approx((found.gain, found.pvalue), 1e-4)
    known = added_value(FRAME.assign(hole=HOLE), np.digitize(Y, [1.5, 3]), random_state=0)
    assert known.metric == "accuracy" and known.pvalue > 0.05 and "No gain" in str(known)


@pytest.mark.parametrize("name", TABLES)
def test_patients_are_held_out_whole_and_false_alarms_are_rare(name):
    """One study in twenty may well be an alarm, so the rate comes from the stored simulation."""
    runs = load_results("added-alarms").query("effect == 0 and dataset == @name")
    assert set(runs.method) == {"p-value", "interval"}
    assert runs.repeats.min() * len(TABLES) >= 1000 and runs.found.max() <= 5
    study = TABLES[name](np.random.default_rng(0))
    found = added_value(**study, random_state=0)
    assert (
        found.pvalue > 0.05 / len(TABLES) and found.interval[0] <= found.gain <= found.interval[1]
    )
    if study["groups"] is not None:
        assert (found.predictions.fold.groupby(study["groups"]).nunique() == 1).all()


def test_few_new_studies_with_nothing_to_add_find_a_gain():
    """At the stated rates, each count exceeds its bar by chance in under one run in fifty."""
    found = [
        added_value(**design(np.random.default_rng(seed)), random_state=0)
        for design in TABLES.values()
        for seed in range(4)
    ]
    assert sum(result.pvalue <= 0.05 for result in found) <= 3
    assert sum(result.interval[0] > 0 for result in found) <= 2


def test_forgotten_patients_and_coded_blanks_are_pointed_out():
    rng, patient = np.random.default_rng(0), np.arange(20).repeat(4)
    images = rng.random((20, 50, 2))[patient] + rng.normal(0, 0.002, (80, 50, 2))
    frame = pd.DataFrame({"sex": patient % 3 > 0, "cells": AlphaPersistence().transform(images)})
    with pytest.warns(DesignWarning, match="nearly the same.*groups"):
        added_value(frame, patient % 2, cv=2)
    assert added_value(frame, patient % 2, patient, cv=2, random_state=0).pvalue > 0.05
    coded = FRAME.assign(age=FRAME.age.mask(FRAME.age > 70, -999))
    with pytest.warns(InputWarning, match=r"'age'.*X.replace\(-999, np.nan\)"):
        fitted(coded)
    fitted(coded.assign(age=coded.age.replace(-999, np.nan)))


def test_what_added_value_cannot_answer_is_refused():
    for arguments, options, message in (
        ((FRAME[["cells"]], Y > 2), {}, "at least one of numbers"),
        ((FRAME[["age"]], Y > 2), {}, "a column of diagrams"),
        ((FRAME, Y), {}, "outcome='number'"),
        ((FRAME, np.arange(50) < 2), {}, "only 2 patients have class True"),
        ((FRAME, Y > 2), {"cv": ShuffleSplit(2)}, "just once"),
        ((FRAME, Y > 2, np.arange(50) % 20), {"cv": KFold()}, "splits a patient"),
    ):
        with pytest.raises(ValueError, match=message):
            added_value(*arguments, **options)
