"""The fast path, held to a literal reading of the paper and to NumPy and PyWavelets."""

import warnings

import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose, assert_array_equal

from qupid import Grid, Qupid, Weighted, quantize
from qupid.quantization import grid_edges
from qupid.transforms import cumulative, fourier, wavelet

pytestmark = [
    pytest.mark.usefixtures("both_paths"),
    pytest.mark.filterwarnings("ignore:.*(look like point clouds|is unlike the training)"),
]

BASES = ["id", "fft", "cumulative", "coif2", "db1", "bior2.2"]


def by_definition(diagram, grid):
    """One indicator function per bin."""
    b, p = diagram[:, 0], np.abs(diagram[:, 1] - diagram[:, 0])
    B, P = ([-np.inf, *edges[1:], np.inf] for edges in (grid.birth, grid.persistence))
    measure = np.zeros(grid.shape)
    for i, j in np.ndindex(grid.shape):
        measure[i, j] = np.sum((B[i] <= b) & (b < B[i + 1]) & (P[j] <= p) & (p < P[j + 1]))
    return measure


def random_diagram(rng, size):
    births = rng.lognormal(0, 2, size)
    return np.c_[births, births + rng.lognormal(-1, 2, size) * rng.choice([1, 1, 1, 0, -1], size)]


@pytest.mark.parametrize("seed", range(30))
def test_counts_follow_the_definition(seed):
    rng = np.random.default_rng(seed)
    scale, shift = 10.0 ** rng.integers(-300, 290), rng.choice([0, -3, 1e6])
    sizes = [*rng.choice([0, 1, 30, 900, 5000], 8), 70_000 if seed < 3 else 9]
    X = [(random_diagram(rng, size) + shift) * scale for size in sizes]
    alpha = ["auto", 0, (1e9, 0.3)][seed % 3]
    model = Qupid(tuple(rng.integers(1, 14, 2)), alpha, "id").fit(X[4:])
    expected = [by_definition(diagram, model.grids_[0]).ravel() for diagram in X]
    assert_array_equal(model.transform(X), expected)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("copies", [1, 200])  # the search, and the table
def test_points_on_and_beside_edges(seed, copies):
    rng = np.random.default_rng(seed)
    edges = np.sort(
        [
            rng.normal(size=12),
            rng.choice([-1, 1], 12) * 10.0 ** rng.uniform(-300, 300, 12),
            1 + np.arange(12) * 2.0**-52,
            rng.integers(0, 6, 12).astype(float),
            np.arange(12) * 5e-324,
        ][seed % 5]
    )
    near = np.r_[
        edges, np.nextafter(edges, np.inf), np.nextafter(edges, -np.inf), -0.0, 1e308, -1e308
    ]
    values = np.tile(near, copies)
    expected = np.bincount([np.sum(edges[1:] <= v) for v in near], minlength=12) * copies
    points, grid = np.c_[values, values], Grid(edges, edges)
    assert_array_equal(quantize(points, grid, coordinates="raw"), np.diag(expected))
    [row] = Qupid(basis="id", grid=grid, coordinates="raw").fit_transform([points])
    assert_array_equal(row, np.diag(expected).ravel())


@pytest.mark.parametrize("alpha", [0, 1e-30, 0.5, 500, 1e12])
def test_edges_are_even_on_the_log_scale(alpha):
    edges = grid_edges(0, 7, 20, alpha)
    scaled = np.log1p(alpha * edges / 7) if alpha else edges
    assert (edges[0], edges[-1]) == (0, 7)
    assert_allclose(np.diff(scaled), scaled[-1] / 19)


@pytest.mark.parametrize("seed", range(5))
def test_linear_binning_is_a_sum_of_tents(seed):
    rng = np.random.default_rng(seed)
    diagram, weights = random_diagram(rng, 30_000), rng.normal(size=30_000)
    grid = Grid(np.sort(rng.lognormal(size=7)), np.sort(rng.lognormal(size=seed + 1)))
    across, up = (
        np.array([np.interp(values, edges, peak) for peak in np.eye(len(edges))])
        for values, edges in [
            (diagram[:, 0], grid.birth),
            (np.ptp(diagram, axis=1), grid.persistence),
        ]
    )
    found = quantize(Weighted(diagram, weights), grid, binning="linear")
    assert_allclose(found, (across * weights) @ up.T, atol=1e-9)
    model = Qupid(basis="id", grid=grid, binning="linear")
    assert_array_equal(model.fit_transform([Weighted(diagram, weights)])[0], found.ravel())


@pytest.mark.parametrize("binning", ["count", "linear"])
@pytest.mark.parametrize("essential", ["drop", "clip"])
def test_mass_is_conserved(binning, essential):
    rng = np.random.default_rng(0)
    endless = [[0, np.inf], [-np.inf, 1], [np.inf, np.inf], [2, -np.inf]]
    X = [np.r_[random_diagram(rng, size), endless] for size in (5, 0, 6000, 40)]
    rows = Qupid(basis="id", binning=binning, essential=essential).fit(X[:1]).transform(X)
    assert_allclose(rows.sum(axis=1), [len(d) - 4 * (essential == "drop") for d in X])
    assert rows.min() >= 0


@pytest.mark.parametrize("basis", BASES)
def test_point_order_is_irrelevant(orbits, basis):
    rng = np.random.default_rng(0)
    shuffled = [[rng.permutation(diagram) for diagram in sample] for sample in orbits[0]]
    model = Qupid(basis=basis).fit(orbits[0])
    assert Qupid().fit(shuffled).grids_ == model.grids_
    assert_array_equal(model.transform(shuffled), model.transform(orbits[0]))


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("binning", ["count", "linear"])
def test_a_row_ignores_its_batch_and_workers(orbits, basis, binning):
    X = [*orbits[0], [[], np.tile(orbits[0][0][1], (200, 1))]]
    model = Qupid(basis=basis, binning=binning)
    together = model.fit_transform(X)
    assert_array_equal(np.vstack([model.transform([sample]) for sample in X]), together)
    assert_array_equal(model.transform(X[::-1])[::-1], together)
    assert_array_equal(model.set_params(n_jobs=2).fit_transform(X), together)


@pytest.mark.parametrize("name", pywt.wavelist(kind="discrete"))
def test_every_wavelet_matches_pywavelets(name):
    rng = np.random.default_rng(0)
    for shape, level in [((1, 32), 1), ((9, 14), 1), ((1, 1), 2), ((21, 8), 3)]:
        measure = rng.poisson(3, shape)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            approximation, *levels = pywt.wavedec2(measure, name, level=level)
        expected = np.concatenate(
            [approximation, *(b for bands in levels for b in bands)], axis=None
        )
        assert_allclose(wavelet(measure, name, level), expected, atol=1e-9)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_default_vector_is_dwt2_of_the_definition(orbits, dtype):
    model = Qupid(dtype=dtype)
    rows, expected = model.fit_transform(orbits[0]), []
    for diagram, grid in zip(orbits[0][7], model.grids_.values()):
        approximation, details = pywt.dwt2(by_definition(diagram, grid), "coif2")
        expected += [approximation, *details]
    assert rows.dtype == dtype
    assert_allclose(rows[7], np.concatenate(expected, axis=None), rtol=1e-6, atol=1e-11)


@pytest.mark.parametrize("seed", range(10))
def test_fourier_matches_numpy_and_noise_decides_no_phase(seed):
    rng = np.random.default_rng(seed)
    measure = np.tile(rng.poisson(1, rng.integers(1, 8, 2)), (3, 2))  # most coefficients vanish
    size, phase = fourier(measure).reshape(2, *measure.shape)
    assert_allclose(size * np.exp(1j * phase), np.fft.fft2(measure), atol=1e-9)
    assert (phase[size < 1e-9] == 0).all() and (phase > -np.pi).all()
    jittered = measure * (1 + 1e-15 * rng.normal(size=measure.shape))
    assert_allclose(fourier(jittered), fourier(measure), atol=1e-9)


def test_cumulative_sums_quadrants():
    m = np.random.default_rng(0).poisson(2, (5, 7))
    no_later = [m[: i + 1, j:].sum() for i, j in np.ndindex(m.shape)]
    no_earlier = [m[i:, j:].sum() for i, j in np.ndindex(m.shape)]
    assert cumulative(m).tolist() == no_later + no_earlier


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("level", [1, 3])
def test_inverse_transform_recovers_the_measures(orbits, basis, level):
    model = Qupid((7, 10), basis=basis, level=level)
    measures = model.inverse_transform(model.fit_transform(orbits[0]))
    for k, grid in model.grids_.items():
        assert_allclose(measures[k], [quantize(s[k], grid) for s in orbits[0]], atol=1e-8)
