import os
from pathlib import Path

import pytest

os.environ["QUPID_OFFLINE"] = "1"
os.environ["QUPID_PROGRESS"] = "0"
os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's cache."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("QUPID_CACHE", str(folder))
    return folder


@pytest.fixture(autouse=True)
def same_draws_in_any_order(request):
    """A module's `rng` is put back after each test, since workers share the tests out by chance."""
    rng = getattr(request.module, "rng", None)
    state = rng and rng.bit_generator.state
    yield
    if rng:
        rng.bit_generator.state = state


def pytest_itemcollected(item):
    if "real_data" in item.fixturenames:
        item.add_marker("data")


@pytest.fixture(autouse=True)
def no_data_unless_asked_for(request, monkeypatch):
    """A test that would fail for a newcomer, who has no data, fails for everyone."""
    if "real_data" not in request.fixturenames:
        monkeypatch.delenv("QUPID_DATA", raising=False)


@pytest.fixture
def real_data():
    """Find a file in QUPID_DATA, or skip the test."""

    def find(name):
        folder = os.environ.get("QUPID_DATA")
        if not folder or not Path(folder, name).exists():
            pytest.skip(f"needs {name} in the folder that QUPID_DATA names")
        return Path(folder, name)

    return find


@pytest.fixture(scope="session")
def orbits():
    """Diagrams and labels of 60 short orbits."""
    from qupid import AlphaPersistence
    from qupid.datasets import make_orbits

    clouds, labels = make_orbits(12, 400, random_state=0)
    return AlphaPersistence().transform(clouds), labels


@pytest.fixture
def saved(tmp_path):
    def save(content, name="d.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture(params=["plain", "compiled"])
def both_paths(request, monkeypatch):
    """Run a test without the compiled loops, and then with them."""
    if request.param == "compiled":
        pytest.importorskip("numba")
        pytest.importorskip("pythoncdt")
    monkeypatch.setenv("QUPID_FAST", str(int(request.param == "compiled")))
