"""Distance matrices, in the forms that users have them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from qupid import AlphaPersistence, RipsPersistence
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
