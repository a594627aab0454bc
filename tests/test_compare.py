"""The permutation test is valid for its design, and finds the place of a difference."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from qupid import Weighted, compare
from qupid._inference.design import make_design
from qupid._inference.permutations import orders
from qupid._inference.study import read_study
from qupid.plots import plot_comparison

pytestmark = pytest.mark.filterwarnings("error")


def noise(count, seed, points=15):
    return list(np.random.default_rng(seed).random((count, points, 2)).cumsum(axis=2))


def with_hole(diagram, i):
    return np.r_[diagram, [[0.5 + i / 999, 2.5 + i / 99]]]


Y = np.array(["control", "treated"] * 12)
PLANTED = [
    {"same": a, "other": with_hole(b, i) if i % 2 else b}
    for i, (a, b) in enumerate(zip(noise(24, 0), noise(24, 1)))
]


@pytest.fixture(scope="module")
def result():
    return compare(PLANTED, Y, random_state=0)


def test_a_planted_hole_is_found_in_its_place(result):
    assert result.pvalue < 0.001 and (result.channels.pvalue < 0.05).tolist() == [False, True]
    [region] = result.regions.to_dict("records")
    assert (region["channel"], region["more_in"]) == ("other", "treated")
    assert (
        region["difference"],
        region["mean in control"],
        region["mean in treated"],
    ) == pytest.approx((1, 0, 1))
    assert 0.5 < region["birth_min"] < region["birth_max"] < 0.53
    assert 2 < region["persistence_min"] < region["persistence_max"] < 2.3
    assert "The groups differ" in str(result) and "in treated, by 1 per" in str(result)
    [ax] = plot_comparison(result, unit="nm")
    assert len(ax.patches) == 1 and ax.get_xlabel() == "birth (nm)"
    plt.close("all")


def test_units_and_containers_change_nothing(result):
    frame = pd.DataFrame([{k: 1e-6 * d[::-1] for k, d in sample.items()} for sample in PLANTED])
    other = compare(frame, pd.Series(Y), random_state=0)
    assert_allclose(other.channels.pvalue, result.channels.pvalue, atol=0.002)
    assert_allclose(other.regions.birth_max, 1e-6 * result.regions.birth_max)


def test_when_nothing_differs():
    for diagrams in (noise(24, 0), [[]] * 24, [[[0, 1]]] * 24):
        found = compare(diagrams, Y, n_resamples=199, random_state=0)
        assert found.pvalue > 0.05 and found.regions.empty and "No difference" in str(found)
    [ax] = plot_comparison(found)
    assert not ax.patches and "No difference" in ax.get_title()
    assert [set(line.get_ydata()) for line in ax.figure.axes[1].lines] == [{1}, {1}]
    plt.close("all")


def test_three_groups_weights_and_points_that_never_die():
    y = np.arange(18) % 3
    endless = [np.r_[d, [[0, np.inf]] * (1 + 2 * (k == 2))] for d, k in zip(noise(18, 0), y)]
    found = compare(endless, y, random_state=0)
    assert found.regions.iloc[0][["more_in", "persistence_min", "difference"]].tolist() == [
        2,
        np.inf,
        2,
    ]
    plot_comparison(found)
    plt.close("all")
    heavy = [Weighted(d, np.full(15, 1 + 2 * (k == 1))) for d, k in zip(noise(18, 0), y)]
    assert compare(heavy, y, random_state=0).regions.more_in[0] == 1


def test_small_designs_are_exact():
    lives = [[[0, life]] for life in (1, 1.1, 1.2, 1.3, 5, 5.1, 5.2, 5.3)]
    found = compare(lives, [0] * 4 + [1] * 4)
    assert found.pvalue == 2 / 70 and "all 70 ways" in str(found)
    with pytest.warns(UserWarning, match="below 0.1, so it cannot reach 0.05.*more samples"):
        assert compare(lives[1:7], [0] * 3 + [1] * 3).pvalue == 0.1
    with pytest.warns(UserWarning, match="below 0.33"):
        compare(lives, [0] * 4 + [1] * 4, groups=np.arange(8) // 2)
    with pytest.warns(UserWarning, match="Raise n_resamples"):
        compare(lives, [0] * 4 + [1] * 4, n_resamples=9)


@pytest.mark.parametrize("count", [9999, 20])
def test_relabellings_respect_a_mixed_design(count):
    patients, labels = (
        np.array([0, 0, 1, 2, 2, 3, 3, 3, 4, 4]),
        np.array([0, 0, 1, 1, 1, 0, 1, 2, 0, 2]),
    )
    design = make_design(read_study(labels, 10, patients, None, None, "classes"))
    codes = design.scores.argmax(axis=1)
    found, _ = orders(codes, design.strata, count, np.random.default_rng(0))
    assert len(found) == min(3 * 6 * 2, count + 1) and (found[0] == range(8)).all()
    assert len(np.unique(codes[found], axis=0)) == 36 or count == 20
    assert (design.strata[found] == design.strata).all() and (np.sort(found) == range(8)).all()


def clustered(patients, seed):
    rng = np.random.default_rng(seed)
    return [
        d * size for d, size in zip(noise(len(patients), seed), rng.uniform(1, 3, 99)[patients])
    ]


def test_patients_are_permuted_whole():
    patients, alarms = np.arange(48) // 6, []
    for seed in range(20):
        X = clustered(patients, seed)
        alarms.append(
            [compare(X, patients % 2, g, 99, seed).pvalue <= 0.05 for g in (None, patients)]
        )
    by_image, by_patient = np.sum(alarms, axis=0)
    assert by_image >= 12 and by_patient <= 3


def test_a_change_within_patients_shows_through_their_differences():
    patients, after = np.arange(24) // 2, np.arange(24) % 2
    base = clustered(np.arange(12), 0)
    X = [base[patient] * (1 + 0.05 * k) for patient, k in zip(patients, after)]
    paired = compare(X, after, patients)
    assert paired.pvalue < 0.01 < 0.5 < compare(X, after, n_resamples=199).pvalue
    assert "within patients, in all 4,096 ways" in str(paired)


def test_many_channels_are_corrected_for():
    found = [
        compare(list(zip(*(noise(12, 99 * s + k) for k in range(12)))), Y[:12], None, 199, s)
        for s in range(8)
    ]
    assert sum((each.channels.pvalue <= 0.05).any() for each in found) <= 2
    assert sum(len(each.regions) > 0 for each in found) <= 1


@pytest.mark.parametrize(
    "change, message",
    [
        ({"y": Y[1:]}, "each of 24"),
        ({"y": np.linspace(0, 1, 24)}, "classes.*outcome"),
        ({"y": ["one"] * 24}, "two or more"),
        ({"groups": [None] * 24}, "groups has no value for sample 0"),
        ({"n_resamples": 0}, "n_resamples"),
        ({"diagrams": [*noise(23, 0), [[0, np.nan]]]}, "sample 23"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        compare(**{"diagrams": noise(24, 0), "y": Y} | change)
