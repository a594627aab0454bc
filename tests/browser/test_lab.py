import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tools import pages

KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
PANEL = ".jp-NotebookPanel:not(.lm-mod-hidden)"
TROUBLE = "[data-mime-type='application/vnd.jupyter.stderr']"  # warnings and tracebacks


@pytest.fixture
def lab(tmp_path, page):
    """A function that opens a page in a fresh JupyterLab, on a copy of the book."""
    shutil.copytree(pages.NOTEBOOKS, tmp_path, dirs_exist_ok=True)
    settings = tmp_path / "settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')  # keep every cell in the page
    folders = {
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    environment = os.environ | {name: str(tmp_path / folder) for name, folder in folders.items()}
    del environment["QUPID_PROGRESS"], environment["MPLBACKEND"]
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

            def open_page(name):
                page.set_default_timeout(180_000)
                page.goto(f"{info['url']}lab/tree/{name}?token={info['token']}")
                page.wait_for_function(f"{KERNEL}?.status === 'idle'")

            yield open_page
        finally:
            server.terminate()


def command(page, name):
    page.evaluate(f"window.jupyterapp.commands.execute('{name}').then(() => null)")


def run_code(page, code):
    """Start a new cell."""
    command(page, "notebook:insert-cell-below")
    cell = "window.jupyterapp.shell.currentWidget.content.activeCell"
    page.evaluate(f"code => {cell}.model.sharedModel.setSource(code)", code)
    page.evaluate("void window.jupyterapp.commands.execute('notebook:run-cell')")


@pytest.mark.parametrize(
    "name", [p for p in pages.PAGES if p.parts[0] in ("index.ipynb", "data")], ids=str
)
def test_the_tour_and_the_data_pages_run(name, lab, page, screenshots):
    lab(name)
    command(page, "notebook:run-all-cells")
    cells = "[...window.jupyterapp.shell.currentWidget.model.cells].filter(c => c.type == 'code')"
    counts = page.evaluate(f"{cells}.map(cell => cell.executionCount)")
    assert counts == list(range(1, len(pages.code_cells(name)) + 1))
    assert page.locator(TROUBLE).all_inner_texts() == []
    figures = (pages.NOTEBOOKS / name).read_text(encoding="utf-8").count(pages.CAPTION)
    expect(page.locator(f"{PANEL} .jp-OutputArea img")).to_have_count(figures)
    page.set_viewport_size({"width": 1360, "height": 5000})
    page.locator(f"{PANEL} h1").scroll_into_view_if_needed()
    page.screenshot(path=screenshots / f"lab-{name.stem}.png")


def test_a_link_lands_on_its_section(lab, page):
    lab("guides/glossary.ipynb")
    page.get_by_role("link", name="level", exact=True).click()
    heading = page.locator(f"{PANEL} h2", has_text="Is one method ahead?")
    expect(heading).to_be_in_viewport(timeout=60_000)


def test_a_saved_explorer_keeps_its_last_picture(lab, page, screenshots):
    lab("guides/explorers.ipynb")
    command(page, "notebook:run-all-cells")
    picture, hint = page.locator(".jp-OutputArea img").first, page.locator(".qupid-hint").first
    first = picture.get_attribute("src")
    page.locator(".noUi-handle").first.press("End")
    expect(picture).not_to_have_attribute("src", first, timeout=60_000)
    expect(hint).to_be_hidden()
    moved = picture.get_attribute("src")
    command(page, "docmanager:save")
    page.evaluate(f"{KERNEL}.restart()")
    lab("guides/explorers.ipynb")
    expect(page.get_by_text("model not found").first).to_be_attached(timeout=60_000)
    assert "model not found" not in page.inner_text(PANEL)
    expect(hint).to_be_visible()
    expect(picture).to_be_visible()
    assert picture.get_attribute("src") == moved
    page.screenshot(path=screenshots / "lab-reopened.png")


def test_a_bar_shows_during_one_long_step_and_leaves_nothing(lab, page, tmp_path):
    lab("guides/glossary.ipynb")
    run_code(
        page,
        "import os, time\nfrom qupid._shared.progress import progress\n"
        "with progress('waiting', 1):\n"
        f"    while not os.path.exists({str(tmp_path / 'go')!r}): time.sleep(0.1)\n"
        "print('finished')",
    )
    output = page.locator(".jp-CodeCell .jp-OutputArea")
    expect(output).to_contain_text("waiting:", timeout=60_000)
    (tmp_path / "go").touch()
    expect(output).to_have_text("finished", use_inner_text=True, timeout=60_000)
    expect(page.locator(TROUBLE)).to_have_count(0)


def test_sliders_move_the_picture_and_shift_tab_explains(lab, page, screenshots):
    lab("01_diagrams.ipynb")
    command(page, "notebook:run-all-cells")

    explorers = page.locator(".jp-OutputArea:has(.qupid-controls)")
    expect(explorers).to_have_count(3, timeout=180_000)
    assert page.locator(TROUBLE).count() == 0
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
        page.wait_for_function(f"{KERNEL}?.status === 'idle'")
        picture.evaluate("image => image.decode()")
        assert picture.screenshot() != before
        page.screenshot(path=screenshots / f"lab-{number}.png")

    page.evaluate("window.jupyterapp.commands.execute('notebook:insert-cell-below')")
    page.evaluate("window.jupyterapp.commands.execute('notebook:enter-edit-mode')")
    page.keyboard.type("from qupid import Qupid")
    page.keyboard.press("Shift+Enter")
    page.wait_for_timeout(3000)
    page.wait_for_function(f"{KERNEL}?.status === 'idle'")
    page.evaluate("window.jupyterapp.commands.execute('notebook:insert-cell-below')")
    page.evaluate("window.jupyterapp.commands.execute('notebook:enter-edit-mode')")
    page.keyboard.type("Qupid")
    page.keyboard.press("Shift+Tab")
    expect(page.locator(".jp-Tooltip")).to_contain_text("The number of bins on", timeout=60_000)
    page.screenshot(path=screenshots / "lab-help.png")
