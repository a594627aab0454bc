import json
import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

import qupid
from tools import pages

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_docs"
PAGES = sorted(str(path.relative_to(SITE)) for path in SITE.rglob("*.html"))

CLIPPED = """[...document.querySelectorAll("main, main *:not(math *)")]
    .filter(e => e.clientWidth > 9 && e.scrollWidth > e.clientWidth + 2)
    .filter(e => getComputedStyle(e).overflowX != "visible" || e.matches("main"))
    .map(e => e.innerText.slice(0, 80))"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site():
    handler = partial(QuietHandler, directory=SITE)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@cache
def resolves(link):
    url = urlsplit(link)
    path = SITE / unquote(url.path).lstrip("/")
    path = path / "index.html" if path.is_dir() else path
    return path.exists() and (
        not url.fragment or f'id="{unquote(url.fragment)}"' in path.read_text()
    )


def test_every_notebook_has_a_page_in_the_sidebar():
    notebooks = [p for p in ROOT.glob("nbs/**/*.ipynb") if ".ipynb_checkpoints" not in p.parts]
    pages = [str(path.relative_to(ROOT / "nbs").with_suffix(".html")) for path in notebooks]
    front = (SITE / "index.html").read_text()
    assert pages and not [name for name in pages if name not in PAGES or name not in front]


def test_the_reference_has_every_top_level_name():
    index = (SITE / "reference/index.html").read_text()
    assert not [name for name in qupid.__all__ if f'#{name}"' not in index]


def test_the_reference_has_a_picture_of_every_plot():
    page = (SITE / "reference/plots.html").read_text()
    assert not [name for name in qupid.plots.__all__ if f'src="{name}.png"' not in page]


@pytest.mark.parametrize("name", PAGES)
def test_page(name, site, page, screenshots):
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("response", lambda response: response.status < 400 or faults.append(response.url))
    page.goto(f"{site}/{name}")
    page.evaluate("Promise.all([...document.images].map(i => (i.loading = 'eager', i.decode())))")
    expect(
        page.locator(".math, merror, .quarto-unresolved-ref, .quarto-subfloat-fig")
    ).to_have_count(0)
    assert all(page.eval_on_selector_all("main img", "all => all.map(image => image.alt)"))
    links = page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")
    assert not [link for link in links if link.startswith(site) and not resolves(link)]
    page.screenshot(path=screenshots / f"{name.replace('/', '-')}.png", full_page=True)

    page.eval_on_selector_all("main details", "all => all.forEach(e => (e.open = true))")
    assert not page.evaluate(CLIPPED)
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=10_000)

    page.screenshot(path=screenshots / f"phone-{name.replace('/', '-')}.png", full_page=True)

    assert not [code for code in page.locator("pre code").all_inner_texts() if "#| " in code]
    page.eval_on_selector_all("code, .sourceCode, math", "all => all.forEach(e => e.remove())")
    assert not re.search(r"\$|:::|@fig-|^title:", page.inner_text("main"), re.MULTILINE)
    outputs = " ".join(page.locator(".cell-output").all_inner_texts())
    assert not re.search(r"Explorer|VBox|Warning|Traceback|<Figure|<Axes|<matplotlib", outputs)
    assert not faults


def test_mathematics_and_search(site, page):
    page.goto(f"{site}/02_quantization.html")
    expect(page.locator("math[display=block]").first).to_be_visible()
    fonts = "document.fonts.ready.then(all => [...all].map(f => f.family + f.status).join())"
    assert re.search('STIX Two Math"?loaded', page.evaluate(fonts))
    page.keyboard.press("/")
    page.keyboard.type("heat kernel signature")
    expect(page.locator("a[href*='05_graphs.html?q=']").first).to_be_visible()


def test_code_keeps_its_lines_and_can_be_copied(site, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"{site}/index.html")
    page.locator(".cell .code-copy-button").first.click()
    copied = page.evaluate("navigator.clipboard.readText()")
    assert copied.count("\n") > 2 and copied in "".join(pages.code_cells(Path("index.ipynb")))


def test_the_gallery_has_a_picture_for_every_kind_of_data(site, page):
    page.goto(f"{site}/index.html")
    links = page.eval_on_selector_all("#listing-gallery a:has(img)", "all => all.map(a => a.href)")
    assert sorted(links) == sorted(f"{site}/{name}" for name in PAGES if name.startswith("data/"))


def test_callouts_and_captions(site, page):
    page.goto(f"{site}/09_groups.html")
    expect(page.locator(".callout").first).to_contain_text("Check the line")
    expect(page.locator("figcaption").first).to_contain_text("Figure 1: Two controls")


def test_the_front_page_warns_of_pypi_and_has_the_readmes_table(site, page):
    page.goto(f"{site}/index.html")
    expect(page.locator(".callout")).to_contain_text("PyPI is an unrelated package")
    expect(page.locator("main table").first).to_contain_text("angular radial transform")


def test_search_leaves_out_the_internals():
    found = {
        entry["href"].split("/")[0] for entry in json.loads((SITE / "search.json").read_text())
    }
    assert {"data", "reference"} <= found and not {"internals", "api"} & found


@pytest.mark.parametrize("width", [390, 800, 1360])
@pytest.mark.parametrize("start", ["guides/glossary", "06_experiments"])
def test_a_link_lands_below_the_top_bar(start, width, site, page):
    """The bar stays after a jump up the page, and may hide after one down."""
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{site}/{start}.html#the-headlines")
    page.wait_for_timeout(800)
    page.goto(f"{site}/06_experiments.html#is-one-method-ahead")
    page.wait_for_timeout(1500)
    bar = page.locator("#quarto-header").bounding_box()
    top = page.evaluate(
        """() => {
        const range = document.createRange();
        range.selectNode(document.querySelector("#is-one-method-ahead h2").firstChild);
        return range.getBoundingClientRect().top}"""
    )
    assert max(0, bar["y"] + bar["height"]) <= top < 300


def test_on_a_phone_the_copy_button_covers_no_code(site, page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{site}/index.html")
    cell = page.locator(".cell").first
    button, code = (cell.locator(part).first.bounding_box() for part in ("button", "pre code"))
    assert button["y"] + button["height"] <= code["y"] + 1


def test_after_back_the_controls_agree_with_the_picture(site, page):
    page.goto(f"{site}/03_transforms.html")
    page.locator(".sliders select").select_option("fft")
    page.goto(f"{site}/index.html")
    page.go_back()
    page.wait_for_timeout(500)
    source = page.locator(".cell:has(.sliders) img").get_attribute("src")
    assert source.endswith("-1.webp") == (page.locator(".sliders select").input_value() == "fft")


@pytest.mark.parametrize(
    "name",
    "index 01_diagrams 03_transforms 05_graphs 06_experiments 09_groups 10_distances".split(),
)
def test_sliders_work_from_plain_files(name, page, screenshots):
    page.context.unroute_all()
    page.route(re.compile("^https?:"), lambda route: route.abort())
    page.goto((SITE / f"{name}.html").as_uri())
    cells = page.locator(".cell:has(.sliders)").all()
    assert cells
    for cell in cells:
        picture = cell.locator("img")
        for control in cell.locator("input, select").all():
            control.focus()
            seen = set()
            for key in ("Home", "End"):
                control.press(key)
                picture.evaluate("image => image.decode()")
                seen.add(picture.screenshot())
            assert len(seen) == 2
        frames = list((SITE / cell.locator(".sliders").get_attribute("data-frames")).iterdir())
        assert sum(frame.stat().st_size for frame in frames) < 1_500_000
    cells[0].screenshot(path=screenshots / f"slider-{name}.png")
    assert (SITE / f"{name}.html").stat().st_size < 1_000_000


@pytest.mark.parametrize("name", pages.PAGES, ids=str)
def test_a_page_offers_its_notebook(name, site, page):
    page.goto(f"{site}/{name.with_suffix('.html')}")
    with page.expect_download() as download:
        page.locator("a.download").click()
    assert download.value.suggested_filename == name.name
    assert download.value.path().read_bytes() == (pages.NOTEBOOKS / name).read_bytes()
