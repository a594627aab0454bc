"""`compare` in untidy studies: held to vegan and to plain formulas, and its advice followed."""

import pickle
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

from qupid import AlphaPersistence, compare
from qupid._designs.written import DESIGNS, images
from qupid._inference.curves import curve, span
from qupid._inference.design import make_design
from qupid._inference.energy import energies, explained_share, squared_distances
from qupid._inference.permutations import Permutations, pvalues
from qupid._inference.regions import Boxes, box_statistics
from qupid._inference.study import read_study
from qupid._input.channels import Channel
from qupid.differences import _regions
from qupid.plots import plot_comparison

pytestmark = pytest.mark.filterwarnings("error")

ORACLE = Path(__file__).with_name("oracles")
TABLE = pd.read_csv(ORACLE / "designs.csv")
LIVES = TABLE[["time", "event"]]


def permuted(y, count=999, groups=None, blocks=None, covariates=None, outcome="classes"):
    size = len(pd.DataFrame(y))
    design = make_design(read_study(y, size, groups, blocks, covariates, outcome))
    return Permutations.draw(design, count, np.random.default_rng(0))


def noise(count, seed=0, points=12):
    return list(np.random.default_rng(seed).random((count, points, 2)).cumsum(axis=2))


def with_holes(counts, seed=0):
    """Noise, and so many long-lived points in each diagram."""
    pairs = enumerate(zip(noise(len(counts), seed), counts))
    return [np.r_[d[i * i % 7 :], np.tile([0.5, 3 + i / 999], (int(k), 1))] for i, (d, k) in pairs]


def hole(result):
    return result.regions[result.regions.persistence_max > 2].iloc[0]


@pytest.mark.parametrize(
    "name, y, options",
    [
        ("two groups", TABLE.two, {}),
        ("three groups", TABLE.three, {}),
        ("blocks", TABLE.two, {"blocks": TABLE.batch}),
        ("paired", TABLE.visit, {"groups": TABLE.patient}),
        ("covariates", TABLE.three, {"covariates": TABLE[["age", "sex"]]}),
        ("number", TABLE.dose, {"outcome": "number"}),
        ("survival", LIVES, {"outcome": "survival"}),
        ("survival in blocks", LIVES, {"outcome": "survival", "blocks": TABLE.batch}),
    ],
)
def test_it_agrees_with_adonis2(name, y, options):
    vegan = pd.read_csv(ORACLE / "answers.csv", index_col=0).loc[name]
    x, permutations = TABLE.filter(like="x."), permuted(y, 99_999, **options)
    if name == "covariates":  # vegan was given these columns, and shuffled all samples
        design, columns = (
            permutations.design,
            np.c_[curve(TABLE.age.to_numpy(), 4), TABLE.sex == "m"],
        )
        design = replace(
            design, nuisance=span(design.centre(design.means @ columns)), cells=design.strata
        )
        permutations = Permutations.draw(design, 99_999, np.random.default_rng(0))
    squares = cdist(x, x, "sqeuclidean")
    found = energies(permutations, squares)
    assert found[0] == pytest.approx(vegan.sum_of_squares)
    partial = vegan.sum_of_squares / (vegan.sum_of_squares + vegan.residual)
    assert explained_share(permutations.design, squares) == pytest.approx(partial)
    # With covariates, vegan permutes the distances, and we the outcome's residuals.
    error = 0.015 if name == "covariates" else 4 * (2 * vegan.pvalue / 99_999) ** 0.5
    assert pvalues(found[:1], found)[0] == pytest.approx(vegan.pvalue, abs=error)


def test_unequal_groups_give_the_energy_distance():
    x, z = np.random.default_rng(0).random((3, 2)), np.random.default_rng(1).random((7, 2))
    energy = 2 * cdist(x, z).mean() - cdist(x, x).mean() - cdist(z, z).mean()
    both = np.r_[x, z]
    found = energies(permuted([0] * 3 + [1] * 7), cdist(both, both, "sqeuclidean"))
    assert found[0] == pytest.approx(3 * 7 / 10 * energy / 2)


@pytest.mark.parametrize("sizes", [[1, 3, 1, 3], [1, 1, 3, 3]], ids=["plain", "thinned"])
def test_a_patient_counts_once(sizes):
    patient = np.arange(4).repeat(sizes)
    x = np.random.default_rng(0).random((8, 2))
    permutations = permuted(patient // 2, groups=patient)
    assert (permutations.kept is None) == (sizes == [1, 3, 1, 3])

    def d(i, j):
        return cdist(x[patient == i], x[patient == j]).mean()

    expected = (d(0, 2) + d(0, 3) + d(1, 2) + d(1, 3) - d(0, 1) - d(2, 3)) / 4
    assert energies(permutations, cdist(x, x, "sqeuclidean"))[0] == pytest.approx(expected)

    roots = [x[patient == i, 0] for i in range(4)]
    means = np.array([r.mean() for r in roots])
    as_single_images = sum(r.var(ddof=1) * (1 - 1 / 3) for r in roots if len(r) > 1)
    share = (means @ [1, 1, -1, -1]) ** 2 / 4 / (4 * means.var() + as_single_images)
    assert box_statistics(permutations, x**2)[0][0] == pytest.approx(share)


def test_a_thinned_patient_has_no_more_images_than_the_one_it_stands_for():
    patient = np.arange(8).repeat([1] * 4 + [3] * 4)
    permutations = permuted(patient // 4, groups=patient)
    sizes = np.bincount(patient)
    kept = permutations.kept @ np.eye(8)[patient]
    assert (kept == np.minimum(sizes, sizes[permutations.order])).all()
    [(_, weights)] = permutations.contrasts()
    assert_allclose(np.abs(np.eye(8)[patient].T @ weights[:, :, 0]), 8**-0.5)


def test_paired_vectors_lose_their_patients_mean():
    design = permuted([0, 1, 0, 1], groups=[0, 0, 1, 1]).design
    centred = np.array([[-1.0], [1], [-3], [3]])
    found = squared_distances(design, centred + [[10], [10], [50], [50]])
    assert_allclose(found, (centred - centred.T) ** 2, atol=1e-9)


def test_a_box_is_adjusted_as_a_regression_would():
    y, batch = TABLE.two == "b", pd.get_dummies(TABLE.batch, dtype=float).to_numpy()
    roots = TABLE[["x.1"]].to_numpy() + 9

    def residual(values):
        return values - batch @ np.linalg.lstsq(batch, values)[0]

    expected = np.corrcoef(residual(1.0 * y), residual(roots[:, 0]))[0, 1] ** 2
    for options in ({"blocks": TABLE.batch}, {"covariates": TABLE.batch}):
        assert box_statistics(permuted(y, **options), roots**2)[0][0] == pytest.approx(expected)


def test_the_best_box_of_each_permutation_is_that_of_its_own_test():
    y, channel = np.arange(8) // 4, Channel(0, noise(8))
    permutations = permuted(y)
    best = [Boxes.of(channel, permuted(y[order], 1)).observed.max() for order in permutations.order]
    assert len(best) == 70
    assert_allclose(Boxes.of(channel, permutations).largest, best)


def test_regions_are_corrected_across_channels_and_never_surer_than_the_test():
    y = np.arange(10) // 5
    design = permuted(y).design
    boxes = [Boxes.of(Channel(name, with_holes(y)), permuted(y)) for name in "ab"]
    boxes[1].observed[:], boxes[1].largest[:] = 0, 0
    boxes[0].largest[1:], boxes[1].largest[1:10] = 0, 2
    assert _regions(boxes, design, [0, 1], 0)[0][-2] == 10 / 252
    assert _regions(boxes, design, [0, 1], 0.045)[0][-2] == 0.045


@pytest.mark.parametrize(
    "name", ["6 with one image, 18 with three", "two biopsies, five images of each"]
)
def test_repeated_measures_raise_few_false_alarms(name):
    design = DESIGNS["several images"][name]
    rngs = map(np.random.default_rng, range(40))
    found = [compare(**design(rng), n_resamples=99, random_state=rng) for rng in rngs]
    assert sum(r.pvalue <= 0.05 for r in found) <= 5 and sum(len(r.regions) > 0 for r in found) <= 3


def test_the_summary_says_how_the_design_was_read():
    arm, mouse = np.repeat(["control", "treated"], 18), np.arange(36) // 3 % 6
    text = str(compare(noise(36), arm, mouse))
    assert "Patients: 6, paired" in text and "treated: 6, with 3 samples each" in text
    text = str(compare(noise(36), arm, [f"{a}{m}" for a, m in zip(arm, mouse)]))
    assert "Patients: 12, not paired" in text and "in all 924 ways" in text
    text = str(compare(noise(24), TABLE.two, None, 99, blocks=TABLE.batch, covariates=TABLE.age))
    assert "Adjusted for 3 blocks, age (a number)" in text and "within blocks" in text
    patient = np.arange(24) // 2
    text = str(compare(noise(24), patient % 2, patient, 99, blocks=np.arange(24) ** 2 % 19 % 6))
    assert "Adjusted for 5 blocks" in text and "within blocks" not in text


def test_an_adjusted_design_allows_for_the_spread_within_a_patient():
    patient, x = np.arange(24) // 2, TABLE.filter(like="x.")
    permutations = permuted(patient % 2, groups=patient, blocks=TABLE.batch)
    means = np.eye(12)[permutations.design.unit].T / 2
    distances = means @ cdist(x, x) @ means.T  # those of the patients' mean embeddings
    [(_, weights)] = permutations.contrasts()
    expected = -np.einsum("ip,ij,jp->p", weights[..., 0], distances, weights[..., 0]) / 2
    found = energies(permutations, cdist(x, x, "sqeuclidean"))
    assert_allclose(found - found[0], expected - expected[0], atol=1e-9)


def test_copies_get_a_warning_whose_advice_works():
    X, y = noise(16), np.arange(20) % 2
    X += [d[::-1] for d in X[:4]]
    with pytest.warns(UserWarning, match="samples 0 and 16 have the same diagrams, and 4 in all"):
        compare(X, y, n_resamples=99)
    assert compare(X, y, np.arange(20) % 16, 99, 0).pvalue > 0.05
    with pytest.warns(UserWarning, match="9 in all"):
        compare([X[0]] * 10 + X[1:11], np.arange(20) // 10, n_resamples=99)


@pytest.mark.parametrize("argument", ["blocks", "covariates"])
def test_a_region_points_the_way_that_the_test_does(argument):
    """Simpson's paradox: the treated have more in each batch, and fewer in all."""
    batch = np.repeat(["early", "late"], 16)
    y = np.where(np.arange(32) % 16 < np.repeat([12, 4], 16), "treated", "control")
    X = with_holes(2 + 8 * (batch == "late") + 2 * (y == "treated"))
    region = hole(compare(X, y, None, 999, 0, **{argument: batch}))
    assert (region.more_in, region.difference) == ("treated", pytest.approx(2))
    assert region.adjusted and (region["mean in treated"], region["mean in control"]) == (6, 8)


def test_more_cells_are_pointed_out_and_the_advice_works():
    rng, y = np.random.default_rng(0), np.arange(24) % 2
    clouds = [rng.random((n, 2)) for n in rng.poisson(100 * 1.2**y)]
    X = AlphaPersistence().transform(clouds)
    plain = compare(X, y, None, 999, 0)
    advice = 'covariates={"size": [len(cloud) for cloud in clouds]}'
    assert plain.pvalue < 0.05 and advice in str(plain)
    adjusted = compare(X, y, None, 999, 0, covariates={"size": [len(cloud) for cloud in clouds]})
    assert adjusted.pvalue > 0.05 and advice not in str(adjusted)
    assert advice not in str(compare(images(rng, 0.5 * y), y, None, 99))


def test_a_number():
    dose = np.arange(24) // 2 * 1.5
    X = with_holes(12 - np.arange(24) // 2)
    with pytest.raises(ValueError, match="outcome='number'"):
        compare(X, dose)
    with pytest.warns(UserWarning, match="outcome='number'"):
        compare(X, 2 * dose, n_resamples=99)
    compare(X, (2 * dose).astype(str), n_resamples=99)
    assert "outcome='number'" in str(compare(X, np.arange(24) % 3, n_resamples=99))
    result = compare(X, dose, None, 999, 0, outcome="number")
    assert result.pvalue == 0.001 and "change with y" in str(result)
    assert (hole(result).more_in, hole(result).difference) == ("lower y", pytest.approx(6))
    grades = pd.Categorical.from_codes(np.arange(24) // 2, list("lkjihgfedcba"), ordered=True)
    dates = pd.Timestamp(2020, 1, 1) + pd.to_timedelta(dose, "D")
    for same in (np.exp(dose), grades, pd.Series(grades), dates):
        assert compare(X, same, None, 999, 0, outcome="number").effect == result.effect
    [ax] = plot_comparison(result)
    assert [t.get_text() for t in ax.figure.axes[1].get_xticklabels()] == ["lower y", "higher y"]
    plt.close("all")


def test_survival():
    patient = np.arange(48) // 2
    lives = pd.DataFrame({"time": 1.0 + patient, "event": patient % 4 > 0})
    X = with_holes(3 * (lives.event & (patient < 14)))
    with pytest.raises(ValueError, match="outcome='survival'"):
        compare(X, lives)
    result = compare(X, lives, patient, 999, 0, outcome="survival")
    assert result.pvalue < 0.05 and hole(result).more_in == "higher risk"
    assert "18 events and 6 censored" in str(result) and "Patients: 24" in str(result)
    days = lives.assign(time=pd.to_timedelta(lives.time, "D"), event=1 * lives.event)
    for same in (days, pl.from_pandas(lives), pa.table(lives), lives.to_records(), dict(lives)):
        assert compare(X, same, patient, 999, 0, outcome="survival").pvalue == result.pvalue
    assert "Samples: 48. Their patients have 18 events" in str(result)
    assert len(plot_comparison(result)[0].patches) == len(result.regions)
    plt.close("all")


def test_covariates_in_any_container_unit_or_order():
    X, given = noise(24), TABLE[["age", "sex"]]
    expected = compare(X, TABLE.two, None, 199, 0, covariates=given)
    for same in (
        given[["sex", "age"]].assign(age=1e9 - 365 * given.age),
        given.assign(sex=pd.Categorical(1 * (given.sex == "m"))),
        pl.from_pandas(given),
        pa.table(given),
        given.to_dict("list"),
        given.to_numpy(),
    ):
        found = compare(X, TABLE.two, None, 199, 0, covariates=same)
        assert (found.pvalue, found.effect) == pytest.approx((expected.pvalue, expected.effect))


def test_pairs_are_tests_of_their_own_corrected_by_holm():
    y = np.repeat(["a", "b", "c"], 6)
    X = with_holes(y == "c")
    result = compare(X, y, random_state=0)
    alone = [
        compare(X[6 * i : 6 * i + 6] + X[6 * j : 6 * j + 6], y[:12]) for i, j in [(0, 1), (0, 2)]
    ]
    assert result.pairs[["first", "second"]].sum(axis=1).tolist() == ["ab", "ac", "bc"]
    assert_allclose(result.pairs.effect[:2], [each.effect for each in alone])
    assert_allclose(result.pairs.pvalue, [alone[0].pvalue, 3 * 2 / 924, 3 * 2 / 924])
    assert "a against c: p = 0.0065" in str(pickle.loads(pickle.dumps(result)))
    assert alone[0].pairs.empty


def test_a_pair_that_never_shares_a_block_is_not_tested():
    y, batch = np.repeat(list("abbc"), 6), np.arange(24) // 12
    result = compare(with_holes(y == "c"), y, None, 999, 0, blocks=batch)
    assert result.pairs.pvalue.isna().tolist() == [False, True, False]
    assert "a against c: cannot be tested" in str(result)


Y = np.array(["a", "b"] * 12)
SURVIVAL = {"outcome": "survival"}


@pytest.mark.parametrize(
    "change, message",
    [
        ({"y": ["a", "b"] * 11 + [np.nan] * 2}, "y has no value for sample 22"),
        ({"y": np.array(["a", "b"] * 11 + [np.nan] * 2)}, "y has no value for sample 22"),
        ({"y": ["a", "b"] * 11 + [""] * 2}, "y has no value for sample 22"),
        ({"y": pa.array(["a", "b", None] * 8).dictionary_encode()}, "no value for sample 2"),
        ({"y": np.arange(24)}, "outcome='number'"),
        ({"outcome": "dose"}, "outcome must be one of"),
        ({"outcome": "number"}, "must hold numbers.*ordered=True"),
        ({"y": np.ones(24), "outcome": "number"}, "the same for every sample"),
        ({"blocks": Y}, "blocks explain y entirely.*as groups"),
        ({"blocks": [1] * 23}, "blocks must hold one value"),
        ({"covariates": {"arm": Y == "a"}}, "adjustment for arm explains y entirely"),
        ({"covariates": {"name": [f"P{i}" for i in range(24)]}}, "for name explains y entirely"),
        ({"y": TABLE.dose, "covariates": TABLE.dose, "outcome": "number"}, "dose explains y"),
        ({"covariates": {"age": [50] * 23 + [None]}}, "'age' has no value for sample 23"),
        (
            {"covariates": {"age": [50] * 23 + ["?"]}},
            "'age' mixes numbers with '\\?', at sample 23",
        ),
        ({"covariates": {"size": [2] * 24}}, "'size' is 2 for every sample"),
        ({"covariates": {"age": [np.inf] * 24}}, "infinite for sample 0"),
        (SURVIVAL, "columns 'time' and 'event'"),
        (SURVIVAL | {"y": LIVES.assign(event=LIVES.event + 1)}, "is 2 for sample.*status == 2"),
        (SURVIVAL | {"y": LIVES.assign(event=0)}, "no event"),
        (SURVIVAL | {"y": LIVES.assign(time=-1)}, "is -1 for sample 0"),
        (SURVIVAL | {"y": LIVES, "groups": TABLE.patient}, "one patient's, but differ in time"),
    ],
)
def test_bad_designs(change, message):
    with pytest.raises(ValueError, match=message):
        compare(**{"diagrams": noise(24), "y": Y} | change)
