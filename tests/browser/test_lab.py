import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

CHAPTER = Path(__file__).parents[2] / "nbs/01_diagrams.ipynb"


@pytest.fixture
def lab(tmp_path):
    """The address of JupyterLab, open at a copy of the first chapter."""
    shutil.copy(CHAPTER, tmp_path)
    settings = tmp_path / "settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')  # keep every cell in the page
    folders = {
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
    }
    environment = os.environ | {name: str(tmp_path / folder) for name, folder in folders.items()}
    command = [
        Path(sys.executable).with_name("jupyter-lab"),
        *"--no-browser --allow-root --ip=127.0.0.1 --port=0 --expose-app-in-browser".split(),
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            while not list(tmp_path.glob("runtime/jpserver-*.html")):
                assert server.poll() is None, "JupyterLab did not start."
                time.sleep(0.1)
            info = json.loads(next(tmp_path.glob("runtime/jpserver-*.json")).read_text())
            yield f"{info['url']}lab/tree/{CHAPTER.name}?token={info['token']}"
        finally:
            server.terminate()


def test_sliders_move_the_picture_and_shift_tab_explains(lab, page, screenshots):
    page.set_default_timeout(180_000)
    page.goto(lab)
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    page.wait_for_function(f"{kernel}?.status === 'idle'")
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")

    explorers = page.locator(".jp-OutputArea-output .widget-vbox")
    expect(explorers).to_have_count(2, timeout=180_000)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    for number, explorer in enumerate(explorers.all()):
        picture = explorer.locator("img")
        before, source = picture.screenshot(), picture.get_attribute("src")
        handle = explorer.locator(".noUi-handle").first
        handle.hover()
        box = handle.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + 60, box["y"] + 4, steps=6)
        expect(picture).not_to_have_attribute("src", source, timeout=60_000)  # still held down
        page.mouse.up()
        page.wait_for_timeout(1000)
        page.wait_for_function(f"{kernel}?.status === 'idle'")
        picture.evaluate("image => image.decode()")
        assert picture.screenshot() != before
        page.screenshot(path=screenshots / f"lab-{number}.png")

    page.evaluate("window.jupyterapp.commands.execute('notebook:insert-cell-below')")
    page.evaluate("window.jupyterapp.commands.execute('notebook:enter-edit-mode')")
    page.keyboard.type("from qupid import Qupid")
    page.keyboard.press("Shift+Enter")
    page.wait_for_timeout(3000)
    page.wait_for_function(f"{kernel}?.status === 'idle'")
    page.evaluate("window.jupyterapp.commands.execute('notebook:insert-cell-below')")
    page.evaluate("window.jupyterapp.commands.execute('notebook:enter-edit-mode')")
    page.keyboard.type("Qupid")
    page.keyboard.press("Shift+Tab")
    expect(page.locator(".jp-Tooltip")).to_contain_text("The number of bins on", timeout=60_000)
    page.screenshot(path=screenshots / "lab-help.png")
