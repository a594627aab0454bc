"""The package as a user installs it, and the README as a user follows it."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import Distribution
from pathlib import Path

import pytest
from nbdev.config import get_config

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")

# Runs the main job with everything that is not a declared requirement made unimportable.
MAIN_JOB = """
import sys
unwanted = "nbdev fastcore IPython jupyterlab matplotlib ipywidgets networkx dask distributed"
sys.modules.update(dict.fromkeys([*unwanted.split(), "numba", "pythoncdt", "openpyxl"]))
import qupid, qupid._cli
assert qupid.__file__.startswith(sys.argv[1]), qupid.__file__
assert len(qupid.experiments.load_results("orbit")) == 20
sys.exit(qupid._cli.main(["reproduce", "orbit", "--quick", "--n-jobs", "1"]))
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["sdist", "wheel", "git"])
def test_an_installed_copy_runs_the_main_job(route, tmp_path):
    source, site, python = tmp_path / "source", tmp_path / "site", sys.executable
    unbuilt = shutil.ignore_patterns(
        ".*", *(ROOT / ".gitignore").read_text().replace("/", "").splitlines()
    )
    shutil.copytree(ROOT, source, ignore=unbuilt)
    if route != "git":
        run(python, "-m", "build", "--no-isolation", cwd=source)  # the wheel comes from the sdist
        [target] = source.glob("dist/*.whl" if route == "wheel" else "dist/*.tar.gz")
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for command in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
            run("git", *command, cwd=source)
        target = f"git+{source.as_uri()}"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    run(python, "-m", "pip", "install", *offline, "--target", site, target)

    installed = Distribution.at(next(site.glob("qupid_tda-*.dist-info")))
    required = " ".join(line for line in installed.requires if "extra" not in line)
    assert "gudhi" in required and not re.search("jupyter|nbdev|fastcore|matplotlib", required)
    assert installed.entry_points["qupid"].value == "qupid._cli:main"
    assert (site / "qupid/py.typed").exists()
    # -S leaves out the editable install of this checkout.
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    environment = os.environ | {"PYTHONPATH": path}
    assert "defaults" in run(python, "-S", "-c", MAIN_JOB, site, cwd=tmp_path, env=environment)


def test_importing_adds_no_heavy_library():
    """scikit-learn itself imports pandas where it can, so we take it away."""
    absent = "import sys; sys.modules['pandas'] = None; from qupid import *; print(*sys.modules)"
    loaded = set(run(sys.executable, "-c", absent).split())
    assert "qupid.vectorizer" in loaded
    assert not loaded & {"matplotlib", "ipywidgets", "nbdev", "fastcore", "numba"}


@pytest.mark.parametrize("command", ["--help", "vectorize --help", "reproduce --help"])
def test_help_imports_no_heavy_library(command):
    absent = "import sys; sys.modules.update(sklearn=None, scipy=None, pandas=None, gudhi=None)"
    script = f"{absent}; from qupid._cli import main; main()"
    assert "usage: qupid" in run(sys.executable, "-c", script, *command.split())


def test_the_readme_code_runs():
    namespace = {}
    for block in re.findall(r"```python\n(.*?)```", README, re.DOTALL):
        exec(block, namespace)
    assert namespace["scores"].mean() > 0.6


@pytest.mark.parametrize("page", ["README.md", "CONTRIBUTING.md"])
def test_links_to_files_resolve(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", (ROOT / page).read_text(encoding="utf-8"))
    assert links and not [link for link in links if not (ROOT / link).exists()]


def test_make_repairs_a_broken_environment(tmp_path):
    """Without python3-venv, Debian leaves a .venv that has Python and no pip."""
    if not shutil.which("make"):
        pytest.skip("needs make")
    shutil.copy(ROOT / "Makefile", tmp_path)
    run(sys.executable, "-m", "venv", "--without-pip", ".venv", cwd=tmp_path)
    run("make", "venv", f"PYTHON={sys.executable}", cwd=tmp_path)
    assert str(tmp_path) in run(tmp_path / ".venv/bin/python", "-m", "pip", "--version")


def test_nbdev_has_no_notebook_to_overwrite_our_pages_from():
    config = get_config(ROOT)
    for name in (config.readme_nb, config.get("contributing_nb", "contributing.ipynb")):
        assert not (config.nbs_path / name).exists()
