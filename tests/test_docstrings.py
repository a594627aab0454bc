"""Every public name explains itself, truly."""

import ast
import doctest
import inspect
import re

import pytest

from tools import reference

PUBLIC = {}
for module in reference.public_modules():
    for name in (name for name in module.__all__ if not name.isupper()):
        PUBLIC[name] = getattr(module, name)
        PUBLIC |= {f"{name}.{k}": v for k, v in reference.members(PUBLIC[name]).items()}
CALLABLE = [name for name, thing in PUBLIC.items() if reference.has_signature(thing)]


def items(thing, kind):
    return [item for s in reference.sections(thing) if s.kind.value == kind for item in s.value]


@pytest.mark.parametrize("name", CALLABLE)
def test_the_docstring_matches_the_signature(name):
    thing, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    signature = inspect.signature(thing)
    parameters = {k: p for k, p in signature.parameters.items() if k != "self"}
    assert not re.search(r"\bAny\b", str(signature))
    assert [item.name for item in items(thing, "parameters")] == list(parameters)
    for key, parameter in parameters.items():
        default = re.search(rf"(?m)^{key} : .+?(?:, default=(.+))?$", text)[1]
        assert (default is None) == (parameter.default is parameter.empty), key
        if default and default not in ("numpy.float64", "{}"):
            assert ast.literal_eval(default) == parameter.default, key
    returns = not inspect.isclass(thing) and signature.return_annotation not in (None, "None")
    assert bool(items(thing, "returns")) == returns
    for item in (i for kind in ("parameters", "returns", "attributes") for i in items(thing, kind)):
        assert re.fullmatch(r'(?s)[A-Z0-9"].*\.', item.description.strip()), item.name


@pytest.mark.parametrize("name", [name for name in CALLABLE if ">>>" in PUBLIC[name].__doc__])
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


@pytest.mark.parametrize("name", [name for name in PUBLIC if hasattr(PUBLIC[name], "fit")])
def test_estimators_have_an_example_and_list_their_fitted_attributes(name):
    assert items(PUBLIC[name], "examples")
    model, X = PUBLIC[name](), [[[0, 1]], [[0, 2]]] * 2
    if "pairs" in model.get_params():  # it learns nothing without them
        model, X = model.set_params(pairs="all"), [{"a": cloud, "b": cloud} for cloud in X]
    lives = {"time": [1, 2, 3, 4], "event": [1, 1, 0, 1]}
    fitted = vars(model.fit(X, lives if name == "QupidSurvival" else [0, 1] * 2))
    learned = {key for key in fitted if key.endswith("_") and not key.startswith("_")}
    assert {item.name for item in items(PUBLIC[name], "attributes")} == learned
