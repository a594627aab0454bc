"""Programs written against a release keep working, and what it stored still opens."""

import json
import lzma
import pickle
from pathlib import Path

import numpy as np
import pytest
import record
import sklearn
from numpy.testing import assert_allclose
from sklearn.base import clone

from qupid.plots import plot_comparison

pytestmark = pytest.mark.usefixtures("both_paths")

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def promised(release):
    return json.loads((release / "interface.json").read_text())


@pytest.fixture
def stored(release, promised):
    if sklearn.__version__ != promised["scikit-learn"]:
        pytest.skip(f"these pickles are for scikit-learn {promised['scikit-learn']}")
    return pickle.loads(lzma.decompress((release / "objects.pickle.xz").read_bytes()))


def assert_same(found, path):
    with np.load(path) as expected:
        assert found
        for name, values in found.items():
            assert (values.shape, values.dtype) == (expected[name].shape, expected[name].dtype), (
                name
            )
            if values.dtype.kind == "U":
                assert values.tolist() == expected[name].tolist()
            else:
                assert_allclose(values, expected[name], rtol=1e-9, atol=1e-9, err_msg=name)


def test_every_release_is_on_record():
    assert {"59f0542", "03a1249", "757b522", "0522edc"} <= {folder.name for folder in RELEASES}


def test_names_and_signatures(promised):
    today = record.interface()
    for name, old in promised.items():
        if name.startswith("qupid."):
            assert name in today, f"{name} is gone"
            old, new = old or [], today[name] or []
            by_position = [p for p in old if p[1].startswith("POSITIONAL")]
            assert new[: len(by_position)] == by_position, name
            assert not [p for p in old if p not in new], name
            required = [p for p in new if p[2] is None and not p[1].startswith("VAR")]
            assert not [p for p in required if p not in old], name


def test_flags(promised):
    today = record.flags()
    for flag in (name for name in promised if " " in name):
        *behaviour, choices = promised[flag]
        assert flag in today, f"{flag} is gone"
        assert today[flag][:2] == behaviour and set(choices) <= set(today[flag][2]), flag


def test_vectors(release):
    with np.load(release / "vectors.npz") as expected:
        found = record.vectors()
        assert_same({name: found[name] for name in expected}, release / "vectors.npz")


def test_model_files(release):
    assert_same(record.model_answers(release), release / "answers.npz")


@pytest.mark.filterwarnings("error")
def test_pickles(release, stored):
    assert_same(record.answers(stored, release), release / "answers.npz")
    assert any("kernel" in name for name in [*stored, *stored["classifier"][-1].estimators_])


def test_a_pickled_comparison_prints_and_draws(stored):
    if "comparison" in stored:
        assert "Samples: 0 (12), 1 (12)." in str(stored["comparison"])
    for name in (name for name in stored if name.endswith("comparison")):
        result = stored[name]
        assert f"p = {result.pvalue:.2g}" in str(result) and len(plot_comparison(result)) > 0
        assert len(result.pairs) == 3 * (name == "adjusted comparison")


def test_pickled_estimators_are_whole(stored, tmp_path):
    """They can be shown, cloned, fitted and saved again, though they predate newer parameters."""
    for model in (thing for thing in stored.values() if hasattr(thing, "fit")):
        assert repr(clone(model)) == repr(model)
    for name in (name for name in stored if name.startswith(("classifier:", "regressor"))):
        diagrams = record.new_diagrams() * 2
        assert len(clone(stored[name]).fit(diagrams, [0, 1, 1] * 2).predict(diagrams)) == 6
    before = stored["graphs"].transform(record.graphs())
    assert_allclose(stored["graphs"].fit_transform(record.graphs()), before)
    stored["vectorizer"].save(tmp_path / "model.json")
    assert stored["vectorizer"].load(tmp_path / "model.json").grids_ == stored["vectorizer"].grids_
