"""Adjustment that holds, advice that applies, and a figure true to the counts."""

import copy
import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from qupid import AlphaPersistence, DensityPersistence, PixelPersistence, Weighted, compare
from qupid._designs.drawn import Family
from qupid._designs.written import DESIGNS
from qupid._inference.design import make_design
from qupid._inference.study import read_study
from qupid.datasets import make_holes
from qupid.exceptions import DesignWarning
from qupid.plots import plot_comparison, plot_region

pytestmark = pytest.mark.filterwarnings("error")
AWKWARD = DESIGNS["awkward covariates"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def noise(sizes, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.random((size, 2)).cumsum(axis=1) for size in sizes]


def found_in(design, runs, **options):
    rngs = [np.random.default_rng([1, k]) for k in range(runs)]
    with warnings.catch_warnings(action="ignore", category=DesignWarning):
        results = [
            compare(**design(rng, **options), n_resamples=99, random_state=0) for rng in rngs
        ]
    return sum(result.pvalue <= 0.05 for result in results)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_covariates_raise_few_false_alarms(name):
    """At 5%, more than 10 in 100 happens once in 90 times."""
    assert found_in(AWKWARD[name], 100) <= 10


def test_two_confounders_are_adjusted_for_and_an_effect_is_still_found():
    family = Family(60, "three classes", confounders=2, irrelevant=1, on_y=2)
    assert found_in(family, 40) <= 5 and found_in(Family(40, confounders=1), 10, effect=0.2) >= 9


def test_a_family_is_seeded():
    first, second = (Family.draw(rng := np.random.default_rng(3))(rng) for _ in range(2))
    np.testing.assert_equal(first, second)


def cells_of(y, groups=None, blocks=None, covariates=None):
    design = make_design(read_study(y, len(y), groups, blocks, covariates, "classes"))
    return design.cells[design.unit]


def test_outcomes_trade_within_a_category_and_a_patient_in_two_blocks_stands_apart():
    y, site = np.arange(24) % 2, np.arange(24) < 8
    assert pd.crosstab(cells_of(y, covariates={"site": site}), site).gt(0).sum(axis=1).max() == 1
    patient = np.r_[np.arange(23), 1]
    cells = cells_of(y, patient, site)
    assert sorted(np.unique(cells, return_counts=True)[1]) == [2, 7, 15]


def test_many_categories_leave_something_to_permute():
    rng = np.random.default_rng(0)
    categories = {k: rng.choice([*"abc"], 40) for k in range(5)}
    assert 3 <= len(np.unique(cells_of(np.arange(40) % 2, covariates=categories))) <= 20


def test_tied_covariates_are_not_cut_by_the_order_of_the_rows():
    y, grade = np.arange(60) // 30, np.arange(60) % 3 + (np.arange(60) > 49)
    cells = cells_of(y, covariates={"grade": grade})
    assert cells.max() > 0 and (pd.Series(cells).groupby(grade).nunique() == 1).all()


def test_a_number_counts_only_by_its_order():
    study = AWKWARD["5 against 35, the five at the top"](np.random.default_rng(1))
    z = study.pop("covariates")
    results = [
        compare(**study, covariates=v, n_resamples=199, random_state=0) for v in (z, -(z**9))
    ]
    assert results[0].pvalue == results[1].pvalue
    assert results[0].effect == pytest.approx(results[1].effect)


def test_a_study_that_cannot_support_its_adjustment_is_told_so():
    rng, y, X = np.random.default_rng(0), np.arange(16) % 2, noise([12] * 16)
    many = rng.normal(size=(16, 8))
    with pytest.warns(DesignWarning, match="too few samples to adjust.*only for what could"):
        compare(X, y, None, 99, covariates=many)
    compare(X, y, None, 99, covariates=many[:, :2])
    age = 40 + 30 * y + rng.uniform(0, 20, 16)
    with pytest.warns(DesignWarning, match="does not overlap with the others in age"):
        compare(X, y, None, 99, covariates={"age": age})
    compare(X, y, None, 99, covariates={"age": np.r_[age[:4][::-1], age[4:]]})


def test_a_tiny_class_that_a_covariate_picks_out_is_told_so():
    age, X = np.linspace(40, 80, 24), noise([12] * 24)
    oldest, mixed = np.isin(range(24), [20, 22, 23]), np.isin(range(24), [3, 12, 20])
    with pytest.warns(DesignWarning, match=r"only 3 samples.*\(age\).*Add samples to that class"):
        compare(X, oldest, None, 99, covariates={"age": age})
    patient = np.arange(24).repeat(2)
    with pytest.warns(DesignWarning, match="only 3 patients"):
        compare(noise([12] * 48), oldest[patient], patient, 99, covariates={"age": age[patient]})
    compare(X, mixed, None, 99, covariates={"age": age})
    compare(X, oldest | mixed, None, 99, covariates={"age": age})


def tissues(seed=0, more=1.3):
    rng, y = np.random.default_rng(seed), np.arange(24) % 2
    sizes = rng.integers(40, 70, (24, 1)) * np.where(y, more, 1)[:, None] * [1, 0.5]
    return [{"T": rng.random((t, 2)), "B": rng.random((b, 2))} for t, b in sizes.astype(int)], y


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    "make",
    [AlphaPersistence().transform, DensityPersistence(5).transform, AlphaPersistence(1).transform]
    + [lambda clouds: AlphaPersistence().transform(clouds)[:]],
    ids=["alpha", "density", "loops alone", "a plain list"],
)
def test_the_advice_on_size_works_when_pasted(make, named):
    clouds, y = tissues(more=1.4)
    clouds = clouds if named else [tissue["T"] for tissue in clouds]
    result = compare(make(clouds), y, None, 499, 0)
    [advice] = re.findall(r"(covariates=.*)\.$", str(result))
    options = eval(f"dict({advice})", {"clouds": clouds})
    sizes = [len(cloud["T"]) + len(cloud["B"]) if named else len(cloud) for cloud in clouds]
    adjusted = compare(make(clouds), y, None, 499, 0, **options)
    assert options == {"covariates": {"size": sizes}}
    assert result.pvalue < 0.05 < adjusted.pvalue and "covariates=" not in str(adjusted)


def test_the_advice_on_size_is_given_only_where_it_applies():
    clouds, y = make_holes(10, 60, 0.4, random_state=0)
    rng, treated = np.random.default_rng(0), y == "treated"
    images = [rng.random((12, 12)).repeat(1 + k, axis=0)[:12] > 0.6 for k in treated]
    sizes = rng.integers(40, 80, 20) + 20 * treated
    holed = [make_holes(1, n, 0.4, random_state=rng)[0][int(k)] for n, k in zip(sizes, treated)]
    for diagrams, covariates in (
        (AlphaPersistence().transform(clouds), None),
        (PixelPersistence().transform(images), None),
        (AlphaPersistence().transform(holed), {"cells": np.log(sizes)}),
    ):
        result = compare(diagrams, y, None, 499, 0, covariates=covariates)
        assert result.pvalue < 0.05 and "cloud" not in str(result)


def test_the_figure_is_true_to_the_counts_at_any_number_of_points():
    X, y = noise([4000] * 20 + [1000] * 20), ["dense"] * 20 + ["sparse"] * 20
    result = compare(X, y, None, 199, 0)
    [ax] = plot_comparison(result)
    [mesh] = ax.collections
    edges = mesh.get_coordinates().data
    points = [np.c_[d[:, 0], d[:, 1] - d[:, 0]] for d in X]
    counts = np.array([np.histogramdd(p, [edges[0, :, 0], edges[:, 0, 1]])[0].T for p in points])
    assert_allclose(mesh.get_array(), counts[20:].mean(0) - counts[:20].mean(0), atol=0.11)
    assert ax.child_axes[0].get_ylabel().startswith("sparse minus dense")
    drawn = np.concatenate([line.get_ydata() for line in ax.figure.axes[1].lines])
    assert drawn.tolist() == result.counts[0].tolist()


def test_counts_are_each_samples_points_and_no_mean_is_negative():
    rng, names = np.random.default_rng(0), [f"s{i}" for i in range(40)]
    z = rng.normal(size=40)
    y = z + rng.normal(size=40) > 0.8
    holes = np.where(y, 6 + 4 * z.clip(0), 0).astype(int)
    X = [
        np.r_[d, [[0.5, 3 + i / 99]] * k or d[:0]]
        for i, (d, k) in enumerate(zip(noise([9] * 40), holes))
    ]
    result = compare(pd.Series(X, names), y, None, 999, 0, covariates={"z": z})
    assert result.counts.index.tolist() == names and result.regions.adjusted.all()
    assert "per sample once adjusted" in str(result)
    for k, region in result.regions.iterrows():
        inside = [
            sum(
                region.birth_min <= b <= region.birth_max
                and region.persistence_min <= d - b <= region.persistence_max
                for b, d in diagram
            )
            for diagram in X
        ]
        assert result.counts[k].tolist() == inside
        means = region[["mean in False", "mean in True"]].tolist()
        assert means == pytest.approx(pd.Series(inside).groupby(y).mean().tolist())
    assert "adjusted" in plot_comparison(result)[0].child_axes[0].get_ylabel()


def test_a_region_is_drawn_within_its_bounds_of_persistence():
    clouds, y = make_holes(12, random_state=0)
    maker = AlphaPersistence(1, squared=False)
    result = compare(maker.transform(clouds), y, None, 999, 0)
    [[loops]], region = maker.transform(clouds[-1:]), result.regions.iloc[0]
    assert np.sum((region.birth_min <= loops[:, 0]) & (loops[:, 0] <= region.birth_max)) > 9
    assert len(plot_region(result, maker, clouds[-1]).patches) == result.counts[0].iloc[-1] == 1


def test_the_chance_effect_is_the_mean_effect_of_shuffled_labels():
    X, rng, y = noise([9] * 15), np.random.default_rng(0), np.arange(15) % 3
    effects = [compare(X, rng.permutation(y).astype(str), None, 99).effect for _ in range(20)]
    [said] = re.findall(r"chance alone about ([\d.]+)%", str(compare(X, y, None, 99)))
    assert float(said) / 100 == pytest.approx(np.mean(effects), rel=0.05)


def test_events_are_read_by_their_values():
    X, time = noise([9] * 20), np.arange(20.0)

    def summary(event):
        return str(compare(X, {"time": time, "event": event}, None, 99, 0, outcome="survival"))

    assert "15 events" in summary(pd.Categorical([1] * 15 + [0] * 5, [1, 0], ordered=True))
    status = pd.Series(["1:DECEASED"] * 15 + ["0:LIVING"] * 5)
    for text in (status, status.astype(pd.CategoricalDtype(status.unique(), ordered=True))):
        with pytest.raises(ValueError, match="0:LIVING.*1:DECEASED.*status == '...'"):
            summary(text)
    assert "15 events" in summary(status == "1:DECEASED")


@pytest.mark.parametrize("seed", range(6))
def test_a_result_does_not_change_when_its_input_is_edited(seed):
    rng, y = np.random.default_rng(seed), np.arange(21) % 3
    clouds = [rng.random((25, 2)) * (1 + k) for k in y]
    X = AlphaPersistence().transform(clouds)
    X = [X, X[:], [Weighted(d, np.ones(len(d))) for _, d in X]][seed % 3]
    age, blocks = rng.random(21), rng.permutation(np.arange(21) % 2)
    arguments = {"diagrams": X, "y": y} | (
        {"covariates": age, "blocks": blocks} if seed > 2 else {}
    )
    expected = compare(**copy.deepcopy(arguments), n_resamples=199, random_state=0)
    result = compare(**arguments, n_resamples=199, random_state=0)
    for sample in X:
        for values in (sample.points, sample.weights) if seed % 3 == 2 else sample:
            values *= rng.uniform(0.01, 100)
    for values in (y, age, blocks):
        rng.shuffle(values)
    assert str(result) == str(expected) and len(result.regions)
    pd.testing.assert_frame_equal(result.pairs, expected.pairs)
    pd.testing.assert_frame_equal(result.counts, expected.counts)


def test_an_interaction_is_adjusted_for_once_its_product_is_passed():
    def with_product(rng):
        study = DESIGNS["controls"]["an interaction, not declared"](rng)
        numbers = study["covariates"]
        return study | {"covariates": np.c_[numbers, numbers.prod(axis=1)]}

    assert found_in(with_product, 40) <= 5
