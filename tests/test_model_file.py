import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from qupid import Grid, Qupid

FIXTURE = Path(__file__).parent / "data" / "model_v1.json"


def test_version_1_loads():
    model = Qupid.load(FIXTURE)
    sample = {0: [[0, 1], [0, 2.5], [0, np.inf]], "loops": [[0, 1], [3, 10]]}
    assert model.channels_ == (0, "loops") and model.resolution == {0: 3, "loops": (2, 2)}
    rows = model.transform([sample])
    assert rows.dtype == np.float32
    assert rows.tolist() == [[3, 2, 1, 3, 2, 1, 1, 0, 2, 1, 2, 1, 1, 1]]


@pytest.mark.parametrize(
    "model",
    [
        Qupid(),
        Qupid(
            np.array([5, 9]), {0: np.float32(3), 1: [1, "auto"]}, "db3", level=2, dtype="float32"
        ),
        Qupid(basis="fft", bounds=((0, 0.1), None), binning="linear", coordinates="raw"),
        Qupid(grid={0: None, 1: Grid([0, 1e-3], [0, 1 / 3000])}, essential="clip"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is unlike the training")
def test_round_trip(model, orbits, tmp_path):
    model.fit(orbits[0][:9]).save(tmp_path / "m.json")
    loaded = Qupid.load(tmp_path / "m.json")
    assert_array_equal(loaded.transform(orbits[0]), model.transform(orbits[0]), strict=True)
    assert_array_equal(loaded.get_feature_names_out(), model.get_feature_names_out())
    assert loaded.alphas_ == model.alphas_
    assert loaded.fit(orbits[0][:9]).grids_ == model.grids_


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"format": "other"},
        {"channels": []},
        {"channels": [{"name": 0, "alpha": None, "birth": [2, 1], "persistence": [0]}]},
        {"channels": [{"name": 0}]},
        {"params": {"dtype": "float64", "basis": "nope"}},
        {"params": {"dtype": "float64", "colour": 1}},
        {"params": 3},
    ],
)
def test_damaged_files_are_named(change, tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(json.loads(FIXTURE.read_text()) | change))
    with pytest.raises(ValueError, match="m.json: cannot load"):
        Qupid.load(tmp_path / "m.json")
