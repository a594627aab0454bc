import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose
from sklearn.ensemble import RandomForestClassifier

from qupid import Qupid, quantize


@pytest.mark.parametrize("basis", ["id", "haar", "db2", "coif2"])
@pytest.mark.parametrize("centre", [(200, 0.7), (750, 0.2)])
def test_the_map_finds_a_planted_patch(basis, centre):
    rng, labels, scale = np.random.default_rng(0), np.arange(120) % 2, np.array([1000, 1])
    samples = []
    for label in labels:
        patch = centre + scale * rng.uniform(-0.03, 0.03, (10 * label, 2))
        decoy, signal = scale * rng.random((2, 80, 2))
        samples.append({"decoy": decoy.cumsum(1), "signal": np.r_[signal, patch].cumsum(1)})
    model = Qupid(20, (0, 3), basis)
    forest = RandomForestClassifier(40, random_state=0).fit(model.fit_transform(samples), labels)
    maps, grid = model.importance_map(forest.feature_importances_), model.grids_["signal"]
    i, j = np.unravel_index(maps["signal"].argmax(), grid.shape)
    assert np.all(np.abs([grid.birth[i], grid.persistence[j]] - np.array(centre)) < 0.12 * scale)
    assert maps["signal"].max() > 5 * maps["decoy"].max()
    assert maps["signal"].sum() + maps["decoy"].sum() == pytest.approx(1)


EXACT = [name for name in pywt.wavelist(kind="discrete")[::7] if name != "dmey"]


@pytest.mark.parametrize("basis", ["id", "fft", "cumulative", *EXACT])
@pytest.mark.parametrize("level", [1, 3])
def test_inverse_transform_recovers_the_measures(orbits, basis, level):
    samples = orbits[0][:3]
    model = Qupid((7, 10), basis=basis, level=level, binning="linear")
    measures = model.inverse_transform(model.fit_transform(samples))
    for degree, grid in model.grids_.items():
        expected = [quantize(sample[degree], grid, binning="linear") for sample in samples]
        assert_allclose(measures[degree], expected, atol=1e-6)


def test_bands_agree_with_feature_names(orbits):
    model = Qupid(6, basis="db2", level=2).fit(orbits[0])
    column = int(model.bands(np.arange(model.n_features_out_))[1]["vertical1"][2, 3])
    assert model.get_feature_names_out()[column] == "ch1_vertical1_2_3"
    with pytest.raises(ValueError, match=str(model.n_features_out_)):
        model.bands([1, 2, 3])
