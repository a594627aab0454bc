"""Record what a release promises, into a new folder beside this file.

Run it once, with that release's package on the path: `python tests/release/record.py NAME`.
`test_release.py` calls the same functions on today's code and compares.
"""

import importlib
import inspect
import json
import lzma
import pickle
import pkgutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import sklearn
from sklearn.pipeline import make_pipeline

import qupid
from qupid import AlphaPersistence, Grid, HeatKernelPersistence, Qupid, QupidClassifier, Weighted
from qupid._cli import _parser
from qupid.io import read_diagrams

SETTINGS = {
    "defaults": {},
    "cumulative": {"resolution": 6, "basis": "cumulative", "binning": "linear"},
    "fourier": {"resolution": (5, 4), "alpha": 0, "basis": "fft", "essential": "clip"},
    "deep": {"resolution": 8, "alpha": {0: 9, 1: (3, "auto")}, "basis": "db2", "level": 2},
    "raw": {"resolution": 4, "basis": "id", "coordinates": "raw", "dtype": "float32"},
    "bounded": {"resolution": 4, "basis": "haar", "bounds": ((0, 0.02), None)},
    "own grid": {"basis": "id", "grid": Grid([0, 0.004], [0, 0.001, 0.003])},
}


def clouds(count=24, coordinates=2):
    """Generic clouds of two classes. RandomState's stream is frozen, so they never change."""
    rng = np.random.RandomState(0)
    return [rng.rand(40, coordinates) ** (1 + 0.3 * (i % 2)) for i in range(count)]


def graphs():
    upper = np.triu(np.random.RandomState(0).rand(3, 12, 12), 1)
    weights = np.where(upper > 0.6, upper, 0)
    return list(weights + weights.swapaxes(1, 2))


def signature(function):
    """The name, kind and default of each parameter."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def interface():
    """Every public name, with its signature if it has one."""
    names = [m.name for m in pkgutil.iter_modules(qupid.__path__) if not m.name.startswith("_")]
    found = {}
    for module in [qupid, *(importlib.import_module(f"qupid.{name}") for name in names)]:
        for name in module.__all__:
            thing, title = getattr(module, name), f"{module.__name__}.{name}"
            found[title] = signature(thing) if callable(thing) else None
            for member in dir(thing) if inspect.isclass(thing) and module is not qupid else ():
                if not member.startswith("_"):
                    value = getattr(thing, member)
                    found[f"{title}.{member}"] = signature(value) if callable(value) else None
    return found


def flags():
    """Every argument of every command: its arity, default and choices."""
    [commands] = _parser()._subparsers._group_actions
    return {
        f"{name} {flag}": [action.nargs, str(action.default), list(action.choices or [])]
        for name, parser in {"qupid": _parser(), **commands.choices}.items()
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def vectors():
    """What the transformers give on generic input."""
    diagrams = AlphaPersistence().transform(clouds(3))
    found = {name: Qupid(**options).fit_transform(diagrams) for name, options in SETTINGS.items()}
    space = AlphaPersistence((0, 1, 2), squared=False).transform(clouds(3, 3))
    found["space"] = Qupid(6, basis="id", binning="linear").fit_transform(space)
    found["graphs"] = Qupid(4, basis="id").fit_transform(
        HeatKernelPersistence().transform(graphs())
    )
    signed = [Weighted(loops, np.cos(np.arange(len(loops)))) for _, loops in diagrams]
    found["signed"] = Qupid(6).fit_transform(signed)
    found["names"] = Qupid(2, basis="haar").fit(diagrams).get_feature_names_out().astype(str)
    return found


def new_diagrams():
    """Diagrams that no stored model was fitted on, and that gudhi has no part in."""
    return list(np.random.RandomState(1).exponential(0.004, (3, 2, 30, 2)).cumsum(axis=-1))


def stored_objects():
    """Fitted estimators and diagrams, as a user would pickle them."""
    diagrams = AlphaPersistence().transform(clouds())
    classifier = make_pipeline(AlphaPersistence(), QupidClassifier(random_state=0))
    classifier.fit(clouds(), ["even", "odd"] * 12)
    with TemporaryDirectory() as folder:
        Path(folder, "d.csv").write_text("dimension,birth,death,weight\n1,0.001,0.004,2\n")
        from_file = read_diagrams(Path(folder, "d.csv"))
    return {
        "vectorizer": Qupid(6).fit(diagrams),
        "table": Qupid(3, basis="id").set_output(transform="pandas").fit(diagrams),
        "classifier": classifier,
        "graphs": make_pipeline(HeatKernelPersistence(), Qupid(3, basis="id")).fit(graphs()),
        "diagrams": [diagrams[0], from_file, {0: Weighted([[0, 0.002]], [-1]), 1: []}],
    }


def answers(stored, folder):
    """What the stored objects and the model files in `folder` give."""
    found = {
        "vectorizer": stored["vectorizer"].transform(new_diagrams()),
        "table": stored["table"].transform(new_diagrams()).to_numpy(),
        "classifier": stored["classifier"].predict_proba(clouds(30)[24:]),
        "graphs": stored["graphs"].transform(graphs()),
        "diagrams": stored["vectorizer"].transform(stored["diagrams"]),
    }
    return found | model_answers(folder)


def model_answers(folder):
    return {p.name: Qupid.load(p).transform(new_diagrams()) for p in folder.glob("model-*.json")}


def write(folder):
    folder.mkdir()
    promises = {"scikit-learn": sklearn.__version__, **interface(), **flags()}
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in promises.items()]
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    np.savez_compressed(folder / "vectors.npz", **vectors())
    for name, options in SETTINGS.items():
        model = Qupid(**options).fit(AlphaPersistence().transform(clouds(3)))
        model.save(folder / f"model-{name.replace(' ', '-')}.json")
    stored = stored_objects()
    (folder / "objects.pickle.xz").write_bytes(lzma.compress(pickle.dumps(stored)))
    np.savez_compressed(folder / "answers.npz", **answers(stored, folder))


if __name__ == "__main__":
    write(Path(__file__).with_name(sys.argv[1]))
