"""A user's files for each data page, unlike the page's example, and in two forms.

Each function writes them, and returns what must hold once the page has read them.
"""

import networkx as nx
import numpy as np
import pandas as pd
import tifffile
from ase.build import bulk
from PIL import Image


def clouds(folder, rng, other):
    for i in range(15):
        points = pd.DataFrame(900 * rng.random((40 + i, 2 + other)), columns=[*"XYZ"][: 2 + other])
        points.to_csv(folder / f"{['sham', 'low', 'high'][i % 3]}_{i}.csv", sep=";", index=False)
    return "len(clouds) == 15 and set(y) == {'sham', 'low', 'high'} and result.pvalue > 0.05"


def cells(folder, rng, other):
    table = pd.DataFrame(300 * rng.random((1440, 2)), columns=["x", "y"])
    image = np.arange(1440) // 60
    table["cell type"] = rng.choice(["T", "tumour", "B"][: 2 + other], 1440)
    table = table.assign(patient=image // 2, image=image % 2, group=image // 2 % 2)
    table.to_csv(folder / "cells.csv", index=False)
    return "len(samples) == len(tissues) == 24 and result.regions.empty"


def images(folder, rng, other):
    for i in range(10):
        (place := folder / ["wild type", "mutant"][i % 2]).mkdir(exist_ok=True)
        if other:
            stack = rng.integers(4000, size=(5, 2, 16, 18)).astype("uint16")
            tifffile.imwrite(place / f"{i}.tif", stack, imagej=True, metadata={"axes": "ZCYX"})
            Image.fromarray(np.tri(16, 18, 4 + i, dtype=bool)).save(place / f"{i}_mask.png")
        else:
            colours = rng.integers(255, size=(30 + i, 40, 3)).astype("uint8")
            Image.fromarray(colours).save(place / f"{i} $a^$.jpg")
    return (
        f"len(areas) == {10 * other} and len(images) == 10 and set(y) == {{'wild type', 'mutant'}}"
    )


def series(folder, rng, other):
    parts = []
    for i in range(12):
        time = pd.date_range("2024-01-01", periods=50 + i) if other else np.arange(50 + i)
        table = {"time": time, "machine": f"M{i}", "state": i % 2, "load": rng.random(len(time))}
        parts.append(pd.DataFrame(table | ({"heat": rng.random(len(time))} if other else {})))
    pd.concat(parts).to_csv(folder / "readings.csv", index=False)
    return f"len(series) == 12 and list(series[0]) == {['load', 'heat'][: 1 + other]}"


def graphs(folder, rng, other):
    for i in range(12):
        graph = nx.gnp_random_graph(9 + i, 0.15 if other else 0.4, seed=i)
        nx.set_node_attributes(graph, {v: str(rng.choice([*"CNS"])) for v in graph}, "atom")
        nx.write_graphml(graph, folder / f"g{i}.graphml")
        atoms = pd.DataFrame(3 * rng.random((8, 3)), [*"CCCNHHH", "SO"[i % 2 * other]])
        (folder / f"m{i}.xyz").write_text("8\nmine\n" + atoms.to_csv(sep=" ", header=False))
    kinds = {"file": [f"g{i}.graphml" for i in range(12)], "kind": ["a", "b"] * 6}
    energies = {"file": [f"m{i}.xyz" for i in range(12)], "energy": rng.normal(size=12)}
    pd.DataFrame(kinds).to_csv(folder / "classes.csv", index=False)
    pd.DataFrame(energies).to_csv(folder / "energies.csv", index=False)
    return "len(graphs) == len(molecules) == 12"


def crystals(folder, rng, other):
    names = [f"{i}.vasp" if other else f"phase {i}.cif" for i in range(12)]
    for i, name in enumerate(names):
        atoms = bulk("NaCl", "rocksalt", 5 + rng.random()) if i % 2 else bulk("Mg", a=3 + i / 20)
        atoms.write(folder / name)
    pd.DataFrame({"file": names, "value": rng.normal(size=12)}).to_csv(folder / "properties.csv")
    return "len(crystals) == 12 and set(map(len, crystals)) == {2}"


def matrices(folder, rng, other):
    for i in range(10):
        correlations = pd.DataFrame(rng.normal(size=(50, 7)), columns=[*"abcdefg"]).corr()
        correlations.to_csv(
            folder / f"{['old', 'young'][i % 2]}_{i}.csv", index=other, header=other
        )
    return "len(diagrams) == 10 and distances[0].shape == (7, 7) and result.pvalue > 0.05"


def diagrams(folder, rng, other):
    for i in range(12):
        (place := folder / "ab"[i % 2]).mkdir(exist_ok=True)
        table = pd.DataFrame(rng.random((20, 2)).cumsum(axis=1), columns=["Birth", "Death"])
        table = table.assign(Dimension=np.arange(20) % 3) if other else table
        table.to_csv(place / f"{i}.csv", index=False)
    return "len(diagrams) == 12 and set(y) == {'a', 'b'}"


KINDS = clouds, cells, images, series, graphs, crystals, matrices, diagrams
OWN_FILES = {kind.__name__: kind for kind in KINDS}
