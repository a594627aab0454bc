"""Tables that are read without fault, and still may not mean what they seem to."""

import ase.build
import ase.io
import pandas as pd
import pytest

from qupid.io import read_points, read_samples

pytestmark = pytest.mark.filterwarnings("error", "ignore::FutureWarning")


def cells(unit="µm", **more):
    places = {f"Centroid X {unit}": [0, 10, 10, 0], f"Centroid Y {unit}": [0, 0, 10, 10]}
    return pd.DataFrame({"Image": "a.svs", **places, **more})


def as_excel_saves(table, path):
    table.to_csv(path, sep="\t", index=False, encoding="utf-16", lineterminator="\r\n")
    return path


@pytest.mark.parametrize("name", ["TMA Core", "TMA core", "core_id", "fov", "FOV", "library_id"])
def test_cores_and_fields_are_not_merged(name, tmp_path):
    table = cells(**{name: ["A-1", "A-1", "A-2", "A-2"]})
    for source in (table, as_excel_saves(table, tmp_path / "tma.tsv")):
        with pytest.raises(ValueError, match=rf"set by=\['{name}', 'image'\].*merge=True"):
            read_samples(source)
        assert len(read_samples(source, by=[name, "image"])) == 2
        assert len(read_samples(source, merge=True)) == 1


def test_microns_beside_pixels(tmp_path):
    as_excel_saves(cells(), tmp_path / "a.tsv")
    as_excel_saves(cells("px"), tmp_path / "b.tsv")
    with pytest.warns(UserWarning, match=r"b.tsv: .* in px, and those of .*a.tsv in µm"):
        read_samples(tmp_path)
    as_excel_saves(cells("um"), tmp_path / "b.tsv")
    assert len(read_samples(tmp_path)) == 2
    mixed = pd.DataFrame({"x (µm)": [0, 1], "y (µm)": [0, 1], "z (nm)": [5, 6]})
    with pytest.warns(UserWarning, match="differ in their units"):
        read_points(as_excel_saves(mixed, tmp_path / "c.tsv"))


def test_names_that_differ_only_in_spelling():
    with pytest.warns(UserWarning, match="'imgA' and 'IMGA' are read as two samples"):
        assert len(read_samples(cells(Image=["imgA", "imgA", "IMGA", "IMGA"]))) == 2


@pytest.mark.parametrize(
    "name, format",
    [
        ("geometry.in", "aims"),
        ("geometry.xyz", "aims"),
        ("POSCAR", "vasp"),
        ("salt.data", "lammps-data"),
        ("salt.txt", "cif"),
    ],
)
def test_a_structure_is_sent_to_ase(name, format, tmp_path):
    ase.io.write(tmp_path / name, ase.build.bulk("NaCl", "rocksalt", 5.6), format=format)
    with pytest.raises(ValueError, match=rf"ase.io.read\(path, format='{format}'\).*Crystal"):
        read_points(tmp_path / name)
    assert len(ase.io.read(tmp_path / name, format=format)) == 2
