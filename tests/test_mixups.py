"""Data of one kind is never taken for another in silence, and each message's advice works."""

import re
import warnings
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageSequence
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline

from qupid import (
    AlphaPersistence,
    DensityPersistence,
    HeatKernelPersistence,
    MultiQupid,
    PixelPersistence,
    Qupid,
    QupidClassifier,
    RipsPersistence,
    SeriesPersistence,
    datasets,
)
from qupid._input import mixups
from qupid._input.samples import read_batch

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(0)
CLOUDS, Y = list(rng.random((12, 30, 2))), np.arange(12) % 2
RING = np.pad(np.pad([[0]], 1, constant_values=200), 2).astype(np.uint8)


@contextmanager
def message(*advice):
    """An error or a warning that gives this advice, word for word."""
    with pytest.raises((ValueError, UserWarning), match="(?s)" + ".*".join(map(re.escape, advice))):
        yield


def loops(image):
    return PixelPersistence("bright", 1).transform([image])[0]["bright_h1"].tolist()


@pytest.mark.parametrize("model", [Qupid(), MultiQupid(), QupidClassifier()], ids=str)
def test_clouds_are_not_diagrams(model):
    for X in (CLOUDS, [{"T": c, "B": c[::2]} for c in CLOUDS], [pd.DataFrame(c) for c in CLOUDS]):
        with message("point clouds", "AlphaPersistence", "coordinates='raw'"):
            model.fit(X, Y)
    with message("AlphaPersistence"):
        model.fit(rng.random((12, 30, 3)), Y)
    make_pipeline(AlphaPersistence(), model).fit(CLOUDS, Y)
    Qupid(coordinates="raw").fit(CLOUDS)


def test_superlevel_and_extended_diagrams_are_quiet():
    Qupid().fit([np.sort(cloud)[:, ::-1] for cloud in CLOUDS])
    graphs = [nx.connected_watts_strogatz_graph(30, 4, 0.3, seed=i) for i in range(9)]
    parts = HeatKernelPersistence(1).transform(graphs)
    Qupid().fit(parts)
    Qupid().fit([np.vstack(list(sample.values())) for sample in parts])


@pytest.mark.parametrize("size", [4, 8, 30])
@pytest.mark.parametrize(
    "maker", [AlphaPersistence(), DensityPersistence(), RipsPersistence()], ids=str
)
def test_distances_are_not_coordinates(maker, size):
    correlations = np.corrcoef(rng.random((size, 50)))
    for matrix in (1 - correlations, correlations, pd.DataFrame(1 - correlations)):
        with message("sample 0", "RipsPersistence(metric='precomputed')"):
            maker.transform([matrix])
    [(islands, _)] = RipsPersistence(metric="precomputed").transform([1 - correlations])
    assert len(islands) == size


def test_distances_are_not_weights():
    with message("sample 0", "RipsPersistence"):
        HeatKernelPersistence().transform([squareform(pdist(CLOUDS[0]))])
    HeatKernelPersistence().transform([np.exp(-9 * squareform(pdist(CLOUDS[0]))), np.ones((9, 9))])


def test_points_in_columns_and_small_images_are_not_clouds():
    with message("cloud.T"):
        AlphaPersistence().transform([CLOUDS[0][:7].T])
    with message("PixelPersistence"):
        AlphaPersistence().transform([rng.random((6, 6))])


def test_colour_and_transparency_are_not_depth():
    grey_alpha, rgba = np.dstack([RING, RING * 0 + 255]), np.dstack([RING] * 3 + [RING * 0 + 255])
    for image in (grey_alpha, Image.fromarray(grey_alpha)):
        with message("image[..., 0]", "np.moveaxis(image, -1, 1)"):
            loops(image)
    with message("image[..., :3].mean(axis=-1)"):
        loops(rgba)
    first = np.moveaxis(rgba, -1, 0)
    with message("image[:3].mean(axis=0)", "np.moveaxis(image, 0, 1)"):
        loops(first)
    with message("image.convert('L')"):
        loops(Image.fromarray(RING).convert("P"))
    greys = [grey_alpha[..., 0], rgba[..., :3].mean(axis=-1), first[:3].mean(axis=0)]
    for image in [*greys, Image.fromarray(RING).convert("P").convert("L")]:
        assert loops(image) == [[-200, 0]]
    assert loops(np.moveaxis(rgba, -1, 1)) == loops(np.moveaxis(first, 0, 1))


def test_one_image_is_not_many():
    X = rng.random((20, 30, 3))
    with message("[X[..., :3].mean(axis=-1)]"):
        PixelPersistence().transform(X)
    with message("sample 0 (and 19 more)", "3 pixels wide", "image.T"):
        PixelPersistence().transform(list(X))
    assert len(PixelPersistence().transform([X[..., :3].mean(axis=-1), X[0].T])) == 2


@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame, pl.DataFrame])
def test_flattened_images(form):
    X = form(np.tile(RING.ravel(), (5, 1)))
    with message("np.reshape(", "(-1, height, width))"):
        PixelPersistence().transform(X)
    assert [loops(image) for image in np.reshape(np.asarray(X), (-1, 7, 7))] == [[[-200, 0]]] * 5


def test_a_stack_is_not_its_first_page(tmp_path):
    shell = np.pad(np.pad([[[0]]], 1, constant_values=200), 2).astype(np.uint8)
    first, *others = map(Image.fromarray, shell)
    first.save(tmp_path / "shell.tif", save_all=True, append_images=others)
    with Image.open(tmp_path / "shell.tif") as image:
        with message("7 pages", "np.stack([np.array(page) for page in PIL.ImageSequence"):
            loops(image)
        volume = np.stack([np.array(page) for page in ImageSequence.Iterator(image)])
    assert PixelPersistence("bright", 2).transform([volume])[0]["bright_h2"].tolist() == [[-200, 0]]


DAYS = pd.date_range("2024-01-01", periods=7)
WEEK = pd.DataFrame(rng.random((7, 3)), DAYS, list("abc"))


def valleys(samples):
    return [sample["valleys_d1"].tolist() for sample in SeriesPersistence().transform(samples)]


def test_time_steps_are_not_samples():
    expected = valleys(WEEK.to_numpy().T)
    for X in (
        WEEK,
        WEEK.to_period(),
        WEEK.reset_index(drop=True),
        WEEK.set_axis([0, 1, 2], axis=1),
    ):
        with message("X.T", "[X]", "X.to_numpy()"):
            valleys(X)
        assert valleys(X.T) == expected and len(valleys(X.to_numpy())) == 7
        assert len(SeriesPersistence().transform([X])[0]) == 12
    with message("X.set_index('index').T"):
        valleys(WEEK.reset_index())
    assert valleys(WEEK.reset_index().set_index("index").T) == expected
    with message("X.T"):
        valleys(rng.random((500, 3)))


def test_a_long_frame():
    X = WEEK.rename_axis("time").melt(var_name="id", ignore_index=False).reset_index()
    X = X.sample(frac=1, random_state=0)
    with message("[rows.set_index('time')[['value']] for _, rows in X.groupby('id')]"):
        valleys(X)
    with message("sample 0", "several series", "groupby"):
        valleys([X])
    expected = valleys(WEEK.T)
    assert valleys([rows.set_index("time")[["value"]] for _, rows in X.groupby("id")]) == expected
    assert valleys([rows for _, rows in X.groupby("id")]) == expected


def test_a_series_is_the_same_in_any_container():
    dated = WEEK.a.rename_axis("date")
    forms = [
        dated,
        dated[::-1],
        dated.reset_index(),
        dated.to_frame(),
        pl.from_pandas(dated.reset_index()),
    ]
    assert valleys(forms) == valleys([dated.tolist()]) * 5
    ramp = (0.1 * np.arange(50)).astype(np.float32)
    for X in (
        [ramp],
        pd.DataFrame([ramp]),
        [ramp.tolist()],
        [pl.Series(ramp)],
        [ramp.astype(float)],
    ):
        assert len(valleys(X)[0]) == 1


def test_coarse_series_keep_their_valleys():
    whole = 10**7 + rng.integers(0, 9, 300)
    assert valleys([whole.astype(np.float32)]) == valleys([whole - 10**7])
    pressure = 101_325 + rng.normal(0, 0.03, 300)
    with message("sample 1", "rounding", "subtract the series' mean", "float64"):
        valleys([whole, pressure.astype(np.float32)])
    assert len(valleys([(pressure - pressure.mean()).astype(np.float32)])[0]) == len(
        valleys([pressure])[0]
    )


class Foreign:
    """Like an igraph graph, a NIfTI image or ASE's atoms: NumPy cannot read it."""


@pytest.mark.parametrize("sample", [Foreign(), [Foreign()], "data.csv", Path("data.csv")])
@pytest.mark.parametrize(
    "model, advice",
    [
        (AlphaPersistence(), "get_positions()"),
        (PixelPersistence(), "get_fdata()"),
        (HeatKernelPersistence(), "to_networkx()"),
        (SeriesPersistence(), "a sequence of numbers"),
        (Qupid(), "read_diagrams"),
    ],
    ids=str,
)
def test_other_objects_are_told_what_to_become(model, advice, sample):
    with message("sample 0", advice):
        model.fit_transform([sample])
    with message("qupid.io"):
        model.fit_transform("data.csv")


def test_edge_lists_and_sparse_images():
    edges = np.array(nx.cycle_graph(5).edges).T
    with message("networkx.from_edgelist(edges.T.tolist())"):
        HeatKernelPersistence().transform([edges])
    assert (
        len(HeatKernelPersistence(1).transform([nx.from_edgelist(edges.T.tolist())])[0]["ext1_t1"])
        == 1
    )
    with message("toarray()"):
        loops(sparse.csr_array(RING))


def test_named_clouds_have_density_diagrams():
    [named, other] = DensityPersistence(3).transform([{"T": CLOUDS[0]}, {"B": CLOUDS[1]}])
    assert_array_equal(named["T_k3_h1"], DensityPersistence(3).transform(CLOUDS[:1])[0]["k3_h1"])
    assert list(named) == list(other) and len(other["T_k3_h0"]) == 0


def test_a_masked_target_is_missing():
    y = np.ma.masked_equal(np.r_[Y[:-2], -9999, -9999], -9999)
    for given in (y, list(y)):
        with message("y has no value for sample 10"):
            QupidClassifier().fit(np.sort(CLOUDS), given)


IMAGES = rng.integers(0, 256, (12, 9, 9))


@pytest.mark.parametrize("kind", [Qupid, MultiQupid, QupidClassifier])
@pytest.mark.parametrize("fitted, new", [(1, 255), (255, 1)])
def test_a_change_of_units(kind, fitted, new):
    model = make_pipeline(PixelPersistence(), kind()).fit(IMAGES / fitted, Y)
    use = getattr(model, "predict", None) or model.transform
    for X in (IMAGES / new, IMAGES[:1] / new, [*IMAGES[:5] / fitted, IMAGES[5] / new]):
        with message(f"sample {5 * (len(X) == 6)} is unlike the training samples", "units"):
            use(X)
    use(rng.integers(0, 256, (12, 9, 9)) / fitted)


@pytest.mark.parametrize("kind", [Qupid, MultiQupid])
def test_a_saved_model_knows_its_units(kind, tmp_path):
    diagrams = np.sort(CLOUDS)
    kind().fit(diagrams).save(tmp_path / "model.json")
    model = kind.load(tmp_path / "model.json")
    with message("unlike"):
        model.transform(10 * diagrams)
    assert_allclose(model.transform(diagrams), kind().fit_transform(diagrams))
    with message("sample 0 is unlike"):
        model.transform(10 * diagrams[:1])
    model.transform(1.5 * diagrams[:1])  # one sample may be unusual


BOOK = {
    "orbits": (None, lambda: datasets.make_orbits(30, random_state=0), AlphaPersistence()),
    "immune cells": ("ExampleSmallSamples.zip", datasets.fetch_immune_cells, AlphaPersistence()),
    "SHREC14": ("shrec14.tar.gz", lambda: datasets.fetch_shrec14(6), None),
    "MPEG7": ("mpeg7.tar.gz", datasets.fetch_mpeg7, PixelPersistence(["distance", "radial"])),
    "FreeSolv": ("freesolv-database.txt", datasets.fetch_freesolv, AlphaPersistence()),
}
for name in ("OSULeaf", "ACSF1"):
    BOOK[name] = f"{name}_TEST.ts", partial(datasets.fetch_series, name), SeriesPersistence()
for name in ("MUTAG", "COX2", "DHFR", "PROTEINS", "IMDB-BINARY", "IMDB-MULTI"):
    BOOK[name] = f"{name}.zip", partial(datasets.fetch_graphs, name), HeatKernelPersistence()


@pytest.mark.parametrize("name", BOOK)
def test_the_books_data_draws_no_warning(name, real_data):
    """Not as a batch, class by class or one sample at a time."""
    file, load, maker = BOOK[name]
    if file:
        real_data(file)
    X, y = load()
    rows = np.random.default_rng(0).permutation(len(y))[:150]
    X, y = [X[i] for i in rows], y[rows] if y.dtype.kind != "f" else np.zeros(len(rows))
    channels = read_batch(maker.transform(X) if maker else X).channels
    mixups.warn_of_clouds(channels)
    with warnings.catch_warnings(action="ignore"):  # MPEG7 has more classes than this can split
        splits = list(StratifiedKFold(3).split(y, y))
    for train, test in splits:
        fitted = mixups.learn_magnitudes([channel.select(list(train)) for channel in channels])
        for batch in [test, *(test[y[test] == label] for label in np.unique(y)), *test[:, None]]:
            mixups.warn_if_unlike([channel.select(list(batch)) for channel in channels], fitted)
    with message("unlike"):
        scaled = {k: (1000 * low, 1000 * high, n) for k, (low, high, n, *_) in fitted.items()}
        mixups.warn_if_unlike(channels, scaled)
