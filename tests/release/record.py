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
import pandas as pd
import sklearn
from scipy.spatial.distance import pdist
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import qupid
from qupid import (
    AlphaPersistence,
    DensityPersistence,
    Grid,
    HeatKernelPersistence,
    MultiQupid,
    PixelPersistence,
    Qupid,
    QupidClassifier,
    QupidRegressor,
    RipsPersistence,
    SeriesPersistence,
    SlicedQupid,
    Weighted,
    compare,
)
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


def samples_for_makers():
    """Each maker, with generic samples of its kind."""
    rng = np.random.RandomState(0)
    y, x = np.mgrid[-1:1:150j, -1:1:150j]
    stars = [np.hypot(x, y) < 0.6 + 0.3 * np.cos(k * np.arctan2(x, y) + 0.3) for k in (3, 4, 5)]
    return {
        "named clouds": (AlphaPersistence(), [{"T": c[:25], "B": c[25:]} for c in clouds(3)]),
        "density": (DensityPersistence((3, 9)), clouds(3)),
        "images": (PixelPersistence(), list(rng.rand(3, 9, 11))),
        "volumes": (PixelPersistence("dark", (0, 1, 2)), list(rng.rand(3, 6, 7, 8))),
        "silhouettes": (PixelPersistence(("distance", "radial")), stars),
        "series": (SeriesPersistence(), list(rng.randn(3, 50))),
        "unweighted graphs": (HeatKernelPersistence(1, weight=None), graphs()),
        "rips": (RipsPersistence(max_distance=0.3), clouds(3)),
        "matrices": (RipsPersistence(metric="precomputed"), list(map(pdist, clouds(3)))),
        "series scales": (SeriesPersistence(scales="auto"), list(rng.randn(3, 2, 70))),
        "image scales": (PixelPersistence(scales="auto", directions=4), list(rng.rand(3, 20, 24))),
        "pairs": (
            DensityPersistence(3, pairs=[("T", "B")]),
            [{"T": c[:25], "B": c[25:]} for c in clouds(3)],
        ),
        "multiplexed": (
            PixelPersistence(),
            [{"CD4": image, "CD8": image.T**2} for image in np.array(clouds(3, 9))],
        ),
        "labelled graphs": (
            HeatKernelPersistence(labels="label"),
            [{"adjacency": graph, "label": np.arange(12) % 3} for graph in graphs()],
        ),
    }


def walks(count=30):
    """Series of two classes, whose diagrams at several scales have many channels."""
    steps = np.random.RandomState(0).randn(count, 80)
    return steps.cumsum(axis=1) + np.arange(count)[:, None] % 2 * steps


def comparisons():
    """Designs with no blocks or covariates."""
    diagrams, y = AlphaPersistence().transform(clouds()), np.arange(24) % 2
    dose = y + np.arange(24) / 30
    lives = {"time": 3 - dose, "event": np.arange(24) % 5 > 0}
    return {
        "equal groups": compare(diagrams, y, random_state=0),
        "unequal groups": compare(diagrams, np.arange(24) % 4 == 1, random_state=0),
        "whole patients": compare(diagrams, y, np.arange(24) % 12),
        "paired patients": compare(diagrams, y, np.arange(24) // 2),
        "uneven patients": compare(
            diagrams, y, np.where(y, np.arange(24) % 8, np.arange(24)), 999, 0
        ),
        "three groups": compare(diagrams, np.arange(24) % 3, random_state=0),
        "dose": compare(diagrams, dose, random_state=0, outcome="number"),
        "survival": compare(diagrams, lives, random_state=0, outcome="survival"),
    }


def adjusted_comparison():
    """Three arms, whose pairs are tested only when they are asked for."""
    diagrams, row = AlphaPersistence().transform(clouds()), np.arange(24)
    arms = np.where(row % 2, "treated", np.where(row % 4, "sham", "control"))
    return compare(diagrams, arms, None, 999, 0, blocks=row // 12, covariates={"age": row % 7})


def as_frame(diagrams):
    return pd.DataFrame(map(list, diagrams), columns=["islands", "loops"])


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
            if inspect.isclass(thing) and issubclass(thing, Warning):
                found[title] = None
                continue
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
    found["multi"] = MultiQupid().fit_transform(diagrams)
    found["sliced"] = SlicedQupid(8, 4).fit_transform(diagrams)
    for name, result in comparisons().items():
        found[name] = np.array([result.pvalue, *result.channels.pvalue, *result.regions.pvalue])
    for name, (maker, samples) in samples_for_makers().items():
        model = make_pipeline(maker, Qupid(5, 0, "id", binning="linear"))
        found[name] = model.fit_transform(samples)
        found[f"channels of {name}"] = np.array(model[-1].channels_)
    return found


def new_diagrams():
    """Diagrams that no stored model was fitted on, and that gudhi has no part in."""
    return list(np.random.RandomState(1).exponential(0.004, (3, 2, 30, 2)).cumsum(axis=-1))


def each_candidate(kind, diagrams, y, classes):
    """A search keeps only the candidates that earn a weight, so we fit one of each sort too."""
    candidates = qupid.search.our_candidates(0, 2, len(y), classes)
    sorts = {type(model[-1]): name for name, model in candidates.items()}
    return {f"{kind}: {name}": candidates[name].fit(diagrams, y) for name in sorts.values()}


def stored_objects():
    """Fitted estimators and diagrams, as a user would pickle them."""
    diagrams = AlphaPersistence().transform(clouds())
    classifier = make_pipeline(AlphaPersistence(), QupidClassifier(random_state=0))
    classifier.fit(clouds(), ["even", "odd"] * 12)
    with TemporaryDirectory() as folder:
        Path(folder, "d.csv").write_text("dimension,birth,death,weight\n1,0.001,0.004,2\n")
        from_file = read_diagrams(Path(folder, "d.csv"))
    numbers = np.arange(24) % 2 + np.arange(24) / 48
    regressor = QupidRegressor(random_state=0).fit(diagrams, numbers)
    own = {"line": make_pipeline(MultiQupid(), LogisticRegression())}
    models = {
        name: make_pipeline(maker, Qupid(3, basis="id", binning="linear")).fit(samples)
        for name, (maker, samples) in samples_for_makers().items()
    }
    for kind, y, classes in (("classifier", np.arange(24) % 2, 2), ("regressor", numbers, 0)):
        models |= each_candidate(kind, diagrams, y, classes)
    series = SeriesPersistence(scales="auto").transform(walks())
    for name, model in qupid.search.our_candidates(0, len(series[0]), 24, 2).items():
        if name in ("all views, kernel", "best channels, local kernel"):
            models[f"many channels: {name}"] = model.fit(series[:24], np.arange(24) % 2)
    return models | {
        "many channels": QupidClassifier(random_state=0).fit(series[:24], np.arange(24) % 2),
        "series diagrams": series[24:],
        "plain diagrams": diagrams[:3],
        "sliced": SlicedQupid(8, 4, essential="clip").fit(diagrams),
        "comparison": comparisons()["equal groups"],
        "adjusted comparison": adjusted_comparison(),
        "survival comparison": comparisons()["survival"],
        "classifier: balanced": QupidClassifier(class_weight="balanced", random_state=0).fit(
            diagrams, np.arange(24) % 4 == 1, groups=np.arange(24) // 2
        ),
        "multi": MultiQupid().fit(diagrams),
        "regressor": regressor,
        "own candidates": QupidClassifier(own, random_state=0).fit(diagrams, ["a", "b"] * 12),
        "named diagrams": AlphaPersistence().transform(samples_for_makers()["named clouds"][1]),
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
    for name, (_, samples) in samples_for_makers().items():
        if name in stored:
            found[name] = stored[name].transform(samples)
    for name, model in stored.items():
        if name in ("multi", "sliced"):
            found[name] = model.transform(new_diagrams())
        elif name == "plain diagrams":
            found[name] = stored["sliced"].transform(model)
        elif name.startswith("many channels"):
            found[name] = model.predict_proba(stored["series diagrams"])
        elif name == "named diagrams":
            found[name] = stored["named clouds"][-1].transform(model)
        elif name.startswith("regressor"):
            found[name] = model.predict(new_diagrams())
        elif name.startswith(("classifier:", "own candidates")):
            found[name] = model.predict_proba(new_diagrams())
    return found | model_answers(folder)


def model_answers(folder):
    found = {}
    for kind, prefix in ((Qupid, "model"), (MultiQupid, "multi"), (SlicedQupid, "sliced")):
        for path in folder.glob(f"{prefix}-*.json"):
            X = as_frame(new_diagrams()).iloc[:, ::-1] if "frame" in path.name else new_diagrams()
            found[path.name] = kind.load(path).transform(X)
    return found


def write(folder):
    folder.mkdir()
    promises = {"scikit-learn": sklearn.__version__, **interface(), **flags()}
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in promises.items()]
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    np.savez_compressed(folder / "vectors.npz", **vectors())
    for name, options in SETTINGS.items():
        model = Qupid(**options).fit(AlphaPersistence().transform(clouds(3)))
        model.save(folder / f"model-{name.replace(' ', '-')}.json")
    diagrams = AlphaPersistence().transform(clouds(3))
    Qupid(4).fit(as_frame(diagrams)).save(folder / "model-frame.json")
    MultiQupid().fit(diagrams).save(folder / "multi-defaults.json")
    MultiQupid(dtype=np.float32).fit(as_frame(diagrams)).save(folder / "multi-frame.json")
    SlicedQupid().fit(diagrams).save(folder / "sliced-defaults.json")
    sliced = SlicedQupid(8, 3, essential="clip", dtype=np.float32)
    sliced.fit(as_frame(diagrams)).save(folder / "sliced-frame.json")
    stored = stored_objects()
    (folder / "objects.pickle.xz").write_bytes(lzma.compress(pickle.dumps(stored)))
    np.savez_compressed(folder / "answers.npz", **answers(stored, folder))


if __name__ == "__main__":
    write(Path(__file__).with_name(sys.argv[1]))
