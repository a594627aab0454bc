"""A process with nothing compiled does not wait for the compiler, and later ones gain from it."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

from qupid import AlphaPersistence, speed
from qupid._cli import main
from qupid._shared import compile_ahead, compiler

pytest.importorskip("numba")
pytest.importorskip("pythoncdt")

JOB = """
import sys, numpy
from qupid import Qupid, speed
Qupid(basis="id").fit_transform([numpy.ones((1000, 2))] * 10_000)
print(speed.status()["vectors"], "numba" in sys.modules)
"""


def run(folder, *arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder), "QUPID_FAST": "auto"}
    command = [sys.executable, "-W", "error::ResourceWarning", *arguments]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return done.stdout.split()


def test_the_first_job_is_plain_and_a_later_one_is_compiled(tmp_path):
    assert run(tmp_path, "-c", JOB) == ["plain", "False"]
    lock = tmp_path / "qupid-compiling.lock"
    assert lock.exists()
    for _ in range(1800):
        time.sleep(0.5 * lock.exists())
    assert len(list(tmp_path.glob("*.ready"))) == len(compiler.MODULES)
    assert run(tmp_path, "-c", JOB) == ["compiled", "True"]

    for file in tmp_path.rglob("*.nbi"):  # as on a processor of another kind
        file.unlink()
    lock.touch()
    assert run(tmp_path, "-c", JOB)[0] == "plain"
    assert len(list(tmp_path.glob("*.ready"))) == len(compiler.MODULES) - 1


@pytest.fixture
def nowhere(monkeypatch):
    monkeypatch.delenv("QUPID_FAST", raising=False)
    monkeypatch.setattr(compile_ahead, "folder", lambda: None)
    monkeypatch.setattr(compile_ahead, "_mark", lambda module: None)
    monkeypatch.setattr(compile_ahead.subprocess, "Popen", None)
    monkeypatch.setattr(compiler, "loaded", {})
    monkeypatch.setattr(compiler, "_forgone", dict.fromkeys(compiler.MODULES, 0))


def test_with_no_cache_only_a_long_process_compiles(nowhere):
    cloud, paths = np.random.default_rng(0).random((9, 2)), []
    for forgone in (1, compiler.COMPILE_SECONDS):
        compiler._forgone["diagrams"] = forgone
        AlphaPersistence().transform([cloud])
        paths.append(speed.status()["diagrams"])
    assert paths == ["plain", "compiled"]


def test_the_command_says_when_it_cannot_keep_the_loops(nowhere, capsys):
    assert main(["compile"]) == 1
    assert "Set NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_a_folder_that_cannot_be_made_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    for name, used in (("file/inside", False), ("new", True)):
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / name))
        assert (compile_ahead.folder.__wrapped__() == tmp_path / name) == used


def test_the_command_compiles_every_job(monkeypatch, capsys):
    monkeypatch.setattr(compiler, "loaded", {})
    assert main(["compile"]) == 0
    assert all(compile_ahead.is_ready(module) for module, _ in compiler.MODULES.values())
    monkeypatch.setattr(compiler, "missing", lambda job: ["numba"])
    assert main(["compile"]) == 1 and "[fast] extra" in capsys.readouterr().err
