"""A name, a transposition or a container either changes no diagram, or gets a message."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from joblib import parallel_config
from sklearn import config_context
from sklearn.base import clone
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
)
from qupid._input.samples import read_batch
from qupid._shared.parallel import threads_for
from qupid.io import read_points

pytestmark = pytest.mark.filterwarnings("error")

SERIES, ALPHA = SeriesPersistence(), AlphaPersistence()
NAMES = (
    "T,t,time,Time (s),steps,day,Year,frame,heat_index,Target temp,sunspot number,id,index,label,"
    "class,sample,patient,well,area,weight,value,x,z,X,depth,dim,d,h,length,Unnamed: 0,µ,0"
).split(",")
DAYS = pd.date_range("2024-01-01", periods=30)


def points(samples):
    """All the diagrams, whatever the names and the order of their channels."""
    return [
        sorted(
            (np.sort(c.diagrams[i], axis=0).round(9).tolist(), list(c.weights.get(i, [])))
            for c in read_batch(samples).channels
        )
        for i in range(len(samples))
    ]


def outcome(job):
    """The diagrams, or None if there was a message."""
    try:
        return points(job())
    except (UserWarning, ValueError):
        return None


def columns_of(kind, rng):
    return {
        "floats": rng.normal(size=30),
        "whole": rng.integers(0, 500, 30),
        "rising": np.sort(rng.random(30)),
        "few": rng.integers(0, 2, 30),
    }[kind]


@pytest.mark.parametrize("kind", ["floats", "whole", "rising", "few"])
@pytest.mark.parametrize("seed", range(2))
def test_renaming_a_column(kind, seed, tmp_path):
    rng = np.random.default_rng(seed)
    first, second, third = rng.random(30), 1 + rng.random(30), columns_of(kind, rng)

    def from_file(frame):
        frame.to_csv(tmp_path / "a.csv", index=False)
        return ALPHA.transform([read_points(tmp_path / "a.csv")])

    readers = [
        (["p", "rh", "wind"], lambda frame: SERIES.transform([frame])),
        (["p", "rh", "wind"], lambda frame: SERIES.transform([frame.set_index(DAYS)])),
        (["x", "y", "z"], lambda frame: ALPHA.transform([frame])),
        (["x", "y", "z"], from_file),
    ]
    for names, read in readers:
        frame = pd.DataFrame(dict(zip(names, [first, second, third])))
        expected = points(read(frame))
        for name in set(NAMES) - set(names):
            renamed = frame.rename(columns={names[2]: name})
            assert outcome(lambda: read(renamed)) in (expected, None), name  # noqa: B023


def test_renaming_the_degrees_of_a_diagram():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"birth": rng.random(30), "death": 2.0, "dimension": np.arange(30) % 2})
    for name in set(NAMES) - {"weight"}:
        renamed = [frame.rename(columns={"dimension": name})]
        assert outcome(renamed.copy) in (points([frame]), None), name


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("stations", [3, 12, 40])
def test_transposing_a_labelled_array(seed, stations):
    values = np.random.default_rng(seed).random((stations, 30))
    labels = [f"station {chr(65 + i)}" for i in range(stations)]
    for X in (pd.DataFrame(values, labels, DAYS), xr.DataArray(values, dims=["station", "time"])):
        expected = points(SERIES.transform(values))
        assert points(SERIES.transform(X)) == expected
        assert outcome(lambda: SERIES.transform(X.T)) in (expected, None)  # noqa: B023
        one = [outcome(lambda: SERIES.transform([each])) for each in (X, X.T)]  # noqa: B023
        assert None in one or one[0] == one[1]


def test_an_xarray_is_read_by_its_dimensions():
    rng = np.random.default_rng(0)
    X = xr.DataArray(rng.random((4, 2, 30)), {"when": DAYS}, ["station", "variable", "when"])
    expected = points(SERIES.transform(X.to_numpy()))
    for same in (X, X.T, X.transpose("variable", ...), X[..., ::-1]):
        assert points(SERIES.transform(same)) == expected
    assert len(SERIES.transform(X[:, 0].T.rename(when="time"))) == 4
    vague = X.rename(variable="depth")
    with pytest.warns(UserWarning, match=r"'station' is read as the samples.*'sample'"):
        SERIES.transform(vague)
    assert points(SERIES.transform(vague.T.rename({"station": "sample"}))) == expected
    images = xr.DataArray(rng.random((3, 2, 9, 8)), dims=["image", "channel", "y", "x"])
    maker = PixelPersistence(directions=2)
    expected = points(maker.transform([dict(enumerate(image)) for image in images.to_numpy()]))
    assert points(maker.transform(images.T)) == expected


@pytest.mark.parametrize("seed", range(3))
def test_another_container(seed):
    frame = pd.DataFrame(np.random.default_rng(seed).random((30, 3)), columns=list("xyz"))
    forms = [pl.from_pandas(frame), pa.table(frame), frame.to_records(index=False)]
    forms += [frame.astype("Float64"), frame.astype(object), frame.set_index(DAYS)]
    for maker, more in (
        (SERIES, [dict(frame), frame.to_numpy().T, xr.Dataset.from_dataframe(frame)]),
        (ALPHA, [frame.to_numpy().tolist(), xr.DataArray(frame), Tensor(frame.to_numpy())]),
        (RipsPersistence(), [np.asfortranarray(frame)]),
    ):
        for form in forms + more:
            assert points(maker.transform([form])) == points(maker.transform([frame]))


WEATHER = pd.DataFrame(np.random.default_rng(0).random((30, 3)), columns=["p", "T", "rh"])


def test_a_temperature_is_no_time():
    for frame in (WEATHER, WEATHER.set_index(DAYS), WEATHER.assign(date=DAYS.astype(str))):
        assert points(SERIES.transform([frame])) == points(SERIES.transform([dict(WEATHER)]))


@pytest.mark.parametrize("name", ["heat_index", "Target temp", "sunspot number"])
def test_a_column_that_is_left_out_is_named(name):
    frame = WEATHER.rename(columns={"T": name})
    with pytest.warns(UserWarning, match=rf"\['{name}'\] are taken for labels.*dict\(frame\)"):
        found = SERIES.transform([frame])
    assert points(found) == points(SERIES.transform([frame.drop(columns=name)]))
    assert f"{name}_peaks_d0" in SERIES.transform([dict(frame)])[0]


def test_a_time_that_is_only_named_so():
    frame = WEATHER.rename(columns={"T": "time"})
    with pytest.warns(UserWarning, match=r"'time' is read as the time.*set_index\('time'\)"):
        found = SERIES.transform([frame])
    assert points(found) == points(SERIES.transform([frame.set_index("time")]))
    indexed = frame.set_index("time")
    assert points(SERIES.transform([indexed.p])) == points(SERIES.transform([indexed[["p"]]]))
    assert "steps_peaks_d0" in SERIES.transform([WEATHER.rename(columns={"T": "steps"})])[0]
    newest_first = WEATHER.assign(date=DAYS.astype(str))[::-1]
    with pytest.warns(UserWarning, match="text and out of order.*pd.to_datetime"):
        SERIES.transform([newest_first])
    mended = newest_first.assign(date=pd.to_datetime(newest_first.date))
    assert points(SERIES.transform([mended])) == points(SERIES.transform([WEATHER]))


@pytest.mark.parametrize("names", [["p", "T", "rh"], ["ch1", "ch2", "ch3"], [0, 1, 2], ["value"]])
def test_recordings_that_are_stacked(names):
    rng = np.random.default_rng(0)
    parts = {name: pd.DataFrame(rng.random((50, len(names))), columns=names) for name in "dcba"}
    assert points(SERIES.transform(pd.concat(parts))) == points(SERIES.transform([*parts.values()]))


def test_rows_of_series_under_an_index_of_two_levels():
    X = pd.concat({name: pd.DataFrame(np.eye(20, 9)) for name in "ab"})
    with pytest.warns(UserWarning, match="each row is read as a series.*inner level 'time'"):
        assert len(SERIES.transform(X)) == 40
    assert len(SERIES.transform(X.to_numpy())) == 40
    assert len(SERIES.transform(X.rename_axis([None, "time"]))) == 2


CLOUDS = pd.Series(list(np.random.default_rng(0).random((12, 20, 2))), list("abcdefghijkl"))
DIAGRAMS, Y = CLOUDS.map(np.sort), pd.Series(np.arange(12) // 6, CLOUDS.index)


def test_labels_in_another_order_than_the_samples():
    y = Y.sample(frac=1, random_state=0)
    for job in (
        lambda y: compare(DIAGRAMS, y),
        lambda y: QupidClassifier().fit(DIAGRAMS, y),
        lambda y: make_pipeline(ALPHA, QupidRegressor()).fit(CLOUDS, y),
    ):
        with pytest.warns(UserWarning, match=r"y: its index .* another order.*y.loc\["):
            job(y)
        job(y.loc[DIAGRAMS.index]), job(y.to_numpy())
    with pytest.warns(UserWarning, match="groups: its index"):
        compare(list(DIAGRAMS), Y, groups=pd.Series(range(12), y.index))


class Tensor:
    """Like torch's, when it requires a gradient."""

    def __init__(self, values):
        self.values, self.dtype = np.asarray(values), "torch.float64"

    def __array__(self, *_, **__):
        raise RuntimeError("Can't call numpy() on Tensor that requires grad.")

    def detach(self):
        return self

    cpu = to_dense = detach

    def numpy(self):
        return self.values


PATH = np.eye(6, k=1) + np.eye(6, k=-1)


def test_tensors_and_arrow_as_a_graphs_attributes():
    maker = HeatKernelPersistence(labels="atom", heights="charge")
    atoms, charges = [0, 0, 1, 2, 0, 1], np.arange(6.0) % 4
    [expected] = maker.transform([{"adjacency": PATH, "atom": atoms, "charge": charges}])
    for form in (Tensor, lambda v: list(map(Tensor, v)), lambda v: Tensor(np.c_[v])):
        graph = {"adjacency": Tensor(PATH), "atom": form(atoms), "charge": form(charges)}
        assert points(maker.transform([graph])) == points([expected])
    words = ["C", "C", None, "O", "C", "O"]
    given = [words, pa.array(words).dictionary_encode()]
    first, second = points(maker.transform([graph | {"atom": atoms} for atoms in given]))
    assert first == second


def test_each_labels_channels_bear_its_own_name():
    atoms = ["O", "C", "C", "N", "C", "C"]
    maker = HeatKernelPersistence(labels="atom")
    [found] = maker.transform([{"adjacency": PATH, "atom": atoms}])
    for label in "CNO":
        alone = [atom if atom == label else None for atom in atoms]
        [expected] = maker.transform([{"adjacency": PATH, "atom": alone}])
        assert found[f"ext0_atom={label}"].tolist() == expected[f"ext0_atom={label}"].tolist()


def test_a_periodic_cell_can_be_ignored(saved):
    path = saved('2\nLattice="5 0 0 0 5 0 0 0 5"\nC 0 0 0\nC 1 1 1\n', "a.xyz")
    with pytest.warns(UserWarning, match="periodic cell is ignored.*ignore_cell=True"):
        read_points(path)
    assert read_points(path, ignore_cell=True).shape == (2, 3)


rng = np.random.default_rng(0)
JOBS = [
    (ALPHA, list(CLOUDS)),
    (DensityPersistence(3), list(CLOUDS)),
    (RipsPersistence(), list(CLOUDS)),
    (RipsPersistence(max_distance=0.3), list(CLOUDS)),
    (SeriesPersistence(scales="auto"), rng.random((12, 20))),
    (PixelPersistence(), [rng.random(shape) for shape in [(9, 9), (2, 9), (5, 6, 7)] * 4]),
    (HeatKernelPersistence(), [np.eye(n, k=1) + np.eye(n, k=-1) for n in range(3, 15)]),
]


def answers():
    found = [make_pipeline(clone(maker), Qupid(3)).fit_transform(X) for maker, X in JOBS]
    X, y = ALPHA.transform(list(CLOUDS)), Y.to_numpy()
    found += [np.asarray(kind().fit_transform(X)) for kind in (MultiQupid, SlicedQupid)]
    found.append(QupidClassifier(random_state=0).fit(X, y).predict_proba(X))
    regressor = QupidRegressor(random_state=0).fit(X, y + np.arange(12) / 9)
    found += [regressor.predict(X), qupid.explain(regressor, X[0]).effect]
    return [*found, compare(X, y).channels]


@pytest.mark.parametrize(
    "setting",
    [
        lambda: config_context(transform_output="pandas"),
        lambda: config_context(transform_output="polars"),
        lambda: config_context(enable_metadata_routing=True),
        lambda: config_context(
            assume_finite=True, skip_parameter_validation=True, working_memory=1
        ),
        lambda: parallel_config(n_jobs=2),
    ],
    ids=["pandas", "polars", "routing", "unchecked", "workers"],
)
def test_global_settings_change_no_answer(setting, monkeypatch):
    monkeypatch.setenv("QUPID_FAST", "0")  # so that volumes go through gudhi's estimator
    expected = answers()
    with setting():
        for found, plain in zip(answers(), expected, strict=True):
            np.testing.assert_allclose(found, plain, atol=1e-9)


def test_joblibs_setting_gives_workers():
    with parallel_config(n_jobs=2):
        assert (threads_for(None), threads_for(1)) == (2, 1)
    assert threads_for(None) == 1


def test_a_large_job_from_a_zip_file(tmp_path, monkeypatch):
    monkeypatch.delenv("QUPID_FAST", raising=False)
    archive = shutil.make_archive(tmp_path / "q", "zip", Path(qupid.__file__).parents[1], "qupid")
    job = (
        "import sys; sys.path.insert(0, sys.argv[1]); import numpy, qupid\n"
        "qupid.AlphaPersistence().transform(numpy.random.rand(70, 1000, 2))\n"
        "print(qupid.__file__, qupid.speed.status()['diagrams'])"
    )
    output = subprocess.check_output([sys.executable, "-c", job, archive], text=True, cwd=tmp_path)
    assert output.startswith(archive) and "plain" in output
