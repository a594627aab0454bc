"""Distance matrices, in the forms that users have them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.dummy import DummyRegressor
from sklearn.pipeline import make_pipeline

from qupid import AlphaPersistence, Qupid, RipsPersistence, explain
from qupid._persistence import cost

pytestmark = pytest.mark.filterwarnings("error")

rng = np.random.default_rng(0)
CLOUD = rng.random((40, 12))
D = squareform(pdist(CLOUD))
GIVEN = RipsPersistence(metric="precomputed")


def rows(maker, sample):
    return np.vstack(maker.transform([sample])[0])


def test_every_form_of_a_matrix():
    frame = pd.DataFrame(D, columns=map(str, range(40)))
    rounded = D * (1 + 2e-16 * rng.normal(size=D.shape)) + 2e-8 * np.eye(40)
    forms = [D, pdist(CLOUD), D.tolist(), frame.iloc[:, ::-1], rounded, D.astype("f4")]
    forms += [sparse.csr_array(D), sparse.triu(D), np.where(np.eye(40), np.nan, D)]
    expected = rows(RipsPersistence(), CLOUD)
    assert len(expected) > 50
    for form in forms:
        assert_allclose(rows(GIVEN, form), expected, rtol=1e-6)
    assert_allclose(rows(GIVEN, 1e-30 * D[::-1, ::-1]), 1e-30 * expected)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev", "cosine"])
def test_max_distance_cuts_the_diagram_off(metric):
    whole = rows(GIVEN, pdist(CLOUD, metric))
    reach = np.quantile(pdist(CLOUD, metric), 0.15)
    expected = np.where(whole > reach, np.inf, whole)[whole[:, 0] <= reach]
    far = np.where(pdist(CLOUD, metric) > reach, np.inf, pdist(CLOUD, metric))
    for found in (
        rows(RipsPersistence(metric=metric, max_distance=reach), CLOUD),
        rows(GIVEN, far),
    ):
        assert_allclose(np.sort(found, axis=0), np.sort(expected, axis=0))


def test_the_scale_beside_alpha():
    cloud = CLOUD[:, :3]
    assert_allclose((rows(RipsPersistence(0), cloud) / 2) ** 2, rows(AlphaPersistence(0), cloud))


def test_tiny_samples_and_names():
    found = RipsPersistence((1, 0, 2)).transform([[], [[1, 2]], [[1, 2], [1, 2]], [[0], [3]]])
    assert [[len(d) for d in sample] for sample in found] == [
        [0, 0, 0],
        *[[0, 1, 0]] * 2,
        [0, 2, 0],
    ]
    first, second = GIVEN.transform([{"rest": D, "task": [[0]]}, {"rest": [5]}])
    assert list(first) == list(second) and second["rest_h0"].tolist() == [[0, 5], [0, np.inf]]


CORRELATIONS = np.corrcoef(CLOUD)
HOLED = np.where(np.eye(40, k=3) + np.eye(40, k=-3), np.nan, D)


@pytest.mark.parametrize(
    "matrix, message, mend",
    [
        (CORRELATIONS, r"similarity.*1 - matrix", lambda m: 1 - m),
        (np.exp(-D), r"similarity.*matrix.max\(\) - matrix", lambda m: m.max() - m),
        (CORRELATIONS - np.eye(40), "negative.*diagonal to 0", lambda m: 1 - m - np.eye(40)),
        (HOLED, r"\(0, 3\) is missing.*np.inf", lambda m: np.nan_to_num(m, nan=np.inf)),
        (
            D + 0.02 * np.eye(40, k=1),
            r"not symmetric.*\(matrix \+ matrix.T\) / 2",
            lambda m: (m + m.T) / 2,
        ),
        (np.tril(D), r"Pass matrix \+ matrix.T", lambda m: m + m.T),
        (CLOUD, "square matrix.*other than 'precomputed'", pdist),
    ],
)
def test_what_is_not_a_distance_matrix(matrix, message, mend):
    with pytest.raises(ValueError, match=f"sample 1: .*{message}"):
        GIVEN.transform([D, matrix])
    assert len(rows(GIVEN, mend(matrix))) >= 40


def test_an_undefined_distance_and_bad_settings():
    with pytest.raises(ValueError, match="sample 0: the cosine distance to point 40"):
        RipsPersistence(metric="cosine").transform([np.r_[CLOUD, np.zeros((1, 12))]])
    for name, value in (("metric", "crow"), ("max_distance", -1), ("dimensions", ())):
        with pytest.raises(ValueError, match=name):
            RipsPersistence(**{name: value}).fit()


def test_a_large_job_is_announced_and_its_remedy_works(monkeypatch):
    monkeypatch.setattr(cost, "memory", lambda: 8e9)
    cloud = rng.random((30_000, 3))
    with pytest.raises(ValueError, match="sample 0: 30,000 points.*GB.*max_distance"):
        RipsPersistence().transform([cloud])
    with pytest.raises(UserWarning, match="5,000 points.*will be slow"):
        RipsPersistence().transform([cloud[:5000]])
    assert len(RipsPersistence(max_distance=0.03).transform([cloud])[0][0]) == 30_000


def polygon(count):
    angles = 2 * np.pi * np.arange(count) / count
    return squareform(pdist(np.c_[np.cos(angles), np.sin(angles)]))


def test_one_matrix_is_not_ten():
    for matrix in (D[:10, :10], D[:10, :10].tolist(), np.tril(D[:6, :6])):
        with pytest.raises(ValueError, match=r"one square matrix.*Pass \[X\]"):
            GIVEN.transform(matrix)
    assert len(GIVEN.transform([pdist(CLOUD[i : i + 5]) for i in range(10)])) == 10


@pytest.mark.parametrize("square", [polygon(12), squareform(pdist(CLOUD[:, :3]))])
def test_a_lower_triangle_is_noticed(square):
    n, entries = len(square), square[np.tril_indices(len(square), -1)]
    with pytest.warns(UserWarning, match="sample 0: .*rows below it"):
        GIVEN.transform([entries])
    m = np.full((n, n), np.nan)
    m[np.tril_indices(n, -1)] = entries
    for form in (m, m.T, squareform(square)):
        assert_allclose(rows(GIVEN, form), rows(GIVEN, square))
    GIVEN.transform([squareform(entries)])


def test_zero_may_mean_no_edge():
    matrix = np.roll(np.eye(6), 1, 0) + np.roll(np.eye(6), 1, 1)
    with pytest.warns(UserWarning, match="zeros are read as distances.*csr_array"):
        literal = rows(GIVEN, matrix)
    assert GIVEN.transform([sparse.csr_array(matrix)])[0][1].tolist() == [[1, np.inf]]
    found = rows(GIVEN, np.maximum(matrix, 1e-300))
    assert_allclose(found[found[:, 1] > 1e-9], literal, atol=1e-9)
    GIVEN.transform([squareform(pdist(np.r_[CLOUD, CLOUD[:9]]))])


def test_an_infinite_diagonal():
    matrix = D + np.diag([np.inf] * 40)
    with pytest.raises(ValueError, match=r"diagonal is infinite.*np.fill_diagonal\(matrix, 0\)"):
        GIVEN.transform([matrix])
    np.fill_diagonal(matrix, 0)
    assert_allclose(rows(GIVEN, matrix), rows(GIVEN, D))


def test_metrics_of_ones_own():
    class Unhashable(list):
        def __call__(self, u, v):
            return np.abs(u - v).sum()

    for reach in (None, 3):
        own, named = (
            RipsPersistence(metric=m, max_distance=reach) for m in (Unhashable(), "cityblock")
        )
        assert_allclose(rows(own, CLOUD), rows(named, CLOUD))
    with pytest.raises(ValueError, match="sample 0: the metric gives -.*cannot be negative"):
        RipsPersistence(metric=lambda u, v: np.corrcoef(u, v)[0, 1]).transform([CLOUD])
    RipsPersistence(metric=lambda u, v: 1 - np.corrcoef(u, v)[0, 1]).transform([CLOUD])


def test_a_sparse_ring_stays_sparse(monkeypatch):
    monkeypatch.setattr(cost, "memory", lambda: 1e9)
    i = np.arange(150_000)
    ring = sparse.coo_array((1 + i / 1e6, (i, np.roll(i, -1))))
    [(islands, loops)] = GIVEN.transform([ring + ring.T])
    assert len(islands) == len(i) and loops.tolist() == [[1 + i[-1] / 1e6, np.inf]]


@pytest.mark.parametrize("form", ["coo", "csr", "csc", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("reach", [None, 0.2])
def test_sparse_matrices_are_dense_ones_with_infinity(form, reach):
    square = squareform(pdist(CLOUD[:, :2]))
    maker = RipsPersistence(metric="precomputed", max_distance=reach)
    near = sparse.coo_array(np.where(square < 0.3, square, 0))
    near = near.tobsr((2, 2)) if form == "bsr" else near.asformat(form)
    assert_allclose(rows(maker, near), rows(maker, np.where(square < 0.3, square, np.inf)))


def test_what_a_sparse_matrix_stores():
    assert len(rows(GIVEN, sparse.coo_array(([0.0, 2], ([0, 1], [1, 2])), (3, 3)))) == 2
    for values, message in (
        ([1, 2], "not symmetric"),
        ([np.nan] * 2, "missing"),
        ([-1] * 2, "neg"),
    ):
        with pytest.raises(ValueError, match=f"sample 0: .*{message}"):
            GIVEN.transform([sparse.coo_array((values, ([0, 1], [1, 0])))])


def test_the_field_matters_on_a_projective_plane():
    points = np.random.default_rng(0).normal(size=(120, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    angles = np.arccos(np.abs(points @ points.T).clip(0, 1)) * (1 - np.eye(120))
    longest = [
        np.ptp(rows(RipsPersistence(1, metric="precomputed", field=k), angles), axis=1).max()
        for k in (2, 11)
    ]
    assert longest[0] > 1.5 * longest[1] and GIVEN.field == 11
    with pytest.raises(ValueError, match="field must be a prime"):
        RipsPersistence(field=4).fit()


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev"])
def test_a_pair_at_exactly_max_distance_is_joined(metric):
    for cloud in (np.array([[0.0, 0, 0], [1, 1, 1]]), CLOUD[:9], CLOUD[:9, :3]):
        for reach in pdist(cloud, metric):
            given = RipsPersistence(metric="precomputed", max_distance=reach)
            found = rows(RipsPersistence(metric=metric, max_distance=reach), cloud)
            assert_allclose(found, rows(given, squareform(pdist(cloud, metric))))


def test_repeated_points_do_not_hide_a_merge():
    cloud = [[0, 0], [0, 0], [1, 0], [5, 0], [6, 0]]
    model = make_pipeline(RipsPersistence(0), Qupid(2), DummyRegressor()).fit([cloud], [0])
    merges = sorted(explain(model, cloud).query("death == 1").dies_at)
    assert merges[0] in ((0, 2), (1, 2)) and merges[1] == (3, 4)
