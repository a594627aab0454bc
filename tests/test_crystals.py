"""The infinite crystal's diagram, whatever its cell."""

import subprocess
import sys
import warnings

import gudhi
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from ase import Atoms
from ase.build import bulk, fcc111, molecule
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist
from scipy.stats import special_ortho_group
from sklearn.pipeline import make_pipeline

import qupid
from qupid import CrystalPersistence, find_holes
from qupid.datasets import fetch_nomad
from qupid.plots import plot_explanation, plot_holes, plot_region
from qupid.widgets import explore_holes

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def as_dict(atoms):
    return {"positions": atoms.positions, "cell": atoms.cell[:], "symbols": list(atoms.symbols)}


def drawn(rng, width, count):
    cell = 4 * np.eye(width) + rng.normal(0, 0.8, (width, width))
    symbols = [["O", "Al"][i % 2] for i in range(count)]
    return {"positions": rng.random((count, width)) @ cell, "cell": cell, "symbols": symbols}


def repeated(crystal, times):
    shifts = np.indices(times).reshape(len(times), -1).T @ crystal["cell"]
    positions = (crystal["positions"] + shifts[:, None]).reshape(-1, len(times))
    cell, symbols = np.diag(times) @ crystal["cell"], list(crystal["symbols"]) * len(shifts)
    return {"positions": positions, "cell": cell, "symbols": symbols}


def points(crystal, **options):
    [sample] = CrystalPersistence(**options).transform([crystal])
    return [diagram.points for diagram in sample.values()]


def in_order(diagram):
    return np.sort(np.c_[diagram, diagram.sum(axis=1)], axis=0)


HEXAGONAL = 3**0.5 * np.array([[1, 0], [0.5, 0.75**0.5]])
HONEYCOMB = {
    "positions": np.outer([0, 1], [1, 1]) / 3 @ HEXAGONAL,
    "cell": HEXAGONAL,
    "symbols": ["O", "Al"],
}


@pytest.mark.parametrize(
    "crystal, squares",
    [
        (bulk("Po", "sc", 1), [[[0, 1 / 4]], [[1 / 4, 1 / 2]] * 2, [[1 / 2, 3 / 4]]]),
        # Six edges for each atom, less one that joins it; two tetrahedra and an octahedron.
        (
            bulk("Cu", "fcc", 2**0.5),
            [[[0, 1 / 4]], [[1 / 4, 1 / 3]] * 5, [[1 / 3, 3 / 8]] * 2 + [[1 / 3, 1 / 2]]],
        ),
        (HONEYCOMB, [[[0, 1 / 4]] * 2, [[1 / 4, 1]], np.empty((0, 2))]),
        (
            {"positions": [[3, 9]], "cell": [1, 30]},
            [[[0, 1 / 4]], [[225, 225.25]], np.empty((0, 2))],
        ),
    ],
)
def test_lattices_worked_out_by_hand(crystal, squares):
    for found, expected in zip(points(crystal), squares, strict=True):
        assert_allclose(found**2, expected, 2**-32)


CRYSTALS = {
    "drawn, in the plane": lambda rng: drawn(rng, 2, 7),
    "drawn, in space": lambda rng: drawn(rng, 3, 6),
    "one atom": lambda rng: drawn(rng, 3, 1),
    "honeycomb": lambda rng: HONEYCOMB,
    "rock salt": lambda rng: as_dict(bulk("AlO", "rocksalt", 4, cubic=True)),
    "wurtzite": lambda rng: as_dict(bulk("AlO", "wurtzite", 3.1)),
    "slab": lambda rng: as_dict(fcc111("Al", (1, 1, 3), vacuum=6)),
}


@pytest.mark.parametrize("radii", [None, {"O": 1.0, "Al": 0.5}])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", CRYSTALS)
def test_any_cell_gives_the_same_diagram(name, seed, radii):
    crystal = CRYSTALS[name](rng := np.random.default_rng(seed))
    width = len(crystal["cell"])
    other = repeated(crystal, times := rng.integers(1, 4, width))
    skew = np.eye(width) + np.triu(rng.integers(-9, 10, (width, width)), 1)
    turn, order = (
        special_ortho_group.rvs(width, random_state=rng),
        rng.permutation(len(other["symbols"])),
    )
    other = {
        "positions": (other["positions"][order] + rng.normal(0, 20, width)) @ turn,
        "cell": rng.permutation(skew) @ other["cell"] @ turn,
        "symbols": np.array(other["symbols"])[order],
    }
    ours, theirs = CrystalPersistence(elements=["O"], radii=radii).transform([crystal, other])
    for channel, own in ours.items():
        expected = in_order(own.points.repeat(times.prod(), axis=0))
        assert_allclose(in_order(theirs[channel].points), expected, atol=1e-5)
        assert theirs[channel].weights.sum() == pytest.approx(own.weights.sum())


@pytest.mark.parametrize("radii", [None, {"O": 1.2, "Al": 0.4}])
@pytest.mark.parametrize("width, seed", [(2, 0), (2, 1), (3, 0), (3, 1)])
def test_the_counts_are_those_of_ever_larger_blocks(width, seed, radii):
    """A point's count in a block is a polynomial in its side, whose top difference is ours."""
    crystal, sides = drawn(np.random.default_rng(seed), width, 3), range(5, 6 + width)
    found, counts = points(crystal, radii=radii), []
    for side in sides:
        block = repeated(crystal, [side] * width)
        weights = radii and [radii[symbol] ** 2 for symbol in block["symbols"]]
        tree = gudhi.AlphaComplex(points=block["positions"], weights=weights).create_simplex_tree()
        pairs = [(k, *pair) for k, pair in tree.persistence(min_persistence=1e-7)]
        every = np.array(pairs)
        counts.append(
            [
                np.isclose(every, [k, *(np.sign(point) * point**2)], 0, 1e-7).all(axis=1).sum()
                for k, diagram in enumerate(found)
                for point in diagram
            ]
        )
    for_each_cell = np.diff(counts, width, axis=0)[0] / [2, 6][width - 2]
    copies = [np.isclose(d, point, 0, 1e-9).all(axis=1).sum() for d in found for point in d]
    assert for_each_cell.tolist() == copies
    common = pd.DataFrame(every.round(6)).value_counts()
    assert (common > 0.8 * side**width).sum() <= len(copies)  # and none is missing


def test_every_form_unit_and_count():
    from pymatgen.core import Structure

    salt = bulk("NaCl", "rocksalt", 5.6)
    structure = Structure(salt.cell[:], salt.get_chemical_symbols(), salt.get_scaled_positions())
    maker = CrystalPersistence(elements=["Cl", ("K", "Na"), "K"], n_jobs=2)
    first, *others = maker.transform(
        pd.DataFrame({"a": pd.Series([salt, structure, as_dict(salt)])})
    )
    assert (
        list(first)[::3] == ["all_h0", "Cl_h0", "K+Na_h0", "K_h0"] and not first["K_h1"].points.size
    )
    for other in others:
        assert_allclose(*(np.vstack([d.points for d in s.values()]) for s in (first, other)))
    for unit in (1e-10, 1e4):
        scaled = {"positions": unit * salt.positions, "cell": unit * salt.cell[:]}
        assert_allclose(points(scaled)[2] / unit, first["all_h2"].points)
    for per, total in {"volume": 2 / salt.get_volume(), "atom": 1, "cell": 2}.items():
        [sample] = CrystalPersistence(per=per).transform([salt])
        assert sample["all_h0"].weights.sum() == pytest.approx(total)


def test_a_molecule_in_a_box_keeps_its_own_holes():
    benzene = molecule("C6H6", vacuum=7, pbc=True)
    [(_, alone)] = qupid.AlphaPersistence(squared=False).transform([benzene.positions])
    loops = points(benzene)[1]
    assert_allclose(in_order(loops[loops[:, 0] < 1]), in_order(alone[alone[:, 0] < 1]), 1e-6)


def test_what_has_no_diagram_is_told_so():
    from pymatgen.core import Structure

    copper, slab = bulk("Cu"), fcc111("Al", (1, 1, 2), vacuum=5)
    shared = Atoms(copper, info={"occupancy": {"0": {"Cu": 0.5, "Au": 0.5}}})
    for sample, message in (
        (molecule("H2O"), "not periodic.*AlphaPersistence"),
        (slab, "slab.*pbc=True"),
        (shared, "partly occupied"),
        (Structure(np.eye(3), [{"Cu": 0.5}], [[0, 0, 0]]), "partly occupied"),
        ({"positions": [[0, 0, 0]], "cell": np.ones((3, 3))}, "flat"),
        ({"positions": [[0, 0, 0], [3, 0, 0]], "cell": [3, 3, 3]}, r"atoms \[0, 1\] lie on top"),
        ({"positions": [[0, np.nan, 0]], "cell": [3, 3, 3]}, "NaN"),
        ({"positions": [[0, 0, 0]], "cell": [3, 3, 3, 90, 90, 90]}, "cellpar_to_cell"),
        ({"positions": [[0, 0, 0]], "cell": [1, 1, 1e4]}, "less vacuum"),
        (HONEYCOMB, "2 coordinates"),
        (np.eye(3), "Atoms"),
    ):
        with pytest.raises(ValueError, match=f"sample 1.*{message}"):
            CrystalPersistence().transform([copper, sample])
    slab.pbc = True
    del shared.info["occupancy"]
    assert points(slab)[2].max() > 5 and len(points(shared)[2]) == 3
    with pytest.raises(ValueError, match=r"pass \[crystal\]"):
        CrystalPersistence().transform(copper)
    with pytest.raises(ValueError, match=r"none for \['Cu'\]"):
        points(copper, radii={"O": 1})
    with pytest.raises(ValueError, match="names 'cu'"):
        points(copper, elements=["cu"])
    with pytest.warns(UserWarning, match="positions @ cell"):
        points({"positions": [[0, 0, 0], [0.5, 0.5, 0.5]], "cell": [4, 4, 4]})


def test_other_doors_point_here(tmp_path):
    copper = bulk("Cu")
    for sample in (copper, as_dict(copper)):
        for step in (qupid.AlphaPersistence(), qupid.RipsPersistence(), qupid.Qupid()):
            with pytest.raises(ValueError, match="CrystalPersistence"):
                step.fit_transform([sample])
    copper.write(tmp_path / "a.xyz"), copper.write(tmp_path / "a.cif")
    with pytest.warns(UserWarning, match="CrystalPersistence"):
        qupid.io.read_points(tmp_path / "a.xyz")
    with pytest.raises(ValueError, match="CrystalPersistence"):
        qupid.io.read_points(tmp_path / "a.cif")
    code = "import sys, qupid; qupid.crystals; assert not {'ase', 'pymatgen'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("radii", [None, {"O": 1.0, "Al": 0.5}])
@pytest.mark.parametrize("name", CRYSTALS)
def test_every_hole_is_whole_and_made_of_copies_of_its_members(name, radii):
    crystal = CRYSTALS[name](np.random.default_rng(0))
    maker, inverse = CrystalPersistence(elements=["O"], radii=radii), np.linalg.inv(crystal["cell"])
    holes = find_holes(maker, crystal, most=4)
    for hole in holes.itertuples():
        steps = (hole.positions - crystal["positions"][hole.members]) @ inverse
        assert_allclose(steps, steps.round(), atol=1e-6)
        assert [[hole.members[k] for k in face] for face in hole.corners] == hole.cycle
        assert np.abs(hole.centre @ inverse - 0.5).max() < 0.5 + 1e-6
        assert hole.channel[0] == "a" or {crystal["symbols"][i] for i in hole.members} == {"O"}
    ax, _ = plot_holes(maker, crystal)
    ax.figure.canvas.draw()
    plt.close(ax.figure)


def test_the_cages_of_a_metal():
    maker, copper = CrystalPersistence(2), bulk("Cu", "fcc", 4, cubic=True)
    cages = find_holes(maker, copper, most=None)
    assert cages.members.map(len).tolist() == [6] * 4 + [4] * 8
    assert cages["size"].sum() == pytest.approx(64) and pdist(list(cages.centre)).min() > 1.7
    assert explore_holes(maker, copper).picture.value


def test_everything_else_works_on_crystals():
    rng, y = np.random.default_rng(0), np.arange(24) % 2
    crystals = [bulk("Cu", "fcc", 3.6, cubic=True).repeat((2, 1 + i % 3, 1)) for i in range(24)]
    for crystal, vacancy in zip(crystals, y):
        crystal.rattle(0.03, rng=rng)
        del crystal[[0] * vacancy]
    maker = CrystalPersistence()
    diagrams = maker.transform(crystals)
    model = make_pipeline(maker, qupid.QupidClassifier(random_state=0)).fit(crystals[:18], y[:18])
    assert model.score(crystals[18:], y[18:]) == 1
    assert qupid.explain(model, crystals[1]).members.map(len).all()
    result = qupid.compare(diagrams, y, None, 499, 0)
    assert result.pvalue < 0.01 and plot_region(result, maker, crystals[1]).name == "3d"
    plot_explanation(model, crystals[1])
    plt.close("all")
    frame = pd.DataFrame({"noise": rng.random(24), "shape": diagrams})
    assert qupid.added_value(frame, y, cv=3, random_state=0).pvalue < 0.05


def test_the_nomad_crystals(real_data):
    real_data("nomad2018.tar.gz")
    crystals = fetch_nomad()
    assert crystals.part.value_counts().to_dict() == {"train": 2400, "test": 600}
    assert crystals.atoms.map(len).tolist() == crystals.number_of_total_atoms.tolist()
    gallium = [a.symbols.count("Ga") / (0.4 * len(a)) for a in crystals.atoms]
    assert_allclose(gallium, crystals.percent_atom_ga, atol=1e-3)


def perovskite(side):
    places = [[0, 0, 0], [0.5, 0.5, 0.5], [0.5, 0.5, 0], [0.5, 0, 0.5], [0, 0.5, 0.5]]
    return Atoms("SrTiO3", scaled_positions=places, cell=[side] * 3, pbc=True)


def turned(atoms, repeats):
    atoms = atoms.repeat(repeats)
    atoms.rotate(37, (1, 2, 3), rotate_cell=True)
    atoms.translate([0.3, 0.7, 1.1])
    return atoms


@pytest.mark.parametrize("repeats", [(1, 1, 1), (3, 1, 1)])
def test_nothing_downstream_can_tell_a_crystal_from_its_copy(repeats):
    maker, sides = CrystalPersistence(elements=["O"]), np.linspace(3.7, 4.2, 30)
    own = maker.transform(map(perovskite, sides))
    copies = maker.transform([turned(perovskite(side), repeats) for side in sides])
    model = qupid.QupidRegressor(random_state=0).fit(own, sides**3)
    assert_allclose(model.predict(copies), model.predict(own), atol=1e-4)
    same, y = [own[3]] * 10 + [copies[3]] * 10, [0] * 10 + [1] * 10
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of the repeats
        assert qupid.compare(same, y, n_resamples=99).pvalue > 0.5
        assert np.ptp(model.fit(same, y).predict(same)) < 0.01


def test_symbols_radii_and_occupancies_as_people_give_them():
    atoms, maker = perovskite(3.9), CrystalPersistence(elements=["O"])
    for symbols in (None, atoms.numbers, ["Sr1", "Ti1", "O1", "O2", "O3"]):
        with pytest.raises(ValueError, match="sample 0: it has no 'O', and its symbols"):
            maker.transform([as_dict(atoms) | {"symbols": symbols}])
    with pytest.warns(UserWarning, match="'Ox' is no element"):
        CrystalPersistence(elements=["Ox"]).transform([atoms])
    with pytest.raises(ValueError, match="radii in the unit of the cell"):
        CrystalPersistence(radii={"O": 140, "Ti": 60, "Sr": 144}).transform([atoms])
    with pytest.warns(UserWarning, match="positions @ cell"):
        maker.transform([as_dict(atoms) | {"positions": atoms.get_scaled_positions() - 0.01}])
    atoms.info["occupancy"] = {"0": {"Sr": "?"}, "1": {"Ti": "."}}
    assert len(maker.transform([atoms])[0]["O_h0"].points) == 3
